//! The record of a run, in order of time. A data phase is scored only once the medium knows what became of it.

use crate::event_log::{EventKind, EventLog};
use crate::mac::SendingTimes;
use crate::medium::{Medium, PhaseOnAir};
use crate::primary::PrimaryUser;
use crate::rules::{Accounting, Rules};
use crate::score::{DecidedPhase, MacScore, sent_parts};
use fdsense_model::Scenario;
use fdsense_pipeline::setup::{Settings, settings};
use fdsense_support::Result;
use std::collections::VecDeque;
use std::ops::Range;

const CYCLES_IN_EXCERPT: f64 = 8.0;

enum Entry {
    Event { kind: EventKind, time: Range<f64>, user: Option<usize> },
    Phase { user: usize, decided: Option<Box<DecidedPhase>> },
    EndOfCycle(Range<f64>),
}

pub(crate) struct Ledger {
    pub score: MacScore,
    pub primary: PrimaryUser,
    pub log: EventLog,
    /// The first is a data phase that cannot be scored yet.
    waiting: VecDeque<Entry>,
    /// Of the cycle that is being scored.
    bits: f64,
    /// How far the record has got.
    pub now: f64,
}

impl Ledger {
    pub fn new(rules: &Rules<'_>, scenario: &Scenario, settings: &Settings) -> Result<Self> {
        let mut log = EventLog::create(rules.trace, &settings::overwrite(settings))?;
        // Independent cycles have no one PU.
        let activity = rules.activity(scenario, settings.seed).filter(|_| rules.accounting == Accounting::Timeline);
        let mut primary = PrimaryUser::new(activity, scenario.evacuation_time);
        let first_arrival = primary.next_arrival(&mut log);
        let cycle = scenario.data_time.0 + scenario.timings.reservation().0;
        let start = if first_arrival < rules.duration.0 { (first_arrival - 2.5 * cycle).max(0.0) } else { 0.0 };
        log.excerpt_span = start..start + CYCLES_IN_EXCERPT * cycle;
        let score = MacScore::new(scenario, rules.listen_and_talk.is_some());
        Ok(Self { score, primary, log, waiting: VecDeque::new(), bits: 0.0, now: 0.0 })
    }

    /// Returns `end`, the time after the event.
    pub fn note(&mut self, kind: EventKind, start: f64, end: f64, user: Option<usize>) -> Result<f64> {
        self.add(Entry::Event { kind, time: start..end, user }).map(|()| end)
    }

    pub fn end_cycle(&mut self, time: Range<f64>) -> Result<()> {
        self.add(Entry::EndOfCycle(time))
    }

    /// Keeps a place for a data phase, since what follows it may be known before it is decided.
    pub fn open_phase(&mut self, user: usize) {
        self.waiting.push_back(Entry::Phase { user, decided: None });
    }

    /// For the earliest data phase that is still open.
    pub fn decide(&mut self, phase: DecidedPhase) {
        let open = self.waiting.iter_mut().find_map(|entry| match entry {
            Entry::Phase { decided: open @ None, .. } => Some(open),
            _ => None,
        });
        if let Some(open) = open {
            *open = Some(Box::new(phase));
        }
    }

    /// Scores all that `medium` can vouch for.
    pub fn settle(&mut self, medium: &mut dyn Medium) -> Result<()> {
        while let Some(entry) = self.waiting.pop_front() {
            let Entry::Phase { user, decided } = entry else {
                self.record(entry)?;
                continue;
            };
            match decided.as_deref().and_then(|phase| Some((phase, medium.settle()?))) {
                Some((phase, on_air)) => self.score_phase(user, phase, &on_air)?,
                None => {
                    self.waiting.push_front(Entry::Phase { user, decided });
                    break;
                }
            }
        }
        Ok(())
    }

    fn add(&mut self, entry: Entry) -> Result<()> {
        if self.waiting.is_empty() {
            return self.record(entry);
        }
        self.waiting.push_back(entry);
        Ok(())
    }

    fn record(&mut self, entry: Entry) -> Result<()> {
        match entry {
            Entry::Event { kind, time, user } => return self.write(kind, time, user),
            Entry::EndOfCycle(time) => {
                self.now = time.end;
                self.primary.pass(self.now, &mut self.log);
                self.score.add_cycle(std::mem::take(&mut self.bits), time);
            }
            Entry::Phase { .. } => {}
        }
        Ok(())
    }

    fn write(&mut self, kind: EventKind, time: Range<f64>, user: Option<usize>) -> Result<()> {
        self.primary.pass(time.start, &mut self.log);
        self.now = time.end;
        self.log.note(kind, time, user)
    }

    fn score_phase(&mut self, user: usize, phase: &DecidedPhase, on_air: &PhaseOnAir) -> Result<()> {
        self.bits = self.score.add_data_phase(user, phase, on_air);
        let SendingTimes { start, sensing_end, end, transmits } = phase.times.value();
        let second_stage = if transmits { EventKind::Transmission } else { EventKind::Silence };
        for (kind, stage) in [(EventKind::Sensing, start..sensing_end), (second_stage, sensing_end..end)] {
            let is_sent = if kind == EventKind::Sensing { self.score.sends_while_sensing } else { transmits };
            let mut at = stage.start;
            for part in sent_parts(&stage, if is_sent { &on_air.missing } else { &[] }) {
                self.write(EventKind::Late, at..part.start, Some(user))?;
                self.write(kind, part.clone(), Some(user))?;
                if is_sent {
                    self.primary.suffer(&part, &mut self.log);
                    self.score.air.on_air_s.0 += part.end - part.start;
                }
                at = part.end;
            }
            self.write(EventKind::Late, at..stage.end, Some(user))?;
        }
        Ok(())
    }
}
