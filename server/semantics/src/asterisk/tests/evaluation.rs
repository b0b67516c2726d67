use expect_test::{Expect, expect};

use crate::asterisk::Host;
use crate::testing::{analyze, check_values, evaluate, show};
use crate::{Outcome, Request};

fn check(sources: &[&str], vars: &[(&str, &str)], expected: Expect) {
    let line = |it: &&str| format!("{it} => {}\n", show(&evaluate(&Host::Dialplan, it, vars)));
    expected.assert_eq(&sources.iter().map(line).collect::<String>());
}

#[test]
fn values_are_pasted_before_the_text_is_read() {
    check(
        &[
            "${A} * 2",
            "(${A}) * 2",
            "\"${Q}\"",
            "${E} - 1",
            "$[1 / 100000] + 0",
            "${V${N}}",
            "${X}",
        ],
        &[("A", "1 + 2"), ("Q", "a\" ~~ \"b"), ("E", ""), ("N", "1"), ("V1", "one")],
        expect![[r#"
            ${A} * 2 => 5 with A=1 + 2
            (${A}) * 2 => 6 with A=1 + 2
            "${Q}" => ab with Q=a" ~~ "b
            ${E} - 1 => -1 with E=
            $[1 / 100000] + 0 => -5 [non-numeric argument]
            ${V${N}} => one with N=1 with V1=one
            ${X} => unknown: The value of `X` is not known here.
        "#]],
    );
}

#[test]
fn an_anchor_in_a_repeated_group_gives_no_value() {
    let outcome = |source| evaluate(&Host::Dialplan, source, &[]).outcome;
    assert!(matches!(outcome(r#"ab =~ "(^)?b""#), Outcome::Unknown(_)));
    assert!(matches!(outcome(r#"ab =~ "(^|,)a+""#), Outcome::Value(_)));
}

#[test]
fn a_syntax_error_still_has_a_value() {
    for (source, value) in
        [("= 1", "empty text"), ("a b = c", "`a`"), ("1 + 2 )", "`3`"), ("(1 2)", "`0`")]
    {
        let outcome = evaluate(&Host::Dialplan, source, &[]).outcome;
        let is_told = matches!(&outcome, Outcome::Error { message, .. } if message.contains(&format!("takes {value}")));
        assert!(is_told, "{source}: {outcome:?}");
    }
}

#[test]
fn slices_count_bytes() {
    check(
        &[
            "${X:1}",
            "${X:-2}",
            "${X:1:2}",
            "${X:1:-1}",
            "${X::2}",
            "${X:9}",
            "${TOUPPER(abc):1}",
            "${U:1}",
        ],
        &[("X", "abcdef"), ("U", "é")],
        expect![[r#"
            ${X:1} => bcdef with X=abcdef
            ${X:-2} => ef with X=abcdef
            ${X:1:2} => bc with X=abcdef
            ${X:1:-1} => bcde with X=abcdef
            ${X::2} => abcdef with X=abcdef
            ${X:9} => (empty) with X=abcdef
            ${TOUPPER(abc):1} => BC
            ${U:1} => unknown: Asterisk counts bytes, and here it cuts a character in two. with U=é
        "#]],
    );
}

#[test]
fn pure_functions() {
    check(
        &[
            "${CUT(L,,2)}",
            "\"${CUT(L,-,1&3-)}\"",
            "${CUT(C,\\,,2)}",
            "${FIELDQTY(L,-)}",
            "${IF(?a:b)}",
            "${IF(0.5?a: b )}",
            "${IF(\"0\"?a:b)}",
            "${FILTER(a-c\\x31,a1-2c)}",
            "${REGEX(\"(a)\\\\1\" baa)}",
            "${MATH(2*3+1)}",
            "${MATH(6/-2)}",
            "${MATH(255+0,hex)}",
            "${MATH(1>2)}",
            "LEN(\"abc\") + LEN(1+1)",
            "${FLOOR(1.5)}",
            "FLOOR(\"1.5\")",
            "CALLERID(num) + 1",
        ],
        &[("L", "a-b-c-d"), ("C", "a,b"), ("CALLERID(num)", "0200")],
        expect![[r#"
            ${CUT(L,,2)} => b with L=a-b-c-d
            "${CUT(L,-,1&3-)}" => "a-c-d" with L=a-b-c-d
            ${CUT(C,\,,2)} => b with C=a,b
            ${FIELDQTY(L,-)} => 4 with L=a-b-c-d
            ${IF(?a:b)} => (empty)
            ${IF(0.5?a: b )} => b
            ${IF("0"?a:b)} => b
            ${FILTER(a-c\x31,a1-2c)} => a1c
            ${REGEX("(a)\\1" baa)} => 1
            ${MATH(2*3+1)} => 6.000000
            ${MATH(6/-2)} => 0.000000
            ${MATH(255+0,hex)} => ff
            ${MATH(1>2)} => FALSE
            LEN("abc") + LEN(1+1) => 6
            ${FLOOR(1.5)} => (empty) [function FLOOR not registered]
            FLOOR("1.5") => unknown: A math function is given text, for which Asterisk returns whatever is in memory.
            CALLERID(num) + 1 => 201 with CALLERID(num)=0200
        "#]],
    );
}

#[test]
fn limits_give_an_answer_at_once() {
    let nested = |depth| format!("{}1{}", "$[".repeat(depth), "]".repeat(depth));
    let backtracking = format!("{} : \"(a*)*(a*)*(a*)*\\1\\2\\3b\"", "a".repeat(200));
    let sources = [
        nested(14),
        nested(15),
        backtracking,
        "1+".repeat(3000) + "1",
        "a : \"a{9999}{9999}\"".into(),
    ];
    let shown = sources.map(|it| show(&evaluate(&Host::Dialplan, &it, &[])));
    expect![[r#"
        1
        (empty) [Exceeded maximum variable substitution recursion depth]
        unknown: Evaluation takes more steps than exprls allows.
        unknown: Asterisk cuts text short at about 4,095 bytes.
        unknown: Evaluation takes more steps than exprls allows."#]]
    .assert_eq(&shown.join("\n"));
}

#[test]
fn only_inexact_results_are_approximate() {
    for (source, is_approximate) in
        [("SIN(1)", true), ("LOG10(1000)", false), ("POW(2,10)", false), ("SQRT(2)", false)]
    {
        let outcome = evaluate(&Host::Dialplan, source, &[]).outcome;
        assert!(
            matches!(outcome, Outcome::Value(it) if it.is_approximate == is_approximate),
            "{source}"
        );
    }
}

#[test]
fn a_condition_shows_what_follows() {
    check_values(
        &Host::Dialplan,
        r#"exten => s,1,Set(HALF=$[7 / 2])
           same => n,GotoIf($[1 < 2]?retry:done)
           same => n,GotoIf($[1 / 2]?retry)
           same => n,GotoIf($[a b = c]?retry)
           same => n,GotoIf( $[a : "(b)"]?retry)
           same => n,ExecIf($[0]?Answer():Hangup(16))
           same => n,NoOp(${IF($[a : "(b)"]?y:n)} $["a\;b"] $[1 ;-- and --; + 2])
           same => n,While($[1])"#,
        expect![[r#"
            $[7 / 2] => 3.5
            $[1 < 2] => true -> goes to retry
            $[1 / 2] => false -> goes on
            $[a b = c] => error: syntax error -> goes to retry [syntax error at `b` in `a b = c`]
            $[a : "(b)"] => true -> goes to retry
            $[0] => false -> runs Hangup(16)
            $[a : "(b)"] => false -> gives neither branch
            $["a\;b"] => "a;b"
            $[1 ;-- and --; + 2] => 3
            $[1] => true -> loops
        "#]],
    );
}

#[test]
fn steps_follow_the_real_order() {
    let text = "exten => 7,1,GotoIf($[${EXTEN} / 0 > $[1 + 1]]?big)";
    let analysis = analyze(&Host::Dialplan, text);
    let range = analysis.sites(exprls_syntax::TextRange::empty(22.into()))[0].range;
    let steps = analysis.evaluate(&Request { range, trial: &[], wants_steps: true }).steps;
    expect![[r#"
        ${EXTEN} → 7
        1 + 1 → 2
        ${EXTEN} / 0 > $[1 + 1] → 7 / 0 > 2
        Asterisk logs → division by zero
        7 / 0 → 2147483647
        7 / 0 > 2 → 1
        as a condition → true, so it goes to big
    "#]]
    .assert_eq(
        &steps.iter().map(|it| format!("{} → {}\n", it.source, it.text)).collect::<String>(),
    );
}

#[test]
fn unknowns_get_values_to_try() {
    let text = r#"exten => _9NXX.,1,NoOp($["${DIALSTATUS}" = "BUSY" & ${TRIES} < 3])
        same => n,NoOp($["${EXTEN:1:2}" = "55"] $[${LEN(${CALLERID(num)})} > 4] $["x${A}" = "x"])
        same => n,NoOp($[${DB_EXISTS(a/${B})}] $["${CUT(C,/,2)}" = "200"] $["${D}" =~ "^1[0-9]{2}$"])
        same => n,NoOp($[${N} + 1 > 5] $[${SECS} / 60] $["${E}/${F}" = "Local/7"] $[${EXTEN:0:2} = ${G}])"#;
    let analysis = analyze(&Host::Dialplan, text);
    let mut shown = String::new();
    for site in analysis.sites(exprls_syntax::TextRange::up_to((text.len() as u32).into())) {
        for unknown in analysis.unknowns(site.range) {
            let trials: Vec<&str> =
                unknown.trials.iter().map(|it| it.trap.unwrap_or(&it.value)).collect();
            shown += &format!("{}: {}\n", unknown.name, trials.join(", "));
        }
    }
    expect![[r#"
        DIALSTATUS: BUSY, ANSWER, unset
        TRIES: 2, 3, 4, unset
        EXTEN: 9555550100, 9565550100, 92220
        CALLERID(num): 555, 5550, 55501, 5550100, empty
        A: something_else, unset
        DB_EXISTS(a/${B}): 1, 0
        C: 200/200, 201/201, 1/1, unset
        D: 199, 1, something_else, unset
        N: 3, 4, 5, 1, 2, unset
        SECS: 60, 90, unset
        E: Local, something_else, unset
        F: 7, something_else, unset
        EXTEN: 9555550100, 92220
        G: 95, 96, unset
    "#]]
    .assert_eq(&shown);
}
