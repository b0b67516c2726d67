//! Real cases from data files.

use std::io::Write;

use serde_json::{Value, json};

use crate::pspp::folder_with;
use crate::support::{Folder, project_path};

/// Noon on 15 October 1582.
const NOON: f64 = 1.5 * 86_400.0;

/// A data file with `weight` (999 is user-missing), `town`, and `seen`, a date with a time of day.
pub(crate) fn survey(weights: &[Option<f64>]) -> Vec<u8> {
    compressed(weights, 1)
}

/// `compression` is 0 for none, 1 for bytes in the place of small numbers, and 2 for zlib.
fn compressed(weights: &[Option<f64>], compression: i32) -> Vec<u8> {
    let words = |all: &[i32]| all.iter().flat_map(|it| it.to_le_bytes()).collect::<Vec<u8>>();
    let variable = |width, has_label, missing, format, name: &str| {
        [words(&[2, width, has_label, missing, format, format]), format!("{name:8}").into()]
            .concat()
    };
    let mut file = [
        format!("{:64}", if compression == 2 { "$FL3" } else { "$FL2" }).into(),
        words(&[2, 4, compression, 0, weights.len() as i32]),
        100f64.to_le_bytes().into(),
        vec![b' '; 84],
        variable(0, 1, 1, 0x05_08_02, "WEIGHT"),
        [words(&[12]), b"Weight in kg".into(), 999f64.to_le_bytes().into()].concat(),
        variable(10, 0, 0, 0x01_0A_00, "TOWN"),
        variable(-1, 0, 0, 0, ""),
        variable(0, 0, 0, 0x14_0B_00, "SEEN"),
        [words(&[7, 20, 1, 5]), b"UTF-8".into(), words(&[999, 0])].concat(),
    ]
    .concat();
    let mut cases = Vec::new();
    for weight in weights {
        let (number, town, seen) =
            (weight.unwrap_or(-f64::MAX).to_le_bytes(), "Tromsø ".as_bytes(), NOON.to_le_bytes());
        cases.extend(match (compression, weight) {
            (0, _) => [&number, town, b"        ", &seen].concat(),
            (_, None) => [&[255, 253, 254, 253, 0, 0, 0, 0], town, &seen].concat(),
            _ => [&[253, 253, 254, 253, 0, 0, 0, 0], &number[..], town, &seen].concat(),
        });
    }
    if compression == 2 {
        let block = |bytes: &[u8]| {
            let mut encoder =
                flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
            encoder.write_all(bytes).unwrap();
            encoder.finish().unwrap()
        };
        let blocks: Vec<u8> = cases.chunks(50).flat_map(block).collect();
        let header =
            [file.len(), file.len() + 24 + blocks.len(), 24].map(|it| (it as u64).to_le_bytes());
        cases = [header.concat(), blocks, vec![0; 24]].concat();
    }
    file.extend(cases);
    file
}

fn values(result: &Value) -> Value {
    result["cases"]
        .as_array()
        .unwrap_or_else(|| panic!("{result}"))
        .iter()
        .map(|it| it["value"].clone())
        .collect()
}

fn run(syntax: &str, data: &[&str]) -> Value {
    folder_with(&json!({"a.sps": syntax}), data.iter().copied())
        .run(&["run", "a.sps", "--format", "json"])
        .json()
}

#[test]
fn every_compression_gives_the_stored_values() {
    let syntax =
        "COMPUTE a = weight + 1.\nCOMPUTE b = LENGTH(town).\nCOMPUTE c = XDATE.HOUR(seen).\n";
    for compression in 0..3 {
        let folder = Folder::with(&[("a.sps", syntax)]);
        folder.write("d.sav", compressed(&[Some(70.5), Some(999.0), None], compression));
        let results =
            folder.run(&["eval", "--file", "a.sps", "--data", "d.sav", "--format", "json"]).json();
        let values: Value = results.as_array().unwrap().iter().map(values).collect();
        assert_eq!(values, json!([[71.5, null, null], [10, 10, 10], [12, 12, 12]]));
    }
}

#[test]
fn all_cases_are_summed_up_and_the_first_thousand_listed() {
    let folder = Folder::with(&[
        ("a.sps", "SELECT IF weight > 1.\n"),
        ("exprls.toml", "[pspp]\ndata = 'd.sav'\n"),
    ]);
    folder.write("d.sav", survey(&[Some(70.0); 1_500]));
    let results = folder.run(&["eval", "--file", "a.sps", "--format", "json"]).json();
    assert_eq!(results[0]["cases"].as_array().unwrap().len(), 1_000);
    assert_eq!(results[0]["summary"], "keeps 1500 of 1500");
}

#[test]
fn a_damaged_or_absent_file_costs_only_the_cases() {
    let folder = Folder::with(&[("a.sps", "GET FILE='d.sav'.\nCOMPUTE a = weight + 1.\n")]);
    let message =
        || folder.run(&["run", "a.sps", "--format", "json"]).json()["message"].to_string();
    assert!(message().contains("`d.sav`, and that is not here"), "{}", message());
    let whole = survey(&[Some(70.5); 50]);
    for length in [0, 3, 100, 200, 300, whole.len() / 2, whole.len() - 32] {
        folder.write("d.sav", &whole[..length]);
        assert_eq!(folder.run(&["check", "a.sps"]).status, 0, "cut at {length}");
        assert_eq!(
            folder.run(&["eval", "--file", "a.sps", "--format", "json"]).json()[0]["status"],
            "unknown"
        );
        assert!(
            message().contains("damaged") || message().contains("ends before"),
            "{}",
            message()
        );
    }
    folder.write("d.sav", &whole[..100]);
    assert_eq!(folder.run(&["eval", "--file", "a.sps", "--data", "d.sav"]).status, 2);
    assert_eq!(folder.run(&["eval", "--file", "a.sps", "--data", "absent.sav"]).status, 2);
    folder.write("exprls.toml", "[pspp]\ndata = 'gone.sav'\n");
    assert!(
        folder
            .run(&["eval", "--file", "a.sps"])
            .stderr
            .contains("`gone.sav`: there is no such file")
    );
}

#[test]
fn changed_bytes_never_crash_the_reader() {
    let (mut random, whole) = (
        fastrand::Rng::with_seed(1),
        std::fs::read(project_path("tests/cases/data/survey.sav")).unwrap(),
    );
    let folder = Folder::with(&[]);
    for round in 0..150 {
        let mut bytes = whole.clone();
        (0..3)
            .for_each(|_| bytes[random.usize(..whole.len())] = [0, 1, 127, 255][random.usize(..4)]);
        folder.write(&format!("{round}.sav"), bytes);
        folder.write(
            &format!("{round}.sps"),
            format!("GET FILE='{round}.sav'.\nCOMPUTE a = 1 + q1.\n"),
        );
    }
    let output = folder.run(&["check", "--format", "json"]);
    assert!(output.status < 2 && !output.stderr.contains("panicked"), "{}", output.stderr);
}

#[test]
fn odd_files_give_the_values_of_pspp() {
    let get = |name: &str, rest: &str| {
        let run = run(&format!("GET FILE='{name}'{rest}"), &[name]);
        json!([run["variables"], run["cases"]])
    };
    let expected = json!([["age", "income"], [[41.0, 1234.5], [99.0, 52000.0], [null, 7.0]]]);
    assert_eq!(get("big-endian.sav", "."), expected);
    assert_eq!(get("big-endian-compressed.sav", "."), expected);
    assert_eq!(get("cp932.sav", "."), json!([["年齢", "town"], [[41.0, "東京"]]]));
    assert_eq!(get("duplicate-names.sav", "."), json!([["a", "a_a"], [[1.0, 2.0]]]));
    assert_eq!(
        get("undeclared-1251.sav", " /ENCODING='windows-1251'."),
        get("undeclared-1251.sav", ".")
    );
    assert_eq!(get("undeclared-1251.sav", ".")[0][0], "возраст");
    let counted = ".\nSELECT IF town = 'Zürich'.\nCOMPUTE n = LENGTH(RTRIM(town)).";
    assert_eq!(get("windows-1252.sav", counted)[1], json!([["Zürich", 6.0]]));
}

#[test]
fn a_csv_file_or_a_workbook_gives_what_the_data_file_does() {
    let folder =
        folder_with(&json!({"a.sps": "EXECUTE.\n"}), ["survey.sav", "survey.csv", "survey.xlsx"]);
    let with = |name: &str| folder.run(&["run", "a.sps", "--data", name, "--format", "json"]);
    let expected = with("survey.sav").json();
    let text = std::fs::read_to_string(folder.path("survey.csv")).unwrap();
    let european = text.replace(',', ";").replace('.', ",").replace('\n', "\r\n");
    let utf16: Vec<u8> = format!("\u{feff}{}", text.replace(',', "\t"))
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    folder.write("european.csv", format!("\u{feff}sep=;\r\n{european}"));
    folder.write("titled.csv", format!("Survey 2024,,\n\n{}", text.replace("\n3,", "\n,,,,\n3,")));
    folder.write("unicode.txt", utf16);
    for name in ["survey.csv", "european.csv", "titled.csv", "unicode.txt"] {
        assert_eq!(with(name).json(), expected, "{name}");
    }
    // This workbook holds its dates as text.
    let sheet = with("survey.xlsx").json();
    assert_eq!(
        (&sheet["variables"], &sheet["cases"][2][10]),
        (&expected["variables"], &json!(18500.5))
    );
    assert_eq!(
        run("GET DATA /TYPE=XLSX /FILE='survey.xlsx' /READNAMES=ON.", &["survey.xlsx"]),
        sheet
    );
    folder.write("total.csv", "a,b\n1,2\n3,4\nTotal,6\n");
    assert_eq!(
        with("total.csv").json()["warnings"][0]["message"],
        "In `a`, `Total` in case 3 is no number, so the whole column is read as strings."
    );
    folder.write("doubt.csv", "a;b\n1,234;2\n");
    assert!(with("doubt.csv").stderr.contains("may mark decimals or thousands"));
}

#[test]
fn a_file_beside_the_job_stands_for_only_one_path() {
    let status = |syntax: &str| run(syntax, &["survey.sav"])["status"].clone();
    assert_eq!(status(r"GET FILE='C:\raw\survey.sav'."), "ended");
    assert_eq!(status("FILE HANDLE raw /NAME='C:/raw'.\nGET FILE='raw/survey.sav'."), "ended");
    assert_eq!(status("GET FILE='C:/2023/survey.sav'.\nGET FILE='C:/2024/survey.sav'."), "unknown");
    assert_eq!(status("CD 'wave2'.\nGET FILE='survey.sav'."), "unknown");
    assert_eq!(status("CD 'wave2'.\nGET FILE='../survey.sav'."), "ended");
}

#[test]
fn a_macro_may_name_the_files() {
    let files = json!({
        "a.sps": "DEFINE !in (!POS !TOKENS(1)) !QUOTE(!CONCAT('sub/', !UNQUOTE(!1))) !ENDDEFINE.\nINSERT FILE=!in 'read.sps'.\nCOMPUTE n = incme.",
        "sub/read.sps": "DEFINE !data () 'survey' + '.sav' !ENDDEFINE.\nGET FILE=!data.",
    });
    let output = folder_with(&files, ["survey.sav"]).run(&["check", "a.sps"]);
    assert!(output.stdout.contains("Did you mean `income`?"), "{}", output.stdout);
}
