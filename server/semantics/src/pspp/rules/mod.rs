//! The rules. Those that say why a command is rejected come first, and silence the others.

mod arithmetic;
pub(super) mod blocks;
pub(super) mod calls;
pub(super) mod chains;
pub(super) mod commands;
pub(super) mod data;
pub(super) mod datasets;
mod dates;
pub(super) mod expansions;
mod ibm;
pub(super) mod lists;
pub(super) mod logic;
pub(super) mod missing_values;
pub(super) mod names;
mod pitfalls;
pub(super) mod recode;
pub(super) mod scales;
pub(super) mod syntax;
pub(super) mod types;
pub(crate) mod whole_file;

use exprls_syntax::pspp::{AND, EQ, NE, OR, PLUS, POWER, SLASH};
use exprls_syntax::{Edit, Fix, TextRange};

use super::catalog::operators::is_comparison;
use super::flow::scope::Scope;
use super::lower::expression::{Expression, Form, Key};
use super::lower::overview::Overview;
use super::lower::statement::{Command, Statement};
use crate::markdown::code;
use crate::{Finding, Rule, Severity};

pub(super) static RULES: &[&Rule] = &[
    &syntax::SYNTAX_ERROR,
    &syntax::FOREIGN_OPERATOR,
    &syntax::TYPOGRAPHIC_CHARACTER,
    &syntax::MISSING_FULL_STOP,
    &syntax::COMMAND_IN_COMMENT,
    &syntax::INTERRUPTED_EXPRESSION,
    &syntax::UNDOCUMENTED_SYNTAX,
    &commands::UNKNOWN_COMMAND_RULE,
    &commands::STRANDED_SUBCOMMAND,
    &commands::INVALID_MACRO,
    &commands::UNKNOWN_MACRO,
    &lists::MISPLACED_COMMAND,
    &blocks::UNMATCHED_BLOCK,
    &blocks::PROCEDURE_IN_BLOCK,
    &blocks::UNEQUAL_REPEAT_LISTS,
    &ibm::IBM_ONLY,
    &names::UNKNOWN_VARIABLE,
    &names::DUPLICATE_VARIABLE,
    &names::VARIABLES_UNKNOWN,
    &datasets::UNKNOWN_DATASET,
    &datasets::MISSPELT_FILE,
    &datasets::UNEQUAL_LISTS,
    &datasets::INCOMPATIBLE_FILES,
    &lists::INVALID_FORMAT,
    &lists::INVALID_MISSING_VALUES,
    &calls::UNKNOWN_FUNCTION,
    &calls::WRONG_ARGUMENT_COUNT,
    &calls::INVALID_ARGUMENT,
    &types::TYPE_MISMATCH,
    &missing_values::COMPARISON_WITH_SYSMIS,
    &missing_values::COMPARISON_WITH_USER_MISSING,
    &missing_values::UNREACHABLE_MISSING_TEST,
    &logic::VALUE_AS_CONDITION,
    &logic::CONSTANT_CONDITION,
    &logic::CHAINED_COMPARISON,
    &logic::MIXED_AND_OR,
    &arithmetic::DIVISION_BY_ZERO,
    &arithmetic::INEXACT_COMPARISON,
    &arithmetic::AMBIGUOUS_POWER,
    &arithmetic::SUM_LOST_TO_MISSING,
    &arithmetic::STATISTIC_OF_ONE_VALUE,
    &pitfalls::SELECTION_BY_CASE_NUMBER,
    &pitfalls::IMPLIED_DECIMALS,
    &pitfalls::TRUNCATED_STRING,
    &pitfalls::MATCH_AT_START_MISSED,
    &recode::UNREACHABLE_RULE,
    &recode::OVERLAPPING_RANGES,
    &recode::UNCOVERED_VALUE,
    &recode::RECODED_MISSING_VALUE,
    &recode::DASH_FOR_RANGE,
    &scales::REPEATED_ITEM,
    &scales::WRONG_DIVISOR,
    &scales::AVERAGED_NON_ANSWER,
    &scales::REVERSED_TWICE,
    &dates::DATE_AS_NUMBER,
    &dates::SECONDS_AS_DAYS,
    &chains::MISSPELT_NEW_VARIABLE,
    &lists::REPLACED_MISSING_VALUES,
    &lists::DUPLICATE_LABEL,
    &datasets::WASTED_TEMPORARY,
    &datasets::FILTER_LEFT_ON,
    &datasets::UNSORTED_JOIN,
    &data::UNMET_CONDITION,
    &data::MISSING_CASES_DROPPED,
    &data::MISSING_THROUGHOUT,
    &data::UNMATCHED_KEYS,
    &data::DUPLICATE_KEYS,
    &data::WARNING_IN_RUN,
];

/// One command that has expressions, with what the flow knows where it stands.
pub(super) struct Context<'a> {
    pub(super) scope: Scope<'a>,
    pub(super) statement: &'a Statement,
    pub(super) findings: &'a mut Vec<Finding>,
    /// How many findings there were before this command.
    pub(super) earlier: usize,
    pub(super) rejection: Option<usize>,
    pub(super) is_temporary: bool,
    /// It may not run for every case.
    pub(super) is_conditional: bool,
    pub(super) is_unreachable: bool,
    pub(super) may_have_vectors: bool,
    pub(super) recent: &'a mut chains::Recent,
    /// Of the innermost block.
    pub(super) guards: &'a [Key],
}

/// Returns the position of the finding that says why the command is rejected, if it is.
pub(super) fn check(context: &mut Context) -> Option<usize> {
    let statement = context.statement;
    statement.all_expressions().for_each(|it| validate(context, it));
    types::command(context);
    if let Some(position) = context.rejection {
        if *context.findings[position].rule == types::TYPE_MISMATCH {
            types::explain(context, position);
        }
        return context.rejection;
    }
    let is_unreachable = context.is_unreachable;
    for expression in statement.expressions().filter(|it| !it.is_trivial()) {
        // The value of an `IF` is not worked out unless its condition holds.
        let guard = statement.condition().filter(|it| it.range.end() <= expression.range.start());
        let truth = guard.and_then(|it| context.scope.certain(it));
        context.is_unreachable |= truth.is_some_and(|it| it.condition() != Some(true));
        lint(context, expression, None);
    }
    context.is_unreachable = is_unreachable;
    missing_values::unreachable_test(context);
    pitfalls::command(context);
    chains::check(context);
    if context.findings.len() == context.earlier {
        logic::known_condition(context);
    }
    if let Command::Assign(assignment) = &statement.command {
        dates::assignment(context, assignment);
        arithmetic::long_sum(context, &assignment.value);
    }
    None
}

fn validate(context: &mut Context, expression: &Expression) {
    if context.has_said_enough() || missing_values::unwritable_missing(context, expression) {
        return;
    }
    expression.for_each_child(|it| {
        if !matches!(it.form, Form::Literal(_)) {
            validate(context, it);
        }
    });
    match &expression.form {
        Form::Variable(_) | Form::System(_) | Form::Range(_) => {
            names::reference(context, expression)
        }
        Form::Prefix(..) | Form::Binary(_) => types::operation(context, expression),
        Form::Call(call) => calls::call(context, expression, call),
        _ => {}
    }
}

fn lint<'a>(context: &mut Context<'a>, expression: &'a Expression, parent: Option<&Expression>) {
    let count = context.findings.len();
    expression.for_each_child(|it| {
        if !it.is_leaf() {
            lint(context, it, Some(expression));
        }
    });
    if context.has_said_enough() {
        return;
    }
    match &expression.form {
        Form::Binary(binary) => {
            // A run of one operator is checked once, from its last link.
            let is_link = matches!(parent.map(|it| &it.form), Some(Form::Binary(it)) if it.operator == binary.operator);
            if !(is_link && binary.operator == PLUS) {
                scales::arithmetic(context, binary);
            }
            dates::operation(context, expression, binary, parent);
            match binary.operator {
                AND | OR if !is_link => logic::run(context, expression, binary),
                SLASH => arithmetic::divisor(context, &binary.right),
                POWER if !is_link => arithmetic::chained_power(context, binary),
                operator if is_comparison(operator) => {
                    logic::chain(context, expression, binary, parent);
                    pitfalls::position(context, binary);
                    missing_values::comparison(context, expression, binary);
                    if matches!(operator, EQ | NE) {
                        arithmetic::inexact(context, expression, binary);
                        pitfalls::equality(context, binary);
                    }
                }
                _ => {}
            }
        }
        Form::Prefix(operator, operand) => {
            arithmetic::negated_power(context, expression, *operator, operand);
            logic::negated_number(context, *operator, operand);
        }
        Form::Call(call) if !context.scope.hides_function(&call.name) => {
            arithmetic::call(context, call);
            scales::statistic(context, call);
            missing_values::membership(context, expression);
            pitfalls::implied_decimals(context, expression);
            if context.findings.len() == count {
                calls::known_arguments(context, expression, call);
            }
        }
        _ => {}
    }
}

impl<'a> Context<'a> {
    fn has_said_enough(&self) -> bool {
        const MOST_FOR_A_COMMAND: usize = 20;
        self.findings.len() >= self.earlier + MOST_FOR_A_COMMAND
    }

    fn report(&mut self, finding: Finding) {
        self.findings.push(finding);
    }

    /// A command gets one such finding, because the others mostly follow from the first.
    fn reject(&mut self, finding: Finding) {
        if self.rejection.is_none() {
            self.reject_also(finding);
        }
    }

    /// For a fault that cannot follow from another.
    fn reject_also(&mut self, finding: Finding) {
        self.rejection.get_or_insert(self.findings.len());
        self.findings.push(finding);
    }

    fn source(&self, range: TextRange) -> &'a str {
        &self.scope.text[range]
    }

    fn quote(&self, range: TextRange) -> String {
        code(self.source(range))
    }

    /// Lines to go above the command, with its indentation and its file's line ends.
    fn insert_above(&self, lines: &[&str]) -> Edit {
        insert_above(self.scope.text, self.statement.range, lines)
    }
}

/// For what PSPP rejects and IBM SPSS may let pass.
fn as_in_pspp(overview: &Overview, finding: Finding) -> Finding {
    if overview.is_for_pspp { finding } else { finding.at_most(Severity::Warning) }
}

fn insert_above(text: &str, command: TextRange, lines: &[&str]) -> Edit {
    let before = &text[..command.start().into()];
    let indentation = &before[before.trim_end_matches([' ', '\t']).len()..];
    let line_end =
        if before.trim_end_matches([' ', '\t']).ends_with("\r\n") { "\r\n" } else { "\n" };
    Edit::insert(
        command.start(),
        lines.iter().flat_map(|it| [it, line_end, indentation]).collect::<String>(),
    )
}

/// A fix that writes `text` over `range`, and changes the result.
fn rewrite(range: TextRange, text: &str) -> Fix {
    Fix::offered(format!("Write {}", code(text)), [Edit::replace(range, text)])
}

fn parenthesize(title: &str, ranges: impl IntoIterator<Item = TextRange>) -> Fix {
    Fix::safe(title, ranges.into_iter().flat_map(|it| Edit::surround(it, "(", ")")))
}

#[cfg(test)]
mod testing {
    use crate::pspp::Pspp;

    pub(super) fn check(text: &str, expected: expect_test::Expect) {
        crate::testing::check_findings(&Pspp, text, expected);
    }

    #[track_caller]
    pub(super) fn quiet(texts: &[&str]) {
        texts.iter().for_each(|text| crate::testing::check_quiet(&Pspp, text));
    }
}
