//! The parser's own state and its messages. It keeps a statement to one message.

use rowan::{TextRange, TextSize};

use super::expression::starts_operand;
use super::*;
use crate::kind::{COMMA, END, ERROR, L_PAREN, R_PAREN, TEXT};
use crate::parser::Parser;
use crate::{Edit, Fix};

pub const SYNTAX_ERROR: &str = "syntax-error";
pub const UNESCAPED_BRACE: &str = "unescaped-brace";

#[derive(Default)]
pub(super) struct Aster {
    /// The current statement has had its message.
    pub(super) has_failed: bool,
    /// A text without its closing quote may have swallowed brackets.
    pub(super) has_lost_text: bool,
    /// The same may be true of any statement that could not be read.
    pub(super) has_lost_opener: bool,
    /// What closes each open bracket, as far out as the innermost splice.
    pub(super) closers: Vec<Kind>,
    /// Where the first bracket stands that nothing closes. From there on, indentation tells which is meant.
    pub(super) first_open: Option<TextSize>,
    /// How many brackets still lack their partner.
    pub(super) surplus: usize,
    /// No line is indented, so one that follows a `,` or `(` may well belong to the call.
    pub(super) is_flat: bool,
    /// A bracket closes nothing, and has not been reported.
    pub(super) has_spare_closer: bool,
    /// That of the line of the innermost open bracket, if brackets may be out of step here.
    pub(super) indent: Option<usize>,
    /// Within a splice, whether it has a fault. The splice is then reported as a whole.
    pub(super) is_splice_broken: Option<bool>,
}

impl Aster {
    pub(super) fn new(parser: &Parser) -> Aster {
        let (mut first_open, mut surplus, mut has_spare_closer) = (None, 0usize, false);
        for (kind, range) in parser.ranges_ahead() {
            match kind {
                L_PAREN | L_BRACKET | L_BRACE => {
                    first_open = first_open.or(Some(range.start()));
                    surplus += 1;
                }
                R_PAREN | R_BRACKET | R_BRACE if surplus > 1 => surplus -= 1,
                R_PAREN | R_BRACKET | R_BRACE => {
                    has_spare_closer |= surplus == 0;
                    (first_open, surplus) = (None, 0);
                }
                _ => {}
            }
        }
        let is_indented = |(kind, range): (Kind, TextRange)| {
            kind.is_trivia()
                && parser.slice(range).contains('\n')
                && parser.slice(range).ends_with([' ', '\t'])
        };
        let is_flat = surplus > 0 && !parser.ranges_ahead().any(is_indented);
        Aster { is_flat, first_open, surplus, has_spare_closer, ..Aster::default() }
    }

    /// Whether the current line is indented too little to lie in the innermost open bracket.
    pub(super) fn has_left_bracket(&self, parser: &Parser) -> bool {
        let Some(indent) = self.indent.filter(|_| self.surplus > 0 && parser.starts_line()) else {
            return false;
        };
        if self.is_flat && matches!(parser.slice(parser.previous_range()), "," | "(") {
            return false;
        }
        let is_closer = matches!(parser.current(), R_PAREN | R_BRACKET | R_BRACE | COMMA);
        parser.indent(parser.range().start()) + usize::from(is_closer) <= indent
    }

    pub(super) fn fail(
        &mut self,
        parser: &mut Parser,
        code: &'static str,
        range: TextRange,
        message: impl Into<String>,
        fix: Option<Fix>,
    ) {
        if let Some(is_broken) = &mut self.is_splice_broken {
            *is_broken = true;
        } else if !std::mem::replace(&mut self.has_failed, true) {
            self.has_lost_opener |= code != "spare-semicolon";
            parser.error(code, range, message, fix);
        }
    }

    /// Whether a `)` starts a line below another, further in than the bracket that it would close.
    fn is_at_spare_closer(&self, parser: &Parser) -> bool {
        self.has_spare_closer
            && !self.has_lost_opener
            && is_below_closer(parser)
            && self.indent.is_some_and(|it| it < parser.indent(parser.range().start()))
    }

    /// Whether a sequence ends here.
    pub(super) fn is_at_stop(&self, parser: &Parser) -> bool {
        matches!(parser.current(), END | COMMA)
            || (self.closers.contains(&parser.current()) && !self.is_at_spare_closer(parser))
            || self.has_left_bracket(parser)
    }

    pub(super) fn missing_semicolon(&mut self, parser: &mut Parser) {
        let range = parser.previous_range();
        let advice = match self.closers.last() {
            Some(&R_PAREN) => "Add `;` after this, or `,` before a further argument.",
            _ => "Add `;` after this.",
        };
        let message = format!("A line break separates nothing in ASTER. {advice}");
        let fix = Fix::offered("Add `;`", [Edit::insert(range.end(), ";")]);
        self.fail(parser, "missing-semicolon", range, message, Some(fix));
    }

    pub(super) fn spare_semicolon(&mut self, parser: &mut Parser, range: TextRange) {
        let message = "ASTER rejects this `;`, as `;` stands only between two expressions or at \
                       the end of the script. Remove it.";
        let fix = Fix::safe("Remove the `;`", [Edit::delete(range)]);
        self.fail(parser, "spare-semicolon", range, message, Some(fix));
    }

    pub(super) fn unclosed(&mut self, parser: &mut Parser, opener: TextRange, closer: Kind) {
        let spelling = match closer {
            R_PAREN => ')',
            R_BRACKET => ']',
            _ => '}',
        };
        self.surplus = self.surplus.saturating_sub(1);
        let (bracket, last) = (parser.slice(opener), parser.previous_range());
        if self.has_lost_text
            || parser.errors().last().is_some_and(|it| it.range.start() > opener.start())
        {
            self.has_failed = true;
        } else if parser.slice(opener.cover(last)).contains(['\n', '\r'])
            && parser.indent(last.start()) > parser.indent(opener.start())
            && (closer == R_PAREN || !parser.at(R_PAREN))
        {
            let message = format!(
                "A `{bracket}` on an earlier line is never closed. Add `{spelling}` after this."
            );
            self.fail(parser, SYNTAX_ERROR, last, message, None);
        } else {
            let message = format!("This `{bracket}` is never closed. Add `{spelling}`.");
            self.fail(parser, SYNTAX_ERROR, opener, message, None);
        }
    }

    /// Reports the current token, which cannot stand here.
    pub(super) fn skip_unexpected(&mut self, parser: &mut Parser) {
        let text = parser.text();
        let message = match parser.current() {
            // An earlier fault has most likely cost its partner.
            R_PAREN | R_BRACKET | R_BRACE if self.has_lost_opener || self.has_lost_text => {
                return self.has_failed = true;
            }
            R_PAREN if is_below_closer(parser) => {
                let (both, message) = (
                    parser.previous_range().cover(parser.range()),
                    "One of these `)` closes nothing. Remove it.",
                );
                return self.fail(parser, SYNTAX_ERROR, both, message, None);
            }
            R_PAREN | R_BRACKET | R_BRACE => format!("This `{text}` closes nothing. Remove it."),
            L_BRACKET => "`[` needs a list on its left. Write a list as `(1, 2)`.".into(),
            TEXT if text.starts_with(|it: char| it.is_ascii_graphic() && it != '`') => {
                format!("ASTER has no use for `{text}` outside a text.")
            }
            TEXT => "ASTER has no use for this character outside a text.".into(),
            kind if starts_operand(kind) => "ASTER expects an operator or `;` before this.".into(),
            _ => format!("`{text}` is an operator, and needs a value on its left."),
        };
        self.fail(parser, SYNTAX_ERROR, parser.range(), message, None);
    }

    /// Passes over what is left of an item of a sequence.
    pub(super) fn skip_item(&mut self, parser: &mut Parser) {
        let (start, mut brackets, mut splices) = (parser.mark(), 0usize, 0usize);
        let first = parser.range().start();
        loop {
            match parser.current() {
                END => break,
                SPLICE_START => splices += 1,
                SPLICE_END if splices > 0 => splices -= 1,
                _ if splices > 0 => {}
                SPLICE_END if self.is_at_stop(parser) => break,
                L_PAREN | L_BRACKET | L_BRACE => brackets += 1,
                R_PAREN | R_BRACKET | R_BRACE if brackets > 0 => brackets -= 1,
                _ if self.surplus > 0 && parser.starts_line() && parser.range().start() > first => {
                    break;
                }
                _ if brackets == 0 && (parser.at(SEMICOLON) || self.is_at_stop(parser)) => break,
                _ => {}
            }
            parser.bump();
        }
        parser.wrap(start, ERROR);
    }

    /// Braces that hold no expression are mostly meant as plain text, as in JSON.
    pub(super) fn broken_splice(
        &mut self,
        parser: &mut Parser,
        range: TextRange,
        quote: Option<char>,
    ) {
        if self.is_splice_broken.is_some() || self.has_failed {
            return self.fail(parser, UNESCAPED_BRACE, range, "", None);
        }
        let source = parser.slice(range);
        // Across statements, the quotes are more likely those of other texts.
        let quote = quote.filter(|_| !source.contains(';'));
        let places = source.char_indices().filter(|&(offset, next)| {
            (matches!(next, '{' | '}') || Some(next) == quote) && !source[..offset].ends_with('\\')
        });
        let edits = places
            .map(|(offset, _)| Edit::insert(range.start() + TextSize::new(offset as u32), "\\"));
        let message = "ASTER evaluates what stands between braces in a text, and cannot read this. \
                       Mend the expression, or write `\\{` and `\\}` for plain braces.";
        let fix = Fix::offered("Make the braces plain text", edits);
        self.fail(parser, UNESCAPED_BRACE, range, message, Some(fix));
    }
}

fn is_below_closer(parser: &Parser) -> bool {
    parser.at(R_PAREN) && parser.slice(parser.previous_range()) == ")" && parser.starts_line()
}
