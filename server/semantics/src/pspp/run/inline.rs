//! Reads the lines of `BEGIN DATA`.

use super::steps::Cell;
use crate::data::MAX_CASES;
use crate::pspp::eval::format::{Conventions, Format, Unread};
use crate::pspp::eval::value::{Storage, Value};
use crate::pspp::lower::statement::{Arrangement, Declaration, Layout};

/// The first cases, and whether there are more. `None` where we cannot tell how PSPP reads them.
pub(super) fn read(
    layout: &Layout,
    text: &str,
    most: usize,
    conventions: Conventions,
) -> Option<(Vec<Vec<Cell>>, bool)> {
    let text = text.replace("\r\n", "\n");
    let mut lines = text.split_terminator(['\n', '\r']).skip(layout.skipped_lines);
    let mut waiting = Vec::new().into_iter();
    let is_fixed = layout.arrangement == Arrangement::Fixed;
    if is_fixed && text.contains('\t') || conventions.may_use_decimal_comma && text.contains(',') {
        return None;
    }
    let next_case = || {
        let words: Vec<Vec<u8>> = match layout.arrangement {
            Arrangement::Fixed => {
                let case =
                    (0..layout.lines_per_case).map(|_| lines.next()).collect::<Option<Vec<_>>>()?;
                layout.fields.iter().map(|it| columns(it, &case)).collect()
            }
            Arrangement::List => {
                let mut words = split(lines.next()?, &layout.delimiters);
                words.resize(layout.fields.len(), Vec::new());
                words
            }
            Arrangement::Free => {
                let mut next_word = || loop {
                    match waiting.next() {
                        None => waiting = split(lines.next()?, &layout.delimiters).into_iter(),
                        word => return word,
                    }
                };
                layout.fields.iter().map(|_| next_word()).collect::<Option<_>>()?
            }
        };
        Some(
            layout
                .fields
                .iter()
                .zip(words)
                .map(|(field, word)| cell(field.format?, &word, is_fixed, conventions))
                .collect(),
        )
    };
    let most = most.min(MAX_CASES);
    let mut cases: Vec<Vec<Cell>> = std::iter::from_fn(next_case).take(most + 1).collect();
    let has_more = cases.len() > most;
    cases.truncate(most);
    Some((cases, has_more))
}

fn columns(field: &Declaration, case: &[&str]) -> Vec<u8> {
    let (line, column) = field.place;
    let bytes = case.get(line).and_then(|it| it.as_bytes().get(column..)).unwrap_or_default();
    bytes.iter().copied().take(field.format.map_or(0, |it| it.width.into())).collect()
}

fn split(line: &str, delimiters: &str) -> Vec<Vec<u8>> {
    let blanks: &[char] = if delimiters.is_empty() { &[' ', '\t'] } else { &[] };
    let delimiters = if delimiters.is_empty() { "," } else { delimiters };
    let (mut words, mut rest) = (Vec::new(), line.trim_start_matches(blanks));
    while let Some(first) = rest.chars().next() {
        let word;
        (word, rest) = match first {
            '\'' | '"' => rest[1..].split_once(first).unwrap_or((&rest[1..], "")),
            _ => rest.split_at(
                rest.find(|it| blanks.contains(&it) || delimiters.contains(it))
                    .unwrap_or(rest.len()),
            ),
        };
        words.push(word.into());
        rest = rest.trim_start_matches(blanks);
        rest = rest
            .strip_prefix(|it| delimiters.contains(it))
            .unwrap_or(rest)
            .trim_start_matches(blanks);
    }
    words
}

fn cell(format: Format, word: &[u8], is_fixed: bool, conventions: Conventions) -> Cell {
    match format.storage() {
        // Only fixed columns imply decimals.
        Storage::Number => {
            match (Format { decimals: if is_fixed { format.decimals } else { 0 }, ..format })
                .read(word, conventions)
            {
                Ok(value) => Some(value),
                Err(Unread::Invalid) => Some(Value::Missing),
                Err(Unread::Unknown) => None,
            }
        }
        storage => storage.store(&Value::text(word)).filter(|_| format.family.name == "A"),
    }
}
