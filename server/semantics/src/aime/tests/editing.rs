//! Navigation, hover notes, completion and rename.

use exprls_syntax::TextRange;

use crate::aime::Aime;
use crate::testing::analyze_at;
use crate::{Role, Target};

fn rename(marked: &str, new_name: &str) -> Result<(), String> {
    crate::script::testing::rename(&Aime, marked, new_name)
}

#[test]
fn mentions_follow_scopes_and_keep_functions_apart() {
    let (analysis, end) =
        analyze_at(&Aime, "integer n(integer n) { { real n; n = 1; } n = n.n; }$0");
    let own =
        analysis.mentions(TextRange::up_to(end)).into_iter().filter_map(|it| match it.target {
            Target::Own(symbol, role) => Some((symbol.scope.parse::<usize>().unwrap(), role)),
            Target::BuiltIn(_) => None,
        });
    use Role::{Declaration, Read, Write};
    let expected = [
        (0, Declaration),
        (1, Declaration),
        (2, Declaration),
        (2, Write),
        (1, Write),
        (1, Read),
        (0, Read),
    ];
    assert_eq!(own.collect::<Vec<_>>(), expected);
    assert_eq!((analysis.outline()[0].name.as_str(), analysis.folds().len()), ("n", 1));
}

#[test]
fn rename_refuses_what_would_change_the_program() {
    assert_eq!(rename("f(integer $0a) { a; } g(integer b) { b; }", "b"), Ok(()));
    for (marked, new_name) in [
        ("integer $0a; { integer b; b = a; }", "b"),
        ("integer $0a;", "text"),
        ("integer $0a;", "9a"),
        ("o_($0provided);", "other"),
        ("$0main(void) { 0; }", "start"),
        ("$0f(void) { abs(1); }", "abs"),
        ("$0sum(list l) { l.sum; }", "length"),
        ("$0sum(list l) { l.sum; }", "clear"),
        ("sum(list l) { l.sum; } $0other(list l) { 0; }", "l_sum"),
        ("$0l_sum(list l) { l.sum; }", "total"),
    ] {
        assert!(rename(marked, new_name).is_err(), "{marked} to {new_name}");
    }
}

#[test]
fn notes_give_the_overload_and_the_value() {
    let note = |marked| {
        let (analysis, offset) = analyze_at(&Aime, marked);
        analysis.note_at(offset).unwrap().markdown
    };
    assert_eq!(note("o_(1 $0+ 2z);"), "Here it is `integer + cardinal`, which gives a cardinal.");
    assert_eq!(
        note("real\n$0f(real a, # left, upper\n  b) { a; }"),
        "`real f(real a, b)`\n\nA function of this file."
    );
    assert_eq!(
        note("int n; n = 4; o_($0n + 1);"),
        "`int n`\n\nA variable of its block.\n\nHere it is `4`."
    );
}

#[test]
fn completion_and_signature_help_work_in_half_typed_code() {
    let labels = |marked| {
        let (analysis, offset) = analyze_at(&Aime, marked);
        analysis
            .completions(offset)
            .map(|it| it.items.into_iter().map(|it| it.label).collect::<Vec<_>>())
    };
    assert_eq!(labels("f(integer total) { o_(tot$0").unwrap()[0], "total");
    assert_eq!(labels("list l; l.appe$0").unwrap(), ["append"]);
    assert_eq!(labels("# tot$0"), None);
    let (analysis, offset) = analyze_at(&Aime, "text s; s.cut(abs(1), $0");
    let call = analysis.call_at(offset).unwrap();
    assert_eq!((call.signature.split('(').next(), call.argument), (Some("text cut"), 2));
}
