//! Operands that do not suit their operator.

use bigdecimal::Zero;
use exprls_syntax::aster::*;
use exprls_syntax::{Edit, Fix, Kind};

use super::{Facts, is_test, is_wordy, quoted, rewrite, write_operator};
use crate::aster::catalog::Behaviour;
use crate::aster::eval::operators::{Operands, is_comparison, operands};
use crate::aster::eval::value::Value;
use crate::aster::lower::program::{Form, Program};
use crate::markdown::code;
use crate::script::ExpressionId;
use crate::spelling;
use crate::{Finding, Rule, Severity};

pub(super) static TYPE_MISMATCH: Rule = Rule {
    code: "type-mismatch",
    severity: Severity::Error,
    summary: "A numeric operator gets a text that is no number.",
    why: "`==`, `<`, `+` and the like read both sides as numbers, and end the script when one \
        is not. Compare texts with `$==` or `$<`, and join them with `&`. That empty text is \
        no number is assumed, so it gets a warning.",
    flagged: "CUR = LOAD(\"currency\"); CUR == \"EUR\"",
    accepted: "CUR = LOAD(\"currency\"); CUR $== \"EUR\"",
};

pub(super) static NUMBER_ORDERED_AS_TEXT: Rule = Rule {
    code: "number-ordered-as-text",
    severity: Severity::Warning,
    summary: "A number is ordered as text.",
    why: "`$<` and its kin compare character by character, so 9 comes after 10. The rule is \
        quiet for a quoted number, and for one that looks like a code or a date of fixed \
        width.",
    flagged: "QTY = LOAD(\"quantity\"); QTY $< 10",
    accepted: "QTY = LOAD(\"quantity\"); QTY < 10",
};

pub(super) static DIVISION_BY_ZERO: Rule = Rule {
    code: "division-by-zero",
    severity: Severity::Error,
    summary: "The divisor is 0.",
    why: "ASTER ends the script with `lcx_impossible_math`. For `%` that is assumed, so it gets \
        a warning. Code that cannot run is not reported.",
    flagged: "D = 0; 9 / D",
    accepted: "D = 3; 9 / D",
};

pub(super) static MISSING_KEY: Rule = Rule {
    code: "missing-key",
    severity: Severity::Warning,
    summary: "The list has no such key.",
    why: "The keys of `(a, b, c)` count from 1. We assume that a key keeps its case, and that \
        reading a missing one ends the script. Only a list whose content is known is checked.",
    flagged: "L = (4, 5); L[0]",
    accepted: "L = (4, 5); L[1]",
};

pub(super) static LIST_AS_SCALAR: Rule = Rule {
    code: "list-as-scalar",
    severity: Severity::Hint,
    summary: "Only the first element of a list is used.",
    why: "Where a scalar is wanted, a list stands for its first element. Nothing is applied \
        element by element. Write a loop, name the element, or compare whole lists with \
        `EQL`.",
    flagged: "L = (4, 5); L * 2",
    accepted: "L = (4, 5); L[1] * 2",
};

/// A number of this many digits may be a date or a document number.
const FIXED_WIDTH: usize = 6;
/// How many keys or expressions are searched, which keeps the time linear.
const SEARCHED: usize = 64;
/// A longer key is not looked up, for the same reason.
const LONGEST_KEY: usize = 256;

pub(super) fn check(facts: &Facts, id: ExpressionId) -> Option<Finding> {
    let operator = match *facts.program.form(id) {
        Form::Binary(operator) | Form::Assignment(operator) => operator,
        Form::Negation => MINUS,
        Form::Element { .. } => return missing_key(facts, id),
        _ => return None,
    };
    match operands(operator) {
        Operands::Numbers => {
            mismatch(facts, id, operator).or_else(|| zero_divisor(facts, id, operator))
        }
        Operands::Texts => ordered_as_text(facts.program, id, operator),
        Operands::Truths | Operands::Any => return None,
    }
    .or_else(|| list_as_scalar(facts, id, operator))
}

fn mismatch(facts: &Facts, id: ExpressionId, operator: Kind) -> Option<Finding> {
    let program = facts.program;
    let (culprit, value) = no_number(facts, id)?;
    let is_sum = |it: &ExpressionId| matches!(program.form(*it), Form::Binary(PLUS));
    let earlier =
        std::iter::successors(Some(id), |it| Some(program.operands(*it)[0]).filter(is_sum)).skip(1);
    if is_sum(&id) && earlier.clone().any(|it| no_number(facts, it).is_some()) {
        return None;
    }
    let (written, shown) = (program.anchor(id), quoted(program, culprit));
    let subject = match value {
        Some(value) if program.literal(culprit).is_none() => {
            format!("{shown}, which is {} here", value.quoted_scalar())
        }
        _ => shown,
    };
    let (advice, fix) = match operator {
        PLUS => {
            let later = std::iter::successors(Some(id), |it| program.parent(*it).filter(is_sum));
            let chain =
                later.chain(earlier).map(|it| Edit::replace(program.expression(it).anchor, "&"));
            (" Write `&` to join texts.".into(), Some(Fix::offered("Write `&`", chain)))
        }
        PLUS_ASSIGN => {
            (" Write `&=` to append a text.".into(), Some(write_operator(program, id, "&=")))
        }
        _ if is_comparison(operator) => {
            let textual = format!("${written}");
            (
                format!(" Write `{textual}` to compare texts."),
                Some(write_operator(program, id, &textual)),
            )
        }
        _ => (String::new(), None),
    };
    let is_blank = value.is_some_and(|it| it.text().is_ok_and(|it| it.trim_start().is_empty()));
    let is_certain = !is_blank && value.is_some();
    let fails = if is_certain { "fails" } else { "most likely fails" };
    let message = format!("`{written}` works on numbers, so ASTER {fails} on {subject}.{advice}");
    let finding =
        Finding::new(&TYPE_MISMATCH, program.expression(id).anchor, message).with_fix(fix);
    Some(finding.at_most(if is_certain { Severity::Error } else { Severity::Warning }))
}

/// An operand of `id` that is no number, with its value if that is known.
fn no_number<'a>(facts: &'a Facts, id: ExpressionId) -> Option<(ExpressionId, Option<&'a Value>)> {
    facts.program.operands(id).iter().find_map(|&it| match facts.value(it) {
        Some(value) => value.is_no_number().then_some((it, Some(value))),
        None => (is_wordy(facts.program, it) || is_test(facts.program, it)).then_some((it, None)),
    })
}

fn zero_divisor(facts: &Facts, id: ExpressionId, operator: Kind) -> Option<Finding> {
    let (program, operator) = (facts.program, applied_operator(operator).unwrap_or(operator));
    let divisor = *program.operands(id).get(1).filter(|_| matches!(operator, SLASH | PERCENT))?;
    let is_zero = facts.value(divisor)?.number().ok()?.value.is_zero();
    (is_zero && facts.record.is_reached(id) && !facts.unguarded.contains(&id)).then(|| {
        let cause = match program.literal(divisor) {
            Some(_) => "This divides by 0".into(),
            None => format!("{} is 0 here", quoted(program, divisor)),
        };
        let (ends, severity) = if operator == SLASH {
            ("ends", Severity::Error)
        } else {
            ("most likely ends", Severity::Warning)
        };
        let message = format!("{cause}, so ASTER {ends} the script with an error.");
        Finding::new(&DIVISION_BY_ZERO, program.range(divisor), message).at_most(severity)
    })
}

fn ordered_as_text(program: &Program, id: ExpressionId, operator: Kind) -> Option<Finding> {
    let is_amount = |it: &ExpressionId| {
        let digits = program.source(program.inner(*it));
        let is_code = digits.len() >= FIXED_WIDTH
            || (digits.len() > 1 && digits.starts_with('0') && !digits.contains('.'));
        matches!(program.literal(*it), Some(Value::Number(_))) && !is_code
    };
    let is_order =
        matches!(operator, TEXT_LESS | TEXT_LESS_EQUAL | TEXT_GREATER | TEXT_GREATER_EQUAL);
    if !is_order || !program.operands(id).iter().any(is_amount) {
        return None;
    }
    let (written, numeric) = (program.anchor(id), &program.anchor(id)[1..]);
    let message = format!(
        "`{written}` orders texts, in which 9 comes after 10. Write `{numeric}` to compare numbers."
    );
    let finding = Finding::new(&NUMBER_ORDERED_AS_TEXT, program.expression(id).anchor, message);
    Some(finding.with_fix(write_operator(program, id, numeric)))
}

fn missing_key(facts: &Facts, id: ExpressionId) -> Option<Finding> {
    let program = facts.program;
    let (list_id, key_id) = (program.operands(id)[0], program.operands(id)[1]);
    let list = facts.value(list_id)?.list().ok()?;
    let key = facts.value(key_id).or_else(|| first_count(program, id, key_id))?.first();
    let key = Some(key).filter(|it| it.size() <= LONGEST_KEY)?.key().ok()?;
    // A target that is only stored into is never reached as an expression.
    if list.get(&key).is_some() || !facts.record.is_reached(id) || facts.unguarded.contains(&id) {
        return None;
    }
    let keys = list.iter().take(SEARCHED).map(|(key, _)| key.as_str());
    let near = if key == "0" { list.get("1").map(|_| "1") } else { spelling::nearest(&key, keys) };
    let near = near
        .filter(|_| key == "0" || key.parse::<u64>().is_err())
        .map(|it| Value::of_key(it).spelling());
    let advice = match &near {
        Some(_) if key == "0" => " Keys count from 1.".into(),
        Some(near) => format!(" Did you mean {}?", code(near)),
        None => String::new(),
    };
    let message = format!(
        "{} has no key {} here, so ASTER most likely ends the script with an error.{advice}",
        quoted(program, list_id),
        code(&Value::of_key(&key).spelling())
    );
    let range = program.range(key_id);
    let fix = near.filter(|_| program.literal(key_id).is_some()).map(|it| rewrite(range, &it));
    Some(Finding::new(&MISSING_KEY, range, message).with_fix(fix))
}

/// The value with which a `FOR` starts the variable `key`, if its first round is sure to reach `element`.
fn first_count(program: &Program, element: ExpressionId, key: ExpressionId) -> Option<&Value> {
    let Form::Variable(counter) = *program.form(key) else { return None };
    let is_sure = |it: &ExpressionId| match program.form(*it) {
        Form::Call(_) => {
            matches!(program.behaviour(*it), Some(Behaviour::Pure(_) | Behaviour::Log))
        }
        form => !matches!(form, Form::Binary(SHORT_AND | SHORT_OR)),
    };
    let parent = |it: &ExpressionId| program.parent(*it);
    let body =
        std::iter::successors(Some(element), parent).take(SEARCHED).take_while(is_sure).last()?;
    let call = parent(&body)?;
    let (Behaviour::For, &[start, test, _, last]) =
        (program.behaviour(call)?, program.operands(call))
    else {
        return None;
    };
    let (Form::Assignment(ASSIGN), &[target, value]) =
        (program.form(start), program.operands(start))
    else {
        return None;
    };
    let mut earlier = (test.0..element.0).map(ExpressionId);
    let mut writes = program.index.writes_within(program.range(body)).iter();
    let is_first = last == body
        && earlier.len() <= SEARCHED
        && matches!(program.form(target), Form::Variable(it) if *it == counter)
        && !earlier.any(|it| matches!(program.form(it), Form::Jump(_)))
        && writes.len() <= SEARCHED
        && writes.all(|(_, it)| it.is_some_and(|it| it != counter));
    program.literal(value).filter(|_| is_first)
}

fn list_as_scalar(facts: &Facts, id: ExpressionId, operator: Kind) -> Option<Finding> {
    let program = facts.program;
    let is_list = |it: &&ExpressionId| {
        facts.value(**it).is_some_and(|it| it.list().is_ok_and(|it| it.len() > 1))
    };
    let lists: Vec<_> = program.operands(id).iter().filter(is_list).collect();
    let first = **lists.first()?;
    let whole = match (operator, &lists[..]) {
        (EQUAL | TEXT_EQUAL | ALIKE, [_, _]) => Some("EQL"),
        (EQUAL | TEXT_EQUAL | ALIKE, [list]) if **list == program.operands(id)[1] => Some("IN"),
        _ => None,
    };
    let advice = whole.map_or("Name the element, or write a loop.".into(), |it| {
        format!("Write `{it}` to use them all.")
    });
    let message = format!(
        "`{}` uses only the first element of {}. {advice}",
        program.anchor(id),
        quoted(program, first)
    );
    let finding = Finding::new(&LIST_AS_SCALAR, program.expression(id).anchor, message);
    Some(finding.with_fix(whole.map(|it| write_operator(program, id, it))))
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::aster::tests::{check_all_quiet, check_each};

    #[test]
    fn faults_are_reported() {
        check_each(
            &[
                "C = LOAD(\"c\"); C == \"EUR\"",
                "N = LOAD(\"n\"); \"No. \" + N + \"!\"",
                "N = LOAD(\"n\"); N + \" \" + N",
                "S = \"5\"; S += \"kg\"",
                "S = \"abc\"; S * 2",
                "LOAD(\"n\") == \"\"",
                "N = LOAD(\"n\"); \"No. {N}\" + 1",
                "LOAD(\"q\") $< 10",
                "D = 0; 9 / D",
                "9 % 0",
                "L = (4, 5); L[0]",
                "R[\"QTY\"] = 1; R\\\"qty\"",
                "L = (4, 5); FOR(I = 0, I < COUNT(L), I += 1, DEBUG(L[I]))",
                "L = (4, 5); L * 2",
                "L = (4, 5); M = (4, 6); L == M",
            ],
            expect![[r#"
                error type-mismatch «==» `==` works on numbers, so ASTER fails on `"EUR"`. Write `$==` to compare texts.
                  fix (Write `$==`): C = LOAD("c"); C $== "EUR"
                error type-mismatch «+» `+` works on numbers, so ASTER fails on `"No. "`. Write `&` to join texts.
                  fix (Write `&`): N = LOAD("n"); "No. " & N & "!"
                warning type-mismatch «+» `+` works on numbers, so ASTER most likely fails on `" "`. Write `&` to join texts.
                  fix (Write `&`): N = LOAD("n"); N & " " & N
                error type-mismatch «+=» `+=` works on numbers, so ASTER fails on `"kg"`. Write `&=` to append a text.
                  fix (Write `&=`): S = "5"; S &= "kg"
                error type-mismatch «*» `*` works on numbers, so ASTER fails on `S`, which is `"abc"` here.
                warning type-mismatch «==» `==` works on numbers, so ASTER most likely fails on `""`. Write `$==` to compare texts.
                  fix (Write `$==`): LOAD("n") $== ""
                warning type-mismatch «+» `+` works on numbers, so ASTER most likely fails on `"No. {N}"`. Write `&` to join texts.
                  fix (Write `&`): N = LOAD("n"); "No. {N}" & 1
                warning number-ordered-as-text «$<» `$<` orders texts, in which 9 comes after 10. Write `<` to compare numbers.
                  fix (Write `<`): LOAD("q") < 10
                error division-by-zero «D» `D` is 0 here, so ASTER ends the script with an error.
                warning division-by-zero «0» This divides by 0, so ASTER most likely ends the script with an error.
                warning missing-key «0» `L` has no key `0` here, so ASTER most likely ends the script with an error. Keys count from 1.
                  fix (Write `1`): L = (4, 5); L[1]
                warning missing-key «"qty"» `R` has no key `"qty"` here, so ASTER most likely ends the script with an error. Did you mean `"QTY"`?
                  fix (Write `"QTY"`): R["QTY"] = 1; R\"QTY"
                warning missing-key «I» `L` has no key `0` here, so ASTER most likely ends the script with an error. Keys count from 1.
                hint list-as-scalar «*» `*` uses only the first element of `L`. Name the element, or write a loop.
                hint list-as-scalar «==» `==` uses only the first element of `L`. Write `EQL` to use them all.
                  fix (Write `EQL`): L = (4, 5); M = (4, 6); L EQL M
            "#]],
        );
    }

    #[test]
    fn near_misses_are_quiet() {
        check_all_quiet(&[
            "LOAD(\"c\") == \"42\"",
            "N = LOAD(\"n\"); \"5\" + N + \"{N}.5\"",
            "LOAD(\"d\") $< 20240101",
            "LOAD(\"d\") $< \"10\"",
            "LOAD(\"d\") $== 10",
            "D = 0; D == 0 |OR 9 / D > 1",
            "L = (4, 5); L[0] = 3; L[0]",
            "LOAD(\"l\")[0]",
            "L = (4, 5); FOR(I = 0, I < 3, I += 1, IF(I == 0, CONTINUE 0); DEBUG(L[I]))",
            "L = (4, 5); FOR(I = 0, I < 3, I += 1, IF(I > 0, DEBUG(L[I])))",
            "L = (4, 5); 4 IN L",
        ]);
    }
}
