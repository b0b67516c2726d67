//! Lenses and inlay hints.

use exprls_ide::annotations::{Annotation, Annotator, Content, Switches};
use exprls_ide::calls::trace_of;
use exprls_ide::{inlay, lens};
use exprls_semantics::run::CHOOSE_DATA;
use serde::{Deserialize, Serialize};
use serde_json::json;
use tower_lsp::lsp_types::*;

use super::session::Snapshot;
use super::{actions, calls};

/// In a file with no more lenses than this, what-ifs get their titles at once, which spares a round trip
/// and a flicker. In a longer one the client asks for those on its screen.
const MAX_EAGER_LENSES: usize = 40;

/// What a lens carries so that it can be resolved.
#[derive(Deserialize, Serialize)]
pub(super) struct LensData {
    pub(super) uri: Url,
    pub(super) version: i32,
}

/// `has_lenses` and `has_hints` say what the client can show.
fn annotator<'a>(
    snapshot: &'a Snapshot,
    shown: Option<&'a calls::Shown>,
    has_lenses: bool,
    has_hints: bool,
) -> Annotator<'a> {
    let switches = snapshot.file.settings.lenses();
    Annotator {
        document: snapshot.document(),
        switches: Switches { line_ends: switches.line_ends && has_hints, ..switches },
        has_lenses,
        is_running: snapshot.file.awaits_run(),
        call: shown.and_then(|it| trace_of(&it.run)),
        now: jiff::ZonedDateTime::now(),
    }
}

pub(super) fn lenses(snapshot: &Snapshot) -> Option<Vec<CodeLens>> {
    let (shown, has_hints) = (calls::shown(snapshot), snapshot.session.abilities().has_hints);
    let all = annotator(snapshot, shown.as_ref(), true, has_hints).lenses();
    let (uri, is_eager) = (&snapshot.buffer.uri, all.len() <= MAX_EAGER_LENSES);
    let data = json!(LensData { uri: uri.clone(), version: snapshot.buffer.version });
    let lens = |Annotation { range: place, content }| {
        let range = snapshot.positions().range(place);
        let command = match content {
            Content::Value(title) if title.ends_with(CHOOSE_DATA) => Command {
                command: actions::CHOOSE_DATA.into(),
                ..actions::show_steps_command(snapshot, &title, place)
            },
            Content::Value(title) => actions::show_steps_command(snapshot, &title, place),
            Content::Example { title, call } => {
                return calls::example_lens(uri, range, &title, &call);
            }
            Content::WhatIf if is_eager => command(snapshot, range),
            Content::WhatIf => return CodeLens { range, command: None, data: Some(data.clone()) },
        };
        CodeLens { range, command: Some(command), data: Some(data.clone()) }
    };
    let mut lenses: Vec<CodeLens> =
        all.into_iter().map(lens).chain(calls::lenses(snapshot)).collect();
    lenses.sort_by_key(|it| it.range.start);
    Some(lenses)
}

pub(super) fn resolve(snapshot: &Snapshot, lens: CodeLens) -> Option<CodeLens> {
    let command = lens.command.or_else(|| Some(command(snapshot, lens.range)));
    Some(CodeLens { command, ..lens })
}

fn command(snapshot: &Snapshot, range: Range) -> Command {
    let place = snapshot.positions().text_range(range);
    actions::show_steps_command(snapshot, &lens::lens(snapshot.document(), place).title, place)
}

pub(super) fn inlay_hints(snapshot: &Snapshot, range: Range) -> Option<Vec<InlayHint>> {
    let range = snapshot.positions().text_range(range);
    let mut hints = inlay::grouping(snapshot.document(), range);
    // Whoever asks for hints can show them.
    let (shown, has_lenses) = (calls::shown(snapshot), snapshot.session.abilities().has_lenses);
    hints.extend(annotator(snapshot, shown.as_ref(), has_lenses, true).hints(range));
    let hint = |hint: inlay::Hint| InlayHint {
        position: snapshot.positions().position(hint.offset),
        label: hint.label.into(),
        padding_left: Some(hint.is_result),
        padding_right: None,
        kind: None,
        text_edits: None,
        tooltip: None,
        data: None,
    };
    Some(hints.into_iter().map(hint).collect())
}
