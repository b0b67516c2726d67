//! The types and values that the flow and the samples give to the names of one statement.

use std::sync::Arc;

use exprls_syntax::TextRange;
use rustc_hash::FxHashMap;

use super::samples::sample_key;
use super::{Binding, World};
use crate::Sample;
use crate::eval::budget::Budget;
use crate::pspp::catalog::functions::{Gives, Reason};
use crate::pspp::eval::value::{Reading, Storage, Value};
use crate::pspp::eval::{Environment, Evaluator, NO_VALUE};
use crate::pspp::lower::expression::{Expression, Form, Key, Name};
use crate::pspp::lower::overview::Overview;
use crate::pspp::lower::statement::Assumption;

/// What is known where one statement stands.
#[derive(Clone, Copy)]
pub(crate) struct Scope<'a> {
    pub(crate) overview: &'a Overview,
    /// The text of the block.
    pub(crate) text: &'a str,
    pub(crate) bindings: &'a [Binding],
    /// The `let` directives above, each name once.
    pub(crate) lets: &'a [Arc<Assumption>],
}

impl<'a> Scope<'a> {
    pub(crate) fn binding(self, name: &Name) -> &'a Binding {
        &self.bindings[name.slot]
    }

    pub(crate) fn hides_function(self, name: &Name) -> bool {
        matches!(self.binding(name), Binding::Vector(_) | Binding::StandIn(_))
    }

    pub(crate) fn storage_of(self, expression: &Expression) -> Storage {
        match &expression.form {
            Form::Literal(Value::Text(_)) => Storage::Text(None),
            Form::Literal(_) | Form::Prefix(..) | Form::Binary(_) => Storage::Number,
            Form::Variable(name) => self.binding(name).storage(),
            Form::Range(ends) => self.binding(&ends[0]).storage(),
            Form::Group(inner) => self.storage_of(inner),
            Form::Call(call) if self.hides_function(&call.name) => {
                self.binding(&call.name).storage()
            }
            _ => match expression.as_built_in().map(|(it, arguments)| (it.gives, arguments)) {
                Some((Gives::Number(_), _)) => Storage::Number,
                Some((Gives::Text, _)) => Storage::Text(None),
                Some((Gives::Alike, [first, ..])) => self.storage_of(first),
                _ => Storage::Unknown,
            },
        }
    }

    pub(crate) fn is_text(self, expression: &Expression) -> bool {
        matches!(self.storage_of(expression), Storage::Text(_))
    }

    pub(crate) fn is_number(self, expression: &Expression) -> bool {
        self.storage_of(expression) == Storage::Number
    }

    pub(crate) fn lookup(self, world: World) -> Lookup<'a> {
        Lookup { scope: self, world, trial: FxHashMap::default(), used: Vec::new(), steps: None }
    }

    pub(crate) fn evaluator<E: Environment>(
        self,
        environment: E,
        budget: &'a mut Budget,
    ) -> Evaluator<'a, E> {
        Evaluator::new(environment, self.text, self.overview.conventions, budget)
    }

    /// The value of an expression, if it is certain and quickly found.
    pub(crate) fn certain(self, expression: &Expression) -> Option<Value> {
        self.evaluator(self.lookup(World::Certain), &mut Scope::small_budget(expression))
            .result(expression)
            .ok()
    }

    /// For work that every edit may cause. It grows with the expression, so a file's total is linear.
    pub(crate) fn small_budget(expression: &Expression) -> Budget {
        Budget::of(256 + 8 * usize::from(expression.range.len()))
    }
}

pub(crate) struct Lookup<'a> {
    scope: Scope<'a>,
    world: World,
    pub(crate) trial: FxHashMap<Key, Assumption>,
    /// The samples that have been read, with repeats.
    pub(crate) used: Vec<Sample>,
    /// If wanted, the value of each part, in order.
    pub(crate) steps: Option<Vec<(TextRange, Value)>>,
}

impl Lookup<'_> {
    pub(crate) fn read(&mut self, key: &Key, binding: &Binding) -> Result<Reading, Reason> {
        let value = self.value(key, binding)?;
        self.reading(key, binding, value)
    }

    fn reading(&self, key: &Key, binding: &Binding, value: Value) -> Result<Reading, Reason> {
        self.scope.overview.reading(
            key,
            value,
            binding.variable().and_then(|it| it.missing.as_deref()),
        )
    }

    fn value(&mut self, key: &Key, binding: &Binding) -> Result<Value, Reason> {
        let known = binding.known(self.world).filter(|_| !self.trial.contains_key(key));
        Ok(match known {
            Some(known) => {
                self.used.extend(known.samples.iter().flat_map(|it| it.iter().cloned()));
                known.value.clone()
            }
            None => match (self.sample(key).ok_or(NO_VALUE)?, binding.storage()) {
                (value, Storage::Unknown) | (value @ Value::Text(_), Storage::Text(None)) => value,
                (value, storage) => {
                    storage.store(&value).ok_or("has a sample of the wrong type")?
                }
            },
        })
    }

    fn sample(&mut self, key: &Key) -> Option<Value> {
        let Scope { lets, overview, .. } = self.scope;
        let standing = || {
            lets.iter()
                .find(|it| it.key == *key)
                .map(|it| &**it)
                .or_else(|| overview.samples.get(key))
        };
        let found =
            self.trial.get(key).or_else(|| (self.world == World::Assumed).then(standing)?)?;
        self.used.push(found.sample.clone());
        Some(found.value.clone())
    }
}

impl Environment for Lookup<'_> {
    fn variable(&mut self, name: &Name) -> Result<Reading, Reason> {
        self.read(&name.key, self.scope.binding(name))
    }

    fn operand(&mut self, name: &Name) -> Result<Value, Reason> {
        let binding = self.scope.binding(name);
        match self.value(&name.key, binding)? {
            text @ Value::Text(_) => Ok(text),
            number => self.reading(&name.key, binding, number).map(Reading::operand),
        }
    }

    fn members(&mut self, ends: &[Name; 2]) -> Result<Vec<Reading>, Reason> {
        match self.scope.binding(&ends[0]) {
            Binding::Members(members) => {
                members.iter().map(|(key, it)| self.read(key, it)).collect()
            }
            _ => Err(
                "stands for the variables that lie between the two in the data, which are not known",
            ),
        }
    }

    fn hides_function(&self, name: &Name) -> bool {
        self.scope.hides_function(name)
    }

    fn is_stand_in(&self, name: &Name) -> bool {
        matches!(self.scope.binding(name), Binding::StandIn(_))
    }

    fn element(
        &mut self,
        call: &Expression,
        _: Result<f64, Reason>,
    ) -> Result<Option<Reading>, Reason> {
        self.outside(call).map(|it| Some(Reading::new(it, &[]))).ok_or(NO_VALUE)
    }

    fn outside(&mut self, expression: &Expression) -> Option<Value> {
        self.sample(&sample_key(&self.scope.text[expression.range]))
    }

    fn observe(&mut self, part: &Expression, value: &Value) {
        if let Some(steps) = self.steps.as_mut().filter(|_| !matches!(part.form, Form::Group(_))) {
            steps.push((part.range, value.clone()));
        }
    }
}
