//! Cuts a script into tokens.

use super::*;
use crate::cursor::{Cursor, is_odd_blank};
use crate::kind::{COMMA, IGNORED, L_PAREN, NAME, NUMBER, R_PAREN, STRING, TEXT, WHITESPACE};
use crate::{Edit, Fix};

/// The brackets of a list. The part of the manual that we have shows none, so both kinds are read.
const LIST_BRACKETS: [(char, char); 2] = [('{', '}'), ('[', ']')];

pub fn is_name(word: &str) -> bool {
    word.starts_with(|it: char| !it.is_ascii_digit()) && word.chars().all(is_name_character)
}

pub(super) fn closer_of(opener: &str) -> char {
    LIST_BRACKETS.iter().find(|(open, _)| opener.starts_with(*open)).map_or(')', |it| it.1)
}

pub(super) fn lex(cursor: &mut Cursor) {
    let mut is_after_operand = false;
    // Seeking a closing quote up to the end of the file is done once, or it would be quadratic.
    let mut has_open_string = false;
    while let Some(first) = cursor.peek() {
        let kind = match first {
            _ if cursor.eat_while(|it| it.is_ascii() && it.is_whitespace()) => WHITESPACE,
            _ if cursor.eat_while(is_odd_blank) => odd_blank(cursor),
            '0'..='9' => number(cursor),
            '.' if !is_after_operand && starts_fraction(cursor.rest()) => number(cursor),
            _ if cursor.eat_while(is_name_character) => NAME,
            '"' => {
                let kind = string(cursor, "\"", !has_open_string);
                has_open_string |= kind == OPEN_STRING;
                kind
            }
            '\'' => string(cursor, "'", false),
            '“' | '”' | '„' => string(cursor, "“”\"", false),
            '‘' | '’' => string(cursor, "‘’'", false),
            _ if is_symbol(first) => operator(cursor),
            _ => punctuation(cursor, first),
        };
        if !kind.is_trivia() {
            is_after_operand = matches!(kind, NUMBER | STRING | NAME | R_PAREN | LIST_CLOSE);
        }
        cursor.emit(kind);
    }
}

fn is_name_character(character: char) -> bool {
    character == '_' || character.is_ascii_alphanumeric()
}

fn is_symbol(character: char) -> bool {
    "+-*/%.<>=!~&|^:?@#$\\`−–×·÷≤≥≠".contains(character)
}

fn starts_fraction(text: &str) -> bool {
    matches!(text.as_bytes(), [b'.', b'0'..=b'9', ..])
}

fn number(cursor: &mut Cursor) -> Kind {
    let digits = |cursor: &mut Cursor| cursor.eat_while(|it| it.is_ascii_digit());
    digits(cursor);
    if starts_fraction(cursor.rest()) {
        cursor.advance(1);
        digits(cursor);
    }
    if let [b'e' | b'E', b'0'..=b'9', ..] | [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] =
        cursor.rest().as_bytes()
    {
        cursor.advance(2);
        digits(cursor);
    }
    NUMBER
}

/// A string that is never closed ends with its line.
fn string(cursor: &mut Cursor, closers: &str, may_span_lines: bool) -> Kind {
    cursor.bump();
    let body = cursor.rest();
    let mut characters =
        body.char_indices().take_while(|(_, it)| may_span_lines || !matches!(it, '\n' | '\r'));
    while let Some((offset, next)) = characters.next() {
        if closers.contains(next) {
            cursor.advance(offset + next.len_utf8());
            return STRING;
        }
        if next == '\\' {
            characters.next();
        }
    }
    cursor.advance(body.find(['\n', '\r']).unwrap_or(body.len()));
    OPEN_STRING
}

/// A run of symbols is one operator, up to what can start an operand: `*-` and `*.5` are not.
fn operator(cursor: &mut Cursor) -> Kind {
    let mut kind = cursor.eat_operator(&OPERATORS).unwrap_or_else(|| {
        cursor.bump();
        HOST_OPERATOR
    });
    while cursor.peek().is_some_and(|it| is_symbol(it) && !"-!~".contains(it))
        && !starts_fraction(cursor.rest())
    {
        cursor.bump();
        kind = HOST_OPERATOR;
    }
    kind
}

fn odd_blank(cursor: &mut Cursor) -> Kind {
    let name = match cursor.pending().chars().next() {
        Some('\u{a0}' | '\u{2007}' | '\u{202f}') => "a no-break space",
        _ => "a special space",
    };
    let message =
        format!("This is {name}, which the evaluator may not take for a blank. Retype it.");
    let range = cursor.pending_range();
    let fix = Fix::safe("Write a plain blank", [Edit::replace(range, " ")]);
    cursor.error("typographic-character", range, message, Some(fix));
    IGNORED
}

fn punctuation(cursor: &mut Cursor, character: char) -> Kind {
    cursor.bump();
    match character {
        '(' => L_PAREN,
        ')' => R_PAREN,
        ',' => COMMA,
        ';' => SEMICOLON,
        _ if LIST_BRACKETS.iter().any(|(open, _)| *open == character) => LIST_OPEN,
        _ if LIST_BRACKETS.iter().any(|(_, close)| *close == character) => LIST_CLOSE,
        _ => TEXT,
    }
}
