//! The part of aime's library that we know. A function's signature is read from its entry.

mod impure;
mod pure;

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use crate::aime::eval::types::{Parameter, Signature, Type};
use crate::aime::eval::value::Value;
use crate::{Entry, Subject};

/// It gets arguments of the types of the signature, and gives `None` where we cannot vouch for the result.
type Evaluator = fn(&[Value]) -> Option<Value>;

const FROM_PROGRAMS: &str =
    "The signature and the meaning, which are inferred from published programs.";

pub(crate) struct Function {
    pub(crate) entry: &'static Entry,
    pub(crate) signature: Signature,
    pub(crate) evaluator: Option<Evaluator>,
}

impl Function {
    /// Whether the manual gives the signature, so that calls can be checked against it.
    pub(crate) fn is_documented(&self) -> bool {
        self.entry.assumed.is_empty()
    }
}

pub(crate) fn entries() -> impl Iterator<Item = &'static Entry> {
    pure::FUNCTIONS.iter().map(|(entry, _)| entry).chain(impure::FUNCTIONS).chain(impure::CONSTANTS)
}

pub(crate) fn function(name: &str) -> Option<&'static Function> {
    static FUNCTIONS: LazyLock<FxHashMap<&str, Function>> = LazyLock::new(|| {
        let pure = pure::FUNCTIONS.iter().map(|(entry, evaluator)| (entry, Some(*evaluator)));
        let all = pure.chain(impure::FUNCTIONS.iter().map(|entry| (entry, None)));
        all.map(|(entry, evaluator)| {
            (entry.name, Function { entry, signature: signature(entry), evaluator })
        })
        .collect()
    });
    FUNCTIONS.get(name)
}

pub(crate) fn constant(name: &str) -> Option<&'static Entry> {
    impure::CONSTANTS.iter().find(|it| it.name == name)
}

/// Whether `name` looks like one of the library's many functions that we do not list.
pub(crate) fn has_prefix(name: &str) -> bool {
    const PREFIXES: &[&str] = &[
        "o_", "v_", "l_", "lb_", "lf_", "r_", "rsk_", "i_", "isk_", "b_", "bb_", "bf_", "bu_",
        "f_", "d_", "t_", "ss_", "w_", "__",
    ];
    PREFIXES.iter().any(|it| name.starts_with(it))
}

pub(crate) fn prints(name: &str) -> bool {
    name.starts_with("o_") || name.starts_with("v_")
}

/// Whether a call can read and change the parameters of the function that makes it.
pub(crate) fn reaches_parameters(name: &str) -> bool {
    matches!(name.trim_start_matches('_'), "set" | "lead" | "xcall" | "rcall" | "ucall" | "ocall")
}

/// Whether a call may keep hold of a variable, so that later calls can change it.
pub(crate) fn keeps_arguments(name: &str) -> bool {
    let last_word = name.rsplit('_').next().unwrap_or(name);
    matches!(last_word, "link" | "set" | "apply" | "watch" | "schedule")
}

/// Reads `text cut(text s, integer &n, ...)`. A word that names no type stands for any.
fn signature(entry: &Entry) -> Signature {
    let (head, list) = entry.signature.split_once('(').expect("a function has parameters");
    let result = head.split_once(' ').map_or(Type::Unknown, |(word, _)| Type::named(word));
    let mut signature = Signature { result, parameters: Vec::new(), rest: None };
    for text in list.trim_end_matches(')').split(", ").filter(|it| *it != "void") {
        let kind = Type::named(text.split(' ').next().unwrap_or(text));
        let parameter = Parameter { kind, is_reference: text.contains('&') };
        match text.ends_with("...") {
            true => signature.rest = Some(parameter),
            false => signature.parameters.push(parameter),
        }
    }
    signature
}

const fn documented(name: &'static str, signature: &'static str, summary: &'static str) -> Entry {
    Entry { name, signature, summary, ..Entry::FUNCTION }
}

const fn inferred(name: &'static str, signature: &'static str, summary: &'static str) -> Entry {
    Entry { assumed: FROM_PROGRAMS, ..documented(name, signature, summary) }
}

const fn integer_constant(name: &'static str, summary: &'static str) -> Entry {
    let assumed = "The meaning, which is inferred from published programs.";
    Entry { subject: Subject::Variable, assumed, ..documented(name, name, summary) }
}
