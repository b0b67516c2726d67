//! `runs` and `never`, which make `check` a test runner for calls.

use exprls_semantics::Finding;
use exprls_semantics::directive::CallDirective;
use exprls_semantics::markdown::code;
use exprls_semantics::run::call::{fits, may_fit};
use exprls_semantics::run::trace::{Invocation, StepKind, TraceStep};
use exprls_semantics::run::{Ending, Run};
use exprls_syntax::TextRange;

use super::trace_of;
use crate::Document;
use crate::expect::FAILED_EXPECTATION;

/// A name alone stands for any arguments.
struct Pattern<'t> {
    application: String,
    arguments: &'t str,
}

impl Pattern<'_> {
    fn of(text: &str) -> Pattern<'_> {
        let (application, rest) = text.split_once('(').unwrap_or((text, "*"));
        Pattern {
            application: application.trim().to_ascii_lowercase(),
            arguments: rest.strip_suffix(')').unwrap_or(rest),
        }
    }

    fn names(&self, invocation: &Invocation) -> bool {
        fits(&self.application, &invocation.application.to_ascii_lowercase())
    }

    fn matches(&self, invocation: &Invocation) -> bool {
        self.names(invocation) && fits(self.arguments, &invocation.arguments)
    }

    fn may_match(&self, invocation: &Invocation) -> bool {
        self.names(invocation)
            && invocation
                .unknown_from
                .is_some_and(|end| may_fit(self.arguments, &invocation.arguments[..end]))
    }
}

pub(super) fn check(
    document: &Document,
    comment: TextRange,
    claim: &CallDirective,
    run: &Result<Run, String>,
) -> Option<Finding> {
    let (CallDirective::Runs(text) | CallDirective::Never(text)) = claim else { return None };
    let (is_wanted, pattern) = (matches!(claim, CallDirective::Runs(_)), Pattern::of(text));
    let fail = |message: String| Some(Finding::new(&FAILED_EXPECTATION, comment, message));
    let unsettled = |reason: &str| {
        fail(format!("Whether the call runs {} is not settled. {reason}", code(text)))
    };
    let Ok(run) = run else { return unsettled("The call above cannot be placed.") };
    let steps = trace_of(run)?.steps.iter().filter(|it| it.kind != StepKind::Control);
    let all = steps.flat_map(|step| {
        [&step.invocation].into_iter().chain(&step.inner).map(move |it| (step, it))
    });
    let describe = |(step, invocation): (&TraceStep, &Invocation)| {
        let file = if step.place.file == document.name() {
            String::new()
        } else {
            format!(" of {}", code(&step.place.file))
        };
        format!("{} on line {}{file}", code(&invocation.to_string()), step.place.line)
    };
    if let Some(found) = all.clone().find(|it| pattern.matches(it.1)) {
        return if is_wanted {
            None
        } else {
            fail(format!("The call does run {}.", describe(found)))
        };
    }
    if let Some(unsure) = all.clone().find(|it| pattern.may_match(it.1)) {
        return unsettled(&format!(
            "It runs {}. Give the values that are not known, with `--given` or `--callerid`.",
            describe(unsure)
        ));
    }
    match &run.ending {
        Ending::Error(reason) | Ending::Unknown(reason) => unsettled(reason),
        Ending::Ended if !is_wanted => None,
        Ending::Ended => {
            let nearest = all
                .clone()
                .find(|it| pattern.names(it.1))
                .map(|it| format!(" It runs {}.", describe(it)));
            let logged =
                || run.warnings.last().map(|it| format!(" Asterisk logs: {}.", it.message));
            let last = || all.clone().last().map(|it| format!(" It ends with {}.", describe(it)));
            fail(format!(
                "The call never runs {}.{}",
                code(text),
                nearest.or_else(logged).or_else(last).unwrap_or_default()
            ))
        }
    }
}
