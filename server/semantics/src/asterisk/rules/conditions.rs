//! Conditions of `GotoIf` and its kin that do not reach the engine as meant.

use exprls_syntax::{Edit, Fix};

use super::logic::TEXT_AS_TRUTH;
use super::{Check, OnlyIf, steps};
use crate::asterisk::Host;
use crate::asterisk::catalog::{self, Answer};
use crate::asterisk::lower::step::{Decision, Placed};
use crate::asterisk::lower::text::{PieceKind, Span};
use crate::markdown::code;
use crate::{Finding, Rule, Severity};

pub(super) static UNEVALUATED_CONDITION: Rule = Rule {
    code: "unevaluated-condition",
    severity: Severity::Warning,
    summary: "A condition has an operator or quotes outside `$[ ]`.",
    why: "`GotoIf`, `ExecIf`, `While` and `IF` work nothing out. They look only at the start of \
          the text: a leading 0 is false, and anything else is true. Put one `$[ ]` round the \
          whole condition. A single `${ }` or `$[ ]`, or a plain constant, is fine.",
    flagged: steps!("ExecIf(${EXTEN} = 100?Answer())"),
    accepted: steps!("ExecIf($[${EXTEN} = 100]?Answer())"),
};

pub(super) static MISSING_BRANCH: Rule = Rule {
    code: "missing-branch",
    severity: Severity::Warning,
    summary: "No `?` follows the condition of a `GotoIf` or `GosubIf`.",
    why: "Without it Asterisk has no target, and the call always goes on to the next priority. \
          The `?` belongs after the `]`.",
    flagged: steps!("GotoIf($[${EXTEN} = 100]done)", "n(done),Hangup()"),
    accepted: steps!("GotoIf($[${EXTEN} = 100]?done)", "n(done),Hangup()"),
};

pub(super) fn is_unevaluated(condition: Span) -> bool {
    let follows_value = |at: usize| condition.text[..at].trim_end().ends_with(['}', ']']);
    condition.literal_bytes().any(|(at, byte)| {
        b"=<>&|!\"".contains(&byte) || (b"+-*/%".contains(&byte) && follows_value(at))
    })
}

pub(super) fn unevaluated(check: &mut Check) {
    let step = check.step;
    // The `if` and `while` of AEL bring their own `$[ ]`.
    let is_implicit = step.host == Host::Ael && step.application().is_none();
    for test in step.tests().filter(|it| !is_implicit || it.decision == Decision::Choose) {
        let condition = test.condition.trim();
        if is_unevaluated(condition) {
            check.report(unevaluated_finding(condition));
        } else {
            word_as_condition(check, condition);
        }
    }
}

/// A condition that is one variable or call, whose value is a word.
fn word_as_condition(check: &mut Check, condition: Span) {
    let Some(piece) = condition.sole_piece() else { return };
    let is_wrapped = piece.kind == PieceKind::Expression;
    let piece = if is_wrapped { piece.body.trim().sole_piece() } else { Some(piece) };
    let Some((value, reference)) =
        piece.and_then(|it| Some((it.whole, it.reference().filter(|it| it.slice.is_none())?)))
    else {
        return;
    };
    let finding = |fact: &str, advice: &str| {
        Finding::new(
            &TEXT_AS_TRUTH,
            value.range(),
            format!("{} {fact}. {advice}", code(value.text)),
        )
    };
    let compare = |word: &str| {
        format!("Compare it: {}.", code(&format!("$[\"{}\" = \"{word}\"]", value.text)))
    };
    let compares = |it: Span| {
        it.literal_bytes().any(|it| b"<>=".contains(&it.1))
            && !it.text.contains("<<")
            && !it.text.contains(">>")
    };
    match (catalog::answer(&reference), reference.variable()) {
        _ if reference.function() == Some("MATH") && reference.arguments.is_some_and(compares) => {
            check.report(finding(
                "gives `TRUE` or `FALSE`, and any word counts as true",
                "Compare inside `$[ ]`, without `MATH`.",
            ));
        }
        (Some(Answer::Words(words)), None) => {
            _ = check
                .report(finding("gives a word, and any word counts as true", &compare(words[0])))
        }
        (Some(Answer::Words(words)), Some(_)) => {
            check.report(
                finding(
                    "is a word once it is set, and any word counts as true",
                    &compare(words[0]),
                )
                .at_most(Severity::Hint),
            );
        }
        (None, Some(name)) if !is_wrapped => {
            let finding = finding(
                "is set to a word such as `no`, and any word counts as true",
                &compare("yes"),
            );
            check.report_if(OnlyIf::SometimesDenial(name.into()), finding);
        }
        (None, Some(name)) => {
            let test = format!("${{EXISTS({})}}", value.text);
            let advice = format!("To ask whether it is set, write {}.", code(&test));
            let finding = finding(
                "holds text, which Asterisk works out as an expression, and a `-` in it can make it false",
                &advice,
            );
            check.report_if(
                OnlyIf::NeverNumber(name.into()),
                finding.with_fix(Fix::write(condition.range(), &test)),
            );
        }
        _ => {}
    }
}

fn unevaluated_finding(condition: Span) -> Finding {
    let first = condition.pieces().next().filter(|it| it.kind != PieceKind::Literal);
    let effect = match first {
        Some(first) => format!("only the start of {} decides", code(first.whole.text)),
        None if condition.text.starts_with(|it: char| it.is_ascii_digit()) => {
            "only its first number decides".into()
        }
        None => "it is always true".into(),
    };
    let message = format!(
        "Asterisk does not work this condition out, so {effect}. Put `$[ ]` round all of it."
    );
    let fix = match condition.text.starts_with('[') && condition.text.ends_with(']') {
        true => Fix::offered("Add the `$`", [Edit::insert(condition.start, "$")]),
        false => Fix::offered(
            "Put `$[ ]` round the condition",
            Edit::surround(condition.range(), "$[", "]"),
        ),
    };
    Finding::new(&UNEVALUATED_CONDITION, condition.range(), message).with_fix(fix)
}

pub(super) fn missing_branch(step: Placed) -> Option<Finding> {
    let test = step.tests().find(|it| matches!(it.decision, Decision::Goto | Decision::Gosub))?;
    let text = Some(test.condition.trim()).filter(|_| test.branches.is_none())?;
    // A variable after the expression may hold the `?` and the targets.
    let first = text.pieces().next().filter(|it| it.kind == PieceKind::Expression)?;
    let after = text.from(first.whole.text.len());
    if after.text.starts_with("${") || text.cut(b'?').1.is_some() {
        return None;
    }
    let fix = match (first.body.cut(b'?'), after.text) {
        ((condition, Some(_)), "") => {
            let close = first.whole.from(first.whole.text.len() - 1).range();
            Some(Fix::offered(
                "Move the `]` before the `?`",
                [Edit::insert(condition.trim().end(), "]"), Edit::delete(close)],
            ))
        }
        (_, "") => None,
        _ => {
            let wrong = after.to(usize::from(after.text.starts_with([',', '|'])));
            Some(Fix::offered("Add the `?`", [Edit::replace(wrong.range(), "?")]))
        }
    };
    let message = "No `?` follows this condition, so Asterisk never jumps. Write `?` and the \
                   target after the `]`.";
    Some(Finding::new(&MISSING_BRANCH, first.whole.range(), message).with_fix(fix))
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use super::super::testing::{check, quiet};

    #[test]
    fn operators_outside_an_expression() {
        check(
            r#"GotoIf(${X} = 1?a)
               GotoIf($[${EXTEN} > 1] & $[${EXTEN} < 9]?x)
               GotoIf("${GOSUB_RETVAL}" == "pass"}?s,next)
               ExecIf([${EXTEN} = 1]?Answer())
               Set(A=${IF(${EXTEN}>5?a:b)})
               While(!${DONE})"#,
            expect![[r#"
                warning unevaluated-condition «${X} = 1» Asterisk does not work this condition out, so only the start of `${X}` decides. Put `$[ ]` round all of it.
                  fix (Put `$[ ]` round the condition):  same => n,GotoIf($[${X} = 1]?a)
                warning unevaluated-condition «$[${EXTEN} > 1] & $[${EXTEN} < 9]» Asterisk does not work this condition out, so only the start of `$[${EXTEN} > 1]` decides. Put `$[ ]` round all of it.
                  fix (Put `$[ ]` round the condition):  same => n,GotoIf($[$[${EXTEN} > 1] & $[${EXTEN} < 9]]?x)
                warning unevaluated-condition «"${GOSUB_RETVAL}" == "pass"}» Asterisk does not work this condition out, so it is always true. Put `$[ ]` round all of it.
                  fix (Put `$[ ]` round the condition):  same => n,GotoIf($["${GOSUB_RETVAL}" == "pass"}]?s,next)
                warning unevaluated-condition «[${EXTEN} = 1]» Asterisk does not work this condition out, so it is always true. Put `$[ ]` round all of it.
                  fix (Add the `$`):  same => n,ExecIf($[${EXTEN} = 1]?Answer())
                warning unevaluated-condition «${EXTEN}>5» Asterisk does not work this condition out, so only the start of `${EXTEN}` decides. Put `$[ ]` round all of it.
                  fix (Put `$[ ]` round the condition):  same => n,Set(A=${IF($[${EXTEN}>5]?a:b)})
                warning unevaluated-condition «!${DONE}» Asterisk does not work this condition out, so it is always true. Put `$[ ]` round all of it.
                  fix (Put `$[ ]` round the condition):  same => n,While($[!${DONE}])
            "#]],
        );
        quiet(
            r#"GotoIf(${FLAG}?:b)
               GotoIf( $[${EXTEN} = 1] ?a)
               While(1)
               EndWhile()
               GotoIf(${REGEX("a|b" ${X})}?a)
               ExecIf($[${EXTEN} = 1]|Set|A=1)
               Set(A=${IF(${A}${B}?x=1:y)})"#,
        );
    }

    #[test]
    fn a_condition_needs_its_question_mark() {
        check(
            "GotoIf($[${EXTEN} = 1?a:b])\nGotoIf($[${EXTEN} = 1],a)",
            expect![[r#"
            warning missing-branch «$[${EXTEN} = 1?a:b]» No `?` follows this condition, so Asterisk never jumps. Write `?` and the target after the `]`.
              fix (Move the `]` before the `?`):  same => n,GotoIf($[${EXTEN} = 1]?a:b)
            warning missing-branch «$[${EXTEN} = 1]» No `?` follows this condition, so Asterisk never jumps. Write `?` and the target after the `]`.
              fix (Add the `?`):  same => n,GotoIf($[${EXTEN} = 1]?a)
        "#]],
        );
        quiet("GotoIf($[${EXTEN} = 1]${TARGETS})");
    }
}
