//! Variables that do not exist, or that exist already.

use exprls_syntax::{Edit, Fix, TextRange};
use smol_str::SmolStr;

use super::{Context, rewrite};
use crate::markdown::code;
use crate::pspp::catalog::functions::FUNCTIONS;
use crate::pspp::eval::value::Storage;
use crate::pspp::flow::Binding;
use crate::pspp::lower::expression::{Expression, Form, Name};
use crate::pspp::lower::statement::Command;
use crate::spelling;
use crate::{Finding, Rule, Severity};

pub(super) static UNKNOWN_VARIABLE: Rule = Rule {
    code: "unknown-variable",
    severity: Severity::Error,
    summary: "A command names a variable that does not exist.",
    why: "It is reported only where every variable is known: after `DATA LIST`, `INPUT PROGRAM`, \
          `GET DATA` of a text file, or `GET FILE` of a data file that exprls can read. Any command \
          that may add variables ends that, such as `MATCH FILES`, `INSERT` or a macro call.",
    flagged: "DATA LIST LIST /weight height.\nCOMPUTE bmi = wieght / height ** 2.",
    accepted: "DATA LIST LIST /weight height.\nCOMPUTE bmi = weight / height ** 2.",
};

pub(super) static DUPLICATE_VARIABLE: Rule = Rule {
    code: "duplicate-variable",
    severity: Severity::Error,
    summary: "`STRING`, `NUMERIC` or `VECTOR` declares a variable that already exists.",
    why: "The declaration is rejected, and the variable keeps its type and width. Choose another \
          name, or drop the old variable first.",
    flagged: "STRING town (A8).\nSTRING town (A20).",
    accepted: "STRING town (A8).\nSTRING long_town (A20).",
};

pub(super) fn reference(context: &mut Context, expression: &Expression) {
    let range = expression.range;
    match &expression.form {
        Form::Variable(name) => variable(context, name),
        Form::Range(ends) if matches!(context.scope.binding(&ends[0]), Binding::Backwards) => {
            let [first, last] = [0, 1].map(|it| context.source(ends[it].range));
            let message = format!(
                "{} comes before {} in the data, so the command is rejected.",
                code(last),
                code(first)
            );
            let fix = rewrite(range, &format!("{last} TO {first}"));
            context.reject_also(Finding::new(&UNKNOWN_VARIABLE, range, message).with_fix(fix));
        }
        Form::Range(ends) => ends.iter().for_each(|it| variable(context, it)),
        Form::System(None) => {
            let known = FUNCTIONS.iter().map(|it| it.name()).filter(|it| it.starts_with('$'));
            let nearest = spelling::nearest(context.source(range), known);
            context.reject_also(unknown(
                context.scope.text,
                range,
                nearest,
                "the command is rejected",
            ));
        }
        _ => {}
    }
}

fn variable(context: &mut Context, name: &Name) {
    let Binding::Absent(nearest) = context.scope.binding(name) else { return };
    let mut finding =
        unknown(context.scope.text, name.range, nearest.as_deref(), "the command is rejected");
    if nearest.is_none() && is_in_place_of_text(context, name) {
        finding.message += " If it is meant as text, put it in quotes.";
        finding.fixes.push(Fix::offered("Put it in quotes", Edit::surround(name.range, "'", "'")));
    }
    context.reject_also(finding);
}

/// Whether a string variable is set to the name, or compared with it.
fn is_in_place_of_text(context: &Context, name: &Name) -> bool {
    let is_it = |it: &Expression| it.range == name.range;
    if let Command::Assign(it) = &context.statement.command
        && is_it(&it.value)
    {
        return matches!(context.scope.binding(&it.target).storage(), Storage::Text(_));
    }
    let mut node = context.statement.expressions().find(|it| it.range.contains_range(name.range));
    while let Some(parent) = node {
        if parent.children().any(is_it) {
            return matches!(parent.form, Form::Binary(_))
                && parent.children().any(|it| context.scope.is_text(it));
        }
        node = parent.children().find(|it| it.range.contains_range(name.range));
    }
    false
}

/// IBM SPSS only warns about a variable that is merely given a label or a format.
pub(crate) fn unknown_in_list(
    text: &str,
    name: &Name,
    nearest: Option<SmolStr>,
    is_only_described: bool,
) -> Finding {
    match is_only_described {
        true => unknown(text, name.range, nearest.as_deref(), "this has no effect")
            .at_most(Severity::Warning),
        false => unknown(text, name.range, nearest.as_deref(), "the command is rejected"),
    }
}

fn unknown(text: &str, range: TextRange, nearest: Option<&str>, consequence: &str) -> Finding {
    let guess = nearest.map(|it| format!(" Did you mean {}?", code(it))).unwrap_or_default();
    let message =
        format!("There is no variable {} here, so {consequence}.{guess}", code(&text[range]));
    Finding::new(&UNKNOWN_VARIABLE, range, message).with_fix(nearest.map(|it| rewrite(range, it)))
}

pub(crate) fn duplicate(text: &str, range: TextRange) -> Finding {
    let message = format!("{} exists already, so it cannot be declared again.", code(&text[range]));
    Finding::new(&DUPLICATE_VARIABLE, range, message)
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::pspp::rules::testing::{check, quiet};

    #[test]
    fn a_closed_set_shows_slips() {
        check(
            "DATA LIST /income 1-5 sex 6-11 (A) x1 TO x3 12-14.\nCOMPUTE a = incme + x2.\nSELECT IF sex = male.\n\
             COMPUTE b = SUM(x3 TO x1).\nCOMPUTE #t = 1.\nEXECUTE.\nRECODE #t (1=2).\nCOMPUTE c = $SYSMS.",
            expect![[r#"
                error unknown-variable «incme» There is no variable `incme` here, so the command is rejected. Did you mean `income`?
                  fix (Write `income`): COMPUTE a = income + x2.
                error unknown-variable «male» There is no variable `male` here, so the command is rejected. If it is meant as text, put it in quotes.
                  fix (Put it in quotes): SELECT IF sex = 'male'.
                error unknown-variable «x3 TO x1» `x1` comes before `x3` in the data, so the command is rejected.
                  fix (Write `x1 TO x3`): COMPUTE b = SUM(x1 TO x3).
                error unknown-variable «#t» There is no variable `#t` here, so the command is rejected.
                error unknown-variable «$SYSMS» There is no variable `$SYSMS` here, so the command is rejected. Did you mean `$SYSMIS`?
                  fix (Write `$SYSMIS`): COMPUTE c = $SYSMIS.
            "#]],
        );
    }

    #[test]
    fn an_open_set_is_quiet() {
        let after = |command: &str| format!("DATA LIST LIST /a.\n{command}\nCOMPUTE b = c * 2.");
        let commands = [
            "COMPUTE c = c + 1.",
            "RENAME VARIABLES (a = c).",
            "RECODE a (1=2) INTO c.",
            "DO REPEAT v = c d.\nCOMPUTE v = a.\nEND REPEAT.",
            "DESCRIPTIVES a (c).",
            "REGRESSION /DEPENDENT a /SAVE PRED.",
            "MATCH FILES /FILE=* /TABLE='t.sav'.",
            "INSERT FILE='more.sps'.",
            "!prepare.",
            "SPSSINC TRANS RESULT=c.",
        ];
        commands.iter().for_each(|it| quiet(&[&after(it)]));
    }
}
