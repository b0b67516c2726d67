//! Calls that do not fit their function, and the names of C's library.

use exprls_syntax::{Fix, TextRange};

use super::operands::TYPE_MISMATCH;
use crate::aime::eval::types::{Parameter, Type};
use crate::aime::lower::program::{Call, Callee, Form, Program};
use crate::markdown::code;
use crate::script::{ExpressionId, NameId};
use crate::{Finding, Rule, Severity};

pub(super) static WRONG_ARGUMENT_COUNT: Rule = Rule {
    code: "wrong-argument-count",
    severity: Severity::Error,
    summary: "A call has too many or too few arguments.",
    why: "aime rejects it. The file's own functions, function pointers and the whole library are \
        checked. The receiver of a dot call counts as the first argument.",
    flagged: "o_real(2, pow(2));",
    accepted: "o_real(2, pow(2, 8));",
};

pub(super) static EMPTY_PARAMETERS: Rule = Rule {
    code: "empty-parameters",
    severity: Severity::Warning,
    summary: "`f()` declares one parameter, not none.",
    why: "An empty parameter takes a value of any type, so a call with no argument is \
        rejected. Write `f(void)`. The rule is quiet if the body reaches its argument, as \
        with `$0`.",
    flagged: "integer one() { 1; }",
    accepted: "integer one(void) { 1; }",
};

pub(super) static DROPPED_FRACTION: Rule = Rule {
    code: "dropped-fraction",
    severity: Severity::Warning,
    summary: "A real is passed to `abs`, `min` or `max`.",
    why: "They take integers only, so the fraction is dropped first. Use `fabs`, `fmin` or `fmax`. \
        Where that is wanted, say so with `integer(x)`.",
    flagged: "o_real(2, max(.5, .7));",
    accepted: "o_real(2, fabs(-.5));",
};

pub(super) static C_LIBRARY_NAME: Rule = Rule {
    code: "c-library-name",
    severity: Severity::Warning,
    summary: "The name belongs to the library of C.",
    why: "aime has its own library. The rule is quiet if the file defines the name; if the \
        host does, turn the rule off.",
    flagged: "printf(\"hello\\n\");",
    accepted: "o_form(\"hello\\n\");",
};

pub(super) fn check(program: &Program, id: ExpressionId, findings: &mut Vec<Finding>) {
    let expression = program.expression(id);
    let Form::Call(call) = &expression.form else { return };
    let name = program.callee_name(&call.callee);
    match call.callee {
        _ if !call.is_certain => return,
        Callee::Own(own)
            if program.function(own).is_duplicate || program.function(own).is_broken =>
        {
            return;
        }
        // The head gets the message.
        Callee::Own(own) if call.arguments.is_empty() && has_idle_parameter(program, own) => return,
        _ => {}
    }
    let given = call.arguments.len();
    if call.pick.is_some_and(|it| it >= given) {
        let message = format!(
            "This call has {given} arguments, counted from 0, so aime rejects the number after its point."
        );
        return findings.push(Finding::new(&WRONG_ARGUMENT_COUNT, expression.anchor, message));
    }
    let Some(signature) = program.signature(&call.callee) else { return };
    if !signature.takes(given) {
        let receiver = if call.has_receiver { ", the receiver included" } else { "" };
        let message = format!(
            "{} takes {}, so aime rejects this call with {given}{receiver}.",
            code(name),
            signature.count()
        );
        return findings.push(Finding::new(&WRONG_ARGUMENT_COUNT, expression.anchor, message));
    }
    findings.extend(call.arguments.iter().enumerate().filter_map(|(position, argument)| {
        let rest = Parameter { kind: Type::Any, is_reference: false };
        misfit(
            program,
            name,
            *argument,
            signature.parameters.get(position).copied().unwrap_or(rest),
        )
    }));
    findings.extend(dropped_fraction(program, call, expression.anchor));
}

pub(super) fn check_heads(program: &Program, findings: &mut Vec<Finding>) {
    for name in program.function_names() {
        let range = program.function(name).empty_parentheses;
        let Some(range) = range.filter(|_| has_idle_parameter(program, name)) else { continue };
        let name = code(&program.index.name(name).key);
        let message =
            format!("`()` gives {name} one parameter of any type. For none, write `(void)`.");
        let fix = Fix::write(range, "(void)");
        findings.push(Finding::new(&EMPTY_PARAMETERS, range, message).with_fix(fix));
    }
}

fn has_idle_parameter(program: &Program, name: NameId) -> bool {
    let function = program.function(name);
    function.empty_parentheses.is_some()
        && function.body.is_some()
        && !function.uses_positions
        && program.index.name(name).key != "main"
}

fn misfit(
    program: &Program,
    function: &str,
    argument: ExpressionId,
    parameter: Parameter,
) -> Option<Finding> {
    let (given, wanted) = (program.kind(argument), parameter.kind);
    let is_exact = [Type::Any, given].contains(&wanted) || [given, wanted].contains(&Type::Unknown);
    // A number that is no variable is passed in one of its own.
    let is_variable =
        program.as_variable(argument).is_some() || given.is_number() || given == Type::Unknown;
    let message = if parameter.is_reference && !(is_exact && is_variable) {
        let exactly = if wanted == Type::Any {
            String::new()
        } else {
            format!(" that is exactly {}", wanted.noun())
        };
        format!("{} takes this by reference, so aime needs a variable{exactly}.", code(function))
    } else if program.accepts(wanted, given) {
        return None;
    } else if given == Type::Void {
        format!(
            "{} has no result, so aime rejects it as an argument.",
            code(program.source(argument))
        )
    } else {
        format!(
            "{} takes {} here, and aime does not convert {} to that.",
            code(function),
            program.noun(wanted),
            program.noun(given)
        )
    };
    Some(Finding::new(&TYPE_MISMATCH, program.range(argument), message))
}

fn dropped_fraction(program: &Program, call: &Call, anchor: TextRange) -> Option<Finding> {
    let Callee::Library(function) = call.callee else { return None };
    let replacement = match function.name.as_str() {
        "abs" => "fabs",
        "min" => "fmin",
        "max" => "fmax",
        _ => return None,
    };
    let has_fraction = |id: &&ExpressionId| match program.form(**id) {
        Form::Literal(Some(value)) => value.as_real().is_some_and(|it| it.fract() != 0.0),
        Form::Call(inner) if matches!(program.callee_name(&inner.callee), "floor" | "ceil") => {
            false
        }
        _ => program.kind(**id) == Type::Real,
    };
    let real = code(program.source(*call.arguments.iter().find(has_fraction)?));
    let message = format!(
        "`{}` takes integers only, so aime drops the fraction of {real}. Write `{replacement}`.",
        function.name
    );
    Some(Finding::new(&DROPPED_FRACTION, anchor, message).with_fix(Fix::write(anchor, replacement)))
}

pub(super) fn c_library_name(name: &str, range: TextRange) -> Option<Finding> {
    let (advice, replacement) = match name {
        "printf" => ("Write `o_form`", Some("o_form")),
        "fprintf" => ("Write `f_form`", Some("f_form")),
        "puts" => ("Write `o_text`, and end the line yourself", None),
        "putchar" => ("Write `o_byte`", Some("o_byte")),
        "strlen" => ("Write `length`", Some("length")),
        "strcmp" => ("Write `compare`, or compare texts with `==`", Some("compare")),
        "strcpy" | "strcat" => ("Texts are copied with `=` and joined with `+`", None),
        "malloc" | "calloc" | "realloc" | "free" => {
            ("Declare a `list` or `data`, which manages its own memory", None)
        }
        "sizeof" => ("`~` gives the length of a text or collection", None),
        "NULL" => ("A text or collection starts empty, which `~` can test", None),
        _ => return None,
    };
    let fix = replacement.map(|it| Fix::write(range, it));
    let message = format!("aime rejects `{name}` unless the host adds it. {advice}.");
    Some(Finding::new(&C_LIBRARY_NAME, range, message).with_fix(fix))
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::aime::tests::{check_all_quiet, check_each};

    #[test]
    fn faults_are_reported() {
        check_each(
            &[
                "o_(pow(2));",
                "o_(abs(\"6\"));",
                "f(integer a, b) { a; } main(void) { f(1); 0; }",
                "void f(integer &n) { n = 1; } main(void) { real x; f(x); f(1z); 0; }",
                "one() { 1; } main(void) { one(); }",
                "o_(abs(-.5), max(.5, .7));",
                "printf(\"%d\", strlen(\"a\"));",
                "o_(NULL);",
                "list l; l.push(1); l_append(record(), 1); o_(o_newline());",
                "integer (*f)(integer); f = abs; f(1, 2);",
            ],
            expect![[r#"
                error wrong-argument-count «pow» `pow` takes 2 arguments, so aime rejects this call with 1.
                error type-mismatch «"6"» `abs` takes an integer here, and aime does not convert a text to that.
                error wrong-argument-count «f» `f` takes 2 arguments, so aime rejects this call with 1.
                error type-mismatch «x» `f` takes this by reference, so aime needs a variable that is exactly an integer.
                error type-mismatch «1z» `f` takes this by reference, so aime needs a variable that is exactly an integer.
                warning empty-parameters «()» `()` gives `one` one parameter of any type. For none, write `(void)`.
                  fix (Write `(void)`): one(void) { 1; } main(void) { one(); }
                warning dropped-fraction «abs» `abs` takes integers only, so aime drops the fraction of `-.5`. Write `fabs`.
                  fix (Write `fabs`): o_(fabs(-.5), max(.5, .7));
                warning dropped-fraction «max» `max` takes integers only, so aime drops the fraction of `.5`. Write `fmax`.
                  fix (Write `fmax`): o_(abs(-.5), fmax(.5, .7));
                warning c-library-name «printf» aime rejects `printf` unless the host adds it. Write `o_form`.
                  fix (Write `o_form`): o_form("%d", strlen("a"));
                warning c-library-name «strlen» aime rejects `strlen` unless the host adds it. Write `length`.
                  fix (Write `length`): printf("%d", length("a"));
                warning c-library-name «NULL» aime rejects `NULL` unless the host adds it. A text or collection starts empty, which `~` can test.
                error wrong-argument-count «push» `l_push` takes 3 arguments, so aime rejects this call with 2, the receiver included.
                error type-mismatch «record()» `l_append` takes a list here, and aime does not convert a record to that.
                error type-mismatch «o_newline()» `o_newline()` has no result, so aime rejects it as an argument.
                error wrong-argument-count «f» `f` takes 1 argument, so aime rejects this call with 2.
            "#]],
        );
    }

    #[test]
    fn near_misses_are_quiet() {
        check_all_quiet(&[
            "first() { $0; } two(,) { 0; } main(void) { first(1); two(1, \"a\"); }",
            "printf(...) { } main(void) { printf(add_i(1, 2)); 0; }",
            "o_(max(integer(2.5), 1), 3.min(4));",
        ]);
    }
}
