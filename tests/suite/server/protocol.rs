//! Nothing that a client sends takes the server down or loses an edit.

use serde_json::{Value, json};

use super::client::{Client, at, range, range_of};

const FILE: &str = "extensions.conf";
const HALF: &str = "[a]\nexten => 1,1,Set(HALF=$[7 / 2])\n";

#[test]
fn bad_frames_get_an_error_and_the_server_goes_on() {
    let mut client = Client::new(&[]);
    client.open(FILE, HALF);
    let deep = "[".repeat(100_000);
    for (body, code) in
        [("{oops", -32700), ("", -32700), (&deep, -32700), ("[]", -32600), ("{\"id\": 9}", -32600)]
    {
        client.send_frame(body.as_bytes());
        client.wait_for(|it| it["error"]["code"] == code);
    }
    client.send_bytes(b"stray text\r\n\r\nContent-Length: many\r\n\r\n\xff\xfe");
    assert_eq!(client.lens_titles(FILE), ["= 3.5"]);
}

#[test]
fn headers_may_be_spelled_loosely() {
    let mut client = Client::new(&[]);
    let body = r#"{"jsonrpc": "2.0", "id": "x", "method": "shutdown", "params": null}"#;
    client.send_bytes(
        format!("content-length:{}\nContent-Type: application/json\n\n{body}", body.len())
            .as_bytes(),
    );
    assert_eq!(
        client.wait_for(|it| it["id"] == "x"),
        json!({"jsonrpc": "2.0", "result": null, "id": "x"})
    );
}

#[test]
fn an_oversized_message_is_skipped() {
    let mut client = Client::new(&[]);
    client.send_frame(&vec![b' '; (100 << 20) + 1]);
    let refusal = client.wait_for(|it| it["error"]["code"] == -32700);
    assert_eq!(refusal["error"]["message"], "A message of more than 100 MiB was dropped.");
    assert_eq!(client.request("shutdown", json!({})), Value::Null);
}

#[test]
fn text_with_a_lone_surrogate_or_bad_bytes_is_not_lost() {
    let mut client = Client::new(&[]);
    let item = json!({"uri": client.uri(FILE), "languageId": "asterisk", "version": 1, "text": format!("; A B\n{HALF}")});
    let message =
        json!({"method": "textDocument/didOpen", "params": {"textDocument": item}}).to_string();
    let (before, after) = message.split_once("A B").unwrap();
    client.send_frame(
        &[before.as_bytes(), br"\ud800 \ud83d\ude00 \\ud800 ", b"\xff", after.as_bytes()].concat(),
    );
    assert_eq!(client.lens_titles(FILE), ["= 3.5"]);
}

#[test]
fn the_exit_status_tells_whether_shutdown_came_first() {
    for (shuts_down, status) in [(true, 0), (false, 1)] {
        let mut client = Client::new(&[]);
        if shuts_down {
            client.request("shutdown", json!({}));
        }
        client.send(json!({"method": "exit"}));
        assert_eq!(client.exit_status(), status);
    }
}

#[test]
fn the_end_of_input_ends_the_server_while_it_awaits_the_client() {
    let mut client = Client::with_capabilities(&[], json!({"workspace": {"configuration": true}}));
    client.wait_for(|it| it["method"] == "workspace/configuration");
    client.close_input();
    assert_eq!(client.exit_status(), 0);
}

#[test]
fn a_client_need_not_wait_for_the_reply_to_initialize() {
    let mut client = Client::uninitialized(&[]);
    assert_eq!(client.call("shutdown", Value::Null)["error"]["code"], -32002);
    client.send(json!({"id": "first", "method": "initialize", "params": {"rootUri": "", "capabilities": {}}}));
    client.open(FILE, HALF);
    assert_eq!(client.lens_titles(FILE), ["= 3.5"]);
}

#[test]
fn every_request_gets_a_reply() {
    let mut client = Client::new(&[]);
    assert_eq!(client.call("$/unheardOf", json!({}))["error"]["code"], -32601);
    assert_eq!(client.call("textDocument/hover", json!({"position": 3}))["error"]["code"], -32602);
    assert_eq!(
        client.call("workspace/executeCommand", json!({"command": "exprls.showSteps"}))["error"]["code"],
        -32602
    );
    client.change("never-opened.sps", 2, range(0, 0, 0), "x");
    assert_eq!(client.ask("hover", "never-opened.sps", at("x", "x")), Value::Null);
}

#[test]
fn a_burst_of_edits_is_applied_in_order_and_a_request_sees_its_own_version() {
    let mut client = Client::new(&[]);
    client.open(FILE, "[a]\nexten => 1,1,Set(N=$[0 + 0])\n");
    for version in 2..=300 {
        client.change(FILE, version, range(1, 21, 99), &format!("{version} + 0])"));
        if version == 150 {
            let params = json!({"textDocument": {"uri": client.uri(FILE)}});
            client
                .send(json!({"id": "midway", "method": "textDocument/codeLens", "params": params}));
        }
    }
    assert_eq!(client.diagnostics(FILE, 300), [Value::Null; 0]);
    assert_eq!(client.lens_titles(FILE), ["= 300"]);
    assert_eq!(
        client.wait_for(|it| it["id"] == "midway")["result"][0]["command"]["title"],
        "= 150"
    );
}

#[test]
fn a_cancelled_request_is_answered_once() {
    let mut client = Client::new(&[]);
    client.open(FILE, &HALF.repeat(2_000));
    let params = json!({"textDocument": {"uri": client.uri(FILE)}});
    client.send(
        json!({"id": "slow", "method": "textDocument/semanticTokens/full", "params": params}),
    );
    client.notify("$/cancelRequest", json!({"id": "slow"}));
    let reply = client.wait_for(|it| it["id"] == "slow");
    assert!(reply["error"]["code"] == -32800 || reply["result"]["data"].is_array());
}

#[test]
fn positions_past_the_end_or_backwards_are_clamped() {
    let mut client = Client::new(&[]);
    client.open(FILE, HALF);
    assert_eq!(
        client.ask("hover", FILE, json!({"position": {"line": 99, "character": u32::MAX}})),
        Value::Null
    );
    client.change(FILE, 2, range(99, 9, 3), " same => n,NoOp($[1 + 1])");
    assert_eq!(client.lens_titles(FILE), ["= 3.5", "= 2"]);
}

#[test]
fn positions_count_in_the_encoding_that_was_agreed() {
    let text = "[a]\nexten => 1,1,NoOp(😀é $[7 / 2])\n";
    for (offered, chosen, column) in
        [(json!(["utf-16"]), "utf-16", 26), (json!(["utf-32", "utf-8"]), "utf-8", 29)]
    {
        let mut client =
            Client::with_capabilities(&[], json!({"general": {"positionEncodings": offered}}));
        assert_eq!(client.capabilities["positionEncoding"], chosen);
        client.open(FILE, text);
        let hover =
            client.ask("hover", FILE, json!({"position": {"line": 1, "character": column}}));
        assert_eq!(hover["range"], range(1, column, column + 1));
        client.change(FILE, 2, range(1, column, column + 1), "*");
        assert_eq!(client.lens_titles(FILE), ["= 14"]);
    }
}

#[test]
fn a_client_that_pulls_diagnostics_gets_none_pushed() {
    let mut client = Client::with_capabilities(&[], json!({"textDocument": {"diagnostic": {}}}));
    assert!(client.capabilities["diagnosticProvider"].is_object());
    client.open(FILE, "[a]\nexten => 1,1,NoOp($[1 +])\n");
    assert_eq!(client.ask("diagnostic", FILE, json!({}))["items"][0]["severity"], 1);
    assert!(!client.has_received("textDocument/publishDiagnostics"));
}

#[test]
fn uris_come_back_as_they_were_sent_and_closing_clears() {
    let mut client = Client::new(&[]);
    let text = "[a]\nexten => 1,1,NoOp($[1 +])\n";
    for uri in ["file:///c%3A/Dial%20plans/extensions.conf", "untitled:Untitled-1"] {
        client.open_as(uri, "asterisk", text);
        assert_eq!(client.diagnostics(uri, 1)[0]["range"], range_of(text, "+"));
        client.notify("textDocument/didClose", json!({"textDocument": {"uri": uri}}));
        client
            .wait_for(|it| it["params"]["uri"] == uri && it["params"]["diagnostics"] == json!([]));
    }
}

#[test]
fn a_client_gets_only_what_it_declares() {
    let text = "IF (a = $SYSMIS) b = MOD(1, 2).\n";
    let mut client = Client::with_only(&[], json!({}));
    client.open("a.sps", text);
    let hover = client.ask("hover", "a.sps", at(text, "MOD"))["contents"].take();
    assert!(
        hover["kind"] == "plaintext" && !hover["value"].as_str().unwrap().contains("**"),
        "{hover}"
    );
    let signature = client.ask("signatureHelp", "a.sps", at(text, "2)"))["signatures"][0].take();
    assert!(
        signature["parameters"][1]["label"].is_string() && signature["documentation"].is_string()
    );
    let here = json!({"range": range(0, 9, 9), "context": {"diagnostics": []}});
    assert_eq!(client.ask("codeAction", "a.sps", here.clone())[0]["command"], "exprls.showSteps");
    let write = json!({"command": "exprls.writeSamples", "arguments": [client.uri("a.sps"), range(0, 6, 6), {"a": "1"}]});
    assert!(client.request("workspace/executeCommand", write)["changes"].is_object());
    assert!(!client.has_received("workspace/applyEdit"));

    let mut client = Client::with_only(&[], json!({"workspace": {"applyEdit": true}}));
    client.open("a.sps", text);
    let fix = client.ask("codeAction", "a.sps", here)[0].take();
    client.request("workspace/executeCommand", fix);
    assert!(
        client.wait_for(|it| it["method"] == "workspace/applyEdit").to_string().contains("SYSMIS(")
    );
}

#[test]
fn a_uri_that_has_another_spelling_comes_back_in_its_own() {
    let mut client = Client::new(&[]);
    for uri in
        ["file://share.example@ssl/a.sps", "file://localhost/x/b.sps", "file:///x/é [1]/../c.sps"]
    {
        client.open_as(uri, "spss", "IF (a = $SYSMIS) b = 1.\n");
        assert_eq!(client.diagnostics(uri, 1).len(), 1);
        let actions = client.ask(
            "codeAction",
            uri,
            json!({"range": range(0, 6, 6), "context": {"diagnostics": []}}),
        );
        assert!(actions[0]["edit"]["changes"][uri].is_array(), "{actions}");
    }
}

#[test]
fn the_editors_globs_count_from_each_folder_even_one_added_later() {
    let mut client = Client::new(&[]);
    client.notify(
        "workspace/didChangeConfiguration",
        json!({"settings": {"exprls": {"exclude": ["old/*.sps"]}}}),
    );
    client.open("site/old/a.sps", "COMPUTE x = (");
    client.await_codes("site/old/a.sps", 1, &["syntax-error"]);
    let event = json!({"added": [{"uri": client.uri("site"), "name": "site"}], "removed": []});
    client.notify("workspace/didChangeWorkspaceFolders", json!({"event": event}));
    client.await_codes("site/old/a.sps", 1, &[]);
}
