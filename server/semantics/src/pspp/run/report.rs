//! What `exprls run` is told, and why a value is unknown.

use super::cases::{decoded, text_of};
use super::job::NO_DATA;
use super::{Records, Stop};
use crate::Severity;
use crate::data::{Datum, Found};
use crate::markdown::code;
use crate::pspp::analysis::File;
use crate::pspp::eval::value::{Style, Value};
use crate::pspp::flow::binder::{Cells, Table};
use crate::pspp::lower::statement::{Command, Obstacle};
use crate::pspp::lower::subcommands::Action;
use crate::pspp::program::Placed;
use crate::run::{Ending, Logged, Place, Product, Run, RunRequest};

pub(crate) fn run(file: &File, request: &RunRequest) -> Result<Run, String> {
    let job = &file.job;
    let count = request.line.map_or(Ok(usize::MAX), |it| statements_up_to(file, it))?;
    let Stop { table, records, rejection } = job.run_first(count).ok_or("the run was cancelled")?;
    let place = |placed: Placed| {
        let source = &job.program.files[placed.file];
        Place { file: source.name.clone(), line: source.parse.line_number(placed.range().start()) }
    };
    let statements = || {
        job.statements()
            .take_while(|it| it.number < count && it.statement.action() != Some(Action::Finish))
    };
    let logged = |placed: Placed| {
        let record = records.get(&placed.number).into_iter();
        let printed = record.flat_map(|it| {
            it.warnings.iter().chain(
                it.findings
                    .iter()
                    .filter(|it| crate::pspp::rules::data::is_printed(it))
                    .map(|it| &it.message),
            )
        });
        printed.map(|it| Logged { place: place(placed), message: it.clone() }).collect::<Vec<_>>()
    };
    let rejected = statements().find_map(|it| {
        Some((it, it.rejection().filter(|it| it.severity == Severity::Error)?.message.clone()))
    });
    let rejected = rejected.or_else(|| {
        rejection.and_then(|(number, message)| Some((job.statement(number)?, message)))
    });
    let failed_call = statements().find_map(|it| Some((it, job.fault_of_call(it)?.to_owned())));
    let unknown = |it: &crate::pspp::flow::Variable| match it.cells {
        Cells::Known(_) => None,
        Cells::Unknown(cause) => Some((it.spelling.clone(), cause)),
        Cells::Fresh => Some((it.spelling.clone(), table.about.cause?)),
    };
    let ending = match (rejected.or(failed_call), table.variables.iter().find_map(unknown)) {
        (Some((placed, message)), _) => Ending::Error(format!("At {}: {message}", job.describe(placed, file.id))),
        _ if table.about.count.is_none() || !table.is_whole() => Ending::Unknown(reason(file, &records, table.about.cause.unwrap_or(NO_DATA), "The data are")),
        (_, Some((name, cause))) => Ending::Unknown(reason(file, &records, cause, &format!("{} is", code(&name)))),
        _ if table.about.is_sample => Ending::Unknown("The data file is larger than exprls reads, so these come from a sample of its first cases.".into()),
        _ => Ending::Ended,
    };
    let doubt = |it: &String| Logged {
        place: Place { file: Default::default(), line: 1 },
        message: it.clone(),
    };
    let warnings = job.overview.doubts().map(doubt).chain(statements().flat_map(logged)).collect();
    Ok(Run { ending, warnings, product: product(&table, request.spells_dates) })
}

/// How many statements of the job have run once the commands up to that line of the file have.
fn statements_up_to(file: &File, line: usize) -> Result<usize, String> {
    let last = file.parse.line_number(file.parse.range().end());
    (line <= last).then_some(()).ok_or_else(|| format!("the file has only {last} lines"))?;
    let mut own =
        file.onwards(0.into()).map(|it| (file.parse.line_number(it.range().start()), it.number));
    let end = || file.segments().last().and_then(|it| file.job.first_number(it + 1));
    Ok(own.find(|(start, _)| *start > line).map(|(_, it)| it).or_else(end).unwrap_or(usize::MAX))
}

/// The variables whose values are known.
fn product(table: &Table, spells_dates: bool) -> Product {
    let known: Vec<_> = table
        .variables
        .iter()
        .filter_map(|it| Some((it, it.cells.column().filter(|_| table.about.count.is_some())?)))
        .collect();
    let style = |it: &crate::pspp::flow::Variable| {
        it.format
            .map(|it| it.style())
            .filter(|it| spells_dates && matches!(it, Style::Date | Style::Duration))
    };
    let datum = |value: Value, style: Option<Style>| match value {
        Value::Number(_) if let Some(style) = style => Datum::Text(value.display(style)),
        Value::Number(number) => Datum::Number(number),
        Value::Missing => Datum::SystemMissing,
        text => Datum::Text(text_of(&decoded(&text, table.about.encoding)).into()),
    };
    let cases = (0..table.about.count.unwrap_or(0) as u32).map(|row| {
        known.iter().map(|(variable, it)| datum(it.value(row), style(variable))).collect()
    });
    Product::Data {
        variables: known.iter().map(|(it, _)| it.spelling.to_string()).collect(),
        cases: cases.collect(),
    }
}

/// The sentence that says why something is unknown. `subject` is such as "The data are".
pub(super) fn reason(file: &File, records: &Records, cause: usize, subject: &str) -> String {
    let Some(placed) = file.job.statement(cause) else {
        return "The job has no data to start with. Name a file with `--data` or the setting `pspp.data`.".into();
    };
    if let Some(failure) = records.get(&cause).and_then(|it| it.failure.as_ref()) {
        return failure.clone();
    }
    let words = absence(file, placed).map_or_else(
        || obstacle(placed).into(),
        |(name, it)| format!("reads {}, and that {it}", code(&name)),
    );
    format!("{subject} unknown because of {}, which {words}.", file.job.describe(placed, file.id))
}

/// The name of the first data file that a command cannot read, and what is wrong with it.
pub(super) fn absence(file: &File, placed: Placed) -> Option<(String, String)> {
    let uses = file.job.flow.output(placed.position.0)?.data_uses.iter();
    uses.filter(|it| !it.is_written && placed.statement.range.contains_range(it.range)).find_map(
        |it| {
            let words = match file.job.program.data.get(&(placed.file, it.request.clone())) {
                Some(Found::Data(_)) => return None,
                Some(Found::Unreadable(reason)) => format!("cannot be read: {reason}"),
                _ => "is not here".into(),
            };
            Some((it.request.path.rsplit('/').next()?.into(), words))
        },
    )
}

fn obstacle(placed: Placed) -> &'static str {
    let statement = placed.statement;
    let is_random = |it: &crate::pspp::lower::expression::Expression| {
        it.as_built_in().is_some_and(|(it, _)| {
            it.name().starts_with("RV.") || matches!(it.name(), "UNIFORM" | "NORMAL")
        })
    };
    match &statement.command {
        _ if placed.record.is_opaque => placed.record.obstacle.unwrap_or(Obstacle::NotRun).words(),
        _ if statement.is_broken || placed.rejection().is_some() => Obstacle::Fault.words(),
        _ if statement.expressions().any(|it| it.any(&is_random)) => "draws random numbers",
        Command::Act(Action::Sample, _) => Obstacle::Chance.words(),
        Command::Act(Action::AddingProcedure, _) => Obstacle::UnnamedVariables.words(),
        Command::Act(Action::ActivateDataset, _) => Obstacle::UnknownDataset.words(),
        Command::Read(layout) if layout.form.is_none() => "reads a database",
        Command::Read(layout) if layout.file.is_none() => {
            "has no lines of data that exprls can read"
        }
        Command::Loop(_) | Command::InputProgram => "takes more steps than exprls allows",
        _ if statement.expressions().next().is_some() => "has a value that exprls cannot work out",
        _ => Obstacle::NotRun.words(),
    }
}
