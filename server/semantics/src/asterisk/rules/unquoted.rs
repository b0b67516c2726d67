//! Variables outside quotes, whose values become part of what the expression says.

use exprls_syntax::asterisk::{COLON, IMPLICIT, MINUS, SEARCH};
use exprls_syntax::{Edit, Fix, SyntaxNode};

use super::operand::{Binary, Operand};
use super::{Check, OnlyIf, is_arithmetic, steps};
use crate::asterisk::Host;
use crate::asterisk::catalog::{self, Answer, answer};
use crate::asterisk::eval::pattern;
use crate::asterisk::flow::Mark;
use crate::asterisk::lower::text::{Reference, Span};
use crate::markdown::code;
use crate::{Finding, Rule, Severity};

pub(super) static POSSIBLY_EMPTY: Rule = Rule {
    code: "possibly-empty",
    severity: Severity::Warning,
    summary: "An unquoted variable may be empty: nothing in view sets it, `Read` does, or it is a key of `DB` that may be missing.",
    why: "An empty value leaves its operator without an operand, which is a syntax error. Quote \
          both sides of a comparison, and write `0${N}` for a number. A variable that nothing sets \
          gets one hint in a file, and none if an earlier condition of the extension tests it or \
          Asterisk supplies it. A counter that the whole dialplan never starts is a warning.",
    flagged: steps!("Set(OK=$[${CLOSED} = TRUE])"),
    accepted: steps!("Set(OK=$[\"${CLOSED}\" = \"TRUE\"])"),
};

pub(super) static UNQUOTED_FREE_TEXT: Rule = Rule {
    code: "unquoted-free-text",
    severity: Severity::Warning,
    summary: "A value that may hold blanks, commas or operators stands outside quotes.",
    why: "Asterisk reads the pasted value as part of the expression. It stops at a blank or a \
          comma and keeps the first word, which counts as true; a leading `+` or `*` gives empty \
          text; and `/`, `-` and `:` are operators. Where such a value is only possible, as for a \
          caller's number, this is a hint.",
    flagged: steps!("Set(OK=$[${CALLERID(name)} = Bob])"),
    accepted: steps!("Set(OK=$[\"${CALLERID(name)}\" = \"Bob\"])"),
};

pub(super) fn check(check: &mut Check, binary: &Binary) {
    let is_match = matches!(binary.operator, COLON | SEARCH);
    let is_numeric = is_arithmetic(binary.operator)
        || (super::is_comparison(binary.operator) && !binary.is_equality());
    for (side, other) in binary.sides() {
        let Some(reference) = side.bare() else { continue };
        let is_single = other.is_plain_value();
        let (advice, fix): (_, &dyn Fn() -> Fix) = match () {
            _ if is_numeric || (binary.is_equality() && !is_single) => {
                ("Put a `0` before it", &|| {
                    Fix::offered("Put a `0` before it", [Edit::insert(side.span.start, "0")])
                })
            }
            _ if binary.is_equality() => {
                ("Quote both sides", &|| Fix::offered("Quote both sides", binary.quote_both()))
            }
            _ => ("Quote it", &|| Fix::offered("Quote it", side.quote())),
        };
        let expected = other.quoted().filter(|_| is_match && side.span.start < other.span.start);
        let expected = expected.and_then(|it| {
            it.literal_bytes()
                .find(|&(at, byte)| byte == b' ' || (byte == b',' && !it.text[..at].contains('{')))
        });
        let risk = match expected {
            Some((_, b',')) => Some((
                Severity::Warning,
                "is expected to hold a comma, at which Asterisk stops reading",
            )),
            Some(_) => Some((
                Severity::Warning,
                "is expected to hold a blank, at which Asterisk stops reading",
            )),
            None if is_numeric => None,
            None => risk(check, &reference),
        };
        if let Some((severity, risk)) = risk {
            let message = format!("{} {risk}. {advice}.", code(side.span.text));
            check.report(
                Finding::new(&UNQUOTED_FREE_TEXT, side.range(), message)
                    .with_fix(fix())
                    .at_most(severity),
            );
        } else {
            possibly_empty(check, binary, side, &reference, advice, fix);
        }
    }
}

/// In AEL, `x = ${VALUE};` is an expression too.
pub(super) fn check_whole(check: &mut Check, node: &SyntaxNode, body: &Operand) -> bool {
    let is_assigned = check.step.host == Host::Ael
        && node.kind() == IMPLICIT
        && check.step.assignments().next().is_some();
    let Some((severity, risk)) =
        body.bare().filter(|_| is_assigned).and_then(|it| risk(check, &it))
    else {
        return false;
    };
    let message = format!(
        "AEL works the right side out as an expression, and {} {risk}. Quote it.",
        code(body.span.text)
    );
    let finding = Finding::new(&UNQUOTED_FREE_TEXT, body.range(), message).at_most(severity);
    check.report(finding.with_fix(Fix::offered("Quote it", body.quote())))
}

/// What the value holds, or may hold, that the engine would misread.
fn risk(check: &Check, reference: &Reference<Span>) -> Option<(Severity, &'static str)> {
    let first = reference.arguments.map_or("", |it| it.cut(b',').0.text);
    let is = |words: &[&str]| words.iter().any(|it| it.eq_ignore_ascii_case(first));
    let is_whole = reference.slice.is_none();
    let is_party = matches!(reference.function(), Some("CALLERID" | "CONNECTEDLINE"));
    Some(match reference.name.text {
        _ if is_party && is(&["name", "all"]) && is_whole => (
            Severity::Warning,
            "mostly holds a blank, at which Asterisk stops reading and keeps the first word",
        ),
        _ if is_party && is(&["num", "number", "name", "ani", "dnid", "rdnis"]) => (
            Severity::Hint,
            "may be empty, start with `+` or hold a blank, and Asterisk then reports a syntax \
             error",
        ),
        "STRFTIME"
            if is_whole
                && has_separators(
                    reference.arguments?.arguments(b',').nth(2).map_or("%c", |it| it.text),
                ) =>
        {
            (Severity::Warning, "holds separators, which Asterisk takes for operators")
        }
        "CHANNEL" if is_whole && reference.arguments.is_none() => {
            (Severity::Warning, "holds `/` and `-`, which Asterisk takes for operators")
        }
        "EXTEN"
            if is_whole
                && pattern::number(check.flow.place.extension.as_ref()?)
                    .trim_start_matches('_')
                    .starts_with(['*', '+']) =>
        {
            (Severity::Warning, "starts with an operator here, so Asterisk reports a syntax error")
        }
        _ if is_whole && answer(reference) == Some(Answer::FreeText) => (
            Severity::Hint,
            "may be empty or hold blanks and operators, which Asterisk then misreads",
        ),
        _ => return None,
    })
}

fn has_separators(format: &str) -> bool {
    let format = format.replace("%-", "%");
    format.contains([' ', ':', '-', '/'])
        || ["%c", "%D", "%F", "%R", "%T", "%r"].iter().any(|it| format.contains(it))
}

fn possibly_empty(
    check: &mut Check,
    binary: &Binary,
    side: &Operand,
    reference: &Reference<Span>,
    advice: &str,
    fix: &dyn Fn() -> Fix,
) {
    let key = |it: &Reference<Span>| it.arguments.map(|it| it.text.to_owned());
    let is_guard = |it: Reference<Span>| it.name.text == "DB_EXISTS" && key(&it) == key(reference);
    if reference.function() == Some("DB")
        && !check.step.references().any(is_guard)
        && binary.is_equality()
    {
        let message = format!(
            "If the key is missing this is empty, and Asterisk reports a syntax error. {advice}."
        );
        check.report(
            Finding::new(&POSSIBLY_EMPTY, side.range(), message)
                .with_fix(fix())
                .at_most(Severity::Hint),
        );
    } else if reference.function() == Some("DB") && check.step.references().any(is_guard) {
        let message = format!(
            "Asterisk pastes this before it looks at `DB_EXISTS`, so a missing key leaves nothing here, and that is a syntax error. {advice}."
        );
        check.report(Finding::new(&POSSIBLY_EMPTY, side.range(), message).with_fix(fix()));
    }
    let Some(name) = reference.variable().filter(|it| !catalog::is_supplied(it)) else { return };
    let is_earlier =
        |it: &Reference<Span>| it.name.text == name && it.name.start < reference.name.start;
    if check.step.references().any(|it| is_earlier(&it)) {
        return;
    }
    let (cause, only_if) = match check.flow.mark(name) {
        None => ("gets no first value in this dialplan", OnlyIf::NeverSet(name.into())),
        Some(Mark::KeyedIn) => ("stays empty when the caller presses nothing", OnlyIf::Always),
        Some(_) => return,
    };
    // An empty value before a minus leaves a negative number, and no error.
    let is_negated = binary.operator == MINUS && side.span.start < binary.sign.start;
    let effect =
        if is_negated { "takes it for 0 without a word" } else { "reports a syntax error" };
    let message = format!("{} {cause}. If it is empty, Asterisk {effect}. {advice}.", code(name));
    check.report_if(
        only_if,
        Finding::new(&POSSIBLY_EMPTY, side.range(), message)
            .with_fix(fix())
            .at_most(Severity::Hint),
    );
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use super::super::testing::{check, quiet};

    #[test]
    fn a_variable_that_nothing_sets() {
        check(
            "GotoIf($[${CLOSED} = TRUE]?shut,1)
             GotoIf($[${CLOSED} = FALSE]?open,1)
             Set(N=$[${N} + 1])
             Read(CHOICE)
             NoOp($[${CHOICE} = 1])
             NoOp($[${M} - 1])
             NoOp($[${M} - 2])",
            expect![[r#"
                hint possibly-empty «${CLOSED}» `CLOSED` gets no first value in this dialplan. If it is empty, Asterisk reports a syntax error. Quote both sides.
                  fix (Quote both sides):  same => n,GotoIf($["${CLOSED}" = "TRUE"]?shut,1)
                hint possibly-empty «${N}» `N` gets no first value in this dialplan. If it is empty, Asterisk reports a syntax error. Put a `0` before it.
                  fix (Put a `0` before it):  same => n,Set(N=$[0${N} + 1])
                hint possibly-empty «${CHOICE}» `CHOICE` stays empty when the caller presses nothing. If it is empty, Asterisk reports a syntax error. Quote both sides.
                  fix (Quote both sides):  same => n,NoOp($["${CHOICE}" = "1"])
                hint possibly-empty «${M}» `M` gets no first value in this dialplan. If it is empty, Asterisk takes it for 0 without a word. Put a `0` before it.
                  fix (Put a `0` before it):  same => n,NoOp($[0${M} - 1])
            "#]],
        );
        check(
            "NoOp($[${STATE} = no-answer])",
            expect![[r#"
            warning unquoted-text «no-answer» Asterisk works `no-answer` out as arithmetic, because it has no quotes. Quote it.
              fix (Quote both sides):  same => n,NoOp($["${STATE}" = "no-answer"])
        "#]],
        );
        quiet(
            r#"Set(DIGIT=${ARG1})
               GotoIf($["${LIMIT}" = ""]?done)
               NoOp($[${DIGIT} = 1] $[${LIMIT} > 2] $[0${N} > 1] $[x${A} = x] $[${LEN(${A})} > 1])
               NoOp($[${EXTEN} = 1] $[${ARG2} = 1] $[${DIALSTATUS} = BUSY] $[${ISNULL(${B})} | ${B} = 1])"#,
        );
    }

    #[test]
    fn text_from_outside_needs_quotes() {
        check(
            r#"NoOp($[${CALLERID(name)} = Bob])
               NoOp($[${CALLERID(num)} = 100])
               NoOp($[${L} =~ ",55"])"#,
            expect![[r#"
                warning unquoted-free-text «${CALLERID(name)}» `${CALLERID(name)}` mostly holds a blank, at which Asterisk stops reading and keeps the first word. Quote both sides.
                  fix (Quote both sides):  same => n,NoOp($["${CALLERID(name)}" = "Bob"])
                hint unquoted-free-text «${CALLERID(num)}» `${CALLERID(num)}` may be empty, start with `+` or hold a blank, and Asterisk then reports a syntax error. Quote both sides.
                  fix (Quote both sides):  same => n,NoOp($["${CALLERID(num)}" = "100"])
                warning unquoted-free-text «${L}» `${L}` is expected to hold a comma, at which Asterisk stops reading. Quote it.
                  fix (Quote it):  same => n,NoOp($["${L}" =~ ",55"])
            "#]],
        );
        quiet(
            r#"NoOp($["${CALLERID(name)}" = "Bob"] $[${STRFTIME(,,%H)} = 12] $[${EXTEN} =~ "^1{2,3}"])"#,
        );
    }
}
