//! Subroutines, and those who call them.

use super::paths::stands_alone;
use super::problem::Problem;
use crate::asterisk::index::item::{Destination, Part};
use crate::asterisk::index::{Context, Extension, Index, ItemId, MAX_CANDIDATES, Origin};
use crate::asterisk::lower::step::JumpKind;
use crate::markdown::code;
use crate::{Rule, Severity};

pub(super) static MISSING_RETURN: Rule = Rule {
    code: "missing-return",
    severity: Severity::Warning,
    summary: "A routine has no `Return`.",
    why: "The call ends after the routine's last line, and never gets back. That holds for `Gosub`, for the \
          routines of `Dial` and for hangup handlers. If that is meant, end it with `Hangup()`.",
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

pub(super) static MISSING_ARGUMENT: Rule = Rule {
    code: "missing-argument",
    severity: Severity::Warning,
    summary: "`Gosub` does not give an argument that the routine uses.",
    why: "The routine gets empty text. An argument that it tests, stores, logs or passes on is taken to be optional.",
    flagged: "[office]\nexten => 100,1,Gosub(ring,s,1)\n[ring]\nexten => s,1,Dial(PJSIP/${ARG1})\n same => n,Return()\n",
    accepted: "[office]\nexten => 100,1,Gosub(ring,s,1(100))\n[ring]\nexten => s,1,Dial(PJSIP/${ARG1})\n same => n,Return()\n",
};

pub(super) static RETURN_WITHOUT_GOSUB: Rule = Rule {
    code: "return-without-gosub",
    severity: Severity::Warning,
    summary: "`Goto` leads into a routine, from a place that no `Gosub` has called.",
    why: "`Return` then has nowhere to go back to, so Asterisk logs an error and ends the call. This is checked only \
          when the whole dialplan is in view.",
    flagged: "[general]\n[office]\nexten => 100,1,Goto(note,s,1)\n[note]\nexten => s,1,Return()\n",
    accepted: "[general]\n[office]\nexten => 100,1,Gosub(note,s,1)\n[note]\nexten => s,1,Return()\n",
};

/// What is wrong with the call at `at` of a routine in `context`.
pub(super) fn check_call(
    index: &Index,
    at: ItemId,
    context: &Context,
    routine: &Extension,
    destination: &Destination,
) -> Option<(ItemId, Problem)> {
    let arguments = |given| {
        shifted_argument(context, given)
            .or_else(|| missing_argument(context, routine, given, destination))
    };
    missing_return(index, routine)
        .or_else(|| Some((at, destination.arguments.and_then(arguments)?)))
}

fn missing_return(index: &Index, routine: &Extension) -> Option<(ItemId, Problem)> {
    let last = routine
        .sequences
        .iter()
        .take(MAX_CANDIDATES)
        .max_by_key(|it| it.priorities.as_ref().map(|it| *it.end()))?;
    (last.falls_through && !routine.may_leave && stands_alone(index, routine)).then_some(())?;
    let message = "This routine is called, but it has no `Return`, so Asterisk does not get back from its last line. Add `same => n,Return()`.";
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

fn missing_argument(
    context: &Context,
    routine: &Extension,
    given: u32,
    destination: &Destination,
) -> Option<Problem> {
    // An argument that is left empty before a later one is left so on purpose.
    let beyond = u32::MAX.checked_shl(given.checked_ilog2().map_or(0, |it| it + 1)).unwrap_or(0);
    let missing = routine.read_arguments & !context.tested_arguments & beyond;
    (missing != 0 && destination.number() == Some(1)).then(|| {
        let message = format!(
            "{} uses `ARG{}`, which this call does not give, so it is empty there.",
            code(&context.name),
            missing.trailing_zeros() + 1
        );
        Problem::new(&MISSING_ARGUMENT, message)
    })
}

pub(crate) fn entered_by_goto(
    index: &Index,
    jumps: &[(ItemId, Origin, &Destination)],
) -> Vec<(ItemId, Problem)> {
    let is_goto = |it: &Destination| it.kind == JumpKind::Goto && !it.is_doubtful;
    let leads_to_return = |(_, origin, destination): &&(ItemId, Origin, &Destination)| {
        let is_plain = |it: &Extension| !it.returns && it.read_arguments == 0;
        is_goto(destination)
            && origin.extension.is_some_and(|it| is_plain(&index.extensions[it]))
            && named_target(index, *origin, destination).is_some_and(|it| {
                is_routine(index, it)
                    && (it.context != origin.context
                        || index.contexts[it.context].read_arguments == 0)
            })
    };
    let suspects: Vec<_> =
        jumps.iter().filter(|_| index.is_whole).filter(leads_to_return).collect();
    if suspects.is_empty() {
        return Vec::new();
    }
    let is_called = called_extensions(index, jumps);
    let problem = |(at, origin, _): &(ItemId, Origin, &Destination)| {
        let message = "This leads into a routine that ends with `Return`, which then has no `Gosub` to go back to, so Asterisk ends the call there. Write `Gosub`.";
        (!is_called.as_ref()?[origin.extension?])
            .then(|| (*at, Problem::new(&RETURN_WITHOUT_GOSUB, message)))
    };
    suspects.into_iter().filter_map(problem).collect()
}

fn is_routine(index: &Index, extension: &Extension) -> bool {
    let siblings = index.contexts[extension.context].extensions.values().take(MAX_CANDIDATES);
    extension.returns
        || extension.read_arguments != 0
            && siblings.into_iter().any(|it| index.extensions[*it].returns)
}

fn target_context<'i>(
    index: &'i Index,
    origin: Origin,
    destination: &Destination,
) -> Option<&'i Context> {
    match &destination.context {
        Part::Omitted => Some(&index.contexts[origin.context]),
        Part::Named(name) => index.context(name),
        Part::Computed => None,
    }
}

fn named_target<'i>(
    index: &'i Index,
    origin: Origin,
    destination: &Destination,
) -> Option<&'i Extension> {
    let context = target_context(index, origin, destination)?;
    match &destination.extension {
        Part::Named(name) => index.reachable(context, name).0.first().copied(),
        Part::Computed if context.extensions.len() == 1 && destination.context != Part::Omitted => {
            context.extensions.values().next().map(|it| &index.extensions[*it])
        }
        _ => None,
    }
}

/// For each extension, whether a call may be in it while a `Gosub` waits. `None` if any may.
fn called_extensions(index: &Index, jumps: &[(ItemId, Origin, &Destination)]) -> Option<Vec<bool>> {
    const MOST_ROUNDS: usize = 16;
    // Whole contexts are marked, with those that they include, unless a jump names an extension outright.
    let (mut by_extension, mut by_context) =
        (vec![false; index.extensions.len()], vec![false; index.contexts.len()]);
    for _ in 0..MOST_ROUNDS {
        let mut has_grown = false;
        for (_, origin, destination) in jumps {
            let is_inside =
                by_context[origin.context] || origin.extension.is_some_and(|it| by_extension[it]);
            if !(destination.kind.calls() || is_inside && !destination.kind.changes_channel()) {
                continue;
            }
            (destination.context != Part::Computed).then_some(())?;
            let Some(context) = target_context(index, *origin, destination) else { continue };
            let position = index.position_of(&context.name)?;
            let mark = match &destination.extension {
                Part::Omitted => origin.extension.map(|it| &mut by_extension[it]),
                Part::Named(name)
                    if position == origin.context
                        && let Some(it) = context.extensions.get(name) =>
                {
                    Some(&mut by_extension[*it])
                }
                _ => Some(&mut by_context[position]),
            };
            has_grown |= mark.is_some_and(|it| !std::mem::replace(it, true));
        }
        for (position, context) in index.contexts.iter().enumerate() {
            for included in context.includes.iter().filter_map(|it| index.position_of(&it.name)) {
                has_grown |=
                    by_context[position] && !std::mem::replace(&mut by_context[included], true);
            }
        }
        if !has_grown {
            return Some(
                index
                    .extensions
                    .iter()
                    .zip(by_extension)
                    .map(|it| it.1 || by_context[it.0.context])
                    .collect(),
            );
        }
    }
    None
}
