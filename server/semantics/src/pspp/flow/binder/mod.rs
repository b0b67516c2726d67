//! Keeps the dictionary of a job, and tells what each name and each list stands for.
//!
//! The flow and the run on real cases each drive a binder of their own down the job.

mod actions;
pub(crate) mod aggregate;
mod commands;
mod datasets;
pub(crate) mod joins;
mod lists;
mod order;
mod restructure;
mod scores;
mod table;

use std::sync::Arc;

use smol_str::SmolStr;

pub(crate) use self::datasets::DataUse;
pub(crate) use self::table::{About, Cells, Table};
use super::facts::{Binding, Fact, Known, Replacements, Stamp, Variable, Vector};
use crate::incremental::names::Names;
use crate::program::FileId;
use crate::pspp::eval::value::Storage;
use crate::pspp::lower::expression::{Key, key_of};
use crate::pspp::lower::overview::Overview;
use crate::pspp::lower::statement::{Allowance, Obstacle};
use crate::pspp::run::record::Log;
use crate::{Finding, spelling};

/// How many vectors, scratch variables and stand-ins a [`Dictionary`] lists.
pub(super) const MOST_LISTED: usize = 64;

/// All that is known of the dictionary, apart from each variable. It is copied for each block.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Dictionary {
    /// We know every variable.
    pub(crate) is_closed: bool,
    order: order::Order,
    /// It moves on wherever a command may set variables that we cannot name.
    pub(super) epoch: u32,
    vectors: Vec<(Key, Arc<Vector>)>,
    /// A macro or an unread file may have defined a vector.
    pub(super) may_have_vectors: bool,
    scratch: Vec<Key>,
    /// PSPP and IBM SPSS differ on whether the last command that read the data ended the scratch variables.
    may_have_scratch: bool,
    pub(crate) temporary: Temporary,
    /// The dataset as it was at `TEMPORARY`.
    permanent: Option<Arc<Table>>,
    /// `XSAVE`, `WRITE` or `PRINT` has come since `TEMPORARY`.
    pub(crate) has_output: bool,
    /// Some transformations are sure to be waiting for the next procedure.
    pub(crate) has_pending: bool,
    /// No procedure has used the last `MISSING VALUES`.
    pub(crate) has_new_missing_values: bool,
    pub(crate) about: About,
    store: datasets::Store,
    pub(crate) is_in_input_program: bool,
    /// Those of each open `DO REPEAT`, the outermost first.
    pub(crate) stand_ins: Vec<StandIns>,
    pub(crate) allowance: Allowance,
}

pub(crate) type StandIns = Vec<(Key, Arc<Replacements>)>;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Temporary {
    #[default]
    No,
    /// `TEMPORARY` is in force, and only cases have been dropped since.
    Selecting,
    Changing,
    /// A command that we do not know may have ended it.
    Maybe,
}

pub(crate) struct Binder<'a> {
    pub(crate) overview: &'a Overview,
    file: FileId,
    /// That of the block.
    pub(crate) text: &'a str,
    pub(crate) dictionary: &'a mut Dictionary,
    names: &'a mut Names<Fact>,
    pub(crate) findings: Vec<Finding>,
    pub(super) data_uses: Vec<DataUse>,
    /// Why the command at hand has lost track of some variables, if it has.
    pub(super) loss: Option<Obstacle>,
    /// In a run, where the command at hand says what it did. Commands then also work out their cases.
    pub(crate) log: Option<&'a mut Log>,
    /// It has lost track of the variables since this was last cleared.
    pub(crate) has_forgotten: bool,
}

impl<'a> Binder<'a> {
    pub(crate) fn new(
        overview: &'a Overview,
        (file, text): (FileId, &'a str),
        dictionary: &'a mut Dictionary,
        names: &'a mut Names<Fact>,
    ) -> Binder<'a> {
        Binder {
            overview,
            file,
            text,
            dictionary,
            names,
            findings: Vec::new(),
            data_uses: Vec::new(),
            loss: None,
            log: None,
            has_forgotten: false,
        }
    }

    pub(crate) fn variable(&mut self, key: &str) -> Option<Arc<Variable>> {
        self.names.get(key).and_then(Fact::variable).cloned()
    }

    pub(crate) fn vector(&self, key: &Key) -> Option<Arc<Vector>> {
        self.dictionary.vectors.iter().rev().find(|(it, _)| it == key).map(|(_, it)| it.clone())
    }

    #[inline]
    pub(crate) fn stand_in(&self, key: &Key) -> Option<Arc<Replacements>> {
        // An outer `DO REPEAT` pastes first.
        self.dictionary
            .stand_ins
            .iter()
            .flatten()
            .find(|(it, _)| it == key)
            .map(|(_, it)| it.clone())
    }

    /// What a name that is read or set stands for. No value of a variable is taken to hold.
    pub(crate) fn binding(&mut self, key: &Key) -> Binding {
        if let Some(replacements) = self.stand_in(key) {
            return Binding::StandIn(replacements);
        }
        match self.variable(key) {
            Some(variable) => Binding::Variable(variable, [false; 2]),
            None if self.knows_all_like(key) => Binding::Absent(None),
            None => Binding::Free,
        }
    }

    /// What the name before a `(` stands for.
    pub(crate) fn callee(&self, key: &Key) -> Binding {
        let vector = || self.vector(key).map(Binding::Vector);
        self.stand_in(key).map(Binding::StandIn).or_else(vector).unwrap_or_default()
    }

    fn knows_all_like(&self, key: &Key) -> bool {
        self.dictionary.is_closed && !(self.dictionary.may_have_scratch && is_scratch(key))
    }

    pub(crate) fn put(&mut self, key: Key, variable: Variable) -> Arc<Variable> {
        let variable = Arc::new(variable);
        self.names.set(key, Fact::Variable(variable.clone()));
        variable
    }

    /// Adds a variable that is sure to be new at the end of the dictionary.
    fn create(&mut self, variable: Variable, starts_empty: bool) -> Arc<Variable> {
        let key = key_of(&variable.spelling);
        let starts_empty =
            starts_empty && !(self.note_scratch(&key) && self.dictionary.may_have_scratch);
        let is_sure = starts_empty && !is_scratch(&key) && !self.overview.keeps_values();
        let stamp = Stamp { epoch: self.dictionary.epoch, loop_depth: 0 };
        let initial = variable.storage.initial().filter(|_| is_sure);
        let values = [initial.map(|value| Arc::new(Known { value, samples: None, stamp })), None];
        let place = self.append(&key);
        self.put(key, Variable { values, place, is_created: true, starts_empty, ..variable })
    }

    /// Makes sure of the variable that a command sets to a value of `storage`.
    pub(crate) fn ensure(&mut self, key: &Key, spelling: &str, storage: Storage) -> Arc<Variable> {
        match self.variable(key) {
            Some(old)
                if old.storage != Storage::Unknown
                    || storage == Storage::Unknown && old.is_created =>
            {
                old
            }
            Some(old) => {
                self.put(key.clone(), Variable { storage, is_created: true, ..(*old).clone() })
            }
            None if self.knows_all_like(key) => {
                // A string needs declaring, which is reported once. After that we read it as it was meant.
                let storage = if storage == Storage::Unknown { Storage::Number } else { storage };
                let origin = Some(SmolStr::new_static("by the first command that sets it"));
                self.create(Variable { origin, ..Variable::new(spelling, storage, None) }, true)
            }
            None => {
                self.note_scratch(key);
                self.dictionary.order.interrupt(key);
                let spelling = spelling.into();
                self.put(
                    key.clone(),
                    Variable { spelling, storage, is_created: true, ..Variable::default() },
                )
            }
        }
    }

    fn note_scratch(&mut self, key: &Key) -> bool {
        if is_scratch(key) && self.dictionary.scratch.len() < MOST_LISTED {
            self.dictionary.scratch.push(key.clone());
        }
        is_scratch(key)
    }

    /// For when variables that we cannot name may have been added.
    pub(crate) fn open(&mut self) {
        (self.dictionary.is_closed, self.dictionary.order) = Default::default();
    }

    pub(super) fn forget_values(&mut self) {
        self.dictionary.epoch += 1;
    }

    pub(super) fn forget_names(&mut self) {
        self.clear();
        self.has_forgotten = true;
        (self.dictionary.about, self.dictionary.permanent, self.dictionary.has_pending) =
            Default::default();
        if self.dictionary.temporary != Temporary::No {
            self.dictionary.temporary = Temporary::Maybe;
        }
    }

    fn clear(&mut self) {
        self.names.clear();
        self.open();
        self.dictionary.epoch = 0;
        self.dictionary.scratch.clear();
        self.dictionary.vectors.iter_mut().for_each(|(_, vector)| *vector = Arc::default());
    }

    /// With the scratch variables, in no particular order.
    pub(crate) fn all_variables(&mut self) -> Vec<(Key, Arc<Variable>)> {
        let all = self.names.all().iter();
        all.filter_map(|(key, it)| Some((key.clone(), it.variable()?.clone()))).collect()
    }

    pub(crate) fn recent_variables(
        &self,
        is_wanted: impl Fn(&str) -> bool,
    ) -> impl Iterator<Item = &Arc<Variable>> {
        self.names.newest_first(is_wanted).filter_map(Fact::variable)
    }

    /// The keys of the stand-ins and vectors.
    pub(crate) fn other_names(&self) -> impl Iterator<Item = &Key> {
        let stand_ins = self.dictionary.stand_ins.iter().flatten().map(|(key, _)| key);
        stand_ins.chain(self.dictionary.vectors.iter().map(|(key, _)| key))
    }

    pub(crate) fn nearest(&mut self, key: &Key) -> Option<SmolStr> {
        // Bounds the work in a file that has thousands of both variables and slips.
        const FROM_EACH_END: usize = 1_000;
        const MOST_COMPARED: usize = 64;
        let letters = |name: &str| name.bytes().fold(0u64, |bits, it| bits | 1 << (it % 64));
        let (all, wanted) = (self.names.all(), letters(key));
        let recent = all.iter().skip(FROM_EACH_END).rev().take(FROM_EACH_END);
        let alike = (all.iter().take(FROM_EACH_END).chain(recent))
            .filter(|(it, _)| {
                it.len().abs_diff(key.len()) <= 2 && (letters(it) ^ wanted).count_ones() <= 4
            })
            .filter_map(|(_, fact)| Some(fact.variable()?.spelling.as_str()));
        spelling::nearest(key, alike.take(MOST_COMPARED)).map(Into::into)
    }
}

pub(crate) fn is_scratch(key: &str) -> bool {
    key.starts_with('#')
}
