//! A rename, which is whole or is refused.

use std::collections::{HashMap, HashSet};
use std::path::Path;
use std::sync::Arc;

use exprls_ide::detect::is_backup;
use exprls_ide::navigation::{occurrences, rename_target};
use exprls_semantics::markdown::code;
use exprls_semantics::{Role, Symbol};
use exprls_syntax::Edit;
use tower_lsp::lsp_types::{Position, PrepareRenameResponse, Url, WorkspaceEdit};

use super::related;
use super::session::Snapshot;
use crate::files::identity::Identity;
use crate::files::{Stamp, paths};
use crate::text::Unit;
use crate::workspace::{File, MAX_FOLDER_ENTRIES};

/// A larger file beside a program is taken for data.
const MAX_NEIGHBOUR_SIZE: u64 = 1 << 20;

pub(super) fn prepare(
    snapshot: &Snapshot,
    position: Position,
) -> Result<PrepareRenameResponse, String> {
    let (range, _) = rename_target(snapshot.document(), snapshot.positions().offset(position))?;
    Ok(PrepareRenameResponse::Range(snapshot.positions().range(range)))
}

pub(super) fn rename(
    snapshot: &Snapshot,
    position: Position,
    new_name: &str,
) -> Result<WorkspaceEdit, String> {
    let (_, symbol) = rename_target(snapshot.document(), snapshot.positions().offset(position))?;
    let files =
        related::with_sharers(snapshot, |it| !occurrences(&it.document, &symbol).is_empty());
    let (mut changes, mut is_set, mut checked) = (HashMap::new(), false, HashSet::new());
    for (uri, file) in &files {
        let found = occurrences(&file.document, &symbol);
        if found.is_empty() {
            continue;
        }
        if file.is_shared_too_widely {
            return Err(format!(
                "Too many programs include {} for exprls to follow them all.",
                name_of(file.path.as_deref())
            ));
        }
        if file.programs_key().is_none_or(|it| checked.insert(it)) {
            file.document.analysis().check_rename(&symbol, new_name)?;
        }
        is_set |= found.iter().any(|(_, role)| *role != Role::Read);
        let positions = snapshot.session.positions(&file.text);
        let edits =
            found.into_iter().map(|(range, _)| positions.edit(&Edit::replace(range, new_name)));
        changes.insert(uri.clone(), edits.collect());
    }
    if !is_set {
        return Err("Nothing in view sets or declares this name, so the place that does would keep the old one.".into());
    }
    check_neighbours(snapshot, &files, &symbol)?;
    Ok(WorkspaceEdit::new(changes))
}

/// Refuses if a file beside the program, such as the settings of a phone, uses the name too.
fn check_neighbours(
    snapshot: &Snapshot,
    files: &[(Url, Arc<File>)],
    symbol: &Symbol,
) -> Result<(), String> {
    let Some(rules) = snapshot.document().dialect().program_rules() else { return Ok(()) };
    let members: HashSet<&Identity> = files.iter().filter_map(|(_, it)| it.identity()).collect();
    let entries = snapshot.file.root_folders().flat_map(|it| it.read_dir().into_iter().flatten());
    for path in entries.take(MAX_FOLDER_ENTRIES).flatten().map(|it| it.path()) {
        let (name, identity) = (paths::file_name(&path), Identity::of(&path));
        let is_small = Stamp::of(&path).is_some_and(|it| it.size() <= MAX_NEIGHBOUR_SIZE);
        if !is_small || is_backup(&name) || members.contains(&identity) {
            continue;
        }
        let Ok(text) = snapshot.session.sources.store.text(&path, &identity) else { continue };
        if let Some(offset) = (rules.find_outside_use)(symbol, &name, text.content()) {
            let line = text.position(offset, Unit::Byte).0 + 1;
            return Err(format!(
                "Line {line} of {} uses {} too, and exprls cannot rename it there.",
                code(&name),
                code(&symbol.name)
            ));
        }
    }
    Ok(())
}

fn name_of(path: Option<&Path>) -> String {
    code(&path.map(paths::file_name).unwrap_or_default())
}
