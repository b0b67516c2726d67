//! What the commands without expressions are made of: variable lists, values and formats.

use rowan::TextRange;

use super::expression::report;
use super::*;
use crate::Fix;
use crate::kind::{COMMA, END, ERROR, Kind, L_PAREN, NAME, NUMBER, R_PAREN, STRING};
use crate::parser::Parser;
use crate::quote::quote;

/// Why a rule ends early.
pub(super) enum Stop {
    /// No system accepts the text. It holds the sentence that says what belongs there.
    Fault(&'static str),
    /// The same, but IBM SPSS may let it pass.
    Undocumented(&'static str),
    /// The text may be right, in a form that we do not know.
    Unknown,
}

pub(super) type Parsed = Result<(), Stop>;

pub(super) fn stop(parser: &Parser, wanted: &'static str) -> Stop {
    let before = parser.slice(TextRange::up_to(parser.range().start()));
    // In batch mode a line may start a command.
    let may_be_command = before.ends_with(['\n', '\r']) && full_name(parser.text()).is_some();
    if may_be_command { Stop::Unknown } else { Stop::Fault(wanted) }
}

/// For a fault that IBM SPSS may let pass.
pub(super) fn undocumented(stop: Stop) -> Stop {
    if let Stop::Fault(wanted) = stop { Stop::Undocumented(wanted) } else { stop }
}

pub(super) fn report_stop(parser: &mut Parser, stop: &Stop) {
    let (code, wanted) = match stop {
        Stop::Fault(wanted) => (code::SYNTAX_ERROR, wanted),
        Stop::Undocumented(wanted) => (code::UNDOCUMENTED_SYNTAX, wanted),
        Stop::Unknown => return,
    };
    let (range, message) = match at_end(parser) {
        true => (parser.previous_range(), format!("The command ends too soon. {wanted}")),
        false => (parser.range(), format!("{} cannot stand here. {wanted}", quote(parser.text()))),
    };
    let fix = (*wanted == THRU_WANTED).then(|| Fix::write(range, "THRU"));
    report(parser, code, range, message, fix);
}

const THRU_WANTED: &str = "A range of values is written with `THRU`.";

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
            Err(stop @ Stop::Fault(_)) => {
                report_stop(parser, &stop);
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
    names(parser, VARIABLE_LIST, |_| false)
}

/// A list that `is_over` may end before any name but the first.
pub(super) fn names(parser: &mut Parser, kind: Kind, is_over: fn(&Parser) -> bool) -> Parsed {
    if !matches!(parser.current(), NAME | ALL) {
        return Err(stop(parser, "The name of a variable is needed."));
    }
    node(parser, kind, |parser| {
        while matches!(parser.current(), NAME | ALL) {
            let (start, may_start_range) = (parser.mark(), parser.at(NAME));
            parser.bump();
            if may_start_range && parser.eat(TO) {
                expect(parser, NAME, "The last variable must follow `TO`.")?;
                parser.wrap(start, VARIABLE_RANGE);
            }
            parser.eat(COMMA);
            if is_over(parser) {
                break;
            }
        }
        Ok(())
    })
}

/// The same, or a name, which must be a stand-in of `DO REPEAT`.
pub(super) fn constant_or_name(parser: &mut Parser, words: &[&'static str]) -> Parsed {
    let is_keyword = words.iter().chain(&["INTO", "THRU", "THROUGH"]).any(|it| at_word(parser, it));
    match parser.at(NAME) && !is_keyword {
        true => parser.bump_into(CONSTANT),
        false => constant(parser, words)?,
    }
    Ok(())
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
    const WORDS: &[&str] = &["SYSMISSING", "MISSING", "ELSE", "CONVERT", "LO", "LOWEST"];
    let is_over = |it: &Parser| matches!(it.current(), EQ | R_PAREN) || at_end(it);
    if is_over(parser) {
        return Ok(());
    }
    node(parser, VALUE_LIST, |parser| {
        while !is_over(parser) {
            let start = parser.mark();
            constant_or_name(parser, WORDS)?;
            if parser.at(TO) {
                return Err(Stop::Fault(THRU_WANTED));
            }
            if eat_word(parser, &["THRU", "THROUGH"]).is_some() {
                constant_or_name(parser, &["HI", "HIGHEST"]).map_err(|it| match it {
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

pub(super) fn file_name(parser: &mut Parser) -> Parsed {
    node(parser, FILE_NAME, |parser| match parser.current() {
        STRING => constant(parser, &[]),
        STAR => expect(parser, STAR, ""),
        NAME => {
            parser.bump_as(crate::kind::TEXT);
            Ok(())
        }
        _ => Err(stop(parser, "The name of a file is needed, in quotes.")),
    })
}
