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
    /// What closes each open bracket, as far out as the innermost splice.
    pub(super) closers: Vec<Kind>,
    /// Within a splice, whether it has a fault. The splice is then reported as a whole.
    pub(super) is_splice_broken: Option<bool>,
}

impl Aster {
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
            parser.error(code, range, message, fix);
        }
    }

    /// Whether a sequence ends here.
    pub(super) fn is_at_stop(&self, parser: &Parser) -> bool {
        matches!(parser.current(), END | COMMA) || self.closers.contains(&parser.current())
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
        if !self.has_lost_text {
            let message =
                format!("This `{}` is never closed. Add `{spelling}`.", parser.slice(opener));
            self.fail(parser, SYNTAX_ERROR, opener, message, None);
        }
    }

    /// Reports the current token, which cannot stand here.
    pub(super) fn skip_unexpected(&mut self, parser: &mut Parser) {
        let text = parser.text();
        let message = match parser.current() {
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
        loop {
            match parser.current() {
                END => break,
                SPLICE_START => splices += 1,
                SPLICE_END if splices > 0 => splices -= 1,
                _ if splices > 0 => {}
                SPLICE_END if self.is_at_stop(parser) => break,
                L_PAREN | L_BRACKET | L_BRACE => brackets += 1,
                R_PAREN | R_BRACKET | R_BRACE if brackets > 0 => brackets -= 1,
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

pub(super) fn starts_line(parser: &Parser) -> bool {
    let gap = TextRange::new(parser.previous_range().end(), parser.range().start());
    parser.slice(gap).contains(['\n', '\r'])
}
