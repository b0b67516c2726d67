//! The names in a file: variables, labels, extensions, contexts, macros, and what is built in.

use exprls_syntax::asterisk::{HASH_WORD, KEY, KEYWORD};
use exprls_syntax::{TextRange, TextSize};
use smol_str::{SmolStr, format_smolstr};

use crate::asterisk::analysis::File;
use crate::asterisk::catalog::{self, Effect};
use crate::asterisk::eval::engine::math;
use crate::asterisk::eval::pattern;
use crate::asterisk::flow::walk::Visitor;
use crate::asterisk::flow::{Flow, Place};
use crate::asterisk::index::item::{Destination, Item};
use crate::asterisk::index::{Extension, Index, Origin};
use crate::asterisk::lower::ael::ObjectKind;
use crate::asterisk::lower::step::{Action, Jump, Placed};
use crate::asterisk::lower::text::{Reference, Span};
use crate::asterisk::program::ItemRanges;
use crate::{Entry, Mention, Role, Symbol, SymbolKind, Target};

/// The scope of a label that a jump names, where we cannot tell which label that is.
pub(super) const UNRESOLVED: &str = "";

pub(crate) fn mentions(file: &File, range: TextRange) -> Vec<Mention> {
    let mut collector = Collector { file, range, start: 0.into(), found: Vec::new() };
    let first = file.parse().block_index(range.start().checked_sub(1.into()).unwrap_or_default());
    file.walk(first, range.end(), &mut collector);
    collector.start = 0.into();
    collector.keywords();
    collector.lets();
    collector.found.sort_by_key(|it| it.range.start());
    collector.found.dedup_by(|later, earlier| later.range.start() < earlier.range.end());
    collector.found
}

/// A label is one symbol in all the contexts that its line is loaded into. The first of them names its scope.
pub(super) fn label_scope(index: &Index, extension: &Extension, label: &str) -> Option<SmolStr> {
    let item = extension.label(label)?.item;
    let home = index
        .origins(item.file, item.position + 1)
        .find_map(|it| it.extension)
        .map(|it| &index.extensions[it]);
    let home = home.unwrap_or(extension);
    Some(format_smolstr!("{},{}", index.contexts[home.context].name, home.name))
}

/// The extensions that a jump from `origin` may lead to, the likeliest first. `None` if a variable decides.
pub(super) fn reached<'a>(
    index: &'a Index,
    origin: Origin,
    jump: &Jump<Span>,
) -> Option<Vec<&'a Extension>> {
    let context = match jump.context {
        Some(written) => index.context(written.literal()?),
        None => Some(&index.contexts[origin.context]),
    };
    let own = origin.extension.map(|it| index.extensions[it].name.as_str());
    let dialled = jump.extension.map_or(Some(own), |it| it.literal().map(Some))?;
    Some(match context.zip(dialled) {
        // The body of a macro and its `catch` blocks share their labels.
        Some((context, _)) if context.parameters.is_some() => {
            let mut all: Vec<usize> = context.extensions.values().copied().collect();
            all.sort_unstable();
            all.into_iter().map(|it| &index.extensions[it]).collect()
        }
        Some((context, dialled)) => index.reachable(context, dialled).0,
        None => Vec::new(),
    })
}

struct Collector<'a> {
    file: &'a File,
    range: TextRange,
    /// That of the block, from which the walk's ranges count.
    start: TextSize,
    found: Vec<Mention>,
}

impl Collector<'_> {
    fn add(&mut self, range: TextRange, target: Target) {
        if !range.is_empty() && self.wants(range) {
            self.found.push(Mention { range: range + self.start, target });
        }
    }

    fn own(&mut self, range: TextRange, kind: SymbolKind, name: &str, scope: &str, role: Role) {
        self.add(range, Target::Own(Symbol { kind, name: name.into(), scope: scope.into() }, role));
    }

    fn built_in(&mut self, name: Span, entry: Option<&'static Entry>) {
        entry.into_iter().for_each(|it| self.add(name.range(), Target::BuiltIn(it)));
    }

    fn variable(&mut self, name: Span, role: Role) {
        match (name.literal(), catalog::variable(name.text)) {
            (_, Some(variable)) => self.built_in(name, Some(&variable.entry)),
            (Some(text), _) => self.own(name.range(), SymbolKind::Variable, text, "", role),
            _ => {}
        }
    }

    fn reference(&mut self, reference: Reference<Span>) {
        let Some(arguments) = reference.arguments else {
            return self.variable(reference.name, Role::Read);
        };
        let function = catalog::function(reference.name.text);
        self.built_in(reference.name, function.map(|it| it.entry));
        let first = arguments.cut(b',').0;
        match function.map(|it| it.effect) {
            Some(Effect::ReadsNamed) => self.reference(first.as_reference()),
            Some(Effect::ChangesNamed) => self.variable(first, Role::Write),
            _ if reference.name.text == "SET" => self.variable(arguments.cut(b'=').0, Role::Write),
            _ => {}
        }
    }

    /// The places into which the text at `offset` is loaded with an extension.
    fn origins(&self, offset: TextSize) -> Vec<Origin> {
        let mut origins: Vec<Origin> = self.file.origins(offset + self.start).collect();
        if origins.iter().any(|it| it.extension.is_some()) {
            origins.retain(|it| it.extension.is_some());
        }
        origins
    }

    fn jump(&mut self, jump: &Jump<Span>, offset: TextSize) {
        let (index, destination) = (self.file.index(), Destination::of(jump));
        if let Some(written) = jump.context.filter(|it| it.literal().is_some()) {
            self.own(written.range(), SymbolKind::Namespace, written.text, "", Role::Read);
        }
        if jump.kind == crate::asterisk::lower::step::JumpKind::AfterAnswer {
            return;
        }
        let label = destination.label();
        let has_label = |it: &&Extension| label.is_none_or(|label| it.label(label).is_some());
        let origins = self.origins(offset);
        let found =
            origins.iter().map(|it| Some(reached(index, *it, jump)?.into_iter().find(has_label)));
        let Some(found) = found.collect::<Option<Vec<_>>>() else { return };
        if let Some(written) = jump.extension {
            let here = origins.first().map_or("", |it| &index.contexts[it.context].name);
            let (context, name) = match found.first() {
                Some(Some(it)) => (index.contexts[it.context].name.as_str(), it.name.as_str()),
                _ => (jump.context.map_or(here, |it| it.text), written.text),
            };
            self.own(
                written.range(),
                SymbolKind::EntryPoint,
                pattern::number(name),
                context,
                Role::Read,
            );
        }
        if let Some((label, written)) = label.zip(jump.priority) {
            let mut scopes = found.iter().map(|it| label_scope(index, (*it)?, label));
            let scope =
                scopes.next().flatten().filter(|first| scopes.all(|it| it.as_ref() == Some(first)));
            self.own(
                written.range(),
                SymbolKind::Label,
                label,
                scope.as_deref().unwrap_or(UNRESOLVED),
                Role::Read,
            );
        }
    }

    fn keywords(&mut self) {
        let (file, range) = (self.file, self.range);
        let tokens = file.tokens_from(range.start().checked_sub(1.into()).unwrap_or_default());
        for token in tokens.take_while(|it| it.text_range().start() <= range.end()) {
            if matches!(token.kind(), KEYWORD | HASH_WORD)
                || (token.kind(), token.text()) == (KEY, "include")
            {
                let entry = file
                    .host
                    .keywords()
                    .iter()
                    .find(|it| it.name.eq_ignore_ascii_case(token.text()));
                self.built_in(Span::plain(file.text(), token.text_range()), entry);
            }
        }
    }

    /// A rename must not leave a sample behind under the old name.
    fn lets(&mut self) {
        let file = self.file;
        let start = file
            .parse()
            .token_at(self.range.start())
            .map_or(self.range.start(), |it| it.text_range().start());
        for directive in
            file.lets().within(TextRange::new(start, self.range.end() + TextSize::new(1)))
        {
            let before_value = Span::plain(file.text(), directive.comment).cut(b'=').0.trim();
            let name = &directive.sample.name;
            if before_value.text.ends_with(name.as_str()) && !name.contains('(') {
                self.variable(before_value.from(before_value.text.len() - name.len()), Role::Read);
            }
        }
    }
}

impl Visitor for Collector<'_> {
    fn block(&mut self, start: TextSize) {
        self.start = start;
    }

    fn wants(&self, range: TextRange) -> bool {
        (range + self.start).intersect(self.range).is_some()
    }

    fn window(&self) -> Option<TextRange> {
        let relative = |offset: TextSize| offset.checked_sub(self.start).unwrap_or_default();
        Some(TextRange::new(relative(self.range.start()), relative(self.range.end())))
    }

    fn declare(&mut self, item: Item, ItemRanges { name: range, .. }: ItemRanges, place: &Place) {
        if !self.wants(range) {
            return;
        }
        let index = self.file.index();
        let extension = || Some(&index.extensions[self.origins(range.start()).first()?.extension?]);
        match item {
            Item::Header(header) => {
                self.own(range, SymbolKind::Namespace, &header.name, "", Role::Declaration)
            }
            Item::Object(object) => {
                let kind = if object.kind == ObjectKind::Macro {
                    SymbolKind::Macro
                } else {
                    SymbolKind::Namespace
                };
                self.own(range, kind, &object.name, "", Role::Declaration);
            }
            Item::Includes(it) => self.own(range, SymbolKind::Namespace, &it.name, "", Role::Read),
            Item::Sequence { extension: Some(name), .. }
                if self.file.text()[range + self.start] == name && !name.contains('$') =>
            {
                let context =
                    extension().map_or(&place.context, |it| &index.contexts[it.context].name);
                self.own(
                    range,
                    SymbolKind::EntryPoint,
                    pattern::number(&name),
                    context,
                    Role::Declaration,
                );
            }
            Item::Label { name, .. } => {
                let scope = extension().and_then(|it| label_scope(index, it, &name));
                self.own(
                    range,
                    SymbolKind::Label,
                    &name,
                    scope.as_deref().unwrap_or(UNRESOLVED),
                    Role::Declaration,
                );
            }
            _ => {}
        }
    }

    fn parameter(&mut self, name: Span) {
        self.variable(name, Role::Write);
    }

    fn step(&mut self, step: Placed, _: &mut Flow) {
        if !self.wants(step.step.range) {
            return;
        }
        for action in step.actions() {
            match action {
                Action::Application(name, application) => {
                    self.built_in(name, application.map(|it| &it.entry))
                }
                Action::Assign(assignment) => self.variable(assignment.name, Role::Write),
                Action::WriteFunction(it) => {
                    self.built_in(it.name, catalog::function(it.name.text).map(|it| it.entry))
                }
                Action::Jump(jump) => self.jump(&jump, step.step.range.start()),
                Action::CallAelMacro(name, _) => {
                    self.own(name.range(), SymbolKind::Macro, name.text, "", Role::Read)
                }
                Action::CallMacro(name) if name.literal().is_some() => {
                    self.own(
                        name.range(),
                        SymbolKind::Namespace,
                        &format!("macro-{}", name.text),
                        "",
                        Role::Read,
                    );
                }
                _ => {}
            }
        }
        step.references().for_each(|it| self.reference(it));
        for call in &step.step.expression_calls {
            let (name, arguments) = step.span(*call).call();
            match math::find(name.trim().text) {
                Some(function) => self.built_in(name.trim(), Some(&function.entry)),
                None => self.reference(Reference {
                    subject: name,
                    name: name.trim(),
                    arguments,
                    slice: None,
                }),
            }
        }
    }
}
