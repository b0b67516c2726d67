//! Scores that are built from the items of a questionnaire.

use std::hash::BuildHasher;

use exprls_syntax::pspp::{MINUS, PLUS, SLASH};
use rustc_hash::FxBuildHasher;

use super::calls::INVALID_ARGUMENT;
use super::recode::DASH_FOR_RANGE;
use super::{Context, rewrite};
use crate::markdown::code;
use crate::pspp::catalog::functions::Body;
use crate::pspp::eval::value::{Pattern, Reading, Value};
use crate::pspp::flow::binder::Binder;
use crate::pspp::flow::{Binding, Variable};
use crate::pspp::lower::expression::{Binary, Call, Expression, Form, Key, Name};
use crate::pspp::lower::statement::{Command, Item, Statement, split_numbered};
use crate::{Finding, Rule, Severity};

pub(super) static REPEATED_ITEM: Rule = Rule {
    code: "repeated-item",
    severity: Severity::Warning,
    summary: "A mean or a sum has one variable twice.",
    why: "It then counts double, and mostly another item has been left out. To weight an item, multiply it.",
    flagged: "COMPUTE score = MEAN(q1, q2, q2, q4).",
    accepted: "COMPUTE score = MEAN(q1, q2, q3, q4).",
};

pub(super) static WRONG_DIVISOR: Rule = Rule {
    code: "wrong-divisor",
    severity: Severity::Warning,
    summary: "A sum of items is divided by a number that is just not their count.",
    why: "It happens when an item is added or removed later. `MEAN` counts the items itself.",
    flagged: "COMPUTE score = SUM(q1, q2, q3, q4) / 5.",
    accepted: "COMPUTE score = SUM(q1, q2, q3, q4) / 4.",
};

pub(super) static AVERAGED_NON_ANSWER: Rule = Rule {
    code: "averaged-non-answer",
    severity: Severity::Warning,
    summary: "A score takes in a code that is labelled as no answer, and is not declared missing.",
    why: "A 9 for \"Refused\" then counts as nine points. The labels that count are such as \"Refused\", \
          \"Don't know\", \"No answer\" and \"Not applicable\", on a code that lies apart from the scale.",
    flagged: "VALUE LABELS q1 q2 1 'Never' 5 'Always' 9 'Refused'.\nMISSING VALUES q1 q2 ().\nCOMPUTE score = MEAN(q1, q2).",
    accepted: "VALUE LABELS q1 q2 1 'Never' 5 'Always' 9 'Refused'.\nMISSING VALUES q1 q2 (9).\nCOMPUTE score = MEAN(q1, q2).",
};

pub(super) static REVERSED_TWICE: Rule = Rule {
    code: "reversed-twice",
    severity: Severity::Warning,
    summary: "An item is reversed in place a second time.",
    why: "That turns it back to what it was. Reversing into a new variable can be run any number of times.",
    flagged: "COMPUTE q4 = 6 - q4.\nCOMPUTE q4 = 6 - q4.",
    accepted: "COMPUTE q4r = 6 - q4.",
};

/// The codes whose labels say that there is no answer.
pub(super) fn non_answers(variable: &Variable) -> impl Iterator<Item = (f64, &str)> {
    const WORDS: &[&str] = &[
        "refus",
        "don't know",
        "dont know",
        "don’t know",
        "do not know",
        "no answer",
        "not answered",
        "no response",
        "not applicable",
        "missing",
        "prefer not",
        "declined",
        "skipped",
        "keine angabe",
        "weiß nicht",
        "ne sait pas",
        "no sabe",
    ];
    let labels = variable.labels();
    labels.iter().take(200).filter_map(move |(value, label)| {
        let number = value.number().filter(|it| *it < 0.0 || *it >= 7.0)?;
        let words = label.to_lowercase();
        (WORDS.iter().any(|it| words.starts_with(it))
            || matches!(words.as_str(), "n/a" | "na" | "dk"))
        .then_some((number, label.as_str()))
    })
}

/// The variables of a sum or of the arguments of a call, each with where it is named. `None` if there is anything else.
fn items<'a>(
    context: &Context<'a>,
    parts: impl Iterator<Item = &'a Expression>,
) -> Option<Vec<(&'a Key, &'a Binding, &'a Expression)>> {
    let mut items = Vec::new();
    for part in parts {
        match &part.bare().form {
            Form::Variable(name) => items.push((&name.key, context.scope.binding(name), part)),
            Form::Range(ends) => {
                let Binding::Members(members) = context.scope.binding(&ends[0]) else {
                    return None;
                };
                items.extend(members.iter().map(|(key, binding)| (key, binding, part)));
            }
            _ => return None,
        }
    }
    Some(items)
}

fn check_items<'a>(
    context: &mut Context<'a>,
    parts: impl Iterator<Item = &'a Expression>,
    least: usize,
) -> Option<()> {
    const MOST_COMPARED: usize = 200;
    let items = items(context, parts).filter(|it| it.len() >= least)?;
    let finding =
        items.iter().enumerate().take(MOST_COMPARED).find_map(|(at, (key, binding, part))| {
            if items[..at].iter().any(|it| it.0 == *key) {
                let name = binding.variable().map_or(context.source(part.range), |it| &it.spelling);
                return Some(Finding::new(
                    &REPEATED_ITEM,
                    part.range,
                    format!("{} is in this list twice. Is another item meant?", code(name)),
                ));
            }
            averaged(binding.variable()?, part)
        });
    context.report(finding?);
    Some(())
}

fn averaged(variable: &Variable, part: &Expression) -> Option<Finding> {
    let missing = variable.missing.as_deref().filter(|_| !variable.is_set_since_labels)?;
    let (number, label) = non_answers(variable)
        .find(|(it, _)| !Reading::new(Value::Number(*it), missing).is_user_missing)?;
    let message = format!(
        "In {}, {number} means {} and is not declared missing, so it counts as {number} here. Add it to `MISSING VALUES`.",
        code(&variable.spelling),
        code(label)
    );
    Some(Finding::new(&AVERAGED_NON_ANSWER, part.range, message))
}

pub(super) fn statistic<'a>(context: &mut Context<'a>, call: &'a Call) {
    let Some(callee) = call.callee.filter(|it| matches!(it.function.body, Body::Statistic(_)))
    else {
        return;
    };
    let name = callee.function.name();
    if let [argument] = &call.arguments[..]
        && let Some(Binary { operator: MINUS, left, right, .. }) = argument.as_binary()
        && let (Some(first), Some(last)) = (left.as_variable(), right.as_variable())
    {
        let meant = format!("{} TO {}", context.source(first.range), context.source(last.range));
        let message = format!(
            "This is `{name}` of one difference. For all the variables from one to the other, write {}.",
            code(&meant)
        );
        return context.report(
            Finding::new(&DASH_FOR_RANGE, argument.range, message)
                .with_fix(rewrite(argument.range, &meant)),
        );
    }
    let count = items(context, call.arguments.iter()).map(|it| it.len());
    if let Some((least, count)) =
        callee.least_valid.zip(count).filter(|(least, count)| *least as usize > *count)
    {
        let message = format!(
            "This asks for {least} valid values of only {count}, so it is always missing. PSPP rejects it."
        );
        return context.report(
            Finding::new(&INVALID_ARGUMENT, call.name.range, message).at_most(Severity::Warning),
        );
    }
    if matches!(name, "MEAN" | "SUM" | "SD" | "VARIANCE" | "MEDIAN") {
        check_items(context, call.arguments.iter(), 2);
    }
}

/// Checks the last link of a run of `+`, or a division or a subtraction.
pub(super) fn arithmetic<'a>(context: &mut Context<'a>, binary: &'a Binary) {
    match binary.operator {
        PLUS if binary.right.as_variable().is_some() && binary.left.as_binary().is_some() => {
            _ = check_items(context, binary.run().0.into_iter(), 3)
        }
        SLASH => _ = divisor(context, binary),
        MINUS if binary.left.as_literal().is_some() => {
            let variable =
                binary.right.as_variable().and_then(|it| context.scope.binding(it).variable());
            context.findings.extend(
                variable
                    .filter(|_| !context.is_conditional && context.statement.condition().is_none())
                    .and_then(|it| averaged(it, &binary.right)),
            );
        }
        _ => {}
    }
}

fn divisor<'a>(context: &mut Context<'a>, division: &'a Binary) -> Option<()> {
    let divisor =
        division.right.as_literal()?.number().filter(|it| it.fract() == 0.0 && *it >= 2.0)?;
    let items = match (division.left.as_binary(), division.left.as_built_in()) {
        (Some(sum), _) if sum.operator == PLUS && sum.right.as_variable().is_some() => {
            items(context, sum.run().0.into_iter())?
        }
        (_, Some((function, arguments))) if function.name() == "SUM" => {
            items(context, arguments.iter())?
        }
        _ => return None,
    };
    let stem = |key: &Key| {
        key.get(..1)
            .map(str::to_owned)
            .zip(split_numbered(key.trim_end_matches(['R', '_'])).map(drop))
    };
    let is_scale = items.len() >= 3
        && items.iter().all(|it| stem(it.0).is_some() && stem(it.0) == stem(items[0].0));
    // Seven days, twelve months and per cent are no counts of items.
    let is_near =
        (divisor - items.len() as f64).abs() == 1.0 && ![7.0, 12.0, 100.0].contains(&divisor);
    (is_scale && is_near).then(|| {
        let message = format!(
            "This adds {} items and divides by {divisor}. For their mean, divide by {0}.",
            items.len()
        );
        context.report(
            Finding::new(&WRONG_DIVISOR, division.right.range, message)
                .with_fix(rewrite(division.right.range, &items.len().to_string())),
        );
    })
}

/// The variables that a command reverses in place, and a fingerprint of how.
fn reversed(statement: &Statement) -> Option<(Vec<&Name>, u32)> {
    let (names, sum) = match &statement.command {
        Command::Assign(it) if it.condition.is_none() => {
            let difference = it.value.as_binary().filter(|it| it.operator == MINUS)?;
            (difference.right.as_variable()?.key == it.target.key).then_some(())?;
            (vec![&it.target], difference.left.as_literal()?.number()?)
        }
        Command::Recode(all) => {
            let [recoding] = &all[..] else { return None };
            let sum = |it: &crate::pspp::lower::recoding::Mapping| {
                if let Pattern::Is(old) = &it.pattern {
                    Some(old.number()? + it.result.as_ref()?.number()?)
                } else {
                    None
                }
            };
            let first = recoding
                .mappings
                .first()
                .filter(|_| recoding.targets.is_none() && recoding.mappings.len() > 1)
                .and_then(sum)?;
            recoding.mappings.iter().all(|it| sum(it).is_none_or(|it| it == first)).then_some(())?;
            (recoding.sources.iter().flat_map(Item::names).collect(), first)
        }
        _ => return None,
    };
    Some((names, FxBuildHasher.hash_one(sum.to_bits()) as u32))
}

/// The variable of a command that the same reversal has last set. It is asked before the command acts.
pub(crate) fn last_reversal<'s>(binder: &mut Binder, statement: &'s Statement) -> Option<&'s Name> {
    let (names, fingerprint) = reversed(statement)?;
    names
        .into_iter()
        .find(|it| binder.variable(&it.key).is_some_and(|it| it.reversal == Some(fingerprint)))
}

/// Notes a reversal that is done for every case, and reports it if it is the second.
pub(crate) fn reversal(binder: &mut Binder, statement: &Statement, again: Option<&Name>) {
    if let Some(name) = again {
        let message = format!(
            "{} has been reversed above already, so this turns it back.",
            code(&binder.text[name.range])
        );
        return binder.findings.push(Finding::new(&REVERSED_TWICE, name.range, message));
    }
    let Some((names, fingerprint)) = reversed(statement) else { return };
    for name in names {
        if let Some(variable) = binder.variable(&name.key) {
            binder.put(
                name.key.clone(),
                Variable { reversal: Some(fingerprint), ..(*variable).clone() },
            );
        }
    }
}
