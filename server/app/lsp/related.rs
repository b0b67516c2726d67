//! The files, open or not, that a search must cover. They are loaded when asked for and not kept.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use tower_lsp::lsp_types::Url;

use super::session::{Session, Snapshot};
use crate::files::identity::Identity;
use crate::files::{self, MAX_FILE_SIZE, paths};
use crate::text::Text;
use crate::workspace::{File, MAX_FOLDER_ENTRIES, Origin};

/// The files of the snapshot's programs, its own first.
pub(super) fn in_programs(snapshot: &Snapshot) -> Vec<(Url, Arc<File>)> {
    let others = snapshot.file.others(&snapshot.session.sources, |_| true);
    addressed(&snapshot.session, Some(snapshot), [snapshot.file.clone()].into_iter().chain(others))
}

/// The same, and the files of every other program that shares a file which `is_affected`.
pub(super) fn with_sharers(
    snapshot: &Snapshot,
    is_affected: impl Fn(&File) -> bool,
) -> Vec<(Url, Arc<File>)> {
    let sources = &snapshot.session.sources;
    let (mut files, mut next) = (vec![snapshot.file.clone()], 0);
    let mut seen: HashSet<_> = snapshot.file.identity().cloned().into_iter().collect();
    while let Some(file) = files.get(next).cloned() {
        // Loaded by its own path, a file is part of all its programs.
        let reload = |path| File::load(sources, &Origin::at(path), file.text.clone(), None);
        let is_wanted = next > 0 && is_affected(&file);
        let reloaded = file.path.as_deref().filter(|_| is_wanted).and_then(reload);
        if let Some(reloaded) = reloaded.or((next == 0).then_some(file)) {
            files.extend(reloaded.others(sources, |it| seen.insert(it.clone())));
            files[next] = reloaded;
        }
        next += 1;
    }
    addressed(&snapshot.session, Some(snapshot), files)
}

/// Every file of the workspace, in any program.
pub(super) fn all(session: &Session) -> Vec<(Url, Arc<File>)> {
    let (mut files, mut seen) = (Vec::new(), HashSet::new());
    let mut bytes_loaded = 0;
    let folders = session.folders();
    let closed = folders.iter().flat_map(|folder| named_for_a_dialect(session, folder));
    let add = |file: Arc<File>, files: &mut Vec<_>, seen: &mut HashSet<_>| {
        seen.extend(file.identity().cloned());
        let others = file.others(&session.sources, |it| seen.insert(it.clone()));
        files.extend([file].into_iter().chain(others));
    };
    for buffer in session.buffers() {
        session.analyze(&buffer).into_iter().for_each(|file| add(file, &mut files, &mut seen));
    }
    for path in closed {
        let is_wanted = !seen.contains(&Identity::of(&path)) && bytes_loaded <= MAX_FILE_SIZE;
        let Some(text) = is_wanted.then(|| files::read_text(&path).ok()).flatten() else {
            continue;
        };
        bytes_loaded += text.len();
        let file = File::load(&session.sources, &Origin::at(&path), Text::new(text).into(), None);
        file.into_iter().for_each(|file| add(file, &mut files, &mut seen));
    }
    addressed(session, None, files)
}

fn named_for_a_dialect(session: &Session, folder: &Path) -> impl Iterator<Item = PathBuf> {
    let entries = ignore::WalkBuilder::new(folder).require_git(false).build();
    let paths = entries.take(MAX_FOLDER_ENTRIES).flatten().map(|it| paths::normalize(it.path()));
    paths.filter(|path| {
        let settings = session.sources.settings(Some(path));
        !settings.excludes(path) && Origin::at(path).detect(&settings, "").is_some()
    })
}

/// Each file once, under the URI that the client knows it by.
fn addressed(
    session: &Session,
    own: Option<&Snapshot>,
    files: impl IntoIterator<Item = Arc<File>>,
) -> Vec<(Url, Arc<File>)> {
    let buffers: Vec<_> =
        own.map(|it| it.buffer.clone()).into_iter().chain(session.buffers()).collect();
    let uri = |file: &File| {
        let buffer = buffers.iter().find(|it| match file.identity() {
            Some(identity) => it.shared.identity.as_ref() == Some(identity),
            None => Arc::ptr_eq(&it.text, &file.text),
        });
        buffer.map(|it| it.uri.clone()).or_else(|| Url::from_file_path(file.path.as_ref()?).ok())
    };
    let mut seen = HashSet::new();
    let files = files.into_iter().filter_map(|file| Some((uri(&file)?, file)));
    files.filter(|(uri, _)| seen.insert(uri.clone())).collect()
}
