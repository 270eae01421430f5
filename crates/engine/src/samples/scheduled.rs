//! Cuts windows at set moments, as a radio that sends the PU at those moments needs.

use super::stretches::Stretch;
use super::windows::{Conditioner, Cut, Scores};
use crate::pipeline::{Plan, Role, Sensor, Trial};
use fdsense_dsp::energy;
use serde::{Deserialize, Serialize};

/// All that a replay needs to cut and scale a recording as the live run did.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Schedule {
    /// Where slot 0 starts, counted with lost samples from the stream's first.
    pub origin: i64,
    /// Samples from one window's start to the next's.
    pub slot: u64,
    pub dc: [f32; 2],
    /// N₀, in units of full scale.
    pub noise: f64,
    /// Whether to read on when there are enough trials.
    pub to_the_end: bool,
}

pub(crate) struct ScheduledCutter {
    schedule: Schedule,
    plan: Plan,
    sensor: Sensor,
    conditioner: Conditioner,
    /// The window being summed: its slot, trial, length so far, and energy before injection.
    open: Option<(u64, Trial, u64, f64)>,
    /// The first slot that has been neither scored nor given up.
    next_slot: Option<u64>,
}

impl ScheduledCutter {
    pub fn new(schedule: Schedule, plan: Plan, mut sensor: Sensor, conditioner: Conditioner) -> Self {
        sensor.warm_up(0);
        Self { schedule, plan, sensor, conditioner, open: None, next_slot: None }
    }
}

impl Cut for ScheduledCutter {
    fn take(&mut self, stretch: Stretch<'_>, scores: &mut Scores) {
        let Schedule { origin, slot: slot_length, .. } = self.schedule;
        self.conditioner.apply(stretch.samples);
        let (first, window) = (i128::from(stretch.clock(0)) - i128::from(origin), self.plan.window);
        let mut done = (-first).clamp(0, stretch.samples.len() as i128) as usize;
        while done < stretch.samples.len() {
            let at = (first + done as i128) as u64;
            let (slot, offset, left) = (at / slot_length, at % slot_length, (stretch.samples.len() - done) as u64);
            if offset == 0 {
                let (round, role) = self.plan.slot(slot);
                let trial = self.plan.trial(round, role);
                self.sensor.begin(trial.number, trial.onset);
                self.open = Some((slot, trial, 0, 0.0));
                scores.discarded += slot - *self.next_slot.get_or_insert(slot);
                self.next_slot = Some(slot);
            }
            let Some((_, trial, filled, raw)) = self.open.take().filter(|open| (open.0, open.2) == (slot, offset))
            else {
                done += (slot_length - offset).min(left) as usize;
                continue;
            };
            let samples = &mut stretch.samples[done..done + (window - filled).min(left) as usize];
            let (filled, raw) = (filled + samples.len() as u64, raw + energy(samples));
            self.sensor.feed(samples);
            done += samples.len();
            if filled < window {
                self.open = Some((slot, trial, filled, raw));
            } else if self.sensor.sum().is_finite() {
                self.next_slot = Some(slot + 1);
                if scores.wants(trial.role) {
                    scores.spread.extend((trial.role == Role::Idle).then_some(raw));
                    scores.push(trial.observed(
                        self.sensor.sum() / window as f64,
                        (slot * slot_length).saturating_add_signed(origin),
                    ));
                }
            }
        }
    }
}
