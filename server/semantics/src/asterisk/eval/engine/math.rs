//! The functions that are built into the engine, and their pages.

use rustc_apfloat::{Float, Round};

use super::number::{Number, decompose, with_sign_of_nan};
use super::transcendental::Transcendental::*;
use super::transcendental::{self, Estimate};
use super::value::Value;
use crate::asterisk::eval::{Evaluator, Halt};
use crate::{Entry, Example};

/// An estimate of 64 bits takes about as long as this many steps.
const ESTIMATE_COST: usize = 5_000;

pub(crate) struct MathFunction {
    pub(crate) entry: Entry,
    meaning: Meaning,
}

enum Meaning {
    Rounding(Round),
    Exact(fn(Number) -> Number),
    Remainder,
    Estimated(transcendental::Transcendental),
    EstimatedPair(fn(Number, Number) -> Estimate),
}

pub(crate) fn find(name: &str) -> Option<&'static MathFunction> {
    FUNCTIONS.iter().find(|it| it.entry.name == name)
}

/// Whether `${name()}` fails, although the name works inside `$[ ]`.
pub(crate) fn is_only_built_in(name: &str) -> bool {
    name != "ABS" && find(name).is_some()
}

/// Whether the engine would look for a function of this name at all.
pub(crate) fn is_function_name(name: &str) -> bool {
    name.bytes().all(|it| it.is_ascii_uppercase() || it.is_ascii_digit() || it == b'_')
}

impl MathFunction {
    pub(crate) fn argument_count(&self) -> usize {
        1 + usize::from(matches!(self.meaning, Meaning::Remainder | Meaning::EstimatedPair(_)))
    }

    pub(crate) fn call(&self, run: &mut Evaluator, arguments: &[Value]) -> Result<Value, Halt> {
        if arguments.len() != self.argument_count() {
            run.log(format!("wrong number of arguments to {}", self.entry.name));
            return Ok(Value::integer(0));
        }
        let numbers: Option<Vec<Number>> = arguments.iter().map(Value::number).collect();
        let numbers = numbers.ok_or(Halt::Beyond(
            "A math function is given text, for which Asterisk returns whatever is in memory.",
        ))?;
        let (first, last) = (numbers[0], numbers[numbers.len() - 1]);
        let mut estimate = |estimate: &dyn Fn() -> Estimate| {
            // Reducing a huge angle needs as many bits of pi.
            let size = if first.is_finite_non_zero() { first.ilogb().unsigned_abs() } else { 0 };
            run.budget.spend(ESTIMATE_COST + 50 * size as usize)?;
            let estimate = estimate();
            run.is_approximate |= !estimate.is_exact;
            Ok::<Number, Halt>(estimate.number)
        };
        Ok(Value::Number(match self.meaning {
            Meaning::Rounding(round) => first.round_to_integral(round).value,
            Meaning::Exact(function) => function(first),
            Meaning::Remainder => with_sign_of_nan(first.ieee_rem(last).value, &numbers),
            Meaning::Estimated(function) => estimate(&|| function.of(first))?,
            Meaning::EstimatedPair(function) => estimate(&|| function(first, last))?,
        }))
    }
}

fn square_root(number: Number) -> Number {
    if number.is_negative() && !number.is_zero() && !number.is_nan() {
        return -Number::NAN;
    }
    if !number.is_finite_non_zero() {
        return number;
    }
    let (significand, exponent) = decompose(number);
    let shift = if exponent % 2 == 0 { 64 } else { 63 };
    let scaled = u128::from(significand) << shift;
    let root = scaled.isqrt();
    let rounded = root + u128::from(scaled - root * root > root);
    Number::from_u128(rounded).value.scalbn((exponent - shift) / 2)
}

const fn function(
    name: &'static str,
    signature: &'static str,
    summary: &'static str,
    examples: &'static [Example],
    meaning: Meaning,
) -> MathFunction {
    let details = match meaning {
        Meaning::Estimated(_) | Meaning::EstimatedPair(_) => {
            "The last digits depend on the C library, so exprls marks an inexact result with ≈. \
             An argument out of range gives `nan` or `inf`, and nothing is logged."
        }
        _ => "",
    };
    let entry = Entry {
        name,
        signature,
        summary,
        examples,
        details,
        types: "Numbers only. Text, quoted or blank, gives an arbitrary result.",
        trap: "It exists only inside `$[ ]`, and only in capitals.",
        ..Entry::FUNCTION
    };
    MathFunction { entry, meaning }
}

macro_rules! functions {
    ($(
        $name:literal $parameters:literal $summary:literal
        $source:literal => $shown:literal, $meaning:expr;
    )*) => {
        &[$({
            const EXAMPLES: &[Example] = &[Example($source, $shown)];
            function($name, concat!($name, $parameters), $summary, EXAMPLES, $meaning)
        }),*]
    };
}

pub(crate) static FUNCTIONS: &[MathFunction] = functions! {
    "FLOOR" "(x)" "Rounds down to a whole number."
        "FLOOR(-6.5)" => "-7", Meaning::Rounding(Round::TowardNegative);
    "CEIL" "(x)" "Rounds up to a whole number."
        "CEIL(61 / 60)" => "2", Meaning::Rounding(Round::TowardPositive);
    "TRUNC" "(x)" "Drops the fraction."
        "TRUNC(-6.5)" => "-6", Meaning::Rounding(Round::TowardZero);
    "ROUND" "(x)" "Rounds to the nearest whole number, and a half away from zero."
        "ROUND(2.5)" => "3", Meaning::Rounding(Round::NearestTiesToAway);
    "RINT" "(x)" "Rounds to the nearest whole number, and a half to the even one."
        "RINT(2.5)" => "2", Meaning::Rounding(Round::NearestTiesToEven);
    "ABS" "(x)" "Drops the sign."
        "ABS(2 - 5)" => "3", Meaning::Exact(|x| if x < Number::ZERO { -x } else { x });
    "SQRT" "(x)" "Gives the square root, or `-nan` for a negative number."
        "SQRT(2.25)" => "1.5", Meaning::Exact(square_root);
    "REMAINDER" "(x, y)" "Gives the distance of `x` from the nearest multiple of `y`, with its \
                          sign."
        "REMAINDER(8, 3)" => "-1", Meaning::Remainder;
    "POW" "(x, y)" "Raises `x` to the power `y`."
        "POW(2, 10)" => "1024", Meaning::EstimatedPair(transcendental::power);
    "EXP" "(x)" "Raises e to the power `x`." "EXP(0)" => "1", Meaning::Estimated(Exp);
    "EXP2" "(x)" "Raises 2 to the power `x`." "EXP2(8)" => "256", Meaning::Estimated(Exp2);
    "EXP10" "(x)" "Raises 10 to the power `x`." "EXP10(3)" => "1000", Meaning::Estimated(Exp10);
    "LOG" "(x)" "Gives the natural logarithm." "LOG(1)" => "0", Meaning::Estimated(Log);
    "LOG2" "(x)" "Gives the logarithm to base 2." "LOG2(8)" => "3", Meaning::Estimated(Log2);
    "LOG10" "(x)" "Gives the logarithm to base 10." "LOG10(100)" => "2", Meaning::Estimated(Log10);
    "SIN" "(x)" "Gives the sine of an angle in radians." "SIN(0)" => "0", Meaning::Estimated(Sin);
    "COS" "(x)" "Gives the cosine of an angle in radians." "COS(0)" => "1", Meaning::Estimated(Cos);
    "TAN" "(x)" "Gives the tangent of an angle in radians." "TAN(0)" => "0", Meaning::Estimated(Tan);
    "ASIN" "(x)" "Gives the angle in radians whose sine is `x`."
        "ASIN(0)" => "0", Meaning::Estimated(Asin);
    "ACOS" "(x)" "Gives the angle in radians whose cosine is `x`."
        "ACOS(-1)" => "3.14159265358979324", Meaning::Estimated(Acos);
    "ATAN" "(x)" "Gives the angle in radians whose tangent is `x`."
        "ATAN(1)" => "0.78539816339744831", Meaning::Estimated(Atan);
    "ATAN2" "(y, x)" "Gives the angle in radians of the point (`x`, `y`)."
        "ATAN2(1, 2)" => "0.463647609000806116", Meaning::EstimatedPair(transcendental::angle);
};
