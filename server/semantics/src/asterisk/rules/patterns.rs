//! Regular expressions, in `:`, `=~` and `REGEX`.

use exprls_syntax::asterisk::*;
use exprls_syntax::kind::{BINARY, CONDITIONAL, PREFIX, WHITESPACE};
use exprls_syntax::{Edit, Fix, SyntaxNode, SyntaxToken};

use super::operand::{Binary, Operand, Shape};
use super::{Check, steps};
use crate::asterisk::eval::engine::regex::{Fault, Regex};
use crate::asterisk::eval::functions::regex_arguments;
use crate::asterisk::lower::step::Decision;
use crate::asterisk::lower::text::Span;
use crate::markdown::code;
use crate::{Finding, Rule, Severity};

pub(super) static UNQUOTED_PATTERN: Rule = Rule {
    code: "unquoted-pattern",
    severity: Severity::Error,
    summary: "A regular expression stands outside quotes.",
    why: "Asterisk reads it as part of the expression: it drops the square brackets, and takes \
          `-`, `+`, `*` and `|` for operators. A pattern that is one word, or a variable, is \
          fine.",
    flagged: steps!("Set(OK=$[\"${EXTEN}\" : [0-9]+])"),
    accepted: steps!("Set(OK=$[\"${EXTEN}\" : \"[0-9]+\"])"),
};

pub(super) static INVALID_PATTERN: Rule = Rule {
    code: "invalid-pattern",
    severity: Severity::Error,
    summary: "A regular expression does not compile.",
    why: "Asterisk logs a warning, and the match gives empty text. Patterns are POSIX extended \
          ones, so there is no `(?i)` or `(?:`, and a literal `+` or `*` is written `[+]` or \
          `[*]`.",
    flagged: steps!("Set(OK=$[\"${EXTEN}\" =~ \"^+1\"])"),
    accepted: steps!("Set(OK=$[\"${EXTEN}\" =~ \"^[+]1\"])"),
};

pub(super) static PERL_PATTERN: Rule = Rule {
    code: "perl-pattern",
    severity: Severity::Warning,
    summary: "A regular expression uses `\\d`, which POSIX does not have.",
    why: "It matches the letter d, and `\\D` matches the letter D. Write `[0-9]` and `[^0-9]`.",
    flagged: steps!("Set(OK=$[\"${EXTEN}\" =~ \"^\\d+$\"])"),
    accepted: steps!("Set(OK=$[\"${EXTEN}\" =~ \"^[0-9]+$\"])"),
};

pub(super) static EMPTY_CAPTURE: Rule = Rule {
    code: "empty-capture",
    severity: Severity::Warning,
    summary: "A match with a group is used as a truth value, in a `$[ ]` of its own.",
    why: "When a pattern with `( )` does not match, the result is empty text and not 0. Pasted \
          into an outer expression it leaves a gap, which is a syntax error, and `IF` gives \
          neither branch. Use parentheses instead of the inner `$[ ]`, or `REGEX`. A capture that \
          is used as a value, or as the whole condition of `GotoIf`, is fine.",
    flagged: steps!("Set(OK=$[$[\"${EXTEN}\" : \"(1|2)\"] & 1])"),
    accepted: steps!("Set(OK=$[(\"${EXTEN}\" : \"(1|2)\") & 1])"),
};

pub(super) fn unquoted(check: &Check, tokens: &[SyntaxToken], body: Span) -> Option<Finding> {
    let is_match = |pair: &&[SyntaxToken]| {
        pair[1].kind() == SEARCH
            || (pair[1].kind() == COLON
                && (pair[0].kind() == WHITESPACE || pair[0].text().ends_with(['}', '"'])))
    };
    let is_choice = tokens.iter().any(|it| {
        it.kind() == QUESTION && it.prev_token().is_some_and(|it| it.kind() == WHITESPACE)
    });
    tokens.windows(2).filter(is_match).filter(|_| !is_choice).take(8).find_map(|pair| {
        let start = pair[1].text_range().end();
        let end = tokens.last()?.text_range().end().min(if tokens[0].kind() == EXPRESSION_OPEN {
            body.end()
        } else {
            u32::MAX.into()
        });
        let rest = check.step.span(exprls_syntax::TextRange::new(start, end.max(start))).trim();
        let mut pattern = rest.to(rest.text.find(char::is_whitespace).unwrap_or(rest.text.len()));
        while pattern.text.ends_with(')')
            && pattern.text.matches(')').count() > pattern.text.matches('(').count()
        {
            pattern = pattern.to(pattern.text.len() - 1);
        }
        let text = pattern.literal().filter(|it| !it.contains('"'))?;
        let is_special = text.contains(['[', '{'])
            || text.ends_with(['*', '+', '?'])
            || text.contains(".*")
            || (text.contains('(') && text.contains(['|', '.', '^']));
        let message = format!(
            "Asterisk reads the pattern {} as part of the expression, because it has no quotes. \
             Quote it.",
            code(text)
        );
        let fix = Fix::offered("Quote the pattern", Edit::surround(pattern.range(), "\"", "\""));
        is_special.then(|| Finding::new(&UNQUOTED_PATTERN, pattern.range(), message).with_fix(fix))
    })
}

pub(super) fn check_match(check: &mut Check, binary: &Binary) {
    if let Some(pattern) = binary.right.quoted() {
        check.report(fault(pattern, pattern.literal()));
    }
}

pub(super) fn check_regex_calls(check: &mut Check) {
    for reference in check.step.references().filter(|it| it.name.text == "REGEX") {
        let Some(arguments) = reference.arguments else { continue };
        let Some((pattern, Some(_))) = arguments.cut(b'"').1.map(|it| it.cut(b'"')) else {
            continue;
        };
        let read = pattern.literal().and_then(|it| regex_arguments(&format!("\"{it}\" ")));
        check.report(fault(pattern, read.as_ref().map(|it| it.0.as_str())));
    }
}

/// `compiled` is the text that reaches the compiler, if the pattern holds no variable.
fn fault(pattern: Span, compiled: Option<&str>) -> Option<Finding> {
    let start = usize::from(pattern.text.starts_with('^'));
    let opens_with_repeat = pattern.text[start..].starts_with(['*', '+', '?']);
    let fault = match compiled {
        Some(text) => Regex::new(text).err(),
        None => opens_with_repeat.then_some(Fault::NothingToRepeat),
    };
    let Some(reason) = fault.and_then(|it| it.reason().ok()) else { return digit_class(pattern) };
    let escape = usize::from(pattern.text[start..].starts_with('\\'));
    let sign =
        pattern.from(start).text.get(escape..=escape).filter(|it| ["*", "+", "?"].contains(it));
    let sign = sign.filter(|_| fault == Some(Fault::NothingToRepeat));
    let advice = match sign {
        Some(sign) if escape == 1 => {
            format!(" `REGEX` removes the backslash, so write `[{sign}]`.")
        }
        Some(sign) => format!(" Write `[{sign}]` for the character itself."),
        None => String::new(),
    };
    let message = format!(
        "Asterisk cannot use this pattern, because {reason}. It logs a warning and takes empty \
         text.{advice}"
    );
    let fix = sign.map(|it| {
        Fix::offered(
            format!("Write `[{it}]`"),
            [Edit::replace(pattern.from(start).to(escape + 1).range(), format!("[{it}]"))],
        )
    });
    Some(Finding::new(&INVALID_PATTERN, pattern.range(), message).with_fix(fix))
}

fn digit_class(pattern: Span) -> Option<Finding> {
    let (mut edits, mut is_escaped, mut is_in_set) = (Vec::new(), false, false);
    for (at, byte) in pattern.literal_bytes() {
        match (std::mem::take(&mut is_escaped), byte) {
            (true, b'd' | b'D') if pattern.text[..at].ends_with('\\') => {
                let class = if is_in_set {
                    "0-9"
                } else if byte == b'd' {
                    "[0-9]"
                } else {
                    "[^0-9]"
                };
                edits.push(Edit::replace(pattern.from(at - 1).to(2).range(), class));
            }
            (false, b'\\') => is_escaped = true,
            (false, b'[' | b']') => is_in_set = byte == b'[',
            _ => {}
        }
    }
    let message = "Asterisk takes `\\d` for the letter d. Write `[0-9]` for a digit.";
    Some(
        Finding::new(&PERL_PATTERN, edits.first()?.range, message)
            .with_fix(Fix::offered("Write `[0-9]`", edits)),
    )
}

/// The match that `expression` consists of, if its pattern has a group.
fn capture<'t>(check: &Check<'_, 't>, expression: &SyntaxNode) -> Option<Binary<'t>> {
    let body = Operand::of(check, expression.first_child()?);
    if expression.kind() != EXPRESSION || !matches!(body.shape, Shape::Binary(COLON | SEARCH)) {
        return None;
    }
    let search = Binary::of(check, &body.node)?;
    Regex::new(search.right.quoted()?.literal()?).ok()?.has_groups().then_some(search)
}

fn is_tested(check: &Check, operand: &SyntaxNode) -> bool {
    operand.parent().is_some_and(|parent| match parent.kind() {
        BINARY => Binary::of(check, &parent).is_some_and(|it| matches!(it.operator, AND | OR)),
        PREFIX => parent.first_token().is_some_and(|it| it.kind() == BANG),
        kind => kind == CONDITIONAL && parent.first_child().as_ref() == Some(operand),
    })
}

pub(super) fn empty_capture(check: &Check, expression: &SyntaxNode) -> Option<Finding> {
    let text = check.span(expression).text;
    if find_byte(*b":~", text.as_bytes()).is_none() || !text.contains('(') {
        return None;
    }
    let finding = |range, effect: &str| {
        let message = format!(
            "The pattern has a group, so this is empty when it does not match, and {effect}."
        );
        Finding::new(&EMPTY_CAPTURE, range, message)
    };
    if let Some(search) = capture(check, expression) {
        let test = check.step.test_of(expression.text_range())?;
        let has_else = test.decision == Decision::Choose && test.branches?[1].is_some();
        let fix = Fix::offered("Add `| 0`", [Edit::insert(search.span.end(), " | 0")]);
        let finding = finding(expression.text_range(), "`IF` then gives neither branch. Add `| 0`");
        return has_else.then(|| finding.with_fix(fix));
    }
    let is_own = |inner: &SyntaxNode| {
        let mut around = inner.ancestors().skip(1);
        around.find(|it| matches!(it.kind(), EXPRESSION | IMPLICIT)).as_ref() == Some(expression)
    };
    let inner = expression.descendants().skip(1).filter(|it| it.kind() == EXPRESSION);
    let inner =
        inner.filter(|it| capture(check, it).is_some() && is_tested(check, it) && is_own(it));
    let captures: Vec<Span> = inner.map(|it| check.span(&it)).collect();
    let edits = captures.iter().flat_map(|it| {
        let (open, close) = (it.to(2), it.from(it.text.len() - 1));
        [Edit::replace(open.range(), "("), Edit::replace(close.range(), ")")]
    });
    let effect = "the outer expression is then a syntax error. Use `( )` instead of this `$[ ]`";
    let finding = finding(captures.first()?.range(), effect);
    Some(finding.with_fix(Fix::offered("Use parentheses", edits)))
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use super::super::testing::{check, quiet};

    #[test]
    fn faulty_patterns() {
        check(
            r#"NoOp($["${X}" : [0-9]+])
               NoOp($[("${X}" =~ ^[2-9]) & 1])
               NoOp($["${X}" : "^+1"])
               NoOp($["${X}" =~ "(?i)a"])
               NoOp($["${X}" =~ "\d+[\d.]"])
               NoOp(${REGEX("^\+1" ${X})})"#,
            expect![[r#"
                error unquoted-pattern «[0-9]+» Asterisk reads the pattern `[0-9]+` as part of the expression, because it has no quotes. Quote it.
                  fix (Quote the pattern):  same => n,NoOp($["${X}" : "[0-9]+"])
                error unquoted-pattern «^[2-9]» Asterisk reads the pattern `^[2-9]` as part of the expression, because it has no quotes. Quote it.
                  fix (Quote the pattern):  same => n,NoOp($[("${X}" =~ "^[2-9]") & 1])
                error invalid-pattern «^+1» Asterisk cannot use this pattern, because a `*`, `+`, `?` or `{` has nothing before it to repeat. It logs a warning and takes empty text. Write `[+]` for the character itself.
                  fix (Write `[+]`):  same => n,NoOp($["${X}" : "^[+]1"])
                error invalid-pattern «(?i)a» Asterisk cannot use this pattern, because a `*`, `+`, `?` or `{` has nothing before it to repeat. It logs a warning and takes empty text.
                warning perl-pattern «\d» Asterisk takes `\d` for the letter d. Write `[0-9]` for a digit.
                  fix (Write `[0-9]`):  same => n,NoOp($["${X}" =~ "[0-9]+[0-9.]"])
                error invalid-pattern «^\+1» Asterisk cannot use this pattern, because a `*`, `+`, `?` or `{` has nothing before it to repeat. It logs a warning and takes empty text. `REGEX` removes the backslash, so write `[+]`.
                  fix (Write `[+]`):  same => n,NoOp(${REGEX("^[+]1" ${X})})
            "#]],
        );
        quiet(
            r#"NoOp($["${X}" : abc] $["${X}" : ${ARG1}] $["${X}" : "^\+1"] $["${X}" =~ "(${P}"] $["${X}" : "\\d"] ${REGEX("^[+]" ${X})})"#,
        );
    }

    #[test]
    fn a_failed_capture_is_empty() {
        check(
            r#"NoOp($[$["${A}" : "(x|y)"] & $["${B}" : "(x|y)"]])
               NoOp(${IF($["${X}" =~ "(a)"]?y:n)})"#,
            expect![[r#"
                warning empty-capture «$["${A}" : "(x|y)"]» The pattern has a group, so this is empty when it does not match, and the outer expression is then a syntax error. Use `( )` instead of this `$[ ]`.
                  fix (Use parentheses):  same => n,NoOp($[("${A}" : "(x|y)") & ("${B}" : "(x|y)")])
                warning empty-capture «$["${X}" =~ "(a)"]» The pattern has a group, so this is empty when it does not match, and `IF` then gives neither branch. Add `| 0`.
                  fix (Add `| 0`):  same => n,NoOp(${IF($["${X}" =~ "(a)" | 0]?y:n)})
            "#]],
        );
        quiet(
            r#"GotoIf($["${X}" : "(a|b)"]?done)
               Set(N=$["${X}" : "([0-9]+)"]$[$["${X}" : "a|b"] & 1]$[$["${X}" : "([0-9]+)"] + 1])"#,
        );
    }
}
