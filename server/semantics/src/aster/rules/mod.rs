//! The rules. Each file holds the checks, pages and tests of one family of faults.

mod arguments;
mod conditions;
mod flow;
mod grammar;
mod names;
mod operands;
mod spelling;
mod structure;

use exprls_syntax::{Edit, Fix, TextRange};
use rustc_hash::FxHashSet;

use super::eval::operators::{self, Operands, is_comparison};
use super::eval::value::Value;
use super::lower::program::{Form, Program};
use crate::markdown::code;
use crate::script::{ExpressionId, Record};
use crate::{Finding, Rule};

pub(super) use spelling::foreign_operator;
pub(super) use structure::is_order_assumed;

pub(super) static RULES: &[&Rule] = &[
    &grammar::SYNTAX_ERROR,
    &grammar::MISSING_SEMICOLON,
    &grammar::SPARE_SEMICOLON,
    &grammar::TYPOGRAPHIC_CHARACTER,
    &spelling::FOREIGN_OPERATOR,
    &spelling::INVALID_NUMBER,
    &spelling::UNKNOWN_ESCAPE,
    &spelling::UNESCAPED_BRACE,
    &structure::NOT_ASSIGNABLE,
    &structure::LIST_WITHOUT_PARENTHESES,
    &structure::FLATTENED_ROW,
    &structure::UNCLEAR_GROUPING,
    &operands::TYPE_MISMATCH,
    &operands::NUMBER_ORDERED_AS_TEXT,
    &operands::DIVISION_BY_ZERO,
    &operands::MISSING_KEY,
    &operands::LIST_AS_SCALAR,
    &conditions::ASSIGNMENT_IN_CONDITION,
    &conditions::JOINED_CONDITIONS,
    &conditions::CHAINED_COMPARISON,
    &conditions::NEVER_TRUE,
    &conditions::CONSTANT_CONDITION,
    &flow::INEFFECTIVE_GUARD,
    &flow::SKIPPED_ASSIGNMENT,
    &flow::MISPLACED_JUMP,
    &flow::ENDLESS_LOOP,
    &names::UNKNOWN_VARIABLE,
    &names::UNKNOWN_FUNCTION,
    &names::WRONG_ARGUMENT_COUNT,
    &arguments::INVALID_REGEX,
    &arguments::INVALID_ARGUMENT,
    &names::REDEFINED_BUILT_IN,
];

/// The faults for which ASTER may reject a script even where it does not run them.
pub(super) fn check(program: &Program) -> Vec<Finding> {
    let mut findings: Vec<_> =
        program.parse.errors().map(|it| Finding::from_syntax(it, RULES)).collect();
    for id in program.index.ids() {
        findings
            .extend(spelling::check(program, id).or_else(|| structure::check_target(program, id)));
    }
    findings
}

/// One expression gets one finding: the first of these checks that has any.
pub(super) fn check_values(program: &Program, record: &Record<Value>) -> Vec<Finding> {
    let mut facts = Facts { program, record, unguarded: Default::default() };
    let mut findings = names::check(&facts);
    for id in program.index.ids().rev() {
        let finding = flow::check(&mut facts, id)
            .or_else(|| conditions::check(&facts, id))
            .or_else(|| operands::check(&facts, id))
            .or_else(|| arguments::check(&facts, id))
            .or_else(|| structure::check(program, id));
        findings.extend(finding);
    }
    if program.parse.errors().any(|it| grammar::breaks_structure(it.code)) {
        findings.retain(|it| !NEED_STRUCTURE.contains(&it.rule));
    }
    findings
}

/// The rules that a lost bracket or a half-typed line sets off far from it.
static NEED_STRUCTURE: [&Rule; 4] = [
    &names::UNKNOWN_VARIABLE,
    &names::WRONG_ARGUMENT_COUNT,
    &flow::MISPLACED_JUMP,
    &structure::LIST_WITHOUT_PARENTHESES,
];

struct Facts<'a> {
    program: &'a Program,
    record: &'a Record<Value>,
    /// The operations whose failure has been blamed on the operator that should have guarded them.
    unguarded: FxHashSet<ExpressionId>,
}

impl Facts<'_> {
    fn value(&self, id: ExpressionId) -> Option<&Value> {
        self.program.literal(id).or_else(|| self.record.value(id))
    }
}

fn quoted(program: &Program, id: ExpressionId) -> String {
    code(program.source(id))
}

/// Whether `id` gives a truth value by its very form.
fn is_test(program: &Program, id: ExpressionId) -> bool {
    match program.form(program.inner(id)) {
        Form::Binary(operator) => {
            is_comparison(*operator) || operators::operands(*operator) == Operands::Truths
        }
        form => matches!(form, Form::Not),
    }
}

/// Whether `id` plainly gives a text that is no number.
fn is_wordy(program: &Program, id: ExpressionId) -> bool {
    let id = program.inner(id);
    match program.form(id) {
        Form::Literal(value) => value.is_no_number(),
        Form::Template => program
            .operands(id)
            .iter()
            .filter_map(|it| program.literal(*it))
            .any(|it| it.text().is_ok_and(|it| it.contains(char::is_alphabetic))),
        _ => false,
    }
}

/// The operator that would test whether the operands of `id` are equal.
fn equality(program: &Program, id: ExpressionId) -> &'static str {
    if program.operands(id).iter().any(|it| is_wordy(program, *it)) { "$==" } else { "==" }
}

fn rewrite(range: TextRange, text: &str) -> Fix {
    Fix::write(range, text)
}

fn write_operator(program: &Program, id: ExpressionId, operator: &str) -> Fix {
    let anchor = program.expression(id).anchor;
    // A word must not run into its neighbours.
    let text = program.parse.text();
    let pad = |neighbour: Option<char>| match neighbour {
        Some(it)
            if operator.ends_with(char::is_alphabetic) && (it.is_alphanumeric() || it == '_') =>
        {
            " "
        }
        _ => "",
    };
    let (before, after) = (
        text[..anchor.start().into()].chars().next_back(),
        text[anchor.end().into()..].chars().next(),
    );
    let edit = Edit::replace(anchor, format!("{}{operator}{}", pad(before), pad(after)));
    Fix::offered(format!("Write `{operator}`"), [edit])
}
