//! Tests that cross the layers. They share one executable, because linking is the slow part.

mod aime;
mod aster;
mod asterisk;
mod evaluator;
mod pspp;

mod actions;
mod cli;
mod data;
mod exercise;
#[cfg(feature = "neovim")]
mod neovim;
mod properties;
mod reference;
mod scripts;
mod server;
mod support;
