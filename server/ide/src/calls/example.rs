//! Where a call to an extension would first ring, play or end.

use exprls_semantics::Sample;
use exprls_semantics::directive::CallDirective;
use exprls_semantics::run::RunRequest;
use exprls_semantics::run::call::{CallRequest, Entrance};
use exprls_semantics::run::trace::{StepKind, Trace, TraceStep};
use exprls_syntax::TextRange;
use jiff::ZonedDateTime;

use super::{trace, trace_of};
use crate::Document;
use crate::directives::Following;

const CALLER: &str = "5550100";
/// How many answers from outside an example may rest on. Its title names each.
const MAX_CONDITIONS: usize = 2;
/// So many steps from the top of an extension are taken in at a glance.
const GLANCE: usize = 4;

/// "e.g. 200 → Dial(PJSIP/200,20), if DB(dnd/200) is empty". `None` if that would mislead, or say nothing new.
pub(crate) fn title(
    document: &Document,
    entrance: &Entrance,
    now: &ZonedDateTime,
) -> Option<String> {
    let mut call =
        CallRequest { is_example: true, ..CallRequest::parse(&entrance.example, now).ok()? };
    let mut conditions = Vec::new();
    loop {
        let request = RunRequest { call: Some(call.clone()), ..RunRequest::default() };
        let run = document.analysis.run(&request).ok().filter(|it| it.warnings.is_empty())?;
        let trace = trace_of(&run)?;
        if let Some(end) = trace.steps.iter().position(|it| it.notable().next().is_some()) {
            let steps = &trace.steps[..=end];
            return is_telling(document, entrance, steps)
                .then(|| wording(&call, trace, &steps[end], conditions))?;
        }
        let question = trace.question.as_ref()?;
        let Some(name) = &question.name else {
            call.caller_id.replace(CALLER.into()).is_none().then_some(())?;
            continue;
        };
        let usual = question.choices.iter().find(|it| matches!(it.as_str(), "" | "0"))?;
        // A name with `*` stands for a script, or for a key that is itself unknown.
        let is_whole = !name.contains('*') && !trace.steps.last().is_some_and(lacks_value);
        (conditions.len() < MAX_CONDITIONS && is_whole).then_some(())?;
        conditions.push(format!("{name} is {}", if usual.is_empty() { "empty" } else { usual }));
        call.given.push(Sample::new(name, usual));
    }
}

/// The statements that have a `call` directive of their own, and so need no example.
pub(crate) fn tested(document: &Document) -> Vec<TextRange> {
    let (mut following, directives) = (Following::default(), CallDirective::all(document.parse()));
    directives.iter().filter_map(|it| following.statement(document, it.0)).collect()
}

/// The last of `steps` is the one that the caller notices.
fn is_telling(document: &Document, entrance: &Entrance, steps: &[TraceStep]) -> bool {
    let written: Vec<&TraceStep> =
        steps.iter().filter(|it| it.kind != StepKind::Generated).collect();
    let (Some(first), Some(last)) = (written.first(), written.last()) else { return false };
    // Another extension may win the number.
    let way = TextRange::new(entrance.range.end(), first.range.end().max(entrance.range.end()));
    let starts_here = first.place.file == document.name()
        && first.range.end() >= entrance.range.end()
        && document.analysis.entrances(way).iter().all(|it| it.range == entrance.range);
    let is_straight = written.iter().all(|it| {
        it.result.is_none() && (&it.context, &it.extension) == (&first.context, &first.extension)
    });
    let is_plain = last.is_plain
        || last.reads.iter().all(|it| it.1.is_empty() || document.text()[entrance.range] == it.1);
    let is_in_sight = is_plain && is_straight && written.len() <= GLANCE;
    // What the real call has set on its way here, the example has not.
    let is_silent = last.invocation.application == "Hangup";
    let lacks_values = lacks_value(last) || is_silent && written.iter().any(|it| lacks_value(it));
    let says_nothing = is_in_sight || is_silent && is_straight;
    starts_here && !says_nothing && !lacks_values
}

fn lacks_value(step: &TraceStep) -> bool {
    step.reads.iter().any(|it| it.1.is_empty() && !it.0.contains('('))
}

fn wording(
    call: &CallRequest,
    trace: &Trace,
    step: &TraceStep,
    conditions: Vec<String>,
) -> Option<String> {
    let invocation = step.notable().next().filter(|it| it.unknown_from.is_none())?;
    let caller = call.caller_id.iter().map(|it| format!(" from {it}")).collect::<String>();
    let time = if trace.has_read_clock { " now" } else { "" };
    let conditions = match conditions.is_empty() {
        true => String::new(),
        false => format!(", if {}", conditions.join(" and ")),
    };
    let place = match invocation.application == "Hangup" && step.extension != call.extension {
        true => format!(" in {}@{}", step.extension, step.context),
        false => String::new(),
    };
    Some(format!(
        "e.g. {}{caller}{time} → {}{place}{conditions}",
        call.extension,
        trace::brief(invocation)
    ))
}
