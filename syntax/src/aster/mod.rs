//! The syntax of the `aster` dialect.
