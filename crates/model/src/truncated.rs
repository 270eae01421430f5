//! An exponential weight on the unit interval, stable at every rate.

/// The distribution on [0, 1] whose density is proportional to exp(`growth`·u).
#[derive(Clone, Copy, Debug)]
pub struct TruncatedExponential {
    /// Never positive: a rising weight is kept as the mirror image of a falling one.
    decay: f64,
    mirrored: bool,
    /// exp(decay) − 1.
    drop: f64,
}

impl TruncatedExponential {
    pub fn new(growth: f64) -> Self {
        let decay = -growth.abs().max(1e-200);
        Self { decay, mirrored: growth > 0.0, drop: decay.exp_m1() }
    }

    fn mirror(&self, u: f64) -> f64 {
        if self.mirrored { 1.0 - u } else { u }
    }

    /// The integral of the weight, with its highest point taken as 1.
    pub fn mass(&self) -> f64 {
        self.drop / self.decay
    }

    pub fn mean(&self) -> f64 {
        let d = self.decay;
        self.mirror(if d > -1e-3 { 0.5 + d / 12.0 } else { 1.0 + 1.0 / self.drop - 1.0 / d })
    }

    pub fn cdf(&self, u: f64) -> f64 {
        self.mirror((self.decay * self.mirror(u.clamp(0.0, 1.0))).exp_m1() / self.drop)
    }

    #[inline]
    pub fn quantile(&self, p: f64) -> f64 {
        self.mirror((libm::log1p(self.mirror(p) * self.drop) / self.decay).clamp(0.0, 1.0))
    }
}
