//! Pairs of operands that an operator does not take.

use exprls_syntax::evaluator::{AMPERSAND, AND, ASSIGN, DOT, OR, PLUS};
use exprls_syntax::{Edit, Fix, Kind, TextRange};

use super::{brief, parenthesize};
use crate::evaluator::eval::operators::{self, spelling};
use crate::evaluator::eval::types::{Family, Type};
use crate::evaluator::eval::value::{Number, Value};
use crate::evaluator::lower::program::{Form, Program};
use crate::markdown::code;
use crate::script::{ExpressionId, Record};
use crate::{Finding, Rule, Severity};

/// Keeps the check linear when many statements use one long list.
const MAX_SEARCHED_SIZE: usize = 1_000;

pub(super) static TYPE_MISMATCH: Rule = Rule {
    code: "type-mismatch",
    severity: Severity::Error,
    summary: "An operator is given a pair of operands that it does not take.",
    why: "Only `+`, `.`, the comparisons, `=~` and `!~` take a string, which is never read as a \
        number. Only `+` and `.` take two lists. Any other pair makes the evaluation fail. It is \
        a warning where that is assumed: for an element of a list, for a sign, for a negative \
        number after `.`, and in an argument, which a function may leave unevaluated. An operand \
        of unknown type is never blamed.",
    flagged: "\"3\" * 2",
    accepted: "3 * 2",
};

pub(super) fn check(
    program: &Program,
    id: ExpressionId,
    record: &Record<Value>,
) -> Option<Finding> {
    let expression = program.at(id);
    if let Form::Negation(operand) = expression.form {
        let is_string = program.at(operand).kind.is_textual()
            || record.value(operand).is_some_and(holds_string);
        let message = "A string has no sign, so the evaluation most likely fails. Write a number.";
        return is_string.then(|| warning(program, id, message));
    }
    let (operator, pair) = expression.form.operation()?;
    let (kinds, family) = (pair.map(|it| program.at(it).kind), Family::of(operator));
    let string = pair.into_iter().find(|it| program.at(*it).kind.is_textual());
    if family == Family::Numeric
        && let Some(string) = string
    {
        let is_certain = family.rejects(kinds) && !expression.is_optional;
        let finding = string_operand(program, id, operator, pair, string);
        return Some(if is_certain { finding } else { finding.at_most(Severity::Warning) });
    }
    if family.rejects(kinds) {
        let message = operators::rejection(operator, kinds) + " Make one side a single value.";
        let finding = Finding::new(&TYPE_MISMATCH, expression.anchor, message);
        return Some(if expression.is_optional {
            finding.at_most(Severity::Warning)
        } else {
            finding
        });
    }
    let (left, right) = (record.value(pair[0])?, record.value(pair[1])?);
    // An operation that has a value has not failed, and need not be searched.
    if record.value(id).is_some() || operators::cost(left, right) > MAX_SEARCHED_SIZE {
        return None;
    }
    if family == Family::Numeric && (holds_string(left) || holds_string(right)) {
        let message = format!(
            "This list holds a string, which `{}` does not take, so the evaluation most likely fails.",
            spelling(operator)
        );
        return Some(warning(program, id, &message));
    }
    let message = "`.` cannot put a minus sign inside a number, so the evaluation most likely \
                   fails. Start with `\"\" .` to get a string.";
    (operator == DOT && operators::apply(operator, left, right).is_err())
        .then(|| warning(program, id, message))
}

fn holds_string(value: &Value) -> bool {
    match value {
        Value::List(list) => {
            value.size() <= MAX_SEARCHED_SIZE && list.items.iter().any(holds_string)
        }
        _ => value.kind() == Type::String,
    }
}

fn warning(program: &Program, id: ExpressionId, message: &str) -> Finding {
    Finding::new(&TYPE_MISMATCH, program.at(id).anchor, message).at_most(Severity::Warning)
}

fn string_operand(
    program: &Program,
    id: ExpressionId,
    operator: Kind,
    [left, right]: [ExpressionId; 2],
    string: ExpressionId,
) -> Finding {
    let (expression, range) = (program.at(id), program.range(string));
    let is_compound = matches!(expression.form, Form::Assignment(..));
    let digits = program.literal(string).map(Value::text).filter(|it| Number::parse(it).is_some());
    let joined = program.binary(left).filter(|(inner, [_, last])| {
        string == left && matches!(*inner, PLUS | DOT) && !program.at(*last).kind.is_textual()
    });
    let (advice, fix) = match (operator, digits, joined) {
        (AND | OR, ..) if let Some(equals) = mistaken_assignment(program, id, string) => {
            (" To compare, write `==` and not `=`.".into(), Some(Fix::write(equals, "==")))
        }
        (AND | OR, ..) => {
            let fix =
                Fix::offered("Test for an empty string", [Edit::insert(range.end(), " != \"\"")]);
            (format!(" Write {}.", code(&format!("{} != \"\"", brief(program, range)))), Some(fix))
        }
        (_, Some(digits), _)
            if operator != AMPERSAND || program.at(left).kind != program.at(right).kind =>
        {
            (format!(" Write {} without quotes.", code(&digits)), Some(Fix::write(range, &digits)))
        }
        (AMPERSAND, ..) => {
            let own = if is_compound { ".=" } else { "." };
            (format!(" To join strings, write `{own}`."), Some(Fix::write(expression.anchor, own)))
        }
        (.., Some((_, [_, last]))) => {
            let meant = program.range(last).cover(program.range(right));
            let advice = format!(" Write {}.", code(&format!("({})", brief(program, meant))));
            (advice, Some(parenthesize("Calculate first", meant)))
        }
        _ => (String::new(), None),
    };
    let message = format!(
        "{} is a string, which `{}` does not take, so the evaluation fails.{advice}",
        code(&brief(program, range)),
        spelling(operator)
    );
    Finding::new(&TYPE_MISMATCH, expression.anchor, message).with_fix(fix)
}

/// The `=` of `name = "x" && ready`.
fn mistaken_assignment(
    program: &Program,
    id: ExpressionId,
    string: ExpressionId,
) -> Option<TextRange> {
    program.literal(string)?;
    let mut around = std::iter::successors(Some(id), |it| program.at(*it).parent);
    let start = program.range(string).start();
    let outer = program.at(around.find(|it| program.range(*it).start() < start)?);
    matches!(outer.form, Form::Assignment(ASSIGN, ..)).then_some(outer.anchor)
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::evaluator::tests::{check_each, check_quiet};

    #[test]
    fn pairs_that_fail() {
        check_each(
            &[
                "\"3\" * 2",
                "\"ab\" - \"b\"",
                "{1} == {1}",
                "mode = \"easy\" || b",
                "name = \"x\"; name && 1",
                "\"a\" & other",
                "s = \"a\"; s &= \"x\"",
                "k = 2; \"n\" . k - 1",
                "\"n\" . k - 1",
                "\"a\"(2)",
                "{1, \"a\"} * 2",
                "-\"a\"",
                "(1).(-2)",
                "pick(\"a\" * 2)",
                "(\"a\" * 2) * 3 - 1",
            ],
            expect![[r#"
                error type-mismatch «*» `"3"` is a string, which `*` does not take, so the evaluation fails. Write `3` without quotes.
                  fix (Write `3`): 3 * 2
                error type-mismatch «-» `"ab"` is a string, which `-` does not take, so the evaluation fails.
                error type-mismatch «==» `==` does not take two lists, so the evaluation fails. Make one side a single value.
                error type-mismatch «||» `"easy"` is a string, which `||` does not take, so the evaluation fails. To compare, write `==` and not `=`.
                  fix (Write `==`): mode == "easy" || b
                error type-mismatch «&&» `name` is a string, which `&&` does not take, so the evaluation fails. Write `name != ""`.
                  fix (Test for an empty string): name = "x"; name != "" && 1
                error type-mismatch «&» `"a"` is a string, which `&` does not take, so the evaluation fails. To join strings, write `.`.
                  fix (Write `.`): "a" . other
                error type-mismatch «&=» `s` is a string, which `&` does not take, so the evaluation fails. To join strings, write `.=`.
                  fix (Write `.=`): s = "a"; s .= "x"
                error type-mismatch «-» `"n" . k` is a string, which `-` does not take, so the evaluation fails. Write `(k - 1)`.
                  fix (Calculate first): k = 2; "n" . (k - 1)
                warning type-mismatch «-» `"n" . k` is a string, which `-` does not take, so the evaluation fails. Write `(k - 1)`.
                  fix (Calculate first): "n" . (k - 1)
                error type-mismatch «(» `"a"` is a string, which `*` does not take, so the evaluation fails.
                warning type-mismatch «*» This list holds a string, which `*` does not take, so the evaluation most likely fails.
                warning type-mismatch «-"a"» A string has no sign, so the evaluation most likely fails. Write a number.
                warning type-mismatch «.» `.` cannot put a minus sign inside a number, so the evaluation most likely fails. Start with `"" .` to get a string.
                warning type-mismatch «*» `"a"` is a string, which `*` does not take, so the evaluation fails.
                error type-mismatch «*» `"a"` is a string, which `*` does not take, so the evaluation fails.
            "#]],
        );
    }

    #[test]
    fn near_misses() {
        check_quiet(&[
            "f(1) * p1 - host",
            "{1} + {2}",
            "\"a\" == {1}",
            "s = \"a\"; s = 1; s * 2",
            "(\"a\" == x) * 2",
            "\"\" . (1) . (-2)",
        ]);
    }
}
