//! Searches folders for files that include others, and remembers what it found until the disk may have changed.
//!
//! No guard of a map leaves this module, or is held while another is taken.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::Instant;

use dashmap::DashMap;
use exprls_ide::detect;
use exprls_semantics::{Dialect, Link, LinkKind, dialects};

use super::includes::{MAX_DEPTH, MAX_FILES, Resolver};
use super::store::Version;
use super::{Origin, Sources};
use crate::files::identity::Identity;
use crate::files::paths;
use crate::settings;

pub(crate) const MAX_FOLDER_ENTRIES: usize = 20_000;
/// A folder with more fragments is taken for a collection, not for the parts of one program.
const MAX_SIBLINGS: usize = 500;
const MAX_SIBLING_BYTES: usize = 8 << 20;
/// A folder is listed again only after this many times as long as the listing took.
const LISTING_PAUSE: u32 = 50;

#[derive(Clone)]
pub(super) struct Root {
    pub(super) path: PathBuf,
    pub(super) dialect: &'static dyn Dialect,
}

impl Root {
    pub(super) fn is_main(&self) -> bool {
        self.dialect.program_rules().is_some_and(|it| it.is_main(&paths::file_name(&self.path)))
    }
}

/// A file that has includes, with all that they lead to if it is taken for a root.
pub(super) struct Includer {
    pub(super) root: Root,
    pub(super) identity: Identity,
    pub(super) members: HashSet<Identity>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Area {
    Tree(PathBuf),
    Folder(PathBuf),
}

/// What the search needs of a file, so that it is not read again until it changes.
struct Summary {
    dialect: Option<&'static dyn Dialect>,
    size: usize,
    includes: Vec<Link>,
}

/// That of the dialects to search for. `None` is any.
type Family = Option<&'static str>;

/// A path, and the name of the dialect that its includer gives it.
type SummaryKey = (PathBuf, Option<&'static str>);

/// Threads that want the same thing wait for the first.
type Shared<T> = Arc<OnceLock<Arc<[T]>>>;

#[derive(Default)]
pub(crate) struct Search {
    /// The folders of the workspace, or those that are being checked.
    trees: Mutex<Vec<PathBuf>>,
    /// Each with the time until which it is kept.
    listings: DashMap<Area, (Instant, Arc<[PathBuf]>)>,
    summaries: DashMap<SummaryKey, (Version, Arc<Summary>)>,
    areas: DashMap<PathBuf, Shared<Area>>,
    includers: DashMap<(Area, Family), Shared<Arc<Includer>>>,
    siblings: DashMap<PathBuf, Shared<Root>>,
}

impl Search {
    pub(crate) fn set_trees(&self, folders: Vec<PathBuf>) {
        *self.trees.lock().unwrap_or_else(PoisonError::into_inner) = folders;
        self.forget();
    }

    pub(super) fn forget(&self) {
        let now = Instant::now();
        self.listings.retain(|_, (until, _)| *until > now);
        self.areas.clear();
        self.includers.clear();
        self.siblings.clear();
    }

    /// The includers among which that of the file at `path` would be. One may occur twice.
    pub(super) fn includers_near(
        &self,
        sources: &Sources,
        path: &Path,
        dialect: Option<&dyn Dialect>,
    ) -> Vec<Arc<Includer>> {
        let folder = path.parent().unwrap_or(path);
        let mut found = Vec::new();
        for area in once(&self.areas, folder.into(), || self.areas_of(folder)).iter() {
            let search = || {
                let listing = self.listing(area);
                let related = listing
                    .iter()
                    .filter(|it| dialect.is_none_or(|own| has_ending(own, &paths::file_name(it))));
                related.filter_map(|it| self.includer(sources, it)).collect()
            };
            let key = (area.clone(), dialect.map(|it| it.info().family));
            found.extend_from_slice(&once(&self.includers, key, search));
        }
        found
    }

    /// The files in the folder of `fragment` that `is_wanted` accepts. None if they are too many.
    pub(super) fn siblings(
        &self,
        sources: &Sources,
        fragment: &Root,
        is_wanted: impl Fn(&Root) -> bool,
    ) -> Vec<Root> {
        let folder = fragment.path.parent().unwrap_or(&fragment.path);
        let search = || {
            let listing = self.listing(&Area::Folder(folder.into()));
            let found: Vec<Root> = listing
                .iter()
                .filter(|it| has_ending(fragment.dialect, &paths::file_name(it)))
                .filter_map(|it| self.root_at(sources, it))
                .filter(is_wanted)
                .collect();
            let sizes =
                found.iter().filter_map(|it| Some(self.summary(sources, &it.path, None)?.size));
            let is_small = found.len() <= MAX_SIBLINGS && sizes.sum::<usize>() <= MAX_SIBLING_BYTES;
            if is_small { found } else { Vec::new() }
        };
        once(&self.siblings, folder.into(), search).to_vec()
    }

    /// `None` unless the file is in a dialect that has programs, and is not excluded.
    pub(super) fn root_at(&self, sources: &Sources, path: &Path) -> Option<Root> {
        let dialect = self.summary(sources, path, None)?.dialect?;
        let is_wanted =
            dialect.program_rules().is_some() && !sources.settings(Some(path)).excludes(path);
        is_wanted.then(|| Root { path: path.into(), dialect })
    }

    /// The whole of the workspace or project that holds `folder`, and the files that lie directly in
    /// `folder` and in each folder above it.
    fn areas_of(&self, folder: &Path) -> Vec<Area> {
        let trees = self.trees.lock().unwrap_or_else(PoisonError::into_inner).clone();
        let is_project =
            |it: &&Path| [".git", settings::FILE_NAME].iter().any(|name| it.join(name).exists());
        let project = folder.ancestors().find(is_project).map(PathBuf::from);
        let mut trees: Vec<_> =
            trees.into_iter().filter(|it| folder.starts_with(it)).chain(project).collect();
        trees.dedup();
        trees
            .into_iter()
            .map(Area::Tree)
            .chain(folder.ancestors().map(|it| Area::Folder(it.into())))
            .collect()
    }

    /// The files of an area whose name allows that they are roots.
    fn listing(&self, area: &Area) -> Arc<[PathBuf]> {
        if let Some(listing) = self.listings.get(area).map(|it| it.1.clone()) {
            return listing;
        }
        let start = Instant::now();
        let mut found: Vec<PathBuf> = match area {
            Area::Tree(folder) => {
                let entries = ignore::WalkBuilder::new(folder).require_git(false).build();
                entries
                    .take(MAX_FOLDER_ENTRIES)
                    .flatten()
                    .map(ignore::DirEntry::into_path)
                    .collect()
            }
            Area::Folder(folder) => {
                let entries = folder.read_dir().into_iter().flatten();
                entries.take(MAX_FOLDER_ENTRIES).flatten().map(|it| it.path()).collect()
            }
        };
        found.retain(|it| may_be_root(&paths::file_name(it)));
        found.sort();
        let listing: Arc<[PathBuf]> = found.into();
        self.listings
            .insert(area.clone(), (start + start.elapsed() * LISTING_PAUSE, listing.clone()));
        listing
    }

    fn includer(&self, sources: &Sources, path: &Path) -> Option<Arc<Includer>> {
        self.summary(sources, path, None).filter(|it| !it.includes.is_empty())?;
        let root = self.root_at(sources, path)?;
        let resolver =
            Resolver { store: &sources.store, rules: root.dialect.program_rules()?, root: path };
        let (identity, mut members) = (Identity::of(path), HashSet::new());
        let mut level = vec![root.path.clone()];
        for _ in 0..MAX_DEPTH {
            for file in std::mem::take(&mut level) {
                let Some(summary) = self.summary(sources, &file, Some(root.dialect)) else {
                    continue;
                };
                let targets =
                    summary.includes.iter().flat_map(|link| resolver.targets(link, &file));
                level
                    .extend(targets.filter(|it| {
                        members.len() < MAX_FILES && members.insert(Identity::of(it))
                    }));
            }
        }
        members.remove(&identity);
        Some(Arc::new(Includer { root, identity, members }))
    }

    /// The file is read in the dialect of its includer, if that is given.
    fn summary(
        &self,
        sources: &Sources,
        path: &Path,
        given: Option<&'static dyn Dialect>,
    ) -> Option<Arc<Summary>> {
        let identity = Identity::of(path);
        let version = sources.store.version(path, &identity)?;
        let key = (path.to_path_buf(), given.map(|it| it.info().name));
        if let Some((_, summary)) =
            self.summaries.get(&key).map(|it| it.clone()).filter(|it| it.0 == version)
        {
            return Some(summary);
        }
        let text = sources.store.ascii_text(path, &identity)?;
        let dialect =
            given.or_else(|| Origin::at(path).detect(&sources.settings(Some(path)), &text));
        let may_include =
            |it: &&dyn Dialect| it.program_rules().is_some_and(|it| (it.may_include)(&text));
        let parsed =
            dialect.filter(may_include).and_then(|it| sources.store.read(path, identity, it).ok());
        let links = parsed.iter().flat_map(|it| &it.links);
        let includes = links.filter(|it| it.kind != LinkKind::Data).cloned().collect();
        let summary = Arc::new(Summary { dialect, size: text.len(), includes });
        self.summaries.insert(key, (version, summary.clone()));
        Some(summary)
    }
}

fn has_ending(dialect: &dyn Dialect, file_name: &str) -> bool {
    let endings = dialect.program_rules().map_or(&[][..], |it| it.endings);
    file_name.split('.').skip(1).any(|part| endings.iter().any(|it| it.eq_ignore_ascii_case(part)))
}

fn may_be_root(file_name: &str) -> bool {
    dialects().any(|it| has_ending(it, file_name))
        && !(file_name.starts_with('.')
            || detect::is_backup(file_name)
            || detect::is_other_kind(file_name))
}

fn once<K: Eq + std::hash::Hash, T>(
    map: &DashMap<K, Shared<T>>,
    key: K,
    make: impl FnOnce() -> Vec<T>,
) -> Arc<[T]> {
    let cell = map.entry(key).or_default().clone();
    cell.get_or_init(|| make().into()).clone()
}
