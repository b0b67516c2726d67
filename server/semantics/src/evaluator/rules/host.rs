//! Calls that do not fit the functions that the settings declare.

use exprls_syntax::Fix;

use crate::evaluator::lower::program::{Form, Program};
use crate::markdown::code;
use crate::script::ExpressionId;
use crate::{Finding, Rule, Severity, spelling};

/// Each search goes through all declared functions, so their number is bounded.
const MAX_SEARCHES: usize = 50;

pub(super) static UNKNOWN_FUNCTION: Rule = Rule {
    code: "unknown-function",
    severity: Severity::Warning,
    summary: "A function's name is close to that of one that the settings declare.",
    why: "We do not know all built-in functions, so only a likely slip of the keyboard is \
        reported. It needs the setting `functions`.",
    flagged: "",
    accepted: "",
};

pub(super) static WRONG_ARGUMENT_COUNT: Rule = Rule {
    code: "wrong-argument-count",
    severity: Severity::Warning,
    summary: "A call has more or fewer arguments than the settings declare.",
    why: "We assume that a function of the host has a fixed number of parameters. The setting \
        `functions` declares them: `functions = [\"damage(base, armour)\"]`.",
    flagged: "",
    accepted: "",
};

pub(super) fn check(program: &Program, ids: impl Iterator<Item = ExpressionId>) -> Vec<Finding> {
    let (host, mut searches) = (&program.host, 0..MAX_SEARCHES);
    let check = |id| {
        let Form::Call(None, arguments) = &program.at(id).form else { return None };
        let range = program.at(id).anchor;
        let Some(declared) = host.function(program.slice(range)) else {
            searches.next()?;
            let near =
                spelling::nearest(program.slice(range), host.functions.iter().map(|it| it.name()))?;
            let message =
                format!("The settings declare no such function. Did you mean {}?", code(near));
            return Some(
                Finding::new(&UNKNOWN_FUNCTION, range, message).with_fix(Fix::write(range, near)),
            );
        };
        (declared.arity()? != arguments.len()).then(|| {
            let message = format!("The arguments do not fit {}.", code(&declared.signature));
            Finding::new(&WRONG_ARGUMENT_COUNT, range, message)
        })
    };
    ids.filter_map(check).collect()
}
