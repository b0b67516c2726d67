//! Where texts, settings, data and programs come from, with caches that notice when a file changes.
//!
//! No guard of a map leaves this module, or is held while another is taken.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError, Weak};

use dashmap::DashMap;
use exprls_semantics::data::{Dataset, Form};

use super::Roots;
use super::program::Program;
use super::search::Search;
use super::store::Store;
use crate::files::{self, Stamp, paths};
use crate::settings::{self, Settings};

/// A data file, and how to read it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct DataKey {
    /// The paths at which it may be, best first.
    pub(super) paths: Vec<PathBuf>,
    pub(super) form: Form,
    pub(super) encoding: Option<String>,
}

/// What changes when a file does, or when it is no longer locked.
type Version = (Stamp, bool);
type Data = Result<Arc<Dataset>, String>;

type ProgramSlot = Arc<Mutex<Weak<Program>>>;

/// The editor's settings, and the folder from which they count.
type Fallback = (Arc<Settings>, Option<PathBuf>);

#[derive(Default)]
pub(crate) struct Sources {
    pub(crate) store: Store,
    pub(crate) search: Search,
    generation: AtomicU64,
    /// By [`Roots::key`]. A program lives only as long as a file holds it.
    programs: DashMap<Vec<(PathBuf, &'static str)>, ProgramSlot>,
    /// If set, data is read only by [`Sources::refresh_data`], so that an analysis never waits for it.
    pub(super) defers_data: bool,
    /// One for each folder of the workspace. The first also serves all other files, and texts with no path.
    fallbacks: Mutex<Vec<Fallback>>,
    /// For when there is none.
    defaults: Arc<Settings>,
    settings: DashMap<PathBuf, (Stamp, Arc<Settings>, Arc<Settings>)>,
    /// `None` for a file that does not exist.
    data: DashMap<DataKey, Option<(Version, Data)>>,
}

impl Sources {
    pub(crate) fn for_editor() -> Sources {
        Sources { defers_data: true, ..Sources::default() }
    }

    pub(crate) fn for_folder(folder: PathBuf) -> Sources {
        Sources {
            fallbacks: Mutex::new(vec![(Arc::default(), Some(folder))]),
            ..Sources::default()
        }
    }

    pub(crate) fn set_fallbacks(&self, fallbacks: Vec<Fallback>) {
        *self.fallbacks.lock().unwrap_or_else(PoisonError::into_inner) = fallbacks;
    }

    /// That of the innermost folder which holds `file`.
    pub(crate) fn fallback(&self, file: Option<&Path>) -> Fallback {
        let all = self.fallbacks.lock().unwrap_or_else(PoisonError::into_inner);
        let holders = all.iter().filter(|it| {
            file.zip(it.1.as_ref()).is_some_and(|(file, folder)| file.starts_with(folder))
        });
        let found = holders.max_by_key(|it| &it.1).or(all.first());
        found.cloned().unwrap_or_else(|| (self.defaults.clone(), None))
    }

    /// Grows whenever anything may have changed. What was loaded in the current one needs no check.
    pub(crate) fn generation(&self) -> u64 {
        self.generation.load(Ordering::SeqCst)
    }

    /// Makes every file check its settings and links again before it is used.
    pub(crate) fn invalidate(&self) {
        self.generation.fetch_add(1, Ordering::SeqCst);
    }

    /// The same, and its roots too.
    pub(crate) fn invalidate_roots(&self) {
        self.search.forget();
        self.store.drop_unused();
        self.programs.retain(|_, slot| slot.try_lock().map_or(true, |it| it.strong_count() > 0));
        self.invalidate();
    }

    pub(super) fn program_slot(&self, roots: &Roots) -> ProgramSlot {
        match roots.key() {
            key if key.is_empty() => ProgramSlot::default(),
            key => self.programs.entry(key).or_default().clone(),
        }
    }

    /// The nearest `exprls.toml` above `file`, laid over the editor's settings. The same `Arc` comes
    /// back until one of them changes.
    pub(crate) fn settings(&self, file: Option<&Path>) -> Arc<Settings> {
        let (fallback, folder) = self.fallback(file);
        let folders =
            file.and_then(Path::parent).or(folder.as_deref()).into_iter().flat_map(Path::ancestors);
        let mut paths = folders.map(|folder| folder.join(settings::FILE_NAME));
        let Some((stamp, path)) = paths.find_map(|path| Some((Stamp::of(&path)?, path))) else {
            return fallback;
        };
        let cached = self.settings.get(&path).map(|it| it.clone());
        if let Some((_, _, settings)) =
            cached.filter(|it| it.0 == stamp && Arc::ptr_eq(&it.1, &fallback))
        {
            return settings;
        }
        let own =
            settings::from_toml(&path, files::read_text(&path).as_deref().map_err(String::clone));
        let settings = Arc::new(own.over(&fallback));
        self.settings.insert(path, (stamp, fallback, settings.clone()));
        settings
    }

    /// `None` for a file that does not exist or has not been read yet.
    pub(super) fn data(&self, key: &DataKey) -> Option<Data> {
        let cached = self.data.get(key).map(|it| it.clone());
        let data = cached.unwrap_or_else(|| {
            // A check of many jobs keeps the dictionaries of only the last few files.
            const MOST_KEPT: usize = 16;
            let data = (!self.defers_data).then(|| read_data(key, None))?;
            if self.data.len() >= MOST_KEPT {
                self.data
                    .retain(|_, it| matches!(it, Some((_, Ok(it))) if Arc::strong_count(it) > 1));
            }
            self.data.entry(key.clone()).or_insert(data).clone()
        });
        data.map(|(_, data)| data)
    }

    pub(crate) fn has_tried(&self, key: &DataKey) -> bool {
        self.data.contains_key(key)
    }

    /// Reads a data file if it is new or has changed, and says whether that made a difference.
    pub(crate) fn refresh_data(&self, key: &DataKey) -> bool {
        let old = self.data.get(key).and_then(|it| it.clone());
        let old_stamp = old.as_ref().map(|it| it.0);
        let new = read_data(key, old);
        let has_changed = new.as_ref().map(|it| it.0) != old_stamp;
        self.data.insert(key.clone(), new);
        has_changed
    }

    /// `wanted` is sorted.
    pub(crate) fn retain_data(&self, wanted: &[DataKey]) {
        self.data.retain(|key, _| wanted.binary_search(key).is_ok());
    }
}

fn read_data(key: &DataKey, old: Option<(Version, Data)>) -> Option<(Version, Data)> {
    let path = key.paths.iter().find_map(|it| paths::ignoring_case(it))?;
    let version = (Stamp::of(&path)?, files::open(&path).is_ok());
    let read = || files::dataset::read(&path, &key.form, key.encoding.as_deref()).map(Arc::new);
    old.filter(|it| it.0 == version).or_else(|| Some((version, read())))
}
