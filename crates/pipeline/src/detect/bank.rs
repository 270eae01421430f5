//! Several detectors on the same windows. The first is the measurement's own.

use super::detector::{AnyDetector, Detector, Scorer};
use fdsense_dsp::Complex32;

#[derive(Clone)]
pub(super) struct Panel {
    members: Vec<Member>,
    /// Until it is 0, a member that has learnt all that it wants sits idle.
    lessons_left: u64,
}

#[derive(Clone)]
struct Member {
    detector: AnyDetector,
    lessons_left: u64,
}

impl Panel {
    pub fn new(detectors: Vec<AnyDetector>) -> Self {
        let member = |detector: AnyDetector| Member { lessons_left: detector.windows_to_learn_from(), detector };
        let members = Vec::from_iter(detectors.into_iter().map(member));
        Self { lessons_left: members.iter().map(|member| member.lessons_left).max().unwrap_or(0), members }
    }

    fn at_work(&mut self) -> impl Iterator<Item = &mut Member> {
        let has_learnt = self.lessons_left == 0;
        self.members.iter_mut().filter(move |member| has_learnt || member.lessons_left > 0)
    }
}

impl Detector for Panel {
    fn name(&self) -> &str {
        self.members[0].detector.name()
    }

    fn begin(&mut self, length: u64) {
        self.at_work().for_each(|member| member.detector.begin(length));
    }

    fn take(&mut self, block: &[Complex32]) {
        self.at_work().for_each(|member| member.detector.take(block));
    }

    fn statistic(&mut self) -> f64 {
        self.members[0].detector.statistic()
    }

    fn statistics_of_rivals(&mut self) -> Vec<f64> {
        self.members[1..].iter_mut().map(|member| member.detector.statistic()).collect()
    }

    fn scorer(&self) -> Option<Scorer> {
        self.members[0].detector.scorer()
    }

    fn move_window_to(&mut self, batch: &mut Vec<Complex32>) {
        self.members[0].detector.move_window_to(batch);
    }

    fn windows_to_learn_from(&self) -> u64 {
        self.lessons_left
    }

    fn learn(&mut self) {
        for member in self.at_work() {
            member.detector.learn();
            member.lessons_left -= 1;
        }
        self.lessons_left -= 1;
    }
}
