//! An office PBX, with one everyday mistake at a time.

use serde_json::Value;

use crate::support::{Folder, cases, project_path};

pub(super) fn sound() -> String {
    std::fs::read_to_string(project_path("tests/cases/office.conf")).unwrap().replace("\r\n", "\n")
}

/// Each case with its dialplan.
pub(super) fn mistakes() -> Vec<(Value, String)> {
    let sound = sound();
    let plant = |case: Value| {
        let faulty =
            sound.replacen(case["sound"].as_str().unwrap(), case["faulty"].as_str().unwrap(), 1);
        assert_ne!(faulty, sound, "{case}");
        (case, faulty)
    };
    cases("office").into_iter().map(plant).collect()
}

/// `LINE CODE` for each finding of at least that severity.
pub(super) fn findings(dialplan: &str, severity: &str) -> Vec<String> {
    let flags = ["check", "--asterisk", "22", "--severity", severity, "--format", "json"];
    let all = Folder::with(&[("extensions.conf", dialplan)]).run(&flags).json();
    all.as_array()
        .unwrap()
        .iter()
        .map(|it| format!("{} {}", it["line"], it["code"].as_str().unwrap()))
        .collect()
}

#[test]
fn each_mistake_gets_its_finding() {
    assert_eq!(findings(&sound(), "hint"), [""; 0]);
    let line = |(case, dialplan): (Value, String)| {
        format!(
            "{}: {}\n",
            case["what"].as_str().unwrap(),
            findings(&dialplan, "warning").join(", ")
        )
        .replace(": \n", ": not found\n")
    };
    let found: String = mistakes().into_iter().map(line).collect();
    expect_test::expect_file!["../../cases/office.findings"].assert_eq(&found);
}
