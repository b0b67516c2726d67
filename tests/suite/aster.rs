//! The `aster` dialect through the real binary.

use serde_json::Value;

use crate::support::{Folder, check_cases, evaluate_all, project_path};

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

#[test]
fn a_run_gives_the_log_and_the_value() {
    let example = project_path("examples/aster/orders.aster");
    let output = Folder::with(&[]).run(&["run", example.to_str().unwrap()]);
    let expected = "I: order 4711 became SO-9001\nI: order 0815 became SO-9002\n\
                    '4712' is no order number\n2 of 3 orders are well formed\n";
    assert_eq!((output.status, &*output.stdout), (0, expected));
}

#[test]
fn a_run_stops_where_it_cannot_go_on() {
    for (script, reason) in [
        ("DEBUG(1); IF(LOAD(\"a\"), DEBUG(2)); DEBUG(3)", "LOAD"),
        ("IF(DEBUG(1), ABORT(\"no\")); DEBUG(3)", "writes to the log"),
        ("DEBUG(1); N = 0; WHILE(_TRUE_, N = 1); DEBUG(3)", "100,000 rounds"),
    ] {
        let output = Folder::with(&[("a.aster", script)]).run(&["run", "a.aster"]);
        assert_eq!(output.stdout, "1\n", "in {script}");
        assert!(output.status != 0 && output.stderr.contains(reason), "{}", output.stderr);
    }
}

#[test]
fn patterns_have_a_value_only_where_engines_agree() {
    let cases = [
        (r#"CREGEX("(ö+)l", "Köln", "G")\1\"SUB"\1\"OFF""#, "1"),
        (r#"COUNT(CREGEX("a", "banana", "G")) & COUNT(CREGEX("a", "banana", ""))"#, "31"),
        (r#"COUNT(CREGEX("^\\d\{4\}$", "471", "G"))"#, "0"),
        (r#"CREGEX("a|ab", "ab", "G")"#, "unknown"),
        (r#"CREGEX("a*", "b", "G")"#, "unknown"),
        (r#"CREGEX("a", "A", "I")"#, "unknown"),
        (r#"CREGEX("(a", "a", "G")"#, "error"),
    ];
    for (case, result) in cases.iter().zip(evaluate_all("aster", cases.iter().map(|it| it.0))) {
        assert_eq!(result.get("value").unwrap_or(&result["status"]), case.1, "in {}", case.0);
    }
}

#[test]
fn a_printed_table_serves_as_a_sample() {
    let evaluate = |table: &str| {
        let sample = format!("T={table}");
        Folder::with(&[]).run(&["eval", "--dialect", "aster", "T", "--var", &sample])
    };
    for table in [r#"(1: (1, 2), 2: (3, 4))"#, r#"("a:b": ("QTY": -12), "ID": "x;")"#, "()"] {
        assert!(evaluate(table).stdout.starts_with(table), "{}", evaluate(table).stdout);
    }
    let flattened = evaluate("((1, 2), (3, 4))");
    assert!((flattened.stdout + &flattened.stderr).contains("loses its first row"));
}
