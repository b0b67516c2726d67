//! Values, their types, and what each operator makes of them.

pub(crate) mod digits;
pub(crate) mod operators;
pub(crate) mod types;
pub(crate) mod value;
