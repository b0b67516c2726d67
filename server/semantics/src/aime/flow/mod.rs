//! What holds in every run of a program: its numbers and texts, followed on the shared machine.

mod call;

use exprls_syntax::Kind;
use exprls_syntax::aime::{ASSIGN, CARET, DOLLAR, PERCENT, SLASH, TILDE, applied_operator};

use super::eval::operators;
use super::eval::types::{self, Type};
use super::eval::value::{Computed, Stop, Value};
use super::lower::program::{Arm, Call, Callee, Form, Origin, Place, Program, Statement, Step};
use crate::eval::evaluation::UNKNOWN_VARIABLE;
use crate::markdown::code;
use crate::script::{self, ExpressionId, Fact, Failure, Jump, NameId, Reason, Value as _};

pub(super) type Machine<'a> = script::Machine<'a, Value>;
pub(super) type Evaluated<T = Value> = script::Evaluated<Value, T>;

const NO_VALUE: Fact<Value> =
    Fact::Unknown(Reason::Sentence("The code does not end in an expression."));
const UNREAD: &str = "comes after code that exprls cannot read.";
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
                return Err(self.undeclared(mention));
            }
        }
        Ok(())
    }

    fn undeclared(&self, mention: ExpressionId) -> Jump<Value> {
        let name = code(self.source(mention));
        Failure::jump(UNKNOWN_VARIABLE, format!("aime rejects {name}, which is not declared here."))
    }

    fn variable_value(&self, machine: &mut Machine, id: ExpressionId, name: NameId) -> Evaluated {
        match machine.read(id, name) {
            Fact::Unknown(_)
                if matches!(self.variable(name).origin, Origin::Undeclared(_))
                    && !self.is_preprocessed =>
            {
                Ok(Fact::Unknown(Reason::Unset(self.range(id))))
            }
            fact => self.fitted(id, fact),
        }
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
            Statement::Block(body) => return self.block(machine, body),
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
            Statement::For(walk) => {
                self.step(machine, &walk.head)?;
                self.values(
                    machine,
                    walk.listed.as_deref().map_or(&[], |it| it.get(1..).unwrap_or_default()),
                )?;
                let next = |_: &mut Machine| {
                    Ok(Fact::Unknown(Reason::About(walk.head.range, "is not followed.")))
                };
                let round = |machine: &mut Machine| {
                    for variable in walk.position.iter().chain(&walk.values) {
                        machine.forget(*variable, "takes each element of a `for` in turn.");
                    }
                    self.values(machine, walk.test.as_slice())?;
                    self.block(machine, &walk.body)
                };
                machine.repeat(walk.range, true, NO_VALUE, next, round)?;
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
            let not_a_number = Reason::About(step.range, "tests a text, which aime rejects.");
            Ok(value.truth().map_or(Fact::Unknown(not_a_number), Fact::known))
        })
    }

    pub(super) fn value(&self, machine: &mut Machine, id: ExpressionId) -> Evaluated {
        let form = &self.expression(id).form;
        let is_step = !matches!(form, Form::Literal(_) | Form::Parentheses(_) | Form::Function(_));
        let fact = machine.expression(id, is_step, |machine| match form {
            Form::Literal(value) => {
                Ok(value.clone().map_or(self.unknown(id, "is too large for a real."), Fact::known))
            }
            Form::Variable { name, .. } => self.variable_value(machine, id, *name),
            Form::Function(_) if self.expression(id).place == Place::Statement => {
                Ok(self.unknown(id, "is not called before the run ends or stops."))
            }
            Form::Function(_) => Ok(self.unknown(id, "is a function.")),
            Form::Broken(_) => Ok(self.unknown(id, "has a syntax error.")),
            Form::Parentheses(inner) => self.value(machine, *inner),
            Form::Prefix(operator, operand) => self.prefix(machine, id, *operator, *operand),
            Form::Binary(operator, operands) => self.binary(machine, *operator, *operands),
            Form::Assignment(operator, operands) => {
                self.assignment(machine, id, *operator, *operands)
            }
            Form::Conditional(operands) => self.conditional(machine, *operands),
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
                Ok(value.convert(kind).ok().map_or_else(misfit, Fact::known))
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
                Form::Call(Call { callee: Callee::Library(function), .. }) => function.is_pure(),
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
            (TILDE, kind) if kind.is_collection() => {
                self.opaque(machine, id, "counts a collection, which is known only in a run.")
            }
            (TILDE, Type::Object) if fact.value().is_some_and(|it| it.kind() == Type::Text) => {
                fact.then(|_| lift(Err(operators::mismatch("~", &[Type::Object]))))
            }
            _ => fact.then(|value| lift(operators::apply_prefix(operator, value))),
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
                // aime reads a variable after the value on its right.
                let element =
                    variable.is_none().then(|| self.value(machine, target)).transpose()?;
                let operand = self.value(machine, value)?;
                let old = element.map_or_else(|| self.value(machine, target), Ok)?;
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
                return lift(Err(operators::mismatch(
                    operators::spelling(operator),
                    &[kind, value.kind()],
                )));
            }
            _ if kind.is_scalar() && !is_byte => convert(stored, kind)?,
            None if kind.is_open() => stored,
            _ => self.unknown(id, "stores a value that is known only in a run."),
        };
        if let Some(variable) = variable {
            self.store(machine, variable, stored.clone());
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
            _ => machine.forget(name, "is no number or text, so it is known only in a run."),
        }
    }

    fn conditional(
        &self,
        machine: &mut Machine,
        [test, one, other]: [ExpressionId; 3],
    ) -> Evaluated {
        let (test, one, other) =
            (self.value(machine, test)?, self.value(machine, one)?, self.value(machine, other)?);
        test.then(|test| {
            // Only a sample can have a type that the rules have not seen.
            let kinds = [Some(&test), one.value(), other.value()]
                .map(|it| it.map_or(Type::Unknown, Value::kind));
            match types::conditional(kinds[0], kinds[1], kinds[2]) {
                Some(_) => Ok(if test.truth() == Some(true) { one } else { other }),
                None => lift(Err(operators::mismatch("? :", &kinds))),
            }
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
                known.then(|(text, position)| lift(operators::byte_at(&text, &position)))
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
        Ok(()) => lift(operators::apply_binary(operator, left, right)),
        Err(reason) => Ok(Fact::Unknown(reason)),
    })
}

fn convert(fact: Fact<Value>, target: Type) -> Evaluated {
    fact.then(|value| match target {
        Type::Void => lift(Err(Stop::Unknown("The function gives no result."))),
        _ if !target.is_scalar() => {
            lift(Err(Stop::Unknown("Only a run follows more than numbers and texts.")))
        }
        _ => lift(value.convert(target)),
    })
}

fn lift(computed: Computed) -> Evaluated {
    match computed {
        Ok(value) => Ok(Fact::known(value)),
        Err(Stop::Error(summary, message)) => Err(Failure::jump(summary, message)),
        Err(Stop::Unknown(reason)) => Ok(Fact::Unknown(Reason::Sentence(reason))),
        Err(_) => Ok(Fact::Unknown(Reason::Sentence(
            "exprls does not know the result for these arguments.",
        ))),
    }
}

fn returned(jump: Jump<Value>) -> Evaluated {
    match jump {
        Jump::Return(fact) => Ok(fact),
        jump => Err(jump),
    }
}
