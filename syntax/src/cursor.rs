//! The lexers' view of the text.

use rowan::{TextRange, TextSize};

use crate::error::{Fix, SyntaxError};
use crate::kind::Kind;
use crate::operator::Operators;

/// Bounds the memory of one unit. Further text is added to the last token.
const MAX_TOKENS: usize = 4_000_000;

#[derive(Clone, Copy)]
pub(crate) struct Token {
    pub(crate) kind: Kind,
    pub(crate) range: TextRange,
}

/// A blank or an invisible character that word processors and web pages put in.
pub(crate) fn is_odd_blank(character: char) -> bool {
    !character.is_ascii() && (character.is_whitespace() || "\u{200b}\u{feff}".contains(character))
}

/// Advances over text, and cuts what it has passed into tokens with [`Cursor::emit`].
pub(crate) struct Cursor<'t> {
    text: &'t str,
    token_start: usize,
    position: usize,
    /// The dialect's own state between units, such as the depth of an open comment. A file starts with 0.
    pub(crate) mode: u32,
    pub(crate) tokens: Vec<Token>,
    pub(crate) errors: Vec<SyntaxError>,
}

impl<'t> Cursor<'t> {
    pub(crate) fn new(text: &'t str, position: usize, mode: u32) -> Cursor<'t> {
        Cursor {
            text,
            token_start: position,
            position,
            mode,
            tokens: Vec::new(),
            errors: Vec::new(),
        }
    }

    pub(crate) fn rest(&self) -> &'t str {
        &self.text[self.position..]
    }

    pub(crate) fn is_at_end(&self) -> bool {
        self.position == self.text.len()
    }

    pub(crate) fn is_at_line_start(&self) -> bool {
        let before = &self.text[..self.position];
        before.is_empty() || before == "\u{feff}" || before.ends_with(['\n', '\r'])
    }

    pub(crate) fn offset(&self) -> TextSize {
        TextSize::new(self.position as u32)
    }

    pub(crate) fn peek(&self) -> Option<char> {
        self.rest().chars().next()
    }

    pub(crate) fn bump(&mut self) -> Option<char> {
        self.peek().inspect(|next| self.position += next.len_utf8())
    }

    /// `bytes` must end on a character boundary.
    pub(crate) fn advance(&mut self, bytes: usize) {
        self.position += bytes;
    }

    pub(crate) fn eat(&mut self, expected: &str) -> bool {
        let found = self.rest().starts_with(expected);
        if found {
            self.position += expected.len();
        }
        found
    }

    /// Returns whether it advanced.
    pub(crate) fn eat_while(&mut self, mut accepts: impl FnMut(char) -> bool) -> bool {
        let rest = self.rest();
        let length = rest.find(|next| !accepts(next)).unwrap_or(rest.len());
        self.position += length;
        length > 0
    }

    /// Eats the longest spelling of an operator that the text starts with, and returns its kind.
    pub(crate) fn eat_operator(&mut self, operators: &Operators) -> Option<Kind> {
        let (kind, length) = operators.longest(self.rest().as_bytes())?;
        self.position += length;
        Some(kind)
    }

    /// The text passed since the last token.
    pub(crate) fn pending(&self) -> &'t str {
        &self.text[self.token_start..self.position]
    }

    pub(crate) fn pending_range(&self) -> TextRange {
        TextRange::new(TextSize::new(self.token_start as u32), self.offset())
    }

    /// Makes a token of the pending text, if there is any.
    #[inline]
    pub(crate) fn emit(&mut self, kind: Kind) {
        let range = self.pending_range();
        self.token_start = self.position;
        if self.has_overflowed() {
            let last = &mut self.tokens[MAX_TOKENS - 1];
            last.range = last.range.cover(range);
        } else if !range.is_empty() {
            self.tokens.push(Token { kind, range });
        }
    }

    pub(crate) fn error(
        &mut self,
        code: &'static str,
        range: TextRange,
        message: impl Into<String>,
        fix: Option<Fix>,
    ) {
        if !self.has_overflowed() {
            let fixes = fix.into_iter().collect();
            self.errors.push(SyntaxError { code, range, message: message.into(), fixes });
        }
    }

    pub(crate) fn has_overflowed(&self) -> bool {
        self.tokens.len() == MAX_TOKENS
    }
}
