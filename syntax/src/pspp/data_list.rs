//! `DATA LIST` and `GET DATA`, which describe the variables of a text.

use super::parts::*;
use super::*;
use crate::kind::{COMMA, L_PAREN, NAME, NUMBER, R_PAREN};
use crate::parser::Parser;

const OPTIONS: &[&str] =
    &["FIXED", "FREE", "LIST", "FILE", "SKIP", "RECORDS", "ENCODING", "END", "TABLE", "NOTABLE"];

pub(super) fn data_list(parser: &mut Parser) -> Parsed {
    let mut is_fixed = true;
    while OPTIONS.iter().any(|it| at_word(parser, it)) {
        is_fixed &= !at_word(parser, "FREE") && !at_word(parser, "LIST");
        node(parser, SUBCOMMAND, option)?;
        parser.eat(COMMA);
    }
    while !at_end(parser) {
        let start = parser.mark();
        if parser.eat(SLASH) {
            eat_number(parser);
            parser.wrap(start, RECORD);
        } else {
            variable_list(parser)?;
            if is_fixed { fixed_place(parser) } else { free_format(parser) }?;
            parser.wrap(start, SPECIFICATION);
        }
        parser.eat(COMMA);
    }
    Ok(())
}

fn option(parser: &mut Parser) -> Parsed {
    let word = eat_word(parser, OPTIONS);
    parser.eat(EQ);
    match word.unwrap_or_default() {
        "FREE" | "LIST" | "RECORDS" if parser.eat(L_PAREN) => {
            while !parser.eat(R_PAREN) {
                constant(parser, &["TAB"])?;
                parser.eat(COMMA);
            }
        }
        "FILE" => file_name(parser)?,
        "SKIP" | "RECORDS" | "ENCODING" => constant(parser, &[])?,
        // It makes a variable of its own.
        "END" => return Err(Stop::Unknown),
        _ => {}
    }
    Ok(())
}

fn free_format(parser: &mut Parser) -> Parsed {
    if parser.at(L_PAREN) {
        // IBM SPSS also takes a list of formats here.
        format_in_parentheses(parser).or(Err(Stop::Unknown))?;
    }
    parser.eat(STAR);
    Ok(())
}

/// `5-8 (A)`, or a list such as `(F2, 1X, 3A1, T20, F4)`.
fn fixed_place(parser: &mut Parser) -> Parsed {
    if parser.eat(L_PAREN) {
        while !parser.eat(R_PAREN) {
            let repeated = |parser: &mut Parser| {
                eat_number(parser);
                if parser.eat(SLASH) { Ok(()) } else { format(parser) }
            };
            // IBM SPSS also has groups in parentheses.
            node(parser, FIELD_FORMAT, repeated)
                .map_err(|it| if at_end(parser) { it } else { Stop::Unknown })?;
            parser.eat(COMMA);
        }
        return Ok(());
    }
    columns(parser)?;
    if parser.eat(L_PAREN) {
        if parser.at(NAME) {
            format(parser)?;
            parser.eat(COMMA);
        }
        eat_number(parser);
        close(parser)?;
    }
    Ok(())
}

fn columns(parser: &mut Parser) -> Parsed {
    const WANTED: &str =
        "Columns such as `1-4` must follow. For values between blanks, write `DATA LIST LIST`.";
    node(parser, COLUMNS, |parser| {
        let is_whole = eat_number(parser) && (!parser.eat(MINUS) || eat_number(parser));
        if is_whole { Ok(()) } else { Err(stop(parser, WANTED)) }
    })
}

/// The variables of `GET DATA`.
pub(super) fn fields(parser: &mut Parser) -> Parsed {
    while !at_end(parser) {
        if parser.at(SLASH) && parser.nth(1) == NUMBER {
            node(parser, RECORD, |it| expect(it, SLASH, "").map(|()| _ = eat_number(it)))?;
            continue;
        } else if parser.at(SLASH) {
            break;
        }
        node(parser, SPECIFICATION, |parser| {
            node(parser, VARIABLE_LIST, |it| {
                expect(it, NAME, "The name of a variable is needed.")
            })?;
            if parser.at(NUMBER) {
                columns(parser)?;
            }
            eat_word(parser, &["AUTO"]).map_or_else(|| format(parser), |_| Ok(()))
        })?;
    }
    Ok(())
}
