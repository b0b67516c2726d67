//! The `aster` dialect through the real binary.
