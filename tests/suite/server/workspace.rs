//! Included files, settings and data, and changes to them while the server runs.

use serde_json::{Value, json};

use super::client::{Client, at, range_of};
use crate::data::survey;

const ROOT: &str = "extensions.conf";
const JUMPS: &str =
    "[general]\n[globals]\n[main]\nexten => 1,1,Goto(night,s,1)\n#include \"parts/*.conf\"\n";
const NIGHT: &str = "[night]\nexten => s,1,Hangup()\n";
const BROKEN: &str = "[a]\nexten => 1,1,NoOp($[1 +])\n";

#[test]
fn an_open_buffer_wins_over_the_disk_and_the_disk_is_watched() {
    let mut client = Client::new(&[("parts/night.conf", NIGHT)]);
    client.open(ROOT, JUMPS);
    assert_eq!(client.diagnostics(ROOT, 1), [Value::Null; 0]);
    client.open("parts/night.conf", &NIGHT.replace("night", "day"));
    assert_eq!(client.diagnostics(ROOT, 1).len(), 1);
    client.notify(
        "textDocument/didClose",
        json!({"textDocument": {"uri": client.uri("parts/night.conf")}}),
    );
    assert_eq!(client.diagnostics(ROOT, 1).len(), 0);
    client.folder.write("parts/night.conf", NIGHT.replace("night", "evening"));
    assert_eq!(client.diagnostics(ROOT, 1).len(), 1);
}

#[test]
fn names_are_followed_into_included_files_and_out_of_them() {
    let mut client = Client::new(&[(ROOT, JUMPS), ("parts/night.conf", NIGHT)]);
    client.open("parts/night.conf", NIGHT);
    let mut params = at(NIGHT, "night");
    params["context"] = json!({"includeDeclaration": false});
    assert_eq!(client.ask("references", "parts/night.conf", params)[0]["uri"], client.uri(ROOT));
    let symbols = client.request("workspace/symbol", json!({"query": "main"}));
    assert_eq!(symbols[0]["location"]["uri"], client.uri(ROOT));

    client.open(ROOT, JUMPS);
    for part in ["night", "parts"] {
        assert_eq!(
            client.ask("definition", ROOT, at(JUMPS, part))[0]["uri"],
            client.uri("parts/night.conf")
        );
    }
}

#[test]
fn an_edit_in_one_file_refreshes_the_others() {
    let (main, part) =
        ("[a]\nexten => 1,1(top),NoOp()\n#include b.conf\n", "[b]\nexten => 1,1,Goto(a,1,top)\n");
    let mut client = Client::new(&[(ROOT, main), ("b.conf", part)]);
    client.open("b.conf", part);
    client.await_codes("b.conf", 1, &[]);
    client.open(ROOT, main);
    client.change(ROOT, 2, range_of(main, "(top)"), "");
    client.await_codes("b.conf", 1, &["unknown-jump-target"]);
}

#[test]
fn the_editor_can_declare_a_dialplan_complete() {
    let mut client = Client::new(&[]);
    client.open(ROOT, "[a]\n#include absent.conf\n");
    client.await_codes(ROOT, 1, &[]);
    client.notify(
        "workspace/didChangeConfiguration",
        json!({"settings": {"exprls": {"asterisk": {"complete": true}}}}),
    );
    client.await_codes(ROOT, 1, &["missing-include"]);
}

#[test]
fn settings_take_effect_without_a_restart_and_the_file_wins_over_the_editor() {
    let mut client = Client::new(&[]);
    client.open(ROOT, BROKEN);
    let code = client.diagnostics(ROOT, 1)[0]["code"].as_str().unwrap().to_string();
    client.notify(
        "workspace/didChangeConfiguration",
        json!({"settings": {"exprls": {"rules": {&code: "hint"}}}}),
    );
    assert_eq!(client.diagnostics(ROOT, 1)[0]["severity"], 4);
    client.folder.write("exprls.toml", format!("[rules]\n{code} = \"off\"\nmisspelt = \"off\"\n"));
    client.await_codes(ROOT, 1, &[]);
    let message =
        client.wait_for(|it| it["method"] == "window/showMessage")["params"]["message"].take();
    assert!(
        message.as_str().unwrap().ends_with("exprls.toml:3: There is no rule `misspelt`."),
        "{message}"
    );
}

#[test]
fn settings_are_fetched_from_a_client_that_has_them() {
    let capabilities =
        json!({"workspace": {"configuration": true, "codeLens": {"refreshSupport": true}}});
    let mut client = Client::with_capabilities(&[], capabilities);
    client.open("a.sps", "COMPUTE y = age + 1.\n");
    client.diagnostics("a.sps", 1);
    let request = client.wait_for(|it| it["method"] == "workspace/configuration");
    client.send(
        json!({"id": request["id"], "result": [{"samples": {"age": 41}, "server": {"path": ""}}]}),
    );
    client.wait_for(|it| it["method"] == "workspace/codeLens/refresh");
    assert_eq!(client.lens_titles("a.sps"), ["= 42 with age=41"]);
}

#[test]
fn data_arrives_after_the_first_diagnostics_and_is_read_again_when_it_changes() {
    let text = "GET FILE='C:\\Users\\ann\\Survey.SAV'.\nCOMPUTE twice = weight * 2.\nCOMPUTE typo = wieght.\n";
    let mut client = Client::new(&[]);
    client.folder.write("survey.sav", survey(&[Some(70.0), None]));
    client.open("a.sps", text);
    client.await_codes("a.sps", 1, &["unknown-variable"]);
    assert_eq!(
        client.lens_titles("a.sps"),
        ["survey.sav: 2 cases, 3 variables", "140: 1, missing: 1"]
    );
    let hover = client.ask("hover", "a.sps", at(text, "weight"));
    assert!(hover["contents"]["value"].as_str().unwrap().contains("Weight in kg"), "{hover}");

    client.folder.write("survey.sav", "damaged");
    client.await_codes("a.sps", 1, &[]);
}

#[test]
fn a_job_shows_its_steps_its_macros_and_its_data() {
    let read = |name| std::fs::read_to_string(crate::support::project_path(name)).unwrap();
    let text = read("examples/pspp/job.sps");
    let mut client = Client::new(&[("job.csv", &read("examples/pspp/job.csv"))]);
    client.open("job.sps", &text);
    while !client.lens_titles("job.sps")[0].contains("6 cases") {
        client.diagnostics("job.sps", 1);
    }
    let mut shown = client.lens_titles("job.sps").join("\n");
    for part in ["reverse item", "score)"] {
        let hover = client.ask("hover", "job.sps", at(&text, part));
        shown += &format!("\n\n{}", hover["contents"]["value"].as_str().unwrap_or_default());
    }
    let help = client.ask("signatureHelp", "job.sps", at(&text, "q3.\n"));
    shown += &format!("\n\n{}", help["signatures"][0]["label"]);
    let arguments = json!([client.uri("job.sps"), range_of(&text, "AGGREGATE")]);
    let request = json!({"command": "exprls.showSteps", "arguments": arguments});
    let data = client.request("workspace/executeCommand", request);
    shown += &format!("\n\n{}", data["text"].as_str().unwrap_or_default());
    expect_test::expect![[r#"
        job.csv: 6 cases, 6 variables
        1 to 5, mean 3, 1 missing
        q3r: 1 to 5, mean 3, 1 missing
        1.33 to 4.67, mean 3.31, none missing
        SYSMIS: 1, 1: 3, 2: 1, 3: 1
        keeps 5 of 6
        5 cases → 2

        A macro from line 11. This command expands to:

        ```spss
        COMPUTE q3r = 6 - q3.
        ```

        `score`: number

        In the 5 cases here:

        | value | cases |              |
        | :---- | :---- | :----------- |
        | `1.33`  | 1     | ████████████ |
        | `2`     | 1     | ████████████ |
        | `3.33`  | 1     | ████████████ |
        | `4`     | 1     | ████████████ |
        | `4.5`   | 1     | ████████████ |

        Last set on line 16: `COMPUTE score = MEAN.2(q1, q2, q3r).`

        "!reverse(item=, top=)"

        After `AGGREGATE` on line 21: 2 cases, 3 variables.

        | town   | people | score            |
        | :----- | :----- | :--------------- |
        | Bergen | 2      | 3.25             |
        | Oslo   | 3      | 2.88888888888889 |
    "#]]
    .assert_eq(&shown);
}

#[test]
fn a_job_on_large_data_is_run_in_the_background() {
    let mut client = Client::new(&[]);
    client.folder.write("survey.sav", survey(&vec![Some(70.0); 120_000]));
    client.open(
        "a.sps",
        "GET FILE='survey.sav'.\nCOMPUTE twice = weight * 2.\nRECODE twice (1=2).\nSELECT IF twice = 7.\n",
    );
    while client.diagnostics("a.sps", 1).iter().all(|it| it["code"] != "unmet-condition") {}
    assert_eq!(
        client.lens_titles("a.sps")[1..],
        ["140 in all 120000", "2: 0, unchanged: 120000", "keeps 0 of 120000"]
    );
}
