//! Trees to meaning: values, rules and reference facts, for every dialect of exprls.
//!
//! Each dialect is a private module behind the traits [`Dialect`] and [`Analysis`]. The other
//! modules are mechanisms that the dialects share.

mod aime;
mod aster;
mod asterisk;
mod editing;
mod eval;
mod evaluator;
mod incremental;
mod pspp;
mod wording;

mod dialect;
mod input;
#[doc(hidden)]
pub mod run;
mod script;
#[cfg(test)]
mod testing;

pub use crate::dialect::analysis::{Analysis, Note, Site};
pub use crate::dialect::entry::{Entry, Example, Subject};
pub use crate::dialect::finding::{Finding, LIMIT_EXCEEDED, Rule, Severity};
pub use crate::editing::completion::{Call, Completion, Completions};
#[doc(hidden)]
pub use crate::editing::rewrite::Rewrite;
pub use crate::editing::symbol::{Mention, Role, Section, Symbol, SymbolKind, Target};
pub use crate::eval::evaluation::{Case, Cases, Evaluation, Outcome, Request, Shown, Step};
pub use crate::eval::trial::{Trial, Unknown};
#[doc(hidden)]
pub use dialect::several::in_all;
pub use dialect::{Claim, Dialect, Info, Setting};
#[doc(hidden)]
pub use input::program;
pub use input::{Input, Link, LinkKind, Linked, Options, Sample};
pub use input::{data, directive};
pub use wording::{markdown, spelling};

/// Every dialect. One that has several host languages has an item for each, its default first.
pub fn dialects() -> impl Iterator<Item = &'static dyn Dialect> + Clone {
    [asterisk::DIALECTS, pspp::DIALECTS, aime::DIALECTS, aster::DIALECTS, evaluator::DIALECTS]
        .into_iter()
        .flatten()
        .copied()
}

/// The default host language of each dialect.
pub fn families() -> impl Iterator<Item = &'static dyn Dialect> {
    dialects().filter(|it| it.info().name == it.info().family)
}
