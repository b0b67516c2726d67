//! Compares exprls with the real `pspp`, on random expressions, programs, macros and jobs.

mod expressions;
mod jobs;
mod macros;
mod programs;

use std::process::Command;

use serde_json::{Value, json};

use super::{agrees, is_close};
use crate::support::{Folder, evaluate_all};

/// The lines that PSPP prints, with the quoting of its CSV output undone where a line is one field.
fn run_pspp(syntax: &str) -> Vec<String> {
    run_job(&Folder::with(&[("run.sps", syntax)]))
}

/// The same for the `run.sps` of a folder.
pub(crate) fn run_job(folder: &Folder) -> Vec<String> {
    let output = Command::new("timeout")
        .args(["120", "pspp", "--testing-mode", "--safer", "-O", "format=csv", "run.sps"])
        .current_dir(folder.path(""))
        .env("LC_ALL", "C.UTF-8")
        .output()
        .expect("`timeout` and `pspp` are on the PATH");

    assert!(
        matches!(output.status.code(), Some(0 | 1)),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    String::from_utf8_lossy(&output.stdout).lines().map(unquoted).collect()
}

/// What PSPP 2 prints, and the `end.csv` that it writes. It takes `tests/engines/install sid`, and root.
/// PSPP 1.6 crashes on many macros and joins.
fn run_pspp_2(syntax: &str) -> (String, Option<String>) {
    let folder = tempfile::tempdir_in("/opt/sid/tmp").expect("`tests/engines/install sid` has run");
    std::fs::write(folder.path().join("run.sps"), syntax).unwrap();
    let inside = folder.path().strip_prefix("/opt/sid").unwrap().display();
    let script =
        format!("cd /{inside} && timeout 60 pspp --testing-mode --safer -O format=csv run.sps");
    let output = Command::new("chroot")
        .args(["/opt/sid", "sh", "-c", &script])
        .env("LC_ALL", "C.UTF-8")
        .output()
        .unwrap();
    let printed = String::from_utf8_lossy(&output.stdout)
        .lines()
        .map(unquoted)
        .collect::<Vec<_>>()
        .join("\n");
    (
        printed + &String::from_utf8_lossy(&output.stderr),
        std::fs::read_to_string(folder.path().join("end.csv")).ok(),
    )
}

fn unquoted(line: &str) -> String {
    match line.strip_prefix('"').and_then(|it| it.strip_suffix('"')) {
        Some(field) => field.replace("\"\"", "\""),
        None => line.into(),
    }
}

/// What PSPP makes of each source, in the form of the conformance cases.
fn ask_pspp(sources: &[String]) -> Vec<Value> {
    let commands: String =
        sources.iter().map(|it| format!("DEBUG EVALUATE FORMAT=E25.16 / {it}.\n")).collect();
    let (mut answers, mut has_message) = (Vec::new(), false);
    for line in run_pspp(&format!("SET MXERRS=1000000 MXWARNS=1000000.\n{commands}")) {
        let Some((_, result)) = line.split_once(" => ") else {
            has_message |= line.contains("run.sps:");
            continue;
        };
        let warning = std::mem::take(&mut has_message);
        answers.push(match result.trim() {
            "error" => json!({"error": true}),
            "sysmis" | "." => json!({"missing": true, "warning": warning}),
            "true" | "false" => json!({"number": u8::from(result == "true"), "warning": warning}),
            text if text.starts_with('"') => {
                json!({"string": &text[1..text.len() - 1], "warning": warning})
            }
            number => json!({"number": number.parse::<f64>().expect(&line), "warning": warning}),
        });
    }
    answers
}

#[test]
fn random_expressions_agree() {
    let mut generator = expressions::Generator::new(1);
    let sources: Vec<String> = (0..12_000).map(|_| generator.any()).collect();
    let answers = ask_pspp(&sources);
    assert_eq!(answers.len(), sources.len());
    let results = evaluate_all("pspp", sources.iter().map(String::as_str));
    let failures: Vec<String> = (sources.iter().zip(&answers).zip(&results))
        .filter(|((_, answer), result)| !agrees(answer, result))
        .map(|((source, answer), result)| {
            format!(
                "{source}\n  PSPP {answer}\n  gave {} {} {}",
                result["value"], result["message"], result["warnings"]
            )
        })
        .collect();
    assert!(failures.is_empty(), "{} disagree:\n{}", failures.len(), failures.join("\n"));
}

#[test]
fn random_programs_agree_in_every_case() {
    let mut compared = 0;
    for seed in 0..150 {
        let (program, outputs) = programs::program(seed);
        let lines = run_pspp(&program);
        let table = lines.iter().skip_while(|it| !it.starts_with("out0,")).skip(1);
        let rows: Vec<Vec<&str>> =
            table.take_while(|it| !it.is_empty()).map(|it| it.split(',').collect()).collect();
        let results = Folder::with(&[("a.sps", &program)])
            .run(&["eval", "--file", "a.sps", "--format", "json"])
            .json();
        let results = results.as_array().unwrap();
        // The program ends by copying each variable, and those copies are its last expressions.
        for (column, result) in results[results.len() - outputs..].iter().enumerate() {
            let cases =
                result["cases"].as_array().unwrap_or_else(|| panic!("{result} in\n{program}"));
            assert_eq!(cases.len(), rows.len(), "{result} in\n{program}\n{}", lines.join("\n"));
            for (case, row) in cases.iter().zip(&rows) {
                let (found, printed) = (&case["value"], row[column].trim());
                let is_same = match found {
                    Value::String(text) => text.trim() == printed,
                    Value::Null => printed == ".",
                    _ => printed.parse().is_ok_and(|it| is_close(it, found)),
                };
                assert!(
                    is_same,
                    "{} gave {case}, and PSPP {printed}, in\n{program}",
                    result["source"]
                );
                compared += 1;
            }
        }
    }
    assert!(compared > 5_000, "only {compared} values were compared");
}
