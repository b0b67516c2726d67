//! Code that counts on `&&`, `||` or `? :` to skip an operand.

use exprls_syntax::aime::*;

use crate::aime::eval::operators;
use crate::aime::eval::types::{self, Type};
use crate::aime::eval::value::Value;
use crate::aime::lower::program::{Call, Callee, Form, Place, Program};
use crate::markdown::code;
use crate::script::{ExpressionId, Record, Value as _};
use crate::{Finding, Rule, Severity};

pub(super) static INEFFECTIVE_GUARD: Rule = Rule {
    code: "ineffective-guard",
    severity: Severity::Warning,
    summary: "`&&`, `||` or `? :` is meant to prevent a failure, and does not.",
    why: "aime evaluates every operand, so the division or look-up happens whatever the test \
        gives. Put it inside an `if`. The rule speaks only if the test is on that very \
        divisor or collection, and not of texts, which can be read at any position.",
    flagged: "f(integer n, d) { d && n / d > 1; }",
    accepted: "f(integer n, d) { integer r; r = 0; if (d) { r = n / d > 1; } r; }",
};

pub(super) static UNCONDITIONAL_EFFECT: Rule = Rule {
    code: "unconditional-effect",
    severity: Severity::Warning,
    summary: "An operand that C would skip assigns, prints or changes a collection.",
    why: "aime evaluates every operand, so the effect always happens. Write `if`. Calls that \
        are not known to have an effect are not reported.",
    flagged: "f(integer ok, n) { ok || (n = 0); n; }",
    accepted: "f(integer ok, n) { if (!ok) { n = 0; } n; }",
};

pub(super) static ENDLESS_RECURSION: Rule = Rule {
    code: "endless-recursion",
    severity: Severity::Warning,
    summary: "A recursion is meant to be ended by `? :`, `&&` or `||`.",
    why: "aime evaluates every operand, so the function always calls itself again. Put the \
        call inside an `if`.",
    flagged: "integer f(integer n) { n ? n * f(n - 1) : 1; }",
    accepted: "integer f(integer n) { integer r; r = 1; if (n) { r = n * f(n - 1); } r; }",
};

pub(super) static CHAINED_CONDITIONAL: Rule = Rule {
    code: "chained-conditional",
    severity: Severity::Hint,
    summary: "It is never reported.",
    why: "aime groups `a ? b : c ? d : e` from the right, as C does. The code remains so that \
        settings and directives that name it stay valid.",
    flagged: "",
    accepted: "",
};

/// Bounds the search for the test that is meant to protect an operand.
const MAX_GUARDS: usize = 8;
const MAX_TEST_PARTS: usize = 32;

/// For each expression, the nearest operation that C would let skip it.
pub(super) struct Guards<'a> {
    program: &'a Program,
    nearest: Vec<Option<ExpressionId>>,
}

impl Guards<'_> {
    pub(super) fn of(program: &Program) -> Guards<'_> {
        let mut nearest = vec![None; program.expressions.len()];
        for id in program.index.ids().rev() {
            let Place::Within(parent) = program.expression(id).place else { continue };
            let form = &program.expression(parent).form;
            let is_guard = matches!(form, Form::Binary(AND | OR, _) | Form::Conditional(_));
            nearest[id.0] =
                if is_guard && form.operands()[0] != id { Some(parent) } else { nearest[parent.0] };
        }
        Guards { program, nearest }
    }

    pub(super) fn check(&self, id: ExpressionId, record: &Record<Value>) -> Option<Finding> {
        let (program, expression) = (self.program, self.program.expression(id));
        let operator = self.operator(self.nearest[id.0]?);
        let effect = || {
            let message = format!(
                "`{operator}` evaluates every operand, so {} always runs. Write `if`.",
                code(program.source(id))
            );
            Some(Finding::new(&UNCONDITIONAL_EFFECT, program.range(id), message))
        };
        match &expression.form {
            Form::Assignment(..) => effect(),
            Form::Call(call) if call.always_recurses => {
                let name = code(program.callee_name(&call.callee));
                let message = format!(
                    "`{operator}` evaluates every operand, so {name} calls itself without end. Put the call inside an `if`."
                );
                Some(Finding::new(&ENDLESS_RECURSION, program.range(id), message))
            }
            Form::Call(call) if has_effect(program, call) => effect(),
            Form::Call(call) if needs_an_element(program, call) => {
                self.guarded_look_up(id, *call.arguments.first()?)
            }
            Form::Element([container, _]) if program.kind(*container) != Type::Text => {
                self.guarded_look_up(id, *container)
            }
            Form::Binary(SLASH | PERCENT, [_, divisor]) => {
                let is_safe = record.value(*divisor).and_then(Value::truth) == Some(true);
                let guard = self
                    .find(id, |part, is_truth| is_truth && self.is_same(part, *divisor))
                    .filter(|_| !is_safe)?;
                Some(self.ineffective(
                    id,
                    guard,
                    format!("divides even when {} is 0", code(program.source(*divisor))),
                ))
            }
            _ => None,
        }
    }

    fn guarded_look_up(&self, id: ExpressionId, container: ExpressionId) -> Option<Finding> {
        let measures = |part, _| match self.program.form(part) {
            Form::Prefix(TILDE, operand) => self.is_same(*operand, container),
            Form::Call(call) => {
                matches!(last_word(self.program, call), "length" | "size" | "key")
                    && call.arguments.first().is_some_and(|it| self.is_same(*it, container))
            }
            _ => false,
        };
        let guard = self.find(id, measures)?;
        Some(self.ineffective(
            id,
            guard,
            format!("runs even when {} has no such element", code(self.program.source(container))),
        ))
    }

    fn ineffective(&self, id: ExpressionId, guard: ExpressionId, predicate: String) -> Finding {
        let (operator, source) = (self.operator(guard), code(self.program.source(id)));
        let message = format!(
            "`{operator}` evaluates every operand, so {source} {predicate}. Put it inside an `if`."
        );
        Finding::new(&INEFFECTIVE_GUARD, self.program.range(id), message)
    }

    /// The guard of `id` whose test has a part that `matches`. That is also told whether the part
    /// is tested for being 0.
    fn find(
        &self,
        id: ExpressionId,
        matches: impl Fn(ExpressionId, bool) -> bool,
    ) -> Option<ExpressionId> {
        let program = self.program;
        let is_small = |id| {
            matches!(
                program.form(id),
                Form::Literal(Some(Value::Integer(0 | 1) | Value::Cardinal(0 | 1)))
            )
        };
        let guards = std::iter::successors(self.nearest[id.0], |guard| self.nearest[guard.0]);
        guards.take(MAX_GUARDS).find(|guard| {
            let mut parts = vec![(program.expression(*guard).form.operands()[0], true)];
            for _ in 0..MAX_TEST_PARTS {
                let Some((part, is_truth)) = parts.pop() else { break };
                match *program.form(part) {
                    _ if matches(part, is_truth) => return true,
                    Form::Prefix(BANG, operand) => parts.push((operand, true)),
                    Form::Binary(AND | OR, both) => parts.extend(both.map(|it| (it, true))),
                    Form::Binary(operator, [left, right]) => {
                        let compares = types::is_comparison(operator);
                        parts.extend([
                            (left, compares && is_small(right)),
                            (right, compares && is_small(left)),
                        ]);
                    }
                    _ => {}
                }
            }
            false
        })
    }

    fn is_same(&self, one: ExpressionId, other: ExpressionId) -> bool {
        self.program.source(self.program.inner(one))
            == self.program.source(self.program.inner(other))
    }

    fn operator(&self, guard: ExpressionId) -> &'static str {
        match self.program.expression(guard).form {
            Form::Binary(operator, _) => operators::spelling(operator),
            _ => "? :",
        }
    }
}

/// The last part of the name of a library function: `low` for `r_low`.
fn last_word<'a>(program: &'a Program, call: &'a Call) -> &'a str {
    match call.callee {
        Callee::Own(_) => "",
        _ => program.callee_name(&call.callee).rsplit('_').next().unwrap_or_default(),
    }
}

fn has_effect(program: &Program, call: &Call) -> bool {
    let Callee::Library(function) = call.callee else { return false };
    let changes = matches!(
        last_word(program, call),
        "append" | "push" | "put" | "clear" | "erase" | "delete" | "insert"
    );
    // A collection that is made on the spot is there for its value.
    let is_variable = call.arguments.first().is_some_and(|it| program.as_variable(*it).is_some());
    function.prints()
        || matches!(function.name.as_str(), "error" | "exit")
        || (changes && is_variable && !function.is_pure())
}

fn needs_an_element(program: &Program, call: &Call) -> bool {
    matches!(
        last_word(program, call),
        "low" | "high" | "head" | "tail" | "front" | "back" | "query" | "pick"
    ) || program.callee_name(&call.callee).contains("_q_")
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::aime::tests::{check_all_quiet, check_each};

    #[test]
    fn faults_are_reported() {
        check_each(
            &[
                "f(integer n, d) { d && n / d; }",
                "f(integer n, d) { d == 0 ? 0 : n % d; }",
                "f(list l, integer i) { i < ~l && l[i]; }",
                "f(record r) { ~r ? r.low : \"\"; }",
                "f(integer ok, n) { ok || (n = 0); }",
                "f(integer ok) { ok || o_integer.0(1); }",
                "integer f(integer n) { n ? n * f(n - 1) : 1; }",
            ],
            expect![[r#"
                warning ineffective-guard «n / d» `&&` evaluates every operand, so `n / d` divides even when `d` is 0. Put it inside an `if`.
                warning ineffective-guard «n % d» `? :` evaluates every operand, so `n % d` divides even when `d` is 0. Put it inside an `if`.
                warning ineffective-guard «l[i]» `&&` evaluates every operand, so `l[i]` runs even when `l` has no such element. Put it inside an `if`.
                warning ineffective-guard «r.low» `? :` evaluates every operand, so `r.low` runs even when `r` has no such element. Put it inside an `if`.
                warning unconditional-effect «n = 0» `||` evaluates every operand, so `n = 0` always runs. Write `if`.
                warning unconditional-effect «o_integer.0(1)» `||` evaluates every operand, so `o_integer.0(1)` always runs. Write `if`.
                warning endless-recursion «f(n - 1)» `? :` evaluates every operand, so `f` calls itself without end. Put the call inside an `if`.
            "#]],
        );
    }

    #[test]
    fn near_misses_are_quiet() {
        check_all_quiet(&[
            "f(text s, t, integer i) { o_(i && s[i - 1], s[i] && t[i] == s[i], i < ~s && s[i]); }",
            "f(integer n, d) { o_(n && n / d, n > d && n / d, (n = d) && n, n ? drand(3) : 0, n ? d ? 1 : 2 : 3, n ? 1 : d ? 2 : 3); }",
            "integer f(integer n) { if (n) { n = n & 1 ? f(n - 1) : 0; } n; }",
        ]);
    }
}
