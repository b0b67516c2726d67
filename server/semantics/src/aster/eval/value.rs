//! Values, and how an operator reads them.

use std::borrow::Cow;
use std::sync::Arc;

use exprls_syntax::quote::QUOTE_WIDTH;
use smol_str::{SmolStr, StrExt, ToSmolStr};

use super::list::List;
use super::literal;
use super::number::{LAST_DIGITS, Number};
use crate::Shown;
use crate::markdown::{code, one_line};
use crate::script::{self, Evaluated, Fact, Failure, Reason};

const DISPLAY_WIDTH: usize = 1_000;

/// To ASTER the first three are all text. We keep them apart to save work and to show them well.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Value {
    Text(Arc<str>),
    Number(Arc<Number>),
    Truth(bool),
    List(Arc<List>),
    /// The number of its definition.
    Function(usize),
    /// One of the markers for JSON, by its name.
    Marker(&'static str),
    /// What a variable holds while it has no value. No expression has it.
    Unset,
}

/// Why an operation gives no value.
pub(crate) enum Halt {
    Unknown(Reason),
    /// The summary and the message.
    Fails(&'static str, String),
}

pub(crate) type Attempt<T> = Result<T, Halt>;

impl Halt {
    pub(crate) const fn unknown(sentence: &'static str) -> Halt {
        Halt::Unknown(Reason::Sentence(sentence))
    }
}

impl From<Reason> for Halt {
    fn from(reason: Reason) -> Halt {
        Halt::Unknown(reason)
    }
}

pub(crate) fn flow<T>(attempt: Attempt<T>) -> Evaluated<Value, T> {
    match attempt {
        Ok(value) => Ok(Fact::known(value)),
        Err(Halt::Unknown(reason)) => Ok(Fact::Unknown(reason)),
        Err(Halt::Fails(summary, message)) => Err(Failure::jump(summary, message)),
    }
}

impl Value {
    /// A list stands for its first element wherever a scalar is wanted.
    pub(crate) fn first(&self) -> &Value {
        match self {
            Value::List(list) => list.values().next().map_or(self, Value::first),
            _ => self,
        }
    }

    pub(crate) fn text(&self) -> Attempt<Cow<'_, str>> {
        match self.first() {
            Value::Text(text) => Ok(Cow::Borrowed(text)),
            Value::Number(number) if number.is_approximate => Err(LAST_DIGITS),
            Value::Number(number) => Ok(number.text().into()),
            Value::Truth(holds) => Ok(if *holds { "X" } else { " " }.into()),
            _ => Err(Halt::unknown(
                "The manual does not say what text an empty list, a function or a JSON marker has.",
            )),
        }
    }

    pub(crate) fn number(&self) -> Attempt<Arc<Number>> {
        if let Value::Number(number) = self.first() {
            return Ok(number.clone());
        }
        let text = self.text()?;
        let number = Number::read(&text).unwrap_or_else(|| {
            let text = quote_start(&text);
            let message = format!("{text} is no number, so ASTER ends the script with an error.");
            Err(Halt::Fails("not a number", message))
        });
        number.map(Arc::new)
    }

    pub(crate) fn is_no_number(&self) -> bool {
        matches!(self.number(), Err(Halt::Fails(..)))
    }

    pub(crate) fn holds(&self) -> Attempt<bool> {
        Ok(!matches!(self.first(), Value::Number(_)) && self.text()? == "X")
    }

    pub(crate) fn key(&self) -> Attempt<SmolStr> {
        Ok(self.text()?.into())
    }

    pub(crate) fn list(&self) -> Attempt<&List> {
        match self {
            Value::List(list) => Ok(list),
            _ => {
                Err(Halt::unknown("The manual does not say what a scalar does in place of a list."))
            }
        }
    }

    /// A key as a value, so that a number shows as one.
    pub(crate) fn of_key(key: &str) -> Value {
        let number = key.parse::<usize>().ok().filter(|it| it.to_smolstr() == key);
        number.map_or_else(|| key.into(), Value::from)
    }

    pub(crate) fn size(&self) -> usize {
        match self {
            Value::Text(text) => text.len(),
            Value::List(list) => list.size(),
            _ => 0,
        }
    }

    /// As a script would write it. A list that no literal gives shows its keys.
    pub(crate) fn spelling(&self) -> String {
        match self {
            Value::Text(text) => literal::quote(text),
            Value::Number(number) => number.spelling(),
            Value::Truth(holds) => if *holds { "_TRUE_" } else { "_FALSE_" }.into(),
            Value::List(list) => {
                let is_plain = list.len() > 1
                    && !matches!(list.values().next(), Some(Value::List(_)))
                    && list.iter().zip(1usize..).all(|((key, _), it)| *key == it.to_smolstr());
                let element = |(key, value): (&SmolStr, &Value)| match is_plain {
                    true => value.spelling(),
                    false => format!("{}: {}", Value::of_key(key).spelling(), value.spelling()),
                };
                format!("({})", list.iter().map(element).collect::<Vec<_>>().join(", "))
            }
            Value::Function(_) => "a function".into(),
            Value::Marker(name) => (*name).into(),
            Value::Unset => "unset".into(),
        }
    }

    /// The scalar that the value stands for, as a message shows it.
    pub(crate) fn quoted_scalar(&self) -> String {
        match self.first() {
            Value::Text(text) => quote_start(text),
            scalar => code(&script::Value::show(scalar).display),
        }
    }

    fn json(&self) -> serde_json::Value {
        match self {
            Value::List(list) => match list.numbered() {
                Some(values) => values.into_iter().map(Value::json).collect(),
                None => list.iter().map(|(key, value)| (key.as_str(), value.json())).collect(),
            },
            Value::Number(number) => number.text().into(),
            _ => self.text().map_or_else(|_| self.spelling(), String::from).into(),
        }
    }
}

/// A text as a literal in a message, which has no room for the rest of a long one.
fn quote_start(text: &str) -> String {
    let end = text.char_indices().nth(QUOTE_WIDTH).map_or(text.len(), |(offset, _)| offset);
    code(&literal::quote(&text[..end]))
}

impl From<&str> for Value {
    fn from(text: &str) -> Value {
        Value::Text(text.into())
    }
}

impl From<Number> for Value {
    fn from(number: Number) -> Value {
        Value::Number(Arc::new(number))
    }
}

impl From<usize> for Value {
    fn from(count: usize) -> Value {
        Number::whole(count).into()
    }
}

impl script::Value for Value {
    fn of_sample(spelling: &str) -> Option<Value> {
        literal::sample(spelling)
    }

    fn caveat(spelling: &str) -> Option<&'static str> {
        literal::sample_caveat(spelling)
    }

    fn show(&self) -> Shown {
        let (json, spelling) = (self.json(), self.spelling());
        let type_name = match self {
            Value::Number(_) => "number",
            Value::Text(_) | Value::Truth(_) => "text",
            Value::List(_) => "list",
            Value::Function(_) => "function",
            Value::Marker(_) | Value::Unset => "marker",
        };
        let display = match self {
            Value::Truth(holds) => holds.to_string(),
            _ => one_line(&spelling, DISPLAY_WIDTH),
        };
        let text = json.as_str().map_or(spelling, String::from);
        let is_approximate = matches!(self, Value::Number(it) if it.is_approximate);
        Shown { type_name, json, text, display, is_approximate }
    }

    fn truth(&self) -> Option<bool> {
        self.holds().ok()
    }

    /// A sample may name an element, such as `T\"id"`, and a key keeps its case.
    fn fold(name: &str) -> SmolStr {
        if !name.contains(['"', '\'']) {
            return name.to_ascii_uppercase_smolstr();
        }
        let mut is_quoted = false;
        let fold = |next: char| {
            is_quoted ^= matches!(next, '"' | '\'');
            if is_quoted { next } else { next.to_ascii_uppercase() }
        };
        name.chars().map(fold).collect()
    }
}
