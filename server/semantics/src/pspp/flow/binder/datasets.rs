//! Data files and named datasets: which one a command means, and what is in it.

use std::collections::BTreeMap;
use std::sync::Arc;

use exprls_syntax::TextRange;

use super::{Binder, Table};
use crate::data::{DataRequest, Dataset, Form};
use crate::pspp::lower::expression::{Key, key_of};
use crate::pspp::lower::statement::{Layout, Obstacle, Statement};
use crate::pspp::lower::subcommands::{Action, FileName, Subcommand, Subcommands};
use crate::pspp::paths::Paths;
use crate::pspp::rules::datasets as report;
use crate::pspp::run::wording::size_of;

/// All the data of a job apart from the active dataset.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Store {
    pub(super) paths: Paths,
    /// The name of the active dataset.
    active: Option<Key>,
    /// `DATASET DECLARE` has made it, and nothing has filled it.
    is_declared: bool,
    /// The other datasets.
    named: Arc<BTreeMap<Key, Arc<Table>>>,
    /// What the job has written, by the path in lower case. The copy on disk is that of an earlier run.
    saved: Arc<BTreeMap<String, Arc<Table>>>,
    /// A command that we cannot follow may have made datasets.
    may_have_others: bool,
}

/// A command reads or writes a data file.
pub(crate) struct DataUse {
    pub(crate) request: DataRequest,
    pub(crate) range: TextRange,
    pub(crate) is_written: bool,
    pub(crate) is_in_other_folder: bool,
}

/// Past this many, the job's files and datasets are no longer told apart.
const MOST_KEPT: usize = 1_000;

impl Store {
    /// For a command that may do anything. Only the files that the job has not written can still be trusted.
    pub(super) fn forget(&mut self) {
        (self.active, self.named, self.may_have_others) = (None, Arc::default(), true);
    }
}

impl Binder<'_> {
    /// Whether a command that we cannot follow may have defined macros.
    pub(crate) fn may_have_unseen_definitions(&self) -> bool {
        self.dictionary.store.may_have_others
    }

    /// The data file on disk that a command reads. `None` also for one that the job has written.
    fn read_file(
        &mut self,
        file: &FileName,
        form: Form,
        encoding: Option<String>,
    ) -> Option<Arc<Dataset>> {
        let request =
            DataRequest { path: self.dictionary.store.paths.resolve(file), form, encoding };
        let saved = &self.dictionary.store.saved;
        (!saved.contains_key(&request.path.to_lowercase()) && saved.len() < MOST_KEPT)
            .then_some(())?;
        let data = self.overview.data(self.file, &request).cloned();
        let is_in_other_folder = self.dictionary.store.paths.is_in_other_folder(file);
        self.data_uses.push(DataUse {
            request,
            range: file.range,
            is_written: false,
            is_in_other_folder,
        });
        data
    }

    /// The file that `DATA LIST` or `GET DATA` reads, or what the user has chosen in its place.
    pub(crate) fn source_of(
        &mut self,
        statement: &Statement,
        layout: &Layout,
    ) -> Option<Arc<Dataset>> {
        let own = layout.file.as_ref().zip(layout.form.clone());
        let own = own.and_then(|(file, form)| self.read_file(file, form, layout.encoding.clone()));
        let chosen =
            self.overview.chosen_for(statement).filter(|_| !self.dictionary.is_in_input_program);
        chosen.cloned().or(own)
    }

    /// What a command gets that names `*`, a dataset or an SPSS data file.
    pub(super) fn input(&mut self, file: &FileName, encoding: Option<String>) -> Arc<Table> {
        let (store, key) = (&self.dictionary.store, key_of(&file.text));
        if file.is_active_dataset() || store.active.as_ref() == Some(&key) {
            return Arc::new(self.snapshot());
        }
        let kept = store
            .named
            .get(&key)
            .or_else(|| store.saved.get(&store.paths.resolve(file).to_lowercase()));
        if let Some(table) = kept {
            return table.clone();
        }
        if !file.text.contains(['.', '/', '\\']) && store.paths.resolve(file) == file.text {
            self.check_dataset_name(file, file.is_quoted);
        }
        self.read_file(file, Form::Saved, encoding)
            .map(|it| Arc::new(self.table_of(&it)))
            .unwrap_or_default()
    }

    /// Writes a dataset or a file. `None` stands for content that we do not know.
    pub(super) fn output(&mut self, file: &FileName, table: Option<Table>) {
        let (store, key) = (&mut self.dictionary.store, key_of(&file.text));
        let mut table = table.unwrap_or_default();
        table.about.cause = table.about.cause.or(self
            .log
            .as_ref()
            .filter(|_| table.about.count.is_none())
            .map(|it| it.number));
        if store.named.contains_key(&key) {
            Arc::make_mut(&mut store.named).insert(key, Arc::new(table));
        } else if store.saved.len() < MOST_KEPT {
            let request =
                DataRequest { path: store.paths.resolve(file), form: Form::Saved, encoding: None };
            Arc::make_mut(&mut store.saved).insert(request.path.to_lowercase(), Arc::new(table));
            self.data_uses.push(DataUse {
                request,
                range: file.range,
                is_written: true,
                is_in_other_folder: false,
            });
        }
    }

    pub(super) fn get(&mut self, statement: &Statement, subcommands: &Subcommands) {
        let encoding = subcommands.named("ENCODING").and_then(Subcommand::string);
        let own = subcommands.file().map(|it| self.input(it, encoding)).unwrap_or_default();
        let chosen = self.overview.chosen_for(statement).map(|it| Arc::new(self.table_of(it)));
        let is_chosen = chosen.is_some();
        let table = chosen.unwrap_or(own);
        self.leave_dataset();
        self.restore(&table);
        subcommands.reshapes().for_each(|it| self.reshape(it));
        if !subcommands.is_whole {
            self.forget_names();
        }
        if let (Some(file), true) = (subcommands.file(), self.log.is_some()) {
            let (path, size) =
                (self.dictionary.store.paths.resolve(file), size_of(&self.snapshot()));
            let name = path.rsplit('/').next().unwrap_or_default();
            let is_saved = self.dictionary.store.saved.contains_key(&path.to_lowercase());
            self.log
                .iter_mut()
                .for_each(|it| it.note_source(name, is_saved && !is_chosen, size.clone()));
        }
    }

    pub(super) fn save(&mut self, action: Action, subcommands: &Subcommands) {
        let mut table = self.snapshot();
        if let Some(log) = &mut self.log {
            if action == Action::Xsave {
                (table.about.count, table.about.cause) = (None, Some(log.number));
            } else if subcommands.has_word("UNSELECTED", "DELETE") {
                table = table.filtered();
            }
        }
        if subcommands.reshapes().next().is_some() {
            table = self.within(&table, |it| {
                subcommands.reshapes().for_each(|reshape| it.reshape(reshape))
            });
        }
        (table.about.filter, table.about.splits) = Default::default();
        if let Some(log) = &mut self.log {
            log.summary = size_of(&table);
        }
        if let Some(file) = subcommands.file() {
            self.output(file, (subcommands.is_whole && action != Action::Export).then_some(table));
        }
    }

    /// A procedure may write a dataset or a file of its own.
    pub(super) fn note_outputs(&mut self, statement: &Statement) {
        let source = &self.text[statement.range];
        let mut words = source.split(|it: char| it.is_whitespace() || "/=()".contains(it));
        let writes =
            words.any(|it| it.eq_ignore_ascii_case("OUTFILE") || it.eq_ignore_ascii_case("OUT"));
        for text in source.split(['\'', '"']).skip(1).step_by(2).filter(|_| writes) {
            self.output(
                &FileName { text: text.into(), range: statement.name_range, is_quoted: true },
                None,
            );
        }
    }

    /// Before other data become the active dataset. IBM SPSS keeps one that has a name, and PSPP puts the
    /// new data under that name.
    pub(super) fn leave_dataset(&mut self) {
        let is_declared = std::mem::take(&mut self.dictionary.store.is_declared);
        if !self.overview.is_for_pspp && !is_declared {
            self.put_aside();
        }
    }

    fn put_aside(&mut self) {
        if let Some(name) = self.dictionary.store.active.take() {
            self.end_temporary();
            let table = self.snapshot();
            self.keep_dataset(name, table);
        }
    }

    fn keep_dataset(&mut self, name: Key, table: Table) {
        let store = &mut self.dictionary.store;
        match store.named.len() < MOST_KEPT {
            true => _ = Arc::make_mut(&mut store.named).insert(name, Arc::new(table)),
            false => store.forget(),
        }
    }

    fn take_dataset(&mut self, name: &Key) -> Option<Arc<Table>> {
        let named = &mut self.dictionary.store.named;
        named.contains_key(name).then(|| Arc::make_mut(named).remove(name))?
    }

    /// One of the `DATASET` commands.
    pub(super) fn dataset(&mut self, action: Action, subcommands: &Subcommands) {
        let Some(file) = subcommands.file() else {
            // `DATASET CLOSE ALL`, or a fault.
            let store = &mut self.dictionary.store;
            (store.active, store.named, store.may_have_others) =
                (None, Arc::default(), !subcommands.is_whole);
            if action == Action::ActivateDataset {
                self.forget_names();
            }
            return;
        };
        let name = key_of(&file.text);
        let is_active =
            self.dictionary.store.active.as_ref() == Some(&name) || file.is_active_dataset();
        match action {
            Action::NameDataset => {
                self.take_dataset(&name);
                (self.dictionary.store.active, self.dictionary.store.is_declared) =
                    (Some(name), false);
            }
            Action::ActivateDataset if is_active => {}
            Action::ActivateDataset => {
                let table = self.take_dataset(&name);
                if table.is_none() {
                    self.check_dataset_name(file, false);
                }
                self.put_aside();
                self.restore(&table.clone().unwrap_or_default());
                self.loss = table.is_none().then_some(Obstacle::UnknownDataset);
                let is_declared = table.is_some_and(|it| *it == Table::default());
                (self.dictionary.store.active, self.dictionary.store.is_declared) =
                    (Some(name), is_declared);
            }
            Action::CloseDataset if is_active => self.dictionary.store.active = None,
            Action::CloseDataset if self.take_dataset(&name).is_none() => {
                self.check_dataset_name(file, false)
            }
            Action::CopyDataset => {
                let table = self.snapshot();
                self.dictionary.store.active.take_if(|_| is_active);
                self.keep_dataset(name, table);
            }
            Action::DeclareDataset
                if !is_active && !self.dictionary.store.named.contains_key(&name) =>
            {
                self.keep_dataset(name, Table::default())
            }
            _ => {}
        }
    }

    /// For a name that no dataset of the job has. IBM SPSS may have had one open before the job started.
    fn check_dataset_name(&mut self, file: &FileName, may_be_file: bool) {
        let store = &self.dictionary.store;
        let known = store.named.keys().chain(&store.active).map(|it| it.as_str());
        let is_sure = self.overview.is_for_pspp && !store.may_have_others && !may_be_file;
        self.findings.extend(report::unknown_dataset(file, known, is_sure));
    }

    /// Whether `file` is the active dataset, by `*` or by its name.
    pub(super) fn is_active(&self, file: &FileName) -> bool {
        file.is_active_dataset() || self.dictionary.store.active == Some(key_of(&file.text))
    }
}
