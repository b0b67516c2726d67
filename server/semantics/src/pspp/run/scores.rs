//! The values of `RANK`, `AUTORECODE`, `DESCRIPTIVES /SAVE` and `SHIFT VALUES`.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use statrs::distribution::{ContinuousCDF, Normal};

use super::cases::{self, Cause, Row, decoded, is_missing, text_of};
use super::record::Log;
use crate::pspp::eval::value::{Pattern, Storage, Style, Value};
use crate::pspp::flow::Variable;
use crate::pspp::flow::binder::{Cells, Table};
use crate::pspp::lower::subcommands::Subcommands;

pub(crate) struct Ranking<'a> {
    pub(crate) function: &'a str,
    pub(crate) tiles: Option<usize>,
    pub(crate) is_descending: bool,
    pub(crate) options: &'a Subcommands,
}

fn or_unknown(log: &Log, work: impl FnOnce() -> Result<Cells, Cause>) -> Cells {
    work().unwrap_or_else(|it| Cells::Unknown(it.unwrap_or(log.number)))
}

/// Drops the cases in which a variable is missing.
fn keep_valid(
    rows: &mut Vec<Row>,
    table: &Table,
    variable: &Variable,
    options: &Subcommands,
) -> Result<(), Cause> {
    let missing = if options.has_word("MISSING", "INCLUDE") {
        Vec::new()
    } else {
        variable.missing_in(&table.about)
    };
    let column = variable.column()?;
    rows.retain(|it| !is_missing(&column.value(*it), &missing));
    Ok(())
}

pub(crate) fn ranks(
    table: &Table,
    source: &Variable,
    groups: &[Arc<Variable>],
    ranking: &Ranking,
    log: &Log,
) -> Cells {
    or_unknown(log, || {
        let (mut rows, weight, mut scores) =
            (table.passing()?, table.weights()?, vec![f64::NAN; table.rows()?.len()]);
        keep_valid(&mut rows, table, source, ranking.options)?;
        let mut keys = table.split_keys()?;
        for group in groups {
            keys.push((group.column()?, false));
        }
        let own = vec![(source.column()?, ranking.is_descending)];
        cases::sort(&[&keys[..], &own].concat(), &mut rows);
        for group in cases::groups(&keys, &rows) {
            let (total, mut below) = (group.iter().map(|it| weight(*it)).sum(), 0.0);
            for (position, ties) in cases::groups(&own, group).enumerate() {
                let tied: f64 = ties.iter().map(|it| weight(*it)).sum();
                let score = score(ranking, rank(ranking.options, below, tied, position), total)
                    .ok_or(None)?;
                ties.iter().for_each(|it| {
                    scores[*it as usize] = if score.is_finite() { score } else { f64::NAN }
                });
                below += tied;
            }
        }
        Ok(Cells::of_numbers(scores.into_iter()))
    })
}

/// That of cases whose weight is `tied`, after cases whose weight is `below`.
fn rank(options: &Subcommands, below: f64, tied: f64, position: usize) -> f64 {
    let first = below + if tied >= 1.0 { 1.0 } else { 0.0 };
    match ["LOW", "HIGH", "CONDENSE"].into_iter().find(|it| options.has_word("TIES", it)) {
        Some("LOW") => first,
        Some("HIGH") => below + tied,
        Some(_) => position as f64 + 1.0,
        None => (first + below + tied) / 2.0,
    }
}

fn score(ranking: &Ranking, rank: f64, total: f64) -> Option<f64> {
    const FRACTIONS: [(&str, f64, f64); 3] =
        [("RANKIT", 0.5, 0.0), ("TUKEY", 1.0 / 3.0, 1.0 / 3.0), ("VW", 0.0, 1.0)];
    let chosen = FRACTIONS.into_iter().find(|it| ranking.options.has_word("FRACTION", it.0));
    let (_, less, more) = chosen.unwrap_or(("BLOM", 3.0 / 8.0, 0.25));
    let proportion = Some((rank - less) / (total + more)).filter(|it| *it > 0.0 && *it < 1.0);
    Some(match ranking.function {
        "RANK" => rank,
        "N" => total,
        "RFRACTION" => rank / total,
        "PERCENT" => rank * 100.0 / total,
        "NTILES" => (rank * ranking.tiles? as f64 / (total + 1.0)).floor() + 1.0,
        "PROPORTION" => proportion?,
        "NORMAL" => Normal::standard().inverse_cdf(proportion?),
        _ => return None,
    })
}

/// `sources` is `None` if we cannot name them.
pub(crate) fn autorecode(
    table: &Table,
    sources: Option<&[Arc<Variable>]>,
    targets: &mut [Variable],
    options: &Subcommands,
    log: &mut Log,
) {
    let size = if options.named("GROUP").is_some() { targets.len().max(1) } else { 1 };
    for (at, targets) in targets.chunks_mut(size).enumerate() {
        let sources = sources
            .filter(|_| options.named("APPLY").is_none())
            .map(|it| &it[at * size..][..targets.len()]);
        if let Err(cause) =
            sources.ok_or(None).and_then(|it| recode_together(table, it, targets, options))
        {
            targets
                .iter_mut()
                .for_each(|it| it.cells = Cells::Unknown(cause.unwrap_or(log.number)));
        }
    }
}

fn recode_together(
    table: &Table,
    sources: &[Arc<Variable>],
    targets: &mut [Variable],
    options: &Subcommands,
) -> Result<(), Cause> {
    let (rows, missing) = (table.passing()?, sources[0].missing_in(&table.about));
    let key = |it: &Value| {
        (
            it.number().map(|it| (it + 0.0).to_bits()),
            it.bytes().map(|it| crate::pspp::eval::value::unpadded(it).to_vec()),
        )
    };
    let is_skipped = |it: &Value| {
        *it == Value::Missing
            || it.is_text() && options.has_word("BLANK", "MISSING") && text_of(it).is_empty()
    };
    let mut seen = FxHashMap::default();
    for source in sources {
        let column = source.column()?;
        seen.extend(
            rows.iter()
                .map(|it| column.value(*it))
                .filter(|it| !is_skipped(it))
                .map(|it| (key(&it), it)),
        );
    }
    let mut values: Vec<Value> = seen.into_values().collect();
    values.sort_by(|a, b| {
        a.number()
            .zip(b.number())
            .map_or_else(|| a.bytes().cmp(&b.bytes()), |(a, b)| a.total_cmp(&b))
    });
    if options.named("DESCENDING").is_some() {
        values.reverse();
    }
    values.sort_by_key(|it| is_missing(it, &missing));
    let codes: FxHashMap<_, f64> =
        values.iter().zip(1..).map(|(it, code)| (key(it), f64::from(code))).collect();
    let valid = values.iter().filter(|it| !is_missing(it, &missing)).count();
    for (source, target) in sources.iter().zip(targets) {
        let label = |it: &Value| {
            let value = decoded(it, table.about.encoding);
            source.label_of(&value).map_or_else(
                || {
                    if value.is_text() {
                        text_of(&value).into()
                    } else {
                        value.display(Style::Plain).into()
                    }
                },
                Into::into,
            )
        };
        target.value_labels = Some(
            values
                .iter()
                .zip(1..)
                .take(2_000)
                .map(|(it, code)| (Value::Number(f64::from(code)), label(it)))
                .collect(),
        );
        target.missing = Some(
            (valid < values.len())
                .then_some(Pattern::Between(valid as f64 + 1.0, values.len() as f64))
                .into_iter()
                .collect(),
        );
        target.cells = Cells::of_numbers(
            source.column()?.values().map(|it| codes.get(&key(&it)).copied().unwrap_or(f64::NAN)),
        );
    }
    Ok(())
}

/// The standard scores of `source`. `all` are the variables of the command.
pub(crate) fn standardized(
    table: &Table,
    source: &Variable,
    all: &[Arc<Variable>],
    options: &Subcommands,
    log: &Log,
) -> Cells {
    or_unknown(log, || {
        let (mut rows, weight, mut scores) =
            (table.passing()?, table.weights()?, vec![f64::NAN; table.rows()?.len()]);
        let (column, keys) = (source.column()?, table.split_keys()?);
        (source.storage == Storage::Number).then_some(()).ok_or(None)?;
        keep_valid(&mut rows, table, source, options)?;
        for other in all.iter().filter(|_| options.has_word("MISSING", "LISTWISE")) {
            keep_valid(&mut rows, table, other, options)?;
        }
        let value = |row: &Row| column.value(*row).number().unwrap_or_default();
        for group in cases::groups(&keys, &rows) {
            let total: f64 = group.iter().map(|it| weight(*it)).sum();
            let mean = group.iter().map(|it| value(it) * weight(*it)).sum::<f64>() / total;
            let deviation =
                (group.iter().map(|it| (value(it) - mean).powi(2) * weight(*it)).sum::<f64>()
                    / (total - 1.0))
                    .sqrt();
            if deviation > 0.0 && deviation.is_finite() {
                group.iter().for_each(|it| scores[*it as usize] = (value(it) - mean) / deviation);
            }
        }
        Ok(Cells::of_numbers(scores.into_iter()))
    })
}

/// The value of `source` so many cases further down, within the same split.
pub(crate) fn shifted(table: &Table, source: &Variable, distance: i64, log: &Log) -> Cells {
    or_unknown(log, || {
        let (rows, keys, column) = (table.rows()?, table.split_keys()?, source.column()?);
        let blank = source.storage.initial().ok_or(None)?;
        let values = cases::groups(&keys, &rows).flat_map(|group| {
            let at = move |position: usize| {
                group.get(usize::try_from((position as i64).saturating_add(distance)).ok()?)
            };
            (0..group.len()).map(at)
        });
        Cells::of_values(
            source.storage,
            values.map(|it| it.map_or(blank.clone(), |it| column.value(*it))),
        )
        .ok_or(None)
    })
}
