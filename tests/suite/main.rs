//! Tests of the real binary. They share one executable, because linking is the slow part.

mod aime;
mod aster;
mod asterisk;
mod evaluator;
mod pspp;

mod support;
