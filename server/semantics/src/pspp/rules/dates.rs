//! Dates are counts of seconds, and are easily taken for years or days.

use exprls_syntax::pspp::{MINUS, PLUS, SLASH};
use exprls_syntax::{Edit, Fix};

use super::Context;
use crate::pspp::catalog::operators::is_comparison;
use crate::pspp::eval::value::Style;
use crate::pspp::lower::expression::{Binary, Expression, Form};
use crate::pspp::lower::statement::Assignment;
use crate::{Finding, Rule, Severity};

pub(super) static DATE_AS_NUMBER: Rule = Rule {
    code: "date-as-number",
    severity: Severity::Warning,
    summary: "A date is compared with a plain number, such as a year, or is taken from one.",
    why: "A date is the seconds since 1582, so every date is greater than 1970 and than 20240315. \
          Take its year with `XDATE.YEAR`, or build a date with `DATE.DMY`.",
    flagged: "DATA LIST LIST /born (EDATE10).\nSELECT IF born > 1970.",
    accepted: "DATA LIST LIST /born (EDATE10).\nSELECT IF XDATE.YEAR(born) > 1970.",
};

pub(super) static SECONDS_AS_DAYS: Rule = Rule {
    code: "seconds-as-days",
    severity: Severity::Warning,
    summary: "Arithmetic on dates takes seconds for days.",
    why: "Adding 30 to a date adds 30 seconds, and the difference of two dates is in seconds. Use `DATESUM` and `DATEDIFF`.",
    flagged: "DATA LIST LIST /seen (EDATE10).\nCOMPUTE due = seen + 30.",
    accepted: "DATA LIST LIST /seen (EDATE10).\nCOMPUTE due = DATESUM(seen, 30, 'days').",
};

/// Whether it is a date that has no time of day.
fn is_day(context: &Context, expression: &Expression) -> bool {
    let format =
        expression.as_variable().and_then(|it| context.scope.binding(it).variable()?.format);
    let is_built = expression.as_built_in().is_some_and(|(it, _)| it.name().starts_with("DATE."));
    is_built
        || format.is_some_and(|it| {
            it.style() == Style::Date && !matches!(it.family.name, "DATETIME" | "YMDHMS")
        })
}

fn is_difference(context: &Context, expression: &Expression) -> bool {
    expression.as_binary().is_some_and(|it| {
        it.operator == MINUS && is_day(context, &it.left) && is_day(context, &it.right)
    })
}

/// `15/03/2024`.
fn is_written_date(expression: &Expression) -> bool {
    fn dividend(it: &Expression) -> Option<&Expression> {
        Some(
            &it.as_binary()
                .filter(|it| it.operator == SLASH && it.right.as_literal().is_some())?
                .left,
        )
    }
    dividend(expression).and_then(dividend).is_some_and(|it| it.as_literal().is_some())
}

pub(super) fn operation(
    context: &mut Context,
    whole: &Expression,
    binary: &Binary,
    parent: Option<&Expression>,
) {
    for (side, other) in binary.sides() {
        if is_comparison(binary.operator) && is_written_date(other) && is_day(context, side) {
            let message = format!(
                "{} is a division, not a date. Build a date with `DATE.DMY(day, month, year)`.",
                context.quote(other.range)
            );
            return context.report(Finding::new(&DATE_AS_NUMBER, other.range, message));
        }
        let Some(number) = other.as_literal().and_then(|it| it.number()).filter(|it| *it > 0.0)
        else {
            continue;
        };
        let is_left = side.range == binary.left.range;
        let finding = if is_comparison(binary.operator)
            && number < 1e9
            && number > 999.0
            && context.scope.style_of(side) == Style::Date
        {
            let is_year = (1583.0..3000.0).contains(&number);
            let advice = if is_year {
                "Compare its year with `XDATE.YEAR`"
            } else {
                "Build a date with `DATE.DMY(day, month, year)`"
            };
            let message = format!(
                "{} is a date, which counts seconds since 1582, so it is always greater than {number}. {advice}.",
                context.quote(side.range)
            );
            let fix = is_year.then(|| {
                Fix::offered("Compare the year", Edit::surround(side.range, "XDATE.YEAR(", ")"))
            });
            Finding::new(&DATE_AS_NUMBER, other.range, message).with_fix(fix)
        } else if binary.operator == MINUS
            && !is_left
            && (1583.0..3000.0).contains(&number)
            && is_day(context, side)
        {
            let message = format!(
                "{} is a date, which counts seconds since 1582. Take its year with `XDATE.YEAR`.",
                context.quote(side.range)
            );
            Finding::new(&DATE_AS_NUMBER, side.range, message).with_fix(Fix::offered(
                "Take the year",
                Edit::surround(side.range, "XDATE.YEAR(", ")"),
            ))
        } else if (binary.operator == PLUS || binary.operator == MINUS && is_left)
            && (2.0..3_600.0).contains(&number)
            && is_day(context, side)
        {
            let message = format!(
                "{} is a date, so this moves it by {number} seconds. For days, write `TIME.DAYS({number})`.",
                context.quote(side.range)
            );
            Finding::new(&SECONDS_AS_DAYS, other.range, message).with_fix(Fix::offered(
                "Count in days",
                Edit::surround(other.range, "TIME.DAYS(", ")"),
            ))
        } else if is_difference(context, side) && takes_for_days(binary, number, is_left, parent) {
            let message = format!(
                "{} is in seconds, not in days. Use `DATEDIFF`, or `CTIME.DAYS` of the difference.",
                context.quote(side.range)
            );
            Finding::new(&SECONDS_AS_DAYS, whole.range, message).with_fix(Fix::offered(
                "Count in days",
                Edit::surround(side.range, "CTIME.DAYS(", ")"),
            ))
        } else {
            continue;
        };
        return context.report(finding);
    }
}

fn takes_for_days(
    binary: &Binary,
    number: f64,
    is_left: bool,
    parent: Option<&Expression>,
) -> bool {
    // `/ 365 / 86400` goes on to the seconds.
    let goes_on = parent.is_some_and(|it| {
        matches!(&it.form, Form::Group(_)) || it.as_binary().is_some_and(|it| it.operator == SLASH)
    });
    let is_period =
        number == 7.0 || (28.0..=31.0).contains(&number) || (360.0..=366.0).contains(&number);
    binary.operator == SLASH && is_left && is_period && !goes_on
        || is_comparison(binary.operator) && (2.0..3_600.0).contains(&number)
}

/// `COMPUTE days = left - came`.
pub(super) fn assignment(context: &mut Context, Assignment { target, value, .. }: &Assignment) {
    let is_period = || {
        target.key.split(['_', '.']).any(|it| {
            matches!(it, "AGE" | "DAYS" | "WEEKS" | "MONTHS" | "YEARS") || it.ends_with("DAYS")
        })
    };
    if is_difference(context, value) && is_period() {
        let message = format!(
            "{} is in seconds, which {} does not seem to expect. Use `DATEDIFF` with a unit.",
            context.quote(value.range),
            context.quote(target.range)
        );
        context.report(Finding::new(&SECONDS_AS_DAYS, value.range, message));
    }
}
