//! The values that exprls can hold: numbers and texts.

use std::fmt::Write;
use std::sync::Arc;

use exprls_syntax::aime::literal::{self, Number};

use super::types::Type;
use crate::{Shown, script};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Value {
    Integer(i64),
    Cardinal(u64),
    Real(Real),
    /// It holds no zero byte.
    Text(Arc<[u8]>),
}

/// Always finite.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Real {
    pub(crate) value: f64,
    /// It comes from a function whose last digits depend on the C library.
    pub(crate) is_approximate: bool,
}

impl PartialEq for Real {
    fn eq(&self, other: &Real) -> bool {
        (self.value.to_bits(), self.is_approximate) == (other.value.to_bits(), other.is_approximate)
    }
}

impl Value {
    pub(crate) fn real(value: f64, is_approximate: bool) -> Option<Value> {
        value.is_finite().then_some(Value::Real(Real { value, is_approximate }))
    }

    pub(crate) fn text(bytes: &[u8]) -> Option<Value> {
        (!bytes.contains(&0)).then(|| Value::Text(bytes.into()))
    }

    pub(crate) fn of_number(number: Number) -> Option<Value> {
        match number {
            Number::Integer(value) => value.map(Value::Integer),
            Number::Cardinal(value) => value.map(Value::Cardinal),
            Number::Real(value) => Value::real(value, false),
        }
    }

    /// Beyond ASCII the code depends on whether the machine's `char` has a sign.
    pub(crate) fn of_character(token: &str) -> Option<Value> {
        match literal::quoted(token)?.bytes[..] {
            [code] if code.is_ascii() => Some(Value::Integer(code.into())),
            _ => None,
        }
    }

    pub(crate) fn kind(&self) -> Type {
        match self {
            Value::Integer(_) => Type::Integer,
            Value::Cardinal(_) => Type::Cardinal,
            Value::Real(_) => Type::Real,
            Value::Text(_) => Type::Text,
        }
    }

    pub(crate) fn as_integer(&self) -> Option<i64> {
        if let Value::Integer(value) = self { Some(*value) } else { None }
    }

    pub(crate) fn as_real(&self) -> Option<f64> {
        match self {
            Value::Integer(value) => Some(*value as f64),
            Value::Cardinal(value) => Some(*value as f64),
            Value::Real(real) => Some(real.value),
            Value::Text(_) => None,
        }
    }

    pub(crate) fn as_text(&self) -> Option<&[u8]> {
        if let Value::Text(bytes) = self { Some(bytes) } else { None }
    }

    pub(crate) fn size(&self) -> usize {
        self.as_text().map_or(0, <[u8]>::len)
    }

    pub(crate) fn is_approximate(&self) -> bool {
        matches!(self, Value::Real(real) if real.is_approximate)
    }

    /// Whether its uncertain last digits decide which way it is rounded.
    pub(crate) fn is_nearly_whole(&self) -> bool {
        self.is_approximate() && self.as_real().is_some_and(|it| are_close(it, it.round()))
    }

    /// `None` where there is no conversion, or C leaves its result open.
    pub(crate) fn convert(self, target: Type) -> Option<Value> {
        const HALF_RANGE: f64 = (1u64 << 63) as f64;
        match (&self, target) {
            _ if self.kind() == target => Some(self),
            (Value::Integer(value), Type::Cardinal) => Some(Value::Cardinal(*value as u64)),
            (Value::Cardinal(value), Type::Integer) => Some(Value::Integer(*value as i64)),
            (Value::Real(Real { value, .. }), Type::Integer) => {
                (-HALF_RANGE..HALF_RANGE).contains(value).then_some(Value::Integer(*value as i64))
            }
            (Value::Real(Real { value, .. }), Type::Cardinal) => (*value > -1.0
                && *value < 2.0 * HALF_RANGE)
                .then_some(Value::Cardinal(*value as u64)),
            (_, Type::Real) => Value::real(self.as_real()?, false),
            _ => None,
        }
    }

    /// A literal that gives this value.
    pub(crate) fn spelling(&self) -> String {
        match self {
            Value::Integer(value) => value.to_string(),
            Value::Cardinal(value) => format!("{value}z"),
            Value::Real(real) => format!("{:?}", real.value),
            Value::Text(bytes) => quote(bytes),
        }
    }
}

impl From<bool> for Value {
    fn from(holds: bool) -> Value {
        Value::Integer(holds.into())
    }
}

impl script::Value for Value {
    fn of_sample(spelling: &str) -> Option<Value> {
        let spelling = spelling.trim();
        if spelling.starts_with('"') {
            return Value::text(&literal::quoted(spelling)?.bytes);
        }
        if spelling.starts_with('\'') {
            return Value::of_character(spelling);
        }
        let digits = spelling.strip_prefix(['-', '+']).unwrap_or(spelling);
        if !digits.starts_with(|it: char| it.is_ascii_digit() || it == '.') {
            return None;
        }
        let value = Value::of_number(literal::number(digits)?)?;
        if spelling.starts_with('-') { super::operators::negate(&value) } else { Some(value) }
    }

    fn show(&self) -> Shown {
        let name = self.kind().name();
        match self {
            Value::Integer(value) => Shown::new(name, *value, value.to_string()),
            Value::Cardinal(value) => Shown::new(name, *value, value.to_string()),
            Value::Real(Real { value, is_approximate }) => {
                Shown { is_approximate: *is_approximate, ..Shown::new(name, *value, print(*value)) }
            }
            Value::Text(bytes) => {
                let text = String::from_utf8_lossy(bytes).into_owned();
                Shown { display: quote(bytes), ..Shown::new(name, text.clone(), text) }
            }
        }
    }

    fn truth(&self) -> Option<bool> {
        self.as_real().map(|it| it != 0.0)
    }
}

/// Whether two reals differ by no more than C libraries may, after some arithmetic.
pub(crate) fn are_close(one: f64, other: f64) -> bool {
    (one - other).abs() < 1e-12 * one.abs().max(other.abs())
}

/// aime prints a real with no leading zero, and with only the digits that it needs.
fn print(value: f64) -> String {
    if value != 0.0 && !(1e-9..1e21).contains(&value.abs()) {
        return format!("{value:e}");
    }
    let digits = value.abs().to_string();
    let digits = if digits.starts_with("0.") { &digits[1..] } else { &digits };
    format!("{}{digits}", if value < 0.0 { "-" } else { "" })
}

fn quote(bytes: &[u8]) -> String {
    let mut quoted = String::from('"');
    for chunk in bytes.utf8_chunks() {
        for next in chunk.valid().chars() {
            match next {
                '"' | '\\' | '\n' | '\r' | '\t' => quoted.extend(next.escape_default()),
                _ if next.is_ascii_control() => _ = write!(quoted, "\\{:03o}", u32::from(next)),
                _ => quoted.push(next),
            }
        }
        chunk.invalid().iter().for_each(|byte| _ = write!(quoted, "\\{byte:03o}"));
    }
    quoted + "\""
}
