use expect_test::expect;

use crate::asterisk::Host;
use crate::testing::{analyze, check_values};
use crate::{Outcome, Request};

/// Whether `X` is known after `between`, in a file that ends with `rest`.
fn keeps_value(extension: &str, between: &str, rest: &str) -> bool {
    let text = format!(
        "[a]\nexten => {extension},1,Set(X=1)\nsame => {between}\nsame => n,NoOp($[${{X}} + 1])\n{rest}"
    );
    let analysis = analyze(&Host::Dialplan, &text);
    let offset = text.find("$[${X} + 1]").unwrap() as u32;
    let site = analysis.sites(exprls_syntax::TextRange::empty((offset + 1).into()))[0];
    matches!(analysis.evaluate(&Request::plain(site.range)).outcome, Outcome::Value(_))
}

#[test]
fn what_is_substituted_late_or_twice_is_not_guessed() {
    let steps = [
        "Set(L=1,B=2)",
        "Set(B=7)",
        "MSet(A=${L})",
        "NoOp($[${B}])",
        "Set(D=$)",
        "Exec(Set(X=${D}{EXTEN}))",
        "NoOp($[\"${X}\"])",
        "NoOp($[MATH(5+1)] $[MATH(7,2)])",
    ];
    let text = format!("[a]\nexten => 1,1,{}\n", steps.join("\n same => n,"));
    crate::testing::check_values(
        &crate::asterisk::Host::Dialplan,
        &text,
        expect![[r#"
        $[${B}] => unknown: The value of `B` is not known here. `MSet` on line 4 may change it.
        $["${X}"] => unknown: The value of `X` is not known here. It depends on what the call stores on line 7.
        $[MATH(5+1)] => 6 [wrong arguments to MATH]
        $[MATH(7,2)] => unknown: The function fails, and Asterisk takes whatever its buffer held. [wrong arguments to MATH]
    "#]],
    );
}

#[test]
fn a_value_lasts_until_something_may_change_it() {
    for step in [
        "n,Playback(beep)",
        "2,Set(Y=${DB(a/b)})",
        "n,GotoIf(${Y}?done)",
        "n,Read(Y)",
        "n,ExecIf(${Y}?Set(Z=1))",
    ] {
        assert!(keeps_value("s", step, ""), "{step}");
    }
    for step in [
        "n(label),NoOp()",
        "n,Set(ARRAY(LOCAL(X),Y)=5,6)",
        "n,Gosub(sub,s,1)",
        "n,Macro(m)",
        "n,AGI(script)",
        "n,Read(X)",
        "n,Set(${Y}=2)",
        "n,Set(__X=${Y})",
        "n,Set(ARRAY(Y,X)=${Z})",
        "n,Set(GLOBAL(X)=2)",
        "n,MSet(Y=1,X=${Z})",
        "n,ExecIf(${Y}?Set(X=2))",
        "n,NoOp(${INC(X)})",
        "n,NoOp($[INC(X)])",
        "n,NoOp(${SET(X=2)})",
        "n,While(${Y})",
        "n,EndIf()",
        "n,SomeModule()",
        "n,GotoIf(${Y}?${Z})",
        "n,GotoIf(${Y}?+1)",
        "5,NoOp()",
        "n,NoOp()\n#include more.conf",
    ] {
        assert!(!keeps_value("s", step, ""), "{step}");
    }
}

#[test]
fn a_call_can_get_in_from_elsewhere() {
    for (extension, rest, is_kept) in [
        ("s", "[b]\nexten => 1,1,Goto(a,s,3)", false),
        ("s", "[b]\nexten => 1,1,Goto(a,s,1)", true),
        ("s", "[b]\nexten => 1,1,Goto(s,3)", true),
        ("s", "[b]\ninclude => a\nexten => 1,1,Goto(s,3)", false),
        ("s", "exten => 1,1,Goto(s,${P})", false),
        ("_X.", "exten => 100,1,Set(X=5)", false),
        ("_X.", "exten => 100,1,Hangup()", true),
        ("_X.", "exten => s,1,Set(X=5)", true),
        ("100", "exten => 100/200,1,Set(X=5)", false),
    ] {
        assert_eq!(keeps_value(extension, "n,NoOp()", rest), is_kept, "{extension} {rest}");
    }
}

#[test]
fn samples_flow_and_are_named() {
    check_values(
        &Host::Dialplan,
        "[globals]
         BASE=10
         LIMIT=$[${BASE} * 2]
         [a]
         exten => 100,1,Set(__NEXT=$[${EXTEN} + ${PRIORITY}])
          same => n,Set(TRIES=0)
          ; exprls: let TRIES = 2
          ; exprls: let CALLERID(num) = 200
          same => n,Set(MORE=$[${TRIES} + ${LIMIT}])
          same => n,NoOp($[${MORE} + ${NEXT} + ${CALLERID(num):1}])
          same => n(again),NoOp($[${TRIES} + 0] $[${NEXT} + 0])
         ; exprls: let EXTEN = 55
         exten => _XX,1,NoOp($[${EXTEN} + 0])
         exten => 200,1,NoOp($[${EXTEN} + 0])
         [b]
         exten => s,1,NoOp($[${TRIES} + 0])",
        expect![[r#"
            $[${BASE} * 2] => 20 with BASE=10
            $[${EXTEN} + ${PRIORITY}] => 101
            $[${TRIES} + ${LIMIT}] => 22 with TRIES=2 with LIMIT=20
            $[${MORE} + ${NEXT} + ${CALLERID(num):1}] => 123 with TRIES=2 with LIMIT=20 with CALLERID(num)=200
            $[${TRIES} + 0] => 2 with TRIES=2
            $[${NEXT} + 0] => unknown: The value of `NEXT` is not known here. A call may come to line 11 with other values.
            $[${EXTEN} + 0] => 55 with EXTEN=55
            $[${EXTEN} + 0] => 200
            $[${TRIES} + 0] => unknown: The value of `TRIES` is not known here.
        "#]],
    );
}
