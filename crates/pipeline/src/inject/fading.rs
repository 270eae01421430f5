//! Draws the gain by which a fading PU's power is multiplied in one window.

use fdsense_dsp::{StreamKey, Uniform};
use fdsense_model::Multipath;
use fdsense_model::impairments::Impairments;
use std::f64::consts::TAU;

#[derive(Clone, Copy)]
pub(super) struct Fader {
    multipath: Option<Multipath>,
    ln_shadowing: f64,
}

impl Fader {
    /// `None` if the PU does not fade.
    pub fn new(impairments: &Impairments) -> Option<Self> {
        impairments
            .fades()
            .then(|| Self { multipath: impairments.multipath(), ln_shadowing: impairments.ln_shadowing() })
    }

    pub fn gain(self, key: StreamKey) -> f64 {
        let random = &mut Uniform::new(key);
        let multipath = match self.multipath {
            None => 1.0,
            Some(Multipath::Nakagami(m)) => gamma(m, random) / m,
            Some(Multipath::Rice(k)) => {
                let (scattered, angle) = (random.exponential(1.0), TAU * random.draw());
                (k + scattered + 2.0 * (k * scattered).sqrt() * angle.cos()).max(0.0) / (k + 1.0)
            }
        };
        multipath * (self.ln_shadowing * normal(random)).exp()
    }
}

/// By the Box–Muller transform.
fn normal(random: &mut Uniform) -> f64 {
    random.exponential(2.0).sqrt() * (TAU * random.draw()).cos()
}

/// A gamma variable of scale 1, by Marsaglia and Tsang's rejection method.
fn gamma(shape: f64, random: &mut Uniform) -> f64 {
    if shape == 1.0 {
        return random.exponential(1.0);
    }
    if shape < 1.0 {
        return gamma(shape + 1.0, random) * random.draw().powf(shape.recip());
    }
    let offset = shape - 1.0 / 3.0;
    loop {
        let z = normal(random);
        let cube = (1.0 + z / (9.0 * offset).sqrt()).powi(3);
        if cube > 0.0 && random.draw().ln() < z * z / 2.0 + offset * (1.0 - cube + cube.ln()) {
            return offset * cube;
        }
    }
}
