//! One pass of the waiting transformations over all the cases.

use std::sync::Arc;

use exprls_syntax::TextRange;
use rustc_hash::FxHashMap;

use super::cases::{Row, decoded};
use super::job::Runner;
use super::record::{Part, Tally, Target};
use super::steps::{Cell, Exit, Slot, Step};
use crate::data::{Column, Encoding};
use crate::eval::budget::Budget;
use crate::pspp::eval::value::{Pattern, Reading, Storage, Value};
use crate::pspp::flow::Variable;
use crate::pspp::flow::binder::{Cells, Temporary, is_scratch};

/// How many cases an input program may make.
const MOST_MADE_CASES: usize = 2_000_000;
/// How many bytes the variables that one pass sets may take.
const MOST_BYTES: usize = 2 << 30;

/// The transformations that wait for the next procedure.
#[derive(Default)]
pub(super) struct Pass<'a> {
    pub(super) steps: Vec<Step<'a>>,
    /// One for each slot.
    pub(super) is_written: Vec<bool>,
    /// Each with the number of its statement.
    pub(super) parts: Vec<(usize, Part)>,
    pub(super) positions: FxHashMap<(usize, TextRange), usize>,
    pub(super) targets: Vec<(usize, Target)>,
    /// `N OF CASES`.
    pub(super) limit: Option<usize>,
    /// About how many operations a case takes if no loop repeats.
    pub(super) size: usize,
    pub(super) has_loop: bool,
    /// Some command has been planned, and may have made variables.
    pub(super) is_due: bool,
}

pub(super) struct SlotState {
    pub(super) variable: Arc<Variable>,
    missing: Vec<Pattern>,
    /// What it starts each case with, if no column holds that.
    start: Cell,
    keeps_value: bool,
    /// Its values in the cases that are done, if a step sets it.
    output: Option<Result<Column, usize>>,
}

/// The state of a pass while it runs.
pub(super) struct Machine<'m> {
    pub(super) slots: Vec<SlotState>,
    /// The case at hand.
    pub(super) cells: Vec<Cell>,
    /// Its number in the data as they were read.
    pub(super) case: u32,
    row: Row,
    /// The rows of the cases that are done and kept.
    kept: Vec<Row>,
    /// Why we do not know which cases those are.
    lost: Option<usize>,
    is_temporary: bool,
    pub(super) lines_read: usize,
    pub(super) encoding: Option<&'static Encoding>,
    pub(super) budget: Budget,
    pub(super) parts: Vec<(usize, Part)>,
    pub(super) targets: Vec<(usize, Target)>,
    /// For how many cases each part keeps its value.
    pub(super) listed_cases: usize,
    /// By the number of a statement, why its counts are unknown.
    pub(super) causes: FxHashMap<usize, usize>,
    warnings: FxHashMap<usize, Vec<String>>,
    /// That of the statement at which the pass runs.
    number: usize,
    is_cancelled: &'m dyn Fn() -> bool,
    ticks: u32,
}

impl Machine<'_> {
    pub(super) fn reading(&self, slot: Slot) -> Result<Reading, usize> {
        Ok(Reading::new(self.cells[slot].clone()?, &self.slots[slot].missing))
    }

    pub(super) fn case_number(&self) -> Result<usize, usize> {
        // After `TEMPORARY`, it counts the cases that the permanent transformations have kept.
        let before = if self.is_temporary {
            self.row as usize
        } else {
            self.lost.map_or(Ok(self.kept.len()), Err)?
        };
        Ok(before + 1)
    }

    /// What a variable ended with so many cases before this one.
    pub(super) fn earlier(&self, slot: Slot, distance: usize) -> Result<Option<Reading>, usize> {
        self.lost.map_or(Ok(()), Err)?;
        let Some(position) = self.kept.len().checked_sub(distance).filter(|_| distance > 0) else {
            return Ok(None);
        };
        let state = &self.slots[slot];
        let value = match (&state.output, state.variable.cells.column()) {
            (Some(output), _) => output.as_ref().map_err(|it| *it)?.value(position as Row),
            (None, Some(column)) => column.value(self.kept[position]),
            (None, None) => state.start.clone()?,
        };
        Ok(Some(Reading::new(value, &state.missing)))
    }

    pub(super) fn warn(&mut self, number: usize, warning: String) {
        const MOST_WARNINGS: usize = 3;
        let all = self.warnings.entry(number).or_default();
        all.extend((all.len() < MOST_WARNINGS).then(|| format!("Case {}: {warning}", self.case)));
    }

    /// Also gives up if the run has been cancelled.
    pub(super) fn spend(&mut self, steps: usize, number: usize) -> Result<(), Exit> {
        self.ticks = self.ticks.wrapping_add(1);
        if self.ticks.is_multiple_of(1_024) && (self.is_cancelled)() {
            self.budget = Budget::of(0);
        }
        self.budget.spend(steps).map_err(|_| Exit::Unsure(number))
    }

    fn start_case(&mut self) {
        for (cell, state) in self.cells.iter_mut().zip(&self.slots) {
            match state.variable.cells.column() {
                Some(column) => *cell = Ok(column.value(self.row)),
                None if state.keeps_value && self.lost.is_none() => {}
                None => {
                    *cell = self
                        .lost
                        .filter(|_| state.keeps_value)
                        .map_or_else(|| state.start.clone(), Err)
                }
            }
        }
    }

    fn keep_case(&mut self) {
        self.kept.push(self.row);
        for (cell, output) in self
            .cells
            .iter()
            .zip(&mut self.slots)
            .filter_map(|(cell, it)| Some((cell, it.output.as_mut()?)))
        {
            match (cell, &mut *output) {
                (Ok(value), Ok(column)) => column.push(value),
                (Err(cause), Ok(_)) => *output = Err(*cause),
                _ => {}
            }
        }
    }

    /// `END CASE`.
    pub(super) fn end_case(&mut self) -> Result<(), Exit> {
        (self.kept.len() < MOST_MADE_CASES).then_some(()).ok_or(Exit::Unsure(self.number))?;
        self.spend(self.slots.len(), self.number)?;
        self.keep_case();
        (self.row, self.case) = (self.row + 1, self.case + 1);
        self.start_case();
        Ok(())
    }

    /// `numbers` are those of the cases as they were read.
    fn transform(&mut self, steps: &[Step], count: usize, numbers: Option<&Column>, limit: usize) {
        // The steps from here on may or may not be reached.
        let mut runnable = steps.len();
        for row in 0..count as Row {
            if self.kept.len() == limit {
                break;
            } else if self.spend(1, self.number).is_err() {
                return self.give_up(steps, self.number);
            }
            (self.row, self.case) = (
                row,
                numbers.and_then(|it| it.value(row).number()).map_or(row + 1, |it| it as u32),
            );
            self.start_case();
            let mut is_kept = true;
            for (position, step) in steps.iter().enumerate() {
                match self
                    .lost
                    .filter(|_| position >= runnable)
                    .map_or_else(|| self.step(step), |it| Err(Exit::Unsure(it)))
                {
                    Ok(()) | Err(Exit::Break | Exit::EndFile) => {}
                    Err(Exit::Drop) => {
                        is_kept = false;
                        break;
                    }
                    Err(Exit::Unsure(cause)) if self.forget(step, cause) => {
                        (runnable, self.lost) = (runnable.min(position), self.lost.or(Some(cause)))
                    }
                    Err(Exit::Unsure(_)) => {}
                }
            }
            if is_kept {
                self.keep_case();
            }
        }
    }

    /// Runs an input program again and again, until it ends the file.
    fn generate(&mut self, steps: &[Step], ends_cases_itself: bool) {
        self.case = 1;
        self.start_case();
        loop {
            let mut outcome = self.spend(1 + steps.len(), self.number);
            for step in steps {
                outcome = outcome.and_then(|()| match self.step(step) {
                    Err(Exit::Unsure(cause)) if !self.forget(step, cause) => Ok(()),
                    other => other,
                });
            }
            match outcome.and_then(|()| if ends_cases_itself { Ok(()) } else { self.end_case() }) {
                Err(Exit::EndFile) => return,
                Err(Exit::Unsure(cause)) => return self.give_up(steps, cause),
                _ => {}
            }
        }
    }

    fn give_up(&mut self, steps: &[Step], cause: usize) {
        steps.iter().for_each(|it| _ = self.forget(it, cause));
        self.lost = self.lost.or(Some(cause));
    }
}

/// How a pass gets its cases.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Feed {
    Dataset,
    /// Further transformations, which we cannot run, belong to the same pass. So `LAG` is unknown, because of that statement.
    CutShort(usize),
    InputProgram {
        ends_cases_itself: bool,
    },
}

impl Runner<'_> {
    /// Runs the transformations that wait, and gives every variable its values.
    pub(super) fn execute(&mut self, feed: Feed) {
        let pass = std::mem::take(&mut self.pass);
        if !pass.is_due {
            return;
        }
        let (about, number) = (self.state.dictionary.about.clone(), self.number);
        let is_generating = matches!(feed, Feed::InputProgram { .. });
        let (variables, unknown) = (self.binder().all_variables(), about.cause.unwrap_or(number));
        let count = if is_generating { Some(0) } else { about.count };
        let mut slots: Vec<SlotState> = pass
            .is_written
            .iter()
            .map(|_| SlotState {
                variable: Arc::default(),
                missing: Vec::new(),
                start: Err(unknown),
                keeps_value: false,
                output: None,
            })
            .collect();
        let width = |it: &Variable| {
            if let Storage::Text(Some(width)) = it.storage { 48 + usize::from(width) } else { 8 }
        };
        let new_bytes: usize = variables
            .iter()
            .filter(|(_, it)| {
                it.slot.is_some_and(|it| pass.is_written.get(it as usize) == Some(&true))
            })
            .map(|(_, it)| width(it))
            .sum();
        let count = count.filter(|it| it.saturating_mul(new_bytes) <= MOST_BYTES);
        for (key, variable) in &variables {
            let Some(slot) = variable.slot.map(|it| it as usize).filter(|it| *it < slots.len())
            else {
                continue;
            };
            let output = pass.is_written[slot]
                .then(|| Column::of(variable.storage, count.unwrap_or(0)).ok_or(unknown));
            let keeps_value = variable.is_left || is_scratch(key);
            let (missing, start) =
                (variable.missing_in(&about), start_of(variable, keeps_value, unknown));
            slots[slot] =
                SlotState { variable: variable.clone(), missing, start, keeps_value, output };
        }
        // Only a loop can take more steps than the size of the data explains.
        let steps = match pass.has_loop || is_generating {
            true => {
                self.spare_steps
                    + count
                        .unwrap_or(0)
                        .saturating_mul(200 * pass.size.max(1))
                        .min(100 * self.spare_steps)
            }
            false => usize::MAX,
        };
        let listed_cases = self.state.listed_values_left / pass.parts.len().max(1);
        let mut machine = Machine {
            cells: slots.iter().map(|it| it.start.clone()).collect(),
            slots,
            case: 0,
            row: 0,
            kept: Vec::new(),
            lost: if let Feed::CutShort(cause) = feed { Some(cause) } else { None },
            is_temporary: self.state.dictionary.temporary != Temporary::No,
            lines_read: 0,
            encoding: about.encoding,
            budget: Budget::of(steps),
            parts: pass.parts,
            targets: pass.targets,
            listed_cases,
            causes: FxHashMap::default(),
            warnings: FxHashMap::default(),
            number,
            is_cancelled: self.is_cancelled,
            ticks: 0,
        };
        match (feed, count) {
            (Feed::InputProgram { ends_cases_itself }, _) => {
                machine.generate(&pass.steps, ends_cases_itself)
            }
            (_, Some(count)) => machine.transform(
                &pass.steps,
                count,
                about.numbers.column().map(|it| &**it),
                pass.limit.unwrap_or(usize::MAX),
            ),
            (_, None) => machine.give_up(&pass.steps, unknown),
        }
        if machine.budget.spend(1).is_err() {
            self.spare_steps = (self.spare_steps / 4).max(10_000);
        }
        self.keep_records(&mut machine);

        let Machine { mut slots, kept, lost, .. } = machine;
        let is_whole = !is_generating && count == Some(kept.len());
        for (key, variable) in variables {
            let output = variable.slot.and_then(|it| slots.get_mut(it as usize)?.output.take());
            let cells = match (lost, output, &variable.cells) {
                (Some(cause), ..) | (_, Some(Err(cause)), _) => Cells::Unknown(cause),
                (_, Some(Ok(column)), _) => Cells::Known(Arc::new(column)),
                (_, None, Cells::Fresh) => {
                    let start = start_of(&variable, variable.is_left || is_scratch(&key), unknown);
                    start
                        .ok()
                        .and_then(|it| {
                            Cells::of_values(variable.storage, std::iter::repeat_n(it, kept.len()))
                        })
                        .unwrap_or(Cells::Unknown(unknown))
                }
                _ if is_whole && variable.slot.is_none() => continue,
                (_, None, cells) => {
                    if is_whole {
                        cells.clone()
                    } else {
                        cells.picked(&kept)
                    }
                }
            };
            self.binder().put(
                key,
                Variable {
                    cells,
                    slot: None,
                    is_left: false,
                    starts_empty: false,
                    ..(*variable).clone()
                },
            );
        }
        let about = &mut self.state.dictionary.about;
        (about.count, about.cause) = (lost.is_none().then_some(kept.len()), lost.or(about.cause));
        if !is_whole && !is_generating && lost.is_none() {
            about.pick_numbers(&kept);
        }
    }

    fn keep_records(&mut self, machine: &mut Machine) {
        let encoding = machine.encoding;
        let decode = |tally: &mut Tally| {
            tally.values.iter_mut().for_each(|(it, _)| *it = decoded(it, encoding))
        };
        for (number, mut part) in machine.parts.drain(..) {
            decode(&mut part.tally);
            part.first_cases.iter_mut().for_each(|(_, it)| *it = decoded(it, encoding));
            self.state.listed_values_left =
                self.state.listed_values_left.saturating_sub(part.first_cases.len());
            self.record(number).parts.push(part);
        }
        for (number, mut target) in machine.targets.drain(..) {
            decode(&mut target.tally);
            self.record(number).targets.push(target);
        }
        machine.causes.drain().for_each(|(number, cause)| self.record(number).cause = Some(cause));
        machine.warnings.drain().for_each(|(number, all)| self.record(number).warnings = all);
    }
}

/// What a variable starts with that no column holds.
fn start_of(variable: &Variable, keeps_value: bool, unknown: usize) -> Cell {
    match (&variable.cells, variable.storage) {
        (Cells::Unknown(cause), _) => Err(*cause),
        _ if !variable.starts_empty => Err(unknown),
        (_, Storage::Number) if keeps_value => Ok(Value::Number(0.0)),
        (_, storage) => storage.initial().ok_or(unknown),
    }
}
