//! Meaning to editor features, as plain data with byte offsets. It knows no dialect by name, and
//! nothing of LSP or files.

pub mod actions;
#[doc(hidden)]
pub mod annotations;
#[doc(hidden)]
pub mod calls;
pub mod completion;
pub mod detect;
pub mod diagnostics;
pub mod highlight;
pub mod hover;
pub mod inlay;
pub mod lens;
pub mod navigation;
pub mod reference;
pub mod steps;
pub mod structure;
pub mod what_if;

mod directives;
mod document;
mod expect;

pub use document::Document;
