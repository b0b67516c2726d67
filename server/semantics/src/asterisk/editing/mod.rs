//! What an editor asks about names: where they stand, what they are, and what could be written.

pub(crate) mod arguments;
pub(crate) mod completion;
pub(crate) mod macros;
pub(crate) mod mentions;
pub(crate) mod notes;
pub(crate) mod outline;
pub(crate) mod rename;
pub(crate) mod trials;
mod unfinished;
mod words;
