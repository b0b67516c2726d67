//! Checks that the tests of every script dialect share.

use expect_test::Expect;
use exprls_syntax::TextRange;

use crate::{Dialect, Target, testing};

/// Shows the findings of each text. Each must have some, and each fix must leave a file that parses.
pub(crate) fn check_each(dialect: &dyn Dialect, texts: &[&str], expected: Expect) {
    let mut shown = String::new();
    for text in texts {
        let findings = testing::analyze(dialect, text).findings();
        assert!(!findings.is_empty(), "nothing is found in {text}");
        let errors = |text: &str| testing::input(dialect, text).parse.errors().count();
        for fix in findings.iter().flat_map(|it| &it.fixes) {
            let fixed = exprls_syntax::Edit::apply(text, &fix.edits);
            assert!(errors(&fixed) <= errors(text).saturating_sub(1), "{fixed}");
        }
        shown += &testing::show_findings(text, findings);
    }
    expected.assert_eq(&shown);
}

/// Asks whether the name at the `$0` of `marked` can become `new_name`.
pub(crate) fn rename(dialect: &dyn Dialect, marked: &str, new_name: &str) -> Result<(), String> {
    let (analysis, offset) = testing::analyze_at(dialect, marked);
    let mentions = analysis.mentions(TextRange::empty(offset));
    let Some(Target::Own(symbol, _)) = mentions.last().map(|it| &it.target) else {
        panic!("the cursor is not on a name of the file")
    };
    analysis.check_rename(symbol, new_name)
}

#[test]
fn a_sample_above_a_loop_is_assigned_once() {
    for (name, text) in [
        ("aime", "integer i;\n# exprls: let i = 0\nwhile (i < 3) { i += 1; }\ni * 2;"),
        ("aster", "# exprls: let i = 0\nWHILE(i < 3, i += 1);\ni * 2;"),
    ] {
        let dialect = crate::dialects().find(|it| it.info().name == name).unwrap();
        let analysis = testing::analyze(dialect, text);
        let last = analysis.sites(testing::input(dialect, text).parse.range()).pop().unwrap();
        let evaluation = analysis.evaluate(&crate::Request::plain(last.range));
        assert_eq!(testing::show(&evaluation), "6 with i=0", "in {name}");
    }
}

#[test]
fn brackets_and_absent_operators_have_a_hover() {
    for (name, marked, expected) in [
        ("aster", "A = 1; $0{\"A\"}", "computed name"),
        ("aster", "$0(1 + 2)", "parentheses"),
        ("aster", "L = (1, 2); L$0[1]", "element"),
        ("aster", "\"a\\$0{\"", "plain brace"),
        ("aster", "1 !$0= 2", "not equal"),
        ("evaluator", "$0{1, 2}", "list"),
    ] {
        let dialect = crate::dialects().find(|it| it.info().name == name).unwrap();
        let (analysis, offset) = testing::analyze_at(dialect, marked);
        let mentions = analysis.mentions(TextRange::empty(offset));
        let is_it = |it: &Target| matches!(it, Target::BuiltIn(entry) if entry.name == expected);
        assert!(mentions.iter().any(|it| is_it(&it.target)), "in {marked}");
    }
}
