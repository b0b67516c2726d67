//! The rules, and the order in which they look at a statement. Once one of them has explained what
//! is broken, those that would only see its effects are skipped.

mod arithmetic;
mod assignments;
mod brackets;
mod characters;
mod conditions;
mod jumps;
mod known_values;
mod lines;
mod logic;
mod names;
mod operand;
mod patterns;
mod quoting;
mod spelling;
#[cfg(test)]
mod testing;
mod unquoted;

use std::ops::RangeInclusive;

use exprls_syntax::asterisk::*;
use exprls_syntax::kind::{BINARY, CALL, CONDITIONAL, ERROR, PREFIX};
use exprls_syntax::{Kind, SyntaxError, SyntaxNode, TextRange, WalkEvent};
use rustc_hash::FxHashSet;
use smol_str::SmolStr;

pub(super) use self::jumps::{Problem, duplicate, missing_target};
pub(super) use self::names::NearMisses;
use self::operand::{Binary, Operand};
use super::Host;
use super::file::Output;
use super::flow::walk::Visitor;
use super::flow::{Flow, Place};
use super::index::{Destination, Item, Plan};
use super::lower::span::Span;
use super::lower::statement::{Action, Statement, Storing};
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
    &lines::MALFORMED_LINE,
    &lines::SAME_WITHOUT_EXTENSION,
    &lines::INVALID_PRIORITY,
    &lines::MALFORMED_PATTERN,
    &jumps::DUPLICATE_PRIORITY,
    &jumps::DUPLICATE_LABEL,
    &jumps::UNKNOWN_JUMP_TARGET,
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

/// A finding that may hang on the rest of the dialplan, which a block cannot see.
pub(super) struct Pending {
    pub(super) finding: Finding,
    pub(super) proviso: Proviso,
}

pub(super) enum Proviso {
    None,
    /// The file is no template, whose own code may take up whole lines.
    NoTemplate,
    /// Nothing in view gives the variable a first value.
    NeverSet(SmolStr),
    SetSomewhere(SmolStr),
    /// Nothing in view gives the variable a value that has quotes of its own.
    NeverQuoted(SmolStr),
    /// No call gets into these priorities of the extension from elsewhere.
    Unentered(Box<(Place, Option<RangeInclusive<u32>>)>),
}

impl Proviso {
    /// `unset` gathers the variables that have had their one finding for having no first value.
    pub(super) fn holds<'a>(&'a self, plan: &Plan, unset: &mut FxHashSet<&'a str>) -> bool {
        match self {
            Proviso::None => true,
            Proviso::NoTemplate => !plan.has_template,
            Proviso::NeverSet(name) => plan.written.get(name) != Some(&true) && unset.insert(name),
            Proviso::SetSomewhere(name) => plan.written.contains_key(name),
            Proviso::NeverQuoted(name) => !plan.quoted.contains(name),
            Proviso::Unentered(entry) => {
                let (place, priorities) = &**entry;
                let extension = place.extension.as_deref().unwrap_or_default();
                !plan.is_entered(&place.context, extension, priorities.clone())
            }
        }
    }
}

/// Checks the statements of one block, and lists what they declare.
pub(super) struct Checker<'a> {
    /// In order, each with whether a statement has dealt with it.
    errors: Vec<(&'a SyntaxError, bool)>,
    near_misses: &'a mut NearMisses,
    output: Output,
    /// The line that has been found faulty as a whole.
    faulty_line: Option<TextRange>,
}

impl<'a> Checker<'a> {
    pub(super) fn new(errors: &'a [SyntaxError], near_misses: &'a mut NearMisses) -> Checker<'a> {
        let mut errors: Vec<_> = errors.iter().map(|it| (it, false)).collect();
        errors.sort_by_key(|it| it.0.range.start());
        Checker { errors, near_misses, output: Output::default(), faulty_line: None }
    }

    pub(super) fn finish(mut self) -> Output {
        for (error, _) in self.errors.iter().filter(|it| !it.1) {
            let finding = Finding::from_syntax((*error).clone(), RULES);
            let proviso =
                if error.code == MALFORMED_LINE { Proviso::NoTemplate } else { Proviso::None };
            self.output.findings.push(Pending { finding, proviso });
        }
        self.output.items.shrink_to_fit();
        self.output.ranges.shrink_to_fit();
        self.output
    }

    fn declare_actions(&mut self, statement: &Statement, place: &Place, is_readable: bool) {
        let whole = statement.text.range();
        for action in &statement.actions {
            match action {
                Action::Jump(jump) => {
                    let parts = [jump.context, jump.extension, jump.priority].into_iter().flatten();
                    if let Some(range) = parts.map(Span::range).reduce(TextRange::cover) {
                        let destination =
                            Destination { is_doubtful: !is_readable, ..Destination::of(jump) };
                        self.declare(Item::Jump(Box::new(destination)), range, whole, place);
                    }
                }
                Action::PassQuotes => {
                    let item =
                        Item::Write { name: "ARG1".into(), is_quoted: true, is_update: false };
                    self.declare(item, whole, whole, place);
                }
                Action::Assign(assignment) => {
                    let Some(name) = assignment.name.literal() else { continue };
                    let value = assignment.value.map_or("", |it| it.text);
                    let keeps_quotes =
                        matches!(assignment.storing, Storing::Verbatim | Storing::Global);
                    let is_quoted =
                        keeps_quotes && (value.starts_with('"') || value.contains("?\""));
                    let is_update =
                        statement.references.iter().any(|it| it.variable() == Some(name))
                            && !value.contains("IF(");
                    self.declare(
                        Item::Write { name: name.into(), is_quoted, is_update },
                        assignment.name.range(),
                        whole,
                        place,
                    );
                    // AEL stores a global without substituting it.
                    let is_raw = statement.host == Host::Ael && value.contains('$');
                    if assignment.storing == Storing::Global && !is_raw {
                        let global = Item::Global(Box::new((name.into(), value.into())));
                        self.declare(global, assignment.name.range(), whole, place);
                    }
                }
                _ => {}
            }
        }
    }
}

impl Visitor for Checker<'_> {
    fn declare(&mut self, item: Item, name: TextRange, whole: TextRange, _: &Place) {
        self.output.items.push(item);
        self.output.ranges.push((name, whole));
    }

    fn step(&mut self, source: &str, line: &Line, whole: TextRange, before: &Place) {
        if let Some(finding) = lines::check_step(source, line, whole, before) {
            self.faulty_line = Some(whole);
            self.output.findings.push(Pending { finding, proviso: Proviso::None });
        }
    }

    fn extension(&mut self, name: Span) {
        let finding = lines::check_pattern(name);
        self.output
            .findings
            .extend(finding.map(|finding| Pending { finding, proviso: Proviso::None }));
    }

    fn parameter(&mut self, name: Span) {
        let item = Item::Write { name: name.text.into(), is_quoted: false, is_update: false };
        self.declare(item, name.range(), name.range(), &Place::default());
    }

    fn statement(&mut self, statement: &Statement, flow: &mut Flow) {
        self.output.statements += 1;
        let range = statement.text.range();
        let position = |offset| self.errors.partition_point(|it| it.0.range.start() < offset);
        let (first, last) = (position(range.start()), position(range.end()));
        let errors: Vec<&SyntaxError> = self.errors[first..last].iter().map(|it| it.0).collect();
        self.errors[first..last].iter_mut().for_each(|it| it.1 = true);

        let (findings, near_misses) = (&mut self.output.findings, &mut *self.near_misses);
        let mut check = Check { statement, flow, findings, near_misses };
        let is_readable = self.faulty_line != Some(range) && check.statement(&errors);
        self.declare_actions(statement, &flow.place, is_readable);
        flow.run(statement, &|_| None);
    }
}

/// What a rule sees of one statement.
struct Check<'a, 't> {
    statement: &'a Statement<'t>,
    flow: &'a Flow,
    findings: &'a mut Vec<Pending>,
    near_misses: &'a mut NearMisses,
}

impl<'t> Check<'_, 't> {
    fn span(&self, node: &SyntaxNode) -> Span<'t> {
        self.statement.span(node.text_range())
    }

    fn report(&mut self, finding: impl Into<Option<Finding>>) -> bool {
        finding.into().map(|finding| self.report_if(Proviso::None, finding)).is_some()
    }

    fn report_if(&mut self, proviso: Proviso, finding: Finding) {
        self.findings.push(Pending { finding, proviso });
    }

    /// For a finding that rests on values which date from the statement at position `since`.
    fn unentered_since(&self, since: Option<u32>) -> Proviso {
        let place = &self.flow.place;
        let Some(since) = since else { return Proviso::None };
        let priorities = place
            .priority
            .map(|last| last.saturating_add(1).saturating_sub(place.position - since)..=last);
        Proviso::Unentered(Box::new((place.clone(), priorities)))
    }

    /// Returns whether the statement can be read as its author meant it.
    fn statement(&mut self, errors: &[&SyntaxError]) -> bool {
        if self.statement.is_interrupted()
            || self.report(brackets::check(self.statement))
            || self.report(conditions::missing_branch(self.statement))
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
        patterns::check_regex_calls(self);
        if self.statement.host != Host::Dialplan || self.statement.text.has_expression() {
            let first = self.findings.len();
            self.expressions();
            // Advice on empty values would be advice on an expression that has to change anyway.
            if self.findings[first..].iter().any(|it| it.finding.severity > Severity::Hint) {
                let is_advice = |it: &mut Pending| *it.finding.rule == unquoted::POSSIBLY_EMPTY;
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
        let mut around = self.statement.node.covering_element(error.range).ancestors();
        let expression =
            around.find(is_around).filter(|_| error.code != crate::LIMIT_EXCEEDED.code);
        let cause = expression.and_then(|it| spelling::check(self, &it, Some(error)));
        self.report(cause.unwrap_or_else(|| Finding::from_syntax(error.clone(), RULES)));
    }

    fn expressions(&mut self) {
        let mut walk = self.statement.node.preorder();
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
                    || quoting::check(self, binary))
                {
                    unquoted::check(self, binary);
                }
            }
        }
        false
    }
}
