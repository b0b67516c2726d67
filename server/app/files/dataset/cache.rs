//! Keeps the content of the data files that were used last, within a bound on their total size.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, PoisonError, Weak};

use exprls_semantics::data::Content;

use super::Reader;

/// The newest file is kept even if it is larger.
const MAX_BYTES: usize = 128 << 20;

/// Each with its size, the newest last.
static KEPT: Mutex<VecDeque<(Arc<Content>, usize)>> = Mutex::new(VecDeque::new());

/// Gives the content that is kept, and calls `read` only if there is none.
pub(super) fn lazily(
    first: Option<Content>,
    read: impl Fn() -> Result<Content, String> + Send + Sync + 'static,
) -> Reader {
    let slot = Mutex::new(first.map_or_else(Weak::new, |it| Arc::downgrade(&keep(Arc::new(it)))));
    Arc::new(move || {
        let mut slot = slot.lock().unwrap_or_else(PoisonError::into_inner);
        let content = slot.upgrade().map_or_else(|| read().map(Arc::new), Ok)?;
        *slot = Arc::downgrade(&content);
        Ok(keep(content))
    })
}

fn keep(content: Arc<Content>) -> Arc<Content> {
    let mut kept = KEPT.lock().unwrap_or_else(PoisonError::into_inner);
    // One whose file has changed, or is no longer named, has no reader left.
    kept.retain(|(it, _)| !Arc::ptr_eq(it, &content) && Arc::weak_count(it) > 0);
    kept.push_back((content.clone(), content.size()));
    while kept.len() > 1 && kept.iter().map(|it| it.1).sum::<usize>() > MAX_BYTES {
        kept.pop_front();
    }
    content
}
