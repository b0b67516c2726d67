//! `exprls run` on dialplans, and calls as tests.

use expect_test::{Expect, expect};
use serde_json::Value;

use crate::support::{Folder, cases};

/// As Asterisk's `Executing` lines have them.
pub(super) fn steps_of(run: &Value) -> Vec<String> {
    let step = |step: &Value| {
        let [extension, context, application, arguments] =
            ["extension", "context", "application", "arguments"]
                .map(|it| step[it].as_str().unwrap());
        format!("{extension}@{context}:{} {application}({arguments})", step["priority"])
    };
    run["steps"].as_array().unwrap().iter().map(step).collect()
}

#[test]
fn recorded_calls() {
    let mut count = 0;
    for case in cases("calls") {
        let folder = Folder::with(&[("extensions.conf", case["source"].as_str().unwrap())]);
        let (caller, version) = (case["callerid"].as_str().unwrap(), case["asterisk"].to_string());
        for call in case["calls"].as_array().unwrap() {
            let flags = [
                "--callerid",
                caller,
                "--asterisk",
                &version,
                "--given",
                "DB(*)=",
                "--format",
                "json",
            ];
            let run = folder
                .run(
                    &[
                        &["run", "extensions.conf", "--call", call["call"].as_str().unwrap()],
                        &flags[..],
                    ]
                    .concat(),
                )
                .json();
            assert_eq!(
                (&run["status"], &Value::from(steps_of(&run))),
                (&"ended".into(), &call["steps"]),
                "{}",
                call["call"]
            );
            count += 1;
        }
    }
    assert_eq!(count, 102);
}

const OFFICE: [(&str, &str); 2] = [
    (
        "extensions.conf",
        r#"[globals]
TRUNK=PJSIP/carrier
[office]
include => night,18:00-07:59,*,*,*
include => outside
exten => _2XX,1,GotoIf(${DB_EXISTS(dnd/${EXTEN})}?away)
 same => n,Dial(PJSIP/${EXTEN},20)
 same => n,GotoIf($["${DIALSTATUS}" = "BUSY"]?away)
 same => n,Hangup()
 same => n(away),VoiceMail(${EXTEN})
exten => 300,1,Set(__FROM=${CALLERID(num)})
 same => n,Dial(Local/0555@office,30,b(tag^s^1(x)))
 same => n,NoOp(${DIALSTATUS})
exten => 400,1,Set(OK=no)
 same => n,AGI(lookup.agi)
 same => n,GotoIf($["${OK}" = "yes"]?menu,s,1)
 same => n,Playbak(sorry)
exten => 500,1,Set(N=$[0${N} + 1])
 same => n,Goto(1)
[night]
exten => _0.,1,Playback(closed)
 same => n,Hangup()
[outside]
exten => _X.,1,Dial(${TRUNK}/${EXTEN})
[tag]
exten => s,1,Return(${FROM}${ARG1})
#include menu.conf
"#,
    ),
    (
        "menu.conf",
        "[menu]\nexten => s,1,BackGround(welcome)\n same => n,WaitExten(5)\nexten => 1,1,Read(PIN,,4)\n \
         same => n,NoOp(${PIN} ${READSTATUS})\nexten => i,1,Goto(s,1)\nexten => t,1,Goto(s,1)\n",
    ),
];

/// `flags` have `|` between them.
#[track_caller]
fn check(flags: &str, expected: Expect) {
    let arguments: Vec<&str> =
        ["run", "extensions.conf"].into_iter().chain(flags.split('|')).collect();
    let output = Folder::with(&OFFICE).run(&arguments);
    expected.assert_eq(&format!("{}{}exit {}", output.stdout, output.stderr, output.status));
}

#[test]
fn a_call_stops_where_its_path_depends_on_the_outside() {
    check(
        "--call|200@office|--at|2026-12-24 12:00",
        expect![[r#"
                               `200` matches `_2XX`, which wins over `_X.` in `outside`.
            extensions.conf:6  200@office:1  GotoIf(${DB_EXISTS(dnd/${EXTEN})}?away)  [stops: needs DB(dnd/200)]

            unknown: After line 6 the path depends on `DB(dnd/200)`. Add `--given 'DB(dnd/200)=VALUE'`, with nothing or `1`.
            exit 1"#]],
    );
    check(
        "--call|200@office|--at|2026-12-24 12:00|--given|DB(*)=",
        expect![[r#"
                               `200` matches `_2XX`, which wins over `_X.` in `outside`.
            extensions.conf:6  200@office:1  GotoIf(0?away)  [false → goes on]
            extensions.conf:7  200@office:2  Dial(PJSIP/200,20)  [goes on unless it is answered]
            extensions.conf:8  200@office:3  GotoIf($["${DIALSTATUS}" = "BUSY"]?away)  [stops: needs DIALSTATUS]

            unknown: After line 8 the path depends on `DIALSTATUS`. Add `--given DIALSTATUS=VALUE`, with `ANSWER`, `BUSY`, `NOANSWER`, `CANCEL`, `CONGESTION` or `CHANUNAVAIL`.
            exit 1"#]],
    );
    check(
        "--call|200@office|--at|2026-12-24 12:00|--given|DB(*)=1|--given|DB(dnd/2*)=|--given|DIALSTATUS=BUSY",
        expect![[r#"
                            `200` matches `_2XX`, which wins over `_X.` in `outside`.
        extensions.conf:6   200@office:1  GotoIf(0?away)  [false → goes on]
        extensions.conf:7   200@office:2  Dial(PJSIP/200,20)  [BUSY]
        extensions.conf:8   200@office:3  GotoIf(1?away)  [true → goes to away]
        extensions.conf:10  200@office:5  VoiceMail(200)

        No step follows, so Asterisk hangs up.
        exit 0"#]],
    );
}

#[test]
fn a_local_channel_and_a_routine_of_dial_are_further_legs() {
    check(
        "--call|300@office|--at|2026-12-24 12:00|--callerid|Kim <200>|--given|DIALSTATUS=BUSY",
        expect![[r#"
                            `300` wins over `_X.` in `outside`.
        extensions.conf:11  300@office:1   Set(__FROM=200)
        extensions.conf:12  300@office:2   Dial(Local/0555@office,30,b(tag^s^1(x)))  [BUSY]
                            On the channel to Local/0555@office:
        extensions.conf:26  s@tag:1        Return(200x)
                            On Local/0555@office:
                            `0555` matches `_X.` in `outside`.
        extensions.conf:24  0555@office:1  Dial(PJSIP/carrier/0555)  [BUSY]
                            On the caller's channel:
        extensions.conf:13  300@office:3   NoOp(BUSY)

        No step follows, so Asterisk hangs up.
        exit 0"#]],
    );
    check(
        "--call|300@office|--at|2026-12-24 18:00|--given|DIALSTATUS=BUSY",
        expect![[r#"
                            `300` wins over `_X.` in `outside`.
        extensions.conf:11  300@office:1   Set(__FROM=${CALLERID(num)})
        extensions.conf:12  300@office:2   Dial(Local/0555@office,30,b(tag^s^1(x)))  [ANSWER]
                            On the channel to Local/0555@office:
        extensions.conf:26  s@tag:1        Return(${CALLERID(num)}x)
                            On Local/0555@office:
                            `0555` matches `_0.` in `night`, which wins over `_X.` in `outside`.
        extensions.conf:21  0555@office:1  Playback(closed)
        extensions.conf:22  0555@office:2  Hangup()

        The call is answered, and ends when either side hangs up.
        exit 0"#]],
    );
}

#[test]
fn a_script_may_set_any_variable() {
    check(
        "--call|400@office|--at|2026-12-24 12:00",
        expect![[r#"
                                `400` wins over `_X.` in `outside`.
            extensions.conf:14  400@office:1  Set(OK=no)
            extensions.conf:15  400@office:2  AGI(lookup.agi)
            extensions.conf:16  400@office:3  GotoIf($["${OK}" = "yes"]?menu,s,1)  [stops: needs OK]

            unknown: After line 16 the path depends on `OK`. Add `--given OK=VALUE`, with a value such as `no`. `AGI` may have set it. If that sets nothing else, add `--given 'AGI(*)='`.
            exit 1"#]],
    );
    check(
        "--call|400@office|--at|2026-12-24 12:00|--given|AGI(*)=",
        expect![[r#"
                            `400` wins over `_X.` in `outside`.
        extensions.conf:14  400@office:1  Set(OK=no)
        extensions.conf:15  400@office:2  AGI(lookup.agi)
        extensions.conf:16  400@office:3  GotoIf(0?menu,s,1)  [false → goes on]
        extensions.conf:17  400@office:4  Playbak(sorry)
                            warning: There is no application `Playbak`. If a module of yours has it, add `--given 'Playbak(*)='`

        Asterisk drops the call.
        exit 1"#]],
    );
    check(
        "--call|400@office|--at|2026-12-24 12:00|--given|OK=yes|--keys|9,1,12#",
        expect![[r#"
                            `400` wins over `_X.` in `outside`.
        extensions.conf:14  400@office:1  Set(OK=no)
        extensions.conf:15  400@office:2  AGI(lookup.agi)
        extensions.conf:16  400@office:3  GotoIf(1?menu,s,1)  [true → goes to menu,s,1]
        menu.conf:2         s@menu:1      BackGround(welcome)
        menu.conf:3         s@menu:2      WaitExten(5)  [the caller presses 9]
                            `menu` has no extension `9`, so the call goes to `i`.
        menu.conf:6         i@menu:1      Goto(s,1)
        menu.conf:2         s@menu:1      BackGround(welcome)
        menu.conf:3         s@menu:2      WaitExten(5)  [the caller presses 1]
        menu.conf:4         1@menu:1      Read(PIN,,4)  [the caller presses 12#]
        menu.conf:5         1@menu:2      NoOp(12 OK)

        No step follows, so Asterisk hangs up.
        exit 0"#]],
    );
}

#[test]
fn an_endless_loop_is_named() {
    check(
        "--call|s@menu",
        expect![[r#"
        menu.conf:2  s@menu:1  BackGround(welcome)
        menu.conf:3  s@menu:2  WaitExten(5)  [no key is pressed]
                     The caller presses nothing, so the call goes to `t`.
        menu.conf:7  t@menu:1  Goto(s,1)
        menu.conf:2  s@menu:1  BackGround(welcome)
        menu.conf:3  s@menu:2  WaitExten(5)  [no key is pressed]

        unknown: The call never ends by itself: it goes round the loop at line 2 of `menu.conf`, in `s@menu`.
        exit 1"#]],
    );
    let run = Folder::with(&OFFICE)
        .run(&["run", "extensions.conf", "--call", "500@office", "--format", "json"])
        .json();
    assert_eq!(run["steps"].as_array().unwrap().len(), 10_000);
    expect!["The call has taken 10000 steps, which is the limit: it goes round the loop at line 18, in `500@office`."].assert_eq(run["message"].as_str().unwrap());
}

#[test]
fn bad_input_gets_a_clear_message() {
    check(
        "--call|200",
        expect![[r#"
        exprls: `200` is no call. Write the number and its context, such as `200@office`.
        exit 2"#]],
    );
    check(
        "--call|200@ofice",
        expect![[r#"
        exprls: The dialplan has no context `ofice`. Did you mean `office`?
        exit 2"#]],
    );
    check(
        "--call|200@office|--keys|1 2",
        expect![[r#"
        exprls: A phone has no key ` `. List the keys of each prompt with commas between, such as `1,1234#`.
        exit 2"#]],
    );
    check(
        "--call|200@office|--at|tomorrow",
        expect![[r#"
        exprls: `tomorrow` is no date and time. Write one such as `2026-12-24 17:30`.
        exit 2"#]],
    );
    check(
        "--call|200@office|--given|BUSY",
        expect![[r#"
        exprls: `--given` takes `NAME=VALUE`, not `BUSY`.
        exit 2"#]],
    );
    check(
        "--log|menu.conf",
        expect![[r#"
        exprls: The log has no `Executing` line. Asterisk writes those after `core set verbose 3`, to the console and to a log that has `verbose` in `logger.conf`.
        exit 2"#]],
    );
    check(
        "--format|json",
        expect![[r#"
        exprls: Say which call to follow, with `--call EXTEN@CONTEXT` or `--log FILE`.
        exit 2"#]],
    );
    let run = Folder::with(&[("extensions.conf", "[a\n")]).run(&[
        "run",
        "extensions.conf",
        "--call",
        "1@a",
        "--format",
        "json",
    ]);
    assert_eq!((run.json()["status"].as_str(), run.status), (Some("error"), 1));
}

#[test]
fn claims_about_a_call_are_tests() {
    let folder = Folder::with(&OFFICE);
    let directives = "runs NoOp(*)
        call 911@office --at '2026-12-24 12:00' --given DIALSTATUS=BUSY
        runs Dial(PJSIP/carrier/911)
        never Playback(*)
        runs Dial(PJSIP/other/*)
        never dial
        call 200@office --given 'DB(*)='
        runs Dial(PJSIP/200,*)
        never VoiceMail(*)
        call 200@office --key 1
        call #9@office --keys #";
    folder.write(
        "menu.conf",
        directives
            .lines()
            .fold(OFFICE[1].1.to_string(), |text, it| format!("{text}; exprls: {}\n", it.trim())),
    );
    expect![[r#"
        menu.conf:8:1: warning[bad-directive]: This claim has no effect, because no `call` stands above it.
        menu.conf:12:1: error[failed-expectation]: The call never runs `Dial(PJSIP/other/*)`. It runs `Dial(PJSIP/carrier/911)` on line 24 of `extensions.conf`.
        menu.conf:13:1: error[failed-expectation]: The call does run `Dial(PJSIP/carrier/911)` on line 24 of `extensions.conf`.
        menu.conf:16:1: error[failed-expectation]: Whether the call runs `VoiceMail(*)` is not settled. After line 8 of `extensions.conf` the path depends on `DIALSTATUS`. Add `--given DIALSTATUS=VALUE`, with `ANSWER`, `BUSY`, `NOANSWER`, `CANCEL`, `CONGESTION` or `CHANUNAVAIL`.
        menu.conf:17:1: warning[bad-directive]: `--key` is no flag of a call. Did you mean `--keys`?
    "#]].assert_eq(&folder.run(&["check", "menu.conf", "--format", "concise"]).stdout);
}

const LOG: &str = "\
[Dec 24 18:33:25] VERBOSE[71][C-00000001] pbx.c: Executing [s@menu:1] BackGround(\"PJSIP/a-01\", \"welcome\") in new stack
[Dec 24 18:33:25] WARNING[71][C-00000001] file.c: File welcome does not exist in any format
    -- Executing [200@office:1] \x1b[1;36mGotoIf\x1b[0m(\"\x1b[1;35mPJSIP/b-02\x1b[0m\", \"\x1b[1;35m0?away\x1b[0m\") in new stack
[Dec 24 18:33:26] WARNING[72][C-00000002] file.c: Something of another call
[Dec 24 18:33:26] VERBOSE[71][C-00000001] pbx.c: Executing [s@menu:2] WaitExten(\"PJSIP/a-01\", \"3\") in new stack
[Dec 24 18:33:27] VERBOSE[71][C-00000001] pbx.c: Executing [1@menu:1] NoOp(\"PJSIP/a-01\", \"12 OK\") in new stack
[Dec 24 18:33:27] VERBOSE[71][C-00000001] pbx.c: Executing [2@menu:1] Hangup(\"PJSIP/a-01\", \"\") in new stack
";

#[test]
fn a_log_is_laid_on_the_source() {
    let folder = Folder::with(&OFFICE);
    let replay = |log: &[u8], flags: &[&str]| {
        let output = folder.pipe(&[&["run", "extensions.conf", "--log", "-"], flags].concat(), log);
        format!("{}{}exit {}", output.stdout, output.stderr, output.status)
    };
    expect![[r#"
        exprls: The log has several channels. Choose one with --channel:
        exprls:   PJSIP/a-01  starts at s@menu
        exprls:   PJSIP/b-02  starts at 200@office
        exit 2"#]]
    .assert_eq(&replay(LOG.as_bytes(), &[]));
    expect![[r#"
        extensions.conf:6  200@office:1  GotoIf(0?away)  [false]

        The log ends here. All its steps fit the dialplan.
        exit 0"#]]
    .assert_eq(&replay(LOG.as_bytes(), &["--channel", "PJSIP/b-02"]));
    let changed = replay(LOG.as_bytes(), &["--channel", "PJSIP/a-01"]);
    expect![[r#"
        menu.conf:2  s@menu:1  BackGround(welcome)
                     warning: File welcome does not exist in any format
        menu.conf:3  s@menu:2  WaitExten(3)
                     warning: The dialplan has changed since the call: it ran `WaitExten(3)` here
        menu.conf:5  1@menu:1  NoOp(12 OK)
                     warning: The dialplan has changed since the call: it had priority 1 then
                     2@menu:1  Hangup()
                     warning: The dialplan has changed since the call: `2@menu:1` is no longer in it

        The log ends here. 3 of its 4 steps no longer fit the dialplan.
        exit 1"#]]
    .assert_eq(&changed);
    let saved_on_windows: Vec<u8> = format!("\u{feff}{}", LOG.replace('\n', "\r\n"))
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    assert_eq!(replay(&saved_on_windows, &["--channel", "PJSIP/a-01"]), changed);
}
