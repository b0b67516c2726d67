//! Expressions that are written as in another language. These rules read tokens, because the tree
//! of such an expression says little about what was meant.

use exprls_syntax::asterisk::*;
use exprls_syntax::kind::{COMMA, IGNORED, NAME, WHITESPACE};
use exprls_syntax::{Edit, Fix, SyntaxError, SyntaxNode, SyntaxToken, WalkEvent};

use super::operand::is_number;
use super::{Check, arithmetic, characters, patterns, quoting, steps};
use crate::asterisk::Host;
use crate::asterisk::lower::text::Span;
use crate::markdown::code;
use crate::{Finding, Rule, Severity};

pub(super) static SYNTAX_ERROR: Rule = Rule {
    code: exprls_syntax::asterisk::SYNTAX_ERROR,
    severity: Severity::Error,
    summary: "Asterisk cannot read an expression, a section header or a statement of AEL.",
    why: "A dialplan loads with a broken expression. When a call gets there, Asterisk logs a \
          warning and goes on: with empty text if the first token is at fault, with the value of \
          a complete expression that stands before the fault, and otherwise with 0. At a broken \
          header it stops reading the file, and with broken AEL it loads no AEL at all.",
    flagged: steps!("Set(NEXT=$[${EXTEN} +])"),
    accepted: steps!("Set(NEXT=$[${EXTEN} + 1])"),
};

pub(super) static MISSING_OPERATOR: Rule = Rule {
    code: exprls_syntax::asterisk::MISSING_OPERATOR,
    severity: Severity::Warning,
    summary: "A variable stands beside another value, with no operator between them.",
    why: "That is a syntax error, unless the variable is empty or holds the operator. A variable \
          between two values is taken to hold one, and raises nothing.",
    flagged: steps!("Set(OK=$[${EXTEN} 100])"),
    accepted: steps!("Set(OK=$[${EXTEN} = 100])"),
};

pub(super) static FOREIGN_OPERATOR: Rule = Rule {
    code: "foreign-operator",
    severity: Severity::Error,
    summary: "An expression uses an operator of another language.",
    why: "Asterisk has no `AND`, `OR`, `NOT`, `<>`, `=>`, `===`, `!~`, `**` or `^`. Write `&`, \
          `|`, `!`, `!=`, `>=`, `=`, `!(a =~ b)` and `POW(a, b)`. In AEL, a comment inside a \
          condition or a value is part of the expression.",
    flagged: steps!("Set(OK=$[${EXTEN} > 99 AND ${EXTEN} < 200])"),
    accepted: steps!("Set(OK=$[${EXTEN} > 99 & ${EXTEN} < 200])"),
};

pub(super) static SINGLE_COLON: Rule = Rule {
    code: "single-colon",
    severity: Severity::Error,
    summary: "A conditional has `:` where it needs `::`.",
    why: "Inside `$[ ]` one colon matches a pattern, so the `?` is left without its second half \
          and the expression is a syntax error. `GotoIf` and `IF` do use one colon, outside the \
          `$[ ]`.",
    flagged: steps!("Set(RING=$[${EXTEN} = 100 ? 30 : 20])"),
    accepted: steps!("Set(RING=$[${EXTEN} = 100 ? 30 :: 20])"),
};

pub(super) static SINGLE_QUOTES: Rule = Rule {
    code: "single-quotes",
    severity: Severity::Error,
    summary: "Text stands in single quotes, which quote nothing.",
    why: "To Asterisk `'` is a letter. The text ends at its first blank, and `'a'` equals neither \
          `a` nor `\"a\"`. Single words that have them on both sides do compare as meant.",
    flagged: steps!("Set(OK=$['${CALLERID(name)}' = 'Ann Lee'])"),
    accepted: steps!("Set(OK=$[\"${CALLERID(name)}\" = \"Ann Lee\"])"),
};

/// Looks for a known slip in `expression`. `error` is its syntax error, which the slip explains.
pub(super) fn check(
    check: &Check,
    expression: &SyntaxNode,
    error: Option<&SyntaxError>,
) -> Option<Finding> {
    let span = check.span(expression);
    let body =
        if expression.kind() == EXPRESSION { span.to(span.text.len() - 1).from(2) } else { span };
    if error.is_none()
        && expression.kind() == EXPRESSION
        && !is_suspicious(body.literal_bytes().map(|it| it.1))
    {
        return None;
    }
    let tokens = own_tokens(expression);
    let found = characters::typographic_in_words(&tokens)
        .or_else(|| patterns::unquoted(check, &tokens, body))
        .or_else(|| quoting::missing_dollar(check, &tokens))
        .or_else(|| single_quotes(&tokens, error.is_some()))
        .or_else(|| comment(check, &tokens, error?))
        .or_else(|| foreign_operator(&tokens, error))
        .or_else(|| single_colon(&tokens, error?))
        .or_else(|| arithmetic::leading_sign(check, &tokens, error?))
        .or_else(|| comma(&tokens, error?))
        .or_else(|| arithmetic::several_words(check, &tokens, error?))
        .or_else(|| {
            characters::dropped(&tokens)
                .filter(|it| error.is_none() || it.rule.code != "stray-bracket")
        })?;
    Some(if error.is_some() { found } else { found.at_most(Severity::Warning) })
}

/// A quick test that spares most expressions the walk over their tokens.
fn is_suspicious(mut bytes: impl Iterator<Item = u8>) -> bool {
    let mut is_quoted = false;
    let has_odd_byte = bytes.any(|byte| {
        is_quoted ^= byte == b'"';
        !is_quoted
            && matches!(
                byte,
                b'[' | b']'
                    | b'{'
                    | b'}'
                    | b'\''
                    | b'`'
                    | b'~'
                    | b':'
                    | b'$'
                    | b'^'
                    | ..b'\t' | 0x7f..
            )
    });
    has_odd_byte || is_quoted
}

/// The tokens of the expression, in which an inner substitution shows only as its two brackets.
fn own_tokens(expression: &SyntaxNode) -> Vec<SyntaxToken> {
    let (mut tokens, mut walk) = (Vec::new(), expression.preorder_with_tokens());
    while let Some(event) = walk.next() {
        let WalkEvent::Enter(element) = event else { continue };
        match element.as_node() {
            Some(node) if node != expression && matches!(node.kind(), VARIABLE | EXPRESSION) => {
                tokens.extend(node.first_token().into_iter().chain(node.last_token()));
                walk.skip_subtree();
            }
            Some(_) => {}
            None => tokens.extend(element.into_token()),
        }
    }
    if expression.kind() == IMPLICIT {
        // Dropped characters at either end lie outside the node.
        let beside = |token: Option<SyntaxToken>, step: fn(&SyntaxToken) -> Option<SyntaxToken>| {
            let tokens = std::iter::successors(token.and_then(|it| step(&it)), step);
            tokens
                .take_while(|it| matches!(it.kind(), WHITESPACE | IGNORED))
                .filter(|it| it.text() != "\u{feff}")
                .collect::<Vec<_>>()
        };
        tokens.splice(
            0..0,
            beside(expression.first_token(), SyntaxToken::prev_token).into_iter().rev(),
        );
        tokens.extend(beside(expression.last_token(), SyntaxToken::next_token));
    }
    tokens
}

fn single_quotes(tokens: &[SyntaxToken], is_broken: bool) -> Option<Finding> {
    let words = tokens.iter().filter(|it| it.kind() == NAME).map(Span::of_token);
    let quotes: Vec<_> = words
        .flat_map(|word| {
            word.text.match_indices('\'').map(move |(at, _)| word.from(at).to(1).range())
        })
        .collect();
    let is_paired = quotes.len() % 2 == 0 && (is_broken || quotes.len() == 2);
    let first = quotes.first().filter(|_| {
        is_paired && tokens.iter().any(|it| matches!(it.kind(), EQUAL | NOT_EQUAL) || is_broken)
    })?;
    let message = "Asterisk takes `'` for a letter, so it quotes nothing. Use `\"` on both sides.";
    let fix = Fix::offered("Use double quotes", quotes.iter().map(|it| Edit::replace(*it, "\"")));
    Some(Finding::new(&SINGLE_QUOTES, first.cover(quotes[1]), message).with_fix(fix))
}

fn comment(check: &Check, tokens: &[SyntaxToken], error: &SyntaxError) -> Option<Finding> {
    let opens = |pair: &&[SyntaxToken]| {
        let is_apart = pair[0].prev_token().is_some_and(|it| it.kind() == WHITESPACE);
        is_apart
            && pair[0].text_range() == error.range
            && pair[0].kind() == SLASH
            && matches!(pair[1].kind(), SLASH | STAR)
    };
    let pair = tokens.windows(2).find(opens).filter(|_| check.step.host == Host::Ael)?;
    let message = "AEL takes a comment here as part of the expression, which is then a syntax \
                   error. Move it out of the statement.";
    Some(Finding::new(&FOREIGN_OPERATOR, pair[0].text_range().cover(pair[1].text_range()), message))
}

fn foreign_operator(tokens: &[SyntaxToken], error: Option<&SyntaxError>) -> Option<Finding> {
    let is_near = |token: &SyntaxToken| {
        let before = || {
            std::iter::successors(token.next_token(), SyntaxToken::next_token)
                .find(|it| !it.kind().is_trivia())
        };
        let is_at = |it: &SyntaxToken| {
            error.is_some_and(|error| error.range.start() == it.text_range().start())
        };
        is_at(token)
            || (token.text().eq_ignore_ascii_case("not") && before().is_some_and(|it| is_at(&it)))
    };
    for (position, token) in tokens.iter().enumerate() {
        if let Some((base, exponent)) =
            token.text().split_once('^').filter(|(a, b)| is_number(a) && is_number(b))
        {
            let power = format!("POW({base}, {exponent})");
            let message =
                format!("Asterisk takes {} for a word. Write `{power}`.", code(token.text()));
            let fix = Fix::offered("Use `POW`", [Edit::replace(token.text_range(), power)]);
            return Some(
                Finding::new(&FOREIGN_OPERATOR, token.text_range(), message).with_fix(fix),
            );
        }
        if !is_near(token) {
            continue;
        }
        let next =
            tokens.get(position + 1).filter(|it| token.kind() != NAME && it.kind() != WHITESPACE);
        let range = next.map_or(token.text_range(), |it| token.text_range().cover(it.text_range()));
        let written = [token.text(), next.map_or("", SyntaxToken::text)].concat();
        let (native, is_drop_in) = match written.to_ascii_lowercase().as_str() {
            "and" => ("&", true),
            "or" => ("|", true),
            "not" => ("!( )", false),
            "mod" => ("%", true),
            "eq" | "===" => ("=", true),
            "ne" | "<>" | "!==" | "=!" => ("!=", true),
            "ge" | "=>" => (">=", true),
            "le" | "=<" => ("<=", true),
            "gt" => (">", true),
            "lt" => ("<", true),
            "!~" => ("!(text =~ pattern)", false),
            "**" | "^" => ("POW(a, b)", false),
            _ => continue,
        };
        let message = format!(
            "Asterisk has no {}, so it reports a syntax error. Write `{native}`.",
            code(&written)
        );
        let fix = is_drop_in.then(|| Fix::write(range, native));
        return Some(Finding::new(&FOREIGN_OPERATOR, range, message).with_fix(fix));
    }
    None
}

fn single_colon(tokens: &[SyntaxToken], error: &SyntaxError) -> Option<Finding> {
    let question =
        tokens.iter().position(|it| it.kind() == QUESTION && it.text_range() == error.range)?;
    let colon = tokens[question..].iter().find(|it| it.kind() == COLON)?;
    let message = "One `:` matches a pattern, so the `?` lacks its second half. Asterisk reports \
                   a syntax error and takes 0. Write `::`.";
    let fix = Fix::write(colon.text_range(), "::");
    Some(Finding::new(&SINGLE_COLON, colon.text_range(), message).with_fix(fix))
}

/// A decimal comma.
fn comma(tokens: &[SyntaxToken], error: &SyntaxError) -> Option<Finding> {
    let is_decimal = |it: &&[SyntaxToken]| {
        it[1].kind() == COMMA
            && it[1].text_range() == error.range
            && is_number(it[0].text())
            && is_number(it[2].text())
    };
    let comma = tokens.windows(3).find(is_decimal)?[1].text_range();
    let fix = Fix::offered("Write a decimal point", [Edit::replace(comma, ".")]);
    Some(Finding::new(&SYNTAX_ERROR, comma, error.message.clone()).with_fix(fix))
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use super::super::testing::{check, quiet};

    #[test]
    fn each_syntax_error_says_what_asterisk_then_takes() {
        check(
            r#"NoOp($[1 +] $[= 1] $[(1] $[1 + 2)] $[1,5] $[a b = c] $[F()] $[1 :: 2])
               NoOp($[${EXTEN} 100])"#,
            expect![[r#"
                error syntax-error «+» `+` needs a value on its right. Asterisk reports a syntax error and takes 0.
                error syntax-error «=» An expression cannot start with `=`. Asterisk reports a syntax error and takes empty text. Put a value before it, or quotes round it if it is text.
                error syntax-error «(» This `(` is never closed. Asterisk reports a syntax error and takes 0. Add a `)`.
                error syntax-error «)» This `)` closes nothing. Asterisk reports a syntax error and uses only what stands before it.
                error syntax-error «,» A comma belongs only in a call. Asterisk reports a syntax error and uses only what stands before it. Quote it if it is text.
                  fix (Write a decimal point):  same => n,NoOp($[1 +] $[= 1] $[(1] $[1 + 2)] $[1.5] $[a b = c] $[F()] $[1 :: 2])
                error syntax-error «b» No operator stands before this. Asterisk reports a syntax error and uses only what stands before it. Add an operator, or quote the text.
                error syntax-error «(» `(` needs a value after it. Asterisk reports a syntax error and takes 0.
                error syntax-error «::» `::` needs a `?` before it. Asterisk reports a syntax error and uses only what stands before it.
                warning missing-operator «100» No operator stands before this. Unless the variable is empty or holds one, Asterisk reports a syntax error and uses only what stands before it. Add an operator, or quote the text.
            "#]],
        );
        quiet(
            "NoOp($[] $[${EXTEN} ${OP} 100] $[(${EXTEN} ${OP} 1) & 1] $[\"a\"${OP}${B}] $[POW(2, 3)])",
        );
    }

    #[test]
    fn operators_of_other_languages() {
        check(
            r#"NoOp($[1 AND 2])
               NoOp($[NOT ${EXTEN}])
               NoOp($[${EXTEN} <> 2])
               NoOp($[${EXTEN} => 2])
               NoOp($["${A}" !~ "1"])
               NoOp($[2^3])
               NoOp($[${EXTEN} ? 1 : 2])
               NoOp($['${A}' = 'a b'])
               NoOp($["${A}" = 'a'])"#,
            expect![[r#"
                error foreign-operator «AND» Asterisk has no `AND`, so it reports a syntax error. Write `&`.
                  fix (Write `&`):  same => n,NoOp($[1 & 2])
                error foreign-operator «NOT» Asterisk has no `NOT`, so it reports a syntax error. Write `!( )`.
                error foreign-operator «<>» Asterisk has no `<>`, so it reports a syntax error. Write `!=`.
                  fix (Write `!=`):  same => n,NoOp($[${EXTEN} != 2])
                error foreign-operator «=>» Asterisk has no `=>`, so it reports a syntax error. Write `>=`.
                  fix (Write `>=`):  same => n,NoOp($[${EXTEN} >= 2])
                error foreign-operator «!~» Asterisk has no `!~`, so it reports a syntax error. Write `!(text =~ pattern)`.
                warning foreign-operator «2^3» Asterisk takes `2^3` for a word. Write `POW(2, 3)`.
                  fix (Use `POW`):  same => n,NoOp($[POW(2, 3)])
                error single-colon «:» One `:` matches a pattern, so the `?` lacks its second half. Asterisk reports a syntax error and takes 0. Write `::`.
                  fix (Write `::`):  same => n,NoOp($[${EXTEN} ? 1 :: 2])
                error single-quotes «'${A}'» Asterisk takes `'` for a letter, so it quotes nothing. Use `"` on both sides.
                  fix (Use double quotes):  same => n,NoOp($["${A}" = "a b"])
                warning single-quotes «'a'» Asterisk takes `'` for a letter, so it quotes nothing. Use `"` on both sides.
                  fix (Use double quotes):  same => n,NoOp($["${A}" = "a"])
            "#]],
        );
        quiet(
            r#"NoOp($["${A}" = "a AND b"] $['${A}' = 'a'] $["${A}" : "1" ? 1 :: 2] $[${ARG1} = OR])"#,
        );
    }
}
