//! Formats of `o_form` and its kin that do not fit their arguments.

use exprls_syntax::aime::format::{self, Part};

use crate::aime::eval::types::Type;
use crate::aime::eval::value::Value;
use crate::aime::lower::program::{Callee, Form, Program};
use crate::markdown::code;
use crate::script::ExpressionId;
use crate::{Finding, Rule, Severity};

pub(super) static WRONG_FORMAT: Rule = Rule {
    code: "wrong-format",
    severity: Severity::Error,
    summary: "The format of `o_form` or its kin does not fit the arguments.",
    why: "aime stops when it reaches a directive that has no argument, one of the wrong type, or no end. \
        `~`, `%` and `/` each start a directive: write `%~`, `%%` and `%/` for the signs themselves. \
        Only a format that is a literal is checked. In a program that traps errors it is a hint.",
    flagged: "o_form(\"~ of ~\\n\", 1);",
    accepted: "o_form(\"~ of ~\\n\", 1, 2);",
};

pub(super) fn check(program: &Program, id: ExpressionId) -> Option<Finding> {
    let Form::Call(call) = &program.expression(id).form else { return None };
    let Callee::Library(function) = call.callee else { return None };
    let arguments =
        call.arguments.get(function.format_position().filter(|_| call.is_certain)?..)?;
    let Form::Literal(Some(Value::Text(text))) = program.form(*arguments.first()?) else {
        return None;
    };
    let (given, range) = (arguments.len() - 1, program.range(arguments[0]));
    let mut directives = Vec::new();
    for part in format::parts(text) {
        match part {
            Part::Fault(fault) => {
                return Some(Finding::new(
                    &WRONG_FORMAT,
                    range,
                    format!("aime stops here, as the format {fault}."),
                ));
            }
            Part::Directive(directive) => directives.push(directive),
            Part::Text(_) => {}
        }
    }
    let needed = directives.iter().map(|it| it.highest_argument()).max()?;
    if needed > given {
        let plural = if needed == 1 { "" } else { "s" };
        let message = format!(
            "This format takes {needed} argument{plural} and gets {given}, so aime stops here."
        );
        return Some(Finding::new(&WRONG_FORMAT, range, message));
    }
    directives.iter().find_map(|directive| {
        let (letter, argument) = (directive.conversion?, arguments[directive.argument]);
        let wanted = if letter == b's' { Type::Text } else { Type::Integer };
        let message = format!(
            "`%{}` takes {}, so aime stops at {}. Write `~`, which takes any value.",
            char::from(letter),
            if letter == b's' { "a text" } else { "a number" },
            code(program.source(argument))
        );
        (!wanted.accepts(program.kind(argument)))
            .then(|| Finding::new(&WRONG_FORMAT, program.range(argument), message))
    })
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::aime::tests::{check_all_quiet, check_each};

    #[test]
    fn faults_are_reported() {
        check_each(
            &[
                "o_form(\"~ ~\", 1);",
                "file f; f.form(\"/w~/\", 3);",
                "o_form(\"~ km/h\", 5);",
                "o_form(\"9%\");",
                "o_form(\"%s\", 1);",
            ],
            expect![[r#"
                error wrong-format «"~ ~"» This format takes 2 arguments and gets 1, so aime stops here.
                error wrong-format «"/w~/"» This format takes 2 arguments and gets 1, so aime stops here.
                error wrong-format «"~ km/h"» aime stops here, as the format has a `/` that is never closed; a slash is written `%/`.
                error wrong-format «"9%"» aime stops here, as the format has a `%` with no known letter after it; a percent sign is written `%%`.
                error wrong-format «1» `%s` takes a text, so aime stops at `1`. Write `~`, which takes any value.
            "#]],
        );
    }

    #[test]
    fn near_misses_are_quiet() {
        check_all_quiet(&[
            "o_form(\"~2 ~1 ~ 9%% a%/b\", 1, 2); o_form(\"/w~x16/ %s %d\", 4, 255, \"a\", 2.5, 0);",
        ]);
    }
}
