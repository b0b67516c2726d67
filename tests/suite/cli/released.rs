//! What users stored with version 1 of the formats (commit 4a6406d), and what their scripts read.

use serde_json::Value;

use crate::support::Folder;

const SETTINGS: &str = include_str!("../../cases/version-1/settings.toml");
const RULE_CODES: &str = include_str!("../../cases/version-1/rule-codes");

fn keys(object: &Value) -> Vec<&str> {
    object.as_object().unwrap().keys().map(String::as_str).collect()
}

#[track_caller]
fn assert_has(object: &Value, wanted: &str) {
    assert!(
        wanted.split(' ').all(|it| keys(object).contains(&it)),
        "{object} lacks one of: {wanted}"
    );
}

#[test]
fn the_settings_of_version_1_still_take_effect() {
    let folder = Folder::with(&[
        ("exprls.toml", SETTINGS),
        ("generated/a.sps", "COMPUTE x = ("),
        ("menu.inc", "[a]\nexten => 1,1,NoOp($[${TRIES} + 1] $[1 / 0])\n"),
        ("a.aime", "/* C */\no_integer(1);\n"),
        ("a.expeval", "'a'"),
    ]);
    let found = folder.run(&["check", "--format", "concise"]).stdout;
    assert!(
        found.starts_with("menu.inc:2:")
            && found.matches("error[").count() == 1
            && found.contains("error[division-by-zero]"),
        "{found}"
    );
    assert_eq!(
        folder.run(&["eval", "--file", "menu.inc", "--format", "json"]).json()[0]["value"],
        "3"
    );
}

#[test]
fn the_directives_of_version_1_still_take_effect() {
    const DIRECTIVES: [&str; 4] = [
        "ignore-file syntax-error, division-by-zero",
        "let n = 2",
        "ignore division-by-zero",
        "expect VALUE",
    ];
    for (name, before, comment, code) in [
        ("extensions.conf", "[a]\n", "; exprls: _", "exten => 1,1,NoOp($[${n} + 1])"),
        ("extensions.ael", "context a { s => {\n", "// exprls: _", "x = ${n} + 1;\n} }"),
        ("a.sps", "", "* exprls: _.", "COMPUTE x = n + 1."),
        ("a.sps", "", "/* exprls: _ */", "COMPUTE x = n + 1."),
        ("a.aime", "integer n, x;\n", "# exprls: _", "x = n + 1;"),
        ("a.aster", "", "# exprls: _", "n + 1"),
    ] {
        let comments = DIRECTIVES.map(|it| comment.replace('_', it)).join("\n");
        let check = |value| {
            let text = format!("{before}{}\n{code}\n", comments.replace("VALUE", value));
            Folder::with(&[(name, &text)]).run(&["check", "--format", "concise"]).stdout
        };
        let (right, wrong) = (check("3"), check("4"));
        assert!(!right.contains("-directive") && !right.contains("failed-expectation"), "{right}");
        assert!(wrong.contains("failed-expectation"), "{name}: {wrong}");
    }
}

#[test]
fn every_rule_code_of_version_1_is_still_known() {
    let rules: String = RULE_CODES.lines().map(|it| format!("{it} = \"off\"\n")).collect();
    let folder =
        Folder::with(&[("exprls.toml", &format!("[rules]\n{rules}")), ("a.sps", "COMPUTE x = (")]);
    let output = folder.run(&["check"]);
    assert_eq!(output.status, 0, "{}", output.stderr);
}

#[test]
fn the_json_has_the_keys_of_version_1() {
    let job = "DATA LIST LIST /a.\nBEGIN DATA\n1\nEND DATA.\nIF (a = $SYSMIS) b = a + 1.\nCOMPUTE c = a * 2.\n";
    let folder = Folder::with(&[("a.sps", job)]);
    let json = |words: &str| {
        folder.run(&words.split(' ').chain(["--format", "json"]).collect::<Vec<_>>()).json()
    };
    let finding = &json("check")[0];
    assert_has(finding, "file line column end_line end_column severity code message fix");
    assert_has(&finding["fix"], "title safe edits");
    assert_has(&json("eval --dialect asterisk 7/2"), "status type value text warnings");
    assert_has(&json("eval --dialect asterisk 7/"), "status message");
    assert_has(&json("eval --dialect asterisk --var N=1 ${N}+1"), "samples");
    assert_has(&json("eval --dialect asterisk SIN(1)"), "approximate");
    assert_has(&json("eval --dialect pspp --steps 1+2")["steps"][0], "source text");
    assert_has(&json("eval --dialect pspp --what-if a>1")["what_if"][0], "vars status value");
    let on_data = &json("eval --file a.sps")[2];
    assert_has(on_data, "line column source status cases text");
    assert_has(&on_data["cases"][0], "case value");
}
