//! `radio measure` and `radio record`: the whole pipeline on live samples.

use super::feed::{RadioFeed, confirm_transmission};
use super::primary::RealPrimary;
use super::program::{Levels, Pattern};
use super::recorder::Recorder;
use super::rig::{Bench, Floor, LONGEST_DELAY, REFERENCE_LEAD, RadioDetails, Rig};
use crate::calibration::Calibration;
use crate::captures::{Transmission, Truth};
use crate::pipeline::{Plan, Rule};
use crate::samples::{Allan, Cancelling, Experiment, Labels, Schedule, Source, Stability, Stream};
use crate::{Error, Origin, Outcome, Scenario, Seconds, Settings, Warning, predict};
use fdsense_capture::sigmf::{self, Notes};
use fdsense_dsp::{Encoding, Match};
use fdsense_model::Choices;
use fdsense_model::keys::{self, Key};
use fdsense_support::output::{self, Existing};
use fdsense_support::{Result, bad_input, interrupt};
use serde_json::json;
use std::path::PathBuf;

/// Samples between windows, in which one trial's PU dies away.
const GUARD: u64 = 64;
const STABILITY_RUN: Seconds = Seconds(10.0);
const OWN_CALIBRATION: Seconds = Seconds(4.0);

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

/// A bench that is calibrated and set for one scenario.
pub(crate) struct Prepared {
    pub rig: Rig,
    pub scenario: Scenario,
    pub floor: Floor,
    pub leakage: Origin,
    pub warnings: Vec<Warning>,
    pub calibration: Option<Calibration>,
    /// The scenario keys that the bench's own calibration set.
    fitted: Vec<(&'static Key, String)>,
    /// The SU's delay, and how it was found.
    secondary: Option<(i64, Match)>,
    primary: Option<RealPrimary>,
    levels: Levels,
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

    pub(crate) fn prepare(
        &self,
        choices: &Choices,
        calibration: Option<&Calibration>,
        settings: &Settings,
    ) -> Result<Prepared> {
        settings.validate()?;
        let asked = choices.scenario()?;
        let leakage = settings.leakage.unwrap_or(if self.transmit { Origin::Real } else { Origin::Injected });
        if leakage == Origin::Real && !self.transmit {
            return Err(bad_input!(
                "real leakage has to be transmitted",
                "pass --transmit and --frequency, or --leakage injected"
            ));
        }
        let mut rig = Rig::open(self, asked.sample_rate, settings.seed)?;
        let (mut warnings, mut own, mut fitted) = (Vec::new(), None, Vec::new());
        match calibration {
            Some(given) => warnings.extend(given.radio_warning(&rig.radio.setup, self.tx_level)),
            None if leakage == Origin::Real => {
                let (calibration, found) = rig.calibrate(&asked, OWN_CALIBRATION, settings)?;
                fitted = calibration.settings()?;
                // With nothing received there is no leakage to predict with.
                fitted.extend(calibration.leakage.is_none().then_some((keys::find("zeta")?, "0".into())));
                if choices.has_flag("zeta") || choices.has_flag("xi") {
                    warnings.push(Warning::new(
                        "calibration_overridden",
                        "--zeta and --xi change the prediction and both throughputs, not the radio's leakage",
                    ));
                }
                warnings.extend(found.into_iter().filter(|warning| warning.code != "clipping"));
                own = Some(calibration);
            }
            None => {}
        }
        rig.start_transmitting()?;
        let floor = rig.floor(0.5)?;
        let calibration = own.or(calibration.cloned());
        let mut prepared = Prepared {
            rig,
            scenario: asked.clone(),
            fitted,
            floor,
            leakage,
            warnings,
            calibration,
            secondary: None,
            primary: None,
            levels: Levels::default(),
        };
        prepared.warnings.extend(
            prepared.rig.warnings(asked.sample_rate).into_iter().filter(|warning| warning.code == "rate_changed"),
        );
        prepared.resolve(choices).and_then(|scenario| prepared.set_for(scenario, settings)).map(|()| prepared)
    }
}

impl Prepared {
    /// The scenario of `choices` on this radio.
    pub fn resolve(&mut self, choices: &Choices) -> Result<Scenario> {
        let mut choices = choices.clone();
        choices.from_calibration.extend_from_slice(&self.fitted);
        let mut scenario = choices.over(Scenario::default())?;
        scenario.sample_rate = self.rig.rate();
        if let Some(calibration) = self.calibration.as_ref().filter(|_| self.leakage == Origin::Real) {
            let warning = calibration.apply_cancellation(&mut scenario);
            self.warnings.extend(warning.filter(|warning| !self.warnings.contains(warning)));
        }
        if !choices.has_flag("independent-share") {
            // Injected leakage is white, and dilutes the receiver's colour.
            let dilution = if self.leakage == Origin::Injected { scenario.floor().0.powi(2) } else { 1.0 };
            scenario.independent_share = 1.0 / (1.0 + (1.0 / self.floor.spectrum.independent_share() - 1.0) / dilution);
        }
        Ok(scenario)
    }

    /// Finds the levels and delays for `scenario`.
    pub fn set_for(&mut self, scenario: Scenario, settings: &Settings) -> Result<()> {
        scenario.validate()?;
        let Self { rig, floor, .. } = self;
        let secondary =
            if self.leakage == Origin::Real { rig.bench.digital(scenario.sensing_level(), &scenario) } else { 0.0 };
        self.primary = rig
            .bench
            .primary
            .is_some()
            .then(|| rig.set_up_primary(&scenario, secondary, floor, settings.confidence))
            .transpose()?;
        self.secondary = if secondary > 0.0 {
            rig.locate(Levels { secondary, primary: 0.0 }, 0, LONGEST_DELAY, floor.dc())?
        } else {
            None
        };
        self.levels = Levels { secondary, primary: self.primary.as_ref().map_or(0.0, |primary| primary.level) };
        self.scenario = scenario;
        Ok(())
    }

    /// Starts sending the trials. Returns their plan, when the first window is received, and what the SU sends.
    fn start_trials(&mut self, settings: &Settings) -> Result<(Plan, i64, Option<Transmission>)> {
        let rule = Rule::for_real_samples(settings.threshold, &self.scenario, &predict(&self.scenario)?);
        let plan = Plan::new(&self.scenario, settings.seed, rule);
        let (start, program) = self.rig.play(Pattern::Trials {
            levels: self.levels,
            plan: Box::new(plan.clone()),
            slot: plan.window + GUARD,
        });
        let secondary_delay = self.secondary.map_or(0, |(delay, _)| delay);
        let (seed, power, sent_from) = (program.seed, self.levels.secondary, start + secondary_delay - REFERENCE_LEAD);
        let transmission =
            (power > 0.0).then_some(Transmission { seed, program: program.number, power, start: sent_from });
        self.rig.radio.confirm = None;
        if let Some((delay, found)) = self.secondary {
            confirm_transmission(&mut self.rig.radio, program, start + delay, found, self.floor.dc());
        }
        Ok((plan, start + self.primary.as_ref().map_or(secondary_delay, |primary| primary.delay), transmission))
    }

    /// The steadiness of the floor while nothing is sent.
    pub fn stability(&mut self) -> Result<Stability> {
        let (start, mut allan) =
            (self.rig.play(Pattern::steady(Levels::default())).0 + LONGEST_DELAY, Allan::new(self.floor.dc()));
        self.rig.listen(start..start + self.rig.samples(STABILITY_RUN.0), |_, samples| {
            allan.add(samples);
            true
        })?;
        Ok(allan.stability(self.rig.rate()))
    }

    pub fn experiment<'a>(&self, settings: &'a Settings, origin: i64) -> Experiment<'a> {
        let (dc, slot) = (self.floor.dc(), self.scenario.samples_per_window() + GUARD);
        Experiment {
            name: format!("Live on {}", self.rig.radio.setup.hardware),
            scenario: self.scenario.clone(),
            settings,
            leakage: self.leakage,
            primary: if self.primary.is_some() { Origin::Real } else { Origin::Injected },
            pu_snr_stated: true,
            schedule: Some(Schedule {
                origin,
                slot,
                dc: [dc.re, dc.im],
                noise: self.floor.moments.ac_power(),
                to_the_end: false,
            }),
        }
    }

    pub fn run(
        &mut self,
        settings: &Settings,
        duration: Option<Seconds>,
        recording: Option<&Recording>,
    ) -> Result<Run> {
        let (plan, first_window, transmission) = self.start_trials(settings)?;
        let (rate, before) = (self.rig.rate(), self.rig.details());
        let mut experiment = self.experiment(settings, 0);
        let length = duration.map(|duration| (duration.0 * rate.0).round() as i64);
        // The SU's signal may arrive later than the PU's, and must fill the first window too.
        let mut feed = RadioFeed::new(&mut self.rig.radio, first_window + LONGEST_DELAY, length)?;
        let transmission = transmission.map(|sent| Transmission { start: sent.start - feed.position(), ..sent });
        if let Some(schedule) = &mut experiment.schedule {
            (schedule.origin, schedule.to_the_end) = (first_window - feed.position(), duration.is_some());
        }
        if let Some(Recording { path, encoding, existing }) = recording {
            let mut notes = Notes::new(*encoding, rate, Some(before.setup.frequency_hz))?;
            notes.set("core:hw", json!(before.setup.hardware));
            notes.set("fdsense:radio", json!(before));
            Truth::of_experiment(&experiment, transmission).store(&mut notes);
            let primary =
                experiment.schedule.filter(|_| experiment.primary == Origin::Real).map(|schedule| (plan, schedule));
            feed.recorder = Some(Recorder::create(path, *encoding, notes, primary, *existing)?);
        }

        let mut stream = Stream::new(Source::read_once(Box::new(&mut feed)), rate, Labels::default());
        stream.source.cancelling =
            Cancelling::for_scenario(&experiment.scenario, transmission.map(Transmission::sent))?;
        let futile = experiment.futile_impairments(&Scenario::default());
        let mut outcome = experiment.run(&mut stream);
        let health = stream.source.health;
        drop(stream);
        let (recorder, mut failure) = (feed.recorder.take(), feed.failure.take());
        self.rig.radio.confirm = None;

        let radio = self.rig.details();
        let mut warnings = [self.warnings.clone(), self.rig.warnings(rate)].concat();
        warnings.extend(self.rig.clipping_warning(health.clipped, health.ac_power()).into_iter().chain(futile));
        let recorded = recorder.map(|mut recorder| {
            recorder.notes.set("fdsense:radio", json!(radio));
            recorder.finish()
        });
        let recorded = recorded.transpose().unwrap_or_else(|error| {
            failure.get_or_insert(error);
            None
        });
        if let Some(primary) = &self.primary {
            warnings.extend(primary.warning.clone());
            if failure.is_none() && !interrupt::requested() {
                warnings.extend(self.rig.check_second_clock(primary, &self.floor));
            }
        }
        if let Ok(outcome) = &mut outcome {
            outcome.warnings.retain(|warning| warning.code != "clipping");
            outcome.warnings.extend(warnings.iter().cloned());
            outcome.details.radio = Some(radio.clone());
            outcome.details.calibration.clone_from(&self.calibration);
            outcome.details.primary_snr_db = self.primary.as_ref().map(|primary| primary.snr_db);
        }
        Ok(Run { outcome, radio, recorded, warnings, failure })
    }
}
