//! The analysis of a whole job: a syntax file with all that it inserts, in the order in which it runs.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use exprls_syntax::{Block, TextRange, TextSize};
use rustc_hash::{FxHashMap, FxHashSet};

use super::analysis::File;
use super::flow::binder::DataUse;
use super::flow::scope::Scope;
use super::flow::{Checked, Fact, Flow, Record, Walk};
use super::lower::expression::Key;
use super::lower::overview::{self, Lowered, Lowering, Overview};
use super::lower::statement::Statement;
use super::order::{self, Expanded, Expansions, Laid};
use super::run::Runs;
use crate::incremental::pass::{Pass, Stretch};
use crate::markdown::code;
use crate::program::{self, FileId, Program, ProgramAnalysis, ProgramRules, Wanted, WantedData};
use crate::{Finding, Link};

pub(super) static RULES: ProgramRules = ProgramRules {
    analyze: |program| Arc::new(Job::new(program, None)),
    main_files: &[],
    installed_in: None,
    endings: &["sps"],
    neighbours: &[],
    may_include,
    find_outside_use: |_, _, _| None,
};

pub(super) struct Job {
    pub(super) program: Program,
    pub(super) overview: Arc<Overview>,
    /// One for each file of the program.
    lowerings: Vec<Lowering>,
    /// The first is that of the root.
    pub(super) inclusions: Vec<Inclusion>,
    pub(super) segments: Vec<Segment>,
    /// For each segment, how many statements run before it.
    numbers: Vec<usize>,
    expansions: Expansions,
    /// The inserted files whose paths are not written out.
    wanted_includes: Vec<(FileId, Link)>,
    pub(super) flow: Pass<Flow, Fact, Checked, Segment>,
    pub(super) runs: Runs,
    /// The names of all blocks, once they have been merged.
    pub(super) keys: OnceLock<FxHashSet<Key>>,
}

/// One time that the job goes through a file.
pub(super) struct Inclusion {
    pub(super) file: FileId,
    /// The `INSERT` that leads to it.
    pub(super) origin: Option<(FileId, TextSize)>,
    /// Positions in [`Job::segments`] of its own text, without what its macro calls expand to.
    pub(super) segments: Vec<usize>,
}

/// The statements of a block, or those of them that run with no other file in between.
#[derive(Clone)]
pub(super) struct Segment {
    pub(super) file: FileId,
    pub(super) inclusion: usize,
    pub(super) block: Block,
    pub(super) lowered: Arc<Lowered>,
    pub(super) statements: Range<usize>,
    /// What takes the place of its last statement, and starts with the next segment.
    pub(super) sequel: Option<Sequel>,
    /// For a segment of an expansion: that, and where the command with the call stands in the file.
    pub(super) call: Option<(Arc<Expanded>, TextRange)>,
}

#[derive(Clone)]
pub(super) enum Sequel {
    InsertedFile,
    /// It has no segments if it has failed.
    Expansion(Arc<Expanded>),
}

impl PartialEq for Sequel {
    fn eq(&self, other: &Sequel) -> bool {
        match (self, other) {
            (Sequel::Expansion(a), Sequel::Expansion(b)) => Arc::ptr_eq(a, b),
            (a, b) => matches!((a, b), (Sequel::InsertedFile, Sequel::InsertedFile)),
        }
    }
}

impl Stretch for Segment {
    fn is_same(&self, other: &Segment) -> bool {
        Arc::ptr_eq(&self.lowered, &other.lowered)
            && (self.file, &self.statements, &self.sequel)
                == (other.file, &other.statements, &other.sequel)
    }
}

impl Segment {
    /// That of its block.
    fn text<'a>(&'a self, program: &'a Program) -> &'a str {
        let parse = self.call.as_ref().map_or(&program.files[self.file].parse, |(it, _)| &it.parse);
        &parse.text()[self.block.range()]
    }

    /// Where the statement before it ends.
    pub(super) fn start(&self) -> TextSize {
        let before = self.lowered.statements[..self.statements.start].last();
        self.block.range().start() + before.map_or(0.into(), |it| it.range.end())
    }
}

/// A statement with all that the walks left about it.
#[derive(Clone, Copy)]
pub(super) struct Placed<'a> {
    pub(super) statement: &'a Statement,
    pub(super) record: &'a Record,
    pub(super) scope: Scope<'a>,
    pub(super) file: FileId,
    pub(super) inclusion: usize,
    /// Where its block starts, from which its ranges count.
    pub(super) start: TextSize,
    /// Its segment, and its position there.
    pub(super) position: (usize, usize),
    /// How many statements of the job run before it.
    pub(super) number: usize,
    /// If a macro has made it: where the command with the call stands in the file.
    pub(super) call: Option<TextRange>,
    checked: &'a Checked,
}

impl<'a> Placed<'a> {
    /// Where it stands in its file, or the call that has made it.
    pub(super) fn range(&self) -> TextRange {
        self.call.unwrap_or(self.statement.range + self.start)
    }

    pub(super) fn name_range(&self) -> TextRange {
        self.call.unwrap_or(self.statement.name_range + self.start)
    }

    pub(super) fn source(&self, range: TextRange) -> &'a str {
        &self.scope.text[range]
    }

    pub(super) fn rejection(&self) -> Option<&'a Finding> {
        self.record.rejection.map(|it| &self.checked.findings[it])
    }
}

impl Job {
    pub(super) fn new(program: Program, previous: Option<&Job>) -> Job {
        let lower = |id: FileId| {
            let earlier =
                previous.and_then(|it| Some(&it.lowerings[program.earlier_id(id, &it.program)?]));
            overview::lower(&program.files[id].parse, id == 0, earlier)
        };
        let lowerings: Vec<Lowering> = (0..program.files.len()).map(lower).collect();
        let Laid { inclusions, segments, expansions, wanted_includes } =
            order::lay_out(&program, &lowerings, previous.map(|it| &it.expansions));
        let count = |sum: &mut usize, it: &Segment| {
            Some(std::mem::replace(sum, *sum + it.statements.len()))
        };
        let numbers = segments.iter().scan(0, count).collect();
        let previous = previous.filter(|it| it.program.has_same_includes(&program));
        let blocks = segments.iter().filter(|it| it.statements.start == 0).map(|it| &*it.lowered);
        let overview = Overview::of(&program, blocks, previous.map(|it| &it.overview));
        let previous = previous.filter(|it| Arc::ptr_eq(&it.overview, &overview));
        let flow = Pass::run(
            &segments,
            Flow::default(),
            previous.map(|it| &it.flow),
            |segment, state, names| {
                let text = segment.text(&program);
                Walk::over(&overview, (segment, text), segment.statements.len(), state, names)
                    .finish()
            },
        );
        let (runs, keys) = (Runs::after(previous.map(|it| &it.runs)), OnceLock::new());
        Job {
            program,
            overview,
            lowerings,
            inclusions,
            segments,
            numbers,
            expansions,
            wanted_includes,
            flow,
            runs,
            keys,
        }
    }

    pub(super) fn text_of<'a>(&'a self, segment: &'a Segment) -> &'a str {
        segment.text(&self.program)
    }

    pub(super) fn lowered_blocks(&self, file: FileId) -> impl Iterator<Item = &Lowered> {
        self.lowerings[file].outputs().map(|it| &**it)
    }

    pub(super) fn all_lowered_blocks(&self) -> impl Iterator<Item = &Lowered> {
        let expanded = self.segments.iter().filter(|it| it.call.is_some()).map(|it| &*it.lowered);
        (0..self.lowerings.len()).flat_map(|it| self.lowered_blocks(it)).chain(expanded)
    }

    pub(super) fn in_segment(&self, index: usize) -> impl DoubleEndedIterator<Item = Placed<'_>> {
        let segment = &self.segments[index];
        let (file, inclusion, start) =
            (segment.file, segment.inclusion, segment.block.range().start());
        self.flow.output(index).into_iter().flat_map(move |checked| {
            let statements =
                segment.lowered.statements[segment.statements.clone()].iter().zip(&checked.records);
            statements.enumerate().map(move |(at, (statement, record))| {
                let (text, bindings) = (self.text_of(segment), &checked.bindings[..]);
                let scope = Scope { overview: &self.overview, text, bindings, lets: &record.lets };
                Placed {
                    statement,
                    record,
                    scope,
                    file,
                    inclusion,
                    start,
                    position: (index, at),
                    number: self.numbers[index] + at,
                    call: segment.call.as_ref().map(|(_, it)| *it),
                    checked,
                }
            })
        })
    }

    pub(super) fn statements(&self) -> impl DoubleEndedIterator<Item = Placed<'_>> {
        (0..self.segments.len()).flat_map(|it| self.in_segment(it))
    }

    /// Whether we have the data file that a command reads.
    pub(super) fn has_read_data_of(&self, placed: Placed) -> bool {
        let mut own = placed
            .checked
            .data_uses
            .iter()
            .filter(|it| placed.statement.range.contains_range(it.range));
        self.overview.chosen_for(placed.statement).is_some()
            || own.next().is_some_and(|it| {
                placed.statement.kind == exprls_syntax::pspp::GET
                    && self.overview.data(placed.file, &it.request).is_some()
            })
    }

    /// How many statements run before a segment.
    pub(super) fn first_number(&self, segment: usize) -> Option<usize> {
        self.numbers.get(segment).copied()
    }

    /// What takes the place of a command with macro calls.
    pub(super) fn expansion_of(&self, placed: Placed) -> Option<&Expanded> {
        let segment = &self.segments[placed.position.0];
        match &segment.sequel {
            Some(Sequel::Expansion(it)) if placed.position.1 + 1 == segment.statements.len() => {
                Some(it)
            }
            _ => None,
        }
    }

    /// Why a call is rejected.
    pub(super) fn fault_of_call(&self, placed: Placed) -> Option<&str> {
        let mut faults = self.expansion_of(placed)?.expansion.faults.iter();
        faults.find(|it| it.code == exprls_syntax::pspp::code::INVALID_MACRO).map(|it| &*it.message)
    }

    pub(super) fn statement(&self, number: usize) -> Option<Placed<'_>> {
        let index = self.numbers.partition_point(|it| *it <= number).checked_sub(1)?;
        self.in_segment(index).nth(number - self.numbers[index])
    }

    /// Each data file that a command reads or writes, with the file of that command and its place there.
    pub(super) fn data_uses(&self) -> impl Iterator<Item = (FileId, TextRange, &DataUse)> {
        self.segments.iter().zip(self.flow.outputs()).flat_map(|(segment, checked)| {
            checked.data_uses.iter().map(|it| {
                let range = segment
                    .call
                    .as_ref()
                    .map_or(it.range + segment.block.range().start(), |(_, it)| *it);
                (segment.file, range, it)
            })
        })
    }

    /// The statements that run after `placed`.
    pub(super) fn after(&self, placed: Placed) -> impl Iterator<Item = Placed<'_>> + use<'_> {
        let (segment, at) = placed.position;
        (segment..self.segments.len()).flat_map(|it| self.in_segment(it)).skip(at + 1)
    }

    /// The statements that run before `placed`, the nearest first.
    pub(super) fn before(&self, placed: Placed) -> impl Iterator<Item = Placed<'_>> + use<'_> {
        let position = placed.position;
        let all = (0..=position.0).rev().flat_map(|it| self.in_segment(it).rev());
        all.skip_while(move |it| it.position >= position)
    }

    pub(super) fn commands(
        &self,
        kind: exprls_syntax::Kind,
    ) -> impl DoubleEndedIterator<Item = Placed<'_>> {
        let segments = self.segments.iter().enumerate().filter(move |(_, it)| it.block.has(kind));
        segments
            .flat_map(|(index, _)| self.in_segment(index))
            .filter(move |it| it.statement.kind == kind)
    }

    /// "`RECODE` on line 3", with the name of the file for a reader in another.
    pub(super) fn describe(&self, placed: Placed, reader: FileId) -> String {
        let place = self.program.place(placed.file, placed.range().start(), Some(reader));
        match placed.statement.kind {
            exprls_syntax::kind::COMMENT => format!("the comment on {place}"),
            _ => format!("{} on {place}", code(placed.source(placed.statement.name_range))),
        }
    }
}

impl ProgramAnalysis for Job {
    fn program(&self) -> &Program {
        &self.program
    }

    fn update(&self, program: Program) -> Arc<dyn ProgramAnalysis> {
        Arc::new(Job::new(program, Some(self)))
    }

    fn awaits_run(&self) -> bool {
        !self.has_run() && self.is_run_deferred()
    }

    fn run_in_background(&self, progress: &dyn Fn(f64)) -> bool {
        Job::run_in_background(self, progress)
    }

    fn wanted(&self) -> Wanted {
        let name = |path: &str| path.rsplit('/').next().unwrap_or_default().to_lowercase();
        // Of two paths that end in the same name, a file beside the job can be only one.
        let mut paths: FxHashMap<String, FxHashSet<String>> = FxHashMap::default();
        for (.., DataUse { request, .. }) in self.data_uses() {
            paths.entry(name(&request.path)).or_default().insert(request.path.to_lowercase());
        }
        let read = self.data_uses().filter(|(.., it)| !it.is_written);
        let data = read.map(|(file, range, it)| WantedData {
            file,
            range,
            request: it.request.clone(),
            may_lie_beside: !it.is_in_other_folder && paths[&name(&it.request.path)].len() == 1,
        });
        Wanted { includes: self.wanted_includes.clone(), data: data.collect() }
    }

    fn inclusions(self: Arc<Self>, file: FileId) -> Vec<program::Inclusion> {
        let inclusions = self.inclusions.iter().enumerate().filter(|(_, it)| it.file == file);
        let view = |(index, inclusion): (usize, &Inclusion)| program::Inclusion {
            place: match inclusion.origin {
                Some((file, offset)) => self.program.place(file, offset, None),
                None => code(&self.program.files[file].name),
            },
            analysis: Box::new(File::new(self.clone(), index)),
        };
        inclusions.map(view).collect()
    }
}

fn may_include(text: &str) -> bool {
    let starts = memchr::memchr2_iter(b'\n', b'\r', text.as_bytes()).map(|at| at + 1);
    [0].into_iter().chain(starts).any(|start| {
        let line =
            text[start..].trim_start_matches([' ', '\t', '+', '-', '.', '\u{a0}', '\u{feff}']);
        line.get(..3)
            .is_some_and(|it| it.eq_ignore_ascii_case("INS") || it.eq_ignore_ascii_case("INC"))
    })
}
