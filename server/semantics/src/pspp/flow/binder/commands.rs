//! What each command does to the dictionary.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;

use super::{Binder, MOST_LISTED, Temporary, is_scratch};
use crate::data::Dataset;
use crate::pspp::eval::value::Storage;
use crate::pspp::flow::facts::{Binding, Fact, Replacements, Variable, Vector};
use crate::pspp::lower::expression::{Key, key_of};
use crate::pspp::lower::statement::{
    Command, Declaration, Item, List, Property, Reshape, Statement, VectorDefinition,
};
use crate::pspp::rules::names;

impl Binder<'_> {
    /// The caller makes the variables that a transformation sets, with [`Binder::ensure`].
    pub(crate) fn apply(&mut self, statement: &Statement) {
        let data = self
            .overview
            .data_of(self.file, statement)
            .filter(|_| !self.dictionary.is_in_input_program);
        match (&statement.command, data) {
            (Command::Get(_, reshapes), Some(data)) => {
                self.load(data);
                reshapes.iter().for_each(|it| self.reshape(it));
            }
            (_, Some(data)) => self.load(data),
            (command, None) => self.apply_command(command),
        }
        let keeps_cases_as_they_are = matches!(
            statement.command,
            Command::SelectIf(_)
                | Command::Sample
                | Command::Temporary
                | Command::Insert(_)
                | Command::Utility
                | Command::Prose
                | Command::Let(_)
        );
        if self.dictionary.temporary == Temporary::Selecting && !keeps_cases_as_they_are {
            self.dictionary.temporary = Temporary::Changing;
        }
    }

    fn apply_command(&mut self, command: &Command) {
        match command {
            Command::Declare(declarations) => {
                declarations.iter().for_each(|it| self.declare(it, false))
            }
            Command::Vectors(definitions) => {
                definitions.iter().for_each(|it| self.define_vector(it))
            }
            Command::Reshape(reshape) => self.reshape(reshape),
            Command::Describe(all) => all.iter().for_each(|(list, it)| self.describe(list, it)),
            Command::AlterType(list) => self.alter(list),
            Command::Read(layout) => {
                match self.dictionary.is_in_input_program {
                    true => self.forget_values(),
                    false => self.start_dataset(!layout.fields.is_empty()),
                }
                layout.fields.iter().for_each(|it| self.declare(it, true));
            }
            Command::Get(..) => self.start_dataset(false),
            Command::InputProgram | Command::FileType => {
                self.start_dataset(matches!(command, Command::InputProgram));
                self.dictionary.is_in_input_program = true;
            }
            Command::EndCase | Command::EndInput => {
                self.dictionary.is_in_input_program &= matches!(command, Command::EndCase);
                self.forget_values();
            }
            Command::Temporary if self.dictionary.temporary == Temporary::No => {
                self.dictionary.temporary = Temporary::Selecting
            }
            Command::Procedure { adds_variables } => {
                self.run_procedure(false);
                if *adds_variables {
                    self.open();
                }
            }
            Command::InlineData(_) => self.run_procedure(false),
            // Only IBM SPSS ends the scratch variables here.
            Command::Sort(_) => self.run_procedure(true),
            Command::NewData | Command::AssignNothing(_) => self.forget_names(),
            Command::Unknown(_) => self.forget(),
            Command::Assign(_)
            | Command::DoIf(_)
            | Command::ElseIf(_)
            | Command::Else
            | Command::EndIf
            | Command::SelectIf(_)
            | Command::Loop(_)
            | Command::EndLoop(_)
            | Command::Break
            | Command::DoRepeat(_)
            | Command::EndRepeat
            | Command::Recode(_)
            | Command::Count(_)
            | Command::PrintSpace(_)
            | Command::Reread(_)
            | Command::Sample
            | Command::Leave(_)
            | Command::Temporary
            | Command::Set(_)
            | Command::Insert(_)
            | Command::Define(_)
            | Command::Utility
            | Command::Prose
            | Command::Let(_)
            | Command::Bare(_) => {}
        }
    }

    /// For a command that may do anything.
    pub(crate) fn forget(&mut self) {
        self.forget_names();
        self.dictionary.may_have_vectors = true;
    }

    fn start_dataset(&mut self, is_closed: bool) {
        self.forget_names();
        self.run_procedure(false);
        (self.dictionary.is_closed, self.dictionary.order.is_whole) = (is_closed, is_closed);
    }

    pub(crate) fn load(&mut self, data: &Dataset) {
        let is_allowed = self.dictionary.allowance.spend(data.variables.len()).is_some();
        self.start_dataset(is_allowed);
        for variable in data.variables.iter().filter(|_| is_allowed) {
            self.create(Variable::from_data(variable), false);
        }
    }

    fn run_procedure(&mut self, may_keep_scratch: bool) {
        if matches!(self.dictionary.temporary, Temporary::Changing | Temporary::Maybe) {
            self.forget_names();
        }
        self.end_scratch(may_keep_scratch);
        (self.dictionary.temporary, self.dictionary.may_have_vectors) = (Temporary::No, false);
        self.dictionary.vectors.clear();
    }

    fn end_scratch(&mut self, is_in_doubt: bool) {
        let mut keys = std::mem::take(&mut self.dictionary.scratch);
        if keys.len() == MOST_LISTED {
            let Some(all) = self.all_spellings() else { return self.forget_names() };
            keys = all.iter().filter(|it| is_scratch(it)).map(|it| key_of(it)).collect();
        }
        self.dictionary.may_have_scratch =
            is_in_doubt && (self.dictionary.may_have_scratch || !keys.is_empty());
        self.dictionary.order.end_scratch();
        keys.into_iter().for_each(|it| self.names.set(it, Fact::Gone));
    }

    fn declare(&mut self, declaration: &Declaration, is_read: bool) {
        let Declaration { spelling, key, format, .. } = declaration;
        let mut storage = format.map_or(Storage::Unknown, |it| it.storage());
        if declaration.is_format_borrowed
            && storage != Storage::Number
            && !self.overview.is_for_pspp
        {
            storage = Storage::Unknown;
        }
        let create = |binder: &mut Binder, spelling: &str| {
            binder.create(Variable::new(spelling, storage, *format), !is_read);
        };
        match self.binding(key) {
            Binding::StandIn(replacements) => match &*replacements {
                Replacements::Variables(names)
                    if self.dictionary.allowance.spend(names.len()).is_some() =>
                {
                    names.iter().for_each(|it| create(self, it));
                }
                _ => self.forget_names(),
            },
            // An input program may read the same variable in several places.
            Binding::Variable(..) if is_read => {}
            Binding::Variable(old, _)
                if old.is_created && self.dictionary.temporary == Temporary::No =>
            {
                self.findings.extend(declaration.range.map(|it| names::duplicate(self.text, it)));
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
        let vectors = &mut self.dictionary.vectors;
        if vectors.len() == MOST_LISTED {
            vectors.remove(0);
            self.dictionary.may_have_vectors = true;
        }
        vectors.push((definition.name.key.clone(), Arc::new(Vector { members, storage })));
    }

    pub(crate) fn reshape(&mut self, reshape: &Reshape) {
        let done = match reshape {
            Reshape::Keep(list) => self.existing(list, false).map(|it| self.keep(&it)),
            Reshape::Drop(list) => self.existing(list, false).map(|it| self.drop(&it)),
            Reshape::Rename(old, new) => {
                let names = self.existing(old, false).zip(self.new_names(new));
                names
                    .filter(|(old, new)| old.len() == new.len())
                    .map(|(old, new)| self.rename(&old, &new))
            }
        };
        if done.is_none() {
            self.forget_names();
        }
    }

    fn keep(&mut self, spellings: &[SmolStr]) {
        let mut seen = FxHashSet::default();
        let keys = spellings.iter().map(|it| key_of(it)).filter(|it| seen.insert(it.clone()));
        let kept: Vec<_> = keys.filter_map(|it| self.variable(&it)).collect();
        let is_closed = self.dictionary.is_closed;
        self.clear();
        (self.dictionary.is_closed, self.dictionary.order.is_whole) = (is_closed, is_closed);
        kept.into_iter().for_each(|it| _ = self.create(Arc::unwrap_or_clone(it), false));
    }

    fn drop(&mut self, spellings: &[SmolStr]) {
        for key in spellings.iter().map(|it| key_of(it)) {
            if let Some(place) = self.variable(&key).and_then(|it| it.place.clone()) {
                self.reseat(&place, None);
            }
            self.names.set(key, Fact::Gone);
        }
        // Only PSPP runs the data to drop a variable, which ends the scratch variables and the vectors.
        self.end_scratch(true);
        self.dictionary.vectors.iter_mut().for_each(|(_, vector)| *vector = Arc::default());
    }

    fn rename(&mut self, old: &[SmolStr], new: &[SmolStr]) {
        let variables: Vec<_> = old.iter().map(|it| self.variable(&key_of(it))).collect();
        old.iter().for_each(|it| self.names.set(key_of(it), Fact::Gone));
        for (variable, spelling) in variables.into_iter().zip(new) {
            let (variable, key) =
                (variable.map(Arc::unwrap_or_clone).unwrap_or_default(), key_of(spelling));
            match &variable.place {
                Some(place) => self.reseat(place, Some(key.clone())),
                None => self.dictionary.order.is_whole = false,
            }
            self.note_scratch(&key);
            self.put(key, Variable { spelling: spelling.clone(), is_created: true, ..variable });
        }
        let renamed: FxHashMap<Key, &SmolStr> = old.iter().map(|it| key_of(it)).zip(new).collect();
        for (_, vector) in &mut self.dictionary.vectors {
            let members = vector
                .members
                .as_ref()
                .filter(|it| self.dictionary.allowance.spend(it.len()).is_some());
            let rename = |it: &SmolStr| renamed.get(&key_of(it)).copied().unwrap_or(it).clone();
            *vector = Arc::new(Vector {
                members: members.map(|it| it.iter().map(rename).collect()),
                storage: vector.storage,
            });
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
                None if self.dictionary.is_closed => continue,
                None => Variable { spelling, ..Variable::default() },
            };
            variable.describe(property);
            self.put(key, variable);
        }
    }

    /// The variables stay where they are. All else about them may change.
    fn alter(&mut self, list: &List) {
        self.run_procedure(true);
        let Some(spellings) = self.existing(list, false) else { return self.forget_names() };
        for key in spellings.iter().map(|it| key_of(it)) {
            if let Some(old) = self.variable(&key) {
                let Variable { spelling, label, place, is_created, column, .. } =
                    Arc::unwrap_or_clone(old);
                self.put(
                    key,
                    Variable { spelling, label, place, is_created, column, ..Variable::default() },
                );
            }
        }
    }
}
