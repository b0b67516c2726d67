//! Fills the index, from the items of either host.

use rustc_hash::FxHashSet;
use smol_str::SmolStr;

use super::incoming::{Crossing, Incoming};
use super::item::{Destination, Item, LastStep, Part};
use super::{
    Context, Extension, Index, ItemId, Label, MAX_CANDIDATES, Origin, Sequence, UNKNOWN_CONTEXT,
    Variable,
};
use crate::asterisk::Host;
use crate::asterisk::eval::{Evaluator, Known, pattern};
use crate::asterisk::lower::include::IncludeKind;
use crate::asterisk::lower::step::JumpKind;
use crate::asterisk::program::{Dialplan, RULES};
use crate::asterisk::rules::loading::Absent;
use crate::asterisk::rules::{Problem, jumps, loading, matching, paths, routines, versions};
use crate::program::{FileId, Gap};

/// Bounds the work when files include each other, or sections inherit from each other, many times over.
const MAX_ITEMS: usize = 4_000_000;

pub(super) struct Builder<'a> {
    pub(super) dialplan: &'a Dialplan,
    pub(super) index: Index,
    pub(super) origin: Origin,
    /// The position of the root that is being read.
    pub(super) root: usize,
    /// The item that started the current sequence.
    sequence: ItemId,
    pub(super) jumps: Vec<(ItemId, Origin, &'a Destination)>,
    included_contexts: Vec<(ItemId, &'a SmolStr)>,
    /// The names that have had their one hint about versions.
    hinted: FxHashSet<&'static str>,
    absent: Vec<(ItemId, Absent<'a>)>,
    /// How often some text was found to be out of view.
    pub(super) gaps: usize,
    room: usize,
}

impl<'a> Builder<'a> {
    pub(super) fn new(dialplan: &'a Dialplan) -> Builder<'a> {
        let mut index = Index { contexts: vec![Context::default()], ..Index::default() };
        index.by_name.insert(SmolStr::default(), UNKNOWN_CONTEXT);
        index.files.resize_with(dialplan.files.len(), Default::default);
        let (origin, sequence, jumps, included_contexts, absent) = Default::default();
        Builder {
            dialplan,
            index,
            origin,
            root: 0,
            sequence,
            jumps,
            included_contexts,
            absent,
            hinted: FxHashSet::default(),
            gaps: 0,
            room: MAX_ITEMS,
        }
    }

    pub(super) fn start_root(&mut self, position: usize) {
        let program = &self.dialplan.program;
        let file = program.roots[position];
        let name = &program.files[file].name;
        // A text with no name, such as standard input, can only tell by its `[general]` section.
        let may_go_by_text = name.is_empty() || (self.is_complete() && program.roots.len() == 1);
        let is_general =
            |it: &Item| matches!(it, Item::Header(it) if it.name.eq_ignore_ascii_case("general"));
        self.index.files[file].is_main = RULES.is_main(name)
            || may_go_by_text && self.dialplan.files[file].items().any(is_general);
        (self.root, self.origin) = (position, Origin::default());
        self.index.globals.push(Default::default());
    }

    pub(super) fn items(
        &mut self,
        file: FileId,
    ) -> impl Iterator<Item = (ItemId, &'a Item)> + use<'a> {
        self.index.files[file].root.get_or_insert(self.root);
        let items = self.dialplan.files[file].items().enumerate();
        items.map(move |(position, item)| (ItemId { file, position }, item))
    }

    /// Pays for `count` more items. Once that fails, the rest of the dialplan is out of view.
    pub(super) fn has_room(&mut self, at: ItemId, count: usize) -> bool {
        let left = self.room.checked_sub(count);
        if left.is_none() && self.room > 0 || left == Some(0) && count > 0 {
            self.report(at, loading::too_many_lines(MAX_ITEMS));
            self.note_unread(at);
        }
        self.room = left.unwrap_or(0);
        self.room > 0
    }

    pub(super) fn report(&mut self, at: ItemId, problem: Problem) {
        self.index.files[at.file].problems.push((at.position, problem));
    }

    /// The files that an include leads to, and whether some of its text is out of view.
    pub(super) fn follow(&mut self, at: ItemId, include: &'a IncludeKind) -> (&'a [FileId], bool) {
        let (path, is_optional) = match include {
            IncludeKind::File { path, is_optional } => (path, *is_optional),
            IncludeKind::Output => {
                self.absent.push((at, Absent { path: None, near: None, is_optional: false }));
                self.note_unread(at);
                return (&[], true);
            }
            IncludeKind::Skipped => return (&[], false),
        };
        let included = self.dialplan.program.files[at.file].includes.get(path.as_str());
        let gap = included.map_or(Some(&Gap::Unreadable), |it| it.gap.as_ref());
        if let Some(Gap::Absent { near }) = gap {
            if is_optional && near.is_none() && self.is_complete() {
                return (&[], false);
            }
            self.absent.push((at, Absent { path: Some(path), near: near.as_deref(), is_optional }));
        }
        match gap {
            Some(Gap::Absent { .. }) if is_optional => self.gaps += 1,
            Some(_) => self.note_unread(at),
            None => {}
        }
        (included.map_or(&[], |it| &it.files), gap.is_some())
    }

    pub(super) fn note_unread(&mut self, at: ItemId) {
        self.gaps += 1;
        self.index.first_unread.get_or_insert(at);
    }

    /// Says that the text after the first `item_count` items of the file is loaded where we are now.
    pub(super) fn note_origin(&mut self, file: FileId, item_count: usize) {
        self.index.files[file].origins.push((item_count, self.origin));
    }

    pub(super) fn open_context(&mut self, name: &SmolStr) -> &mut Context {
        let contexts = &mut self.index.contexts;
        let position = *self.index.by_name.entry(name.clone()).or_insert(contexts.len());
        if position == contexts.len() {
            contexts.push(Context { name: name.clone(), group: position, ..Context::default() });
        }
        self.origin = Origin { context: position, ..Origin::default() };
        &mut contexts[position]
    }

    /// The position of the extension in the current context. It is added if it is new.
    pub(super) fn extension(&mut self, name: &SmolStr) -> usize {
        let (context, extensions) = (self.origin.context, &mut self.index.extensions);
        let owner = &mut self.index.contexts[context];
        let position = *owner.extensions.entry(name.clone()).or_insert(extensions.len());
        if position == extensions.len() {
            owner.loose.extend((!pattern::is_exact(name)).then_some(position));
            extensions.push(Extension { context, name: name.clone(), ..Extension::default() });
        }
        position
    }

    pub(super) fn start_sequence(
        &mut self,
        at: ItemId,
        extension: Option<usize>,
        first: Option<u32>,
    ) {
        (self.origin.extension, self.origin.first, self.sequence) = (extension, first, at);
        extension.into_iter().for_each(|it| _ = self.index.extensions[it].item.get_or_insert(at));
        self.note_origin(at.file, at.position + 1);
    }

    pub(super) fn set_global(&mut self, name: &SmolStr, value: &str) {
        let globals = &mut self.index.globals[self.root];
        let earlier = |name: &str| globals.get(name).map(|it| Known::fact(it));
        match Evaluator::brief(Host::Dialplan, &earlier).paste(value) {
            Ok(value) => globals.insert(name.clone(), value.into()),
            Err(_) => {
                self.index.unknown_globals.insert(name.clone());
                globals.remove(name)
            }
        };
    }

    /// Takes an item that means the same in both hosts.
    pub(super) fn add(&mut self, at: ItemId, item: &'a Item) {
        let context = self.origin.context;
        match item {
            Item::SequenceEnd { length, falls_through, last_step } => {
                self.end_sequence(*length, *falls_through, *last_step)
            }
            Item::Label { name, offset } => self.add_label(at, name, *offset),
            Item::Jump(destination) => {
                self.note_way_out(
                    destination.kind == JumpKind::Goto && destination.extension != Part::Omitted,
                );
                self.add_jump(at, destination)
            }
            Item::MayLeave => self.note_way_out(true),
            Item::RunsScript => self.index.has_scripts = true,
            Item::Return if let Some(extension) = self.origin.extension => {
                self.index.extensions[extension].returns = true
            }
            Item::Block(block, edge) if let Some(extension) = self.origin.extension => {
                let blocks = &mut self.index.extensions[extension].blocks;
                if blocks.iter().all(|it| (it.0, it.1) != (*block, *edge)) {
                    blocks.push((*block, *edge, at));
                }
            }
            Item::ReadsArguments { read, tested } => {
                self.index.contexts[context].read_arguments |= read;
                self.index.contexts[context].tested_arguments |= tested;
                self.origin
                    .extension
                    .into_iter()
                    .for_each(|it| self.index.extensions[it].read_arguments |= read);
            }
            Item::NotInAll(name, known) => {
                let version =
                    self.dialplan.program.options.choices.get("version").filter(|it| *it != "any");
                if (version.is_some() || self.hinted.insert(name))
                    && let Some(problem) =
                        versions::lacking(name, known, version.map(String::as_str))
                {
                    self.report(at, problem);
                }
            }
            Item::Write { name, facts } => {
                let first = || Variable { home: Some(context), ..Variable::default() };
                let variable = self.index.written.entry(name.clone()).or_insert_with(first);
                variable.facts.add(*facts);
                variable.home.take_if(|it| *it != context);
            }
            Item::Includes(included) => {
                self.index.contexts[context].includes.push((**included).clone());
                self.included_contexts.push((at, &included.name));
            }
            Item::Switch | Item::File(_) | Item::Unread | Item::Placeholder => {
                self.index.contexts[context].is_open = true;
                self.index.contexts[context].has_switch |= *item == Item::Switch;
            }
            _ => {}
        }
    }

    fn note_way_out(&mut self, is_one: bool) {
        self.origin
            .extension
            .into_iter()
            .for_each(|it| self.index.extensions[it].may_leave |= is_one);
    }

    /// The first priority from `first` to `last` that an earlier sequence of the same root has too.
    fn shared_priority(&self, last: u32) -> Option<(u32, ItemId)> {
        let (extension, first) =
            (&self.index.extensions[self.origin.extension?], self.origin.first?);
        let earlier =
            extension.sequences.iter().rev().take(MAX_CANDIDATES).filter(|it| it.root == self.root);
        let shared = earlier.filter_map(|it| {
            let priorities =
                it.priorities.as_ref().filter(|it| *it.start() <= last && first <= *it.end())?;
            Some((first.max(*priorities.start()), it.item))
        });
        shared.min()
    }

    fn end_sequence(&mut self, length: u32, falls_through: bool, last_step: LastStep) {
        let Origin { extension: Some(extension), first, .. } = self.origin else { return };
        let last = first.map(|it| it.saturating_add(length - 1));
        if falls_through {
            let priority = last.map(|it| it.saturating_add(1));
            self.index.crossings.push(Crossing { extension, priority, is_own: false });
        }
        if let Some((priority, earlier)) = last.and_then(|it| self.shared_priority(it)) {
            // Of two lines with one priority only the first runs, so neither sequence is what it seems.
            self.index.crossings.push(Crossing { extension, priority: None, is_own: true });
            let name = &self.index.extensions[extension].name;
            if !name.contains('$') {
                self.report(
                    self.sequence,
                    jumps::duplicate_priority(name, priority, earlier, self.sequence),
                );
            }
        }
        let priorities = first.zip(last).map(|(first, last)| first..=last);
        self.index.extensions[extension].sequences.push(Sequence {
            priorities,
            falls_through,
            last_step,
            item: self.sequence,
            root: self.root,
        });
    }

    fn add_label(&mut self, at: ItemId, name: &SmolStr, offset: u32) {
        let Origin { extension: Some(extension), first, .. } = self.origin else { return };
        let priority = first.map(|it| it.saturating_add(offset));
        let mut earlier = self.index.extensions[extension].labels.iter().rev().take(MAX_CANDIDATES);
        // An extension that is there twice has one message for all its lines.
        if let Some(earlier) =
            earlier.find(|it| it.name == *name && it.root == self.root).map(|it| it.item)
            && self.dialplan.files[at.file].host == Host::Dialplan
            && priority.and_then(|it| self.shared_priority(it)).is_none()
        {
            self.report(at, jumps::duplicate_label(name, earlier));
        }
        // A label gives only a number, at which another extension may then match better.
        self.index.crossings.push(Crossing { extension, priority, is_own: false });
        self.index.extensions[extension].labels.push(Label {
            name: name.clone(),
            priority,
            item: at,
            root: self.root,
        });
        self.index.labelled.entry(name.clone()).or_default().push(extension);
    }

    /// A computed target with fewer than three parts could expand to anything. We take it to stay
    /// within the parts that it names, or else to lead to a first priority or a label.
    fn add_jump(&mut self, at: ItemId, destination: &'a Destination) {
        self.jumps.push((at, self.origin, destination));
        let is_one = destination.kind != JumpKind::Both;
        if is_one && (destination.label().is_some() || destination.number() == Some(1)) {
            return;
        }
        let resolve = |part: &Part, own: Option<&SmolStr>| match part {
            Part::Omitted => own.cloned(),
            Part::Named(name) => Some(name.clone()),
            Part::Computed => None,
        };
        let index = &mut self.index;
        let context =
            resolve(&destination.context, Some(&index.contexts[self.origin.context].name));
        let extension = resolve(
            &destination.extension,
            self.origin.extension.map(|it| &index.extensions[it].name),
        );
        let priority = destination.number().filter(|_| is_one);
        index.incoming.push(Incoming { context, extension, priority, source: None });
    }

    pub(super) fn finish(mut self) -> Index {
        let (dialplan, index) = (self.dialplan, &mut self.index);
        group_contexts(index);
        let has_main = |file: &FileId| {
            index.files[*file].is_main && dialplan.files[*file].host == Host::Dialplan
        };
        index.is_whole = self.gaps == 0 && dialplan.program.roots.iter().any(has_main);

        for (_, origin, destination) in &self.jumps {
            let Part::Named(name) = &destination.context else { continue };
            let Some(target) = index.position_of(name).filter(|it| *it != origin.context) else {
                continue;
            };
            let context = &mut index.contexts[target];
            context.given_arguments |= destination.arguments.unwrap_or(0);
            context.is_jumped_to |= !destination.kind.changes_channel();
            if destination.kind.changes_channel() && context.parents.len() < MAX_CANDIDATES {
                context.parents.push(origin.context);
            }
        }

        let mut problems =
            loading::absent_files(dialplan, &self.index, &self.absent, self.is_complete());
        let unknown = |&(at, name): &(ItemId, &SmolStr)| {
            Some((at, loading::unknown_context(dialplan, &self.index, name)?))
        };
        problems.extend(self.included_contexts.iter().filter_map(unknown));
        // A line that several contexts share may be meant for only some of them.
        self.jumps.sort_by_key(|it| it.0);
        for same in self.jumps.chunk_by(|a, b| a.0 == b.0) {
            let missing = |it: &(_, Origin, &Destination)| {
                jumps::missing_target(dialplan, &self.index, it.1, it.2)
            };
            let first =
                missing(&same[0]).filter(|_| same[1..].iter().all(|it| missing(it).is_some()));
            let (at, origin, destination) = same[0];
            let further = || {
                paths::after_jump(&self.index, at, origin, destination).filter(|_| same.len() == 1)
            };
            problems.extend(first.map(|it| (at, it)).or_else(further));
        }
        for extension in &self.index.extensions {
            problems.extend(paths::gap(&self.index, extension));
            problems.extend(paths::missing_timeout(&self.index, extension));
            problems.extend(paths::unclosed_block(&self.index, extension));
        }
        problems.extend(matching::check(&self.index));
        problems.extend(routines::entered_by_goto(&self.index, &self.jumps));
        problems.into_iter().for_each(|(at, problem)| self.report(at, problem));

        for file in &mut self.index.files {
            file.origins.sort_by_key(|it| it.0);
            // The branches of a template repeat each other, and its loops add what we cannot see.
            file.problems.retain(|(_, it)| !file.is_template || it.holds_in_template());
            file.problems.sort_by_key(|(position, it)| (*position, std::cmp::Reverse(it.severity)));
            file.problems
                .dedup_by(|later, earlier| later.0 == earlier.0 && later.1.rule == earlier.1.rule);
        }
        self.index
    }

    fn is_complete(&self) -> bool {
        self.dialplan.program.options.is("complete", "true")
    }
}

fn group_contexts(index: &mut Index) {
    fn find(contexts: &mut [Context], mut position: usize) -> usize {
        while contexts[position].group != position {
            let grandparent = contexts[contexts[position].group].group;
            contexts[position].group = grandparent;
            position = grandparent;
        }
        position
    }
    let contexts = &mut index.contexts[..];
    for position in 0..contexts.len() {
        for include in 0..contexts[position].includes.len() {
            if let Some(&other) = index.by_name.get(&contexts[position].includes[include].name) {
                contexts[other].is_included = true;
                let (a, b) = (find(contexts, position), find(contexts, other));
                contexts[a.max(b)].group = a.min(b);
            }
        }
    }
    for position in 0..contexts.len() {
        contexts[position].group = find(contexts, position);
    }
}
