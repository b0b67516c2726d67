//! Loops that cannot end, and heads of `for` that do not fit their collection.

use exprls_syntax::TextRange;
use exprls_syntax::aime::{DOLLAR, GREATER_EQUAL, LESS_EQUAL};

use super::operands::TYPE_MISMATCH;
use crate::aime::eval::types::Type;
use crate::aime::lower::program::{Callee, Form, Program, Start, Statement, Walk};
use crate::markdown::code;
use crate::script::{ExpressionId, NameId};
use crate::{Finding, Rule, Severity};

pub(super) static UNCHANGING_LOOP: Rule = Rule {
    code: "unchanging-loop",
    severity: Severity::Warning,
    summary: "A loop changes nothing that its test reads.",
    why: "Once the test holds it always will, so the loop never ends. The rule speaks only of a test on \
        numbers and texts, and is quiet if the body has a `break` or a call that may end the program.",
    flagged: "integer i; i = 0; while (i < 3) { o_(i); }",
    accepted: "integer i; i = 0; while (i < 3) { o_(i); i += 1; }",
};

/// Bounds the search for what a loop changes, so that deep nests take linear time.
const MAX_CHECKED_LENGTH: u32 = 8 << 10;

pub(super) fn check(program: &Program, findings: &mut Vec<Finding>) {
    let bodies = program.functions.iter().filter_map(|it| it.body.as_ref());
    bodies.chain([&program.body]).for_each(|body| _ = check_block(program, body, findings));
}

/// Gives whether the block may leave the loop round it.
fn check_block(program: &Program, block: &[Statement], findings: &mut Vec<Finding>) -> bool {
    let mut may_leave = false;
    for statement in block {
        match statement {
            Statement::Break(_) | Statement::Return(_) | Statement::Opaque => may_leave = true,
            Statement::Block(body) => may_leave |= check_block(program, body, findings),
            Statement::If(_, arms) => {
                arms.iter().for_each(|it| may_leave |= check_block(program, &it.body, findings))
            }
            Statement::For(walk) => {
                check_block(program, &walk.body, findings);
                findings.extend(misfit(program, walk));
            }
            Statement::Loop { range, test, body, .. } => {
                let is_checked = !check_block(program, body, findings)
                    && u32::from(range.len()) <= MAX_CHECKED_LENGTH;
                findings.extend(
                    test.expression
                        .filter(|_| is_checked)
                        .and_then(|it| unchanging(program, *range, it)),
                );
            }
            Statement::Declaration { .. } | Statement::Expression(_) => {}
        }
    }
    may_leave
}

fn unchanging(program: &Program, range: TextRange, test: ExpressionId) -> Option<Finding> {
    let (mut read, mut parts) = (Vec::<NameId>::new(), vec![test]);
    while let Some(part) = parts.pop() {
        let form = &program.expression(part).form;
        match form {
            Form::Variable { name, .. } if program.variable(*name).is_followed => read.push(*name),
            Form::Call(call) if matches!(call.callee, Callee::Library(it) if it.is_pure()) => {}
            Form::Variable { .. }
            | Form::Call(_)
            | Form::Assignment(..)
            | Form::Prefix(DOLLAR, _) => return None,
            _ => {}
        }
        parts.extend(form.operands());
    }
    let first = &program.index.name(*read.last()?).key;
    if program
        .index
        .writes_within(range)
        .iter()
        .any(|(_, name)| name.is_none_or(|it| read.contains(&it)))
    {
        return None;
    }
    let ends = |word: &str| matches!(word, "exit" | "error" | "fault" | "final");
    if program.parse.text()[range]
        .split(|it: char| !it.is_ascii_alphanumeric() && it != '_')
        .any(ends)
    {
        return None;
    }
    let subject = if read.iter().all(|it| *it == read[0]) {
        code(first)
    } else {
        "a variable of this test".into()
    };
    let message =
        format!("Nothing in the loop changes {subject}, so once it starts it never ends.");
    Some(Finding::new(&UNCHANGING_LOOP, program.range(test), message))
}

fn misfit(program: &Program, walk: &Walk) -> Option<Finding> {
    let head = walk.head.expression?;
    let collection = if walk.listed.is_some() { Type::List } else { program.kind(head) };
    let kind = |name: &NameId| program.variable(*name).kind;
    let key = if collection == Type::Record { Type::Text } else { Type::Integer };
    let is_key = |it| [key, Type::Unknown].contains(&it) || (key, it) == (Type::Text, Type::Data);
    let is_sequence = matches!(collection, Type::List | Type::Data | Type::Decq);
    let fault = match (walk.start, &walk.values[..]) {
        _ if collection == Type::Unknown => return None,
        _ if !collection.is_collection() => {
            "It walks only a list, record, index, data, decq or mint".into()
        }
        _ if !walk.position.iter().map(kind).all(is_key) => {
            format!("Its first variable takes the position, and must be {}", key.noun())
        }
        (_, []) if is_sequence => {
            "It needs a variable for the values: write `for (, v in x)`".into()
        }
        (_, [_, ..]) if collection == Type::Mint => {
            "A mint has only keys, so write one variable".into()
        }
        (_, [_, _, ..]) if collection != Type::List => {
            "Only a list fills several variables at once".into()
        }
        (_, [value])
            if collection == Type::Data
                && ![Type::Integer, Type::Unknown].contains(&kind(value)) =>
        {
            "Each byte is an integer".into()
        }
        (Start::Seek(LESS_EQUAL | GREATER_EQUAL), _) if is_sequence => {
            "Only a record, index or mint has `-le` and `-ge`".into()
        }
        (Start::Seek(_), _) if collection == Type::Decq => {
            "A decq is walked from its ends only".into()
        }
        _ => return None,
    };
    let message = format!("aime rejects this `for` over {}. {fault}.", collection.noun());
    Some(Finding::new(&TYPE_MISMATCH, program.range(head), message))
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::aime::tests::{check_all_quiet, check_each};

    #[test]
    fn faults_are_reported() {
        check_each(
            &[
                "integer i; i = 0; while (i < 3) { o_(i); }",
                "f(integer i, n) { do { while (drand(1)) { break; } } while (i < n); }",
                "for (integer i in list(1)) { }",
                "for (, integer c in \"abc\") { }",
                "for (integer k in record()) { }",
            ],
            expect![[r#"
                warning unchanging-loop «i < 3» Nothing in the loop changes `i`, so once it starts it never ends.
                warning unchanging-loop «i < n» Nothing in the loop changes a variable of this test, so once it starts it never ends.
                error type-mismatch «list(1)» aime rejects this `for` over a list. It needs a variable for the values: write `for (, v in x)`.
                error type-mismatch «"abc"» aime rejects this `for` over a text. It walks only a list, record, index, data, decq or mint.
                error type-mismatch «record()» aime rejects this `for` over a record. Its first variable takes the position, and must be a text.
            "#]],
        );
    }

    #[test]
    fn near_misses_are_quiet() {
        check_all_quiet(&[
            "f(integer i, list l) { while (i) { if (drand(1)) { break; } } while (i) { add_i(i, -1); } while (~l) { l.class; } while (1) { } }",
            "f(integer i) { while (i -= 1) { } while (i) { exit(0); } }",
            "for (text k in record()) { } for (integer i, a, text b in 1, \"a\"; i < 9) { }",
        ]);
    }
}
