//! Priorities and labels that exist twice, and jumps to those that do not exist.

use smol_str::SmolStr;

use super::loading::{MAX_SEARCHED, lacks_context, nearest_context};
use super::problem::{Focus, Problem, advice};
use super::steps;
use crate::asterisk::catalog;
use crate::asterisk::eval::pattern::overlap;
use crate::asterisk::index::item::{Destination, Part};
use crate::asterisk::index::{Context, Extension, Index, ItemId, Origin, UNKNOWN_CONTEXT};
use crate::asterisk::lower::step::JumpKind;
use crate::asterisk::program::Dialplan;
use crate::markdown::code;
use crate::spelling::nearest;
use crate::{Rule, Severity};

pub(super) static DUPLICATE_PRIORITY: Rule = Rule {
    code: "duplicate-priority",
    severity: Severity::Warning,
    summary: "An extension has two lines with the same priority.",
    why: "Asterisk keeps the first, and skips the second with a warning. A section that appears \
          twice is one context.",
    flagged: "[office]\nexten => 100,1,Answer()\nexten => 100,1,Hangup()\n",
    accepted: "[office]\nexten => 100,1,Answer()\nexten => 100,2,Hangup()\n",
};

pub(super) static DUPLICATE_LABEL: Rule = Rule {
    code: "duplicate-label",
    severity: Severity::Error,
    summary: "An extension has two labels with the same name.",
    why: "Every jump goes to one of them, so the other cannot be reached by name. That is a warning \
          in a dialplan. In AEL it is an error, because Asterisk then loads no AEL at all.",
    flagged: steps!("Answer()", "n(done),Wait(1)", "n(done),Hangup()"),
    accepted: steps!("Answer()", "n(pause),Wait(1)", "n(done),Hangup()"),
};

pub(super) static UNKNOWN_JUMP_TARGET: Rule = Rule {
    code: "unknown-jump-target",
    severity: Severity::Error,
    summary: "A jump names a label, priority, extension or context that does not exist.",
    why: "Asterisk logs it and ends the call, which is a warning. If the compiler of AEL does not find the \
          target of a `goto` or `jump`, Asterisk loads no AEL at all, which is an error.\n\nContexts, \
          extensions and numbered priorities are checked only when the whole dialplan is in view. A label \
          is checked wherever its extension is in view.",
    flagged: steps!("Goto(finish)", "n(done),Hangup()"),
    accepted: steps!("Goto(done)", "n(done),Hangup()"),
};

pub(crate) fn duplicate_priority(
    extension: &str,
    priority: u32,
    first: ItemId,
    again: ItemId,
) -> Problem {
    let name = code(extension);
    let problem = |message| Problem::new(&DUPLICATE_PRIORITY, message);
    match first == again {
        true => problem(format!("These lines of {name} are loaded into one context twice, so Asterisk skips them the second time.")),
        false => problem(format!(
            "{name} has a priority {priority} already, so Asterisk skips the one that comes with these lines. Use `n`, or another number."
        ))
        .after(first),
    }
}

pub(crate) fn duplicate_label(name: &str, first: ItemId) -> Problem {
    let message = format!(
        "This extension has a label {} already, and a jump can reach only one of them. Rename this one.",
        code(name)
    );
    Problem::new(&DUPLICATE_LABEL, message).at_most(Severity::Warning).after(first)
}

pub(crate) fn missing_target(
    dialplan: &Dialplan,
    index: &Index,
    origin: Origin,
    destination: &Destination,
) -> Option<Problem> {
    let is_later = destination.kind.is_aside();
    let effect =
        if is_later { "logs it and goes on without that part" } else { "ends the call here" };
    let missing =
        |lacks: &str, name: &SmolStr, meant: Option<&str>| missing(lacks, name, meant, effect);
    let version = dialplan
        .program
        .options
        .choices
        .get("version")
        .filter(|it| *it != "any")
        .map(String::as_str);
    let is_lacking = destination.kind == JumpKind::Macro
        && catalog::application("Macro").is_some_and(|it| !it.versions.allow(version));
    // A part that is left out means the place of the other channel.
    if destination.is_doubtful || is_lacking || is_later && destination.context == Part::Omitted {
        return None;
    }
    if let Some(problem) = context_for_extension(index, origin, destination) {
        return Some(problem);
    }
    let context = match &destination.context {
        Part::Omitted => &index.contexts[origin.context],
        Part::Named(name) if lacks_context(dialplan, index, name) => {
            return Some(missing(
                "The dialplan has no context",
                name,
                nearest_context(index, name).filter(|_| destination.kind != JumpKind::Macro),
            ));
        }
        Part::Named(name) => index.context(name)?,
        Part::Computed => return None,
    };
    let is_own = destination.extension == Part::Omitted;
    let dialled = match &destination.extension {
        Part::Omitted => &index.extensions[origin.extension?].name,
        // The compiler gives a macro extensions of its own.
        Part::Named(_) if context.parameters.is_some() => return None,
        Part::Named(_)
            if origin.context == UNKNOWN_CONTEXT && destination.context == Part::Omitted =>
        {
            return None;
        }
        Part::Named(name) if index.is_whole || context.extensions.contains_key(name) => name,
        _ => return None,
    };
    let is_plainly_there = |&exact: &usize| match destination.label() {
        Some(label) => index.has_label(exact, label),
        None => destination.number().is_none_or(|it| has_priority(&index.extensions[exact], it)),
    };
    if context.is_open || context.extensions.get(dialled).is_some_and(is_plainly_there) {
        return None;
    }
    let (reachable, may_have_more) = index.reachable(context, dialled);
    // A call that came through an include is still in the including context, and jumps from there.
    let may_be_elsewhere =
        may_have_more || (destination.context == Part::Omitted && context.is_included);
    if may_be_elsewhere && !is_own {
        return None;
    }
    if reachable.is_empty() {
        let is_handled = ["i", "e"].iter().any(|it| !index.reachable(context, it).0.is_empty());
        // A pattern that lacks its `_` has a finding of its own.
        let is_meant = |it: &SmolStr| it.contains('X') && overlap(&format!("_{it}"), dialled);
        return (!is_handled && !context.extensions.keys().take(MAX_SEARCHED).any(is_meant))
            .then(|| missing(&format!("{} has no extension", code(&context.name)), dialled, None));
    }
    match (destination.label(), destination.number(), &destination.priority) {
        (Some(label), ..) => {
            missing_label(index, context, (!is_own).then_some(dialled), label, &reachable, effect)
        }
        (_, Some(number), Part::Named(written)) if index.is_whole && !context.is_included => {
            let is_there = reachable.iter().any(|it| has_priority(it, number));
            (!is_there)
                .then(|| missing(&format!("{} has no priority", code(dialled)), written, None))
        }
        _ => None,
    }
}

/// A target of two parts, whose first is the name of a context and of no extension.
fn context_for_extension(
    index: &Index,
    origin: Origin,
    destination: &Destination,
) -> Option<Problem> {
    let (Part::Omitted, Part::Named(name), Part::Named(second)) =
        (&destination.context, &destination.extension, &destination.priority)
    else {
        return None;
    };
    let meant = index.context(name).filter(|_| destination.kind != JumpKind::Ael)?;
    (!index.reachable(meant, second).0.is_empty()
        && index.reachable(&index.contexts[origin.context], name).0.is_empty())
    .then_some(())?;
    (index.contexts.len() <= MAX_SEARCHED
        && index.contexts.iter().all(|it| !it.extensions.contains_key(name)))
    .then_some(())?;
    let message = format!(
        "With two parts, {} is taken for an extension and {} for a priority, so Asterisk ends the call here. Add `,1`.",
        code(name),
        code(second)
    );
    Some(
        Problem::new(&UNKNOWN_JUMP_TARGET, message)
            .at_most(Severity::Warning)
            .meaning(Some(&format!("{name},{second},1"))),
    )
}

/// `dialled` is `None` for a jump within its own extension.
fn missing_label(
    index: &Index,
    context: &Context,
    dialled: Option<&SmolStr>,
    label: &SmolStr,
    reachable: &[&Extension],
    effect: &str,
) -> Option<Problem> {
    let (first, is_macro) = (reachable[0], context.parameters.is_some());
    let may_serve = |it: &Extension| {
        index.are_related(it.context, first.context)
            && (is_macro || overlap(&it.name, dialled.unwrap_or(&first.name)))
    };
    if index.with_label(label)?.any(may_serve) {
        return None;
    }
    let owner = dialled
        .map_or(if is_macro { "This macro" } else { "This extension" }.into(), |it| code(it));
    let labels = reachable.iter().flat_map(|it| &it.labels).take(MAX_SEARCHED);
    Some(missing(
        &format!("{owner} has no label"),
        label,
        nearest(label, labels.map(|it| it.name.as_str())),
        effect,
    ))
}

/// An extension with very many sequences is not searched, and taken to have it.
fn has_priority(extension: &Extension, number: u32) -> bool {
    extension.sequences.len() > MAX_SEARCHED / 8
        || extension
            .sequences
            .iter()
            .any(|it| it.priorities.as_ref().is_none_or(|it| it.contains(&number)))
}

fn missing(lacks: &str, name: &SmolStr, meant: Option<&str>, effect: &str) -> Problem {
    let message = format!(
        "{lacks} {}, so Asterisk {effect}. {}",
        code(name),
        advice(meant, "Add it, or jump elsewhere.")
    );
    Problem::new(&UNKNOWN_JUMP_TARGET, message)
        .at_most(Severity::Warning)
        .at(Focus::Part(name.clone()))
        .meaning(meant)
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::asterisk::Host;
    use crate::testing::{check_findings, check_quiet};

    const JUMPS: &str = "\
[office]
exten => 100,1,GotoIf(${A}?retyr:menu,s,1)
 same => n(retry),Gosub(sub,s,top(1))
 same => n,GotoIf(${A}?sub,200,1:9)
 same => n(last),Goto(ofice,100,retry)
[sub]
exten => s,1,Return()
";

    #[test]
    fn every_target_is_checked_in_the_main_file() {
        check_findings(
            &Host::Dialplan,
            &format!("[general]\n{JUMPS}"),
            expect![[r#"
            warning unknown-jump-target «retyr» This extension has no label `retyr`, so Asterisk ends the call here. Write `retry` if that is meant.
              fix (Write `retry`): exten => 100,1,GotoIf(${A}?retry:menu,s,1)
            warning unknown-jump-target «menu» The dialplan has no context `menu`, so Asterisk ends the call here. Add it, or jump elsewhere.
            warning unknown-jump-target «top» `s` has no label `top`, so Asterisk ends the call here. Add it, or jump elsewhere.
            warning unknown-jump-target «200» `sub` has no extension `200`, so Asterisk ends the call here. Add it, or jump elsewhere.
            warning unknown-jump-target «9» `100` has no priority `9`, so Asterisk ends the call here. Add it, or jump elsewhere.
            warning unknown-jump-target «ofice» The dialplan has no context `ofice`, so Asterisk ends the call here. Write `office` if that is meant.
              fix (Write `office`):  same => n(last),Goto(office,100,retry)
        "#]],
        );
    }

    #[test]
    fn a_part_of_a_dialplan_has_only_its_labels_checked() {
        check_findings(
            &Host::Dialplan,
            JUMPS,
            expect![[r#"
                warning unknown-jump-target «retyr» This extension has no label `retyr`, so Asterisk ends the call here. Write `retry` if that is meant.
                  fix (Write `retry`): exten => 100,1,GotoIf(${A}?retry:menu,s,1)
                warning unknown-jump-target «top» `s` has no label `top`, so Asterisk ends the call here. Add it, or jump elsewhere.
            "#]],
        );
        check_quiet(&Host::Dialplan, &JUMPS.replace("[sub]", "#include more.conf\n[other]"));
    }

    #[test]
    fn patterns_includes_and_variables_can_supply_the_target() {
        let text = "\
[general]
[office]
include => outside
exten => 100,1,GotoIf(${A}?shared:5550100,1)
 same => n(next),GotoIf(${A}?${B},1:menu,7,1)
exten => _1XX,5(shared),Hangup()
[outside]
exten => _NXXXXXX,1,Goto(100,1)
[menu]
exten => i,1,Hangup()
";
        check_quiet(&Host::Dialplan, text);
    }

    #[test]
    fn duplicates() {
        let text = "[a]\nexten => 1,1,NoOp()\n same => n(x),NoOp()\n same => n(x),NoOp()\n\
                    [b]\nexten => 1,1,NoOp()\n[a]\nexten => 1,1,NoOp()\n same => n(x),NoOp()\n";
        check_findings(
            &Host::Dialplan,
            text,
            expect![[r#"
                warning duplicate-label «x» This extension has a label `x` already, and a jump can reach only one of them. Rename this one. The first is on line 3.
                warning duplicate-priority «1» `1` has a priority 1 already, so Asterisk skips the one that comes with these lines. Use `n`, or another number. The first is on line 2.
            "#]],
        );
    }
}
