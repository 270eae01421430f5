//! Places on a page, in points from its top left corner.

pub(super) type Place = [f64; 2];

#[derive(Clone, Copy)]
pub(super) struct Area {
    pub left: f64,
    pub top: f64,
    pub right: f64,
    pub bottom: f64,
}

impl Area {
    pub fn width(self) -> f64 {
        self.right - self.left
    }

    pub fn height(self) -> f64 {
        self.bottom - self.top
    }

    pub fn corners(self) -> Vec<Place> {
        vec![[self.left, self.top], [self.right, self.top], [self.right, self.bottom], [self.left, self.bottom]]
    }

    pub fn nearest(self, [x, y]: Place) -> Place {
        [x.max(self.left).min(self.right), y.max(self.top).min(self.bottom)]
    }

    /// The pieces of a line that lie inside. A place that is not finite breaks the line.
    pub fn clip(self, line: &[Place]) -> Vec<Vec<Place>> {
        let mut pieces: Vec<Vec<Place>> = Vec::new();
        for [from, to] in line.windows(2).filter_map(|pair| self.clip_segment(pair[0], pair[1])) {
            match pieces.last_mut() {
                Some(piece) if piece.last() == Some(&from) => piece.push(to),
                _ => pieces.push(vec![from, to]),
            }
        }
        pieces
    }

    /// Liang and Barsky's method.
    fn clip_segment(self, from: Place, to: Place) -> Option<[Place; 2]> {
        const ROUNDING: f64 = 1e-6;
        let (mut enters, mut leaves) = (0.0f64, 1.0f64);
        for (axis, [low, high]) in [[self.left, self.right], [self.top, self.bottom]].into_iter().enumerate() {
            let (start, step) = (from[axis], to[axis] - from[axis]);
            let (low, high) = (low - ROUNDING, high + ROUNDING);
            if !step.is_finite() || (step == 0.0 && !(low..=high).contains(&start)) {
                return None;
            }
            if step != 0.0 {
                let [a, b] = [low, high].map(|edge| (edge - start) / step);
                enters = enters.max(a.min(b));
                leaves = leaves.min(a.max(b));
            }
        }
        let at = |share: f64| self.nearest([0, 1].map(|axis| from[axis] * (1.0 - share) + to[axis] * share));
        (enters <= leaves).then(|| [at(enters), at(leaves)])
    }
}
