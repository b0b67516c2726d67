use expect_test::expect;

use super::{dialplan, findings};
use crate::support::Folder;

/// Every key of the first format. Such a file must open whole in each later release.
const VERSION_1: &str = r#"
exclude = ["old", "sub/*.tmp.sps"]

[dialects]
"*.inc" = "pspp"

[rules]
division-by-zero = "off"
syntax-error = "hint"

[samples]
age = 41
town = "'Oslo'"

[pspp]
target = "pspp"
data = 'absent\survey.sav'

[aime]
preprocessor = true

[evaluator]
quote = "single"
"#;

#[test]
fn what_a_version_of_asterisk_lacks_is_one_hint_until_the_version_is_named() {
    let text = dialplan(&["Macro(a)", "Macro(b)", "NoOp(${UUID()})", "Dial(PJSIP/1|20)"]);
    let text = text + "[macro-a]\nexten => s,1,NoOp()\n[macro-b]\nexten => s,1,NoOp()\n";
    let folder = Folder::with(&[("extensions.conf", &text)]);
    let lines = |arguments: &[&str]| {
        let found = findings(&folder.run(&[&["check", "--format", "json"], arguments].concat()));
        found.join(",").replace(" not-in-version", "")
    };
    assert_eq!((lines(&[]), lines(&["--severity", "hint"])), ("".into(), "2,5".into()));
    folder.write("exprls.toml", "[asterisk]\nversion = 22\n");
    assert_eq!(lines(&["--severity", "error"]), "2,3,5");
    assert_eq!(lines(&["--severity", "error", "--asterisk", "18"]), "4,5");
}

#[test]
fn every_key_has_its_effect_on_the_files_below() {
    let ibm_only = "COMPUTE n = CHAR.LENGTH('a').\n";
    let folder = Folder::with(&[
        ("exprls.toml", VERSION_1),
        ("sub/a.inc", &format!("COMPUTE a = 1 / 0.\nCOMPUTE b = 1 +.\n{ibm_only}")),
        ("sub/b.tmp.sps", ibm_only),
        ("sub/old/c.sps", ibm_only),
        ("sub/d.aime", "/* a C comment */\n"),
        ("sub/f.expeval", "'a' + 'b'"),
        ("own/exprls.toml", ""),
        ("own/e.sps", ibm_only),
    ]);
    expect!["3 ibm-only"]
        .assert_eq(&findings(&folder.run(&["check", "--format", "json"])).join("\n"));
    assert_eq!(folder.run(&["eval", "--dialect", "pspp", "age + LENGTH(town)"]).stdout, "45\n");
    assert_eq!(
        folder.run(&["eval", "--dialect", "pspp", "--var", "AGE=1", "age + 1"]).stdout,
        "2\n"
    );
}

#[test]
fn each_mistake_gets_a_message_with_its_line() {
    let settings = "exclude = 'old'\nsample = {}\n[rules]\nsyntax-eror = 'off'\nsyntax-error = 'loud'\n[pspp]\ntarget = 'sas'\n[dialects]\n'[' = 'pspp'\n";
    let folder = Folder::with(&[("exprls.toml", settings), ("a.sps", ""), ("b.sps", "")]);
    let messages = || {
        let output = folder.run(&["check", "--format", "concise"]);
        assert_eq!(output.status, 2);
        output
            .stderr
            .lines()
            .map(|it| format!("{}\n", it.split_once("exprls.toml").unwrap().1))
            .collect::<String>()
    };
    expect![[r#"
        :1: `exclude` must be a list of globs, such as `["old/**"]`.
        :2: There is no key `sample`. Did you mean `samples`?
        :4: There is no rule `syntax-eror`. Did you mean `syntax-error`?
        :5: There is no severity `loud`. Use one of `error`, `warning`, `hint`, `off`.
        :7: There is no value `sas`. Use one of `spss`, `pspp`.
        :9: `[` is no glob: unclosed character class; missing ']'.
    "#]]
    .assert_eq(&messages());
    folder.write("exprls.toml", "\n[pspp]\ndata = \"C:\\Users\\a.sav\"\n");
    expect![[r#"
        :3: This is not TOML: too few unicode value digits, expected unicode hexadecimal value. Put a path with `\` in single quotes.
    "#]].assert_eq(&messages());
}
