//! Channel access: everything from the end of one data phase to the start of the next.

use crate::contention::Contention;
use crate::event_log::EventKind;
use crate::ledger::Ledger;
use crate::listen_first::WindowListener;
use crate::mac::{MacAction, MacEvent, MacStateMachine};
use crate::medium::Medium;
use crate::rules::{Accounting, Rules};
use fdsense_dsp::Uniform;
use fdsense_model::{Scenario, Seconds};
use fdsense_pipeline::inject::Timetable;
use fdsense_pipeline::random::ActivityOf;
use fdsense_pipeline::setup::Settings;
use fdsense_support::{Result, Stop};
use std::ops::Range;

/// A data phase that an SU has won.
pub(crate) struct WonPhase {
    pub span: Range<f64>,
    /// The MAC as it is when the phase starts, and when its sensing stage ends.
    pub mac: MacStateMachine,
    pub sensing_end: f64,
    /// When the PU is on in it.
    pub active: Vec<Range<f64>>,
}

pub(crate) struct Access {
    pub contention: Contention,
    /// `None` where carrier sensing is perfect.
    pub carrier_listener: Option<WindowListener>,
    pub has_run_out: bool,
    scenario: Scenario,
    mac: MacStateMachine,
    primary: Timetable,
    /// Set for the paper's accounting, in which each cycle draws a PU of its own.
    own_primaries: Option<Uniform>,
    now: f64,
    duration: f64,
    stop: Stop,
}

/// How long the winner senses the carrier.
fn carrier_sensing_time(scenario: &Scenario) -> f64 {
    scenario.timings.difs.0.max(scenario.timings.slot.0)
}

impl Access {
    pub fn new(
        rules: &Rules<'_>,
        scenario: &Scenario,
        carrier_listener: Option<WindowListener>,
        settings: &Settings,
    ) -> Self {
        let mac = MacStateMachine::new(scenario, rules.listen_and_talk.is_some());
        Self {
            contention: Contention::new(scenario, settings.seed),
            mac: if carrier_listener.is_some() {
                mac.sensing_the_carrier_for(carrier_sensing_time(scenario))
            } else {
                mac
            },
            carrier_listener,
            has_run_out: false,
            scenario: scenario.clone(),
            primary: Timetable::new(rules.activity(scenario, settings.seed)),
            own_primaries: (rules.accounting == Accounting::Paper)
                .then(|| ActivityOf::IndependentCycles.stream(settings.seed)),
            now: 0.0,
            duration: rules.duration.0,
            stop: settings.stop.clone(),
        }
    }

    pub fn is_over(&self) -> bool {
        self.now >= self.duration || self.has_run_out || self.stop.is_requested()
    }

    /// Goes through one cycle, and returns its data phase if it has one. That phase lasts T whatever is decided in it.
    pub fn next_cycle(&mut self, medium: &mut dyn Medium, ledger: &mut Ledger) -> Result<Option<WonPhase>> {
        let start = self.now;
        let won = match self.own_primaries {
            None => self.on_timeline(medium, ledger)?,
            Some(_) => self.independent_cycle(ledger)?,
        };
        if !self.has_run_out {
            ledger.end_cycle(start..self.now)?;
        }
        Ok(won)
    }

    fn on_timeline(&mut self, medium: &mut dyn Medium, ledger: &mut Ledger) -> Result<Option<WonPhase>> {
        let mut winner = 0;
        loop {
            let active = self.primary.current_or_next(self.now);
            // Perfect carrier sensing hears the PU from this time on.
            let heard_from = if self.carrier_listener.is_none() { active.start } else { f64::INFINITY };
            let event = match self.mac.action() {
                MacAction::Defer | MacAction::Contend if self.is_over() => return Ok(None),
                MacAction::Defer if heard_from <= self.now => {
                    self.now = active.end.min(self.duration);
                    continue;
                }
                MacAction::Defer => MacEvent::ChannelFree,
                MacAction::Contend => {
                    match self.contention.resolve(&mut self.now, heard_from.min(self.duration), ledger)? {
                        Some(user) => {
                            winner = user;
                            MacEvent::ContentionWon
                        }
                        None if heard_from < self.now + self.scenario.timings.reservation().0 => {
                            self.abort(heard_from, None, ledger)?
                        }
                        None => MacEvent::ChannelBusy,
                    }
                }
                MacAction::Handshake { until } => match self.carrier_heard(heard_from, until, medium, ledger)? {
                    _ if self.has_run_out => return Ok(None),
                    Some(time) => self.abort(time, Some(winner), ledger)?,
                    None => {
                        let active = self.primary.active_in(&(until..until + self.scenario.data_time.0));
                        self.now = ledger.note(EventKind::Handshake, self.now, until, Some(winner))?;
                        return Ok(self.open_phase(winner, active, ledger));
                    }
                },
                _ => MacEvent::Timeout,
            };
            self.mac.on(self.now, event);
        }
    }

    fn abort(&mut self, time: f64, user: Option<usize>, ledger: &mut Ledger) -> Result<MacEvent> {
        ledger.score.counts.voided_attempts += 1;
        self.now = ledger.note(EventKind::Voided, self.now, time, user)?;
        Ok(MacEvent::ChannelBusy)
    }

    /// When carrier sensing aborts a handshake that would last `until`, if it does.
    fn carrier_heard(
        &mut self,
        heard_from: f64,
        until: f64,
        medium: &mut dyn Medium,
        ledger: &mut Ledger,
    ) -> Result<Option<f64>> {
        let Some(listener) = &mut self.carrier_listener else { return Ok((heard_from < until).then_some(heard_from)) };
        let listening = self.now..self.now + carrier_sensing_time(&self.scenario);
        medium.rest_until(listening.end + self.scenario.reaction_time.0);
        let is_busy =
            listener.listen(self.now, &self.primary.active_in(&listening), medium)?.map(|is_busy| is_busy.value());
        self.has_run_out = is_busy.is_none() && medium.has_ended();
        ledger.score.air.carrier_sensing.count(is_busy);
        ledger.settle(medium)?;
        // Without a decision, the SU does not send.
        Ok(is_busy.unwrap_or(true).then_some(listening.end))
    }

    /// One cycle as the paper counts it: with a PU of its own, drawn afresh.
    fn independent_cycle(&mut self, ledger: &mut Ledger) -> Result<Option<WonPhase>> {
        let Scenario { mean_idle: Seconds(idle), mean_active: Seconds(active), data_time, .. } = self.scenario;
        let Some(random) = &mut self.own_primaries else { return Ok(None) };
        let starts_idle = random.draw() < idle / (idle + active);
        let arrival = self.now + if starts_idle { random.exponential(idle) } else { 0.0 };
        let departure = arrival + random.exponential(active);
        self.mac.on(self.now, MacEvent::ChannelFree);
        let winner = self.contention.resolve(&mut self.now, self.duration, ledger)?;
        let won = winner.map(|user| (user, self.mac.on(self.now, MacEvent::ContentionWon)));
        let Some((user, MacAction::Handshake { until: start })) = won else { return Ok(None) };
        let end = start + data_time.0;
        self.now = ledger.note(EventKind::Handshake, self.now, start, Some(user))?;
        if arrival < end {
            ledger.log.foresee(arrival.max(start)..departure.clamp(start, end));
        }
        // The formula drops a cycle in which the PU is there early, or changes its state twice.
        if arrival < start || departure < end {
            let event = self.abort(end, Some(user), ledger)?;
            self.mac.on(self.now, event);
            return Ok(None);
        }
        Ok(self.open_phase(user, Vec::from_iter((arrival < end).then_some(arrival..end)), ledger))
    }

    /// At the end of the handshake, which is now. Moves on to the end of the data phase.
    fn open_phase(&mut self, user: usize, active: Vec<Range<f64>>, ledger: &mut Ledger) -> Option<WonPhase> {
        let MacAction::Sense { until: sensing_end } = self.mac.on(self.now, MacEvent::Timeout) else { return None };
        let mac = self.mac;
        let times = self.mac.play_out(None);
        self.now = times.end;
        ledger.open_phase(user);
        Some(WonPhase { span: times.start..times.end, mac, sensing_end, active })
    }
}
