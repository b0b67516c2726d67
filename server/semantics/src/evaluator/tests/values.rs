//! Results that the conformance cases leave out.

use expect_test::{Expect, expect};

use crate::evaluator::Evaluator;
use crate::testing::{check_values, evaluate, show};
use crate::{Dialect, Outcome};

fn check(sources: &[&str], expected: Expect) {
    let line =
        |source: &&str| format!("{source} => {}\n", show(&evaluate(&Evaluator, source, &[])));
    expected.assert_eq(&sources.iter().map(line).collect::<String>());
}

#[test]
fn numbers() {
    check(
        &[
            "-7 / 2",
            "-7 % 2",
            "7 % -2",
            "2147483647 + 1",
            "2147483648 + 1",
            "(-2147483647 - 1) / -1",
            "1 / 0",
            "1.5 % 0",
            ".5 + 1E2",
            "1e308 * 10",
            "2.5 | 0",
            "-2.5 | 0",
            "1e10 & 1",
            "\"\" . (0.1 + 0.2)",
            "\"\" . 1.5e+020",
            "\"\" . 3.1e-005",
            "\"\" . 2.0",
        ],
        expect![[r#"
            -7 / 2 => -3
            -7 % 2 => -1
            7 % -2 => 1
            2147483647 + 1 => -2147483648
            2147483648 + 1 => 2147483649.0
            (-2147483647 - 1) / -1 => -2147483648
            1 / 0 => error: division by zero
            1.5 % 0 => error: division by zero
            .5 + 1E2 => 100.5
            1e308 * 10 => unknown: The result is too large for a float.
            2.5 | 0 => 3
            -2.5 | 0 => -3
            1e10 & 1 => unknown: An operand is too large to become an integer.
            "" . (0.1 + 0.2) => "0.3"
            "" . 1.5e+020 => "1.5e+020"
            "" . 3.1e-005 => "3.1e-005"
            "" . 2.0 => "2"
        "#]],
    );
}

#[test]
fn the_dot_on_numbers() {
    check(
        &[
            "(1.5).(2.5)",
            "(1).(2.5)",
            "(1.5).(2)",
            "(1.5e+020).(2)",
            "(-1).(2)",
            "(1).(-2)",
            "(0).(7)",
            "(99999).(999999)",
            "1.2.3",
            "6 . 1",
            "x = 4; x.5",
        ],
        expect![[r#"
            (1.5).(2.5) => 1.525
            (1).(2.5) => 12.5
            (1.5).(2) => 1.52
            (1.5e+020).(2) => 1.52
            (-1).(2) => -12
            (1).(-2) => error: negative digits
            (0).(7) => 7
            (99999).(999999) => 99999999999.0
            1.2.3 => 1.23
            6 . 1 => 61
            x = 4; x.5 => 45
        "#]],
    );
}

#[test]
fn lists_and_variables() {
    check(
        &[
            "{1, {2, 3}} * 2",
            "{1, \"a\"} * 2",
            "{} * 2",
            "{} * \"a\"",
            "[1] + {[2]}",
            "-{1, {2}}",
            "a = {1}; b = a; a += {2}; b",
            "Hp = 3; hP(2)",
            "a = 2; 12/a(3)",
            "0 && (a = 1); a",
            "(a := 1; a + 1;)",
            "\"\\a\\v\\q\" =~ \"\"",
            "\"B\" < \"a\"",
        ],
        expect![[r#"
            {1, {2, 3}} * 2 => {2, {4, 6}}
            {1, "a"} * 2 => error: type mismatch
            {} * 2 => {}
            {} * "a" => error: type mismatch
            [1] + {[2]} => {1, {2}}
            -{1, {2}} => {-1, {-2}}
            a = {1}; b = a; a += {2}; b => {1}
            Hp = 3; hP(2) => 6
            a = 2; 12/a(3) => 18
            0 && (a = 1); a => 1
            (a := 1; a + 1;) => 2
            "\a\v\q" =~ "" => 1 (true)
            "B" < "a" => 1 (true)
        "#]],
    );
}

#[test]
fn a_bare_input_may_have_a_host_too() {
    check(
        &[
            "",
            "x + 1",
            "y = x; x = 1",
            "n += 1",
            "p1 + 1",
            "sin(1)",
            "sin(1 / 0)",
            "pick(1 / 0); 2",
            "setup(); x",
            "2 ** 3",
            "2x",
            "'a'",
        ],
        expect![[r#"
             => error: syntax error
            x + 1 => unknown: `x` has no known value.
            y = x; x = 1 => 1
            n += 1 => unknown: `n` has no known value.
            p1 + 1 => unknown: `p1` has no known value.
            sin(1) => unknown: `sin` may count in degrees or radians. Say which with the setting `angles`.
            sin(1 / 0) => error: division by zero
            pick(1 / 0); 2 => unknown: Code that may or may not run would fail.
            setup(); x => unknown: `x` has no known value.
            2 ** 3 => error: syntax error
            2x => error: syntax error
            'a' => error: syntax error
        "#]],
    );
}

#[test]
fn a_file_has_a_host() {
    let text =
        "a = 2; a * hp; sin(a); a + 1; roll(a); a + 1; b = 1; a <> b; b + 1; c = 1 / 0; c + 1";
    check_values(
        &Evaluator,
        text,
        expect![[r#"
            a = 2 => 2
            a * hp => unknown: `hp` has no known value.
            sin(a) => unknown: `sin` may count in degrees or radians. Say which with the setting `angles`.
            a + 1 => 3
            roll(a) => unknown: `roll(a)` is a call whose result exprls does not know.
            a + 1 => 3
            b = 1 => 1
            a <> b => unknown: `a <> b` has a meaning only if the host gives it one.
            b + 1 => unknown: `b` comes after code that exprls cannot read.
            c = 1 / 0 => error: division by zero
            c + 1 => unknown: `c` is set by a statement that fails.
        "#]],
    );
}

#[test]
fn samples_are_literals_and_flow_on() {
    let evaluation =
        evaluate(&Evaluator, "d = HP * 2; d . s", &[("hp", "{1, -2.5}"), ("s", "\"!\"")]);
    assert_eq!(show(&evaluation), "{\"2!\", \"-5!\"} with hp={1, -2.5} with s=\"!\"");
    for sample in ["", "name", "1 + 1", "1; 2", "{1", "-\"a\""] {
        assert!(Evaluator.check_sample(sample).is_err(), "{sample}");
    }
}

#[test]
fn values_that_double_or_deepen_become_unknown() {
    for (start, step, count) in [
        ("\"ab\"", "v .= v;", 80),
        ("{}", "v = {v, v};", 80),
        ("{1}", "v += v;", 80),
        ("1", "v = {v};", 200),
    ] {
        let source = format!("v = {start}; {} v", step.repeat(count));
        let outcome = evaluate(&Evaluator, &source, &[]).outcome;
        assert!(matches!(outcome, Outcome::Unknown(_)), "for {step}");
    }
}

#[test]
fn a_long_script_is_followed_to_its_end() {
    let source = format!("n = 0; {} n", "n += 1; ".repeat(5_000));
    assert_eq!(show(&evaluate(&Evaluator, &source, &[])), "5000");
}
