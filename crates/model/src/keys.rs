//! The one table behind the scenario's flags, file keys, JSON keys and limits.

use crate::impairments::{Cancel, Fading, Modulation};
use crate::{
    Conditioning, Decibels, FusionRule, Hertz, Law, Mode, Onset, Probability, Scenario, Seconds, Statistic, quantity,
};
use fdsense_support::{Error, Result, bad_input, text};
use serde_json::{Map, Value, json};

/// One setting of a [`Scenario`].
pub struct Key {
    /// The flag without its dashes, and the key in a scenario file.
    pub name: &'static str,
    pub help: &'static str,
    /// The least and the greatest value, in seconds, hertz or dB.
    pub range: (f64, f64),
    field: for<'a> fn(&'a mut Scenario) -> Field<'a>,
}

enum Field<'a> {
    Time(&'a mut Seconds),
    Rate(&'a mut Hertz),
    Level(&'a mut Decibels),
    LevelOrOff(&'a mut Option<Decibels>),
    Number(&'a mut f64),
    /// A linear ratio of powers, which may be given in dB.
    Ratio(&'a mut f64),
    ProbabilityOrOff(&'a mut Option<Probability>),
    Count(&'a mut u64),
    /// A number that JSON shows as a count while it is whole.
    Samples(&'a mut f64),
    Choice(&'a mut dyn WordChoice),
    PathOrOff(&'a mut Option<String>),
    NameOrOff(&'a mut Option<String>),
}
use Field::{Count, Level, LevelOrOff, NameOrOff, Number, PathOrOff, ProbabilityOrOff, Rate, Ratio, Samples, Time};

/// An enum that is written as one of a few words.
trait WordChoice {
    fn words(&self) -> &'static [&'static str];
    fn word(&self) -> &'static str;
    fn choose(&mut self, word: &str) -> bool;
}

macro_rules! choice {
    ($kind:ty: $($word:literal => $variant:ident),+) => {
        impl WordChoice for $kind {
            fn words(&self) -> &'static [&'static str] {
                &[$($word),+]
            }
            fn word(&self) -> &'static str {
                match self { $(Self::$variant => $word),+ }
            }
            fn choose(&mut self, word: &str) -> bool {
                *self = match word { $($word => Self::$variant,)+ _ => return false };
                true
            }
        }
    };
}
choice!(Mode: "fd" => FullDuplex, "hd" => HalfDuplex);
choice!(Law: "exact" => Exact, "gaussian" => Gaussian);
choice!(Onset: "within" => Within, "start" => Start);

choice!(Cancel: "off" => Off, "linear" => Linear, "nonlinear" => Nonlinear);
choice!(Modulation: "gaussian" => Gaussian, "ofdm" => Ofdm);
choice!(Fading: "off" => Off, "rayleigh" => Rayleigh, "rician" => Rician, "nakagami" => Nakagami);
choice!(FusionRule: "or" => Or, "and" => And, "majority" => Majority, "sum" => Sum);

impl WordChoice for Statistic {
    fn words(&self) -> &'static [&'static str] {
        &Self::WORDS
    }
    fn word(&self) -> &'static str {
        Self::word(*self)
    }
    fn choose(&mut self, word: &str) -> bool {
        Self::ALL.into_iter().find(|known| Self::word(*known) == word).map(|found| *self = found).is_some()
    }
}

impl WordChoice for Conditioning {
    fn words(&self) -> &'static [&'static str] {
        &Self::WORDS
    }
    fn word(&self) -> &'static str {
        Self::word(*self)
    }
    fn choose(&mut self, word: &str) -> bool {
        Self::parse(word).map(|found| *self = found).is_some()
    }
}

const DURATION: (f64, f64) = (1e-9, 1e6);
const TIMING: (f64, f64) = (0.0, 1.0);
const POWER: (f64, f64) = (-100.0, 150.0);
const WORD: (f64, f64) = (0.0, 0.0);

/// This key and all after it are impairments.
pub const FIRST_IMPAIRMENT: &str = "leakage-delay";

pub fn impairments() -> impl Iterator<Item = &'static Key> {
    KEYS.iter().skip_while(|key| key.name != FIRST_IMPAIRMENT)
}

const fn key(
    name: &'static str,
    range: (f64, f64),
    field: for<'a> fn(&'a mut Scenario) -> Field<'a>,
    help: &'static str,
) -> Key {
    Key { name, help, range, field }
}

#[rustfmt::skip]
pub static KEYS: &[Key] = &[
    key("sample-rate", (1e-3, 1e11), |s| Rate(&mut s.sample_rate), "Samples per second, f_s"),
    key("sensing-time", DURATION, |s| Time(&mut s.sensing_time), "Length of the sensing stage, T_S"),
    key("data-time", DURATION, |s| Time(&mut s.data_time), "Length of sensing and transmission together, T"),
    key("reaction-time", (0.0, 1e3), |s| Time(&mut s.reaction_time), "Time until a decision takes effect on the air"),
    key("sensing-power", POWER, |s| LevelOrOff(&mut s.sensing_power), "SU power over the noise while sensing, P_sen, or `off`"),
    key("max-power", POWER, |s| Level(&mut s.max_power), "SU power over the noise after sensing, P_max"),
    key("link-loss", (0.0, 200.0), |s| Level(&mut s.link_loss), "Loss L to the SU's peer, whose SNR is P/L"),
    key("pu-snr", (-80.0, 80.0), |s| Level(&mut s.pu_snr), "PU power over the noise at the SU; or in dBm, where the full scale is known"),
    key("zeta", (0.0, 1e12), |s| Ratio(&mut s.zeta), "ζ in the SI power ζ·P^ξ, as a ratio or in dB"),
    key("xi", (0.0, 3.0), |s| Number(&mut s.xi), "ξ in the self-interference power ζ·P^ξ"),
    key("target-pd", (1e-6, 0.999999), |s| Number(&mut s.target_pd.0), "Detection probability that sets the threshold"),
    key("target-pf", (1e-15, 0.999999), |s| ProbabilityOrOff(&mut s.target_pf), "False-alarm probability that sets it instead"),
    key("mean-idle", DURATION, |s| Time(&mut s.mean_idle), "Mean time for which the PU is idle"),
    key("mean-active", DURATION, |s| Time(&mut s.mean_active), "Mean time for which the PU is active"),
    key("users", (1.0, 1e5), |s| Count(&mut s.users), "Number of contending SUs, n₀"),
    key("access-probability", (1e-9, 1.0), |s| Number(&mut s.access_probability.0), "Chance that an SU sends in a slot, p"),
    key("mode", WORD, |s| Field::Choice(&mut s.mode), "Full or half duplex in the transmission stage"),
    key("law", WORD, |s| Field::Choice(&mut s.law), "Distribution of the energy: exact, or the paper's approximation"),
    key("onset", WORD, |s| Field::Choice(&mut s.onset), "Where in the window the PU comes on"),
    key("evacuation-time", DURATION, |s| Time(&mut s.evacuation_time), "Time within which SUs must leave; T may not pass it"),
    key("independent-share", (1e-4, 1.0), |s| Number(&mut s.independent_share), "Share of samples that are independent; under 1 for filtered noise"),
    key("slot-time", (1e-9, 1.0), |s| Time(&mut s.timings.slot), "Contention slot, σ"),
    key("sifs", TIMING, |s| Time(&mut s.timings.sifs), "Short interframe space"),
    key("difs", TIMING, |s| Time(&mut s.timings.difs), "DCF interframe space"),
    key("rts", TIMING, |s| Time(&mut s.timings.rts), "Length of an RTS"),
    key("cts", TIMING, |s| Time(&mut s.timings.cts), "Length of a CTS"),
    key("ack", TIMING, |s| Time(&mut s.timings.ack), "Length of an ACK"),
    key("propagation-delay", TIMING, |s| Time(&mut s.timings.propagation_delay), "Propagation delay"),
    key("detector", WORD, |s| Field::Choice(&mut s.detector.statistic), "Test statistic that is computed from each window"),
    key("condition", WORD, |s| Field::Choice(&mut s.detector.conditioning), "Take pulses, or spurs and colour, out before the detector"),
    key("sensors", (1.0, 64.0), |s| Count(&mut s.fusion.sensors), "Receivers, or channels, that sense together"),
    key("fusion", WORD, |s| Field::Choice(&mut s.fusion.rule), "How their statistics become one decision"),
    key("cancel", WORD, |s| Field::Choice(&mut s.cancel), "Digital self-interference cancellation before the detector"),
    key("cancel-taps", (1.0, 128.0), |s| Count(&mut s.cancel_taps), "Length of the canceller's filter"),
    key(FIRST_IMPAIRMENT, (0.0, 4000.0), |s| Samples(&mut s.impairments.leakage_delay), "Delay of the self-interference in samples, which may be fractional"),
    key("leakage-paths", (1.0, 128.0), |s| Count(&mut s.impairments.leakage_paths), "Paths of the self-interference channel, one sample apart"),
    key("leakage-decay", (0.0, 40.0), |s| Level(&mut s.impairments.leakage_decay), "How much weaker each path is than the last"),
    key("su-signal", WORD, |s| Field::Choice(&mut s.impairments.su_signal), "The SU's waveform"),
    key("su-bandwidth", (0.01, 1.0), |s| Number(&mut s.impairments.su_bandwidth), "Share of the band that the SU fills; 0.125 is 8 times oversampled"),
    key("distortion", (-120.0, -6.0), |s| LevelOrOff(&mut s.impairments.distortion), "The amplifier's third-order distortion over its signal, at P_max"),
    key("tx-image", (-120.0, 0.0), |s| LevelOrOff(&mut s.impairments.tx_image), "The transmitter's IQ image, over its signal"),
    key("tx-carrier", (-120.0, 20.0), |s| LevelOrOff(&mut s.impairments.tx_carrier), "The transmitter's LO leakage, over its signal"),
    key("tx-noise", (-120.0, 0.0), |s| LevelOrOff(&mut s.impairments.tx_noise), "The transmitter's own noise, over its signal"),
    key("reference-snr", (0.0, 140.0), |s| LevelOrOff(&mut s.impairments.reference_snr), "Cancel with a second receiver's copy of the transmitter's output, which has this SNR"),
    key("carrier-offset", (-1e9, 1e9), |s| Rate(&mut s.impairments.carrier_offset), "Carrier frequency offset: the transmitter's frequency minus the receiver's"),
    key("phase-noise-degrees", (0.0, 90.0), |s| Number(&mut s.impairments.phase_noise_degrees), "RMS phase noise of the self-interference"),
    key("phase-noise-bandwidth", (1e3, 1e11), |s| Rate(&mut s.impairments.phase_noise_bandwidth), "Corner of the phase noise's spectrum"),
    key("rx-dc", (-100.0, 60.0), |s| LevelOrOff(&mut s.impairments.dc), "DC that reaches the detector, over the noise"),
    key("iq-gain", (-6.0, 6.0), |s| Level(&mut s.impairments.iq_gain), "Gain of Q over I"),
    key("iq-phase-degrees", (-45.0, 45.0), |s| Number(&mut s.impairments.iq_phase_degrees), "Error in the angle between I and Q"),
    key("noise-bandwidth", (0.01, 1.0), |s| Number(&mut s.impairments.noise_bandwidth), "Share of the band that emulated noise fills"),
    key("adc-bits", (0.0, 24.0), |s| Count(&mut s.impairments.adc_bits), "Bits of the ADC; 0 does not quantise"),
    key("adc-headroom", (-20.0, 80.0), |s| LevelOrOff(&mut s.impairments.adc_headroom), "Full scale over the received power with no PU; 15dB if only --adc-bits is set"),
    key("gain-drift", (0.0, 20.0), |s| Level(&mut s.impairments.gain_drift), "Peak of a slow sinusoidal drift in RX gain"),
    key("drift-period", DURATION, |s| Time(&mut s.impairments.drift_period), "Period of that drift"),
    key("noise-uncertainty", (0.0, 20.0), |s| Level(&mut s.impairments.noise_uncertainty), "How far noise plus self-interference may be from its nominal level, either way"),
    key("pu-bandwidth", (0.01, 1.0), |s| Number(&mut s.impairments.pu_bandwidth), "Share of the band that the PU fills"),
    key("pu-offset", (-0.5, 0.5), |s| Number(&mut s.impairments.pu_offset), "The middle of the PU's band, as a share of the sample rate from the centre"),
    key("pu-signal", WORD, |s| Field::Choice(&mut s.impairments.pu_signal), "The injected PU's waveform"),
    key("pu-capture", WORD, |s| PathOrOff(&mut s.impairments.pu_capture), "Take the PU's waveform from this capture"),
    key("pu-capture-format", WORD, |s| NameOrOff(&mut s.impairments.pu_capture_format), "The sample format of that capture, where its name does not say it"),
    key("pu-fading", WORD, |s| Field::Choice(&mut s.impairments.pu_fading), "Multipath fading of the PU, drawn afresh for each window and sensor"),
    key("rician-k", (0.0, 1e4), |s| Ratio(&mut s.impairments.rician_k), "Rice factor K, as a ratio or in dB"),
    key("nakagami-m", (0.5, 1e4), |s| Number(&mut s.impairments.nakagami_m), "m of Nakagami fading; 1 is Rayleigh"),
    key("pu-shadowing", (0.0, 20.0), |s| Level(&mut s.impairments.pu_shadowing), "Standard deviation of log-normal shadowing"),
];

/// Finds a key whatever its letter case, and with `_` for `-`.
pub fn find(name: &str) -> Result<&'static Key> {
    let plain = name.trim().trim_start_matches('-').to_lowercase().replace(['_', ' '], "-");
    KEYS.iter().find(|key| key.name == plain).ok_or_else(|| {
        if ["trials", "seed", "threads", "confidence", "check"].contains(&plain.as_str()) {
            return bad_input!("`{name}` is not part of a scenario", "pass it as [key:{plain}]");
        }
        let nearest = text::nearest(&plain, KEYS.iter().map(|key| key.name)).unwrap_or_default();
        bad_input!("`{name}` is not a scenario key", "did you mean `{nearest}`?")
    })
}

/// The whole scenario, with units in the names of its keys.
pub fn to_json(scenario: &Scenario) -> Value {
    Value::Object(KEYS.iter().map(|key| (key.json_name(), key.json(scenario))).collect::<Map<_, _>>())
}

/// The whole scenario as flag names and the text of their values: the form in which it is stored.
pub fn to_text_json(scenario: &Scenario) -> Value {
    Value::Object(KEYS.iter().map(|key| (key.name.to_owned(), json!(key.text(scenario)))).collect::<Map<_, _>>())
}

/// Reads what [`to_text_json`] wrote. Keys that it lacks keep their defaults.
pub fn from_text_json(stored: &Value) -> Result<Scenario> {
    let mut scenario = Scenario::default();
    for (name, value) in
        stored.as_object().ok_or_else(|| bad_input!("it is not an object", "restore it from a copy"))?
    {
        scenario.set(name, &value.as_str().map_or_else(|| value.to_string(), str::to_owned))?;
    }
    Ok(scenario)
}

impl Scenario {
    /// Sets any scenario key from text, as its flag would: `set("pu-snr", "-10dB")`.
    pub fn set(&mut self, key: &str, value: &str) -> Result<()> {
        find(key)?.set(self, value)
    }
}

impl Key {
    fn look<T>(&self, scenario: &Scenario, at: impl FnOnce(Field<'_>) -> T) -> T {
        at((self.field)(&mut scenario.clone()))
    }

    pub fn set(&self, scenario: &mut Scenario, text: &str) -> Result<()> {
        let mut changed = scenario.clone();
        parse_into((self.field)(&mut changed), text).map_err(|e| e.within(self.name))?;
        self.check(&changed)?;
        *scenario = changed;
        Ok(())
    }

    /// Sets a numeric key from seconds, hertz or dB, without checking its range.
    pub fn set_number(&self, scenario: &mut Scenario, value: f64) {
        match (self.field)(scenario) {
            Time(Seconds(field))
            | Rate(Hertz(field))
            | Level(Decibels(field))
            | Number(field)
            | Ratio(field)
            | Samples(field) => *field = value,
            ProbabilityOrOff(field) => *field = Some(Probability(value)),
            LevelOrOff(field) => *field = Some(Decibels(value)),
            Count(field) => *field = value.round() as u64,
            Field::Choice(_) | PathOrOff(_) | NameOrOff(_) => {}
        }
    }

    /// The value in seconds, hertz or dB; `None` for a word.
    pub fn number(&self, scenario: &Scenario) -> Option<f64> {
        self.look(scenario, |field| match field {
            Time(Seconds(value))
            | Rate(Hertz(value))
            | Level(Decibels(value))
            | Number(value)
            | Ratio(value)
            | Samples(value) => Some(*value),
            ProbabilityOrOff(probability) => probability.map(|probability| probability.0),
            LevelOrOff(level) => level.map(|level| level.0),
            Count(value) => Some(*value as f64),
            Field::Choice(_) | PathOrOff(_) | NameOrOff(_) => None,
        })
    }

    /// The value as text that [`Key::set`] reads back exactly.
    pub fn text(&self, scenario: &Scenario) -> String {
        self.look(scenario, |field| match field {
            Time(value) => value.to_string(),
            Rate(value) => value.to_string(),
            Level(value) | LevelOrOff(Some(value)) => value.to_string(),
            LevelOrOff(None) | ProbabilityOrOff(None) | PathOrOff(None) | NameOrOff(None) => "off".to_owned(),
            PathOrOff(Some(text)) | NameOrOff(Some(text)) => text.clone(),
            Number(value) | Ratio(value) | Samples(value) | ProbabilityOrOff(Some(Probability(value))) => {
                quantity::format(*value, &[("", 0)], None)
            }
            Count(value) => value.to_string(),
            Field::Choice(value) => value.word().to_owned(),
        })
    }

    pub fn json(&self, scenario: &Scenario) -> Value {
        self.look(scenario, |field| match field {
            Count(value) => json!(value),
            Samples(value) if value.fract() == 0.0 => json!(*value as u64),
            Field::Choice(value) => json!(value.word()),
            PathOrOff(text) | NameOrOff(text) => json!(text),
            _ => json!(self.number(scenario)),
        })
    }

    /// `s`, `Hz`, `dB` or nothing.
    pub fn unit(&self) -> &'static str {
        self.look(&Scenario::default(), |field| match field {
            Time(_) => "s",
            Rate(_) => "Hz",
            Level(_) | LevelOrOff(_) => "dB",
            _ => "",
        })
    }

    /// Whether it is a plain number that may also be given in dB.
    pub fn is_ratio(&self) -> bool {
        self.look(&Scenario::default(), |field| matches!(field, Ratio(_)))
    }

    pub fn json_name(&self) -> String {
        format!("{}_{}", self.name.replace('-', "_"), self.unit().to_lowercase()).trim_end_matches('_').to_owned()
    }

    /// What stands for the value in `--help`.
    pub fn placeholder(&self) -> String {
        self.look(&Scenario::default(), |field| match field {
            Time(_) => "TIME".to_owned(),
            Rate(_) => "RATE".to_owned(),
            Level(_) | LevelOrOff(_) => "DB".to_owned(),
            Number(_) | Ratio(_) | ProbabilityOrOff(_) | Count(_) | Samples(_) => "NUMBER".to_owned(),
            Field::Choice(value) => value.words().join("|"),
            PathOrOff(_) => "FILE".to_owned(),
            NameOrOff(_) => "NAME".to_owned(),
        })
    }

    pub(crate) fn check(&self, scenario: &Scenario) -> Result<()> {
        let (low, high) = self.range;
        if self.number(scenario).is_none_or(|value| (low..=high).contains(&value)) {
            return Ok(());
        }
        let written = |value: f64| {
            let mut at_limit = scenario.clone();
            self.set_number(&mut at_limit, value);
            self.text(&at_limit)
        };
        Err(Error::bad_input(
            format!("{} is out of range at {}", self.name, self.text(scenario)),
            format!("give a value from {} to {}", written(low), written(high)),
        ))
    }
}

fn parse_into(field: Field<'_>, text: &str) -> Result<()> {
    let word = text.trim().to_lowercase();
    match field {
        Time(field) => *field = quantity::time(text)?,
        Rate(field) => *field = quantity::frequency(text)?,
        Level(field) => *field = quantity::decibels(text)?,
        LevelOrOff(field) if word == "off" => *field = None,
        LevelOrOff(field) => *field = Some(quantity::decibels(text)?),
        Number(field) => *field = quantity::number(text)?,
        Ratio(field) if word.contains("db") => *field = quantity::decibels(text)?.to_power().0,
        Ratio(_) if quantity::number(text)? < 0.0 => {
            return Err(bad_input!("a ratio of powers cannot be {word}", "write {word}dB, or the ratio itself"));
        }
        Ratio(field) => *field = quantity::number(text)?,
        ProbabilityOrOff(field) if word == "off" => *field = None,
        ProbabilityOrOff(field) => *field = Some(Probability(quantity::number(text)?)),
        Samples(field) => {
            *field = quantity::count(text).map(|count| count as f64).or_else(|_| quantity::number(text))?
        }
        PathOrOff(field) | NameOrOff(field) => *field = (word != "off").then(|| text.to_owned()),
        Count(field) => *field = quantity::count(text)?,
        Field::Choice(field) => {
            if !field.choose(&word) {
                let words = field.words().join(" or ");
                return Err(bad_input!("`{text}` is not one of the choices", "write {words}"));
            }
        }
    }
    Ok(())
}
