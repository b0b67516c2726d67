//! The `aime` dialect through the real binary.
