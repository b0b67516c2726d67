//! Conditions that do not say what they seem to.

use exprls_syntax::pspp::{AND, EQ, NE, NOT, OR, SELECT_IF};
use exprls_syntax::{Edit, Fix, Kind, TextRange};

use super::{Context, parenthesize, rewrite};
use crate::markdown::code;
use crate::pspp::catalog::operators::{self, is_comparison, mirrored};
use crate::pspp::eval::value::{Style, Value};
use crate::pspp::lower::expression::{Binary, Expression, Form, Name};
use crate::{Finding, Rule, Severity};

pub(super) static VALUE_AS_CONDITION: Rule = Rule {
    code: "value-as-condition",
    severity: Severity::Warning,
    summary: "A bare number stands beside `OR` or `AND`, where a whole condition belongs.",
    why: "`x = 1 OR 2` does not compare `x` with 2. The number is a condition of its own: 1 is always \
          true, and any other number false. Write `ANY(x, 1, 2)`. A variable that holds 0 or 1 is a \
          fine condition, and raises nothing.",
    flagged: "IF (region = 1 OR 2) north = 1.",
    accepted: "IF (ANY(region, 1, 2)) north = 1.",
};

pub(super) static CONSTANT_CONDITION: Rule = Rule {
    code: "constant-condition",
    severity: Severity::Warning,
    summary: "A condition can never be true, or never false.",
    why: "No value is both 1 and 2, and every value differs from at least one of them: `AND` and `OR` \
          have been mixed up. A condition that is never true because of values set above it is only \
          a hint, since such variables are often switches.",
    flagged: "SELECT IF (code <> 8 OR code <> 9).",
    accepted: "SELECT IF (code <> 8 AND code <> 9).",
};

pub(super) static CHAINED_COMPARISON: Rule = Rule {
    code: "chained-comparison",
    severity: Severity::Warning,
    summary: "Comparisons are chained, as in mathematics.",
    why: "`18 < age < 65` first gives 0 or 1, and compares that with 65, so it is true for every age. \
          Join two comparisons with `AND`. If the result of one really is to be compared, put it in parentheses.",
    flagged: "SELECT IF (18 < age < 65).",
    accepted: "SELECT IF (18 < age AND age < 65).",
};

pub(super) static MIXED_AND_OR: Rule = Rule {
    code: "mixed-and-or",
    severity: Severity::Hint,
    summary: "`AND` follows `OR` without parentheses.",
    why: "`AND` goes first, so `a OR b AND c` asks for `c` only along with `b`. That is mostly meant, \
          and parentheses show it.",
    flagged: "SELECT IF (town = 1 OR town = 2 AND age > 17).",
    accepted: "SELECT IF ((town = 1 OR town = 2) AND age > 17).",
};

/// Checks a whole run of `AND` or of `OR`.
pub(super) fn run(context: &mut Context, expression: &Expression, binary: &Binary) {
    let (operands, operators) = binary.run();
    let has_comparison = operands.iter().any(|it| it.as_binary().is_some());
    let is_stray =
        |it: &&&Expression| it.as_literal().is_some_and(|it| has_comparison || !is_truth(&it));
    if let Some(value) = operands.iter().find(is_stray) {
        return stray_number(context, value, membership_fix(context, binary, value));
    }
    if let Some((first, second, name)) = contradiction(binary.operator, &operands) {
        let (verdict, other, symbol) =
            if binary.operator == AND { ("true", "OR", "|") } else { ("false", "AND", "&") };
        let [a, b] = [first, second].map(|it| context.quote(operands[it].bare().range));
        let message = match binary.operator {
            AND => format!(
                "{a} and {b} cannot both hold, so this is never {verdict}. Did you mean `{other}`?"
            ),
            _ => format!(
                "Every value of {} passes {a} or {b}, so this is never {verdict}. Did you mean `{other}`?",
                context.quote(name.range)
            ),
        };
        let is_of_name = |it: &&&Expression| simple_test(it).is_some_and(|it| it.0.key == name.key);
        let last = second + operands[second + 1..].iter().take_while(is_of_name).count();
        let swap = |range: &TextRange| {
            Edit::replace(*range, if range.len() == 1.into() { symbol } else { other })
        };
        let mut edits: Vec<Edit> = operators[first..last].iter().map(swap).collect();
        if last - first + 1 < operands.len() {
            edits.extend(Edit::surround(
                operands[first].range.cover(operands[last].range),
                "(",
                ")",
            ));
        }
        let fix = operands[first..=last]
            .iter()
            .all(|it| is_of_name(&it))
            .then(|| Fix::offered(format!("Write `{other}`"), edits));
        return context.report(
            Finding::new(&CONSTANT_CONDITION, operators[second - 1], message).with_fix(fix),
        );
    }
    let is_and = |it: &&Expression| matches!(&it.form, Form::Binary(it) if it.operator == AND);
    // Where every part is an `AND`, the layout itself says what is meant.
    if let Some(Form::Binary(and)) = operands.iter().copied().find(is_and).map(|it| &it.form)
        && !operands.iter().all(is_and)
    {
        let groups = operands.iter().copied().filter(is_and).map(|it| it.range);
        let shown = context.quote(and.left.range.cover(and.right.range));
        let message = format!(
            "`AND` goes before `OR`, so {shown} is one alternative. Add parentheses to show what is meant."
        );
        let mut finding = Finding::new(&MIXED_AND_OR, and.operator_range, message)
            .with_fix(parenthesize("Show that `AND` goes first", groups));
        if operands.last().is_some_and(is_and)
            && operands.iter().copied().filter(is_and).count() == 1
        {
            let alternatives = TextRange::new(expression.range.start(), and.run().0[0].range.end());
            finding
                .fixes
                .push(Fix::offered("Make `OR` go first", Edit::surround(alternatives, "(", ")")));
        }
        context.report(finding);
    }
}

fn is_truth(value: &Value) -> bool {
    matches!(value, Value::Number(0.0 | 1.0))
}

pub(super) fn negated_number(context: &mut Context, operator: Kind, operand: &Expression) {
    if operator == NOT && operand.as_literal().is_some_and(|it| !is_truth(&it)) {
        stray_number(context, operand, None);
    }
}

fn stray_number(context: &mut Context, value: &Expression, fix: Option<Fix>) {
    let truth = value.as_literal() == Some(Value::Number(1.0));
    let advice = fix.as_ref().map_or("Write a whole comparison", |it| &it.title);
    let message = format!(
        "{} is not compared with anything: on its own it is always {truth}. {advice}.",
        context.quote(value.range)
    );
    context.report(Finding::new(&VALUE_AS_CONDITION, value.range, message).with_fix(fix));
}

/// Turns `x = 1 OR 2 OR 3` into a call of `ANY`. `value` is the first bare value of the run.
pub(super) fn membership_fix(context: &Context, run: &Binary, value: &Expression) -> Option<Fix> {
    let operands = run.run().0;
    let position = operands.iter().position(|it| it.range == value.range)?;
    let before = operands[position.checked_sub(1)?];
    let test = before.as_binary().filter(|it| matches!(it.operator, EQ | NE))?;
    let values: Vec<_> =
        operands[position..].iter().take_while(|it| it.as_literal().is_some()).collect();
    let arguments = [&test.left, &test.right].into_iter().chain(values.iter().map(|it| **it));
    let arguments: Vec<&str> = arguments.map(|it| context.source(it.range)).collect();
    let negation = if test.operator == NE { "NOT " } else { "" };
    Some(rewrite(
        before.range.cover(values.last()?.range),
        &format!("{negation}ANY({})", arguments.join(", ")),
    ))
}

/// A comparison of a variable with a literal, turned so that the variable is on the left.
pub(crate) fn simple_test(expression: &Expression) -> Option<(&Name, Kind, Value)> {
    let test = expression.as_binary().filter(|it| is_comparison(it.operator))?;
    match test.left.as_variable() {
        Some(name) => Some((name, test.operator, test.right.as_literal()?)),
        None => Some((test.right.as_variable()?, mirrored(test.operator), test.left.as_literal()?)),
    }
}

/// Two operands that between them decide the run, whatever their variable holds.
fn contradiction<'e>(
    operator: Kind,
    operands: &[&'e Expression],
) -> Option<(usize, usize, &'e Name)> {
    const REACH: usize = 8;
    let tests: Vec<_> =
        operands.iter().enumerate().filter_map(|(at, it)| Some((at, simple_test(it)?))).collect();
    let mut pairs =
        (0..tests.len()).flat_map(|b| (b.saturating_sub(REACH)..b).map(move |a| (a, b)));
    pairs.find_map(|(a, b)| {
        let ((first, (name, x, u)), (second, (other, y, v))) = (&tests[a], &tests[b]);
        (name.key == other.key).then_some(())?;
        let candidates = match (u, v) {
            (Value::Number(u), Value::Number(v)) => {
                &[*u, *v, u.midpoint(*v), f64::MAX, f64::MIN].map(Value::Number)[..]
            }
            (Value::Text(_), Value::Text(_)) if matches!((*x, *y), (EQ | NE, EQ | NE)) => {
                &[u.clone(), v.clone(), Value::text("\0")]
            }
            _ => return None,
        };
        let decisive = Some(Value::truth(operator == OR));
        let decides = |it: &Value| {
            operators::infix(*x, it, u) == decisive || operators::infix(*y, it, v) == decisive
        };
        candidates.iter().all(decides).then_some((*first, *second, *name))
    })
}

pub(super) fn chain(
    context: &mut Context,
    expression: &Expression,
    binary: &Binary,
    parent: Option<&Expression>,
) {
    let continues = matches!(parent.map(|it| &it.form), Some(Form::Binary(it)) if it.is_chained() && it.left.range == expression.range);
    let Some(first) = binary.left.as_binary().filter(|_| binary.is_chained() && !continues) else {
        return;
    };
    let middle = context.source(first.right.range);
    let message = format!(
        "{} gives 0 or 1, and that is what is compared with {}. Join two comparisons with `AND`.",
        context.quote(binary.left.range),
        context.quote(binary.right.range)
    );
    let mut edits = vec![Edit::insert(first.right.range.end(), format!(" AND {middle}"))];
    if matches!(parent.map(|it| &it.form), Some(Form::Prefix(..))) {
        edits.extend(Edit::surround(expression.range, "(", ")"));
    }
    let finding = Finding::new(&CHAINED_COMPARISON, binary.operator_range, message);
    context
        .report(finding.with_fix(Fix::offered(format!("Compare {} twice", code(middle)), edits)));
}

/// Reports a condition that the values known here keep from ever being true.
pub(super) fn known_condition(context: &mut Context) {
    let Some(condition) = context.statement.condition().filter(|_| !context.is_unreachable) else {
        return;
    };
    let Some(value) = context.scope.certain(condition).filter(|it| it.condition() != Some(true))
    else {
        return;
    };
    if condition.as_literal().is_some_and(|it| !is_truth(&it)) {
        return stray_number(context, condition, None);
    }
    // `DO IF 0` is a way to switch commands off.
    if !condition.is_trivial() || condition.as_variable().is_some() {
        let consequence = if context.statement.kind == SELECT_IF {
            "every case is dropped"
        } else {
            "it never has an effect"
        };
        let message = format!(
            "This condition is always {} here, so {consequence}.",
            value.display(Style::Truth)
        );
        context.report(
            Finding::new(&CONSTANT_CONDITION, condition.range, message).at_most(Severity::Hint),
        );
    }
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::pspp::rules::testing::{check, quiet};

    #[test]
    fn misleading_conditions() {
        check(
            "IF (x = 1 OR 2 OR 3) a = 1.\nIF (x = 2 OR 1) a = 2.\nIF (x <> 1 | x <> 3) a = 3.\nIF (y = 1 AND s = 'a' AND s = 'b') a = 4.\n\
             IF (x < 18 AND 65 < x) a = 5.\nIF (1 < x < 5) a = 6.\nIF (x OR y AND z) a = 7.\nCOMPUTE #debug = 0.\nSELECT IF #debug = 1.",
            expect![[r#"
                warning value-as-condition «2» `2` is not compared with anything: on its own it is always false. Write `ANY(x, 1, 2, 3)`.
                  fix (Write `ANY(x, 1, 2, 3)`): IF (ANY(x, 1, 2, 3)) a = 1.
                warning value-as-condition «1» `1` is not compared with anything: on its own it is always true. Write `ANY(x, 2, 1)`.
                  fix (Write `ANY(x, 2, 1)`): IF (ANY(x, 2, 1)) a = 2.
                warning constant-condition «|» Every value of `x` passes `x <> 1` or `x <> 3`, so this is never false. Did you mean `AND`?
                  fix (Write `AND`): IF (x <> 1 & x <> 3) a = 3.
                warning constant-condition «AND» `s = 'a'` and `s = 'b'` cannot both hold, so this is never true. Did you mean `OR`?
                  fix (Write `OR`): IF (y = 1 AND (s = 'a' OR s = 'b')) a = 4.
                warning constant-condition «AND» `x < 18` and `65 < x` cannot both hold, so this is never true. Did you mean `OR`?
                  fix (Write `OR`): IF (x < 18 OR 65 < x) a = 5.
                warning chained-comparison «<» `1 < x` gives 0 or 1, and that is what is compared with `5`. Join two comparisons with `AND`.
                  fix (Compare `x` twice): IF (1 < x AND x < 5) a = 6.
                hint mixed-and-or «AND» `AND` goes before `OR`, so `y AND z` is one alternative. Add parentheses to show what is meant.
                  safe fix (Show that `AND` goes first): IF (x OR (y AND z)) a = 7.
                  fix (Make `OR` go first): IF ((x OR y) AND z) a = 7.
                hint constant-condition «#debug = 1» This condition is always false here, so every case is dropped.
            "#]],
        );
    }

    #[test]
    fn near_misses_are_quiet() {
        quiet(&[
            "IF (x = 1 OR flag) a = 1.",
            "IF (x <> 1 OR y <> 3) a = 1.",
            "IF (x > 1 AND x < 2 AND x <> 5) a = 1.",
            "COMPUTE same = a = b.",
            "IF ((a < b) < 1) c = 1.",
            "IF (a AND b OR c AND d) e = 1.",
            "DO IF 0.\nEND IF.",
            "* exprls: let x = 0.\nIF (x = 1) y = 1 / x.",
        ]);
    }
}
