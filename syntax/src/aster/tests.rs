use expect_test::expect;

use super::GRAMMAR;
use crate::Parse;
use crate::testing::{check_tree, grouping};

#[test]
fn operators_group_by_the_table() {
    for (text, expected) in [
        ("A = B += 1 + 2 * -3", "⟨A = ⟨B += ⟨1 + ⟨2 * ⟨-3⟩⟩⟩⟩⟩"),
        ("A & 1 + 2 $== B", "⟨⟨A & ⟨1 + 2⟩⟩ $== B⟩"),
        ("not A == 1 |and B xor C or D", "⟨⟨⟨⟨not ⟨A == 1⟩⟩ |and B⟩ xor C⟩ or D⟩"),
        ("-T\\2\\\"ID\"[1]", "⟨-⟨⟨T\\2⟩\\\"ID\"⟩[1]⟩"),
        ("RETURN A = 1; B, 2", "⟨RETURN ⟨A = 1⟩⟩; B, 2"),
        ("'a{1 + F('b{2 * 3}')}'", "'a{⟨1 + F('b{⟨2 * 3⟩}')⟩}'"),
        ("A || B |or C | D", "⟨⟨⟨A || B⟩ |or C⟩ | D⟩"),
        ("A != 1 && !B", "⟨⟨A != 1⟩ && ⟨!B⟩⟩"),
    ] {
        assert_eq!(grouping(&GRAMMAR, text), expected);
    }
}

#[test]
fn a_call_with_a_sequence_and_a_splice() {
    check_tree(
        &GRAMMAR,
        "F({A}[1];'x{B}',2)",
        expect![[r#"
        ROOT@0..18
          CALL@0..18
            NAME_REF@0..1
              NAME@0..1 "F"
            ARGUMENTS@1..18
              L_PAREN@1..2 "("
              SEQUENCE@2..15
                INDEX@2..8
                  COMPUTED_NAME@2..5
                    L_BRACE@2..3 "{"
                    NAME_REF@3..4
                      NAME@3..4 "A"
                    R_BRACE@4..5 "}"
                  L_BRACKET@5..6 "["
                  LITERAL@6..7
                    NUMBER@6..7 "1"
                  R_BRACKET@7..8 "]"
                SEMICOLON@8..9 ";"
                TEMPLATE@9..15
                  STRING@9..11 "'x"
                  SPLICE@11..14
                    SPLICE_START@11..12 "{"
                    NAME_REF@12..13
                      NAME@12..13 "B"
                    SPLICE_END@13..14 "}"
                  STRING@14..15 "'"
              COMMA@15..16 ","
              LITERAL@16..17
                NUMBER@16..17 "2"
              R_PAREN@17..18 ")"
    "#]],
    );
}

#[test]
fn every_form_of_the_grammar_parses() {
    for text in [
        "",
        "F(); # done",
        "'two\nlines } \\{ # \"'",
        "\"{T[\"ID\"]}{ {'N'} }{1 # one\n}\"",
        "LAMBDA('X', X)(1); {F}(2)\\1; L\\COUNT(L)",
        "A = 1 +\n2; 1AND 2; A !~= B",
    ] {
        assert_eq!(Parse::new(&GRAMMAR, text).errors().collect::<Vec<_>>(), [], "in {text}");
    }
}

#[test]
fn one_mistake_gives_one_message() {
    for (text, place) in [
        ("F(1, 2;\nG();", "("),
        ("A = 1\nB = 2;", "1"),
        ("A = (1 + );\nB = 2;", "+"),
        ("F('open);\nB = 'b';\nC = 'c';", "'"),
        ("A = 1 @ F(2; 3); B", "@"),
        ("A = F(1)); B", ")"),
        ("A = (L[1); B", "["),
        ("IF(A, B;, C); D", ";"),
        ("A = \"{\"a\": {\"b\": 1}}\"; B", "{\"a\": {\"b\": 1}}"),
        ("A = \"{\\\"a\\\": {\\\"b\\\": 1}}\"; B = \"b\"", "{"),
        ("A = 'hi {N';\nB = 'b {A}'", "{"),
        ("A = “hi {N}”; B", "“hi {N}”"),
    ] {
        let errors =
            Parse::new(&GRAMMAR, text).errors().map(|it| &text[it.range]).collect::<Vec<_>>();
        assert_eq!(errors, [place], "in {text}");
    }
}

#[test]
fn any_text_prints_back() {
    let pieces =
        ["\"", "'", "“", "{", "}", "(", ")", "[", "]", "\\", ";", ",", "#", "\n", "A", "+"];
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..5_000 {
        let text: String =
            (0..rng.usize(..16)).map(|_| pieces[rng.usize(..pieces.len())]).collect();
        assert_eq!(Parse::new(&GRAMMAR, text.as_str()).syntax().to_string(), text);
    }
}
