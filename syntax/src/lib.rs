//! Text to lossless rowan trees, for every dialect of exprls.
//!
//! A dialect supplies a [`Grammar`]. Everything else is shared: the lexer's [`Cursor`], the
//! [`Parser`] with its depth limits, the Pratt loop, and the incremental [`Parse`].

pub mod kind;

pub mod aime;
pub mod aster;
pub mod asterisk;
pub mod evaluator;
pub mod pspp;

mod cursor;
mod error;
mod grammar;
mod parse;
mod parser;
mod pratt;
#[cfg(test)]
mod testing;
mod tree;

pub use error::{Edit, Fix, LIMIT_EXCEEDED, SyntaxError};
pub use grammar::{CommentStyle, Fixity, Grammar, Operator};
pub use kind::{Class, Kind};
pub use parse::{Block, Parse};
pub use rowan::{TextRange, TextSize, WalkEvent};
pub use tree::{
    Operation, SyntaxElement, SyntaxNode, SyntaxToken, child, significant_tokens, token,
};
