//! Gives a file new content, and keeps all else: its owner, permissions, attributes and links.

use std::fs::{self, File};
use std::io::{self, Seek, SeekFrom, Write};
use std::path::Path;

/// Refuses if the file no longer holds `old`.
pub(crate) fn rewrite(path: &Path, old: &[u8], new: &[u8]) -> io::Result<()> {
    let path = fs::canonicalize(path)?;
    if fs::metadata(&path)?.permissions().readonly() {
        return Err(io::Error::other("it is read-only"));
    }
    // To open it is to ask whether we may write it.
    let file = File::options().write(true).open(&path)?;
    let twin = twin::of(&file, &path, new);
    if super::read(&path)? != old {
        return Err(io::Error::other(
            "it has been saved again meanwhile; run the command once more",
        ));
    }
    match twin.and_then(|it| twin::put_in_place(&it, &path)) {
        Ok(()) => Ok(()),
        Err(_) => overwrite(file, old.len(), new),
    }
}

fn overwrite(mut file: File, old_length: usize, new: &[u8]) -> io::Result<()> {
    // The file grows first, so that a full disk leaves it as it was.
    file.seek(SeekFrom::End(0))?;
    if let Err(error) = file.write_all(new.get(old_length..).unwrap_or_default()) {
        return file.set_len(old_length as u64).and(Err(error));
    }
    file.rewind()?;
    file.write_all(new)?;
    file.set_len(new.len() as u64)?;
    file.sync_all()
}

/// A file that has no name until it is whole, so that nothing is left of it if we are killed.
#[cfg(target_os = "linux")]
mod twin {
    use std::os::fd::AsRawFd;
    use std::os::unix::fs::{MetadataExt, fchown};

    use rustix::fs::{AtFlags, CWD, XattrFlags};

    use super::*;

    /// Linux's limit, for a value and for the list of names.
    const MAX_ATTRIBUTE: usize = 64 << 10;

    /// Fails unless the twin can be like `file` in all but its content.
    pub(super) fn of(file: &File, path: &Path, content: &[u8]) -> io::Result<File> {
        let metadata = file.metadata()?;
        if metadata.nlink() > 1 {
            return Err(io::ErrorKind::Unsupported.into());
        }
        let mut twin = tempfile::tempfile_in(path.parent().unwrap_or(path))?;
        twin.write_all(content)?;
        fchown(&twin, Some(metadata.uid()), Some(metadata.gid()))?;
        twin.set_permissions(metadata.permissions())?;
        // An access list is an attribute too, and the folder may have given the twin one.
        let wanted = attributes(file)?;
        for (name, value) in &wanted {
            rustix::fs::fsetxattr(&twin, name.as_slice(), value, XattrFlags::empty())?;
        }
        if attributes(&twin)? != wanted {
            return Err(io::ErrorKind::Unsupported.into());
        }
        twin.sync_all()?;
        Ok(twin)
    }

    fn attributes(file: &File) -> io::Result<Vec<(Vec<u8>, Vec<u8>)>> {
        let mut buffer = vec![0; MAX_ATTRIBUTE];
        let length = rustix::fs::flistxattr(file, &mut buffer[..]).unwrap_or(0);
        let names = buffer[..length].split(|it| *it == 0).filter(|it| !it.is_empty());
        let mut all: Vec<_> = names.map(|it| (it.to_vec(), Vec::new())).collect();
        for (name, value) in &mut all {
            let length = rustix::fs::fgetxattr(file, name.as_slice(), &mut buffer[..])?;
            *value = buffer[..length].into();
        }
        all.sort();
        Ok(all)
    }

    pub(super) fn put_in_place(twin: &File, path: &Path) -> io::Result<()> {
        let source = format!("/proc/self/fd/{}", twin.as_raw_fd());
        let link =
            |name: &Path| Ok(rustix::fs::linkat(CWD, &source, CWD, name, AtFlags::SYMLINK_FOLLOW)?);
        let named = tempfile::Builder::new().make_in(path.parent().unwrap_or(path), link)?;
        named.persist(path).map_err(|it| it.error)
    }
}

/// Other systems have no such file.
#[cfg(not(target_os = "linux"))]
mod twin {
    use super::*;

    pub(super) fn of(_: &File, _: &Path, _: &[u8]) -> io::Result<File> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub(super) fn put_in_place(_: &File, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_save_made_meanwhile_is_not_overwritten() {
        let file = tempfile::NamedTempFile::new().unwrap();
        fs::write(&file, "saved").unwrap();
        assert!(rewrite(file.path(), b"read", b"fixed").is_err());
        assert_eq!(fs::read(&file).unwrap(), b"saved");
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn attributes_and_hard_links_are_kept() {
        use rustix::fs::{XattrFlags, getxattr, setxattr};
        let folder = tempfile::tempdir().unwrap();
        let [path, link] = ["a", "b"].map(|it| folder.path().join(it));
        fs::write(&path, "first").unwrap();
        // Some file systems have no attributes.
        let has_attribute = setxattr(&path, "user.note", b"x", XattrFlags::empty()).is_ok();
        rewrite(&path, b"first", b"the second").unwrap();
        assert_eq!(getxattr(&path, "user.note", &mut [0; 1][..]).is_ok(), has_attribute);
        fs::hard_link(&path, &link).unwrap();
        rewrite(&path, b"the second", b"third").unwrap();
        assert_eq!(fs::read(&link).unwrap(), b"third");
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 2);
    }
}
