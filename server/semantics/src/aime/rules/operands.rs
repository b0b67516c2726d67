//! Operators on operands that they do not take.

use exprls_syntax::aime::{AND, ASSIGN, BANG, OR, PERCENT, PLUS, PLUS_ASSIGN, TILDE};
use exprls_syntax::{Edit, Fix};

use crate::aime::eval::operators::{rejection, spelling};
use crate::aime::eval::types::Type;
use crate::aime::lower::program::{Form, Place, Program};
use crate::markdown::code;
use crate::script::{ExpressionId, NameId};
use crate::{Finding, Rule, Severity};

pub(super) static TYPE_MISMATCH: Rule = Rule {
    code: "type-mismatch",
    severity: Severity::Error,
    summary: "An operator or a function does not take a value of this type.",
    why: "Each operator takes a fixed list of types, and aime rejects any other before the \
        program runs. Operands are never converted. Arguments and results are, but only between \
        numbers, between a text and data, and to or from an object. Nothing is reported about a \
        value of unknown type.",
    flagged: "text s; if (!s) { }",
    accepted: "text s; if (!~s) { }",
};

pub(super) static NOT_ASSIGNABLE: Rule = Rule {
    code: "not-assignable",
    severity: Severity::Error,
    summary: "The left side of an assignment cannot be changed.",
    why: "Only a variable or an element can be assigned to. A text cannot be changed in \
        place: use `data`.",
    flagged: "integer n; n = 1; n + 1 = 3;",
    accepted: "data b; b = \"ab\"; b[0] = 'x';",
};

pub(super) fn check(program: &Program, id: ExpressionId) -> Option<Finding> {
    let expression = program.expression(id);
    let form = &expression.form;
    let fault = match *form {
        Form::Assignment(_, [target, _]) => not_assignable(program, target),
        _ => None,
    };
    fault.or_else(|| match (program.overload(form), expression.place) {
        (None, _) => Some(mismatch(program, id)),
        (_, Place::Condition) => wrong_test(program, id),
        (_, Place::Result(function)) => wrong_result(program, id, function),
        _ => None,
    })
}

fn wrong_result(program: &Program, id: ExpressionId, function: NameId) -> Option<Finding> {
    let (wanted, given) = (program.function(function).signature.result, program.kind(id));
    // The line that is being typed may not be the last.
    if program.accepts(wanted, given) || program.has_syntax_error {
        return None;
    }
    let message = match given {
        Type::Void => format!(
            "The function must end in {}, and this has no result. Add one after it.",
            program.noun(wanted)
        ),
        _ => format!(
            "The function must give {}, and aime does not convert {} to that.",
            program.noun(wanted),
            program.noun(given)
        ),
    };
    Some(Finding::new(&TYPE_MISMATCH, program.range(id), message))
}

fn mismatch(program: &Program, id: ExpressionId) -> Finding {
    let expression = program.expression(id);
    let operands = expression.form.operands();
    let (operator, operands) = match expression.form {
        Form::Prefix(operator, _) | Form::Binary(operator, _) | Form::Assignment(operator, _) => {
            (spelling(operator), operands)
        }
        Form::Conditional([test, ..])
            if !matches!(program.kind(test), Type::Integer | Type::Unknown) =>
        {
            let message = format!(
                "aime rejects {} as the test of `? :`, which must be an integer. Compare it with 0.",
                program.kind(test).noun()
            );
            return Finding::new(&TYPE_MISMATCH, program.range(test), message);
        }
        Form::Conditional(_) => ("? :", &operands[1..]),
        _ => ("[ ]", operands),
    };
    let kinds: Vec<Type> = operands.iter().map(|it| program.kind(*it)).collect();
    let of_type = |wanted| operands.iter().copied().filter(move |it| program.kind(*it) == wanted);
    let (advice, fix) = match expression.form {
        Form::Assignment(_, [target, _])
            if let Some([container, key]) = program.as_element(target) =>
        {
            let kinds = [container, key, operands[1]].map(|it| program.kind(it));
            let advice =
                if operator == "=" { "" } else { " Write `x[k] = x[k] + 1` and the like." };
            return Finding::new(
                &TYPE_MISMATCH,
                expression.anchor,
                rejection(&format!("[ ] {operator}"), &kinds) + advice,
            );
        }
        Form::Assignment(ASSIGN, _) if kinds.iter().all(|it| it.is_function()) => {
            let message = format!(
                "aime rejects {} for a pointer to {}.",
                program.noun(kinds[1]),
                program.noun(kinds[0])
            );
            return Finding::new(&TYPE_MISMATCH, expression.anchor, message);
        }
        Form::Assignment(PLUS_ASSIGN, _) if kinds == [Type::Text; 2] => {
            (" Write `s = s + t`.", None)
        }
        Form::Conditional(_) if kinds.iter().all(|it| it.is_number()) => {
            (" Give both arms one type.", None)
        }
        Form::Conditional(_) if kinds.iter().all(|it| it.is_function()) => {
            (" Choose with `__hold(test, f, g)`.", None)
        }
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
    Finding::new(&TYPE_MISMATCH, expression.anchor, rejection(operator, &kinds) + advice)
        .with_fix(fix)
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

fn wrong_test(program: &Program, id: ExpressionId) -> Option<Finding> {
    let kind = program.kind(id);
    (!kind.is_number() && !kind.is_open()).then(|| {
        let has_length = kind == Type::Text || kind.is_collection();
        let advice = if has_length { " Test its length, with `~`." } else { "" };
        let message = format!("aime rejects {} as a test.{advice}", kind.noun());
        let fix = has_length.then(|| measure(program, std::iter::once(id)));
        Finding::new(&TYPE_MISMATCH, program.range(id), message).with_fix(fix)
    })
}

fn not_assignable(program: &Program, target: ExpressionId) -> Option<Finding> {
    let message = match (program.as_element(target), program.form(target)) {
        (Some([text, _]), _) if program.kind(text) == Type::Text => {
            format!(
                "A text cannot be changed in place. Declare {} as `data`.",
                code(program.source(text))
            )
        }
        (Some(_), _) | (_, Form::Variable { .. } | Form::Broken(_)) => return None,
        (_, Form::Literal(_) | Form::Binary(..)) => {
            format!(
                "aime cannot assign to {}. To compare, write `==`.",
                code(program.source(target))
            )
        }
        _ if program.is_preprocessed && program.kind(target) == Type::Unknown => return None,
        _ => format!("aime cannot assign to {}.", code(program.source(target))),
    };
    Some(Finding::new(&NOT_ASSIGNABLE, program.range(target), message))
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
                "o_(1 ? 1 : 2.5, 1.5 ? 1 : 2);",
                "text s; s += \"a\";",
                "list l; l[0] += 1;",
                "integer (*f)(integer); f = sin;",
                "main(void) { o_(1); }",
            ],
            expect![[r#"
                error type-mismatch «!» aime rejects `!` on a text. Test the length of a text, with `~`.
                  fix (Test the length): text s; o_(!~s);
                error type-mismatch «&&» aime rejects `&&` on a text and a text. Test the length of a text, with `~`.
                  fix (Test the length): text s, t; o_(~s && ~t);
                error type-mismatch «-» aime rejects `-` on a text.
                error type-mismatch «+» aime rejects `+` on a text and an integer. Join a number with `itoa`, read one with `atoi`, or take part of a text with `cut`.
                  fix (Convert with `itoa`): text s; o_(s + itoa(1));
                error type-mismatch «/» aime rejects `/` on a text and an integer. Convert with `atoi` or `itoa`.
                error type-mismatch «%» aime rejects `%` on a real and an integer. Convert the real with `integer(x)`.
                error type-mismatch «s» aime rejects a text as a test. Test its length, with `~`.
                  fix (Test the length): text s; if (~s) { }
                error type-mismatch «?» aime rejects `? :` on an integer and a text. Convert with `atoi` or `itoa`.
                error type-mismatch «=» aime rejects `=` on an integer and a text. Convert with `atoi` or `itoa`.
                error type-mismatch «[» aime rejects `[ ]` on a record and an integer.
                error type-mismatch «"a"» The function must give an integer, and aime does not convert a text to that.
                error not-assignable «s[0]» A text cannot be changed in place. Declare `s` as `data`.
                error not-assignable «3» aime cannot assign to `3`. To compare, write `==`.
                error type-mismatch «?» aime rejects `? :` on an integer and a real. Give both arms one type.
                error type-mismatch «1.5» aime rejects a real as the test of `? :`, which must be an integer. Compare it with 0.
                error type-mismatch «+=» aime rejects `+=` on a text and a text. Write `s = s + t`.
                error type-mismatch «+=» aime rejects `[ ] +=` on a list, an integer and an integer. Write `x[k] = x[k] + 1` and the like.
                error type-mismatch «=» aime rejects `real (*)(real)` for a pointer to `integer (*)(integer)`.
                error type-mismatch «o_(1)» The function must end in an integer, and this has no result. Add one after it.
            "#]],
        );
    }

    #[test]
    fn near_misses_are_quiet() {
        check_all_quiet(&[
            "list l; data b; text s; integer n; o_(!l[0], l[0] + s, s == \"a\", ~s, b == s, l[-1]); s = b; b = s; n = 2.5; b[0] = 1;",
            "f(object o, integer a) { o_(o && a, a & a - 1, 1 << a, a ^ -1, ~a); if (a = o) { } a; }",
            "file f; f.stdin;",
        ]);
    }
}
