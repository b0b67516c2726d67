//! The `pspp` dialect through the real binary.
