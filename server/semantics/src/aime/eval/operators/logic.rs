//! Comparisons, `&&`, `||` and `? :`.

use std::cmp::Ordering;

use exprls_syntax::Kind;
use exprls_syntax::aime::*;

use super::arithmetic::widen;
use crate::aime::eval::types::Type;
use crate::aime::eval::value::Value;
use crate::script::Value as _;
use crate::{Entry, Example, Subject};

const fn comparison(
    token: Kind,
    name: &'static str,
    signature: &'static str,
    summary: &'static str,
    examples: &'static [Example],
) -> Entry {
    Entry {
        subject: Subject::Infix(token),
        name,
        signature,
        summary,
        types: "Two numbers, or two texts or data, which are compared byte by byte. The result is \
                the integer 1 or 0.",
        examples,
        trap: "An integer that meets a cardinal loses its sign, so `-1 < 1z` is false.",
        ..Entry::FUNCTION
    }
}

const TRUTHS: &str = "Two numbers, of which any but 0 is true. The result is the integer 1 or 0.";

pub(crate) static ENTRIES: &[Entry] = &[
    comparison(
        LESS,
        "less than",
        "a < b",
        "Tests whether the left side comes before the right.",
        &[Example("2 < 2.5", "1"), Example("\"10\" < \"9\"", "1")],
    ),
    comparison(
        LESS_EQUAL,
        "at most",
        "a <= b",
        "Tests whether the left side comes before the right or equals it.",
        &[Example("2 <= 2", "1")],
    ),
    comparison(
        GREATER,
        "greater than",
        "a > b",
        "Tests whether the left side comes after the right.",
        &[Example("3 > 4", "0"), Example("\"a\" > \"B\"", "1")],
    ),
    comparison(
        GREATER_EQUAL,
        "at least",
        "a >= b",
        "Tests whether the left side comes after the right or equals it.",
        &[Example("4 >= 4", "1")],
    ),
    comparison(
        EQUAL,
        "equal",
        "a == b",
        "Tests whether two numbers, or the contents of two texts, are the same.",
        &[Example("2 == 2.0", "1"), Example("\"ab\" == \"a\" + \"b\"", "1")],
    ),
    Entry {
        trap: "On texts, true is the gap between the first bytes that differ, and seldom 1.",
        ..comparison(
            NOT_EQUAL,
            "not equal",
            "a != b",
            "Tests whether two numbers, or the contents of two texts, differ.",
            &[Example("4 != 5", "1"), Example("\"ant\" != \"bee\"", "-1")],
        )
    },
    Entry {
        subject: Subject::Infix(AND),
        name: "logical and",
        signature: "a && b",
        summary: "Tests whether both sides are true, and always evaluates both.",
        types: TRUTHS,
        examples: &[Example("3 && 0", "0"), Example("0 && 1 / 0", "division by zero")],
        trap: "Unlike in C, the left side does not guard the right. Nest two `if`s for that.",
        ..Entry::FUNCTION
    },
    Entry {
        subject: Subject::Infix(OR),
        name: "logical or",
        signature: "a || b",
        summary: "Tests whether either side is true, and always evaluates both.",
        types: TRUTHS,
        examples: &[Example("0 || .5", "1"), Example("integer n; n = 1; 1 || (n = 5); n", "5")],
        trap: "Unlike in C, the right side runs even when the left is true.",
        ..Entry::FUNCTION
    },
    Entry {
        subject: Subject::Infix(QUESTION),
        name: "choose",
        signature: "test ? a : b",
        summary: "Evaluates all three operands, and gives `a` if the test is not 0, else `b`.",
        types: "An integer, and then two values of one type. A real or a cardinal cannot be the test.",
        examples: &[
            Example("3 > 4 ? \"up\" : \"down\"", "\"down\""),
            Example("1 ? 2 : 0 ? 3 : 4", "2"),
            Example("1 ? 2 : 1 / 0", "division by zero"),
        ],
        trap: "Unlike in C, the side that is not chosen runs too, so `? :` cannot guard a \
               division or end a recursion. Write `if` for that.",
        ..Entry::FUNCTION
    },
];

/// The operands fit an overload of `operator`.
pub(crate) fn test(operator: Kind, left: &Value, right: &Value) -> Value {
    let order = match (operator, left, right) {
        (AND, ..) => return (left.truth() == Some(true) && right.truth() == Some(true)).into(),
        (OR, ..) => return (left.truth() == Some(true) || right.truth() == Some(true)).into(),
        (NOT_EQUAL, Value::Text(left), Value::Text(right)) => {
            return Value::Integer(gap(left, right));
        }
        (_, Value::Text(left), Value::Text(right)) => left.cmp(right),
        _ => match left.kind().common(right.kind()) {
            Type::Real => left.as_real().partial_cmp(&right.as_real()).unwrap_or(Ordering::Equal),
            common => widen(left, common).cmp(&widen(right, common)),
        },
    };
    holds(operator, order).into()
}

/// Whether a comparison holds for operands in this `order`.
pub(crate) fn holds(operator: Kind, order: Ordering) -> bool {
    match operator {
        LESS => order.is_lt(),
        LESS_EQUAL => order.is_le(),
        GREATER => order.is_gt(),
        GREATER_EQUAL => order.is_ge(),
        EQUAL => order.is_eq(),
        _ => order.is_ne(),
    }
}

/// The difference of the first bytes that differ. A text ends in a zero byte.
pub(crate) fn gap(left: &[u8], right: &[u8]) -> i64 {
    let pairs = left.iter().chain(&[0]).zip(right.iter().chain(&[0]));
    pairs.map(|(a, b)| i64::from(*a) - i64::from(*b)).find(|it| *it != 0).unwrap_or(0)
}
