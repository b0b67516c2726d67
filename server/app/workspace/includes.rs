//! Which files an include names.

use std::path::{Path, PathBuf};

use exprls_semantics::program::ProgramRules;
use exprls_semantics::spelling::nearest;
use exprls_semantics::{Link, LinkKind};

use super::store::Store;
use crate::files::identity::Identity;
use crate::files::paths;

pub(super) const MAX_DEPTH: usize = 10;
pub(super) const MAX_FILES: usize = 2_000;
/// How far above a fragment its main file may lie.
const FOLDERS_ABOVE_FRAGMENT: usize = 3;

/// Follows the includes of the files below one root.
#[derive(Clone, Copy)]
pub(super) struct Resolver<'a> {
    pub(super) store: &'a Store,
    pub(super) rules: &'static ProgramRules,
    pub(super) root: &'a Path,
}

impl Resolver<'_> {
    /// In the order in which they are read. Empty if there is none.
    pub(super) fn targets(self, link: &Link, includer: &Path) -> Vec<PathBuf> {
        let is_glob = link.kind == LinkKind::IncludeGlob;
        let spellings =
            if is_glob { paths::without_braces(&link.path) } else { vec![link.path.clone()] };
        let of_spelling = |written: &String| {
            // A file that has the name of one in another folder is not including itself.
            let is_wrong_guess =
                |(position, it): &(usize, PathBuf)| *position > 0 && it == includer;
            let candidates = self.candidates(written, includer).into_iter().enumerate();
            let mut found = candidates.filter(|it| !is_wrong_guess(it)).map(|(_, it)| {
                match paths::expand(&it, self.folder(), is_glob, MAX_FILES + 1) {
                    none if none.is_empty() && self.store.is_open(&Identity::of(&it)) => vec![it],
                    found => found,
                }
            });
            found.find(|it| !it.is_empty()).unwrap_or_default()
        };
        spellings.iter().flat_map(of_spelling).take(MAX_FILES + 1).collect()
    }

    /// How to write the path of a file that `link` may have meant. `is_free` says that nothing includes one.
    pub(super) fn near(
        self,
        link: &Link,
        includer: &Path,
        is_free: impl Fn(&Path) -> bool,
    ) -> Option<String> {
        let wanted = self.candidates(&link.path, includer).into_iter().next()?;
        let rest = wanted.strip_prefix(self.folder()).ok()?;
        if wanted.is_dir() {
            return Some(format!(
                "{}/*.{}",
                link.path.trim_end_matches('/'),
                self.rules.endings[0]
            ));
        }
        let leads_to_free_file = |path: &PathBuf| {
            let found = paths::expand(path, self.folder(), link.kind == LinkKind::IncludeGlob, 1);
            found.first().is_some_and(|it| it.is_file() && is_free(it))
        };
        // People expect a path to count from the file that holds it.
        let from_includer = includer.parent().map(|it| it.join(rest));
        let meant =
            from_includer.into_iter().chain(respellings(&wanted)).find(leads_to_free_file)?;
        let start =
            self.rules.installed_in.filter(|it| link.path.starts_with(it)).unwrap_or_default();
        Some(format!("{start}{}", paths::relative(&meant, self.folder())))
    }

    fn folder(&self) -> &Path {
        self.root.parent().unwrap_or(self.root)
    }

    /// Where to look, best first.
    fn candidates(self, written: &str, includer: &Path) -> Vec<PathBuf> {
        let beside_includer = includer.parent().unwrap_or(includer);
        if self.rules.main_files.is_empty() {
            return paths::candidates(written, &[beside_includer, self.folder()]);
        }
        let installed = self.rules.installed_in.and_then(|it| written.split_once(it));
        let written = match installed {
            Some(("", rest)) => rest,
            // The system may be installed under a prefix, such as `/usr/local`.
            Some((prefix, rest)) if prefix.starts_with('/') && !Path::new(written).exists() => rest,
            _ => written,
        };
        if written.starts_with(['/', '\\']) || Path::new(written).is_absolute() {
            return paths::candidates(written, &[self.folder()]);
        }
        let is_main = self.rules.is_main(&paths::file_name(self.root));
        let folders =
            self.folder().ancestors().take(if is_main { 1 } else { 1 + FOLDERS_ABOVE_FRAGMENT });
        folders.map(|it| paths::resolve(it, written)).collect()
    }
}

/// The name of a file beside the absent `path` that may have been meant.
pub(super) fn near_file(path: &Path) -> Option<String> {
    let is_alone = path.parent().is_some_and(Path::exists) && paths::ignoring_case(path).is_none();
    // `a.zsav` is no slip for `a.sav`.
    let near = is_alone
        .then(|| respellings(path))?
        .into_iter()
        .find(|it| it.is_file() && it.extension() == path.extension());
    near.map(|it| paths::file_name(&it))
}

/// `path`, with its first part that does not exist replaced by each name that is nearly the same.
fn respellings(path: &Path) -> Vec<PathBuf> {
    let Some(absent) = path.ancestors().take_while(|it| !it.exists()).last() else {
        return Vec::new();
    };
    let (name, rest) =
        (paths::file_name(absent), path.strip_prefix(absent).unwrap_or(Path::new("")));
    let entries = absent.parent().and_then(|it| it.read_dir().ok()).into_iter().flatten().flatten();
    let mut near: Vec<PathBuf> = entries
        .filter(|it| is_slip(&name, &it.file_name().to_string_lossy()))
        .map(|it| it.path().components().chain(rest.components()).collect())
        .collect();
    near.sort();
    near
}

/// `site1.conf` is no slip for `site2.conf`, and `a.conf` none for `b.conf`.
fn is_slip(written: &str, existing: &str) -> bool {
    let [(stem, ending), (other_stem, other_ending)] =
        [written, existing].map(|it| it.rsplit_once('.').unwrap_or((it, "")));
    let without_digits = |it: &str| it.replace(|it: char| it.is_ascii_digit(), "");
    let is_near = |a: &str, b: &str| nearest(a, [b]).is_some();
    let last_word = |it: &'_ str| it.rsplit(['_', '-']).next().unwrap_or_default().to_owned();
    if written.contains(['*', '?', '[', '{']) {
        false
    } else if stem == other_stem {
        ending.is_empty() || is_near(ending, other_ending)
    } else {
        // A long start that many names share, such as `extensions_`, makes no two of them alike.
        let (word, other_word) = (last_word(stem), last_word(other_stem));
        let shares_start = stem.strip_suffix(&word) == other_stem.strip_suffix(&other_word);
        ending.eq_ignore_ascii_case(other_ending)
            && without_digits(stem) != without_digits(other_stem)
            && if shares_start { is_near(&word, &other_word) } else { is_near(stem, other_stem) }
    }
}

#[cfg(test)]
mod tests {
    use super::is_slip;

    #[test]
    fn a_slip_is_told_from_another_name() {
        for (written, existing, expected) in [
            ("extensions_custm.conf", "extensions_custom.conf", true),
            ("extensions-custom.conf", "extensions_custom.conf", true),
            ("extension_ivr.conf", "extensions_ivr.conf", true),
            ("IVR.conf", "ivr.conf", true),
            ("ivr.cnf", "ivr.conf", true),
            ("ivr", "ivr.conf", true),
            ("site1.conf", "site2.conf", false),
            ("extensions_de.conf", "extensions_en.conf", false),
            ("ivr.conf", "ivr.ael", false),
            ("ivr.conf", "ivr.conf.sample", false),
        ] {
            assert_eq!(is_slip(written, existing), expected, "{written}");
        }
    }
}
