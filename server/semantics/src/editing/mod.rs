//! What the dialects tell an editor about names.

pub(crate) mod completion;
pub(crate) mod rewrite;
pub(crate) mod symbol;
pub(crate) mod words;
