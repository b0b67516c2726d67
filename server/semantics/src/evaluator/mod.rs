//! The meaning of the `evaluator` dialect.
//!
//! `lower` turns the tree into a [`lower::program::Program`], with the types that show without a run.
//! The interpreter, the rules and the editor's help all read that.

mod catalog;
mod editing;
mod eval;
mod host;
mod lower;
mod rules;
mod run;
#[cfg(test)]
mod tests;

use exprls_syntax::Operation;
use exprls_syntax::evaluator::{
    AMPERSAND, AND, BAR, CARET, CONTAINS, DOT, GRAMMAR, LACKS, MINUS, OR, PLUS, is_assignment,
};

use crate::markdown::code;
use crate::script::{self, Value as _};
use crate::{Analysis, Claim, Dialect, Entry, Info, Input, Rule};

pub(crate) static DIALECTS: &[&dyn Dialect] = &[&Evaluator];

static INFO: Info = Info {
    name: "evaluator",
    family: "evaluator",
    title: "Expression Evaluator",
    language_ids: &["expeval"],
    grammar: &GRAMMAR,
    bare_grammar: &GRAMMAR,
    settings: host::SETTINGS,
    introduction: "The Expression Evaluator Object is an extension of Clickteam Multimedia \
        Fusion: a game, the *host*, hands it a script and gets one value back. A value is a \
        number, a string or a list. Most operators work on each element of a list, and a string \
        is never read as a number.\n\n\
        No fact here was checked against the running extension. The operators, their levels and \
        the pairs of operands that they take come from its manual. We lack the manual's parts on \
        lists, variables and functions, so the rest is marked *assumed*, and what rests on it \
        alone is a warning at most. Above all we assume that a list is written `{1, 2}` or \
        `[1, 2]`, that names ignore case, that integers have 32 bits and wrap, that true is 1 and \
        false is 0, and that operands run from left to right.\n\n\
        The host can define variables, functions and operators. So a variable that a script never \
        sets is unknown, and so is the result of a call of the host. We assume that such a call \
        changes only the variables that its arguments assign. The settings `functions` and \
        `variables` declare what the host has. Once they list its variables, reading any other \
        is an error. The language has no comments, so sample values come from the settings.",
};

struct Evaluator;

impl Dialect for Evaluator {
    fn info(&self) -> &'static Info {
        &INFO
    }

    fn claim(&self, file_name: &str, _text: &str) -> Claim {
        match file_name.to_ascii_lowercase().ends_with(".expeval") {
            true => Claim::ByName,
            false => Claim::Possible,
        }
    }

    fn analyze(&self, input: Input, _previous: Option<&dyn Analysis>) -> Box<dyn Analysis> {
        let program = lower::lower(&input);
        script::analyze(input, program)
    }

    fn rules(&self) -> &'static [&'static Rule] {
        rules::RULES
    }

    fn entries(&self) -> Vec<&'static Entry> {
        eval::operators::entries().chain(catalog::ENTRIES).collect()
    }

    fn check_sample(&self, value: &str) -> Result<(), String> {
        match eval::value::Value::of_sample(value) {
            Some(_) => Ok(()),
            None => Err(format!(
                "{} is not a number, a string or a list, such as `-2.5`, `\"text\"` or `{{1, 2}}`.",
                code(value)
            )),
        }
    }

    fn is_surprising(&self, outer: &Operation, inner: &Operation) -> bool {
        let (outer, inner) = (outer.operator, inner.operator);
        if outer.is_prefix() || is_assignment(outer.token) {
            return false;
        }
        match (outer.token, inner.token) {
            (outer, _) if inner.is_prefix() => matches!(outer, CONTAINS | LACKS),
            (AMPERSAND | CARET | BAR, inner) => inner != outer.token,
            (_, CONTAINS | LACKS) => outer.level + 2 >= inner.level,
            (DOT, PLUS | MINUS) | (PLUS | MINUS, DOT) | (OR, AND) => true,
            _ => false,
        }
    }
}
