//! The lines of `extensions.conf`. Each is a unit, and `Cursor::mode` counts the open `;--`.

use std::ops::Range;

use rowan::TextRange;

use super::lexer::{Lexer, trim_end};
use super::*;
use crate::cursor::Cursor;
use crate::kind::{ARGUMENTS, COMMENT, END, ERROR, TEXT, WHITESPACE};
use crate::parser::Parser;
use crate::{Element, SyntaxNode};

/// The parts of a line. An absent part is `None`.
#[derive(Default)]
pub struct Line {
    /// `exten`, `#include`, the key of a setting, or the name of a section.
    pub key: Option<TextRange>,
    pub extension: Option<TextRange>,
    pub priority: Option<TextRange>,
    pub label: Option<TextRange>,
    pub application: Option<TextRange>,
    pub open: Option<TextRange>,
    /// Also the value of a setting, the devices of a hint, and the path of an include.
    pub arguments: Option<TextRange>,
    pub close: Option<TextRange>,
    pub trailer: Option<TextRange>,
}

impl Line {
    #[inline]
    pub fn of(node: &SyntaxNode) -> Line {
        let mut line = Line::default();
        for Element { kind, range, .. } in Element::of(node).children() {
            let part = match kind {
                KEYWORD | HASH_WORD | KEY | SECTION_NAME => &mut line.key,
                EXTENSION_NAME => &mut line.extension,
                PRIORITY => &mut line.priority,
                LABEL => &mut line.label,
                APPLICATION => &mut line.application,
                ARGUMENTS_OPEN => &mut line.open,
                ARGUMENTS | PATH => &mut line.arguments,
                ARGUMENTS_CLOSE => &mut line.close,
                TRAILER => &mut line.trailer,
                _ => continue,
            };
            part.get_or_insert(range);
        }
        line
    }
}

pub(super) fn lex(cursor: &mut Cursor) {
    let rest = cursor.rest();
    let line = &rest[..memchr::memchr2(b'\n', b'\r', rest.as_bytes()).unwrap_or(rest.len())];
    let (comments, live_end) = find_comments(line, &mut cursor.mode);
    let mut masked = String::new();
    if !comments.is_empty() {
        for comment in &comments {
            masked.push_str(&line[masked.len()..comment.start]);
            masked.extend(std::iter::repeat_n(' ', comment.len()));
        }
        masked.push_str(&line[masked.len()..]);
    }
    let text = if comments.is_empty() { line } else { &masked };
    let mut lexer = Lexer::new(cursor, text);
    lexer.comments = &comments;

    let end = trim_end(&text[..live_end]).len();
    lexer.blanks(end);
    if line.len() > MAX_LINE && lexer.position < end {
        let message =
            format!("Asterisk skips a line of more than {MAX_LINE} bytes. Split this one up.");
        let first = lexer.rest(end).chars().next().map_or(0, char::len_utf8);
        lexer.error(crate::LIMIT_EXCEEDED, lexer.position..lexer.position + first, message);
        lexer.emit(TEXT, end);
    } else {
        content(&mut lexer, end);
    }
    lexer.emit(WHITESPACE, live_end);
    lexer.emit(COMMENT, line.len());
    cursor.eat("\r");
    cursor.eat("\n");
    cursor.emit(WHITESPACE);
}

pub(super) fn parse(parser: &mut Parser) {
    let kind = match parser.current() {
        END => return,
        PUNCTUATION => SECTION,
        HASH_WORD => INCLUDE,
        KEYWORD => STEP,
        KEY | ARROW => SETTING,
        TEXT => OPAQUE_LINE,
        _ => ERROR,
    };
    let mark = parser.mark();
    while !parser.at(END) {
        match parser.current() {
            TEXT | VARIABLE_OPEN | EXPRESSION_OPEN if kind != OPAQUE_LINE => {
                expression::arguments(parser);
            }
            _ => parser.bump(),
        }
    }
    parser.wrap(mark, kind);
}

/// The block comments that end within `line`, and where the comment that ends it starts.
fn find_comments(line: &str, depth: &mut u32) -> (Vec<Range<usize>>, usize) {
    let bytes = line.as_bytes();
    let (mut comments, mut start, mut scanned) = (Vec::new(), 0, 0);
    for at in memchr::memchr_iter(b';', bytes) {
        if bytes[..at].ends_with(b"\\") {
            continue;
        }
        if bytes[at..].starts_with(b";--") && bytes.get(at + 3) != Some(&b'-') {
            start = if *depth == 0 { at } else { start };
            (*depth, scanned) = (*depth + 1, at + 3);
        } else if *depth == 0 {
            return (comments, at);
        } else if bytes[scanned..at].ends_with(b"--") {
            (*depth, scanned) = (*depth - 1, at + 1);
            comments.extend((*depth == 0).then_some(start..at + 1));
        }
    }
    (comments, if *depth == 0 { line.len() } else { start })
}

fn content(lexer: &mut Lexer, end: usize) {
    let (start, text) = (lexer.position, lexer.rest(end));
    let is_for_preprocessor = (text.strip_prefix('#')).is_some_and(|word| {
        ["if", "else", "endif", "define"].iter().any(|it| word.starts_with(it))
    });
    if text.is_empty() || is_for_preprocessor || has_placeholder(text) {
        lexer.emit(TEXT, end);
    } else if text.starts_with('[') {
        lexer.take(PUNCTUATION, 1);
        let close = text.find(']');
        lexer.emit(SECTION_NAME, close.map_or(end, |it| start + it));
        if close.is_some() {
            lexer.take(PUNCTUATION, 1);
            lexer.trimmed(TRAILER, end);
        } else {
            let message =
                "This `[` is never closed, so Asterisk does not load the file. Add a `]`.";
            lexer.error(SYNTAX_ERROR, start..end, message.into());
        }
    } else if text.starts_with('#') {
        lexer.take(HASH_WORD, text.find(char::is_whitespace).unwrap_or(text.len()));
        lexer.trimmed(PATH, end);
    } else if let Some(equals) = find_byte(*b"=", text.as_bytes()) {
        let key = trim_end(&text[..equals]);
        let is_exten = key.eq_ignore_ascii_case("exten");
        let is_step = is_exten || key.eq_ignore_ascii_case("same");
        lexer.trimmed(if is_step { KEYWORD } else { KEY }, start + equals);
        lexer.take(ARROW, if text[equals..].starts_with("=>") { 2 } else { 1 });
        lexer.blanks(end);
        if is_step { step(lexer, is_exten, end) } else { lexer.template(end) }
    } else {
        let message = "Asterisk skips this line, because it has no `=`. Start it with `same => \
                       n,` to run it, or with `;` to make it a comment.";
        lexer.error(MALFORMED_LINE, start..end, message.into());
        lexer.emit(TRAILER, end);
    }
}

fn step(lexer: &mut Lexer, has_extension: bool, end: usize) {
    let find = |lexer: &Lexer, byte: u8, end: usize| {
        find_byte([byte], lexer.bytes(end)).map(|it| lexer.position + it)
    };
    if has_extension {
        let comma = extension_length(lexer.rest(end)).map(|it| lexer.position + it);
        lexer.trimmed(EXTENSION_NAME, comma.unwrap_or(end));
        lexer.take(PUNCTUATION, usize::from(comma.is_some()));
    }
    let comma = find(lexer, b',', end);
    let field_end = comma.unwrap_or(end);
    lexer.blanks(field_end);
    let is_hint = trim_end(lexer.rest(field_end)) == "hint";
    let open = find(lexer, b'(', field_end);
    lexer.trimmed(PRIORITY, open.unwrap_or(field_end));
    if open.is_some() {
        lexer.take(PUNCTUATION, 1);
        let close = find(lexer, b')', field_end);
        lexer.emit(LABEL, close.unwrap_or(field_end));
        lexer.take(PUNCTUATION, usize::from(close.is_some()));
        lexer.trimmed(WORD, field_end);
    }
    lexer.take(PUNCTUATION, usize::from(comma.is_some()));
    lexer.blanks(end);

    let open = find_byte(*b"($", lexer.bytes(end)).map(|it| lexer.position + it);
    if is_hint || open.is_some_and(|it| lexer.text.as_bytes()[it] == b'$') {
        return lexer.template(end);
    }
    lexer.trimmed(APPLICATION, open.unwrap_or(end));
    if open.is_some() {
        lexer.take(ARGUMENTS_OPEN, 1);
        let close = lexer.rest(end).bytes().rposition(|it| it == b')');
        lexer.template(close.map_or(end, |it| lexer.position + it));
        lexer.take(ARGUMENTS_CLOSE, usize::from(close.is_some()));
        lexer.trimmed(TRAILER, end);
    }
}

/// A `[ ]` of a pattern may hold commas.
fn extension_length(text: &str) -> Option<usize> {
    let mut is_in_set = false;
    let outside_sets = text.bytes().position(|byte| {
        is_in_set = byte == b'[' || (is_in_set && byte != b']');
        byte == b',' && !is_in_set
    });
    outside_sets.or_else(|| text.find(','))
}

/// Whether the text holds a tag of Smarty, Jinja, ERB, PHP or their like.
fn has_placeholder(text: &str) -> bool {
    const SMARTY: &[&str] = &[
        "literal}", "if ", "else}", "elseif ", "foreach ", "for ", "section ", "include ",
        "assign ", "ldelim}", "* ",
    ];
    memchr::memchr3_iter(b'{', b'<', b'%', text.as_bytes()).any(|at| {
        let after = &text[at + 1..];
        match (text.as_bytes()[at], after.as_bytes()) {
            (b'<', [b'%' | b'?', next, ..]) => b" =-#p".contains(next),
            (b'%', [b'%', next, ..]) => next.is_ascii_uppercase() && after[1..].contains("%%"),
            (b'{', [b'{', ..]) => after.contains("}}"),
            (b'{', _) if text[..at].ends_with('$') => false,
            (b'{', [b'%' | b'#' | b'/', ..]) => true,
            // `{$NAME}` in capitals is more likely a slip for `${NAME}`.
            (b'{', [b'$', next, ..]) if next.is_ascii_alphabetic() => {
                let mut name = after.bytes().take_while(|it| !b"}(".contains(it));
                name.any(|it| it.is_ascii_lowercase())
            }
            (b'{', _) => SMARTY.iter().any(|it| after.starts_with(it)),
            _ => false,
        }
    })
}
