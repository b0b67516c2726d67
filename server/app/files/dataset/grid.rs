//! Makes variables of the rows of a workbook or a delimited text, whose first row holds the names.

use std::collections::HashSet;
use std::sync::Arc;

use chrono::{NaiveDate, NaiveDateTime};
use exprls_semantics::data::{Column, Content, Strings, Variable};
use exprls_semantics::markdown::{code, one_line};
use exprls_syntax::pspp::{is_name_part, is_valid_name};

pub(super) struct Cell<'a> {
    /// Empty for an empty cell.
    pub(super) text: std::borrow::Cow<'a, str>,
    pub(super) number: Option<f64>,
    pub(super) is_date: bool,
}

/// Calls its argument for each row. It is called twice: for the types, and for the values.
pub(super) type Rows<'a> = &'a dyn Fn(&mut dyn FnMut(&[Cell]));

/// The seconds since 14 October 1582.
pub(super) fn seconds(moment: NaiveDateTime) -> Option<f64> {
    Some(
        (moment - NaiveDate::from_ymd_opt(1582, 10, 14)?.and_hms_opt(0, 0, 0)?).num_milliseconds()
            as f64
            / 1e3,
    )
}

#[derive(Clone, Default)]
struct Survey {
    filled: usize,
    numbers: usize,
    dates: usize,
    has_time: bool,
    width: usize,
    /// The first cell that is no number, and its case.
    word: Option<(String, usize)>,
}

/// For a column of numbers with some other cells.
fn doubt(variable: &Variable, survey: &Survey) -> Option<String> {
    let (word, case) = survey.word.as_ref().filter(|_| 2 * survey.numbers > survey.filled)?;
    let effect = if variable.width == 0 {
        "it is read as missing"
    } else {
        "the whole column is read as strings"
    };
    Some(format!(
        "In {}, {} in case {case} is no number, so {effect}.",
        code(&variable.name),
        code(&one_line(word, 40))
    ))
}

fn filled(row: &[Cell]) -> usize {
    row.iter().filter(|it| !it.text.trim().is_empty()).count()
}

/// How many rows come before the names: empty ones, and titles, which fill far fewer cells than the data.
fn title_rows(rows: Rows) -> usize {
    const LOOKED_AT: usize = 50;
    let mut counts = Vec::new();
    rows(&mut |row| counts.extend((counts.len() < LOOKED_AT).then(|| filled(row))));
    let widest = counts.iter().copied().max().unwrap_or(0);
    counts.iter().take_while(|it| 2 * **it <= widest).count()
}

pub(super) fn table(rows: Rows, has_names: bool) -> Result<(Vec<Variable>, Content), String> {
    const MOST_VARIABLES: usize = 100_000;
    const MOST_DOUBTS: usize = 3;
    let titles = if has_names { title_rows(rows) } else { 0 };
    let (mut names, mut surveys, mut count) = (Vec::new(), Vec::<Survey>::new(), 0usize);
    let cases = |on_names: &mut dyn FnMut(&[Cell]), on_case: &mut dyn FnMut(&[Cell])| {
        let mut position = 0;
        rows(&mut |row| {
            let row = &row[..row.len().min(MOST_VARIABLES)];
            match position {
                at if at == titles && has_names => on_names(row),
                at if at >= titles && filled(row) > 0 => on_case(row),
                _ => {}
            }
            position += 1;
        })
    };
    cases(
        &mut |row| names = row.iter().map(|it| it.text.trim().to_owned()).collect(),
        &mut |row| {
            count += 1;
            surveys.resize(surveys.len().max(row.len()), Survey::default());
            for (survey, cell) in
                surveys.iter_mut().zip(row).filter(|(_, it)| !matches!(it.text.trim(), "" | "."))
            {
                (survey.filled, survey.width) =
                    (survey.filled + 1, survey.width.max(cell.text.trim_end().len()));
                (survey.numbers, survey.dates) = (
                    survey.numbers + usize::from(cell.number.is_some()),
                    survey.dates + usize::from(cell.is_date),
                );
                if cell.number.is_none() {
                    survey.word.get_or_insert_with(|| (cell.text.trim().into(), count));
                }
                survey.has_time |=
                    cell.is_date && cell.number.is_some_and(|it| it % 86_400.0 != 0.0);
            }
        },
    );
    if has_names
        && !names.is_empty()
        && names.iter().all(|it| it.is_empty() || it.parse::<f64>().is_ok())
    {
        return Err("its first row holds numbers, where the names of the variables belong".into());
    }
    surveys.resize(surveys.len().max(names.len()), Survey::default());
    names.resize(surveys.len(), String::new());
    let used: Vec<usize> =
        (0..names.len()).filter(|it| surveys[*it].filled > 0 || !names[*it].is_empty()).collect();
    let mut taken = HashSet::new();
    let variables: Vec<_> =
        used.iter().map(|&at| variable(&names[at], at, &surveys[at], &mut taken)).collect();
    (!variables.is_empty()).then_some(()).ok_or("it is empty")?;

    let most = super::MAX_VALUES / variables.iter().map(|it| 1 + it.width / 8).sum::<usize>();
    let column = |it: &Variable| {
        (
            if it.width == 0 {
                Column::Numbers(Vec::with_capacity(count.min(most)))
            } else {
                Column::Texts(Vec::new())
            },
            Strings::default(),
        )
    };
    let mut columns: Vec<_> = variables.iter().map(column).collect();
    cases(&mut |_| {}, &mut |row| {
        for (((column, strings), variable), at) in columns
            .iter_mut()
            .zip(&variables)
            .zip(&used)
            .filter(|(((it, _), _), _)| it.count() < most)
        {
            match column {
                Column::Numbers(all) => {
                    all.push(row.get(*at).and_then(|it| it.number).unwrap_or(f64::NAN))
                }
                Column::Texts(all) => all.push(
                    strings
                        .padded(row.get(*at).map_or("", |it| &it.text).as_bytes(), variable.width),
                ),
            }
        }
    });
    let doubts = variables.iter().zip(&used).filter_map(|(it, at)| doubt(it, &surveys[*at]));
    let doubts = doubts.take(MOST_DOUBTS).collect();
    Ok((
        variables,
        Content {
            doubts,
            columns: columns.into_iter().map(|it| Arc::new(it.0)).collect(),
            is_partial: count > most,
            ..Content::default()
        },
    ))
}

/// As in IBM SPSS, a column is numeric if nearly all its cells are, and a name loses what a name cannot hold.
fn variable(
    heading: &str,
    position: usize,
    survey: &Survey,
    taken: &mut HashSet<String>,
) -> Variable {
    let mut name: String = heading.chars().filter(|it| is_name_part(*it)).collect();
    name.truncate(name.floor_char_boundary(64));
    let name = match name.trim_end_matches('.') {
        "" => format!("V{}", position + 1),
        name if is_valid_name(name) && !name.starts_with(['#', '$']) => name.into(),
        name => format!("@{name}"),
    };
    let width =
        if 20 * survey.numbers >= 19 * survey.filled { 0 } else { survey.width.clamp(1, 32_767) };
    let format = match width {
        0 if 2 * survey.dates > survey.numbers => {
            if survey.has_time { "DATETIME20" } else { "DATE11" }.into()
        }
        0 => "F8.2".into(),
        _ => format!("A{width}"),
    };
    let label = (name != heading && !heading.is_empty()).then(|| heading.into());
    Variable { name: unique(name, taken), width, format, label, ..Variable::default() }
}

/// A name that is in use gets `_a`, `_b` and so on. `taken` holds them in lower case.
pub(super) fn unique(name: String, taken: &mut HashSet<String>) -> String {
    let letters = ('a'..='z').map(|it| format!("{name}_{it}"));
    let numbers = (taken.len()..).map(|it| format!("{name}_{it}"));
    [name.clone()]
        .into_iter()
        .chain(letters)
        .chain(numbers)
        .find(|it| taken.insert(it.to_lowercase()))
        .unwrap_or_default()
}
