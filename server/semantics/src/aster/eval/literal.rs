//! Texts and samples as they are written.

use std::ops::Range;

use exprls_syntax::aster::{GRAMMAR, LIST, MINUS, SPLICE, TEMPLATE};
use exprls_syntax::kind::{LITERAL, NAME_REF, PAREN, PREFIX};
use exprls_syntax::{Parse, SyntaxNode, SyntaxToken, child, token};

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
    let mut characters = token.text().char_indices();
    if token.prev_sibling_or_token().is_none() {
        characters.next();
    }
    if token.next_sibling_or_token().is_none() {
        characters.next_back();
    }
    let mut text = String::with_capacity(token.text().len());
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
pub(crate) fn plain_text(node: &SyntaxNode) -> Option<String> {
    if node.kind() != TEMPLATE || child(node, SPLICE).is_some() {
        return None;
    }
    piece(&node.first_token()?).ok()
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

/// Reads a number, a text, a predefined constant or a list of those.
pub(crate) fn sample(spelling: &str) -> Option<Value> {
    if let Some(number) = Number::read(spelling) {
        return number.ok().map(Value::from);
    }
    let parse = Parse::new(&GRAMMAR, spelling);
    let node = parse.syntax().first_child()?.first_child()?;
    parse.errors().next().is_none().then(|| constant(&node))?
}

fn constant(node: &SyntaxNode) -> Option<Value> {
    match node.kind() {
        LITERAL => Number::read(node.first_token()?.text())?.ok().map(Value::from),
        TEMPLATE => plain_text(node).map(|it| it.as_str().into()),
        NAME_REF => catalog::predefined(node.first_token()?.text())?.value(),
        PAREN => constant(&node.first_child()?),
        PREFIX if token(node, MINUS).is_some() => {
            Some(constant(&node.first_child()?)?.number().ok()?.negated().into())
        }
        LIST => collect(node.children().map(|it| constant(&it)).collect::<Option<_>>()?).ok(),
        _ => None,
    }
}
