//! Priorities and labels that exist twice, and jumps to those that do not exist.

use exprls_syntax::Fix;
use smol_str::SmolStr;

use super::steps;
use crate::asterisk::eval::pattern::overlap;
use crate::asterisk::index::{Builder, Destination, Extension, Item, Origin, Part, Plan};
use crate::asterisk::lower::span::Span;
use crate::markdown::code;
use crate::spelling::nearest;
use crate::{Finding, Rule, Severity};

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
    severity: Severity::Warning,
    summary: "An extension has two labels with the same name.",
    why: "Every jump goes to one of them, so the other cannot be reached by name. The compiler of \
          AEL counts it as an error.",
    flagged: steps!("Answer()", "n(done),Wait(1)", "n(done),Hangup()"),
    accepted: steps!("Answer()", "n(pause),Wait(1)", "n(done),Hangup()"),
};

pub(super) static UNKNOWN_JUMP_TARGET: Rule = Rule {
    code: "unknown-jump-target",
    severity: Severity::Warning,
    summary: "A jump names a label, priority, extension or context that does not exist.",
    why: "Asterisk logs it and ends the call. Contexts, extensions and numbered priorities are \
          checked only in the main file, which is `extensions.conf` or has a `[general]` section, \
          and only when all that it includes has been read. A label of the jump's own extension \
          is checked in any file that has no unread include.",
    flagged: steps!("Goto(finish)", "n(done),Hangup()"),
    accepted: steps!("Goto(done)", "n(done),Hangup()"),
};

const MAX_SEARCHED: usize = 200;

/// A finding that lacks its place, so that it outlives edits which only move it.
pub(crate) struct Problem {
    rule: &'static Rule,
    message: String,
    /// The part of a jump's target that is at fault, and what may have been meant.
    part: Option<(SmolStr, Option<SmolStr>)>,
}

impl Problem {
    pub(crate) fn finding(&self, item: Span) -> Finding {
        let Some((written, meant)) = &self.part else {
            return Finding::new(self.rule, item.range(), self.message.clone());
        };
        let parts = item.arguments(b',').flat_map(|it| it.arguments(b'|')).map(Span::trim);
        let range = parts.filter(|it| it.text == written).last().unwrap_or(item).range();
        let fix = meant.as_ref().map(|it| Fix::write(range, it));
        Finding::new(self.rule, range, self.message.clone()).with_fix(fix)
    }
}

/// Looks at `item` before the builder takes it.
pub(crate) fn duplicate(builder: &Builder, item: &Item) -> Option<Problem> {
    let (plan, position) = (builder.plan(), builder.origin.1?);
    let extension = &plan.extensions[position];
    let shared = |last: u32| extension.shared_priority(&(builder.first?..=last));
    let (rule, message) = match item {
        Item::RunEnd { last, .. } => {
            let priority = shared((*last)?).filter(|_| !extension.name.contains('$'))?;
            let name = code(&extension.name);
            (
                &DUPLICATE_PRIORITY,
                format!(
                    "{name} has a priority {priority} already, so Asterisk skips the one that \
                     comes with these lines. Use `n`, or another number."
                ),
            )
        }
        // An extension that is there twice has one message for all its lines.
        Item::Label { name: label, .. }
            if plan.has_label(position, label) && builder.first.and_then(shared).is_none() =>
        {
            (
                &DUPLICATE_LABEL,
                format!(
                    "This extension has a label {} already, and a jump can reach only one of \
                     them. Rename this one.",
                    code(label)
                ),
            )
        }
        _ => return None,
    };
    Some(Problem { rule, message, part: None })
}

pub(crate) fn missing_target(
    plan: &Plan,
    (here, own): Origin,
    destination: &Destination,
    is_whole: bool,
) -> Option<Problem> {
    if plan.has_hidden_text || destination.is_doubtful || here == 0 {
        return None;
    }
    let context = match &destination.context {
        Part::Omitted => &plan.contexts[here],
        Part::Named(name) if is_whole => match plan.context(name) {
            Some(context) => context,
            // Other modules make contexts too: parking, and the compilers of AEL and Lua.
            None if name == "parkedcalls" || name.starts_with("ael-") => return None,
            None => {
                return Some(missing(
                    "The dialplan has no context",
                    name,
                    plan.contexts.iter().map(|it| &it.name),
                ));
            }
        },
        _ => return None,
    };
    let dialled = match &destination.extension {
        Part::Omitted => &plan.extensions[own?].name,
        Part::Named(name) if is_whole => name,
        _ => return None,
    };
    let is_own = destination.extension == Part::Omitted;
    let is_plainly_there = |&exact: &usize| match destination.label() {
        Some(label) => plan.has_label(exact, label),
        None => destination.number().is_none_or(|it| has_priority(&plan.extensions[exact], it)),
    };
    if context.extensions.get(dialled).is_some_and(is_plainly_there) {
        return None;
    }
    let (reachable, may_have_more) = plan.reachable(context, dialled);
    // A call that came through an include is still in the including context, and jumps from there.
    let may_be_elsewhere =
        may_have_more || (destination.context == Part::Omitted && context.is_included && !is_own);
    if may_be_elsewhere && !is_own || context.borrows {
        return None;
    }
    if reachable.is_empty() {
        let is_handled = ["i", "e"].iter().any(|it| !plan.reachable(context, it).0.is_empty());
        let lacks = format!("{} has no extension", code(&context.name));
        return (!is_handled).then(|| missing(&lacks, dialled, std::iter::empty()));
    }
    match (destination.label(), destination.number()) {
        (Some(label), _) => {
            let is_related = |it: &Extension| {
                plan.are_related(it.context, reachable[0].context) && overlap(&it.name, dialled)
            };
            let owner = if context.is_macro {
                "This macro".into()
            } else if is_own {
                "This extension".into()
            } else {
                code(dialled)
            };
            let labels = reachable.iter().flat_map(|it| &it.labels);
            (!plan.with_label(label)?.any(is_related))
                .then(|| missing(&format!("{owner} has no label"), label, labels))
        }
        (_, Some(number)) if is_whole && !context.is_included => {
            let Part::Named(written) = &destination.priority else { return None };
            (!reachable.iter().any(|it| has_priority(it, number))).then(|| {
                missing(&format!("{} has no priority", code(dialled)), written, std::iter::empty())
            })
        }
        _ => None,
    }
}

/// An extension with very many runs is not searched, and taken to have it.
fn has_priority(extension: &Extension, number: u32) -> bool {
    extension.runs.len() > MAX_SEARCHED
        || extension.runs.iter().any(|run| run.as_ref().is_none_or(|run| run.contains(&number)))
}

fn missing<'a>(lacks: &str, name: &SmolStr, others: impl Iterator<Item = &'a SmolStr>) -> Problem {
    let meant = nearest(name, others.take(MAX_SEARCHED).map(SmolStr::as_str));
    let advice = meant.map_or("Add it, or jump elsewhere".into(), |it| {
        format!("Write {} if that is meant", code(it))
    });
    let message = format!("{lacks} {}, so Asterisk ends the call here. {advice}.", code(name));
    Problem {
        rule: &UNKNOWN_JUMP_TARGET,
        message,
        part: Some((name.clone(), meant.map(SmolStr::from))),
    }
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
 same => n,Goto(ofice,100,retry)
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
              fix (Write `office`):  same => n,Goto(office,100,retry)
        "#]],
        );
    }

    #[test]
    fn a_part_of_a_dialplan_has_only_its_own_labels_checked() {
        check_findings(
            &Host::Dialplan,
            JUMPS,
            expect![[r#"
            warning unknown-jump-target «retyr» This extension has no label `retyr`, so Asterisk ends the call here. Write `retry` if that is meant.
              fix (Write `retry`): exten => 100,1,GotoIf(${A}?retry:menu,s,1)
        "#]],
        );
        check_quiet(&Host::Dialplan, &format!("[general]\n#include more.conf\n{JUMPS}"));
    }

    #[test]
    fn patterns_includes_and_variables_can_supply_the_target() {
        let text = "\
[general]
[office]
include => outside
exten => 100,1,GotoIf(${A}?shared:5550100,1)
 same => n,GotoIf(${A}?${B},1:menu,7,1)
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
            warning duplicate-label «x» This extension has a label `x` already, and a jump can reach only one of them. Rename this one.
            warning duplicate-priority «1» `1` has a priority 1 already, so Asterisk skips the one that comes with these lines. Use `n`, or another number.
        "#]],
        );
    }
}
