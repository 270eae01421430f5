//! An emulated capture, written with its truth.

use super::truth::{self, Truth};
use crate::activity::{Activity, Periods};
use crate::emulator::Emulator;
use crate::pipeline::from_onset;
use crate::{Complex32, Decibels, Power, Scenario, Seconds, Settings, Warning};
use fdsense_capture::{Annotation, Writer, WriterOptions, sigmf};
use fdsense_dsp::{Encoding, shift_and_scale};
use fdsense_model::impairments::Cancel;
use fdsense_support::{Result, bad_input, interrupt};
use std::ops::Range;
use std::path::PathBuf;

/// The mean power while the PU is on. A Gaussian sample then practically never reaches full scale.
const LOUDEST: Decibels = Decibels(-15.0);
const MOST_SAMPLES: f64 = 1e13;
/// For files that cannot hold their truth, this many of the PU's periods are listed in the result.
const MOST_LISTED: usize = 10_000;

pub struct Generate {
    pub path: PathBuf,
    pub duration: Seconds,
    /// Where to write what the SU sent.
    pub reference: Option<PathBuf>,
    /// The rate and length are filled in from the scenario and the duration.
    pub options: WriterOptions,
}

pub struct Generated {
    pub files: Vec<PathBuf>,
    pub encoding: Encoding,
    pub samples: u64,
    pub noise_dbfs: Decibels,
    pub busy: Vec<Range<u64>>,
    pub busy_samples: u64,
    pub holds_truth: bool,
    pub warnings: Vec<Warning>,
}

impl Generate {
    /// The reference's name, if a replay can find it by that alone.
    fn reference_beside_it(&self) -> Option<String> {
        let reference = self.reference.as_ref().filter(|reference| reference.parent() == self.path.parent())?;
        Some(reference.file_name()?.to_str()?.to_owned())
    }

    pub fn run(&self, scenario: &Scenario, settings: &Settings) -> Result<Generated> {
        scenario.validate()?;
        if scenario.independent_share < 1.0 {
            return Err(bad_input!("`generate` writes independent samples", "pass --independent-share 1"));
        }
        let (rate, duration) = (scenario.sample_rate.0, self.duration);
        if !(1.0..=MOST_SAMPLES).contains(&(duration.0 * rate).round()) {
            return Err(bad_input!(
                "a duration of {duration} is out of range",
                "ask for 1 to {MOST_SAMPLES:e} samples"
            ));
        }
        if (scenario.mean_idle.0 + scenario.mean_active.0) * rate < 2.0 {
            return Err(bad_input!(
                "the PU would change faster than the samples",
                "raise --mean-idle and --mean-active"
            ));
        }
        if scenario.cancel != Cancel::Off {
            return Err(bad_input!(
                "`generate` writes samples as they are received",
                "pass --reference FILE here, and --cancel to `replay`"
            ));
        }
        if self
            .reference
            .as_ref()
            .is_some_and(|path| sigmf::pair_paths(path) == sigmf::pair_paths(&self.path) || path.as_os_str() == "-")
        {
            return Err(bad_input!("--reference needs a file of its own", "give it another name"));
        }
        let length = (duration.0 * rate).round() as u64;
        let options = WriterOptions { sample_rate: scenario.sample_rate, length, ..self.options };
        let mut writer = Writer::create(&self.path, &options)?;
        let mut reference = self
            .reference
            .as_ref()
            .map(|path| Writer::create(path, &WriterOptions { format: None, ..options }))
            .transpose()?;
        let (mut sent, sent_scale) =
            (Vec::new(), (LOUDEST.to_power().0 / scenario.max_power.to_power().0).sqrt() as f32);
        let noise = LOUDEST.to_power().0 / (scenario.floor().0 + scenario.pu_snr.to_power().0);

        let (mut emulator, mut activity) =
            (Emulator::new(scenario, settings.seed)?, Activity::new(Periods::Exponential, scenario, settings.seed));
        let (mut position, mut busy, mut busy_samples) = (0, Vec::new(), 0);
        emulator.sensor.warm_up(0);
        // One trial is an idle period and the active period after it.
        for number in 0.. {
            let Range { start, end } = activity.next_active();
            let [start, mut end] = [start, end].map(|time| ((time * rate) as u64).min(length));
            let mut at = position;
            emulator.sensor.time = Some(position as f64 / rate);
            emulator.emulate(number, from_onset(Some(start - position)), end - position, |block, sensor| {
                if let Some(reference) = &mut reference {
                    sent.clear();
                    sent.extend(sensor.sent(block.len()).into_iter().flatten().map(|sample| sample * sent_scale));
                    sent.resize(block.len(), Complex32::ZERO);
                    reference.write(&sent)?;
                }
                shift_and_scale(block, Complex32::ZERO, noise.sqrt() as f32);
                at += block.len() as u64;
                settings.progress.set(at as f64 / length as f64);
                interrupt::check().and_then(|()| writer.write(block)).map(|()| !writer.closed)
            })?;
            end = end.min(at);
            if start < end {
                let annotation = Annotation {
                    start,
                    end,
                    label: truth::PRIMARY.to_owned(),
                    band: Some([-0.5, 0.5].map(|side| crate::Hertz(side * rate))),
                };
                writer.notes.as_mut().map(|notes| notes.annotate(annotation)).transpose()?;
                busy.extend((busy.len() < MOST_LISTED).then_some(start..end));
                busy_samples += end - start;
            }
            position = end;
            if position == length || writer.closed {
                break;
            }
        }

        if let Some(notes) = &mut writer.notes {
            notes.set("core:description", "Emulated noise, leakage and a primary user".into());
            Truth {
                scenario: scenario.clone(),
                seed: settings.seed,
                live: None,
                reference: self.reference_beside_it(),
            }
            .store(notes);
        }
        let (encoding, holds_truth) = (writer.encoding, writer.notes.is_some());
        let warnings = Vec::from_iter(coarse_format_warning(encoding, noise));
        let noise_dbfs = Power(noise).to_decibels();
        let files = [reference.map(Writer::finish).transpose()?.unwrap_or_default(), writer.finish()?].concat();
        Ok(Generated { files, encoding, samples: position, noise_dbfs, busy, busy_samples, holds_truth, warnings })
    }
}

/// `noise` is in units of full scale.
pub(crate) fn coarse_format_warning(encoding: Encoding, noise: f64) -> Option<Warning> {
    let rounding = if encoding.is_float() { 0.0 } else { 4f64.powi(1 - encoding.bits as i32) / 6.0 / noise };
    let message = format!("rounding adds {:.1}% to the noise in this format; use one with more bits", 100.0 * rounding);
    (rounding > 0.01).then(|| Warning::new("coarse_format", message))
}
