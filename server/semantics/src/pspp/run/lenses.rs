//! What expressions and commands came to in the run.

use exprls_syntax::TextRange;
use exprls_syntax::pspp::INPUT_PROGRAM;
use rustc_hash::FxHashMap;

use super::job::NO_DATA;
use super::record::{Part, Record, Tally, Target};
use super::report::{absence, reason};
use super::wording;
use crate::eval::evaluation::Trace;
use crate::pspp::analysis::File;
use crate::pspp::editing::lens;
use crate::pspp::eval::value::{Style, Value};
use crate::pspp::lower::expression::{Expression, Form};
use crate::pspp::lower::statement::Command;
use crate::pspp::lower::subcommands::Action;
use crate::pspp::program::Placed;
use crate::{Case, Cases, Evaluation, Outcome, Step};

const RUNNING: &str = "The job is running on its data.";

fn part_of<'r>(record: &'r Record, placed: Placed, expression: &Expression) -> Option<&'r Part> {
    record.part(expression.range - placed.statement.range.start())
}

/// The sentence that says why the run has no values for `site`, if the job has data at all.
pub(crate) fn reason_to_stop(file: &File, placed: Placed, site: &Expression) -> Option<String> {
    let Some(records) = file.job.records() else {
        return file.job.has_data().then(|| RUNNING.into());
    };
    let cause = part_of(records.get(&placed.number)?, placed, site)?
        .cause
        .filter(|it| *it != NO_DATA && *it != placed.number)?;
    Some(reason(file, records, cause, "The values are"))
}

/// The line of counts for a part of an expression.
fn summary_of(placed: Placed, expression: &Expression, tally: &Tally) -> String {
    match lens::is_condition_of(placed, expression) {
        true => wording::condition(placed.statement.kind, tally),
        false => wording::values(tally, lens::style_in(placed, expression)),
    }
}

fn with_remarks(mut summary: String, record: &Record, is_repeated: bool) -> String {
    let remarks = [
        (is_repeated, ", over all turns"),
        (record.is_sample, ", in a sample"),
        (record.is_assumed, " (assumed from IBM's manual)"),
    ];
    summary.extend(remarks.into_iter().filter(|it| it.0).map(|it| it.1));
    summary
}

/// `None` unless we know the value of `part` in every case that reaches its site.
pub(crate) fn evaluate(
    file: &File,
    placed: Placed,
    site: &Expression,
    part: &Expression,
    wants_steps: bool,
) -> Option<Evaluation> {
    const MOST_INPUTS: usize = 12;
    let record = file.job.records()?.get(&placed.number)?;
    let whole = part_of(record, placed, site).filter(|it| it.cause.is_none())?;
    // An argument of `LAG` is never worked out on its own.
    let own = part_of(record, placed, part)
        .filter(|it| it.first_cases.len() == whole.first_cases.len())?;
    let values_of =
        |it: &Expression| part_of(record, placed, it).map_or(&[][..], |it| &it.first_cases);
    let (style, is_condition) = (lens::style_in(placed, part), lens::is_condition_of(placed, part));
    let settle =
        |it: &Value| if is_condition { Value::truth(it.condition()) } else { it.clone().settled() };

    let (mut inputs, mut trace) = (Vec::<&Expression>::new(), Trace::new(wants_steps));
    part.walk(&mut |it| {
        let Some((_, first)) = values_of(it).first().filter(|_| !matches!(it.form, Form::Group(_)))
        else {
            return;
        };
        trace.record(|| (placed.source(it.range).into(), lens::step_text(placed.scope, it, first)));
        let is_input = it.is_outside()
            || matches!(&it.form, Form::Variable(_))
            || matches!(&it.form, Form::Call(it) if placed.scope.hides_function(&it.name));
        let is_listed = || {
            inputs.iter().any(|other| {
                placed.source(other.range).eq_ignore_ascii_case(placed.source(it.range))
            })
        };
        if is_input && inputs.len() < MOST_INPUTS && !is_listed() {
            inputs.push(it);
        }
    });
    let column = |it: &&Expression| {
        (
            placed.scope.style_of(it),
            values_of(it).iter().map(|(number, it)| (*number, it)).collect(),
        )
    };
    let columns: Vec<(Style, FxHashMap<u32, &Value>)> = inputs.iter().map(column).collect();
    let case = |(number, value): &(u32, Value)| Case {
        number: *number as usize,
        inputs: columns
            .iter()
            .map(|(style, values)| {
                values.get(number).map_or(String::new(), |it| it.display(*style))
            })
            .collect(),
        value: settle(value).shown(style),
    };
    let cases = Cases {
        summary: with_remarks(summary_of(placed, part, &own.tally), record, own.is_repeated),
        inputs: inputs.iter().map(|it| placed.source(it.range).into()).collect(),
        cases: own.first_cases.iter().map(case).collect(),
    };
    let mut steps = trace.finish();
    if let Some((number, value)) = own.first_cases.first().filter(|_| wants_steps) {
        let consequence = lens::consequence(placed, part, &settle(value))
            .map(|it| format!(" -> {it}"))
            .unwrap_or_default();
        steps.push(Step {
            source: format!("case {number}"),
            text: settle(value).display(style) + &consequence,
        });
    }
    Some(Evaluation { warnings: record.warnings.clone(), steps, ..Outcome::Cases(cases).into() })
}

/// Whether a command reads a data file, and so has a lens even where there are no data.
fn reads_file(placed: Placed) -> bool {
    matches!(&placed.statement.command, Command::Read(layout) if layout.file.is_some())
        || placed.statement.action() == Some(Action::Get)
}

/// Whether a command that has no expression gets a line of counts.
fn has_counts(placed: Placed) -> bool {
    use Action::*;
    match &placed.statement.command {
        _ if placed.statement.is_broken || placed.record.is_opaque => false,
        Command::Act(Descriptives, it) => it.named("SAVE").is_some(),
        Command::Act(action, _) => {
            action.is_join()
                || matches!(
                    action,
                    Get | Save
                        | Aggregate
                        | Rank
                        | Autorecode
                        | ShiftValues
                        | VarsToCases
                        | CasesToVars
                )
        }
        command => {
            matches!(
                command,
                Command::Recode(_) | Command::Count(_) | Command::Read(_) | Command::AlterType(_)
            ) || placed.statement.kind == INPUT_PROGRAM
        }
    }
}

/// The statements that a call expands to, and that say something about the data.
fn expansion_of<'j>(file: &'j File, call: Placed) -> impl Iterator<Item = Placed<'j>> + use<'j> {
    let range = Some(call.range());
    let made = file.job.after(call).take_while(move |it| it.call == range);
    made.filter(|it| has_counts(*it) || it.statement.expressions().any(|it| !it.is_trivial()))
}

/// The commands in `range` that have a line of counts of their own: their names, or the first words of lines of a macro.
pub(crate) fn places(file: &File, range: TextRange) -> Vec<TextRange> {
    let has_data = file.job.has_data();
    let is_counted = |it: &Placed| match it.record.is_expanded {
        true => expansion_of(file, *it).any(|it| has_data || reads_file(it)),
        false => has_counts(*it) && (has_data || reads_file(*it)),
    };
    let mut places: Vec<_> =
        file.touching(range).filter(is_counted).map(|it| it.name_range()).collect();
    for definition in file
        .touching(range)
        .filter(|it| has_data && matches!(it.statement.command, Command::Define(..)))
    {
        let lines: rustc_hash::FxHashSet<_> =
            turns_of(file, definition).map(|(it, _)| it).collect();
        places.extend(lines.into_iter().filter(|it| it.intersect(range).is_some()));
    }
    places
}

/// The statements that the body of a macro has made in any call, each with where its first word is written.
fn turns_of<'j>(
    file: &'j File,
    definition: Placed<'j>,
) -> impl Iterator<Item = (TextRange, Placed<'j>)> {
    let own = if let Command::Define(_, Some(it)) = &definition.statement.command {
        Some(it.fingerprint)
    } else {
        None
    };
    let segments = file
        .job
        .segments
        .iter()
        .enumerate()
        .filter_map(|(index, it)| Some((index, &it.call.as_ref()?.0.expansion.origins)));
    segments.flat_map(move |(index, origins)| {
        let counted = file
            .job
            .in_segment(index)
            .filter(|it| has_counts(*it) || it.statement.expressions().any(|it| !it.is_trivial()));
        counted.filter_map(move |placed| {
            let start = placed.statement.range.start() + placed.start;
            let (_, origin) = origins.get(origins.partition_point(|(it, _)| it.start() < start))?;
            (Some(origin.body.as_ref()?.fingerprint) == own)
                .then(|| (origin.range + definition.range().start(), placed))
        })
    })
}

/// What the place at `range` says, if it is one of [`places`].
pub(crate) fn of_place(file: &File, range: TextRange) -> Option<Evaluation> {
    const MOST_SUMMED_UP: usize = 6;
    let placed = file.touching(range).find(|it| it.range().contains_range(range))?;
    let lines: Vec<Result<String, String>> = match &placed.statement.command {
        Command::Define(..) => vec![line(
            file,
            &turns_of(file, placed)
                .filter(|(it, _)| *it == range)
                .map(|(_, it)| it)
                .collect::<Vec<_>>(),
        )?],
        _ if placed.name_range() != range => return None,
        _ if placed.record.is_expanded => {
            let named = |it: Placed| {
                let name = if let Command::Assign(assignment) = &it.statement.command {
                    format!("{}: ", it.source(assignment.target.range))
                } else {
                    String::new()
                };
                Some(line(file, &[it])?.map(|it| name + &it))
            };
            expansion_of(file, placed).take(MOST_SUMMED_UP).filter_map(named).collect()
        }
        _ => vec![has_counts(placed).then(|| line(file, &[placed]))??],
    };
    let warnings = file
        .job
        .records()
        .and_then(|it| it.get(&placed.number))
        .map(|it| it.warnings.clone())
        .unwrap_or_default();
    let outcome = match lines.into_iter().collect::<Result<Vec<_>, _>>() {
        Ok(lines) => Outcome::Cases(Cases {
            summary: Some(lines.join("; ")).filter(|it| !it.is_empty())?,
            inputs: Vec::new(),
            cases: Vec::new(),
        }),
        Err(reason) => Outcome::Unknown(reason),
    };
    Some(Evaluation { warnings, ..outcome.into() })
}

/// The line of counts for statements that are turns of one command, or why there is none.
fn line(file: &File, turns: &[Placed]) -> Option<Result<String, String>> {
    let first = *turns.first()?;
    if let Some((name, words)) = absence(file, first)
        .filter(|_| reads_file(first) && file.overview.chosen_for(first.statement).is_none())
    {
        return Some(Ok(format!("{name} {words}. {}", crate::run::CHOOSE_DATA)));
    }
    let Some(records) = file.job.records() else { return Some(Err(RUNNING.into())) };
    let unknown = |cause| Some(Err(reason(file, records, cause, "The counts are")));
    let own: Vec<&Record> =
        turns.iter().map(|it| records.get(&it.number).map(|it| &**it)).collect::<Option<_>>()?;
    if let Some(cause) = own.iter().find_map(|it| it.cause) {
        return unknown(cause);
    }
    let summary = match &first.statement.command {
        Command::Recode(_) | Command::Count(_) => {
            targets(first, own.iter().flat_map(|it| &it.targets))
        }
        _ if let Some(site) = first.statement.expressions().find(|it| !it.is_trivial()) => {
            let (mut tally, position) = (
                Tally::default(),
                first.statement.expressions().position(|it| it.range == site.range)?,
            );
            for (placed, record) in turns.iter().zip(&own) {
                let part = part_of(record, *placed, placed.statement.expressions().nth(position)?)?;
                if let Some(cause) = part.cause {
                    return unknown(cause);
                }
                tally.merge(&part.tally);
            }
            summary_of(first, site, &tally)
        }
        _ => {
            own.iter().filter_map(|it| it.summary.as_deref()).take(3).collect::<Vec<_>>().join("; ")
        }
    };
    Some(Ok(with_remarks(summary, own[0], turns.len() > 1)))
}

/// The variables that share a list of rules are counted together.
fn targets<'r>(placed: Placed, all: impl Iterator<Item = &'r Target>) -> String {
    let mut sums: Vec<(Target, usize)> = Vec::new();
    for target in all {
        match sums.iter_mut().find(|(it, _)| it.position == target.position) {
            Some((sum, count)) => {
                sum.counts.iter_mut().zip(&target.counts).for_each(|(sum, it)| *sum += it);
                sum.tally.merge(&target.tally);
                *count += 1;
            }
            None => sums.push((target.clone(), 1)),
        }
    }
    let line = |(sum, count): &(Target, usize)| {
        let counts = match &placed.statement.command {
            Command::Recode(all) => {
                wording::recoding(all.get(sum.position), sum, placed.scope.text)
            }
            _ => wording::values(&sum.tally, Style::Plain),
        };
        match count {
            1 if sums.len() == 1 => counts,
            1 => format!("{}: {counts}", sum.name),
            _ => format!("{counts}, over {count} variables"),
        }
    };
    sums.iter().map(line).collect::<Vec<_>>().join("; ")
}
