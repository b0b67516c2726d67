//! The kinds of tokens and nodes that all dialects share.

/// The kind of a token or node.
///
/// Kinds below `FIRST_OWN` mean the same everywhere. Each dialect numbers its own from there, so
/// those are comparable only within one dialect.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Kind(pub(crate) u8);

impl Kind {
    /// Whether the parser passes over tokens of this kind.
    pub fn is_trivia(self) -> bool {
        matches!(self, WHITESPACE | COMMENT | IGNORED)
    }
}

impl From<Kind> for rowan::SyntaxKind {
    fn from(kind: Kind) -> rowan::SyntaxKind {
        rowan::SyntaxKind(kind.0.into())
    }
}

impl From<rowan::SyntaxKind> for Kind {
    fn from(raw: rowan::SyntaxKind) -> Kind {
        Kind(raw.0 as u8)
    }
}

pub(crate) struct KindSet([bool; 256]);

impl Default for KindSet {
    fn default() -> KindSet {
        KindSet([false; 256])
    }
}

impl KindSet {
    pub(crate) fn insert(&mut self, kind: Kind) {
        self.0[usize::from(kind.0)] = true;
    }

    pub(crate) fn contains(&self, kind: Kind) -> bool {
        self.0[usize::from(kind.0)]
    }
}

/// What shared code may assume about a kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Comment,
    Number,
    String,
    Keyword,
    Type,
    Operator,
    /// Any other token.
    Plain,
    /// A node that has a value.
    Expression,
    /// Any other node.
    Node,
}

pub(crate) struct KindInfo {
    pub(crate) name: &'static str,
    pub(crate) class: Class,
}

pub(crate) const FIRST_OWN: u8 = 32;

/// Declares a constant for each kind, and the table `KINDS` for a `Grammar`.
macro_rules! kinds {
    (from $first:expr; $($(#[$doc:meta])* $name:ident: $class:ident,)*) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum KindPosition { $($name,)* }
        $($(#[$doc])* pub const $name: $crate::Kind = $crate::Kind($first + KindPosition::$name as u8);)*
        pub(crate) const KINDS: &[$crate::kind::KindInfo] =
            &[$($crate::kind::KindInfo { name: stringify!($name), class: $crate::Class::$class },)*];
    };
    ($($rest:tt)*) => { $crate::kind::kinds! { from $crate::kind::FIRST_OWN; $($rest)* } };
}
pub(crate) use kinds;

kinds! {
    from 0;
    WHITESPACE: Plain,
    COMMENT: Comment,
    /// Text that the real system drops, or that has been reported and is best skipped.
    IGNORED: Plain,
    /// Text that has no structure for us.
    TEXT: Plain,
    NUMBER: Number,
    STRING: String,
    NAME: Plain,
    L_PAREN: Plain,
    R_PAREN: Plain,
    COMMA: Plain,
    /// What the parser sees past the last token of a unit. It is in no tree.
    END: Plain,

    ROOT: Node,
    /// A run of units. Where blocks are cut depends on past edits and has no meaning.
    BLOCK: Node,
    /// Tokens that fit no rule.
    ERROR: Node,
    /// The bare tokens of a unit that exceeds a limit. It may do anything.
    OVERFLOW: Node,
    LITERAL: Expression,
    NAME_REF: Expression,
    PAREN: Expression,
    PREFIX: Expression,
    BINARY: Expression,
    CONDITIONAL: Expression,
    CALL: Expression,
    ARGUMENTS: Node,
}
