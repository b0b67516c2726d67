//! Arithmetic on text, and divisions that do not give what was meant.

use exprls_syntax::asterisk::*;
use exprls_syntax::kind::{CALL, COMMA, NAME, NUMBER, WHITESPACE};
use exprls_syntax::{Edit, Fix, SyntaxError, SyntaxNode, SyntaxToken, TextRange};

use super::operand::{Binary, Operand, Shape, is_identifier, is_number};
use super::{Check, is_arithmetic, is_comparison, quoting, steps, unquoted};
use crate::asterisk::catalog::Behaviour;
use crate::asterisk::eval::Evaluator;
use crate::asterisk::lower::text::Span;
use crate::markdown::code;
use crate::{Finding, Rule, Severity};

pub(super) static UNQUOTED_TEXT: Rule = Rule {
    code: "unquoted-text",
    severity: Severity::Error,
    summary: "Text with an operator, a blank or a comma in it stands outside quotes.",
    why: "`SIP/200` and `no-answer` are arithmetic and come to 0, so they equal each other. `*97` \
          and `Ann Lee` are syntax errors. Quote the text, and the other side of its comparison. \
          In AEL the right side of an assignment is an expression too.",
    flagged: steps!("Set(OK=$[${ARG1} = no-answer])"),
    accepted: steps!("Set(OK=$[\"${ARG1}\" = \"no-answer\"])"),
};

pub(super) static TYPE_MISMATCH: Rule = Rule {
    code: "type-mismatch",
    severity: Severity::Warning,
    summary: "Arithmetic or a math function is given text.",
    why: "Nothing in quotes is a number, not even `\"5\"`. An operator takes it for 0, and a math \
          function gives an arbitrary result. Drop the quotes, or join text with `~~`.",
    flagged: steps!("Set(NEXT=$[\"${EXTEN}\" + 1])"),
    accepted: steps!("Set(NEXT=$[${EXTEN} + 1])"),
};

pub(super) static DIVISION_BY_ZERO: Rule = Rule {
    code: "division-by-zero",
    severity: Severity::Warning,
    summary: "A divisor is zero.",
    why: "Asterisk logs a warning and goes on, with 2147483647 for `/` and 0 for `%`. The rule \
          sees constants, and values that an earlier priority has set.",
    flagged: steps!("Set(CALLS=0)", "n,Set(MEAN=$[300 / ${CALLS}])"),
    accepted: steps!("Set(CALLS=4)", "n,Set(MEAN=$[300 / ${CALLS}])"),
};

pub(super) static FRACTIONAL_RESULT: Rule = Rule {
    code: "fractional-result",
    severity: Severity::Hint,
    summary: "A division keeps its fraction, where a whole number may be meant.",
    why: "`90 / 60` is 1.5, and as a condition 0.5 is false. Put `FLOOR( )`, `CEIL( )` or `ROUND( \
          )` round the division. There is no hint where a fraction is plainly wanted: with a \
          decimal point in the expression, in `Wait` or a log line, or in a comparison by size.",
    flagged: steps!("SayNumber($[${CDR(billsec)} / 60])"),
    accepted: steps!("SayNumber($[FLOOR(${CDR(billsec)} / 60)])"),
};

/// Returns whether a finding covers the operands too.
pub(super) fn check(check: &mut Check, binary: &Binary) -> bool {
    if check.report(text_operand(check, binary)) {
        return true;
    }
    unquoted::check(check, binary);
    if matches!(binary.operator, SLASH | PERCENT) && !zero_divisor(check, binary) {
        check.report(fraction(check, binary));
    }
    false
}

fn has_letters(operand: &Operand) -> bool {
    let is_letter = |(_, byte): (usize, u8)| !byte.is_ascii_digit() && byte != b'.';
    matches!(operand.shape, Shape::Word)
        || (matches!(operand.shape, Shape::Glued) && operand.span.literal_bytes().any(is_letter))
}

fn text_operand(check: &Check, binary: &Binary) -> Option<Finding> {
    let is_one_word = !binary.span.literal_bytes().any(|it| b" \t\r\n\"(".contains(&it.1));
    let is_phone_number = binary.operator == MINUS
        && binary.span.text.split('-').all(|it| it.len() >= 3 && is_number(it))
        && comparison_around(check, &binary.node).is_some_and(|it| it.is_equality());
    let is_counter = |side: &Operand, other: &Operand| {
        let counts = matches!(binary.operator, PLUS | STAR) || !binary.is_tight();
        counts
            && is_identifier(side.span.text)
            && matches!(other.shape, Shape::Number | Shape::Bare(_))
    };
    if let Some((name, _)) =
        binary.sides().into_iter().find(|(side, other)| is_counter(side, other))
    {
        return Some(quoting::unread_variable(name.range(), name.span.text, name.span.text));
    }
    if is_one_word
        && (is_phone_number
            || binary
                .span
                .literal_bytes()
                .any(|it| it.1.is_ascii_alphabetic() || b"_@#".contains(&it.1)))
    {
        let message = format!(
            "Asterisk works {} out as arithmetic, because it has no quotes. Quote it.",
            code(binary.span.text)
        );
        let finding =
            Finding::new(&UNQUOTED_TEXT, binary.span.range(), message).at_most(Severity::Warning);
        return Some(finding.with_fix(quote_with_partner(check, binary.span, Some(&binary.node))));
    }
    let (text, _) = binary
        .sides()
        .into_iter()
        .find(|(side, _)| side.quoted().is_some() || has_letters(side))?;
    Some(mismatch(text, &format!("`{}` takes it for 0", binary.sign.text)))
}

pub(super) fn mismatch(text: &Operand, effect: &str) -> Finding {
    let may_be_number = text.quoted().is_some_and(|it| it.literal().is_none_or(is_number));
    let advice =
        if may_be_number { "Drop the quotes" } else { "Use a number, or `~~` to join text" };
    let message = format!("{} is text to Asterisk, so {effect}. {advice}.", code(text.span.text));
    let fix =
        text.unquote().filter(|_| may_be_number).map(|it| Fix::offered("Drop the quotes", [it]));
    Finding::new(&TYPE_MISMATCH, text.range(), message).with_fix(fix)
}

fn comparison_around<'t>(check: &Check<'_, 't>, node: &SyntaxNode) -> Option<Binary<'t>> {
    Binary::of(check, &node.parent()?).filter(|it| is_comparison(it.operator))
}

fn quote_with_partner(check: &Check, text: Span, node: Option<&SyntaxNode>) -> Fix {
    let comparison = node.and_then(|it| comparison_around(check, it));
    let others = comparison
        .iter()
        .flat_map(|it| [&it.left, &it.right])
        .filter(|it| it.range().intersect(text.range()).is_none());
    let edits: Vec<Edit> = Edit::surround(text.range(), "\"", "\"")
        .into_iter()
        .chain(others.flat_map(Operand::quote))
        .collect();
    Fix::offered(if edits.len() > 2 { "Quote both sides" } else { "Quote it" }, edits)
}

/// `*97`, `+4930123` or `/var/spool` where a value should start.
pub(super) fn leading_sign(
    check: &Check,
    tokens: &[SyntaxToken],
    error: &SyntaxError,
) -> Option<Finding> {
    let at = tokens.iter().position(|it| it.text_range() == error.range)?;
    let is_first =
        tokens[..at].iter().all(|it| it.kind().is_trivia() || it.kind() == EXPRESSION_OPEN);
    let start = if is_first {
        at
    } else {
        at + 1 + tokens[at + 1..].iter().take_while(|it| it.kind().is_trivia()).count()
    };
    let is_part = |it: &&SyntaxToken| {
        is_arithmetic(it.kind())
            || matches!(it.kind(), NUMBER | NAME | VARIABLE_OPEN | VARIABLE_CLOSE)
    };
    let last = tokens[start..].iter().take_while(is_part).last()?;
    let is_lone_sign = last == &tokens[start] && last.kind() != STAR;
    if !is_arithmetic(tokens[start].kind())
        || is_lone_sign
        || !(is_first || is_comparison(tokens[at].kind()))
    {
        return None;
    }
    let text = check
        .step
        .span(TextRange::new(tokens[start].text_range().start(), last.text_range().end()));
    let message = format!(
        "Asterisk takes the `{}` of {} for an operator, and reports a syntax error. Quote it.",
        tokens[start].text(),
        code(text.text)
    );
    let mut fix = quote_with_partner(check, text, None);
    if let Some(partner) = tokens[at].parent().filter(|_| !is_first).and_then(|it| it.first_child())
    {
        fix = Fix::offered(
            "Quote both sides",
            [fix.edits, Operand::of(check, partner).quote()].concat(),
        );
    }
    Some(Finding::new(&UNQUOTED_TEXT, text.range(), message).with_fix(fix))
}

/// `= Ann Lee`, or `= yes,please`, at the end of an expression.
pub(super) fn several_words(
    check: &Check,
    tokens: &[SyntaxToken],
    error: &SyntaxError,
) -> Option<Finding> {
    let sign = tokens.iter().rposition(|it| {
        !matches!(it.kind(), NAME | NUMBER | COMMA | WHITESPACE | EXPRESSION_CLOSE)
    })?;
    let comparison = Binary::of(check, &tokens[sign].parent()?).filter(Binary::is_equality)?;
    let last = tokens.iter().rfind(|it| !matches!(it.kind(), WHITESPACE | EXPRESSION_CLOSE))?;
    let text = check.step.span(comparison.right.range().cover(last.text_range()));
    let message = format!(
        "Asterisk reports a syntax error, and reads only the first word of {}, because it has no \
         quotes. Quote it.",
        code(text.text)
    );
    let fix = Fix::offered(
        "Quote both sides",
        comparison.left.quote().into_iter().chain(Edit::surround(text.range(), "\"", "\"")),
    );
    let is_cause = text.range().contains_range(error.range) && text.literal().is_some();
    is_cause.then(|| Finding::new(&UNQUOTED_TEXT, text.range(), message).with_fix(fix))
}

fn zero_divisor(check: &mut Check, division: &Binary) -> bool {
    let divisor = &division.right;
    let lookup = |name: &str| check.flow.value(name);
    let mut run = Evaluator::brief(check.step.host, &lookup);
    let value = match divisor.shape {
        Shape::Number => Ok(divisor.span.text.into()),
        Shape::Bare(_) | Shape::Glued => run.paste(divisor.span.text),
        _ if divisor.span.text.len() <= 200 => run.expression(divisor.span.text),
        _ => return false,
    };
    if !value.is_ok_and(|it| is_number(&it) && it.bytes().all(|it| b"0.".contains(&it)))
        || run.syntax_error.is_some()
    {
        return false;
    }
    let result = if division.operator == SLASH { "2147483647" } else { "0" };
    let subject = match divisor.shape {
        Shape::Number => "This divides by zero".into(),
        _ => format!("{} is 0 here", code(divisor.span.text)),
    };
    let message = format!(
        "{subject}, so Asterisk logs a warning and takes {result}. Test the divisor first."
    );
    check.report_if(
        check.unentered_since(run.since),
        Finding::new(&DIVISION_BY_ZERO, divisor.range(), message),
    );
    true
}

fn fraction(check: &Check, division: &Binary) -> Option<Finding> {
    let step = check.step;
    let outer = division.node.parent().filter(|it| matches!(it.kind(), EXPRESSION | IMPLICIT));
    let outer = outer
        .filter(|_| division.operator == SLASH && matches!(division.right.shape, Shape::Number))?;
    let wants_fraction = step
        .application()
        .is_some_and(|it| it.behaviour == Behaviour::Logs || it.entry.name == "Wait");
    let is_within_other =
        outer.ancestors().skip(1).any(|it| matches!(it.kind(), EXPRESSION | IMPLICIT | CALL));
    let is_formatted = step.references().any(|it| matches!(it.name.text, "SPRINTF" | "MATH"));
    let has_decimals = division.span.literal_bytes().any(|it| it.1 == b'.');
    let is_test = step.test_of(outer.text_range()).is_some();
    let is_spoken = step.application().is_some_and(|it| it.entry.name.starts_with("Say"));
    // The lens shows a constant's fraction, so its author has seen it.
    let is_seen = division.span.literal().is_some() && !is_test && !is_spoken;
    if wants_fraction || is_within_other || is_formatted || has_decimals || is_seen {
        return None;
    }
    let value =
        Evaluator::brief(step.host, &|name| check.flow.value(name)).expression(division.span.text);
    if value.is_ok_and(|it| !it.contains('.')) {
        return None;
    }
    let effect = match is_test {
        true => "and as a condition 0.5 is false",
        false => "so this may come to something like 1.5",
    };
    let message = format!(
        "`/` keeps the fraction, {effect}. Put `FLOOR( )` round it if a whole number is meant."
    );
    let fix = Fix::offered("Round down", Edit::surround(division.span.range(), "FLOOR(", ")"));
    Some(Finding::new(&FRACTIONAL_RESULT, division.sign.range(), message).with_fix(fix))
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use super::super::testing::{check, quiet};

    #[test]
    fn text_is_taken_for_arithmetic() {
        check(
            r#"NoOp($[${ARG1} = SIP/1])
               NoOp($[${ARG1} = change-is-good])
               NoOp($[${EXTEN} = *97])
               NoOp($[${EXTEN} = 555-0100])
               NoOp($[${ARG1} = Ann Lee])
               NoOp($["${N}" + 1])
               NoOp($[N + 1])"#,
            expect![[r#"
                warning unquoted-text «SIP/1» Asterisk works `SIP/1` out as arithmetic, because it has no quotes. Quote it.
                  fix (Quote both sides):  same => n,NoOp($["${ARG1}" = "SIP/1"])
                warning unquoted-text «change-is-good» Asterisk works `change-is-good` out as arithmetic, because it has no quotes. Quote it.
                  fix (Quote both sides):  same => n,NoOp($["${ARG1}" = "change-is-good"])
                error unquoted-text «*97» Asterisk takes the `*` of `*97` for an operator, and reports a syntax error. Quote it.
                  fix (Quote both sides):  same => n,NoOp($["${EXTEN}" = "*97"])
                warning unquoted-text «555-0100» Asterisk works `555-0100` out as arithmetic, because it has no quotes. Quote it.
                  fix (Quote both sides):  same => n,NoOp($["${EXTEN}" = "555-0100"])
                error unquoted-text «Ann Lee» Asterisk reports a syntax error, and reads only the first word of `Ann Lee`, because it has no quotes. Quote it.
                  fix (Quote both sides):  same => n,NoOp($["${ARG1}" = "Ann Lee"])
                warning type-mismatch «"${N}"» `"${N}"` is text to Asterisk, so `+` takes it for 0. Drop the quotes.
                  fix (Drop the quotes):  same => n,NoOp($[0${N} + 1])
                warning missing-substitution «N» Asterisk takes `N` as plain text. Write `${N}` to read the variable.
                  fix (Read the variable):  same => n,NoOp($[${N} + 1])
            "#]],
        );
        quiet("NoOp($[${ARG1}-1] $[${ARG1} = 10-2] $[${ARG1}*60+0${N}] $[FLOOR(7/2)+1] $[-1])");
    }

    #[test]
    fn divisions() {
        check(
            "NoOp($[${EXTEN} % 0])
             Set(CALLS=$[1 - 1])
             NoOp($[300 / ${CALLS}])
             SayNumber($[${ARG1} / 60])
             SayNumber($[90 / 60])
             GotoIf($[${ARG1} / 60]?long)",
            expect![[r#"
                warning division-by-zero «0» This divides by zero, so Asterisk logs a warning and takes 0. Test the divisor first.
                warning division-by-zero «${CALLS}» `${CALLS}` is 0 here, so Asterisk logs a warning and takes 2147483647. Test the divisor first.
                hint fractional-result «/» `/` keeps the fraction, so this may come to something like 1.5. Put `FLOOR( )` round it if a whole number is meant.
                  fix (Round down):  same => n,SayNumber($[FLOOR(${ARG1} / 60)])
                hint fractional-result «/» `/` keeps the fraction, so this may come to something like 1.5. Put `FLOOR( )` round it if a whole number is meant.
                  fix (Round down):  same => n,SayNumber($[FLOOR(90 / 60)])
                hint fractional-result «/» `/` keeps the fraction, and as a condition 0.5 is false. Put `FLOOR( )` round it if a whole number is meant.
                  fix (Round down):  same => n,GotoIf($[FLOOR(${ARG1} / 60)]?long)
            "#]],
        );
        quiet(
            "Set(HALF=$[7 / 2])
             SayNumber($[120 / 60])
             Wait($[${ARG1} / 1000])
             Set(A=$[FLOOR(${ARG1} / 60)]$[${ARG1} / 60.0]$[${ARG1} / 60 > 1])
             Set(CALLS=0)
             Read(CALLS)
             NoOp($[300 / 0${CALLS}])",
        );
    }

    #[test]
    fn a_jump_past_the_assignment_keeps_the_divisor_unknown() {
        quiet("Set(CALLS=0)\nNoOp($[300 / ${CALLS}])\nSet(CALLS=1)\nGoto(3)");
    }
}
