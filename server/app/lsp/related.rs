//! The files, open or not, that a search must cover. They are loaded when asked for and not kept.

use std::collections::HashSet;
use std::path::Path;
use std::sync::Arc;

use tower_lsp::lsp_types::Url;

use super::session::{Session, Snapshot};
use crate::files::{self, MAX_FILE_SIZE, paths};
use crate::text::Text;
use crate::workspace::{File, Origin};

const MAX_FOLDER_ENTRIES: usize = 20_000;

/// The snapshot's own file comes first.
pub(super) fn with_includes(snapshot: &Snapshot) -> Vec<(Url, Arc<File>)> {
    addressed(&snapshot.session, Some(snapshot), snapshot.file.with_includes())
}

/// The same, and also the files that include it and all that those include. They are looked for among
/// the open buffers, in its folder and in the one above.
pub(super) fn linked(snapshot: &Snapshot) -> Vec<(Url, Arc<File>)> {
    let (session, mut files) = (&snapshot.session, snapshot.file.with_includes());
    if let Some(path) = &snapshot.file.path {
        let nearby =
            path.ancestors().skip(1).take(2).flat_map(|folder| on_disk(session, folder, Some(1)));
        for candidate in open(session).chain(nearby).map(|it| it.with_includes()) {
            if candidate[1..].iter().any(|it| it.is_at(path)) {
                files.extend(candidate);
            }
        }
    }
    addressed(session, Some(snapshot), files)
}

pub(super) fn all(session: &Session) -> Vec<(Url, Arc<File>)> {
    let closed = session.folders().iter().flat_map(|folder| on_disk(session, folder, None));
    addressed(
        session,
        None,
        open(session).chain(closed).flat_map(|it| it.with_includes()).collect(),
    )
}

fn open(session: &Session) -> impl Iterator<Item = Arc<File>> {
    session.buffers().into_iter().filter_map(|buffer| session.analyze(&buffer))
}

/// The closed files whose name tells their dialect.
fn on_disk(
    session: &Session,
    folder: &Path,
    depth: Option<usize>,
) -> impl Iterator<Item = Arc<File>> {
    let entries = ignore::WalkBuilder::new(folder).max_depth(depth).require_git(false).build();
    let mut bytes_loaded = 0;
    entries.take(MAX_FOLDER_ENTRIES).flatten().filter_map(move |entry| {
        let path = paths::normalize(entry.path());
        let origin = Origin { path: Some(path.clone()), ..Origin::default() };
        let settings = session.sources.settings(Some(&path));
        let is_wanted = !settings.excludes(&path) && session.sources.buffer(&path).is_none();
        origin.detect(&settings, "").filter(|_| is_wanted && bytes_loaded <= MAX_FILE_SIZE)?;
        let text = files::read_text(&path).ok()?;
        bytes_loaded += text.len();
        File::load(&session.sources, &origin, Text::new(text).into(), None)
    })
}

/// Each file once, under the URI that the client knows it by.
fn addressed(
    session: &Session,
    own: Option<&Snapshot>,
    files: Vec<Arc<File>>,
) -> Vec<(Url, Arc<File>)> {
    let buffers: Vec<_> =
        own.map(|it| it.buffer.clone()).into_iter().chain(session.buffers()).collect();
    let uri = |file: &File| {
        let buffer = buffers.iter().find(|it| match &file.path {
            Some(_) => it.shared.origin.path == file.path,
            None => Arc::ptr_eq(&it.text, &file.text),
        });
        buffer.map(|it| it.uri.clone()).or_else(|| Url::from_file_path(file.path.as_ref()?).ok())
    };
    let mut seen = HashSet::new();
    let files = files.into_iter().filter_map(|file| Some((uri(&file)?, file)));
    files.filter(|(uri, _)| seen.insert(uri.clone())).collect()
}
