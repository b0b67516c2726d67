//! Loads AEL, and keeps its contexts and macros as its compiler sees them: one by one, in their order.

use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::ItemId;
use super::builder::Builder;
use super::item::{self, Destination, Item, Scope, Surroundings};
use crate::asterisk::lower::ael::ObjectKind;
use crate::asterisk::lower::step::JumpKind;
use crate::asterisk::rules::compiler;
use crate::program::FileId;

#[derive(Default)]
pub(crate) struct Objects<'a> {
    pub(crate) all: Vec<Object<'a>>,
    by_name: FxHashMap<&'a str, Vec<usize>>,
    /// The last object that has each label.
    pub(crate) last_with_label: FxHashMap<&'a str, usize>,
    /// The roots that are Asterisk's own main file, with all their text in view.
    pub(crate) whole_roots: Vec<usize>,
    gotos: Vec<(ItemId, Place, &'a Destination)>,
    calls: Vec<(ItemId, usize, &'a SmolStr, Option<u32>)>,
}

pub(crate) struct Object<'a> {
    pub(crate) declared: &'a item::Object,
    pub(crate) root: usize,
    /// It is broken, or some of its text is out of view.
    pub(crate) is_unsure: bool,
    pub(crate) includes: Vec<&'a SmolStr>,
    /// A macro has one, with no name, for its body and all its `catch` blocks.
    pub(crate) extensions: Vec<Extension<'a>>,
    /// The last extension that has each label.
    pub(crate) last_with_label: FxHashMap<&'a str, usize>,
}

#[derive(Default)]
pub(crate) struct Extension<'a> {
    pub(crate) name: &'a str,
    pub(crate) labels: FxHashMap<&'a str, ItemId>,
}

/// The positions of an object, and of an extension in it.
#[derive(Clone, Copy, Default)]
pub(crate) struct Place {
    pub(crate) object: Option<usize>,
    pub(crate) extension: Option<usize>,
}

impl<'a> Objects<'a> {
    pub(crate) fn named(&self, name: &str) -> impl Iterator<Item = &Object<'a>> + Clone {
        self.by_name.get(name).into_iter().flatten().map(|it| &self.all[*it])
    }

    pub(super) fn read_root(&mut self, builder: &mut Builder<'a>, root: FileId) {
        let (is_main, gaps) = (builder.index.files[root].is_main, builder.gaps);
        let outer = if is_main { Surroundings::fresh(Scope::Top) } else { Surroundings::default() };
        self.read_file(builder, root, outer, Place::default());
        self.whole_roots.extend((is_main && builder.gaps == gaps).then_some(builder.root));
    }

    /// `outer` and `start` say where the file is included.
    fn read_file(
        &mut self,
        builder: &mut Builder<'a>,
        file: FileId,
        outer: Surroundings,
        start: Place,
    ) {
        let (origin, mut place) = (builder.origin, start);
        for (at, item) in builder.items(file) {
            if !builder.has_room(at, 1) {
                break;
            }
            match item {
                Item::Object(declared) => {
                    (builder.origin, place) = (origin, start);
                    if declared.kind != ObjectKind::Fragment {
                        place = self.open(builder, declared);
                    }
                    builder.note_origin(file, at.position + 1);
                    if declared.is_broken {
                        self.doubt(builder, place);
                    }
                }
                Item::Sequence { extension: Some(name), .. } => {
                    let extension = builder.extension(name);
                    builder.start_sequence(at, Some(extension), None);
                    let object = place.object.map(|it| &mut self.all[it]);
                    if let Some(object) = object.filter(|it| it.declared.kind != ObjectKind::Macro)
                    {
                        place.extension = Some(object.extensions.len());
                        object.extensions.push(Extension { name, ..Extension::default() });
                    }
                }
                Item::File(include) => {
                    let ((files, is_unread), here) =
                        (builder.follow(at, &include.0), builder.origin);
                    for file in files {
                        self.read_file(builder, *file, include.1.within(outer), place);
                        builder.origin = here;
                    }
                    if is_unread {
                        self.doubt(builder, place);
                    }
                }
                Item::Unread => builder.note_unread(at),
                Item::Needs(need, surroundings) => {
                    let surroundings = surroundings.within(outer);
                    if surroundings.allow(*need) == Some(false) {
                        builder.report(at, compiler::misplaced(*need, surroundings));
                    }
                }
                // AEL stores a global without substituting it.
                Item::Setting(global) => {
                    _ = builder.index.globals[builder.root]
                        .insert(global.key.clone(), global.value.clone())
                }
                Item::Call { name, arguments } => {
                    self.calls.push((at, builder.root, name, *arguments))
                }
                _ => {
                    builder.add(at, item);
                    self.add(builder, at, item, place);
                }
            }
        }
    }

    fn open(&mut self, builder: &mut Builder<'a>, declared: &'a item::Object) -> Place {
        let is_macro = declared.kind == ObjectKind::Macro;
        if declared.kind == ObjectKind::Globals {
            builder.origin = Default::default();
            return Place::default();
        }
        let context = builder.open_context(&declared.name);
        if is_macro {
            context.parameters.get_or_insert_with(|| declared.parameters.clone());
        }
        let position = self.all.len();
        self.by_name.entry(&declared.name).or_default().push(position);
        let (includes, last_with_label) = Default::default();
        let extensions = is_macro.then(Extension::default).into_iter().collect();
        self.all.push(Object {
            declared,
            root: builder.root,
            is_unsure: false,
            includes,
            extensions,
            last_with_label,
        });
        Place { object: Some(position), extension: is_macro.then_some(0) }
    }

    fn doubt(&mut self, builder: &mut Builder, place: Place) {
        builder.index.contexts[builder.origin.context].is_open = true;
        place.object.into_iter().for_each(|it| self.all[it].is_unsure = true);
    }

    fn add(&mut self, builder: &mut Builder, at: ItemId, item: &'a Item, place: Place) {
        let Some(position) = place.object else { return };
        let object = &mut self.all[position];
        match (item, place.extension) {
            (Item::Includes(included), _) => object.includes.push(&included.name),
            (Item::Jump(destination), _)
                if destination.kind == JumpKind::Ael && !destination.is_doubtful =>
            {
                self.gotos.push((at, place, destination));
            }
            (Item::Label { name, .. }, Some(extension)) => {
                self.last_with_label.insert(name, position);
                object.last_with_label.insert(name, extension);
                match object.extensions[extension].labels.get(name.as_str()) {
                    Some(earlier) if !object.declared.is_broken => {
                        builder.report(at, compiler::duplicate_label(name, *earlier))
                    }
                    _ => _ = object.extensions[extension].labels.insert(name, at),
                }
            }
            _ => {}
        }
    }

    /// Reports what the compiler rejects once it has read every file.
    pub(super) fn check(&self, builder: &mut Builder) {
        let included = self.all.iter().flat_map(|it| &it.includes).map(|it| it.as_str()).collect();
        let mut checker = compiler::Gotos::new(self, included);
        for &(at, place, destination) in &self.gotos {
            checker.check(place, destination).into_iter().for_each(|it| builder.report(at, it));
        }
        for &(at, root, name, arguments) in &self.calls {
            compiler::check_call(self, root, name, arguments)
                .into_iter()
                .for_each(|it| builder.report(at, it));
        }
    }
}
