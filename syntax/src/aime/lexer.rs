//! Cuts a file into tokens. The parser judges whether a literal is well formed.

use std::cell::OnceCell;

use super::recovery::LOOK_AHEAD;
use super::*;
use crate::cursor::Cursor;
use crate::kind::{
    COMMA, COMMENT, IGNORED, L_PAREN, NAME, NUMBER, R_PAREN, STRING, TEXT, WHITESPACE,
};
use crate::{Edit, Fix};

pub const KEYWORDS: &[(&str, Kind)] = &[
    ("if", IF),
    ("elif", ELIF),
    ("else", ELSE),
    ("while", WHILE),
    ("do", DO),
    ("for", FOR),
    ("break", BREAK),
    ("return", RETURN),
];

pub const TYPES: &[&str] = &[
    "integer", "int", "cardinal", "card", "real", "text", "void", "list", "record", "index",
    "data", "decq", "file", "date", "time", "object", "sshell", "dispatch", "mint", "xshell",
];

/// Whether `word` can name a variable or a function.
pub fn is_name(word: &str) -> bool {
    word.starts_with(starts_word)
        && word.chars().all(continues_word)
        && word_kind(word) == NAME
        && word != "function"
}

pub(super) fn lex(cursor: &mut Cursor) {
    // Once a text has run to the end of the file, no later one is sought beyond its line.
    let mut may_span_lines = true;
    let (text, has_lost_quote) = (cursor.rest(), OnceCell::new());
    while let Some(first) = cursor.peek() {
        let kind = match first {
            _ if cursor.eat_while(|it| it.is_ascii_whitespace() || it == '\x0b') => WHITESPACE,
            _ if cursor.eat("#") || cursor.eat("//") => {
                cursor.eat_while(|it| !is_line_end(it));
                COMMENT
            }
            '/' if cursor.eat("/*") => block_comment(cursor),
            '0'..='9' => number(cursor),
            '.' if let Some(length) = pick(cursor.rest()) => {
                cursor.advance(length);
                PICK
            }
            '.' if cursor.rest()[1..].starts_with(|it: char| it.is_ascii_digit()) => number(cursor),
            '.' if cursor.eat("...") => ELLIPSIS,
            _ if starts_word(first) => {
                cursor.eat_while(continues_word);
                word_kind(cursor.pending())
            }
            '"' => {
                let rest = cursor.rest();
                let length = may_span_lines.then(|| text_length(rest)).flatten();
                may_span_lines = length.is_some();
                let is_sound = length.is_some_and(|length| {
                    !rest[..length].contains(is_line_end)
                        || ends_argument(&rest[length..])
                        || !has_lost_quote.get_or_init(|| is_inside_out(text))
                });
                quoted(cursor, &['"'], is_sound);
                STRING
            }
            '“' | '”' | '„' => {
                quoted(cursor, &['“', '”', '"'], false);
                STRING
            }
            '\'' | '‘' | '’' => {
                quoted(cursor, if first == '\'' { &['\''] } else { &['’', '\''] }, false);
                CHARACTER
            }
            _ if cursor.eat_while(|it| !it.is_ascii() && it.is_whitespace()) => odd_blank(cursor),
            _ => cursor.eat_operator(&OPERATORS).unwrap_or_else(|| punctuation(cursor)),
        };
        cursor.emit(kind);
    }
}

/// The length of the literal that starts `rest`, with both its quotes.
fn text_length(rest: &str) -> Option<usize> {
    let (mut is_escaped, quote) = (false, *rest.as_bytes().first()?);
    let closes = |next: u8| {
        let closes = !is_escaped && next == quote;
        is_escaped = !is_escaped && next == b'\\';
        closes
    };
    Some(rest.bytes().skip(1).position(closes)? + 2)
}

/// Whether a quote is lost: a text is never closed, or runs into what no valid file has after one.
fn is_inside_out(mut rest: &str) -> bool {
    while let Some(start) = rest.find(['"', '\'', '#', '/']) {
        rest = &rest[start..];
        let length = match rest.as_bytes() {
            [b'#', ..] | [b'/', b'/', ..] => rest.find(is_line_end).or(Some(rest.len())),
            [b'/', b'*', ..] => rest.find("*/").or(Some(rest.len())),
            [b'/', ..] => Some(1),
            _ => text_length(rest)
                .filter(|it| !rest[*it..].starts_with(|it| it == '\\' || continues_word(it))),
        };
        let Some(length) = length else { return true };
        rest = &rest[length..];
    }
    false
}

/// Whether the line goes on as it does after a text that is meant to end here.
fn ends_argument(after: &str) -> bool {
    let line = after.bytes().take(LOOK_AHEAD).take_while(|it| !is_line_end(char::from(*it)));
    after.starts_with([',', ')', ';']) && line.filter(|it| *it == b'"').count() % 2 == 0
}

fn starts_word(character: char) -> bool {
    character.is_ascii_alphabetic() || character == '_'
}

fn continues_word(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

fn is_line_end(character: char) -> bool {
    matches!(character, '\n' | '\r')
}

fn word_kind(word: &str) -> Kind {
    let keyword = KEYWORDS.iter().find(|(spelling, _)| *spelling == word);
    keyword.map_or_else(|| if TYPES.contains(&word) { TYPE } else { NAME }, |(_, kind)| *kind)
}

fn block_comment(cursor: &mut Cursor) -> Kind {
    let (opener, rest) = (cursor.pending_range(), cursor.rest());
    let end = rest.find("*/");
    cursor.advance(end.map_or(rest.len(), |it| it + 2));
    if end.is_some() {
        return COMMENT;
    }
    cursor.error("syntax-error", opener, "This comment is never closed. Add `*/`.", None);
    IGNORED
}

/// The length of the `.0` in `f.0(x)`, if `text` starts with one.
fn pick(text: &str) -> Option<usize> {
    let rest = text[1..].trim_start_matches(|it: char| it.is_ascii_digit());
    let length = text.len() - rest.len();
    (length > 1 && rest.trim_start_matches(' ').starts_with('(')).then_some(length)
}

fn number(cursor: &mut Cursor) -> Kind {
    let is_digit = |it: char| it.is_ascii_digit();
    cursor.eat_while(is_digit);
    // In `3.times` the point starts a call.
    let fraction = cursor.rest().strip_prefix('.');
    if fraction.is_some_and(|it| !it.trim_start_matches(' ').starts_with(starts_word)) {
        cursor.advance(1);
    }
    cursor.eat_while(continues_word);
    let (digits, rest) = (cursor.pending(), cursor.rest());
    let is_signed = rest.strip_prefix(['+', '-']).is_some_and(|it| it.starts_with(is_digit));
    if is_signed && digits.ends_with(['e', 'E']) && !digits.contains(['x', 'X']) {
        cursor.advance(1);
        cursor.eat_while(continues_word);
    }
    NUMBER
}

/// If the quote is not closed, the token ends with its line.
fn quoted(cursor: &mut Cursor, closers: &[char], may_span_lines: bool) {
    cursor.bump();
    let mut is_escaped = false;
    for (offset, next) in cursor.rest().char_indices() {
        if is_line_end(next) && !may_span_lines {
            break;
        }
        if !is_escaped && closers.contains(&next) {
            return cursor.advance(offset + next.len_utf8());
        }
        is_escaped = !is_escaped && next == '\\';
    }
    cursor.eat_while(|it| !is_line_end(it));
}

fn odd_blank(cursor: &mut Cursor) -> Kind {
    let range = cursor.pending_range();
    let message = "This looks like a blank, but it is a character that aime rejects, such as a \
                   no-break space. Write a plain blank.";
    let fix = Fix::safe("Write a plain blank", [Edit::replace(range, " ")]);
    cursor.error("typographic-character", range, message, Some(fix));
    IGNORED
}

fn punctuation(cursor: &mut Cursor) -> Kind {
    match cursor.bump() {
        Some('(') => L_PAREN,
        Some(')') => R_PAREN,
        Some('[') => L_BRACKET,
        Some(']') => R_BRACKET,
        Some('{') => L_BRACE,
        Some('}') => R_BRACE,
        Some(',') => COMMA,
        Some(';') => SEMICOLON,
        Some(':') => COLON,
        Some('.') => DOT,
        Some('`') => BACKQUOTE,
        _ => TEXT,
    }
}
