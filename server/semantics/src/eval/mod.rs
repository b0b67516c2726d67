//! What evaluation needs in every dialect: its budget, its results, and values to try.

pub(crate) mod budget;
pub(crate) mod evaluation;
pub(crate) mod trial;
