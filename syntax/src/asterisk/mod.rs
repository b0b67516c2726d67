//! The syntax of Asterisk's `$[ ]` expressions, and of their two hosts: dialplans and AEL.
//!
//! Asterisk finds the end of each `${` and `$[` by counting brackets, before it reads what they
//! hold. So the lexers find the extents, and the parsers only follow the tokens that mark them.

mod ael;
mod ael_lexer;
#[doc(hidden)]
pub mod ast;
mod dialplan;
mod expression;
mod lexer;
mod scan;
#[cfg(test)]
mod tests;

pub use ast::Line;
#[doc(hidden)]
pub use dialplan::unclosed_comment;
pub use lexer::{is_number, is_word_byte};
pub use scan::{find_byte, find_where, next_substitution, substitution_end};

use crate::Fixity::{Conditional, Left, Prefix};
use crate::operator::Operators;
use crate::{CommentStyle, Grammar, Operator};

pub const SYNTAX_ERROR: &str = "syntax-error";
/// Two values stand side by side, which is no error if a variable supplies what is missing.
pub const MISSING_OPERATOR: &str = "missing-operator";
pub const MALFORMED_LINE: &str = "malformed-line";

/// Ends the message of a fault with which no AEL compiles.
#[doc(hidden)]
pub const LOADS_NO_AEL: &str = "so Asterisk loads no AEL.";

/// Ends the message of a fault at which Asterisk gives up on a file of a dialplan.
#[doc(hidden)]
pub const STOPS_READING: &str = "Asterisk stops reading the file here.";

/// Asterisk skips a longer line.
const MAX_LINE: usize = 8190;

crate::kind::kinds! {
    QUESTION: Operator,
    DOUBLE_COLON: Operator,
    OR: Operator,
    AND: Operator,
    EQUAL: Operator,
    NOT_EQUAL: Operator,
    LESS: Operator,
    LESS_EQUAL: Operator,
    GREATER: Operator,
    GREATER_EQUAL: Operator,
    PLUS: Operator,
    MINUS: Operator,
    STAR: Operator,
    SLASH: Operator,
    PERCENT: Operator,
    BANG: Operator,
    COLON: Operator,
    SEARCH: Operator,
    JOIN: Operator,

    VARIABLE_OPEN: Plain,
    VARIABLE_CLOSE: Plain,
    EXPRESSION_OPEN: Plain,
    EXPRESSION_CLOSE: Plain,
    /// The parts of quoted text that holds substitutions.
    STRING_START: String,
    STRING_MIDDLE: String,
    STRING_END: String,

    /// Punctuation of the host that means nothing more than its place says.
    PUNCTUATION: Plain,
    /// The parentheses of the host, which end any expression.
    ARGUMENTS_OPEN: Plain,
    ARGUMENTS_CLOSE: Plain,
    /// `=` or `=>` after a key; in AEL, `=>` alone.
    ARROW: Plain,
    /// `exten` or `same`; in AEL, a keyword.
    KEYWORD: Keyword,
    /// `#include` and its kin.
    HASH_WORD: Keyword,
    PATH: String,
    SECTION_NAME: Plain,
    KEY: Plain,
    EXTENSION_NAME: Plain,
    PRIORITY: Number,
    LABEL: Plain,
    APPLICATION: Plain,
    /// What follows the last `)` of a line, or the `]` of a section.
    TRAILER: Plain,
    /// A name in AEL.
    WORD: Plain,
    L_BRACE: Plain,
    R_BRACE: Plain,
    SEMICOLON: Plain,
    ASSIGN: Plain,
    /// Text of AEL whose brackets do not balance. It has been reported.
    UNBALANCED: Plain,

    /// `${ }`
    VARIABLE: Expression,
    /// `$[ ]`
    EXPRESSION: Expression,
    /// An expression with no `$[ ]` round it: a bare one, or a condition or right-hand side in AEL.
    IMPLICIT: Expression,
    /// Quoted text that holds substitutions.
    QUOTED: Expression,
    /// Substitutions and words that touch, such as `0${N}`.
    GLUED: Expression,

    SECTION: Node,
    INCLUDE: Node,
    /// An `exten` or `same` line.
    STEP: Node,
    /// Any other `key = value` line.
    SETTING: Node,
    /// A line that a template engine will rewrite, or one that is too long to read.
    OPAQUE_LINE: Node,

    CONTEXT: Node,
    MACRO: Node,
    GLOBALS: Node,
    /// Statements outside any context, in a file that is included inside one.
    FRAGMENT: Node,
    /// An extension, or a `catch` block.
    EXTENSION: Node,
    /// `includes`, `switches`, `eswitches` or `ignorepat`.
    LIST: Node,
    COMPOUND: Node,
    ASSIGNMENT: Node,
    /// The call of an application or, after `&`, of a macro.
    INVOCATION: Node,
    /// `goto`, `jump`, `break`, `continue` or `return`.
    JUMP: Node,
    LABELLED: Node,
    /// An `if`, `ifTime` or `random`, with all its `else if` parts.
    CHOICE: Node,
    LOOP: Node,
    SWITCH: Node,
    CASE: Node,
    /// The keyword and parentheses of a choice, loop or switch.
    HEAD: Node,

    /// The name in `${ }`, where no substitution makes part of it.
    VARIABLE_NAME: Plain,
    /// Any other name in `${ }`.
    COMPUTED_NAME: Node,
    /// The parentheses of `${NAME(arguments)}`.
    FUNCTION_OPEN: Plain,
    FUNCTION_CLOSE: Plain,
    /// `:offset:length` in `${ }`.
    SLICE: Node,
    SLICE_COLON: Plain,
    OFFSET: Node,
    LENGTH: Node,
    /// `!`, `+` or the name of a template, in the parentheses after a section's name.
    SECTION_OPTION: Plain,
}

static OPERATORS: Operators = Operators::new(&[
    Operator::new(1, Conditional { separator: DOUBLE_COLON }, QUESTION, &["?"]),
    Operator::new(2, Left, OR, &["|", "||"]),
    Operator::new(3, Left, AND, &["&", "&&"]),
    Operator::new(4, Left, EQUAL, &["=", "=="]),
    Operator::new(4, Left, NOT_EQUAL, &["!="]),
    Operator::new(4, Left, LESS, &["<"]),
    Operator::new(4, Left, LESS_EQUAL, &["<="]),
    Operator::new(4, Left, GREATER, &[">"]),
    Operator::new(4, Left, GREATER_EQUAL, &[">="]),
    Operator::new(5, Left, PLUS, &["+"]),
    Operator::new(5, Left, MINUS, &["-"]),
    Operator::new(6, Left, STAR, &["*"]),
    Operator::new(6, Left, SLASH, &["/"]),
    Operator::new(6, Left, PERCENT, &["%"]),
    Operator::new(7, Prefix, MINUS, &["-"]),
    Operator::new(7, Prefix, BANG, &["!"]),
    Operator::new(8, Left, COLON, &[":"]),
    Operator::new(8, Left, SEARCH, &["=~"]),
    Operator::new(8, Left, JOIN, &["~~"]),
]);

pub static DIALPLAN: Grammar = Grammar {
    kinds: KINDS,
    operators: &OPERATORS,
    comments: &[CommentStyle { open: ";", close: "" }, CommentStyle { open: ";--", close: "--;" }],
    lex: dialplan::lex,
    parse: dialplan::parse,
};

pub static AEL: Grammar = Grammar {
    comments: &[CommentStyle { open: "//", close: "" }, CommentStyle { open: "/*", close: "*/" }],
    lex: ael_lexer::lex,
    parse: ael::parse,
    ..DIALPLAN
};

/// What stands between `$[` and `]`.
pub static BARE: Grammar =
    Grammar { lex: lexer::lex_bare, parse: expression::implicit, ..DIALPLAN };

/// A line of either host up to the cursor. Every `(` opens an `ARGUMENTS` node, whose commas are tokens,
/// so the nodes that are still open at the end tell where the cursor is.
#[doc(hidden)]
pub static UNFINISHED: Grammar =
    Grammar { lex: lexer::lex_unfinished, parse: expression::unfinished, ..DIALPLAN };

/// What the expression engine sees, after substitution.
pub static PASTED: Grammar = Grammar { lex: lexer::lex_pasted, ..BARE };
