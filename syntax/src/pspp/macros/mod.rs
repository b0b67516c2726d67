//! `DEFINE`, and the expansion of macro calls into plain commands.
//!
//! Every token of an expansion knows where it is written, so that a fault can be shown there.

mod call;
mod definition;
mod expand;
mod functions;
#[cfg(test)]
mod tests;
mod token;

use std::sync::Arc;

use rowan::TextRange;
use rustc_hash::FxHashMap;

pub(super) use self::definition::check as check_definition;
pub use self::definition::{Macro, Parameter};
pub use self::expand::{Expansion, Fault};

/// The macros that are defined at some point of a job, and the settings that bear on them.
pub struct Macros {
    /// By the name in upper case.
    all: FxHashMap<String, Arc<Macro>>,
    has_plain_names: bool,
    /// `SET MITERATE`.
    pub most_turns: usize,
    /// `SET MNEST`.
    pub deepest: usize,
}

impl Default for Macros {
    fn default() -> Macros {
        Macros { all: FxHashMap::default(), has_plain_names: false, most_turns: 1_000, deepest: 50 }
    }
}

impl Macros {
    pub fn define(&mut self, definition: Arc<Macro>) {
        self.has_plain_names |= !definition.name().starts_with('!');
        self.all.insert(definition.name().to_uppercase(), definition);
    }

    /// Whether a command without a `!` may call one.
    pub fn has_plain_names(&self) -> bool {
        self.has_plain_names
    }

    fn get(&self, name: &str) -> Option<&Arc<Macro>> {
        (self.has_plain_names || name.starts_with('!'))
            .then(|| self.all.get(&name.to_uppercase()))?
    }

    /// What the text of one command comes to. `None` if it calls no macro that is defined.
    /// `budget` is how many tokens may still be handled, and is spent.
    pub fn expand(&self, command: &str, budget: &mut usize) -> Option<Expansion> {
        expand::command(self, command, budget)
    }
}

/// Where a token is written.
#[derive(Clone)]
pub struct Origin {
    /// `None` for the command that holds the call.
    pub body: Option<Arc<Macro>>,
    /// It counts from the start of that command, or of the `DEFINE`.
    pub range: TextRange,
}
