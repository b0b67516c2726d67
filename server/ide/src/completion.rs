//! Completion, in code and in directives, and the parameters of a signature.

use std::ops::Range;

use exprls_semantics::directive::MARKER;
use exprls_semantics::{Completions, SymbolKind};
use exprls_syntax::kind::COMMENT;
use exprls_syntax::{TextRange, TextSize};

use crate::Document;
use crate::diagnostics::rules_of;
use crate::directives::forms;

pub fn completions(document: &Document, offset: TextSize) -> Option<Completions> {
    let token = document.parse().token_before(offset).filter(|it| it.kind() == COMMENT);
    let comment = token.map(|it| &document.text()[TextRange::new(it.text_range().start(), offset)]);
    match comment.filter(|it| !it.ends_with(['\n', '\r'])) {
        Some(comment) => in_comment(document, comment, offset),
        None => document.analysis.completions(offset),
    }
}

/// Where each parameter stands in `signature`, and which of them takes the argument at `position`.
pub fn parameters(signature: &str, position: usize) -> (Vec<Range<usize>>, Option<usize>) {
    let mut parameters = Vec::new();
    let (mut depth, mut start) = (0, 0);
    for (offset, character) in signature.char_indices() {
        if depth == 1 && matches!(character, ',' | ')') {
            let part = signature[start..offset].trim_start_matches([' ', '[', ']']);
            let part_start = offset - part.len();
            parameters.push(part_start..part_start + part.trim_end_matches([' ', '[', ']']).len());
        }
        depth += i32::from(character == '(') - i32::from(character == ')');
        if depth == 1 && matches!(character, ',' | '(') {
            start = offset + 1;
        }
    }
    parameters.retain(|it| !it.is_empty());
    let repeats = parameters.last().is_some_and(|it| signature[it.clone()].ends_with("..."));
    let active =
        (position < parameters.len() || repeats).then(|| position.min(parameters.len() - 1));
    (parameters, active)
}

/// `comment` is its text up to the cursor.
fn in_comment(document: &Document, comment: &str, offset: TextSize) -> Option<Completions> {
    let before = comment.trim_end_matches(|it: char| it.is_alphanumeric() || "-_".contains(it));
    let typed = &comment[before.len()..];
    let mut completions =
        Completions::new(document.text(), TextRange::new(offset - TextSize::of(typed), offset));
    let words =
        before.split_once(MARKER).map(|(_, body)| body.split_whitespace().collect::<Vec<_>>());
    match words.as_deref() {
        None if !typed.is_empty()
            && MARKER.starts_with(typed)
            && !before.contains(char::is_alphanumeric) =>
        {
            for (word, _, summary) in forms(document) {
                completions
                    .offer(&format!("{MARKER} {word}"), SymbolKind::Keyword, || summary.into());
            }
        }
        Some([]) => forms(document)
            .for_each(|it| completions.offer(it.0, SymbolKind::Keyword, || it.2.into())),
        Some(["ignore" | "ignore-file", ..]) => rules_of(document.dialect).for_each(|rule| {
            completions.offer(rule.code, SymbolKind::Keyword, || rule.summary.into())
        }),
        Some(["let"]) => {
            let comment =
                TextRange::new(offset - TextSize::of(comment), document.line_at(offset).end());
            let statement = crate::directives::Following::default().statement(document, comment)?;
            let sites = document.analysis.sites(statement);
            for unknown in sites.iter().flat_map(|site| document.analysis.unknowns(site.range)) {
                completions.offer(&unknown.name, SymbolKind::Variable, String::new);
            }
        }
        _ => return None,
    }
    Some(completions)
}
