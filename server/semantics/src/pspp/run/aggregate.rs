//! The cases of `AGGREGATE`.

use std::sync::Arc;

use exprls_syntax::TextRange;

use super::cases::{self, Cause, Row, encoded, is_missing};
use super::record::Log;
use super::wording::counted;
use crate::pspp::catalog::aggregates::Makes;
use crate::pspp::eval::value::Value;
use crate::pspp::flow::Variable;
use crate::pspp::flow::binder::aggregate::Summary;
use crate::pspp::flow::binder::{About, Cells, Table};
use crate::pspp::rules::data as report;

#[derive(Clone, Copy)]
pub(crate) struct Options {
    /// `MODE=ADDVARIABLES`.
    pub(crate) adds: bool,
    pub(crate) is_presorted: bool,
    /// To add variables, PSPP takes each run of equal keys for a group, and drops the cases that are filtered.
    /// IBM SPSS does neither.
    pub(crate) is_for_pspp: bool,
    /// Where `BREAK` stands.
    pub(crate) range: TextRange,
    /// One missing value makes the result of its group missing.
    pub(crate) is_columnwise: bool,
}

/// Gives cases to `table`, which has the variables that are kept, and to the targets of `summaries`.
pub(crate) fn fill(
    table: &mut Table,
    input: &Table,
    keys: &[(Arc<Variable>, bool)],
    summaries: &mut [Summary],
    options: Options,
    log: &mut Log,
) {
    if let Err(cause) = try_fill(table, input, keys, summaries, options, log) {
        table.lose_cases(cause);
    }
}

fn try_fill(
    table: &mut Table,
    input: &Table,
    keys: &[(Arc<Variable>, bool)],
    summaries: &mut [Summary],
    options: Options,
    log: &mut Log,
) -> Result<(), Cause> {
    let (mut rows, columns) = (input.passing()?, cases::keys_of(keys)?);
    let runs = cases::groups(&columns, &rows).count();
    let mut sorted = rows.clone();
    cases::sort(&columns, &mut sorted);
    let is_scattered = cases::groups(&columns, &sorted).count() < runs;
    if !(options.is_presorted || options.adds && options.is_for_pspp) {
        rows = sorted;
    } else if is_scattered {
        log.findings.push(report::scattered_groups(options.range));
    }
    let groups: Vec<&[Row]> = cases::groups(&columns, &rows).collect();
    // A case that is filtered belongs to a last group, which has no results.
    let mut of_each_case =
        vec![groups.len() as Row; if options.adds { input.rows()?.len() } else { 0 }];
    for (group, at) in groups.iter().zip(0..).filter(|_| options.adds) {
        group.iter().for_each(|it| of_each_case[*it as usize] = at);
    }
    let is_filtered = options.adds && rows.len() < of_each_case.len();
    if options.is_for_pspp {
        of_each_case.retain(|it| (*it as usize) < groups.len());
    }
    log.is_assumed = options.adds
        && !options.is_for_pspp
        && (is_scattered && !options.is_presorted || is_filtered);
    for summary in summaries.iter_mut() {
        let cells = results(input, summary, &groups, options)
            .unwrap_or_else(|it| Cells::Unknown(it.unwrap_or(log.number)));
        summary.target.cells = if options.adds { cells.picked(&of_each_case) } else { cells };
    }
    let (cases, count) = (counted(rows.len(), "case"), groups.len());
    log.summary = Some(if options.adds {
        format!("{cases} in {}", counted(count, "group"))
    } else {
        format!("{cases} → {count}")
    });
    if options.adds {
        log.made.extend(summaries.iter().map(|it| it.target.clone()));
        if options.is_for_pspp {
            *table = std::mem::take(table).picked(Ok(rows));
        }
        return Ok(());
    }
    let firsts: Vec<Row> = groups.iter().map(|it| it[0]).collect();
    table
        .variables
        .iter_mut()
        .zip(keys)
        .for_each(|(it, (key, _))| it.cells = key.cells.picked(&firsts));
    table.about = About {
        count: Some(count),
        sorted_by: table.about.sorted_by.take(),
        ..input.about.origin()
    };
    Ok(())
}

fn results(
    input: &Table,
    summary: &Summary,
    groups: &[&[Row]],
    options: Options,
) -> Result<Cells, Cause> {
    let (function, weight) = (summary.function.ok_or(None)?, input.weights()?);
    let column = summary.source.as_ref().map(|it| it.column()).transpose()?;
    let missing = summary
        .source
        .as_ref()
        .filter(|_| !summary.takes_user_missing)
        .map(|it| it.missing_in(&input.about))
        .unwrap_or_default();
    let (storage, mut valid) = (summary.target.storage, Vec::new());
    let blank = storage.initial().ok_or(None)?;
    let source_storage = summary.source.as_ref().map(|it| it.storage).unwrap_or_default();
    let mut bounds: Vec<Value> = summary
        .bounds
        .iter()
        .filter_map(|it| source_storage.store(&encoded(it, input.about.encoding)))
        .collect();
    bounds.sort_by(order);
    (bounds.len() == function.bounds).then_some(()).ok_or(None)?;
    let results = groups.iter().map(|rows| {
        valid.clear();
        let (mut lacking, mut lacking_weight) = (0.0, 0.0);
        for &row in *rows {
            match column.map_or(Value::Number(0.0), |it| it.value(row)) {
                value if is_missing(&value, &missing) => {
                    (lacking, lacking_weight) = (lacking + 1.0, lacking_weight + weight(row))
                }
                value => valid.push((value, weight(row))),
            }
        }
        let total: f64 = valid.iter().map(|it| it.1).sum();
        match function.name {
            "N" => Value::Number(total),
            "NU" => Value::Number(valid.len() as f64),
            "NMISS" => Value::Number(lacking_weight),
            "NUMISS" => Value::Number(lacking),
            _ if valid.is_empty() && !function.name.starts_with('C')
                || options.is_columnwise && lacking > 0.0 =>
            {
                blank.clone()
            }
            name if function.makes == Makes::Copy => chosen(name, &valid).unwrap_or(&blank).clone(),
            name if function.bounds > 0 => share(name, &valid, &bounds, total).into(),
            name => statistic(name, &mut valid, total).into(),
        }
    });
    Cells::of_values(storage, results.chain(options.adds.then(|| blank.clone()))).ok_or(None)
}

fn order(a: &Value, b: &Value) -> std::cmp::Ordering {
    a.number()
        .zip(b.number())
        .and_then(|(a, b)| a.partial_cmp(&b))
        .unwrap_or_else(|| a.bytes().cmp(&b.bytes()))
}

/// Values, each with its weight.
type Weighted = [(Value, f64)];

fn chosen<'v>(function: &str, valid: &'v Weighted) -> Option<&'v Value> {
    let mut values = valid.iter().map(|it| &it.0);
    match function {
        "FIRST" => values.next(),
        "LAST" => values.next_back(),
        "MIN" => values.min_by(|a, b| order(a, b)),
        _ => values.max_by(|a, b| order(a, b)),
    }
}

fn share(function: &str, valid: &Weighted, bounds: &[Value], total: f64) -> Option<f64> {
    let (low, high) = (bounds.first()?, bounds.last()?);
    let counts = |it: &Value| match &function[1..] {
        "GT" => order(it, low).is_gt(),
        "LT" => order(it, low).is_lt(),
        test => (order(it, low).is_ge() && order(it, high).is_le()) == (test == "IN"),
    };
    let count: f64 = valid.iter().filter(|it| counts(&it.0)).map(|it| it.1).sum();
    Some(match &function[..1] {
        "P" => count / total * 100.0,
        "F" => count / total,
        _ => count,
    })
}

fn statistic(function: &str, valid: &mut Weighted, total: f64) -> Option<f64> {
    let number = |it: &(Value, f64)| it.0.number().unwrap_or_default();
    let sum: f64 = valid.iter().map(|it| number(it) * it.1).sum();
    match function {
        "SUM" => Some(sum),
        "MEAN" => Some(sum / total),
        "SD" => (total > 1.0).then(|| {
            (valid.iter().map(|it| (number(it) - sum / total).powi(2) * it.1).sum::<f64>()
                / (total - 1.0))
                .sqrt()
        }),
        _ => {
            valid.sort_by(|a, b| order(&a.0, &b.0));
            let steps = valid
                .chunk_by(|a, b| a.0 == b.0)
                .map(|it| (number(&it[0]), it.iter().map(|it| it.1).sum()));
            median(steps.filter(|it| it.1 > 0.0), total)
        }
    }
}

/// The value at the position `(total + 1) / 2` of rising values with weights. Between two, it is interpolated.
fn median(steps: impl Iterator<Item = (f64, f64)>, total: f64) -> Option<f64> {
    let (position, mut passed, mut below) = ((total + 1.0) / 2.0, 0.0, None);
    for (value, weight) in steps {
        if passed + weight > position {
            let share = ((position - passed) / weight.min(1.0)).min(1.0);
            return Some(below.map_or(value, |below| (1.0 - share) * below + share * value));
        }
        (passed, below) = (passed + weight, Some(value));
    }
    below
}
