//! A finding that lacks its place, so that it outlives the edits which only move it.

use exprls_syntax::asterisk::{Line, STEP};
use exprls_syntax::{Fix, TextRange};
use smol_str::SmolStr;

use crate::asterisk::analysis::File;
use crate::asterisk::index::ItemId;
use crate::editing::words::find_word;
use crate::markdown::code;
use crate::{Finding, Rule, Severity};

pub(crate) struct Problem {
    pub(crate) rule: &'static Rule,
    pub(crate) severity: Severity,
    message: String,
    focus: Focus,
    /// What to write in its place.
    meant: Option<SmolStr>,
    /// An earlier item, which the message then points to.
    first: Option<ItemId>,
    /// Asterisk does not load the line, so its other findings do not matter yet.
    pub(super) hides_line: bool,
}

/// What to underline.
pub(super) enum Focus {
    Name,
    /// The last place where this stands in the item's name, which may be a whole target.
    Part(SmolStr),
    /// The same, anywhere on the item's line.
    Word(SmolStr),
    Priority,
}

impl Problem {
    pub(super) fn new(rule: &'static Rule, message: impl Into<String>) -> Problem {
        let (message, focus) = (message.into(), Focus::Name);
        Problem {
            rule,
            severity: rule.severity,
            message,
            focus,
            meant: None,
            first: None,
            hides_line: false,
        }
    }

    pub(super) fn at(self, focus: Focus) -> Problem {
        Problem { focus, ..self }
    }

    pub(super) fn at_most(self, severity: Severity) -> Problem {
        Problem { severity: self.severity.min(severity), ..self }
    }

    pub(super) fn meaning(self, meant: Option<&str>) -> Problem {
        Problem { meant: meant.map(SmolStr::from), ..self }
    }

    pub(super) fn after(self, first: ItemId) -> Problem {
        Problem { first: Some(first), ..self }
    }

    pub(super) fn hiding_line(self) -> Problem {
        Problem { hides_line: true, ..self }
    }

    pub(crate) fn may_stop_loading(&self) -> bool {
        self.severity == Severity::Error && *self.rule != super::versions::NOT_IN_VERSION
    }

    /// A template's own code can explain any fault but an absent file.
    pub(crate) fn holds_in_template(&self) -> bool {
        *self.rule == super::loading::MISSING_INCLUDE
    }

    /// `position` is that of its item.
    pub(super) fn finding(&self, file: &File, position: usize) -> Finding {
        let ranges = file.checked().ranges(position);
        let find = |within: TextRange, word: &str| {
            let is_part = |it: char| it.is_alphanumeric() || "_-".contains(it);
            Some(find_word(&file.text()[within], word, is_part).last()? + within.start())
        };
        let range = match &self.focus {
            Focus::Name => None,
            Focus::Part(part) => find(ranges.name, part),
            Focus::Word(word) => find(ranges.whole, word),
            Focus::Priority => {
                let line = file
                    .parse()
                    .covering_node(ranges.whole)
                    .ancestors()
                    .find(|it| it.kind() == STEP);
                line.and_then(|it| Line::of(&it).priority)
            }
        };
        let first = self
            .first
            .map(|it| format!(" The first is on {}.", file.dialplan.place_of(it, file.id)));
        let (range, message) =
            (range.unwrap_or(ranges.name), self.message.clone() + &first.unwrap_or_default());
        let fix = self.meant.as_ref().map(|it| Fix::write(range, it));
        Finding::new(self.rule, range, message).at_most(self.severity).with_fix(fix)
    }
}

/// A sentence that offers `meant`, or else gives other advice.
pub(super) fn advice(meant: Option<&str>, otherwise: &str) -> String {
    meant.map_or_else(|| otherwise.into(), |it| format!("Write {} if that is meant.", code(it)))
}
