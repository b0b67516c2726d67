//! Names in a file, for navigation, colouring and rename.

use exprls_syntax::TextRange;
use smol_str::SmolStr;

use crate::Entry;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mention {
    /// Exactly what a rename replaces: `X`, not `__X`.
    pub range: TextRange,
    pub target: Target,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Target {
    BuiltIn(&'static Entry),
    Own(Symbol, Role),
}

/// Two mentions are of the same thing when their symbols are equal, in any files of one program.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Symbol {
    pub kind: SymbolKind,
    /// Folded by the dialect's rule of case.
    pub name: SmolStr,
    /// Whatever tells equal names apart, such as a label's context and extension. May be empty.
    pub scope: SmolStr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SymbolKind {
    Variable,
    Function,
    Macro,
    Label,
    /// A context, or a part of a file that is named or opened by a command.
    Namespace,
    /// A place where running starts, such as an extension.
    EntryPoint,
    Keyword,
}

/// Go to definition leads to the declarations or, where there are none, to the writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Declaration,
    Write,
    Read,
}

/// An item of the outline.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Section {
    /// Never blank.
    pub name: String,
    pub kind: SymbolKind,
    pub range: TextRange,
    /// Lies within `range`.
    pub name_range: TextRange,
    /// A few levels deep at most.
    pub children: Vec<Section>,
}
