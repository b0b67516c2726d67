//! Excel and OpenDocument workbooks. `calamine` stays in this module.

use std::io::Cursor;
use std::path::Path;

use calamine::{Data, Reader};
use exprls_semantics::data::{Content, Sheet, Variable};
use exprls_semantics::markdown::code;

use super::grid::{self, Cell};
use crate::files;

pub(super) fn read(path: &Path, sheet: &Sheet) -> Result<(Vec<Variable>, Content), String> {
    let bytes = files::read(path).map_err(|it| files::describe(&it))?;
    std::panic::catch_unwind(|| table(bytes, sheet)).map_err(|_| "it is damaged")?
}

fn table(bytes: Vec<u8>, sheet: &Sheet) -> Result<(Vec<Variable>, Content), String> {
    let mut workbook = calamine::open_workbook_auto_from_rs(Cursor::new(bytes))
        .map_err(|_| "it is no workbook, or it is damaged or locked")?;
    let names = workbook.sheet_names();
    let name = match &sheet.name {
        Some(wanted) => names.iter().find(|it| it.to_lowercase() == wanted.to_lowercase()),
        None => names.get(sheet.index),
    };
    let listed = || names.iter().take(5).map(|it| code(it)).collect::<Vec<_>>().join(", ");
    let name = name.ok_or_else(|| format!("it has no such sheet, only {}", listed()))?;
    let mut cells = workbook.worksheet_range(name).map_err(|_| "it is damaged")?;
    if let Some(range) = &sheet.range {
        let (first, last) = range
            .split_once(':')
            .and_then(|(a, b)| position(a).zip(position(b)))
            .ok_or_else(|| format!("{} is no range of cells", code(range)))?;
        let last = cells
            .end()
            .map(|end| (last.0.min(end.0), last.1.min(end.1)))
            .filter(|it| first.0 <= it.0 && first.1 <= it.1);
        cells =
            cells.range(first, last.ok_or_else(|| format!("it has nothing in {}", code(range)))?);
    }
    grid::table(
        &|visit| cells.rows().for_each(|row| visit(&row.iter().map(cell).collect::<Vec<_>>())),
        !sheet.lacks_names,
    )
}

/// The row and the column of a cell such as `B3`, from 0.
fn position(name: &str) -> Option<(u32, u32)> {
    let (letters, digits) = name.trim().split_at(name.trim().find(|it: char| it.is_ascii_digit())?);
    let column = letters
        .chars()
        .try_fold(0u32, |sum, it| sum.checked_mul(26)?.checked_add(it.to_digit(36)? - 9))?;
    Some((digits.parse::<u32>().ok()?.checked_sub(1)?, column.checked_sub(1)?))
}

fn cell(data: &Data) -> Cell<'_> {
    let (number, is_date) = match data {
        Data::String(text) => return Cell { text: text.into(), number: None, is_date: false },
        Data::Empty | Data::Error(_) => {
            return Cell { text: "".into(), number: None, is_date: false };
        }
        Data::Int(number) => (Some(*number as f64), false),
        Data::Float(number) => (Some(*number), false),
        Data::Bool(truth) => (Some(f64::from(*truth)), false),
        Data::DateTime(time) if time.is_duration() || time.as_f64() < 1.0 => {
            (Some(time.as_f64() * 86_400.0), false)
        }
        _ => {
            let moment = calamine::DataType::as_datetime(data)
                .or_else(|| calamine::DataType::as_date(data)?.and_hms_opt(0, 0, 0));
            (moment.and_then(grid::seconds), true)
        }
    };
    Cell { text: data.to_string().into(), number, is_date }
}
