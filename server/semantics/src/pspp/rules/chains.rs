//! Commands that belong together: chains of `IF` or `ELSE IF` that cut a variable into bands, and a run
//! of assignments in which one name is mistyped.

use exprls_syntax::TextRange;
use exprls_syntax::pspp::{AND, EQ, GE, GT, LE, LT};
use smol_str::SmolStr;

use super::logic::simple_test;
use super::recode::{OVERLAPPING_RANGES, UNCOVERED_VALUE, UNREACHABLE_RULE};
use super::{Context, rewrite};
use crate::markdown::code;
use crate::pspp::flow::Binding;
use crate::pspp::lower::expression::{Expression, Key, Name};
use crate::pspp::lower::statement::{Assignment, Command, Statement};
use crate::pspp::lower::subcommands::Action;
use crate::{Finding, Rule, Severity};

pub(crate) static MISSPELT_NEW_VARIABLE: Rule = Rule {
    code: "misspelt-new-variable",
    severity: Severity::Warning,
    summary: "An assignment makes a new variable whose name is one letter from an old one.",
    why: "A name that does not exist is simply made, so the old variable stays as it was. It is reported \
          only if the job never uses the new name again, and not for names that differ in a digit, a first \
          letter or an ending.",
    flagged: "COMPUTE group = 0.\nIF (age > 17) gruop = 1.",
    accepted: "COMPUTE group = 0.\nIF (age > 17) group = 1.",
};

/// What the commands just above have done. The flow carries it along.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Recent {
    chain: Option<Chain>,
    /// The bands of the branches of the innermost `DO IF`, while no other block has come between.
    branches: Vec<Band>,
    targets: [Key; 4],
}

/// `IF` commands in a row that set one variable to constants.
#[derive(Clone, PartialEq)]
struct Chain {
    target: Key,
    /// Nothing had set the target before.
    starts_empty: bool,
    links: Vec<(Band, SmolStr)>,
}

/// The values of one variable for which a condition holds.
#[derive(Clone, PartialEq)]
pub(super) struct Band {
    variable: Key,
    low: End,
    high: End,
}

#[derive(Clone, Copy, PartialEq)]
struct End {
    value: f64,
    is_included: bool,
}

const LONGEST_CHAIN: usize = 24;

impl Band {
    pub(super) fn of(condition: &Expression) -> Option<Band> {
        let end = |value, is_included| End { value, is_included };
        if let Some(both) = condition.as_binary().filter(|it| it.operator == AND) {
            let (b, a) = (Band::of(&both.right)?, Band::of(&both.left)?);
            let low = if a.low.value > b.low.value { a.low } else { b.low };
            let high = if a.high.value < b.high.value { a.high } else { b.high };
            return (a.variable == b.variable && low.value <= high.value).then_some(Band {
                low,
                high,
                ..a
            });
        }
        if let Some((_, [variable, low, high])) =
            condition.as_built_in().filter(|(it, _)| it.name() == "RANGE")
        {
            let [low, high] = [low, high].map(|it| Some(end(it.as_literal()?.number()?, true)));
            return Some(Band {
                variable: variable.as_variable()?.key.clone(),
                low: low?,
                high: high?,
            });
        }
        let (name, operator, value) = simple_test(condition)?;
        let bound = end(value.number()?, matches!(operator, EQ | LE | GE));
        let (low, high) = match operator {
            EQ => (bound, bound),
            GT | GE => (bound, end(f64::INFINITY, true)),
            LT | LE => (end(f64::NEG_INFINITY, true), bound),
            _ => return None,
        };
        Some(Band { variable: name.key.clone(), low, high })
    }

    pub(super) fn has(&self, value: f64) -> bool {
        (self.low.value < value || self.low == End { value, is_included: true })
            && (value < self.high.value || self.high == End { value, is_included: true })
    }

    fn covers(&self, other: &Band) -> bool {
        let reaches = |end: End, own: End| self.has(end.value) || end == own;
        self.variable == other.variable
            && reaches(other.low, self.low)
            && reaches(other.high, self.high)
    }
}

impl Recent {
    /// Moves past a command that has been checked.
    pub(crate) fn pass(&mut self, statement: &Statement) {
        match &statement.command {
            Command::Assign(it) => {
                if !self.targets.contains(&it.target.key) {
                    self.targets.rotate_right(1);
                    self.targets[0] = it.target.key.clone();
                }
                if self
                    .chain
                    .as_ref()
                    .is_some_and(|chain| chain.target != it.target.key || it.condition.is_none())
                {
                    self.chain = None;
                }
            }
            Command::Act(Action::Execute, _) => {}
            command => {
                self.chain = None;
                if matches!(command, Command::EndIf | Command::Else) {
                    self.branches.clear();
                }
            }
        }
    }
}

pub(super) fn check(context: &mut Context) {
    let finding = match &context.statement.command {
        Command::Assign(it) if it.arguments.is_empty() => link(context, it).or_else(|| misspelt(context, it)),
        Command::DoIf(condition) => {
            context.recent.branches.clear();
            context.recent.branches.extend(condition.as_ref().and_then(Band::of));
            None
        }
        Command::ElseIf(Some(condition)) => Band::of(condition).and_then(|band| {
            let is_covered = context.recent.branches.iter().any(|it| it.covers(&band));
            context.recent.branches.extend((context.recent.branches.len() < LONGEST_CHAIN).then_some(band));
            let message = "A branch above takes every case for which this holds, so this branch never runs. Put the narrower test first.";
            is_covered.then(|| Finding::new(&UNREACHABLE_RULE, condition.range, message))
        }),
        _ => None,
    };
    context.findings.extend(finding);
}

fn link(
    context: &mut Context,
    Assignment { condition, target, value, .. }: &Assignment,
) -> Option<Finding> {
    let earlier = context
        .recent
        .chain
        .take()
        .filter(|it| it.target == target.key && it.links.len() < LONGEST_CHAIN);
    let condition = condition.as_ref().filter(|_| value.as_literal().is_some())?;
    let band = Band::of(condition).filter(|it| it.variable != target.key)?;
    let starts_empty = context.scope.binding(target).variable().is_none_or(|it| !it.is_created);
    let mut chain =
        earlier.unwrap_or(Chain { target: target.key.clone(), starts_empty, links: Vec::new() });
    let result = context.source(value.range);
    let others =
        || chain.links.iter().filter(|(it, other)| it.variable == band.variable && other != result);
    let name = context.quote(target.range);
    let finding = if let Some((_, other)) = others().find(|(it, _)| band.covers(it)) {
        let message = format!(
            "This holds for every case that an `IF` above sets to {}, so {name} never keeps that value.",
            code(other)
        );
        Some(Finding::new(&UNREACHABLE_RULE, condition.range, message))
    } else if let Some((it, other)) = others().find(|(it, _)| {
        !it.covers(&band)
            && [it.low, it.high]
                .iter()
                .any(|end| it.has(end.value) && band.has(end.value) && end.value.is_finite())
    }) {
        let shared = if band.has(it.high.value) && it.high.value.is_finite() {
            it.high.value
        } else {
            it.low.value
        };
        let message = format!(
            "{shared} also fits an `IF` above, so for it {name} becomes {} and then {}.",
            code(other),
            code(result)
        );
        Some(Finding::new(&OVERLAPPING_RANGES, condition.range, message))
    } else {
        let pairs = others().flat_map(|(it, _)| [(it.high, band.low), (it.low, band.high)]);
        let is_free = |value: f64| {
            value != 0.0 && chain.starts_empty && chain.links.iter().all(|(it, _)| !it.has(value))
        };
        pairs.into_iter().find(|(a, b)| a == b && !a.is_included && is_free(a.value)).and_then(|(end, _)| {
            let message = format!("No `IF` of this chain holds for exactly {}, so {name} stays missing there. Use `<=` or `>=` in one.", end.value);
            Some(Finding::new(&UNCOVERED_VALUE, literal_in(condition, end.value)?, message))
        })
    };
    chain.links.push((band, result.into()));
    context.recent.chain = Some(chain);
    finding
}

/// Where a condition has that number.
pub(super) fn literal_in(condition: &Expression, number: f64) -> Option<TextRange> {
    match condition.as_literal() {
        Some(value) => (value.number() == Some(number)).then_some(condition.bare().range),
        None => condition.children().find_map(|it| literal_in(it, number)),
    }
}

fn misspelt(context: &Context, Assignment { target, .. }: &Assignment) -> Option<Finding> {
    let is_closed = match context.scope.binding(target) {
        Binding::Absent(_) => true,
        Binding::Free => false,
        _ => return None,
    };
    let mut near = context.recent.targets.iter().find(|it| is_slip(&target.key, it));
    if is_closed {
        near = near.or_else(|| {
            context.scope.overview.data_keys.iter().filter(|it| is_slip(&target.key, it)).min()
        });
        for expression in context.statement.expressions() {
            expression.walk(&mut |it| {
                near = near.or(it
                    .as_variable()
                    .map(|it: &Name| &it.key)
                    .filter(|it| is_slip(&target.key, it)))
            });
        }
    }
    let written = context.source(target.range);
    let near =
        near.map(|it| if written == target.key { it.to_string() } else { it.to_lowercase() })?;
    let message = format!(
        "This makes a new variable {}, which the job never uses. Did you mean {}?",
        code(written),
        code(&near)
    );
    Some(
        Finding::new(&MISSPELT_NEW_VARIABLE, target.range, message)
            .with_fix(rewrite(target.range, &near)),
    )
}

/// Whether two letters are swapped, or one within the name is added or left out.
fn is_slip(written: &str, old: &str) -> bool {
    let (a, b) = (written.as_bytes(), old.as_bytes());
    if a.len().abs_diff(b.len()) > 1 || a.len().max(b.len()) < 5 {
        return false;
    }
    let start = a.iter().zip(b).take_while(|(a, b)| a == b).count();
    let end =
        a[start..].iter().rev().zip(b[start..].iter().rev()).take_while(|(a, b)| a == b).count();
    let is_letter = |name: &[u8], at: usize| name.get(at).is_some_and(u8::is_ascii_alphabetic);
    // A short part such as `_sd` is an abbreviation, and so is `_sdt`.
    let longer = if a.len() > b.len() { a } else { b };
    let letters =
        |run: &mut dyn Iterator<Item = &u8>| run.take_while(|it| it.is_ascii_alphabetic()).count();
    let word = letters(&mut longer[..start].iter().rev()) + letters(&mut longer[start..].iter());
    start > 0
        && word >= 4
        && match (&a[start..a.len() - end], &b[start..b.len() - end]) {
            ([x, y], [v, w]) => x == w && y == v && is_letter(a, start) && is_letter(b, start),
            ([_], []) => (start - 1..=start + 1).all(|it| is_letter(a, it)),
            ([], [_]) => (start - 1..=start + 1).all(|it| is_letter(b, it)),
            _ => false,
        }
}
