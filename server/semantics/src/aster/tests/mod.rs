//! Helpers for the tests of the rules, and tests of the dialect as a whole.

mod editing;
mod soundness;
mod values;

use expect_test::Expect;

use super::Aster;
use crate::testing;

pub(super) fn check_each(texts: &[&str], expected: Expect) {
    crate::script::testing::check_each(&Aster, texts, expected);
}

#[track_caller]
pub(super) fn check_all_quiet(texts: &[&str]) {
    texts.iter().for_each(|text| testing::check_quiet(&Aster, text));
}
