//! `check` on programs of several files.

use crate::support::{Folder, cases, project_path};

const ROOT: &str =
    "[general]\n[globals]\nLIMIT=3\n[office]\nexten => 100,1,Hangup()\n#include parts/ivr.conf\n";
const PART: &str = "[ivr]\nexten => s,1,Goto(ofice,100,1)\n same => n,NoOp($[${LIMIT} * 2])\n";

/// `FILE:LINE CODE` for each finding.
fn found(folder: &Folder, arguments: &[&str]) -> Vec<String> {
    let all = folder.run(&[&["check", "--format", "json"], arguments].concat()).json();
    let text = |it: &serde_json::Value| it.as_str().unwrap().replace('\\', "/");
    all.as_array()
        .unwrap()
        .iter()
        .map(|it| format!("{}:{} {}", text(&it["file"]), it["line"], text(&it["code"])))
        .collect()
}

#[test]
fn each_mistake_is_found_on_its_line_and_sound_programs_are_quiet() {
    for case in cases("programs") {
        let folder = Folder::with(&[]);
        folder.write_all(".", &case["files"]);
        for name in case["data"].as_array().into_iter().flatten().map(|it| it.as_str().unwrap()) {
            folder.write(name, std::fs::read(project_path("tests/cases/data").join(name)).unwrap());
        }
        let Some(file) = case["fault"][0].as_str() else {
            assert_eq!(found(&folder, &[]), [""; 0], "{case}");
            continue;
        };
        for target in [".", file] {
            let (all, place) = (found(&folder, &[target]), format!("{file}:{} ", case["fault"][1]));
            assert!(all.iter().any(|it| it.contains(&place)), "{case} gave {all:?}");
        }
        if case["mended"].is_object() {
            folder.write_all(".", &case["mended"]);
            assert_eq!(found(&folder, &[]), [""; 0], "{case}");
        }
    }
}

#[test]
fn roots_are_found_at_any_depth_and_backups_are_skipped() {
    let broken = "[general]\n[a]\nexten => 1,1,NoOp($[1 +])\n";
    let folder = Folder::with(&[("a/b/c/extensions.conf", ROOT), ("a/b/c/parts/ivr.conf", PART)]);
    for ending in [".old", ".save", ".bak", ".orig", "~"] {
        folder.write(&format!("a/b/c/extensions.conf{ending}"), broken);
    }
    assert_eq!(found(&folder, &[]), ["a/b/c/parts/ivr.conf:2 unknown-jump-target"]);
    assert_eq!(
        found(&folder, &["a/b/c/parts/ivr.conf"]),
        ["a/b/c/parts/ivr.conf:2 unknown-jump-target"]
    );
    assert_eq!(found(&folder, &["a/b/c/extensions.conf.old"]).len(), 1);
}

#[test]
fn an_included_file_is_evaluated_in_its_program() {
    let folder = Folder::with(&[("extensions.conf", ROOT), ("parts/ivr.conf", PART)]);
    assert_eq!(
        folder.run(&["eval", "--file", "parts/ivr.conf", "--format", "json"]).json()[0]["value"],
        "6"
    );
    let folder = Folder::with(&[
        (
            "job.sps",
            "DATA LIST LIST /x.\nBEGIN DATA\n1\n2\nEND DATA.\nINSERT FILE='twice.sps'.\nCOMPUTE z = y + 1.\n",
        ),
        ("twice.sps", "COMPUTE y = x * 2.\n"),
    ]);
    for (file, last) in [("twice.sps", 4), ("job.sps", 5)] {
        let results = folder.run(&["eval", "--file", file, "--format", "json"]).json();
        assert_eq!(results[0]["cases"][1]["value"].as_f64(), Some(last.into()), "{results}");
    }
}

#[test]
fn a_file_that_is_inserted_twice_shows_only_what_holds_both_times() {
    let folder = Folder::with(&[
        (
            "job.sps",
            "COMPUTE a = 1.\nCOMPUTE k = 5.\nINSERT FILE='p.sps'.\nCOMPUTE a = 2.\nINSERT FILE='p.sps'.\n",
        ),
        ("p.sps", "COMPUTE b = a + 1.\nCOMPUTE c = k + 1.\n"),
    ]);
    let results = folder.run(&["eval", "--file", "p.sps", "--format", "json"]).json();
    assert_eq!(
        (&results[0]["status"], results[1]["value"].as_f64()),
        (&"unknown".into(), Some(6.0)),
        "{results}"
    );
}

#[cfg(unix)]
#[test]
fn a_file_is_the_same_under_any_link() {
    let folder =
        Folder::with(&[("extensions.conf", ROOT), ("store/menu.conf", PART), ("parts/README", "")]);
    std::os::unix::fs::symlink("../store/menu.conf", folder.path("parts/ivr.conf")).unwrap();
    assert_eq!(found(&folder, &["store/menu.conf"]), ["store/menu.conf:2 unknown-jump-target"]);
    assert_eq!(found(&folder, &[]).len(), 1);
}

#[test]
fn an_absent_include_is_a_hint_unless_the_dialplan_is_complete() {
    let folder = Folder::with(&[(
        "extensions.conf",
        "[a]\nexten => 1,1,Goto(made,s,1)\n#include generated.conf\n",
    )]);
    assert_eq!(found(&folder, &[]), [""; 0]);
    assert_eq!(found(&folder, &["--severity", "hint"]), ["extensions.conf:3 missing-include"]);
    folder.write("exprls.toml", "[asterisk]\ncomplete = true\n");
    assert!(
        found(&folder, &["--severity", "error"])
            .contains(&"extensions.conf:3 missing-include".into())
    );
}

#[test]
fn files_that_insert_each_other_many_times_come_to_an_end() {
    let folder = Folder::with(&[("12.sps", "COMPUTE y = 1 +.\n")]);
    for level in 0..12 {
        folder.write(
            &format!("{level}.sps"),
            format!("INSERT FILE='{}.sps'.\n", level + 1).repeat(20),
        );
    }
    assert_eq!(found(&folder, &["--severity", "error"]), ["12.sps:1 syntax-error"]);
}
