//! Runs a program on the shared machine. Every operand is evaluated, from left to right.

mod call;

use exprls_syntax::Kind;
use exprls_syntax::aime::{ASSIGN, CARET, DOLLAR, PERCENT, SLASH, TILDE, applied_operator};

use super::eval::operators::{self, LAST_DIGITS, known_or};
use super::eval::types::{self, Standing, Type};
use super::eval::value::Value;
use super::lower::program::{Arm, Call, Callee, Form, Origin, Place, Program, Statement, Step};
use crate::markdown::code;
use crate::script::{self, ExpressionId, Fact, Failure, Jump, NameId, Reason, Value as _};

pub(super) type Machine<'a> = script::Machine<'a, Value>;
pub(super) type Evaluated<T = Value> = script::Evaluated<Value, T>;

const NO_VALUE: Fact<Value> =
    Fact::Unknown(Reason::Sentence("The code does not end in an expression."));
const UNREAD: &str = "comes after code that exprls cannot read.";
const OUT_OF_RANGE: &str = "The value does not fit the type that it is converted to.";
/// The machine compares a text with the one that it saw before, at so many bytes a step.
const COMPARED_PER_STEP: usize = 1024;

impl Program {
    pub(super) fn run_file(&self, machine: &mut Machine) -> Evaluated {
        let mut result = Ok(NO_VALUE);
        for name in self.function_names() {
            let function = self.function(name);
            let Some(body) = &function.body else { continue };
            let flow = machine.apart(|machine| self.block(machine, body));
            if self.index.name(name).key == "main" {
                result =
                    flow.or_else(returned).and_then(|it| convert(it, function.signature.result));
            }
        }
        if !self.body.is_empty() {
            result = self.block(machine, &self.body).or_else(returned);
        }
        // The run comes first, as it finds the values that such a variable is compared with.
        if self.is_bare {
            self.require_declarations(machine)?;
        }
        result
    }

    /// A bare input has no host, so a variable must be declared or have a sample.
    fn require_declarations(&self, machine: &mut Machine) -> Result<(), Jump<Value>> {
        for name in self.variable_names() {
            if let Origin::Undeclared(mention) = self.variable(name).origin
                && machine.read(mention, name).value().is_none()
            {
                let name = code(self.source(mention));
                let message = format!("aime rejects {name}, which is not declared here.");
                return Err(Failure::jump("unknown variable", message));
            }
        }
        Ok(())
    }

    fn block(&self, machine: &mut Machine, statements: &[Statement]) -> Evaluated {
        let mut last = NO_VALUE;
        for statement in statements {
            last = machine.nested(|machine| self.statement(machine, statement))?;
        }
        Ok(last)
    }

    fn statement(&self, machine: &mut Machine, statement: &Statement) -> Evaluated {
        match statement {
            Statement::Expression(step) => return self.step(machine, step),
            Statement::Return(step) => return Err(Jump::Return(self.step(machine, step)?)),
            Statement::Break(range) => {
                return machine.statement(*range, |_| Err(Jump::Break(NO_VALUE)));
            }
            Statement::Block(body) => _ = self.block(machine, body)?,
            Statement::Opaque => {
                machine.forget_all(UNREAD);
                return Ok(Fact::Unknown(Reason::Sentence(
                    "The code is longer or deeper than exprls can read.",
                )));
            }
            Statement::Declaration { range, names, is_sound } => {
                return machine.statement(*range, |machine| {
                    machine.spend(names.len());
                    names.iter().for_each(|name| self.declare(machine, *name, *is_sound));
                    Ok(NO_VALUE)
                });
            }
            Statement::If(range, arms) => {
                let test = |machine: &mut Machine, arm: &&Arm| {
                    arm.test.as_ref().map_or(Ok(Fact::known(true)), |it| self.test(machine, it))
                };
                machine
                    .choose(*range, arms, test, |machine, arm| self.block(machine, &arm.body))?;
            }
            Statement::Loop { range, test, body, tests_first } => {
                let test = |machine: &mut Machine| self.test(machine, test);
                machine.repeat(*range, *tests_first, NO_VALUE, test, |it| self.block(it, body))?;
            }
            Statement::For { range, collection, slots, body } => {
                self.step(machine, collection)?;
                let next = |_: &mut Machine| {
                    Ok(Fact::Unknown(Reason::About(collection.range, "is not followed.")))
                };
                let round = |machine: &mut Machine| {
                    slots.iter().for_each(|it| {
                        machine.forget(*it, "takes each element of a `for` in turn.")
                    });
                    self.block(machine, body)
                };
                machine.repeat(*range, true, NO_VALUE, next, round)?;
            }
        }
        Ok(NO_VALUE)
    }

    fn declare(&self, machine: &mut Machine, name: NameId, is_sound: bool) {
        match self.variable(name).kind {
            _ if !is_sound => machine.forget(name, "has a syntax error in its declaration."),
            Type::Text => self.store(machine, name, Fact::known(Value::Text([].into()))),
            kind if kind.is_number() => machine.forget(name, "has not been set."),
            _ => self.store(machine, name, NO_VALUE),
        }
    }

    fn step(&self, machine: &mut Machine, step: &Step) -> Evaluated {
        machine.statement(step.range, |machine| match step.expression {
            Some(id) => self.value(machine, id),
            None => {
                machine.forget_all(UNREAD);
                Ok(Fact::Unknown(Reason::About(step.range, "has a syntax error.")))
            }
        })
    }

    fn test(&self, machine: &mut Machine, step: &Step) -> Evaluated<bool> {
        self.step(machine, step)?.then(|value| {
            let not_a_number =
                Reason::About(step.range, "tests a text, which aime most likely rejects.");
            Ok(value.truth().map_or(Fact::Unknown(not_a_number), Fact::known))
        })
    }

    pub(super) fn value(&self, machine: &mut Machine, id: ExpressionId) -> Evaluated {
        let form = &self.expression(id).form;
        let is_step = !matches!(form, Form::Literal(_) | Form::Parentheses(_) | Form::Function);
        let fact = machine.expression(id, is_step, |machine| match form {
            Form::Literal(value) => Ok(value
                .clone()
                .map_or(self.unknown(id, "has a value that depends on the machine."), Fact::known)),
            Form::Variable { name, .. } => self.fitted(id, machine.read(id, *name)),
            // A sample shows that what we took for the library's function is a variable.
            Form::Function if self.kind(id) == Type::Unknown => {
                Ok(machine.opaque(id, Reason::About(self.range(id), "is a function."), false))
            }
            Form::Function => Ok(self.unknown(id, "is a function.")),
            Form::Broken(_) => Ok(self.unknown(id, "has a syntax error.")),
            Form::Parentheses(inner) => self.value(machine, *inner),
            Form::Prefix(operator, operand) => self.prefix(machine, id, *operator, *operand),
            Form::Binary(operator, operands) => self.binary(machine, *operator, *operands),
            Form::Assignment(operator, operands) => {
                self.assignment(machine, id, *operator, *operands)
            }
            Form::Conditional(operands) => self.conditional(machine, id, operands),
            Form::Element(operands) => self.element(machine, id, *operands),
            Form::Call(call) => self.call(machine, id, call),
        })?;
        machine.spend(fact.value().map_or(0, Value::size) / COMPARED_PER_STEP);
        Ok(fact)
    }

    fn values(
        &self,
        machine: &mut Machine,
        ids: &[ExpressionId],
    ) -> Result<Vec<Fact<Value>>, Jump<Value>> {
        ids.iter().map(|id| self.value(machine, *id)).collect()
    }

    fn unknown(&self, id: ExpressionId, predicate: &'static str) -> Fact<Value> {
        Fact::Unknown(Reason::About(self.range(id), predicate))
    }

    /// Gives a sample the type of the expression that it stands for.
    fn fitted(&self, id: ExpressionId, fact: Fact<Value>) -> Evaluated {
        match self.kind(id) {
            kind if kind.is_open() => Ok(fact),
            kind => fact.then(|value| {
                let misfit = || self.unknown(id, "has a sample that does not fit its type.");
                Ok(value.convert(kind).map_or_else(misfit, Fact::known))
            }),
        }
    }

    /// What exprls cannot evaluate, although a sample may stand for it.
    fn opaque(
        &self,
        machine: &mut Machine,
        id: ExpressionId,
        predicate: &'static str,
    ) -> Evaluated {
        // To try values for it says nothing unless something is worked out from it.
        let is_worth_trying = match self.expression(id).place {
            Place::Condition => true,
            Place::Within(parent) => match self.expression(parent).form {
                Form::Assignment(ASSIGN, _) => {
                    matches!(self.expression(parent).place, Place::Within(_) | Place::Condition)
                }
                Form::Call(Call { callee: Callee::Library(function), .. }) => {
                    function.evaluator.is_some()
                }
                Form::Call(Call { callee: Callee::Unlisted(_), .. }) => false,
                _ => true,
            },
            Place::Result(_) | Place::Statement => false,
        };
        self.fitted(
            id,
            machine.opaque(id, Reason::About(self.range(id), predicate), is_worth_trying),
        )
    }

    fn prefix(
        &self,
        machine: &mut Machine,
        id: ExpressionId,
        operator: Kind,
        operand: ExpressionId,
    ) -> Evaluated {
        let fact = self.value(machine, operand)?;
        match (operator, self.kind(operand)) {
            (DOLLAR, _) => {
                self.opaque(machine, id, "is an argument, so each call gives it a value.")
            }
            (TILDE, Type::Library(_)) => {
                self.opaque(machine, id, "counts a collection, which exprls does not follow.")
            }
            _ => fact.then(|value| operators::apply_prefix(operator, value)),
        }
    }

    fn binary(
        &self,
        machine: &mut Machine,
        operator: Kind,
        operands: [ExpressionId; 2],
    ) -> Evaluated {
        let (left, right) = (self.value(machine, operands[0])?, self.value(machine, operands[1])?);
        // `x ^ -1` is how programs compare with -1, and a quotient changes at its divisor.
        let is_divided = matches!(operator, SLASH | PERCENT) && right.value().is_some();
        if types::is_comparison(operator) || operator == CARET || is_divided {
            machine.compare(operands, [&left, &right]);
        }
        apply(machine, operator, left, right)
    }

    fn assignment(
        &self,
        machine: &mut Machine,
        id: ExpressionId,
        operator: Kind,
        [target, value]: [ExpressionId; 2],
    ) -> Evaluated {
        let variable = self.as_variable(target);
        let mut kind = self.kind(target);
        let stored = match (applied_operator(operator), variable) {
            (Some(applied), _) => {
                let (old, operand) = (self.value(machine, target)?, self.value(machine, value)?);
                kind = old.value().map_or(kind, Value::kind);
                if matches!(applied, SLASH | PERCENT) && operand.value().is_some() {
                    machine.compare([target, value], [&old, &operand]);
                }
                apply(machine, applied, old, operand)?
            }
            (None, Some(_)) => self.value(machine, value)?,
            (None, None) => {
                self.values(machine, self.form(target).operands())?;
                self.value(machine, value)?
            }
        };
        let is_byte = variable.is_none() && self.kind(target) == Type::Integer;
        let stored = match stored.value() {
            Some(value) if !kind.accepts(value.kind()) => {
                let operator = operators::spelling(operator);
                return Err(operators::mismatch(
                    operator,
                    &[kind, value.kind()],
                    Standing::Assumed,
                ));
            }
            _ if kind.is_scalar() && !is_byte => convert(stored, kind)?,
            None if kind.is_open() => stored,
            _ => self.unknown(id, "stores into something that exprls does not follow."),
        };
        if let Some(variable) = variable {
            self.store(machine, variable, stored.clone());
        } else if self.is_indirect(target) {
            machine.forget_all("may be changed by an assignment that exprls cannot follow.");
        }
        Ok(stored)
    }

    fn store(&self, machine: &mut Machine, name: NameId, fact: Fact<Value>) {
        let variable = self.variable(name);
        match () {
            _ if variable.is_followed => machine.assign(name, fact),
            _ if variable.kind.is_scalar() => {
                machine.forget(name, "can change where it is not mentioned.")
            }
            _ => machine.forget(name, "is no number or text that exprls can follow."),
        }
    }

    fn conditional(
        &self,
        machine: &mut Machine,
        id: ExpressionId,
        operands: &[ExpressionId],
    ) -> Evaluated {
        let facts = self.values(machine, operands)?;
        let link = |test: &Fact<Value>, one: &Fact<Value>, other: &Fact<Value>| {
            operators::choose(test.clone(), [one.clone(), other.clone()], self.kind(id))
        };
        let (first, last) = (facts[0].clone(), facts[facts.len() - 1].clone());
        let from_left =
            facts[1..].chunks(2).try_fold(first, |test, arms| link(&test, &arms[0], &arms[1]));
        if facts.len() == 3 {
            return from_left;
        }
        let mut pairs = facts[..facts.len() - 1].rchunks(2);
        let from_right = pairs.try_fold(last, |other, pair| link(&pair[0], &pair[1], &other));
        Ok(match (from_left, from_right) {
            (Ok(left), Ok(right)) if left.value() == right.value() => {
                left.zip(right).map(|(it, _)| it)
            }
            _ => self
                .unknown(id, "depends on how aime groups a chain of `? :`, which is not certain."),
        })
    }

    fn element(
        &self,
        machine: &mut Machine,
        id: ExpressionId,
        [container, key]: [ExpressionId; 2],
    ) -> Evaluated {
        let (text, position) = (self.value(machine, container)?, self.value(machine, key)?);
        match text.zip(position) {
            known @ Fact::Known(..) => {
                known.then(|(text, position)| operators::byte_at(&text, &position))
            }
            Fact::Unknown(_) => self.opaque(machine, id, "is an element whose value is not known."),
        }
    }
}

fn apply(
    machine: &mut Machine,
    operator: Kind,
    left: Fact<Value>,
    right: Fact<Value>,
) -> Evaluated {
    left.zip(right).then(|(left, right)| match machine.allocate(left.size() + right.size()) {
        Ok(()) => operators::apply_binary(operator, left, right),
        Err(reason) => Ok(Fact::Unknown(reason)),
    })
}

fn convert(fact: Fact<Value>, target: Type) -> Evaluated {
    fact.then(|value| match target {
        Type::Void => known_or(None, "The function gives no result."),
        _ if !target.is_scalar() => known_or(None, "exprls follows only numbers and texts."),
        Type::Integer | Type::Cardinal if value.is_nearly_whole() => known_or(None, LAST_DIGITS),
        _ => known_or(value.convert(target), OUT_OF_RANGE),
    })
}

fn returned(jump: Jump<Value>) -> Evaluated {
    match jump {
        Jump::Return(fact) => Ok(fact),
        jump => Err(jump),
    }
}
