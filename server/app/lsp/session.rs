//! The open buffers, and how a request gets the analysis of one.
//!
//! No guard of the map leaves this module, so none can be held across an `await`.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use dashmap::DashMap;
use exprls_ide::Document;
use serde_json::Value;
use tokio::sync::Notify;
use tower_lsp::Client;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::{TextDocumentContentChangeEvent, TextDocumentItem, Url};

use super::capabilities::Abilities;
use super::convert::Positions;
use super::publish::Published;
use super::workers::Workers;
use crate::files::identity::Identity;
use crate::files::{MAX_FILE_SIZE, paths};
use crate::settings;
use crate::text::Text;
use crate::workspace::{File, Origin, Sources};

pub(super) struct Session {
    pub(super) client: Client,
    pub(super) sources: Sources,
    /// Wakes the task that looks for changes outside the buffers.
    pub(super) changes: Notify,
    /// Wakes the task that runs programs on their data.
    pub(super) runs: Notify,
    pub(super) chosen_call: Mutex<Option<super::calls::Chosen>>,
    abilities: OnceLock<Abilities>,
    /// The folders of the workspace, and the editor's settings.
    workspace: Mutex<(Vec<PathBuf>, Value)>,
    buffers: DashMap<Url, Buffer>,
    pub(super) workers: Workers,
}

/// One version of an open file.
#[derive(Clone)]
pub(super) struct Buffer {
    /// As the client spells it.
    pub(super) uri: Url,
    pub(super) version: i32,
    pub(super) text: Arc<Text>,
    pub(super) shared: Arc<Shared>,
}

impl Buffer {
    /// Perhaps of an earlier version.
    pub(super) fn latest_analysis(&self) -> Option<Arc<File>> {
        let latest = self.shared.latest.lock().unwrap_or_else(PoisonError::into_inner);
        latest.as_ref().map(|(_, file)| file.clone())
    }
}

/// What all versions of an open file share.
pub(super) struct Shared {
    pub(super) origin: Origin,
    pub(super) identity: Option<Identity>,
    pub(super) published: tokio::sync::Mutex<Published>,
    latest: Mutex<Option<(u64, Arc<File>)>>,
}

/// All that a request works on.
pub(super) struct Snapshot {
    pub(super) session: Arc<Session>,
    pub(super) buffer: Buffer,
    pub(super) file: Arc<File>,
}

impl Snapshot {
    pub(super) fn document(&self) -> &Document {
        &self.file.document
    }

    pub(super) fn positions(&self) -> Positions<'_> {
        self.session.positions(&self.file.text)
    }
}

impl Session {
    pub(super) fn new(client: Client, workers: Workers) -> Session {
        let (changes, runs, chosen_call, abilities, workspace, buffers) = Default::default();
        let sources = Sources::for_editor();
        Session {
            client,
            sources,
            changes,
            runs,
            chosen_call,
            abilities,
            workspace,
            buffers,
            workers,
        }
    }

    pub(super) fn set_up(&self, abilities: Abilities, folders: Vec<PathBuf>) {
        _ = self.abilities.set(abilities);
        self.set_folders(folders);
    }

    pub(super) fn abilities(&self) -> Abilities {
        self.abilities.get().copied().unwrap_or_default()
    }

    pub(super) fn folders(&self) -> Vec<PathBuf> {
        self.workspace.lock().unwrap_or_else(PoisonError::into_inner).0.clone()
    }

    pub(super) fn set_folders(&self, folders: Vec<PathBuf>) {
        self.sources.search.set_trees(folders.clone());
        self.change_workspace(|it| it.0 = folders);
    }

    pub(super) fn positions<'a>(&self, text: &'a Text) -> Positions<'a> {
        Positions { text, unit: self.abilities().unit }
    }

    /// Takes the editor's settings, bare or under the key `exprls`.
    pub(super) fn configure(&self, mut settings: Value) {
        if let Some(inner) = settings.get_mut("exprls") {
            settings = inner.take();
        }
        // These two are the client's own.
        settings
            .as_object_mut()
            .into_iter()
            .for_each(|it| it.retain(|key, _| key != "server" && key != "trace"));
        self.change_workspace(|it| it.1 = settings);
    }

    /// The paths and globs of the editor's settings count from each folder anew.
    fn change_workspace(&self, change: impl FnOnce(&mut (Vec<PathBuf>, Value))) {
        let mut workspace = self.workspace.lock().unwrap_or_else(PoisonError::into_inner);
        change(&mut workspace);
        let place = |keys: &[&str]| format!("The setting exprls.{}", keys.join("."));
        let read = |folder: Option<&PathBuf>| {
            let base = folder.cloned().unwrap_or_else(|| paths::normalize(".".as_ref()));
            (settings::from_json(&workspace.1, &base, &place).into(), folder.cloned())
        };
        self.sources.set_fallbacks(match workspace.0.as_slice() {
            [] => vec![read(None)],
            folders => folders.iter().map(Some).map(read).collect(),
        });
        self.look_for_changes();
    }

    pub(super) fn open(&self, item: TextDocumentItem) -> Buffer {
        let origin = Origin {
            path: path_of(&item.uri),
            language_id: Some(item.language_id),
            ..Origin::default()
        };
        let identity = origin.path.as_deref().map(Identity::of);
        let (published, latest) = Default::default();
        let shared = Arc::new(Shared { origin, identity, published, latest });
        self.sources.invalidate_roots();
        self.store(Buffer {
            uri: item.uri,
            version: item.version,
            text: Text::new(item.text).into(),
            shared,
        })
    }

    pub(super) fn change(
        &self,
        uri: &Url,
        version: i32,
        changes: Vec<TextDocumentContentChangeEvent>,
    ) -> Option<Buffer> {
        let buffer = self.buffer(uri)?;
        let text =
            changes.into_iter().fold(buffer.text.clone(), |text, change| match change.range {
                Some(range) => {
                    text.replaced(self.positions(&text).text_range(range), &change.text).into()
                }
                None => Text::new(change.text).into(),
            });
        Some(self.store(Buffer { version, text, ..buffer }))
    }

    pub(super) fn close(&self, uri: &Url) -> Option<Buffer> {
        let (_, buffer) = self.buffers.remove(uri)?;
        buffer.shared.identity.iter().for_each(|it| self.sources.store.set_buffer(it, None));
        self.look_for_changes();
        Some(buffer)
    }

    pub(super) fn buffer(&self, uri: &Url) -> Option<Buffer> {
        self.buffers.get(uri).map(|it| it.clone())
    }

    pub(super) fn buffers(&self) -> Vec<Buffer> {
        self.buffers.iter().map(|it| it.clone()).collect()
    }

    pub(super) fn is_current(&self, buffer: &Buffer) -> bool {
        self.buffer(&buffer.uri).is_some_and(|it| Arc::ptr_eq(&it.text, &buffer.text))
    }

    pub(super) fn look_for_changes(&self) {
        self.sources.invalidate_roots();
        self.changes.notify_one();
    }

    /// Blocks, but never for data. `None` for a file that is not ours or is too large.
    pub(super) fn analyze(&self, buffer: &Buffer) -> Option<Arc<File>> {
        let mut latest = buffer.shared.latest.lock().unwrap_or_else(PoisonError::into_inner);
        let generation = self.sources.generation();
        let is_fresh =
            |it: &&(u64, Arc<File>)| it.0 == generation && Arc::ptr_eq(&it.1.text, &buffer.text);
        if let Some((_, file)) = latest.as_ref().filter(is_fresh) {
            return Some(file.clone());
        }
        // If this panics, the next attempt starts afresh.
        let previous = latest.take().map(|(_, file)| file);
        let text = Some(buffer.text.clone()).filter(|it| it.content().len() <= MAX_FILE_SIZE)?;
        let file = File::load(&self.sources, &buffer.shared.origin, text, previous.as_ref())?;
        *latest = Some((generation, file.clone()));
        Some(file)
    }

    /// The same, after reading the data files that the buffer names for the first time.
    pub(super) fn analyze_with_data(&self, buffer: &Buffer) -> Option<Arc<File>> {
        let file = self.analyze(buffer)?;
        let unread = file.data().filter(|key| !self.sources.has_tried(key));
        if unread.filter(|key| self.sources.refresh_data(key)).count() > 0 {
            self.look_for_changes();
        }
        self.analyze(buffer)
    }

    /// Answers a request from the buffer as it is now. A file that is not open or not ours gives `None`.
    pub(super) fn answer<T: Send + 'static, F: FnOnce(&Snapshot) -> Option<T> + Send + 'static>(
        self: &Arc<Self>,
        uri: &Url,
        handler: F,
    ) -> impl Future<Output = Result<Option<T>>> + use<T, F> {
        let (session, buffer) = (self.clone(), self.buffer(uri));
        self.workers.requests.run(move || {
            let buffer = buffer?;
            let file = session.analyze_with_data(&buffer)?;
            handler(&Snapshot { session, buffer, file })
        })
    }

    fn store(&self, buffer: Buffer) -> Buffer {
        let text = Some(buffer.text.clone()).filter(|it| it.content().len() <= MAX_FILE_SIZE);
        buffer
            .shared
            .identity
            .iter()
            .for_each(|it| self.sources.store.set_buffer(it, text.clone()));
        self.buffers.insert(buffer.uri.clone(), buffer.clone());
        self.sources.invalidate();
        buffer
    }
}

/// `None` for `untitled:` and other schemes that name no file.
pub(super) fn path_of(uri: &Url) -> Option<PathBuf> {
    (uri.scheme() == "file").then(|| uri.to_file_path().ok())?.map(|it| paths::normalize(&it))
}
