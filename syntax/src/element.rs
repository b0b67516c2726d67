//! A walk down the tree that, unlike rowan's own, allocates nothing.

use rowan::{GreenNodeData, NodeOrToken, TextRange};

use crate::{Kind, SyntaxNode};

/// A node or a token. It does not know its parent.
#[derive(Clone, Copy)]
pub struct Element<'a> {
    pub kind: Kind,
    pub range: TextRange,
    node: Option<&'a GreenNodeData>,
}

impl<'a> Element<'a> {
    #[inline]
    pub fn of(node: &'a SyntaxNode) -> Element<'a> {
        Element { kind: node.kind(), range: node.text_range(), node: Some(node.green()) }
    }

    #[inline]
    pub fn is_node(&self) -> bool {
        self.node.is_some()
    }

    #[inline]
    pub fn children(self) -> impl Iterator<Item = Element<'a>> {
        let (mut children, mut end) = (self.node.map(|it| it.children()), self.range.start());
        std::iter::from_fn(move || {
            let (kind, length, node) = match children.as_mut()?.next()? {
                NodeOrToken::Node(it) => (it.kind(), it.text_len(), Some(it)),
                NodeOrToken::Token(it) => (it.kind(), it.text_len(), None),
            };
            let range = TextRange::at(end, length);
            end = range.end();
            Some(Element { kind: kind.into(), range, node })
        })
    }

    #[inline]
    pub fn significant_children(self) -> impl Iterator<Item = Element<'a>> {
        self.children().filter(|it| !it.kind.is_trivia())
    }

    #[inline]
    pub fn child_nodes(self) -> impl Iterator<Item = Element<'a>> {
        self.children().filter(Element::is_node)
    }

    /// Its first child of `kind`, be that a node or a token.
    #[doc(hidden)]
    pub fn child(self, kind: Kind) -> Option<Element<'a>> {
        self.children().find(|it| it.kind == kind)
    }

    #[doc(hidden)]
    pub fn children_of(self, kind: Kind) -> impl Iterator<Item = Element<'a>> {
        self.children().filter(move |it| it.kind == kind)
    }

    /// For a token or an empty node, the element itself.
    #[inline]
    pub fn first_child(self) -> Element<'a> {
        self.children().next().unwrap_or(self)
    }
}
