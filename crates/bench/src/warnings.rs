//! Warnings and errors about the radios.

use crate::path::SignalPath;
use crate::rig::Rig;
use fdsense_model::{Hertz, Power};
use fdsense_pipeline::cancel::ReferenceTap;
use fdsense_radio::{Events, profile};
use fdsense_support::{Doubt, Error, Warning};

/// Synthesisers that share a reference differ by less than this fraction of their frequency.
const LOCKED: f64 = 2e-8;
/// A CFO below this fraction of the sample rate cannot be resolved.
const RESOLVED: f64 = 1e-5;
/// The canceller follows a CFO of up to this fraction of it.
const FOLLOWED: f64 = 1e-3;
/// The sample rate is wrong if, by the host's clock, it is off by this fraction plus what `QUEUE_SECONDS` of queue can
/// explain.
const RATE_TOLERANCE: f64 = 0.01;
const QUEUE_SECONDS: f64 = 0.3;
const MOST_LOG_WARNINGS: usize = 4;
const SHARE_A_REFERENCE: &str = "feed both radios one 10 MHz reference, and pass --clock-source external";

impl Rig {
    pub(crate) fn warnings(&self) -> Vec<Warning> {
        let mut warnings = self.radios.first.description.warnings.clone();
        for of_second in self.radios.second.iter().flat_map(|second| &second.description.warnings) {
            warnings.push(Warning::new(of_second.doubt, format!("--primary-device: {}", of_second.message)));
        }
        let events = self.radios.first.events();
        if events != Events::default() {
            let message = format!("{events}; every window that they may touch was dropped");
            warnings.push(Warning::new(Doubt::StreamFaults, message));
        }
        if self.radios.second.is_some() && events.realignments > 0 {
            let message = format!("the two radios' samples slid apart, and were aligned again; {SHARE_A_REFERENCE}");
            warnings.push(Warning::new(Doubt::ClocksSlid, message));
        }
        if !self.radios.first.has_timestamps() {
            warnings.push(self.no_timestamps_warning());
            warnings.extend(self.pace_warning());
        }
        warnings.extend(SignalPath::BOTH.into_iter().filter_map(|path| self.offset_warning(path)));
        warnings.extend(self.tap.iter().flat_map(ReferenceTap::warnings));
        warnings.extend(self.log_warnings());
        warnings
    }

    pub(crate) fn rate_warning(&self, asked: Hertz) -> Option<Warning> {
        let rate = self.rate();
        let message = format!("the radio runs at {rate:.7}, not {asked}, and everything follows that");
        ((rate.0 / asked.0 - 1.0).abs() > 1e-6).then(|| Warning::new(Doubt::RateChanged, message))
    }

    fn no_timestamps_warning(&self) -> Warning {
        let consequence = if self.quirks().hides_loss {
            "and reports no loss, so a window may hold a gap that nothing shows"
        } else {
            "so only loss that it reports is seen, and its length is unknown"
        };
        Warning::new(
            Doubt::NoTimestamps,
            format!("this driver gives no timestamps that can be believed, {consequence}"),
        )
    }

    /// With no timestamps, only the host's clock can tell whether the rate is what the driver says.
    fn pace_warning(&self) -> Option<Warning> {
        let (delivered, elapsed) = self.radios.first.pace();
        let rate = self.rate();
        let message = format!(
            "by this host's clock the radio delivered {delivered:.3}, not {rate:.7}: either it loses samples, or it \
             runs at another rate and every time here is wrong; choose a --sample-rate that it lists, or a lower one"
        );
        let is_off = (delivered.0 / rate.0 - 1.0).abs() > RATE_TOLERANCE + QUEUE_SECONDS / elapsed.0;
        is_off.then(|| Warning::new(Doubt::RateDoubtful, message))
    }

    fn offset_warning(&self, path: SignalPath) -> Option<Warning> {
        let offset = self.carrier_offset(path)?;
        Some(if self.is_from_second_radio(path) {
            let message = format!("{}, so their samples slide apart; {SHARE_A_REFERENCE}", self.unlocked(offset));
            Warning::new(Doubt::ReferenceUnlocked, message)
        } else {
            let message = format!(
                "what the radio sends arrives {offset:+.0} Hz from where it listens, and the canceller follows up \
                 to {:.0} Hz, at some cost in depth; try another --frequency",
                FOLLOWED * self.rate().0
            );
            Warning::new(Doubt::CarrierOffset, message)
        })
    }

    /// The CFO in hertz, if it is more than radios that share a reference have.
    fn carrier_offset(&self, path: SignalPath) -> Option<f64> {
        let offset = self.alignments[path].offset * self.rate().0;
        let tolerated = (LOCKED * self.setup().frequency_hz.0).max(RESOLVED * self.rate().0);
        (offset.abs() > tolerated).then_some(offset)
    }

    fn unlocked(&self, offset: f64) -> String {
        let ppm = 1e6 * offset / self.setup().frequency_hz.0;
        format!("the two radios share no reference: the PU arrives {offset:+.0} Hz ({ppm:+.2} ppm) off")
    }

    /// The first alarms tell how trouble began, and the last how it ended.
    fn log_warnings(&self) -> Vec<Warning> {
        // Where samples were lost, a mere warning may hold the cure, as UHD's of a small socket buffer does.
        let has_faults = self.radios.first.events() != Events::default();
        let mut alarms = if has_faults { self.driver_log().complaints() } else { self.driver_log().alarms() };
        if alarms.len() > MOST_LOG_WARNINGS {
            alarms.drain(MOST_LOG_WARNINGS / 2..alarms.len() - MOST_LOG_WARNINGS / 2);
        }
        let warning = |line: &String| {
            // A Lime calibrates its transmitter at the user's gain, through a loopback within the chip.
            let is_weak = line.contains("Tx Calibration") && line.contains("Loopback signal weak");
            let cure = if is_weak { "; raise --tx-gain by 20 dB or more, and add as much attenuation" } else { "" };
            Warning::new(Doubt::DriverLog, format!("the driver logged {line}{cure}"))
        };
        alarms.iter().map(warning).collect()
    }

    /// Names the gain to change, for samples of mean `power` that clipped.
    pub(crate) fn clipping_warning(&self, clipped: u64, power: f64) -> Option<Warning> {
        // Clipped samples understate their power, so this errs on the low side.
        let excess = (Power(power).to_decibels().0 + 15.0).ceil().max(3.0);
        let gain = self.setup().rx_gain_db;
        let (change, further) = if self.quirks().gain_is_reduction { (excess, "more") } else { (-excess, "less") };
        let message = format!(
            "{clipped} received samples clipped; {} from {gain} to {:.0}dB or {further}, or add attenuation",
            self.less_rx_gain(),
            gain.0 + change
        );
        (clipped > 0).then(|| Warning::new(Doubt::Clipping, message))
    }

    /// Names the ports that the SU's signal should pass between.
    pub(crate) fn check_the_cable(&self) -> String {
        let setup = self.setup();
        let (from, to) = (setup.tx_antenna.as_deref().unwrap_or_default(), &setup.rx_antenna);
        let profile = setup.profile.as_deref().and_then(|name| profile::named(name).ok());
        let [from, to] =
            [from, to].map(|port| profile.map_or_else(|| port.to_owned(), |profile| profile.socket_of(port)));
        format!("check the cable from {from} to {to}, or raise --tx-gain")
    }

    /// `task` follows "to".
    pub(crate) fn too_many_faults(&self, task: &str) -> Error {
        let cause = format!("too many samples were lost to {task} ({})", self.radios.first.events());
        self.explain(Error::failed(cause, "lower [key:sample-rate], and close other programs"))
    }

    /// For a signal that was acquired earlier, and cannot be confirmed now.
    pub(crate) fn signal_lost(&self, path: SignalPath) -> Error {
        if self.is_from_second_radio(path)
            && let Some(offset) = self.carrier_offset(path)
        {
            let cause =
                format!("{}, and its samples slide too fast to be timed (reference_unlocked)", self.unlocked(offset));
            return Error::failed(cause, SHARE_A_REFERENCE);
        }
        let whose = if path == SignalPath::Leakage { "the SU's" } else { "the PU's" };
        let cause = format!("{whose} signal is not received as it was at the start ({})", self.radios.first.events());
        if self.is_from_second_radio(path) {
            Error::failed(cause, format!("check its cable; {SHARE_A_REFERENCE}"))
        } else {
            self.explain(Error::failed(cause, "check its cable, and that nothing has changed its level"))
        }
    }
}
