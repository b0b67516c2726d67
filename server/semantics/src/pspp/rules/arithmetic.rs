//! Arithmetic that gives another result than it seems to.

use exprls_syntax::pspp::{EQ, MINUS, PLUS, POWER, SLASH, STAR};
use exprls_syntax::{Edit, Fix, Kind, TextRange};

use super::{Context, parenthesize, rewrite};
use crate::pspp::catalog::functions::Body;
use crate::pspp::eval::value::Value;
use crate::pspp::lower::expression::{Binary, Call, Expression, Form};
use crate::{Finding, Rule, Severity};

pub(super) static DIVISION_BY_ZERO: Rule = Rule {
    code: "division-by-zero",
    severity: Severity::Warning,
    summary: "A divisor is 0 for every case.",
    why: "PSPP gives missing in silence, or 0 if the dividend is 0 too. IBM SPSS gives missing and a \
          warning for each case. For a missing value, write `$SYSMIS`.",
    flagged: "COMPUTE n = 0.\nCOMPUTE share = total / n.",
    accepted: "COMPUTE n = 4.\nCOMPUTE share = total / n.",
};

pub(super) static INEXACT_COMPARISON: Rule = Rule {
    code: "inexact-comparison",
    severity: Severity::Hint,
    summary: "The result of arithmetic with decimal fractions is tested for being exactly equal.",
    why: "Most decimal fractions are stored a little off, so `0.1 + 0.2 = 0.3` is false. Test whether \
          the difference is tiny.",
    flagged: "IF (paid - 2000 = 252.01) settled = 1.",
    accepted: "IF (ABS(paid - 2000 - 252.01) < 1E-6) settled = 1.",
};

pub(super) static AMBIGUOUS_POWER: Rule = Rule {
    code: "ambiguous-power",
    severity: Severity::Warning,
    summary: "A power groups in a way that is easy to misread.",
    why: "`a ** b ** c` is `(a ** b) ** c`, the reverse of mathematics, and PSPP warns about it. \
          `-x ** 2` is `-(x ** 2)`, the reverse of a spreadsheet; that is only a hint.",
    flagged: "COMPUTE y = 2 ** x ** 2.",
    accepted: "COMPUTE y = 2 ** (x ** 2).",
};

pub(super) static SUM_LOST_TO_MISSING: Rule = Rule {
    code: "sum-lost-to-missing",
    severity: Severity::Hint,
    summary: "Several variables are added with `+`, so one missing item makes the total missing.",
    why: "That is often meant. If it is not, `SUM` skips the missing items, and `SUM.3` does so as \
          long as three are valid.",
    flagged: "COMPUTE score = q1 + q2 + q3.",
    accepted: "COMPUTE score = SUM.3(q1, q2, q3).",
};

pub(super) static STATISTIC_OF_ONE_VALUE: Rule = Rule {
    code: "statistic-of-one-value",
    severity: Severity::Warning,
    summary: "The items of a statistic are joined with `+`, which makes them one argument.",
    why: "`MEAN(a + b)` is the mean of one value, and so simply the sum. `SUM(a + b)` is right unless \
          an item is missing, and is only a hint. Put commas between the items.",
    flagged: "COMPUTE score = MEAN(q1 + q2).",
    accepted: "COMPUTE score = MEAN(q1, q2).",
};

pub(super) fn chained_power(context: &mut Context, binary: &Binary) {
    let Some(first) = binary.left.as_binary().filter(|_| binary.is_chained()) else { return };
    let message = format!(
        "{} is worked out first, unlike in mathematics. Add parentheses.",
        context.quote(binary.left.range)
    );
    let from_right = Edit::surround(first.right.range.cover(binary.right.range), "(", ")");
    let from_left = Edit::surround(binary.left.range, "(", ")");
    let finding = Finding::new(&AMBIGUOUS_POWER, binary.operator_range, message)
        .with_fix(Fix::offered("Group from the right", from_right))
        .with_fix(Fix::offered("Show the grouping from the left", from_left));
    context.report(finding);
}

pub(super) fn divisor(context: &mut Context, divisor: &Expression) {
    if !context.is_unreachable && context.scope.certain(divisor) == Some(Value::Number(0.0)) {
        let subject = if divisor.as_literal().is_some() {
            "This divides by 0".into()
        } else {
            format!("{} is always 0 here", context.quote(divisor.range))
        };
        context.report(Finding::new(
            &DIVISION_BY_ZERO,
            divisor.range,
            format!("{subject}, so the result is missing."),
        ));
    }
}

pub(super) fn inexact(context: &mut Context, expression: &Expression, binary: &Binary) {
    let is_arithmetic = |it: &Expression| {
        it.as_binary().is_some_and(|it| matches!(it.operator, PLUS | MINUS | STAR | SLASH))
    };
    // Halves, quarters and the like are stored exactly.
    let is_inexact = |it: &Expression| {
        it.as_literal().and_then(|it| it.number()).is_some_and(|it| (it * 1024.0).fract() != 0.0)
    };
    let has_inexact = |it: &Expression| {
        is_inexact(it) || is_arithmetic(it) && it.bare().children().any(is_inexact)
    };
    if !(expression.children().any(is_arithmetic) && expression.children().any(has_inexact)) {
        return;
    }
    let [left, right] = [&binary.left, &binary.right].map(|it| context.source(it.range));
    let right = if matches!(binary.right.form, Form::Binary(_)) {
        format!("({right})")
    } else {
        right.into()
    };
    let test =
        format!("ABS({left} - {right}) {} 1E-6", if binary.operator == EQ { "<" } else { ">=" });
    let message = "Decimal fractions are stored a little off, so the sides can differ even where they look equal. Test whether their difference is tiny.";
    context.report(
        Finding::new(&INEXACT_COMPARISON, binary.operator_range, message)
            .with_fix(rewrite(expression.range, &test)),
    );
}

pub(super) fn negated_power(
    context: &mut Context,
    expression: &Expression,
    operator: Kind,
    operand: &Expression,
) {
    if let (MINUS, Form::Binary(power)) = (operator, &operand.form)
        && power.operator == POWER
        && !power.is_chained()
    {
        let message = format!(
            "{} is worked out before the minus sign. Add parentheses to show what is meant.",
            context.quote(operand.range)
        );
        let base = TextRange::new(expression.range.start(), power.left.range.end());
        let finding = Finding::new(&AMBIGUOUS_POWER, base, message)
            .at_most(Severity::Hint)
            .with_fix(parenthesize("Show that the power goes first", [operand.range]))
            .with_fix(Fix::offered("Make the sign go first", Edit::surround(base, "(", ")")));
        context.report(finding);
    }
}

/// The variables of a sum that has nothing else in it, and the ranges of its `+` signs.
fn plain_sum(expression: &Expression) -> Option<(Vec<&Expression>, Vec<TextRange>)> {
    let run = expression
        .as_binary()
        .filter(|it| it.operator == PLUS && it.right.as_variable().is_some())?
        .run();
    run.0.iter().all(|it| it.as_variable().is_some()).then_some(run)
}

fn with_commas(items: &[&Expression], signs: &[TextRange]) -> impl Iterator<Item = Edit> {
    items
        .iter()
        .zip(signs)
        .map(|(item, sign)| Edit::replace(TextRange::new(item.range.end(), sign.end()), ","))
}

pub(super) fn long_sum(context: &mut Context, value: &Expression) {
    let Some((items, signs)) =
        plain_sum(value).filter(|it| it.0.len() > 2 && context.scope.certain(value).is_none())
    else {
        return;
    };
    let edits = Edit::surround(value.bare().range, "SUM(", ")")
        .into_iter()
        .chain(with_commas(&items, &signs));
    let message =
        "If one of these items is missing, so is the total. To skip missing items, use `SUM`.";
    context.report(
        Finding::new(&SUM_LOST_TO_MISSING, signs[0], message)
            .with_fix(Fix::offered("Use `SUM`", edits)),
    );
}

pub(super) fn call(context: &mut Context, call: &Call) {
    match (call.callee.map(|it| it.function), &call.arguments[..]) {
        (Some(function), [_, second]) if function.name() == "MOD" => divisor(context, second),
        (Some(function), [argument]) if matches!(function.body, Body::Statistic(_)) => {
            lone_argument(context, function.name(), argument);
        }
        _ => {}
    }
}

fn lone_argument(context: &mut Context, name: &str, argument: &Expression) {
    let Some((items, signs)) = plain_sum(argument) else { return };
    let is_sum = name == "SUM";
    let effect =
        if is_sum { "one missing item makes it missing" } else { "the result is just their sum" };
    let message = format!(
        "`+` makes these items a single argument of `{name}`, so {effect}. Put commas between them."
    );
    let fix = matches!(argument.form, Form::Binary(_))
        .then(|| Fix::offered("Write commas", with_commas(&items, &signs)));
    let severity = if is_sum { Severity::Hint } else { Severity::Warning };
    context.report(
        Finding::new(&STATISTIC_OF_ONE_VALUE, signs[0], message).at_most(severity).with_fix(fix),
    );
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::pspp::rules::testing::{check, quiet};

    #[test]
    fn misleading_arithmetic() {
        check(
            "IF (0.1 + 0.2 = 0.3) a = 1.\nIF (x - 2000 = 252.01) a = 2.\nCOMPUTE b = x**y**z.\nCOMPUTE c = -x**2.\n\
             COMPUTE d = x + y + z.\nCOMPUTE e = MEAN(x + y).\nCOMPUTE n = 1 - 1.\nCOMPUTE f = MOD(x, n).",
            expect![[r#"
                hint inexact-comparison «=» Decimal fractions are stored a little off, so the sides can differ even where they look equal. Test whether their difference is tiny.
                  fix (Write `ABS(0.1 + 0.2 - 0.3) < 1E-6`): IF (ABS(0.1 + 0.2 - 0.3) < 1E-6) a = 1.
                hint inexact-comparison «=» Decimal fractions are stored a little off, so the sides can differ even where they look equal. Test whether their difference is tiny.
                  fix (Write `ABS(x - 2000 - 252.01) < 1E-6`): IF (ABS(x - 2000 - 252.01) < 1E-6) a = 2.
                warning ambiguous-power «**» `x**y` is worked out first, unlike in mathematics. Add parentheses.
                  fix (Group from the right): COMPUTE b = x**(y**z).
                  fix (Show the grouping from the left): COMPUTE b = (x**y)**z.
                hint ambiguous-power «-x» `x**2` is worked out before the minus sign. Add parentheses to show what is meant.
                  safe fix (Show that the power goes first): COMPUTE c = -(x**2).
                  fix (Make the sign go first): COMPUTE c = (-x)**2.
                hint sum-lost-to-missing «+» If one of these items is missing, so is the total. To skip missing items, use `SUM`.
                  fix (Use `SUM`): COMPUTE d = SUM(x, y, z).
                warning statistic-of-one-value «+» `+` makes these items a single argument of `MEAN`, so the result is just their sum. Put commas between them.
                  fix (Write commas): COMPUTE e = MEAN(x, y).
                warning division-by-zero «n» `n` is always 0 here, so the result is missing.
            "#]],
        );
    }

    #[test]
    fn near_misses_are_quiet() {
        quiet(&[
            "IF (x = 0.1 OR x * 2 = 0.5) a = 1.",
            "COMPUTE a = (x**y)**z + (-x)**2 + 2**-1.",
            "COMPUTE a = x + y.",
            "COMPUTE n = 0.\nIF (x > 1) n = 2.\nCOMPUTE a = x / n.",
            "COMPUTE n = 0.\nLOOP.\nCOMPUTE a = x / n.\nCOMPUTE n = n + 1.\nEND LOOP.",
        ]);
    }
}
