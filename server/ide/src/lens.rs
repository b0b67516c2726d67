//! The one line that sums up an expression.

use exprls_semantics::markdown::one_line;
use exprls_semantics::{Evaluation, Outcome, Request, Sample};
use exprls_syntax::TextRange;

use crate::Document;
use crate::what_if::WhatIf;

pub(crate) const TITLE_WIDTH: usize = 140;
pub(crate) const VALUE_WIDTH: usize = 48;
const MAX_NAMED_SAMPLES: usize = 3;

pub struct Lens {
    pub title: String,
    /// It gives a result or a what-if summary, and not just the reason why there is none.
    pub has_result: bool,
}

/// The expressions in `range` that get a lens. This evaluates nothing.
pub fn places(document: &Document, range: TextRange) -> Vec<TextRange> {
    let sites = document.analysis.sites(range).into_iter();
    let mut places: Vec<_> = sites.filter(|site| !site.is_trivial).map(|site| site.range).collect();
    places.extend(document.analysis.step_places(range));
    places.sort_by_key(|it| it.start());
    places
}

pub fn lens(document: &Document, place: TextRange) -> Lens {
    let evaluation = document.analysis.evaluate(&Request::plain(place));
    let is_unknown = matches!(evaluation.outcome, Outcome::Unknown(_));
    let what_if =
        evaluation.outcome.lacks_values().then(|| WhatIf::explore(document, place)).flatten();
    let title = what_if.as_ref().map_or_else(|| title(&evaluation), WhatIf::summary);
    Lens { title: one_line(&title, TITLE_WIDTH), has_result: !is_unknown || what_if.is_some() }
}

/// The result, what it rests on, and what follows from it.
pub fn title(evaluation: &Evaluation) -> String {
    let result = match &evaluation.outcome {
        Outcome::Value(value) if value.is_void() => value.display.clone(),
        Outcome::Value(value) if !value.is_approximate => {
            format!("= {}", label(&evaluation.outcome))
        }
        Outcome::Unknown(reason) => {
            return format!("unknown: {}", reason.replace('`', "").trim_end_matches('.'));
        }
        Outcome::Error { summary, .. } if !summary.contains("error") => format!("error: {summary}"),
        outcome => label(outcome),
    };
    format!("{result}{}{}", with_samples(&evaluation.samples), consequence(evaluation))
}

/// An outcome in a few words.
pub(crate) fn label(outcome: &Outcome) -> String {
    match outcome {
        Outcome::Value(value) if value.is_approximate => {
            format!("≈ {}", one_line(&value.display, VALUE_WIDTH))
        }
        Outcome::Value(value) => one_line(&value.display, VALUE_WIDTH),
        Outcome::Error { summary, .. } => summary.clone(),
        Outcome::Unknown(_) => "unknown".into(),
        Outcome::Cases(cases) => cases.summary.clone(),
    }
}

pub(crate) fn consequence(evaluation: &Evaluation) -> String {
    evaluation
        .consequence
        .as_ref()
        .map(|it| format!(" -> {}", one_line(it, VALUE_WIDTH)))
        .unwrap_or_default()
}

pub(crate) fn with_samples(samples: &[Sample]) -> String {
    match samples {
        [] => String::new(),
        _ => format!(" with {}", assignments(samples)),
    }
}

pub fn assignments(samples: &[Sample]) -> String {
    list(samples.iter().map(assignment))
}

pub(crate) fn assignment(sample: &Sample) -> String {
    let name = &sample.name;
    match sample.value.as_str() {
        "" => format!("{name} is empty"),
        value => format!("{name}={}", one_line(value, VALUE_WIDTH / 2)),
    }
}

/// The substituted arguments of a step, with the samples that are not plain to see in them.
pub(crate) fn arguments(text: &str, samples: &[Sample]) -> String {
    let hidden: Vec<Sample> = samples
        .iter()
        .filter(|it| !text.contains(&*it.value) || it.value.is_empty())
        .cloned()
        .collect();
    one_line(&format!("{text}{}", with_samples(&hidden)), TITLE_WIDTH)
}

/// The first few items, and how many more there are.
pub(crate) fn list(items: impl ExactSizeIterator<Item = String>) -> String {
    let more = items.len().saturating_sub(MAX_NAMED_SAMPLES);
    let named = items.take(MAX_NAMED_SAMPLES).collect::<Vec<_>>().join(", ");
    if more == 0 { named } else { format!("{named} and {more} more") }
}
