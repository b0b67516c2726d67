//! The syntax of the `pspp` dialect.
