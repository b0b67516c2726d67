use expect_test::expect;
use exprls_syntax::{TextRange, TextSize};

use crate::asterisk::Host;
use crate::testing::{analyze, check_findings, check_quiet, check_values, show};
use crate::{Request, Site};

#[test]
fn values_flow_through_branches_and_loops() {
    check_values(
        &Host::Ael,
        r#"context a {
            100 => {
                rate = 7 / 2;
                n = ${EXTEN} + 1;
                if (${A}) { n = 1; same = 2; } else if (${B}) { return; } else { same = 2; }
                NoOp($[${rate} + 0] $[${n} + 0]);
                name = "a b";
                for (i = 0; ${i} < 3; i = ${i} + 1) {
                    NoOp($[${rate} * 2] $["${name}" = "a b"]);
                    name = "c";
                }
                // exprls: let i = 3
                if (${i} = 3) &m();
                NoOp($[${rate} * 3]);
            }
        }"#,
        expect![[r#"
            7 / 2 => 3.5
            ${EXTEN} + 1 => 101
            ${A} => unknown: The value of `A` is not known here.
            1 => 1
            2 => 2
            ${B} => unknown: The value of `B` is not known here.
            2 => 2
            $[${rate} + 0] => 3.5
            $[${n} + 0] => unknown: The value of `n` is not known here. A call may come to line 6 with other values.
            "a b" => "a b"
            0 => 0
            ${i} < 3 => unknown: The value of `i` is not known here. A call may come to line 8 with other values.
            ${i} + 1 => unknown: The value of `i` is not known here. A call may come to line 8 with other values.
            $[${rate} * 2] => 7
            $["${name}" = "a b"] => unknown: The value of `name` is not known here. A call may come to line 8 with other values.
            "c" => "c"
            ${i} = 3 => true -> enters the block with i=3
            $[${rate} * 3] => unknown: The value of `rate` is not known here. `m` on line 13 may change it.
        "#]],
    );
}

#[test]
fn a_long_extension_keeps_near_values_and_never_claims_far_ones() {
    let filler = "Wait(1);\n".repeat(2_000);
    let text = format!(
        "context a {{ s => {{ a = 1; if (${{X}}) {{ a = 2; {filler} }} b = 3; \
         NoOp($[${{a}} + 0] $[${{b}} + 0]); }} }}"
    );
    let analysis = analyze(&Host::Ael, &text);
    let sites = analysis.sites(TextRange::up_to(TextSize::of(&text)));
    let value = |site: &Site| show(&analysis.evaluate(&Request::plain(site.range)));
    assert_eq!(
        sites[sites.len() - 2..].iter().map(value).collect::<Vec<_>>(),
        ["unknown: The value of `a` is not known here.", "3"]
    );
}

#[test]
fn the_rules_of_the_dialplan_apply() {
    check_findings(
        &Host::Ael,
        r#"macro m(limit) {
            device = SIP/200;
            time = ${STRFTIME(${EPOCH},,%H:%M:%S)};
            for (i = 0; i < ${limit}; i = i + 1) NoOp(${i});
            if ("${limit}" = 1) goto finsh;
            if (${limit} > 1 // many
            ) Playbak(beep);
        finish:
        finish:
            return;
        }
        macro n() { Set(a = 1) }"#,
        expect![[r#"
            warning unquoted-text «SIP/200» Asterisk works `SIP/200` out as arithmetic, because it has no quotes. Quote it.
              fix (Quote it):             device = "SIP/200";
            warning unquoted-free-text «${STRFTIME(${EPOCH},,%H:%M:%S)}» AEL works the right side out as an expression, and `${STRFTIME(${EPOCH},,%H:%M:%S)}` holds separators, which Asterisk takes for operators. Quote it.
              fix (Quote it):             time = "${STRFTIME(${EPOCH},,%H:%M:%S)}";
            warning missing-substitution «i» Asterisk takes `i` as plain text. Write `${i}` to read the variable.
              fix (Read the variable):             for (i = 0; ${i} < ${limit}; i = i + 1) NoOp(${i});
            warning missing-substitution «i» Asterisk takes `i` as plain text. Write `${i}` to read the variable.
              fix (Read the variable):             for (i = 0; i < ${limit}; i = ${i} + 1) NoOp(${i});
            warning mixed-quoting «"${limit}" = 1» Asterisk keeps the quotes, so `"${limit}"` never equals `1`. Quote both sides or neither.
              fix (Quote both sides):             if ("${limit}" = "1") goto finsh;
              fix (Compare as numbers):             if (0${limit} = 1) goto finsh;
            error unknown-jump-target «finsh» This macro has no label `finsh`, so Asterisk loads no AEL. Write `finish` if that is meant.
              fix (Write `finish`):             if ("${limit}" = 1) goto finish;
            error foreign-operator «//» AEL takes a comment here as part of the expression, which is then a syntax error. Move it out of the statement.
            warning unknown-application «Playbak» Unless a module brings `Playbak`, Asterisk ends the call here. Write `Playback` if that is meant.
              fix (Write `Playback`):             ) Playback(beep);
            error duplicate-label «finish» There is a label `finish` already, so Asterisk loads no AEL. Rename this one. The first is on line 8.
            error syntax-error «)» A `;` is missing here, so Asterisk loads no AEL.
              fix (Add `;`):         macro n() { Set(a = 1); }
        "#]],
    );
}

#[test]
fn working_code_and_fragments_are_quiet() {
    check_quiet(
        &Host::Ael,
        r#"globals { TRUNK=SIP/provider; }
        abstract context base {
            includes { other|09:00-17:00|mon-fri|*|*; default; }
            switches { IAX2/user@host/context; }
            ignorepat => 9;
            hint(SIP/1&SIP/2) 100 => Dial(PJSIP/1,20,tT);
            _9X./200 => {
                CALLERID(name) = "Ann Lee";
                NoOp(a;b // no comment);
                switch (${DIALSTATUS}) { case BUSY: pattern N.: break; default: jump s@base; }
                ifTime (14:00-23:00|sat-sun|*|*) goto base|s|1; else random (50) Ringing;
                #include "more.ael"
            }
        }"#,
    );
    check_quiet(
        &Host::Ael,
        "Answer();\nif (\"${A}\" = \"1\") { goto elsewhere; }\ns => { Hangup(); }",
    );
}
