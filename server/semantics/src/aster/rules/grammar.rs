//! The pages of the faults that the parser reports.

use crate::{Rule, Severity};

pub(super) static SYNTAX_ERROR: Rule = Rule {
    code: "syntax-error",
    severity: Severity::Error,
    summary: "ASTER cannot read the script.",
    why: "A bracket or a text is not closed, or an operator lacks an operand. `RETURN`, `BREAK` \
        and `CONTINUE` always need one.",
    flagged: "(1 + 2",
    accepted: "(1 + 2)",
};

pub(super) static MISSING_SEMICOLON: Rule = Rule {
    code: "missing-semicolon",
    severity: Severity::Error,
    summary: "Two expressions follow each other without `;`.",
    why: "A line break is plain white space. Only `;` ends one expression and starts the next.",
    flagged: "N = 1\nN + 2",
    accepted: "N = 1;\nN + 2",
};

pub(super) static SPARE_SEMICOLON: Rule = Rule {
    code: "spare-semicolon",
    severity: Severity::Error,
    summary: "A `;` has nothing after it or before it.",
    why: "`;` is an operator that needs both sides, so it cannot come before `)`, `,` or \
        another `;`. Only the whole script may end in one.",
    flagged: "IF(_DESIGN_MODE_, N = 1;)",
    accepted: "IF(_DESIGN_MODE_, N = 1);",
};

pub(super) static TYPOGRAPHIC_CHARACTER: Rule = Rule {
    code: "typographic-character",
    severity: Severity::Error,
    summary: "A word processor has replaced a quote, dash or blank.",
    why: "Only straight quotes enclose a text, although some examples of the manual are printed \
        with curly ones. Within a text or a comment any character is fine.",
    flagged: "S = “ok”",
    accepted: "S = \"“ok”\"",
};

pub(super) fn breaks_structure(code: &str) -> bool {
    code == SYNTAX_ERROR.code || code == MISSING_SEMICOLON.code
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::aster::tests::{check_all_quiet, check_each};

    #[test]
    fn faults_are_reported() {
        check_each(
            &[
                "N = 1\nM = 2; N + M",
                "IF(_DESIGN_MODE_, N = 1;)",
                "N = 1;; N",
                "S = “ok”; S & S",
                "N = 5 – 1",
                "WHILE(_DESIGN_MODE_, BREAK)",
                "N = 1; // one",
                "L = ()",
                "L = [1, 2]",
                "POWER(2,)",
                "POWER(2",
                "N = 1 @ 2; N",
            ],
            expect![[r#"
                error missing-semicolon «1» A line break separates nothing in ASTER. Add `;` after this.
                  fix (Add `;`): N = 1;
                error spare-semicolon «;» ASTER rejects this `;`, as `;` stands only between two expressions or at the end of the script. Remove it.
                  safe fix (Remove the `;`): IF(_DESIGN_MODE_, N = 1)
                error spare-semicolon «;» ASTER rejects this `;`, as `;` stands only between two expressions or at the end of the script. Remove it.
                  safe fix (Remove the `;`): N = 1; N
                error typographic-character «“ok”» ASTER rejects typographic quotes. Write `"`.
                  safe fix (Write straight quotes): S = "ok"; S & S
                error typographic-character «–» This looks like a minus sign, but it is another character, which ASTER rejects. Write a plain minus sign.
                  safe fix (Write a plain minus sign): N = 5 - 1
                error syntax-error «BREAK» `BREAK` needs a value, even if nothing uses it: `BREAK(0)`.
                  fix (Give it 0): WHILE(_DESIGN_MODE_, BREAK(0))
                error foreign-operator «//» ASTER rejects `//`. Start a comment with `#`.
                  fix (Write `#`): N = 1; # one
                error syntax-error «()» ASTER needs a value between these brackets. It has no empty list.
                error syntax-error «[» `[` needs a list on its left. Write a list as `(1, 2)`.
                error syntax-error «,» `,` needs a value on each side.
                  fix (Remove the `,`): POWER(2)
                error syntax-error «(» This `(` is never closed. Add `)`.
                error syntax-error «@» ASTER has no use for `@` outside a text.
            "#]],
        );
    }

    #[test]
    fn near_misses_are_quiet() {
        check_all_quiet(&["N = 1 +\n2; N; # done", "\"“ok” # ;;\"", ""]);
    }
}
