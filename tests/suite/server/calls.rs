//! Calls in the editor.

use expect_test::expect;
use serde_json::{Value, json};

use super::client::{Client, apply, at, range, range_of};
use super::features::action;

const MAIN: (&str, &str) = (
    "extensions.conf",
    "[office]\n; exprls: call 200@office --callerid 7\nexten => _2XX,1,Gosub(count,s,1(${EXTEN:-1}))\n same => n,Dial(PJSIP/${EXTEN},20)\n \
     same => n,GotoIf($[\"${DIALSTATUS}\" = \"BUSY\"]?1)\n; exprls: call 202@office --given DIALSTATUS=ANSWER\n#include count.conf\n",
);
const PART: (&str, &str) = (
    "count.conf",
    "[count]\nexten => s,1,Set(N=${ARG1})\n same => n,While($[${DEC(N)} >= 0])\n same => n,EndWhile()\n same => n,Return()\n",
);

fn opened() -> Client {
    let mut client = Client::with_capabilities(
        &[MAIN, PART],
        json!({"textDocument": {"codeLens": {}}, "experimental": {"exprlsSteps": true}}),
    );
    client.open(MAIN.0, MAIN.1);
    client.open(PART.0, PART.1);
    client
}

fn values(client: &mut Client, name: &str) -> String {
    let hints = client.ask("inlayHint", name, json!({"range": {"start": {"line": 0, "character": 0}, "end": {"line": 99, "character": 0}}}));
    hints
        .as_array()
        .unwrap()
        .iter()
        .map(|it| format!("{}: {}\n", it["position"]["line"], it["label"].as_str().unwrap()))
        .collect()
}

fn execute(client: &mut Client, command: &str, range: Value, argument: Value) -> Value {
    let arguments = json!([client.uri(MAIN.0), range, argument]);
    client.request("workspace/executeCommand", json!({"command": command, "arguments": arguments}))
}

fn applied_edit(client: &mut Client) -> String {
    let request = client.wait_for(|it| it["method"] == "workspace/applyEdit");
    apply(MAIN.1, &request["params"]["edit"]["changes"][client.uri(MAIN.0)])
}

#[test]
fn the_lines_of_all_files_show_the_values_of_the_chosen_call() {
    let mut client = opened();
    expect![[r#"
        ? 200 → Dial(PJSIP/200,20) → needs DIALSTATUS, 6 steps
        ✓ 202 → Dial(PJSIP/202,20), 9 steps"#]]
    .assert_eq(&client.lens_titles(MAIN.0).join("\n"));
    expect![[r#"
        2: count,s,1(0)
        3: PJSIP/200,20 → goes on unless it is answered
        4: stops: needs DIALSTATUS
        1: N=0
        2: false → ends the loop
        4: ✓
    "#]]
    .assert_eq(&(values(&mut client, MAIN.0) + &values(&mut client, PART.0)));
    let view = execute(&mut client, "exprls.showCall", range_of(MAIN.1, "202"), Value::Null);
    assert_eq!(
        (&view["rows"][2]["uri"], &view["rows"][2]["line"]),
        (&json!(client.uri(PART.0)), &json!(1)),
        "{view}"
    );
    expect![[r#"
        1: N=2
        2: true, true, false
        3: ✓ (2 times)
        4: ✓
    "#]]
    .assert_eq(&values(&mut client, PART.0));
    let hover = client.ask("hover", PART.0, at(PART.1, "N)}"));
    expect![
        "In the call `202@office --given DIALSTATUS=ANSWER`, `N` becomes `1`, then `0`, then `-1`."
    ]
    .assert_eq(hover["contents"]["value"].as_str().unwrap().lines().next().unwrap());
}

#[test]
fn a_call_is_written_and_its_question_answered() {
    let mut client = opened();
    let choice =
        action(&mut client, MAIN.0, range_of(MAIN.1, "200@"), "Go on with --given DIALSTATUS=BUSY");
    assert!(
        apply(MAIN.1, &choice["edit"]["changes"][client.uri(MAIN.0)])
            .contains("--callerid 7 --given DIALSTATUS=BUSY\n")
    );
    execute(&mut client, "exprls.answerCall", Value::Null, "it's odd".into());
    assert!(applied_edit(&mut client).contains(r"7 --given 'DIALSTATUS=it'\''s odd'"));

    let mut client = opened();
    assert_eq!(
        execute(&mut client, "exprls.suggestCall", range(3, 4, 4), Value::Null),
        "255@office"
    );
    execute(&mut client, "exprls.writeCall", range(3, 4, 4), "210@office --keys 1".into());
    assert!(applied_edit(&mut client).contains("7\n; exprls: call 210@office --keys 1\nexten"));
}

#[test]
fn a_log_takes_the_place_of_the_call() {
    let mut client = opened();
    let text = "-- Executing [s@count:1] Set(\"PJSIP/a\", \"N=9\") in new stack\n-- Executing [s@count:1] Set(\"PJSIP/b\", \"N=8\") in new stack\n";
    let asked = execute(&mut client, "exprls.replayLog", Value::Null, json!({"text": text}));
    assert_eq!(asked["channels"][1], json!({"name": "PJSIP/b", "start": "s@count"}));
    execute(
        &mut client,
        "exprls.replayLog",
        Value::Null,
        json!({"text": text, "channel": "PJSIP/b"}),
    );
    assert_eq!(values(&mut client, PART.0), "1: N=8\n");
}
