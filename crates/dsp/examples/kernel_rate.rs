//! For the benchmark: each kernel's rate on one block, and the fraction of the CPU's multipliers that it keeps busy.

use fdsense_dsp::impair::{PhaseNoise, Rotation, digitise, distort, mirror};
use fdsense_dsp::{
    BLOCK, Block, Canceller, CancellerConfig, Channelizer, Complex32, Fir, Gaussian, Moments, StreamKey,
};
use fearless_simd::{Level, dispatch, prelude::*};
use std::hint::black_box;
use std::time::Instant;

const SAMPLES: usize = 1 << 23;

/// Items per second in the fastest of several runs. Each call of `work` processes `count` items.
fn per_second(count: usize, mut work: impl FnMut()) -> f64 {
    let calls = SAMPLES / count;
    let run = |_| {
        let start = Instant::now();
        (0..calls).for_each(|_| work());
        (calls * count) as f64 / start.elapsed().as_secs_f64()
    };
    (0..7).map(run).fold(0.0, f64::max)
}

/// Independent multiply-adds on registers. Returns how many floats each step works on.
#[inline(always)]
fn multiply<S: Simd>(simd: S, steps: usize) -> usize {
    let factor = S::f32s::splat(simd, black_box(0.5));
    let mut sums = black_box([factor; 12]);
    for _ in 0..steps {
        for sum in &mut sums {
            *sum = sum.mul_add_precise(factor, factor);
        }
    }
    black_box(sums).len() * S::f32s::LEN
}

fn main() {
    let floats_in_step = dispatch!(Level::new(), simd => multiply(simd, 1));
    // The best of many short runs: an interrupted run would understate the limit, and so overstate every kernel's use
    // of it.
    let one_try = |_| per_second(BLOCK, || _ = dispatch!(Level::new(), simd => multiply(simd, BLOCK)));
    let steps = (0..20).map(one_try).fold(0.0, f64::max);
    let limit = steps * floats_in_step as f64;
    println!("the CPU's limit: {:.0} G multiplications a second", limit / 1e9);
    let show = |name: &str, multiplications: f64, rate: f64| {
        println!("{name}: {:.0} MS/s, {:.0}% of the limit", rate / 1e6, 100.0 * multiplications * rate / limit);
    };

    let mut random = Gaussian::new(StreamKey::new(1, 0, 0));
    let [mut input, mut output] = [Block::boxed(), Block::boxed()];
    let [input, output] = [&mut input.0, &mut output.0];
    show("Gaussian source", 21.0, per_second(BLOCK, || random.fill(input, 1.0)));
    show("energy", 2.0, per_second(BLOCK, || _ = black_box(fdsense_dsp::energy(black_box(input)))));
    show("mean and power", 2.0, per_second(BLOCK, || _ = black_box(Moments::of(black_box(input), f32::INFINITY))));
    let mut filter = Fir::new(0, &input[..32]);
    show("filter of 32 taps", 128.0, per_second(BLOCK, || filter.add(output, input)));
    let mut rotation = Rotation::new(0.01);
    show("carrier offset", 8.0, per_second(BLOCK, || rotation.apply(output)));
    let mut phase_noise = PhaseNoise::new(0.1, 0.001);
    show("phase noise", 33.0, per_second(BLOCK, || phase_noise.apply(output, &mut random)));
    show("converter", 4.0, per_second(BLOCK, || digitise(output, 4.0, Some(12))));

    let mut channel = Channelizer::new(1.0 / 6.0, 1.0 / 12.0);
    let length = channel.frame_length();
    let mut frame = vec![Complex32::ONE; length];
    let mut narrow = Vec::new();
    show(
        "channel of a twelfth",
        62.0,
        per_second(length - channel.overlap(), || channel.process(&mut frame, length, 0, &mut narrow)),
    );

    show("linear canceller, with its noise drawn", 173.0, canceller_rate(false, &mut random));
    show("nonlinear canceller, the same", 555.0, canceller_rate(true, &mut random));
}

/// The SI has an IQ image and a distortion that is not a polynomial, so that every basis function is in use.
fn canceller_rate(is_nonlinear: bool, random: &mut Gaussian) -> f64 {
    let mut reference = vec![Complex32::ZERO; 32 * BLOCK];
    random.fill(&mut reference, 100.0);
    let mut si = reference.clone();
    if is_nonlinear {
        mirror(&mut si, 1.0, Complex32::new(0.03, 0.0), Complex32::ZERO);
        distort(&mut si, 1e4, 0.003);
        si.iter_mut().for_each(|sample| *sample /= 1.0 + sample.norm() / 500.0);
    }
    let mut blocks = reference.chunks(BLOCK).zip(si.chunks(BLOCK)).cycle();
    let mut canceller = Canceller::new(CancellerConfig { taps: 32, is_nonlinear, longest_delay: 64, lookahead: 0 });
    let mut received = Block::boxed();
    per_second(BLOCK, || {
        let (reference, si) = blocks.next().unwrap_or_default();
        random.fill(&mut received.0, 1.0);
        fdsense_dsp::add_scaled(&mut received.0, si, 1.0);
        canceller.process(reference, &mut received.0);
    })
}
