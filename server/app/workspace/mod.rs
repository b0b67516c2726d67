//! Turns a text into an analysed file, with its settings, included files and data. The command line
//! and the server both come through here.

mod links;
mod sources;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use exprls_ide::{Document, detect, diagnostics};
use exprls_semantics::{Dialect, Finding, Sample};

use crate::files::{Stamp, paths};
use crate::settings::Settings;
use crate::text::Text;
pub(crate) use sources::{DataKey, Sources};

/// Where a text comes from, and what the user said about it.
#[derive(Clone, Default)]
pub(crate) struct Origin {
    /// Normalised. `None` for standard input or an unsaved buffer.
    pub(crate) path: Option<PathBuf>,
    pub(crate) language_id: Option<String>,
    pub(crate) dialect: Option<&'static dyn Dialect>,
    pub(crate) samples: Vec<Sample>,
    pub(crate) data: Option<PathBuf>,
}

impl Origin {
    pub(crate) fn detect(&self, settings: &Settings, text: &str) -> Option<&'static dyn Dialect> {
        let chosen = self.dialect.or_else(|| settings.dialect(self.path.as_ref()?));
        let file_name = self.path.as_deref().map(paths::file_name).unwrap_or_default();
        detect::detect(chosen, self.language_id.as_deref(), &file_name, text)
    }
}

pub(crate) struct File {
    pub(crate) path: Option<PathBuf>,
    pub(crate) text: Arc<Text>,
    pub(crate) document: Document,
    pub(crate) settings: Arc<Settings>,
    /// That of the file on disk, if the text was read from there as an include.
    stamp: Option<Stamp>,
    /// Each file that is included directly, with where it is named.
    pub(crate) includes: Vec<(exprls_syntax::TextRange, Arc<File>)>,
    /// The data files that it names, whether or not they have been read.
    pub(crate) data: Vec<DataKey>,
    /// Why some of its links could not be followed.
    pub(crate) link_findings: Vec<Finding>,
}

impl File {
    /// `None` for a text in none of our dialects. If nothing has changed, this is `previous` itself.
    pub(crate) fn load(
        sources: &Sources,
        origin: &Origin,
        text: Arc<Text>,
        previous: Option<&Arc<File>>,
    ) -> Option<Arc<File>> {
        let settings = sources.settings(origin.path.as_deref());
        let dialect = origin.detect(&settings, text.content())?;
        let mut loader = links::Loader::new(sources, origin, dialect, settings);
        Some(loader.load(origin.path.as_deref(), text, None, previous))
    }

    pub(crate) fn diagnostics(&self) -> Vec<Finding> {
        diagnostics::diagnostics(&self.document, &self.settings.levels, &self.link_findings)
    }

    /// This file and all that it includes, directly or not. A file may occur twice.
    pub(crate) fn with_includes(self: &Arc<File>) -> Vec<Arc<File>> {
        let included = self.includes.iter().flat_map(|(_, file)| file.with_includes());
        [self.clone()].into_iter().chain(included).collect()
    }

    pub(crate) fn is_at(&self, path: &Path) -> bool {
        self.path.as_deref() == Some(path)
    }
}
