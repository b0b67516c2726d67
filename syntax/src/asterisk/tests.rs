use expect_test::expect;

use super::*;
use crate::Parse;
use crate::testing::{check_tree, grouping};

#[test]
fn operators_group_as_in_the_engine() {
    let sources =
        ["1 ? 2 :: 3 ? 4 :: 5", "1 | 2 & 3 = 4 < 5", "1 + 2 ~~ 3", "!a : b", "2 * -3 : 3"];
    expect![[r#"
        ⟨⟨1 ? 2 :: 3⟩ ? 4 :: 5⟩
        ⟨1 | ⟨2 & ⟨⟨3 = 4⟩ < 5⟩⟩⟩
        ⟨1 + ⟨2 ~~ 3⟩⟩
        ⟨!⟨a : b⟩⟩
        ⟨2 * ⟨-⟨3 : 3⟩⟩⟩"#]]
    .assert_eq(&sources.map(|it| grouping(&BARE, it)).join("\n"));
}

#[test]
fn a_line_has_its_parts() {
    let text = "exten => _[1,2]X,n(top),GotoIf($[\"a${B}\" = 0${C:1}]?x) ; why\n";
    check_tree(
        &DIALPLAN,
        text,
        expect![[r#"
            ROOT@0..61
              STEP@0..54
                KEYWORD@0..5 "exten"
                WHITESPACE@5..6 " "
                ARROW@6..8 "=>"
                WHITESPACE@8..9 " "
                EXTENSION_NAME@9..16 "_[1,2]X"
                PUNCTUATION@16..17 ","
                PRIORITY@17..18 "n"
                PUNCTUATION@18..19 "("
                LABEL@19..22 "top"
                PUNCTUATION@22..23 ")"
                PUNCTUATION@23..24 ","
                APPLICATION@24..30 "GotoIf"
                ARGUMENTS_OPEN@30..31 "("
                ARGUMENTS@31..53
                  EXPRESSION@31..51
                    EXPRESSION_OPEN@31..33 "$["
                    BINARY@33..50
                      QUOTED@33..40
                        STRING_START@33..35 "\"a"
                        VARIABLE@35..39
                          VARIABLE_OPEN@35..37 "${"
                          VARIABLE_NAME@37..38 "B"
                          VARIABLE_CLOSE@38..39 "}"
                        STRING_END@39..40 "\""
                      WHITESPACE@40..41 " "
                      EQUAL@41..42 "="
                      WHITESPACE@42..43 " "
                      GLUED@43..50
                        NUMBER@43..44 "0"
                        VARIABLE@44..50
                          VARIABLE_OPEN@44..46 "${"
                          VARIABLE_NAME@46..47 "C"
                          SLICE@47..49
                            SLICE_COLON@47..48 ":"
                            OFFSET@48..49
                              TEXT@48..49 "1"
                          VARIABLE_CLOSE@49..50 "}"
                    EXPRESSION_CLOSE@50..51 "]"
                  TEXT@51..53 "?x"
                ARGUMENTS_CLOSE@53..54 ")"
              WHITESPACE@54..55 " "
              COMMENT@55..60 "; why"
              WHITESPACE@60..61 "\n"
        "#]],
    );
}

#[test]
fn block_comments_nest_and_leave_the_rest_of_their_line_live() {
    check_tree(
        &DIALPLAN,
        ";-- a ;-- b --;\n--; x = 1 ;-- c --; 2\\;3\n;--- d\n",
        expect![[r#"
        ROOT@0..48
          COMMENT@0..15 ";-- a ;-- b --;"
          WHITESPACE@15..16 "\n"
          COMMENT@16..19 "--;"
          WHITESPACE@19..20 " "
          SETTING@20..40
            KEY@20..21 "x"
            WHITESPACE@21..22 " "
            ARROW@22..23 "="
            WHITESPACE@23..24 " "
            ARGUMENTS@24..40
              TEXT@24..26 "1 "
              COMMENT@26..35 ";-- c --;"
              TEXT@35..40 " 2\\;3"
          WHITESPACE@40..41 "\n"
          COMMENT@41..47 ";--- d"
          WHITESPACE@47..48 "\n"
    "#]],
    );
}

#[test]
fn a_bracket_in_quotes_ends_the_expression() {
    check_tree(
        &DIALPLAN,
        "x=$[\"a]b\"]",
        expect![[r#"
        ROOT@0..10
          SETTING@0..10
            KEY@0..1 "x"
            ARROW@1..2 "="
            ARGUMENTS@2..10
              EXPRESSION@2..7
                EXPRESSION_OPEN@2..4 "$["
                IGNORED@4..5 "\""
                LITERAL@5..6
                  NAME@5..6 "a"
                EXPRESSION_CLOSE@6..7 "]"
              TEXT@7..10 "b\"]"
    "#]],
    );
}

#[test]
fn ael_has_implicit_expressions() {
    check_tree(
        &AEL,
        "s => if (${a}) x=1; else &m(2);",
        expect![[r#"
            ROOT@0..31
              FRAGMENT@0..31
                EXTENSION@0..31
                  EXTENSION_NAME@0..1 "s"
                  WHITESPACE@1..2 " "
                  ARROW@2..4 "=>"
                  WHITESPACE@4..5 " "
                  CHOICE@5..31
                    HEAD@5..14
                      KEYWORD@5..7 "if"
                      WHITESPACE@7..8 " "
                      ARGUMENTS_OPEN@8..9 "("
                      IMPLICIT@9..13
                        VARIABLE@9..13
                          VARIABLE_OPEN@9..11 "${"
                          VARIABLE_NAME@11..12 "a"
                          VARIABLE_CLOSE@12..13 "}"
                      ARGUMENTS_CLOSE@13..14 ")"
                    WHITESPACE@14..15 " "
                    ASSIGNMENT@15..19
                      WORD@15..16 "x"
                      ASSIGN@16..17 "="
                      IMPLICIT@17..18
                        LITERAL@17..18
                          NUMBER@17..18 "1"
                      SEMICOLON@18..19 ";"
                    WHITESPACE@19..20 " "
                    KEYWORD@20..24 "else"
                    WHITESPACE@24..25 " "
                    INVOCATION@25..31
                      PUNCTUATION@25..26 "&"
                      WORD@26..27 "m"
                      ARGUMENTS_OPEN@27..28 "("
                      ARGUMENTS@28..29
                        TEXT@28..29 "2"
                      ARGUMENTS_CLOSE@29..30 ")"
                      SEMICOLON@30..31 ";"
        "#]],
    );
}

#[test]
fn one_mistake_in_ael_gives_one_error() {
    for body in [
        "NoOp(a)\n NoOp(b);",
        "NoOp(a;\n NoOp(b);\n",
        "NoOp(${a);\n NoOp(b);",
        "if (\"${a}\" = \":)\") { NoOp(); }",
        "if (${a} = (1) {\n NoOp();\n }\n",
        "if (${a}) {\n NoOp();",
        "else { NoOp(); }",
        "x = 1);",
        "}",
    ] {
        let text =
            format!("context a {{\n s => {{\n {body}\n }}\n}}\ncontext b {{ s => NoOp(); }}");
        let parse = Parse::new(&AEL, text);
        assert_eq!(parse.errors().count(), 1, "{body}\n{}", parse.dump());
    }
}

#[test]
fn any_text_prints_back_and_updates_like_a_fresh_parse() {
    const PIECES: &[&str] = &[
        "exten => ",
        "same=>n,",
        "1",
        "a",
        ",",
        "(",
        ")",
        "${",
        "$[",
        "}",
        "]",
        "{",
        "[",
        "\"",
        " ",
        "\n",
        "\r",
        ";",
        ";--",
        "--;",
        "\\",
        "$",
        "é",
        "?",
        "::",
        "=",
        "-",
        "context ",
        "macro ",
        "globals",
        "if",
        "for",
        "else ",
        "goto ",
        "=>",
        "/*",
        "*/",
        "//",
        "#include ",
        "&",
        ":",
        "includes",
        "hint",
        "case ",
        "\u{a0}",
    ];
    let mut random = fastrand::Rng::with_seed(2);
    for round in 0..8000 {
        let grammar = [&DIALPLAN, &AEL, &BARE, &PASTED][round % 4];
        let mut pieces: Vec<&str> = (0..40).map(|_| PIECES[random.usize(..PIECES.len())]).collect();
        let parse = Parse::new(grammar, pieces.concat());
        assert_eq!(parse.syntax().to_string(), pieces.concat());
        pieces[random.usize(..40)] = PIECES[random.usize(..PIECES.len())];
        let fresh = Parse::new(grammar, pieces.concat());
        assert_eq!(parse.update(pieces.concat().into()).dump(), fresh.dump());
    }
}
