//! Reading and writing files, safely whatever they turn out to be.

pub(crate) mod dataset;
pub(crate) mod encoding;
pub(crate) mod identity;
pub(crate) mod log;
pub(crate) mod paths;
pub(crate) mod rewrite;

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;
use std::time::SystemTime;

pub(crate) const MAX_FILE_SIZE: usize = 32 << 20;

pub(crate) fn too_large() -> String {
    format!("it is larger than {} MiB, the limit for a file", MAX_FILE_SIZE >> 20)
}

/// Changes when a file does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Stamp(Option<SystemTime>, u64);

impl Stamp {
    /// `None` when there is no such file.
    pub(crate) fn of(path: &Path) -> Option<Stamp> {
        let metadata = fs::metadata(path).ok()?;
        Some(Stamp(metadata.modified().ok(), metadata.len()))
    }

    pub(crate) fn size(self) -> u64 {
        self.1
    }
}

/// Refuses pipes and devices, since opening or reading one may never end.
pub(crate) fn open(path: &Path) -> io::Result<File> {
    if !fs::metadata(path)?.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    File::open(path)
}

pub(crate) fn read(path: &Path) -> io::Result<Vec<u8>> {
    let file = open(path)?;
    let size = file.metadata()?.len();
    if size > MAX_FILE_SIZE as u64 {
        return Err(io::Error::other(too_large()));
    }
    read_all(file, size as usize)
}

/// The error is in words.
pub(crate) fn read_text(path: &Path) -> Result<String, String> {
    Ok(encoding::decode(read(path).map_err(|error| describe(&error))?)?.text)
}

pub(crate) fn read_all(source: impl Read, expected_size: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(expected_size + 1);
    source.take(MAX_FILE_SIZE as u64 + 1).read_to_end(&mut bytes)?;
    if bytes.len() > MAX_FILE_SIZE { Err(io::Error::other(too_large())) } else { Ok(bytes) }
}

/// An error in words, without the system's number for it.
pub(crate) fn describe(error: &io::Error) -> String {
    match error.kind() {
        io::ErrorKind::NotFound => "there is no such file".into(),
        io::ErrorKind::PermissionDenied => "permission is denied".into(),
        _ => error.to_string(),
    }
}
