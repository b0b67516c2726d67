//! What an expression with unknown variables comes to for some chosen values of them.

mod search;
mod summary;

use exprls_semantics::markdown::{self, one_line};
use exprls_semantics::{Evaluation, Outcome, Sample, Trial, Unknown};
use exprls_syntax::TextRange;
use rustc_hash::FxHashSet;

use crate::{Document, lens};

const MAX_ROWS: usize = 12;
/// A table wider than this would not fit in a hover.
const MAX_COLUMNS: usize = 6;

pub struct WhatIf {
    unknowns: Vec<Unknown>,
    labels: Vec<(Sample, String)>,
    /// Every run that had an outcome, in the order tried. Never empty.
    runs: Vec<Attempt>,
}

struct Attempt {
    /// For each unknown, the position of the value among its trials.
    choice: Vec<usize>,
    evaluation: Evaluation,
    /// Runs have the same outcome when this is equal.
    outcome_id: usize,
}

impl WhatIf {
    /// `None` when the site has no unknown variable, or no values of them give an outcome.
    pub fn explore(document: &Document, site: TextRange) -> Option<WhatIf> {
        let unknowns = document.analysis.unknowns(site);
        let runs =
            if unknowns.is_empty() { vec![] } else { search::search(document, site, &unknowns) };
        (!runs.is_empty()).then(|| WhatIf {
            unknowns,
            labels: document.analysis.value_labels(site),
            runs,
        })
    }

    /// At most twelve rows, which reach every outcome found if there are no more than that.
    pub fn rows(&self) -> impl Iterator<Item = (Vec<Sample>, &Evaluation)> {
        self.chosen_runs()
            .into_iter()
            .map(|run| (samples(&self.unknowns, &run.choice), &run.evaluation))
    }

    /// The values of the run that the summary opens with.
    pub(crate) fn first_samples(&self) -> Vec<Sample> {
        samples(&self.unknowns, &self.highlights()[0].choice)
    }

    /// The rows as a Markdown table. `quote` makes a cell of text from the file.
    pub fn table(&self, quote: fn(&str) -> String) -> String {
        let runs = self.chosen_runs();
        let varies =
            |column: &usize| runs.iter().any(|run| run.choice[*column] != runs[0].choice[*column]);
        let is_narrow = self.unknowns.len() <= MAX_COLUMNS;
        let (shown, fixed): (Vec<usize>, Vec<usize>) =
            (0..self.unknowns.len()).partition(|column| is_narrow || varies(column));

        let head = shown.iter().map(|&column| quote(&self.unknowns[column].name));
        let mut rows = vec![head.chain(["result".into()]).collect()];
        for run in &runs {
            let cells = shown.iter().map(|&column| match self.trial(run, column) {
                trial if let Some(word) = trial.word() => format!("({word})"),
                Trial { value, .. } if value.is_empty() => "(empty)".into(),
                Trial { value, .. } => {
                    let name = &self.unknowns[column].name;
                    let label =
                        self.labels.iter().find(|it| it.0.name == *name && it.0.value == **value);
                    let label = label.map(|it| format!(" \"{}\"", it.1)).unwrap_or_default();
                    quote(&one_line(&format!("{value}{label}"), lens::VALUE_WIDTH))
                }
            });
            let result = lens::label(&run.evaluation.outcome) + &lens::consequence(&run.evaluation);
            let logs = if run.evaluation.warnings.is_empty() { "" } else { " (warns)" };
            rows.push(cells.chain([quote(&result) + logs]).collect());
        }
        let table = markdown::table(&rows);
        match fixed.as_slice() {
            [] => table,
            _ => format!("{table}\n\nIn every row: {}", quote(&self.conditions(runs[0], &fixed))),
        }
    }

    fn chosen_runs(&self) -> Vec<&Attempt> {
        let highlights = self.highlights();
        let distance = |run: &Attempt| {
            run.choice.iter().zip(&highlights[0].choice).filter(|(a, b)| a != b).count()
        };
        let mut nearest: Vec<&Attempt> = self.runs.iter().collect();
        nearest.sort_by_key(|run| distance(run));

        // When outcomes outnumber the rows, failures and traps are the ones worth keeping.
        let fails = |run: &&Attempt| matches!(run.evaluation.outcome, Outcome::Error { .. });
        let is_trap = |run: &&Attempt| distance(run) == 1 && self.has_trap(run);
        let urgent =
            nearest.iter().copied().filter(fails).chain(nearest.iter().copied().filter(is_trap));
        let mut outcomes = FxHashSet::default();
        let distinct = highlights.iter().copied().chain(urgent).chain(nearest.iter().copied());
        let distinct = distinct.filter(|run| outcomes.insert(run.outcome_id));
        let fillers = nearest.iter().copied().filter(|run| distance(run) <= 1);

        let mut seen = FxHashSet::default();
        let mut chosen: Vec<&Attempt> =
            distinct.chain(fillers).filter(|run| seen.insert(&run.choice)).take(MAX_ROWS).collect();
        chosen.sort_by_key(|run| (self.has_trap(run), &run.choice));
        chosen
    }

    fn trial(&self, run: &Attempt, column: usize) -> &Trial {
        &self.unknowns[column].trials[run.choice[column]]
    }

    fn has_trap(&self, run: &Attempt) -> bool {
        (0..self.unknowns.len()).any(|column| self.trial(run, column).trap.is_some())
    }
}

fn samples(unknowns: &[Unknown], choice: &[usize]) -> Vec<Sample> {
    let sample = |(unknown, &index): (&Unknown, &usize)| Sample {
        name: unknown.name.clone(),
        value: unknown.trials[index].value.clone(),
    };
    unknowns.iter().zip(choice).map(sample).collect()
}
