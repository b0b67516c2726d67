//! Paths through a dialplan that stop short, or that nothing takes.

use smol_str::SmolStr;

use super::Check;
use super::gather::OnlyIf;
use super::jumps::UNKNOWN_JUMP_TARGET;
use super::problem::{Focus, Problem};
use super::steps;
use crate::asterisk::catalog::traits::{Block, Edge};
use crate::asterisk::catalog::{Application, Behaviour};
use crate::asterisk::eval::pattern;
use crate::asterisk::index::item::{Destination, LastStep, Part};
use crate::asterisk::index::{Context, Extension, Index, ItemId, MAX_CANDIDATES, Origin, Sequence};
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
    summary: "An extension has a `While` and no `EndWhile`, the reverse, or an `If` and no `EndIf`.",
    why: "The lines after it then run once, whether or not the condition is true.",
    flagged: steps!("While(${EXISTS(${CALLERID(num)})})", "n,Wait(1)"),
    accepted: steps!("While(${EXISTS(${CALLERID(num)})})", "n,Wait(1)", "n,EndWhile()"),
};

pub(super) static MISSING_TIMEOUT: Rule = Rule {
    code: "missing-timeout",
    severity: Severity::Warning,
    summary: "Nothing takes the call when a menu times out.",
    why: "If the caller presses nothing, `WaitExten` goes on to the next priority, or else to extension `t` or `e`. \
          With none of them Asterisk logs a warning and hangs up.",
    flagged: "[general]\n[menu]\nexten => s,1,WaitExten(5)\n",
    accepted: "[general]\n[menu]\nexten => s,1,WaitExten(5)\nexten => t,1,Hangup()\n",
};

pub(crate) fn missing_timeout(index: &Index, extension: &Extension) -> Option<(ItemId, Problem)> {
    let [sequence] = extension.sequences.as_slice() else { return None };
    (sequence.last_step == LastStep::Menu && index.is_whole && sequence.priorities.is_some())
        .then_some(())?;
    let context = &index.contexts[extension.context];
    let is_missing =
        |name: &&str| matches!(index.reachable(context, name), (found, false) if found.is_empty());
    (["t", "e"].iter().all(is_missing) && stands_alone(index, extension)).then_some(())?;
    let message = format!(
        "This ends with `WaitExten`, and {} has no extension `t`, so Asterisk drops a caller who presses nothing. Add one.",
        code(&context.name)
    );
    Some((sequence.item, Problem::new(&MISSING_TIMEOUT, message)))
}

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

pub(crate) fn unclosed_block(index: &Index, extension: &Extension) -> Option<(ItemId, Problem)> {
    let is_alone = |it: &&(Block, Edge, ItemId)| {
        extension.blocks.iter().filter(|other| other.0 == it.0).count() == 1
    };
    let (block, edge, item) = extension
        .blocks
        .iter()
        .find(is_alone)
        .filter(|_| !index.contexts[extension.context].is_open)?;
    let message = match (block, edge) {
        (Block::While, Edge::Start) => {
            "No `EndWhile` follows in this extension, so the lines below run once, even if the condition is false. Add one."
        }
        (Block::If, Edge::Start) => {
            "No `EndIf` follows in this extension, so the lines below run even if the condition is false. Add one."
        }
        // A jump may lead to it from a loop in another extension.
        (Block::While, Edge::End)
            if extension.labels.is_empty()
                && index.is_whole
                && !index.extensions.iter().take(MAX_CANDIDATES * 16).any(|it| {
                    it.context == extension.context
                        && it.blocks.iter().any(|it| it.1 == Edge::Start)
                }) =>
        {
            "No `While` stands above this in the extension, so nothing is repeated. Add one, or remove this."
        }
        _ => return None,
    };
    Some((*item, Problem::new(&MISSING_END_WHILE, message)))
}

/// Whether all the lines that a call at this extension can run are its own, with known numbers.
pub(super) fn stands_alone(index: &Index, extension: &Extension) -> bool {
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
    // Each gap is held against all extensions.
    const MAX_RIVALS: usize = 5_000;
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
    let fills = |other: &Extension| {
        let has_it = |it: &Sequence| it.priorities.as_ref().is_none_or(|it| it.contains(&missing));
        !std::ptr::eq(other, extension)
            && other.sequences.iter().any(has_it)
            && index.are_rivals(other, extension)
    };
    let is_in_view = !index.contexts[extension.context].is_open
        && !extension.name.contains('$')
        && all().count() == extension.sequences.len();
    (is_in_view
        && !index.may_jump_to(extension, first)
        && index.extensions.len() <= MAX_RIVALS
        && !index.extensions.iter().any(fills))
    .then_some(())?;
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
        && (destination.kind.calls()
            || !destination.prefix.is_empty()
            || !destination.statuses.is_empty()))
    .then_some(())?;
    let context = match &destination.context {
        Part::Omitted => Some(&index.contexts[origin.context]).filter(|it| !it.is_included)?,
        Part::Named(name) => index.context(name)?,
        Part::Computed => return None,
    };
    let Part::Named(name) = &destination.extension else {
        let prefix = &destination.prefix;
        let statuses = || missing_statuses(index, context, prefix, destination.statuses);
        return unmatched_prefix(index, context, prefix).or_else(statuses).map(|it| (at, it));
    };
    let routine = &index.extensions[*context.extensions.get(name)?];
    super::routines::check_call(index, at, context, routine, destination)
}

fn missing_statuses(
    index: &Index,
    context: &Context,
    prefix: &str,
    statuses: &[&str],
) -> Option<Problem> {
    let is_missing =
        |name: &str| matches!(index.reachable(context, name), (found, false) if found.is_empty());
    let missing: Vec<String> =
        statuses.iter().map(|it| format!("{prefix}{it}")).filter(|it| is_missing(it)).collect();
    // A macro that jumps to nothing simply returns.
    let is_caught = !is_missing("i")
        || !is_missing("e")
        || context.name.starts_with("macro-")
        || context.parameters.is_some();
    (!missing.is_empty() && !is_caught && (index.is_whole || missing.len() < statuses.len())).then(|| {
        let message = format!(
            "{} has no extension `{}`, so Asterisk ends such a call here. Add what is missing, or {} for all other statuses.",
            code(&context.name), missing.join("` or `"), code(&format!("_{prefix}."))
        );
        Problem::new(&UNKNOWN_JUMP_TARGET, message).at_most(Severity::Warning)
    })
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
                warning missing-return «s» This routine is called, but it has no `Return`, so Asterisk does not get back from its last line. Add `same => n,Return()`.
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
