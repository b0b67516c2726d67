//! What only the data show. Each message says so, since other data may not.

use exprls_syntax::TextRange;
use exprls_syntax::pspp::{EQ, NE, NOT, SELECT_IF};

use super::datasets::UNSORTED_JOIN;
use super::expansions::Relocation;
use super::logic::simple_test;
use super::recode::UNCOVERED_VALUE;
use crate::markdown::code;
use crate::pspp::analysis::File;
use crate::pspp::eval::value::{Pattern, Style, Value, unpadded};
use crate::pspp::flow::binder::joins::Input;
use crate::pspp::lower::expression::{Expression, Form};
use crate::pspp::lower::recoding::Recoding;
use crate::pspp::lower::statement::Command;
use crate::pspp::lower::subcommands::{Action, FileName};
use crate::pspp::program::Placed;
use crate::pspp::run::record::{Part, Record, Target};
use crate::pspp::run::wording::{brief, counted};
use crate::{Finding, Rule, Severity};

pub(super) static UNMET_CONDITION: Rule = Rule {
    code: "unmet-condition",
    severity: Severity::Warning,
    summary: "No case of the data meets a condition, or the data spell a value otherwise.",
    why: "Strings are compared letter for letter, so `'f'` is not `'F'`. It is a warning where a `SELECT IF` \
          keeps no case, or the data have the text in another case. Otherwise it is a hint, since a \
          rule may well be for cases that have not come yet.",
    flagged: "DATA LIST LIST /sex (A1).\nBEGIN DATA\nF\nM\nEND DATA.\nSELECT IF sex = 'f'.",
    accepted: "DATA LIST LIST /sex (A1).\nBEGIN DATA\nF\nM\nEND DATA.\nSELECT IF sex = 'F'.",
};

pub(super) static MISSING_CASES_DROPPED: Rule = Rule {
    code: "missing-cases-dropped",
    severity: Severity::Warning,
    summary: "A `SELECT IF NOT` also drops the cases for which its condition is missing.",
    why: "It reads as if it dropped only the cases that are flagged. But the opposite of missing is missing \
          too, and such a case is not kept. With `<>` this is a hint.",
    flagged: "DATA LIST LIST /odd.\nBEGIN DATA\n0\n1\n.\nEND DATA.\nSELECT IF NOT odd.",
    accepted: "DATA LIST LIST /odd.\nBEGIN DATA\n0\n1\n.\nEND DATA.\nSELECT IF NOT odd OR MISSING(odd).",
};

pub(super) static MISSING_THROUGHOUT: Rule = Rule {
    code: "missing-throughout",
    severity: Severity::Warning,
    summary: "A computation is missing in every case of the data.",
    why: "Mostly a text does not fit the format of `NUMBER`, or one of the variables is empty.",
    flagged: "DATA LIST LIST /a b.\nBEGIN DATA\n1 .\n. 2\nEND DATA.\nCOMPUTE c = a + b.",
    accepted: "DATA LIST LIST /a b.\nBEGIN DATA\n1 .\n. 2\nEND DATA.\nCOMPUTE c = SUM(a, b).",
};

pub(super) static UNMATCHED_KEYS: Rule = Rule {
    code: "unmatched-keys",
    severity: Severity::Warning,
    summary: "Some cases of a join find no partner.",
    why: "Their variables from the other file are missing. It is a warning where no case matches at all, and otherwise a hint.",
    flagged: "DATA LIST LIST /id a.\nBEGIN DATA\n1 1\nEND DATA.\nSAVE OUTFILE='t.sav'.\nDATA LIST LIST /id.\nBEGIN DATA\n2\nEND DATA.\nMATCH FILES /FILE=* /TABLE='t.sav' /BY id.",
    accepted: "DATA LIST LIST /id a.\nBEGIN DATA\n1 1\nEND DATA.\nSAVE OUTFILE='t.sav'.\nDATA LIST LIST /id.\nBEGIN DATA\n1\nEND DATA.\nMATCH FILES /FILE=* /TABLE='t.sav' /BY id.",
};

pub(super) static DUPLICATE_KEYS: Rule = Rule {
    code: "duplicate-keys",
    severity: Severity::Warning,
    summary: "A key comes twice in a file in which a join needs it once.",
    why: "Two `/FILE`s are paired one to one, so a second case with a key gets no partner. To give one \
          case to many, name its file with `/TABLE`. In a `/TABLE`, each key must come once.",
    flagged: "DATA LIST LIST /id a.\nBEGIN DATA\n1 1\nEND DATA.\nSAVE OUTFILE='t.sav'.\nDATA LIST LIST /id.\nBEGIN DATA\n1\n1\nEND DATA.\nMATCH FILES /FILE=* /FILE='t.sav' /BY id.",
    accepted: "DATA LIST LIST /id a.\nBEGIN DATA\n1 1\nEND DATA.\nSAVE OUTFILE='t.sav'.\nDATA LIST LIST /id.\nBEGIN DATA\n1\n1\nEND DATA.\nMATCH FILES /FILE=* /TABLE='t.sav' /BY id.",
};

pub(super) static WARNING_IN_RUN: Rule = Rule {
    code: "warning-in-run",
    severity: Severity::Warning,
    summary: "PSPP would print a warning for a case of the data.",
    why: "A value does not fit its format, or an argument is out of range. The result is missing for that case.",
    flagged: "DATA LIST LIST /year.\nBEGIN DATA\n2019\nEND DATA.\nCOMPUTE start = DATE.QYR(year, 3).",
    accepted: "DATA LIST LIST /year.\nBEGIN DATA\n2019\nEND DATA.\nCOMPUTE start = DATE.QYR(3, year).",
};

/// Whether PSPP itself would warn of what a finding of a join says.
pub(crate) fn is_printed(finding: &Finding) -> bool {
    *finding.rule == DUPLICATE_KEYS
}

pub(super) fn name_of(file: &FileName) -> String {
    if file.is_active_dataset() {
        "the active dataset".into()
    } else {
        code(file.text.rsplit(['/', '\\']).next().unwrap_or_default())
    }
}

pub(crate) fn unsorted(range: TextRange, file: &FileName, [first, second]: [String; 2]) -> Finding {
    let message = format!(
        "In {}, the key {second} comes after {first}, so cases are not matched. Add a `SORT CASES` by the keys.",
        name_of(file)
    );
    Finding::new(&UNSORTED_JOIN, range, message)
}

pub(crate) fn scattered_groups(range: TextRange) -> Finding {
    let message = "In these data, cases with the same keys do not stand together, so one group is taken for several. Add a `SORT CASES` by the keys.";
    Finding::new(&UNSORTED_JOIN, range, message)
}

pub(crate) fn duplicate_keys(range: TextRange, input: &Input, key: &str) -> Finding {
    let effect = if input.is_lookup {
        "so only its first case is used"
    } else {
        "and only its first case gets a partner"
    };
    Finding::new(
        &DUPLICATE_KEYS,
        range,
        format!("In {}, the key {key} comes more than once, {effect}.", name_of(input.file)),
    )
}

pub(crate) fn unmatched(
    range: TextRange,
    count: usize,
    all: usize,
    key: Option<String>,
) -> Finding {
    let example = key
        .as_ref()
        .map(|it| format!(", such as the one with the key {it}"))
        .unwrap_or(", because the files differ in length".into());
    let finding = Finding::new(
        &UNMATCHED_KEYS,
        range,
        format!("In these data, {count} of {} find no partner{example}.", counted(all, "case")),
    );
    if count == all || key.is_none() { finding } else { finding.at_most(Severity::Hint) }
}

/// Adds a finding for each command of the file that has no graver one yet.
pub(super) fn add(file: &File, findings: &mut Vec<Finding>) {
    const MOST: usize = 500;
    let job = &file.job;
    let needs_cases = |it: &Placed| {
        it.statement.expressions().next().is_some()
            || matches!(it.statement.command, Command::Recode(_) | Command::Read(_))
            || it.statement.action().is_some_and(|it| it.is_join() || it == Action::Aggregate)
    };
    let own = || job.statements().filter(|it| it.inclusion == file.inclusion).filter(needs_cases);
    let Some(records) = (job.has_data() && own().next().is_some()).then(|| job.records()).flatten()
    else {
        return;
    };
    let mut faults: Vec<_> = findings
        .iter()
        .filter(|it| it.severity > Severity::Hint)
        .map(|it| it.range.start())
        .collect();
    faults.sort();
    let (mut relocation, mut is_empty) = (Relocation::new(file), false);
    let found = own().filter_map(|placed| {
        Some((placed, check(placed, records.get(&placed.number)?, &mut is_empty)?))
    });
    for (placed, finding) in found.take(MOST) {
        let range = placed.range();
        if faults
            .get(faults.partition_point(|it| *it < range.start()))
            .is_some_and(|it| range.contains(*it))
        {
            continue;
        }
        findings.retain(|it| it.rule != finding.rule || !range.contains_range(it.range));
        findings.extend(match &job.segments[placed.position.0].call {
            Some((expanded, command)) => {
                relocation.finding(finding.shifted(placed.start), expanded, *command)
            }
            None => Some(finding.shifted(placed.start)),
        });
    }
}

/// `has_empty_variable` says that a computation above is missing throughout, from which others follow.
fn check(placed: Placed, record: &Record, has_empty_variable: &mut bool) -> Option<Finding> {
    let (statement, data) =
        (placed.statement, record.source.as_deref().map_or("these data".into(), code));
    let part = |it: &Expression| {
        record
            .part(it.range - statement.range.start())
            .filter(|it| it.cause.is_none() && it.tally.count > 0)
    };
    if let Some(finding) = record.findings.first() {
        return Some(finding.shifted(statement.range.start()));
    } else if let Some(warning) = record.warnings.first() {
        *has_empty_variable = true;
        return Some(Finding::new(
            &WARNING_IN_RUN,
            statement.name_range,
            format!("With {data}, PSPP warns here. {warning}"),
        ));
    }
    let mut spelling = None;
    statement.expressions().for_each(|it| {
        it.walk(&mut |it| spelling = spelling.take().or_else(|| other_spelling(it, &part, &data)))
    });
    match &statement.command {
        _ if spelling.is_some() => spelling,
        Command::Recode(all) if record.cause.is_none() => {
            record.targets.iter().find_map(|it| unfitted(all.get(it.position)?, it, &data))
        }
        Command::Assign(it) if it.condition.is_none() && !it.value.is_trivial() => {
            let tally = &part(&it.value)?.tally;
            let is_written = it.value.any(&|it| it.is_built_in("$SYSMIS") || it.is_built_in("LAG"));
            (tally.missing == tally.count
                && tally.count > 1
                && placed.record.depth == 0
                && !is_written
                && !std::mem::replace(has_empty_variable, true))
            .then_some(())?;
            let message =
                format!("In {data}, this is missing in all {}.", counted(tally.count, "case"));
            Some(Finding::new(&MISSING_THROUGHOUT, it.value.range, message))
        }
        _ => {
            let condition = statement.condition()?;
            unmet(placed, condition, part(condition)?, &data).filter(|_| !record.is_sample)
        }
    }
}

fn differs_in_case(a: &Value, b: &Value) -> bool {
    let fold = |it: &Value| {
        it.bytes().map(|it| String::from_utf8_lossy(unpadded(it)).trim().to_lowercase())
    };
    a.is_text() && !a.equals(b) && fold(a) == fold(b)
}

fn other_spelling<'r>(
    test: &Expression,
    part: &impl Fn(&Expression) -> Option<&'r Part>,
    data: &str,
) -> Option<Finding> {
    let binary = test.as_binary().filter(|it| matches!(it.operator, EQ | NE))?;
    let (_, _, wanted) = simple_test(test)?;
    let (variable, literal) =
        binary.sides().into_iter().find(|(it, _)| it.as_variable().is_some())?;
    let tally = &part(variable)?.tally;
    let (other, count) = tally.values.iter().find(|(it, _)| differs_in_case(it, &wanted))?;
    let message = format!(
        "In {data}, {} {} {}, which is not the same as {}.",
        counted(*count, "case"),
        if *count == 1 { "has" } else { "have" },
        code(&brief(other, Style::Plain)),
        code(&wanted.literal())
    );
    let finding = Finding::new(&UNMET_CONDITION, literal.range, message);
    // Where both spellings occur, another test may see to the other.
    Some(if tally.times(&wanted) > 0 { finding.at_most(Severity::Hint) } else { finding })
}

fn unmet(
    placed: Placed,
    condition: &Expression,
    Part { tally, .. }: &Part,
    data: &str,
) -> Option<Finding> {
    let is_selection = placed.statement.kind == SELECT_IF;
    if tally.times(&Value::truth(true)) == 0 && is_selection {
        let message = format!(
            "In {data}, none of the {} meets this, so all are dropped.",
            counted(tally.count, "case")
        );
        return Some(Finding::new(&UNMET_CONDITION, condition.range, message));
    } else if tally.times(&Value::truth(true)) == 0 {
        let (.., value) = simple_test(condition)
            .filter(|(_, operator, _)| *operator == EQ && placed.record.depth <= 1)?;

        let finding = Finding::new(
            &UNMET_CONDITION,
            condition.range,
            format!("In {data}, no case has {} here.", code(&value.literal())),
        );
        return Some(finding.at_most(Severity::Hint));
    }
    let severity = match &condition.bare().form {
        Form::Prefix(NOT, _) => Severity::Warning,
        Form::Binary(it) if it.operator == NE => Severity::Hint,
        _ => return None,
    };
    let message = format!(
        "In {data}, this is missing for {}, which {} dropped too. To keep them, add `OR MISSING(...)`.",
        counted(tally.missing, "case"),
        if tally.missing == 1 { "is" } else { "are" }
    );
    (is_selection && tally.missing > 0)
        .then(|| Finding::new(&MISSING_CASES_DROPPED, condition.range, message).at_most(severity))
}

/// A value that no rule fits is a fault where it lies among the rules, and perhaps meant where it lies beyond them.
fn unfitted(recoding: &Recoding, target: &Target, data: &str) -> Option<Finding> {
    let mappings = &recoding.mappings;
    let is_among = |value: &Value| match value.number() {
        Some(number) => {
            let bands = || {
                mappings.iter().filter_map(|it| {
                    if let Pattern::Between(low, high) = it.pattern {
                        Some((low, high))
                    } else {
                        None
                    }
                })
            };
            bands().any(|it| it.1 < number)
                && bands().any(|it| it.0 > number)
                && (target.is_new || bands().any(|it| number - it.1 > 0.0 && number - it.1 < 1.0))
        }
        None => mappings
            .iter()
            .any(|it| matches!(&it.pattern, Pattern::Is(it) if differs_in_case(it, value))),
    };
    let values = &target.tally.values;
    let ((value, count), severity) = match values.iter().find(|(it, _)| is_among(it)) {
        Some(it) => (it, Severity::Warning),
        None if target.is_new && target.counts.iter().all(|it| *it == 0) => {
            (values.first()?, Severity::Warning)
        }
        None => (values.first().filter(|_| target.is_new)?, Severity::Hint),
    };
    let effect = if target.is_new {
        format!("so {} is missing there", code(&target.name))
    } else {
        "so it stays as it is".into()
    };
    let message = format!(
        "In {data}, no rule fits {} ({}), {effect}.",
        code(&if value.is_text() { brief(value, Style::Plain) } else { value.literal() }),
        counted(*count, "case")
    );
    let range = mappings.first()?.rule.cover(mappings.last()?.rule);
    Some(Finding::new(&UNCOVERED_VALUE, range, message).at_most(severity))
}
