//! Cancels real SI as samples come from a front end, given a reference of what was sent.

use super::reference::SicReference;
use fdsense_dsp::{BLOCK, Canceller, CancellerConfig, Complex32, Moments, energy, shift_and_scale};
use fdsense_model::impairments::Cancel;
use fdsense_model::{Decibels, Scenario};
use fdsense_support::{Doubt, Error, Result, Warning, bad_input};
use std::ops::Range;

/// A cause is named from this share of what is left on.
const NAMED_SHARE: f64 = 0.05;
/// Less than this share of the power, taken out, is no SI.
const LEAST_CANCELLED: f64 = 1e-3;

/// With this share of the received energy in samples that are not trusted, the rest say little of the radio.
const MOST_UNTRUSTED: f64 = 0.1;

/// The canceller that `scenario` asks for. See [`CancellerConfig`].
pub fn canceller_for(scenario: &Scenario, longest_delay: usize, lookahead: usize) -> Option<Canceller> {
    let is_nonlinear = scenario.cancel == Cancel::Nonlinear;
    let shape = CancellerConfig { taps: scenario.cancel_taps as usize, is_nonlinear, longest_delay, lookahead };
    (scenario.cancel != Cancel::Off).then(|| Canceller::new(shape))
}

pub struct RealSic {
    /// Of the samples as they came.
    pub health: Moments,
    pub canceller: Canceller,
    /// DC that a later stage takes out, and so has to be left in.
    pub kept_dc: Complex32,
    /// Of the samples that are trusted.
    before: Moments,
    after: Moments,
    /// Since SI was first cancelled: the energy that came in, and that of the samples that are not trusted.
    came_energy: f64,
    untrusted_energy: f64,
    sent_not_finite: bool,
    sent: Box<dyn SicReference>,
    untrained: Canceller,
    clock: i64,
    has_looked_ahead: bool,
    is_ever_sending: bool,
    /// Samples of the sent signal that have been read, and not yet been matched by received ones.
    unmatched: usize,
    buffer: Vec<Complex32>,
}

/// Which samples of a block the canceller was ready for.
pub struct TrustedSamples {
    /// Those that came while it was settled.
    pub trusted: Range<usize>,
    /// Those before this had all of the sent signal that they need.
    pub whole: usize,
}

impl RealSic {
    pub fn missing_reference() -> Error {
        bad_input!(
            "cancelling real self-interference needs the signal that was sent",
            "pass it as [key:reference=FILE]"
        )
    }

    /// `None` if the scenario has no canceller.
    pub fn new(scenario: &Scenario, sent: impl SicReference + 'static) -> Option<Self> {
        let canceller = canceller_for(scenario, sent.longest_lead(), sent.longest_lag())?;
        Some(Self {
            health: Moments::default(),
            untrained: canceller.clone(),
            canceller,
            kept_dc: Complex32::ZERO,
            before: Moments::default(),
            after: Moments::default(),
            came_energy: 0.0,
            untrusted_energy: 0.0,
            sent_not_finite: false,
            sent: Box::new(sent),
            clock: 0,
            has_looked_ahead: false,
            is_ever_sending: false,
            unmatched: 0,
            buffer: Vec::new(),
        })
    }

    pub(crate) fn restart(&mut self) -> Result<()> {
        self.health = Moments::default();
        self.before = Moments::default();
        self.after = Moments::default();
        self.came_energy = 0.0;
        self.untrusted_energy = 0.0;
        self.canceller = self.untrained.clone();
        self.clock = 0;
        self.has_looked_ahead = false;
        self.unmatched = 0;
        self.sent.restart()
    }

    pub(crate) fn take_other_channels(&mut self, channels: &[Vec<Complex32>]) {
        self.sent.take_other_channels(channels);
    }

    pub fn note_gap(&mut self, lost: u64) -> Result<()> {
        if self.sent.rechecks_after_gaps() {
            self.canceller.note_fault();
        } else {
            self.canceller.note_gap();
        }
        self.clock = self.clock.saturating_add_unsigned(lost).min(i64::MAX / 2);
        let mut to_skip = if self.sent.runs_through_gaps() { lost } else { 0 };
        while to_skip > 0 {
            let count = self.read_sent(to_skip.min(BLOCK as u64) as usize)?;
            self.canceller.pass_over(&self.buffer[..count]);
            self.unmatched -= count;
            to_skip = if count > 0 { to_skip - count as u64 } else { 0 };
        }
        Ok(())
    }

    pub fn cancel(&mut self, received: &mut [Complex32], clipping_level: f32) -> Result<TrustedSamples> {
        if !std::mem::replace(&mut self.has_looked_ahead, true) {
            let lookahead = self.sent.longest_lag();
            let count = self.read_sent(lookahead)?;
            self.canceller.look_ahead(&self.buffer[..count]);
        }
        let came = Moments::of(received, clipping_level);
        self.health.merge(&came);
        let count = self.read_sent(received.len())?;
        self.unmatched = self.unmatched.checked_sub(received.len()).ok_or_else(|| {
            bad_input!("the sent signal ends before the received one", "give a [key:reference] with as many samples")
        })?;
        self.clock = self.clock.saturating_add(received.len() as i64);

        shift_and_scale(received, self.kept_dc, 1.0);
        let (matched, past_the_end) = received.split_at_mut(count);
        let mut first_trusted = self.canceller.process(&self.buffer[..count], matched);
        let end = self.canceller.process_past_the_end(past_the_end);
        if end.untrusted > 0 {
            first_trusted = count + end.untrusted;
        }
        shift_and_scale(received, -self.kept_dc, 1.0);
        let whole = count + end.whole;
        if (first_trusted, whole) == (0, received.len()) {
            self.before.merge(&came);
            self.after.add(received, f32::INFINITY);
        }
        if self.has_cancelled() || (first_trusted == 0 && self.canceller.is_locked()) {
            let came_energy = came.ac_power() * came.count as f64;
            self.came_energy += came_energy;
            self.untrusted_energy += came_energy * first_trusted as f64 / received.len().max(1) as f64;
        }
        Ok(TrustedSamples { trusted: first_trusted.min(whole)..whole, whole })
    }

    /// Whether it has yet settled on any SI.
    pub fn has_cancelled(&self) -> bool {
        self.came_energy > 0.0
    }

    /// Whether the samples that are trusted lack much of the SI.
    pub fn is_seldom_settled(&self) -> bool {
        self.untrusted_energy > MOST_UNTRUSTED * self.came_energy
    }

    fn read_sent(&mut self, wanted: usize) -> Result<usize> {
        self.buffer.resize(wanted, Complex32::ZERO);
        let count = self.sent.fill(self.clock, &mut self.buffer)?;
        self.unmatched += count;
        self.sent_not_finite |= !energy(&self.buffer[..count]).is_finite();
        self.is_ever_sending =
            self.is_ever_sending || self.buffer[..count].iter().any(|&sample| sample != Complex32::ZERO);
        Ok(count)
    }

    /// The mean power that it has taken out. A PU is in both terms, and does not count.
    pub(crate) fn cancelled(&self) -> f64 {
        (self.before.ac_power() - self.after.ac_power()).max(0.0)
    }

    /// Why it leaves more than it might. `overall_depth` is that of all samples, settled or not, where it is known.
    pub fn warnings(&self, overall_depth: Option<Decibels>) -> Vec<Warning> {
        if !self.has_cancelled() || self.cancelled() < LEAST_CANCELLED * self.before.ac_power() {
            return vec![self.nothing_cancelled()];
        }
        let diagnosis = self.canceller.diagnosis();
        let mut warnings = Vec::new();
        let mut name = |share: f64, cause: &str| {
            if share >= NAMED_SHARE {
                let message =
                    format!("{:.0}% or more of what the canceller leaves {cause}", (100.0 * share).min(100.0));
                warnings.push(Warning::new(Doubt::CancelsLittle, message));
            }
        };
        name(diagnosis.beyond_taps, "comes by a path that it has no tap for; raise --cancel-taps");
        name(diagnosis.nonlinear, "is distortion or an image; use --cancel nonlinear");
        let changes = diagnosis.losses + diagnosis.jumps;
        if self.is_seldom_settled() {
            let percent = 100.0 * self.untrusted_energy / self.came_energy;
            let message = format!(
                "{percent:.0}% of the received energy came while the canceller was not settled, after gaps or {changes} \
                 sudden changes of the path; the other samples make the cancellation look better than it is"
            );
            warnings.push(Warning::new(Doubt::SeldomCancelled, message));
        } else if changes > 0 {
            let with_them = overall_depth.map(|depth| format!("; with them, the depth is {:.1} dB", depth.0));
            let message = format!(
                "the leakage path changed at once {changes} times, as at a slip or a jump in gain or phase; the samples until \
                 it was found again were not used{}",
                with_them.unwrap_or_default()
            );
            warnings.push(Warning::new(Doubt::LeakageLost, message));
        }
        if self.sent_not_finite {
            let message = "the sent signal has NaN or infinite samples, and those that they reach were not used";
            warnings.push(Warning::new(Doubt::NotFinite, message));
        }
        warnings
    }

    fn nothing_cancelled(&self) -> Warning {
        if !self.is_ever_sending {
            return Warning::new(Doubt::NothingCancelled, "the sent signal is silent, so there was nothing to cancel");
        }
        let message = format!(
            "the canceller could not hold on to the sent signal; it must be of the same run and rate, with I and Q the \
             same way round, at most {} samples ahead of the self-interference and {} behind, and with a carrier offset under \
             0.1% of the rate",
            self.sent.longest_lead(),
            self.sent.longest_lag()
        );
        Warning::new(Doubt::NothingCancelled, message)
    }
}
