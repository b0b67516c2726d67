//! Source text that knows its place, and the ways in which Asterisk cuts such text up.
//!
//! Applications split their arguments after substitution. Here a `${ }` or `$[ ]` counts as one
//! piece, which is the same unless its value holds a separator.

use exprls_syntax::asterisk::{find_byte, find_where, next_substitution, substitution_end};
use exprls_syntax::{TextRange, TextSize};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Span<'t> {
    pub(crate) text: &'t str,
    pub(crate) start: TextSize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum PieceKind {
    Literal,
    Variable,
    Expression,
}

#[derive(Clone, Copy)]
pub(crate) struct Piece<'t> {
    pub(crate) kind: PieceKind,
    pub(crate) whole: Span<'t>,
    /// Without `${` and `}`. It reaches the end of `whole` if the piece is never closed.
    pub(crate) body: Span<'t>,
}

impl<'t> Span<'t> {
    pub(crate) fn at(text: &'t str, range: TextRange) -> Span<'t> {
        Span { text: &text[range], start: range.start() }
    }

    /// Text whose place does not matter.
    pub(crate) fn loose(text: &'t str) -> Span<'t> {
        Span { text, start: 0.into() }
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
        Span { text: &self.text[start..], start: self.start + TextSize::new(start as u32) }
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
        next_substitution(self.text.as_bytes()).is_none().then_some(self.text)
    }

    /// Whether a `$[` stands anywhere in the text.
    pub(crate) fn has_expression(self) -> bool {
        find_where(*b"[", self.text.as_bytes(), |at| self.text[..at].ends_with('$')).is_some()
    }

    pub(crate) fn pieces(self) -> impl Iterator<Item = Piece<'t>> {
        let mut rest = self;
        std::iter::from_fn(move || {
            let piece = match next_substitution(rest.non_empty()?.text.as_bytes()) {
                Some(0) => rest.substitution(),
                start => {
                    let whole = rest.to(start.unwrap_or(rest.text.len()));
                    Piece { kind: PieceKind::Literal, whole, body: whole }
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
        let mut at = 0;
        std::iter::from_fn(move || {
            let bytes = self.text.as_bytes();
            while let [b'$', b'{' | b'[', ..] = bytes[at..] {
                at += substitution_end(&self.text[at..])? + 1;
            }
            let byte = *bytes.get(at)?;
            at += 1;
            Some((at - 1, byte))
        })
    }

    /// Cuts at the first `separator`, with no regard for quotes or parentheses.
    pub(crate) fn cut(self, separator: u8) -> (Span<'t>, Option<Span<'t>>) {
        let (bytes, mut at) = (self.text.as_bytes(), 0);
        let mut find = || loop {
            at += find_byte([separator, b'$'], &bytes[at..])?;
            at += match bytes[at..] {
                [b'$', b'{' | b'[', ..] => substitution_end(&self.text[at..])? + 1,
                [b'$', ..] => 1,
                _ => return Some((at, separator)),
            };
        };
        self.cut_at(find())
    }

    /// Cuts at the first `separator` that is not escaped, quoted, or inside `( )` or `[ ]`.
    pub(crate) fn cut_argument(self, separator: u8) -> (Span<'t>, Option<Span<'t>>) {
        let mut nesting = Nesting::default();
        self.cut_at(self.literal_bytes().find(|it| nesting.separates(it.1, separator)))
    }

    pub(crate) fn arguments(self, separator: u8) -> impl Iterator<Item = Span<'t>> {
        let mut rest = Some(self);
        std::iter::from_fn(move || {
            let argument;
            (argument, rest) = rest?.cut_argument(separator);
            Some(argument)
        })
    }

    /// Cuts `Name(arguments)`. The arguments run to the last `)`, or to the end if there is none.
    pub(crate) fn call(self) -> (Span<'t>, Option<Span<'t>>) {
        let (name, rest) = self.cut(b'(');
        let inside = |rest: Span<'t>| {
            let after_each = std::iter::successors(rest.cut(b')').1, |it| it.cut(b')').1);
            after_each.last().map_or(rest, |it| rest.to(rest.text.len() - it.text.len() - 1))
        };
        (name, rest.map(inside))
    }

    /// For text that starts with `${` or `$[`.
    fn substitution(self) -> Piece<'t> {
        let close = substitution_end(self.text);
        let is_variable = self.text.starts_with("${");
        Piece {
            kind: if is_variable { PieceKind::Variable } else { PieceKind::Expression },
            whole: self.to(close.map_or(self.text.len(), |it| it + 1)),
            body: self.to(close.unwrap_or(self.text.len())).from(2),
        }
    }

    fn cut_at(self, separator: Option<(usize, u8)>) -> (Span<'t>, Option<Span<'t>>) {
        separator.map_or((self, None), |(at, _)| (self.to(at), Some(self.from(at + 1))))
    }
}

/// Follows what shields a separator from Asterisk's usual way of splitting arguments.
#[derive(Default)]
pub(crate) struct Nesting {
    parentheses: u32,
    brackets: u32,
    is_quoted: bool,
    pub(crate) is_escaped: bool,
}

impl Nesting {
    /// Moves past `byte`, and says whether it ends an argument.
    pub(crate) fn separates(&mut self, byte: u8, separator: u8) -> bool {
        match byte {
            _ if self.is_escaped => self.is_escaped = false,
            b'(' => self.parentheses += 1,
            b')' => self.parentheses = self.parentheses.saturating_sub(1),
            b'[' => self.brackets += 1,
            b']' => self.brackets = self.brackets.saturating_sub(1),
            b'"' if separator != b'"' => self.is_quoted = !self.is_quoted,
            b'\\' => self.is_escaped = true,
            _ => {
                return byte == separator
                    && self.parentheses + self.brackets == 0
                    && !self.is_quoted;
            }
        }
        false
    }
}

/// What stands between `${` and `}`.
#[derive(Clone, Copy)]
pub(crate) struct Reference<'t> {
    /// All before the slice: the name of a variable, or a whole call.
    pub(crate) subject: Span<'t>,
    pub(crate) name: Span<'t>,
    /// `None` for a variable.
    pub(crate) arguments: Option<Span<'t>>,
    /// `offset:length`.
    pub(crate) slice: Option<Span<'t>>,
}

impl<'t> Reference<'t> {
    pub(crate) fn of(body: Span<'t>) -> Reference<'t> {
        if find_byte(*b"(:", body.text.as_bytes()).is_none() {
            return Reference { subject: body, name: body, arguments: None, slice: None };
        }
        let mut depth = 0;
        let has_colon = find_byte(*b":", body.text.as_bytes()).is_some();
        let mut bytes = body.literal_bytes().take_while(|_| has_colon);
        let (subject, slice) = body.cut_at(bytes.find(|&(_, byte)| {
            depth += i32::from(byte == b'(') - i32::from(byte == b')');
            byte == b':' && depth == 0
        }));
        let (name, arguments) = subject.call();
        Reference { subject, name, arguments, slice }
    }

    /// The name, if this reads a variable that is named outright.
    pub(crate) fn variable(&self) -> Option<&'t str> {
        self.name.literal().filter(|_| self.arguments.is_none())
    }

    /// The name, if this calls a function.
    pub(crate) fn function(&self) -> Option<&'t str> {
        self.arguments.map(|_| self.name.text)
    }

    /// Visits every `${ }` in `text`, outer before inner, down to the depth at which Asterisk stops.
    pub(crate) fn each(text: Span<'t>, visit: &mut impl FnMut(Reference<'t>)) {
        fn walk<'t>(mut rest: Span<'t>, depth: u32, visit: &mut impl FnMut(Reference<'t>)) {
            while let Some(start) = next_substitution(rest.text.as_bytes()).filter(|_| depth < 16) {
                let piece = rest.from(start).substitution();
                if piece.kind == PieceKind::Variable {
                    visit(Reference::of(piece.body));
                }
                walk(piece.body, depth + 1, visit);
                rest = rest.from(start + piece.whole.text.len());
            }
        }
        walk(text, 0, visit);
    }
}
