//! The commands that are lists of variables, with something said about each.

use super::parts::*;
use super::*;
use crate::kind::{COMMA, ERROR, Kind, L_PAREN, NAME, NUMBER, R_PAREN, STRING};
use crate::parser::Parser;

/// Reads the arguments of `command`, if it is one of these.
pub(super) fn arguments(parser: &mut Parser, command: Kind, name: &str) {
    let specifications = |parser: &mut Parser, rest: fn(&mut Parser) -> Parsed| {
        parts(parser, SPECIFICATION, |it| variable_list(it).and_then(|()| rest(it)))
    };
    let parsed =
        match command {
            DO_REPEAT => parts(parser, STAND_IN, stand_in),
            RECODE => parts(parser, RECODING, recoding),
            COUNT => parts(parser, COUNTING, counting),
            DATA_LIST => data_list::data_list(parser),
            STRING_DECLARATION | FORMATS => specifications(parser, format_in_parentheses),
            NUMERIC_DECLARATION => specifications(parser, |it| {
                if it.at(L_PAREN) { format_in_parentheses(it) } else { Ok(()) }
            }),
            VECTOR => parts(parser, VECTOR_DEFINITION, vector),
            RENAME_VARIABLES => parts(parser, RENAMING, renaming),
            DELETE_VARIABLES | LEAVE => variable_list(parser),
            MISSING_VALUES => specifications(parser, values_in_parentheses),
            // IBM SPSS may take labels without quotes too, and those may hold anything.
            VARIABLE_LABELS => specifications(parser, |it| label(it).map_err(undocumented)),
            VALUE_LABELS | ADD_VALUE_LABELS => {
                specifications(parser, |it| value_labels(it).map_err(undocumented))
            }
            ELSE | END_IF | BREAK | TEMPORARY | END_CASE | INPUT_PROGRAM => Ok(()),
            ALTER_TYPE => parts(parser, SPECIFICATION, |it| {
                match at_word(it, "PRINT") && it.nth(1) != L_PAREN {
                    true => {
                        while !at_part_end(it) {
                            it.bump();
                        }
                        Ok(())
                    }
                    false => variable_list(it).and_then(|()| conversion(it)),
                }
            }),
            SORT_CASES => {
                parser.eat(BY);
                let key = |it: &mut Parser| match it.nth(1) {
                    // A subcommand.
                    EQ => Err(Stop::Unknown),
                    _ => variable_list(it).and_then(|()| direction(it)),
                };
                parts(parser, SPECIFICATION, key)
            }
            SET => return settings(parser),
            _ => match subcommands::of(name) {
                Some(syntax) => syntax.parse(parser),
                None => return,
            },
        };
    let parsed = parsed.and_then(|()| {
        if at_end(parser) { Ok(()) } else { Err(stop(parser, "The command should end here.")) }
    });
    let Err(reason) = parsed else { return };
    report_stop(parser, &reason);
    let start = parser.mark();
    parser.bump_rest();
    parser.wrap(start, if matches!(reason, Stop::Unknown) { UNPARSED } else { ERROR });
}

fn stand_in(parser: &mut Parser) -> Parsed {
    expect(parser, NAME, "The name of a stand-in is needed, as in `DO REPEAT v = a b c`.")?;
    expect(parser, EQ, "`=` and a list must follow the name of a stand-in.")?;
    if matches!(parser.current(), NAME | ALL) {
        variable_list(parser)?;
        // IBM SPSS lets names and values mix.
        return if at_part_end(parser) { Ok(()) } else { Err(Stop::Unknown) };
    }
    node(parser, VALUE_LIST, |parser| {
        loop {
            let start = parser.mark();
            constant(parser, &[])?;
            if parser.eat(TO) {
                constant(parser, &[])?;
                parser.wrap(start, VALUE_RANGE);
            }
            parser.eat(COMMA);
            if at_part_end(parser) {
                return Ok(());
            }
        }
    })
}

fn recoding(parser: &mut Parser) -> Parsed {
    variable_list(parser)?;
    if !parser.at(L_PAREN) {
        return Err(stop(parser, "A rule in parentheses is needed, such as `(1 = 0)`."));
    }
    while parser.at(L_PAREN) {
        let start = parser.mark();
        match mapping(parser) {
            Err(stop @ Stop::Fault(_)) => {
                report_stop(parser, &stop);
                while !(at_end(parser)
                    || parser.at(L_PAREN)
                    || at_word(parser, "INTO")
                    || parser.eat(R_PAREN))
                {
                    parser.bump();
                }
                parser.wrap(start, ERROR);
            }
            other => other.map(|()| parser.wrap(start, MAPPING))?,
        }
        parser.eat(COMMA);
    }
    eat_word(parser, &["INTO"]).map_or(Ok(()), |_| variable_list(parser))
}

fn mapping(parser: &mut Parser) -> Parsed {
    parser.bump();
    if matches!(parser.current(), EQ | R_PAREN) {
        return Err(stop(parser, "The values to replace come first, as in `(1 = 0)`."));
    }
    let is_conversion = at_word(parser, "CONVERT");
    value_list(parser)?;
    if !is_conversion {
        expect(parser, EQ, "`=` and the new value must follow the values to replace.")?;
        constant_or_name(parser, &["COPY", "SYSMISSING"])?;
    }
    close(parser)
}

fn counting(parser: &mut Parser) -> Parsed {
    expect(parser, NAME, "The variable to set is needed, as in `COUNT n = a b (1)`.")?;
    expect(parser, EQ, "`=` and the variables to count in must follow.")?;
    loop {
        node(parser, SPECIFICATION, |it| {
            variable_list(it).and_then(|()| values_in_parentheses(it))
        })?;
        parser.eat(COMMA);
        if at_part_end(parser) {
            return Ok(());
        }
    }
}

fn values_in_parentheses(parser: &mut Parser) -> Parsed {
    expect(parser, L_PAREN, "Values in parentheses are needed, such as `(8, 9)`.")?;
    value_list(parser)?;
    close(parser)
}

fn vector(parser: &mut Parser) -> Parsed {
    expect(parser, NAME, "The name of the vector is needed.")?;
    while parser.eat(COMMA) || parser.eat(NAME) {}
    if parser.eat(EQ) {
        return variable_list(parser);
    }
    expect(
        parser,
        L_PAREN,
        "Write `= first TO last`, or the number of new variables in parentheses.",
    )?;
    while parser.eat(COMMA) || eat_number(parser) || parser.at(NAME) && format(parser).is_ok() {}
    close(parser)
}

pub(super) fn renaming(parser: &mut Parser) -> Parsed {
    let has_parentheses = parser.eat(L_PAREN);
    let is_one_pair = !has_parentheses && parser.at(NAME) && parser.nth(1) == EQ;
    variable_list(parser)?;
    expect(parser, EQ, "`=` and the new names must follow the old names.")?;
    match is_one_pair && parser.at(NAME) {
        // Any further name belongs to the next pair.
        true => parser.bump_into(VARIABLE_LIST),
        false => variable_list(parser)?,
    }
    if has_parentheses { close(parser) } else { Ok(()) }
}

fn label(parser: &mut Parser) -> Parsed {
    match parser.at(STRING) {
        true => constant(parser, &[]),
        false => Err(stop(parser, "A label in quotes is needed.")),
    }
}

fn value_labels(parser: &mut Parser) -> Parsed {
    while !at_part_end(parser) {
        if parser.at(NAME) {
            return Err(stop(parser, "A value is needed, or a `/` before the next variable."));
        }
        node(parser, VALUE_LABEL, |parser| {
            constant(parser, &[])?;
            parser.eat(COMMA);
            // One word needs no quotes.
            if parser.at(NAME) && parser.nth(1) != NAME {
                parser.bump_into(CONSTANT);
                return Ok(());
            }
            label(parser)
        })?;
        parser.eat(COMMA);
    }
    Ok(())
}

/// The `(A = AMIN)` of `ALTER TYPE`.
fn conversion(parser: &mut Parser) -> Parsed {
    expect(parser, L_PAREN, "The new format must follow in parentheses.").or(Err(Stop::Unknown))?;
    while !at_end(parser) && !parser.at(R_PAREN) {
        if parser.at(NAME) { format(parser)? } else { parser.bump() }
    }
    close(parser)
}

fn direction(parser: &mut Parser) -> Parsed {
    if !parser.eat(L_PAREN) {
        return Ok(());
    }
    constant(parser, &["A", "D", "UP", "DOWN", "ASCENDING", "DESCENDING"])?;
    close(parser)
}

/// Each word is a subcommand, with the number that follows it.
fn settings(parser: &mut Parser) {
    while !at_end(parser) {
        let (start, is_word) = (parser.mark(), parser.at(NAME));
        parser.bump_as(if is_word { KEYWORD } else { parser.current() });
        if is_word {
            if parser.at(EQ) && parser.nth(1) == NUMBER {
                parser.bump();
            }
            eat_number(parser);
            parser.wrap(start, SUBCOMMAND);
        }
    }
}
