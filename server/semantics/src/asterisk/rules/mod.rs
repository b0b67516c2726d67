//! The rules, and the order in which they look at a step. Once one of them has explained what
//! is broken, those that would only see its effects are skipped.

mod arguments;
mod arithmetic;
mod assignments;
mod brackets;
mod characters;
mod checker;
pub(super) mod compiler;
mod conditions;
mod gather;
pub(super) mod jumps;
mod known_values;
mod lines;
pub(super) mod loading;
mod logic;
pub(super) mod matching;
mod names;
mod operand;
mod parameters;
pub(super) mod paths;
mod patterns;
mod problem;
mod quoting;
pub(super) mod routines;
mod spelling;
#[cfg(test)]
mod testing;
mod times;
mod unquoted;
mod unset;
mod variables;
pub(super) mod versions;

use exprls_syntax::asterisk::*;
use exprls_syntax::kind::{BINARY, CALL, CONDITIONAL, ERROR, PREFIX};
use exprls_syntax::{Kind, SyntaxError, SyntaxNode, WalkEvent};

pub(super) use self::checker::Checker;
use self::gather::OnlyIf;
pub(super) use self::gather::{Pending, findings, stops_loading};
pub(super) use self::names::NearMisses;
use self::operand::{Binary, Operand};
pub(super) use self::problem::Problem;
use super::Host;
use super::flow::Flow;
use super::lower::step::Placed;
use super::lower::text::Span;
use crate::{Finding, Rule, Severity};

pub(super) static RULES: &[&Rule] = &[
    &spelling::SYNTAX_ERROR,
    &spelling::MISSING_OPERATOR,
    &spelling::FOREIGN_OPERATOR,
    &spelling::SINGLE_COLON,
    &spelling::SINGLE_QUOTES,
    &characters::TYPOGRAPHIC_CHARACTER,
    &characters::DROPPED_CHARACTER,
    &brackets::COMMENT_CUTS_LINE,
    &brackets::UNCLOSED_APPLICATION,
    &brackets::UNCLOSED_SUBSTITUTION,
    &brackets::STRAY_BRACKET,
    &brackets::DISCARDED_TEXT,
    &conditions::UNEVALUATED_CONDITION,
    &conditions::MISSING_BRANCH,
    &quoting::MIXED_QUOTING,
    &quoting::QUOTED_NUMBER_ORDER,
    &quoting::MISSING_SUBSTITUTION,
    &unquoted::POSSIBLY_EMPTY,
    &unquoted::UNQUOTED_FREE_TEXT,
    &arithmetic::UNQUOTED_TEXT,
    &arithmetic::TYPE_MISMATCH,
    &arithmetic::DIVISION_BY_ZERO,
    &arithmetic::FRACTIONAL_RESULT,
    &logic::TEXT_AS_TRUTH,
    &logic::CHAINED_COMPARISON,
    &logic::CHAINED_CONDITIONAL,
    &patterns::UNQUOTED_PATTERN,
    &patterns::INVALID_PATTERN,
    &patterns::PERL_PATTERN,
    &patterns::EMPTY_CAPTURE,
    &known_values::CONSTANT_CONDITION,
    &known_values::VALUE_BREAKS_EXPRESSION,
    &assignments::BLANK_IN_NAME,
    &assignments::UNEVALUATED_ARITHMETIC,
    &assignments::SET_WITHOUT_VALUE,
    &names::UNKNOWN_APPLICATION,
    &names::UNKNOWN_FUNCTION,
    &names::WRONG_ARGUMENT_COUNT,
    &versions::NOT_IN_VERSION,
    &arguments::WRONG_ARGUMENT,
    &arguments::UNKNOWN_OPTION,
    &arguments::BLANK_IN_TARGET,
    &arguments::EXTRA_BRANCH,
    &arguments::NAME_OR_VALUE,
    &arguments::EMPTY_SUBSTRING,
    &times::INVALID_TIME,
    &variables::MISSPELLED_VARIABLE,
    &unset::NOT_INHERITED,
    &variables::READ_ONLY,
    &variables::SEVERAL_ASSIGNMENTS,
    &variables::UNKNOWN_STATUS,
    &lines::MALFORMED_LINE,
    &lines::SAME_WITHOUT_EXTENSION,
    &lines::INVALID_PRIORITY,
    &lines::MALFORMED_PATTERN,
    &lines::UNCLOSED_COMMENT,
    &loading::IGNORED_LINE,
    &loading::LINE_OUTSIDE_SECTION,
    &loading::UNKNOWN_SECTION,
    &loading::MISSING_INCLUDE,
    &loading::UNKNOWN_CONTEXT,
    &compiler::MISPLACED_STATEMENT,
    &compiler::WRONG_MACRO_CALL,
    &jumps::DUPLICATE_PRIORITY,
    &jumps::DUPLICATE_LABEL,
    &jumps::UNKNOWN_JUMP_TARGET,
    &paths::PRIORITY_GAP,
    &paths::UNREACHABLE_LINE,
    &paths::MISSING_END_WHILE,
    &paths::MISSING_TIMEOUT,
    &routines::MISSING_RETURN,
    &routines::SHIFTED_ARGUMENT,
    &routines::MISSING_ARGUMENT,
    &routines::RETURN_WITHOUT_GOSUB,
    &matching::HIDDEN_EXTENSION,
    &matching::MATCHES_ANYTHING,
    &matching::WILDCARD_LETTER,
    &matching::RUNS_INTO_PATTERN,
];

/// A whole dialplan, for the page of a rule, in which each argument is one priority.
macro_rules! steps {
    ($first:literal $(, $rest:literal)*) => {
        concat!("[office]\nexten => _X.,1,", $first, "\n" $(, " same => ", $rest, "\n")*)
    };
}
use steps;

pub(super) fn is_comparison(operator: Kind) -> bool {
    matches!(operator, EQUAL | NOT_EQUAL | LESS | LESS_EQUAL | GREATER | GREATER_EQUAL)
}

fn is_arithmetic(operator: Kind) -> bool {
    matches!(operator, PLUS | MINUS | STAR | SLASH | PERCENT)
}

/// What a rule sees of one step.
struct Check<'a, 't> {
    step: Placed<'t>,
    /// The `BLOCK` that holds it.
    block: &'a SyntaxNode,
    flow: &'a Flow,
    findings: &'a mut Vec<Pending>,
    near_misses: &'a mut NearMisses,
}

impl<'t> Check<'_, 't> {
    fn span(&self, node: &SyntaxNode) -> Span<'t> {
        self.step.span(node.text_range())
    }

    fn report(&mut self, finding: impl Into<Option<Finding>>) -> bool {
        finding.into().map(|finding| self.report_if(OnlyIf::Always, finding)).is_some()
    }

    fn report_if(&mut self, only_if: OnlyIf, finding: Finding) {
        self.findings.push(Pending { finding, only_if });
    }

    /// For a finding that rests on values which date from the step at position `since`.
    fn unentered_since(&self, since: Option<u32>) -> OnlyIf {
        since
            .map_or(OnlyIf::Always, |since| OnlyIf::Unentered(since + 1..=self.flow.place.position))
    }

    /// Returns whether the step can be read as its author meant it.
    fn step(&mut self, errors: &[&SyntaxError]) -> bool {
        let step = self.step;
        if step.step.is_interrupted {
            errors
                .iter()
                .for_each(|it| _ = self.report(Finding::from_syntax((*it).clone(), RULES)));
            return false;
        }
        if self.report(brackets::check(step))
            || self.report(conditions::missing_branch(step))
            || self.report(compiler::long_target(step))
            || self.report(arguments::check_targets(step))
        {
            return false;
        }
        if !errors.is_empty() {
            errors.iter().for_each(|error| self.explain(error));
            return true;
        }
        conditions::unevaluated(self);
        assignments::check(self);
        names::check(self);
        arguments::check(self);
        variables::check(self);
        paths::unreachable(self);
        patterns::check_regex_calls(self);
        if step.host != Host::Dialplan || step.text().has_expression() {
            let first = self.findings.len();
            self.expressions();
            // Advice on empty values would be advice on an expression that has to change anyway.
            if self.findings[first..].iter().any(|it| it.finding.severity > Severity::Hint) {
                let is_advice = |it: &mut Pending| {
                    *it.finding.rule == unquoted::POSSIBLY_EMPTY
                        && it.finding.severity == Severity::Hint
                };
                self.findings.extract_if(first.., is_advice).for_each(drop);
            }
        }
        true
    }

    /// Reports a syntax error, in the words of the rule that knows its cause if there is one.
    fn explain(&mut self, error: &SyntaxError) {
        let is_around = |it: &SyntaxNode| match it.kind() {
            EXPRESSION => it.text_range() != error.range,
            kind => kind == IMPLICIT,
        };
        let mut around = self.block.covering_element(error.range).ancestors();
        let expression =
            around.find(is_around).filter(|_| error.code != crate::LIMIT_EXCEEDED.code);
        let cause = expression.and_then(|it| spelling::check(self, &it, Some(error)));
        self.report(cause.unwrap_or_else(|| Finding::from_syntax(error.clone(), RULES)));
    }

    fn expressions(&mut self) {
        let range = self.step.step.range;
        let same = self
            .block
            .covering_element(range)
            .ancestors()
            .take_while(|it| it.text_range() == range);
        let Some(node) = same.last() else { return };
        let mut walk = node.preorder();
        while let Some(event) = walk.next() {
            let WalkEvent::Enter(node) = event else { continue };
            let is_explained = match node.kind() {
                EXPRESSION | IMPLICIT => self.expression(&node),
                BINARY => Binary::of(self, &node).is_some_and(|it| self.binary(&it)),
                PREFIX => logic::check_prefix(self, &node),
                CONDITIONAL => self.report(logic::chained_conditional(&node)),
                CALL => names::check_call(self, &node),
                VARIABLE => !self.span(&node).has_expression(),
                _ => false,
            };
            if is_explained {
                walk.skip_subtree();
            }
        }
    }

    fn expression(&mut self, node: &SyntaxNode) -> bool {
        if self.report(spelling::check(self, node, None)) {
            return true;
        }
        let Some(body) = node.first_child() else { return true };
        // A variable holds an operator, so the tree does not show how the operands group.
        if body.kind() == ERROR || body.next_sibling().is_some() {
            return true;
        }
        let body = Operand::of(self, body);
        self.report(patterns::empty_capture(self, node));
        known_values::check(self, node)
            || logic::check_whole(self, node, &body)
            || unquoted::check_whole(self, node, &body)
    }

    /// Returns whether a finding covers the operands too.
    fn binary(&mut self, binary: &Binary<'t>) -> bool {
        match binary.operator {
            AND | OR => logic::check_connective(self, binary),
            COLON | SEARCH => {
                patterns::check_match(self, binary);
                unquoted::check(self, binary);
            }
            JOIN => unquoted::check(self, binary),
            operator if is_arithmetic(operator) => return arithmetic::check(self, binary),
            _ => {
                if !(self.report(logic::chained_comparison(self, binary))
                    || quoting::check(self, binary) | variables::unknown_status(self, binary))
                {
                    unquoted::check(self, binary);
                }
            }
        }
        false
    }
}
