//! All that an analysis depends on. The layers above read it from disk; a dialect never does.

pub mod data;
pub mod directive;
pub mod program;

use std::collections::BTreeMap;
use std::sync::Arc;

use exprls_syntax::{Parse, TextRange};
use smol_str::SmolStr;

use self::data::Dataset;
use crate::Analysis;

#[derive(Clone)]
pub struct Input {
    pub parse: Parse,
    /// The text is what `exprls eval` was given, parsed with `Info::bare_grammar`.
    pub is_bare: bool,
    /// Without its folder; empty when there is no file.
    pub file_name: SmolStr,
    pub options: Arc<Options>,
    pub linked: Arc<Linked>,
}

impl Input {
    /// A whole file that has no name, settings or links.
    pub fn of(parse: Parse) -> Input {
        let (file_name, options, linked) = Default::default();
        Input { parse, is_bare: false, file_name, options, linked }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Options {
    /// From the settings and `--var`; of two with one name, the later wins. They stand in wherever
    /// the variable has no known value. `let` directives are the dialect's to read, as they have scope.
    pub samples: Vec<Sample>,
    /// The dialect's own settings, already checked against `Info::settings`.
    pub choices: BTreeMap<String, String>,
}

impl Options {
    pub(crate) fn is(&self, key: &str, value: &str) -> bool {
        self.choices.get(key).is_some_and(|it| it == value)
    }

    /// The items of a `Setting::Names`, which `choices` holds one to a line.
    pub(crate) fn names(&self, key: &str) -> impl Iterator<Item = &str> {
        self.choices.get(key).into_iter().flat_map(|it| it.lines())
    }
}

/// A value to assume for a variable.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Sample {
    pub name: SmolStr,
    /// Spelled as for `--var`.
    pub value: SmolStr,
}

impl Sample {
    pub fn new(name: &str, value: &str) -> Sample {
        Sample { name: name.into(), value: value.into() }
    }

    /// Reads `NAME=VALUE`. The name may be a call, whose arguments may hold `=` too.
    pub fn parse(assignment: &str) -> Option<Sample> {
        let mut depth = 0;
        let outside_parentheses = assignment.find(|it| {
            depth += i32::from(it == '(') - i32::from(it == ')');
            it == '=' && depth <= 0
        });
        let at = outside_parentheses.or_else(|| assignment.find('=')).filter(|at| *at > 0)?;
        Some(Sample::new(&assignment[..at], &assignment[at + 1..]))
    }
}

/// A place where one file names another.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Link {
    pub range: TextRange,
    /// As the real system would read it, without quotes.
    pub path: String,
    pub kind: LinkKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LinkKind {
    /// One file of the same dialect.
    Include,
    /// The same, but the path may be a glob.
    IncludeGlob,
    Data,
}

/// What the links of a file lead to, by [`Link::path`]. A link that could not be followed is absent:
/// the file is missing, damaged, too deep, part of a cycle, or not read yet.
#[derive(Clone, Default)]
pub struct Linked {
    /// The analysis of each file as if it stood alone, with its own links followed.
    pub includes: BTreeMap<String, Vec<Arc<dyn Analysis>>>,
    pub data: BTreeMap<String, Arc<Dataset>>,
    /// From `--data` or the settings. It stands in for the data that the file reads or starts with.
    pub chosen_data: Option<Arc<Dataset>>,
}

impl Linked {
    /// Whether the links lead to the very same analyses and data.
    pub fn is_same(&self, other: &Linked) -> bool {
        self.addresses().eq(other.addresses())
    }

    fn addresses(&self) -> impl Iterator<Item = (&str, *const ())> {
        let includes = self.includes.iter().flat_map(|(path, files)| {
            files.iter().map(|it| (path.as_str(), Arc::as_ptr(it).cast()))
        });
        let data = self.data.iter().map(|(path, data)| (path.as_str(), data));
        let data = data.chain(self.chosen_data.iter().map(|data| ("", data)));
        includes.chain(data.map(|(path, data)| (path, Arc::as_ptr(data).cast())))
    }
}
