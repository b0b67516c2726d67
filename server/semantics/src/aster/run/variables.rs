//! Reads and changes variables and their elements.

use exprls_syntax::Kind;
use exprls_syntax::aster::applied_operator;
use smol_str::SmolStr;

use super::{Evaluated, MOST_TRIED_ELEMENTS, Machine, apply, name_in, paid, scalar_size};
use crate::aster::catalog;
use crate::aster::eval::list::ELEMENT_SIZE;
use crate::aster::eval::operators::{element_at, with_element};
use crate::aster::eval::value::{Attempt, Value, flow};
use crate::aster::lower::program::{Form, Program, UNNAMED};
use crate::markdown::code;
use crate::script::{ExpressionId, Fact, Failure, Jump, NameId, Reason, Value as _};

const BY_COMPUTED_NAME: &str = "may be changed through a computed name.";
const CONTESTED: &str =
    "is both global and local to a caller, and the manual does not say which counts.";

/// Where the value of a variable or function is kept.
#[derive(Clone)]
pub(super) enum Slot {
    Named(NameId),
    /// A key of [`UNNAMED`].
    Unnamed(SmolStr),
}

impl Program {
    pub(super) fn start_variables(&self, machine: &mut Machine) {
        for (position, variable) in self.variables.iter().enumerate().filter(|(_, it)| !it.is_local)
        {
            if let Some(value) = variable.predefined.map_or(Some(Value::Unset), |it| it.value()) {
                self.store(machine, &Slot::Named(NameId(position)), Fact::known(value));
            }
        }
    }

    pub(super) fn slot(&self, place: ExpressionId, name: &str) -> Slot {
        let key = Value::fold(name);
        self.look_up(self.context(place).scope, &key).map_or(Slot::Unnamed(key), Slot::Named)
    }

    /// What the run knows to be in `slot`, samples aside.
    pub(super) fn stored(&self, machine: &Machine, slot: &Slot) -> Option<Fact<Value>> {
        let fact = match slot {
            Slot::Named(name) => {
                let (variable, fact) = (self.variable(*name), machine.binding(*name));
                let predefined = variable.predefined.filter(|_| variable.writes == 0);
                match fact {
                    _ if variable.is_contested => None,
                    Some(fact) => Some(fact),
                    // A function's body and a replay start with no bindings, but these cannot differ.
                    None => match (predefined, variable.sole_assignment) {
                        (Some(predefined), _) => predefined.value().map(Fact::known),
                        (None, assignment) => machine.settled(assignment?),
                    },
                }?
            }
            Slot::Unnamed(key) => {
                let all = machine.binding(UNNAMED)?;
                let stored = all.value()?.list().ok().and_then(|it| it.get(key)).cloned();
                let first = || catalog::predefined(key).map_or(Some(Value::Unset), |it| it.value());
                let value = stored.or_else(first)?;
                all.map(|_| value)
            }
        };
        fact.value().is_some().then_some(fact)
    }

    pub(super) fn store(&self, machine: &mut Machine, slot: &Slot, fact: Fact<Value>) {
        match slot {
            Slot::Named(name) if self.variable(*name).is_contested => {
                machine.forget(*name, CONTESTED)
            }
            Slot::Named(name) => machine.assign(*name, fact),
            Slot::Unnamed(key) => {
                let all = machine.binding(UNNAMED).map(|it| it.zip(fact));
                let all = all.map(|it| {
                    it.then(|(all, value)| {
                        flow(changed(machine, &all, std::slice::from_ref(key), Some(value)))
                    })
                });
                match all {
                    Some(Ok(all)) => machine.assign(UNNAMED, all),
                    _ => machine.forget(UNNAMED, BY_COMPUTED_NAME),
                }
            }
        }
    }

    /// The slot of a variable or computed name.
    fn locate(&self, machine: &mut Machine, id: ExpressionId) -> Evaluated<Slot> {
        match self.form(id) {
            Form::Variable(name) => Ok(Fact::known(Slot::Named(*name))),
            _ => self
                .value(machine, self.operands(id)[0])?
                .then(|name| Ok(name_in(machine, &name)?.map(|it| self.slot(id, &it)))),
        }
    }

    /// What `slot` holds at its mention `id`, which may be `Value::Unset`.
    fn fetch(&self, machine: &mut Machine, id: ExpressionId, slot: &Slot) -> Fact<Value> {
        if let Form::Variable(name) = *self.form(id) {
            let context = self.context(id);
            // In a replay, the record knows better than a constant whether a sample stood in.
            let is_recorded = machine.is_replay() && context.function.is_none();
            let stored = (!is_recorded && !context.has_hidden_parameters)
                .then(|| self.stored(machine, slot));
            return match stored.flatten().unwrap_or_else(|| machine.read(id, name)) {
                fact if fact.value() == Some(&Value::Unset) => {
                    machine.sample(id, name).unwrap_or(fact)
                }
                fact => fact,
            };
        }
        let recorded = || machine.settled(id).filter(|_| machine.is_replay());
        let fact = self.stored(machine, slot).or_else(recorded);
        fact.unwrap_or_else(|| self.unknown(id, "names a variable whose value is not known."))
    }

    pub(super) fn read(&self, machine: &mut Machine, id: ExpressionId) -> Evaluated {
        self.locate(machine, id)?.then(|slot| {
            let fact = self.fetch(machine, id, &slot);
            self.require_value(machine, id, &slot, fact)
        })
    }

    fn require_value(
        &self,
        machine: &mut Machine,
        id: ExpressionId,
        slot: &Slot,
        fact: Fact<Value>,
    ) -> Evaluated {
        if fact.value() != Some(&Value::Unset) {
            return Ok(fact);
        }
        let failure = |name: &str| {
            let message =
                format!("{} is not defined, so ASTER ends the script with an error.", code(name));
            Failure::jump("unknown variable", message)
        };
        fact.then(|_| match slot {
            Slot::Named(name) => {
                machine.unset(id, *name, || failure(&self.index.name(*name).signature))
            }
            Slot::Unnamed(key) if self.is_bare => Err(failure(key)),
            Slot::Unnamed(_) => Ok(self.unknown(id, "names a variable that is not set here.")),
        })
    }

    pub(super) fn element(&self, machine: &mut Machine, id: ExpressionId) -> Evaluated {
        let operands = self.operands(id);
        let list = match self.value(machine, operands[0]) {
            Ok(list) => list,
            Err(jump) => return self.sample_or(machine, id, jump),
        };
        let key = self.value(machine, operands[1])?;
        if list.value().is_none() {
            return Ok(self.unknown_element(machine, id));
        }
        if let (Some(Value::List(known)), None) = (list.value(), key.value()) {
            for (present, _) in known.iter().take(MOST_TRIED_ELEMENTS) {
                machine.compare(
                    [operands[0], operands[1]],
                    [&Fact::known(Value::of_key(present)), &key],
                );
            }
        }
        list.zip(key).then(|(list, key)| {
            paid(machine, key.first().size(), || element_at(&list, &[key.key()?]))
        })
    }

    fn unknown_element(&self, machine: &mut Machine, id: ExpressionId) -> Fact<Value> {
        let reason = Reason::About(self.range(id), "is an element of a list that is not known.");
        machine.opaque(id, reason, true)
    }

    /// In a bare input a sample may stand for `T\1`, although `T` is not defined.
    pub(super) fn sample_or(
        &self,
        machine: &mut Machine,
        id: ExpressionId,
        jump: Jump<Value>,
    ) -> Evaluated {
        match jump {
            Jump::Fail(..) if self.is_bare => match machine.opaque(id, Reason::Sentence(""), false)
            {
                Fact::Unknown(_) => Err(jump),
                sample => Ok(sample),
            },
            _ => Err(jump),
        }
    }

    pub(super) fn assignment(
        &self,
        machine: &mut Machine,
        id: ExpressionId,
        operator: Kind,
    ) -> Evaluated {
        let (target, value) = (self.operands(id)[0], self.operands(id)[1]);
        if !self.is_target(target) {
            let message = format!(
                "{} cannot be assigned to, so ASTER stops with `lcx_invalid_lvalue`.",
                code(self.source(target))
            );
            return Err(Failure::jump("not assignable", message));
        }
        let (root, slot, keys) = self.place(machine, target)?;
        let stored = match applied_operator(operator) {
            None => self.value(machine, value)?,
            Some(applied) => {
                let old = self.old_value(machine, target, root, &slot, &keys)?;
                let operand = self.value(machine, value)?;
                apply(machine, applied, old, operand)?
            }
        };
        self.change(machine, root, slot, keys, stored.clone().map(Some));
        Ok(stored)
    }

    pub(super) fn unset(&self, machine: &mut Machine, id: ExpressionId) -> Evaluated {
        let target = self.operands(id)[0];
        if self.is_target(target) {
            let (root, slot, keys) = self.place(machine, target)?;
            self.change(machine, root, slot, keys, Fact::known(None));
        } else {
            self.value(machine, target)?;
            machine.forget_writes(self.range(id), "may be removed by `UNSET`.");
        }
        Ok(Fact::Unknown(Reason::Sentence("The manual does not say what `UNSET` gives.")))
    }

    /// The root of a valid `target`, its slot, and the keys within it.
    fn place(
        &self,
        machine: &mut Machine,
        target: ExpressionId,
    ) -> Result<(ExpressionId, Fact<Slot>, Keys), Jump<Value>> {
        let (root, keys) = self.path(target);
        let slot = self.locate(machine, root)?;
        let keys = Fact::all(self.values(machine, &keys)?).then(|keys| {
            paid(machine, scalar_size(&keys), || keys.iter().map(Value::key).collect())
        })?;
        Ok((root, slot, keys))
    }

    fn old_value(
        &self,
        machine: &mut Machine,
        target: ExpressionId,
        root: ExpressionId,
        slot: &Fact<Slot>,
        keys: &Keys,
    ) -> Evaluated {
        let whole = machine.expression(root, true, |machine| {
            slot.clone().then(|slot| {
                let fact = self.fetch(machine, root, &slot);
                self.require_value(machine, root, &slot, fact)
            })
        });
        if root == target {
            return whole;
        }
        machine.expression(target, true, |machine| match whole {
            Err(jump) => self.sample_or(machine, target, jump),
            Ok(Fact::Unknown(_)) => Ok(self.unknown_element(machine, target)),
            Ok(whole) => {
                whole.zip(keys.clone()).then(|(whole, keys)| flow(element_at(&whole, &keys)))
            }
        })
    }

    /// Stores `new` in a variable or element. `None` removes it.
    fn change(
        &self,
        machine: &mut Machine,
        root: ExpressionId,
        slot: Fact<Slot>,
        keys: Keys,
        new: Fact<Option<Value>>,
    ) {
        let Some(known_slot) = slot.value().cloned() else {
            return machine.forget_all(BY_COMPUTED_NAME);
        };
        let whole = if keys.value().is_some_and(Vec::is_empty) {
            Ok(new.map(|it| it.unwrap_or(Value::Unset)))
        } else {
            let old = machine.expression(root, false, |it| Ok(self.fetch(it, root, &known_slot)));
            old.and_then(|old| {
                old.zip(keys)
                    .zip(new)
                    .then(|((old, keys), new)| flow(changed(machine, &old, &keys, new)))
            })
        };
        let whole = whole.unwrap_or_else(|_| self.unknown(root, "is changed in a way that fails."));
        self.store(machine, &known_slot, whole.zip(slot).map(|(it, _)| it));
    }
}

type Keys = Fact<Vec<SmolStr>>;

/// Pays for the copy of each list on the way to the element.
fn changed(
    machine: &mut Machine,
    old: &Value,
    keys: &[SmolStr],
    new: Option<Value>,
) -> Attempt<Value> {
    with_element(old, keys, new, &mut |length| Ok(machine.allocate(ELEMENT_SIZE * length)?))
}
