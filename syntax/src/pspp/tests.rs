use expect_test::{Expect, expect};

use super::*;
use crate::testing::{check_tree, grouping};
use crate::{Edit, Parse};

/// Shows the kind and text of each command, and then the errors, each with its fixed text.
fn check(text: &str, expected: Expect) {
    let parse = Parse::new(&GRAMMAR, text);
    assert_eq!(parse.syntax().to_string(), text);
    let mut shown = String::new();
    for command in parse.syntax().children().flat_map(|block| block.children()) {
        shown += &format!("{} {:?}\n", GRAMMAR.info(command.kind()).name, command.to_string());
    }
    for error in parse.errors() {
        shown += &format!("{} «{}» {}\n", error.code, &text[error.range], error.message);
        for fix in error.fixes {
            shown += &format!("  {:?}\n", Edit::apply(text, &fix.edits));
        }
    }
    expected.assert_eq(&shown);
}

#[test]
fn operators_group_as_in_pspp() {
    for (text, expected) in [
        ("NOT a = 1 OR b & c", "⟨⟨NOT ⟨a = 1⟩⟩ OR ⟨b & c⟩⟩"),
        ("2**3**3", "⟨⟨2**3⟩**3⟩"),
        ("2*-3**2", "⟨2*⟨-⟨3**2⟩⟩⟩"),
        ("4**-1**2", "⟨⟨4**⟨-1⟩⟩**2⟩"),
        ("'a' + 'b' = c", "⟨'a' + 'b' = c⟩"),
    ] {
        assert_eq!(grouping(&BARE_GRAMMAR, text), expected);
    }
}

#[test]
fn a_condition_ends_where_it_cannot_go_on() {
    check_tree(
        &GRAMMAR,
        "IF a=1 v(2)=SUM(b TO c).",
        expect![[r#"
        ROOT@0..24
          IF@0..24
            COMMAND_NAME@0..2 "IF"
            WHITESPACE@2..3 " "
            BINARY@3..6
              NAME_REF@3..4
                NAME@3..4 "a"
              EQ@4..5 "="
              LITERAL@5..6
                NUMBER@5..6 "1"
            WHITESPACE@6..7 " "
            TARGET@7..11
              NAME@7..8 "v"
              ARGUMENTS@8..11
                L_PAREN@8..9 "("
                LITERAL@9..10
                  NUMBER@9..10 "2"
                R_PAREN@10..11 ")"
            EQ@11..12 "="
            CALL@12..23
              NAME@12..15 "SUM"
              ARGUMENTS@15..23
                L_PAREN@15..16 "("
                VARIABLE_RANGE@16..22
                  NAME@16..17 "b"
                  WHITESPACE@17..18 " "
                  TO@18..20 "TO"
                  WHITESPACE@20..21 " "
                  NAME@21..22 "c"
                R_PAREN@22..23 ")"
            FULL_STOP@23..24 "."
    "#]],
    );
}

#[test]
fn commands_end_at_a_final_dot_or_a_blank_line() {
    check(
        "\u{feff}* It's a note.\r\nCOMP x = a.b. /* c */\nSEL IF x\n\n+ exe.\nTITLE Bob's data.\nIF (a)\n count = 1.",
        expect![[r#"
            COMPUTE "COMP x = a.b."
            SELECT_IF "SEL IF x"
            PROCEDURE "exe."
            TITLE "TITLE Bob's data."
            IF "IF (a)\n count = 1."
        "#]],
    );
}

#[test]
fn blocks_of_other_languages_are_opaque() {
    check(
        "BEGIN DATA\n1 2.\n\nEND DATA.\nDEFINE !m ()\nIF (.\n\n'!ENDDEFINE'\n!ENDDEFINE.\n\
         MATRIX.\nCOMPUTE m = {1;2}.\nEND MATRIX.\nBEGIN PROGRAM python3.\nif x == 1:\nEND PROGRAM.\n\
         COMPUTE x = !m 3.\nDEFINE open ()",
        expect![[r#"
            INLINE_DATA "BEGIN DATA\n1 2.\n\nEND DATA."
            DEFINE "DEFINE !m ()\nIF (.\n\n'!ENDDEFINE'\n!ENDDEFINE."
            MATRIX "MATRIX.\nCOMPUTE m = {1;2}.\nEND MATRIX."
            PROGRAM "BEGIN PROGRAM python3.\nif x == 1:\nEND PROGRAM."
            COMPUTE "COMPUTE x = !m 3."
            DEFINE "DEFINE open ()"
            ibm-only «BEGIN PROGRAM» Only IBM SPSS has the command `BEGIN PROGRAM`.
            unmatched-block «DEFINE» No `!ENDDEFINE.` closes this `DEFINE`, so the rest of the file never runs.
        "#]],
    );
}

#[test]
fn a_lost_full_stop_cuts_before_the_next_command() {
    check(
        "COMPUTE s = \"S349.\"\nEND IF.",
        expect![[r#"
        COMPUTE "COMPUTE s = \"S349.\""
        END_IF "END IF."
        missing-full-stop «"S349."» No full stop ends this command, so the `END IF` on the next line is read as a part of it and both can fail. Add `.` here.
          "COMPUTE s = \"S349.\".\nEND IF."
    "#]],
    );
}

#[test]
fn a_line_can_interrupt_an_expression() {
    check(
        "COMPUTE x = a\n+ b.",
        expect![[r#"
        COMPUTE "COMPUTE x = a\n+ b."
        interrupted-expression «+» A `+` in the first column starts a new command, so the rest of the expression is lost. Indent the line.
          "COMPUTE x = a\n  + b."
    "#]],
    );
    check(
        "COMPUTE x = a\n * b.",
        expect![[r#"
        COMPUTE "COMPUTE x = a\n * b."
        interrupted-expression «*» PSPP takes a line that starts with `*` for a comment, so the rest of the expression is lost. End the line above with `*`.
          "COMPUTE x = a *\n   b."
    "#]],
    );
    check(
        "COMPUTE x = a +\n /* b */\n c.",
        expect![[r#"
        COMPUTE "COMPUTE x = a +\n /* b */\n c."
        interrupted-expression «/* b */» A line that holds only a comment counts as a blank line and ends the command, so the rest of the expression is lost. Put the comment at the end of a line.
          "COMPUTE x = a + /* b */\n c."
    "#]],
    );
}

#[test]
fn one_mistake_gives_one_message() {
    check(
        "COMPUTE x = SUM(a b c).",
        expect![[r#"
        COMPUTE "COMPUTE x = SUM(a b c)."
        syntax-error «b» A comma must stand before `b`, between the arguments.
          "COMPUTE x = SUM(a, b, c)."
    "#]],
    );
    check(
        "IF (a == 1 x = 2.",
        expect![[r#"
        IF "IF (a == 1 x = 2."
        foreign-operator «==» `==` is not an operator, so the command is rejected. Write `=`.
          "IF (a = 1 x = 2."
    "#]],
    );
    check(
        "COMPUTE x = 1,5.",
        expect![[r#"
        COMPUTE "COMPUTE x = 1,5."
        syntax-error «,» A number takes a decimal point, never a comma.
          "COMPUTE x = 1.5."
    "#]],
    );
    check(
        "COMPUTE s = ‘a’.",
        expect![[r#"
        COMPUTE "COMPUTE s = ‘a’."
        typographic-character «‘a’» Curly quotes do not make a string. Write `'a'`.
          "COMPUTE s = 'a'."
    "#]],
    );
    check(
        "IF (a > 1) THEN b = 2.",
        expect![[r#"
        IF "IF (a > 1) THEN b = 2."
        syntax-error «THEN» No `THEN` follows a condition, and the command is rejected. Remove it.
          "IF (a > 1) b = 2."
    "#]],
    );
}
