//! Calls in the editor: their lenses, their commands, and the one call whose values the lines show.

use std::sync::{Arc, PoisonError};

use exprls_ide::calls::{self, PlacedCall, trace};
use exprls_semantics::markdown::code;
use exprls_semantics::run::{Place, Run};
use exprls_syntax::TextRange;
use serde_json::{Value, json};
use tower_lsp::lsp_types::*;

use super::session::Snapshot;
use super::{actions, convert};
use crate::files;
use crate::files::identity::Identity;
use crate::files::log::{self, Log, Refusal};

/// Takes a URI and the range of a `call` directive, or `null` for the call that is shown. Returns its [`view`].
pub(super) const SHOW_CALL: &str = "exprls.showCall";
/// Takes a URI and a range. Returns a call to the extension there.
pub(super) const SUGGEST_CALL: &str = "exprls.suggestCall";
/// Takes a URI, a range, and a call with its flags.
pub(super) const WRITE_CALL: &str = "exprls.writeCall";
/// The same, from the lens of an example call. An editor can first let the user change the call.
pub(super) const TRY_CALL: &str = "exprls.tryCall";
/// Takes a URI, `null`, and the answer for which the call that is shown has stopped.
pub(super) const ANSWER_CALL: &str = "exprls.answerCall";
/// Takes a URI, `null`, and an object with a `path` or a `text`, and perhaps a `channel`. Returns a
/// [`view`], or else `channels` to choose from.
pub(super) const REPLAY_LOG: &str = "exprls.replayLog";
pub(super) const COMMANDS: [&str; 6] =
    [SHOW_CALL, SUGGEST_CALL, WRITE_CALL, TRY_CALL, ANSWER_CALL, REPLAY_LOG];

/// The call that the user has last asked to see.
#[derive(Clone)]
pub(super) struct Chosen {
    uri: Url,
    identity: Option<Identity>,
    source: Source,
}

#[derive(Clone)]
enum Source {
    /// Its position among the calls of the file.
    Directive(usize),
    Log(Arc<Log>),
}

pub(super) struct Shown {
    /// Markdown that names it.
    pub(super) name: String,
    pub(super) run: Run,
}

/// The chosen call if it belongs to the file's program, or else the first of the file, or of the program.
pub(super) fn shown(snapshot: &Snapshot) -> Option<Shown> {
    let document = snapshot.document();
    if !document.dialect().has_calls() {
        return None;
    }
    let own =
        |position: usize| snapshot.file.calls().all.get(position).map(|it| it.description.clone());
    let description = chosen(snapshot).and_then(|chosen| {
        let name = chosen.identity.as_ref().and_then(|it| snapshot.file.name_of(it));
        match chosen.source {
            Source::Log(log) => {
                (name.is_some() || chosen.uri == snapshot.buffer.uri).then_some(Err(log))
            }
            Source::Directive(position) if chosen.uri == snapshot.buffer.uri => {
                own(position).map(Ok)
            }
            Source::Directive(position) => {
                calls::described_in(document, Some(name?)).into_iter().nth(position).map(Ok)
            }
        }
    });
    match description.or_else(|| {
        own(0).or_else(|| calls::described_in(document, None).into_iter().next()).map(Ok)
    })? {
        Ok(call) => {
            let run = calls::place(document, &call, &jiff::ZonedDateTime::now()).ok()?;
            Some(Shown { name: format!("the call {}", code(&call)), run })
        }
        Err(log) => Some(Shown {
            name: "the logged call".into(),
            run: Log::clone(&log).lay_on(document).ok()?,
        }),
    }
}

fn chosen(snapshot: &Snapshot) -> Option<Chosen> {
    snapshot.session.chosen_call.lock().unwrap_or_else(PoisonError::into_inner).clone()
}

fn choose(snapshot: &Snapshot, source: Source) {
    let (uri, identity) = (snapshot.buffer.uri.clone(), snapshot.buffer.shared.identity.clone());
    *snapshot.session.chosen_call.lock().unwrap_or_else(PoisonError::into_inner) =
        Some(Chosen { uri, identity, source });
}

pub(super) fn lenses(snapshot: &Snapshot) -> impl Iterator<Item = CodeLens> {
    snapshot.file.calls().all.iter().filter_map(|call| {
        let range = snapshot.positions().range(call.comment);
        let arguments = Some(vec![json!(snapshot.buffer.uri), json!(range)]);
        let command =
            Some(Command::new(convert::title(call.summary.as_ref()?), SHOW_CALL.into(), arguments));
        Some(CodeLens { range, command, data: None })
    })
}

pub(super) fn example_lens(uri: &Url, range: Range, title: &str, call: &str) -> CodeLens {
    let arguments = Some(vec![json!(uri), json!(range), json!(call)]);
    let command = Some(Command::new(convert::title(title), TRY_CALL.into(), arguments));
    CodeLens { range, command, data: None }
}

/// On a directive, the answers to its question. On the first line of an extension, a call to it.
pub(super) fn code_actions(snapshot: &Snapshot, range: TextRange) -> Vec<CodeAction> {
    let (document, all) = (snapshot.document(), snapshot.file.calls());
    let action = |title: String, edit| {
        actions::action(
            snapshot,
            &exprls_syntax::Fix::offered(title, [edit]),
            CodeActionKind::REFACTOR_REWRITE,
        )
    };
    if let Some(call @ PlacedCall { question: Some(question), .. }) =
        all.at(document, range.start()).map(|it| &all.all[it])
    {
        let answer = |it: &String| {
            Some(action(format!("Go on with {}", question.answer(it)), call.answer(document, it)?))
        };
        return question.choices.iter().filter_map(answer).collect();
    }
    let line = |offset| snapshot.positions().position(offset).line;
    let here =
        calls::suggest(document, range.start()).filter(|it| line(it.0) == line(range.start()));
    let attempt = |(offset, call): (_, String)| {
        Some(action(format!("Try a call: {call}"), calls::write(document, offset, &call)?))
    };
    here.and_then(attempt).into_iter().collect()
}

/// What a command comes to.
pub(super) enum Reply {
    Value(Value),
    Edit(WorkspaceEdit),
}

pub(super) fn execute(
    snapshot: &Snapshot,
    command: &str,
    range: Option<Range>,
    argument: &Value,
) -> Result<Reply, String> {
    let (document, all) = (snapshot.document(), snapshot.file.calls());
    if !document.dialect().has_calls() {
        return Err("Only a dialplan takes calls.".into());
    }
    let offset = range.map(|it| snapshot.positions().offset(it.start));
    let text = argument.as_str().unwrap_or_default();
    let edit = match command {
        SUGGEST_CALL => {
            return Ok(Reply::Value(json!(
                calls::suggest(document, offset.unwrap_or_default()).map(|it| it.1)
            )));
        }
        SHOW_CALL => {
            offset
                .and_then(|it| all.at(document, it))
                .into_iter()
                .for_each(|it| choose(snapshot, Source::Directive(it)));
            return Ok(Reply::Value(view(
                snapshot,
                &shown(snapshot).ok_or("There is no call to show.")?,
            )));
        }
        REPLAY_LOG => return replay(snapshot, argument).map(Reply::Value),
        WRITE_CALL | TRY_CALL => {
            calls::place(document, text, &jiff::ZonedDateTime::now())?;
            let edit = calls::write(document, offset.unwrap_or_default(), text)
                .ok_or("This call cannot be written here.")?;
            choose(
                snapshot,
                Source::Directive(
                    all.all.partition_point(|it| it.comment.start() < edit.range.start()),
                ),
            );
            edit
        }
        _ => {
            let position = match chosen(snapshot)
                .filter(|it| it.uri == snapshot.buffer.uri)
                .map(|it| it.source)
            {
                Some(Source::Directive(position)) => position,
                _ => 0,
            };
            all.all
                .get(position)
                .and_then(|it| it.answer(document, text))
                .ok_or("The call needs no such answer.")?
        }
    };
    Ok(Reply::Edit(actions::own_edit(snapshot, &[edit])))
}

fn replay(snapshot: &Snapshot, source: &Value) -> Result<Value, String> {
    let channel = source["channel"].as_str();
    let log = match (source["path"].as_str(), source["text"].as_str()) {
        (Some(path), _) => {
            let file = files::open(path.as_ref()).map_err(|it| {
                format!("{} cannot be read: {}.", code(path), files::describe(&it))
            })?;
            log::read(file, channel)
        }
        (_, text) => log::read(text.unwrap_or_default().as_bytes(), channel),
    };
    match log {
        Err(Refusal::Unusable(reason)) => Err(reason),
        Err(Refusal::Choose(channels)) => Ok(
            json!({"channels": channels.iter().map(|it| json!({"name": it.0, "start": it.1})).collect::<Value>()}),
        ),
        Ok(log) => {
            choose(snapshot, Source::Log(log.into()));
            Ok(view(snapshot, &shown(snapshot).ok_or("The log cannot be laid on this file.")?))
        }
    }
}

/// `text` is the whole trace. `rows` and `closing` are its lines, and `question` what it has stopped for.
fn view(snapshot: &Snapshot, Shown { name, run }: &Shown) -> Value {
    let file_name = |place: &Place| {
        if place.file.is_empty() { "this file".into() } else { place.file.to_string() }
    };
    let uri = |place: &Place| {
        let other = snapshot
            .file
            .path_of(&place.file)
            .filter(|it| Some(*it) != snapshot.file.path.as_deref());
        other
            .and_then(|it| Url::from_file_path(it).ok())
            .unwrap_or_else(|| snapshot.buffer.uri.clone())
    };
    let row = |row: trace::Row| json!({"label": row.label, "text": row.text, "uri": row.place.as_ref().map(uri), "line": row.place.map(|it| it.line - 1)});
    let question = calls::trace_of(run).and_then(|it| it.question.as_ref());
    json!({
        "title": format!("Steps of {}", name.replace('`', "")),
        "text": trace::text(run, file_name),
        "rows": trace::rows(run, file_name).into_iter().map(row).collect::<Value>(),
        "closing": trace::closing_lines(run),
        "question": question.map(|it| json!({"name": it.name.as_deref().unwrap_or(it.flag), "choices": it.choices})),
    })
}
