//! The special functions from which the distributions are made.

use std::f64::consts::{PI, SQRT_2};

use libm::{erfc, lgamma};
use statrs::function::beta::checked_beta_reg;
use statrs::function::gamma::{checked_gamma_lr, checked_gamma_ur};

/// The least number from 0 up for which `is_reached` holds. Such numbers are ordered like their bits.
pub(crate) fn solve(is_reached: impl Fn(f64) -> bool) -> f64 {
    let (mut low, mut high) = (0, 1e300f64.to_bits());
    while low < high {
        let middle = low.midpoint(high);
        if is_reached(f64::from_bits(middle)) { high = middle } else { low = middle + 1 }
    }
    f64::from_bits(low)
}

pub(crate) fn symmetric_inverse(share: f64, tail: impl Fn(f64) -> f64) -> f64 {
    solve(|x| tail(x) <= share.min(1.0 - share)).copysign(share - 0.5)
}

pub(crate) fn normal(x: f64) -> f64 {
    erfc(-x / SQRT_2) / 2.0
}

pub(crate) fn normal_density(x: f64) -> f64 {
    (-x * x / 2.0).exp() / (2.0 * PI).sqrt()
}

pub(crate) fn probit(share: f64) -> f64 {
    symmetric_inverse(share, |x| normal(-x))
}

pub(crate) fn t_tail(x: f64, df: f64) -> f64 {
    match x < 1.0 {
        true => 0.5 - beta(x * x / (df + x * x), 0.5, df / 2.0) / 2.0,
        false => beta(df / (df + x * x), df / 2.0, 0.5) / 2.0,
    }
}

pub(crate) fn fisher(x: f64, p: &[f64]) -> f64 {
    beta(p[0] * x / (p[0] * x + p[1]), p[0] / 2.0, p[1] / 2.0)
}

pub(crate) fn fisher_tail(x: f64, p: &[f64]) -> f64 {
    beta(p[1] / (p[0] * x + p[1]), p[1] / 2.0, p[0] / 2.0)
}

/// statrs takes anything this small for 0, where the first term of the series is exact.
const TINY: f64 = 1e-14;

pub(crate) fn gamma(x: f64, shape: f64) -> f64 {
    match x {
        ..TINY => (shape * x.ln() - lgamma(shape + 1.0)).exp(),
        1e15.. => 1.0,
        _ => checked_gamma_lr(shape, x).unwrap_or(f64::NAN),
    }
}

pub(crate) fn gamma_tail(x: f64, shape: f64) -> f64 {
    match x {
        TINY..1e15 => checked_gamma_ur(shape, x).unwrap_or(f64::NAN),
        _ => 1.0 - gamma(x, shape),
    }
}

pub(crate) fn gamma_density(x: f64, shape: f64) -> f64 {
    if x == 0.0 && shape < 1.0 { 0.0 } else { (ln_power(x, shape - 1.0) - x - lgamma(shape)).exp() }
}

pub(crate) fn beta(x: f64, a: f64, b: f64) -> f64 {
    match x {
        ..TINY if a > 0.0 => (a * x.ln() - ln_beta(a, b)).exp() / a,
        _ => checked_beta_reg(a, b, x).unwrap_or(f64::NAN),
    }
}

pub(crate) fn beta_density(x: f64, a: f64, b: f64) -> f64 {
    (ln_power(x, a - 1.0) + ln_power(1.0 - x, b - 1.0) - ln_beta(a, b)).exp()
}

pub(crate) fn hypergeometric(x: f64, p: &[f64]) -> f64 {
    let (total, drawn, marked) = (p[0], p[1], p[2]);
    match x <= drawn && drawn - x <= total - marked {
        true => (ln_choose(marked, x) + ln_choose(total - marked, drawn - x)
            - ln_choose(total, drawn))
        .exp(),
        false => 0.0,
    }
}

pub(crate) fn ln_power(base: f64, exponent: f64) -> f64 {
    if exponent == 0.0 { 0.0 } else { exponent * base.ln() }
}

pub(crate) fn ln_beta(a: f64, b: f64) -> f64 {
    lgamma(a) + lgamma(b) - lgamma(a + b)
}

pub(crate) fn ln_choose(n: f64, k: f64) -> f64 {
    lgamma(n + 1.0) - lgamma(k + 1.0) - lgamma(n - k + 1.0)
}
