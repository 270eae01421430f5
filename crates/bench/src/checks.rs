//! Decides how each path of a pattern is confirmed: by its own signal, or by markers.

use crate::confirm::{Confirmer, SURE};
use crate::markers::Markers;
use crate::on_air::OnAir;
use crate::path::{Heard, Path, PerPath};
use crate::program::{Pattern, Powers};
use crate::rig::Rig;
use fdsense_pipeline::frame::TrialPlan;

/// A signal whose checks would be longer than this, and than a slot, gets markers.
const LONGEST_CHECK: f64 = (1 << 17) as f64;
/// The PU is on for at least about this share of the windows' time.
const PRIMARY_DUTY: f64 = 0.25;
/// The PU can be silent for this many slots in a row.
const SILENT_SLOTS: f64 = 5.0;
/// One check to learn the gain, one to pass, and as much again for chance.
const PATIENCE_IN_CHECKS: f64 = 4.0;
const LEAST_PATIENCE: i64 = 1 << 16;

fn primary_duty(plan: &TrialPlan, slot: u64) -> f64 {
    PRIMARY_DUTY * plan.window as f64 / slot as f64
}

impl Rig {
    /// What to send for `pattern`, and a confirmer for each path that carries something and has been heard.
    pub(crate) fn plan_checks(&mut self, pattern: Pattern) -> (OnAir, Vec<Confirmer>) {
        let markers = self.markers_for(&pattern);
        let confirmer = |path: Path| {
            let spacing = self.spacing(path, &pattern, markers)?;
            Some(Confirmer::new(path, LEAST_PATIENCE + (PATIENCE_IN_CHECKS * spacing) as i64))
        };
        let confirmers = Path::BOTH.into_iter().filter_map(confirmer).collect();
        let mut on_air = self.on_air(pattern);
        if let Some(markers) = markers {
            on_air.markers = Some((markers, self.program(Pattern::steady(self.marker_powers()))));
        }
        (on_air, confirmers)
    }

    /// In a ladder, the strong steps serve as markers for the weak.
    fn markers_for(&self, pattern: &Pattern) -> Option<Markers> {
        let Pattern::Trials { powers, plan, slot } = pattern else { return None };
        let mut lengths = PerPath::default();
        for path in Path::BOTH {
            let check = self.check_length(path, *powers, primary_duty(plan, *slot));
            if check.is_some_and(|check| check > LONGEST_CHECK.max(*slot as f64)) {
                lengths[path] = self.marker_length(path);
            }
        }
        let any_needed = lengths.leakage + lengths.primary > 0;
        any_needed.then(|| Markers::new(lengths, *slot as i64, self.radios.first.tx_block()))
    }

    /// How many samples may lie between two checks. `None` if nothing is to be checked.
    fn spacing(&self, path: Path, pattern: &Pattern, markers: Option<Markers>) -> Option<f64> {
        let period = markers.map_or(0.0, |markers| markers.period as f64);
        match pattern {
            _ if markers.is_some_and(|markers| markers.marks(path)) => Some(period),
            Pattern::Trials { powers, plan, slot } => {
                let check = self.check_length(path, *powers, primary_duty(plan, *slot))?;
                Some(check + SILENT_SLOTS * *slot as f64 + period)
            }
            Pattern::Steps { length, steps } => {
                let checks = steps.iter().filter_map(|&powers| self.check_length(path, powers, 1.0));
                let shortest = checks.filter(|check| check.is_finite()).reduce(f64::min)?;
                Some(steps.len() as f64 * (*length as f64 + shortest))
            }
            Pattern::Tone(_) => None,
        }
    }

    /// The samples that one check needs, with the PU on for a share `duty` of them. `None` if nothing is to be checked.
    fn check_length(&self, path: Path, powers: Powers, duty: f64) -> Option<f64> {
        let heard = self.alignments[path].heard?;
        let secondary = if path == Path::Leakage { powers.secondary } else { 0.0 };
        let primary = if path == self.primary_path() { powers.primary } else { 0.0 };
        if secondary + primary == 0.0 {
            return None;
        }
        // The leakage's gain may depend on its level, so it is not relied on below the level at which it was heard.
        let audible_secondary = if secondary >= 0.99 * heard.power { secondary } else { 0.0 };
        let signal = heard.gain * (audible_secondary + duty * primary);
        let leakage = self.alignments.leakage.heard.map_or(0.0, |heard| heard.gain * powers.secondary);
        Some(SURE * (self.noise + leakage + heard.gain * primary) / signal)
    }

    /// Long enough for two checks. Nothing else is sent meanwhile.
    fn marker_length(&self, path: Path) -> i64 {
        let length = |Heard { power, gain }: Heard| 2.0 * SURE * (1.0 + self.noise / (gain * power));
        self.alignments[path].heard.map_or(0, |heard| length(heard).ceil() as i64)
    }

    fn marker_powers(&self) -> Powers {
        let power = |path: Path| self.alignments[path].heard.map_or(0.0, |heard| heard.power);
        Powers { secondary: power(Path::Leakage), primary: power(Path::Primary) }
    }
}
