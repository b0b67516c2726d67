//! What the commands without expressions are made of: variable lists, values and formats.

use rowan::TextRange;

use super::expression::report;
use super::*;
use crate::kind::{COMMA, END, ERROR, Kind, L_PAREN, NAME, NUMBER, R_PAREN, STRING};
use crate::parser::Parser;
use crate::quote::quote;

/// Why a rule ends early.
pub(super) enum Stop {
    /// No system accepts the text. It holds the sentence that says what belongs there.
    Fault(&'static str),
    /// The text may be right, in a form that we do not know.
    Unknown,
}

pub(super) type Parsed = Result<(), Stop>;

pub(super) fn stop(parser: &Parser, wanted: &'static str) -> Stop {
    let before = parser.slice(TextRange::up_to(parser.range().start()));
    // A name may be a stand-in or a macro for anything, and in batch mode a line may start a command.
    let is_in_doubt = parser.at(NAME) && !at_word(parser, "INTO") || before.ends_with(['\n', '\r']);
    if is_in_doubt { Stop::Unknown } else { Stop::Fault(wanted) }
}

pub(super) fn report_fault(parser: &mut Parser, wanted: &str) {
    let (range, message) = match at_end(parser) {
        true => (parser.previous_range(), format!("The command ends too soon. {wanted}")),
        false => (parser.range(), format!("{} cannot stand here. {wanted}", quote(parser.text()))),
    };
    report(parser, code::SYNTAX_ERROR, range, message, None);
}

pub(super) fn at_end(parser: &Parser) -> bool {
    matches!(parser.current(), END | FULL_STOP)
}

pub(super) fn at_part_end(parser: &Parser) -> bool {
    at_end(parser) || parser.at(SLASH)
}

pub(super) fn at_word(parser: &Parser, word: &str) -> bool {
    parser.at(NAME) && is_word(parser.text(), word)
}

/// Bumps the current token as a keyword, if it is one of `words`.
pub(super) fn eat_word(parser: &mut Parser, words: &[&'static str]) -> Option<&'static str> {
    let word = words.iter().find(|it| at_word(parser, it))?;
    parser.bump_as(KEYWORD);
    Some(word)
}

pub(super) fn expect(parser: &mut Parser, kind: Kind, wanted: &'static str) -> Parsed {
    if parser.eat(kind) { Ok(()) } else { Err(stop(parser, wanted)) }
}

pub(super) fn close(parser: &mut Parser) -> Parsed {
    expect(parser, R_PAREN, "A `)` is needed.")
}

/// Makes a node of what `rule` reads, unless it stops early.
pub(super) fn node(
    parser: &mut Parser,
    kind: Kind,
    rule: impl FnOnce(&mut Parser) -> Parsed,
) -> Parsed {
    let start = parser.mark();
    rule(parser)?;
    parser.wrap(start, kind);
    Ok(())
}

/// One or more nodes, which slashes may divide. A fault costs only the part that has it.
pub(super) fn parts(
    parser: &mut Parser,
    kind: Kind,
    rule: impl Fn(&mut Parser) -> Parsed,
) -> Parsed {
    while parser.eat(SLASH) {}
    loop {
        let (start, before) = (parser.mark(), parser.range());
        match node(parser, kind, &rule) {
            Err(Stop::Fault(wanted)) => {
                report_fault(parser, wanted);
                while !at_part_end(parser) {
                    parser.bump();
                }
                if parser.range() != before {
                    parser.wrap(start, ERROR);
                }
            }
            other => other?,
        }
        parser.eat(COMMA);
        while parser.eat(SLASH) {}
        if at_end(parser) {
            return Ok(());
        }
    }
}

pub(super) fn variable_list(parser: &mut Parser) -> Parsed {
    if !matches!(parser.current(), NAME | ALL) {
        return Err(stop(parser, "The name of a variable is needed."));
    }
    node(parser, VARIABLE_LIST, |parser| {
        while matches!(parser.current(), NAME | ALL) {
            let (start, may_start_range) = (parser.mark(), parser.at(NAME));
            parser.bump();
            if may_start_range && parser.eat(TO) {
                expect(parser, NAME, "The last variable must follow `TO`.")?;
                parser.wrap(start, VARIABLE_RANGE);
            }
            parser.eat(COMMA);
        }
        Ok(())
    })
}

/// A number, a string, or one of `words`.
pub(super) fn constant(parser: &mut Parser, words: &[&'static str]) -> Parsed {
    node(parser, CONSTANT, |parser| {
        if parser.eat(STRING) {
            while parser.at(PLUS) && parser.nth(1) == STRING {
                (0..2).for_each(|_| parser.bump());
            }
        } else if eat_word(parser, words).is_none() {
            parser.eat(MINUS);
            parser.eat(PLUS);
            expect(parser, NUMBER, "A number or a quoted string is needed.")?;
        }
        Ok(())
    })
}

pub(super) fn eat_number(parser: &mut Parser) -> bool {
    let found = parser.at(NUMBER);
    if found {
        parser.bump_into(CONSTANT);
    }
    found
}

/// Values and ranges, up to a `=` or a `)`.
pub(super) fn value_list(parser: &mut Parser) -> Parsed {
    const WORDS: &[&str] = &["SYSMIS", "MISSING", "ELSE", "CONVERT", "LO", "LOWEST"];
    let is_over = |it: &Parser| matches!(it.current(), EQ | R_PAREN) || at_end(it);
    if is_over(parser) {
        return Ok(());
    }
    node(parser, VALUE_LIST, |parser| {
        while !is_over(parser) {
            let start = parser.mark();
            constant(parser, WORDS)?;
            if eat_word(parser, &["THRU"]).is_some() {
                constant(parser, &["HI", "HIGHEST"]).map_err(|it| match it {
                    Stop::Fault(_) => {
                        Stop::Fault("The highest value of the range, or `HI`, must follow `THRU`.")
                    }
                    unknown => unknown,
                })?;
                parser.wrap(start, VALUE_RANGE);
            }
            parser.eat(COMMA);
        }
        Ok(())
    })
}

pub(super) fn format(parser: &mut Parser) -> Parsed {
    node(parser, FORMAT, |it| expect(it, NAME, "A format such as `F8.2` or `A20` is needed."))
}

pub(super) fn format_in_parentheses(parser: &mut Parser) -> Parsed {
    expect(parser, L_PAREN, "A format in parentheses is needed, such as `(F8.2)` or `(A20)`.")?;
    format(parser)?;
    close(parser)
}
