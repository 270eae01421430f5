//! Checks, throughout a run, that what was sent on one path is received at the expected delay.
//!
//! A check correlates the two signals at three neighbouring lags, until the expected peak is 14 standard deviations
//! above the noise. Samples count as confirmed when they lie between two checks that passed, with no gap and no failed
//! check in between.

use crate::on_air::{LevelInterval, OnAir};
use crate::path::SignalPath;
use fdsense_dsp::{Complex32, Complex64, dot, energy, shift_frequency};
use std::ops::Range;

/// A check ends when the expected squared correlation is this many times that of noise alone.
pub(crate) const CHECK_SNR: f64 = 200.0;
/// A check passes with half of the expected amplitude. Noise alone passes once in 10¹⁸ checks, and the signal fails
/// only by a deviation of 10 σ.
const PASS_SNR: f64 = CHECK_SNR / 4.0;
/// The least squared correlation at the middle lag, relative to the stronger neighbour. An error of half a sample gives
/// a ratio of 1 and passes; one of a whole sample gives 0 and fails.
const MIDDLE_OVER_STRONGEST: f64 = 1.0 / 6.0;
/// The shortest check, and so about the shortest dropout that is seen.
const CHUNK: i64 = 256;
/// A chunk is weighted by the inverse of its own power, so a shorter one could be weak by chance and outweigh a whole
/// check.
const SHORTEST_CHUNK: i64 = 32;

/// The correlations at the lags −1, 0 and 1, with each chunk weighted by its inverse variance.
#[derive(Clone, Copy, Default)]
struct Correlation {
    lags: [Complex64; 3],
    /// The variance of each lag's correlation for noise alone.
    noise_variance: f64,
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
        self.noise_variance += gain * sent_energy / received_power;
    }

    /// The post-correlation SNR. If the expected gain is right, it is about equal to `noise_variance`.
    fn snr(&self) -> f64 {
        self.lags.iter().map(Complex64::norm_sqr).sum::<f64>() / self.noise_variance
    }

    fn passes(&self) -> bool {
        let [before, middle, after] = self.lags.map(|lag| lag.norm_sqr());
        self.snr() >= PASS_SNR && middle >= MIDDLE_OVER_STRONGEST * before.max(after)
    }
}

/// A path's gain may depend on the level, so each level's gain is estimated from its first samples.
#[derive(Clone, Copy)]
enum LevelGain {
    Estimating(Correlation),
    Known(f64),
}

pub(crate) struct Confirmer {
    pub path: SignalPath,
    /// Confirmation fails if no check has passed for this many samples.
    pub timeout: i64,
    gains: Vec<LevelGain>,
    check: Correlation,
    check_start: i64,
    /// From the end of the first check that passed to the start of the last. After a single check, its end precedes its
    /// start.
    confirmed: Option<Range<i64>>,
    sent: Vec<Complex32>,
}

impl Confirmer {
    pub fn new(path: SignalPath, timeout: i64) -> Self {
        let check = Correlation::default();
        Self { path, timeout, gains: Vec::new(), check, check_start: 0, confirmed: None, sent: Vec::new() }
    }

    pub fn confirmed(&self) -> Option<Range<i64>> {
        self.confirmed.clone()
    }

    /// Resets all but the known gains, for samples that continue from `at`.
    pub fn start_afresh(&mut self, at: i64) {
        self.check = Correlation::default();
        self.check_start = at;
        self.confirmed = None;
        for gain in &mut self.gains {
            if let LevelGain::Estimating(so_far) = gain {
                *so_far = Correlation::default();
            }
        }
    }

    /// Takes the next samples, with DC removed, which begin at `first`. Returns false if the signal is missing from
    /// them.
    pub fn check_block(&mut self, on_air: &OnAir, carrier_offset: f64, first: i64, received: &[Complex32]) -> bool {
        let path = self.path;
        self.check_against(
            |at, out| on_air.fill(path, at, out),
            |at| on_air.interval_at(path, at),
            carrier_offset,
            first,
            received,
        )
    }

    /// Where the check that is under way began.
    pub fn check_start(&self) -> i64 {
        self.check_start
    }

    /// The same, for any signal that `fill` gives from a sample on, and whose levels `interval_at` gives.
    pub fn check_against(
        &mut self,
        fill: impl FnOnce(i64, &mut [Complex32]),
        interval_at: impl Fn(i64) -> LevelInterval,
        carrier_offset: f64,
        first: i64,
        received: &[Complex32],
    ) -> bool {
        self.sent.resize(received.len() + 2, Complex32::ZERO);
        fill(first - 1, &mut self.sent);
        if carrier_offset != 0.0 {
            shift_frequency(&mut self.sent, first - 1, carrier_offset);
        }
        let end = first + received.len() as i64;
        let mut at = first;
        while at < end {
            let interval = interval_at(at);
            let chunk_end = end.min(at + interval.left.min(CHUNK));
            if let Some(level) = interval.level
                && chunk_end - at >= SHORTEST_CHUNK
            {
                self.add(level, received, (at - first) as usize..(chunk_end - first) as usize);
            }
            if self.check.noise_variance >= CHECK_SNR && !self.end_check(chunk_end) {
                return false;
            }
            at = chunk_end;
        }
        end - self.check_start <= self.timeout
    }

    fn add(&mut self, level: usize, received: &[Complex32], chunk: Range<usize>) {
        if self.gains.len() <= level {
            self.gains.resize(level + 1, LevelGain::Estimating(Correlation::default()));
        }
        let sent = &self.sent[chunk.start..chunk.end + 2];
        match &mut self.gains[level] {
            LevelGain::Known(gain) => self.check.add(&received[chunk], sent, *gain),
            LevelGain::Estimating(so_far) => {
                so_far.add(&received[chunk], sent, 1.0);
                if so_far.snr() >= CHECK_SNR && so_far.passes() {
                    self.gains[level] = LevelGain::Known(so_far.snr() / so_far.noise_variance);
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
    use crate::test_signal::{Pattern, TestSignal};
    use fdsense_dsp::{Gaussian, StreamKey, add_scaled};

    const LENGTH: usize = 4096;

    fn weak_signal() -> OnAir {
        OnAir {
            test_signal: TestSignal { seed: 1, number: 1, pattern: Pattern::steady(SignalPath::Leakage.alone(0.1)) },
            markers: None,
            sums_primary: false,
        }
    }

    /// The first of 200 blocks in which the signal, 10 dB under the noise, is missed. `taps` gives its delays.
    fn first_failure(taps: impl Fn(i64) -> Vec<(i64, f32)>) -> Option<i64> {
        let on_air = weak_signal();
        let mut confirmer = Confirmer::new(SignalPath::Leakage, 100_000);
        let mut noise = Gaussian::new(StreamKey::new(2, 0, 0));
        (0..200).find(|&block| {
            let first = block * LENGTH as i64;
            let mut received = vec![Complex32::ZERO; LENGTH];
            let mut sent = received.clone();
            noise.fill(&mut received, 1.0);
            for (delay, gain) in taps(block) {
                on_air.fill(SignalPath::Leakage, first - delay, &mut sent);
                add_scaled(&mut received, &sent, gain);
            }
            !confirmer.check_block(&on_air, 0.0, first, &received)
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
        let mut confirmer = Confirmer::new(SignalPath::Leakage, 100_000);
        let mut noise = Gaussian::new(StreamKey::new(2, 0, 0));
        let mut received = vec![Complex32::ZERO; 4 * LENGTH + 1];
        on_air.fill(SignalPath::Leakage, 0, &mut received);
        noise.add(&mut received, 1.0);
        received[4 * LENGTH] = Complex32::new(1e-4, 0.0);
        assert!(confirmer.check_block(&on_air, 0.0, 0, &received));
        assert!(confirmer.confirmed().is_some());
    }

    #[test]
    fn a_signal_that_is_never_in_place_fails_at_the_timeout() {
        assert_eq!(first_failure(|_| vec![(1, 1.0)]), Some(100_000 / LENGTH as i64));
    }
}
