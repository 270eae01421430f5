//! Mean, power and faults of a stream of any length.

use crate::simd::{LANES, multiversion};
use crate::{BLOCK, Complex32, Complex64, floats};

/// Running statistics. Samples that are not finite are counted and otherwise left out.
#[derive(Clone, Copy, Debug, Default)]
pub struct Moments {
    pub count: u64,
    pub not_finite: u64,
    /// Samples with I or Q at or past the clipping level.
    pub clipped: u64,
    pub mean: Complex64,
    /// Σ(x − mean)² of I and of Q.
    scatter: [f64; 2],
}

impl Moments {
    pub fn of(samples: &[Complex32], clipping_level: f32) -> Self {
        let mut moments = Self::default();
        moments.add(samples, clipping_level);
        moments
    }

    pub fn add(&mut self, samples: &[Complex32], clipping_level: f32) {
        for block in samples.chunks(BLOCK) {
            let moments = of_block(block, clipping_level);
            if moments.ac_power().is_finite() {
                self.merge(&moments);
                continue;
            }
            // The bound keeps the block's f32 sums finite. Values past it are not signal levels.
            let sound: Vec<_> = block.iter().copied().filter(|s| s.norm_sqr() < 1e30).collect();
            self.not_finite += (block.len() - sound.len()) as u64;
            self.add(&sound, clipping_level);
        }
    }

    pub fn merge(&mut self, other: &Self) {
        let share = other.count as f64 / (self.count + other.count).max(1) as f64;
        let (step, weight) = (other.mean - self.mean, self.count as f64 * share);
        self.scatter[0] += other.scatter[0] + step.re * step.re * weight;
        self.scatter[1] += other.scatter[1] + step.im * step.im * weight;
        self.mean += step * share;
        self.count += other.count;
        self.not_finite += other.not_finite;
        self.clipped += other.clipped;
    }

    /// The power of I and of Q, each with its mean removed.
    pub fn rail_powers(&self) -> [f64; 2] {
        self.scatter.map(|scatter| scatter / self.count.max(1) as f64)
    }

    /// The mean power with the mean removed.
    pub fn ac_power(&self) -> f64 {
        self.rail_powers().iter().sum()
    }

    /// The mean power with `dc` removed.
    pub fn power_about(&self, dc: Complex64) -> f64 {
        self.ac_power() + (self.mean - dc).norm_sqr()
    }
}

fn of_block(block: &[Complex32], clipping_level: f32) -> Moments {
    // Sums are taken about the first sample, so that a large DC costs no digits and a constant rail gives exactly 0.
    let origin: [f32; LANES] = std::array::from_fn(|lane| floats(block)[lane % 2]);
    let [sums, squares, peaks] = multiversion!(lane_sums(floats(block), origin));
    let rail =
        |lanes: [f32; LANES], rail: usize| lanes.iter().skip(rail).step_by(2).map(|&v| f64::from(v)).sum::<f64>();
    let count = block.len() as f64;
    let at_limit = |s: &&Complex32| s.re.abs().max(s.im.abs()) >= clipping_level;
    let clips = peaks.iter().any(|&peak| peak >= clipping_level);
    Moments {
        count: block.len() as u64,
        not_finite: 0,
        clipped: if clips { block.iter().filter(at_limit).count() as u64 } else { 0 },
        mean: Complex64::new(
            f64::from(origin[0]) + rail(sums, 0) / count,
            f64::from(origin[1]) + rail(sums, 1) / count,
        ),
        scatter: [0, 1].map(|r| (rail(squares, r) - rail(sums, r).powi(2) / count).abs()),
    }
}

#[inline(always)]
fn lane_sums(values: &[f32], origin: [f32; LANES]) -> [[f32; LANES]; 3] {
    let (rows, tail) = values.as_chunks::<LANES>();
    let mut last = origin;
    last[..tail.len()].copy_from_slice(tail);
    let [mut sums, mut squares, mut peaks] = [[0.0f32; LANES]; 3];
    for rows in [rows, &[last]] {
        for row in rows {
            for lane in 0..LANES {
                let (shifted, size) = (row[lane] - origin[lane], row[lane].abs());
                sums[lane] += shifted;
                squares[lane] += shifted * shifted;
                peaks[lane] = if size > peaks[lane] { size } else { peaks[lane] };
            }
        }
    }
    [sums, squares, peaks]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn faults_are_counted_and_a_large_offset_costs_nothing() {
        let mut samples: Vec<_> = (0..3000).map(|i| Complex32::new(100.0 + (i % 2) as f32 / 64.0, 0.25)).collect();
        samples.extend([Complex32::new(f32::NAN, 0.0), Complex32::new(0.0, f32::INFINITY)]);
        let moments = Moments::of(&samples, 100.01);
        assert_eq!((moments.count, moments.not_finite, moments.clipped), (3000, 2, 1500));
        assert_eq!(moments.rail_powers(), [1.0 / 128.0 / 128.0, 0.0]);
    }
}
