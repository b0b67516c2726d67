//! Tests for missing values that can never be true.

use exprls_syntax::pspp::{AND, ELSE_IF, EQ, MINUS, NE, OR, PLUS};
use exprls_syntax::{Edit, Fix, TextRange};

use super::syntax::SYNTAX_ERROR;
use super::{Context, rewrite};
use crate::markdown::code;
use crate::pspp::catalog::operators::is_comparison;
use crate::pspp::eval::value::Value;
use crate::pspp::flow::Binding;
use crate::pspp::flow::scope::Scope;
use crate::pspp::lower::expression::{Binary, Expression, Form, Key};
use crate::{Finding, Rule, Severity};

pub(super) static COMPARISON_WITH_SYSMIS: Rule = Rule {
    code: "comparison-with-sysmis",
    severity: Severity::Error,
    summary: "A value is compared with system-missing, which is never true.",
    why: "Any comparison with `$SYSMIS` gives missing, whatever the other side holds. A bare `SYSMIS` \
          or `.` is no value at all, and the command is rejected. Test with `SYSMIS(x)`, or with \
          `MISSING(x)` to take in user-missing values too.",
    flagged: "IF (age = $SYSMIS) unknown = 1.",
    accepted: "IF (SYSMIS(age)) unknown = 1.",
};

pub(super) static COMPARISON_WITH_USER_MISSING: Rule = Rule {
    code: "comparison-with-user-missing",
    severity: Severity::Warning,
    summary: "A variable is compared with one of its own missing values.",
    why: "An expression sees a user-missing number as missing, so it never equals that number. \
          `VALUE(x)` gives the number itself. The rule is quiet if the missing values are changed \
          before the next procedure, because that acts on the commands above too.",
    flagged: "MISSING VALUES answer (9).\nIF (answer = 9) refused = 1.",
    accepted: "MISSING VALUES answer (9).\nIF (VALUE(answer) = 9) refused = 1.",
};

pub(crate) static UNREACHABLE_MISSING_TEST: Rule = Rule {
    code: "unreachable-missing-test",
    severity: Severity::Warning,
    summary: "`ELSE IF` tests for a missing value that an earlier branch has already stumbled on.",
    why: "When a condition of `DO IF` is missing, all the remaining branches are skipped, `ELSE` \
          included. So the test for a missing value must come first.",
    flagged: "DO IF x = 1.\n  COMPUTE y = 1.\nELSE IF MISSING(x).\n  COMPUTE y = 9.\nEND IF.",
    accepted: "DO IF MISSING(x).\n  COMPUTE y = 9.\nELSE IF x = 1.\n  COMPUTE y = 1.\nEND IF.",
};

/// Reports `.` and a bare `SYSMIS`, or a comparison with one. Returns whether it did.
#[inline]
pub(super) fn unwritable_missing(context: &mut Context, expression: &Expression) -> bool {
    let scope = context.scope;
    let is_unwritable = |it: &Expression| match &it.form {
        Form::Variable(name) => {
            name.key == "SYSMIS"
                && matches!(scope.binding(name), Binding::Free | Binding::Absent(_))
        }
        form => matches!(form, Form::Dot),
    };
    match &expression.form {
        Form::Binary(binary) if matches!(binary.operator, EQ | NE) => {
            let found = binary.sides().into_iter().find(|(it, _)| is_unwritable(it));
            let Some((missing, other)) = found else { return false };
            let test = test_for_missing(context, binary, other);
            reject_unwritable(context, expression.range, missing.range, Some(&test));
        }
        _ if is_unwritable(expression) => {
            reject_unwritable(context, expression.range, expression.range, None);
        }
        _ => return false,
    }
    true
}

/// `test` is what to write for `whole`, if that is a comparison.
#[cold]
fn reject_unwritable(
    context: &mut Context,
    whole: TextRange,
    missing: TextRange,
    test: Option<&str>,
) {
    let (rule, advice, meant) = match test {
        Some(test) => (&COMPARISON_WITH_SYSMIS, "Write", test),
        None => (&SYNTAX_ERROR, "For a missing value, write", "$SYSMIS"),
    };
    let message = format!(
        "{} is not a value, so the command is rejected. {advice} {}.",
        context.quote(missing),
        code(meant)
    );
    // A dot at the very end also served as the full stop.
    let is_last =
        context.statement.range.end() == whole.end() && context.source(whole).ends_with('.');
    let fix = rewrite(whole, &format!("{meant}{}", if is_last { "." } else { "" }));
    context.reject_also(Finding::new(rule, missing, message).with_fix(fix));
}

fn test_for_missing(context: &Context, comparison: &Binary, operand: &Expression) -> String {
    let negation = if comparison.operator == EQ { "" } else { "NOT " };
    format!("{negation}SYSMIS({})", context.source(operand.bare().range))
}

pub(super) fn comparison(context: &mut Context, expression: &Expression, binary: &Binary) {
    if let Some((missing, other)) =
        binary.sides().into_iter().find(|(it, _)| it.is_built_in("$SYSMIS"))
    {
        let test = test_for_missing(context, binary, other);
        let message = format!(
            "A comparison with `$SYSMIS` is always missing, so it is never true. Write {}.",
            code(&test)
        );
        let finding = Finding::new(&COMPARISON_WITH_SYSMIS, missing.range, message)
            .at_most(Severity::Warning);
        context.report(finding.with_fix(rewrite(expression.range, &test)));
    } else if binary.operator == EQ {
        binary
            .sides()
            .into_iter()
            .for_each(|(variable, value)| _ = user_missing(context, variable, value));
    }
}

pub(super) fn membership(context: &mut Context, call: &Expression) {
    if let Some((_, [variable, values @ ..])) =
        call.as_built_in().filter(|(it, _)| it.name() == "ANY")
    {
        values.iter().any(|it| user_missing(context, variable, it).is_some());
    }
}

fn user_missing(context: &mut Context, variable: &Expression, value: &Expression) -> Option<()> {
    let name = variable.as_variable()?;
    let missing = context.scope.binding(name).variable()?.missing.as_deref()?;
    let number = Value::Number(value.as_literal()?.number()?);
    context
        .scope
        .overview
        .reading(&name.key, number, Some(missing))
        .ok()
        .filter(|it| it.is_user_missing)?;
    let (written, number) = (context.source(name.range), context.quote(value.range));
    let raw = format!("VALUE({written})");
    let message = format!(
        "{number} is a missing value of {}, so it is read as missing and never matches. Write {}.",
        code(written),
        code(&raw)
    );
    context.report(
        Finding::new(&COMPARISON_WITH_USER_MISSING, value.range, message)
            .with_fix(rewrite(name.range, &raw)),
    );
    Some(())
}

/// The numeric variables that, when missing, keep `condition` from being false.
pub(crate) fn guards(scope: Scope, condition: &Expression) -> Vec<Key> {
    const MOST: usize = 16;
    match (&condition.bare().form, condition.as_built_in()) {
        (Form::Binary(binary), _) if matches!(binary.operator, AND | OR) => {
            let (mut left, right) = (guards(scope, &binary.left), guards(scope, &binary.right));
            if binary.operator == AND {
                left.retain(|it| right.contains(it))
            } else {
                left.extend(right)
            }
            left.dedup();
            left.truncate(MOST);
            left
        }
        _ => {
            let mut keys = Vec::new();
            carriers(scope, condition, true, &mut keys);
            keys.truncate(MOST);
            keys
        }
    }
}

/// Adds the variables that make `expression` missing when they are.
fn carriers(scope: Scope, expression: &Expression, is_number: bool, keys: &mut Vec<Key>) {
    match (&expression.bare().form, expression.as_built_in()) {
        (Form::Variable(name), _) if is_number || scope.is_number(expression) => {
            keys.push(name.key.clone())
        }
        (Form::Prefix(_, operand), _) => carriers(scope, operand, true, keys),
        (Form::Binary(binary), _)
            if is_comparison(binary.operator) || matches!(binary.operator, PLUS | MINUS) =>
        {
            for (side, other) in binary.sides() {
                carriers(
                    scope,
                    side,
                    !is_comparison(binary.operator) || scope.is_number(other),
                    keys,
                );
            }
        }
        (_, Some((function, [first, second, ..])))
            if matches!(function.name(), "ANY" | "RANGE") =>
        {
            carriers(scope, first, scope.is_number(second), keys);
        }
        _ => {}
    }
}

pub(super) fn unreachable_test(context: &mut Context) {
    let Some(condition) =
        context.statement.condition().filter(|_| context.statement.kind == ELSE_IF)
    else {
        return;
    };
    let Some((test, variable)) = missing_test(context.guards, condition) else { return };
    let message = format!(
        "When {} is missing, so is an earlier condition of this `DO IF`, and all later branches are skipped. Make this the first branch.",
        context.quote(variable)
    );
    context.report(Finding::new(&UNREACHABLE_MISSING_TEST, test, message));
}

/// The ranges of a test that one of `guards` is missing, and of that variable.
fn missing_test(guards: &[Key], condition: &Expression) -> Option<(TextRange, TextRange)> {
    match (condition.as_binary(), condition.as_built_in()) {
        (Some(it), _) if matches!(it.operator, AND | OR) => {
            missing_test(guards, &it.left).or_else(|| missing_test(guards, &it.right))
        }
        (Some(it), _) if it.operator == EQ && it.right.as_literal() == Some(Value::Number(1.0)) => {
            missing_test(guards, &it.left)
        }
        (_, Some((function, [argument]))) if matches!(function.name(), "MISSING" | "SYSMIS") => {
            argument
                .as_variable()
                .filter(|it| guards.contains(&it.key))
                .map(|it| (condition.bare().range, it.range))
        }
        _ => None,
    }
}

/// `names` are those of the `DO IF`, of the `ELSE IF`, and of the command that ends its branch.
pub(crate) fn move_branch_first(text: &str, [opener, branch, next]: [TextRange; 3]) -> Fix {
    let moved = format!("{}{}", &text[TextRange::new(branch.end(), next.start())], &text[branch]);
    Fix::offered(
        "Make it the first branch",
        [
            Edit::insert(opener.end(), moved),
            Edit::delete(TextRange::new(branch.start(), next.start())),
        ],
    )
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::pspp::rules::testing::{check, quiet};

    #[test]
    fn comparisons_with_missing() {
        check(
            "IF (x = SYSMIS) y = 1.\nIF (x = $SYSMIS) y = 2.\nSELECT IF $SYSMIS <> x.\nIF (x = .) y = 3.\nSELECT IF x = .\n\
             COMPUTE y = SYSMIS.\nMISSING VALUES x (7 THRU 9).\nSELECT IF ANY(x, 1, 8, 9).",
            expect![[r#"
                error comparison-with-sysmis «SYSMIS» `SYSMIS` is not a value, so the command is rejected. Write `SYSMIS(x)`.
                  fix (Write `SYSMIS(x)`): IF (SYSMIS(x)) y = 1.
                warning comparison-with-sysmis «$SYSMIS» A comparison with `$SYSMIS` is always missing, so it is never true. Write `SYSMIS(x)`.
                  fix (Write `SYSMIS(x)`): IF (SYSMIS(x)) y = 2.
                warning comparison-with-sysmis «$SYSMIS» A comparison with `$SYSMIS` is always missing, so it is never true. Write `NOT SYSMIS(x)`.
                  fix (Write `NOT SYSMIS(x)`): SELECT IF NOT SYSMIS(x).
                error comparison-with-sysmis «.» `.` is not a value, so the command is rejected. Write `SYSMIS(x)`.
                  fix (Write `SYSMIS(x)`): IF (SYSMIS(x)) y = 3.
                error comparison-with-sysmis «.» `.` is not a value, so the command is rejected. Write `SYSMIS(x)`.
                  fix (Write `SYSMIS(x).`): SELECT IF SYSMIS(x).
                error syntax-error «SYSMIS» `SYSMIS` is not a value, so the command is rejected. For a missing value, write `$SYSMIS`.
                  fix (Write `$SYSMIS`): COMPUTE y = $SYSMIS.
                warning comparison-with-user-missing «8» `8` is a missing value of `x`, so it is read as missing and never matches. Write `VALUE(x)`.
                  fix (Write `VALUE(x)`): SELECT IF ANY(VALUE(x), 1, 8, 9).
            "#]],
        );
    }

    #[test]
    fn a_test_for_missing_comes_too_late() {
        check(
            "DO IF x = 1.\n COMPUTE y = 1.\nELSE IF MISSING(x).\n COMPUTE y = 9.\nEND IF.",
            expect![[r#"
            warning unreachable-missing-test «MISSING(x)» When `x` is missing, so is an earlier condition of this `DO IF`, and all later branches are skipped. Make this the first branch.
              fix (Make it the first branch): DO IF MISSING(x). ⏎ ELSE IF x = 1.
        "#]],
        );
    }

    #[test]
    fn near_misses_are_quiet() {
        quiet(&[
            "IF (x = 9) x = $SYSMIS.\nRECODE x (SYSMIS = 0) (9 = SYSMIS).",
            "MISSING VALUES x (9).\nIF (x = 9) y = 1.\nMISSING VALUES x ().\nEXECUTE.",
            "MISSING VALUES s ('x').\nIF (s = 'x') y = 1.",
            "DO IF x = 1.\nELSE.\nEND IF.",
            "DO IF y = 1.\nELSE IF MISSING(x).\nEND IF.",
            "DO IF x = 1 AND NOT MISSING(x).\nELSE IF MISSING(x).\nEND IF.",
            "DO IF s = 'a'.\nELSE IF MISSING(s).\nEND IF.",
        ]);
    }
}
