//! Reads the text of literals.

use std::ops::Range;

/// A whole number is always there: one that is too large for its type becomes the largest.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Number {
    Integer(Option<i64>),
    Cardinal(Option<u64>),
    Real(f64),
}

/// `None` for what aime rejects, such as `2.` and `1.5f`.
pub fn number(text: &str) -> Option<Number> {
    let hexadecimal = text.strip_prefix("0x").or_else(|| text.strip_prefix("0X"));
    if hexadecimal.is_none() && text.contains(['.', 'e', 'r']) {
        return real(text.strip_suffix('r').unwrap_or(text)).map(Number::Real);
    }
    let digits = hexadecimal.unwrap_or(text);
    let digits = digits.strip_suffix(['i', 'z']).unwrap_or(digits);
    let radix = match hexadecimal {
        Some(_) => 16,
        None if digits.starts_with('0') && !digits.contains(['8', '9']) => 8,
        None => 10,
    };
    let value = whole(digits, radix)?;
    Some(match text.ends_with('z') {
        true => Number::Cardinal(Some(value)),
        false => Number::Integer(Some(value.try_into().unwrap_or(i64::MAX))),
    })
}

/// Reads digits with no sign. Too many give the largest number.
pub fn whole(digits: &str, radix: u32) -> Option<u64> {
    let is_number = !digits.is_empty() && digits.chars().all(|it| it.is_digit(radix));
    is_number.then(|| u64::from_str_radix(digits, radix).unwrap_or(u64::MAX))
}

/// Reads a real with no sign or suffix. aime scales the whole part and the fraction apart and adds
/// them, so the result is not always the double that is nearest to the digits.
pub fn real(text: &str) -> Option<f64> {
    const FRACTION_DIGITS: usize = 17;
    let (digits, exponent) = match text.split_once('e') {
        Some((digits, exponent)) => (digits, exponent.parse::<i32>().ok()?),
        None => (text, 0),
    };
    let (before, after) = digits.split_once('.').unwrap_or((digits, "0"));
    if digits.is_empty()
        || after.is_empty()
        || !before.bytes().chain(after.bytes()).all(|it| it.is_ascii_digit())
    {
        return None;
    }
    let power = |exponent: i64| format!("1e{exponent}").parse().unwrap_or(f64::NAN);
    let whole = before.bytes().fold(0.0, |sum, digit| sum * 10.0 + f64::from(digit - b'0'));
    let zeros = if whole == 0.0 { after.len() - after.trim_start_matches('0').len() } else { 0 };
    let fraction = after[..after.len().min(zeros + FRACTION_DIGITS)].trim_end_matches('0');
    let shift = i64::from(exponent) - fraction.len() as i64;
    let fraction = match fraction.parse::<u64>() {
        Ok(digits) if shift > 0 => digits as f64 * power(shift),
        Ok(digits) => digits as f64 / power(-shift),
        Err(_) => 0.0,
    };
    Some(if exponent == 0 { whole } else { whole * power(exponent.into()) } + fraction)
}

/// What stands between the quotes of a text or a character.
pub struct Quoted {
    pub bytes: Vec<u8>,
    /// Where in the token a backslash precedes a character that has no escape.
    pub unknown_escapes: Vec<Range<usize>>,
}

/// `None` unless `token` opens and closes with the same straight quote.
pub fn quoted(token: &str) -> Option<Quoted> {
    let quote = token.chars().next().filter(|it| matches!(it, '"' | '\''))?;
    let content = token[1..].strip_suffix(quote)?;
    let mut quoted = Quoted { bytes: Vec::new(), unknown_escapes: Vec::new() };
    let mut rest = content;
    while let Some((plain, escape)) = rest.split_once('\\') {
        quoted.bytes.extend(plain.bytes());
        let first = escape.chars().next()?;
        let digits = escape.bytes().take(3).take_while(|it| matches!(it, b'0'..=b'7')).count();
        let length = digits.max(first.len_utf8());
        if let Ok(code) = u16::from_str_radix(&escape[..digits], 8) {
            quoted.bytes.push(code as u8);
        } else if let Some(position) = "abtnvfr".find(first) {
            quoted.bytes.push(7 + position as u8);
        } else {
            quoted.bytes.extend(escape[..length].bytes());
            if !matches!(first, '\\' | '"' | '\'' | '\n') {
                let backslash = content.len() - escape.len();
                quoted.unknown_escapes.push(backslash..backslash + 1 + length);
            }
        }
        rest = &escape[length..];
    }
    quoted.bytes.extend(rest.bytes());
    Some(quoted)
}
