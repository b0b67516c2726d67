//! What we know of the commands, functions and operators.

pub(crate) mod aggregates;
pub(crate) mod commands;
pub(crate) mod functions;
pub(crate) mod operators;
