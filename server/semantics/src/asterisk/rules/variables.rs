//! Variables that are read or set in a way that Asterisk does not understand.

use exprls_syntax::Fix;

use super::gather::OnlyIf;
use super::operand::{Binary, Shape, is_identifier};
use super::{Check, steps};
use crate::asterisk::catalog::items::READ_ONLY_IN_CDR;
use crate::asterisk::catalog::{self, Answer, Behaviour};
use crate::asterisk::lower::step::{Action, Storing};
use crate::asterisk::lower::text::{Reference, Span};
use crate::markdown::code;
use crate::spelling::nearest;
use crate::{Finding, Rule, Severity};

pub(super) static MISSPELLED_VARIABLE: Rule = Rule {
    code: "misspelled-variable",
    severity: Severity::Warning,
    summary: "A variable is written `$(NAME)` or `$NAME`, or nothing sets it and its name is a slip away from another.",
    why: "Asterisk substitutes only `${NAME}`, and leaves the other forms as text; commands for a shell are not \
          checked. A variable that nothing sets is empty, and case matters. A script or a channel driver may \
          set any, so a name that resembles no other raises nothing. Where part of the dialplan is out of view, \
          a slip is only a hint. The same goes for a variable that only old versions set, such as `CALLERIDNUM`, \
          and for one in a routine that is given an argument which it never reads.",
    flagged: steps!("Dial(PJSIP/$(EXTEN))"),
    accepted: steps!("Dial(PJSIP/${EXTEN})"),
};

pub(super) static READ_ONLY: Rule = Rule {
    code: "read-only",
    severity: Severity::Warning,
    summary: "`Set` writes to a function or a variable that can only be read.",
    why: "For a function Asterisk logs an error. For a variable such as `EXTEN` it says nothing, and `${EXTEN}` \
          stays as it was. `Goto` changes the extension.",
    flagged: steps!("Set(EXTEN=100)"),
    accepted: steps!("Set(NUMBER=100)"),
};

pub(super) static SEVERAL_ASSIGNMENTS: Rule = Rule {
    code: "several-assignments",
    severity: Severity::Warning,
    summary: "One `Set` has several assignments.",
    why: "`Set` stores all that follows the first `=` in one variable. Use a `Set` for each, or `MSet`.",
    flagged: steps!("Set(TRIES=0,LIMIT=3)"),
    accepted: steps!("MSet(TRIES=0,LIMIT=3)"),
};

pub(super) static UNKNOWN_STATUS: Rule = Rule {
    code: "unknown-status",
    severity: Severity::Warning,
    summary: "A status is compared with a word that is none of its values.",
    why: "The two are never equal. Statuses are in capitals, with no blanks.",
    flagged: steps!("ExecIf($[\"${DIALSTATUS}\" = \"NO ANSWER\"]?Hangup())"),
    accepted: steps!("ExecIf($[\"${DIALSTATUS}\" = \"NOANSWER\"]?Hangup())"),
};

pub(super) fn check(check: &mut Check) {
    let step = check.step;
    let is_set = step.application().is_some_and(|it| it.behaviour == Behaviour::Set);
    for action in step.actions() {
        match action {
            Action::WriteFunction(it) if catalog::is_read_only_function(it.name.text) => {
                let message = format!(
                    "`{}` can only be read, so Asterisk logs an error and sets nothing.",
                    it.name.text
                );
                check.report(Finding::new(&READ_ONLY, it.name.range(), message));
            }
            Action::WriteFunction(Reference { name, arguments: Some(field), .. })
                if name.text == "CDR"
                    && READ_ONLY_IN_CDR
                        .split(' ')
                        .any(|it| it.eq_ignore_ascii_case(field.text)) =>
            {
                let message = format!(
                    "Asterisk fills the field `{}` itself, and logs an error here. Use `userfield`, or a field of your own.",
                    field.text
                );
                check.report(Finding::new(&READ_ONLY, field.range(), message));
            }
            // A global or a parameter of that name can still be read in other ways.
            Action::Assign(it)
                if it.storing != Storing::Global
                    && catalog::variable(it.name.text).is_some_and(|it| it.is_read_only) =>
            {
                let message = format!(
                    "`${{{}}}` always gives Asterisk's own value, so this changes nothing. Use another name.",
                    it.name.text
                );
                check.report(Finding::new(&READ_ONLY, it.name.range(), message));
            }
            Action::Assign(it) if is_set && it.storing == Storing::Verbatim => {
                _ = check.report(it.value.and_then(|value| second_assignment(it.name, value)))
            }
            _ => {}
        }
    }
    if let Some(arguments) =
        step.arguments().filter(|_| step.application().is_some_and(|it| !it.passes_dollars_on()))
    {
        let has_other_dollar = memchr::memchr_iter(b'$', arguments.text.as_bytes())
            .any(|at| !arguments.text[at + 1..].starts_with(['{', '[']));
        let dollars =
            arguments.literal_bytes().take_while(|_| has_other_dollar).filter(|it| it.1 == b'$');
        dollars.for_each(|(at, _)| without_braces(check, arguments.from(at)));
    }
}

fn second_assignment(name: Span, value: Span) -> Option<Finding> {
    let (first, rest) = value.cut_argument(b',');
    let (second, second_value) = rest.filter(|_| !first.text.contains('='))?.trim().cut(b'=');
    second_value.filter(|_| is_identifier(second.text.trim_start_matches('_')))?;
    let message = format!(
        "`Set` stores all of this in {}, and does not set {}. Use a `Set` for each, or `MSet`.",
        code(name.text),
        code(second.text)
    );
    Some(Finding::new(&SEVERAL_ASSIGNMENTS, value.range(), message))
}

/// `text` starts with a `$`.
fn without_braces(check: &mut Check, text: Span) {
    let start = 1 + usize::from(text.text[1..].starts_with('('));
    let length = text.text[start..]
        .bytes()
        .take_while(|it| it.is_ascii_alphanumeric() || *it == b'_')
        .count();
    let (name, is_closed) =
        (&text.text[start..start + length], text.text[start + length..].starts_with([')', '}']));
    if is_identifier(name) && (start == 1 || is_closed) {
        let (written, meant) = (text.to(start + length + start - 1), format!("${{{name}}}"));
        let message = format!(
            "Asterisk leaves {} as it is. Write {} for the value.",
            code(written.text),
            code(&meant)
        );
        let finding = Finding::new(&MISSPELLED_VARIABLE, written.range(), message)
            .with_fix(Fix::write(written.range(), &meant));
        check.report_if(OnlyIf::is_variable(name), finding);
    }
}

/// Returns whether there is a finding.
pub(super) fn unknown_status(check: &mut Check, comparison: &Binary) -> bool {
    let sides = comparison.sides().into_iter().filter(|_| comparison.is_equality());
    let found = sides.into_iter().find_map(|(status, other)| {
        let reference = status.reference().filter(|it| it.slice.is_none())?;
        let Answer::Words(words) = catalog::answer(&reference)? else { return None };
        let word = other.quoted().or(matches!(other.shape, Shape::Word).then_some(other.span))?;
        let text = word.literal().filter(|it| !words.contains(it) && !it.is_empty())?;
        let letters = |it: &str| it.replace([' ', '_', '-'], "").to_ascii_uppercase();
        let is_form_of = |it: &&str| [letters(it), letters(it) + "ED"].contains(&letters(text));
        let meant =
            words.iter().copied().find(is_form_of).or_else(|| nearest(text, words.iter().copied()));
        let advice = meant.map_or_else(
            || format!("It is one of `{}`.", words.join("`, `")),
            |it| format!("Write `{it}`."),
        );
        let message = format!("{} is never {}. {advice}", code(reference.name.text), code(text));
        let finding = Finding::new(&UNKNOWN_STATUS, word.range(), message)
            .with_fix(meant.map(|it| Fix::write(word.range(), it)));
        Some((
            meant
                .map_or_else(|| OnlyIf::NotWritten(reference.name.text.into()), |_| OnlyIf::Always),
            finding,
        ))
    });
    found.map(|(only_if, finding)| check.report_if(only_if, finding)).is_some()
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use super::super::testing::{check, quiet};
    use crate::asterisk::Host;
    use crate::testing::check_findings;

    #[test]
    fn a_name_that_nothing_sets_beside_a_near_one() {
        let text = "[general]\n[a]\nexten => 1,1,Set(TRIES=0)\n same => n,Set(LINE1=a)\n\
                    same => n,NoOp($[${TRIE} + 1] ${TRIE} ${exten} ${LINE2} ${FROM_SCRIPT})\n";
        check_findings(
            &Host::Dialplan,
            text,
            expect![[r#"
            warning misspelled-variable «TRIE» Nothing in this dialplan sets `TRIE`, so it is empty. Write `TRIES` if that is meant.
              fix (Write `TRIES`): same => n,NoOp($[${TRIES} + 1] ${TRIE} ${exten} ${LINE2} ${FROM_SCRIPT})
            warning misspelled-variable «exten» Nothing in this dialplan sets `exten`, so it is empty. Write `EXTEN` if that is meant.
              fix (Write `EXTEN`): same => n,NoOp($[${TRIE} + 1] ${TRIE} ${EXTEN} ${LINE2} ${FROM_SCRIPT})
        "#]],
        );
    }

    #[test]
    fn forms_that_asterisk_does_not_substitute_or_store() {
        check(
            "Set(N=1,LIMIT=3)
             NoOp($(N) $EXTEN)
             Set(EXTEN=5)
             Set(LEN(a)=5)
             NoOp($[\"${DIALSTATUS}\" = \"NO ANSWER\" | \"${DIALSTATUS}\" = \"ANSWERED\"])",
            expect![[r#"
                warning several-assignments «1,LIMIT=3» `Set` stores all of this in `N`, and does not set `LIMIT`. Use a `Set` for each, or `MSet`.
                warning misspelled-variable «$(N)» Asterisk leaves `$(N)` as it is. Write `${N}` for the value.
                  fix (Write `${N}`):  same => n,NoOp(${N} $EXTEN)
                warning misspelled-variable «$EXTEN» Asterisk leaves `$EXTEN` as it is. Write `${EXTEN}` for the value.
                  fix (Write `${EXTEN}`):  same => n,NoOp($(N) ${EXTEN})
                warning read-only «EXTEN» `${EXTEN}` always gives Asterisk's own value, so this changes nothing. Use another name.
                warning read-only «LEN» `LEN` can only be read, so Asterisk logs an error and sets nothing.
                warning unknown-status «NO ANSWER» `DIALSTATUS` is never `NO ANSWER`. Write `NOANSWER`.
                  fix (Write `NOANSWER`):  same => n,NoOp($["${DIALSTATUS}" = "NOANSWER" | "${DIALSTATUS}" = "ANSWERED"])
                warning unknown-status «ANSWERED» `DIALSTATUS` is never `ANSWERED`. Write `ANSWER`.
                  fix (Write `ANSWER`):  same => n,NoOp($["${DIALSTATUS}" = "NO ANSWER" | "${DIALSTATUS}" = "ANSWER"])
            "#]],
        );
        quiet(
            "Set(FIELDS=a=1,b=2)
             Set(exten=${EXTEN})
             NoOp(${exten} costs $USD or $5)
             System(echo $(exten))
             NoOp($[\"${DIALSTATUS}\" = \"TORTURE\" | \"${DEVICE_STATE(a)}\" = \"RINGINUSE\"])",
        );
    }
}
