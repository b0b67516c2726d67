//! The nodes of substitutions and expressions.

use rowan::TextRange;

use super::*;
use crate::kind::{ARGUMENTS, CALL, COMMA, ERROR, L_PAREN, LITERAL, NAME, NUMBER, PAREN, R_PAREN};
use crate::kind::{Class, END, Kind, STRING, TEXT};
use crate::parser::Parser;
use crate::pratt::Expressions;

const GIVES_ZERO: &str = "Asterisk reports a syntax error and takes 0.";

/// Parses text with substitutions into an `ARGUMENTS` node, if there is any.
pub(super) fn arguments(parser: &mut Parser) {
    template_node(parser, ARGUMENTS);
}

pub(super) fn unfinished(parser: &mut Parser) {
    while !parser.at(END) {
        with_calls(parser);
        parser.bump();
    }
}

/// Parses text up to a `)` that it has not opened.
fn with_calls(parser: &mut Parser) {
    loop {
        template(parser, TEXT);
        let mark = parser.mark();
        if parser.eat(L_PAREN) {
            parser.nested(with_calls);
            parser.eat(R_PAREN);
            parser.wrap(mark, ARGUMENTS);
        } else if !parser.eat(COMMA) {
            return;
        }
    }
}

fn template_node(parser: &mut Parser, kind: Kind) {
    if parser.at(TEXT) || opens_substitution(parser.current()) {
        let mark = parser.mark();
        template(parser, TEXT);
        parser.wrap(mark, kind);
    }
}

/// Parses what stands between `${` and `}`.
fn variable(parser: &mut Parser) {
    while parser.eat(VARIABLE_NAME) {}
    template_node(parser, COMPUTED_NAME);
    if parser.eat(FUNCTION_OPEN) {
        arguments(parser);
        parser.eat(FUNCTION_CLOSE);
    }
    rest_of_variable(parser);
    let mark = parser.mark();
    if parser.eat(SLICE_COLON) {
        template_node(parser, OFFSET);
        if parser.eat(SLICE_COLON) {
            template_node(parser, LENGTH);
        }
        rest_of_variable(parser);
        parser.wrap(mark, SLICE);
    }
}

/// What follows the last `)` of a call. In an unfinished line, the call too.
fn rest_of_variable(parser: &mut Parser) {
    if std::ptr::eq(parser.grammar, &UNFINISHED) {
        with_calls(parser);
        while parser.eat(R_PAREN) {
            with_calls(parser);
        }
    }
    template(parser, TEXT);
}

/// Parses an expression into an `IMPLICIT` node, if there is any.
pub(super) fn implicit(parser: &mut Parser) {
    if belongs_to_expression(parser) {
        let mark = parser.mark();
        body(parser);
        parser.wrap(mark, IMPLICIT);
    }
}

fn template(parser: &mut Parser, text: Kind) {
    while parser.eat(text) || substitution(parser) {}
}

fn substitution(parser: &mut Parser) -> bool {
    let mark = parser.mark();
    if parser.eat(VARIABLE_OPEN) {
        parser.nested(variable);
        parser.eat(VARIABLE_CLOSE);
        parser.wrap(mark, VARIABLE);
    } else if parser.eat(EXPRESSION_OPEN) {
        parser.nested(body);
        parser.eat(EXPRESSION_CLOSE);
        parser.wrap(mark, EXPRESSION);
    } else {
        return false;
    }
    true
}

fn body(parser: &mut Parser) {
    let mut body = Body { has_failed: false };
    if !body.expression(parser) && belongs_to_expression(parser) {
        let message = format!(
            "An expression cannot start with `{}`. Asterisk reports a syntax error and takes \
             empty text. Put a value before it, or quotes round it if it is text.",
            parser.text()
        );
        body.fail(parser, SYNTAX_ERROR, parser.range(), message);
    }
    body.leftovers(parser, false);
}

fn opens_substitution(kind: Kind) -> bool {
    matches!(kind, VARIABLE_OPEN | EXPRESSION_OPEN)
}

fn starts_value(kind: Kind) -> bool {
    matches!(kind, NUMBER | NAME | STRING | STRING_START | L_PAREN) || opens_substitution(kind)
}

fn belongs_to_expression(parser: &Parser) -> bool {
    let kind = parser.current();
    starts_value(kind)
        || matches!(kind, R_PAREN | COMMA)
        || parser.grammar.class(kind) == Class::Operator
}

/// Parses one token of the engine, as far as can be told before substitution.
fn value(parser: &mut Parser) -> bool {
    let mark = parser.mark();
    let is_part = |kind| matches!(kind, NUMBER | NAME) || opens_substitution(kind);
    if parser.at(STRING) {
        parser.bump_into(LITERAL);
    } else if parser.eat(STRING_START) {
        template(parser, STRING_MIDDLE);
        parser.eat(STRING_END);
        parser.wrap(mark, QUOTED);
    } else if is_part(parser.current()) {
        let is_word = !substitution(parser);
        if is_word {
            parser.bump();
        }
        let mut is_glued = false;
        while is_part(parser.current()) && parser.range().start() == parser.previous_range().end() {
            is_glued = true;
            if !substitution(parser) {
                parser.bump();
            }
        }
        if is_glued || is_word {
            parser.wrap(mark, if is_glued { GLUED } else { LITERAL });
        }
    } else {
        return false;
    }
    true
}

/// One `$[ ]`. Asterisk stops at its first error, and so do our reports.
struct Body {
    has_failed: bool,
}

impl Body {
    fn fail(&mut self, parser: &mut Parser, code: &'static str, range: TextRange, message: String) {
        if !std::mem::replace(&mut self.has_failed, true) {
            parser.error(code, range, message, None);
        }
    }

    /// Parses what follows the `(` of a group or call.
    fn parenthesised(&mut self, parser: &mut Parser, is_call: bool) {
        let open = parser.range();
        parser.bump();
        if !self.expression(parser) {
            let message = format!("`(` needs a value after it. {GIVES_ZERO}");
            self.fail(parser, SYNTAX_ERROR, open, message);
        }
        while is_call && parser.eat(COMMA) {
            self.expression(parser);
        }
        self.leftovers(parser, true);
        if !parser.eat(R_PAREN) {
            let message = format!("This `(` is never closed. {GIVES_ZERO} Add a `)`.");
            self.fail(parser, SYNTAX_ERROR, open, message);
        }
    }

    /// Keeps what cannot continue the expression in an `ERROR` node.
    fn leftovers(&mut self, parser: &mut Parser, is_in_parentheses: bool) {
        let (mark, mut depth, mut is_first) = (parser.mark(), 0, true);
        while belongs_to_expression(parser) {
            let (kind, range) = (parser.current(), parser.range());
            if kind == R_PAREN && depth == 0 && is_in_parentheses {
                break;
            }
            depth += i32::from(kind == L_PAREN) - i32::from(kind == R_PAREN);
            let follows_variable = parser.slice(parser.previous_range()) == "}";
            if !value(parser) {
                parser.bump();
            }
            if std::mem::take(&mut is_first) {
                let range = range.cover(parser.previous_range());
                self.report_leftover(parser, kind, range, follows_variable, is_in_parentheses);
            }
        }
        if !is_first {
            parser.wrap(mark, ERROR);
        }
    }

    fn report_leftover(
        &mut self,
        parser: &mut Parser,
        kind: Kind,
        range: TextRange,
        follows_variable: bool,
        is_in_parentheses: bool,
    ) {
        let effect = match is_in_parentheses {
            true => "reports a syntax error and takes 0",
            false => "reports a syntax error and uses only what stands before it",
        };
        let (code, message) = match kind {
            // A variable between two values may well hold their operator.
            VARIABLE_OPEN
                if starts_value(parser.current()) || parser.slice(range).contains("}${") =>
            {
                return self.has_failed = true;
            }
            R_PAREN => (SYNTAX_ERROR, format!("This `)` closes nothing. Asterisk {effect}.")),
            COMMA => (
                SYNTAX_ERROR,
                format!(
                    "A comma belongs only in a call. Asterisk {effect}. Quote it if it is text."
                ),
            ),
            DOUBLE_COLON => {
                (SYNTAX_ERROR, format!("`::` needs a `?` before it. Asterisk {effect}."))
            }
            _ if kind == VARIABLE_OPEN || follows_variable => (
                MISSING_OPERATOR,
                format!(
                    "No operator stands before this. Unless the variable is empty or holds one, \
                     Asterisk {effect}. Add an operator, or quote the text."
                ),
            ),
            _ => (
                SYNTAX_ERROR,
                format!(
                    "No operator stands before this. Asterisk {effect}. Add an operator, or quote \
                     the text."
                ),
            ),
        };
        self.fail(parser, code, range, message);
    }
}

impl Expressions for Body {
    fn operand(&mut self, parser: &mut Parser) -> bool {
        let mark = parser.mark();
        if parser.at(L_PAREN) {
            self.parenthesised(parser, false);
            parser.wrap(mark, PAREN);
        } else if !value(parser) {
            return false;
        } else if parser.at(L_PAREN) {
            let arguments = parser.mark();
            self.parenthesised(parser, true);
            parser.wrap(arguments, ARGUMENTS);
            parser.wrap(mark, CALL);
        }
        true
    }

    fn missing_operand(&mut self, parser: &mut Parser, range: TextRange) {
        let message = format!("`{}` needs a value on its right. {GIVES_ZERO}", parser.slice(range));
        self.fail(parser, SYNTAX_ERROR, range, message);
    }

    fn missing_separator(&mut self, parser: &mut Parser, range: TextRange) {
        let message = format!("This `?` has no `::`. {GIVES_ZERO} Write `condition ? a :: b`.");
        self.fail(parser, SYNTAX_ERROR, range, message);
    }
}
