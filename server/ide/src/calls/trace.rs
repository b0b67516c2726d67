//! A call told in full, and in one line.

use exprls_semantics::markdown::one_line;
use exprls_semantics::run::trace::{Invocation, StepKind, TraceStep};
use exprls_semantics::run::{Ending, Place, Run};

use super::trace_of;

const LINE_WIDTH: usize = 400;
const INVOCATION_WIDTH: usize = 56;
/// Of a call that stops after more steps than this, only the two ends are told.
const MAX_TOLD: usize = 1_000;

/// A line of the trace.
pub struct Row {
    /// `None` for a remark on the step above or below.
    pub place: Option<Place>,
    /// The same place in words, padded to the width of all.
    pub label: String,
    pub text: String,
}

/// `name` gives the name of a place's file.
pub fn rows(run: &Run, name: impl Fn(&Place) -> String) -> Vec<Row> {
    let Some(trace) = trace_of(run) else { return Vec::new() };
    let remark =
        |text: String| Row { place: None, label: String::new(), text: one_line(&text, LINE_WIDTH) };
    let position = |step: &TraceStep| match step.priority {
        0 => format!("{}@{}", step.extension, step.context),
        priority => format!("{}@{}:{priority}", step.extension, step.context),
    };
    let is_told = |it: &&TraceStep| {
        it.kind != StepKind::Generated || !it.warnings.is_empty() || !it.arrival.is_empty()
    };
    let steps: Vec<&TraceStep> = trace.steps.iter().filter(is_told).collect();
    let width = steps.iter().map(|it| position(it).chars().count()).max().unwrap_or(0).min(48);
    let untold = match run.ending {
        Ending::Unknown(_) if steps.len() > MAX_TOLD => MAX_TOLD / 10..steps.len() - MAX_TOLD / 50,
        _ => 0..0,
    };
    // Those that no step has caused.
    let early =
        run.warnings.len().saturating_sub(trace.steps.iter().map(|it| it.warnings.len()).sum());
    let mut rows: Vec<Row> =
        run.warnings[..early].iter().map(|it| remark(format!("warning: {}", it.message))).collect();
    let mut leg = 0;
    for (number, step) in steps.iter().enumerate() {
        if untold.contains(&number) {
            rows.extend(
                (number == untold.start).then(|| remark(format!("… {} more steps", untold.len()))),
            );
            continue;
        }
        if std::mem::replace(&mut leg, step.leg) != step.leg {
            let channel = leg.checked_sub(1).map_or("the caller's channel", |it| &trace.legs[it]);
            rows.push(remark(format!("On {channel}:")));
        }
        rows.extend(step.arrival.iter().cloned().map(remark));
        let result = step.result.iter().map(|it| format!("  [{it}]")).collect::<String>();
        let text = format!(
            "{:width$}  {}{result}",
            position(step),
            one_line(&step.invocation.to_string(), LINE_WIDTH)
        );
        let place = Some(step.place.clone()).filter(|it| it.line > 0);
        let label =
            place.as_ref().map(|it| format!("{}:{}", name(it), it.line)).unwrap_or_default();
        rows.push(Row {
            place,
            label: one_line(&label, LINE_WIDTH),
            text: one_line(&text, 3 * LINE_WIDTH),
        });
        rows.extend(step.warnings.iter().map(|it| remark(format!("warning: {it}"))));
    }
    let width = rows.iter().map(|it| it.label.chars().count()).max().unwrap_or(0);
    rows.iter_mut().for_each(|it| it.label = format!("{:width$}", it.label));
    rows
}

/// How the call ended, and what the run took for granted.
pub fn closing_lines(run: &Run) -> Vec<String> {
    let Some(trace) = trace_of(run) else { return Vec::new() };
    let ending = match &run.ending {
        Ending::Ended => trace.conclusion.clone(),
        Ending::Error(message) => format!("error: {message}"),
        Ending::Unknown(message) => format!("unknown: {message}"),
    };
    let lines =
        [ending].into_iter().chain(trace.assumptions.iter().map(|it| format!("note: {it}")));
    lines.map(|it| one_line(&it, 2 * LINE_WIDTH)).collect()
}

pub fn text(run: &Run, name: impl Fn(&Place) -> String) -> String {
    let rows = rows(run, name).into_iter().map(|it| format!("{}  {}", it.label, it.text));
    let mut lines: Vec<String> = rows.collect();
    lines.extend((!lines.is_empty()).then(String::new));
    lines.extend(closing_lines(run));
    lines.join("\n") + "\n"
}

/// "200 → Dial(PJSIP/200,20) → Hangup, 14 steps"
pub(super) fn summary(description: &str, run: &Run) -> String {
    let steps = trace_of(run).map_or(&[][..], |it| &it.steps);
    let mut notable = steps.iter().flat_map(TraceStep::notable);
    let stations = [notable.next().map(brief), notable.next_back().map(brief), early_end(run)];
    let path: String = stations.into_iter().flatten().map(|it| format!(" → {it}")).collect();
    let count = steps.iter().filter(|it| it.kind != StepKind::Generated).count();
    format!("{}{path}, {count} step{}", dialled(description), if count == 1 { "" } else { "s" })
}

fn dialled(description: &str) -> &str {
    description.split('@').next().unwrap_or_default().trim_start_matches(['\'', '"'])
}

pub(super) fn brief(invocation: &Invocation) -> String {
    match invocation.arguments.as_str() {
        "" => invocation.application.to_string(),
        arguments => {
            format!("{}({})", invocation.application, one_line(arguments, INVOCATION_WIDTH))
        }
    }
}

/// A few words on why the call did not simply end.
fn early_end(run: &Run) -> Option<String> {
    let question = trace_of(run)?.question.as_ref();
    match (&run.ending, question) {
        (Ending::Error(_), _) => Some("the dialplan does not load".into()),
        (_, Some(question)) => Some(format!(
            "needs {}",
            one_line(question.name.as_deref().unwrap_or(question.flag), INVOCATION_WIDTH)
        )),
        (Ending::Unknown(_), _) => Some("cannot be followed further".into()),
        (Ending::Ended, _) => run.warnings.last().map(|it| {
            format!("logs: {}", one_line(&it.message.replace('`', ""), INVOCATION_WIDTH))
        }),
    }
}
