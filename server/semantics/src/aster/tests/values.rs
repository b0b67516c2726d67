//! Values of bare inputs and of files.

use expect_test::expect;

use crate::aster::Aster;
use crate::testing::{check_values, evaluate, input, show};
use crate::{Dialect, Input, Outcome};

#[track_caller]
fn check(cases: &[(&str, &str)]) {
    let results = cases
        .iter()
        .map(|(source, expected)| (source, show(&evaluate(&Aster, source, &[])), expected));
    let is_wrong = |(_, shown, expected): &(_, String, &&str)| match **expected {
        "unknown" => !shown.starts_with("unknown"),
        expected => shown != expected,
    };
    assert_eq!(results.filter(is_wrong).collect::<Vec<_>>(), []);
}

#[test]
fn numbers_are_decimal() {
    check(&[
        ("0.1 + 0.2 == 0.3", "true"),
        ("2 / 3", "0.6666666666666666666666666666666667"),
        ("1.50 * 2 & \"\"", "\"3\""),
        ("100 / 0.1", "1000"),
        ("-7 % 3, 7 % -3, 7.5 % 2", "(2, 1, 1.5)"),
        ("5 % 0", "error: division by zero"),
        ("\" 12- \" + \"+2\"", "-10"),
        ("\"\" + 1", "error: not a number"),
        ("\"-1-\" + 1", "error: not a number"),
        ("(1 < 2) + 1", "error: not a number"),
        ("\"\" & 0 * -1", "\"0\""),
        ("POWER(2, 100)", "1267650600228229401496703205376"),
        ("POWER(-2, 3), POWER(9, 0.5), POWER(7, 0), POWER(10, -3)", "(-8, 3, 1, 0.001)"),
        ("POWER(0, -1)", "error: impossible math"),
        ("POWER(9, 999999999)", "unknown"),
        ("N = 9; WHILE(_TRUE_, N *= N)", "unknown"),
        ("+1", "error: syntax error"),
    ]);
}

#[test]
fn what_rests_on_rounded_digits_is_unknown() {
    check(&[
        ("1 / 3 * 3 == 1", "unknown"),
        ("POWER(2, 0.5) * POWER(2, 0.5) > 2", "unknown"),
        ("'' & POWER(2, 0.5)", "unknown"),
        ("LEN(1 / 3)", "unknown"),
        (
            "1 / 3 < 0.34, 1 / 3 == 1 / 3, 1 / 3 ~= 2, '' & 1 / 4",
            "(_TRUE_, _TRUE_, _FALSE_, \"0.25\")",
        ),
    ]);
}

#[test]
fn texts_splice_and_escape() {
    check(&[
        ("T[\"A\"] = 1; \"<{T[\"A\"]}{'{T\\'A' + 1}'}>\"", "\"<12>\""),
        ("'it\\'s\\t{-1}}'", "\"it's\\t1-\\}\""),
        ("\"\\q\"", "unknown"),
        ("\"a\" $< \"B\"", "false"),
        ("LEN(\"Köln\"), SUBSTR(\"Köln\", 1, 2)", "(4, \"öl\")"),
        ("SUBSTR(\"ab\", 1, 5)", "unknown"),
    ]);
}

#[test]
fn lists_are_copied_and_keep_their_order() {
    check(&[
        ("T[1][1] = 1; U = T; U[1][1] = 2; T\\1\\1", "1"),
        ("L[2] = \"b\"; L[1] = \"a\"; L & \"\"", "\"b\""),
        ("L[2] = 2; L[1] = 1; L EQL (1, 2)", "false"),
        ("L[\"1\"] = 5; L[1] += 1; L", "(1: 6)"),
        ("(1, 2)[3]", "error: missing key"),
        ("(1, 2) IN (0, (1, 2))", "true"),
        ("DEFUN(\"F\", \"L\", L[1] = 9); M = (1, 2); F(M); M", "(1, 2)"),
        ("{\"T\" & 1}[2] = 5; {\"t\" & 1}\\2", "5"),
        ("N = 1; UNSET(N); N", "error: unknown variable"),
        ("{\"A\" & \"B\"}", "error: unknown variable"),
        ("{\"_TR\" & \"UE_\"}", "true"),
    ]);
    let Outcome::Value(table) = evaluate(&Aster, "T[1]['N'] = -1; T", &[]).outcome else {
        panic!()
    };
    assert_eq!(table.json, serde_json::json!([{"N": "1-"}]));
}

#[test]
fn control_forms_and_functions_run() {
    check(&[
        ("WHILE(1 > 2, 5)", "false"),
        ("FOR(I = 1, I < 3, I += 1, CONTINUE I * 10; 0)", "20"),
        ("FOR(I = 1, I < 9, I += 1, IF(I == 4, BREAK 0)); I", "4"),
        ("DEFUN(\"f\", \"n\", IF(N < 2, RETURN 1); N * F(n - 1)); F(20)", "2432902008176640000"),
        ("DEFUN(\"F\", \"N\", WHILE(_TRUE_, RETURN N); 0); F(3)", "3"),
        ("G = 1; N = 5; DEFUN(\"F\", \"N\", G += N); F(2); G, N", "(3, 5)"),
        ("DEFUN(\"STOP\", \"N\", BREAK N); WHILE(_TRUE_, STOP(7))", "7"),
        ("DEFUN(\"STOP\", \"N\", BREAK N); STOP(7)", "error: misplaced jump"),
        ("A = LEN(\"abc\"); DEFUN(\"LEN\", \"S\", 0); A, LEN(\"abc\")", "(3, 0)"),
        ("DEFUN(\"IF\", (\"A\", \"B\"), A + B); IF(1, 2)", "3"),
        ("DEFUN(\"F\" & 1, \"N\", N + 1); F1(1)", "2"),
        ("DEFUN(\"APPLY\", (\"F\", \"X\"), F(X)); APPLY(LAMBDA(\"N\", N * N), 7)", "49"),
        ("IF(1 > 2, POWER(2), NOTHING_SET, 1)", "error: wrong argument count"),
        ("IF(1 > 2, POWER(2) + NOTHING_SET, 1)", "1"),
        ("N = 1; WITH(N = N + 1, N) + N", "3"),
        ("N = 1; DEFUN(\"G\", \"X\", N); DEFUN(\"F\", \"N\", G(0)); F(2)", "unknown"),
        ("N = 1; WITH(M = (N = 2), M); N", "unknown"),
        ("N = 1; DEBUG(N); N", "1"),
        ("N = 1; INCLUDE(\"lib\"); N", "unknown"),
        ("GET_TC_VAR(\"A\")", "unknown"),
    ]);
}

#[test]
fn what_grows_without_bound_is_unknown() {
    let doubled = |start: &str, step: &str| format!("{start}{} L", step.repeat(80));
    let sources = [
        doubled("L = \"ab\";", "L = L & L;"),
        doubled("L = \"ab\";", "L = \"{L}{L}\";"),
        doubled("L = (0, 1);", "L = (0, L, L);"),
        doubled("L = (0, 1);", "L[1] = L; L[2] = L;"),
        "L = 1; FOR(I = 0, I < 80, I += 1, L = (0, L, L)); L".into(),
        "L = 1; FOR(I = 0, I < 9999, I += 1, L = (0, L)); L".into(),
        "FOR(I = 0, I < 100002, I += 1, 0); I".into(),
        "DEFUN(\"F\", \"N\", F(N) + F(N)); F(1)".into(),
        format!("S = '{}'; FOR(I = 0, I < 999, I += 1, {{S}} = I); I", "a".repeat(100_000)),
    ];
    sources.iter().for_each(|it| check(&[(it, "unknown")]));
}

#[test]
fn only_the_start_of_a_long_text_is_read_as_a_number() {
    let sum = |piece: &str| format!("'{}' + 1", piece.repeat(1_000));
    check(&[(&sum("7"), "unknown"), (&sum("7a"), "error: not a number"), ("'007.50' + 1", "8.5")]);
}

#[test]
fn a_text_that_is_no_number_is_quoted_as_it_is_written() {
    let Outcome::Error { message, .. } = evaluate(&Aster, "'a\\tb' + 1", &[]).outcome else {
        panic!("it does not fail")
    };
    assert!(message.starts_with("`\"a\\tb\"` is no number"), "{message}");
}

#[test]
fn values_flow_through_a_file() {
    let text = "RATE = 19;
        DEFUN(\"TAX\", \"NET\",
            IF(NET < 0, RETURN 0);
            NET * RATE / 100);
        ROWS = GET_TC_VAR(\"ROWS\");
        # exprls: let NET = 200
        NET = ROWS\\1;
        GROSS = NET + TAX(net);
        IF(GROSS > 100, KIND = \"big\", KIND = \"small\");
        LOG_MESSAGE(\"I\", \"{KIND} at {RATE}%\");
        # exprls: let I = 1
        WHILE(I < 3, I += 1);
        S = \"a\"; ROW_COUNT(S); I + LEN(S); I * 2";
    check_values(
        &Aster,
        text,
        expect![[r#"
        RATE = 19 => 19
        NET < 0 => unknown: `NET` gets its value from the caller.
        0 => 0
        NET * RATE / 100 => unknown: `NET` gets its value from the caller.
        ROWS = GET_TC_VAR("ROWS") => unknown: `GET_TC_VAR("ROWS")` is a call that exprls does not evaluate.
        NET = ROWS\1 => unknown: `ROWS\1` is an element of a list that is not known.
        GROSS = NET + TAX(net) => 238 with NET=200
        GROSS > 100 => true -> takes the first branch with NET=200
        KIND = "big" => "big"
        KIND = "small" => "small"
        "I" => "I"
        "{KIND} at {RATE}%" => "big at 19%" with NET=200
        I < 3 => true -> runs the body with I=1
        I += 1 => 2 with I=1
        S = "a" => "a"
        ROW_COUNT(S) => unknown: `ROW_COUNT(S)` is a call that exprls does not evaluate.
        I + LEN(S) => unknown: `S` may be changed by a call that exprls does not follow.
        I * 2 => 6 with I=1
    "#]],
    );
}

#[test]
fn steps_mark_what_is_skipped() {
    let steps = evaluate(&Aster, "IF(D == 0 |OR 9 / D > 1, 1 + 1, 3)", &[("d", "0")]).steps;
    let lines: String = steps.iter().map(|it| format!("{} => {}\n", it.source, it.text)).collect();
    expect![[r#"
        D => 0
        D == 0 => true
        9 / D > 1 => skipped
        D == 0 |OR 9 / D > 1 => true
        1 + 1 => 2
        3 => skipped
        IF(D == 0 |OR 9 / D > 1, 1 + 1, 3) => 2
    "#]]
    .assert_eq(&lines);
}

#[test]
fn an_undefined_variable_of_a_bare_input_fails_but_can_be_tried() {
    let unknowns = |source| {
        let input = Input { is_bare: true, ..input(&Aster, source) };
        let range = input.parse.range();
        let unknowns = Aster.analyze(input, None).unknowns(range).into_iter();
        unknowns.map(|it| format!("{}={}", it.name, it.trials[0].value)).collect::<Vec<_>>()
    };
    check(&[("9 / N > 2", "error: unknown variable")]);
    assert_eq!(unknowns("9 / N > 2"), ["N=2"]);
    assert_eq!(unknowns("C $== 'EUR' |AND P"), ["C=\"EUR\"", "P=_TRUE_"]);
    assert_eq!(unknowns("T\\'id' > 3"), ["T\\'id'=3"]);
    assert_eq!(show(&evaluate(&Aster, "T\\'id' > 3", &[("t\\'id'", "4")])), "true with t\\'id'=4");
    assert_eq!(show(&evaluate(&Aster, "L[2]", &[("l", "(1, -2)")])), "-2 with l=(1, -2)");
}
