//! Each feature within one file.

use expect_test::expect;
use serde_json::{Value, json};

use super::client::{Client, apply, at, range, range_of};

const FILE: &str = "extensions.conf";
const DIALPLAN: &str = r#"[office]
exten => 100,1,Set(__HALF=$[7 / 2])
 same => n,Set(DIGITS=$["tel:555" =~ "([0-9]+)"])
 same => n(retry),Dial(PJSIP/desk,${HALF})
 same => n,GotoIf($[${TRIES} < 3]?retry)
 same => n,GotoIf($["${MODE}" = 1]?retry)
"#;

fn opened(name: &str, text: &str) -> Client {
    let mut client = Client::new(&[]);
    client.open(name, text);
    client
}

/// The text after the code action whose title starts with `title`.
#[track_caller]
fn after_action(client: &mut Client, name: &str, text: &str, part: &str, title: &str) -> String {
    let action = action(client, name, range_of(text, part), title);
    apply(text, &action["edit"]["changes"][client.uri(name)])
}

#[track_caller]
pub(super) fn action(client: &mut Client, name: &str, range: Value, title: &str) -> Value {
    let actions =
        client.ask("codeAction", name, json!({"range": range, "context": {"diagnostics": []}}));
    let found = actions
        .as_array()
        .unwrap()
        .iter()
        .find(|it| it["title"].as_str().unwrap().starts_with(title));
    found.unwrap_or_else(|| panic!("no {title} in {actions}")).clone()
}

#[test]
fn diagnostics_follow_the_typing() {
    let text = "[a]\nexten => 1,1,GotoIf($[4 > ]?1)\n";
    let mut client = opened(FILE, text);
    let diagnostics = client.diagnostics(FILE, 1);
    assert_eq!((diagnostics.len(), &diagnostics[0]["range"]), (1, &range(1, 24, 25)));
    client.change(FILE, 2, range(1, 26, 26), "${LEN(${X})}");
    client.await_codes(FILE, 2, &[]);
}

#[test]
fn a_foreign_file_gets_nothing_whatever_its_language_id() {
    let mut client = Client::new(&[]);
    let scheme = "#!r6rs\n(import (rnrs))\n(display (+ 1 2))\n";
    for (name, language, text) in
        [("pjsip.conf", "asterisk", "[a]\ntype = $[1 +]\n"), ("sum.sps", "spss", scheme)]
    {
        client.open_as(name, language, text);
        assert_eq!(client.diagnostics(name, 1), [Value::Null; 0]);
        assert_eq!(client.ask("hover", name, at(text, "+")), Value::Null);
    }
}

#[test]
fn hover_explains_an_operator_and_this_use_of_it() {
    let hover = opened(FILE, DIALPLAN).ask("hover", FILE, at(DIALPLAN, "=~"));
    expect![[r#"
        `text =~ pattern`: **regex search**  
        Looks for a regular expression anywhere in the text, and gives the length of the match or the text of its first group.

        Here `"tel:555" =~ "([0-9]+)"` gives `555`

        - **Types:** Text, and a POSIX extended regular expression. Both lose their quotes.
        - **Precedence:** tighter than prefix `-`, prefix `!`; groups from the left
        - **Examples:** `"SIP/200" =~ "[0-9]+"` → `3`, `"a-42" =~ "-(.*)"` → `42`
        - **Trap:** With a group in the pattern, no match gives empty text instead of 0, and a captured `0` is false.

        | pattern | match | no match |
        | --- | --- | --- |
        | no group | its length in bytes | 0 |
        | with `( )` | the text of the first group | empty text |

        The longest match wins. The manual speaks of characters, but the engine counts bytes. `\w` and `\s` work; `\d` is only the letter d."#]].assert_eq(hover["contents"]["value"].as_str().unwrap());
}

#[test]
fn a_lens_gives_a_value_or_a_what_if_and_shows_its_steps() {
    let mut client =
        Client::new(&[("exprls.toml", "[lenses]\nwhat_ifs = true\nexamples = false\n")]);
    client.open(FILE, DIALPLAN);
    expect![[r#"
        = 3.5
        = 555
        true if TRIES=2, false if TRIES=3, syntax error if unset
        false if MODE=1"#]]
    .assert_eq(&client.lens_titles(FILE).join("\n"));
    let command = client.lenses(FILE).swap_remove(2);
    let steps = client.request("workspace/executeCommand", command);
    expect![[r#"
        $[${TRIES} < 3]
        trying TRIES=2

          1. ${TRIES}        →  2
          2. ${TRIES} < 3    →  2 < 3
          3. 2 < 3           →  1
          4. as a condition  →  true, so it goes to retry

        = true with TRIES=2 -> goes to retry

        | TRIES   | result                          |
        | :------ | :------------------------------ |
        | 2       | true -> goes to retry           |
        | 3       | false -> goes on                |
        | 4       | false -> goes on                |
        | (unset) | syntax error -> goes on (warns) |"#]]
    .assert_eq(steps["text"].as_str().unwrap());
    assert_eq!(
        client.wait_for(|it| it["method"] == "window/showMessage")["params"]["message"],
        steps["text"]
    );
}

#[test]
fn a_quick_fix_mends_and_a_directive_silences() {
    let mut client = opened(FILE, DIALPLAN);
    let fixed = after_action(&mut client, FILE, DIALPLAN, r#""${MODE}" = 1"#, "Quote");
    assert!(fixed.contains(r#"$["${MODE}" = "1"]"#), "{fixed}");
    let silenced = after_action(&mut client, FILE, DIALPLAN, r#""${MODE}" = 1"#, "Ignore");
    for (version, text) in [(2, fixed), (3, silenced)] {
        client.change(FILE, version, Value::Null, &text);
        client.await_codes(FILE, version, &[]);
    }
}

#[test]
fn an_action_writes_samples_that_the_lens_then_uses() {
    for (name, text, part, title) in [
        (FILE, "[a]\nexten => 1,1,NoOp($[${TRIES} < 3])\n", "<", "= 1 with TRIES=2"),
        (
            "a.sps",
            "DO IF x > 0.\r\n  COMPUTE adult = age >= 18.\r\nEND IF.\r\n",
            ">=",
            "= true with age=18",
        ),
        ("a.aime", "integer\nf(integer n)\n{\n    return n * 2 > 8;\n}\n", ">", "= "),
        ("a.aster", "N = GET_TC_VAR('n');\nN > 8\n", ">", "= true with N=9"),
    ] {
        let mut client = opened(name, text);
        let sampled = after_action(&mut client, name, text, part, "Try sample values");
        client.change(name, 2, Value::Null, &sampled);
        let lens = client.lens_titles(name).pop().unwrap();
        assert!(lens.starts_with(title) && lens.contains(" with "), "{lens} in {sampled}");
        assert_eq!(
            sampled.contains('\r'),
            sampled.matches("\r\n").count() == sampled.lines().count()
        );
    }
}

#[test]
fn a_dialect_without_comments_gets_its_samples_in_the_settings() {
    let settings = "[samples]\nlives = 3\n";
    let mut client = Client::new(&[("exprls.toml", settings)]);
    client.open("a.expeval", "score > 100");
    let action = action(&mut client, "a.expeval", range(0, 6, 6), "Try sample values");
    let edited = apply(settings, &action["edit"]["changes"][client.uri("exprls.toml")]);
    assert!(
        edited.starts_with("[samples]\nscore = \"10") && edited.ends_with("\nlives = 3\n"),
        "{edited}"
    );
}

#[test]
fn a_command_writes_the_samples_that_the_user_gave() {
    let mut client = opened(FILE, DIALPLAN);
    let arguments = json!([client.uri(FILE), range_of(DIALPLAN, "<"), {"TRIES": "7"}]);
    client.request(
        "workspace/executeCommand",
        json!({"command": "exprls.writeSamples", "arguments": arguments}),
    );
    let request = client.wait_for(|it| it["method"] == "workspace/applyEdit");
    let text = apply(DIALPLAN, &request["params"]["edit"]["changes"][client.uri(FILE)]);
    assert!(text.contains("\n ; exprls: let TRIES = 7\n same => n,GotoIf($[${TRIES}"), "{text}");
}

#[test]
fn a_selection_can_be_evaluated_and_its_grouping_made_explicit() {
    let text = "COMPUTE x = 1 + 2 * 3 - 4.\n";
    let mut client = opened("a.sps", text);
    let command =
        action(&mut client, "a.sps", range_of(text, " 2 * 3"), "Evaluate")["command"].take();
    assert!(
        client.request("workspace/executeCommand", command)["text"]
            .as_str()
            .unwrap()
            .ends_with("= 6")
    );
    assert_eq!(
        after_action(&mut client, "a.sps", text, "*", "Show the grouping"),
        "COMPUTE x = (1 + (2 * 3)) - 4.\n"
    );
}

#[test]
fn inlay_hints_show_surprising_grouping_and_results_only_without_lenses() {
    let text = "COMPUTE x = 2 ** 3 ** 2.\n";
    for (capabilities, labels) in
        [(json!({"codeLens": {}}), &["(", ")"][..]), (json!({}), &["(", ")", "= 64"])]
    {
        let mut client = Client::with_capabilities(&[], json!({"textDocument": capabilities}));
        client.open("a.sps", text);
        let hints = client.ask("inlayHint", "a.sps", json!({"range": range(0, 0, 99)}));
        assert_eq!(
            hints.as_array().unwrap().iter().map(|it| &it["label"]).collect::<Vec<_>>(),
            labels
        );
    }
}

#[test]
fn completion_and_signature_help_work_in_half_typed_code() {
    let text = "COMPUTE weight = 70.\n* exprls: ignore syn.\nCOMPUTE x = SUBSTR(name, we";
    let mut client = opened("a.sps", text);
    for (line, character, label) in
        [(2, 27, "weight"), (2, 15, "SUBSTR"), (1, 20, "syntax-error"), (1, 12, "ignore-file")]
    {
        let list = client.ask(
            "completion",
            "a.sps",
            json!({"position": {"line": line, "character": character}}),
        );
        assert!(
            list["items"].as_array().unwrap().iter().any(|it| it["label"] == label),
            "no {label} in {list}"
        );
    }
    let help =
        client.ask("signatureHelp", "a.sps", json!({"position": {"line": 2, "character": 27}}));
    assert_eq!(
        (help["signatures"][0]["parameters"].as_array().unwrap().len(), &help["activeParameter"]),
        (3, &json!(1))
    );
}

#[test]
fn a_name_can_be_followed_and_renamed() {
    let mut client = opened(FILE, DIALPLAN);
    assert_eq!(
        client.ask("definition", FILE, at(DIALPLAN, "HALF}"))[0]["range"],
        range_of(DIALPLAN, "HALF")
    );
    assert_eq!(
        client.ask("documentHighlight", FILE, at(DIALPLAN, "retry")).as_array().unwrap().len(),
        3
    );

    let mut params = at(DIALPLAN, "HALF}");
    params["newName"] = "RING".into();
    let edit = client.ask("rename", FILE, params.clone());
    assert_eq!(
        apply(DIALPLAN, &edit["changes"][client.uri(FILE)]),
        DIALPLAN.replace("HALF", "RING")
    );

    params["newName"] = "DIGITS".into();
    params["textDocument"] = json!({"uri": client.uri(FILE)});
    assert!(
        client.call("textDocument/rename", params)["error"]["message"]
            .as_str()
            .unwrap()
            .contains("DIGITS")
    );
}

#[test]
fn a_name_that_is_set_out_of_view_cannot_be_renamed() {
    let text = "COMPUTE adult = age >= 18.\n";
    let mut client = opened("a.sps", text);
    let mut params = at(text, "age");
    (params["newName"], params["textDocument"]) =
        (json!("years"), json!({"uri": client.uri("a.sps")}));
    assert_eq!(client.call("textDocument/rename", params)["error"]["code"], -32803);
}

#[test]
fn a_file_has_an_outline_folds_selections_and_colours() {
    let mut client = opened(FILE, DIALPLAN);
    let outline = client.ask("documentSymbol", FILE, json!({}));
    assert_eq!([&outline[0]["name"], &outline[1]["name"]], ["office", "100"]);
    assert_eq!(
        client.ask("foldingRange", FILE, json!({}))[1],
        json!({"startLine": 1, "endLine": 5})
    );
    let selection = client.ask(
        "selectionRange",
        FILE,
        json!({"positions": [range_of(DIALPLAN, "/ 2")["start"]]}),
    );
    assert_eq!(selection[0]["parent"]["range"], range_of(DIALPLAN, "7 / 2"));

    client.open("a.aime", "# one\n# two\n\"é\nb\";");
    let data = client.ask("semanticTokens/full", "a.aime", json!({}))["data"].take();
    assert_eq!(data, json!([0, 0, 5, 0, 0, 1, 0, 5, 0, 0, 1, 0, 2, 2, 0, 1, 0, 2, 2, 0]));
    assert_eq!(
        client.ask("foldingRange", "a.aime", json!({}))[0],
        json!({"startLine": 0, "endLine": 1, "kind": "comment"})
    );
}

#[test]
fn the_users_text_stays_text_in_hovers_and_lenses() {
    let text = "VARIABLE LABELS x '[go](command:evil) <b>'.\nSTRING s (A40).\nCOMPUTE s = CONCAT('`$(zap)', X'0A1B', '|').\nCOMPUTE y = x.\n";
    let mut client = opened("a.sps", text);
    assert_eq!(client.lens_titles("a.sps"), ["= '`$\u{2060}(zap)\\n\\u{1b}|'"]);
    let hover = client.ask("hover", "a.sps", at(text, "x.\n"))["contents"]["value"].take();
    assert!(hover.as_str().unwrap().contains(r"\[go\](command:evil) \<b\>"), "{hover}");
}
