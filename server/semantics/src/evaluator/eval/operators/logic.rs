//! The operators that give true or false.

use std::cmp::Ordering;

use exprls_syntax::Kind;
use exprls_syntax::evaluator::*;

use super::arithmetic::NUMBERS;
use crate::evaluator::eval::value::Value;
use crate::script::Value as _;
use crate::{Entry, Example, Subject};

const SCALARS: &str = "Numbers and strings in any mix, or one of them and a list, for each of its \
                       elements. Two lists are an error.";

const ORDERING: Entry = Entry {
    types: SCALARS,
    trap: "If one side is a string, both are compared as text, so `9 < \"10\"` is false. \
           `0 < x < 9` is no range: write `0 < x && x < 9`.",
    assumed: "That true is 1 and false is 0, and that strings go by character code, case included.",
    ..Entry::FUNCTION
};

const EQUALITY: Entry = Entry {
    trap: "If one side is a string, both are compared as text, so `\"07\"` is not `7`. Two lists \
           cannot be compared.",
    ..ORDERING
};

const SEARCH: Entry = Entry {
    trap: "The right side is plain text, not a pattern. The operator binds tighter than `*`, so \
           `a + b =~ \"x\"` searches `b` alone.",
    assumed: "That true is 1 and false is 0, that case counts, and that every string contains \
              `\"\"`.",
    ..ORDERING
};

const LOGIC: Entry = Entry {
    types: NUMBERS,
    trap: "The right side runs whatever the left side is, so a test cannot guard a division.",
    assumed: "That true is 1 and false is 0, and that both sides always run.",
    ..Entry::FUNCTION
};

pub(crate) static ENTRIES: &[Entry] = &[
    Entry {
        subject: Subject::Infix(CONTAINS),
        name: "contains",
        signature: "a =~ b",
        summary: "Asks whether the text of the right side occurs in that of the left.",
        examples: &[
            Example("\"sword\" =~ \"word\"", "1 (true)"),
            Example("{19, 20} =~ 9", "{1, 0}"),
        ],
        ..SEARCH
    },
    Entry {
        subject: Subject::Infix(LACKS),
        name: "does not contain",
        signature: "a !~ b",
        summary: "Asks whether the text of the right side is missing from that of the left.",
        examples: &[
            Example("\"sword\" !~ \"s.*\"", "1 (true)"),
            Example("1984 !~ 98", "0 (false)"),
        ],
        ..SEARCH
    },
    Entry {
        subject: Subject::Infix(LESS),
        name: "less than",
        signature: "a < b",
        summary: "Asks whether the left side is smaller, or as text comes first.",
        examples: &[Example("2 < 10", "1 (true)"), Example("2 < \"10\"", "0 (false)")],
        ..ORDERING
    },
    Entry {
        subject: Subject::Infix(LESS_EQUAL),
        name: "less or equal",
        signature: "a <= b",
        summary: "Asks whether the left side is no larger, or as text comes no later.",
        examples: &[Example("3 <= 3", "1 (true)"), Example("{2, 9} <= 5", "{1, 0}")],
        ..ORDERING
    },
    Entry {
        subject: Subject::Infix(GREATER),
        name: "greater than",
        signature: "a > b",
        summary: "Asks whether the left side is larger, or as text comes later.",
        examples: &[Example("10 > 9", "1 (true)"), Example("10 > \"9\"", "0 (false)")],
        ..ORDERING
    },
    Entry {
        subject: Subject::Infix(GREATER_EQUAL),
        name: "greater or equal",
        signature: "a >= b",
        summary: "Asks whether the left side is no smaller, or as text comes no earlier.",
        details: "The manual's syntax line for this operator shows `<=` by mistake.",
        examples: &[Example("3 >= 4", "0 (false)"), Example("{2, 9} >= 5", "{0, 1}")],
        ..ORDERING
    },
    Entry {
        subject: Subject::Infix(EQUAL),
        name: "equal",
        signature: "a == b",
        summary: "Asks whether two numbers have the same value, or else both sides the same text.",
        examples: &[Example("7 == \"7\"", "1 (true)"), Example("{1, 2} == 2", "{0, 1}")],
        ..EQUALITY
    },
    Entry {
        subject: Subject::Infix(NOT_EQUAL),
        name: "not equal",
        signature: "a != b",
        summary: "Asks whether two numbers differ in value, or else both sides in text.",
        examples: &[Example("2 != 2.0", "0 (false)"), Example("7 != \"07\"", "1 (true)")],
        ..EQUALITY
    },
    Entry {
        subject: Subject::Infix(AND),
        name: "logical and",
        signature: "a && b",
        summary: "Asks whether neither number is zero.",
        examples: &[Example("3 && 0.5", "1 (true)"), Example("1 && {0, 4}", "{0, 1}")],
        ..LOGIC
    },
    Entry {
        subject: Subject::Infix(OR),
        name: "logical or",
        signature: "a || b",
        summary: "Asks whether at least one number is not zero.",
        examples: &[Example("0 || 5", "1 (true)"), Example("0 || {0, 4}", "{0, 1}")],
        ..LOGIC
    },
];

/// Neither side is a list, and for `&&` and `||` both are numbers.
pub(crate) fn test(operator: Kind, left: &Value, right: &Value) -> bool {
    let order = || match left.number().zip(right.number()) {
        Some((left, right)) => left.float().partial_cmp(&right.float()).unwrap_or(Ordering::Equal),
        None => left.text().cmp(&right.text()),
    };
    let truths = [left.truth(), right.truth()];
    match operator {
        AND => !truths.contains(&Some(false)),
        OR => truths.contains(&Some(true)),
        CONTAINS | LACKS => left.text().contains(&*right.text()) == (operator == CONTAINS),
        LESS => order().is_lt(),
        LESS_EQUAL => order().is_le(),
        GREATER => order().is_gt(),
        GREATER_EQUAL => order().is_ge(),
        EQUAL => order().is_eq(),
        _ => order().is_ne(),
    }
}
