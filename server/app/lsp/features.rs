//! Requests about one place or one file. Each converts, calls and converts back.

use exprls_ide::calls::{trace_of, values};
use exprls_ide::{completion, highlight, hover, reference, structure};
use exprls_semantics::Note;
use tower_lsp::lsp_types::*;

use super::session::Snapshot;
use super::{calls, convert};

pub(super) fn hover(snapshot: &Snapshot, position: Position) -> Option<Hover> {
    let (document, offset) = (snapshot.document(), snapshot.positions().offset(position));
    let in_call = calls::shown(snapshot)
        .and_then(|it| values::note_at(document, trace_of(&it.run)?, &it.name, offset));
    let note =
        in_call.into_iter().chain(hover::hover(document, offset)).reduce(|first, second| Note {
            markdown: format!("{}\n\n{}", first.markdown, second.markdown),
            ..second
        })?;
    let range = Some(snapshot.positions().range(note.range));
    Some(Hover {
        contents: HoverContents::Markup(
            snapshot.session.abilities().hover_markup.content(note.markdown),
        ),
        range,
    })
}

pub(super) fn completion(snapshot: &Snapshot, position: Position) -> Option<CompletionResponse> {
    let document = snapshot.document();
    let completions = completion::completions(document, snapshot.positions().offset(position))?;
    let range = snapshot.positions().range(completions.range);
    let item = |(rank, it): (usize, &exprls_semantics::Completion)| CompletionItem {
        label: it.label.clone(),
        kind: Some(convert::kinds(it.kind).1),
        detail: Some(it.detail.clone()).filter(|it| !it.is_empty()),
        documentation: it.entry.map(|entry| {
            snapshot
                .session
                .abilities()
                .completion_markup
                .documentation(reference::documentation(document.parse().grammar(), entry))
        }),
        sort_text: Some(format!("{rank:03}")),
        text_edit: Some(TextEdit::new(range, it.label.clone()).into()),
        ..Default::default()
    };
    let items = completions.items.iter().enumerate().map(item).collect();
    Some(CompletionList { is_incomplete: completions.is_full(), items }.into())
}

pub(super) fn signature_help(snapshot: &Snapshot, position: Position) -> Option<SignatureHelp> {
    let call = snapshot.document().analysis().call_at(snapshot.positions().offset(position))?;
    let (parameters, active) = completion::parameters(&call.signature, call.argument);
    let abilities = snapshot.session.abilities();
    let units = |offset: usize| call.signature[..offset].encode_utf16().count() as u32;
    let parameter = |range: &std::ops::Range<usize>| ParameterInformation {
        label: match abilities.has_label_offsets {
            true => ParameterLabel::LabelOffsets([units(range.start), units(range.end)]),
            false => ParameterLabel::Simple(call.signature[range.clone()].into()),
        },
        documentation: None,
    };
    // A position past the last parameter marks none, where leaving it out would mark the first.
    let active_parameter = Some(active.unwrap_or(parameters.len()) as u32);
    let signature = SignatureInformation {
        parameters: Some(parameters.iter().map(parameter).collect()),
        label: call.signature,
        documentation: Some(abilities.signature_markup.documentation(call.summary)),
        active_parameter,
    };
    Some(SignatureHelp { signatures: vec![signature], active_signature: Some(0), active_parameter })
}

pub(super) fn semantic_tokens(snapshot: &Snapshot, range: Option<Range>) -> SemanticTokens {
    let range = range.map_or(snapshot.document().range(), |it| snapshot.positions().text_range(it));
    snapshot.positions().semantic_tokens(&highlight::highlights(snapshot.document(), range))
}

pub(super) fn folds(snapshot: &Snapshot) -> Option<Vec<FoldingRange>> {
    let fold = |fold: structure::Fold| {
        let Range { start, end } = snapshot.positions().range(fold.range);
        let kind = fold.is_comment.then_some(FoldingRangeKind::Comment);
        FoldingRange { start_line: start.line, end_line: end.line, kind, ..Default::default() }
    };
    let folds = structure::folds(snapshot.document()).into_iter().map(fold);
    let mut folds: Vec<FoldingRange> = folds.filter(|it| it.start_line < it.end_line).collect();
    folds.dedup_by_key(|it| it.start_line);
    Some(folds)
}

pub(super) fn selection(snapshot: &Snapshot, position: Position) -> Option<SelectionRange> {
    /// Each range nests in the JSON, and clients bound the depth that they parse.
    const MAX_RANGES: usize = 64;
    let ranges = structure::selections(snapshot.document(), snapshot.positions().offset(position));
    ranges.into_iter().take(MAX_RANGES).rfold(None, |parent, range| {
        Some(SelectionRange {
            range: snapshot.positions().range(range),
            parent: parent.map(Box::new),
        })
    })
}
