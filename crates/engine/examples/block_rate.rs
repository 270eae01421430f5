//! For `tests/bench/run blocks`: the samples a second that a block takes, from arrays in memory.
//!
//! The arguments are the block's name, a window's length, and cf32 files of what was received and what was sent.

use fdsense_engine::blocks::{BuiltInDetector, Canceller};
use fdsense_engine::captures::{self, Capture};
use fdsense_engine::{Complex32, Decibels, Error, Power, Result, Settings, parse};
use std::hint::black_box;
use std::time::Instant;

fn main() -> Result<()> {
    let [name, length, received, sent] = &Vec::from_iter(std::env::args().skip(1))[..] else {
        return Err(Error::bad_input("the arguments are wrong", "give NAME LENGTH RECEIVED SENT"));
    };
    let (length, received, sent) = (parse::count(length)? as usize, read(received)?, read(sent)?);
    let detector = match name.as_str() {
        "Arrival" => BuiltInDetector::arrival(Decibels(-20.0), Power(1.0))?,
        "Band" => BuiltInDetector::band(0.5, 0.0)?,
        "CAV" => BuiltInDetector::cav(),
        "MME" => BuiltInDetector::mme(),
        "MET" => BuiltInDetector::met(),
        _ => BuiltInDetector::energy(),
    };
    let mut canceller = Canceller::new(32, name == "nonlinear")?;
    let mut least_seconds = f64::INFINITY;
    for _ in 0..10 {
        // The canceller works in place, so this copy is not timed.
        let mut residual = if name.ends_with("linear") { received.clone() } else { Vec::new() };
        let start = Instant::now();
        if residual.is_empty() {
            black_box(detector.statistics(&received, length)?);
        } else {
            canceller.process(&mut residual, &sent)?;
        }
        least_seconds = least_seconds.min(start.elapsed().as_secs_f64());
    }
    println!("{}", received.len() as f64 / least_seconds);
    Ok(())
}

fn read(path: &str) -> Result<Vec<Complex32>> {
    let mut samples = Vec::new();
    captures::read(&Capture::new(path), &Settings::default(), |more| {
        samples.extend(more);
        Ok(())
    })?;
    Ok(samples)
}
