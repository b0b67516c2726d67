//! Values, how they compare, and how they are shown.

use std::cmp::Ordering;
use std::sync::Arc;

use super::calendar;
use crate::Shown;
use crate::data::Datum;

pub(crate) const LONGEST_TEXT: usize = 32_767;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Value {
    /// Within an expression it may be infinite or NaN, which some operators tell from missing.
    Number(f64),
    Missing,
    /// Bytes, because PSPP cuts strings wherever it is told to.
    Text(Arc<Vec<u8>>),
}

impl Value {
    pub(crate) fn text(bytes: impl Into<Vec<u8>>) -> Value {
        let mut bytes = bytes.into();
        bytes.truncate(LONGEST_TEXT);
        Value::Text(Arc::new(bytes))
    }

    pub(crate) fn truth(truth: impl Into<Option<bool>>) -> Value {
        truth.into().map(f64::from).into()
    }

    pub(crate) fn number(&self) -> Option<f64> {
        match self {
            Value::Number(number) => Some(*number),
            _ => None,
        }
    }

    pub(crate) fn finite(&self) -> Option<f64> {
        self.number().filter(|it| it.is_finite())
    }

    pub(crate) fn bytes(&self) -> Option<&[u8]> {
        match self {
            Value::Text(bytes) => Some(bytes),
            _ => None,
        }
    }

    pub(crate) fn is_text(&self) -> bool {
        matches!(self, Value::Text(_))
    }

    /// How the value acts as a condition: any number but 1 is false.
    pub(crate) fn condition(&self) -> Option<bool> {
        self.number().map(|it| it == 1.0)
    }

    /// The value as the result of a whole expression.
    pub(crate) fn settled(self) -> Value {
        if self.is_text() { self } else { self.finite().into() }
    }

    /// The value as a string variable of `width` bytes holds it.
    pub(crate) fn fitted(&self, width: usize) -> Value {
        match self.bytes() {
            Some(bytes) if bytes.len() != width => {
                let mut fitted = bytes.to_vec();
                fitted.resize(width, b' ');
                Value::text(fitted)
            }
            _ => self.clone(),
        }
    }

    /// Whether two numbers, or two strings less their padding, are the same.
    pub(crate) fn equals(&self, other: &Value) -> bool {
        match (self, other) {
            (Value::Text(a), Value::Text(b)) => unpadded(a) == unpadded(b),
            _ => self == other,
        }
    }

    /// The value as it is written in an expression.
    pub(crate) fn literal(&self) -> String {
        match self {
            Value::Number(number) => exact(*number),
            Value::Missing => "$SYSMIS".into(),
            Value::Text(bytes) => {
                format!("'{}'", String::from_utf8_lossy(bytes).replace('\'', "''"))
            }
        }
    }

    pub(crate) fn display(&self, style: Style) -> String {
        let number = match self {
            Value::Number(number) => *number,
            Value::Missing => return "missing".into(),
            Value::Text(_) => return self.literal(),
        };
        let special = match style {
            Style::Truth if number == 0.0 || number == 1.0 => Some((number == 1.0).to_string()),
            Style::Date => calendar::show_date(number),
            Style::Duration => calendar::show_duration(number),
            Style::Exact => Some(exact(number)),
            _ => None,
        };
        // Fifteen digits are all that a number is sure to hold.
        special.unwrap_or_else(|| exact(format!("{number:.14e}").parse().unwrap_or(number)))
    }

    pub(crate) fn shown(&self, style: Style) -> Shown {
        let type_name = if style == Style::Truth { "boolean" } else { "number" };
        let shown = match self {
            Value::Number(number) if number.fract() == 0.0 && number.abs() < 9e15 => {
                Shown::new(type_name, *number as i64, exact(*number))
            }
            Value::Number(number) => Shown::new(type_name, *number, exact(*number)),
            Value::Missing => Shown::new(type_name, serde_json::Value::Null, ".".into()),
            Value::Text(bytes) => {
                let text = String::from_utf8_lossy(bytes).into_owned();
                Shown::new("string", text.clone(), text)
            }
        };
        Shown { display: self.display(style), ..shown }
    }
}

impl From<Option<f64>> for Value {
    fn from(number: Option<f64>) -> Value {
        number.map_or(Value::Missing, Value::Number)
    }
}

impl From<&Datum> for Value {
    fn from(datum: &Datum) -> Value {
        match datum {
            Datum::Number(number) => Value::Number(*number),
            Datum::SystemMissing => Value::Missing,
            Datum::Text(text) => Value::text(text.as_bytes()),
        }
    }
}

/// What a number stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Style {
    Plain,
    /// With every digit, so that two numbers that differ never look alike.
    Exact,
    Truth,
    Date,
    Duration,
}

fn exact(number: f64) -> String {
    match number.abs() {
        0.0 => "0".into(),
        f64::INFINITY => if number > 0.0 { "infinity" } else { "-infinity" }.into(),
        1e-7..1e21 => number.to_string(),
        _ => format!("{number:E}"),
    }
}

pub(crate) fn unpadded(bytes: &[u8]) -> &[u8] {
    &bytes[..bytes.iter().rposition(|&it| it != b' ').map_or(0, |it| it + 1)]
}

/// `None` where the order depends on whether the machine's bytes have a sign.
pub(crate) fn compare_texts(a: &[u8], b: &[u8]) -> Option<Ordering> {
    if let Some((x, y)) = a.iter().zip(b).find(|(x, y)| x != y) {
        return (x.is_ascii() == y.is_ascii()).then(|| x.cmp(y));
    }
    // Whatever is left of the longer string makes it the greater, even a tab.
    let shared = a.len().min(b.len());
    Some(unpadded(&a[shared..]).len().cmp(&unpadded(&b[shared..]).len()))
}

/// A set of values, as `MISSING VALUES`, `RECODE` and `COUNT` write it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Pattern {
    Is(Value),
    /// Inclusive.
    Between(f64, f64),
    /// System-missing or user-missing.
    AnyMissing,
    Else,
    /// `CONVERT`: any string that reads as a number.
    Numeral,
}

impl Pattern {
    pub(crate) fn matches(&self, reading: &Reading) -> bool {
        match self {
            Pattern::Is(value) => value.equals(&reading.value),
            Pattern::Between(low, high) => {
                reading.value.number().is_some_and(|it| (*low..=*high).contains(&it))
            }
            Pattern::AnyMissing => reading.is_user_missing || reading.value == Value::Missing,
            Pattern::Else => true,
            Pattern::Numeral => super::format::convert(&reading.value).is_some(),
        }
    }
}

/// As a command writes it.
impl std::fmt::Display for Pattern {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        let end = |number: f64, word: &str| {
            if number.abs() > 1e300 { word.into() } else { number.to_string() }
        };
        formatter.write_str(&match self {
            Pattern::Is(Value::Missing) => "SYSMIS".into(),
            Pattern::Is(value) => value.literal(),
            Pattern::Between(low, high) => format!("{} THRU {}", end(*low, "LO"), end(*high, "HI")),
            Pattern::AnyMissing => "MISSING".into(),
            Pattern::Else => "ELSE".into(),
            Pattern::Numeral => "CONVERT".into(),
        })
    }
}

/// What a variable holds.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Reading {
    pub(crate) value: Value,
    pub(crate) is_user_missing: bool,
}

impl Reading {
    pub(crate) fn new(value: Value, missing: &[Pattern]) -> Reading {
        let reading = Reading { value, is_user_missing: false };
        Reading { is_user_missing: missing.iter().any(|it| it.matches(&reading)), ..reading }
    }

    /// What an expression sees: a user-missing number is missing, and a string never is.
    pub(crate) fn operand(self) -> Value {
        if self.is_user_missing && !self.value.is_text() { Value::Missing } else { self.value }
    }
}

/// What a variable can hold.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Storage {
    Number,
    /// With its width in bytes, if that is known.
    Text(Option<u16>),
    #[default]
    Unknown,
}

impl Storage {
    pub(crate) fn of_width(width: usize) -> Storage {
        if width == 0 {
            Storage::Number
        } else {
            Storage::Text(Some(width.min(LONGEST_TEXT) as u16))
        }
    }

    /// What the variable holds once it is set to `value`, if that can be said.
    pub(crate) fn store(self, value: &Value) -> Option<Value> {
        match self {
            Storage::Text(Some(width)) if value.is_text() => Some(value.fitted(width.into())),
            Storage::Number if !value.is_text() => Some(value.clone().settled()),
            _ => None,
        }
    }

    /// What a new variable holds before anything sets it.
    pub(crate) fn initial(self) -> Option<Value> {
        self.store(&if self == Storage::Number { Value::Missing } else { Value::text("") })
    }
}
