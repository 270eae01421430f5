//! Decides how the signal on each path is confirmed to arrive: by correlating with the signal itself, or with markers.

use crate::confirm::{CHECK_SNR, Confirmer};
use crate::markers::Markers;
use crate::on_air::OnAir;
use crate::path::{PathGain, PerPath, SignalPath};
use crate::rig::Rig;
use crate::test_signal::{Pattern, TxPowers};
use fdsense_pipeline::frame::TrialPlan;

/// A signal whose checks would be longer than this, and than a slot, gets markers.
const LONGEST_CHECK: f64 = (1 << 17) as f64;
/// The PU is on for at least about this fraction of the windows' time.
const PRIMARY_DUTY: f64 = 0.25;
/// The PU can be silent for this many slots in a row.
const SILENT_SLOTS: f64 = 5.0;
/// The timeout, in check lengths: one check to estimate the gain, one to pass, and as much again as a margin.
const TIMEOUT_IN_CHECKS: f64 = 4.0;
const SHORTEST_TIMEOUT: i64 = 1 << 16;

fn primary_duty(plan: &TrialPlan, slot: u64) -> f64 {
    PRIMARY_DUTY * plan.window as f64 / slot as f64
}

impl Rig {
    /// What to send for `pattern`, and a confirmer for each path that carries a signal and has been acquired.
    pub(crate) fn plan_checks(&mut self, pattern: Pattern) -> (OnAir, Vec<Confirmer>) {
        let markers = self.markers_for(&pattern);
        let confirmer = |path: SignalPath| {
            let spacing = self.spacing(path, &pattern, markers)?;
            Some(Confirmer::new(path, SHORTEST_TIMEOUT + (TIMEOUT_IN_CHECKS * spacing) as i64))
        };
        let confirmers = SignalPath::BOTH.into_iter().filter_map(confirmer).collect();
        let mut on_air = self.on_air(pattern);
        if let Some(markers) = markers {
            on_air.markers = Some((markers, self.test_signal(Pattern::steady(self.marker_powers()))));
        }
        (on_air, confirmers)
    }

    /// A power sweep needs no markers: its strong steps confirm the weak ones.
    fn markers_for(&self, pattern: &Pattern) -> Option<Markers> {
        let Pattern::Trials { powers, plan, slot } = pattern else { return None };
        let mut lengths = PerPath::default();
        for path in SignalPath::BOTH {
            let check = self.check_length(path, *powers, primary_duty(plan, *slot));
            if check.is_some_and(|check| check > LONGEST_CHECK.max(*slot as f64)) {
                lengths[path] = self.marker_length(path);
            }
        }
        let any_needed = lengths.leakage + lengths.primary > 0;
        any_needed.then(|| Markers::new(lengths, *slot as i64, self.radios.first.tx_block()))
    }

    /// How many samples may lie between two checks. `None` if nothing is to be checked.
    fn spacing(&self, path: SignalPath, pattern: &Pattern, markers: Option<Markers>) -> Option<f64> {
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

    /// The samples that one check needs, with the PU on for the fraction `duty` of them. `None` if nothing is to be
    /// checked.
    fn check_length(&self, path: SignalPath, powers: TxPowers, duty: f64) -> Option<f64> {
        let measured = self.alignments[path].measured?;
        let secondary = if path == SignalPath::Leakage { powers.secondary } else { 0.0 };
        let primary = if path == self.primary_path() { powers.primary } else { 0.0 };
        if secondary + primary == 0.0 {
            return None;
        }
        // The leakage path's gain may depend on the level, so it is not relied on below the level at which it was
        // measured.
        let reliable_secondary = if secondary >= 0.99 * measured.power { secondary } else { 0.0 };
        let signal = measured.gain * (reliable_secondary + duty * primary);
        let si = self.alignments.leakage.measured.map_or(0.0, |measured| measured.gain * powers.secondary);
        Some(CHECK_SNR * (self.noise + si + measured.gain * primary) / signal)
    }

    /// A marker is long enough for two checks. Nothing else is sent meanwhile.
    fn marker_length(&self, path: SignalPath) -> i64 {
        let length = |PathGain { power, gain }: PathGain| 2.0 * CHECK_SNR * (1.0 + self.noise / (gain * power));
        self.alignments[path].measured.map_or(0, |measured| length(measured).ceil() as i64)
    }

    fn marker_powers(&self) -> TxPowers {
        let power = |path: SignalPath| self.alignments[path].measured.map_or(0.0, |measured| measured.power);
        TxPowers { secondary: power(SignalPath::Leakage), primary: power(SignalPath::Primary) }
    }
}
