//! Expressions, and the wording of their syntax errors.

use rowan::TextRange;

use super::tokens::CURLY_QUOTES;
use super::*;
use crate::kind::{
    ARGUMENTS, CALL, COMMA, END, L_PAREN, LITERAL, NAME, NAME_REF, NUMBER, PAREN, PREFIX, R_PAREN,
    STRING,
};
use crate::parser::Parser;
use crate::pratt::Expressions;
use crate::quote::quote;
use crate::{Edit, Fix};

pub(super) struct Expression;

impl Expressions for Expression {
    fn operand(&mut self, parser: &mut Parser) -> bool {
        let start = parser.mark();
        let kind = match parser.current() {
            NUMBER => {
                check_number(parser);
                parser.bump();
                LITERAL
            }
            // What a dot is meant to say depends on where it stands, so a rule reports it.
            DOT => {
                parser.bump();
                LITERAL
            }
            STRING => {
                joined_string(parser);
                LITERAL
            }
            NAME => {
                parser.bump();
                if parser.at(L_PAREN) {
                    self.arguments(parser);
                    CALL
                } else {
                    NAME_REF
                }
            }
            L_PAREN => {
                let open = parser.range();
                parser.bump();
                if !self.expression(parser) {
                    self.missing_operand(parser, open);
                }
                close(parser, open);
                PAREN
            }
            _ => return false,
        };
        parser.wrap(start, kind);
        true
    }

    fn missing_operand(&mut self, parser: &mut Parser, range: TextRange) {
        if parser.at(STRAY) {
            return report_unexpected(parser, "");
        }
        let message = format!("{} needs a value on its right.", quote(parser.slice(range)));
        report(parser, code::SYNTAX_ERROR, range, message, None);
    }

    fn bump_operator(&mut self, parser: &mut Parser, operator: &'static Operator) {
        let is_plus_sign = operator.token == PLUS && operator.is_prefix();
        if is_plus_sign || parser.text() != operator.spellings[0] {
            check_spelling(parser, operator);
        }
        parser.bump();
    }

    fn right_operand(
        &mut self,
        parser: &mut Parser,
        operator: &'static Operator,
        level: u8,
    ) -> bool {
        let (first, kind) = (parser.range(), parser.current());
        let is_signed_exponent = operator.token == POWER && kind == MINUS;
        let (code, what) = match kind {
            NOT if operator.level == COMPARISON_LEVEL => (code::IBM_ONLY, "a `NOT`"),
            NOT if operator.level > COMPARISON_LEVEL => (code::SYNTAX_ERROR, "a `NOT`"),
            MINUS if is_signed_exponent && parser.nth(1) == MINUS => (code::SYNTAX_ERROR, "a sign"),
            MINUS if is_signed_exponent && parser.nth(1) != NUMBER => (code::IBM_ONLY, "a sign"),
            _ => ("", ""),
        };
        let after = parser.previous_range();
        let found = if is_signed_exponent {
            // The sign belongs to the exponent alone: `4**-1**2` is `(4**-1)**2`.
            let start = parser.mark();
            parser.bump();
            if !self.expression_from(parser, level) {
                self.missing_operand(parser, first);
            }
            parser.wrap(start, PREFIX);
            true
        } else {
            self.expression_from(parser, level)
        };
        if !code.is_empty() {
            let operand = first.cover(parser.previous_range());
            let fix = Fix::safe("Add parentheses", Edit::surround(operand, "(", ")"));
            let after = quote(parser.slice(after));
            let message = format!("PSPP rejects {what} here after {after}. Add parentheses.");
            report(parser, code, first, message, Some(fix));
        }
        found
    }
}

impl Expression {
    pub(super) fn arguments(&mut self, parser: &mut Parser) {
        let (start, open) = (parser.mark(), parser.range());
        parser.bump();
        let (mut wants_more, mut gaps) = (!parser.at(R_PAREN), Vec::new());
        while wants_more {
            let before = parser.previous_range();
            if parser.at(NAME) && parser.nth(1) == TO && parser.nth(2) == NAME {
                let start = parser.mark();
                (0..3).for_each(|_| parser.bump());
                parser.wrap(start, VARIABLE_RANGE);
            } else if !self.expression(parser) {
                self.missing_operand(parser, before);
            }
            wants_more = parser.eat(COMMA);
            if !wants_more
                && matches!(parser.current(), NAME | NUMBER | STRING)
                && !is_misplaced(parser)
            {
                gaps.push(TextRange::new(parser.previous_range().end(), parser.range().end()));
                wants_more = true;
            }
        }
        missing_commas(parser, &gaps);
        close(parser, open);
        parser.wrap(start, ARGUMENTS);
    }
}

fn check_spelling(parser: &mut Parser, operator: &Operator) {
    let (written, range, usual) = (parser.text(), parser.range(), operator.spellings[0]);
    let respell = || {
        // A word needs blanks round it, and the symbols have none.
        let meant =
            if usual.starts_with(char::is_alphabetic) { operator.spellings[1] } else { usual };
        (meant, Fix::offered(format!("Write `{meant}`"), [Edit::replace(range, meant)]))
    };
    if written.starts_with('¬') {
        let (meant, fix) = respell();
        let message = format!("PSPP does not know `{written}`. Write `{meant}`.");
        report(parser, code::IBM_ONLY, range, message, Some(Fix { is_safe: true, ..fix }));
    } else if operator.is_prefix() && operator.token == PLUS {
        let fix = Fix::safe("Remove `+`", [Edit::delete(range)]);
        let message = "PSPP does not take `+` as a sign. Remove it.";
        report(parser, code::IBM_ONLY, range, message, Some(fix));
    } else if !operator.spellings.iter().any(|it| it.eq_ignore_ascii_case(written)) {
        let (meant, fix) = respell();
        let code =
            if written.is_ascii() { code::FOREIGN_OPERATOR } else { code::TYPOGRAPHIC_CHARACTER };
        let message =
            format!("`{written}` is not an operator, so the command is rejected. Write `{meant}`.");
        report(parser, code, range, message, Some(fix));
    }
}

/// Whether the word ahead is a foreign operator, or the target of an `IF` that lacks a `)`.
fn is_misplaced(parser: &Parser) -> bool {
    parser.nth(1) == EQ || foreign_word(parser.text()).is_some()
}

/// Each gap reaches from the end of one argument over the first token of the next.
fn missing_commas(parser: &mut Parser, gaps: &[TextRange]) {
    const MOST_MENDED: usize = 500;
    let Some(&gap) = gaps.first() else { return };
    let next = parser.slice(gap).trim_start();
    let range = TextRange::new(gap.end() - rowan::TextSize::of(next), gap.end());
    let fix = Fix::offered("Add the commas", gaps.iter().map(|it| Edit::insert(it.start(), ",")));
    let message = format!("A comma must stand before {}, between the arguments.", quote(next));
    report(parser, code::SYNTAX_ERROR, range, message, (gaps.len() <= MOST_MENDED).then_some(fix));
}

fn close(parser: &mut Parser, open: TextRange) {
    if parser.eat(R_PAREN) {
        return;
    }
    if matches!(parser.current(), END | FULL_STOP) || parser.at(NAME) && parser.nth(1) == EQ {
        let fix = Fix::offered("Add `)`", [Edit::insert(parser.previous_range().end(), ")")]);
        let message = "This `(` is never closed, so the command is rejected. Add `)`.";
        return report(parser, code::SYNTAX_ERROR, open, message, Some(fix));
    }
    report_unexpected(parser, "");
    parser.skip_until(|it| matches!(it.current(), R_PAREN | FULL_STOP));
    parser.eat(R_PAREN);
}

fn check_number(parser: &mut Parser) {
    let text = parser.text();
    if text.ends_with(['e', 'E', '+', '-']) {
        let message = format!(
            "The `E` in {} starts an exponent, which has no digits. Add them, or put a blank before the `E`.",
            quote(text)
        );
        report(parser, code::SYNTAX_ERROR, parser.range(), message, None);
    }
}

/// Strings with `+` between them are one literal.
fn joined_string(parser: &mut Parser) {
    loop {
        check_string(parser, parser.range());
        parser.bump();
        if !(parser.at(PLUS) && parser.nth(1) == STRING) {
            return;
        }
        parser.bump();
    }
}

/// Checks the quotes in the rest of a command that has no expression.
pub(super) fn check_strings(parser: &mut Parser) {
    let is_odd = |text: &str| {
        text.starts_with(CURLY_QUOTES)
            || text.ends_with(CURLY_QUOTES)
            || string_value(text).is_err()
    };
    let is_faulty = |&(kind, range): &(_, TextRange)| match kind {
        STRING => is_odd(parser.slice(range)),
        kind => kind == STRAY && parser.slice(range).starts_with(CURLY_QUOTES),
    };
    let faulty: Vec<_> = parser.ranges_ahead().filter(is_faulty).collect();
    for (kind, range) in faulty {
        match kind {
            STRING => check_string(parser, range),
            _ => {
                let message = "A curly quote does not make a string. Write `'`.";
                report(
                    parser,
                    code::TYPOGRAPHIC_CHARACTER,
                    range,
                    message,
                    Some(Fix::write(range, "'")),
                );
            }
        }
    }
}

fn check_string(parser: &mut Parser, range: TextRange) {
    let text = parser.slice(range);
    if text.starts_with(CURLY_QUOTES) || text.ends_with(CURLY_QUOTES) {
        let mut inner = text.chars();
        _ = (inner.next(), inner.next_back());
        let plain = format!("'{}'", inner.as_str().replace('\'', "''"));
        let message = format!("Curly quotes do not make a string. Write {}.", quote(&plain));
        let fix = Fix::offered("Use straight quotes", [Edit::replace(range, plain)]);
        report(parser, code::TYPOGRAPHIC_CHARACTER, range, message, Some(fix));
    } else if let Err(message) = string_value(text) {
        report(parser, code::SYNTAX_ERROR, range, message, None);
    }
}

fn foreign_word(word: &str) -> Option<&'static str> {
    if word == "%" || word.eq_ignore_ascii_case("MOD") {
        Some("For a remainder, write `MOD(a, b)`.")
    } else if word.eq_ignore_ascii_case("XOR") {
        Some("To ask whether just one of two conditions holds, write `(a) <> (b)`.")
    } else if word.eq_ignore_ascii_case("IN") {
        Some("To test for one of several values, write `ANY(x, 1, 2)`.")
    } else {
        None
    }
}

/// Reports the current token. `wanted` says what belongs there, if that is more than an operator.
pub(super) fn report_unexpected(parser: &mut Parser, wanted: &str) {
    let (text, range, previous) = (parser.text(), parser.range(), parser.previous_range());
    let (shown, before) = (quote(text), parser.slice(previous));
    let replace = |title: &str, with: &str| Some(Fix::offered(title, [Edit::replace(range, with)]));
    let is_after_digit = previous.end() == range.start() && before.parse::<u64>().is_ok();
    if let Some(advice) = foreign_word(text).filter(|_| parser.nth(1) != EQ) {
        let message = format!("{shown} is not an operator, so the command is rejected. {advice}");
        return report(parser, code::FOREIGN_OPERATOR, range, message, None);
    }
    let (message, fix) = match parser.current() {
        END | FULL_STOP => return report(parser, code::SYNTAX_ERROR, previous, wanted, None),
        STRAY if !text.is_ascii() => {
            let number = text.chars().next().map_or(0, u32::from);
            let message =
                format!("The character {shown} (U+{number:04X}) has no meaning here. Remove it.");
            return report(
                parser,
                code::TYPOGRAPHIC_CHARACTER,
                range,
                message,
                replace("Remove it", ""),
            );
        }
        STRAY if "[]{}".contains(text) => (format!("{shown} cannot group. Use `(` and `)`."), None),
        STRAY if text == ";" && parser.nth(1) == END => {
            ("A command ends with `.`, not with `;`.".into(), replace("Write `.`", "."))
        }
        STRAY => (format!("{shown} has no meaning in an expression."), None),
        COMMA if is_after_digit && parser.nth(1) == NUMBER => {
            ("A number takes a decimal point, never a comma.".into(), replace("Write `.`", "."))
        }
        R_PAREN if !matches!(before, "(" | ",") => {
            ("This `)` closes nothing. Remove it, or add a `(`.".into(), replace("Remove `)`", ""))
        }
        _ if !wanted.is_empty() => (format!("{shown} cannot stand here. {wanted}"), None),
        kind if kind == DOT || before.ends_with('.') => {
            let message =
                "A full stop ends a command only at the end of a line. Start a new line after it.";
            (message.into(), None)
        }
        NAME | NUMBER | STRING | L_PAREN => {
            (format!("An operator is missing between {} and {shown}.", quote(before)), None)
        }
        _ => (format!("{shown} cannot follow {}.", quote(before)), None),
    };
    report(parser, code::SYNTAX_ERROR, range, message, fix);
}

/// A command gets one message, as later faults mostly follow from the first.
pub(super) fn report(
    parser: &mut Parser,
    code: &'static str,
    range: TextRange,
    message: impl Into<String>,
    fix: Option<Fix>,
) {
    const MOST_SPELLINGS: usize = 32;
    let errors = parser.errors();
    let is_spelling = |code| {
        matches!(code, code::IBM_ONLY | code::FOREIGN_OPERATOR | code::TYPOGRAPHIC_CHARACTER)
    };
    let is_wanted = match errors.last() {
        None => true,
        Some(_) if is_spelling(code) && errors.len() >= MOST_SPELLINGS => false,
        Some(last) if last.code == code::IBM_ONLY => true,
        // A spelling that has a fix is read as what was meant, so nothing follows from it.
        Some(last) => is_spelling(last.code) && is_spelling(code) && !last.fixes.is_empty(),
    };
    if is_wanted {
        parser.error(code, range, message, fix);
    }
}
