//! Works out an expression as PSPP does, in whatever environment gives its variables.

pub(crate) mod calendar;
pub(crate) mod format;
pub(crate) mod value;

use exprls_syntax::TextRange;
use exprls_syntax::pspp::POWER;

use self::format::Conventions;
use self::value::{Reading, Style, Value, compare_texts};
use super::catalog::functions::{Body, Callee, Invocation, Parameter, Reason};
use super::catalog::operators::{self, UNORDERED, is_comparison, is_logical};
use super::lower::expression::{Binary, Call, Expression, Form, Name};
use crate::eval::budget::Budget;
use crate::markdown::code;

pub(super) const NO_VALUE: Reason = "has no known value here";
pub(super) const MISMATCH: Reason = "mixes strings and numbers, so PSPP rejects the command";
const UNREADABLE: Reason = "is not an expression that PSPP can work out";
pub(super) const TOO_MUCH_WORK: Reason = "takes more steps than exprls allows";

/// The part of an expression that has no known value, and why.
#[derive(Clone, Copy, Debug)]
pub(super) struct Gap {
    pub(super) range: TextRange,
    pub(super) reason: Reason,
}

pub(super) trait Environment {
    fn variable(&mut self, name: &Name) -> Result<Reading, Reason>;

    /// A string of the job, as the cases would hold it.
    fn literal(&self, value: &Value) -> Value {
        value.clone()
    }

    /// What an expression sees of a variable.
    fn operand(&mut self, name: &Name) -> Result<Value, Reason> {
        self.variable(name).map(Reading::operand)
    }

    /// The variables from one name to the other.
    fn members(&mut self, ends: &[Name; 2]) -> Result<Vec<Reading>, Reason>;

    /// Whether a call of `name` is of a vector or a stand-in, and so not of a function.
    fn hides_function(&self, name: &Name) -> bool;

    /// Whether `DO REPEAT` pastes text in the place of `name`.
    fn is_stand_in(&self, name: &Name) -> bool;

    /// The element that `call` names, or `None` if there is none at `index`.
    fn element(
        &mut self,
        call: &Expression,
        index: Result<f64, Reason>,
    ) -> Result<Option<Reading>, Reason>;

    /// The value of a call or `$` variable whose body is [`Body::Outside`].
    fn outside(&mut self, expression: &Expression) -> Option<Value>;

    /// Is told the value of each part that is not a literal.
    fn observe(&mut self, _part: &Expression, _value: &Value) {}
}

pub(super) struct Evaluator<'a, E> {
    pub(super) environment: E,
    pub(super) warnings: Vec<String>,
    text: &'a str,
    conventions: Conventions,
    budget: &'a mut Budget,
}

impl<'a, E: Environment> Evaluator<'a, E> {
    pub(super) fn new(
        environment: E,
        text: &'a str,
        conventions: Conventions,
        budget: &'a mut Budget,
    ) -> Self {
        Evaluator { environment, warnings: Vec::new(), text, conventions, budget }
    }

    /// The value that a command gets.
    pub(super) fn result(&mut self, expression: &Expression) -> Result<Value, Gap> {
        self.value(expression).map(Value::settled)
    }

    /// Whether a command's condition is true, false or missing.
    pub(super) fn condition(&mut self, expression: &Expression) -> Result<Option<bool>, Gap> {
        Ok(self.truth(expression)?.condition())
    }

    pub(super) fn value(&mut self, expression: &Expression) -> Result<Value, Gap> {
        let gap = |reason| Gap { range: expression.range, reason };
        let value = match &expression.form {
            Form::Literal(value) => return Ok(self.environment.literal(value)),
            Form::Variable(name) => self.environment.operand(name).map_err(gap)?,
            Form::Group(inner) => self.value(inner)?,
            Form::Prefix(operator, operand) => {
                let operand =
                    if is_logical(*operator) { self.truth(operand)? } else { self.value(operand)? };
                (!operand.is_text())
                    .then(|| operators::prefix(*operator, &operand))
                    .ok_or(gap(MISMATCH))?
            }
            Form::Binary(binary) => self.binary(binary, expression.range)?,
            Form::Call(call) if self.environment.hides_function(&call.name) => {
                self.reading(expression)?.operand()
            }
            Form::Call(call) => {
                self.call(expression, call.callee.ok_or(gap(UNREADABLE))?, &call.arguments)?
            }
            Form::System(Some(function)) => self.call(
                expression,
                Callee { function, least_valid: None, is_loosely_spelled: false },
                &[],
            )?,
            _ => return Err(gap(UNREADABLE)),
        };
        self.budget
            .spend(1 + value.bytes().map_or(0, |it| it.len() / 8))
            .map_err(|_| gap(TOO_MUCH_WORK))?;
        self.environment.observe(expression, &value);
        Ok(value)
    }

    /// An operand that serves as a condition.
    pub(super) fn truth(&mut self, expression: &Expression) -> Result<Value, Gap> {
        let value = self.value(expression)?;
        if value.is_text() {
            return Err(Gap { range: expression.range, reason: MISMATCH });
        }
        if value.number().is_some_and(|it| it != 0.0 && it != 1.0) {
            let (source, shown) = (self.quote(expression), value.display(Style::Plain));
            self.warnings.push(format!(
                "{source} is {shown}, which is neither 0 nor 1 and counts as false."
            ));
        }
        Ok(value)
    }

    fn binary(&mut self, binary: &Binary, range: TextRange) -> Result<Value, Gap> {
        let Binary { operator, left, right, .. } = binary;
        let gap = |reason| Gap { range, reason };
        let (a, b) = match is_logical(*operator) {
            true => (self.truth(left)?, self.truth(right)?),
            false => (self.value(left)?, self.value(right)?),
        };
        if a.is_text() != b.is_text() || a.is_text() && !is_comparison(*operator) {
            return Err(gap(MISMATCH));
        }
        if let (POWER, Form::Variable(base), Some(..0.0)) = (*operator, &left.form, a.number())
            && self.environment.is_stand_in(base)
        {
            return Err(gap("has a minus sign pasted before a power"));
        }
        if binary.is_chained() {
            let source = code(&self.text[range]);
            self.warnings.push(format!(
                "{source} is worked out from left to right, which may not be what is meant."
            ));
        }
        operators::infix(*operator, &a, &b).ok_or(gap(UNORDERED))
    }

    /// What a variable or an element holds, before user-missing values are hidden.
    fn reading(&mut self, expression: &Expression) -> Result<Reading, Gap> {
        let gap = |reason| Gap { range: expression.range, reason };
        match &expression.bare().form {
            Form::Variable(name) => self.environment.variable(name).map_err(gap),
            Form::Call(call) if self.environment.hides_function(&call.name) => {
                self.element(expression.bare(), call).map_err(gap)
            }
            _ => Ok(Reading::new(self.value(expression)?, &[])),
        }
    }

    fn element(&mut self, expression: &Expression, call: &Call) -> Result<Reading, Reason> {
        let index = match &call.arguments[..] {
            [index] => self
                .value(index)
                .map(|it| it.number().unwrap_or(0.0).trunc())
                .map_err(|it| it.reason),
            _ => Err(UNREADABLE),
        };
        let element = self.environment.element(expression, index)?;
        Ok(element.unwrap_or_else(|| {
            self.warnings.push(format!("{} lies outside the vector.", self.quote(expression)));
            Reading::new(Value::Missing, &[])
        }))
    }

    fn call(
        &mut self,
        expression: &Expression,
        callee: Callee,
        arguments: &[Expression],
    ) -> Result<Value, Gap> {
        let gap = |reason| Gap { range: expression.range, reason };
        let function = callee.function;
        match (&function.body, arguments) {
            (Body::Outside(reason), _) => {
                return self.environment.outside(expression).ok_or(gap(reason));
            }
            (Body::Inspecting(inspect), [argument]) => {
                let mut reading = self.reading(argument)?;
                if argument.as_variable().is_some() {
                    self.environment.observe(argument.bare(), &reading.value);
                } else if function.name() == "SYSMIS" {
                    reading.value = reading.clone().operand();
                }
                let fits = !reading.value.is_text() || function.parameter(0) == Parameter::Either;
                return fits.then(|| inspect(reading)).ok_or(gap(MISMATCH));
            }
            _ => {}
        }
        let (mut values, mut format) = (Vec::with_capacity(arguments.len()), None);
        for argument in arguments {
            match &argument.form {
                Form::Format(it) => format = Some(*it),
                Form::Range(ends) => {
                    let gap = |reason| Gap { range: argument.range, reason };
                    let members = self.environment.members(ends).map_err(gap)?;
                    self.budget.spend(members.len()).map_err(|_| gap(TOO_MUCH_WORK))?;
                    values.extend(members.into_iter().map(Reading::operand));
                }
                _ => {
                    let value = self.value(argument)?;
                    let is_whole = function.parameter(values.len()) == Parameter::Whole;
                    values.push(if is_whole { self.whole(argument, value) } else { value });
                }
            }
        }
        if !(function.least_in_ibm..=function.most)
            .contains(&(values.len() + usize::from(format.is_some())))
        {
            return Err(gap(UNREADABLE));
        }
        let fits = |(index, value): (usize, &Value)| match function.parameter(index) {
            Parameter::Text => value.is_text(),
            Parameter::Alike => value.is_text() == values[0].is_text(),
            Parameter::Number | Parameter::Whole => !value.is_text(),
            _ => true,
        };
        if !values.iter().enumerate().all(fits) {
            return Err(gap(MISMATCH));
        }
        let is_any_missing = values.iter().any(|it| !it.is_text() && it.finite().is_none());
        let (conventions, warnings) = (self.conventions, &mut self.warnings);
        let mut invocation =
            Invocation { function, arguments: &values, format, conventions, warnings };
        match &function.body {
            Body::Numeric(_) | Body::Strict(_) if is_any_missing => Ok(Value::Missing),
            Body::Numeric(body) => {
                Ok(body(&values.iter().filter_map(Value::number).collect::<Vec<_>>()).into())
            }
            Body::Strict(body) => body(&mut invocation),
            Body::Lenient(body) => body(&mut invocation),
            Body::Statistic(body) => statistic(callee, *body, &values),
            Body::Inspecting(_) | Body::Outside(_) => Err(UNREADABLE),
        }
        .map_err(gap)
    }

    fn whole(&mut self, argument: &Expression, value: Value) -> Value {
        match value.finite() {
            Some(number) if number.fract() != 0.0 || number.abs() > i32::MAX.into() => {
                let (source, shown) = (self.quote(argument), value.display(Style::Exact));
                self.warnings.push(format!(
                    "{source} must be a whole number, so {shown} counts as missing."
                ));
                Value::Missing
            }
            _ if value.is_text() => value,
            number => number.into(),
        }
    }

    fn quote(&self, expression: &Expression) -> String {
        code(&self.text[expression.range])
    }
}

fn statistic(
    callee: Callee,
    body: fn(&mut [f64]) -> Option<f64>,
    values: &[Value],
) -> Result<Value, Reason> {
    if let Some(mut best) = values[0].bytes() {
        // Only `MIN` and `MAX` take strings, and both keep the first of equals.
        let is_max = callee.function.name() == "MAX";
        for text in values.iter().filter_map(Value::bytes) {
            let ordering = compare_texts(text, best).ok_or(UNORDERED)?;
            if if is_max { ordering.is_gt() } else { ordering.is_lt() } {
                best = text;
            }
        }
        return Ok(Value::text(best));
    }
    // An infinity takes part in the statistic, but does not count as valid.
    let mut numbers: Vec<f64> = values.iter().filter_map(Value::number).collect();
    let valid = numbers.iter().filter(|it| it.is_finite()).count();
    let least = callee.least_valid.map_or(callee.function.least, |it| it as usize);
    Ok((valid >= least).then(|| body(&mut numbers)).flatten().into())
}
