//! Statements that stand where aime does not allow them.

use exprls_syntax::aime::*;
use exprls_syntax::kind::{COMMENT, ERROR, WHITESPACE};
use exprls_syntax::{Edit, Element, Fix};

use super::grammar::SYNTAX_ERROR;
use crate::aime::eval::types::Type;
use crate::aime::lower::last_step;
use crate::aime::lower::program::{Call, Callee, Expression, Form, Program, Statement};
use crate::markdown::code;
use crate::script::NameId;
use crate::{Finding, Rule, Severity};

pub(super) static LATE_DECLARATION: Rule = Rule {
    code: "late-declaration",
    severity: Severity::Error,
    summary: "A declaration follows a statement.",
    why: "Declarations open a block. Move it above the first statement, or start a new \
        block.",
    flagged: "o_newline(); integer n;",
    accepted: "integer n; o_newline();",
};

pub(super) static MISPLACED_RETURN: Rule = Rule {
    code: "misplaced-return",
    severity: Severity::Error,
    summary: "`return` is not the last statement of a function with a result.",
    why: "A function returns once, at its end, and a `void` function never does. Keep the \
        result in a variable, and use `if` and `else` to skip the rest.",
    flagged: "integer f(integer n) { if (n) { return 1; } return 0; }",
    accepted: "integer f(integer n) { integer r; r = 0; if (n) { r = 1; } return r; }",
};

pub(super) static MISSING_RESULT: Rule = Rule {
    code: "missing-result",
    severity: Severity::Error,
    summary: "A function with a result type does not end in a value.",
    why: "The last statement gives the result, with or without `return`. aime \
        rejects a function that ends otherwise.",
    flagged: "integer f(integer n) { while (n) { n -= 1; } }",
    accepted: "integer f(integer n) { while (n) { n -= 1; } n; }",
};

pub(super) static MISPLACED_BREAK: Rule = Rule {
    code: "misplaced-break",
    severity: Severity::Error,
    summary: "`break` is outside any loop.",
    why: "It has nothing to leave, so aime rejects it.",
    flagged: "if (argc()) { break; }",
    accepted: "while (argc()) { break; }",
};

pub(super) static OUTSIDE_FUNCTION: Rule = Rule {
    code: "outside-function",
    severity: Severity::Error,
    summary: "A variable or statement stands beside functions.",
    why: "A program is either a list of functions or one body. There are no global variables: \
        declare them in `main` and pass them on.",
    flagged: "integer n; integer main(void) { 0; }",
    accepted: "integer main(void) { integer n; 0; }",
};

pub(super) static UNKNOWN_TYPE: Rule = Rule {
    code: "unknown-type",
    severity: Severity::Warning,
    summary: "The type is not one that we know.",
    why: "A program cannot define types, though a host can add them. A name that is close to \
        none of aime's types gets only a hint.",
    flagged: "integr n;",
    accepted: "integer n;",
};

pub(super) fn check(program: &Program, findings: &mut Vec<Finding>) {
    let root = program.parse.syntax();
    let Some(file) = Element::of(&root).child_nodes().next() else { return };
    if !program.is_bare
        && !program.has_syntax_error
        && program.functions.iter().any(|it| it.body.is_some())
    {
        let outside = file.significant_children().find(|it| it.kind != FUNCTION);
        findings.extend(outside.map(|it| match it.kind {
            SEMICOLON => Finding::new(&OUTSIDE_FUNCTION, it.range, "aime rejects a `;` after a function. Remove it.")
                .with_fix(Fix::safe("Remove `;`", [Edit::delete(it.range)])),
            _ => {
                let message = "aime rejects variables and statements beside functions. Move this into `main`.";
                Finding::new(&OUTSIDE_FUNCTION, first_token(it).range, message)
            }
        }));
    }
    // A file of expressions that print is a program, and no excerpt.
    let prints = |it: &Expression| matches!(it.form, Form::Call(Call { callee: Callee::Library(it), .. }) if it.prints());
    if let Some(last) = program.unended().filter(|_| program.expressions.iter().any(prints)) {
        let (range, message) = (program.range(last), "aime expects `;` after this.");
        let fix = Fix::offered("Add `;`", [Edit::insert(range.end(), ";")]);
        findings.push(Finding::new(&SYNTAX_ERROR, range, message).with_fix(fix));
    }
    let mut blocks = Blocks { program, findings, is_void: None };
    blocks.check(file, false, false);
    for name in program.function_names() {
        findings.extend(missing_result(program, name));
    }
    let types = program.parse.ranges(TYPE).into_iter().map(|it| (it, &program.parse.text()[it]));
    for (range, word) in types.filter(|(_, word)| Type::named(word) == Type::Unknown) {
        let name = code(word);
        findings.push(match crate::spelling::nearest(word, TYPES.iter().copied()) {
            Some(near) => Finding::new(
                &UNKNOWN_TYPE,
                range,
                format!("aime has no type {name}. Write `{near}`."),
            )
            .with_fix(Fix::write(range, near)),
            None => Finding::new(
                &UNKNOWN_TYPE,
                range,
                format!("aime rejects the type {name} unless the host adds it."),
            )
            .at_most(Severity::Hint),
        });
    }
}

fn first_token(node: Element<'_>) -> Element<'_> {
    node.children().next().map_or(node, first_token)
}

struct Blocks<'a> {
    program: &'a Program,
    findings: &'a mut Vec<Finding>,
    /// Whether the function that is being checked is `void`, if there is one.
    is_void: Option<bool>,
}

impl Blocks<'_> {
    fn check(&mut self, block: Element, is_in_loop: bool, is_function: bool) {
        let (mut first_statement, mut before) = (None, [block; 2]);
        // While a line is being typed, its braces may be missing, and its neighbours in the wrong block.
        let is_sound = !self.program.has_syntax_error;
        for node in block.children() {
            match node.kind {
                DECLARATION if let Some(statement) = first_statement => {
                    let message = "aime rejects a declaration after a statement. Move it to the top of the block.";
                    let finding = Finding::new(&LATE_DECLARATION, node.range, message);
                    self.findings.extend(
                        is_sound.then(|| {
                            finding.with_fix(move_up(self.program, node, before, statement))
                        }),
                    );
                }
                BREAK_STATEMENT if !is_in_loop && is_sound => {
                    let message = "This `break` has no loop to leave, so aime rejects it.";
                    self.findings.push(Finding::new(
                        &MISPLACED_BREAK,
                        first_token(node).range,
                        message,
                    ));
                }
                RETURN_STATEMENT if is_sound => {
                    let mut later = block
                        .significant_children()
                        .filter(|it| it.range.start() >= node.range.end());
                    let is_last = is_function && later.next().is_none_or(|it| it.kind == R_BRACE);
                    self.findings.extend(misplaced_return(node, self.is_void, is_last));
                }
                BODY => self.check(node, is_in_loop, false),
                FUNCTION => {
                    let result = node.child(TYPE).map(|it| &self.program.parse.text()[it.range]);
                    self.is_void = Some(result == Some("void") && node.child(POINTER).is_none());
                    node.children_of(BODY).for_each(|body| self.check(body, false, true));
                    self.is_void = None;
                }
                IF_STATEMENT | WHILE_STATEMENT | DO_STATEMENT | FOR_STATEMENT => {
                    let is_in_loop = is_in_loop || node.kind != IF_STATEMENT;
                    node.children_of(BODY).for_each(|body| self.check(body, is_in_loop, false));
                }
                _ => {}
            }
            if node.is_node() && !matches!(node.kind, DECLARATION | FUNCTION | ERROR) {
                first_statement.get_or_insert(node);
            }
            before = [before[1], node];
        }
    }
}

/// `before` holds the two things that precede the declaration.
fn move_up(
    program: &Program,
    declaration: Element,
    before: [Element; 2],
    first_statement: Element,
) -> Fix {
    let (text, range) = (program.parse.text(), declaration.range);
    let blank = Some(before[1]).filter(|it| it.kind == WHITESPACE);
    // The line break goes with the declaration, unless a comment before it needs it to end.
    let removed =
        blank.filter(|_| before[0].kind != COMMENT).map_or(range, |it| it.range.cover(range));
    let moved = format!("{}{}", &text[range], blank.map_or(" ", |it| &text[it.range]));
    Fix::offered(
        "Move the declaration up",
        [Edit::insert(first_statement.range.start(), moved), Edit::delete(removed)],
    )
}

fn misplaced_return(statement: Element, is_void: Option<bool>, is_last: bool) -> Option<Finding> {
    let finding =
        |message| Some(Finding::new(&MISPLACED_RETURN, first_token(statement).range, message));
    let Some(is_void) = is_void else {
        return finding("This `return` has no function to leave, so aime rejects it.");
    };
    let has_value = statement.child_nodes().next().is_some();
    if is_void || !has_value {
        let fix = (is_last && !has_value)
            .then(|| Fix::offered("Remove `return`", [Edit::delete(statement.range)]));
        let message = "aime allows `return` only with a value, and never in a `void` function. Use `if` to skip the rest.";
        return finding(message).map(|it| it.with_fix(fix));
    }
    let message = "aime allows `return` only as the last statement of a function. Keep the result in a variable until then.";
    finding(message).filter(|_| !is_last)
}

fn missing_result(program: &Program, name: NameId) -> Option<Finding> {
    fn returns(block: &[Statement]) -> bool {
        block.iter().any(|statement| match statement {
            Statement::Return(_) => true,
            Statement::Block(body) | Statement::Loop { body, .. } => returns(body),
            Statement::For(walk) => returns(&walk.body),
            Statement::If(_, arms) => arms.iter().any(|it| returns(&it.body)),
            _ => false,
        })
    }
    let (function, name) = (program.function(name), program.index.name(name));
    let body = function.body.as_ref().filter(|_| !program.has_syntax_error)?;
    // A `return` in the wrong place gets its own message.
    if matches!(function.signature.result, Type::Void | Type::Unknown)
        || last_step(body).is_some()
        || returns(body)
    {
        return None;
    }
    let advice = if name.key == "main" { "End it with `0;`" } else { "Add one, or make it `void`" };
    let message =
        format!("{} does not end in a value, so aime rejects it. {advice}.", code(&name.key));
    Some(Finding::new(&MISSING_RESULT, name.range, message))
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::aime::tests::{check_all_quiet, check_each};

    #[test]
    fn faults_are_reported() {
        check_each(
            &[
                "integer n; n = 1; integer k;",
                "integer f(integer n) { if (n) { return 1; } return 0; }",
                "void f(void) { return; }",
                "integer f(void) { }",
                "break;",
                "integer g; main(void) { g = 1; 0; }",
                "oid f(void) { }",
                "widget w;",
            ],
            expect![[r#"
                error late-declaration «integer k;» aime rejects a declaration after a statement. Move it to the top of the block.
                  fix (Move the declaration up): integer n; integer k; n = 1;
                error misplaced-return «return» aime allows `return` only as the last statement of a function. Keep the result in a variable until then.
                error misplaced-return «return» aime allows `return` only with a value, and never in a `void` function. Use `if` to skip the rest.
                  fix (Remove `return`): void f(void) {  }
                error missing-result «f» `f` does not end in a value, so aime rejects it. Add one, or make it `void`.
                error misplaced-break «break» This `break` has no loop to leave, so aime rejects it.
                error outside-function «integer» aime rejects variables and statements beside functions. Move this into `main`.
                warning unknown-type «oid» aime has no type `oid`. Write `void`.
                  fix (Write `void`): void f(void) { }
                hint unknown-type «widget» aime rejects the type `widget` unless the host adds it.
            "#]],
        );
    }

    #[test]
    fn near_misses_are_quiet() {
        check_all_quiet(&[
            "list l; o_(l); for (integer i, text s in l) { integer k; if (i) { break; } }",
            "f(integer x) { x; } integer main(void) { return 0; }",
            "integer f(void); void g(...);",
        ]);
    }
}
