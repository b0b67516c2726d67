//! The `CDF.`, `PDF.`, `IDF.`, `SIG.` and `RV.` functions, made from one description of each law.

use std::f64::consts::PI;

use super::densities::*;
use super::{Body, Function, Reason};
use crate::pspp::eval::value::Value;

pub(crate) const RANDOM: Reason = "is random";

/// Takes `x` or a probability, and then the parameters. NaN stands for missing.
type Formula = fn(f64, &[f64]) -> f64;

struct Law {
    name: &'static str,
    title: &'static str,
    parameters: &'static str,
    /// Whether the parameters are valid.
    allows: fn(&[f64]) -> bool,
    /// Whether `x` is.
    covers: fn(f64, &[f64]) -> bool,
    cumulative: Formula,
    density: Formula,
    /// Absent for a law of whole numbers.
    inverse: Option<Formula>,
    /// Whether the inverse takes the probabilities 0 and 1.
    ends: [bool; 2],
}

const POSITIVE: Law = Law {
    name: "",
    title: "",
    parameters: "",
    allows: |p| p.iter().all(|it| *it > 0.0),
    covers: |x, _| x >= 0.0,
    cumulative: |_, _| f64::NAN,
    density: |_, _| f64::NAN,
    inverse: None,
    ends: [true, false],
};

const SHIFTED: Law = Law {
    parameters: "location, scale",
    allows: |p| p[1] > 0.0,
    covers: |_, _| true,
    ends: [false; 2],
    ..POSITIVE
};

static LAWS: &[Law] = &[
    Law {
        name: "NORMAL",
        title: "normal",
        parameters: "mean, sd",
        cumulative: |x, p| normal((x - p[0]) / p[1]),
        density: |x, p| normal_density((x - p[0]) / p[1]) / p[1],
        inverse: Some(|q, p| p[0] + p[1] * probit(q)),
        ..SHIFTED
    },
    Law {
        name: "CAUCHY",
        title: "Cauchy",
        cumulative: |x, p| p[1].atan2(p[0] - x) / PI,
        density: |x, p| 1.0 / (PI * p[1] * (1.0 + ((x - p[0]) / p[1]).powi(2))),
        inverse: Some(|q, p| p[0] + p[1] * (PI * (q - 0.5)).tan()),
        ..SHIFTED
    },
    Law {
        name: "LAPLACE",
        title: "Laplace",
        cumulative: |x, p| {
            let tail = (-(x - p[0]).abs() / p[1]).exp() / 2.0;
            if x < p[0] { tail } else { 1.0 - tail }
        },
        density: |x, p| (-(x - p[0]).abs() / p[1]).exp() / (2.0 * p[1]),
        inverse: Some(|q, p| {
            p[0] + p[1] * if q < 0.5 { (2.0 * q).ln() } else { -(2.0 * (1.0 - q)).ln() }
        }),
        ..SHIFTED
    },
    Law {
        name: "LOGISTIC",
        title: "logistic",
        cumulative: |x, p| 1.0 / (1.0 + ((p[0] - x) / p[1]).exp()),
        density: |x, p| {
            let tail = (-(x - p[0]).abs() / p[1]).exp();
            tail / (p[1] * (1.0 + tail).powi(2))
        },
        inverse: Some(|q, p| p[0] + p[1] * (q / (1.0 - q)).ln()),
        ..SHIFTED
    },
    Law {
        name: "T",
        title: "Student's t",
        parameters: "df",
        allows: POSITIVE.allows,
        cumulative: |x, p| if x < 0.0 { t_tail(-x, p[0]) } else { 1.0 - t_tail(x, p[0]) },
        density: |x, p| {
            (-ln_beta(0.5, p[0] / 2.0) - (p[0] + 1.0) / 2.0 * (x * x / p[0]).ln_1p()).exp()
                / p[0].sqrt()
        },
        inverse: Some(|q, p| symmetric_inverse(q, |x| t_tail(x, p[0]))),
        ..SHIFTED
    },
    Law {
        name: "CHISQ",
        title: "chi-squared",
        parameters: "df",
        cumulative: |x, p| gamma(x / 2.0, p[0] / 2.0),
        density: |x, p| match x == 0.0 && p[0] < 2.0 {
            true => f64::NAN,
            false => gamma_density(x / 2.0, p[0] / 2.0) / 2.0,
        },
        inverse: Some(|q, p| 2.0 * solve(|x| gamma(x, p[0] / 2.0) >= q)),
        ..POSITIVE
    },
    Law {
        name: "F",
        title: "F",
        parameters: "df1, df2",
        cumulative: fisher,
        density: |x, p| {
            let total = p[0] * x + p[1];
            beta_density(p[0] * x / total, p[0] / 2.0, p[1] / 2.0) * p[0] * p[1] / (total * total)
        },
        inverse: Some(|q, p| {
            solve(|x| if q < 0.5 { fisher(x, p) >= q } else { fisher_tail(x, p) <= 1.0 - q })
        }),
        ..POSITIVE
    },
    Law {
        name: "EXP",
        title: "exponential",
        parameters: "rate",
        cumulative: |x, p| -(-x * p[0]).exp_m1(),
        density: |x, p| p[0] * (-x * p[0]).exp(),
        inverse: Some(|q, p| -(-q).ln_1p() / p[0]),
        ..POSITIVE
    },
    Law {
        name: "WEIBULL",
        title: "Weibull",
        parameters: "scale, shape",
        cumulative: |x, p| -(-(x / p[0]).powf(p[1])).exp_m1(),
        density: |x, p| match x == 0.0 && p[1] != 1.0 {
            true => 0.0,
            false => p[1] / p[0] * (x / p[0]).powf(p[1] - 1.0) * (-(x / p[0]).powf(p[1])).exp(),
        },
        inverse: Some(|q, p| p[0] * (-(-q).ln_1p()).powf(1.0 / p[1])),
        ..POSITIVE
    },
    Law {
        name: "LNORMAL",
        title: "log-normal",
        parameters: "median, sigma",
        cumulative: |x, p| normal((x / p[0]).ln() / p[1]),
        density: |x, p| {
            if x == 0.0 { 0.0 } else { normal_density((x / p[0]).ln() / p[1]) / (x * p[1]) }
        },
        inverse: Some(|q, p| if q == 0.0 { 0.0 } else { p[0] * (p[1] * probit(q)).exp() }),
        ..POSITIVE
    },
    Law {
        name: "PARETO",
        title: "Pareto",
        parameters: "minimum, shape",
        covers: |x, p| x >= p[0],
        cumulative: |x, p| 1.0 - (p[0] / x).powf(p[1]),
        density: |x, p| p[1] / x * (p[0] / x).powf(p[1]),
        inverse: Some(|q, p| p[0] * (-(-q).ln_1p() / p[1]).exp()),
        ..POSITIVE
    },
    Law {
        name: "GAMMA",
        title: "gamma",
        parameters: "shape, rate",
        cumulative: |x, p| gamma(x * p[1], p[0]),
        density: |x, p| gamma_density(x * p[1], p[0]) * p[1],
        inverse: Some(
            |q, p| if q == 1.0 { f64::INFINITY } else { solve(|x| gamma(x, p[0]) >= q) / p[1] },
        ),
        ends: [true; 2],
        ..POSITIVE
    },
    Law {
        name: "BETA",
        title: "beta",
        parameters: "a, b",
        covers: |x, _| is_probability(x),
        cumulative: |x, p| beta(x, p[0], p[1]),
        density: |x, p| beta_density(x, p[0], p[1]),
        inverse: Some(
            |q, p| if q == 1.0 { 1.0 } else { solve(|x| x >= 1.0 || beta(x, p[0], p[1]) >= q) },
        ),
        ends: [true; 2],
        ..POSITIVE
    },
    Law {
        name: "UNIFORM",
        title: "uniform",
        parameters: "low, high",
        allows: |p| p[0] <= p[1],
        covers: |x, p| (p[0]..=p[1]).contains(&x),
        cumulative: |x, p| (x - p[0]) / (p[1] - p[0]),
        density: |x, p| if x < p[1] { 1.0 / (p[1] - p[0]) } else { 0.0 },
        inverse: Some(|q, p| (1.0 - q) * p[0] + q * p[1]),
        ends: [true; 2],
    },
    Law {
        name: "RAYLEIGH",
        title: "Rayleigh",
        parameters: "sigma",
        covers: |_, _| true,
        cumulative: |x, p| -(-(x / p[0]).powi(2) / 2.0).exp_m1(),
        density: |x, p| x.max(0.0) / p[0].powi(2) * (-(x / p[0]).powi(2) / 2.0).exp(),
        inverse: Some(|q, p| p[0] * (-2.0 * (-q).ln_1p()).sqrt()),
        ends: [true; 2],
        ..POSITIVE
    },
    Law {
        name: "BERNOULLI",
        title: "Bernoulli",
        parameters: "chance",
        allows: |p| is_probability(p[0]),
        covers: |x, _| x == 0.0 || x == 1.0,
        cumulative: |x, p| if x == 0.0 { 1.0 - p[0] } else { 1.0 },
        density: |x, p| if x == 0.0 { 1.0 - p[0] } else { p[0] },
        ..POSITIVE
    },
    Law {
        name: "BINOM",
        title: "binomial",
        parameters: "trials, chance",
        allows: |p| is_count(p[0], 1.0) && is_probability(p[1]),
        covers: |_, _| true,
        cumulative: |x, p| match x.trunc() {
            x if (0.0..p[0]).contains(&x) => beta(1.0 - p[1], p[0] - x, x + 1.0),
            _ => 1.0,
        },
        density: |x, p| match is_count(x, 0.0) && x <= p[0] {
            true => (ln_choose(p[0], x) + ln_power(p[1], x) + ln_power(1.0 - p[1], p[0] - x)).exp(),
            false => f64::NAN,
        },
        ..POSITIVE
    },
    Law {
        name: "POISSON",
        title: "Poisson",
        parameters: "mean",
        covers: |x, _| is_count(x, 0.0),
        cumulative: |x, p| gamma_tail(p[0], x + 1.0),
        density: |x, p| gamma_density(p[0], x + 1.0),
        ..POSITIVE
    },
    Law {
        name: "GEOM",
        title: "geometric",
        parameters: "chance",
        allows: |p| is_probability(p[0]),
        covers: |x, _| is_count(x, 1.0),
        cumulative: |x, p| -(x * (-p[0]).ln_1p()).exp_m1(),
        density: |x, p| p[0] * (1.0 - p[0]).powf(x - 1.0),
        ..POSITIVE
    },
    Law {
        name: "NEGBIN",
        title: "negative binomial",
        parameters: "successes, chance",
        allows: |p| p[0].fract() == 0.0 && p[1] > 0.0 && p[1] <= 1.0,
        covers: |x, _| x >= 1.0,
        cumulative: |x, p| beta(p[1], p[0], x.trunc() + 1.0),
        density: |x, p| {
            let x = x.trunc();
            (ln_choose(x + p[0] - 1.0, x) + ln_power(p[1], p[0]) + ln_power(1.0 - p[1], x)).exp()
        },
        ..POSITIVE
    },
    Law {
        name: "HYPER",
        title: "hypergeometric",
        parameters: "total, drawn, marked",
        allows: |p| p.iter().all(|it| is_count(*it, 1.0) && *it <= p[0]),
        covers: |x, p| is_count(x, 0.0) && x <= p[2],
        cumulative: |x, p| match x >= p[1].min(p[2]) {
            true => 1.0,
            false => (0..=x as u32).map(|it| hypergeometric(it.into(), p)).sum(),
        },
        density: hypergeometric,
        ..POSITIVE
    },
];

/// Laws for which we show no value: the name, its parameters, its functions, and whether PSPP has them.
const NAMED_ONLY: &[(&str, &str, &str, bool)] = &[
    ("BVNOR", "y, correlation", "CDF", true),
    ("BETA", "a, b, noncentrality", "NCDF NPDF", true),
    ("T1G", "a, b", "CDF PDF IDF RV", true),
    ("T2G", "a, b", "CDF PDF IDF RV", true),
    ("LANDAU", "", "PDF RV", true),
    ("LOG", "chance", "PDF RV", true),
    ("XPOWER", "a, b", "PDF RV", true),
    ("NTAIL", "a, sigma", "PDF RV", true),
    ("RTAIL", "a, sigma", "PDF RV", true),
    ("LEVY", "scale, alpha", "RV", true),
    ("LVSKEW", "scale, alpha, beta", "RV", true),
    ("CHISQ", "df, noncentrality", "NCDF NPDF", false),
    ("F", "df1, df2, noncentrality", "NCDF NPDF", false),
    ("T", "df, noncentrality", "NCDF NPDF", false),
    ("HALFNRM", "mean, sd", "CDF PDF IDF RV", false),
    ("IGAUSS", "location, scale", "CDF PDF IDF RV", false),
    ("SMOD", "a, b", "CDF IDF", false),
    ("SRANGE", "a, b", "CDF IDF", false),
];

pub(crate) fn all() -> Vec<Function> {
    let mut all = vec![
        Function::numeric(
            "CDFNORM(x)",
            "The chance that a standard normal value is at most `x`.",
            |x| Some(normal(x[0])),
        )
        .example("CDFNORM(0)", "0.5"),
        Function::numeric(
            "PROBIT(p)",
            "The standard normal value below which the share `p` lies.",
            |p| (p[0] > 0.0 && p[0] < 1.0).then(|| probit(p[0])),
        )
        .example("RND(PROBIT(0.975), 0.01)", "1.96"),
        computed("SIG", "CHISQ", "chi-squared", "df", |x, p| {
            (x >= 0.0 && p[0] > 0.0).then(|| gamma_tail(x / 2.0, p[0] / 2.0))
        }),
        computed("SIG", "F", "F", "df1, df2", |x, p| {
            (x >= 0.0 && (POSITIVE.allows)(p)).then(|| fisher_tail(x, p))
        }),
        computed("PDF", "BVNOR", "standard bivariate normal", "y, correlation", |x, p| {
            let spread = (1.0 - p[1] * p[1]).sqrt();
            (p[1].abs() <= 1.0)
                .then(|| normal_density(x) * normal_density((p[0] - p[1] * x) / spread) / spread)
        }),
    ];
    for law in LAWS {
        let Law { name, title, parameters, .. } = *law;
        for (prefix, formula) in [("CDF", law.cumulative), ("PDF", law.density)] {
            all.push(computed(prefix, name, title, parameters, move |x, p| {
                ((law.allows)(p) && (law.covers)(x, p)).then(|| formula(x, p))
            }));
        }
        all.extend(law.inverse.map(|inverse| {
            computed("IDF", name, title, parameters, move |q, p| {
                let is_allowed = q > 0.0 && q < 1.0
                    || [q == 0.0, q == 1.0].iter().zip(law.ends).any(|(a, b)| *a && b);
                (is_allowed && (law.allows)(p)).then(|| inverse(q, p))
            })
        }));
        all.push(described("RV", name, title, parameters, Body::Outside(RANDOM)));
    }
    for &(name, parameters, prefixes, is_in_pspp) in NAMED_ONLY {
        for prefix in prefixes.split(' ') {
            let reason = if prefix == "RV" {
                RANDOM
            } else {
                "is a distribution for which exprls shows no value"
            };
            let function = described(prefix, name, name, parameters, Body::Outside(reason));
            all.push(if is_in_pspp { function } else { function.ibm_only("") });
        }
    }
    all
}

fn described(prefix: &str, name: &str, title: &str, parameters: &str, body: Body) -> Function {
    let (first, meaning) = match prefix {
        "CDF" => ("x", "The chance of a value of at most `x` in the"),
        "NCDF" => ("x", "The chance of a value of at most `x` in the noncentral"),
        "PDF" => ("x", "The density, or for whole numbers the chance, of `x` in the"),
        "NPDF" => ("x", "The density at `x` of the noncentral"),
        "SIG" => ("x", "The chance of a value above `x` in the"),
        "IDF" => ("p", "The value below which the share `p` lies in the"),
        _ => ("", "A random value from the"),
    };
    let list: Vec<&str> = [first, parameters].into_iter().filter(|it| !it.is_empty()).collect();
    let signature = format!("{prefix}.{name}({})", list.join(", "));
    Function::new(signature.leak(), format!("{meaning} {title} distribution.").leak(), body)
        .missing("An argument that is missing, or outside its range, gives missing.")
}

fn computed(
    prefix: &str,
    name: &'static str,
    title: &str,
    parameters: &str,
    formula: impl Fn(f64, &[f64]) -> Option<f64> + Send + Sync + 'static,
) -> Function {
    // Beyond these sizes the series behind the formulas are slow, or lose digits.
    let largest = match name {
        "BETA" | "BINOM" | "NEGBIN" | "HYPER" => 1e4,
        "T" | "F" | "CHISQ" | "GAMMA" | "POISSON" => 1e5,
        _ => f64::INFINITY,
    };
    let body = Body::Strict(Box::new(move |call| {
        let numbers: Vec<f64> = call.arguments.iter().filter_map(Value::number).collect();
        let is_both_large = name == "F" && numbers[1].min(numbers[2]) > 1e4;
        if is_both_large || numbers[1..].iter().any(|it| *it > largest) {
            return Err("has a parameter too large for exprls to be sure of the digits");
        }
        Ok(formula(numbers[0], &numbers[1..]).into())
    }));
    described(prefix, name, title, parameters, body)
}

fn is_probability(x: f64) -> bool {
    (0.0..=1.0).contains(&x)
}

fn is_count(x: f64, least: f64) -> bool {
    x.fract() == 0.0 && x >= least
}
