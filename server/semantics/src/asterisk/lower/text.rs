//! Parts of a step's text, with the substitutions that the tree has found in them.

use exprls_syntax::asterisk::{EXPRESSION, VARIABLE, ast};
use exprls_syntax::{Element, SyntaxToken, TextRange, TextSize};

/// A `${ }` or a `$[ ]`.
#[derive(Clone, Debug)]
pub(crate) struct Substitution {
    pub(crate) range: TextRange,
    body: TextRange,
    /// `None` for a `$[ ]`.
    pub(crate) reference: Option<Reference<TextRange>>,
}

impl Substitution {
    /// Adds those in `node`, outer before inner.
    pub(super) fn collect(node: Element, found: &mut Vec<Substitution>) {
        let range = node.range;
        match node.kind {
            VARIABLE => {
                let ast::Variable { name, arguments, subject, slice, body } =
                    ast::Variable::of(node);
                found.push(Substitution {
                    range,
                    body,
                    reference: Some(Reference { subject, name, arguments, slice }),
                });
            }
            EXPRESSION => found.push(Substitution {
                range,
                body: ast::expression_body(node),
                reference: None,
            }),
            _ => {}
        }
        node.child_nodes().for_each(|it| Substitution::collect(it, found));
    }

    pub(crate) fn within(node: Element) -> Vec<Substitution> {
        let mut found = Vec::new();
        Substitution::collect(node, &mut found);
        found
    }
}

/// What stands between `${` and `}`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Reference<Part> {
    /// All before the slice: the name of a variable, or a whole call.
    pub(crate) subject: Part,
    pub(crate) name: Part,
    /// `None` for a variable.
    pub(crate) arguments: Option<Part>,
    /// `offset:length`.
    pub(crate) slice: Option<Part>,
}

impl<Part> Reference<Part> {
    pub(crate) fn map<T>(self, change: impl Fn(Part) -> T) -> Reference<T> {
        let Reference { subject, name, arguments, slice } = self;
        Reference {
            subject: change(subject),
            name: change(name),
            arguments: arguments.map(&change),
            slice: slice.map(&change),
        }
    }
}

impl<'t> Reference<Span<'t>> {
    /// The name, if this reads a variable that is named outright.
    pub(crate) fn variable(&self) -> Option<&'t str> {
        self.arguments.is_none().then(|| self.name.literal())?
    }

    /// The name, if this calls a function.
    pub(crate) fn function(&self) -> Option<&'t str> {
        self.arguments.map(|_| self.name.text)
    }
}

/// Text that knows its place.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Span<'t> {
    pub(crate) text: &'t str,
    pub(crate) start: TextSize,
    /// At least those in the text, outer before inner.
    substitutions: &'t [Substitution],
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum PieceKind {
    Literal,
    Variable,
    Expression,
}

/// A substitution, or the text between two.
#[derive(Clone, Copy)]
pub(crate) struct Piece<'t> {
    pub(crate) kind: PieceKind,
    pub(crate) whole: Span<'t>,
    /// Without `${` and `}`. It reaches the end of `whole` if the piece is never closed.
    pub(crate) body: Span<'t>,
    substitution: Option<&'t Substitution>,
}

impl<'t> Piece<'t> {
    pub(crate) fn reference(&self) -> Option<Reference<Span<'t>>> {
        Some(self.substitution?.reference?.map(|it| self.whole.part(it)))
    }
}

impl<'t> Span<'t> {
    pub(crate) fn new(
        source: &'t str,
        range: TextRange,
        substitutions: &'t [Substitution],
    ) -> Span<'t> {
        Span { text: &source[range], start: range.start(), substitutions }
    }

    /// A part of `source` in which nothing is substituted.
    pub(crate) fn plain(source: &'t str, range: TextRange) -> Span<'t> {
        Span::new(source, range, &[])
    }

    pub(crate) fn of_token(token: &'t SyntaxToken) -> Span<'t> {
        Span { text: token.text(), start: token.text_range().start(), substitutions: &[] }
    }

    /// Text in which all has been substituted, and whose place does not matter.
    pub(crate) fn pasted(text: &'t str) -> Span<'t> {
        Span { text, start: 0.into(), substitutions: &[] }
    }

    pub(crate) fn range(self) -> TextRange {
        TextRange::at(self.start, TextSize::of(self.text))
    }

    pub(crate) fn end(self) -> TextSize {
        self.range().end()
    }

    pub(crate) fn to(self, end: usize) -> Span<'t> {
        Span { text: &self.text[..end], ..self }
    }

    pub(crate) fn from(self, start: usize) -> Span<'t> {
        Span { text: &self.text[start..], start: self.start + TextSize::new(start as u32), ..self }
    }

    pub(crate) fn trim(self) -> Span<'t> {
        let rest = self.from(self.text.len() - self.text.trim_ascii_start().len());
        rest.to(rest.text.trim_ascii_end().len())
    }

    pub(crate) fn non_empty(self) -> Option<Span<'t>> {
        (!self.text.is_empty()).then_some(self)
    }

    /// The text, unless a substitution makes part of it.
    pub(crate) fn literal(self) -> Option<&'t str> {
        self.substitutions().next().is_none().then_some(self.text)
    }

    /// Whether a `$[` stands anywhere in the text.
    pub(crate) fn has_expression(self) -> bool {
        self.substitutions().any(|it| it.reference.is_none())
    }

    /// Every `${ }` in the text, outer before inner.
    pub(crate) fn references(self) -> impl Iterator<Item = Reference<Span<'t>>> + Clone {
        self.substitutions().filter_map(move |it| Some(it.reference?.map(|it| self.part(it))))
    }

    pub(crate) fn pieces(self) -> impl Iterator<Item = Piece<'t>> {
        let mut rest = self;
        std::iter::from_fn(move || {
            let piece = match rest.non_empty()?.substitutions().next() {
                Some(first) if first.range.start() == rest.start => Piece {
                    kind: if first.reference.is_some() {
                        PieceKind::Variable
                    } else {
                        PieceKind::Expression
                    },
                    whole: rest.part(first.range),
                    body: rest.part(first.body),
                    substitution: Some(first),
                },
                next => {
                    let whole =
                        next.map_or(rest, |it| rest.to((it.range.start() - rest.start).into()));
                    Piece { kind: PieceKind::Literal, whole, body: whole, substitution: None }
                }
            };
            rest = rest.from(piece.whole.text.len());
            Some(piece)
        })
    }

    /// The one piece that the text consists of.
    pub(crate) fn sole_piece(self) -> Option<Piece<'t>> {
        self.pieces().next().filter(|it| it.whole.text.len() == self.text.len())
    }

    /// The bytes outside substitutions, with their offsets in the text.
    pub(crate) fn literal_bytes(self) -> impl Iterator<Item = (usize, u8)> {
        let start_of = move |it: &Substitution| usize::from(it.range.start() - self.start);
        let (mut at, mut substitutions) = (0, self.substitutions());
        let mut next = substitutions.next();
        std::iter::from_fn(move || {
            while let Some(skipped) = next.filter(|it| start_of(it) <= at) {
                at = at.max((skipped.range.end() - self.start).into());
                next = substitutions.next();
            }
            let byte = *self.text.as_bytes().get(at)?;
            at += 1;
            Some((at - 1, byte))
        })
    }

    /// Those that start in the text.
    fn substitutions(self) -> impl Iterator<Item = &'t Substitution> + Clone {
        let (first, end) =
            (self.substitutions.partition_point(|it| it.range.start() < self.start), self.end());
        self.substitutions[first..].iter().take_while(move |it| it.range.start() < end)
    }

    /// As much of `range` as lies in the text.
    fn part(self, range: TextRange) -> Span<'t> {
        let within = |offset: TextSize| usize::from(offset - self.start).min(self.text.len());
        self.to(within(range.end())).from(within(range.start()))
    }
}
