//! Follows the links of a file, within limits.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use exprls_ide::Document;
use exprls_ide::diagnostics::UNREADABLE_FILE;
use exprls_semantics::markdown::code;
use exprls_semantics::{
    Dialect, Finding, Input, LIMIT_EXCEEDED, Link, LinkKind, Linked, Options, Severity,
};
use exprls_syntax::{Parse, TextRange};

use super::{DataKey, File, Origin, Sources};
use crate::files::{self, MAX_FILE_SIZE, Stamp, paths};
use crate::settings::Settings;
use crate::text::Text;

const MAX_DEPTH: usize = 10;
const MAX_FILES: usize = 2_000;

/// Loads one file and all that it includes, which share its dialect and settings.
pub(super) struct Loader<'a> {
    sources: &'a Sources,
    dialect: &'static dyn Dialect,
    settings: Arc<Settings>,
    options: Arc<Options>,
    chosen_data: Option<DataKey>,
    /// The files that are being loaded, outermost first.
    stack: Vec<PathBuf>,
    files_loaded: usize,
    bytes_loaded: usize,
}

#[derive(Default)]
struct Followed {
    linked: Linked,
    includes: Vec<(TextRange, Arc<File>)>,
    data: Vec<DataKey>,
    findings: Vec<Finding>,
}

impl<'a> Loader<'a> {
    pub(super) fn new(
        sources: &'a Sources,
        origin: &Origin,
        dialect: &'static dyn Dialect,
        settings: Arc<Settings>,
    ) -> Loader<'a> {
        let options = Arc::new(settings.options(dialect, &origin.samples));
        let chosen_data =
            origin.data.as_deref().or(settings.data(dialect)).map(|it| DataKey(vec![it.into()]));
        Loader {
            sources,
            dialect,
            settings,
            options,
            chosen_data,
            stack: vec![],
            files_loaded: 0,
            bytes_loaded: 0,
        }
    }

    pub(super) fn load(
        &mut self,
        path: Option<&Path>,
        text: Arc<Text>,
        stamp: Option<Stamp>,
        previous: Option<&Arc<File>>,
    ) -> Arc<File> {
        let previous =
            previous.filter(|it| it.document.dialect().info().name == self.dialect.info().name);
        let unedited = previous.filter(|it| Arc::ptr_eq(&it.text, &text));
        let parse = match previous {
            Some(previous) if unedited.is_some() => previous.document.parse().clone(),
            Some(previous) => previous.document.parse().update(text.content().clone()),
            None => Parse::new(self.dialect.info().grammar, text.content().clone()),
        };
        let Followed { linked, includes, data, findings } = self.follow(path, &parse, previous);
        if let Some(file) = unedited
            && Arc::ptr_eq(&file.settings, &self.settings)
            && file.document.input().linked.is_same(&linked)
            && file.link_findings == findings
        {
            return file.clone();
        }
        let file_name = path.map(paths::file_name).unwrap_or_default().into();
        let input = Input {
            file_name,
            options: self.options.clone(),
            linked: linked.into(),
            ..Input::of(parse)
        };
        let document = Document::new(self.dialect, input, previous.map(|it| &it.document));
        let (path, settings) = (path.map(PathBuf::from), self.settings.clone());
        Arc::new(File {
            path,
            text,
            document,
            settings,
            stamp,
            includes,
            data,
            link_findings: findings,
        })
    }

    fn follow(
        &mut self,
        path: Option<&Path>,
        parse: &Parse,
        previous: Option<&Arc<File>>,
    ) -> Followed {
        let mut followed = Followed::default();
        if let Some(key) = self.chosen_data.clone().filter(|_| self.stack.is_empty()) {
            followed.linked.chosen_data = self.data(key, TextRange::default(), &mut followed);
        }
        let Some(path) = path else { return followed };
        self.stack.push(path.into());
        let root = self.stack[0].clone();
        let folders: Vec<&Path> = [path, &root].into_iter().filter_map(Path::parent).collect();
        for link in self.dialect.links(parse) {
            let candidates = paths::candidates(&link.path, &folders);
            if link.kind == LinkKind::Data {
                let data = self.data(DataKey(candidates), link.range, &mut followed);
                followed.linked.data.extend(data.map(|data| (link.path, data)));
                continue;
            }
            let is_glob = link.kind == LinkKind::IncludeGlob;
            // A file that has the name of one in another folder is not including itself.
            let is_guess =
                |(position, it): &(usize, &PathBuf)| *position > 0 && self.stack.contains(it);
            let candidates = candidates.iter().enumerate().filter(|it| !is_guess(it));
            let mut found = candidates.map(|(_, it)| match self.sources.buffer(it) {
                Some(_) => vec![it.clone()],
                None => paths::expand(it, folders[0], is_glob, MAX_FILES + 1),
            });
            if let Some(targets) = found.find(|it| !it.is_empty()) {
                self.include_all(link, &targets, previous, &mut followed);
            }
        }
        self.stack.pop();
        followed
    }

    fn include_all(
        &mut self,
        link: Link,
        targets: &[PathBuf],
        includer: Option<&Arc<File>>,
        followed: &mut Followed,
    ) {
        let earlier = includer.map_or(&[][..], |it| &it.includes);
        let mut analyses = Vec::new();
        for target in targets {
            // Mostly the files come in the order of last time.
            let likely = earlier.get(followed.includes.len()).into_iter();
            let previous = likely.chain(earlier).map(|(_, file)| file).find(|it| it.is_at(target));
            match self.include(target, link.range, previous) {
                Ok(file) => {
                    // The user sees only the outermost file, so a fault deep down shows there too.
                    let inner = file.link_findings.iter().find(|it| it.severity > Severity::Hint);
                    let inner = inner.filter(|_| {
                        followed.findings.last().is_none_or(|it| it.range != link.range)
                    });
                    followed
                        .findings
                        .extend(inner.map(|it| Finding { range: link.range, ..it.clone() }));
                    analyses.push(file.document.analysis().clone());
                    followed.includes.push((link.range, file));
                }
                Err(finding) => return followed.findings.push(finding),
            }
        }
        followed.linked.includes.insert(link.path, analyses);
    }

    fn include(
        &mut self,
        path: &Path,
        range: TextRange,
        previous: Option<&Arc<File>>,
    ) -> Result<Arc<File>, Finding> {
        let name = code(&paths::file_name(path));
        let unreadable = |reason: &str| {
            Finding::new(&UNREADABLE_FILE, range, format!("{name} is not read: {reason}."))
        };
        if self.stack.iter().any(|it| it == path) {
            return Err(unreadable("the includes form a cycle"));
        }
        self.files_loaded += 1;
        if self.stack.len() > MAX_DEPTH
            || self.files_loaded > MAX_FILES
            || self.bytes_loaded > MAX_FILE_SIZE
        {
            let limits = format!(
                "{MAX_DEPTH} levels deep, and up to {MAX_FILES} files or {} MiB",
                MAX_FILE_SIZE >> 20
            );
            return Err(Finding::new(
                &LIMIT_EXCEEDED,
                range,
                format!("{name} is not read: includes are followed {limits}."),
            ));
        }
        let buffer = self.sources.buffer(path);
        let stamp = Stamp::of(path).filter(|_| buffer.is_none());
        let unchanged =
            previous.filter(|it| stamp.is_some() && it.stamp == stamp).map(|it| it.text.clone());
        let text = match buffer.or(unchanged) {
            Some(text) => text,
            None => {
                Arc::new(Text::new(files::read_text(path).map_err(|reason| unreadable(&reason))?))
            }
        };
        self.bytes_loaded += text.content().len();
        Ok(self.load(Some(path), text, stamp, previous))
    }

    fn data(
        &self,
        key: DataKey,
        range: TextRange,
        followed: &mut Followed,
    ) -> Option<Arc<exprls_semantics::data::Dataset>> {
        let data = self.sources.data(&key);
        if let Some(Err(reason)) = &data {
            let name = code(&key.0.last().map(|it| paths::file_name(it)).unwrap_or_default());
            let message = format!("No cases are shown from {name}: {reason}.");
            followed
                .findings
                .push(Finding::new(&UNREADABLE_FILE, range, message).at_most(Severity::Hint));
        }
        followed.data.push(key);
        data?.ok()
    }
}
