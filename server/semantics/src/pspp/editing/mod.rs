//! What an editor asks about names: where they stand, what they are, and what could be written.

mod completion;
pub(crate) mod lens;
mod macros;
mod mentions;
mod notes;
mod outline;
mod rename;
#[cfg(test)]
mod tests;
pub(crate) mod trials;

pub(super) use completion::{call_at, completions};
pub(super) use mentions::mentions;
pub(super) use notes::note_at;
pub(super) use outline::{folds, outline};
pub(super) use rename::check_rename;

/// A lone CR is one, and so is CRLF.
fn line_breaks(text: &str) -> usize {
    let bytes = text.as_bytes();
    let is_alone = |at: &usize| bytes.get(at + 1) != Some(&b'\n');
    let lone_returns = memchr::memchr_iter(b'\r', bytes).filter(is_alone);
    memchr::memchr_iter(b'\n', bytes).count() + lone_returns.count()
}
