//! Truth tests and chains that do not mean what they seem to.

use exprls_syntax::asterisk::{AND, BANG, BARE, EQUAL, NOT_EQUAL, OR};
use exprls_syntax::kind::CONDITIONAL;
use exprls_syntax::{Edit, Fix, Operation, SyntaxNode};

use super::operand::{Binary, Operand, Shape};
use super::{Check, arithmetic, steps};
use crate::asterisk::catalog::{Answer, answer};
use crate::markdown::code;
use crate::{Finding, Rule, Severity};

pub(super) static TEXT_AS_TRUTH: Rule = Rule {
    code: "text-as-truth",
    severity: Severity::Warning,
    summary: "Text or a constant is tested for truth, so the test always comes out the same.",
    why: "For `&`, `|` and `GotoIf`, anything in quotes is true, even `\"\"`, and so is any word: \
          `no`, a status, or the `FALSE` of `MATH`. For `!`, every word \
          and anything in quotes counts as false. Write the comparison out. `!` on a number and a \
          default such as `${A} | \"none\"` are fine.",
    flagged: steps!("Set(OK=$[\"${DIALSTATUS}\" = \"BUSY\" | \"CONGESTION\"])"),
    accepted: steps!(
        "Set(OK=$[\"${DIALSTATUS}\" = \"BUSY\" | \"${DIALSTATUS}\" = \"CONGESTION\"])"
    ),
};

pub(super) static CHAINED_COMPARISON: Rule = Rule {
    code: "chained-comparison",
    severity: Severity::Warning,
    summary: "A comparison goes on into another, as in `1 < x < 5`.",
    why: "The first gives 1 or 0, and that is what the second compares. Join two comparisons with \
          `&`.",
    flagged: steps!("Set(OK=$[100 <= ${EXTEN} < 200])"),
    accepted: steps!("Set(OK=$[100 <= ${EXTEN} & ${EXTEN} < 200])"),
};

pub(super) static CHAINED_CONDITIONAL: Rule = Rule {
    code: "chained-conditional",
    severity: Severity::Warning,
    summary: "A chain of `? ::` has no parentheses.",
    why: "Asterisk groups it from the left, unlike C: the result of the first conditional becomes \
          the condition of the second. Put the rest of the chain in parentheses.",
    flagged: steps!("Set(RING=$[${EXTEN} = 100 ? 30 :: ${EXTEN} = 200 ? 20 :: 10])"),
    accepted: steps!("Set(RING=$[${EXTEN} = 100 ? 30 :: (${EXTEN} = 200 ? 20 :: 10)])"),
};

fn always_true(operand: &Operand) -> Finding {
    let text = code(operand.span.text);
    let message = format!(
        "Anything in quotes is true to Asterisk, so {text} is true even when it is empty or 0. \
         Compare it with something."
    );
    let fix =
        Fix::offered("Test that it is not empty", [Edit::insert(operand.span.end(), " != \"\"")]);
    Finding::new(&TEXT_AS_TRUTH, operand.range(), message).with_fix(fix)
}

/// A condition that is nothing but quoted text.
pub(super) fn check_whole(check: &mut Check, node: &SyntaxNode, body: &Operand) -> bool {
    let is_quoted_variable = body.quoted().is_some_and(|it| it.literal().is_none());
    is_quoted_variable
        && check.step.test_of(node.text_range()).is_some()
        && check.report(always_true(body))
}

pub(super) fn check_connective(check: &mut Check, binary: &Binary) {
    let (left, right) = (&binary.left, &binary.right);
    if left.quoted().is_some_and(|it| it.literal().is_none()) {
        let mut finding = always_true(left);
        finding.fixes[0].edits.extend(
            right
                .reference()
                .and(right.quoted())
                .map(|_| Edit::insert(right.span.end(), " != \"\"")),
        );
        check.report(finding);
    } else if let Some(finding) = bare_alternative(check, binary) {
        check.report(finding);
    } else if right.quoted().is_some_and(|it| it.literal().is_none())
        && (binary.operator == AND || left.is_comparison())
    {
        check.report(always_true(right));
    }
}

/// `x = a | b`, for "x is a or b".
fn bare_alternative(check: &Check, binary: &Binary) -> Option<Finding> {
    let right = &binary.right;
    let is_constant = match right.shape {
        Shape::Quoted(inside) => inside.literal().is_some(),
        Shape::Number => !matches!(right.span.text, "0" | "1"),
        shape => matches!(shape, Shape::Word),
    };
    let comparison = Some(&binary.left).filter(|it| is_constant && it.is_comparison())?;
    let comparison = Binary::of(check, &comparison.node)
        .filter(|it| it.is_equality() && it.left.span.literal().is_none())?;
    let start = format!("{} {} ", comparison.left.span.text, comparison.sign.text);
    let message = format!(
        "Asterisk tests {} on its own, and it is always true. Write {}.",
        code(right.span.text),
        code(&format!("{start}{}", right.span.text))
    );
    let is_sound = matches!((comparison.operator, binary.operator), (EQUAL, OR) | (NOT_EQUAL, AND));
    let fix = is_sound
        .then(|| Fix::offered("Repeat the comparison", [Edit::insert(right.span.start, start)]));
    Some(Finding::new(&TEXT_AS_TRUTH, right.range(), message).with_fix(fix))
}

pub(super) fn check_prefix(check: &mut Check, node: &SyntaxNode) -> bool {
    let Some(operand) = node.first_child().map(|it| Operand::of(check, it)) else { return false };
    if node.first_token().is_some_and(|it| it.kind() != BANG) {
        return operand.quoted().is_some()
            && check.report(arithmetic::mismatch(&operand, "`-` gives 0"));
    }
    let known = operand
        .bare()
        .and_then(|it| check.flow.value(it.variable().filter(|_| it.slice.is_none())?));
    let known = known.filter(|it| it.text.starts_with(|it: char| it.is_alphabetic() || it == '"'));
    let holds_words = operand
        .bare()
        .is_some_and(|it| it.slice.is_none() && matches!(answer(&it), Some(Answer::Words(_))));
    if !(matches!(operand.shape, Shape::Quoted(_) | Shape::Word) || holds_words || known.is_some())
    {
        return false;
    }
    let comparison = node
        .parent()
        .and_then(|it| Binary::of(check, &it))
        .filter(|it| super::is_comparison(it.operator) && it.left.node == *node);
    let (advice, fix) = match comparison {
        Some(comparison) => {
            let edits =
                [Edit::insert(operand.span.start, "("), Edit::insert(comparison.span.end(), ")")];
            (
                "Put the comparison in parentheses",
                Fix::offered("Negate the whole comparison", edits),
            )
        }
        None => {
            let test = format!("(\"{}\" = \"\")", operand.quoted().unwrap_or(operand.span).text);
            (
                "Compare it with something",
                Fix::offered("Test that it is empty", [Edit::replace(node.text_range(), test)]),
            )
        }
    };
    let message = format!(
        "`!` gives 1 for every word and for anything in quotes, so it always does for {}. \
         {advice}.",
        code(operand.span.text)
    );
    let finding = Finding::new(&TEXT_AS_TRUTH, node.text_range(), message).with_fix(fix);
    check.report_if(check.unentered_since(known.and_then(|it| it.since)), finding);
    true
}

pub(super) fn chained_comparison(check: &Check, outer: &Binary) -> Option<Finding> {
    let first = outer.left.is_comparison().then(|| outer.node.first_child())??;
    let inner = Binary::of(check, &first)?;
    // `a < b = 1` tests the result on purpose.
    if inner.left.is_comparison()
        || (outer.is_equality() && matches!(outer.right.span.text, "0" | "1"))
    {
        return None;
    }
    let message = format!(
        "Asterisk compares the 1 or 0 of {} with {}. Join two comparisons with `&`.",
        code(inner.span.text),
        code(outer.right.span.text)
    );
    let fix = Fix::offered(
        "Join with `&`",
        [Edit::insert(inner.span.end(), format!(" & {}", inner.right.span.text))],
    );
    Some(Finding::new(&CHAINED_COMPARISON, outer.sign.range(), message).with_fix(fix))
}

pub(super) fn chained_conditional(node: &SyntaxNode) -> Option<Finding> {
    let earlier = |it: &SyntaxNode| it.first_child().filter(|it| it.kind() == CONDITIONAL);
    let tails: Vec<_> =
        std::iter::successors(earlier(node), earlier).filter_map(|it| it.last_child()).collect();
    let opening = tails.iter().map(|it| Edit::insert(it.text_range().start(), "("));
    let edits = opening.chain([Edit::insert(node.text_range().end(), ")".repeat(tails.len()))]);
    let message = "Asterisk takes all that stands before this `?` as its condition, the earlier \
                   `? ::` included. Put the rest of the chain in parentheses.";
    let question = Operation::of(&BARE, node).filter(|_| !tails.is_empty())?.token.text_range();
    Some(
        Finding::new(&CHAINED_CONDITIONAL, question, message)
            .with_fix(Fix::offered("Group from the right", edits)),
    )
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use super::super::testing::{check, quiet};

    #[test]
    fn text_is_tested_for_truth() {
        check(
            r#"NoOp($[!"${X}"])
               NoOp($[!"${X}" = "a"])
               NoOp($[!${DIALSTATUS}])
               NoOp($["${A}" | "${B}"])
               NoOp($["${X}" = "a" | "b"])
               NoOp($[${EXTEN} = 1 | 2])
               GotoIf($["${X}"]?done)
               Set(WORD=yes)
               NoOp($[!${WORD}])"#,
            expect![[r#"
                warning text-as-truth «!"${X}"» `!` gives 1 for every word and for anything in quotes, so it always does for `"${X}"`. Compare it with something.
                  fix (Test that it is empty):  same => n,NoOp($[("${X}" = "")])
                warning text-as-truth «!"${X}"» `!` gives 1 for every word and for anything in quotes, so it always does for `"${X}"`. Put the comparison in parentheses.
                  fix (Negate the whole comparison):  same => n,NoOp($[!("${X}" = "a")])
                warning text-as-truth «!${DIALSTATUS}» `!` gives 1 for every word and for anything in quotes, so it always does for `${DIALSTATUS}`. Compare it with something.
                  fix (Test that it is empty):  same => n,NoOp($[("${DIALSTATUS}" = "")])
                warning text-as-truth «"${A}"» Anything in quotes is true to Asterisk, so `"${A}"` is true even when it is empty or 0. Compare it with something.
                  fix (Test that it is not empty):  same => n,NoOp($["${A}" != "" | "${B}" != ""])
                warning text-as-truth «"b"» Asterisk tests `"b"` on its own, and it is always true. Write `"${X}" = "b"`.
                  fix (Repeat the comparison):  same => n,NoOp($["${X}" = "a" | "${X}" = "b"])
                warning text-as-truth «2» Asterisk tests `2` on its own, and it is always true. Write `${EXTEN} = 2`.
                  fix (Repeat the comparison):  same => n,NoOp($[${EXTEN} = 1 | ${EXTEN} = 2])
                warning text-as-truth «"${X}"» Anything in quotes is true to Asterisk, so `"${X}"` is true even when it is empty or 0. Compare it with something.
                  fix (Test that it is not empty):  same => n,GotoIf($["${X}" != ""]?done)
                warning text-as-truth «!${WORD}» `!` gives 1 for every word and for anything in quotes, so it always does for `${WORD}`. Compare it with something.
                  fix (Test that it is empty):  same => n,NoOp($[("${WORD}" = "")])
            "#]],
        );
        quiet(
            r#"NoOp($[!${FLAG}] $[!${ISNULL(${A})}] $[!("${A}" = "a")] $[("${A}" : "(.)") | "none"] $["${A}"])"#,
        );
    }

    #[test]
    fn chains() {
        check(
            "NoOp($[1 < ${EXTEN} < 5])\nNoOp($[1 ? a :: 2 ? b :: 3 ? c :: d])",
            expect![[r#"
            warning chained-comparison «<» Asterisk compares the 1 or 0 of `1 < ${EXTEN}` with `5`. Join two comparisons with `&`.
              fix (Join with `&`):  same => n,NoOp($[1 < ${EXTEN} & ${EXTEN} < 5])
            warning chained-conditional «?» Asterisk takes all that stands before this `?` as its condition, the earlier `? ::` included. Put the rest of the chain in parentheses.
              fix (Group from the right):  same => n,NoOp($[1 ? a :: (2 ? b :: (3 ? c :: d))])
        "#]],
        );
        quiet(
            "NoOp($[(1 < ${EXTEN}) < 5] $[1 < ${EXTEN} = 0] $[1 ? a :: (2 ? b :: c)] $[1 ? 2 ? a :: b :: c])",
        );
    }
}
