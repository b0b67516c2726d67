//! The commands that declare and describe variables: formats, missing values and labels.

use exprls_syntax::TextRange;
use exprls_syntax::pspp::{DATA_LIST, GET_DATA, STRING_DECLARATION};
use rustc_hash::FxHashSet;

use super::syntax::SYNTAX_ERROR;
use super::{as_in_pspp, names, recode, types};
use crate::markdown::code;
use crate::pspp::eval::format::{Direction, Format};
use crate::pspp::eval::value::{LONGEST_TEXT, Pattern, Storage, Value, unpadded};
use crate::pspp::flow::Variable;
use crate::pspp::flow::binder::{Binder, Temporary};
use crate::pspp::lower::statement::{
    Command, Declaration, Description, LONGEST_NAME, Property, Reshape, Statement,
};
use crate::{Finding, Rule, Severity};

pub(super) static INVALID_FORMAT: Rule = Rule {
    code: "invalid-format",
    severity: Severity::Error,
    summary: "A variable is given a format that cannot be.",
    why: "A width is at most 40, and must leave room for the decimals. `FORMATS` cannot turn a number \
          into a string or change the width of a string: that takes `ALTER TYPE`, or a new variable.",
    flagged: "FORMATS income (F2.4).",
    accepted: "FORMATS income (F8.4).",
};

pub(super) static INVALID_MISSING_VALUES: Rule = Rule {
    code: "invalid-missing-values",
    severity: Severity::Error,
    summary: "A variable is given more missing values than it can have.",
    why: "It can have three single values, or one range and one value. A missing string has at most 8 bytes.",
    flagged: "MISSING VALUES q1 (6, 7, 8, 9).",
    accepted: "MISSING VALUES q1 (6 THRU 9).",
};

pub(super) static REPLACED_MISSING_VALUES: Rule = Rule {
    code: "replaced-missing-values",
    severity: Severity::Warning,
    summary: "A second `MISSING VALUES` undoes the first before any procedure has used it.",
    why: "The command replaces the missing values of a variable, and does not add to them. List them all in one command.",
    flagged: "MISSING VALUES q1 (8).\nMISSING VALUES q1 (9).",
    accepted: "MISSING VALUES q1 (8, 9).",
};

pub(super) static DUPLICATE_LABEL: Rule = Rule {
    code: "duplicate-label",
    severity: Severity::Warning,
    summary: "One value is given two labels.",
    why: "Only the last one is kept. Mostly one of the values is mistyped, and so has no label.",
    flagged: "VALUE LABELS q1 1 'Never' 2 'Rarely' 2 'Often'.",
    accepted: "VALUE LABELS q1 1 'Never' 2 'Rarely' 3 'Often'.",
};

pub(super) static MISPLACED_COMMAND: Rule = Rule {
    code: "misplaced-command",
    severity: Severity::Error,
    summary: "A command stands where it cannot run.",
    why: "`BREAK` needs a `LOOP`. `DELETE VARIABLES` cannot follow `TEMPORARY`, or drop every variable. \
          IBM SPSS and PSPP 2 also reject it while transformations wait for an `EXECUTE`, which is a warning.",
    flagged: "COMPUTE b = a * 2.\nDELETE VARIABLES a.",
    accepted: "COMPUTE b = a * 2.\nEXECUTE.\nDELETE VARIABLES a.",
};

/// Checks a command without expressions, before it acts.
pub(crate) fn check(binder: &mut Binder, statement: &Statement) {
    match &statement.command {
        Command::Recode(all) => all.iter().for_each(|it| recode::check(binder, it)),
        Command::Count(all) => all.iter().for_each(|it| recode::count(binder, it)),
        Command::Describe(all) => {
            for it in all {
                let finding = description(binder, it);
                binder.findings.extend(finding);
            }
        }
        Command::Reshape(Reshape::Drop(_)) => deletion(binder, statement),
        Command::Declare(_) | Command::Read(_) | Command::Vectors(_) => {
            let finding = vectors(binder, statement)
                .or_else(|| statement.declarations().find_map(|it| declaration(statement, it)));
            binder.findings.extend(finding);
        }
        _ => {}
    }
}

fn deletion(binder: &mut Binder, statement: &Statement) {
    let finding = |message| Finding::new(&MISPLACED_COMMAND, statement.name_range, message);
    if matches!(binder.dictionary.temporary, Temporary::Selecting | Temporary::Changing) {
        binder.findings.push(finding(
            "Variables cannot be deleted after `TEMPORARY`, so the command is rejected.",
        ));
    } else if binder.dictionary.has_pending {
        let message = "The transformations above have not run yet, so IBM SPSS and PSPP 2 reject this. Add `EXECUTE.` before it.";
        let fix = exprls_syntax::Fix::offered(
            "Add `EXECUTE.`",
            [super::insert_above(binder.text, statement.range, &["EXECUTE."])],
        );
        binder.findings.push(finding(message).at_most(Severity::Warning).with_fix(fix));
    }
}

fn vectors(binder: &Binder, statement: &Statement) -> Option<Finding> {
    let Command::Vectors(all) = &statement.command else { return None };
    let (mut seen, mut members) = (FxHashSet::default(), FxHashSet::default());
    all.iter().find_map(|it| {
        let is_again = !seen.insert(&it.name.key)
            || binder.overview.is_for_pspp && binder.vector(&it.name.key).is_some();
        let member = it.created.iter().find(|it| !members.insert(&it.key));
        (is_again.then(|| names::duplicate(binder.text, it.name.range)))
            .or_else(|| Some(names::member_exists(it.name.range, &member?.spelling)))
    })
}

fn declaration(statement: &Statement, declaration: &Declaration) -> Option<Finding> {
    let range = declaration.range.unwrap_or(statement.name_range);
    if declaration.spelling.chars().count() > LONGEST_NAME {
        return Some(Finding::new(
            &SYNTAX_ERROR,
            range,
            format!("A name has at most {LONGEST_NAME} bytes, so the command is rejected."),
        ));
    }
    // The formats of a text that is read have limits of their own.
    let format = declaration.format.filter(|_| !matches!(statement.kind, DATA_LIST | GET_DATA))?;
    let message = match (
        &statement.command,
        format.storage() == Storage::Number,
        statement.kind == STRING_DECLARATION,
    ) {
        (Command::Declare(_), true, true) => {
            format!("`STRING` needs a format such as `A20`, and `{format}` is for numbers.")
        }
        (Command::Declare(_), false, false) => {
            format!("`{format}` is for strings. Declare the variable with `STRING`.")
        }
        _ => format_fault(format)?,
    };
    Some(Finding::new(&INVALID_FORMAT, range, message))
}

fn format_fault(format: Format) -> Option<String> {
    let width = usize::from(format.width);
    match format.storage() {
        // IBM SPSS has a default width for each format.
        Storage::Number if width == 0 => None,
        Storage::Number => format.check(Direction::Output).err(),
        _ if format.family.name == "AHEX" && width % 2 == 1 => {
            Some("`AHEX` needs an even width.".into())
        }
        Storage::Text(_) if width == 0 || format.family.name == "A" && width > LONGEST_TEXT => {
            Some(format!("A string needs a width from 1 to {LONGEST_TEXT}, as in `A20`."))
        }
        _ => None,
    }
}

fn description(
    binder: &mut Binder,
    Description { variables, property, ranges }: &Description,
) -> Option<Finding> {
    if matches!(property, Property::Label(_)) {
        return None;
    }
    let variables = binder.known(variables);
    let mismatch = |value: &Value, range: TextRange| {
        let (_, variable) = variables.iter().find(|(_, it)| {
            it.storage != Storage::Unknown
                && (it.storage == Storage::Number) == value.is_text()
                && it.converted(value).is_none()
        })?;
        let given = if value.is_text() { "a string" } else { "a number" };
        let message = format!(
            "{} is {given}, and {}.",
            code(&binder.text[range]),
            types::described(variable)
        );
        Some(Finding::new(&types::TYPE_MISMATCH, range, message))
    };
    match property {
        Property::Format(format) => {
            let mut fault = format_fault(*format);
            let odd = variables.iter().find(|(_, it)| {
                !matches!(it.storage, Storage::Unknown | Storage::Text(None))
                    && it.storage != format.storage()
            });
            fault = fault.or_else(|| {
                Some(format!("`{format}` does not fit, because {}.", types::described(&odd?.1)))
            });
            Some(Finding::new(&INVALID_FORMAT, ranges[0], fault?))
        }
        Property::MissingByName(name) => {
            binder.stand_in(&name.key).is_none().then(|| recode::unquoted(binder.text, name))
        }
        Property::Missing(patterns) => {
            let mut values = patterns.iter().zip(ranges).map(|(it, range)| {
                (if let Pattern::Is(it) = it { it.clone() } else { Value::Number(0.0) }, *range)
            });
            // PSPP 2 reads a string in the format of the first variable, and goes on if it cannot.
            let is_read =
                |it: &Value| variables.first().is_some_and(|first| first.1.converted(it).is_some());
            let odd = |(it, range): (Value, _)| {
                let most = if it.is_text() { Severity::Warning } else { Severity::Error };
                Some(mismatch(&it, range).filter(|_| !is_read(&it))?.at_most(most))
            };
            let fault =
                missing_values(patterns, ranges, &variables).or_else(|| values.find_map(odd));
            fault.or_else(|| {
                replaced(patterns, &variables).filter(|_| binder.dictionary.has_new_missing_values)
            })
        }
        Property::ValueLabels(labels) | Property::MoreValueLabels(labels) => {
            let mut all = labels.iter().zip(ranges);
            // IBM SPSS may convert the value.
            let fault = all
                .clone()
                .find_map(|((value, _), range)| mismatch(value, *range))
                .map(|it| as_in_pspp(binder.overview, it));
            let mut seen = rustc_hash::FxHashMap::default();
            fault.or_else(|| {
                all.find_map(|((value, label), range)| {
                    let earlier = seen.insert(value.literal(), label).filter(|it| *it != label)?;
                    let message = format!(
                        "{} already has the label {}, which this replaces.",
                        code(&value.literal()),
                        code(earlier)
                    );
                    Some(Finding::new(&DUPLICATE_LABEL, *range, message))
                })
            })
        }
        Property::Label(_) => None,
    }
}

type Listed = [(TextRange, std::sync::Arc<Variable>)];

fn missing_values(
    patterns: &[Pattern],
    ranges: &[TextRange],
    variables: &Listed,
) -> Option<Finding> {
    let (mut singles, mut spans) = (0, 0);
    patterns.iter().zip(ranges).find_map(|(pattern, range)| {
        let mut severity = Severity::Error;
        let message = match pattern {
            Pattern::Is(Value::Missing) | Pattern::AnyMissing | Pattern::Else | Pattern::Numeral => "Only numbers and strings can be declared missing.".into(),
            _ => {
                *(if matches!(pattern, Pattern::Is(_)) { &mut singles } else { &mut spans }) += 1;
                let length = if let Pattern::Is(Value::Text(it)) = pattern { String::from_utf8_lossy(unpadded(it)).chars().count() } else { 0 };
                let narrow = variables.iter().find(|(_, it)| matches!(it.storage, Storage::Text(Some(width)) if usize::from(width) < length));
                if singles + 2 * spans > 3 {
                    "A variable can have three missing values, or one range and one value, so the command is rejected. Use `THRU`.".into()
                } else if let Some((_, variable)) = narrow {
                    format!("This value is too long, because {}.", types::described(variable))
                } else {
                    severity = Severity::Warning;
                    (length > 8).then_some("Only the first 8 bytes of a missing value count.")?.to_owned()
                }
            }
        };
        Some(Finding::new(&INVALID_MISSING_VALUES, *range, message).at_most(severity))
    })
}

fn replaced(patterns: &[Pattern], variables: &Listed) -> Option<Finding> {
    let is_kept = |old: &Pattern| match old {
        Pattern::Is(value) => {
            crate::pspp::eval::value::Reading::new(value.clone(), patterns).is_user_missing
        }
        Pattern::Between(low, high) => {
            patterns.iter().any(|it| matches!(it, Pattern::Between(a, b) if a <= high && low <= b))
        }
        _ => true,
    };
    variables.iter().filter(|(_, it)| it.has_own_missing && !patterns.is_empty()).find_map(|(range, variable)| {
        let old = variable.missing.as_ref().filter(|it| !it.iter().any(is_kept))?.first()?;
        let message = format!(
            "This replaces the missing values of {} from above, so {} counts as an answer again. List them all in one command.",
            code(&variable.spelling), code(&old.to_string())
        );
        Some(Finding::new(&REPLACED_MISSING_VALUES, *range, message))
    })
}
