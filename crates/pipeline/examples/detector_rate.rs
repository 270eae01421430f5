//! For `tests/bench/run detectors`: the samples a second that a detector takes, from windows in memory.
//!
//! The arguments are scenario flags, each with its value.

use fdsense_dsp::{BLOCK, Complex32, Gaussian, StreamKey};
use fdsense_model::Scenario;
use fdsense_pipeline::detect::Bank;
use fdsense_pipeline::frame::TakesSamples;
use fdsense_pipeline::inject::ReceiveFilter;
use fdsense_support::Result;
use std::hint::black_box;
use std::time::Instant;

const WINDOWS: usize = 256;

fn main() -> Result<()> {
    let mut scenario = Scenario::default();
    for [flag, value] in Vec::from_iter(std::env::args().skip(1)).as_chunks().0 {
        scenario.set(flag.trim_start_matches('-'), value)?;
    }
    let length = scenario.samples_per_window() as usize;
    let mut samples = vec![Complex32::ZERO; WINDOWS * length];
    Gaussian::new(StreamKey::new(1, 0, 0)).fill(&mut samples, 1.0);

    let mut bank = Bank::new(&scenario, &ReceiveFilter::default(), None, &[])?;
    for window in samples.chunks(length).take(bank.training_windows() as usize) {
        give(&mut bank, window);
        bank.learn()?;
    }
    let mut statistics = Vec::new();
    let mut least_seconds = f64::INFINITY;
    for _ in 0..10 {
        let start = Instant::now();
        for window in samples.chunks(length) {
            give(&mut bank, window);
            bank.finish(&mut statistics)?;
            black_box(&statistics);
        }
        least_seconds = least_seconds.min(start.elapsed().as_secs_f64());
    }
    println!("{}", samples.len() as f64 / least_seconds);
    Ok(())
}

fn give(bank: &mut Bank, window: &[Complex32]) {
    bank.begin(window.len() as u64);
    window.chunks(BLOCK).for_each(|block| bank.take(block));
}
