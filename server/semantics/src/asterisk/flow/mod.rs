//! What is known of the variables as a call runs down an extension.
//!
//! A value is dropped at every label and after anything that may change it. Jumps to numbered
//! priorities can stand anywhere in the dialplan, so each value records the step that it dates
//! from, and [`super::index::Index::is_entered`] tells whether a call can get in after that one.

pub(crate) mod replay;
pub(crate) mod samples;
pub(crate) mod walk;

use smallvec::SmallVec;
use smol_str::SmolStr;

use super::catalog::{self, Answer, Behaviour, Effect};
use super::eval::functions::split;
use super::eval::{Evaluator, Known, Lookup, pattern};
use super::index::item::LastStep;
use super::lower::step::{Action, Assignment, Placed, Storing};
use super::lower::text::{PieceKind, Reference, Span};

/// A value is carried over at most this many steps, which bounds the cost of finding one.
pub(super) const REACH: u32 = 500;
const MAX_NAMES: usize = 64;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Section {
    /// It depends on where the file is included, or on who inherits from the template.
    #[default]
    Unknown,
    General,
    Globals,
    Context,
}

impl Section {
    pub(super) fn of(name: &str) -> Section {
        match name {
            _ if name.eq_ignore_ascii_case("general") => Section::General,
            _ if name.eq_ignore_ascii_case("globals") => Section::Globals,
            _ => Section::Context,
        }
    }
}

/// Where a step stands, as far as its own file tells.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Place {
    pub(super) section: Section,
    pub(super) context: SmolStr,
    /// As written, with its `_` and any `/callerid`.
    pub(super) extension: Option<SmolStr>,
    pub(super) priority: Option<u32>,
    /// Counts the steps of a sequence of consecutive priorities from 1. It is 0 between sequences.
    pub(super) position: u32,
}

impl Place {
    /// Whether `text` can be what was dialled to get here.
    pub(super) fn may_be_dialled(&self, text: &str) -> bool {
        let name = self.extension.as_deref().and_then(|it| it.split('/').next());
        name.filter(|it| pattern::is_pattern(it) && !it.contains('$'))
            .is_none_or(|it| pattern::fit(it, text).is_match)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Mark {
    /// It holds what the caller has keyed in, which may be nothing.
    KeyedIn,
    /// An earlier condition of the extension reads the variable.
    Tested,
    /// An earlier step of the extension gives it a value that is not empty.
    Filled,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Flow {
    pub(super) place: Place,
    /// Whether the last step never lets the call go on.
    pub(super) has_stopped: bool,
    /// The step before the current one never goes on to it.
    pub(super) follows_stop: bool,
    pub(super) last_step: LastStep,
    /// The last `Dial` of the extension calls only `Local` channels.
    pub(super) has_dialled_locally: bool,
    exten: Option<SmolStr>,
    values: Vec<(SmolStr, Known)>,
    /// Unlike the values, these are only likely. They keep advice from being given needlessly.
    marks: Vec<(SmolStr, Mark)>,
}

impl Flow {
    pub(super) fn value(&self, name: &str) -> Option<Known> {
        match name {
            "EXTEN" => self.exten.as_deref().map(Known::fact),
            "PRIORITY" => self.place.priority.map(|it| Known::fact(&it.to_string())),
            _ => {
                let (_, known) = self.values.iter().find(|it| it.0 == name)?;
                known
                    .since
                    .filter(|since| self.place.position - since <= REACH)
                    .map(|_| known.clone())
            }
        }
    }

    pub(super) fn has_values(&self) -> bool {
        !self.values.is_empty()
    }

    pub(super) fn known_names(&self) -> impl Iterator<Item = &SmolStr> {
        self.values.iter().map(|it| &it.0).filter(|it| self.value(it).is_some())
    }

    pub(super) fn mark(&self, name: &str) -> Option<Mark> {
        self.marks.iter().find(|it| it.0 == name).map(|it| it.1)
    }

    /// Starts a sequence of priorities, or the body of an extension or macro.
    pub(super) fn start(&mut self, extension: Option<&str>) {
        if self.place.extension.as_deref() != extension {
            self.marks.clear();
            self.has_dialled_locally = false;
        }
        self.place.extension = extension.map(SmolStr::from);
        (self.place.position, self.has_stopped) = (0, false);
        self.exten = extension.and_then(dialled).map(SmolStr::from);
        self.forget_all();
    }

    pub(super) fn forget(&mut self, name: &str) {
        self.values.retain(|it| it.0 != name);
    }

    pub(super) fn forget_all(&mut self) {
        self.values.clear();
    }

    /// Marks a place that a call can reach from elsewhere, with any values.
    pub(super) fn admit_jump(&mut self) {
        self.forget_all();
        self.has_stopped = false;
    }

    /// Keeps what holds on both of two paths that meet.
    pub(super) fn join(&mut self, other: &Flow) {
        if self.has_stopped {
            self.values.clone_from(&other.values);
        } else if !other.has_stopped {
            self.values.retain(|it| other.values.contains(it));
        }
        self.has_stopped &= other.has_stopped;
    }

    /// Moves to `step`, and drops what may change while its arguments are substituted.
    pub(super) fn enter(&mut self, step: Placed) {
        self.place.position += 1;
        if let Some(arguments) = step
            .arguments()
            .filter(|_| step.application().is_some_and(|it| it.behaviour == Behaviour::Dial))
        {
            self.has_dialled_locally = arguments
                .cut(b',')
                .0
                .arguments(b'&')
                .all(|it| it.cut(b'/').0.text.eq_ignore_ascii_case("Local"));
        }
        self.last_step = match step.application() {
            Some(it) if it.entry.name == "WaitExten" => LastStep::Menu,
            Some(it) if it.is_notable() => LastStep::Notable,
            _ => LastStep::Unnoticed,
        };
        self.follows_stop = std::mem::take(&mut self.has_stopped);
        if self.has_values() {
            if step.step.actions.iter().any(|it| matches!(it, Action::Join)) {
                self.forget_all();
            }
            step.references().for_each(|it| self.read(&it));
            if calls_within_expression(step) {
                self.forget_all();
            }
        }
    }

    /// Carries out the step. `stand_ins` gives the samples for what has no value.
    pub(super) fn run(&mut self, step: Placed, stand_ins: Lookup) {
        // All values are substituted before the first is stored.
        let stored: SmallVec<[Option<Known>; 1]> =
            step.assignments().map(|it| self.stored(step, &it, stand_ins)).collect();
        // `MSet` splits its arguments after they are substituted, so a value may bring further assignments.
        let may_set_others = step.assignments().zip(&stored).any(|(it, known)| {
            it.storing == Storing::Unquoted
                && known.is_none()
                && it.value.is_some_and(|it| it.text.contains("${"))
        });
        let mut stored = stored.into_iter();
        for action in step.actions() {
            match action {
                Action::Assign(assignment) => {
                    self.assign(&assignment, stored.next().flatten());
                    if step
                        .application()
                        .is_some_and(|it| matches!(it.behaviour, Behaviour::Fills(_)))
                    {
                        self.marks.retain(|it| it.0 != assignment.name.text);
                        self.note(assignment.name.text, Mark::KeyedIn);
                    }
                }
                Action::Change(names) => {
                    for name in names {
                        self.forget(name);
                        if catalog::variable(name)
                            .is_some_and(|it| matches!(it.answer, Answer::Words(_)))
                        {
                            self.note(name, Mark::Filled);
                        }
                    }
                }
                Action::ChangeAnything => self.forget_all(),
                Action::Stop => {
                    self.has_stopped = true;
                    self.forget_all();
                }
                _ => {}
            }
        }
        if may_set_others {
            self.forget_all();
        }
        for range in step.tests().map(|it| it.condition.range()) {
            let tested = step.references().filter(|it| range.contains(it.name.start));
            tested.filter_map(|it| it.variable()).for_each(|it| self.note(it, Mark::Tested));
        }
    }

    /// Drops all that the step may change, as for the body of a loop.
    pub(super) fn anticipate(&mut self, step: Placed) {
        self.enter(step);
        for action in step.actions() {
            match action {
                Action::Assign(assignment) => self.forget_named(assignment.name),
                Action::Change(names) => names.iter().for_each(|it| self.forget(it)),
                Action::ChangeAnything => self.forget_all(),
                _ => {}
            }
        }
        self.place.position -= 1;
    }

    fn read(&mut self, reference: &Reference<Span>) {
        let Some(arguments) = reference.arguments else {
            // A name that is all computed may turn out to be a call.
            return if is_one_variable(reference.name) {
                self.forget_all()
            };
        };
        match catalog::function(reference.name.text).map(|it| it.effect) {
            Some(Effect::Sets(names)) => names.iter().for_each(|it| self.forget(it)),
            Some(Effect::ReadsNamed) => {}
            Some(Effect::ChangesNamed) => self.forget_named(arguments.cut(b',').0),
            Some(Effect::Anything) | None => self.forget_all(),
        }
    }

    fn forget_named(&mut self, name: Span) {
        match name.literal().filter(|it| !it.contains(['"', '\\'])) {
            Some(name) => {
                self.forget(name);
                self.forget(name.trim_start_matches('_'));
            }
            None => self.forget_all(),
        }
    }

    fn stored(
        &self,
        step: Placed,
        assignment: &Assignment<Span>,
        stand_ins: Lookup,
    ) -> Option<Known> {
        let value = assignment.value.filter(|_| assignment.is_certain)?;
        if assignment.storing == Storing::Verbatim && !value.text.contains(['$', '\\']) {
            return Some(Known::fact(value.text));
        }
        let lookup = |name: &str| self.value(name).or_else(|| stand_ins(name));
        // Most values hang on something unknown, which is found sooner by looking than by pasting.
        let mut read = step.references().filter(|it| value.range().contains(it.name.start));
        if read.clone().count() == 1
            && read.any(|it| it.variable().is_some_and(|it| lookup(it).is_none()))
        {
            return None;
        }
        let mut run = Evaluator::brief(step.host, &lookup);
        let text = match assignment.storing {
            Storing::Evaluated => run.expression(value.text),
            _ => run.paste(value.text),
        };
        let text = match (assignment.storing, text.ok()?) {
            (Storing::Verbatim, text) => text,
            (Storing::Unquoted, text) if split(&text, b',', 2, false).len() > 1 => return None,
            (_, text) => split(&text, b',', 2, false).into_iter().next().unwrap_or_default(),
        };
        Some(run.known(&text))
    }

    fn assign(&mut self, assignment: &Assignment<Span>, stored: Option<Known>) {
        self.forget_named(assignment.name);
        let Some(name) = assignment.name.literal() else { return };
        if assignment.is_certain
            && assignment.value.is_some_and(|it| is_filled(it, assignment.storing))
        {
            self.note(name, Mark::Filled);
        }
        if let Some(known) = stored.filter(|_| !catalog::is_read_only(name)) {
            if self.values.len() == MAX_NAMES {
                self.values.remove(0);
            }
            let since = known.since.or(Some(self.place.position));
            self.values.push((name.into(), Known { since, ..known }));
        }
    }

    fn note(&mut self, name: &str, mark: Mark) {
        if let Some(noted) = self.marks.iter_mut().find(|it| it.0 == name) {
            noted.1 = noted.1.max(mark);
        } else if self.marks.len() < MAX_NAMES {
            self.marks.push((name.into(), mark));
        }
    }
}

/// What `${EXTEN}` is in the extension, if only one thing can be dialled to reach it.
fn dialled(extension: &str) -> Option<&str> {
    let name = extension.split('/').next()?;
    // Asterisk ignores blanks and dashes when it matches a number.
    let is_loose = name.contains([' ', '-']) && !name.contains(char::is_alphabetic);
    (!name.starts_with('_') && !name.contains(['$', '~']) && !is_loose).then_some(name)
}

fn is_one_variable(text: Span) -> bool {
    text.sole_piece().is_some_and(|it| it.kind == PieceKind::Variable)
}

fn is_filled(value: Span, storing: Storing) -> bool {
    value.pieces().any(|piece| match piece.kind {
        PieceKind::Literal => storing == Storing::Verbatim || piece.whole.text.trim() != "\"\"",
        PieceKind::Expression => true,
        PieceKind::Variable => piece.body.text.starts_with("LEN("),
    })
}

/// Whether an expression calls a dialplan function without `${ }`, as in `$[INC(N)]`.
fn calls_within_expression(step: Placed) -> bool {
    step.step.expression_calls.iter().any(|call| {
        let name = step.span(*call).cut(b'(').0.trim().text;
        super::eval::engine::math::find(name).is_none()
            && catalog::function(name).is_none_or(|it| it.effect != Effect::NONE)
    })
}
