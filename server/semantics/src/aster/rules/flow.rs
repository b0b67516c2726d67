//! What runs although it should not, and what does not run or does not stop.

use exprls_syntax::aster::*;
use exprls_syntax::{Edit, Fix, Kind};

use super::{Facts, quoted, write_operator};
use crate::aster::catalog::{Behaviour, COUNT, INDEXES};
use crate::aster::eval::operators::is_comparison;
use crate::aster::lower::program::{Form, Program};
use crate::script::{ExpressionId, Value as _};
use crate::{Finding, Rule, Severity};

pub(super) static INEFFECTIVE_GUARD: Rule = Rule {
    code: "ineffective-guard",
    severity: Severity::Warning,
    summary: "`AND` or `OR` does not keep its right side from failing.",
    why: "Both always evaluate both sides. `|AND` and `|OR` skip the right side when the left \
        decides. The rule speaks when the left side tests the divisor of the right, or the \
        count or the keys of the list that the right indexes.",
    flagged: "D = LOAD(\"d\"); D > 0 AND 9 / D > 1",
    accepted: "D = LOAD(\"d\"); D > 0 |AND 9 / D > 1",
};

pub(super) static SKIPPED_ASSIGNMENT: Rule = Rule {
    code: "skipped-assignment",
    severity: Severity::Hint,
    summary: "An assignment may not happen.",
    why: "`|AND` and `|OR` skip their right side when the left decides. If the assignment must \
        always happen, put it first.",
    flagged: "N = 0; _DESIGN_MODE_ |OR (N += 1) > 3",
    accepted: "N = 0; N += 1; _DESIGN_MODE_ |OR N > 3",
};

pub(super) static MISPLACED_JUMP: Rule = Rule {
    code: "misplaced-jump",
    severity: Severity::Error,
    summary: "A jump has nothing to leave.",
    why: "`RETURN` outside a function is an error: a script gives the value of its last \
        expression. For `BREAK` and `CONTINUE` outside a loop that is assumed, so they get a \
        warning. Within a function they are not reported, as it may be called from a loop.",
    flagged: "N = 4; RETURN N",
    accepted: "N = 4; N",
};

pub(super) static ENDLESS_LOOP: Rule = Rule {
    code: "endless-loop",
    severity: Severity::Warning,
    summary: "Nothing in a loop changes its condition.",
    why: "Once such a loop starts, ASTER runs 100,000 rounds and ends the script with an error. \
        The rule is quiet when the loop jumps out, or calls a function that may change the \
        condition.",
    flagged: "I = 0; S = 0; WHILE(I < 5, S += 1)",
    accepted: "I = 0; S = 0; WHILE(I < 5, S += 1; I += 1)",
};

/// How much of each side of an operator is searched, which keeps long chains linear.
const SEARCHED: usize = 48;

pub(super) fn check(facts: &mut Facts, id: ExpressionId) -> Option<Finding> {
    let program = facts.program;
    match *program.form(id) {
        Form::Binary(operator @ (AND | OR)) => guard(facts, id, operator),
        Form::Binary(SHORT_AND | SHORT_OR) => skipped_assignment(program, id),
        Form::Jump(kind) if program.is_misplaced(id, kind) => Some(misplaced(program, id, kind)),
        _ => endless_loop(facts, id),
    }
}

fn guard(facts: &mut Facts, id: ExpressionId, operator: Kind) -> Option<Finding> {
    let program = facts.program;
    let (left, right) = (program.operands(id)[0], program.operands(id)[1]);
    let is_same = |one, other| {
        let [one, other] = [one, other].map(|it| program.source(program.inner(it)));
        one.eq_ignore_ascii_case(other)
    };
    let tests_divisor = |test: ExpressionId, divisor| {
        matches!(*program.form(test), Form::Binary(operator) if is_comparison(operator))
            && program.literal(divisor).is_none()
            && program.operands(test).iter().any(|it| is_same(*it, divisor))
            && program.operands(test).iter().any(|it| matches!(program.source(*it), "0" | "1"))
    };
    let tests_list = |test: ExpressionId, list| {
        program.calls_any(test, &[COUNT, INDEXES])
            && program.operands(test).iter().any(|it| is_same(*it, list))
    };
    let is_guarded = |risk: &ExpressionId| {
        let (mut tests, operands) = (program.within(left).take(SEARCHED), program.operands(*risk));
        match program.form(*risk) {
            Form::Binary(SLASH | PERCENT) => tests.any(|it| tests_divisor(it, operands[1])),
            Form::Element { .. } => tests.any(|it| tests_list(it, operands[0])),
            _ => false,
        }
    };
    // What stands behind a guard of its own is safe.
    let is_shield = |it: &ExpressionId| {
        matches!(program.form(*it), Form::Binary(SHORT_AND | SHORT_OR))
            || matches!(program.behaviour(*it), Some(Behaviour::If))
    };
    let risk =
        program.within(right).take(SEARCHED).take_while(|it| !is_shield(it)).find(is_guarded)?;
    facts.unguarded.insert(risk);
    let (short, when) = if operator == AND { ("|AND", "false") } else { ("|OR", "true") };
    let message = format!(
        "ASTER evaluates {} even when the left side is {when}, and may fail on it. Write `{short}`.",
        quoted(program, risk)
    );
    Some(
        Finding::new(&INEFFECTIVE_GUARD, program.expression(id).anchor, message)
            .with_fix(write_operator(program, id, short)),
    )
}

fn skipped_assignment(program: &Program, id: ExpressionId) -> Option<Finding> {
    let right = program.operands(id)[1];
    let assignment = program
        .within(right)
        .take(SEARCHED)
        .find(|it| matches!(program.form(*it), Form::Assignment(_)))?;
    let message = format!(
        "`{}` skips {} when its left side decides. If it must always happen, put it first.",
        program.anchor(id),
        quoted(program, assignment)
    );
    Some(Finding::new(&SKIPPED_ASSIGNMENT, program.expression(id).anchor, message))
}

fn misplaced(program: &Program, id: ExpressionId, kind: Kind) -> Finding {
    let (anchor, written) = (program.expression(id).anchor, program.anchor(id));
    if kind != RETURN {
        let message = format!(
            "`{written}` is outside any loop, so ASTER most likely ends the script with an error."
        );
        return Finding::new(&MISPLACED_JUMP, anchor, message).at_most(Severity::Warning);
    }
    let message =
        format!("`{written}` outside a function is an error. End the script on the value itself.");
    let is_last = program.root.is_some_and(|root| {
        root == id
            || (matches!(program.form(root), Form::Sequence)
                && program.operands(root).last() == Some(&id))
    });
    let keyword = anchor.cover_offset(program.range(program.operands(id)[0]).start());
    let fix = is_last.then(|| Fix::offered(format!("Remove `{written}`"), [Edit::delete(keyword)]));
    Finding::new(&MISPLACED_JUMP, anchor, message).with_fix(fix)
}

fn endless_loop(facts: &Facts, id: ExpressionId) -> Option<Finding> {
    let program = facts.program;
    let (test, body) = match (program.behaviour(id)?, program.operands(id)) {
        (Behaviour::While, &[test, body]) | (Behaviour::For, &[_, test, _, body]) => (test, body),
        _ => return None,
    };
    let mut variables = Vec::new();
    for part in program.within(test) {
        match program.form(part) {
            Form::Variable(name)
                if variables.len() < SEARCHED && !program.variable(*name).is_contested =>
            {
                variables.push((*name, part))
            }
            Form::Call(_) if matches!(program.behaviour(part), Some(Behaviour::Pure(_))) => {}
            Form::Variable(_) | Form::Call(_) | Form::Computed | Form::Broken | Form::Foreign => {
                return None;
            }
            _ => {}
        }
    }
    let mut writes =
        program.index.writes_within(program.range(test).cover(program.range(body))).iter();
    let may_stop = |it: ExpressionId| match program.form(it) {
        Form::Jump(kind) => *kind != CONTINUE,
        Form::Call(call) => match program.behaviour(it) {
            None => call.may_leave_round,
            behaviour => matches!(behaviour, Some(Behaviour::Abort)),
        },
        form => matches!(form, Form::Broken),
    };
    if writes
        .any(|(_, written)| written.is_none_or(|it| variables.iter().any(|(name, _)| *name == it)))
        || facts.value(test).is_some_and(|it| it.truth() != Some(true))
        || program.within(id).any(may_stop)
    {
        return None;
    }
    let changing = variables.iter().rfind(|(name, _)| program.variable(*name).predefined.is_none());
    let cause = changing.map_or("Nothing ends this loop".into(), |(_, it)| {
        format!("Nothing in this loop changes {}", quoted(program, *it))
    });
    let message = format!(
        "{cause}, so once it starts, ASTER runs 100,000 rounds and ends the script with an error."
    );
    Some(Finding::new(&ENDLESS_LOOP, program.expression(id).anchor, message))
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::aster::tests::{check_all_quiet, check_each};

    #[test]
    fn faults_are_reported() {
        check_each(
            &[
                "D = 0; (D > 0) AND ((9 / D) > 1)",
                "L = LOAD(\"l\"); COUNT(L) == 0 OR L[1] $== \"a\"",
                "N = 0; _DESIGN_MODE_ |OR (N += 1) > 3",
                "N = 4; RETURN N",
                "BREAK(0)",
                "I = 0; S = 0; WHILE(I < 5, S += 1)",
                "FOR(I = 0, I < 5, J = 1, DEBUG(I))",
                "WHILE(_TRUE_, DEBUG(1))",
            ],
            expect![[r#"
                warning ineffective-guard «AND» ASTER evaluates `9 / D` even when the left side is false, and may fail on it. Write `|AND`.
                  fix (Write `|AND`): D = 0; (D > 0) |AND ((9 / D) > 1)
                warning ineffective-guard «OR» ASTER evaluates `L[1]` even when the left side is true, and may fail on it. Write `|OR`.
                  fix (Write `|OR`): L = LOAD("l"); COUNT(L) == 0 |OR L[1] $== "a"
                hint skipped-assignment «|OR» `|OR` skips `N += 1` when its left side decides. If it must always happen, put it first.
                error misplaced-jump «RETURN» `RETURN` outside a function is an error. End the script on the value itself.
                  fix (Remove `RETURN`): N = 4; N
                warning misplaced-jump «BREAK» `BREAK` is outside any loop, so ASTER most likely ends the script with an error.
                warning endless-loop «WHILE» Nothing in this loop changes `I`, so once it starts, ASTER runs 100,000 rounds and ends the script with an error.
                warning endless-loop «FOR» Nothing in this loop changes `I`, so once it starts, ASTER runs 100,000 rounds and ends the script with an error.
                warning endless-loop «WHILE» Nothing ends this loop, so once it starts, ASTER runs 100,000 rounds and ends the script with an error.
            "#]],
        );
    }

    #[test]
    fn near_misses_are_quiet() {
        check_all_quiet(&[
            "D = LOAD(\"d\"); D > 0 AND D / 9 > 1",
            "D = LOAD(\"d\"); D > 0 AND IF(D == 0, 0, 9 / D) > 1",
            "DEFUN(\"STOP\", \"N\", BREAK N); WHILE(_TRUE_, STOP(1))",
            "I = 0; DEFUN(\"NEXT\", \"N\", I += N); WHILE(I < 5, NEXT(1))",
            "WHILE(_TRUE_, IF(LOAD(\"a\") $== \"\", BREAK 0))",
            "WHILE(LOAD(\"a\") $== \"\", DEBUG(1))",
            "EACH((1, 2), BREAK 0)",
        ]);
    }
}
