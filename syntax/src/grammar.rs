//! What a dialect tells the shared parser about itself.

use crate::cursor::Cursor;
use crate::kind::{self, Class, Kind, KindInfo};
use crate::operator::{Operator, Operators};
use crate::parser::Parser;

/// A file is a sequence of units: dialplan lines, PSPP commands, or one unit for a whole script.
/// An edit reparses only the units near it.
pub struct Grammar {
    pub(crate) kinds: &'static [KindInfo],
    pub(crate) operators: &'static Operators,
    /// The first style is the one in which we write directives.
    pub comments: &'static [CommentStyle],
    /// Emits the tokens of one unit. It may look ahead to the end of the next unit, back to the
    /// previous character, and carry `Cursor::mode` over to the next unit.
    pub(crate) lex: fn(&mut Cursor),
    /// Builds the nodes of the unit. Tokens that it leaves are kept in an `ERROR` node.
    pub(crate) parse: fn(&mut Parser),
}

impl Grammar {
    pub fn class(&self, kind: Kind) -> Class {
        self.info(kind).class
    }

    pub fn operators(&self) -> &'static [Operator] {
        self.operators.rows
    }

    pub fn operator(&self, token: Kind, is_prefix: bool) -> Option<&'static Operator> {
        self.operators.find(token, is_prefix)
    }

    pub(crate) fn info(&self, kind: Kind) -> &KindInfo {
        match kind.0.checked_sub(kind::FIRST_OWN) {
            Some(own) => &self.kinds[usize::from(own)],
            None => &kind::KINDS[usize::from(kind.0)],
        }
    }
}

/// `close` is empty for a comment that ends with its line.
pub struct CommentStyle {
    pub open: &'static str,
    pub close: &'static str,
}
