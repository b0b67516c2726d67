//! What shared code may ask of a dialect.

pub(crate) mod analysis;
pub(crate) mod entry;
pub(crate) mod finding;
pub(crate) mod several;

use exprls_syntax::{Fixity, Grammar, Operation, Parse};

use crate::program::ProgramRules;
use crate::{Analysis, Entry, Input, Link, Rule};

pub trait Dialect: Sync {
    fn info(&self) -> &'static Info;

    /// How much a file looks like ours. `file_name` has no folder, and is empty when there is none.
    fn claim(&self, file_name: &str, text: &str) -> Claim;

    /// `previous` is the analysis of an earlier text of the same file, with all else in the input equal.
    fn analyze(&self, input: Input, previous: Option<&dyn Analysis>) -> Box<dyn Analysis>;

    /// Every rule that an analysis can report, apart from those that all dialects share.
    fn rules(&self) -> &'static [&'static Rule];

    /// The reference: each operator, function and other word that we can explain.
    fn entries(&self) -> Vec<&'static Entry>;

    /// The entries of names that [`Dialect::entries`] only lists, as there are too many for a page.
    #[doc(hidden)]
    fn further_entries(&self) -> Vec<&'static Entry> {
        Vec::new()
    }

    /// Says why `value` cannot be a sample.
    fn check_sample(&self, value: &str) -> Result<(), String>;

    /// The other files that this one names. It runs on every edit.
    fn links(&self, _parse: &Parse) -> Vec<Link> {
        Vec::new()
    }

    /// `None` if its files include no others.
    #[doc(hidden)]
    fn program_rules(&self) -> Option<&'static ProgramRules> {
        None
    }

    /// The key of the setting that makes the findings of `rule` definite.
    #[doc(hidden)]
    fn setting_for(&self, _rule: &Rule) -> Option<&'static str> {
        None
    }

    /// Whether its programs are run by placing a call.
    #[doc(hidden)]
    fn has_calls(&self) -> bool {
        false
    }

    /// Whether a reader may not expect that `inner`, which has no parentheses, is an operand of `outer`.
    fn is_surprising(&self, outer: &Operation, inner: &Operation) -> bool;

    /// Whether parentheses round `inner` would make its grouping plainer and change nothing.
    fn wants_parentheses(&self, outer: &Operation, inner: &Operation) -> bool {
        let is_sign = inner.operator.is_prefix() && inner.operator.level >= outer.operator.level;
        let is_value = outer.operator.fixity == Fixity::Right;
        !(is_sign || is_value) || self.is_surprising(outer, inner)
    }
}

pub struct Info {
    /// The name for `--dialect`.
    pub name: &'static str,
    /// The name of the dialect whose expressions this host language holds; mostly `name` itself.
    pub family: &'static str,
    pub title: &'static str,
    pub language_ids: &'static [&'static str],
    /// The grammar of a file.
    pub grammar: &'static Grammar,
    /// The grammar of what `exprls eval` is given.
    pub bare_grammar: &'static Grammar,
    /// The keys of the family's own table in the settings.
    pub settings: &'static [Setting],
    /// Markdown that opens the reference page: what the language is, and what our facts rest on.
    pub introduction: &'static str,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Claim {
    /// It is not ours even if the editor says so.
    Foreign,
    /// It is ours if the editor says so.
    Possible,
    ByContent,
    ByName,
}

pub enum Setting {
    /// One of some words, of which the first is the default. `false` and `true` make it a switch.
    Choice { key: &'static str, values: &'static [&'static str], summary: &'static str },
    /// The path of a data file, which reaches the analysis as `Linked::chosen_data`.
    DataFile { key: &'static str, summary: &'static str },
    /// A list of texts, which reaches the analysis through `Options::names`.
    Names { key: &'static str, summary: &'static str },
}

impl Setting {
    pub fn key(&self) -> &'static str {
        match self {
            Setting::Choice { key, .. }
            | Setting::DataFile { key, .. }
            | Setting::Names { key, .. } => key,
        }
    }
}
