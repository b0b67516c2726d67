//! Helpers for the tests of the rules, and tests of the dialect as a whole.

mod editing;
mod soundness;
mod values;

use expect_test::Expect;
use exprls_syntax::Edit;

use super::Evaluator;
use crate::testing::{self, analyze, show_findings};
use crate::{Claim, Dialect};

/// Shows the finding of each text. There must be just one, and each fix must mend it.
pub(super) fn check_each(texts: &[&str], expected: Expect) {
    let show = |text: &&str| {
        let findings = analyze(&Evaluator, text).findings();
        assert_eq!(findings.len(), 1, "in {text}: {findings:#?}");
        for fixed in findings[0].fixes.iter().map(|it| Edit::apply(text, &it.edits)) {
            let remaining = analyze(&Evaluator, &fixed).findings();
            assert!(remaining.iter().all(|it| it.rule != findings[0].rule), "{fixed}");
        }
        show_findings(text, findings)
    };
    expected.assert_eq(&texts.iter().map(show).collect::<String>());
}

#[track_caller]
pub(super) fn check_quiet(texts: &[&str]) {
    for text in texts {
        testing::check_quiet(&Evaluator, text);
    }
}

#[test]
fn files_are_claimed_by_name() {
    assert_eq!(Evaluator.claim("Damage.EXPEVAL", ""), Claim::ByName);
    assert_eq!(Evaluator.claim("damage.txt", "1 + 1"), Claim::Possible);
}
