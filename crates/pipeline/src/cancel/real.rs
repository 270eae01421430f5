//! Cancels real SI as samples come from a front end, given a reference of what was sent.

use super::reference::SicReference;
use super::residual_peaks::ResidualPeaks;
use super::sic_state::{SicRuns, SicState};
use super::silences::Silences;
use super::tally::SicTally;
use fdsense_dsp::{BLOCK, Canceller, CancellerConfig, Complex32, Moments, energy, shift_and_scale};
use fdsense_model::impairments::Cancel;
use fdsense_model::{Decibels, Scenario};
use fdsense_support::{Doubt, Error, Result, Warning, bad_input};
use std::ops::Range;

/// A cause is named from this share of what is left on.
const NAMED_SHARE: f64 = 0.05;
/// Less than this share of the power, taken out, is no SI.
const LEAST_CANCELLED: f64 = 1e-3;
/// Peaks of the residual are looked for in blocks of this many samples, as bursts are.
const PEAK_BLOCK: usize = 256;
/// So many samples of the reference are kept.
const EXCERPT: usize = 1 << 15;
/// The canceller needs about so many samples without a gap.
const SHORTEST_RUN: u64 = 4000;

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
    /// Whether the samples of the SU's silences are set apart.
    pub finds_silences: bool,
    /// Some of what the SU sent.
    pub(crate) excerpt: Vec<Complex32>,
    sent: Box<dyn SicReference>,
    untrained: Canceller,
    sent_not_finite: bool,
    is_ever_sending: bool,
    pass: SicPass,
    /// Of the last block.
    runs: SicRuns,
    received: Vec<Complex32>,
    buffer: Vec<Complex32>,
}

/// What starts afresh with each pass over the samples.
#[derive(Default)]
struct SicPass {
    tally: SicTally,
    silences: Silences,
    peaks: ResidualPeaks,
    clock: i64,
    has_looked_ahead: bool,
    /// Samples of the sent signal that have been read, and those of them that no received one has matched yet.
    sent_samples: u64,
    unmatched: usize,
    /// Received samples that came after the sent signal had ended.
    beyond_the_end: u64,
    gaps: u64,
    last_sent: usize,
    samples_before_gap: Option<usize>,
    /// Whether the canceller has settled since the start, or since the last gap.
    has_converged: bool,
}

impl RealSic {
    pub fn missing_reference() -> Error {
        bad_input!(
            "cancelling real self-interference needs the signal that was sent",
            "pass it as [key:reference=FILE], or as [key:reference-channel] if it is in the same file"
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
            finds_silences: false,
            excerpt: Vec::new(),
            sent: Box::new(sent),
            sent_not_finite: false,
            is_ever_sending: false,
            pass: SicPass::default(),
            runs: SicRuns::default(),
            received: Vec::new(),
            buffer: Vec::new(),
        })
    }

    pub(crate) fn restart(&mut self) -> Result<()> {
        self.health = Moments::default();
        self.pass = SicPass::default();
        self.canceller = self.untrained.clone();
        self.sent.restart()
    }

    /// Call it before each [`RealSic::cancel`], with what the source has read ahead.
    pub fn take_other_channels(&mut self, channels: &[Vec<Complex32>], samples_before_gap: Option<usize>) {
        self.pass.samples_before_gap = samples_before_gap;
        self.sent.take_other_channels(channels);
    }

    pub fn note_gap(&mut self, lost: u64) -> Result<()> {
        if self.sent.rechecks_after_gaps() {
            self.canceller.note_fault();
        } else {
            self.canceller.note_gap();
        }
        self.pass.has_converged = false;
        self.pass.gaps += 1;
        self.pass.clock = self.pass.clock.saturating_add_unsigned(lost).min(i64::MAX / 2);
        let mut to_skip = if self.sent.runs_through_gaps() { lost } else { 0 };
        while to_skip > 0 {
            let count = self.read_sent(to_skip.min(BLOCK as u64) as usize)?;
            self.canceller.pass_over(&self.buffer[..count]);
            self.pass.unmatched -= count;
            to_skip = if count > 0 { to_skip - count as u64 } else { 0 };
        }
        Ok(())
    }

    /// Leaves the residual in `samples`. [`RealSic::states`] then says what each is worth.
    pub fn cancel(&mut self, samples: &mut [Complex32], clipping_level: f32) -> Result<()> {
        if !std::mem::replace(&mut self.pass.has_looked_ahead, true) {
            let lookahead = self.sent.longest_lag();
            let count = self.read_sent(lookahead)?;
            self.canceller.look_ahead(&self.buffer[..count]);
        }
        let came = Moments::of(samples, clipping_level);
        self.health.merge(&came);
        let count = self.read_sent(samples.len())?;
        self.pass.last_sent = count;
        let matched = samples.len().min(self.pass.unmatched);
        self.pass.beyond_the_end += (samples.len() - matched) as u64;
        if self.pass.beyond_the_end > self.sent.offset().unsigned_abs() {
            return Err(bad_input!(
                "the sent signal ends before the received one",
                "give a [key:reference] with as many samples, or pass [key:reference-repeats] if it was sent in a loop"
            ));
        }
        let before_the_start = (self.sent.offset() - self.pass.clock).clamp(0, matched as i64) as usize;
        self.runs.restart(samples.len());
        self.runs.set(matched..samples.len(), SicState::NoReference);
        if matched > 0 {
            self.cancel_matched(&mut samples[..matched], &came, count);
        }
        self.runs.set(0..before_the_start, SicState::NoReference);
        Ok(())
    }

    /// `count` samples of the reference have just been read.
    fn cancel_matched(&mut self, samples: &mut [Complex32], came: &Moments, count: usize) {
        let length = samples.len();
        self.pass.unmatched -= length;
        self.pass.clock = self.pass.clock.saturating_add(length as i64);

        samples.clone_into(&mut self.received);
        shift_and_scale(samples, self.kept_dc, 1.0);
        let (matched, past_the_end) = samples.split_at_mut(count);
        // The last samples before a gap hold the SI of reference samples that were lost in it.
        let usable =
            self.pass.samples_before_gap.map_or(count, |left| left.saturating_sub(self.canceller.lead()).min(count));
        let mut unsettled = self.canceller.process(&self.buffer[..usable], &mut matched[..usable]);
        if usable < count {
            self.canceller.note_gap();
            self.canceller.pass_over(&self.buffer[usable..count]);
        }
        let end = self.canceller.process_past_the_end(past_the_end);
        if end.untrusted > 0 {
            unsettled = count + end.untrusted;
        }
        shift_and_scale(samples, -self.kept_dc, 1.0);

        self.runs.set(0..unsettled, if self.pass.has_converged { SicState::Spoilt } else { SicState::Unsettled });
        self.runs.set(usable..count, SicState::NoReference);
        self.runs.set(count + end.whole..length, SicState::NoReference);
        self.mark_silences(length);
        self.add_to_tally(came, samples, unsettled);
        self.mark_peaks(samples);
    }

    /// The samples of the reference that were read for the last block. They lead it by [`Canceller::delay`].
    pub fn last_sent(&self) -> &[Complex32] {
        &self.buffer[..self.pass.last_sent]
    }

    /// What the canceller's delays lack, because the reference was moved.
    pub fn offset(&self) -> i64 {
        self.sent.offset()
    }

    /// Of the last block's samples, as runs in order.
    pub fn states(&self) -> &[(Range<usize>, SicState)] {
        &self.runs.0
    }

    fn mark_silences(&mut self, length: usize) {
        let first_matched = self.pass.sent_samples as i64 - (self.pass.unmatched + length) as i64;
        for silence in self.pass.silences.within(first_matched - self.canceller.delay().unwrap_or(0), length) {
            self.runs.set(silence, SicState::Silent);
        }
    }

    /// The first `unsettled` samples came before the canceller was ready for them.
    fn add_to_tally(&mut self, came: &Moments, residual: &[Complex32], unsettled: usize) {
        let is_settled = unsettled == 0 && self.canceller.is_locked();
        self.pass.has_converged |= is_settled;
        if !is_settled && !self.has_cancelled() {
            return;
        }
        let tally = &mut self.pass.tally;
        let came_energy = came.ac_power() * came.count as f64;
        tally.came_energy += came_energy;
        tally.unsettled_energy += came_energy * unsettled as f64 / residual.len().max(1) as f64;
        for (run, _) in self.runs.0.iter().filter(|(_, state)| state.is_cancelled()) {
            let received = &self.received[run.clone()];
            let of_run = if run.len() == residual.len() { *came } else { Moments::of(received, f32::INFINITY) };
            tally.add_cancelled(&of_run, received, &residual[run.clone()]);
        }
        self.excerpt.extend(self.buffer.iter().take(EXCERPT - self.excerpt.len()));
    }

    fn mark_peaks(&mut self, residual: &[Complex32]) {
        let mut peaks = Vec::new();
        for (run, _) in self.runs.0.iter().filter(|(_, state)| state.is_cancelled() && self.pass.has_converged) {
            let blocks = run.clone().step_by(PEAK_BLOCK).map(|start| start..run.end.min(start + PEAK_BLOCK));
            let is_peak =
                |block: &Range<usize>| self.pass.peaks.is_peak(&self.received[block.clone()], &residual[block.clone()]);
            peaks.extend(blocks.filter(|block| block.len() >= PEAK_BLOCK / 4).filter(is_peak));
        }
        peaks.into_iter().for_each(|block| self.runs.set(block, SicState::Peak));
    }

    /// Whether it has yet settled on any SI.
    pub fn has_cancelled(&self) -> bool {
        self.pass.tally.came_energy > 0.0
    }

    /// Whether the samples that were cancelled lack much of the SI.
    pub fn is_seldom_settled(&self) -> bool {
        self.pass.tally.is_seldom_settled()
    }

    fn read_sent(&mut self, wanted: usize) -> Result<usize> {
        self.buffer.resize(wanted, Complex32::ZERO);
        let count = self.sent.fill(self.pass.clock, &mut self.buffer)?;
        self.buffer.truncate(count);
        self.pass.unmatched += count;
        self.pass.sent_samples += count as u64;
        if !energy(&self.buffer).is_finite() {
            (self.sent_not_finite, self.pass.has_converged) = (true, false);
        }
        self.is_ever_sending = self.is_ever_sending || self.buffer.iter().any(|&sample| sample != Complex32::ZERO);
        if self.finds_silences {
            self.pass.silences.take(&self.buffer);
        }
        Ok(count)
    }

    /// The mean power that it has taken out, of the whole band or between two shares of the sample rate.
    pub(crate) fn cancelled(&self, band: Option<[f64; 2]>) -> f64 {
        band.map_or_else(|| self.pass.tally.cancelled(), |band| self.pass.tally.cancelled_in(band))
    }

    /// Why it leaves more than it might. `overall_depth` is that of all samples, settled or not, where it is known.
    pub fn warnings(&self, overall_depth: Option<Decibels>) -> Vec<Warning> {
        let tally = &self.pass.tally;
        if !self.has_cancelled() || tally.cancelled() < LEAST_CANCELLED * tally.before.ac_power() {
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
        if tally.has_notch() {
            let message = "the receiver tracks its DC, which is a notch whose tail no canceller's taps reach; record with \
                           its automatic DC correction off, or send nothing near 0 Hz";
            warnings.push(Warning::new(Doubt::DcTracking, message));
        }
        let changes = diagnosis.losses + diagnosis.jumps;
        if self.is_seldom_settled() {
            let percent = 100.0 * tally.unsettled_energy / tally.came_energy;
            let message = format!(
                "{percent:.0}% of the received energy came while the canceller was not settled, after gaps or {changes} \
                 sudden changes of the path; the other samples make the cancellation look better than it is"
            );
            warnings.push(Warning::new(Doubt::SeldomCancelled, message));
        } else if changes > 0 {
            let with_them = overall_depth.map(|depth| format!("; with them, the depth is {:.1} dB", depth.0));
            let message = format!(
                "the leakage path changed at once {changes} times, as at a slip, a jump in gain or phase, or a peak of \
                 distortion; the residual's level leaves out the samples until it was found again{}",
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
        if self.pass.gaps * SHORTEST_RUN > self.health.count {
            let message = format!(
                "the samples have so many gaps that the canceller cannot converge; it needs runs of about {SHORTEST_RUN}"
            );
            return Warning::new(Doubt::NothingCancelled, message);
        }
        let message = format!(
            "the canceller could not hold on to the sent signal; it must be of the same run and rate, with I and Q the \
             same way round, within a second of the capture (from a pipe, at most {} samples ahead and {} behind), and with a carrier offset under \
             0.1% of the rate",
            self.sent.longest_lead(),
            self.sent.longest_lag()
        );
        Warning::new(Doubt::NothingCancelled, message)
    }
}
