//! Decimal numbers of 34 digits.

use std::cmp::Ordering;
use std::num::NonZeroU64;
use std::str::FromStr;

use bigdecimal::{BigDecimal, Context, RoundingMode, Signed, ToPrimitive, Zero};

use super::value::{Attempt, Halt};

const DIGITS: NonZeroU64 = NonZeroU64::new(34).unwrap();
/// The powers of ten within which a number is followed. It bounds the work of each operation.
const MAX_MAGNITUDE: i64 = 300;
/// Of a longer text only this much is read, so that no text takes long.
const MAX_LENGTH: usize = 2 * MAX_MAGNITUDE as usize;
const OUT_OF_RANGE: Halt =
    Halt::unknown("A number is too large or too small for exprls to follow.");
pub(crate) const LAST_DIGITS: Halt =
    Halt::unknown("It depends on the last digits of a rounded number, which may differ in ASTER.");
/// A power with a fractional exponent has only a few digits more than this.
const TRUSTED_DIGITS: i64 = 12;
pub(crate) const IMPOSSIBLE_MATH: &str = "ASTER ends the script with `lcx_impossible_math`.";

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Number {
    pub(crate) value: BigDecimal,
    /// It has been rounded, so its last digits rest on the assumed precision.
    pub(crate) is_approximate: bool,
}

impl Number {
    pub(crate) fn new(exact: BigDecimal, is_approximate: bool) -> Attempt<Number> {
        if exact.is_zero() {
            return Ok(Number { value: BigDecimal::zero(), is_approximate });
        }
        let digits = exact.digits();
        if (digits as i64 - exact.fractional_digit_count()).abs() > MAX_MAGNITUDE {
            return Err(OUT_OF_RANGE);
        }
        if digits <= DIGITS.get() {
            return Ok(Number { value: exact, is_approximate });
        }
        let value = exact.with_precision_round(DIGITS, RoundingMode::HalfUp).normalized();
        Ok(Number { is_approximate: is_approximate || value != exact, value })
    }

    pub(crate) fn whole(value: usize) -> Number {
        Number { value: (value as u64).into(), is_approximate: false }
    }

    /// Reads digits with an optional fraction, and a sign before or after. `None` is no number.
    pub(crate) fn read(text: &str) -> Option<Attempt<Number>> {
        if text.len() > MAX_LENGTH {
            let mut start = text.bytes().take(MAX_LENGTH);
            let may_be_number = start.all(|it| it.is_ascii_digit() || b" +-.".contains(&it));
            return may_be_number.then_some(Err(OUT_OF_RANGE));
        }
        let text = text.trim_matches(' ');
        let unsigned = text.strip_prefix(['+', '-']).or(text.strip_suffix(['+', '-']));
        let unsigned = Some(unsigned.unwrap_or(text)).filter(|it| is_literal(it))?;
        let value = BigDecimal::from_str(unsigned).ok()?;
        Some(Number::new(if text.contains('-') { -value } else { value }, false))
    }

    pub(crate) fn as_count(&self) -> Option<usize> {
        self.value.is_integer().then(|| self.value.to_usize())?
    }

    /// With its sign in front, as a script writes it.
    pub(crate) fn spelling(&self) -> String {
        match self.value.fractional_digit_count() {
            0 if let Some(small) = self.value.to_i64() => small.to_string(),
            _ => self.value.normalized().to_plain_string(),
        }
    }

    /// With its sign at the end, as ASTER turns it into text.
    pub(crate) fn text(&self) -> String {
        let spelling = self.spelling();
        spelling.strip_prefix('-').map(|digits| format!("{digits}-")).unwrap_or(spelling)
    }

    /// Rounding can part numbers that are equal, as it does `1 / 3 * 3` and 1.
    pub(crate) fn compare(&self, other: &Number) -> Attempt<Ordering> {
        let order = self.value.cmp(&other.value);
        let is_near = || {
            let tolerance = self.value.abs() * BigDecimal::new(1.into(), TRUSTED_DIGITS);
            (&self.value - &other.value).abs() < tolerance
        };
        if (self.is_approximate || other.is_approximate) && order.is_ne() && is_near() {
            return Err(LAST_DIGITS);
        }
        Ok(order)
    }

    pub(crate) fn negated(&self) -> Number {
        Number { value: -&self.value, ..*self }
    }

    pub(crate) fn power(&self, exponent: &Number) -> Attempt<Number> {
        let (base, is_whole) = (&self.value, exponent.value.is_integer());
        let impossible = |what: &str| {
            Halt::Fails("impossible math", format!("{what} has no value. {IMPOSSIBLE_MATH}"))
        };
        if base.is_zero() {
            return match exponent.value.is_negative() {
                true => Err(impossible("A negative power of 0")),
                false if exponent.value.is_zero() => {
                    Err(Halt::unknown("The manual does not say what 0 to the power 0 is."))
                }
                false => Ok(self.clone()),
            };
        }
        if base.is_negative() && !is_whole {
            return Err(impossible("A root of a negative number"));
        }
        let (x, y) = base.to_f64().zip(exponent.value.to_f64()).ok_or(OUT_OF_RANGE)?;
        if (libm::log10(x.abs()) * y).abs() > MAX_MAGNITUDE as f64 || y.abs() > 1e6 {
            return Err(OUT_OF_RANGE);
        }
        if !is_whole {
            let digits = format!("{:.13e}", libm::pow(x, y));
            return Number::new(BigDecimal::from_str(&digits).map_err(|_| OUT_OF_RANGE)?, true);
        }
        // Spare digits keep the rounding of each product out of the result.
        let context = Context::new(DIGITS.saturating_add(30), RoundingMode::HalfUp);
        let power = base.powi_with_context(y.abs() as i64, &context);
        let power = if y < 0.0 { BigDecimal::from(1) / power } else { power };
        Number::new(power, self.is_approximate || exponent.is_approximate)
    }

    pub(crate) fn square_root(&self) -> Attempt<Number> {
        let message = || format!("A negative number has no square root. {IMPOSSIBLE_MATH}");
        let root = self.value.sqrt().ok_or_else(|| Halt::Fails("impossible math", message()))?;
        Number::new(root, self.is_approximate)
    }
}

/// Whether `text` is written as a number in a script: `7` or `1.5`.
pub(crate) fn is_literal(text: &str) -> bool {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, "0"));
    [whole, fraction].iter().all(|it| !it.is_empty() && it.bytes().all(|it| it.is_ascii_digit()))
}
