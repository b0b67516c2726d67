//! Mechanisms for dialects whose files are programs that run from top to bottom.
