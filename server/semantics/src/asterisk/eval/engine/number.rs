//! The engine's numbers: x87 80-bit floats, read and printed as glibc does on x86-64.

use std::cmp::Ordering;

use bigdecimal::num_bigint::BigUint;
use rustc_apfloat::{Float, Round, ieee::X87DoubleExtended};

pub(crate) type Number = X87DoubleExtended;

const PRINTED_DIGITS: usize = 18;

pub(crate) fn integer(value: i64) -> Number {
    Number::from_i128(value.into()).value
}

/// Reads the longest prefix that is a decimal number with no exponent, or gives 0.
pub(crate) fn parse(text: &str) -> Number {
    let text = text.trim_start();
    let unsigned = text.strip_prefix('-').unwrap_or(text);
    let digits = |text: &str| text.bytes().take_while(u8::is_ascii_digit).count();
    let whole = digits(unsigned);
    let fraction = unsigned[whole..].strip_prefix('.').map_or(0, digits);
    let magnitude = match (unsigned[..whole].parse::<u128>(), whole + fraction) {
        (_, 0) => return Number::ZERO,
        (Ok(value), _) if fraction == 0 => Number::from_u128(value).value,
        _ => {
            let length = if fraction == 0 { whole } else { whole + 1 + fraction };
            let parsed = Number::from_str_r(&unsigned[..length], Round::NearestTiesToEven);
            parsed.map_or(Number::ZERO, |it| it.value)
        }
    };
    if unsigned.len() < text.len() { -magnitude } else { magnitude }
}

/// C's `%.18Lg`.
pub(crate) fn print(number: Number) -> String {
    let sign = if number.is_negative() { "-" } else { "" };
    if !number.is_finite_non_zero() {
        let special = if number.is_nan() { "nan" } else { "inf" };
        return format!("{sign}{}", if number.is_zero() { "0" } else { special });
    }
    let (digits, exponent) = decimal(number);
    let digits = digits.trim_end_matches('0');
    let with_point = |at: usize| match digits.split_at_checked(at) {
        Some((whole, fraction)) if !fraction.is_empty() => format!("{sign}{whole}.{fraction}"),
        _ => format!("{sign}{digits:0<at$}"),
    };
    match exponent {
        0..18 => with_point(exponent as usize + 1),
        -4..0 => format!("{sign}0.{}{digits}", "0".repeat((-1 - exponent) as usize)),
        _ => format!("{}e{exponent:+03}", with_point(1)),
    }
}

/// The magnitude of a finite number that is not zero is `significand * 2^exponent`, and the
/// significand has its top bit set.
pub(crate) fn decompose(number: Number) -> (u64, i32) {
    let exponent = number.ilogb() - 63;
    (number.abs().scalbn(-exponent).to_u128(64).value as u64, exponent)
}

/// The significant digits after rounding, and the power of ten of the first.
fn decimal(number: Number) -> (String, i32) {
    let (significand, exponent) = decompose(number);
    let zeros = significand.trailing_zeros();
    let (odd, exponent) = (significand >> zeros, exponent + zeros as i32);
    let exact = match exponent {
        0..64 => (u128::from(odd) << exponent).to_string(),
        64.. => (BigUint::from(odd) << exponent).to_string(),
        _ => (BigUint::from(odd) * BigUint::from(5u8).pow(exponent.unsigned_abs())).to_string(),
    };
    let power = exact.len() as i32 - 1 + exponent.min(0);
    let Some((kept, cut)) = exact.split_at_checked(PRINTED_DIGITS) else { return (exact, power) };
    let kept: u64 = kept.parse().unwrap_or_default();
    let rounds_up = match cut.trim_end_matches('0').cmp("5") {
        Ordering::Equal => kept % 2 == 1,
        order => order.is_gt(),
    };
    let rounded = (kept + u64::from(rounds_up)).to_string();
    let carry = (rounded.len() - PRINTED_DIGITS) as i32;
    (rounded, power + carry)
}

/// Gives a NaN the sign that the processor would: that of the operand which brought it, positive
/// when two disagree, and negative for a new one.
pub(crate) fn with_sign_of_nan(result: Number, operands: &[Number]) -> Number {
    if !result.is_nan() {
        return result;
    }
    let is_positive = operands.iter().any(|it| it.is_nan() && !it.is_negative());
    if is_positive { Number::NAN } else { -Number::NAN }
}

/// C's `atoi`: the leading integer, if there is one, clamped to 64 bits and cut to 32.
pub(crate) fn leading_integer(text: &str) -> Option<i32> {
    split_integer(text).map(|(value, _)| value)
}

/// The same, with the text that follows the integer.
pub(crate) fn split_integer(text: &str) -> Option<(i32, &str)> {
    let text = text.trim_ascii_start();
    let sign = usize::from(text.starts_with(['+', '-']));
    let end = sign + text[sign..].bytes().take_while(u8::is_ascii_digit).count();
    let limit = if text.starts_with('-') { i64::MIN } else { i64::MAX };
    (end > sign).then(|| (text[..end].parse().unwrap_or(limit) as i32, &text[end..]))
}
