//! Runs steps over the cases, and records what each part of each expression comes to.

use rustc_hash::FxHashMap;

use super::plan::{Bound, Column, Loop, Meaning, Step, Target};
use crate::eval::budget::Budget;
use crate::pspp::catalog::functions::Reason;
use crate::pspp::eval::value::{Reading, Storage, Value};
use crate::pspp::eval::{Environment, NO_VALUE};
use crate::pspp::lower::expression::{Expression, Form, Name};
use crate::pspp::program::ExpressionId;

/// `None` is unknown.
pub(super) type Cell = Option<Value>;

#[derive(Clone)]
pub(super) struct Row {
    /// In the data as they were read, from 1.
    pub(super) number: u32,
    pub(super) cells: Vec<Cell>,
}

/// What a run saw, by expression.
#[derive(Default)]
pub(super) struct Records {
    /// The last value of each part in each case that reached it.
    pub(super) parts: FxHashMap<ExpressionId, Vec<(u32, Value)>>,
    pub(super) sites: FxHashMap<ExpressionId, SiteRecord>,
}

#[derive(Default)]
pub(super) struct SiteRecord {
    pub(super) is_incomplete: bool,
    pub(super) is_repeated: bool,
    pub(super) warnings: Vec<String>,
    last_case: u32,
}

pub(super) struct Runner<'r> {
    pub(super) columns: &'r [Column],
    pub(super) records: &'r mut Records,
    pub(super) budget: &'r mut Budget,
    /// We know which cases come before each case, and what they end up with.
    pub(super) knows_order: bool,
    pub(super) most_turns: usize,
    pub(super) kept: Vec<Row>,
}

/// Why the steps of a case stop early.
enum Exit {
    Break,
    Drop,
    /// We cannot tell which steps run.
    Unsure,
}

impl Runner<'_> {
    /// Returns whether we still know which cases there are.
    pub(super) fn run(&mut self, steps: &[Step], rows: Vec<Row>) -> bool {
        visit(steps, &mut |it| _ = self.records.sites.entry(site_of(it)).or_default(), &mut |_| {});
        let first_new = rows.first().map_or(0, |it| it.cells.len());
        let start = |column: &Column| match (column.is_left, column.variable.storage) {
            _ if !column.variable.starts_empty => None,
            (true, Storage::Number) => Some(Value::Number(0.0)),
            (_, storage) => storage.initial(),
        };
        let mut fresh: Vec<Cell> = self.columns[first_new..].iter().map(start).collect();
        let mut runnable = steps.len();
        for mut row in rows {
            row.cells.extend(
                fresh
                    .iter()
                    .zip(&self.columns[first_new..])
                    .map(|(cell, it)| cell.clone().filter(|_| self.knows_order || !it.is_left)),
            );
            let mut is_kept = true;
            for (position, step) in steps.iter().enumerate() {
                let outcome =
                    if position < runnable { self.step(step, &mut row) } else { Err(Exit::Unsure) };
                match outcome {
                    Ok(()) => {}
                    Err(Exit::Drop) => {
                        is_kept = false;
                        break;
                    }
                    Err(_) if self.forget(step, &mut row) => {
                        (runnable, self.knows_order) = (runnable.min(position), false)
                    }
                    Err(_) => {}
                }
            }
            for ((fresh, cell), column) in
                fresh.iter_mut().zip(&row.cells[first_new..]).zip(&self.columns[first_new..])
            {
                if column.is_left {
                    fresh.clone_from(cell);
                }
            }
            self.kept.extend(is_kept.then_some(row));
        }
        runnable == steps.len()
    }

    /// Makes unknown all that a step may set. Returns whether it may also drop the case.
    fn forget(&mut self, step: &Step, row: &mut Row) -> bool {
        let mut may_drop = false;
        let mut on_step = |step: &Step| match step {
            Step::Set(Target::Column(it), _) | Step::Count(it, _) | Step::Forget(it) => {
                row.cells[*it] = None
            }
            Step::Set(Target::Element(members, _), _) => {
                members.iter().for_each(|it| row.cells[*it] = None)
            }
            Step::Recode(_, pairs) => pairs.iter().for_each(|(_, it)| row.cells[*it] = None),
            Step::Loop(it) => it.index.into_iter().for_each(|it| row.cells[it] = None),
            Step::Select(_) => may_drop = true,
            Step::Branches(_) | Step::Break => {}
        };
        visit(
            std::slice::from_ref(step),
            &mut |it| self.records.sites.entry(site_of(it)).or_default().is_incomplete = true,
            &mut on_step,
        );
        may_drop
    }

    fn steps(&mut self, steps: &[Step], row: &mut Row) -> Result<(), Exit> {
        steps.iter().try_for_each(|it| self.step(it, row))
    }

    fn step(&mut self, step: &Step, row: &mut Row) -> Result<(), Exit> {
        let size = match step {
            Step::Recode(recoding, pairs) => pairs.len() * recoding.mappings.len(),
            Step::Count(_, tests) => tests.len(),
            _ => 1,
        };
        self.budget.spend(size).map_err(|_| Exit::Unsure)?;
        match step {
            Step::Set(Target::Column(column), value) => {
                let value = self.value(value, row, false);
                self.store(row, *column, value);
            }
            Step::Set(Target::Element(members, index), value) => {
                let index = self.value(index, row, false).ok_or(Exit::Unsure)?.number();
                if let Some(column) = index.and_then(|it| member(members, it + f64::EPSILON)) {
                    let value = self.value(value, row, false);
                    self.store(row, column, value);
                }
            }
            Step::Branches(branches) => {
                for (condition, body) in branches {
                    match condition.as_ref().map_or(Ok(Some(true)), |it| self.condition(it, row))? {
                        Some(true) => return self.steps(body, row),
                        Some(false) => {}
                        None => break,
                    }
                }
            }
            Step::Loop(it) => match self.repeat(it, row) {
                Err(Exit::Break) => {}
                other => return other,
            },
            Step::Break => return Err(Exit::Break),
            Step::Select(condition) => {
                return (self.condition(condition, row)? == Some(true))
                    .then_some(())
                    .ok_or(Exit::Drop);
            }
            Step::Recode(recoding, pairs) => {
                for &(source, target) in pairs {
                    match reading(self.columns, row, source).map(|it| recoding.apply(&it)) {
                        Some(None) => {}
                        value => self.store(row, target, value.flatten()),
                    }
                }
            }
            Step::Count(target, tests) => {
                let counts = tests.iter().map(|(column, patterns)| {
                    let reading = reading(self.columns, row, *column)?;
                    Some(f64::from(patterns.iter().any(|it| it.matches(&reading))))
                });
                let count = counts.sum::<Option<f64>>();
                self.store(row, *target, count.map(Value::Number));
            }
            Step::Forget(column) => row.cells[*column] = None,
        }
        Ok(())
    }

    fn repeat(
        &mut self,
        Loop { index, bounds, entry, exit, body }: &Loop,
        row: &mut Row,
    ) -> Result<(), Exit> {
        let mut numbers = [Some(1.0), Some(self.most_turns as f64), Some(1.0)];
        for (number, bound) in numbers.iter_mut().zip(bounds) {
            if let Some(bound) = bound {
                *number = self.value(bound, row, false).ok_or(Exit::Unsure)?.number();
            }
        }
        // PSPP hangs on a loop whose first value is missing.
        let mut now = numbers[0].ok_or(Exit::Unsure)?;
        index.iter().for_each(|it| self.store(row, *it, Some(Value::Number(now))));
        let [_, Some(last), Some(step)] = numbers else { return Ok(()) };
        while step > 0.0 && now <= last || step < 0.0 && now >= last {
            self.budget.spend(1).map_err(|_| Exit::Unsure)?;
            index.iter().for_each(|it| self.store(row, *it, Some(Value::Number(now))));
            if entry.as_ref().map_or(Ok(Some(true)), |it| self.condition(it, row))? != Some(true) {
                break;
            }
            self.steps(body, row)?;
            if exit.as_ref().map_or(Ok(Some(false)), |it| self.condition(it, row))? != Some(false) {
                break;
            }
            now += step;
        }
        Ok(())
    }

    fn store(&self, row: &mut Row, column: usize, value: Cell) {
        row.cells[column] = value.and_then(|it| self.columns[column].variable.storage.store(&it));
    }

    fn condition(&mut self, condition: &Bound, row: &Row) -> Result<Option<bool>, Exit> {
        self.value(condition, row, true).map(|it| it.condition()).ok_or(Exit::Unsure)
    }

    fn value(&mut self, bound: &Bound, row: &Row, is_condition: bool) -> Cell {
        const MOST_WARNINGS: usize = 3;
        let earlier = self.knows_order.then_some(&self.kept[..]);
        let case =
            Case { bound, columns: self.columns, row, earlier, parts: &mut self.records.parts };
        let mut evaluator = bound.placed.scope.evaluator(case, self.budget);
        let value = if is_condition {
            evaluator.truth(bound.expression)
        } else {
            evaluator.result(bound.expression)
        }
        .ok();
        let warning = evaluator.warnings.pop();
        let site = self.records.sites.entry(site_of(bound)).or_default();
        site.is_incomplete |= value.is_none();
        site.is_repeated |= std::mem::replace(&mut site.last_case, row.number) == row.number;
        site.warnings.extend(
            warning
                .filter(|_| site.warnings.len() < MOST_WARNINGS)
                .map(|it| format!("Case {}: {it}", row.number)),
        );
        value
    }
}

fn site_of(bound: &Bound) -> ExpressionId {
    bound.placed.id_of(bound.expression.range)
}

fn visit(steps: &[Step], on_expression: &mut impl FnMut(&Bound), on_step: &mut impl FnMut(&Step)) {
    for step in steps {
        on_step(step);
        match step {
            Step::Set(Target::Element(_, index), value) => {
                [index, value].into_iter().for_each(&mut *on_expression)
            }
            Step::Set(_, it) | Step::Select(it) => on_expression(it),
            Step::Branches(branches) => {
                for (condition, body) in branches {
                    condition.iter().for_each(&mut *on_expression);
                    visit(body, on_expression, on_step);
                }
            }
            Step::Loop(it) => {
                it.bounds
                    .iter()
                    .chain([&it.entry, &it.exit])
                    .flatten()
                    .for_each(&mut *on_expression);
                visit(&it.body, on_expression, on_step);
            }
            _ => {}
        }
    }
}

fn member(members: &[usize], index: f64) -> Option<usize> {
    members.get((index as usize).checked_sub(1)?).copied()
}

fn reading(columns: &[Column], row: &Row, column: usize) -> Option<Reading> {
    Some(Reading::new(
        row.cells[column].clone()?,
        columns[column].variable.missing.as_deref().unwrap_or_default(),
    ))
}

struct Case<'c> {
    bound: &'c Bound<'c>,
    columns: &'c [Column],
    row: &'c Row,
    earlier: Option<&'c [Row]>,
    parts: &'c mut FxHashMap<ExpressionId, Vec<(u32, Value)>>,
}

impl Case<'_> {
    fn meaning(&self, name: &Name) -> &Meaning {
        self.bound.names.get(&name.slot).unwrap_or(&Meaning::Unknown)
    }

    fn read(&self, column: usize) -> Result<Reading, Reason> {
        reading(self.columns, self.row, column).ok_or(NO_VALUE)
    }
}

impl Environment for Case<'_> {
    fn variable(&mut self, name: &Name) -> Result<Reading, Reason> {
        match self.meaning(name) {
            Meaning::Column(column) => self.read(*column),
            Meaning::Constant(value) => Ok(Reading::new(value.clone(), &[])),
            _ => Err(NO_VALUE),
        }
    }

    fn members(&mut self, ends: &[Name; 2]) -> Result<Vec<Reading>, Reason> {
        let Meaning::Columns(columns) = self.meaning(&ends[0]) else { return Err(NO_VALUE) };
        columns.iter().map(|it| self.read(*it)).collect()
    }

    fn hides_function(&self, name: &Name) -> bool {
        self.bound.names.contains_key(&name.slot)
    }

    fn is_stand_in(&self, name: &Name) -> bool {
        matches!(self.bound.names.get(&name.slot), Some(Meaning::Constant(_)))
    }

    fn element(
        &mut self,
        call: &Expression,
        index: Result<f64, Reason>,
    ) -> Result<Option<Reading>, Reason> {
        let Form::Call(call) = &call.form else { return Err(NO_VALUE) };
        let Meaning::Columns(members) = self.meaning(&call.name) else { return Err(NO_VALUE) };
        member(members, index?).map(|it| self.read(it)).transpose()
    }

    fn outside(&mut self, expression: &Expression) -> Option<Value> {
        let (function, arguments) = expression.as_built_in()?;
        if function.name() == "$CASENUM" {
            return Some(Value::Number(self.earlier?.len() as f64 + 1.0));
        }
        let &Meaning::Column(column) = self.meaning(arguments.first()?.as_variable()?) else {
            return None;
        };
        let variable = &self.columns[column].variable;
        match function.name() {
            "VALUELABEL" => Some(Value::text(
                variable.label_of(self.row.cells[column].as_ref()?).unwrap_or_default(),
            )),
            "LAG" if !variable.spelling.starts_with('#') => {
                let distance =
                    arguments.get(1).map_or(Some(1.0), |it| it.as_literal()?.number())?;
                match self.earlier?.iter().rev().nth((distance as usize).checked_sub(1)?) {
                    Some(row) => reading(self.columns, row, column).map(Reading::operand),
                    None if variable.storage == Storage::Number => Some(Value::Missing),
                    None => Some(Value::text("")),
                }
            }
            _ => None,
        }
    }

    fn observe(&mut self, part: &Expression, value: &Value) {
        let values = self.parts.entry(self.bound.placed.id_of(part.range)).or_default();
        values.pop_if(|(number, _)| *number == self.row.number);
        values.push((self.row.number, value.clone()));
    }
}
