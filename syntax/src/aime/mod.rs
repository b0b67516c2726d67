//! The syntax of the `aime` dialect.
