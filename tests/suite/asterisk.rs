//! The `asterisk` dialect through the real binary.

mod calls;
#[cfg(feature = "asterisk-engine")]
pub(crate) mod engine;
mod office;

use serde_json::Value;

use crate::support::check_cases;

/// glibc's last digits of a transcendental function are not always the nearest ones.
fn is_close(expected: &Value, actual: &Value) -> bool {
    let number = |it: &Value| it.as_str()?.parse::<f64>().ok();
    number(expected).zip(number(actual)).is_some_and(|(a, b)| (a - b).abs() <= 1e-15 * a.abs())
}

#[test]
fn conformance_cases() {
    check_cases("asterisk", 608, |case, result| {
        if case["error"] == true {
            return result["status"] == "error";
        }
        let warns = result["warnings"].as_array().is_some_and(|it| !it.is_empty());
        let is_estimate = case["topic"] == "transcendental";
        warns == (case["warning"] == true)
            && (result["value"] == case["value"]
                || (is_estimate && is_close(&case["value"], &result["value"])))
    });
}
