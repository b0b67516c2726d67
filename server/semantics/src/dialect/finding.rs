//! Rules, and the faults that they find.

use exprls_syntax::{Fix, SyntaxError, TextRange, TextSize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    /// It depends on run-time values, or is taste.
    Hint,
    /// It runs, and almost surely not as meant.
    Warning,
    /// The real system rejects it or certainly fails.
    Error,
}

impl Severity {
    pub fn name(self) -> &'static str {
        match self {
            Severity::Hint => "hint",
            Severity::Warning => "warning",
            Severity::Error => "error",
        }
    }
}

/// A rule's page. A test runs both examples, each as a whole file.
#[derive(Debug, PartialEq, Eq)]
pub struct Rule {
    /// Kebab-case words that name the fault. A published code keeps its meaning for good.
    pub code: &'static str,
    /// The gravest that it reports.
    pub severity: Severity,
    /// One sentence.
    pub summary: &'static str,
    /// Markdown: what the real system does, what to write, and when the rule stays quiet.
    pub why: &'static str,
    pub flagged: &'static str,
    /// Raises nothing at all.
    pub accepted: &'static str,
}

/// Every dialect has this rule. Its examples would be too long to show.
pub static LIMIT_EXCEEDED: Rule = Rule {
    code: exprls_syntax::LIMIT_EXCEEDED,
    severity: Severity::Warning,
    summary: "Something is too large or too deep for exprls to check.",
    why: "The limits keep the editor responsive, and lie far above what people write. \
          Only the line, command or script that holds it goes unchecked.",
    flagged: "",
    accepted: "",
};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding {
    pub rule: &'static Rule,
    pub severity: Severity,
    pub range: TextRange,
    /// Plain sentences, with code in backticks: what the real system will do, then what to write.
    pub message: String,
    /// The best first.
    pub fixes: Vec<Fix>,
}

impl Finding {
    pub fn new(rule: &'static Rule, range: TextRange, message: impl Into<String>) -> Finding {
        Finding { rule, severity: rule.severity, range, message: message.into(), fixes: Vec::new() }
    }

    /// The error's code must be that of one of `rules`, or of the limit.
    pub(crate) fn from_syntax(error: SyntaxError, rules: &[&'static Rule]) -> Finding {
        let rule = rules.iter().find(|rule| rule.code == error.code).copied();
        debug_assert!(
            rule.is_some() || error.code == LIMIT_EXCEEDED.code,
            "no rule {}",
            error.code
        );
        let finding = Finding::new(rule.unwrap_or(&LIMIT_EXCEEDED), error.range, error.message);
        Finding { fixes: error.fixes, ..finding }
    }

    pub(crate) fn with_fix(mut self, fix: impl Into<Option<Fix>>) -> Finding {
        self.fixes.extend(fix.into());
        self
    }

    pub fn at_most(mut self, severity: Severity) -> Finding {
        self.severity = self.severity.min(severity);
        self
    }

    /// Turns offsets within a block that starts at `start` into offsets within the file.
    pub(crate) fn shifted(&self, start: TextSize) -> Finding {
        let mut finding = self.clone();
        finding.range += start;
        finding.fixes.iter_mut().for_each(|fix| fix.shift(start));
        finding
    }
}
