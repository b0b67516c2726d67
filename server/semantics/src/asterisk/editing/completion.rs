//! Completion and signature help. The line at the cursor is mostly half written, so both go by the
//! brackets that are open before the cursor, and not by the tree.

use exprls_syntax::asterisk::{IMPLICIT, MACRO, SECTION_NAME, WORD};
use exprls_syntax::kind::COMMENT;
use exprls_syntax::{TextRange, TextSize, significant_tokens, token};

use crate::asterisk::Host;
use crate::asterisk::catalog::{self, Behaviour, Effect};
use crate::asterisk::eval::engine::math;
use crate::asterisk::eval::pattern;
use crate::asterisk::file::File;
use crate::asterisk::lower::span::Span;
use crate::asterisk::lower::statement::Jump;
use crate::{Call, Completions, Subject, SymbolKind};

/// A bracket that is still open at the cursor.
struct Open<'t> {
    /// `(`, or the second character of `${` or `$[`.
    bracket: u8,
    /// The word before a `(`, and what stands before that.
    callee: &'t str,
    lead: &'t str,
    /// From the bracket to the cursor.
    inside: &'t str,
}

/// The text of the line up to `offset`, unless that lies in a comment.
fn line_before(file: &File, offset: TextSize) -> Option<&str> {
    if file.input.parse.token_before(offset).is_some_and(|it| it.kind() == COMMENT) {
        return None;
    }
    file.text().get(..offset.into())?.rsplit(['\n', '\r']).next()
}

fn last_word(text: &str) -> &str {
    &text[text.trim_end_matches(|it: char| it.is_ascii_alphanumeric() || it == '_').len()..]
}

fn open_brackets(line: &str) -> Vec<Open<'_>> {
    let mut open: Vec<Open> = Vec::new();
    for (at, byte) in line.bytes().enumerate() {
        let opener = match byte {
            b'{' | b'[' if !line[..at].ends_with('$') => continue,
            b'(' | b'{' | b'[' => {
                let before = line[..at].trim_end_matches(' ');
                let callee = if byte == b'(' { last_word(before) } else { "" };
                let lead = &before[..before.len() - callee.len()];
                open.push(Open { bracket: byte, callee, lead, inside: &line[at + 1..] });
                continue;
            }
            b')' => b'(',
            b'}' => b'{',
            b']' => b'[',
            _ => continue,
        };
        open.pop_if(|it| it.bracket == opener);
    }
    open
}

pub(crate) fn call_at(file: &File, offset: TextSize) -> Option<Call> {
    open_brackets(line_before(file, offset)?).iter().rev().take(16).find_map(|open| {
        let argument = Span::loose(open.inside).arguments(b',').count() - 1;
        if file.host == Host::Ael && open.lead.ends_with('&') {
            return macro_call(file, open.callee, argument);
        }
        let built_in = math::find(open.callee).map(|it| &it.entry);
        let function = catalog::function(open.callee).map(|it| it.entry).or(built_in);
        let is_keyword = file.host.keywords().iter().any(|it| it.name == open.callee);
        let application =
            catalog::application(open.callee).filter(|_| !is_keyword).map(|it| &it.entry);
        let entry = if open.lead.ends_with("${") { function } else { application.or(function) }?;
        Some(Call::of(entry, argument))
    })
}

fn macro_call(file: &File, name: &str, argument: usize) -> Option<Call> {
    let mut macros = file.input.parse.elements(MACRO).filter_map(|it| it.into_node());
    let node = macros.find(|it| token(it, SECTION_NAME).is_some_and(|it| it.text() == name))?;
    let parameters = significant_tokens(&node).filter(|it| it.kind() == WORD);
    let parameters: Vec<String> = parameters.map(|it| it.text().into()).collect();
    let signature = format!("{name}({})", parameters.join(", "));
    Some(Call { signature, summary: "A macro of this file.".into(), argument })
}

pub(crate) fn completions(file: &File, offset: TextSize) -> Option<Completions> {
    let line = line_before(file, offset)?;
    let mut offers = Offers { file, offset, list: None };
    let before = &line[..line.len() - last_word(line).len()];
    match open_brackets(before).last() {
        Some(Open { bracket: b'{', inside: "", .. }) => offers.variables_and_functions(),
        Some(Open { bracket: b'[', inside, .. }) if inside.matches('"').count() % 2 == 0 => {
            offers.math()
        }
        Some(open @ Open { bracket: b'(', .. }) => offers.arguments(open),
        Some(_) => {}
        None if file.host == Host::Bare => offers.math(),
        None if file.host == Host::Ael => offers.ael_statement(line, before),
        None => offers.line(line, before),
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
        self.entries(catalog::VARIABLES.iter().map(|it| &it.entry));
        self.entries(catalog::functions().map(|it| it.entry));
        self.own(
            file.plan().written.keys().map(|it| it.as_str()),
            SymbolKind::Variable,
            "variable",
        );
    }

    fn math(&mut self) {
        self.entries(math::FUNCTIONS.iter().map(|it| &it.entry));
    }

    fn applications(&mut self) {
        self.entries(catalog::APPLICATIONS.iter().map(|it| &it.entry));
    }

    fn contexts(&mut self, are_macros: bool) {
        let contexts = self.file.plan().contexts.iter().filter(|it| it.is_macro == are_macros);
        let names =
            contexts.map(|it| it.name.as_str()).filter(|it| !matches!(*it, "general" | "globals"));
        match are_macros {
            true => self.own(names, SymbolKind::Macro, "macro"),
            false => self.own(names, SymbolKind::Namespace, "context"),
        }
    }

    fn arguments(&mut self, open: &Open) {
        let is_first = open.inside.trim_start_matches([' ', '_']).is_empty();
        let branch =
            Span::loose(open.inside).cut(b'?').1.map(|it| it.cut(b':').1.unwrap_or(it).text);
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
            (Some(Behaviour::ExecIf | Behaviour::ExecIfTime), Some("")) => self.applications(),
            _ => {}
        }
    }

    fn is_in_implicit_expression(&self) -> bool {
        let token = self.file.input.parse.token_before(self.offset);
        let is_in_call =
            |it: exprls_syntax::SyntaxNode| it.kind() == exprls_syntax::asterisk::VARIABLE;
        token.is_some_and(|token| {
            token.parent_ancestors().any(|it| it.kind() == IMPLICIT)
                && !token.parent_ancestors().any(is_in_call)
        })
    }

    /// The part that is being written may turn out to be any of those that can still follow.
    fn targets(&mut self, written: &str) {
        let (plan, scene) = (self.file.plan(), self.file.scene(self.offset));
        let (here, jump) = (&scene.flow.place, Jump::to(Span::loose(written)));
        let context = plan.context(jump.context.map_or(here.context.as_str(), |it| it.text));
        let dialled = jump.extension.map(|it| it.text).or(here.extension.as_deref());
        let reachable =
            context.zip(dialled).map(|(context, dialled)| plan.reachable(context, dialled).0);
        let labels = reachable.iter().flatten().flat_map(|it| &it.labels);
        self.own(labels.map(|it| it.as_str()), SymbolKind::Label, "label");
        if jump.context.is_none() {
            let context = plan.context(jump.extension.map_or(here.context.as_str(), |it| it.text));
            let names = context.into_iter().flat_map(|it| it.extensions.keys());
            let names =
                names.map(|it| pattern::number(it)).filter(|it| !it.starts_with(['_', '~']));
            self.own(names, SymbolKind::EntryPoint, "extension");
        }
        if jump.extension.is_none() {
            self.contexts(false);
        }
    }

    fn line(&mut self, line: &str, before: &str) {
        let Some((key, value)) = line.split_once('=') else {
            if before.trim().is_empty() {
                self.entries(
                    Host::Dialplan.keywords().iter().filter(|it| !it.name.starts_with('#')),
                );
            }
            return;
        };
        let fields = Span::loose(value).arguments(b',').count();
        match (key.trim(), fields) {
            ("include", 1) => self.contexts(false),
            ("exten", 3) | ("same", 2) if before.trim_end().ends_with(',') => self.applications(),
            _ => {}
        }
    }

    fn ael_statement(&mut self, line: &str, before: &str) {
        let statement = line.rsplit([';', '{', '}']).next().unwrap_or_default().trim_start();
        let before = before.trim_end();
        if let Some(target) = statement.strip_prefix("goto ") {
            self.targets(target);
        } else if statement.starts_with('&') {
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
