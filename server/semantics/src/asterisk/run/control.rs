//! Jumps, subroutines, macros, loops and branches.

use super::channel::{Frame, Loop, Position};
use super::{Break, Call, Flow};
use crate::asterisk::eval::engine::number::{leading_integer, split_integer};
use crate::asterisk::eval::functions::split;
use crate::asterisk::eval::{Halt, is_true, known};
use crate::asterisk::lower::ael::MACRO_BODY;
use crate::asterisk::lower::text::Span;
use crate::markdown::code;

/// How deep macros nest unless `MACRO_RECURSION` says otherwise.
const MACRO_DEPTH: i32 = 7;

impl Call<'_> {
    /// Reads `[[context,]extension,]priority`. `None` if it names a label that is not there.
    pub(super) fn resolve(&mut self, target: &str) -> Result<Option<Position>, Halt> {
        let (mut at, priority) = self.split_target(known(target)?);
        let unsigned = priority.strip_prefix(['+', '-']).unwrap_or(priority);
        let number = match split_integer(unsigned).filter(|it| it.1.trim().is_empty()) {
            Some((number, _)) => i64::from(number),
            None => match self.find_label(&at, unsigned)?.filter(|_| !unsigned.is_empty()) {
                Some(number) => number as i64,
                None => return Ok(None),
            },
        };
        at.priority = match priority.chars().next() {
            Some('+') => at.priority.saturating_add_signed(number),
            Some('-') => at.priority.saturating_add_signed(-number),
            _ => number.max(0) as u64,
        };
        Ok(Some(at))
    }

    /// The position with the context and the extension of a target, and the text of its priority.
    fn split_target<'t>(&self, target: &'t str) -> (Position, &'t str) {
        let mut parts: Vec<&str> = target.split(',').take(3).collect();
        let (priority, mut at) = (parts.pop().unwrap_or_default(), self.channel.at.clone());
        for (part, written) in
            [&mut at.extension, &mut at.context].into_iter().zip(parts.into_iter().rev())
        {
            if !written.is_empty() {
                *part = written.into();
            }
        }
        (at, priority)
    }

    /// The target of a routine, with the context and the extension that it leaves out.
    pub(super) fn in_full(&self, routine: &str) -> String {
        let (target, arguments) = routine.split_at(routine.find('(').unwrap_or(routine.len()));
        let (at, priority) = self.split_target(target);
        format!("{},{},{priority}{arguments}", at.context, at.extension)
    }

    pub(super) fn goto(&mut self, target: &str) -> Flow {
        match self.resolve(target)? {
            Some(at) => {
                self.channel.go(at);
                Ok(())
            }
            None if target.is_empty() => self.drop_call("The jump has no target"),
            None => {
                let (at, label) = self.split_target(target);
                self.make_sure_of_absence(&at)?;
                self.drop_call(format!(
                    "{} has no label {}",
                    code(&format!("{}@{}", at.extension, at.context)),
                    code(label)
                ))
            }
        }
    }

    /// `GotoIf` and `GotoIfTime`.
    pub(super) fn goto_if(&mut self, text: &str, is_timed: bool) -> Flow {
        if text.is_empty() {
            let fault = "The jump has no condition";
            return if is_timed {
                self.drop_call(fault)
            } else {
                self.warn(fault);
                Ok(())
            };
        }
        let (condition, branches) = text.split_once('?').unwrap_or((text, ""));
        let (yes, no) = branches.split_once(':').unwrap_or((branches, ""));
        let holds = if is_timed {
            self.is_within(known(condition)?, true)?
        } else {
            is_true(known(condition)?)
        };
        self.choose(holds, [yes, no], "goes to", Self::goto)
    }

    pub(super) fn gosub_if(&mut self, text: &str) -> Flow {
        let (condition, Some(branches)) = Span::pasted(text).cut_argument(b'?') else {
            return Ok(known(text).map(|_| self.warn("`GosubIf` has no `?`"))?);
        };
        let (yes, no) = branches.cut_argument(b':');
        let holds = is_true(known(condition.text)?);
        self.choose(holds, [yes.text, no.map_or("", |it| it.text)], "calls", |call, it| {
            call.gosub(it, false)
        })
    }

    pub(super) fn macro_if(&mut self, text: &str) -> Flow {
        let Some((condition, branches)) = text.split_once('?') else {
            return Ok(known(text).map(|_| self.warn("`MacroIf` has no `?`"))?);
        };
        let branches = branches.split_once(':').unwrap_or((branches, ""));
        self.choose(is_true(known(condition)?), branches.into(), "calls", Self::run_macro)
    }

    /// Takes the branch for `holds`, unless that is empty.
    fn choose(
        &mut self,
        holds: bool,
        branches: [&str; 2],
        verb: &str,
        take: impl FnOnce(&mut Self, &str) -> Flow,
    ) -> Flow {
        match branches[usize::from(!holds)] {
            "" => {
                self.report(format!("{holds} → goes on"));
                Ok(())
            }
            branch => {
                self.report(format!("{holds} → {verb} {}", self.show(branch)));
                take(self, branch)
            }
        }
    }

    pub(super) fn gosub(&mut self, text: &str, is_internal: bool) -> Flow {
        let (target, list) = Span::pasted(text).call();
        if list.is_some_and(|it| it.end() == Span::pasted(text).end()) {
            self.warn("The arguments of `Gosub` have no `)`");
        }
        let caller = self.channel.at.clone();
        self.goto(target.text)?;
        let at = self.channel.at.clone();
        if !self.exists(&at)? {
            self.make_sure_of_absence(&at)?;
            self.channel.at = caller;
            return self.drop_call(format!(
                "`Gosub` finds nothing at {}",
                code(&format!("{},{},{}", at.context, at.extension, at.priority))
            ));
        }
        let values = split(list.map_or("", |it| it.text), b',', 100, true);
        // The arguments of the calling routine must not show through.
        let arguments = self.channel.frames.last().map_or(0, |it| it.arguments).max(values.len());
        self.channel.has_stack = true;
        self.channel.frames.push(Frame { caller, locals: Vec::new(), arguments, is_internal });
        for position in 0..arguments {
            self.channel.set_local(
                &format!("ARG{}", position + 1),
                values.get(position).map_or("", |it| it),
            );
        }
        self.channel.set_local("ARGC", &values.len().to_string());
        Ok(())
    }

    /// The application `Return`.
    pub(super) fn leave_routine(&mut self, value: &str) -> Flow {
        let Some(frame) = self.channel.pop_frame() else {
            return self.drop_call("`Return` has no `Gosub` to go back to");
        };
        self.channel.go(frame.caller.next());
        self.store("GOSUB_RETVAL", value)?;
        if frame.is_internal { Err(Break::Returned) } else { Ok(()) }
    }

    pub(super) fn pop_stack(&mut self) {
        if self.channel.frames.last().is_some_and(|it| !it.is_internal) {
            self.channel.pop_frame();
        }
    }

    /// Runs a subroutine to its end on Asterisk's own behalf, as for a hangup handler.
    pub(super) fn run_routine(&mut self, target: &str) -> Result<(), Halt> {
        let (at, has_jumped, depth) =
            (self.channel.at.clone(), self.channel.has_jumped, self.channel.frames.len());
        let last_extension = self.channel.last_extension;
        self.nested(|call| {
            match call.gosub(target, true) {
                Err(Break::Halt(halt)) => return Err(halt),
                Ok(()) if !call.run_to_end()? => {
                    call.warn("The routine ends without `Return`");
                    while call.channel.frames.len() > depth {
                        call.channel.pop_frame();
                    }
                    call.channel.set("GOSUB_RETVAL", "");
                }
                _ => {}
            }
            Ok(())
        })?;
        (self.channel.at, self.channel.has_jumped, self.channel.last_extension) =
            (at, has_jumped, last_extension);
        Ok(())
    }

    pub(super) fn run_macro(&mut self, text: &str) -> Flow {
        if text.is_empty() {
            return self.drop_call("`Macro` has no name");
        }
        let mut number = |name: &str| known(&self.stored_quietly(name)).map(leading_integer);
        let depth = number("MACRO_DEPTH")?.unwrap_or(0);
        if depth >= number("MACRO_RECURSION")?.unwrap_or(MACRO_DEPTH) {
            return {
                self.warn("Macros nest too deep, so this one is skipped");
                Ok(())
            };
        }
        let mut arguments = text.split(',');
        let context = format!("macro-{}", known(arguments.next().unwrap_or_default())?);
        let mut start = Position::start(&context, "s");
        if !self.exists(&start)? {
            start.extension = MACRO_BODY.into();
        }
        if !self.exists(&start)? {
            self.make_sure_of_absence(&Position::start(&context, "s"))?;
            return {
                self.warn(format!(
                    "There is no macro {}, so it is skipped",
                    code(&context["macro-".len()..])
                ));
                Ok(())
            };
        }
        let (caller, last_extension) = (self.channel.at.clone(), self.channel.last_extension);
        let place = [
            ("EXTEN", caller.extension.to_string()),
            ("CONTEXT", caller.context.to_string()),
            ("PRIORITY", caller.priority.to_string()),
        ];
        let numbered =
            arguments.zip(1..).map(|(value, number)| (format!("ARG{number}"), value.into()));
        let values: Vec<(String, String)> =
            place.into_iter().map(|it| (format!("MACRO_{}", it.0), it.1)).chain(numbered).collect();
        let names = values.iter().map(|it| it.0.as_str()).chain(["MACRO_OFFSET"]);
        let before: Vec<_> = names.map(|it| (it, self.own(it))).collect();
        self.channel.unset("MACRO_OFFSET");
        values.iter().for_each(|it| self.channel.set(&it.0, &it.1));
        self.channel.go(start);
        let flow = self.nested(|call| call.follow_macro(&context, depth + 1));
        self.channel.set("MACRO_DEPTH", &depth.to_string());
        if self.channel.at.context.eq_ignore_ascii_case(&context) {
            let offset =
                known(&self.stored_quietly("MACRO_OFFSET")).map(leading_integer)?.unwrap_or(0);
            let further =
                caller.with_priority(caller.priority.saturating_add_signed(i64::from(offset) + 1));
            let next = if flow.is_err() {
                caller
            } else if offset != 0 && self.exists(&further)? {
                further
            } else {
                caller.next()
            };
            self.channel.go(next);
            self.channel.last_extension = last_extension;
        }
        for (name, value) in before {
            match value {
                Some(value) => self.channel.set(name, &value),
                None => self.channel.unset(name),
            }
        }
        flow
    }

    /// Runs steps until the macro ends, or a jump leaves its context.
    fn follow_macro(&mut self, context: &str, depth: i32) -> Flow {
        let frames = self.channel.frames.len();
        while self.channel.frames.len() != frames
            || self.channel.at.context.eq_ignore_ascii_case(context)
        {
            self.channel.set("MACRO_DEPTH", &depth.to_string());
            match self.step() {
                Ok(true) => {}
                Ok(false) | Err(Break::MacroExit) => break,
                Err(other) => return Err(other),
            }
        }
        Ok(())
    }

    /// A variable that Asterisk itself reads, and that is mostly not set.
    pub(super) fn stored_quietly(&mut self, name: &str) -> String {
        self.own(name).or_else(|| self.global(name)).unwrap_or_default()
    }

    /// The application `While`.
    pub(super) fn start_round(&mut self, condition: &str) -> Flow {
        let (at, loops) = (self.channel.at.clone(), &mut self.channel.loops);
        let own = loops.iter().position(|it| it.as_ref().is_some_and(|it| it.start == at));
        let slot = own.unwrap_or(loops.iter().take_while(|it| it.is_some()).count());
        loops.resize_with(loops.len().max(slot + 1), || None);
        if is_true(known(condition)?) {
            loops[slot].get_or_insert(Loop { start: at, end: None });
            return {
                self.report("true → loops");
                Ok(())
            };
        }
        self.report("false → ends the loop");
        self.leave_loop(Some(slot))
    }

    /// `EndWhile` and `ContinueWhile`.
    pub(super) fn end_round(&mut self, is_end: bool) {
        let after = self.channel.at.next();
        if let Some(innermost) = self.channel.loops.iter_mut().map_while(Option::as_mut).last() {
            if is_end {
                innermost.end.get_or_insert(after);
            }
            let start = innermost.start.clone();
            self.channel.go(start);
        }
    }

    pub(super) fn exit_loop(&mut self) -> Flow {
        self.leave_loop(
            self.channel.loops.iter().take_while(|it| it.is_some()).count().checked_sub(1),
        )
    }

    fn leave_loop(&mut self, slot: Option<usize>) -> Flow {
        let end = match slot.and_then(|it| self.channel.loops[it].take()?.end) {
            Some(end) => Some(end),
            None => self.scan("While", "EndWhile", None)?.map(|it| it.next()),
        };
        match end {
            Some(end) => self.channel.go(end),
            None => self.warn("`While` has no `EndWhile`"),
        }
        Ok(())
    }

    /// `If` and `ElseIf`.
    pub(super) fn branch(&mut self, condition: &str) -> Flow {
        let holds = is_true(known(condition)?);
        self.report(holds.to_string());
        if holds {
            return Ok(());
        }
        if self.scan("If", "EndIf", None)?.is_none() {
            return Ok(());
        }
        if let Some(other) = self.scan("If", "EndIf", Some("ElseIf"))? {
            return {
                self.channel.go(other);
                Ok(())
            };
        }
        match self.scan("If", "EndIf", Some("Else"))? {
            Some(otherwise) => {
                self.channel.go(otherwise.next());
                Ok(())
            }
            None => self.skip_branches(),
        }
    }

    pub(super) fn skip_branches(&mut self) -> Flow {
        match self.scan("If", "EndIf", None)? {
            Some(end) => self.channel.go(end.next()),
            None => self.warn("`If` has no `EndIf`"),
        }
        Ok(())
    }

    /// The step that closes the block in which the channel is, or else the first `wanted` directly in that block.
    fn scan(
        &mut self,
        opener: &str,
        closer: &str,
        wanted: Option<&str>,
    ) -> Result<Option<Position>, Halt> {
        let (mut at, mut depth) = (self.channel.at.next(), 0);
        while let Some((_, instruction)) = self.find(&at)? {
            let is = |name: &str| instruction.application.eq_ignore_ascii_case(name);
            if depth == 0 && (is(closer) || wanted.is_some_and(is)) {
                return Ok(is(wanted.unwrap_or(closer)).then_some(at));
            }
            depth += i32::from(is(opener)) - i32::from(is(closer));
            at = at.next();
        }
        Ok(None)
    }
}
