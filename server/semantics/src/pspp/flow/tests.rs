use expect_test::{Expect, expect};
use exprls_syntax::{TextRange, TextSize};

use crate::pspp::Pspp;
use crate::testing::{analyze, check_values};
use crate::{Outcome, Request};

fn check(text: &str, expected: Expect) {
    check_values(&Pspp, text, expected);
}

#[test]
fn values_flow_until_something_may_change_them() {
    check(
        "COMPUTE a = 2.\nCOMPUTE b = a * 3.\nDO IF q = 1.\n COMPUTE a = 5.\n COMPUTE c = a + b.\nELSE.\n COMPUTE c = a + b.\nEND IF.\n\
         COMPUTE d = a + 1.\nLOOP #i = 1 TO 3.\n COMPUTE e = b + 1.\nEND LOOP.\nEXECUTE.\nCOMPUTE f = b + 1.\n!step.\nCOMPUTE g = b + 1.",
        expect![[r#"
            2 => 2
            a * 3 => 6
            q = 1 => unknown: `q` has no known value here.
            5 => 5
            a + b => 11
            a + b => 8
            a + 1 => unknown: `a` has no known value here.
            1 => 1
            3 => 3
            b + 1 => unknown: `b` has no known value here.
            b + 1 => 7
            b + 1 => unknown: `b` has no known value here. Values are forgotten at `!step` on line 15, which calls a macro that exprls cannot expand.
        "#]],
    );
}

#[test]
fn the_order_of_variables_outlasts_renaming_and_dropping() {
    check(
        "NEW FILE.\nDATA LIST LIST /id.\nCOMPUTE a = 1.\nCOMPUTE b = 2.\nCOMPUTE c = 4.\nCOMPUTE d = 8.\n\
         RENAME VARIABLES (a d = d a).\nDELETE VARIABLES b.\nCOMPUTE b = 16.\nCOMPUTE x = SUM(d TO a).\nCOMPUTE y = SUM(c TO b).",
        expect![[r#"
            1 => 1
            2 => 2
            4 => 4
            8 => 8
            16 => 16
            SUM(d TO a) => 13
            SUM(c TO b) => 28
        "#]],
    );
}

#[test]
fn samples_flow_through_branches_and_recodes() {
    check(
        "* exprls: let age = 70.\nCOMPUTE old = 0.\nIF (age > 65) old = 1.\nRECODE old (1 = 10) INTO points.\nCOMPUTE p = points * 2.\n\
         * exprls: let age = $SYSMIS.\nDO IF age > 65.\nEND IF.",
        expect![[r#"
            0 => 0
            (age > 65) => true -> sets old with age=70
            1 => 1
            points * 2 => 20 with age=70
            age > 65 => missing -> skips all branches, even ELSE with age=$SYSMIS
        "#]],
    );
}

#[test]
fn missing_values_act_on_the_commands_above() {
    check(
        "COMPUTE x = 9.\nCOMPUTE y = x + 1.\nMISSING VALUES x (9).",
        expect![[r#"
            9 => 9
            x + 1 => unknown: `x` may count as missing, by a `MISSING VALUES` elsewhere in the job.
        "#]],
    );
    check(
        "MISSING VALUES x (9).\nCOMPUTE x = 9.\nCOMPUTE y = x + 1.",
        expect![[r#"
        9 => 9
        x + 1 => missing
    "#]],
    );
}

#[test]
fn a_numbered_name_of_any_length_is_survived() {
    let stem = format!("x{}", "0".repeat(70_000));
    check(&format!("NUMERIC {stem}1 TO {stem}2.\nCOMPUTE a = 1 + 1."), expect!["1 + 1 => 2\n"]);
}

#[test]
fn unknowns_get_values_to_try() {
    let text = "IF (age + 2 >= 18 & CHAR.SUBSTR(code, 2, 1) = 'B' | DATEDIFF(a, b, 'days') > LAG(n)) x = 1.";
    let analysis = analyze(&Pspp, text);
    let site = analysis.sites(TextRange::up_to(TextSize::of(text)))[0];
    let shown = analysis.unknowns(site.range).into_iter().map(|it| {
        format!(
            "{}: {}\n",
            it.name,
            it.trials.iter().map(|it| it.value.as_str()).collect::<Vec<_>>().join(" ")
        )
    });
    expect![[r#"
        age: 16 15 17 $SYSMIS
        code: '0B' 'something_else' ''
        a: DATE.DMY(15,3,2024) DATE.DMY(1,7,1990) $SYSMIS
        b: DATE.DMY(1,7,1990) DATE.DMY(20,11,1975) $SYSMIS
        LAG(n): 1 2 $SYSMIS
    "#]]
    .assert_eq(&shown.collect::<String>());
}

/// `@` is a variable, `?` a small number, and `{}` a few further commands.
const COMMANDS: &str = "COMPUTE @ = ?.;COMPUTE @ = ?.;COMPUTE @ = @ + ?.;COMPUTE @ = @ * @.;IF (@ > ?) @ = @ - ?.;RECODE @ (? = ?).;\
    RECODE @ (? = ?) (SYSMIS = ?) INTO @.;COUNT @ = a c (?).;COMPUTE v(?) = ?.;DO IF @ = ?.\n{}END IF.;\
    DO IF @ > ?.\n{}ELSE IF @ < ?.\n{}ELSE.\n{}END IF.;LOOP #i = 1 TO ?.\n{}END LOOP IF @ = ?.;\
    DO REPEAT r = a b.\nCOMPUTE r = @ + 1.\n{}END REPEAT.;MISSING VALUES a (?).;MISSING VALUES b TO c (?).";

const OUTER_COMMANDS: &str = "EXECUTE.\n~;TEMPORARY.\n{}EXECUTE.\n~;RENAME VARIABLES (d e = e d).";

const RENEWAL: &str = "NUMERIC #s.\nVECTOR v = a TO c.";

fn random_command(random: &mut fastrand::Rng, choices: &str, depth: usize) -> String {
    let template = random.choice(choices.split(';').collect::<Vec<_>>()).unwrap();
    let fill = |it| match it {
        '@' => random.choice(["a", "b", "c", "d", "e", "#s"]).unwrap().into(),
        '?' => random.u8(..4).to_string(),
        '~' => RENEWAL.into(),
        '{' if depth > 0 => {
            (0..random.u8(1..4)).map(|_| random_command(random, COMMANDS, depth - 1)).collect()
        }
        '{' | '}' => String::new(),
        other => other.to_string(),
    };
    template.chars().map(fill).collect::<String>() + "\n"
}

#[test]
fn a_value_that_the_flow_claims_is_that_of_every_case() {
    let (mut random, mut confirmed) = (fastrand::Rng::with_seed(5), 0);
    for _ in 0..300 {
        let mut program = format!("NUMERIC d e.\n{RENEWAL}\n");
        for _ in 0..12 {
            let choices = if random.u8(..8) == 0 { OUTER_COMMANDS } else { COMMANDS };
            program += &random_command(&mut random, choices, 2);
        }
        let data: String =
            (0..36).map(|_| random.choice(["0 ", "1 ", "2 ", "3 ", ". "]).unwrap()).collect();
        let results = |data: &str| {
            let text = format!("DATA LIST FREE /a b c.\n{data}\n{program}");
            let analysis = analyze(&Pspp, &text);
            let sites = analysis.sites(TextRange::up_to(TextSize::of(&text)));
            sites
                .iter()
                .map(|it| {
                    (
                        text[it.range].to_owned(),
                        analysis.evaluate(&Request::plain(it.range)).outcome,
                    )
                })
                .collect::<Vec<_>>()
        };
        for ((source, claimed), (_, run)) in
            results("").into_iter().zip(results(&format!("BEGIN DATA\n{data}\nEND DATA.")))
        {
            let (Outcome::Value(claimed), Outcome::Cases(run)) = (claimed, run) else { continue };
            assert!(
                run.cases.iter().all(|it| it.value.json == claimed.json),
                "{source} is not always {} in\n{program}",
                claimed.display
            );
            confirmed += usize::from(!run.cases.is_empty());
        }
    }
    assert!(confirmed > 200, "only {confirmed} claims were put to the test");
}
