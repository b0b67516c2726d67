//! The `aster` dialect through the real binary.

use serde_json::Value;

use crate::support::check_cases;

#[test]
fn conformance_cases_pass() {
    check_cases("aster", 120, |case, result| match case["error"] == true {
        true => result["status"] == "error",
        false => result["status"] == "value" && agrees(&case["value"], &result["value"]),
    });
}

/// Every scalar is a text, in which a negative number has its sign at the end.
fn agrees(expected: &Value, actual: &Value) -> bool {
    match expected {
        Value::Bool(holds) => actual == if *holds { "X" } else { " " },
        Value::Number(number) => {
            let text = number.to_string();
            *actual == text.strip_prefix('-').map_or(text.clone(), |digits| format!("{digits}-"))
        }
        Value::Array(expected) => actual.as_array().is_some_and(|actual| {
            expected.len() == actual.len() && expected.iter().zip(actual).all(|(a, b)| agrees(a, b))
        }),
        _ => expected == actual,
    }
}
