//! What the operators do to numbers and texts, and their reference entries.

mod arithmetic;
mod assignment;
mod logic;
mod prefix;

use exprls_syntax::Kind;
use exprls_syntax::aime::{AND, GRAMMAR, MINUS, OR, PLUS};

use super::types::{self, Type};
use super::value::{Computed, Stop, Value, are_close};
use crate::Entry;

pub(crate) use self::logic::{gap, holds};
pub(crate) use self::prefix::{
    DOT_CALL, INDEXING, KEY, PICKED_ARGUMENT, apply_prefix, byte_at, negate,
};

pub(crate) fn entries() -> impl Iterator<Item = &'static Entry> {
    let tables = [prefix::ENTRIES, arithmetic::ENTRIES, logic::ENTRIES, assignment::ENTRIES];
    tables.into_iter().flatten().chain([&INDEXING, &KEY, &DOT_CALL, &PICKED_ARGUMENT])
}

pub(crate) fn apply_binary(operator: Kind, left: Value, right: Value) -> Computed {
    let kinds = [left.kind(), right.kind()];
    let result = types::binary(operator, kinds[0], kinds[1])
        .filter(|_| kinds.iter().all(|it| it.is_scalar()));
    let result = result.ok_or_else(|| mismatch(spelling(operator), &kinds))?;
    if turns_on_last_digits(operator, &left, &right) {
        return Err(Stop::LAST_DIGITS);
    }
    if types::is_comparison(operator) || matches!(operator, AND | OR) {
        return Ok(logic::test(operator, &left, &right));
    }
    arithmetic::calculate(operator, left, right, result)
}

/// Whether an approximate real is compared with, or cancelled by, nearly the same number.
fn turns_on_last_digits(operator: Kind, left: &Value, right: &Value) -> bool {
    let (Some(one), Some(other)) = (left.as_real(), right.as_real()) else { return false };
    (left.is_approximate() || right.is_approximate())
        && match operator {
            PLUS => are_close(one, -other),
            _ => (operator == MINUS || types::is_comparison(operator)) && are_close(one, other),
        }
}

pub(crate) fn spelling(operator: Kind) -> &'static str {
    GRAMMAR.operators().iter().find(|it| it.token == operator).map_or("", |it| it.spellings[0])
}

/// The sentence that says that `operator` has no overload for `operands`.
pub(crate) fn rejection(operator: &str, operands: &[Type]) -> String {
    let mut operands: Vec<String> = operands.iter().map(|it| it.noun()).collect();
    let last = operands.pop().unwrap_or_default();
    let and = if operands.is_empty() { "" } else { " and " };
    format!("aime rejects `{operator}` on {}{and}{last}.", operands.join(", "))
}

pub(crate) fn mismatch(operator: &str, operands: &[Type]) -> Stop {
    Stop::Error("type mismatch", rejection(operator, operands))
}
