//! The best test for a PU of known level that comes on within the window.

use super::lessons;
use crate::detector::Detector;
use fdsense_dsp::detect::{ArrivalTest, LogRatio};
use fdsense_dsp::{Complex32, energy};
use fdsense_model::Scenario;

const SHORTEST_RUN: u64 = 8;
/// Finer moments of arrival than this gain nothing that can be measured.
const MOST_RUNS: u64 = 512;

#[derive(Clone)]
pub(super) struct Arrival {
    test: ArrivalTest,
    /// Set until the floor is known.
    lesson: Option<FloorLesson>,
}

#[derive(Clone)]
struct FloorLesson {
    told: Told,
    windows_left: u64,
    samples: u64,
    energy: f64,
    open_energy: f64,
}

#[derive(Clone, Copy)]
struct Told {
    window: u64,
    primary: f64,
    independent_share: f64,
}

impl Told {
    fn test_over(self, floor: f64) -> ArrivalTest {
        let floor = floor.max(1e-12);
        let run = self.window.div_ceil(MOST_RUNS).next_power_of_two().max(SHORTEST_RUN);
        ArrivalTest::new(LogRatio::new(floor, self.primary / floor, self.independent_share), run as usize)
    }
}

impl Arrival {
    /// Conditioning changes the floor, so behind it the floor must be learnt.
    pub fn new(scenario: &Scenario, is_conditioned: bool) -> Self {
        let window = scenario.samples_per_window();
        let told =
            Told { window, primary: scenario.pu_snr.to_power().0, independent_share: scenario.independent_share };
        let windows_left = lessons::for_a_floor(window);
        Self {
            test: told.test_over(scenario.floor().0),
            lesson: is_conditioned.then_some(FloorLesson {
                told,
                windows_left,
                samples: 0,
                energy: 0.0,
                open_energy: 0.0,
            }),
        }
    }
}

impl Detector for Arrival {
    fn name(&self) -> &str {
        "arrival"
    }

    fn begin(&mut self, _length: u64) {
        self.test.begin();
        if let Some(lesson) = &mut self.lesson {
            lesson.open_energy = 0.0;
        }
    }

    fn take(&mut self, block: &[Complex32]) {
        match &mut self.lesson {
            Some(lesson) => lesson.open_energy += energy(block),
            None => self.test.take(block),
        }
    }

    fn statistic(&mut self) -> f64 {
        self.test.finish()
    }

    fn windows_to_learn_from(&self) -> u64 {
        self.lesson.as_ref().map_or(0, |lesson| lesson.windows_left)
    }

    fn learn(&mut self) {
        let Some(lesson) = &mut self.lesson else { return };
        lesson.energy += lesson.open_energy;
        lesson.samples += lesson.told.window;
        lesson.windows_left -= 1;
        if lesson.windows_left == 0 {
            self.test = lesson.told.test_over(lesson.energy / lesson.samples as f64);
            self.lesson = None;
        }
    }
}
