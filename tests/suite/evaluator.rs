//! The `evaluator` dialect through the real binary.

use serde_json::{Value, json};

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
fn a_variable_without_a_value_is_unknown_and_has_a_what_if() {
    let arguments =
        ["eval", "--dialect", "evaluator", "--format", "json", "--what-if", "score >= 100"];
    let result = Folder::with(&[]).run(&arguments).json();
    assert_eq!(result["status"], "unknown");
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

#[test]
fn settings_describe_the_host() {
    let settings = "[evaluator]\nangles = \"degrees\"\nlog-base = \"10\"\n\
                    functions = [\"damage(base, armour)\"]\nvariables = [\"health\"]\n";
    let script = "a = sin(90) + log(1000); damage(a); damgae(a, 1); a + 1; health - 1";
    let folder = Folder::with(&[
        ("exprls.toml", settings),
        ("a.expeval", script),
        ("b.expeval", "haelth + 1"),
    ]);
    let column = |rows: Value, key: &str| -> Value {
        rows.as_array().unwrap().iter().map(|it| it[key].clone()).collect()
    };
    let findings = folder.run(&["check", "--format", "json"]).json();
    assert_eq!(column(findings, "code"), json!(["wrong-argument-count", "unknown-function"]));
    let values = |file| folder.run(&["eval", "--file", file, "--format", "json"]).json();
    assert_eq!(column(values("a.expeval"), "value"), json!([4.0, null, null, 5.0, null]));
    assert_eq!(values("a.expeval")[4]["status"], "unknown");
    assert_eq!(values("b.expeval")[0]["status"], "error");
}

#[test]
fn a_run_gives_the_last_value() {
    let folder = Folder::with(&[("a.expeval", "a = {1, 2} * hp;\na + {(1.5e+020).(3)}")]);
    assert_eq!(folder.run(&["run", "a.expeval", "--var", "hp=3"]).stdout, "{3, 6, 1.53}\n");
}
