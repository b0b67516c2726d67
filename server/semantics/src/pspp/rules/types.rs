//! Strings where numbers belong, and the reverse. Neither ever turns into the other.

use exprls_syntax::pspp::{BARE_EXPRESSION, PLUS};
use exprls_syntax::{Edit, Fix, Kind, TextRange, TextSize};

use super::{Context, calls, ibm, logic, rewrite};
use crate::markdown::code;
use crate::pspp::catalog::functions::{Callee, Parameter};
use crate::pspp::catalog::operators::{is_comparison, is_logical};
use crate::pspp::eval::value::{Storage, Value};
use crate::pspp::flow::{Binding, Variable};
use crate::pspp::lower::expression::{Binary, Call, Expression, Form, Name};
use crate::pspp::lower::statement::{Assignment, Command, Statement};
use crate::{Finding, Rule, Severity};

pub(crate) static TYPE_MISMATCH: Rule = Rule {
    code: "type-mismatch",
    severity: Severity::Error,
    summary: "A string stands where a number must, or the reverse.",
    why: "The command is rejected: `NUMBER` and `STRING` convert, and nothing else does. A new \
          variable is numeric unless `STRING` has declared it.\n\nA variable that comes from data \
          that exprls has not read may be of either type, and raises nothing.",
    flagged: "DATA LIST LIST /sex.\nSELECT IF sex = '1'.",
    accepted: "DATA LIST LIST /sex.\nSELECT IF sex = 1.",
};

pub(super) fn words_for(storage: Storage) -> String {
    match storage {
        Storage::Text(Some(width)) => {
            format!("a string of {width} byte{}", if width == 1 { "" } else { "s" })
        }
        Storage::Text(None) => "a string".into(),
        _ => "a number".into(),
    }
}

/// "`sex` is a string of 1 byte in `survey.sav`".
pub(super) fn described(variable: &Variable) -> String {
    let origin = match variable.origin.as_deref() {
        Some(origin) if origin.starts_with("by") => format!(" (made so {origin})"),
        origin => origin.map(|it| format!(" {it}")).unwrap_or_default(),
    };
    format!("{} is {}{origin}", code(&variable.spelling), words_for(variable.storage))
}

/// Adds to a mismatch where the type of its first variable comes from.
pub(super) fn explain(context: &mut Context, position: usize) {
    let (finding, scope) = (&mut context.findings[position], context.scope);
    let mut names = Vec::new();
    if let Command::Assign(it) = &context.statement.command {
        names.push(&it.target);
    }
    context
        .statement
        .all_expressions()
        .for_each(|it| it.walk(&mut |it| names.extend(it.as_variable())));
    let named =
        names.into_iter().filter(|it| finding.message.contains(&code(&scope.text[it.range])));
    let variables =
        named.filter_map(|it| scope.binding(it).variable()).filter(|it| it.origin.is_some());
    if let Some(variable) = variables.min_by_key(|it| it.storage == Storage::Number) {
        let origin = variable.origin.as_deref().unwrap_or_default();
        let verb = if origin.starts_with("by") { "is given" } else { "has" };
        finding.message += &format!(" {} {verb} its type {origin}.", code(&variable.spelling));
    }
}

/// Whether the target of an assignment is IBM's `SUBSTR(s, start, length)`.
pub(crate) fn is_substring(target: &Name) -> bool {
    Callee::named(&target.key).is_some_and(|it| it.function.name().ends_with("SUBSTR"))
}

pub(super) fn operation(context: &mut Context, expression: &Expression) {
    let scope = context.scope;
    match &expression.form {
        Form::Binary(binary) if is_comparison(binary.operator) => {
            alike(context, &binary.left, &binary.right);
        }
        Form::Binary(binary) => {
            if let Some(text) =
                [&binary.left, &binary.right].into_iter().find(|it| scope.is_text(it))
            {
                text_operand(context, expression, (binary.operator, binary.operator_range), text);
            }
        }
        Form::Prefix(operator, operand) if scope.is_text(operand) => {
            let start = expression.range.start();
            let written = context.source(TextRange::new(start, operand.range.start())).trim_end();
            let range = TextRange::at(start, TextSize::of(written));
            text_operand(context, expression, (*operator, range), operand);
        }
        _ => {}
    }
}

fn text_operand(
    context: &mut Context,
    expression: &Expression,
    (operator, range): (Kind, TextRange),
    operand: &Expression,
) {
    if context.rejection.is_some() {
        return;
    }
    let (symbol, text) = (context.quote(range), context.quote(operand.range));
    let has_number = expression.children().any(|it| context.scope.is_number(it));
    let (message, fix) = match &expression.form {
        Form::Binary(binary) if operator == PLUS && !has_number => {
            let [a, b] = [&binary.left, &binary.right].map(|it| context.source(it.range));
            let message =
                "`+` cannot join these strings, so the command is rejected. Use `CONCAT`.";
            (message.into(), Some(rewrite(expression.range, &format!("CONCAT({a}, {b})"))))
        }
        _ if is_logical(operator) => {
            let run = whole_run(context.statement, operator, expression.range.start());
            let fix = run.and_then(|it| logic::membership_fix(context, it, operand));
            let advice = fix.as_ref().map(|it| format!(" {}.", it.title)).unwrap_or_default();
            let message = format!(
                "{symbol} needs a whole condition, and {text} is a string, so the command is rejected.{advice}"
            );
            (message, fix)
        }
        _ => (
            format!("{symbol} takes numbers, and {text} is a string, so the command is rejected."),
            requoted(context, operand),
        ),
    };
    context.reject(Finding::new(&TYPE_MISMATCH, operand.range, message).with_fix(fix));
}

/// The last link of the run of `operator` that starts at `start`.
fn whole_run(statement: &Statement, operator: Kind, start: TextSize) -> Option<&Binary> {
    let mut whole = None;
    for expression in statement.expressions() {
        expression.walk(&mut |part| match &part.form {
            Form::Binary(link) if link.operator == operator && part.range.start() == start => {
                whole = Some(&**link);
            }
            _ => {}
        });
    }
    whole
}

/// Checks two sides that are compared.
fn alike(context: &mut Context, a: &Expression, b: &Expression) {
    let scope = context.scope;
    let Some((text, number)) =
        [(a, b), (b, a)].into_iter().find(|(a, b)| scope.is_text(a) && scope.is_number(b))
    else {
        return;
    };
    let odd = if a.as_literal().is_some() && b.as_literal().is_none() { a } else { b };
    let fix = requoted(context, odd);
    let advice = fix.as_ref().map_or("Convert one with `NUMBER` or `STRING`", |it| &it.title);
    let (text, number) = (context.quote(text.range), context.quote(number.range));
    let message = format!(
        "{text} is a string and {number} is a number, so they cannot be compared. {advice}."
    );
    context.reject(Finding::new(&TYPE_MISMATCH, odd.range, message).with_fix(fix));
}

/// Turns a quoted numeral into a number, or a number into a string.
fn requoted(context: &Context, literal: &Expression) -> Option<Fix> {
    let other = match literal.as_literal()? {
        Value::Text(bytes) => {
            let text = str::from_utf8(&bytes).ok()?.trim();
            text.parse::<f64>().is_ok_and(f64::is_finite).then(|| text.to_owned())?
        }
        _ => format!("'{}'", context.source(literal.bare().range)),
    };
    Some(rewrite(literal.bare().range, &other))
}

pub(super) fn argument(
    context: &mut Context,
    call: &Call,
    argument: &Expression,
    parameter: Parameter,
) {
    let (scope, range) = (context.scope, argument.range);
    let name = call.callee.map_or("", |it| it.function.name());
    match parameter {
        Parameter::Text if scope.is_number(argument) => {
            let message = format!(
                "`{name}` needs a string here, and {} is a number. Convert it with `STRING`.",
                context.quote(range)
            );
            context.reject(
                Finding::new(&TYPE_MISMATCH, range, message).with_fix(requoted(context, argument)),
            );
        }
        Parameter::Whole if argument.is_condition() => ibm::reject(context, range, || {
            (
                "a condition as a whole number".into(),
                Some(Fix::safe("Add `+ 0` to it", Edit::surround(range, "(", ") + 0"))),
            )
        }),
        Parameter::Number | Parameter::Whole if scope.is_text(argument) => {
            number(context, argument, &format!("This argument of `{name}`"))
        }
        Parameter::Alike => alike(context, &call.arguments[0], argument),
        Parameter::Either
            if scope.is_text(argument) && name == "MISSING" && argument.as_literal().is_some() =>
        {
            number(context, argument, "The argument of `MISSING`");
        }
        Parameter::Either if scope.is_text(argument) && !name.ends_with("MODEL") => {
            ibm::reject(context, range, || (format!("a string in `{name}`"), None));
        }
        _ => {}
    }
    // The first argument may be of unknown type, while two later ones still clash.
    if parameter == Parameter::Alike
        && call.arguments.len() > 2
        && scope.storage_of(&call.arguments[0]) == Storage::Unknown
    {
        alike(context, &call.arguments[1], argument);
    }
}

pub(super) fn number(context: &mut Context, expression: &Expression, subject: &str) {
    if context.scope.is_text(expression) {
        let message = format!(
            "{subject} must be a number, and {} is a string.",
            context.quote(expression.range)
        );
        context.reject(
            Finding::new(&TYPE_MISMATCH, expression.range, message)
                .with_fix(requoted(context, expression)),
        );
    }
}

/// Checks what the command itself wants of its expressions.
pub(super) fn command(context: &mut Context) {
    let statement = context.statement;
    if let Some(condition) = statement.condition().filter(|it| context.scope.is_text(it)) {
        let message = format!(
            "{} is a string, which is neither true nor false. Compare it with something.",
            context.quote(condition.range)
        );
        context.reject(Finding::new(&TYPE_MISMATCH, condition.range, message));
    }
    match &statement.command {
        Command::Assign(it) => assignment(context, it),
        _ if statement.kind == BARE_EXPRESSION => {}
        _ => statement.expressions().for_each(|it| number(context, it, "This")),
    }
}

fn assignment(context: &mut Context, Assignment { target, arguments, value, .. }: &Assignment) {
    let (scope, binding) = (context.scope, context.scope.binding(target));
    let mut storage = binding.storage();
    match binding {
        Binding::Absent(_) if scope.is_text(value) => {
            let width =
                scope.certain(value).and_then(|it| Some(it.bytes()?.len().max(1))).unwrap_or(255);
            let declaration = format!("STRING {} (A{width}).", context.source(target.range));
            let fix = Fix::offered(
                format!("Add {}", code(&declaration)),
                [context.insert_above(&[&declaration])],
            );
            return context.reject(undeclared_string(scope.text, target, Some(fix)));
        }
        Binding::Vector(_) => calls::index(context, target.range, arguments),
        Binding::Free if !arguments.is_empty() && is_substring(target) => {
            ibm::reject(context, target.range, || ("`SUBSTR` on the left of `=`".into(), None));
            storage = Storage::Text(None);
        }
        Binding::Free if !arguments.is_empty() && !context.may_have_vectors => {
            let message = format!(
                "There is no vector {} here, so the command is rejected.",
                context.quote(target.range)
            );
            context.reject(Finding::new(&calls::UNKNOWN_FUNCTION, target.range, message));
        }
        _ => {}
    }
    let (held, given) = match storage {
        Storage::Number if scope.is_text(value) => ("numbers", "a string"),
        Storage::Text(_) if scope.is_number(value) => ("strings", "a number"),
        _ => return,
    };
    let (name, fix) = (context.quote(target.range), requoted(context, value));
    let advice = fix.as_ref().map_or("Convert it with `NUMBER` or `STRING`", |it| &it.title);
    let message = format!(
        "{name} holds {held}, and {} is {given}, so the command is rejected. {advice}.",
        context.quote(value.range)
    );
    context.reject(Finding::new(&TYPE_MISMATCH, value.range, message).with_fix(fix));
}

pub(crate) fn undeclared_string(text: &str, target: &Name, fix: Option<Fix>) -> Finding {
    let message = format!(
        "{} would be a new numeric variable, which cannot hold a string. Declare it with `STRING` first.",
        code(&text[target.range])
    );
    Finding::new(&TYPE_MISMATCH, target.range, message).with_fix(fix)
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::pspp::rules::testing::{check, quiet};

    #[test]
    fn strings_and_numbers_do_not_mix() {
        check(
            "DATA LIST LIST /n * s (A4).\nCOMPUTE t = 'abc'.\nSELECT IF t = 'abc'.\nSELECT IF s = 1.\nCOMPUTE s = s + t.\n\
             COMPUTE n = UPCASE(s).\nSELECT IF s = 'a' OR 'b' OR 'c'.\nCOMPUTE n = LENGTH(n).",
            expect![[r#"
                error type-mismatch «t» `t` would be a new numeric variable, which cannot hold a string. Declare it with `STRING` first.
                  fix (Add `STRING t (A3).`): STRING t (A3).
                error type-mismatch «1» `s` is a string and `1` is a number, so they cannot be compared. Write `'1'`. `s` is given its type by `DATA LIST`.
                  fix (Write `'1'`): SELECT IF s = '1'.
                error type-mismatch «s» `+` cannot join these strings, so the command is rejected. Use `CONCAT`.
                  fix (Write `CONCAT(s, t)`): COMPUTE s = CONCAT(s, t).
                error type-mismatch «UPCASE(s)» `n` holds numbers, and `UPCASE(s)` is a string, so the command is rejected. Convert it with `NUMBER` or `STRING`. `n` is given its type by `DATA LIST`.
                error type-mismatch «'b'» `OR` needs a whole condition, and `'b'` is a string, so the command is rejected. Write `ANY(s, 'a', 'b', 'c')`.
                  fix (Write `ANY(s, 'a', 'b', 'c')`): SELECT IF ANY(s, 'a', 'b', 'c').
                error type-mismatch «n» `LENGTH` needs a string here, and `n` is a number. Convert it with `STRING`. `n` is given its type by `DATA LIST`.
            "#]],
        );
    }

    #[test]
    fn a_variable_of_the_data_may_be_either() {
        quiet(&[
            "COMPUTE s = 'a'.",
            "SELECT IF x = '1' OR y = 1.",
            "DATA LIST LIST /n s (A4).\nSELECT IF n = 1.",
        ]);
    }
}
