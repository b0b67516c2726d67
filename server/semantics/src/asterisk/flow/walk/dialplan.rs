//! Follows the sections, extensions and priorities of a dialplan, as far as one file tells them.

use exprls_syntax::TextRange;

use super::{Visitor, sequence_end, visit};
use crate::asterisk::Host;
use crate::asterisk::eval::is_yes;
use crate::asterisk::flow::{Flow, Place, Section};
use crate::asterisk::index::item::{self, IncludedContext, Item, Surroundings};
use crate::asterisk::lower::dialplan::{
    Header, Priority, PriorityLine, Setting, SettingKind, Statement,
};
use crate::asterisk::lower::include::IncludeKind;
use crate::asterisk::lower::step::Placed;
use crate::asterisk::lower::text::Span;
use crate::asterisk::program::ItemRanges;

pub(super) fn line(source: &str, line: &Statement, flow: &mut Flow, visitor: &mut impl Visitor) {
    visitor.line(line, &flow.place);
    let mut walk = Walk { source, flow, visitor };
    match line {
        Statement::Header(header) => walk.header(header),
        Statement::Priority(line) => walk.priority(line),
        Statement::Setting(setting) => walk.setting(setting),
        Statement::Include(include) if include.kind == IncludeKind::Skipped => {}
        Statement::Include(include) => {
            let item = Item::File(Box::new((include.kind.clone(), Surroundings::default())));
            walk.interrupt(item, include.argument.unwrap_or(include.range), include.range);
        }
        Statement::Malformed(range) => walk.declare(Item::OtherLine, *range, *range),
        Statement::Placeholder(range) => walk.interrupt(Item::Placeholder, *range, *range),
        Statement::Unread(range) => walk.interrupt(Item::Unread, *range, *range),
    }
}

struct Walk<'a, V> {
    source: &'a str,
    flow: &'a mut Flow,
    visitor: &'a mut V,
}

impl<V: Visitor> Walk<'_, V> {
    fn declare(&mut self, item: Item, name: TextRange, whole: TextRange) {
        self.visitor.declare(item, ItemRanges { name, whole }, &self.flow.place);
    }

    fn end_sequence(&mut self, at: TextRange) {
        if let Some(item) = sequence_end(self.flow) {
            self.declare(item, at, at);
        }
        self.flow.place.position = 0;
        self.flow.forget_all();
    }

    /// For a line that brings in others, which `same` and `n` then go on from.
    fn interrupt(&mut self, item: Item, name: TextRange, whole: TextRange) {
        self.end_sequence(whole);
        self.declare(item, name, whole);
        self.flow.start(None);
        self.flow.place.priority = None;
    }

    fn header(&mut self, header: &Header) {
        self.end_sequence(header.range);
        let name = &self.source[header.name];
        let options: Vec<_> = header.options.iter().map(|it| self.source[*it].into()).collect();
        // What a template holds depends on the sections that inherit from it.
        let section =
            if options.iter().any(|it| it == "!") { Section::Unknown } else { Section::of(name) };
        *self.flow = Flow::default();
        self.flow.place = Place { section, context: name.into(), ..Place::default() };
        self.declare(
            Item::Header(Box::new(item::Header { name: name.into(), options })),
            header.name,
            header.range,
        );
    }

    fn setting(&mut self, Setting { key, kind, is_append, step }: &Setting) {
        let (section, whole) = (self.flow.place.section, step.range);
        let is_global = section == Section::Globals && !step.actions.is_empty();
        let kind = if is_global { &SettingKind::Other } else { kind };
        let may_be_global =
            matches!(section, Section::Globals | Section::Unknown) && *kind == SettingKind::Other;
        match kind {
            SettingKind::Include(name) => {
                let rest = &self.source[TextRange::new(name.end(), whole.end().max(name.end()))];
                self.declare(IncludedContext::item(&self.source[*name], rest), *name, whole)
            }
            SettingKind::Switch => self.declare(Item::Switch, whole, whole),
            _ if section == Section::General => {
                let value = step.arguments.map_or("", |it| &self.source[it]);
                if self.source[*key].eq_ignore_ascii_case("autofallthrough") && !is_yes(value) {
                    self.declare(Item::WaitsAtEnd, whole, whole);
                }
                return;
            }
            SettingKind::Known if !is_append => self.declare(Item::OtherLine, whole, whole),
            SettingKind::Known | SettingKind::Other => {
                // The blanks after `+=` are part of what is added.
                let before = step
                    .arguments
                    .map_or("", |it| &self.source[TextRange::new(key.end(), it.start())]);
                let blanks = if *is_append { &before[before.trim_end().len()..] } else { "" };
                let value =
                    [blanks, step.arguments.map_or("", |it| &self.source[it])].concat().into();
                let setting = item::Setting {
                    key: self.source[*key].into(),
                    value,
                    is_append: *is_append,
                    may_be_global,
                };
                self.declare(Item::Setting(Box::new(setting)), *key, whole);
                if !may_be_global {
                    return;
                }
            }
        }
        self.visit_at_load(Placed { host: Host::Dialplan, source: self.source, step, line: None });
    }

    /// Settings and hints are substituted when the dialplan loads, apart from any call.
    fn visit_at_load(&mut self, step: Placed) {
        let mut at_load = Flow::default();
        (at_load.place.section, at_load.place.context) =
            (self.flow.place.section, self.flow.place.context.clone());
        visit(step, &mut at_load, self.visitor);
    }

    fn priority(&mut self, PriorityLine { parts, priority: kind, step }: &PriorityLine) {
        let (whole, place) = (step.range, &self.flow.place);
        let (name, written) = (
            parts.extension.or(parts.key).unwrap_or(whole),
            parts.extension.map(|it| &self.source[it]),
        );
        let sequence =
            || Item::Sequence { extension: written.map(Into::into), first: kind.clone() };
        if matches!(place.section, Section::General | Section::Globals) {
            return parts
                .application
                .into_iter()
                .for_each(|_| self.declare(sequence(), name, whole));
        }
        let priority = match kind {
            Priority::Number(number) => Some(*number),
            Priority::After(count) => place.priority.and_then(|it| it.checked_add(*count)),
            _ => None,
        };
        let follows = *kind == Priority::After(1)
            || (priority.is_some() && priority == place.priority.and_then(|it| it.checked_add(1)));
        let is_same = written.is_none() || written == place.extension.as_deref();
        if !(follows && is_same && place.position > 0) {
            self.end_sequence(whole);
            parts
                .extension
                .into_iter()
                .filter(|_| !is_same)
                .for_each(|it| self.visitor.extension(Span::plain(self.source, it)));
            let kept = self.flow.place.extension.clone();
            self.flow.start(written.or(kept.as_deref()));
            self.declare(sequence(), name, whole);
        }
        self.flow.place.priority = priority;
        if let Some(label) = parts.label {
            self.declare(
                Item::Label { name: self.source[label].into(), offset: self.flow.place.position },
                label,
                whole,
            );
            self.flow.forget_all();
        }
        let step = Placed { host: Host::Dialplan, source: self.source, step, line: Some(parts) };
        if *kind == Priority::Hint {
            self.visit_at_load(step)
        } else {
            visit(step, self.flow, self.visitor)
        }
    }
}
