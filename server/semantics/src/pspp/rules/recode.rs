//! `RECODE` and `COUNT`: values of the wrong type, and rules that do not do what they seem to.

use std::sync::Arc;

use exprls_syntax::{Edit, Fix, TextRange};

use super::pitfalls::TRUNCATED_STRING;
use super::syntax::SYNTAX_ERROR;
use super::types::{self, TYPE_MISMATCH};
use super::{datasets, rewrite, scales};
use crate::markdown::code;
use crate::pspp::eval::value::{Pattern, Reading, Storage, Value, unpadded};
use crate::pspp::flow::binder::Binder;
use crate::pspp::flow::{Binding, Variable};
use crate::pspp::lower::expression::Name;
use crate::pspp::lower::recoding::{Counting, Mapping, Recoding};
use crate::pspp::lower::statement::Item;
use crate::{Finding, Rule, Severity};

pub(super) static UNREACHABLE_RULE: Rule = Rule {
    code: "unreachable-rule",
    severity: Severity::Warning,
    summary: "A rule of `RECODE`, an `ELSE IF` or an `IF` of a chain can never have an effect.",
    why: "In `RECODE` and `DO IF` the first that fits wins, so nothing is left for a value that comes again, \
          or for any rule after `ELSE`. In a chain of `IF` the last wins, so a wider test undoes a narrower one above it.",
    flagged: "RECODE q1 (1 = 5) (2 = 4) (2 = 2) (5 = 1).",
    accepted: "RECODE q1 (1 = 5) (2 = 4) (4 = 2) (5 = 1).",
};

pub(super) static OVERLAPPING_RANGES: Rule = Rule {
    code: "overlapping-ranges",
    severity: Severity::Warning,
    summary: "Two bands of a `RECODE` or of a chain of `IF` share some values.",
    why: "Those values go to only one of the bands. Ranges of `RECODE` that merely touch, as in \
          `(0 THRU 10) (10 THRU 20)`, are the usual way to leave no gap, and raise nothing.",
    flagged: "RECODE age (18 THRU 35 = 1) (30 THRU 64 = 2) INTO band.",
    accepted: "RECODE age (18 THRU 29 = 1) (30 THRU 64 = 2) INTO band.",
};

pub(crate) static UNCOVERED_VALUE: Rule = Rule {
    code: "uncovered-value",
    severity: Severity::Warning,
    summary: "A value falls between the bands of a `RECODE` or of a chain of `IF`.",
    why: "Its cases get no new value, so a new variable is missing for them. Where exprls has the data, \
          it also reports a value such as 29999.5 or `'m'` that is really there and that no rule fits.",
    flagged: "RECODE age (18 THRU 29 = 1) (31 THRU 64 = 2) INTO band.",
    accepted: "RECODE age (18 THRU 29 = 1) (30 THRU 64 = 2) INTO band.",
};

pub(super) static RECODED_MISSING_VALUE: Rule = Rule {
    code: "recoded-missing-value",
    severity: Severity::Warning,
    summary: "A range or `ELSE` turns a code for a missing answer into a valid one.",
    why: "`RECODE` sees user-missing values as plain numbers, so `4 THRU HI` takes in a 9 for \"Refused\". \
          Put `(MISSING = SYSMIS)` first.",
    flagged: "MISSING VALUES q1 (9).\nRECODE q1 (4 THRU HI = 1) (1 THRU 3 = 0) INTO top.",
    accepted: "MISSING VALUES q1 (9).\nRECODE q1 (MISSING = SYSMIS) (4 THRU HI = 1) (1 THRU 3 = 0) INTO top.",
};

pub(super) static DASH_FOR_RANGE: Rule = Rule {
    code: "dash-for-range",
    severity: Severity::Warning,
    summary: "A dash stands where `THRU` or `TO` is meant.",
    why: "`(0-20000 = 1)` lists the two values 0 and -20000, and `MEAN(q1 - q5)` is the mean of one difference. Both run without a word.",
    flagged: "RECODE income (0-20000 = 1) (ELSE = 2) INTO band.",
    accepted: "RECODE income (0 THRU 20000 = 1) (ELSE = 2) INTO band.",
};

type Listed = [(TextRange, Arc<Variable>)];

/// Rules are compared in pairs, so only this many are.
const MOST_COMPARED: usize = 200;

pub(super) fn check(binder: &mut Binder, recoding: &Recoding) {
    let sources = binder.known(&recoding.sources);
    let mappings = &recoding.mappings[..recoding.mappings.len().min(MOST_COMPARED)];
    let finding = values(binder, &recoding.mappings, &sources)
        .or_else(|| results(binder, recoding, &sources))
        .or_else(|| {
            recoding.is_plain().then_some(())?;
            (dash(binder.text, mappings).or_else(|| unreachable(binder.text, mappings)))
                .or_else(|| {
                    sources
                        .iter()
                        .take(MOST_COMPARED)
                        .find_map(|(_, it)| recoded_missing(binder.text, mappings, it))
                })
                .or_else(|| gap(recoding, &sources))
        });
    binder.findings.extend(finding);
}

pub(super) fn count(binder: &mut Binder, counting: &Counting) {
    for (list, mappings) in &counting.criteria {
        let sources = binder.known(list);
        let finding = values(binder, mappings, &sources).or_else(|| dash(binder.text, mappings));
        binder.findings.extend(finding);
    }
    if let Some(target) =
        binder.variable(&counting.target.key).filter(|it| matches!(it.storage, Storage::Text(_)))
    {
        let message = format!("`COUNT` gives a number, and {}.", types::described(&target));
        binder.findings.push(Finding::new(&TYPE_MISMATCH, counting.target.range, message));
    }
}

pub(super) fn unquoted(text: &str, name: &Name) -> Finding {
    let message = format!(
        "{} is no value, so the command is rejected. If it is meant as text, put it in quotes.",
        code(&text[name.range])
    );
    Finding::new(&SYNTAX_ERROR, name.range, message)
        .with_fix(Fix::offered("Put it in quotes", Edit::surround(name.range, "'", "'")))
}

/// Checks the values that are looked for against the variables.
fn values(binder: &Binder, mappings: &[Mapping], sources: &Listed) -> Option<Finding> {
    let mut names = mappings.iter().flat_map(|it| &it.stand_ins).map(|(_, it)| it);
    if let Some(name) = names.find(|it| binder.stand_in(&it.key).is_none()) {
        let finding = unquoted(binder.text, name);
        return Some(if binder.may_have_unseen_definitions() {
            finding.at_most(Severity::Warning)
        } else {
            finding
        });
    }
    let [number, text] = [true, false].map(|is_number| {
        sources.iter().find(|(_, it)| {
            it.storage != Storage::Unknown && (it.storage == Storage::Number) == is_number
        })
    });
    mappings.iter().filter(|it| it.stand_ins.is_empty()).find_map(|mapping| {
        let (odd, needed) = match &mapping.pattern {
            Pattern::Is(Value::Text(_)) | Pattern::Numeral => (number?, "strings"),
            Pattern::Is(_) | Pattern::Between(..) => (text?, "numbers"),
            _ => return None,
        };
        let message = format!(
            "{} is for {needed}, and {}, so the command is rejected.",
            code(&binder.text[mapping.range]),
            types::described(&odd.1)
        );
        Some(Finding::new(&TYPE_MISMATCH, mapping.range, message))
    })
}

/// Checks the new values against each other and against the variables that get them.
fn results(binder: &mut Binder, recoding: &Recoding, sources: &Listed) -> Option<Finding> {
    if let Some(list) = &recoding.targets
        && !binder.has_stand_in(list)
        && !binder.has_stand_in(&recoding.sources)
        && let Some((old, new)) = binder.spellings(&recoding.sources).zip(binder.targets(list))
        && old.len() != new.len()
    {
        return Some(datasets::unequal_counts(
            list.iter().filter_map(Item::range).reduce(TextRange::cover)?,
            old.len(),
            new.len(),
        ));
    }
    let gives_text = recoding.gives_text()?;
    let mut results = recoding.mappings.iter().filter_map(|it| Some((it, it.result.as_ref()?)));
    if let Some((odd, _)) = results.clone().find(|(_, it)| it.is_text() != gives_text) {
        return Some(Finding::new(
            &TYPE_MISMATCH,
            odd.rule,
            "The new values must all be numbers, or all be strings, so the command is rejected.",
        ));
    }
    let names = recoding.targets.iter().flatten().flat_map(Item::names);
    if let Some(name) = names
        .filter(|_| gives_text)
        .find(|it| matches!(binder.binding(&it.key), Binding::Absent(_)))
    {
        return Some(types::undeclared_string(binder.text, name, None));
    }
    let targets = recoding.targets.as_ref().map(|it| binder.known(it));
    let targets = targets.as_deref().unwrap_or(sources);
    let given = if gives_text { "strings" } else { "numbers" };
    let advice = if recoding.targets.is_none() { " Recode `INTO` another variable." } else { "" };
    if let Some((range, odd)) = targets.iter().find(|(_, it)| {
        it.storage != Storage::Unknown && (it.storage == Storage::Number) == gives_text
    }) {
        let message = format!(
            "The new values are {given}, and {}, so the command is rejected.{advice}",
            types::described(odd)
        );
        return Some(Finding::new(&TYPE_MISMATCH, *range, message));
    }
    let is_other = |it: &&Mapping| {
        matches!(&it.pattern, Pattern::Is(old) if it.stand_ins.is_empty() && old.is_text() != gives_text)
            || matches!(it.pattern, Pattern::Between(..)) && gives_text
    };
    if let Some(odd) =
        recoding.mappings.iter().find(is_other).filter(|_| recoding.targets.is_none())
    {
        return Some(Finding::new(
            &TYPE_MISMATCH,
            odd.rule,
            format!("A variable cannot change its type, so the command is rejected.{advice}"),
        ));
    }
    let (width, narrowest) = targets
        .iter()
        .filter_map(
            |(_, it)| if let Storage::Text(width) = it.storage { Some((width?, it)) } else { None },
        )
        .min_by_key(|it| it.0)?;
    let (long, _) = results.find(|(_, it)| {
        it.bytes().is_some_and(|it| binder.overview.least_width(unpadded(it)) > width.into())
    })?;
    let message = format!(
        "The new value is too long, because {}. PSPP rejects the command.",
        types::described(narrowest)
    );
    Some(Finding::new(&TRUNCATED_STRING, long.rule, message))
}

fn dash(text: &str, mappings: &[Mapping]) -> Option<Finding> {
    mappings.windows(2).find_map(|pair| {
        let [Pattern::Is(Value::Number(low)), Pattern::Is(Value::Number(high))] =
            [&pair[0].pattern, &pair[1].pattern]
        else {
            return None;
        };
        let range = pair[0].range.cover(pair[1].range);
        let (before, after) = text[range].rsplit_once('-')?;
        let is_dash = !before.contains([',', '='])
            && before.ends_with(' ') == after.starts_with(' ')
            && *high < 0.0
            && *low < -high;
        let meant = format!("{} THRU {}", before.trim(), after.trim());
        let message = format!(
            "{} lists the two values {low} and {high}. For a range, write {}.",
            code(&text[range]),
            code(&meant)
        );
        is_dash
            .then(|| Finding::new(&DASH_FOR_RANGE, range, message).with_fix(rewrite(range, &meant)))
    })
}

/// The numbers that a pattern fits.
fn span(pattern: &Pattern) -> Option<(f64, f64)> {
    match *pattern {
        Pattern::Is(Value::Number(it)) => Some((it, it)),
        Pattern::Between(low, high) => Some((low, high)),
        _ => None,
    }
}

fn unreachable(text: &str, mappings: &[Mapping]) -> Option<Finding> {
    let mut pairs = (1..mappings.len())
        .flat_map(|at| mappings[..at].iter().map(move |earlier| (earlier, &mappings[at])));
    pairs.find_map(|(earlier, later)| {
        let spans = span(&earlier.pattern).zip(span(&later.pattern));
        let is_covered = match (&earlier.pattern, &later.pattern) {
            (Pattern::Else, _) | (Pattern::AnyMissing, Pattern::Is(Value::Missing)) => true,
            (Pattern::Is(a), Pattern::Is(b)) => a.equals(b),
            _ => spans.is_some_and(|(a, b)| a.0 <= b.0 && b.1 <= a.1),
        };
        let overlap = spans.filter(|(a, b)| {
            a.0 < b.0 && b.0 < a.1 && a.1 < b.1 || b.0 < a.0 && a.0 < b.1 && b.1 < a.1
        });
        // Saying the same twice does no harm.
        (earlier.result != later.result && (is_covered || overlap.is_some())).then_some(())?;
        let [first, second] = [earlier.rule, later.range].map(|it| code(&text[it]));
        Some(match overlap {
            Some((a, b)) => {
                let message = format!(
                    "The values from {} to {} fit {first} too, which comes first and wins.",
                    a.0.max(b.0),
                    a.1.min(b.1)
                );
                Finding::new(&OVERLAPPING_RANGES, later.range, message)
            }
            None if earlier.pattern == Pattern::Else => Finding::new(
                &UNREACHABLE_RULE,
                earlier.rule,
                format!(
                    "{first} fits every value, so the rules after it never apply. Put it last."
                ),
            ),
            None => Finding::new(
                &UNREACHABLE_RULE,
                later.range,
                format!("{first} comes first and takes {second}, so this never applies."),
            ),
        })
    })
}

fn recoded_missing(text: &str, mappings: &[Mapping], source: &Variable) -> Option<Finding> {
    let declared = source.missing.as_deref().unwrap_or_default();
    let codes = declared
        .iter()
        .filter_map(|it| span(it).map(|(low, high)| if low.is_finite() { low } else { high }));
    let labelled = scales::non_answers(source).filter(|_| !source.is_set_since_labels);
    codes.chain(labelled.map(|(it, _)| it)).find_map(|number| {
        let reading = Reading::new(Value::Number(number), declared);
        let mapping = mappings.iter().find(|it| it.pattern.matches(&reading))?;
        let result = mapping.result.as_ref().filter(|it| **it != Value::Missing)?;
        // A rule that takes in only such codes, or gives one, is meant for them.
        let is_code = |it: &Value| Reading::new(it.clone(), declared).is_user_missing || it.number().is_some_and(|it| it < 0.0 || it >= 7.0 && it.to_string().chars().all(|it| matches!(it, '7'..='9')));
        let is_meant = match mapping.pattern {
            Pattern::Between(low, high) => [low, high].iter().filter(|it| it.is_finite()).all(|it| *it == number || is_code(&Value::Number(*it))) && (low.is_finite() || high.is_finite()) && (low >= number || high <= number || declared.len() > 1),
            Pattern::Else => false,
            _ => true,
        };
        let label = source.label_of(&reading.value).map(|it| format!(" ({})", code(it))).unwrap_or_default();
        let advice = if reading.is_user_missing { "(MISSING = SYSMIS)".into() } else { format!("({number} = SYSMIS)") };
        let message = format!(
            "{} also takes in {number}{label}, which stands for no answer in {}, and makes it {}. Put `{advice}` first.",
            code(&text[mapping.range]), code(&source.spelling), result.literal()
        );
        let fix = Fix::offered(format!("Put `{advice}` first"), [Edit::insert(mappings[0].rule.start(), advice + " ")]);
        // "Yes, or anything else" is a common way to code an indicator.
let is_indicator = !reading.is_user_missing && mapping.pattern == Pattern::Else;
let severity = if is_indicator { Severity::Hint } else { Severity::Warning };
(!is_meant && !is_code(result)).then(|| Finding::new(&RECODED_MISSING_VALUE, mapping.range, message).at_most(severity).with_fix(fix))
    })
}

/// One whole number that lies between two bands, or in the midst of a run of single values.
fn gap(recoding: &Recoding, sources: &Listed) -> Option<Finding> {
    let mappings = &recoding.mappings;
    (mappings.len() <= MOST_COMPARED && mappings.iter().all(|it| it.pattern != Pattern::Else))
        .then_some(())?;
    let mut spans: Vec<_> =
        mappings.iter().filter_map(|it| Some((span(&it.pattern)?, it))).collect();
    spans.sort_by(|a, b| a.0.0.total_cmp(&b.0.0));
    // Reversing a scale into a new variable needs a rule for its middle too.
    let is_reversal = |middle: f64| {
        let mirrored = spans.iter().filter(|((low, high), it)| {
            low == high && it.result == Some(Value::Number(2.0 * middle - low))
        });
        recoding.targets.is_some() && mirrored.count() >= 4
    };
    let mut reach = f64::NEG_INFINITY;
    spans.windows(2).find_map(|pair| {
        let (((a, below), _), ((above, b), mapping)) = (pair[0], pair[1]);
        reach = reach.max(below);
        let skipped = Value::Number(below + 1.0);
        let is_band = a < below && above < b;
        let is_unused = sources.iter().any(|(_, it)| Reading::new(skipped.clone(), it.missing.as_deref().unwrap_or_default()).is_user_missing || it.labels().len() > 2 && it.label_of(&skipped).is_none());
        // In place, a value that is left alone may be the band's own number.
        let is_kept = recoding.targets.is_none() && (below + 1.0).abs() < 10.0;
        (reach == below && below.fract() == 0.0 && above == below + 2.0 && below != -1.0 && !is_unused && !is_kept && (is_band || is_reversal(below + 1.0))).then_some(())?;
        let message = format!("No rule fits {}, which lies between {below} and {above}, so its cases get no new value.", below + 1.0);
        Some(Finding::new(&UNCOVERED_VALUE, mapping.range, message))
    })
}
