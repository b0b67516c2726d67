//! Operators that group otherwise than they are read.

use exprls_syntax::evaluator::*;
use exprls_syntax::kind::NUMBER;
use exprls_syntax::{Edit, Fix, Kind, TextRange, TextSize};

use super::spelling::MISSING_SEMICOLON;
use super::{brief, parenthesize};
use crate::evaluator::eval::operators::spelling;
use crate::evaluator::eval::types::{Family, is_bitwise};
use crate::evaluator::lower::program::{Form, Program};
use crate::markdown::code;
use crate::script::ExpressionId;
use crate::{Finding, Rule, Severity};

pub(super) static COMPARISON_INSIDE_BITWISE: Rule = Rule {
    code: "comparison-inside-bitwise",
    severity: Severity::Warning,
    summary: "A comparison runs before the `&`, `|` or `^` next to it.",
    why: "`flags & 4 == 4` is `flags & (4 == 4)`, which looks at the lowest bit. Write \
        `(flags & 4) == 4`. With a test on both sides, nothing is reported.",
    flagged: "flags & 4 == 4",
    accepted: "(flags & 4) == 4",
};

pub(super) static CONTAINS_INSIDE_ARITHMETIC: Rule = Rule {
    code: "contains-inside-arithmetic",
    severity: Severity::Warning,
    summary: "`=~` or `!~` takes only the value next to it.",
    why: "They bind tighter than `*`, `+` and `.`, so `a . b =~ \"x\"` joins `a` to a 1 or 0. \
        Write `(a . b) =~ \"x\"`. To count matches on purpose, put each test in parentheses.",
    flagged: "first . last =~ \"x\"",
    accepted: "(first . last) =~ \"x\"",
};

pub(super) static CHAINED_COMPARISON: Rule = Rule {
    code: "chained-comparison",
    severity: Severity::Warning,
    summary: "The result of one comparison is compared again, as if for a range.",
    why: "In `0 < x < 9` the first test gives 1 or 0, and either is below 9. Join two tests with \
        `&&`. Parentheses, or `a < b == c < d`, show that the results are meant.",
    flagged: "0 < x < 9",
    accepted: "0 < x && x < 9",
};

pub(super) static DIVISION_BEFORE_PRODUCT: Rule = Rule {
    code: "division-before-product",
    severity: Severity::Warning,
    summary: "An implicit multiplication follows a division.",
    why: "It has the level of `/`, and we assume that the two group from the left, so `12/2(3)` \
        is 18. Write `12/(2(3))` for 2, or `*` to show that 18 is meant.",
    flagged: "12/2(3)",
    accepted: "12/(2 * 3)",
};

pub(super) static AMBIGUOUS_DOT: Rule = Rule {
    code: "ambiguous-dot",
    severity: Severity::Warning,
    summary: "A `.` that joins stands next to a number, where it may be read as a decimal point.",
    why: "exprls reads `6 . 1` as 61, but the evaluator may drop the blanks and read 6.1. Put the \
        numbers in parentheses. It is a hint when a blank parts the dot from the only number.",
    flagged: "6 . 1",
    accepted: "(6).(1)",
};

pub(super) fn check(program: &Program, id: ExpressionId) -> Option<Finding> {
    let (operator, pair) = program.binary(id)?;
    let operation = Operation { program, anchor: program.at(id).anchor, operator, pair };
    match operator {
        _ if is_bitwise(operator) => operation.comparison_inside_bitwise(),
        _ if Family::of(operator) == Family::Comparing => operation.chained_comparison(),
        DOT => operation.contains_inside_arithmetic().or_else(|| operation.ambiguous_dot()),
        IMPLIED => operation.unmeant_product().or_else(|| operation.contains_inside_arithmetic()),
        PLUS | MINUS | STAR | SLASH | PERCENT => operation.contains_inside_arithmetic(),
        _ => None,
    }
}

struct Operation<'a> {
    program: &'a Program,
    anchor: TextRange,
    operator: Kind,
    pair: [ExpressionId; 2],
}

impl Operation<'_> {
    fn comparison_inside_bitwise(&self) -> Option<Finding> {
        let program = self.program;
        let gives_truth = |id: ExpressionId| {
            let chain = program.binary(id).filter(|(operator, _)| is_bitwise(*operator));
            program.is_test(chain.map_or(id, |(_, [_, last])| last))
        };
        if self.pair.into_iter().all(gives_truth) {
            return None;
        }
        self.regroup(&COMPARISON_INSIDE_BITWISE, Family::Comparing)
    }

    fn contains_inside_arithmetic(&self) -> Option<Finding> {
        self.regroup(&CONTAINS_INSIDE_ARITHMETIC, Family::Searching)
    }

    /// Reports an operand whose operator is of `family`, and was meant to run last.
    fn regroup(&self, rule: &'static Rule, family: Family) -> Option<Finding> {
        let (program, [left, right]) = (self.program, self.pair);
        let of_family = |id| program.binary(id).filter(|(it, _)| Family::of(*it) == family);
        let (inner, meant) = match (of_family(left), of_family(right)) {
            (_, Some((_, [near, _]))) => (right, program.range(left).cover(program.range(near))),
            (Some((_, [_, near])), _) => (left, program.range(near).cover(program.range(right))),
            _ => return None,
        };
        let outer = spelling(self.operator);
        let message = format!(
            "The evaluator works out {} first, and `{outer}` then gets its 1 or 0. Write {}.",
            code(&brief(program, program.range(inner))),
            code(&format!("({})", brief(program, meant))),
        );
        let keep = Edit::surround(program.range(inner), "(", ")");
        let finding = Finding::new(rule, program.at(inner).anchor, message);
        Some(
            finding
                .with_fix(parenthesize(&format!("Apply `{outer}` first"), meant))
                .with_fix(Fix::offered("Keep the grouping, and show it", keep)),
        )
    }

    fn chained_comparison(&self) -> Option<Finding> {
        let (program, [left, right]) = (self.program, self.pair);
        let (inner, [first, middle]) = program.binary(left)?;
        let level = |operator| GRAMMAR.operator(operator, false).map(|it| it.level);
        let is_truth = |id| program.is_test(id);
        let asks_for_truth =
            matches!(inner, EQUAL | NOT_EQUAL) && matches!(program.source(right), "0" | "1");
        if level(inner) != level(self.operator)
            || asks_for_truth
            || [first, middle, right].into_iter().any(is_truth)
        {
            return None;
        }
        let (range, shared) = (program.range(middle), brief(program, program.range(middle)));
        let message = format!(
            "This compares the 1 or 0 that {} gives, and not {}. Write {}.",
            code(&brief(program, program.range(left))),
            code(&shared),
            code(&format!(
                "&& {shared} {}",
                brief(program, self.anchor.cover(program.range(right)))
            )),
        );
        let is_plain = matches!(program.at(middle).form, Form::Variable(_) | Form::Literal(_));
        let repeat = || Edit::insert(range.end(), format!(" && {}", program.slice(range)));
        let fix = is_plain.then(|| Fix::offered("Join two tests with `&&`", [repeat()]));
        Some(Finding::new(&CHAINED_COMPARISON, self.anchor, message).with_fix(fix))
    }

    fn unmeant_product(&self) -> Option<Finding> {
        let (program, [left, right]) = (self.program, self.pair);
        let gap = TextRange::new(program.range(left).end(), program.range(right).start());
        if program.slice(gap).contains(['\n', '\r']) {
            let message = "The evaluator multiplies across this line break. Add `;` to end the \
                           statement, or `*` if the product is meant.";
            let fix = Fix::offered("Add `;`", [Edit::insert(gap.start(), ";")]);
            return Some(Finding::new(&MISSING_SEMICOLON, self.anchor, message).with_fix(fix));
        }
        let (SLASH | PERCENT, [_, divisor]) = program.binary(left)? else { return None };
        let meant = program.range(divisor).cover(program.range(right));
        let message = format!(
            "The evaluator divides by {} alone, and then multiplies. Write {} to divide by the product.",
            code(&brief(program, program.range(divisor))),
            code(&format!("({})", brief(program, meant))),
        );
        let finding = Finding::new(&DIVISION_BEFORE_PRODUCT, meant, message);
        Some(
            finding
                .with_fix(parenthesize("Divide by the product", meant))
                .with_fix(Fix::offered("Write the `*`", [Edit::replace(gap, " * ")])),
        )
    }

    fn ambiguous_dot(&self) -> Option<Finding> {
        let (program, [left, right]) = (self.program, self.pair);
        let ends = [program.range(left).end() - TextSize::new(1), program.range(right).start()];
        let is_digit = |offset: &TextSize| {
            program.parse.text().as_bytes()[usize::from(*offset)].is_ascii_digit()
        };
        let tokens = ends.into_iter().filter(is_digit).filter_map(|it| program.parse.token_at(it));
        let numbers: Vec<TextRange> =
            tokens.filter(|it| it.kind() == NUMBER).map(|it| it.text_range()).collect();
        let first = code(&format!("({})", brief(program, *numbers.first()?)));
        let message = format!(
            "The evaluator may take this `.` for a decimal point. To join, put the number in \
             parentheses: {first}."
        );
        let edits = numbers.iter().flat_map(|it| Edit::surround(*it, "(", ")"));
        let finding = Finding::new(&AMBIGUOUS_DOT, self.anchor, message)
            .with_fix(Fix::offered("Put the numbers in parentheses", edits));
        let is_close = numbers.len() == 2 || numbers[0].intersect(self.anchor).is_some();
        Some(if is_close { finding } else { finding.at_most(Severity::Hint) })
    }
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::evaluator::tests::{check_each, check_quiet};

    #[test]
    fn groupings_that_mislead() {
        check_each(
            &[
                "flags & 4 == 4",
                "0 != flags | 2",
                "a + b =~ \"x\"",
                "s !~ a . b",
                "0 < x < 9",
                "a == b == c",
                "12/2(3)",
                "a = 2\n(a + 1)",
                "6 . 1",
                "1.2.3",
                "x.5",
                "x . 5",
            ],
            expect![[r#"
                warning comparison-inside-bitwise «==» The evaluator works out `4 == 4` first, and `&` then gets its 1 or 0. Write `(flags & 4)`.
                  fix (Apply `&` first): (flags & 4) == 4
                  fix (Keep the grouping, and show it): flags & (4 == 4)
                warning comparison-inside-bitwise «!=» The evaluator works out `0 != flags` first, and `|` then gets its 1 or 0. Write `(flags | 2)`.
                  fix (Apply `|` first): 0 != (flags | 2)
                  fix (Keep the grouping, and show it): (0 != flags) | 2
                warning contains-inside-arithmetic «=~» The evaluator works out `b =~ "x"` first, and `+` then gets its 1 or 0. Write `(a + b)`.
                  fix (Apply `+` first): (a + b) =~ "x"
                  fix (Keep the grouping, and show it): a + (b =~ "x")
                warning contains-inside-arithmetic «!~» The evaluator works out `s !~ a` first, and `.` then gets its 1 or 0. Write `(a . b)`.
                  fix (Apply `.` first): s !~ (a . b)
                  fix (Keep the grouping, and show it): (s !~ a) . b
                warning chained-comparison «<» This compares the 1 or 0 that `0 < x` gives, and not `x`. Write `&& x < 9`.
                  fix (Join two tests with `&&`): 0 < x && x < 9
                warning chained-comparison «==» This compares the 1 or 0 that `a == b` gives, and not `b`. Write `&& b == c`.
                  fix (Join two tests with `&&`): a == b && b == c
                warning division-before-product «2(3)» The evaluator divides by `2` alone, and then multiplies. Write `(2(3))` to divide by the product.
                  fix (Divide by the product): 12/(2(3))
                  fix (Write the `*`): 12/2 * (3)
                warning missing-semicolon «(» The evaluator multiplies across this line break. Add `;` to end the statement, or `*` if the product is meant.
                  fix (Add `;`): a = 2;
                warning ambiguous-dot «.» The evaluator may take this `.` for a decimal point. To join, put the number in parentheses: `(6)`.
                  fix (Put the numbers in parentheses): (6) . (1)
                warning ambiguous-dot «.» The evaluator may take this `.` for a decimal point. To join, put the number in parentheses: `(1.2)`.
                  fix (Put the numbers in parentheses): (1.2).(3)
                warning ambiguous-dot «.» The evaluator may take this `.` for a decimal point. To join, put the number in parentheses: `(5)`.
                  fix (Put the numbers in parentheses): x.(5)
                hint ambiguous-dot «.» The evaluator may take this `.` for a decimal point. To join, put the number in parentheses: `(5)`.
                  fix (Put the numbers in parentheses): x . (5)
            "#]],
        );
    }

    #[test]
    fn near_misses() {
        check_quiet(&[
            "a < 1 & b < 2 & c < 3",
            "flags & (a == b)",
            "(s =~ \"a\") + (s =~ \"b\")",
            "s =~ \"a\" && s =~ \"b\"",
            "a < b == c < d",
            "(a < b) < c",
            "a == b == 0",
            "2 * 3(4)",
            "x1 . y",
            "s .= 5",
            "6.1",
            "(6).(1)",
        ]);
    }
}
