//! Evaluates expressions. Every operand is evaluated, from left to right.

use exprls_syntax::Kind;
use exprls_syntax::aime::{DOLLAR, NOT_EQUAL, TILDE, applied_operator};

use super::Interpreter;
use crate::aime::catalog::library;
use crate::aime::eval::operators::{self, spelling};
use crate::aime::eval::types::{self, Type};
use crate::aime::eval::value::{Computed, Stop, Value};
use crate::aime::lower::program::Form;
use crate::script::{ExpressionId, NameId, Value as _};

impl Interpreter<'_> {
    pub(super) fn evaluate(&mut self, id: ExpressionId) -> Computed {
        let outcome = match self.nested(|run| run.compute(id)) {
            Err(stop @ Stop::Lacks(_)) if self.interrupted.is_empty() => {
                self.stand_in(id).unwrap_or(Err(stop))
            }
            outcome => outcome,
        };
        if outcome.is_err() {
            self.interrupted.push(id);
        }
        self.note_visit(id, outcome.as_ref().ok(), Vec::new());
        outcome
    }

    /// What a sample gives for a variable or a call that has no value.
    fn stand_in(&mut self, id: ExpressionId) -> Option<Computed> {
        let value = self.sample(self.program.source(id), id)?;
        let misfit = |_| Stop::Lacks("has a sample that does not fit its type.");
        Some(self.convert(value, self.program.kind(id)).map_err(misfit))
    }

    fn compute(&mut self, id: ExpressionId) -> Computed {
        let (program, expression) = (self.program, self.program.expression(id));
        let value = match expression.form {
            Form::Literal(ref value) => return value.clone().ok_or(Stop::TOO_LARGE),
            Form::Variable { name, .. } => return self.read(name),
            Form::Function(function) => return Ok(Value::Function(function)),
            Form::Parentheses(inner) => return self.evaluate(inner),
            Form::Call(ref call) => return self.call_expression(id, call),
            Form::Broken(_) => return Err(Stop::Lacks("has a syntax error.")),
            Form::Prefix(operator, operand) => {
                let value = self.evaluate(operand)?;
                self.prefix(operator, value, program.kind(operand) == Type::Object)?
            }
            Form::Binary(operator, [left, right]) => {
                let operands = [self.evaluate(left)?, self.evaluate(right)?];
                self.binary(
                    operator,
                    operands,
                    [left, right].iter().any(|it| program.kind(*it) == Type::Object),
                )?
            }
            Form::Assignment(operator, [target, value]) => match program.as_element(target) {
                Some([owner, key]) => {
                    let (owner, key, value) =
                        (self.evaluate(owner)?, self.evaluate(key)?, self.evaluate(value)?);
                    match applied_operator(operator) {
                        Some(applied) => library::add_to(self, &owner, &key, applied, value)?,
                        None => library::store_at(self, &owner, &key, value)?,
                    }
                }
                None => self.assignment(operator, target, value)?,
            },
            Form::Conditional([test, one, other]) => {
                let (test, first, second) = (self.test(test)?, self.arm(one)?, self.arm(other)?);
                if test { first } else { second }
            }
            Form::Element([owner, key]) => {
                let (owner, key) = (self.evaluate(owner)?, self.evaluate(key)?);
                self.element(&owner, &key)?
            }
        };
        self.convert(value, expression.kind)
    }

    fn read(&self, variable: NameId) -> Computed {
        match self.content(self.cell(variable)) {
            Value::Unset(kind) if kind.is_number() => {
                Err(Stop::Lacks("holds garbage, as it was never set."))
            }
            Value::Unset(_) => Err(Stop::Lacks("has a value that exprls does not know.")),
            value => Ok(value.clone()),
        }
    }

    /// An arm of `? :` may be a variable that is not set, if the other is chosen.
    fn arm(&mut self, id: ExpressionId) -> Computed {
        match self.evaluate(id) {
            Err(Stop::Lacks(_)) if self.program.as_variable(id).is_some() => {
                self.interrupted.clear();
                Ok(Value::Unset(self.program.kind(id)))
            }
            outcome => outcome,
        }
    }

    pub(super) fn test(&mut self, id: ExpressionId) -> Computed<bool> {
        let value = self.evaluate(id)?;
        value.truth().ok_or_else(|| {
            self.interrupted.push(id);
            Stop::mismatch(Type::Integer, value.kind())
        })
    }

    fn prefix(&mut self, operator: Kind, value: Value, is_boxed: bool) -> Computed {
        match operator {
            DOLLAR => self.own_argument(
                value.as_integer().ok_or_else(|| Stop::mismatch(Type::Integer, value.kind()))?,
            ),
            _ if is_boxed && !value.kind().is_number() => {
                Err(operators::mismatch(spelling(operator), &[value.kind()]))
            }
            TILDE if value.kind().is_collection() => Ok(self.heap.get(&value).len().into()),
            _ => operators::apply_prefix(operator, value),
        }
    }

    fn binary(&mut self, operator: Kind, [left, right]: [Value; 2], is_boxed: bool) -> Computed {
        let kinds = [left.kind(), right.kind()];
        if kinds.contains(&Type::Data)
            && !is_boxed
            && types::binary(operator, kinds[0], kinds[1]).is_some()
        {
            return self.compare_bytes(operator, &left, &right);
        }
        self.grow(left.size() + right.size())?;
        let result = operators::apply_binary(operator, left, right)?;
        Ok(if is_boxed && operator == NOT_EQUAL {
            (result.truth() == Some(true)).into()
        } else {
            result
        })
    }

    /// The variable is read after the value on its right.
    fn assignment(
        &mut self,
        operator: Kind,
        target: ExpressionId,
        source: ExpressionId,
    ) -> Computed {
        let variable = self.program.as_variable(target).ok_or(Stop::Lacks("is no variable."))?;
        let (mut value, kind) = (self.evaluate(source)?, self.program.kind(target));
        if let Some(applied) = applied_operator(operator) {
            let old = self.evaluate(target)?;
            value = self.binary(applied, [old, value], false)?;
        } else if (kind, self.program.kind(source)) == (Type::Data, Type::Text) {
            // All who share the data see its new bytes.
            let data = self.read(variable)?;
            self.heap.bytes_mut(&data).clear();
            return self.write(&data, value.as_text().unwrap_or_default()).map(|()| data);
        }
        let value = self.convert(value, kind)?;
        self.put(variable, value.clone());
        Ok(value)
    }
}
