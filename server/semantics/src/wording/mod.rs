//! Helpers for the text of messages and hovers.

pub mod markdown;
pub mod spelling;
