//! Runs steps on one case, and records what each part of each expression comes to.

use std::rc::Rc;
use std::sync::Arc;

use exprls_syntax::TextRange;

use super::cases::Row;
use super::environment::Case;
use super::pass::Machine;
use crate::data::Column;
use crate::pspp::eval::value::Value;
use crate::pspp::lower::expression::Expression;
use crate::pspp::lower::recoding::{Mapping, recode};
use crate::pspp::program::Placed;

/// Where a case keeps the value of a variable while the steps run.
pub(super) type Slot = usize;

/// A value, or the number of the statement because of which it is unknown.
pub(super) type Cell = Result<Value, usize>;

/// A `number` is that of the statement. `counts` is a position among the pass's targets.
pub(super) enum Step<'a> {
    Set(Target<'a>, Bound<'a>),
    /// `ELSE` has no condition.
    Branches(Vec<(Option<Bound<'a>>, Vec<Step<'a>>)>),
    Loop(Box<Loop<'a>>),
    Break,
    Select(Bound<'a>),
    Recode {
        number: usize,
        mappings: Rc<[Mapping]>,
        source: Slot,
        target: Slot,
        counts: usize,
    },
    Count {
        number: usize,
        tests: Vec<(Slot, Rc<[Mapping]>)>,
        target: Slot,
        counts: usize,
    },
    /// Makes a value unknown because of that statement.
    Forget(Slot, usize),
    /// That statement drops cases by chance.
    Sample(usize),
    /// The `DATA LIST` of an input program, with how many cases it has.
    Read(Vec<(Slot, Arc<Column>)>, usize),
    EndCase,
    EndFile,
}

pub(super) enum Target<'a> {
    Slot(Slot),
    Element(Rc<[Slot]>, Box<Bound<'a>>),
    /// With its start and its length.
    Substring(Slot, Box<(Bound<'a>, Option<Bound<'a>>)>),
}

pub(super) struct Loop<'a> {
    pub(super) number: usize,
    /// `MXLOOPS`, which bounds a loop without an index.
    pub(super) most_turns: usize,
    pub(super) index: Option<Slot>,
    /// The first value, the last and the step.
    pub(super) bounds: [Option<Bound<'a>>; 3],
    pub(super) entry: Option<Bound<'a>>,
    pub(super) exit: Option<Bound<'a>>,
    pub(super) body: Vec<Step<'a>>,
}

/// An expression whose names are resolved.
pub(super) struct Bound<'a> {
    pub(super) placed: Placed<'a>,
    pub(super) expression: &'a Expression,
    /// Sorted by [`crate::pspp::lower::expression::Name::slot`].
    pub(super) names: Vec<(usize, Meaning)>,
    /// In the order of evaluation, each with its position among the pass's parts.
    pub(super) parts: Vec<(TextRange, usize)>,
}

pub(super) enum Meaning {
    Slot(Slot),
    Constant(Value),
    Slots(Rc<[Slot]>),
    Unknown(usize),
}

/// Why the steps of a case stop early.
pub(super) enum Exit {
    Break,
    Drop,
    EndFile,
    /// We cannot tell which steps run, because of that statement.
    Unsure(usize),
}

impl Machine<'_> {
    pub(super) fn steps(&mut self, steps: &[Step]) -> Result<(), Exit> {
        steps.iter().try_for_each(|it| self.step(it))
    }

    pub(super) fn step(&mut self, step: &Step) -> Result<(), Exit> {
        match step {
            Step::Set(target, value) => self.set(target, value)?,
            Step::Branches(branches) => {
                for (condition, body) in branches {
                    match condition.as_ref().map_or(Ok(Some(true)), |it| self.condition(it))? {
                        Some(true) => return self.steps(body),
                        Some(false) => {}
                        None => break,
                    }
                }
            }
            Step::Loop(it) => match self.repeat(it) {
                Err(Exit::Break) => {}
                other => return other,
            },
            Step::Break => return Err(Exit::Break),
            Step::Select(condition) => {
                return (self.condition(condition)? == Some(true)).then_some(()).ok_or(Exit::Drop);
            }
            Step::Recode { number, mappings, source, target, counts } => {
                self.budget.spend(mappings.len()).map_err(|_| Exit::Unsure(*number))?;
                let reading = self.reading(*source).map_err(Exit::Unsure)?;
                let ((rule, value), counted) =
                    (recode(mappings, &reading), &mut self.targets[*counts].1);
                match rule {
                    Some(rule) => counted.counts[rule] += 1,
                    None if reading.is_user_missing => counted.tally.add(&Value::Missing),
                    None => counted.tally.add(&reading.value),
                }
                value.into_iter().for_each(|it| self.store(*target, Ok(it), *number));
            }
            Step::Count { number, tests, target, counts } => {
                self.budget.spend(tests.len()).map_err(|_| Exit::Unsure(*number))?;
                let test = |(slot, values): &(Slot, Rc<[Mapping]>)| {
                    self.reading(*slot).map(|reading| {
                        f64::from(values.iter().any(|it| it.pattern.matches(&reading)))
                    })
                };
                let count = Value::Number(
                    tests.iter().map(test).sum::<Result<f64, _>>().map_err(Exit::Unsure)?,
                );
                self.targets[*counts].1.tally.add(&count);
                self.store(*target, Ok(count), *number);
            }
            Step::Forget(slot, cause) => self.cells[*slot] = Err(*cause),
            Step::Sample(cause) => return Err(Exit::Unsure(*cause)),
            Step::Read(_, count) if self.lines_read == *count => return Err(Exit::EndFile),
            Step::Read(columns, _) => {
                columns.iter().for_each(|(slot, column)| {
                    self.cells[*slot] = Ok(column.value(self.lines_read as Row))
                });
                self.lines_read += 1;
            }
            Step::EndCase => self.end_case()?,
            Step::EndFile => return Err(Exit::EndFile),
        }
        Ok(())
    }

    fn set(&mut self, target: &Target, value: &Bound) -> Result<(), Exit> {
        let number = value.placed.number;
        match target {
            Target::Slot(slot) => {
                let value = self.value(value, false);
                self.store(*slot, value, number);
            }
            Target::Element(members, index) => {
                if let Some(slot) =
                    self.number(index)?.and_then(|it| member(members, it + f64::EPSILON))
                {
                    let value = self.value(value, false);
                    self.store(slot, value, number);
                }
            }
            Target::Substring(slot, bounds) => {
                let (start, length) = (
                    self.number(&bounds.0)?,
                    bounds.1.as_ref().map_or(Ok(Some(f64::MAX)), |it| self.number(it))?,
                );
                let (new, old) = (
                    self.value(value, false).map_err(Exit::Unsure)?,
                    self.cells[*slot].clone().map_err(Exit::Unsure)?,
                );
                let spliced = || {
                    let mut bytes = old.bytes()?.to_vec();
                    let rest = bytes.get_mut((start? as usize).checked_sub(1)?..)?;
                    let length = (length? as usize).min(rest.len());
                    rest[..length].copy_from_slice(new.fitted(length).bytes()?);
                    Some(Value::text(bytes))
                };
                self.store(*slot, spliced().ok_or(number), number);
            }
        }
        Ok(())
    }

    fn repeat(
        &mut self,
        Loop { number, most_turns, index, bounds, entry, exit, body }: &Loop,
    ) -> Result<(), Exit> {
        let mut numbers = [Some(1.0), Some(*most_turns as f64), Some(1.0)];
        for (number, bound) in numbers.iter_mut().zip(bounds) {
            if let Some(bound) = bound {
                *number = self.number(bound)?;
            }
        }
        // PSPP hangs on a loop whose first value is missing.
        let mut now = numbers[0].ok_or(Exit::Unsure(*number))?;
        index.iter().for_each(|it| self.store(*it, Ok(Value::Number(now)), *number));
        let [_, Some(last), Some(step)] = numbers else { return Ok(()) };
        while step > 0.0 && now <= last || step < 0.0 && now >= last {
            self.spend(1 + body.len(), *number)?;
            index.iter().for_each(|it| self.store(*it, Ok(Value::Number(now)), *number));
            if entry.as_ref().map_or(Ok(Some(true)), |it| self.condition(it))? != Some(true) {
                break;
            }
            self.steps(body)?;
            if exit.as_ref().map_or(Ok(Some(false)), |it| self.condition(it))? != Some(false) {
                break;
            }
            now += step;
        }
        Ok(())
    }

    fn store(&mut self, slot: Slot, value: Cell, number: usize) {
        self.cells[slot] =
            value.and_then(|it| self.slots[slot].variable.storage.store(&it).ok_or(number));
    }

    fn number(&mut self, bound: &Bound) -> Result<Option<f64>, Exit> {
        self.value(bound, false).map(|it| it.number()).map_err(Exit::Unsure)
    }

    fn condition(&mut self, condition: &Bound) -> Result<Option<bool>, Exit> {
        self.value(condition, true).map(|it| it.condition()).map_err(Exit::Unsure)
    }

    fn value(&mut self, bound: &Bound, is_condition: bool) -> Cell {
        let mut budget = std::mem::replace(&mut self.budget, crate::eval::budget::Budget::of(0));
        let mut evaluator = bound.placed.scope.evaluator(Case::new(self, bound), &mut budget);
        let value = if is_condition {
            evaluator.truth(bound.expression)
        } else {
            evaluator.result(bound.expression)
        };
        if let (Ok(value), crate::pspp::lower::expression::Form::Literal(_)) =
            (&value, &bound.expression.form)
        {
            crate::pspp::eval::Environment::observe(
                &mut evaluator.environment,
                bound.expression,
                value,
            );
        }
        let (warning, cause) =
            (evaluator.warnings.pop(), evaluator.environment.cause.unwrap_or(bound.placed.number));
        self.budget = budget;
        if let Some(warning) = warning {
            self.warn(bound.placed.number, warning);
        }
        value.map_err(|_| {
            self.doubt_parts(bound, cause);
            cause
        })
    }

    fn doubt_parts(&mut self, bound: &Bound, cause: usize) {
        bound.parts.iter().for_each(|(_, it)| _ = self.parts[*it].1.cause.get_or_insert(cause));
    }

    /// Makes unknown all that a step may set. Returns whether it may also drop the case, or end it.
    pub(super) fn forget(&mut self, step: &Step, cause: usize) -> bool {
        let mut bounds: Vec<&Bound> = Vec::new();
        let (mut slots, mut bodies): (Vec<Slot>, Vec<&[Step]>) = Default::default();
        match step {
            Step::Set(target, value) => {
                bounds.push(value);
                match target {
                    Target::Slot(slot) | Target::Substring(slot, _) => slots.push(*slot),
                    Target::Element(members, _) => slots.extend(members.iter()),
                }
            }
            Step::Branches(branches) => {
                bounds.extend(branches.iter().flat_map(|it| &it.0));
                bodies.extend(branches.iter().map(|it| &it.1[..]));
            }
            Step::Loop(it) => {
                bounds.extend(it.bounds.iter().chain([&it.entry, &it.exit]).flatten());
                slots.extend(it.index);
                bodies.push(&it.body);
            }
            Step::Select(condition) => bounds.push(condition),
            Step::Recode { number, target, .. } | Step::Count { number, target, .. } => {
                slots.push(*target);
                self.causes.entry(*number).or_insert(cause);
            }
            Step::Forget(slot, _) => slots.push(*slot),
            _ => {}
        }
        bounds.into_iter().for_each(|it| self.doubt_parts(it, cause));
        slots.into_iter().for_each(|it| self.cells[it] = Err(cause));
        let is_decisive = matches!(
            step,
            Step::Select(_) | Step::Sample(_) | Step::Read(..) | Step::EndCase | Step::EndFile
        );
        bodies
            .into_iter()
            .flatten()
            .fold(is_decisive, |is_decisive, it| self.forget(it, cause) || is_decisive)
    }
}

pub(super) fn member(members: &[Slot], index: f64) -> Option<Slot> {
    members.get((index as usize).checked_sub(1)?).copied()
}
