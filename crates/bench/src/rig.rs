//! The open radios of a bench: sending on them, and listening to the first.

use crate::markers::MarkerTimes;
use crate::on_air::{OnAir, TxChannels};
use crate::options::{Bench, PrimaryRoute};
use crate::path::{Alignment, PerPath, SignalPath};
use crate::test_signal::{Pattern, TestSignal};
use crate::usable::{PERIOD_SECONDS, UsableWatchdog};
use fdsense_dsp::{Complex32, Moments, Spectrum};
use fdsense_model::{Decibels, Hertz, Power};
use fdsense_pipeline::cancel::ReferenceTap;
use fdsense_pipeline::estimate::{NoiseShape, least_step};
use fdsense_pipeline::setup::{Level, Settings, levels};
use fdsense_pipeline::source::KnownPassband;
use fdsense_pipeline::source::health::require_usable;
use fdsense_radio::{DeviceArguments, DriverLog, DriverQuirks, Drivers, Events, Radio, RadioRequest, Received, Setup};
use fdsense_support::{Error, Result, Stop, bad_input};
use std::sync::Arc;

/// The longest TX-to-RX delay that is looked for, either way.
pub(crate) const LONGEST_DELAY: i64 = 8192;
pub(crate) const SPECTRUM_BINS: usize = 256;
/// So many samples of each block are enough for a spectrum.
pub(crate) const SPECTRUM_SAMPLES: usize = 2048;
const FEWEST_NOISE_SAMPLES: i64 = 1 << 18;

/// What is kept of the radio with a result.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct RadioDetails {
    /// Which radio it is, and how it was set.
    #[serde(flatten)]
    pub setup: Setup,
    /// The digital level that stood for P_max. `None` where nothing was sent.
    pub tx_level_dbfs: Option<Decibels>,
    /// The magnitude of I or Q at which the receiver clips.
    pub rx_full_scale: f32,
    /// Set where the trials paused for markers.
    pub markers: Option<MarkerTimes>,
    /// What went wrong in its streams.
    pub events: Events,
    /// The same during the set-up before a measurement.
    pub setup_events: Events,
    /// Set where a second receiver gave the canceller's reference.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reference: Option<ReferenceTap>,
    /// What the driver logged.
    pub driver_log: Vec<String>,
}

/// The moments and spectrum of received samples. With nothing sent, they give the noise floor.
pub(crate) struct NoiseMeasurement {
    pub moments: Moments,
    pub spectrum: Spectrum,
    pub least_step: Option<f32>,
}

impl NoiseMeasurement {
    pub fn shape(&self) -> NoiseShape {
        NoiseShape::of(&self.spectrum, KnownPassband::Symmetric, None)
    }

    /// In dBFS.
    pub fn level(&self) -> Level<Decibels> {
        let independent_samples = self.moments.count as f64 * self.spectrum.independent_share();
        levels::measured(Power(self.moments.ac_power()).to_decibels(), Some(independent_samples.powf(-0.5)))
    }

    pub fn dc(&self) -> Complex32 {
        Complex32::new(self.moments.mean.re as f32, self.moments.mean.im as f32)
    }
}

pub(crate) struct Radios {
    pub first: Radio,
    /// It sends the PU.
    pub second: Option<Radio>,
}

pub(crate) struct Rig {
    pub radios: Radios,
    // After the radios, so that it is dropped after them.
    drivers: Box<dyn Drivers>,
    pub bench: Bench,
    pub alignments: PerPath<Alignment>,
    /// The DC offset and the noise power, from the latest measurement of the noise floor.
    pub dc: Complex32,
    pub noise: f64,
    pub tap: Option<ReferenceTap>,
    pub setup_events: Events,
    pub stop: Stop,
    seed: u64,
    test_signals: u64,
}

impl Radios {
    pub fn open(drivers: &mut dyn Drivers, bench: &Bench, rate: Hertz, stop: &Stop) -> Result<Self> {
        let mut request = RadioRequest { sample_rate: rate, ..bench.request() };
        if bench.transmit {
            request.tx_gains.push(bench.tx_gain);
        }
        if bench.primary == Some(PrimaryRoute::SecondChannel) {
            request.tx_gains.push(bench.primary_gain);
        }
        let first = drivers.open(&request).map_err(|error| drivers.explain(error))?;
        bench.require_headroom(&first.description.quirks)?;
        let second = match &bench.primary {
            Some(PrimaryRoute::SecondRadio(device)) => {
                Some(open_second(drivers, device, bench, &first.description.setup, stop)?)
            }
            _ => None,
        };
        Ok(Self { first: Radio::start(first, stop), second })
    }

    /// The radio that drives `path`.
    pub fn sender(&self, path: SignalPath) -> &Radio {
        match (&self.second, path) {
            (Some(second), SignalPath::Primary) => second,
            _ => &self.first,
        }
    }
}

fn open_second(drivers: &mut dyn Drivers, device: &str, bench: &Bench, first: &Setup, stop: &Stop) -> Result<Radio> {
    // SoapySDR would hand out the open device again, and a second setup would upset it.
    let is_first = |listed: &DeviceArguments| listed.get("serial") == Some(&first.serial);
    if drivers.list(device)?.iter().any(is_first) {
        return Err(bad_input!(
            "[key:primary-device] matches the bench radio itself",
            "name the other radio, as in serial=..."
        ));
    }
    let request = RadioRequest {
        device: device.to_owned(),
        sample_rate: first.sample_rate_hz,
        frequency: Some(first.frequency_hz),
        tx_gains: vec![bench.primary_gain],
        clock_source: bench.clock_source.clone(),
        bandwidth: bench.bandwidth,
        ..RadioRequest::default()
    };
    let opened = drivers.open(&request).map_err(|error| drivers.explain(error).within("[key:primary-device]"))?;
    let ours = first.sample_rate_hz;
    let theirs = opened.description.setup.sample_rate_hz;
    if !theirs.is_about(ours) {
        return Err(bad_input!(
            "the radios run at {ours} and {theirs}",
            "choose a [key:sample-rate] that both can reach"
        ));
    }
    let radio = Radio::start(opened, stop);
    radio.discard_received();
    Ok(radio)
}

impl Rig {
    pub fn open(bench: &Bench, rate: Hertz, settings: &Settings) -> Result<Self> {
        let mut drivers = bench.load_drivers(&settings.stop)?;
        let radios = Radios::open(drivers.as_mut(), bench, rate, &settings.stop)?;
        Ok(Self::new(radios, drivers, bench, settings))
    }

    pub fn new(radios: Radios, drivers: Box<dyn Drivers>, bench: &Bench, settings: &Settings) -> Self {
        Self {
            radios,
            drivers,
            bench: bench.clone(),
            alignments: PerPath::default(),
            dc: Complex32::ZERO,
            noise: 0.0,
            tap: None,
            setup_events: Events::default(),
            stop: settings.stop.clone(),
            seed: settings.seed,
            test_signals: 0,
        }
    }

    pub fn setup(&self) -> &Setup {
        &self.radios.first.description.setup
    }

    pub fn quirks(&self) -> &DriverQuirks {
        &self.radios.first.description.quirks
    }

    pub fn rate(&self) -> Hertz {
        self.setup().sample_rate_hz
    }

    pub fn samples(&self, seconds: f64) -> i64 {
        (seconds * self.rate().0) as i64
    }

    /// The path that a real PU takes.
    pub fn primary_path(&self) -> SignalPath {
        if self.bench.sums_primary() { SignalPath::Leakage } else { SignalPath::Primary }
    }

    pub fn is_from_second_radio(&self, path: SignalPath) -> bool {
        path == SignalPath::Primary && self.radios.second.is_some()
    }

    pub fn start_transmitting(&mut self) -> Result<()> {
        self.radios.first.start_transmitting()?;
        if let Some(second) = &mut self.radios.second {
            second.start_transmitting()?;
            self.guess_second_radio_delay();
        }
        Ok(())
    }

    /// Estimates the second radio's delay from the two sample counters, to within the lengths of their queues.
    pub fn guess_second_radio_delay(&mut self) {
        let delay = self.radios.first.now() - self.radios.sender(SignalPath::Primary).now();
        self.set_delay(SignalPath::Primary, delay);
    }

    pub fn set_delay(&mut self, path: SignalPath, delay: i64) {
        self.alignments[path].delay = delay;
        if let Some(second) = &self.radios.second {
            self.radios.first.also_watch(second, self.alignments.primary.delay);
        }
    }

    /// Gives `pattern` random streams that nothing has had yet.
    pub fn test_signal(&mut self, pattern: Pattern) -> TestSignal {
        self.test_signals += 1;
        TestSignal { seed: self.seed, number: self.test_signals, pattern }
    }

    /// `pattern`, with no markers.
    pub fn on_air(&mut self, pattern: Pattern) -> OnAir {
        OnAir { test_signal: self.test_signal(pattern), markers: None, sums_primary: self.bench.sums_primary() }
    }

    /// Starts sending as soon as every path can. Returns when sample 0 arrives.
    pub fn play(&self, on_air: &Arc<OnAir>) -> i64 {
        let soonest = |path: SignalPath| self.radios.sender(path).soon() + self.alignments[path].delay;
        let leakage_arrival = soonest(SignalPath::Leakage);
        // In whole writes, so that the burst can go on.
        let wait = (soonest(SignalPath::Primary) - leakage_arrival).max(0) as u64;
        let arrival = leakage_arrival + wait.next_multiple_of(self.radios.first.tx_block() as u64) as i64;
        self.play_to_arrive_at(on_air, arrival);
        arrival
    }

    /// Sends each path so that its sample 0 arrives, or would have, at `arrival`.
    pub fn play_to_arrive_at(&self, on_air: &Arc<OnAir>, arrival: i64) {
        let channels = |paths: Vec<(SignalPath, i64)>| Arc::new(TxChannels { on_air: Arc::clone(on_air), paths });
        let PerPath { leakage, primary } = self.alignments;
        let both = vec![(SignalPath::Leakage, 0), (SignalPath::Primary, primary.delay - leakage.delay)];
        self.radios.first.play(arrival - leakage.delay, channels(both));
        if let Some(second) = &self.radios.second {
            second.play(arrival - primary.delay, channels(vec![(SignalPath::Primary, 0)]));
        }
    }

    /// Stops every signal. Returns when they have all died away.
    pub fn fall_silent(&mut self) -> i64 {
        let silence = Arc::new(self.on_air(Pattern::silence()));
        self.play(&silence) + LONGEST_DELAY
    }

    /// The next valid samples; `None` after a request to stop.
    pub fn receive(&mut self) -> Result<Option<Received>> {
        self.radios.first.receive().map_err(|error| self.explain(error))
    }

    /// Passes the valid samples from `from` on to `take`, with the index of each block, until it returns false.
    pub fn listen(&mut self, from: i64, mut take: impl FnMut(i64, &[Complex32]) -> bool) -> Result<()> {
        self.listen_to_both(from, |at, sensed, _| take(at, sensed))
    }

    /// The same, with the samples of the reference channel after them.
    pub fn listen_to_both(
        &mut self,
        from: i64,
        mut take: impl FnMut(i64, &[Complex32], &[Complex32]) -> bool,
    ) -> Result<()> {
        let mut usable = UsableWatchdog::new(self.samples(PERIOD_SECONDS));
        while let Some(block) = self.receive()? {
            usable.add(block.start..block.end());
            if usable.falls_short(block.end()) {
                return Err(self.too_many_faults("go on"));
            }
            let start = block.start.max(from);
            let skipped = (start - block.start) as usize;
            let reference = block.reference.get(skipped..).unwrap_or_default();
            let wants_more = start >= block.end() || take(start, &block.samples[skipped..], reference);
            self.radios.first.recycle(block);
            if !wants_more {
                return Ok(());
            }
        }
        self.stop.check()
    }

    /// The moments and spectrum of at least `count` samples, from `from` on.
    pub fn measure_spectrum(&mut self, from: i64, count: i64) -> Result<NoiseMeasurement> {
        let clipping_level = self.quirks().rx_full_scale;
        let mut floor =
            NoiseMeasurement { moments: Moments::default(), spectrum: Spectrum::new(SPECTRUM_BINS), least_step: None };
        // A short measurement needs all of its samples in the spectrum.
        let for_spectrum = if count > FEWEST_NOISE_SAMPLES { SPECTRUM_SAMPLES } else { usize::MAX };
        self.listen(from, |_, samples| {
            floor.moments.add(samples, clipping_level);
            floor.least_step = floor.least_step.or_else(|| least_step(samples));
            floor.spectrum.add(&samples[..samples.len().min(for_spectrum)], floor.dc());
            floor.moments.count + floor.moments.not_finite < count as u64
        })?;
        Ok(floor)
    }

    /// Measures the noise floor for `seconds` while zeros, or nothing, are sent.
    pub fn measure_noise_floor(&mut self, seconds: f64) -> Result<NoiseMeasurement> {
        let from = self.fall_silent();
        let floor = self.measure_spectrum(from, self.samples(seconds).max(FEWEST_NOISE_SAMPLES))?;
        let more_gain = self.more_rx_gain();
        require_usable(&floor.moments).map_err(|error| {
            Error::failed(error.cause(), format!("its own calibration may have failed: {more_gain}, or replug it"))
        })?;
        if floor.moments.ac_power() == 0.0 {
            return Err(Error::failed("the receiver gives no noise at all", more_gain));
        }
        self.dc = floor.dc();
        self.noise = floor.moments.ac_power();
        Ok(floor)
    }

    /// The advice that makes the received signal stronger.
    pub fn more_rx_gain(&self) -> &'static str {
        if self.quirks().gain_is_reduction { "lower [key:rx-gain]" } else { "raise [key:rx-gain]" }
    }

    pub fn less_rx_gain(&self) -> &'static str {
        if self.quirks().gain_is_reduction { "raise [key:rx-gain]" } else { "lower [key:rx-gain]" }
    }

    /// `error`, with what the driver has logged.
    pub fn explain(&self, error: Error) -> Error {
        self.drivers.explain(error)
    }

    pub fn driver_log(&self) -> DriverLog {
        self.drivers.log()
    }

    pub fn details(&self) -> RadioDetails {
        RadioDetails {
            setup: self.setup().clone(),
            tx_level_dbfs: self.bench.transmit.then_some(self.bench.tx_level),
            rx_full_scale: self.quirks().rx_full_scale,
            markers: None,
            events: self.radios.first.events(),
            setup_events: self.setup_events,
            reference: self.tap,
            driver_log: self.driver_log().lines(),
        }
    }
}
