//! The cases of `MATCH FILES`, `ADD FILES` and `UPDATE`, which walk down their sorted inputs side by side.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::cases::{self, Cause, Keys, Row, compare, decoded, encoded, is_missing};
use super::record::Log;
use super::wording::{brief, counted};
use crate::data::Column;
use crate::pspp::eval::value::{Storage, Style, Value, unpadded};
use crate::pspp::flow::Variable;
use crate::pspp::flow::binder::joins::{Flag, Input, Join};
use crate::pspp::flow::binder::{About, Cells, Table};
use crate::pspp::lower::expression::key_of;
use crate::pspp::lower::subcommands::Action;
use crate::pspp::rules::data as report;

/// An input, and how far it has been read.
struct Reader<'a> {
    input: &'a Input<'a>,
    keys: Keys<'a>,
    rows: Vec<Row>,
    at: usize,
}

impl Reader<'_> {
    fn row(&self) -> Option<Row> {
        self.rows.get(self.at).copied()
    }

    fn key_at(&self, row: Row) -> String {
        let values = self.keys.iter().map(|(it, _)| {
            brief(&decoded(&it.value(row), self.input.table.about.encoding), Style::Exact)
        });
        values.collect::<Vec<_>>().join(", ")
    }
}

/// Which cases of which inputs go into each new case.
#[derive(Default)]
struct Sources {
    all: Vec<(usize, Row)>,
    /// Where those of each new case end.
    ends: Vec<usize>,
}

impl Sources {
    fn end_case(&mut self) {
        self.ends.push(self.all.len());
    }

    fn cases(&self) -> impl Iterator<Item = &[(usize, Row)]> + Clone {
        (0..self.ends.len())
            .map(|at| &self.all[at.checked_sub(1).map_or(0, |it| self.ends[it])..self.ends[at]])
    }
}

/// Gives cases to `table`, whose last variables are those of `flags`.
pub(crate) fn fill(table: &mut Table, join: &Join, flags: &[Flag], log: &mut Log) {
    if let Err(cause) = try_fill(table, join, flags, log) {
        table.lose_cases(cause);
    }
}

fn try_fill(table: &mut Table, join: &Join, flags: &[Flag], log: &mut Log) -> Result<(), Cause> {
    let mut readers =
        join.inputs.iter().map(|it| reader(it, join)).collect::<Result<Vec<_>, _>>()?;
    let abouts = || join.inputs.iter().map(|it| &it.table.about);
    let is_sample = abouts().any(|it| it.is_sample);
    let encoding = abouts()
        .next()
        .and_then(|it| it.encoding)
        .filter(|it| abouts().all(|other| other.encoding == Some(it)));
    let has_foreign_key = |it: &Reader| {
        it.input.table.about.encoding != encoding
            && it
                .keys
                .iter()
                .any(|(it, _)| it.values().any(|it| it.bytes().is_some_and(|it| !it.is_ascii())))
    };
    if readers.iter().any(has_foreign_key) {
        return Err(None);
    }
    let sources = merge(&mut readers, join);
    table.about = About {
        count: Some(sources.ends.len()),
        encoding,
        is_sample,
        ..abouts().next().ok_or(None)?.origin()
    };
    table.about.cause = abouts().find_map(|it| it.cause);

    let by_key: Vec<FxHashMap<_, _>> = join
        .inputs
        .iter()
        .map(|it| it.table.variables.iter().map(|it| (key_of(&it.spelling), it)).collect())
        .collect();
    let own = table.variables.len() - flags.len();
    for variable in &mut table.variables[..own] {
        let key = key_of(&variable.spelling);
        let holders: Vec<Option<&Variable>> =
            by_key.iter().map(|it| it.get(&key).copied()).collect();
        variable.cells = gathered(variable, &holders, &sources, join, &table.about)
            .unwrap_or_else(|it| Cells::Unknown(it.unwrap_or(log.number)));
    }
    let leaders: Vec<(usize, Row)> = sources.cases().filter_map(|it| it.first().copied()).collect();
    let differs = |a: usize, b: usize| {
        let pair = leaders.get(a).zip(leaders.get(b));
        pair.is_none_or(|(a, b)| compare(&readers[a.0].keys, a.1, &readers[b.0].keys, b.1).is_ne())
    };
    for (variable, flag) in table.variables[own..].iter_mut().zip(flags) {
        variable.cells = Cells::of_numbers(sources.cases().enumerate().map(|(at, case)| {
            f64::from(match flag {
                Flag::In(input) => case.iter().any(|it| it.0 == *input),
                Flag::First => differs(at.wrapping_sub(1), at),
                Flag::Last => differs(at, at + 1),
            })
        }));
    }
    sum_up(&readers, &sources, join, log);
    Ok(())
}

fn reader<'a>(input: &'a Input, join: &Join) -> Result<Reader<'a>, Cause> {
    let mut rows = input.table.rows()?;
    let key = |(key, is_descending): &(_, bool)| {
        Ok((
            input.table.variable(smol_str::SmolStr::as_str(key)).ok_or(None)?.column()?,
            *is_descending,
        ))
    };
    let keys = join.keys.as_ref().ok_or(None)?.iter().map(key).collect::<Result<Keys, Cause>>()?;
    if input.wants_sorting {
        cases::sort(&keys, &mut rows);
    }
    Ok(Reader { input, keys, rows, at: 0 })
}

fn merge(readers: &mut [Reader], join: &Join) -> Sources {
    let mut sources = Sources::default();
    loop {
        let waiting = readers
            .iter()
            .enumerate()
            .filter(|(_, it)| !it.input.is_lookup)
            .filter_map(|(at, it)| Some((at, it.row()?)));
        let Some((leader, row)) =
            waiting.min_by(|a, b| compare(&readers[a.0].keys, a.1, &readers[b.0].keys, b.1))
        else {
            return sources;
        };
        let keys = readers[leader].keys.clone();
        let order = |reader: &Reader| reader.row().map(|it| compare(&reader.keys, it, &keys, row));
        let is_in_group = |reader: &Reader| order(reader).is_some_and(|it| it.is_eq());
        let take = |sources: &mut Sources, at: usize, reader: &mut Reader| {
            sources.all.extend(reader.row().map(|it| (at, it)));
            reader.at += usize::from(!reader.input.is_lookup);
        };
        match join.action {
            Action::MatchFiles => {
                for (at, reader) in readers.iter_mut().enumerate() {
                    while reader.input.is_lookup && order(reader).is_some_and(|it| it.is_lt()) {
                        reader.at += 1;
                    }
                    if is_in_group(reader) {
                        take(&mut sources, at, reader);
                    }
                }
                sources.end_case();
            }
            Action::AddFiles => {
                for (at, reader) in readers.iter_mut().enumerate() {
                    while is_in_group(reader) {
                        take(&mut sources, at, reader);
                        sources.end_case();
                    }
                }
            }
            _ => {
                take(&mut sources, leader, &mut readers[leader]);
                for (at, reader) in readers.iter_mut().enumerate().skip(1) {
                    while is_in_group(reader) {
                        take(&mut sources, at, reader);
                    }
                }
                sources.end_case();
                // Only the first case of the master file with a key is updated.
                while is_in_group(&readers[0]) {
                    take(&mut sources, 0, &mut readers[0]);
                    sources.end_case();
                }
            }
        }
    }
}

/// The values of one variable. `holders` has it as each input has it.
fn gathered(
    variable: &Variable,
    holders: &[Option<&Variable>],
    sources: &Sources,
    join: &Join,
    about: &About,
) -> Result<Cells, Cause> {
    let columns = holders
        .iter()
        .map(|it| it.map(Variable::column).transpose())
        .collect::<Result<Vec<Option<&Column>>, _>>()?;
    let blank = variable
        .storage
        .initial()
        .filter(|_| {
            holders
                .iter()
                .flatten()
                .all(|it| (it.storage == Storage::Number) == (variable.storage == Storage::Number))
        })
        .ok_or(None)?;
    // Most joins leave the cases of their first input as they are.
    let is_unchanged = |it: &Arc<Column>| {
        it.count() == sources.ends.len()
            && sources.cases().zip(0..).all(|(case, row)| case.first() == Some(&(0, row)))
    };
    if let Some(first) = holders[0].filter(|it| {
        join.action != Action::Update
            && it.storage == variable.storage
            && it.cells.column().is_some_and(is_unchanged)
            && join.inputs[0].table.about.encoding == about.encoding
    }) {
        return Ok(first.cells.clone());
    }
    let missing: Vec<_> = holders
        .iter()
        .zip(&join.inputs)
        .map(|(it, input)| it.map(|it| it.missing_in(&input.table.about)).unwrap_or_default())
        .collect();
    let values = sources.cases().map(|case| {
        let mut given = case.iter().enumerate().filter_map(|(position, &(input, row))| {
            Some((position, input, columns[input]?.value(row)))
        });
        let is_update = |(position, input, value): &(usize, usize, Value)| {
            *position == 0
                || !is_missing(value, &missing[*input])
                    && value.bytes().is_none_or(|it| !unpadded(it).is_empty())
        };
        let chosen =
            if join.action == Action::Update { given.rfind(is_update) } else { given.next() };
        chosen.map_or(blank.clone(), |(_, input, value)| {
            match join.inputs[input].table.about.encoding {
                own if own == about.encoding => variable.storage.store(&value).unwrap_or(value),
                own => variable
                    .storage
                    .store(&encoded(&decoded(&value, own), about.encoding))
                    .unwrap_or(value),
            }
        })
    });
    Cells::of_values(variable.storage, values).ok_or(None)
}

fn sum_up(readers: &[Reader], sources: &Sources, join: &Join, log: &mut Log) {
    let (count, has_keys) = (sources.ends.len(), readers.iter().all(|it| !it.keys.is_empty()));
    let is_matched = |case: &&[(usize, Row)]| {
        if join.action == Action::Update { case.len() > 1 } else { case.len() == readers.len() }
    };
    let matched = sources.cases().filter(is_matched).count();
    log.summary = Some(match join.action {
        Action::AddFiles if readers.len() > 1 => {
            let sizes: Vec<String> = readers.iter().map(|it| it.rows.len().to_string()).collect();
            format!("{} → {}", sizes.join(" + "), counted(count, "case"))
        }
        Action::Update => format!(
            "updates {matched} of {}, adds {}",
            readers[0].rows.len(),
            count.saturating_sub(readers[0].rows.len())
        ),
        _ if readers.len() == 1 => counted(count, "case"),
        _ => format!("matched {matched} of {count}"),
    });
    let pair = |reader: &Reader, is_odd: fn(std::cmp::Ordering) -> bool| {
        let mut pairs = reader.rows.windows(2).filter(|_| has_keys);
        pairs
            .find(|it| is_odd(compare(&reader.keys, it[0], &reader.keys, it[1])))
            .map(|it| [it[0], it[1]].map(|it| reader.key_at(it)))
    };
    let unsorted = readers.iter().find_map(|it| {
        Some(report::unsorted(join.range, it.input.file, pair(it, |it| it.is_gt())?))
    });
    let is_pairing = join.action == Action::MatchFiles && readers.len() > 1;
    let must_be_unique = |(at, it): &(usize, &Reader)| {
        is_pairing && (it.input.is_lookup || readers.iter().all(|it| !it.input.is_lookup))
            || join.action == Action::Update && *at == 0
    };
    let duplicate = readers
        .iter()
        .enumerate()
        .filter(must_be_unique)
        .find_map(|(_, it)| Some((it.input, pair(it, |it| it.is_eq())?)));
    let duplicate =
        duplicate.map(|(input, [key, _])| report::duplicate_keys(join.range, input, &key));
    let unmatched =
        sources.cases().find(|it| is_pairing && !is_matched(it)).and_then(|it| it.first());
    let unmatched = unmatched.map(|&(input, row)| {
        report::unmatched(
            join.range,
            count - matched,
            count,
            has_keys.then(|| readers[input].key_at(row)),
        )
    });
    log.findings.extend(unsorted.or(duplicate).or(unmatched));
}
