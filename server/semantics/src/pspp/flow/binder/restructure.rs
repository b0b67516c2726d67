//! The commands that change the order or the shape of the data: sorting, `VARSTOCASES` and `CASESTOVARS`.

use std::sync::Arc;

use super::{About, Binder, Table};
use crate::pspp::eval::format::Format;
use crate::pspp::eval::value::Storage;
use crate::pspp::flow::facts::Variable;
use crate::pspp::lower::expression::key_of;
use crate::pspp::lower::statement::{List, Obstacle};
use crate::pspp::lower::subcommands::{Part, Subcommands};
use crate::pspp::run::restructure::{self, Index, Stacking};

impl Binder<'_> {
    /// Each key with whether it is descending.
    pub(super) fn sort_keys<'l>(
        &mut self,
        lists: impl Iterator<Item = (&'l List, bool)>,
    ) -> Option<Vec<(Arc<Variable>, bool)>> {
        let all: Vec<_> = lists
            .map(|(list, is_descending)| Some((self.variables(list)?, is_descending)))
            .collect();
        let all = all.into_iter().collect::<Option<Vec<_>>>()?;
        Some(
            all.into_iter()
                .flat_map(|(all, is_descending)| all.into_iter().map(move |it| (it, is_descending)))
                .collect(),
        )
    }

    /// `keys` is `None` if we cannot read them.
    pub(super) fn sort_cases(&mut self, keys: Option<&[(List, bool)]>) {
        // Only IBM SPSS ends the scratch variables here.
        self.run_procedure(true);
        let keys = keys.and_then(|all| self.sort_keys(all.iter().map(|(list, it)| (list, *it))));
        self.dictionary.about.sorted_by =
            keys.iter().flatten().next().map(|(it, _)| key_of(&it.spelling));
        if self.log.is_some() {
            let table = self.snapshot();
            self.restore(&table.sorted(keys.as_deref()));
        }
    }

    pub(super) fn sort_variables(&mut self, subcommands: &Subcommands) {
        let mut table = self.snapshot();
        let is_by_name = subcommands.has_word("", "NAME");
        let is_descending = ["D", "DOWN"].iter().any(|it| subcommands.has_word("", it));
        // Digits count as numbers in IBM SPSS, and as letters in PSPP.
        let is_agreed = self.overview.is_for_pspp || self.log.is_some();
        table.variables.sort_by_key(|it| is_by_name.then(|| key_of(&it.spelling)));
        if is_by_name && is_descending {
            table.variables.reverse();
        }
        let is_known = is_by_name && is_agreed && table.is_closed;
        table.variables.iter_mut().for_each(|it| it.is_after_gap = !is_known);
        self.restore(&table);
    }

    /// `None` if we cannot name its variables.
    pub(super) fn vars_to_cases(&mut self, subcommands: &Subcommands) -> Option<()> {
        let number = |spelling: &str| {
            Variable::made(spelling, Storage::Number, Some(Format::DEFAULT), "VARSTOCASES")
        };
        let mut stacking =
            Stacking { keeps_empty: subcommands.has_word("NULL", "KEEP"), ..Stacking::default() };
        for subcommand in &subcommands.all {
            let target = subcommand.new_names().next().and_then(|it| self.new_names(it)?.pop());
            match subcommand.name {
                "MAKE" => {
                    let sources = self.variables(subcommand.lists().next()?)?;
                    let widest = sources.iter().rev().max_by_key(|it| {
                        if let Storage::Text(width) = it.storage { width } else { None }
                    })?;
                    stacking
                        .stacks
                        .push((Variable { spelling: target?, ..widest.copied() }, sources));
                }
                "ID" => stacking.id = Some(number(&target?)),
                "COUNT" => stacking.count = Some(number(&target?)),
                _ => {}
            }
        }
        for part in subcommands.all.iter().filter(|it| it.name == "INDEX").flat_map(|it| &it.parts)
        {
            match (part, stacking.indexes.last_mut()) {
                (Part::NewNames(list), _) => stacking.indexes.extend(
                    self.new_names(list)?.iter().map(|it| (number(it), Index::Levels(None))),
                ),
                (Part::Value(levels), Some((_, index))) if !levels.is_text() => {
                    *index = Index::Levels(levels.number().map(|it| it as usize))
                }
                (Part::Word(name, _), Some((variable, index))) => {
                    let stack =
                        stacking.stacks.iter().position(|(it, _)| key_of(&it.spelling) == *name)?;
                    let width =
                        stacking.stacks[stack].1.iter().map(|it| it.spelling.len()).max()?;
                    (variable.storage, variable.format, *index) =
                        (Storage::of_width(width), None, Index::Names(stack));
                }
                _ => {}
            }
        }
        let stacked: rustc_hash::FxHashSet<_> =
            stacking.stacks.iter().flat_map(|it| &it.1).map(|it| key_of(&it.spelling)).collect();
        let mut fixed = self.snapshot();
        let keeps_none = subcommands.named("KEEP").is_some_and(|it| it.parts.is_empty());
        if subcommands.reshapes().next().is_some() {
            fixed = self.within(&fixed, |it| {
                subcommands.reshapes().for_each(|reshape| it.reshape(reshape))
            });
        }
        fixed.variables.retain(|it| !stacked.contains(&key_of(&it.spelling)) && !keeps_none);
        let mut table = Table { about: About::default(), ..fixed.clone() };
        if let Some(log) = &mut self.log {
            restructure::stack(&mut table, &fixed, &mut stacking, log);
        }
        let Stacking { id, count, indexes, stacks, .. } = stacking;
        table.variables.splice(..0, id);
        table.variables.extend(
            count
                .into_iter()
                .chain(indexes.into_iter().map(|it| it.0))
                .chain(stacks.into_iter().map(|it| it.0)),
        );
        if !table.is_closed {
            table.variables.iter_mut().for_each(|it| it.is_after_gap = true);
        }
        self.restore(&table);
        Some(())
    }

    /// Its new names come from the values of the index, so only a run knows them.
    pub(super) fn cases_to_vars(&mut self, subcommands: &Subcommands) -> Option<()> {
        let mut variables = |name| {
            subcommands
                .named(name)
                .and_then(|it| it.lists().next())
                .map_or(Some(Vec::new()), |it| self.variables(it))
        };
        let (ids, indexes, fixed) = (variables("ID"), variables("INDEX"), variables("FIXED"));
        subcommands.reshapes().for_each(|it| self.reshape(it));
        self.loss = Some(Obstacle::UnnamedVariables);
        self.log.as_ref()?;
        let input = self.snapshot();
        let table = restructure::spread(
            &input,
            [&ids?, &indexes?, &fixed?],
            subcommands,
            self.log.as_mut()?,
        )?;
        self.restore(&table);
        Some(())
    }
}
