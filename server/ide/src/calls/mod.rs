//! The calls that a file's directives describe, and all that is shown of a call.

mod claims;
pub(crate) mod example;
pub mod trace;
pub mod values;

use exprls_semantics::Finding;
use exprls_semantics::directive::CallDirective;
use exprls_semantics::markdown::one_line;
use exprls_semantics::run::call::CallRequest;
use exprls_semantics::run::trace::{Question, Trace};
use exprls_semantics::run::{Ending, Product, Run, RunRequest};
use exprls_syntax::{Edit, Parse, TextRange, TextSize};
use jiff::ZonedDateTime;

use crate::Document;
use crate::directives::{self, BAD_DIRECTIVE};

/// The steps that all the calls of one file may take.
const MAX_STEPS: usize = 500_000;

/// The calls of a file, and what is wrong with them and with their claims.
#[derive(Default)]
pub struct Calls {
    pub all: Vec<PlacedCall>,
    pub findings: Vec<Finding>,
}

pub struct PlacedCall {
    pub comment: TextRange,
    /// The text after the word `call`.
    pub description: String,
    /// `None` if it is no call that can be placed. The steps are dropped, since a file may have many calls.
    pub summary: Option<String>,
    pub question: Option<Question>,
}

impl Calls {
    pub fn of(document: &Document, now: impl FnOnce() -> ZonedDateTime) -> Calls {
        let (mut calls, directives) = (Calls::default(), CallDirective::all(document.parse()));
        if directives.is_empty() {
            return calls;
        }
        let (now, mut steps) = (now(), 0);
        for group in directives.chunk_by(|_, next| !matches!(next.1, CallDirective::Call(_))) {
            let [(comment, CallDirective::Call(description)), claims @ ..] = group else {
                let message = "This claim has no effect, because no `call` stands above it.";
                calls
                    .findings
                    .extend(group.iter().map(|it| Finding::new(&BAD_DIRECTIVE, it.0, message)));
                continue;
            };
            let run = match steps > MAX_STEPS {
                true => Err(format!(
                    "The calls above have taken {MAX_STEPS} steps, the limit for a file."
                )),
                false => place(document, description, &now),
            };
            let failures: Vec<_> =
                claims.iter().filter_map(|it| claims::check(document, it.0, &it.1, &run)).collect();
            let summary = run.as_ref().ok().map(|run| {
                let mark = match &run.ending {
                    Ending::Ended if failures.is_empty() && run.warnings.is_empty() => '✓',
                    Ending::Unknown(_) if failures.is_empty() => '?',
                    _ => '✗',
                };
                format!("{mark} {}", trace::summary(description, run))
            });
            let trace = run.as_ref().ok().and_then(trace_of);
            steps += trace.map_or(0, |it| it.steps.len());
            let question = trace.and_then(|it| it.question.clone());
            calls.all.push(PlacedCall {
                comment: *comment,
                description: description.clone(),
                summary,
                question,
            });
            calls.findings.extend(run.err().map(|it| Finding::new(&BAD_DIRECTIVE, *comment, it)));
            calls.findings.extend(failures);
        }
        calls
    }

    /// The position of the call on the line of `offset`.
    pub fn at(&self, document: &Document, offset: TextSize) -> Option<usize> {
        let line = document.line_at(offset);
        self.all.iter().position(|it| line.contains_inclusive(it.comment.start()))
    }
}

impl PlacedCall {
    /// Adds the flag that answers the call's question with `value`.
    pub fn answer(&self, document: &Document, value: &str) -> Option<Edit> {
        let start = document.text()[self.comment].rfind(&self.description)?;
        let end =
            self.comment.start() + TextSize::new(start as u32) + TextSize::of(&self.description);
        let flag = format!(" {}", self.question.as_ref()?.answer(value));
        (one_line(&flag, usize::MAX) == flag).then(|| Edit::insert(end, flag))
    }
}

pub fn trace_of(run: &Run) -> Option<&Trace> {
    if let Product::Call(trace) = &run.product { Some(trace) } else { None }
}

/// `description` is a target with its flags.
pub fn place(document: &Document, description: &str, now: &ZonedDateTime) -> Result<Run, String> {
    if !document.dialect.has_calls() {
        return Err("Only a dialplan takes calls.".into());
    }
    document.analysis.run(&RunRequest {
        call: Some(CallRequest::parse(description, now)?),
        ..RunRequest::default()
    })
}

/// The descriptions of the calls in one file of the document's program, or with `None` in all of them.
pub fn described_in(document: &Document, file: Option<&str>) -> Vec<String> {
    let files =
        document.program_files().iter().filter(|it| file.is_none_or(|name| it.name == name));
    let directives = files.flat_map(|it| CallDirective::all(&it.parse));
    directives
        .filter_map(|it| if let CallDirective::Call(text) = it.1 { Some(text) } else { None })
        .collect()
}

/// A call to the extension at `offset`, or else to the nearest, with where that starts.
pub fn suggest(document: &Document, offset: TextSize) -> Option<(TextSize, String)> {
    let (mut all, end) =
        (document.analysis.entrances(document.range()), document.line_at(offset).end());
    let position = all.partition_point(|it| it.range.start() <= end).saturating_sub(1);
    (position < all.len())
        .then(|| all.swap_remove(position))
        .map(|it| (it.range.start(), it.example))
}

/// Writes a `call` directive above the extension at `offset`.
pub fn write(document: &Document, offset: TextSize, description: &str) -> Option<Edit> {
    let offset = suggest(document, offset).map_or(offset, |it| it.0);
    let edit = directives::insert(document, offset, &[format!("call {}", description.trim())])?;
    // A line break in the description would turn the rest into code.
    let written = CallDirective::all(&Parse::new(document.grammar(), edit.text.as_str()));
    matches!(written.as_slice(), [(_, CallDirective::Call(it))] if it == description.trim())
        .then_some(edit)
}
