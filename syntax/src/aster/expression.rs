//! The grammar: lists of sequences of operations.

use rowan::TextRange;

use super::recovery::Aster;
use super::*;
use crate::kind::{
    ARGUMENTS, BINARY, CALL, COMMA, END, ERROR, L_PAREN, LITERAL, NAME, NAME_REF, NUMBER, PAREN,
    PREFIX, R_PAREN, STRING, TEXT,
};
use crate::parser::Parser;
use crate::pratt::Expressions;
use crate::{Edit, Fix};

pub(super) fn file(parser: &mut Parser) {
    Aster::new(parser).list(parser);
}

impl Expressions for Aster {
    fn operand(&mut self, parser: &mut Parser) -> bool {
        let start = parser.mark();
        if self.has_left_bracket(parser) {
            return false;
        }
        if parser.at(PLUS) || matches!((parser.current(), parser.text()), (FOREIGN, "!" | "++")) {
            let range = parser.range();
            parser.bump_as(FOREIGN);
            if !self.expression_from(parser, SIGN_LEVEL) {
                self.missing_operand(parser, range);
            }
            parser.wrap(start, PREFIX);
            return true;
        }
        let Some(mut last) = self.callable(parser) else { return false };
        loop {
            let range = parser.range();
            last = match parser.current() {
                L_BRACKET => {
                    self.enclosed(parser, R_BRACKET, Aster::list);
                    INDEX
                }
                BACKSLASH => {
                    parser.bump();
                    if self.callable(parser).is_none() {
                        self.missing_operand(parser, range);
                    }
                    BINARY
                }
                // On a new line it is far more likely that a `;` is missing.
                L_PAREN if matches!(last, CALL | INDEX | BINARY) && !parser.starts_line() => {
                    self.arguments(parser);
                    CALL
                }
                FOREIGN if parser.text() == "++" => {
                    parser.bump();
                    POSTFIX
                }
                _ => return true,
            };
            parser.wrap(start, last);
        }
    }

    fn missing_operand(&mut self, parser: &mut Parser, range: TextRange) {
        if matches!(parser.current(), TEXT | L_BRACKET) {
            return self.skip_unexpected(parser);
        }
        let operator = parser.slice(range);
        let is_jump =
            ["RETURN", "BREAK", "CONTINUE"].iter().any(|it| operator.eq_ignore_ascii_case(it));
        let fix = is_jump.then(|| Fix::offered("Give it 0", [Edit::insert(range.end(), "(0)")]));
        let message = match is_jump {
            true => {
                format!("`{operator}` needs a value, even if nothing uses it: `{operator}(0)`.")
            }
            false => format!("`{operator}` needs a value on its right."),
        };
        self.fail(parser, SYNTAX_ERROR, range, message, fix);
    }

    fn infix(&mut self, parser: &Parser) -> Option<&'static Operator> {
        let kind = match parser.current() {
            FOREIGN => FOREIGN_OPERATORS.longest(parser.text().as_bytes())?.0,
            BACKSLASH => return None,
            kind => kind,
        };
        parser.grammar.operator(kind, false)
    }
}

impl Aster {
    fn list(&mut self, parser: &mut Parser) -> bool {
        let start = parser.mark();
        let count = self.items(parser);
        if count > 1 {
            parser.wrap(start, LIST);
        }
        count > 0
    }

    /// Parses what commas divide, and returns how many places there are.
    fn items(&mut self, parser: &mut Parser) -> usize {
        let mut count = usize::from(self.sequence(parser));
        while parser.at(COMMA) && !self.has_left_bracket(parser) {
            let comma = parser.range();
            parser.bump();
            if !self.sequence(parser) || count == 0 {
                let fix = Fix::offered("Remove the `,`", [Edit::delete(comma)]);
                self.fail(
                    parser,
                    SYNTAX_ERROR,
                    comma,
                    "`,` needs a value on each side.",
                    Some(fix),
                );
            }
            count = count.max(1) + 1;
        }
        count
    }

    fn sequence(&mut self, parser: &mut Parser) -> bool {
        let (start, mut is_sequence) = (parser.mark(), false);
        loop {
            let mut has_item = self.expression_from(parser, ASSIGNMENT_LEVEL);
            if self.is_at_stop(parser) {
                if is_sequence {
                    parser.wrap(start, SEQUENCE);
                }
                return has_item || is_sequence;
            }
            is_sequence = true;
            if has_item && starts_operand(parser.current()) && parser.starts_line() {
                self.missing_semicolon(parser);
            } else if !parser.at(SEMICOLON) {
                let is_closer = parser.at(R_PAREN);
                self.skip_unexpected(parser);
                if is_closer {
                    parser.bump_into(ERROR);
                }
                self.skip_item(parser);
                has_item = true;
            }
            let range = parser.range();
            if parser.eat(SEMICOLON)
                && (!has_item
                    || (self.is_at_stop(parser)
                        && !parser.at(END)
                        && !self.has_left_bracket(parser)))
            {
                self.spare_semicolon(parser, range);
            }
            self.has_failed &= self.is_at_stop(parser);
        }
    }

    /// An atom, with its arguments if it is a name. Returns the kind of its node.
    fn callable(&mut self, parser: &mut Parser) -> Option<Kind> {
        let start = parser.mark();
        let kind = match parser.current() {
            NUMBER => LITERAL,
            NAME => NAME_REF,
            STRING | OPEN_STRING => TEMPLATE,
            L_PAREN => PAREN,
            L_BRACE => COMPUTED_NAME,
            _ => return None,
        };
        match kind {
            TEMPLATE => self.template(parser),
            PAREN => self.enclosed(parser, R_PAREN, Aster::list),
            COMPUTED_NAME => self.enclosed(parser, R_BRACE, Aster::list),
            _ => parser.bump(),
        }
        parser.wrap(start, kind);
        if !(matches!(kind, NAME_REF | COMPUTED_NAME) && parser.at(L_PAREN)) {
            return Some(kind);
        }
        self.arguments(parser);
        parser.wrap(start, CALL);
        Some(CALL)
    }

    fn arguments(&mut self, parser: &mut Parser) {
        let start = parser.mark();
        self.enclosed(parser, R_PAREN, |aster, parser| {
            aster.items(parser);
            true
        });
        parser.wrap(start, ARGUMENTS);
    }

    fn enclosed(
        &mut self,
        parser: &mut Parser,
        closer: Kind,
        content: fn(&mut Aster, &mut Parser) -> bool,
    ) {
        let opener = parser.range();
        parser.bump();
        self.closers.push(closer);
        let is_suspect = (self.has_spare_closer
            || self.first_open.is_some_and(|it| it <= opener.start()))
            && self.is_splice_broken.is_none();
        let indent = is_suspect.then(|| parser.indent(opener.start()));
        let outer = std::mem::replace(&mut self.indent, indent);
        let has_content = content(self, parser);
        let is_closed = !self.has_left_bracket(parser) && parser.eat(closer);
        self.indent = outer;
        self.closers.pop();
        if !is_closed {
            self.unclosed(parser, opener, closer);
        } else if !has_content {
            let message = "ASTER needs a value between these brackets. It has no empty list.";
            self.fail(parser, SYNTAX_ERROR, opener.cover(parser.previous_range()), message, None);
        }
    }

    fn template(&mut self, parser: &mut Parser) {
        let quote = parser.text().chars().next();
        loop {
            if parser.at(OPEN_STRING) {
                (self.has_failed, self.has_lost_text) = (true, true);
            }
            if matches!(parser.current(), STRING | OPEN_STRING) {
                parser.bump();
            }
            if !parser.at(SPLICE_START) {
                return;
            }
            self.splice(parser, quote);
        }
    }

    fn splice(&mut self, parser: &mut Parser, quote: Option<char>) {
        let (start, opener) = (parser.mark(), parser.range());
        parser.bump();
        let closers = std::mem::replace(&mut self.closers, vec![SPLICE_END]);
        let outer = self.is_splice_broken.replace(false);
        let has_content = self.list(parser);
        let is_broken = std::mem::replace(&mut self.is_splice_broken, outer) == Some(true);
        self.closers = closers;
        parser.eat(SPLICE_END);
        parser.wrap(start, SPLICE);
        if is_broken || !has_content {
            self.broken_splice(parser, opener.cover(parser.previous_range()), quote);
        }
    }
}

pub(super) fn starts_operand(kind: Kind) -> bool {
    matches!(kind, NUMBER | NAME | STRING | OPEN_STRING | L_PAREN | L_BRACE)
        || matches!(kind, NOT | RETURN | BREAK | CONTINUE)
}
