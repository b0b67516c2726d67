//! Our plain data in LSP's types, and back.

use exprls_ide::highlight::{Colour, Highlight};
use exprls_semantics::{Finding, Severity};
use exprls_syntax::{Edit, TextRange, TextSize};
use tower_lsp::lsp_types::*;

use crate::text::{Text, Unit};

/// A text as the client counts it. Every position from the client is clamped here.
#[derive(Clone, Copy)]
pub(super) struct Positions<'a> {
    pub(super) text: &'a Text,
    pub(super) unit: Unit,
}

impl Positions<'_> {
    pub(super) fn offset(self, position: Position) -> TextSize {
        self.text.offset(position.line, position.character, self.unit)
    }

    pub(super) fn text_range(self, range: Range) -> TextRange {
        TextRange::empty(self.offset(range.start)).cover_offset(self.offset(range.end))
    }

    pub(super) fn position(self, offset: TextSize) -> Position {
        let (line, character) = self.text.position(offset, self.unit);
        Position { line, character }
    }

    pub(super) fn range(self, range: TextRange) -> Range {
        Range::new(self.position(range.start()), self.position(range.end()))
    }

    pub(super) fn edit(self, edit: &Edit) -> TextEdit {
        TextEdit::new(self.range(edit.range), edit.text.clone())
    }

    pub(super) fn diagnostic(self, finding: &Finding) -> Diagnostic {
        Diagnostic {
            range: self.range(finding.range),
            severity: Some(match finding.severity {
                Severity::Error => DiagnosticSeverity::ERROR,
                Severity::Warning => DiagnosticSeverity::WARNING,
                Severity::Hint => DiagnosticSeverity::HINT,
            }),
            code: Some(NumberOrString::String(finding.rule.code.into())),
            source: Some("exprls".into()),
            message: finding.message.clone(),
            ..Default::default()
        }
    }

    /// Not every client takes a token that spans lines, so such a one is cut into its lines.
    pub(super) fn semantic_tokens(self, highlights: &[Highlight]) -> SemanticTokens {
        let (mut data, mut previous) = (Vec::with_capacity(highlights.len()), Position::default());
        for highlight in highlights {
            let whole = self.range(highlight.range);
            for line in whole.start.line..=whole.end.line {
                let part = self.text.line(line).and_then(|it| it.intersect(highlight.range));
                let Some(part) = part.filter(|it| !it.is_empty()) else { continue };
                let Range { start, end } =
                    if part == highlight.range { whole } else { self.range(part) };
                data.push(SemanticToken {
                    delta_line: line - previous.line,
                    delta_start: start.character
                        - if line == previous.line { previous.character } else { 0 },
                    length: end.character - start.character,
                    token_type: COLOURS.iter().position(|it| it.0 == highlight.colour).unwrap_or(0)
                        as u32,
                    token_modifiers_bitset: u32::from(highlight.is_declaration)
                        | u32::from(highlight.is_built_in) << 1,
                });
                previous = start;
            }
        }
        SemanticTokens { result_id: None, data }
    }
}

const COLOURS: [(Colour, &str); 11] = [
    (Colour::Comment, "comment"),
    (Colour::Number, "number"),
    (Colour::String, "string"),
    (Colour::Keyword, "keyword"),
    (Colour::Type, "type"),
    (Colour::Operator, "operator"),
    (Colour::Variable, "variable"),
    (Colour::Function, "function"),
    (Colour::Macro, "macro"),
    // LSP has no type for labels, and themes colour this one as a constant.
    (Colour::Label, "enumMember"),
    (Colour::Namespace, "namespace"),
];

pub(super) fn legend() -> SemanticTokensLegend {
    SemanticTokensLegend {
        token_types: COLOURS.iter().map(|(_, name)| SemanticTokenType::new(name)).collect(),
        token_modifiers: vec![
            SemanticTokenModifier::DECLARATION,
            SemanticTokenModifier::DEFAULT_LIBRARY,
        ],
    }
}

/// The form in which a client takes documentation.
#[derive(Clone, Copy, Default)]
pub(super) enum Markup {
    #[default]
    Plain,
    Markdown,
}

impl Markup {
    pub(super) fn among(declared: Option<Vec<MarkupKind>>) -> Markup {
        if declared.is_some_and(|it| it.contains(&MarkupKind::Markdown)) {
            Markup::Markdown
        } else {
            Markup::Plain
        }
    }

    pub(super) fn content(self, markdown: String) -> MarkupContent {
        match self {
            Markup::Markdown => MarkupContent { kind: MarkupKind::Markdown, value: markdown },
            Markup::Plain => {
                MarkupContent { kind: MarkupKind::PlainText, value: without_marks(&markdown) }
            }
        }
    }

    pub(super) fn documentation(self, markdown: String) -> Documentation {
        match self {
            Markup::Markdown => Documentation::MarkupContent(self.content(markdown)),
            Markup::Plain => Documentation::String(without_marks(&markdown)),
        }
    }
}

/// Drops fences, bold marks and escapes. Backticks, lists and tables read well as they are.
fn without_marks(markdown: &str) -> String {
    let (mut text, mut is_in_block) = (String::new(), false);
    for line in markdown.split_inclusive('\n') {
        if line.starts_with("```") {
            is_in_block = !is_in_block;
            continue;
        }
        let (mut rest, mut is_code) = (line.chars().peekable(), is_in_block);
        while let Some(next) = rest.next() {
            match next {
                '\\' if !is_code => {
                    text.push(rest.next_if(char::is_ascii_punctuation).unwrap_or(next))
                }
                '*' if !is_code && rest.next_if_eq(&'*').is_some() => {}
                _ => {
                    is_code ^= next == '`' && !is_in_block;
                    text.push(next);
                }
            }
        }
    }
    text
}

pub(super) fn kinds(kind: exprls_semantics::SymbolKind) -> (SymbolKind, CompletionItemKind) {
    use exprls_semantics::SymbolKind as Ours;
    match kind {
        Ours::Variable => (SymbolKind::VARIABLE, CompletionItemKind::VARIABLE),
        Ours::Function | Ours::Macro => (SymbolKind::FUNCTION, CompletionItemKind::FUNCTION),
        Ours::Label => (SymbolKind::ENUM_MEMBER, CompletionItemKind::ENUM_MEMBER),
        Ours::Namespace => (SymbolKind::NAMESPACE, CompletionItemKind::MODULE),
        Ours::EntryPoint => (SymbolKind::METHOD, CompletionItemKind::METHOD),
        Ours::Keyword => (SymbolKind::KEY, CompletionItemKind::KEYWORD),
    }
}

/// VS Code draws `$(name)` in a title as an icon, unless something invisible parts the two characters.
pub(super) fn title(text: &str) -> String {
    text.replace("$(", "$\u{2060}(")
}
