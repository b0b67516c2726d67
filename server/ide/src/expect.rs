//! `expect` directives, which make `check` a test runner for expressions.

use exprls_semantics::directive::Directive;
use exprls_semantics::markdown::code;
use exprls_semantics::{Finding, Outcome, Request, Role, Rule, Severity, Shown, Site, Target};
use exprls_syntax::TextRange;

use crate::directives::Following;
use crate::{Document, lens};

pub(crate) static FAILED_EXPECTATION: Rule = Rule {
    code: "failed-expectation",
    severity: Severity::Error,
    summary: "What an `expect`, `runs` or `never` directive claims is not so.",
    why: "Write the value as the lens shows it or as a literal of the dialect; `expect error` accepts \
          any failure. An expression whose value is unknown fails too: give its variables samples with `let`.\n\n\
          `runs` and `never` speak of the `call` above them. If that call stops early for lack of a value, \
          a claim that it has not settled fails, and the message names the flag to add.",
    flagged: "",
    accepted: "",
};

/// Numbers that are written with fewer digits than a float has still count as equal.
const RELATIVE_TOLERANCE: f64 = 1e-9;

pub(crate) fn check(document: &Document) -> impl Iterator<Item = Finding> {
    let mut following = Following::default();
    document.directives.iter().filter_map(move |(comment, directive)| {
        let Directive::Expect(expected) = directive else { return None };
        let site = following.statement(document, *comment).and_then(|it| first_site(document, it));
        let Some(Site { range, .. }) = site else {
            return Some(Finding::new(
                &FAILED_EXPECTATION,
                *comment,
                "No expression follows this `expect`.",
            ));
        };
        let evaluation = document.analysis.evaluate(&Request::plain(range));
        let actual = match &evaluation.outcome {
            outcome if is_met(document, expected, outcome) => return None,
            Outcome::Unknown(reason) => format!("the value is not known. {reason}"),
            Outcome::Error { message, .. } => format!("this fails. {message}"),
            Outcome::Value(value) => {
                format!(
                    "this comes to {}{}.",
                    code(&value.display),
                    lens::with_samples(&evaluation.samples)
                )
            }
            Outcome::Cases(cases) => {
                format!("the cases give {}.", code(cases.summary.trim_start_matches("= ")))
            }
        };
        Some(Finding::new(
            &FAILED_EXPECTATION,
            range,
            format!("Expected {}, but {actual}", code(expected)),
        ))
    })
}

/// The statement's first site that has a lens, or else the first site from there on.
fn first_site(document: &Document, statement: TextRange) -> Option<Site> {
    let first = |range: TextRange, wants_lens: bool| {
        let mut sites = document.analysis.sites(range).into_iter();
        // The lens of a function's name lists its calls, and is no expression of its own.
        let is_head = |site: &Site| {
            let mut mentions = document.mentions_at(site.range.start());
            mentions.any(|it| {
                it.range == site.range && matches!(it.target, Target::Own(_, Role::Declaration))
            })
        };
        sites.find(|site| {
            site.range.end() > range.start() && !(wants_lens && site.is_trivial) && !is_head(site)
        })
    };
    first(document.line_at(statement.start()).intersect(statement)?, true)
        .or_else(|| first(statement, false))
        .or_else(|| first(TextRange::new(statement.start(), document.range().end()), false))
}

fn is_met(document: &Document, expected: &str, outcome: &Outcome) -> bool {
    match outcome {
        Outcome::Value(value) => is_value(document, expected, value),
        Outcome::Error { summary, .. } => expected == "error" || expected == summary,
        Outcome::Unknown(_) => false,
        Outcome::Cases(cases) => {
            let values = || cases.cases.iter().map(|case| &case.value);
            let is_list = expected.split(',').count() == values().len()
                && expected
                    .split(',')
                    .zip(values())
                    .all(|(it, value)| is_value(document, it.trim(), value));
            is_list
                || (values().len() > 0 && values().all(|value| is_value(document, expected, value)))
        }
    }
}

fn is_value(document: &Document, expected: &str, value: &Shown) -> bool {
    if expected == value.text || expected == value.display {
        return true;
    }
    let literal = Document::bare(document.dialect, expected, Default::default());
    let evaluation = literal.analysis.evaluate(&Request::plain(literal.range()));
    let Outcome::Value(literal) = evaluation.outcome else { return false };
    match (literal.json.as_f64(), value.json.as_f64()) {
        (Some(a), Some(b)) if b.fract() != 0.0 => (a - b).abs() <= RELATIVE_TOLERANCE * b.abs(),
        (Some(a), Some(b)) if literal.json.is_f64() || value.json.is_f64() => a == b,
        _ => literal.json == value.json && evaluation.warnings.is_empty(),
    }
}
