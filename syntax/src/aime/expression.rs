//! Operands and their postfix forms.

use rowan::TextRange;

use super::declaration::replacement_for_c_type;
use super::recovery::{Aime, write};
use super::*;
use crate::kind::{
    ARGUMENTS, CALL, COMMA, END, L_PAREN, LITERAL, NAME, NAME_REF, NUMBER, PAREN, R_PAREN, STRING,
};
use crate::parser::Parser;
use crate::pratt::Expressions;
use crate::quote::quote;
use crate::{Edit, Fix};

const PREFIX_LEVEL: u8 = OPERATORS.rows[0].level;

impl Expressions for Aime {
    fn operand(&mut self, parser: &mut Parser) -> bool {
        let (mark, start) = (parser.mark(), parser.range());
        if !self.atom(parser) {
            return false;
        }
        loop {
            let (kind, opener) = (parser.current(), parser.range());
            match kind {
                L_PAREN | PICK => self.arguments(parser),
                BACKQUOTE => self.key(parser),
                L_BRACKET => {
                    parser.bump();
                    self.required_expression(parser);
                    self.close(parser, opener, R_BRACKET);
                }
                DOT => self.member(parser),
                PLUS | MINUS if parser.nth(1) == kind && !starts_operand(parser.nth(2)) => {
                    self.increment(parser, start);
                }
                _ => return true,
            }
            let node = match kind {
                L_PAREN | PICK => CALL,
                L_BRACKET | BACKQUOTE => INDEX,
                DOT => DOT_CALL,
                _ => FOREIGN,
            };
            parser.wrap(mark, node);
        }
    }

    fn missing_operand(&mut self, parser: &mut Parser, range: TextRange) {
        let both = range.cover(parser.range());
        let ours = match parser.slice(both) {
            "<>" | "!==" => "!=",
            "===" => "==",
            "=<" => "<=",
            "=>" => ">=",
            "->" => ".",
            _ => {
                let message = format!("`{}` needs a value on its right.", parser.slice(range));
                return self.missing(parser, range, message);
            }
        };
        let message = format!("aime does not know `{}`. Write `{ours}`.", parser.slice(both));
        self.fail(parser, "foreign-operator", both, message, Some(write(both, ours)));
    }

    fn missing_separator(&mut self, parser: &mut Parser, range: TextRange) {
        let message = "`?` needs `:` and a value for when the test fails.";
        self.missing(parser, range, message.into());
    }
}

impl Aime {
    pub(super) fn required_expression(&mut self, parser: &mut Parser) {
        if !self.expression(parser) {
            let range = parser.previous_range();
            let message = format!("aime expects a value after {}.", quote(parser.slice(range)));
            self.missing(parser, range, message);
        }
    }

    fn atom(&mut self, parser: &mut Parser) -> bool {
        let (mark, opener) = (parser.mark(), parser.range());
        match parser.current() {
            NUMBER => {
                self.check_number(parser);
                parser.bump_into(LITERAL);
            }
            CHARACTER => {
                self.check_quotes(parser, "'");
                parser.bump_into(LITERAL);
            }
            STRING => {
                while parser.at(STRING) {
                    self.check_quotes(parser, "\"");
                    parser.bump();
                }
                parser.wrap(mark, LITERAL);
            }
            NAME | TYPE => parser.bump_into(NAME_REF),
            L_PAREN if let Some(target) = cast_target(parser) => {
                self.cast(parser, target);
                parser.wrap(mark, FOREIGN);
            }
            L_PAREN => {
                parser.bump();
                self.required_expression(parser);
                self.close(parser, opener, R_PAREN);
                parser.wrap(mark, PAREN);
            }
            STAR | AMPERSAND if self.reports_pointer(parser) => {
                parser.bump();
                self.expression_from(parser, PREFIX_LEVEL);
                parser.wrap(mark, FOREIGN);
            }
            _ => return false,
        }
        true
    }

    fn key(&mut self, parser: &mut Parser) {
        let quote = parser.range();
        parser.bump();
        match parser.text().starts_with(|it: char| it.is_ascii_alphabetic() || it == '_') {
            true => {
                let mark = parser.mark();
                parser.bump_as(NAME);
                parser.wrap(mark, LITERAL);
            }
            false => self.missing(parser, quote, "A back quote needs a name after it.".into()),
        }
    }

    fn arguments(&mut self, parser: &mut Parser) {
        parser.eat(PICK);
        let (mark, opener) = (parser.mark(), parser.range());
        parser.bump();
        if self.expression(parser) || parser.at(COMMA) {
            if parser.previous_range() == opener {
                self.required_expression(parser);
            }
            while parser.eat(COMMA) {
                self.required_expression(parser);
            }
        }
        self.close(parser, opener, R_PAREN);
        parser.wrap(mark, ARGUMENTS);
    }

    fn member(&mut self, parser: &mut Parser) {
        let dot = parser.range();
        parser.bump();
        if !matches!(parser.current(), NAME | TYPE) {
            return self.missing(parser, dot, "`.` needs the name of a function after it.".into());
        }
        parser.bump_as(NAME);
        if matches!(parser.current(), L_PAREN | PICK) {
            self.arguments(parser);
        }
    }

    fn increment(&mut self, parser: &mut Parser, start: TextRange) {
        let (target, sign, first) =
            (start.cover(parser.previous_range()), parser.text(), parser.range());
        parser.bump();
        parser.bump();
        let (range, name) = (first.cover(parser.previous_range()), parser.slice(target));
        let name = if is_name(name) && name.len() < 40 { name } else { "x" };
        let message = format!("aime has no `{sign}{sign}`. Write `{name} {sign}= 1`.");
        // Within a larger expression the old value is wanted, which `+=` does not give.
        let fix = matches!(parser.current(), SEMICOLON | END).then(|| {
            let range = TextRange::new(target.end(), range.end());
            Fix::offered(
                format!("Write `{sign}= 1`"),
                [Edit::replace(range, format!(" {sign}= 1"))],
            )
        });
        self.fail(parser, "increment-operator", range, message, fix);
    }

    fn cast(&mut self, parser: &mut Parser, target: &str) {
        let opener = parser.range();
        (0..3).for_each(|_| parser.bump());
        let (range, value) = (opener.cover(parser.previous_range()), parser.range().start());
        self.expression_from(parser, PREFIX_LEVEL);
        let edits = [
            Edit::replace(TextRange::new(range.start(), value), format!("{target}(")),
            Edit::insert(parser.previous_range().end().max(value), ")"),
        ];
        let message = format!("aime has no casts. Convert with a call: `{target}(x)`.");
        let fix = Fix::offered(format!("Call `{target}`"), edits);
        self.fail(parser, "c-cast", range, message, Some(fix));
    }

    /// Returns whether the `*` or `&` at which an operand is due has been explained.
    fn reports_pointer(&mut self, parser: &mut Parser) -> bool {
        let (range, sign) = (parser.range(), parser.text());
        let both = parser.previous_range().cover(range);
        if parser.slice(both) == "**" {
            let message = "aime has no `**`. Write `pow(x, y)`, which gives a real.";
            self.fail(parser, "foreign-operator", both, message, None);
        } else if parser.nth(1) == NAME {
            let message = format!(
                "aime has no pointers, so it rejects `{sign}` here. Write the name alone: \
                 a parameter declared with `&` is passed by reference."
            );
            let fix = Fix::offered(format!("Remove `{sign}`"), [Edit::delete(range)]);
            self.fail(parser, "c-pointer", range, message, Some(fix));
        } else {
            return false;
        }
        true
    }

    fn check_number(&mut self, parser: &mut Parser) {
        let (range, text) = (parser.range(), parser.text());
        if literal::number(text).is_some() {
            return;
        }
        let binary = text.strip_prefix("0b").and_then(|it| u64::from_str_radix(it, 2).ok());
        // After `0x` an `f` is a digit.
        let suffixes = if text.contains(['x', 'X']) { "uUlL" } else { "uUlLfF" };
        let digits = text.trim_end_matches(|it| suffixes.contains(it));
        let (reason, ours) = if let Some(value) = binary {
            ("it has no binary literals", format!("{value:#x}"))
        } else if text.ends_with('.') {
            ("a point needs a digit after it", format!("{text}0"))
        } else if text.contains('E') && !text.contains(['x', 'X']) {
            ("an exponent starts with a small `e`", text.replace('E', "e"))
        } else {
            let suffix = match &text[digits.len()..] {
                it if it.contains(['u', 'U']) => "z",
                it if it.contains(['f', 'F']) && !digits.contains('.') => "r",
                _ => "",
            };
            (
                "its suffixes are `i` and `z` for whole numbers and `r` for reals",
                format!("{digits}{suffix}"),
            )
        };
        let fix =
            (ours.len() < 40 && literal::number(&ours).is_some()).then(|| write(range, &ours));
        let advice = fix.as_ref().map_or(String::new(), |it| format!(" {}.", it.title));
        let message = format!("aime rejects {}: {reason}.{advice}", quote(text));
        self.fail(parser, "invalid-number", range, message, fix);
    }

    fn check_quotes(&mut self, parser: &mut Parser, straight: &str) {
        let (range, text) = (parser.range(), parser.text());
        let is_quote = |it| "“”„‘’\"'".contains(it);
        let content = text.strip_prefix(is_quote).and_then(|it| it.strip_suffix(is_quote));
        let requoted = |title, quote: &str| {
            let content = content.filter(|it| !it.contains(quote))?;
            Some(Fix::offered(title, [Edit::replace(range, format!("{quote}{content}{quote}"))]))
        };
        if !text.starts_with(straight) {
            let message = format!("aime rejects typographic quotes. Write `{straight}`.");
            let fix = requoted("Write straight quotes", straight);
            return self.fail(parser, "typographic-character", range, message, fix);
        }
        match literal::quoted(text) {
            None => {
                let message = format!("This `{straight}` is never closed.");
                self.fail(
                    parser,
                    "syntax-error",
                    TextRange::at(range.start(), 1.into()),
                    message,
                    None,
                );
            }
            Some(it) if straight == "'" && it.bytes.len() != 1 => {
                let message = "Single quotes hold one byte. Write a text in double quotes.";
                self.fail(
                    parser,
                    "syntax-error",
                    range,
                    message,
                    requoted("Write double quotes", "\""),
                );
            }
            Some(_) => {}
        }
    }
}

fn starts_operand(kind: Kind) -> bool {
    matches!(kind, NAME | TYPE | NUMBER | CHARACTER | STRING | L_PAREN)
        || GRAMMAR.operator(kind, true).is_some()
}

/// The type to which `(real)n` would convert. `(real)(n)` is a call, and no cast.
fn cast_target<'t>(parser: &Parser<'t>) -> Option<&'t str> {
    let (kind, word) = parser.ahead().nth(1).filter(|_| parser.nth(2) == R_PAREN)?;
    match (kind, parser.nth(3)) {
        (TYPE, next) if next != L_PAREN && starts_operand(next) => Some(word),
        (NAME, NAME | NUMBER) => replacement_for_c_type(word),
        _ => None,
    }
}
