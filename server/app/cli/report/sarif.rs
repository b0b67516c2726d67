//! Findings as SARIF 2.1.0, for code scanning services.

use std::collections::HashMap;
use std::fmt::Write;
use std::path::Path;

use exprls_semantics::{Finding, Rule, Severity};
use exprls_syntax::{Edit, Fix, TextRange};
use serde_json::{Value, json};
use tower_lsp::lsp_types::Url;

use super::{Place, Report};
use crate::text::Unit;

pub(super) fn render<'a>(all: impl Iterator<Item = (&'a Report, &'a Finding)>) -> String {
    let mut rules: Vec<&Rule> = Vec::new();
    let mut seen = HashMap::new();
    let results: Vec<Value> = all
        .map(|(report, finding)| {
            if !rules.iter().any(|rule| rule.code == finding.rule.code) {
                rules.push(finding.rule);
            }
            let mut result = result(report, finding);
            let hash = fingerprint(report, finding);
            let count = seen.entry((&report.file, hash)).and_modify(|it| *it += 1).or_insert(1);
            result["partialFingerprints"] = json!({"exprlsLine/v1": format!("{hash:08x}:{count}")});
            result
        })
        .collect();
    let rule = |rule: &&Rule| json!({"id": rule.code, "shortDescription": message(rule.summary), "fullDescription": message(rule.why), "help": {"text": rule.why, "markdown": rule.why}});
    let driver = json!({"name": "exprls", "version": env!("CARGO_PKG_VERSION"), "rules": rules.iter().map(rule).collect::<Value>()});
    let log = json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{"tool": {"driver": driver}, "columnKind": "unicodeCodePoints", "results": results}],
    });
    format!("{log:#}\n")
}

fn result(report: &Report, finding: &Finding) -> Value {
    let artifact = json!({"uri": uri(&report.file)});
    let region = |range: TextRange| {
        let Place { line, column, end_line, end_column } = Place::of(&report.text, range);
        json!({"startLine": line, "startColumn": column, "endLine": end_line, "endColumn": end_column})
    };
    let replacement = |edit: &Edit| json!({"deletedRegion": region(edit.range), "insertedContent": {"text": edit.text}});
    let fix = |fix: &Fix| {
        let replacements: Value = fix.edits.iter().map(replacement).collect();
        json!({"description": message(&fix.title), "artifactChanges": [{"artifactLocation": artifact, "replacements": replacements}]})
    };
    json!({
        "ruleId": finding.rule.code,
        "level": if finding.severity == Severity::Hint { "note" } else { finding.severity.name() },
        "message": message(&finding.message),
        "locations": [{"physicalLocation": {"artifactLocation": artifact, "region": region(finding.range)}}],
        "fixes": finding.fixes.iter().map(fix).collect::<Value>(),
    })
}

/// In a message, `[text](target)` would be a link and a single brace would start a placeholder.
fn message(text: &str) -> Value {
    let mut text = text.to_string();
    if text.contains("](") {
        text = text.replace('\\', r"\\").replace('[', r"\[").replace(']', r"\]");
    }
    json!({"text": text.replace('{', "{{").replace('}', "}}")})
}

/// It stays the same when the finding's line moves, or its blanks change.
fn fingerprint(report: &Report, finding: &Finding) -> u32 {
    let line = report.text.line(report.text.position(finding.range.start(), Unit::Byte).0);
    let words = line.map_or("", |it| &report.text.content()[it]).split_whitespace();
    let mut sum = flate2::Crc::new();
    words.chain([finding.rule.code]).for_each(|it| sum.update(it.as_bytes()));
    sum.sum()
}

fn uri(file: &str) -> String {
    if let Ok(url) = Url::from_file_path(Path::new(file)) {
        return url.into();
    }
    let mut uri = String::new();
    for byte in file.replace(std::path::MAIN_SEPARATOR, "/").bytes() {
        match byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) {
            true => uri.push(byte.into()),
            false => _ = write!(uri, "%{byte:02X}"),
        }
    }
    uri
}
