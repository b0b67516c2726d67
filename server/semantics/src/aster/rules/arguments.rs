//! Arguments that a built-in function cannot use.

use exprls_syntax::{Edit, Fix};

use super::Facts;
use crate::aster::catalog::LOG_MESSAGE;
use crate::aster::catalog::regex::{self, CREGEX};
use crate::aster::lower::program::{Callee, Form};
use crate::script::ExpressionId;
use crate::{Finding, Rule, Severity};

pub(super) static INVALID_REGEX: Rule = Rule {
    code: "invalid-regex",
    severity: Severity::Warning,
    summary: "The pattern of `CREGEX` is no regular expression.",
    why: "ASTER ends the script with `lcx_invalid_regex`. We cannot try its engine, so only what \
        the usual engines reject is reported, and as a warning.",
    flagged: r#"CREGEX("([0-9]+", LOAD("id"), "G")"#,
    accepted: r#"CREGEX("([0-9]+)", LOAD("id"), "G")"#,
};

pub(super) static INVALID_ARGUMENT: Rule = Rule {
    code: "invalid-argument",
    severity: Severity::Warning,
    summary: "An argument does not fit its place.",
    why: "`CREGEX` takes the pattern before the text. The kind of a `LOG_MESSAGE` is `E`, `I`, `S` \
        or `W`.",
    flagged: r#"CREGEX(LOAD("id"), "^[0-9]+$", "G")"#,
    accepted: r#"CREGEX("^[0-9]+$", LOAD("id"), "G")"#,
};

pub(super) fn check(facts: &Facts, id: ExpressionId) -> Option<Finding> {
    let program = facts.program;
    let Form::Call(call) = program.form(id) else { return None };
    let Callee::Named { built_in: Some(function), own: None, .. } = call.callee else {
        return None;
    };
    let &[first, second, ..] = program.operands(id) else { return None };
    let text = |id| facts.value(id)?.text().ok();
    let (range, other) = (program.range(first), program.range(second));
    match function.entry.name {
        CREGEX if let Some(message) = text(first).and_then(|it| regex::fault(&it)) => {
            Some(Finding::new(&INVALID_REGEX, range, message))
        }
        CREGEX => {
            let is_swapped = looks_like_pattern(&program.literal(second)?.text().ok()?)
                && text(first).is_none_or(|it| !it.contains(['[', '(', '\\', '^', '*', '+']));
            let edits = || {
                [(range, second), (other, first)]
                    .map(|(at, it)| Edit::replace(at, program.source(it)))
            };
            let message = "This looks like the pattern, which `CREGEX` takes first.";
            is_swapped.then(|| {
                Finding::new(&INVALID_ARGUMENT, other, message)
                    .with_fix(Fix::offered("Swap the arguments", edits()))
            })
        }
        LOG_MESSAGE
            if !["E", "I", "S", "W"]
                .iter()
                .any(|kind| text(first).is_none_or(|it| it.eq_ignore_ascii_case(kind))) =>
        {
            let message =
                "`LOG_MESSAGE` takes its kind first: `\"E\"`, `\"I\"`, `\"S\"` or `\"W\"`.";
            Some(Finding::new(&INVALID_ARGUMENT, range, message))
        }
        _ => None,
    }
}

fn looks_like_pattern(text: &str) -> bool {
    (text.starts_with('^') && text.ends_with('$'))
        || ["[0-9]", "[A-Z]", "[a-z]", "\\d+", "(.*)"].iter().any(|it| text.contains(it))
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::aster::tests::{check_all_quiet, check_each};

    #[test]
    fn faults_are_reported() {
        check_each(
            &[
                r#"P = "[0-9"; CREGEX(P, LOAD("id"), "G")"#,
                r#"CREGEX("*.xml", LOAD("id"), "G")"#,
                r#"CREGEX(LOAD("id"), "[0-9]+", "G")"#,
                r#"CREGEX("a")"#,
                r#"LOG_MESSAGE("done", "I")"#,
                "T = ((1, 2), (3, 4))",
            ],
            expect![[r#"
                warning invalid-regex «P» The pattern is invalid: a `[` is never closed. ASTER ends the script with `lcx_invalid_regex`.
                warning invalid-regex «"*.xml"» The pattern is invalid: a `*`, `+` or `?` has nothing before it to repeat. ASTER ends the script with `lcx_invalid_regex`.
                warning invalid-argument «"[0-9]+"» This looks like the pattern, which `CREGEX` takes first.
                  fix (Swap the arguments): CREGEX("[0-9]+", LOAD("id"), "G")
                error wrong-argument-count «CREGEX» With 1 argument, ASTER stops with an error. Write `CREGEX(pattern, text, options)`.
                warning invalid-argument «"done"» `LOG_MESSAGE` takes its kind first: `"E"`, `"I"`, `"S"` or `"W"`.
                warning flattened-row «(1, 2)» `,` extends a list in first place, so the elements of this row most likely become elements of the table. Assign each row to its key: `T[1] = ...`.
            "#]],
        );
    }

    #[test]
    fn near_misses_are_quiet() {
        check_all_quiet(&[
            r#"CREGEX("[[(]", LOAD("id"), "GI")"#,
            r#"CREGEX("[])]a(?=b)", LOAD("id"))"#,
            r#"CREGEX("(a)\\1", LOAD("id"))"#,
            r#"LOG_MESSAGE(LOAD("kind"), 1)"#,
            "L = (1, 2); L = (L, (3, 4))",
        ]);
    }
}
