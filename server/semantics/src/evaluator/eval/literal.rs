//! Reads and writes the literals.

use exprls_syntax::evaluator::{GRAMMAR, LIST, STATEMENT};
use exprls_syntax::kind::{LITERAL, NUMBER, PREFIX, STRING};
use exprls_syntax::{Parse, SyntaxNode, SyntaxToken};

use super::operators;
use super::value::{Number, Value};

/// The letters that stand for a control character after a backslash.
const CONTROLS: [(char, char); 7] = [
    ('a', '\x07'),
    ('b', '\x08'),
    ('f', '\x0c'),
    ('n', '\n'),
    ('r', '\r'),
    ('t', '\t'),
    ('v', '\x0b'),
];

/// `None` for a string that is not closed, and for a number too large even for a float.
pub(crate) fn value(token: &SyntaxToken) -> Option<Value> {
    match token.kind() {
        NUMBER => Number::parse(token.text()).map(Value::Number),
        STRING => Some(Value::String(unescape(body(token.text())).into())),
        _ => None,
    }
}

pub(crate) fn sample(spelling: &str) -> Option<Value> {
    let parse = Parse::new(&GRAMMAR, spelling);
    let mut statements = parse.elements(STATEMENT);
    let statement = statements.next()?.into_node()?;
    let is_alone = statements.next().is_none() && parse.errors().next().is_none();
    constant(&statement.first_child().filter(|_| is_alone)?)
}

/// What stands between the quotes.
pub(crate) fn body(string: &str) -> &str {
    let mut characters = string.chars();
    characters.next();
    characters.next_back();
    characters.as_str()
}

pub(crate) fn control(letter: char) -> Option<char> {
    CONTROLS.iter().find(|it| it.0 == letter).map(|it| it.1)
}

pub(crate) fn spell_string(text: &str) -> String {
    let mut spelling = String::from('"');
    for next in text.chars() {
        match CONTROLS.iter().find(|it| it.1 == next) {
            Some((letter, _)) => spelling.extend(['\\', *letter]),
            None if matches!(next, '"' | '\\') => spelling.extend(['\\', next]),
            None => spelling.push(next),
        }
    }
    spelling + "\""
}

fn unescape(body: &str) -> String {
    let mut characters = body.chars();
    let next = || match characters.next()? {
        '\\' => characters.next().map(|it| control(it).unwrap_or(it)),
        plain => Some(plain),
    };
    std::iter::from_fn(next).collect()
}

fn constant(node: &SyntaxNode) -> Option<Value> {
    match node.kind() {
        LITERAL => value(&node.first_token()?),
        PREFIX => operators::negate(&constant(&node.first_child()?)?).ok()?.value().cloned(),
        LIST => {
            let items = node.children().map(|it| constant(&it)).collect::<Option<_>>()?;
            Value::list(items).value().cloned()
        }
        _ => None,
    }
}
