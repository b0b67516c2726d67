use std::sync::Arc;

use expect_test::{Expect, expect};

use crate::data::{Column, Content, Dataset, Datum, Missing, Variable};
use crate::pspp::Pspp;
use crate::testing::{check_values, input, show, show_findings};
use crate::{Dialect, Input, Linked, Request};

fn check(text: &str, expected: Expect) {
    check_values(&Pspp, text, expected);
}

#[test]
fn inline_data_in_each_arrangement() {
    check(
        "DATA LIST /n 1-3 (1) s 4-5 (A) /d (1X, EDATE10).\nCOMPUTE a = n * 2.\nBEGIN DATA\n125ab\n 01.02.2003\n   c\n\nEND DATA.\nCOMPUTE b = d + TIME.DAYS(1).\n\
         DATA LIST FREE /x y.\nBEGIN DATA\n1 2 3,,5\n6\nEND DATA.\nSELECT IF y > 2.\nCOMPUTE z = x + $CASENUM.",
        expect![[r#"
            n * 2 => 25: 1, missing: 1
            d + TIME.DAYS(1) => 02-FEB-2003: 1, missing: 1
            y > 2 => keeps 1 of 3 (1 missing, and dropped)
            x + $CASENUM => 6: 1
        "#]],
    );
}

#[test]
fn what_cannot_be_run_becomes_unknown() {
    check(
        "DATA LIST FREE /x.\nBEGIN DATA\n1 2\nEND DATA.\nCOMPUTE r = UNIFORM(1).\nIF (r > 0.5) y = x + 1.\nCOMPUTE a = y + 1.\n\
         COMPUTE y = ROUND(x).\nCOMPUTE b = x + 1.\nSAMPLE 0.5.\nCOMPUTE c = x + 2.",
        expect![[r#"
            UNIFORM(1) => unknown: `UNIFORM(1)` is random.
            (r > 0.5) => unknown: The values are unknown because of `COMPUTE` on line 5, which draws random numbers.
            x + 1 => unknown: The values are unknown because of `COMPUTE` on line 5, which draws random numbers.
            y + 1 => unknown: The values are unknown because of `COMPUTE` on line 5, which draws random numbers.
            ROUND(x) => error: unknown function
            x + 1 => 2: 1, 3: 1
            x + 2 => unknown: The values are unknown because of `SAMPLE` on line 10, which chooses cases by chance.
        "#]],
    );
}

#[test]
fn a_data_file_closes_the_set_and_gives_cases() {
    let age = Variable {
        name: "age".into(),
        missing: vec![Missing::Value(Datum::Number(99.0))],

        ..Variable::default()
    };
    let columns = vec![Arc::new(Column::Numbers(vec![30.0, 99.0, 12.0]))];
    let data = Dataset::of(
        "a.sav".into(),
        vec![age],
        Content { columns, is_partial: true, ..Content::default() },
    );
    let linked =
        Arc::new(Linked { data: [("a.sav".into(), Arc::new(data))].into(), ..Linked::default() });
    let text =
        "GET FILE='a.sav' /RENAME (age = years).\nSELECT IF years > 17.\nCOMPUTE x = age + 1.";
    let input = Input { linked, ..input(&Pspp, text) };
    let (range, analysis) = (input.parse.range(), Pspp.analyze(input, None));
    let lens = show(&analysis.evaluate(&Request::plain(analysis.sites(range)[0].range)));
    expect![[r#"
        error unknown-variable «age» There is no variable `age` here, so the command is rejected.
        keeps 1 of 3 (1 missing, and dropped), in a sample"#]]
    .assert_eq(&(show_findings(text, analysis.findings()) + &lens));
}

const VISITS: &str = "DATA LIST LIST /id (F1) test (A3) result (F3).\nBEGIN DATA\n1 hdl 42\n1 ldl 72\n2 hdl 47\nEND DATA.\n";

#[test]
fn restructured_cases_go_on() {
    check(
        &format!(
            "{VISITS}CASESTOVARS /ID=id /INDEX=test.\nCOMPUTE ratio = ldl / hdl.\nNEW FILE.\n\
             DATA LIST LIST /id a b.\nBEGIN DATA\n1 2 3\n2 4 .\nEND DATA.\nVARSTOCASES /MAKE v FROM a b /INDEX=which.\n\
             COMPUTE sum = v + which.\nALTER TYPE id (A8).\nCOMPUTE text = LENGTH(LTRIM(id))."
        ),
        expect![[r#"
            ldl / hdl => 1.71: 1, missing: 1
            v + which => 3: 1, 5: 2
            LENGTH(LTRIM(id)) => 4 in all 3
        "#]],
    );
}

#[test]
fn an_input_program_makes_cases() {
    check(
        "INPUT PROGRAM.\nLOOP i = 1 TO 3.\nEND CASE.\nEND LOOP.\nEND FILE.\nEND INPUT PROGRAM.\nCOMPUTE square = i * i.",
        expect![[r#"
            1 => 1
            3 => 3
            i * i => 1 to 9, mean 4.67, none missing
        "#]],
    );
}
