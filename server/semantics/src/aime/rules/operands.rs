//! Operators on operands that they do not take.

use exprls_syntax::aime::{AND, BANG, OR, PERCENT, PLUS, PLUS_ASSIGN, TILDE};
use exprls_syntax::{Edit, Fix};

use crate::aime::eval::operators::{rejection, spelling};
use crate::aime::eval::types::{Standing, Type};
use crate::aime::lower::program::{Form, Place, Program};
use crate::markdown::code;
use crate::script::{ExpressionId, NameId};
use crate::{Finding, Rule, Severity};

pub(super) static TYPE_MISMATCH: Rule = Rule {
    code: "type-mismatch",
    severity: Severity::Error,
    summary: "An operator or a function does not take a value of this type.",
    why: "Each operator takes a fixed list of types, and aime rejects any other before the \
        program runs. Operands are never converted; arguments are, but only from number to \
        number. It is an error where the manual gives the list, and a warning where we \
        assume it. Nothing is reported about an object or a value of unknown type.",
    flagged: "text s; if (!s) { }",
    accepted: "text s; if (!~s) { }",
};

pub(super) static NOT_ASSIGNABLE: Rule = Rule {
    code: "not-assignable",
    severity: Severity::Error,
    summary: "The left side of an assignment cannot be changed.",
    why: "Only a variable or an element can be assigned to. A text cannot be changed in \
        place, which is a warning because only published programs show it: use `data`.",
    flagged: "integer n; n = 1; n + 1 = 3;",
    accepted: "data b; b = \"ab\"; b[0] = 'x';",
};

pub(super) fn check(program: &Program, id: ExpressionId) -> Option<Finding> {
    let expression = program.expression(id);
    let form = &expression.form;
    let fault = match *form {
        Form::Assignment(_, [target, _]) => not_assignable(program, target),
        Form::Conditional(ref operands) if operands.len() == 3 => {
            text_as_test(program, operands[0])
        }
        _ => None,
    };
    fault.or_else(|| match (program.overload(form), expression.place) {
        (Some(Err(standing)), _) => Some(mismatch(program, id, standing)),
        (_, Place::Condition) => text_as_test(program, id),
        (_, Place::Result(function)) => wrong_result(program, id, function),
        _ => None,
    })
}

fn wrong_result(program: &Program, id: ExpressionId, function: NameId) -> Option<Finding> {
    let (wanted, given) = (program.function(function).signature.result, program.kind(id));
    if wanted.accepts(given) || given == Type::Void {
        return None;
    }
    let message = format!(
        "The function must give {}, and aime does not convert {} to that.",
        wanted.noun(),
        given.noun()
    );
    Some(Finding::new(&TYPE_MISMATCH, program.range(id), message).at_most(Severity::Warning))
}

fn mismatch(program: &Program, id: ExpressionId, standing: Standing) -> Finding {
    let expression = program.expression(id);
    let operands = expression.form.operands();
    let (operator, operands) = match expression.form {
        Form::Prefix(operator, _) | Form::Binary(operator, _) | Form::Assignment(operator, _) => {
            (spelling(operator), operands)
        }
        Form::Conditional(_) => ("? :", &operands[1..]),
        _ => ("[ ]", operands),
    };
    let kinds: Vec<Type> = operands.iter().map(|it| program.kind(*it)).collect();
    let of_type = |wanted| operands.iter().copied().filter(move |it| program.kind(*it) == wanted);
    let (advice, fix) = match expression.form {
        Form::Prefix(BANG, _) | Form::Binary(AND | OR, _) if kinds.contains(&Type::Text) => {
            (" Test the length of a text, with `~`.", Some(measure(program, of_type(Type::Text))))
        }
        Form::Binary(PLUS, _) | Form::Assignment(PLUS_ASSIGN, _) if kinds.contains(&Type::Text) => {
            let is_joining = kinds[0] == Type::Text || matches!(expression.form, Form::Binary(..));
            let number = of_type(Type::Integer).next().filter(|_| is_joining);
            let fix = number.map(|it| {
                Fix::offered("Convert with `itoa`", Edit::surround(program.range(it), "itoa(", ")"))
            });
            (
                " Join a number with `itoa`, read one with `atoi`, or take part of a text with `cut`.",
                fix,
            )
        }
        Form::Binary(PERCENT, _) | Form::Prefix(TILDE, _) if kinds.contains(&Type::Real) => {
            (" Convert the real with `integer(x)`.", None)
        }
        _ if kinds.contains(&Type::Text) && kinds.iter().any(|it| it.is_number()) => {
            (" Convert with `atoi` or `itoa`.", None)
        }
        _ => ("", None),
    };
    let message = rejection(operator, &kinds, standing) + advice;
    let severity = if standing == Standing::Manual { Severity::Error } else { Severity::Warning };
    Finding::new(&TYPE_MISMATCH, expression.anchor, message).at_most(severity).with_fix(fix)
}

fn measure(program: &Program, texts: impl Iterator<Item = ExpressionId>) -> Fix {
    let edits = texts.flat_map(|id| match program.expression(id).form {
        Form::Binary(..) | Form::Assignment(..) | Form::Conditional(_) => {
            Edit::surround(program.range(id), "~(", ")").to_vec()
        }
        _ => vec![Edit::insert(program.range(id).start(), "~")],
    });
    Fix::offered("Test the length", edits)
}

fn text_as_test(program: &Program, id: ExpressionId) -> Option<Finding> {
    (program.kind(id) == Type::Text).then(|| {
        let message = "aime most likely rejects a text as a test. Test its length, with `~`.";
        let finding = Finding::new(&TYPE_MISMATCH, program.range(id), message);
        finding.at_most(Severity::Warning).with_fix(measure(program, std::iter::once(id)))
    })
}

fn not_assignable(program: &Program, target: ExpressionId) -> Option<Finding> {
    let (message, severity) = match program.form(target) {
        Form::Element([text, _]) if program.kind(*text) == Type::Text => (
            format!(
                "A text cannot be changed in place. Declare {} as `data`.",
                code(program.source(*text))
            ),
            Severity::Warning,
        ),
        Form::Literal(_) | Form::Binary(..) => (
            format!(
                "aime cannot assign to {}. To compare, write `==`.",
                code(program.source(target))
            ),
            Severity::Error,
        ),
        // An argument, or an object that a call gives, may well be writable.
        Form::Prefix(..) | Form::Call(_) if program.kind(target).is_scalar() => (
            format!("aime most likely cannot assign to {}.", code(program.source(target))),
            Severity::Warning,
        ),
        _ => return None,
    };
    Some(Finding::new(&NOT_ASSIGNABLE, program.range(target), message).at_most(severity))
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::aime::tests::{check_all_quiet, check_each};

    #[test]
    fn faults_are_reported() {
        check_each(
            &[
                "text s; o_(!s);",
                "text s, t; o_(s && t);",
                "text s; o_(-s);",
                "text s; o_(s + 1);",
                "o_(\"8\" / 2);",
                "o_(2.5 % 2);",
                "text s; if (s) { }",
                "o_(drand(1) ? 1 : \"a\");",
                "integer n; n = \"a\";",
                "record r; o_(r[1]);",
                "integer f(void) { \"a\"; }",
                "text s; s[0] = 'x';",
                "3 = 4;",
            ],
            expect![[r#"
                error type-mismatch «!» aime rejects `!` on a text. Test the length of a text, with `~`.
                  fix (Test the length): text s; o_(!~s);
                error type-mismatch «&&» aime rejects `&&` on a text and a text. Test the length of a text, with `~`.
                  fix (Test the length): text s, t; o_(~s && ~t);
                error type-mismatch «-» aime rejects `-` on a text.
                warning type-mismatch «+» aime most likely rejects `+` on a text and an integer. Join a number with `itoa`, read one with `atoi`, or take part of a text with `cut`.
                  fix (Convert with `itoa`): text s; o_(s + itoa(1));
                error type-mismatch «/» aime rejects `/` on a text and an integer. Convert with `atoi` or `itoa`.
                warning type-mismatch «%» aime most likely rejects `%` on a real and an integer. Convert the real with `integer(x)`.
                warning type-mismatch «s» aime most likely rejects a text as a test. Test its length, with `~`.
                  fix (Test the length): text s; if (~s) { }
                warning type-mismatch «?» aime most likely rejects `? :` on an integer and a text. Convert with `atoi` or `itoa`.
                warning type-mismatch «=» aime most likely rejects `=` on an integer and a text. Convert with `atoi` or `itoa`.
                warning type-mismatch «[» aime most likely rejects `[ ]` on a record and an integer.
                warning type-mismatch «"a"» The function must give an integer, and aime does not convert a text to that.
                warning not-assignable «s[0]» A text cannot be changed in place. Declare `s` as `data`.
                error not-assignable «3» aime cannot assign to `3`. To compare, write `==`.
            "#]],
        );
    }

    #[test]
    fn near_misses_are_quiet() {
        check_all_quiet(&[
            "list l; data b; text s; integer n; o_(!l[0], l[0] + s, s == \"a\", ~s, b + 1, l[-1]); s = b; b = s; n = 2.5; b[0] = 1;",
            "f(object o, integer a) { o_(o && a, a & a - 1, 1 << a, a ^ -1, ~a); if (a = o) { } a; }",
            "file f; f.stdin;",
        ]);
    }
}
