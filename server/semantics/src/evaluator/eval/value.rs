//! Numbers, strings and lists, and how each is spelled.

use std::sync::Arc;

use smol_str::{SmolStr, StrExt};

use super::literal;
use super::types::Type;
use crate::Shown;
use crate::script::{self, Fact, Reason};

/// Showing and dropping a list recurse over its depth, and JSON readers stop at about this much.
const MAX_DEPTH: usize = 100;
/// What an element counts towards the size of its list, besides its own text.
const ELEMENT_SIZE: usize = 8;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Value {
    Number(Number),
    /// The integer 1 or 0 as a test gives it. Only a lens tells it from that integer.
    Truth(bool),
    String(Arc<str>),
    List(Arc<List>),
}

/// A float is finite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Number {
    Integer(i32),
    Float(f64),
}

/// Lists share their parts, so the measures count a part as often as it occurs.
#[derive(Debug, PartialEq)]
pub(crate) struct List {
    pub(crate) items: Vec<Value>,
    size: usize,
    scalars: usize,
    depth: usize,
}

impl Value {
    /// Equal to `Value::size` of the list of `items`.
    pub(crate) fn size_of_list(items: &[Value]) -> usize {
        items.iter().fold(0, |sum, it| sum.saturating_add(it.size() + ELEMENT_SIZE))
    }

    pub(crate) fn list(items: Vec<Value>) -> Fact<Value> {
        let depth = |item: &Value| if let Value::List(list) = item { list.depth } else { 0 };
        let depth = 1 + items.iter().map(depth).max().unwrap_or(0);
        if depth > MAX_DEPTH {
            return Fact::Unknown(Reason::Sentence("Lists nest deeper than exprls allows."));
        }
        let (size, scalars) = (Value::size_of_list(&items), items.iter().map(Value::scalars).sum());
        Fact::known(Value::List(Arc::new(List { items, size, scalars, depth })))
    }

    pub(crate) fn kind(&self) -> Type {
        match self {
            Value::Number(_) | Value::Truth(_) => Type::Number,
            Value::String(_) => Type::String,
            Value::List(_) => Type::List,
        }
    }

    pub(crate) fn number(&self) -> Option<Number> {
        match self {
            Value::Number(number) => Some(*number),
            Value::Truth(holds) => Some(Number::Integer((*holds).into())),
            _ => None,
        }
    }

    pub(crate) fn size(&self) -> usize {
        match self {
            Value::String(text) => text.len(),
            Value::List(list) => list.size,
            _ => 0,
        }
    }

    /// How many numbers and strings it holds, at any depth.
    pub(crate) fn scalars(&self) -> usize {
        if let Value::List(list) = self { list.scalars } else { 1 }
    }

    /// The elements of a list, or else the value itself.
    pub(crate) fn items(&self) -> &[Value] {
        if let Value::List(list) = self { &list.items } else { std::slice::from_ref(self) }
    }

    /// What an operator that wants a string makes of it.
    pub(crate) fn text(&self) -> Arc<str> {
        match (self, self.number()) {
            (Value::String(text), _) => text.clone(),
            (_, Some(number)) => number.text().into(),
            _ => self.spelling().into(),
        }
    }

    /// As a literal.
    pub(crate) fn spelling(&self) -> String {
        match self {
            Value::Number(number) => number.spelling(),
            Value::Truth(holds) => u8::from(*holds).to_string(),
            Value::String(text) => literal::spell_string(text),
            Value::List(list) => {
                let items: Vec<String> = list.items.iter().map(Value::spelling).collect();
                format!("{{{}}}", items.join(", "))
            }
        }
    }

    fn json(&self) -> serde_json::Value {
        match self {
            Value::Number(Number::Integer(value)) => (*value).into(),
            Value::Number(Number::Float(value)) => (*value).into(),
            Value::Truth(holds) => u8::from(*holds).into(),
            Value::String(text) => (**text).into(),
            Value::List(list) => list.items.iter().map(Value::json).collect(),
        }
    }
}

impl script::Value for Value {
    fn of_sample(spelling: &str) -> Option<Value> {
        literal::sample(spelling)
    }

    fn show(&self) -> Shown {
        let display = match self {
            Value::Truth(holds) => format!("{} ({holds})", self.spelling()),
            _ => self.spelling(),
        };
        let text =
            if self.kind() == Type::List { display.clone() } else { self.text().to_string() };
        Shown { display, ..Shown::new(self.kind().name(), self.json(), text) }
    }

    fn truth(&self) -> Option<bool> {
        self.number().map(|it| it.float() != 0.0)
    }

    fn fold(name: &str) -> SmolStr {
        name.to_ascii_lowercase_smolstr()
    }
}

impl Number {
    /// Reads a literal, which is a float unless it is plain digits that fit an integer.
    pub(crate) fn parse(digits: &str) -> Option<Number> {
        digits.parse().map(Number::Integer).ok().or_else(|| Number::finite(digits.parse().ok()?))
    }

    pub(crate) fn finite(value: f64) -> Option<Number> {
        value.is_finite().then_some(Number::Float(value))
    }

    pub(crate) fn float(self) -> f64 {
        match self {
            Number::Integer(value) => value.into(),
            Number::Float(value) => value,
        }
    }

    /// A float has 15 significant digits, and its exponent has three, as the manual prints it.
    pub(crate) fn text(self) -> String {
        let value = match self {
            Number::Integer(value) => return value.to_string(),
            Number::Float(value) => value,
        };
        let trim = |digits: &str| match digits.contains('.') {
            true => digits.trim_end_matches('0').trim_end_matches('.').to_string(),
            false => digits.to_string(),
        };
        let scientific = format!("{value:.14e}");
        let (mantissa, exponent) = scientific.split_once('e').expect("the format has an exponent");
        match exponent.parse::<i32>().expect("an exponent is a number") {
            exponent @ -4..15 => trim(&format!("{value:.0$}", (14 - exponent) as usize)),
            exponent => format!("{}e{exponent:+04}", trim(mantissa)),
        }
    }

    /// A whole float keeps its point, because `7 / 2.0` is not `7 / 2`.
    fn spelling(self) -> String {
        let text = self.text();
        let looks_whole = matches!(self, Number::Float(_)) && !text.contains(['.', 'e']);
        if looks_whole { text + ".0" } else { text }
    }
}
