//! The rules. Each file holds the checks, pages and tests of one family of faults.

mod arithmetic;
mod calls;
mod formats;
mod functions;
mod grammar;
mod loops;
mod names;
mod operands;
mod strictness;
mod structure;
mod tokens;

use exprls_syntax::TextRange;

use super::eval::value::Value;
use super::lower::program::Program;
use crate::script::{Record, Referent};
use crate::{Finding, Rule, Severity};

pub(super) static RULES: &[&Rule] = &[
    &grammar::SYNTAX_ERROR,
    &grammar::TYPOGRAPHIC_CHARACTER,
    &grammar::FOREIGN_OPERATOR,
    &grammar::INCREMENT_OPERATOR,
    &grammar::INITIALIZER,
    &grammar::MISSING_BRACES,
    &grammar::ELSE_IF,
    &grammar::C_STATEMENT,
    &grammar::C_TYPE,
    &grammar::C_CAST,
    &grammar::C_POINTER,
    &grammar::INVALID_NUMBER,
    &grammar::RESERVED_NAME,
    &tokens::C_COMMENT,
    &tokens::IGNORED_DIRECTIVE,
    &tokens::UNKNOWN_ESCAPE,
    &structure::LATE_DECLARATION,
    &structure::MISPLACED_RETURN,
    &structure::MISSING_RESULT,
    &structure::MISPLACED_BREAK,
    &structure::OUTSIDE_FUNCTION,
    &structure::UNKNOWN_TYPE,
    &names::UNKNOWN_VARIABLE,
    &names::DUPLICATE_DECLARATION,
    &names::UNSET_VARIABLE,
    &operands::TYPE_MISMATCH,
    &operands::NOT_ASSIGNABLE,
    &functions::UNKNOWN_FUNCTION,
    &functions::UNDECLARED_FUNCTION,
    &functions::NOT_CALLABLE,
    &functions::WRONG_MAIN,
    &formats::WRONG_FORMAT,
    &loops::UNCHANGING_LOOP,
    &arithmetic::ASSIGNMENT_AS_TEST,
    &calls::WRONG_ARGUMENT_COUNT,
    &calls::EMPTY_PARAMETERS,
    &calls::DROPPED_FRACTION,
    &calls::C_LIBRARY_NAME,
    &strictness::INEFFECTIVE_GUARD,
    &strictness::UNCONDITIONAL_EFFECT,
    &strictness::ENDLESS_RECURSION,
    &strictness::CHAINED_CONDITIONAL,
    &arithmetic::DIVISION_BY_ZERO,
    &arithmetic::DOUBLE_SIGN,
    &arithmetic::TEXT_INEQUALITY_AS_NUMBER,
    &arithmetic::UNSIGNED_COMPARISON,
    &arithmetic::CHAINED_COMPARISON,
    &arithmetic::CONSTANT_CONDITION,
];

pub(super) fn check(program: &Program) -> Vec<Finding> {
    let mut findings = Vec::new();
    structure::check(program, &mut findings);
    names::check(program, &mut findings);
    calls::check_heads(program, &mut findings);
    functions::check_heads(program, &mut findings);
    loops::check(program, &mut findings);
    let mut searches = functions::MAX_SEARCHES;
    for id in program.index.ids() {
        findings.extend(functions::check(program, id, &mut searches));
        findings.extend(operands::check(program, id));
        calls::check(program, id, &mut findings);
    }
    drop_doubtful(program, &mut findings);
    tokens::check(program, &mut findings);
    findings.extend(program.parse.errors().map(|error| Finding::from_syntax(error, RULES)));
    findings
}

pub(super) fn check_values(program: &Program, record: &Record<Value>) -> Vec<Finding> {
    let guards = strictness::Guards::of(program);
    let check = |id| {
        let format = || formats::check(program, id).filter(|_| record.is_reached(id));
        guards.check(id, record).or_else(|| arithmetic::check(program, id, record)).or_else(format)
    };
    let mut findings: Vec<_> = program.index.ids().filter_map(check).collect();
    drop_doubtful(program, &mut findings);
    // Code that fails in a function may be meant to, if the program traps errors.
    if findings.iter().any(|it| it.severity == Severity::Error) && traps_errors(program) {
        let main = program.index.sections.iter().rfind(|it| it.name == "main");
        let is_in_main = |it: &Finding| {
            program.functions.is_empty()
                || main.is_some_and(|main| main.range.contains_range(it.range))
        };
        findings
            .iter_mut()
            .filter(|it| it.severity == Severity::Error && !is_in_main(it))
            .for_each(|it| it.severity = Severity::Hint);
    }
    findings
}

fn traps_errors(program: &Program) -> bool {
    program.index.mentions.iter().any(|(_, referent)| {
        matches!(referent, Referent::BuiltIn(entry) if entry.name.starts_with("trap") || entry.name.starts_with("wrap"))
    })
}

/// Drops what a syntax error may have caused: findings in the rest of its function, and, if it
/// lies in a function's head or between functions, all.
fn drop_doubtful(program: &Program, findings: &mut Vec<Finding>) {
    let sections = &program.index.sections;
    let mut doubtful: Vec<TextRange> = Vec::new();
    for error in program.parse.errors().filter(|it| it.code == "syntax-error") {
        let start = error.range.start();
        let section = sections.get(sections.partition_point(|it| it.range.end() <= start));
        match section.filter(|it| it.range.contains(start)) {
            _ if program.functions.is_empty() => {}
            Some(it) if doubtful.last().is_some_and(|last| last.end() == it.range.end()) => {}
            Some(it)
                if program.parse.text()[TextRange::new(it.range.start(), start)].contains('{') =>
            {
                doubtful.push(TextRange::new(start, it.range.end()));
            }
            _ => return findings.clear(),
        }
    }
    doubtful.sort_by_key(|it| it.start());
    findings.retain(|it| !lies_in(&program.broken, it) && !lies_in(&doubtful, it));
}

fn lies_in(ranges: &[TextRange], finding: &Finding) -> bool {
    let first = ranges.partition_point(|it| it.end() <= finding.range.start());
    ranges.get(first).is_some_and(|it| it.contains(finding.range.start()))
}
