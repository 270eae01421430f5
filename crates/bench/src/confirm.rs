//! Checks, all through a run, that what was sent on one path is received where it should be.
//!
//! A check correlates the two over three neighbouring lags, for as long as it takes to be sure. Samples count as
//! confirmed when they lie between two checks that passed, with no gap and no failed check in between.

use crate::on_air::OnAir;
use crate::path::Path;
use fdsense_dsp::{Complex32, Complex64, dot, energy, shift_frequency};
use std::ops::Range;

/// A check ends when the signal should give this many times the squared correlation that chance gives.
pub(crate) const SURE: f64 = 200.0;
/// It passes with half of the amplitude. Chance passes once in 10¹⁸ checks, and the signal misses by 10 σ.
const ENOUGH: f64 = SURE / 4.0;
/// A delay that is off by half a sample gives the middle lag as much as its neighbour, and a whole sample nothing.
const MIDDLE_OVER_STRONGEST: f64 = 1.0 / 6.0;
/// The shortest check, and so about the shortest dropout that is seen.
const CHUNK: i64 = 256;
/// A chunk is weighted by its own power, so a shorter one could be faint by chance and outweigh a whole check.
const SHORTEST_CHUNK: i64 = 32;

/// Sums at the lags −1, 0 and 1, each chunk weighted by its precision.
#[derive(Clone, Copy, Default)]
struct Correlation {
    lags: [Complex64; 3],
    /// What chance gives each lag's squared size.
    chance: f64,
}

impl Correlation {
    /// `sent` has one more sample at each end. `gain` is the power gain that the path is expected to have.
    fn add(&mut self, received: &[Complex32], sent: &[Complex32], gain: f64) {
        let sent_energy = energy(&sent[1..=received.len()]);
        if sent_energy == 0.0 {
            return;
        }
        let received_power = (energy(received) / received.len() as f64).max(f64::from(f32::MIN_POSITIVE));
        for (lag, sum) in self.lags.iter_mut().enumerate() {
            *sum += dot(received, &sent[lag..]) * (gain.sqrt() / received_power);
        }
        self.chance += gain * sent_energy / received_power;
    }

    /// With the right gain, this is about as large as `chance` itself.
    fn over_chance(&self) -> f64 {
        self.lags.iter().map(Complex64::norm_sqr).sum::<f64>() / self.chance
    }

    fn passes(&self) -> bool {
        let [before, middle, after] = self.lags.map(|lag| lag.norm_sqr());
        self.over_chance() >= ENOUGH && middle >= MIDDLE_OVER_STRONGEST * before.max(after)
    }
}

/// A path's gain may depend on its level, so each level's is learnt from the first samples that show it.
#[derive(Clone, Copy)]
enum Gain {
    Learning(Correlation),
    Known(f64),
}

pub(crate) struct Confirmer {
    pub path: Path,
    /// It fails if no check has passed for this many samples.
    pub patience: i64,
    gains: Vec<Gain>,
    check: Correlation,
    check_start: i64,
    /// From the end of the first check that passed to the start of the last. It may run backwards.
    confirmed: Option<Range<i64>>,
    sent: Vec<Complex32>,
}

impl Confirmer {
    pub fn new(path: Path, patience: i64) -> Self {
        let check = Correlation::default();
        Self { path, patience, gains: Vec::new(), check, check_start: 0, confirmed: None, sent: Vec::new() }
    }

    pub fn confirmed(&self) -> Option<Range<i64>> {
        self.confirmed.clone()
    }

    /// Forgets all but the gains, for samples that go on from `at`.
    pub fn start_afresh(&mut self, at: i64) {
        self.check = Correlation::default();
        self.check_start = at;
        self.confirmed = None;
        for gain in &mut self.gains {
            if let Gain::Learning(so_far) = gain {
                *so_far = Correlation::default();
            }
        }
    }

    /// Takes the next samples, less their DC, which begin at `first`. Returns false if the signal is not in them.
    pub fn hears(&mut self, on_air: &OnAir, carrier_offset: f64, first: i64, received: &[Complex32]) -> bool {
        self.sent.resize(received.len() + 2, Complex32::ZERO);
        on_air.fill(self.path, first - 1, &mut self.sent);
        if carrier_offset != 0.0 {
            shift_frequency(&mut self.sent, first - 1, carrier_offset);
        }
        let end = first + received.len() as i64;
        let mut at = first;
        while at < end {
            let stage = on_air.stage_at(self.path, at);
            let chunk_end = end.min(at + stage.left.min(CHUNK));
            if let Some(level) = stage.level.filter(|_| chunk_end - at >= SHORTEST_CHUNK) {
                self.add(level, received, (at - first) as usize..(chunk_end - first) as usize);
            }
            if self.check.chance >= SURE && !self.end_check(chunk_end) {
                return false;
            }
            at = chunk_end;
        }
        end - self.check_start <= self.patience
    }

    fn add(&mut self, level: usize, received: &[Complex32], chunk: Range<usize>) {
        if self.gains.len() <= level {
            self.gains.resize(level + 1, Gain::Learning(Correlation::default()));
        }
        let sent = &self.sent[chunk.start..chunk.end + 2];
        match &mut self.gains[level] {
            Gain::Known(gain) => self.check.add(&received[chunk], sent, *gain),
            Gain::Learning(so_far) => {
                so_far.add(&received[chunk], sent, 1.0);
                if so_far.over_chance() >= SURE && so_far.passes() {
                    self.gains[level] = Gain::Known(so_far.over_chance() / so_far.chance);
                }
            }
        }
    }

    fn end_check(&mut self, end: i64) -> bool {
        let passes = std::mem::take(&mut self.check).passes();
        let start = std::mem::replace(&mut self.check_start, end);
        if passes {
            self.confirmed.get_or_insert(end..end).end = start;
        }
        passes
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::program::{Pattern, Program};
    use fdsense_dsp::{Gaussian, StreamKey, add_scaled};

    const LENGTH: usize = 4096;

    fn weak_signal() -> OnAir {
        OnAir {
            program: Program { seed: 1, number: 1, pattern: Pattern::steady(Path::Leakage.alone(0.1)) },
            markers: None,
            sums_primary: false,
        }
    }

    /// The first of 200 blocks in which the signal, 10 dB under the noise, is missed. `taps` gives its delays.
    fn first_failure(taps: impl Fn(i64) -> Vec<(i64, f32)>) -> Option<i64> {
        let on_air = weak_signal();
        let mut confirmer = Confirmer::new(Path::Leakage, 100_000);
        let mut noise = Gaussian::new(StreamKey::new(2, 0, 0));
        (0..200).find(|&block| {
            let first = block * LENGTH as i64;
            let mut received = vec![Complex32::ZERO; LENGTH];
            let mut sent = received.clone();
            noise.fill(&mut received, 1.0);
            for (delay, gain) in taps(block) {
                on_air.fill(Path::Leakage, first - delay, &mut sent);
                add_scaled(&mut received, &sent, gain);
            }
            !confirmer.hears(&on_air, 0.0, first, &received)
        })
    }

    #[test]
    fn a_slip_or_a_dropout_fails_at_once_and_half_a_sample_does_not() {
        let changes_to = |later: Vec<(i64, f32)>| {
            first_failure(move |block| if block < 100 { vec![(0, 1.0)] } else { later.clone() })
        };
        assert_eq!(changes_to(vec![(0, 1.0)]), None);
        assert_eq!(changes_to(vec![(-1, -0.21), (0, 0.64), (1, 0.64), (2, -0.21)]), None);
        for later in [vec![], vec![(1, 1.0)], vec![(-1, 1.0)], vec![(510, 1.0)]] {
            assert_eq!(changes_to(later), Some(100));
        }
    }

    #[test]
    fn a_read_that_ends_in_one_faint_sample_fails_no_check() {
        let on_air = weak_signal();
        let mut confirmer = Confirmer::new(Path::Leakage, 100_000);
        let mut noise = Gaussian::new(StreamKey::new(2, 0, 0));
        let mut received = vec![Complex32::ZERO; 4 * LENGTH + 1];
        on_air.fill(Path::Leakage, 0, &mut received);
        noise.add(&mut received, 1.0);
        received[4 * LENGTH] = Complex32::new(1e-4, 0.0);
        assert!(confirmer.hears(&on_air, 0.0, 0, &received));
        assert!(confirmer.confirmed().is_some());
    }

    #[test]
    fn a_signal_that_is_never_in_place_fails_when_patience_ends() {
        assert_eq!(first_failure(|_| vec![(1, 1.0)]), Some(100_000 / LENGTH as i64));
    }
}
