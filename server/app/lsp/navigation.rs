//! Requests that follow a name, through all files of a program.

use std::sync::Arc;

use exprls_ide::navigation::{occurrences, symbol_at};
use exprls_semantics::spelling::abbreviates;
use exprls_semantics::{Role, Section, Symbol};
use tower_lsp::lsp_types::*;

use super::convert::{self, Positions};
use super::related;
use super::session::{Session, Snapshot};
use crate::workspace::File;

const MAX_WORKSPACE_SYMBOLS: usize = 1_000;

pub(super) fn definition(
    snapshot: &Snapshot,
    position: Position,
) -> Option<GotoDefinitionResponse> {
    let offset = snapshot.positions().offset(position);
    let included = snapshot.file.includes().filter(|(range, _)| range.contains_inclusive(offset));
    let uris = included.filter_map(|(_, path)| Url::from_file_path(path).ok());
    let starts: Vec<Location> = uris.map(|uri| Location::new(uri, Range::default())).collect();
    if !starts.is_empty() {
        return Some(starts.into());
    }
    let (_, symbol) = symbol_at(snapshot.document(), offset)?;
    let files = related::in_programs(snapshot);
    let with_role = |wanted: Role| locations(snapshot, &files, &symbol, |role| role == wanted);
    [Role::Declaration, Role::Write]
        .into_iter()
        .map(with_role)
        .find(|it| !it.is_empty())
        .map(Into::into)
}

pub(super) fn references(
    snapshot: &Snapshot,
    position: Position,
    with_declarations: bool,
) -> Option<Vec<Location>> {
    let (_, symbol) = symbol_at(snapshot.document(), snapshot.positions().offset(position))?;
    let is_wanted = |role| with_declarations || role != Role::Declaration;
    Some(locations(snapshot, &related::in_programs(snapshot), &symbol, is_wanted))
}

pub(super) fn highlights(
    snapshot: &Snapshot,
    position: Position,
) -> Option<Vec<DocumentHighlight>> {
    let (_, symbol) = symbol_at(snapshot.document(), snapshot.positions().offset(position))?;
    let highlight = |(range, role)| DocumentHighlight {
        range: snapshot.positions().range(range),
        kind: Some(if role == Role::Read {
            DocumentHighlightKind::READ
        } else {
            DocumentHighlightKind::WRITE
        }),
    };
    Some(occurrences(snapshot.document(), &symbol).into_iter().map(highlight).collect())
}

pub(super) fn outline(snapshot: &Snapshot) -> Option<DocumentSymbolResponse> {
    let sections = snapshot.document().analysis().outline();
    Some(match snapshot.session.abilities().has_nested_symbols {
        true => nested(snapshot.positions(), sections).into(),
        false => flat(snapshot.positions(), &snapshot.buffer.uri, &sections, None, "").into(),
    })
}

pub(super) fn workspace_symbols(session: &Session, query: &str) -> Vec<SymbolInformation> {
    let of_file = |(uri, file): (Url, Arc<File>)| {
        flat(session.positions(&file.text), &uri, &file.document.analysis().outline(), None, query)
    };
    let mut symbols: Vec<SymbolInformation> =
        related::all(session).into_iter().flat_map(of_file).collect();
    symbols.sort_by_key(|it| it.name.len());
    symbols.truncate(MAX_WORKSPACE_SYMBOLS);
    symbols
}

fn locations(
    snapshot: &Snapshot,
    files: &[(Url, Arc<File>)],
    symbol: &Symbol,
    is_wanted: impl Fn(Role) -> bool,
) -> Vec<Location> {
    let mut locations = Vec::new();
    for (uri, file) in files {
        let positions = snapshot.session.positions(&file.text);
        let found =
            occurrences(&file.document, symbol).into_iter().filter(|(_, role)| is_wanted(*role));
        locations
            .extend(found.map(|(range, _)| Location::new(uri.clone(), positions.range(range))));
    }
    locations
}

#[expect(deprecated, reason = "the struct has no default for its deprecated field")]
fn nested(positions: Positions, sections: Vec<Section>) -> Vec<DocumentSymbol> {
    let symbol = |section: Section| DocumentSymbol {
        name: section.name,
        kind: convert::kinds(section.kind).0,
        range: positions.range(section.range),
        selection_range: positions.range(section.name_range),
        children: Some(nested(positions, section.children)),
        detail: None,
        tags: None,
        deprecated: None,
    };
    sections.into_iter().map(symbol).collect()
}

#[expect(deprecated, reason = "the struct has no default for its deprecated field")]
fn flat(
    positions: Positions,
    uri: &Url,
    sections: &[Section],
    parent: Option<&str>,
    query: &str,
) -> Vec<SymbolInformation> {
    let mut symbols = Vec::new();
    for section in sections {
        if abbreviates(query, &section.name) {
            symbols.push(SymbolInformation {
                name: section.name.clone(),
                kind: convert::kinds(section.kind).0,
                location: Location::new(uri.clone(), positions.range(section.name_range)),
                container_name: parent.map(String::from),
                tags: None,
                deprecated: None,
            });
        }
        symbols.extend(flat(positions, uri, &section.children, Some(&section.name), query));
    }
    symbols
}
