//! A radio as the protocol's medium. Whenever the detector waits for samples, it also keeps the transmitter fed.

use super::gate::{Phase, Stage};
use super::outages::Outages;
use super::primary_signal::PrimarySignal;
use super::receiver::Receiver;
use super::transmitter::{SharedPrimary, Transmitter};
use crate::prepared::Prepared;
use crate::rig::Rig;
use fdsense_dsp::{BLOCK, Complex32};
use fdsense_model::Seconds;
use fdsense_pipeline::estimate::NoiseSupply;
use fdsense_pipeline::source::{Position, SampleStream};
use fdsense_protocol::mac::SendingTimes;
use fdsense_protocol::{Medium, PhaseOnAir};
use fdsense_radio::{ClosedLoop, Events, Received};
use fdsense_support::{Error, Result};
use std::sync::Arc;

/// How far ahead samples are queued while thresholds are set, and at least in the run where no decision is near. The latter
/// fits in every radio's queue.
const SET_UP_LEAD_SECONDS: f64 = 0.05;
const RUN_LEAD_SECONDS: f64 = 0.012;
/// The thresholds get the time until the streams are this old, so that the whole set-up takes under 15 s.
const SET_UP_SECONDS: f64 = 12.0;
const SHORTEST_CALIBRATION_SECONDS: f64 = 2.0;
/// The run starts after this long without a fault.
const STEADY_SECONDS: f64 = 0.15;
/// A read takes at most this share of the time that is left before the queue runs dry.
const READS_IN_SLACK: i64 = 8;
const SHORTEST_READ: i64 = 256;
const LONGEST_READ: i64 = 8192;
/// The SU's own signal rings for this many samples after it stops.
const RINGING: i64 = 64;
/// After so many faults in set-up, or late bursts in a row, the radio has failed.
const MOST_FAULTS: u64 = 300;

/// The window that the detector is taking.
#[derive(Clone, Copy)]
struct OpenWindow {
    start: i64,
    end: i64,
    /// Whether it lies in a data phase. Otherwise the SU senses the carrier.
    is_in_phase: bool,
}

pub(super) struct RadioMedium<'a> {
    pub radio: ClosedLoop,
    pub transmitter: Transmitter,
    pub receiver: Receiver,
    pub rig: &'a mut Rig,
    /// R, in samples.
    pub reaction: i64,
    /// A PU that we send, once the run starts.
    pub primary: Option<Arc<PrimarySignal>>,
    pub has_real_primary: bool,
    /// The run's sample 0. `None` during set-up.
    pub origin: Option<i64>,
    /// What the radio's own clock read then.
    pub start_time: Seconds,
    /// Since the set-up began, or since the last burst that went out whole.
    pub faults: u64,
    /// It ends the run, which keeps its result so far.
    pub failure: Option<Error>,
    outages: Outages,
    window: Option<OpenWindow>,
    /// During set-up: the burst whose samples the receiver is giving.
    calibrating_in: Option<i64>,
    second_radio_events: Events,
    is_finished: bool,
    block: Received,
}

impl<'a> RadioMedium<'a> {
    /// Takes over the streams. It can hold a reaction time of up to `longest_reaction` samples.
    pub fn new(prepared: &'a mut Prepared, longest_reaction: i64) -> Result<Self> {
        let receiver = Receiver::new(prepared);
        let Prepared { rig, powers, .. } = prepared;
        rig.fall_silent();
        let radio = rig.radios.first.close_the_loop()?;
        let powers = [powers.secondary, rig.bench.tx_level.to_power().0];
        let longest_lead = rig.samples(SET_UP_LEAD_SECONDS).max(2 * longest_reaction).max(4 * LONGEST_READ);
        Ok(Self {
            transmitter: Transmitter::new(rig, &radio, powers, longest_lead),
            outages: Outages::new(rig),
            radio,
            receiver,
            rig,
            reaction: longest_reaction,
            primary: None,
            has_real_primary: false,
            origin: None,
            start_time: Seconds(0.0),
            faults: 0,
            failure: None,
            window: None,
            calibrating_in: None,
            second_radio_events: Events::default(),
            is_finished: false,
            block: Received::default(),
        })
    }

    fn index(&self, time: f64) -> i64 {
        self.origin.unwrap_or(0).saturating_add((time * self.rig.rate().0).round() as i64)
    }

    pub fn run_lead(&self) -> i64 {
        self.rig.samples(RUN_LEAD_SECONDS).max(2 * self.reaction)
    }

    /// For set-up: sends `stage` without a pause, and queues it `lead` samples ahead.
    pub fn send_steadily(&mut self, stage: Option<Stage>, lead: i64) {
        let transmitter = &mut self.transmitter;
        (transmitter.gate.steady, transmitter.lead, transmitter.reaction) = (Some(stage), lead, lead);
        self.receiver.jump_to(transmitter.written + RINGING);
    }

    /// A fault has shown, which may have touched the samples from `doubtful_from` on.
    fn fall_silent(&mut self, doubtful_from: i64) {
        let now = self.radio.now();
        self.transmitter.fall_silent(&mut self.radio);
        self.outages.note_fault(now, doubtful_from..self.transmitter.written.max(now) + self.reaction);
        self.faults += u64::from(self.origin.is_none());
    }

    fn top_up(&mut self) -> Result<()> {
        if !self.transmitter.top_up(&mut self.radio)? {
            self.fall_silent(self.radio.now() - self.radio.report_delay());
        }
        Ok(())
    }

    /// Feeds the transmitter, and then receives some samples, but none past `until`. Returns false once the run has ended.
    fn step(&mut self, until: i64) -> bool {
        if self.has_ended() {
            return false;
        }
        if self.faults > MOST_FAULTS {
            self.failure = Some(self.rig.too_many_faults("go on"));
        } else if let Err(failure) = self.top_up().and_then(|()| self.read(until)) {
            self.failure = Some(self.rig.explain(failure));
        }
        !self.has_ended()
    }

    fn read(&mut self, until: i64) -> Result<()> {
        let now = self.radio.now();
        let within_slack = |slack: i64| (slack / READS_IN_SLACK).max(SHORTEST_READ.min(slack / 2));
        let most =
            self.transmitter.slack(now).map_or(LONGEST_READ, within_slack).min(until - now).clamp(1, LONGEST_READ);
        let last_read = self.block.start;
        let is_seamless = self.radio.read(most as usize, &mut self.block)?;
        self.receiver.push(&self.block);
        if !is_seamless {
            // On a Lime the gap can lie inside the read before. A USRP samples at another phase after it, and only a new
            // burst takes on that phase too.
            self.outages.note_gap(self.block.start);
            self.fall_silent(last_read);
        } else if let Some(start) = self.outages.check(&self.block, &self.transmitter)
            && self.transmitter.burst.is_some_and(|burst| burst <= start)
        {
            // The driver may have a better name for it.
            let is_reported = self.radio.has_faulted()?;
            self.radio.count_event(|events| events.unconfirmed_transmissions += u64::from(!is_reported));
            self.fall_silent(start);
        }
        if let Some(second) = &self.rig.radios.second
            && std::mem::replace(&mut self.second_radio_events, second.events()) != self.second_radio_events
        {
            // Its open loop takes about as long again to recover.
            self.outages.note_fault(i64::MIN, now - self.radio.report_delay()..now + 2 * self.radio.report_delay());
        }
        Ok(())
    }

    /// One step of the set-up, in which every sample comes in turn, but for those near a fault. It reads none past `until`.
    pub fn offer_or_step(&mut self, until: i64) -> Result<()> {
        if self.calibrating_in != self.transmitter.burst {
            self.calibrating_in = self.transmitter.burst;
            self.receiver.note_fault();
            self.receiver.jump_to(self.receiver.next.max(self.transmitter.written + RINGING));
        }
        if self.calibrating_in.is_some() && self.receiver.ready() >= SHORTEST_READ {
            let is_sending = self.transmitter.gate.steady != Some(None) && self.transmitter.sends_while_sensing();
            self.receiver.offer(BLOCK as i64, is_sending.then_some(&self.transmitter.sent), true);
            return Ok(());
        }
        self.outages.forget_before(self.radio.now());
        self.step(until);
        self.rig.stop.check().and(self.failure.clone().map_or(Ok(()), Err))
    }

    /// Reads on in silence until no samples have piled up, and there has been no fault for a while.
    pub fn catch_up(&mut self, lead: i64) -> Result<()> {
        self.send_steadily(None, lead);
        let mut steady_from = self.transmitter.written;
        while self.radio.now() < steady_from + self.rig.samples(STEADY_SECONDS) {
            self.receiver.jump_to(self.transmitter.written);
            self.offer_or_step(i64::MAX)?;
            steady_from = steady_from.max(self.transmitter.burst.unwrap_or(self.radio.now()));
        }
        Ok(())
    }

    /// The window that is being taken, unless it is whole or a fault has spoilt it.
    fn open_window(&mut self) -> Option<OpenWindow> {
        let window = self.window.filter(|window| self.receiver.next < window.end)?;
        let gate = &mut self.transmitter.gate;
        let is_cut = window.is_in_phase && gate.starting_at(window.start).is_none_or(|phase| phase.cut_at.is_some());
        if is_cut || self.receiver.has_lost_some() {
            gate.cut(if window.is_in_phase { window.start + 1 } else { i64::MIN }, self.transmitter.written);
            self.window = None;
        }
        self.window
    }
}

impl SampleStream for RadioMedium<'_> {
    fn peek(&mut self) -> Result<Option<Position>> {
        while self.origin.is_none() && self.receiver.offered().is_none() {
            self.offer_or_step(i64::MAX)?;
        }
        if self.receiver.offered().is_none()
            && self.receiver.ready() > 0
            && let Some(window) = self.open_window()
        {
            let is_sending = window.is_in_phase && self.transmitter.sends_while_sensing();
            self.receiver.offer(window.end - self.receiver.next, is_sending.then_some(&self.transmitter.sent), false);
        }
        Ok(self.receiver.offered())
    }

    fn take(&mut self, count: usize) -> &mut [Complex32] {
        self.receiver.take(count)
    }
}

impl NoiseSupply for RadioMedium<'_> {}

impl Medium for RadioMedium<'_> {
    fn calibrate(&mut self, is_sending: bool) {
        let lead = self.rig.samples(SET_UP_LEAD_SECONDS).max(self.reaction).max(4 * LONGEST_READ);
        self.send_steadily(is_sending.then_some(Stage::Sensing), lead);
    }

    fn calibration_budget(&self) -> u64 {
        (self.rig.samples(SET_UP_SECONDS) - self.radio.now()).max(self.rig.samples(SHORTEST_CALIBRATION_SECONDS)) as u64
    }

    fn start(&mut self) -> Result<()> {
        self.catch_up(self.run_lead())?;
        let (rig, transmitter) = (&mut *self.rig, &mut self.transmitter);
        let primary_delay = rig.alignments[rig.primary_path()].delay;
        let earlier = primary_delay - rig.alignments.leakage.delay;
        let mut origin = transmitter.written + RINGING;
        match (self.primary.clone(), &rig.radios.second) {
            (Some(signal), Some(second)) => {
                origin = origin.max(second.soon() + primary_delay);
                second.play(origin - primary_delay, signal);
            }
            (Some(signal), None) => {
                origin += earlier.max(0);
                transmitter.primary = Some(SharedPrimary { signal, start: origin - earlier });
            }
            (None, _) => {}
        }
        (transmitter.gate.steady, transmitter.gate.rests_until, transmitter.reaction) = (None, origin, self.reaction);
        rig.setup_events.add(&rig.radios.first.take_events());
        (self.origin, self.faults, self.second_radio_events) = (Some(origin), 0, Events::default());
        self.receiver.jump_to(origin);
        self.start_time = self.radio.radio_time(origin);
        Ok(())
    }

    fn holds_primary(&self) -> bool {
        self.origin.is_some() && self.has_real_primary
    }

    fn notice(&self) -> Option<f64> {
        Some(2.0 * self.reaction as f64 / self.rig.rate().0)
    }

    fn allow(&mut self, SendingTimes { start, sensing_end, end, transmits }: SendingTimes, is_final: bool) {
        if self.origin.is_none() {
            return;
        }
        let (span, sensing_end) = (self.index(start)..self.index(end), self.index(sensing_end));
        self.transmitter
            .gate
            .allow(Phase { span, sensing_end, transmits, is_final, cut_at: None }, self.transmitter.written);
        if is_final
            && !self.has_ended()
            && let Err(failure) = self.top_up()
        {
            self.failure = Some(self.rig.explain(failure));
        }
    }

    fn rest_until(&mut self, time: f64) {
        self.transmitter.gate.rests_until = self.transmitter.gate.rests_until.max(self.index(time));
    }

    fn listen_at(&mut self, start: f64, length: u64) {
        if self.origin.is_none() {
            return;
        }
        let (gate, mut start) = (&self.transmitter.gate, self.index(start));
        let is_in_phase = gate.starting_at(start).is_some();
        if !is_in_phase {
            start = start.max(gate.phases.back().map_or(start, |last| last.sending_end() + RINGING));
        }
        self.window = Some(OpenWindow { start, end: start + length as i64, is_in_phase });
        self.receiver.jump_to(start);
    }

    fn wait_for_samples(&mut self) -> bool {
        while let Some(window) = self.open_window() {
            if self.receiver.ready() > 0 {
                return true;
            }
            if !self.step(window.end + self.receiver.lag()) {
                break;
            }
        }
        false
    }

    fn has_ended(&self) -> bool {
        self.failure.is_some() || self.rig.stop.is_requested()
    }

    fn settle(&mut self) -> Option<PhaseOnAir> {
        let settled_until = self.radio.now() - if self.is_finished { 0 } else { self.radio.report_delay() };
        let phases = &mut self.transmitter.gate.phases;
        let phase = if phases.front()?.span.end <= settled_until { phases.pop_front()? } else { return None };
        let sending_start = if self.transmitter.sends_while_sensing() { phase.span.start } else { phase.sensing_end };
        let (origin, rate) = (self.origin? as f64, self.rig.rate().0);
        let on_air = self.outages.of_phase(&phase, sending_start, self.reaction, |index| (index - origin) / rate);
        self.outages.forget_before(phase.span.end);
        // A stall skips many cycles at once, and is one fault.
        self.faults = if !on_air.is_late { 0 } else { self.faults + u64::from(phase.cut_at != Some(phase.span.start)) };
        Some(on_air)
    }

    fn finish(&mut self, time: f64) {
        self.rest_until(f64::INFINITY);
        let end = self.index(time) + self.radio.report_delay();
        while self.radio.now() < end && self.step(end) {}
        self.radio.end_burst();
        self.is_finished = true;
    }
}
