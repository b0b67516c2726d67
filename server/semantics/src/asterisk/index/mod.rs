//! The dialplan as Asterisk loads it: its contexts, extensions and labels, and who jumps where.
//!
//! [`sections`] reads the [`item`]s of a dialplan's files, and [`objects`] those of AEL. Both hand them
//! to the [`builder`].

mod builder;
mod incoming;
pub(crate) mod item;
pub(crate) mod objects;
mod sections;

use std::ops::RangeInclusive;
use std::sync::OnceLock;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use smol_str::SmolStr;

use self::builder::Builder;
use self::incoming::{Crossing, Incoming, IncomingTable};
use self::item::{IncludedContext, LastStep, Written};
use super::Host;
use super::catalog::traits::{Block, Edge};
use super::eval::pattern::overlap;
use super::program::Dialplan;
use super::rules::Problem;
use crate::program::FileId;

/// A search that would be longer gives the cautious answer.
pub(super) const MAX_CANDIDATES: usize = 256;
/// The position of the context that stands for whatever holds a fragment with no header.
pub(super) const UNKNOWN_CONTEXT: usize = 0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct ItemId {
    pub(super) file: FileId,
    /// Among the items of the file.
    pub(super) position: usize,
}

#[derive(Default)]
pub(super) struct Index {
    pub(super) contexts: Vec<Context>,
    by_name: FxHashMap<SmolStr, usize>,
    pub(super) extensions: Vec<Extension>,
    /// The extensions that have each label.
    labelled: FxHashMap<SmolStr, Vec<usize>>,
    pub(super) written: FxHashMap<SmolStr, Variable>,
    /// An application may set any variable, or call any routine.
    pub(super) has_scripts: bool,
    /// Those of each root.
    globals: Vec<FxHashMap<SmolStr, SmolStr>>,
    /// The globals whose values hang on something outside the dialplan.
    pub(super) unknown_globals: FxHashSet<SmolStr>,
    /// After the last priority, a call waits for keys.
    pub(super) waits_at_end: bool,
    /// One for each file of the program.
    pub(super) files: Vec<FileFacts>,
    /// It starts from Asterisk's own main file, and all its text is in view.
    pub(super) is_whole: bool,
    /// The first text that is out of view, and that is sure to exist where the dialplan runs.
    pub(super) first_unread: Option<ItemId>,
    incoming: Vec<Incoming>,
    crossings: Vec<Crossing>,
    /// Only values need it, so most checks do without.
    incoming_table: OnceLock<IncomingTable>,
}

/// One that the dialplan sets.
#[derive(Default)]
pub(super) struct Variable {
    pub(super) facts: Written,
    /// The context that sets it, if there is only one.
    pub(super) home: Option<usize>,
}

#[derive(Default)]
pub(super) struct FileFacts {
    /// The position of the first root that leads to it.
    root: Option<usize>,
    /// Asterisk starts from it.
    pub(super) is_main: bool,
    /// A template engine makes the real file from it.
    pub(super) is_template: bool,
    /// In order, each with how many of the file's items come before it holds.
    origins: Vec<(usize, Origin)>,
    /// In order, each with the position of its item.
    pub(super) problems: Vec<(usize, Problem)>,
}

/// Where some lines of a file are loaded.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Origin {
    pub(super) context: usize,
    pub(super) extension: Option<usize>,
    /// The priority with which their sequence starts.
    pub(super) first: Option<u32>,
}

#[derive(Default)]
pub(super) struct Context {
    pub(super) name: SmolStr,
    /// For a macro of AEL, its parameters.
    pub(super) parameters: Option<Vec<SmolStr>>,
    /// By name, as positions in [`Index::extensions`].
    pub(super) extensions: FxHashMap<SmolStr, usize>,
    /// The extensions that can be reached by something other than their exact name.
    pub(super) loose: SmallVec<[usize; 2]>,
    pub(super) includes: Vec<IncludedContext>,
    /// A bit for each of `ARG1`, `ARG2` and so on that it reads.
    pub(super) read_arguments: u32,
    /// The same, for those that it tests, and so may do without.
    pub(super) tested_arguments: u32,
    /// The same, for those that some `Gosub` gives it.
    pub(super) given_arguments: u32,
    /// The contexts that start another channel in it.
    pub(super) parents: SmallVec<[usize; 1]>,
    /// A jump of the same channel leads into it from another context.
    pub(super) is_jumped_to: bool,
    /// It may have more than we see, by a `switch` or from text that is out of view.
    pub(super) is_open: bool,
    pub(super) has_switch: bool,
    pub(super) is_included: bool,
    /// Contexts that include each other, however indirectly, have the same.
    group: usize,
}

#[derive(Default)]
pub(super) struct Extension {
    pub(super) context: usize,
    pub(super) name: SmolStr,
    /// The first that declares it.
    pub(super) item: Option<ItemId>,
    pub(super) hint: Option<ItemId>,
    pub(super) labels: Vec<Label>,
    pub(super) sequences: SmallVec<[Sequence; 1]>,
    /// One of its steps may return, or send the call elsewhere.
    pub(super) may_leave: bool,
    pub(super) returns: bool,
    /// A bit for each of `ARG1`, `ARG2` and so on that it reads.
    pub(super) read_arguments: u32,
    /// The first step of each kind that opens or closes a block.
    pub(super) blocks: Vec<(Block, Edge, ItemId)>,
}

pub(super) struct Label {
    pub(super) name: SmolStr,
    priority: Option<u32>,
    pub(super) item: ItemId,
    root: usize,
}

pub(super) struct Sequence {
    /// `None` where the numbers are not known.
    pub(super) priorities: Option<RangeInclusive<u32>>,
    pub(super) falls_through: bool,
    pub(super) last_step: LastStep,
    pub(super) item: ItemId,
    root: usize,
}

impl Index {
    pub(super) fn load(dialplan: &Dialplan) -> Index {
        let mut builder = Builder::new(dialplan);
        let mut objects = objects::Objects::default();
        for (position, &root) in dialplan.program.roots.iter().enumerate() {
            builder.start_root(position);
            match dialplan.files[root].host {
                Host::Ael => objects.read_root(&mut builder, root),
                Host::Dialplan | Host::Bare => sections::read_root(&mut builder, root),
            }
        }
        objects.check(&mut builder);
        builder.finish()
    }

    pub(super) fn context(&self, name: &str) -> Option<&Context> {
        self.position_of(name).map(|it| &self.contexts[it])
    }

    pub(super) fn position_of(&self, context: &str) -> Option<usize> {
        self.by_name.get(context).copied()
    }

    /// Where the text is loaded that follows the first `item_count` items of a file.
    pub(super) fn origins(&self, file: FileId, item_count: usize) -> impl Iterator<Item = Origin> {
        let all = &self.files[file].origins;
        let before = &all[..all.partition_point(|it| it.0 <= item_count)];
        let start = before.last().map_or(0, |last| before.partition_point(|it| it.0 < last.0));
        before[start..].iter().map(|it| it.1)
    }

    /// The value in the file's own part of the dialplan, or else the one on which the other parts agree.
    pub(super) fn global(&self, file: FileId, name: &str) -> Option<&SmolStr> {
        let own = self.files[file].root.and_then(|it| self.globals[it].get(name));
        let mut all = self.globals.iter().filter_map(|it| it.get(name));
        own.or_else(|| all.next().filter(|first| all.all(|it| it == *first)))
    }

    /// The extensions that dialling `name` in `context` can reach, the likeliest first, and whether
    /// there may be others out of view.
    pub(super) fn reachable(&self, context: &Context, name: &str) -> (Vec<&Extension>, bool) {
        let (mut found, mut pending, mut next) = (Vec::new(), vec![context], 0);
        let mut may_have_more = false;
        while let Some(&context) = pending.get(next) {
            next += 1;
            if context.loose.len().max(context.includes.len()).max(pending.len()) > MAX_CANDIDATES {
                found.extend(context.extensions.get(name).map(|&it| &self.extensions[it]));
                return (found, true);
            }
            let exact = context.extensions.get(name).into_iter();
            let loose =
                context.loose.iter().filter(|&&it| overlap(&self.extensions[it].name, name));
            found.extend(exact.chain(loose).map(|&it| &self.extensions[it]));
            may_have_more |= context.is_open;
            for (name, included) in
                context.includes.iter().map(|it| (&it.name, self.context(&it.name)))
            {
                may_have_more |= included.is_none() && !(self.is_whole && is_custom_hook(name));
                let is_new = |it: &&Context| !pending.iter().any(|seen| std::ptr::eq(*seen, *it));
                pending.extend(included.filter(is_new));
            }
        }
        (found, may_have_more)
    }

    /// Whether a label or a numbered jump may lead to a priority of the extension.
    pub(super) fn may_jump_to(&self, extension: &Extension, priority: u32) -> bool {
        let is_past = |it: Option<u32>| it.is_none_or(|it| it >= priority);
        let may_lead = |it: &Incoming| {
            is_past(it.priority)
                && it.extension.as_ref().is_none_or(|it| overlap(it, &extension.name))
        };
        extension.labels.iter().take(MAX_CANDIDATES).any(|it| it.priority == Some(priority))
            || self.incoming.len() > MAX_CANDIDATES
            || self.incoming.iter().any(may_lead)
    }

    /// The extensions, in any context, that have the label. `None` if there are too many to search.
    pub(super) fn with_label(&self, label: &str) -> Option<impl Iterator<Item = &Extension>> {
        let positions = self.labelled.get(label).map_or(&[][..], Vec::as_slice);
        (positions.len() <= MAX_CANDIDATES)
            .then(|| positions.iter().map(|&it| &self.extensions[it]))
    }

    pub(super) fn has_label(&self, extension: usize, label: &str) -> bool {
        match &self.extensions[extension].labels {
            labels if labels.len() <= MAX_CANDIDATES => labels.iter().any(|it| it.name == label),
            _ => self
                .labelled
                .get(label)
                .is_some_and(|it| it.iter().rev().take(MAX_CANDIDATES).any(|&it| it == extension)),
        }
    }

    /// Whether one number, dialled in one context, could reach both.
    pub(super) fn are_rivals(&self, a: &Extension, b: &Extension) -> bool {
        self.are_related(a.context, b.context) && overlap(&a.name, &b.name)
    }

    pub(super) fn are_related(&self, a: usize, b: usize) -> bool {
        self.contexts[a].group == self.contexts[b].group
    }
}

impl Extension {
    pub(super) fn label(&self, name: &str) -> Option<&Label> {
        self.labels.iter().find(|it| it.name == name)
    }
}

/// FreePBX has each context include one of this name, which exists only if the administrator writes it.
pub(super) fn is_custom_hook(context: &str) -> bool {
    context.ends_with("-custom")
}
