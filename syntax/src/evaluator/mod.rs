//! The syntax of the `evaluator` dialect.
//!
//! A file is one unit. Its statements and the `;` between them are the children of its block, so a
//! long script makes a wide tree and not a deep one.

mod expression;
mod foreign;
mod lexer;
#[cfg(test)]
mod tests;

use crate::Fixity::{Left, Prefix, Right};
use crate::operator::Operators;
use crate::{Grammar, Kind, Operator};

pub use foreign::is_operator_word;
pub use lexer::is_name;

crate::kind::kinds! {
    LIST_OPEN: Plain,
    LIST_CLOSE: Plain,
    /// A string that has no closing quote.
    OPEN_STRING: String,

    CONTAINS: Operator,
    LACKS: Operator,
    STAR: Operator,
    SLASH: Operator,
    PERCENT: Operator,
    /// The multiplication in `2(x)`. It is in no tree: its `BINARY` node has no token.
    IMPLIED: Operator,
    PLUS: Operator,
    MINUS: Operator,
    DOT: Operator,
    LESS: Operator,
    LESS_EQUAL: Operator,
    GREATER: Operator,
    GREATER_EQUAL: Operator,
    EQUAL: Operator,
    NOT_EQUAL: Operator,
    AMPERSAND: Operator,
    CARET: Operator,
    BAR: Operator,
    AND: Operator,
    OR: Operator,
    ASSIGN: Operator,
    DEFINE: Operator,
    PLUS_ASSIGN: Operator,
    MINUS_ASSIGN: Operator,
    STAR_ASSIGN: Operator,
    SLASH_ASSIGN: Operator,
    PERCENT_ASSIGN: Operator,
    DOT_ASSIGN: Operator,
    AMPERSAND_ASSIGN: Operator,
    BAR_ASSIGN: Operator,
    CARET_ASSIGN: Operator,
    SEMICOLON: Operator,
    /// An operator that exists only if the host defines it.
    HOST_OPERATOR: Operator,

    LIST: Expression,
    /// Expressions with `;` between them, inside brackets.
    SEQUENCE: Expression,
    /// A prefix operator of another language with its operand, such as `!a`.
    FOREIGN: Expression,

    STATEMENT: Node,
}

pub static GRAMMAR: Grammar = Grammar {
    kinds: KINDS,
    operators: &OPERATORS,
    comments: &[],
    lex: lexer::lex,
    parse: expression::file,
};

const PREFIX_LEVEL: u8 = 13;
const PRODUCT_LEVEL: u8 = 11;
const ASSIGNMENT_LEVEL: u8 = 2;

static OPERATORS: Operators = Operators::new(&[
    Operator::new(PREFIX_LEVEL, Prefix, MINUS, &["-"]),
    Operator::new(12, Left, CONTAINS, &["=~"]),
    Operator::new(12, Left, LACKS, &["!~"]),
    Operator::new(PRODUCT_LEVEL, Left, STAR, &["*"]),
    Operator::new(PRODUCT_LEVEL, Left, SLASH, &["/"]),
    Operator::new(PRODUCT_LEVEL, Left, PERCENT, &["%"]),
    Operator::new(PRODUCT_LEVEL, Left, IMPLIED, &[]),
    Operator::new(10, Left, PLUS, &["+"]),
    Operator::new(10, Left, MINUS, &["-"]),
    Operator::new(10, Left, DOT, &["."]),
    Operator::new(9, Left, LESS, &["<"]),
    Operator::new(9, Left, LESS_EQUAL, &["<="]),
    Operator::new(9, Left, GREATER, &[">"]),
    Operator::new(9, Left, GREATER_EQUAL, &[">="]),
    Operator::new(8, Left, EQUAL, &["=="]),
    Operator::new(8, Left, NOT_EQUAL, &["!="]),
    Operator::new(7, Left, AMPERSAND, &["&"]),
    Operator::new(6, Left, CARET, &["^"]),
    Operator::new(5, Left, BAR, &["|"]),
    Operator::new(4, Left, AND, &["&&"]),
    Operator::new(3, Left, OR, &["||"]),
    Operator::new(ASSIGNMENT_LEVEL, Right, ASSIGN, &["="]),
    Operator::new(ASSIGNMENT_LEVEL, Right, DEFINE, &[":="]),
    Operator::new(ASSIGNMENT_LEVEL, Right, PLUS_ASSIGN, &["+="]),
    Operator::new(ASSIGNMENT_LEVEL, Right, MINUS_ASSIGN, &["-="]),
    Operator::new(ASSIGNMENT_LEVEL, Right, STAR_ASSIGN, &["*="]),
    Operator::new(ASSIGNMENT_LEVEL, Right, SLASH_ASSIGN, &["/="]),
    Operator::new(ASSIGNMENT_LEVEL, Right, PERCENT_ASSIGN, &["%="]),
    Operator::new(ASSIGNMENT_LEVEL, Right, DOT_ASSIGN, &[".="]),
    Operator::new(ASSIGNMENT_LEVEL, Right, AMPERSAND_ASSIGN, &["&="]),
    Operator::new(ASSIGNMENT_LEVEL, Right, BAR_ASSIGN, &["|="]),
    Operator::new(ASSIGNMENT_LEVEL, Right, CARET_ASSIGN, &["^="]),
    Operator::new(1, Left, SEMICOLON, &[";"]),
]);

pub fn is_assignment(token: Kind) -> bool {
    matches!(token, ASSIGN | DEFINE) || applied_operator(token).is_some()
}

/// The operator that a compound assignment applies: `.` for `.=`.
pub fn applied_operator(assignment: Kind) -> Option<Kind> {
    const COMPOUNDS: [(Kind, Kind); 9] = [
        (PLUS_ASSIGN, PLUS),
        (MINUS_ASSIGN, MINUS),
        (STAR_ASSIGN, STAR),
        (SLASH_ASSIGN, SLASH),
        (PERCENT_ASSIGN, PERCENT),
        (DOT_ASSIGN, DOT),
        (AMPERSAND_ASSIGN, AMPERSAND),
        (BAR_ASSIGN, BAR),
        (CARET_ASSIGN, CARET),
    ];
    COMPOUNDS.iter().find(|(compound, _)| *compound == assignment).map(|(_, applied)| *applied)
}

/// Whether `name` is one of `p1`, `p2`, ..., which stand for the arguments in a function's body.
pub fn is_parameter(name: &str) -> bool {
    name.strip_prefix(['p', 'P']).is_some_and(|number| {
        number.starts_with(|it| it != '0') && number.bytes().all(|it| it.is_ascii_digit())
    })
}
