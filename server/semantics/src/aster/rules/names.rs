//! Variables and functions that are missing, misused or replaced.

use exprls_syntax::TextRange;
use exprls_syntax::aster::{ASSIGN, is_name};
use rustc_hash::FxHashSet;

use super::{Facts, rewrite};
use crate::aster::catalog::{self, Behaviour, Function};
use crate::aster::lower::program::{Call, Callee, Form, Program};
use crate::markdown::code;
use crate::script::{ExpressionId, NameId};
use crate::spelling;
use crate::{Finding, Rule, Severity, SymbolKind};

pub(super) static UNKNOWN_VARIABLE: Rule = Rule {
    code: "unknown-variable",
    severity: Severity::Warning,
    summary: "A variable is read before anything sets it.",
    why: "Reading an undefined variable ends the script. It is only a warning, as a library \
        script may get variables from the script that includes it. In a function it is a hint, \
        unless the name is a near miss. The rule is quiet after `INCLUDE` or an assignment to \
        a computed name.",
    flagged: "TOTAL = 1; TOTL + 1",
    accepted: "TOTAL = 1; total + 1",
};

pub(super) static UNKNOWN_FUNCTION: Rule = Rule {
    code: "unknown-function",
    severity: Severity::Warning,
    summary: "A function is misspelled, or called before it is defined.",
    why: "Calling an unknown function ends the script. Our list is partial and sites add \
        functions, so only near misses are reported, and those of short names as a hint.",
    flagged: "POWR(2, 3)",
    accepted: "POWER(2, 3)",
};

pub(super) static WRONG_ARGUMENT_COUNT: Rule = Rule {
    code: "wrong-argument-count",
    severity: Severity::Error,
    summary: "A call has too many or too few arguments.",
    why: "ASTER ends the script with `lcx_fun_invalid_params_count`. Only functions whose \
        arguments we know are checked. Where the count rests on an assumption, as for the \
        script's own functions, it is a warning.",
    flagged: "POWER(2)",
    accepted: "POWER(2, 3)",
};

pub(super) static REDEFINED_BUILT_IN: Rule = Rule {
    code: "redefined-built-in",
    severity: Severity::Warning,
    summary: "A predefined variable or a control form is replaced.",
    why: "ASTER allows it, and all later code then gets the new meaning. `TRUE = 'X'`, which \
        stands in for the variable of version 3.14, is not reported. Replacing an ordinary \
        function gets a hint.",
    flagged: "_TRUE_ = 0",
    accepted: "READY = 0",
};

/// How many names are searched for near misses in all, which keeps the time linear.
const MAX_COMPARISONS: usize = 200_000;
/// A shorter name is one slip away from too many real ones.
const SHORTEST_LIKELY_NAME: usize = 5;

struct Names<'a> {
    program: &'a Program,
    comparisons: usize,
    /// Each variable is reported once.
    reported: FxHashSet<NameId>,
}

pub(super) fn check(facts: &Facts) -> Vec<Finding> {
    let program = facts.program;
    let mut names = Names { program, comparisons: 0, reported: FxHashSet::default() };
    let check = |id| match program.form(id) {
        Form::Variable(name) => names.variable(id, *name),
        Form::Assignment(_) => replaced_variable(facts, id),
        Form::Call(call) if let Callee::Named { key, built_in, own } = &call.callee => {
            match (built_in, own) {
                (Some(function), None) => built_in_count(program, id, call, function)
                    .or_else(|| replaced_function(program, id, call)),
                (None, Some(own)) => own_call(program, id, call, *own),
                (None, None) => names.function(id, key),
                (Some(_), Some(_)) => None,
            }
        }
        _ => None,
    };
    program.index.ids().filter_map(check).collect()
}

impl<'a> Names<'a> {
    fn variable(&mut self, id: ExpressionId, name: NameId) -> Option<Finding> {
        let (program, variable) = (self.program, self.program.variable(name));
        let (context, range) = (program.context(id), program.range(id));
        let horizon = match context.function {
            Some(_) => program.parse.range().end(),
            None => context.loop_end.unwrap_or(range.start()),
        };
        let may_be_set = [variable.first_set, program.first_wild_write]
            .iter()
            .flatten()
            .any(|it| *it <= horizon);
        let is_provided = variable.is_local
            || variable.is_contested
            || variable.predefined.is_some()
            || context.has_hidden_parameters;
        if may_be_set || is_provided || is_stored_into(program, id) || !self.reported.insert(name) {
            return None;
        }
        let (written, shown) = (program.source(id), code(program.source(id)));
        let is_set = |it: &NameId| {
            *it != name
                && (program.variable(*it).is_local || program.variable(*it).first_set.is_some())
        };
        let own = self
            .candidates(SymbolKind::Variable, range)
            .filter(is_set)
            .map(|it| &program.parse.text()[program.index.name(it).range]);
        let near = spelling::nearest(
            written,
            own.chain(catalog::PREDEFINED.iter().map(|it| it.entry.name)),
        );
        let is_key = program.user(id).is_some_and(|(it, key)| {
            matches!(program.form(it), Form::Element { .. }) && program.operands(it)[1] == key
        });
        let quoted_key =
            (is_key && is_name(written) && written.len() > 1).then(|| format!("\"{written}\""));
        let meant = near.map(String::from).or(quoted_key).filter(|_| variable.first_set.is_none());
        let advice = meant
            .as_ref()
            .map_or("Set it first.".into(), |it| format!("Did you mean {}?", code(it)));
        let state = if variable.first_set.is_some() { "is not set yet" } else { "is never set" };
        let message = format!(
            "{shown} {state} in this script, and reading it ends the script with an error. {advice}"
        );
        let is_doubtful = context.function.is_some() && meant.is_none();
        let finding = Finding::new(&UNKNOWN_VARIABLE, range, message)
            .with_fix(meant.map(|it| rewrite(range, &it)));
        Some(finding.at_most(if is_doubtful { Severity::Hint } else { Severity::Warning }))
    }

    fn function(&mut self, id: ExpressionId, key: &str) -> Option<Finding> {
        let (program, range, written) =
            (self.program, self.program.expression(id).anchor, self.program.anchor(id));
        if program.look_up(program.context(id).scope, key).is_some()
            || program.has_computed_definition
        {
            return None;
        }
        let own = self
            .candidates(SymbolKind::Function, range)
            .map(|it| &program.parse.text()[program.index.name(it).range]);
        let near =
            spelling::nearest(written, own.chain(catalog::functions().map(|it| it.entry.name)))?;
        let message = format!(
            "We know no function {}, and calling an unknown one ends the script. Did you mean {}?",
            code(written),
            code(near)
        );
        // `GET_TC_VARS` may well be the sibling of `GET_TC_VAR`.
        let is_sibling = written.len() > near.len() && near.contains('_');
        let is_likely = near.len() >= SHORTEST_LIKELY_NAME && !program.has_include && !is_sibling;
        let finding =
            Finding::new(&UNKNOWN_FUNCTION, range, message).with_fix(rewrite(range, near));
        Some(finding.at_most(if is_likely { Severity::Warning } else { Severity::Hint }))
    }

    fn candidates(
        &mut self,
        kind: SymbolKind,
        place: TextRange,
    ) -> impl Iterator<Item = NameId> + use<'a> {
        let names = &self.program.index.names;
        let count = names.len().min(MAX_COMPARISONS - self.comparisons);
        self.comparisons += count;
        (0..count)
            .filter(move |it| names[*it].kind == kind && names[*it].scope.contains_range(place))
            .map(NameId)
    }
}

/// Whether the variable `id` is only assigned to or removed here, in whole or in part.
fn is_stored_into(program: &Program, mut id: ExpressionId) -> bool {
    while let Some(parent) =
        program.parent(id).filter(|it| program.operands(*it).first() == Some(&id))
    {
        match program.form(parent) {
            Form::Element { .. } | Form::Parentheses => id = parent,
            Form::Assignment(ASSIGN) | Form::Broken | Form::Foreign => return true,
            _ => return matches!(program.behaviour(parent), Some(Behaviour::Unset)),
        }
    }
    false
}

fn wrong_count(program: &Program, id: ExpressionId, signature: &str, is_certain: bool) -> Finding {
    let count = program.operands(id).len();
    let (plural, stops) =
        (if count == 1 { "" } else { "s" }, if is_certain { "stops" } else { "most likely stops" });
    let message = format!(
        "With {count} argument{plural}, ASTER {stops} with an error. Write {}.",
        code(signature)
    );
    let finding = Finding::new(&WRONG_ARGUMENT_COUNT, program.expression(id).anchor, message);
    finding.at_most(if is_certain { Severity::Error } else { Severity::Warning })
}

fn built_in_count(
    program: &Program,
    id: ExpressionId,
    call: &Call,
    function: &Function,
) -> Option<Finding> {
    let count = program.operands(id).len();
    // The manual may list further, optional arguments on pages that we do not have.
    let is_confirmed = count < *function.arity.start()
        || matches!(function.behaviour, Behaviour::If | Behaviour::While);
    let is_certain = is_confirmed
        && !matches!(function.entry.name, "FOR" | "SUBSTR" | "SQRT")
        && !program.has_include;
    let is_wrong =
        call.is_closed && !function.arity.contains(&count) && !program.has_computed_definition;
    is_wrong.then(|| wrong_count(program, id, function.entry.signature, is_certain))
}

fn own_call(program: &Program, id: ExpressionId, call: &Call, name: NameId) -> Option<Finding> {
    let number = program.sole_definition(name)?;
    let (context, anchor) = (program.context(id), program.expression(id).anchor);
    let horizon = context.loop_end.unwrap_or(anchor.start());
    let is_early = context.function.is_none()
        && !program.has_include
        && program.variable(name).first_set.is_some_and(|it| it > horizon);
    if is_early {
        let message = format!(
            "{} is not defined yet, so ASTER ends the script with an error. Move its `DEFUN` above this call.",
            code(program.anchor(id))
        );
        return Some(Finding::new(&UNKNOWN_FUNCTION, anchor, message));
    }
    let is_wrong = call.is_closed && !program.definitions[number].takes(program.operands(id).len());
    is_wrong
        .then(|| wrong_count(program, id, &program.signature(program.anchor(id), number), false))
}

fn replaced_variable(facts: &Facts, id: ExpressionId) -> Option<Finding> {
    let (program, target) = (facts.program, facts.program.operands(id)[0]);
    let Form::Variable(name) = program.form(target) else { return None };
    let start = program.variable(*name).predefined?.value()?;
    let is_same = facts.value(id).or(facts.value(program.operands(id)[1])).is_some_and(|it| {
        *it == start
            || (it.list().is_err() && it.text().is_ok_and(|it| Some(it) == start.text().ok()))
    });
    let message = format!(
        "This changes {} for all the code after it. Use a name of your own.",
        code(program.source(target))
    );
    (!is_same).then(|| Finding::new(&REDEFINED_BUILT_IN, program.range(target), message))
}

fn replaced_function(program: &Program, id: ExpressionId, call: &Call) -> Option<Finding> {
    let function =
        catalog::function(&program.index.name(program.definitions[call.definition?].name?).key)?;
    let message = format!(
        "This replaces ASTER's `{}` for all the code after it. Use a name of your own.",
        function.entry.name
    );
    let is_ordinary =
        matches!(function.behaviour, Behaviour::Pure(_) | Behaviour::Opaque | Behaviour::Log);
    let finding =
        Finding::new(&REDEFINED_BUILT_IN, program.range(program.operands(id)[0]), message);
    Some(finding.at_most(if is_ordinary { Severity::Hint } else { Severity::Warning }))
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::aster::tests::{check_all_quiet, check_each};

    #[test]
    fn faults_are_reported() {
        check_each(
            &[
                "TOTAL = 1; TOTL + TOTL",
                "N += 1",
                "N = N + 1",
                "R[\"ID\"] = 1; R\\ID",
                "DEFUN(\"F\", \"COUNTER\", COUNTR + RATE)",
                "WITH(N = 1, N); N",
                "POWR(2, 3)",
                "SORT(LOAD(\"l\"))",
                "F(1); DEFUN(\"F\", \"N\", N)",
                "POWER(2)",
                "COUNT(1, 2)",
                "DEFUN(\"F\", (\"A\", \"B\"), A + B); F(1)",
                "_TRUE_ = 0",
                "DEFUN(\"IF\", \"N\", N)",
            ],
            expect![[r#"
                warning unknown-variable «TOTL» `TOTL` is never set in this script, and reading it ends the script with an error. Did you mean `TOTAL`?
                  fix (Write `TOTAL`): TOTAL = 1; TOTAL + TOTL
                warning unknown-variable «N» `N` is never set in this script, and reading it ends the script with an error. Set it first.
                warning unknown-variable «N» `N` is not set yet in this script, and reading it ends the script with an error. Set it first.
                warning unknown-variable «ID» `ID` is never set in this script, and reading it ends the script with an error. Did you mean `"ID"`?
                  fix (Write `"ID"`): R["ID"] = 1; R\"ID"
                warning unknown-variable «COUNTR» `COUNTR` is never set in this script, and reading it ends the script with an error. Did you mean `COUNTER`?
                  fix (Write `COUNTER`): DEFUN("F", "COUNTER", COUNTER + RATE)
                hint unknown-variable «RATE» `RATE` is never set in this script, and reading it ends the script with an error. Set it first.
                warning unknown-variable «N» `N` is never set in this script, and reading it ends the script with an error. Set it first.
                warning unknown-function «POWR» We know no function `POWR`, and calling an unknown one ends the script. Did you mean `POWER`?
                  fix (Write `POWER`): POWER(2, 3)
                hint unknown-function «SORT» We know no function `SORT`, and calling an unknown one ends the script. Did you mean `SQRT`?
                  fix (Write `SQRT`): SQRT(LOAD("l"))
                warning unknown-function «F» `F` is not defined yet, so ASTER ends the script with an error. Move its `DEFUN` above this call.
                error wrong-argument-count «POWER» With 1 argument, ASTER stops with an error. Write `POWER(base, exponent)`.
                warning wrong-argument-count «COUNT» With 2 arguments, ASTER most likely stops with an error. Write `COUNT(list)`.
                warning wrong-argument-count «F» With 1 argument, ASTER most likely stops with an error. Write `F(A, B)`.
                warning redefined-built-in «_TRUE_» This changes `_TRUE_` for all the code after it. Use a name of your own.
                warning redefined-built-in «"IF"» This replaces ASTER's `IF` for all the code after it. Use a name of your own.
            "#]],
        );
    }

    #[test]
    fn near_misses_are_quiet() {
        check_all_quiet(&[
            "total = 1; TOTAL + _PI_",
            "DEFUN(\"F\", \"N\", G = N); F(1); G",
            "DEFUN(\"F\", \"N\", N * RATE); RATE = 2; F(1)",
            "INCLUDE(\"lib\"); N + HELP(1)",
            "{\"V\" & 1} = 1; V1",
            "FOR(I = 1, I < 3, I += 1, IF(I > 1, DEBUG(LAST)); LAST = I)",
            "UPPER(\"a\")",
            "TRUE = 'X'",
            "T[1][\"A\"] = 1; UNSET(U)",
            "F = LAMBDA(\"N\", N); F(1)",
            "EACH(\"ROW\", (1, 2), ROW + 1)",
            "länge = LAMBDA('N', N); DEFUN('LANGE', 'N', N); länge(1)",
            "IF(_DESIGN_MODE_, {'defun'}('SIZE', 'N', N)); DEFUN('SIZES', 'N', SIZE(N))",
        ]);
    }
}
