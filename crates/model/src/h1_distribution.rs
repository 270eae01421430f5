//! The distribution of a window's energy under H1: Pr[Gamma(k) + (1+γ)·Gamma(m) > s], for k samples before the PU
//! arrives and m after. γ is the PU's power relative to noise plus SI, and s is in units of that.

use crate::special::{gamma_tail, normal_density, normal_tail};

/// The tail for every k from 0 to `n`, with m = n − k. Exact, at a cost that grows as n³.
pub(crate) fn exact_tails(n: usize, gamma: f64, s: f64) -> Vec<f64> {
    if s <= 0.0 {
        vec![1.0; n + 1]
    } else if gamma >= n as f64 / 4.0 {
        by_partial_fractions(n, gamma, s)
    } else {
        by_mixture(n, gamma, s)
    }
}

/// The tail F(k, m) = ((1+γ)·F(k−1, m) − F(k, m−1))/γ. Rounding errors grow as (1 + 2/γ)ⁿ, so γ must be large.
fn by_partial_fractions(n: usize, gamma: f64, s: f64) -> Vec<f64> {
    let mut tails: Vec<f64> = Vec::new();
    for total in 1..=n {
        let mixed = tails.windows(2).map(|pair| ((1.0 + gamma) * pair[0] - pair[1]) / gamma);
        let all_busy = gamma_tail(total as f64, s / (1.0 + gamma));
        tails = std::iter::once(all_busy).chain(mixed).chain([gamma_tail(total as f64, s)]).collect();
    }
    tails
}

/// 1 − Σ_j NB(j; m, 1/(1+γ))·Pr[Gamma(n+j) ≤ s], with NB the negative binomial, summed until the gamma term vanishes.
fn by_mixture(n: usize, gamma: f64, s: f64) -> Vec<f64> {
    let mut below = vec![1.0 - gamma_tail(n as f64, s)];
    let mut shape = n as f64;
    let ln_s = s.ln();
    let mut ln_poisson = shape * ln_s - s - libm::lgamma(shape + 1.0);
    while shape < s + 9.0 * s.sqrt() + 30.0 {
        below.push(below[below.len() - 1] - ln_poisson.exp());
        shape += 1.0;
        ln_poisson += ln_s - shape.ln();
    }
    let failure = gamma / (1.0 + gamma);
    let tail = |busy: f64| {
        let mut weight = (1.0 + gamma).powf(-busy);
        let mut missed = 0.0;
        for (j, below) in below.iter().enumerate() {
            missed += weight * below;
            weight *= failure * (busy + j as f64) / (j as f64 + 1.0);
        }
        1.0 - missed
    };
    (0..=n).map(|k| tail((n - k) as f64)).collect()
}

/// The Lugannani–Rice saddle-point formula. Its error is about 7e-4/m^1.5 where the busy part dominates.
pub(crate) fn saddle_point_tail(k: f64, m: f64, gamma: f64, s: f64) -> f64 {
    if s <= 0.0 {
        return 1.0;
    }
    let g = if m > 0.0 { 1.0 + gamma } else { 1.0 };
    let excess = s - k - g * m;
    // The smaller root of s·g·z² − b·z + excess = 0, in the form that does not cancel.
    let b = s * (1.0 + g) - g * (k + m);
    let root = ((s * (g - 1.0) + g * (m - k)).powi(2) + 4.0 * g * g * k * m).max(0.0).sqrt();
    let z = if b > 0.0 { 2.0 * excess / (b + root) } else { (b - root) / (2.0 * s * g) };
    let idle = z / (1.0 - z);
    let busy = g * z / (1.0 - g * z);
    let u = (k * idle * idle + m * busy * busy).sqrt().copysign(z);
    let w = (2.0 * (k * above_log(idle) + m * above_log(busy))).sqrt().copysign(z);
    let correction =
        if u.abs() < 1e-5 { -(k + m * g.powi(3)) / (3.0 * (k + m * g * g).powf(1.5)) } else { 1.0 / u - 1.0 / w };
    (normal_tail(w) + normal_density(w) * correction).clamp(0.0, 1.0)
}

/// y − ln(1 + y), without cancellation near 0.
fn above_log(y: f64) -> f64 {
    if y.abs() > 0.01 {
        return y - y.ln_1p();
    }
    y * y * (2..=9).rev().fold(0.0, |higher, order| 1.0 / f64::from(order) - y * higher)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn three_methods_agree() {
        let n = 40;
        let gamma = 10.0;
        for s in [30.0, 60.0, 200.0, 500.0] {
            let fractions = by_partial_fractions(n, gamma, s);
            let mixture = by_mixture(n, gamma, s);
            for k in 0..=n {
                assert!((fractions[k] - mixture[k]).abs() < 1e-9, "k = {k}, s = {s}");
                let m = (n - k) as f64;
                let error = saddle_point_tail(k as f64, m, gamma, s) - mixture[k];
                assert!(error.abs() < 2e-2 / m.max(1.0).powf(1.5), "k = {k}, s = {s}: {error}");
            }
        }
    }
}
