//! Reads a file that the command line names.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use exprls_semantics::data::Form;
use exprls_semantics::markdown::code;
use exprls_semantics::{Dialect, Sample, Setting, dialects};

use crate::files::encoding::{self, Decoded, Storage};
use crate::files::{self, paths};
use crate::text::Text;
use crate::workspace::{File, Origin, Sources};

pub(super) struct Input {
    pub(super) file: Arc<File>,
    pub(super) storage: Storage,
    pub(super) is_lossless: bool,
}

pub(super) fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

/// The flags that stand for a setting of a dialect.
#[derive(clap::Args)]
pub(super) struct Choices {
    /// The version of Asterisk that runs the dialplan; what it lacks is an error
    #[arg(long, value_name = "VERSION", value_parser = values_of("version"))]
    asterisk: Option<String>,
}

impl Choices {
    pub(super) fn by_key(&self) -> BTreeMap<String, String> {
        self.asterisk.iter().map(|it| ("version".into(), it.clone())).collect()
    }
}

fn values_of(wanted: &str) -> Vec<&'static str> {
    let values = |setting: &Setting| match setting {
        Setting::Choice { key, values, .. } if *key == wanted => Some(values.to_vec()),
        _ => None,
    };
    dialects().flat_map(|it| it.info().settings).find_map(values).unwrap_or_default()
}

pub(super) fn sources() -> Sources {
    let folder = paths::normalize(Path::new("."));
    let sources = Sources::for_folder(folder.clone());
    sources.search.set_trees(vec![folder]);
    sources
}

/// `None` for standard input.
pub(super) fn location(path: &Path) -> Option<PathBuf> {
    (!is_stdin(path)).then(|| paths::normalize(path))
}

/// `None` for a file in none of our dialects. Bad settings are an error.
pub(super) fn load(
    sources: &Sources,
    path: &Path,
    origin: Origin,
) -> Result<Option<Input>, String> {
    let origin = Origin { path: location(path), ..origin };
    check_settings(sources, origin.path.as_deref())?;
    let unreadable = |reason: String| format!("cannot read {}: {reason}", path.display());
    let bytes =
        if is_stdin(path) { files::read_all(std::io::stdin(), 0) } else { files::read(path) };
    let bytes = bytes.map_err(|error| unreadable(files::describe(&error)))?;
    let Decoded { text, storage, is_lossless } = encoding::decode(bytes).map_err(unreadable)?;
    let text = Arc::new(Text::new(text));
    let file = File::load(sources, &origin, text, None);
    Ok(file.map(|file| Input { file, storage, is_lossless }))
}

/// For a command that has nothing to say about a file in none of our dialects.
pub(super) fn load_ours(path: &Path, origin: Origin) -> Result<Input, String> {
    load(&sources(), path, origin)?.ok_or_else(|| no_dialect(path))
}

/// For a command that works out values. Samples and data that cannot be used are an error.
pub(super) fn load_with_data(
    path: &Path,
    origin: Origin,
    data: Option<&Path>,
) -> Result<Arc<File>, String> {
    let samples = origin.samples.clone();
    let file = load_ours(path, Origin { data: data.map(paths::normalize), ..origin })?.file;
    check_samples(file.document.dialect(), &samples)?;
    if let Some(path) = data.filter(|_| file.document.input().linked.chosen_data.is_none()) {
        files::dataset::read(path, &Form::Any, None)
            .map_err(|reason| format!("cannot read {}: {reason}", path.display()))?;
    }
    file.link_findings().iter().for_each(|finding| super::tell(&finding.message));
    Ok(file)
}

pub(super) fn no_dialect(path: &Path) -> String {
    let name = if is_stdin(path) { Path::new("standard input") } else { path };
    format!("{} is in no dialect that exprls knows; name one with --dialect", name.display())
}

pub(super) fn check_settings(sources: &Sources, file: Option<&Path>) -> Result<(), String> {
    match sources.settings(file).problems.as_slice() {
        [] => Ok(()),
        problems => Err(problems.join("\n")),
    }
}

pub(super) fn check_samples(dialect: &dyn Dialect, samples: &[Sample]) -> Result<(), String> {
    samples.iter().try_for_each(|Sample { name, value }| {
        dialect
            .check_sample(value)
            .map_err(|reason| format!("The value of {} cannot be used. {reason}", code(name)))
    })
}

pub(super) fn parse_sample(argument: &str) -> Result<Sample, &'static str> {
    Sample::parse(argument).ok_or("write NAME=VALUE")
}
