//! Helpers for the tests of the rules, and tests of the dialect as a whole.

mod editing;
mod soundness;
mod values;

use expect_test::Expect;

use super::Aime;
use crate::{Dialect, testing};

/// Shows the findings of each text. Each must have some, and each fix must leave a file that parses.
pub(super) fn check_each(texts: &[&str], expected: Expect) {
    let mut shown = String::new();
    for text in texts {
        let findings = testing::analyze(&Aime, text).findings();
        assert!(!findings.is_empty(), "nothing is found in {text}");
        let errors = |text: &str| testing::input(&Aime, text).parse.errors().count();
        for fix in findings.iter().flat_map(|it| &it.fixes) {
            let fixed = exprls_syntax::Edit::apply(text, &fix.edits);
            assert!(errors(&fixed) <= errors(text).saturating_sub(1), "{fixed}");
        }
        shown += &testing::show_findings(text, findings);
    }
    expected.assert_eq(&shown);
}

#[track_caller]
pub(super) fn check_all_quiet(texts: &[&str]) {
    texts.iter().for_each(|text| testing::check_quiet(&Aime, text));
}

#[test]
fn files_are_claimed_by_name_and_first_line() {
    use crate::Claim::{ByContent, ByName, Possible};
    assert_eq!(Aime.claim("a.aime", ""), ByName);
    assert_eq!(Aime.claim("notes", "#! /usr/local/bin/aime -a\n"), ByContent);
    assert_eq!(Aime.claim("notes", "#!/usr/bin/env aime\n"), ByContent);
    assert_eq!(Aime.claim("notes", "#!/bin/sh\n# aime"), Possible);
}
