//! Help with the arguments of a dialplan, and the actions for old versions.

use expect_test::expect;
use serde_json::json;

use super::client::{Client, apply, at, range_of};
use super::features::action;

const FILE: &str = "extensions.conf";

#[test]
fn options_items_and_values_have_hover_completion_and_signature_help() {
    let text = "[a]\nexten => 1,1,Dial(PJSIP/1,20,tb(a^1^1)g)\n same => n,Set(CALLERID(rdnis)=1)\n \
        same => n,ExecIf($[\"${DIALSTATUS}\" != \"CANCEL\"]?Playback(x,noanswer))\n";
    let mut client = Client::new(&[]);
    client.open(FILE, text);
    let mut hover = |part| {
        client.ask("hover", FILE, at(text, part))["contents"]["value"]
            .as_str()
            .unwrap()
            .lines()
            .next()
            .unwrap()
            .to_owned()
    };
    expect![[r#"
        **Option** `b(target)` of `Dial`: runs a routine on each new channel before it rings.
        **Option** `g` of `Dial`: goes on to the next priority when the called side hangs up.
        **Item** `rdnis` of `CALLERID`: the number that forwarded the call.
        **Value** `CANCEL` of `DIALSTATUS`: the caller hung up first.
        **Item** `noanswer` of `Playback`: does not answer first."#]]
    .assert_eq(&["b(a", "g)", "dnis", "CANCEL", "noanswer"].map(&mut hover).join("\n"));
    let mut offered = |part| {
        let list = client.ask("completion", FILE, at(text, part));
        list["items"]
            .as_array()
            .unwrap()
            .iter()
            .take(4)
            .map(|it| it["label"].as_str().unwrap())
            .collect::<Vec<_>>()
            .join(" ")
    };
    expect![[r#"
        A a b B
        rdnis
        CANCEL CONGESTION CHANUNAVAIL DONTCALL
        mix noanswer say skip"#]]
    .assert_eq(&["g)", "nis", "ANCEL", "noanswer"].map(&mut offered).join("\n"));
    let help = client.ask("signatureHelp", FILE, at(text, "g)"));
    assert!(
        help["signatures"][0]["documentation"]["value"]
            .as_str()
            .unwrap()
            .contains("\n- `m(class)`: plays hold music"),
        "{help}"
    );
}

#[test]
fn an_action_sets_the_version() {
    let (text, settings) = ("[a]\nexten => 1,1,NoCDR()\n", "[rules]\npossibly-empty = \"off\"\n");
    let mut client = Client::new(&[("exprls.toml", settings)]);
    client.open(FILE, text);
    let set =
        action(&mut client, FILE, range_of(text, "NoCDR"), "Set the version of asterisk to 22");
    assert_eq!(
        apply(settings, &set["edit"]["changes"][client.uri("exprls.toml")]),
        format!("{settings}[asterisk]\nversion = \"22\"\n")
    );
}

const WITH_MACRO: [(&str, &str); 2] = [
    (
        FILE,
        "[a]\nexten => 1,1,Macro(ring,200,5)\n same => n,ExecIf(1?Macro(ring,201):NoOp())\n same => n,Macro(ring)\n#include m.conf\n",
    ),
    (
        "m.conf",
        "[macro-ring]\nexten => s,1,GotoIf(${ISNULL(${ARG1})}?none,1)\n same => n,ExecIf($[0${ARG2} > 3]?MacroExit())\n same => n,NoOp(${ARG1}) ; last\nexten => none,1,MacroExit()\n",
    ),
];

#[test]
fn a_macro_becomes_a_routine_or_the_action_says_why_not() {
    let mut client = Client::new(&WITH_MACRO);
    client.open(FILE, WITH_MACRO[0].1);
    let place = range_of(WITH_MACRO[0].1, "Macro");
    let turned = action(&mut client, FILE, place.clone(), "Turn the macro ring");
    expect![[r#"
        [a]
        exten => 1,1,Gosub(macro-ring,s,1(200,5))
         same => n,ExecIf(1?Gosub(macro-ring,s,1(201)):NoOp())
         same => n,Gosub(macro-ring,s,1)
        #include m.conf
        [macro-ring]
        exten => s,1,GotoIf(${ISNULL(${ARG1})}?none,1)
         same => n,ExecIf($[0${ARG2} > 3]?Return())
         same => n,NoOp(${ARG1}) ; last
         same => n,Return()
        exten => none,1,Return()
    "#]]
    .assert_eq(
        &WITH_MACRO
            .map(|(name, text)| apply(text, &turned["edit"]["changes"][client.uri(name)]))
            .concat(),
    );

    let refusal = |(sound, other): (&str, &str)| {
        let files = WITH_MACRO.map(|(name, text)| (name, text.replacen(sound, other, 1)));
        let mut client = Client::new(&[("m.conf", &files[1].1), (FILE, &files[0].1)]);
        client.open(FILE, &files[0].1);
        let refused = action(&mut client, FILE, place.clone(), "Turn the macro ring");
        assert_eq!(refused["edit"], json!(null));
        format!("{}\n", refused["disabled"]["reason"].as_str().unwrap())
    };
    let changes = [
        ("NoOp(${ARG1})", "NoOp(${MACRO_EXTEN})"),
        ("?none,1", "?a,1,1"),
        ("Macro(ring)", "Dial(PJSIP/1,,M(ring))"),
        ("Macro(ring)", "Macro(${NAME})"),
        ("200,5", "\"a,b\""),
    ];
    expect![[r#"
        On line 4 of `m.conf`, the macro uses `MACRO_EXTEN`, which `Gosub` does not have. Pass the value as an argument first.
        On line 2 of `m.conf`, a jump leaves the macro, and would leave a routine open.
        On line 4, the macro is called in a way that has no exact counterpart.
        On line 4, a variable names the macro to call.
        On line 2, `Gosub` would split the arguments otherwise, for their quotes or brackets.
    "#]].assert_eq(&changes.map(refusal).concat());
}
