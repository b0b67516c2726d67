//! x

pub(crate) mod links;
pub(crate) mod span;
pub(crate) mod statement;
