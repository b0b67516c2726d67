//! The dialplan functions whose answer depends on nothing but their arguments and variables.

mod encodings;
mod lists;
mod numbers;
mod text;

pub(crate) use self::text::regex_arguments;
use super::split::Nesting;
use super::{Evaluator, Halt, SPLITS_CHARACTER};

/// Takes the pasted text between the parentheses.
type Evaluate = fn(&mut Evaluator, &str) -> Result<String, Halt>;

/// They can give a value that they do not look into, so it may be unknown.
pub(super) const PASS_TEXT_ON: [&str; 2] = ["IF", "PASSTHRU"];

pub(crate) fn find(name: &str) -> Option<Evaluate> {
    Some(match name {
        "ABS" => numbers::absolute,
        "BASE64_DECODE" => encodings::from_base64,
        "BASE64_ENCODE" => encodings::to_base64,
        "BASENAME" => text::base_name,
        "CSV_QUOTE" => |_, text| Ok(format!("\"{}\"", text.replace('"', "\"\""))),
        "CUT" => lists::cut,
        "DIRNAME" => text::folder_name,
        "EXISTS" => |_, text| flag(!text.is_empty()),
        "FIELDNUM" => lists::position,
        "FIELDQTY" => lists::count_fields,
        "FILTER" => text::filter,
        "IF" => text::choose,
        "ISNULL" => |_, text| flag(text.is_empty()),
        "JSON_DECODE" => encodings::from_json,
        "KEYPADHASH" => encodings::to_keys,
        "LEN" => |_, text| Ok(text.len().to_string()),
        "LISTFILTER" => lists::without,
        "LTRIM" => |_, text| Ok(text.trim_ascii_start().into()),
        "MATH" => super::calculator::calculate,
        "MAX" => |run, text| numbers::extreme(run, text, "MAX", f64::max),
        "MD5" => |run, text| encodings::digest::<md5::Md5>(run, text, "MD5"),
        "MIN" => |run, text| numbers::extreme(run, text, "MIN", f64::min),
        "PASSTHRU" => |_, text| Ok(text.into()),
        "QUOTE" => encodings::quote,
        "REGEX" => text::matches,
        "REPLACE" => text::replace_characters,
        "RTRIM" => |_, text| Ok(text.trim_ascii_end().into()),
        "SHA1" => |run, text| encodings::digest::<sha1::Sha1>(run, text, "SHA1"),
        "SORT" => lists::sort,
        "SPRINTF" => numbers::format,
        "SQL_ESC" => |_, text| Ok(text.replace('\'', "''")),
        "SQL_ESC_BACKSLASHES" => |_, text| Ok(text.replace('\\', "\\\\")),
        "STRBETWEEN" => text::between,
        "STRREPLACE" => text::replace,
        "TOLOWER" => |_, text| Ok(text.to_ascii_lowercase()),
        "TOUPPER" => |_, text| Ok(text.to_ascii_uppercase()),
        "TRIM" => |_, text| Ok(text.trim_ascii().into()),
        "URIDECODE" => encodings::from_uri,
        "URIENCODE" => encodings::to_uri,
        _ => return None,
    })
}

/// Splits pasted text into at most `count` arguments. All but the last possible one lose their
/// quotes and backslashes, unless `is_raw`.
pub(crate) fn split(text: &str, separator: u8, count: usize, is_raw: bool) -> Vec<String> {
    let (mut arguments, mut nesting) = (Vec::new(), Nesting::default());
    let mut current = String::new();
    for (at, next) in text.char_indices() {
        if arguments.len() + 1 == count {
            current += &text[at..];
            break;
        }
        let is_syntax = !nesting.is_escaped && matches!(next, '"' | '\\');
        if nesting.separates(if next.is_ascii() { next as u8 } else { 0x80 }, separator) {
            arguments.push(std::mem::take(&mut current));
        } else if is_raw || !is_syntax {
            current.push(next);
        }
    }
    arguments.extend((!text.is_empty()).then_some(current));
    arguments
}

fn flag(is_set: bool) -> Result<String, Halt> {
    Ok(u8::from(is_set).to_string())
}

fn misuse(run: &mut Evaluator, name: &str) -> Result<String, Halt> {
    run.log(format!("wrong arguments to {name}"));
    Ok(String::new())
}

/// Takes one byte, or its escape, from the start of `text`.
fn take_byte(text: &mut &[u8]) -> Option<u8> {
    let number = |digits: &[u8], radix: u32, most: usize| {
        let values = digits.iter().take(most).map_while(|&it| char::from(it).to_digit(radix));
        values.fold((0u8, 2), |(value, length), digit| {
            (value.wrapping_mul(radix as u8).wrapping_add(digit as u8), length + 1)
        })
    };
    let (byte, length) = match **text {
        [] | [b'\\'] => return None,
        [b'\\', b'n', ..] => (b'\n', 2),
        [b'\\', b'r', ..] => (b'\r', 2),
        [b'\\', b't', ..] => (b'\t', 2),
        [b'\\', b'x', ref digits @ ..] => Some(number(digits, 16, 2)).filter(|it| it.1 > 2)?,
        [b'\\', b'0', ref digits @ ..] => number(digits, 8, usize::MAX),
        [b'\\', byte, ..] => (byte, 2),
        [byte, ..] => (byte, 1),
    };
    *text = &text[length..];
    Some(byte)
}

/// The one character that an argument stands for.
pub(crate) fn delimiter(text: &str, default: char) -> Result<char, Halt> {
    match take_byte(&mut text.as_bytes()) {
        Some(0x80..) => Err(SPLITS_CHARACTER),
        byte => Ok(byte.map_or(default, char::from)),
    }
}

/// The text that an argument with escapes such as `\n` stands for.
fn unescaped(text: &str) -> Result<String, Halt> {
    let mut rest = text.as_bytes();
    String::from_utf8(std::iter::from_fn(|| take_byte(&mut rest)).collect())
        .map_err(|_| SPLITS_CHARACTER)
}
