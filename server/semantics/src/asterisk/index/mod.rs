//! The dialplan as a whole: its contexts, extensions and labels, and who jumps where.

pub(crate) mod incoming;

use std::ops::RangeInclusive;
use std::sync::OnceLock;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use smol_str::SmolStr;

use self::incoming::{Landing, Stray};
use super::Host;
use super::eval::engine::number::leading_integer;
use super::eval::pattern::{self, overlap};
use super::eval::{Known, Run};
use super::lower::span::Span;
use super::lower::statement::Jump;

/// A search that would be longer gives the cautious answer.
pub(super) const MAX_CANDIDATES: usize = 256;

/// What a file adds to the plan, in the order of its text.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Item {
    Context(SmolStr),
    /// A macro of AEL, which is a context too.
    Macro(SmolStr),
    /// Starts a run of consecutive priorities. AEL leaves their numbers to its compiler.
    Run {
        extension: SmolStr,
        first: Option<u32>,
    },
    RunEnd {
        last: Option<u32>,
        falls_through: bool,
    },
    Label {
        name: SmolStr,
        priority: Option<u32>,
    },
    Jump(Box<Destination>),
    Write {
        name: SmolStr,
        is_quoted: bool,
        /// The new value is made from the old one, as that of a counter is.
        is_update: bool,
    },
    Global(Box<(SmolStr, SmolStr)>),
    /// `include => context`.
    Includes(SmolStr),
    File(SmolStr),
    /// The context has extensions from elsewhere, by a `switch` or a template section.
    Borrows,
    /// Text that we cannot see or read may add anything.
    Hidden,
    /// A line that a template engine will rewrite.
    Placeholder,
    /// A `[general]` section, which only the main file has.
    General,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Destination {
    pub(super) context: Part,
    pub(super) extension: Part,
    pub(super) priority: Part,
    /// The statement is broken, so this may not be the target that its author meant.
    pub(super) is_doubtful: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Part {
    Omitted,
    Named(SmolStr),
    Computed,
}

impl Destination {
    pub(super) fn of(jump: &Jump) -> Destination {
        let part = |part: Option<Span>| match part.map(Span::literal) {
            None => Part::Omitted,
            Some(Some(name)) => Part::Named(name.into()),
            Some(None) => Part::Computed,
        };
        let priority = match part(jump.priority) {
            Part::Named(name) if name.starts_with(['+', '-']) => Part::Computed,
            priority => priority,
        };
        Destination {
            context: part(jump.context),
            extension: part(jump.extension),
            priority,
            is_doubtful: false,
        }
    }

    pub(super) fn label(&self) -> Option<&SmolStr> {
        match &self.priority {
            Part::Named(name) if leading_integer(name).is_none() => Some(name),
            _ => None,
        }
    }

    pub(super) fn number(&self) -> Option<u32> {
        match &self.priority {
            Part::Named(name) => leading_integer(name).map(|it| it as u32),
            Part::Omitted => Some(1),
            Part::Computed => None,
        }
    }
}

#[derive(Default)]
pub(super) struct Context {
    pub(super) name: SmolStr,
    pub(super) is_macro: bool,
    /// By name, as positions in [`Plan::extensions`].
    pub(super) extensions: FxHashMap<SmolStr, usize>,
    /// The extensions that can be reached by something other than their exact name.
    loose: SmallVec<[usize; 2]>,
    includes: Vec<SmolStr>,
    pub(super) borrows: bool,
    pub(super) is_included: bool,
    /// Contexts that include each other, however indirectly, have the same.
    pub(super) group: usize,
}

pub(super) struct Extension {
    pub(super) context: usize,
    pub(super) name: SmolStr,
    pub(super) labels: Vec<SmolStr>,
    /// Each run of priorities, or `None` where its numbers are not known.
    pub(super) runs: SmallVec<[Option<RangeInclusive<u32>>; 1]>,
}

/// Where an item of the file itself stands: the positions of its context and extension.
pub(super) type Origin = (usize, Option<usize>);

#[derive(Default)]
pub(super) struct Plan {
    /// The first stands for whatever context includes a file that has no header.
    pub(super) contexts: Vec<Context>,
    by_name: FxHashMap<SmolStr, usize>,
    pub(super) extensions: Vec<Extension>,
    /// The extensions that have each label.
    labelled: FxHashMap<SmolStr, Vec<usize>>,
    /// The variables that are set, each with whether it is ever given a first value.
    pub(super) written: FxHashMap<SmolStr, bool>,
    /// The variables that are somewhere given a value in quotes.
    pub(super) quoted: FxHashSet<SmolStr>,
    pub(super) globals: FxHashMap<SmolStr, SmolStr>,
    pub(super) has_hidden_text: bool,
    pub(super) has_template: bool,
    pub(super) has_general: bool,
    pub(super) landings: Vec<Landing>,
    pub(super) strays: Vec<Stray>,
    /// Only values need it, so most checks do without.
    pub(super) landing_index: OnceLock<incoming::Index>,
}

/// Takes the items of a file and of those that it includes.
pub(super) struct Builder {
    plan: Plan,
    pub(super) origin: Origin,
    pub(super) first: Option<u32>,
}

impl Builder {
    pub(super) fn new() -> Builder {
        let mut plan = Plan { contexts: vec![Context::default()], ..Plan::default() };
        plan.by_name.insert(SmolStr::default(), 0);
        Builder { plan, origin: (0, None), first: None }
    }

    pub(super) fn plan(&self) -> &Plan {
        &self.plan
    }

    pub(super) fn add(&mut self, item: &Item) {
        let (plan, (context, extension)) = (&mut self.plan, self.origin);
        match item {
            Item::Context(name) | Item::Macro(name) => {
                let position = *plan.by_name.entry(name.clone()).or_insert(plan.contexts.len());
                if position == plan.contexts.len() {
                    let (name, is_macro) = (name.clone(), matches!(item, Item::Macro(_)));
                    plan.contexts.push(Context {
                        name,
                        is_macro,
                        group: position,
                        ..Context::default()
                    });
                }
                self.origin = (position, None);
            }
            Item::Run { extension: name, first } => {
                let owner = &mut plan.contexts[context];
                let position =
                    *owner.extensions.entry(name.clone()).or_insert(plan.extensions.len());
                if position == plan.extensions.len() {
                    if !pattern::is_exact(name) {
                        owner.loose.push(position);
                    }
                    let (labels, runs) = Default::default();
                    plan.extensions.push(Extension { context, name: name.clone(), labels, runs });
                }
                (self.origin.1, self.first) = (Some(position), *first);
            }
            Item::RunEnd { last, falls_through } => self.end_run(*last, *falls_through),
            Item::Label { name, priority } => {
                if let Some(extension) = extension {
                    // A label gives only a number, at which another extension may then match better.
                    plan.strays.push(Stray { extension, priority: *priority, is_own: false });
                    plan.extensions[extension].labels.push(name.clone());
                    plan.labelled.entry(name.clone()).or_default().push(extension);
                }
            }
            Item::Jump(destination) => self.add_jump(destination),
            Item::Write { name, is_quoted, is_update } => {
                *plan.written.entry(name.clone()).or_default() |= !is_update;
                plan.quoted.extend(is_quoted.then(|| name.clone()));
            }
            Item::Global(global) => {
                let earlier = |name: &str| plan.globals.get(name).map(|it| Known::fact(it));
                match Run::brief(Host::Dialplan, &earlier).paste(&global.1) {
                    Ok(value) => plan.globals.insert(global.0.clone(), value.into()),
                    Err(_) => plan.globals.remove(&global.0),
                };
            }
            Item::Includes(name) => plan.contexts[context].includes.push(name.clone()),
            Item::Borrows => plan.contexts[context].borrows = true,
            Item::File(_) | Item::Hidden => plan.has_hidden_text = true,
            Item::Placeholder => (plan.has_hidden_text, plan.has_template) = (true, true),
            Item::General => plan.has_general = true,
        }
    }

    fn end_run(&mut self, last: Option<u32>, falls_through: bool) {
        let (plan, Some(position)) = (&mut self.plan, self.origin.1) else { return };
        let run = self.first.zip(last).map(|(first, last)| first..=last);
        if falls_through {
            let priority = last.map(|it| it.saturating_add(1));
            plan.strays.push(Stray { extension: position, priority, is_own: false });
        }
        // Of two lines with one priority only the first runs, so neither run is what it seems.
        if run.as_ref().is_some_and(|run| plan.extensions[position].shared_priority(run).is_some())
        {
            plan.strays.push(Stray { extension: position, priority: None, is_own: true });
        }
        plan.extensions[position].runs.push(run);
    }

    /// A computed target with fewer than three parts could expand to anything. We take it to stay
    /// within the parts that it names, or else to land on a first priority or a label.
    fn add_jump(&mut self, destination: &Destination) {
        if destination.label().is_some() || destination.number() == Some(1) {
            return;
        }
        let (context, extension) = self.origin;
        let resolve = |part: &Part, own: Option<&SmolStr>| match part {
            Part::Omitted => own.cloned(),
            Part::Named(name) => Some(name.clone()),
            Part::Computed => None,
        };
        let context = resolve(&destination.context, Some(&self.plan.contexts[context].name));
        let extension =
            resolve(&destination.extension, extension.map(|it| &self.plan.extensions[it].name));
        let priority = destination.number();
        self.plan.landings.push(Landing { context, extension, priority, source: None });
    }

    pub(super) fn finish(self) -> Plan {
        let mut plan = self.plan;
        for position in 0..plan.contexts.len() {
            for index in 0..plan.contexts[position].includes.len() {
                if let Some(&other) = plan.by_name.get(&plan.contexts[position].includes[index]) {
                    plan.contexts[other].is_included = true;
                    let (a, b) = (plan.find_group(position), plan.find_group(other));
                    plan.contexts[a.max(b)].group = a.min(b);
                }
            }
        }
        for position in 0..plan.contexts.len() {
            plan.contexts[position].group = plan.find_group(position);
        }
        plan
    }
}

impl Extension {
    /// The first priority of `run` that a recent earlier run has too.
    pub(super) fn shared_priority(&self, run: &RangeInclusive<u32>) -> Option<u32> {
        let earlier = self.runs.iter().rev().take(MAX_CANDIDATES).flatten();
        let shared = earlier.filter(|it| it.start() <= run.end() && run.start() <= it.end());
        shared.map(|it| *it.start().max(run.start())).min()
    }
}

impl Plan {
    pub(super) fn context(&self, name: &str) -> Option<&Context> {
        self.by_name.get(name).map(|&it| &self.contexts[it])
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
            may_have_more |= context.borrows;
            for included in context.includes.iter().map(|it| self.context(it)) {
                may_have_more |= included.is_none();
                let is_new = |it: &&Context| !pending.iter().any(|seen| std::ptr::eq(*seen, *it));
                pending.extend(included.filter(is_new));
            }
        }
        (found, may_have_more)
    }

    /// The extensions, in any context, that have the label. `None` if there are too many to search.
    pub(super) fn with_label(&self, label: &str) -> Option<impl Iterator<Item = &Extension>> {
        let positions = self.labelled.get(label).map_or(&[][..], Vec::as_slice);
        (positions.len() <= MAX_CANDIDATES)
            .then(|| positions.iter().map(|&it| &self.extensions[it]))
    }

    pub(super) fn has_label(&self, extension: usize, label: &str) -> bool {
        match &self.extensions[extension].labels {
            labels if labels.len() <= MAX_CANDIDATES => labels.iter().any(|it| it == label),
            _ => self
                .labelled
                .get(label)
                .is_some_and(|it| it.iter().rev().take(MAX_CANDIDATES).any(|&it| it == extension)),
        }
    }

    pub(super) fn are_related(&self, a: usize, b: usize) -> bool {
        self.contexts[a].group == self.contexts[b].group
    }

    fn find_group(&mut self, mut position: usize) -> usize {
        while self.contexts[position].group != position {
            let grandparent = self.contexts[self.contexts[position].group].group;
            self.contexts[position].group = grandparent;
            position = grandparent;
        }
        position
    }
}
