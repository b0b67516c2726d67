//! Helpers for the tests of the rules, and tests of the dialect as a whole.

mod editing;
mod soundness;
mod values;

use expect_test::Expect;

use super::Aime;
use crate::{Dialect, testing};

pub(super) fn check_each(texts: &[&str], expected: Expect) {
    crate::script::testing::check_each(&Aime, texts, expected);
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
