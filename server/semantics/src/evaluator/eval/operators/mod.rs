//! What the operators do to known values, and their reference entries.

mod arithmetic;
mod assignment;
mod joining;
mod logic;
pub(crate) mod pairs;

use exprls_syntax::Kind;
use exprls_syntax::evaluator::{GRAMMAR, MINUS};

use super::types::{Family, Type, is_test};
use super::value::{Number, Value};
use crate::script::{Evaluated, Fact, Failure, Jump, Reason};
use crate::{Entry, Example, Subject};

pub(crate) use self::arithmetic::IMPLIED_PRODUCT;
pub(crate) use self::assignment::SEQUENCE;

pub(crate) static LIST_BRACES: Entry = Entry {
    subject: Subject::Form,
    name: "list",
    signature: "{a, b}",
    summary: "Collects values into a list.",
    types: "Any values. A list within a list stays nested.",
    examples: &[Example("{1, 2} * 10", "{10, 20}")],
    trap: "An operator between two lists joins them or fails. It never pairs their elements.",
    assumed: "That `[a, b]` makes a list too.",
    ..Entry::FUNCTION
};

pub(crate) static PARENTHESES: Entry = Entry {
    subject: Subject::Form,
    name: "parentheses",
    signature: "(a)",
    summary: "Evaluates what it encloses first.",
    examples: &[Example("(1 + 2) * 3", "9")],
    trap: "Right after a value it multiplies: `2(3)` is 6.",
    ..Entry::FUNCTION
};

pub(crate) fn entries() -> impl Iterator<Item = &'static Entry> {
    let tables = [arithmetic::ENTRIES, joining::ENTRIES, logic::ENTRIES, assignment::ENTRIES];
    tables.into_iter().flatten().chain([&IMPLIED_PRODUCT, &SEQUENCE, &LIST_BRACES, &PARENTHESES])
}

/// A bound on the size of the result of [`apply`], and on its work.
pub(crate) fn cost(left: &Value, right: &Value) -> usize {
    let copies = |scalar: &Value, other: &Value| match scalar {
        Value::List(_) => scalar.size(),
        _ => scalar.size().saturating_mul(other.scalars()),
    };
    copies(left, right).saturating_add(copies(right, left))
}

pub(crate) fn apply(operator: Kind, left: &Value, right: &Value) -> Evaluated<Value> {
    let pair = [left.kind(), right.kind()];
    if Family::of(operator).rejects(pair) {
        return Err(mismatch(operator, pair));
    }
    match (left, right, left.number().zip(right.number())) {
        (Value::List(left), Value::List(right), _) => {
            Ok(Value::list([&left.items[..], &right.items].concat()))
        }
        (Value::List(list), ..) => each(&list.items, |item| apply(operator, item, right)),
        (_, Value::List(list), _) => each(&list.items, |item| apply(operator, left, item)),
        _ if is_test(operator) => Ok(Fact::known(Value::Truth(logic::test(operator, left, right)))),
        (.., Some((left, right))) => arithmetic::calculate(operator, left, right),
        _ => Ok(Fact::known(joining::strings(left, right))),
    }
}

pub(crate) fn negate(operand: &Value) -> Evaluated<Value> {
    apply(MINUS, &Value::Number(Number::Integer(0)), operand)
}

/// An implied multiplication is spelled as the one that it stands for.
pub(crate) fn spelling(operator: Kind) -> &'static str {
    GRAMMAR.operator(operator, false).and_then(|it| it.spellings.first()).unwrap_or(&"*")
}

pub(crate) fn mismatch(operator: Kind, pair: [Type; 2]) -> Jump<Value> {
    Failure::jump("type mismatch", rejection(operator, pair))
}

/// The sentence that says that `operator` does not take `pair`.
pub(crate) fn rejection(operator: Kind, pair: [Type; 2]) -> String {
    let operands = if pair == [Type::List; 2] { "two lists" } else { "a string" };
    format!("`{}` does not take {operands}, so the evaluation fails.", spelling(operator))
}

fn each(items: &[Value], operation: impl Fn(&Value) -> Evaluated<Value>) -> Evaluated<Value> {
    let results = items.iter().map(operation).collect::<Result<Vec<_>, _>>()?;
    Fact::all(results).then(|items| Ok(Value::list(items)))
}

/// `None` stands for a float that has overflowed.
fn number(result: Option<Number>) -> Fact<Value> {
    let too_large = Fact::Unknown(Reason::Sentence("The result is too large for a float."));
    result.map_or(too_large, |it| Fact::known(Value::Number(it)))
}
