//! What evaluating an expression gives: a value, no knowledge, or a jump.

use std::sync::Arc;

use exprls_syntax::TextRange;

use super::End;
use crate::Sample;
use crate::eval::budget::Exhausted;
use crate::markdown::code;

/// No lens could name more samples, and a longer list would make chains of assignments quadratic.
const MAX_SAMPLES: usize = 32;

pub(crate) type Evaluated<V, T = V> = Result<Fact<T>, Jump<V>>;

#[derive(Clone, Debug)]
pub(crate) enum Fact<T> {
    Known(T, Basis),
    Unknown(Reason),
}

impl<T> Fact<T> {
    pub(crate) fn known(value: T) -> Fact<T> {
        Fact::Known(value, Basis::default())
    }

    pub(crate) fn value(&self) -> Option<&T> {
        match self {
            Fact::Known(value, _) => Some(value),
            Fact::Unknown(_) => None,
        }
    }

    pub(crate) fn zip<U>(self, other: Fact<U>) -> Fact<(T, U)> {
        match (self, other) {
            (Fact::Known(left, basis), Fact::Known(right, more)) => {
                Fact::Known((left, right), basis.with(&more))
            }
            (Fact::Unknown(reason @ Reason::Unset(_)), _)
            | (_, Fact::Unknown(reason @ Reason::Unset(_)))
            | (Fact::Unknown(reason), _)
            | (_, Fact::Unknown(reason)) => Fact::Unknown(reason),
        }
    }

    pub(crate) fn all(facts: impl IntoIterator<Item = Fact<T>>) -> Fact<Vec<T>> {
        facts.into_iter().fold(Fact::known(Vec::new()), |values, next| {
            values.zip(next).map(|(mut values, next)| {
                values.push(next);
                values
            })
        })
    }

    pub(crate) fn map<U>(self, operation: impl FnOnce(T) -> U) -> Fact<U> {
        match self {
            Fact::Known(value, basis) => Fact::Known(operation(value), basis),
            Fact::Unknown(reason) => Fact::Unknown(reason),
        }
    }

    /// Goes on with a known value. What comes of it rests on the same samples.
    pub(crate) fn then<V, U>(
        self,
        operation: impl FnOnce(T) -> Evaluated<V, U>,
    ) -> Evaluated<V, U> {
        match self {
            Fact::Known(value, basis) => basis.under(operation(value)),
            Fact::Unknown(reason) => Ok(Fact::Unknown(reason)),
        }
    }

    pub(super) fn resting_on(self, more: &Basis) -> Fact<T> {
        match self {
            Fact::Known(value, basis) => Fact::Known(value, basis.with(more)),
            unknown => unknown,
        }
    }
}

/// Why evaluation leaves an expression early.
#[derive(Clone, Debug)]
pub(crate) enum Jump<V> {
    /// It carries the value of the loop.
    Break(Fact<V>),
    /// It carries the value of the round.
    Continue(Fact<V>),
    Return(Fact<V>),
    Fail(Arc<Failure>, Basis),
}

/// A run-time error of the real system, worded as for `Outcome::Error`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Failure {
    pub(super) summary: &'static str,
    pub(crate) message: String,
}

impl Failure {
    pub(crate) fn new(summary: &'static str, message: impl Into<String>) -> Failure {
        Failure { summary, message: message.into() }
    }

    pub(crate) fn jump<V>(summary: &'static str, message: impl Into<String>) -> Jump<V> {
        Jump::Fail(Arc::new(Failure::new(summary, message)), Basis::default())
    }
}

/// Why a value is not known. It is worded only when it is shown.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Reason {
    Sentence(&'static str),
    /// The code at the range, and the rest of a sentence about it: "has not been set."
    About(TextRange, &'static str),
    /// The variable at the range is not set, which is an error of the expression that reads it.
    Unset(TextRange),
}

impl Reason {
    /// How a run ends that stops for this reason.
    pub(super) fn end(self, text: &str) -> End {
        match self {
            Reason::About(range, predicate) => End::Lacks(range, predicate),
            _ => End::Unknown(self.sentence(text)),
        }
    }

    pub(super) fn sentence(self, text: &str) -> String {
        match self {
            Reason::Sentence(sentence) => sentence.into(),
            Reason::About(range, predicate) => format!("{} {predicate}", code(&text[range])),
            Reason::Unset(range) => {
                format!("{} is not set, and has no sample.", code(&text[range]))
            }
        }
    }
}

impl From<Exhausted> for Reason {
    fn from(exhausted: Exhausted) -> Reason {
        Reason::Sentence(exhausted.reason())
    }
}

/// The samples that something rests on. Every fact has one, so it is a thin pointer.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Basis(Option<Arc<Vec<Sample>>>);

impl Basis {
    pub(super) fn of(sample: &Sample) -> Basis {
        Basis(Some(Arc::new(vec![sample.clone()])))
    }

    pub(super) fn samples(&self) -> &[Sample] {
        self.0.as_deref().map_or(&[], Vec::as_slice)
    }

    pub(super) fn with(self, other: &Basis) -> Basis {
        let own = self.samples();
        if own.is_empty() {
            return other.clone();
        }
        let mut added = other.samples().iter().filter(|it| !own.contains(it)).peekable();
        if own.len() == MAX_SAMPLES || added.peek().is_none() {
            return self;
        }
        Basis(Some(Arc::new(own.iter().chain(added).take(MAX_SAMPLES).cloned().collect())))
    }

    /// Makes the outcome of `flow` rest on these samples too.
    pub(super) fn under<V, T>(&self, flow: Evaluated<V, T>) -> Evaluated<V, T> {
        match flow {
            _ if self.0.is_none() => flow,
            Ok(fact) => Ok(fact.resting_on(self)),
            Err(Jump::Break(fact)) => Err(Jump::Break(fact.resting_on(self))),
            Err(Jump::Continue(fact)) => Err(Jump::Continue(fact.resting_on(self))),
            Err(Jump::Return(fact)) => Err(Jump::Return(fact.resting_on(self))),
            Err(Jump::Fail(failure, basis)) => Err(Jump::Fail(failure, basis.with(self))),
        }
    }
}
