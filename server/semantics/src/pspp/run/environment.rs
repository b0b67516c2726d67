//! What an expression sees of the case at hand.

use super::cases::{decoded, encoded};
use super::pass::Machine;
use super::steps::{Bound, Meaning, Slot, member};
use crate::data::MAX_CASES;
use crate::pspp::catalog::functions::Reason;
use crate::pspp::eval::value::{Reading, Storage, Value};
use crate::pspp::eval::{Environment, NO_VALUE};
use crate::pspp::lower::expression::{Expression, Form, Name};

pub(super) struct Case<'c, 'm> {
    machine: &'c mut Machine<'m>,
    bound: &'c Bound<'c>,
    /// The position of the part that is likely to be worked out next.
    next_part: usize,
    /// Why the last value that was asked for is unknown.
    pub(super) cause: Option<usize>,
}

impl<'c, 'm> Case<'c, 'm> {
    pub(super) fn new(machine: &'c mut Machine<'m>, bound: &'c Bound<'c>) -> Self {
        Case { machine, bound, next_part: 0, cause: None }
    }

    fn meaning(&self, name: &Name) -> Option<&'c Meaning> {
        let names = &self.bound.names;
        names.binary_search_by_key(&name.slot, |it| it.0).ok().map(|it| &names[it].1)
    }

    fn unknown<T>(&mut self, cause: Option<usize>) -> Result<T, Reason> {
        self.cause = cause;
        Err(NO_VALUE)
    }

    fn read(&mut self, slot: Slot) -> Result<Reading, Reason> {
        self.machine.reading(slot).or_else(|it| self.unknown(Some(it)))
    }

    fn slots(&mut self, name: &Name) -> Result<&'c [Slot], Reason> {
        match self.meaning(name) {
            Some(Meaning::Slots(slots)) => Ok(slots),
            Some(Meaning::Unknown(cause)) => self.unknown(Some(*cause)),
            _ => self.unknown(None),
        }
    }
}

impl Environment for Case<'_, '_> {
    fn literal(&self, value: &Value) -> Value {
        encoded(value, self.machine.encoding)
    }

    fn variable(&mut self, name: &Name) -> Result<Reading, Reason> {
        match self.meaning(name) {
            Some(Meaning::Slot(slot)) => self.read(*slot),
            Some(Meaning::Constant(value)) => Ok(Reading::new(value.clone(), &[])),
            Some(Meaning::Unknown(cause)) => self.unknown(Some(*cause)),
            _ => self.unknown(None),
        }
    }

    fn members(&mut self, ends: &[Name; 2]) -> Result<Vec<Reading>, Reason> {
        self.slots(&ends[0])?.iter().map(|it| self.read(*it)).collect()
    }

    fn hides_function(&self, name: &Name) -> bool {
        self.meaning(name).is_some()
    }

    fn is_stand_in(&self, name: &Name) -> bool {
        matches!(self.meaning(name), Some(Meaning::Constant(_)))
    }

    fn element(
        &mut self,
        call: &Expression,
        index: Result<f64, Reason>,
    ) -> Result<Option<Reading>, Reason> {
        let Form::Call(call) = &call.form else { return Err(NO_VALUE) };
        member(self.slots(&call.name)?, index?).map(|it| self.read(it)).transpose()
    }

    fn outside(&mut self, expression: &Expression) -> Option<Value> {
        let (function, arguments) = expression.as_built_in()?;
        if function.name() == "$CASENUM" {
            return self
                .machine
                .case_number()
                .map_err(|it| self.cause = Some(it))
                .ok()
                .map(|it| Value::Number(it as f64));
        }
        let &Meaning::Slot(slot) = self.meaning(arguments.first()?.as_variable()?)? else {
            return None;
        };
        let (variable, encoding) =
            (self.machine.slots[slot].variable.clone(), self.machine.encoding);
        match function.name() {
            "VALUELABEL" => {
                let value = decoded(&self.read(slot).ok()?.value, encoding);
                Some(encoded(&Value::text(variable.label_of(&value).unwrap_or_default()), encoding))
            }
            "LAG" if !variable.spelling.starts_with('#') => {
                let distance = arguments.get(1).map_or(Some(1.0), |it| {
                    it.as_literal()
                        .or_else(|| self.variable(it.as_variable()?).ok().map(|it| it.value))?
                        .number()
                })?;
                match self
                    .machine
                    .earlier(slot, distance as usize)
                    .map_err(|it| self.cause = Some(it))
                    .ok()?
                {
                    Some(reading) => Some(reading.operand()),
                    None if variable.storage == Storage::Number => Some(Value::Missing),
                    None => Some(Value::text("")),
                }
            }
            _ => None,
        }
    }

    fn observe(&mut self, part: &Expression, value: &Value) {
        const ALWAYS_LISTED: usize = 4;
        let parts = &self.bound.parts;
        let Some(at) = (self.next_part..parts.len())
            .chain(0..self.next_part)
            .find(|it| parts[*it].0 == part.range)
        else {
            return;
        };
        self.next_part = at + 1;
        let machine = &mut *self.machine;
        let (case, record) = (machine.case, &mut machine.parts[parts[at].1].1);
        record.tally.add(value);
        if std::mem::replace(&mut record.last_case, case) == case {
            record.is_repeated = true;
            record
                .first_cases
                .last_mut()
                .filter(|it| it.0 == case)
                .into_iter()
                .for_each(|it| it.1 = value.clone());
        } else if record.first_cases.len() < machine.listed_cases.clamp(ALWAYS_LISTED, MAX_CASES) {
            record.first_cases.push((case, value.clone()));
        }
    }
}
