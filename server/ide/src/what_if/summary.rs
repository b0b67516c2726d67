//! Sums a what-if up in one line. Every clause is a run that was made, so none claims too much.

use exprls_semantics::{Outcome, Sample};
use rustc_hash::FxHashSet;

use super::{Attempt, WhatIf};
use crate::lens;

const MAX_CLAUSES: usize = 3;
/// How many runs are considered as the one that the others are told apart from.
const MAX_CENTRES: usize = 3;

impl WhatIf {
    /// `true if TRIES=2, false if TRIES=3, syntax error if unset (with STATUS=BUSY)`
    pub fn summary(&self) -> String {
        let runs = self.highlights();
        let label = |run: &Attempt| lens::label(&run.evaluation.outcome);
        let columns = 0..self.unknowns.len();
        let differs =
            |column: &usize| runs.iter().any(|run| run.choice[*column] != runs[0].choice[*column]);
        let (varying, fixed): (Vec<usize>, Vec<usize>) = columns.partition(differs);

        let is_trial = |sample: &&Sample| self.unknowns.iter().any(|it| it.name == sample.name);
        let given =
            runs[0].evaluation.samples.iter().filter(|it| !is_trial(it)).map(lens::assignment);
        let mut context: Vec<String> = given.collect();
        let (varying, fixed) = if varying.is_empty() { (fixed, varying) } else { (varying, fixed) };
        context.extend(fixed.iter().map(|&column| self.condition(runs[0], column)));
        let clause = |(position, run): (usize, &&Attempt)| match self.trial(run, varying[0]).trap {
            Some(word) if position > 0 && varying.len() == 1 && word != label(run) => {
                format!("{} if {word}", label(run))
            }
            _ => format!("{} if {}", label(run), self.conditions(run, &varying)),
        };
        let separator = if varying.len() == 1 { ", " } else { "; " };
        let clauses = runs.iter().enumerate().map(clause).collect::<Vec<_>>().join(separator);
        match context.is_empty() {
            true => clauses,
            false => format!("{clauses} (with {})", lens::list(context.into_iter())),
        }
    }

    /// Up to three runs with different outcomes, which differ in one variable only if that can be had.
    pub(super) fn highlights(&self) -> Vec<&Attempt> {
        let firsts = self.distinct(self.runs.iter());
        let centres = firsts.iter().filter(|run| !self.has_trap(run)).take(MAX_CENTRES);
        let mut best: Vec<&Attempt> = Vec::new();
        for centre in centres {
            let mut lines: Vec<Vec<&Attempt>> = vec![vec![centre]; self.unknowns.len()];
            for run in &self.runs {
                let mut changed =
                    (0..lines.len()).filter(|&it| run.choice[it] != centre.choice[it]);
                if let (Some(column), None) = (changed.next(), changed.next()) {
                    lines[column].push(run);
                }
            }
            for line in lines.into_iter().map(|line| self.shorten(self.distinct(line.into_iter())))
            {
                if self.merit(&line) > self.merit(&best) {
                    best = line;
                }
            }
        }
        let unrestricted = self.shorten(firsts);
        let mut runs = match self.merit(&unrestricted).0 > self.merit(&best).0 || best.len() < 2 {
            true => unrestricted,
            false => best,
        };
        runs.sort_by_key(|run| {
            (self.has_trap(run), lens::label(&run.evaluation.outcome) != "true")
        });
        runs
    }

    pub(super) fn conditions(&self, run: &Attempt, columns: &[usize]) -> String {
        lens::list(columns.iter().map(|&column| self.condition(run, column)))
    }

    fn condition(&self, run: &Attempt, column: usize) -> String {
        let (name, trial) = (&self.unknowns[column].name, self.trial(run, column));
        match trial.word() {
            Some(word) => format!("{name} is {word}"),
            None => lens::assignment(&Sample { name: name.clone(), value: trial.value.clone() }),
        }
    }

    /// The first run of each outcome, preferring one without a trap.
    fn distinct<'a>(&self, runs: impl Iterator<Item = &'a Attempt>) -> Vec<&'a Attempt> {
        let mut runs: Vec<&Attempt> = runs.collect();
        runs.sort_by_key(|run| self.has_trap(run));
        let mut outcomes = FxHashSet::default();
        runs.retain(|run| outcomes.insert(run.outcome_id));
        runs
    }

    /// Keeps the first runs, and gives the last place to a failure or a trap.
    fn shorten<'a>(&self, mut runs: Vec<&'a Attempt>) -> Vec<&'a Attempt> {
        if runs.len() > MAX_CLAUSES {
            runs[MAX_CLAUSES - 1..].sort_by_key(|run| (!fails(run), !self.has_trap(run)));
            runs.truncate(MAX_CLAUSES);
        }
        runs
    }

    /// Two ordinary outcomes matter most, then a failure, then a third clause.
    fn merit(&self, runs: &[&Attempt]) -> (usize, bool, usize) {
        let ordinary = runs.iter().filter(|run| !self.has_trap(run)).count();
        (ordinary.min(2), runs.iter().any(|run| fails(run)), runs.len())
    }
}

fn fails(run: &Attempt) -> bool {
    matches!(run.evaluation.outcome, Outcome::Error { .. })
}
