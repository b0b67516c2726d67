//! Which file a name stands for, after `CD` and `FILE HANDLE`.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::lower::expression::{Key, key_of};
use super::lower::statement::{Command, Statement};
use super::lower::subcommands::{Action, FileName};

#[derive(Clone, Default, PartialEq)]
pub(super) struct Paths {
    /// What `CD` has made the current folder.
    folder: Option<Arc<str>>,
    handles: Arc<BTreeMap<Key, String>>,
}

impl Paths {
    /// Takes note of a `CD` or a `FILE HANDLE`.
    pub(super) fn pass(&mut self, statement: &Statement) {
        const MOST_HANDLES: usize = 1_000;
        let Command::Act(action, subcommands) = &statement.command else { return };
        let mut files = subcommands.all.iter().filter_map(|it| it.file());
        match (action, files.next(), files.next()) {
            (Action::ChangeFolder, folder, _) => {
                self.folder =
                    Some(folder.map_or(UNKNOWN_FOLDER.into(), |it| self.resolve(it)).into())
            }
            (Action::FileHandle, Some(handle), Some(file)) if self.handles.len() < MOST_HANDLES => {
                let path = self.resolve(file);
                Arc::make_mut(&mut self.handles).insert(key_of(&handle.text), path);
            }
            _ => {}
        }
    }

    /// The path from the folder in which the job starts, with `/` between its parts.
    pub(super) fn resolve(&self, file: &FileName) -> String {
        const LONGEST: usize = 4_096;
        let written = file.text.replace('\\', "/");
        let (first, rest) = written.split_at(written.find('/').unwrap_or(written.len()));
        let path = match (self.handles.get(&key_of(first)), &self.folder) {
            (Some(handle), _) => format!("{handle}{rest}"),
            (None, Some(folder)) if !is_absolute(&written) => format!("{folder}/{written}"),
            _ => written,
        };
        if path.len() > LONGEST { UNKNOWN_FOLDER.into() } else { tidy(&path) }
    }

    /// Whether `CD` decides where the file is.
    pub(super) fn is_in_other_folder(&self, file: &FileName) -> bool {
        self.folder.as_ref().is_some_and(|it| !it.is_empty())
            && !is_absolute(&file.text.replace('\\', "/"))
    }
}

/// No folder has this name.
const UNKNOWN_FOLDER: &str = "?";

fn is_absolute(path: &str) -> bool {
    path.starts_with(['/', '~']) || path.as_bytes().get(1) == Some(&b':')
}

/// Without `.` and doubled slashes, so that two spellings of one path are equal.
fn tidy(path: &str) -> String {
    let rest = path.trim_start_matches('/');
    let mut parts: Vec<&str> = Vec::new();
    for part in rest.split('/').filter(|it| !matches!(*it, "" | ".")) {
        if part != ".." || parts.pop_if(|it| *it != "..").is_none() {
            parts.push(part);
        }
    }
    path[..path.len() - rest.len()].to_owned() + &parts.join("/")
}
