//! Statements that stand where aime does not allow them.

use exprls_syntax::aime::*;
use exprls_syntax::kind::{COMMENT, ERROR, NAME, WHITESPACE};
use exprls_syntax::{Edit, Fix, SyntaxNode, SyntaxToken, child, token};

use crate::aime::lower::program::Program;
use crate::markdown::code;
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
    severity: Severity::Warning,
    summary: "A function with a result type does not end in a value.",
    why: "The last statement gives the result, with or without `return`. We assume that aime \
        rejects a function that ends otherwise.",
    flagged: "integer f(integer n) { while (n) { n -= 1; } }",
    accepted: "integer f(integer n) { while (n) { n -= 1; } n; }",
};

pub(super) static MISPLACED_BREAK: Rule = Rule {
    code: "misplaced-break",
    severity: Severity::Warning,
    summary: "`break` is outside any loop.",
    why: "It has nothing to leave. We assume that aime rejects it.",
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
    let Some(file) = program.parse.syntax().first_child() else { return };
    if !program.is_bare && !program.has_syntax_error && file.children().any(|it| is_definition(&it))
    {
        let message =
            "aime rejects variables and statements beside functions. Move this into `main`.";
        let outside = file.children().find(|it| it.kind() != FUNCTION);
        let first = outside.and_then(|it| it.first_token());
        findings.extend(first.map(|it| Finding::new(&OUTSIDE_FUNCTION, it.text_range(), message)));
    }
    check_block(&file, false, findings);
    let types = program.parse.ranges(TYPE).into_iter().map(|it| (it, &program.parse.text()[it]));
    for (range, word) in types.filter(|(_, word)| !TYPES.contains(word)) {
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

fn is_definition(node: &SyntaxNode) -> bool {
    node.kind() == FUNCTION && child(node, BODY).is_some()
}

fn check_block(block: &SyntaxNode, is_in_loop: bool, findings: &mut Vec<Finding>) {
    let mut first_statement = None;
    for node in block.children() {
        let Some(first) = node.first_token().map(|it| it.text_range()) else { continue };
        match node.kind() {
            DECLARATION if let Some(statement) = &first_statement => {
                let message = "aime rejects a declaration after a statement. Move it to the top of the block.";
                let finding = Finding::new(&LATE_DECLARATION, node.text_range(), message);
                findings.push(finding.with_fix(move_up(&node, statement)));
            }
            BREAK_STATEMENT if !is_in_loop => {
                let message = "This `break` has no loop to leave, so aime most likely rejects it.";
                findings.push(Finding::new(&MISPLACED_BREAK, first, message));
            }
            RETURN_STATEMENT => findings.extend(misplaced_return(block, &node)),
            BODY => check_block(&node, is_in_loop, findings),
            FUNCTION => findings.extend(missing_result(&node)),
            _ => {}
        }
        if !matches!(node.kind(), DECLARATION | FUNCTION | ERROR) {
            first_statement.get_or_insert_with(|| node.clone());
        }
        if matches!(
            node.kind(),
            FUNCTION | IF_STATEMENT | WHILE_STATEMENT | DO_STATEMENT | FOR_STATEMENT
        ) {
            let is_in_loop = is_in_loop || !matches!(node.kind(), FUNCTION | IF_STATEMENT);
            for body in node.children().filter(|it| it.kind() == BODY) {
                check_block(&body, is_in_loop, findings);
            }
        }
    }
}

fn move_up(declaration: &SyntaxNode, first_statement: &SyntaxNode) -> Fix {
    let blank = declaration.prev_sibling_or_token().and_then(|it| it.into_token());
    let blank = blank.filter(|it| it.kind() == WHITESPACE);
    // The line break goes with the declaration, unless a comment before it needs it to end.
    let is_spare = |it: &&SyntaxToken| it.prev_token().is_none_or(|it| it.kind() != COMMENT);
    let range = declaration.text_range();
    let removed = blank.as_ref().filter(is_spare).map_or(range, |it| it.text_range().cover(range));
    let moved = format!("{declaration}{}", blank.as_ref().map_or(" ", |it| it.text()));
    let edits = [Edit::insert(first_statement.text_range().start(), moved), Edit::delete(removed)];
    Fix::offered("Move the declaration up", edits)
}

fn is_void(function: &SyntaxNode) -> bool {
    token(function, TYPE).is_some_and(|it| it.text() == "void")
        && token(function, POINTER).is_none()
}

fn misplaced_return(block: &SyntaxNode, statement: &SyntaxNode) -> Option<Finding> {
    let keyword = token(statement, RETURN)?.text_range();
    let finding = |message| Some(Finding::new(&MISPLACED_RETURN, keyword, message));
    let Some(function) = block.ancestors().find(|it| it.kind() == FUNCTION) else {
        let message = "This `return` has no function to leave, so aime most likely rejects it.";
        return finding(message).map(|it| it.at_most(Severity::Warning));
    };
    let is_last = block.parent().as_ref() == Some(&function) && statement.next_sibling().is_none();
    if is_void(&function) || statement.first_child().is_none() {
        let fix = (is_last && statement.first_child().is_none())
            .then(|| Fix::offered("Remove `return`", [Edit::delete(statement.text_range())]));
        let message = "aime allows `return` only with a value, and never in a `void` function. Use `if` to skip the rest.";
        return finding(message).map(|it| it.with_fix(fix));
    }
    let message = "aime allows `return` only as the last statement of a function. Keep the result in a variable until then.";
    finding(message).filter(|_| !is_last)
}

fn missing_result(function: &SyntaxNode) -> Option<Finding> {
    let (result, body, name) =
        (token(function, TYPE)?, child(function, BODY)?, token(function, NAME)?);
    let has_result =
        body.last_child().is_some_and(|it| matches!(it.kind(), EXPRESSION_STATEMENT | ERROR))
            || body.descendants().any(|it| it.kind() == RETURN_STATEMENT);
    if has_result
        || is_void(function)
        || token(&body, R_BRACE).is_none()
        || !TYPES.contains(&result.text())
    {
        return None;
    }
    let message = format!(
        "{} does not end in a value, so aime most likely rejects it. Add one, or make it `void`.",
        code(name.text())
    );
    Some(Finding::new(&MISSING_RESULT, name.text_range(), message))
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
                warning missing-result «f» `f` does not end in a value, so aime most likely rejects it. Add one, or make it `void`.
                warning misplaced-break «break» This `break` has no loop to leave, so aime most likely rejects it.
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
