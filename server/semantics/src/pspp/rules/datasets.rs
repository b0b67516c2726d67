//! Commands that work on whole datasets: files, joins, aggregates, filters and procedures.

use exprls_syntax::TextRange;

use super::commands::without_digits;
use super::data::name_of;
use super::{rewrite, types};
use crate::markdown::code;
use crate::pspp::catalog::aggregates::{AGGREGATES, Aggregate, Takes};
use crate::pspp::eval::value::{Storage, Value};
use crate::pspp::flow::Variable;
use crate::pspp::flow::binder::joins::Join;
use crate::pspp::flow::binder::{Binder, Temporary};
use crate::pspp::lower::expression::key_of;
use crate::pspp::lower::statement::{Item, Statement};
use crate::pspp::lower::subcommands::{Action, FileName, Subcommands};
use crate::pspp::rules::calls::{UNKNOWN_FUNCTION, WRONG_ARGUMENT_COUNT};
use crate::pspp::rules::names::UNKNOWN_VARIABLE;
use crate::pspp::rules::syntax::SYNTAX_ERROR;
use crate::{Finding, Rule, Severity, spelling};

pub(super) static UNKNOWN_DATASET: Rule = Rule {
    code: "unknown-dataset",
    severity: Severity::Error,
    summary: "A command names a dataset that the job has not made.",
    why: "IBM SPSS may have a dataset open before the job starts. So this is a warning, and only where \
          the job has a dataset with a near name. With the `target` `pspp` it is an error.",
    flagged: "DATASET NAME survey.\nDATASET ACTIVATE survy.",
    accepted: "DATASET NAME survey.\nDATASET ACTIVATE survey.",
};

pub(crate) static MISSPELT_FILE: Rule = Rule {
    code: "misspelt-file",
    severity: Severity::Warning,
    summary: "A data file or an inserted file is not there, and one with a near name is.",
    why: "An absent file alone is no fault, because it may well exist where the job runs.",
    flagged: "",
    accepted: "",
};

pub(super) static UNEQUAL_LISTS: Rule = Rule {
    code: "unequal-lists",
    severity: Severity::Error,
    summary: "A command has more or fewer new variables than old ones.",
    why: "`RECODE ... INTO`, `RENAME VARIABLES`, `AGGREGATE`, `RANK` and `AUTORECODE` pair their two lists one to one.",
    flagged: "RECODE q1 q2 q3 (1 = 5) (5 = 1) INTO r1 r2.",
    accepted: "RECODE q1 q2 q3 (1 = 5) (5 = 1) INTO r1 r2 r3.",
};

pub(super) static INCOMPATIBLE_FILES: Rule = Rule {
    code: "incompatible-files",
    severity: Severity::Error,
    summary: "A variable has another type or width in one of the files that are joined.",
    why: "The join is rejected. Give the variable the same type and width in each file first, or rename it in \
          one. PSPP 2 takes strings of unequal widths, so those are a warning.",
    flagged: "DATA LIST LIST /id (A4).\nSAVE OUTFILE='a.sav'.\nDATA LIST LIST /id (A6).\nADD FILES /FILE=* /FILE='a.sav'.",
    accepted: "DATA LIST LIST /id (A6).\nSAVE OUTFILE='a.sav'.\nDATA LIST LIST /id (A6).\nADD FILES /FILE=* /FILE='a.sav'.",
};

pub(crate) static UNSORTED_JOIN: Rule = Rule {
    code: "unsorted-join",
    severity: Severity::Warning,
    summary: "The cases of a join are not sorted by its keys.",
    why: "A join walks down its files side by side. IBM SPSS stops at a key that is out of order, and PSPP \
          silently leaves cases unmatched. It is a warning where the data show it, and a hint where the \
          last `SORT CASES` was by another variable. `AGGREGATE /PRESORTED` needs sorted cases too, and in PSPP \
          so does `MODE=ADDVARIABLES`.",
    flagged: "SORT CASES BY id.\nMATCH FILES /FILE=* /TABLE='towns.sav' /BY town.",
    accepted: "SORT CASES BY town.\nMATCH FILES /FILE=* /TABLE='towns.sav' /BY town.",
};

pub(super) static WASTED_TEMPORARY: Rule = Rule {
    code: "wasted-temporary",
    severity: Severity::Warning,
    summary: "`EXECUTE` uses up a `TEMPORARY`.",
    why: "`TEMPORARY` holds until the data are next read, and `EXECUTE` reads them. The procedure that \
          follows then sees all the cases, unchanged.",
    flagged: "TEMPORARY.\nSELECT IF age > 17.\nEXECUTE.\nFREQUENCIES vote.",
    accepted: "TEMPORARY.\nSELECT IF age > 17.\nFREQUENCIES vote.",
};

pub(super) static FILTER_LEFT_ON: Rule = Rule {
    code: "filter-left-on",
    severity: Severity::Warning,
    summary: "A filter from an earlier procedure is still on when new data are made.",
    why: "`AGGREGATE`, `RANK` and `AUTORECODE` leave out the cases that are filtered. A filter that is \
          set just before one of them is taken as meant, and raises nothing.",
    flagged: "FILTER BY adult.\nFREQUENCIES vote.\nAGGREGATE OUTFILE=* /BREAK=town /n=N.",
    accepted: "FILTER BY adult.\nFREQUENCIES vote.\nFILTER OFF.\nAGGREGATE OUTFILE=* /BREAK=town /n=N.",
};

/// The procedures whose first list of variables must be numeric.
const FOR_NUMBERS: &[&str] = &[
    "DESCRIPTIVES",
    "CORRELATIONS",
    "MEANS",
    "ONEWAY",
    "RELIABILITY",
    "FACTOR",
    "REGRESSION",
    "T-TEST",
    "RANK",
];

/// Checks a command before it acts.
pub(crate) fn command(
    binder: &mut Binder,
    statement: &Statement,
    action: Action,
    subcommands: &Subcommands,
) {
    let (dictionary, range) = (&mut *binder.dictionary, statement.name_range);
    dictionary.has_output |= matches!(subcommands.command, "XSAVE" | "XEXPORT" | "WRITE" | "PRINT");
    let is_temporary = matches!(dictionary.temporary, Temporary::Selecting | Temporary::Changing);
    if action == Action::Execute && is_temporary && !dictionary.has_output {
        let message = "This `EXECUTE` ends the `TEMPORARY` above, so no procedure sees what was done since. Remove it.";
        let fix = exprls_syntax::Fix::offered(
            "Remove `EXECUTE`",
            [exprls_syntax::Edit::delete(statement.range)],
        );
        binder.findings.push(Finding::new(&WASTED_TEMPORARY, range, message).with_fix(fix));
    } else if matches!(action, Action::Aggregate | Action::Rank | Action::Autorecode)
        && let Some(filter) =
            dictionary.about.filter.clone().filter(|_| dictionary.about.is_filter_used)
    {
        let name =
            binder.variable(&filter).map_or(filter.to_lowercase().into(), |it| it.spelling.clone());
        let message = format!(
            "The filter by {} is still on, so `{}` leaves out the other cases. Add `FILTER OFF.` above, or repeat the `FILTER` if it is meant.",
            code(&name),
            subcommands.command
        );
        let fix = exprls_syntax::Fix::offered(
            "Add `FILTER OFF.`",
            [super::insert_above(binder.text, statement.range, &["FILTER OFF."])],
        );
        binder.findings.push(Finding::new(&FILTER_LEFT_ON, range, message).with_fix(fix));
    }
    let is_strict = matches!(action, Action::Weight | Action::Filter);
    if is_strict || FOR_NUMBERS.contains(&subcommands.command) {
        let parts = subcommands
            .all
            .iter()
            .filter(|it| matches!(it.name, "" | "VARIABLES" | "TABLES" | "DEPENDENT"));
        let items = parts.filter_map(|it| it.lists().next()).flatten();
        for name in items.filter_map(|it| if let Item::One(name) = it { Some(name) } else { None })
        {
            if let Some(variable) =
                binder.variable(&name.key).filter(|it| matches!(it.storage, Storage::Text(_)))
            {
                let message = format!(
                    "`{}` takes numbers, and {}.",
                    subcommands.command,
                    types::described(&variable)
                );
                let finding = Finding::new(&types::TYPE_MISMATCH, name.range, message);
                binder.findings.push(if is_strict {
                    finding
                } else {
                    finding.at_most(Severity::Warning)
                });
            }
        }
    }
}

/// `known` are the keys of the datasets that there are.
pub(crate) fn unknown_dataset<'a>(
    file: &FileName,
    known: impl Iterator<Item = &'a str>,
    is_sure: bool,
) -> Option<Finding> {
    let is_series = |it: &str| {
        without_digits(it) == without_digits(&file.text)
            || it.len() == file.text.len()
                && it.get(..it.len() - 1).is_some_and(|it| key_of(&file.text).starts_with(it))
    };
    let near =
        spelling::nearest(&file.text, known.filter(|it| !is_series(it))).map(str::to_lowercase);
    let guess = near
        .as_ref()
        .map(|it| format!(" Did you mean {}?", code(it)))
        .or(is_sure.then(String::new))?;
    let message = format!("The job has no dataset {} here.{guess}", code(&file.text));
    let finding = Finding::new(&UNKNOWN_DATASET, file.range, message)
        .with_fix(near.map(|it| rewrite(file.range, &it)));
    Some(finding.at_most(if is_sure { Severity::Error } else { Severity::Warning }))
}

pub(crate) fn misspelt_file(range: TextRange, path: &str, near: &str) -> Finding {
    let name = path.rsplit(['/', '\\']).next().unwrap_or(path);
    Finding::new(
        &MISSPELT_FILE,
        range,
        format!("There is no file {} here. Did you mean {}?", code(name), code(near)),
    )
}

pub(crate) fn unequal_counts(range: TextRange, old: usize, new: usize) -> Finding {
    let count = |count: usize| format!("{count} variable{}", if count == 1 { "" } else { "s" });
    let message = format!(
        "This takes {} and names {} for them, so the command is rejected.",
        count(old),
        count(new).replace("var", "new var")
    );
    Finding::new(&UNEQUAL_LISTS, range, message)
}

pub(crate) fn no_summaries(range: TextRange) -> Finding {
    Finding::new(
        &SYNTAX_ERROR,
        range,
        "`AGGREGATE` needs a new variable, such as `/n = N` or `/average = MEAN(x)`.",
    )
}

/// Why a function of `AGGREGATE`, whose name is at `range`, is rejected.
pub(crate) fn summary(
    text: &str,
    range: TextRange,
    function: Option<&Aggregate>,
    targets: usize,
    sources: Option<&[std::sync::Arc<Variable>]>,
    bounds: &[Value],
) -> Option<Finding> {
    let written = key_of(&text[range]);
    let Some(function) = function else {
        let foreign = match written.as_str() {
            "AVG" | "AVERAGE" => Some("MEAN"),
            "COUNT" => Some("N"),
            "STD" | "STDEV" | "STDDEV" => Some("SD"),
            _ => None,
        };
        let meant =
            foreign.or_else(|| spelling::nearest(&written, AGGREGATES.iter().map(|it| it.name)));
        let guess = meant.map(|it| format!(" Did you mean `{it}`?")).unwrap_or_default();
        let message = format!(
            "`AGGREGATE` has no function {}, so the command is rejected.{guess}",
            code(&text[range])
        );
        return Some(
            Finding::new(&UNKNOWN_FUNCTION, range, message)
                .with_fix(meant.map(|it| rewrite(range, it))),
        );
    };
    let (name, sources) = (function.name, sources?);
    if bounds.len() != function.bounds || sources.is_empty() && function.takes != Takes::Anything {
        let example = ["x", "x, 10", "x, 10, 20"][function.bounds];
        return Some(Finding::new(
            &WRONG_ARGUMENT_COUNT,
            range,
            format!("Write this function as in `{name}({example})`."),
        ));
    }
    if sources.len().max(1) != targets && !sources.is_empty() {
        return Some(unequal_counts(range, sources.len(), targets));
    }
    let takes_text = function.takes != Takes::Numbers && bounds.iter().all(Value::is_text);
    let odd = sources.iter().find(|it| matches!(it.storage, Storage::Text(_)) && !takes_text)?;
    Some(Finding::new(
        &types::TYPE_MISMATCH,
        range,
        format!("`{name}` takes numbers here, and {}.", types::described(odd)),
    ))
}

/// Checks a join whose result is the active dataset by now.
pub(crate) fn join(binder: &mut Binder, join: &Join, subcommands: &Subcommands) {
    const MOST_REPORTED: usize = 5;
    let needs_keys =
        subcommands.all.iter().find(|it| matches!(it.name, "TABLE" | "FIRST" | "LAST"));
    if let Some(part) = needs_keys.filter(|_| subcommands.named("BY").is_none()) {
        let message = format!("`/{}` needs a `/BY` with the variables to match by.", part.name);
        binder.findings.push(Finding::new(&SYNTAX_ERROR, part.range, message));
    }
    let (mut first, mut found) = (rustc_hash::FxHashMap::default(), Vec::new());
    for input in &join.inputs {
        for variable in input.table.variables.iter().filter(|it| it.storage != Storage::Unknown) {
            let key = key_of(&variable.spelling);
            let (storage, file) =
                *first.entry(key.clone()).or_insert((variable.storage, input.file));
            let is_in_doubt = matches!(
                (storage, variable.storage),
                (Storage::Text(None), Storage::Text(_)) | (Storage::Text(_), Storage::Text(None))
            );
            // PSPP 2 widens a string.
            let is_width = storage != Storage::Number && variable.storage != Storage::Number;
            if storage != variable.storage
                && !is_in_doubt
                && binder.variable(&key).is_some()
                && !(is_width && binder.overview.is_for_pspp)
            {
                let message = format!(
                    "{} is {} in {} and {} in {}, so {}.",
                    code(&variable.spelling),
                    types::words_for(storage),
                    name_of(file),
                    types::words_for(variable.storage),
                    name_of(input.file),
                    if is_width {
                        "IBM SPSS rejects the command"
                    } else {
                        "the command is rejected"
                    }
                );
                let severity = if is_width { Severity::Warning } else { Severity::Error };
                found.push(
                    Finding::new(&INCOMPATIBLE_FILES, input.file.range, message).at_most(severity),
                );
            }
        }
        let keys = join.keys.as_deref().unwrap_or_default();
        let is_elsewhere = |key| {
            join.inputs.iter().any(|it| !it.table.is_closed || it.table.variable(key).is_some())
        };
        if let Some((key, _)) = keys.iter().find(|(it, _)| {
            input.table.is_closed && input.table.variable(it).is_none() && is_elsewhere(it)
        }) {
            let message = format!(
                "There is no variable {} in {}, so the command is rejected.",
                code(&key.to_lowercase()),
                name_of(input.file)
            );
            found.push(Finding::new(&UNKNOWN_VARIABLE, join.range, message));
        } else if let (Some((key, _)), Some(sorted_by)) =
            (keys.first(), &input.table.about.sorted_by)
            && key != sorted_by
            && !input.wants_sorting
        {
            let message = format!(
                "The cases of {} were last sorted by {}, and this needs them sorted by {}.",
                name_of(input.file),
                code(&sorted_by.to_lowercase()),
                code(&key.to_lowercase())
            );
            found.push(Finding::new(&UNSORTED_JOIN, join.range, message).at_most(Severity::Hint));
        }
    }
    binder.findings.extend(found.into_iter().take(MOST_REPORTED));
}
