//! What a dialect tells the shared parser about itself.

use crate::cursor::Cursor;
use crate::kind::{self, Class, Kind, KindInfo};
use crate::parser::Parser;

/// A file is a sequence of units: dialplan lines, PSPP commands, or one unit for a whole script.
/// An edit reparses only the units near it.
pub struct Grammar {
    pub(crate) kinds: &'static [KindInfo],
    pub operators: &'static [Operator],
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

    pub fn operator(&self, token: Kind, is_prefix: bool) -> Option<&'static Operator> {
        self.operators.iter().find(|it| it.token == token && it.is_prefix() == is_prefix)
    }

    pub(crate) fn info(&self, kind: Kind) -> &KindInfo {
        match kind.0.checked_sub(kind::FIRST_OWN) {
            Some(own) => &self.kinds[usize::from(own)],
            None => &kind::KINDS[usize::from(kind.0)],
        }
    }
}

/// A row of a dialect's precedence table.
#[derive(Debug, PartialEq, Eq)]
pub struct Operator {
    pub token: Kind,
    /// The usual spelling comes first.
    pub spellings: &'static [&'static str],
    pub fixity: Fixity,
    /// From 1. A higher level binds tighter.
    pub level: u8,
}

impl Operator {
    pub(crate) const fn new(
        level: u8,
        fixity: Fixity,
        token: Kind,
        spellings: &'static [&'static str],
    ) -> Operator {
        Operator { token, spellings, fixity, level }
    }

    pub fn is_prefix(&self) -> bool {
        self.fixity == Fixity::Prefix
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fixity {
    Prefix,
    /// Infix, grouping from the left.
    Left,
    /// Infix, grouping from the right.
    Right,
    /// Three operands, grouping from the left. `separator` stands between the second and the third.
    Conditional {
        separator: Kind,
    },
}

/// `close` is empty for a comment that ends with its line.
pub struct CommentStyle {
    pub open: &'static str,
    pub close: &'static str,
}
