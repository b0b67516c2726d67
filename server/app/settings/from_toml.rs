//! The TOML form of the settings.

use std::path::Path;

use exprls_semantics::Sample;
use exprls_syntax::{Edit, TextRange, TextSize};
use serde_json::Value;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::{Settings, from_json};
use crate::text::{Text, Unit};

pub(crate) fn from_toml(path: &Path, text: Result<&str, String>) -> Settings {
    let broken = |problem: String| Settings { problems: vec![problem], ..Settings::default() };
    let settings = match text {
        Err(reason) => broken(format!("{}: cannot be read: {reason}", path.display())),
        Ok(text) => {
            let lines = Text::new(text);
            let place = |offset: usize| {
                format!(
                    "{}:{}",
                    path.display(),
                    lines.position(TextSize::new(offset as u32), Unit::Byte).0 + 1
                )
            };
            match DeTable::parse(text) {
                Ok(table) => {
                    let base = path.parent().unwrap_or(path);
                    from_json(&table_to_json(table.get_ref()), base, &|keys| {
                        place(offset_of(table.get_ref(), keys))
                    })
                }
                Err(error) => {
                    let offset = error.span().map_or(0, |span| span.start);
                    let line =
                        lines.line(lines.position(TextSize::new(offset as u32), Unit::Byte).0);
                    let cause = cause(line.map_or("", |line| &text[line]));
                    broken(format!(
                        "{}: This is not TOML: {}.{cause}",
                        place(offset),
                        error.message()
                    ))
                }
            }
        }
    };
    Settings { path: Some(path.into()), ..settings }
}

/// The edits that set keys of a table in the text of a settings file. `None` if the result would not parse.
pub(crate) fn set_in_table(text: &str, table: &str, samples: &[Sample]) -> Option<Vec<Edit>> {
    let root = DeTable::parse(text).ok()?;
    let span_of =
        |key: &str| Some(root.get_ref().get(table)?.get_ref().as_table()?.get(key)?.span());
    let replace = |it: &Sample| {
        let span = span_of(&it.name)?;
        let range =
            TextRange::new(TextSize::new(span.start as u32), TextSize::new(span.end as u32));
        Some(Edit::replace(range, toml::Value::from(it.value.as_str()).to_string()))
    };
    let mut edits: Vec<Edit> = samples.iter().filter_map(replace).collect();
    let line = |it: &Sample| {
        let table = toml::Table::from_iter([(it.name.to_string(), it.value.as_str().into())]);
        table.to_string()
    };
    let lines: String = samples.iter().filter(|it| span_of(&it.name).is_none()).map(line).collect();
    let title = format!("[{table}]");
    let header = text.split_inclusive('\n').position(|line| line.trim_start().starts_with(&title));
    let before: usize =
        text.split_inclusive('\n').take(header.map_or(usize::MAX, |it| it + 1)).map(str::len).sum();
    let gap = if before == 0 || text[..before].ends_with('\n') { "" } else { "\n" };
    let new =
        format!("{gap}{}{lines}", if header.is_some() { String::new() } else { title + "\n" });
    edits.extend((!lines.is_empty()).then(|| Edit::insert(TextSize::new(before as u32), new)));
    DeTable::parse(&Edit::apply(text, &edits)).is_ok().then_some(edits)
}

/// What word processors and web pages put into a line, and is hard to see.
fn cause(line: &str) -> &'static str {
    if line.contains(|it: char| it.is_whitespace() && !it.is_ascii()) {
        " The line holds a no-break space; type a plain one."
    } else if line.contains(['“', '”', '‘', '’']) {
        " The line holds typographic quotes; type straight ones."
    } else if line.contains('\\') {
        " Put a path with `\\` in single quotes."
    } else {
        ""
    }
}

fn table_to_json(table: &DeTable) -> Value {
    let mut entries: Vec<_> = table.iter().collect();
    entries.sort_by_key(|(key, _)| key.span().start);
    entries.into_iter().map(|(key, value)| (key.get_ref().to_string(), to_json(value))).collect()
}

/// A number stays as it is written, because a sample `1.50` is not the sample `1.5`.
fn to_json(value: &Spanned<DeValue>) -> Value {
    match value.get_ref() {
        DeValue::String(text) => text.as_ref().into(),
        DeValue::Integer(number) => number.to_string().into(),
        DeValue::Float(number) => number.as_str().into(),
        DeValue::Boolean(flag) => (*flag).into(),
        DeValue::Datetime(moment) => moment.to_string().into(),
        DeValue::Array(items) => items.iter().map(to_json).collect(),
        DeValue::Table(table) => table_to_json(table),
    }
}

fn offset_of(table: &DeTable, keys: &[&str]) -> usize {
    let Some((key, value)) =
        table.iter().find(|(key, _)| Some(&key.get_ref().as_ref()) == keys.first())
    else {
        return 0;
    };
    match value.get_ref() {
        DeValue::Table(inner) if keys.len() > 1 => offset_of(inner, &keys[1..]),
        _ => key.span().start,
    }
}
