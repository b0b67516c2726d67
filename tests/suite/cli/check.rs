use std::process::{Command, Stdio};

use expect_test::expect;
use serde_json::json;

use super::{dialplan, findings};
use crate::support::{BINARY, Folder, project_path};

const BROKEN: &str = "COMPUTE x = 1 +.\n";

#[test]
fn each_format_gives_the_place_in_characters() {
    let folder = Folder::with(&[("née, 100%.sps", "IF (città = $SYSMIS) x = 1.\n")]);
    let run = |format: &str| folder.run(&["check", "--format", format]);
    assert_eq!(run("full").status, 1);
    expect![[r#"
        warning[comparison-with-sysmis]: A comparison with `$SYSMIS` is always missing, so it is never true. Write `SYSMIS(città)`.
         --> née, 100%.sps:1:13
          |
        1 | IF (città = $SYSMIS) x = 1.
          |             ^^^^^^^
          |
          = help: Write `SYSMIS(città)`: IF (SYSMIS(città)) x = 1.

    "#]].assert_eq(&run("full").stdout);
    expect![[r#"
        née, 100%.sps:1:13: warning[comparison-with-sysmis]: A comparison with `$SYSMIS` is always missing, so it is never true. Write `SYSMIS(città)`.
    "#]].assert_eq(&run("concise").stdout);
    expect![[r#"
        ::warning file=née%2C 100%25.sps,line=1,endLine=1,col=13,endColumn=20,title=exprls comparison-with-sysmis::A comparison with `$SYSMIS` is always missing, so it is never true. Write `SYSMIS(città)`.
    "#]].assert_eq(&run("github").stdout);
    expect![[r#"
        [
          {"file":"née, 100%.sps","line":1,"column":13,"end_line":1,"end_column":20,"severity":"warning","code":"comparison-with-sysmis","message":"A comparison with `$SYSMIS` is always missing, so it is never true. Write `SYSMIS(città)`.","fix":{"title":"Write `SYSMIS(città)`","safe":false,"edits":[{"text":"SYSMIS(città)","line":1,"column":5,"end_line":1,"end_column":20}]}}
        ]
    "#]].assert_eq(&run("json").stdout);

    let sarif = run("sarif").json();
    let (rule, result) =
        (&sarif["runs"][0]["tool"]["driver"]["rules"][0], &sarif["runs"][0]["results"][0]);
    assert_eq!(rule["id"], result["ruleId"]);
    let location = &result["locations"][0]["physicalLocation"];
    assert_eq!(location["artifactLocation"]["uri"], "n%C3%A9e%2C%20100%25.sps");
    assert_eq!(
        location["region"],
        json!({"startLine": 1, "startColumn": 13, "endLine": 1, "endColumn": 20})
    );
}

#[test]
fn sarif_doubles_braces_and_knows_a_finding_that_has_moved() {
    let first = |text: String| {
        Folder::with(&[("extensions.conf", &text)]).run(&["check", "--format", "sarif"]).json()["runs"][0].take()
    };
    let text = dialplan(&["NoOp(${X)"]);
    let (run, moved) = (first(text.clone()), first(format!("\n\n{text}")));
    let message = run["results"][0]["message"]["text"].as_str().unwrap();
    assert!(message.contains("${{") && !message.replace("{{", "").contains('{'), "{message}");
    assert!(run["tool"]["driver"]["rules"][0]["fullDescription"]["text"].is_string());
    assert!(run["results"][0]["partialFingerprints"].is_object());
    assert_eq!(
        run["results"][0]["partialFingerprints"],
        moved["results"][0]["partialFingerprints"]
    );
}

#[test]
fn a_folder_is_walked_past_what_is_ignored_or_not_ours() {
    let plan = dialplan(&["NoOp($[1 +])"]);
    let folder = Folder::with(&[
        (".gitignore", "generated/\n"),
        ("generated/a.sps", BROKEN),
        ("pjsip.conf", "[a]\ntype = $[1 +]\n"),
        ("README.md", &plan),
        ("sub/b.SPS", BROKEN),
        ("sub/night.inc", &plan),
    ]);
    let files = |arguments: &[&str]| {
        let all = folder.run(&[&["check", "--format", "json"], arguments].concat()).json();
        all.as_array()
            .unwrap()
            .iter()
            .map(|it| it["file"].as_str().unwrap().replace('\\', "/"))
            .collect::<Vec<_>>()
    };
    assert_eq!(files(&[]), ["sub/b.SPS", "sub/night.inc"]);
    assert_eq!(files(&["--dialect", "asterisk", "."]), ["sub/night.inc"]);
    assert_eq!(files(&["generated/a.sps"]), ["generated/a.sps"]);
    assert_eq!(folder.run(&["check", "pjsip.conf"]).status, 0);
}

#[test]
fn an_unreadable_file_fails_the_job_but_does_not_stop_it() {
    let output = Folder::with(&[("a.sps", BROKEN)]).run(&[
        "check",
        "absent.sps",
        "a.sps",
        "--format",
        "json",
    ]);
    assert_eq!((output.status, findings(&output).len()), (2, 1));
    assert_eq!(output.stderr, "exprls: cannot read absent.sps: there is no such file\n");
}

#[test]
fn standard_input_needs_a_dialect_unless_its_content_tells() {
    let folder = Folder::with(&[]);
    assert_eq!(folder.pipe(&["check", "-"], "x = 1").status, 2);
    assert_eq!(folder.pipe(&["check", "-", "--dialect", "pspp"], BROKEN).status, 1);
    assert_eq!(folder.pipe(&["check", "-"], dialplan(&["NoOp($[1 +])"])).status, 1);
}

#[test]
fn hints_show_on_request_and_never_fail() {
    let folder = Folder::with(&[("a.sps", "IF (0.1 + 0.2 = 0.3) x = 1.\n")]);
    assert_eq!(folder.run(&["check", "--format", "json"]).stdout, "[]\n");
    let output = folder.run(&["check", "--format", "json", "--severity", "hint"]);
    assert_eq!((output.status, &output.json()[0]["severity"]), (0, &json!("hint")));
}

#[test]
fn the_users_text_cannot_steer_a_terminal_or_a_workflow() {
    let folder = Folder::with(&[(
        "extensions.conf",
        &dialplan(&["GotoIf($[\"\x1b[2J]\u{202e}%0A::error::\" = ${X}]?1)"]),
    )]);
    for format in ["full", "concise", "github"] {
        let output = folder.run(&["check", "--format", format]);
        assert!(
            output.status == 1 && !output.stdout.contains(['\x1b', '\u{202e}']),
            "{}",
            output.stdout
        );
    }
    assert!(!folder.run(&["check", "--format", "github"]).stdout.contains("%0A"));
}

#[test]
fn a_closed_pipe_is_no_failure() {
    let folder = Folder::with(&[("a.sps", &BROKEN.repeat(5_000))]);
    let mut command = Command::new(BINARY);
    let mut child = command
        .arg("tree")
        .arg(folder.path("a.sps"))
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), vec![]));
}

#[test]
fn explain_tree_and_completions_answer() {
    let folder = Folder::with(&[("a.sps", BROKEN)]);
    assert!(
        folder
            .run(&["explain", "--dialect", "asterisk", "--", "-"])
            .stdout
            .starts_with("# Asterisk")
    );
    assert!(folder.run(&["explain", "substr"]).stdout.contains("SUBSTR("));
    assert!(folder.run(&["explain", "division-by-zero"]).stdout.contains("Flagged:"));
    let unknown = folder.run(&["explain", "syntax-eror"]);
    assert!(unknown.status == 2 && unknown.stderr.contains("did you mean `syntax-error`?"));
    assert!(folder.run(&["tree", "a.sps"]).stdout.starts_with("ROOT@0..17\n"));
    assert!(folder.run(&["completions", "bash"]).stdout.contains("--what-if"));
}

#[test]
fn the_examples_show_faults_and_those_about_values_have_none() {
    let examples = project_path("examples");
    let all =
        Folder::with(&[]).run(&["check", examples.to_str().unwrap(), "--format", "json"]).json();
    let files: Vec<&str> =
        all.as_array().unwrap().iter().map(|it| it["file"].as_str().unwrap()).collect();
    for family in exprls_semantics::dialects().map(|it| examples.join(it.info().family)) {
        assert!(
            files.iter().any(|it| std::path::Path::new(it).starts_with(&family)),
            "{}",
            family.display()
        );
    }
    assert_eq!(files.iter().find(|it| it.contains("values")), None);
}
