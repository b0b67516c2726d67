//! Follows the values that commands give to variables.

use std::sync::Arc;

use exprls_syntax::pspp::DO_IF;
use smol_str::SmolStr;

use super::Walk;
use super::facts::{Binding, Known, Replacements, Values, Variable, World};
use super::scope::{Lookup, Scope};
use crate::Sample;
use crate::pspp::eval::value::{Storage, Value};
use crate::pspp::lower::expression::{Expression, Key, Name, key_of};
use crate::pspp::lower::recoding::{Counting, Recoding, recode};
use crate::pspp::lower::statement::{Assignment, Assumption};
use crate::pspp::rules::types;

/// Each sample once, and no more than a lens could ever show.
pub(crate) fn with_samples(first: &[Sample], second: &[Sample]) -> Vec<Sample> {
    const MOST: usize = 64;
    let mut all: Vec<Sample> = Vec::new();
    for sample in first.iter().chain(second) {
        if all.len() < MOST && !all.contains(sample) {
            all.push(sample.clone());
        }
    }
    all
}

impl Walk<'_> {
    pub(super) fn has_samples(&self) -> bool {
        !self.state.lets.is_empty() || !self.binder.overview.samples.is_empty()
    }

    /// Runs `work` in each world. Without samples the two are the same, and one value is enough.
    fn in_each_world<'s>(
        &'s self,
        mut work: impl FnMut(Lookup<'s>) -> Option<(Value, Vec<Sample>)>,
    ) -> Values {
        let Some(stamp) = self.stamp() else { return Values::default() };
        let mut known = |world| {
            let (value, used) = work(self.scope().lookup(world))?;
            let samples = (!used.is_empty()).then(|| with_samples(&used, &[]).into());
            Some(Arc::new(Known { value, samples, stamp }))
        };
        [known(World::Certain), if self.has_samples() { known(World::Assumed) } else { None }]
    }

    pub(super) fn values_of(&self, expression: &Expression, is_condition: bool) -> Values {
        self.in_each_world(|lookup| {
            let mut budget = Scope::small_budget(expression);
            let mut evaluator = self.scope().evaluator(lookup, &mut budget);
            let value = match is_condition {
                true => evaluator.condition(expression).map(Value::truth),
                false => evaluator.result(expression),
            };
            Some((value.ok()?, evaluator.environment.used))
        })
    }

    pub(super) fn assign(&mut self, assignment: &Assignment, is_sound: bool) {
        let Assignment { condition, target, arguments, value } = assignment;
        if let Some(first) = arguments.first() {
            return match (self.checked.bindings[target.slot].clone(), first.as_variable()) {
                (Binding::Vector(vector), _) if vector.members.is_some() => {
                    self.set_all(vector.members.as_deref(), Storage::Unknown);
                }
                (Binding::Free, Some(text)) if types::is_substring(target) => {
                    self.set(text, Storage::Text(None), Values::default());
                }
                _ => self.binder.forget_values(),
            };
        }
        let storage = match self.scope().storage_of(value) {
            Storage::Text(_) => Storage::Text(None),
            storage => storage,
        };
        let values = if is_sound { self.values_of(value, false) } else { Values::default() };
        let Some(condition) = condition else { return self.set(target, storage, values) };
        if !is_sound || self.values_of(condition, true) == Values::default() || !self.can_nest() {
            return self.set(target, storage, Values::default());
        }
        self.open(DO_IF);
        self.enter_branch(Some(condition));
        self.set(target, storage, values);
        self.close();
    }

    pub(super) fn set_number(&mut self, name: &Name) {
        self.set(name, Storage::Number, Values::default());
    }

    pub(super) fn recode(&mut self, recoding: &Recoding) {
        let sources = self.binder.existing(&recoding.sources, false);
        let targets =
            recoding.targets.as_ref().map_or_else(|| sources.clone(), |it| self.binder.targets(it));
        let storage = match recoding.gives_text() {
            Some(true) => Storage::Text(None),
            Some(false) if !recoding.has_faulty_rule => Storage::Number,
            _ => Storage::Unknown,
        };
        // With several pairs, one target may be the source of another.
        let (Some([source]), Some([target]), true) =
            (sources.as_deref(), targets.as_deref(), recoding.is_plain())
        else {
            return self.set_all(targets.as_deref(), storage);
        };
        let (source, target_key) = (key_of(source), key_of(target));
        let variable = self.binder.ensure(&target_key, target, storage);
        let (source_binding, old) = (self.binding(&source), self.binding_of(variable.clone()));
        let values = self.in_each_world(|mut lookup| {
            let (_, recoded) =
                recode(&recoding.mappings, &lookup.read(&source, &source_binding).ok()?);
            let value = recoded.or_else(|| Some(lookup.read(&target_key, &old).ok()?.value))?;
            Some((value, lookup.used))
        });
        self.store(&target_key, &variable, values);
    }

    pub(super) fn count(&mut self, counting: &Counting) {
        let mut tests = Some(Vec::new());
        for (list, patterns) in &counting.criteria {
            let spellings = self.binder.existing(list, false).filter(|_| {
                !self.binder.has_stand_in(list) && patterns.iter().all(|it| it.stand_ins.is_empty())
            });
            tests = tests.zip(spellings).map(|(mut tests, spellings)| {
                tests.extend(
                    spellings
                        .iter()
                        .map(|it| key_of(it))
                        .map(|key| (self.binding(&key), key, patterns)),
                );
                tests
            });
        }
        let values = self.in_each_world(|mut lookup| {
            let mut count = 0.0;
            for (binding, key, patterns) in tests.as_ref()? {
                let reading = lookup.read(key, binding).ok()?;
                count += f64::from(patterns.iter().any(|it| it.pattern.matches(&reading)));
            }
            Some((Value::Number(count), lookup.used))
        });
        self.set(&counting.target, Storage::Number, values);
    }

    /// A `let` acts as an assignment that only the assumed world sees.
    pub(super) fn assume(&mut self, assumption: &Assumption) {
        const MOST: usize = 256;
        let others = self.state.lets.iter().filter(|it| it.key != assumption.key).take(MOST - 1);
        self.state.lets =
            [Arc::new(assumption.clone())].into_iter().chain(others.cloned()).collect();
        let (Some(variable), Some(stamp)) = (self.binder.variable(&assumption.key), self.stamp())
        else {
            return;
        };
        let value = match variable.storage {
            Storage::Unknown | Storage::Text(None) => Some(assumption.value.clone()),
            storage => storage.store(&assumption.value),
        };
        let samples = Some([assumption.sample.clone()].into());
        let known = value.map(|value| Arc::new(Known { value, samples, stamp }));
        self.put_values(&assumption.key, &variable, [variable.values[0].clone(), known]);
    }

    /// Sets a variable, which a value of `storage` creates if need be, or all that a stand-in stands for.
    fn set(&mut self, name: &Name, storage: Storage, values: Values) {
        match self.binder.stand_in(&name.key).as_deref() {
            Some(Replacements::Variables(names)) => self.set_all(Some(names), storage),
            Some(_) => self.set_all(None, storage),
            None => {
                let variable = self.binder.ensure(&name.key, self.spelling(name.range), storage);
                self.store(&name.key, &variable, values);
            }
        }
    }

    /// Writes what the variable keeps of `values`.
    fn store(&mut self, key: &Key, variable: &Variable, mut values: Values) {
        for slot in &mut values {
            *slot = slot.take().and_then(|mut known| {
                // In a code page, such a text has another length.
                let is_plain = known.value.bytes().is_none_or(<[u8]>::is_ascii);
                (is_plain || !self.binder.overview.has_code_page).then_some(())?;
                Arc::make_mut(&mut known).value = variable.storage.store(&known.value)?;
                Some(known)
            });
        }
        self.write(key, variable, values);
    }

    /// `None` stands for variables that we cannot name, some of which may be new.
    fn set_all(&mut self, spellings: Option<&[SmolStr]>, storage: Storage) {
        let Some(spellings) =
            spellings.filter(|it| self.binder.dictionary.allowance.spend(it.len()).is_some())
        else {
            self.binder.open();
            return self.binder.forget_values();
        };
        for spelling in spellings {
            let key = key_of(spelling);
            let variable = self.binder.ensure(&key, spelling, storage);
            self.write(&key, &variable, Values::default());
        }
    }

    /// Gives a variable values that the innermost block can undo.
    pub(super) fn write(&mut self, key: &Key, variable: &Variable, values: Values) {
        let values =
            if self.record_write(key, &variable.values) { values } else { Values::default() };
        self.put_values(key, variable, values);
    }

    pub(super) fn put_values(&mut self, key: &Key, variable: &Variable, values: Values) {
        let is_set_since_labels = !variable.labels().is_empty();
        if variable.values != values
            || variable.reversal.is_some()
            || variable.has_own_missing
            || variable.is_set_since_labels != is_set_since_labels
        {
            self.binder.put(
                key.clone(),
                Variable {
                    values,
                    reversal: None,
                    has_own_missing: false,
                    is_set_since_labels,
                    ..variable.clone()
                },
            );
        }
    }
}
