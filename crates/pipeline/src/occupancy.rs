//! What is on the air: every window of a stream is decided, and nothing is injected.
//!
//! The steps are those of [`measure`](crate::measure). No window is known to be idle, so the threshold is set before
//! the run, on the quiet part of the stream's start, and its P_f is expected and not counted.

use crate::chain::{Chain, ChainStart};
use crate::estimate::{NoiseEstimate, SampleBudget};
use crate::frame::WindowSchedule;
use crate::frame::{Consecutive, Part, Role, statistics_of};
use crate::inject::{Origin, Origins, ReceiveFilter};
use crate::setup::{Estimation, Experiment, Passband, Resolved, Settings, levels};
use crate::sink::{DetectionLog, Occupancy, Pictures, WindowList};
use crate::source::{Normalisation, Pass, ReceivedStream, StreamCounts};
use crate::statistics::H0Energies;
use crate::threshold::{FittedDistribution, ThresholdWithFalseAlarm};
use fdsense_dsp::Complex32;
use fdsense_model::{Decibels, Estimate, Power, Scenario};
use fdsense_support::{Doubt, Error, Result, Warning, add_unless_known, bad_input};
use std::iter::repeat;
use std::ops::Range;

/// The stream's own quiet part is taken to be the noise of a given power if it lies within this ratio of it.
const SAME_POWER: Range<f64> = 0.8..1.25;
const MOST_CALIBRATION_WINDOWS: u64 = 1 << 17;

/// Where the power of the noise plus SI comes from.
pub enum H0Reference<'a, 'b> {
    /// The stream's own start.
    Own,
    /// In dBFS.
    Given(Decibels),
    /// A capture of the noise alone, and its name.
    Capture(&'a mut ReceivedStream<'b>, &'a str),
}

/// A chain and a threshold that are ready to decide a stream.
pub struct OccupancyRun {
    resolved: Resolved,
    chain: Chain,
    dc: Complex32,
    /// The noise plus SI, in units of full scale.
    h0_power: f64,
    /// As far as any were seen at that power.
    h0: Option<H0Energies>,
    /// Set for a detector other than energy, whose distribution is not known.
    counted: Option<ThresholdWithFalseAlarm>,
    warning: Option<Warning>,
}

pub struct OccupancyResult {
    pub h0_power: Power,
    pub threshold: Power,
    /// The normalised standard deviation of H0 energy that the threshold allows for.
    pub deviation: f64,
    pub false_alarm: Estimate,
    pub windows: u64,
    pub busy_windows: u64,
    pub detections: u64,
    pub stream: StreamCounts,
    pub pictures: Pictures,
    pub warnings: Vec<Warning>,
}

impl OccupancyRun {
    pub fn new(
        stream: &mut ReceivedStream<'_>,
        reference: H0Reference<'_, '_>,
        asked: &Scenario,
        settings: &Settings,
    ) -> Result<Self> {
        // A power from elsewhere lets a stream be read that has no noise floor of its own.
        let own = NoiseEstimate::of(stream, SampleBudget::idle(stream.lead()));
        let dc = own.as_ref().map_or(Complex32::ZERO, NoiseEstimate::dc);
        stream.require_usable()?;
        match reference {
            H0Reference::Own => Self::on(stream, Some(own?), None, dc, asked, settings),
            H0Reference::Given(level) => Self::on(stream, own.ok(), Some(level.to_power().0), dc, asked, settings),
            H0Reference::Capture(other, name) => {
                let noise = NoiseEstimate::of(other, SampleBudget::idle(stream.lead())).map_err(|e| e.within(name))?;
                Self::on(other, Some(noise), None, dc, asked, settings)
            }
        }
    }

    /// Sets the threshold on `stream`, whose `noise` has been estimated unless its power is `given`.
    fn on(
        stream: &mut ReceivedStream<'_>,
        noise: Option<NoiseEstimate>,
        given: Option<f64>,
        dc: Complex32,
        asked: &Scenario,
        settings: &Settings,
    ) -> Result<Self> {
        let found = noise.as_ref().map(|noise| noise.in_windows(stream, asked.samples_per_window())).transpose()?;
        let found = found.filter(|(h0, _)| given.is_none_or(|given| SAME_POWER.contains(&(h0.power / given))));
        let message =
            "no part of the capture's start is at that noise floor, so the expected P_f assumes white Gaussian noise";
        let assumed_white = (None, Some(Warning::new(Doubt::WhiteNoiseAssumed, message)));
        let (h0, warning) = found.map_or(assumed_white, |(h0, warning)| (Some(h0), warning));
        let h0_power = given.or(h0.as_ref().map(|h0| h0.power)).unwrap_or_default();

        // A PU is injected into calibration windows alone, and only for a target P_d.
        let plain = asked.with(|plain| plain.impairments = asked.impairments.band_of_the_primary());
        let origins = Origins { leakage: Origin::Real, primary: Origin::Injected };
        let experiment = Experiment { origins, ..Experiment::in_loopback(&plain, levels::stated_in(&plain)) };
        let mut estimation = Estimation::on_real_samples(experiment.levels);
        if let (Some(noise), Passband::Measured) = (&noise, settings.passband) {
            estimation.filter = ReceiveFilter::behind(&noise.spectrum);
        }
        let resolved = Resolved::new(&experiment, estimation, settings)?;

        let (chain, counted) = match (resolved.other_detector(), noise.zip(h0.as_ref())) {
            (None, _) => (Chain::new(&resolved, stream)?, None),
            (Some(name), None) => return Err(no_idle_windows(&name)),
            (Some(_), Some((noise, _))) => {
                stream.begin_pass(noise.pass(h0_power / asked.floor().0))?;
                let mut chain = Chain::new(&resolved, stream)?;
                let counted = calibrate(&mut chain, stream, &resolved)?;
                (chain.starting_at(ChainStart::default()), Some(counted))
            }
        };
        // Fails here, before any output is made, if the threshold cannot be had.
        FittedDistribution::new(resolved.rule, &resolved.scenario, h0.as_ref(), settings.confidence)?;
        Ok(Self { resolved, chain, dc, h0_power, h0, counted, warning })
    }

    pub fn run(mut self, stream: &mut ReceivedStream<'_>, log: DetectionLog<'_>) -> Result<OccupancyResult> {
        let Resolved { scenario, settings, rule, .. } = &self.resolved;
        let fitted = FittedDistribution::new(*rule, scenario, self.h0.as_ref(), settings.confidence)?;
        let threshold = self.counted.as_ref().map_or_else(|| fitted.threshold(), |counted| counted.threshold);
        let noise = self.h0_power / scenario.floor().0;
        stream.begin_pass(Pass {
            gate: None,
            normalisation: Some(Normalisation { dc: self.dc, noise }),
            is_last: true,
        })?;
        if settings.pictures {
            stream.keep_overview(u64::MAX);
        }

        let length = scenario.samples_per_window();
        let mut windows = Consecutive::of_all_samples(repeat(Part::h0(0, length, None)));
        let mut occupancy =
            Occupancy::new(&self.resolved, threshold, noise, fitted.found.value.max(fitted.allowed), log);
        occupancy.stale_start = stream.labels.stale_start;
        self.chain.run(stream, &mut windows, &mut occupancy)?;
        occupancy.end_detection()?;
        if occupancy.windows == 0 {
            settings.stop.check()?;
            return Err(bad_input!(
                "the capture is shorter than one window of {length} samples",
                "lower [key:sensing-time]"
            ));
        }

        let mut warnings = stream.warnings();
        let false_alarm = match self.counted {
            Some(counted) => {
                warnings.extend(counted.warnings);
                counted.false_alarm
            }
            None => fitted.false_alarm(self.h0_power, &occupancy.drift.other_levels()),
        };
        add_unless_known(&mut warnings, self.warning);
        warnings.extend(occupancy.warnings(false_alarm, !stream.labels.finds_idle()));
        let pictured = occupancy.pictured.map(|pictured| pictured.items).unwrap_or_default();
        Ok(OccupancyResult {
            h0_power: Power(self.h0_power),
            threshold,
            deviation: fitted.allowed,
            false_alarm,
            windows: occupancy.windows,
            busy_windows: occupancy.busy_windows,
            detections: occupancy.detections,
            stream: stream.counts(windows.discarded()),
            pictures: Pictures { windows: pictured, overview: stream.take_overview(), spectra: None },
            warnings,
        })
    }
}

/// For a target P_d, one window in three gets the PU.
fn calibrate(
    chain: &mut Chain,
    stream: &mut ReceivedStream<'_>,
    resolved: &Resolved,
) -> Result<ThresholdWithFalseAlarm> {
    let plan = resolved.plan();
    let role_in = |slot: u64| match plan.role_in(slot) {
        Role::Reference if plan.has_primary(Role::Reference) => Role::Reference,
        _ => Role::Idle,
    };
    let mut windows = Consecutive::new((0..).map(|slot| Part::whole(plan.trial(slot, role_in(slot)), plan.window)));
    let mut list = WindowList::of_first(MOST_CALIBRATION_WINDOWS, stream.lead());
    chain.run(stream, &mut windows, &mut list)?;
    resolved.settings.stop.check()?;
    let [h0, h1] = [Role::Idle, Role::Reference].map(|role| statistics_of(&list.observations, role));
    resolved.rule.on_unlabelled_windows(&h0, &h1, resolved.settings.confidence)
}

fn no_idle_windows(detector: &str) -> Error {
    bad_input!(
        "the threshold of `{detector}` is set on idle windows, and no part of the capture's start is at [key:noise-floor]",
        "pass a capture of the noise alone with [key:noise-from], or say where it is idle with [key:idle]"
    )
}
