//! Types, and which of them each operator and parameter takes.

use exprls_syntax::Kind;
use exprls_syntax::aime::*;
use smallvec::SmallVec;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Type {
    Integer,
    Cardinal,
    Real,
    Text,
    Void,
    Object,
    /// What an empty parameter and `...` take: a value of any type but `void`.
    Any,
    /// What the library's callers take: a function of any signature.
    Function,
    /// A function whose signature has this number in its program.
    Pointer(u32),
    List,
    Record,
    Index,
    Data,
    Decq,
    Mint,
    File,
    Date,
    Time,
    Sshell,
    Xshell,
    Dispatch,
    /// Nothing is reported about it.
    Unknown,
}

/// The types that have a name, each with what a dot call puts before the name of the function.
#[rustfmt::skip]
pub(crate) static NAMED: [(Type, &str, Option<&str>); 18] = [
    (Type::Integer, "integer", None),     (Type::Cardinal, "cardinal", None),
    (Type::Real, "real", None),           (Type::Text, "text", None),
    (Type::Void, "void", None),           (Type::Object, "object", None),
    (Type::List, "list", Some("l_")),     (Type::Record, "record", Some("r_")),
    (Type::Index, "index", Some("i_")),   (Type::Data, "data", Some("b_")),
    (Type::Decq, "decq", Some("q_")),     (Type::Mint, "mint", Some("m_")),
    (Type::File, "file", Some("f_")),     (Type::Date, "date", Some("d_")),
    (Type::Time, "time", Some("t_")),     (Type::Sshell, "sshell", Some("ss_")),
    (Type::Xshell, "xshell", Some("xs_")), (Type::Dispatch, "dispatch", Some("w_")),
];

impl Type {
    pub(crate) fn named(word: &str) -> Type {
        match word {
            "int" => Type::Integer,
            "card" => Type::Cardinal,
            "function" => Type::Function,
            _ => NAMED.iter().find(|it| it.1 == word).map_or(Type::Unknown, |it| it.0),
        }
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Type::Function | Type::Pointer(_) => "function",
            _ => NAMED.iter().find(|it| it.0 == self).map_or("any", |it| it.1),
        }
    }

    /// The name as it stands in a sentence: "an integer".
    pub(crate) fn noun(self) -> String {
        match self {
            Type::Void => "a call with no result".into(),
            Type::Any => "a value".into(),
            Type::Data => "data".into(),
            _ if self.name().starts_with(['i', 'o', 's', 'x']) => format!("an {}", self.name()),
            _ => format!("a {}", self.name()),
        }
    }

    pub(crate) fn is_whole(self) -> bool {
        matches!(self, Type::Integer | Type::Cardinal)
    }

    pub(crate) fn is_number(self) -> bool {
        self.is_whole() || self == Type::Real
    }

    /// Whether its values are copied, and not shared.
    pub(crate) fn is_scalar(self) -> bool {
        self.is_number() || self == Type::Text
    }

    /// Whether `~` counts what it holds.
    pub(crate) fn is_collection(self) -> bool {
        matches!(
            self,
            Type::List | Type::Record | Type::Index | Type::Data | Type::Decq | Type::Mint
        )
    }

    /// Whether the library has functions for elements of this very type, such as `l_q_date`.
    pub(crate) fn is_element(self) -> bool {
        self.is_scalar() || self.is_collection() || matches!(self, Type::Date | Type::Time)
    }

    /// Whether the type of the value shows only when the program runs.
    pub(crate) fn is_open(self) -> bool {
        matches!(self, Type::Object | Type::Any | Type::Unknown)
    }

    pub(crate) fn is_function(self) -> bool {
        matches!(self, Type::Function | Type::Pointer(_))
    }

    pub(crate) fn may_be_function(self) -> bool {
        self.is_function() || self.is_open()
    }

    /// What a dot call puts before the function's name.
    pub(crate) fn prefix(self) -> Option<&'static str> {
        NAMED.iter().find(|it| it.0 == self)?.2
    }

    /// Whether an argument or a result of type `given` converts to this type. The signatures of two
    /// functions are left to [`Signature::accepts`].
    pub(crate) fn accepts(self, given: Type) -> bool {
        match (self, given) {
            (Type::Object | Type::Unknown, _) | (_, Type::Unknown) => true,
            (Type::Void, _) | (_, Type::Void) => self == given,
            (Type::Any, _) | (_, Type::Object) => true,
            (Type::Text, Type::Data) | (Type::Data, Type::Text) => true,
            _ => {
                self == given
                    || (self.is_number() && given.is_number())
                    || (self.is_function() && given.is_function())
            }
        }
    }

    /// The type in which two numbers meet.
    pub(crate) fn common(self, other: Type) -> Type {
        match (self, other) {
            (_, Type::Real) | (Type::Integer, Type::Cardinal) => other,
            _ => self,
        }
    }
}

pub(crate) fn is_comparison(operator: Kind) -> bool {
    matches!(operator, LESS | LESS_EQUAL | GREATER | GREATER_EQUAL | EQUAL | NOT_EQUAL)
}

/// Like the functions below, it gives the type of the result, or `None` if aime has no such overload.
pub(crate) fn prefix(operator: Kind, operand: Type) -> Option<Type> {
    let is_number = operand.is_number() || operand.is_open();
    match operator {
        DOLLAR => matches!(operand, Type::Integer | Type::Unknown).then_some(Type::Object),
        BANG => is_number.then_some(Type::Integer),
        TILDE if operand == Type::Text || operand.is_collection() => Some(Type::Integer),
        TILDE if operand == Type::Real => None,
        _ => is_number.then_some(operand),
    }
}

pub(crate) fn binary(operator: Kind, left: Type, right: Type) -> Option<Type> {
    use Type::{Cardinal, Data, Integer, Object, Real, Text, Unknown};
    let has = |kind| left == kind || right == kind;
    let both = |test: fn(Type) -> bool| [left, right].iter().all(|it| test(*it) || *it == Object);
    let is_test = is_comparison(operator) || matches!(operator, AND | OR);
    match operator {
        _ if has(Unknown) => Some(if is_test { Integer } else { Unknown }),
        AND | OR => both(Type::is_number).then_some(Integer),
        _ if is_test => {
            let are_bytes = matches!((left, right), (Text | Data, Text | Data));
            (are_bytes || both(Type::is_number) || both(|it| it == Text)).then_some(Integer)
        }
        PLUS if has(Text) => both(|it| it == Text).then_some(Text),
        PLUS | MINUS | STAR | SLASH => both(Type::is_number).then(|| match () {
            _ if has(Real) => Real,
            _ if has(Object) => Object,
            _ => left.common(right),
        }),
        SHIFT_LEFT | SHIFT_RIGHT => both(Type::is_whole).then_some(left),
        _ => both(Type::is_whole)
            .then(|| [Cardinal, Object].into_iter().find(|it| has(*it)).unwrap_or(Integer)),
    }
}

/// An assignment to a variable.
pub(crate) fn assignment(operator: Kind, target: Type, value: Type) -> Option<Type> {
    let fits = match applied_operator(operator) {
        _ if target == Type::Unknown => true,
        None => target != Type::Object && target.accepts(value),
        Some(applied) => target.is_number() && binary(applied, target, value).is_some(),
    };
    fits.then_some(target)
}

/// An assignment to `container[key]`.
pub(crate) fn store(operator: Kind, container: Type, key: Type, value: Type) -> Option<Type> {
    element(container, key).filter(|_| key != Type::Data && value != Type::Void)?;
    let is_typed = container != Type::Object && key != Type::Object;
    match (operator, container) {
        (_, Type::Text) => None,
        _ if [container, key, value].contains(&Type::Unknown) => Some(Type::Unknown),
        (ASSIGN, Type::Data) => (is_typed && value == Type::Integer).then_some(value),
        (ASSIGN, _) => Some(if is_typed && value.is_element() { value } else { Type::Object }),
        (PLUS_ASSIGN | MINUS_ASSIGN, Type::Record | Type::Index) => {
            (is_typed && value.is_number()).then_some(value)
        }
        _ => None,
    }
}

pub(crate) fn conditional(test: Type, one: Type, other: Type) -> Option<Type> {
    match (test, one, other) {
        (Type::Integer | Type::Unknown, Type::Unknown, arm)
        | (Type::Integer | Type::Unknown, arm, Type::Unknown) => Some(arm),
        (Type::Integer | Type::Unknown, ..) => {
            (one == other && (one.is_element() || one == Type::Object)).then_some(one)
        }
        _ => None,
    }
}

pub(crate) fn element(container: Type, key: Type) -> Option<Type> {
    let is_position = key.is_whole() || key.is_open();
    match container {
        Type::Unknown => Some(Type::Unknown),
        Type::Text | Type::Data => is_position.then_some(Type::Integer),
        Type::List | Type::Index => is_position.then_some(Type::Object),
        Type::Record => {
            (matches!(key, Type::Text | Type::Data) || key.is_open()).then_some(Type::Object)
        }
        Type::Object => (is_position || key == Type::Text).then_some(Type::Object),
        _ => None,
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Parameter {
    pub(crate) kind: Type,
    pub(crate) is_reference: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Signature {
    pub(crate) result: Type,
    pub(crate) parameters: SmallVec<[Parameter; 4]>,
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

    /// Whether a pointer of this signature can hold a function of the `given` one.
    pub(crate) fn accepts(&self, given: &Signature) -> bool {
        (self.result == given.result || self.result == Type::Void || given.result == Type::Unknown)
            && (&self.parameters, self.rest) == (&given.parameters, given.rest)
    }

    /// The sentence's end that says how many arguments it takes: "at least 2 arguments".
    pub(crate) fn count(&self) -> String {
        let (least, count) =
            (if self.rest.is_some() { "at least " } else { "" }, self.parameters.len());
        format!("{least}{count} argument{}", if count == 1 { "" } else { "s" })
    }
}
