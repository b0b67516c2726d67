//! The syntax of the `aime` dialect.
//!
//! A file is one unit, whose functions and statements are the children of its block. The parser
//! also reads the forms of C that aime lacks, so that each gets one message of its own.

mod declaration;
mod expression;
pub mod format;
mod lexer;
pub mod literal;
mod recovery;
mod statement;
#[cfg(test)]
mod tests;

use crate::Fixity::{Left, Prefix, Right, RightConditional};
use crate::operator::Operators;
use crate::{CommentStyle, Grammar, Kind, Operator};

pub use lexer::{KEYWORDS, TYPES, is_name};

crate::kind::kinds! {
    CHARACTER: String,
    TYPE: Type,
    SEMICOLON: Plain,
    L_BRACE: Plain,
    R_BRACE: Plain,
    L_BRACKET: Plain,
    R_BRACKET: Plain,
    DOT: Plain,
    BACKQUOTE: Plain,
    /// The `.0` of `f.0(x)`, which makes an argument the value of the call.
    PICK: Plain,
    ELLIPSIS: Plain,
    /// The `&` of a parameter that is passed by reference.
    REFERENCE: Plain,
    /// The `*` of a function pointer.
    POINTER: Plain,

    IF: Keyword,
    ELIF: Keyword,
    ELSE: Keyword,
    WHILE: Keyword,
    DO: Keyword,
    FOR: Keyword,
    /// `in` or `of`, which are plain names outside the head of a `for`.
    DIRECTION: Keyword,
    /// The `+` or the `-ge` and its kin that says where a `for` starts. A sign and a word are one each.
    START: Keyword,
    BREAK: Keyword,
    RETURN: Keyword,

    PLUS: Operator,
    MINUS: Operator,
    STAR: Operator,
    SLASH: Operator,
    PERCENT: Operator,
    BANG: Operator,
    TILDE: Operator,
    DOLLAR: Operator,
    SHIFT_LEFT: Operator,
    SHIFT_RIGHT: Operator,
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
    QUESTION: Operator,
    COLON: Operator,
    ASSIGN: Operator,
    PLUS_ASSIGN: Operator,
    MINUS_ASSIGN: Operator,
    STAR_ASSIGN: Operator,
    SLASH_ASSIGN: Operator,
    PERCENT_ASSIGN: Operator,
    AMPERSAND_ASSIGN: Operator,
    CARET_ASSIGN: Operator,
    BAR_ASSIGN: Operator,
    SHIFT_LEFT_ASSIGN: Operator,
    SHIFT_RIGHT_ASSIGN: Operator,

    /// `x[k]` or ``x`k``.
    INDEX: Expression,
    /// `x.f` or `x.f(a)`.
    DOT_CALL: Expression,
    /// A form of C that has been reported, such as a cast.
    FOREIGN: Expression,

    /// A prototype has no `BODY`.
    FUNCTION: Node,
    /// An empty parameter has no node, and shows only in the commas.
    PARAMETERS: Node,
    /// One variable, parameter or typed slot of a `for`. Without a type it repeats the last.
    DECLARATOR: Node,
    DECLARATION: Node,
    BODY: Node,
    /// The parentheses after `if`, `elif`, `while` or `for`, with what they hold.
    HEAD: Node,
    EXPRESSION_STATEMENT: Node,
    IF_STATEMENT: Node,
    WHILE_STATEMENT: Node,
    DO_STATEMENT: Node,
    FOR_STATEMENT: Node,
    BREAK_STATEMENT: Node,
    RETURN_STATEMENT: Node,
}

pub static GRAMMAR: Grammar = Grammar {
    kinds: KINDS,
    operators: &OPERATORS,
    comments: &[
        CommentStyle { open: "#", close: "" },
        CommentStyle { open: "//", close: "" },
        CommentStyle { open: "/*", close: "*/" },
    ],
    lex: lexer::lex,
    parse: statement::file,
};

/// The last expression needs no `;`.
pub static BARE_GRAMMAR: Grammar = Grammar { parse: statement::bare, ..GRAMMAR };

static OPERATORS: Operators = Operators::new(&[
    Operator::new(13, Prefix, PLUS, &["+"]),
    Operator::new(13, Prefix, MINUS, &["-"]),
    Operator::new(13, Prefix, BANG, &["!"]),
    Operator::new(13, Prefix, TILDE, &["~"]),
    Operator::new(13, Prefix, DOLLAR, &["$"]),
    Operator::new(12, Left, STAR, &["*"]),
    Operator::new(12, Left, SLASH, &["/"]),
    Operator::new(12, Left, PERCENT, &["%"]),
    Operator::new(11, Left, PLUS, &["+"]),
    Operator::new(11, Left, MINUS, &["-"]),
    Operator::new(10, Left, SHIFT_LEFT, &["<<"]),
    Operator::new(10, Left, SHIFT_RIGHT, &[">>"]),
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
    Operator::new(2, RightConditional { separator: COLON }, QUESTION, &["?"]),
    Operator::new(1, Right, ASSIGN, &["="]),
    Operator::new(1, Right, PLUS_ASSIGN, &["+="]),
    Operator::new(1, Right, MINUS_ASSIGN, &["-="]),
    Operator::new(1, Right, STAR_ASSIGN, &["*="]),
    Operator::new(1, Right, SLASH_ASSIGN, &["/="]),
    Operator::new(1, Right, PERCENT_ASSIGN, &["%="]),
    Operator::new(1, Right, AMPERSAND_ASSIGN, &["&="]),
    Operator::new(1, Right, CARET_ASSIGN, &["^="]),
    Operator::new(1, Right, BAR_ASSIGN, &["|="]),
    Operator::new(1, Right, SHIFT_LEFT_ASSIGN, &["<<="]),
    Operator::new(1, Right, SHIFT_RIGHT_ASSIGN, &[">>="]),
]);

/// The operator that a compound assignment applies: `+` for `+=`.
pub fn applied_operator(assignment: Kind) -> Option<Kind> {
    Some(match assignment {
        PLUS_ASSIGN => PLUS,
        MINUS_ASSIGN => MINUS,
        STAR_ASSIGN => STAR,
        SLASH_ASSIGN => SLASH,
        PERCENT_ASSIGN => PERCENT,
        AMPERSAND_ASSIGN => AMPERSAND,
        CARET_ASSIGN => CARET,
        BAR_ASSIGN => BAR,
        SHIFT_LEFT_ASSIGN => SHIFT_LEFT,
        SHIFT_RIGHT_ASSIGN => SHIFT_RIGHT,
        _ => return None,
    })
}
