//! Runs the binary.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::{Value, json};

pub(crate) const BINARY: &str = env!("CARGO_BIN_EXE_exprls");

pub(crate) fn project_path(relative: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(relative)
}

pub(crate) struct Output {
    pub(crate) status: i32,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

impl Output {
    #[track_caller]
    pub(crate) fn json(&self) -> Value {
        serde_json::from_str(&self.stdout)
            .unwrap_or_else(|_| panic!("{}{}", self.stdout, self.stderr))
    }
}

/// A temporary folder in which the binary runs.
pub(crate) struct Folder(tempfile::TempDir);

impl Folder {
    pub(crate) fn with(files: &[(&str, &str)]) -> Folder {
        let folder = Folder(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, content).unwrap();
    }

    /// `files` is a JSON object of names and texts.
    pub(crate) fn write_all(&self, folder: &str, files: &Value) {
        for (name, text) in files.as_object().unwrap() {
            self.write(&format!("{folder}/{name}"), text.as_str().unwrap());
        }
    }

    pub(crate) fn run(&self, arguments: &[&str]) -> Output {
        self.pipe(arguments, "")
    }

    pub(crate) fn pipe(&self, arguments: &[&str], input: impl AsRef<[u8]>) -> Output {
        let mut child = Command::new(BINARY)
            .args(arguments)
            .current_dir(self.0.path())
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let (mut stdin, input) = (child.stdin.take().unwrap(), input.as_ref().to_vec());
        std::thread::spawn(move || stdin.write_all(&input));
        let output = child.wait_with_output().unwrap();
        Output {
            status: output.status.code().expect("the binary was not killed"),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }
}

/// The results of `eval --batch`, one for each source.
pub(crate) fn evaluate_all<'a>(
    dialect: &str,
    sources: impl IntoIterator<Item = &'a str>,
) -> Vec<Value> {
    let lines: Vec<String> =
        sources.into_iter().map(|it| format!("{}\n", json!({"source": it}))).collect();
    let output = Folder::with(&[]).pipe(&["eval", "--dialect", dialect, "--batch"], lines.concat());
    let results: Vec<Value> =
        output.stdout.lines().map(|it| serde_json::from_str(it).unwrap()).collect();
    assert_eq!((output.status, results.len()), (0, lines.len()), "{}", output.stderr);
    results
}

/// The lines of `tests/cases/NAME.jsonl`.
pub(crate) fn cases(name: &str) -> Vec<Value> {
    let text = std::fs::read_to_string(project_path(&format!("tests/cases/{name}.jsonl"))).unwrap();
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// Runs the `count` cases of `tests/cases/DIALECT.jsonl`. `agrees` takes a case and its result.
pub(crate) fn check_cases(dialect: &str, count: usize, agrees: impl Fn(&Value, &Value) -> bool) {
    let cases = cases(dialect);
    assert_eq!(cases.len(), count);
    let results = evaluate_all(dialect, cases.iter().map(|case| case["source"].as_str().unwrap()));
    let failures: Vec<String> = (cases.iter().zip(&results))
        .filter(|(case, result)| !agrees(case, result))
        .map(|(case, result)| format!("{case}\n  gave {result}"))
        .collect();
    assert!(failures.is_empty(), "{} cases fail:\n{}", failures.len(), failures.join("\n"));
}
