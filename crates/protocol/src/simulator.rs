//! Drives the [`MacStateMachine`]. The simulator owns the clock and the PU, and tells the MAC only what an SU could know.

use crate::contention::Contention;
use crate::event_log::{EventKind, EventLog};
use crate::listen_and_talk::CusumListener;
use crate::listen_first::WindowListener;
use crate::listener::Listener;
use crate::mac::{MacAction, MacEvent, MacStateMachine};
use crate::primary::PrimaryUser;
use crate::rules::{Accounting, CarrierSense, Rules};
use crate::score::{MacScore, SendingTimes};
use crate::simulated::Simulated;
use fdsense_dsp::Uniform;
use fdsense_model::{DetectorChoice, Onset, Scenario, Seconds};
use fdsense_pipeline::estimate::NoiseSupply;
use fdsense_pipeline::inject::{Activity, DriftSampling};
use fdsense_pipeline::random::{ActivityOf, NumbersFrom};
use fdsense_pipeline::setup::{Estimation, Experiment, Resolved, Settings, settings};
use fdsense_support::{Result, Stop};
use std::ops::Range;

const CYCLES_IN_EXCERPT: f64 = 8.0;
/// A drifting gain is met at this many places in its period, or more.
const FEWEST_DWELLS: f64 = 256.0;

pub(crate) struct Simulator<'a> {
    rules: Rules<'a>,
    noise: &'a mut dyn NoiseSupply,
    mac: MacStateMachine,
    listener: Listener,
    /// `None` where carrier sensing is perfect.
    carrier_listener: Option<WindowListener>,
    contention: Contention,
    primary: PrimaryUser,
    log: EventLog,
    score: MacScore,
    now: f64,
    stop: Stop,
}

/// `asked`, for an SU that listens in silence for one DIFS.
fn carrier_sensing(asked: &Scenario) -> Scenario {
    let difs = Seconds(asked.timings.difs.0.max(1e-9));
    asked.with(|listening| {
        (listening.sensing_time, listening.data_time, listening.evacuation_time) = (difs, difs, difs);
        listening.sensing_power = None;
        listening.onset = Onset::Start;
        listening.detector = DetectorChoice::default();
    })
}

impl<'a> Simulator<'a> {
    pub fn new(
        rules: Rules<'a>,
        experiment: &Experiment,
        estimation: &Estimation,
        noise: &'a mut dyn NoiseSupply,
    ) -> Result<Self> {
        let settings = &experiment.settings;
        let resolve = |experiment: &Experiment| -> Result<Resolved> {
            let mut resolved = Resolved::new(experiment, estimation.clone())?;
            // Long enough for most of the PU's visits to meet one gain.
            let dwell = (2.0 * resolved.scenario.mean_active.0).min(rules.duration.0 / FEWEST_DWELLS);
            resolved.drift = DriftSampling::ByDwell(dwell);
            Ok(resolved)
        };
        noise.release();
        let mut carrier_listener = None;
        if rules.carrier_sense == CarrierSense::Energy {
            let (scenario, settings) =
                (carrier_sensing(&experiment.scenario), settings::without_own_detector(settings));
            let resolved = resolve(&Experiment { scenario, settings, ..experiment.clone() })?;
            carrier_listener = Some(WindowListener::new(resolved, NumbersFrom::CarrierSense.number(0), noise)?);
        }
        let resolved = resolve(experiment)?;
        let scenario = resolved.scenario.clone();
        let listener = match rules.listen_and_talk {
            None => Listener::First(Box::new(WindowListener::new(resolved, 0, noise)?)),
            Some(how) => Listener::WhileSending(Box::new(CusumListener::new(&resolved, how, rules.duration, noise)?)),
        };
        noise.rewind()?;
        Ok(Self {
            mac: MacStateMachine::new(&scenario, rules.listen_and_talk.map(|how| how.reaction_time)),
            listener,
            carrier_listener,
            contention: Contention::new(&scenario, settings.seed),
            primary: PrimaryUser::new(
                Activity::new(rules.periods.clone(), &scenario, settings.seed),
                scenario.evacuation_time,
            ),
            log: EventLog::create(rules.trace, &settings::overwrite(settings))?,
            score: MacScore::new(&scenario),
            now: 0.0,
            stop: settings.stop.clone(),
            rules,
            noise,
        })
    }

    fn scenario(&self) -> &Scenario {
        &self.listener.resolved().scenario
    }

    pub fn run(mut self) -> Result<Simulated> {
        let Settings { seed, progress, .. } = self.listener.resolved().settings.clone();
        let duration = self.rules.duration.0;
        let on_timeline = self.rules.accounting == Accounting::Timeline;
        self.choose_excerpt();
        let mut random = ActivityOf::IndependentCycles.stream(seed);
        while self.now < duration && !self.stop.is_requested() {
            let start = self.now;
            let bits = if on_timeline { self.cycle_on_timeline()? } else { self.independent_cycle(&mut random)? };
            let Some(bits) = bits else {
                self.score.noise_ran_out = !self.stop.is_requested();
                break;
            };
            self.score.add_cycle(bits, start..self.now);
            progress.set(self.now / duration);
        }
        if on_timeline {
            self.primary.current_or_next(self.now, &mut self.log);
        }
        self.score.counts.collisions = self.contention.collisions;
        let mut simulated = self.score.result(&self.listener, &self.rules, &self.primary)?;
        simulated.excerpt = self.log.finish(self.now)?;
        Ok(simulated)
    }

    fn choose_excerpt(&mut self) {
        let cycle = self.scenario().data_time.0 + self.scenario().timings.reservation().0;
        let first_arrival = match self.rules.accounting {
            Accounting::Timeline => self.primary.current_or_next(0.0, &mut self.log).start,
            Accounting::Paper => 0.0,
        };
        let start = if first_arrival < self.rules.duration.0 { (first_arrival - 2.5 * cycle).max(0.0) } else { 0.0 };
        self.log.excerpt_span = start..start + CYCLES_IN_EXCERPT * cycle;
    }

    /// Carries out the MAC's actions up to the end of a data phase. Returns its bits; `None` when the noise has run out.
    fn cycle_on_timeline(&mut self) -> Result<Option<f64>> {
        let duration = self.rules.duration.0;
        let mut winner = 0;
        loop {
            let active = self.primary.current_or_next(self.now, &mut self.log);
            // Perfect carrier sensing hears the PU from this time on.
            let heard_from = if self.carrier_listener.is_none() { active.start } else { f64::INFINITY };
            let event = match self.mac.action() {
                MacAction::Defer | MacAction::Contend if self.now >= duration || self.stop.is_requested() => {
                    return Ok(Some(0.0));
                }
                MacAction::Defer if heard_from <= self.now => {
                    self.now = active.end.min(duration);
                    continue;
                }
                MacAction::Defer => MacEvent::ChannelFree,
                MacAction::Contend => {
                    match self.contention.resolve(&mut self.now, heard_from.min(duration), &mut self.log)? {
                        Some(user) => {
                            winner = user;
                            MacEvent::ContentionWon
                        }
                        None => {
                            if heard_from < self.now + self.scenario().timings.reservation().0 {
                                self.score.counts.voided_attempts += 1;
                                self.now = self.log.note(EventKind::Voided, self.now, heard_from, None)?;
                            }
                            MacEvent::ChannelBusy
                        }
                    }
                }
                MacAction::Handshake { until } => match self.carrier_heard(heard_from, until)? {
                    None => return Ok(None),
                    Some(Some(time)) => {
                        self.score.counts.voided_attempts += 1;
                        self.now = self.log.note(EventKind::Voided, self.now, time, Some(winner))?;
                        MacEvent::ChannelBusy
                    }
                    Some(None) => {
                        let active =
                            self.primary.active_in(&(until..until + self.scenario().data_time.0), &mut self.log);
                        self.now = self.log.note(EventKind::Handshake, self.now, until, Some(winner))?;
                        return self.data_phase(winner, &active);
                    }
                },
                // A data phase is carried out whole.
                _ => MacEvent::Timeout,
            };
            self.mac.on(self.now, event);
        }
    }

    /// When carrier sensing aborts a handshake that would last `until`, if it does. `None` when the noise has run out.
    fn carrier_heard(&mut self, heard_from: f64, until: f64) -> Result<Option<Option<f64>>> {
        let timings = self.scenario().timings;
        let Some(listener) = &mut self.carrier_listener else {
            return Ok(Some((heard_from < until).then_some(heard_from)));
        };
        let listening = self.now..self.now + timings.difs.0.max(timings.slot.0);
        let active = self.primary.active_in(&listening, &mut self.log);
        let is_busy = listener.listen(self.now, &active, self.noise)?;
        Ok(is_busy.map(|is_busy| is_busy.value().then_some(listening.end)))
    }

    /// One cycle as the paper counts it: with a PU of its own, drawn afresh.
    fn independent_cycle(&mut self, random: &mut Uniform) -> Result<Option<f64>> {
        let &Scenario { mean_idle: Seconds(idle), mean_active: Seconds(active), data_time, .. } = self.scenario();
        let starts_idle = random.draw() < idle / (idle + active);
        let arrival = self.now + if starts_idle { random.exponential(idle) } else { 0.0 };
        let departure = arrival + random.exponential(active);
        self.mac.on(self.now, MacEvent::ChannelFree);
        let winner = self.contention.resolve(&mut self.now, self.rules.duration.0, &mut self.log)?;
        let won = winner.map(|user| (user, self.mac.on(self.now, MacEvent::ContentionWon)));
        let Some((user, MacAction::Handshake { until: start })) = won else { return Ok(Some(0.0)) };
        let end = start + data_time.0;
        self.now = self.log.note(EventKind::Handshake, self.now, start, Some(user))?;
        if arrival < end {
            self.log.foresee(arrival.max(start)..departure.clamp(start, end));
        }
        // The formula drops a cycle in which the PU is there early, or changes its state twice.
        if arrival < start || departure < end {
            self.mac.on(self.now, MacEvent::ChannelBusy);
            self.score.counts.voided_attempts += 1;
            self.now = self.log.note(EventKind::Voided, start, end, Some(user))?;
            return Ok(Some(0.0));
        }
        self.data_phase(user, (arrival < end).then_some(arrival..end).as_slice())
    }

    /// From the end of the handshake, which is now. The PU is on during `active`. `None` when the noise has run out.
    fn data_phase(&mut self, user: usize, active: &[Range<f64>]) -> Result<Option<f64>> {
        let start = self.now;
        let MacAction::Sense { until } = self.mac.on(start, MacEvent::Timeout) else { return Ok(Some(0.0)) };
        let Some(sensing) = self.listener.sense(start..until, active, &self.rules, self.noise)? else {
            return Ok(None);
        };
        // Copies of the MAC show what the threshold's own error would change.
        let played = sensing.decision.map(|decision| play_out(self.mac, start..until, decision));
        let bits = self.score.add_data_phase(user, &sensing, played.map(|(_, stages)| stages), active);

        let (mac, SendingTimes { sensing_end, end, transmits, .. }) = played.value();
        self.mac = mac;
        if self.scenario().sensing_power.is_some() {
            self.primary.suffer(&(start..sensing_end));
        }
        if transmits {
            self.primary.suffer(&(sensing_end..end));
        }
        self.log.note(EventKind::Sensing, start, sensing_end, Some(user))?;
        let second_stage = if transmits { EventKind::Transmission } else { EventKind::Silence };
        self.now = self.log.note(second_stage, sensing_end, end, Some(user))?;
        Ok(Some(bits))
    }
}

/// Takes `mac`, which is `sensing`, to the end of its data phase.
fn play_out(
    mut mac: MacStateMachine,
    sensing: Range<f64>,
    decision: Option<(f64, bool)>,
) -> (MacStateMachine, SendingTimes) {
    let (mut now, event) =
        decision.map_or((sensing.end, MacEvent::Timeout), |(at, is_busy)| (at, MacEvent::Decision { is_busy }));
    let mut phase = SendingTimes { start: sensing.start, sensing_end: now, end: now, transmits: false };
    let mut action = mac.on(now, event);
    while let MacAction::React { until } | MacAction::Transmit { until } | MacAction::BeSilent { until } = action {
        phase.transmits |= matches!(action, MacAction::Transmit { .. });
        if matches!(action, MacAction::React { .. }) {
            phase.sensing_end = until;
        }
        now = until;
        action = mac.on(now, MacEvent::Timeout);
    }
    (mac, SendingTimes { end: now, ..phase })
}
