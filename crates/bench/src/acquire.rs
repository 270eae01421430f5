//! Acquisition: finds a path's delay and carrier frequency offset (CFO), by sending a signal on it alone.

use crate::path::{PathGain, SignalPath};
use crate::rig::{LONGEST_DELAY, Rig};
use crate::test_signal::{Pattern, TONE};
use crate::usable::PERIOD_SECONDS;
use fdsense_dsp::{Complex32, dot, energy, find_new_tone, locate, shift_and_scale, shift_frequency};
use fdsense_support::Result;
use std::sync::Arc;

const LOCATED_SAMPLES: usize = 1 << 14;
const TONE_SAMPLES: usize = 1 << 16;
/// A CFO that rotates the phase by less than this many cycles during the tone is taken as 0.
const NEGLIGIBLE_CYCLES: f64 = 0.05;
/// How far apart two radios' clocks may be when they have only been compared through their queues.
const CLOCK_UNCERTAINTY_SECONDS: f64 = 0.3;
/// The phase is compared between this many parts of the located samples.
const PARTS: usize = 8;

struct Acquired {
    measured: PathGain,
    /// A signal can be found despite a CFO, but its phase then rotates.
    keeps_its_phase: bool,
}

impl Rig {
    /// Looks for a signal of digital `power`, first where it is likely and then everywhere, and aligns the path.
    pub(crate) fn search(&mut self, path: SignalPath, power: f64) -> Result<Option<PathGain>> {
        let mut likely = None;
        if !self.is_from_second_radio(path) {
            likely = self.locate(path, power)?;
            match &likely {
                Some(located) if located.keeps_its_phase => return Ok(Some(located.measured)),
                Some(_) => {}
                // A burst that has slipped can lie anywhere.
                None => self.radios.first.renew_burst(),
            }
        }
        let before = self.alignments[path];
        if self.is_from_second_radio(path) {
            self.guess_second_radio_delay();
        }
        let anywhere = if self.estimate_cfo(path, power)? { self.locate(path, power)? } else { None };
        if anywhere.is_none() {
            self.alignments[path] = before;
            self.set_delay(path, before.delay);
        }
        Ok(anywhere.or(likely).map(|located| located.measured))
    }

    /// Like [`Rig::search`], but restarts the streams before it gives up, since a transmitter may have hung from the
    /// start.
    pub(crate) fn search_with_restart(&mut self, path: SignalPath, power: f64) -> Result<Option<PathGain>> {
        if let Some(measured) = self.search(path, power)? {
            return Ok(Some(measured));
        }
        let before = self.radios.first.events();
        self.radios.sender(path).restart();
        let measured = self.search(path, power)?;
        if measured.is_none() && !self.is_from_second_radio(path) {
            // The signal really is absent, so the restart does not count as a fault of the radio.
            self.radios.first.count_event(|events| *events = before);
        }
        Ok(measured)
    }

    /// Measures the gain at another `power`, on a path that is aligned already.
    pub(crate) fn measure_gain_at(&mut self, path: SignalPath, power: f64) -> Result<Option<PathGain>> {
        Ok(self.locate(path, power)?.map(|located| located.measured))
    }

    /// Looks for a signal of digital `power` at the known CFO, and corrects the path's delay.
    fn locate(&mut self, path: SignalPath, power: f64) -> Result<Option<Acquired>> {
        let reach = self.reach(path);
        let on_air = Arc::new(self.on_air(Pattern::steady(path.alone(power))));
        let arrival = self.play(&on_air);
        let (from, mut received) = self.contiguous(arrival + reach, LOCATED_SAMPLES)?;
        shift_frequency(&mut received, 0, -self.alignments[path].offset);

        let earliest = from - arrival - reach;
        let fill = |first: usize, out: &mut [Complex32]| on_air.fill(path, earliest + first as i64, out);
        let Some(found) = locate(&received, 2 * reach as usize, fill) else { return Ok(None) };
        let measured = PathGain { power, gain: found.gain };
        self.set_delay(path, self.alignments[path].delay + reach - found.position as i64);
        self.alignments[path].measured = Some(measured);

        let mut sent = vec![Complex32::ZERO; LOCATED_SAMPLES];
        fill(found.position, &mut sent);
        Ok(Some(Acquired { measured, keeps_its_phase: keeps_its_phase(&received, &sent) }))
    }

    /// How far a signal may be from where it is expected, either way.
    fn reach(&self, path: SignalPath) -> i64 {
        if self.is_from_second_radio(path) {
            self.samples(CLOCK_UNCERTAINTY_SECONDS).max(16 * LONGEST_DELAY)
        } else {
            LONGEST_DELAY
        }
    }

    /// Sends a tone, and looks for it over the whole band. Returns whether it was there.
    fn estimate_cfo(&mut self, path: SignalPath, power: f64) -> Result<bool> {
        let quiet_from = self.fall_silent() + self.reach(path);
        let (_, without) = self.contiguous(quiet_from, TONE_SAMPLES)?;
        let tone = Arc::new(self.on_air(Pattern::Tone(path.alone(power))));
        let tone_from = self.play(&tone) + self.reach(path);
        let (_, with) = self.contiguous(tone_from, TONE_SAMPLES)?;
        let Some(frequency) = find_new_tone(&without, &with) else { return Ok(false) };
        let offset = (frequency - TONE + 0.5).rem_euclid(1.0) - 0.5;
        let is_negligible = offset.abs() * (TONE_SAMPLES as f64) < NEGLIGIBLE_CYCLES;
        self.alignments[path].offset = if is_negligible { 0.0 } else { offset };
        Ok(true)
    }

    /// The first `count` samples from `from` on that have no gap among them, with DC removed, and the index of the
    /// first.
    fn contiguous(&mut self, from: i64, count: usize) -> Result<(i64, Vec<Complex32>)> {
        let give_up_at = from + count as i64 + self.samples(PERIOD_SECONDS);
        let mut start = from;
        let mut run = Vec::new();
        self.listen(from, |at, samples| {
            if at != start + run.len() as i64 {
                run.clear();
                start = at;
            }
            run.extend_from_slice(samples);
            run.len() < count && at < give_up_at
        })?;
        if run.len() < count {
            return Err(self.too_many_faults("find the sent signal"));
        }
        run.truncate(count);
        shift_and_scale(&mut run, self.dc, 1.0);
        Ok((start, run))
    }
}

/// Whether one gain explains about as much of `received` as a gain for each of its parts does.
fn keeps_its_phase(received: &[Complex32], sent: &[Complex32]) -> bool {
    let explained = |(received, sent): (&[Complex32], &[Complex32])| dot(received, sent).norm_sqr() / energy(sent);
    let part = received.len() / PARTS;
    let by_parts: f64 = received.chunks(part).zip(sent.chunks(part)).map(explained).sum();
    // Each further gain also fits about one sample's worth of noise.
    let from_noise = 4.0 * PARTS as f64 * energy(received) / received.len() as f64;
    by_parts < 1.01 * explained((received, sent)) + from_noise
}
