//! The tokens of substitutions and expressions, which both hosts share.

use std::ops::Range;

use rowan::{TextRange, TextSize};

use super::*;
use crate::cursor::Cursor;
use crate::kind::{COMMA, COMMENT, IGNORED, L_PAREN, NAME, NUMBER, R_PAREN, STRING, TEXT};
use crate::kind::{Kind, WHITESPACE};

/// Each level scans its text anew. Asterisk itself gives up after 15.
const MAX_DEPTH: u32 = 40;

/// Whether the expression engine takes this byte as part of a word.
pub fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric()
        || matches!(byte, b'.' | b'\'' | b';' | b'\\' | b'_' | b'^' | b'#' | b'@' | 0x80..)
}

/// Whether the engine takes this word for a number: digits, perhaps with a fraction.
pub fn is_number(word: &str) -> bool {
    let is_digits = |it: &[u8]| !it.is_empty() && it.iter().all(u8::is_ascii_digit);
    word.as_bytes().splitn(2, |it| *it == b'.').all(is_digits)
}

/// `str::trim_end`, which is slow to find that there is nothing to trim.
#[inline]
pub(super) fn trim_end(text: &str) -> &str {
    let text = text.trim_ascii_end();
    if text.as_bytes().last().is_none_or(u8::is_ascii_graphic) { text } else { text.trim_end() }
}

pub(super) fn lex_bare(cursor: &mut Cursor) {
    let text = cursor.rest();
    Lexer::new(cursor, text).expression(text.len());
}

pub(super) fn lex_pasted(cursor: &mut Cursor) {
    let text = cursor.rest();
    Lexer { is_pasted: true, ..Lexer::new(cursor, text) }.expression(text.len());
}

pub(super) fn lex_unfinished(cursor: &mut Cursor) {
    let text = cursor.rest();
    Lexer { is_unfinished: true, ..Lexer::new(cursor, text) }.template(text.len());
}

/// Cuts `text` into tokens. Its methods take the offset in `text` at which they must stop.
pub(super) struct Lexer<'a, 't> {
    cursor: &'a mut Cursor<'t>,
    start: TextSize,
    /// The text at the cursor, with blanks in place of `comments`.
    pub(super) text: &'a str,
    pub(super) position: usize,
    pub(super) comments: &'a [Range<usize>],
    depth: u32,
    is_pasted: bool,
    is_unfinished: bool,
}

impl<'a, 't> Lexer<'a, 't> {
    pub(super) fn new(cursor: &'a mut Cursor<'t>, text: &'a str) -> Lexer<'a, 't> {
        let start = cursor.offset();
        let (is_pasted, is_unfinished) = (false, false);
        Lexer {
            cursor,
            start,
            text,
            position: 0,
            comments: &[],
            depth: 0,
            is_pasted,
            is_unfinished,
        }
    }

    #[inline]
    pub(super) fn rest(&self, end: usize) -> &'a str {
        &self.text[self.position..end]
    }

    pub(super) fn bytes(&self, end: usize) -> &'a [u8] {
        &self.text.as_bytes()[self.position..end]
    }

    /// Makes a token of the text up to `end`, or several where comments interrupt it.
    #[inline]
    pub(super) fn emit(&mut self, kind: Kind, end: usize) {
        if !self.comments.is_empty() {
            self.pass_comments(kind, end);
        }
        self.cut(kind, end);
    }

    #[inline]
    pub(super) fn take(&mut self, kind: Kind, length: usize) {
        self.emit(kind, self.position + length);
    }

    #[inline]
    pub(super) fn blanks(&mut self, end: usize) {
        match self.bytes(end) {
            [] | [b'!'..=b'~', ..] => {}
            [b' ', b'!'..=b'~', ..] => self.take(WHITESPACE, 1),
            _ => self.emit(WHITESPACE, end - self.rest(end).trim_start().len()),
        }
    }

    /// Makes one token of the text up to `end`, less the blanks round it.
    #[inline]
    pub(super) fn trimmed(&mut self, kind: Kind, end: usize) {
        if let [] | [b'!'..=b'~'] | [b'!'..=b'~', .., b'!'..=b'~'] = self.bytes(end) {
            return self.emit(kind, end);
        }
        self.blanks(end);
        self.take(kind, trim_end(self.rest(end)).len());
        self.emit(WHITESPACE, end);
    }

    pub(super) fn error(&mut self, code: &'static str, range: Range<usize>, message: String) {
        let offset = |it: usize| self.start + TextSize::new(it as u32);
        let range = TextRange::new(offset(range.start), offset(range.end));
        self.cursor.error(code, range, message, None);
    }

    /// Text in which only `${` and `$[` mean anything.
    pub(super) fn template(&mut self, end: usize) {
        while let Some(start) = self.next_substitution(end) {
            self.literal(start);
            self.substitution(end);
        }
        self.literal(end);
    }

    fn literal(&mut self, end: usize) {
        while self.is_unfinished
            && let Some(at) = find_byte(*b"(),", self.bytes(end))
        {
            self.take(TEXT, at);
            let kind = match self.bytes(end)[0] {
                b'(' => L_PAREN,
                b')' => R_PAREN,
                _ => COMMA,
            };
            self.take(kind, 1);
        }
        self.emit(TEXT, end);
    }

    /// `name(arguments):offset:length`. The slice starts at the first colon outside parentheses, and the
    /// arguments end at the last `)` before it.
    fn variable(&mut self, end: usize) {
        if find_byte(*b"(:$", self.bytes(end)).is_none() {
            return self.emit(VARIABLE_NAME, end);
        }
        let (mut open, mut close, mut colons, mut depth) = (None, None, [None; 2], 0);
        let mut at = self.position;
        while let Some(rest @ [byte, ..]) = self.text.as_bytes()[..end].get(at..) {
            match (byte, colons) {
                _ if self.opens_substitution(rest) => {
                    at += substitution_end(&self.text[at..end]).unwrap_or(end)
                }
                (b'(', [None, _]) => (open, depth) = (open.or(Some(at)), depth + 1),
                (b')', [None, _]) => (close, depth) = (open.and(Some(at)), depth - 1),
                (b':', [None, _]) if depth == 0 => colons[0] = Some(at),
                (b':', [Some(_), None]) => colons[1] = Some(at),
                _ => {}
            }
            at += 1;
        }
        let subject_end = colons[0].unwrap_or(end);
        let name_end = open.unwrap_or(subject_end);
        match self.next_substitution(name_end) {
            None => self.emit(VARIABLE_NAME, name_end),
            Some(_) => self.template(name_end),
        }
        if open.is_some() && !self.is_unfinished {
            self.take(FUNCTION_OPEN, 1);
            self.template(close.unwrap_or(subject_end));
            self.take(FUNCTION_CLOSE, usize::from(close.is_some()));
        }
        self.template(subject_end);
        for colon in colons.into_iter().flatten() {
            self.template(colon);
            self.take(SLICE_COLON, 1);
        }
        self.template(end);
    }

    pub(super) fn expression(&mut self, end: usize) {
        let is_blank = |byte: &u8| matches!(byte, b' ' | b'\t' | b'\r' | b'\n');
        while let rest @ &[first, ..] = self.bytes(end) {
            match first {
                _ if is_blank(&first) => {
                    self.take(WHITESPACE, rest.iter().copied().take_while(is_blank).count());
                }
                _ if self.opens_substitution(rest) => self.substitution(end),
                b'"' => self.quoted(end),
                b'(' => self.take(L_PAREN, 1),
                b')' => self.take(R_PAREN, 1),
                b',' => self.take(COMMA, 1),
                b':' if rest.starts_with(b"::") => self.take(DOUBLE_COLON, 2),
                _ if first == b'$' || is_word_byte(first) => self.word(self.rest(end)),
                _ => {
                    let (kind, length) = OPERATORS.longest(rest).unwrap_or((IGNORED, 1));
                    self.take(kind, length);
                }
            }
        }
    }

    #[cold]
    fn pass_comments(&mut self, kind: Kind, end: usize) {
        while let Some(comment) = self.comments.first().filter(|it| it.start < end) {
            self.cut(kind, comment.start.max(self.position));
            self.cut(COMMENT, comment.end.min(end));
            if comment.end > end {
                break;
            }
            self.comments = &self.comments[1..];
        }
    }

    #[inline]
    fn cut(&mut self, kind: Kind, end: usize) {
        if end > self.position {
            self.cursor.advance(end - self.position);
            self.cursor.emit(kind);
            self.position = end;
        }
    }

    fn opens_substitution(&self, bytes: &[u8]) -> bool {
        !self.is_pasted && matches!(bytes, [b'$', b'{' | b'[', ..])
    }

    fn next_substitution(&self, end: usize) -> Option<usize> {
        let found = next_substitution(self.bytes(end)).filter(|_| !self.is_pasted);
        found.map(|at| self.position + at)
    }

    fn substitution(&mut self, end: usize) {
        let is_variable = self.rest(end).starts_with("${");
        let close = substitution_end(self.rest(end)).map(|it| self.position + it);
        let body_end = close.unwrap_or(end);
        self.take(if is_variable { VARIABLE_OPEN } else { EXPRESSION_OPEN }, 2);
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            let message = format!(
                "This is nested more than {MAX_DEPTH} levels deep, so exprls does not check it. \
                 Asterisk gives up after 15."
            );
            self.error(crate::LIMIT_EXCEEDED, self.position - 2..self.position, message);
            self.emit(if is_variable { TEXT } else { NAME }, body_end);
        } else if is_variable {
            self.variable(body_end);
        } else {
            self.expression(body_end);
        }
        self.depth -= 1;
        if close.is_some() {
            self.take(if is_variable { VARIABLE_CLOSE } else { EXPRESSION_CLOSE }, 1);
        }
    }

    fn quoted(&mut self, end: usize) {
        let Some(close) = self.closing_quote(end) else { return self.take(IGNORED, 1) };
        let mut kind = STRING_START;
        while let Some(start) = self.next_substitution(close) {
            self.emit(kind, start);
            self.substitution(close);
            kind = STRING_MIDDLE;
        }
        self.emit(if kind == STRING_START { STRING } else { STRING_END }, close + 1);
    }

    /// Quotes inside a substitution are gone by the time that the engine pairs quotes.
    fn closing_quote(&self, end: usize) -> Option<usize> {
        let bytes = &self.text.as_bytes()[..end];
        let mut at = self.position + 1;
        while *bytes.get(at)? != b'"' {
            if self.opens_substitution(&bytes[at..]) {
                at += substitution_end(&self.text[at..end])?;
            }
            at += 1;
        }
        Some(at)
    }

    fn word(&mut self, rest: &str) {
        let bytes = rest.as_bytes();
        let mut length = 0;
        loop {
            length += match bytes[length..] {
                [b'$', b'{', ..] if self.is_pasted => {
                    return self.take(NAME, length + leftover_length(&rest[length..]));
                }
                _ if self.opens_substitution(&bytes[length..]) => break,
                [b'$', ..] if self.opens_substitution(&bytes[length + 1..]) => 1,
                // A `$` takes the next byte into the word, whatever it is.
                [b'$', _, ..] => 2,
                [byte, ..] if is_word_byte(byte) => 1,
                _ => break,
            };
        }
        match length {
            0 => self.take(IGNORED, 1),
            _ if is_number(&rest[..length]) => self.take(NUMBER, length),
            _ => self.take(NAME, length),
        }
    }
}

/// A `${...}` that a value brought along is one word with the text that follows it.
fn leftover_length(text: &str) -> usize {
    let mut length = 0;
    while text[length..].starts_with("${") {
        let Some(close) = substitution_end(&text[length..]) else { return text.len() };
        let trail = &text[length + close + 1..];
        length += close + 1;
        length += trail.find(|it| "-\t\r \n$():?%/+=*<>!|&".contains(it)).unwrap_or(trail.len());
    }
    length
}
