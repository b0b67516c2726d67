//! The syntax of the `evaluator` dialect.
