//! The arguments of steps, where all that they substitute is known.

use exprls_syntax::{TextRange, TextSize};

use crate::Sample;
use crate::asterisk::analysis::File;
use crate::asterisk::eval::{Evaluator, visible};
use crate::asterisk::flow::walk::Visitor;
use crate::asterisk::flow::{Flow, Section};
use crate::asterisk::lower::step::Placed;

/// Some editors ask for the whole file.
const MAX_STEPS: usize = 2_000;

pub(crate) fn known(file: &File, range: TextRange) -> Vec<(TextRange, String, Vec<Sample>)> {
    let mut steps = Steps { range, start: 0.into(), found: Vec::new() };
    file.walk(file.parse().block_index(range.start()), range.end(), &mut steps);
    let paste = |(step, arguments): (TextRange, TextRange)| {
        let state = file.state_at(arguments.start());
        let lookup = |name: &str| state.value(file, name);
        let mut run = Evaluator::new(file.host, &lookup);
        let text = run.paste(&file.text()[arguments]).ok()?;
        (run.warnings.is_empty() && run.syntax_error.is_none())
            .then(|| (step, visible(&text), run.samples))
    };
    steps.found.into_iter().filter_map(paste).collect()
}

/// Collects the steps that are worth pasting, each with its arguments.
struct Steps {
    range: TextRange,
    /// That of the block.
    start: TextSize,
    found: Vec<(TextRange, TextRange)>,
}

impl Visitor for Steps {
    fn block(&mut self, start: TextSize) {
        self.start = start;
    }

    fn step(&mut self, step: Placed, flow: &mut Flow) {
        let range = step.step.range + self.start;
        // An expression has its lens, and where a step stands is plain to see.
        let is_obvious = |name: &str| matches!(name, "EXTEN" | "CONTEXT" | "PRIORITY");
        let has_news =
            step.references().any(|it| it.slice.is_some() || !is_obvious(it.subject.text));
        if let Some(arguments) = step.arguments().filter(|it| !it.has_expression())
            && has_news
            && step.application().is_some()
            && flow.place.section != Section::Globals
            && !step.step.is_interrupted
            && self.range.intersect(range).is_some()
            && self.found.len() < MAX_STEPS
        {
            self.found.push((range, arguments.range() + self.start));
        }
    }
}
