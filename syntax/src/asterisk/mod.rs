//! The syntax of the `asterisk` dialect.
