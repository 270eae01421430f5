//! How to measure.

use super::noise;
use crate::arguments::Arguments;
use crate::option::{Group, Opt, Word};
use crate::session::Session;
use fdsense_engine::{Origin, Result, Settings, Threshold};

pub const HEADING: &str = "Measuring";

const SEED: Opt<u64> = Opt::count("seed", "Seed of every random stream").or("1").under(HEADING);
const THREADS: Opt<usize> =
    Opt::index("threads", "Threads; the result does not depend on it [default: every core]").under(HEADING);
const CONFIDENCE: Opt<f64> = Opt::number("confidence", "Confidence level of the intervals").or("0.95").under(HEADING);
pub const RANDOM: Group = Group(&[&SEED, &THREADS, &CONFIDENCE]);

pub const TRIALS: Opt<u64> =
    Opt::count("trials", "Trials per hypothesis; a capture may give fewer").or("20000").under(HEADING);
pub const THRESHOLD: Opt<Threshold> = Opt::one_of(
    "threshold",
    &[
        ("theory", Threshold::Theory, ""),
        ("calibrated", Threshold::Calibrated, ""),
        ("tracking", Threshold::Tracking, "Adaptive (CFAR): calibrated, then scaled by the power of recent H0 windows"),
    ],
    "How the threshold is set [default: theory on ideal samples, calibrated on others]",
)
.under(HEADING);
pub const MEASURING: Group = Group(&[&TRIALS, &THRESHOLD, &RANDOM]);

const ORIGIN: &[Word<Origin>] = &[("real", Origin::Real, ""), ("injected", Origin::Injected, "")];
pub const LEAKAGE: Opt<Origin> = Opt::one_of(
    "leakage",
    ORIGIN,
    "Whether the self-interference (SI) is already in the samples [default: real where it is known to be]",
)
.under(HEADING);
pub const PRIMARY: Opt<Origin> = Opt::one_of(
    "primary",
    ORIGIN,
    "Whether the PU is already in the samples [default: real where a capture labels it]",
)
.under(HEADING);
/// What is in the samples already.
pub const ORIGINS: Group = Group(&[&LEAKAGE, &PRIMARY, &noise::FLOOR_AND_PASSBAND]);

/// From those of the options here that the command has, and the defaults of the others.
pub fn settings(arguments: &Arguments, session: &Session) -> Result<Settings> {
    let mut settings = session.settings();
    settings.seed = arguments.value(&SEED)?;
    settings.threads = arguments.optional(&THREADS)?;
    settings.confidence = arguments.value(&CONFIDENCE)?;
    settings.trials = arguments.value(&TRIALS)?;
    settings.threshold = arguments.optional(&THRESHOLD)?;
    settings.leakage = arguments.optional(&LEAKAGE)?;
    noise::apply(&mut settings, arguments, session)?;
    Ok(settings)
}
