//! Requests to evaluate, and results as they are shown. Each dialect has its own type of value, and
//! turns it into a [`Shown`] only at the end.

use exprls_syntax::TextRange;

use crate::Sample;

/// Bounds the steps that are kept of a long run.
const MAX_STEPS: usize = 500;

/// The summary of the error for a variable that has no value.
pub(crate) const UNKNOWN_VARIABLE: &str = "unknown variable";

pub struct Request<'a> {
    /// A site, or an expression node within one. Any other range is `unknown`.
    pub range: TextRange,
    /// Values for [`crate::Analysis::unknowns`], as if `let` lines stood just before the statement.
    pub trial: &'a [Sample],
    pub wants_steps: bool,
}

impl Request<'_> {
    pub fn plain(range: TextRange) -> Self {
        Request { range, trial: &[], wants_steps: false }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Evaluation {
    pub outcome: Outcome,
    /// What the real system would log or print.
    pub warnings: Vec<String>,
    /// What follows from the value, to come after an arrow: "goes to retry", "drops the case".
    pub consequence: Option<String>,
    /// The samples that the outcome rests on, directly or through earlier assignments.
    pub samples: Vec<Sample>,
    pub steps: Vec<Step>,
}

impl From<Outcome> for Evaluation {
    fn from(outcome: Outcome) -> Evaluation {
        Evaluation { outcome, warnings: vec![], consequence: None, samples: vec![], steps: vec![] }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Outcome {
    Value(Shown),
    /// The real system rejects it or fails.
    Error {
        /// A few words for a lens: "syntax error", "division by zero".
        summary: String,
        /// Sentences that say what the real system then does.
        message: String,
    },
    /// A sentence that names what is not known.
    Unknown(String),
    Cases(Cases),
}

impl Outcome {
    /// Whether values for its variables may settle it.
    #[doc(hidden)]
    pub fn lacks_values(&self) -> bool {
        match self {
            Outcome::Error { summary, .. } => summary == UNKNOWN_VARIABLE,
            outcome => matches!(outcome, Outcome::Unknown(_)),
        }
    }

    pub(crate) fn error(summary: impl Into<String>, message: impl Into<String>) -> Outcome {
        Outcome::Error { summary: summary.into(), message: message.into() }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Shown {
    pub type_name: &'static str,
    /// The `value` of the public JSON.
    pub json: serde_json::Value,
    /// The value as the real system spells it.
    pub text: String,
    /// The value as a lens shows it, never empty: `true` for a condition, a date as a date.
    pub display: String,
    /// The last digits may differ from the real system's.
    pub is_approximate: bool,
}

impl Shown {
    /// It stands for a call with no result, and its display says what the call did.
    #[doc(hidden)]
    pub fn is_void(&self) -> bool {
        self.type_name == "void"
    }

    /// Whether a reader of `source` knows this already: it is written there, or says nothing.
    #[doc(hidden)]
    pub fn is_plain_from(&self, source: &str) -> bool {
        if !self.is_void() {
            return self.display == source.trim() || self.display == self.type_name;
        }
        // A call that prints only its own literal, however often.
        let literal = source.split(['"', '\'']).nth(1).unwrap_or_default().replace("\\n", "");
        let printed = self.text.replace('\n', "");
        let is_literal =
            printed.split(literal.as_str()).all(|it| it.is_empty() || literal.starts_with(it));
        self.display == "runs once"
            || !self.text.is_empty() && (printed.is_empty() || !literal.is_empty() && is_literal)
    }

    pub(crate) fn new(
        type_name: &'static str,
        json: impl Into<serde_json::Value>,
        text: String,
    ) -> Shown {
        Shown { type_name, json: json.into(), display: text.clone(), text, is_approximate: false }
    }
}

/// The results of one expression on real data.
#[derive(Clone, Debug, PartialEq)]
pub struct Cases {
    /// The whole lens: `= 22.9, 21.7, missing, ... (12 of 340 missing)`.
    pub summary: String,
    /// The names of the variables that the expression reads.
    pub inputs: Vec<String>,
    /// The cases that reach the expression.
    pub cases: Vec<Case>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Case {
    /// From 1.
    pub number: usize,
    /// One for each of [`Cases::inputs`], as displayed.
    pub inputs: Vec<String>,
    pub value: Shown,
}

/// A line of the evaluation: `7 / 2` and `3.5`, or an operand and `skipped`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Step {
    pub source: String,
    pub text: String,
}

/// Collects steps, and costs nothing when they are not wanted.
#[derive(Default)]
pub(crate) struct Trace {
    steps: Option<Vec<Step>>,
}

impl Trace {
    pub(crate) fn new(is_wanted: bool) -> Trace {
        Trace { steps: is_wanted.then(Vec::new) }
    }

    /// `step` gives the source and the result.
    pub(crate) fn record(&mut self, step: impl FnOnce() -> (String, String)) {
        let Some(steps) = self.steps.as_mut().filter(|it| it.len() <= MAX_STEPS) else { return };
        let (source, text) = match steps.len() {
            MAX_STEPS => ("...".into(), format!("only the first {MAX_STEPS} steps are shown")),
            _ => step(),
        };
        steps.push(Step { source, text });
    }

    pub(crate) fn finish(self) -> Vec<Step> {
        self.steps.unwrap_or_default()
    }
}
