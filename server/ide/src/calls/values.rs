//! The values that a call has on the lines that it passes.

use std::collections::BTreeMap;

use exprls_semantics::Note;
use exprls_semantics::markdown::{code, one_line};
use exprls_semantics::run::trace::{StepKind, Trace, TraceStep};
use exprls_syntax::{TextRange, TextSize};

use crate::Document;
use crate::inlay::Hint;

const LABEL_WIDTH: usize = 100;
/// How many rounds of a loop are shown.
const MAX_ROUNDS: usize = 6;

fn own_steps<'t>(document: &Document, trace: &'t Trace) -> impl Iterator<Item = &'t TraceStep> {
    let is_own = |it: &&TraceStep| {
        it.place.line > 0 && it.place.file == document.name() && it.kind != StepKind::Generated
    };
    trace.steps.iter().filter(is_own)
}

/// The ranges of the document's steps that the call takes, in the order of the text.
pub fn passed(document: &Document, trace: &Trace) -> Vec<TextRange> {
    let mut ranges: Vec<TextRange> = own_steps(document, trace).map(|it| it.range).collect();
    ranges.sort_by_key(|it| it.start());
    ranges.dedup();
    ranges
}

/// What each step in `range` came to. One that is plain from its line only gets a mark.
pub fn hints(document: &Document, trace: &Trace, range: TextRange) -> Vec<Hint> {
    let mut by_end: BTreeMap<TextSize, Vec<&TraceStep>> = BTreeMap::new();
    for step in own_steps(document, trace).filter(|it| it.range.intersect(range).is_some()) {
        by_end.entry(step.range.end()).or_default().push(step);
    }
    let hint = |(offset, rounds): (TextSize, Vec<&TraceStep>)| {
        let mut labels: Vec<String> = rounds.iter().map(|it| label(it, rounds.len() > 1)).collect();
        let label = match labels.as_slice() {
            [only] => only.clone(),
            [first, others @ ..] if others.iter().all(|it| it == first) => {
                format!("{first} ({} times)", rounds.len())
            }
            _ => {
                if labels.len() > MAX_ROUNDS {
                    labels.splice(MAX_ROUNDS - 2..labels.len() - 1, ["…".into()]);
                }
                labels.join(", ")
            }
        };
        let warning = rounds
            .iter()
            .find_map(|it| it.warnings.first())
            .map(|it| format!(" ⚠ {}", it.replace('`', "")));
        let label =
            one_line(&label, LABEL_WIDTH) + &one_line(&warning.unwrap_or_default(), LABEL_WIDTH);
        Hint { offset, label, is_result: true }
    };
    by_end.into_iter().map(hint).collect()
}

fn label(step: &TraceStep, is_brief: bool) -> String {
    let arguments = Some(step.invocation.arguments.as_str()).filter(|_| !step.is_plain);
    match (step.result.as_deref(), arguments) {
        (Some(result), Some(arguments)) if step.invocation.is_notable => {
            format!("{arguments} → {result}")
        }
        (Some(result), _) if is_brief => result.split(" → ").next().unwrap_or(result).into(),
        (Some(result), _) => result.into(),
        (None, Some("")) => "(empty)".into(),
        (None, arguments) => arguments.unwrap_or("✓").into(),
    }
}

/// The value of the variable or function at `offset`. `call` says which call this is.
pub fn note_at(document: &Document, trace: &Trace, call: &str, offset: TextSize) -> Option<Note> {
    let range = document.mentions_at(offset).next()?.range;
    let name = &document.text()[range];
    let is_meant = |it: &str| {
        it.strip_prefix(name).is_some_and(|rest| rest.is_empty() || rest.starts_with('('))
    };
    let (mut facts, mut last) = (Vec::new(), None);
    for step in own_steps(document, trace).filter(|it| it.range.contains(offset)) {
        let accesses = step
            .reads
            .iter()
            .map(|it| (it, "is"))
            .chain(step.writes.iter().map(|it| (it, "becomes")));
        for ((subject, value), verb) in accesses.filter(|it| is_meant(&it.0.0)) {
            let value = if value.is_empty() { "empty".into() } else { code(value) };
            match last.replace((subject, verb, value.clone())) {
                Some(last) if (last.0, last.1) == (subject, verb) => {
                    facts.extend((last.2 != value).then_some(value))
                }
                _ => facts.push(format!("{} {verb} {value}", code(subject))),
            }
        }
    }
    let rest = if facts.len() > MAX_ROUNDS { ", and so on" } else { "" };
    facts.truncate(MAX_ROUNDS);
    (!facts.is_empty())
        .then(|| Note { range, markdown: format!("In {}, {}{rest}.", call, facts.join(", then ")) })
}
