//! `radio measure` and `radio record`: the whole pipeline on live samples.

use super::feed::RadioFeed;
use super::options::Bench;
use super::playback::Playback;
use super::prepared::Prepared;
use super::program::{Pattern, REFERENCE_LEAD};
use super::recorder::Recorder;
use super::rig::RadioDetails;
use crate::calibration::Calibration;
use crate::captures::{Transmission, Truth, coarse_format_warning};
use crate::pipeline::{Plan, Rule};
use crate::samples::{Cancelling, Experiment, Labels, Schedule, Source, Stream};
use crate::{Error, Origin, Outcome, Scenario, Seconds, Settings, Warning, predict};
use fdsense_capture::sigmf::{self, Notes};
use fdsense_dsp::Encoding;
use fdsense_model::Choices;
use fdsense_support::output::{self, Existing};
use fdsense_support::{Result, bad_input};
use serde_json::json;
use std::path::PathBuf;

/// Samples between windows, in which one trial's PU dies away.
const GUARD: u64 = 64;

pub struct Recording {
    pub path: PathBuf,
    pub encoding: Encoding,
    pub existing: Existing,
}

/// What a live run gave.
pub struct Run {
    /// An error here is no fault of a recording that was too short to measure on.
    pub outcome: Result<Outcome>,
    pub radio: RadioDetails,
    /// The files that were recorded, and their samples.
    pub recorded: Option<(Vec<PathBuf>, u64)>,
    pub warnings: Vec<Warning>,
    /// What ended the run early.
    pub failure: Option<Error>,
}

impl Bench {
    /// Runs until there are enough trials, or for `duration` if that is given.
    pub fn measure(
        &self,
        choices: &Choices,
        calibration: Option<&Calibration>,
        settings: &Settings,
        duration: Option<Seconds>,
        recording: Option<&Recording>,
    ) -> Result<Run> {
        if let Some(duration) = duration.filter(|duration| !(1e-6..=1e7).contains(&duration.0)) {
            return Err(bad_input!("a duration of {duration} is out of range", "pass --duration from 1us to 1e7s"));
        }
        if let Some(Recording { path, encoding, existing }) = recording {
            Notes::new(*encoding, crate::Hertz(1.0), None)?;
            for path in sigmf::pair_paths(path) {
                output::check_writable(&path, *existing)?;
            }
        }
        self.prepare(choices, calibration, settings)?.run(settings, duration, recording)
    }
}

impl Prepared {
    pub fn run(
        &mut self,
        settings: &Settings,
        duration: Option<Seconds>,
        recording: Option<&Recording>,
    ) -> Result<Run> {
        let rate = self.rig.rate();
        let rule = Rule::for_real_samples(settings.threshold, &self.scenario, &predict(&self.scenario)?);
        let plan = Plan::new(&self.scenario, settings.seed, rule);
        let slot = plan.window + GUARD;
        let mut radio = self.rig.details();
        let trials = Pattern::Trials { powers: self.powers, plan: Box::new(plan.clone()), slot };
        let playback = Playback::start(&mut self.rig, trials);
        radio.markers = playback.marker_times();
        let mut feed = RadioFeed::new(playback, duration.map(|duration| (duration.0 * rate.0).round() as i64))?;

        let program = feed.playback.program();
        let transmission = (self.powers.secondary > 0.0).then_some(Transmission {
            seed: program.seed,
            program: program.number,
            power: self.powers.secondary,
            start: -feed.position() - REFERENCE_LEAD,
            rechecks_after_gaps: true,
        });
        let dc = self.floor.dc();
        let schedule = Schedule {
            origin: -feed.position(),
            slot,
            dc: [dc.re, dc.im],
            noise: self.floor.moments.ac_power(),
            to_the_end: duration.is_some(),
        };
        let experiment = Experiment {
            name: format!("Live on {}", radio.setup.hardware),
            scenario: self.scenario.clone(),
            settings,
            leakage: self.leakage,
            primary: if self.primary.is_some() { Origin::Real } else { Origin::Injected },
            pu_snr_stated: true,
            schedule: Some(schedule),
        };
        if let Some(Recording { path, encoding, existing }) = recording {
            let mut notes = Notes::new(*encoding, rate, Some(radio.setup.frequency_hz))?;
            notes.set("core:hw", json!(radio.setup.hardware));
            notes.set("fdsense:radio", json!(radio));
            Truth::of_experiment(&experiment, transmission).store(&mut notes);
            let primary = self.primary.is_some().then_some((plan, schedule));
            feed.recorder = Some(Recorder::create(path, *encoding, radio.rx_full_scale, notes, primary, *existing)?);
        }

        let mut stream = Stream::new(Source::read_once(Box::new(&mut feed)), rate, Labels::default());
        stream.source.cancelling =
            Cancelling::for_scenario(&experiment.scenario, transmission.map(Transmission::sent))?;
        let futile = experiment.futile_impairments(&Scenario::default());
        let mut outcome = experiment.run(&mut stream);
        let health = stream.source.health;
        drop(stream);
        let RadioFeed { recorder, mut failure, .. } = feed;
        self.rig.fall_silent();

        let radio = RadioDetails { markers: radio.markers, ..self.rig.details() };
        let mut warnings = self.warnings_of_the_bench();
        warnings.extend(self.rig.clipping_warning(health.clipped, health.ac_power()));
        warnings.extend(futile);
        warnings.extend(recording.and_then(|recording| coarse_format_warning(recording.encoding, schedule.noise)));
        let recorded = recorder.map(|mut recorder| {
            recorder.notes.set("fdsense:radio", json!(radio));
            recorder.finish()
        });
        let recorded = recorded.transpose().unwrap_or_else(|error| {
            failure.get_or_insert(error);
            None
        });
        if let Ok(outcome) = &mut outcome {
            outcome.warnings.retain(|warning| warning.code != "clipping");
            outcome.warnings.extend(warnings.iter().cloned());
            outcome.details.radio = Some(radio.clone());
            outcome.details.calibration.clone_from(&self.calibration);
            outcome.details.primary_snr_db = self.primary.as_ref().map(|primary| primary.snr_db);
        }
        Ok(Run { outcome, radio, recorded, warnings, failure })
    }

    fn warnings_of_the_bench(&self) -> Vec<Warning> {
        let mut warnings = self.warnings.clone();
        warnings.extend(self.rig.warnings());
        warnings.extend(self.primary.as_ref().and_then(|primary| primary.warning.clone()));
        if self.powers.secondary > 0.0 && self.rig.alignments.leakage.heard.is_none() {
            let message = "the SU's signal was not heard even at full power, so nothing confirms that it was sent; \
                           check the cable, or raise --tx-gain";
            warnings.push(Warning::new("not_confirmed", message));
        }
        warnings
    }
}
