//! What each command does to the dictionary.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;

use super::{About, Binder, MOST_LISTED, Temporary, is_scratch};
use crate::data::Dataset;
use crate::pspp::eval::format::Format;
use crate::pspp::eval::value::Storage;
use crate::pspp::flow::facts::{Binding, Fact, Replacements, Variable, Vector};
use crate::pspp::lower::expression::{Key, key_of};
use crate::pspp::lower::statement::{
    Command, Conversion, Declaration, Item, Layout, List, Obstacle, Property, Reshape, Statement,
    VectorDefinition,
};
use crate::pspp::lower::subcommands::Action;
use crate::pspp::rules::names;
use crate::pspp::run::restructure;
use exprls_syntax::TextRange;
use exprls_syntax::pspp::{STRING_DECLARATION, is_name_part, is_valid_name};

impl Binder<'_> {
    /// The caller makes the variables that a transformation sets, with [`Binder::ensure`].
    pub(crate) fn apply(&mut self, statement: &Statement) {
        self.apply_command(statement);
        let keeps_variables = matches!(
            statement.command,
            Command::SelectIf(_)
                | Command::Temporary
                | Command::Insert(_)
                | Command::Utility
                | Command::Prose
                | Command::Let(_)
        ) || matches!(
            statement.action(),
            Some(Action::Sample | Action::FirstCases | Action::Utility | Action::Xsave)
        );
        if self.dictionary.temporary == Temporary::Selecting && !keeps_variables {
            self.dictionary.temporary = Temporary::Changing;
        }
        self.dictionary.has_pending |= matches!(
            statement.command,
            Command::Assign(_) | Command::Recode(_) | Command::Count(_) | Command::SelectIf(_)
        );
    }

    fn apply_command(&mut self, statement: &Statement) {
        let command = &statement.command;
        match command {
            Command::Declare(declarations) => {
                let origin = if statement.kind == STRING_DECLARATION {
                    "by `STRING`"
                } else {
                    "by `NUMERIC`"
                };
                declarations.iter().for_each(|it| self.declare(it, origin, false))
            }
            Command::Vectors(definitions) => {
                definitions.iter().for_each(|it| self.define_vector(it))
            }
            Command::Reshape(reshape) => {
                self.reshape(reshape);
                self.dictionary.has_pending &= !matches!(reshape, Reshape::Drop(_));
            }
            Command::Describe(all) => {
                all.iter().for_each(|it| self.describe(&it.variables, &it.property))
            }
            Command::AlterType(conversions) => {
                self.run_procedure(true);
                conversions.iter().for_each(|it| self.alter(it));
            }
            Command::Read(layout) => self.read(statement, layout),
            Command::Act(action, subcommands) => self.act(statement, *action, subcommands),
            Command::InputProgram | Command::FileType => {
                self.leave_dataset();
                self.start_dataset(matches!(command, Command::InputProgram));
                self.dictionary.is_in_input_program = true;
            }
            Command::EndCase | Command::EndFile => self.forget_values(),
            Command::EndInput => {
                (self.dictionary.is_in_input_program, self.dictionary.has_pending) = (false, false);
                self.forget_values();
            }
            Command::Temporary if self.dictionary.temporary == Temporary::No => {
                // An open dictionary has little to lose, and copying it would tie this block to every name.
                let is_worth_it = self.dictionary.is_closed || self.log.is_some();
                self.dictionary.permanent = is_worth_it.then(|| Arc::new(self.snapshot()));
                (self.dictionary.temporary, self.dictionary.has_output) =
                    (Temporary::Selecting, false);
            }
            Command::InlineData(_) => self.run_procedure(false),
            Command::Sort(keys) => self.sort_cases(keys.as_deref()),
            Command::Leave(list) => self.check_list(list, false),
            Command::AssignNothing(_) => self.open(),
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
            | Command::Temporary
            | Command::Set(_)
            | Command::Insert(_)
            | Command::Define(..)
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
        self.dictionary.store.forget();
    }

    /// For a command that we cannot read, which may have set the variables that it names and nothing else.
    pub(crate) fn doubt_words(&mut self, statement: &Statement) {
        const MOST_WORDS: usize = 200;
        let source = &self.text[statement.range];
        let words = source.split(|it| !is_name_part(it)).map(|it| it.trim_end_matches('.'));
        let has_range = words.clone().any(|it| it.eq_ignore_ascii_case("TO"));
        for (count, word) in words.filter(|it| is_valid_name(it)).enumerate().take(MOST_WORDS + 1) {
            let key = key_of(word);
            if count == MOST_WORDS
                || has_range
                    && word.ends_with(|it: char| it.is_ascii_digit())
                    && self.variable(&key).is_none()
            {
                self.open();
            } else if self.variable(&key).is_none() && self.stand_in(&key).is_none() {
                self.dictionary.order.interrupt(&key);
                self.put(key, Variable { spelling: word.into(), ..Variable::default() });
            }
        }
        self.forget_values();
    }

    /// For a command that may change the missing values and labels of any variable.
    pub(super) fn doubt_descriptions(&mut self) {
        let mut table = self.snapshot();
        for variable in &mut table.variables {
            (variable.missing, variable.value_labels, variable.format) = Default::default();
        }
        table.about.count = None;
        self.restore(&table);
    }

    fn read(&mut self, statement: &Statement, layout: &Layout) {
        let data = self.source_of(statement, layout);
        if self.dictionary.is_in_input_program {
            self.forget_values();
        } else {
            self.leave_dataset();
            // A text that the user has chosen is still cut into values as the command says.
            let is_cut_here =
                |it: &Dataset| it.variables.is_empty() || it.is_text && !layout.fields.is_empty();
            if let Some(data) = data.filter(|it| !is_cut_here(it)) {
                return self.load(&data);
            }
            self.start_dataset(!layout.fields.is_empty());
        }
        let origin = if layout.is_import { "by `GET DATA`" } else { "by `DATA LIST`" };
        layout.fields.iter().for_each(|it| self.declare(it, origin, true));
    }

    pub(super) fn start_dataset(&mut self, is_closed: bool) {
        self.forget_names();
        self.dictionary.temporary = Temporary::No;
        self.run_procedure(false);
        (self.dictionary.is_closed, self.dictionary.order.is_whole) = (is_closed, is_closed);
    }

    pub(crate) fn load(&mut self, data: &Dataset) {
        let table = self.table_of(data);
        self.restore(&table);
    }

    /// Undoes what has been done since `TEMPORARY`.
    pub(super) fn end_temporary(&mut self) {
        let (temporary, permanent) =
            (std::mem::take(&mut self.dictionary.temporary), self.dictionary.permanent.take());
        match (temporary, permanent) {
            (Temporary::No, _) => {}
            (Temporary::Selecting, _) if self.log.is_none() => {}
            (_, Some(table)) => self.restore(&table),
            (_, None) => self.forget_names(),
        }
    }

    pub(super) fn run_procedure(&mut self, may_keep_scratch: bool) {
        self.end_temporary();
        self.dictionary.has_pending = false;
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

    fn declare(&mut self, declaration: &Declaration, origin: &'static str, is_read: bool) {
        let Declaration { spelling, key, format, .. } = declaration;
        let mut storage = format.map_or(Storage::Unknown, |it| it.storage());
        if declaration.is_format_borrowed
            && storage != Storage::Number
            && !self.overview.is_for_pspp
        {
            storage = Storage::Unknown;
        }
        let create = |binder: &mut Binder, spelling: &str| {
            let origin = Some(SmolStr::new_static(origin));
            binder
                .create(Variable { origin, ..Variable::new(spelling, storage, *format) }, !is_read);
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
            Binding::Variable(..) if is_read && self.dictionary.is_in_input_program => {}
            Binding::Variable(old, _)
                if old.is_created && self.dictionary.temporary == Temporary::No =>
            {
                self.findings.extend(declaration.range.map(|it| names::duplicate(self.text, it)));
            }
            _ => create(self, spelling),
        }
    }

    fn define_vector(&mut self, definition: &VectorDefinition) {
        if let Some(taken) = definition
            .created
            .iter()
            .find(|it| self.variable(&it.key).is_some_and(|it| it.is_created))
        {
            self.findings.push(names::member_exists(definition.name.range, &taken.spelling));
        }
        definition.created.iter().for_each(|it| self.declare(it, "by `VECTOR`", false));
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
            Reshape::Drop(list) => self.existing(list, false).map(|it| {
                names::check_dropped(self, list, it.len());
                self.drop(&it)
            }),
            Reshape::Rename(old, new) => {
                let names = self.existing(old, false).zip(self.new_names(new));
                let range = old
                    .iter()
                    .chain(new)
                    .filter_map(Item::range)
                    .reduce(TextRange::cover)
                    .unwrap_or_default();
                let names = names.filter(|(old, spellings)| {
                    names::check_renaming(self, old, (new, spellings), range)
                });
                names.map(|(old, new)| self.rename(&old, &new))
            }
        };
        if done.is_none() {
            self.forget_names();
            self.loss = Some(Obstacle::UnknownVariables);
        }
    }

    fn keep(&mut self, spellings: &[SmolStr]) {
        let mut seen = FxHashSet::default();
        let keys = spellings.iter().filter(|it| seen.insert(key_of(it)));
        // What is kept of an open dictionary is all that there is.
        let known = |binder: &mut Binder, it: &SmolStr| {
            binder.variable(&key_of(it)).unwrap_or_else(|| {
                Arc::new(Variable { spelling: it.clone(), ..Variable::default() })
            })
        };
        let kept: Vec<_> = keys.map(|it| known(self, it)).collect();
        self.clear();
        (self.dictionary.is_closed, self.dictionary.order.is_whole) = (true, true);
        self.follow_keys(|it| seen.contains(it).then(|| it.clone()));
        kept.into_iter().for_each(|it| _ = self.create(Arc::unwrap_or_clone(it), false));
    }

    fn drop(&mut self, spellings: &[SmolStr]) {
        for key in spellings.iter().map(|it| key_of(it)) {
            if let Some(place) = self.variable(&key).and_then(|it| it.place.clone()) {
                self.reseat(&place, None);
            }
            self.names.set(key, Fact::Gone);
        }
        self.follow_keys(|key| spellings.iter().all(|it| key_of(it) != *key).then(|| key.clone()));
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
        self.follow_keys(|key| Some(renamed.get(key).map_or_else(|| key.clone(), |it| key_of(it))));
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

    /// Lets the weight, the filter and the keys follow their variables.
    fn follow_keys(&mut self, now: impl Fn(&Key) -> Option<Key>) {
        let About { weight, filter, sorted_by, splits, .. } = &mut self.dictionary.about;
        [weight, filter, sorted_by].into_iter().for_each(|it| *it = it.as_ref().and_then(&now));
        *splits = splits.iter().filter_map(now).collect();
    }

    fn describe(&mut self, list: &List, property: &Property) {
        let is_missing = matches!(property, Property::Missing(_) | Property::MissingByName(_));
        self.dictionary.has_new_missing_values |= is_missing;
        let spellings = match &list[..] {
            [Item::All] => self.all_spellings(),
            _ => self.existing(list, !is_missing),
        };
        if spellings.is_none() && is_missing {
            match self.dictionary.is_closed && self.dictionary.stand_ins.is_empty() {
                true => self.doubt_descriptions(),
                false => self.forget_names(),
            }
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

    /// The variables stay where they are, and keep their labels.
    fn alter(&mut self, Conversion { variables, from, to }: &Conversion) {
        let Some(spellings) = self
            .existing(variables, false)
            .or_else(|| matches!(variables[..], [Item::All]).then(|| self.all_spellings())?)
        else {
            return self.forget_names();
        };
        for key in spellings.iter().map(|it| key_of(it)) {
            let Some(old) = self.variable(&key) else { continue };
            let fits = |it: Format| {
                old.format.map(|old| old.family == it.family && [0, old.width].contains(&it.width))
            };
            let is_converted = from.map_or(Some(true), fits);
            if is_converted == Some(false) {
                continue;
            }
            let storage = to.map_or(Storage::Text(None), Format::storage);
            let is_alike = (storage == Storage::Number) == (old.storage == Storage::Number)
                && old.storage != Storage::Unknown;
            let mut new = Variable {
                place: old.place.clone(),
                origin: Some("by `ALTER TYPE`".into()),
                ..old.copied()
            };
            (new.storage, new.format) =
                if is_converted.is_some() { (storage, *to) } else { Default::default() };
            if !is_alike {
                (new.missing, new.value_labels) = Default::default();
            }
            if let Some(log) = &mut self.log {
                restructure::convert(&old, &mut new, self.overview.conventions, log);
            }
            self.put(key, new);
        }
    }
}
