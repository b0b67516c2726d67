//! Functions, parameters and variables.

use rowan::TextRange;

use super::recovery::{Aime, LOOK_AHEAD, skip_group, write};
use super::*;
use crate::kind::{COMMA, ERROR, L_PAREN, NAME, R_PAREN};
use crate::parser::Parser;
use crate::pratt::Expressions;
use crate::quote::quote;
use crate::{Class, Edit, Fix};

pub(super) fn replacement_for_c_type(word: &str) -> Option<&'static str> {
    match word {
        "double" | "float" => Some("real"),
        "char" | "short" | "long" | "signed" | "bool" => Some("integer"),
        "unsigned" | "size_t" => Some("cardinal"),
        "string" => Some("text"),
        "struct" => Some("record"),
        _ => None,
    }
}

fn is_c_word(word: &str) -> bool {
    replacement_for_c_type(word).is_some() || matches!(word, "const" | "static" | "extern")
}

/// How many tokens the type here has. A name before a name counts, as a host may add types.
fn type_length(parser: &Parser) -> usize {
    let words = parser.ahead().take(8).take_while(|(kind, _)| matches!(*kind, NAME | TYPE)).count();
    match (parser.current(), parser.text()) {
        (TYPE, _) => 1,
        (NAME, word)
            if is_c_word(word) && parser.nth(words) == STAR && (word == "char" || words > 1) =>
        {
            words
        }
        (NAME, word) if is_c_word(word) => words - 1,
        (NAME, _) => {
            usize::from(words == 2 && parser.nth(1) == NAME && !is_above_statement(parser))
        }
        _ => 0,
    }
}

/// Whether the next token starts a line, and no function's definition.
fn is_above_statement(parser: &Parser) -> bool {
    let mut gap = parser.ranges_ahead().skip(1).take_while(|it| it.0.is_trivia());
    let mut ahead = parser.ahead().take(LOOK_AHEAD).map(|it| it.0);
    gap.any(|it| parser.slice(it.1).contains(['\n', '\r']))
        && ahead.find(|it| {
            matches!(*it, SEMICOLON | L_BRACE) || KEYWORDS.iter().any(|word| word.1 == *it)
        }) != Some(L_BRACE)
}

pub(super) fn at_declaration(parser: &Parser) -> bool {
    let length = type_length(parser);
    match parser.nth(length) {
        _ if length == 0 => false,
        NAME | TYPE | STAR => true,
        L_PAREN => parser.nth(length + 1) == STAR,
        next => parser.grammar.class(next) == Class::Keyword,
    }
}

pub(super) fn at_typed_function(parser: &Parser) -> bool {
    let length = type_length(parser);
    let after = |n| parser.nth(length + n);
    let pointers =
        (0..8).take_while(|n| (after(2 * n), after(2 * n + 1)) == (L_PAREN, STAR)).count();
    let name = 2 * pointers + usize::from(after(0) == STAR);
    length > 0 && (after(name), after(name + 1)) == (NAME, L_PAREN)
}

/// Whether the parser is at `name(...) {`.
pub(super) fn at_untyped_function(parser: &Parser) -> bool {
    let rest = parser.ahead().map(|(kind, _)| kind).skip(2).take(LOOK_AHEAD);
    let mut depth = 1;
    let mut after = rest.skip_while(|kind| {
        let is_inside = depth > 0 && !matches!(*kind, SEMICOLON | L_BRACE);
        depth += i32::from(*kind == L_PAREN) - i32::from(*kind == R_PAREN);
        is_inside
    });
    parser.at(NAME) && parser.nth(1) == L_PAREN && after.next() == Some(L_BRACE)
}

/// Whether the parser is at `name(void);` or the like. `name(list);` is also a call, so it counts
/// only once the file has shown that it `has_functions`.
pub(super) fn at_untyped_prototype(parser: &Parser, has_functions: bool) -> bool {
    parser.at(NAME)
        && parser.nth(1) == L_PAREN
        && match (parser.nth(2), parser.nth(3)) {
            (ELLIPSIS, _)
            | (COMMA, COMMA | R_PAREN | TYPE | AMPERSAND)
            | (TYPE, NAME)
            | (AMPERSAND, COMMA | R_PAREN | ELLIPSIS) => true,
            (TYPE, L_PAREN) => parser.nth(4) == STAR,
            (TYPE, R_PAREN) if parser.ahead().nth(2).is_some_and(|it| it.1 == "void") => true,
            (TYPE, R_PAREN | COMMA | AMPERSAND) => has_functions,
            _ => false,
        }
}

impl Aime {
    pub(super) fn function(&mut self, parser: &mut Parser) {
        self.has_functions = true;
        let mark = parser.mark();
        self.type_name(parser);
        self.start = Some(parser.range().start());
        self.pointer_signs(parser);
        let openers = pointer_openers(parser);
        parser.eat(NAME);
        self.parameters(parser);
        self.pointer_closers(parser, openers);
        if self.has_failed {
            parser.skip_until(|it| matches!(it.current(), L_BRACE | SEMICOLON));
        }
        match parser.at(L_BRACE) {
            true => self.body(parser),
            false => self.end_statement(parser),
        }
        parser.wrap(mark, FUNCTION);
    }

    pub(super) fn declaration(&mut self, parser: &mut Parser) {
        let (mark, mut is_first) = (parser.mark(), true);
        while is_first || parser.eat(COMMA) {
            let declarator = parser.mark();
            if is_first || at_declaration(parser) {
                self.type_name(parser);
            }
            // At the margin, a type on a line of its own is that of a function.
            if is_first
                && parser.at(NAME)
                && parser.starts_line()
                && parser.indent(parser.range().start()) == 0
            {
                self.start = Some(parser.range().start());
            }
            self.declarator(parser, true);
            let name = parser.previous_range();
            parser.wrap(declarator, DECLARATOR);
            if parser.at(ASSIGN) {
                self.initializer(parser, name);
            }
            is_first = false;
        }
        self.end_statement(parser);
        parser.wrap(mark, DECLARATION);
    }

    fn initializer(&mut self, parser: &mut Parser, name: TextRange) {
        let (mark, sign) = (parser.mark(), parser.range());
        parser.bump();
        let is_list = parser.at(L_BRACE);
        match is_list {
            true => skip_group(parser, L_BRACE, R_BRACE),
            false => _ = self.expression(parser),
        }
        parser.wrap(mark, ERROR);
        let variable = parser.slice(name);
        // An assignment right here is legal only if no further declaration follows.
        let is_last = parser.at(SEMICOLON) && !(parser.nth(1) == TYPE && parser.nth(2) == NAME);
        let fix = (is_last && !is_list && is_name(variable)).then(|| {
            Fix::offered(
                "Declare, then assign",
                [Edit::insert(name.end(), format!("; {variable}"))],
            )
        });
        let message = format!(
            "aime rejects a value in a declaration. Assign to {} after the declarations.",
            quote(variable)
        );
        self.fail(parser, "initializer", sign.cover(parser.previous_range()), message, fix);
    }

    pub(super) fn type_name(&mut self, parser: &mut Parser) {
        let (length, first, word) = (type_length(parser), parser.range(), parser.text());
        let words: Vec<&str> = parser.ahead().take(length).map(|(_, word)| word).collect();
        (0..length).for_each(|_| parser.bump_as(TYPE));
        if length == 0 || !is_c_word(word) {
            return;
        }
        let is_text = words.contains(&"char") && parser.at(STAR);
        let range = first.cover(if is_text { parser.range() } else { parser.previous_range() });
        let ours = words.iter().find_map(|it| replacement_for_c_type(it));
        let ours = if is_text { Some("text") } else { ours };
        let ours = ours.or_else(|| words.iter().copied().find(|it| TYPES.contains(it)));
        let fix = ours.map(|ours| match is_text && parser.nth(1) == NAME {
            true => Fix::offered("Write `text`", [Edit::replace(range, "text ")]),
            false => write(range, ours),
        });
        let advice = ours.map_or("Name one of its types.".into(), |it| format!("Write `{it}`."));
        let message = format!("aime has no type {}. {advice}", quote(parser.slice(range)));
        self.fail(parser, "c-type", range, message, fix);
    }

    fn pointer_signs(&mut self, parser: &mut Parser) {
        while parser.at(STAR) {
            let message = "aime has no pointers to data. Declare a parameter with `&` to pass it \
                           by reference.";
            self.fail(parser, "c-pointer", parser.range(), message, None);
            parser.bump_into(ERROR);
        }
    }

    /// Parses what follows the type. A parameter needs no name.
    pub(super) fn declarator(&mut self, parser: &mut Parser, needs_name: bool) {
        self.pointer_signs(parser);
        let openers = pointer_openers(parser);
        if !needs_name && parser.at(AMPERSAND) {
            parser.bump_as(REFERENCE);
        }
        let (range, word) = (parser.range(), parser.text());
        let is_reserved =
            matches!(parser.grammar.class(parser.current()), Class::Type | Class::Keyword)
                || word == "function";
        if is_reserved && matches!(parser.nth(1), COMMA | SEMICOLON | R_PAREN | ASSIGN) {
            let message = format!("`{word}` is a word of aime and cannot name a variable.");
            self.fail(parser, "reserved-name", range, message, None);
            parser.bump_as(NAME);
        } else if !parser.eat(NAME) && needs_name {
            self.missing(parser, parser.previous_range(), "aime expects a name after this.".into());
        }
        self.pointer_closers(parser, openers);
        if parser.at(L_BRACKET) {
            let message = "aime has no arrays. Declare a `list`, which grows as needed.";
            self.fail(parser, "c-type", parser.range(), message, None);
            parser.skip_until(|it| matches!(it.current(), COMMA | SEMICOLON | R_PAREN | ASSIGN));
        }
    }

    /// Parses the `)(...)` that belongs to each `(*`.
    fn pointer_closers(&mut self, parser: &mut Parser, openers: Vec<TextRange>) {
        for opener in openers.into_iter().rev() {
            self.close(parser, opener, R_PAREN);
            parser.nested(|parser| self.parameters(parser));
        }
    }

    fn parameters(&mut self, parser: &mut Parser) {
        let (mark, opener) = (parser.mark(), parser.range());
        if !parser.eat(L_PAREN) {
            let message = "aime expects parameters in parentheses after this.";
            return self.missing(parser, parser.previous_range(), message.into());
        }
        loop {
            let (parameter, before) = (parser.mark(), parser.previous_range());
            // It names a type only here, for a pointer to a function of the library.
            match parser.text() {
                "function" => parser.bump_as(TYPE),
                _ => self.type_name(parser),
            }
            self.declarator(parser, false);
            if parser.eat(ELLIPSIS) && parser.at(COMMA) {
                self.missing(parser, parser.previous_range(), "`...` must come last.".into());
            }
            if parser.previous_range() != before {
                parser.wrap(parameter, DECLARATOR);
            }
            if !parser.eat(COMMA) {
                break;
            }
        }
        self.close(parser, opener, R_PAREN);
        parser.wrap(mark, PARAMETERS);
    }
}

/// Eats each `(*` before a name, and gives the places of the parentheses.
fn pointer_openers(parser: &mut Parser) -> Vec<TextRange> {
    let mut openers = Vec::new();
    while parser.at(L_PAREN) && parser.nth(1) == STAR {
        openers.push(parser.range());
        parser.bump();
        parser.bump_as(POINTER);
    }
    openers
}
