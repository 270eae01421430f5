//! The experiment that a capture, its metadata and the user's word add up to.

use crate::capture::Capture;
use crate::labelling::labels_in;
use crate::noise_capture::{Likeness, noise_alone};
use crate::open::OpenCapture;
use fdsense_model::impairments::Cancel;
use fdsense_model::{Fusion, Power};
use fdsense_pipeline::estimate::{converter_warning, estimate_in_loopback};
use fdsense_pipeline::inject::{Origin, Origins};
use fdsense_pipeline::setup::settings::with_full_scale;
use fdsense_pipeline::setup::{Experiment, GroundTruth, Levels, Settings, Source, StatedNoiseFloor, levels};
use fdsense_pipeline::source::{Channel, Labels};
use fdsense_support::{Result, bad_input};

impl OpenCapture {
    /// A recording brings the settings of its live run, where the user gives none. Also gives the stream the labels that this needs.
    pub(crate) fn experiment(&mut self, capture: &Capture, settings: &Settings) -> Result<Experiment> {
        let settings = &self.truth.as_ref().map_or_else(|| settings.clone(), |truth| truth.settings_under(settings));
        let mut experiment = self.experiment_with(capture, self.origins(capture, settings)?, settings)?;
        let is_as_recorded = !capture.labels_the_primary()
            && capture.idle.is_none()
            && capture.channel.is_none()
            && capture.stretch.is_none();
        if is_as_recorded && let Some(truth) = &self.truth {
            experiment.slots = truth.slots_for(&experiment);
        }
        if experiment.slots.is_some() && experiment.filter.is_none() {
            experiment.filter = self.truth.as_ref().and_then(|truth| truth.live.as_ref()?.filter.clone());
        }
        self.stream.labels = if experiment.slots.is_some() { Labels::default() } else { self.labels.clone() };
        Ok(experiment)
    }

    /// With no time slots.
    pub(crate) fn experiment_with(
        &mut self,
        capture: &Capture,
        origins: Origins,
        settings: &Settings,
    ) -> Result<Experiment> {
        let settings = &with_full_scale(settings, self.full_scale)?;
        let mut experiment = Experiment {
            name: format!("Replay of {}", capture.path.display()),
            floor: self.stated_floor(origins),
            origins,
            ..Experiment::new(&self.scenario, self.levels_under(origins, settings)?, settings)
        };
        if origins.leakage == Origin::Real && experiment.scenario.sensing_power.is_some() {
            self.stream.skip_silences();
        } else {
            experiment.channel_gain = self.channel_gain();
        }
        if let Some(whole_band) = &self.whole_band {
            let of_converter = converter_warning(whole_band.power(), whole_band.least_step);
            experiment.warnings.extend(of_converter.filter(|_| origins.primary == Origin::Injected));
            // Metadata gives the SI of the whole band, of which a channel may have any share.
            let levels = &mut experiment.levels;
            if origins.leakage == Origin::Real && levels.leakage.source == Source::Metadata {
                levels.leakage.source = Source::Assumed;
            }
        }
        let likeness = Likeness::of(&self.description, Some(self.stream.clock_rate()));
        let files = &mut self.description.files;
        let mut with_noise_of = |experiment: Experiment, capture: &Capture| {
            experiment.with_chosen_noise(|path| noise_alone(path, capture, likeness, files, &settings.stop))
        };
        let mut alone = experiment.clone();
        alone.scenario.fusion = Fusion::ONE_SENSOR;
        for other in &self.other_sensors {
            experiment.other_sensors.push(with_noise_of(alone.clone(), other)?);
        }
        // Without a channel named, a capture of the noise would warn that it has several.
        let first = self.other_sensors.first().map(|_| self.description.channel).or(capture.input_channel);
        with_noise_of(experiment, &Capture { input_channel: first, ..capture.clone() })
    }

    /// Without real SI the samples show their own noise floor, and need nobody's word.
    fn stated_floor(&self, origins: Origins) -> StatedNoiseFloor {
        let stated = match (&self.truth, self.calibrated_noise) {
            _ if origins.leakage == Origin::Injected => StatedNoiseFloor::Nothing,
            (Some(truth), _) => truth.floor(),
            (None, Some(noise)) => StatedNoiseFloor::At(levels::known(noise, None, Source::Calibration)),
            (None, None) => StatedNoiseFloor::Nothing,
        };
        // What is stated holds for the whole band. A channel has its share of the noise, but any share of the SI.
        let Some((channel, whole_band)) = self.stream.channel().zip(self.whole_band.as_ref()) else { return stated };
        let Some(floor) = whole_band.stated_floor(stated) else { return stated };
        let noise_band = self.truth.as_ref().map_or(1.0, |truth| truth.made_with.noise_bandwidth);
        let share = share_of_band(channel, noise_band * self.stream.clock_rate().0);
        let value = Power(floor.value.to_power().0 * share).to_decibels();
        StatedNoiseFloor::At(levels::known(value, floor.error, floor.source))
    }

    /// The emulator that made a capture can tell how its residual grows up to P_max, which the samples cannot.
    fn levels_under(&self, origins: Origins, settings: &Settings) -> Result<Levels> {
        let is_cancelled = origins.leakage == Origin::Real && self.scenario.cancel != Cancel::Off;
        let Some(truth) = self.truth.as_ref().filter(|truth| is_cancelled && truth.live.is_none()) else {
            return Ok(self.levels);
        };
        let mut as_made = self.scenario.clone();
        as_made.impairments = truth.made_with.clone();
        Ok(estimate_in_loopback(&Experiment::new(&as_made, self.levels, settings))?.levels)
    }

    fn origins(&self, capture: &Capture, settings: &Settings) -> Result<Origins> {
        let mut usual = self.truth.as_ref().map_or(Origins::INJECTED, GroundTruth::origins);
        if capture.labels_the_primary() {
            usual.primary = Origin::Real;
        }
        if capture.has_reference() {
            usual.leakage = Origin::Real;
        }
        let primary = capture.primary.unwrap_or(usual.primary);
        if primary == Origin::Real && !self.labels.has_busy() {
            let labels = labels_in(&self.description);
            return Err(bad_input!(
                "nothing says when the recorded PU is on",
                "pass [key:busy=RANGES], or [key:label] with the annotations that mark it (the capture has {labels}), \
                 or [key:primary=injected]"
            ));
        }
        Ok(Origins { leakage: settings.leakage.unwrap_or(usual.leakage), primary })
    }
}

/// How much `channel` takes of a flat band about the centre frequency, whose `width` is in Hz. A level needs more than 0.
fn share_of_band(channel: Channel, width: f64) -> f64 {
    let [lower, upper] = channel.edges().map(|edge| edge.0.clamp(-width / 2.0, width / 2.0));
    ((upper - lower) / width).max(1e-6)
}
