//! Reads data files. The dictionary of an SPSS file is read at once, and its cases when a run needs them.

mod cache;
mod delimited;
mod grid;
mod sav;
mod sav_cases;
mod workbook;

use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use encoding_rs::{Encoding, UTF_8};
use exprls_semantics::data::{Content, Dataset, Form, Sheet, Variable};

use super::{describe, encoding, paths};

/// Of a file with more values than this, only the first cases are read.
const MAX_VALUES: usize = 100_000_000;
/// The same for the bytes of a text.
const MAX_TEXT: u64 = 512 << 20;

/// `encoding` is the one that the program names. The error is a part of a sentence.
pub(crate) fn read(path: &Path, form: &Form, encoding: Option<&str>) -> Result<Dataset, String> {
    let encoding = encoding.map(encoding_named).transpose()?.flatten();
    let (mut file, mut start) = (super::open(path).map_err(|it| describe(&it))?, Vec::new());
    (&mut file).take(4).read_to_end(&mut start).map_err(|it| describe(&it))?;
    let size = file.metadata().map_err(|it| describe(&it))?.len() as usize;
    let (own, name) = (path.to_owned(), paths::file_name(path));
    let is_saved = name
        .rsplit('.')
        .next()
        .is_some_and(|it| it.eq_ignore_ascii_case("sav") || it.eq_ignore_ascii_case("zsav"));
    match (form, &start[..]) {
        (Form::Saved, _) | (Form::Any, b"$FL2" | b"$FL3") => sav::read(path, encoding),
        (Form::Any, _) if is_saved => sav::read(path, encoding),
        (Form::Text, _) => {
            let read = cache::lazily(None, move || text(&own, encoding));
            Ok(Dataset { size, read, ..Dataset::of(name, Vec::new(), Content::default()) })
        }
        (Form::Workbook(sheet), _) => {
            table(name, sheet.clone(), move |it| workbook::read(&own, it))
        }
        (Form::Any, b"PK\x03\x04" | b"\xD0\xCF\x11\xE0") => {
            table(name, Sheet::default(), move |it| workbook::read(&own, it))
        }
        (Form::Any, _) => Ok(Dataset {
            is_text: true,
            ..table(name, (), move |()| delimited::read(text(&own, None)?))?
        }),
    }
}

/// A file whose variables show only in its cases.
fn table<T: Send + Sync + 'static>(
    name: String,
    options: T,
    read: impl Fn(&T) -> Result<(Vec<Variable>, Content), String> + Send + Sync + 'static,
) -> Result<Dataset, String> {
    let (variables, content) = read(&options)?;
    let (size, first, doubts) = (content.size(), variables.clone(), content.doubts.clone());
    let again = move || {
        read(&options).and_then(|(variables, content)| {
            (variables == first).then_some(content).ok_or(CHANGED.into())
        })
    };
    Ok(Dataset {
        size,
        doubts,
        read: cache::lazily(Some(content), again),
        ..Dataset::of(name, variables, Content::default())
    })
}

const CHANGED: &str = "it has changed while it was read";

fn text(path: &Path, named: Option<&'static Encoding>) -> Result<Content, String> {
    let file = super::open(path).map_err(|it| describe(&it))?;
    let size = file.metadata().map_err(|it| describe(&it))?.len();
    let (mut bytes, is_partial) =
        (Vec::with_capacity(size.min(MAX_TEXT) as usize + 1), size > MAX_TEXT);
    file.take(MAX_TEXT).read_to_end(&mut bytes).map_err(|it| describe(&it))?;
    if is_partial {
        bytes.truncate(memchr::memrchr(b'\n', &bytes).map_or(0, |it| it + 1));
    }
    let is_recoded = named.map_or_else(|| str::from_utf8(&bytes).is_err(), |it| it != UTF_8);
    // A text that is said to be UTF-8, and is not, is better guessed than garbled.
    let text = match named.filter(|it| *it != UTF_8) {
        Some(encoding) => encoding.decode(&bytes).0.into_owned(),
        None => encoding::decode(bytes)?.text,
    };
    Ok(Content { text, is_recoded, is_partial, ..Content::default() })
}

/// `None` for a name that leaves it to us, such as `Auto` or `Locale`.
fn encoding_named(name: &str) -> Result<Option<&'static Encoding>, String> {
    let lower = name.trim().to_ascii_lowercase();
    if ["auto", "locale", "utf16", "utf-16"].iter().any(|it| lower.split(',').next() == Some(it)) {
        return Ok(None);
    }
    let number =
        ["cp", "windows-", "ms", "ibm"].iter().find_map(|it| lower.strip_prefix(it)?.parse().ok());
    let label = lower.replace("utf16", "utf-16");
    let found = number.and_then(code_page).or_else(|| Encoding::for_label(label.as_bytes()));
    found.map(Some).ok_or_else(|| {
        format!("exprls does not know the encoding {}", exprls_semantics::markdown::code(name))
    })
}

/// By the number that Windows gives it.
fn code_page(number: i32) -> Option<&'static Encoding> {
    let label = match number {
        65001 => "utf-8".into(),
        932 => "shift_jis".into(),
        936 => "gbk".into(),
        949 | 51949 => "euc-kr".into(),
        950 => "big5".into(),
        866 => "ibm866".into(),
        20866 => "koi8-r".into(),
        51932 => "euc-jp".into(),
        28591..=28606 => format!("iso-8859-{}", number - 28590),
        _ => format!("windows-{number}"),
    };
    Encoding::for_label(label.as_bytes())
}

type Reader = Arc<dyn Fn() -> Result<Arc<Content>, String> + Send + Sync>;
