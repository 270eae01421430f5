//! Keeps the streams of several sensors in step. Each leaves out samples of its own, and what one lacks, all must skip.

use super::stream::{Position, State};
use fdsense_support::{Error, Warning, bad_input};

/// What to do with streams on one sample clock.
pub(super) enum Alignment {
    /// All have these samples next.
    Common(Position),
    /// The stream of this sensor is behind, and must pass over so many samples.
    Skip { sensor: usize, count: usize },
}

/// `positions` are those of each sensor's next samples. There is at least one.
pub(super) fn align(positions: &[Position]) -> Alignment {
    let mut common = positions[0];
    let furthest = positions.iter().map(|position| position.index(0)).max().unwrap_or(0);
    // In a channel, the index of one and the same sample may be rounded either way.
    let tolerance = u64::from(common.decimation.fract() != 0.0);
    for (sensor, position) in positions.iter().enumerate() {
        let behind = furthest - position.index(0);
        if behind > tolerance {
            let count = ((behind as f64 / position.decimation).round() as usize).clamp(1, position.left());
            return Alignment::Skip { sensor, count };
        }
    }
    for other in &positions[1..] {
        common.stretch.count = common.offset + common.left().min(other.left());
        common.stretch.dropped += other.stretch.dropped;
        if other.state == State::Unused || (common.state, other.state) == (State::Idle, State::Burst) {
            common.state = other.state;
        }
    }
    Alignment::Common(Position { other_sensors: positions.len() - 1, ..common })
}

/// Of the further sensor with this `index`. It says how it counts, since channels are counted from 0.
pub(crate) fn sensor_name(index: usize) -> String {
    format!("sensor {} (counting from 1)", index + 2)
}

/// `warnings`, marked as those of that sensor.
pub(crate) fn of_other_sensor(
    index: usize,
    warnings: impl IntoIterator<Item = Warning>,
) -> impl Iterator<Item = Warning> {
    warnings.into_iter().map(move |own| Warning::new(own.doubt, format!("{}: {}", sensor_name(index), own.message)))
}

pub fn one_channel_only(sensors: u64) -> Error {
    bad_input!(
        "{sensors} sensors need a channel each, and this source gives one",
        "leave out [key:sensors], or use the emulator or a capture with several channels"
    )
}
