//! The tokens that macros work on. Comments are gone, and each end of a command is a `FULL_STOP`.

use std::borrow::Cow;
use std::sync::Arc;

use rowan::{TextRange, TextSize};

use super::{Macro, Origin};
use crate::Kind;
use crate::kind::{COMMENT, NAME, NUMBER, R_PAREN, STRING, WHITESPACE};
use crate::pspp::cutting::{is_comment, is_plainly_command, is_prose};
use crate::pspp::tokens::{is_blank, is_line_end, scan, skip_blanks, skip_trivia};
use crate::pspp::{DOT, FULL_STOP, MACRO_NAME, MINUS, full_name, is_word, string_value};

/// What stands before a token.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Gap {
    None,
    Blank,
    Line,
    IndentedLine,
}

#[derive(Clone, Copy)]
pub(super) struct Lexeme {
    pub(super) kind: Kind,
    pub(super) range: TextRange,
    gap: Gap,
}

#[derive(Clone)]
pub(super) struct Token<'a> {
    pub(super) kind: Kind,
    pub(super) text: Cow<'a, str>,
    pub(super) gap: Gap,
    pub(super) place: Place<'a>,
}

/// An [`Origin`] that borrows.
#[derive(Clone, Copy)]
pub(super) struct Place<'a> {
    pub(super) body: Option<&'a Arc<Macro>>,
    pub(super) range: TextRange,
}

impl Place<'_> {
    pub(super) fn origin(self) -> Origin {
        Origin { body: self.body.cloned(), range: self.range }
    }
}

impl Lexeme {
    pub(super) fn token<'a>(&self, source: &'a str, body: Option<&'a Arc<Macro>>) -> Token<'a> {
        let text = if self.kind == FULL_STOP { "." } else { &source[self.range] };
        Token {
            kind: self.kind,
            text: text.into(),
            gap: self.gap,
            place: Place { body, range: self.range },
        }
    }
}

impl Token<'_> {
    /// Whether it is the keyword `word` of the macro language, which may be cut to `!` and three letters.
    pub(super) fn is(&self, word: &str) -> bool {
        self.kind == MACRO_NAME && is_word(&self.text[1..], &word[1..])
    }

    /// Whether it is the token that `!CHAREND` or `!ENCLOSE` names.
    pub(super) fn is_delimiter(&self, delimiter: &str) -> bool {
        self.text.eq_ignore_ascii_case(delimiter)
    }
}

/// The tokens of `source` from `start` on. `is_commands` says that it may hold comments and ends of commands.
pub(super) fn lex(source: &str, start: usize, is_commands: bool) -> Vec<Lexeme> {
    let (mut all, mut at, mut gap) = (Vec::<Lexeme>::new(), start, Gap::Blank);
    let range = |at: usize, length: usize| {
        TextRange::at(TextSize::new(at as u32), TextSize::new(length as u32))
    };
    while at < source.len() {
        let rest = &source[at..];
        let last = all.last().map(|it| it.kind);
        if is_line_end(rest) {
            let length = if rest.starts_with("\r\n") { 2 } else { 1 };
            let is_blank_line = rest.len() > length && is_line_end(skip_blanks(&rest[length..]));
            let is_last_line = skip_blanks(&rest[length..]).is_empty();
            if is_commands
                && is_blank_line
                && !is_last_line
                && last.is_some_and(|it| it != FULL_STOP)
            {
                all.push(Lexeme { kind: FULL_STOP, range: range(at, 0), gap: Gap::None });
            }
            (at, gap) = (at + length, Gap::Line);
            continue;
        }
        let starts_line = is_commands && matches!(gap, Gap::Line | Gap::IndentedLine);
        let is_between_commands = matches!(last, None | Some(FULL_STOP));
        if starts_line
            && is_comment(rest)
            && (is_between_commands || is_prose(rest) || ends_directive(source, &all))
        {
            at += comment_length(rest);
            continue;
        }
        let (mut kind, mut length) = scan(rest);
        if gap == Gap::Line && is_commands && rest.starts_with(['+', '-', '.']) && kind != FULL_STOP
        {
            let next = skip_trivia(&rest[1..]);
            if is_between_commands
                && !next.starts_with(|it: char| it.is_ascii_digit() || "'\"".contains(it))
                || full_name(next).is_some() && is_plainly_command(next)
            {
                at += 1;
                continue;
            }
        }
        let is_operand = matches!(last, Some(NAME | NUMBER | R_PAREN | STRING));
        match rest.as_bytes() {
            [b'!', b'*', ..] => (kind, length) = (MACRO_NAME, 2),
            // A sign and its number count as one token.
            [b'-', b'0'..=b'9', ..] if kind == MINUS && (!is_operand || gap != Gap::None) => {
                (kind, length) = (NUMBER, 1 + scan(&rest[1..]).1)
            }
            _ => {}
        }
        if kind == FULL_STOP && !is_commands {
            kind = DOT;
        }
        match kind {
            WHITESPACE | COMMENT if gap == Gap::Line => gap = Gap::IndentedLine,
            WHITESPACE | COMMENT if gap == Gap::None => gap = Gap::Blank,
            WHITESPACE | COMMENT => {}
            _ => all.push(Lexeme {
                kind,
                range: range(at, length),
                gap: std::mem::replace(&mut gap, Gap::None),
            }),
        }
        at += length.max(1);
    }
    all
}

/// Whether the line above is one of the macro language, such as `!DO !i = 1 !TO 3`.
fn ends_directive(source: &str, before: &[Lexeme]) -> bool {
    let first =
        before.iter().rev().take(64).find(|it| matches!(it.gap, Gap::Line | Gap::IndentedLine));
    first.is_some_and(|it| {
        ["!DO", "!DOEND", "!IF", "!ELSE", "!IFEND", "!LET", "!THEN"]
            .iter()
            .any(|word| source[it.range].eq_ignore_ascii_case(word))
    })
}

/// A comment ends at a dot that ends a line, and before a blank line or a line that is plainly code.
fn comment_length(text: &str) -> usize {
    let mut rest = text;
    loop {
        let (line, after) = rest.split_at(rest.find(['\n', '\r']).unwrap_or(rest.len()));
        let next = after.strip_prefix("\r\n").or(after.get(1..)).unwrap_or_default();
        let is_over = line.trim_end_matches(is_blank).ends_with('.')
            || is_line_end(skip_blanks(next))
            || skip_blanks(next).starts_with('!')
            || is_plainly_command(next);
        if is_over {
            return text.len() - after.len();
        }
        rest = next;
    }
}

/// The tokens of a text that a function has made. They count as written at `place`.
pub(super) fn tokens_of<'a>(text: &str, place: Place<'a>) -> Vec<Token<'a>> {
    let token = |it: &Lexeme| Token {
        kind: it.kind,
        text: text[it.range].to_owned().into(),
        gap: it.gap,
        place,
    };
    lex(text, 0, false).iter().map(token).collect()
}

/// The text of some tokens, as the functions see it.
pub(super) fn text_of(tokens: &[Token]) -> String {
    let mut text = String::new();
    for (index, token) in tokens.iter().enumerate() {
        if index > 0 && needs_blank(&tokens[index - 1], token) {
            text.push(' ');
        }
        text.push_str(&token.text);
    }
    text
}

/// PSPP sets blanks between words and round operators, and after a comma.
fn needs_blank(before: &Token, after: &Token) -> bool {
    let is_punctuation = |it: &Token| matches!(&*it.text, "(" | ")" | "[" | "]" | "{" | "}");
    match (&*before.text, &*after.text) {
        (_, ".") => false,
        ("," | ";", _) => true,
        (_, "," | ";") => false,
        _ if is_punctuation(before) || is_punctuation(after) => {
            let other = if is_punctuation(before) { after } else { before };
            !is_punctuation(other)
                && !matches!(other.kind, NAME | NUMBER | STRING | MACRO_NAME | MINUS)
        }
        _ => true,
    }
}

/// The content of a text that is one quoted string.
pub(super) fn unquoted(text: &str) -> Option<String> {
    let text = text.trim_matches(is_blank);
    let is_string = !text.is_empty() && !is_line_end(text) && scan(text) == (STRING, text.len());
    let bytes = (is_string && text.is_char_boundary(1)).then(|| string_value(text).ok())??;
    Some(String::from_utf8_lossy(&bytes).into_owned())
}
