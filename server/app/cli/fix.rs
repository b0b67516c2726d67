//! `exprls check --fix` and `--diff`

use std::io::IsTerminal;
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use exprls_ide::{Document, actions, diagnostics};
use exprls_semantics::{Finding, Severity};
use exprls_syntax::Edit;
use similar::Algorithm;
use similar::udiff::UnifiedHunkHeader;

use super::input::{self, Input};
use super::report;
use crate::files;
use crate::text::Text;
use crate::workspace::File;

/// A fix may uncover another, or have to wait for its neighbour.
const MAX_ROUNDS: usize = 100;
const CONTEXT_LINES: usize = 3;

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
    if as_diff && std::io::stdout().is_terminal() {
        return Ok(report::harmless(&String::from_utf8_lossy(&diff(
            path,
            old.as_bytes(),
            new.as_bytes(),
        )))
        .into());
    }
    let refusal = |reason: &str| format!("cannot fix {}: {reason}", path.display());
    let stored =
        input.storage.encode(old).zip(input.storage.encode(new)).filter(|_| input.is_lossless);
    let (old, new) =
        stored.ok_or_else(|| refusal("its encoding would not survive; save it as UTF-8"))?;
    if as_diff {
        return Ok(diff(path, &old, &new));
    }
    if input::is_stdin(path) {
        return Ok(new);
    }
    files::rewrite::rewrite(path, &old, &new).map_err(|error| refusal(&files::describe(&error)))?;
    Ok(Vec::new())
}

/// As `patch` reads it: bytes, in lines that end at a line feed.
fn diff(path: &Path, old: &[u8], new: &[u8]) -> Vec<u8> {
    let [old, new] =
        [old, new].map(|it| it.split_inclusive(|byte| *byte == b'\n').collect::<Vec<_>>());
    let deadline = Instant::now() + Duration::from_secs(1);
    let changes =
        similar::capture_diff_slices_deadline(Algorithm::Myers, &old, &new, Some(deadline));
    // Without the tab, `patch` would end a name at its first blank.
    let name = format!(
        "{}{}",
        path.display(),
        if path.to_string_lossy().contains(' ') { "\t" } else { "" }
    );
    let mut output = format!("--- {name}\n+++ {name}\n").into_bytes();
    for hunk in similar::group_diff_ops(changes, CONTEXT_LINES) {
        output.extend(format!("{}\n", UnifiedHunkHeader::new(&hunk)).bytes());
        for change in hunk.iter().flat_map(|it| it.iter_changes(&old, &new)) {
            output.extend(change.tag().to_string().bytes().chain(change.value().iter().copied()));
            if !change.value().ends_with(b"\n") {
                output.extend(b"\n\\ No newline at end of file\n");
            }
        }
    }
    output
}
