//! Software loopback: a stream of noise, into which the chain injects the rest.

use super::stream::{Extent, Position, SampleStream};
use crate::random::{RandomStream, SeedFor};
use fdsense_dsp::{BLOCK, Band, Block, Complex32, Gaussian};
use fdsense_model::Scenario;
use fdsense_support::{Result, Stop};

/// Each window's noise follows from the seed and the window's number, so windows can be made on any thread.
#[derive(Clone)]
pub struct Emulator {
    first: SensorNoise,
    others: Vec<SensorNoise>,
    /// The samples of all sensors, where there are several.
    of_sensors: Vec<Complex32>,
    drawn: u64,
    stop: Stop,
}

#[derive(Clone)]
struct SensorNoise {
    seed: u64,
    white: Gaussian,
    /// Set where the noise is filtered.
    filtered: Option<Band>,
    block: Box<Block>,
}

impl Emulator {
    pub fn new(scenario: &Scenario, seed: u64) -> Self {
        Self::of(scenario.fusion.sensors as usize, scenario.impairments.noise_bandwidth, seed)
    }

    /// White noise, for one sensor.
    pub fn white(seed: u64) -> Self {
        Self::of(1, 1.0, seed)
    }

    fn of(sensors: usize, share_of_band: f64, seed: u64) -> Self {
        let noise = |sensor: usize| {
            let seed = SeedFor::Sensor(sensor).derived_from(seed);
            let key = RandomStream::Noise.key(seed, 0);
            let filtered = (share_of_band < 1.0).then(|| Band::noise(share_of_band, key));
            SensorNoise { seed, white: Gaussian::new(key), filtered, block: Block::boxed() }
        };
        let others = (1..sensors).map(noise).collect();
        Self { first: noise(0), others, of_sensors: Vec::new(), drawn: 0, stop: Stop::default() }
    }

    /// The stream ends at `stop`, even within a window.
    pub fn until(self, stop: &Stop) -> Self {
        Self { stop: stop.clone(), ..self }
    }
}

impl SensorNoise {
    #[inline]
    fn draw(&mut self, count: usize) -> &mut [Complex32] {
        match &mut self.filtered {
            Some(band) => {
                self.block.0.fill(Complex32::ZERO);
                band.add(&mut self.block.0[..count], 1.0);
            }
            None => self.white.fill(&mut self.block.0[..Gaussian::padded(count)], 1.0),
        }
        &mut self.block.0[..count]
    }

    #[inline]
    fn restart(&mut self, number: u64) {
        let key = RandomStream::Noise.key(self.seed, number);
        self.white.restart(key);
        if let Some(band) = &mut self.filtered {
            band.rekey(key);
        }
    }
}

impl SampleStream for Emulator {
    #[inline]
    fn peek(&mut self) -> Result<Option<Position>> {
        let stretch = Extent { count: BLOCK, index: self.drawn, ..Extent::default() };
        let position = Position { stretch, decimation: 1.0, other_sensors: self.others.len(), ..Position::default() };
        Ok((!self.stop.is_requested()).then_some(position))
    }

    #[inline]
    fn take(&mut self, count: usize) -> &mut [Complex32] {
        self.drawn += count as u64;
        if self.others.is_empty() {
            return self.first.draw(count);
        }
        self.of_sensors.clear();
        for noise in std::iter::once(&mut self.first).chain(&mut self.others) {
            self.of_sensors.extend_from_slice(noise.draw(count));
        }
        &mut self.of_sensors
    }

    #[inline]
    fn begin_window(&mut self, number: u64) {
        self.first.restart(number);
        self.others.iter_mut().for_each(|noise| noise.restart(number));
    }
}
