use std::sync::Arc;

use expect_test::{Expect, expect};
use exprls_syntax::{Edit, TextRange, TextSize};

use crate::pspp::Pspp;
use crate::testing::{analyze, analyze_at, input};
use crate::{Claim, Dialect, Input, Linked, Target};

fn check_note(marked: &str, expected: Expect) {
    let (analysis, offset) = analyze_at(&Pspp, marked);
    expected.assert_eq(&analysis.note_at(offset).unwrap().markdown);
}

fn offered(marked: &str) -> String {
    let (analysis, offset) = analyze_at(&Pspp, marked);
    let items = analysis.completions(offset).map(|it| it.items).unwrap_or_default();
    items.iter().take(3).map(|it| it.label.as_str()).collect::<Vec<_>>().join(" ")
}

fn renamed(marked: &str, new_name: &str) -> String {
    let ((analysis, offset), text) = (analyze_at(&Pspp, marked), marked.replace("$0", ""));
    let Target::Own(symbol, _) = analysis.mentions(TextRange::empty(offset)).remove(0).target
    else {
        panic!("it is built in")
    };
    let mentions = analysis.mentions(TextRange::up_to(TextSize::of(&text))).into_iter();
    let own = mentions.filter(|it| matches!(&it.target, Target::Own(it, _) if *it == symbol));
    let edits: Vec<Edit> = own.map(|it| Edit::replace(it.range, new_name)).collect();
    analysis
        .check_rename(&symbol, new_name)
        .map_or_else(|reason| reason, |()| Edit::apply(&text, &edits))
}

#[test]
fn a_variable_shows_its_type_labels_and_value() {
    check_note(
        "NUMERIC sex (F1).\nVARIABLE LABELS sex 'Sex *at* birth'.\nVALUE LABELS sex 1 'male' 2 'female'.\nMISSING VALUES sex (9).\n\
         COMPUTE sex = 2.\nFREQUENCIES se$0x.",
        expect![[r#"
            `sex`: number in the format F1

            Sex \*at\* birth

            Here it is `2`.

            Missing values: `9`.

            | value | label  |
            | :---- | :----- |
            | `1`     | male   |
            | `2`     | female |

            Last set on line 5: `COMPUTE sex = 2.`"#]],
    );
}

#[test]
fn a_lone_carriage_return_ends_a_line() {
    check_note(
        "EXECUTE.\r\nEXECUTE.\rCOMPUTE a = b + 1.\rLIST a$0.",
        expect![[r#"
            `a`: number

            Last set on line 3: `COMPUTE a = b + 1.`"#]],
    );
    assert_eq!(offered("COMPUTE x = 1\r\rSELEC$0"), "SELECT IF SAVE DATA COLLECTION SELECTPRED");
}

#[test]
fn completion_fits_the_place() {
    assert_eq!(
        offered("DATA LIST LIST /weight width.\nCOMPUTE x = wei$0"),
        "weight CDF.WEIBULL PDF.WEIBULL"
    );
    assert_eq!(offered("SELECT IF income > 0.\nCOMPUTE x = 1 + incom$0"), "income");
    assert_eq!(offered("COMPUTE x = NUMBER(s, EDA$0"), "EDATE");
    assert_eq!(offered("COMPUTE x = DATEDIFF(a, b, 'ye$0')."), "years");
    assert_eq!(offered("DEFINE !year () 2024 !ENDDEFINE.\nCOMPUTE x = !y$0"), "!year");
    assert_eq!(offered("COMPUTE x = 1.\nSELEC$0"), "SELECT IF SAVE DATA COLLECTION SELECTPRED");
    assert_eq!(offered("* a comm$0"), "");
}

#[test]
fn the_call_at_the_cursor_is_the_innermost_open_one() {
    let (analysis, offset) = analyze_at(&Pspp, "COMPUTE x = SUBSTR(LTRIM(s), $0");
    let call = analysis.call_at(offset).unwrap();
    assert_eq!((call.signature.as_str(), call.argument), ("SUBSTR(text, start[, length])", 1));
}

#[test]
fn a_rename_is_whole_or_refused() {
    let results = [
        renamed("COMPUTE b$0mi = 1.\nIF (BMI > 2) x = 1.\nCROSSTABS bmi BY x.\nTITLE bmi.", "mass"),
        renamed("VECTOR v = a TO c.\nCOMPUTE v$0(1) = v.", "row"),
        renamed("COMPUTE a$0 = b.", "b"),
        renamed("NUMERIC x1 TO x3.\nCOMPUTE x$02 = 1.", "y"),
        renamed("COMPUTE me$0an = 1.\nFREQUENCIES x /STATISTICS MEAN.", "y"),
        renamed("GET FILE='a.sav'.\nCOMPUTE y = a$0ge.", "years"),
        renamed("COMPUTE a$0b = 1.\nBEGIN PROGRAM.\nprint('ab')\nEND PROGRAM.", "y"),
        renamed("COMPUTE c$0ode = 1.\nUPDATE FILE=* /FILE='b.sav' /BY code.", "y"),
    ];
    expect![[r#"
        COMPUTE mass = 1.
        IF (mass > 2) x = 1.
        CROSSTABS mass BY x.
        TITLE bmi.
        --
        VECTOR row = a TO c.
        COMPUTE row(1) = v.
        --
        `b` is already in use.
        --
        At `NUMERIC` on line 1, names are made from a stem and a number, so `x2` cannot be renamed safely.
        --
        At `FREQUENCIES` on line 2, the old or the new name may be read as a keyword, so `mean` cannot be renamed safely.
        --
        At `COMPUTE` on line 2, the variable must come from the data, where it would keep its name, so `age` cannot be renamed safely.
        --
        At `BEGIN PROGRAM` on line 2, another language uses the name, so `ab` cannot be renamed safely.
        --
        At `UPDATE` on line 2, another data file may have a variable of that name, so `code` cannot be renamed safely."#]].assert_eq(&results.join("\n--\n"));
}

#[test]
fn outline_and_folds_follow_datasets_and_blocks() {
    let text =
        "GET FILE='C:\\data\\a.sav'.\nDO IF a = 1.\nCOMPUTE b = 1.\nELSE.\nCOMPUTE b = 2.\nEND IF.";
    let analysis = analyze(&Pspp, text);
    let outline = analysis.outline();
    assert_eq!((outline[0].name.as_str(), outline[0].children.len()), ("GET a.sav", 1));
    let folds: Vec<&str> = analysis.folds().into_iter().map(|it| &text[it]).collect();
    assert_eq!(folds, ["DO IF a = 1.\nCOMPUTE b = 1.", "ELSE.\nCOMPUTE b = 2.\nEND IF."]);
}

#[test]
fn an_included_file_lends_its_macros_and_variables() {
    let included = analyze(&Pspp, "DEFINE twice () 2 * !ENDDEFINE.\nSTRING town (A8).");
    let linked = Arc::new(Linked {
        includes: [("a.sps".into(), vec![included.into()])].into(),
        ..Linked::default()
    });
    let input = input(&Pspp, "INSERT FILE='a' + '.sps'.\nCOMPUTE town = 1.\nCOMPUTE x = twice y.");
    assert_eq!(Pspp.links(&input.parse)[0].path, "a.sps");
    let findings = Pspp.analyze(Input { linked, ..input }, None).findings();
    assert_eq!(findings.iter().map(|it| it.rule.code).collect::<Vec<_>>(), ["type-mismatch"]);
}

#[test]
fn an_included_name_outside_ascii_is_found_in_any_case() {
    let included = analyze(&Pspp, "NUMERIC année.");
    let includes = [("a.sps".into(), vec![included.into()])].into();
    let linked = Arc::new(Linked { includes, ..Linked::default() });
    let text = "INSERT FILE='a.sps'.\nLIST Année.";
    let analysis = Pspp.analyze(Input { linked, ..input(&Pspp, text) }, None);
    let mentions = analysis.mentions(TextRange::up_to(TextSize::of(text)));
    assert_eq!(mentions.iter().map(|it| &text[it.range]).collect::<Vec<_>>(), ["Année"]);
}

#[test]
fn scheme_is_not_ours() {
    assert_eq!(Pspp.claim("a.SPS", "* Encoding: UTF-8."), Claim::ByName);
    assert_eq!(Pspp.claim("a.sps", "#!r6rs\n(import (rnrs))"), Claim::Foreign);
}
