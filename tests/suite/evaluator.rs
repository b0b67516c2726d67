//! The `evaluator` dialect through the real binary.

use serde_json::Value;

use crate::support::{Folder, check_cases};

/// The cases write a truth as a boolean, and do not tell 6 from 6.0.
fn is_same(expected: &Value, found: &Value) -> bool {
    match (expected, found) {
        (Value::Bool(holds), _) => found.as_u64() == Some((*holds).into()),
        (Value::Number(number), _) => found.as_f64() == number.as_f64(),
        (Value::Array(expected), Value::Array(found)) => {
            expected.len() == found.len() && expected.iter().zip(found).all(|(a, b)| is_same(a, b))
        }
        _ => expected == found,
    }
}

#[test]
fn conformance_cases_pass() {
    check_cases("evaluator", 224, |case, result| match case.get("value") {
        Some(value) => is_same(value, &result["value"]),
        None => result["status"] == "error",
    });
}

#[test]
fn a_variable_without_a_value_is_an_error_that_has_a_what_if() {
    let arguments =
        ["eval", "--dialect", "evaluator", "--format", "json", "--what-if", "score >= 100"];
    let result = Folder::with(&[]).run(&arguments).json();
    assert_eq!(result["status"], "error");
    let rows = result["what_if"].as_array().unwrap();
    let value_at =
        |score: &str| &rows.iter().find(|it| it["vars"]["score"] == score).unwrap()["value"];
    assert_eq!([value_at("99"), value_at("100")], [0, 1]);
}

#[test]
fn settings_give_samples_and_the_quote() {
    let folder = Folder::with(&[("a.expeval", "'hp: ' . hp")]);
    assert_eq!(folder.run(&["check", "--format", "json"]).json()[0]["code"], "foreign-quote");
    folder.write("exprls.toml", "[samples]\nhp = 7\n\n[evaluator]\nquote = \"single\"\n");
    assert_eq!(folder.run(&["check"]).status, 0);
    let results = folder.run(&["eval", "--file", "a.expeval", "--format", "json"]).json();
    assert_eq!(results[0]["value"], "hp: 7");
}
