//! Software loopback: a stream of noise, into which the chain injects the rest.

use super::stream::{Extent, Position, SampleStream, State};
use crate::random::RandomStream;
use fdsense_dsp::{BLOCK, Band, Block, Complex32, Gaussian};
use fdsense_model::Scenario;
use fdsense_support::{Result, Stop};

/// Each window's noise follows from the seed and the window's number, so windows can be made on any thread.
#[derive(Clone)]
pub struct Emulator {
    seed: u64,
    white_noise: Gaussian,
    /// Set where the noise is filtered.
    filtered_noise: Option<Band>,
    block: Box<Block>,
    drawn: u64,
    stop: Stop,
}

impl Emulator {
    pub fn new(scenario: &Scenario, seed: u64) -> Self {
        let share = scenario.impairments.noise_bandwidth;
        let filtered_noise = (share < 1.0).then(|| Band::noise(share, RandomStream::Noise.key(seed, 0)));
        Self { filtered_noise, ..Self::white(seed) }
    }

    pub fn white(seed: u64) -> Self {
        let white_noise = Gaussian::new(RandomStream::Noise.key(seed, 0));
        Self { seed, white_noise, filtered_noise: None, block: Block::boxed(), drawn: 0, stop: Stop::default() }
    }

    /// The stream ends at `stop`, even within a window.
    pub fn until(self, stop: &Stop) -> Self {
        Self { stop: stop.clone(), ..self }
    }
}

impl SampleStream for Emulator {
    #[inline]
    fn peek(&mut self) -> Result<Option<Position>> {
        let stretch = Extent { count: BLOCK, index: self.drawn, ..Extent::default() };
        Ok((!self.stop.is_requested()).then_some(Position { stretch, offset: 0, state: State::Idle, decimation: 1.0 }))
    }

    #[inline]
    fn take(&mut self, count: usize) -> &mut [Complex32] {
        match &mut self.filtered_noise {
            Some(band) => {
                self.block.0.fill(Complex32::ZERO);
                band.add(&mut self.block.0[..count], 1.0);
            }
            None => self.white_noise.fill(&mut self.block.0[..Gaussian::padded(count)], 1.0),
        }
        self.drawn += count as u64;
        &mut self.block.0[..count]
    }

    #[inline]
    fn begin_window(&mut self, number: u64) {
        let key = RandomStream::Noise.key(self.seed, number);
        self.white_noise.restart(key);
        if let Some(band) = &mut self.filtered_noise {
            band.rekey(key);
        }
    }
}
