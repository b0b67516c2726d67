//! Lays the files of a job end to end, with what each macro call expands to.

use std::hash::BuildHasher;
use std::sync::Arc;

use exprls_syntax::kind::COMMENT;
use exprls_syntax::pspp::macros::{Expansion, Macros};
use exprls_syntax::pspp::*;
use exprls_syntax::{Parse, TextRange, TextSize};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::lower::overview::{self, Lowered, Lowering};
use super::lower::statement::{Command, Obstacle, Statement};
use super::lower::subcommands::FileName;
use super::paths::Paths;
use super::program::{Inclusion, Segment, Sequel};
use crate::program::{FileId, Program};
use crate::{Link, LinkKind};

/// How often one file is followed, and how many blocks in all are walked more than once.
const MOST_INCLUSIONS: usize = 32;
const MOST_REPEATED_BLOCKS: usize = 2_000;
/// How many tokens all the macro calls of a job may make us handle.
const MOST_MACRO_TOKENS: usize = 4_000_000;

pub(super) struct Laid {
    pub(super) inclusions: Vec<Inclusion>,
    pub(super) segments: Vec<Segment>,
    pub(super) expansions: Expansions,
    pub(super) wanted_includes: Vec<(FileId, Link)>,
}

/// What one command with macro calls comes to.
pub(super) struct Expanded {
    pub(super) expansion: Expansion,
    pub(super) parse: Parse,
    lowering: Lowering,
    /// How many tokens it took.
    cost: usize,
}

/// By the address of a statement and the fingerprint of the macros above it, so that an edit keeps them.
/// The job that holds this also keeps those statements alive.
pub(super) type Expansions = FxHashMap<(usize, u64), Option<Arc<Expanded>>>;

pub(super) fn lay_out(
    program: &Program,
    lowerings: &[Lowering],
    earlier: Option<&Expansions>,
) -> Laid {
    let (inclusions, segments, expansions, wanted_includes) = Default::default();
    let mut order = RunningOrder {
        program,
        lowerings,
        earlier,
        laid: Laid { inclusions, segments, expansions, wanted_includes },
        counts: vec![0; lowerings.len()],
        open_files: Vec::new(),
        repeated_blocks: 0,
        paths: Paths::default(),
        macros: Macros::default(),
        fingerprint: 0,
        tokens_left: MOST_MACRO_TOKENS,
    };
    order.read(0, None);
    order.laid
}

struct RunningOrder<'a> {
    program: &'a Program,
    lowerings: &'a [Lowering],
    earlier: Option<&'a Expansions>,
    laid: Laid,
    /// How often each file has been read.
    counts: Vec<usize>,
    open_files: Vec<FileId>,
    repeated_blocks: usize,
    paths: Paths,
    macros: Macros,
    /// That of all definitions and settings so far. It is 0 before the first.
    fingerprint: u64,
    tokens_left: usize,
}

/// What follows a statement.
enum Detour {
    File(FileId),
    Expansion(Arc<Expanded>),
}

impl RunningOrder<'_> {
    fn read(&mut self, file: FileId, origin: Option<(FileId, TextSize)>) {
        let (parse, inclusion) = (&self.program.files[file].parse, self.laid.inclusions.len());
        self.laid.inclusions.push(Inclusion { file, origin, segments: Vec::new() });
        self.repeated_blocks += if self.counts[file] > 0 { parse.blocks().len() + 1 } else { 0 };
        self.counts[file] += 1;
        self.open_files.push(file);
        self.blocks(inclusion, parse, &self.lowerings[file], None);
        self.open_files.pop();
    }

    fn blocks(
        &mut self,
        inclusion: usize,
        parse: &Parse,
        lowering: &Lowering,
        call: Option<(&Arc<Expanded>, TextRange)>,
    ) {
        let file = self.laid.inclusions[inclusion].file;
        for (block, lowered) in parse.blocks().iter().zip(lowering.outputs()) {
            let segment = |statements, sequel| Segment {
                file,
                inclusion,
                block: block.clone(),
                lowered: lowered.clone(),
                statements,
                sequel,
                call: call.map(|(expanded, range)| (expanded.clone(), range)),
            };
            let (mut start, mut next) = (0, 0);
            while let Some(index) = self.next_to_look_at(lowered, next) {
                next = index + 1;
                let statement = &lowered.statements[index];
                let own_range = statement.range + block.range().start();
                let range = call.map_or(own_range, |(_, it)| it);
                let expanded =
                    call.is_none().then(|| self.expand(statement, &parse.text()[own_range]));
                let detour = expanded
                    .flatten()
                    .map(Detour::Expansion)
                    .or_else(|| self.pass(statement, file, range));
                match detour {
                    Some(Detour::File(inserted)) => {
                        self.push(segment(
                            std::mem::replace(&mut start, next)..next,
                            Some(Sequel::InsertedFile),
                        ));
                        self.read(inserted, Some((file, range.start())));
                    }
                    Some(Detour::Expansion(it)) => {
                        self.push(segment(
                            std::mem::replace(&mut start, next)..next,
                            Some(Sequel::Expansion(it.clone())),
                        ));
                        self.blocks(inclusion, &it.parse, &it.lowering, Some((&it, range)));
                    }
                    None => {}
                }
            }
            self.push(segment(start..lowered.statements.len(), None));
        }
    }

    /// A macro whose name has no `!` may be called by any command.
    fn next_to_look_at(&self, lowered: &Lowered, from: usize) -> Option<usize> {
        match self.macros.has_plain_names() {
            true => (from < lowered.statements.len()).then_some(from),
            false => lowered.steering.iter().copied().find(|it| *it >= from),
        }
    }

    fn push(&mut self, segment: Segment) {
        if segment.call.is_none() {
            self.laid.inclusions[segment.inclusion].segments.push(self.laid.segments.len());
        }
        self.laid.segments.push(segment);
    }

    fn pass(&mut self, statement: &Statement, file: FileId, range: TextRange) -> Option<Detour> {
        match &statement.command {
            Command::Insert(name) => return self.inserted(file, name, range).map(Detour::File),
            Command::Define(_, Some(definition)) => {
                self.macros.define(definition.clone());
                self.fingerprint =
                    FxBuildHasher.hash_one((self.fingerprint, definition.fingerprint));
            }
            Command::Set(settings) => {
                for (word, number) in settings {
                    let setting = match number {
                        Some(_) if is_word(word, "MITERATE") => &mut self.macros.most_turns,
                        Some(_) if is_word(word, "MNEST") => &mut self.macros.deepest,
                        _ => continue,
                    };
                    *setting = number.unwrap_or_default() as usize;
                    self.fingerprint = FxBuildHasher.hash_one((self.fingerprint, word, *setting));
                }
            }
            _ => self.paths.pass(statement),
        }
        None
    }

    fn expand(&mut self, statement: &Statement, source: &str) -> Option<Arc<Expanded>> {
        let may_call = matches!(statement.command, Command::Unknown(Obstacle::Macro))
            || self.macros.has_plain_names()
                && !matches!(
                    statement.kind,
                    COMMENT | DEFINE | INLINE_DATA | DOCUMENT | PROGRAM | MATRIX | TITLE
                );
        (may_call && self.fingerprint != 0 && statement.kind != DEFINE).then_some(())?;
        let key = (std::ptr::from_ref(statement).addr(), self.fingerprint);
        let known = self.laid.expansions.get(&key).or_else(|| self.earlier?.get(&key)).cloned();
        // What was left of the budget may have been too little then, or may be now.
        let known = known.filter(|it| it.as_ref().is_none_or(|it| it.cost < self.tokens_left));
        let expanded = known.unwrap_or_else(|| {
            let mut left = self.tokens_left;
            let expansion = self.macros.expand(source, &mut left)?;
            let parse = Parse::new(&GRAMMAR, expansion.text.as_str());
            let lowering = overview::lower(&parse, false, None);
            let cost = if left == 0 { usize::MAX } else { self.tokens_left - left };
            Some(Arc::new(Expanded { expansion, parse, lowering, cost }))
        });
        self.tokens_left =
            self.tokens_left.saturating_sub(expanded.as_ref().map_or(0, |it| it.cost));
        self.laid.expansions.insert(key, expanded.clone());
        expanded
    }

    /// The file that an `INSERT` names, if it is to be followed.
    fn inserted(&mut self, file: FileId, name: &FileName, range: TextRange) -> Option<FileId> {
        let includes = &self.program.files[file].includes;
        let path = self.paths.resolve(name);
        let is_as_written = path == Paths::default().resolve(name);
        let written = includes.get(name.text.as_str()).filter(|_| is_as_written);
        let is_linked = is_as_written && self.is_written_out(file, name, range);
        if !is_linked {
            let path = if is_as_written { name.text.to_string() } else { path.clone() };
            self.laid.wanted_includes.push((file, Link { range, path, kind: LinkKind::Include }));
        }
        let &[inserted] = &written.or_else(|| includes.get(&path))?.files[..] else { return None };
        let has_room =
            self.counts[inserted] < MOST_INCLUSIONS && self.repeated_blocks < MOST_REPEATED_BLOCKS;
        ((self.counts[inserted] == 0 || has_room) && !self.open_files.contains(&inserted))
            .then_some(inserted)
    }

    /// Whether the command at `range` is itself an `INSERT` with a quoted path, which needs no analysis to be found.
    fn is_written_out(&self, file: FileId, name: &FileName, range: TextRange) -> bool {
        let source = &self.program.files[file].parse.text()[range];
        name.is_quoted
            && matches!(full_name(source), Some("INSERT" | "INCLUDE"))
            && source.contains(name.text.as_str())
            && !source.contains('!')
    }
}
