//! Follows which variables there are, in what order, and with what types and labels.

use std::sync::Arc;

use exprls_syntax::pspp::*;
use rustc_hash::FxHashSet;
use smol_str::SmolStr;

use super::facts::{Binding, Known, Place, Replacements, Stamp, Variable, Vector};
use super::{Flow, Temporary};
use crate::data::Dataset;
use crate::pspp::analysis::PsppAnalysis;
use crate::pspp::eval::value::Storage;
use crate::pspp::lower::expression::{Key, key_of};
use crate::pspp::lower::statement::{
    Action, Declaration, Item, List, Property, Reshape, Statement, VectorDefinition,
};
use crate::pspp::rules::names;

/// How many vectors, scratch variables and stand-ins the state holds.
pub(super) const MOST_IN_STATE: usize = 64;

impl Flow<'_> {
    pub(super) fn change_dictionary(&mut self, statement: &Statement) {
        if let Some(data) = self.file.data_of(statement).filter(|_| !self.state.is_in_input_program)
        {
            self.start_dataset();
            self.load(data);
            if let Action::Get(_, reshapes) = &statement.action {
                reshapes.iter().for_each(|it| self.reshape(it));
            }
            return;
        }
        match (&statement.action, statement.kind) {
            (Action::Declare(declarations), _) => {
                declarations.iter().for_each(|it| self.declare(it, false))
            }
            (Action::Read(layout), _) => {
                if self.state.is_in_input_program {
                    self.forget_values();
                } else {
                    self.start_dataset();
                    self.state.is_closed = true;
                }
                layout.fields.iter().for_each(|it| self.declare(it, true));
            }
            (Action::Vectors(definitions), _) => {
                definitions.iter().for_each(|it| self.define_vector(it))
            }
            (Action::Reshape(reshapes), _) => reshapes.iter().for_each(|it| self.reshape(it)),
            (Action::Describe(descriptions), _) => {
                descriptions.iter().for_each(|(list, it)| self.describe(list, it))
            }
            (Action::Include(path), _) => self.include(path),
            (_, GET | ADDING_PROCEDURE) => self.start_dataset(),
            (_, INPUT_PROGRAM | FILE_TYPE) => {
                self.start_dataset();
                (self.state.is_closed, self.state.is_in_input_program) =
                    (statement.kind == INPUT_PROGRAM, true);
            }
            (_, END_CASE | END_INPUT) => {
                self.state.is_in_input_program &= statement.kind == END_CASE;
                self.forget_values();
            }
            (_, TEMPORARY) if self.state.temporary == Temporary::No => {
                self.state.temporary = Temporary::Selecting
            }
            // Only IBM SPSS ends the scratch variables here.
            (_, SORT_CASES) if !self.state.scratch.is_empty() => self.start_dataset(),
            (_, PROCEDURE | SORT_CASES | INLINE_DATA) => self.run_procedure(),
            (_, NEW_DATA | ALTER_TYPE) => self.forget_names(),
            _ => {}
        }
    }

    /// For a command that may do anything.
    pub(super) fn forget(&mut self) {
        self.forget_names();
        self.doubt_blocks();
        (self.state.may_be_in_block, self.state.may_have_vectors) = (true, true);
    }

    pub(super) fn forget_names(&mut self) {
        self.names.clear();
        self.drop_undo();
        let state = &mut *self.state;
        (state.is_closed, state.last, state.epoch) = (false, None, 0);
        state.scratch.clear();
        state.vectors.iter_mut().for_each(|(_, vector)| *vector = Arc::default());
        if state.temporary != Temporary::No {
            state.temporary = Temporary::Maybe;
        }
    }

    fn start_dataset(&mut self) {
        self.forget_names();
        self.run_procedure();
    }

    fn run_procedure(&mut self) {
        if matches!(self.state.temporary, Temporary::Changing | Temporary::Maybe)
            || self.state.scratch.len() == MOST_IN_STATE
        {
            self.forget_names();
        }
        for key in std::mem::take(&mut self.state.scratch) {
            self.names.set(key, None);
        }
        let state = &mut *self.state;
        (state.temporary, state.may_have_vectors) = (Temporary::No, false);
        state.may_be_in_block &= !state.blocks.is_empty();
        state.vectors.clear();
    }

    pub(super) fn load(&mut self, data: &Dataset) {
        if self.state.allowance.spend(data.variables.len()).is_some() {
            data.variables.iter().for_each(|it| _ = self.create(Variable::from_data(it), false));
            self.state.is_closed = true;
        }
    }

    /// The variables that the included file leaves are known, but it may have started with any.
    fn include(&mut self, path: &str) {
        self.forget();
        let files = self.file.linked.includes.get(path).into_iter().flatten();
        for variables in
            files.filter_map(|it| PsppAnalysis::of(&**it)).map(PsppAnalysis::final_variables)
        {
            let variables =
                self.state.allowance.spend(variables.len()).map_or(&[][..], |()| variables);
            for variable in variables.iter().filter(|it| !it.spelling.starts_with('#')) {
                let (place, values) = Default::default();
                self.put(
                    key_of(&variable.spelling),
                    Variable { place, values, ..(**variable).clone() },
                );
            }
        }
    }

    fn put(&mut self, key: Key, variable: Variable) -> Arc<Variable> {
        let variable = Arc::new(variable);
        self.names.set(key, Some(variable.clone()));
        variable
    }

    /// Adds a variable that is sure to be new at the end of the dictionary.
    fn create(&mut self, mut variable: Variable, starts_empty: bool) -> Arc<Variable> {
        let key = key_of(&variable.spelling);
        let is_scratch = self.note_scratch(&key);
        variable.place = match is_scratch {
            true => Place::Unknown,
            // Another variable may still name an earlier one of this name as its neighbour, and
            // `DO REPEAT` makes its variables in another order than we do.
            false
                if self.names.get(&key).is_some()
                    || self.state.blocks.iter().any(|it| it.kind == DO_REPEAT) =>
            {
                self.state.last = None;
                Place::Unknown
            }
            false => Place::After(self.state.last.replace(key.clone())),
        };
        let initial = variable
            .storage
            .initial()
            .filter(|_| starts_empty && !is_scratch && !self.file.keeps_values());
        let stamp = Stamp { epoch: self.state.epoch, loop_depth: 0 };
        let values = [initial.map(|value| Arc::new(Known { value, samples: None, stamp })), None];
        self.put(key, Variable { values, is_created: true, ..variable })
    }

    /// Makes sure of the variable that a command sets to a value of `storage`.
    pub(super) fn ensure(&mut self, key: &Key, spelling: &str, storage: Storage) -> Arc<Variable> {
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
            None if self.state.is_closed => {
                // A string needs declaring, which is reported once. After that we read it as it was meant.
                let storage = if storage == Storage::Unknown { Storage::Number } else { storage };
                self.create(Variable::new(spelling, storage, None), true)
            }
            None => {
                if !self.note_scratch(key) {
                    self.state.last = None;
                }
                let spelling = spelling.into();
                self.put(
                    key.clone(),
                    Variable { spelling, storage, is_created: true, ..Variable::default() },
                )
            }
        }
    }

    fn note_scratch(&mut self, key: &Key) -> bool {
        if key.starts_with('#') && self.state.scratch.len() < MOST_IN_STATE {
            self.state.scratch.push(key.clone());
        }
        key.starts_with('#')
    }

    fn declare(&mut self, declaration: &Declaration, is_read: bool) {
        let Declaration { spelling, key, format, .. } = declaration;
        let mut storage = format.map_or(Storage::Unknown, |it| it.storage());
        if declaration.is_format_borrowed && storage != Storage::Number && !self.file.is_for_pspp {
            storage = Storage::Unknown;
        }
        let create = |flow: &mut Flow, spelling: &str| {
            flow.create(Variable::new(spelling, storage, *format), !is_read);
        };
        match self.binding(key) {
            Binding::StandIn(replacements) => match &*replacements {
                Replacements::Variables(names)
                    if self.state.allowance.spend(names.len()).is_some() =>
                {
                    names.iter().for_each(|it| create(self, it));
                }
                _ => self.forget_names(),
            },
            // An input program may read the same variable in several places.
            Binding::Variable(..) if is_read => {}
            Binding::Variable(old, _)
                if old.is_created && self.state.temporary == Temporary::No =>
            {
                self.checked
                    .findings
                    .extend(declaration.range.map(|it| names::duplicate(self.text, it)));
            }
            _ => create(self, spelling),
        }
    }

    fn define_vector(&mut self, definition: &VectorDefinition) {
        definition.created.iter().for_each(|it| self.declare(it, false));
        let members = match definition.created.is_empty() {
            true => self.existing(&definition.existing, false),
            false => Some(definition.created.iter().map(|it| it.spelling.clone()).collect()),
        };
        let first = members.iter().flatten().next().and_then(|it| self.variable(&key_of(it)));
        let storage = match first.map_or(Storage::Unknown, |it| it.storage) {
            Storage::Text(_) => Storage::Text(None),
            storage => storage,
        };
        if self.stand_in(&definition.name.key).is_some() {
            self.forget();
        }
        if self.state.vectors.len() == MOST_IN_STATE {
            self.state.vectors.remove(0);
            self.state.may_have_vectors = true;
        }
        self.state
            .vectors
            .push((definition.name.key.clone(), Arc::new(Vector { members, storage })));
    }

    fn reshape(&mut self, reshape: &Reshape) {
        let done = match reshape {
            Reshape::Keep(list) => self.existing(list, false).map(|kept| {
                let mut seen = FxHashSet::default();
                let keys = kept.iter().map(|it| key_of(it)).filter(|it| seen.insert(it.clone()));
                let kept: Vec<_> = keys.filter_map(|it| self.variable(&it)).collect();
                let is_closed = self.state.is_closed;
                self.forget_names();
                self.state.is_closed = is_closed;
                kept.into_iter().for_each(|it| _ = self.create(Arc::unwrap_or_clone(it), false));
            }),
            Reshape::Drop(list) => self.existing(list, false).map(|dropped| {
                dropped.iter().for_each(|it| self.names.set(key_of(it), None));
            }),
            Reshape::Rename(old, new) => {
                let names = self.existing(old, false).zip(self.new_names(new));
                names
                    .filter(|(old, new)| old.len() == new.len())
                    .map(|(old, new)| self.rename(&old, &new))
            }
        };
        // The vectors, and what the blocks would restore, go by the old names. And only PSPP runs
        // the data to drop a variable, which ends the scratch variables.
        self.state.vectors.iter_mut().for_each(|(_, vector)| *vector = Arc::default());
        if done.is_none()
            || !self.state.blocks.is_empty()
            || !self.state.scratch.is_empty() && matches!(reshape, Reshape::Drop(_))
        {
            self.forget_names();
        }
    }

    fn rename(&mut self, old: &[SmolStr], new: &[SmolStr]) {
        let variables: Vec<_> = old.iter().map(|it| self.variable(&key_of(it))).collect();
        old.iter().for_each(|it| self.names.set(key_of(it), None));
        for (variable, spelling) in variables.into_iter().zip(new) {
            let variable = variable.map(Arc::unwrap_or_clone).unwrap_or_default();
            self.put(
                key_of(spelling),
                Variable {
                    spelling: spelling.clone(),
                    place: Place::Unknown,
                    is_created: true,
                    ..variable
                },
            );
        }
    }

    fn describe(&mut self, list: &List, property: &Property) {
        let is_missing = matches!(property, Property::Missing(_));
        let spellings = match &list[..] {
            [Item::All] => self.all_spellings(),
            _ => self.existing(list, !is_missing),
        };
        if spellings.is_none() && is_missing {
            self.forget_names();
        }
        for spelling in spellings.into_iter().flatten() {
            let key = key_of(&spelling);
            let mut variable = match self.variable(&key) {
                Some(known) => Arc::unwrap_or_clone(known),
                None if self.state.is_closed => continue,
                None => Variable { spelling, ..Variable::default() },
            };
            variable.describe(property);
            self.put(key, variable);
        }
    }
}
