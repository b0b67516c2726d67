//! Files, blocks and statements.

use rowan::TextRange;

use super::declaration::{
    at_declaration, at_typed_function, at_untyped_function, at_untyped_prototype,
};
use super::recovery::{Aime, LOOK_AHEAD, skip_group, skip_statement, write};
use super::*;
use crate::kind::{COMMA, END, ERROR, L_PAREN, NAME, NAME_REF, R_PAREN};
use crate::parser::Parser;
use crate::pratt::Expressions;
use crate::quote::quote;
use crate::{Edit, Fix};

pub(super) fn file(parser: &mut Parser) {
    let is_listing = !parser.ahead().any(|(kind, _)| matches!(kind, SEMICOLON | L_BRACE));
    Aime { is_listing, ..Aime::default() }.items(parser);
}

pub(super) fn bare(parser: &mut Parser) {
    Aime { is_bare: true, ..Aime::default() }.items(parser);
}

impl Aime {
    fn items(&mut self, parser: &mut Parser) {
        while !parser.at(END) {
            (self.has_failed, self.start) = (false, None);
            let is_untyped = (at_untyped_function(parser) && !at_c_block(parser))
                || at_untyped_prototype(parser, self.has_functions);
            let looks_like_call =
                parser.nth(2) == TYPE && matches!(parser.nth(3), R_PAREN | COMMA | AMPERSAND);
            if is_untyped
                && looks_like_call
                && parser.previous_range().is_empty()
                && !parser.ahead().take(3).any(|it| it.1 == "void")
            {
                let message = "aime takes this for a call, as it opens the file and has no result type. Write its type before it.";
                parser.error("syntax-error", parser.range(), message, None);
            }
            match is_untyped || at_typed_function(parser) {
                true => self.function(parser),
                false => self.statement(parser),
            }
        }
    }

    pub(super) fn body(&mut self, parser: &mut Parser) {
        let (mark, opener) = (parser.mark(), parser.range());
        parser.bump();
        // Functions do not nest, so the head of one shows where a brace was left out.
        let at_next_function = |it: &Parser| it.at(TYPE) && at_typed_function(it);
        while !matches!(parser.current(), END | R_BRACE) && !at_next_function(parser) {
            self.has_failed = false;
            self.has_reported_open_brace = false;
            parser.nested(|parser| self.statement(parser));
        }
        self.start = Some(parser.range().start());
        if !parser.eat(R_BRACE)
            && !std::mem::replace(&mut self.has_reported_open_brace, true)
            && !self.has_lost_track
        {
            parser.error("syntax-error", opener, "This `{` is never closed. Add `}`.", None);
        }
        self.has_failed = false;
        parser.wrap(mark, BODY);
    }

    /// Consumes at least one token.
    fn statement(&mut self, parser: &mut Parser) {
        let (mark, first) = (parser.mark(), parser.range());
        self.start = Some(first.start());
        let kind = match parser.current() {
            SEMICOLON => return parser.bump(),
            L_BRACE => return self.body(parser),
            IF => self.if_statement(parser),
            WHILE => {
                parser.bump();
                self.condition(parser);
                self.block(parser);
                WHILE_STATEMENT
            }
            DO => self.do_statement(parser),
            FOR => {
                parser.bump();
                self.for_head(parser, first);
                self.block(parser);
                FOR_STATEMENT
            }
            BREAK => {
                parser.bump();
                self.end_statement(parser);
                BREAK_STATEMENT
            }
            RETURN => {
                parser.bump();
                self.expression(parser);
                self.end_statement(parser);
                RETURN_STATEMENT
            }
            NAME if at_c_block(parser) || (parser.text() == "goto" && parser.nth(1) == NAME) => {
                self.c_statement(parser)
            }
            _ if !self.is_listing && at_declaration(parser) => return self.declaration(parser),
            _ if self.expression(parser) => {
                self.end_statement(parser);
                EXPRESSION_STATEMENT
            }
            _ => self.unexpected(parser),
        };
        parser.wrap(mark, kind);
    }

    fn unexpected(&mut self, parser: &mut Parser) -> Kind {
        let (kind, found) = (parser.current(), quote(parser.text()));
        let message = match kind {
            R_BRACE | R_PAREN | R_BRACKET => format!("This {found} closes nothing. Remove it."),
            ELSE | ELIF => format!("This {found} does not follow the block of an `if`."),
            _ => format!("A statement cannot start with {found}."),
        };
        self.has_failed |= self.has_lost_track && matches!(kind, R_BRACE | ELSE | ELIF);
        self.missing(parser, parser.range(), message);
        parser.bump();
        if kind != R_BRACE {
            skip_statement(parser);
        }
        ERROR
    }

    fn c_statement(&mut self, parser: &mut Parser) -> Kind {
        let (range, word) = (parser.range(), parser.text());
        let (code, advice) = match word {
            "switch" => ("c-statement", "Write `if` and `elif`."),
            "goto" => ("c-statement", "Use a loop and `break`."),
            "enum" => ("c-type", "Use integers."),
            _ => ("c-type", "Use a `record`."),
        };
        self.fail(parser, code, range, format!("aime has no `{word}`. {advice}"), None);
        match word {
            "goto" => skip_statement(parser),
            _ => skip_group(parser, L_BRACE, R_BRACE),
        }
        ERROR
    }

    fn if_statement(&mut self, parser: &mut Parser) -> Kind {
        loop {
            parser.bump();
            self.condition(parser);
            self.block(parser);
            let keyword = parser.range();
            if parser.at(ELIF) {
                continue;
            }
            if !parser.eat(ELSE) {
                return IF_STATEMENT;
            }
            if !parser.at(IF) {
                self.block(parser);
                return IF_STATEMENT;
            }
            let range = keyword.cover(parser.range());
            let is_plain = parser.slice(range).split_whitespace().eq(["else", "if"]);
            let fix = Fix { is_safe: is_plain, ..write(range, "elif") };
            parser.error("else-if", range, "aime rejects `else if`. Write `elif`.", Some(fix));
        }
    }

    fn do_statement(&mut self, parser: &mut Parser) -> Kind {
        parser.bump();
        self.block(parser);
        if parser.eat(WHILE) {
            self.condition(parser);
            self.end_statement(parser);
        } else {
            self.has_failed |= self.has_lost_track;
            self.missing(
                parser,
                parser.previous_range(),
                "`do` needs `while (...);` after its block.".into(),
            );
        }
        DO_STATEMENT
    }

    fn condition(&mut self, parser: &mut Parser) {
        self.head(parser, Aime::required_expression);
    }

    fn for_head(&mut self, parser: &mut Parser, keyword: TextRange) {
        let is_decisive = |(_, text): &(Kind, &str)| matches!(*text, ";" | "{" | "in" | "of");
        let decisive = parser.ahead().take(LOOK_AHEAD).find(is_decisive);
        // A `;` on a later line more likely belongs to the body of a head that is not finished.
        let before = parser.ranges_ahead().take(LOOK_AHEAD).take_while(|it| it.0 != SEMICOLON);
        let is_on_one_line = before.map(|it| parser.slice(it.1)).all(|it| !it.contains('\n'));
        if parser.at(L_PAREN) && is_on_one_line && matches!(decisive, Some((SEMICOLON, _))) {
            let message = "aime's `for` only walks a collection: `for (i, v in l)`. \
                           Count with `while`.";
            self.fail(parser, "c-statement", keyword, message, None);
            return skip_group(parser, L_PAREN, R_PAREN);
        }
        self.head(parser, |aime, parser| {
            aime.start(parser);
            if !parser.at(COMMA) {
                aime.slot(parser);
            }
            while parser.eat(COMMA) {
                aime.slot(parser);
            }
            if !matches!(parser.text(), "in" | "of") {
                let message = "`for` needs `in` or `of` and a collection after this.";
                return aime.missing(parser, parser.previous_range(), message.into());
            }
            parser.bump_as(DIRECTION);
            aime.required_expression(parser);
            while parser.eat(COMMA) && aime.expression(parser) {}
            if parser.eat(SEMICOLON) {
                aime.required_expression(parser);
            }
        });
    }

    /// What may stand before the first variable of a `for`.
    fn start(&mut self, parser: &mut Parser) {
        let sign = parser.range();
        match parser.current() {
            PLUS => parser.bump_as(START),
            MINUS => {
                parser.bump_as(START);
                let is_joined = parser.range().start() == sign.end();
                if !(is_joined && matches!(parser.text(), "eq" | "lt" | "le" | "ge" | "gt")) {
                    let message = "aime expects `-eq`, `-lt`, `-le`, `-ge` or `-gt` here.";
                    return self.missing(parser, sign, message.into());
                }
                parser.bump_as(START);
            }
            _ => return,
        }
        if !parser.at(NAME) {
            let message = "This needs a variable after it that is already declared.";
            self.missing(parser, sign.cover(parser.previous_range()), message.into());
        }
    }

    fn slot(&mut self, parser: &mut Parser) {
        let mark = parser.mark();
        if parser.at(TYPE) {
            parser.bump();
            self.declarator(parser, true);
            return parser.wrap(mark, DECLARATOR);
        }
        if parser.at(NAME) {
            parser.bump_into(NAME_REF);
        } else {
            self.missing(parser, parser.previous_range(), "`for` needs a variable here.".into());
        }
    }

    fn head(&mut self, parser: &mut Parser, content: impl FnOnce(&mut Aime, &mut Parser)) {
        let (mark, keyword, opener) = (parser.mark(), parser.previous_range(), parser.range());
        if !parser.eat(L_PAREN) {
            let message = format!("`{}` needs parentheses after it.", parser.slice(keyword));
            self.fail(parser, "syntax-error", keyword, message, None);
        }
        content(self, parser);
        self.close(parser, opener, R_PAREN);
        if self.has_failed {
            parser.skip_until(|it| matches!(it.current(), L_BRACE | R_BRACE | SEMICOLON));
        }
        if parser.previous_range() != keyword {
            parser.wrap(mark, HEAD);
        }
    }

    /// The block that a keyword governs. A lone statement in its place becomes the `BODY`.
    fn block(&mut self, parser: &mut Parser) {
        if parser.at(L_BRACE) {
            return self.body(parser);
        }
        let (mark, first) = (parser.mark(), parser.range());
        if matches!(parser.current(), END | R_BRACE) {
            let message = "aime expects a block in braces after this.";
            return self.missing(parser, parser.previous_range(), message.into());
        }
        let place = if parser.starts_line() { parser.previous_range() } else { first };
        let (had_failed, is_empty) = (self.has_failed, parser.at(SEMICOLON));
        parser.nested(|parser| self.statement(parser));
        parser.wrap(mark, BODY);
        let statement = first.cover(parser.previous_range());
        let fix = match is_empty && parser.at(L_BRACE) {
            true => Fix::offered("Remove `;`", [Edit::delete(first)]),
            false => Fix::offered("Add braces", Edit::surround(statement, "{ ", " }")),
        };
        if !(had_failed || is_empty && self.has_lost_track) {
            let message = "aime needs braces here, even round a single statement.";
            self.has_lost_track = true;
            parser.error("missing-braces", place, message, Some(fix));
        }
    }
}

/// A program may have a function named `switch`, whose parameters then start with a type.
fn at_c_block(parser: &Parser) -> bool {
    match parser.text() {
        "switch" => at_untyped_function(parser) && parser.nth(2) != TYPE,
        "struct" | "union" | "enum" | "typedef" => {
            parser.ahead().take(4).map(|(kind, _)| kind).find(|it| *it != NAME) == Some(L_BRACE)
        }
        _ => false,
    }
}
