//! What a run leaves of each statement. Ranges count from the start of the statement, so an edit above keeps them.

use exprls_syntax::TextRange;

use crate::Finding;
use crate::pspp::eval::value::{Pattern, Reading, Value};
use crate::pspp::flow::Variable;

#[derive(Clone, Default)]
pub(crate) struct Record {
    /// One for each part of its expressions that is no literal.
    pub(crate) parts: Vec<Part>,
    /// One for each variable that it recodes or counts into.
    pub(crate) targets: Vec<Target>,
    pub(crate) summary: Option<String>,
    /// What PSPP would print.
    pub(crate) warnings: Vec<String>,
    /// What the data show to be wrong with it.
    pub(crate) findings: Vec<Finding>,
    /// The number of the statement because of which we cannot tell what it does.
    pub(crate) cause: Option<usize>,
    /// The name of the data file that its cases come from.
    pub(crate) source: Option<String>,
    pub(crate) is_sample: bool,
    pub(crate) is_assumed: bool,
    /// Why its data file is of no use, as a sentence.
    pub(crate) failure: Option<String>,
}

impl Record {
    pub(crate) fn part(&self, range: TextRange) -> Option<&Part> {
        self.parts.iter().find(|it| it.range == range)
    }
}

/// Where a command that works on a whole dataset says what it did. Its ranges count from the start of the block.
#[derive(Default)]
pub(crate) struct Log {
    /// That of the statement.
    pub(crate) number: usize,
    pub(crate) summary: Option<String>,
    pub(crate) warnings: Vec<String>,
    pub(crate) findings: Vec<Finding>,
    /// The variables that it has added.
    pub(crate) made: Vec<Variable>,
    /// The name of the data file that it has read.
    pub(crate) source: Option<String>,
    /// About the types that have been guessed for that file.
    pub(crate) doubt: Option<String>,
    pub(crate) failure: Option<String>,
    pub(crate) is_assumed: bool,
}

impl Log {
    /// `written` is the name of the file as the command has it.
    pub(crate) fn note_source(&mut self, written: &str, is_saved: bool, size: Option<String>) {
        let name = self.source.as_deref().filter(|_| !is_saved).unwrap_or(written);
        let origin = if is_saved { ", as saved above" } else { "" };
        let doubt = self.doubt.as_ref().map(|it| format!(". {it}")).unwrap_or_default();
        self.summary = size.map(|it| format!("{name}{origin}: {it}{doubt}"));
    }
}

/// The values of a part of an expression.
#[derive(Clone, Default)]
pub(crate) struct Part {
    pub(crate) range: TextRange,
    /// Over all cases and all turns.
    pub(crate) tally: Tally,
    /// Its last value in each of the first cases that reach it, with the number of the case.
    pub(crate) first_cases: Vec<(u32, Value)>,
    /// Some case reaches it more than once.
    pub(crate) is_repeated: bool,
    /// The number of the statement because of which some of its values are unknown.
    pub(crate) cause: Option<usize>,
    pub(super) last_case: u32,
}

/// What `RECODE` or `COUNT` has done to one variable.
#[derive(Clone, Default)]
pub(crate) struct Target {
    pub(crate) name: String,
    /// Which list of rules of the command it is for.
    pub(crate) position: usize,
    /// For `RECODE`, how many cases each mapping has taken.
    pub(crate) counts: Vec<usize>,
    /// For `RECODE`, the valid values that no rule fits. For `COUNT`, the results.
    pub(crate) tally: Tally,
    /// The variable did not exist before.
    pub(crate) is_new: bool,
}

/// Sums up any number of values.
#[derive(Clone, Default)]
pub(crate) struct Tally {
    pub(crate) count: usize,
    pub(crate) missing: usize,
    /// The least and the greatest number.
    pub(crate) span: Option<(f64, f64)>,
    pub(crate) sum: f64,
    /// The first few different values, each with how often it came.
    pub(crate) values: Vec<(Value, usize)>,
    pub(crate) has_more_values: bool,
}

impl Tally {
    const MOST_VALUES: usize = 12;

    pub(super) fn add(&mut self, value: &Value) {
        self.count += 1;
        match *value {
            Value::Number(number) if number.is_finite() => {
                let (least, greatest) = self.span.unwrap_or((number, number));
                (self.span, self.sum) =
                    (Some((least.min(number), greatest.max(number))), self.sum + number);
                if self.has_more_values {
                    return;
                }
            }
            Value::Text(_) => {}
            _ => return self.missing += 1,
        }
        self.add_times(value, 1);
    }

    fn add_times(&mut self, value: &Value, times: usize) {
        match self.values.iter().position(|(it, _)| it == value) {
            Some(at) => self.values[at].1 += times,
            None if self.values.len() < Tally::MOST_VALUES => {
                self.values.push((value.clone(), times))
            }
            None => self.has_more_values = true,
        }
    }

    pub(crate) fn merge(&mut self, other: &Tally) {
        (self.count, self.missing, self.sum) =
            (self.count + other.count, self.missing + other.missing, self.sum + other.sum);
        self.span =
            self.span.into_iter().chain(other.span).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        self.has_more_values |= other.has_more_values;
        other.values.iter().for_each(|(value, times)| self.add_times(value, *times));
    }

    /// User-missing values count as missing.
    pub(crate) fn of(values: impl Iterator<Item = Value>, missing: &[Pattern]) -> Tally {
        let mut tally = Tally::default();
        values.for_each(|it| tally.add(&Reading::new(it, missing).operand()));
        tally
    }

    pub(crate) fn times(&self, wanted: &Value) -> usize {
        self.values.iter().find(|(it, _)| it.equals(wanted)).map_or(0, |(_, it)| *it)
    }
}
