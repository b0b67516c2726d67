use std::sync::Arc;

use expect_test::{Expect, expect};
use exprls_syntax::{TextRange, TextSize};

use crate::asterisk::Host;
use crate::testing::{analyze, analyze_at, input, show_findings};
use crate::{Dialect, Input, Linked, Section, Target};

const DIALPLAN: &str = "\
[globals]
LIMIT=3
[office]
include => outside
exten => _1XX,1,Set(__TRIES=0)
 same => n(again),Set(LOCAL(N)=${CUT(TRIES,-,1)})
 same => n,GotoIf($[FLOOR(${TRIES:1}) < ${LIMIT}]?again:outside,911,go)

; Calls that leave the building.
[outside]
exten => _9X.,1(go),Dial(PJSIP/${EXTEN})
";

fn everything(text: &str) -> TextRange {
    TextRange::up_to(TextSize::of(text))
}

#[test]
fn mentions_name_their_symbols() {
    let line = |it: crate::Mention| match it.target {
        Target::BuiltIn(entry) => format!("{}: {:?}\n", &DIALPLAN[it.range], entry.subject),
        Target::Own(symbol, role) => {
            format!(
                "{}: {role:?} {:?} {} ({})\n",
                &DIALPLAN[it.range], symbol.kind, symbol.name, symbol.scope
            )
        }
    };
    let mentions = analyze(&Host::Dialplan, DIALPLAN).mentions(everything(DIALPLAN));
    expect![[r#"
        globals: Declaration Namespace globals ()
        LIMIT: Write Variable LIMIT ()
        office: Declaration Namespace office ()
        include: Statement
        outside: Read Namespace outside ()
        exten: Statement
        _1XX: Declaration EntryPoint _1XX (office)
        Set: Statement
        TRIES: Write Variable TRIES ()
        same: Statement
        again: Declaration Label again (office,_1XX)
        Set: Statement
        LOCAL: Function
        N: Write Variable N ()
        CUT: Function
        TRIES: Read Variable TRIES ()
        same: Statement
        GotoIf: Statement
        FLOOR: Function
        TRIES: Read Variable TRIES ()
        LIMIT: Read Variable LIMIT ()
        again: Read Label again (office,_1XX)
        outside: Read Namespace outside ()
        911: Read EntryPoint _9X. (outside)
        go: Read Label go (outside,_9X.)
        outside: Declaration Namespace outside ()
        exten: Statement
        _9X.: Declaration EntryPoint _9X. (outside)
        go: Declaration Label go (outside,_9X.)
        Dial: Statement
        EXTEN: Variable
    "#]]
    .assert_eq(&mentions.into_iter().map(line).collect::<String>());
}

fn check_outline(host: Host, text: &str, expected: Expect) {
    fn show(text: &str, section: &Section, depth: usize) -> String {
        let children: String =
            section.children.iter().map(|it| show(text, it, depth + 1)).collect();
        format!(
            "{}{} ({} lines)\n{children}",
            "  ".repeat(depth),
            section.name,
            text[section.range].lines().count()
        )
    }
    expected.assert_eq(
        &analyze(&host, text).outline().iter().map(|it| show(text, it, 0)).collect::<String>(),
    );
}

#[test]
fn outlines() {
    check_outline(
        Host::Dialplan,
        DIALPLAN,
        expect![[r#"
        globals (2 lines)
          LIMIT (1 lines)
        office (5 lines)
          _1XX (3 lines)
            again (2 lines)
        outside (2 lines)
          _9X. (1 lines)
            go (1 lines)
    "#]],
    );
    let text = "context a {\n s => {\n top: NoOp();\n }\n}\nmacro m() {\n catch t { NoOp(); }\n end: return;\n}";
    check_outline(
        Host::Ael,
        text,
        expect![[r#"
        a (5 lines)
          s (3 lines)
            top (1 lines)
        m (4 lines)
          t (1 lines)
        end (1 lines)
    "#]],
    );
}

#[test]
fn notes() {
    let note = |before: &str| {
        let offset = DIALPLAN.find(before).unwrap() + before.len();
        analyze(&Host::Dialplan, DIALPLAN).note_at((offset as u32).into()).unwrap().markdown
    };
    expect![[r#"
        **Pattern** `_1XX`, which matches `155`, for one:

        - `1`: exactly this
        - `XX`: 2 digits from 0 to 9
        ---
        Priority 2
        ---
        **Variable** `TRIES`

        Set on:
        - line 5: `exten => _1XX,1,Set(__TRIES=0)`
        ---
        Skips the first byte of `TRIES`.
        ---
        **Variable** `LIMIT`

        Here it is `3`, by the sample for `LIMIT`.

        Set on:
        - line 2: `LIMIT=3`
        ---
        This reaches `_9X.` in `outside`."#]]
    .assert_eq(
        &["exten => _", "same => ", "FLOOR(${", "${TRIES:", "< ${", "outside,9"]
            .map(note)
            .join("\n---\n"),
    );
}

#[test]
fn a_note_counts_lines_as_the_editor_does() {
    for line_end in ["\r\n", "\r"] {
        let text = DIALPLAN.replace('\n', line_end).replace("< ${", "< ${$0");
        let (analysis, offset) = analyze_at(&Host::Dialplan, &text);
        assert!(analysis.note_at(offset).unwrap().markdown.ends_with("line 2: `LIMIT=3`"));
    }
}

#[test]
fn completions_fit_the_place() {
    let offered = |line: &&str| {
        let (analysis, offset) = analyze_at(&Host::Dialplan, &format!("{DIALPLAN}{line}"));
        let items = analysis.completions(offset).map(|it| it.items).unwrap_or_default();
        format!("{line} {:?}\n", items.iter().take(4).map(|it| &it.label).collect::<Vec<_>>())
    };
    let lines = [
        "sa$0",
        "same => n,Playb$0",
        "same => n,NoOp(${TRIE$0",
        "same => n,NoOp($[FLO$0",
        "same => n,GotoIf($[1]?$0)",
        "same => n,Goto(office,100,$0",
        "include => off$0",
        "same => n,NoOp(some $0",
        "; ${$0",
    ];
    expect![[r#"
        sa$0 ["same"]
        same => n,Playb$0 ["Playback", "ControlPlayback"]
        same => n,NoOp(${TRIE$0 ["TRIES", "MIXMONITOR_FILENAME", "STRFTIME", "SMDI_MSG_RETRIEVE"]
        same => n,NoOp($[FLO$0 ["FLOOR"]
        same => n,GotoIf($[1]?$0) ["go", "office", "outside"]
        same => n,Goto(office,100,$0 ["again"]
        include => off$0 ["office"]
        same => n,NoOp(some $0 []
        ; ${$0 []
    "#]]
    .assert_eq(&lines.iter().map(offered).collect::<String>());
}

#[test]
fn signature_help_finds_the_innermost_call() {
    for (host, text, name, argument) in [
        (Host::Dialplan, "same => n,Dial(${CUT(A,-,1)},$0", "Dial", 1),
        (Host::Dialplan, "same => n,Dial(${CUT(A,-,$0", "CUT", 2),
        (Host::Dialplan, "same => n,NoOp($[POW((1 + 2),$0", "POW", 1),
        (Host::Ael, "macro m(a, b) {}\ncontext c { s => &m(1,$0", "m(a, b)", 1),
    ] {
        let (analysis, offset) = analyze_at(&host, text);
        let call = analysis.call_at(offset).unwrap();
        assert!(call.signature.starts_with(name) && call.argument == argument, "{text}: {call:?}");
    }
}

#[test]
fn rename_refuses_what_is_not_safe() {
    let attempt = |(old, new, more): (&str, &str, &str)| {
        let text = format!("{DIALPLAN}{more}");
        let analysis = analyze(&Host::Dialplan, &text);
        let mention =
            analysis.mentions(everything(&text)).into_iter().find(|it| &text[it.range] == old);
        let Some(Target::Own(symbol, _)) = mention.map(|it| it.target) else {
            panic!("no symbol {old}")
        };
        format!("{old} to {new}: {:?}\n", analysis.check_rename(&symbol, new))
    };
    let attempts = [
        ("TRIES", "COUNT", "same => n,NoOp(${LIMIT_${N}})"),
        ("TRIES", "COUNT", "same => n,NoOp(${TR${N}})"),
        ("TRIES", "LIMIT", ""),
        ("TRIES", "EXTEN", ""),
        ("TRIES", "a b", ""),
        ("again", "retry", "same => n,Goto(${N})"),
        ("go", "out", "same => n,Goto(${N})"),
        ("office", "desk", ""),
    ];
    expect![[r#"
        TRIES to COUNT: Ok(())
        TRIES to COUNT: Err("On line 12, `TR${N}` is worked out during the call, and may stand for this name.")
        TRIES to LIMIT: Err("On line 2, `LIMIT` is in use already.")
        TRIES to EXTEN: Err("Asterisk itself may set `EXTEN`.")
        TRIES to a b: Err("A name starts with a letter, and holds only letters, digits, `_` and `-`.")
        again to retry: Ok(())
        go to out: Err("On line 12, `${N}` is worked out during the call, and may stand for this name.")
        office to desk: Err("Channel settings and other programs name contexts too.")
    "#]].assert_eq(&attempts.map(attempt).concat());
}

#[test]
fn included_files_complete_the_dialplan() {
    let text = "[general]\n#include \"sub.conf\"\n[a]\nexten => s,1,Gosub(sub,s,1)\nsame => n,Gosub(gone,s,1)\n";
    let main = input(&Host::Dialplan, text);
    assert_eq!(Host::Dialplan.links(&main.parse)[0].path, "sub.conf");
    let included = analyze(&Host::Dialplan, "[sub]\nexten => s,1,Return()\n").into();
    let linked =
        Linked { includes: [("sub.conf".into(), vec![included])].into(), ..Linked::default() };
    let analysis = Host::Dialplan.analyze(Input { linked: Arc::new(linked), ..main }, None);
    expect![[r#"
        warning unknown-jump-target «gone» The dialplan has no context `gone`, so Asterisk ends the call here. Add it, or jump elsewhere.
    "#]].assert_eq(&show_findings(text, analysis.findings()));
}
