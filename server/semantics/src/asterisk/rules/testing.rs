//! Checks for the tests of the rules, which show only the applications of one extension.

use expect_test::Expect;

use crate::asterisk::Host;
use crate::testing::{check_findings, check_quiet};

/// Each line is the application of one priority of an extension.
fn dialplan(steps: &str) -> String {
    let steps = steps.trim().lines().map(|it| format!(" same => n,{}\n", it.trim()));
    format!("[test]\n#include other.conf\nexten => _X.,1,NoOp()\n{}", steps.collect::<String>())
}

pub(super) fn check(steps: &str, expected: Expect) {
    check_findings(&Host::Dialplan, &dialplan(steps), expected);
}

#[track_caller]
pub(super) fn quiet(steps: &str) {
    check_quiet(&Host::Dialplan, &dialplan(steps));
}
