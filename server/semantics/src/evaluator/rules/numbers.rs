//! Arithmetic that fails, or gives another number than is meant.

use exprls_syntax::evaluator::*;
use exprls_syntax::{Edit, Fix, Kind};
use rustc_hash::FxHashMap;

use super::brief;
use crate::evaluator::eval::operators::spelling;
use crate::evaluator::eval::types::is_bitwise;
use crate::evaluator::eval::value::{Number, Value};
use crate::evaluator::lower::program::{Form, Program};
use crate::markdown::code;
use crate::script::{ExpressionId, NameId, Record, Value as _};
use crate::{Finding, Rule, Severity};

/// A longer list is not searched for a zero, so that many uses of it stay cheap.
const MAX_SEARCHED_ELEMENTS: usize = 100;

pub(super) static DIVISION_BY_ZERO: Rule = Rule {
    code: "division-by-zero",
    severity: Severity::Warning,
    summary: "The right side of `/` or `%` is zero.",
    why: "We assume that this makes the evaluation fail. Nothing is reported in an argument of a \
        function that exprls does not know, which may leave it unevaluated.",
    flagged: "players = 0; 90 / players",
    accepted: "players = 3; 90 / players",
};

pub(super) static INEFFECTIVE_GUARD: Rule = Rule {
    code: "ineffective-guard",
    severity: Severity::Hint,
    summary: "A test before `&&` or `||` is meant to prevent a division by zero.",
    why: "We assume that both sides always run, because a list on the right must give a list. \
        Test the divisor in the game's events, or compare without dividing.",
    flagged: "d != 0 && 9 / d > 1",
    accepted: "d > 0 && 9 > d",
};

pub(super) static DROPPED_FRACTION: Rule = Rule {
    code: "dropped-fraction",
    severity: Severity::Warning,
    summary: "One integer is divided by another that does not go into it.",
    why: "The quotient is an integer too, so `3 / 4 * 100` is 0. Make one side a float. It is a \
        hint when a variable is involved and the quotient is not 0, as that is often meant.",
    flagged: "3 / 4 * 100",
    accepted: "3.0 / 4 * 100",
};

pub(super) static ROUNDED_OPERAND: Rule = Rule {
    code: "rounded-operand",
    severity: Severity::Warning,
    summary: "A bitwise operator is given a number with a fraction.",
    why: "The evaluator rounds it to the nearest integer, so `2.7 & 1` is `3 & 1`. It is a hint \
        when the number is not written out, since `x | 0` is a way to round.",
    flagged: "2.7 & 1",
    accepted: "3 & 1",
};

pub(super) static INTEGER_OVERFLOW: Rule = Rule {
    code: "integer-overflow",
    severity: Severity::Warning,
    summary: "A result does not fit in an integer.",
    why: "We assume that integers have 32 bits and wrap round, so 2147483647 is followed by \
        -2147483648. Make one side a float.",
    flagged: "2147483647 + 1",
    accepted: "2147483647.0 + 1",
};

pub(super) static CARET_AS_POWER: Rule = Rule {
    code: "caret-as-power",
    severity: Severity::Hint,
    summary: "`^` looks as if a square or a cube were meant.",
    why: "`^` is bitwise xor, so `5 ^ 2` is 7, and no operator raises to a power. Multiply \
        instead. A statement that also has `&` or `|` is taken to be about bits.",
    flagged: "r ^ 2",
    accepted: "r * r",
};

/// What the rest of a statement says about its operations.
#[derive(Default)]
pub(super) struct Context {
    has_masks: bool,
    /// For a variable that is tested against zero, the `&&` or `||` that follows its first test.
    guards: FxHashMap<NameId, ExpressionId>,
}

impl Context {
    pub(super) fn of(program: &Program, ids: impl Iterator<Item = ExpressionId>) -> Context {
        let mut context = Context::default();
        for id in ids {
            match program.at(id).form.operation() {
                Some((AMPERSAND | BAR, _)) => context.has_masks = true,
                Some((logic @ (AND | OR), [left, _])) => {
                    let chain = program.binary(left).filter(|(inner, _)| *inner == logic);
                    let test = program.without_parentheses(chain.map_or(left, |(_, pair)| pair[1]));
                    if let Some(name) = tested_against_zero(program, test, logic) {
                        context.guards.entry(name).or_insert(id);
                    }
                }
                _ => {}
            }
        }
        context
    }
}

pub(super) fn check(
    program: &Program,
    id: ExpressionId,
    record: &Record<Value>,
    context: &Context,
) -> Option<Finding> {
    let (operator, pair) = program.at(id).form.operation()?;
    let numbers = pair.map(|it| record.value(it).and_then(Value::number));
    match (operator, numbers) {
        (CARET, _) if let Some(finding) = caret_as_power(program, id, pair, context) => {
            Some(finding)
        }
        _ if is_bitwise(operator) => rounded_operand(program, operator, pair, numbers),
        (_, [Some(Number::Integer(left)), Some(Number::Integer(right))]) if right != 0 => {
            inexact_result(program, id, operator, pair, [left.into(), right.into()])
        }
        (SLASH | PERCENT, _) => match record.value(pair[1]) {
            Some(divisor) => division_by_zero(program, pair[1], divisor),
            None => ineffective_guard(program, id, pair[1], context),
        },
        _ => None,
    }
}

fn division_by_zero(program: &Program, id: ExpressionId, divisor: &Value) -> Option<Finding> {
    let mut items = divisor.items().iter().take(MAX_SEARCHED_ELEMENTS);
    if program.at(id).is_optional || !items.any(|it| it.truth() == Some(false)) {
        return None;
    }
    let (range, verb) =
        (program.range(id), if divisor.number().is_some() { "is" } else { "holds a" });
    let cause = match program.literal(id) {
        Some(_) => "This divides by zero".into(),
        None => format!("The divisor {} {verb} 0 here", code(&brief(program, range))),
    };
    let message = format!("{cause}, so the evaluation most likely fails. Change the divisor.");
    Some(Finding::new(&DIVISION_BY_ZERO, range, message))
}

/// The variable that `test` keeps from being 0 on the right of `logic`, in a language that skips.
fn tested_against_zero(program: &Program, test: ExpressionId, logic: Kind) -> Option<NameId> {
    let Some((operator, pair)) = program.binary(test) else {
        return program.variable(test).filter(|_| logic == AND);
    };
    let is_zero =
        |it: &ExpressionId| program.literal(*it).is_some_and(|it| it.truth() == Some(false));
    let is_guard = match logic {
        AND => matches!(operator, NOT_EQUAL | GREATER | LESS),
        _ => matches!(operator, EQUAL | GREATER_EQUAL | LESS_EQUAL),
    };
    pair.iter()
        .find_map(|it| program.variable(*it))
        .filter(|_| is_guard && pair.iter().any(is_zero))
}

fn ineffective_guard(
    program: &Program,
    id: ExpressionId,
    divisor: ExpressionId,
    context: &Context,
) -> Option<Finding> {
    let guard = *context.guards.get(&program.variable(program.without_parentheses(divisor))?)?;
    let (logic, anchor) = (program.binary(guard)?.0, program.at(guard).anchor);
    if program.at(id).is_optional || program.range(id).start() < anchor.end() {
        return None;
    }
    let name = code(program.source(divisor));
    let message = format!(
        "`{}` most likely runs both sides, so this still fails when {name} is 0. Test {name} in \
         the game's events instead.",
        spelling(logic)
    );
    Some(Finding::new(&INEFFECTIVE_GUARD, program.at(id).anchor, message))
}

fn inexact_result(
    program: &Program,
    id: ExpressionId,
    operator: Kind,
    pair: [ExpressionId; 2],
    [left, right]: [i64; 2],
) -> Option<Finding> {
    let exact = match operator {
        PLUS => left + right,
        MINUS => left - right,
        STAR | IMPLIED => left * right,
        SLASH => left / right,
        _ => return None,
    };
    let is_written = |it: &ExpressionId| program.literal(*it).is_some();
    let (rule, message) = if i32::try_from(exact).is_err() {
        let wrapped = exact as i32;
        (
            &INTEGER_OVERFLOW,
            format!("{exact} is too large for an integer, and most likely becomes {wrapped}."),
        )
    } else if operator == SLASH && left % right != 0 {
        (
            &DROPPED_FRACTION,
            format!("Both sides are integers, so `{left} / {right}` gives {exact}."),
        )
    } else {
        return None;
    };
    let written = pair.iter().find(|it| is_written(it)).map(|it| program.range(*it));
    let edits = match written {
        Some(range) => vec![Edit::insert(range.end(), ".0")],
        None if program.variable(pair[1]).is_some() => {
            Edit::surround(program.range(pair[1]), "(1.0 * ", ")").into()
        }
        None => Edit::surround(program.range(pair[1]), "(1.0(", "))").into(),
    };
    let finding = Finding::new(rule, program.at(id).anchor, message + " Make one side a float.")
        .with_fix(Fix::offered("Calculate with floats", edits));
    let may_be_meant =
        rule.code == DROPPED_FRACTION.code && exact != 0 && !pair.iter().all(is_written);
    Some(if may_be_meant { finding.at_most(Severity::Hint) } else { finding })
}

fn rounded_operand(
    program: &Program,
    operator: Kind,
    pair: [ExpressionId; 2],
    numbers: [Option<Number>; 2],
) -> Option<Finding> {
    let mut known = pair.into_iter().zip(numbers).filter_map(|(id, it)| Some((id, it?)));
    let (id, number) = known.find(|(_, it)| it.float().fract() != 0.0)?;
    let rounded = Number::Float(number.float().round() + 0.0).text();
    let message = format!(
        "`{}` rounds {} to {rounded} first. Give it an integer.",
        spelling(operator),
        number.text()
    );
    let finding = Finding::new(&ROUNDED_OPERAND, program.range(id), message);
    Some(match program.literal(id) {
        Some(_) => finding.with_fix(Fix::write(program.range(id), &rounded)),
        None => finding.at_most(Severity::Hint),
    })
}

fn caret_as_power(
    program: &Program,
    id: ExpressionId,
    [left, right]: [ExpressionId; 2],
    context: &Context,
) -> Option<Finding> {
    if context.has_masks {
        return None;
    }
    // `^` binds loosely, so in `2 * r^2 + 1` what is meant as base and exponent lies deeper.
    let edge = |id, side: usize| {
        let inwards = |it: &ExpressionId| program.binary(*it).map(|(_, pair)| pair[side]);
        std::iter::successors(Some(id), inwards).last().unwrap_or(id)
    };
    let (base, exponent) = (edge(left, 1), edge(right, 0));
    let Some(Number::Integer(count @ (2 | 3))) = program.literal(exponent)?.number() else {
        return None;
    };
    let product = |factor: &str| vec![factor; count as usize].join(" * ");
    let message = format!(
        "`^` flips bits, and does not raise to a power. For that, write {}.",
        code(&product(&brief(program, program.range(base))))
    );
    let is_plain = matches!(program.at(base).form, Form::Variable(_) | Form::Literal(_))
        && program.binary(id).is_some();
    let fix = is_plain.then(|| {
        let range = program.range(base).cover(program.range(exponent));
        let product = product(program.source(base));
        Fix::write(range, &if base == left { product } else { format!("({product})") })
    });
    Some(Finding::new(&CARET_AS_POWER, program.at(id).anchor, message).with_fix(fix))
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::evaluator::tests::{check_each, check_quiet};

    #[test]
    fn arithmetic_that_misleads() {
        check_each(
            &[
                "n / 0",
                "d = 0; 5 % d",
                "n /= {1, 0}",
                "d != 0 && 9 / d > 1",
                "d == 0 || 9 % d",
                "1 / 2",
                "a = 7; b = 2; a / b",
                "2.7 & 1",
                "x = 2.5; x | 0",
                "2147483647 + 1",
                "n = 65536; n *= n",
                "r ^ 2",
                "6 / r^2 + 1",
            ],
            expect![[r#"
                warning division-by-zero «0» This divides by zero, so the evaluation most likely fails. Change the divisor.
                warning division-by-zero «d» The divisor `d` is 0 here, so the evaluation most likely fails. Change the divisor.
                warning division-by-zero «{1, 0}» The divisor `{1, 0}` holds a 0 here, so the evaluation most likely fails. Change the divisor.
                hint ineffective-guard «/» `&&` most likely runs both sides, so this still fails when `d` is 0. Test `d` in the game's events instead.
                hint ineffective-guard «%» `||` most likely runs both sides, so this still fails when `d` is 0. Test `d` in the game's events instead.
                warning dropped-fraction «/» Both sides are integers, so `1 / 2` gives 0. Make one side a float.
                  fix (Calculate with floats): 1.0 / 2
                hint dropped-fraction «/» Both sides are integers, so `7 / 2` gives 3. Make one side a float.
                  fix (Calculate with floats): a = 7; b = 2; a / (1.0 * b)
                warning rounded-operand «2.7» `&` rounds 2.7 to 3 first. Give it an integer.
                  fix (Write `3`): 3 & 1
                hint rounded-operand «x» `|` rounds 2.5 to 3 first. Give it an integer.
                warning integer-overflow «+» 2147483648 is too large for an integer, and most likely becomes -2147483648. Make one side a float.
                  fix (Calculate with floats): 2147483647.0 + 1
                warning integer-overflow «*=» 4294967296 is too large for an integer, and most likely becomes 0. Make one side a float.
                  fix (Calculate with floats): n = 65536; n *= (1.0 * n)
                hint caret-as-power «^» `^` flips bits, and does not raise to a power. For that, write `r * r`.
                  fix (Write `r * r`): r * r
                hint caret-as-power «^» `^` flips bits, and does not raise to a power. For that, write `r * r`.
                  fix (Write `(r * r)`): 6 / (r * r) + 1
            "#]],
        );
    }

    #[test]
    fn near_misses() {
        check_quiet(&[
            "choose(n, 1 / 0)",
            "0 / n",
            "9 / d > 1 && d != 0",
            "e != 0 && 9 / d > 1",
            "8 / 2",
            "1.0 / 2",
            "n / 2",
            "2.0 & 1",
            "2147483646 + 1",
            "(flags & 7) ^ 2",
            "flags ^ 16",
        ]);
    }
}
