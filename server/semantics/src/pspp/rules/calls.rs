//! Calls that are rejected, or that are sure to give a warning.

use exprls_syntax::TextRange;

use super::{Context, ibm, rewrite, types};
use crate::markdown::code;
use crate::pspp::catalog::functions::{Body, Callee, FUNCTIONS, Parameter};
use crate::pspp::eval::calendar::UNITS;
use crate::pspp::eval::format::{Direction, Format};
use crate::pspp::flow::scope::Scope;
use crate::pspp::flow::{Binding, World};
use crate::pspp::lower::expression::{Call, Expression, Form, Name};
use crate::spelling;
use crate::{Finding, Rule, Severity};

pub(crate) static UNKNOWN_FUNCTION: Rule = Rule {
    code: "unknown-function",
    severity: Severity::Error,
    summary: "A call names neither a function nor a vector.",
    why: "The command is rejected. Many names differ from those of spreadsheets: `RND` rounds, `LN` \
          is the natural logarithm and `MEAN` the average. A vector lasts only until the next \
          procedure, `EXECUTE` included.",
    flagged: "COMPUTE years = ROUND(age).",
    accepted: "COMPUTE years = RND(age).",
};

pub(super) static WRONG_ARGUMENT_COUNT: Rule = Rule {
    code: "wrong-argument-count",
    severity: Severity::Error,
    summary: "A function is given too few or too many arguments.",
    why: "The command is rejected. `a TO b` counts as all the variables that it stands for.",
    flagged: "COMPUTE age = DATEDIFF(visit, birth).",
    accepted: "COMPUTE age = DATEDIFF(visit, birth, 'years').",
};

pub(crate) static INVALID_ARGUMENT: Rule = Rule {
    code: "invalid-argument",
    severity: Severity::Error,
    summary: "An argument is one that the function can never use.",
    why: "A format outside its limits, or an expression where a variable must stand, gets the command \
          rejected. A unit or a date that does not exist gives a warning and a missing value for \
          every case. A unit in the singular is only a hint, as IBM SPSS may take it.",
    flagged: "COMPUTE day = DATE.DMY(2024, 3, 1).",
    accepted: "COMPUTE day = DATE.DMY(1, 3, 2024).",
};

/// Names from other languages, with ours.
const FOREIGN_NAMES: &[(&[&str], &str)] = &[
    (&["ROUND"], "RND"),
    (&["LOG"], "LN"),
    (&["LOG10"], "LG10"),
    (&["AVG", "AVERAGE"], "MEAN"),
    (&["INT", "FLOOR"], "TRUNC"),
    (&["STD", "STDEV", "STDDEV"], "SD"),
    (&["TRIM", "STRIP"], "RTRIM"),
    (&["TOUPPER", "UCASE"], "UPCASE"),
    (&["TOLOWER", "LCASE"], "LOWER"),
    (&["MID"], "SUBSTR"),
    (&["ISNULL", "IS.NA", "ISBLANK"], "MISSING"),
    (&["INLIST"], "ANY"),
    (&["INRANGE", "BETWEEN"], "RANGE"),
    (&["YEAR"], "XDATE.YEAR"),
    (&["MONTH"], "XDATE.MONTH"),
    (&["DAY"], "XDATE.MDAY"),
];

pub(super) fn call(context: &mut Context, expression: &Expression, call: &Call) {
    let callee = match (context.scope.binding(&call.name), call.callee) {
        (Binding::StandIn(_), _) => return,
        (Binding::Vector(_), _) => return index(context, expression.range, &call.arguments),
        (_, None) => return unknown(context, &call.name, &call.arguments),
        (_, Some(callee)) => callee,
    };
    ibm::spelling(context, call, callee);
    if !has_right_count(context, call, callee) {
        return;
    }
    for (position, argument) in call.arguments.iter().enumerate() {
        match callee.function.parameter(position) {
            Parameter::Format(direction) => format(context, argument, direction),
            parameter => types::argument(context, call, argument, parameter),
        }
    }
    let name = callee.function.name();
    let first = call.arguments.first().map(|it| (it, it.as_variable().is_some()));
    let is_element = |it: &Expression| match &it.bare().form {
        Form::Call(it) => it.callee.is_none() || context.scope.hides_function(&it.name),
        _ => false,
    };
    let (range, message) = match (name, first, call.arguments.get(1)) {
        ("LAG" | "VALUE" | "VALUELABEL", Some((it, false)), _) if !is_element(it) => (
            it.range,
            format!(
                "`{name}` takes only the name of a variable. Compute {} into one first.",
                context.quote(it.range)
            ),
        ),
        ("LAG", _, Some(it))
            if !is_stand_in(context, it)
                && !it
                    .as_literal()
                    .and_then(|it| it.number())
                    .is_some_and(|it| it >= 1.0 && it.fract() == 0.0) =>
        {
            (
                it.range,
                "`LAG` needs the number of cases written out, as a whole number from 1.".into(),
            )
        }
        ("LAG", ..) if context.is_temporary => {
            (call.name.range, "`LAG` cannot be used after `TEMPORARY`.".into())
        }
        _ => return,
    };
    context.reject(Finding::new(&INVALID_ARGUMENT, range, message));
}

fn is_stand_in(context: &Context, argument: &Expression) -> bool {
    argument
        .as_variable()
        .is_some_and(|it| matches!(context.scope.binding(it), Binding::StandIn(_)))
}

pub(super) fn index(context: &mut Context, range: TextRange, arguments: &[Expression]) {
    match arguments {
        [index] => types::number(context, index, "The index of a vector"),
        _ => context.reject(Finding::new(
            &WRONG_ARGUMENT_COUNT,
            range,
            "A vector takes exactly one index.",
        )),
    }
}

fn unknown(context: &mut Context, name: &Name, arguments: &[Expression]) {
    let foreign = FOREIGN_NAMES
        .iter()
        .find(|(names, _)| names.contains(&name.key.as_str()))
        .map(|(_, ours)| *ours);
    if context.may_have_vectors && arguments.len() == 1 && foreign.is_none() {
        return;
    }
    let meant =
        foreign.or_else(|| spelling::nearest(&name.key, FUNCTIONS.iter().map(|it| it.name())));
    let advice = meant.map(|it| format!(" Did you mean `{it}`?")).unwrap_or_default();
    let message = format!(
        "There is no function {}, so the command is rejected.{advice}",
        context.quote(name.range)
    );
    context.reject_also(
        Finding::new(&UNKNOWN_FUNCTION, name.range, message)
            .with_fix(meant.map(|it| rewrite(name.range, it))),
    );
}

/// For an unknown function that has the name of a vector above it.
pub(crate) fn of_ended_vector(text: &str, name: TextRange) -> Finding {
    let message = format!(
        "A procedure or a new dataset has ended the vector {}, so the command is rejected. Repeat its `VECTOR` command.",
        code(&text[name])
    );
    Finding::new(&UNKNOWN_FUNCTION, name, message)
}

fn has_right_count(
    context: &mut Context,
    call: &Call,
    Callee { function, least_valid, .. }: Callee,
) -> bool {
    let range = call.name.range;
    if least_valid.is_some()
        && (!matches!(function.body, Body::Statistic(_))
            || call.arguments.iter().any(|it| context.scope.is_text(it)))
    {
        let message = format!(
            "Only a statistic of numbers takes a count after its name. Write `{}`.",
            function.name()
        );
        context.reject(
            Finding::new(&UNKNOWN_FUNCTION, range, message)
                .with_fix(rewrite(range, function.name())),
        );
        return false;
    }
    let size = |argument: &Expression| match &argument.form {
        Form::Range(ends) => match context.scope.binding(&ends[0]) {
            Binding::Members(members) => Some(members.len()),
            _ => None,
        },
        _ => Some(1),
    };
    let Some(count) = call.arguments.iter().map(size).sum::<Option<usize>>() else { return false };
    let is_half_pair = function.name() == "RANGE" && count % 2 == 0;
    if !(function.least_in_ibm..=function.most).contains(&count) || is_half_pair {
        let plural = if count == 1 { "" } else { "s" };
        let message = format!(
            "`{}` does not take {count} argument{plural}. Write it as `{}`.",
            function.name(),
            function.entry.signature
        );
        context.reject(Finding::new(&WRONG_ARGUMENT_COUNT, range, message));
        return false;
    }
    if count < function.least {
        ibm::reject(context, range, || {
            (format!("`{}` without all its arguments", function.name()), None)
        });
    } else if least_valid.is_some_and(|it| it as usize > count) {
        ibm::reject(context, range, || {
            (format!("a suffix above the {count} arguments that there are"), None)
        });
    }
    true
}

fn format(context: &mut Context, argument: &Expression, direction: Direction) {
    let finding = |message: String| Finding::new(&INVALID_ARGUMENT, argument.range, message);
    let quoted =
        argument.as_literal().and_then(|it| Format::parse(str::from_utf8(it.bytes()?).ok()?));
    let finding = match (&argument.form, quoted) {
        (Form::Format(format), _) => {
            let Err(message) = format.check(direction) else { return };
            // IBM SPSS may have a default width.
            let is_doubtful = format.width == 0 && !context.scope.overview.is_for_pspp;
            finding(message).at_most(if is_doubtful { Severity::Warning } else { Severity::Error })
        }
        _ if is_stand_in(context, argument) => return,
        (_, Some(format)) => finding(format!("A format takes no quotes. Write `{format}`."))
            .with_fix(rewrite(argument.range, &format.to_string())),
        _ => finding(format!(
            "A format such as `F8.2` must stand here, not {}.",
            context.quote(argument.range)
        )),
    };
    context.reject(finding);
}

/// Reports arguments for which the call warns and gives up, whatever the case holds.
pub(super) fn known_arguments(context: &mut Context, expression: &Expression, call: &Call) {
    let Some(name) = call.callee.map(|it| it.function.name()) else { return };
    let literal =
        |position: usize| call.arguments.get(position).and_then(|it| Some((it, it.as_literal()?)));
    if let ("DATEDIFF" | "DATESUM", Some((argument, unit))) = (name, literal(2)) {
        let written = String::from_utf8_lossy(unit.bytes().unwrap_or_default()).to_lowercase();
        if !UNITS.iter().any(|it| it.0 == written) {
            let units = UNITS.iter().map(|it| it.0);
            let begun =
                units.clone().find(|it| !written.is_empty() && it.starts_with(written.trim()));
            let meant =
                begun.or_else(|| spelling::nearest(&written, units)).map(|it| format!("'{it}'"));
            let advice = format!(
                "Write {}.",
                meant.as_deref().map_or("a unit such as `'days'`".into(), code)
            );
            let message = format!(
                "PSPP knows no unit {}, so the result is always missing. {advice}",
                context.quote(argument.range)
            );
            let severity = if begun.is_some() && !context.scope.overview.is_for_pspp {
                Severity::Hint
            } else {
                Severity::Warning
            };
            let fix = meant.map(|it| rewrite(argument.range, &it));
            return context.report(
                Finding::new(&INVALID_ARGUMENT, argument.range, message)
                    .at_most(severity)
                    .with_fix(fix),
            );
        }
    }
    if context.is_unreachable
        || !(0..call.arguments.len())
            .all(|it| literal(it).is_some() || matches!(call.arguments[it].form, Form::Format(_)))
    {
        return;
    }
    let mut budget = Scope::small_budget(expression);
    let mut evaluator = context.scope.evaluator(context.scope.lookup(World::Certain), &mut budget);
    _ = evaluator.value(expression);
    if let Some(warning) = evaluator.warnings.pop() {
        let message = format!("{warning} This gives a warning for every case.");
        context.report(
            Finding::new(&INVALID_ARGUMENT, expression.range, message).at_most(Severity::Warning),
        );
    }
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::pspp::rules::testing::{check, quiet};

    #[test]
    fn faulty_calls() {
        check(
            "COMPUTE a = AVG(x, y).\nCOMPUTE a = RANGE(x, 1, 2, 3).\nCOMPUTE a = NUMBER(s, 'F8').\nCOMPUTE a = LAG(x + 1).\n\
             COMPUTE a = DATEDIFF(x, y, 'day').\nCOMPUTE a = DATESUM(x, 1, 'mnths').\nCOMPUTE a = DATE.MDY(26, 7, 1975).\n\
             VECTOR v(3).\nEXECUTE.\nCOMPUTE a = v(1).\nCOMPUTE v(1) = 2.\nCOMPUTE a = quux(1).\nCOMPUTE quux(1) = 2.",
            expect![[r#"
                error unknown-function «AVG» There is no function `AVG`, so the command is rejected. Did you mean `MEAN`?
                  fix (Write `MEAN`): COMPUTE a = MEAN(x, y).
                error wrong-argument-count «RANGE» `RANGE` does not take 4 arguments. Write it as `RANGE(x, low, high, ...)`.
                error invalid-argument «'F8'» A format takes no quotes. Write `F8`.
                  fix (Write `F8`): COMPUTE a = NUMBER(s, F8).
                error invalid-argument «x + 1» `LAG` takes only the name of a variable. Compute `x + 1` into one first.
                hint invalid-argument «'day'» PSPP knows no unit `'day'`, so the result is always missing. Write `'days'`.
                  fix (Write `'days'`): COMPUTE a = DATEDIFF(x, y, 'days').
                warning invalid-argument «'mnths'» PSPP knows no unit `'mnths'`, so the result is always missing. Write `'months'`.
                  fix (Write `'months'`): COMPUTE a = DATESUM(x, 1, 'months').
                warning invalid-argument «DATE.MDY(26, 7, 1975)» `DATE.MDY` takes a month from 0 to 13, not 26. This gives a warning for every case.
                error unknown-function «v» A procedure or a new dataset has ended the vector `v`, so the command is rejected. Repeat its `VECTOR` command.
                error unknown-function «v» A procedure or a new dataset has ended the vector `v`, so the command is rejected. Repeat its `VECTOR` command.
                error unknown-function «quux» There is no function `quux`, so the command is rejected.
                error unknown-function «quux» There is no vector `quux` here, so the command is rejected.
            "#]],
        );
    }

    #[test]
    fn vectors_and_stand_ins_hide_functions() {
        quiet(&[
            "VECTOR log = a TO c.\nCOMPUTE log(1) = log(2).",
            "DO REPEAT f = MIN MAX / n = 1 2.\nCOMPUTE a = f(b, LAG(c, n)).\nEND REPEAT.",
            "INSERT FILE='vectors.sps'.\nCOMPUTE a = v(i).",
            "COMPUTE a = XDA.YEA(d) + SD(b TO c).",
        ]);
    }
}
