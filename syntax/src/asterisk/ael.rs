//! The nodes of AEL. Files are often included inside a block, so anything may stand anywhere.

use rowan::TextRange;

use super::expression::{arguments, implicit};
use super::*;
use crate::kind::{END, ERROR, Kind};
use crate::parser::Parser;
use crate::{Edit, Fix};

pub(super) fn parse(parser: &mut Parser) {
    object(parser);
    if !parser.at(END) {
        let mark = parser.mark();
        while !parser.at(END) {
            if parser.at(R_BRACE) {
                // After an earlier fault, braces no longer pair as their author meant.
                if parser.errors().is_empty() {
                    fail(parser, parser.range(), "This `}` closes nothing", None);
                }
                parser.bump_into(ERROR);
            }
            statements(parser);
        }
        parser.wrap(mark, FRAGMENT);
    }
}

fn keyword<'t>(parser: &Parser<'t>) -> &'t str {
    if parser.at(KEYWORD) { parser.text() } else { "" }
}

fn eat_punctuation(parser: &mut Parser, text: &str) -> bool {
    parser.text() == text && parser.eat(PUNCTUATION)
}

fn fail(parser: &mut Parser, range: TextRange, fault: &str, fix: Option<Fix>) {
    // A second error at the same place only follows from the first.
    if parser.errors().last().is_none_or(|it| it.range.end() < range.start()) {
        let message = format!("{fault}, {LOADS_NO_AEL}");
        parser.error(SYNTAX_ERROR, range, message, fix);
    }
}

fn expect(parser: &mut Parser, kind: Kind, what: &str) -> bool {
    let is_there = parser.eat(kind);
    if !is_there {
        let range = parser.previous_range();
        let fix = Fix::offered("Add `;`", [Edit::insert(range.end(), ";")]);
        fail(parser, range, &format!("{what} is missing here"), (kind == SEMICOLON).then_some(fix));
    }
    is_there
}

/// `default` is a keyword, and also the name of a context.
fn name(parser: &mut Parser, kind: Kind) -> bool {
    if parser.at(WORD) || keyword(parser) == "default" {
        parser.bump_as(kind);
        return true;
    }
    expect(parser, WORD, "A name")
}

fn object(parser: &mut Parser) {
    let mark = parser.mark();
    let mut kind = None;
    while let word @ ("abstract" | "extend" | "context" | "macro" | "globals") = keyword(parser) {
        parser.bump();
        kind = Some(match word {
            "macro" => MACRO,
            "globals" => GLOBALS,
            _ => CONTEXT,
        });
    }
    let Some(kind) = kind else { return };
    if kind != GLOBALS {
        name(parser, SECTION_NAME);
    }
    if kind == MACRO && expect(parser, ARGUMENTS_OPEN, "A `(`") {
        while parser.eat(WORD) && eat_punctuation(parser, ",") {}
        expect(parser, ARGUMENTS_CLOSE, "A `)`");
    }
    compound(parser, if kind == GLOBALS { globals } else { statements });
    parser.wrap(mark, kind);
}

/// The value of a global is plain text, not an expression.
fn globals(parser: &mut Parser) {
    while !matches!(parser.current(), END | R_BRACE) {
        if parser.at(WORD) && parser.nth(1) == ASSIGN {
            let mark = parser.mark();
            parser.bump();
            parser.bump();
            arguments(parser);
            let kind = end_statement(parser, ASSIGNMENT);
            parser.wrap(mark, kind);
        } else {
            statement(parser);
        }
    }
}

fn compound(parser: &mut Parser, content: fn(&mut Parser)) {
    if !parser.at(L_BRACE) {
        expect(parser, L_BRACE, "A `{`");
        parser.skip_until(|it| matches!(it.current(), L_BRACE | R_BRACE | SEMICOLON));
    }
    let (mark, open) = (parser.mark(), parser.range());
    if parser.eat(L_BRACE) {
        parser.nested(content);
        if !parser.eat(R_BRACE) && parser.errors().is_empty() {
            fail(parser, open, "This `{` is never closed", None);
        }
        parser.wrap(mark, COMPOUND);
    }
}

fn statements(parser: &mut Parser) {
    while !matches!(parser.current(), END | R_BRACE) {
        statement(parser);
    }
}

fn nested_statement(parser: &mut Parser) {
    match parser.current() {
        END | R_BRACE => _ = expect(parser, L_BRACE, "A statement"),
        _ => parser.nested(statement),
    }
}

/// Consumes at least one token.
fn statement(parser: &mut Parser) {
    let mark = parser.mark();
    let is_named = parser.at(WORD);
    let next = parser.ahead().nth(1).unwrap_or((END, ""));
    let kind = match keyword(parser) {
        _ if parser.at(L_BRACE) => return compound(parser, statements),
        _ if parser.at(SEMICOLON) => return parser.bump(),
        _ if parser.eat(HASH_WORD) => {
            expect(parser, PATH, "A file name in quotes");
            INCLUDE
        }
        "if" | "ifTime" | "random" => choice(parser),
        "while" | "for" => {
            head(parser);
            nested_statement(parser);
            LOOP
        }
        "switch" => {
            head(parser);
            compound(parser, statements);
            SWITCH
        }
        word @ ("case" | "pattern" | "default") => {
            parser.bump();
            if word != "default" {
                expect(parser, WORD, "A value");
            }
            if !eat_punctuation(parser, ":") {
                expect(parser, END, "A `:`");
            }
            CASE
        }
        word @ ("goto" | "jump" | "break" | "continue" | "return") => {
            parser.bump();
            if matches!(word, "goto" | "jump") && parser.at(SEMICOLON) {
                expect(parser, WORD, "A target");
            }
            arguments(parser);
            end_statement(parser, JUMP)
        }
        "includes" | "switches" | "eswitches" => {
            parser.bump();
            compound(parser, list);
            LIST
        }
        "ignorepat" => {
            parser.bump();
            _ = expect(parser, ARROW, "A `=>`") && expect(parser, WORD, "A pattern");
            end_statement(parser, LIST)
        }
        "catch" => {
            parser.bump();
            name(parser, EXTENSION_NAME);
            compound(parser, statements);
            EXTENSION
        }
        "regexten" | "hint" => extension(parser),
        "local" => {
            parser.bump();
            _ = expect(parser, WORD, "A name") && expect(parser, ASSIGN, "A `=`");
            implicit(parser);
            end_statement(parser, ASSIGNMENT)
        }
        _ if is_named && (next.0 == ARROW || next.1 == "@") => extension(parser),
        _ if is_named && next == (PUNCTUATION, ":") => {
            parser.bump_as(LABEL);
            parser.bump();
            LABELLED
        }
        _ if is_named || (next.0 == WORD && eat_punctuation(parser, "&")) => call(parser),
        word => {
            let fault = match word {
                "else" => "This `else` follows no `if`",
                _ => "A statement cannot start like this",
            };
            fail(parser, parser.range(), fault, None);
            parser.bump();
            skip_statement(parser);
            ERROR
        }
    };
    parser.wrap(mark, kind);
}

fn skip_statement(parser: &mut Parser) {
    while !matches!(parser.current(), END | L_BRACE | R_BRACE) && !parser.eat(SEMICOLON) {
        parser.bump();
    }
}

/// Gives the kind of the statement's node: `kind`, unless the statement is beyond reading.
fn end_statement(parser: &mut Parser, kind: Kind) -> Kind {
    if parser.eat(UNBALANCED) {
        parser.eat(ARGUMENTS_CLOSE);
        parser.eat(SEMICOLON);
        return ERROR;
    }
    let gap = TextRange::new(parser.previous_range().end(), parser.range().start());
    if expect(parser, SEMICOLON, "A `;`") || parser.slice(gap).contains(['\r', '\n']) {
        return kind;
    }
    skip_statement(parser);
    ERROR
}

fn call(parser: &mut Parser) -> Kind {
    parser.bump();
    if parser.eat(ARGUMENTS_OPEN) {
        arguments(parser);
        parser.eat(ARGUMENTS_CLOSE);
    }
    if !parser.eat(ASSIGN) {
        return end_statement(parser, INVOCATION);
    }
    implicit(parser);
    end_statement(parser, ASSIGNMENT)
}

fn extension(parser: &mut Parser) -> Kind {
    while matches!(keyword(parser), "regexten" | "hint") {
        parser.bump();
        if parser.eat(ARGUMENTS_OPEN) {
            arguments(parser);
            parser.eat(UNBALANCED);
            parser.eat(ARGUMENTS_CLOSE);
        }
    }
    if name(parser, EXTENSION_NAME) {
        _ = eat_punctuation(parser, "@") && parser.eat(WORD);
        if expect(parser, ARROW, "A `=>`") {
            nested_statement(parser);
        }
    }
    EXTENSION
}

/// A chain of `else if` stays flat, so that its length does not count as depth.
fn choice(parser: &mut Parser) -> Kind {
    loop {
        head(parser);
        nested_statement(parser);
        if keyword(parser) != "else" {
            return CHOICE;
        }
        parser.bump();
        if !matches!(keyword(parser), "if" | "ifTime" | "random") {
            nested_statement(parser);
            return CHOICE;
        }
    }
}

fn head(parser: &mut Parser) {
    let (mark, word) = (parser.mark(), keyword(parser));
    parser.bump();
    if expect(parser, ARGUMENTS_OPEN, "A `(`") {
        match word {
            "switch" | "ifTime" => arguments(parser),
            "for" => {
                for_clause(parser);
                parser.eat(SEMICOLON);
                implicit(parser);
                parser.eat(SEMICOLON);
                for_clause(parser);
            }
            _ => implicit(parser),
        }
        parser.eat(UNBALANCED);
        parser.eat(ARGUMENTS_CLOSE);
    } else {
        parser.skip_until(|it| matches!(it.current(), L_BRACE | R_BRACE | SEMICOLON));
    }
    parser.wrap(mark, HEAD);
}

fn for_clause(parser: &mut Parser) {
    let mark = parser.mark();
    if parser.eat(crate::kind::TEXT) {
        parser.wrap(mark, ERROR);
    } else if parser.eat(WORD) | parser.eat(ASSIGN) {
        implicit(parser);
        parser.wrap(mark, ASSIGNMENT);
    }
}

/// The first word of each item is kept as a name. Times and switches have no structure for us.
fn list(parser: &mut Parser) {
    while !matches!(parser.current(), END | R_BRACE) {
        if parser.at(WORD) || parser.at(KEYWORD) {
            parser.bump_as(SECTION_NAME);
            if !matches!(parser.current(), SEMICOLON | PUNCTUATION) {
                expect(parser, SEMICOLON, "A `;`");
            }
        } else if !parser.at(HASH_WORD) {
            expect(parser, WORD, "A name");
        }
        let is_include = parser.at(HASH_WORD);
        while !matches!(parser.current(), END | R_BRACE | SEMICOLON) {
            parser.bump();
        }
        _ = is_include && !parser.at(SEMICOLON) || expect(parser, SEMICOLON, "A `;`");
    }
}
