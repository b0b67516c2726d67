//! Text to lossless rowan trees, for every dialect of exprls.
//!
//! A dialect supplies a [`Grammar`]. Everything else is shared: the lexer's cursor, the
//! parser with its depth limits, the Pratt loop, and the incremental [`Parse`].

pub mod kind;
pub mod quote;

pub mod aime;
pub mod aster;
pub mod asterisk;
pub mod evaluator;
pub mod pspp;

mod builder;
mod cache;
mod cursor;
mod element;
mod error;
mod grammar;
mod operator;
mod parse;
mod parser;
mod pratt;
mod source;
#[cfg(test)]
mod testing;
mod tree;

pub use element::Element;
pub use error::{Edit, Fix, LIMIT_EXCEEDED, SyntaxError};
pub use grammar::{CommentStyle, Grammar};
pub use kind::{Class, Kind};
pub use operator::{Fixity, Operator};
pub use parse::{Block, Parse};
pub use rowan::{TextRange, TextSize, WalkEvent};
pub use source::Source;
pub use tree::{
    Operation, SyntaxElement, SyntaxNode, SyntaxToken, child, significant_tokens, token,
};

/// Every thread that parses or analyses needs this much. It covers the deepest tree and chain of calls
/// that the limits allow, and only the pages that are used cost memory.
pub const STACK_SIZE: usize = 256 << 20;

/// A thread with a stack of [`STACK_SIZE`].
pub fn thread() -> std::thread::Builder {
    std::thread::Builder::new().stack_size(STACK_SIZE)
}
