//! `MATCH FILES`, `ADD FILES` and `UPDATE`.

use std::sync::Arc;

use exprls_syntax::TextRange;
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::{About, Binder, Table};
use crate::pspp::eval::format::Format;
use crate::pspp::eval::value::Storage;
use crate::pspp::flow::facts::Variable;
use crate::pspp::lower::expression::{Key, Name, key_of};
use crate::pspp::lower::statement::{Item, Obstacle, Reshape};
use crate::pspp::lower::subcommands::{Action, FileName, Subcommands};
use crate::pspp::rules::datasets as report;
use crate::pspp::run::joins;

pub(crate) struct Input<'s> {
    pub(crate) file: &'s FileName,
    pub(crate) table: Arc<Table>,
    /// `/TABLE`: it adds no cases, and one of its cases may match many.
    pub(crate) is_lookup: bool,
    /// `/SORT`, which only PSPP has.
    pub(crate) wants_sorting: bool,
}

/// A variable that says where a case comes from, or where it stands in its group.
#[derive(Clone, Copy)]
pub(crate) enum Flag {
    In(usize),
    First,
    Last,
}

pub(crate) struct Join<'s> {
    pub(crate) action: Action,
    pub(crate) inputs: Vec<Input<'s>>,
    /// Each with whether it is descending. `None` if we cannot name them.
    pub(crate) keys: Option<Vec<(Key, bool)>>,
    /// Where `BY` stands, or else the command.
    pub(crate) range: TextRange,
}

impl Binder<'_> {
    pub(super) fn join(&mut self, action: Action, subcommands: &Subcommands, range: TextRange) {
        let takes_active =
            subcommands.all.iter().filter_map(|it| it.file()).any(|it| self.is_active(it));
        let (mut inputs, mut flags) = (Vec::<Input>::new(), Vec::<(&Name, Flag)>::new());
        let mut reshapes = Vec::new();
        for subcommand in &subcommands.all {
            let name = subcommand.new_names().flatten().flat_map(Item::names).next();
            match (subcommand.name, subcommand.file(), subcommand.reshape(), inputs.last_mut()) {
                (kind, Some(file), ..) => {
                    let table = self.input(file, None);
                    inputs.push(Input {
                        file,
                        table,
                        is_lookup: kind == "TABLE",
                        wants_sorting: false,
                    });
                }
                (_, _, Some(renaming @ Reshape::Rename(..)), Some(input)) => {
                    input.table = Arc::new(self.within(&input.table, |it| it.reshape(renaming)));
                }
                (_, _, Some(reshape), _) => reshapes.push(reshape),
                ("SORT", .., Some(input)) => input.wants_sorting = true,
                ("IN", .., Some(_)) => {
                    flags.extend(name.map(|it| (it, Flag::In(inputs.len() - 1))))
                }
                ("FIRST", ..) => flags.extend(name.map(|it| (it, Flag::First))),
                ("LAST", ..) => flags.extend(name.map(|it| (it, Flag::Last))),
                _ => {}
            }
        }
        flags.sort_by_key(|(_, it)| (!matches!(it, Flag::In(_)), matches!(it, Flag::Last)));
        if !takes_active {
            self.leave_dataset();
        }
        let mut table = merged(&inputs);
        self.restore(&table);
        let by = subcommands.named("BY");
        let keys = by.map_or(Some(Vec::new()), |it| self.sort_keys(it.sort_keys()));
        let keys = keys.map(|all| {
            all.into_iter()
                .map(|(it, is_descending)| (key_of(&it.spelling), is_descending))
                .collect()
        });
        let join = Join { action, inputs, keys, range: by.map_or(range, |it| it.range) };

        for (name, _) in &flags {
            self.check_new_name(name);
            let format = Some(Format { width: 1, decimals: 0, ..Format::DEFAULT });
            table.variables.push(Variable::made(
                &self.text[name.range],
                Storage::Number,
                format,
                subcommands.command,
            ));
        }
        if let Some(log) = self.log.as_mut().filter(|_| subcommands.is_whole) {
            joins::fill(&mut table, &join, &flags.iter().map(|it| it.1).collect::<Vec<_>>(), log);
        }
        table.about.sorted_by = join.keys.iter().flatten().next().map(|it| it.0.clone());
        self.restore(&table);
        reshapes.iter().for_each(|it| self.reshape(it));
        // `KEEP` need not name the flags.
        for flag in &table.variables[table.variables.len() - flags.len()..] {
            let is_dropped = reshapes.iter().any(|it| matches!(it, Reshape::Drop(_)));
            if !is_dropped && self.variable(&key_of(&flag.spelling)).is_none() {
                self.create(flag.clone(), false);
            }
        }
        match subcommands.is_whole {
            true => report::join(self, &join, subcommands),
            false => self.forget_names(),
        }
        self.loss = Some(if table.is_closed { Obstacle::Fault } else { Obstacle::UnreadFile });
    }
}

/// The variables of all inputs. Each is as the first input has it, with what only later ones say about it.
fn merged(inputs: &[Input]) -> Table {
    let mut all: IndexMap<Key, Variable, FxBuildHasher> = IndexMap::default();
    let (is_closed, mut is_in_order) = (inputs.iter().all(|it| it.table.is_closed), true);
    for Input { table, .. } in inputs {
        let is_first = all.is_empty() && is_in_order;
        is_in_order &= table.is_whole();
        for variable in &table.variables {
            let is_after_gap = if is_first { variable.is_after_gap } else { !is_in_order };
            let known = all
                .entry(key_of(&variable.spelling))
                .or_insert_with(|| Variable { is_after_gap, ..variable.clone() });
            if let (Storage::Text(Some(a)), Storage::Text(Some(b))) =
                (known.storage, variable.storage)
                && a < b
            {
                (known.storage, known.format) = (variable.storage, variable.format);
            }
            known.label = known.label.take().or_else(|| variable.label.clone());
            if known.labels().is_empty() {
                known.value_labels = variable.value_labels.clone();
            }
            if known.missing.as_ref().is_some_and(|it| it.is_empty()) {
                known.missing = variable.missing.clone().filter(|_| is_closed);
            }
            (known.cells, known.reversal) = Default::default();
        }
    }
    Table { variables: all.into_values().collect(), is_closed, about: About::default() }
}
