//! What `exprls.toml` and the editor's settings say. Both have the same keys.

mod from_toml;
mod validate;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use exprls_ide::annotations::Switches;
use exprls_ide::diagnostics::Levels;
use exprls_semantics::{Dialect, Options, Sample};
use globset::GlobSet;

pub(crate) use from_toml::{from_toml, set_in_table};
pub(crate) use validate::from_json;

pub(crate) const FILE_NAME: &str = "exprls.toml";

/// The keys of `[lenses]`, with their defaults.
const LENSES: [(&str, bool); 4] =
    [("examples", true), ("values", true), ("what_ifs", false), ("line_ends", true)];

#[derive(Clone, Default)]
pub(crate) struct Settings {
    /// The first that matches wins.
    dialects: Vec<(Pattern, &'static dyn Dialect)>,
    exclude: Vec<Pattern>,
    pub(crate) levels: Levels,
    samples: Vec<Sample>,
    /// By family, then by key.
    choices: BTreeMap<&'static str, BTreeMap<String, String>>,
    data: BTreeMap<&'static str, PathBuf>,
    lenses: BTreeMap<&'static str, bool>,
    /// The `exprls.toml` that these were read from.
    pub(crate) path: Option<PathBuf>,
    /// What was wrong and has been left out, each with its place.
    pub(crate) problems: Vec<String>,
}

impl Settings {
    pub(crate) fn dialect(&self, path: &Path) -> Option<&'static dyn Dialect> {
        self.dialects.iter().find(|(pattern, _)| pattern.matches(path)).map(|(_, dialect)| *dialect)
    }

    pub(crate) fn excludes(&self, path: &Path) -> bool {
        self.exclude.iter().any(|pattern| pattern.matches(path))
    }

    /// `samples` are laid over those of the settings.
    pub(crate) fn options(&self, dialect: &dyn Dialect, samples: &[Sample]) -> Options {
        // One table of samples serves all dialects, so each takes only what it can read.
        let own = self.samples.iter().filter(|it| dialect.check_sample(&it.value).is_ok());
        let choices = self.choices.get(dialect.info().family).cloned().unwrap_or_default();
        Options { samples: own.chain(samples).cloned().collect(), choices }
    }

    pub(crate) fn data(&self, dialect: &dyn Dialect) -> Option<&Path> {
        self.data.get(dialect.info().family).map(PathBuf::as_path)
    }

    pub(crate) fn lenses(&self) -> Switches {
        let [examples, values, what_ifs, line_ends] =
            LENSES.map(|(key, default)| self.lenses.get(key).copied().unwrap_or(default));
        Switches { examples, values, what_ifs, line_ends }
    }

    /// These settings, with `fallback` wherever they are silent.
    pub(crate) fn over(self, fallback: &Settings) -> Settings {
        let mut merged = Settings { path: self.path, problems: self.problems, ..fallback.clone() };
        merged.dialects.splice(..0, self.dialects);
        merged.exclude.extend(self.exclude);
        merged.levels.extend(self.levels);
        merged.samples.extend(self.samples);
        merged.data.extend(self.data);
        merged.lenses.extend(self.lenses);
        for (family, choices) in self.choices {
            merged.choices.entry(family).or_default().extend(choices);
        }
        merged
    }
}

/// A glob, read as in `.gitignore`: one without a `/` matches at any depth, and a folder stands
/// for all that it holds.
#[derive(Clone)]
struct Pattern {
    base: PathBuf,
    globs: GlobSet,
}

impl Pattern {
    fn new(base: &Path, glob: &str) -> Result<Pattern, globset::Error> {
        let glob = glob.replace('\\', "/");
        let glob = glob.trim_end_matches('/');
        let anchored = match glob.contains('/') {
            true => glob.trim_start_matches("./").trim_start_matches('/').into(),
            false => format!("**/{glob}"),
        };
        let mut globs = GlobSet::builder();
        for glob in [format!("{anchored}/**"), anchored] {
            let mut builder = globset::GlobBuilder::new(&glob);
            globs.add(builder.literal_separator(true).case_insensitive(cfg!(windows)).build()?);
        }
        Ok(Pattern { base: base.into(), globs: globs.build()? })
    }

    fn matches(&self, path: &Path) -> bool {
        self.globs.is_match(path.strip_prefix(&self.base).unwrap_or(path))
    }
}
