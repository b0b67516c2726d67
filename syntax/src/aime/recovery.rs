//! The parser's own state, which keeps a statement to one message.

use rowan::{TextRange, TextSize};

use super::*;
use crate::kind::{END, ERROR, L_PAREN, NAME, TEXT};
use crate::parser::Parser;
use crate::quote::quote;
use crate::{Edit, Fix};

/// Bounds every look ahead, so that no text takes quadratic time.
pub(super) const LOOK_AHEAD: usize = 256;

#[derive(Default)]
pub(super) struct Aime {
    /// The current statement has had its message.
    pub(super) has_failed: bool,
    pub(super) is_bare: bool,
    pub(super) has_functions: bool,
    /// The file has no `;` or `{` at all: it lists expressions, as a manual does.
    pub(super) is_listing: bool,
    pub(super) has_reported_open_brace: bool,
    /// A statement could not be read, so a brace may be lost, and its partner is not to blame.
    pub(super) has_lost_track: bool,
    /// Where the current statement starts, or goes on after a block.
    pub(super) start: Option<TextSize>,
}

impl Aime {
    pub(super) fn fail(
        &mut self,
        parser: &mut Parser,
        code: &'static str,
        range: TextRange,
        message: impl Into<String>,
        fix: Option<Fix>,
    ) {
        if std::mem::replace(&mut self.has_failed, true) {
            return;
        }
        match self.unfinished_line(parser, range.start()) {
            Some(end) => {
                let message =
                    "This line is not finished, and aime cannot read the next as its rest.";
                parser.error("syntax-error", end, message, None);
                self.has_lost_track = true;
            }
            None => {
                self.has_lost_track |= code == "syntax-error";
                parser.error(code, range, message, fix);
            }
        }
    }

    /// The end of the statement's first line, if `fault` lies below it on a line that, by its
    /// indentation, is not meant to continue it.
    fn unfinished_line(&self, parser: &Parser, fault: TextSize) -> Option<TextRange> {
        let start = self.start.filter(|it| *it < fault && fault - *it < TextSize::new(1_000))?;
        let indent = parser.indent(start);
        let mut tokens = parser
            .ranges_behind()
            .take(LOOK_AHEAD)
            .take_while(|it| it.start() >= start)
            .collect::<Vec<_>>();
        tokens.reverse();
        tokens.push(parser.range());
        // What follows an unfinished head of `for` is its indented body.
        let is_for = parser.slice(tokens[0]) == "for";
        let is_break = |pair: &&[TextRange]| {
            let gap = TextRange::new(pair[0].end(), pair[1].start().max(pair[0].end()));
            pair[1].start() <= fault
                && parser.slice(gap).contains(['\n', '\r'])
                && (is_for || parser.indent(pair[1].start()) <= indent)
        };
        tokens.windows(2).find(is_break).map(|pair| pair[0])
    }

    /// Reports that `wanted` is missing, unless the token in its place tells more.
    pub(super) fn missing(&mut self, parser: &mut Parser, range: TextRange, wanted: String) {
        if !self.reports_stray_token(parser) {
            self.fail(parser, "syntax-error", range, wanted, None);
        }
    }

    /// Eats the partner of the bracket at `opener`.
    pub(super) fn close(&mut self, parser: &mut Parser, opener: TextRange, closer: Kind) {
        if parser.eat(closer) || self.reports_stray_token(parser) {
            return;
        }
        let spelling = if closer == R_BRACKET { "]" } else { ")" };
        if matches!(parser.current(), END | SEMICOLON | L_BRACE | R_BRACE) || parser.starts_line() {
            let message =
                format!("This `{}` is never closed. Add `{spelling}`.", parser.slice(opener));
            let fix = add(parser, spelling);
            return self.fail(parser, "syntax-error", opener, message, Some(fix));
        }
        let message = match parser.text() {
            "," => "aime has no comma operator. Write each part as a statement.".into(),
            found => format!("aime expects an operator or `{spelling}` before {}.", quote(found)),
        };
        self.fail(parser, "syntax-error", parser.range(), message, None);
    }

    pub(super) fn end_statement(&mut self, parser: &mut Parser) {
        if parser.eat(SEMICOLON) || (self.is_bare && parser.at(END)) {
            return;
        }
        let is_at_line_end = matches!(parser.current(), END | R_BRACE) || parser.starts_line();
        if is_at_line_end && !self.has_failed && !parser.at(TEXT) {
            if !self.is_listing {
                let (range, fix) = (parser.previous_range(), add(parser, ";"));
                self.fail(parser, "syntax-error", range, "aime expects `;` after this.", Some(fix));
            }
            return;
        }
        let message = match parser.text() {
            ")" | "]" => format!("This `{}` closes nothing. Remove it.", parser.text()),
            "," => "aime has no comma operator. End the statement with `;`.".into(),
            found => format!("aime expects an operator or `;` before {}.", quote(found)),
        };
        self.missing(parser, parser.range(), message);
        skip_statement(parser);
    }

    /// Reports a character or word from another language, if the parser is at one.
    fn reports_stray_token(&mut self, parser: &mut Parser) -> bool {
        let (range, found) = (parser.range(), parser.text());
        let (code, ours) = match (parser.current(), found) {
            (NAME, "and") => ("foreign-operator", "&&"),
            (NAME, "or") => ("foreign-operator", "||"),
            (NAME, "mod") => ("foreign-operator", "%"),
            (TEXT, "–" | "—" | "−") => ("typographic-character", "-"),
            (TEXT, "×") => ("typographic-character", "*"),
            (TEXT, "≤") => ("typographic-character", "<="),
            (TEXT, "≥") => ("typographic-character", ">="),
            (TEXT, "≠") => ("typographic-character", "!="),
            (TEXT, _) => {
                let message = format!("aime rejects {} outside a text or comment.", quote(found));
                self.fail(parser, "syntax-error", range, message, None);
                return true;
            }
            _ => return false,
        };
        let message = format!("aime does not know `{found}`. Write `{ours}`.");
        self.fail(parser, code, range, message, Some(write(range, ours)));
        true
    }
}

/// Skips what is left of a statement, up to a `;` or to what can only start another.
pub(super) fn skip_statement(parser: &mut Parser) {
    parser.skip_until(|it| {
        matches!(it.current(), SEMICOLON | L_BRACE | R_BRACE)
            || (it.grammar.class(it.current()) == crate::Class::Keyword)
            || (it.at(TYPE) && it.nth(1) == NAME && it.starts_line())
    });
    parser.eat(SEMICOLON);
}

/// Skips up to and including the `closer` that matches the next `opener`.
pub(super) fn skip_group(parser: &mut Parser, opener: Kind, closer: Kind) {
    let (mark, mut depth) = (parser.mark(), 0usize);
    // An unclosed parenthesis must not swallow the block that follows it.
    while !(parser.at(END) || opener == L_PAREN && parser.at(L_BRACE)) {
        let kind = parser.current();
        parser.bump();
        depth += usize::from(kind == opener);
        depth = depth.saturating_sub(usize::from(kind == closer));
        if kind == closer && depth == 0 {
            break;
        }
    }
    parser.wrap(mark, ERROR);
}

pub(super) fn write(range: TextRange, text: &str) -> Fix {
    Fix::write(range, text)
}

fn add(parser: &Parser, text: &str) -> Fix {
    Fix::offered(format!("Add `{text}`"), [Edit::insert(parser.previous_range().end(), text)])
}
