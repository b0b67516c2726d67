//! The analysis of a whole job: a syntax file with all that it inserts, in the order in which it runs.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use exprls_syntax::pspp::INSERT;
use exprls_syntax::{Block, TextRange, TextSize};
use rustc_hash::FxHashSet;

use super::analysis::File;
use super::flow::scope::Scope;
use super::flow::{Checked, Fact, Flow, Record, Walk};
use super::lower::expression::Key;
use super::lower::overview::{self, Lowered, Lowering, Overview};
use super::lower::statement::{Command, Statement};
use super::run::Runs;
use crate::Finding;
use crate::incremental::pass::{Pass, Stretch};
use crate::markdown::code;
use crate::program::{self, FileId, Program, ProgramAnalysis, ProgramRules};

pub(super) static RULES: ProgramRules = ProgramRules {
    analyze: |program| Arc::new(Job::new(program, None)),
    main_files: &[],
    installed_in: None,
    endings: &["sps"],
    neighbours: &[],
    may_include,
    find_outside_use: |_, _, _| None,
};

/// How often one file is followed, and how many blocks in all are walked more than once.
const MOST_INCLUSIONS: usize = 32;
const MOST_REPEATED_BLOCKS: usize = 2_000;

pub(super) struct Job {
    pub(super) program: Program,
    pub(super) overview: Arc<Overview>,
    /// One for each file of the program.
    lowerings: Vec<Lowering>,
    /// The first is that of the root.
    pub(super) inclusions: Vec<Inclusion>,
    pub(super) segments: Vec<Segment>,
    pub(super) flow: Pass<Flow, Fact, Checked, Segment>,
    pub(super) runs: Runs,
    /// The names of all blocks, once they have been merged.
    pub(super) keys: OnceLock<FxHashSet<Key>>,
}

/// One time that the job goes through a file.
pub(super) struct Inclusion {
    pub(super) file: FileId,
    /// The `INSERT` that leads to it.
    origin: Option<(FileId, TextSize)>,
    /// Positions in [`Job::segments`].
    pub(super) segments: Vec<usize>,
}

/// The statements of a block, or those of them that run with no other file in between.
#[derive(Clone)]
pub(super) struct Segment {
    pub(super) file: FileId,
    inclusion: usize,
    pub(super) block: Block,
    pub(super) lowered: Arc<Lowered>,
    pub(super) statements: Range<usize>,
    /// Its last statement inserts a file, with which the next segment starts.
    pub(super) leads_into_file: bool,
}

impl Stretch for Segment {
    fn is_same(&self, other: &Segment) -> bool {
        Arc::ptr_eq(&self.lowered, &other.lowered)
            && (self.file, &self.statements, self.leads_into_file)
                == (other.file, &other.statements, other.leads_into_file)
    }
}

impl Segment {
    /// Where the statement before it ends.
    pub(super) fn start(&self) -> TextSize {
        let before = self.lowered.statements[..self.statements.start].last();
        self.block.range().start() + before.map_or(0.into(), |it| it.range.end())
    }
}

/// Tells an expression from all others of a job, even from the same text read another time.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct ExpressionId {
    inclusion: usize,
    range: TextRange,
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

    pub(super) fn id_of(&self, range: TextRange) -> ExpressionId {
        ExpressionId { inclusion: self.inclusion, range: range + self.start }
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
        let (inclusions, segments) = RunningOrder::of(&program, &lowerings);
        let previous = previous.filter(|it| it.program.has_same_links(&program));
        let blocks = segments.iter().filter(|it| it.statements.start == 0).map(|it| &*it.lowered);
        let overview = Overview::of(&program, blocks, previous.map(|it| &it.overview));
        let previous = previous.filter(|it| Arc::ptr_eq(&it.overview, &overview));
        let flow = Pass::run(
            &segments,
            Flow::default(),
            previous.map(|it| &it.flow),
            |segment, state, names| {
                let text = &program.files[segment.file].parse.text()[segment.block.range()];
                Walk::over(&overview, (segment, text), segment.statements.len(), state, names)
                    .finish()
            },
        );
        let (runs, keys) = Default::default();
        Job { program, overview, lowerings, inclusions, segments, flow, runs, keys }
    }

    pub(super) fn text_of(&self, segment: &Segment) -> &str {
        &self.program.files[segment.file].parse.text()[segment.block.range()]
    }

    pub(super) fn lowered_blocks(&self, file: FileId) -> impl Iterator<Item = &Lowered> {
        self.lowerings[file].outputs().map(|it| &**it)
    }

    pub(super) fn all_lowered_blocks(&self) -> impl Iterator<Item = &Lowered> {
        (0..self.lowerings.len()).flat_map(|it| self.lowered_blocks(it))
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
                    checked,
                }
            })
        })
    }

    pub(super) fn statements(&self) -> impl DoubleEndedIterator<Item = Placed<'_>> {
        (0..self.segments.len()).flat_map(|it| self.in_segment(it))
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

/// Lays the files of a job end to end.
struct RunningOrder<'a> {
    program: &'a Program,
    lowerings: &'a [Lowering],
    inclusions: Vec<Inclusion>,
    segments: Vec<Segment>,
    /// How often each file has been read.
    counts: Vec<usize>,
    repeated_blocks: usize,
}

impl RunningOrder<'_> {
    fn of(program: &Program, lowerings: &[Lowering]) -> (Vec<Inclusion>, Vec<Segment>) {
        let (inclusions, segments, counts) = (Vec::new(), Vec::new(), vec![0; lowerings.len()]);
        let mut order =
            RunningOrder { program, lowerings, inclusions, segments, counts, repeated_blocks: 0 };
        order.read(0, None);
        (order.inclusions, order.segments)
    }

    fn read(&mut self, file: FileId, origin: Option<(FileId, TextSize)>) {
        let (blocks, inclusion) = (self.program.files[file].parse.blocks(), self.inclusions.len());
        self.inclusions.push(Inclusion { file, origin, segments: Vec::new() });
        self.repeated_blocks += if self.counts[file] > 0 { blocks.len() + 1 } else { 0 };
        self.counts[file] += 1;
        for (block, lowered) in blocks.iter().zip(self.lowerings[file].outputs()) {
            let segment = |statements, leads_into_file| Segment {
                file,
                inclusion,
                block: block.clone(),
                lowered: lowered.clone(),
                statements,
                leads_into_file,
            };
            let mut start = 0;
            for (index, statement) in
                lowered.statements.iter().enumerate().take_while(|_| block.has(INSERT))
            {
                if let Some(inserted) = self.inserted(file, statement) {
                    self.push(segment(std::mem::replace(&mut start, index + 1)..index + 1, true));
                    self.read(
                        inserted,
                        Some((file, block.range().start() + statement.range.start())),
                    );
                }
            }
            self.push(segment(start..lowered.statements.len(), false));
        }
    }

    fn push(&mut self, segment: Segment) {
        self.inclusions[segment.inclusion].segments.push(self.segments.len());
        self.segments.push(segment);
    }

    /// The file that the statement inserts, if it is to be followed.
    fn inserted(&self, file: FileId, statement: &Statement) -> Option<FileId> {
        let Command::Insert(path) = &statement.command else { return None };
        let included = self.program.files[file].includes.get(path.as_str())?;
        let &[inserted] = &included.files[..] else { return None };
        let has_room =
            self.counts[inserted] < MOST_INCLUSIONS && self.repeated_blocks < MOST_REPEATED_BLOCKS;
        (self.counts[inserted] == 0 || has_room).then_some(inserted)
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
