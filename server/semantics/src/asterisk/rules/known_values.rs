//! What follows from values that earlier priorities have set.

use exprls_syntax::asterisk::{EXPRESSION, VARIABLE};
use exprls_syntax::{Edit, Fix, SyntaxNode};

use super::operand::Operand;
use super::{Check, steps};
use crate::asterisk::eval::{Evaluator, Known, is_true};
use crate::asterisk::lower::step::Decision;
use crate::markdown::code;
use crate::{Finding, Rule, Severity};

pub(super) static CONSTANT_CONDITION: Rule = Rule {
    code: "constant-condition",
    severity: Severity::Hint,
    summary: "A condition reads only variables whose values are known there, so one branch never \
              runs.",
    why: "Either the test is left over, or a line that should change the variable is missing. A \
          condition with no variable at all is taken to be a deliberate switch.",
    flagged: steps!("Set(TRIES=0)", "n,ExecIf($[${TRIES} > 2]?Hangup())"),
    accepted: steps!("Read(TRIES)", "n,ExecIf($[0${TRIES} > 2]?Hangup())"),
};

pub(super) static VALUE_BREAKS_EXPRESSION: Rule = Rule {
    code: "value-breaks-expression",
    severity: Severity::Warning,
    summary: "The value that a variable has here makes the expression a syntax error.",
    why: "An earlier priority sets it to empty text, or to text with a blank, a comma or an \
          operator, and it is pasted in without quotes. Quote both sides.",
    flagged: steps!("Set(TEAM=night shift)", "n,Set(OK=$[${TEAM} = day])"),
    accepted: steps!("Set(TEAM=night shift)", "n,Set(OK=$[\"${TEAM}\" = \"day\"])"),
};

/// Returns whether a finding covers the whole expression.
pub(super) fn check(check: &mut Check, expression: &SyntaxNode) -> bool {
    let (flow, step) = (check.flow, check.step);
    if !flow.has_values() {
        return false;
    }
    let span = check.span(expression);
    let references = step.references().filter(|it| span.range().contains(it.name.start));
    let (mut has_known, mut is_all_known, mut has_odd_value) = (false, true, false);
    for name in references.filter_map(|it| it.variable()) {
        let known = flow.value(name);
        has_known |= known.as_ref().is_some_and(|it| it.since.is_some());
        is_all_known &= known.is_some();
        has_odd_value |= known.is_some_and(|it| !is_one_word(&it.text));
    }
    let body = if expression.kind() == EXPRESSION {
        &span.text[2..span.text.len() - 1]
    } else {
        span.text
    };
    if has_odd_value && broken_by_value(check, expression, body) {
        return true;
    }
    let is_test = || step.test_of(span.range()).is_some_and(|it| it.decision != Decision::Loop);
    if has_known && is_all_known && is_test() {
        let lookup = |name: &str| flow.value(name);
        let mut run = Evaluator::brief(step.host, &lookup);
        if let Some(value) =
            run.expression(body).ok().filter(|_| run.syntax_error.is_none() && !run.is_approximate)
        {
            let message = format!(
                "This is always {} here, by the values that are set above it.",
                is_true(&value)
            );
            check.report_if(
                check.unentered_since(run.since),
                Finding::new(&CONSTANT_CONDITION, span.range(), message),
            );
        }
    }
    false
}

fn is_one_word(value: &str) -> bool {
    !value.is_empty() && value.bytes().all(exprls_syntax::asterisk::is_word_byte)
}

fn broken_by_value(check: &mut Check, expression: &SyntaxNode, body: &str) -> bool {
    let flow = check.flow;
    let operands = expression.descendants().filter(|it| it.kind() == VARIABLE);
    let operands = operands
        .filter(|it| it.parent().is_some_and(|it| it.kind() == exprls_syntax::kind::BINARY));
    let culprit = operands.map(|it| Operand::of(check, it)).find_map(|operand| {
        let known = flow.value(operand.bare()?.variable()?).filter(|it| !is_one_word(&it.text))?;
        Some((operand, known))
    });
    let Some((operand, known)) = culprit else { return false };
    // Whatever is not known is given a value that breaks nothing.
    let lookup = |name: &str| flow.value(name).or_else(|| Some(Known::fact("1111111111111111")));
    let mut run = Evaluator::brief(check.step.host, &lookup);
    if run.expression(body).is_err() || run.syntax_error.is_none() {
        return false;
    }
    let value = if known.text.is_empty() { "empty".into() } else { code(&known.text) };
    let message = format!(
        "{} is {value} here, so Asterisk reports a syntax error. Quote it, or change its value.",
        code(operand.span.text)
    );
    let comparison = operand
        .node
        .parent()
        .and_then(|it| super::operand::Binary::of(check, &it))
        .filter(|it| it.is_equality());
    let edits: Option<Vec<Edit>> = comparison.map(|it| it.quote_both());
    let finding = Finding::new(&VALUE_BREAKS_EXPRESSION, operand.range(), message);
    check.report_if(
        check.unentered_since(run.since),
        finding.with_fix(edits.map(|it| Fix::offered("Quote both sides", it))),
    );
    true
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use super::super::testing::{check, quiet};

    #[test]
    fn known_values_decide_or_break_an_expression() {
        check(
            "Set(TRIES=0)
             GotoIf($[${TRIES} > 2]?done)
             Set(TEAM=night shift)
             Set(EMPTY=)
             NoOp($[${TEAM} = ${ARG1}] $[1 + ${EMPTY}])",
            expect![[r#"
                hint constant-condition «$[${TRIES} > 2]» This is always false here, by the values that are set above it.
                warning value-breaks-expression «${TEAM}» `${TEAM}` is `night shift` here, so Asterisk reports a syntax error. Quote it, or change its value.
                  fix (Quote both sides):  same => n,NoOp($["${TEAM}" = "${ARG1}"] $[1 + ${EMPTY}])
                warning value-breaks-expression «${EMPTY}» `${EMPTY}` is empty here, so Asterisk reports a syntax error. Quote it, or change its value.
            "#]],
        );
        quiet(
            "Set(SUM=(1 + 2))
             Set(N=0)
             NoOp($[${SUM} = 3])
             GotoIf($[1 = 1]?done)
             While($[${N} < 3])
             GotoIf($[${N} > 2]?done)",
        );
    }
}
