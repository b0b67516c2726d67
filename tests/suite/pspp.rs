//! The `pspp` dialect through the real binary.

#[cfg(feature = "pspp-engine")]
pub(crate) mod engine;

use serde_json::Value;

use crate::support::{Folder, cases, check_cases, project_path};

/// The last digits come from the C library and from GSL.
fn is_close(expected: f64, found: &Value) -> bool {
    found.as_f64().is_some_and(|it| (it - expected).abs() <= 1e-9 * expected.abs())
}

/// `case` is in the form of `tests/cases/pspp.jsonl`.
fn agrees(case: &Value, result: &Value) -> bool {
    if case["error"] == true {
        return result["status"] == "error";
    }
    let has_warning = result["warnings"].as_array().is_some_and(|it| !it.is_empty());
    let is_same = match case["number"].as_f64() {
        Some(number) => is_close(number, &result["value"]),
        None => result["value"] == case["string"],
    };
    result["status"] == "value" && is_same && has_warning == (case["warning"] == true)
}

#[test]
fn the_conformance_cases_pass() {
    check_cases("pspp", 900, agrees);
}

/// A folder with `files`, and with the files of `tests/cases/data` that `data` names.
pub(crate) fn folder_with<'a>(files: &Value, data: impl IntoIterator<Item = &'a str>) -> Folder {
    let folder = Folder::with(&[]);
    folder.write_all(".", files);
    for name in data {
        folder.write(name, std::fs::read(project_path("tests/cases/data").join(name)).unwrap());
    }
    folder
}

/// Whether a run has ended on these cases.
fn has_cases(run: &Value, expected: &Value) -> bool {
    let cells = |all: &Value| {
        all.as_array()
            .unwrap()
            .iter()
            .flat_map(|it| it.as_array().unwrap().clone())
            .collect::<Vec<_>>()
    };
    let (found, expected) = (cells(&run["cases"]), cells(expected));
    let is_same = |(found, expected): (&Value, &Value)| {
        found == expected
            || expected.as_f64().is_some_and(|it| {
                is_close(it, found)
                    || found.as_f64().is_some_and(|found| (found - it).abs() < 1e-12)
            })
    };
    run["status"] == "ended"
        && found.len() == expected.len()
        && found.iter().zip(&expected).all(is_same)
}

#[test]
fn each_job_ends_on_the_data_of_pspp() {
    for case in cases("jobs") {
        let run =
            folder_with(&case["files"], []).run(&["run", "job.sps", "--format", "json"]).json();
        assert_eq!(run["variables"], case["variables"]);
        assert!(has_cases(&run, &case["cases"]), "{} gave {run}", case["files"]["job.sps"]);
    }
}

#[test]
fn each_mistake_is_found_and_its_mended_form_is_quiet() {
    for case in cases("pspp-mistakes") {
        let folder = folder_with(
            &case["files"],
            case["data"].as_array().into_iter().flatten().map(|it| it.as_str().unwrap()),
        );
        let check =
            || folder.run(&["check", "--format", "json"]).json().as_array().unwrap().clone();
        let (found, line) = (check(), &case["fault"][1]);
        let is_it =
            |it: &Value| it["severity"] != "hint" && (line.is_null() || it["line"] == *line);
        assert!(
            if case["fault"].is_null() { found.is_empty() } else { found.iter().any(is_it) },
            "{case} gave {found:?}"
        );
        if case["mended"].is_object() {
            folder.write_all(".", &case["mended"]);
            assert_eq!(check(), [Value::Null; 0], "{case}");
        }
    }
}
