//! What stands above the lines and at their ends, and the tables and samples that go with it.

use expect_test::expect;
use serde_json::{Value, json};

use super::client::{Client, apply, at, range, range_of};

const FILE: &str = "extensions.conf";
const DIALPLAN: &str = r#"[globals]
TRUNK=carrier
[phones]
exten => 100,1,Dial(PJSIP/desk)
exten => _0X.,1,Set(PREFIX=+49)
 same => n,Dial(PJSIP/${PREFIX}${EXTEN:1}@${TRUNK},30)
 same => n,GotoIf($["${DIALSTATUS}" = "BUSY"]?busy:done)
 same => n(busy),Set(SECONDS=$[2 * 60])
 same => n,Busy(${SECONDS})
 same => n(done),NoOp($[1 +])
exten => _2XX,1,GotoIf(${DB_EXISTS(away/${EXTEN})}?100,1)
 same => n,Gosub(ring,s,1(${EXTEN}))
exten => 300,1,Dial(PJSIP/${CHOSEN})
exten => h,1,Playback(${TRUNK})
[ring]
exten => s,1,Dial(PJSIP/${ARG1})
 same => n,Return()
"#;

fn editor(settings: &str, name: &str, text: &str) -> Client {
    let capabilities = json!({"textDocument": {"codeLens": {}, "inlayHint": {}}});
    let mut client = Client::with_capabilities(&[("exprls.toml", settings)], capabilities);
    client.open(name, text);
    client
}

fn line_ends(client: &mut Client, name: &str, lines: std::ops::Range<u32>) -> Vec<String> {
    let span =
        json!({"start": range(lines.start, 0, 0)["start"], "end": range(lines.end, 0, 0)["start"]});
    let hints = client.ask("inlayHint", name, json!({"range": span}));
    hints.as_array().unwrap().iter().map(|it| it["label"].as_str().unwrap().into()).collect()
}

fn hover(client: &mut Client, name: &str, text: &str, part: &str) -> String {
    client.ask("hover", name, at(text, part))["contents"]["value"]
        .as_str()
        .unwrap_or_default()
        .into()
}

fn table(name: &str, text: &str, part: &str) -> String {
    let hover = hover(&mut editor("", name, text), name, text, part);
    let tables = hover
        .split("\n\n")
        .filter(|it| it.lines().next().is_some_and(|it| it.contains("| result")));
    tables.take(1).collect()
}

/// The text after the edit that a command asks for.
fn after_command(client: &mut Client, name: &str, text: &str, command: Value) -> String {
    client.request("workspace/executeCommand", command);
    let edit = client.wait_for(|it| it["method"] == "workspace/applyEdit");
    apply(text, &edit["params"]["edit"]["changes"][client.uri(name)])
}

#[test]
fn with_nothing_set_up_a_dialplan_shows_example_calls_and_known_values() {
    let mut client = editor("", FILE, DIALPLAN);
    expect![[r#"
        e.g. 05550100 → Dial(PJSIP/+495550100@carrier,30)
        = 120
        e.g. 255 → Dial(PJSIP/255), if DB(away/255) is empty"#]]
    .assert_eq(&client.lens_titles(FILE).join("\n"));
    assert_eq!(line_ends(&mut client, FILE, 0..20), ["120", "carrier"]);
    let example = client.lenses(FILE).swap_remove(0);
    assert!(after_command(&mut client, FILE, DIALPLAN, example).contains("; exprls: call 0"));
}

#[test]
fn each_kind_can_be_switched_off() {
    let mut client = editor("[lenses]\nexamples = false\nline_ends = false\n", FILE, DIALPLAN);
    assert_eq!(client.lens_titles(FILE), ["= 120"]);
    assert_eq!(line_ends(&mut client, FILE, 0..20), [""; 0]);
    let mut client = editor("[lenses]\nvalues = false\n", FILE, DIALPLAN);
    assert!(client.lens_titles(FILE).iter().all(|it| it.starts_with("e.g. ")));
}

#[test]
fn a_crowd_of_values_goes_to_the_ends_of_its_lines() {
    let text = "COMPUTE x = 1 + 2.\n".repeat(480) + &"\n".repeat(40) + "COMPUTE y = 2 * 2.\n";
    let mut client = editor("", "a.sps", &text);
    assert_eq!(client.lens_titles("a.sps"), ["= 4"]);
    assert_eq!(line_ends(&mut client, "a.sps", 477..530), ["= 3"; 3]);
    assert_eq!(
        editor("[lenses]\nline_ends = false\n", "a.sps", &text)
            .ask("codeLens", "a.sps", json!({}))
            .as_array()
            .unwrap()
            .len(),
        481
    );
}

#[test]
fn a_very_long_file_shows_the_values_of_the_lines_on_the_screen() {
    let text = format!("* {}.\nCOMPUTE x = 1 + 2.\n", "long ".repeat(60_000));
    let mut client = editor("", "a.sps", &text);
    assert_eq!(client.lens_titles("a.sps"), [""; 0]);
    assert_eq!(line_ends(&mut client, "a.sps", 1..2), ["= 3"]);
}

#[test]
fn many_what_ifs_are_resolved_on_demand_and_go_stale() {
    let mut client = editor(
        "[lenses]\nwhat_ifs = true\nline_ends = false\n",
        "a.sps",
        &"COMPUTE x = age > 2.\n".repeat(50),
    );
    let lens = client.ask("codeLens", "a.sps", json!({}))[49].take();
    assert_eq!(lens.get("command"), None);
    let title = client.request("codeLens/resolve", lens.clone())["command"]["title"].take();
    assert!(title.as_str().unwrap().starts_with("true if age=3"), "{title}");
    client.change("a.sps", 2, range(0, 0, 0), "\n");
    assert_eq!(client.call("codeLens/resolve", lens)["error"]["code"], -32801);
}

#[test]
fn a_job_without_its_data_offers_to_choose_a_file() {
    let mut client = editor("", "a.sps", "GET FILE='gone.sav'.\nCOMPUTE x = age + 1.\n");
    client.diagnostics("a.sps", 1);
    let [mut lens] = client.lenses("a.sps").try_into().unwrap();
    assert_eq!(lens["title"], "gone.sav is not here. Choose a data file…");
    lens["arguments"].as_array_mut().unwrap().push(json!(client.folder.path("wave1.csv")));
    assert_eq!(
        after_command(&mut client, "exprls.toml", "", lens),
        "[pspp]\ndata = \"wave1.csv\"\n"
    );
}

#[test]
fn a_what_if_table_has_only_rows_that_can_happen() {
    let dialplan =
        |steps: &str| format!("[a]\nexten => _X.,1,{}\n", steps.replace('\n', "\n same => n,"));
    let tables = [
        table(FILE, &dialplan("Dial(PJSIP/a)\nGotoIf($[${DIALSTATUS} = BUSY]?1)"), "= B"),
        table(FILE, &dialplan("Set(N=${DB(a/b)})\nIf($[\"${N}\" = \"on\"])\nEndIf()"), "= \""),
        table(FILE, &dialplan("GotoIf($[\"${CHANNEL:0:3}\" = \"Zap\"]?1)"), "= \""),
        table(FILE, &dialplan("GotoIf($[${STRFTIME(${EPOCH},,%H)} > 17]?1)"), "> 17"),
        table("a.sps", "COMPUTE same = pid = LAG(pid) AND pid NE ''.\n", "AND"),
        table(
            "a.sps",
            "GET FILE='x.sav'.\nVALUE LABELS sex 1 'Male' 2 'Female'.\nSELECT IF sex = 2.\n",
            "= 2",
        ),
    ];
    expect![[r#"
        | `DIALSTATUS` | result            |
        | :--------- | :---------------- |
        | `BUSY`       | `true -> goes to 1` |
        | `ANSWER`     | `false -> goes on`  |

        | `N`                | result                   |
        | :--------------- | :----------------------- |
        | `on`               | `true -> enters the block` |
        | (something else) | `false -> skips the block` |
        | (empty)          | `false -> skips the block` |

        | `CHANNEL`            | result            |
        | :----------------- | :---------------- |
        | `Zap/200-0000001a`   | `true -> goes to 1` |
        | `PJSIP/200-0000001a` | `false -> goes on`  |

        | `STRFTIME(${EPOCH},,%H)` | result            |
        | :--------------------- | :---------------- |
        | `16`                     | `false -> goes on`  |
        | `17`                     | `false -> goes on`  |
        | `18`                     | `true -> goes to 1` |

        | `pid`              | `LAG(pid)` | result |
        | :--------------- | :------- | :----- |
        | `'abc'`            | `'abc'`    | `true`   |
        | `'abc'`            | `'wxyz'`   | `false`  |
        | (something else) | `'abc'`    | `false`  |
        | `'abc'`            | (blank)  | `false`  |
        | (blank)          | `'abc'`    | `false`  |

        | `sex`        | result                    |
        | :--------- | :------------------------ |
        | `2 "Female"` | `true -> keeps the case`    |
        | `1 "Male"`   | `false -> drops the case`   |
        | `3`          | `false -> drops the case`   |
        | (missing)  | `missing -> drops the case` |"#]]
    .assert_eq(&tables.join("\n\n"));
}

#[test]
fn a_sample_for_exten_holds_only_where_the_pattern_matches_it() {
    let text = "; exprls: let EXTEN = 205\n[a]\nexten => _2XX,1,NoOp($[${EXTEN} + 1])\n\
        exten => _3XX,1,NoOp($[${EXTEN} + 2])\nexten => 7,1,NoOp($[${EXTEN} + 3])\n";
    assert_eq!(editor("", FILE, text).lens_titles(FILE), ["= 206 with EXTEN=205", "= 10"]);
}

#[test]
fn a_second_try_offers_and_replaces_the_sample_from_anywhere_on_the_line() {
    let text = "[a]\n; exprls: let N = 5\nexten => 1,1,NoOp()\n same => n,NoOp($[${N} + ${M}])\n";
    let mut client = editor("", FILE, text);
    let (uri, place) = (client.uri(FILE), range(3, 1, 1));
    let steps = client.request(
        "workspace/executeCommand",
        json!({"command": "exprls.showSteps", "arguments": [uri, place]}),
    );
    assert_eq!(steps["samples"], json!({"N": "5", "M": "1"}));
    let write =
        json!({"command": "exprls.writeSamples", "arguments": [uri, place, {"N": "6", "M": "2"}]});
    assert_eq!(
        after_command(&mut client, FILE, text, write),
        text.replace("= 5", "= 6").replace(" same", " ; exprls: let M = 2\n same")
    );

    let settings = "[samples]\nlives = 3 # kept\n";
    let mut client = editor(settings, "a.expeval", "lives + 1");
    let write = json!({"command": "exprls.writeSamples", "arguments": [client.uri("a.expeval"), range(0, 0, 0), {"lives": "4"}]});
    assert_eq!(
        after_command(&mut client, "exprls.toml", settings, write),
        settings.replace('3', "\"4\"")
    );
}

#[test]
fn a_broken_expression_gets_no_grouping() {
    let text = "COMPUTE x = 2 ** 3 ** 2 =< 4.\nIF (a =< 1 OR b AND c) y = 1.\n";
    let mut client = editor("", "a.sps", text);
    assert_eq!(line_ends(&mut client, "a.sps", 0..2), [""; 0]);
    let params = json!({"range": range_of(text, "**"), "context": {"diagnostics": []}});
    assert!(!client.ask("codeAction", "a.sps", params).to_string().contains("Show the grouping"));
}

#[test]
fn the_signs_of_a_condition_have_a_hover() {
    let mut client = editor("", FILE, DIALPLAN);
    for sign in ["?busy", ":done"] {
        let hover = hover(&mut client, FILE, DIALPLAN, sign);
        assert!(
            hover.contains("true, it goes to busy") && hover.contains("false, it goes to done"),
            "{hover}"
        );
    }
}

#[test]
fn a_name_that_goes_on_after_a_full_stop_completes() {
    let mut client = editor("", "a.sps", "COMPUTE y = XDATE.\nCOMPUTE z = y.\n");
    let mut at_end = |line, column| {
        client.ask("completion", "a.sps", json!({"position": range(line, column, column)["start"]}))
    };
    assert!(at_end(0, 18).to_string().contains("XDATE.YEAR"));
    assert_eq!(at_end(1, 14), Value::Null);
}

#[test]
fn a_script_gets_no_lens_that_repeats_its_line() {
    let text = "integer i;\ni = 0;\nv_text(\"\");\no_text(\"Hello\\n\");\no_newline();\nwhile (i < 2) {\n  o_byte('-');\n  o_(i, \"\\n\");\n  i += 1;\n}\n";
    let titles = editor("", "a.aime", text).lens_titles("a.aime");
    assert_eq!(
        titles.iter().filter(|it| it.contains("prints") || it.contains("runs")).collect::<Vec<_>>(),
        [r#"prints "0\n1\n""#]
    );
}
