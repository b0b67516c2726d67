//! rowan's types for our kinds, and accessors for the shapes that all dialects share.

use crate::grammar::Grammar;
use crate::kind::{BINARY, CONDITIONAL, Class, Kind, PREFIX};
use crate::operator::Operator;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Language {}

impl rowan::Language for Language {
    type Kind = Kind;

    fn kind_from_raw(raw: rowan::SyntaxKind) -> Kind {
        raw.into()
    }

    fn kind_to_raw(kind: Kind) -> rowan::SyntaxKind {
        kind.into()
    }
}

pub type SyntaxNode = rowan::SyntaxNode<Language>;
pub type SyntaxToken = rowan::SyntaxToken<Language>;
pub type SyntaxElement = rowan::SyntaxElement<Language>;

pub fn child(node: &SyntaxNode, kind: Kind) -> Option<SyntaxNode> {
    node.children().find(|it| it.kind() == kind)
}

pub fn token(node: &SyntaxNode, kind: Kind) -> Option<SyntaxToken> {
    significant_tokens(node).find(|it| it.kind() == kind)
}

/// The node's own tokens, less trivia.
pub fn significant_tokens(node: &SyntaxNode) -> impl Iterator<Item = SyntaxToken> + use<> {
    node.children_with_tokens().filter_map(|it| it.into_token()).filter(|it| !it.kind().is_trivia())
}

/// A `PREFIX`, `BINARY` or `CONDITIONAL` node whose operator is in the grammar's table.
pub struct Operation {
    pub operator: &'static Operator,
    pub token: SyntaxToken,
    /// In the order of the text. Broken code has too few.
    pub operands: Vec<SyntaxNode>,
}

impl Operation {
    pub fn of(grammar: &Grammar, node: &SyntaxNode) -> Option<Operation> {
        if !matches!(node.kind(), PREFIX | BINARY | CONDITIONAL) {
            return None;
        }
        let token = significant_tokens(node).next()?;
        let operator = grammar.operator(token.kind(), node.kind() == PREFIX)?;
        let is_operand = |it: &SyntaxNode| grammar.class(it.kind()) == Class::Expression;
        Some(Operation { operator, token, operands: node.children().filter(is_operand).collect() })
    }
}
