//! What each command that is made of subcommands does to the dictionary.

use super::{Binder, Temporary};
use crate::pspp::lower::expression::key_of;
use crate::pspp::lower::statement::{Obstacle, Statement};
use crate::pspp::lower::subcommands::{Action, Subcommands};
use crate::pspp::rules::datasets as report;

impl Binder<'_> {
    pub(super) fn act(&mut self, statement: &Statement, action: Action, subcommands: &Subcommands) {
        report::command(self, statement, action, subcommands);
        // These make their variables in the permanent dictionary.
        if matches!(
            action,
            Action::Rank | Action::Autorecode | Action::ShiftValues | Action::SortVariables
        ) {
            self.end_temporary();
        }
        let is_whole = subcommands.is_whole;
        let named = match action {
            Action::Rank => self.rank(subcommands),
            Action::Autorecode => self.autorecode(subcommands),
            Action::Descriptives if self.dictionary.temporary == Temporary::No => {
                self.descriptives(subcommands)
            }
            Action::Descriptives => {
                self.check_lists(subcommands);
                (subcommands.named("SAVE").is_none()
                    && subcommands.all.iter().all(|it| it.new_names().next().is_none()))
                .then_some(())
            }
            Action::ShiftValues => self.shift_values(subcommands),
            Action::AddingProcedure => {
                self.check_lists(subcommands);
                None
            }
            _ => {
                self.change(statement, action, subcommands);
                Some(())
            }
        };
        if action.reads_cases() {
            self.run_procedure(false);
            self.dictionary.about.is_filter_used |=
                self.dictionary.about.filter.is_some() && action != Action::Execute;
            self.dictionary.has_new_missing_values &= action == Action::Execute;
        }
        let may_add = matches!(action, Action::Rank | Action::Autorecode | Action::ShiftValues);
        if named.is_none() || may_add && !is_whole {
            self.open();
            self.loss = Some(if is_whole { Obstacle::UnnamedVariables } else { Obstacle::Fault });
        }
    }

    fn change(&mut self, statement: &Statement, action: Action, subcommands: &Subcommands) {
        let first = |binder: &mut Binder| {
            let list = subcommands.all.first()?.lists().next()?;
            Some(binder.existing(list, false)?.iter().map(|it| key_of(it)).collect::<Vec<_>>())
        };
        match action {
            Action::Get => self.get(statement, subcommands),
            Action::Save | Action::Xsave | Action::Export => self.save(action, subcommands),
            _ if action.is_join() => self.join(action, subcommands, statement.name_range),
            Action::Aggregate => self.aggregate(subcommands, statement.name_range),
            Action::SortVariables => self.sort_variables(subcommands),
            Action::VarsToCases | Action::CasesToVars => {
                let is_known = match action {
                    Action::VarsToCases => self.vars_to_cases(subcommands),
                    _ => self.cases_to_vars(subcommands),
                };
                if is_known.is_none() || !subcommands.is_whole {
                    self.start_dataset(false);
                    self.loss = Some(Obstacle::UnnamedVariables);
                }
            }
            Action::NewData => {
                self.check_lists(subcommands);
                let reads_file =
                    subcommands.command.starts_with("GET") || subcommands.command == "IMPORT";
                if reads_file {
                    self.leave_dataset();
                }
                self.start_dataset(false);
                self.loss = (!reads_file).then_some(Obstacle::NotRun);
            }
            Action::NewFile => {
                self.leave_dataset();
                self.start_dataset(false);
            }
            Action::Weight => {
                self.dictionary.about.weight = first(self).and_then(|mut it| it.pop())
            }
            Action::Filter | Action::UseAll => {
                let filter = first(self).and_then(|mut it| it.pop());
                (self.dictionary.about.filter, self.dictionary.about.is_filter_used) =
                    (filter, false);
            }
            Action::SplitFile => self.dictionary.about.splits = first(self).unwrap_or_default(),
            Action::NameDataset
            | Action::ActivateDataset
            | Action::CopyDataset
            | Action::DeclareDataset
            | Action::CloseDataset => self.dataset(action, subcommands),
            Action::ChangeFolder | Action::FileHandle => {
                self.dictionary.store.paths.pass(statement)
            }
            Action::ApplyDictionary => self.doubt_descriptions(),
            _ => {
                self.check_lists(subcommands);
                self.note_outputs(statement);
            }
        }
    }

    fn check_lists(&mut self, subcommands: &Subcommands) {
        let is_only_described = subcommands.command.starts_with("VARIABLE");
        for list in subcommands.all.iter().flat_map(|it| it.lists()) {
            self.check_list(list, is_only_described);
        }
    }
}
