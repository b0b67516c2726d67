//! The `asterisk` dialect through the real binary.
