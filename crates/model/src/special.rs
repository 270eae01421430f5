//! Special functions: mostly the tails of the normal, gamma and beta distributions.

use crate::numeric::falling_root;
use std::f64::consts::{SQRT_2, TAU};

/// Q(z), the upper tail of the standard normal distribution.
pub fn normal_tail(z: f64) -> f64 {
    0.5 * libm::erfc(z / SQRT_2)
}

pub fn normal_density(z: f64) -> f64 {
    (-0.5 * z * z).exp() / TAU.sqrt()
}

/// The z at which Q(z) = `tail`.
pub fn normal_quantile(tail: f64) -> f64 {
    SQRT_2 * statrs::function::erf::erfc_inv(2.0 * tail)
}

/// The half-width of a two-sided interval at `confidence`, in standard errors.
pub fn two_sided_z(confidence: f64) -> f64 {
    normal_quantile((1.0 - confidence) / 2.0)
}

/// Pr[Gamma(`shape`) > `x`].
pub fn gamma_tail(shape: f64, x: f64) -> f64 {
    if x <= 0.0 { 1.0 } else { statrs::function::gamma::checked_gamma_ur(shape, x).unwrap_or(0.0) }
}

/// exp(−x)·I₀(x) for x ≥ 0, where I₀ is the modified Bessel function of order 0.
pub(crate) fn scaled_bessel_i0(x: f64) -> f64 {
    let series = |ratio: &dyn Fn(f64) -> f64| {
        let terms = (1..).scan(1.0, |term: &mut f64, order| {
            *term *= ratio(f64::from(order));
            Some(*term)
        });
        1.0 + terms.take_while(|&term| term > 1e-10).sum::<f64>()
    };
    if x < 14.0 {
        (-x).exp() * series(&|order| (x / (2.0 * order)).powi(2))
    } else {
        series(&|order| (2.0 * order - 1.0).powi(2) / (8.0 * order * x)) / (TAU * x).sqrt()
    }
}

/// Pr[Beta(a, b) ≤ x]. The `statrs` version stops after 140 terms, too few for millions of trials.
fn beta_cdf(a: f64, b: f64, x: f64) -> f64 {
    if x <= 0.0 || x >= 1.0 {
        return x.clamp(0.0, 1.0);
    }
    let ln_beta = libm::lgamma(a) + libm::lgamma(b) - libm::lgamma(a + b);
    let front = (a * x.ln() + b * (-x).ln_1p() - ln_beta).exp();
    if x * (a + b + 2.0) < a + 1.0 {
        front / (a * beta_fraction(a, b, x))
    } else {
        1.0 - front / (b * beta_fraction(b, a, 1.0 - x))
    }
}

/// 1 + d₁/(1 + d₂/(1 + …)) of DLMF 8.17.22, by Lentz's method.
fn beta_fraction(a: f64, b: f64, x: f64) -> f64 {
    let off_zero = |v: f64| if v == 0.0 { 1e-300 } else { v };
    let mut value = 1.0;
    let mut numerator = 1.0;
    let mut denominator = f64::INFINITY;
    let mut m = 0.0;
    loop {
        let before = value;
        let odd = -(a + m) * (a + b + m) * x / ((a + 2.0 * m) * (a + 2.0 * m + 1.0));
        m += 1.0;
        let even = m * (b - m) * x / ((a + 2.0 * m - 1.0) * (a + 2.0 * m));
        for term in [odd, even] {
            denominator = off_zero(1.0 + term / denominator);
            numerator = off_zero(1.0 + term / numerator);
            value *= numerator / denominator;
        }
        if value.is_nan() || (value / before - 1.0).abs() < 1e-14 {
            return value;
        }
    }
}

/// The x at which Pr[Beta(a, b) ≤ x] = `p`.
pub fn beta_quantile(a: f64, b: f64, p: f64) -> f64 {
    let from_logit = |y: f64| 1.0 / (1.0 + (-y).exp());
    from_logit(falling_root(|y| p - beta_cdf(a, b, from_logit(y)), (a / b).ln(), (1.0 / a + 1.0 / b).sqrt().min(5.0)))
}

/// The t at which Student's distribution with `freedom` degrees of freedom has the upper tail `tail` < 1/2.
pub fn student_quantile(freedom: f64, tail: f64) -> f64 {
    (freedom * (1.0 / beta_quantile(0.5 * freedom, 0.5, 2.0 * tail) - 1.0)).sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_agree_with_scipy() {
        let close = |got: f64, want: f64| assert!((got / want - 1.0).abs() < 1e-6, "{got} against {want}");
        close(normal_quantile(0.025), 1.959963984540054);
        close(student_quantile(5.0, 0.025), 2.570581835636314);
        close(gamma_tail(1e7, 1.0022e7), 1.8004492780932e-12);
        close(beta_cdf(3e7, 7e7, 0.29995), 0.13761554236457657);
        close(scaled_bessel_i0(5.0), 0.18354081260932834);
        close(scaled_bessel_i0(20.0), 0.08978031188482602);
        close(beta_cdf(2.0, 3.0, 0.7), 0.9163);
    }
}
