//! Work on a long file that, after an edit, is done again only where it must be.

pub(crate) mod names;
pub(crate) mod pass;
