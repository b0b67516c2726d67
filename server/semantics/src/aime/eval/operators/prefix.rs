//! The prefix operators, indexing and the dot call.

use exprls_syntax::Kind;
use exprls_syntax::aime::*;

use super::{mismatch, spelling};
use crate::aime::eval::types;
use crate::aime::eval::value::{Computed, Value};
use crate::script::Value as _;
use crate::{Entry, Example, Subject};

const SAME_TYPE: &str = "A number or an object. The result has the same type.";

pub(crate) static ENTRIES: &[Entry] = &[
    Entry {
        subject: Subject::Prefix(PLUS),
        name: "plus sign",
        signature: "+a",
        summary: "Gives the number unchanged.",
        types: SAME_TYPE,
        examples: &[Example("+8", "8")],
        trap: "There is no `++`. Write `i += 1`.",
        ..Entry::FUNCTION
    },
    Entry {
        subject: Subject::Prefix(MINUS),
        name: "negate",
        signature: "-a",
        summary: "Changes the sign of the number.",
        types: SAME_TYPE,
        examples: &[Example("-(2 - 9)", "7"), Example("-~\"abc\"", "-3")],
        trap: "There is no `--`. Write `i -= 1`.",
        ..Entry::FUNCTION
    },
    Entry {
        subject: Subject::Prefix(BANG),
        name: "logical not",
        signature: "!a",
        summary: "Tests whether the number is 0.",
        types: "A number or an object. The result is the integer 1 or 0.",
        examples: &[Example("!5", "0"), Example("!~\"\"", "1")],
        trap: "It takes no text. `!~s` tests whether `s` is empty.",
        ..Entry::FUNCTION
    },
    Entry {
        subject: Subject::Prefix(TILDE),
        name: "length, or bitwise not",
        signature: "~a",
        summary: "Gives the length of a text or collection, or flips every bit of a whole number.",
        types: "A text or a collection gives an integer. An integer or a cardinal keeps its type. \
                An object must hold a whole number.",
        examples: &[Example("~\"four\"", "4"), Example("~12", "-13")],
        trap: "On an integer it is 0 only for -1, so `~f.line(s)` tests for the end of a file.",
        ..Entry::FUNCTION
    },
    Entry {
        subject: Subject::Prefix(DOLLAR),
        name: "argument",
        signature: "$position",
        summary: "Gives an argument of the current function, counting from 0, or from -1 for the last.",
        types: "An integer. The result is an object.",
        examples: &[Example("last(...) { $-1; } last(4, 5)", "5")],
        ..Entry::FUNCTION
    },
];

pub(crate) static INDEXING: Entry = Entry {
    subject: Subject::Form,
    name: "indexing",
    signature: "x[key]",
    summary: "Gives a byte of a text or data, or an element of a list, index or record.",
    types: "A record takes a text, the others an integer. A byte is an integer, an element an object.",
    details: "Positions count from 0, and from -1 for the last. A text gives 0 outside its bytes, and \
              all others fail there. `x[k] = v` and `x[k] += 1` add a missing key to an index or record.",
    examples: &[Example("\"abc\"[-1]", "99"), Example("\"abc\"[3]", "0")],
    trap: "A text cannot be changed in place. Use `data` for that.",
    ..Entry::FUNCTION
};

pub(crate) static DOT_CALL: Entry = Entry {
    subject: Subject::Form,
    name: "dot call",
    signature: "x.f(a)",
    summary: "Calls `f` with `x` as its first argument, and needs no parentheses if that is the only one.",
    details: "The name may leave out the prefix of the type of `x`: on a list, `l.append(3)` is \
              `l_append(l, 3)`. The name with the prefix is tried first.",
    examples: &[Example("7.min(4)", "4"), Example("\"four\".length", "4")],
    ..Entry::FUNCTION
};

pub(crate) static KEY: Entry = Entry {
    subject: Subject::Form,
    name: "key",
    signature: "r`name",
    summary: "Gives the element of a record whose key is the name, as `r[\"name\"]` does.",
    types: "A record or an object. The result is an object, which can be assigned to.",
    examples: &[Example("record r; r`size = 4; r`size + 1", "5")],
    ..Entry::FUNCTION
};

pub(crate) static PICKED_ARGUMENT: Entry = Entry {
    subject: Subject::Form,
    name: "picked argument",
    signature: "f.0(a, b)",
    summary: "Calls `f`, and gives the argument with this number in place of the result.",
    details: "Arguments count from 0, which in a dot call is the receiver.",
    examples: &[Example("max.0(2, 9)", "2")],
    ..Entry::FUNCTION
};

/// `operator` is not `$`.
pub(crate) fn apply_prefix(operator: Kind, operand: Value) -> Computed {
    if !operand.kind().is_scalar() || types::prefix(operator, operand.kind()).is_none() {
        return Err(mismatch(spelling(operator), &[operand.kind()]));
    }
    Ok(match (operator, operand) {
        (MINUS, operand) => negate(&operand)?,
        (BANG, operand) => (operand.truth() == Some(false)).into(),
        (TILDE, Value::Integer(value)) => Value::Integer(!value),
        (TILDE, Value::Cardinal(value)) => Value::Cardinal(!value),
        (TILDE, text) => text.size().into(),
        (_, operand) => operand,
    })
}

pub(crate) fn negate(value: &Value) -> Computed {
    match value {
        Value::Integer(value) => Ok(Value::Integer(value.wrapping_neg())),
        Value::Cardinal(value) => Ok(Value::Cardinal(value.wrapping_neg())),
        Value::Real(real) => Value::real(-real.value, real.is_approximate),
        _ => Err(mismatch("-", &[value.kind()])),
    }
}

pub(crate) fn byte_at(text: &Value, position: &Value) -> Computed {
    let (bytes, position) = match (text, position) {
        (Value::Text(bytes), Value::Integer(position)) => (bytes, *position),
        (Value::Text(bytes), Value::Cardinal(position)) => (bytes, *position as i64),
        _ => return Err(mismatch("[ ]", &[text.kind(), position.kind()])),
    };
    let position = if position < 0 { position + bytes.len() as i64 } else { position };
    let byte = usize::try_from(position).ok().and_then(|it| bytes.get(it));
    Ok(Value::Integer(byte.map_or(0, |it| (*it).into())))
}
