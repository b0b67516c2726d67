//! Paths through a dialplan that stop short, or that nothing takes.

use smol_str::SmolStr;

use super::Check;
use super::gather::OnlyIf;
use super::jumps::UNKNOWN_JUMP_TARGET;
use super::problem::{Focus, Problem};
use super::steps;
use crate::asterisk::catalog::{Application, Behaviour};
use crate::asterisk::eval::pattern;
use crate::asterisk::index::item::{Destination, Part};
use crate::asterisk::index::{Context, Extension, Index, ItemId, MAX_CANDIDATES, Origin};
use crate::asterisk::lower::step::JumpKind;
use crate::markdown::code;
use crate::{Finding, Rule, Severity};

pub(super) static PRIORITY_GAP: Rule = Rule {
    code: "priority-gap",
    severity: Severity::Warning,
    summary: "An extension has no priority 1, or skips a number.",
    why: "A call starts at priority 1, and ends without a word where the next number is missing. Nothing is \
          reported if a label or a jump leads past the gap, or if another extension may fill it.",
    flagged: "[general]\n[office]\nexten => 100,1,Answer()\nexten => 100,3,Hangup()\n",
    accepted: "[general]\n[office]\nexten => 100,1,Answer()\nexten => 100,2,Hangup()\n",
};

pub(super) static UNREACHABLE_LINE: Rule = Rule {
    code: "unreachable-line",
    severity: Severity::Warning,
    summary: "No call reaches a line, because the one before it always jumps or ends the call.",
    why: "A line with a label, or one that a numbered jump leads to, is not reported. Nor is a `Hangup`, a \
          `Return` or the end of a block, which people write for safety.",
    flagged: steps!("Hangup()", "n,Playback(goodbye)"),
    accepted: steps!("Playback(goodbye)", "n,Hangup()"),
};

pub(super) static MISSING_END_WHILE: Rule = Rule {
    code: "missing-end-while",
    severity: Severity::Warning,
    summary: "An extension has a `While` and no `EndWhile`.",
    why: "The lines after it then run once, whether or not the condition is true.",
    flagged: steps!("While(${EXISTS(${CALLERID(num)})})", "n,Wait(1)"),
    accepted: steps!("While(${EXISTS(${CALLERID(num)})})", "n,Wait(1)", "n,EndWhile()"),
};

pub(super) static MISSING_RETURN: Rule = Rule {
    code: "missing-return",
    severity: Severity::Warning,
    summary: "A routine that `Gosub` calls has no `Return`.",
    why: "The call ends after the routine's last line, and never gets back. If that is meant, end it with `Hangup()`.",
    flagged: "[office]\nexten => 100,1,Gosub(note,s,1)\n same => n,Hangup()\n[note]\nexten => s,1,NoOp()\n",
    accepted: "[office]\nexten => 100,1,Gosub(note,s,1)\n same => n,Hangup()\n[note]\nexten => s,1,Return()\n",
};

pub(super) static SHIFTED_ARGUMENT: Rule = Rule {
    code: "shifted-argument",
    severity: Severity::Warning,
    summary: "`Gosub` leaves an argument empty that the routine reads, and gives a later one that it never reads.",
    why: "There is most likely a comma too many.",
    flagged: "[office]\nexten => 100,1,Gosub(ring,s,1(,20))\n[ring]\nexten => s,1,Return(${ARG1})\n",
    accepted: "[office]\nexten => 100,1,Gosub(ring,s,1(20))\n[ring]\nexten => s,1,Return(${ARG1})\n",
};

pub(super) fn unreachable(check: &mut Check) {
    let is_idle = |it: &Application| {
        matches!(
            it.behaviour,
            Behaviour::Ends | Behaviour::Joins | Behaviour::ElseIf | Behaviour::Logs
        )
    };
    let line = check.step.line.filter(|it| check.flow.follows_stop && it.label.is_none());
    if let Some(name) = line
        .and_then(|it| it.application)
        .filter(|_| !check.step.application().is_some_and(is_idle))
    {
        let message = "No call gets here: the line before never goes on, and nothing jumps to this one. Move it up, or give it a label.";
        let position = check.flow.place.position;
        check.report_if(
            OnlyIf::Unentered(position..=position),
            Finding::new(&UNREACHABLE_LINE, name, message),
        );
    }
}

pub(crate) fn endless_while(index: &Index, extension: &Extension) -> Option<(ItemId, Problem)> {
    let first = extension
        .first_while
        .filter(|_| !extension.has_end_while && !index.contexts[extension.context].is_open)?;
    let message = "No `EndWhile` follows in this extension, so the lines below run once, even if the condition is false. Add one.";
    Some((first, Problem::new(&MISSING_END_WHILE, message)))
}

/// Whether all the lines that a call at this extension can run are its own, with known numbers.
fn stands_alone(index: &Index, extension: &Extension) -> bool {
    let context = &index.contexts[extension.context];
    let has_rivals = || matches!(index.reachable(context, &extension.name), (all, more) if more || all.len() > 1);
    extension.sequences.len() <= MAX_CANDIDATES
        && extension.sequences.iter().all(|it| it.priorities.is_some())
        && !(context.is_open
            || context.is_included
            || extension.name.contains(['$', '/'])
            || has_rivals())
}

pub(crate) fn gap(index: &Index, extension: &Extension) -> Option<(ItemId, Problem)> {
    // Old applications jump 101 ahead when they fail, so a far number is no slip.
    const WIDEST: u32 = 10;
    let all = || {
        extension
            .sequences
            .iter()
            .take(MAX_CANDIDATES)
            .filter_map(|it| Some((it, it.priorities.as_ref()?)))
    };
    let (sequence, first, missing) = all().find_map(|(sequence, priorities)| {
        let first = Some(*priorities.start()).filter(|it| *it > 1 && index.is_whole)?;
        let before = all().filter(|it| *it.1.start() < first).max_by_key(|it| *it.1.end());
        let missing = before.map_or(Some(1), |(it, priorities)| {
            it.falls_through.then(|| priorities.end().saturating_add(1))
        })?;
        (missing < first && first - missing <= WIDEST).then_some((sequence, first, missing))
    })?;
    (stands_alone(index, extension) && !index.may_jump_to(extension, first)).then_some(())?;
    let effect = if missing == 1 { "no call reaches it" } else { "the call ends before this line" };
    let message = format!("{} has no priority {missing}, so {effect}.", code(&extension.name));
    let meant = if missing == 1 { "1" } else { "n" };
    Some((
        sequence.item,
        Problem::new(&PRIORITY_GAP, format!("{message} Write `{meant}` here."))
            .at(Focus::Priority)
            .meaning(Some(meant)),
    ))
}

/// What is wrong with the way that the jump at `at` leads, though its target may exist.
pub(crate) fn after_jump(
    index: &Index,
    at: ItemId,
    origin: Origin,
    destination: &Destination,
) -> Option<(ItemId, Problem)> {
    (!destination.is_doubtful
        && (destination.kind == JumpKind::Gosub || !destination.prefix.is_empty()))
    .then_some(())?;
    let context = match &destination.context {
        Part::Omitted => Some(&index.contexts[origin.context]).filter(|it| !it.is_included)?,
        Part::Named(name) => index.context(name)?,
        Part::Computed => return None,
    };
    let Part::Named(name) = &destination.extension else {
        return unmatched_prefix(index, context, &destination.prefix).map(|it| (at, it));
    };
    let routine = &index.extensions[*context.extensions.get(name)?];
    missing_return(index, routine)
        .or_else(|| Some((at, shifted_argument(context, destination.arguments)?)))
}

fn missing_return(index: &Index, routine: &Extension) -> Option<(ItemId, Problem)> {
    let last = routine
        .sequences
        .iter()
        .take(MAX_CANDIDATES)
        .max_by_key(|it| it.priorities.as_ref().map(|it| *it.end()))?;
    (last.falls_through && !routine.may_leave && stands_alone(index, routine)).then_some(())?;
    let message = "`Gosub` calls this routine, but it has no `Return`, so the call ends after its last line. Add `same => n,Return()`.";
    Some((last.item, Problem::new(&MISSING_RETURN, message)))
}

/// `given` has a bit for each argument that is not empty.
fn shifted_argument(routine: &Context, given: u32) -> Option<Problem> {
    let last =
        given.checked_ilog2().filter(|it| routine.read_arguments >> it == 0 && !routine.is_open)?;
    let empty = (routine.read_arguments & !given).checked_ilog2()?;
    let message = format!(
        "{} reads `ARG{}`, which is empty here, and never reads `ARG{}`. Remove a comma.",
        code(&routine.name),
        empty + 1,
        last + 1
    );
    Some(Problem::new(&SHIFTED_ARGUMENT, message))
}

/// For a target such as `s-${DIALSTATUS}`.
fn unmatched_prefix(index: &Index, context: &Context, prefix: &SmolStr) -> Option<Problem> {
    let is_in_view = index.is_whole
        && !context.is_open
        && context.includes.is_empty()
        && context.extensions.len() <= MAX_CANDIDATES;
    // Asterisk ignores dashes when it matches an extension.
    let stem = prefix.replace('-', "");
    let may_fit = |name: &SmolStr| {
        name.contains('$')
            || if pattern::is_pattern(name) {
                pattern::overlap(name, &format!("_{}!", literal_pattern(&stem)))
            } else {
                name.replace('-', "").starts_with(&stem)
            }
    };
    (is_in_view
        && !stem.is_empty()
        && !context
            .extensions
            .keys()
            .any(|it| may_fit(it) && it.len() > prefix.len().min(stem.len())))
    .then_some(())?;
    let message = format!(
        "No extension of {} starts with {}, so this jump never finds its target.",
        code(&context.name),
        code(prefix)
    );
    Some(Problem::new(&UNKNOWN_JUMP_TARGET, message).at_most(Severity::Warning))
}

fn literal_pattern(text: &str) -> String {
    text.chars().map(|it| format!("[{it}]")).collect()
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::asterisk::Host;
    use crate::testing::{check_findings, check_quiet};

    #[test]
    fn paths_that_stop_short() {
        check_findings(
            &Host::Dialplan,
            "[general]\n[a]\nexten => 1,2,Hangup()\nexten => 2,1,Gosub(r,s,1)\n same => 3,Gosub(q,s,1(a,,b))\n\
             exten => 3,1,Dial(Local/9@r/n,,b(nope^s^1))\n same => n,Goto(s-${DIALSTATUS},1)\nexten => s,1,Hangup()\n\
             exten => n,Hangup()\n[r]\nexten => s,1,NoOp()\n[q]\nexten => s,1,Return(${ARG1}${ARG2})\n",
            expect![[r#"
                warning priority-gap «2» `1` has no priority 1, so no call reaches it. Write `1` here.
                  fix (Write `1`): exten => 1,1,Hangup()
                warning priority-gap «3» `2` has no priority 2, so the call ends before this line. Write `n` here.
                  fix (Write `n`):  same => n,Gosub(q,s,1(a,,b))
                warning shifted-argument «q,s,1» `q` reads `ARG2`, which is empty here, and never reads `ARG3`. Remove a comma.
                warning unknown-jump-target «9» `r` has no extension `9`, so Asterisk logs it and goes on without that part. Add it, or jump elsewhere.
                warning unknown-jump-target «nope» The dialplan has no context `nope`, so Asterisk logs it and goes on without that part. Add it, or jump elsewhere.
                warning unknown-jump-target «s-${DIALSTATUS},1» No extension of `a` starts with `s-`, so this jump never finds its target.
                error invalid-priority «exten» `exten` needs an extension before the priority `n`, so Asterisk skips the line. Write `same`.
                  fix (Write `same`): same => n,Hangup()
                warning missing-return «s» `Gosub` calls this routine, but it has no `Return`, so the call ends after its last line. Add `same => n,Return()`.
            "#]],
        );
    }

    #[test]
    fn lines_that_never_run_or_never_repeat() {
        let text = "[a]\nexten => 1,1,While(${A})\n same => n,Hangup()\n same => n,Playback(bye)\n\
                    exten => 2,1,GotoIf(${A}?3)\n same => n,Hangup()\n same => n,Goto(1,1)\n same => n,Hangup()\n";
        check_findings(
            &Host::Dialplan,
            text,
            expect![[r#"
            warning missing-end-while «While» No `EndWhile` follows in this extension, so the lines below run once, even if the condition is false. Add one.
            warning unreachable-line «Playback» No call gets here: the line before never goes on, and nothing jumps to this one. Move it up, or give it a label.
        "#]],
        );
    }

    #[test]
    fn other_ways_in_and_out_are_quiet() {
        check_quiet(
            &Host::Dialplan,
            "[general]\n[a]\nexten => _X,1,NoOp()\nexten => 1,2,Hangup()\nexten => 22,1,GotoIf(${A}?5)\n same => 5,Gosub(r,s,1(,b))\n\
             same => 106,Goto(s-${DIALSTATUS},1)\nexten => _s-.,1,Hangup()\n\
             [r]\nexten => s,1,ExecIf(${ARG1}?Return(${ARG2}))\n same => n,Dial(PJSIP/1)\n",
        );
    }
}
