use expect_test::expect;

use super::GRAMMAR;
use crate::Parse;
use crate::testing::{check_tree, grouping};

#[test]
fn operators_group_by_their_own_levels() {
    for (text, expected) in [
        ("a + b =~ c * 2", "⟨a + ⟨⟨b =~ c⟩ * 2⟩⟩"),
        ("a := b .= -1 =~ 2", "⟨a := ⟨b .= ⟨⟨-1⟩ =~ 2⟩⟩⟩"),
        ("a | b ^ c & d == e < f", "⟨a | ⟨b ^ ⟨c & ⟨d == ⟨e < f⟩⟩⟩⟩⟩"),
        ("12/2(3)", "⟨⟨12/2⟩(3)⟩"),
        ("(a)-b", "⟨(a)-b⟩"),
        ("1.2.3*.5", "⟨1.2.⟨3*.5⟩⟩"),
        ("x.5e+002", "⟨x.5e+002⟩"),
        ("n=-1", "⟨n=⟨-1⟩⟩"),
    ] {
        assert_eq!(grouping(&GRAMMAR, text), expected);
    }
}

#[test]
fn a_name_before_a_parenthesis_is_a_factor_once_it_is_assigned() {
    assert_eq!(grouping(&GRAMMAR, "a = a(1); 6/A(2); p1(3)"), "⟨a = a(1)⟩; ⟨⟨6/A⟩(2)⟩; ⟨p1(3)⟩");
}

#[test]
fn statements_and_sequences_are_flat() {
    check_tree(
        &GRAMMAR,
        "f([1]);(a;b;c)",
        expect![[r#"
        ROOT@0..14
          STATEMENT@0..6
            CALL@0..6
              NAME@0..1 "f"
              ARGUMENTS@1..6
                L_PAREN@1..2 "("
                LIST@2..5
                  LIST_OPEN@2..3 "["
                  LITERAL@3..4
                    NUMBER@3..4 "1"
                  LIST_CLOSE@4..5 "]"
                R_PAREN@5..6 ")"
          SEMICOLON@6..7 ";"
          STATEMENT@7..14
            PAREN@7..14
              L_PAREN@7..8 "("
              SEQUENCE@8..13
                NAME_REF@8..9
                  NAME@8..9 "a"
                SEMICOLON@9..10 ";"
                NAME_REF@10..11
                  NAME@10..11 "b"
                SEMICOLON@11..12 ";"
                NAME_REF@12..13
                  NAME@12..13 "c"
              R_PAREN@13..14 ")"
    "#]],
    );
    assert_eq!(Parse::new(&GRAMMAR, format!("{}a", "a += 1;".repeat(5_000))).errors().count(), 0);
}

#[test]
fn a_mistake_gives_one_message_and_spares_the_next_statement() {
    for mistake in
        ["(1 + 2", "{1, , 2}", "1 +", "* 2", "1 ) 2", "2x y", "f(1}", "größe", "!a", "()", "1, 2"]
    {
        let parse = Parse::new(&GRAMMAR, format!("{mistake}; b = (2)"));
        assert_eq!(parse.errors().count(), 1, "in {mistake}");
        let last = parse.elements(super::STATEMENT).last().unwrap();
        assert_eq!(last.to_string(), "b = (2)", "after {mistake}");
    }
}
