//! Hands messages to tower-lsp's service, in place of its `Server`.
//!
//! Each handler starts in the order of arrival, so an edit is stored before the next message is looked
//! at. A request that has to wait then becomes a task of its own, and nothing queues behind it.

use std::panic::AssertUnwindSafe;
use std::time::Duration;

use futures::{FutureExt, SinkExt, StreamExt};
use serde_json::{Value, json};
use tokio::sync::mpsc::UnboundedReceiver;
use tokio::task::JoinSet;
use tower_lsp::jsonrpc::{Error, Id, Request, Response};
use tower_lsp::{ClientSocket, LanguageServer, LspService};
use tower_service::Service;

use super::frames::{self, Frame};
use crate::cli::Status;

/// How long the answers that are under way may take once the client has finished.
const GRACE: Duration = Duration::from_millis(1_500);

pub(super) async fn run(
    mut service: LspService<impl LanguageServer>,
    socket: ClientSocket,
    mut input: UnboundedReceiver<Frame>,
) -> Status {
    let (outgoing, mut replies) = socket.split();
    tokio::spawn(outgoing.for_each(async |message| frames::write(&message)));

    let (mut answers, mut is_shut_down, mut has_exited) = (JoinSet::new(), false, false);
    while let Some(frame) = input.recv().await {
        while answers.try_join_next().is_some() {}
        let request = match frame.map_or_else(parse_error, classify) {
            Message::Request(request) => request,
            Message::Reply(reply) => {
                _ = replies.send(reply).await;
                continue;
            }
            Message::Bad(refusal) => {
                frames::write(&refusal);
                continue;
            }
        };
        has_exited = request.method() == "exit";
        if has_exited {
            break;
        }
        is_shut_down |= request.method() == "shutdown";
        let is_awaited = request.id().is_none() || request.method() == "initialize";
        let mut answer = answer(&mut service, request).boxed();
        if is_awaited {
            answer.await;
        } else if (&mut answer).now_or_never().is_none() {
            answers.spawn(answer);
        }
    }
    _ = tokio::time::timeout(GRACE, answers.join_all()).await;
    if has_exited && !is_shut_down { Status::Found } else { Status::Clean }
}

enum Message {
    /// Or a notification.
    Request(Request),
    Reply(Response),
    /// With the error to send back.
    Bad(Response),
}

/// Every request gets a reply, even one whose handler panics or that tower-lsp passes over.
fn answer<S: LanguageServer>(
    service: &mut LspService<S>,
    request: Request,
) -> impl Future<Output = ()> + use<S> {
    let id = request.id().cloned();
    let handled = AssertUnwindSafe(service.call(request)).catch_unwind();
    async move {
        let (outcome, Some(id)) = (handled.await, id) else { return };
        frames::write(&match outcome {
            Ok(Ok(Some(response))) => response,
            Ok(_) => Response::from_error(id, Error::method_not_found()),
            Err(_) => Response::from_error(id, Error::internal_error()),
        });
    }
}

fn parse_error(reason: String) -> Message {
    Message::Bad(Response::from_error(
        Id::Null,
        Error { message: reason.into(), ..Error::parse_error() },
    ))
}

fn classify(mut message: Value) -> Message {
    let id = message.get("id").and_then(|id| serde_json::from_value::<Id>(id.clone()).ok());
    let Some(method) = message.get("method").and_then(Value::as_str).map(String::from) else {
        let refusal = |_| {
            Message::Bad(Response::from_error(id.unwrap_or(Id::Null), Error::invalid_request()))
        };
        return serde_json::from_value(message).map_or_else(refusal, Message::Reply);
    };
    let mut request = Request::build(method.clone());
    if let Some(params) = mend(&method, message["params"].take()) {
        request = request.params(params);
    }
    Message::Request(match id.filter(|id| *id != Id::Null) {
        Some(id) => request.id(id).finish(),
        None => request.finish(),
    })
}

/// Respells what real clients send and tower-lsp refuses or loses.
fn mend(method: &str, mut params: Value) -> Option<Value> {
    super::spellings::take_in(&mut params);
    match method {
        "shutdown" => return None,
        "initialized" => return Some(json!({})),
        "initialize" if params.is_object() => {
            if params["rootUri"] == "" {
                params["rootUri"] = Value::Null;
            }
            if let Some(Value::Object(workspace)) = params.pointer_mut("/capabilities/workspace")
                && let Some(diagnostics) = workspace.remove("diagnostics")
            {
                workspace.insert("diagnostic".into(), diagnostics);
            }
        }
        _ => {}
    }
    Some(params).filter(|it| !it.is_null())
}

#[cfg(test)]
mod tests {
    use tower_lsp::jsonrpc::Result;
    use tower_lsp::lsp_types::{InitializeParams, InitializeResult};

    use super::*;

    struct Panicking;

    #[tower_lsp::async_trait]
    impl LanguageServer for Panicking {
        async fn initialize(&self, _: InitializeParams) -> Result<InitializeResult> {
            Ok(InitializeResult::default())
        }

        async fn shutdown(&self) -> Result<()> {
            panic!("a handler has a bug")
        }
    }

    #[tokio::test]
    async fn a_panic_in_a_handler_does_not_end_the_server() {
        let (sender, input) = tokio::sync::mpsc::unbounded_channel();
        sender
            .send(Ok(json!({"id": 1, "method": "initialize", "params": {"capabilities": {}}})))
            .unwrap();
        sender.send(Ok(json!({"id": 2, "method": "shutdown"}))).unwrap();
        sender.send(Ok(json!({"method": "exit"}))).unwrap();
        let (service, socket) = LspService::new(|_| Panicking);
        assert_eq!(run(service, socket, input).await, Status::Clean);
    }
}
