//! Targets and groupings that are not what they seem.

use exprls_syntax::aster::*;
use exprls_syntax::{Edit, Fix, Kind, TextRange};

use super::{equality, quoted, write_operator};
use crate::aster::eval::operators::{Operands, operands};
use crate::aster::lower::program::{Form, Program};
use crate::script::ExpressionId;
use crate::{Finding, Rule, Severity};

pub(super) static NOT_ASSIGNABLE: Rule = Rule {
    code: "not-assignable",
    severity: Severity::Error,
    summary: "The left side of an assignment cannot take a value.",
    why: "A target is a name or `{name}`, with any number of `[key]`. `list\\key` only reads. \
        That parentheses or a call cannot start a target is assumed, so those get a warning.",
    flagged: "T = (4, 5); T\\1 = 6",
    accepted: "T = (4, 5); T[1] = 6",
};

pub(super) static LIST_WITHOUT_PARENTHESES: Rule = Rule {
    code: "list-without-parentheses",
    severity: Severity::Warning,
    summary: "An assignment takes only the first element of a list.",
    why: "We assume that `,` binds looser than `=` and `;` everywhere, as it does among the \
        arguments of a call. Put the list in parentheses.",
    flagged: "L = 1, 2",
    accepted: "L = (1, 2)",
};

pub(super) static FLATTENED_ROW: Rule = Rule {
    code: "flattened-row",
    severity: Severity::Warning,
    summary: "The first row of a table is not kept as a row.",
    why: "We assume that `,` extends a list in first place, so `((1, 2), (3, 4))` has three \
        elements: 1, 2 and `(3, 4)`. Assign each row to its key.",
    flagged: "T = ((1, 2), (3, 4))",
    accepted: "T[1] = (1, 2); T[2] = (3, 4)",
};

pub(super) static UNCLEAR_GROUPING: Rule = Rule {
    code: "unclear-grouping",
    severity: Severity::Hint,
    summary: "The manual does not say which of two operators binds tighter.",
    why: "exprls takes `&` to bind looser than arithmetic, and puts `XOR` between `AND` and \
        `OR`, `NAND` with `AND` and `NOR` with `OR`. Parentheses leave no doubt.",
    flagged: "\"sum \" & 1 + 2",
    accepted: "\"sum \" & (1 + 2)",
};

/// Whether it is only our assumption that `inner` is evaluated before `outer`.
pub(crate) fn is_order_assumed(outer: Kind, inner: Kind) -> bool {
    let is_rare = |it| matches!(it, XOR | NAND | NOR);
    let is_logic = |it| operands(it) == Operands::Truths;
    match outer {
        AMPERSAND => matches!(inner, PLUS | MINUS | STAR | SLASH | PERCENT),
        _ => {
            is_logic(outer)
                && is_logic(inner)
                && outer != inner
                && (is_rare(outer) || is_rare(inner))
        }
    }
}

pub(super) fn check_target(program: &Program, id: ExpressionId) -> Option<Finding> {
    let Form::Assignment(operator) = *program.form(id) else { return None };
    let target = program.operands(id)[0];
    if program.is_target(target) {
        return None;
    }
    let (mut root, mut edits) = (target, Vec::new());
    while let Form::Element { is_read_only } = program.form(root) {
        let (list, key) = (program.operands(root)[0], program.range(program.operands(root)[1]));
        if *is_read_only {
            edits.extend([
                Edit::replace(program.expression(root).anchor, "["),
                Edit::insert(key.end(), "]"),
            ]);
        }
        root = list;
    }
    let (range, shown) = (program.range(target), quoted(program, target));
    match program.form(root) {
        Form::Broken | Form::Foreign => None,

        Form::Variable(_) | Form::Computed => {
            let message = format!(
                "`\\` only reads, so ASTER cannot assign to {shown}. Write the key in `[ ]`."
            );
            Some(
                Finding::new(&NOT_ASSIGNABLE, range, message)
                    .with_fix(Fix::safe("Write the key in `[ ]`", edits)),
            )
        }
        form => {
            let compares = (operator == ASSIGN).then(|| equality(program, id));
            let advice = compares.map_or("Assign to a name or an element.".into(), |it| {
                format!("To compare, write `{it}`.")
            });
            let is_assumed = matches!(form, Form::Parentheses | Form::Call(_));
            let verb = if is_assumed { "most likely cannot" } else { "cannot" };
            let finding = Finding::new(
                &NOT_ASSIGNABLE,
                range,
                format!("ASTER {verb} assign to {shown}. {advice}"),
            );
            let severity = if is_assumed { Severity::Warning } else { Severity::Error };
            Some(
                finding
                    .at_most(severity)
                    .with_fix(compares.map(|it| write_operator(program, id, it))),
            )
        }
    }
}

pub(super) fn check(program: &Program, id: ExpressionId) -> Option<Finding> {
    match *program.form(id) {
        Form::List if let Some(finding) = flattened_row(program, id) => Some(finding),
        Form::List if program.root == Some(id) => bare_list(program, id),
        Form::Binary(inner) => unclear_grouping(program, id, inner),
        _ => None,
    }
}

fn flattened_row(program: &Program, id: ExpressionId) -> Option<Finding> {
    let rows = program.operands(id).get(..2)?;
    let message = "`,` extends a list in first place, so the elements of this row most likely \
                   become elements of the table. Assign each row to its key: `T[1] = ...`.";
    rows.iter()
        .all(|it| matches!(program.form(program.inner(*it)), Form::List))
        .then(|| Finding::new(&FLATTENED_ROW, program.range(rows[0]), message))
}

fn unclear_grouping(program: &Program, id: ExpressionId, inner: Kind) -> Option<Finding> {
    let (parent, range) = (program.parent(id)?, program.range(id));
    if !matches!(*program.form(parent), Form::Binary(outer) if is_order_assumed(outer, inner)) {
        return None;
    }
    let message = format!(
        "The manual does not say whether `{}` or `{}` comes first. Put {} in parentheses.",
        program.anchor(id),
        program.anchor(parent),
        quoted(program, id)
    );
    let fix = Fix::offered("Add parentheses", Edit::surround(range, "(", ")"));
    Some(Finding::new(&UNCLEAR_GROUPING, range, message).with_fix(fix))
}

/// A list outside all brackets cuts the script itself into parts.
fn bare_list(program: &Program, id: ExpressionId) -> Option<Finding> {
    let items = program.operands(id);
    let is_sequence = |it: &ExpressionId| matches!(program.form(*it), Form::Sequence);
    let assignment =
        if is_sequence(&items[0]) { *program.operands(items[0]).last()? } else { items[0] };
    let Form::Assignment(ASSIGN) = program.form(assignment) else { return None };
    let last = items[1..]
        .iter()
        .find(|it| is_sequence(it))
        .map_or(items[items.len() - 1], |it| program.operands(*it)[0]);
    let (target, value) = (program.operands(assignment)[0], program.operands(assignment)[1]);
    let stores = format!(
        "ASTER most likely stores only {} in {}.",
        quoted(program, value),
        quoted(program, target)
    );
    let range = TextRange::new(program.range(value).start(), program.range(last).end());
    let is_meant = matches!(program.form(last), Form::Assignment(_));
    (!is_meant).then(|| {
        Finding::new(
            &LIST_WITHOUT_PARENTHESES,
            range,
            format!("{stores} Put the list in parentheses."),
        )
        .with_fix(Fix::offered("Add parentheses", Edit::surround(range, "(", ")")))
    })
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::aster::tests::{check_all_quiet, check_each};

    #[test]
    fn faults_are_reported() {
        check_each(
            &[
                "T[1][\"A\"] = 1; T\\1\\\"A\" += 5",
                "N = 1; N + 1 = 5",
                "(N) = 5",
                "N = 0; L = 1, 2, 3; N",
                "\"sum \" & 1 + 2",
                "_TRUE_ OR _TRUE_ XOR _TRUE_",
            ],
            expect![[r#"
                error not-assignable «T\1\"A"» `\` only reads, so ASTER cannot assign to `T\1\"A"`. Write the key in `[ ]`.
                  safe fix (Write the key in `[ ]`): T[1]["A"] = 1; T[1]["A"] += 5
                error not-assignable «N + 1» ASTER cannot assign to `N + 1`. To compare, write `==`.
                  fix (Write `==`): N = 1; N + 1 == 5
                warning not-assignable «(N)» ASTER most likely cannot assign to `(N)`. To compare, write `==`.
                  fix (Write `==`): (N) == 5
                warning list-without-parentheses «1, 2, 3» ASTER most likely stores only `1` in `L`. Put the list in parentheses.
                  fix (Add parentheses): N = 0; L = (1, 2, 3); N
                hint unclear-grouping «1 + 2» The manual does not say whether `+` or `&` comes first. Put `1 + 2` in parentheses.
                  fix (Add parentheses): "sum " & (1 + 2)
                hint unclear-grouping «_TRUE_ XOR _TRUE_» The manual does not say whether `XOR` or `OR` comes first. Put `_TRUE_ XOR _TRUE_` in parentheses.
                  fix (Add parentheses): _TRUE_ OR (_TRUE_ XOR _TRUE_)
            "#]],
        );
    }

    #[test]
    fn near_misses_are_quiet() {
        check_all_quiet(&[
            "K = (1, 2); T[K\\1] = 5",
            "IF(_DESIGN_MODE_, L = 1, 2)",
            "A = 1, B = 2",
            "1 + 2 * 3 - 4",
            "_TRUE_ OR _TRUE_ AND _TRUE_",
        ]);
    }
}
