//! The syntax of PSPP and IBM SPSS files. A unit is a command, a comment or an opaque block.
//!
//! Expressions, the commands that prepare data and the lists of the common procedures get a deep tree.
//! Any other command is a node with flat tokens.

#[doc(hidden)]
pub mod ast;
mod commands;
mod cutting;
mod data_list;
mod expression;
mod lists;
#[doc(hidden)]
pub mod macros;
mod names;
mod parts;
mod pattern;
mod subcommands;
#[cfg(test)]
mod tests;
mod tokens;

#[doc(hidden)]
pub use names::is_word;
pub use names::{command_names, full_name, has_expression};
#[doc(hidden)]
pub use subcommands::subcommand_names;
pub use tokens::{is_name_part, is_valid_name, string_value};

use crate::Fixity::{Left, Prefix};
use crate::operator::Operators;
use crate::{CommentStyle, Grammar, Operator};

pub static GRAMMAR: Grammar = Grammar {
    kinds: KINDS,
    operators: &OPERATORS,
    comments: &[
        CommentStyle { open: "*", close: "." },
        CommentStyle { open: "/*", close: "*/" },
        CommentStyle { open: "COMMENT", close: "." },
    ],
    lex: cutting::unit,
    parse: commands::command,
};

/// One expression, with no command round it.
pub static BARE_GRAMMAR: Grammar =
    Grammar { lex: cutting::bare_expression, parse: commands::bare_expression, ..GRAMMAR };

/// The codes of the errors that the grammars report.
pub mod code {
    pub const SYNTAX_ERROR: &str = "syntax-error";
    pub const FOREIGN_OPERATOR: &str = "foreign-operator";
    pub const TYPOGRAPHIC_CHARACTER: &str = "typographic-character";
    pub const MISSING_FULL_STOP: &str = "missing-full-stop";
    pub const COMMAND_IN_COMMENT: &str = "command-in-comment";
    pub const INTERRUPTED_EXPRESSION: &str = "interrupted-expression";
    pub const UNKNOWN_COMMAND: &str = "unknown-command";
    pub const STRANDED_SUBCOMMAND: &str = "stranded-subcommand";
    pub const INVALID_MACRO: &str = "invalid-macro";
    /// PSPP rejects the text and IBM's manual does not allow it, but IBM SPSS may let it pass.
    pub const UNDOCUMENTED_SYNTAX: &str = "undocumented-syntax";
    pub const UNMATCHED_BLOCK: &str = "unmatched-block";
    /// Only PSPP rejects the text, so it is no fault in a file for IBM SPSS.
    pub const IBM_ONLY: &str = "ibm-only";
}

static OPERATORS: Operators = Operators::new(&[
    Operator::new(1, Left, OR, &["OR", "|"]),
    Operator::new(2, Left, AND, &["AND", "&"]),
    Operator::new(3, Prefix, NOT, &["NOT", "~", "¬"]),
    Operator::new(COMPARISON_LEVEL, Left, EQ, &["=", "EQ"]),
    Operator::new(COMPARISON_LEVEL, Left, NE, &["<>", "~=", "NE", "¬="]),
    Operator::new(COMPARISON_LEVEL, Left, LT, &["<", "LT"]),
    Operator::new(COMPARISON_LEVEL, Left, LE, &["<=", "LE"]),
    Operator::new(COMPARISON_LEVEL, Left, GT, &[">", "GT"]),
    Operator::new(COMPARISON_LEVEL, Left, GE, &[">=", "GE"]),
    Operator::new(5, Left, PLUS, &["+"]),
    Operator::new(5, Left, MINUS, &["-"]),
    Operator::new(6, Left, STAR, &["*"]),
    Operator::new(6, Left, SLASH, &["/"]),
    Operator::new(7, Prefix, MINUS, &["-"]),
    Operator::new(7, Prefix, PLUS, &["+"]),
    Operator::new(8, Left, POWER, &["**"]),
]);

const COMPARISON_LEVEL: u8 = 4;

crate::kind::kinds! {
    OR: Operator,
    AND: Operator,
    NOT: Operator,
    EQ: Operator,
    NE: Operator,
    LT: Operator,
    LE: Operator,
    GT: Operator,
    GE: Operator,
    PLUS: Operator,
    MINUS: Operator,
    STAR: Operator,
    SLASH: Operator,
    POWER: Operator,
    /// All the words of a command's name.
    COMMAND_NAME: Keyword,
    /// A word that is special only where it stands, such as `IF` in `LOOP IF`.
    KEYWORD: Keyword,
    TO: Keyword,
    BY: Keyword,
    ALL: Keyword,
    WITH: Keyword,
    MACRO_NAME: Plain,
    /// A dot that ends nothing.
    DOT: Plain,
    FULL_STOP: Plain,
    /// A character that has no meaning in an expression.
    STRAY: Plain,

    /// What an assignment sets: a name, and perhaps `ARGUMENTS`.
    TARGET: Node,
    /// `a TO b`, as an argument or in a list.
    VARIABLE_RANGE: Node,
    BARE_EXPRESSION: Node,

    COMPUTE: Node,
    IF: Node,
    DO_IF: Node,
    ELSE_IF: Node,
    ELSE: Node,
    END_IF: Node,
    SELECT_IF: Node,
    LOOP: Node,
    END_LOOP: Node,
    BREAK: Node,
    PRINT_SPACE: Node,
    REREAD: Node,
    DO_REPEAT: Node,
    END_REPEAT: Node,
    RECODE: Node,
    COUNT: Node,

    DATA_LIST: Node,
    GET: Node,
    GET_DATA: Node,
    INPUT_PROGRAM: Node,
    FILE_TYPE: Node,
    END_INPUT: Node,
    END_CASE: Node,
    STRING_DECLARATION: Node,
    NUMERIC_DECLARATION: Node,
    VECTOR: Node,
    RENAME_VARIABLES: Node,
    DELETE_VARIABLES: Node,
    MISSING_VALUES: Node,
    VARIABLE_LABELS: Node,
    VALUE_LABELS: Node,
    ADD_VALUE_LABELS: Node,
    FORMATS: Node,
    ALTER_TYPE: Node,
    LEAVE: Node,
    TEMPORARY: Node,
    SET: Node,
    /// Also `INCLUDE`.
    INSERT: Node,
    SORT_CASES: Node,

    /// It reads the cases, and changes nothing unless it has `/SAVE`.
    PROCEDURE: Node,
    /// It reads the cases and adds variables.
    ADDING_PROCEDURE: Node,
    /// It replaces or reshapes the data.
    NEW_DATA: Node,
    /// It drops cases by a rule of its own.
    SAMPLE: Node,
    /// It leaves variables and cases as they are.
    UTILITY: Node,
    /// Its argument is prose.
    TITLE: Node,
    DOCUMENT: Node,
    UNKNOWN_COMMAND: Node,

    /// From `BEGIN DATA` to `END DATA`, with the lines between as one `TEXT`.
    INLINE_DATA: Node,
    /// Python, R or chart code, likewise.
    PROGRAM: Node,
    MATRIX: Node,
    DEFINE: Node,
    #[doc(hidden)]
    VARIABLE_LIST: Node,
    /// A number with its sign, a string, or a keyword such as `SYSMIS`.
    #[doc(hidden)]
    CONSTANT: Node,
    #[doc(hidden)]
    VALUE_LIST: Node,
    #[doc(hidden)]
    VALUE_RANGE: Node,
    #[doc(hidden)]
    FORMAT: Node,
    #[doc(hidden)]
    STAND_IN: Node,
    /// The variables of `RECODE`, their rules and their targets.
    #[doc(hidden)]
    RECODING: Node,
    /// One rule, such as `(1 = 0)`.
    #[doc(hidden)]
    MAPPING: Node,
    #[doc(hidden)]
    COUNTING: Node,
    /// A variable list with what the command says about it.
    #[doc(hidden)]
    SPECIFICATION: Node,
    #[doc(hidden)]
    VALUE_LABEL: Node,
    #[doc(hidden)]
    VECTOR_DEFINITION: Node,
    #[doc(hidden)]
    RENAMING: Node,
    #[doc(hidden)]
    SUBCOMMAND: Node,
    #[doc(hidden)]
    COLUMNS: Node,
    /// An item such as `3A1` in a list of formats.
    #[doc(hidden)]
    FIELD_FORMAT: Node,
    /// The `/2` that starts a line of a case in `DATA LIST`.
    #[doc(hidden)]
    RECORD: Node,
    /// The rest of a command that may be right, in a form that we do not know.
    #[doc(hidden)]
    UNPARSED: Node,
    /// A command that may do anything, such as one that IBM SPSS hands to a program in Python or R.
    #[doc(hidden)]
    EXTENSION: Node,
    /// A list of variables that the command makes.
    #[doc(hidden)]
    NEW_NAMES: Node,
    /// A quoted path, the name of a dataset or a file handle, or `*`.
    #[doc(hidden)]
    FILE_NAME: Node,
    /// What stands in the place of a subcommand, and has no name of its own.
    #[doc(hidden)]
    ARGUMENT_LIST: Node,
}
