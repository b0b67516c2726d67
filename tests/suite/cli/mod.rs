//! The command line, as scripts and people use it.

mod check;
mod directives;
mod eval;
mod fix;
mod limits;
mod programs;
mod released;
mod saved_files;
mod settings;

use crate::support::Output;

/// A dialplan with these applications as the priorities of one extension, from line 2.
fn dialplan(applications: &[&str]) -> String {
    let line =
        |(index, it)| format!("{},{it}\n", if index == 0 { "exten => 1,1" } else { " same => n" });
    format!("[a]\n{}", applications.iter().enumerate().map(line).collect::<String>())
}

/// `LINE CODE` for each finding of `check --format json`.
#[track_caller]
fn findings(output: &Output) -> Vec<String> {
    let all = output.json();
    all.as_array()
        .unwrap()
        .iter()
        .map(|it| format!("{} {}", it["line"], it["code"].as_str().unwrap()))
        .collect()
}
