//! Statements and expressions. A statement reports only its first fault.

use rowan::{TextRange, TextSize};
use rustc_hash::FxHashSet;

use super::foreign::{self, Advice};
use super::*;
use crate::kind::{
    ARGUMENTS, CALL, COMMA, END, ERROR, L_PAREN, LITERAL, NAME, NAME_REF, NUMBER, PAREN, R_PAREN,
    STRING, TEXT,
};
use crate::parser::Parser;
use crate::pratt::Expressions;
use crate::quote::quote;
use crate::{Edit, Fix};

const SYNTAX_ERROR: &str = "syntax-error";

/// The host chooses the level of its operators, so any level will do to read past one.
static UNLISTED: Operator = Operator::new(PRODUCT_LEVEL, Left, HOST_OPERATOR, &[]);

pub(super) fn file(parser: &mut Parser) {
    let mut reader = Reader { unclosed: unclosed_brackets(parser), ..Reader::default() };
    while !parser.at(END) {
        if parser.at(SEMICOLON) {
            reader.has_reported = false;
            reader.extra_semicolon(parser);
            continue;
        }
        reader.statement(parser);
        if parser.eat(SEMICOLON) && parser.at(END) {
            trailing_semicolon(parser);
        }
    }
}

#[derive(Default)]
struct Reader {
    /// In lower case. After one of them, `(` starts a factor and not the arguments of a call.
    assigned: FxHashSet<String>,
    /// The name on the left of each assignment whose right side is being read.
    targets: Vec<Option<String>>,
    /// Where the brackets that nothing closes stand, in order. A `;` ends what they hold.
    unclosed: Vec<TextSize>,
    /// The kind of the last token of the last operand.
    previous: Option<Kind>,
    has_reported: bool,
}

impl Reader {
    fn statement(&mut self, parser: &mut Parser) {
        let start = parser.mark();
        self.has_reported = false;
        loop {
            let is_complete = self.expression(parser);
            if matches!(parser.current(), SEMICOLON | END) {
                break;
            }
            if is_complete && starts_operand(parser.current()) {
                self.missing_semicolon(parser);
                break;
            }
            self.stray_token(parser);
        }
        parser.wrap(start, STATEMENT);
    }

    /// Reads what stands between brackets or commas, and returns whether there is anything.
    fn sequence(&mut self, parser: &mut Parser, is_closed: bool) -> bool {
        let start = parser.mark();
        let (mut is_found, mut is_sequence) = (false, false);
        loop {
            let is_complete = self.expression(parser);
            is_found |= is_complete;
            match parser.current() {
                COMMA | END => break,
                kind if is_closer(kind) => break,
                SEMICOLON if !is_closed => break,
                SEMICOLON if !is_complete => self.extra_semicolon(parser),
                SEMICOLON => {
                    is_sequence = true;
                    parser.bump();
                    if parser.at(COMMA) || is_closer(parser.current()) {
                        trailing_semicolon(parser);
                    }
                }
                kind if starts_operand(kind) && !is_closed => break,
                kind if starts_operand(kind) => self.missing_semicolon(parser),
                _ => self.stray_token(parser),
            }
        }
        if is_sequence {
            parser.wrap(start, SEQUENCE);
        }
        is_found
    }

    /// Reads a `PAREN`, `LIST` or `ARGUMENTS` from its opening bracket on.
    fn bracketed(&mut self, parser: &mut Parser, kind: Kind) {
        let (start, opener, written) = (parser.mark(), parser.range(), parser.text());
        let closer = lexer::closer_of(written);
        let is_closed = self.unclosed.binary_search(&opener.start()).is_err();
        parser.bump();
        let mut is_filled = self.sequence(parser, is_closed);
        if !is_filled && kind == PAREN && is_closed {
            self.fail(parser, opener, "These parentheses need a value between them.", None);
        }
        while parser.at(COMMA) {
            let comma = parser.range();
            if kind == PAREN {
                self.misplaced_comma(parser);
            }
            parser.bump();
            let had_value = std::mem::replace(&mut is_filled, self.sequence(parser, is_closed));
            if !(had_value && is_filled) && is_closed {
                let fix = Fix::offered("Remove the comma", [Edit::delete(comma)]);
                self.fail(parser, comma, "`,` needs a value on each side.", Some(fix));
            }
        }
        if !is_closer(parser.current()) {
            let end = Edit::insert(parser.previous_range().end(), closer);
            let fix = Fix::offered(format!("Add `{closer}`"), [end]);
            let message = format!("This `{written}` is never closed. Add `{closer}`.");
            self.fail(parser, opener, message, Some(fix));
        } else {
            if !parser.text().starts_with(closer) {
                let (found, range) = (parser.text(), parser.range());
                let fix = Fix::write(range, &closer.to_string());
                let message = format!("`{found}` cannot close `{written}`. Write `{closer}`.");
                self.fail(parser, range, message, Some(fix));
            }
            parser.bump();
        }
        self.previous = Some(if kind == LIST { LIST_CLOSE } else { R_PAREN });
        parser.wrap(start, kind);
    }

    fn name(&mut self, parser: &mut Parser) {
        let (start, name) = (parser.mark(), parser.text());
        let is_call = parser.nth(1) == L_PAREN
            && !is_parameter(name)
            && !self.assigned.contains(&name.to_ascii_lowercase());
        parser.bump();
        if is_call {
            self.bracketed(parser, ARGUMENTS);
        }
        parser.wrap(start, if is_call { CALL } else { NAME_REF });
    }

    fn foreign_prefix(&mut self, parser: &mut Parser) {
        let (start, range, written) = (parser.mark(), parser.range(), parser.text());
        let had_reported = std::mem::replace(&mut self.has_reported, true);
        parser.bump_as(HOST_OPERATOR);
        let first = parser.range();
        let operand = self
            .expression_from(parser, PREFIX_LEVEL)
            .then(|| first.cover(parser.previous_range()));
        self.has_reported = had_reported;
        self.report(parser, "foreign-operator", range, || foreign::prefix(written, range, operand));
        parser.wrap(start, FOREIGN);
    }

    fn has_parenthesis_at_join(&self, parser: &Parser) -> bool {
        self.previous == Some(R_PAREN) || parser.at(L_PAREN)
    }

    fn stray_token(&mut self, parser: &mut Parser) {
        let (range, written) = (parser.range(), parser.text());
        match parser.current() {
            COMMA => self.misplaced_comma(parser),
            TEXT => self.report(parser, "unknown-character", range, || {
                let message = format!(
                    "The evaluator has no known use for {} outside a string. Write names with \
                     `A` to `Z`, digits and `_`.",
                    quote(written)
                );
                (message, None)
            }),
            kind if is_closer(kind) => {
                let fix = Fix::offered(format!("Remove `{written}`"), [Edit::delete(range)]);
                self.fail(parser, range, format!("This `{written}` closes nothing."), Some(fix));
            }
            _ => self.fail(parser, range, format!("`{written}` needs a value on its left."), None),
        }
        parser.bump_into(ERROR);
    }

    fn misplaced_comma(&mut self, parser: &mut Parser) {
        let message = "A comma stands only in a list or a call. Write a list as `{1, 2}`, a \
                       fraction as `1.5`, and `;` between statements.";
        self.report(parser, "misplaced-comma", parser.range(), || (message.into(), None));
    }

    fn extra_semicolon(&mut self, parser: &mut Parser) {
        let fix = Fix::safe("Remove the `;`", [Edit::delete(parser.range())]);
        self.fail(parser, parser.range(), "`;` needs a value on its left. Remove it.", Some(fix));
        parser.bump_into(ERROR);
    }

    fn missing_semicolon(&mut self, parser: &mut Parser) {
        let last = parser.previous_range();
        self.report(parser, "missing-semicolon", last, || {
            let fix = Fix::offered("Add `;`", [Edit::insert(last.end(), ";")]);
            ("A line break does not end a statement. Add `;` after this.".into(), Some(fix))
        });
    }

    fn fail(
        &mut self,
        parser: &mut Parser,
        range: TextRange,
        message: impl Into<String>,
        fix: Option<Fix>,
    ) {
        self.report(parser, SYNTAX_ERROR, range, || (message.into(), fix));
    }

    fn report(
        &mut self,
        parser: &mut Parser,
        code: &'static str,
        range: TextRange,
        advice: impl FnOnce() -> Advice,
    ) {
        if !std::mem::replace(&mut self.has_reported, true) {
            let (message, fix) = advice();
            parser.error(code, range, message, fix);
        }
    }
}

impl Expressions for Reader {
    fn operand(&mut self, parser: &mut Parser) -> bool {
        let kind = parser.current();
        if !starts_operand(kind) && !matches!(kind, HOST_OPERATOR | PLUS) {
            return false;
        }
        self.previous = Some(kind);
        match kind {
            L_PAREN => self.bracketed(parser, PAREN),
            LIST_OPEN => self.bracketed(parser, LIST),
            NAME if parser.text().eq_ignore_ascii_case("not") && parser.nth(1) == NAME => {
                self.foreign_prefix(parser);
            }
            NAME => self.name(parser),
            HOST_OPERATOR | PLUS => self.foreign_prefix(parser),
            OPEN_STRING => {
                let message = "This string is never closed. Add a quote at its end, and write \
                               `\\\\` for a backslash before that.";
                self.fail(parser, parser.range(), message, None);
                parser.bump_into(LITERAL);
            }
            _ => parser.bump_into(LITERAL),
        }
        true
    }

    fn missing_operand(&mut self, parser: &mut Parser, range: TextRange) {
        // The character that stands in the operand's place is reported next, and says more.
        if !parser.at(TEXT) {
            let message = format!("{} needs a value on its right.", quote(parser.slice(range)));
            self.fail(parser, range, message, None);
        }
    }

    fn infix(&mut self, parser: &Parser) -> Option<&'static Operator> {
        match parser.current() {
            SEMICOLON => None,
            HOST_OPERATOR => Some(&UNLISTED),
            NAME if is_operator_word(parser.text()) && starts_operand(parser.nth(1)) => {
                Some(&UNLISTED)
            }
            kind if starts_operand(kind) => {
                let gap = TextRange::new(parser.previous_range().end(), parser.range().start());
                let is_product =
                    self.has_parenthesis_at_join(parser) && !is_assignment(parser.nth(1));
                let is_new_line = parser.slice(gap).contains(['\n', '\r']);
                parser.grammar.operator(IMPLIED, false).filter(|_| is_product || !is_new_line)
            }
            kind => parser.grammar.operator(kind, false),
        }
    }

    fn bump_operator(&mut self, parser: &mut Parser, operator: &'static Operator) {
        let range = parser.range();
        match operator.token {
            IMPLIED if self.has_reported || self.has_parenthesis_at_join(parser) => {}
            // A lone quote is the likelier fault.
            IMPLIED if parser.at(OPEN_STRING) => {}
            IMPLIED => {
                let advice = foreign::missing_operator(parser);
                self.report(parser, "missing-operator", range, || advice);
            }
            HOST_OPERATOR => {
                let advice = foreign::infix(parser, self.previous.unwrap_or(END));
                self.report(parser, "foreign-operator", range, || advice);
                parser.bump_as(HOST_OPERATOR);
            }
            token => {
                if is_assignment(token) {
                    let target = parser.slice(parser.previous_range());
                    self.targets.push(is_name(target).then(|| target.to_ascii_lowercase()));
                }
                parser.bump();
            }
        }
    }

    fn right_operand(
        &mut self,
        parser: &mut Parser,
        operator: &'static Operator,
        level: u8,
    ) -> bool {
        let is_found = self.expression_from(parser, level);
        if is_assignment(operator.token) {
            self.assigned.extend(self.targets.pop().flatten());
        }
        is_found
    }
}

fn starts_operand(kind: Kind) -> bool {
    matches!(kind, NUMBER | STRING | OPEN_STRING | NAME | L_PAREN | LIST_OPEN)
}

fn is_closer(kind: Kind) -> bool {
    matches!(kind, R_PAREN | LIST_CLOSE)
}

fn unclosed_brackets(parser: &Parser) -> Vec<TextSize> {
    let mut open = Vec::new();
    for (kind, text) in parser.ahead() {
        if matches!(kind, L_PAREN | LIST_OPEN) {
            open.push(foreign::range_of(parser, text).start());
        } else if is_closer(kind) {
            open.pop();
        }
    }
    open
}

/// It does not keep the statement from being evaluated, so it does not count as its fault.
fn trailing_semicolon(parser: &mut Parser) {
    let range = parser.previous_range();
    let message = "`;` stands between two expressions, so the evaluator may reject one at the \
                   end. Remove it.";
    let fix = Fix::safe("Remove the `;`", [Edit::delete(range)]);
    parser.error("trailing-semicolon", range, message, Some(fix));
}
