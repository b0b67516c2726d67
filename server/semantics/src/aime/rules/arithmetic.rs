//! Arithmetic and tests that run, but not as they are meant.

use exprls_syntax::aime::*;
use exprls_syntax::{Edit, Fix, Kind};

use crate::aime::eval::operators::spelling;
use crate::aime::eval::types::{self, Type};
use crate::aime::eval::value::Value;
use crate::aime::lower::program::{Form, Place, Program};
use crate::markdown::code;
use crate::script::{ExpressionId, Record, Value as _};
use crate::{Finding, Rule, Severity};

pub(super) static DIVISION_BY_ZERO: Rule = Rule {
    code: "division-by-zero",
    severity: Severity::Error,
    summary: "The divisor is 0 whenever the division runs.",
    why: "aime stops with \"division by zero\", for `/` and `%` and for reals too. Code that cannot \
        run is not reported. In a program that traps errors it is a hint.",
    flagged: "integer d; d = 0; o_integer(9 / d);",
    accepted: "integer d; d = 3; o_integer(9 / d);",
};

pub(super) static DOUBLE_SIGN: Rule = Rule {
    code: "double-sign",
    severity: Severity::Warning,
    summary: "`++i` or `--i` changes nothing.",
    why: "aime has no increment, and reads two signs. Write `i += 1`. For a \
        real double sign, write `-(-i)`.",
    flagged: "integer i; i = 0; ++i;",
    accepted: "integer i; i = 0; i += 1;",
};

pub(super) static TEXT_INEQUALITY_AS_NUMBER: Rule = Rule {
    code: "text-inequality-as-number",
    severity: Severity::Warning,
    summary: "The result of `!=` on texts is used as if it were 1.",
    why: "On two texts `!=` gives the gap between the first bytes that differ, such as -15. \
        Write `!(s == t)` to get 0 or 1.",
    flagged: "f(text s, t) { 1 + (s != t); }",
    accepted: "f(text s, t) { 1 + !(s == t); }",
};

pub(super) static UNSIGNED_COMPARISON: Rule = Rule {
    code: "unsigned-comparison",
    severity: Severity::Warning,
    summary: "A cardinal is compared as if it could be negative.",
    why: "Arithmetic with one cardinal gives a cardinal, which wraps instead of going below \
        0. An integer that is compared with a cardinal loses its sign too. \
        Convert with `integer(x)`.",
    flagged: "f(cardinal n) { n - 3 < 0; }",
    accepted: "f(cardinal n) { integer(n) - 3 < 0; }",
};

pub(super) static CHAINED_COMPARISON: Rule = Rule {
    code: "chained-comparison",
    severity: Severity::Warning,
    summary: "Comparisons are chained as in mathematics.",
    why: "`0 < x < 9` compares the truth of `0 < x` with 9. Write `0 < x && x < 9`.",
    flagged: "f(integer x) { 0 < x < 9; }",
    accepted: "f(integer x) { 0 < x && x < 9; }",
};

pub(super) static ASSIGNMENT_AS_TEST: Rule = Rule {
    code: "assignment-as-test",
    severity: Severity::Warning,
    summary: "A test assigns a constant, where `==` is meant.",
    why: "`if (i = 10)` stores 10 and is always true. Programs often test a value that they have just \
        worked out and stored, so only a literal is reported. A second pair of parentheses says that it is meant.",
    flagged: "f(integer i) { if (i = 10) { o_(i); } }",
    accepted: "f(integer i) { if (i == 10) { o_(i); } }",
};

pub(super) static CONSTANT_CONDITION: Rule = Rule {
    code: "constant-condition",
    severity: Severity::Hint,
    summary: "The test of an `if` or a loop can never hold.",
    why: "The values that reach it make it 0, so its block never runs. A lone literal is \
        taken to be meant.",
    flagged: "integer n; n = 1; if (n > 5) { o_newline(); }",
    accepted: "if (argc() > 5) { o_newline(); }",
};

pub(super) fn check(
    program: &Program,
    id: ExpressionId,
    record: &Record<Value>,
) -> Option<Finding> {
    let finding = match program.expression(id).form {
        Form::Binary(SLASH | PERCENT, [_, divisor])
        | Form::Assignment(SLASH_ASSIGN | PERCENT_ASSIGN, [_, divisor]) => {
            division_by_zero(program, divisor, record)
        }
        Form::Assignment(ASSIGN, operands) => assignment_as_test(program, id, operands),
        Form::Prefix(operator @ (PLUS | MINUS), operand) => {
            double_sign(program, id, operator, operand)
        }
        Form::Binary(NOT_EQUAL, operands)
            if operands.map(|it| program.kind(it)) == [Type::Text; 2] =>
        {
            text_inequality(program, id)
        }
        Form::Binary(operator, operands) if types::is_comparison(operator) => {
            chained_comparison(program, id, operator, operands)
                .or_else(|| unsigned_comparison(program, id, operator, operands, record))
        }
        _ => None,
    };
    finding.or_else(|| constant_condition(program, id, record))
}

fn division_by_zero(
    program: &Program,
    divisor: ExpressionId,
    record: &Record<Value>,
) -> Option<Finding> {
    record.value(divisor).filter(|it| it.truth() == Some(false))?;
    let message = match program.form(divisor) {
        Form::Literal(_) => "aime stops here with \"division by zero\".".into(),
        _ => format!(
            "{} is 0 here, so aime stops with \"division by zero\".",
            code(program.source(divisor))
        ),
    };
    Some(Finding::new(&DIVISION_BY_ZERO, program.range(divisor), message))
}

/// Programs often test what they assign, so only a constant that is assigned is reported.
fn assignment_as_test(
    program: &Program,
    id: ExpressionId,
    [target, value]: [ExpressionId; 2],
) -> Option<Finding> {
    let value =
        if let Form::Prefix(MINUS, operand) = program.form(value) { *operand } else { value };
    let expression = program.expression(id);
    if expression.place != Place::Condition || !matches!(program.form(value), Form::Literal(_)) {
        return None;
    }
    let message = format!(
        "This assigns to {}, so the test always comes out the same. To compare, write `==`.",
        code(program.source(target))
    );
    Some(
        Finding::new(&ASSIGNMENT_AS_TEST, expression.anchor, message)
            .with_fix(Fix::write(expression.anchor, "==")),
    )
}

fn double_sign(
    program: &Program,
    id: ExpressionId,
    operator: Kind,
    operand: ExpressionId,
) -> Option<Finding> {
    let Form::Prefix(inner, target) = program.expression(operand).form else { return None };
    let signs = program.expression(id).anchor.cover(program.expression(operand).anchor);
    if inner != operator
        || signs.len() != 2.into()
        || !matches!(program.expression(target).form, Form::Variable { .. } | Form::Element(_))
    {
        return None;
    }
    let (sign, source) = (spelling(operator), program.source(target));
    let assignment = format!("{source} {sign}= 1");
    let message = format!(
        "aime reads `{sign}{sign}` as two signs, so {} does not change. Write {}.",
        code(source),
        code(&assignment)
    );
    let is_nested = matches!(program.expression(id).place, Place::Within(_));
    let replacement = if is_nested { format!("({assignment})") } else { assignment };
    let fix =
        Fix::offered(format!("Write `{sign}= 1`"), [Edit::replace(program.range(id), replacement)]);
    Some(Finding::new(&DOUBLE_SIGN, signs, message).with_fix(fix))
}

fn text_inequality(program: &Program, id: ExpressionId) -> Option<Finding> {
    let is_zero =
        |it: &ExpressionId| matches!(program.form(*it), Form::Literal(Some(Value::Integer(0))));
    let is_number = match program.form(program.parent(id)?) {
        Form::Binary(AND | OR | BAR, _) | Form::Assignment(ASSIGN | BAR_ASSIGN, _) => false,
        Form::Binary(EQUAL | NOT_EQUAL, operands) => !operands.iter().any(is_zero),
        Form::Binary(..) | Form::Assignment(..) | Form::Element(_) => true,
        _ => false,
    };
    let anchor = program.expression(id).anchor;
    let edits = Edit::surround(program.range(id), "!(", ")")
        .into_iter()
        .chain([Edit::replace(anchor, "==")]);
    let message =
        "On texts `!=` gives the gap between two bytes, not 1. Write `!(s == t)` to get 0 or 1.";
    is_number.then(|| {
        Finding::new(&TEXT_INEQUALITY_AS_NUMBER, anchor, message)
            .with_fix(Fix::offered("Negate `==`", edits))
    })
}

fn chained_comparison(
    program: &Program,
    id: ExpressionId,
    operator: Kind,
    [left, _]: [ExpressionId; 2],
) -> Option<Finding> {
    let orders = |it| matches!(it, LESS | LESS_EQUAL | GREATER | GREATER_EQUAL);
    let Form::Binary(first, [_, middle]) = program.expression(left).form else { return None };
    if !orders(operator) || !orders(first) {
        return None;
    }
    let message = format!(
        "aime compares the truth of {} here, not {}. Join two comparisons with `&&`.",
        code(program.source(left)),
        code(program.source(middle))
    );
    let fix = program.as_variable(middle).map(|_| {
        Fix::offered(
            "Join with `&&`",
            [Edit::insert(program.range(left).end(), format!(" && {}", program.source(middle)))],
        )
    });
    Some(Finding::new(&CHAINED_COMPARISON, program.expression(id).anchor, message).with_fix(fix))
}

fn unsigned_comparison(
    program: &Program,
    id: ExpressionId,
    operator: Kind,
    [left, right]: [ExpressionId; 2],
    record: &Record<Value>,
) -> Option<Finding> {
    let (cardinal, other, tests_sign) = match (program.kind(left), program.kind(right)) {
        (Type::Cardinal, Type::Integer) => (left, right, matches!(operator, LESS | GREATER_EQUAL)),
        (Type::Integer, Type::Cardinal) => (right, left, matches!(operator, GREATER | LESS_EQUAL)),
        _ => return None,
    };
    let bound = record.value(other)?.as_integer()?;
    let has_not_wrapped =
        matches!(record.value(cardinal), Some(Value::Cardinal(it)) if i64::try_from(*it).is_ok());
    let message = match bound {
        0 if tests_sign && !has_not_wrapped => format!(
            "{} is a cardinal, so it is never below 0. Convert with `integer(x)`.",
            code(program.source(cardinal))
        ),
        ..0 if !matches!(operator, EQUAL | NOT_EQUAL) => {
            format!(
                "Beside a cardinal, {} counts as a huge number. Convert the cardinal with `integer(x)`.",
                code(program.source(other))
            )
        }
        _ => return None,
    };
    Some(Finding::new(&UNSIGNED_COMPARISON, program.expression(id).anchor, message))
}

fn constant_condition(
    program: &Program,
    id: ExpressionId,
    record: &Record<Value>,
) -> Option<Finding> {
    let is_test = program.expression(id).place == Place::Condition
        && !matches!(program.form(id), Form::Literal(_));
    (is_test && !record.value(id)?.truth()?).then(|| {
        Finding::new(
            &CONSTANT_CONDITION,
            program.range(id),
            format!("{} is always 0 here, so this test never holds.", code(program.source(id))),
        )
    })
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::aime::tests::{check_all_quiet, check_each};

    #[test]
    fn faults_are_reported() {
        check_each(
            &[
                "o_(1 / 0);",
                "o_(1.5 / 0);",
                "f(integer i) { if (i = 10) { } }",
                "f(integer n) { integer d; d = 2; d -= 2; n %= d; }",
                "f(integer i) { ++i; o_(--i); }",
                "f(text s, t, integer n) { n += s != t; (s != t) == 1; }",
                "o_(2z + -3 < 0);",
                "f(cardinal n) { n > -1; }",
                "f(integer x) { 0 < x < 9; }",
                "integer n; n = 1; if (n > 5) { }",
            ],
            expect![[r#"
                error division-by-zero «0» aime stops here with "division by zero".
                error division-by-zero «0» aime stops here with "division by zero".
                warning assignment-as-test «=» This assigns to `i`, so the test always comes out the same. To compare, write `==`.
                  fix (Write `==`): f(integer i) { if (i == 10) { } }
                error division-by-zero «d» `d` is 0 here, so aime stops with "division by zero".
                warning double-sign «++» aime reads `++` as two signs, so `i` does not change. Write `i += 1`.
                  fix (Write `+= 1`): f(integer i) { i += 1; o_(--i); }
                warning double-sign «--» aime reads `--` as two signs, so `i` does not change. Write `i -= 1`.
                  fix (Write `-= 1`): f(integer i) { ++i; o_((i -= 1)); }
                warning text-inequality-as-number «!=» On texts `!=` gives the gap between two bytes, not 1. Write `!(s == t)` to get 0 or 1.
                  fix (Negate `==`): f(text s, t, integer n) { n += !(s == t); (s != t) == 1; }
                warning text-inequality-as-number «!=» On texts `!=` gives the gap between two bytes, not 1. Write `!(s == t)` to get 0 or 1.
                  fix (Negate `==`): f(text s, t, integer n) { n += s != t; (!(s == t)) == 1; }
                warning unsigned-comparison «<» `2z + -3` is a cardinal, so it is never below 0. Convert with `integer(x)`.
                warning unsigned-comparison «>» Beside a cardinal, `-1` counts as a huge number. Convert the cardinal with `integer(x)`.
                warning chained-comparison «<» aime compares the truth of `0 < x` here, not `x`. Join two comparisons with `&&`.
                  fix (Join with `&&`): f(integer x) { 0 < x && x < 9; }
                hint constant-condition «n > 5» `n > 5` is always 0 here, so this test never holds.
            "#]],
        );
    }

    #[test]
    fn near_misses_are_quiet() {
        check_all_quiet(&[
            "integer d; d = 0; if (0) { o_(1 / d); } add_i(d, 1); o_(1 / d);",
            "integer d; d = 0; if (!d) { error(\"zero\"); } o_(1 / d);",
            "void quit(void) { exit(0); } main(void) { quit(); 1 / 0; }",
            "f(integer a) { o_(a--1, - -a, -(-a)); }",
            "f(text s, t) { if (s != t && (s != t) != 0) { o_(s != t); } }",
            "o_(5z + -3 < 0);",
            "integer i; i = 0; while (i < 3) { i += 1; } do { } while (0);",
            "# exprls: let d = 0\nf(integer d) { 1 / d; }",
        ]);
    }
}
