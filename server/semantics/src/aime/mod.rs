//! The meaning of the `aime` dialect.
//!
//! `lower` turns the tree into a [`lower::program::Program`], with names resolved and types worked out.
//! The flow, the run, the rules and the editor's help all read that.

mod catalog;
mod editing;
mod eval;
mod flow;
mod lower;
mod rules;
mod run;
#[cfg(test)]
mod tests;

use exprls_syntax::Operation;
use exprls_syntax::aime::{
    AMPERSAND, AND, BAR, BARE_GRAMMAR, CARET, GRAMMAR, OR, SHIFT_LEFT, SHIFT_RIGHT,
};

use crate::script::{self, Value as _};
use crate::{Analysis, Claim, Dialect, Entry, Info, Input, Rule, Setting};

pub(crate) static DIALECTS: &[&dyn Dialect] = &[&Aime];

const PREPROCESSOR: &str = "preprocessor";

static INFO: Info = Info {
    name: "aime",
    family: "aime",
    title: "aime",
    language_ids: &["aime"],
    grammar: &GRAMMAR,
    bare_grammar: &BARE_GRAMMAR,
    settings: &[Setting::Choice {
        key: PREPROCESSOR,
        values: &["false", "true"],
        summary: "Whether files go through the C preprocessor (`aime -p`), which allows C \
                  comments and `#define`.",
    }],
    introduction: "aime is a statically typed language for embedding. It looks like C, but `&&`, \
        `||` and `? :` evaluate every operand, operands are never converted, and `~` also gives \
        a length.\n\n\
        The facts here were checked against aime 8.20221206 on a 64-bit machine. The library is that \
        of its standalone interpreter. A host may add functions, types and variables, so an unknown \
        one is a warning at most.",
};

struct Aime;

impl Dialect for Aime {
    fn info(&self) -> &'static Info {
        &INFO
    }

    fn claim(&self, file_name: &str, text: &str) -> Claim {
        if file_name.rsplit_once('.').is_some_and(|(_, it)| it.eq_ignore_ascii_case("aime")) {
            Claim::ByName
        } else if interpreter_options(text).is_some() {
            Claim::ByContent
        } else {
            Claim::Possible
        }
    }

    fn analyze(&self, input: Input, _previous: Option<&dyn Analysis>) -> Box<dyn Analysis> {
        let has_option = interpreter_options(input.parse.text())
            .is_some_and(|mut options| options.any(|it| it == "-p"));
        let program = lower::lower(&input, has_option || input.options.is(PREPROCESSOR, "true"));
        script::analyze(input, program)
    }

    fn rules(&self) -> &'static [&'static Rule] {
        rules::RULES
    }

    fn entries(&self) -> Vec<&'static Entry> {
        eval::operators::entries()
            .chain(catalog::keywords::ENTRIES)
            .chain(catalog::library::entries())
            .collect()
    }

    fn further_entries(&self) -> Vec<&'static Entry> {
        let constants = catalog::library::constants().iter().map(|it| &it.0);
        catalog::library::functions().iter().map(|it| it.entry()).chain(constants).collect()
    }

    fn check_sample(&self, value: &str) -> Result<(), String> {
        eval::value::Value::of_sample(value).map(drop).ok_or_else(|| {
            let value = crate::markdown::code(value);
            format!(
                "{value} is not an aime literal, such as `-3`, `7z`, `2.5`, `'a'` or `\"text\"`."
            )
        })
    }

    fn is_surprising(&self, outer: &Operation, inner: &Operation) -> bool {
        if outer.operator.is_prefix() || inner.operator.is_prefix() {
            return false;
        }
        let (outer, inner) = (outer.operator.token, inner.operator.token);
        match outer {
            AMPERSAND | CARET | BAR => inner != outer,
            SHIFT_LEFT | SHIFT_RIGHT => !matches!(inner, SHIFT_LEFT | SHIFT_RIGHT),
            OR => inner == AND,
            _ => false,
        }
    }
}

/// The words after the interpreter's name, if the text opens with a `#!` line that names aime.
fn interpreter_options(text: &str) -> Option<impl Iterator<Item = &str>> {
    let line = text.trim_start_matches('\u{feff}').strip_prefix("#!")?.lines().next()?;
    let mut words = line.split_whitespace();
    words.find(|word| word.rsplit('/').next() == Some("aime"))?;
    Some(words)
}
