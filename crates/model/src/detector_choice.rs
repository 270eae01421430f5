//! Which detector a scenario measures with. The model itself knows only energy.

use std::fmt;

/// The test statistic that a window is reduced to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Statistic {
    #[default]
    Energy,
    /// The likelihood ratio for a PU with an unknown arrival time.
    Arrival,
    /// The whitened power in the PU's band, divided by that outside it.
    Band,
    /// Covariance absolute value.
    Cav,
    /// The ratio of the maximum to the minimum eigenvalue.
    Mme,
    /// The ratio of the maximum eigenvalue to the trace.
    Met,
}

impl Statistic {
    pub const WORDS: [&str; 6] = ["energy", "arrival", "band", "cav", "mme", "met"];
    pub const ALL: [Self; 6] = [Self::Energy, Self::Arrival, Self::Band, Self::Cav, Self::Mme, Self::Met];

    pub fn word(self) -> &'static str {
        Self::WORDS[self as usize]
    }

    /// Whether it uses only the correlation between samples, with no prior knowledge of the PU or of the noise power.
    pub fn is_blind(self) -> bool {
        matches!(self, Self::Cav | Self::Mme | Self::Met)
    }
}

/// The stages before the detector: pulse excision, and spectral weighting.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Conditioning {
    pub pulses: bool,
    pub spectrum: bool,
}

impl Conditioning {
    pub const WORDS: [&str; 4] = ["off", "pulses", "spectrum", "pulses,spectrum"];
    pub const BOTH: Self = Self { pulses: true, spectrum: true };

    pub fn word(self) -> &'static str {
        Self::WORDS[usize::from(self.pulses) + 2 * usize::from(self.spectrum)]
    }

    /// `both` and `pulses+spectrum` are for places where a comma separates a list, as in a sweep.
    pub fn parse(text: &str) -> Option<Self> {
        match text {
            "off" | "none" => Some(Self::default()),
            "both" => Some(Self::BOTH),
            _ => text.split([',', '+']).try_fold(Self::default(), |so_far, stage| match stage.trim() {
                "pulses" => Some(Self { pulses: true, ..so_far }),
                "spectrum" => Some(Self { spectrum: true, ..so_far }),
                _ => None,
            }),
        }
    }

    /// `name`, with the stages that come before it.
    pub fn before(self, name: &str) -> String {
        if self == Self::default() { name.to_owned() } else { format!("{name} after {}", self.word()) }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct DetectorChoice {
    pub statistic: Statistic,
    pub conditioning: Conditioning,
}

impl DetectorChoice {
    pub fn is_plain_energy(self) -> bool {
        self == Self::default()
    }

    /// Whether it distinguishes the PU from the noise by their spectra.
    pub fn uses_the_spectrum(self) -> bool {
        self.conditioning.spectrum || self.statistic == Statistic::Band || self.statistic.is_blind()
    }

    /// The flags that choose it.
    pub fn flags(self) -> String {
        let detector = (self.statistic != Statistic::Energy || self.is_plain_energy())
            .then(|| format!("--detector {}", self.statistic.word()));
        let condition =
            (self.conditioning != Conditioning::default()).then(|| format!("--condition {}", self.conditioning.word()));
        Vec::from_iter(detector.into_iter().chain(condition)).join(" ")
    }
}

impl fmt::Display for DetectorChoice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.conditioning.before(self.statistic.word()))
    }
}
