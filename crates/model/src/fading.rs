//! Block fading: in each window the PU's power is multiplied by a gain g. This is the distribution of u = ln g, and the
//! one quadrature that averages over it.

use crate::impairments::{Fading, Impairments};
use crate::numeric::{falling_root, gauss_nodes, highest};
use crate::special::{normal_density, scaled_bessel_i0};
use std::f64::consts::LN_10;
use std::sync::Arc;

/// The quadrature's panels end where the log density has fallen this far, on either side of its peak.
const FALLS_BELOW: [f64; 4] = [17.0, 9.0, 3.5, 0.8];
const FALLS_ABOVE: [f64; 3] = [1.5, 6.5, 17.0];
/// They also end at these multiples of a step's width from that step.
const AROUND_STEP: [f64; 4] = [-6.0, -1.8, 1.8, 6.0];
const TABLE_POINTS: usize = 256;

/// The gain of multipath fading, whose mean is 1.
#[derive(Clone, Copy, Debug)]
pub enum Multipath {
    /// Nakagami-m fading, with this m. Rayleigh fading has m = 1.
    Nakagami(f64),
    /// Rice fading, with this ratio K of the direct power to the scattered.
    Rice(f64),
}

impl Impairments {
    pub fn multipath(&self) -> Option<Multipath> {
        match self.pu_fading {
            Fading::Off => None,
            Fading::Rayleigh => Some(Multipath::Nakagami(1.0)),
            Fading::Nakagami => Some(Multipath::Nakagami(self.nakagami_m)),
            Fading::Rician => Some(Multipath::Rice(self.rician_k)),
        }
    }

    /// The standard deviation of ln g that shadowing adds.
    pub fn ln_shadowing(&self) -> f64 {
        self.pu_shadowing.0 * LN_10 / 10.0
    }
}

impl Multipath {
    /// The m of the Nakagami fading that has the same variance.
    fn shape(self) -> f64 {
        match self {
            Self::Nakagami(m) => m,
            Self::Rice(k) => (k + 1.0).powi(2) / (2.0 * k + 1.0),
        }
    }

    /// Of u, up to a constant factor.
    fn density(self, u: f64) -> f64 {
        match self {
            Self::Nakagami(m) => (m * (u - u.exp_m1())).exp(),
            Self::Rice(k) => {
                let (direct, received) = (k.sqrt(), (k + 1.0).sqrt() * (u / 2.0).exp());
                (u - (received - direct).powi(2)).exp() * scaled_bessel_i0(2.0 * direct * received)
            }
        }
    }

    /// The same with shadowing of standard deviation `sigma`. The trapezoid rule suits so smooth a convolution.
    fn shadowed_density(self, u: f64, sigma: f64) -> f64 {
        let width = self.shape().sqrt().recip().min(1.0);
        let step = (0.7 * sigma).min(0.5 * width);
        // Beyond these the multipath gain has no weight. A Rice gain's lower tail is longer than its variance suggests.
        let (lowest, highest) = (if self.shape() > 25.0 { -20.0 * width } else { -70.0 }, 8.0 * width);
        let ends = [(u - 8.0 * sigma).max(lowest), (u + 8.0 * sigma).min(highest)].map(|end| (end / step) as i64);
        let at = |v: f64| self.density(v) * normal_density((u - v) / sigma);
        (ends[0]..=ends[1]).map(|node| at(node as f64 * step)).sum()
    }
}

#[derive(Clone, Debug)]
enum Density {
    Multipath(Multipath),
    /// Shadowing alone, with this standard deviation.
    Normal(f64),
    /// The log density of both together, which is too slow to work out for each node. It spans the panels.
    Table(Arc<[f64]>),
}

#[derive(Clone, Debug)]
pub(crate) struct GainDistribution {
    density: Density,
    /// Of the panels, in u.
    edges: [f64; FALLS_BELOW.len() + FALLS_ABOVE.len()],
    /// Added to u.
    shift: f64,
}

impl GainDistribution {
    /// Of the mean of `pooled` independent gains. `None` if the PU does not fade.
    ///
    /// For more than one it is exact in Nakagami fading alone. Otherwise it matches moments, as Fenton and Wilkinson do.
    pub fn new(impairments: &Impairments, pooled: f64) -> Option<Self> {
        let of_mean = |one: Multipath| if pooled > 1.0 { Multipath::Nakagami(pooled * one.shape()) } else { one };
        let variance = impairments.ln_shadowing().powi(2);
        let sigma = (variance.exp_m1() / pooled).ln_1p().sqrt();
        let (edges, density) = match (impairments.multipath().map(of_mean), sigma > 1e-6) {
            (None, false) => return None,
            (None, true) => (panel_edges(|u| normal_density(u / sigma), sigma), Density::Normal(sigma)),
            (Some(multipath), false) => {
                (panel_edges(|u| multipath.density(u), multipath.shape().powf(-0.5)), Density::Multipath(multipath))
            }
            (Some(multipath), true) => {
                let density = |u: f64| multipath.shadowed_density(u, sigma).max(f64::MIN_POSITIVE);
                let edges @ [first, .., last] = panel_edges(density, sigma.hypot(multipath.shape().powf(-0.5)));
                let at = |point: usize| density(first + (last - first) * point as f64 / (TABLE_POINTS - 1) as f64).ln();
                (edges, Density::Table((0..TABLE_POINTS).map(at).collect()))
            }
        };
        Some(Self { density, edges, shift: (variance - sigma * sigma) / 2.0 })
    }

    fn density(&self, u: f64) -> f64 {
        match &self.density {
            Density::Multipath(multipath) => multipath.density(u),
            Density::Normal(sigma) => normal_density(u / sigma),
            Density::Table(table) => {
                let [first, .., last] = self.edges;
                cubic(table, (u - first) / (last - first) * (TABLE_POINTS - 1) as f64).exp()
            }
        }
    }

    /// The mean of `of`(g), which may rise steeply within a relative `width` of the gain `step`.
    pub fn mean(&self, step: f64, width: f64, of: impl Fn(f64) -> f64) -> f64 {
        let [first, .., last] = self.edges;
        let around_step = AROUND_STEP.map(|widths| (step.ln() - self.shift + widths * width).clamp(first, last));
        let mut edges = [self.edges.as_slice(), &around_step].concat();
        edges.sort_unstable_by(f64::total_cmp);
        let (mut sum, mut total) = (0.0, 0.0);
        for panel in edges.windows(2).filter(|panel| panel[1] > panel[0]) {
            for (u, weight) in gauss_nodes(panel[0], panel[1]) {
                let weight = weight * self.density(u);
                sum += weight * of((u + self.shift).exp());
                total += weight;
            }
        }
        sum / total
    }
}

/// For a `density` with one peak, which lies near 0 and has about this `width`.
fn panel_edges(density: impl Fn(f64) -> f64, width: f64) -> [f64; FALLS_BELOW.len() + FALLS_ABOVE.len()] {
    let ln_density = |u: f64| density(u).max(f64::MIN_POSITIVE).ln();
    let peak = highest(ln_density, &[-width, 0.0, width], 8);
    let top = ln_density(peak);
    std::array::from_fn(|edge| {
        let (side, fall) = match FALLS_BELOW.get(edge) {
            Some(&fall) => (-1.0, fall),
            None => (1.0, FALLS_ABOVE[edge - FALLS_BELOW.len()]),
        };
        peak + side * falling_root(|distance| ln_density(peak + side * distance) - top + fall, 0.0, width)
    })
}

/// Lagrange's interpolation through the four values around the index `place`.
fn cubic(values: &[f64], place: f64) -> f64 {
    let second = (place as usize).clamp(1, values.len() - 3);
    let (t, [a, b, c, d]) = (place - second as f64, [0, 1, 2, 3].map(|at| values[second - 1 + at]));
    t * (t - 1.0) * (d * (t + 1.0) - a * (t - 2.0)) / 6.0 + (t + 1.0) * (t - 2.0) * (b * (t - 1.0) - c * t) / 2.0
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Decibels;

    #[test]
    fn the_quadrature_gives_the_known_mean_of_ln_g_and_the_rayleigh_outage() {
        const EULER: f64 = 0.577_215_664_901_532_9;
        for (pu_fading, rician_k, shadowing) in
            [(Fading::Rayleigh, 0.0, 0.0), (Fading::Rician, 0.0, 0.0), (Fading::Rayleigh, 0.0, 12.0)]
        {
            let impairments =
                Impairments { pu_fading, rician_k, pu_shadowing: Decibels(shadowing), ..Impairments::default() };
            let gains = GainDistribution::new(&impairments, 1.0).unwrap();
            assert!((gains.mean(1.0, 1.0, f64::ln) + EULER).abs() < 1e-5, "{impairments:?}");
            if shadowing == 0.0 {
                let above = gains.mean(0.3, 1e-9, |gain| f64::from(gain > 0.3));
                assert!((above - (-0.3f64).exp()).abs() < 1e-6, "{above}");
            }
        }
    }
}
