//! Turns received samples into the detector's: in units of N₀, without DC, and behind the canceller.

use super::power_watch::PowerWatch;
use super::ring::Ring;
use crate::prepared::Prepared;
use crate::run_sweep::TAP_LEAD;
use fdsense_dsp::{BLOCK, Block, Canceller, Complex32, Moments, energy, shift_and_scale};
use fdsense_pipeline::cancel::REFERENCE_LEAD;
use fdsense_pipeline::source::{Extent, Position};
use fdsense_radio::Received;

const KEPT_SAMPLES: i64 = 1 << 16;
/// After a pause the canceller first gets this many samples, which fill its delay line.
const RUN_UP: i64 = 512;
/// The DC offset is a running mean over about this many samples.
const DC_SAMPLES: f32 = 1e6;

pub(super) struct Receiver {
    pub watch: PowerWatch,
    /// Of all that was received, on the sensed channel and on any reference channel.
    pub health: [Moments; 2],
    sensed: Ring,
    tapped: Option<Ring>,
    clipping_level: f32,
    dc: Complex32,
    gain: f32,
    canceller: Option<Canceller>,
    /// Where the canceller stopped, and how many samples it still needs to be trained.
    cancelled_until: i64,
    training: usize,
    /// The next sample for the detector.
    pub next: i64,
    block: Box<Block>,
    reference: Box<Block>,
    /// Of `block`.
    position: Position,
}

impl Receiver {
    pub fn new(prepared: &Prepared) -> Self {
        let rig = &prepared.rig;
        let canceller = rig.sweep_canceller(&prepared.scenario).filter(|_| prepared.powers.secondary > 0.0);
        Self {
            watch: PowerWatch::default(),
            health: Default::default(),
            sensed: Ring::new(KEPT_SAMPLES),
            tapped: rig.bench.reference_channel.map(|_| Ring::new(KEPT_SAMPLES)),
            clipping_level: rig.quirks().rx_full_scale,
            dc: prepared.floor.dc(),
            gain: prepared.noise.value.to_power().0.sqrt().recip() as f32,
            training: canceller.as_ref().map_or(0, |canceller| Canceller::TRAINING + canceller.further_training()),
            canceller,
            cancelled_until: 0,
            next: 0,
            block: Block::boxed(),
            reference: Block::boxed(),
            position: Position { decimation: 1.0, ..Position::default() },
        }
    }

    pub fn push(&mut self, block: &Received) {
        self.sensed.push(block.start, &block.samples);
        self.health[0].add(&block.samples, self.clipping_level);
        if let Some(tapped) = &mut self.tapped {
            tapped.push(block.start, &block.reference);
            self.health[1].add(&block.reference, self.clipping_level);
        }
    }

    /// A sample can be cancelled only when this many after it have been received.
    pub fn lag(&self) -> i64 {
        if self.tapped.is_some() { TAP_LEAD as i64 } else { 0 }
    }

    /// The samples from `next` on that are ready.
    pub fn ready(&self) -> i64 {
        self.sensed.held().end - self.lag() - self.next
    }

    /// Whether samples from `next` on have been lost.
    pub fn has_lost_some(&self) -> bool {
        self.next < self.sensed.held().start
    }

    /// Goes on at `next`. No window spans the jump.
    pub fn jump_to(&mut self, next: i64) {
        self.next = next;
        self.position.offset = self.position.stretch.count;
        self.position.stretch.gaps += 1;
    }

    /// The path may have changed, as it does when a USRP starts a new burst.
    pub fn note_fault(&mut self) {
        self.canceller.iter_mut().for_each(Canceller::note_fault);
    }

    /// Where the samples lie that have been made ready, and not yet taken.
    pub fn offered(&self) -> Option<Position> {
        (self.position.left() > 0).then_some(self.position)
    }

    pub fn take(&mut self, count: usize) -> &mut [Complex32] {
        self.position.offset += count;
        &mut self.block.0[self.position.offset - count..self.position.offset]
    }

    /// Offers up to `most` of the samples that are ready. `sent` is set while the SU sends. During set-up, samples that
    /// the canceller does not vouch for are left out. In the run they stay, and can only make the channel seem busy.
    pub fn offer(&mut self, most: i64, sent: Option<&Ring>, is_set_up: bool) {
        let count = most.min(self.ready()).min(BLOCK as i64) as usize;
        let mut is_trusted = true;
        match sent.filter(|_| self.canceller.is_some()) {
            Some(sent) => {
                if self.cancelled_until != self.next {
                    self.canceller.iter_mut().for_each(Canceller::note_gap);
                    self.cancel(self.next - RUN_UP, RUN_UP as usize, sent);
                }
                is_trusted = self.cancel(self.next, count, sent) && self.training == 0;
                self.training = self.training.saturating_sub(count);
            }
            None => {
                let mean = self.load(self.next, count).iter().sum::<Complex32>() / self.gain;
                self.dc += mean / DC_SAMPLES;
            }
        }
        let stretch = Extent { count, index: self.next as u64, ..self.position.stretch };
        self.position = Position { stretch, offset: 0, ..self.position };
        self.next += count as i64;
        if is_set_up && !is_trusted {
            return self.jump_to(self.next);
        }
        self.watch.add(energy(&self.block.0[..count]), count, is_set_up, sent.is_some());
    }

    fn load(&mut self, first: i64, count: usize) -> &[Complex32] {
        let samples = &mut self.block.0[..count];
        self.sensed.copy(first, samples);
        shift_and_scale(samples, self.dc, self.gain);
        samples
    }

    /// Returns whether the canceller vouches for all of them.
    fn cancel(&mut self, first: i64, count: usize, sent: &Ring) -> bool {
        self.load(first, count);
        let reference = &mut self.reference.0[..count];
        match &self.tapped {
            Some(tapped) => tapped.copy(first + TAP_LEAD as i64, reference),
            None => sent.copy(first + REFERENCE_LEAD, reference),
        }
        self.cancelled_until = first + count as i64;
        self.canceller.as_mut().is_some_and(|canceller| canceller.process(reference, &mut self.block.0[..count]) == 0)
    }
}
