//! What can be told of an operand before substitution.

pub(super) use exprls_syntax::asterisk::is_number;
use exprls_syntax::asterisk::*;
use exprls_syntax::kind::{BINARY, LITERAL, PAREN};
use exprls_syntax::{Edit, Element, Kind, SyntaxNode, TextRange};

use super::Check;
use crate::asterisk::catalog::{Answer, answer};
use crate::asterisk::lower::text::{Reference, Span};

pub(super) struct Operand<'t> {
    /// Without the parentheses round it.
    pub(super) node: SyntaxNode,
    pub(super) span: Span<'t>,
    pub(super) shape: Shape<'t>,
}

#[derive(Clone, Copy)]
pub(super) enum Shape<'t> {
    Number,
    Word,
    /// With the text between the quotes.
    Quoted(Span<'t>),
    /// A `${ }` that stands alone, outside quotes.
    Bare(Reference<Span<'t>>),
    Glued,
    /// An inner `$[ ]`.
    Inner,
    Binary(Kind),
    Other,
}

impl<'t> Operand<'t> {
    pub(super) fn of(check: &Check<'_, 't>, mut node: SyntaxNode) -> Operand<'t> {
        while node.kind() == PAREN
            && let Some(inner) = node.first_child().filter(|it| it.next_sibling().is_none())
        {
            node = inner;
        }
        let span = check.span(&node);
        let shape = match node.kind() {
            LITERAL | QUOTED
                if span.text.len() > 1
                    && span.text.starts_with('"')
                    && span.text.ends_with('"') =>
            {
                Shape::Quoted(span.to(span.text.len() - 1).from(1))
            }
            LITERAL if is_number(span.text) => Shape::Number,
            LITERAL => Shape::Word,
            VARIABLE if span.text.ends_with('}') => {
                span.references().next().map_or(Shape::Other, Shape::Bare)
            }
            GLUED => Shape::Glued,
            EXPRESSION => Shape::Inner,
            BINARY => Shape::Binary(sign(&node).map_or(PAREN, |it| it.0)),
            _ => Shape::Other,
        };
        Operand { node, span, shape }
    }

    pub(super) fn range(&self) -> TextRange {
        self.span.range()
    }

    pub(super) fn quoted(&self) -> Option<Span<'t>> {
        if let Shape::Quoted(inside) = self.shape { Some(inside) } else { None }
    }

    pub(super) fn bare(&self) -> Option<Reference<Span<'t>>> {
        if let Shape::Bare(reference) = self.shape { Some(reference) } else { None }
    }

    /// The `${ }` that the operand consists of, with or without quotes.
    pub(super) fn reference(&self) -> Option<Reference<Span<'t>>> {
        self.quoted().unwrap_or(self.span).sole_piece()?.reference()
    }

    pub(super) fn is_comparison(&self) -> bool {
        matches!(self.shape, Shape::Binary(operator) if super::is_comparison(operator))
    }

    /// Whether it is a single value that has no quotes.
    pub(super) fn is_plain_value(&self) -> bool {
        matches!(
            self.shape,
            Shape::Number | Shape::Word | Shape::Bare(_) | Shape::Glued | Shape::Inner
        )
    }

    /// The edits that put quotes round a plain value.
    pub(super) fn quote(&self) -> Vec<Edit> {
        if self.is_plain_value() {
            Edit::surround(self.range(), "\"", "\"").into()
        } else {
            Vec::new()
        }
    }

    /// The edit that makes quoted digits a number. A leading 0 stands in for an empty value.
    pub(super) fn unquote(&self) -> Option<Edit> {
        let inside = self.quoted()?;
        let may_be_empty =
            inside.text.starts_with("${") && !self.reference().is_some_and(|it| is_count(&it));
        Some(Edit::replace(
            self.range(),
            format!("{}{}", if may_be_empty { "0" } else { "" }, inside.text),
        ))
    }
}

pub(super) struct Binary<'t> {
    pub(super) node: SyntaxNode,
    pub(super) span: Span<'t>,
    pub(super) operator: Kind,
    pub(super) sign: Span<'t>,
    pub(super) left: Operand<'t>,
    pub(super) right: Operand<'t>,
}

impl<'t> Binary<'t> {
    pub(super) fn of(check: &Check<'_, 't>, node: &SyntaxNode) -> Option<Binary<'t>> {
        let left = node.first_child().filter(|_| node.kind() == BINARY)?;
        let (operator, sign) = sign(node)?;
        Some(Binary {
            node: node.clone(),
            span: check.span(node),
            operator,
            sign: check.step.span(sign),
            right: Operand::of(check, left.next_sibling()?),
            left: Operand::of(check, left),
        })
    }

    /// Each operand with the other one.
    pub(super) fn sides(&self) -> [(&Operand<'t>, &Operand<'t>); 2] {
        [(&self.left, &self.right), (&self.right, &self.left)]
    }

    pub(super) fn is_equality(&self) -> bool {
        matches!(self.operator, EQUAL | NOT_EQUAL)
    }

    /// Whether no blank stands beside the operator.
    pub(super) fn is_tight(&self) -> bool {
        self.left.span.end() == self.sign.start && self.sign.end() == self.right.span.start
    }

    pub(super) fn quote_both(&self) -> Vec<Edit> {
        [self.left.quote(), self.right.quote()].concat()
    }
}

/// The operator of a `BINARY` node.
fn sign(node: &SyntaxNode) -> Option<(Kind, TextRange)> {
    Element::of(node).significant_children().nth(1).map(|it| (it.kind, it.range))
}

pub(super) fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|it| it.is_ascii_digit())
}

/// Whether the text could be the name of a variable.
pub(super) fn is_identifier(text: &str) -> bool {
    text.starts_with(|it: char| it.is_ascii_alphabetic())
        && text.bytes().all(|it| it.is_ascii_alphanumeric() || it == b'_')
}

/// Whether the value is sure to be a whole number.
pub(super) fn is_count(reference: &Reference<Span>) -> bool {
    reference.slice.is_none() && matches!(answer(reference), Some(Answer::Count | Answer::Flag))
}
