//! `exprls check --fix` and `--diff`

use std::io::IsTerminal;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use exprls_ide::{Document, actions, diagnostics};
use exprls_semantics::{Finding, Severity};
use exprls_syntax::Edit;

use super::input::{self, Input};
use super::report;
use crate::files;
use crate::text::Text;
use crate::workspace::File;

/// A fix may uncover another, or have to wait for its neighbour.
const MAX_ROUNDS: usize = 100;

pub(super) struct Fixed {
    pub(super) text: Arc<Text>,
    /// What is left to report.
    pub(super) findings: Vec<Finding>,
    pub(super) count: usize,
}

/// Mends the findings of at least `severity` that have a safe fix.
pub(super) fn fix(file: &File, findings: &[Finding], severity: Severity) -> Fixed {
    let (mut findings, mut count, mut latest) = (findings.to_vec(), 0, None::<Document>);
    for _ in 0..MAX_ROUNDS {
        let Some((fix, mended)) = actions::fix_all(&findings) else { break };
        count += mended;
        let document = latest.as_ref().unwrap_or(&file.document);
        let document = latest.insert(document.with_text(&Edit::apply(document.text(), &fix.edits)));
        findings = diagnostics::diagnostics(document, &file.settings.levels, &[]);
        findings.retain(|it| it.severity >= severity);
    }
    let text = latest.map_or_else(|| file.text.clone(), |it| Arc::new(Text::new(it.text())));
    Fixed { text, findings, count }
}

/// Writes the fixed file, or returns what is to be printed instead.
pub(super) fn deliver(
    path: &Path,
    input: &Input,
    fixed: &Fixed,
    as_diff: bool,
) -> Result<Vec<u8>, String> {
    let (old, new) = (&**input.file.text.content(), &**fixed.text.content());
    if fixed.count == 0 && (as_diff || !input::is_stdin(path)) {
        return Ok(Vec::new());
    }
    if as_diff {
        let name = path.to_string_lossy();
        let diff =
            similar::TextDiff::configure().timeout(Duration::from_secs(1)).diff_lines(old, new);
        let diff = diff.unified_diff().header(&name, &name).to_string();
        return Ok(
            if std::io::stdout().is_terminal() { report::harmless(&diff) } else { diff }.into()
        );
    }
    let refusal = |reason: &str| format!("cannot fix {}: {reason}", path.display());
    let bytes = input.storage.encode(new).filter(|_| input.is_lossless);
    let bytes = bytes.ok_or_else(|| refusal("its encoding would not survive; save it as UTF-8"))?;
    if input::is_stdin(path) {
        return Ok(bytes);
    }
    files::replace(path, &bytes).map_err(|error| refusal(&files::describe(&error)))?;
    Ok(Vec::new())
}
