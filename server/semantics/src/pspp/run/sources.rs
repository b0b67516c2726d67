//! Where cases come from: a data file, or lines of text that a command cuts into values.

use std::borrow::Cow;
use std::sync::Arc;

use super::record::Log;
use crate::data::{Column, Content, Dataset, Strings};
use crate::markdown::code;
use crate::pspp::eval::format::{Conventions, Format, Unread};
use crate::pspp::eval::value::{Storage, Value};
use crate::pspp::flow::binder::{Cells, Table};
use crate::pspp::lower::statement::{Arrangement, Declaration, Layout};

pub(super) fn content(data: &Dataset, log: &mut Log) -> Option<Arc<Content>> {
    log.source = Some(data.name.clone());
    (data.read)()
        .map_err(|reason| {
            log.failure = Some(format!("No cases are read from {}: {reason}.", code(&data.name)))
        })
        .ok()
}

/// Gives the variables of a data file their values.
pub(crate) fn fill(table: &mut Table, data: &Dataset, log: &mut Log) {
    let Some(content) = content(data, log).filter(|it| it.columns.len() == table.variables.len())
    else {
        return;
    };
    table
        .variables
        .iter_mut()
        .zip(&content.columns)
        .for_each(|(it, column)| it.cells = Cells::Known(column.clone()));
    log.doubt = data.doubts.first().cloned();
    table.about.count = content.columns.first().map(|it| it.count());
    table.about.encoding = Some(data.encoding).filter(|it| *it != encoding_rs::UTF_8);
    (table.about.is_sample, table.about.source) =
        (content.is_partial, Some(data.name.as_str().into()));
}

pub(super) struct Text<'a> {
    pub(super) lines: &'a str,
    /// It was stored with a byte for each character, which is what its columns count.
    pub(super) is_recoded: bool,
    /// `SET DECIMAL COMMA` is in force.
    pub(super) has_decimal_comma: bool,
    pub(super) conventions: Conventions,
}

/// The values of one field. Without a format they are kept as they are written, until all are seen.
struct Field<'a> {
    declaration: &'a Declaration,
    column: Option<Column>,
    strings: Strings,
}

/// The count of cases, and the type and the values of each field. `None` where we cannot tell how PSPP reads them.
pub(super) fn read(
    layout: &Layout,
    text: &Text,
    log: &mut Log,
) -> Option<(usize, Vec<(Storage, Cells)>)> {
    const MOST_BYTES: usize = 1 << 30;
    let is_fixed = layout.arrangement == Arrangement::Fixed;
    let is_in_doubt = is_fixed && text.lines.contains('\t')
        || text.has_decimal_comma
            && layout.delimiters.is_empty()
            && !is_fixed
            && text.lines.contains(',');
    let expected = memchr::memchr_iter(b'\n', text.lines.as_bytes()).count() + 1;
    let case_size: usize = layout
        .fields
        .iter()
        .map(|it| {
            8 + it
                .format
                .filter(|it| it.storage() != Storage::Number)
                .map_or(0, |it| usize::from(it.width) / 4)
        })
        .sum();
    (!is_in_doubt && expected.saturating_mul(case_size) <= MOST_BYTES).then_some(())?;
    let field = |declaration| {
        let storage = Declaration::storage(declaration).unwrap_or(Storage::Text(Some(0)));
        Field { declaration, column: Column::of(storage, expected), strings: Strings::default() }
    };
    let mut fields: Vec<Field> = layout.fields.iter().map(field).collect();
    let unified = if text.lines.contains('\n') {
        Cow::Borrowed(text.lines)
    } else {
        text.lines.replace('\r', "\n").into()
    };
    let mut lines = unified.lines().skip(layout.skipped_lines);
    let (mut count, mut words, mut case) = (0, Vec::new(), Vec::new());
    let mut take = |words: &[Cow<[u8]>], log: &mut Log| {
        count += 1;
        fields.iter_mut().enumerate().for_each(|(at, it)| {
            it.push(words.get(at).map_or(&[], |it| it), is_fixed, text, count, log)
        });
    };
    while let Some(line) = lines.next() {
        match layout.arrangement {
            Arrangement::Fixed => {
                case.clear();
                case.extend(
                    [line]
                        .into_iter()
                        .chain(lines.by_ref().take(layout.lines_per_case.saturating_sub(1))),
                );
                if case.len() >= layout.lines_per_case {
                    take(
                        &layout
                            .fields
                            .iter()
                            .map(|it| columns(it, &case, text.is_recoded).into())
                            .collect::<Vec<_>>(),
                        log,
                    );
                }
            }
            Arrangement::List => {
                words.clear();
                split(line, layout, &mut words);
                // PSPP lets the last value be left out, and a delimiter end the line.
                let has_more = words.iter().skip(layout.fields.len()).any(|it| !it.is_empty());
                if (has_more || words.len() + 1 < layout.fields.len()) && log.warnings.is_empty() {
                    log.warnings.push(format!(
                        "A line has {} values for {} variables: {}.",
                        words.len(),
                        layout.fields.len(),
                        code(line.trim())
                    ));
                }
                take(&words, log);
            }
            Arrangement::Free => {
                split(line, layout, &mut words);
                let whole = words.len() - words.len() % layout.fields.len().max(1);
                words[..whole].chunks(layout.fields.len().max(1)).for_each(|it| take(it, log));
                words.drain(..whole);
            }
        }
    }
    Some((count, fields.into_iter().map(|it| it.finish(text, log)).collect()))
}

impl Declaration {
    fn storage(&self) -> Option<Storage> {
        self.format.map(Format::storage)
    }
}

impl Field<'_> {
    fn push(&mut self, word: &[u8], is_fixed: bool, text: &Text, case: usize, log: &mut Log) {
        const MOST_WARNINGS: usize = 3;
        match (&mut self.column, self.declaration.format) {
            (Some(Column::Texts(all)), None) => all.push(self.strings.padded(word, word.len())),
            (Some(Column::Texts(all)), Some(format)) if format.family.name == "A" => {
                all.push(self.strings.padded(word, format.width.into()))
            }
            (Some(column @ Column::Numbers(_)), Some(format)) => {
                // Only fixed columns imply decimals.
                let format =
                    Format { decimals: if is_fixed { format.decimals } else { 0 }, ..format };
                match number(format, word, text) {
                    Ok(value) => column.push(&value),
                    Err(Unread::Invalid) => {
                        column.push(&Value::Missing);
                        log.warnings.extend((log.warnings.len() < MOST_WARNINGS).then(|| {
                            let (word, name) = (code(String::from_utf8_lossy(word).trim()), code(&self.declaration.spelling));
                            format!("Case {case}: {word} does not fit the format `{}` of {name}, which is then missing.", format.family.name)
                        }));
                    }
                    Err(Unread::Unknown) => self.column = None,
                }
            }
            _ => self.column = None,
        }
    }

    /// IBM's `AUTO` makes a number of a field that holds nothing else.
    fn finish(self, text: &Text, log: &mut Log) -> (Storage, Cells) {
        let unknown = Cells::Unknown(log.number);
        let (None, Some(Column::Texts(words))) = (self.declaration.format, &self.column) else {
            return (
                self.declaration.storage().unwrap_or_default(),
                self.column.map_or(unknown, |it| Cells::Known(Arc::new(it))),
            );
        };
        log.is_assumed = true;
        let numbers: Vec<_> = words
            .iter()
            .map(|it| number(Format { decimals: 0, ..Format::DEFAULT }, it, text))
            .collect();
        let (filled, starts_with_digit) = (
            words.iter().filter(|it| !it.is_empty()).count(),
            words.iter().filter(|it| it.first().is_some_and(u8::is_ascii_digit)).count(),
        );
        if numbers.iter().all(Result::is_ok) {
            return (
                Storage::Number,
                Cells::of_values(Storage::Number, numbers.into_iter().flatten()).unwrap_or(unknown),
            );
        } else if 2 * starts_with_digit > filled {
            // Dates, or numbers with a few slips.
            return (Storage::Unknown, unknown);
        }
        let storage = Storage::of_width(words.iter().map(|it| it.len()).max().unwrap_or(1));
        (
            storage,
            Cells::of_values(
                storage,
                words.iter().filter_map(|it| storage.store(&Value::Text(it.clone()))),
            )
            .unwrap_or(unknown),
        )
    }
}

fn number(format: Format, word: &[u8], text: &Text) -> Result<Value, Unread> {
    let conventions = Conventions { may_use_decimal_comma: false, ..text.conventions };
    match (format.family.name, word) {
        // Most values are short whole numbers.
        ("F", [_, ..])
            if format.decimals == 0 && word.len() < 10 && word.iter().all(u8::is_ascii_digit) =>
        {
            Ok(Value::Number(word.iter().fold(0, |sum, it| sum * 10 + u32::from(it - b'0')).into()))
        }
        ("F" | "E", _) if text.has_decimal_comma && word.trim_ascii() != b"." => {
            let swapped: Vec<u8> = word
                .iter()
                .map(|it| match it {
                    b',' => b'.',
                    b'.' => b',',
                    _ => *it,
                })
                .collect();
            format.read(&swapped, conventions)
        }
        _ => format.read(
            word,
            Conventions { may_use_decimal_comma: text.has_decimal_comma, ..conventions },
        ),
    }
}

fn columns<'t>(field: &Declaration, case: &[&'t str], counts_characters: bool) -> &'t [u8] {
    let (line, column) = (case.get(field.place.0).copied().unwrap_or_default(), field.place.1);
    let offset = |column: usize| match counts_characters && !line.is_ascii() {
        true => line.char_indices().nth(column).map_or(line.len(), |(at, _)| at),
        false => column.min(line.len()),
    };
    &line.as_bytes()
        [offset(column)..offset(column + field.format.map_or(0, |it| usize::from(it.width)))]
}

/// Adds the values of a line. Blanks that divide values may come in any number, and any other delimiter ends one.
fn split<'t>(line: &'t str, layout: &Layout, words: &mut Vec<Cow<'t, [u8]>>) {
    let (delimiters, quotes) = (layout.delimiters.as_bytes(), layout.quotes.as_bytes());
    let is_blank = |it: u8| {
        if delimiters.is_empty() {
            matches!(it, b' ' | b'\t')
        } else {
            it == b' ' && layout.is_import && delimiters.contains(&it)
        }
    };
    let is_delimiter = |it: u8| {
        if delimiters.is_empty() { it == b',' } else { delimiters.contains(&it) }
    };
    let skip_blanks = |rest: &'t [u8]| &rest[rest.iter().take_while(|it| is_blank(**it)).count()..];
    let mut rest = skip_blanks(line.as_bytes());
    while let Some(&first) = rest.first() {
        if quotes.contains(&first) {
            let mut word = Cow::Borrowed(&rest[..0]);
            loop {
                let length = memchr::memchr(first, &rest[1..]).unwrap_or(rest.len() - 1);
                let piece = &rest[1..=length];
                if word.is_empty() {
                    word = piece.into()
                } else {
                    word.to_mut().extend(piece)
                }
                rest = rest.get(length + 2..).unwrap_or_default();
                if rest.first() != Some(&first) {
                    break;
                }
                word.to_mut().push(first);
            }
            words.push(word);
        } else {
            let length =
                rest.iter().take_while(|it| !is_delimiter(**it) && !is_blank(**it)).count();
            words.push(rest[..length].into());
            rest = &rest[length..];
        }
        rest = skip_blanks(rest);
        if rest.first().is_some_and(|it| is_delimiter(*it)) {
            rest = skip_blanks(&rest[1..]);
            words.extend(
                (rest.is_empty() && layout.arrangement == Arrangement::List)
                    .then_some(Cow::Borrowed(rest)),
            );
        }
    }
}
