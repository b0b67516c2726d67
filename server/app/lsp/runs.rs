//! Runs of programs on large data, in the background. Typing never waits for one, and an edit cancels it.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

use tower_lsp::lsp_types::*;

use super::session::Session;
use crate::workspace::File;

/// How long the text must stay the same before a run starts.
const PAUSE: Duration = Duration::from_millis(150);
/// A run that is over by then shows no progress.
const REPORT_INTERVAL: Duration = Duration::from_millis(400);

/// Runs for good, and does one run at a time.
pub(super) async fn keep_running(session: Arc<Session>) {
    for id in 0u32.. {
        session.runs.notified().await;
        while tokio::time::timeout(PAUSE, session.runs.notified()).await.is_ok() {}
        for buffer in session.buffers() {
            if let Some(file) = buffer.latest_analysis().filter(|it| it.awaits_run())
                && run(&session, file, NumberOrString::String(format!("exprls/run/{id}"))).await
            {
                session.changes.notify_one();
            }
        }
    }
}

/// Returns whether it got to the end.
async fn run(session: &Arc<Session>, file: Arc<File>, token: ProgressToken) -> bool {
    let percent = Arc::new(AtomicU32::new(0));
    let shared = percent.clone();
    let work = session.workers.runs.run(move || {
        file.run_in_background(&|it| shared.store((100.0 * it) as u32, Ordering::Relaxed))
    });
    let (mut work, mut has_begun) = (std::pin::pin!(work), false);
    let tell = async |value| {
        let params =
            ProgressParams { token: token.clone(), value: ProgressParamsValue::WorkDone(value) };
        session.client.send_notification::<notification::Progress>(params).await
    };
    loop {
        if let Ok(has_ended) = tokio::time::timeout(REPORT_INTERVAL, &mut work).await {
            if has_begun {
                tell(WorkDoneProgress::End(Default::default())).await;
            }
            return has_ended.unwrap_or(false);
        }
        let percentage = Some(percent.load(Ordering::Relaxed));
        if has_begun {
            tell(WorkDoneProgress::Report(WorkDoneProgressReport {
                percentage,
                ..Default::default()
            }))
            .await;
        } else if session.abilities().shows_progress {
            let create = WorkDoneProgressCreateParams { token: token.clone() };
            has_begun = session
                .client
                .send_request::<request::WorkDoneProgressCreate>(create)
                .await
                .is_ok();
            let title = "Running the job on its data".into();
            if has_begun {
                tell(WorkDoneProgress::Begin(WorkDoneProgressBegin {
                    title,
                    percentage,
                    ..Default::default()
                }))
                .await;
            }
        }
    }
}
