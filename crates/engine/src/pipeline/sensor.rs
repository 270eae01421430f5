//! Adds what the front end lacks to a window's samples, and sums their energy.

use super::Signal;
use crate::Origin;
use fdsense_dsp::{BLOCK, Block, Complex32, Gaussian, add_scaled, energy};
use fdsense_model::Scenario;
use std::ops::Range;

/// Which signals the sensor adds.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Injection {
    pub leakage: bool,
    pub primary: bool,
}

impl Injection {
    pub const ALL: Self = Self { leakage: true, primary: true };

    /// Adds the signals that are not in the samples already.
    pub fn completing(leakage: Origin, primary: Origin) -> Self {
        Self { leakage: leakage == Origin::Injected, primary: primary == Origin::Injected }
    }
}

/// Takes a window block by block, in units where the noise has power 1.
#[derive(Clone)]
pub(crate) struct Sensor {
    seed: u64,
    /// The amplitude of the SU's own signal, and the gain of the path by which it leaks.
    leakage: Option<(f32, f32)>,
    primary_amplitude: Option<f32>,
    transmitted: Box<Block>,
    secondary: Option<Gaussian>,
    primary: Option<Gaussian>,
    /// The samples of this window in which the PU is on.
    primary_on: Vec<Range<u64>>,
    position: u64,
    sum: f64,
}

impl Sensor {
    pub fn new(scenario: &Scenario, seed: u64, injection: Injection) -> Self {
        let (sent, leaked) = (scenario.sensing_level(), scenario.leakage(scenario.sensing_level()));
        Self {
            seed,
            leakage: (injection.leakage && leaked.0 > 0.0)
                .then(|| (sent.0.sqrt() as f32, (leaked.0 / sent.0).sqrt() as f32)),
            primary_amplitude: injection.primary.then(|| scenario.pu_snr.to_power().0.sqrt() as f32),
            transmitted: Block::boxed(),
            secondary: None,
            primary: None,
            primary_on: Vec::new(),
            position: 0,
            sum: 0.0,
        }
    }

    pub fn injects_primary(&self) -> bool {
        self.primary_amplitude.is_some()
    }

    /// Starts the window of trial `number`, whose PU comes on at sample `onset`.
    pub fn begin(&mut self, number: u64, onset: Option<u64>) {
        self.begin_spans(number, from_onset(onset));
    }

    /// The same for a PU that may come and go.
    #[inline]
    pub fn begin_spans(&mut self, number: u64, primary_on: impl Iterator<Item = Range<u64>>) {
        self.primary_on.clear();
        self.primary_on.extend(primary_on);
        self.secondary = self.leakage.map(|_| Gaussian::new(Signal::Secondary.key(self.seed, number)));
        let has_primary = self.primary_amplitude.is_some() && !self.primary_on.is_empty();
        self.primary = has_primary.then(|| Gaussian::new(Signal::Primary.key(self.seed, number)));
        self.position = 0;
        self.sum = 0.0;
    }

    /// Takes the window's next samples, and leaves in them what the detector saw.
    pub fn feed(&mut self, samples: &mut [Complex32]) {
        for block in samples.chunks_mut(BLOCK) {
            self.inject(block);
            self.sum += energy(block);
        }
    }

    fn inject(&mut self, block: &mut [Complex32]) {
        if let (Some(source), Some((amplitude, gain))) = (&mut self.secondary, self.leakage) {
            let transmitted = &mut self.transmitted.0[..block.len()];
            source.fill(transmitted, amplitude);
            add_scaled(block, transmitted, gain);
        }
        if let (Some(source), Some(amplitude)) = (&mut self.primary, self.primary_amplitude) {
            for on in &self.primary_on {
                let [start, end] =
                    [on.start, on.end].map(|at| at.saturating_sub(self.position).min(block.len() as u64) as usize);
                source.add(&mut block[start..end], amplitude);
            }
        }
        self.position += block.len() as u64;
    }

    /// Σ|y|² of the window so far.
    pub fn sum(&self) -> f64 {
        self.sum
    }
}

/// The samples in which a PU is on that comes at `onset` and stays.
pub(crate) fn from_onset(onset: Option<u64>) -> impl Iterator<Item = Range<u64>> {
    onset.map(|onset| onset..u64::MAX).into_iter()
}
