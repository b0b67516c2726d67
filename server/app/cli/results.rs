//! The result of one expression, as `eval` prints it.

use exprls_ide::what_if::WhatIf;
use exprls_ide::{Document, lens, steps};
use exprls_semantics::markdown::one_line;
use exprls_semantics::{Case, Evaluation, Outcome, Request, Sample};
use exprls_syntax::TextRange;
use serde_json::{Value, json};

use super::report::harmless;

#[derive(Clone, Copy, clap::Args)]
pub(super) struct Extras {
    /// Show each step of the evaluation
    #[arg(long)]
    steps: bool,
    /// Try several values for the variables that have none
    #[arg(long)]
    what_if: bool,
}

pub(super) struct Evaluated {
    pub(super) evaluation: Evaluation,
    what_if: Option<WhatIf>,
    extras: Extras,
}

impl Evaluated {
    pub(super) fn of(document: &Document, range: TextRange, extras: Extras) -> Evaluated {
        let evaluation =
            document.analysis().evaluate(&Request { range, trial: &[], wants_steps: extras.steps });
        let is_open = matches!(evaluation.outcome, Outcome::Unknown(_) | Outcome::Error { .. });
        let what_if =
            (extras.what_if && is_open).then(|| WhatIf::explore(document, range)).flatten();
        Evaluated { evaluation, what_if, extras }
    }

    /// Adds the result's keys to `object`.
    pub(super) fn to_json(&self, object: Value) -> Value {
        let mut object = with_evaluation(object, &self.evaluation);
        if self.extras.steps {
            object["steps"] = self
                .evaluation
                .steps
                .iter()
                .map(|it| json!({"source": it.source, "text": it.text}))
                .collect();
        }
        if self.extras.what_if {
            let rows = self.what_if.iter().flat_map(WhatIf::rows);
            object["what_if"] = rows
                .map(|(vars, row)| with_evaluation(json!({"vars": variables(&vars)}), row))
                .collect();
        }
        object
    }

    /// The line that the lens would show.
    pub(super) fn title(&self) -> String {
        one_line(
            &self.what_if.as_ref().map_or_else(|| lens::title(&self.evaluation), WhatIf::summary),
            usize::MAX,
        )
    }

    /// The value alone and whole, so that a script can take it.
    pub(super) fn plain(&self) -> String {
        harmless(&match &self.evaluation.outcome {
            Outcome::Value(value) => value.text.clone(),
            Outcome::Error { message, .. } => format!("error: {message}"),
            Outcome::Unknown(reason) => format!("unknown: {reason}"),
            Outcome::Cases(cases) => cases.summary.clone(),
        })
    }

    pub(super) fn steps(&self) -> String {
        steps::numbered(&self.evaluation.steps)
    }

    pub(super) fn table(&self) -> String {
        self.what_if.as_ref().map(|it| it.table(steps::plain_cell) + "\n").unwrap_or_default()
    }
}

pub(super) fn error_json(message: &str) -> Value {
    json!({"status": "error", "message": message})
}

/// A JSON array with an item a line, made without holding all the items.
pub(super) fn array(items: impl Iterator<Item = Value>) -> String {
    let mut output = String::from("[");
    for item in items {
        output += if output.len() == 1 { "\n  " } else { ",\n  " };
        output += &item.to_string();
    }
    let end = if output.len() == 1 { "]\n" } else { "\n]\n" };
    output + end
}

fn with_evaluation(mut object: Value, evaluation: &Evaluation) -> Value {
    let case = |case: &Case| json!({"case": case.number, "value": case.value.json});
    let mut keys = match &evaluation.outcome {
        Outcome::Value(it) => {
            json!({"status": "value", "type": it.type_name, "value": it.json, "text": it.text})
        }
        Outcome::Error { message, .. } => error_json(message),
        Outcome::Unknown(reason) => json!({"status": "unknown", "message": reason}),
        Outcome::Cases(it) => {
            json!({"status": "cases", "cases": it.cases.iter().map(case).collect::<Value>(), "text": it.summary, "summary": it.summary})
        }
    };
    if matches!(evaluation.outcome, Outcome::Value(_)) || !evaluation.warnings.is_empty() {
        keys["warnings"] = evaluation.warnings.as_slice().into();
    }
    if matches!(&evaluation.outcome, Outcome::Value(value) if value.is_approximate) {
        keys["approximate"] = true.into();
    }
    if let Some(consequence) = &evaluation.consequence {
        keys["consequence"] = consequence.as_str().into();
    }
    if !evaluation.samples.is_empty() && object.get("vars").is_none() {
        keys["samples"] = variables(&evaluation.samples);
    }
    if let (Some(object), Some(keys)) = (object.as_object_mut(), keys.as_object_mut()) {
        object.append(keys);
    }
    object
}

fn variables(samples: &[Sample]) -> Value {
    samples.iter().map(|it| (it.name.as_str(), it.value.as_str())).collect()
}
