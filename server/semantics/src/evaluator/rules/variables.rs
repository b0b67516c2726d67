//! Assignments that are not meant as such, and names that are not the ones meant.

use exprls_syntax::evaluator::{AND, ASSIGN, OR, is_parameter};
use exprls_syntax::{Edit, Fix, TextRange, TextSize};
use rustc_hash::FxHashSet;

use super::{brief, readable};
use crate::evaluator::lower::program::{Form, Program};
use crate::markdown::code;
use crate::script::{ExpressionId, NameId, Referent};
use crate::spelling;
use crate::{Finding, Role, Rule, Severity};

/// Each search goes through all names, so their number is bounded.
const MAX_SEARCHES: usize = 50;

pub(super) static NOT_ASSIGNABLE: Rule = Rule {
    code: "not-assignable",
    severity: Severity::Error,
    summary: "Something other than a variable stands on the left of an assignment.",
    why: "Assignments bind more loosely than all but `;`, so in `a == 1 && b = 2` the whole of \
        `a == 1 && b` is on the left. Write `==` to compare.",
    flagged: "a == 1 && b = 2",
    accepted: "a == 1 && b == 2",
};

pub(super) static ASSIGNMENT_IN_CONDITION: Rule = Rule {
    code: "assignment-in-condition",
    severity: Severity::Warning,
    summary: "A condition starts with `=` where `==` is meant.",
    why: "`a = 1 && b == 2` overwrites `a` with the result of `1 && b == 2`. Storing a test is \
        fine, so this is reported only when a plain number follows the `=`.",
    flagged: "a = 1 && b == 2",
    accepted: "ok = n > 1 && m > 1",
};

pub(super) static REVERSED_ASSIGNMENT: Rule = Rule {
    code: "reversed-assignment",
    severity: Severity::Warning,
    summary: "`=-` stands where `-=` is meant.",
    why: "`n =- 1` stores -1. It is reported only with a blank after the minus and none before.",
    flagged: "lives =- 1",
    accepted: "lives -= 1",
};

pub(super) static UNKNOWN_VARIABLE: Rule = Rule {
    code: "unknown-variable",
    severity: Severity::Hint,
    summary: "A variable is never set, and its name is close to that of one that is.",
    why: "We assume that reading a variable that does not exist is an error. The game or an \
        earlier script may have set it, so only a likely slip of the keyboard is reported.",
    flagged: "health = 10; helth - 1",
    accepted: "health = 10; health - damage",
};

pub(super) static GLOBAL_IN_FUNCTION: Rule = Rule {
    code: "global-in-function",
    severity: Severity::Hint,
    summary: "A function's body keeps a value of its own with `=`.",
    why: "`=` overwrites a global variable of that name if there is one, and `:=` does not. A \
        script is taken for a function's body if it reads `p1`, `p2` or the like. A variable that \
        is read before it is set, or never, is taken for a global on purpose.",
    flagged: "t = p1 * 2; t + 1",
    accepted: "t := p1 * 2; t + 1",
};

pub(super) fn not_assignable(program: &Program, id: ExpressionId) -> Option<Finding> {
    let Form::Assignment(operator, None, _) = program.at(id).form else { return None };
    let anchor = program.at(id).anchor;
    let fix = (operator == ASSIGN).then(|| Fix::write(anchor, "=="));
    Some(Finding::new(&NOT_ASSIGNABLE, anchor, misassignment(program, id)).with_fix(fix))
}

/// What is said of the assignment `id`, which has no variable on its left.
pub(crate) fn misassignment(program: &Program, id: ExpressionId) -> String {
    let expression = program.at(id);
    let target = brief(program, program.range(expression.form.operands()[0]));
    let operator = program.slice(expression.anchor);
    let advice = if operator == "=" { " To compare, write `==`." } else { "" };
    format!(
        "The evaluator rejects `{operator}` here, because {} is not a variable.{advice}",
        code(&target)
    )
}

pub(super) fn check(program: &Program, id: ExpressionId) -> Option<Finding> {
    let Form::Assignment(ASSIGN, Some(_), [target, value]) = program.at(id).form else {
        return None;
    };
    let (anchor, name) = (program.at(id).anchor, || code(program.source(target)));
    let after = &program.parse.text()[anchor.end().into()..];
    if after.starts_with("- ") || after.starts_with("-\t") {
        let range = TextRange::at(anchor.start(), TextSize::new(2));
        let message =
            format!("This stores a negative value in {}. To subtract, write `-=`.", name());
        return Some(
            Finding::new(&REVERSED_ASSIGNMENT, range, message).with_fix(Fix::write(range, "-=")),
        );
    }
    let leftwards = |it: &ExpressionId| match program.binary(*it)? {
        (AND | OR, [left, _]) => Some(left),
        _ => None,
    };
    // A string in that place makes the evaluation fail, which is reported as such.
    program.literal(std::iter::successors(leftwards(&value), leftwards).last()?)?.number()?;
    let message = format!(
        "This overwrites {} with the result of {}. To compare, write `==`.",
        name(),
        code(&brief(program, program.range(value)))
    );
    Some(Finding::new(&ASSIGNMENT_IN_CONDITION, anchor, message).with_fix(Fix::write(anchor, "==")))
}

pub(super) fn check_names(program: &Program) -> Vec<Finding> {
    let mut findings = misspelled_variables(program);
    findings.extend(globals_in_function(program));
    findings
}

fn misspelled_variables(program: &Program) -> Vec<Finding> {
    let mut seen = FxHashSet::default();
    let assigned = program.expressions.iter().filter_map(|it| match it.form {
        Form::Assignment(_, name, _) if it.form.operation().is_none() => name,
        _ => None,
    });
    let assigned = assigned.filter(|it| seen.insert(*it));
    let assigned = assigned.map(|it| program.slice(program.index.name(it).range));
    let assigned: Vec<&str> =
        assigned.chain(program.host.variables.iter().map(|it| it.name())).collect();
    // `enemy1` and `enemy2`, or `pos_x` and `pos_y`, are a series and no slip.
    let is_sibling = |one: &str, other: &str| {
        one.len() == other.len()
            && one[..one.len() - 1].eq_ignore_ascii_case(&other[..one.len() - 1])
            || one.trim_end_matches(|it: char| it.is_ascii_digit())
                == other.trim_end_matches(|it: char| it.is_ascii_digit())
    };
    let unset = program.host_variables.iter().filter(|it| {
        !seen.contains(&it.name) && !program.host.has_variable(program.source(it.first_read))
    });
    let findings = unset.take(MAX_SEARCHES).filter_map(|variable| {
        let (range, name) =
            (program.range(variable.first_read), program.source(variable.first_read));
        let candidates = assigned.iter().copied().filter(|it| !is_sibling(name, it));
        let meant = spelling::nearest(name, candidates)?;
        let message = format!(
            "This script never sets {}, so the evaluation fails unless the host does. Did you \
             mean {}?",
            code(name),
            code(meant)
        );
        Some(Finding::new(&UNKNOWN_VARIABLE, range, message).with_fix(Fix::write(range, meant)))
    });
    findings.collect()
}

fn globals_in_function(program: &Program) -> Vec<Finding> {
    if !program.index.names.iter().any(|it| is_parameter(&it.key)) {
        return Vec::new();
    }
    let reads = program.index.mentions.iter().filter_map(|(_, referent)| match referent {
        Referent::Own(name, Role::Read) => Some(*name),
        _ => None,
    });
    let reads: FxHashSet<NameId> = reads.collect();
    let mut settled: FxHashSet<NameId> = program.host_variables.iter().map(|it| it.name).collect();
    let findings = readable(program).filter_map(|id| {
        let Form::Assignment(operator, Some(name), [target, _]) = program.at(id).form else {
            return None;
        };
        let is_own =
            settled.insert(name) && reads.contains(&name) && !is_parameter(program.source(target));
        (is_own && operator == ASSIGN).then(|| {
            let (anchor, name) = (program.at(id).anchor, code(program.source(target)));
            let message = format!(
                "If there is a global {name}, this overwrites it. Write `:=` for a local variable."
            );
            let fix = Fix::offered("Make it local", [Edit::replace(anchor, ":=")]);
            Finding::new(&GLOBAL_IN_FUNCTION, anchor, message).with_fix(fix)
        })
    });
    findings.collect()
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::evaluator::tests::{check_each, check_quiet};

    #[test]
    fn assignments_and_names_that_mislead() {
        check_each(
            &[
                "a == 1 && b = 2",
                "3 += 4",
                "a = 1 && b == 2",
                "n =- 1",
                "hits = 0; hist += 1",
                "t = p1 * 2; t = t + 1; t",
            ],
            expect![[r#"
                error not-assignable «=» The evaluator rejects `=` here, because `a == 1 && b` is not a variable. To compare, write `==`.
                  fix (Write `==`): a == 1 && b == 2
                error not-assignable «+=» The evaluator rejects `+=` here, because `3` is not a variable.
                warning assignment-in-condition «=» This overwrites `a` with the result of `1 && b == 2`. To compare, write `==`.
                  fix (Write `==`): a == 1 && b == 2
                warning reversed-assignment «=-» This stores a negative value in `n`. To subtract, write `-=`.
                  fix (Write `-=`): n -= 1
                hint unknown-variable «hist» This script never sets `hist`, so the evaluation fails unless the host does. Did you mean `hits`?
                  fix (Write `hits`): hits = 0; hits += 1
                hint global-in-function «=» If there is a global `t`, this overwrites it. Write `:=` for a local variable.
                  fix (Make it local): t := p1 * 2; t = t + 1; t
            "#]],
        );
    }

    #[test]
    fn near_misses() {
        check_quiet(&[
            "ok = ready && n > 1",
            "(a = 1) && b",
            "n=-1",
            "n = -1",
            "n = - 1",
            "hits += 1",
            "pos_x = 1; pos_y + pos_x",
            "enemy = 1; enemy2",
            "total = total + p1; total",
            "last = p1; 1",
            "t := 0; t = p1; t",
            "t = 2; t",
        ]);
    }
}
