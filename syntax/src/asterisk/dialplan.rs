//! The lines of `extensions.conf`. Each is a unit, and `Cursor::mode` counts the open `;--`.

use std::ops::Range;

use rowan::{TextRange, TextSize};

use super::lexer::{Lexer, trim_end};
use super::*;
use crate::Parse;
use crate::cursor::Cursor;
use crate::kind::{COMMA, COMMENT, END, ERROR, IGNORED, TEXT, WHITESPACE};
use crate::parser::Parser;

/// A `--;` that closes nothing takes Asterisk's count below zero, which hides the rest of the file too.
const NEVER_CLOSED: u32 = u32::MAX / 2;

/// The `;--` or `--;` that makes a comment of the rest of the file.
pub fn unclosed_comment(parse: &Parse) -> Option<TextRange> {
    let start = parse.blocks().iter().rfind(|it| it.mode() == 0)?.range().start();
    let (mut offset, mut depth, mut opener) = (start, 0, None);
    for line in parse.text()[start.into()..].split(['\n', '\r']) {
        let was_open = depth > 0;
        let (closed, live_end) = find_comments(line, &mut depth);
        if depth > 0 && !(was_open && closed.is_empty()) {
            let back = if depth == NEVER_CLOSED { "--".len() } else { 0 };
            opener =
                Some(TextRange::at(offset + TextSize::new((live_end - back) as u32), 3.into()));
        }
        offset += TextSize::of(line) + TextSize::new(1);
    }
    opener.filter(|_| depth > 0)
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
            *depth = if bytes[scanned..at].ends_with(b"--") { NEVER_CLOSED } else { 0 };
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
        header(lexer, end);
    } else if text.starts_with('#') {
        lexer.take(HASH_WORD, text.find(char::is_whitespace).unwrap_or(text.len()));
        lexer.trimmed(PATH, end);
    } else if text == "\\" || text.starts_with("\\ ") || text.starts_with("\\\t") {
        let message = format!("Nothing follows this `\\`. Remove it. {STOPS_READING}");
        lexer.error(SYNTAX_ERROR, start..start + 1, message);
        lexer.emit(TRAILER, end);
    } else if let Some(equals) = find_byte(*b"=", text.as_bytes()) {
        lexer.take(IGNORED, usize::from(text.starts_with('\\')));
        pair(lexer, start + equals, end);
    } else {
        let message = "Asterisk skips this line, because it has no `=`. Start it with `same => \
                       n,` to run it, or with `;` to make it a comment.";
        lexer.error(MALFORMED_LINE, start..end, message.into());
        lexer.emit(TRAILER, end);
    }
}

fn header(lexer: &mut Lexer, end: usize) {
    let (start, text) = (lexer.position, lexer.rest(end));
    lexer.take(PUNCTUATION, 1);
    let Some(close) = text.find(']') else {
        lexer.error(
            SYNTAX_ERROR,
            start..end,
            format!("This `[` is never closed. Add a `]`. {STOPS_READING}"),
        );
        return lexer.emit(SECTION_NAME, end);
    };
    lexer.emit(SECTION_NAME, start + close);
    lexer.take(PUNCTUATION, 1);
    if let Some(options) = lexer.rest(end).strip_prefix('(') {
        let (open, close) = (lexer.position, options.find(')'));
        lexer.take(ARGUMENTS_OPEN, 1);
        for (position, option) in options[..close.unwrap_or(options.len())].split(',').enumerate() {
            lexer.take(COMMA, usize::from(position > 0));
            lexer.take(SECTION_OPTION, option.len());
        }
        lexer.take(ARGUMENTS_CLOSE, usize::from(close.is_some()));
        if close.is_none() {
            lexer.error(
                SYNTAX_ERROR,
                open..end,
                format!("This `(` is never closed. Add a `)`. {STOPS_READING}"),
            );
        }
    }
    lexer.trimmed(TRAILER, end);
}

/// A line with a key, whose first `=` is at `equals`.
fn pair(lexer: &mut Lexer, equals: usize, end: usize) {
    let is_append = lexer.bytes(equals).len() > 1 && lexer.bytes(equals).ends_with(b"+");
    let key_end = equals - usize::from(is_append);
    let (key, after) = (trim_end(lexer.rest(key_end)), &lexer.text[equals + 1..end]);
    let is_exten = key.eq_ignore_ascii_case("exten");
    let is_step = !is_append && (is_exten || is_same(key, after));
    lexer.trimmed(if is_step { KEYWORD } else { KEY }, key_end);
    lexer.take(ARROW, if is_append || after.starts_with('>') { 2 } else { 1 });
    lexer.blanks(end);
    if is_step { step(lexer, is_exten, end) } else { lexer.template(end) }
}

/// Asterisk takes any key that starts with `same`. A global may have such a name too, so for a longer
/// key the value must start like a priority.
fn is_same(key: &str, value: &str) -> bool {
    let has_priority = || {
        let first = value
            .trim_start_matches(['>', ' ', '\t'])
            .split_once([',', '('])
            .map(|it| it.0.trim_end());
        first.is_some_and(|it| {
            matches!(it, "n" | "next" | "s" | "hint") || it.parse::<u32>().is_ok()
        })
    };
    key.get(..4).is_some_and(|it| it.eq_ignore_ascii_case("same"))
        && (key.len() == 4 || has_priority())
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
