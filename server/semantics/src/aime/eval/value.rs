//! Values, and the reasons why an operation gives none.

use std::fmt::Write;
use std::sync::Arc;

use exprls_syntax::aime::literal::{self, Number};

use super::digits;
use super::types::Type;
use crate::aime::catalog::library;
use crate::script::NameId;
use crate::{Shown, script};

/// The longest text or data that an operation makes.
pub(crate) const MAX_BYTES: usize = 16 << 20;

/// The flow holds only numbers and texts. The rest exist in a run.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Value {
    Integer(i64),
    Cardinal(u64),
    Real(Real),
    /// It holds no zero byte.
    Text(Arc<[u8]>),
    /// A list, a file or the like, by its place in the heap of the run.
    Shared(Type, u32),
    Function(Callable),
    Void,
    /// What a variable holds while exprls does not know its value.
    Unset(Type),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Callable {
    Own(NameId),
    Library(&'static library::Function),
    /// What `apply` or `cons` has made, by its number in the run.
    Made(u32),
    /// A pointer that was never set, with the number of its signature.
    Null(u32),
}

pub(crate) type Computed<T = Value> = Result<T, Stop>;

/// Why an operation gives no value.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Stop {
    /// An error that `trap` can catch: a few words for a lens, and a sentence.
    Error(&'static str, String),
    /// A call of `error`, with its text.
    Raised(Arc<[u8]>),
    /// A call of `final`, with its text.
    Final(Arc<[u8]>),
    Exit(i64),
    /// A sentence that says why exprls cannot tell.
    Unknown(&'static str),
    /// The end of such a sentence about the expression, for which a sample may stand.
    Lacks(&'static str),
}

impl Stop {
    pub(crate) const TOO_LARGE: Stop = Stop::Unknown("A value grows larger than exprls allows.");
    pub(crate) const LAST_DIGITS: Stop = Stop::Unknown(
        "The result turns on the last digits of a real, which depend on the C library.",
    );
    /// For arguments at the edge of what a function takes.
    pub(crate) const UNSURE: Stop =
        Stop::Lacks("has arguments for which exprls does not know the result.");

    pub(crate) fn division_by_zero() -> Stop {
        Stop::Error("division by zero", "aime stops with \"division by zero\".".into())
    }

    pub(crate) fn mismatch(wanted: Type, given: Type) -> Stop {
        let message =
            format!("aime stops, as it needs {} here and gets {}.", wanted.noun(), given.noun());
        Stop::Error("type mismatch", message)
    }

    /// `fault` ends the sentence "aime stops, as ...".
    pub(crate) fn bad_argument(fault: impl std::fmt::Display) -> Stop {
        Stop::Error("bad argument", format!("aime stops, as {fault}."))
    }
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
    pub(crate) fn real(value: f64, is_approximate: bool) -> Computed {
        match value.is_finite() {
            true => Ok(Value::Real(Real { value, is_approximate })),
            false => Err(Stop::Unknown("A real overflows, and exprls does not follow infinities.")),
        }
    }

    /// A text ends at its first zero byte.
    pub(crate) fn text(bytes: impl AsRef<[u8]>) -> Value {
        let bytes = bytes.as_ref();
        Value::Text(bytes[..memchr::memchr(0, bytes).unwrap_or(bytes.len())].into())
    }

    pub(crate) fn joined(parts: &[&[u8]]) -> Computed {
        let fits = parts.iter().map(|it| it.len()).sum::<usize>() <= MAX_BYTES;
        if fits { Ok(Value::text(parts.concat())) } else { Err(Stop::TOO_LARGE) }
    }

    pub(crate) fn of_number(number: Number) -> Option<Value> {
        match number {
            Number::Integer(value) => value.map(Value::Integer),
            Number::Cardinal(value) => value.map(Value::Cardinal),
            Number::Real(value) => Value::real(value, false).ok(),
        }
    }

    pub(crate) fn of_character(token: &str) -> Option<Value> {
        match literal::quoted(token)?.bytes[..] {
            [code] => Some(Value::Integer(code.into())),
            _ => None,
        }
    }

    pub(crate) fn kind(&self) -> Type {
        match self {
            Value::Integer(_) => Type::Integer,
            Value::Cardinal(_) => Type::Cardinal,
            Value::Real(_) => Type::Real,
            Value::Text(_) => Type::Text,
            Value::Shared(kind, _) | Value::Unset(kind) => *kind,
            Value::Function(_) => Type::Function,
            Value::Void => Type::Void,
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
            _ => None,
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

    /// Turns a number into another. A real loses its fraction, and stops at the ends of the type.
    pub(crate) fn convert(self, target: Type) -> Computed {
        Ok(match (&self, target) {
            _ if self.kind() == target => self,
            (Value::Real(_), Type::Integer | Type::Cardinal) if self.is_nearly_whole() => {
                return Err(Stop::LAST_DIGITS);
            }
            (Value::Integer(value), Type::Cardinal) => Value::Cardinal(*value as u64),
            (Value::Cardinal(value), Type::Integer) => Value::Integer(*value as i64),
            (Value::Real(real), Type::Integer) => Value::Integer(real.value as i64),
            (Value::Real(real), Type::Cardinal) => Value::Cardinal(real.value as u64),
            (_, Type::Real) if let Some(value) = self.as_real() => Value::real(value, false)?,
            _ => return Err(Stop::mismatch(target, self.kind())),
        })
    }

    /// A literal that gives this value.
    pub(crate) fn spelling(&self) -> String {
        match self {
            Value::Integer(value) => value.to_string(),
            Value::Cardinal(value) => format!("{value}z"),
            Value::Real(real) => format!("{:?}", real.value),
            _ => script::Value::show(self).display,
        }
    }
}

impl From<bool> for Value {
    fn from(holds: bool) -> Value {
        Value::Integer(holds.into())
    }
}

impl From<i64> for Value {
    fn from(value: i64) -> Value {
        Value::Integer(value)
    }
}

impl From<usize> for Value {
    fn from(count: usize) -> Value {
        Value::Integer(count as i64)
    }
}

/// A position, or -1 for none.
impl From<Option<usize>> for Value {
    fn from(position: Option<usize>) -> Value {
        position.map_or(Value::Integer(-1), Value::from)
    }
}

impl script::Value for Value {
    fn of_sample(spelling: &str) -> Option<Value> {
        let spelling = spelling.trim();
        if spelling.starts_with('"') {
            return Some(Value::text(literal::quoted(spelling)?.bytes));
        }
        if spelling.starts_with('\'') {
            return Value::of_character(spelling);
        }
        let digits = spelling.strip_prefix(['-', '+']).unwrap_or(spelling);
        if !digits.starts_with(|it: char| it.is_ascii_digit() || it == '.') {
            return None;
        }
        let value = Value::of_number(literal::number(digits)?)?;
        if spelling.starts_with('-') { super::operators::negate(&value).ok() } else { Some(value) }
    }

    fn show(&self) -> Shown {
        let name = self.kind().name();
        match self {
            Value::Integer(value) => Shown::new(name, *value, value.to_string()),
            Value::Cardinal(value) => Shown::new(name, *value, value.to_string()),
            Value::Real(Real { value, is_approximate }) => Shown {
                is_approximate: *is_approximate,
                ..Shown::new(name, *value, digits::shown(*value))
            },
            Value::Text(bytes) => {
                let text = String::from_utf8_lossy(bytes).into_owned();
                Shown { display: quote(bytes), ..Shown::new(name, text.clone(), text) }
            }
            _ => Shown::new(name, (), name.into()),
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

pub(crate) fn quote(bytes: &[u8]) -> String {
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
