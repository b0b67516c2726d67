//! The prefix operators, indexing and the dot call.

use exprls_syntax::Kind;
use exprls_syntax::aime::*;

use super::{known_or, mismatch, spelling};
use crate::aime::eval::types;
use crate::aime::eval::value::Value;
use crate::script::{Evaluated, Value as _};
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
        assumed: "That `++i` is read as two signs.",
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
        assumed: "That `--i` is read as two signs, and that a negated cardinal wraps.",
        ..Entry::FUNCTION
    },
    Entry {
        subject: Subject::Prefix(BANG),
        name: "logical not",
        signature: "!a",
        summary: "Tests whether the number is 0.",
        types: "A number or an object. The result is an integer: 0 for false.",
        examples: &[Example("!5", "0"), Example("!~\"\"", "1")],
        trap: "It takes no text. `!~s` tests whether `s` is empty.",
        assumed: "That true is 1. The manual only says that it is not 0.",
        ..Entry::FUNCTION
    },
    Entry {
        subject: Subject::Prefix(TILDE),
        name: "length, or bitwise not",
        signature: "~a",
        summary: "Gives the length of a text or collection, or flips every bit of a whole number.",
        types: "A text, data, decq, list, index or record gives an integer. An integer, a \
                cardinal or an object keeps its type.",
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
        examples: &[Example("$\"first\"", "type mismatch")],
        ..Entry::FUNCTION
    },
];

pub(crate) static INDEXING: Entry = Entry {
    subject: Subject::Form,
    name: "indexing",
    signature: "x[key]",
    summary: "Gives a byte of a text or data, or an element of a list, index or record.",
    types: "A record takes a text, the others an integer. A byte is an integer, an element an object.",
    details: "Positions count from 0, and from -1 for the last. A text gives 0 at its length. \
              `x[k] += 1` adds a missing key to an index or record.",
    examples: &[Example("\"abc\"[-1]", "99"), Example("\"abc\"[3]", "0")],
    trap: "A text cannot be changed in place. Use `data` for that.",
    assumed: "The types are those that published programs use.",
};

pub(crate) static DOT_CALL: Entry = Entry {
    subject: Subject::Form,
    name: "dot call",
    signature: "x.f(a)",
    summary: "Calls `f` with `x` as its first argument, and needs no parentheses if that is the only one.",
    details: "The name may leave out the prefix of the type of `x`: on a list, `l.append(3)` is \
              `l_append(l, 3)`.",
    examples: &[Example("7.min(4)", "4"), Example("\"four\".length", "4")],
    assumed: "That the name with the prefix is tried before the plain one.",
    ..Entry::FUNCTION
};

/// `operator` is not `$`.
pub(crate) fn apply_prefix(operator: Kind, operand: Value) -> Evaluated<Value> {
    types::prefix(operator, operand.kind())
        .map_err(|standing| mismatch(spelling(operator), &[operand.kind()], standing))?;
    let value = match (operator, operand) {
        (MINUS, operand) => negate(&operand),
        (BANG, operand) => operand.truth().map(|it| Value::from(!it)),
        (TILDE, Value::Integer(value)) => Some(Value::Integer(!value)),
        (TILDE, Value::Cardinal(value)) => Some(Value::Cardinal(!value)),
        (TILDE, text) => Some(Value::Integer(text.size() as i64)),
        (_, operand) => Some(operand),
    };
    known_or(value, "The operand is no number.")
}

pub(crate) fn negate(value: &Value) -> Option<Value> {
    match value {
        Value::Integer(value) => Some(Value::Integer(value.wrapping_neg())),
        Value::Cardinal(value) => Some(Value::Cardinal(value.wrapping_neg())),
        Value::Real(real) => Value::real(-real.value, real.is_approximate),
        Value::Text(_) => None,
    }
}

pub(crate) fn byte_at(text: &Value, position: &Value) -> Evaluated<Value> {
    types::element(text.kind(), position.kind())
        .map_err(|standing| mismatch("[ ]", &[text.kind(), position.kind()], standing))?;
    let byte = text.as_text().zip(position.as_integer()).and_then(|(bytes, position)| {
        let position = if position < 0 { position + bytes.len() as i64 } else { position };
        let position = usize::try_from(position).ok().filter(|it| *it <= bytes.len())?;
        Some(Value::Integer(bytes.get(position).map_or(0, |it| (*it).into())))
    });
    known_or(byte, "The position is not within the text.")
}
