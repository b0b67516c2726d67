//! The `evaluator` dialect through the real binary.
