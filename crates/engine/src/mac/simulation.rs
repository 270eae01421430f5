//! The cycles of the protocol, on a timeline or one by one.

use super::contention::Contention;
use super::ear::Ear;
use super::harm::Primary;
use super::log::{EventKind, Log};
use super::noise::RecordedNoise;
use super::{Accounting, Counts, Mac, Simulated};
use crate::activity::Activity;
use crate::emulator::is_ideal;
use crate::outcome::CHECK_FALSE_FAILURE;
use crate::pipeline::Signal;
use crate::{Measured, Mode, Onset, Power, Prediction, Rate, Result, Scenario, Seconds, Settings};
use fdsense_dsp::Uniform;
use fdsense_model::interval::{self, Batches};
use fdsense_support::{bad_input, interrupt};
use std::ops::Range;

/// Keeps the random streams of carrier sensing apart from those of the sensing stage.
const CARRIER_SENSE_NUMBERS: u64 = 1 << 56;
const CYCLES_IN_EXCERPT: f64 = 8.0;

/// What a stage carries, in bit/s/Hz. Worked out here, and not taken from the model that this simulation checks.
#[derive(Clone, Copy)]
struct Link {
    signal: f64,
    noise: f64,
    primary: f64,
    directions: f64,
}

impl Link {
    /// The bits of `span`, of which the PU is on for `overlap` seconds.
    fn bits(self, span: &Range<f64>, overlap: f64) -> f64 {
        let rate = |interference: f64| self.directions * (1.0 + self.signal / (self.noise + interference)).log2();
        (span.end - span.start - overlap) * rate(0.0) + overlap * rate(self.primary)
    }
}

/// Decisions of one kind.
#[derive(Default)]
struct Decisions {
    busy: Batches,
    /// How many more would be "busy" at each end of the threshold's interval.
    shifts: [f64; 2],
}

pub(super) struct Simulation<'a> {
    mac: &'a Mac,
    scenario: &'a Scenario,
    settings: &'a Settings,
    noise: Option<&'a mut RecordedNoise>,
    /// Of the sensing stage, and of the transmission stage.
    links: [Link; 2],
    ear: Ear,
    carrier_ear: Option<Ear>,
    contention: Contention,
    primary: Primary,
    log: Log,
    now: f64,
    counts: Counts,
    throughput: Batches,
    bits_by_user: Vec<f64>,
    /// In idle windows, and in those in which the PU arrives and stays.
    decisions: [Decisions; 2],
    /// The bits and the overlap that each end of the threshold's interval would add.
    bit_shifts: [f64; 2],
    overlap_shifts: [f64; 2],
}

impl<'a> Simulation<'a> {
    pub fn new(
        mac: &'a Mac,
        scenario: &'a Scenario,
        settings: &'a Settings,
        mut noise: Option<&'a mut RecordedNoise>,
    ) -> Result<Self> {
        let (max_power, primary) = (scenario.max_power.to_power(), scenario.pu_snr.to_power().0);
        let (directions, leakage) =
            if scenario.mode == Mode::FullDuplex { (2.0, scenario.leakage(max_power).0) } else { (1.0, 0.0) };
        let mut listening = scenario.clone();
        let difs = Seconds(scenario.timings.difs.0.max(1e-9));
        (listening.sensing_time, listening.data_time, listening.evacuation_time) = (difs, difs, difs);
        (listening.sensing_power, listening.onset) = (None, Onset::Start);
        let carrier_ear = mac
            .energy_carrier_sense
            .then(|| Ear::new(&listening, settings, noise.as_deref_mut(), CARRIER_SENSE_NUMBERS));
        Ok(Self {
            links: [
                Link { signal: scenario.sensing_level().0, noise: 1.0, primary, directions: 1.0 },
                Link { signal: max_power.0, noise: 1.0 + leakage, primary, directions },
            ],
            carrier_ear: carrier_ear.transpose()?,
            ear: Ear::new(scenario, settings, noise.as_deref_mut(), 0)?,
            contention: Contention::new(scenario, settings.seed),
            primary: Primary::new(
                Activity::new(mac.periods.clone(), scenario, settings.seed),
                scenario.evacuation_time,
            ),
            log: Log::create(mac.trace.as_deref(), mac.existing)?,
            now: 0.0,
            counts: Counts::default(),
            throughput: Batches::default(),
            bits_by_user: vec![0.0; scenario.users as usize],
            decisions: Default::default(),
            bit_shifts: [0.0; 2],
            overlap_shifts: [0.0; 2],
            mac,
            scenario,
            settings,
            noise,
        })
    }

    pub fn run(mut self, predicted: Prediction) -> Result<Simulated> {
        let (duration, cycle) =
            (self.mac.duration.0, self.scenario.data_time.0 + self.scenario.timings.reservation().0);
        let on_timeline = self.mac.accounting == Accounting::Timeline;
        let first_arrival = if on_timeline { self.primary.current_or_next(0.0, &mut self.log).start } else { 0.0 };
        let shown_from = if first_arrival < duration { (first_arrival - 2.5 * cycle).max(0.0) } else { 0.0 };
        self.log.excerpt_span = shown_from..shown_from + CYCLES_IN_EXCERPT * cycle;

        let mut random = Uniform::new(Signal::Activity.key(self.settings.seed, 1));
        while self.now < duration && !interrupt::requested() {
            let start = self.now;
            let Some(bits) = if on_timeline { self.next_on_timeline() } else { self.next_alone(&mut random) }? else {
                break;
            };
            self.throughput.push(bits, self.now - start);
            self.counts.simulated_s = Seconds(self.now);
            self.settings.progress.set(self.now / duration);
        }
        if on_timeline {
            self.primary.current_or_next(self.now, &mut self.log);
        }
        self.result(predicted)
    }

    /// Waits, contends and sends once. Returns the bits; `None` when the noise has run out.
    fn next_on_timeline(&mut self) -> Result<Option<f64>> {
        let (duration, timings) = (self.mac.duration.0, self.scenario.timings);
        let user = loop {
            let active = self.primary.current_or_next(self.now, &mut self.log);
            if self.now >= duration || interrupt::requested() {
                return Ok(Some(0.0));
            }
            let arrival = if self.carrier_ear.is_none() { active.start } else { f64::INFINITY };
            if arrival <= self.now {
                self.now = active.end.min(duration);
                continue;
            }
            let winner = self.contention.resolve(&mut self.now, arrival.min(duration), &mut self.log)?;
            let (start, mut given_up) =
                (self.now, Some(arrival).filter(|&arrival| arrival < self.now + timings.reservation().0));
            if let (Some(ear), Some(_)) = (&mut self.carrier_ear, winner) {
                let listening = start..start + timings.difs.0.max(timings.slot.0);
                let active = self.primary.active_in(&listening, &mut self.log);
                let Some(energy) = ear.listen(start, &active, self.noise.as_deref_mut())? else { return Ok(None) };
                given_up = (energy > ear.threshold.value).then_some(listening.end);
            }
            match (winner, given_up) {
                (Some(user), None) => break user,
                (_, Some(end)) => {
                    self.counts.voided_attempts += 1;
                    self.now = self.log.note(EventKind::Voided, start, end, winner)?;
                }
                (None, None) => {}
            }
        };
        let phase = self.now + timings.reservation().0..self.now + timings.reservation().0 + self.scenario.data_time.0;
        let active = self.primary.active_in(&phase, &mut self.log);
        self.now = self.log.note(EventKind::Handshake, self.now, phase.start, Some(user))?;
        self.data_phase(user, &active)
    }

    /// One cycle as the paper counts it: with a PU of its own, drawn afresh.
    fn next_alone(&mut self, random: &mut Uniform) -> Result<Option<f64>> {
        let (idle, active, start) = (self.scenario.mean_idle.0, self.scenario.mean_active.0, self.now);
        let starts_idle = random.draw() < idle / (idle + active);
        let arrival = start + if starts_idle { random.exponential(idle) } else { 0.0 };
        let departure = arrival + random.exponential(active);
        let Some(user) = self.contention.resolve(&mut self.now, self.mac.duration.0, &mut self.log)? else {
            return Ok(Some(0.0));
        };
        let data_start = self.now + self.scenario.timings.reservation().0;
        let (handshake, end) = (self.now, data_start + self.scenario.data_time.0);
        self.log.note(EventKind::Handshake, handshake, data_start, Some(user))?;
        if arrival < end {
            self.log.foresee(arrival.max(data_start)..departure.clamp(data_start, end));
        }
        if arrival < data_start || departure < end {
            self.counts.voided_attempts += 1;
            self.now = self.log.note(EventKind::Voided, data_start, end, Some(user))?;
            return Ok(Some(0.0));
        }
        self.now = data_start;
        self.data_phase(user, &Vec::from_iter((arrival < end).then_some(arrival..end)))
    }

    /// Senses, decides and sends, from now until T later. The PU is on during `active`.
    fn data_phase(&mut self, user: usize, active: &[Range<f64>]) -> Result<Option<f64>> {
        let (start, scenario) = (self.now, self.scenario);
        let stages =
            [start..start + scenario.sensing_time.0, start + scenario.sensing_time.0..start + scenario.data_time.0];
        let overlaps = stages
            .clone()
            .map(|stage| active.iter().map(|on| (on.end.min(stage.end) - on.start.max(stage.start)).max(0.0)).sum());
        let mut heard: Vec<Range<f64>> = active.iter().filter(|on| on.start < stages[0].end).cloned().collect();
        let arrives_and_stays = matches!(&heard[..], [on] if on.start > start && on.end >= stages[0].end);
        if arrives_and_stays && scenario.onset == Onset::Start && self.mac.accounting == Accounting::Paper {
            heard[0].start = start;
        }
        let Some(energy) = self.ear.listen(start, &heard, self.noise.as_deref_mut())? else { return Ok(None) };

        let threshold = self.ear.threshold;
        let busy_at = |level: f64| f64::from(u8::from(energy > level));
        let (busy, shifts) = (
            energy > threshold.value,
            [threshold.low, threshold.high].map(|end| busy_at(end) - busy_at(threshold.value)),
        );
        let [while_sensing, if_free] = [0, 1].map(|stage| self.links[stage].bits(&stages[stage], overlaps[stage]));
        let mut decisions =
            (heard.is_empty() || arrives_and_stays).then(|| &mut self.decisions[usize::from(arrives_and_stays)]);
        decisions.iter_mut().for_each(|decisions| decisions.busy.push(busy_at(threshold.value), 1.0));
        for (end, shift) in shifts.into_iter().enumerate() {
            self.bit_shifts[end] -= shift * if_free;
            self.overlap_shifts[end] -= shift * overlaps[1];
            decisions.iter_mut().for_each(|decisions| decisions.shifts[end] += shift);
        }

        let sends = [scenario.sensing_power.is_some(), !busy];
        stages.iter().zip(sends).filter(|(_, sends)| *sends).for_each(|(stage, _)| self.primary.suffer(stage));
        self.log.note(EventKind::Sensing, stages[0].start, stages[0].end, Some(user))?;
        self.now = self.log.note(
            if busy { EventKind::Silence } else { EventKind::Transmission },
            stages[1].start,
            stages[1].end,
            Some(user),
        )?;
        let bits = while_sensing + if busy { 0.0 } else { if_free };
        self.bits_by_user[user] += bits;
        self.counts.cycles += 1;
        Ok(Some(bits))
    }

    fn result(self, predicted: Prediction) -> Result<Simulated> {
        let (confidence, elapsed, value) =
            (self.settings.confidence, self.counts.simulated_s.0, self.throughput.ratio());
        let from_threshold =
            interval::spanning(value, value + self.bit_shifts[0] / elapsed, value + self.bit_shifts[1] / elapsed);
        let throughput_at = |level: f64| {
            let sampling = self.throughput.estimate(level)?;
            Some(interval::clamp(interval::combine(value, &[sampling, from_threshold]), 0.0, f64::INFINITY))
        };
        let (Some(throughput), Some(checked_throughput)) =
            (throughput_at(confidence), throughput_at(1.0 - CHECK_FALSE_FAILURE))
        else {
            interrupt::check()?;
            return Err(bad_input!("the run is too short for even two cycles", "raise --duration"));
        };
        let [false_alarm, detection] = self.decisions.map(|Decisions { busy, shifts }| {
            let (rate, trials) = (busy.ratio(), busy.items());
            let worth = if self.noise.is_some() || !is_ideal(self.scenario) {
                busy.effective_trials(confidence)
            } else {
                trials as f64
            };
            let [a, b] = shifts.map(|shift| rate + shift / trials.max(1) as f64);
            let errors = [interval::binomial(rate, worth, confidence), interval::spanning(rate, a, b)];
            Rate { estimate: interval::clamp(interval::combine(rate, &errors), 0.0, 1.0), trials }
        });
        let (total, squares) =
            self.bits_by_user.iter().fold((0.0, 0.0), |(total, squares), bits| (total + bits, squares + bits * bits));
        let fairness = if total > 0.0 { total * total / (squares * self.bits_by_user.len() as f64) } else { 1.0 };
        Ok(Simulated {
            scenario: self.scenario.clone(),
            predicted,
            threshold: Power(self.ear.threshold.value),
            measured: Measured { false_alarm, detection, throughput },
            checked_throughput,
            harm: self.primary.harm(self.overlap_shifts, confidence),
            counts: Counts { collisions: self.contention.collisions, fairness, ..self.counts },
            excerpt: self.log.finish(self.now)?,
            warnings: Vec::new(),
        })
    }
}
