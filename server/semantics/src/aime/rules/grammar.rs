//! The pages of the faults that the parser reports.

use crate::{Rule, Severity};

pub(super) static SYNTAX_ERROR: Rule = Rule {
    code: "syntax-error",
    severity: Severity::Error,
    summary: "aime cannot read the statement.",
    why: "aime reads the whole program before it runs any of it, so nothing runs. A file that \
        only lists expressions, with no `;` at all and nothing printed, is taken for an excerpt and not \
        reported.",
    flagged: "o_integer((1 + 2);",
    accepted: "o_integer(1 + 2);",
};

pub(super) static TYPOGRAPHIC_CHARACTER: Rule = Rule {
    code: "typographic-character",
    severity: Severity::Error,
    summary: "A word processor has replaced a quote, dash or blank.",
    why: "aime knows only ASCII outside texts and comments. Write the plain character.",
    flagged: "o_text(“hello”);",
    accepted: "o_text(\"“hello”\");",
};

pub(super) static FOREIGN_OPERATOR: Rule = Rule {
    code: "foreign-operator",
    severity: Severity::Error,
    summary: "The operator belongs to another language.",
    why: "aime has the operators of C. There is no `**`, `<>`, `and` or `or`.",
    flagged: "o_real(2, 2 ** 8);",
    accepted: "o_real(2, pow(2, 8));",
};

pub(super) static INCREMENT_OPERATOR: Rule = Rule {
    code: "increment-operator",
    severity: Severity::Error,
    summary: "aime has no `i++` or `i--`.",
    why: "The two signs are read as operators that lack an operand. Write `i += 1`.",
    flagged: "integer i; i = 0; i++;",
    accepted: "integer i; i = 0; i += 1;",
};

pub(super) static INITIALIZER: Rule = Rule {
    code: "initializer",
    severity: Severity::Error,
    summary: "A declaration gives its variable a value.",
    why: "A declaration only names variables. Assign to them after the last declaration of \
        the block.",
    flagged: "integer n = 0;",
    accepted: "integer n; n = 0;",
};

pub(super) static MISSING_BRACES: Rule = Rule {
    code: "missing-braces",
    severity: Severity::Error,
    summary: "The body of an `if` or a loop has no braces.",
    why: "aime requires a block, even for one statement.",
    flagged: "if (argc()) exit(1);",
    accepted: "if (argc()) { exit(1); }",
};

pub(super) static ELSE_IF: Rule = Rule {
    code: "else-if",
    severity: Severity::Error,
    summary: "`else if` is written for `elif`.",
    why: "`else` takes only a block in braces. A further test is written `elif`.",
    flagged: "if (argc()) { } else if (drand(1)) { }",
    accepted: "if (argc()) { } elif (drand(1)) { }",
};

pub(super) static C_STATEMENT: Rule = Rule {
    code: "c-statement",
    severity: Severity::Error,
    summary: "aime lacks this statement of C.",
    why: "There is no `for (;;)`, `switch`, `goto` or `continue`. Use `while`, `if` and \
        `break`. A variable or function may have one of these names.",
    flagged: "integer i; for (i = 0; i < 3; i += 1) { }",
    accepted: "integer i; i = 0; while (i < 3) { i += 1; }",
};

pub(super) static C_TYPE: Rule = Rule {
    code: "c-type",
    severity: Severity::Error,
    summary: "aime lacks this type of C.",
    why: "The numbers are `integer` (or `int`), `cardinal` and `real`. A `text` holds \
        characters, a `list` stands for an array and a `record` for a structure.",
    flagged: "double x;",
    accepted: "real x;",
};

pub(super) static C_CAST: Rule = Rule {
    code: "c-cast",
    severity: Severity::Error,
    summary: "aime has no casts.",
    why: "A conversion is a call of the type's name.",
    flagged: "o_real(2, (real)7 / 2);",
    accepted: "o_real(2, real(7) / 2);",
};

pub(super) static C_POINTER: Rule = Rule {
    code: "c-pointer",
    severity: Severity::Error,
    summary: "aime has no pointers to data.",
    why: "A parameter that is declared with `&` is passed by reference. The caller writes the \
        variable alone, and the function uses it without `*`.",
    flagged: "text s; file f; f_line(f, &s);",
    accepted: "text s; file f; f_line(f, s);",
};

pub(super) static INVALID_NUMBER: Rule = Rule {
    code: "invalid-number",
    severity: Severity::Error,
    summary: "The number is not written as aime writes them.",
    why: "A whole number is decimal, octal after `0` or hexadecimal after `0x`. A real needs a digit after its point, and a small `e`. The suffixes \
        are `i` for integer, `z` for cardinal and `r` for real.",
    flagged: "o_cardinal(10u);",
    accepted: "o_cardinal(10z);",
};

pub(super) static RESERVED_NAME: Rule = Rule {
    code: "reserved-name",
    severity: Severity::Error,
    summary: "A keyword or a type is used to name a variable.",
    why: "Words such as `text`, `index` and `time` are types, and cannot name a variable.",
    flagged: "integer index;",
    accepted: "integer position;",
};

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::aime::tests::{check_all_quiet, check_each};

    #[test]
    fn faults_are_reported() {
        check_each(
            &[
                "integer i; i = 0; i++;",
                "integer n = 0; o_(n);",
                "if (argc()) exit(1);",
                "while (argc()); { }",
                "if (argc()) { } else if (drand(1)) { }",
                "integer i; for (i = 0; i < 3; i++) { }",
                "switch (1) { case 1: break; }",
                "goto end;",
                "double x;",
                "unsigned long n;",
                "char *s;",
                "struct p { int x; };",
                "integer a[3];",
                "integer *p;",
                "double half(real x) { x / 2; }",
                "o_((real)7 / 2);",
                "text s; f(&s);",
                "o_(1u);",
                "o_(0x1fu);",
                "o_(1.5f);",
                "o_(2.);",
                "o_(1E2);",
                "o_(0b11);",
                "o_('ab');",
                "o_(“a”);",
                "o_(2 ** 3);",
                "o_(1 <> 2);",
                "o_(1 and 2);",
                "integer index;",
                "o_(1)\no_(2);",
            ],
            expect![[r#"
                error increment-operator «++» aime has no `++`. Write `i += 1`.
                  fix (Write `+= 1`): integer i; i = 0; i += 1;
                error initializer «= 0» aime rejects a value in a declaration. Assign to `n` after the declarations.
                  fix (Declare, then assign): integer n; n = 0; o_(n);
                error missing-braces «exit» aime needs braces here, even round a single statement.
                  fix (Add braces): if (argc()) { exit(1); }
                error missing-braces «;» aime needs braces here, even round a single statement.
                  fix (Remove `;`): while (argc()) { }
                error else-if «else if» aime rejects `else if`. Write `elif`.
                  safe fix (Write `elif`): if (argc()) { } elif (drand(1)) { }
                error c-statement «for» aime's `for` only walks a collection: `for (i, v in l)`. Count with `while`.
                error c-statement «switch» aime has no `switch`. Write `if` and `elif`.
                error c-statement «goto» aime has no `goto`. Use a loop and `break`.
                error c-type «double» aime has no type `double`. Write `real`.
                  fix (Write `real`): real x;
                error c-type «unsigned long» aime has no type `unsigned long`. Write `cardinal`.
                  fix (Write `cardinal`): cardinal n;
                error c-type «char *» aime has no type `char *`. Write `text`.
                  fix (Write `text`): text s;
                error c-type «struct» aime has no `struct`. Use a `record`.
                error c-type «[» aime has no arrays. Declare a `list`, which grows as needed.
                error c-pointer «*» aime has no pointers to data. Declare a parameter with `&` to pass it by reference.
                error c-type «double» aime has no type `double`. Write `real`.
                  fix (Write `real`): real half(real x) { x / 2; }
                error c-cast «(real)» aime has no casts. Convert with a call: `real(x)`.
                  fix (Call `real`): o_(real(7) / 2);
                error c-pointer «&» aime has no pointers, so it rejects `&` here. Write the name alone: a parameter declared with `&` is passed by reference.
                  fix (Remove `&`): text s; f(s);
                error invalid-number «1u» aime rejects `1u`: its suffixes are `i` and `z` for whole numbers and `r` for reals. Write `1z`.
                  fix (Write `1z`): o_(1z);
                error invalid-number «0x1fu» aime rejects `0x1fu`: its suffixes are `i` and `z` for whole numbers and `r` for reals. Write `0x1fz`.
                  fix (Write `0x1fz`): o_(0x1fz);
                error invalid-number «1.5f» aime rejects `1.5f`: its suffixes are `i` and `z` for whole numbers and `r` for reals. Write `1.5`.
                  fix (Write `1.5`): o_(1.5);
                error invalid-number «2.» aime rejects `2.`: a point needs a digit after it. Write `2.0`.
                  fix (Write `2.0`): o_(2.0);
                error invalid-number «1E2» aime rejects `1E2`: an exponent starts with a small `e`. Write `1e2`.
                  fix (Write `1e2`): o_(1e2);
                error invalid-number «0b11» aime rejects `0b11`: it has no binary literals. Write `0x3`.
                  fix (Write `0x3`): o_(0x3);
                error syntax-error «'ab'» Single quotes hold one byte. Write a text in double quotes.
                  fix (Write double quotes): o_("ab");
                error typographic-character «“a”» aime rejects typographic quotes. Write `"`.
                  fix (Write straight quotes): o_("a");
                error foreign-operator «**» aime has no `**`. Write `pow(x, y)`, which gives a real.
                error foreign-operator «<>» aime does not know `<>`. Write `!=`.
                  fix (Write `!=`): o_(1 != 2);
                error foreign-operator «and» aime does not know `and`. Write `&&`.
                  fix (Write `&&`): o_(1 && 2);
                error reserved-name «index» `index` is a word of aime and cannot name a variable.
                error syntax-error «)» aime expects `;` after this.
                  fix (Add `;`): o_(1);
            "#]],
        );
    }

    #[test]
    fn near_misses_are_quiet() {
        check_all_quiet(&[
            "int n; n = 1; o_(n--1, 00644, 08);",
            "double(real x) { 2 * x; } main(void) { o_(double(1), (real)(1)); 0; }",
            "integer case, in; case = in = 1; o_(case * in);",
            "~\"excerpt\"\nlength(\"a\")",
        ]);
    }
}
