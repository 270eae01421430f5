//! The radios of a bench, and the small measurements that larger ones are made of.

use super::program::{Carries, Levels, Pattern, Program};
use crate::samples::require_usable;
use crate::{Complex32, Decibels, Hertz, Power, Scenario, Warning};
use fdsense_dsp::{Match, Moments, Spectrum, locate, shift_and_scale};
use fdsense_radio::{Events, Radio, Request, Setup, TX_BLOCK, Waveform};
use fdsense_support::{Error, Result, bad_input, interrupt};
use std::ops::Range;
use std::sync::Arc;

/// Lime's converter tops out one 12-bit code below 1.
pub(crate) const CLIPPING_LEVEL: f32 = 2047.0 / 2048.0;
/// The longest TX-to-RX delay that is looked for, either way.
pub(crate) const LONGEST_DELAY: i64 = 8192;
/// The canceller gets the sent signal this many samples before its strongest path arrives.
pub(crate) const REFERENCE_LEAD: i64 = 32;
const LOCATED_SAMPLES: usize = 16_384;
/// Above this, Gaussian samples would be clamped often enough to change their power.
pub(crate) const HIGHEST_TX_LEVEL: Decibels = Decibels(-9.0);

/// How a real PU reaches the receiver.
#[derive(Clone, Debug, Default, PartialEq, serde::Serialize)]
pub enum PrimaryRoute {
    /// Added to the SU's own signal.
    #[default]
    Summed,
    SecondChannel,
    /// The radio that these device arguments name.
    SecondRadio(String),
}

/// What the user says of the bench.
#[derive(Clone, Debug, serde::Serialize)]
pub struct Bench {
    /// The rate and the TX gains are filled in from the scenario and the fields below.
    pub request: Request,
    pub transmit: bool,
    pub tx_gain: Option<Decibels>,
    /// The digital level, in dBFS, that stands for P_max.
    pub tx_level: Decibels,
    /// `None` injects the PU.
    pub primary: Option<PrimaryRoute>,
    pub primary_gain: Option<Decibels>,
}

/// What is kept of the radio with a result.
#[derive(Clone, Debug, serde::Serialize)]
pub struct RadioDetails {
    #[serde(flatten)]
    pub setup: Setup,
    pub tx_level_dbfs: Option<Decibels>,
    pub events: Events,
    pub driver_log: Vec<String>,
}

/// The receiver with nothing sent.
pub(crate) struct Floor {
    pub moments: Moments,
    pub spectrum: Spectrum,
}

impl Floor {
    pub fn dc(&self) -> Complex32 {
        Complex32::new(self.moments.mean.re as f32, self.moments.mean.im as f32)
    }
}

pub(crate) struct Rig {
    pub radio: Radio,
    pub bench: Bench,
    second: Option<Radio>,
    /// The bench radio's count less the second radio's.
    pub second_offset: i64,
    seed: u64,
    programs: u64,
}

impl Bench {
    /// The digital power that stands for `power`.
    pub(crate) fn digital(&self, power: Power, scenario: &Scenario) -> f64 {
        self.tx_level.to_power().0 * power.0 / scenario.max_power.to_power().0
    }

    fn validate(&self) -> Result<()> {
        fdsense_radio::require_support()?;
        if self.transmit && self.request.frequency.is_none() {
            return Err(bad_input!(
                "--transmit needs an explicit frequency",
                "pass --frequency, with one that you may use"
            ));
        }
        if self.primary.is_some() && !self.transmit {
            return Err(bad_input!(
                "a real PU has to be transmitted",
                "pass --transmit and --frequency, or --primary injected"
            ));
        }
        let level = self.tx_level;
        if !(Decibels(-80.0)..=HIGHEST_TX_LEVEL).contains(&level) {
            return Err(bad_input!(
                "a TX level of {level}FS is out of range",
                "pass --tx-level from -80dBFS to {HIGHEST_TX_LEVEL}FS"
            ));
        }
        Ok(())
    }
}

impl Rig {
    pub fn open(bench: &Bench, rate: Hertz, seed: u64) -> Result<Self> {
        bench.validate()?;
        let second_channel = (bench.primary == Some(PrimaryRoute::SecondChannel)).then_some(bench.primary_gain);
        let tx_gains = bench.transmit.then_some(bench.tx_gain).into_iter().chain(second_channel).collect();
        let request = Request { sample_rate: rate, tx_gains, ..bench.request.clone() };
        let opened = fdsense_radio::open(&request)?;
        let second = match &bench.primary {
            Some(PrimaryRoute::SecondRadio(device)) => Some(open_second(device, bench, &opened.setup)?),
            _ => None,
        };
        Ok(Self { radio: Radio::start(opened), bench: bench.clone(), second, second_offset: 0, seed, programs: 0 })
    }

    pub fn rate(&self) -> Hertz {
        self.radio.setup.sample_rate_hz
    }

    pub fn samples(&self, seconds: f64) -> i64 {
        (seconds * self.rate().0) as i64
    }

    pub fn start_transmitting(&mut self) -> Result<()> {
        self.radio.start_transmitting()?;
        let Some(second) = &mut self.second else { return Ok(()) };
        second.start_transmitting()?;
        // Good to within the two queues' lengths, until the PU is located.
        let offset = self.radio.soon() - second.soon();
        self.move_second_radio(offset);
        Ok(())
    }

    /// Sends the second radio's samples `samples` earlier from now on.
    pub fn move_second_radio(&mut self, samples: i64) {
        self.second_offset += samples;
        if let Some(second) = &self.second {
            self.radio.also_watch(second, self.second_offset);
        }
    }

    /// Starts `pattern`. Returns when, and a program whose channel 0 is the SU's signal and channel 1 the PU's.
    pub fn play(&mut self, pattern: Pattern) -> (i64, Program) {
        let second_soon = self.second.as_ref().map_or(0, |second| second.soon() + self.second_offset);
        let start = (self.radio.soon().max(second_soon) / TX_BLOCK + 1) * TX_BLOCK;
        let [secondary, primary, both] =
            [(true, false), (false, true), (true, true)].map(|(secondary, primary)| Carries { secondary, primary });
        self.programs += 1;
        let program = Program { seed: self.seed, number: self.programs, pattern, channels: vec![secondary, primary] };
        let carrying = |channels: Vec<Carries>| Arc::new(Program { channels, ..program.clone() });
        let summed = self.bench.primary == Some(PrimaryRoute::Summed);
        self.radio.play(start, carrying(if summed { vec![both] } else { program.channels.clone() }));
        if let Some(second) = &self.second {
            second.play(start - self.second_offset, carrying(vec![primary]));
        }
        (start, program)
    }

    /// Gives `take` the good samples in `span`, with the place of each run, until it returns false.
    pub fn listen(&mut self, span: Range<i64>, mut take: impl FnMut(i64, &[Complex32]) -> bool) -> Result<()> {
        while let Some(block) = self.radio.receive()? {
            let (from, to) = (block.start.max(span.start), block.end().min(span.end));
            let more =
                from >= to || take(from, &block.samples[(from - block.start) as usize..(to - block.start) as usize]);
            let done = !more || block.end() >= span.end;
            self.radio.recycle(block);
            if done {
                return Ok(());
            }
        }
        interrupt::check()
    }

    /// Measures the receiver for `seconds` while zeros, or nothing, are sent.
    pub fn floor(&mut self, seconds: f64) -> Result<Floor> {
        let (start, _) = self.play(Pattern::steady(Levels::default()));
        let mut floor = Floor { moments: Moments::default(), spectrum: Spectrum::new(256) };
        let wanted = self.samples(seconds).max(1 << 18) as u64;
        self.listen(start + LONGEST_DELAY..i64::MAX, |_, samples| {
            floor.moments.add(samples, CLIPPING_LEVEL);
            floor.spectrum.add(&samples[..samples.len().min(2048)], floor.dc());
            floor.moments.count + floor.moments.not_finite < wanted
        })?;
        require_usable(&floor.moments).map_err(|e| {
            Error::failed(e.cause(), "its own calibration may have failed: raise --rx-gain, or replug it")
        })?;
        if floor.moments.ac_power() == 0.0 {
            return Err(Error::failed("the receiver gives no noise at all", "raise --rx-gain"));
        }
        Ok(floor)
    }

    /// Sends one signal, and finds how much later it is received. The search reaches `reach` samples either way.
    pub fn locate(
        &mut self,
        levels: Levels,
        channel: usize,
        reach: i64,
        dc: Complex32,
    ) -> Result<Option<(i64, Match)>> {
        let (start, program) = self.play(Pattern::steady(levels));
        let (mut stretch, mut from) = (Vec::new(), 0);
        self.listen(start + reach..i64::MAX, |at, samples| {
            if at != from + stretch.len() as i64 {
                (stretch, from) = (Vec::new(), at);
            }
            stretch.extend_from_slice(samples);
            stretch.len() < LOCATED_SAMPLES
        })?;
        stretch.truncate(LOCATED_SAMPLES);
        shift_and_scale(&mut stretch, dc, 1.0);
        let earliest = from - start - reach;
        let found =
            locate(&stretch, 2 * reach as usize, |first, out| program.fill(channel, earliest + first as i64, out));
        Ok(found.map(|found| (reach - found.position as i64, found)))
    }

    pub fn details(&self) -> RadioDetails {
        RadioDetails {
            setup: self.radio.setup.clone(),
            tx_level_dbfs: self.bench.transmit.then_some(self.bench.tx_level),
            events: self.radio.events(),
            driver_log: fdsense_radio::driver_log(),
        }
    }

    /// What a reader should know of the radio, given the rate that was `asked` for.
    pub fn warnings(&self, asked: Hertz) -> Vec<Warning> {
        let (rate, events, mut warnings) = (self.rate(), self.radio.events(), Vec::new());
        if (rate.0 / asked.0 - 1.0).abs() > 1e-6 {
            warnings.push(Warning::new(
                "rate_changed",
                format!("the radio runs at {rate:.7}, not {asked}, and everything follows that"),
            ));
        }
        if events != Events::default() {
            warnings
                .push(Warning::new("stream_faults", format!("{events}; every window that they may touch was dropped")));
        }
        if !self.radio.has_timestamps() {
            let message =
                "this driver gives no timestamps, so only loss that it reports is seen, and its length is unknown";
            warnings.push(Warning::new("no_timestamps", message));
        }
        let alarming = |line: &&String| line.starts_with("ERROR") || line.to_lowercase().contains("fail");
        warnings.extend(
            fdsense_radio::driver_log()
                .iter()
                .filter(alarming)
                .take(3)
                .map(|line| Warning::new("driver_log", format!("the driver logged {line}"))),
        );
        warnings
    }

    /// Names the gain to change, for samples of mean `power` that clipped.
    pub fn clipping_warning(&self, clipped: u64, power: f64) -> Option<Warning> {
        // Clipped samples understate their power, so this errs on the low side.
        let excess = (Power(power).to_decibels().0 + 15.0).ceil().max(3.0);
        let (gain, lower) = (self.radio.setup.rx_gain_db, Decibels(self.radio.setup.rx_gain_db.0 - excess));
        let message = format!(
            "{clipped} received samples clipped; lower --rx-gain from {gain} to {lower} or less, or add attenuation"
        );
        (clipped > 0).then(|| Warning::new("clipping", message))
    }
}

fn open_second(device: &str, bench: &Bench, first: &Setup) -> Result<Radio> {
    let (frequency, clock_source) = (Some(first.frequency_hz), bench.request.clock_source.clone());
    let (device, sample_rate, tx_gains) = (device.to_owned(), first.sample_rate_hz, vec![bench.primary_gain]);
    let request = Request { device, sample_rate, frequency, tx_gains, clock_source, ..Request::default() };
    // SoapySDR would hand out the open device again, and a second setup would upset it.
    let is_first = |listed: &fdsense_radio::driver::Arguments| listed.0.get("serial") == Some(&first.serial);
    if fdsense_radio::list(&request.device)?.iter().any(is_first) {
        return Err(bad_input!(
            "--primary-device matches the bench radio itself",
            "name the other radio, as in serial=..."
        ));
    }
    let opened = fdsense_radio::open(&request).map_err(|e| e.within("--primary-device"))?;
    let theirs = opened.setup.sample_rate_hz;
    if (theirs.0 / sample_rate.0 - 1.0).abs() > 1e-9 {
        return Err(bad_input!(
            "the radios run at {sample_rate} and {theirs}",
            "choose a --sample-rate that both can reach"
        ));
    }
    let radio = Radio::start(opened);
    radio.discard_received();
    Ok(radio)
}
