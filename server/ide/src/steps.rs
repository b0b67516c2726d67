//! The evaluation of one expression, told in full as plain text.

use std::fmt::Write;

use exprls_semantics::markdown::{self, one_line};
use exprls_semantics::{Cases, Evaluation, Outcome, Request, Step};
use exprls_syntax::TextRange;

use crate::what_if::WhatIf;
use crate::{Document, lens};

const LINE_WIDTH: usize = 200;
/// Results line up after sources up to this wide.
const ALIGNED_WIDTH: usize = 44;
const MAX_CASE_ROWS: usize = 8;

pub struct Walkthrough {
    pub steps: Vec<Step>,
    /// The source, the steps, the result and the table that goes with it.
    pub text: String,
}

/// An expression with unknown variables is walked through with the first values of its what-if.
pub fn walk_through(document: &Document, range: TextRange) -> Walkthrough {
    let evaluate = |trial| document.analysis.evaluate(&Request { range, trial, wants_steps: true });
    let mut evaluation = evaluate(&[]);
    let is_unknown = evaluation.outcome.lacks_values();
    let what_if = is_unknown.then(|| WhatIf::explore(document, range)).flatten();
    let trial = what_if.as_ref().map(WhatIf::first_samples).unwrap_or_default();

    let mut text = source_line(&document.text()[range]) + "\n";
    if !trial.is_empty() {
        evaluation = evaluate(&trial);
        let values: Vec<String> = trial.iter().map(lens::assignment).collect();
        _ = writeln!(text, "trying {}", one_line(&values.join(", "), LINE_WIDTH));
    }
    _ = write!(text, "\n{}{}", numbered(&evaluation.steps), conclusion(&evaluation));
    if let Outcome::Cases(cases) = &evaluation.outcome {
        _ = write!(text, "\n\n{}", cases_table(cases, plain_cell));
    } else if let Some(what_if) = what_if {
        _ = write!(text, "\n\n{}", what_if.table(plain_cell));
    }
    Walkthrough { steps: evaluation.steps, text }
}

/// A line for each step.
pub fn numbered(steps: &[Step]) -> String {
    let sources: Vec<String> = steps.iter().map(|step| source_line(&step.source)).collect();
    let widths = sources.iter().map(|it| it.chars().count());
    let width = widths.filter(|width| *width <= ALIGNED_WIDTH).max().unwrap_or(0);
    let line = |(index, (source, step)): (usize, (&String, &Step))| {
        let text = if step.text.is_empty() { "(empty)" } else { &step.text };
        format!("{:>3}. {source:width$}  →  {}\n", index + 1, one_line(text, LINE_WIDTH))
    };
    sources.iter().zip(steps).enumerate().map(line).collect()
}

/// The first cases, as a Markdown table. `quote` makes a cell of text from the file.
pub(crate) fn cases_table(cases: &Cases, quote: fn(&str) -> String) -> String {
    let row = |first: String, inputs: &[String], last: String| {
        [first].into_iter().chain(inputs.iter().map(|it| quote(it))).chain([last]).collect()
    };
    let mut rows = vec![row("case".into(), &cases.inputs, "result".into())];
    let shown = cases.cases.iter().take(MAX_CASE_ROWS);
    rows.extend(
        shown.map(|case| row(case.number.to_string(), &case.inputs, quote(&case.value.display))),
    );
    markdown::table(&rows)
}

/// A table cell for a terminal or a plain view.
pub fn plain_cell(text: &str) -> String {
    one_line(text, LINE_WIDTH)
}

/// Code on one line: each line break, with the blanks round it, becomes a blank.
pub fn source_line(source: &str) -> String {
    let lines = source.split(['\n', '\r']).map(str::trim).filter(|line| !line.is_empty());
    let joined = lines.take(LINE_WIDTH).collect::<Vec<_>>().join(" ");
    one_line(&joined.replace('\t', " "), LINE_WIDTH)
}

fn conclusion(evaluation: &Evaluation) -> String {
    let mut lines = vec![lens::title(evaluation)];
    if let Outcome::Error { message, .. } = &evaluation.outcome {
        lines.push(message.clone());
    }
    let is_told = |warning: &&String| evaluation.steps.iter().any(|it| it.text.contains(*warning));
    lines.extend(
        evaluation.warnings.iter().filter(|it| !is_told(it)).map(|it| format!("warning: {it}")),
    );
    let gap = if evaluation.steps.is_empty() { "" } else { "\n" };
    format!(
        "{gap}{}",
        lines.iter().map(|it| one_line(it, 2 * LINE_WIDTH)).collect::<Vec<_>>().join("\n")
    )
}
