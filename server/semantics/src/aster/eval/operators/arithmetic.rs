//! Arithmetic, and the assignments that apply it.

use std::sync::Arc;

use bigdecimal::{Signed, Zero};
use exprls_syntax::Kind;
use exprls_syntax::aster::*;

use crate::aster::eval::number::{IMPOSSIBLE_MATH, Number};
use crate::aster::eval::value::{Attempt, Halt, Value};
use crate::{Entry, Example, Subject};

const ARITHMETIC: Entry = Entry {
    types: "Numbers, or texts that read as numbers. Any other text ends the script with an \
            error. A list stands for its first element.",
    assumed: "That arithmetic is decimal with 34 digits, and that empty text is no number.",
    ..Entry::FUNCTION
};

const fn update(
    token: Kind,
    name: &'static str,
    signature: &'static str,
    summary: &'static str,
    examples: &'static [Example],
) -> Entry {
    let trap = "The target must already have a value.";
    Entry { subject: Subject::Infix(token), name, signature, summary, examples, trap, ..ARITHMETIC }
}

pub(crate) static ENTRIES: &[Entry] = &[
    Entry {
        subject: Subject::Prefix(MINUS),
        name: "negation",
        signature: "-a",
        summary: "Turns the sign of a number round.",
        examples: &[Example("-(3 - 5)", "2"), Example("\"t\" & -8", "\"t8-\"")],
        trap: "As text, a negative number carries its sign at the end.",
        assumed: "That there is no prefix `+`.",
        ..ARITHMETIC
    },
    Entry {
        subject: Subject::Infix(STAR),
        name: "multiplication",
        signature: "a * b",
        summary: "Multiplies two numbers.",
        examples: &[Example("\"1.5\" * 4", "6"), Example("(4, 5) * 2", "8")],
        trap: "Nothing is applied element by element.",
        ..ARITHMETIC
    },
    Entry {
        subject: Subject::Infix(SLASH),
        name: "division",
        signature: "a / b",
        summary: "Divides two numbers, and keeps the fraction.",
        examples: &[Example("7 / 2", "3.5"), Example("7 / 0", "division by zero")],
        trap: "`AND` does not guard a division, as it evaluates both sides. `|AND` does.",
        ..ARITHMETIC
    },
    Entry {
        subject: Subject::Infix(PERCENT),
        name: "remainder",
        signature: "a % b",
        summary: "Gives what is left when `a` is divided by `b`.",
        examples: &[Example("17 % 5", "2"), Example("-17 % 5", "3")],
        assumed: "That the result is never negative, as in ABAP, and that a divisor of 0 fails.",
        ..ARITHMETIC
    },
    Entry {
        subject: Subject::Infix(PLUS),
        name: "addition",
        signature: "a + b",
        summary: "Adds two numbers, even when they are given as text.",
        examples: &[Example("\"15\" + \"27\"", "42"), Example("\"No. \" + 1", "not a number")],
        trap: "It never joins texts. That is `&`.",
        ..ARITHMETIC
    },
    Entry {
        subject: Subject::Infix(MINUS),
        name: "subtraction",
        signature: "a - b",
        summary: "Subtracts the right number from the left.",
        examples: &[Example("6 - 15", "-9"), Example("\"8-\" - 1", "-9")],
        trap: "As text, a negative number carries its sign at the end.",
        ..ARITHMETIC
    },
    update(
        PLUS_ASSIGN,
        "add and assign",
        "target += a",
        "Adds a number to the target, and gives the new value.",
        &[Example("N = 10; N += 7", "17")],
    ),
    update(
        MINUS_ASSIGN,
        "subtract and assign",
        "target -= a",
        "Subtracts a number from the target, and gives the new value.",
        &[Example("L = (5, 9); L[2] -= 4; L", "(5, 5)")],
    ),
    update(
        STAR_ASSIGN,
        "multiply and assign",
        "target *= a",
        "Multiplies the target by a number, and gives the new value.",
        &[Example("N = 6; N *= 1.5", "9")],
    ),
    update(
        SLASH_ASSIGN,
        "divide and assign",
        "target /= a",
        "Divides the target by a number, and gives the new value.",
        &[Example("N = 9; N /= 4", "2.25")],
    ),
    update(
        PERCENT_ASSIGN,
        "remainder and assign",
        "target %= a",
        "Replaces the target by its remainder after a division, and gives that.",
        &[Example("N = 23; N %= 5", "3")],
    ),
];

pub(crate) fn apply(operator: Kind, left: &Value, right: &Value) -> Attempt<Value> {
    let (left, right) = (left.number()?, right_number(operator, right)?);
    let (a, b) = (&left.value, &right.value);
    let exact = match operator {
        PLUS => a + b,
        MINUS => a - b,
        STAR => a * b,
        SLASH => a / b,
        _ => match a % b {
            negative if negative.is_negative() => negative + b.abs(),
            remainder => remainder,
        },
    };
    Ok(Number::new(exact, left.is_approximate || right.is_approximate)?.into())
}

/// Reads the right operand of a numeric operator, which fails if it is a divisor of 0.
pub(crate) fn right_number(operator: Kind, right: &Value) -> Attempt<Arc<Number>> {
    let number = right.number()?;
    if matches!(operator, SLASH | PERCENT) && number.value.is_zero() {
        return Err(Halt::Fails(
            "division by zero",
            format!("The divisor is 0. {IMPOSSIBLE_MATH}"),
        ));
    }
    Ok(number)
}
