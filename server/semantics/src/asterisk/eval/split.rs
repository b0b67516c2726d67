//! The ways in which applications and functions cut up their arguments, once all is pasted.
//!
//! Before that, a `${ }` or `$[ ]` counts as one piece, which is the same unless its value holds a separator.

use crate::asterisk::lower::text::{Reference, Span};

impl<'t> Span<'t> {
    /// Cuts at the first `separator`, with no regard for quotes or parentheses.
    pub(crate) fn cut(self, separator: u8) -> (Span<'t>, Option<Span<'t>>) {
        self.cut_at(self.literal_bytes().find(|it| it.1 == separator))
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
        (
            name,
            rest.map(|rest| rest.cut_at(rest.literal_bytes().filter(|it| it.1 == b')').last()).0),
        )
    }

    /// Reads the text as `${ }` would, as do the functions that take the name of a variable.
    pub(crate) fn as_reference(self) -> Reference<Span<'t>> {
        let mut depth = 0;
        let (subject, slice) = self.cut_at(self.literal_bytes().find(|&(_, byte)| {
            depth += i32::from(byte == b'(') - i32::from(byte == b')');
            byte == b':' && depth == 0
        }));
        let (name, arguments) = subject.call();
        Reference { subject, name, arguments, slice }
    }

    /// The options of a text such as `tTb(a^b)`, each with what stands in its parentheses.
    pub(crate) fn options(self) -> Vec<(u8, Option<Span<'t>>)> {
        let (mut options, mut depth, mut open) = (Vec::new(), 0, 0);
        for (at, byte) in self.literal_bytes() {
            match (byte, depth, options.last_mut()) {
                (b'(', 0, _) => (depth, open) = (1, at + 1),
                (b'(', ..) => depth += 1,
                (b')', 1, Some((_, argument))) => {
                    (depth, *argument) = (0, Some(self.to(at).from(open)))
                }
                (b')', 1.., _) => depth -= 1,
                (_, 0, _) => options.push((byte, None)),
                _ => {}
            }
        }
        options
    }

    fn cut_at(self, separator: Option<(usize, u8)>) -> (Span<'t>, Option<Span<'t>>) {
        separator.map_or((self, None), |(at, _)| (self.to(at), Some(self.from(at + 1))))
    }
}

/// Follows what shields a separator from Asterisk's usual way of splitting arguments.
#[derive(Default)]
pub(super) struct Nesting {
    parentheses: u32,
    brackets: u32,
    is_quoted: bool,
    pub(super) is_escaped: bool,
}

impl Nesting {
    /// Moves past `byte`, and says whether it ends an argument.
    pub(super) fn separates(&mut self, byte: u8, separator: u8) -> bool {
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
