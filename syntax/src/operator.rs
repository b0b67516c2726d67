//! A dialect's precedence table.

use crate::kind::Kind;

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

    pub const fn is_prefix(&self) -> bool {
        matches!(self.fixity, Fixity::Prefix)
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
    /// The same, grouping from the right.
    RightConditional {
        separator: Kind,
    },
}

/// At most 64 rows, with the indexes by which the lexers and the parser find them.
pub(crate) struct Operators {
    pub(crate) rows: &'static [Operator],
    /// For each token, the position of its infix row and of its prefix row.
    by_token: [[u8; 2]; 256],
    /// A bit for each row that has a spelling which starts with the byte.
    by_first_byte: [u64; 256],
}

impl Operators {
    pub(crate) const fn new(rows: &'static [Operator]) -> Operators {
        let (mut by_token, mut by_first_byte) = ([[u8::MAX; 2]; 256], [0; 256]);
        let mut position = 0;
        while position < rows.len() {
            let row = &rows[position];
            by_token[row.token.0 as usize][row.is_prefix() as usize] = position as u8;
            let mut spellings = row.spellings;
            while let [spelling, others @ ..] = spellings {
                by_first_byte[spelling.as_bytes()[0] as usize] |= 1 << position;
                spellings = others;
            }
            position += 1;
        }
        Operators { rows, by_token, by_first_byte }
    }

    pub(crate) fn find(&self, token: Kind, is_prefix: bool) -> Option<&'static Operator> {
        self.rows.get(usize::from(self.by_token[usize::from(token.0)][usize::from(is_prefix)]))
    }

    /// The token and length of the longest spelling that `text` starts with.
    pub(crate) fn longest(&self, text: &[u8]) -> Option<(Kind, usize)> {
        let fits = |spelling: &str| {
            spelling.len() <= text.len() && spelling.bytes().zip(text).all(|(a, b)| a == *b)
        };
        let fitting = self.starting_with(*text.first()?).filter(|(_, spelling)| fits(spelling));
        fitting.map(|(token, spelling)| (token, spelling.len())).max_by_key(|it| it.1)
    }

    /// The spellings of the rows in which one starts with `byte`.
    pub(crate) fn starting_with(&self, byte: u8) -> impl Iterator<Item = (Kind, &'static str)> {
        let mut bits = self.by_first_byte[usize::from(byte)];
        let rows = std::iter::from_fn(move || {
            let row = self.rows.get(bits.trailing_zeros() as usize);
            bits &= bits.wrapping_sub(1);
            row
        });
        rows.flat_map(|row| row.spellings.iter().map(|spelling| (row.token, *spelling)))
    }
}
