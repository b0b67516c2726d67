//! The table of an operator's pairs of operands, as hover shows it.

use exprls_syntax::Kind;
use exprls_syntax::evaluator::*;

use crate::evaluator::eval::types::{Family, Type};
use crate::markdown;

/// Every operator takes a pair in either order or in neither.
const PAIRS: [([Type; 2], &str); 6] = [
    ([Type::Number, Type::Number], "two numbers"),
    ([Type::String, Type::String], "two strings"),
    ([Type::Number, Type::String], "number and string"),
    ([Type::Number, Type::List], "number and list"),
    ([Type::String, Type::List], "string and list"),
    ([Type::List, Type::List], "two lists"),
];

/// The row of `used` is marked if both its types are exact.
pub(crate) fn table(operator: Kind, used: [Type; 2]) -> String {
    let row = |&(pair, name): &([Type; 2], &str)| {
        let is_used = used == pair || used == [pair[1], pair[0]];
        let name = if is_used { format!("**{name} ← here**") } else { name.into() };
        vec![name, meaning(operator, pair).into()]
    };
    let head = vec!["operands".into(), "result".into()];
    markdown::table(&std::iter::once(head).chain(PAIRS.iter().map(row)).collect::<Vec<_>>())
}

fn meaning(operator: Kind, pair: [Type; 2]) -> &'static str {
    let family = Family::of(operator);
    match (family, pair) {
        _ if family.rejects(pair) => "error",
        (_, [Type::List, _]) => "joined into one list",
        (_, [_, Type::List]) => "a list of each element's result",
        (Family::Searching, [Type::String, _]) => "searched as plain text",
        (Family::Searching, _) => "digits searched as text",
        (Family::Comparing, [_, Type::Number]) => "compared by value",
        (Family::Comparing, _) => "compared as text",
        (_, [_, Type::String]) => "joined into one string",
        _ => match operator {
            PLUS => "their sum",
            MINUS => "their difference",
            STAR | IMPLIED => "their product",
            SLASH => "their quotient, whole if both are integers",
            PERCENT => "the remainder",
            DOT => "a number with the digits of both",
            AND => "1 if neither is 0, else 0",
            OR => "0 if both are 0, else 1",
            _ => "rounded, then combined bit by bit",
        },
    }
}
