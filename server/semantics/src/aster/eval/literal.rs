//! Texts and samples as they are written.

use std::ops::Range;

use exprls_syntax::aster::{GRAMMAR, LIST, MINUS, SEMICOLON, SEQUENCE, SPLICE, TEMPLATE};
use exprls_syntax::kind::{LITERAL, NAME_REF, PAREN, PREFIX, TEXT};
use exprls_syntax::{Element, Parse, SyntaxNode, SyntaxToken, child, token};

use super::list::List;
use super::number::Number;
use super::operators::collect;
use super::value::Value;
use crate::aster::catalog;

const ESCAPES: &[(char, char)] = &[
    ('\\', '\\'),
    ('{', '{'),
    ('}', '}'),
    ('"', '"'),
    ('n', '\n'),
    ('r', '\r'),
    ('t', '\t'),
    ('\'', '\''),
];

/// What a `STRING` token of a closed text stands for, or where it has an escape that we do not know.
pub(crate) fn piece(token: &SyntaxToken) -> Result<String, Range<usize>> {
    let ends = [token.prev_sibling_or_token(), token.next_sibling_or_token()];
    unescape(token.text(), ends.map(|it| it.is_none()))
}

/// The same for its text, and whether that has the opening and the closing quote.
pub(crate) fn unescape(piece: &str, [opens, closes]: [bool; 2]) -> Result<String, Range<usize>> {
    let mut characters = piece.char_indices();
    if opens {
        characters.next();
    }
    if closes {
        characters.next_back();
    }
    let mut text = String::with_capacity(piece.len());
    while let Some((start, next)) = characters.next() {
        let escaped = if next == '\\' { characters.next() } else { None };
        text.push(match escaped {
            Some((offset, it)) => {
                let escape = ESCAPES.iter().find(|(letter, _)| *letter == it);
                escape.ok_or(start..offset + it.len_utf8())?.1
            }
            None => next,
        });
    }
    Ok(text)
}

/// The value of a `TEMPLATE` node that has no splice.
pub(crate) fn plain_text(node: Element, file: &str) -> Option<String> {
    if node.kind != TEMPLATE || node.child(SPLICE).is_some() {
        return None;
    }
    unescape(&file[node.first_child().range], [true; 2]).ok()
}

pub(crate) fn quote(text: &str) -> String {
    let mut quoted = String::from('"');
    for next in text.chars() {
        match ESCAPES.iter().find(|(_, meaning)| *meaning == next && next != '\'') {
            Some((letter, _)) => quoted.extend(['\\', *letter]),
            None => quoted.push(next),
        }
    }
    quoted + "\""
}

/// Reads a number, a text, a predefined constant or a list of those, with or without its keys.
pub(crate) fn sample(spelling: &str) -> Option<Value> {
    if let Some(number) = Number::read(spelling) {
        return number.ok().map(Value::from);
    }
    match spelling {
        "()" => List::of([]).ok(),
        _ => constant(&parse_sample(spelling)?),
    }
}

/// What to say of a sample that is not the table it looks like.
pub(crate) fn sample_caveat(spelling: &str) -> Option<&'static str> {
    let rows = |node: &SyntaxNode| {
        let is_row = |it: &SyntaxNode| it.kind() == PAREN && child(it, LIST).is_some();
        node.kind() == LIST && node.children().take(2).filter(is_row).count() == 2
    };
    (spelling.contains('(') && parse_sample(spelling)?.descendants().any(|it| rows(&it))).then_some(
        "loses its first row, as `,` extends a list in first place. Write the keys: \
         `(1: (1, 2), 2: (3, 4))`.",
    )
}

/// The language has no `key: value`. With `;` for the `:`, its grammar reads one as a sequence.
fn parse_sample(spelling: &str) -> Option<SyntaxNode> {
    let mut keyed = String::new();
    let tokens = Parse::new(&GRAMMAR, spelling).syntax().descendants_with_tokens();
    for token in tokens.filter_map(|it| it.into_token()) {
        keyed += match (token.kind(), token.text()) {
            (SEMICOLON, _) => return None,
            (TEXT, ":") => ";",
            (_, text) => text,
        };
    }
    let parse = Parse::new(&GRAMMAR, keyed.as_str());
    parse.syntax().first_child()?.first_child().filter(|_| parse.errors().next().is_none())
}

fn table(pairs: impl Iterator<Item = SyntaxNode>) -> Option<Value> {
    let mut table = List::default();
    for pair in pairs {
        let parts: Vec<Value> = pair.children().map(|it| constant(&it)).collect::<Option<_>>()?;
        let [key, value] =
            <[Value; 2]>::try_from(parts).ok().filter(|_| pair.kind() == SEQUENCE)?;
        table.insert(key.key().ok()?, value).ok()?;
    }
    Some(Value::List(table.into()))
}

fn constant(node: &SyntaxNode) -> Option<Value> {
    match node.kind() {
        LITERAL => Number::read(node.first_token()?.text())?.ok().map(Value::from),
        TEMPLATE if child(node, SPLICE).is_none() => {
            Some(piece(&node.first_token()?).ok()?.as_str().into())
        }
        NAME_REF => catalog::predefined(node.first_token()?.text())?.value(),
        PAREN => constant(&node.first_child()?),
        PREFIX if token(node, MINUS).is_some() => {
            Some(constant(&node.first_child()?)?.number().ok()?.negated().into())
        }
        SEQUENCE => table(std::iter::once(node.clone())),
        LIST if child(node, SEQUENCE).is_some() => table(node.children()),
        LIST => collect(node.children().map(|it| constant(&it)).collect::<Option<_>>()?).ok(),
        _ => None,
    }
}
