//! Completion and signature help.

use exprls_syntax::asterisk::{EXPRESSION, IMPLICIT, VARIABLE};
use exprls_syntax::kind::ARGUMENTS;
use exprls_syntax::{TextRange, TextSize};

use super::mentions::reached;
use super::unfinished::{Open, Unfinished, last_word, line_before};
use super::words;
use crate::asterisk::Host;
use crate::asterisk::analysis::File;
use crate::asterisk::catalog::{self, Behaviour, Effect};
use crate::asterisk::eval::engine::math;
use crate::asterisk::eval::pattern;
use crate::asterisk::lower::step::{Jump, JumpKind};
use crate::asterisk::lower::text::Span;
use crate::{Call, Completions, Subject, SymbolKind};

pub(crate) fn call_at(file: &File, offset: TextSize) -> Option<Call> {
    let line = Unfinished::of(line_before(file, offset)?);
    line.innermost_first().take(16).find_map(|open| {
        let argument = open.inside.arguments(b',').count() - 1;
        if file.host == Host::Ael && open.lead.ends_with('&') {
            let parameters = file.index().context(open.callee)?.parameters.as_ref()?;
            let signature = format!("{}({})", open.callee, parameters.join(", "));
            return Some(Call { signature, summary: "A macro of this dialplan.".into(), argument });
        }
        let built_in = math::find(open.callee).map(|it| &it.entry);
        let function = catalog::function(open.callee).map(|it| it.entry).or(built_in);
        let is_keyword = file.host.keywords().iter().any(|it| it.name == open.callee);
        let application =
            catalog::application(open.callee).filter(|_| !is_keyword).map(|it| &it.entry);
        let entry = if open.lead.ends_with("${") { function } else { application.or(function) }?;
        let choices =
            words::parameter_of(&open).map(|it| words::list(it.words())).unwrap_or_default();
        Some(Call { summary: format!("{}{choices}", entry.summary), ..Call::of(entry, argument) })
    })
}

pub(crate) fn completions(file: &File, offset: TextSize) -> Option<Completions> {
    let typed = line_before(file, offset)?;
    let line = Unfinished::of(&typed[..typed.len() - last_word(typed).len()]);
    let mut offers = Offers { file, offset, list: None };
    if let Some(list) = words::completions(file, &line, offset) {
        return Some(list);
    }
    match line.innermost_first().next() {
        Some(Open { kind: VARIABLE, inside, .. }) if inside.text.is_empty() => {
            offers.variables_and_functions()
        }
        Some(Open { kind: EXPRESSION, inside, .. })
            if inside.text.matches('"').count() % 2 == 0 =>
        {
            offers.math()
        }
        Some(open @ Open { kind: ARGUMENTS, .. }) => offers.arguments(&open),
        Some(_) => {}
        None if file.host == Host::Bare => offers.math(),
        None if file.host == Host::Ael => offers.ael_statement(line.from(0.into())),
        None => offers.line(line.from(0.into())),
    }
    offers.list
}

struct Offers<'a> {
    file: &'a File,
    offset: TextSize,
    list: Option<Completions>,
}

impl Offers<'_> {
    /// The names of places may hold dashes, and those of variables may not.
    fn list(&mut self, allows_dashes: bool) -> &mut Completions {
        let (text, offset) = (self.file.text(), self.offset);
        self.list.get_or_insert_with(|| {
            let is_part =
                |it: char| it.is_ascii_alphanumeric() || it == '_' || (allows_dashes && it == '-');
            let start = TextSize::of(text[..offset.into()].trim_end_matches(is_part));
            Completions::new(text, TextRange::new(start, offset))
        })
    }

    fn own<'n>(&mut self, names: impl Iterator<Item = &'n str>, kind: SymbolKind, detail: &str) {
        let list = self.list(kind != SymbolKind::Variable);
        let typed = list.range;
        let typed = &self.file.text()[typed];
        let mut names: Vec<&str> =
            names.filter(|it| !it.is_empty() && crate::spelling::abbreviates(typed, it)).collect();
        if names.len() > 1_000 {
            names.select_nth_unstable(1_000);
            names.truncate(1_000);
        }
        names.sort_unstable();
        names.into_iter().for_each(|name| self.list(false).offer(name, kind, || detail.into()));
    }

    fn entries(&mut self, entries: impl Iterator<Item = &'static crate::Entry>) {
        for entry in entries {
            let kind = match entry.subject {
                Subject::Variable => SymbolKind::Variable,
                _ if entry.name.starts_with(char::is_uppercase) => SymbolKind::Function,
                _ => SymbolKind::Keyword,
            };
            self.list(false).offer_entry(entry.name, kind, entry);
        }
    }

    fn variables_and_functions(&mut self) {
        let file = self.file;
        self.own(
            file.index().written.keys().map(|it| it.as_str()),
            SymbolKind::Variable,
            "variable",
        );
        self.entries(catalog::VARIABLES.iter().map(|it| &it.entry));
        self.entries(catalog::current_functions());
    }

    fn math(&mut self) {
        self.entries(math::FUNCTIONS.iter().map(|it| &it.entry));
    }

    fn applications(&mut self) {
        self.entries(catalog::current_applications());
    }

    fn contexts(&mut self, are_macros: bool) {
        let contexts =
            self.file.index().contexts.iter().filter(|it| it.parameters.is_some() == are_macros);
        let names = contexts.map(|it| it.name.as_str());
        match are_macros {
            true => self.own(names, SymbolKind::Macro, "macro"),
            false => self.own(names, SymbolKind::Namespace, "context"),
        }
    }

    fn arguments(&mut self, open: &Open) {
        let is_first = open.inside.text.trim_start_matches([' ', '_']).is_empty();
        let branch = open.inside.cut(b'?').1.map(|it| it.cut(b':').1.unwrap_or(it));
        let takes_name = catalog::function(open.callee)
            .is_some_and(|it| matches!(it.effect, Effect::ReadsNamed | Effect::ChangesNamed));
        match (catalog::application(open.callee).map(|it| it.behaviour), branch) {
            _ if self.is_in_implicit_expression() => self.math(),
            _ if takes_name && is_first => self.variables_and_functions(),
            (Some(Behaviour::Set | Behaviour::MSet | Behaviour::Fills(_)), _) if is_first => {
                self.variables_and_functions();
            }
            (Some(Behaviour::Goto | Behaviour::Gosub), _) => self.targets(open.inside),
            (
                Some(Behaviour::GotoIf | Behaviour::GosubIf | Behaviour::GotoIfTime),
                Some(branch),
            ) => {
                self.targets(branch);
            }
            (Some(Behaviour::ExecIf | Behaviour::ExecIfTime), Some(Span { text: "", .. })) => {
                self.applications()
            }
            _ => {}
        }
    }

    fn is_in_implicit_expression(&self) -> bool {
        let token = self.file.parse().token_before(self.offset);
        let is_in_call = |it: exprls_syntax::SyntaxNode| it.kind() == VARIABLE;
        token.is_some_and(|token| {
            token.parent_ancestors().any(|it| it.kind() == IMPLICIT)
                && !token.parent_ancestors().any(is_in_call)
        })
    }

    /// The part that is being written may turn out to be any of those that can still follow.
    fn targets(&mut self, written: Span) {
        let (index, jump) = (self.file.index(), Jump::to(JumpKind::Goto, written));
        let origin = self
            .file
            .origins(self.offset)
            .max_by_key(|it| it.extension.is_some())
            .unwrap_or_default();
        let extensions = reached(index, origin, &jump).unwrap_or_default();
        self.own(
            extensions.iter().flat_map(|it| &it.labels).map(|it| it.name.as_str()),
            SymbolKind::Label,
            "label",
        );
        if jump.context.is_none() {
            let context = jump
                .extension
                .map_or(Some(&index.contexts[origin.context]), |it| index.context(it.text));
            let names = context.into_iter().flat_map(|it| it.extensions.keys());
            let names =
                names.map(|it| pattern::number(it)).filter(|it| !it.starts_with(['_', '~']));
            self.own(names, SymbolKind::EntryPoint, "extension");
        }
        if jump.extension.is_none() {
            self.contexts(false);
        }
    }

    fn line(&mut self, before: Span) {
        let (key, Some(value)) = before.cut(b'=') else {
            if before.text.trim().is_empty() {
                self.entries(
                    Host::Dialplan.keywords().iter().filter(|it| !it.name.starts_with('#')),
                );
            }
            return;
        };
        match (key.text.trim(), value.arguments(b',').count()) {
            ("include", 1) => self.contexts(false),
            ("exten", 3) | ("same", 2) if before.text.trim_end().ends_with(',') => {
                self.applications()
            }
            _ => {}
        }
    }

    fn ael_statement(&mut self, before: Span) {
        let start = before
            .literal_bytes()
            .filter(|it| b";{}".contains(&it.1))
            .last()
            .map_or(0, |it| it.0 + 1);
        let statement = before.from(before.text.len() - before.text[start..].trim_start().len());
        let before = before.text.trim_end();
        if statement.text.starts_with("goto ") {
            self.targets(statement.from("goto ".len()));
        } else if statement.text.starts_with('&') {
            self.contexts(true);
        } else if self.is_in_implicit_expression() {
            self.math();
        } else if before.is_empty()
            || before.ends_with([';', '{', '}', ':', ')', '>'])
            || before.ends_with("else")
        {
            self.entries(Host::Ael.keywords().iter());
            self.applications();
        }
    }
}
