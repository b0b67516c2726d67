//! Strings that are taken for numbers or patterns, and escapes that are none.

use exprls_syntax::evaluator::{CONTAINS, DOT, EQUAL, LACKS, NOT_EQUAL, PLUS};
use exprls_syntax::{Edit, Fix, Kind, TextRange};

use super::{brief, parenthesize};
use crate::evaluator::eval::literal;
use crate::evaluator::eval::operators::spelling;
use crate::evaluator::eval::types::{Family, Type};
use crate::evaluator::eval::value::{Number, Value};
use crate::evaluator::lower::program::Program;
use crate::markdown::code;
use crate::script::ExpressionId;
use crate::{Finding, Rule, Severity};

pub(super) static SUM_AFTER_STRING: Rule = Rule {
    code: "sum-after-string",
    severity: Severity::Warning,
    summary: "A `+` between two numbers joins them, because a string comes before.",
    why: "`\"sum: \" + 1 + 2` works from the left and gives `\"sum: 12\"`. Put the sum in \
        parentheses, or write `.` if the digits are meant to be joined. It is a hint when only \
        one of the two is known to be a number.",
    flagged: "\"sum: \" + 1 + 2",
    accepted: "\"sum: \" + (1 + 2)",
};

pub(super) static NUMBER_COMPARED_AS_TEXT: Rule = Rule {
    code: "number-compared-as-text",
    severity: Severity::Warning,
    summary: "A number is compared with digits in quotes.",
    why: "With a string on one side, both are compared as text, and `10` comes before `\"9\"`. \
        Leave the quotes out. It is a hint when the other side may be a string too. `==` and \
        `!=` are reported only if no number is spelled that way, as with `\"07\"`.",
    flagged: "score = 10; score > \"9\"",
    accepted: "score = 10; score > 9",
};

pub(super) static PATTERN_IN_CONTAINS: Rule = Rule {
    code: "pattern-in-contains",
    severity: Severity::Hint,
    summary: "The right side of `=~` or `!~` looks like a regular expression.",
    why: "The evaluator looks for those very characters. Write the plain text, and join several \
        tests with `&&` or `||`.",
    flagged: "name =~ \"^a.*z$\"",
    accepted: "name =~ \"az\"",
};

pub(super) static UNKNOWN_ESCAPE: Rule = Rule {
    code: "unknown-escape",
    severity: Severity::Warning,
    summary: "A backslash in a string is dropped.",
    why: "A backslash is special before the quote, before another backslash, and before `a`, \
        `b`, `f`, `n`, `r`, `t` or `v`. Anywhere else it vanishes. Write `\\\\` for one \
        backslash, as in a path.",
    flagged: "\"C:\\temp\\data\"",
    accepted: "\"C:\\\\temp\\\\data\"",
};

pub(super) fn check(program: &Program, id: ExpressionId) -> Option<Finding> {
    let Some((operator, pair)) = program.binary(id) else { return unknown_escape(program, id) };
    match operator {
        PLUS => sum_after_string(program, id, pair),
        CONTAINS | LACKS => pattern_in_contains(program, operator, pair[1]),
        _ if Family::of(operator) == Family::Comparing => {
            let [left, right] = pair;
            compared_as_text(program, operator, left, right)
                .or_else(|| compared_as_text(program, operator, right, left))
        }
        _ => None,
    }
}

fn sum_after_string(
    program: &Program,
    id: ExpressionId,
    [left, right]: [ExpressionId; 2],
) -> Option<Finding> {
    let (PLUS | DOT, [start, middle]) = program.binary(left)? else { return None };
    let kinds = [middle, right].map(|it| program.at(it).kind);
    let may_be_number = |it: &Type| it.is_numeric() || *it == Type::Unknown;
    // Only the first `+` of `"a" + 1 + 2 + 3` is reported.
    let is_first =
        program.binary(start).is_none_or(|(_, [_, last])| program.at(last).kind.is_textual());
    if !(program.at(start).kind.is_textual() && is_first && kinds.iter().all(may_be_number))
        || kinds == [Type::Unknown; 2]
    {
        return None;
    }
    let next_term = |it: &ExpressionId| {
        let parent = program.at(*it).parent?;
        let (operator, [_, term]) = program.binary(parent)?;
        (operator == PLUS && program.at(term).kind.is_numeric()).then_some(parent)
    };
    let last = std::iter::successors(Some(id), next_term).last().unwrap_or(id);
    let sum = TextRange::new(program.range(middle).start(), program.range(last).end());
    let message = format!(
        "The left side is a string by now, so this `+` appends {} and does not add it. Write {}.",
        code(&brief(program, program.range(right))),
        code(&format!("({})", brief(program, sum))),
    );
    let finding = Finding::new(&SUM_AFTER_STRING, program.at(id).anchor, message)
        .with_fix(parenthesize("Add first", sum));
    Some(if kinds.contains(&Type::Unknown) { finding.at_most(Severity::Hint) } else { finding })
}

fn compared_as_text(
    program: &Program,
    operator: Kind,
    string: ExpressionId,
    other: ExpressionId,
) -> Option<Finding> {
    let Value::String(digits) = program.literal(string)? else { return None };
    let (number, kind) = (Number::parse(digits)?, program.at(other).kind);
    let is_equality = matches!(operator, EQUAL | NOT_EQUAL);
    let is_harmless = is_equality && (number.text() == **digits || !kind.is_numeric());
    if is_harmless || !(kind.is_numeric() || kind == Type::Unknown) {
        return None;
    }
    let effect = match is_equality {
        true => "no number is equal to it",
        false => "`10` comes before `9`",
    };
    let (range, meant) = (program.range(string), number.text());
    let message = format!(
        "{} is a string, so the evaluator compares text, and {effect}. Write `{meant}`.",
        code(program.source(string))
    );
    let finding =
        Finding::new(&NUMBER_COMPARED_AS_TEXT, range, message).with_fix(Fix::write(range, &meant));
    Some(if kind.is_numeric() { finding } else { finding.at_most(Severity::Hint) })
}

fn pattern_in_contains(program: &Program, operator: Kind, sought: ExpressionId) -> Option<Finding> {
    let Value::String(text) = program.literal(sought)? else { return None };
    let is_anchored = text.len() > 1 && (text.starts_with('^') || text.ends_with('$'));
    let marks = [".*", ".+", "[0-9]", "[a-z]", "[A-Z]", "]+", "]*", "\\d", "\\w"];
    (is_anchored || marks.iter().any(|it| text.contains(it))).then(|| {
        let message = format!(
            "`{}` looks for the very characters {}, and knows no patterns. Write plain text.",
            spelling(operator),
            code(text)
        );
        Finding::new(&PATTERN_IN_CONTAINS, program.range(sought), message)
    })
}

fn unknown_escape(program: &Program, id: ExpressionId) -> Option<Finding> {
    let (value @ Value::String(_), source) = (program.literal(id)?, program.source(id)) else {
        return None;
    };
    let quote = source.chars().next()?;
    let (mut doubled, mut dropped) = (String::new(), None);
    let mut characters = source.chars();
    while let Some(next) = characters.next() {
        doubled.push(next);
        if let Some(escaped) = (next == '\\').then(|| characters.next()).flatten() {
            if escaped != quote && escaped != '\\' {
                doubled.push('\\');
                dropped = dropped.or(Some(escaped).filter(|it| literal::control(*it).is_none()));
            }
            doubled.push(escaped);
        }
    }
    let message = format!(
        "The evaluator drops the backslash of {}, so this is {}. Write `\\\\` for a backslash.",
        code(&format!("\\{}", dropped?)),
        code(&value.spelling()),
    );
    let fix = Fix::offered("Double the backslashes", [Edit::replace(program.range(id), doubled)]);
    Some(Finding::new(&UNKNOWN_ESCAPE, program.range(id), message).with_fix(fix))
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::evaluator::tests::{check_each, check_quiet};

    #[test]
    fn strings_that_mislead() {
        check_each(
            &[
                "\"sum: \" + 1 + 2 + 3",
                "\"next: \" . level + 1",
                "n = 10; n > \"9\"",
                "\"9\" <= score",
                "n * 1 == \"07\"",
                "s =~ \"^a.*z$\"",
                "\"C:\\temp\\data\"",
            ],
            expect![[r#"
                warning sum-after-string «+» The left side is a string by now, so this `+` appends `2` and does not add it. Write `(1 + 2 + 3)`.
                  fix (Add first): "sum: " + (1 + 2 + 3)
                hint sum-after-string «+» The left side is a string by now, so this `+` appends `1` and does not add it. Write `(level + 1)`.
                  fix (Add first): "next: " . (level + 1)
                warning number-compared-as-text «"9"» `"9"` is a string, so the evaluator compares text, and `10` comes before `9`. Write `9`.
                  fix (Write `9`): n = 10; n > 9
                hint number-compared-as-text «"9"» `"9"` is a string, so the evaluator compares text, and `10` comes before `9`. Write `9`.
                  fix (Write `9`): 9 <= score
                warning number-compared-as-text «"07"» `"07"` is a string, so the evaluator compares text, and no number is equal to it. Write `7`.
                  fix (Write `7`): n * 1 == 7
                hint pattern-in-contains «"^a.*z$"» `=~` looks for the very characters `^a.*z$`, and knows no patterns. Write plain text.
                warning unknown-escape «"C:\temp\data"» The evaluator drops the backslash of `\d`, so this is `"C:\tempdata"`. Write `\\` for a backslash.
                  fix (Double the backslashes): "C:\\temp\\data"
            "#]],
        );
    }

    #[test]
    fn near_misses() {
        check_quiet(&[
            "1 + 2 + \"x\"",
            "\"a\" + 1 + \"b\"",
            "\"a\" + first + last",
            "\"a\" + (1) . (2)",
            "s = \"10\"; s > \"9\"",
            "7 == \"7\"",
            "code == \"07\"",
            "n > \"nan\"",
            "s =~ \"$\"",
            "s =~ \"a.b\"",
            "\"a\\tb\\\\c\\\"\"",
        ]);
    }
}
