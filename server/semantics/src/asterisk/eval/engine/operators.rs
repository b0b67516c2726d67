//! What each operator does, and its page.

use std::cmp::Ordering;

use exprls_syntax::Kind;
use exprls_syntax::asterisk::*;
use rustc_apfloat::Float;

use super::number::{self, Number, with_sign_of_nan};
use super::regex::Regex;
use super::value::Value;
use crate::Subject::{Infix, Prefix};
use crate::asterisk::eval::{Evaluator, Halt};
use crate::{Entry, Example};

const NON_NUMERIC: &str = "non-numeric argument";

pub(crate) fn apply(
    run: &mut Evaluator,
    operator: Kind,
    operands: Vec<Value>,
) -> Result<Value, Halt> {
    Ok(match (operator, operands.as_slice()) {
        (QUESTION, [condition, yes, no]) => {
            let is_empty_string = matches!(condition, Value::Text(text) if text == "\"\"");
            if is_true(condition) && !is_empty_string { yes.clone() } else { no.clone() }
        }
        (OR, [left, _]) if is_true(left) => as_number(left),
        (OR, [_, right]) => right.clone(),
        (AND, [left, right]) if is_true(left) && is_true(right) => as_number(left),
        (AND, _) => Value::integer(0),
        (BANG, [Value::Number(number)]) => Value::integer(number.is_zero().into()),
        (BANG, [text]) => {
            Value::integer((number::leading_integer(&text.text()).unwrap_or(0) == 0).into())
        }
        (MINUS, [operand]) => Value::Number(negate(run, operand.number())),
        (PLUS | MINUS | STAR | SLASH | PERCENT, [left, right]) => {
            Value::Number(arithmetic(run, operator, left.number(), right.number()))
        }
        (JOIN, [left, right]) => {
            let joined = [left.unquoted(), right.unquoted()].concat();
            run.budget.allocate(joined.len())?;
            Value::computed(joined)
        }
        (COLON | SEARCH, [text, pattern]) => {
            search(run, &text.unquoted(), &pattern.unquoted(), operator == COLON)?
        }
        (_, [left, right]) => Value::integer(compare(operator, left, right).into()),
        _ => return Err(Halt::BROKEN),
    })
}

fn is_true(value: &Value) -> bool {
    value.number().map_or_else(|| !value.text().is_empty(), |it| !it.is_zero())
}

fn as_number(value: &Value) -> Value {
    value.number().map_or_else(|| value.clone(), Value::Number)
}

fn compare(operator: Kind, left: &Value, right: &Value) -> bool {
    let order = match (left.number(), right.number()) {
        (Some(left), Some(right)) => left.partial_cmp(&right),
        _ => Some(left.text().cmp(&right.text())),
    };
    match operator {
        EQUAL => order.is_some_and(Ordering::is_eq),
        NOT_EQUAL => order.is_none_or(Ordering::is_ne),
        LESS => order.is_some_and(Ordering::is_lt),
        LESS_EQUAL => order.is_some_and(Ordering::is_le),
        GREATER => order.is_some_and(Ordering::is_gt),
        _ => order.is_some_and(Ordering::is_ge),
    }
}

fn negate(run: &mut Evaluator, operand: Option<Number>) -> Number {
    match operand {
        None => run.log(NON_NUMERIC),
        Some(number) if number == number::integer(i64::MIN) => run.log("overflow"),
        Some(_) => {}
    }
    operand.map_or(Number::ZERO, |it| -it)
}

/// An operand that is `None` is text.
fn arithmetic(
    run: &mut Evaluator,
    operator: Kind,
    left: Option<Number>,
    right: Option<Number>,
) -> Number {
    let (zero, largest) = (Number::ZERO, number::integer(i32::MAX.into()));
    let (Some(a), Some(b)) = (left, right) else {
        if operator != PLUS || left.is_none() {
            run.log(NON_NUMERIC);
        }
        return match (operator, left, right) {
            (PLUS | MINUS, Some(number), _) | (PLUS, _, Some(number)) => number,
            (MINUS, _, Some(number)) => with_sign_of_nan((zero - number).value, &[number]),
            (SLASH, Some(_), _) => largest,
            _ => zero,
        };
    };
    // The engine still tests for the overflow of 64-bit integers, and only logs what it finds.
    let smallest = number::integer(i64::MIN);
    let (result, overflows) = match operator {
        SLASH if b.is_zero() => {
            run.log("division by zero");
            return largest;
        }
        PERCENT if b.is_zero() => {
            run.log("div by zero");
            return b;
        }
        PLUS => ((a + b).value, false),
        MINUS => ((a - b).value, b == smallest && a >= zero),
        STAR => ((a * b).value, !a.is_zero() && ((a * b).value / a).value != b),
        SLASH => ((a / b).value, a == smallest && b == number::integer(-1)),
        _ => (a.c_fmod(b).value, false),
    };
    if overflows {
        run.log("overflow");
    }
    with_sign_of_nan(result, &[a, b])
}

fn search(
    run: &mut Evaluator,
    text: &str,
    pattern: &str,
    is_anchored: bool,
) -> Result<Value, Halt> {
    let regex = match Regex::new(pattern) {
        Ok(regex) => regex,
        Err(fault) => {
            run.log(format!("regcomp() error: {}", fault.reason()?));
            return Ok(Value::Text(String::new()));
        }
    };
    Ok(match regex.find(text, is_anchored, &mut run.budget)? {
        Some(found) => match found.first_group {
            Some(group) => Value::computed(group.into()),
            None => Value::integer(found.length as i64),
        },
        None if regex.has_groups() => Value::Text(String::new()),
        None => Value::integer(0),
    })
}

const COMPARISON: Entry = Entry {
    types: "Two numbers compare as numbers. If either side is text, both compare as text, quotes \
            included. Gives 1 or 0.",
    details: "Text is ordered byte by byte, and case matters. Builds from before 2026 may follow \
              the locale of the daemon instead. All six comparisons share one level, although the \
              manual says that precedence is as in C.",
    trap: "Quoted digits are text, so `\"10\"` sorts before `\"9\"`.",
    ..Entry::FUNCTION
};

const ARITHMETIC: Entry = Entry {
    types: "Numbers, with about 18 digits. A word or anything in quotes is not a number.",
    ..Entry::FUNCTION
};

const MATCH: Entry = Entry {
    types: "Text, and a POSIX extended regular expression. Both lose their quotes.",
    details: "| pattern | match | no match |\n| --- | --- | --- |\n\
              | no group | its length in bytes | 0 |\n\
              | with `( )` | the text of the first group | empty text |\n\n\
              The longest match wins. The manual speaks of characters, but the engine counts \
              bytes. `\\w` and `\\s` work; `\\d` is only the letter d.",
    trap: "With a group in the pattern, no match gives empty text instead of 0, and a captured \
           `0` is false.",
    ..Entry::FUNCTION
};

pub(crate) static ENTRIES: &[Entry] = &[
    Entry {
        subject: Infix(QUESTION),
        name: "conditional",
        signature: "condition ? a :: b",
        summary: "Gives `a` if the condition is true and `b` if not; both are always worked out.",
        types: "Any values. Zero, empty text and `\"\"` are false.",
        details: "It binds loosest of all, although the manual lists it last.",
        examples: &[Example("2 > 1 ? yes :: no", "yes"), Example("1 ? 2 :: 3 ? 4 :: 5", "4")],
        trap: "The separator is `::`. A chain groups from the left, unlike in C, so put the rest \
               of a chain in parentheses.",
        assumed: "",
    },
    Entry {
        subject: Infix(OR),
        name: "or",
        signature: "a | b",
        summary: "Gives `a` if it is true, and otherwise `b`; both are always worked out.",
        types: "Any values. Only zero and empty text are false.",
        examples: &[Example("0 | 7", "7"), Example("\"\" | 5", "\"\"")],
        trap: "Anything in quotes is true, even `\"\"` and `\"0\"`, although the manual calls an \
               empty string false.",
        ..Entry::FUNCTION
    },
    Entry {
        subject: Infix(AND),
        name: "and",
        signature: "a & b",
        summary: "Gives `a` if both are true, and otherwise 0; both are always worked out.",
        types: "Any values. Only zero and empty text are false.",
        examples: &[Example("1 = 1 & 2 > 3", "0"), Example("5 & 3", "5")],
        trap: "Anything in quotes is true, even `\"\"` and `\"0\"`, although the manual calls an \
               empty string false.",
        ..Entry::FUNCTION
    },
    Entry {
        subject: Infix(EQUAL),
        name: "equal",
        signature: "a = b",
        summary: "Gives 1 if both sides are the same number or the same text, and otherwise 0.",
        examples: &[Example("007 = 7", "1"), Example("\"7\" = 7", "0")],
        trap: "Quotes are part of the text, so quote both sides or neither.",
        ..COMPARISON
    },
    Entry {
        subject: Infix(NOT_EQUAL),
        name: "not equal",
        signature: "a != b",
        summary: "Gives 1 if the sides differ as numbers or as text, and otherwise 0.",
        examples: &[Example("\"BUSY\" != \"\"", "1"), Example("\"a\" != a", "1")],
        trap: "Quotes are part of the text, so quote both sides or neither.",
        ..COMPARISON
    },
    Entry {
        subject: Infix(LESS),
        name: "less than",
        signature: "a < b",
        summary: "Gives 1 if `a` is the smaller number or the earlier text, and otherwise 0.",
        examples: &[Example("9 < 10", "1"), Example("\"9\" < \"10\"", "0")],
        ..COMPARISON
    },
    Entry {
        subject: Infix(LESS_EQUAL),
        name: "at most",
        signature: "a <= b",
        summary: "Gives 1 unless `a` is the larger number or the later text.",
        examples: &[Example("3 <= 3.0", "1"), Example("\"9\" <= \"10\"", "0")],
        ..COMPARISON
    },
    Entry {
        subject: Infix(GREATER),
        name: "greater than",
        signature: "a > b",
        summary: "Gives 1 if `a` is the larger number or the later text, and otherwise 0.",
        examples: &[Example("10 > 9", "1"), Example("\"5\" > 0", "0")],
        ..COMPARISON
    },
    Entry {
        subject: Infix(GREATER_EQUAL),
        name: "at least",
        signature: "a >= b",
        summary: "Gives 1 unless `a` is the smaller number or the earlier text.",
        examples: &[Example("10 >= 9", "1"), Example("\"10\" >= \"9\"", "0")],
        ..COMPARISON
    },
    Entry {
        subject: Infix(PLUS),
        name: "add",
        signature: "a + b",
        summary: "Adds two numbers; a side that is text counts as 0.",
        details: "Asterisk logs a warning for text on the left, but none for text on the right.",
        examples: &[Example("010 + 0.5", "10.5"), Example("1 + \"2\"", "1")],
        trap: "No expression can start with `+`, so an unquoted `+4930123` is a syntax error.",
        ..ARITHMETIC
    },
    Entry {
        subject: Infix(MINUS),
        name: "subtract",
        signature: "a - b",
        summary: "Subtracts `b` from `a`; a side that is text counts as 0, with a warning.",
        examples: &[Example("5 - 7", "-2"), Example("no-answer", "0")],
        trap: "If `N` is empty, `${N} - 1` is -1, and nothing is logged.",
        ..ARITHMETIC
    },
    Entry {
        subject: Infix(STAR),
        name: "multiply",
        signature: "a * b",
        summary: "Multiplies two numbers; if either side is text it gives 0, with a warning.",
        details: "Plain rounding can make Asterisk log `overflow`. The value is still right.",
        examples: &[Example("1.5 * 60", "90")],
        trap: "A feature code such as `*97` needs quotes.",
        ..ARITHMETIC
    },
    Entry {
        subject: Infix(SLASH),
        name: "divide",
        signature: "a / b",
        summary: "Divides `a` by `b`, and keeps the fraction.",
        details: "Use `FLOOR(a / b)` for a whole number.",
        examples: &[Example("7 / 2", "3.5"), Example("1 / 0", "2147483647")],
        trap: "Dividing by zero or by text logs a warning and gives 2147483647.",
        ..ARITHMETIC
    },
    Entry {
        subject: Infix(PERCENT),
        name: "remainder",
        signature: "a % b",
        summary: "Gives what is left after dividing `a` by `b`, with the sign of `a`.",
        examples: &[Example("125 % 60", "5"), Example("-7 % 3", "-1")],
        trap: "A zero divisor logs a warning and gives 0.",
        ..ARITHMETIC
    },
    Entry {
        subject: Prefix(MINUS),
        name: "negate",
        signature: "-a",
        summary: "Flips the sign of a number; text gives 0, with a warning.",
        details: "The manual describes it as `0 - a`, but the engine makes `-0` of zero.",
        examples: &[Example("-(2 - 7)", "5"), Example("-0", "-0")],
        ..ARITHMETIC
    },
    Entry {
        subject: Prefix(BANG),
        name: "not",
        signature: "!a",
        summary: "Gives 1 for zero and for anything that does not start with a whole number.",
        types: "Any value. Gives 1 or 0.",
        details: "The manual says that only empty text and zero give 1. The engine reads the \
                  leading integer of anything that it has not computed itself.",
        examples: &[Example("!0", "1"), Example("!\"1\"", "1")],
        trap: "Every word, anything in quotes and a literal `0.5` give 1. `!a = b` means `(!a) = \
               b`.",
        ..Entry::FUNCTION
    },
    Entry {
        subject: Infix(COLON),
        name: "regex match at the start",
        signature: "text : pattern",
        summary: "Matches a regular expression at the start of the text, and gives the length of \
                  the match or the text of its first group.",
        examples: &[
            Example("\"0044\" : \"0+\"", "2"),
            Example("\"SIP/200\" : \"SIP/(.*)\"", "200"),
        ],
        ..MATCH
    },
    Entry {
        subject: Infix(SEARCH),
        name: "regex search",
        signature: "text =~ pattern",
        summary: "Looks for a regular expression anywhere in the text, and gives the length of \
                  the match or the text of its first group.",
        examples: &[
            Example("\"SIP/200\" =~ \"[0-9]+\"", "3"),
            Example("\"a-42\" =~ \"-(.*)\"", "42"),
        ],
        ..MATCH
    },
    Entry {
        subject: Infix(JOIN),
        name: "join",
        signature: "a ~~ b",
        summary: "Joins two values into one text without their quotes.",
        types: "Any values. A result made of digits works as a number.",
        details: "It binds as tightly as `:`, although the manual gives it a level of its own.",
        examples: &[Example("\"a\" ~~ \"b\"", "ab"), Example("1 + 2 ~~ 3", "24")],
        trap: "The result has no quotes, so it never equals quoted text.",
        ..Entry::FUNCTION
    },
];
