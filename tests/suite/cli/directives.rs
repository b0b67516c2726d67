use expect_test::expect;

use super::findings;
use crate::support::{Folder, Output};

fn check(name: &str, text: &str) -> Output {
    Folder::with(&[(name, text)]).run(&["check", "--format", "json"])
}

#[test]
fn ignore_covers_the_next_statement_its_own_line_or_the_file() {
    for (name, opening, fault, close, comment) in [
        ("extensions.conf", "[a]\nexten => 1,1,NoOp()\n", " same => n,NoOp($[1 / 0])", "", "; @"),
        ("a.ael", "context a {\n s => {\n", "  x = 1 / 0;", "}}\n", "// @"),
        ("a.sps", "\n\n", "COMPUTE x = 1 / 0.", "", "/* @ */"),
        ("a.aime", "integer x;\nwhile (argc()) {\n", "    x = 1 / 0;", "}\n", "# @"),
        ("a.aster", "X = 0;\nWHILE(GET_TEST_RUN(),\n", "X = 1 / 0;", "X)\n", "# @"),
    ] {
        let ignore = comment.replace('@', "exprls: ignore division-by-zero");
        let text =
            format!("{opening}{ignore}\n\n{fault}\n{fault}\n{fault} {ignore}\n{fault}\n{close}");
        assert_eq!(
            findings(&check(name, &text)),
            ["6 division-by-zero", "8 division-by-zero"],
            "{text}"
        );
        assert_eq!(check(name, &text.replacen("ignore", "ignore-file", 1)).status, 0);
    }
}

#[test]
fn a_directive_that_has_no_effect_is_reported() {
    let text = "* exprls: ignor x.\n* exprls: ignore syntax-eror.\n* exprls: let age.\n* We check this with exprls: it helps.\n";
    expect![[r#"
        a.sps:1:1: warning[bad-directive]: This directive has no effect. Write `ignore CODE, ...`.
        a.sps:2:1: warning[bad-directive]: No rule has the code `syntax-eror`. Did you mean `syntax-error`?
        a.sps:3:1: warning[bad-directive]: This directive has no effect. Write `let NAME = VALUE`.
    "#]]
        .assert_eq(&Folder::with(&[("a.sps", text)]).run(&["check", "--format", "concise"]).stdout);
}

#[test]
fn expect_makes_check_a_test_runner() {
    let text = "\
* exprls: let age = 41.
* exprls: expect true.
COMPUTE adult = age >= 18.
* exprls: expect 13.6666666667.
COMPUTE third = age / 3.
* exprls: expect $SYSMIS.
COMPUTE none = age + $SYSMIS.
* exprls: expect 40.
COMPUTE next = age + 1.
* exprls: expect 1.
COMPUTE heavy = weight > 90.
* exprls: expect 1.
";
    let output = Folder::with(&[("a.sps", text)]).run(&["check", "--format", "concise"]);
    assert_eq!(output.status, 1);
    expect![[r#"
        a.sps:9:16: error[failed-expectation]: Expected `40`, but this comes to `42` with age=41.
        a.sps:11:17: error[failed-expectation]: Expected `1`, but the value is not known. `weight` has no known value here.
        a.sps:12:1: error[failed-expectation]: No expression follows this `expect`.
    "#]].assert_eq(&output.stdout);
}
