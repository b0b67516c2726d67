//! Functions that are unknown, used too early or defined against the rules, and `main`.

use exprls_syntax::Fix;
use exprls_syntax::aime::DOLLAR;

use super::calls::c_library_name;
use super::names::DUPLICATE_DECLARATION;
use super::operands::TYPE_MISMATCH;
use crate::aime::catalog::library;
use crate::aime::eval::types::Type;
use crate::aime::eval::value::Callable;
use crate::aime::lower::program::{Call, Callee, Form, Program};
use crate::markdown::code;
use crate::script::{ExpressionId, NameId};
use crate::{Finding, Rule, Severity, spelling};

pub(super) static UNKNOWN_FUNCTION: Rule = Rule {
    code: "unknown-function",
    severity: Severity::Warning,
    summary: "Neither the file nor aime's library has the function.",
    why: "aime rejects the call, unless the host adds the function. It is a hint in a file that goes \
        through the preprocessor, where it may be a macro, and in a part of a program that has no `main`, \
        unless a known name is close.",
    flagged: "o_txet(\"hello\");",
    accepted: "o_text(\"hello\");",
};

pub(super) static UNDECLARED_FUNCTION: Rule = Rule {
    code: "undeclared-function",
    severity: Severity::Error,
    summary: "A function is used where aime does not know it yet.",
    why: "A function or its prototype must stand above its use, and one with no result type is not known \
        until its end, so it cannot call itself. `$`, `count`, `xcall` and their kin exist only in a \
        program that is made of functions.",
    flagged: "main(void) { greet(); 0; } void greet(void) { o_newline(); }",
    accepted: "void greet(void) { o_newline(); } main(void) { greet(); 0; }",
};

pub(super) static NOT_CALLABLE: Rule = Rule {
    code: "not-callable",
    severity: Severity::Error,
    summary: "What is called is no function.",
    why: "Only a function, a function pointer or an object can be called. A variable hides a function of \
        its name, except in a dot call.",
    flagged: "integer max; max = max(1, 2);",
    accepted: "integer most; most = max(1, 2);",
};

pub(super) static WRONG_MAIN: Rule = Rule {
    code: "wrong-main",
    severity: Severity::Error,
    summary: "`main` is misspelt, or has the wrong signature.",
    why: "A program of functions starts at `integer main(void)` or `integer main(...)`. A file that has no \
        name close to `main` is taken for a part of a program, and not reported.",
    flagged: "integer mian(void) { 0; }",
    accepted: "integer main(void) { 0; }",
};

/// How many unknown names of a file get a search for the one that was meant.
pub(super) const MAX_SEARCHES: usize = 50;

pub(super) fn check_heads(program: &Program, findings: &mut Vec<Finding>) {
    let main = program.main();
    for id in program.function_names() {
        let (name, function) = (program.index.name(id), program.function(id));
        let (signature, quoted) = (&function.signature, || code(&name.key));
        if library::function(&name.key).is_some() && function.body.is_some() {
            let message = format!(
                "aime's library has {} already, so aime rejects this. Choose another name.",
                quoted()
            );
            findings.push(Finding::new(&DUPLICATE_DECLARATION, name.range, message));
        }
        if let Some(range) = function.conflict {
            let message = format!(
                "aime rejects this prototype, as {} has another signature: {}.",
                quoted(),
                code(&name.signature)
            );
            findings.push(Finding::new(&TYPE_MISMATCH, range, message));
        }

        if main == Some(id)
            && (!matches!(signature.result, Type::Integer | Type::Unknown)
                || !signature.parameters.is_empty())
        {
            let message = "aime rejects this `main`. Write `integer main(void)`, or `integer main(...)` for arguments.";
            let fix = function.empty_parentheses.map(|it| Fix::write(it, "(void)"));
            findings.push(Finding::new(&WRONG_MAIN, name.range, message).with_fix(fix));
        }
        let may_be_main =
            main.is_none() && signature.parameters.is_empty() && function.body.is_some();
        if may_be_main
            && spelling::nearest(&name.key, ["main"]).is_some()
            && !program.has_syntax_error
        {
            let message = format!(
                "aime starts at `main`, and rejects a program that has none. Did you mean that for {}?",
                quoted()
            );
            findings.push(
                Finding::new(&WRONG_MAIN, name.range, message)
                    .with_fix(Fix::write(name.range, "main")),
            );
        }
    }
}

pub(super) fn check(program: &Program, id: ExpressionId, searches: &mut usize) -> Option<Finding> {
    let expression = program.expression(id);
    let needs_function = || {
        let is_outside = program.functions.is_empty() && !program.has_syntax_error;
        let message = format!(
            "aime has {} only in a program that is made of functions.",
            code(&program.parse.text()[expression.anchor])
        );
        // An excerpt may come from within a function.
        let severity = if program.is_excerpt { Severity::Hint } else { Severity::Error };
        is_outside.then(|| {
            Finding::new(&UNDECLARED_FUNCTION, expression.anchor, message).at_most(severity)
        })
    };
    match &expression.form {
        Form::Function(Callable::Own(name))
        | Form::Call(Call { callee: Callee::Own(name), .. }) => too_early(program, id, *name),
        Form::Function(Callable::Library(function))
        | Form::Call(Call { callee: Callee::Library(function), .. })
            if function.needs_function() =>
        {
            needs_function()
        }
        Form::Prefix(DOLLAR, _) => needs_function(),
        Form::Call(call @ Call { callee: Callee::Unlisted(name), .. }) if call.is_certain => {
            c_library_name(name, expression.anchor)
                .or_else(|| Some(unknown(program, id, call, searches)))
        }
        Form::Call(Call { callee: Callee::Computed(callee), .. })
            if !program.kind(*callee).may_be_function() =>
        {
            let (source, kind) = (program.source(*callee), program.kind(*callee).noun());
            let advice = if library::function(source).is_some() {
                " It hides the function, so rename it."
            } else {
                ""
            };
            let message =
                format!("{} is {kind} here, so aime rejects the call.{advice}", code(source));
            Some(Finding::new(&NOT_CALLABLE, expression.anchor, message))
        }
        _ => None,
    }
}

fn too_early(program: &Program, id: ExpressionId, name: NameId) -> Option<Finding> {
    let (function, range) = (program.function(name), program.expression(id).anchor);
    let is_undefined = function.body.is_none()
        && program.has_main
        && library::function(&program.index.name(name).key).is_none();
    if function.head == Some(id)
        || program.has_syntax_error
        || (function.usable_from <= range.start() && !is_undefined)
    {
        return None;
    }
    let declaration = program.index.name(name);
    let fault = match () {
        _ if is_undefined => "has a prototype but no definition, so aime rejects this use",
        _ if declaration.range.start() < range.start() => {
            "has no result type, so aime rejects its use within itself. Name its type"
        }
        _ => {
            "is defined further down, so aime rejects it here. Move it up, or write a prototype above"
        }
    };
    let finding =
        Finding::new(&UNDECLARED_FUNCTION, range, format!("{} {fault}.", code(&declaration.key)));
    Some(finding.at_most(if program.is_preprocessed { Severity::Hint } else { Severity::Error }))
}

fn unknown(program: &Program, id: ExpressionId, call: &Call, searches: &mut usize) -> Finding {
    let (name, range) = (program.callee_name(&call.callee), program.expression(id).anchor);
    let receiver = call.arguments.first().filter(|_| call.has_receiver).map(|it| program.kind(*it));
    let prefix = receiver.and_then(Type::prefix);
    let own = program.index.names[..program.functions.len()].iter().map(|it| it.key.as_str());
    let names = own.chain(library::functions().iter().map(|it| it.name.as_str()));
    let shortened = names.clone().filter_map(|it| it.strip_prefix(prefix?));
    let near = (*searches > 0).then(|| spelling::nearest(name, shortened.chain(names))).flatten();
    *searches = searches.saturating_sub(1);
    let subject = match receiver {
        Some(receiver) => format!("{} for {}", code(name), receiver.noun()),
        None => code(name),
    };
    let advice = near.map_or(String::new(), |it| format!(" Did you mean {}?", code(it)));
    let message = format!(
        "aime has no function {subject}, so it rejects this unless the host adds one.{advice}"
    );
    let is_part = program.is_excerpt || (!program.functions.is_empty() && !program.has_main);
    let is_doubtful =
        program.is_preprocessed || program.has_syntax_error || (is_part && near.is_none());
    let finding = Finding::new(&UNKNOWN_FUNCTION, range, message)
        .with_fix(near.map(|it| Fix::write(range, it)));
    finding.at_most(if is_doubtful { Severity::Hint } else { Severity::Warning })
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::aime::tests::{check_all_quiet, check_each};

    #[test]
    fn faults_are_reported() {
        check_each(
            &[
                "o_txet(\"a\");",
                "list l; l.apend(1);",
                "o_(unheard_of(1));",
                "main(void) { f(); 0; } void f(void) { }",
                "f(integer n) { if (n) { f(n - 1); } 1; }",
                "integer f(void); main(void) { f(); }",
                "integer f(void); real f(void) { 1; }",
                "integer n; n = count();",
                "integer abs; abs = 1; o_(abs(-3));",
                "integer sign(integer n) { n; }",
                "integer mian(void) { 0; }",
                "void main(void) { }",
                "integer main() { 0; }",
                "f(integer &n) { n; }",
            ],
            expect![[r#"
                warning unknown-function «o_txet» aime has no function `o_txet`, so it rejects this unless the host adds one. Did you mean `o_text`?
                  fix (Write `o_text`): o_text("a");
                warning unknown-function «apend» aime has no function `apend` for a list, so it rejects this unless the host adds one. Did you mean `append`?
                  fix (Write `append`): list l; l.append(1);
                warning unknown-function «unheard_of» aime has no function `unheard_of`, so it rejects this unless the host adds one.
                error undeclared-function «f» `f` is defined further down, so aime rejects it here. Move it up, or write a prototype above.
                error undeclared-function «f» `f` has no result type, so aime rejects its use within itself. Name its type.
                error undeclared-function «f» `f` has a prototype but no definition, so aime rejects this use.
                error type-mismatch «f» aime rejects this prototype, as `f` has another signature: `real f(void)`.
                error undeclared-function «count» aime has `count` only in a program that is made of functions.
                error not-callable «abs» `abs` is an integer here, so aime rejects the call. It hides the function, so rename it.
                error duplicate-declaration «sign» aime's library has `sign` already, so aime rejects this. Choose another name.
                error wrong-main «mian» aime starts at `main`, and rejects a program that has none. Did you mean that for `mian`?
                  fix (Write `main`): integer main(void) { 0; }
                error wrong-main «main» aime rejects this `main`. Write `integer main(void)`, or `integer main(...)` for arguments.
                error wrong-main «main» aime rejects this `main`. Write `integer main(void)`, or `integer main(...)` for arguments.
                  fix (Write `(void)`): integer main(void) { 0; }
                error syntax-error «f» aime takes this for a call, as it opens the file and has no result type. Write its type before it.
            "#]],
        );
    }

    #[test]
    fn near_misses_are_quiet() {
        check_all_quiet(&[
            "void f(void); main(void) { f(); 0; } void f(void) { }",
            "a(void); a(void) { 1; } main(...) { a() + count(); }",
            "integer abs; abs = -1; o_(abs.abs);",
            "integer gain(integer n) { n; }",
        ]);
    }
}
