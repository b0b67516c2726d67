//! Numbers as aime prints and reads them.

use bigdecimal::num_bigint::BigUint;
use exprls_syntax::aime::literal;

use super::value::{Computed, MAX_BYTES, Real, Stop, Value, quote};
use crate::markdown::code;

/// How many decimals a real gets where the program names no number.
pub(crate) const ALL_DECIMALS: usize = 63;

/// How a whole number is written.
#[derive(Clone, Copy)]
pub(crate) struct Style {
    pub(crate) base: i64,
    /// Zeros are put in front up to so many digits.
    pub(crate) digits: i64,
    /// A comma stands between groups of so many digits, unless it is 0.
    pub(crate) group: i64,
}

impl Style {
    pub(crate) const PLAIN: Style = Style { base: 10, digits: 0, group: 0 };

    /// It writes nothing if the style makes no sense.
    pub(crate) fn write(self, number: i128) -> Computed<Vec<u8>> {
        let (Ok(least), Ok(group), 2..=36) =
            (usize::try_from(self.digits), usize::try_from(self.group), self.base)
        else {
            return Ok(Vec::new());
        };
        if least > MAX_BYTES {
            return Err(Stop::TOO_LARGE);
        }
        let (mut rest, base, mut written, mut count) =
            (number.unsigned_abs() as u64, self.base as u64, Vec::new(), 0);
        while rest > 0 || count < least.max(1) {
            if count > 0 && count.is_multiple_of(group) {
                written.push(b',');
            }
            written.push(b"0123456789abcdefghijklmnopqrstuvwxyz"[(rest % base) as usize]);
            (rest, count) = (rest / base, count + 1);
        }
        written.extend((number < 0).then_some(b'-'));
        written.reverse();
        Ok(written)
    }
}

/// Fills up to `width` bytes: in front, or behind if the width is negative.
pub(crate) fn pad(mut bytes: Vec<u8>, width: i64, fill: u8) -> Computed<Vec<u8>> {
    let missing = (width.unsigned_abs() as usize).saturating_sub(bytes.len());
    if missing > MAX_BYTES {
        return Err(Stop::TOO_LARGE);
    }
    let at = if width < 0 { bytes.len() } else { 0 };
    bytes.splice(at..at, std::iter::repeat_n(fill, missing));
    Ok(bytes)
}

/// A real with at most so many `decimals`, unless those depend on the C library.
pub(crate) fn real(real: Real, decimals: usize) -> Computed<String> {
    let printed = cut(real.value, decimals);
    let is_same_at = |factor: f64| cut(real.value * factor, decimals) == printed;
    let is_certain = !real.is_approximate || (is_same_at(1.0 - 1e-13) && is_same_at(1.0 + 1e-13));
    if is_certain { Ok(printed) } else { Err(Stop::LAST_DIGITS) }
}

/// A real for a lens. One that is very large or small has an exponent, unlike in aime's output.
pub(crate) fn shown(value: f64) -> String {
    match value == 0.0 || (1e-9..1e21).contains(&value.abs()) {
        true => cut(value, ALL_DECIMALS),
        false => format!("{value:e}"),
    }
}

/// aime cuts decimals off, and does not round them. It ends early at a digit after which the rest is
/// as near to 0 or to 1 as the double can tell, and in the second case raises that digit.
fn cut(value: f64, decimals: usize) -> String {
    let sign = if value.is_sign_negative() { "-" } else { "" };
    let (size, bits) = (value.abs(), value.abs().to_bits());
    let whole = if size < 1.0 { String::new() } else { format!("{:.0}", size.trunc()) };
    // The fraction is `rest / 2^places`.
    let places = 1075u64.saturating_sub(bits >> 52);
    let one = BigUint::from(1u8) << places;
    let mut rest = BigUint::from(bits & ((1 << 52) - 1) | u64::from(size != 0.0) << 52) % &one;
    let mut fraction = Vec::new();
    let mut is_settled = false;
    while fraction.len() < decimals && rest.bits() > 0 && !is_settled {
        rest *= 10u8;
        fraction.push(b'0' + u8::try_from(&rest >> places).unwrap_or(0));
        rest %= &one;
        let noise = (fraction.len() as f64 * std::f64::consts::LOG2_10) as u64;
        let is_near_one = (&one - 1u8 - &rest).bits() <= noise;
        let raised = fraction.iter().rposition(|it| *it != b'9').filter(|_| is_near_one);
        if let Some(position) = raised {
            fraction.truncate(position + 1);
            fraction[position] += 1;
        }
        is_settled = raised.is_some() || noise >= places || (!is_near_one && rest.bits() <= noise);
    }
    if fraction.len() < decimals {
        while fraction.pop_if(|it| *it == b'0').is_some() {}
    }
    match String::from_utf8_lossy(&fraction).as_ref() {
        "" if whole.is_empty() => format!("{sign}0"),
        "" => format!("{sign}{whole}"),
        fraction => format!("{sign}{whole}.{fraction}"),
    }
}

/// Reads digits in `base`. For 0 the digits tell their base, as a literal does.
pub(crate) fn read_cardinal(text: &[u8], base: i64) -> Computed<u64> {
    let digits = str::from_utf8(text).unwrap_or_default();
    let (digits, base) = match (base, digits.strip_prefix("0x").or(digits.strip_prefix("0X"))) {
        (0, Some(digits)) => (digits, 16),
        (0, None) => (digits, if digits.starts_with('0') { 8 } else { 10 }),
        (2..=36, _) => (digits, base as u32),
        _ => return Err(Stop::bad_argument(format_args!("{base} is no base from 2 to 36"))),
    };
    literal::whole(digits, base).ok_or_else(|| not_a_number(text))
}

pub(crate) fn read_integer(text: &[u8], base: i64) -> Computed {
    let (is_negative, digits) = split_signs(text);
    let size = i128::from(read_cardinal(digits, base)?);
    let value = if is_negative { -size } else { size };
    Ok(Value::Integer(value.clamp(i64::MIN.into(), i64::MAX.into()) as i64))
}

pub(crate) fn read_real(text: &[u8]) -> Computed {
    let (is_negative, digits) = split_signs(text);
    let size =
        str::from_utf8(digits).ok().and_then(literal::real).ok_or_else(|| not_a_number(text))?;
    Value::real(if is_negative { -size } else { size }, false)
}

/// Any run of blanks and signs may stand before a number.
fn split_signs(text: &[u8]) -> (bool, &[u8]) {
    let (signs, digits) =
        text.split_at(text.iter().take_while(|it| b" \t\n\r+-".contains(it)).count());
    (signs.iter().filter(|it| **it == b'-').count() % 2 == 1, digits)
}

fn not_a_number(text: &[u8]) -> Stop {
    Stop::Error(
        "not a number",
        format!("aime stops, as it cannot read {} as a number.", code(&quote(text))),
    )
}
