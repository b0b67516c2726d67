//! What a file is on disk, whichever of its names is used.

use std::path::{Path, PathBuf};

use super::paths;

/// Equal for two paths that lead to one file, through symbolic links or in another letter case.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Identity(PathBuf);

impl Identity {
    /// A file that is not saved yet has the identity that it will have once it is.
    pub(crate) fn of(path: &Path) -> Identity {
        Identity::on_system(path, cfg!(any(windows, target_os = "macos")))
    }

    fn on_system(path: &Path, ignores_case: bool) -> Identity {
        let resolved = path.ancestors().find_map(|existing| {
            let (real, rest) = (existing.canonicalize().ok()?, path.strip_prefix(existing).ok()?);
            Some(real.components().chain(rest.components()).collect::<PathBuf>())
        });
        let resolved = paths::normalize(resolved.as_deref().unwrap_or(path));
        Identity(if ignores_case {
            resolved.to_string_lossy().to_lowercase().into()
        } else {
            resolved
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn case_counts_only_where_the_system_minds_it() {
        let folder = tempfile::tempdir().unwrap();
        let both = |ignores_case| {
            ["Sub/Ivr.conf", "sub/IVR.conf"]
                .map(|it| Identity::on_system(&folder.path().join(it), ignores_case))
        };
        assert_eq!(both(true)[0], both(true)[1]);
        assert_ne!(both(false)[0], both(false)[1]);
    }

    #[cfg(unix)]
    #[test]
    fn a_link_is_the_file_that_it_leads_to_even_before_that_is_saved() {
        let folder = tempfile::tempdir().unwrap();
        std::fs::create_dir(folder.path().join("real")).unwrap();
        std::os::unix::fs::symlink("real", folder.path().join("link")).unwrap();
        let before = Identity::of(&folder.path().join("link/new.conf"));
        std::fs::write(folder.path().join("real/new.conf"), "").unwrap();
        assert_eq!(before, Identity::of(&folder.path().join("real/new.conf")));
    }
}
