//! The procedures that add variables: `RANK`, `AUTORECODE`, `DESCRIPTIVES /SAVE` and `SHIFT VALUES`.

use std::sync::Arc;

use exprls_syntax::pspp::is_word;
use smol_str::{SmolStr, format_smolstr};

use super::{Binder, Cells};
use crate::pspp::eval::format::Format;
use crate::pspp::eval::value::Storage;
use crate::pspp::flow::facts::Variable;
use crate::pspp::lower::expression::key_of;
use crate::pspp::lower::statement::{Item, LONGEST_NAME, List, Obstacle};
use crate::pspp::lower::subcommands::{Part, Subcommand, Subcommands};
use crate::pspp::rules::{datasets as report, names};
use crate::pspp::run::scores::{self, Ranking};

const RANK_FUNCTIONS: &[&str] =
    &["RANK", "NORMAL", "PERCENT", "RFRACTION", "PROPORTION", "N", "NTILES", "SAVAGE"];

/// The subcommands that list the variables of a procedure.
fn variable_lists(subcommands: &Subcommands) -> impl Iterator<Item = &Subcommand> {
    subcommands.all.iter().filter(|it| matches!(it.name, "" | "VARIABLES"))
}

impl Binder<'_> {
    /// `None` if we cannot name the new variables.
    pub(super) fn rank(&mut self, subcommands: &Subcommands) -> Option<()> {
        let head = variable_lists(subcommands).next()?;
        let sources = self.sort_keys(head.sort_keys());
        let groups = head
            .lists()
            .skip(head.sort_keys().count())
            .map(|it| self.variables(it))
            .collect::<Option<Vec<_>>>();
        let sources = sources?;
        let functions: Vec<_> = subcommands
            .all
            .iter()
            .filter(|it| RANK_FUNCTIONS.contains(&it.name))
            .map(Some)
            .collect();
        let table = self.log.is_some().then(|| self.snapshot());
        for function in if functions.is_empty() { vec![None] } else { functions } {
            let name = function.map_or("RANK", |it| it.name);
            let list = function.and_then(|it| it.new_names().next());
            let given = list.map_or(Some(Vec::new()), |it| self.checked_new_names(it))?;
            if given.len() > sources.len() {
                self.findings.push(report::unequal_counts(
                    function?.range,
                    sources.len(),
                    given.len(),
                ));
            }
            for (index, (source, is_descending)) in sources.iter().enumerate() {
                let spelling = given.get(index).cloned().or_else(|| {
                    self.free_name(&name[..1], &source.spelling, &name[..name.len().min(3)])
                })?;
                let mut target =
                    Variable::made(&spelling, Storage::Number, Some(Format::DEFAULT), "RANK");
                if let (Some(table), Some(log)) = (&table, &self.log) {
                    let ranking = Ranking {
                        function: name,
                        tiles: function.and_then(Subcommand::count),
                        is_descending: *is_descending,
                        options: subcommands,
                    };
                    target.cells = groups.as_ref().map_or(Cells::Unknown(log.number), |it| {
                        scores::ranks(table, source, &it.concat(), &ranking, log)
                    });
                }
                self.add(target);
            }
        }
        Some(())
    }

    pub(super) fn autorecode(&mut self, subcommands: &Subcommands) -> Option<()> {
        let sources = self.variables(variable_lists(subcommands).next()?.lists().next()?);
        let into = subcommands.named("INTO")?;
        let names = self.checked_new_names(into.new_names().next()?)?;
        let sources = sources.filter(|it| {
            self.findings.extend(
                (it.len() != names.len())
                    .then(|| report::unequal_counts(into.range, it.len(), names.len())),
            );
            it.len() == names.len()
        });
        // Its labels and missing values come from the data.
        let made = |it: &SmolStr| Variable {
            missing: None,
            ..Variable::made(it, Storage::Number, Some(Format::DEFAULT), "AUTORECODE")
        };
        let mut targets: Vec<_> = names.iter().map(made).collect();
        if self.log.is_some() {
            let table = self.snapshot();
            self.log.iter_mut().for_each(|log| {
                scores::autorecode(&table, sources.as_deref(), &mut targets, subcommands, log)
            });
        }
        targets.into_iter().for_each(|it| self.add(it));
        Some(())
    }

    pub(super) fn descriptives(&mut self, subcommands: &Subcommands) -> Option<()> {
        let saves = subcommands.named("SAVE").is_some();
        let (mut all, mut is_known) = (Vec::<(Arc<Variable>, Option<SmolStr>)>::new(), true);
        for part in variable_lists(subcommands).flat_map(|it| &it.parts) {
            match part {
                Part::Variables(list) => match self.variables(list) {
                    Some(variables) => all.extend(variables.into_iter().map(|it| (it, None))),
                    None => is_known = false,
                },
                Part::NewNames(list) => {
                    all.last_mut().filter(|_| is_known)?.1 = self.checked_new_names(list)?.pop()
                }
                _ => {}
            }
        }
        (is_known || !saves).then_some(())?;
        all.retain(|(it, _)| !matches!(it.storage, Storage::Text(_)));
        let table = (self.log.is_some() && (saves || all.iter().any(|it| it.1.is_some())))
            .then(|| self.snapshot());
        let sources: Vec<_> = all.iter().map(|it| it.0.clone()).collect();
        for (source, name) in all.into_iter().filter(|(_, name)| saves || name.is_some()) {
            let spelling = name.or_else(|| self.free_name("Z", &source.spelling, "ZSC"))?;
            let mut target =
                Variable::made(&spelling, Storage::Number, Some(Format::DEFAULT), "DESCRIPTIVES");
            if let (Some(table), Some(log)) = (&table, &self.log) {
                target.cells = scores::standardized(table, &source, &sources, subcommands, log);
            }
            self.add(target);
        }
        Some(())
    }

    pub(super) fn shift_values(&mut self, subcommands: &Subcommands) -> Option<()> {
        let table = self.log.is_some().then(|| self.snapshot());
        for part in &subcommands.all {
            let source = self.variables(part.lists().next()?)?.pop()?;
            let spelling = self.new_names(part.new_names().next()?)?.pop()?;
            let mut target = Variable { spelling, ..source.copied() };
            if let (Some(table), Some(log)) = (&table, &mut self.log) {
                let is_backwards = part.words().any(|(it, _)| is_word(it, "LAG"));
                let distance = part.values().find_map(|it| it.number())? as i64;
                target.cells = scores::shifted(
                    table,
                    &source,
                    if is_backwards { -distance } else { distance },
                    log,
                );
                log.is_assumed = true;
            }
            self.add(target);
        }
        Some(())
    }

    /// The name that a procedure chooses: a letter before the old name, or else a stem and a number.
    fn free_name(&mut self, letter: &str, old: &str, stem: &str) -> Option<SmolStr> {
        let mut first = format!("{letter}{old}");
        first.truncate(first.floor_char_boundary(LONGEST_NAME));
        let mut names =
            [first.into()].into_iter().chain((1..1_000).map(|it| format_smolstr!("{stem}{it:03}")));
        self.loss = Some(Obstacle::UnnamedVariables);
        self.dictionary.is_closed.then(|| names.find(|it| self.variable(&key_of(it)).is_none()))?
    }

    /// Reports those that exist already, or are listed twice.
    pub(super) fn checked_new_names(&mut self, list: &List) -> Option<Vec<SmolStr>> {
        let written: Vec<_> = list.iter().flat_map(Item::names).take(1_000).collect();
        for (index, name) in written.iter().enumerate() {
            match written[..index].iter().any(|it| it.key == name.key)
                && list.iter().all(|it| it.names().len() == 1)
            {
                true => self.findings.push(names::taken(self.text, name.range)),
                false => self.check_new_name(name),
            }
        }
        self.new_names(list)
    }

    /// Puts a variable at the end of the dictionary, or in the place of the one with its name.
    pub(super) fn add(&mut self, variable: Variable) {
        let key = key_of(&variable.spelling);
        if let Some(log) = &mut self.log {
            log.made.push(variable.clone());
        }
        match self.variable(&key) {
            Some(old) => _ = self.put(key, Variable { place: old.place.clone(), ..variable }),
            None => _ = self.create(variable, false),
        }
    }
}
