use std::sync::Arc;

use super::*;

/// What `call` comes to after `definitions`, or its fault with the text at which it is shown.
fn expand(definitions: &[&str], call: &str) -> String {
    let mut macros = Macros::default();
    for definition in definitions {
        macros.define(Arc::new(Macro::parse(&format!("DEFINE {definition} ")).unwrap()));
    }
    let expansion = macros.expand(call, &mut 1_000_000).unwrap();
    match expansion.faults.last().filter(|_| expansion.has_failed) {
        Some(Fault { origin, message, .. }) => {
            format!(
                "«{}» {message}",
                &origin.body.as_ref().map_or(call, |it| &it.source)[origin.range]
            )
        }
        None => expansion.text,
    }
}

#[test]
fn every_kind_of_argument_is_pasted() {
    let definition = "!m (!POS !TOKENS(2) / !POS !ENCLOSE('(', ')') / a = !CHAREND('/') / b = !DEFAULT(5) !CMDEND) !2 !1 !a !b";
    assert_eq!(expand(&[definition], "!m x y (p q) a = r s /."), "p q x y r s 5.");
    assert_eq!(expand(&[definition], "!m x y (p) b = 1 + 2."), "p x y 1 + 2.");
}

#[test]
fn loops_branches_and_functions_make_commands() {
    let definition = "!m (v = !CMDEND)\n* Each item.\n!DO !i !IN (!v)\n!IF (!i !NE b) !THEN\n\
                      !LET !new = !CONCAT(!UPCASE(!i), '_r')\nCOMPUTE !new = !LENGTH(!v) - !i.\n!IFEND\n!DOEND\n";
    assert_eq!(
        expand(&[definition], "!m v = a b c."),
        "COMPUTE A_r = 5 - a.\nCOMPUTE C_r = 5 - c."
    );
}

#[test]
fn a_macro_hands_its_arguments_on() {
    let definitions = ["!in (!POS !TOKENS(1)) !QUOTE(!1)", "!out (!POS !CMDEND) !in !1"];
    assert_eq!(expand(&definitions, "ECHO !out a b."), "ECHO 'a b'.");
}

#[test]
fn a_fault_is_shown_where_it_is_written() {
    assert_eq!(
        expand(&["!m (v = !TOKENS(1))\nLIST !v.\n"], "!m var = x."),
        "«var» `!m` has no argument `var`. It takes `v`."
    );
    assert_eq!(
        expand(&["!m () !DO !i = 1 !TO 2 x"], "!m."),
        "«!DO» No `!DOEND` closes this `!DO`."
    );
}

#[test]
fn endless_and_huge_expansions_stop() {
    assert!(expand(&["!m () a !m"], "!m.").contains("call itself"));
    let doubling = "!m () !LET !s = x !DO !i = 1 !TO 99 !LET !s = !CONCAT(!s, !s) !DOEND";
    let nested =
        "!m () !DO !i = 1 !TO 999 !DO !j = 1 !TO 999 !DO !k = 1 !TO 999 x !DOEND !DOEND !DOEND";
    for definition in [doubling, nested, "!m () !BLANKS(99999999999)"] {
        assert!(expand(&[definition], "!m.").contains("more text than exprls follows"));
    }
}
