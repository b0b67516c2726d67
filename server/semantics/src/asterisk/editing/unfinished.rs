//! The line at the cursor is mostly half written, and Asterisk would read it otherwise than its author will
//! finish it. So it is parsed anew, up to the cursor.

use exprls_syntax::asterisk::{EXPRESSION, EXPRESSION_CLOSE, UNFINISHED, VARIABLE, VARIABLE_CLOSE};
use exprls_syntax::kind::{ARGUMENTS, COMMENT, L_PAREN, PAREN, R_PAREN};
use exprls_syntax::{Element, Kind, Parse, TextRange, TextSize};

use crate::asterisk::analysis::File;
use crate::asterisk::lower::text::{Span, Substitution};

/// The text of a line up to the cursor.
pub(super) struct Unfinished<'t> {
    text: &'t str,
    substitutions: Vec<Substitution>,
    /// The brackets that are still open, outermost first, each with the kind of its node.
    open: Vec<(Kind, TextRange)>,
}

/// A bracket that is still open at the cursor.
pub(super) struct Open<'t> {
    /// `VARIABLE`, `EXPRESSION`, or `ARGUMENTS` for any `(`.
    pub(super) kind: Kind,
    /// The word before a `(`, and what stands before that.
    pub(super) callee: &'t str,
    pub(super) lead: &'t str,
    /// From the bracket to the cursor.
    pub(super) inside: Span<'t>,
}

impl<'t> Unfinished<'t> {
    pub(super) fn of(text: &'t str) -> Unfinished<'t> {
        let root = Parse::new(&UNFINISHED, text).syntax();
        let root = Element::of(&root);
        let last_nodes = std::iter::successors(Some(root), |it| {
            it.significant_children().last().filter(Element::is_node)
        });
        let open = last_nodes.filter_map(|node| {
            let (kind, closer) = match node.kind {
                VARIABLE => (VARIABLE, VARIABLE_CLOSE),
                EXPRESSION => (EXPRESSION, EXPRESSION_CLOSE),
                ARGUMENTS | PAREN if node.first_child().kind == L_PAREN => (ARGUMENTS, R_PAREN),
                _ => return None,
            };
            (node.children().last()?.kind != closer).then(|| (kind, node.first_child().range))
        });
        Unfinished { text, substitutions: Substitution::within(root), open: open.collect() }
    }

    pub(super) fn from(&self, start: TextSize) -> Span<'_> {
        Span::new(self.text, TextRange::new(start, TextSize::of(self.text)), &self.substitutions)
    }

    pub(super) fn innermost_first(&self) -> impl Iterator<Item = Open<'_>> {
        self.open.iter().rev().map(|&(kind, bracket)| {
            let before = self.text[..bracket.start().into()].trim_end_matches(' ');
            let callee = if kind == ARGUMENTS { last_word(before) } else { "" };
            Open {
                kind,
                callee,
                lead: &before[..before.len() - callee.len()],
                inside: self.from(bracket.end()),
            }
        })
    }
}

/// The text of the line up to `offset`, unless that lies in a comment or is longer than Asterisk reads.
pub(super) fn line_before(file: &File, offset: TextSize) -> Option<&str> {
    if file.parse().token_before(offset).is_some_and(|it| it.kind() == COMMENT) {
        return None;
    }
    file.text().get(..offset.into())?.rsplit(['\n', '\r']).next().filter(|it| it.len() <= 8 << 10)
}

pub(super) fn last_word(text: &str) -> &str {
    &text[text.trim_end_matches(|it: char| it.is_ascii_alphanumeric() || it == '_').len()..]
}
