//! The library of the standalone aime: each function's signature, summary and behaviour.
//!
//! Each module is a [`Family`] with a table of rows. A row may stand for many functions, since
//! aime has one for each kind of collection and each type of element.

mod callers;
mod collections;
mod constants;
mod data;
mod elements;
mod examples;
mod files;
mod form;
mod lists;
mod maps;
mod numbers;
mod objects;
mod output;
mod row;
mod system;
mod texts;

use std::sync::{Arc, LazyLock, OnceLock};

use rustc_hash::FxHashMap;
use smol_str::SmolStr;

pub(crate) use self::constants::{constant, constants};
pub(crate) use self::elements::{add_to, store_at};
pub(crate) use self::row::{Action, Arguments};
use self::row::{Owner, Row};
use crate::Entry;
use crate::aime::eval::types::{Signature, Type};
use crate::markdown;

struct Family {
    name: &'static str,
    summary: &'static str,
    /// Markdown on what its functions have in common.
    details: &'static str,
    rows: &'static [Row],
}

static FAMILIES: &[&Family] = &[
    &numbers::FAMILY,
    &texts::FAMILY,
    &output::FAMILY,
    &objects::FAMILY,
    &callers::FAMILY,
    &callers::ARGUMENTS,
    &collections::FAMILY,
    &elements::FAMILY,
    &lists::FAMILY,
    &maps::FAMILY,
    &data::FAMILY,
    &files::FAMILY,
    &system::DATES,
    &system::FAMILY,
];

pub(crate) struct Function {
    pub(crate) name: SmolStr,
    pub(crate) signature: Arc<Signature>,
    row: &'static Row,
    owner: Owner,
    /// The type that ends a name such as `l_q_text`.
    element: Option<Type>,
    entry: OnceLock<Entry>,
}

impl Function {
    pub(crate) fn action(&self) -> &'static Action {
        &self.row.action
    }

    /// Whether it makes a number or a text of others, and does nothing else.
    pub(crate) fn is_pure(&self) -> bool {
        matches!(self.row.action, Action::Pure(_))
    }

    /// Whether its name ends in a type, as `l_q_text` does.
    pub(crate) fn is_typed(&self) -> bool {
        self.element.is_some() && !matches!(self.row.action, Action::Print(_))
    }

    pub(crate) fn prints(&self) -> bool {
        matches!(self.row.action, Action::Print(_)) && self.owner.kind != Type::Data
    }

    /// Which argument is its format, if it has one.
    pub(crate) fn format_position(&self) -> Option<usize> {
        self.row.names.starts_with("#_form").then(|| self.signature.parameters.len() - 1)
    }

    pub(crate) fn writes_to_standard_error(&self) -> bool {
        self.owner.prefix == "v"
    }

    /// Whether it reaches the arguments of the function that calls it.
    pub(crate) fn needs_function(&self) -> bool {
        matches!(self.row.action, Action::Positional(_))
    }

    /// The collection or file that it works on, or `void`.
    pub(crate) fn owner(&self) -> Type {
        self.owner.kind
    }

    pub(crate) fn entry(&'static self) -> &'static Entry {
        self.entry.get_or_init(|| {
            let signature = self.row.spell(&self.name, self.owner, self.element).leak();
            let summary = self.row.summarize(self.owner, self.element).leak();
            let (examples, trap) = examples::of(&self.name);
            let details = if self.format_position().is_some() { form::DIRECTIVES } else { "" };
            Entry {
                name: &self.name,
                signature,
                summary,
                details,
                examples,
                trap,
                ..Entry::FUNCTION
            }
        })
    }
}

impl PartialEq for Function {
    fn eq(&self, other: &Function) -> bool {
        self.name == other.name
    }
}

impl std::fmt::Debug for Function {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str(&self.name)
    }
}

/// In the order of the families.
pub(crate) fn functions() -> &'static [Function] {
    static FUNCTIONS: LazyLock<Vec<Function>> =
        LazyLock::new(|| FAMILIES.iter().flat_map(|it| it.rows).flat_map(Row::functions).collect());
    &FUNCTIONS
}

pub(crate) fn function(name: &str) -> Option<&'static Function> {
    static BY_NAME: LazyLock<FxHashMap<&str, &Function>> =
        LazyLock::new(|| functions().iter().map(|it| (it.name.as_str(), it)).collect());
    BY_NAME.get(name).copied()
}

/// One entry for each family, with a table of its functions.
pub(crate) fn entries() -> impl Iterator<Item = &'static Entry> {
    static ENTRIES: LazyLock<Vec<Entry>> =
        LazyLock::new(|| FAMILIES.iter().map(|it| it.entry()).collect());
    ENTRIES.iter().chain([constants::summary()])
}

impl Family {
    fn entry(&self) -> Entry {
        let head = ["function", "also", "what it does"].map(String::from).to_vec();
        let rows: Vec<_> =
            std::iter::once(head).chain(self.rows.iter().map(Row::table_row)).collect();
        let details = format!("{}\n\n{}", self.details, markdown::table(&rows)).leak();
        Entry { name: self.name, summary: self.summary, details, ..Entry::FUNCTION }
    }
}
