//! Looks for the outcomes of an expression without trying every combination of values.

use exprls_semantics::{Request, Unknown};
use exprls_syntax::TextRange;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Attempt, samples};
use crate::{Document, lens};

/// Up to this many combinations are all tried. With more, it is how many are tried at random.
const ENOUGH_RUNS: usize = 48;
/// The search goes on up to here while it has seen only one outcome.
const MAX_RUNS: usize = 400;
/// Runs that give no outcome may each have used up a whole budget.
const MAX_FRUITLESS_RUNS: usize = 12;
/// Bounds the work on a very long expression, in bytes of it evaluated.
const MAX_WORK: usize = 2_000_000;
/// The first few outcomes are each explored by changing one variable at a time.
const EXPLORED_OUTCOMES: usize = 3;

pub(super) fn search(document: &Document, site: TextRange, unknowns: &[Unknown]) -> Vec<Attempt> {
    let sizes: Vec<usize> = unknowns.iter().map(|unknown| unknown.trials.len()).collect();
    let combinations = sizes.iter().fold(1usize, |product, size| product.saturating_mul(*size));
    let limit = (MAX_WORK / (1 + usize::from(site.len()))).clamp(2, MAX_RUNS);
    let (tried, outcomes) = Default::default();
    let mut search = Search { document, site, unknowns, limit, tried, outcomes, runs: Vec::new() };

    search.run(vec![0; sizes.len()]);
    let mut random = fastrand::Rng::with_seed(0);
    let mut explored = 0;
    for attempt in 0..MAX_RUNS {
        while let Some(centre) =
            search.first_run_with(explored).filter(|_| explored < EXPLORED_OUTCOMES)
        {
            search.vary(centre);
            explored += 1;
        }
        let is_enough = attempt >= ENOUGH_RUNS && search.ordinary_outcomes() > 1;
        if is_enough || search.is_spent() || search.tried.len() == combinations {
            break;
        }
        // Mixed radix: the attempt's number spells one combination.
        let mut rest = attempt;
        let pick = |(unknown, &size): (&Unknown, &usize)| {
            if combinations <= ENOUGH_RUNS {
                let digit = rest % size;
                rest /= size;
                return digit;
            }
            // One trap often decides the outcome, which would hide what the other values do.
            let ordinary = unknown.trials.iter().take_while(|it| it.trap.is_none()).count();
            random.usize(..ordinary.max(1))
        };
        search.run(unknowns.iter().zip(&sizes).map(pick).collect());
    }
    search.runs
}

struct Search<'a> {
    document: &'a Document,
    site: TextRange,
    unknowns: &'a [Unknown],
    limit: usize,
    tried: FxHashSet<Vec<usize>>,
    /// The id of each outcome, and whether a run without a trap has had it.
    outcomes: FxHashMap<String, (usize, bool)>,
    runs: Vec<Attempt>,
}

impl Search<'_> {
    fn run(&mut self, choice: Vec<usize>) {
        if self.is_spent() || !self.tried.insert(choice.clone()) {
            return;
        }
        let trial = samples(self.unknowns, &choice);
        let request = Request { range: self.site, trial: &trial, wants_steps: false };
        let evaluation = self.document.analysis.evaluate(&request);
        if evaluation.outcome.lacks_values() {
            return;
        }
        let next_id = self.outcomes.len();
        let (outcome_id, is_ordinary) =
            self.outcomes.entry(lens::label(&evaluation.outcome)).or_insert((next_id, false));
        *is_ordinary |=
            self.unknowns.iter().zip(&choice).all(|(it, &index)| it.trials[index].trap.is_none());
        self.runs.push(Attempt { choice, evaluation, outcome_id: *outcome_id });
    }

    /// Tries each other value of each variable in turn.
    fn vary(&mut self, centre: Vec<usize>) {
        for (column, unknown) in self.unknowns.iter().enumerate() {
            for index in 0..unknown.trials.len() {
                if self.is_spent() {
                    return;
                }
                let mut choice = centre.clone();
                choice[column] = index;
                self.run(choice);
            }
        }
    }

    fn first_run_with(&self, outcome_id: usize) -> Option<Vec<usize>> {
        self.runs.iter().find(|run| run.outcome_id == outcome_id).map(|run| run.choice.clone())
    }

    fn ordinary_outcomes(&self) -> usize {
        self.outcomes.values().filter(|(_, is_ordinary)| *is_ordinary).count()
    }

    fn is_spent(&self) -> bool {
        self.tried.len() >= self.limit || self.tried.len() - self.runs.len() >= MAX_FRUITLESS_RUNS
    }
}
