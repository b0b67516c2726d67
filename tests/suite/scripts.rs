//! What the three script dialects have in common.

use serde_json::Value;

use crate::support::{Folder, cases, evaluate_all, project_path};

#[test]
fn operators_are_explained_under_the_spelling_of_their_manual() {
    for (dialect, spelling, name) in [
        ("aster", "()", "parentheses"),
        ("aster", "[]", "element"),
        ("aster", "{}", "computed name"),
        ("aster", "\\{", "plain brace"),
        ("aster", "!=", "not equal"),
        ("aime", "?:", "choose"),
        ("evaluator", "{}", "list"),
    ] {
        let page = Folder::with(&[]).run(&["explain", "--dialect", dialect, spelling]).stdout;
        assert!(
            page.lines().any(|it| it.starts_with('#') && it.contains(name)),
            "{spelling}: {page}"
        );
    }
}

#[test]
fn an_expression_fares_the_same_alone_and_in_a_file() {
    for (dialect, file) in [("aime", "a.aime"), ("aster", "a.aster"), ("evaluator", "a.expeval")] {
        let cases = cases(dialect);
        let sources = cases.iter().map(|it| it["source"].as_str().unwrap());
        let sources: Vec<&str> =
            sources.filter(|it| !it.contains(';')).chain(["x + 1", "f(1) + 1"]).collect();
        let (folder, mut differences) = (Folder::with(&[]), Vec::new());
        for (source, alone) in sources.iter().zip(evaluate_all(dialect, sources.iter().copied())) {
            folder.write(file, source);
            let rows = folder.run(&["eval", "--file", file, "--format", "json"]).json();
            // A file may rely on a function of its site, which a bare expression has not got.
            let is_unlisted =
                alone["message"].as_str().is_some_and(|it| it.contains("knows no function"));
            let expected = if is_unlisted { "unknown" } else { alone["status"].as_str().unwrap() };
            if rows[0]["source"] == *source && rows[0]["status"] != expected {
                differences.push(format!("{source}: {alone} and {}", rows[0]));
            }
        }
        assert!(differences.is_empty(), "{}", differences.join("\n"));
    }
}

#[test]
fn a_half_typed_line_seldom_makes_errors_elsewhere() {
    for example in ["aime/words.aime", "aster/orders.aster"] {
        let text = std::fs::read_to_string(project_path("examples").join(example)).unwrap();
        let (lines, folder, mut tries) = (text.lines().collect::<Vec<_>>(), Folder::with(&[]), 0);
        for (row, line) in lines.iter().enumerate().filter(|it| !it.1.starts_with('#')) {
            for end in line.len() - line.trim_start().len() + 1..line.len() {
                let typed = [&lines[..row], &[&line[..end]], &lines[row + 1..]].concat().join("\n");
                folder.write(&format!("{}-{end}-{}", row + 1, example.replace('/', "-")), typed);
                tries += 1;
            }
        }
        let findings = folder.run(&["check", "--format", "json"]).json();
        let is_elsewhere = |it: &&Value| {
            let is_here = it["file"].as_str().unwrap().starts_with(&format!("{}-", it["line"]));
            it["severity"] == "error" && !is_here
        };
        let mut files: Vec<_> = findings
            .as_array()
            .unwrap()
            .iter()
            .filter(is_elsewhere)
            .map(|it| &it["file"])
            .collect();
        files.dedup();
        assert!(files.len() * 20 < tries, "{} of {tries}: {files:?}", files.len());
    }
}

#[test]
fn an_unclosed_text_is_reported_where_it_opens() {
    for (file, text) in [
        ("a.aime", "o_(\"a\");\no_(\"b);\no_(\"c\");\no_(\"d\");\n"),
        ("a.aster", "DEBUG(\"a\");\nX = \"b;\nDEBUG(\"c {X}\");\nDEBUG(\"d\")\n"),
    ] {
        let findings = Folder::with(&[(file, text)]).run(&["check", "--format", "json"]).json();
        let lines: Vec<_> = findings.as_array().unwrap().iter().map(|it| &it["line"]).collect();
        assert_eq!(lines, [2], "{findings}");
    }
}
