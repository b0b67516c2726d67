//! Gathers the findings of the blocks, and adds what takes a view of the whole file.

use std::cell::LazyCell;

use exprls_syntax::TextSize;
use exprls_syntax::pspp::{
    DO_IF, DO_REPEAT, ELSE, ELSE_IF, END_IF, INSERT, LOOP, VECTOR, is_name_part,
};
use rustc_hash::FxHashMap;

use super::calls::{self, UNKNOWN_FUNCTION};
use super::chains::{self, Band, MISSPELT_NEW_VARIABLE};
use super::commands::{self, STRANDED_SUBCOMMAND};
use super::expansions::Relocation;
use super::missing_values::{self, UNREACHABLE_MISSING_TEST};
use super::recode::UNCOVERED_VALUE;
use super::syntax::{COMMAND_IN_COMMENT, MISSING_FULL_STOP};
use super::{blocks, data, datasets};
use crate::data::Found;
use crate::program::Gap;
use crate::pspp::analysis::File;
use crate::pspp::lower::expression::{Key, key_of};
use crate::pspp::lower::overview::{Lowered, is_ibm_unicode};
use crate::pspp::lower::statement::Command;
use crate::pspp::program::Sequel;
use crate::{Finding, Severity};

impl File {
    pub(crate) fn finished_findings(&self) -> Vec<Finding> {
        let (habits, vectors) = (self.habits(), LazyCell::new(|| self.first_vectors()));
        let uses = LazyCell::new(|| self.uses());
        let finish = |finding: Finding| {
            if std::ptr::eq(finding.rule, &UNREACHABLE_MISSING_TEST) {
                Some(self.with_moved_branch(finding))
            } else if std::ptr::eq(finding.rule, &UNKNOWN_FUNCTION)
                && (vectors.get(&key_of(&self.parse.text()[finding.range])))
                    .is_some_and(|it| *it < finding.range.start())
            {
                Some(calls::of_ended_vector(self.parse.text(), finding.range))
            } else if std::ptr::eq(finding.rule, &STRANDED_SUBCOMMAND) {
                Some(commands::at_early_end(self.parse.text(), finding))
            } else if std::ptr::eq(finding.rule, &MISSPELT_NEW_VARIABLE) {
                let key = key_of(&self.parse.text()[finding.range]);
                (uses.get(&key) == Some(&1)).then_some(finding)
            } else if std::ptr::eq(finding.rule, &UNCOVERED_VALUE) {
                self.at_start_of_gap(finding)
            } else {
                weigh_full_stop(self.parse.text(), finding, habits)
            }
        };
        let mut findings = self.unclosed_blocks();
        for &index in self.segments() {
            let (start, checked) =
                (self.job.segments[index].block.range().start(), self.job.flow.output(index));
            let shifted = checked.iter().flat_map(|it| &it.findings).map(|it| it.shifted(start));
            findings.extend(shifted.filter_map(finish));
        }
        self.add_expanded(&mut findings);
        findings.extend(self.misspelt_files());
        data::add(self, &mut findings);
        findings
    }

    /// Adds the findings of what its macro calls expand to.
    fn add_expanded(&self, findings: &mut Vec<Finding>) {
        let mut relocation = Relocation::new(self);
        let segments = self.job.segments.iter().zip(self.job.flow.outputs());
        for (segment, checked) in segments.filter(|(it, _)| it.inclusion == self.inclusion) {
            let start = segment.block.range().start();
            if let Some((expanded, command)) = &segment.call {
                let own = checked.findings.iter().filter_map(|it| {
                    weigh_full_stop(expanded.parse.text(), it.shifted(start), [true; 2])
                });
                findings.extend(own.filter_map(|it| relocation.finding(it, expanded, *command)));
            } else if let Some(Sequel::Expansion(expanded)) = &segment.sequel {
                let command = segment.lowered.statements[segment.statements.end - 1].range + start;
                findings.extend(relocation.faults(expanded, command));
            }
        }
    }

    fn misspelt_files(&self) -> Vec<Finding> {
        let program = &self.job.program;
        let name_of =
            |path: &str| path.rsplit(['/', '\\']).next().unwrap_or_default().to_lowercase();
        let is_used = |near: &str| {
            self.job.data_uses().any(|(.., it)| name_of(&it.request.path) == name_of(near))
        };
        let data = self
            .job
            .data_uses()
            .filter(|(file, _, it)| *file == self.id && !it.is_written)
            .filter_map(|(file, range, it)| {
                let Found::Absent { near: Some(near) } =
                    program.data.get(&(file, it.request.clone()))?
                else {
                    return None;
                };
                (!is_used(near)).then(|| datasets::misspelt_file(range, &it.request.path, near))
            });
        let inserts = self
            .job
            .commands(INSERT)
            .filter(|it| it.inclusion == self.inclusion && it.call.is_none())
            .filter_map(|placed| {
                let Command::Insert(name) = &placed.statement.command else { return None };
                let Some(Gap::Absent { near: Some(near) }) =
                    &program.files[self.id].includes.get(name.text.as_str())?.gap
                else {
                    return None;
                };
                Some(datasets::misspelt_file(name.range + placed.start, &name.text, near))
            });
        data.chain(inserts).collect()
    }

    /// How often the job has each word, in any command.
    fn uses(&self) -> FxHashMap<Key, usize> {
        let mut counts = FxHashMap::default();
        for placed in
            self.job.statements().filter(|it| it.statement.kind != exprls_syntax::kind::COMMENT)
        {
            let words = placed.source(placed.statement.range).split(|it| !is_name_part(it));
            words
                .filter(|it| it.len() > 3)
                .for_each(|it| *counts.entry(key_of(it.trim_end_matches('.'))).or_default() += 1);
        }
        counts
    }

    /// Moves a gap in a chain of `IF` to the first of the two commands. `None` if a later one may fill it.
    fn at_start_of_gap(&self, mut finding: Finding) -> Option<Finding> {
        const REACH: usize = 32;
        let mut below = self.onwards(finding.range.start()).take(REACH);
        let second = below.next()?;
        let (Command::Assign(own), Ok(value)) =
            (&second.statement.command, self.parse.text()[finding.range].parse())
        else {
            return Some(finding);
        };
        let may_fill = |it: &Command| match it {
            Command::Assign(it) if it.target.key == own.target.key => {
                it.condition.as_ref().and_then(Band::of).is_none_or(|it| it.has(value))
            }
            Command::Recode(all) => all
                .iter()
                .flat_map(|it| &it.sources)
                .flat_map(|it| it.names())
                .any(|it| it.key == own.target.key),
            _ => false,
        };
        (!below.any(|it| may_fill(&it.statement.command))).then_some(())?;
        let mut above = self.backwards(second.range().start()).take(REACH);
        finding.range = above
            .find_map(|it| Some(chains::literal_in(it.statement.condition()?, value)? + it.start))
            .unwrap_or(finding.range);
        Some(finding)
    }

    /// Where each vector is first defined.
    fn first_vectors(&self) -> FxHashMap<&Key, TextSize> {
        let mut starts = FxHashMap::default();
        for placed in self.job.commands(VECTOR).filter(|it| it.inclusion == self.inclusion) {
            let Command::Vectors(all) = &placed.statement.command else { continue };
            all.iter()
                .for_each(|it| _ = starts.entry(&it.name.key).or_insert(placed.range().start()));
        }
        starts
    }

    /// Whether the file leaves out the full stops of its commands, and those of its comments, by habit.
    fn habits(&self) -> [bool; 2] {
        let sum = |counts: fn(&Lowered) -> [usize; 2]| {
            self.job
                .lowered_blocks(self.id)
                .map(counts)
                .fold([0; 2], |[a, b], [c, d]| [a + c, b + d])
        };
        let ([ended, all], [ended_comments, swallowing]) =
            (sum(|it| it.full_stops), sum(|it| it.comments));
        let is_batch_style = all > 1 && ended * 3 < all;
        let leaves_comments_open = swallowing > 2 && ended_comments < 3 * swallowing;
        [
            is_batch_style,
            is_batch_style || leaves_comments_open && !is_ibm_unicode(self.parse.text()),
        ]
    }

    /// Adds the fix that moves an `ELSE IF` to the front of its block.
    fn with_moved_branch(&self, finding: Finding) -> Finding {
        const REACH: usize = 500;
        let names = self.onwards(finding.range.start()).next().and_then(|branch| {
            let depth = branch.record.depth;
            let opener = self
                .backwards(branch.range().start())
                .take(REACH)
                .find(|it| it.statement.kind == DO_IF && it.record.depth == depth)?;
            let next =
                self.onwards(branch.range().end() + TextSize::new(1)).take(REACH).find(|it| {
                    match it.statement.kind {
                        ELSE_IF | ELSE => it.record.depth == depth,
                        kind => kind == END_IF && it.record.depth < depth,
                    }
                })?;
            Some([opener, branch, next].map(|it| it.name_range()))
        });
        finding.with_fix(names.map(|it| missing_values::move_branch_first(self.parse.text(), it)))
    }

    fn unclosed_blocks(&self) -> Vec<Finding> {
        let opener = |depth| {
            let mut all = self.job.statements().rev();
            all.find(|it| {
                matches!(it.statement.kind, DO_IF | LOOP | DO_REPEAT)
                    && it.record.depth == depth
                    && !it.record.is_expanded
            })
        };
        let end = self.job.flow.state_before(self.job.segments.len());
        let openers =
            end.open_depths().filter_map(opener).filter(|it| it.inclusion == self.inclusion);
        openers.map(|it| blocks::unclosed(it.statement.kind, it.name_range())).collect()
    }
}

/// A command in the first column needs no full stop before it in batch mode, or in PSPP by default.
fn weigh_full_stop(text: &str, finding: Finding, habits: [bool; 2]) -> Option<Finding> {
    let (is_in_first_column, is_habit) = if std::ptr::eq(finding.rule, &MISSING_FULL_STOP) {
        let mut rest = text[finding.range.end().into()..].split(['\n', '\r']).skip(1);
        let next = rest.find(|it| !it.is_empty());
        (next.is_some_and(|it| !it.starts_with(char::is_whitespace)), habits[0])
    } else if std::ptr::eq(finding.rule, &COMMAND_IN_COMMENT) {
        let before = &text[..finding.range.start().into()];
        let is_marked = before.trim_end_matches([' ', '\t']).ends_with(['+', '-']);
        (is_marked || before.ends_with(['\n', '\r']), habits[1])
    } else {
        (false, false)
    };
    match is_in_first_column {
        true => (!is_habit).then(|| finding.at_most(Severity::Warning)),
        false => Some(finding),
    }
}
