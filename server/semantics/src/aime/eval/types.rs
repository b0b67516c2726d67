//! Types, and which of them each operator and parameter takes.

use exprls_syntax::Kind;
use exprls_syntax::aime::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Type {
    Integer,
    Cardinal,
    Real,
    Text,
    Void,
    Object,
    Function,
    /// `list`, `file` and the other types whose values are shared, not copied.
    Library(&'static str),
    /// Nothing is reported about it.
    Unknown,
}

pub(crate) const DATA: Type = Type::Library("data");

/// What says that an operator has no overload for some types.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Standing {
    Manual,
    Assumed,
}

impl Type {
    pub(crate) fn named(word: &str) -> Type {
        match word {
            "integer" | "int" => Type::Integer,
            "cardinal" | "card" => Type::Cardinal,
            "real" => Type::Real,
            "text" => Type::Text,
            "void" => Type::Void,
            "object" => Type::Object,
            _ => TYPES.iter().find(|it| **it == word).map_or(Type::Unknown, |it| Type::Library(it)),
        }
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Type::Integer => "integer",
            Type::Cardinal => "cardinal",
            Type::Real => "real",
            Type::Text => "text",
            Type::Void => "void",
            Type::Object => "object",
            Type::Function => "function",
            Type::Library(name) => name,
            Type::Unknown => "any",
        }
    }

    /// The name as it stands in a sentence: "an integer".
    pub(crate) fn noun(self) -> String {
        match self {
            Type::Void => "a call with no result".into(),
            DATA => "data".into(),
            _ if self.name().starts_with(['i', 'o']) => format!("an {}", self.name()),
            _ => format!("a {}", self.name()),
        }
    }

    pub(crate) fn is_number(self) -> bool {
        matches!(self, Type::Integer | Type::Cardinal | Type::Real)
    }

    /// Whether exprls can hold its values.
    pub(crate) fn is_scalar(self) -> bool {
        self.is_number() || self == Type::Text
    }

    /// Whether the type of the value shows only when the program runs.
    pub(crate) fn is_open(self) -> bool {
        matches!(self, Type::Object | Type::Unknown)
    }

    pub(crate) fn may_be_function(self) -> bool {
        self == Type::Function || self.is_open()
    }

    /// What a dot call puts before the function's name.
    pub(crate) fn prefix(self) -> Option<&'static str> {
        Some(match self.name() {
            "list" => "l_",
            "record" => "r_",
            "index" => "i_",
            "data" => "b_",
            "file" => "f_",
            "date" => "d_",
            "time" => "t_",
            "sshell" => "ss_",
            "dispatch" => "w_",
            "object" => "__",
            _ => return None,
        })
    }

    /// Whether an argument, a result or an assigned value of type `given` converts to this type.
    pub(crate) fn accepts(self, given: Type) -> bool {
        self == given
            || self.is_open()
            || given.is_open()
            || (self.is_number() && given.is_number())
            || matches!((self, given), (Type::Text, DATA) | (DATA, Type::Text))
    }

    /// The type in which two numbers meet.
    pub(crate) fn common(self, other: Type) -> Type {
        [Type::Real, Type::Cardinal]
            .into_iter()
            .find(|it| [self, other].contains(it))
            .unwrap_or(self)
    }
}

pub(crate) fn is_comparison(operator: Kind) -> bool {
    matches!(operator, LESS | LESS_EQUAL | GREATER | GREATER_EQUAL | EQUAL | NOT_EQUAL)
}

pub(crate) fn prefix(operator: Kind, operand: Type) -> Result<Type, Standing> {
    match (operator, operand) {
        (DOLLAR, _) if operand == Type::Integer || operand.is_open() => Ok(Type::Object),
        (BANG, _) if operand.is_number() || operand.is_open() => Ok(Type::Integer),
        (PLUS | MINUS, _) if operand.is_number() || operand.is_open() => Ok(operand),
        (TILDE, Type::Integer | Type::Cardinal | Type::Object | Type::Unknown) => Ok(operand),
        (TILDE, Type::Text | Type::Library("data" | "decq" | "list" | "index" | "record")) => {
            Ok(Type::Integer)
        }
        _ if operand.is_scalar() => Err(Standing::Manual),
        _ => Err(Standing::Assumed),
    }
}

pub(crate) fn binary(operator: Kind, left: Type, right: Type) -> Result<Type, Standing> {
    let is_test = is_comparison(operator) || matches!(operator, AND | OR);
    let result = |otherwise| Ok(if is_test { Type::Integer } else { otherwise });
    let both = [left, right];
    if both.contains(&Type::Unknown) || both.contains(&DATA) {
        result(Type::Unknown)
    } else if both.contains(&Type::Object) {
        result(Type::Object)
    } else if left.is_number() && right.is_number() {
        match operator {
            PERCENT | AMPERSAND | CARET | BAR | SHIFT_LEFT | SHIFT_RIGHT
                if both.contains(&Type::Real) =>
            {
                Err(Standing::Assumed)
            }
            SHIFT_LEFT | SHIFT_RIGHT => Ok(left),
            _ => result(left.common(right)),
        }
    } else if both == [Type::Text; 2] && (operator == PLUS || is_comparison(operator)) {
        result(Type::Text)
    } else if matches!(operator, SLASH | AND | OR) && left.is_scalar() && right.is_scalar() {
        Err(Standing::Manual)
    } else {
        Err(Standing::Assumed)
    }
}

/// The manual's lists for the assignments are unknown to us, so no rejection is certain.
pub(crate) fn assignment(operator: Kind, target: Type, value: Type) -> Result<Type, Standing> {
    let stored = applied_operator(operator).map_or(Ok(value), |it| binary(it, target, value));
    stored.ok().filter(|it| target.accepts(*it)).map(|_| target).ok_or(Standing::Assumed)
}

/// The type of `? :` with these arms.
pub(crate) fn conditional(one: Type, other: Type) -> Result<Type, Standing> {
    match () {
        _ if one == other => Ok(one),
        _ if one.is_number() && other.is_number() => Ok(one.common(other)),
        _ if one.is_scalar() && other.is_scalar() => Err(Standing::Assumed),
        _ => Ok(Type::Unknown),
    }
}

pub(crate) fn element(container: Type, key: Type) -> Result<Type, Standing> {
    let (wanted, result) = match container {
        Type::Text | DATA => (Type::Integer, Type::Integer),
        Type::Library("list" | "index") => (Type::Integer, Type::Object),
        Type::Library("record") => (Type::Text, Type::Object),
        _ if container.is_number() => return Err(Standing::Assumed),
        _ => return Ok(Type::Unknown),
    };
    if wanted.accepts(key) { Ok(result) } else { Err(Standing::Assumed) }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Parameter {
    pub(crate) kind: Type,
    pub(crate) is_reference: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Signature {
    pub(crate) result: Type,
    pub(crate) parameters: Vec<Parameter>,
    /// What a last `...` stands for.
    pub(crate) rest: Option<Parameter>,
}

impl Signature {
    pub(crate) fn parameter(&self, position: usize) -> Option<Parameter> {
        self.parameters.get(position).copied().or(self.rest)
    }

    pub(crate) fn takes(&self, count: usize) -> bool {
        count == self.parameters.len() || (count > self.parameters.len() && self.rest.is_some())
    }
}
