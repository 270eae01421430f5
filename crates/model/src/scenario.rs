//! Everything that defines one experiment.

use crate::impairments::{Cancel, Impairments};
use crate::{
    Decibels, DetectorChoice, Fusion, Hertz, LeakageColour, Power, PowerLaw, Probability, Residual, Seconds, Target,
};

/// The longest window, in samples.
pub(crate) const MAX_WINDOW: f64 = 1e9;

/// What the SUs do after sensing finds the channel free.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mode {
    /// Both ends transmit at once, and each receives its own self-interference (FDTx).
    FullDuplex,
    /// One end sends (HDTx).
    HalfDuplex,
}

/// The distribution of a window's energy, which the prediction and the theoretical threshold use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Law {
    /// Sums of gamma variables, right at every window length.
    Exact,
    /// The paper's central-limit approximation.
    Gaussian,
}

/// When the PU comes on in an H1 trial, which measures P_d.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Onset {
    /// At a random moment inside the window, as in the paper.
    Within,
    /// At the window's first sample, as in textbooks.
    Start,
}

/// The durations that make up contention.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct MacTimings {
    pub slot: Seconds,
    pub sifs: Seconds,
    pub difs: Seconds,
    pub rts: Seconds,
    pub cts: Seconds,
    pub ack: Seconds,
    pub propagation_delay: Seconds,
}

/// One experiment. Start from [`Scenario::default`], the paper's setting, and change fields or call [`Scenario::set`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Scenario {
    /// f_s, the sample rate.
    pub sample_rate: Hertz,
    /// T_S, the length of the sensing stage.
    pub sensing_time: Seconds,
    /// T, the length of both stages together.
    pub data_time: Seconds,
    /// R, the time from a decision until it takes effect on the air. Until then the SU goes on at P_sen.
    pub reaction_time: Seconds,
    /// P_sen, the SU's power while it senses, or `None` for an SU that is silent then.
    pub sensing_power: Option<Decibels>,
    /// P_max, the power of the transmission stage.
    pub max_power: Decibels,
    /// L, the loss from the SU's transmitter to its peer's receiver. The link's SNR is P/L, and the SI stays ζ·P^ξ.
    pub link_loss: Decibels,
    /// P_p, the PU's power at the SU's receiver.
    pub pu_snr: Decibels,
    /// ζ in the self-interference ζ·P^ξ, where P is the transmit power. Powers are in units of the noise floor N₀.
    pub zeta: f64,
    /// ξ in the self-interference ζ·P^ξ.
    pub xi: f64,
    /// The P_d that the threshold is set for, unless there is a `target_pf`.
    pub target_pd: Probability,
    /// The P_f that the threshold is set for. P_d is then the result.
    pub target_pf: Option<Probability>,
    /// τ_id, the PU's mean idle time.
    pub mean_idle: Seconds,
    /// τ_ac, the PU's mean active time.
    pub mean_active: Seconds,
    /// n₀, the number of contending SUs.
    pub users: u64,
    /// p, the probability that an SU transmits in a slot.
    pub access_probability: Probability,
    /// FDTx or HDTx.
    pub mode: Mode,
    /// The distribution of the energy: exact or Gaussian.
    pub law: Law,
    /// When the PU comes on.
    pub onset: Onset,
    /// T_eva, the time within which the SUs must leave the channel to the PU.
    pub evacuation_time: Seconds,
    /// The fraction of a window's samples that are independent: less than 1 after a receive filter.
    pub independent_share: f64,
    #[doc(hidden)]
    pub timings: MacTimings,
    #[doc(hidden)]
    pub impairments: Impairments,
    #[doc(hidden)]
    pub detector: DetectorChoice,
    #[doc(hidden)]
    pub fusion: Fusion,
    #[doc(hidden)]
    pub cancel: Cancel,
    #[doc(hidden)]
    pub cancel_taps: u64,
    #[doc(hidden)]
    pub residual: Residual,
    /// Set if a calibration measured the SI's spectrum. Then `independent_share` is that of the noise alone.
    #[doc(hidden)]
    pub leakage_colour: Option<LeakageColour>,
}

impl Default for Scenario {
    fn default() -> Self {
        Self {
            sample_rate: Hertz(6e6),
            sensing_time: Seconds(2.44e-3),
            data_time: Seconds(15e-3),
            reaction_time: Seconds(0.0),
            sensing_power: Some(Decibels(4.6552)),
            max_power: Decibels(15.0),
            link_loss: Decibels(0.0),
            pu_snr: Decibels(-20.0),
            zeta: 0.08,
            xi: 0.95,
            target_pd: Probability(0.8),
            target_pf: None,
            mean_idle: Seconds(0.15),
            mean_active: Seconds(0.05),
            users: 40,
            access_probability: Probability(0.0022),
            mode: Mode::FullDuplex,
            law: Law::Exact,
            onset: Onset::Within,
            evacuation_time: Seconds(0.04),
            independent_share: 1.0,
            impairments: Impairments::default(),
            detector: DetectorChoice::default(),
            fusion: Fusion::ONE_SENSOR,
            cancel: Cancel::Off,
            cancel_taps: 32,
            residual: Residual::Unmeasured,
            leakage_colour: None,
            timings: MacTimings {
                slot: Seconds(20e-6),
                sifs: Seconds(40e-6),
                difs: Seconds(200e-6),
                rts: Seconds(400e-6),
                cts: Seconds(400e-6),
                ack: Seconds(400e-6),
                propagation_delay: Seconds(1e-6),
            },
        }
    }
}

impl Scenario {
    /// N, the number of samples in a window.
    pub fn samples_per_window(&self) -> u64 {
        (self.sample_rate.0 * self.sensing_time.0).round().max(1.0) as u64
    }

    #[doc(hidden)]
    pub fn target(&self) -> Target {
        self.target_pf.map_or(Target::Detection(self.target_pd), Target::FalseAlarm)
    }

    /// A copy with `change` made to it.
    #[doc(hidden)]
    pub fn with(&self, change: impl FnOnce(&mut Self)) -> Self {
        let mut changed = self.clone();
        change(&mut changed);
        changed
    }

    /// The same receiver, sampled only as fast as it gives independent samples.
    #[doc(hidden)]
    pub fn critically_sampled(&self) -> Self {
        let share = match self.leakage_colour {
            Some(colour) => colour.independent_share(self.independent_share, self.leakage(self.sensing_level()).0),
            None => self.independent_share,
        };
        let sample_rate = Hertz(self.sample_rate.0 * share);
        Self { sample_rate, independent_share: 1.0, leakage_colour: None, ..self.clone() }
    }

    /// The square of the value at which I or Q clips, in units of N₀. `None` for an ideal converter.
    #[doc(hidden)]
    pub fn converter_full_scale(&self) -> Option<Power> {
        let idle_power = 1.0 + self.raw_leakage(self.sensing_level()).0;
        self.impairments.headroom().map(|headroom| Power(idle_power * headroom.to_power().0))
    }

    /// The time from the start of a data phase of this `length` until the sensing stage's decision takes effect.
    #[doc(hidden)]
    pub fn time_at_sensing_power(&self, length: f64) -> f64 {
        (self.sensing_time.0 + self.reaction_time.0).min(length.max(self.sensing_time.0))
    }

    /// P_sen, linear.
    #[doc(hidden)]
    pub fn sensing_level(&self) -> Power {
        self.sensing_power.map_or(Power(0.0), Decibels::to_power)
    }

    /// P/L, the power that reaches the peer.
    #[doc(hidden)]
    pub fn at_peer(&self, transmitted: Power) -> Power {
        Power(transmitted.0 / self.link_loss.to_power().0)
    }

    /// I(P), the SI power after any canceller.
    #[doc(hidden)]
    pub fn leakage(&self, transmitted: Power) -> Power {
        match self.residual {
            Residual::InTheNoise => Power(0.0),
            _ if self.cancel == Cancel::Off => self.raw_leakage(transmitted),
            Residual::AsStated => self.raw_leakage(transmitted),
            Residual::Found(law) => law.at(transmitted),
            // The best filter leaves this much of a reference's own noise, and nothing of a noiseless one.
            Residual::Unmeasured => self
                .impairments
                .reference_snr
                .map_or(Power(0.0), |snr| Power(self.raw_leakage(transmitted).0 / (1.0 + snr.to_power().0))),
        }
    }

    /// I(P), the SI power before any canceller.
    #[doc(hidden)]
    pub fn raw_leakage(&self, transmitted: Power) -> Power {
        PowerLaw { zeta: self.zeta, xi: self.xi }.at(transmitted)
    }

    /// F, noise plus SI: the power received while sensing with no PU.
    #[doc(hidden)]
    pub fn floor(&self) -> Power {
        Power(1.0 + self.leakage(self.sensing_level()).0)
    }

    /// How far the residual SI raises the power above N₀, if the residual is known.
    #[doc(hidden)]
    pub fn floor_rise(&self) -> Option<FloorRise> {
        let is_known = self.cancel != Cancel::Off && self.residual != Residual::InTheNoise && !self.cancels_perfectly();
        let rise = |power: Power| Power(1.0 + self.leakage(power).0).to_decibels();
        is_known
            .then(|| FloorRise { sensing: rise(self.sensing_level()), at_max_power: rise(self.max_power.to_power()) })
    }

    /// Whether the canceller counts as perfect, because neither a measurement nor theory gives its residual.
    #[doc(hidden)]
    pub fn cancels_perfectly(&self) -> bool {
        self.cancel != Cancel::Off && self.residual == Residual::Unmeasured && self.impairments.reference_snr.is_none()
    }

    /// Whether injected SI has to pass a canceller.
    #[doc(hidden)]
    pub fn cancels_injected_leakage(&self) -> bool {
        self.cancel != Cancel::Off && self.residual != Residual::AsStated
    }
}

/// Noise plus SI, relative to the noise floor.
pub struct FloorRise {
    pub sensing: Decibels,
    pub at_max_power: Decibels,
}
