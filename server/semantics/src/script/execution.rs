//! One run of a script from its first line, and what the lenses say of it.

use exprls_syntax::{TextRange, TextSize};
use rustc_hash::FxHashMap;

use super::samples::Samples;
use super::{ExpressionId, Fact, Failure, NameId, Value};
use crate::markdown::one_line;
use crate::{Case, Cases, Evaluation, Outcome, Sample, Shown};

pub(crate) const MAX_OUTPUT: usize = 8 << 20;
pub(crate) const MAX_LOG: usize = 1_000;
/// How many values are kept of an expression that runs many times.
const MAX_CASES: usize = 8;
const LISTED_VALUES: usize = 5;
const LISTED_CALLS: usize = 3;
const VALUE_WIDTH: usize = 32;

/// What a run is given.
pub(crate) struct Setup<'a, V> {
    pub(super) samples: &'a Samples<V>,
    pub(crate) file_name: &'a str,
    pub(crate) arguments: &'a [String],
    pub(crate) steps: usize,
    /// It is the run behind the lenses, which knows no arguments.
    pub(crate) wants_visits: bool,
}

impl<V: Value> Setup<'_, V> {
    pub(crate) fn has_samples(&self) -> bool {
        !self.samples.is_empty()
    }

    pub(crate) fn stand_in(&self, name: &str, offset: TextSize) -> Option<(V, Sample)> {
        with_sample(&self.samples.stand_in(&V::fold(name), offset)?)
    }

    /// What `let` directives assign before the statement that starts at `offset`.
    pub(crate) fn assignments(&self, offset: TextSize) -> Vec<(NameId, V, Sample)> {
        let assignments = self.samples.assignments(offset).iter();
        assignments
            .filter_map(|(name, fact)| {
                with_sample(fact).map(|(value, sample)| (*name, value, sample))
            })
            .collect()
    }
}

fn with_sample<V: Clone>(fact: &Fact<V>) -> Option<(V, Sample)> {
    let Fact::Known(value, basis) = fact else { return None };
    Some((value.clone(), basis.samples().first()?.clone()))
}

/// What a run leaves.
pub(crate) struct Execution {
    pub(crate) end: End,
    /// Where it stopped, if it did not reach the end.
    pub(crate) place: Option<TextSize>,
    /// The expressions that were under way then.
    pub(crate) interrupted: Vec<ExpressionId>,
    pub(crate) output: Vec<u8>,
    pub(crate) log: Vec<(TextSize, String)>,
    /// Those that it used.
    pub(crate) samples: Vec<Sample>,
    pub(crate) visits: FxHashMap<ExpressionId, Visits>,
}

pub(crate) enum End {
    /// It carries the value of the last statement.
    Ended(Option<Shown>),
    Fails(Failure),
    Unknown(String),
    /// The code at the range has no value, and the rest of a sentence about it says why.
    Lacks(TextRange, &'static str),
}

/// What an expression came to each time that it had a value.
#[derive(Default)]
pub(crate) struct Visits {
    pub(crate) count: usize,
    /// The first few, and the first that differs from those.
    pub(crate) cases: Vec<Case>,
    pub(crate) varies: bool,
    /// How often it was true.
    pub(crate) truths: usize,
    /// It cannot run twice, so a run that stops later has seen all of it.
    pub(crate) is_once: bool,
    /// The start of what its statement printed, as it is and as a literal.
    pub(crate) printed: Option<(String, String)>,
    /// The collection that a call with no result worked on, after the first such call.
    pub(crate) left: Option<String>,
    /// How often the loop that it heads went round.
    pub(crate) rounds: Option<usize>,
    /// It stands for a function, whose arguments are the inputs of the cases.
    pub(crate) parameters: Option<Vec<String>>,
}

impl Visits {
    pub(crate) fn wants_case(&self) -> bool {
        self.cases.len() < MAX_CASES
    }

    /// What it did besides having a value.
    pub(super) fn effect(&self, is_complete: bool) -> Option<String> {
        let so_far = if is_complete || self.is_once { "" } else { " so far" };
        match (self.rounds, &self.printed) {
            (Some(1), _) => Some(format!("1 round{so_far}")),
            (Some(rounds), _) => Some(format!("{rounds} rounds{so_far}")),
            (None, Some((_, literal))) => Some(format!("prints {literal}{so_far}")),
            (None, None) => None,
        }
    }

    /// `source` is the expression. `is_complete` says that the run did not stop for lack of something.
    pub(super) fn evaluation(
        &self,
        source: &str,
        is_condition: bool,
        is_complete: bool,
    ) -> Option<Evaluation> {
        let (first, is_whole) = (&self.cases.first()?.value, is_complete || self.is_once);
        let effect = self.effect(is_complete);
        let times = |count| if count == 1 { "once".into() } else { format!("{count} times") };
        let so_far = if is_whole { "" } else { " so far" };
        let truth = |value: &Shown| value.json.as_f64().is_some_and(|it| it != 0.0).to_string();
        let summary = if self.parameters.is_some() {
            let call = |case: &Case| {
                let arguments: Vec<_> =
                    case.inputs.iter().map(|it| one_line(it, VALUE_WIDTH)).collect();
                let result = if case.value.is_void() {
                    String::new()
                } else {
                    format!(" = {}", short(&case.value))
                };
                format!("{source}({}){result}", arguments.join(", "))
            };
            self.list(self.cases.iter().take(LISTED_CALLS).map(call), "calls", so_far)
        } else if first.is_void() {
            let left = self
                .left
                .as_ref()
                .filter(|_| self.count == 1 && is_whole)
                .map(|it| format!("leaves {it}"));
            let display =
                effect.or(left).unwrap_or_else(|| format!("runs {}{so_far}", times(self.count)));
            let text = self.printed.as_ref().map_or(String::new(), |it| it.0.clone());
            return Some(Outcome::Value(Shown { display, text, ..first.clone() }).into());
        } else if !self.varies && is_whole {
            let display = if is_condition { truth(first) } else { first.display.clone() };
            return Some(Evaluation {
                consequence: effect,
                ..Outcome::Value(Shown { display, ..first.clone() }).into()
            });
        } else if is_condition && self.count > LISTED_VALUES {
            let counts = [(true, self.truths), (false, self.count - self.truths)];
            let counts = counts
                .iter()
                .filter(|it| it.1 > 0)
                .map(|(holds, count)| format!("{holds} {}", times(*count)));
            counts.collect::<Vec<_>>().join(", ") + so_far
        } else {
            let values = self
                .cases
                .iter()
                .take(LISTED_VALUES)
                .map(|it| if is_condition { truth(&it.value) } else { short(&it.value) });
            format!("= {}", self.list(values, "times", so_far))
        };
        let inputs = self.parameters.clone().unwrap_or_default();
        let mut cases = self.cases.clone();
        cases.iter_mut().for_each(|it| it.inputs.resize(inputs.len(), String::new()));
        Some(Evaluation {
            consequence: effect,
            ..Outcome::Cases(Cases { summary, inputs, cases }).into()
        })
    }

    fn list(&self, items: impl Iterator<Item = String>, unit: &str, so_far: &str) -> String {
        let items: Vec<String> = items.collect();
        match items.len() < self.count {
            true => format!("{}, ... ({} {unit}{so_far})", items.join(", "), self.count),
            false => items.join(", ") + so_far,
        }
    }
}

fn short(value: &Shown) -> String {
    format!(
        "{}{}",
        if value.is_approximate { "≈" } else { "" },
        one_line(&value.display, VALUE_WIDTH)
    )
}
