//! Cuts a file into tokens, also within the splices of its texts.
//!
//! Only later text shows that a quote or a splice is never closed, so tokens are first gathered in
//! a list that can be taken back.

use rowan::{TextRange, TextSize};

use super::*;
use crate::cursor::{Cursor, is_odd_blank};
use crate::kind::{
    COMMA, COMMENT, IGNORED, L_PAREN, NAME, NUMBER, R_PAREN, STRING, TEXT, WHITESPACE,
};
use crate::{Edit, Fix, SyntaxError};

const TYPOGRAPHIC_CHARACTER: &str = "typographic-character";
const LINE_ENDS: [char; 2] = ['\n', '\r'];

/// Whether `word` can name a variable or a function.
pub fn is_name(word: &str) -> bool {
    word.starts_with(|it: char| it.is_ascii_alphabetic() || it == '_')
        && word.chars().all(|it| it.is_ascii_alphanumeric() || it == '_')
        && word_operator(word).is_none()
}

pub(super) fn lex(cursor: &mut Cursor) {
    let start = usize::from(cursor.offset());
    let mut scan = Scan::of(cursor.rest(), start, true);
    // A lost quote turns all later texts inside out. Line by line, the one that lacks it shows.
    if scan.is_inside_out || !scan.errors.is_empty() {
        let by_line = Scan::of(cursor.rest(), start, false);
        if by_line.has_one_open_line() {
            scan = by_line;
        }
    }
    let mut position = 0;
    for (kind, end) in scan.tokens {
        cursor.advance(end as usize - position);
        cursor.emit(kind);
        position = end as usize;
    }
    cursor.errors.append(&mut scan.errors);
}

struct Scan<'t> {
    text: &'t str,
    /// Where `text` starts in the file.
    start: usize,
    position: usize,
    /// Each with its end.
    tokens: Vec<(Kind, u32)>,
    errors: Vec<SyntaxError>,
    splices: Vec<Splice>,
    may_span_lines: bool,
    /// Where the texts and splices start that are never closed.
    left_open: Vec<usize>,
    /// A word follows a text without an operator between them.
    is_inside_out: bool,
    /// How many bytes may still be read a second time. It keeps the time linear.
    patience: usize,
}

#[derive(Clone, Copy)]
struct Quote {
    offset: usize,
    character: char,
    has_reported_brace: bool,
}

/// An open splice, and what it takes to read its brace as plain text after all.
#[derive(Clone, Copy)]
struct Splice {
    quote: Quote,
    brace: usize,
    tokens: usize,
    errors: usize,
    inner_braces: usize,
}

impl<'t> Scan<'t> {
    fn of(text: &'t str, start: usize, may_span_lines: bool) -> Scan<'t> {
        let (tokens, errors, splices) = Default::default();
        let patience = 16 * text.len();
        let mut scan = Scan {
            text,
            start,
            position: 0,
            tokens,
            errors,
            splices,
            may_span_lines,
            left_open: Vec::new(),
            is_inside_out: false,
            patience,
        };
        loop {
            match scan.rest().chars().next() {
                None if scan.splices.is_empty() => return scan,
                Some(first)
                    if scan.splices.is_empty() || may_span_lines || !scan.is_at_line_end() =>
                {
                    scan.token(first)
                }
                _ => {
                    let quote = scan.take_back();
                    scan.piece(quote);
                }
            }
        }
    }

    fn has_one_open_line(&self) -> bool {
        let (first, last) = (self.left_open.iter().min(), self.left_open.iter().max());
        first.zip(last).is_some_and(|(first, last)| !self.text[*first..*last].contains(LINE_ENDS))
    }

    fn is_at_line_end(&self) -> bool {
        self.rest().trim_start_matches([' ', '\t']).starts_with(LINE_ENDS)
    }

    fn rest(&self) -> &'t str {
        &self.text[self.position..]
    }

    fn range(&self, from: usize, to: usize) -> TextRange {
        let offset = |it: usize| TextSize::new((self.start + it) as u32);
        TextRange::new(offset(from), offset(to))
    }

    fn emit(&mut self, kind: Kind, length: usize) {
        self.position += length;
        if self.position as u32 > self.tokens.last().map_or(0, |(_, end)| *end) {
            self.tokens.push((kind, self.position as u32));
        }
    }

    fn error(&mut self, code: &'static str, range: TextRange, message: &str, fix: Option<Fix>) {
        let fixes = fix.into_iter().collect();
        self.errors.push(SyntaxError { code, range, message: message.into(), fixes });
    }

    fn token(&mut self, first: char) {
        let rest = self.rest();
        let line = || run(rest, |it| !LINE_ENDS.contains(&it));
        let (kind, length) = match first {
            _ if first.is_ascii_whitespace() => {
                (WHITESPACE, run(rest, |it| it.is_ascii_whitespace()))
            }
            '(' => (L_PAREN, 1),
            ')' => (R_PAREN, 1),
            '[' => (L_BRACKET, 1),
            ']' => (R_BRACKET, 1),
            ',' => (COMMA, 1),
            ';' => (SEMICOLON, 1),
            '{' | '}' => return self.brace(first == '{'),
            '"' | '\'' | '“' | '”' | '„' | '‘' | '’' => {
                let offset = self.position;
                self.position += first.len_utf8();
                return self.piece(Quote { offset, character: first, has_reported_brace: false });
            }
            // In `"{color: #fff}"` a comment would hide the end of the splice.
            '#' if !self.splices.is_empty() && !is_comment_in_splice(rest) => (TEXT, 1),
            '#' => (COMMENT, line()),
            '/' if rest.starts_with("//") && self.splices.is_empty() => {
                let range = self.range(self.position, self.position + 2);
                let fix = Fix::write(range, "#");
                let message = "ASTER rejects `//`. Start a comment with `#`.";
                self.error("foreign-operator", range, message, Some(fix));
                (IGNORED, line())
            }
            '0'..='9' => (NUMBER, number(rest)),
            '.' if rest[1..].starts_with(|it: char| it.is_ascii_digit()) => (NUMBER, number(rest)),
            _ if continues_word(first) => {
                let length = run(rest, continues_word);
                (word_operator(&rest[..length]).unwrap_or(NAME), length)
            }
            '–' | '—' | '−' => (MINUS, self.look_alike(first.len_utf8(), "-", "minus sign")),
            _ if is_odd_blank(first) => {
                (IGNORED, self.look_alike(run(rest, is_odd_blank), " ", "blank"))
            }
            _ => symbol(rest).unwrap_or((TEXT, first.len_utf8())),
        };
        self.emit(kind, length);
    }

    fn look_alike(&mut self, length: usize, plain: &str, noun: &str) -> usize {
        let range = self.range(self.position, self.position + length);
        let fix = Fix::safe(format!("Write a plain {noun}"), [Edit::replace(range, plain)]);
        let actual =
            if plain == " " { "a no-break space or the like" } else { "another character" };
        let message = format!(
            "This looks like a {noun}, but it is {actual}, which ASTER rejects. \
             Write a plain {noun}."
        );
        self.error(TYPOGRAPHIC_CHARACTER, range, &message, Some(fix));
        length
    }

    fn brace(&mut self, opens: bool) {
        match self.splices.last_mut() {
            Some(splice) if opens => splice.inner_braces += 1,
            Some(splice) if splice.inner_braces > 0 => splice.inner_braces -= 1,
            Some(splice) => {
                let quote = splice.quote;
                self.splices.pop();
                self.emit(SPLICE_END, 1);
                return self.piece(quote);
            }
            None => {}
        }
        self.emit(if opens { L_BRACE } else { R_BRACE }, 1);
    }

    /// Reads a text up to its next splice or its end.
    fn piece(&mut self, mut quote: Quote) {
        loop {
            let rest = self.rest();
            let may_span_lines = self.may_span_lines && quote.character.is_ascii();
            let mut is_escaped = false;
            let stop = rest.char_indices().find(|&(_, next)| {
                let ends = !is_escaped && (next == '{' || closes(quote.character, next));
                is_escaped = !is_escaped && next == '\\';
                ends || (!may_span_lines && LINE_ENDS.contains(&next))
            });
            match stop {
                // No expression starts with `\`, but JSON in a text does.
                Some((length, '{'))
                    if self.patience == 0 || rest[length + 1..].trim_start().starts_with('\\') =>
                {
                    self.plain_brace(&mut quote, self.position + length);
                }
                Some((length, '{')) => {
                    let (tokens, errors) = (self.tokens.len(), self.errors.len());
                    let brace = self.position + length;
                    self.splices.push(Splice { quote, brace, tokens, errors, inner_braces: 0 });
                    self.emit(STRING, length);
                    return self.emit(SPLICE_START, 1);
                }
                Some((length, closer)) if !LINE_ENDS.contains(&closer) => {
                    self.emit(STRING, length + closer.len_utf8());
                    let word = &self.rest()[..run(self.rest(), continues_word)];
                    self.is_inside_out |= !word.is_empty() && word_operator(word).is_none();
                    return self.check_quotes(quote, closer);
                }
                _ if self.splices.is_empty() => {
                    self.may_span_lines &= stop.is_some();
                    self.left_open.push(quote.offset);
                    let range = self.range(quote.offset, quote.offset + quote.character.len_utf8());
                    let message = "This text is never closed. Add the closing quote.";
                    self.error(SYNTAX_ERROR, range, message, None);
                    return self.emit(OPEN_STRING, run(rest, |it| !LINE_ENDS.contains(&it)));
                }
                _ => {
                    self.position += stop.map_or(rest.len(), |(length, _)| length);
                    quote = self.take_back();
                }
            }
        }
    }

    /// Returns to the outermost open splice, and reads its brace as plain text.
    fn take_back(&mut self) -> Quote {
        let Splice { mut quote, brace, tokens, errors, .. } = self.splices[0];
        self.patience = self.patience.saturating_sub(self.position - brace);
        self.left_open.push(brace);
        self.splices.clear();
        self.tokens.truncate(tokens);
        self.errors.truncate(errors);
        self.plain_brace(&mut quote, brace);
        quote
    }

    fn plain_brace(&mut self, quote: &mut Quote, brace: usize) {
        self.position = brace + 1;
        if !std::mem::replace(&mut quote.has_reported_brace, true) {
            let range = self.range(brace, brace + 1);
            let fix = Fix::offered("Write `\\{`", [Edit::insert(range.start(), "\\")]);
            let message = "In a text, `{` opens an expression, and ASTER finds none that ends in \
                           `}`. Write `\\{` for a plain brace.";
            self.error(UNESCAPED_BRACE, range, message, Some(fix));
        }
    }

    fn check_quotes(&mut self, quote: Quote, closer: char) {
        if quote.character.is_ascii() {
            return;
        }
        let plain = if closes(quote.character, '"') { "\"" } else { "'" };
        let ends = [
            self.range(quote.offset, quote.offset + quote.character.len_utf8()),
            self.range(self.position - closer.len_utf8(), self.position),
        ];
        let fix = Fix::safe("Write straight quotes", ends.map(|it| Edit::replace(it, plain)));
        let message = format!("ASTER rejects typographic quotes. Write `{plain}`.");
        self.error(TYPOGRAPHIC_CHARACTER, ends[0].cover(ends[1]), &message, Some(fix));
    }
}

fn run(text: &str, accepts: impl Fn(char) -> bool) -> usize {
    text.find(|it| !accepts(it)).unwrap_or(text.len())
}

fn continues_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

fn is_comment_in_splice(rest: &str) -> bool {
    rest[1..].chars().find(|it| "}#\n\r".contains(*it)).is_none_or(|it| LINE_ENDS.contains(&it))
}

fn closes(opener: char, character: char) -> bool {
    match opener {
        '"' | '\'' => character == opener,
        '‘' | '’' => matches!(character, '‘' | '’' | '\''),
        _ => matches!(character, '“' | '”' | '"'),
    }
}

/// Takes in what other languages allow, such as `1e3`, so that a rule can speak of the whole.
fn number(rest: &str) -> usize {
    let digits = run(rest, |it| it.is_ascii_digit() || it == '.');
    let word = &rest[digits..][..run(&rest[digits..], continues_word)];
    if word_operator(word).is_some() { digits } else { digits + word.len() }
}

fn word_operator(word: &str) -> Option<Kind> {
    let mut own = OPERATORS.starting_with(word.bytes().next()?.to_ascii_uppercase());
    own.find(|(_, it)| it.eq_ignore_ascii_case(word)).map(|(kind, _)| kind)
}

fn symbol(rest: &str) -> Option<(Kind, usize)> {
    if let Some(after) = rest.strip_prefix('|')
        && let length = 1 + run(after, continues_word)
        && let Some(kind) = word_operator(&rest[..length])
    {
        return Some((kind, length));
    }
    let own = OPERATORS.longest(rest.as_bytes()).filter(|it| !matches!(it.0, SHORT_AND | SHORT_OR));
    let foreign = FOREIGN_OPERATORS.longest(rest.as_bytes()).map(|(_, length)| (FOREIGN, length));
    own.into_iter().chain(foreign).max_by_key(|(_, length)| *length)
}
