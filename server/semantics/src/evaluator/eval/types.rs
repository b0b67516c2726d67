//! The pairs of operands that each operator takes, and what it makes of them.

use exprls_syntax::Kind;
use exprls_syntax::evaluator::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Type {
    Number,
    String,
    List,
    /// A number, or a list of numbers: what arithmetic makes of an unknown operand.
    Numbers,
    /// A string, or a list with strings: what joining makes of a string and an unknown operand.
    Strings,
    Unknown,
}

impl Type {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Type::Number | Type::Numbers => "number",
            Type::String | Type::Strings => "string",
            Type::List => "list",
            Type::Unknown => "value",
        }
    }

    pub(crate) fn is_exact(self) -> bool {
        matches!(self, Type::Number | Type::String | Type::List)
    }

    pub(crate) fn is_numeric(self) -> bool {
        matches!(self, Type::Number | Type::Numbers)
    }

    pub(crate) fn is_textual(self) -> bool {
        matches!(self, Type::String | Type::Strings)
    }
}

/// The operators of one family take the same pairs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Family {
    Numeric,
    Joining,
    Comparing,
    Searching,
}

impl Family {
    pub(crate) fn of(operator: Kind) -> Family {
        match operator {
            PLUS | DOT => Family::Joining,
            LESS | LESS_EQUAL | GREATER | GREATER_EQUAL | EQUAL | NOT_EQUAL => Family::Comparing,
            CONTAINS | LACKS => Family::Searching,
            _ => Family::Numeric,
        }
    }

    /// Whether the pair is an error, whatever an operand of no exact type turns out to be.
    pub(crate) fn rejects(self, pair: [Type; 2]) -> bool {
        (self == Family::Numeric && pair.contains(&Type::String))
            || (self != Family::Joining && pair == [Type::List; 2])
    }

    pub(crate) fn result(self, pair: [Type; 2]) -> Type {
        let is_exact = pair.iter().all(|it| it.is_exact());
        let is_joining = self == Family::Joining;
        match () {
            _ if self.rejects(pair) => Type::Unknown,
            _ if pair.contains(&Type::List) => Type::List,
            _ if is_joining && pair.iter().any(|it| it.is_textual()) => {
                if is_exact {
                    Type::String
                } else {
                    Type::Strings
                }
            }
            _ if is_joining && pair.contains(&Type::Unknown) => Type::Unknown,
            _ if is_exact => Type::Number,
            _ => Type::Numbers,
        }
    }
}

/// Whether `operator` asks a question about operands of any type.
pub(crate) fn is_comparison(operator: Kind) -> bool {
    matches!(Family::of(operator), Family::Comparing | Family::Searching)
}

/// Whether `operator` gives true or false.
pub(crate) fn is_test(operator: Kind) -> bool {
    is_comparison(operator) || matches!(operator, AND | OR)
}

pub(crate) fn is_bitwise(operator: Kind) -> bool {
    matches!(operator, AMPERSAND | CARET | BAR)
}
