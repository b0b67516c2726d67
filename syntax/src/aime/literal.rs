//! Reads the text of literals.

use std::ops::Range;

/// A whole number is `None` when it does not fit its type.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Number {
    Integer(Option<i64>),
    Cardinal(Option<u64>),
    Real(f64),
}

/// `None` for what aime rejects, such as `08` and `1.5f`.
pub fn number(text: &str) -> Option<Number> {
    let hexadecimal = text.strip_prefix("0x").or_else(|| text.strip_prefix("0X"));
    if hexadecimal.is_none() && text.contains(['.', 'e', 'E', 'r']) {
        let digits = text.strip_suffix('r').unwrap_or(text);
        return digits.parse().ok().map(Number::Real);
    }
    let digits = hexadecimal.unwrap_or(text);
    let digits = digits.strip_suffix(['i', 'z']).unwrap_or(digits);
    let radix = match hexadecimal {
        Some(_) => 16,
        None if digits.starts_with('0') => 8,
        None => 10,
    };
    if digits.is_empty() || !digits.chars().all(|it| it.is_digit(radix)) {
        return None;
    }
    Some(match text.ends_with('z') {
        true => Number::Cardinal(u64::from_str_radix(digits, radix).ok()),
        false => Number::Integer(i64::from_str_radix(digits, radix).ok()),
    })
}

/// What stands between the quotes of a text or a character.
pub struct Quoted {
    pub bytes: Vec<u8>,
    /// Where in the token a backslash precedes a character that the manual does not list.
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
            if !matches!(first, '\\' | '"' | '\'') {
                let backslash = content.len() - escape.len();
                quoted.unknown_escapes.push(backslash..backslash + 1 + length);
            }
        }
        rest = &escape[length..];
    }
    quoted.bytes.extend(rest.bytes());
    Some(quoted)
}
