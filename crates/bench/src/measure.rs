//! `radio measure` and `radio record`: the whole pipeline on live samples.

use crate::calibration::Calibration;
use crate::front_end::RadioSamples;
use crate::live::Trials;
use crate::options::Bench;
use crate::prepared::Prepared;
use crate::recorder::{RecordedFiles, Recorder, SentPrimary};
use crate::rig::RadioDetails;
use fdsense_capture::sigmf::{self, SigmfMetadata};
use fdsense_capture::{SampleFormat, format};
use fdsense_dsp::{Encoding, Scalar};
use fdsense_model::{ChosenKeys, Estimate, Hertz, Scenario, Seconds};
use fdsense_pipeline::inject::Origin;
use fdsense_pipeline::setup::{GroundTruth, Settings, settings};
use fdsense_pipeline::sink::Outcome;
use fdsense_support::{Doubt, Error, Result, Warning, bad_input, output};
use serde_json::json;
use std::path::PathBuf;

/// A measurement on live samples.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RadioMeasurement {
    /// The measurement.
    pub outcome: Outcome,
    /// The radio, and what went wrong in its streams.
    pub radio: RadioDetails,
    /// The one that was given, or else the one that was made for this run.
    pub calibration: Option<Calibration>,
    /// The level to which a real PU was set, with the error of that setting.
    pub primary_snr_db: Option<Estimate>,
    /// What ended the run early. The result is from the samples before it.
    pub failure: Option<Error>,
}

/// Where to keep live samples.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Recording {
    /// The SigMF pair, by either file or by its base name.
    pub path: PathBuf,
    /// How samples are stored.
    pub format: SampleFormat,
}

impl Recording {
    /// As `cs16`.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), format: format::of_encoding(Encoding::little_endian(Scalar::I16)) }
    }
}

/// Live samples that were kept.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Recorded {
    /// What they gave live, or why they gave nothing. A recording may well be too short to measure on.
    pub measurement: Result<RadioMeasurement>,
    /// The radio, and what went wrong in its streams.
    pub radio: RadioDetails,
    /// Empty if the recording could not be closed.
    pub files: Vec<PathBuf>,
    /// How many samples they hold.
    pub samples: u64,
    /// What a reader should know, where there is no measurement to say it.
    pub warnings: Vec<Warning>,
    /// What ended the recording early.
    pub failure: Option<Error>,
}

/// What is to be measured.
#[derive(Clone, Copy)]
pub struct MeasurementRequest<'a> {
    pub keys: &'a ChosenKeys,
    pub calibration: Option<&'a Calibration>,
    /// `None` runs until there are enough trials.
    pub duration: Option<Seconds>,
}

impl MeasurementRequest<'_> {
    fn validate(&self) -> Result<()> {
        fdsense_radio::require_support()?;
        if let Some(duration) = self.duration.filter(|duration| !(1e-6..=1e7).contains(&duration.0)) {
            return Err(bad_input!("a duration of {duration} is out of range", "pass [key:duration] from 1us to 1e7s"));
        }
        Ok(())
    }
}

pub fn measure(bench: &Bench, asked: MeasurementRequest<'_>, settings: &Settings) -> Result<RadioMeasurement> {
    asked.validate()?;
    Prepared::new(bench, asked.keys, asked.calibration, settings)?.measure(asked.duration, settings)
}

pub fn record(
    bench: &Bench,
    recording: &Recording,
    asked: MeasurementRequest<'_>,
    settings: &Settings,
) -> Result<Recorded> {
    asked.validate()?;
    // What cannot be written should fail before the radio sends.
    SigmfMetadata::new(format::encoding(recording.format), Hertz(1.0), None)?;
    for path in sigmf::pair_paths(&recording.path) {
        output::check_writable(&path, &settings::overwrite(settings))?;
    }
    Prepared::new(bench, asked.keys, asked.calibration, settings)?.run(asked.duration, Some(recording), settings)
}

impl Prepared {
    pub(crate) fn measure(&mut self, duration: Option<Seconds>, settings: &Settings) -> Result<RadioMeasurement> {
        let Recorded { measurement, failure, .. } = self.run(duration, None, settings)?;
        measurement.map_err(|error| failure.unwrap_or(error))
    }

    fn run(
        &mut self,
        duration: Option<Seconds>,
        recording: Option<&Recording>,
        settings: &Settings,
    ) -> Result<Recorded> {
        let mut trials = self.start_trials(duration, settings)?;
        let markers = trials.markers;
        if let Some(recording) = recording {
            let radio = RadioDetails { markers, ..trials.front_end.source.playback.rig.details() };
            trials.front_end.source.recorder = Some(start_recorder(recording, &trials, &radio, settings)?);
        }
        let (experiment, mut stream) = trials.stream(&settings.stop);
        let outcome = fdsense_pipeline::measure(experiment, &mut stream);
        let health = *stream.health();
        drop(stream);
        let Trials { front_end, experiment, schedule, .. } = trials;
        let RadioSamples { recorder, mut failure, .. } = front_end.source;
        self.rig.fall_silent();

        let radio = RadioDetails { markers, ..self.rig.details() };
        let mut warnings = self.warnings_of_the_bench();
        warnings.extend(self.rig.clipping_warning(health.clipped(), health.ac_power()));
        warnings.extend(experiment.futile_impairments(&Scenario::default()));
        if let Some(recording) = recording {
            warnings.extend(format::coarseness_warning(format::encoding(recording.format), schedule.noise));
        }
        let mut written = RecordedFiles::default();
        if let Some(mut recorder) = recorder {
            recorder.notes.set("fdsense:radio", json!(radio));
            match recorder.finish() {
                Ok(finished) => written = finished,
                Err(error) => failure = failure.or(Some(error)),
            }
        }
        let measurement = outcome.map(|mut outcome| {
            outcome.warnings.extend_from_slice(&warnings);
            if let Some(real) = &mut outcome.real {
                real.is_live = true;
            }
            RadioMeasurement {
                outcome,
                radio: radio.clone(),
                calibration: self.calibration.clone(),
                primary_snr_db: self.primary.as_ref().map(|primary| primary.snr_db),
                failure: failure.clone(),
            }
        });
        Ok(Recorded { measurement, radio, files: written.files, samples: written.samples, warnings, failure })
    }

    pub(crate) fn warnings_of_the_bench(&self) -> Vec<Warning> {
        let mut warnings = self.warnings.clone();
        warnings.extend(self.rig.warnings());
        warnings.extend(self.primary.as_ref().and_then(|primary| primary.warning.clone()));
        if self.powers.secondary > 0.0 && self.rig.alignments.leakage.measured.is_none() {
            let message = format!(
                "the SU's signal was not heard even at full power, so nothing confirms that it was sent; {}",
                self.rig.check_the_cable()
            );
            warnings.push(Warning::new(Doubt::NotConfirmed, message));
        }
        warnings
    }
}

fn start_recorder(
    recording: &Recording,
    trials: &Trials<'_>,
    radio: &RadioDetails,
    settings: &Settings,
) -> Result<Recorder> {
    let encoding = format::encoding(recording.format);
    let mut notes = SigmfMetadata::new(encoding, radio.setup.sample_rate_hz, Some(radio.setup.frequency_hz))?;
    notes.set("core:hw", json!(radio.setup.hardware));
    notes.set("fdsense:radio", json!(radio));
    if radio.setup.reference_channel.is_some() {
        // Whichever RX channels they came from, the sensed one is stored first.
        notes.set("core:num_channels", json!(2));
        notes.set(sigmf::REFERENCE_CHANNEL, json!(1));
    }
    for (name, value) in GroundTruth::of_experiment(&trials.experiment, trials.transmission).to_fields() {
        notes.set(name, value);
    }
    let is_primary_sent = trials.experiment.origins.primary == Origin::Real;
    let primary = is_primary_sent.then(|| SentPrimary { plan: trials.plan.clone(), schedule: trials.schedule });
    Recorder::create(&recording.path, encoding, radio.rx_full_scale, notes, primary, &settings::overwrite(settings))
}
