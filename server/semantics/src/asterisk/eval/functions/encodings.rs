//! The functions that encode and decode text.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use serde_json::Value;
use sha1::Digest;

use super::{misuse, split};
use crate::asterisk::eval::{Evaluator, Halt};

const NO_TEXT: Halt = Halt::Beyond("The result is not text.");

fn text_of(bytes: Vec<u8>) -> Result<String, Halt> {
    String::from_utf8(bytes).ok().filter(|it| !it.contains('\0')).ok_or(NO_TEXT)
}

pub(super) fn digest<D: Digest>(
    run: &mut Evaluator,
    text: &str,
    name: &str,
) -> Result<String, Halt> {
    if text.is_empty() {
        return misuse(run, name);
    }
    Ok(D::digest(text).iter().map(|it| format!("{it:02x}")).collect())
}

pub(super) fn to_base64(run: &mut Evaluator, text: &str) -> Result<String, Halt> {
    if text.is_empty() { misuse(run, "BASE64_ENCODE") } else { Ok(BASE64_STANDARD.encode(text)) }
}

pub(super) fn from_base64(run: &mut Evaluator, text: &str) -> Result<String, Halt> {
    if text.is_empty() {
        return misuse(run, "BASE64_DECODE");
    }
    text_of(BASE64_STANDARD.decode(text).map_err(|_| Halt::Beyond("The text is not Base64."))?)
}

pub(super) fn to_uri(_: &mut Evaluator, text: &str) -> Result<String, Halt> {
    let escape = |byte: u8| match byte.is_ascii_alphanumeric() || b"-_.!~*'()".contains(&byte) {
        true => char::from(byte).to_string(),
        false => format!("%{byte:02X}"),
    };
    Ok(text.bytes().map(escape).collect())
}

pub(super) fn from_uri(_: &mut Evaluator, text: &str) -> Result<String, Halt> {
    let mut parts = text.split('%');
    let mut bytes = parts.next().unwrap_or_default().as_bytes().to_vec();
    for part in parts {
        let digits = part.get(..2).filter(|it| it.bytes().all(|it| it.is_ascii_hexdigit()));
        let byte = digits.and_then(|it| u8::from_str_radix(it, 16).ok());
        bytes.push(byte.ok_or(Halt::Beyond("A `%` is not followed by two hexadecimal digits."))?);
        bytes.extend(&part.as_bytes()[2..]);
    }
    text_of(bytes)
}

pub(super) fn quote(run: &mut Evaluator, text: &str) -> Result<String, Halt> {
    if text.is_empty() {
        run.log("QUOTE is given nothing");
    }
    Ok(format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"")))
}

pub(super) fn to_keys(_: &mut Evaluator, text: &str) -> Result<String, Halt> {
    let key = |it: u8| match it.to_ascii_lowercase() {
        digit @ b'0'..=b'9' => Some(digit),
        letter @ b'a'..=b'z' => Some(b"22233344455566677778889999"[usize::from(letter - b'a')]),
        _ => None,
    };
    Ok(text.bytes().filter_map(key).map(char::from).collect())
}

pub(super) fn from_json(run: &mut Evaluator, text: &str) -> Result<String, Halt> {
    const UNSURE: Halt = Halt::Beyond("exprls reads only a text or a whole number out of JSON.");
    let arguments = split(text, b',', 4, false);
    let [name, path] = arguments.as_slice() else { return Err(UNSURE) };
    let json: Value = serde_json::from_str(&run.read(name)?).map_err(|_| UNSURE)?;
    let found = path.split('.').try_fold(&json, |value, key| match value {
        Value::Array(items) => items.get(key.parse::<usize>().ok()?),
        _ => value.get(key),
    });
    match found {
        Some(Value::String(text)) => Ok(text.clone()),
        Some(Value::Number(number))
            if number.as_i64().is_some_and(|it| i32::try_from(it).is_ok()) =>
        {
            Ok(number.to_string())
        }
        None if json.is_object() && !path.contains('.') => Ok(String::new()),
        _ => Err(UNSURE),
    }
}
