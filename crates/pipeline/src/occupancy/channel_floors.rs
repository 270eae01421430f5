//! Each channel's noise floor, from the windows at the start of a stream.

use crate::chain::Chain;
use crate::estimate::NoiseEstimate;
use crate::frame::{Consecutive, Part};
use crate::sink::{DetectedWindow, ProcessedBlock, Sink};
use crate::source::{LEAD, Normalisation, Pass, ReceivedStream};
use fdsense_dsp::FilterBank;
use fdsense_support::{Result, bad_input};
use std::iter::repeat;

/// Windows are shortened until the start of a stream holds this many.
const FEWEST_WINDOWS: u64 = 64;
/// The most values that are kept of all channels together.
const MOST_VALUES: usize = 1 << 22;
/// The quiet windows are sought from this quantile upwards.
const LOW_QUANTILE: f64 = 0.02;
/// In standard deviations: the range in which their peak is sought, and that in which they are then averaged.
const CLIMBING_REACH: f64 = 2.0;
const QUIET_REACH: f64 = 3.5;
const CLIMBING_STEPS: usize = 40;
const WIDEST_SPREAD: f64 = 3.0;
/// The usual noise level is sought in bands across this middle share of the sample rate, inside a receiver's filter.
const SURVEYED_WIDTH: f64 = 0.625;
const MOST_SURVEYED: usize = 16;
/// A channel whose quietest level is this far over the usual one (2 dB) is taken to hold a signal throughout.
const NEVER_QUIET: f64 = 1.585;
/// Within this middle share of the sample rate, a receiver's filter seldom changes the noise by this much (5 dB).
const USUALLY_FLAT: f64 = 0.84;
const MOST_RIPPLE: f64 = 3.16;

#[derive(Clone, Copy, Debug)]
pub(super) struct ChannelFloor {
    /// The power spectral density, in the stream's normalised units.
    pub density: f64,
    /// Its standard error, as a share of it.
    pub error: f64,
    /// The standard deviation of quiet windows, over that of white Gaussian noise. At least 1.
    pub spread: f64,
    pub is_from_neighbours: bool,
    /// Whether it may be a steady signal's, which covers the middle of the band.
    pub is_doubtful: bool,
}

impl ChannelFloor {
    pub fn given(density: f64) -> Self {
        Self { density, error: 0.0, spread: 1.0, is_from_neighbours: false, is_doubtful: false }
    }
}

/// How the floors are measured.
pub(super) struct FloorSurvey<'a> {
    pub window: u64,
    pub frame: usize,
    /// As shares of the sample rate.
    pub edges: &'a [[f64; 2]],
    /// The estimate of the whole band's noise, if it has one.
    pub whole_band: Option<&'a NoiseEstimate>,
    /// Whether the stream may hold signals where it is not labelled busy.
    pub may_be_busy: bool,
}

struct Densities {
    bank: FilterBank,
    of_channels: Vec<Vec<f64>>,
    wanted: u64,
    stale_start: u64,
}

impl Sink for Densities {
    fn block(&mut self, block: ProcessedBlock<'_>) -> Result<()> {
        if block.is_first {
            self.bank.begin();
        }
        self.bank.take(block.samples);
        Ok(())
    }

    fn window(&mut self, detected: &DetectedWindow<'_>) -> Result<()> {
        if detected.window.start >= self.stale_start {
            self.of_channels.iter_mut().zip(self.bank.densities()).for_each(|(list, density)| list.push(density));
            self.wanted -= 1;
        }
        Ok(())
    }

    fn windows_wanted(&self) -> u64 {
        self.wanted
    }
}

impl FloorSurvey<'_> {
    pub fn floors(&self, stream: &mut ReceivedStream<'_>, normalisation: Normalisation) -> Result<Vec<ChannelFloor>> {
        let available = stream.front_end().length_hint().map_or(LEAD, |length| length.min(LEAD));
        let window = self.window.min(available / FEWEST_WINDOWS).max(self.frame as u64);
        let surveyed = if self.may_be_busy { surveyed_bands(self.frame) } else { Vec::new() };
        let edges = [self.edges, &surveyed].concat();
        let mut sink = Densities {
            bank: FilterBank::new(window as usize, self.frame, &edges),
            of_channels: vec![Vec::new(); edges.len()],
            wanted: (LEAD / window).clamp(1, (MOST_VALUES / edges.len()) as u64),
            stale_start: stream.labels.stale_start,
        };
        stream.begin_pass(Pass { normalisation: Some(normalisation), ..Pass::default() })?;
        Chain::power_meter().run(stream, &mut Consecutive::new(repeat(Part::h0(0, window, None))), &mut sink)?;
        stream.stop().check()?;
        if sink.of_channels[0].len() < 4 {
            return Err(bad_input!(
                "too few idle samples to measure each channel's noise floor, which takes four runs of {window}",
                "use a longer capture or fewer [key:channels], or give the floor with [key:noise-floor]"
            ));
        }
        let samples = sink.bank.independent_samples();
        let mut floors = Vec::from_iter(sink.of_channels.into_iter().zip(samples).map(quietest_level));
        if floors.iter().any(|floor| floor.density.is_nan() || floor.density <= 0.0) {
            return Err(bad_input!(
                "a channel's noise floor is exactly zero",
                "record again with more gain and no squelch or editing, or point [key:idle] at stretches with real noise"
            ));
        }
        if self.may_be_busy {
            self.whole_band.inspect(|whole_band| lower_to_gaps(&mut floors, &edges, whole_band, normalisation.noise));
            replace_never_quiet(&mut floors, &edges);
            mark_doubtful(&mut floors, &edges);
        }
        floors.truncate(self.edges.len());
        Ok(floors)
    }
}

/// They show the usual noise level even where each of the user's channels holds a signal.
fn surveyed_bands(frame: usize) -> Vec<[f64; 2]> {
    let count = (frame / FilterBank::shortest_window(SURVEYED_WIDTH)).min(MOST_SURVEYED);
    let edge = |index: usize| SURVEYED_WIDTH * (index as f64 / count as f64 - 0.5);
    (0..count).map(|index| [edge(index), edge(index + 1)]).collect()
}

/// The lowest cluster among `densities`, each of which is worth so many independent `samples`.
fn quietest_level((mut densities, samples): (Vec<f64>, f64)) -> ChannelFloor {
    densities.sort_unstable_by(f64::total_cmp);
    // The cube root of a gamma variable is nearly normal.
    let roots = Vec::from_iter(densities.iter().map(|density| density.cbrt()));
    let deviation = 1.0 / (3.0 * samples.sqrt());
    let near = |centre: f64, reach: f64| {
        let place = |side: f64| roots.partition_point(|&root| root <= centre * (1.0 + side * reach * deviation));
        place(-1.0).min(place(1.0).saturating_sub(1))..place(1.0).max(1)
    };
    let mean = |values: &[f64]| values.iter().sum::<f64>() / values.len() as f64;
    // The mean of a narrow range climbs to the lowest peak of the histogram, and not on to a weak signal's.
    let low = roots[(LOW_QUANTILE * roots.len() as f64) as usize];
    let peak = (0..CLIMBING_STEPS).fold(low, |centre, _| mean(&roots[near(centre, CLIMBING_REACH)]));
    // Signals add to the upper side alone.
    let distances = roots.iter().map(|root| (1.0 - root / peak) / deviation);
    let below = Vec::from_iter(distances.filter(|distance| (0.0..3.0 * WIDEST_SPREAD).contains(distance)));
    let found = (below.iter().map(|distance| distance * distance).sum::<f64>() / below.len() as f64).sqrt();
    let spread = if found > 1.0 + 4.0 / (below.len() as f64).sqrt() { found.min(WIDEST_SPREAD) } else { 1.0 };
    let quiet = &densities[near(peak, QUIET_REACH * spread)];
    let error = spread / (samples * quiet.len() as f64).sqrt();
    ChannelFloor { error, spread, ..ChannelFloor::given(mean(quiet)) }
}

/// Where a band is quiet only in gaps that are shorter than a window, its quietest windows still hold a signal. The
/// estimate for the whole band finds such gaps, and its spectrum then gives the lower floor.
fn lower_to_gaps(floors: &mut [ChannelFloor], edges: &[[f64; 2]], whole_band: &NoiseEstimate, unit: f64) {
    let (spectrum, frames) = (whole_band.spectrum.density(), whole_band.spectrum.frames() as f64);
    let bin = |edge: f64| (edge + 0.5) * spectrum.len() as f64;
    for (floor, &[low, high]) in floors.iter_mut().zip(edges) {
        let bins =
            &spectrum[(bin(low) as usize).min(spectrum.len() - 1)..(bin(high).ceil() as usize).min(spectrum.len())];
        let density = bins.iter().sum::<f64>() / bins.len() as f64 / unit;
        // A Hann window leaves about half of the bins independent.
        let error = (frames * bins.len().div_ceil(2) as f64).powf(-0.5);
        if density > 0.0 && floor.density > NEVER_QUIET * density * (1.0 + 4.0 * error) {
            *floor = ChannelFloor { error, ..ChannelFloor::given(density) };
        }
    }
}

fn mark_doubtful(floors: &mut [ChannelFloor], edges: &[[f64; 2]]) {
    let flat = edges.iter().zip(&*floors).filter(|([low, high], _)| (low + high).abs() < USUALLY_FLAT);
    let lowest = flat.map(|(_, floor)| floor.density).fold(f64::INFINITY, f64::min);
    floors.iter_mut().for_each(|floor| floor.is_doubtful = floor.density > MOST_RIPPLE * lowest);
}

/// A floor far over the usual level is a signal's. It is replaced by the line, in dB, between the nearest quiet bands.
fn replace_never_quiet(floors: &mut [ChannelFloor], edges: &[[f64; 2]]) {
    let bands =
        Vec::from_iter(edges.iter().zip(&*floors).map(|([low, high], floor)| ((low + high) / 2.0, floor.density)));
    let inner = bands.iter().filter(|(centre, _)| centre.abs() < SURVEYED_WIDTH / 2.0);
    let mut levels = Vec::from_iter(inner.map(|&(_, density)| density));
    levels.sort_unstable_by(f64::total_cmp);
    // The very lowest may be a notch.
    let Some(&usual) = levels.get(usize::from(levels.len() > 4)) else { return };
    let quiet = bands.iter().filter(|(_, density)| (usual / NEVER_QUIET..=usual * NEVER_QUIET).contains(density));
    for (floor, &(centre, _)) in floors.iter_mut().zip(&bands).filter(|(floor, _)| floor.density > usual * NEVER_QUIET)
    {
        let nearest = |side: f64| {
            let on_side = quiet.clone().map(|&(at, density)| (side * (at - centre), density));
            on_side.filter(|&(distance, _)| distance >= 0.0).min_by(|a, b| a.0.total_cmp(&b.0))
        };
        let density = match (nearest(-1.0), nearest(1.0)) {
            (Some((below, low)), Some((above, high))) if below + above > 0.0 => {
                low * (high / low).powf(below / (below + above))
            }
            (below, above) => below.or(above).map_or(usual, |(_, density)| density),
        };
        *floor = ChannelFloor { is_from_neighbours: true, ..ChannelFloor::given(density) };
    }
}
