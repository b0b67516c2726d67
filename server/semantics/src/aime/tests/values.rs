//! Evaluation, flow, samples, trials and steps.

use expect_test::expect;

use crate::aime::Aime;
use crate::testing::{analyze, check_values, evaluate, input, show};
use crate::{Request, Sample};

fn last_value(text: &str) -> String {
    let analysis = analyze(&Aime, text);
    let last = analysis.sites(input(&Aime, text).parse.range()).pop().unwrap();
    show(&analysis.evaluate(&Request::plain(last.range)))
}

#[test]
fn operators_and_calls_give_what_aime_gives() {
    for (source, expected) in [
        ("\"occidental\" != \"oriental\"", "-15"),
        ("\"a\" \"b\" + \"c\"", "\"abc\""),
        ("\"ab\" < \"b\"", "1"),
        ("1e2 + 1e-1", "100.1"),
        ("-7 / 2", "-3"),
        ("9223372036854775807 + 1", "-9223372036854775808"),
        ("-1 < 1z", "0"),
        ("-8 >> 1z", "-4"),
        ("1 ? 1 : .5", "error: type mismatch"),
        ("1.5 / 0", "error: division by zero"),
        ("1 ? 0 : 1 ? 2 : 3", "0"),
        ("5z % 0", "error: division by zero"),
        ("\"a\" + 1", "error: type mismatch"),
        ("text s; s += \"a\"", "error: type mismatch"),
        ("integer n; n = 7; n *= .5", "3"),
        ("0 ? 1 : 0 ? 2 : 3", "3"),
        ("twice(real x) { 2 * x; } 3.twice / 4", "1.5"),
        ("void halve(integer &x) { x >>= 1; } integer n; n = 9; halve(n); n", "4"),
        (
            "integer f(integer n) { integer r; r = 1; if (n) { r = n * f(n - 1); } return r; } f(10)",
            "3628800",
        ),
        ("integer main(void) { 6 * 7; }", "42"),
    ] {
        assert_eq!(show(&evaluate(&Aime, source, &[])), expected, "for {source}");
    }
}

#[test]
fn what_cannot_be_known_has_a_reason() {
    let sources = [
        "1 << 64",
        "unheard_of(1) + 1",
        "integer n; n + 1",
        "integer i; i = 0; while (1) { i += 1; } i",
        "integer f(integer n) { n ? n * f(n - 1) : 1; } f(3)",
        "text s; integer i; s = \"ab\"; i = 80; while (i -= 1) { s = s + s; } ~s",
    ];
    let shown = sources.map(|it| show(&evaluate(&Aime, it, &[])) + "\n");
    expect![[r#"
        unknown: A shift by less than 0 or more than 63 depends on the machine.
        unknown: `unheard_of(1)` calls a function that neither the file nor the library has.
        unknown: `n` holds garbage, as it was never set.
        unknown: Evaluation takes more steps than exprls allows.
        6
        unknown: A value grows larger than exprls allows.
    "#]]
    .assert_eq(&shown.concat());
}

#[test]
fn a_function_ends_at_error_and_exit() {
    let check = "void quit(void) { exit(0); }
        f(integer n) { if (n < 0) { error(\"no\"); } elif (!n) { quit(); } n * 2; }";
    let results =
        ["f(3)", "f(-1)", "f(0)"].map(|it| show(&evaluate(&Aime, &format!("{check} {it}"), &[])));
    assert_eq!(results, ["6", "error: call of error", "prints nothing"]);
}

#[test]
fn nothing_is_decided_by_digits_that_depend_on_the_library() {
    let value = |source| show(&evaluate(&Aime, source, &[]));
    for source in [
        "integer(log(1000) / log(10))",
        "floor(exp(log(5)))",
        "exp(log(5)) == 5",
        "exp(log(5)) - 5",
        "-5 + exp(log(5))",
    ] {
        assert!(value(source).starts_with("unknown: "), "for {source}");
    }
    let certain =
        ["integer(exp(1))", "integer(ceil(log2(10)))", "exp(1) < 3", "integer(pow(10, 3))"];
    assert_eq!(certain.map(value), ["2", "4", "1", "1000"]);
}

#[test]
fn a_value_is_dropped_where_it_may_change_unseen() {
    let lasts = [
        "f(integer a) { a = 1; set(0, 2); a + 0; }",
        "text s = \"abc\"; ~s;",
        "#! /usr/bin/aime -p\n#define RESET n = 0\ninteger n; n = 1; RESET; n + 0;",
        "#! /usr/bin/aime -p\n#define TWICE(n) 2 * n\ninteger n; n = 1; TWICE(3); n + 0;",
    ];
    expect![[r#"
        unknown: `a` can change where it is not mentioned.
        unknown: `s` has a syntax error in its declaration.
        unknown: `n` can change where it is not mentioned.
        1
    "#]]
    .assert_eq(&lasts.map(|it| last_value(it) + "\n").concat());
}

#[test]
fn a_sample_is_assigned_once_above_any_statement() {
    for text in [
        "integer i;\n# exprls: let i = 0\ndo { i += 1; } while (i < 3); i * 2;",
        "integer i; i = 9; {\n# exprls: let i = 0\ninteger k; i += 3; } i * 2;",
        "integer i; i = 9; while (1) {\n# exprls: let i = 0\nbreak; } i + 6;",
    ] {
        assert_eq!(last_value(text), "6 with i=0", "in {text}");
    }
}

#[test]
fn work_that_grows_with_the_file_is_paid_for() {
    let names: Vec<String> = (0..1_000).map(|it| format!("v{it}")).collect();
    let names = names.join(", ");
    let long_text = "a".repeat(1 << 20);
    for (before, round) in [
        (format!("f(void) {{ if (0) {{ {} }} 1; }}", "0; ".repeat(50_000)), "f();".into()),
        (String::new(), format!("integer {names};")),
        (format!("text s; s = \"{long_text}\";"), "s;".into()),
    ] {
        let text = format!(
            "{before} {{ integer i; drand(1); i = 0; while (i < 3000) {{ {round} i += 1; }} i + 0; }}"
        );
        let expected =
            "unknown: `i` is changed by a loop that takes more steps than exprls allows.";
        assert!(last_value(&text).starts_with(expected));
    }
}

#[test]
fn flow_drops_what_may_have_changed() {
    let text = "integer a, b, i; list l;
        a = 2; b = 3;
        if (drand(1)) { a = 2; b = 4; }
        o_(a * 10, b * 10);
        i = 0;
        while (i < 3) { o_(a + 1); i += 1; }
        o_(i * 10);
        fetch(i);
        o_(i * 10);
        for (, i in l) { if (i) { break; } a = 5; }
        o_(a * 10);";
    check_values(
        &Aime,
        text,
        expect![[r#"
            a = 2 => 2
            b = 3 => 3
            drand(1) => unknown: `drand(1)` depends on chance.
            a = 2 => 2
            b = 4 => 4
            a * 10 => 20
            b * 10 => unknown: `b` depends on which branch runs. The run stops on line 3.
            i = 0 => 0
            i < 3 => unknown: `i < 3` changes as the loop goes round, with values such as `1`, `0`. The run stops on line 3.
            a + 1 => 3
            i += 1 => unknown: `i += 1` changes as the loop goes round, with values such as `1`, `2`, `3`. The run stops on line 3.
            i * 10 => 30
            fetch(i) => unknown: `fetch(i)` calls a function that neither the file nor the library has. The run stops on line 3.
            i * 10 => unknown: `i` may be changed by a call that it is passed to. The run stops on line 3.
            l => unknown: `l` is no number or text, so it is known only in a run. The run stops on line 3.
            i => unknown: `i` takes each element of a `for` in turn. The run stops on line 3.
            a = 5 => 5
            a * 10 => unknown: `a` is changed by a loop whose rounds exprls cannot follow. The run stops on line 3.
        "#]],
    );
}

#[test]
fn samples_flow_and_are_named() {
    let text = "f(integer n, real x) {
            integer r;
            # exprls: let n = 3
            # exprls: let x = 1
            # exprls: let drand(9) = 4
            r = 0;
            if (n > 2) { r = 7; }
            o_(r + 1, x / 2, drand(9) * n, 2 + 2);
        }
        g(integer n) { n + 1; }";
    check_values(
        &Aime,
        text,
        expect![[r#"
            r = 0 => 0
            n > 2 => true -> runs the block with n=3
            r = 7 => 7
            r + 1 => 8 with n=3
            x / 2 => .5 with x=1
            drand(9) * n => 12 with drand(9)=4 with n=3
            2 + 2 => 4
            n + 1 => unknown: `n` gets its value from the caller.
        "#]],
    );
    assert_eq!(show(&evaluate(&Aime, "n * 2", &[("n", "21")])), "42 with n=21");
    assert_eq!(show(&evaluate(&Aime, "max(length, 3)", &[("length", "7")])), "7 with length=7");
    let copied = "f(integer a, b, c) { b; } integer k; k = 1; n.f(k, k = 5)";
    assert_eq!(show(&evaluate(&Aime, copied, &[("n", "2")])), "1");
    let by_value = "void f(integer a, b) { b = 9; } integer k; k = 1; n.f(k); k";
    assert_eq!(show(&evaluate(&Aime, by_value, &[("n", "2")])), "1 with n=2");
}

#[test]
fn unknowns_have_trials_that_evaluate() {
    let text = "f(integer n, text s, list l) { if (n > 10 && s == \"go\" && ~l) { } }";
    let analysis = analyze(&Aime, text);
    let range = analysis.sites(input(&Aime, text).parse.range())[0].range;
    let unknowns = analysis.unknowns(range);
    let shown = unknowns.iter().map(|it| {
        let values: Vec<_> = it.trials.iter().map(|it| it.value.as_str()).collect();
        format!("{}: {}\n", it.name, values.join(" "))
    });
    expect![[r#"
        n: 10 9 11 1 2 0 -1
        s: "go" "abc" "xyz" ""
        ~l: 1 2 0
    "#]]
    .assert_eq(&shown.collect::<String>());
    let trial = [Sample::new("n", "11"), Sample::new("s", "\"go\""), Sample::new("~l", "1")];
    let evaluation = analysis.evaluate(&Request { range, trial: &trial, wants_steps: false });
    assert_eq!(show(&evaluation), "true -> runs the block with n=11 with s=\"go\" with ~l=1");
}

#[test]
fn steps_show_that_every_operand_runs() {
    let steps = evaluate(&Aime, "integer a; 0 && (a = 2 + 3); a", &[]).steps;
    let shown: Vec<_> = steps.iter().map(|it| format!("{} => {}", it.source, it.text)).collect();
    assert_eq!(shown, ["2 + 3 => 5", "a = 2 + 3 => 5", "0 && (a = 2 + 3) => 0", "a => 5"]);
}
