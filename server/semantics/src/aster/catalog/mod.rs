//! The functions and variables that ASTER provides, as far as the manual's opening pages show them.

mod forms;
mod host;
mod pure;
pub(super) mod regex;
mod variables;

use std::ops::RangeInclusive;

use super::eval::operators::Pay;
use super::eval::value::{Attempt, Value};
use crate::Entry;

pub(super) use self::host::LOG_MESSAGE;
pub(super) use self::pure::{COUNT, INDEXES, LEN};
pub(super) use self::variables::{PREDEFINED, Predefined, predefined};

pub(super) type Evaluator = fn(&[Value], Pay) -> Attempt<Value>;

const ANY_COUNT: RangeInclusive<usize> = 0..=usize::MAX;

pub(super) struct Function {
    pub(super) entry: Entry,
    pub(super) arity: RangeInclusive<usize>,
    pub(super) behaviour: Behaviour,
}

#[derive(Clone, Copy)]
pub(super) enum Behaviour {
    If,
    While,
    For,
    With,
    Locals,
    Defun,
    Lambda,
    Unset,
    Abort,
    Include,
    Pure(Evaluator),
    /// It changes no variable, and gives what we cannot know.
    Opaque,
    /// The same, but it is called for what it writes to the log.
    Log,
}

pub(super) fn functions() -> impl Iterator<Item = &'static Function> {
    [forms::FUNCTIONS, pure::FUNCTIONS, regex::FUNCTIONS, host::FUNCTIONS].into_iter().flatten()
}

/// `key` is in upper case.
pub(super) fn function(key: &str) -> Option<&'static Function> {
    functions().find(|it| it.entry.name == key)
}

pub(super) fn entries() -> impl Iterator<Item = &'static Entry> {
    functions().map(|it| &it.entry).chain(PREDEFINED.iter().map(|it| &it.entry))
}
