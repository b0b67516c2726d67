//! Arithmetic, bit operations, and the joining of texts.

use exprls_syntax::Kind;
use exprls_syntax::aime::*;

use crate::aime::eval::types::Type;
use crate::aime::eval::value::{Computed, Stop, Value};
use crate::{Entry, Example, Subject};

const NUMBERS: &str = "Two numbers. The result is a real if either is one, else a cardinal if \
                       either is one, else an integer. A whole number that overflows wraps round.";
const WHOLE_NUMBERS: &str = "Two integers or cardinals. The result is a cardinal if either is one.";
const SHIFTED: &str = "Two integers or cardinals. The result has the type of the left one.";
const LOOSE_BITS: &str = "It binds looser than `==`, so write `(flags & 4) == 4`.";

pub(crate) static ENTRIES: &[Entry] = &[
    Entry {
        subject: Subject::Infix(PLUS),
        name: "add",
        signature: "a + b",
        summary: "Adds two numbers, or joins two texts.",
        types: NUMBERS,
        examples: &[Example("1 + .5", "1.5"), Example("\"no. \" + itoa(7)", "\"no. 7\"")],
        trap: "A number is never turned into a text: convert it with `itoa`. With one cardinal \
               the sum is a cardinal, and so never negative.",
        ..Entry::FUNCTION
    },
    Entry {
        subject: Subject::Infix(MINUS),
        name: "subtract",
        signature: "a - b",
        summary: "Subtracts the right number from the left.",
        types: NUMBERS,
        examples: &[Example("5 - 12", "-7"), Example("1z - 2", "18446744073709551615")],
        trap: "A difference with a cardinal is never negative: it wraps to a huge number.",
        ..Entry::FUNCTION
    },
    Entry {
        subject: Subject::Infix(STAR),
        name: "multiply",
        signature: "a * b",
        summary: "Multiplies two numbers.",
        types: NUMBERS,
        examples: &[Example("6 * -7", "-42"), Example("2.5 * 3", "7.5")],
        ..Entry::FUNCTION
    },
    Entry {
        subject: Subject::Infix(SLASH),
        name: "divide",
        signature: "a / b",
        summary: "Divides, and drops the fraction unless one side is a real.",
        types: NUMBERS,
        examples: &[Example("7 / 2", "3"), Example("7r / 2", "3.5")],
        details: "A whole quotient is rounded towards zero.",
        trap: "Any number divided by zero stops the program, even behind `d &&` or `d ?`.",
        ..Entry::FUNCTION
    },
    Entry {
        subject: Subject::Infix(PERCENT),
        name: "remainder",
        signature: "a % b",
        summary: "Gives the remainder of a division of whole numbers.",
        types: WHOLE_NUMBERS,
        examples: &[Example("17 % 5", "2"), Example("-17 % 5", "-2")],
        details: "The result has the sign of the left side.",
        ..Entry::FUNCTION
    },
    Entry {
        subject: Subject::Infix(SHIFT_LEFT),
        name: "shift left",
        signature: "a << count",
        summary: "Moves the bits to the left, which doubles the number `count` times.",
        types: SHIFTED,
        examples: &[Example("3 << 4", "48"), Example("1 << 2 + 1", "8")],
        ..Entry::FUNCTION
    },
    Entry {
        subject: Subject::Infix(SHIFT_RIGHT),
        name: "shift right",
        signature: "a >> count",
        summary: "Moves the bits to the right, which halves the number `count` times.",
        types: SHIFTED,
        examples: &[Example("100 >> 2", "25"), Example("-7 >> 1", "-4")],
        ..Entry::FUNCTION
    },
    Entry {
        subject: Subject::Infix(AMPERSAND),
        name: "bitwise and",
        signature: "a & b",
        summary: "Keeps the bits that are set on both sides.",
        types: WHOLE_NUMBERS,
        examples: &[Example("12 & 10", "8"), Example("6 & 4 == 4", "0")],
        trap: LOOSE_BITS,
        ..Entry::FUNCTION
    },
    Entry {
        subject: Subject::Infix(CARET),
        name: "bitwise exclusive or",
        signature: "a ^ b",
        summary: "Keeps the bits that are set on just one side, so `x ^ -1` tests that `x` is not -1.",
        types: WHOLE_NUMBERS,
        examples: &[Example("12 ^ 10", "6"), Example("-1 ^ -1", "0")],
        trap: "It is no power: for that, write `pow(a, b)`.",
        ..Entry::FUNCTION
    },
    Entry {
        subject: Subject::Infix(BAR),
        name: "bitwise or",
        signature: "a | b",
        summary: "Keeps the bits that are set on either side.",
        types: WHOLE_NUMBERS,
        examples: &[Example("12 | 3", "15")],
        trap: LOOSE_BITS,
        ..Entry::FUNCTION
    },
];

/// The operands fit the overload that gives `result`.
pub(crate) fn calculate(operator: Kind, left: Value, right: Value, result: Type) -> Computed {
    if let (Some(left), Some(right)) = (left.as_text(), right.as_text()) {
        return Value::joined(&[left, right]);
    }
    if let (Type::Real, Some(a), Some(b)) = (result, left.as_real(), right.as_real()) {
        let value = match operator {
            PLUS => a + b,
            MINUS => a - b,
            STAR => a * b,
            _ if b == 0.0 => return Err(Stop::division_by_zero()),
            _ => a / b,
        };
        return Value::real(value, left.is_approximate() || right.is_approximate());
    }
    whole(operator, widen(&left, result), widen(&right, result), result)
}

/// The whole number as `target` has it, in a type that holds both integers and cardinals.
pub(crate) fn widen(value: &Value, target: Type) -> i128 {
    match (value, target) {
        (Value::Integer(value), Type::Cardinal) => (*value as u64).into(),
        (Value::Integer(value), _) => (*value).into(),
        (Value::Cardinal(value), _) => (*value).into(),
        _ => unreachable!("the operands fit the overload"),
    }
}

fn whole(operator: Kind, a: i128, b: i128, result: Type) -> Computed {
    let value = match operator {
        SLASH | PERCENT if b == 0 => return Err(Stop::division_by_zero()),
        SLASH | PERCENT if (a, b) == (i64::MIN.into(), -1) => {
            return Err(Stop::Unknown("The least integer divided by -1 depends on the machine."));
        }
        SHIFT_LEFT | SHIFT_RIGHT if !(0..64).contains(&b) => {
            return Err(Stop::Unknown(
                "A shift by less than 0 or more than 63 depends on the machine.",
            ));
        }
        PLUS => a + b,
        MINUS => a - b,
        STAR => a.wrapping_mul(b),
        SLASH => a / b,
        PERCENT => a % b,
        SHIFT_LEFT => a << b,
        SHIFT_RIGHT => a >> b,
        AMPERSAND => a & b,
        CARET => a ^ b,
        _ => a | b,
    };
    Ok(match result {
        Type::Cardinal => Value::Cardinal(value as u64),
        _ => Value::Integer(value as i64),
    })
}
