//! Evaluates a site on request, and says what follows from its value.

use exprls_syntax::pspp::*;

use super::trials;
use crate::eval::budget::Budget;
use crate::eval::evaluation::Trace;
use crate::markdown::code;
use crate::pspp::analysis::File;
use crate::pspp::catalog::functions::Gives;
use crate::pspp::eval::value::{Storage, Style, Value, unpadded};
use crate::pspp::eval::{Gap, MISMATCH, NO_VALUE};
use crate::pspp::flow::scope::Scope;
use crate::pspp::flow::{World, with_samples};
use crate::pspp::lower::expression::{Expression, Form, Key, Name};
use crate::pspp::lower::statement::{Assumption, Command};
use crate::pspp::program::Placed;
use crate::pspp::run::lenses as run;
use crate::{Evaluation, Finding, Outcome, Request, Severity};

pub(crate) fn evaluate(analysis: &File, request: &Request) -> Evaluation {
    let Some((placed, site, part)) = analysis.expression_at(request.range) else {
        let step = run::of_place(analysis, request.range);
        return step.unwrap_or_else(|| without_expression(analysis, request).into());
    };
    if let Some(finding) = placed.rejection() {
        return rejected(finding).into();
    }
    if placed.record.is_opaque {
        return Outcome::Unknown(
            "The command calls a macro. Hover on the call shows what it expands to.".into(),
        )
        .into();
    }
    let mut by_flow = by_flow(placed, part, request);
    let is_constant = !part
        .any(&|it| it.is_outside() || matches!(it.form, Form::Variable(_) | Form::Range(_)))
        && !part.any(
            &|it| matches!(&it.form, Form::Call(call) if placed.scope.hides_function(&call.name)),
        );
    // Whoever gives a sample wants to see what it does, even where there are real cases.
    let rests_on_sample =
        !by_flow.samples.is_empty() && !matches!(by_flow.outcome, Outcome::Unknown(_));
    match is_constant || rests_on_sample || !request.trial.is_empty() {
        true => by_flow,
        false => {
            run::evaluate(analysis, placed, site, part, request.wants_steps).unwrap_or_else(|| {
                if let Outcome::Unknown(words) = &mut by_flow.outcome {
                    match (
                        run::reason_to_stop(analysis, placed, site),
                        reason_for_loss(analysis, placed, part),
                    ) {
                        (Some(reason), _) => *words = reason,
                        (None, Some(reason)) => *words += &format!(" {reason}"),
                        (None, None) => {}
                    }
                }
                by_flow
            })
        }
    }
}

/// The sentence that names a command between `part` and the last setting of one of its variables,
/// at which the flow forgot that variable.
fn reason_for_loss(analysis: &File, placed: Placed, part: &Expression) -> Option<String> {
    const REACH: usize = 1_000;
    let is_unknown = |key: &Key| {
        let is_it = |it: &Name| it.key == *key && placed.scope.binding(it).variable().is_none();
        part.any(&|it| it.as_variable().is_some_and(is_it))
    };
    let above = analysis.job.before(placed).take(REACH);
    let mut above = above.take_while(|it| !it.statement.replaces_data());
    let (command, obstacle) = above.find_map(|it| Some((it, it.record.obstacle?)))?;
    above.find(
        |it| matches!(&it.statement.command, Command::Assign(it) if is_unknown(&it.target.key)),
    )?;
    Some(format!(
        "Values are forgotten at {}, which {}.",
        analysis.job.describe(command, analysis.id),
        obstacle.words()
    ))
}

fn without_expression(analysis: &File, request: &Request) -> Outcome {
    let is_whole_input = analysis.is_bare && request.range == analysis.parse.range();
    match analysis.onwards(0.into()).next().filter(|_| is_whole_input) {
        Some(placed) => placed
            .rejection()
            .map_or_else(|| Outcome::Unknown("It calls a macro.".into()), rejected),
        None if is_whole_input => Outcome::error("syntax error", "An expression is needed here."),
        None => Outcome::Unknown("This is not a whole expression.".into()),
    }
}

fn rejected(finding: &Finding) -> Outcome {
    match finding.rule.severity {
        Severity::Error => Outcome::error(finding.rule.code.replace('-', " "), &finding.message),
        _ => Outcome::Unknown(finding.message.clone()),
    }
}

fn by_flow(placed: Placed, part: &Expression, request: &Request) -> Evaluation {
    let mut lookup = placed.scope.lookup(World::Assumed);
    lookup.trial.extend(
        request
            .trial
            .iter()
            .filter_map(|it| Assumption::of(it).ok())
            .map(|it| (it.key.clone(), it)),
    );
    lookup.steps = request.wants_steps.then(Vec::new);
    let mut budget = Budget::default();
    let mut evaluator = placed.scope.evaluator(lookup, &mut budget);
    let result = match is_condition_of(placed, part) {
        true => evaluator.condition(part).map(Value::truth),
        false => evaluator.result(part),
    };
    let consequence = result.as_ref().ok().and_then(|it| consequence(placed, part, it));
    let mut trace = Trace::new(request.wants_steps);
    for (range, value) in evaluator.environment.steps.iter().flatten() {
        trace.record(|| {
            (
                placed.source(*range).into(),
                part.find(*range).map_or(String::new(), |it| step_text(placed.scope, it, value)),
            )
        });
    }
    let outcome = match result {
        Ok(value) => Outcome::Value(value.shown(style_in(placed, part))),
        Err(gap) => outcome_of_gap(placed, part, gap, request.trial.is_empty()),
    };
    let samples = with_samples(&evaluator.environment.used, &[]);
    Evaluation {
        outcome,
        warnings: evaluator.warnings,
        consequence,
        samples,
        steps: trace.finish(),
    }
}

fn outcome_of_gap(placed: Placed, part: &Expression, gap: Gap, names_all: bool) -> Outcome {
    const MOST_NAMED: usize = 4;
    let sentence = format!("{} {}.", code(placed.source(gap.range)), gap.reason);
    let unknowns =
        if gap.reason == NO_VALUE && names_all { trials::of(placed, part) } else { Vec::new() };
    let mut names: Vec<String> =
        unknowns.iter().take(MOST_NAMED).map(|it| code(&it.name)).collect();
    if unknowns.len() > MOST_NAMED {
        names.push(format!("{} more", unknowns.len() - MOST_NAMED));
    }
    match names.split_last() {
        _ if gap.reason == MISMATCH => Outcome::error("type mismatch", sentence),
        Some((last, others @ [_, ..])) => {
            Outcome::Unknown(format!("{} and {last} have no known values here.", others.join(", ")))
        }
        _ => Outcome::Unknown(sentence),
    }
}

pub(crate) fn is_condition_of(placed: Placed, part: &Expression) -> bool {
    placed.statement.condition().is_some_and(|it| it.range == part.range)
}

pub(crate) fn step_text(scope: Scope, part: &Expression, value: &Value) -> String {
    value.display(match scope.style_of(part) {
        Style::Plain => Style::Exact,
        style => style,
    })
}

pub(crate) fn style_in(placed: Placed, part: &Expression) -> Style {
    if is_condition_of(placed, part) { Style::Truth } else { placed.scope.style_of(part) }
}

impl Scope<'_> {
    pub(crate) fn style_of(self, expression: &Expression) -> Style {
        match &expression.bare().form {
            _ if expression.is_condition() => Style::Truth,
            Form::Variable(name) => self
                .binding(name)
                .variable()
                .and_then(|it| it.format)
                .map_or(Style::Plain, |it| it.style()),
            Form::Call(call) if self.hides_function(&call.name) => Style::Plain,
            Form::Binary(binary) if matches!(binary.operator, PLUS | MINUS) => {
                // What is taken from a date, if it is not written out, may well be another date.
                let is_offset = binary.operator == PLUS || binary.right.as_literal().is_some();
                match (self.style_of(&binary.left), self.style_of(&binary.right)) {
                    (Style::Date, Style::Date) if binary.operator == MINUS => Style::Duration,
                    (Style::Date, Style::Duration) => Style::Date,
                    (Style::Date, Style::Plain) if is_offset => Style::Date,
                    (Style::Plain | Style::Duration, Style::Date) if binary.operator == PLUS => {
                        Style::Date
                    }
                    (Style::Duration, Style::Duration) => Style::Duration,
                    _ => Style::Plain,
                }
            }
            _ => match expression.as_built_in().map(|(it, arguments)| (it.gives, arguments)) {
                Some((_, [_, Expression { form: Form::Format(format), .. }])) => format.style(),
                Some((Gives::Number(style), _)) => style,
                Some((Gives::Alike, [first, ..])) => self.style_of(first),
                _ => Style::Plain,
            },
        }
    }
}

/// What the command does when its site `part` has `value`.
pub(crate) fn consequence(placed: Placed, part: &Expression, value: &Value) -> Option<String> {
    let statement = placed.statement;
    if let Command::Assign(assignment) = &statement.command {
        let name = placed.source(assignment.target.range);
        if is_condition_of(placed, part) {
            return Some(if value.condition() == Some(true) {
                format!("sets {name}")
            } else {
                format!("leaves {name} as it is")
            });
        }
        let variable = placed
            .scope
            .binding(&assignment.target)
            .variable()
            .filter(|_| part.range == assignment.value.range)?;
        return match (variable.storage, value.bytes()) {
            (Storage::Text(Some(width)), Some(text)) if unpadded(text).len() > width.into() => {
                Some(format!("is cut to {}", value.fitted(width.into()).literal()))
            }
            _ => variable.label_of(value).map(|it| format!("\"{it}\"")),
        };
    }
    let text = match (is_condition_of(placed, part).then_some(statement.kind)?, value.condition()) {
        (SELECT_IF, Some(true)) => "keeps the case",
        (SELECT_IF, _) => "drops the case",
        (DO_IF | ELSE_IF, Some(true)) => "runs this branch",
        (DO_IF | ELSE_IF, Some(false)) => "skips this branch",
        (DO_IF | ELSE_IF, None) => "skips all branches, even ELSE",
        (LOOP, Some(true)) | (END_LOOP, Some(false)) => "goes on looping",
        _ => "ends the loop",
    };
    Some(text.into())
}
