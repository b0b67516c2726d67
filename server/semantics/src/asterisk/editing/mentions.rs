//! The names in a file: variables, labels, extensions, contexts, macros, and what is built in.

use exprls_syntax::asterisk::{HASH_WORD, KEY, KEYWORD};
use exprls_syntax::kind::CALL;
use exprls_syntax::{TextRange, TextSize};
use smol_str::{SmolStr, format_smolstr};

use crate::asterisk::Host;
use crate::asterisk::catalog::{self, Effect};
use crate::asterisk::eval::engine::math;
use crate::asterisk::eval::pattern;
use crate::asterisk::file::File;
use crate::asterisk::flow::walk::{Visitor, walk};
use crate::asterisk::flow::{Flow, Place};
use crate::asterisk::index::{Destination, Item};
use crate::asterisk::lower::span::{Reference, Span};
use crate::asterisk::lower::statement::{Action, Jump, Statement};
use crate::{Entry, Mention, Role, Symbol, SymbolKind, Target};

pub(crate) fn mentions(file: &File, range: TextRange) -> Vec<Mention> {
    let mut collector = Collector { file, range, found: Vec::new() };
    file.walk(range, &mut collector);
    collector.keywords();
    collector.lets();
    collector.found.sort_by_key(|it| it.range.start());
    collector.found.dedup_by(|later, earlier| later.range.start() < earlier.range.end());
    collector.found
}

impl File {
    /// Walks at least the statements that touch `range`. The flow knows places, but no values.
    pub(crate) fn walk(&self, range: TextRange, visitor: &mut impl Visitor) {
        let parse = &self.input.parse;
        let mut flow = self.pass.state_before(parse.block_index(range.start()));
        flow.forget_all();
        parse
            .block_nodes(range)
            .for_each(|it| walk(self.host, self.text(), &it, &mut flow, visitor));
    }
}

fn label_scope(context: &str, extension: &str) -> SmolStr {
    format_smolstr!("{context},{extension}")
}

struct Collector<'a> {
    file: &'a File,
    range: TextRange,
    found: Vec<Mention>,
}

impl Collector<'_> {
    fn add(&mut self, range: TextRange, target: Target) {
        if !range.is_empty() && range.intersect(self.range).is_some() {
            self.found.push(Mention { range, target });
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

    fn reference(&mut self, reference: &Reference) {
        let Some(arguments) = reference.arguments else {
            return self.variable(reference.name, Role::Read);
        };
        let function = catalog::function(reference.name.text);
        self.built_in(reference.name, function.map(|it| it.entry));
        let first = arguments.cut(b',').0;
        match function.map(|it| it.effect) {
            Some(Effect::ReadsNamed) => self.reference(&Reference::of(first)),
            Some(Effect::ChangesNamed) => self.variable(first, Role::Write),
            _ if reference.name.text == "SET" => self.variable(arguments.cut(b'=').0, Role::Write),
            _ => {}
        }
    }

    fn jump(&mut self, jump: &Jump, place: &Place) {
        let plan = self.file.plan();
        let Some(context) = jump.context.map_or(Some(place.context.as_str()), Span::literal) else {
            return;
        };
        if let Some(written) = jump.context {
            self.own(written.range(), SymbolKind::Namespace, context, "", Role::Read);
        }
        let Some(dialled) = jump.extension.map_or(place.extension.as_deref(), Span::literal) else {
            return;
        };
        let destination = Destination::of(jump);
        let label = destination.label();
        let reachable =
            plan.context(context).map(|it| plan.reachable(it, dialled).0).unwrap_or_default();
        let has_label = |it: &&&crate::asterisk::index::Extension| {
            label.is_none_or(|label| it.labels.contains(label))
        };
        let (context, extension) = (reachable.iter().find(has_label))
            .map_or((context, dialled), |it| (&plan.contexts[it.context].name, &it.name));
        if let Some(written) = jump.extension {
            self.own(
                written.range(),
                SymbolKind::EntryPoint,
                pattern::number(extension),
                context,
                Role::Read,
            );
        }
        if let Some((label, written)) = label.zip(jump.priority) {
            self.own(
                written.range(),
                SymbolKind::Label,
                label,
                &label_scope(context, extension),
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
                self.built_in(Span::at(file.text(), token.text_range()), entry);
            }
        }
    }

    /// A rename must not leave a sample behind under the old name.
    fn lets(&mut self) {
        let file = self.file;
        let start = file
            .input
            .parse
            .token_at(self.range.start())
            .map_or(self.range.start(), |it| it.text_range().start());
        for directive in
            file.lets().within(TextRange::new(start, self.range.end() + TextSize::new(1)))
        {
            let before_value = Span::at(file.text(), directive.comment).cut(b'=').0.trim();
            let name = &directive.sample.name;
            if before_value.text.ends_with(name.as_str()) && !name.contains('(') {
                self.variable(before_value.from(before_value.text.len() - name.len()), Role::Read);
            }
        }
    }
}

impl Visitor for Collector<'_> {
    fn wants(&self, range: TextRange) -> bool {
        range.intersect(self.range).is_some()
    }

    fn window(&self) -> Option<TextRange> {
        Some(self.range)
    }

    fn declare(&mut self, item: Item, range: TextRange, _: TextRange, place: &Place) {
        match item {
            Item::Context(name) => {
                self.own(range, SymbolKind::Namespace, &name, "", Role::Declaration)
            }
            Item::Macro(name) => self.own(range, SymbolKind::Macro, &name, "", Role::Declaration),
            Item::Includes(name) => self.own(range, SymbolKind::Namespace, &name, "", Role::Read),
            Item::Run { extension, .. }
                if self.file.text()[range] == extension && !extension.contains('$') =>
            {
                let name = pattern::number(&extension);
                self.own(range, SymbolKind::EntryPoint, name, &place.context, Role::Declaration);
            }
            Item::Label { name, .. } => {
                let scope =
                    label_scope(&place.context, place.extension.as_deref().unwrap_or_default());
                self.own(range, SymbolKind::Label, &name, &scope, Role::Declaration);
            }
            _ => {}
        }
    }

    fn parameter(&mut self, name: Span) {
        self.variable(name, Role::Write);
    }

    fn statement(&mut self, statement: &Statement, flow: &mut Flow) {
        if !self.wants(statement.text.range()) {
            return;
        }
        for action in &statement.actions {
            match action {
                Action::Run(name, application) => {
                    self.built_in(*name, application.map(|it| &it.entry))
                }
                Action::Assign(assignment) => self.variable(assignment.name, Role::Write),
                Action::WriteFunction(it) => {
                    self.built_in(it.name, catalog::function(it.name.text).map(|it| it.entry))
                }
                Action::Jump(jump) => self.jump(jump, &flow.place),
                Action::CallMacro(name) if name.literal().is_none() => {}
                Action::CallMacro(name)
                    if statement.host == Host::Ael && statement.application().is_none() =>
                {
                    self.own(name.range(), SymbolKind::Macro, name.text, "", Role::Read);
                }
                Action::CallMacro(name) => {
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
        statement.references.iter().for_each(|it| self.reference(it));
        for call in statement.node.descendants().filter(|it| it.kind() == CALL) {
            let (name, arguments) = statement.span(call.text_range()).call();
            match math::find(name.trim().text) {
                Some(function) => self.built_in(name.trim(), Some(&function.entry)),
                None => self.reference(&Reference {
                    subject: name,
                    name: name.trim(),
                    arguments,
                    slice: None,
                }),
            }
        }
    }
}
