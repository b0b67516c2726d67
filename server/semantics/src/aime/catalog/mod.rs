//! What we know of the keywords and the library of aime.

pub(crate) mod keywords;
pub(crate) mod library;
