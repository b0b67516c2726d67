//! What an operator takes and gives.

use std::borrow::Cow;

use super::number::{self, Number};

#[derive(Clone, Debug)]
pub(crate) enum Value {
    Number(Number),
    /// Digits and dots. They keep their spelling until an operator needs a number.
    Digits(String),
    /// Never a number, whatever it spells. Quotes are part of it.
    Text(String),
}

impl Value {
    pub(crate) fn integer(value: i64) -> Value {
        Value::Number(number::integer(value))
    }

    /// A capture, a joined text, or the answer of a function.
    pub(crate) fn computed(text: String) -> Value {
        match !text.is_empty() && text.bytes().all(|it| it.is_ascii_digit() || it == b'.') {
            true => Value::Digits(text),
            false => Value::Text(text),
        }
    }

    pub(crate) fn number(&self) -> Option<Number> {
        match self {
            Value::Number(number) => Some(*number),
            Value::Digits(digits) => Some(number::parse(digits)),
            Value::Text(_) => None,
        }
    }

    pub(crate) fn text(&self) -> Cow<'_, str> {
        match self {
            Value::Number(number) => number::print(*number).into(),
            Value::Digits(text) | Value::Text(text) => text.into(),
        }
    }

    /// A value that starts and ends with a quote loses every quote that it holds.
    pub(crate) fn unquoted(&self) -> Cow<'_, str> {
        let text = self.text();
        if text.starts_with('"') && text.ends_with('"') {
            text.replace('"', "").into()
        } else {
            text
        }
    }
}
