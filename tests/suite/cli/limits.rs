//! Past a limit there is a clear message, and the other files go on.

use serde_json::Value;

use super::{dialplan, findings};
use crate::support::{Folder, evaluate_all};

/// For each dialect, a file with `@` in place of an expression.
const HOSTS: [(&str, &str, &str); 6] = [
    ("asterisk", "extensions.conf", "[a]\nexten => 1,1,NoOp($[@])\n"),
    ("ael", "a.ael", "context a { s => { x = @; } }\n"),
    ("pspp", "a.sps", "COMPUTE x = @.\n"),
    ("aime", "a.aime", "o_(@);\n"),
    ("aster", "a.aster", "@\n"),
    ("evaluator", "a.expeval", "@\n"),
];

#[test]
fn deep_nesting_and_long_chains_get_a_message() {
    let sources = [
        "(".repeat(200_000),
        format!("1{}", "+1".repeat(300_000)),
        format!("{}1", "- ".repeat(200_000)),
    ];
    for (dialect, name, host) in HOSTS {
        for source in &sources {
            let folder = Folder::with(&[
                (name, &host.replace('@', source)),
                ("other.sps", "COMPUTE x = 1 +.\n"),
            ]);
            let found = findings(&folder.run(&["check", "--format", "json"]));
            assert!(
                (2..=3).contains(&found.len()),
                "{name} with {}: {} findings",
                &source[..4],
                found.len()
            );
            assert_eq!(folder.run(&["eval", "--file", name]).status, 0);
        }
        for result in evaluate_all(dialect, sources.iter().map(String::as_str)) {
            assert!(
                result["message"].as_str().is_some_and(|it| it.len() < 500),
                "{dialect}: {}",
                result["status"]
            );
        }
    }
}

#[test]
fn a_chain_within_the_limit_is_evaluated() {
    let source = format!("{}1{}{}", "(".repeat(100), "+1".repeat(1_500), ")".repeat(100));
    for (dialect, ..) in HOSTS {
        assert_eq!(evaluate_all(dialect, [source.as_str()])[0]["text"], "1501", "{dialect}");
    }
}

#[test]
fn runaway_evaluation_is_unknown_with_the_reason() {
    let regex = format!(r#""{}" =~ "(a*)*\1b""#, "a".repeat(200));
    for (dialect, source) in [
        ("aime", format!("text s; s = \"ab\"; {} ~s", "s = s + s;".repeat(80))),
        ("aime", "integer n; n = 0; while (1) { n += 1; } n".into()),
        ("aster", format!("S = 'ab'; {} LEN(S)", "S &= S;".repeat(80))),
        ("aster", format!("L = (1, 2); {} COUNT(L)", "L = (0, L, L);".repeat(80))),
        ("evaluator", format!("s = \"ab\"; {} s", "s .= s;".repeat(80))),
        ("evaluator", format!("l = {{1}}; {} l", "l = {l, l};".repeat(80))),
        ("asterisk", regex),
    ] {
        let result = evaluate_all(dialect, [source.as_str()]).remove(0);
        let is_refused =
            result["status"] == "unknown" && result["message"].as_str().unwrap().contains("exprls");
        assert!(
            is_refused || (dialect == "asterisk" && result["value"] == ""),
            "{dialect}: {result}"
        );
    }
}

#[test]
fn doubling_through_flow_and_huge_ranges_end() {
    let plan = dialplan(
        &[&["Set(S=ab)"][..], &["Set(S=${S}${S})"; 80], &["NoOp($[${LEN(${S})} + 1])"]].concat(),
    );
    let syntax = "DATA LIST LIST /x1 TO x999999999.\nVECTOR v(999999999).\nDO REPEAT k = 1 TO 999999999.\nCOMPUTE y = k + 1.\nEND REPEAT.\n";
    let folder = Folder::with(&[("extensions.conf", &plan), ("a.sps", syntax)]);
    folder.write("b.sps", "DO IF x.\n".repeat(70) + &"END IF.\n".repeat(70));
    let found = findings(&folder.run(&["check", "--format", "json"]));
    assert_eq!(found, [1, 2, 3, 65].map(|line| format!("{line} limit-exceeded")));
    for name in ["extensions.conf", "a.sps"] {
        assert!(
            folder
                .run(&["eval", "--file", name, "--format", "json"])
                .json()
                .as_array()
                .is_some_and(|it| !it.is_empty())
        );
    }
}

#[test]
fn random_bytes_are_checked_like_any_text() {
    let mut random = fastrand::Rng::with_seed(7);
    let bytes: Vec<u8> = (0..100_000).map(|_| random.u8(..)).collect();
    for (dialect, ..) in HOSTS {
        let output = Folder::with(&[]).pipe(&["check", "--dialect", dialect, "-"], &bytes);
        assert!(
            output.status < 2 && !output.stderr.contains("panicked"),
            "{dialect}: {}",
            output.stderr
        );
    }
}

#[test]
fn an_oversized_file_is_refused() {
    let folder = Folder::with(&[("b.sps", "COMPUTE x = 1 +.\n")]);
    std::fs::File::create(folder.path("a.sps")).unwrap().set_len(33 << 20).unwrap();
    let output = folder.run(&["check", "--format", "json"]);
    assert_eq!((output.status, findings(&output).len()), (2, 1));
    assert_eq!(
        output.stderr,
        "exprls: cannot read a.sps: it is larger than 32 MiB, the limit for a file\n"
    );
}

fn messages(folder: &Folder, name: &str) -> Vec<Value> {
    let all = folder.run(&["check", name, "--format", "json", "--severity", "hint"]).json();
    all.as_array().unwrap().iter().map(|it| it["message"].clone()).collect()
}

#[test]
fn includes_end_at_a_cycle_and_at_their_limits() {
    let folder =
        Folder::with(&[("a.sps", "INSERT FILE='b.sps'.\n"), ("b.sps", "INSERT FILE='a.sps'.\n")]);
    assert_eq!(messages(&folder, "a.sps"), ["`a.sps` is not read: the includes form a cycle."]);
    for level in 0..30 {
        folder.write(
            &format!("extensions{level}.conf"),
            format!("#include extensions{}.conf\n", level + 1).repeat(9),
        );
    }
    assert!(
        messages(&folder, "extensions0.conf")[0]
            .as_str()
            .unwrap()
            .contains("includes are followed 10 levels deep")
    );
}

#[cfg(unix)]
#[test]
fn a_pipe_or_a_device_is_never_opened() {
    let folder = Folder::with(&[("a.sps", "GET FILE='pipe.sav'.\nINSERT FILE='/dev/zero'.\n")]);
    assert!(
        std::process::Command::new("mkfifo")
            .arg(folder.path("pipe.sav"))
            .status()
            .unwrap()
            .success()
    );
    let expected = [
        "No cases are shown from `pipe.sav`: it is not a regular file.",
        "`zero` is not read: it is not a regular file.",
    ];
    assert_eq!(messages(&folder, "a.sps"), expected);
}
