//! The operators. Each file holds the reference entries and the evaluation of one family.

mod arithmetic;
mod comparison;
mod logic;
mod structure;

use exprls_syntax::Kind;
use exprls_syntax::aster::*;

use super::value::{Attempt, Value};
use crate::Entry;

pub(crate) use self::arithmetic::right_number;
pub(crate) use self::structure::{collect, element_at, join, punctuation, with_element};

/// Pays for making or scanning this many bytes.
pub(crate) type Pay<'a> = &'a mut dyn FnMut(usize) -> Attempt<()>;

/// How an operator reads its operands. In ASTER it is the operator that picks the type.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Operands {
    Numbers,
    Texts,
    Truths,
    /// Scalars and lists, each as a whole.
    Any,
}

pub(crate) fn entries() -> impl Iterator<Item = &'static Entry> {
    [structure::ENTRIES, arithmetic::ENTRIES, comparison::ENTRIES, logic::ENTRIES]
        .into_iter()
        .flatten()
}

/// For a binary operator or a compound assignment.
pub(crate) fn operands(operator: Kind) -> Operands {
    match applied_operator(operator).unwrap_or(operator) {
        STAR | SLASH | PERCENT | PLUS | MINUS => Operands::Numbers,
        EQUAL | LESS | LESS_EQUAL | GREATER | GREATER_EQUAL => Operands::Numbers,
        AND | NAND | SHORT_AND | XOR | OR | NOR | SHORT_OR => Operands::Truths,
        EQL | IN | ASSIGN => Operands::Any,
        _ => Operands::Texts,
    }
}

pub(crate) fn is_comparison(operator: Kind) -> bool {
    (EQUAL..=IN).contains(&operator)
}

/// Applies a binary operator that evaluates both sides.
pub(crate) fn apply(operator: Kind, left: &Value, right: &Value) -> Attempt<Value> {
    match operands(operator) {
        _ if is_comparison(operator) => comparison::apply(operator, left, right).map(Value::Truth),
        Operands::Numbers => arithmetic::apply(operator, left, right),
        Operands::Truths => Ok(Value::Truth(logic::apply(operator, left.holds()?, right.holds()?))),
        Operands::Texts | Operands::Any => join(&[left.clone(), right.clone()]),
    }
}
