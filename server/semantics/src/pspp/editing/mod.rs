//! What an editor asks about names: where they stand, what they are, and what could be written.

mod completion;
mod mentions;
mod notes;
mod outline;
mod rename;
#[cfg(test)]
mod tests;

pub(super) use completion::{call_at, completions};
pub(super) use mentions::mentions;
pub(super) use notes::note_at;
pub(super) use outline::{folds, outline};
pub(super) use rename::check_rename;
