//! Conditions that do not test what they seem to.

use exprls_syntax::aster::*;
use exprls_syntax::{Edit, Fix};

use super::{Facts, equality, is_test, quoted, rewrite, write_operator};
use crate::aster::catalog::{Behaviour, COUNT, LEN};
use crate::aster::eval::operators::{Operands, is_comparison, operands};
use crate::aster::lower::program::{Form, Program};

use crate::script::{ExpressionId, Value as _};
use crate::{Finding, Rule, Severity};

pub(super) static ASSIGNMENT_IN_CONDITION: Rule = Rule {
    code: "assignment-in-condition",
    severity: Severity::Warning,
    summary: "A condition assigns where it seems to compare.",
    why: "`=` stores, and `==` or `$==` compares. An assignment whose result is compared is not \
        reported, and one that stores a call or a test gets a hint.",
    flagged: "N = LOAD(\"n\"); IF(N = 1, DEBUG(N))",
    accepted: "N = LOAD(\"n\"); IF(N == 1, DEBUG(N))",
};

pub(super) static JOINED_CONDITIONS: Rule = Rule {
    code: "joined-conditions",
    severity: Severity::Warning,
    summary: "`&` stands between two conditions.",
    why: "`&` joins texts. Two true sides give `XX`, which we assume is not true. Write `AND`.",
    flagged: "N = LOAD(\"n\"); IF((N > 1) & (N < 5), DEBUG(N))",
    accepted: "N = LOAD(\"n\"); IF((N > 1) AND (N < 5), DEBUG(N))",
};

pub(super) static CHAINED_COMPARISON: Rule = Rule {
    code: "chained-comparison",
    severity: Severity::Warning,
    summary: "The result of one comparison is compared as a number.",
    why: "A comparison gives `X` or a blank, which is no number. Write two comparisons with \
        `AND` between them.",
    flagged: "N = LOAD(\"n\"); 1 < N < 5",
    accepted: "N = LOAD(\"n\"); 1 < N AND N < 5",
};

pub(super) static NEVER_TRUE: Rule = Rule {
    code: "never-true",
    severity: Severity::Warning,
    summary: "A number or a word is used as a condition.",
    why: "True is the text `X`. We assume that all else is false, as in ABAP, so neither 1 nor \
        `\"true\"` is true. Write a comparison, or `_TRUE_`.",
    flagged: "IF(1, DEBUG(\"on\"))",
    accepted: "IF(_TRUE_, DEBUG(\"on\"))",
};

pub(super) static CONSTANT_CONDITION: Rule = Rule {
    code: "constant-condition",
    severity: Severity::Hint,
    summary: "A condition has the same result in every run.",
    why: "The values that the script has assigned decide it, so a branch cannot run. A plain \
        switch, such as a lone variable or `_TRUE_`, is not reported.",
    flagged: "N = 5; IF(N < 3, DEBUG(N))",
    accepted: "N = LOAD(\"n\"); IF(N < 3, DEBUG(N))",
};

/// A truth value may come padded with blanks. A longer text is not searched for one.
const WIDEST_FIELD: usize = 256;

pub(super) fn check(facts: &Facts, id: ExpressionId) -> Option<Finding> {
    let program = facts.program;
    match *program.form(id) {
        Form::Parentheses => None,
        Form::Binary(_) if let Some(finding) = chained(program, id) => Some(finding),
        _ if !is_tested(program, id) => None,
        Form::Assignment(ASSIGN) => Some(assignment(program, id)),
        Form::Binary(AMPERSAND) if program.operands(id).iter().any(|it| is_test(program, *it)) => {
            let message =
                "`&` joins texts, so two true sides give `XX`, which is not true. Write `AND`.";
            let finding = Finding::new(&JOINED_CONDITIONS, program.expression(id).anchor, message);
            Some(finding.with_fix(write_operator(program, id, "AND")))
        }
        _ => never_true(facts, id).or_else(|| constant(facts, id)),
    }
}

/// Whether `id` is read as a truth value.
fn is_tested(program: &Program, id: ExpressionId) -> bool {
    program.user(id).is_some_and(|(user, operand)| match program.form(user) {
        Form::Binary(operator) => operands(*operator) == Operands::Truths,
        form => matches!(form, Form::Not) || program.is_condition(operand),
    })
}

fn assignment(program: &Program, id: ExpressionId) -> Finding {
    let (target, value, operator) =
        (program.operands(id)[0], program.operands(id)[1], equality(program, id));
    let message = format!(
        "`=` stores into {}, and does not compare. Write `{operator}`.",
        quoted(program, target)
    );
    let may_be_meant = matches!(program.form(program.inner(value)), Form::Call(_))
        || (is_test(program, value) && program.inner(value) != value);
    Finding::new(&ASSIGNMENT_IN_CONDITION, program.expression(id).anchor, message)
        .with_fix(write_operator(program, id, operator))
        .at_most(if may_be_meant { Severity::Hint } else { Severity::Warning })
}

fn chained(program: &Program, id: ExpressionId) -> Option<Finding> {
    let comparison =
        |it| matches!(*program.form(it), Form::Binary(operator) if is_comparison(operator));
    let (Form::Binary(operator), left) = (program.form(id), program.operands(id)[0]) else {
        return None;
    };
    if !comparison(id) || !comparison(left) {
        return None;
    }
    let middle = program.operands(left)[1];
    if let Form::Binary(AMPERSAND) = program.form(middle) {
        let message = format!(
            "`&` joins texts, so ASTER most likely compares with {}. Write `AND`.",
            quoted(program, middle)
        );
        let finding = Finding::new(&JOINED_CONDITIONS, program.expression(middle).anchor, message);
        return Some(finding.with_fix(write_operator(program, middle, "AND")));
    }
    if operands(*operator) != Operands::Numbers {
        return None;
    }
    let message = format!(
        "{} gives `X` or a blank, on which `{}` most likely fails. Write two comparisons with `AND`.",
        quoted(program, left),
        program.anchor(id)
    );
    let is_plain =
        matches!(program.form(middle), Form::Variable(_) | Form::Element { .. } | Form::Literal(_));
    let fix = is_plain.then(|| {
        let repeated = format!(" AND {}", program.source(middle));
        Fix::offered("Compare twice", [Edit::insert(program.range(middle).end(), repeated)])
    });
    Some(Finding::new(&CHAINED_COMPARISON, program.expression(id).anchor, message).with_fix(fix))
}

fn never_true(facts: &Facts, id: ExpressionId) -> Option<Finding> {
    let (program, range) = (facts.program, facts.program.range(id));
    let is_number = match *program.form(id) {
        Form::Binary(operator) => {
            operands(operator) == Operands::Numbers && !is_comparison(operator)
        }
        _ => program.calls_any(id, &[COUNT, LEN]),
    };
    let (shown, value) = (|| quoted(program, id), facts.value(id));
    let is_truth = |text: &str| text.len() <= WIDEST_FIELD && matches!(text.trim(), "X" | "");
    let text = value.and_then(|it| it.text().ok()).filter(|it| !is_truth(it));
    let (subject, meant) = match (text, program.literal(id)) {
        _ if is_number => (format!("{} is a number", shown()), None),
        (Some(text), Some(_)) => {
            let is_no = ["0", "false", "no", "n"].iter().any(|it| text.eq_ignore_ascii_case(it));
            let is_yes =
                ["1", "true", "yes", "y", "x"].iter().any(|it| text.eq_ignore_ascii_case(it));
            (
                format!("{} is not `X`", shown()),
                (is_yes || is_no).then_some(if is_yes { "_TRUE_" } else { "_FALSE_" }),
            )
        }
        (Some(_), None) => (format!("{} is {} here", shown(), value?.quoted_scalar()), None),
        (None, _) => return None,
    };
    let advice = meant.map_or("Write a comparison.".into(), |it| format!("Write `{it}`."));
    let message = format!("{subject}, so ASTER most likely takes it for false. {advice}");
    let fix = meant.map(|it| rewrite(range, it));
    Some(Finding::new(&NEVER_TRUE, range, message).with_fix(fix))
}

fn constant(facts: &Facts, id: ExpressionId) -> Option<Finding> {
    let program = facts.program;
    let (call, condition) =
        program.user(id).filter(|(_, it)| program.is_condition(*it) && is_test(program, id))?;
    let holds = facts.record.value(condition)?.truth()?;
    let is_switch =
        matches!(program.form(id), Form::Not) && !is_test(program, program.operands(id)[0]);
    let consequence = match (program.behaviour(call)?, holds, program.operands(call).len()) {
        _ if is_switch => return None,
        (Behaviour::If, true, 3) => "the second branch never runs",
        (Behaviour::If, false, _) => "its branch never runs",
        (_, false, _) => "the loop never runs",
        _ => return None,
    };
    let message = format!("{} is always {holds} here, so {consequence}.", quoted(program, id));
    Some(Finding::new(&CONSTANT_CONDITION, program.range(id), message))
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::aster::tests::{check_all_quiet, check_each};

    #[test]
    fn faults_are_reported() {
        check_each(
            &[
                "N = LOAD(\"n\"); IF(N = 1, 2)",
                "C = LOAD(\"c\"); IF(C = \"EUR\", 2)",
                "IF(OK = LOAD(\"c\"), OK)",
                "A = LOAD(\"a\"); IF(A = 1 AND A = 2, 3)",
                "N = LOAD(\"n\"); IF((N > 1) & (N < 5), 2)",
                "N = LOAD(\"n\"); IF(N > 1 & N < 5, 2)",
                "N = LOAD(\"n\"); 1 < N < 5",
                "IF(1, 2)",
                "IF(\"true\", 2)",
                "NOT 0",
                "F = 1; IF(F, 2)",
                "IF(COUNT(LOAD(\"l\")), 2)",
                "N = 5; IF(N < 3, 2)",
            ],
            expect![[r#"
                warning assignment-in-condition «=» `=` stores into `N`, and does not compare. Write `==`.
                  fix (Write `==`): N = LOAD("n"); IF(N == 1, 2)
                warning assignment-in-condition «=» `=` stores into `C`, and does not compare. Write `$==`.
                  fix (Write `$==`): C = LOAD("c"); IF(C $== "EUR", 2)
                hint assignment-in-condition «=» `=` stores into `OK`, and does not compare. Write `==`.
                  fix (Write `==`): IF(OK == LOAD("c"), OK)
                error not-assignable «1 AND A» ASTER cannot assign to `1 AND A`. To compare, write `==`.
                  fix (Write `==`): A = LOAD("a"); IF(A = 1 AND A == 2, 3)
                warning joined-conditions «&» `&` joins texts, so two true sides give `XX`, which is not true. Write `AND`.
                  fix (Write `AND`): N = LOAD("n"); IF((N > 1) AND (N < 5), 2)
                warning joined-conditions «&» `&` joins texts, so ASTER most likely compares with `1 & N`. Write `AND`.
                  fix (Write `AND`): N = LOAD("n"); IF(N > 1 AND N < 5, 2)
                warning chained-comparison «<» `1 < N` gives `X` or a blank, on which `<` most likely fails. Write two comparisons with `AND`.
                  fix (Compare twice): N = LOAD("n"); 1 < N AND N < 5
                warning never-true «1» `1` is not `X`, so ASTER most likely takes it for false. Write `_TRUE_`.
                  fix (Write `_TRUE_`): IF(_TRUE_, 2)
                warning never-true «"true"» `"true"` is not `X`, so ASTER most likely takes it for false. Write `_TRUE_`.
                  fix (Write `_TRUE_`): IF(_TRUE_, 2)
                warning never-true «0» `0` is not `X`, so ASTER most likely takes it for false. Write `_FALSE_`.
                  fix (Write `_FALSE_`): NOT _FALSE_
                warning never-true «F» `F` is `1` here, so ASTER most likely takes it for false. Write a comparison.
                warning never-true «COUNT(LOAD("l"))» `COUNT(LOAD("l"))` is a number, so ASTER most likely takes it for false. Write a comparison.
                hint constant-condition «N < 3» `N < 3` is always false here, so its branch never runs.
            "#]],
        );
    }

    #[test]
    fn near_misses_are_quiet() {
        check_all_quiet(&[
            "IF((N = LOAD(\"n\")) > 0, N)",
            "N = LOAD(\"n\"); (N > 1) & (N < 5)",
            "IF('X', 1); IF(' ', 1); IF(TRUE, 1)",
            "ON = _FALSE_; IF(NOT ON, 1, 2)",
            "LOAD(\"n\") > 1 $== \"X\"",
            "FOR(I = 1, I < 4, I += 1, IF(I == 2, DEBUG(I)))",
        ]);
    }
}
