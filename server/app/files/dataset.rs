//! Reads the dictionary and first cases of an SPSS data file. `ambers` and Arrow stay in this module.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::path::Path;

use ambers::{MissingSpec, SpssMetadata, Value};
use arrow::array::{Array, AsArray};
use arrow::datatypes::Float64Type;
use exprls_semantics::data::{Dataset, Datum, MAX_CASES, Missing, Variable};

/// `ambers` loads all of a `.sav` file, so it is shown only this much of one.
const MAX_BYTES: u64 = 128 << 20;
/// Fewer cases are read of a file that is so wide that they would hold more values than this.
const MAX_VALUES: usize = 5_000_000;

pub(crate) fn read(path: &Path) -> Result<Dataset, String> {
    let unreadable = |error: io::Error| super::describe(&error);
    let original = Overlay::open(path).map_err(unreadable)?;
    let mut plain = Overlay::open(path).map_err(unreadable)?;
    plain.hide_date_formats().map_err(|_| "it is no SPSS data file, or it is damaged")?;

    let dataset =
        std::panic::catch_unwind(|| scan(original, plain)).map_err(|_| "it is damaged")?;
    let dataset = dataset.map_err(|error| format!("it is damaged ({error})"))?;
    if dataset.total_cases.is_some_and(|total| !dataset.is_partial && dataset.cases_read < total) {
        return Err("it ends before its last case".into());
    }
    Ok(Dataset { name: super::paths::file_name(path), ..dataset })
}

fn scan(original: Overlay, plain: Overlay) -> ambers::error::Result<Dataset> {
    let metadata = ambers::scan_sav_from_reader(BufReader::new(original), 0)?.metadata().clone();
    let most = MAX_CASES.min(MAX_VALUES / metadata.number_columns.max(1));
    let mut scanner = ambers::scan_sav_from_reader(BufReader::new(plain), most + 1)?;
    scanner.limit(most + 1);
    let batch = scanner.collect_single()?;

    let cases_read = batch.num_rows().min(most);
    let columns = metadata.variable_names.iter().zip(batch.columns());
    Ok(Dataset {
        name: String::new(),
        variables: columns
            .map(|(name, column)| variable(&metadata, name, &column.slice(0, cases_read)))
            .collect(),
        cases_read,
        is_partial: batch.num_rows() > most,
        total_cases: metadata.number_rows.and_then(|it| it.try_into().ok()),
    })
}

fn variable(metadata: &SpssMetadata, name: &str, column: &dyn Array) -> Variable {
    let text = |text: &str| Datum::Text(text.trim_end_matches(' ').into());
    let (width, values) = match column.as_string_view_opt() {
        Some(texts) => {
            let width = metadata.variable_storage_widths.get(name).copied().unwrap_or(1);
            let declared = metadata
                .variable_formats
                .get(name)
                .and_then(|it| it.strip_prefix('A')?.parse().ok());
            (
                declared.unwrap_or(width),
                texts.iter().map(|it| text(it.unwrap_or_default())).collect(),
            )
        }
        None => {
            let numbers = column.as_primitive::<Float64Type>().iter();
            (0, numbers.map(|it| it.map_or(Datum::SystemMissing, Datum::Number)).collect())
        }
    };
    let value_label = |(value, label): (&Value, &String)| match value {
        Value::Numeric(number) => (Datum::Number(*number), label.clone()),
        Value::String(string) => (text(string), label.clone()),
    };
    let missing = |missing: &MissingSpec| match missing {
        MissingSpec::Value(number) => Missing::Value(Datum::Number(*number)),
        MissingSpec::Range { lo, hi } => Missing::Range(*lo, *hi),
        MissingSpec::StringValue(string) => Missing::Value(text(string)),
    };
    Variable {
        name: name.into(),
        width,
        format: metadata.variable_formats.get(name).cloned().unwrap_or_default(),
        label: metadata.variable_labels.get(name).cloned(),
        value_labels: metadata
            .variable_value_labels
            .get(name)
            .into_iter()
            .flatten()
            .map(value_label)
            .collect(),
        missing: metadata
            .variable_missing_values
            .get(name)
            .into_iter()
            .flatten()
            .map(missing)
            .collect(),
        values,
    }
}

/// A file as `ambers` is to see it: cut short, and with `head` in place of its first bytes.
struct Overlay {
    file: File,
    head: Vec<u8>,
    length: u64,
}

impl Overlay {
    fn open(path: &Path) -> io::Result<Overlay> {
        let mut file = super::open(path)?;
        let mut head = Vec::new();
        (&mut file).take(4).read_to_end(&mut head)?;
        file.rewind()?;
        // A `.zsav` file has its index at the end, and is read block by block.
        let length = file.metadata()?.len().min(if head == b"$FL3" { u64::MAX } else { MAX_BYTES });
        Ok(Overlay { file, head, length })
    }

    /// Gives every numeric variable the format `F8.2`. `ambers` would turn one with a date format into
    /// whole days, and lose the time of day that it may hold.
    fn hide_date_formats(&mut self) -> io::Result<()> {
        const FILE_HEADER: usize = 176;
        const LAYOUT_CODE: usize = 64;
        const VARIABLE_RECORD: i32 = 2;
        const F8_2: i32 = 0x05_08_02;

        let mut source = BufReader::new(&self.file).take(MAX_BYTES);
        let mut head = Vec::new();
        let mut take = |head: &mut Vec<u8>, count: usize| {
            let taken = (&mut source).take(count as u64).read_to_end(head)?;
            if taken == count {
                Ok(head.len() - count)
            } else {
                Err(io::ErrorKind::UnexpectedEof.into())
            }
        };
        let result: io::Result<usize> = take(&mut head, FILE_HEADER);
        if result.is_err() || !head.starts_with(b"$FL") {
            return Err(io::ErrorKind::InvalidData.into());
        }
        let is_big_endian = head[LAYOUT_CODE] == 0;
        let word = |head: &[u8], at: usize| {
            let bytes = [head[at], head[at + 1], head[at + 2], head[at + 3]];
            if is_big_endian { i32::from_be_bytes(bytes) } else { i32::from_le_bytes(bytes) }
        };
        let format = if is_big_endian { F8_2.to_be_bytes() } else { F8_2.to_le_bytes() };
        // A record: its type, the width, whether it has a label, the count of missing values,
        // the print and write formats, and a name of eight bytes.
        loop {
            let record = take(&mut head, 4)?;
            if word(&head, record) != VARIABLE_RECORD {
                break;
            }
            take(&mut head, 28)?;
            if word(&head, record + 4) == 0 {
                head[record + 16..record + 24].copy_from_slice(&[format, format].concat());
            }
            if word(&head, record + 8) != 0 {
                let at = take(&mut head, 4)?;
                let length = word(&head, at).unsigned_abs() as usize;
                take(&mut head, length.next_multiple_of(4))?;
            }
            let missing_values = word(&head, record + 12).unsigned_abs().min(3) as usize;
            take(&mut head, 8 * missing_values)?;
        }
        self.head = head;
        self.file.rewind()
    }
}

impl Read for Overlay {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let position = self.file.stream_position()?;
        let count = (&self.file).take(self.length.saturating_sub(position)).read(buffer)?;
        let head = self.head.get(position as usize..).unwrap_or_default();
        let overlap = count.min(head.len());
        buffer[..overlap].copy_from_slice(&head[..overlap]);
        Ok(count)
    }
}

impl Seek for Overlay {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        match to {
            SeekFrom::End(offset) => {
                self.file.seek(SeekFrom::Start(self.length.saturating_add_signed(offset)))
            }
            to => self.file.seek(to),
        }
    }
}
