//! Loads a dialplan in Asterisk's two stages. First the lines of all files are sorted into sections, which
//! is where includes, templates and `(+)` act. Then each section is read, line by line.

use rustc_hash::FxHashMap;
use smol_str::{SmolStr, StrExt};

use super::builder::Builder;
use super::item::{Header, Item};
use super::{ItemId, Origin};
use crate::asterisk::flow::Section as Purpose;
use crate::asterisk::lower::dialplan::Priority;
use crate::asterisk::rules::loading;
use crate::program::FileId;

pub(super) fn read_root(builder: &mut Builder, root: FileId) {
    let is_main = builder.index.files[root].is_main;
    let (sections, first_of_name, first_plain_of_name) = Default::default();
    let mut reader = Reader {
        builder,
        sections,
        first_of_name,
        first_plain_of_name,
        latest: None,
        is_partial: !is_main,
    };
    if !is_main {
        reader.latest = Some(reader.add_unknown_section());
    }
    reader.read_file(root, reader.latest);
    let Reader { builder, sections, .. } = reader;
    let mut has_general = false;
    for section in sections.iter().filter(|it| !it.is_template) {
        match Purpose::of(&section.name) {
            Purpose::General => {
                // Asterisk takes its options from the first `[general]` alone.
                if !std::mem::replace(&mut has_general, true) {
                    builder.index.waits_at_end =
                        section.items.iter().any(|it| *it.1 == Item::WaitsAtEnd);
                }
                read_settings(builder, section, Purpose::General)
            }
            Purpose::Globals => read_settings(builder, section, Purpose::Globals),
            _ => read_context(builder, section),
        }
    }
}

#[derive(Default)]
struct Section<'a> {
    name: SmolStr,
    is_template: bool,
    /// We cannot tell which section it is, so it may hold anything.
    is_unknown: bool,
    items: Vec<(ItemId, &'a Item)>,
}

struct Reader<'r, 'a> {
    builder: &'r mut Builder<'a>,
    sections: Vec<Section<'a>>,
    /// By the name in lower case. Only the first of a name can be inherited from.
    first_of_name: FxHashMap<SmolStr, usize>,
    /// The same without the templates, to which `(+)` cannot add.
    first_plain_of_name: FxHashMap<SmolStr, usize>,
    /// The section of the last header in any file. An included file starts there.
    latest: Option<usize>,
    /// Text that is out of view may have come before.
    is_partial: bool,
}

impl<'a> Reader<'_, 'a> {
    /// Returns the section in which the file ends.
    fn read_file(&mut self, file: FileId, mut current: Option<usize>) -> Option<usize> {
        for (at, item) in self.builder.items(file) {
            if !self.builder.has_room(at, 1) {
                break;
            }
            let is_unread = match item {
                Item::Header(header) => {
                    current = Some(self.open(at, header));
                    self.latest = current;
                    false
                }
                Item::File(include) => {
                    let (files, is_unread) = self.builder.follow(at, &include.0);
                    files.iter().fold(self.latest, |section, file| self.read_file(*file, section));
                    if !is_unread {
                        continue;
                    }
                    true
                }
                Item::Unread | Item::Placeholder => {
                    self.builder.note_unread(at);
                    self.builder.index.files[file].is_template |= *item == Item::Placeholder;
                    true
                }
                _ => false,
            };
            self.is_partial |= is_unread;
            if is_unread && self.latest.is_none() {
                self.latest = Some(self.add_unknown_section());
            }
            if current.is_none() && !matches!(item, Item::File(_)) {
                if !is_unread {
                    self.builder.report(at, loading::outside_section());
                }
                current = Some(self.add_unknown_section());
            }
            current.into_iter().for_each(|it| self.sections[it].items.push((at, item)));
        }
        current
    }

    fn add_unknown_section(&mut self) -> usize {
        self.sections.push(Section { is_unknown: true, ..Section::default() });
        self.sections.len() - 1
    }

    /// Returns the section to which the next lines go.
    fn open(&mut self, at: ItemId, header: &Header) -> usize {
        // The lines of a template are loaded only where it is used.
        self.builder.origin = Origin::default();
        self.builder.note_origin(at.file, at.position + 1);
        let key = header.name.to_ascii_lowercase_smolstr();
        let (mut new, mut existing) =
            (Section { name: header.name.clone(), ..Section::default() }, None);
        for option in &header.options {
            let is_addition = option.starts_with('+');
            let found = match option.as_str() {
                "!" => {
                    new.is_template = true;
                    continue;
                }
                "" => (!self.sections.is_empty()).then_some(0),
                // What follows the `+` is a filter, such as `type=peer`.
                _ if is_addition && option != "+" && !option.contains('=') => None,
                _ if is_addition => self.first_plain_of_name.get(&key).copied(),
                base => self.first_of_name.get(&base.to_ascii_lowercase_smolstr()).copied(),
            };
            match found {
                Some(found) if is_addition => existing = Some(found),
                Some(base) if self.builder.has_room(at, self.sections[base].items.len()) => {
                    new.items.extend(
                        self.sections[base]
                            .items
                            .iter()
                            .filter(|it| !matches!(it.1, Item::Header(_))),
                    );
                }
                _ => {
                    if !self.is_partial && found.is_none() {
                        let names = self.sections.iter().map(|it| it.name.as_str());
                        self.builder.report(at, loading::missing_section(header, option, names));
                    }
                    new.items.push((at, &Item::Unread));
                }
            }
        }
        if let Some(existing) = existing {
            self.sections[existing].is_template |= new.is_template;
            self.sections[existing].items.append(&mut new.items);
            return existing;
        }
        let position = self.sections.len();
        if !new.is_template {
            self.first_plain_of_name.entry(key.clone()).or_insert(position);
        }
        self.first_of_name.entry(key).or_insert(position);
        self.sections.push(new);
        position
    }
}

fn read_settings<'a>(builder: &mut Builder<'a>, section: &Section<'a>, purpose: Purpose) {
    let (mut values, mut last_of_name) = (Vec::<(&SmolStr, String)>::new(), FxHashMap::default());
    let mut has_reported = false;
    for &(at, item) in &section.items {
        match item {
            Item::Setting(setting) if purpose == Purpose::Globals => {
                match last_of_name.get(&setting.key).filter(|_| setting.is_append) {
                    Some(&last) => {
                        let (_, value): &mut (_, String) = &mut values[last];
                        *value = format!("{value}{}", setting.value).trim().into();
                    }
                    None => {
                        last_of_name.insert(&setting.key, values.len());
                        values.push((&setting.key, setting.value.trim().into()));
                    }
                }
            }
            Item::Write { .. } if purpose == Purpose::Globals => builder.add(at, item),
            Item::Sequence { extension: Some(_), .. } | Item::Includes(_)
                if !std::mem::replace(&mut has_reported, true) =>
            {
                builder.report(at, loading::among_settings(&section.name));
            }
            _ => {}
        }
    }
    values.iter().for_each(|(name, value)| builder.set_global(name, value));
}

/// What a line takes from the one before it in its section.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Last<T> {
    Nothing,
    Unknown,
    Is(T),
}

/// A hint has the priority before 0, so an `n` after it is 0, which Asterisk drops.
const HINT: i64 = -1;

fn read_context<'a>(builder: &mut Builder<'a>, section: &Section<'a>) {
    builder.open_context(&section.name);
    let (mut last_extension, mut last_priority) = match section.is_unknown {
        true => (Last::Unknown, Last::Unknown),
        false => (Last::Nothing, Last::Nothing),
    };
    for &(at, item) in &section.items {
        builder.add(at, item);
        match item {
            Item::Header(_) => {
                builder.origin.extension = None;
                builder.note_origin(at.file, at.position + 1);
            }
            Item::Sequence { extension, first } => {
                if let Some(name) = extension {
                    last_extension = Last::Is(builder.extension(name));
                } else if last_extension == Last::Nothing {
                    builder.report(at, loading::same_without_extension());
                    (last_extension, last_priority) = (Last::Unknown, Last::Unknown);
                }
                let extension = if let Last::Is(it) = last_extension { Some(it) } else { None };
                last_priority = number(builder, at, first, extension, last_priority);
                let first =
                    if let Last::Is(it) = last_priority { u32::try_from(it).ok() } else { None };
                builder.start_sequence(at, extension, first);
                if let Some(extension) = extension.filter(|_| last_priority == Last::Is(HINT)) {
                    builder.index.extensions[extension].hint.get_or_insert(at);
                }
            }
            Item::SequenceEnd { length, .. } => {
                if let Last::Is(first @ 0..) = &mut last_priority {
                    *first += i64::from(length - 1);
                }
            }
            Item::Setting(setting) if !section.is_unknown => {
                match loading::setting_in_context(setting) {
                    Some(problem) => builder.report(at, problem),
                    None => (last_extension, last_priority) = (Last::Unknown, Last::Unknown),
                }
            }
            Item::File(_) | Item::Unread | Item::Placeholder => {
                (last_extension, last_priority) = (Last::Unknown, Last::Unknown)
            }
            _ => {}
        }
    }
}

/// The priority of the line that starts a sequence.
fn number(
    builder: &mut Builder,
    at: ItemId,
    written: &Priority,
    extension: Option<usize>,
    last: Last<i64>,
) -> Last<i64> {
    let problem = match (written, last) {
        (Priority::Number(number), _) => return Last::Is((*number).into()),
        (Priority::Hint, _) | (Priority::After(0), Last::Is(HINT)) => return Last::Is(HINT),
        (Priority::After(_), Last::Is(HINT)) => loading::next_after_hint(),
        (Priority::After(count), Last::Is(last)) => return Last::Is(last + i64::from(*count)),
        (Priority::After(_), Last::Nothing) => loading::next_without_first(),
        (Priority::AfterLabel(sum), _) => {
            let label = extension.and_then(|it| builder.index.extensions[it].label(&sum.0));
            return label
                .and_then(|it| it.priority)
                .map_or(Last::Unknown, |it| Last::Is(i64::from(it) + i64::from(sum.1)));
        }
        _ => return Last::Unknown,
    };
    builder.report(at, problem);
    Last::Unknown
}
