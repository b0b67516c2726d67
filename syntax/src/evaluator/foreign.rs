//! What to say about the habits of other languages.

use rowan::TextRange;

use super::*;
use crate::kind::{NAME, NUMBER};
use crate::parser::Parser;
use crate::quote::quote;
use crate::{Edit, Fix};

/// A message, and the fix where the mend is clear.
pub(super) type Advice = (String, Option<Fix>);

const WORDS: &[(&str, &str)] = &[("and", "&&"), ("or", "||"), ("xor", "^"), ("mod", "%")];
const SYMBOLS: &[(&str, &str)] = &[
    ("<>", "!="),
    ("=<", "<="),
    ("=>", ">="),
    ("===", "=="),
    ("!==", "!="),
    ("~=", "!="),
    ("=+", "+="),
    ("=*", "*="),
    ("..", "."),
    ("−", "-"),
    ("–", "-"),
    ("×", "*"),
    ("·", "*"),
    ("÷", "/"),
    ("≤", "<="),
    ("≥", ">="),
    ("≠", "!="),
];

/// Whether `word` is an operator in other languages, and is reported where it is used as one.
pub fn is_operator_word(word: &str) -> bool {
    word.eq_ignore_ascii_case("not") || WORDS.iter().any(|(it, _)| it.eq_ignore_ascii_case(word))
}

/// The parser is at an operator that follows an operand of the kind `previous`.
pub(super) fn infix(parser: &Parser, previous: Kind) -> Advice {
    let (written, range) = (parser.text(), parser.range());
    let own = WORDS.iter().chain(SYMBOLS).find(|(it, _)| it.eq_ignore_ascii_case(written));
    if let Some((_, own)) = own {
        let fix = Fix::write(range, own);
        return (format!("{} Write `{own}`.", lacks(written)), Some(fix));
    }
    let (operand, next) = (parser.previous_range(), parser.ahead().nth(1));
    match written {
        "**" => {
            let exponent = next.filter(|it| it.1 == "2" && matches!(previous, NAME | NUMBER));
            let fix = exponent.map(|(_, exponent)| {
                let square = format!("({0} * {0})", parser.slice(operand));
                let whole = operand.cover(range_of(parser, exponent));
                Fix::offered("Multiply it by itself", [Edit::replace(whole, square)])
            });
            (format!("{} Write a power as a product, such as `a * a`.", lacks(written)), fix)
        }
        "++" if previous == NAME => {
            let fix = Fix::offered("Write `+= 1`", [Edit::replace(range, " += 1")]);
            let ends_statement = next.is_none_or(|(kind, _)| kind == SEMICOLON);
            (format!("{} Write `+= 1`.", lacks(written)), ends_statement.then_some(fix))
        }
        _ => (otherwise(written), None),
    }
}

/// `operand` is the range of what follows the operator at `range`.
pub(super) fn prefix(written: &str, range: TextRange, operand: Option<TextRange>) -> Advice {
    let (advice, before, after) = match written.to_ascii_lowercase().as_str() {
        "!" | "not" => ("Compare with 0", "(", " == 0)"),
        "~" => ("Flip the bits with `^ -1`", "(", " ^ -1)"),
        "+" => ("Leave it out", "", ""),
        "−" | "–" => ("Write `-`", "-", ""),
        _ => return (otherwise(written), None),
    };
    let fix = operand.map(|operand| {
        let operator = TextRange::new(range.start(), operand.start());
        Fix::offered(advice, [Edit::replace(operator, before), Edit::insert(operand.end(), after)])
    });
    let written = quote(written);
    (format!("As far as is known, the evaluator has no {written} before a value. {advice}."), fix)
}

/// The parser is at an operand that directly follows another.
pub(super) fn missing_operator(parser: &Parser) -> Advice {
    let (before, range) = (parser.previous_range(), parser.range());
    let (left, right) = (parser.slice(before), parser.text());
    if parser.at(LIST_OPEN) {
        let message = "The evaluator has no known way to index a list, and needs an operator here.";
        return (message.into(), None);
    }
    let digits = right.strip_prefix(['x', 'X']).filter(|_| left == "0");
    if let Some(value) = digits.and_then(|it| u32::from_str_radix(it, 16).ok()) {
        let decimal = value.cast_signed();
        let edit = Edit::replace(before.cover(range), decimal.to_string());
        let message = format!("The evaluator has no known hexadecimal form. Write `{decimal}`.");
        return (message, Some(Fix::offered(format!("Write `{decimal}`"), [edit])));
    }
    let operator = if left.ends_with('"') || right.starts_with('"') { "." } else { "*" };
    let gap = Edit::replace(TextRange::new(before.end(), range.start()), format!(" {operator} "));
    let message = format!(
        "The evaluator needs an operator or a parenthesis between {} and {}. Write `{operator}` \
         there.",
        quote(left),
        quote(right)
    );
    (message, Some(Fix::offered(format!("Insert `{operator}`"), [gap])))
}

/// The range of a token's text that [`Parser::ahead`] gave.
pub(super) fn range_of(parser: &Parser, token: &str) -> TextRange {
    let distance = token.as_ptr().addr() - parser.text().as_ptr().addr();
    let start = parser.range().start() + rowan::TextSize::new(distance as u32);
    TextRange::at(start, rowan::TextSize::of(token))
}

fn lacks(operator: &str) -> String {
    format!("The evaluator has no {} unless the host defines it.", quote(operator))
}

fn otherwise(operator: &str) -> String {
    if ["//", "/*", "#"].iter().any(|it| operator.starts_with(it)) {
        return "The evaluator has no known form of comment, so it reads this as code. Remove it."
            .into();
    }
    lacks(operator)
}
