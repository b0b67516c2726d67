//! Arithmetic, rounding and statistics across arguments.

use super::{Body, Function, Gives, Invocation, Parameter, Reason};
use crate::pspp::eval::value::Value;

const OUT_OF_RANGE: &str =
    "Outside that range PSPP gives missing in silence, and IBM SPSS also warns.";

pub(crate) fn all() -> Vec<Function> {
    let unary = |signature, summary, body: fn(f64) -> f64| {
        // Outside its domain each of these gives an infinity or NaN.
        Function::numeric(signature, summary, move |x| Some(body(x[0])).filter(|it| it.is_finite()))
    };
    let mut all = vec![
        unary("ABS(x)", "The size of a number, without its sign.", f64::abs).example("ABS(-2.5)", "2.5"),
        unary("SQRT(x)", "The square root of a number that is not negative.", f64::sqrt)
            .details(OUT_OF_RANGE)
            .example("SQRT(16)", "4"),
        unary("LN(x)", "The natural logarithm of a number above 0.", f64::ln)
            .details(OUT_OF_RANGE)
            .example("LN(1)", "0"),
        unary("LG10(x)", "The logarithm to base 10 of a number above 0.", f64::log10)
            .details(OUT_OF_RANGE)
            .example("LG10(1000)", "3"),
        Function::numeric("LNGAMMA(x)", "The logarithm of the gamma function, for `x` above 0.", |x| {
            (x[0] > 0.0).then(|| libm::lgamma(x[0]))
        })
        .example("LNGAMMA(2)", "0"),
        Function::numeric("EXP(x)", "The number e to the power `x`; missing if that is too large or small.", |x| {
            Some(x[0].exp()).filter(|it| it.is_finite() && *it > 0.0)
        })
        .example("EXP(0)", "1"),
        unary("SIN(radians)", "The sine of an angle.", f64::sin).example("SIN(0)", "0"),
        unary("COS(radians)", "The cosine of an angle.", f64::cos).example("COS(0)", "1"),
        unary("TAN(radians)", "The tangent of an angle.", f64::tan).example("TAN(0)", "0"),
        Function::lenient("MOD(x, divisor)", "What remains of `x` after division. It has the sign of `x`.", |call| {
            Ok(match (call.arguments[0].number(), call.arguments[1].number()) {
                (Some(0.0), None) => Value::Number(0.0),
                (x, divisor) => x.zip(divisor).map(|(x, divisor)| x % divisor).into(),
            })
        })
        .missing("A missing argument gives missing, unless `x` is 0.")
        .details("A divisor of 0 gives missing. IBM SPSS also warns.")
        .example("MOD(17, 5)", "2")
        .example("MOD(-17, 5)", "-2"),
        unary("MOD10(x)", "What remains of `x` after division by 10.", |x| x % 10.0).example("MOD10(1234)", "4"),
        Function::strict(
            "RND(x[, multiple[, fuzz]])",
            "Rounds to the nearest whole number, or to the nearest `multiple`. Halves go away from 0.",
            |call| rounded(call, 0.5),
        )
        .details(FUZZ)
        .trap("The second argument is not a count of decimals. For two of them, write `RND(x, 0.01)`.")
        .example("RND(2.5)", "3")
        .example("RND(1234, 50)", "1250"),
        Function::strict(
            "TRUNC(x[, multiple[, fuzz]])",
            "Rounds towards 0, to a whole number or to a `multiple`.",
            |call| rounded(call, 0.0),
        )
        .details(FUZZ)
        .example("TRUNC(-2.7)", "-2")
        .example("TRUNC(47, 10)", "40"),
        statistic("SUM(x, ...)", "The total of the valid arguments.", |x| Some(x.iter().sum()))
            .trap("Where some items are missing, the total is too low without any sign of it.")
            .example("SUM(1, $SYSMIS, 3)", "4")
            .example("SUM.3(1, $SYSMIS, 3)", "missing"),
        statistic("MEAN(x, ...)", "The average of the valid arguments.", mean)
            .example("MEAN(2, $SYSMIS, 4)", "3")
            .example("MEAN.3(2, $SYSMIS, 4)", "missing"),
        statistic("MEDIAN(x, ...)", "The middle one of the valid arguments, or halfway between two.", |x| {
            x.sort_by(f64::total_cmp);
            let count = x.iter().filter(|it| it.is_finite()).count();
            let (low, high) = (x.get(count.checked_sub(1)? / 2)?, x[count / 2]);
            Some(if count % 2 == 1 { high } else { (low + high) / 2.0 })
        })
        .example("MEDIAN(9, 1, 2)", "2"),
        statistic("MIN(x, ...)", "The least of the valid arguments.", |x| {
            Some(x.iter().copied().fold(f64::MAX, f64::min))
        })
        .takes(&[Parameter::Alike])
        .gives(Gives::Alike)
        .example("MIN(3, $SYSMIS, 2)", "2"),
        statistic("MAX(x, ...)", "The greatest of the valid arguments.", |x| {
            x.iter().copied().filter(|it| *it > f64::MIN).reduce(f64::max)
        })
        .takes(&[Parameter::Alike])
        .gives(Gives::Alike)
        .example("MAX('fig', 'apple')", "'fig'"),
        statistic("VARIANCE(x, y, ...)", "The sample variance of the valid arguments.", variance)
            .example("VARIANCE(1, 3, 5)", "4"),
        statistic("SD(x, y, ...)", "The sample standard deviation of the valid arguments.", |x| {
            variance(x).map(f64::sqrt)
        })
        .example("SD(1, 3, 5)", "2"),
        statistic("CFVAR(x, y, ...)", "The standard deviation of the valid arguments, divided by their mean.", |x| {
            Some(variance(x)?.sqrt() / mean(x).filter(|it| *it != 0.0)?)
        })
        .example("CFVAR(2, 4, 6)", "0.5"),
    ];
    for signature in ["ARSIN(x)", "ASIN(x)"] {
        let summary = "The angle in radians whose sine is `x`, for `x` from -1 to 1.";
        all.push(unary(signature, summary, f64::asin).details(OUT_OF_RANGE));
    }
    for signature in ["ARCOS(x)", "ACOS(x)"] {
        let summary = "The angle in radians whose cosine is `x`, for `x` from -1 to 1.";
        all.push(unary(signature, summary, f64::acos).details("IBM SPSS does not have it."));
    }
    for signature in ["ARTAN(x)", "ATAN(x)"] {
        all.push(unary(signature, "The angle in radians whose tangent is `x`.", f64::atan));
    }
    all
}

const FUZZ: &str = "A number that falls short of the next step only in its last `fuzz` bits, 6 by \
                    default, counts as having reached it.";

fn rounded(call: &mut Invocation, half: f64) -> Result<Value, Reason> {
    let optional = |index: usize| call.arguments.get(index).and_then(Value::number);
    let (multiple, fuzz) = (optional(1).unwrap_or(1.0), optional(2).unwrap_or(0.0));
    if multiple == 0.0 || fuzz < 0.0 {
        return Ok(Value::Missing);
    }
    let steps = call.number(0) / multiple;
    let with_fuzz = |bits: f64| (steps.abs() + (half + (bits - 53.0).exp2())).floor();
    if fuzz < 1.0 && call.conventions.may_change_fuzz && with_fuzz(0.0) != with_fuzz(20.0) {
        return Err("depends on `SET FUZZBITS`");
    }
    let whole = with_fuzz(if fuzz < 1.0 { 6.0 } else { fuzz.trunc() });
    Ok(Value::Number(if steps >= 0.0 { whole } else { -whole } * multiple))
}

fn statistic(
    signature: &'static str,
    summary: &'static str,
    body: fn(&mut [f64]) -> Option<f64>,
) -> Function {
    Function::new(signature, summary, Body::Statistic(body))
        .missing("Missing arguments are skipped; the result is missing only if too few are left.")
        .details("A suffix such as `.3` on the name asks for that many valid numbers. `a TO b` stands for a run of variables.")
}

fn mean(numbers: &mut [f64]) -> Option<f64> {
    (!numbers.is_empty()).then(|| numbers.iter().sum::<f64>() / numbers.len() as f64)
}

fn variance(numbers: &mut [f64]) -> Option<f64> {
    let (mean, count) = (mean(numbers)?, numbers.len() as f64);
    let deviations = numbers.iter().map(|it| it - mean);
    // The deviations add up to the rounding error of the mean, which is taken out again.
    let error = deviations.clone().sum::<f64>().powi(2) / count;
    (count > 1.0).then(|| (deviations.map(|it| it * it).sum::<f64>() - error) / (count - 1.0))
}
