//! The one store of texts and their trees. A file that several programs include is read and parsed once.
//!
//! No guard of a map leaves this module, or is held while another is taken.

use std::path::Path;
use std::sync::{Arc, Weak};

use dashmap::DashMap;
use exprls_semantics::{Dialect, Link};
use exprls_syntax::{Parse, Source};

use crate::files::identity::Identity;
use crate::files::{self, Stamp};
use crate::text::Text;

pub(super) struct Parsed {
    /// `None` for a text that is no file.
    pub(super) identity: Option<Identity>,
    pub(super) dialect: &'static dyn Dialect,
    pub(super) text: Arc<Text>,
    pub(super) parse: Parse,
    pub(super) links: Vec<Link>,
}

/// A file as it is read in one dialect.
type Key = (Identity, &'static str);

/// What changes when the text of a file does.
#[derive(Clone)]
pub(super) enum Version {
    Buffer(Weak<Text>),
    Disk(Stamp),
}

impl PartialEq for Version {
    fn eq(&self, other: &Version) -> bool {
        match (self, other) {
            (Version::Buffer(a), Version::Buffer(b)) => a.ptr_eq(b),
            (Version::Disk(a), Version::Disk(b)) => a == b,
            _ => false,
        }
    }
}

#[derive(Default)]
pub(crate) struct Store {
    buffers: DashMap<Identity, Arc<Text>>,
    /// A tree lives only as long as a program or a file holds it.
    parsed: DashMap<Key, (Option<Version>, Weak<Parsed>)>,
}

impl Store {
    /// An open buffer wins over the file on disk.
    pub(crate) fn set_buffer(&self, identity: &Identity, text: Option<Arc<Text>>) {
        match text {
            Some(text) => _ = self.buffers.insert(identity.clone(), text),
            None => _ = self.buffers.remove(identity),
        }
    }

    pub(crate) fn is_open(&self, identity: &Identity) -> bool {
        self.buffers.contains_key(identity)
    }

    /// `None` when there is no such file.
    pub(super) fn version(&self, path: &Path, identity: &Identity) -> Option<Version> {
        let buffer = self.buffers.get(identity).map(|it| Version::Buffer(Arc::downgrade(&it)));
        buffer.or_else(|| Stamp::of(path).map(Version::Disk))
    }

    /// The error is in words.
    pub(crate) fn text(&self, path: &Path, identity: &Identity) -> Result<Arc<Text>, String> {
        match self.buffers.get(identity).map(|it| it.clone()) {
            Some(text) => Ok(text),
            None => Ok(Text::new(files::read_text(path)?).into()),
        }
    }

    /// The text, for a search that needs only its ASCII words. Guessing a code page would take longer than the search.
    pub(super) fn ascii_text(&self, path: &Path, identity: &Identity) -> Option<Source> {
        let bytes = (!self.is_open(identity)).then(|| files::read(path).ok()).flatten();
        // UTF-16 has zero bytes.
        match bytes.filter(|it| memchr::memchr(0, it).is_none()) {
            Some(bytes) => Some(String::from_utf8_lossy(&bytes).into_owned().into()),
            None => Some(self.text(path, identity).ok()?.content().clone()),
        }
    }

    /// The file as it is now.
    pub(super) fn read(
        &self,
        path: &Path,
        identity: Identity,
        dialect: &'static dyn Dialect,
    ) -> Result<Arc<Parsed>, String> {
        let version = self.version(path, &identity);
        let key = (identity, dialect.info().name);
        let (kept_version, kept) = self.kept(&key);
        if let Some(same) = kept.clone().filter(|_| version.is_some() && kept_version == version) {
            return Ok(same);
        }
        let parsed = Parsed::of(Some(key.0.clone()), dialect, &self.text(path, &key.0)?, kept);
        self.parsed.insert(key, (version, Arc::downgrade(&parsed)));
        Ok(parsed)
    }

    /// The file with a text that the caller has. `previous` is an earlier state of it.
    pub(super) fn with_text(
        &self,
        path: Option<&Path>,
        dialect: &'static dyn Dialect,
        text: &Arc<Text>,
        previous: Option<&Arc<Parsed>>,
    ) -> Arc<Parsed> {
        let previous = previous.filter(|it| it.dialect.info().name == dialect.info().name).cloned();
        let Some(path) = path else { return Parsed::of(None, dialect, text, previous) };
        let key = (Identity::of(path), dialect.info().name);
        let (version, kept) = self.kept(&key);
        let parsed = Parsed::of(Some(key.0.clone()), dialect, text, kept.clone().or(previous));
        let version = version.filter(|_| kept.is_some_and(|it| Arc::ptr_eq(&it, &parsed)));
        self.parsed.insert(key, (version, Arc::downgrade(&parsed)));
        parsed
    }

    pub(super) fn drop_unused(&self) {
        self.parsed.retain(|_, (_, parsed)| parsed.strong_count() > 0);
    }

    fn kept(&self, key: &Key) -> (Option<Version>, Option<Arc<Parsed>>) {
        self.parsed.get(key).map_or((None, None), |it| (it.0.clone(), it.1.upgrade()))
    }
}

impl Parsed {
    /// Gives `earlier` itself if the text is the same.
    fn of(
        identity: Option<Identity>,
        dialect: &'static dyn Dialect,
        text: &Arc<Text>,
        earlier: Option<Arc<Parsed>>,
    ) -> Arc<Parsed> {
        let is_same = |it: &Parsed| {
            it.identity == identity
                && (Arc::ptr_eq(&it.text, text) || **it.text.content() == **text.content())
        };
        let parse = match earlier {
            Some(same) if is_same(&same) => return same,
            Some(earlier) => earlier.parse.update(text.content().clone()),
            None => Parse::new(dialect.info().grammar, text.content().clone()),
        };
        let links = dialect.links(&parse);
        Arc::new(Parsed { identity, dialect, text: text.clone(), parse, links })
    }
}
