//! Gathers the findings of a file: those of its blocks that the whole dialplan bears out, and those
//! that loading it has found.

use std::ops::RangeInclusive;

use exprls_syntax::asterisk::{LOADS_NO_AEL, STOPS_READING};
use exprls_syntax::{TextRange, TextSize};
use rustc_hash::FxHashSet;
use smol_str::SmolStr;

use super::{lines, unquoted, unset};
use crate::asterisk::analysis::File;
use crate::asterisk::index::Index;
use crate::asterisk::{Host, catalog};
use crate::{Finding, Severity};

/// A finding that may hang on the rest of the dialplan, which a block cannot see.
pub(crate) struct Pending {
    pub(super) finding: Finding,
    pub(super) only_if: OnlyIf,
}

pub(super) enum OnlyIf {
    Always,
    /// The file is no template, whose own code may take up whole lines.
    NoTemplate,
    /// Nothing in view gives the variable a first value.
    NeverSet(SmolStr),
    SetSomewhere(SmolStr),
    /// Nothing in view gives the variable a value that has quotes of its own.
    NeverQuoted(SmolStr),
    NotWritten(SmolStr),
    /// Nothing gives it a first value, and nothing out of view can.
    SurelyEmpty(SmolStr),
    /// It is set, and always to text.
    NeverNumber(SmolStr),
    /// It is somewhere set to a word such as `no`.
    SometimesDenial(SmolStr),
    /// No call gets to the steps at these positions of the sequence from elsewhere.
    Unentered(RangeInclusive<u32>),
}

impl OnlyIf {
    /// Asterisk or the dialplan has a variable of that name.
    pub(super) fn is_variable(name: &str) -> OnlyIf {
        catalog::variable(name)
            .map_or_else(|| OnlyIf::SetSomewhere(name.into()), |_| OnlyIf::Always)
    }
}

impl Pending {
    /// `unset` gathers the variables that have had their one finding for having no first value.
    fn holds<'a>(
        &'a self,
        file: &File,
        block_start: TextSize,
        unset: &mut FxHashSet<&'a str>,
    ) -> bool {
        let index = file.index();
        let facts = |name: &SmolStr| index.written.get(name).map(|it| it.facts);
        match &self.only_if {
            OnlyIf::Always => true,
            OnlyIf::NoTemplate => !index.files[file.id].is_template,
            OnlyIf::NeverSet(name) => {
                !facts(name).is_some_and(|it| it.is_fresh) && unset.insert(name)
            }
            OnlyIf::SetSomewhere(name) => index.written.contains_key(name),
            OnlyIf::NeverQuoted(name) => !facts(name).is_some_and(|it| it.is_quoted),
            OnlyIf::NotWritten(name) => facts(name).is_none(),
            OnlyIf::SurelyEmpty(name) => {
                index.is_whole && !index.has_scripts && !facts(name).is_some_and(|it| it.is_fresh)
            }
            OnlyIf::NeverNumber(name) => facts(name).is_some_and(|it| !it.may_be_number),
            OnlyIf::SometimesDenial(name) => facts(name).is_some_and(|it| it.is_denial),
            OnlyIf::Unentered(positions) => {
                !file.is_entered(block_start + self.finding.range.start(), positions.clone())
            }
        }
    }
}

/// The dialplan counts the variable up or down, and surely gives it no first value.
fn is_only_updated(index: &Index, name: &str) -> bool {
    index.is_whole
        && !index.has_scripts
        && index.written.get(name).is_some_and(|it| !it.facts.is_fresh)
}

pub(crate) fn findings(file: &File) -> Vec<Finding> {
    let (facts, mut findings, mut reported) =
        (&file.index().files[file.id], Vec::new(), FxHashSet::default());
    for (start, output) in file.checked().outputs() {
        let holding = output.findings.iter().filter(|it| it.holds(file, start, &mut reported));
        findings.extend(holding.map(|it| match &it.only_if {
            OnlyIf::NeverSet(name) if is_only_updated(file.index(), name) => {
                Finding { severity: Severity::Warning, ..it.finding.shifted(start) }
            }
            _ => it.finding.shifted(start),
        }));
    }
    let slips = unset::check(file);
    let is_slip = |it: &Finding| slips.iter().any(|slip| it.range.contains_range(slip.range));
    findings.retain(|it| *it.rule != unquoted::POSSIBLY_EMPTY || !is_slip(it));
    findings.extend(slips);
    // Of a line that is not loaded, nothing else needs to be said.
    let unloaded = facts.problems.iter().filter(|(_, it)| it.hides_line);
    let unloaded: Vec<TextRange> =
        unloaded.map(|(position, _)| file.checked().ranges(*position).whole).collect();
    findings.retain(|finding| {
        let next = unloaded.get(unloaded.partition_point(|it| it.end() <= finding.range.start()));
        next.is_none_or(|it| !it.contains(finding.range.start()))
    });
    findings
        .extend(facts.problems.iter().map(|(position, problem)| problem.finding(file, *position)));
    if file.host == Host::Dialplan {
        findings.extend(lines::unclosed_comment(file.parse()));
    }
    if facts.is_main {
        for finding in &mut findings {
            if let Some(cause) = finding.message.strip_suffix(STOPS_READING) {
                finding.message = format!("{cause}As it is, Asterisk loads no dialplan at all.");
            }
        }
    }
    findings
}

/// Whether the finding says that Asterisk loads no dialplan, or no AEL.
pub(crate) fn stops_loading(finding: &Finding) -> bool {
    ["Asterisk loads no dialplan", LOADS_NO_AEL].iter().any(|it| finding.message.contains(it))
}
