//! Comparisons whose result is decided by quotes or by a missing `${ }`, and not by the values.

use exprls_syntax::asterisk::{EQUAL, GREATER_EQUAL, LESS, NOT_EQUAL};
use exprls_syntax::kind::{IGNORED, NAME};
use exprls_syntax::{Edit, Fix, SyntaxToken, TextRange};

use super::operand::{Binary, Operand, Shape, is_count, is_digits, is_identifier, is_number};
use super::{Check, OnlyIf, is_arithmetic, is_comparison, steps};
use crate::asterisk::catalog;
use crate::asterisk::eval::slice_bounds;
use crate::asterisk::lower::text::Span;
use crate::markdown::code;
use crate::{Finding, Rule, Severity};

pub(super) static MIXED_QUOTING: Rule = Rule {
    code: "mixed-quoting",
    severity: Severity::Warning,
    summary: "One side of a comparison is quoted, and the other is not.",
    why: "Quotes are part of the value, so the sides are never equal, and a quote sorts before \
          every digit. Quote both sides to compare text, or neither to compare numbers. A \
          variable that the dialplan sets to a value in quotes is left alone.",
    flagged: steps!("Set(OK=$[\"${EXTEN}\" = 100])"),
    accepted: steps!("Set(OK=$[\"${EXTEN}\" = \"100\"])"),
};

pub(super) static QUOTED_NUMBER_ORDER: Rule = Rule {
    code: "quoted-number-order",
    severity: Severity::Warning,
    summary: "Numbers in quotes are compared by size.",
    why: "Quoted digits are ordered as text, so `\"10\"` is less than `\"9\"`. Drop the quotes; \
          `0${N}` stays a number when `N` is empty. A test against `\"0\"`, and dates and times \
          of fixed width, work as meant and raise nothing. Two variables of unknown kind get a \
          hint.",
    flagged: steps!("Set(FULL=$[\"${CALLS}\" > \"9\"])"),
    accepted: steps!("Set(FULL=$[0${CALLS} > 9])"),
};

pub(super) static MISSING_SUBSTITUTION: Rule = Rule {
    code: "missing-substitution",
    severity: Severity::Warning,
    summary: "The name of a variable stands in an expression without its `${ }`.",
    why: "Asterisk reads a variable only from `${NAME}`, in AEL too. `NAME`, `$NAME` and `{NAME}` \
          are just text, so the result is always the same. Two plain words are compared without a \
          finding, unless one of them is a variable that the dialplan sets.",
    flagged: steps!("Set(OK=$[\"{DIALSTATUS}\" = \"BUSY\"])"),
    accepted: steps!("Set(OK=$[\"${DIALSTATUS}\" = \"BUSY\"])"),
};

/// Returns whether it has dealt with the comparison.
pub(super) fn check(check: &mut Check, comparison: &Binary) -> bool {
    if comparison
        .sides()
        .into_iter()
        .any(|(side, other)| missing_substitution(check, side, other, !comparison.is_equality()))
    {
        return true;
    }
    match (comparison.left.quoted(), comparison.right.quoted()) {
        (Some(_), Some(_)) => _ = check.report(number_order(comparison)),
        (Some(_), None) => mixed(check, comparison, &comparison.left, &comparison.right),
        (None, Some(_)) => mixed(check, comparison, &comparison.right, &comparison.left),
        (None, None) => return false,
    }
    true
}

fn mixed(check: &mut Check, comparison: &Binary, quoted: &Operand, plain: &Operand) {
    let only_if = match plain.shape {
        Shape::Bare(reference) => {
            let name = reference.name.text;
            let has_own_quotes =
                matches!(name, "QUOTE" | "CSV_QUOTE") || reference.subject.text.contains('"');
            if (has_own_quotes && !is_count(&reference))
                || check.flow.value(name).is_some_and(|it| it.text.starts_with('"'))
            {
                return;
            }
            OnlyIf::NeverQuoted(catalog::variable(name).map_or(name, |it| it.entry.name).into())
        }
        Shape::Number | Shape::Word | Shape::Glued => OnlyIf::Always,
        Shape::Inner if !plain.span.text.contains('"') => OnlyIf::Always,
        Shape::Binary(exprls_syntax::asterisk::JOIN) => OnlyIf::Always,
        // Text such as `no-answer` has a rule of its own.
        Shape::Binary(operator) if is_arithmetic(operator) && plain.span.text.contains(' ') => {
            OnlyIf::Always
        }
        _ => return,
    };
    let (with, without) = (code(quoted.span.text), code(plain.span.text));
    let inside = quoted.quoted().and_then(Span::literal);
    let unquote = quoted
        .unquote()
        .filter(|_| inside.is_none_or(is_number))
        .map(|it| Fix::offered("Compare as numbers", [it]));
    let quote =
        Some(Fix::offered("Quote both sides", plain.quote())).filter(|it| !it.edits.is_empty());
    let is_numeric =
        matches!(plain.shape, Shape::Number | Shape::Binary(_)) || inside.is_some_and(is_number);
    let (message, fixes) = if comparison.is_equality() {
        let verb =
            if comparison.operator == EQUAL { "never equals" } else { "always differs from" };
        let message = format!(
            "Asterisk keeps the quotes, so {with} {verb} {without}. Quote both sides or neither."
        );
        (message, [quote, unquote.filter(|_| is_numeric)])
    } else {
        let message = format!(
            "Asterisk keeps the quotes and compares as text, so {with} is less than any number. \
             Drop the quotes to compare it with {without}."
        );
        (message, if is_numeric { [unquote, None] } else { [quote, unquote] })
    };
    let fixes = fixes.into_iter().flatten().collect();
    check.report_if(
        only_if,
        Finding { fixes, ..Finding::new(&MIXED_QUOTING, comparison.span.range(), message) },
    );
}

fn number_order(comparison: &Binary) -> Option<Finding> {
    if matches!(comparison.operator, EQUAL | NOT_EQUAL) {
        return None;
    }
    let mut is_certain = false;
    for (side, other) in comparison.sides() {
        let inside = side.quoted()?;
        let width = other.reference().and_then(|it| slice_bounds(it.slice?.text).1);
        match inside.literal() {
            Some(digits) => {
                let is_sign_test =
                    digits == "1" && matches!(comparison.operator, LESS | GREATER_EQUAL);
                let has_fixed_width = digits.len() >= 6 || width == Some(digits.len() as i64);
                if !is_digits(digits) || digits.starts_with('0') || is_sign_test || has_fixed_width
                {
                    return None;
                }
                is_certain = true;
            }
            None => {
                let name = inside.text.to_ascii_uppercase();
                let is_time = ["STRFTIME", "DATE", "HOUR", "HHMM", "NOW", "EPOCH", "CLOCK"]
                    .iter()
                    .any(|it| name.contains(it))
                    || (name.contains("TIME") && other.span.text.len() == "\"1730\"".len());
                if is_time {
                    return None;
                }
                is_certain |= is_count(&side.reference()?);
            }
        }
    }
    let condition = if is_certain { "" } else { " if these are numbers" };
    let message = format!(
        "Asterisk orders quoted values as text, so 10 is less than 9. Drop the quotes{condition}."
    );
    let fix = Fix::offered(
        "Compare as numbers",
        comparison.left.unquote().into_iter().chain(comparison.right.unquote()),
    );
    let finding =
        Finding::new(&QUOTED_NUMBER_ORDER, comparison.span.range(), message).with_fix(fix);
    Some(if is_certain { finding } else { finding.at_most(Severity::Hint) })
}

/// The variable or call that `{NAME}`, `{$NAME}`, `$(NAME)` or `$NAME` was meant to read.
fn intended_reference(text: &str) -> Option<&str> {
    let within = |open: &str, close: char| text.strip_prefix(open)?.strip_suffix(close);
    let reference = (within("{$", '}').or_else(|| within("{", '}')).or_else(|| within("$(", ')')))
        .or_else(|| within("$ {", '}'))
        .or_else(|| text.strip_prefix('$'))?;
    Some(reference).filter(|it| it.split(['(', ':']).next().is_some_and(is_identifier))
}

pub(super) fn unread_variable(range: TextRange, written: &str, name: &str) -> Finding {
    let mended = format!("${{{name}}}");
    let message = format!(
        "Asterisk takes {} as plain text. Write {} to read the variable.",
        code(written),
        code(&mended)
    );
    Finding::new(&MISSING_SUBSTITUTION, range, message)
        .with_fix(Fix::offered("Read the variable", [Edit::replace(range, mended)]))
}

fn missing_substitution(
    check: &mut Check,
    side: &Operand,
    other: &Operand,
    is_ordering: bool,
) -> bool {
    let text = match side.shape {
        Shape::Quoted(inside) => inside,
        Shape::Word => side.span,
        _ => return false,
    };
    if let Some(name) = text.literal().and_then(intended_reference) {
        return check.report(unread_variable(text.range(), text.text, name));
    }
    let is_word = matches!(side.shape, Shape::Word);
    let is_constant = matches!(other.shape, Shape::Number | Shape::Word | Shape::Quoted(_))
        && other.span.literal().is_some();
    if !(is_constant || is_word)
        || !is_identifier(text.text)
        || other.span.text.trim_matches('"') == text.text
    {
        return false;
    }
    let (is_left, finding) = (side.span.start < other.span.start, || {
        unread_variable(text.range(), text.text, text.text)
    });
    let is_certain = match other.shape {
        _ if is_constant && catalog::variable(text.text).is_some() => true,
        Shape::Number | Shape::Quoted(_) if is_constant => is_word && is_left,
        Shape::Bare(_) => is_ordering,
        _ => false,
    };
    if is_left && !is_certain {
        check.report_if(OnlyIf::SetSomewhere(text.text.into()), finding());
    }
    is_certain && check.report(finding())
}

/// An unquoted `{NAME}`, whose braces the engine drops.
pub(super) fn missing_dollar(check: &Check, tokens: &[SyntaxToken]) -> Option<Finding> {
    let is_dropped = |token: &SyntaxToken, text| token.kind() == IGNORED && token.text() == text;
    let open = tokens.windows(2).position(|it| is_dropped(&it[0], "{") && it[1].kind() == NAME)?;
    let close = tokens[open..]
        .iter()
        .take_while(|it| !is_comparison(it.kind()))
        .find(|it| is_dropped(it, "}"))?;
    let written = check.step.span(tokens[open].text_range().cover(close.text_range()));
    Some(unread_variable(written.range(), written.text, intended_reference(written.text)?))
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use super::super::testing::{check, quiet};

    #[test]
    fn one_side_is_quoted() {
        check(
            r#"NoOp($[${X} = "yes"])
               NoOp($["${X}" != 1])
               NoOp($["${N}" > 0])
               NoOp($[${LEN(${X})} > "3"])
               NoOp($["${A}"="" & ${Q}=""])"#,
            expect![[r#"
                warning mixed-quoting «${X} = "yes"» Asterisk keeps the quotes, so `"yes"` never equals `${X}`. Quote both sides or neither.
                  fix (Quote both sides):  same => n,NoOp($["${X}" = "yes"])
                warning mixed-quoting «"${X}" != 1» Asterisk keeps the quotes, so `"${X}"` always differs from `1`. Quote both sides or neither.
                  fix (Quote both sides):  same => n,NoOp($["${X}" != "1"])
                  fix (Compare as numbers):  same => n,NoOp($[0${X} != 1])
                warning mixed-quoting «"${N}" > 0» Asterisk keeps the quotes and compares as text, so `"${N}"` is less than any number. Drop the quotes to compare it with `0`.
                  fix (Compare as numbers):  same => n,NoOp($[0${N} > 0])
                warning mixed-quoting «${LEN(${X})} > "3"» Asterisk keeps the quotes and compares as text, so `"3"` is less than any number. Drop the quotes to compare it with `${LEN(${X})}`.
                  fix (Compare as numbers):  same => n,NoOp($[${LEN(${X})} > 3])
                warning mixed-quoting «${Q}=""» Asterisk keeps the quotes, so `""` never equals `${Q}`. Quote both sides or neither.
                  fix (Quote both sides):  same => n,NoOp($["${A}"="" & "${Q}"=""])
            "#]],
        );
        quiet(
            r#"NoOp($[${GREETING} = "hello there"])
               Set(GREETING="hello there")
               GosubIf($[${ARG2} = "a"]?sub,s,1(1,"a"))
               NoOp($["${X}" : 1] $["${X}" =~ ^a] $["${X}" ~~ 1] $[${QUOTE(${X})} = "a"])"#,
        );
    }

    #[test]
    fn quoted_numbers_are_ordered_as_text() {
        check(
            r#"NoOp($["${N}" > "9"])
               NoOp($["${GROUP_COUNT(a)}" >= "${LIMIT}"])
               NoOp($["${A}" < "${B}"])"#,
            expect![[r#"
                warning quoted-number-order «"${N}" > "9"» Asterisk orders quoted values as text, so 10 is less than 9. Drop the quotes.
                  fix (Compare as numbers):  same => n,NoOp($[0${N} > 9])
                warning quoted-number-order «"${GROUP_COUNT(a)}" >= "${LIMIT}"» Asterisk orders quoted values as text, so 10 is less than 9. Drop the quotes.
                  fix (Compare as numbers):  same => n,NoOp($[${GROUP_COUNT(a)} >= 0${LIMIT}])
                hint quoted-number-order «"${A}" < "${B}"» Asterisk orders quoted values as text, so 10 is less than 9. Drop the quotes if these are numbers.
                  fix (Compare as numbers):  same => n,NoOp($[0${A} < 0${B}])
            "#]],
        );
        quiet(
            r#"NoOp($["${N}" > "0"] $["${N}" >= "1"] $["${NAME}" < "M"] $["${EXTEN:0:2}" > "19"])
               NoOp($["${STRFTIME(,,%H%M)}" < "1730"] $["${DAY}" > "20240101"] $["${T}" > "0800"])"#,
        );
    }

    #[test]
    fn a_name_without_its_substitution() {
        check(
            r#"NoOp($["{X}" = "a"])
               NoOp($["$X" = "a"])
               NoOp($[X = 1])
               NoOp($[{CALLERID(num)} = 1])
               NoOp($[DIALSTATUS = BUSY])
               Set(MODE=${ARG1})
               NoOp($[MODE = day])"#,
            expect![[r#"
                warning missing-substitution «{X}» Asterisk takes `{X}` as plain text. Write `${X}` to read the variable.
                  fix (Read the variable):  same => n,NoOp($["${X}" = "a"])
                warning missing-substitution «$X» Asterisk takes `$X` as plain text. Write `${X}` to read the variable.
                  fix (Read the variable):  same => n,NoOp($["${X}" = "a"])
                warning missing-substitution «X» Asterisk takes `X` as plain text. Write `${X}` to read the variable.
                  fix (Read the variable):  same => n,NoOp($[${X} = 1])
                warning missing-substitution «{CALLERID(num)}» Asterisk takes `{CALLERID(num)}` as plain text. Write `${CALLERID(num)}` to read the variable.
                  fix (Read the variable):  same => n,NoOp($[${CALLERID(num)} = 1])
                warning missing-substitution «DIALSTATUS» Asterisk takes `DIALSTATUS` as plain text. Write `${DIALSTATUS}` to read the variable.
                  fix (Read the variable):  same => n,NoOp($[${DIALSTATUS} = BUSY])
                warning missing-substitution «MODE» Asterisk takes `MODE` as plain text. Write `${MODE}` to read the variable.
                  fix (Read the variable):  same => n,NoOp($[${MODE} = day])
            "#]],
        );
        quiet(
            r#"NoOp($[SIP = SIP] $["TRUE" = "FALSE"] $[ON = OFF] $["${A}" = "$5"] $["${A}" =~ "a$"] $[1 = 1])"#,
        );
    }
}
