//! `cancel`: how deep the canceller goes on a capture.

use crate::cancel_score::{Curves, DepthScore};
use crate::capture::Capture;
use crate::front_end::CaptureFrontEnd;
use crate::info::CaptureInfo;
use crate::input_name::is_pipe;
use crate::labelling::Labelling;
use crate::noise_capture::{Likeness, noise_alone};
use crate::open::{own_full_scale, require_in_range};
use crate::reference::sic_for;
use crate::span::Span;
use fdsense_capture::format::coarseness_warning;
use fdsense_capture::sigmf::EXTENSION_FORMAT;
use fdsense_capture::{Writer, WriterOptions};
use fdsense_dsp::{BLOCK, Complex32, Reading, Tap};
use fdsense_model::impairments::Cancel;
use fdsense_model::{ChosenKeys, Decibels, Hertz, Power, Scenario};
use fdsense_pipeline::cancel::{RealSic, RecordEnergies, RecordedLeakage, StatedPower};
use fdsense_pipeline::setup::{GroundTruth, Level, Settings, Source, StatedNoiseFloor, levels, settings};
use fdsense_pipeline::sink::stopped_early;
use fdsense_pipeline::source::{FrontEnd, Labels, MultiChannel, StreamCounts, health};
use fdsense_support::{Doubt, Result, Warning, bad_input};
use std::fmt::Debug;
use std::path::{Path, PathBuf};

/// Under this depth, or this far over a known noise floor, the result says why.
const LITTLE_DEPTH: Decibels = Decibels(10.0);
const FAR_OVER_FLOOR: Decibels = Decibels(3.0);

/// What to do beside cancelling.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct CancelOptions {
    /// The samples that the depth is of. `None` takes all from when the canceller has settled.
    pub score: Option<Vec<Span>>,
    /// Where to write the residual. Its extension picks the container.
    pub residual: Option<PathBuf>,
    /// Where to write a calibration, which needs a noise floor and a sample rate.
    pub calibration: Option<PathBuf>,
    #[doc(hidden)]
    pub keeps_residual: bool,
}

/// What a canceller made of a capture.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Cancellation {
    /// How the capture was read.
    pub capture: CaptureInfo,
    /// Whether it had the nonlinear basis functions.
    pub is_nonlinear: bool,
    /// How many taps it had.
    pub taps: u64,
    /// The power that was received, with DC removed.
    pub before_dbfs: Decibels,
    /// The power that is left, with the noise.
    pub residual_dbfs: Decibels,
    /// The noise floor, where that is known.
    pub noise: Option<Level<Decibels>>,
    /// The self-interference as a power law, where the noise floor is known and the canceller has settled.
    pub leakage: Option<RecordedLeakage>,
    /// The share of the noise's samples that are independent: 1 unless a capture of it shows otherwise.
    #[doc(hidden)]
    pub noise_share: f64,
    /// The calibration that was written.
    pub calibration: Option<PathBuf>,
    /// From the reference to the strongest path. It is below 0 where the reference lags.
    pub delay_samples: Option<i64>,
    /// In cycles for each sample.
    pub carrier_offset: Option<f64>,
    /// The samples that the powers are of.
    pub scored_samples: u64,
    /// The first of them.
    pub first_scored: u64,
    /// What became of the samples.
    pub stream: StreamCounts,
    /// The linear part of the path, at the end.
    pub response: Vec<Tap>,
    /// Set if the settings ask for pictures.
    pub curves: Option<Curves>,
    /// What was written.
    pub files: Vec<PathBuf>,
    #[doc(hidden)]
    pub kept_residual: Option<Vec<Complex32>>,
    /// What a reader should know.
    pub warnings: Vec<Warning>,
}

impl Cancellation {
    /// How far the residual lies below what was received.
    pub fn depth(&self) -> Decibels {
        Decibels(self.before_dbfs.0 - self.residual_dbfs.0)
    }

    /// How far it lies over the noise floor.
    pub fn over_floor(&self) -> Option<Decibels> {
        self.noise.map(|noise| Decibels(self.residual_dbfs.0 - noise.value.0))
    }

    /// `None` also where the sample rate is unknown.
    pub fn carrier_offset_hz(&self) -> Option<Hertz> {
        Some(Hertz(self.carrier_offset? * self.capture.sample_rate?.value.0))
    }
}

pub fn cancel(capture: &Capture, how: &CancelOptions, keys: &ChosenKeys, settings: &Settings) -> Result<Cancellation> {
    settings::validate(settings)?;
    let mut run = CancelRun::open(capture, how, keys, settings)?;
    let full_scale = own_full_scale(&run.front_end.reader.description).or(keys.calibrated_full_scale);
    let settings = &settings::with_full_scale(settings, full_scale)?;
    let noise = run.floor(capture, keys, settings)?;
    run.score.energies = noise.map(|_| RecordEnergies::default());
    if how.calibration.is_some() && noise.is_none() {
        return Err(bad_input!("a calibration needs the noise floor", "pass [key:noise-floor] or [key:noise-from]"));
    }
    if how.calibration.is_some() && run.front_end.reader.description.sample_rate.is_none() {
        return Err(bad_input!("a calibration needs the sample rate", "pass it, as in [key:sample-rate=2.4MHz]"));
    }
    let mut writer = run.writer(how, settings)?;
    let mut received = [Complex32::ZERO; BLOCK];
    while !settings.stop.is_requested() && !writer.as_ref().is_some_and(|writer| writer.closed) {
        match run.front_end.read(&mut received)? {
            Reading::Samples(count) => {
                if let Err(error) = run.take(&mut received[..count], writer.as_mut()) {
                    settings.stop.record().end_stream_early(run.counts.samples, error)?;
                    break;
                }
            }
            Reading::Gap(lost) => run.note_gap(lost, writer.as_mut())?,
            _ => break,
        }
        settings
            .progress
            .set(run.counts.samples as f64 / run.front_end.length_hint().map_or(f64::INFINITY, |all| all as f64));
    }
    health::require_usable_from(&run.sic.health, &run.front_end.warnings_so_far())?;
    let mut cancellation = run.conclude(capture, how, keys, noise, settings)?;
    if let Some(writer) = writer {
        cancellation.warnings.extend(coarseness_warning(writer.encoding, cancellation.residual_dbfs.to_power().0));
        cancellation.files = writer.finish()?;
    }
    Ok(cancellation)
}

struct CancelRun {
    front_end: CaptureFrontEnd,
    truth: Option<GroundTruth>,
    scenario: Scenario,
    sic: RealSic,
    /// The other kind of canceller, for the pictures.
    other: Option<RealSic>,
    score: DepthScore,
    noise_share: f64,
    counts: StreamCounts,
    kept_residual: Option<Vec<Complex32>>,
}

impl CancelRun {
    fn open(capture: &Capture, how: &CancelOptions, keys: &ChosenKeys, settings: &Settings) -> Result<Self> {
        let scenario = keys.over(Scenario::default().with(|usual| usual.cancel = Cancel::Nonlinear))?;
        if scenario.cancel == Cancel::Off {
            return Err(bad_input!("there is nothing to do with [key:cancel=off]", "write linear or nonlinear"));
        }
        if scenario.sensing_power.is_none() && how.calibration.is_some() {
            return Err(bad_input!("an SU that is off has no self-interference", "give [key:sensing-power] in dB"));
        }
        let mut options = capture.options(&settings.stop);
        if keys.has_flag("sample-rate") {
            options.sample_rate = Some(scenario.sample_rate);
        }
        let mut front_end = CaptureFrontEnd::open(&capture.path, &options)?;
        require_in_range(front_end.rate)?;
        let length = front_end.length_hint();
        let description = &mut front_end.reader.description;
        let truth = GroundTruth::from_fields(&description.global, EXTENSION_FORMAT)
            .map_err(|e| e.within(capture.path.display()))?;
        if description.sample_rate.is_none() && how.score.iter().flatten().any(Span::is_in_time) {
            return Err(bad_input!(
                "a range in time needs the sample rate",
                "pass [key:sample-rate], or count samples"
            ));
        }
        let scored = Capture { idle: how.score.clone(), ..capture.clone() };
        let has_truth = truth.is_some() && how.score.is_none();
        let labels: Labels =
            Labelling { capture: &scored, description, rate: front_end.rate, length, has_truth }.labels()?;

        let mut open = |scenario: &Scenario| {
            sic_for(scenario, capture, truth.as_ref(), &mut front_end, &settings.stop)?
                .ok_or_else(RealSic::missing_reference)
        };
        let mut sic = open(&scenario)?;
        sic.finds_silences = true;
        let other_kind = if scenario.cancel == Cancel::Linear { Cancel::Nonlinear } else { Cancel::Linear };
        let can_read_twice = !capture.reference.as_deref().is_some_and(is_pipe);
        let other = (settings.pictures && can_read_twice)
            .then(|| open(&scenario.with(|other| other.cancel = other_kind)))
            .transpose()?;
        let score = DepthScore::new(labels, how.score.is_some(), settings.pictures);
        let mut kept_residual = how.keeps_residual.then(Vec::new);
        kept_residual.iter_mut().try_for_each(|kept| make_room(kept, length.unwrap_or(0)))?;
        Ok(Self {
            front_end,
            truth,
            scenario,
            sic,
            other,
            score,
            noise_share: 1.0,
            counts: StreamCounts::default(),
            kept_residual,
        })
    }

    fn floor(&mut self, capture: &Capture, keys: &ChosenKeys, settings: &Settings) -> Result<Option<Level<Decibels>>> {
        let description = &mut self.front_end.reader.description;
        let stored = self.truth.as_ref().and_then(|truth| match truth.floor() {
            StatedNoiseFloor::At(level) => Some(level),
            _ => truth.noise_dbfs.map(|level| levels::known(level, None, Source::Metadata)),
        });
        let likeness = Likeness::of(description, description.sample_rate.map(|known| known.value));
        let read = |path: &Path| noise_alone(path, capture, likeness, &mut description.files, &settings.stop);
        let (chosen, alone) = settings::chosen_floor(settings, read)?;
        if let Some(alone) = alone {
            let [sum, squares] = [1, 2].map(|order| alone.spectrum.iter().map(|bin| bin.powi(order)).sum::<f64>());
            self.noise_share = sum * sum / (squares * alone.spectrum.len() as f64);
            self.score.set_floor_spectrum(alone.spectrum);
            // Nothing is injected here, so the passband does not matter.
            description
                .warnings
                .extend(alone.warnings.into_iter().filter(|warning| warning.doubt != Doubt::PassbandAssumed));
        }
        Ok(chosen.or(stored).or(keys.calibrated_noise.map(|level| levels::known(level, None, Source::Calibration))))
    }

    fn writer(&self, how: &CancelOptions, settings: &Settings) -> Result<Option<Writer>> {
        let Some(path) = &how.residual else { return Ok(None) };
        let description = &self.front_end.reader.description;
        let options = WriterOptions {
            format: None,
            sample_rate: self.front_end.rate,
            center_frequency: description.center_frequency.map(|known| known.value),
            overwrite: settings::overwrite(settings),
            length: self.front_end.length_hint().unwrap_or(0),
        };
        let writer = Writer::create(path, &options)?;
        if description.sample_rate.is_none() && writer.stores_the_rate() {
            return Err(bad_input!(
                "that kind of file needs the sample rate",
                "pass [key:sample-rate], or name a .cf32 file"
            ));
        }
        Ok(Some(writer))
    }

    fn take(&mut self, samples: &mut [Complex32], writer: Option<&mut Writer>) -> Result<()> {
        let clipping_level = self.front_end.clipping_level();
        let before = samples.to_vec();
        for sic in std::iter::once(&mut self.sic).chain(&mut self.other) {
            sic.take_other_channels(self.front_end.other_channels(), self.front_end.samples_before_gap());
        }
        self.sic.cancel(samples, clipping_level)?;
        let mut by_other = Vec::new();
        if let Some(other) = &mut self.other {
            by_other.clone_from(&before);
            other.cancel(&mut by_other, clipping_level)?;
        }
        if self.sic.has_cancelled() {
            self.score.note_settled();
        }
        self.score
            .energies
            .iter_mut()
            .for_each(|energies| energies.add_sent(self.counts.samples, self.sic.last_sent()));
        self.score.add(self.counts.samples, &before, samples, &by_other, self.sic.states());
        self.counts.samples += samples.len() as u64;
        if let Some(kept) = &mut self.kept_residual {
            // Doubling at once lets the check see how much that takes.
            if kept.capacity() - kept.len() < samples.len() {
                make_room(kept, kept.len().max(samples.len()) as u64)?;
            }
            kept.extend_from_slice(samples);
        }
        writer.map_or(Ok(()), |writer| writer.write(samples))
    }

    fn note_gap(&mut self, lost: u64, writer: Option<&mut Writer>) -> Result<()> {
        self.counts.gaps += 1;
        self.counts.lost_samples = self.counts.lost_samples.saturating_add(lost);
        for sic in std::iter::once(&mut self.sic).chain(&mut self.other) {
            sic.note_gap(lost)?;
        }
        // SigMF marks a gap by a jump, so one of unknown length is written as one sample.
        writer
            .and_then(|writer| writer.notes.as_mut())
            .map_or(Ok(()), |notes| notes.gap(self.counts.samples, lost.max(1)))
    }

    fn leakage(&self, keys: &ChosenKeys, noise: Level<Decibels>, confidence: f64) -> Option<RecordedLeakage> {
        let stored = self.truth.as_ref().map(|truth| &truth.scenario);
        let stated = |name: &str, own: Option<f64>, stored: Option<f64>, usual: f64| match (own, stored) {
            (Some(own), _) if keys.has_flag(name) => (own, Source::Given),
            (_, Some(stored)) => (stored, Source::Metadata),
            _ => (usual, Source::Assumed),
        };
        let power_in = |scenario: &Scenario| scenario.sensing_power.map(|power| power.0);
        let usual = power_in(&Scenario::default())?;
        let (power, power_source) = stated("sensing-power", power_in(&self.scenario), stored.and_then(power_in), usual);
        let (xi, xi_source) = stated("xi", Some(self.scenario.xi), stored.map(|stored| stored.xi), 1.0);
        self.score.energies.as_ref().filter(|_| !self.sic.is_seldom_settled())?.leakage(
            StatedPower { power: Decibels(power), power_source, xi, xi_source },
            (noise.value.to_power().0, noise.error.unwrap_or(0.0)),
            self.sic.canceller.delay().unwrap_or(0),
            confidence,
        )
    }

    fn conclude(
        self,
        capture: &Capture,
        how: &CancelOptions,
        keys: &ChosenKeys,
        noise: Option<Level<Decibels>>,
        settings: &Settings,
    ) -> Result<Cancellation> {
        let Some(powers) = self.score.powers(self.sic.is_seldom_settled()) else {
            settings.stop.check()?;
            let cure = if how.score.is_some() { "check [key:score]" } else { "give samples of an SU that sends" };
            let samples = self.counts.samples;
            return Err(bad_input!("none of the {samples} samples can be scored", "{cure}"));
        };
        let (canceller, offset) = (&self.sic.canceller, self.sic.offset());
        let is_nonlinear = self.scenario.cancel == Cancel::Nonlinear;
        let mut cancellation = Cancellation {
            capture: CaptureInfo::new(&capture.path, &self.front_end.reader.description, settings),
            is_nonlinear,
            taps: self.scenario.cancel_taps,
            before_dbfs: Power(powers.before).to_decibels(),
            residual_dbfs: Power(powers.after).to_decibels(),
            noise,
            leakage: noise.and_then(|noise| self.leakage(keys, noise, settings.confidence)),
            noise_share: self.noise_share,
            calibration: None,
            delay_samples: canceller.delay().map(|delay| delay + offset),
            carrier_offset: canceller.carrier_offset(),
            scored_samples: powers.samples,
            first_scored: powers.first,
            stream: self.counts,
            response: canceller
                .response()
                .into_iter()
                .map(|mut tap| {
                    tap.delay += offset;
                    tap
                })
                .collect(),
            curves: self.score.curves(is_nonlinear),
            files: Vec::new(),
            kept_residual: self.kept_residual,
            warnings: self.front_end.warnings_so_far(),
        };
        cancellation.warnings.extend(stopped_early(&settings.stop));
        cancellation.warnings.extend(health::warnings_beside(&cancellation.warnings, &self.sic.health, true));
        let overall_depth = self.score.powers(true).map(|all| Power(all.before / all.after).to_decibels());
        cancellation.warnings.extend(self.sic.warnings(overall_depth));
        cancellation.warnings.extend(self.score.warning());
        cancellation.explain_what_is_left();
        let spread = cancellation.leakage.as_ref().filter(|_| how.calibration.is_some()).map(|leakage| leakage.spread);
        cancellation.warnings.extend(spread.and_then(RecordedLeakage::unsteady_warning));
        Ok(cancellation)
    }
}

fn make_room(residual: &mut Vec<Complex32>, samples: u64) -> Result<()> {
    fdsense_support::memory::reserve(residual, samples, "the residual", "write it to a file, with [key:out]")
}

impl Cancellation {
    fn explain_what_is_left(&mut self) {
        let has = |doubt: Doubt| self.warnings.iter().any(|warning| warning.doubt == doubt);
        if has(Doubt::NothingCancelled) {
            self.delay_samples = None;
            self.carrier_offset = None;
            self.response.clear();
            self.leakage = None;
            return;
        }
        let message = match self.over_floor() {
            Some(over) if over.0 < -0.5 => {
                let message =
                    format!("the residual lies {:.2} dB below the noise floor, so that is for other settings", -over.0);
                return self.warnings.push(Warning::new(Doubt::FloorTooHigh, message));
            }
            _ if has(Doubt::CancelsLittle) || has(Doubt::SeldomCancelled) => return,
            Some(over) if over > FAR_OVER_FLOOR => format!(
                "the residual lies {:.1} dB over the noise floor, and does not follow the reference: it may be the \
                 transmitter's noise, phase noise, a sample clock that slides, clipping or another signal",
                over.0
            ),
            None if self.depth() < LITTLE_DEPTH => format!(
                "only {:.1} dB were cancelled, and the rest does not follow the reference; it may be the noise itself, \
                 which --noise-floor or --noise-from would show",
                self.depth().0
            ),
            _ => return,
        };
        self.warnings.push(Warning::new(Doubt::CancelsLittle, message));
    }
}
