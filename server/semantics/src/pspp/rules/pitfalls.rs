//! Commands that lose cases, digits or text without a word.

use exprls_syntax::pspp::{AND, DO_IF, ELSE_IF, GE, GT};
use exprls_syntax::{Edit, Fix};

use super::{Context, rewrite};
use crate::markdown::code;
use crate::pspp::eval::format::Format;
use crate::pspp::eval::value::{Storage, Value, unpadded};
use crate::pspp::flow::World;
use crate::pspp::flow::scope::Scope;
use crate::pspp::lower::expression::{Binary, Expression, Form};
use crate::pspp::lower::statement::{Assignment, Assumption, Command};
use crate::{Finding, Rule, Sample, Severity};

pub(super) static SELECTION_BY_CASE_NUMBER: Rule = Rule {
    code: "selection-by-case-number",
    severity: Severity::Warning,
    summary: "`SELECT IF` drops the first case by its `$CASENUM`, and so drops them all.",
    why: "`$CASENUM` counts the cases that are kept. Once the first is dropped, the next is number 1 \
          again. Copy the number into a variable, run `EXECUTE`, and select by that.",
    flagged: "SELECT IF $CASENUM > 1.",
    accepted: "COMPUTE row = $CASENUM.\nEXECUTE.\nSELECT IF row > 1.",
};

pub(super) static IMPLIED_DECIMALS: Rule = Rule {
    code: "implied-decimals",
    severity: Severity::Warning,
    summary: "`NUMBER` is given a format with decimals, which shrinks whole numbers.",
    why: "With `F8.2`, text that has no decimal point gets one before its last two digits, so `'20'` \
          becomes 0.2. `F8.0` reads `'20'` and `'20.5'` both as written. It is a warning where the \
          text is known to lack a point, and otherwise a hint.",
    flagged: "COMPUTE price = NUMBER(text, F8.2).",
    accepted: "COMPUTE price = NUMBER(text, F8.0).",
};

pub(super) static TRUNCATED_STRING: Rule = Rule {
    code: "truncated-string",
    severity: Severity::Warning,
    summary: "A string is longer than the variable that it is put in or compared with.",
    why: "A string variable has a fixed width, and what does not fit is cut off. Its padding counts, \
          so `CONCAT(s, 'x')` is always too long for `s`. IBM SPSS in Unicode mode drops the padding \
          first, so that is not reported in a file that starts with its `* Encoding: UTF-8.` line.",
    flagged: "STRING town (A4).\nCOMPUTE town = 'Bergen'.",
    accepted: "STRING town (A8).\nCOMPUTE town = 'Bergen'.",
};

pub(super) static MATCH_AT_START_MISSED: Rule = Rule {
    code: "match-at-start-missed",
    severity: Severity::Warning,
    summary: "The result of `INDEX` is compared so that a match at the very start counts as none.",
    why: "`INDEX` counts from 1, and gives 0 if the text is not there. So the test for any match is `> 0`. \
          A block may go on to cut out the text before the match, so in `DO IF` this is a hint.",
    flagged: "COMPUTE has_oak = INDEX(street, 'oak') > 1.",
    accepted: "COMPUTE has_oak = INDEX(street, 'oak') > 0.",
};

pub(super) fn position(context: &mut Context, Binary { operator, left, right, .. }: &Binary) {
    let is_search = left.as_built_in().is_some_and(|(it, _)| it.name().ends_with("INDEX"));
    let (message, meant) = match (*operator, right.as_literal().and_then(|it| it.number())) {
        (GT, Some(1.0)) if is_search => (
            "A match at the very start gives 1, and so fails this test. For any match, write `> 0`.",
            "0",
        ),
        (GE, Some(0.0)) if is_search => {
            ("No match gives 0, so this holds for every text. For a match, write `>= 1`.", "1")
        }
        _ => return,
    };
    // The text before the match is often what is wanted, and there is none at 1.
    let severity = if matches!(context.statement.kind, DO_IF | ELSE_IF) {
        Severity::Hint
    } else {
        Severity::Warning
    };
    let cuts =
        |it: &Expression| it.as_built_in().is_some_and(|(it, _)| it.name().ends_with("SUBSTR"));
    if !context
        .statement
        .expressions()
        .any(|it| it.range.start() > right.range.start() && it.any(&cuts))
    {
        context.report(
            Finding::new(&MATCH_AT_START_MISSED, right.range, message)
                .at_most(severity)
                .with_fix(rewrite(right.range, meant)),
        );
    }
}

pub(super) fn command(context: &mut Context) {
    match &context.statement.command {
        Command::Assign(assignment) => truncation(context, assignment),
        Command::SelectIf(Some(condition)) if !context.is_temporary && !context.is_conditional => {
            case_number(context, condition);
        }
        _ => {}
    }
}

fn case_number(context: &mut Context, condition: &Expression) {
    let mut uses = Vec::new();
    condition.walk(&mut |it| {
        uses.extend(
            (matches!(it.form, Form::System(_)) && it.is_built_in("$CASENUM")).then_some(it.range),
        )
    });
    let Some(&first) = uses.first() else { return };
    let Ok(is_first_case) = Assumption::of(&Sample::new(context.source(first), "1")) else {
        return;
    };
    let parts = condition
        .as_binary()
        .filter(|it| it.operator == AND)
        .map_or(vec![condition], |it| it.run().0);
    let drops_first = parts.into_iter().any(|part| {
        let (mut lookup, mut budget) =
            (context.scope.lookup(World::Certain), Scope::small_budget(part));
        lookup.trial.insert(is_first_case.key.clone(), is_first_case.clone());
        let mut evaluator = context.scope.evaluator(lookup, &mut budget);
        evaluator.condition(part).is_ok_and(|it| it != Some(true))
            && !evaluator.environment.used.is_empty()
    });
    if drops_first {
        let lines = context.insert_above(&["COMPUTE case_number = $CASENUM.", "EXECUTE."]);
        let edits = uses.iter().map(|it| Edit::replace(*it, "case_number")).chain([lines]);
        let message = "This drops every case: `$CASENUM` counts only those that are kept, so it never gets past 1. Copy it into a variable and run `EXECUTE` first.";
        context.report(
            Finding::new(&SELECTION_BY_CASE_NUMBER, first, message)
                .with_fix(Fix::offered("Select by a copy of `$CASENUM`", edits)),
        );
    }
}

pub(super) fn implied_decimals(context: &mut Context, call: &Expression) {
    let Some((_, [text, argument])) = call.as_built_in().filter(|(it, _)| it.name() == "NUMBER")
    else {
        return;
    };
    let Form::Format(format) = argument.form else { return };
    let has_point =
        |it: &Value| it.bytes().is_some_and(|it| it.iter().any(|it| b".,".contains(it)));
    let shows_point = |it: &Expression| match &it.form {
        Form::Literal(value) => has_point(value),
        Form::Format(format) => format.decimals > 0,
        _ => false,
    };
    if !format.implies_decimals() {
        return;
    }
    let severity = match context.scope.certain(text) {
        Some(known) if !has_point(&known) => Severity::Warning,
        None if !text.any(&shows_point) => Severity::Hint,
        _ => return,
    };
    let whole = format!("{}.0", Format { decimals: 0, ..format });
    let example = Value::Number(20.0 / 10f64.powi(format.decimals.into())).literal();
    let message = format!(
        "Text without a decimal point is given one by `{format}`, so `'20'` becomes {example}. Write `{whole}`, which reads decimals too."
    );
    context.report(
        Finding::new(&IMPLIED_DECIMALS, argument.range, message)
            .at_most(severity)
            .with_fix(rewrite(argument.range, &whole)),
    );
}

/// How many bytes of a literal matter, if that is more than `width`.
fn overlong(scope: Scope, literal: &Expression, width: u16) -> Option<usize> {
    Some(scope.overview.least_width(unpadded(literal.as_literal()?.bytes()?)))
        .filter(|it| *it > width.into())
}

fn truncation(context: &mut Context, Assignment { target, value, .. }: &Assignment) {
    let scope = context.scope;
    let Storage::Text(Some(width)) = scope.binding(target).storage() else { return };
    if let Some(length) = overlong(scope, value, width) {
        let kept =
            value.as_literal().map(|it| it.fitted(width.into()).literal()).unwrap_or_default();
        let message = format!(
            "{} is {width} bytes wide, so it keeps only {}. Declare it as `A{length}`.",
            context.quote(target.range),
            code(&kept)
        );
        context.report(Finding::new(&TRUNCATED_STRING, value.range, message));
    } else if let Some((_, [first, _, ..])) =
        value.as_built_in().filter(|(it, _)| it.name() == "CONCAT")
        && first.as_variable().is_some()
        && matches!(scope.storage_of(first), Storage::Text(Some(first)) if first >= width)
        && (scope.overview.is_for_pspp || !scope.overview.is_ibm_unicode)
    {
        let (first_name, name) = (context.quote(first.range), context.quote(target.range));
        let message = format!(
            "With its padding {first_name} already fills {name}, so what is joined to it is cut off. Take the padding off with `RTRIM`."
        );
        context.report(
            Finding::new(&TRUNCATED_STRING, first.range, message)
                .with_fix(Fix::offered("Add `RTRIM`", Edit::surround(first.range, "RTRIM(", ")"))),
        );
    }
}

pub(super) fn equality(context: &mut Context, binary: &Binary) {
    for (variable, literal) in binary.sides() {
        if let Some(name) = variable.as_variable()
            && let Storage::Text(Some(width)) = context.scope.binding(name).storage()
            && overlong(context.scope, literal, width).is_some()
        {
            let message = format!(
                "{} is only {width} bytes wide, so it never equals {}.",
                context.quote(name.range),
                context.quote(literal.range)
            );
            context.report(Finding::new(&TRUNCATED_STRING, literal.range, message));
        }
    }
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::pspp::rules::testing::{check, quiet};

    #[test]
    fn silent_losses() {
        check(
            "SELECT IF MOD($CASENUM, 2) = 0 AND x > 1.\nCOMPUTE a = NUMBER('20', F8.2).\nCOMPUTE b = NUMBER(t, F8.1).\n\
             STRING s (A3).\nCOMPUTE s = CONCAT(s, 'x').\nIF (s = 'four') s = 'three'.",
            expect![[r#"
                warning selection-by-case-number «$CASENUM» This drops every case: `$CASENUM` counts only those that are kept, so it never gets past 1. Copy it into a variable and run `EXECUTE` first.
                  fix (Select by a copy of `$CASENUM`): COMPUTE case_number = $CASENUM. ⏎ EXECUTE. ⏎ SELECT IF MOD(case_number, 2) = 0 AND x > 1.
                warning implied-decimals «F8.2» Text without a decimal point is given one by `F8.2`, so `'20'` becomes 0.2. Write `F8.0`, which reads decimals too.
                  fix (Write `F8.0`): COMPUTE a = NUMBER('20', F8.0).
                hint implied-decimals «F8.1» Text without a decimal point is given one by `F8.1`, so `'20'` becomes 2. Write `F8.0`, which reads decimals too.
                  fix (Write `F8.0`): COMPUTE b = NUMBER(t, F8.0).
                warning truncated-string «s» With its padding `s` already fills `s`, so what is joined to it is cut off. Take the padding off with `RTRIM`.
                  fix (Add `RTRIM`): COMPUTE s = CONCAT(RTRIM(s), 'x').
                warning truncated-string «'four'» `s` is only 3 bytes wide, so it never equals `'four'`.
                warning truncated-string «'three'» `s` is 3 bytes wide, so it keeps only `'thr'`. Declare it as `A5`.
            "#]],
        );
    }

    #[test]
    fn near_misses_are_quiet() {
        quiet(&[
            "SELECT IF $CASENUM <= 10.\nSELECT IF $CASENUM = 1.\nSELECT IF $CASENUM > 1 OR x = 1.",
            "COMPUTE a = NUMBER('20.5', F8.2) + NUMBER(CONCAT(s, '.', t), F8.2).",
            "COMPUTE s = CONCAT(s, 'x').",
            "* Encoding: UTF-8.\nSTRING s (A3).\nCOMPUTE s = CONCAT(s, 'x').",
            "STRING s (A3).\nCOMPUTE s = 'abc   '.",
        ]);
    }
}
