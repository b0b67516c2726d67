//! The `aime` dialect through the real binary.

use serde_json::Value;

use crate::support::{Folder, cases, check_cases, evaluate_all, project_path};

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

#[test]
fn programs_print_what_the_real_aime_prints() {
    let prelude = std::fs::read_to_string(project_path("tests/cases/aime-prelude.txt")).unwrap();
    let cases = cases("aime-programs");
    let source = |case: &Value| format!("{prelude}{}", case["source"].as_str().unwrap());
    let sources: Vec<String> = cases.iter().map(source).collect();
    let mut unknown = 0;
    for (case, result) in cases.iter().zip(evaluate_all("aime", sources.iter().map(|it| &**it))) {
        if result["status"] == "unknown" {
            unknown += 1;
            continue;
        }
        let printed = result["consequence"].as_str().and_then(|it| it.strip_prefix("prints "));
        let output: Value = serde_json::from_str(printed.unwrap_or("\"\"")).unwrap();
        let fails = Value::from(result["status"] == "error");
        assert_eq!((&output, &fails), (&case["output"], &case["fails"]), "in {case}: {result}");
    }
    assert!(unknown * 8 < cases.len(), "{unknown} of {} have no result", cases.len());
}

#[test]
fn a_run_prints_and_says_why_it_stops() {
    for (rest, status, reason) in [
        ("0;", 0, ""),
        ("list()[argc()]; 0;", 1, "Line 1"),
        ("o_(drand(6)); 0;", 1, "drand"),
        ("text s; s = \"a\"; while (~s) { s = cat(s, s); } 0;", 1, "exprls"),
    ] {
        let program = format!("main(void) {{ o_(\"hello\\n\"); {{ {rest} }} 0; }}");
        let output = Folder::with(&[("a.aime", &program)]).run(&["run", "a.aime"]);
        assert_eq!((output.status, &*output.stdout), (status, "hello\n"), "{}", output.stderr);
        assert!(output.stderr.contains(reason), "{}", output.stderr);
    }
}

#[test]
fn lenses_come_from_the_run() {
    let example = project_path("examples/aime/words.aime");
    let output = Folder::with(&[]).run(&["eval", "--file", example.to_str().unwrap()]);
    expect_test::expect![[r###"
        4:1  bar
            bar(2) = "##", bar(1) = "#", bar(1) = "#", ... (4 calls)
        8:12  ~marks < length
            true 6 times, false 4 times -> 6 rounds
        9:9  marks.append('#')
            = data("#"), data("##"), data("#"), data("#"), data("#"), ... (6 times)
        12:12  marks
            = data("##"), data("#"), data("#"), data("##")
        20:25  list("to", "be", "or", "not", "to", "be")
            = list("to", "be", "or", "not", "to", "be") -> 6 rounds
        21:9  counts[word] += 1
            = 1, 1, 1, 1, 2, ... (6 times)
        23:34  counts
            = record("be", 2, "not", 1, "or", 1, "to", 2) -> 4 rounds
        24:16  "/w3/ ~\n"
            = "/w3/ ~\n"
        24:28  word
            = "be", "not", "or", "to"
        24:34  bar(n)
            = "##", "#", "#", "##" -> prints " be ##\nnot #\n or #\n to ##\n"
        26:8  ~counts
            = 4 -> prints "4 different words\n"
        26:17  " different words\n"
            = " different words\n"
        28:12  0
            = 0
    "###]]
    .assert_eq(&output.stdout);
}
