//! Real cases from data files.

use std::sync::Arc;

use ambers::{Compression, MissingSpec, SpssMetadata};
use arrow::array::{ArrayRef, Float64Array, RecordBatch, StringArray};
use serde_json::{Value, json};

use crate::support::Folder;

/// Noon on 15 October 1582.
const NOON: f64 = 1.5 * 86_400.0;

/// A data file with `weight` (999 is user-missing), `town`, and `seen`, a date with a time of day.
pub(crate) fn survey(weights: &[Option<f64>]) -> Vec<u8> {
    compressed(weights, Compression::Bytecode)
}

fn compressed(weights: &[Option<f64>], compression: Compression) -> Vec<u8> {
    let columns: [(&str, ArrayRef); 3] = [
        ("weight", Arc::new(Float64Array::from(weights.to_vec()))),
        ("town", Arc::new(StringArray::from(vec!["Tromsø"; weights.len()]))),
        ("seen", Arc::new(Float64Array::from(vec![NOON; weights.len()]))),
    ];
    let batch = RecordBatch::try_from_iter(columns).unwrap();
    let mut metadata = SpssMetadata::from_arrow_schema(&batch.schema());
    metadata.variable_labels.insert("weight".into(), "Weight in kg".into());
    metadata.variable_missing_values.insert("weight".into(), vec![MissingSpec::Value(999.0)]);
    metadata
        .variable_formats
        .extend([("town".into(), "A10".into()), ("seen".into(), "F17.3".into())]);
    let mut bytes = std::io::Cursor::new(Vec::new());
    ambers::write_sav_to_writer(&mut bytes, &batch, &metadata, compression, None).unwrap();
    // `ambers` writes only whole days with a date format, so `F17.3` becomes `DATE11` afterwards.
    let mut bytes = bytes.into_inner();
    let formats = bytes.windows(8).position(|it| it == [3, 17, 5, 0].repeat(2)).unwrap();
    bytes[formats..formats + 8].copy_from_slice(&[0, 11, 20, 0].repeat(2));
    bytes
}

fn values(result: &Value) -> Value {
    result["cases"]
        .as_array()
        .unwrap_or_else(|| panic!("{result}"))
        .iter()
        .map(|it| it["value"].clone())
        .collect()
}

#[test]
fn every_compression_gives_the_stored_values() {
    let syntax =
        "COMPUTE a = weight + 1.\nCOMPUTE b = LENGTH(town).\nCOMPUTE c = XDATE.HOUR(seen).\n";
    for compression in [Compression::None, Compression::Bytecode, Compression::Zlib] {
        let folder = Folder::with(&[("a.sps", syntax)]);
        folder.write("d.sav", compressed(&[Some(70.5), Some(999.0), None], compression));
        let results =
            folder.run(&["eval", "--file", "a.sps", "--data", "d.sav", "--format", "json"]).json();
        let values: Value = results.as_array().unwrap().iter().map(values).collect();
        assert_eq!(values, json!([[71.5, null, null], [10, 10, 10], [12, 12, 12]]));
    }
}

#[test]
fn only_the_first_thousand_cases_run_and_the_lens_says_so() {
    let folder = Folder::with(&[
        ("a.sps", "SELECT IF weight > 1.\n"),
        ("exprls.toml", "[pspp]\ndata = 'd.sav'\n"),
    ]);
    folder.write("d.sav", survey(&[Some(70.0); 1_500]));
    let results = folder.run(&["eval", "--file", "a.sps", "--format", "json"]).json();
    assert_eq!(results[0]["cases"].as_array().unwrap().len(), 1_000);
    assert!(results[0]["text"].as_str().unwrap().contains("first"), "{}", results[0]["text"]);
}

#[test]
fn a_damaged_or_absent_file_costs_only_the_cases() {
    let folder = Folder::with(&[("a.sps", "GET FILE='d.sav'.\nCOMPUTE a = wieght + 1.\n")]);
    assert_eq!(folder.run(&["check", "a.sps"]).status, 0);
    let whole = survey(&[Some(70.5); 50]);
    for length in [0, 3, 100, 200, 300, whole.len() / 2, whole.len() - 40] {
        folder.write("d.sav", &whole[..length]);
        assert_eq!(folder.run(&["check", "a.sps"]).status, 0, "cut at {length}");
        let output = folder.run(&["eval", "--file", "a.sps", "--format", "json"]);
        assert_eq!(output.json()[0]["status"], "unknown");
        assert!(output.stderr.contains("No cases are shown from `d.sav`"), "{}", output.stderr);
    }
    assert_eq!(folder.run(&["eval", "--file", "a.sps", "--data", "d.sav"]).status, 2);
    assert_eq!(folder.run(&["eval", "--file", "a.sps", "--data", "absent.sav"]).status, 2);
}
