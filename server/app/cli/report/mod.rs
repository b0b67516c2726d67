//! The output formats of `check`.

mod full;
mod json;
mod sarif;

use std::fmt::Write;
use std::path::Path;
use std::sync::Arc;

use exprls_semantics::markdown::{is_disruptive, one_line};
use exprls_semantics::{Finding, Severity};
use exprls_syntax::TextRange;

use crate::text::{Text, Unit};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub(super) enum Format {
    /// With the source, and how to mend it
    #[default]
    Full,
    /// A line for each finding
    Concise,
    Json,
    /// Annotations for GitHub Actions
    Github,
    /// SARIF 2.1.0
    Sarif,
}

/// The findings of one file.
pub(super) struct Report {
    file: String,
    text: Arc<Text>,
    pub(super) findings: Vec<Finding>,
}

/// Lines and columns count from 1, columns in characters.
pub(super) struct Place {
    pub(super) line: u32,
    pub(super) column: u32,
    pub(super) end_line: u32,
    pub(super) end_column: u32,
}

impl Place {
    pub(super) fn of(text: &Text, range: TextRange) -> Place {
        let [start, end] =
            [range.start(), range.end()].map(|it| text.position(it, Unit::Character));
        Place { line: start.0 + 1, column: start.1 + 1, end_line: end.0 + 1, end_column: end.1 + 1 }
    }
}

impl Report {
    pub(super) fn new(path: &Path, text: Arc<Text>, findings: Vec<Finding>) -> Report {
        let text = if findings.is_empty() { Arc::new(Text::new("")) } else { text };
        Report { file: path.to_string_lossy().into(), text, findings }
    }
}

pub(super) fn render(format: Format, reports: &[&Report]) -> String {
    let all = reports
        .iter()
        .flat_map(|report| report.findings.iter().map(move |finding| (*report, finding)));
    match format {
        Format::Full => full::render(reports),
        Format::Concise => all.map(|(report, finding)| concise(report, finding)).collect(),
        Format::Json => json::render(all),
        Format::Github => all.map(|(report, finding)| github(report, finding)).collect(),
        Format::Sarif => sarif::render(all),
    }
}

pub(super) fn summary(reports: &[&Report], fixed: usize, is_dry_run: bool) -> String {
    let counted =
        |count: usize, noun: &str| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
    let findings = || reports.iter().flat_map(|report| &report.findings);
    let counts: Vec<String> = [Severity::Error, Severity::Warning, Severity::Hint]
        .into_iter()
        .map(|severity| (findings().filter(|it| it.severity == severity).count(), severity))
        .filter(|(count, _)| *count > 0)
        .map(|(count, severity)| counted(count, severity.name()))
        .collect();
    let found = if counts.is_empty() { "nothing wrong".into() } else { counts.join(", ") };
    let mut summary = format!("Checked {}: {found}.", counted(reports.len(), "file"));
    let fixable = findings().filter(|it| it.fixes.iter().any(|fix| fix.is_safe)).count();
    if fixed > 0 {
        _ = write!(
            summary,
            " {} {}.",
            if is_dry_run { "Would mend" } else { "Mended" },
            counted(fixed, "fault")
        );
    } else if fixable > 0 {
        _ = write!(summary, " `--fix` mends {fixable} of them.");
    }
    summary
}

/// Lines of a user's text that cannot steer a terminal.
pub(super) fn harmless(text: &str) -> String {
    text.replace("\r\n", "\n")
        .replace(|it| is_disruptive(it) && it != '\n' && it != '\t', "\u{fffd}")
}

fn concise(report: &Report, finding: &Finding) -> String {
    let Place { line, column, .. } = Place::of(&report.text, finding.range);
    let (severity, code) = (finding.severity.name(), finding.rule.code);
    one_line(
        &format!("{}:{line}:{column}: {severity}[{code}]: {}", report.file, finding.message),
        usize::MAX,
    ) + "\n"
}

fn github(report: &Report, finding: &Finding) -> String {
    let data = |text: &str| {
        one_line(&text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A"), usize::MAX)
    };
    let file = data(&report.file).replace(':', "%3A").replace(',', "%2C");
    let level = if finding.severity == Severity::Hint { "notice" } else { finding.severity.name() };
    let Place { line, column, end_line, end_column } = Place::of(&report.text, finding.range);
    // GitHub refuses columns for an annotation that spans lines.
    let columns = if line == end_line {
        format!(",col={column},endColumn={end_column}")
    } else {
        String::new()
    };
    let (code, message) = (finding.rule.code, data(&finding.message));
    format!(
        "::{level} file={file},line={line},endLine={end_line}{columns},title=exprls {code}::{message}\n"
    )
}
