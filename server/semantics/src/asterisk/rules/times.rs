//! The times, weekdays, days and months of `GotoIfTime` and its kin.

use exprls_syntax::Fix;

use super::steps;
use crate::asterisk::eval::times::{FIELDS, Field, hour_and_minute};
use crate::asterisk::lower::text::Span;
use crate::markdown::code;
use crate::spelling::nearest;
use crate::{Finding, Rule, Severity};

pub(super) static INVALID_TIME: Rule = Rule {
    code: "invalid-time",
    severity: Severity::Warning,
    summary: "A part of a time specification is one that Asterisk cannot read.",
    why: "Asterisk logs a warning and leaves that part out, so it never matches. The order is times, weekdays, \
          days of the month, and months. A time runs from `00:00` to `23:59`, a weekday or a month has three \
          letters or a number, and no blank may stand beside one. `-` makes a range, and `&` a list.",
    flagged: steps!("GotoIfTime(9-17,mon-fri,*,*?open)", "n(open),Hangup()"),
    accepted: steps!("GotoIfTime(9:00-17:00,mon-fri,*,*?open)", "n(open),Hangup()"),
};

/// `arguments` start with the specification.
pub(super) fn check(arguments: Span) -> Option<Finding> {
    let specification = arguments.cut(b'?').0;
    let separator = if specification.text.contains('|') { b'|' } else { b',' };
    // A variable may hold several fields, so those after it are unknown.
    let fields = specification.arguments(separator).take(4).take_while(|it| it.literal().is_some());
    fields.enumerate().filter(|(_, it)| !matches!(it.text, "" | "*")).find_map(
        |(position, field)| {
            let mut ends = field
                .arguments(b'&')
                .flat_map(|it| [Some(it.cut(b'-').0), it.cut(b'-').1])
                .flatten();
            ends.find_map(|it| {
                position.checked_sub(1).map_or_else(|| time(it), |field| date(it, &FIELDS[field]))
            })
        },
    )
}

fn time(written: Span) -> Option<Finding> {
    let meant = match hour_and_minute(written.text) {
        Some((..24, ..60)) => return None,
        Some((24, 0)) => Some("23:59".into()),
        _ => written.text.parse::<u8>().ok().filter(|it| *it < 24).map(|it| format!("{it}:00")),
    };
    Some(invalid(written, "time", "Write one from `00:00` to `23:59`.", meant.as_deref()))
}

fn date(written: Span, field: &Field) -> Option<Finding> {
    if field.number(written.text).is_some() {
        return None;
    }
    let (Field { what, names, highest }, is_name) = (field, |text| field.named(text).is_some());
    let trimmed = written.text.trim();
    let meant = trimmed
        .get(..3)
        .filter(|it| is_name(it))
        .or_else(|| nearest(trimmed, names.split_whitespace()));
    let advice = match (meant, names.get(..3)) {
        _ if trimmed == "*" || is_name(trimmed) => "The blank counts. Remove it.".into(),
        (Some(meant), _) => format!("Write `{meant}`."),
        (None, Some(first)) => format!("Write three letters, such as `{first}`."),
        (None, None) => format!("Write a number from 1 to {highest}."),
    };
    Some(invalid(written, what, &advice, meant.or((trimmed == "*").then_some("*"))))
}

fn invalid(written: Span, what: &str, advice: &str, meant: Option<&str>) -> Finding {
    let message = format!(
        "{} is no {what} to Asterisk, so this part never matches. {advice}",
        code(written.text)
    );
    Finding::new(&INVALID_TIME, written.range(), message)
        .with_fix(meant.map(|it| Fix::write(written.range(), it)))
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use super::super::testing::{check, quiet};

    #[test]
    fn parts_that_asterisk_skips() {
        check(
            "GotoIfTime(9-17,*,*,*?a,1)
             GotoIfTime(00:00-24:00,*,*,*?a,1)
             GotoIfTime(*,mon-fry,*,*?a,1)
             GotoIfTime(*, mon-sun,*,*?a,1)
             ExecIfTime(*,mon,tue,*?NoOp())
             NoOp(${IFTIME(*,*,*,january?a:b)})",
            expect![[r#"
                warning invalid-time «9» `9` is no time to Asterisk, so this part never matches. Write one from `00:00` to `23:59`.
                  fix (Write `9:00`):  same => n,GotoIfTime(9:00-17,*,*,*?a,1)
                warning invalid-time «24:00» `24:00` is no time to Asterisk, so this part never matches. Write one from `00:00` to `23:59`.
                  fix (Write `23:59`):  same => n,GotoIfTime(00:00-23:59,*,*,*?a,1)
                warning invalid-time «fry» `fry` is no weekday to Asterisk, so this part never matches. Write `fri`.
                  fix (Write `fri`):  same => n,GotoIfTime(*,mon-fri,*,*?a,1)
                warning invalid-time « mon» ` mon` is no weekday to Asterisk, so this part never matches. The blank counts. Remove it.
                  fix (Write `mon`):  same => n,GotoIfTime(*,mon-sun,*,*?a,1)
                warning invalid-time «tue» `tue` is no day of the month to Asterisk, so this part never matches. Write a number from 1 to 31.
                warning invalid-time «january» `january` is no month to Asterisk, so this part never matches. Write `jan`.
                  fix (Write `jan`):  same => n,NoOp(${IFTIME(*,*,*,jan?a:b)})
            "#]],
        );
        quiet(
            "GotoIfTime(00:00-23:59&1:00,MON-SUN,1-31,dec-nov,Europe/Oslo?a,1)
             GotoIfTime(9:00 - 17:00,1-7,*,1&12?a,1)
             GotoIfTime(*|sat&sun|*|*?a,1)
             GotoIfTime(${HOURS},Europe/Oslo?a,1)
             GotoIfTime(,,,?a,1)",
        );
    }
}
