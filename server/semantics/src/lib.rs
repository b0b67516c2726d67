//! Trees to meaning: values, rules and reference facts, for every dialect of exprls.
//!
//! Each dialect is a private module behind the traits [`Dialect`] and [`Analysis`]. The other
//! modules are mechanisms that the dialects share.

mod aime;
mod aster;
mod asterisk;
mod evaluator;
mod pspp;

mod analysis;
mod budget;
mod completion;
pub mod data;
mod dialect;
pub mod directive;
mod entry;
mod evaluation;
mod finding;
mod input;
pub mod markdown;
mod names;
mod pass;
mod script;
pub mod spelling;
mod symbol;
mod telling;
#[cfg(test)]
mod testing;

pub use analysis::{Analysis, Note, Site};
pub use completion::{Call, Completion, Completions};
pub use dialect::{Claim, Dialect, Info, Setting};
pub use entry::{Entry, Example, Subject};
pub use evaluation::{Case, Cases, Evaluation, Outcome, Request, Shown, Step};
pub use finding::{Finding, LIMIT_EXCEEDED, Rule, Severity};
pub use input::{Input, Link, LinkKind, Linked, Options, Sample};
pub use symbol::{Mention, Role, Section, Symbol, SymbolKind, Target};
pub use telling::{Trial, Unknown};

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
