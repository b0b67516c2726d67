//! The data at one point of a job: as a table, and as the distribution of a variable.

use super::Stop;
use super::cases::{Row, decoded, text_of};
use super::job::NO_DATA;
use super::record::Tally;
use super::report::reason;
use super::wording::{self, brief, counted};
use crate::data::Column;
use crate::markdown::{self, code, one_line, plain};
use crate::pspp::analysis::File;
use crate::pspp::eval::value::{Reading, Style, Value};
use crate::pspp::flow::Variable;
use crate::pspp::program::Placed;

/// How many statements have run once a command has, with all that it inserts or expands to.
fn count_after(file: &File, placed: Placed) -> usize {
    let next =
        file.onwards(placed.range().end()).find(|it| it.number > placed.number).map(|it| it.number);
    next.or_else(|| file.job.first_number(file.segments().last()? + 1)).unwrap_or(usize::MAX)
}

fn style_of(variable: &Variable) -> Style {
    variable.format.map_or(Style::Plain, |it| it.style())
}

pub(crate) fn table_after(file: &File, placed: Placed) -> Option<String> {
    const MOST_CASES: usize = 200;
    const MOST_VARIABLES: usize = 200;
    let Stop { table, records, .. } = file.job.run_first(count_after(file, placed))?;
    let (Some(count), Some(size)) = (table.about.count, wording::size_of(&table)) else {
        return Some(reason(file, &records, table.about.cause.unwrap_or(NO_DATA), "The data are"));
    };
    let variables = &table.variables[..table.variables.len().min(MOST_VARIABLES)];
    let cell = |variable: &Variable, row: Row| match variable
        .cells
        .column()
        .map(|it| decoded(&it.value(row), table.about.encoding))
    {
        None => "?".into(),
        Some(Value::Missing) => ".".into(),
        Some(value) if value.is_text() => one_line(&text_of(&value), 40),
        Some(value) => value.display(style_of(variable)),
    };
    let cases = (0..count.min(MOST_CASES) as Row)
        .map(|row| variables.iter().map(|it| cell(it, row)).collect());
    let rows: Vec<Vec<String>> = [variables.iter().map(|it| it.spelling.to_string()).collect()]
        .into_iter()
        .chain(cases)
        .collect();
    let is_cut = count > MOST_CASES || table.variables.len() > MOST_VARIABLES;
    let rest =
        if is_cut { " Only the first are shown; `exprls run --line` gives all." } else { "" };
    Some(format!(
        "After {}: {size}.{rest}\n\n{}\n",
        file.job.describe(placed, file.id),
        markdown::table(&rows)
    ))
}

/// What hover says of the values of a variable before a command, or after it.
pub(crate) fn distribution(
    file: &File,
    placed: Placed,
    key: &str,
    is_after: bool,
) -> Option<String> {
    // Within a block, each case is at another point.
    let is_outside_blocks = placed.record.depth == 0
        || !is_after
            && placed.record.depth == 1
            && placed.statement.kind == exprls_syntax::pspp::DO_IF;
    file.job.records().filter(|_| is_outside_blocks)?;
    let table =
        file.job.run_first(if is_after { count_after(file, placed) } else { placed.number })?.table;
    let variable = table.variable(key).filter(|_| table.about.count.is_some_and(|it| it > 0))?;
    let (column, missing) =
        (variable.cells.column()?, variable.missing.as_deref().unwrap_or_default());
    let values = || column.values().map(|it| decoded(&it, table.about.encoding));
    let (tally, stored, style) =
        (Tally::of(values(), missing), Tally::of(values(), &[]), style_of(variable));
    let bars = match (stored.has_more_values, tally.span) {
        (false, _) => {
            let bar = |(value, count): &(Value, usize)| {
                let note = if Reading::new(value.clone(), missing).is_user_missing {
                    " (missing)"
                } else {
                    ""
                };
                let label = variable
                    .label_of(value)
                    .map(|it| format!(" {}", plain(it)))
                    .unwrap_or_default();
                (format!("{}{label}{note}", code(&brief(value, style))), *count)
            };
            let none = (stored.missing > 0).then(|| ("missing".into(), stored.missing));
            wording::in_order(&stored).into_iter().map(bar).chain(none).collect()
        }
        (true, Some(span)) if span.0 < span.1 => histogram(column, variable, span),
        _ => Vec::new(),
    };
    let longest = bars.iter().map(|it| it.1).max().unwrap_or(1).max(1);
    let row = |(name, count): (String, usize)| {
        vec![name, count.to_string(), "█".repeat((12 * count).div_ceil(longest))]
    };
    let heading = format!("In the {} here", counted(tally.count, "case"));
    let rows: Vec<_> = [vec!["value".into(), "cases".into(), String::new()]]
        .into_iter()
        .chain(bars.into_iter().map(row))
        .collect();
    Some(match (rows.len() > 1, stored.has_more_values) {
        (true, false) => format!("{heading}:\n\n{}", markdown::table(&rows)),
        (true, true) => format!(
            "{heading}: {}.\n\n{}",
            plain(&wording::values(&tally, style)),
            markdown::table(&rows)
        ),
        _ => format!("{heading}: {}.", plain(&wording::values(&tally, style))),
    })
}

fn histogram(
    column: &Column,
    variable: &Variable,
    (least, greatest): (f64, f64),
) -> Vec<(String, usize)> {
    const BINS: usize = 6;
    let (width, mut counts) = ((greatest - least) / BINS as f64, [0; BINS]);
    let missing = variable.missing.as_deref().unwrap_or_default();
    let numbers = column.values().filter_map(|it| Reading::new(it, missing).operand().number());
    numbers.for_each(|it| counts[(((it - least) / width) as usize).min(BINS - 1)] += 1);
    let start =
        |bin: usize| code(&brief(&Value::Number(least + bin as f64 * width), style_of(variable)));
    counts
        .into_iter()
        .enumerate()
        .map(|(bin, count)| (format!("from {}", start(bin)), count))
        .collect()
}
