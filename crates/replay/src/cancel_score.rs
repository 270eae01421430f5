//! The powers before and after cancelling, of the samples that are scored.

use fdsense_dsp::{Complex32, Moments, Spectrum, energy};
use fdsense_pipeline::cancel::{RecordEnergies, SicState};
use fdsense_pipeline::source::{Labels, State};
use fdsense_support::{Doubt, Warning};
use std::fmt::Debug;
use std::ops::Range;

const BINS: usize = 256;
const MOST_SLICES: usize = 256;
/// The last few samples of any capture lack part of their reference. From this share of the chosen ones on, it is said.
const MOST_PAST_THE_END: f64 = 0.01;

/// What pictures of a cancellation are drawn from.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Curves {
    /// The spectrum that was received, in units of full scale, from −f_s/2 upwards.
    pub before: Vec<f64>,
    /// That behind the linear canceller. Empty if it was not run.
    pub linear: Vec<f64>,
    /// That behind the nonlinear one.
    pub nonlinear: Vec<f64>,
    /// That of a capture of the noise alone, if there was one.
    pub floor: Vec<f64>,
    /// Of all samples, scored or not, in order.
    pub slices: Vec<DepthSlice>,
}

/// One slice of a capture.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct DepthSlice {
    /// Its length.
    pub samples: u64,
    /// The energy that was received.
    pub before: f64,
    /// The energy that is left.
    pub after: f64,
}

pub(crate) struct ScoredPowers {
    pub before: f64,
    pub after: f64,
    pub samples: u64,
    pub first: u64,
}

pub(crate) struct DepthScore {
    /// Of the trusted samples, where there is a noise floor to set them against.
    pub energies: Option<RecordEnergies>,
    /// Idle samples are scored.
    labels: Labels,
    /// Whether the user chose them, so that they count even where the canceller was not ready.
    is_chosen: bool,
    trusted: Sums,
    /// Trusted or not: from when the canceller first settled, or from the start while it has not.
    all: Sums,
    has_settled: bool,
    /// Chosen samples that came before it was ready, and after the reference had ended.
    unready: u64,
    past_the_end: u64,
    curves: Option<CurveBuilder>,
}

#[derive(Default)]
struct Sums {
    before: Moments,
    after: Moments,
    first: Option<u64>,
}

impl Sums {
    fn add(&mut self, index: u64, before: &[Complex32], after: &[Complex32]) {
        if !before.is_empty() {
            self.first.get_or_insert(index);
            self.before.add(before, f32::INFINITY);
            self.after.add(after, f32::INFINITY);
        }
    }
}

fn dc_of(moments: &Moments) -> Complex32 {
    Complex32::new(moments.mean.re as f32, moments.mean.im as f32)
}

struct CurveBuilder {
    before: Spectrum,
    after: Spectrum,
    by_other: Spectrum,
    floor: Vec<f64>,
    slices: Vec<DepthSlice>,
    slice_length: u64,
}

impl DepthScore {
    pub fn new(labels: Labels, is_chosen: bool, wants_pictures: bool) -> Self {
        let curves = wants_pictures.then(|| CurveBuilder {
            before: Spectrum::new(BINS),
            after: Spectrum::new(BINS),
            by_other: Spectrum::new(BINS),
            floor: Vec::new(),
            slices: Vec::new(),
            slice_length: BINS as u64,
        });
        Self {
            energies: None,
            labels,
            is_chosen,
            trusted: Sums::default(),
            all: Sums::default(),
            has_settled: false,
            unready: 0,
            past_the_end: 0,
            curves,
        }
    }

    pub fn set_floor_spectrum(&mut self, spectrum: Vec<f64>) {
        if let Some(curves) = &mut self.curves {
            curves.floor = spectrum;
        }
    }

    pub fn note_settled(&mut self) {
        if !std::mem::replace(&mut self.has_settled, true) && !self.is_chosen {
            (self.all, self.trusted) = Default::default();
            self.energies.iter_mut().for_each(RecordEnergies::forget_scored);
        }
    }

    /// The block starts at `index`. `by_other` is what the other kind of canceller left, or is empty.
    pub fn add(
        &mut self,
        index: u64,
        before: &[Complex32],
        after: &[Complex32],
        by_other: &[Complex32],
        states: &[(Range<usize>, SicState)],
    ) {
        for (run, sic_state) in states.iter().cloned() {
            let mut start = run.start;
            while start < run.end {
                let (state, until) = self.labels.state_at(index + start as u64);
                let part = start..(until - index).min(run.end as u64) as usize;
                start = part.end;
                if state != State::Idle || (sic_state == SicState::Silent && !self.is_chosen) {
                    continue;
                }
                if sic_state == SicState::NoReference {
                    self.past_the_end += part.len() as u64;
                    continue;
                }
                self.all.add(index + part.start as u64, &before[part.clone()], &after[part.clone()]);
                let is_ready = !matches!(sic_state, SicState::Spoilt | SicState::Unsettled);
                if is_ready {
                    self.trusted.add(index + part.start as u64, &before[part.clone()], &after[part.clone()]);
                    if let Some(energies) = &mut self.energies {
                        let both = [(before, &self.trusted.before), (after, &self.trusted.after)];
                        energies.add_scored(
                            index + part.start as u64,
                            both.map(|(all, sums)| (&all[part.clone()], dc_of(sums))),
                        );
                    }
                } else {
                    self.unready += part.len() as u64;
                }
                if let Some(curves) = self.curves.as_mut().filter(|_| is_ready || self.is_chosen) {
                    curves.add_spectra(part, dc_of(&self.all.before), before, after, by_other);
                }
            }
        }
        if let Some(curves) = &mut self.curves {
            for (before, after) in before.chunks(BINS).zip(after.chunks(BINS)) {
                curves.add_to_slices(before, after);
            }
        }
    }

    /// The trusted samples are not scored alone where that would hide how little was cancelled.
    pub fn powers(&self, is_seldom_settled: bool) -> Option<ScoredPowers> {
        let takes_all = self.is_chosen || is_seldom_settled || !self.has_settled;
        let Sums { before, after, first } = if takes_all { &self.all } else { &self.trusted };
        let first = if before.ac_power() > 0.0 { (*first)? } else { return None };
        // Exact cancellation of made-up samples would have no finite depth.
        let after = after.ac_power().max(1e-20 * before.ac_power());
        Some(ScoredPowers { before: before.ac_power(), after, samples: before.count, first })
    }

    pub fn warning(&self) -> Option<Warning> {
        if self.is_chosen && self.past_the_end as f64 > MOST_PAST_THE_END * self.all.before.count as f64 {
            let message = format!(
                "{} of the chosen samples were not scored, because the reference does not cover them",
                self.past_the_end
            );
            return Some(Warning::new(Doubt::TooShort, message));
        }
        let message = format!("{} of the scored samples came before the canceller had settled", self.unready);
        (self.is_chosen && self.unready > 0).then(|| Warning::new(Doubt::CancelsLittle, message))
    }

    pub fn curves(&self, is_nonlinear: bool) -> Option<Curves> {
        let curves = self.curves.as_ref()?;
        let density = |spectrum: &Spectrum| if spectrum.frames() > 0 { spectrum.density() } else { Vec::new() };
        let (linear, nonlinear) =
            if is_nonlinear { (&curves.by_other, &curves.after) } else { (&curves.after, &curves.by_other) };
        Some(Curves {
            before: density(&curves.before),
            linear: density(linear),
            nonlinear: density(nonlinear),
            floor: curves.floor.clone(),
            slices: curves.slices.clone(),
        })
    }
}

impl CurveBuilder {
    fn add_spectra(
        &mut self,
        part: Range<usize>,
        dc: Complex32,
        before: &[Complex32],
        after: &[Complex32],
        by_other: &[Complex32],
    ) {
        if energy(&before[part.clone()]).is_finite() {
            self.before.add(&before[part.clone()], dc);
            self.after.add(&after[part.clone()], Complex32::ZERO);
            self.by_other.add(by_other.get(part).unwrap_or_default(), Complex32::ZERO);
        }
    }

    fn add_to_slices(&mut self, before: &[Complex32], after: &[Complex32]) {
        if self.slices.last().is_none_or(|last| last.samples >= self.slice_length) {
            if self.slices.len() == MOST_SLICES {
                let join = |pair: &[DepthSlice]| DepthSlice {
                    samples: pair[0].samples + pair[1].samples,
                    before: pair[0].before + pair[1].before,
                    after: pair[0].after + pair[1].after,
                };
                self.slices = self.slices.chunks(2).map(join).collect();
                self.slice_length *= 2;
            }
            self.slices.push(DepthSlice::default());
        }
        let energy = |samples: &[Complex32]| {
            let moments = Moments::of(samples, f32::INFINITY);
            moments.ac_power() * moments.count as f64
        };
        if let Some(slice) = self.slices.last_mut() {
            slice.samples += before.len() as u64;
            slice.before += energy(before);
            slice.after += energy(after);
        }
    }
}
