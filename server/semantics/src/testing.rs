//! Checks that the tests of every dialect share.

use std::fmt::Write;
use std::sync::Arc;

use expect_test::Expect;
use exprls_syntax::{Edit, Parse, TextSize};

use crate::{Analysis, Dialect, Evaluation, Finding, Input, Options, Outcome, Request, Sample};

pub(crate) fn input(dialect: &dyn Dialect, text: &str) -> Input {
    Input::of(Parse::new(dialect.info().grammar, text))
}

pub(crate) fn analyze(dialect: &dyn Dialect, text: &str) -> Box<dyn Analysis> {
    dialect.analyze(input(dialect, text), None)
}

/// Analyses a text in which `$0` marks the cursor.
pub(crate) fn analyze_at(dialect: &dyn Dialect, marked: &str) -> (Box<dyn Analysis>, TextSize) {
    let (before, after) = marked.split_once("$0").expect("the text marks a cursor");
    (analyze(dialect, &format!("{before}{after}")), TextSize::of(before))
}

/// Shows each finding with the text that it underlines, and the lines that each fix changes.
pub(crate) fn check_findings(dialect: &dyn Dialect, text: &str, expected: Expect) {
    expected.assert_eq(&show_findings(text, analyze(dialect, text).findings()));
}

#[track_caller]
pub(crate) fn check_quiet(dialect: &dyn Dialect, text: &str) {
    assert_eq!(show_findings(text, analyze(dialect, text).findings()), "", "in {text}");
}

pub(crate) fn show_findings(text: &str, mut findings: Vec<Finding>) -> String {
    findings.sort_by_key(|finding| finding.range.start());
    let mut shown = String::new();
    for Finding { rule, severity, range, message, fixes } in findings {
        _ = writeln!(shown, "{} {} «{}» {message}", severity.name(), rule.code, &text[range]);
        for fix in fixes {
            let fixed = Edit::apply(text, &fix.edits);
            let changed: Vec<&str> =
                fixed.lines().filter(|it| !text.lines().any(|old| old == *it)).collect();
            let safety = if fix.is_safe { "safe fix" } else { "fix" };
            _ = writeln!(shown, "  {safety} ({}): {}", fix.title, changed.join(" ⏎ "));
        }
    }
    shown
}

/// Shows the result of each site of a file.
pub(crate) fn check_values(dialect: &dyn Dialect, text: &str, expected: Expect) {
    let input = input(dialect, text);
    let (range, mut shown) = (input.parse.range(), String::new());
    let analysis = dialect.analyze(input, None);
    for site in analysis.sites(range) {
        let evaluation = analysis.evaluate(&Request::plain(site.range));
        _ = writeln!(shown, "{} => {}", &text[site.range], show(&evaluation));
    }
    expected.assert_eq(&shown);
}

/// Evaluates a bare expression, with steps.
pub(crate) fn evaluate(dialect: &dyn Dialect, source: &str, vars: &[(&str, &str)]) -> Evaluation {
    let samples = vars.iter().map(|(name, value)| Sample::new(name, value)).collect();
    let parse = Parse::new(dialect.info().bare_grammar, source);
    let request = Request { range: parse.range(), trial: &[], wants_steps: true };
    let options = Arc::new(Options { samples, ..Options::default() });
    dialect
        .analyze(Input { parse, is_bare: true, options, ..input(dialect, "") }, None)
        .evaluate(&request)
}

pub(crate) fn show(evaluation: &Evaluation) -> String {
    let mut shown = match &evaluation.outcome {
        Outcome::Value(value) => value.display.clone(),
        Outcome::Error { summary, .. } => format!("error: {summary}"),
        Outcome::Unknown(reason) => format!("unknown: {reason}"),
        Outcome::Cases(cases) => cases.summary.clone(),
    };
    evaluation.consequence.iter().for_each(|it| _ = write!(shown, " -> {it}"));
    evaluation.samples.iter().for_each(|it| _ = write!(shown, " with {}={}", it.name, it.value));
    evaluation.warnings.iter().for_each(|it| _ = write!(shown, " [{it}]"));
    shown
}
