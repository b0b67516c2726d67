//! Runs a program on the shared machine. Every operand is evaluated, from left to right.

use exprls_syntax::Kind;
use exprls_syntax::evaluator::{AMPERSAND, PERCENT, SLASH, applied_operator};

use super::eval::operators;
use super::eval::types::{Family, Type, is_comparison};
use super::eval::value::Value;
use super::lower::program::{Form, Program};
use super::{catalog, rules};
use crate::markdown::code;
use crate::script::{self, ExpressionId, Fact, Failure, NameId, Reason};
use crate::{Entry, LIMIT_EXCEEDED};

pub(super) type Machine<'a> = script::Machine<'a, Value>;
pub(super) type Evaluated = script::Evaluated<Value>;

const AFTER_CALL: &str =
    "is assigned in an argument, which the function may run any number of times.";

impl Program {
    pub(super) fn run_script(&self, machine: &mut Machine) -> Evaluated {
        let mut result = None;
        for statement in &self.statements {
            let body = |machine: &mut Machine| self.value(machine, statement.root);
            result = Some(machine.statement(statement.range, body)?);
        }
        result.ok_or_else(|| Failure::jump("syntax error", "There is nothing to evaluate."))
    }

    pub(super) fn value(&self, machine: &mut Machine, id: ExpressionId) -> Evaluated {
        let form = &self.at(id).form;
        let is_step = match form {
            Form::Literal(_) | Form::Parentheses(_) => false,
            Form::Negation(_) | Form::List(_) => {
                form.operands().iter().any(|it| self.literal(*it).is_none())
            }
            _ => true,
        };
        machine.expression(id, is_step, |machine| match form {
            Form::Literal(Some(value)) => Ok(Fact::known(value.clone())),
            Form::Literal(None) => Ok(self.unknown(id, "is too large for a float.")),
            Form::Variable(name) => self.read(machine, id, *name),
            Form::Parentheses(inner) => self.value(machine, *inner),
            Form::Sequence(parts) => {
                let none = self.unknown(id, "has no value.");
                parts.iter().try_fold(none, |_, part| self.value(machine, *part))
            }
            Form::List(items) => self.list(machine, items),
            Form::Negation(operand) => self
                .value(machine, *operand)?
                .then(|value| paying(machine, value.size(), || operators::negate(&value))),
            Form::Binary(operator, pair) => self.operation(machine, *operator, *pair),
            Form::Assignment(operator, Some(name), pair) => {
                let stored = match applied_operator(*operator) {
                    Some(applied) => self.operation(machine, applied, *pair)?,
                    None => self.value(machine, pair[1])?,
                };
                machine.assign(*name, stored.clone());
                Ok(stored)
            }
            Form::Assignment(_, None, _) => {
                Err(Failure::jump("not assignable", rules::misassignment(self, id)))
            }
            Form::Call(entry, arguments) => self.call(machine, id, *entry, arguments),
            Form::Unreadable(fault) => self.unreadable(machine, id, *fault),
        })
    }

    fn read(&self, machine: &mut Machine, id: ExpressionId, name: NameId) -> Evaluated {
        let position = self.host_variables.binary_search_by_key(&id, |it| it.first_read);
        if !position.is_ok_and(|it| self.host_variables[it].is_required) {
            return Ok(machine.read(id, name));
        }
        machine.unset(id, name, || {
            let name = code(self.source(id));
            let message = format!("{name} has no value, so the evaluation fails. Assign it first.");
            Failure::jump("unknown variable", message)
        })
    }

    fn list(&self, machine: &mut Machine, items: &[ExpressionId]) -> Evaluated {
        let items: Result<Vec<_>, _> = items.iter().map(|it| self.value(machine, *it)).collect();
        Fact::all(items?)
            .then(|items| paying(machine, Value::size_of_list(&items), || Ok(Value::list(items))))
    }

    fn operation(
        &self,
        machine: &mut Machine,
        operator: Kind,
        pair: [ExpressionId; 2],
    ) -> Evaluated {
        let (left, right) = (self.value(machine, pair[0])?, self.value(machine, pair[1])?);
        // A quotient changes at its divisor, and a masked value at its mask.
        let has_threshold =
            matches!(operator, SLASH | PERCENT | AMPERSAND) && right.value().is_some();
        if is_comparison(operator) || has_threshold {
            machine.compare(pair, [&left, &right]);
        }
        if let (known @ Fact::Known(..), Fact::Unknown(reason))
        | (Fact::Unknown(reason), known @ Fact::Known(..)) = (&left, &right)
        {
            return known.clone().then(|value| match [value.kind(), Type::Unknown] {
                pair if Family::of(operator).rejects(pair) => {
                    Err(operators::mismatch(operator, pair))
                }
                _ => Ok(Fact::Unknown(*reason)),
            });
        }
        left.zip(right).then(|(left, right)| {
            let cost = operators::cost(&left, &right);
            paying(machine, cost, || operators::apply(operator, &left, &right))
        })
    }

    /// A function of the host may run each argument never, or often and in any order.
    fn call(
        &self,
        machine: &mut Machine,
        id: ExpressionId,
        built_in: Option<&Entry>,
        arguments: &[ExpressionId],
    ) -> Evaluated {
        let mut reason =
            Reason::About(self.range(id), "is a call whose result exprls does not know.");
        if let Some(function) = built_in {
            let values: Result<Vec<_>, _> =
                arguments.iter().map(|it| self.value(machine, *it)).collect();
            match Fact::all(values?).then(|it| Ok(catalog::apply(function, &it, &self.host)))? {
                Fact::Unknown(why) => reason = why,
                known => return Ok(known),
            }
        } else {
            machine.forget_writes(self.range(id), AFTER_CALL);
            for &argument in arguments {
                let body = |machine: &mut Machine| self.value(machine, argument);
                machine.run_any_times(self.range(argument), AFTER_CALL, body);
            }
        }
        let is_used = self.at(id).parent.is_some_and(|it| match self.at(it).form {
            Form::Call(..) | Form::Sequence(_) => false,
            ref form @ Form::Assignment(..) => form.operation().is_some(),
            _ => true,
        });
        Ok(machine.opaque(id, reason, is_used))
    }

    /// What only a host could give a meaning to is an error in a bare input, which has none.
    fn unreadable(
        &self,
        machine: &mut Machine,
        id: ExpressionId,
        fault: Option<usize>,
    ) -> Evaluated {
        machine.forget_all("comes after code that exprls cannot read.");
        match fault.map(|it| &self.faults[it]) {
            Some(fault) if fault.rule.code == LIMIT_EXCEEDED.code => Ok(Fact::Unknown(
                Reason::Sentence("The script is nested or chained deeper than exprls can read."),
            )),
            Some(fault) if self.is_bare || !rules::may_be_hosts_choice(fault) => {
                Err(Failure::jump("syntax error", &fault.message))
            }
            _ => Ok(self.unknown(id, "has a meaning only if the host gives it one.")),
        }
    }

    fn unknown(&self, id: ExpressionId, predicate: &'static str) -> Fact<Value> {
        Fact::Unknown(Reason::About(self.range(id), predicate))
    }
}

fn paying(machine: &mut Machine, size: usize, make: impl FnOnce() -> Evaluated) -> Evaluated {
    machine.allocate(size).map_or_else(|reason| Ok(Fact::Unknown(reason)), |()| make())
}
