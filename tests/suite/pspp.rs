//! The `pspp` dialect through the real binary.

#[cfg(feature = "pspp-engine")]
pub(crate) mod engine;

use serde_json::Value;

use crate::support::check_cases;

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
