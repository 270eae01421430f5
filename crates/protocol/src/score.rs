//! Scores what the SUs did against what the PU really did: throughput, P_f and P_d, with their intervals.

use crate::link::{Link, Links};
use crate::listen_and_talk::AlarmRecord;
use crate::listener::{Listener, SensingResult};
use crate::mac::SendingTimes;
use crate::medium::PhaseOnAir;
use crate::primary::PrimaryUser;
use crate::rules::{Accounting, Rules};
use crate::simulated::{AirTime, Counts, Simulated};
use fdsense_model::interval::{self, Batches};
use fdsense_model::timeline::ListenAndTalk;
use fdsense_model::{Estimate, Law, Onset, Power, Scenario, Seconds};
use fdsense_pipeline::frame::Role;
use fdsense_pipeline::setup::Resolved;
use fdsense_pipeline::sink::{
    AtThresholds, CHECK_FALSE_FAILURE, CheckedFigure, Exceedances, few_false_alarms, judge_agreement, measured_rates,
    missed_target,
};
use fdsense_support::{Doubt, Finding, Result, Warning, bad_input};
use std::ops::Range;

/// A PU that returns so many times within one data phase seldom leaves time for a handshake.
const FEW_CYCLES_FROM: f64 = 20.0;

/// What was heard and decided in a data phase.
pub(crate) struct DecidedPhase {
    pub sensing: SensingResult,
    pub times: AtThresholds<SendingTimes>,
    /// When the PU was on in it.
    pub active: Vec<Range<f64>>,
}

pub(crate) struct MacScore {
    pub counts: Counts,
    pub air: AirTime,
    pub noise_ran_out: bool,
    pub sends_while_sensing: bool,
    /// Set for listen-and-talk.
    alarms: Option<AtThresholds<AlarmRecord>>,
    links: Links,
    throughput: Batches,
    bits_by_user: Vec<f64>,
    h0: Exceedances,
    /// Where the PU arrives while the SU listens, and stays.
    h1: Exceedances,
    /// What each end of the threshold's interval would add to the bits, and to the seconds of overlap with the PU.
    bit_shift: AtThresholds<f64>,
    overlap_shift: AtThresholds<f64>,
}

/// The seconds of `stage` in which the PU is `active`.
fn overlap(stage: &Range<f64>, active: &[Range<f64>]) -> f64 {
    active.iter().map(|on| (on.end.min(stage.end) - on.start.max(stage.start)).max(0.0)).sum()
}

/// `stage` without the times that are `missing`, which are in order of their starts.
pub(crate) fn sent_parts(stage: &Range<f64>, missing: &[Range<f64>]) -> Vec<Range<f64>> {
    let mut parts = Vec::new();
    let mut at = stage.start;
    for gap in missing {
        parts.push(at..gap.start.min(stage.end));
        at = at.max(gap.end);
    }
    parts.push(at..stage.end);
    parts.retain(|part| !part.is_empty());
    parts
}

impl MacScore {
    pub fn new(scenario: &Scenario, listens_throughout: bool) -> Self {
        let (alarms, sends_while_sensing) =
            (listens_throughout.then(AtThresholds::default), scenario.sensing_power.is_some());
        let (counts, air, noise_ran_out, throughput, h0, h1, bit_shift, overlap_shift) = Default::default();
        let (links, bits_by_user) = (Links::new(scenario), vec![0.0; scenario.users as usize]);
        Self {
            counts,
            air,
            alarms,
            sends_while_sensing,
            noise_ran_out,
            links,
            throughput,
            bits_by_user,
            h0,
            h1,
            bit_shift,
            overlap_shift,
        }
    }

    pub fn add_cycle(&mut self, bits: f64, time: Range<f64>) {
        self.throughput.push(bits, time.end - time.start);
        self.counts.simulated_s = Seconds(time.end);
    }

    /// Returns its bits.
    pub fn add_data_phase(&mut self, user: usize, phase: &DecidedPhase, on_air: &PhaseOnAir) -> f64 {
        self.add_decision(phase, on_air);
        let bits_and_overlap = phase.times.map(|SendingTimes { start, sensing_end, end, transmits }| {
            let of_stage = |link: Link, stage: Range<f64>| {
                sent_parts(&stage, &on_air.missing).iter().fold((0.0, 0.0), |(bits, shared), part| {
                    let of_part = overlap(part, &phase.active);
                    (bits + link.bits(part, of_part), shared + of_part)
                })
            };
            let first = of_stage(self.links.sensing, start..sensing_end);
            let second = of_stage(self.links.transmission, sensing_end..if transmits { end } else { sensing_end });
            (first.0 + second.0, first.1 + second.1)
        });
        let (bits, overlap) = bits_and_overlap.value();
        self.bit_shift.add(bits_and_overlap.map(|(there, _)| there - bits));
        self.overlap_shift.add(bits_and_overlap.map(|(_, there)| there - overlap));
        self.bits_by_user[user] += bits;
        self.counts.cycles += 1;
        bits
    }

    fn add_decision(&mut self, DecidedPhase { sensing, times, active }: &DecidedPhase, on_air: &PhaseOnAir) {
        let is_busy = sensing.decision.map(|decision| decision.is_some_and(|(_, is_busy)| is_busy));
        let SendingTimes { start, end, transmits, .. } = times.value();
        self.air.sensing.count(sensing.is_whole.then_some(is_busy.value()));
        self.air.bursts += u64::from(self.sends_while_sensing || transmits || on_air.is_late);
        self.air.late_bursts += u64::from(on_air.is_late);
        if on_air.is_doubtful || !sensing.is_whole {
            self.air.unscored_phases += 1;
            return;
        }
        match sensing.role {
            Some(Role::Idle) => self.h0.push(is_busy, 0.0),
            Some(_) => self.h1.push(is_busy, 0.0),
            None => {}
        }
        for (record, decision) in self.alarms.iter_mut().flat_map(|alarms| alarms.0.iter_mut().zip(sensing.decision.0))
        {
            record.add(decision.map(|(at, _)| at - start), active.first().map(|on| on.start - start), end - start);
        }
    }

    fn throughput_at(&self, confidence: f64) -> Option<Estimate> {
        let value = self.throughput.ratio();
        let errors = [
            self.throughput.estimate(confidence)?,
            self.bit_shift.map(|shift| value + shift / self.counts.simulated_s.0).interval(),
        ];
        Some(interval::clamp(interval::combine(value, &errors), 0.0, f64::INFINITY))
    }

    /// Jain's index.
    fn fairness(&self) -> f64 {
        let total: f64 = self.bits_by_user.iter().sum();
        let squares: f64 = self.bits_by_user.iter().map(|bits| bits * bits).sum();
        if total > 0.0 { total * total / (squares * self.bits_by_user.len() as f64) } else { 1.0 }
    }

    fn missed_target(&self, resolved: &Resolved, rules: &Rules<'_>) -> Option<Warning> {
        if resolved.scenario.onset == Onset::Start && rules.accounting == Accounting::Timeline {
            let message = "--onset start is for a PU that fills the window, and on a timeline it comes within one, so P_d \
                           is lower; leave it out";
            return Some(Warning::new(Doubt::TargetMissed, message));
        }
        // The exact distribution cannot miss on ideal signals. A PU that is brief or regular only comes at other moments.
        if resolved.is_ideal() && resolved.scenario.law == Law::Exact {
            return None;
        }
        missed_target(resolved, [&self.h0, &self.h1].map(|each| each.rate(false, 1.0 - CHECK_FALSE_FAILURE).estimate))
    }

    pub fn result(&self, listener: &Listener, rules: &Rules<'_>, primary: &PrimaryUser) -> Result<Simulated> {
        let resolved = listener.resolved();
        let Resolved { scenario, settings, estimation, .. } = resolved;
        let confidence = settings.confidence;
        let Some((throughput, checked)) =
            self.throughput_at(confidence).zip(self.throughput_at(1.0 - CHECK_FALSE_FAILURE))
        else {
            settings.stop.check()?;
            let mean_idle = scenario.mean_idle;
            if mean_idle.0 < scenario.data_time.0 / FEW_CYCLES_FROM {
                return Err(bad_input!(
                    "the PU is idle for only {mean_idle:.3} at a time, so that hardly any SU gets to send",
                    "raise [key:mean-idle]"
                ));
            }
            return Err(bad_input!("the run is too short for even two cycles", "raise [key:duration]"));
        };
        let caveats = resolved.caveats();
        let mut warnings = caveats.clone();
        let knows_primary = rules.periods.is_some();
        let (threshold, predicted, listening) = match listener {
            Listener::First(first) => {
                warnings.extend(first.warning.clone());
                if knows_primary {
                    warnings.extend(self.missed_target(resolved, rules));
                    warnings.extend(few_false_alarms(resolved.rule, self.h0.trials()));
                }
                (first.threshold, *resolved.predicted(), None)
            }
            Listener::WhileSending(cusum) => {
                let listening = self.alarms.as_ref().map(|alarms| cusum.listening(alarms));
                warnings.extend(listening.iter().flat_map(|listening| cusum.warnings(listening, knows_primary)));
                (cusum.threshold, cusum.how.predict(scenario), listening)
            }
        };
        if self.noise_ran_out {
            let message = format!(
                "the capture's noise ran out after {:.3}, and no sample is used twice",
                self.counts.simulated_s
            );
            warnings.push(Warning::new(Doubt::NoiseRanOut, message));
        }
        warnings.extend_from_slice(&estimation.warnings);

        // The CUSUM follows the noise, which ties each decision to those before it.
        let are_independent = resolved.is_ideal() && listening.is_none();
        let [false_alarm, detection] =
            [&self.h0, &self.h1].map(|decisions| decisions.rate(are_independent, confidence));
        let throughput = scenario.with_si_error(throughput, false_alarm.estimate.value, confidence);
        let checked = CheckedFigure { measured: checked, predicted: predicted.throughput, scale: predicted.throughput };
        let is_predicted = !caveats.iter().any(|caveat| caveat.doubt.undermines(Finding::Prediction));
        let is_predicted = is_predicted && (listening.is_none() || ListenAndTalk::is_modelled(scenario));
        let harm = primary.harm(self.overlap_shift, confidence);
        let mut measured = measured_rates(false_alarm, detection, throughput);
        (measured.timeline_throughput, measured.primary_overlap) = (Some(throughput), Some(harm.overlap));
        Ok(Simulated {
            scenario: scenario.to_scenario(),
            levels: scenario.levels(),
            accounting: rules.accounting,
            other_detector: resolved.other_detector(),
            listening,
            is_modelled: rules.are_modelled() && estimation.is_exact && is_predicted,
            predicted,
            threshold: Power(threshold.value),
            measured,
            agreement: judge_agreement(&[checked], &caveats),
            harm,
            counts: Counts { fairness: self.fairness(), ..self.counts },
            air: self.air,
            stream: None,
            excerpt: Vec::new(),
            seed: settings.seed,
            confidence,
            warnings,
        })
    }
}
