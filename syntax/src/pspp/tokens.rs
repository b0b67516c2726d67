//! The tokens within a line.

use std::borrow::Cow;

use super::*;
use crate::cursor::Cursor;
use crate::kind::{COMMA, COMMENT, Kind, L_PAREN, NAME, NUMBER, R_PAREN, STRING, WHITESPACE};

pub(super) const CURLY_QUOTES: [char; 6] = ['‘', '’', '“', '”', '„', '´'];

/// Spellings from other languages and from word processors. The parser reports them.
pub(super) const FOREIGN_SPELLINGS: &[(&str, Kind)] = &[
    ("==", EQ),
    ("!=", NE),
    ("^=", NE),
    ("><", NE),
    ("=<", LE),
    ("=>", GE),
    ("&&", AND),
    ("||", OR),
    ("^", POWER),
    ("!", NOT),
    ("≠", NE),
    ("≤", LE),
    ("≥", GE),
    ("×", STAR),
    ("÷", SLASH),
    ("−", MINUS),
    ("–", MINUS),
    ("—", MINUS),
];

/// Emits one token and returns its kind. The cursor must not be at the end of a line.
pub(super) fn token(cursor: &mut Cursor) -> Kind {
    let (kind, length) = scan(cursor.rest());
    cursor.advance(length);
    cursor.emit(kind);
    kind
}

/// The kind and length of the first token of a text that is not empty.
#[inline(always)]
pub(super) fn scan(text: &str) -> (Kind, usize) {
    match text.as_bytes() {
        [b' ' | b'\t', ..] => (WHITESPACE, run_length(text, is_blank)),
        [b'(', ..] => (L_PAREN, 1),
        [b')', ..] => (R_PAREN, 1),
        [b',', ..] => (COMMA, 1),
        [b'x' | b'X' | b'u' | b'U', b'\'' | b'"', ..] => (STRING, 1 + string_length(&text[1..])),
        [b'a'..=b'z' | b'A'..=b'Z', ..] => word(text),
        _ => rarer_token(text),
    }
}

#[inline(never)]
fn rarer_token(text: &str) -> (Kind, usize) {
    match text.as_bytes() {
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => (NUMBER, number_length(text)),
        [b'.', ..] => (if follows_full_stop(&text[1..]) { FULL_STOP } else { DOT }, 1),
        [b'\'' | b'"', ..] => (STRING, string_length(text)),
        [b'/', b'*', ..] => (COMMENT, comment_length(text)),
        [b'!', ..] if name_length(&text[1..]) > 0 => (MACRO_NAME, 1 + name_length(&text[1..])),
        _ => match text.chars().next().unwrap_or_default() {
            first if is_blank(first) => (WHITESPACE, run_length(text, is_blank)),
            first if is_name_start(first) => word(text),
            first => symbol(text).unwrap_or((STRAY, first.len_utf8())),
        },
    }
}

fn symbol(text: &str) -> Option<(Kind, usize)> {
    let foreign = || {
        let found = FOREIGN_SPELLINGS.iter().find(|(spelling, _)| text.starts_with(spelling));
        found.map(|&(spelling, kind)| (kind, spelling.len()))
    };
    Some(match text.as_bytes() {
        [b'=', b'=' | b'<' | b'>', ..] | [b'>', b'<', ..] => return foreign(),
        [b'&', b'&', ..] | [b'|', b'|', ..] => return foreign(),
        [b'*', b'*', ..] => (POWER, 2),
        [b'<', b'>', ..] | [b'~', b'=', ..] => (NE, 2),
        [b'<', b'=', ..] => (LE, 2),
        [b'>', b'=', ..] => (GE, 2),
        [b'=', ..] => (EQ, 1),
        [b'<', ..] => (LT, 1),
        [b'>', ..] => (GT, 1),
        [b'+', ..] => (PLUS, 1),
        [b'-', ..] => (MINUS, 1),
        [b'*', ..] => (STAR, 1),
        [b'/', ..] => (SLASH, 1),
        [b'&', ..] => (AND, 1),
        [b'|', ..] => (OR, 1),
        [b'~', ..] => (NOT, 1),
        _ if text.starts_with("¬=") => (NE, "¬=".len()),
        _ if text.starts_with('¬') => (NOT, "¬".len()),
        _ => return foreign().or_else(|| Some((STRING, curly_string_length(text)?))),
    })
}

/// A name or a reserved word.
fn word(text: &str) -> (Kind, usize) {
    let length = name_length(text);
    let letter = |at: usize| text.as_bytes()[at].to_ascii_uppercase();
    let kind = match length {
        2 => match &[letter(0), letter(1)] {
            b"OR" => OR,
            b"EQ" => EQ,
            b"NE" => NE,
            b"LT" => LT,
            b"LE" => LE,
            b"GT" => GT,
            b"GE" => GE,
            b"BY" => BY,
            b"TO" => TO,
            _ => NAME,
        },
        3 => match &[letter(0), letter(1), letter(2)] {
            b"AND" => AND,
            b"NOT" => NOT,
            b"ALL" => ALL,
            _ => NAME,
        },
        4 if text.as_bytes()[..4].eq_ignore_ascii_case(b"WITH") => WITH,
        _ => NAME,
    };
    (kind, length)
}

/// How many bytes the first characters take for which `accepts` holds. ASCII is not decoded.
#[inline(always)]
fn run_length(text: &str, accepts: impl Fn(char) -> bool) -> usize {
    for (at, byte) in text.bytes().enumerate() {
        if !byte.is_ascii() {
            return decoded_run_length(text, at, &accepts);
        } else if !accepts(byte.into()) {
            return at;
        }
    }
    text.len()
}

#[cold]
fn decoded_run_length(text: &str, from: usize, accepts: &dyn Fn(char) -> bool) -> usize {
    text[from..].find(|it| !accepts(it)).map_or(text.len(), |it| from + it)
}

#[inline]
pub(super) fn is_blank(character: char) -> bool {
    match character {
        ' ' | '\t' | '\u{b}' | '\u{c}' | '\u{feff}' => true,
        _ => !character.is_ascii() && character.is_whitespace(),
    }
}

#[inline]
pub(super) fn skip_blanks(text: &str) -> &str {
    &text[run_length(text, is_blank)..]
}

fn is_name_start(character: char) -> bool {
    match character {
        'a'..='z' | 'A'..='Z' | '@' | '#' | '$' => true,
        '\0'..='\u{a1}' | '\u{2000}'..='\u{206f}' => false,
        '«' | '»' | '¬' | '´' | '×' | '÷' | '−' | '≠' | '≤' | '≥' => false,
        _ => !is_blank(character),
    }
}

#[inline]
pub fn is_name_part(character: char) -> bool {
    static ASCII: [bool; 128] = {
        let (mut table, mut byte) = ([false; 128], 0u8);
        while byte.is_ascii() {
            table[byte as usize] =
                byte.is_ascii_alphanumeric() || matches!(byte, b'@' | b'#' | b'$' | b'.' | b'_');
            byte += 1;
        }
        table
    };
    ASCII.get(character as usize).copied().unwrap_or_else(|| is_name_start(character))
}

/// Whether `name` is one name token wherever it stands.
pub fn is_valid_name(name: &str) -> bool {
    !name.is_empty() && scan(name) == (NAME, name.len())
}

/// A dot that ends the line is the full stop, and no part of the name.
#[inline]
pub(super) fn name_length(text: &str) -> usize {
    let length = run_length(text, is_name_part);
    let ends_in_dot = text.as_bytes()[..length].last() == Some(&b'.');
    length - usize::from(ends_in_dot && follows_full_stop(&text[length..]))
}

fn number_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let digits =
        |from: usize| from + bytes[from..].iter().take_while(|it| it.is_ascii_digit()).count();
    let mut end = digits(0);
    if bytes.get(end) == Some(&b'.') && !follows_full_stop(&text[end + 1..]) {
        end = digits(end + 1);
    }
    // PSPP takes the `E` even where no digit follows, and then rejects the number.
    if matches!(bytes.get(end), Some(b'e' | b'E')) {
        end = digits(end + 1 + usize::from(matches!(bytes.get(end + 1), Some(b'+' | b'-'))));
    }
    end
}

/// A string that is not closed leaves the full stop of its line alone.
fn string_length(text: &str) -> usize {
    let (bytes, mut end) = (text.as_bytes(), 1);
    loop {
        end += memchr::memchr3(bytes[0], b'\n', b'\r', &bytes[end..]).unwrap_or(bytes.len() - end);
        if bytes.get(end) != Some(&bytes[0]) {
            let line = text[..end].trim_end();
            return line.strip_suffix('.').unwrap_or(line).len();
        }
        if bytes.get(end + 1) != Some(&bytes[0]) {
            return end + 1;
        }
        end += 2;
    }
}

fn curly_string_length(text: &str) -> Option<usize> {
    const LONGEST: usize = 200;
    text.starts_with(CURLY_QUOTES).then_some(())?;
    let line = text.char_indices().skip(1).take(LONGEST);
    line.take_while(|(_, it)| !matches!(it, '\n' | '\r'))
        .find(|(_, it)| CURLY_QUOTES.contains(it) || matches!(it, '\'' | '"'))
        .map(|(at, quote)| at + quote.len_utf8())
}

fn comment_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let end = (2..bytes.len()).find_map(|at| match bytes[at..] {
        [b'*', b'/', ..] => Some(at + 2),
        [b'\n' | b'\r', ..] => Some(at),
        _ => None,
    });
    end.unwrap_or(bytes.len())
}

/// `text` less the blanks and `/* */` comments that it starts with.
pub(super) fn skip_trivia(mut text: &str) -> &str {
    loop {
        text = skip_blanks(text);
        if !text.starts_with("/*") {
            return text;
        }
        text = &text[comment_length(text)..];
    }
}

/// Whether a dot before `text` ends a command. IBM SPSS lets a comment after it have its own dot.
fn follows_full_stop(text: &str) -> bool {
    ends_line(text)
        || skip_blanks(text).starts_with("/*")
            && skip_trivia(text).strip_prefix('.').is_some_and(ends_line)
}

pub(super) fn ends_line(text: &str) -> bool {
    is_line_end(text) || is_line_end(skip_trivia(text))
}

/// Whether `text` is empty or starts with a line break.
pub(super) fn is_line_end(text: &str) -> bool {
    matches!(text.as_bytes().first(), None | Some(b'\n' | b'\r'))
}

/// The bytes that a `STRING` token stands for, or a sentence on what is wrong with it.
pub fn string_value(token: &str) -> Result<Cow<'_, [u8]>, &'static str> {
    let (prefix, quoted) = token.split_at(usize::from(token.starts_with(['x', 'X', 'u', 'U'])));
    let content =
        unquoted(quoted.as_bytes()).ok_or("This text has no closing quote on its line.")?;
    let hexadecimal = |digits: &[u8]| {
        digits.iter().try_fold(0, |sum, &it| Some(sum * 16 + char::from(it).to_digit(16)?))
    };
    match prefix {
        "" => Ok(content),
        "x" | "X" => (content.chunks(2))
            .map(|pair| hexadecimal(pair).filter(|_| pair.len() == 2).map(|it| it as u8))
            .collect::<Option<Vec<u8>>>()
            .map(Cow::Owned)
            .ok_or("After `X`, the quotes must hold pairs of hexadecimal digits, as in `X'4142'`."),
        _ => ((1..=8).contains(&content.len()).then(|| hexadecimal(&content)).flatten())
            .and_then(char::from_u32)
            .map(|it| it.to_string().into_bytes().into())
            .ok_or("After `U`, the quotes must hold the number of a character, as in `U'20AC'`."),
    }
}

/// What stands between the quotes, of which a doubled one counts once.
fn unquoted(quoted: &[u8]) -> Option<Cow<'_, [u8]>> {
    let quote = if quoted.starts_with(b"\"") { b'"' } else { b'\'' };
    let (mut content, mut rest) = (Vec::new(), quoted.get(1..)?);
    loop {
        let end = memchr::memchr(quote, rest)?;
        if end + 1 == rest.len() {
            let last = &rest[..end];
            return Some(if content.is_empty() {
                last.into()
            } else {
                [&content, last].concat().into()
            });
        }
        content.extend(&rest[..=end]);
        rest = &rest[end + 2..];
    }
}
