//! Talks to the real binary over standard input and output.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use serde_json::{Value, json};
use tower_lsp::lsp_types::Url;

use crate::support::{BINARY, Folder};

/// Only a hang takes this long.
const PATIENCE: Duration = Duration::from_secs(60);

pub(super) struct Client {
    pub(super) folder: Folder,
    pub(super) capabilities: Value,
    child: Child,
    stdin: Option<ChildStdin>,
    incoming: Receiver<Value>,
    passed_over: Vec<Value>,
    last_id: i64,
}

impl Client {
    pub(super) fn new(files: &[(&str, &str)]) -> Client {
        Client::with_capabilities(files, json!({"textDocument": {"codeLens": {}}}))
    }

    /// It also has what nearly every editor has.
    pub(super) fn with_capabilities(files: &[(&str, &str)], mut capabilities: Value) -> Client {
        let (formats, document) = (json!(["markdown"]), &mut capabilities["textDocument"]);
        document["hover"] = json!({"contentFormat": formats});
        document["completion"] = json!({"completionItem": {"documentationFormat": formats}});
        document["signatureHelp"] = json!({"signatureInformation": {"documentationFormat": formats, "parameterInformation": {"labelOffsetSupport": true}}});
        document["codeAction"] =
            json!({"codeActionLiteralSupport": {"codeActionKind": {"valueSet": []}}});
        capabilities["workspace"]["applyEdit"] = true.into();
        Client::with_only(files, capabilities)
    }

    pub(super) fn with_only(files: &[(&str, &str)], capabilities: Value) -> Client {
        let mut client = Client::uninitialized(files);
        let params = json!({"rootUri": client.uri(""), "capabilities": capabilities});
        client.capabilities = client.request("initialize", params)["capabilities"].take();
        client.notify("initialized", json!({}));
        client
    }

    pub(super) fn uninitialized(files: &[(&str, &str)]) -> Client {
        let mut child =
            Command::new(BINARY).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (stdin, mut stdout) =
            (child.stdin.take(), BufReader::new(child.stdout.take().unwrap()));
        let (sender, incoming) = channel();
        std::thread::spawn(move || {
            let mut header = String::new();
            while stdout.read_line(&mut header).is_ok_and(|length| length > 0) {
                let length: usize =
                    header.trim().strip_prefix("Content-Length: ").unwrap().parse().unwrap();
                let mut body = vec![0; 2 + length];
                stdout.read_exact(&mut body).unwrap();
                _ = sender.send(serde_json::from_slice(&body).unwrap());
                header.clear();
            }
        });
        let folder = Folder::with(files);
        Client {
            folder,
            capabilities: Value::Null,
            child,
            stdin,
            incoming,
            passed_over: vec![],
            last_id: 0,
        }
    }

    pub(super) fn uri(&self, name: &str) -> String {
        if name.contains(':') {
            name.into()
        } else {
            Url::from_file_path(self.folder.path(name)).unwrap().into()
        }
    }

    pub(super) fn send_bytes(&mut self, bytes: &[u8]) {
        self.stdin.as_mut().unwrap().write_all(bytes).unwrap();
    }

    pub(super) fn send_frame(&mut self, body: &[u8]) {
        self.send_bytes(
            &[format!("Content-Length: {}\r\n\r\n", body.len()).as_bytes(), body].concat(),
        );
    }

    pub(super) fn send(&mut self, mut message: Value) {
        message["jsonrpc"] = "2.0".into();
        self.send_frame(message.to_string().as_bytes());
    }

    pub(super) fn notify(&mut self, method: &str, params: Value) {
        self.send(json!({"method": method, "params": params}));
    }

    /// The whole response.
    pub(super) fn call(&mut self, method: &str, params: Value) -> Value {
        self.last_id += 1;
        let id = self.last_id;
        self.send(json!({"id": id, "method": method, "params": params}));
        self.wait_for(|it| it["id"] == id && it.get("method").is_none())
    }

    #[track_caller]
    pub(super) fn request(&mut self, method: &str, params: Value) -> Value {
        let mut response = self.call(method, params);
        assert_eq!(response.get("error"), None);
        response["result"].take()
    }

    /// Asks `textDocument/METHOD` about a file.
    #[track_caller]
    pub(super) fn ask(&mut self, method: &str, name: &str, mut params: Value) -> Value {
        params["textDocument"] = json!({"uri": self.uri(name)});
        self.request(&format!("textDocument/{method}"), params)
    }

    #[track_caller]
    pub(super) fn wait_for(&mut self, is_it: impl Fn(&Value) -> bool) -> Value {
        if let Some(position) = self.passed_over.iter().position(&is_it) {
            return self.passed_over.remove(position);
        }
        loop {
            let Ok(message) = self.incoming.recv_timeout(PATIENCE) else {
                panic!("only got {:?}", self.passed_over)
            };
            if is_it(&message) {
                return message;
            }
            self.passed_over.push(message);
        }
    }

    pub(super) fn has_received(&self, method: &str) -> bool {
        self.passed_over.iter().any(|it| it["method"] == method)
    }

    pub(super) fn open_as(&mut self, name: &str, language: &str, text: &str) {
        let item =
            json!({"uri": self.uri(name), "languageId": language, "version": 1, "text": text});
        self.notify("textDocument/didOpen", json!({"textDocument": item}));
    }

    pub(super) fn open(&mut self, name: &str, text: &str) {
        self.open_as(name, "plaintext", text);
    }

    pub(super) fn change(&mut self, name: &str, version: i32, range: Value, text: &str) {
        let document = json!({"uri": self.uri(name), "version": version});
        self.notify(
            "textDocument/didChange",
            json!({"textDocument": document, "contentChanges": [{"range": range, "text": text}]}),
        );
    }

    /// The next diagnostics that are published for this version.
    #[track_caller]
    pub(super) fn diagnostics(&mut self, name: &str, version: i32) -> Vec<Value> {
        let uri = self.uri(name);
        let message =
            self.wait_for(|it| it["params"]["uri"] == uri && it["params"]["version"] == version);
        message["params"]["diagnostics"].as_array().unwrap().clone()
    }

    /// Waits until the errors and warnings of a file have these codes.
    #[track_caller]
    pub(super) fn await_codes(&mut self, name: &str, version: i32, expected: &[&str]) {
        loop {
            let diagnostics = self.diagnostics(name, version);
            let codes: Vec<&Value> =
                diagnostics.iter().filter(|it| it["severity"] != 4).map(|it| &it["code"]).collect();
            if codes == expected {
                return;
            }
            eprintln!("passing over {codes:?}");
        }
    }

    pub(super) fn lenses(&mut self, name: &str) -> Vec<Value> {
        let lenses = self.ask("codeLens", name, json!({})).as_array().unwrap().clone();
        lenses
            .into_iter()
            .map(|lens| self.request("codeLens/resolve", lens)["command"].take())
            .collect()
    }

    pub(super) fn lens_titles(&mut self, name: &str) -> Vec<String> {
        self.lenses(name).iter().map(|it| it["title"].as_str().unwrap().into()).collect()
    }

    pub(super) fn close_input(&mut self) {
        self.stdin = None;
    }

    pub(super) fn exit_status(&mut self) -> i32 {
        // The channel closes when the process does.
        while self.incoming.recv_timeout(PATIENCE).is_ok() {}
        assert!(
            self.incoming.try_recv() == Err(std::sync::mpsc::TryRecvError::Disconnected),
            "it is still running"
        );
        self.child.wait().unwrap().code().unwrap()
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

pub(super) fn range(line: u32, start: u32, end: u32) -> Value {
    json!({"start": {"line": line, "character": start}, "end": {"line": line, "character": end}})
}

/// Where `part` first stands in `text`, in UTF-16 units.
pub(super) fn range_of(text: &str, part: &str) -> Value {
    let before = &text[..text.find(part).unwrap()];
    let column = before.rsplit('\n').next().unwrap().encode_utf16().count() as u32;
    range(before.matches('\n').count() as u32, column, column + part.encode_utf16().count() as u32)
}

pub(super) fn at(text: &str, part: &str) -> Value {
    json!({"position": range_of(text, part)["start"]})
}

/// Applies the edits of an ASCII text.
pub(super) fn apply(text: &str, edits: &Value) -> String {
    let offset = |position: &Value| {
        let lines = text.split_inclusive('\n').take(position["line"].as_u64().unwrap() as usize);
        lines.map(str::len).sum::<usize>() + position["character"].as_u64().unwrap() as usize
    };
    edits.as_array().unwrap().iter().rfold(text.to_string(), |mut text, edit| {
        text.replace_range(
            offset(&edit["range"]["start"])..offset(&edit["range"]["end"]),
            edit["newText"].as_str().unwrap(),
        );
        text
    })
}
