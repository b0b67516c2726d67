//! Arguments that an application or a function cannot use.

use exprls_syntax::{Edit, Fix, TextRange, TextSize};

use super::gather::OnlyIf;
use super::operand::is_identifier;
use super::{Check, steps, times};
use crate::asterisk::catalog::parameters::{self, Parameter};
use crate::asterisk::catalog::{self, Behaviour};
use crate::asterisk::lower::step::{Action, Decision, JumpKind, Placed};
use crate::asterisk::lower::text::{Reference, Span};
use crate::markdown::code;
use crate::spelling::nearest;
use crate::{Finding, Rule, Severity};

pub(super) static WRONG_ARGUMENT: Rule = Rule {
    code: "wrong-argument",
    severity: Severity::Warning,
    summary: "An argument is missing, or is not of the kind that its place needs.",
    why: "Asterisk logs a warning, and then ends the call or goes on without doing what was meant. A device is \
          `technology/resource`, the seconds of `Dial` come before its options, a sound file has no suffix, and \
          `ExecIf` runs an application and cannot jump to a label.",
    flagged: steps!("Dial(PJSIP/100,tT)"),
    accepted: steps!("Dial(PJSIP/100,,tT)"),
};

pub(super) static UNKNOWN_OPTION: Rule = Rule {
    code: "unknown-option",
    severity: Severity::Warning,
    summary: "An application is given an option that no version of it has.",
    why: "Asterisk logs a warning and ignores the option. Each is one letter, in which case matters, and nothing \
          stands between two. A number among them is often an argument with a comma too few before it.",
    flagged: steps!("Queue(support,30)"),
    accepted: steps!("Queue(support,,,,30)"),
};

pub(super) static BLANK_IN_TARGET: Rule = Rule {
    code: "blank-in-target",
    severity: Severity::Warning,
    summary: "A blank stands before a target, or before the application of `ExecIf`.",
    why: "Asterisk takes the blank as part of the name, finds no such thing, and ends the call. A blank \
          before a numbered priority does no harm.",
    flagged: steps!("GotoIf(${EXISTS(${CALLERID(num)})}? done)", "n(done),Hangup()"),
    accepted: steps!("GotoIf(${EXISTS(${CALLERID(num)})}?done)", "n(done),Hangup()"),
};

pub(super) static EXTRA_BRANCH: Rule = Rule {
    code: "extra-branch",
    severity: Severity::Warning,
    summary: "A `GotoIf` has a second `:`.",
    why: "There are two branches. Asterisk takes all that follows the first `:` as one target, which does not exist.",
    flagged: steps!(
        "GotoIf(${EXISTS(${CALLERID(num)})}?:known:other)",
        "n(known),Answer()",
        "n(other),Hangup()"
    ),
    accepted: steps!(
        "GotoIf(${EXISTS(${CALLERID(num)})}?known:other)",
        "n(known),Answer()",
        "n(other),Hangup()"
    ),
};

pub(super) static NAME_OR_VALUE: Rule = Rule {
    code: "name-or-value",
    severity: Severity::Warning,
    summary: "The value of a variable stands where its name belongs, or the reverse.",
    why: "`CUT`, `Read` and the left side of `Set` take a name, so `${ }` makes them use the variable that the \
          value names. `LEN` and `ISNULL` take text, so a bare name is just that word. A variable that is called \
          `ARG1`, or has `NAME` or `VAR` in its name, is taken to hold a name.",
    flagged: steps!("Set(AREA=${CUT(${EXTEN},-,1)})"),
    accepted: steps!("Set(AREA=${CUT(EXTEN,-,1)})"),
};

const SOUND_SUFFIXES: &[&str] =
    &["wav", "wav49", "gsm", "ulaw", "alaw", "sln", "sln16", "g722", "g729", "mp3", "ogg"];

/// Faults after which the targets of the step are not what its author meant.
pub(super) fn check_targets(step: Placed) -> Option<Finding> {
    let has_branches = |it: Behaviour| matches!(it, Behaviour::GotoIf | Behaviour::GotoIfTime);
    let branches = step
        .arguments()
        .filter(|_| step.application().is_some_and(|it| has_branches(it.behaviour)));
    branches.and_then(extra_branch).or_else(|| step.actions().find_map(|it| blank(step, it)))
}

fn extra_branch(arguments: Span) -> Option<Finding> {
    let (first, rest) = arguments.cut(b'?').1?.cut(b':');
    let third = rest?.cut(b':').1?;
    let colon = |after: Span| TextRange::new(after.start - TextSize::new(1), after.start);
    let fix = first
        .text
        .is_empty()
        .then(|| Fix::offered("Remove the first `:`", rest.map(colon).map(Edit::delete)));
    let message = format!(
        "A condition has two branches, so Asterisk takes all of {} for one target. Remove a `:`.",
        code(rest?.text)
    );
    Some(Finding::new(&EXTRA_BRANCH, colon(third), message).with_fix(fix))
}

fn blank(step: Placed, action: Action<Span>) -> Option<Finding> {
    let is_name = |it: &Span| it.literal().is_some_and(|it| it.parse::<i32>().is_err());
    let names = match action {
        Action::Jump(it) if matches!(it.kind, JumpKind::Goto | JumpKind::Gosub) => {
            [it.context, it.extension, it.priority.filter(is_name)]
        }
        Action::Test(it) if it.decision == Decision::Exec => {
            it.branches.map(|[yes, no]| [yes, no, None])?
        }
        _ => return None,
    };
    names.into_iter().flatten().find_map(|name| {
        let before = step.source[..name.start.into()].trim_end_matches([' ', '\t']);
        let blanks = TextRange::new(TextSize::of(before), name.start);
        (!blanks.is_empty() && before.ends_with([',', '?', ':'])).then(|| {
            let message = format!("Asterisk takes the blank as part of the name {}, and ends the call here. Remove it.", code(name.call().0.text));
            Finding::new(&BLANK_IN_TARGET, blanks, message).with_fix(Fix::offered("Remove the blank", [Edit::delete(blanks)]))
        })
    })
}

pub(super) fn check(check: &mut Check) {
    let step = check.step;
    if let Some(application) = step.application() {
        let name = application.entry.name;
        let arguments = step.arguments().unwrap_or(step.text().from(step.text().text.len()));
        call(check, name, parameters::of_application(name), arguments);
    }
    for action in step.actions() {
        match action {
            Action::WriteFunction(reference) => function(check, reference),
            Action::Assign(assignment) => _ = check.report(read_for_write(assignment.name)),
            Action::Test(test) if test.decision == Decision::Exec => {
                test.branches
                    .into_iter()
                    .flatten()
                    .flatten()
                    .for_each(|it| _ = check.report(label_for_application(it)));
            }
            _ => {}
        }
    }
    step.references().for_each(|it| function(check, it));
}

fn function(check: &mut Check, reference: Reference<Span>) {
    if let Some(arguments) = reference.arguments {
        call(check, reference.name.text, parameters::of_function(reference.name.text), arguments);
    }
}

fn call(check: &mut Check, name: &str, parameters: &[Parameter], arguments: Span) {
    if parameters::takes_times(name) {
        check.report(times::check(arguments));
    }
    if parameters.is_empty() || arguments.text.contains('|') {
        return;
    }
    for (parameter, argument) in parameters.iter().zip(arguments.arguments(b',')) {
        let is_required = matches!(parameter, Parameter::Required | Parameter::Sounds(true));
        let finding = match parameter {
            _ if is_required && arguments.text.is_empty() => {
                let message = format!(
                    "`{name}` needs an argument. Without one Asterisk logs a warning and ends the call."
                );
                Some(Finding::new(&WRONG_ARGUMENT, check.step.step.range, message))
            }
            Parameter::Other | Parameter::Required => None,
            Parameter::Devices => argument.arguments(b'&').find_map(device),
            Parameter::Sounds(_) => argument.arguments(b'&').find_map(sound),
            Parameter::Seconds => options_for_seconds(argument),
            Parameter::Options(letters) => unknown_option(name, argument, letters),
            Parameter::Name => value_for_name(name, argument),
            Parameter::Item(items) => item(name, argument, items),
            Parameter::Value => return name_for_value(check, name, arguments),
        };
        check.report(finding);
    }
}

fn device(written: Span) -> Option<Finding> {
    let is_dialled = || {
        written.sole_piece().and_then(|it| it.reference()).is_some_and(|it| it.name.text == "EXTEN")
    };
    (written.literal().is_some_and(|it| !it.trim().is_empty() && !it.contains('/'))
        || is_dialled())
    .then_some(())?;
    let meant = format!("PJSIP/{}", written.text.trim());
    let message = format!(
        "{} names no technology, so Asterisk ends the call here. Write one before it, as in {}.",
        code(written.text),
        code(&meant)
    );
    Some(
        Finding::new(&WRONG_ARGUMENT, written.range(), message)
            .with_fix(Fix::write(written.range(), &meant)),
    )
}

fn sound(written: Span) -> Option<Finding> {
    let (stem, suffix) = written.text.rsplit_once('.').filter(|_| !written.text.contains("://"))?;
    SOUND_SUFFIXES.iter().any(|it| it.eq_ignore_ascii_case(suffix)).then_some(())?;
    let range = written.from(stem.len()).range();
    let message = format!(
        "Asterisk adds a suffix itself, so it finds no such file and plays nothing. Remove `.{suffix}`."
    );
    Some(
        Finding::new(&WRONG_ARGUMENT, range, message)
            .with_fix(Fix::offered("Remove the suffix", [Edit::delete(range)])),
    )
}

fn options_for_seconds(written: Span) -> Option<Finding> {
    written.text.starts_with(|it: char| it.is_ascii_alphabetic()).then_some(())?;
    let message = format!(
        "The seconds to ring belong here, so Asterisk ignores {} and rings without end. Put a comma before options.",
        code(written.text)
    );
    Some(
        Finding::new(&WRONG_ARGUMENT, written.range(), message)
            .with_fix(Fix::offered("Add the comma", [Edit::insert(written.start, ",")])),
    )
}

fn unknown_option(application: &str, written: Span, letters: &str) -> Option<Finding> {
    // Asterisk removes quotes and backslashes first.
    let is_known = |it: u8| letters.contains(char::from(it)) || b"\"\\".contains(&it);
    let (letter, _) = written.options().into_iter().find(|it| !is_known(it.0))?;
    let advice = match letter {
        b' ' | b'\t' => "Remove the blank.",
        b'0'..=b'9' => "If this is a later argument, add the commas before it.",
        _ => "Case matters.",
    };
    let shown = if letter.is_ascii_graphic() {
        format!("`{}`", char::from(letter))
    } else {
        "for this character".into()
    };
    let message = format!(
        "`{application}` has no option {shown}, so Asterisk logs a warning and ignores it. {advice}"
    );
    Some(Finding::new(&UNKNOWN_OPTION, written.range(), message))
}

fn item(function: &str, written: Span, items: &[&'static str]) -> Option<Finding> {
    let text = written.literal().filter(|it| is_identifier(it))?.to_ascii_lowercase();
    (!items.iter().any(|it| text.starts_with(it))).then_some(())?;
    let meant = nearest(&text, items.iter().copied());
    let advice = meant.map_or_else(
        || format!("Write one such as `{}` or `{}`.", items[0], items[1]),
        |it| format!("Write `{it}` if that is meant."),
    );
    let message = format!(
        "`{function}` has no item {}, so Asterisk logs an error. {advice}",
        code(written.text)
    );
    Some(
        Finding::new(&WRONG_ARGUMENT, written.range(), message)
            .with_fix(meant.map(|it| Fix::write(written.range(), it))),
    )
}

fn label_for_application(branch: Span) -> Option<Finding> {
    let text = branch.literal().filter(|it| !it.contains('('))?;
    (!catalog::application_names().any(|it| it.eq_ignore_ascii_case(text))).then_some(())?;
    let message = format!(
        "{} is no application, so Asterisk ends the call here. To jump, write {}.",
        code(text),
        code(&format!("Goto({text})"))
    );
    Some(
        Finding::new(&WRONG_ARGUMENT, branch.range(), message)
            .with_fix(Fix::offered("Jump there", Edit::surround(branch.range(), "Goto(", ")"))),
    )
}

fn value_for_name(callee: &str, written: Span) -> Option<Finding> {
    let reference = written.sole_piece()?.reference()?;
    let name = reference.name.literal()?.to_ascii_uppercase();
    let may_hold_name = name.starts_with("ARG") || name.contains("NAME") || name.contains("VAR");
    (!may_hold_name).then_some(())?;
    let message = format!(
        "`{callee}` takes the name of a variable, so it uses the one that this value names. Write {}.",
        code(reference.subject.text)
    );
    let fix =
        reference.slice.is_none().then(|| Fix::write(written.range(), reference.subject.text));
    Some(Finding::new(&NAME_OR_VALUE, written.range(), message).with_fix(fix))
}

fn read_for_write(name: Span) -> Option<Finding> {
    let reference = name.sole_piece()?.reference()?;
    let is_setting = matches!(
        reference.function()?,
        "CALLERID" | "CDR" | "CHANNEL" | "CONNECTEDLINE" | "TIMEOUT" | "GROUP" | "DB"
    );
    is_setting.then(|| value_for_name("Set", name))?
}

fn name_for_value(check: &mut Check, function: &str, written: Span) {
    if !is_identifier(written.text) {
        return;
    }
    let meant = format!("${{{}}}", written.text);
    let message = format!(
        "`{function}` takes text, so it sees only the word {}. Write {} for the value.",
        code(written.text),
        code(&meant)
    );
    let finding = Finding::new(&NAME_OR_VALUE, written.range(), message)
        .with_fix(Fix::write(written.range(), &meant));
    check.report_if(OnlyIf::is_variable(written.text), finding);
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use super::super::testing::{check, quiet};

    #[test]
    fn arguments_of_the_wrong_kind() {
        check(
            "Dial(PJSIP/1&200,20)
             Dial(PJSIP/1,tT)
             Playback(beep&custom/menu.wav)
             Playback()
             ExecIf(${A}?done)
             Set(CALLERID(nmae)=Ann)",
            expect![[r#"
                warning wrong-argument «200» `200` names no technology, so Asterisk ends the call here. Write one before it, as in `PJSIP/200`.
                  fix (Write `PJSIP/200`):  same => n,Dial(PJSIP/1&PJSIP/200,20)
                warning wrong-argument «tT» The seconds to ring belong here, so Asterisk ignores `tT` and rings without end. Put a comma before options.
                  fix (Add the comma):  same => n,Dial(PJSIP/1,,tT)
                warning wrong-argument «.wav» Asterisk adds a suffix itself, so it finds no such file and plays nothing. Remove `.wav`.
                  fix (Remove the suffix):  same => n,Playback(beep&custom/menu)
                warning wrong-argument «same => n,Playback()» `Playback` needs an argument. Without one Asterisk logs a warning and ends the call.
                warning wrong-argument «done» `done` is no application, so Asterisk ends the call here. To jump, write `Goto(done)`.
                  fix (Jump there):  same => n,ExecIf(${A}?Goto(done))
                warning wrong-argument «nmae» `CALLERID` has no item `nmae`, so Asterisk logs an error. Write `name` if that is meant.
                  fix (Write `name`):  same => n,Set(CALLERID(name)=Ann)
            "#]],
        );
        quiet(
            "Dial(${TRUNK}/${EXTEN}&${MORE},${SECONDS},tT)
             Dial(Local/1@a/n,,b(a^s^1))
             Playback(http://example.org/a.wav&v1.2/hello)
             ExecIf(${A}?Hangup:${APP}(x))
             NoOp(${CALLERID(number)} ${CALLERID(ANI-num)} ${CALLERID(${ITEM})})",
        );
    }

    #[test]
    fn options_that_do_not_exist() {
        check(
            "Dial(PJSIP/1,20,tJ)\nDial(PJSIP/1,20,t T)\nQueue(support,30)",
            expect![[r#"
            warning unknown-option «tJ» `Dial` has no option `J`, so Asterisk logs a warning and ignores it. Case matters.
            warning unknown-option «t T» `Dial` has no option for this character, so Asterisk logs a warning and ignores it. Remove the blank.
            warning unknown-option «30» `Queue` has no option `3`, so Asterisk logs a warning and ignores it. If this is a later argument, add the commas before it.
        "#]],
        );
        quiet(
            "Dial(PJSIP/1,20,tTL(60000:30000)m(jazz)${MORE})\nVoiceMail(1@office,su)\nQueue(support,,,,30)",
        );
    }

    #[test]
    fn targets_that_are_not_what_they_seem() {
        check(
            "GotoIf(${A}? a,1)
             Gosub(a, s,1)
             ExecIf(${A}?NoOp(): NoOp())
             GotoIf(${A}?:a,1:b,1)",
            expect![[r#"
                warning blank-in-target « » Asterisk takes the blank as part of the name `a`, and ends the call here. Remove it.
                  fix (Remove the blank):  same => n,GotoIf(${A}?a,1)
                warning blank-in-target « » Asterisk takes the blank as part of the name `s`, and ends the call here. Remove it.
                  fix (Remove the blank):  same => n,Gosub(a,s,1)
                warning blank-in-target « » Asterisk takes the blank as part of the name `NoOp`, and ends the call here. Remove it.
                  fix (Remove the blank):  same => n,ExecIf(${A}?NoOp():NoOp())
                warning extra-branch «:» A condition has two branches, so Asterisk takes all of `a,1:b,1` for one target. Remove a `:`.
                  fix (Remove the first `:`):  same => n,GotoIf(${A}?a,1:b,1)
            "#]],
        );
        quiet("Gosub(a,s, 1)\nGosub(a,s,1(x, y))\nGotoIf(${A:1} ?a,${B:1:2},1:b,1)");
    }

    #[test]
    fn names_and_values_mixed_up() {
        check(
            "Set(N=${CUT(${EXTEN},-,1)})
             NoOp(${ISNULL(N)} ${LEN(EXTEN)})
             Read(${PIN},beep)
             Set(${CALLERID(num)}=100)",
            expect![[r#"
                warning name-or-value «${EXTEN}» `CUT` takes the name of a variable, so it uses the one that this value names. Write `EXTEN`.
                  fix (Write `EXTEN`):  same => n,Set(N=${CUT(EXTEN,-,1)})
                warning name-or-value «N» `ISNULL` takes text, so it sees only the word `N`. Write `${N}` for the value.
                  fix (Write `${N}`):  same => n,NoOp(${ISNULL(${N})} ${LEN(EXTEN)})
                warning name-or-value «EXTEN» `LEN` takes text, so it sees only the word `EXTEN`. Write `${EXTEN}` for the value.
                  fix (Write `${EXTEN}`):  same => n,NoOp(${ISNULL(N)} ${LEN(${EXTEN})})
                warning name-or-value «${PIN}» `Read` takes the name of a variable, so it uses the one that this value names. Write `PIN`.
                  fix (Write `PIN`):  same => n,Read(PIN,beep)
                warning name-or-value «${CALLERID(num)}» `Set` takes the name of a variable, so it uses the one that this value names. Write `CALLERID(num)`.
                  fix (Write `CALLERID(num)`):  same => n,Set(CALLERID(num)=100)
            "#]],
        );
        quiet(
            "NoOp(${CUT(${ARG1},-,1)} ${CUT(CALLERID(num),-,1)} ${LEN(hello)} ${CUT(LIST_${N},-,1)})\nSet(${KEY}=1)",
        );
    }
}
