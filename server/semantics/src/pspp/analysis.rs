//! One file of a job, as shared code sees it, and the way to its statements.

use std::sync::Arc;

use exprls_syntax::kind::COMMENT;
use exprls_syntax::pspp::DEFINE;
use exprls_syntax::{Parse, TextRange, TextSize};

use super::eval::value::Value;
use super::flow::Walk;
use super::lower::expression::{Expression, Name};
use super::lower::overview::Overview;
use super::lower::statement::Command;
use super::program::{Job, Placed};
use crate::program::{FileId, ProgramAnalysis};
use crate::run::{Run, RunRequest};
use crate::{
    Analysis, Call, Completions, Evaluation, Finding, Mention, Note, Request, Section, Site,
    Symbol, Unknown,
};

/// A file that the job inserts twice gives two of these.
pub(super) struct File {
    pub(super) job: Arc<Job>,
    pub(super) inclusion: usize,
    pub(super) id: FileId,
    pub(super) parse: Parse,
    pub(super) is_bare: bool,
    pub(super) overview: Arc<Overview>,
}

impl File {
    pub(super) fn new(job: Arc<Job>, inclusion: usize) -> File {
        let id = job.inclusions[inclusion].file;
        let (parse, overview) = (job.program.files[id].parse.clone(), job.overview.clone());
        File { is_bare: job.program.is_bare, job, inclusion, id, parse, overview }
    }

    /// Its positions in [`Job::segments`].
    pub(super) fn segments(&self) -> &[usize] {
        &self.job.inclusions[self.inclusion].segments
    }

    /// Which of its segments holds `offset`.
    fn segment_at(&self, offset: TextSize) -> usize {
        self.segments()
            .partition_point(|it| self.job.segments[*it].start() <= offset)
            .saturating_sub(1)
    }

    /// The statements that end at `offset` or later.
    pub(super) fn onwards(&self, offset: TextSize) -> impl Iterator<Item = Placed<'_>> {
        let first = self.segment_at(offset.checked_sub(1.into()).unwrap_or_default());
        (self.segments()[first..].iter().flat_map(|it| self.job.in_segment(*it)))
            .skip_while(move |it| it.range().end() < offset)
    }

    /// The statements that start before `offset`, the nearest first.
    pub(super) fn backwards(&self, offset: TextSize) -> impl Iterator<Item = Placed<'_>> {
        let segments = self.segments().iter().take(self.segment_at(offset) + 1);
        let all = segments.rev().flat_map(|it| self.job.in_segment(*it).rev());
        all.skip_while(move |it| it.range().start() >= offset)
    }

    pub(super) fn touching(&self, range: TextRange) -> impl Iterator<Item = Placed<'_>> {
        self.onwards(range.start()).take_while(move |it| it.range().start() <= range.end())
    }

    /// The macros that the job defines.
    pub(super) fn definitions(&self) -> impl Iterator<Item = (&Name, Placed<'_>)> {
        self.job.commands(DEFINE).filter_map(|placed| match &placed.statement.command {
            Command::Define(name, _) => Some((name, placed)),
            _ => None,
        })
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
    pub(super) fn with_flow_at<T>(
        &self,
        offset: TextSize,
        ask: impl FnOnce(&mut Walk) -> T,
    ) -> Option<T> {
        let index = *self.segments().get(self.segment_at(offset))?;
        let (segment, (mut state, mut names)) =
            (&self.job.segments[index], self.job.flow.resume(index));
        let count = self.job.in_segment(index).take_while(|it| it.range().end() <= offset).count();
        let text = self.job.text_of(segment);
        Some(ask(&mut Walk::over(&self.overview, (segment, text), count, &mut state, &mut names)))
    }
}

impl Analysis for File {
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

    fn step_places(&self, range: TextRange) -> Vec<TextRange> {
        super::run::lenses::places(self, range)
    }

    fn data_place(&self, offset: TextSize) -> Option<TextRange> {
        let placed =
            self.touching(TextRange::empty(offset)).find(|it| it.statement.kind != COMMENT);
        placed.filter(|_| self.job.has_data()).map(|it| it.name_range())
    }

    fn data_at(&self, place: TextRange) -> Option<String> {
        let placed = self.touching(place).find(|it| it.name_range() == place && !self.is_bare)?;
        super::run::views::table_after(self, placed)
    }

    fn run(&self, request: &RunRequest) -> Result<Run, String> {
        super::run::report::run(self, request)
    }

    fn evaluate(&self, request: &Request) -> Evaluation {
        super::editing::lens::evaluate(self, request)
    }

    fn value_labels(&self, site: TextRange) -> Vec<(crate::Sample, String)> {
        let found = self.expression_at(site);
        found
            .map(|(placed, _, part)| super::editing::trials::labels(placed, part))
            .unwrap_or_default()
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

    fn program(&self) -> Option<&dyn ProgramAnalysis> {
        Some(&*self.job)
    }
}
