//! Paths as files spell them, perhaps for another machine, and where they lead on this one.

use std::path::{Component, Path, PathBuf};

/// A path in the one form in which we compare it: absolute, without `.` and `..`, and with a
/// capital drive letter.
pub(crate) fn normalize(path: &Path) -> PathBuf {
    let mut normal = PathBuf::new();
    for component in std::path::absolute(path).as_deref().unwrap_or(path).components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir => _ = normal.pop(),
            Component::Prefix(prefix) => normal.push(prefix.as_os_str().to_ascii_uppercase()),
            other => normal.push(other),
        }
    }
    normal
}

pub(crate) fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into()
}

/// `path` as it is written from `folder`, with `/` between its parts.
pub(crate) fn relative(path: &Path, folder: &Path) -> String {
    let mut bases = folder.ancestors().enumerate();
    let Some((ups, rest)) = bases.find_map(|(ups, it)| Some((ups, path.strip_prefix(it).ok()?)))
    else {
        return path.to_string_lossy().into();
    };
    let parts: Vec<_> = rest.iter().map(|it| it.to_string_lossy()).collect();
    "../".repeat(ups) + &parts.join("/")
}

/// Where `written` leads from `folder`. After a symbolic link, `..` is the folder above its target.
pub(crate) fn resolve(folder: &Path, written: &str) -> PathBuf {
    let joined = folder.join(written);
    let plain = normalize(&joined);
    match written.contains("..").then(|| joined.canonicalize().ok()).flatten() {
        Some(real) if plain.canonicalize().ok().as_ref() != Some(&real) => real,
        _ => plain,
    }
}

/// The paths that `a{b,c}d` stands for.
pub(crate) fn without_braces(written: &str) -> Vec<String> {
    const MOST_STEPS: usize = 1_000;
    let (mut finished, mut pending) = (Vec::new(), vec![written.to_owned()]);
    for _ in 0..MOST_STEPS {
        let Some(path) = pending.pop() else { break };
        let innermost = path
            .split_once('}')
            .and_then(|(before, after)| Some((before.rsplit_once('{')?, after)));
        match innermost {
            Some(((before, choices), after)) => {
                pending.extend(
                    choices.rsplit(',').take(MOST_STEPS).map(|it| format!("{before}{it}{after}")),
                );
            }
            None if finished.contains(&path) => {}
            None => finished.push(path),
        }
    }
    finished
}

/// Where to look for `written`, best first: from each of `folders`, and then under its bare file name
/// beside the first. A network path is never followed.
pub(crate) fn candidates(written: &str, folders: &[&Path]) -> Vec<PathBuf> {
    let written = written.replace('\\', "/");
    let has_drive =
        matches!(written.as_bytes(), [letter, b':', ..] if letter.is_ascii_alphabetic());
    let is_followed = !written.starts_with("//") && (cfg!(windows) || !has_drive);
    let name = written[if has_drive { 2 } else { 0 }..].rsplit('/').next().unwrap_or_default();

    let whole = folders.iter().filter(|_| is_followed).map(|folder| folder.join(&written));
    // The file name alone of `parts/*.conf` would match files that were never meant.
    let is_specific = !name.is_empty() && !name.starts_with('*');
    let beside = folders.first().filter(|_| is_specific).map(|folder| folder.join(name));
    let mut candidates: Vec<PathBuf> = whole.chain(beside).map(|it| normalize(&it)).collect();
    candidates.dedup();
    candidates
}

/// The files that a candidate stands for, in order.
pub(crate) fn expand(candidate: &Path, folder: &Path, is_glob: bool, most: usize) -> Vec<PathBuf> {
    if candidate.exists() {
        return vec![candidate.into()];
    }
    // The name of our own folder may hold `[` or `*` too, and means them literally.
    let base = folder.ancestors().find(|it| candidate.starts_with(it)).unwrap_or(Path::new(""));
    let rest =
        candidate.strip_prefix(base).unwrap_or(candidate).to_string_lossy().replace("**", "*");
    if !is_glob || !rest.contains(['*', '?', '[']) {
        return Vec::new();
    }
    let pattern = Path::new(&glob::Pattern::escape(&base.to_string_lossy())).join(rest);
    let options =
        glob::MatchOptions { require_literal_leading_dot: true, ..glob::MatchOptions::new() };
    let matches =
        glob::glob_with(&pattern.to_string_lossy(), options).into_iter().flatten().flatten();
    matches.take(most).filter(|it| !it.is_dir()).collect()
}

/// `candidate`, or the file beside it whose name differs only in case, as Windows would find it.
pub(crate) fn ignoring_case(candidate: &Path) -> Option<PathBuf> {
    if candidate.exists() {
        return Some(candidate.into());
    }
    let name = candidate.file_name()?;
    let mut siblings = std::fs::read_dir(candidate.parent()?).ok()?.flatten();
    siblings.find(|it| it.file_name().eq_ignore_ascii_case(name)).map(|it| it.path())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[track_caller]
    fn check(written: &str, expected: &[&str]) {
        let folder = normalize(Path::new("/survey"));
        let expected: Vec<PathBuf> = expected.iter().map(|it| folder.join(it)).collect();
        assert_eq!(candidates(written, &[&folder]), expected);
    }

    #[test]
    fn braces_expand_in_order() {
        assert_eq!(without_braces("{b,a{1,2}}.conf"), ["b.conf", "a1.conf", "a2.conf"]);
        assert_eq!(without_braces("a}{.conf"), ["a}{.conf"]);
    }

    #[test]
    fn backslashes_divide_folders_everywhere() {
        check(r"data\wave 1.sav", &["data/wave 1.sav", "wave 1.sav"]);
    }

    #[test]
    fn a_network_path_is_only_looked_for_beside_the_file() {
        check(r"\\server\share\wave.sav", &["wave.sav"]);
        check("//server/share/wave.sav", &["wave.sav"]);
    }

    #[test]
    fn a_drive_letter_is_followed_only_on_windows() {
        let expected =
            if cfg!(windows) { &[r"C:\Users\wave.sav", "wave.sav"][..] } else { &["wave.sav"] };
        check(r"c:\Users\wave.sav", expected);
    }
}
