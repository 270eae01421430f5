//! An SU's receiver: windows on request, of emulated or recorded noise, through a detector that has had its lessons.

use fdsense_model::Scenario;
use fdsense_pipeline::cancel::InjectAndCancel;
use fdsense_pipeline::detect::AnyDetector;
use fdsense_pipeline::estimate::RecordedNoise;
use fdsense_pipeline::frame::{Asked, Request, Windows, taught};
use fdsense_pipeline::inject::{DriftSampling, ReceiveFilter};
use fdsense_pipeline::setup::{Expectation, Levels, Origins, Settings};
use fdsense_pipeline::source::{Emulator, SampleStream};
use fdsense_support::Result;
use std::ops::Range;

/// What a receiver is to hear.
pub(crate) struct Reception {
    pub expectation: Expectation,
    /// At the rate of the samples that the detector gets.
    pub sampled: Scenario,
    pub filter: ReceiveFilter,
}

impl Reception {
    pub fn new(asked: &Scenario, levels: Levels, settings: &Settings, noise: Option<&RecordedNoise>) -> Result<Self> {
        let Some(noise) = noise else {
            let expectation = Expectation::in_the_emulator(asked, levels, settings)?;
            let sampled = expectation.modelled.critically_sampled();
            return Ok(Self { expectation, sampled, filter: ReceiveFilter::default() });
        };
        let expectation = Expectation::on_real_samples("Recorded noise", asked, levels, noise.origins, settings)?;
        Ok(Self { sampled: expectation.modelled.clone(), expectation, filter: noise.filter.clone() })
    }
}

pub(crate) struct Receiver {
    /// N.
    pub length: u64,
    pub rate: f64,
    /// Names the last window's random streams.
    pub number: u64,
    emulator: Emulator,
    windows: Windows<Asked>,
}

impl Receiver {
    /// Window numbers start at `first_number`.
    pub fn new(
        Reception { sampled, filter, .. }: &Reception,
        untaught: AnyDetector,
        drift: DriftSampling,
        settings: &Settings,
        mut noise: Option<&mut RecordedNoise>,
        first_number: u64,
    ) -> Result<Self> {
        let mut origins = Origins::INJECTED;
        if let Some(noise) = &mut noise {
            noise.rewind()?;
            origins = noise.origins;
        }
        let mut sensor = InjectAndCancel::behind(filter, sampled, origins, settings)?;
        sensor.place_drift(drift);
        let mut emulator = Emulator::new(sampled, settings.seed);
        let length = sampled.samples_per_window();
        let detector =
            taught(untaught, stream_of(noise.as_deref_mut(), &mut emulator), &sensor, length, &settings.stop)?;
        if let Some(noise) = &mut noise {
            noise.reserve(0..noise.position());
        }
        let windows = Windows::on_request(sensor.warmed_up(first_number), detector);
        Ok(Self { length, rate: sampled.sample_rate.0, number: first_number, emulator, windows })
    }

    /// The statistic of a window that starts at `start`, with the PU on during `active`. `None` when the noise has run
    /// out.
    pub fn listen(
        &mut self,
        start: f64,
        active: &[Range<f64>],
        noise: Option<&mut RecordedNoise>,
    ) -> Result<Option<f64>> {
        // The last part of a sample may round away, but a PU that stays must fill the window to its end.
        let in_samples =
            |on: &Range<f64>| ((on.start - start) * self.rate) as u64..((on.end - start) * self.rate).ceil() as u64;
        self.statistic(active.iter().map(in_samples).collect(), Some(start), noise)
    }

    pub fn statistic(
        &mut self,
        primary_on: Vec<Range<u64>>,
        time: Option<f64>,
        noise: Option<&mut RecordedNoise>,
    ) -> Result<Option<f64>> {
        self.number += 1;
        let request = Request { number: self.number, length: self.length, primary_on, time };
        self.windows.listen(stream_of(noise, &mut self.emulator), request)
    }
}

fn stream_of<'a>(noise: Option<&'a mut RecordedNoise>, emulator: &'a mut Emulator) -> &'a mut dyn SampleStream {
    match noise {
        Some(noise) => noise,
        None => emulator,
    }
}
