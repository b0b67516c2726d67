//! Powers, logarithms and angles. They are worked out with spare bits and then rounded, so they
//! can differ from glibc's only where glibc's are off in the last place.

use std::cell::RefCell;

use astro_float::{BigFloat, Consts, RoundingMode, Sign};
use rustc_apfloat::{Float, FloatConvert, ieee::Double};

use super::number::{Number, decompose, integer, with_sign_of_nan};

const BITS: usize = 192;
/// The spare bits make correct rounding needless, and it may not end for an exact result.
const FAST: RoundingMode = RoundingMode::None;
/// A power of e beyond this lies far outside the range of our numbers.
const HUGE_EXPONENT: f64 = 12_000.0;

#[derive(Clone, Copy)]
pub(crate) enum Transcendental {
    Exp,
    Exp2,
    Exp10,
    Log,
    Log2,
    Log10,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
}

pub(crate) struct Estimate {
    pub(crate) number: Number,
    pub(crate) is_exact: bool,
}

impl Transcendental {
    pub(crate) fn of(self, x: Number) -> Estimate {
        use Transcendental::*;
        let (zero, one) = (Number::ZERO, integer(1));
        let function = match self {
            Acos if x.is_nan() => return exact(Number::NAN),
            _ if x.is_nan() => return exact(x),
            Exp2 => return power(integer(2), x),
            Exp10 => return power(integer(10), x),
            Exp if coarse(x).abs() > HUGE_EXPONENT => return limit(x > zero),
            Log | Log2 | Log10 if x < zero => return exact(Number::NAN),
            Log | Log2 | Log10 if x.is_zero() => return exact(-Number::INFINITY),
            Log | Log2 | Log10 if x.is_infinite() => return exact(x),
            Sin | Cos | Tan if x.is_infinite() => return exact(-Number::NAN),
            Asin | Acos if x.abs() > one => return exact(Number::NAN),
            Sin | Tan | Asin | Atan if x.is_zero() => return exact(x),
            Atan if x.is_infinite() => return angle(x, one),
            Exp => BigFloat::exp,
            Log => BigFloat::ln,
            Log2 => BigFloat::log2,
            Log10 => BigFloat::log10,
            Sin => BigFloat::sin,
            Cos => BigFloat::cos,
            Tan => BigFloat::tan,
            Asin => BigFloat::asin,
            Acos => BigFloat::acos,
            Atan => BigFloat::atan,
        };
        estimate(|constants| function(&widen(x), BITS, FAST, constants))
    }
}

pub(crate) fn power(base: Number, exponent: Number) -> Estimate {
    let (one, size) = (integer(1), base.abs());
    let is_whole = exponent.is_infinite() || exponent.is_integer();
    let magnitude = match () {
        _ if exponent.is_zero() || base == one => return exact(one),
        _ if base.is_nan() || exponent.is_nan() => {
            return exact(with_sign_of_nan(Number::NAN, &[base, exponent]));
        }
        _ if base.is_negative() && base.is_finite_non_zero() && !is_whole => {
            return exact(-Number::NAN);
        }
        _ if size == one => exact(one),
        _ if !size.is_finite_non_zero() || exponent.is_infinite() => {
            limit((size > one) != exponent.is_negative())
        }
        _ => finite_power(size, exponent),
    };
    let is_odd = exponent.c_fmod(integer(2)).value.abs() == one;
    let number = if base.is_negative() && is_odd { -magnitude.number } else { magnitude.number };
    Estimate { number, ..magnitude }
}

fn finite_power(base: Number, exponent: Number) -> Estimate {
    let logarithm = with_constants(|constants| widen(base).ln(BITS, FAST, constants));
    let product = logarithm.mul(&widen(exponent), BITS, FAST);
    if coarse(narrow(&product).number).abs() > HUGE_EXPONENT {
        return limit(product.is_positive());
    }
    estimate(|constants| product.exp(BITS, FAST, constants))
}

/// C's `atan2`.
pub(crate) fn angle(y: Number, x: Number) -> Estimate {
    if y.is_nan() || x.is_nan() {
        return exact(with_sign_of_nan(Number::NAN, &[y, x]));
    }
    let magnitude = estimate(|constants| {
        let pi = constants.pi(BITS, FAST);
        let part_of_pi = |parts: u8| pi.div(&BigFloat::from_u8(parts, BITS), BITS, FAST);
        let acute = match () {
            _ if y.is_infinite() && x.is_infinite() => part_of_pi(4),
            _ if y.is_zero() || x.is_infinite() => BigFloat::new(BITS),
            _ if x.is_zero() || y.is_infinite() => part_of_pi(2),
            _ => widen(y.abs()).div(&widen(x.abs()), BITS, FAST).atan(BITS, FAST, constants),
        };
        if x.is_negative() { pi.sub(&acute, BITS, FAST) } else { acute }
    });
    Estimate { number: magnitude.number.copy_sign(y), ..magnitude }
}

fn exact(number: Number) -> Estimate {
    Estimate { number, is_exact: true }
}

fn limit(is_infinite: bool) -> Estimate {
    exact(if is_infinite { Number::INFINITY } else { Number::ZERO })
}

fn coarse(number: Number) -> f64 {
    let double: Double = number.convert(&mut false).value;
    f64::from_bits(double.to_bits() as u64)
}

fn with_constants(compute: impl FnOnce(&mut Consts) -> BigFloat) -> BigFloat {
    thread_local! {
        static CONSTANTS: RefCell<Option<Consts>> = RefCell::new(Consts::new().ok());
    }
    CONSTANTS.with_borrow_mut(|constants| constants.as_mut().map_or(astro_float::NAN, compute))
}

fn estimate(compute: impl FnOnce(&mut Consts) -> BigFloat) -> Estimate {
    narrow(&with_constants(compute))
}

/// `number` is finite.
fn widen(number: Number) -> BigFloat {
    if number.is_zero() {
        return BigFloat::new(BITS);
    }
    let (significand, exponent) = decompose(number);
    let mut wide = BigFloat::from_u64(significand, BITS);
    wide.set_exponent(exponent + 64);
    if number.is_negative() { wide.neg() } else { wide }
}

fn narrow(wide: &BigFloat) -> Estimate {
    let Some((words, _, sign, exponent, _)) = wide.as_raw_parts() else {
        return Estimate { number: Number::NAN, is_exact: false };
    };
    if wide.is_zero() {
        return exact(Number::ZERO);
    }
    let bytes = words.iter().rev().flat_map(|word| word.to_be_bytes()).chain(std::iter::repeat(0));
    let top = bytes.take(16).fold(0u128, |top, byte| top << 8 | u128::from(byte));
    let magnitude = Number::from_u128(top).value.scalbn(exponent - 128);
    // A result that has 64 bits or fewer comes out as itself, or a hair below.
    let is_exact = matches!(top as u64, 0 | u64::MAX);
    Estimate { number: if sign == Sign::Neg { -magnitude } else { magnitude }, is_exact }
}
