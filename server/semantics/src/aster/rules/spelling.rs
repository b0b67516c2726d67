//! Operators, numbers and texts that are written as in another language.

use exprls_syntax::kind::STRING;
use exprls_syntax::{Edit, Fix, TextRange, TextSize};

use super::{equality, quoted, rewrite, write_operator};
use crate::aster::eval::literal;
use crate::aster::eval::value::Value;
use crate::aster::lower::program::{Form, Program};
use crate::markdown::code;
use crate::script::ExpressionId;
use crate::{Finding, Rule, Severity};

pub(super) static FOREIGN_OPERATOR: Rule = Rule {
    code: "foreign-operator",
    severity: Severity::Error,
    summary: "The operator belongs to another language.",
    why: "ASTER has no `!=`, `<>`, `&&`, `||`, `!` or `**`. Write `NOT(a == b)`, `|AND`, `|OR`, \
        `NOT` and `POWER`. From version 3.14 there is `!~=`. That a prefix `+` is rejected is \
        assumed, so it gets a warning.",
    flagged: "N = 4; N != 0",
    accepted: "N = 4; NOT(N == 0)",
};

pub(super) static INVALID_NUMBER: Rule = Rule {
    code: "invalid-number",
    severity: Severity::Warning,
    summary: "The manual shows no number of this form.",
    why: "We assume that a number is digits with an optional fraction, with no exponent and no \
        hexadecimal form.",
    flagged: "N = 1e3",
    accepted: "N = 1000",
};

pub(super) static UNKNOWN_ESCAPE: Rule = Rule {
    code: "unknown-escape",
    severity: Severity::Warning,
    summary: "We know of no such escape.",
    why: "An invalid escape ends the script with `lcx_invalid_escape_sequence`. The manual \
        confirms `\\{` and `\\}`, and we assume `\\\\ \\\" \\' \\n \\r \\t`. Write `\\\\` for \
        a backslash, as in a regular expression or a path.",
    flagged: "\"\\d+\"",
    accepted: "\"\\\\d+\"",
};

pub(super) static UNESCAPED_BRACE: Rule = Rule {
    code: "unescaped-brace",
    severity: Severity::Error,
    summary: "Braces in a text are evaluated.",
    why: "ASTER evaluates what stands between braces and puts the result in their place. JSON \
        and the counts of a regular expression need `\\{` and `\\}`. The rule reports only \
        what cannot be read and, as a warning, bare numbers.",
    flagged: "\"{\"id\": 1}\"",
    accepted: "\"\\{\\\"id\\\": 1\\}\"",
};

pub(super) fn check(program: &Program, id: ExpressionId) -> Option<Finding> {
    match program.form(id) {
        Form::Foreign if program.operands(id).is_empty() => Some(invalid_number(program, id)),
        Form::Foreign => foreign_operator(program, id),
        Form::Doubtful => unknown_escape(program, id),
        Form::Literal(Value::Number(_)) | Form::List => spliced_number(program, id),
        _ => None,
    }
}

pub(crate) fn foreign_operator(program: &Program, id: ExpressionId) -> Option<Finding> {
    let Form::Foreign = program.form(id) else { return None };
    let (written, anchor, range) =
        (program.anchor(id), program.expression(id).anchor, program.range(id));
    let finding = |advice: &str| {
        Finding::new(&FOREIGN_OPERATOR, anchor, format!("ASTER has no `{written}`. {advice}"))
    };
    let instead = |operator: &str| {
        finding(&format!("Write `{operator}`.")).with_fix(write_operator(program, id, operator))
    };
    let sides: Vec<TextRange> = program.operands(id).iter().map(|it| program.range(*it)).collect();
    Some(match (written, &sides[..]) {
        ("!=" | "!==" | "<>" | "≠" | "$!=" | "$<>", [_, _]) => {
            let likely = if written.starts_with('$') { "$==" } else { equality(program, id) };
            let fix = |operator: &str| {
                let edits = Edit::surround(range, "NOT(", ")")
                    .into_iter()
                    .chain([Edit::replace(anchor, operator)]);
                Fix::offered(format!("Write `NOT(... {operator} ...)`"), edits)
            };
            let [left, right] = [0, 1].map(|it| program.source(program.operands(id)[it]));
            let negated = if range.len() > TextSize::new(60) {
                format!("`NOT(a {likely} b)`")
            } else {
                code(&format!("NOT({left} {likely} {right})"))
            };
            let is_open = likely == "=="
                && program.operands(id).iter().all(|it| program.literal(*it).is_none());
            finding(&format!(
                "Write {negated}. Versions from 3.14 also have `!~=`, and may have more."
            ))
            .with_fix(fix(likely))
            .with_fix(is_open.then(|| fix("$==")))
        }
        ("===", _) => instead(equality(program, id)),
        ("$=", _) => instead("$=="),
        ("=>" | "≥", _) => instead(">="),
        ("=<" | "≤", _) => instead("<="),
        (":=", _) => instead("="),
        ("&&", _) => instead("|AND"),
        ("||" | "|", _) => instead("|OR"),
        ("!", _) => instead("NOT"),
        ("**" | "^", &[base, exponent]) => {
            // A power binds tighter than the level at which it was parsed.
            let is_plain = !matches!(
                program.form(program.operands(id)[0]),
                Form::Binary(_) | Form::Foreign | Form::Negation
            );
            let comma = Edit::replace(TextRange::new(base.end(), exponent.start()), ", ");
            let edits = Edit::surround(range, "POWER(", ")").into_iter().chain([comma]);
            finding("Write `POWER(a, b)`.")
                .with_fix(is_plain.then(|| Fix::offered("Call `POWER`", edits)))
        }
        ("++", _) => {
            let increment = format!("{} += 1", program.source(program.operands(id)[0]));
            let is_alone = program.expression(id).statement.is_some();
            let fix =
                is_alone.then(|| Fix::offered("Write `+= 1`", [Edit::replace(range, &increment)]));
            finding(&format!("Write {}.", code(&increment))).with_fix(fix)
        }
        ("+", _) => Finding::new(
            &FOREIGN_OPERATOR,
            anchor,
            "ASTER most likely rejects `+` with nothing on its left. Remove it.",
        )
        .with_fix(Fix::offered("Remove the `+`", [Edit::delete(anchor)]))
        .at_most(Severity::Warning),
        _ => return None,
    })
}

fn invalid_number(program: &Program, id: ExpressionId) -> Finding {
    let (source, range) = (program.source(id), program.range(id));
    let hexadecimal = source.strip_prefix("0x").and_then(|it| u32::from_str_radix(it, 16).ok());
    let value = hexadecimal
        .map(f64::from)
        .or_else(|| source.parse().ok().filter(|it| *it < 1e15 && source.len() < 16));
    let fix = value.map(|it| rewrite(range, &it.to_string()));
    let message = format!(
        "ASTER most likely rejects {}. Write a number as in `1000` or `0.5`.",
        quoted(program, id)
    );
    Finding::new(&INVALID_NUMBER, range, message).with_fix(fix)
}

fn unknown_escape(program: &Program, id: ExpressionId) -> Option<Finding> {
    let token =
        program.parse.token_at(program.range(id).start()).filter(|it| it.kind() == STRING)?;
    let place = literal::piece(&token).err()?;
    let offset = |it: usize| token.text_range().start() + TextSize::new(it as u32);
    let range = TextRange::new(offset(place.start), offset(place.end));
    let message = format!(
        "ASTER most likely rejects the escape {}. Write `\\\\` for a backslash.",
        code(&token.text()[place])
    );
    let fix = Fix::offered("Keep the backslash", [Edit::insert(range.start(), "\\")]);
    Some(Finding::new(&UNKNOWN_ESCAPE, range, message).with_fix(fix))
}

/// Nobody splices `{4}` or `{2,4}`, but a regular expression counts with them.
fn spliced_number(program: &Program, id: ExpressionId) -> Option<Finding> {
    let is_spliced = matches!(program.form(program.parent(id)?), Form::Template);
    if !is_spliced || !program.source(id).bytes().all(|it| it.is_ascii_digit() || it == b',') {
        return None;
    }
    let (inner, brace) = (program.range(id), TextSize::of('{'));
    let range = TextRange::new(inner.start() - brace, inner.end() + brace);
    let source = program
        .parse
        .text()
        .get(range.start().into()..range.end().into())
        .filter(|it| it.starts_with('{') && it.ends_with('}'))?;
    let message = format!(
        "ASTER evaluates {}, so the text loses its braces. Write `\\{{` and `\\}}`.",
        code(source)
    );
    let fix = Fix::offered(
        "Make the braces plain text",
        [range.start(), inner.end()].map(|it| Edit::insert(it, "\\")),
    );
    Some(Finding::new(&UNESCAPED_BRACE, range, message).with_fix(fix).at_most(Severity::Warning))
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::aster::tests::{check_all_quiet, check_each};

    #[test]
    fn faults_are_reported() {
        check_each(
            &[
                "N = 4; N != 0",
                "C = \"EUR\"; C <> \"USD\"",
                "A = 1; B = 2; A != B",
                "_TRUE_&&_TRUE_",
                "_TRUE_ || !_TRUE_",
                "2 ** 8",
                "1 => 2",
                "N = 1; N++",
                "+1",
                "1e3",
                ".5",
                "\"\\d+\"",
                "\"[0-9]{4}\"",
                "\"a{2,4}\"",
                "\"{\"id\": 1}\"",
                "\"{\\\"id\\\": 1}\"",
                "\"{}\"",
            ],
            expect![[r#"
                error foreign-operator «!=» ASTER has no `!=`. Write `NOT(N == 0)`. Versions from 3.14 also have `!~=`, and may have more.
                  fix (Write `NOT(... == ...)`): N = 4; NOT(N == 0)
                error foreign-operator «<>» ASTER has no `<>`. Write `NOT(C $== "USD")`. Versions from 3.14 also have `!~=`, and may have more.
                  fix (Write `NOT(... $== ...)`): C = "EUR"; NOT(C $== "USD")
                error foreign-operator «!=» ASTER has no `!=`. Write `NOT(A == B)`. Versions from 3.14 also have `!~=`, and may have more.
                  fix (Write `NOT(... == ...)`): A = 1; B = 2; NOT(A == B)
                  fix (Write `NOT(... $== ...)`): A = 1; B = 2; NOT(A $== B)
                error foreign-operator «&&» ASTER has no `&&`. Write `|AND`.
                  fix (Write `|AND`): _TRUE_ |AND _TRUE_
                error foreign-operator «||» ASTER has no `||`. Write `|OR`.
                  fix (Write `|OR`): _TRUE_ |OR !_TRUE_
                error foreign-operator «!» ASTER has no `!`. Write `NOT`.
                  fix (Write `NOT`): _TRUE_ || NOT _TRUE_
                error foreign-operator «**» ASTER has no `**`. Write `POWER(a, b)`.
                  fix (Call `POWER`): POWER(2, 8)
                error foreign-operator «=>» ASTER has no `=>`. Write `>=`.
                  fix (Write `>=`): 1 >= 2
                error foreign-operator «++» ASTER has no `++`. Write `N += 1`.
                  fix (Write `+= 1`): N = 1; N += 1
                warning foreign-operator «+» ASTER most likely rejects `+` with nothing on its left. Remove it.
                  fix (Remove the `+`): 1
                warning invalid-number «1e3» ASTER most likely rejects `1e3`. Write a number as in `1000` or `0.5`.
                  fix (Write `1000`): 1000
                warning invalid-number «.5» ASTER most likely rejects `.5`. Write a number as in `1000` or `0.5`.
                  fix (Write `0.5`): 0.5
                warning unknown-escape «\d» ASTER most likely rejects the escape `\d`. Write `\\` for a backslash.
                  fix (Keep the backslash): "\\d+"
                warning unescaped-brace «{4}» ASTER evaluates `{4}`, so the text loses its braces. Write `\{` and `\}`.
                  fix (Make the braces plain text): "[0-9]\{4\}"
                warning unescaped-brace «{2,4}» ASTER evaluates `{2,4}`, so the text loses its braces. Write `\{` and `\}`.
                  fix (Make the braces plain text): "a\{2,4\}"
                error unescaped-brace «{"id": 1}» ASTER evaluates what stands between braces in a text, and cannot read this. Mend the expression, or write `\{` and `\}` for plain braces.
                  fix (Make the braces plain text): "\{\"id\": 1\}"
                error unescaped-brace «{» In a text, `{` opens an expression, and ASTER finds none that ends in `}`. Write `\{` for a plain brace.
                  fix (Write `\{`): "\{\"id\": 1}"
                error unescaped-brace «{}» ASTER evaluates what stands between braces in a text, and cannot read this. Mend the expression, or write `\{` and `\}` for plain braces.
                  fix (Make the braces plain text): "\{\}"
            "#]],
        );
    }

    #[test]
    fn near_misses_are_quiet() {
        check_all_quiet(&["1 !~= 2", "N = 4; \"{N} {N + 1} \\{4\\} } \\n\"", "1.5 - -2"]);
    }
}
