//! Runs a program on the shared machine. This file has the operators; its modules have the rest.

mod calls;
mod control;
mod variables;

use std::borrow::Cow;

use exprls_syntax::Kind;
use exprls_syntax::aster::*;

use super::catalog::Behaviour;
use super::eval::list::ELEMENT_SIZE;
use super::eval::operators::{self, Operands};
use super::eval::value::{Attempt, Value, flow};
use super::lower::program::{Callee, Form, Program, Statement};
use crate::markdown::code;
use crate::script::{self, ExpressionId, Fact, Failure, Jump, Reason};

pub(super) type Machine<'a> = script::Machine<'a, Value>;
pub(super) type Evaluated<T = Value> = script::Evaluated<Value, T>;

const DEFUN_RESULT: &str = "The manual does not say what `DEFUN` gives.";
const LOG_RESULT: &str = "The manual does not say what a call that writes to the log gives.";
/// A division takes about as long as this many steps.
const DIVISION_STEPS: usize = 20;
/// How many elements of a list are worth trying for what is sought in it.
const MOST_TRIED_ELEMENTS: usize = 4;

impl Program {
    pub(super) fn run_file(&self, machine: &mut Machine) -> Evaluated {
        let Some(root) = self.root else {
            return Err(Failure::jump("syntax error", "There is no expression."));
        };
        self.start_variables(machine);
        self.value(machine, root)
    }

    fn value(&self, machine: &mut Machine, id: ExpressionId) -> Evaluated {
        match self.expression(id).statement {
            Some(Statement::Whole) => {
                machine.statement(self.range(id), |it| self.evaluate_alone(it, id))
            }
            Some(Statement::Head(range)) => {
                machine.statement(range, |_| Ok(Fact::known(())))?;
                self.evaluate_alone(machine, id)
            }
            None => self.evaluate_alone(machine, id),
        }
    }

    /// Evaluates `id` without what belongs to the start of its statement.
    pub(super) fn evaluate_alone(&self, machine: &mut Machine, id: ExpressionId) -> Evaluated {
        let (form, operands) = (self.form(id), self.operands(id));
        let is_step = match form {
            Form::Literal(_) | Form::Parentheses | Form::Sequence => false,
            Form::Call(call) => call.definition.is_none(),
            _ => true,
        };
        let flow = machine.expression(id, is_step, |machine| match form {
            Form::Literal(value) => Ok(Fact::known(value.clone())),
            Form::Doubtful => {
                Ok(self.unknown(id, "has an escape or a size that exprls does not know."))
            }
            Form::Template => self.template(machine, operands),
            Form::Variable(_) | Form::Computed => self.read(machine, id),
            Form::Parentheses => self.value(machine, operands[0]),
            Form::Negation => self.negation(machine, operands[0]),
            Form::Not => Ok(self.test(machine, operands[0])?.map(|it| Value::Truth(!it))),
            Form::Jump(kind) => self.jump(machine, id, *kind),
            Form::Binary(kind @ (SHORT_AND | SHORT_OR)) => self.short_circuit(machine, id, *kind),
            Form::Binary(kind) => self.binary(machine, *kind, [operands[0], operands[1]]),
            Form::Assignment(kind) => self.assignment(machine, id, *kind),
            Form::Element { .. } => self.element(machine, id),
            Form::Sequence => self.sequence(machine, operands),
            Form::List => self.list(machine, operands),
            Form::Call(call) => self.call(machine, id, call),
            Form::Foreign | Form::Broken => self.rejected(machine, id),
        });
        if matches!(flow, Ok(Fact::Unknown(Reason::Sentence(DEFUN_RESULT | LOG_RESULT))))
            && self.is_passed_on(id)
        {
            machine.excuse(id);
        }
        flow
    }

    /// Whether what stands round `id` drops its value or gives it as its own.
    fn is_passed_on(&self, id: ExpressionId) -> bool {
        let Some(parent) = self.parent(id) else { return true };
        let is_at = |place: usize| self.operands(parent).get(place) == Some(&id);
        match self.form(parent) {
            Form::Sequence | Form::Parentheses | Form::Jump(_) => true,
            Form::Call(call)
                if let Callee::Named { built_in: Some(it), own: None, .. } = call.callee =>
            {
                match it.behaviour {
                    Behaviour::If | Behaviour::While => !is_at(0),
                    Behaviour::For => !is_at(1),
                    Behaviour::With | Behaviour::Defun | Behaviour::Lambda => {
                        self.operands(parent).last() == Some(&id)
                    }
                    _ => false,
                }
            }
            _ => false,
        }
    }

    fn values(
        &self,
        machine: &mut Machine,
        ids: &[ExpressionId],
    ) -> Result<Vec<Fact<Value>>, Jump<Value>> {
        ids.iter().map(|id| self.value(machine, *id)).collect()
    }

    fn test(&self, machine: &mut Machine, id: ExpressionId) -> Evaluated<bool> {
        self.value(machine, id)?.then(|it| flow(it.holds()))
    }

    fn unknown<T>(&self, id: ExpressionId, predicate: &'static str) -> Fact<T> {
        Fact::Unknown(Reason::About(self.range(id), predicate))
    }

    fn rejected(&self, machine: &mut Machine, id: ExpressionId) -> Evaluated {
        machine.forget_writes(self.range(id), "may be changed by code that exprls cannot read.");
        if let Form::Broken = self.form(id) {
            return Ok(self.unknown(id, "has a syntax error, or is more than exprls can read."));
        }
        let message = format!("ASTER most likely rejects {}.", code(self.anchor(id)));
        Err(Failure::jump("syntax error", message))
    }

    fn sequence(&self, machine: &mut Machine, items: &[ExpressionId]) -> Evaluated {
        items.iter().try_fold(Fact::known(Value::Unset), |_, it| self.value(machine, *it))
    }

    fn template(&self, machine: &mut Machine, parts: &[ExpressionId]) -> Evaluated {
        Fact::all(self.values(machine, parts)?)
            .then(|parts| paid(machine, scalar_size(&parts), || operators::join(&parts)))
    }

    fn list(&self, machine: &mut Machine, items: &[ExpressionId]) -> Evaluated {
        Fact::all(self.values(machine, items)?).then(|items| {
            let copied = items[0].list().map_or(0, |it| it.len());
            paid(machine, ELEMENT_SIZE * (copied + items.len()), || operators::collect(items))
        })
    }

    fn negation(&self, machine: &mut Machine, operand: ExpressionId) -> Evaluated {
        self.value(machine, operand)?
            .then(|it| paid(machine, it.first().size(), || Ok(it.number()?.negated().into())))
    }

    fn binary(&self, machine: &mut Machine, operator: Kind, ids: [ExpressionId; 2]) -> Evaluated {
        let (left, right) = (self.value(machine, ids[0])?, self.value(machine, ids[1])?);
        match (operator, right.value()) {
            (IN, Some(Value::List(list))) => {
                for element in list.values().take(MOST_TRIED_ELEMENTS) {
                    machine.compare(ids, [&left, &Fact::known(element.clone())]);
                }
            }
            // A remainder changes at its divisor.
            (PERCENT, Some(_)) => machine.compare(ids, [&left, &right]),
            _ if operators::is_comparison(operator) => machine.compare(ids, [&left, &right]),
            _ => {}
        }
        apply(machine, operator, left, right)
    }

    fn short_circuit(&self, machine: &mut Machine, id: ExpressionId, operator: Kind) -> Evaluated {
        let (operands, settles) = (self.operands(id), operator == SHORT_OR);
        let mut has_run = false;
        let flow = machine.choose(
            self.range(id),
            [true, false],
            |machine, runs_right| match runs_right {
                true => Ok(self.test(machine, operands[0])?.map(|it| it != settles)),
                false => Ok(Fact::known(true)),
            },
            |machine, runs_right| {
                has_run |= runs_right;
                let outcome = if *runs_right {
                    self.test(machine, operands[1])?
                } else {
                    Fact::known(settles)
                };
                Ok(outcome.map(Value::Truth))
            },
        )?;
        if !has_run {
            machine.skip(operands[1]);
        }
        Ok(flow)
    }

    fn jump(&self, machine: &mut Machine, id: ExpressionId, kind: Kind) -> Evaluated {
        let fact = self.value(machine, self.operands(id)[0])?;
        Err(match kind {
            _ if self.is_misplaced(id, kind) => misplaced(kind),
            RETURN => Jump::Return(fact),
            BREAK => Jump::Break(fact),
            _ => Jump::Continue(fact),
        })
    }

    /// Whether nothing round `id` can take the jump `kind`. A function may be called from a loop.
    pub(super) fn is_misplaced(&self, id: ExpressionId, kind: Kind) -> bool {
        let context = self.context(id);
        context.function.is_none() && (kind == RETURN || context.loop_end.is_none())
    }
}

/// Does `work` that makes or scans `size` bytes, if the budget allows.
fn paid<T>(machine: &mut Machine, size: usize, work: impl FnOnce() -> Attempt<T>) -> Evaluated<T> {
    flow(machine.allocate(size).map_err(Into::into).and_then(|()| work()))
}

/// The text of a computed name, with its look-up paid for.
fn name_in<'a>(machine: &mut Machine, value: &'a Value) -> Evaluated<Cow<'a, str>> {
    paid(machine, value.first().size(), || value.text())
}

fn scalar_size(values: &[Value]) -> usize {
    values.iter().map(|it| it.first().size()).sum()
}

fn misplaced(jump: Kind) -> Jump<Value> {
    let place = if jump == RETURN { "function" } else { "loop" };
    Failure::jump(
        "misplaced jump",
        format!("There is no {place} to leave, so ASTER ends the script with an error."),
    )
}

fn apply(
    machine: &mut Machine,
    operator: Kind,
    left: Fact<Value>,
    right: Fact<Value>,
) -> Evaluated {
    let operands = operators::operands(operator);
    let size = |it: &Value| if operands == Operands::Any { it.size() } else { it.first().size() };
    let total = [&left, &right].into_iter().filter_map(Fact::value).map(size).sum();
    if let Err(reason) = machine.allocate(total) {
        return Ok(Fact::Unknown(reason));
    }
    if matches!(operator, SLASH | PERCENT) {
        machine.spend(DIVISION_STEPS);
    }
    // One side can make it fail, whatever the other is.
    if let ([None, Some(_)] | [Some(_), None], Operands::Numbers) =
        ([left.value(), right.value()], operands)
    {
        left.clone().then(|it| flow(it.number()))?;
        right.clone().then(|it| flow(operators::right_number(operator, &it)))?;
    }
    left.zip(right).then(|(left, right)| flow(operators::apply(operator, &left, &right)))
}
