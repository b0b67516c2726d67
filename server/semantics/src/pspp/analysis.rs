//! One analysed file, and the way to its statements.

use std::any::Any;
use std::sync::{Arc, OnceLock};

use exprls_syntax::kind::COMMENT;
use exprls_syntax::pspp::DEFINE;
use exprls_syntax::{Block, Kind, Parse, TextRange, TextSize};
use rustc_hash::FxHashSet;

use super::eval::value::Value;
use super::flow::scope::Scope;
use super::flow::{Checked, Fact, Flow, Record, State, Variable};
use super::lower::expression::{Expression, Key, Name};
use super::lower::file::{self, File, Lowered, Lowering};
use super::lower::statement::{Action, Statement};
use super::run::Runs;
use crate::incremental::names::Names;
use crate::incremental::pass::Pass;
use crate::{
    Analysis, Call, Completions, Evaluation, Finding, Input, Linked, Mention, Note, Request,
    Section, Site, Symbol, Unknown,
};

pub(super) struct PsppAnalysis {
    pub(super) parse: Parse,
    pub(super) is_bare: bool,
    pub(super) file: Arc<File>,
    lowering: Lowering,
    pub(super) flow: Pass<State, Fact, Checked>,
    pub(super) runs: Runs,
    pub(super) keys: OnceLock<FxHashSet<Key>>,
    final_variables: OnceLock<Vec<Arc<Variable>>>,
}

/// A statement with all that the walks left about it.
#[derive(Clone, Copy)]
pub(super) struct Placed<'a> {
    pub(super) statement: &'a Statement,
    pub(super) record: &'a Record,
    pub(super) scope: Scope<'a>,
    /// Where its block starts, from which its ranges count.
    pub(super) start: TextSize,
    checked: &'a Checked,
}

impl<'a> Placed<'a> {
    pub(super) fn range(&self) -> TextRange {
        self.statement.range + self.start
    }

    pub(super) fn name_range(&self) -> TextRange {
        self.statement.name_range + self.start
    }

    pub(super) fn source(&self, range: TextRange) -> &'a str {
        &self.scope.text[range]
    }

    pub(super) fn rejection(&self) -> Option<&'a Finding> {
        self.record.rejection.map(|it| &self.checked.findings[it])
    }
}

impl PsppAnalysis {
    pub(super) fn new(input: Input, previous: Option<&PsppAnalysis>) -> PsppAnalysis {
        let lowering = file::lower(&input.parse, previous.map(|it| &it.lowering));
        let file = File::of(&input, &lowering, previous.map(|it| &it.file));
        let Input { parse, is_bare, .. } = input;
        let previous = previous.filter(|it| Arc::ptr_eq(&it.file, &file)).map(|it| &it.flow);
        let visit = |block: &Block, state: &mut State, names: &mut Names<Fact>| {
            let mut flow = Flow::new(&file, &parse.text()[block.range()], state, names);
            if let Some(lowered) = lowering.output(parse.block_index(block.range().start())) {
                flow.walk(lowered, lowered.statements.len(), block.errors());
            }
            flow.finish()
        };
        let flow = Pass::run(&parse, State::default(), previous, visit);
        let (runs, keys, final_variables) = Default::default();
        PsppAnalysis { parse, is_bare, file, lowering, flow, runs, keys, final_variables }
    }

    pub(super) fn of(analysis: &dyn Analysis) -> Option<&PsppAnalysis> {
        (analysis as &dyn Any).downcast_ref()
    }

    pub(super) fn included(linked: &Linked) -> impl Iterator<Item = &PsppAnalysis> {
        linked.includes.values().flatten().filter_map(|it| PsppAnalysis::of(&**it))
    }

    pub(super) fn lowered_blocks(&self) -> impl Iterator<Item = &Lowered> {
        self.lowering.outputs()
    }

    pub(super) fn in_block(&self, index: usize) -> impl DoubleEndedIterator<Item = Placed<'_>> {
        let outputs = self.lowering.output(index).zip(self.flow.output(index));
        outputs.into_iter().flat_map(move |(lowered, checked)| {
            let range = self.parse.blocks()[index].range();
            lowered.statements.iter().zip(&checked.records).map(move |(statement, record)| {
                let scope = Scope {
                    file: &self.file,
                    text: &self.parse.text()[range],
                    bindings: &checked.bindings,
                    lets: &record.lets,
                };
                Placed { statement, record, scope, start: range.start(), checked }
            })
        })
    }

    /// The statements that end at `offset` or later.
    pub(super) fn onwards(&self, offset: TextSize) -> impl Iterator<Item = Placed<'_>> {
        let first = self.parse.block_index(offset.checked_sub(1.into()).unwrap_or_default());
        (first..self.parse.blocks().len())
            .flat_map(|it| self.in_block(it))
            .skip_while(move |it| it.range().end() < offset)
    }

    /// The statements that start before `offset`, the nearest first.
    pub(super) fn backwards(&self, offset: TextSize) -> impl Iterator<Item = Placed<'_>> {
        let all = (0..=self.parse.block_index(offset)).rev().flat_map(|it| self.in_block(it).rev());
        all.skip_while(move |it| it.range().start() >= offset)
    }

    pub(super) fn touching(&self, range: TextRange) -> impl Iterator<Item = Placed<'_>> {
        self.onwards(range.start()).take_while(move |it| it.range().start() <= range.end())
    }

    pub(super) fn commands(&self, kind: Kind) -> impl Iterator<Item = Placed<'_>> {
        let blocks = self.parse.blocks().iter().enumerate().filter(move |(_, it)| it.has(kind));
        blocks
            .flat_map(|(index, _)| self.in_block(index))
            .filter(move |it| it.statement.kind == kind)
    }

    /// The macros that the file defines.
    pub(super) fn definitions(&self) -> impl Iterator<Item = (&Name, Placed<'_>)> {
        self.commands(DEFINE).filter_map(|placed| match &placed.statement.action {
            Action::Define(name) => Some((name, placed)),
            _ => None,
        })
    }

    /// Those, and the macros of the files that it includes.
    pub(super) fn all_definitions(&self) -> impl Iterator<Item = (&Name, Placed<'_>)> {
        let files = std::iter::once(self).chain(PsppAnalysis::included(&self.file.linked));
        files.flat_map(PsppAnalysis::definitions)
    }

    /// The site that holds `range`, and the part of it that has that very range.
    pub(super) fn expression_at(
        &self,
        range: TextRange,
    ) -> Option<(Placed<'_>, &Expression, &Expression)> {
        if self.is_bare && range == self.parse.range() {
            let placed = self.onwards(0.into()).find(|it| it.statement.kind != COMMENT)?;
            return placed.statement.expressions().next().map(|it| (placed, it, it));
        }
        self.touching(range).find_map(|placed| {
            let range = range.checked_sub(placed.start)?;
            let site =
                placed.statement.all_expressions().find(|it| it.range.contains_range(range))?;
            Some((placed, site, site.find(range)?))
        })
    }

    /// The value of a bare input, if it is certain.
    pub(super) fn constant(&self) -> Option<Value> {
        let (placed, expression, _) = self.expression_at(self.parse.range())?;
        placed.scope.certain(expression).filter(|_| placed.rejection().is_none())
    }

    /// Asks the flow as it stands after the statements that end by `offset`.
    pub(super) fn with_flow_at<T>(&self, offset: TextSize, ask: impl FnOnce(&mut Flow) -> T) -> T {
        let index = self.parse.block_index(offset);
        let (mut state, mut names) = self.flow.resume(index);
        let block = self.parse.blocks().get(index);
        let text = block.map_or("", |it| &self.parse.text()[it.range()]);
        let mut flow = Flow::new(&self.file, text, &mut state, &mut names);
        if let Some((block, lowered)) = block.zip(self.lowering.output(index)) {
            let count = lowered
                .statements
                .partition_point(|it| it.range.end() + block.range().start() <= offset);
            flow.walk(lowered, count, block.errors());
        }
        ask(&mut flow)
    }

    /// What a file that includes this one learns from it.
    pub(super) fn final_variables(&self) -> &[Arc<Variable>] {
        self.final_variables.get_or_init(|| {
            self.with_flow_at(self.parse.range().end(), |flow| flow.variables().cloned().collect())
        })
    }
}

impl Analysis for PsppAnalysis {
    fn findings(&self) -> Vec<Finding> {
        self.finished_findings()
    }

    fn statement_at(&self, offset: TextSize) -> Option<TextRange> {
        self.onwards(offset)
            .find(|it| it.statement.kind != COMMENT || it.statement.is_broken)
            .map(|it| it.range())
    }

    fn sites(&self, range: TextRange) -> Vec<Site> {
        if self.is_bare {
            return vec![Site { range: self.parse.range(), is_trivial: false }];
        }
        let sites = self.touching(range).filter(|it| !it.record.is_opaque).flat_map(|placed| {
            placed
                .statement
                .expressions()
                .map(move |it| Site { range: it.range + placed.start, is_trivial: it.is_trivial() })
        });
        sites.filter(|it| !it.range.is_empty() && it.range.intersect(range).is_some()).collect()
    }

    fn evaluate(&self, request: &Request) -> Evaluation {
        super::editing::lens::evaluate(self, request)
    }

    fn unknowns(&self, range: TextRange) -> Vec<Unknown> {
        let found = self
            .expression_at(range)
            .filter(|(it, ..)| it.rejection().is_none() && !it.record.is_opaque);
        found.map(|(placed, _, part)| super::editing::trials::of(placed, part)).unwrap_or_default()
    }

    fn mentions(&self, range: TextRange) -> Vec<Mention> {
        super::editing::mentions(self, range)
    }

    fn note_at(&self, offset: TextSize) -> Option<Note> {
        super::editing::note_at(self, offset)
    }

    fn completions(&self, offset: TextSize) -> Option<Completions> {
        super::editing::completions(self, offset)
    }

    fn call_at(&self, offset: TextSize) -> Option<Call> {
        super::editing::call_at(self, offset)
    }

    fn check_rename(&self, symbol: &Symbol, new_name: &str) -> Result<(), String> {
        super::editing::check_rename(self, symbol, new_name)
    }

    fn outline(&self) -> Vec<Section> {
        super::editing::outline(self)
    }

    fn folds(&self) -> Vec<TextRange> {
        super::editing::folds(self)
    }
}
