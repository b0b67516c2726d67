use expect_test::expect;
use serde_json::{Value, json};

use super::dialplan;
use crate::support::{Folder, Output};

fn eval(arguments: &[&str]) -> Output {
    Folder::with(&[]).run(&[&["eval", "--dialect"], arguments].concat())
}

#[test]
fn a_result_is_a_value_an_error_or_unknown() {
    let value = eval(&["pspp", "--format", "json", "7 / 2"]);
    assert_eq!(
        value.json(),
        json!({"status": "value", "type": "number", "value": 3.5, "text": "3.5", "warnings": []})
    );
    for (source, word, status) in [("1 +", "error", 1), ("${X} + 1", "unknown", 0)] {
        let output = eval(&["asterisk", "--format", "json", source]);
        assert_eq!((&output.json()["status"], output.status), (&json!(word), status));
    }
    assert_eq!(eval(&["asterisk", "--var", "X=1 + 1", "--", "-${X} * 3"]).stdout, "2\n");
}

#[test]
fn a_bad_call_is_told_apart_from_a_bad_expression() {
    for arguments in [
        &["cobol", "1"][..],
        &["pspp"],
        &["pspp", "--var", "x", "1"],
        &["pspp", "--var", "x=(", "1"],
    ] {
        let output = eval(arguments);
        assert!(
            output.status == 2 && output.stdout.is_empty() && !output.stderr.is_empty(),
            "{arguments:?}"
        );
    }
}

#[test]
fn a_bad_line_of_a_batch_does_not_stop_the_rest() {
    let input = b"{\"source\": \"x + 1\", \"vars\": {\"x\": \"2\"}}\r\nnot json\n\n\xff\n{\"source\": \"x * 2\", \"vars\": {\"x\": 4}}";
    let output = Folder::with(&[]).pipe(&["eval", "--dialect", "pspp", "--batch"], input);
    let results: Vec<Value> =
        output.stdout.lines().map(|it| serde_json::from_str(it).unwrap()).collect();
    let shown: Vec<&Value> =
        results.iter().map(|it| it.get("text").unwrap_or(&it["status"])).collect();
    assert_eq!((output.status, json!(shown)), (0, json!(["3", "error", "error", "8"])));
}

#[test]
fn a_file_gives_each_outermost_expression() {
    let text = dialplan(&["Set(N=$[2 * $[1 + 2]])", "GotoIf($[${N} > ${LIMIT}]?1)"]);
    let folder = Folder::with(&[("extensions.conf", &text)]);
    expect![[r#"
        [
          {"line":2,"column":20,"source":"$[2 * $[1 + 2]]","status":"value","type":"number","value":"6","text":"6","warnings":[]},
          {"line":3,"column":19,"source":"$[${N} > ${LIMIT}]","status":"unknown","message":"The value of `LIMIT` is not known here."}
        ]
    "#]]
        .assert_eq(&folder.run(&["eval", "--file", "extensions.conf", "--format", "json"]).stdout);
    expect![[r#"
        2:20  $[2 * $[1 + 2]]
              1. 1 + 2         →  3
              2. 2 * $[1 + 2]  →  2 * 3
              3. 2 * 3         →  6
            = 6
        3:19  $[${N} > ${LIMIT}]
              1. ${N}             →  6
              2. ${LIMIT}         →  5
              3. ${N} > ${LIMIT}  →  6 > 5
              4. 6 > 5            →  1
              5. as a condition   →  true, so it goes to 1
            = true with LIMIT=5 -> goes to 1
    "#]]
    .assert_eq(
        &folder.run(&["eval", "--file", "extensions.conf", "--var", "LIMIT=5", "--steps"]).stdout,
    );
}

#[test]
fn a_what_if_reaches_each_outcome_and_every_row_can_be_run_again() {
    for (dialect, source, outcomes) in [
        ("asterisk", r#""${DIALSTATUS}" = "BUSY" & ${TRIES} < 3"#, 3),
        ("pspp", "a > 1 AND b > 2 AND c < 3 AND d = 4 AND town = 'Oslo'", 3),
        ("aster", "9 / N > 2", 3),
        ("evaluator", "score >= 100", 2),
    ] {
        let rows =
            eval(&[dialect, "--what-if", "--format", "json", source]).json()["what_if"].take();
        let rows = rows.as_array().unwrap();
        let distinct: std::collections::HashSet<_> =
            rows.iter().map(|it| (&it["status"], &it["value"])).collect();
        assert!(rows.len() <= 12 && distinct.len() >= outcomes, "{source}: {rows:?}");
        for row in rows {
            let line = json!({"source": source, "vars": row["vars"]}).to_string();
            let again =
                Folder::with(&[]).pipe(&["eval", "--dialect", dialect, "--batch"], line).json();
            assert_eq!((&again["status"], &again["value"]), (&row["status"], &row["value"]));
        }
    }
}

#[test]
fn a_what_if_reads_as_a_table_and_as_one_line() {
    let folder = Folder::with(&[("a.sps", "SELECT IF age >= 18 AND sex = 1.\n")]);
    expect![[r#"
        1:11  age >= 18 AND sex = 1
            true if age=18, false if age=17, missing if age is missing (with sex=1)
            | age       | sex       | result                    |
            | :-------- | :-------- | :------------------------ |
            | 18        | 1         | true -> keeps the case    |
            | 18        | 0         | false -> drops the case   |
            | 18        | 2         | false -> drops the case   |
            | 17        | 1         | false -> drops the case   |
            | 19        | 1         | true -> keeps the case    |
            | 18        | (missing) | missing -> drops the case |
            | (missing) | 1         | missing -> drops the case |
    "#]]
    .assert_eq(&folder.run(&["eval", "--file", "a.sps", "--what-if"]).stdout);
}
