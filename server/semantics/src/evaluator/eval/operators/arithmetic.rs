//! The operators that make a number of two numbers.

use exprls_syntax::Kind;
use exprls_syntax::evaluator::*;

use super::{joining, number};
use crate::evaluator::eval::types::is_bitwise;
use crate::evaluator::eval::value::{Number, Value};
use crate::script::{Evaluated, Fact, Failure, Reason};
use crate::{Entry, Example, Subject};

pub(crate) const NUMBERS: &str = "Two numbers, or a number and a list, for each of its elements. \
                                  A string or two lists are an error.";

const WRAPPING: Entry = Entry {
    types: NUMBERS,
    assumed: "That two integers give an integer, which has 32 bits and wraps round.",
    ..Entry::FUNCTION
};

const BITWISE: Entry = Entry {
    types: NUMBERS,
    assumed: "That a half is rounded away from zero, and that integers have 32 bits in two's \
              complement.",
    ..Entry::FUNCTION
};

pub(crate) static IMPLIED_PRODUCT: Entry = Entry {
    subject: Subject::Infix(IMPLIED),
    name: "implicit multiplication",
    signature: "a(b)",
    summary: "Multiplies two values that stand side by side with a parenthesis at the join.",
    examples: &[Example("2(3 + 4)", "14"), Example("(1 + 1)(5)", "10")],
    trap: "It binds no tighter than `/`, so `12/2(3)` is 18.",
    assumed: "That `2x` is an error, and that `name(...)` is a product only once the script has \
              assigned `name`. Before that it is a call.",
    ..WRAPPING
};

pub(crate) static ENTRIES: &[Entry] = &[
    Entry {
        subject: Subject::Prefix(MINUS),
        name: "negate",
        signature: "-a",
        summary: "Changes the sign of a number, or of each number in a list.",
        types: "A number or a list. A string is an error.",
        examples: &[Example("-(2 + 3)", "-5"), Example("-{1, -2}", "{-1, 2}")],
        assumed: "The manual shows negative numbers but lists no such operator. That it works as \
                  `0 - a` on any operand, and binds tightest.",
        ..Entry::FUNCTION
    },
    Entry {
        subject: Subject::Infix(STAR),
        name: "multiply",
        signature: "a * b",
        summary: "Multiplies two numbers.",
        examples: &[Example("4 * 2.5", "10.0"), Example("{1, 2} * 3", "{3, 6}")],
        trap: "A string is never read as a number, so `\"3\" * 2` fails.",
        ..WRAPPING
    },
    Entry {
        subject: Subject::Infix(SLASH),
        name: "divide",
        signature: "a / b",
        summary: "Divides, and drops the fraction when both sides are integers.",
        examples: &[Example("7 / 2", "3"), Example("7.0 / 2", "3.5")],
        trap: "`3 / 4 * 100` is 0. Make one side a float: `3.0 / 4 * 100`.",
        assumed: "That `7.0` is a float, that a quotient of integers is cut towards zero, and that \
                  dividing by zero is an error.",
        ..WRAPPING
    },
    Entry {
        subject: Subject::Infix(PERCENT),
        name: "modulus",
        signature: "a % b",
        summary: "Gives what is left over when the left side is divided by the right, floats included.",
        examples: &[Example("14 % 4", "2"), Example("5.5 % 2", "1.5")],
        assumed: "That the result has the sign of the left side, and that a right side of zero is \
                  an error.",
        ..WRAPPING
    },
    Entry {
        subject: Subject::Infix(MINUS),
        name: "subtract",
        signature: "a - b",
        summary: "Subtracts the right side from the left.",
        examples: &[Example("5 - 8", "-3"), Example("10 - {1, 2}", "{9, 8}")],
        trap: "It shares its level with `.` and `+`, so `\"n\" . 5 - 1` subtracts from a string \
               and fails.",
        ..WRAPPING
    },
    Entry {
        subject: Subject::Infix(AMPERSAND),
        name: "bitwise and",
        signature: "a & b",
        summary: "Rounds both sides to integers, and keeps the bits that are set in both.",
        examples: &[Example("6 & 3", "2"), Example("2.7 & 1", "1")],
        trap: "`flags & 4 == 4` compares first: write `(flags & 4) == 4`. To join strings, use `.`.",
        ..BITWISE
    },
    Entry {
        subject: Subject::Infix(CARET),
        name: "bitwise xor",
        signature: "a ^ b",
        summary: "Rounds both sides to integers, and keeps the bits that are set in just one.",
        examples: &[Example("6 ^ 3", "5"), Example("5 ^ 2", "7")],
        trap: "It is not a power. Write `r * r` for a square.",
        details: "The manual's syntax line for this operator shows `&` by mistake.",
        ..BITWISE
    },
    Entry {
        subject: Subject::Infix(BAR),
        name: "bitwise or",
        signature: "a | b",
        summary: "Rounds both sides to integers, and keeps the bits that are set in either.",
        examples: &[Example("6 | 3", "7"), Example("{1, 2} | 8", "{9, 10}")],
        trap: "`flags | 4 == 4` compares first: write `(flags | 4) == 4`.",
        ..BITWISE
    },
];

pub(crate) fn calculate(operator: Kind, left: Number, right: Number) -> Evaluated<Value> {
    if operator == DOT {
        return joining::digits(left, right);
    }
    if is_bitwise(operator) {
        return Ok(bits(operator, left, right));
    }
    if matches!(operator, SLASH | PERCENT) && right.float() == 0.0 {
        let message = "This divides by zero, which most likely makes the evaluation fail.";
        return Err(Failure::jump("division by zero", message));
    }
    if let (Number::Integer(left), Number::Integer(right)) = (left, right) {
        return Ok(number(Some(Number::Integer(match operator {
            PLUS => left.wrapping_add(right),
            MINUS => left.wrapping_sub(right),
            SLASH => left.wrapping_div(right),
            PERCENT => left.wrapping_rem(right),
            _ => left.wrapping_mul(right),
        }))));
    }
    let (left, right) = (left.float(), right.float());
    Ok(number(Number::finite(match operator {
        PLUS => left + right,
        MINUS => left - right,
        SLASH => left / right,
        PERCENT => left % right,
        _ => left * right,
    })))
}

fn bits(operator: Kind, left: Number, right: Number) -> Fact<Value> {
    let rounded = |it: Number| i32::try_from(it.float().round() as i64).ok();
    let Some((left, right)) = rounded(left).zip(rounded(right)) else {
        return Fact::Unknown(Reason::Sentence("An operand is too large to become an integer."));
    };
    number(Some(Number::Integer(match operator {
        AMPERSAND => left & right,
        CARET => left ^ right,
        _ => left | right,
    })))
}
