//! `+` and `.`, which take every pair of operands and differ only on two numbers.

use exprls_syntax::evaluator::{DOT, PLUS};

use super::number;
use crate::evaluator::eval::value::{Number, Value};
use crate::script::{Evaluated, Failure};
use crate::{Entry, Example, Subject};

const TYPES: &str = "Any two values. A number next to a string becomes a string. Two lists are \
                     joined; with one list, it works on each element.";

pub(crate) static ENTRIES: &[Entry] = &[
    Entry {
        subject: Subject::Infix(PLUS),
        name: "add",
        signature: "a + b",
        summary: "Adds two numbers, and joins strings or two lists.",
        types: TYPES,
        examples: &[Example("\"6\" + 2", "\"62\""), Example("{1, 2} + 3", "{4, 5}")],
        trap: "`\"sum: \" + 1 + 2` is `\"sum: 12\"`. To append to a list, add a list: \
               `{1, 2} + {3}`.",
        assumed: "That integers have 32 bits and wrap round, and that a float becomes a string \
                  of at most 15 significant digits.",
        ..Entry::FUNCTION
    },
    Entry {
        subject: Subject::Infix(DOT),
        name: "concatenate",
        signature: "a . b",
        summary: "Writes its operands side by side; two numbers make a number.",
        types: TYPES,
        details: "Of two numbers, the first loses its exponent. If both have a decimal point, the \
                  second loses its own.",
        examples: &[Example("\"lap \" . (3)", "\"lap 3\""), Example("(12).(3) + 1", "124")],
        trap: "Between two digits it is a decimal point. Write `(6).(1)` to get 61. To append to \
               a list, put the new element in a list.",
        assumed: "That a number has an exponent only if it prints with one, below 0.0001 or from 1e15 \
                  on, however it was written. That `(1.5).(2.5)` is 1.525, and that a negative number on the right of a \
                  number is an error.",
    },
];

pub(crate) fn strings(left: &Value, right: &Value) -> Value {
    Value::String([left.text(), right.text()].concat().into())
}

pub(crate) fn digits(left: Number, right: Number) -> Evaluated<Value> {
    let (first, mut second) = (left.text(), right.text());
    if second.starts_with('-') {
        let message = "`.` would put a minus sign inside a number, which most likely makes the \
                       evaluation fail.";
        return Err(Failure::jump("negative digits", message));
    }
    let first = first.split_once('e').map_or(first.as_str(), |(mantissa, _)| mantissa);
    if first.contains('.') {
        second.retain(|it| it != '.');
    }
    let joined = Number::parse(&format!("{first}{second}"));
    Ok(number(match (left, right) {
        (Number::Integer(_), Number::Integer(_)) => joined,
        _ => joined.map(|it| Number::Float(it.float())),
    }))
}
