//! The `aime` dialect through the real binary.

use crate::support::{Folder, check_cases};

#[test]
fn conformance_cases_pass() {
    check_cases("aime", 145, |case, result| match case["type"].as_str() {
        None => result["status"] == "error",
        Some("real") => {
            result["type"] == "real" && result["value"].as_f64() == case["value"].as_f64()
        }
        Some(name) => result["type"] == name && result["value"] == case["value"],
    });
}

#[test]
fn the_preprocessor_setting_allows_c_comments() {
    let folder = Folder::with(&[("a.aime", "o_newline(); // ends the line\n")]);
    assert_eq!(folder.run(&["check", "--format", "json"]).json()[0]["code"], "c-comment");
    folder.write("exprls.toml", "[aime]\npreprocessor = true\n");
    assert_eq!(folder.run(&["check"]).status, 0);
}
