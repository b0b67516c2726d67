//! What the operators do to known values, and their reference entries.

mod arithmetic;
mod assignment;
mod logic;
mod prefix;

use exprls_syntax::Kind;
use exprls_syntax::aime::{AND, GRAMMAR, MINUS, OR, PLUS};

use super::types::{self, Standing, Type};
use super::value::{Value, are_close};
use crate::Entry;
use crate::script::{Evaluated, Fact, Failure, Jump, Reason};

pub(crate) use self::logic::choose;
pub(crate) use self::prefix::{DOT_CALL, INDEXING, apply_prefix, byte_at, negate};

pub(crate) const LAST_DIGITS: &str =
    "The result turns on the last digits of a real, which depend on the C library.";

pub(crate) fn entries() -> impl Iterator<Item = &'static Entry> {
    let tables = [prefix::ENTRIES, arithmetic::ENTRIES, logic::ENTRIES, assignment::ENTRIES];
    tables.into_iter().flatten().chain([&INDEXING, &DOT_CALL])
}

pub(crate) fn apply_binary(operator: Kind, left: Value, right: Value) -> Evaluated<Value> {
    let kinds = [left.kind(), right.kind()];
    let result = types::binary(operator, kinds[0], kinds[1])
        .map_err(|standing| mismatch(spelling(operator), &kinds, standing))?;
    if turns_on_last_digits(operator, &left, &right) {
        return known_or(None, LAST_DIGITS);
    }
    if types::is_comparison(operator) || matches!(operator, AND | OR) {
        return Ok(Fact::known(logic::test(operator, &left, &right)));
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
pub(crate) fn rejection(operator: &str, operands: &[Type], standing: Standing) -> String {
    let operands: Vec<String> = operands.iter().map(|it| it.noun()).collect();
    let operands = operands.join(" and ");
    match standing {
        Standing::Manual => format!("aime rejects `{operator}` on {operands}."),
        Standing::Assumed => format!("aime most likely rejects `{operator}` on {operands}."),
    }
}

pub(crate) fn mismatch(operator: &str, operands: &[Type], standing: Standing) -> Jump<Value> {
    Failure::jump("type mismatch", rejection(operator, operands, standing))
}

/// `None` stands for a result that we cannot vouch for.
pub(crate) fn known_or(value: Option<Value>, reason: &'static str) -> Evaluated<Value> {
    Ok(value.map_or(Fact::Unknown(Reason::Sentence(reason)), Fact::known))
}
