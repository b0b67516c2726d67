//! What we know of Asterisk's applications, functions and variables. Sites load modules of their
//! own, so a name that is missing here is no fault.

mod applications;
mod described;
mod functions;
pub(super) mod items;
mod keywords;
mod options;
pub(super) mod parameters;
pub(super) mod statuses;
pub(super) mod traits;
mod variables;
pub(super) mod versions;

use std::sync::LazyLock;

use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::{SmolStr, StrExt};

pub(super) use self::applications::{APPLICATIONS, Application, Behaviour};
pub(super) use self::functions::{Answer, Effect};
pub(super) use self::keywords::{AEL_KEYWORDS, DIALPLAN_KEYWORDS};
pub(super) use self::variables::{FORMER_VARIABLES, SET_BY_DIAL, VARIABLES, Variable};
use self::versions::Versions;
use super::eval::engine::math;
use super::lower::text::{Reference, Span};
use crate::Entry;

/// Case does not matter in the name of an application.
pub(super) fn application(name: &str) -> Option<&'static Application> {
    static BY_NAME: LazyLock<FxHashMap<SmolStr, &Application>> = LazyLock::new(|| {
        APPLICATIONS.iter().map(|it| (it.entry.name.to_ascii_lowercase_smolstr(), it)).collect()
    });
    BY_NAME.get(&name.to_ascii_lowercase_smolstr()).copied()
}

/// Whether a well-known module from elsewhere has the application.
pub(super) fn is_foreign_application(name: &str) -> bool {
    applications::OTHERS.split_whitespace().any(|it| it.eq_ignore_ascii_case(name))
}

pub(super) fn application_names() -> impl Iterator<Item = &'static str> {
    APPLICATIONS.iter().map(|it| it.entry.name).chain(applications::OTHERS.split_whitespace())
}

/// A function that is read with `${ }`.
#[derive(Clone, Copy)]
pub(super) struct Function {
    pub(super) entry: &'static Entry,
    pub(super) effect: Effect,
    pub(super) answer: Answer,
    pub(super) versions: &'static Versions,
}

pub(super) fn function(name: &str) -> Option<Function> {
    static BY_NAME: LazyLock<FxHashMap<&str, Function>> =
        LazyLock::new(|| functions().map(|it| (it.entry.name, it)).collect());
    BY_NAME.get(name).copied()
}

pub(super) fn functions() -> impl Iterator<Item = Function> {
    let described =
        described::FUNCTIONS.iter().map(|it| (&it.entry, it.effect, it.answer, &versions::ALL));
    let others = functions::FUNCTIONS.iter().map(|it| (&it.0, it.1, it.2, &it.3));
    described.chain(others).map(|(entry, effect, answer, versions)| Function {
        entry,
        effect,
        answer,
        versions,
    })
}

/// Those to offer: some version that can be chosen has them.
pub(super) fn current_functions() -> impl Iterator<Item = &'static Entry> {
    functions().filter(|it| it.versions.are_current()).map(|it| it.entry)
}

pub(super) fn current_applications() -> impl Iterator<Item = &'static Entry> {
    APPLICATIONS.iter().filter(|it| it.versions.are_current()).map(|it| &it.entry)
}

/// `func_odbc.conf` defines the names that start with `ODBC_`.
pub(super) fn is_function(name: &str) -> bool {
    function(name).is_some() || name.starts_with("ODBC_")
}

pub(super) fn is_read_only_function(name: &str) -> bool {
    static NAMES: LazyLock<FxHashSet<&str>> =
        LazyLock::new(|| functions::READ_ONLY.split_whitespace().collect());
    NAMES.contains(name)
}

/// `ARG1` stands for all the numbered arguments.
pub(super) fn variable(name: &str) -> Option<&'static Variable> {
    let is_argument = name.strip_prefix("ARG").is_some_and(|it| it.parse::<u8>().is_ok());
    static BY_NAME: LazyLock<FxHashMap<&str, &Variable>> =
        LazyLock::new(|| VARIABLES.iter().map(|it| (it.entry.name, it)).collect());
    BY_NAME.get(if is_argument { "ARG1" } else { name }).copied()
}

/// What kind of value a variable or a call gives.
pub(super) fn answer(reference: &Reference<Span>) -> Option<Answer> {
    match reference.function() {
        Some(name) => function(name).map(|it| it.answer),
        None => variable(reference.name.text).map(|it| it.answer),
    }
}

/// Whether Asterisk or one of its applications sets the variable.
pub(super) fn is_set_by_asterisk(name: &str) -> bool {
    static NAMES: LazyLock<FxHashSet<&str>> = LazyLock::new(|| {
        let of = |it: &Application| match it.behaviour {
            Behaviour::Sets(names) | Behaviour::Fills(names) => names,
            _ => it.statuses(),
        };
        APPLICATIONS.iter().flat_map(of).copied().collect()
    });
    variable(name).is_some() || NAMES.contains(name) || name.starts_with("MACRO_")
}

/// Whether Asterisk or a module, rather than the dialplan, most likely gives the variable its value.
pub(super) fn is_supplied(name: &str) -> bool {
    is_set_by_asterisk(name)
        || ["STATUS", "RESULT", "OFFSET", "CAUSE"]
            .iter()
            .any(|it| name.len() > it.len() && name.ends_with(it))
}

/// Whether `${name}` reads something of Asterisk's own, whatever `Set` has stored under that name.
pub(super) fn is_read_only(name: &str) -> bool {
    variable(name).is_some_and(|it| it.is_read_only)
        || matches!(name, "HINTNAME" | "ENTITYID")
        || name.starts_with("CALLING")
        || (name.starts_with("AST") && name.ends_with("DIR"))
}

/// Whether setting the variable changes what Asterisk does.
pub(super) fn is_read_by_asterisk(name: &str) -> bool {
    let fits = |it: &str| it.strip_suffix('*').map_or(it == name, |start| name.starts_with(start));
    variables::READ_BY_ASTERISK.split_whitespace().any(fits)
}

/// The entries that both hosts share, apart from the operators.
pub(super) fn entries() -> impl Iterator<Item = &'static Entry> {
    (math::FUNCTIONS.iter().map(|it| &it.entry))
        .chain(functions().map(|it| it.entry))
        .chain(APPLICATIONS.iter().map(|it| &it.entry))
        .chain(VARIABLES.iter().map(|it| &it.entry))
}
