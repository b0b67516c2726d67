//! Variables that are read where they have no value, as far as the whole dialplan tells.

use exprls_syntax::{Fix, TextRange};
use rustc_hash::{FxHashMap, FxHashSet};

use super::variables::MISSPELLED_VARIABLE;
use crate::asterisk::analysis::File;
use crate::asterisk::catalog;
use crate::asterisk::index::Context;
use crate::markdown::code;
use crate::{Finding, Rule, Severity};

pub(super) static NOT_INHERITED: Rule = Rule {
    code: "not-inherited",
    severity: Severity::Warning,
    summary: "A variable is read on a new channel, and is set only on the channel that dials it.",
    why: "A `Local` channel, and the routines of the options `b` and `U` of `Dial`, see only the variables that \
          were set with `_` or `__` before their names.",
    flagged: "[general]\n[office]\nexten => 100,1,Set(TEAM=sales)\n same => n,Dial(PJSIP/100,,b(tag^s^1))\n[tag]\nexten => s,1,Return(${TEAM})\n",
    accepted: "[general]\n[office]\nexten => 100,1,Set(_TEAM=sales)\n same => n,Dial(PJSIP/100,,b(tag^s^1))\n[tag]\nexten => s,1,Return(${TEAM})\n",
};

/// Bound the search for a near name, which compares each unknown name with all others.
const MOST_SET: usize = 2_000;
const MOST_UNSET: usize = 200;

/// One finding for each variable, at its first read.
pub(super) fn check(file: &File) -> Vec<Finding> {
    let index = file.index();
    let own = catalog::VARIABLES.iter().map(|it| it.entry.name).chain(["ARG2", "ARG3", "ARG4"]);
    let initial = |name: &str| name.bytes().next().map(|it| it.to_ascii_uppercase());
    let mut by_initial: FxHashMap<_, Vec<&str>> = FxHashMap::default();
    let written =
        index.written.keys().map(|it| it.as_str()).filter(|_| index.written.len() <= MOST_SET);
    written.chain(own).for_each(|name| by_initial.entry(initial(name)).or_default().push(name));

    let outputs = file.checked().outputs();
    let reads = outputs.flat_map(|(start, output)| output.reads.iter().map(move |it| *it + start));
    let has_children = index.is_whole && index.contexts.iter().any(|it| !it.parents.is_empty());
    let (mut findings, mut seen) = (Vec::new(), FxHashSet::default());
    for (range, name) in reads.map(|it| (it, &file.text()[it])) {
        let context = || {
            file.origins(range.start())
                .find(|it| it.extension.is_some())
                .map(|it| &index.contexts[it.context])
        };
        match index.written.get(name) {
            Some(variable) if has_children && !variable.facts.is_shared && !seen.contains(name) => {
                let is_lost = |it: &&Context| {
                    !it.is_jumped_to
                        && !it.is_included
                        && variable.home.is_some_and(|home| it.parents.contains(&home))
                };
                if let Some(context) = context().filter(is_lost) {
                    seen.insert(name);
                    findings.push(not_inherited(range, name, context));
                }
            }
            None if seen.len() < MOST_UNSET
                && seen.insert(name)
                && !catalog::is_read_by_asterisk(name) =>
            {
                let alike = by_initial
                    .get(&initial(name))
                    .into_iter()
                    .flatten()
                    .filter(|it| is_slip(name, it));
                let near = alike
                    .min_by_key(|it| (!it.eq_ignore_ascii_case(name), **it))
                    .map(|it| it.to_string());
                let former =
                    || Some(catalog::FORMER_VARIABLES.iter().find(|it| it.0 == name)?.1.into());
                let argument = || {
                    unread_argument(context().filter(|_| {
                        index.is_whole && !index.has_scripts && !catalog::is_supplied(name)
                    })?)
                };
                let severity = if index.is_whole { Severity::Warning } else { Severity::Hint };
                findings.extend(
                    near.or_else(former)
                        .or_else(argument)
                        .map(|it| slip(range, name, &it).at_most(severity)),
                );
            }
            _ => {}
        }
    }
    findings
}

/// The last argument that the routine is given and never reads.
fn unread_argument(routine: &Context) -> Option<String> {
    (routine.given_arguments & !routine.read_arguments)
        .checked_ilog2()
        .map(|it| format!("ARG{}", it + 1))
}

fn slip(range: TextRange, name: &str, meant: &str) -> Finding {
    let message = format!(
        "Nothing in this dialplan sets {}, so it is empty. Write `{meant}` if that is meant.",
        code(name)
    );
    Finding::new(&MISSPELLED_VARIABLE, range, message).with_fix(Fix::write(range, meant))
}

fn not_inherited(range: TextRange, name: &str, context: &Context) -> Finding {
    let message = format!(
        "{} runs on a new channel, where {} is empty. Set it as {} so that it is inherited.",
        code(&context.name),
        code(name),
        code(&format!("_{name}"))
    );
    Finding::new(&NOT_INHERITED, range, message)
}

/// Names that differ in a number, in their first letter, or in a letter of a short name are those of two variables.
fn is_slip(name: &str, other: &str) -> bool {
    let letters = |it: &str| it.replace(|it: char| it.is_ascii_digit(), "");
    let is_alike = name.len().abs_diff(other.len()) < 2
        && name.len().max(other.len()) > 4
        && name.bytes().next() == other.bytes().next();
    name.eq_ignore_ascii_case(other)
        || (is_alike && letters(name) != letters(other) && strsim::osa_distance(name, other) == 1)
}
