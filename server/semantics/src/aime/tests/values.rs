//! Evaluation, flow, samples, trials and steps.

use expect_test::expect;

use crate::aime::Aime;
use crate::testing::{analyze, check_values, evaluate, input, show};
use crate::{Request, Sample};

#[test]
fn what_published_programs_show_or_we_assume() {
    for (source, expected) in [
        ("\"occidental\" != \"oriental\"", "-15"),
        ("\"a\" \"b\" + \"c\"", "\"abc\""),
        ("\"ab\" < \"b\"", "1"),
        ("1e2 + 1E-1", "100.1"),
        ("-7 / 2", "-3"),
        ("9223372036854775807 + 1", "-9223372036854775808"),
        ("-1 < 1z", "0"),
        ("-8 >> 1z", "-4"),
        ("1 ? 1 : .5", "1"),
        ("5z % 0", "error: division by zero"),
        ("\"a\" + 1", "error: type mismatch"),
        ("text s; s += \"a\"; s += s", "\"aa\""),
        ("integer n; n = 7; n *= .5", "3"),
        ("0 ? 1 : 0 ? 2 : 3", "3"),
        ("twice(real x) { 2 * x; } 3.twice / 4", "1.5"),
        ("void halve(integer &x) { x >>= 1; } integer n; n = 9; halve(n); n", "4"),
        ("integer f(integer n) { integer r; r = 1; if (n) { r = n * f(n - 1); } return r; } f(10)", "3628800"),
        ("integer main(void) { 6 * 7; }", "42"),
    ] {
        assert_eq!(show(&evaluate(&Aime, source, &[])), expected, "for {source}");
    }
}

#[test]
fn what_cannot_be_known_has_a_reason() {
    let sources = [
        "1 << 64",
        "1.5 / 0",
        "1 ? 0 : 1 ? 2 : 3",
        "unheard_of(1) + 1",
        "integer n; n + 1",
        "integer i; i = 0; while (1) { i += 1; } i",
        "f(integer n) { n ? n * f(n - 1) : 1; } f(3)",
        "text s; integer i; s = \"ab\"; i = 80; while (i -= 1) { s += s; } ~s",
    ];
    let shown = sources.map(|it| show(&evaluate(&Aime, it, &[])) + "\n");
    expect![[""]].assert_eq(&shown.concat());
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
    check_values(&Aime, text, expect![[""]]);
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
    check_values(&Aime, text, expect![[""]]);
    assert_eq!(show(&evaluate(&Aime, "n * 2", &[("n", "21")])), "42 with n=21");
}

#[test]
fn unknowns_have_telling_values_that_evaluate() {
    let text = "f(integer n, text s, list l) { if (n > 10 && s == \"go\" && ~l) { } }";
    let analysis = analyze(&Aime, text);
    let range = analysis.sites(input(&Aime, text).parse.range())[0].range;
    let unknowns = analysis.unknowns(range);
    let shown = unknowns.iter().map(|it| {
        let values: Vec<_> = it.trials.iter().map(|it| it.value.as_str()).collect();
        format!("{}: {}\n", it.name, values.join(" "))
    });
    expect![[""]].assert_eq(&shown.collect::<String>());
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
