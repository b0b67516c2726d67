//! The data that a job ends on, in each format.

use exprls_semantics::data::Datum;
use exprls_semantics::markdown::{self, one_line};
use serde_json::Value;

pub(super) fn to_json(cases: &[Vec<Datum>]) -> Value {
    let value = |datum: &Datum| match datum {
        Datum::Number(number) => Value::from(*number),
        Datum::SystemMissing => Value::Null,
        Datum::Text(text) => text.as_str().into(),
    };
    cases.iter().map(|case| case.iter().map(value).collect::<Value>()).collect()
}

pub(super) fn to_csv(variables: &[String], cases: &[Vec<Datum>]) -> Result<String, String> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    rows(variables, cases, "")
        .try_for_each(|row| writer.write_record(row))
        .map_err(|it| it.to_string())?;
    let bytes = writer.into_inner().map_err(|it| it.to_string())?;
    Ok(String::from_utf8_lossy(&bytes).into())
}

pub(super) fn to_table(variables: &[String], cases: &[Vec<Datum>]) -> String {
    if variables.is_empty() {
        return String::new();
    }
    let harmless = |row: Vec<String>| row.iter().map(|it| one_line(it, usize::MAX)).collect();
    markdown::table(&rows(variables, cases, ".").map(harmless).collect::<Vec<_>>()) + "\n"
}

/// The names, and then each case.
fn rows(
    variables: &[String],
    cases: &[Vec<Datum>],
    missing: &str,
) -> impl Iterator<Item = Vec<String>> {
    let cell = move |datum: &Datum| match datum {
        Datum::Number(number) => number.to_string(),
        Datum::SystemMissing => missing.into(),
        Datum::Text(text) => text.clone(),
    };
    [variables.to_vec()]
        .into_iter()
        .chain(cases.iter().map(move |case| case.iter().map(cell).collect()))
}
