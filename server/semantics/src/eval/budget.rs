//! Bounds on the work and memory of one evaluation.

use crate::Outcome;

const MAX_STEPS: usize = 2_000_000;
const MAX_VALUE_SIZE: usize = 1 << 20;
const MAX_DEPTH: usize = 10_000;

/// A step should cost tens of nanoseconds, so work on a long value spends in proportion to its size.
pub(crate) struct Budget {
    steps: usize,
    depth: usize,
}

impl Default for Budget {
    fn default() -> Budget {
        Budget::of(MAX_STEPS)
    }
}

impl Budget {
    /// For work that must be cheaper than an evaluation on request, such as a rule's.
    pub(crate) fn of(steps: usize) -> Budget {
        Budget { steps, depth: 0 }
    }

    pub(crate) fn spend(&mut self, steps: usize) -> Result<(), Exhausted> {
        let is_enough = steps <= self.steps;
        self.steps = self.steps.saturating_sub(steps);
        if is_enough { Ok(()) } else { Err(Exhausted::Steps) }
    }

    pub(crate) fn steps_left(&self) -> usize {
        self.steps
    }

    /// Pays for making or copying a value of `size` bytes or elements.
    pub(crate) fn allocate(&mut self, size: usize) -> Result<(), Exhausted> {
        if size > MAX_VALUE_SIZE {
            return Err(Exhausted::Size);
        }
        self.spend(size / 16)
    }

    /// An evaluator that can call functions brackets each of its own recursions with this and
    /// [`Budget::leave`]. Analysis runs on stacks of 256 MiB, which is 25 KiB for each level.
    pub(crate) fn enter(&mut self) -> Result<(), Exhausted> {
        if self.depth == MAX_DEPTH {
            return Err(Exhausted::Depth);
        }
        self.spend(1)?;
        self.depth += 1;
        Ok(())
    }

    pub(crate) fn leave(&mut self) {
        self.depth -= 1;
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Exhausted {
    Steps,
    Size,
    Depth,
}

impl Exhausted {
    pub(crate) fn reason(self) -> &'static str {
        match self {
            Exhausted::Steps => "Evaluation takes more steps than exprls allows.",
            Exhausted::Size => "A value grows larger than exprls allows.",
            Exhausted::Depth => "Calls nest deeper than exprls allows.",
        }
    }
}

impl From<Exhausted> for Outcome {
    fn from(exhausted: Exhausted) -> Outcome {
        Outcome::Unknown(exhausted.reason().into())
    }
}
