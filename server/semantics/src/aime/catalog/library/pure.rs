//! The library functions that exprls evaluates.

use super::{Evaluator, documented, inferred};
use crate::aime::eval::value::Value;
use crate::{Entry, Example};

pub(crate) static FUNCTIONS: &[(Entry, Evaluator)] = &[
    (
        Entry {
            examples: &[Example("abs(-6)", "6")],
            trap: "It takes integers only, so a real loses its fraction. Use `fabs` for reals.",
            ..documented("abs", "integer abs(integer n)", "Gives the integer without its sign.")
        },
        |it| it[0].as_integer()?.checked_abs().map(Value::Integer),
    ),
    (
        Entry {
            examples: &[Example("min(4, 9)", "4")],
            trap: "It takes integers only, so a real loses its fraction.",
            ..documented(
                "min",
                "integer min(integer a, integer b)",
                "Gives the lesser of two integers.",
            )
        },
        |it| it[0].as_integer().min(it[1].as_integer()).map(Value::Integer),
    ),
    (
        Entry {
            examples: &[Example("max(.5, .7)", "0")],
            trap: "It takes integers only, so a real loses its fraction.",
            ..documented(
                "max",
                "integer max(integer a, integer b)",
                "Gives the greater of two integers.",
            )
        },
        |it| it[0].as_integer().max(it[1].as_integer()).map(Value::Integer),
    ),
    (
        Entry {
            examples: &[Example("exp(0)", "1")],
            ..documented("exp", "real exp(real x)", "Gives e to the power `x`.")
        },
        |it| transcendental(it, libm::exp(it[0].as_real()?)),
    ),
    (
        Entry {
            examples: &[Example("pow(2, 5)", "32")],
            ..documented("pow", "real pow(real x, real y)", "Gives `x` to the power `y`.")
        },
        |it| transcendental(it, libm::pow(it[0].as_real()?, it[1].as_real()?)),
    ),
    (
        Entry {
            examples: &[Example("integer(7z)", "7")],
            ..documented(
                "integer",
                "integer integer(integer x)",
                "Converts a number or an object to an integer.",
            )
        },
        first,
    ),
    (
        Entry {
            examples: &[Example("__real(7) / 2", "3.5")],
            ..documented(
                "__real",
                "real __real(real x)",
                "Converts a number or an object to a real.",
            )
        },
        first,
    ),
    (
        Entry {
            examples: &[Example("real(7) / 2", "3.5")],
            ..inferred("real", "real real(real x)", "Converts a number or an object to a real.")
        },
        first,
    ),
    (
        Entry {
            examples: &[Example("__integer(2.9)", "2")],
            ..inferred(
                "__integer",
                "integer __integer(integer x)",
                "Converts a number or an object to an integer.",
            )
        },
        first,
    ),
    (
        Entry {
            examples: &[Example("__text(\"a\")", "\"a\"")],
            ..inferred("__text", "text __text(text x)", "Gives the text that an object holds.")
        },
        first,
    ),
    (
        Entry {
            examples: &[Example("sqrt(6.25)", "2.5")],
            ..inferred("sqrt", "real sqrt(real x)", "Gives the square root.")
        },
        |it| exact(it, f64::sqrt),
    ),
    (
        Entry {
            examples: &[Example("fabs(-.5)", ".5")],
            ..inferred("fabs", "real fabs(real x)", "Gives the real without its sign.")
        },
        |it| exact(it, f64::abs),
    ),
    (
        Entry {
            examples: &[Example("floor(-2.5)", "-3")],
            ..inferred("floor", "real floor(real x)", "Rounds down.")
        },
        |it| rounded(it, f64::floor),
    ),
    (
        Entry {
            examples: &[Example("ceil(2.5)", "3")],
            ..inferred("ceil", "real ceil(real x)", "Rounds up.")
        },
        |it| rounded(it, f64::ceil),
    ),
    (
        Entry {
            examples: &[Example("log(1)", "0")],
            ..inferred("log", "real log(real x)", "Gives the natural logarithm.")
        },
        |it| transcendental(it, libm::log(it[0].as_real()?)),
    ),
    (
        Entry {
            examples: &[Example("log2(8)", "3")],
            ..inferred("log2", "real log2(real x)", "Gives the logarithm to base 2.")
        },
        |it| transcendental(it, libm::log2(it[0].as_real()?)),
    ),
    (
        Entry {
            examples: &[Example("log10(1000)", "3")],
            ..inferred("log10", "real log10(real x)", "Gives the logarithm to base 10.")
        },
        |it| transcendental(it, libm::log10(it[0].as_real()?)),
    ),
    (
        Entry {
            examples: &[Example("asin(0)", "0")],
            ..inferred(
                "asin",
                "real asin(real x)",
                "Gives the angle, in radians, whose sine is `x`.",
            )
        },
        |it| transcendental(it, libm::asin(it[0].as_real()?)),
    ),
    (
        Entry {
            examples: &[Example("gcd(33, 77)", "11")],
            ..inferred(
                "gcd",
                "integer gcd(integer a, integer b)",
                "Gives the greatest common divisor.",
            )
        },
        greatest_common_divisor,
    ),
    (
        Entry {
            examples: &[Example("length(\"four\")", "4")],
            ..inferred(
                "length",
                "integer length(text s)",
                "Gives the number of bytes, as `~s` does.",
            )
        },
        |it| Some(Value::Integer(it[0].size() as i64)),
    ),
    (
        Entry {
            examples: &[Example("cat(\"a\", \"b\")", "\"ab\"")],
            ..inferred("cat", "text cat(text s, text t)", "Joins two texts, as `s + t` does.")
        },
        |it| Value::text(&[it[0].as_text()?, it[1].as_text()?].concat()),
    ),
    (
        Entry {
            examples: &[Example("cut(\"knights\", 1, 5)", "\"night\"")],
            ..inferred(
                "cut",
                "text cut(text s, integer position, integer count)",
                "Gives at most `count` bytes from `position` on.",
            )
        },
        cut,
    ),
    (
        Entry {
            examples: &[Example("itoa(-12)", "\"-12\"")],
            ..inferred("itoa", "text itoa(integer n)", "Writes an integer in decimal digits.")
        },
        |it| Value::text(it[0].as_integer()?.to_string().as_bytes()),
    ),
    (
        Entry {
            examples: &[Example("atoi(\"2047\") + 1", "2048")],
            ..inferred("atoi", "integer atoi(text s)", "Reads an integer from decimal digits.")
        },
        read_integer,
    ),
];

/// A conversion has nothing left to do once its argument is converted.
fn first(arguments: &[Value]) -> Option<Value> {
    arguments.first().cloned()
}

fn exact(arguments: &[Value], function: fn(f64) -> f64) -> Option<Value> {
    Value::real(function(arguments[0].as_real()?), arguments[0].is_approximate())
}

fn rounded(arguments: &[Value], function: fn(f64) -> f64) -> Option<Value> {
    let argument = arguments.first().filter(|it| !it.is_nearly_whole())?;
    Value::real(function(argument.as_real()?), false)
}

/// C libraries agree on a small whole result, and may differ in the last digit of any other.
fn transcendental(arguments: &[Value], result: f64) -> Option<Value> {
    let is_whole = result.fract() == 0.0 && result.abs() < 1e15;
    Value::real(result, !is_whole || arguments.iter().any(Value::is_approximate))
}

fn greatest_common_divisor(arguments: &[Value]) -> Option<Value> {
    let positive = |it: &Value| it.as_integer().filter(|it| *it > 0);
    let (mut a, mut b) = (positive(&arguments[0])?, positive(&arguments[1])?);
    while b != 0 {
        (a, b) = (b, a % b);
    }
    Some(Value::Integer(a))
}

fn cut(arguments: &[Value]) -> Option<Value> {
    let natural = |it: &Value| usize::try_from(it.as_integer()?).ok();
    let rest =
        arguments[0].as_text()?.get(natural(&arguments[1])?..).filter(|it| !it.is_empty())?;
    Value::text(&rest[..natural(&arguments[2])?.min(rest.len())])
}

/// Only plain digits are read: what becomes of blanks, letters and leading zeros is not known.
fn read_integer(arguments: &[Value]) -> Option<Value> {
    let text = str::from_utf8(arguments[0].as_text()?).ok()?;
    text.parse::<i64>().ok().filter(|it| it.to_string() == text).map(Value::Integer)
}
