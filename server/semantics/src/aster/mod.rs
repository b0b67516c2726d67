//! The meaning of the `aster` dialect.
//!
//! `lower` turns the tree into a [`lower::program::Program`], with names resolved and the effects of calls
//! worked out. The interpreter, the rules and the editor's help all read that.

mod catalog;
mod editing;
mod eval;
mod lower;
mod rules;
mod run;
#[cfg(test)]
mod tests;

use exprls_syntax::Operation;
use exprls_syntax::aster::{
    AND, BACKSLASH, BREAK, CONTINUE, GRAMMAR, NOT, OR, RETURN, SHORT_AND, SHORT_OR,
};

use crate::markdown::code;
use crate::{Analysis, Claim, Dialect, Entry, Info, Input, Rule, script};

pub(crate) static DIALECTS: &[&dyn Dialect] = &[&Aster];

static INFO: Info = Info {
    name: "aster",
    family: "aster",
    title: "ASTER",
    language_ids: &["aster"],
    grammar: &GRAMMAR,
    bare_grammar: &GRAMMAR,
    settings: &[],
    introduction: "ASTER is the scripting language of Int4 Suite, a test tool for SAP. A value is \
        a text or a list, and the operator picks the type: `==` compares numbers and `$==` texts. \
        True is the text `X`, and false one blank.\n\n\
        No fact here was checked against a running interpreter. The operators are those of the \
        manual for versions 3.11 to 3.13, and `~=` and `!~=` of 3.14; the bitwise operators of \
        3.15 are missing. The manual has no precedence table, so apart from arithmetic, `AND` \
        before `OR`, assignment and `;`, the levels are ours. Where it is silent we follow ABAP, \
        say so under *assumed*, and report a warning at most. Our list of functions is partial \
        and sites add their own, so in a file an unknown function is reported only as a near \
        miss, and its result is unknown. A file is taken to start with the predefined variables \
        alone, and an included script to replace no function.",
};

struct Aster;

impl Dialect for Aster {
    fn info(&self) -> &'static Info {
        &INFO
    }

    fn claim(&self, file_name: &str, _text: &str) -> Claim {
        match file_name.rsplit_once('.') {
            Some((_, extension)) if extension.eq_ignore_ascii_case("aster") => Claim::ByName,
            _ => Claim::Possible,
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
        eval::operators::entries().chain(catalog::entries()).collect()
    }

    fn check_sample(&self, value: &str) -> Result<(), String> {
        eval::literal::sample(value).map(drop).ok_or_else(|| {
            format!(
                "{} is not an ASTER literal, such as `-2.5`, `\"EUR\"`, `_TRUE_` or `(1, 2)`.",
                code(value)
            )
        })
    }

    fn is_surprising(&self, outer: &Operation, inner: &Operation) -> bool {
        match (outer.operator.token, inner.operator.token) {
            // `NOT(A) == B` looks like a call, and negates the comparison.
            (NOT | RETURN | BREAK | CONTINUE, _) => {
                !inner.operator.is_prefix()
                    && inner.operator.token != BACKSLASH
                    && outer.token.next_token().is_some_and(|it| it.text() == "(")
            }
            (OR | SHORT_OR, AND | SHORT_AND) => true,
            _ if outer.operator.is_prefix() || inner.operator.is_prefix() => false,
            (outer, inner) => rules::is_order_assumed(outer, inner),
        }
    }

    fn wants_parentheses(&self, outer: &Operation, inner: &Operation) -> bool {
        let is_tight = inner.operator.token == BACKSLASH
            || (inner.operator.is_prefix() && inner.operator.level >= outer.operator.level);
        let takes_all = outer.operator.fixity == exprls_syntax::Fixity::Right
            || matches!(outer.operator.token, RETURN | BREAK | CONTINUE);
        !(is_tight || takes_all) || self.is_surprising(outer, inner)
    }
}
