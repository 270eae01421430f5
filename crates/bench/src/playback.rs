//! Sends a pattern, and gives back only those samples in which every signal was confirmed.

use crate::confirm::Confirmer;
use crate::markers::MarkerTimes;
use crate::on_air::OnAir;
use crate::path::SignalPath;
use crate::rig::Rig;
use crate::test_signal::{Pattern, TestSignal};
use crate::usable::{PERIOD_SECONDS, UsableWatchdog};
use fdsense_dsp::{Complex32, shift_and_scale};
use fdsense_radio::Received;
use fdsense_support::Result;
use std::collections::VecDeque;
use std::sync::Arc;

/// What has been tried since samples were last confirmed.
#[derive(Clone, Copy, Default)]
struct Recovery {
    attempts: u32,
    /// The path whose signal was last missed.
    missing: Option<SignalPath>,
    /// Samples before this were sent before the last attempt could act on them.
    acts_from: i64,
}

/// Sample indices count from the arrival of the pattern's first sample.
pub(crate) struct ConfirmedPlayback<'a> {
    pub rig: &'a mut Rig,
    on_air: Arc<OnAir>,
    /// On the receiver's clock.
    arrival: i64,
    confirmers: Vec<Confirmer>,
    /// Contiguous samples that wait to be confirmed.
    held: VecDeque<Received>,
    /// The end of the samples that have been checked.
    checked_until: i64,
    confirmed: UsableWatchdog,
    recovery: Recovery,
    without_dc: Vec<Complex32>,
}

impl<'a> ConfirmedPlayback<'a> {
    pub fn start(rig: &'a mut Rig, pattern: Pattern) -> Self {
        let (on_air, confirmers) = rig.plan_checks(pattern);
        let on_air = Arc::new(on_air);
        let slowest = confirmers.iter().map(|confirmer| confirmer.timeout).max().unwrap_or(0);
        let period = rig.samples(PERIOD_SECONDS) + 4 * slowest;
        Self {
            arrival: rig.play(&on_air),
            rig,
            on_air,
            confirmers,
            held: VecDeque::new(),
            checked_until: 0,
            confirmed: UsableWatchdog::new(period),
            recovery: Recovery::default(),
            without_dc: Vec::new(),
        }
    }

    pub fn test_signal(&self) -> &TestSignal {
        &self.on_air.test_signal
    }

    pub fn marker_times(&self) -> Option<MarkerTimes> {
        self.on_air.markers.as_ref().map(|(markers, _)| markers.times())
    }

    /// The next confirmed samples, indexed in the test signal's own time, without markers. `None` after Ctrl-C.
    pub fn next(&mut self) -> Result<Option<Received>> {
        loop {
            while let Some(mut block) = self.take_confirmed() {
                self.confirmed.add(block.start..block.end());
                self.recovery = Recovery::default();
                self.cut_markers_out(&mut block);
                if !block.samples.is_empty() {
                    return Ok(Some(block));
                }
            }
            let Some(mut block) = self.rig.receive()? else { return Ok(None) };
            block.start -= self.arrival;
            if block.start < 0 {
                self.recycle(block);
            } else {
                self.check(block)?;
            }
        }
    }

    pub fn recycle(&self, block: Received) {
        self.rig.radios.first.recycle(block);
    }

    fn take_confirmed(&mut self) -> Option<Received> {
        let mut confirmed = i64::MIN..i64::MAX;
        for confirmer in &self.confirmers {
            let own = confirmer.confirmed()?;
            confirmed = confirmed.start.max(own.start)..confirmed.end.min(own.end);
        }
        while self.held.front()?.end() <= confirmed.start {
            let unconfirmed = self.held.pop_front()?;
            self.recycle(unconfirmed);
        }
        if self.held.front()?.end() > confirmed.end {
            return None;
        }
        let mut block = self.held.pop_front()?;
        if block.start < confirmed.start {
            let unconfirmed = (confirmed.start - block.start) as usize;
            block.channels_mut().for_each(|channel| drop(channel.drain(..unconfirmed)));
            block.start = confirmed.start;
        }
        Some(block)
    }

    fn cut_markers_out(&self, block: &mut Received) {
        let Some((markers, _)) = &self.on_air.markers else { return };
        let mut kept = 0;
        for frame in markers.frames_within(block.start..block.end()) {
            let frame = (frame.start - block.start) as usize..(frame.end - block.start) as usize;
            block.channels_mut().for_each(|channel| channel.copy_within(frame.clone(), kept));
            kept += frame.len();
        }
        block.channels_mut().for_each(|channel| channel.truncate(kept));
        block.start = markers.trial_time(block.start);
    }

    fn check(&mut self, block: Received) -> Result<()> {
        if block.start != self.checked_until {
            self.start_afresh(block.start);
        }
        self.checked_until = block.end();
        let missing = self.missing_from(&block);
        self.held.push_back(block);
        if let Some(path) = missing {
            self.start_afresh(self.checked_until);
            self.recover(path)?;
        }
        self.require_progress()
    }

    /// The first path whose signal is not where it should be.
    fn missing_from(&mut self, block: &Received) -> Option<SignalPath> {
        if self.confirmers.is_empty() {
            return None;
        }
        self.without_dc.clone_from(&block.samples);
        shift_and_scale(&mut self.without_dc, self.rig.dc, 1.0);
        self.confirmers.iter_mut().find_map(|confirmer| {
            let carrier_offset = self.rig.alignments[confirmer.path].offset;
            (!confirmer.check_block(&self.on_air, carrier_offset, block.start, &self.without_dc))
                .then_some(confirmer.path)
        })
    }

    fn start_afresh(&mut self, at: i64) {
        self.held.clear();
        for confirmer in &mut self.confirmers {
            confirmer.start_afresh(at);
        }
    }

    /// Tries ever stronger remedies: a new burst, a search for every signal, and a restart of the streams.
    fn recover(&mut self, path: SignalPath) -> Result<()> {
        if self.checked_until <= self.recovery.acts_from {
            return Ok(());
        }
        let radios = &self.rig.radios;
        self.recovery.attempts += 1;
        self.recovery.missing = Some(path);
        match self.recovery.attempts {
            1 => {
                radios.first.count_event(|events| events.unconfirmed_transmissions += 1);
                radios.sender(path).renew_burst();
            }
            3 => radios.sender(path).restart(),
            _ => self.realign()?,
        }
        let radio = &self.rig.radios.first;
        self.recovery.acts_from = radio.soon() + 4 * radio.tx_block() - self.arrival;
        Ok(())
    }

    fn realign(&mut self) -> Result<()> {
        for confirmer in &self.confirmers {
            let before = self.rig.alignments[confirmer.path];
            let Some(measured) = before.measured else { continue };
            self.rig.search(confirmer.path, measured.power)?;
            let has_moved = self.rig.alignments[confirmer.path].delay != before.delay;
            self.rig.radios.first.count_event(|events| events.realignments += u64::from(has_moved));
        }
        self.rig.play_to_arrive_at(&self.on_air, self.arrival);
        Ok(())
    }

    fn require_progress(&mut self) -> Result<()> {
        if !self.confirmed.falls_short(self.checked_until) {
            return Ok(());
        }
        Err(match self.recovery.missing {
            Some(path) => self.rig.signal_lost(path),
            None => self.rig.too_many_faults("go on"),
        })
    }
}
