//! The start of every command, and the commands that hold expressions.

use rowan::TextRange;

use super::expression::{Expression, check_strings, report, report_unexpected};
use super::names::CommandName;
use super::*;
use crate::kind::{END, Kind, L_PAREN, NAME, TEXT};
use crate::parser::Parser;
use crate::pratt::Expressions;
use crate::quote::quote;
use crate::{Class, Edit, Fix};

/// Names that other languages write as one word, with the command that is meant.
const JOINED_NAMES: &[(&str, &str, Kind)] = &[
    ("ENDIF", "END IF", END_IF),
    ("ELSEIF", "ELSE IF", ELSE_IF),
    ("ELIF", "ELSE IF", ELSE_IF),
    ("DOIF", "DO IF", DO_IF),
    ("SELECTIF", "SELECT IF", SELECT_IF),
    ("ENDLOOP", "END LOOP", END_LOOP),
    ("ENDREPEAT", "END REPEAT", END_REPEAT),
];

pub(super) fn command(parser: &mut Parser) {
    if parser.at(END) {
        return;
    }
    let start = parser.mark();
    let (kind, full) = name(parser);
    match kind {
        DEFINE => macros::check_definition(parser),
        // A macro pastes any tokens, so a command that calls one is judged once it is expanded.
        _ if parser.has_ahead(MACRO_NAME) => {}
        _ if has_expression(kind) => {
            arguments(parser, kind);
            finish(parser);
        }
        UNKNOWN_COMMAND => unknown(parser),
        TITLE | DOCUMENT | INLINE_DATA | PROGRAM | MATRIX | EXTENSION => {}
        _ => {
            check_strings(parser);
            lists::arguments(parser, kind, full);
        }
    }
    parser.bump_rest();
    parser.wrap(start, kind);
}

pub(super) fn bare_expression(parser: &mut Parser) {
    let start = parser.mark();
    if !Expression.expression(parser) {
        report_unexpected(parser, "An expression is needed here.");
    }
    finish(parser);
    parser.wrap(start, BARE_EXPRESSION);
}

/// The kind of the command, and its whole name.
fn name(parser: &mut Parser) -> (Kind, &'static str) {
    let (mut kind, mut full) = (parser.current(), "");
    if GRAMMAR.class(kind) != Class::Node {
        let written = parser.text();
        let joined = JOINED_NAMES.iter().find(|(it, ..)| it.eq_ignore_ascii_case(written));
        let Some(&(_, meant, command)) = joined else { return (UNKNOWN_COMMAND, "") };
        let fix = Fix::offered(format!("Write `{meant}`"), [Edit::replace(parser.range(), meant)]);
        let message = format!("There is no command `{written}`. Write `{meant}`.");
        report(parser, code::SYNTAX_ERROR, parser.range(), message, Some(fix));
        kind = command;
    } else if !has_expression(kind)
        && let Some(name) = CommandName::of(parser.text())
    {
        full = name.full;
        if name.is_ibm_only {
            let message = format!("Only IBM SPSS has the command {}.", quote(parser.text()));
            report(parser, code::IBM_ONLY, parser.range(), message, None);
        }
    }
    parser.bump_as(COMMAND_NAME);
    (kind, full)
}

/// A later layer adds the name that may be meant, and knows the macros.
fn unknown(parser: &mut Parser) {
    let (range, shown) = (parser.range(), quote(parser.text()));
    let (code, range, message) = match parser.current() {
        SLASH => {
            parser.bump();
            let range = if parser.at(NAME) { range.cover(parser.range()) } else { range };
            let message = format!(
                "The command above has ended, so {} belongs to none and is rejected.",
                quote(parser.slice(range))
            );
            (code::STRANDED_SUBCOMMAND, range, message)
        }
        NAME => (code::UNKNOWN_COMMAND, range, format!("There is no command {shown}.")),
        // Old editors end a file with Ctrl+Z.
        _ if parser.text() == "\u{1a}" => return,
        _ => {
            let message = format!(
                "No command starts with {shown}. If this belongs to the command above, a full stop or a \
                 blank line has ended that too early. A comment starts with `*`."
            );
            (code::UNKNOWN_COMMAND, range, message)
        }
    };
    report(parser, code, range, message, None);
}

fn arguments(parser: &mut Parser, command: Kind) {
    match command {
        COMPUTE => assignment(parser),
        IF => {
            condition(parser);
            assignment(parser);
        }
        LOOP | END_LOOP => {
            if command == LOOP && parser.at(NAME) && parser.nth(1) == EQ {
                loop_index(parser);
            }
            if eat_keyword(parser, "IF") {
                condition(parser);
            }
        }
        PRINT_SPACE | REREAD => {
            while parser.at(NAME) && parser.nth(1) == EQ {
                let is_column = parser.text().to_ascii_uppercase().starts_with("COL");
                parser.bump_as(KEYWORD);
                parser.bump();
                if is_column { value(parser) } else { parser.bump_as(TEXT) }
            }
            Expression.expression(parser);
        }
        _ => condition(parser),
    }
}

fn condition(parser: &mut Parser) {
    if !Expression.expression(parser) {
        let after = quote(parser.slice(parser.previous_range()));
        report_unexpected(parser, &format!("A condition must follow {after}."));
    }
    if parser.at(NAME) && parser.text().eq_ignore_ascii_case("THEN") && parser.nth(1) != EQ {
        let word = parser.range();
        let gap = TextRange::new(parser.previous_range().end(), word.end());
        let fix = Fix::offered("Remove `THEN`", [Edit::delete(gap)]);
        let message = "No `THEN` follows a condition, and the command is rejected. Remove it.";
        report(parser, code::SYNTAX_ERROR, word, message, Some(fix));
        parser.bump_as(KEYWORD);
    }
}

fn assignment(parser: &mut Parser) {
    if parser.text().eq_ignore_ascii_case("COMPUTE") && parser.nth(1) == NAME {
        let word = parser.range();
        parser.bump_as(KEYWORD);
        let gap = TextRange::new(word.start(), parser.range().start());
        let fix = Fix::offered("Remove `COMPUTE`", [Edit::delete(gap)]);
        let message = "The assignment follows at once, without `COMPUTE`. Remove the word.";
        report(parser, code::SYNTAX_ERROR, word, message, Some(fix));
    }
    if !parser.at(NAME) {
        return report_unexpected(parser, "The variable to set must come next, as in `total = 1`.");
    }
    let (start, name) = (parser.mark(), parser.text());
    parser.bump();
    if parser.at(L_PAREN) {
        Expression.arguments(parser);
    }
    parser.wrap(start, TARGET);
    if !parser.at(EQ) {
        return report_unexpected(parser, &format!("`=` and a value must follow {}.", quote(name)));
    }
    if parser.text() != "=" {
        let is_word = parser.text().eq_ignore_ascii_case("EQ");
        let code = if is_word { code::IBM_ONLY } else { code::FOREIGN_OPERATOR };
        let fix = Fix::offered("Write `=`", [Edit::replace(parser.range(), "=")]);
        let message =
            format!("PSPP does not let {} set a variable. Write `=`.", quote(parser.text()));
        report(parser, code, parser.range(), message, Some(fix));
    }
    parser.bump();
    value(parser);
}

fn loop_index(parser: &mut Parser) {
    parser.bump_into(TARGET);
    parser.bump();
    value(parser);
    let (mut has_end, mut has_step) = (false, false);
    while matches!(parser.current(), TO | BY) {
        if std::mem::replace(if parser.at(TO) { &mut has_end } else { &mut has_step }, true) {
            report_unexpected(parser, "A loop has one `TO` and at most one `BY`.");
        }
        parser.bump();
        value(parser);
    }
    if !has_end {
        report_unexpected(parser, "A loop that counts needs `TO` and its last value.");
    }
}

fn value(parser: &mut Parser) {
    let before = parser.previous_range();
    if !Expression.expression(parser) {
        Expression.missing_operand(parser, before);
    }
}

fn eat_keyword(parser: &mut Parser, word: &str) -> bool {
    let found = parser.text().eq_ignore_ascii_case(word);
    if found {
        parser.bump_as(KEYWORD);
    }
    found
}

fn finish(parser: &mut Parser) {
    if !matches!(parser.current(), END | FULL_STOP) {
        report_unexpected(parser, "");
        parser.skip_until(|it| it.at(FULL_STOP));
    }
    parser.eat(FULL_STOP);
}
