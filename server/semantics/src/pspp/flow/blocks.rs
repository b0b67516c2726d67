//! `DO IF`, `LOOP` and `DO REPEAT`: how they nest, and which values outlive them.

use std::sync::Arc;

use exprls_syntax::Kind;
use exprls_syntax::pspp::*;

use super::binder::MOST_LISTED;
use super::facts::{Stamp, Values, World};
use super::values::with_samples;
use super::{Flow, Walk};
use crate::Sample;
use crate::pspp::lower::expression::{Expression, Key};
use crate::pspp::lower::statement::{Command, Statement};
use crate::pspp::rules::{self, blocks as report};

/// The state is copied for each block of text, so all that it holds is bounded.
const DEEPEST: usize = 64;
const MOST_WRITTEN: usize = 32;

#[derive(Clone, PartialEq)]
pub(super) struct OpenBlock {
    pub(super) kind: Kind,
    /// A macro may have closed it, or its fault has been reported.
    is_doubtful: bool,
    has_else: bool,
    /// In each world, whether this branch runs, and whether the later ones are reached.
    runs: [Taken; 2],
    rest: [Taken; 2],
    /// What those answers rest on.
    samples: Vec<Sample>,
    written: Vec<Written>,
    /// Variables that keep the later branches from running when they are missing.
    pub(super) guards: Vec<Key>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Taken {
    Yes,
    No,
    Maybe,
}

/// A variable that a block sets, with its values above the block and, so far, below it.
#[derive(Clone, PartialEq)]
struct Written {
    key: Key,
    before: Values,
    after: Values,
}

impl OpenBlock {
    pub(super) fn is_skipped(&self) -> bool {
        self.runs[World::Certain as usize] == Taken::No
    }
}

impl Flow {
    /// The depths, from 1, of the blocks that are sure to be open.
    pub(crate) fn open_depths(&self) -> impl Iterator<Item = u8> {
        self.control
            .blocks
            .iter()
            .zip(1..)
            .filter(|(it, _)| !it.is_doubtful)
            .map(|(_, depth)| depth)
    }
}

impl Walk<'_> {
    pub(super) fn stamp(&self) -> Option<Stamp> {
        let loop_depth = self.state.blocks.iter().filter(|it| it.kind != DO_IF).count() as u8;
        (!self.state.is_lost).then_some(Stamp { epoch: self.binder.dictionary.epoch, loop_depth })
    }

    /// An `ELSE IF` sees the values from above the block.
    pub(super) fn leave_branch(&mut self, statement: &Statement) {
        if matches!(statement.kind, ELSE_IF | ELSE)
            && self.state.blocks.last().is_some_and(|it| it.kind == DO_IF)
        {
            self.end_branch();
        }
    }

    /// `condition` is the statement's, if it can be worked out. A `LOOP` is open by now.
    pub(super) fn block_structure(
        &mut self,
        statement: &Statement,
        condition: Option<&Expression>,
    ) {
        match statement.kind {
            DO_IF => {
                self.open(DO_IF);
                self.enter_branch(condition);
            }
            DO_REPEAT => {
                let stand_ins = match &statement.command {
                    Command::DoRepeat(stand_ins) => {
                        if stand_ins.len() > MOST_LISTED {
                            self.state.is_lost = true;
                            self.forget();
                        }
                        self.binder.stand_ins(stand_ins)
                    }
                    _ => self.binder.unread_stand_ins(statement),
                };
                self.open(DO_REPEAT);
                self.binder.dictionary.stand_ins.push(stand_ins);
            }
            ELSE_IF | ELSE if self.reach(statement, DO_IF) => {
                let Some(block) = self.state.blocks.last_mut() else { return };
                if block.has_else && !block.is_doubtful {
                    self.binder.findings.push(report::after_else(statement, self.binder.text));
                }
                block.has_else |= statement.kind == ELSE;
                match statement.kind {
                    ELSE => (block.runs, block.rest) = (block.rest, [Taken::No; 2]),
                    _ => self.enter_branch(condition),
                }
            }
            END_IF if self.reach(statement, DO_IF) => self.close(),
            END_LOOP if self.reach(statement, LOOP) => self.close(),
            END_REPEAT if self.reach(statement, DO_REPEAT) => self.close(),
            PROCEDURE | ADDING_PROCEDURE | SORT_CASES | GET => self.procedure_in_block(statement),
            _ if statement.action().is_some_and(|it| it.reads_cases() || it.is_join()) => {
                self.procedure_in_block(statement)
            }
            DATA_LIST
                if !self.binder.dictionary.is_in_input_program
                    && self.binder.dictionary.is_closed =>
            {
                self.procedure_in_block(statement)
            }
            _ => {}
        }
        let repeats = self.state.blocks.iter().filter(|it| it.kind == DO_REPEAT);
        self.binder.dictionary.stand_ins.truncate(repeats.count());
    }

    pub(super) fn can_nest(&self) -> bool {
        self.state.blocks.len() < DEEPEST
    }

    pub(super) fn open(&mut self, kind: Kind) {
        if !self.can_nest() {
            self.state.blocks.clear();
            self.binder.dictionary.stand_ins.clear();
            self.state.is_lost = true;
            self.forget();
        }
        let (samples, written, guards) = Default::default();
        let (runs, rest) = ([Taken::Maybe; 2], [Taken::Yes; 2]);
        let is_doubtful = self.state.is_lost;
        self.state.blocks.push(OpenBlock {
            kind,
            is_doubtful,
            has_else: false,
            runs,
            rest,
            samples,
            written,
            guards,
        });
    }

    pub(super) fn enter_branch(&mut self, condition: Option<&Expression>) {
        let values = condition.map(|it| self.values_of(it, true)).unwrap_or_default();
        let guards =
            condition.map(|it| rules::missing_values::guards(self.scope(), it)).unwrap_or_default();
        let Some(block) = self.state.blocks.last_mut() else { return };
        block.guards.extend(guards);
        block.guards.dedup();
        block.guards.truncate(MOST_WRITTEN);
        for (world, known) in values.iter().enumerate() {
            let known = known.as_ref().or(values[0].as_ref());
            (block.runs[world], block.rest[world]) =
                match (block.rest[world], known.map(|it| it.value.condition())) {
                    (Taken::No, _) | (_, Some(None)) => (Taken::No, Taken::No),
                    (reached, Some(Some(true))) => (reached, Taken::No),
                    (reached, Some(Some(false))) => (Taken::No, reached),
                    (_, None) => (Taken::Maybe, Taken::Maybe),
                };
            let samples = known.and_then(|it| it.samples.as_deref()).unwrap_or_default();
            block.samples = with_samples(&block.samples, samples);
        }
    }

    /// Notes that the innermost block is about to set a variable. Returns whether it can undo that.
    pub(super) fn record_write(&mut self, key: &Key, values: &Values) -> bool {
        let has_samples = self.has_samples();
        let Some(block) = self.state.blocks.last_mut() else { return true };
        let is_recorded = block.written.iter().any(|it| it.key == *key);
        let has_room = block.written.len() < MOST_WRITTEN;
        if !is_recorded && has_room {
            // A value that is certain is also the one to assume, if a sample skips the branch.
            let after = [
                values[0].clone(),
                values[1].clone().or_else(|| values[0].clone().filter(|_| has_samples)),
            ];
            block.written.push(Written { key: key.clone(), before: values.clone(), after });
        }
        is_recorded || has_room
    }

    fn end_branch(&mut self) {
        let Some(mut block) = self.state.blocks.pop() else { return };
        for written in &mut block.written {
            let variable = self.binder.variable(&written.key);
            for (world, after) in written.after.iter_mut().enumerate() {
                match block.runs[world] {
                    Taken::Yes => {
                        *after = variable.as_ref().and_then(|it| it.values[world].clone())
                    }
                    Taken::Maybe => *after = None,
                    Taken::No => {}
                }
            }
            if let Some(variable) = variable {
                self.put_values(&written.key, &variable, written.before.clone());
            }
        }
        block.runs = block.rest;
        self.state.blocks.push(block);
    }

    pub(super) fn close(&mut self) {
        self.end_branch();
        let Some(block) = self.state.blocks.pop() else { return };
        for Written { key, mut after, .. } in block.written {
            if let Some(known) = after[1].as_mut().filter(|_| !block.samples.is_empty()) {
                let known = Arc::make_mut(known);
                known.samples = Some(
                    with_samples(known.samples.as_deref().unwrap_or_default(), &block.samples)
                        .into(),
                );
            }
            if let Some(variable) = self.binder.variable(&key) {
                self.write(&key, &variable, after);
            }
        }
    }

    /// Makes the block that `statement` belongs to the innermost. Returns whether there is one.
    fn reach(&mut self, statement: &Statement, wanted: Kind) -> bool {
        let blocks = &self.state.blocks;
        let inner = blocks.last().map(|it| it.kind);
        if inner == Some(wanted) {
            return true;
        }
        let position = blocks.iter().rposition(|it| it.kind == wanted);
        // `DO REPEAT` only pastes text, so other blocks may cross its ends.
        let is_unsure = blocks.iter().any(|it| it.kind == DO_REPEAT || it.is_doubtful);
        if !(is_unsure || self.state.may_be_in_block || self.state.is_lost) {
            self.binder.findings.push(report::without_opener(
                statement,
                self.binder.text,
                wanted,
                inner,
            ));
        }
        self.binder.forget_values();
        self.doubt_blocks();
        self.state.may_be_in_block |= inner.is_some();
        match position {
            Some(position) if inner != Some(DO_REPEAT) => {
                self.state.blocks.truncate(position + 1);
                true
            }
            _ => false,
        }
    }

    /// From here on we do not know which branch runs, or whether the blocks are still open.
    pub(super) fn doubt_blocks(&mut self) {
        for block in &mut self.state.blocks {
            (block.is_doubtful, block.runs, block.rest) =
                (true, [Taken::Maybe; 2], [Taken::Maybe; 2]);
            block.guards.clear();
        }
    }

    /// For when the variables are forgotten: their old values must not come back.
    pub(super) fn drop_undo(&mut self) {
        self.state.blocks.iter_mut().for_each(|it| it.written.clear());
    }

    fn procedure_in_block(&mut self, statement: &Statement) {
        let open = self.state.blocks.iter().rfind(|it| it.kind != DO_REPEAT && !it.is_doubtful);
        if let Some(block) = open {
            self.binder.findings.push(report::procedure(statement, self.binder.text, block.kind));
            self.doubt_blocks();
            self.binder.forget_values();
        }
    }
}
