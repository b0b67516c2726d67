//! What expressions come to on real cases. Nothing here runs until a value is asked for.

mod dataset;
mod inline;
mod plan;
mod steps;
#[cfg(test)]
mod tests;

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use exprls_syntax::TextRange;
use exprls_syntax::pspp::{DATA_LIST, DO_IF, ELSE_IF, GET, GET_DATA, INLINE_DATA, SELECT_IF, SET};
use rustc_hash::FxHashMap;

use self::dataset::{Run, Source};
use super::analysis::File;
use super::editing::lens;
use super::eval::value::{Style, Value, unpadded};
use super::lower::expression::{Expression, Form};
use super::program::Placed;
use crate::eval::evaluation::Trace;
use crate::markdown::one_line;
use crate::{Case, Cases, Evaluation, Outcome, Step};

/// How many commands after the one that reads the data are run.
const REACH: usize = 5_000;

type Start = Option<(usize, usize)>;
type LazyRun = Arc<OnceLock<Option<Arc<Run>>>>;

/// The runs so far, by the position of the command that reads their data. Only a few are kept, as each may be large.
#[derive(Default)]
pub(super) struct Runs(Mutex<Vec<(Start, LazyRun)>>);

impl Runs {
    fn at(&self, start: Start) -> LazyRun {
        const MOST: usize = 4;
        let mut runs = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let known = runs.iter().position(|(it, _)| *it == start).map(|it| runs.remove(it).1);
        let run = known.unwrap_or_default();
        runs.insert(0, (start, run.clone()));
        runs.truncate(MOST);
        run
    }
}

fn is_source(placed: &Placed) -> bool {
    matches!(placed.statement.kind, DATA_LIST | GET | GET_DATA)
}

fn run_for(analysis: &File, placed: Placed) -> Option<Arc<Run>> {
    let (job, overview) = (&analysis.job, &*analysis.overview);
    let has_inline_data = || job.segments.iter().any(|it| it.block.has(INLINE_DATA));
    (!overview.data_keys.is_empty() || has_inline_data()).then_some(())?;
    let mut above = job.before(placed);
    let command = above.by_ref().take(REACH).find(is_source);
    let source = match command {
        Some(command) => Source::Command(command),
        None => Source::Start(overview.chosen_data.as_deref().filter(|_| above.next().is_none())?),
    };
    let start = command.map(|it| it.position);
    let make = || {
        let take = |all: &mut dyn Iterator<Item = _>| {
            all.take_while(|it| !is_source(it)).take(REACH).collect()
        };
        let commands: Vec<Placed> =
            command.map_or_else(|| take(&mut job.statements()), |it| take(&mut job.after(it)));
        let mut settings = job.commands(SET).rev().filter(|it| Some(it.position) < start);
        let most_turns = settings.find_map(|it| dataset::most_turns(&it)).unwrap_or(40);
        dataset::run(overview, source, &commands, commands.len() == REACH, most_turns).map(Arc::new)
    };
    job.runs.at(start).get_or_init(make).clone()
}

/// The sentence that says why the real cases do not get as far as `site`, if they do not.
pub(super) fn reason_to_stop(analysis: &File, placed: Placed, site: &Expression) -> Option<String> {
    let run = run_for(analysis, placed).filter(|it| it.cases_read > 0)?;
    let ((segment, at), obstacle) =
        run.stop.filter(|_| !run.records.sites.contains_key(&placed.id_of(site.range)))?;
    let command = analysis.job.describe(analysis.job.in_segment(segment).nth(at)?, analysis.id);
    Some(format!("The cases are followed only up to {command}, which {}.", obstacle.words()))
}

/// `None` unless we know the value of `part` in every case that reaches its site.
pub(super) fn evaluate(
    analysis: &File,
    placed: Placed,
    site: &Expression,
    part: &Expression,
    wants_steps: bool,
) -> Option<Evaluation> {
    let run = run_for(analysis, placed).filter(|it| it.cases_read > 0)?;
    let record = run.records.sites.get(&placed.id_of(site.range)).filter(|it| !it.is_incomplete)?;
    let values_of = |range: TextRange| {
        run.records.parts.get(&placed.id_of(range)).map_or(&[][..], Vec::as_slice)
    };
    let (style, is_condition) = (lens::style_in(placed, part), lens::is_condition_of(placed, part));
    let settle =
        |it: &Value| if is_condition { Value::truth(it.condition()) } else { it.clone().settled() };
    let results: Vec<(u32, Value)> =
        values_of(part.range).iter().map(|(number, it)| (*number, settle(it))).collect();
    // An argument of `LAG` is never worked out on its own.
    (results.len() == values_of(site.range).len()).then_some(())?;

    let mut inputs: Vec<&Expression> = Vec::new();
    let mut trace = Trace::new(wants_steps);
    part.walk(&mut |it| {
        let Some((_, first)) =
            values_of(it.range).first().filter(|_| !matches!(it.form, Form::Group(_)))
        else {
            return;
        };
        trace.record(|| (placed.source(it.range).into(), lens::step_text(placed.scope, it, first)));
        let is_input = it.is_outside()
            || matches!(&it.form, Form::Variable(_))
            || matches!(&it.form, Form::Call(it) if placed.scope.hides_function(&it.name));
        const MOST_INPUTS: usize = 12;
        if is_input
            && inputs.len() < MOST_INPUTS
            && !inputs.iter().any(|other| {
                placed.source(other.range).eq_ignore_ascii_case(placed.source(it.range))
            })
        {
            inputs.push(it);
        }
    });
    let columns: Vec<(Style, FxHashMap<u32, &Value>)> = inputs
        .iter()
        .map(|it| {
            (
                placed.scope.style_of(it),
                values_of(it.range).iter().map(|(number, it)| (*number, it)).collect(),
            )
        })
        .collect();
    let case = |(number, value): &(u32, Value)| Case {
        number: *number as usize,
        inputs: columns
            .iter()
            .map(|(style, values)| {
                values.get(number).map_or(String::new(), |it| it.display(*style))
            })
            .collect(),
        value: value.shown(style),
    };
    let mut summary = match is_condition {
        true => condition_summary(placed, &results),
        false => value_summary(&results, style),
    };
    if record.is_repeated {
        summary += ", on the last turn";
    }
    if run.is_partial {
        summary += &format!(
            ", in the first {}{} cases",
            run.cases_read,
            run.total_cases.map(|it| format!(" of {it}")).unwrap_or_default()
        );
    }
    let cases = Cases {
        summary,
        inputs: inputs.iter().map(|it| placed.source(it.range).into()).collect(),
        cases: results.iter().map(case).collect(),
    };
    let mut steps = trace.finish();
    if let Some((number, value)) = results.first().filter(|_| wants_steps) {
        let consequence = lens::consequence(placed, part, value)
            .map(|it| format!(" -> {it}"))
            .unwrap_or_default();
        steps.push(Step {
            source: format!("case {number}"),
            text: value.display(style) + &consequence,
        });
    }
    Some(Evaluation { warnings: record.warnings.clone(), steps, ..Outcome::Cases(cases).into() })
}

const UNREACHED: &str = "no case reaches this";

fn count(results: &[(u32, Value)], wanted: &Value) -> usize {
    results.iter().filter(|(_, it)| it == wanted).count()
}

fn cases(count: usize) -> String {
    format!("{count} case{}", if count == 1 { "" } else { "s" })
}

fn condition_summary(placed: Placed, results: &[(u32, Value)]) -> String {
    let (held, missing, all) = (
        count(results, &Value::truth(true)),
        count(results, &Value::Missing),
        cases(results.len()),
    );
    let (verb, fate) = match placed.statement.kind {
        _ if results.is_empty() => return UNREACHED.into(),
        SELECT_IF => ("keeps", ", and dropped"),
        DO_IF | ELSE_IF => ("true for", ", so no branch runs"),
        _ => ("true for", ""),
    };
    let missing = if missing == 0 { String::new() } else { format!(" ({missing} missing{fate})") };
    format!("{verb} {held} of {all}{missing}")
}

fn value_summary(results: &[(u32, Value)], style: Style) -> String {
    const SHOWN: usize = 4;
    let Some((_, first)) = results.first() else { return UNREACHED.into() };
    if results.len() > 1 && count(results, first) == results.len() {
        return format!("= {} in all {}", first.display(style), cases(results.len()));
    }
    let brief = |value: &Value| match value {
        Value::Number(number) if style == Style::Plain && number.fract() != 0.0 => {
            let rounded =
                if number.abs() < 1.0 { format!("{number:.2e}") } else { format!("{number:.2}") };
            Value::from(rounded.parse().ok()).display(style)
        }
        Value::Text(bytes) => one_line(&Value::text(unpadded(bytes)).literal(), 24),
        _ => value.display(style),
    };
    let shown: Vec<String> = results.iter().take(SHOWN).map(|(_, it)| brief(it)).collect();
    let more = if results.len() > SHOWN { ", ..." } else { "" };
    format!(
        "= {}{more} ({} of {} missing)",
        shown.join(", "),
        count(results, &Value::Missing),
        results.len()
    )
}
