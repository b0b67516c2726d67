//! The analysis of a whole dialplan. One pass over each file checks its steps and lists what they
//! declare, and the index is loaded from those lists.

use std::sync::{Arc, OnceLock};

use exprls_syntax::{Block, Parse, TextRange, TextSize};

use super::analysis::File;
use super::flow::{Flow, walk};
use super::index::item::Item;
use super::index::{Index, ItemId};
use super::lower::{Lowered, include};
use super::rules::{Checker, NearMisses, Pending};
use super::run::Routines;
use super::{Host, editing};
use crate::incremental::pass::Pass;
use crate::program::{FileId, Inclusion, Program, ProgramAnalysis, ProgramRules};

pub(super) static RULES: ProgramRules = ProgramRules {
    analyze: |program| Arc::new(Dialplan::new(program, None)),
    main_files: &["extensions.conf", "extensions.ael"],
    installed_in: Some("/etc/asterisk/"),
    endings: &["conf", "ael", "ael2", "inc"],
    neighbours: &["extensions.lua", "res_parking.conf"],
    may_include: include::may_include,
    find_outside_use: editing::rename::find_outside_use,
};

pub(super) struct Dialplan {
    pub(super) program: Program,
    /// One for each file of the program.
    pub(super) files: Vec<Arc<CheckedFile>>,
    /// Most edits leave all items as they were, and then this is kept.
    index: Arc<OnceLock<Index>>,
    pub(super) routines: Routines,
}

/// What the pass finds in one file. It does not depend on where the file is included.
pub(super) struct CheckedFile {
    pub(super) host: Host,
    pub(super) parse: Parse,
    pub(super) pass: Pass<Flow, (), Output>,
    /// It ends the sequence of priorities with which the file ends.
    last_item: Option<Item>,
    /// How many items come before each block.
    item_starts: Vec<usize>,
}

/// What the pass finds in one block. Offsets count from the start of the block.
#[derive(Default)]
pub(super) struct Output {
    pub(super) items: Vec<Item>,
    /// One for each item.
    pub(super) ranges: Vec<ItemRanges>,
    pub(super) findings: Vec<Pending>,
    /// The names of the variables that are read where their extension has not set them.
    pub(super) reads: Vec<TextRange>,
    pub(super) steps: u32,
    /// The pass drops the steps, which take more room than the tree. A request makes them again.
    lowered: OnceLock<Lowered>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct ItemRanges {
    pub(super) name: TextRange,
    /// The line or block that declares the item.
    pub(super) whole: TextRange,
}

impl ItemRanges {
    fn shifted(self, by: TextSize) -> ItemRanges {
        ItemRanges { name: self.name + by, whole: self.whole + by }
    }
}

impl Dialplan {
    fn new(program: Program, previous: Option<&Dialplan>) -> Dialplan {
        let check = |id: FileId| {
            let earlier =
                previous.and_then(|it| Some(&it.files[program.earlier_id(id, &it.program)?]));
            CheckedFile::of(&program.files[id].parse, earlier)
        };
        let files: Vec<_> = (0..program.files.len()).map(check).collect();
        let is_same_file = |(old, new): (&Arc<CheckedFile>, &Arc<CheckedFile>)| {
            Arc::ptr_eq(old, new) || old.has_same_items(new)
        };
        let is_same = |it: &&Dialplan| {
            it.program.has_same_links(&program) && it.files.iter().zip(&files).all(is_same_file)
        };
        let index = previous.filter(is_same).map_or_else(Arc::default, |it| it.index.clone());
        Dialplan { program, files, index, routines: Routines::default() }
    }

    pub(super) fn index(&self) -> &Index {
        self.index.get_or_init(|| Index::load(self))
    }

    /// "line 3", or "line 3 of `ivr.conf`" for a reader in another file.
    pub(super) fn place_of(&self, item: ItemId, reader: FileId) -> String {
        let offset = self.files[item.file].ranges(item.position).name.start();
        self.program.place(item.file, offset, Some(reader))
    }
}

impl ProgramAnalysis for Dialplan {
    fn program(&self) -> &Program {
        &self.program
    }

    fn update(&self, program: Program) -> Arc<dyn ProgramAnalysis> {
        Arc::new(Dialplan::new(program, Some(self)))
    }

    /// The index knows every place where the file is included, so one analysis serves for all.
    fn inclusions(self: Arc<Self>, file: FileId) -> Vec<Inclusion> {
        let place = crate::markdown::code(&self.program.files[0].name);
        vec![Inclusion { place, analysis: Box::new(File::new(self, file)) }]
    }
}

impl CheckedFile {
    fn of(parse: &Parse, previous: Option<&Arc<CheckedFile>>) -> Arc<CheckedFile> {
        if let Some(same) = previous.filter(|it| std::ptr::eq(it.parse.text(), parse.text())) {
            return same.clone();
        }
        let (host, mut near_misses) = (Host::of(parse), NearMisses::default());
        let visit = |block: &Block, flow: &mut Flow, _: &mut _| {
            let source = &parse.text()[block.range()];
            let mut checker = Checker::new(block, source, &mut near_misses);
            walk::walk(&Lowered::of(host, block, source), source, flow, &mut checker);
            checker.finish()
        };
        let pass = Pass::run(parse.blocks(), Flow::default(), previous.map(|it| &it.pass), visit);
        let last_item = walk::sequence_end(&pass.state_before(parse.blocks().len()));
        let count = |before: &mut usize, output: &Output| {
            Some(std::mem::replace(before, *before + output.items.len()))
        };
        let item_starts = pass.outputs().scan(0, count).collect();
        Arc::new(CheckedFile { host, parse: parse.clone(), pass, last_item, item_starts })
    }

    pub(super) fn items(&self) -> impl Iterator<Item = &Item> {
        self.pass.outputs().flat_map(|it| &it.items).chain(&self.last_item)
    }

    pub(super) fn placed_items(&self) -> impl Iterator<Item = (&Item, ItemRanges)> {
        self.outputs().flat_map(|(start, output)| {
            output.items.iter().zip(output.ranges.iter().map(move |it| it.shifted(start)))
        })
    }

    /// Each with the start of its block.
    pub(super) fn outputs(&self) -> impl Iterator<Item = (TextSize, &Output)> {
        self.parse.blocks().iter().map(|it| it.range().start()).zip(self.pass.outputs())
    }

    pub(super) fn ranges(&self, position: usize) -> ItemRanges {
        let block = self.item_starts.partition_point(|it| *it <= position).saturating_sub(1);
        let ranges = self
            .pass
            .output(block)
            .and_then(|it| it.ranges.get(position - self.item_starts[block]));
        ranges.map_or_else(ItemRanges::default, |it| {
            it.shifted(self.parse.blocks()[block].range().start())
        })
    }

    /// How many items come up to the last that opens a context or a sequence at or before `offset`.
    pub(super) fn items_up_to(&self, offset: TextSize) -> usize {
        let block = self.parse.block_index(offset);
        let Some(output) = self.pass.output(block) else { return 0 };
        let offset = offset - self.parse.blocks()[block].range().start();
        // The items of AEL that end a block have its range, and so are out of order.
        let opens = |(item, ranges): (&Item, &ItemRanges)| {
            item.opens_place() && ranges.whole.start() <= offset
        };
        self.item_starts[block]
            + output.items.iter().zip(&output.ranges).rposition(opens).map_or(0, |it| it + 1)
    }

    /// The statements of a block, and its text.
    pub(super) fn lowered(&self, block: usize) -> Option<(&Lowered, &str)> {
        let (output, block) = (self.pass.output(block)?, &self.parse.blocks()[block]);
        let source = &self.parse.text()[block.range()];
        Some((output.lowered.get_or_init(|| Lowered::of(self.host, block, source)), source))
    }

    fn has_same_items(&self, other: &CheckedFile) -> bool {
        let (old, new) = (&self.pass, &other.pass);
        let is_kept = |(old, new): &(&Output, &Output)| std::ptr::eq(*old, *new);
        let prefix = old.outputs().zip(new.outputs()).take_while(is_kept).count();
        let suffix = old.outputs().skip(prefix).rev().zip(new.outputs().skip(prefix).rev());
        let suffix = suffix.take_while(is_kept).count();
        let [old, new] = [old, new].map(|pass| {
            let changed = pass.outputs().take(pass.outputs().len() - suffix).skip(prefix);
            changed.flat_map(|it| &it.items)
        });
        self.last_item == other.last_item && old.eq(new)
    }
}
