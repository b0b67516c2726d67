//! Findings as JSON, for scripts.

use exprls_semantics::Finding;
use exprls_syntax::{Edit, TextRange};
use serde_json::{Value, json};

use super::{Place, Report};

pub(super) fn render<'a>(all: impl Iterator<Item = (&'a Report, &'a Finding)>) -> String {
    crate::cli::results::array(all.map(|(report, finding)| item(report, finding)))
}

fn item(report: &Report, finding: &Finding) -> Value {
    let placed = |mut object: Value, range: TextRange| {
        let Place { line, column, end_line, end_column } = Place::of(&report.text, range);
        for (key, number) in
            [("line", line), ("column", column), ("end_line", end_line), ("end_column", end_column)]
        {
            object[key] = number.into();
        }
        object
    };
    let mut item = placed(json!({"file": report.file}), finding.range);
    item["severity"] = finding.severity.name().into();
    item["code"] = finding.rule.code.into();
    item["message"] = finding.message.as_str().into();
    if let Some(fix) = finding.fixes.first() {
        let edits =
            fix.edits.iter().map(|Edit { range, text }| placed(json!({"text": text}), *range));
        item["fix"] =
            json!({"title": fix.title, "safe": fix.is_safe, "edits": edits.collect::<Value>()});
    }
    item
}
