use expect_test::expect;

use super::{BARE_GRAMMAR, GRAMMAR};
use crate::Parse;
use crate::testing::{check_tree, grouping};

#[test]
fn operators_group_by_the_table() {
    for (text, expected) in [
        ("a = b += 1 + 2 * 3", "⟨a = ⟨b += ⟨1 + ⟨2 * 3⟩⟩⟩⟩"),
        ("a & a - 1 == 0", "⟨a & ⟨⟨a - 1⟩ == 0⟩⟩"),
        ("-~x.f[1] * 2", "⟨⟨-⟨~x.f[1]⟩⟩ * 2⟩"),
        ("a ? b : c ? d : e", "⟨a ? b : ⟨c ? d : e⟩⟩"),
        ("a ? b ? c : d : e", "⟨a ? ⟨b ? c : d⟩ : e⟩"),
        ("a--1", "⟨a-⟨-1⟩⟩"),
        ("0xe+1e+1", "⟨0xe+1e+1⟩"),
    ] {
        assert_eq!(grouping(&BARE_GRAMMAR, text), expected);
    }
}

#[test]
fn a_function_with_a_loop() {
    check_tree(
        &GRAMMAR,
        "f(list a,&,){for(,text s of a){3.g;}}",
        expect![[r#"
        ROOT@0..37
          FUNCTION@0..37
            NAME@0..1 "f"
            PARAMETERS@1..12
              L_PAREN@1..2 "("
              DECLARATOR@2..8
                TYPE@2..6 "list"
                WHITESPACE@6..7 " "
                NAME@7..8 "a"
              COMMA@8..9 ","
              DECLARATOR@9..10
                REFERENCE@9..10 "&"
              COMMA@10..11 ","
              R_PAREN@11..12 ")"
            BODY@12..37
              L_BRACE@12..13 "{"
              FOR_STATEMENT@13..36
                FOR@13..16 "for"
                HEAD@16..30
                  L_PAREN@16..17 "("
                  COMMA@17..18 ","
                  DECLARATOR@18..24
                    TYPE@18..22 "text"
                    WHITESPACE@22..23 " "
                    NAME@23..24 "s"
                  WHITESPACE@24..25 " "
                  DIRECTION@25..27 "of"
                  WHITESPACE@27..28 " "
                  NAME_REF@28..29
                    NAME@28..29 "a"
                  R_PAREN@29..30 ")"
                BODY@30..36
                  L_BRACE@30..31 "{"
                  EXPRESSION_STATEMENT@31..35
                    DOT_CALL@31..34
                      LITERAL@31..32
                        NUMBER@31..32 "3"
                      DOT@32..33 "."
                      NAME@33..34 "g"
                    SEMICOLON@34..35 ";"
                  R_BRACE@35..36 "}"
              R_BRACE@36..37 "}"
    "#]],
    );
}

#[test]
fn every_form_of_the_grammar_parses() {
    for text in [
        "",
        "integer f(void); void g(integer &, text &b, &...); real h(...); k(,,) { $0; }",
        "integer (*pick(integer n))(integer) { abs; } m(integer (*)(real), void (*&f)(void)) {}",
        "integer in, real of, (*f)(void); for (+in, of in l) { break; } { ; }",
        "do { file().list(x, 0).text; } while (1.argv); list(1, 2).f; \"a\n\" \"b\"; 08;",
        "for (-ge p, integer a, b in 1, 2,; a < 9) { r`key += f.0(x) + x.g.1(2); }",
        "f(void); f(void) { 1; } g(text); integer (*(*h(void))(void))(integer);",
        "if (a) { } elif (b) { } else { (real)(1); double(2); }",
        "l[3]\nr_tail(r)\n.125",
    ] {
        assert_eq!(Parse::new(&GRAMMAR, text).errors().collect::<Vec<_>>(), [], "in {text}");
    }
}

#[test]
fn one_mistake_gives_one_message() {
    for text in [
        "f(1, 2;\ng();",
        "a = 1\nb = 2;",
        "a = (1 + ;\nb = 2;",
        "if (a > ) { b; } else { c; }",
        "if a > 1 { b; }",
        "f(void) { if (a) { b;\ninteger g(void) { 1; }",
        "o_text(\"open);\nb = 2;",
        "a = 1 @ 2; b;",
        "a; } b;",
        "switch (a) { case 1: b; break; } c;",
        "for (i = 0; i < 3; i++) { a; }",
    ] {
        let errors: Vec<_> = Parse::new(&GRAMMAR, text).errors().collect();
        assert_eq!(errors.len(), 1, "in {text}: {errors:?}");
    }
}
