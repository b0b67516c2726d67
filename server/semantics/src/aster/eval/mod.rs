//! Values, and what each operator makes of them.

pub(crate) mod list;
pub(crate) mod literal;
pub(crate) mod number;
pub(crate) mod operators;
pub(crate) mod value;
