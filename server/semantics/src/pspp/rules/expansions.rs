//! Moves a finding in expanded text to the argument or the line of the body that is at fault.

use std::sync::Arc;

use exprls_syntax::pspp::macros::{Macro, Origin};
use exprls_syntax::{Edit, Fix, SyntaxError, TextRange, TextSize};
use rustc_hash::{FxHashMap, FxHashSet};

use super::RULES;
use crate::markdown::code;
use crate::program::FileId;
use crate::pspp::analysis::File;
use crate::pspp::lower::statement::Command;
use crate::pspp::order::Expanded;
use crate::{Finding, Severity};

/// Rules about what a macro is often written to do with any argument.
const NOT_FOR_MACROS: &[&str] = &[
    "constant-condition",
    "value-as-condition",
    "misspelt-new-variable",
    "statistic-of-one-value",
    "dash-for-range",
    "reversed-twice",
];

pub(crate) struct Relocation<'a> {
    file: &'a File,
    /// Where each macro is defined, by its fingerprint.
    definitions: Option<FxHashMap<u64, (FileId, TextSize)>>,
    /// A fault in a body is reported for the first call only.
    reported: FxHashSet<(&'static str, TextRange)>,
}

impl<'a> Relocation<'a> {
    pub(crate) fn new(file: &'a File) -> Relocation<'a> {
        Relocation { file, definitions: None, reported: FxHashSet::default() }
    }

    /// Those of the expansion itself. `command` is where the command with the call stands.
    pub(super) fn faults(&mut self, expanded: &Expanded, command: TextRange) -> Vec<Finding> {
        let is_for_pspp = self.file.overview.is_for_pspp;
        let faults = expanded
            .expansion
            .faults
            .iter()
            .filter(|it| is_for_pspp || it.code != exprls_syntax::pspp::code::IBM_ONLY);
        let relocated = faults.filter_map(|it| {
            let error = SyntaxError {
                code: it.code,
                range: it.origin.range,
                message: it.message.clone(),
                fixes: Vec::new(),
            };
            self.at(Finding::from_syntax(error, RULES), &it.origin, expanded, command, false)
        });
        relocated.collect()
    }

    /// The range of `finding` is one in the expanded text.
    pub(crate) fn finding(
        &mut self,
        mut finding: Finding,
        expanded: &Expanded,
        command: TextRange,
    ) -> Option<Finding> {
        let is_loss = finding.rule.code == super::names::VARIABLES_UNKNOWN.code;
        (!NOT_FOR_MACROS.contains(&finding.rule.code)
            && (finding.severity > Severity::Hint || is_loss))
            .then_some(())?;
        let origins = &expanded.expansion.origins;
        let tokens = |range: TextRange| {
            let first = origins.partition_point(|(it, _)| it.end() <= range.start());
            origins[first..].iter().take_while(move |(it, _)| it.start() < range.end())
        };
        let own = || tokens(finding.range).map(|(_, it)| it);
        let first = own().find(|it| it.body.is_none()).or_else(|| own().next());
        let call = Origin { body: None, range: expanded.expansion.call };
        let first = first.filter(|_| !is_loss).unwrap_or(&call);
        let is_same_text = |it: &&Origin| {
            it.body.as_ref().map(Arc::as_ptr) == first.body.as_ref().map(Arc::as_ptr)
        };
        let origin = Origin {
            range: own()
                .filter(is_same_text)
                .fold(first.range, |all, it| if is_loss { all } else { all.cover(it.range) }),
            ..first.clone()
        };

        // A fix is kept only where it replaces just what the user has written.
        let source = origin.body.as_ref().map_or(&self.file.parse.text()[command], |it| &it.source);
        let is_verbatim = source[origin.range] == expanded.parse.text()[finding.range];
        let range = finding.range;
        finding
            .fixes
            .retain(|it| is_verbatim && matches!(&it.edits[..], [edit] if edit.range == range));
        self.at(finding, &origin, expanded, command, !is_loss)
    }

    fn at(
        &mut self,
        mut finding: Finding,
        origin: &Origin,
        expanded: &Expanded,
        command: TextRange,
        names_call: bool,
    ) -> Option<Finding> {
        let (program, id) = (&self.file.job.program, self.file.id);
        let call = expanded.expansion.call + command.start();
        let name = code(&self.file.parse.text()[call]);
        finding.range = match origin.body.as_ref().map(|it| self.definition(it)) {
            None => {
                if names_call {
                    finding.message += &format!(" This is in what {name} expands to.");
                }
                origin.range + command.start()
            }
            Some(Some((file, start))) if file == id => {
                finding.message += &format!(
                    " This is so in the call of {name} on {}.",
                    program.place(id, call.start(), Some(id))
                );
                origin.range + start
            }
            Some(elsewhere) => {
                let place = elsewhere.map(|(file, start)| {
                    format!(
                        ", from {}",
                        program.place(file, start + origin.range.start(), Some(id))
                    )
                });
                finding.message +=
                    &format!(" This is in what {name} expands to{}.", place.unwrap_or_default());
                finding.fixes.clear();
                call
            }
        };
        let moved = |it: &Fix| {
            Fix::offered(
                it.title.clone(),
                it.edits.iter().map(|it| Edit::replace(finding.range, it.text.clone())),
            )
        };
        finding.fixes = finding.fixes.iter().map(moved).collect();
        self.reported.insert((finding.rule.code, finding.range)).then_some(finding)
    }

    fn definition(&mut self, wanted: &Macro) -> Option<(FileId, TextSize)> {
        let all = self.definitions.get_or_insert_with(|| {
            let defined = self.file.definitions().filter(|(_, it)| it.call.is_none()).filter_map(
                |(_, placed)| match &placed.statement.command {
                    Command::Define(_, Some(it)) => {
                        Some((it.fingerprint, (placed.file, placed.range().start())))
                    }
                    _ => None,
                },
            );
            defined.collect()
        });
        all.get(&wanted.fingerprint).copied()
    }
}
