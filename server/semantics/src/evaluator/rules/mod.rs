//! The rules. Each file holds the checks, pages and tests of one family of faults.

mod grouping;
mod host;
mod numbers;
mod operands;
mod spelling;
mod strings;
mod variables;

use exprls_syntax::{Edit, Fix, TextRange};

use super::eval::value::Value;
use super::lower::program::{Form, Program};
use crate::script::{ExpressionId, Record};
use crate::{Finding, Rule, Severity};

pub(super) use spelling::{may_be_hosts_choice, obstacle, spelling_faults};
pub(super) use variables::misassignment;

pub(super) static RULES: &[&Rule] = &[
    &spelling::SYNTAX_ERROR,
    &spelling::MISSING_OPERATOR,
    &spelling::MISSING_SEMICOLON,
    &spelling::TRAILING_SEMICOLON,
    &spelling::MISPLACED_COMMA,
    &spelling::FOREIGN_OPERATOR,
    &spelling::FOREIGN_QUOTE,
    &spelling::TYPOGRAPHIC_CHARACTER,
    &spelling::UNKNOWN_CHARACTER,
    &operands::TYPE_MISMATCH,
    &grouping::COMPARISON_INSIDE_BITWISE,
    &grouping::CONTAINS_INSIDE_ARITHMETIC,
    &grouping::CHAINED_COMPARISON,
    &grouping::DIVISION_BEFORE_PRODUCT,
    &grouping::AMBIGUOUS_DOT,
    &numbers::DIVISION_BY_ZERO,
    &numbers::INEFFECTIVE_GUARD,
    &numbers::DROPPED_FRACTION,
    &numbers::ROUNDED_OPERAND,
    &numbers::INTEGER_OVERFLOW,
    &numbers::CARET_AS_POWER,
    &strings::SUM_AFTER_STRING,
    &strings::NUMBER_COMPARED_AS_TEXT,
    &strings::PATTERN_IN_CONTAINS,
    &strings::UNKNOWN_ESCAPE,
    &variables::NOT_ASSIGNABLE,
    &variables::ASSIGNMENT_IN_CONDITION,
    &variables::REVERSED_ASSIGNMENT,
    &variables::UNKNOWN_VARIABLE,
    &variables::GLOBAL_IN_FUNCTION,
    &host::UNKNOWN_FUNCTION,
    &host::WRONG_ARGUMENT_COUNT,
];

pub(super) fn check(program: &Program) -> Vec<Finding> {
    let mut findings = program.faults.clone();
    findings.extend(spelling::harmless_faults(&program.parse));
    findings.extend(readable(program).filter_map(|id| variables::not_assignable(program, id)));
    findings
}

/// An expression gets one finding: that of the first check here that has something to say.
pub(super) fn check_values(program: &Program, record: &Record<Value>) -> Vec<Finding> {
    let mut findings = variables::check_names(program);
    findings.extend(host::check(program, readable(program)));
    let mut follows_call = false;
    for statement in &program.statements {
        // That a call of the host leaves a variable alone is only assumed.
        let mut is_assumed = false;
        let ids = statement.ids.clone().map(ExpressionId);
        let context = numbers::Context::of(program, ids.clone());
        for id in ids {
            let finding = variables::check(program, id)
                .or_else(|| operands::check(program, id, record))
                .or_else(|| grouping::check(program, id))
                .or_else(|| strings::check(program, id))
                .or_else(|| numbers::check(program, id, record, &context));
            match program.at(id).form {
                Form::Call(None, _) => follows_call = true,
                Form::Variable(_) => is_assumed |= follows_call,
                _ => {}
            }
            let most = if is_assumed { Severity::Warning } else { Severity::Error };
            findings.extend(finding.map(|it| it.at_most(most)));
        }
    }
    findings
}

/// The expressions of the statements that can be read, in the order of evaluation.
fn readable(program: &Program) -> impl Iterator<Item = ExpressionId> {
    program.statements.iter().flat_map(|it| it.ids.clone()).map(ExpressionId)
}

fn parenthesize(title: &str, range: TextRange) -> Fix {
    Fix::offered(title, Edit::surround(range, "(", ")"))
}

/// Code as a message quotes it. Its length is bounded, so that a long chain costs no more to report.
fn brief(program: &Program, range: TextRange) -> String {
    crate::markdown::one_line(program.slice(range), 36)
}
