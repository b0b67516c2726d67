//! The syntax of the `aster` dialect.
//!
//! A file is one unit and one expression. Runs of `;` and of `,` are flat nodes, so that a long
//! script is no deep tree. Operators of other languages are parsed too, and left to a rule.

mod expression;
mod lexer;
mod recovery;
#[cfg(test)]
mod tests;

use crate::Fixity::{Left, Prefix, Right};
use crate::operator::Operators;
use crate::{CommentStyle, Grammar, Kind, Operator};

pub use lexer::is_name;
pub use recovery::{SYNTAX_ERROR, UNESCAPED_BRACE};

crate::kind::kinds! {
    /// The last piece of a text that has no closing quote.
    OPEN_STRING: String,
    L_BRACKET: Plain,
    R_BRACKET: Plain,
    L_BRACE: Plain,
    R_BRACE: Plain,
    SPLICE_START: Plain,
    SPLICE_END: Plain,
    SEMICOLON: Plain,
    /// An operator that ASTER lacks, such as `!=`.
    FOREIGN: Plain,

    BACKSLASH: Operator,
    STAR: Operator,
    SLASH: Operator,
    PERCENT: Operator,
    PLUS: Operator,
    MINUS: Operator,
    AMPERSAND: Operator,
    EQUAL: Operator,
    LESS: Operator,
    LESS_EQUAL: Operator,
    GREATER: Operator,
    GREATER_EQUAL: Operator,
    TEXT_EQUAL: Operator,
    TEXT_LESS: Operator,
    TEXT_LESS_EQUAL: Operator,
    TEXT_GREATER: Operator,
    TEXT_GREATER_EQUAL: Operator,
    ALIKE: Operator,
    NOT_ALIKE: Operator,
    EQL: Operator,
    IN: Operator,
    NOT: Operator,
    AND: Operator,
    NAND: Operator,
    SHORT_AND: Operator,
    XOR: Operator,
    OR: Operator,
    NOR: Operator,
    SHORT_OR: Operator,
    ASSIGN: Operator,
    PLUS_ASSIGN: Operator,
    MINUS_ASSIGN: Operator,
    STAR_ASSIGN: Operator,
    SLASH_ASSIGN: Operator,
    PERCENT_ASSIGN: Operator,
    AMPERSAND_ASSIGN: Operator,
    RETURN: Operator,
    BREAK: Operator,
    CONTINUE: Operator,

    /// A text: `STRING` pieces, which hold the quotes, and a `SPLICE` between any two.
    TEMPLATE: Expression,
    SPLICE: Node,
    /// `{e}` outside a text.
    COMPUTED_NAME: Expression,
    /// `a[k]`. The other way of indexing, `a\k`, is a `BINARY`.
    INDEX: Expression,
    SEQUENCE: Expression,
    LIST: Expression,
    /// `n++`.
    POSTFIX: Expression,
}

pub static GRAMMAR: Grammar = Grammar {
    kinds: KINDS,
    operators: &OPERATORS,
    comments: &[CommentStyle { open: "#", close: "" }],
    lex: lexer::lex,
    parse: expression::file,
};

const ASSIGNMENT_LEVEL: u8 = 3;
const SIGN_LEVEL: u8 = 12;

static OPERATORS: Operators = Operators::new(&[
    Operator::new(13, Left, BACKSLASH, &["\\"]),
    Operator::new(SIGN_LEVEL, Prefix, MINUS, &["-"]),
    Operator::new(11, Left, STAR, &["*"]),
    Operator::new(11, Left, SLASH, &["/"]),
    Operator::new(11, Left, PERCENT, &["%"]),
    Operator::new(10, Left, PLUS, &["+"]),
    Operator::new(10, Left, MINUS, &["-"]),
    Operator::new(9, Left, AMPERSAND, &["&"]),
    Operator::new(8, Left, EQUAL, &["=="]),
    Operator::new(8, Left, LESS, &["<"]),
    Operator::new(8, Left, LESS_EQUAL, &["<="]),
    Operator::new(8, Left, GREATER, &[">"]),
    Operator::new(8, Left, GREATER_EQUAL, &[">="]),
    Operator::new(8, Left, TEXT_EQUAL, &["$=="]),
    Operator::new(8, Left, TEXT_LESS, &["$<"]),
    Operator::new(8, Left, TEXT_LESS_EQUAL, &["$<="]),
    Operator::new(8, Left, TEXT_GREATER, &["$>"]),
    Operator::new(8, Left, TEXT_GREATER_EQUAL, &["$>="]),
    Operator::new(8, Left, ALIKE, &["~="]),
    Operator::new(8, Left, NOT_ALIKE, &["!~="]),
    Operator::new(8, Left, EQL, &["EQL"]),
    Operator::new(8, Left, IN, &["IN"]),
    Operator::new(7, Prefix, NOT, &["NOT"]),
    Operator::new(6, Left, AND, &["AND"]),
    Operator::new(6, Left, NAND, &["NAND"]),
    Operator::new(6, Left, SHORT_AND, &["|AND"]),
    Operator::new(5, Left, XOR, &["XOR"]),
    Operator::new(4, Left, OR, &["OR"]),
    Operator::new(4, Left, NOR, &["NOR"]),
    Operator::new(4, Left, SHORT_OR, &["|OR"]),
    Operator::new(ASSIGNMENT_LEVEL, Right, ASSIGN, &["="]),
    Operator::new(ASSIGNMENT_LEVEL, Right, PLUS_ASSIGN, &["+="]),
    Operator::new(ASSIGNMENT_LEVEL, Right, MINUS_ASSIGN, &["-="]),
    Operator::new(ASSIGNMENT_LEVEL, Right, STAR_ASSIGN, &["*="]),
    Operator::new(ASSIGNMENT_LEVEL, Right, SLASH_ASSIGN, &["/="]),
    Operator::new(ASSIGNMENT_LEVEL, Right, PERCENT_ASSIGN, &["%="]),
    Operator::new(ASSIGNMENT_LEVEL, Right, AMPERSAND_ASSIGN, &["&="]),
    Operator::new(ASSIGNMENT_LEVEL, Prefix, RETURN, &["RETURN"]),
    Operator::new(ASSIGNMENT_LEVEL, Prefix, BREAK, &["BREAK"]),
    Operator::new(ASSIGNMENT_LEVEL, Prefix, CONTINUE, &["CONTINUE"]),
    Operator::new(2, Left, SEMICOLON, &[";"]),
    Operator::new(1, Left, crate::kind::COMMA, &[","]),
]);

/// The spellings of other languages, each with the operator of ASTER that groups as it does.
static FOREIGN_OPERATORS: Operators = Operators::new(&[
    foreign(EQUAL, &["!=", "!==", "<>", "≠", "$!=", "$<>", "===", "$=", "=>", "=<", "≥", "≤"]),
    foreign(AND, &["&&"]),
    foreign(OR, &["||", "|"]),
    foreign(STAR, &["**", "^"]),
    foreign(ASSIGN, &[":="]),
    foreign(NOT, &["!", "++"]),
]);

/// Its level and grouping are those of `like`, so its own are never read.
const fn foreign(like: Kind, spellings: &'static [&'static str]) -> Operator {
    Operator::new(0, Left, like, spellings)
}

/// The operator that a compound assignment applies: `+` for `+=`.
pub fn applied_operator(assignment: Kind) -> Option<Kind> {
    Some(match assignment {
        PLUS_ASSIGN => PLUS,
        MINUS_ASSIGN => MINUS,
        STAR_ASSIGN => STAR,
        SLASH_ASSIGN => SLASH,
        PERCENT_ASSIGN => PERCENT,
        AMPERSAND_ASSIGN => AMPERSAND,
        _ => return None,
    })
}
