//! Scripts that the evaluator cannot read. The parser finds most of these faults.

use exprls_syntax::kind::STRING;
use exprls_syntax::{Edit, Fix, Parse, SyntaxError, TextRange};

use super::RULES;
use crate::evaluator::eval::literal;
use crate::{Finding, Rule, Severity};

pub(super) static SYNTAX_ERROR: Rule = Rule {
    code: "syntax-error",
    severity: Severity::Error,
    summary: "A value, a bracket or a quote is missing.",
    why: "The evaluator gives the game an error and no value. Only the first fault of a statement \
        is reported.",
    flagged: "speed = (2 + 3",
    accepted: "speed = (2 + 3)",
};

pub(super) static MISSING_OPERATOR: Rule = Rule {
    code: "missing-operator",
    severity: Severity::Warning,
    summary: "Two values stand side by side.",
    why: "The manual shows an implicit multiplication only with a parenthesis at the join, as in \
        `2(x)`. We assume that `2x` is an error. Write `2 * x`.",
    flagged: "width = 2x",
    accepted: "width = 2 * x",
};

pub(super) static MISSING_SEMICOLON: Rule = Rule {
    code: "missing-semicolon",
    severity: Severity::Warning,
    summary: "A new line starts a statement, but no `;` ends the one before.",
    why: "We assume that a line break is only a blank. Then the two statements run together, \
        which is an error, or a multiplication if a parenthesis stands at the join.",
    flagged: "a = 1\nb = 2",
    accepted: "a = 1;\nb = 2",
};

pub(super) static TRAILING_SEMICOLON: Rule = Rule {
    code: "trailing-semicolon",
    severity: Severity::Warning,
    summary: "Nothing follows a `;`.",
    why: "`;` is an operator, and the manual wants an expression on each side of it. exprls \
        evaluates the script as if it were not there.",
    flagged: "a = 1; a + 1;",
    accepted: "a = 1; a + 1",
};

pub(super) static MISPLACED_COMMA: Rule = Rule {
    code: "misplaced-comma",
    severity: Severity::Warning,
    summary: "A comma stands outside a list or a call.",
    why: "We assume that commas only part the elements of a list and the arguments of a call. A \
        fraction is written with a point.",
    flagged: "scale = 1,5",
    accepted: "scale = 1.5",
};

pub(super) static FOREIGN_OPERATOR: Rule = Rule {
    code: "foreign-operator",
    severity: Severity::Warning,
    summary: "An operator of another language, such as `<>`, `**`, `!` or `and`.",
    why: "The manual does not list it. A game can define operators of its own; if yours does, \
        switch this rule off in the settings. The level of such an operator is unknown, so its \
        statement is neither checked nor evaluated.",
    flagged: "lives <> 0",
    accepted: "lives != 0",
};

pub(super) static FOREIGN_QUOTE: Rule = Rule {
    code: "foreign-quote",
    severity: Severity::Warning,
    summary: "A string is enclosed in the wrong kind of quotes.",
    why: "One character encloses all strings, and we assume `\"`. If your game has chosen `'`, \
        set `quote = \"single\"` under `[evaluator]` in the settings.",
    flagged: "name = 'Ada'",
    accepted: "name = \"Ada\"",
};

pub(super) static TYPOGRAPHIC_CHARACTER: Rule = Rule {
    code: "typographic-character",
    severity: Severity::Warning,
    summary: "A curly quote or a no-break space stands in the code.",
    why: "Word processors and web pages put these in. The evaluator most likely does not take \
        them for the plain characters that they resemble.",
    flagged: "name = “Ada”",
    accepted: "name = \"Ada\"",
};

pub(super) static UNKNOWN_CHARACTER: Rule = Rule {
    code: "unknown-character",
    severity: Severity::Warning,
    summary: "A character outside a string belongs to no name, number or operator.",
    why: "We assume that a name holds only the letters `A` to `Z`, digits and `_`.",
    flagged: "höhe = 3",
    accepted: "hoehe = 3",
};

/// The faults that keep their statement from being evaluated, in the order of the text.
pub(crate) fn spelling_faults(parse: &Parse, quote: char) -> Vec<Finding> {
    let errors = parse.errors().filter(|it| !is_harmless(it));
    let mut faults: Vec<_> = errors.map(|it| Finding::from_syntax(it, RULES)).collect();
    let strings = parse.ranges(STRING).into_iter();
    faults.extend(strings.filter_map(|range| wrong_quotes(&parse.text()[range], range, quote)));
    faults.sort_by_key(|it| it.range.start());
    faults
}

pub(super) fn harmless_faults(parse: &Parse) -> impl Iterator<Item = Finding> {
    parse.errors().filter(is_harmless).map(|it| Finding::from_syntax(it, RULES))
}

/// The position among `faults` of the first that lies in the statement at `range`.
pub(crate) fn obstacle(faults: &[Finding], range: TextRange) -> Option<usize> {
    let first = faults.partition_point(|it| it.range.start() < range.start());
    faults.get(first).filter(|it| range.contains(it.range.start())).map(|_| first)
}

pub(crate) fn may_be_hosts_choice(fault: &Finding) -> bool {
    [FOREIGN_OPERATOR.code, FOREIGN_QUOTE.code].contains(&fault.rule.code)
}

fn is_harmless(error: &SyntaxError) -> bool {
    [TRAILING_SEMICOLON.code, TYPOGRAPHIC_CHARACTER.code].contains(&error.code)
}

fn wrong_quotes(string: &str, range: TextRange, quote: char) -> Option<Finding> {
    let opener = string.chars().next().filter(|it| *it != quote)?;
    let mut mended = String::from(quote);
    let mut is_escaped = false;
    for next in literal::body(string).chars() {
        if next == quote && !is_escaped {
            mended.push('\\');
        }
        mended.push(next);
        is_escaped = next == '\\' && !is_escaped;
    }
    mended.push(quote);

    let title = format!("Enclose it in `{quote}`");
    let edits = [Edit::replace(range, mended)];
    let (rule, condition, fix) = match opener.is_ascii() {
        true => (&FOREIGN_QUOTE, " unless the host has chosen it", Fix::offered(title, edits)),
        false => (&TYPOGRAPHIC_CHARACTER, "", Fix::safe(title, edits)),
    };
    let message = format!("`{opener}` does not start a string{condition}. Write `{quote}`.");
    Some(Finding::new(rule, range, message).with_fix(fix))
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::evaluator::tests::{check_each, check_quiet};

    #[test]
    fn broken_statements() {
        check_each(
            &[
                "a = (1 + 2; a",
                "{1, 2)",
                "1 +",
                "* 2",
                "f(1,)",
                "1;; 2",
                "a = \"open",
                "1 + 2)",
                "2x",
                "\"a\" name",
                "0x1F",
                "l[1]",
                "a = 1\nb = 2",
                "a = (1)\nb = 2",
                "(1; 2;)",
                "(1, 2)",
                "größe = 1",
            ],
            expect![[r#"
                error syntax-error «(» This `(` is never closed. Add `)`.
                  fix (Add `)`): a = (1 + 2); a
                error syntax-error «)» `)` cannot close `{`. Write `}`.
                  fix (Write `}`): {1, 2}
                error syntax-error «+» `+` needs a value on its right.
                error syntax-error «*» `*` needs a value on its left.
                error syntax-error «,» `,` needs a value on each side.
                  fix (Remove the comma): f(1)
                error syntax-error «;» `;` needs a value on its left. Remove it.
                  safe fix (Remove the `;`): 1; 2
                error syntax-error «"open» This string is never closed. Add a quote at its end, and write `\\` for a backslash before that.
                error syntax-error «)» This `)` closes nothing.
                  fix (Remove `)`): 1 + 2
                warning missing-operator «x» The evaluator needs an operator or a parenthesis between `2` and `x`. Write `*` there.
                  fix (Insert `*`): 2 * x
                warning missing-operator «name» The evaluator needs an operator or a parenthesis between `"a"` and `name`. Write `.` there.
                  fix (Insert `.`): "a" . name
                warning missing-operator «x1F» The evaluator has no known hexadecimal form. Write `31`.
                  fix (Write `31`): 31
                warning missing-operator «[» The evaluator has no known way to index a list, and needs an operator here.
                warning missing-semicolon «1» A line break does not end a statement. Add `;` after this.
                  fix (Add `;`): a = 1;
                warning missing-semicolon «)» A line break does not end a statement. Add `;` after this.
                  fix (Add `;`): a = (1);
                warning trailing-semicolon «;» `;` stands between two expressions, so the evaluator may reject one at the end. Remove it.
                  safe fix (Remove the `;`): (1; 2)
                warning misplaced-comma «,» A comma stands only in a list or a call. Write a list as `{1, 2}`, a fraction as `1.5`, and `;` between statements.
                warning unknown-character «ö» The evaluator has no known use for `ö` outside a string. Write names with `A` to `Z`, digits and `_`.
            "#]],
        );
    }

    #[test]
    fn habits_of_other_languages() {
        check_each(
            &[
                "a <> b",
                "a =< b",
                "a => b",
                "6 / a ** 2",
                "!a && b",
                "not a",
                "a AND b",
                "i++",
                "a << 2",
                "2 × 3",
                "// it adds up\n1 + 2",
                "'say \"hi\"'",
                "“a”",
                "1 +\u{a0}2",
            ],
            expect![[r#"
                warning foreign-operator «<>» The evaluator has no `<>` unless the host defines it. Write `!=`.
                  fix (Write `!=`): a != b
                warning foreign-operator «=<» The evaluator has no `=<` unless the host defines it. Write `<=`.
                  fix (Write `<=`): a <= b
                warning foreign-operator «=>» The evaluator has no `=>` unless the host defines it. Write `>=`.
                  fix (Write `>=`): a >= b
                warning foreign-operator «**» The evaluator has no `**` unless the host defines it. Write a power as a product, such as `a * a`.
                  fix (Multiply it by itself): 6 / (a * a)
                warning foreign-operator «!» As far as is known, the evaluator has no `!` before a value. Compare with 0.
                  fix (Compare with 0): (a == 0) && b
                warning foreign-operator «not» As far as is known, the evaluator has no `not` before a value. Compare with 0.
                  fix (Compare with 0): (a == 0)
                warning foreign-operator «AND» The evaluator has no `AND` unless the host defines it. Write `&&`.
                  fix (Write `&&`): a && b
                warning foreign-operator «++» The evaluator has no `++` unless the host defines it. Write `+= 1`.
                  fix (Write `+= 1`): i += 1
                warning foreign-operator «<<» The evaluator has no `<<` unless the host defines it.
                warning foreign-operator «×» The evaluator has no `×` unless the host defines it. Write `*`.
                  fix (Write `*`): 2 * 3
                warning foreign-operator «//» The evaluator has no known form of comment, so it reads this as code. Remove it.
                warning foreign-quote «'say "hi"'» `'` does not start a string unless the host has chosen it. Write `"`.
                  fix (Enclose it in `"`): "say \"hi\""
                warning typographic-character «“a”» `“` does not start a string. Write `"`.
                  safe fix (Enclose it in `"`): "a"
                warning typographic-character « » This is a no-break space, which the evaluator may not take for a blank. Retype it.
                  safe fix (Write a plain blank): 1 + 2
            "#]],
        );
    }

    #[test]
    fn near_misses() {
        check_quiet(&[
            "",
            "2e3",
            "a*-b",
            "a<-1",
            "a*.5",
            "[1, {2}]",
            "{}",
            "f()",
            "1 +\n2",
            "\"it's\"",
            "and = 1; and",
            "\u{feff}1\r\n",
        ]);
    }
}
