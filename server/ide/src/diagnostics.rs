//! What is reported about a file: the dialect's findings, after directives and settings have had their say.

use std::collections::BTreeMap;

use exprls_semantics::{Dialect, Finding, LIMIT_EXCEEDED, Rule, Severity};

use crate::Document;
use crate::directives::{self, BAD_DIRECTIVE, Ignores};
use crate::expect::{self, FAILED_EXPECTATION};

/// The severity that settings give to a rule, by its code. `None` switches it off.
pub type Levels = BTreeMap<String, Option<Severity>>;

/// In the order of the text. `outside` are findings of the layer that reads files.
pub fn diagnostics(document: &Document, levels: &Levels, outside: &[Finding]) -> Vec<Finding> {
    let mut findings = document.analysis.findings();
    findings.extend_from_slice(outside);
    findings.extend(directives::check(document));
    findings.extend(expect::check(document));

    let ignores = Ignores::of(document);
    findings.retain_mut(|finding| {
        let level = levels.get(finding.rule.code).copied().unwrap_or(Some(finding.severity));
        finding.severity = level.unwrap_or(finding.severity);
        level.is_some() && !ignores.cover(finding)
    });
    findings.sort_by_key(|it| (it.range.start(), it.range.end(), it.rule.code));
    findings
}

pub static UNREADABLE_FILE: Rule = Rule {
    code: "unreadable-file",
    severity: Severity::Warning,
    summary: "An included file or a data file exists, but exprls cannot use it.",
    why: "It is damaged, too large, no regular file, or part of an include cycle. The rest is checked \
          as if its content were unknown. For a data file this is a hint. An absent file is no \
          case for this rule, because it may well exist where the code runs.",
    flagged: "",
    accepted: "",
};

/// The rules that every dialect has.
pub(crate) static SHARED_RULES: [&Rule; 4] =
    [&BAD_DIRECTIVE, &FAILED_EXPECTATION, &LIMIT_EXCEEDED, &UNREADABLE_FILE];

pub fn rules_of(dialect: &dyn Dialect) -> impl Iterator<Item = &'static Rule> + use<> {
    dialect.rules().iter().chain(&SHARED_RULES).copied()
}
