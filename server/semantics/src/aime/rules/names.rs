//! Variables that are not declared, declared twice, or read before they are set.

use exprls_syntax::Fix;
use exprls_syntax::aime::ASSIGN;
use rustc_hash::FxHashSet;

use super::calls::c_library_name;
use super::grammar::C_STATEMENT;
use super::operands::TYPE_MISMATCH;
use crate::aime::eval::types::Type;
use crate::aime::lower::program::{Callee, Form, Origin, Place, Program, Statement};
use crate::markdown::code;
use crate::script::{ExpressionId, NameId};
use crate::spelling;
use crate::{Finding, Rule, Severity};

pub(super) static UNKNOWN_VARIABLE: Rule = Rule {
    code: "unknown-variable",
    severity: Severity::Warning,
    summary: "The variable is not declared.",
    why: "aime rejects it, unless the command line or the host provides it. It gets only a \
        hint where that is likely: a name in capitals, a name that may be a function of the \
        host, or any name in an excerpt that declares nothing.",
    flagged: "integer total; total = 1; o_integer(totl);",
    accepted: "integer total; total = 1; o_integer(total);",
};

pub(super) static DUPLICATE_DECLARATION: Rule = Rule {
    code: "duplicate-declaration",
    severity: Severity::Error,
    summary: "A name is declared twice.",
    why: "aime rejects it. An inner block may reuse a name. A function cannot be defined twice, or \
        have the name of one in the library.",
    flagged: "integer n, n;",
    accepted: "integer n; if (argc()) { text n; }",
};

pub(super) static UNSET_VARIABLE: Rule = Rule {
    code: "unset-variable",
    severity: Severity::Warning,
    summary: "A number is read before it is set.",
    why: "A new integer, cardinal or real holds garbage, not 0. The rule is quiet once the \
        variable has been passed by reference, which may set it, and in an arm of `? :`. \
        Texts and collections start empty.",
    flagged: "integer n; n += 1;",
    accepted: "integer n; n = 0; n += 1;",
};

/// How many earlier variables are searched for one that was meant, which keeps the time linear.
const MAX_CANDIDATES: usize = 200;

pub(super) fn check(program: &Program, findings: &mut Vec<Finding>) {
    let declarations = program.body.iter().filter(|_| !program.functions.is_empty());
    let globals: FxHashSet<&str> = declarations
        .flat_map(|it| if let Statement::Declaration { names, .. } = it { &names[..] } else { &[] })
        .map(|name| program.index.name(*name).key.as_str())
        .collect();
    for name in program.variable_names() {
        match program.variable(name).origin {
            Origin::Duplicate => findings.push(duplicate(
                program,
                name,
                "is already declared in this block, so aime rejects it",
            )),
            // The declaration beside the functions gets the message.
            Origin::Undeclared(mention) if globals.contains(program.source(mention)) => {}
            Origin::Undeclared(mention) => findings.push(undeclared(program, name, mention)),
            Origin::Local | Origin::Reference if program.variable(name).kind == Type::Object => {
                let message = "aime allows `object` only for a result and for a parameter that is passed by value.";
                findings.push(Finding::new(
                    &TYPE_MISMATCH,
                    program.index.name(name).range,
                    message,
                ));
            }
            _ if program.variable(name).kind == Type::Any && !program.has_syntax_error => {
                let message = format!(
                    "aime needs a type before {}, the first parameter that has a name.",
                    code(&program.index.name(name).key)
                );
                findings.push(Finding::new(
                    &TYPE_MISMATCH,
                    program.index.name(name).range,
                    message,
                ));
            }
            _ if program.variable(name).kind == Type::Void => {
                let message = "aime rejects a variable of the type `void`.";
                findings.push(Finding::new(
                    &TYPE_MISMATCH,
                    program.index.name(name).range,
                    message,
                ));
            }
            _ => {}
        }
    }
    let mut defined = FxHashSet::default();
    for name in program.function_names() {
        if !defined.insert(&program.index.name(name).key) {
            findings.push(duplicate(program, name, "is already defined, so aime rejects it"));
        }
    }
    // A statement that cannot be read may set anything.
    if !program.has_syntax_error {
        let (mut reported, is_in_arm) = (FxHashSet::default(), within_arms(program));
        let is_first_unset = |id: &ExpressionId| {
            !is_in_arm[id.0] && unset_read(program, *id).is_some_and(|name| reported.insert(name))
        };
        for id in program.index.ids().filter(is_first_unset) {
            let message = format!(
                "{} holds garbage here: aime does not start a number at 0. Set it first.",
                code(program.source(id))
            );
            findings.push(Finding::new(&UNSET_VARIABLE, program.range(id), message));
        }
    }
}

fn duplicate(program: &Program, name: NameId, predicate: &str) -> Finding {
    let name = program.index.name(name);
    Finding::new(
        &DUPLICATE_DECLARATION,
        name.range,
        format!("{} {predicate}. Choose another name.", code(&name.key)),
    )
}

fn undeclared(program: &Program, name: NameId, mention: ExpressionId) -> Finding {
    let (text, range, place) =
        (program.source(mention), program.range(mention), program.expression(mention).place);
    if text == "continue" && !matches!(place, Place::Within(_)) {
        return Finding::new(
            &C_STATEMENT,
            range,
            "aime has no `continue`. Put the rest of the loop in an `if`.",
        );
    }
    if let Some(finding) = c_library_name(text, range) {
        return finding;
    }
    let earlier = (program.functions.len()..name.0).rev().take(MAX_CANDIDATES).map(NameId);
    let declared = earlier.filter(|it| program.variable(*it).origin.is_declared());
    let visible =
        declared.map(|it| program.index.name(it)).filter(|it| it.scope.contains_range(range));
    if let Some(near) = spelling::nearest(text, visible.map(|it| it.key.as_str())) {
        let message = format!(
            "{} is not declared, so aime rejects it. Did you mean {}?",
            code(text),
            code(near)
        );
        let fix = Fix::write(range, near);
        return Finding::new(&UNKNOWN_VARIABLE, range, message).with_fix(fix);
    }
    let may_be_function = match place {
        Place::Within(parent) => match &program.expression(parent).form {
            Form::Call(call) => {
                !matches!(call.callee, Callee::Library(it) if it.prints())
                    && program
                        .parameter_for(call, mention)
                        .is_none_or(|it| it.kind.may_be_function())
            }
            Form::Assignment(ASSIGN, [target, value]) => {
                *value == mention && !program.kind(*target).is_scalar()
            }
            _ => false,
        },
        _ => false,
    };
    let may_be_provided = program.is_excerpt
        || may_be_function
        || program.has_syntax_error
        || program.is_preprocessed
        || !text.contains(char::is_lowercase);
    let message = format!(
        "{} is not declared here, so aime rejects it unless the host provides it. Declare it at the top of the block.",
        code(text)
    );
    Finding::new(&UNKNOWN_VARIABLE, range, message).at_most(if may_be_provided {
        Severity::Hint
    } else {
        Severity::Warning
    })
}

/// The variable that `id` reads before anything can have set it.
fn unset_read(program: &Program, id: ExpressionId) -> Option<NameId> {
    let Form::Variable { name, horizon } = program.expression(id).form else { return None };
    let variable = program.variable(name);
    if !variable.kind.is_number()
        || variable.origin != Origin::Local
        || variable.first_set.is_some_and(|it| it <= horizon)
    {
        return None;
    }
    let is_target = program.parent(id).is_some_and(|parent| {
        matches!(program.form(parent), Form::Assignment(ASSIGN, [it, _]) if program.inner(*it) == id)
    });
    (!is_target).then_some(name)
}

/// For each expression, whether it lies in an arm of `? :`, whose value may go unused.
fn within_arms(program: &Program) -> Vec<bool> {
    let mut is_in_arm = vec![false; program.expressions.len()];
    for id in program.index.ids().rev() {
        let Place::Within(parent) = program.expression(id).place else { continue };
        is_in_arm[id.0] = is_in_arm[parent.0]
            || matches!(&program.expression(parent).form, Form::Conditional(it) if it[0] != id);
    }
    is_in_arm
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::aime::tests::{check_all_quiet, check_each};

    #[test]
    fn faults_are_reported() {
        check_each(
            &[
                "integer total; total = 1; o_(totl + 1);",
                "integer a; a = b + b;",
                "if (argc()) { integer t; t = 3; } o_(t);",
                "l_append(l, N);",
                "while (argc()) { continue; }",
                "integer n, n;",
                "object o;",
                "f(void) { } f(void) { }",
                "integer n; n += 1; o_(n);",
                "integer n; n = n + 1;",
                "real sum; while (drand(1)) { sum += 1; }",
            ],
            expect![[r#"
                warning unknown-variable «totl» `totl` is not declared, so aime rejects it. Did you mean `total`?
                  fix (Write `total`): integer total; total = 1; o_(total + 1);
                warning unknown-variable «b» `b` is not declared here, so aime rejects it unless the host provides it. Declare it at the top of the block.
                warning unknown-variable «t» `t` is not declared here, so aime rejects it unless the host provides it. Declare it at the top of the block.
                hint unknown-variable «l» `l` is not declared here, so aime rejects it unless the host provides it. Declare it at the top of the block.
                hint unknown-variable «N» `N` is not declared here, so aime rejects it unless the host provides it. Declare it at the top of the block.
                error c-statement «continue» aime has no `continue`. Put the rest of the loop in an `if`.
                error duplicate-declaration «n» `n` is already declared in this block, so aime rejects it. Choose another name.
                error type-mismatch «o» aime allows `object` only for a result and for a parameter that is passed by value.
                error duplicate-declaration «f» `f` is already defined, so aime rejects it. Choose another name.
                warning unset-variable «n» `n` holds garbage here: aime does not start a number at 0. Set it first.
                warning unset-variable «n» `n` holds garbage here: aime does not start a number at 0. Set it first.
                warning unset-variable «sum» `sum` holds garbage here: aime does not start a number at 0. Set it first.
            "#]],
        );
    }

    #[test]
    fn near_misses_are_quiet() {
        check_all_quiet(&[
            "integer n; text s; list l; l_get(n, l, 0); o_(n + 1, s, ~l);",
            "integer v; for (, v in list(1)) { o_(v + 1); }",
            "integer last; while (drand(1)) { if (drand(1)) { o_(last + 1); } last = 1; }",
            "integer o; o_(drand(1) ? o : 0);",
            "list l; l.ucall(o_, 0); o_(OPEN_CREATE, pow);",
            "integer (*pick(integer n))(integer) { abs; } f(integer n) { __hold(n, min, max)(1, 2); }",
            "#! /usr/bin/aime -p\n#define RESET n = 0\ninteger n; RESET; o_(n + 1);",
            "integer continue; continue = 1; continue;",
        ]);
    }
}
