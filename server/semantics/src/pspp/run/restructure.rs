//! The cases of `VARSTOCASES`, `CASESTOVARS` and `ALTER TYPE`. PSPP has none of them, so they follow IBM's manual.

use std::sync::Arc;

use super::cases::{self, Cause, Keys, Row, text_of};
use super::record::Log;
use super::wording::counted;
use crate::pspp::eval::format::{Conventions, Format, Unread};
use crate::pspp::eval::value::{Storage, Style, Value, unpadded};
use crate::pspp::flow::Variable;
use crate::pspp::flow::binder::{About, Cells, Table};
use crate::pspp::lower::subcommands::{Subcommand, Subcommands};

/// A restructured dataset has at most this many values.
const MOST_CELLS: usize = 100_000_000;

/// What `VARSTOCASES` makes.
#[derive(Default)]
pub(crate) struct Stacking {
    /// Each new variable, with the old ones whose values it gets in turn.
    pub(crate) stacks: Vec<(Variable, Vec<Arc<Variable>>)>,
    pub(crate) indexes: Vec<(Variable, Index)>,
    pub(crate) id: Option<Variable>,
    pub(crate) count: Option<Variable>,
    pub(crate) keeps_empty: bool,
}

pub(crate) enum Index {
    /// It counts up to that many, or else through all the turns.
    Levels(Option<usize>),
    /// It holds the names of the old variables of that stack.
    Names(usize),
}

/// Gives cases to `table`, which has the variables of `fixed`, and to the variables of `stacking`.
pub(crate) fn stack(table: &mut Table, fixed: &Table, stacking: &mut Stacking, log: &mut Log) {
    log.is_assumed = true;
    if let Err(cause) = try_stack(table, fixed, stacking, log) {
        table.lose_cases(cause);
    }
}

fn try_stack(
    table: &mut Table,
    fixed: &Table,
    stacking: &mut Stacking,
    log: &mut Log,
) -> Result<(), Cause> {
    let (old, turns) = (fixed.rows()?, stacking.stacks.first().map_or(1, |it| it.1.len()));
    let fits =
        old.len().saturating_mul(turns).saturating_mul(table.variables.len() + 1) <= MOST_CELLS;
    (fits && stacking.stacks.iter().all(|it| it.1.len() == turns)).then_some(()).ok_or(None)?;
    let columns = stacking
        .stacks
        .iter()
        .map(|(_, all)| all.iter().map(|it| it.column()).collect())
        .collect::<Result<Vec<Vec<_>>, _>>()?;
    let is_empty =
        |it: Value| it == Value::Missing || it.bytes().is_some_and(|it| unpadded(it).is_empty());
    let is_kept = |&(row, turn): &(Row, usize)| {
        stacking.keeps_empty
            || columns.is_empty()
            || !columns.iter().all(|it| is_empty(it[turn].value(row)))
    };
    let new: Vec<(Row, usize)> =
        old.iter().flat_map(|row| (0..turns).map(|turn| (*row, turn))).filter(is_kept).collect();
    let stacked = |((variable, _), columns): (&(Variable, _), &Vec<&crate::data::Column>)| {
        let values = new
            .iter()
            .map(|&(row, turn)| variable.storage.store(&columns[turn].value(row)))
            .collect::<Option<Vec<_>>>();
        Cells::of_values(variable.storage, values?.into_iter())
    };
    let cells = stacking
        .stacks
        .iter()
        .zip(&columns)
        .map(stacked)
        .collect::<Option<Vec<_>>>()
        .ok_or(None)?;
    stacking.stacks.iter_mut().zip(cells).for_each(|(it, cells)| it.0.cells = cells);
    // The last index changes fastest.
    let mut period = 1usize;
    for (variable, index) in stacking.indexes.iter_mut().rev() {
        let levels = if let Index::Levels(Some(levels)) = index { *levels } else { turns };
        let value = |&(_, turn): &(Row, usize)| match index {
            Index::Names(stack) => variable
                .storage
                .store(&Value::text(stacking.stacks[*stack].1[turn].spelling.as_str()))
                .unwrap_or(Value::Missing),
            Index::Levels(_) => Value::Number((turn / period % levels + 1) as f64),
        };
        variable.cells = Cells::of_values(variable.storage, new.iter().map(value)).ok_or(None)?;
        period = period.saturating_mul(levels);
    }
    stacking
        .id
        .iter_mut()
        .for_each(|it| it.cells = Cells::of_numbers(new.iter().map(|it| f64::from(it.0 + 1))));
    let sizes = new
        .chunk_by(|a, b| a.0 == b.0)
        .flat_map(|it| std::iter::repeat_n(it.len() as f64, it.len()));
    stacking
        .count
        .iter_mut()
        .zip([sizes])
        .for_each(|(it, sizes)| it.cells = Cells::of_numbers(sizes));
    let rows: Vec<Row> = new.iter().map(|it| it.0).collect();
    table.variables.iter_mut().for_each(|it| it.cells = it.cells.picked(&rows));
    table.about = About { count: Some(rows.len()), ..fixed.about.origin() };
    log.summary = Some(format!("{} → {}", counted(old.len(), "case"), rows.len()));
    Ok(())
}

/// `CASESTOVARS`. `None` where we cannot tell what it makes.
pub(crate) fn spread(
    input: &Table,
    [ids, indexes, fixed]: [&[Arc<Variable>]; 3],
    options: &Subcommands,
    log: &mut Log,
) -> Option<Table> {
    const MOST_VARIABLES: usize = 20_000;
    fn keys(all: &[Arc<Variable>]) -> Option<Keys<'_>> {
        all.iter().map(|it| Some((it.column().ok()?, false))).collect()
    }
    (input.is_whole() && !ids.is_empty() && options.named("VIND").is_none()).then_some(())?;
    let (rows, id_keys, index_keys) = (input.rows().ok()?, keys(ids)?, keys(indexes)?);
    let groups: Vec<&[Row]> = cases::groups(&id_keys, &rows).collect();
    let separator = options.named("SEPARATOR").and_then(Subcommand::string).unwrap_or(".".into());
    // For each new variable of a kind: the end of its name, and the old case that each group takes it from.
    let mut turns: Vec<(String, Vec<Option<Row>>)> = Vec::new();
    let mut by_index = rows.clone();
    cases::sort(&index_keys, &mut by_index);
    let count = if indexes.is_empty() {
        groups.iter().map(|it| it.len()).max()?
    } else {
        cases::groups(&index_keys, &by_index).count()
    };
    let width = count.saturating_mul(input.variables.len());
    (width <= MOST_VARIABLES && width.saturating_mul(groups.len()) <= MOST_CELLS).then_some(())?;
    if indexes.is_empty() {
        turns.extend((0..count).map(|at| {
            (
                format!("{separator}{}", at + 1),
                groups.iter().map(|it| it.get(at).copied()).collect(),
            )
        }));
    }
    for first in
        cases::groups(&index_keys, &by_index).map(|it| it[0]).filter(|_| !indexes.is_empty())
    {
        let part = |(variable, (column, _)): (&Arc<Variable>, &(&crate::data::Column, bool))| {
            let value = column.value(first);
            let written = variable
                .format
                .filter(|_| !value.is_text())
                .and_then(|it| it.write(value.number(), Conventions::default()));
            format!(
                "{separator}{}",
                written
                    .unwrap_or_else(|| if value.is_text() {
                        text_of(&value).into()
                    } else {
                        value.display(Style::Plain)
                    })
                    .trim()
            )
        };
        let is_it = |row: &Row| cases::compare(&index_keys, *row, &index_keys, first).is_eq();
        turns.push((
            indexes.iter().zip(&index_keys).map(part).collect(),
            groups.iter().map(|it| it.iter().copied().find(is_it)).collect(),
        ));
    }

    let is_among = |all: &[Arc<Variable>], variable: &Variable| {
        all.iter().any(|it| it.spelling == variable.spelling)
    };
    let firsts: Vec<Row> = groups.iter().map(|it| it[0]).collect();
    let once = |it: &Variable| Variable { cells: it.cells.picked(&firsts), ..it.copied() };
    let (mut variables, mut spread): (Vec<_>, Vec<_>) =
        (ids.iter().map(|it| once(it)).collect(), Vec::new());
    let mut varying = Vec::new();
    for variable in input.variables.iter().filter(|it| !is_among(ids, it) && !is_among(indexes, it))
    {
        let column = variable.column().ok()?;
        let is_constant =
            |group: &&[Row]| group.iter().all(|it| column.value(*it) == column.value(group[0]));
        if is_among(fixed, variable)
            || !options.has_word("AUTOFIX", "NO") && groups.iter().all(is_constant)
        {
            variables.push(once(variable));
        } else {
            varying.push((variable, column));
        }
    }
    // The values of a string index are the whole names, if they need not tell variables apart.
    let is_bare =
        varying.len() == 1 && indexes.first().is_some_and(|it| it.storage != Storage::Number);
    for (variable, column) in varying {
        let blank = variable.storage.initial()?;
        for (turn, (ending, sources)) in turns.iter().enumerate() {
            let cells = Cells::of_values(
                variable.storage,
                sources.iter().map(|it| it.map_or(blank.clone(), |it| column.value(it))),
            )?;
            let spelling = if is_bare {
                ending[separator.len()..].into()
            } else {
                format!("{}{ending}", variable.spelling)
            };
            exprls_syntax::pspp::is_valid_name(&spelling).then_some(())?;
            spread.push((turn, Variable { spelling: spelling.into(), cells, ..variable.copied() }));
        }
    }
    if let Some(name) =
        options.named("COUNT").and_then(|it| it.new_names().next()?.first()?.names().first())
    {
        let cells = Cells::of_numbers(groups.iter().map(|it| it.len() as f64));
        variables.push(Variable {
            cells,
            ..Variable::made(&name.key.to_lowercase(), Storage::Number, None, "CASESTOVARS")
        });
    }
    spread.sort_by_key(|(turn, _)| options.has_word("GROUPBY", "INDEX").then_some(*turn));
    variables.extend(spread.into_iter().map(|it| it.1));
    (log.summary, log.is_assumed) =
        (Some(format!("{} → {}", counted(rows.len(), "case"), groups.len())), true);
    Some(Table {
        variables,
        is_closed: true,
        about: About { count: Some(groups.len()), ..input.about.origin() },
    })
}

/// `ALTER TYPE`: gives `new` the values of `old`, and its width if that depends on them.
pub(crate) fn convert(old: &Variable, new: &mut Variable, conventions: Conventions, log: &mut Log) {
    let mut converted = || {
        let column = old.column()?;
        if new.storage == Storage::Text(None) && old.storage != Storage::Number {
            let width = column
                .values()
                .filter_map(|it| Some(unpadded(it.bytes()?).len()))
                .max()
                .unwrap_or(0);
            new.storage = Storage::of_width(width.max(1));
        }
        let value = |value: Value| match (value.bytes(), new.storage) {
            (Some(bytes), Storage::Number) => {
                match (Format { decimals: 0, ..new.format? }).read(bytes, conventions) {
                    Err(Unread::Invalid) => Some(Value::Missing),
                    read => read.ok(),
                }
            }
            (None, Storage::Text(_)) if value == Value::Missing => new.storage.initial(),
            (None, Storage::Text(_)) => new.storage.store(&Value::text(
                old.format.unwrap_or(Format::DEFAULT).write(value.number(), conventions)?,
            )),
            _ => new.storage.store(&value),
        };
        let values = column.values().map(value).collect::<Option<Vec<_>>>().ok_or(None)?;
        Cells::of_values(new.storage, values.into_iter()).ok_or(None)
    };
    new.cells = converted().unwrap_or_else(|it: Cause| Cells::Unknown(it.unwrap_or(log.number)));
    log.is_assumed = true;
    log.made.push(new.clone());
}
