//! Arguments that an application or a function cannot use.

use exprls_syntax::{Edit, Fix, TextRange, TextSize};

use super::gather::OnlyIf;
use super::operand::is_identifier;
use super::{Check, steps, times};
use crate::asterisk::catalog::parameters::{Parameter, Parameters, of_application, of_function};
use crate::asterisk::catalog::{self, Behaviour};
use crate::asterisk::eval::{Evaluator, Known, pattern, slice_bounds};
use crate::asterisk::lower::step::{Action, Assignment, Decision, JumpKind, Placed};
use crate::asterisk::lower::text::{Reference, Span};
use crate::markdown::code;
use crate::{Finding, Rule, Severity};

pub(super) static WRONG_ARGUMENT: Rule = Rule {
    code: "wrong-argument",
    severity: Severity::Warning,
    summary: "An argument is missing, is one too many, or is not of the kind that its place needs.",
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
    summary: "A blank stands before a target, before the application of `ExecIf`, or between an application and its `(`.",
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

pub(super) static EMPTY_SUBSTRING: Rule = Rule {
    code: "empty-substring",
    severity: Severity::Warning,
    summary: "A substring is empty for every call.",
    why: "`${X:skip:keep}` skips some characters and keeps some. It is empty if it keeps 0, or if it skips all that \
          the extension's pattern allows.",
    flagged: "[office]\nexten => _2XX,1,Dial(PJSIP/${EXTEN:3})\n",
    accepted: "[office]\nexten => _2XX,1,Dial(PJSIP/${EXTEN:1})\n",
};

/// Faults after which the targets of the step are not what its author meant.
pub(super) fn check_targets(step: Placed) -> Option<Finding> {
    let has_branches = |it: Behaviour| matches!(it, Behaviour::GotoIf | Behaviour::GotoIfTime);
    let branches = step
        .arguments()
        .filter(|_| step.application().is_some_and(|it| has_branches(it.behaviour)));
    branches
        .and_then(extra_branch)
        .or_else(|| long_target(step))
        .or_else(|| step.actions().find_map(|it| blank(step, it)))
}

fn long_target(step: Placed) -> Option<Finding> {
    let behaviour = step
        .application()
        .map(|it| it.behaviour)
        .filter(|it| matches!(it, Behaviour::Goto | Behaviour::Gosub))?;
    let extra = step
        .arguments()?
        .call()
        .0
        .arguments(b',')
        .nth(3)
        .filter(|it| !it.text.trim().is_empty())?;
    let advice = if behaviour == Behaviour::Gosub {
        "Arguments go in parentheses after the priority."
    } else {
        "Remove one."
    };
    let message = format!(
        "A target has at most three parts, so Asterisk ignores {}. {advice}",
        code(extra.text)
    );
    Some(Finding::new(&WRONG_ARGUMENT, extra.range(), message))
}

fn old_exec_if(step: Placed) -> Option<Finding> {
    let arguments = step
        .arguments()
        .filter(|_| step.application().is_some_and(|it| it.behaviour == Behaviour::ExecIf))?;
    let (condition, rest) = arguments.cut(b'?').0.cut_argument(b',');
    let (name, list) = arguments.from(condition.text.len() + rest.map(|_| 1)?).cut(b',');
    let meant = format!("?{}({})", name.text, list.map_or("", |it| it.text));
    let range = arguments.from(condition.text.len()).range();
    let message = "This is the old form of `ExecIf`, for which Asterisk logs a warning on every call. Write `condition?Application(arguments)`.";
    Some(
        Finding::new(&WRONG_ARGUMENT, range, message)
            .with_fix((!name.text.contains('(')).then(|| Fix::write(range, &meant))),
    )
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
        let arguments = step.arguments().unwrap_or(step.text().from(step.text().text.len()));
        call(check, application.entry.name, of_application(application.entry.name), arguments);
        check.report(blank_before_arguments(step));
        check.report(old_exec_if(step));
    }
    for action in step.actions() {
        match action {
            Action::WriteFunction(reference) => function(check, reference),
            Action::Assign(assignment) => read_for_write(check, assignment),
            Action::Test(test) if test.decision == Decision::Exec => {
                test.branches.into_iter().flatten().flatten().for_each(|it| inner_call(check, it));
            }
            _ => {}
        }
    }
    step.references().for_each(|it| function(check, it));
}

/// A branch of `ExecIf`.
fn inner_call(check: &mut Check, branch: Span) {
    if let (name, Some(arguments)) = branch.call()
        && let Some(application) = catalog::application(name.text)
    {
        call(check, application.entry.name, of_application(application.entry.name), arguments);
    }
    check.report(label_for_application(branch));
}

fn function(check: &mut Check, reference: Reference<Span>) {
    check.report(empty_slice(check, &reference));
    let Some(arguments) = reference.arguments else { return };
    if !call(check, reference.name.text, of_function(reference.name.text), arguments) {
        check.report(failing_call(check, &reference));
    }
}

/// Returns whether there is a finding.
fn call(check: &mut Check, name: &str, parameters: Option<Parameters>, arguments: Span) -> bool {
    let Some(parameters) = parameters else { return false };
    if parameters.kinds == [Parameter::Times] {
        return check.report(times::check(arguments));
    }
    if arguments.text.contains('|') {
        return false;
    }
    let before = check.findings.len();
    for (parameter, argument) in parameters.kinds.iter().zip(arguments.arguments(b',')) {
        match parameter {
            Parameter::Name => _ = check.report(value_for_name(name, argument)),
            Parameter::Value => name_for_value(
                check,
                name,
                arguments.from((argument.start - arguments.start).into()),
            ),
            _ => _ = check.report(super::parameters::check(name, *parameter, argument)),
        }
        // The arguments after a misplaced one are misplaced too.
        if check.findings.len() > before {
            return true;
        }
    }
    check.report(wrong_count(check.step, name, parameters, arguments))
}

fn wrong_count(
    step: Placed,
    name: &str,
    parameters: Parameters,
    arguments: Span,
) -> Option<Finding> {
    let given = if arguments.text.is_empty() { 0 } else { arguments.arguments(b',').count() };
    let count = |count: usize| format!("{count} argument{}", if count == 1 { "" } else { "s" });
    if let Some(most) = parameters.most() {
        let extra = arguments.arguments(b',').skip(most).find(|it| !it.text.trim().is_empty());
        if let Some(extra) = extra {
            let message = format!(
                "`{name}` takes at most {}, so {} does not do what is meant. Count the commas before it.",
                count(most),
                code(extra.text)
            );
            return Some(Finding::new(&WRONG_ARGUMENT, extra.range(), message));
        }
    }
    // An argument of a routine, or a call, may stand for several.
    let may_hold_more =
        arguments.references().any(|it| it.arguments.is_some() || it.name.text.starts_with("ARG"));
    (given < parameters.required && !may_hold_more).then_some(())?;
    let signature = catalog::function(name)
        .map(|it| it.entry)
        .or_else(|| Some(&catalog::application(name)?.entry))?
        .signature;
    let message = format!(
        "`{name}` needs {}, so Asterisk logs a warning here and does not do what is meant. Write `{signature}`.",
        count(parameters.required)
    );
    Some(Finding::new(
        &WRONG_ARGUMENT,
        if given == 0 { step.step.range } else { arguments.range() },
        message,
    ))
}

/// A call that fails whatever its variables hold.
fn failing_call(check: &Check, reference: &Reference<Span>) -> Option<Finding> {
    let (name, arguments) = (reference.name.text, reference.arguments?);
    let problem = match name {
        "IF" if arguments.cut(b'?').1.is_none() && arguments.literal_bytes().next().is_some() => {
            "has no `?` after its condition".into()
        }
        "REGEX"
            if arguments.text.starts_with('"')
                && arguments.from(1).cut(b'"').1.is_some_and(|it| it.text.starts_with(',')) =>
        {
            "takes the comma as part of the text".into()
        }
        "REGEX" if !arguments.text.contains('"') && arguments.literal_bytes().next().is_some() => {
            "has no quotes round its pattern".into()
        }
        "SPRINTF" => {
            let format = arguments.cut_argument(b',').0.literal()?.replace("%%", "");
            (format.matches('%').count() >= arguments.arguments(b',').count())
                .then_some("has more `%` than values")?
                .into()
        }
        "MATH" | "CUT"
            if arguments.references().all(|it| it.variable().is_some())
                && arguments.sole_piece().is_none_or(|it| it.reference().is_none()) =>
        {
            // A variable may stand for the operator or the fields.
            if arguments.text.contains("}${") || (name == "CUT" && arguments.literal().is_none()) {
                return None;
            }
            let mut run = Evaluator::brief(check.step.host, &|name| {
                (!name.contains('(')).then(|| Known::fact("1"))
            });
            run.paste(&format!("${{{}}}", reference.subject.text)).ok()?;
            format!("makes Asterisk log a warning ({})", run.warnings.first()?)
        }
        _ => return None,
    };
    let message = format!(
        "This call {problem}, so it does not give what is meant. Write `{}`.",
        catalog::function(name)?.entry.signature
    );
    Some(Finding::new(&WRONG_ARGUMENT, reference.subject.range(), message))
}

fn empty_slice(check: &Check, reference: &Reference<Span>) -> Option<Finding> {
    let slice = reference.slice?;
    let (start, length) = slice_bounds(slice.literal()?);
    let extension = check
        .flow
        .place
        .extension
        .as_deref()
        .filter(|it| reference.variable() == Some("EXTEN") && !it.contains(['$', '~']));
    let reason = match (extension.and_then(pattern::length), length) {
        (_, Some(0)) => "Its length is 0".into(),
        (Some(size), _)
            if start >= size as i64
                || length.is_some_and(|it| start >= 0 && it < 0 && start - it >= size as i64) =>
        {
            format!("`EXTEN` has only {size} character{} here", if size == 1 { "" } else { "s" })
        }
        _ => return None,
    };
    Some(Finding::new(
        &EMPTY_SUBSTRING,
        slice.range(),
        format!(
            "{reason}, so this is always empty. The first number is how many to skip, and the second how many to keep."
        ),
    ))
}

fn blank_before_arguments(step: Placed) -> Option<Finding> {
    let line = step.line?;
    let blanks = Some(TextRange::new(line.application?.end(), line.open?.start()))
        .filter(|it| !it.is_empty())?;
    let message = "Asterisk takes the blank as part of the application's name, finds no such application, and ends the call. Remove it.";
    Some(
        Finding::new(&BLANK_IN_TARGET, blanks, message)
            .with_fix(Fix::offered("Remove the blank", [Edit::delete(blanks)])),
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

fn read_for_write(check: &mut Check, assignment: Assignment<Span>) {
    let Some(reference) = assignment.name.sole_piece().and_then(|it| it.reference()) else {
        return;
    };
    let only_if = match (reference.function(), reference.variable()) {
        (
            Some("CALLERID" | "CDR" | "CHANNEL" | "CONNECTEDLINE" | "TIMEOUT" | "GROUP" | "DB"),
            _,
        ) => OnlyIf::Always,
        (_, Some(name)) if assignment.value.is_some() && !catalog::is_supplied(name) => {
            // A variable that holds a number names no other.
            let is_number = check.flow.value(name).is_some_and(|it| it.text.parse::<f64>().is_ok());
            let is_update = assignment.value.is_some_and(|it| {
                it.references().any(|it| it.variable() == Some(name))
                    && it.has_expression()
                    && !it.text.contains("${${")
            });
            if is_number || is_update { OnlyIf::Always } else { OnlyIf::SurelyEmpty(name.into()) }
        }
        _ => return,
    };
    value_for_name("Set", assignment.name)
        .into_iter()
        .zip([only_if])
        .for_each(|it| check.report_if(it.1, it.0));
}

fn name_for_value(check: &mut Check, function: &str, written: Span) {
    let is_call = written.text.ends_with(')') && catalog::function(written.call().0.text).is_some();
    if !is_identifier(written.text) && !is_call {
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
    check.report_if(
        if is_call { OnlyIf::Always } else { OnlyIf::is_variable(written.text) },
        finding,
    );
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
                warning wrong-argument «same => n,Playback()» `Playback` needs 1 argument, so Asterisk logs a warning here and does not do what is meant. Write `Playback(file[&...][, options])`.
                warning wrong-argument «done» `done` is no application, so Asterisk ends the call here. To jump, write `Goto(done)`.
                  fix (Jump there):  same => n,ExecIf(${A}?Goto(done))
                warning wrong-argument «nmae» `CALLERID` has no item `nmae`, so this has no effect. Write `name` if that is meant.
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
