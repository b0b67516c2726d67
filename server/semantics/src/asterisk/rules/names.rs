//! Names of applications and functions that are nearly right, and calls of the built-in functions.

use exprls_syntax::kind::{ARGUMENTS, COMMA};
use exprls_syntax::{Edit, Fix, SyntaxNode, child, significant_tokens};
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::operand::{Operand, Shape, is_identifier};
use super::{Check, arithmetic, steps};
use crate::asterisk::catalog;
use crate::asterisk::eval::engine::math;
use crate::asterisk::lower::step::Action;
use crate::asterisk::lower::text::{Reference, Span};
use crate::markdown::code;
use crate::spelling::nearest;
use crate::{Finding, Rule, Severity};

pub(super) static UNKNOWN_APPLICATION: Rule = Rule {
    code: "unknown-application",
    severity: Severity::Warning,
    summary: "The name of an application is a slip away from a common one.",
    why: "Asterisk ends the call when it reaches an application that does not exist. Sites load \
          modules of their own, so a name that resembles no common one raises nothing.",
    flagged: steps!("Playbak(hello-world)"),
    accepted: steps!("Playback(hello-world)"),
};

pub(super) static UNKNOWN_FUNCTION: Rule = Rule {
    code: "unknown-function",
    severity: Severity::Warning,
    summary: "The name of a function is misspelled, is not in capitals, or does not exist in that \
              place.",
    why: "Asterisk logs an error, and takes empty text for `${ }` or 0 inside an expression. Math \
          functions such as `FLOOR` exist only inside `$[ ]`. A name in capitals that resembles \
          no common one raises nothing, because a module may bring it.",
    flagged: steps!("Set(WHO=${CALERID(num)})"),
    accepted: steps!("Set(WHO=${CALLERID(num)})"),
};

pub(super) static WRONG_ARGUMENT_COUNT: Rule = Rule {
    code: "wrong-argument-count",
    severity: Severity::Warning,
    summary: "A math function has too many or too few arguments.",
    why: "Asterisk logs a warning and takes 0. `POW`, `ATAN2` and `REMAINDER` take two, and the \
          others one: `ROUND` has no number of decimals.",
    flagged: steps!("Set(COST=$[ROUND(1.256, 2)])"),
    accepted: steps!("Set(COST=$[ROUND(1.256 * 100) / 100])"),
};

/// A generated dialplan may use one unknown name on every line, and the search is slow.
#[derive(Default)]
pub(crate) struct NearMisses {
    applications: FxHashMap<SmolStr, Option<&'static str>>,
    functions: FxHashMap<SmolStr, Option<&'static str>>,
}

impl NearMisses {
    fn application(&mut self, name: &str) -> Option<&'static str> {
        *self.applications.entry(name.into()).or_insert_with(|| {
            let is_known = catalog::application_names().any(|it| it.eq_ignore_ascii_case(name));
            let common = catalog::current_applications().map(|it| it.name);
            nearest(name, common).filter(|it| !is_known && is_slip(name, it))
        })
    }

    fn function(&mut self, name: &str) -> Option<&'static str> {
        *self.functions.entry(name.into()).or_insert_with(|| {
            let same = catalog::functions()
                .map(|it| it.entry.name)
                .find(|it| it.eq_ignore_ascii_case(name));
            same.or_else(|| {
                nearest(name, catalog::current_functions().map(|it| it.name))
                    .filter(|it| is_slip(name, it))
            })
        })
    }
}

/// A name that adds to a common one, as `MyDial` or `Dial2` does, is more likely a module's own.
fn is_slip(name: &str, common: &str) -> bool {
    let (name, common) = (name.to_ascii_lowercase(), common.to_ascii_lowercase());
    let extends = name.ends_with(&common) && !name.starts_with(&common[..1]);
    !extends && !name.ends_with(|it: char| it.is_ascii_digit())
}

fn misspelled(rule: &'static Rule, name: Span, meant: &str, effect: &str) -> Finding {
    let message = match name.text.eq_ignore_ascii_case(meant) {
        true => format!(
            "Asterisk knows this function only in capitals, so it {effect}. Write `{meant}`."
        ),
        false => format!(
            "Unless a module brings {}, Asterisk {effect}. Write `{meant}` if that is meant.",
            code(name.text)
        ),
    };
    Finding::new(rule, name.range(), message).with_fix(Fix::write(name.range(), meant))
}

pub(super) fn check(check: &mut Check) {
    let step = check.step;
    for action in step.actions() {
        match action {
            Action::Application(name, None) if is_identifier(name.text) => {
                let meant = check.near_misses.application(name.text);
                check
                    .report(meant.map(|it| {
                        misspelled(&UNKNOWN_APPLICATION, name, it, "ends the call here")
                    }));
            }
            Action::WriteFunction(reference) => {
                function(check, &reference, "logs an error and sets nothing")
            }
            _ => {}
        }
    }
    step.references().for_each(|it| function(check, &it, "logs an error and takes empty text"));
}

fn function(check: &mut Check, reference: &Reference<Span>, effect: &str) {
    let Some(name) =
        reference.function().filter(|it| !catalog::is_function(it) && is_identifier(it))
    else {
        return;
    };
    if math::find(name).is_none() {
        let meant = check.near_misses.function(name);
        check.report(meant.map(|it| misspelled(&UNKNOWN_FUNCTION, reference.name, it, effect)));
        return;
    }
    let message = format!(
        "`{name}` exists only inside `$[ ]`, so here Asterisk {effect}. Write `$[{name}(...)]`."
    );
    let subject = reference.subject;
    let whole = subject.start.checked_sub(2.into()).map(|it| {
        exprls_syntax::TextRange::new(it, subject.end() + exprls_syntax::TextSize::new(1))
    });
    let whole = whole.filter(|it| {
        check
            .step
            .source
            .get(std::ops::Range::from(*it))
            .is_some_and(|it| it.starts_with("${") && it.ends_with('}'))
    });
    let fix = whole
        .map(|it| Fix::offered("Use `$[ ]`", [Edit::replace(it, format!("$[{}]", subject.text))]));
    check.report(Finding::new(&UNKNOWN_FUNCTION, reference.name.range(), message).with_fix(fix));
}

/// A call inside an expression. Returns whether a finding covers its arguments too.
pub(super) fn check_call(check: &mut Check, call: &SyntaxNode) -> bool {
    let (Some(callee), Some(arguments)) = (call.first_child(), child(call, ARGUMENTS)) else {
        return false;
    };
    let name = check.span(&callee);
    let Some(function) = math::find(name.text) else {
        return name.literal().is_some()
            && !catalog::is_function(name.text)
            && unknown_call(check, name);
    };
    let (wanted, given) = (
        function.argument_count(),
        1 + significant_tokens(&arguments).filter(|it| it.kind() == COMMA).count(),
    );
    if given != wanted {
        let count = if wanted == 1 { "one argument" } else { "two arguments" };
        let message = format!(
            "`{}` takes {count}. With {given}, Asterisk logs a warning and takes 0.",
            name.text
        );
        return check.report(Finding::new(&WRONG_ARGUMENT_COUNT, arguments.text_range(), message));
    }
    let text = arguments
        .children()
        .map(|it| Operand::of(check, it))
        .find(|it| matches!(it.shape, Shape::Quoted(_) | Shape::Word));
    check.report(
        text.map(|it| {
            arithmetic::mismatch(&it, &format!("`{}` gives an arbitrary result", name.text))
        }),
    )
}

fn unknown_call(check: &mut Check, name: Span) -> bool {
    const EFFECT: &str = "logs an error and takes 0";
    let built_in = nearest(name.text, math::FUNCTIONS.iter().map(|it| it.entry.name));
    let finding = match built_in.or_else(|| check.near_misses.function(name.text)) {
        _ if name.text.eq_ignore_ascii_case("not") => {
            misspelled(&UNKNOWN_FUNCTION, name, "!", EFFECT)
        }
        Some(meant) => misspelled(&UNKNOWN_FUNCTION, name, meant, EFFECT),
        None if is_identifier(name.text) && math::is_function_name(name.text) => return false,
        None => {
            let message = format!(
                "Asterisk takes {} for the name of a function, because `(` follows. It {EFFECT}. \
                 Add an operator, or quote the text.",
                code(name.text)
            );
            Finding::new(&UNKNOWN_FUNCTION, name.range(), message)
        }
    };
    check.report(finding)
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use super::super::testing::{check, quiet};

    #[test]
    fn near_misses() {
        check(
            "Playbak(beep)
             ExecIf(1?Hangpu())
             Set(CALERID(num)=${len(${A})})
             NoOp(${FLOOR(1.5)})
             NoOp($[floor(1.5)] $[2(3)])",
            expect![[r#"
                warning unknown-application «Playbak» Unless a module brings `Playbak`, Asterisk ends the call here. Write `Playback` if that is meant.
                  fix (Write `Playback`):  same => n,Playback(beep)
                warning unknown-application «Hangpu» Unless a module brings `Hangpu`, Asterisk ends the call here. Write `Hangup` if that is meant.
                  fix (Write `Hangup`):  same => n,ExecIf(1?Hangup())
                warning unknown-function «CALERID» Unless a module brings `CALERID`, Asterisk logs an error and sets nothing. Write `CALLERID` if that is meant.
                  fix (Write `CALLERID`):  same => n,Set(CALLERID(num)=${len(${A})})
                warning unknown-function «len» Asterisk knows this function only in capitals, so it logs an error and takes empty text. Write `LEN`.
                  fix (Write `LEN`):  same => n,Set(CALERID(num)=${LEN(${A})})
                warning unknown-function «FLOOR» `FLOOR` exists only inside `$[ ]`, so here Asterisk logs an error and takes empty text. Write `$[FLOOR(...)]`.
                  fix (Use `$[ ]`):  same => n,NoOp($[FLOOR(1.5)])
                warning unknown-function «floor» Asterisk knows this function only in capitals, so it logs an error and takes 0. Write `FLOOR`.
                  fix (Write `FLOOR`):  same => n,NoOp($[FLOOR(1.5)] $[2(3)])
                warning unknown-function «2» Asterisk takes `2` for the name of a function, because `(` follows. It logs an error and takes 0. Add an operator, or quote the text.
            "#]],
        );
        quiet(
            "GOTOIF(1?a)\nDongleSendSMS(a)\nEAGI(a)\nMyDial(a)\nNoOp(${ODBC_LEN(a)} ${NUM2DEVICE(a)} ${ABS(-1)} $[LEN(abc)])",
        );
    }

    #[test]
    fn arguments_of_math_functions() {
        check(
            r#"NoOp($[ROUND(1.25, 1)] $[POW(2)] $[FLOOR("${A}")])"#,
            expect![[r#"
            warning wrong-argument-count «(1.25, 1)» `ROUND` takes one argument. With 2, Asterisk logs a warning and takes 0.
            warning wrong-argument-count «(2)» `POW` takes two arguments. With 1, Asterisk logs a warning and takes 0.
            warning type-mismatch «"${A}"» `"${A}"` is text to Asterisk, so `FLOOR` gives an arbitrary result. Drop the quotes.
              fix (Drop the quotes):  same => n,NoOp($[ROUND(1.25, 1)] $[POW(2)] $[FLOOR(0${A})])
        "#]],
        );
    }
}
