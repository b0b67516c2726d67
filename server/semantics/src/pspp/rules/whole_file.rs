//! Gathers the findings of the blocks, and adds what takes a view of the whole file.

use std::cell::LazyCell;

use exprls_syntax::TextSize;
use exprls_syntax::pspp::{DO_IF, DO_REPEAT, ELSE, ELSE_IF, END_IF, LOOP, VECTOR};
use rustc_hash::FxHashMap;

use super::blocks;
use super::calls::{self, UNKNOWN_FUNCTION};
use super::missing_values::{self, UNREACHABLE_MISSING_TEST};
use super::syntax::{COMMAND_IN_COMMENT, MISSING_FULL_STOP};
use crate::pspp::analysis::File;
use crate::pspp::lower::expression::{Key, key_of};
use crate::pspp::lower::overview::{Lowered, is_ibm_unicode};
use crate::pspp::lower::statement::Command;
use crate::{Finding, Severity};

impl File {
    pub(crate) fn finished_findings(&self) -> Vec<Finding> {
        let (habits, vectors) = (self.habits(), LazyCell::new(|| self.first_vectors()));
        let finish = |finding: Finding| {
            if std::ptr::eq(finding.rule, &UNREACHABLE_MISSING_TEST) {
                Some(self.with_moved_branch(finding))
            } else if std::ptr::eq(finding.rule, &UNKNOWN_FUNCTION)
                && (vectors.get(&key_of(&self.parse.text()[finding.range])))
                    .is_some_and(|it| *it < finding.range.start())
            {
                Some(calls::of_ended_vector(self.parse.text(), finding.range))
            } else {
                self.weigh_full_stop(finding, habits)
            }
        };
        let mut findings = self.unclosed_blocks();
        for &index in self.segments() {
            let (start, checked) =
                (self.job.segments[index].block.range().start(), self.job.flow.output(index));
            let shifted = checked.iter().flat_map(|it| &it.findings).map(|it| it.shifted(start));
            findings.extend(shifted.filter_map(finish));
        }
        findings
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

    /// A command in the first column needs no full stop before it in batch mode, or in PSPP by default.
    fn weigh_full_stop(&self, finding: Finding, habits: [bool; 2]) -> Option<Finding> {
        let text = self.parse.text();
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
                matches!(it.statement.kind, DO_IF | LOOP | DO_REPEAT) && it.record.depth == depth
            })
        };
        let end = self.job.flow.state_before(self.job.segments.len());
        let openers =
            end.open_depths().filter_map(opener).filter(|it| it.inclusion == self.inclusion);
        openers.map(|it| blocks::unclosed(it.statement.kind, it.name_range())).collect()
    }
}
