//! Arithmetic, bits and chance.

use std::f64::consts::{PI, TAU};

use super::Family;
use super::row::Action::*;
use super::row::*;
use crate::aime::eval::operators::apply_binary;
use crate::aime::eval::value::{Computed, Stop, Value};
use crate::aime::run::Invocation;
use exprls_syntax::Kind;
use exprls_syntax::aime::{GREATER, LESS, MINUS, PLUS};

const CHANCE: Action = Outside("depends on chance.");
const ANGLE: Action = Outside("is a function of angles that exprls does not evaluate.");
const DEGREE: f64 = PI / 180.0;

pub(super) static FAMILY: Family = Family {
    name: "numbers",
    summary: "Arithmetic, bits and chance.",
    details: "An argument outside a function's domain, as in `sqrt(-1)` or `log(0)`, stops the program. \
              A name that starts with `G` works in degrees, and the others in radians.",
    rows: rows! {
        INTEGER "integer" (INTEGER n) "Converts a number or an object to an integer." => Pure(first);
        CARDINAL "cardinal" (CARDINAL n) "Converts a number or an object to a cardinal." => Pure(first);
        REAL "real" (REAL x) "Converts a number or an object to a real." => Pure(first);
        INTEGER "signed" (CARDINAL n) "Reads the bits of a cardinal as an integer." => Pure(|it| Ok(it.int(0).into()));
        CARDINAL "unsigned" (INTEGER n) "Reads the bits of an integer as a cardinal." => Pure(|it| Ok(Value::Cardinal(it.int(0) as u64)));
        INTEGER "abs" (INTEGER n) "Gives the integer without its sign." => Pure(|it| Ok(it.int(0).wrapping_abs().into()));
        INTEGER "sign" (INTEGER n) "Gives -1, 0 or 1, by the sign of the integer." => Pure(|it| Ok(it.int(0).signum().into()));
        INTEGER "min" (INTEGER a, INTEGER b) "Gives the lesser of two integers." => Pure(|it| Ok(it.int(0).min(it.int(1)).into()));
        INTEGER "max" (INTEGER a, INTEGER b) "Gives the greater of two integers." => Pure(|it| Ok(it.int(0).max(it.int(1)).into()));
        INTEGER "iclip" (INTEGER low, INTEGER n, INTEGER high) "Keeps an integer between two bounds." => Pure(|it| clip(it, [0, 1, 2]));
        INTEGER "jclip" (INTEGER n, INTEGER low, INTEGER high) "Keeps an integer between two bounds." => Pure(|it| clip(it, [1, 0, 2]));
        INTEGER "gcd" (INTEGER a, INTEGER b) "Gives the greatest common divisor, and fails if either number is 0." => Pure(greatest_common_divisor);
        INTEGER "figs" (CARDINAL n, INTEGER base) "Counts the digits of a number in a base." => Pure(count_digits);

        INTEGER "bcount" (INTEGER n) "Counts the bits that are set." => Pure(|it| bits(it, u64::count_ones));
        INTEGER "breverse" (INTEGER n) "Reverses the order of the bits." => Pure(|it| Ok(it.int(0).reverse_bits().into()));
        INTEGER "tz xfs" (INTEGER n) "Counts the zero bits at the low end." => Pure(|it| bits(it, u64::trailing_zeros));
        INTEGER "lz xls" (INTEGER n) "Counts the zero bits at the high end." => Pure(|it| bits(it, u64::leading_zeros));
        INTEGER "ffs" (INTEGER n) "Numbers the lowest set bit from 1, or gives 0." => Pure(|it| bits(it, |n| (n.trailing_zeros() + 1) % 65));
        INTEGER "fls" (INTEGER n) "Numbers the highest set bit from 1 at the high end, or gives 0." => Pure(|it| bits(it, |n| (n.leading_zeros() + 1) % 65));
        INTEGER "kfs" (INTEGER n, INTEGER k) "Finds set bit number `k` from the low end, or gives 64." => Pure(|it| set_bit(it.int(0), it.int(1)));
        INTEGER "kls" (INTEGER n, INTEGER k) "Finds set bit number `k` from the high end, or gives 64." => Pure(|it| set_bit(it.int(0).reverse_bits(), it.int(1)));
        INTEGER "base2" (INTEGER n) "Rounds down to a power of 2." => Pure(|it| Ok((1i64 << it.int(0).checked_ilog2().ok_or(Stop::UNSURE)?).into()));
        INTEGER "deck2" (INTEGER n) "Rounds up to a power of 2." => Pure(next_power);

        REAL "fabs" (REAL x) "Gives the real without its sign." => Pure(|it| exact(it, it.real(0).abs()));
        REAL "fsign" (REAL x) "Gives -1, 0 or 1, by the sign of the real." => Pure(|it| Value::real(if it.real(0) == 0.0 { 0.0 } else { it.real(0).signum() }, false));
        REAL "fmin" (REAL x, REAL y) "Gives the lesser of two reals." => Pure(|it| Ok(it[usize::from(it.real(0) >= it.real(1))].clone()));
        REAL "fmax" (REAL x, REAL y) "Gives the greater of two reals." => Pure(|it| Ok(it[usize::from(it.real(0) < it.real(1))].clone()));
        REAL "fclip" (REAL low, REAL x, REAL high) "Keeps a real between two bounds." => Pure(|it| clip(it, [0, 1, 2]));
        REAL "gclip" (REAL x, REAL low, REAL high) "Keeps a real between two bounds." => Pure(|it| clip(it, [1, 0, 2]));
        REAL "floor" (REAL x) "Rounds down." => Pure(|it| rounded(it, f64::floor));
        REAL "ceil" (REAL x) "Rounds up." => Pure(|it| rounded(it, f64::ceil));
        REAL "round" (REAL x) "Rounds to the nearest whole number, and a half away from zero." => Pure(nearest);
        REAL "track imodf" (REAL x) "Rounds towards zero." => Pure(|it| rounded(it, f64::trunc));
        REAL "limit" (REAL x) "Rounds away from zero." => Pure(|it| rounded(it, |x| x.abs().ceil().copysign(x)));
        REAL "fmodf" (REAL x) "Gives the fraction, with the sign of `x`." => Pure(fraction);
        REAL "modf" (REAL x, REAL_REF whole) "Gives the fraction, and stores the whole part." => Run(|it| {
            it.set(1, rounded(&it[..1], f64::trunc)?)?;
            fraction(&it[..1])
        });
        REAL "frexp" (REAL x, INTEGER_REF exponent) "Gives a fraction from .5 up to 1, and stores the power of 2 that makes it `x`." => NOT_CALLABLE;
        REAL "fmod" (REAL x, REAL y) "Gives the remainder of `x / y`, with the sign of `x`." => Pure(|it| match certain(it)?.real(1) {
            0.0 => Err(Stop::division_by_zero()),
            divisor => exact(it, it.real(0) % divisor),
        });
        REAL "sq" (REAL x) "Gives the square." => Pure(|it| exact(it, it.real(0) * it.real(0)));
        REAL "sqrt" (REAL x) "Gives the square root." => Pure(|it| exact(it, in_domain(it.real(0) >= 0.0, it.real(0).sqrt())?));
        REAL "pow" (REAL x, REAL y) "Gives `x` to the power `y`." => Pure(power);
        REAL "exp" (REAL x) "Gives e to the power `x`." => Pure(|it| inexact(it, libm::exp(it.real(0))));
        REAL "exp2" (REAL x) "Gives 2 to the power `x`." => Pure(|it| power(&[Value::real(2.0, false)?, it[0].clone()]));
        REAL "log ln" (REAL x) "Gives the natural logarithm." => Pure(|it| logarithm(it, libm::log));
        REAL "log2" (REAL x) "Gives the logarithm to base 2." => Pure(|it| logarithm(it, libm::log2));
        REAL "log10" (REAL x) "Gives the logarithm to base 10." => Pure(|it| logarithm(it, libm::log10));

        REAL "sin" (REAL x) "Gives the sine." => Pure(|it| periodic(it, 1.0, libm::sin));
        REAL "cos" (REAL x) "Gives the cosine." => Pure(|it| periodic(it, 1.0, libm::cos));
        REAL "tan tg" (REAL x) "Gives the tangent." => Pure(|it| periodic(it, 1.0, libm::tan));
        REAL "Gsin" (REAL x) "Gives the sine." => Pure(|it| periodic(it, DEGREE, libm::sin));
        REAL "Gcos" (REAL x) "Gives the cosine." => Pure(|it| periodic(it, DEGREE, libm::cos));
        REAL "Gtan Gtg" (REAL x) "Gives the tangent." => Pure(|it| periodic(it, DEGREE, libm::tan));
        REAL "asin arcsin" (REAL x) "Gives the angle whose sine is `x`." => Pure(|it| inexact(it, in_domain(it.real(0).abs() <= 1.0, libm::asin(it.real(0)))?));
        REAL "acos arccos" (REAL x) "Gives the angle whose cosine is `x`." => Pure(|it| inexact(it, in_domain(it.real(0).abs() <= 1.0, libm::acos(it.real(0)))?));
        REAL "atan arctg" (REAL x) "Gives the angle whose tangent is `x`." => Pure(|it| inexact(it, libm::atan(it.real(0))));
        REAL "atan2 arctg2" (REAL y, REAL x) "Gives the angle of a point." => Pure(|it| inexact(it, libm::atan2(it.real(0), it.real(1))));
        REAL "arcctg2" (REAL x, REAL y) "Gives the angle of a point." => Pure(|it| inexact(it, libm::atan2(it.real(1), it.real(0))));
        REAL "patan2 parctg2" (REAL y, REAL x) "Gives the angle of a point, never below 0." => Pure(|it| inexact(it, libm::atan2(it.real(0), it.real(1)).rem_euclid(TAU)));
        REAL "parcctg2" (REAL x, REAL y) "Gives the angle of a point, never below 0." => Pure(|it| inexact(it, libm::atan2(it.real(1), it.real(0)).rem_euclid(TAU)));
        REAL "Gasin Garcsin" (REAL x) "Gives the angle whose sine is `x`." => Pure(|it| degrees(in_domain(it.real(0).abs() <= 1.0, libm::asin(it.real(0)))?));
        REAL "Gacos Garccos" (REAL x) "Gives the angle whose cosine is `x`." => Pure(|it| degrees(in_domain(it.real(0).abs() <= 1.0, libm::acos(it.real(0)))?));
        REAL "Gatan Garctg" (REAL x) "Gives the angle whose tangent is `x`." => Pure(|it| degrees(libm::atan(it.real(0))));
        REAL "Gatan2 Garctg2" (REAL y, REAL x) "Gives the angle of a point." => Pure(|it| degrees(libm::atan2(it.real(0), it.real(1))));
        REAL "Garcctg2" (REAL x, REAL y) "Gives the angle of a point." => Pure(|it| degrees(libm::atan2(it.real(1), it.real(0))));
        REAL "Gpatan2 Gparctg2" (REAL y, REAL x) "Gives the angle of a point, never below 0." => Pure(|it| degrees(libm::atan2(it.real(0), it.real(1)).rem_euclid(TAU)));
        REAL "Gparcctg2" (REAL x, REAL y) "Gives the angle of a point, never below 0." => Pure(|it| degrees(libm::atan2(it.real(1), it.real(0)).rem_euclid(TAU)));
        REAL "adiff arcdiff Gadiff Garcdiff" (REAL x, REAL y) "Gives the smallest turn between two angles." => ANGLE;

        INTEGER "add_i" (INTEGER_REF x, INTEGER a) "Adds to a variable, and gives its new value." => Run(|it| update(it, PLUS));
        CARDINAL "add_c" (CARDINAL_REF x, CARDINAL a) "Adds to a variable, and gives its new value." => Run(|it| update(it, PLUS));
        REAL "add_r" (REAL_REF x, REAL a) "Adds to a variable, and gives its new value." => Run(|it| update(it, PLUS));
        INTEGER "sub_i" (INTEGER_REF x, INTEGER a) "Subtracts from a variable, and gives its new value." => Run(|it| update(it, MINUS));
        CARDINAL "sub_c" (CARDINAL_REF x, CARDINAL a) "Subtracts from a variable, and gives its new value." => Run(|it| update(it, MINUS));
        REAL "sub_r" (REAL_REF x, REAL a) "Subtracts from a variable, and gives its new value." => Run(|it| update(it, MINUS));
        INTEGER "min_i" (INTEGER_REF x, INTEGER a) "Lowers a variable to `a` if it is higher, and gives it." => Run(|it| update(it, LESS));
        CARDINAL "min_c" (CARDINAL_REF x, CARDINAL a) "Lowers a variable to `a` if it is higher, and gives it." => Run(|it| update(it, LESS));
        REAL "min_r" (REAL_REF x, REAL a) "Lowers a variable to `a` if it is higher, and gives it." => Run(|it| update(it, LESS));
        INTEGER "max_i" (INTEGER_REF x, INTEGER a) "Raises a variable to `a` if it is lower, and gives it." => Run(|it| update(it, GREATER));
        CARDINAL "max_c" (CARDINAL_REF x, CARDINAL a) "Raises a variable to `a` if it is lower, and gives it." => Run(|it| update(it, GREATER));
        REAL "max_r" (REAL_REF x, REAL a) "Raises a variable to `a` if it is lower, and gives it." => Run(|it| update(it, GREATER));

        INTEGER "drand" (INTEGER high) "Draws an integer from 0 to `high`, both included." => CHANCE;
        INTEGER "irand" (INTEGER low, INTEGER high) "Draws an integer from `low` to `high`, both included." => CHANCE;
        REAL "frand" () "Draws a real from 0 to 1." => CHANCE;
        REAL "lrand" () "Draws a real from -1 to 1." => CHANCE;
        VOID "srand" (INTEGER seed) "Sets where the random numbers start." => Run(|_| Ok(Value::Void));
    },
};

/// A conversion has nothing left to do once its argument is converted.
pub(super) fn first(arguments: &[Value]) -> Computed {
    Ok(arguments[0].clone())
}

fn clip(it: &[Value], [low, value, high]: [usize; 3]) -> Computed {
    let is_below = |a: usize, b: usize| {
        apply_binary(LESS, it[a].clone(), it[b].clone()).map(|it| it == true.into())
    };
    if is_below(high, low)? {
        return Err(Stop::bad_argument("the upper bound is below the lower one"));
    }
    let raised = if is_below(value, low)? { low } else { value };
    Ok(it[if is_below(high, raised)? { high } else { raised }].clone())
}

fn greatest_common_divisor(it: &[Value]) -> Computed {
    let (mut a, mut b) = (it.int(0), it.int(1));
    if a == 0 || b == 0 {
        return Err(Stop::division_by_zero());
    }
    if a < 0 || b < 0 {
        return Err(Stop::UNSURE);
    }
    while b != 0 {
        (a, b) = (b, a % b);
    }
    Ok(a.into())
}

fn count_digits(it: &[Value]) -> Computed {
    let base = u64::try_from(it.int(1)).unwrap_or(0);
    Ok((i64::from((it.int(0) as u64).checked_ilog(base).ok_or(Stop::UNSURE)?) + 1).into())
}

fn bits(it: &[Value], count: fn(u64) -> u32) -> Computed {
    Ok(i64::from(count(it.int(0) as u64)).into())
}

fn set_bit(bits: i64, number: i64) -> Computed {
    let number = usize::try_from(number).map_err(|_| Stop::UNSURE)?;
    Ok((0i64..64).filter(|it| bits >> it & 1 == 1).nth(number).unwrap_or(64).into())
}

fn next_power(it: &[Value]) -> Computed {
    match it.int(0) {
        number @ 1..0x4000_0000_0000_0001 => {
            Ok(((number as u64).next_power_of_two() as i64).into())
        }
        _ => Err(Stop::UNSURE),
    }
}

fn is_approximate(it: &[Value]) -> bool {
    it.iter().any(Value::is_approximate)
}

/// For a function that would make much of an error in the last digits.
fn certain(it: &[Value]) -> Computed<&[Value]> {
    if is_approximate(it) { Err(Stop::LAST_DIGITS) } else { Ok(it) }
}

fn exact(it: &[Value], result: f64) -> Computed {
    Value::real(result, is_approximate(it))
}

/// C libraries agree on a small whole result, and may differ in the last digit of any other.
fn inexact(it: &[Value], result: f64) -> Computed {
    Value::real(result, is_approximate(it) || result.fract() != 0.0 || result.abs() >= 1e15)
}

fn in_domain(is_within: bool, result: f64) -> Computed<f64> {
    let message = "aime stops with \"domain error\", as the function has no value there.";
    if is_within { Ok(result) } else { Err(Stop::Error("domain error", message.into())) }
}

fn rounded(it: &[Value], round: fn(f64) -> f64) -> Computed {
    if it[0].is_nearly_whole() {
        Err(Stop::LAST_DIGITS)
    } else {
        Value::real(round(it.real(0)), false)
    }
}

fn nearest(it: &[Value]) -> Computed {
    rounded(&[exact(it, it.real(0) + 0.5)?], f64::floor)?;
    Value::real(it.real(0).round(), false)
}

fn fraction(it: &[Value]) -> Computed {
    exact(it, libm::modf(certain(it)?.real(0)).0)
}

fn power(it: &[Value]) -> Computed {
    let (base, exponent) = (it.real(0), it.real(1));
    let is_defined =
        base > 0.0 || (base == 0.0 && exponent >= 0.0) || (base < 0.0 && exponent.fract() == 0.0);
    let result = in_domain(is_defined, libm::pow(base, exponent))?;
    // A whole power of a number with few bits fits a double, and every C library gets that right.
    let width = 53 - (base.to_bits() | 1 << 52).trailing_zeros();
    let fits = exponent.fract() == 0.0
        && (width == 1 || (0.0..=53.0).contains(&(exponent * f64::from(width))));
    if fits { exact(it, result) } else { inexact(it, result) }
}

fn logarithm(it: &[Value], function: fn(f64) -> f64) -> Computed {
    let result = in_domain(it.real(0) > 0.0, function(it.real(0)))?;
    inexact(if result.abs() < 1e-2 { certain(it)? } else { it }, result)
}

/// Near a zero or a pole, an error in the last digits of the angle is all that shows.
fn periodic(it: &[Value], unit: f64, function: fn(f64) -> f64) -> Computed {
    let result = function(it.real(0) * unit);
    let is_rounded = is_approximate(it) || (unit != 1.0 && it.real(0) != 0.0);
    match is_rounded {
        true if !(1e-2..1e2).contains(&result.abs()) => Err(Stop::LAST_DIGITS),
        true => Value::real(result, true),
        false => inexact(it, result),
    }
}

fn degrees(radians: f64) -> Computed {
    Value::real(radians / DEGREE, radians != 0.0)
}

/// A comparison keeps the variable if it holds, and else stores the other argument.
fn update(it: &mut Invocation, operator: Kind) -> Computed {
    let (old, other) = (it.current(0)?, it[1].clone());
    let result = apply_binary(operator, old.clone(), other.clone())?;
    let new = match operator {
        PLUS | MINUS => result,
        _ if result == true.into() => old,
        _ => other,
    };
    it.set(0, new.clone())?;
    Ok(new)
}
