//! Drives the MAC's state machine on a medium, and gives it every decision from samples.

use crate::access::{Access, WonPhase};
use crate::ledger::Ledger;
use crate::listen_and_talk::CusumListener;
use crate::listen_first::WindowListener;
use crate::listener::Listener;
use crate::medium::Medium;
use crate::rules::{CarrierSense, Rules};
use crate::score::DecidedPhase;
use crate::simulated::Simulated;
use fdsense_model::{DetectorChoice, Onset, Scenario, Seconds};
use fdsense_pipeline::inject::DriftSampling;
use fdsense_pipeline::random::NumbersFrom;
use fdsense_pipeline::setup::{Estimation, Experiment, Resolved, settings};
use fdsense_support::Result;
use std::collections::VecDeque;

/// A drifting gain is met at this many places in its period, or more.
const FEWEST_DWELLS: f64 = 256.0;

pub(crate) struct Simulator<'a> {
    rules: Rules<'a>,
    medium: &'a mut dyn Medium,
    access: Access,
    listener: Listener,
    ledger: Ledger,
    /// The data phases that have been won, and are not decided yet.
    upcoming: VecDeque<WonPhase>,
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
    /// Sets the thresholds, on samples that the run does not get.
    pub fn new(
        rules: Rules<'a>,
        experiment: &Experiment,
        estimation: &Estimation,
        medium: &'a mut dyn Medium,
    ) -> Result<Self> {
        let settings = &experiment.settings;
        let resolve = |experiment: &Experiment| -> Result<Resolved> {
            let mut resolved = Resolved::new(experiment, estimation.clone())?;
            // Long enough for most of the PU's visits to meet one gain.
            let dwell = (2.0 * resolved.scenario.mean_active.0).min(rules.duration.0 / FEWEST_DWELLS);
            resolved.drift = DriftSampling::ByDwell(dwell);
            Ok(resolved)
        };
        medium.release();
        let mut carrier_listener = None;
        if rules.carrier_sense == CarrierSense::Energy {
            let (scenario, settings) =
                (carrier_sensing(&experiment.scenario), settings::without_own_detector(settings));
            let resolved = resolve(&Experiment { scenario, settings, ..experiment.clone() })?;
            medium.calibrate(false);
            carrier_listener = Some(WindowListener::new(resolved, NumbersFrom::CarrierSense.number(0), medium)?);
        }
        let resolved = resolve(experiment)?;
        let scenario = resolved.scenario.clone();
        medium.calibrate(true);
        let listener = match rules.listen_and_talk {
            None => Listener::First(Box::new(WindowListener::new(resolved, 0, medium)?)),
            Some(how) => Listener::WhileSending(Box::new(CusumListener::new(&resolved, how, rules.duration, medium)?)),
        };
        Ok(Self {
            access: Access::new(&rules, &scenario, carrier_listener, settings),
            ledger: Ledger::new(&rules, &scenario, settings)?,
            upcoming: VecDeque::new(),
            listener,
            rules,
            medium,
        })
    }

    pub fn run(mut self) -> Result<Simulated> {
        let settings = self.listener.resolved().settings.clone();
        self.medium.start()?;
        let mut end = 0.0;
        while let Some(phase) = self.next_phase()? {
            let phase_end = phase.span.end;
            if !self.decide(phase)? {
                self.access.has_run_out = true;
                break;
            }
            end = phase_end;
            self.ledger.settle(self.medium)?;
            settings.progress.set(end / self.rules.duration.0);
        }
        self.medium.finish(end);
        self.ledger.settle(self.medium)?;

        let Ledger { mut score, mut primary, mut log, now, .. } = self.ledger;
        primary.pass(now, &mut log);
        score.noise_ran_out = self.access.has_run_out && !settings.stop.is_requested() && self.rules.noise.is_some();
        score.counts.collisions = self.access.contention.collisions;
        let mut simulated = score.result(&self.listener, &self.rules, &primary)?;
        simulated.excerpt = log.finish(now)?;
        Ok(simulated)
    }

    /// Also tells the medium of all that it may send before that phase is decided.
    fn next_phase(&mut self) -> Result<Option<WonPhase>> {
        while !self.access.is_over() && self.wants_another_phase() {
            if let Some(phase) = self.access.next_cycle(self.medium, &mut self.ledger)? {
                self.medium.allow(phase.mac.committed(self.listener.first_decision(&phase)), false);
                self.upcoming.push_back(phase);
            }
        }
        // Carrier sensing can allow the next phase no sooner than a reaction time after this one.
        let reaction_time = self.listener.resolved().scenario.reaction_time.0;
        match self.upcoming.back() {
            _ if self.access.is_over() => self.medium.rest_until(f64::INFINITY),
            Some(last) if self.access.carrier_listener.is_some() => {
                self.medium.rest_until(last.span.end + reaction_time)
            }
            _ => {}
        }
        Ok(self.upcoming.pop_front())
    }

    fn wants_another_phase(&self) -> bool {
        let Some((next, last)) = self.upcoming.front().zip(self.upcoming.back()) else { return true };
        // With perfect carrier sensing no decision changes when a phase starts, so that can be drawn ahead.
        let notice = self.medium.notice().filter(|_| self.access.carrier_listener.is_none());
        notice.is_some_and(|notice| last.span.end < next.span.end + notice)
    }

    /// Returns false when the samples have run out.
    fn decide(&mut self, phase: WonPhase) -> Result<bool> {
        let Some(sensing) = self.listener.sense(&phase, &self.rules, self.medium)? else { return Ok(false) };
        // Copies of the MAC show what the threshold's own error would change.
        let times = sensing.decision.map(|decision| { phase.mac }.play_out(decision));
        self.medium.allow(times.value(), true);
        self.ledger.decide(DecidedPhase { sensing, times, active: phase.active });
        Ok(true)
    }
}
