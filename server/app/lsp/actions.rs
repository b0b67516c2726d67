//! Code actions, and the commands that they and the lenses run.

use std::collections::HashMap;
use std::sync::Arc;

use exprls_ide::{actions, lens, steps};
use exprls_semantics::{Rewrite, Sample, Setting};
use exprls_syntax::{Edit, Fix, TextRange};
use serde_json::{Map, Value, json};
use tower_lsp::lsp_types::*;

use super::session::Snapshot;
use super::{convert, related};
use crate::files::identity::Identity;
use crate::settings;
use crate::text::Text;
use crate::workspace::File;

/// Takes a URI and a range. Returns `text`, `steps`, and `samples`: those in use, and values to try for the unknowns.
pub(super) const SHOW_STEPS: &str = "exprls.showSteps";
/// Takes a URI, a range and, if the suggested ones are not wanted, an object of values by name.
pub(super) const WRITE_SAMPLES: &str = "exprls.writeSamples";
/// Takes a URI, a range and the path of a data file, which it writes to `exprls.toml`.
pub(super) const CHOOSE_DATA: &str = "exprls.chooseData";
/// Takes an edit. It stands for a code action with a client that knows only commands.
pub(super) const APPLY_EDIT: &str = "exprls.applyEdit";
pub(super) const FIX_ALL: CodeActionKind = CodeActionKind::new("source.fixAll.exprls");

/// A selection of a whole file would otherwise list the fixes of all its findings.
const MAX_FINDINGS: usize = 200;

pub(super) fn code_actions(
    snapshot: &Snapshot,
    params: &CodeActionParams,
) -> Option<CodeActionResponse> {
    let (document, positions) = (snapshot.document(), snapshot.positions());
    let range = positions.text_range(params.range);
    let is_wanted = |kind: &CodeActionKind| {
        params
            .context
            .only
            .as_ref()
            .is_none_or(|only| only.iter().any(|it| kind.as_str().starts_with(it.as_str())))
    };
    let findings = snapshot.file.diagnostics();
    let is_here = |it: &&exprls_semantics::Finding| {
        it.range.intersect(range).is_some()
            || params
                .context
                .diagnostics
                .iter()
                .any(|shown| shown.range == positions.range(it.range))
    };
    let here: Vec<_> = findings.iter().filter(is_here).take(MAX_FINDINGS).collect();

    let mut all = Vec::new();
    let quick_fix = |fix: &Fix, finding, is_preferred| CodeAction {
        diagnostics: Some(vec![positions.diagnostic(finding)]),
        is_preferred: Some(is_preferred),
        ..action(snapshot, fix, CodeActionKind::QUICKFIX)
    };
    for finding in &here {
        all.extend(
            finding.fixes.iter().enumerate().map(|(rank, fix)| quick_fix(fix, finding, rank == 0)),
        );
    }
    all.extend(
        here.iter()
            .map(|it| setting_actions(snapshot, it))
            .find(|it| !it.is_empty())
            .into_iter()
            .flatten(),
    );
    for finding in &here {
        all.extend(
            actions::silence(document, finding).iter().map(|fix| quick_fix(fix, finding, false)),
        );
    }
    all.extend(actions::fix_all(&findings).map(|(fix, _)| action(snapshot, &fix, FIX_ALL)));
    if is_wanted(&CodeActionKind::REFACTOR_REWRITE) {
        all.extend(rewrite_action(snapshot, range));
        all.extend(super::calls::code_actions(snapshot, range));
        all.extend(expression_actions(snapshot, range));
    }
    if let Some(place) = document.analysis().data_place(range.start()) {
        let title = "Show the data here";
        let command = Some(show_steps_command(snapshot, title, place));
        all.push(CodeAction { title: title.into(), command, ..Default::default() });
    }
    all.retain(|it| it.kind.as_ref().map_or(params.context.only.is_none(), is_wanted));
    let abilities = snapshot.session.abilities();
    let as_command = |it: CodeAction| {
        let edit = it.edit.filter(|_| abilities.applies_edits);
        it.command
            .or(edit.map(|edit| Command::new(it.title, APPLY_EDIT.into(), Some(vec![json!(edit)]))))
    };
    Some(match abilities.has_action_literals {
        true => all.into_iter().map(Into::into).collect(),
        false => all.into_iter().filter_map(as_command).map(Into::into).collect(),
    })
}

/// One for each value of the setting that the finding asks for, the newest first.
fn setting_actions(snapshot: &Snapshot, finding: &exprls_semantics::Finding) -> Vec<CodeAction> {
    let (document, info) = (snapshot.document(), snapshot.document().dialect().info());
    let wanted = document
        .dialect()
        .setting_for(finding.rule)
        .filter(|it| !document.input().options.choices.contains_key(*it));
    let Some(Setting::Choice { key, values, .. }) =
        info.settings.iter().find(|it| Some(it.key()) == wanted)
    else {
        return Vec::new();
    };
    let action = |value: &&str| {
        Some(CodeAction {
            title: format!("Set the {key} of {} to {value}", info.family),
            kind: Some(CodeActionKind::QUICKFIX),
            diagnostics: Some(vec![snapshot.positions().diagnostic(finding)]),
            edit: Some(settings_edit(snapshot, info.family, &[Sample::new(key, value)])?),
            ..Default::default()
        })
    };
    values[1..].iter().rev().filter_map(action).collect()
}

fn rewrite_action(snapshot: &Snapshot, range: TextRange) -> Option<CodeAction> {
    let Rewrite { title, edits } = snapshot.document().analysis().rewrite_at(range.start())?;
    let action = CodeAction {
        title: convert::title(&title),
        kind: Some(CodeActionKind::REFACTOR_REWRITE),
        ..Default::default()
    };
    let mut edits = match edits {
        Ok(edits) => edits,
        Err(reason) => {
            return Some(CodeAction { disabled: Some(CodeActionDisabled { reason }), ..action });
        }
    };
    edits.sort_by_key(|it| it.1.range.start());
    let of_file = |(uri, file): (Url, Arc<File>)| {
        let own = edits.iter().filter(|it| snapshot.file.path_of(&it.0) == file.path.as_deref());
        let own: Vec<_> =
            own.map(|it| snapshot.session.positions(&file.text).edit(&it.1)).collect();
        (!own.is_empty()).then_some((uri, own))
    };
    let changes = related::in_programs(snapshot).into_iter().filter_map(of_file).collect();
    Some(CodeAction { edit: Some(WorkspaceEdit::new(changes)), ..action })
}

fn expression_actions(snapshot: &Snapshot, selection: TextRange) -> Vec<CodeAction> {
    let (document, kind) = (snapshot.document(), CodeActionKind::REFACTOR_REWRITE);
    let Some(expression) = actions::expression_at(document, selection) else { return Vec::new() };
    let samples = actions::suggest_samples(document, expression);
    let try_samples = samples_edit(snapshot, expression, &samples).map(|edit| CodeAction {
        title: convert::title(&format!("Try sample values: let {}", lens::assignments(&samples))),
        kind: Some(kind.clone()),
        edit: Some(edit),
        ..Default::default()
    });
    let grouping = actions::make_grouping_explicit(document, expression)
        .map(|fix| action(snapshot, &fix, kind));
    let title =
        if selection.is_empty() { "Evaluate step by step" } else { "Evaluate the selection" };
    let command = Some(show_steps_command(snapshot, title, expression));
    let evaluate = CodeAction { title: title.into(), command, ..Default::default() };
    try_samples.into_iter().chain(grouping).chain([evaluate]).collect()
}

pub(super) fn show_steps_command(snapshot: &Snapshot, title: &str, range: TextRange) -> Command {
    let arguments = vec![json!(snapshot.buffer.uri), json!(snapshot.positions().range(range))];
    Command::new(convert::title(title), SHOW_STEPS.into(), Some(arguments))
}

pub(super) fn show_steps(snapshot: &Snapshot, range: Range) -> Option<Value> {
    let document = snapshot.document();
    let range = snapshot.positions().text_range(range);
    if let Some(text) = document.analysis().data_at(range) {
        return Some(json!({"text": text, "steps": [], "samples": {}}));
    }
    let expression = actions::expression_at(document, range)?;
    let walkthrough = steps::walk_through(document, expression);
    let steps: Value =
        walkthrough.steps.iter().map(|it| json!({"source": it.source, "text": it.text})).collect();
    let samples = actions::samples_to_offer(document, expression);
    let samples: Value = samples.iter().map(|it| (it.name.as_str(), it.value.as_str())).collect();
    Some(json!({"text": walkthrough.text, "steps": steps, "samples": samples}))
}

pub(super) fn write_samples(
    snapshot: &Snapshot,
    range: Range,
    values: Option<&Map<String, Value>>,
) -> Result<WorkspaceEdit, String> {
    let document = snapshot.document();
    let expression = actions::expression_at(document, snapshot.positions().text_range(range));
    let expression = expression.ok_or("There is no expression here.")?;
    let samples = match values {
        Some(values) => values
            .iter()
            .map(|(name, value)| Sample::new(name, value.as_str().unwrap_or(&value.to_string())))
            .collect(),
        None => actions::suggest_samples(document, expression),
    };
    if samples.is_empty() {
        return Err("This expression has no unknown variable.".into());
    }
    samples.iter().try_for_each(|it| document.dialect().check_sample(&it.value))?;
    samples_edit(snapshot, expression, &samples).ok_or(
        "These values cannot be written here. Put them under [samples] in exprls.toml.".into(),
    )
}

pub(super) fn choose_data(
    snapshot: &Snapshot,
    path: Option<&str>,
) -> Result<WorkspaceEdit, String> {
    let info = snapshot.document().dialect().info();
    let setting = info.settings.iter().find(|it| matches!(it, Setting::DataFile { .. }));
    let key = setting.ok_or("A file of this dialect reads no data.")?.key();
    let advice = format!("Name the data file as `{key}` under `[{}]` in exprls.toml.", info.family);
    let path = std::path::Path::new(path.ok_or(&advice)?);
    let home = snapshot.file.settings.path.as_ref().or(snapshot.file.path.as_ref());
    let short = home.and_then(|it| path.strip_prefix(it.parent()?).ok()).unwrap_or(path);
    settings_edit(snapshot, info.family, &[Sample::new(key, &short.to_string_lossy())])
        .ok_or(advice)
}

/// `let` lines or, in a dialect without comments, lines of `exprls.toml`.
fn samples_edit(
    snapshot: &Snapshot,
    expression: TextRange,
    samples: &[Sample],
) -> Option<WorkspaceEdit> {
    if samples.is_empty() {
        return None;
    }
    if !snapshot.document().parse().grammar().comments.is_empty() {
        return Some(own_edit(
            snapshot,
            &actions::set_samples(snapshot.document(), expression, samples)?,
        ));
    }
    settings_edit(snapshot, "samples", samples)
}

/// Sets keys of a table of the file's `exprls.toml`, which is created if there is none.
fn settings_edit(snapshot: &Snapshot, table: &str, keys: &[Sample]) -> Option<WorkspaceEdit> {
    let session = &snapshot.session;
    let existing = snapshot.file.settings.path.clone();
    let path = existing
        .clone()
        .or_else(|| Some(snapshot.file.path.as_ref()?.with_file_name(settings::FILE_NAME)))?;
    let text = session.sources.store.text(&path, &Identity::of(&path));
    let text = text.unwrap_or_else(|_| Text::new("").into());
    let edits = settings::set_in_table(text.content(), table, keys)?;
    let edits: Vec<_> = edits.iter().map(|it| session.positions(&text).edit(it)).collect();
    let uri = Url::from_file_path(path).ok()?;
    if existing.is_some() {
        return Some(WorkspaceEdit::new(HashMap::from([(uri, edits)])));
    }
    let create =
        ResourceOp::Create(CreateFile { uri: uri.clone(), options: None, annotation_id: None });
    let text_document = OptionalVersionedTextDocumentIdentifier { uri, version: None };
    let fill = DocumentChangeOperation::Edit(TextDocumentEdit {
        text_document,
        edits: edits.into_iter().map(OneOf::Left).collect(),
    });
    let document_changes =
        Some(DocumentChanges::Operations(vec![DocumentChangeOperation::Op(create), fill]));
    session
        .abilities()
        .creates_files
        .then(|| WorkspaceEdit { document_changes, ..Default::default() })
}

pub(super) fn action(snapshot: &Snapshot, fix: &Fix, kind: CodeActionKind) -> CodeAction {
    let edit = Some(own_edit(snapshot, &fix.edits));
    CodeAction { title: convert::title(&fix.title), kind: Some(kind), edit, ..Default::default() }
}

pub(super) fn own_edit(snapshot: &Snapshot, edits: &[Edit]) -> WorkspaceEdit {
    let mut edits = edits.to_vec();
    edits.sort_by_key(|edit| (edit.range.start(), edit.range.end()));
    let edits = edits.iter().map(|edit| snapshot.positions().edit(edit)).collect();
    WorkspaceEdit::new(HashMap::from([(snapshot.buffer.uri.clone(), edits)]))
}
