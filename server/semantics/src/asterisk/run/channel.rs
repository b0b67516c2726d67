//! The state of one channel.

use smol_str::SmolStr;

use crate::asterisk::flow::samples::plain_name;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Position {
    pub(super) context: SmolStr,
    /// As it was dialled.
    pub(super) extension: SmolStr,
    pub(super) priority: u64,
}

impl Position {
    pub(super) fn start(context: &str, extension: &str) -> Position {
        Position { context: context.into(), extension: extension.into(), priority: 1 }
    }

    pub(super) fn with_priority(&self, priority: u64) -> Position {
        Position { priority, ..self.clone() }
    }

    pub(super) fn next(&self) -> Position {
        self.with_priority(self.priority.saturating_add(1))
    }
}

#[derive(Default, Hash)]
pub(super) struct Channel {
    pub(super) leg: usize,
    pub(super) at: Position,
    /// The step that runs has chosen the next one.
    pub(super) has_jumped: bool,
    /// The position in the index of the extension that had the last step.
    pub(super) last_extension: Option<usize>,
    /// The newest is last, and hides any other of its name.
    pub(super) variables: Vec<Variable>,
    /// Something outside may have set any variable whose name starts with one of these.
    pub(super) open_names: Vec<OpenNames>,
    pub(super) frames: Vec<Frame>,
    /// A loop keeps its slot if a jump leaves it.
    pub(super) loops: Vec<Option<Loop>>,
    pub(super) hangup_handlers: Vec<String>,
    /// What has been written to its functions.
    pub(super) store: Store,
    /// `None` if that is not known.
    pub(super) is_answered: Option<bool>,
    pub(super) has_hung_up: bool,
    /// A subroutine has run on it.
    pub(super) has_stack: bool,
    /// How it has turned the call down, as a `DIALSTATUS`.
    pub(super) refusal: Option<String>,
    pub(super) hangup_cause: String,
    /// When the `Dial` that waits for it gives up, by [`super::Shared::milliseconds`].
    pub(super) deadline: Option<i64>,
}

#[derive(Clone, Hash)]
pub(super) struct Variable {
    pub(super) name: SmolStr,
    /// How many underscores it was set with.
    inheritance: usize,
    pub(super) value: String,
}

#[derive(Hash, PartialEq)]
pub(super) struct OpenNames {
    pub(super) prefix: String,
    /// The application that may have set them, or else it is a table that was filled.
    pub(super) application: Option<SmolStr>,
}

/// A running subroutine.
#[derive(Hash)]
pub(super) struct Frame {
    /// The step that called it.
    pub(super) caller: Position,
    pub(super) locals: Vec<SmolStr>,
    /// How many of `ARG1`, `ARG2` and so on it has set or hidden.
    pub(super) arguments: usize,
    /// Asterisk itself has called it, and goes on with its own work afterwards.
    pub(super) is_internal: bool,
}

#[derive(Hash)]
pub(super) struct Loop {
    pub(super) start: Position,
    /// What follows the `EndWhile` that first ended a round.
    pub(super) end: Option<Position>,
}

/// Values by the call that reads them, such as `DB(a/b)`. The newest is last; `None` is a removal.
pub(super) type Store = Vec<(String, Option<String>)>;

impl Channel {
    pub(super) fn at(at: Position) -> Channel {
        Channel { at, is_answered: Some(false), hangup_cause: "0".into(), ..Channel::default() }
    }

    /// A channel that this one creates.
    pub(super) fn child(&self, leg: usize, at: Position) -> Channel {
        let inherited = self.variables.iter().filter(|it| it.inheritance > 0);
        let pass = |it: &Variable| Variable { inheritance: it.inheritance & 2, ..it.clone() };
        Channel { leg, variables: inherited.rev().map(pass).collect(), ..Channel::at(at) }
    }

    pub(super) fn go(&mut self, target: Position) {
        (self.at, self.has_jumped) = (target, true);
    }

    pub(super) fn go_to_priority(&mut self, priority: u64) {
        (self.at.priority, self.has_jumped) = (priority, true);
    }

    pub(super) fn get(&self, name: &str) -> Option<&str> {
        self.variables.iter().rev().find(|it| it.name == name).map(|it| it.value.as_str())
    }

    /// `name` may have underscores before it.
    pub(super) fn set(&mut self, name: &str, value: &str) {
        self.unset(name);
        self.push(name, value);
    }

    /// Hides any variable of that name until this one is unset.
    pub(super) fn push(&mut self, name: &str, value: &str) {
        let plain = plain_name(name);
        self.variables.push(Variable {
            name: plain.into(),
            inheritance: name.len() - plain.len(),
            value: value.into(),
        });
    }

    pub(super) fn unset(&mut self, name: &str) {
        let name = plain_name(name);
        if let Some(position) = self.variables.iter().rposition(|it| it.name == name) {
            self.variables.remove(position);
        }
    }

    /// Sets a variable until the subroutine returns. Says whether one is running.
    pub(super) fn set_local(&mut self, name: &str, value: &str) -> bool {
        let Some(frame) = self.frames.last_mut() else { return false };
        if frame.locals.iter().any(|it| plain_name(it) == name) {
            self.set(name, value);
        } else {
            frame.locals.push(name.into());
            self.push(name, value);
        }
        true
    }

    pub(super) fn pop_frame(&mut self) -> Option<Frame> {
        let frame = self.frames.pop()?;
        frame.locals.iter().for_each(|it| self.unset(it));
        Some(frame)
    }
}
