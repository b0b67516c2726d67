//! A CSV file that no command describes: its separator, its decimal mark and the order of its dates are found.

use chrono::NaiveDate;
use exprls_semantics::data::{Content, Variable};
use exprls_semantics::markdown::code;

use super::grid::{self, Cell};

pub(super) fn read(content: Content) -> Result<(Vec<Variable>, Content), String> {
    if content.text.contains('\0') {
        return Err("it is no SPSS data file, workbook or text".into());
    }
    // Excel may name the separator on a line of its own.
    let (separator, text) = match content.text.as_bytes() {
        [b's', b'e', b'p', b'=', separator, b'\r' | b'\n', ..] => (*separator, &content.text[5..]),
        _ => (separator(&content.text), &content.text[..]),
    };
    let habits = Habits::of(text, separator)?;
    let rows = |visit: &mut dyn FnMut(&[Cell])| {
        each_record(text, separator, usize::MAX, |it| {
            visit(&it.iter().map(|it| habits.cell(it)).collect::<Vec<_>>())
        })
    };
    let (variables, table) = grid::table(&rows, true)?;
    Ok((
        variables,
        Content {
            columns: table.columns,
            doubts: table.doubts,
            is_partial: content.is_partial || table.is_partial,
            ..content
        },
    ))
}

fn each_record(text: &str, separator: u8, most: usize, mut visit: impl FnMut(&csv::StringRecord)) {
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .trim(csv::Trim::All)
        .from_reader(text.as_bytes());
    let (mut record, mut count) = (csv::StringRecord::new(), 0);
    while count < most && reader.read_record(&mut record).unwrap_or(false) {
        visit(&record);
        count += 1;
    }
}

/// The one that cuts the most lines into the same number of values. A comma loses a tie, as it may be a decimal mark.
fn separator(text: &str) -> u8 {
    let score = |separator: &u8| {
        let mut counts = Vec::new();
        each_record(text, *separator, 100, |it| counts.push(it.len()));
        counts
            .iter()
            .filter(|it| **it > 1)
            .map(|count| counts.iter().filter(|it| *it == count).count())
            .max()
    };
    [b',', b'|', b';', b'\t']
        .into_iter()
        .filter(|it| score(it).is_some())
        .max_by_key(score)
        .unwrap_or(b',')
}

#[derive(Default)]
struct Habits {
    has_decimal_comma: bool,
    /// Whether a date such as 03/02/1980 starts with its day. `None` if no date tells, and they stay strings.
    is_day_first: Option<bool>,
}

impl Habits {
    fn of(text: &str, separator: u8) -> Result<Habits, String> {
        // For a comma and for a point: a number in which it must be the decimal mark, and one in which it may group thousands.
        let (mut sure, mut unsure, mut orders) = ([None, None], [None, None], [false; 2]);
        each_record(text, separator, usize::MAX, |record| {
            for field in record.iter().map(str::trim) {
                if let Some(([first, second, _], mark)) =
                    date_parts(field).filter(|it| it.0[0] < 100)
                {
                    (orders[0], orders[1]) =
                        (orders[0] || first > 12 || mark == '.', orders[1] || second > 12);
                } else if let Some((at, mark)) =
                    field.char_indices().rfind(|it| matches!(it.1, ',' | '.'))
                    && number(field, mark == ',').is_some()
                {
                    let is_grouping = field.len() - at == 4
                        && at <= 4
                        && !field.trim_start_matches('-').starts_with('0');
                    let examples = if is_grouping { &mut unsure } else { &mut sure };
                    examples[usize::from(mark == '.')].get_or_insert_with(|| code(field));
                }
            }
        });
        let has_decimal_comma = match (&sure, &unsure[0]) {
            ([Some(comma), Some(point)], _) => {
                return Err(format!(
                    "it has both a decimal comma, in {comma}, and a decimal point, in {point}"
                ));
            }
            ([None, None], Some(example)) if separator != b',' => {
                return Err(format!(
                    "the comma in {example} may mark decimals or thousands; describe the file with `GET DATA`"
                ));
            }
            ([comma, _], _) => comma.is_some(),
        };
        Ok(Habits {
            has_decimal_comma,
            is_day_first: (orders[0] != orders[1]).then_some(orders[0]),
        })
    }

    fn cell<'t>(&self, text: &'t str) -> Cell<'t> {
        let date = || {
            let (year, month, day) = match date_parts(text.trim())?.0 {
                [year, month, day] if year >= 1_000 => (year, month, day),
                [first, second, year] if self.is_day_first? => (year, second, first),
                [first, second, year] => (year, first, second),
            };
            grid::seconds(NaiveDate::from_ymd_opt(year as i32, month, day)?.and_hms_opt(0, 0, 0)?)
        };
        match number(text.trim(), self.has_decimal_comma) {
            None => Cell { text: text.into(), number: date(), is_date: date().is_some() },
            number => Cell { text: text.into(), number, is_date: false },
        }
    }
}

fn number(text: &str, has_decimal_comma: bool) -> Option<f64> {
    let (point, group) = if has_decimal_comma { (',', '.') } else { ('.', ',') };
    text.starts_with(|it: char| it.is_ascii_digit() || "+-.,".contains(it)).then_some(())?;
    let whole = text.split(point).next()?;
    let is_grouped_well =
        whole.split([group, ' ', '\u{a0}', '\u{202f}']).skip(1).all(|it| it.len() == 3);
    let plain = text.parse().ok().filter(|_| !has_decimal_comma || !text.contains('.'));
    let number = plain.or_else(|| {
        is_grouped_well.then(|| {
            (whole.replace([group, ' ', '\u{a0}', '\u{202f}'], "")
                + &text[whole.len()..].replace(point, "."))
                .parse()
                .ok()
        })?
    });
    number.filter(|it: &f64| it.is_finite())
}

/// Three numbers of which the first or the last is a year, and the mark between them.
fn date_parts(text: &str) -> Option<([u32; 3], char)> {
    let mark = text
        .chars()
        .find(|it| matches!(it, '/' | '-' | '.'))
        .filter(|_| (8..=10).contains(&text.len()))?;
    let mut parts = text.split(mark).map(|it| it.parse::<u32>().ok());
    let all = [parts.next()??, parts.next()??, parts.next()??];
    (parts.next().is_none() && (all[0] >= 1_000) != (all[2] >= 1_000) && all[1] <= 31)
        .then_some((all, mark))
}
