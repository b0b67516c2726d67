//! Hover notes, what-if values, navigation, completion and rename.

use expect_test::expect;
use exprls_syntax::TextRange;

use crate::evaluator::Evaluator;
use crate::script::testing::rename;
use crate::testing::{analyze, analyze_at};
use crate::{Role, Target};

fn note(marked: &str) -> String {
    let (analysis, offset) = analyze_at(&Evaluator, marked);
    analysis.note_at(offset).unwrap().markdown
}

#[test]
fn hover_marks_the_pair_in_use() {
    expect![[r#"
        | operands                   | result                          |
        | :------------------------- | :------------------------------ |
        | two numbers                | their difference                |
        | two strings                | error                           |
        | number and string          | error                           |
        | **number and list ← here** | a list of each element's result |
        | string and list            | error                           |
        | two lists                  | error                           |"#]]
    .assert_eq(&note("l = {1}; l $0- 2"));
    assert!(note("s = \"a\"; s $0.= 1").contains("**number and string ← here**"));
    assert!(note("(2)$0(3)").contains("**two numbers ← here**"));
    assert!(!note("hp $0* 2").contains("here"));
}

#[test]
fn trials_come_from_what_an_unknown_meets() {
    let trials = |text: &str| {
        let unknowns =
            analyze(&Evaluator, text).unknowns(TextRange::up_to((text.len() as u32).into()));
        let values = unknowns[0].trials.iter().take(3).map(|it| it.value.as_str());
        format!("{}: {}", unknowns[0].name, values.collect::<Vec<_>>().join(" "))
    };
    assert_eq!(trials("score >= 100"), "score: 100 99 101");
    assert_eq!(trials("name =~ \"x\""), "name: \"x\" \"abc\" \"\"");
    assert_eq!(trials("key == {\"a\", \"b\"}"), "key: \"a\" \"b\" \"abc\"");
    assert_eq!(trials("roll(6) > 3"), "roll(6): 3 2 4");
}

#[test]
fn names_ignore_case_and_functions_are_apart() {
    let (analysis, end) = analyze_at(&Evaluator, "hp = hp(1); HP += {\n1}; Hp$0");
    let own =
        analysis.mentions(TextRange::up_to(end)).into_iter().filter_map(|it| match it.target {
            Target::Own(symbol, role) => Some((symbol, role)),
            Target::BuiltIn(_) => None,
        });
    let (symbols, roles): (Vec<_>, Vec<_>) = own.unzip();
    assert_eq!(roles, [Role::Write, Role::Read, Role::Write, Role::Read]);
    assert_eq!(
        symbols.iter().map(|it| *it == symbols[0]).collect::<Vec<_>>(),
        [true, false, true, true]
    );
    assert_eq!((analysis.outline().len(), analysis.folds().len()), (1, 1));
}

#[test]
fn rename_refuses_what_would_change_the_script() {
    for (marked, new_name, is_allowed) in [
        ("$0a = 1; a(2)", "b", true),
        ("$0a = 1; B", "b", false),
        ("$0a = 1; sin(2)", "sin", false),
        ("$0a = 1", "p2", false),
        ("$0a = 1", "2a", false),
        ("$0hits += 1", "b", false),
        ("$0p1 * 2", "b", false),
        ("$0roll(6)", "b", false),
    ] {
        assert_eq!(rename(&Evaluator, marked, new_name).is_ok(), is_allowed, "{marked}");
    }
}

#[test]
fn help_works_in_half_typed_code() {
    let (analysis, offset) = analyze_at(&Evaluator, "lives = 3; 2 * (l$0");
    let labels: Vec<_> =
        analysis.completions(offset).unwrap().items.into_iter().map(|it| it.label).collect();
    assert_eq!(labels, ["lives", "log"]);
    let (analysis, offset) = analyze_at(&Evaluator, "1 + sin( $0");
    assert_eq!(analysis.call_at(offset).unwrap().signature, "sin(angle)");
}
