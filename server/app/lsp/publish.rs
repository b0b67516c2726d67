//! Keeps the client's diagnostics and lenses up to date, whatever it is that changes.

use std::sync::{Arc, Weak};
use std::time::Duration;

use exprls_semantics::markdown::code;
use exprls_semantics::{Finding, LIMIT_EXCEEDED, Severity};
use exprls_syntax::TextRange;
use tower_lsp::lsp_types::{Diagnostic, MessageType};

use super::session::{Buffer, Session};
use crate::files::{self, MAX_FILE_SIZE, paths};
use crate::text::Unit;
use crate::workspace::{DataKey, FaultsBelow, File};

/// Not every editor watches files, and none watches those outside its folders, so we look ourselves.
const POLL_INTERVAL: Duration = Duration::from_secs(1);
/// More would cost every keystroke time, and nobody reads them.
const MAX_FAULTS: usize = 5_000;
const MAX_HINTS: usize = 500;

/// The version and the analysis that the client last heard of, and whether that awaited a run.
#[derive(Default)]
pub(super) struct Published(Option<(i32, Weak<File>, bool)>);

/// Runs after each edit. A version that has been overtaken is skipped.
pub(super) async fn after_edit(session: Arc<Session>, buffer: Buffer) {
    let file = publish(&session, buffer).await.0;
    let has_new_data = file.is_some_and(|it| it.data().any(|key| !session.sources.has_tried(key)));
    if has_new_data || session.buffers().len() > 1 {
        session.changes.notify_one();
    }
}

pub(super) async fn after_close(session: Arc<Session>, buffer: Buffer) {
    let _turn = buffer.shared.published.lock().await;
    if !session.abilities().pulls_diagnostics && session.buffer(&buffer.uri).is_none() {
        session.client.publish_diagnostics(buffer.uri.clone(), Vec::new(), None).await;
    }
}

/// Runs for good, and follows changes to settings, included files and data.
pub(super) async fn watch(session: Arc<Session>) {
    let mut reported: Vec<String> = Vec::new();
    loop {
        _ = tokio::time::timeout(POLL_INTERVAL, session.changes.notified()).await;
        let worker = session.clone();
        let problems = session
            .workers
            .background
            .run(move || look_at_the_disk(&worker))
            .await
            .unwrap_or_default();
        for problem in problems.iter().filter(|it| !reported.contains(it)) {
            session.client.show_message(MessageType::WARNING, problem).await;
        }
        reported = problems;

        let mut has_changed = false;
        for buffer in session.buffers() {
            has_changed |= publish(&session, buffer).await.1;
        }
        if has_changed {
            ask_for_refresh(&session);
        }
    }
}

/// `file` is the analysis of `buffer`, if it has one.
pub(super) fn diagnostics(
    session: &Session,
    buffer: &Buffer,
    file: Option<&File>,
) -> Vec<Diagnostic> {
    let notice = |message: String| Finding::new(&LIMIT_EXCEEDED, TextRange::default(), message);
    let findings = match file {
        Some(file) if file.is_excluded() => Vec::new(),
        Some(file) => {
            let (mut findings, mut faults, mut hints) = (file.diagnostics(), 0, 0);
            let below = file.faults_below(&session.sources, |it| session.sources.store.is_open(it));
            findings.extend(below.iter().map(at_include));
            findings.retain(|finding| {
                let is_hint = finding.severity == Severity::Hint;
                let (count, most) =
                    if is_hint { (&mut hints, MAX_HINTS) } else { (&mut faults, MAX_FAULTS) };
                *count += 1;
                *count <= most
            });
            if faults > MAX_FAULTS {
                findings.push(notice(format!("Only the first {MAX_FAULTS} of {faults} faults are shown. `exprls check` lists all.")));
            }
            findings
        }
        None if is_too_large(session, buffer) => {
            vec![notice(format!("This file is not checked: {}.", files::too_large()))]
        }
        None => Vec::new(),
    };
    findings.iter().map(|finding| session.positions(&buffer.text).diagnostic(finding)).collect()
}

/// Shows the first fault of a file that is not open where that file is included.
fn at_include(FaultsBelow { include, file, findings }: &FaultsBelow) -> Finding {
    let first = &findings[0];
    let line = file.text.position(first.range.start(), Unit::Byte).0 + 1;
    let name = code(&file.path.as_deref().map(paths::file_name).unwrap_or_default());
    let message = format!("On line {line} of {name}: {}", first.message);
    Finding { range: *include, message, fixes: Vec::new(), ..first.clone() }
}

fn is_too_large(session: &Session, buffer: &Buffer) -> bool {
    let (origin, text) = (&buffer.shared.origin, buffer.text.content());
    text.len() > MAX_FILE_SIZE
        && origin.detect(&session.sources.settings(origin.path.as_deref()), text).is_some()
}

/// Returns the analysis, and whether it has changed although the text has not.
async fn publish(session: &Arc<Session>, buffer: Buffer) -> (Option<Arc<File>>, bool) {
    let mut published = buffer.shared.published.lock().await;
    if !session.is_current(&buffer) {
        return (None, false);
    }
    let (worker, job_buffer, before) = (session.clone(), buffer.clone(), published.0.clone());
    let is_same_version = before.as_ref().is_some_and(|it| it.0 == buffer.version);
    let job = move || {
        let file = worker.analyze(&job_buffer);
        let analysis = file.as_ref().map(Arc::downgrade).unwrap_or_default();
        let awaits_run = file.as_ref().is_some_and(|it| it.awaits_run());
        if awaits_run {
            worker.runs.notify_one();
        }
        let is_new = !(is_same_version
            && before.is_some_and(|it| it.1.ptr_eq(&analysis) && it.2 == awaits_run));
        let is_pushed = is_new && !worker.abilities().pulls_diagnostics;
        let diagnostics = is_pushed.then(|| diagnostics(&worker, &job_buffer, file.as_deref()));
        (file, analysis, awaits_run, is_new, diagnostics)
    };
    let Ok((file, analysis, awaits_run, is_new, diagnostics)) =
        session.workers.background.run(job).await
    else {
        return (None, false);
    };
    published.0 = Some((buffer.version, analysis, awaits_run));
    if let Some(diagnostics) = diagnostics.filter(|_| session.is_current(&buffer)) {
        session
            .client
            .publish_diagnostics(buffer.uri.clone(), diagnostics, Some(buffer.version))
            .await;
    }
    (file, is_new && is_same_version)
}

/// Reads the data files that are new or have changed, and returns what is wrong with the settings.
fn look_at_the_disk(session: &Session) -> Vec<String> {
    let (mut keys, mut problems): (Vec<DataKey>, _) =
        (Vec::new(), session.sources.fallback(None).0.problems.clone());
    for buffer in session.buffers() {
        problems.extend_from_slice(
            &session.sources.settings(buffer.shared.origin.path.as_deref()).problems,
        );
        keys.extend(buffer.latest_analysis().iter().flat_map(|file| file.data().cloned()));
    }
    keys.sort();
    keys.dedup();
    keys.iter().for_each(|key| _ = session.sources.refresh_data(key));
    session.sources.retain_data(&keys);
    session.sources.invalidate_roots();
    problems.sort();
    problems.dedup();
    problems
}

/// Each request gets a task that is never dropped: tower-lsp panics at a reply that nobody awaits.
pub(super) fn ask_for_refresh(session: &Session) {
    let abilities = session.abilities();
    let client = || session.client.clone();
    if let Some(client) =
        (abilities.pulls_diagnostics && abilities.refreshes_diagnostics).then(client)
    {
        tokio::spawn(async move { client.workspace_diagnostic_refresh().await });
    }
    if let Some(client) = abilities.refreshes_lenses.then(client) {
        tokio::spawn(async move { client.code_lens_refresh().await });
    }
    if let Some(client) = abilities.refreshes_hints.then(client) {
        tokio::spawn(async move { client.inlay_hint_refresh().await });
    }
}
