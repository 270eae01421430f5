//! What the field calls each scenario key.

/// The key, its name on an axis, and its shorter name in a legend.
const NAMES: [(&str, &str, &str); 65] = [
    ("sample-rate", "Sample rate f_s", "f_s"),
    ("sensing-time", "Sensing time T_s", "T_s"),
    ("data-time", "Data phase duration T", "T"),
    ("reaction-time", "Reaction time", "reaction time"),
    ("sensing-power", "Sensing power P_sen", "P_sen"),
    ("max-power", "Maximum power P_max", "P_max"),
    ("link-loss", "Link loss", "link loss"),
    ("pu-snr", "PU SNR", "PU SNR"),
    ("zeta", "SI factor ζ", "ζ"),
    ("xi", "SI exponent ξ", "ξ"),
    ("target-pd", "Target P_d", "target P_d"),
    ("target-pf", "Target P_f", "target P_f"),
    ("mean-idle", "Mean PU idle time", "mean idle time"),
    ("mean-active", "Mean PU active time", "mean active time"),
    ("users", "Number of SUs n₀", "n₀"),
    ("access-probability", "Access probability p", "p"),
    ("mode", "Transmission mode", "transmission"),
    ("law", "Energy distribution", "distribution"),
    ("onset", "PU onset", "PU onset"),
    ("evacuation-time", "Evacuation time", "evacuation time"),
    ("independent-share", "Share of independent samples", "independent share"),
    ("slot-time", "Slot time σ", "σ"),
    ("sifs", "SIFS", "SIFS"),
    ("difs", "DIFS", "DIFS"),
    ("rts", "RTS duration", "RTS"),
    ("cts", "CTS duration", "CTS"),
    ("ack", "ACK duration", "ACK"),
    ("propagation-delay", "Propagation delay", "propagation delay"),
    ("detector", "Detector", "detector"),
    ("condition", "Conditioning", "conditioning"),
    ("sensors", "Number of sensors", "sensors"),
    ("fusion", "Fusion rule", "fusion"),
    ("cancel", "Digital SIC", "SIC"),
    ("cancel-taps", "SIC filter taps", "SIC taps"),
    ("leakage-delay", "SI delay", "SI delay"),
    ("leakage-paths", "Number of SI paths", "SI paths"),
    ("leakage-decay", "SI decay per path", "SI decay"),
    ("su-signal", "SU waveform", "SU waveform"),
    ("su-bandwidth", "SU bandwidth / f_s", "SU bandwidth / f_s"),
    ("distortion", "Third-order distortion", "distortion"),
    ("tx-image", "TX IQ image", "TX image"),
    ("tx-carrier", "TX LO leakage", "LO leakage"),
    ("tx-noise", "TX noise", "TX noise"),
    ("reference-snr", "SNR of the reference channel", "reference SNR"),
    ("carrier-offset", "Carrier frequency offset", "CFO"),
    ("phase-noise-degrees", "RMS phase noise", "phase noise"),
    ("phase-noise-bandwidth", "Phase noise bandwidth", "phase noise bandwidth"),
    ("rx-dc", "RX DC power / N₀", "DC / N₀"),
    ("iq-gain", "IQ gain imbalance", "IQ gain"),
    ("iq-phase-degrees", "IQ phase imbalance", "IQ phase"),
    ("noise-bandwidth", "Noise bandwidth / f_s", "noise bandwidth / f_s"),
    ("adc-bits", "ADC resolution", "ADC"),
    ("adc-headroom", "ADC headroom", "ADC headroom"),
    ("gain-drift", "Peak gain drift", "gain drift"),
    ("drift-period", "Gain drift period", "drift period"),
    ("noise-uncertainty", "Noise uncertainty", "noise uncertainty"),
    ("pu-bandwidth", "PU bandwidth / f_s", "PU bandwidth / f_s"),
    ("pu-offset", "PU frequency offset / f_s", "PU offset / f_s"),
    ("pu-signal", "PU waveform", "PU waveform"),
    ("pu-capture", "PU recording", "PU recording"),
    ("pu-capture-format", "Format of the PU recording", "format"),
    ("pu-fading", "PU fading", "fading"),
    ("rician-k", "Rice factor K", "K"),
    ("nakagami-m", "Nakagami m", "m"),
    ("pu-shadowing", "Shadowing standard deviation", "shadowing"),
];

/// On an axis, and in a legend.
pub(super) fn names(key: &str) -> (&str, &str) {
    NAMES.iter().find(|names| names.0 == key).map_or((key, key), |names| (names.1, names.2))
}

/// The unit of a key whose flag takes a bare number.
pub(super) fn implied_unit(key: &str) -> &'static str {
    match key {
        "leakage-delay" => "samples",
        "phase-noise-degrees" | "iq-phase-degrees" => "°",
        "adc-bits" => "bits",
        _ => "",
    }
}

/// A key's word as the field writes it. Detectors keep the names that the tables give them.
pub(super) fn word(word: &str) -> &str {
    match word {
        "fd" => "full duplex",
        "hd" => "half duplex",
        "gaussian" => "Gaussian",
        "ofdm" => "OFDM",
        "rayleigh" => "Rayleigh",
        "rician" => "Rician",
        "nakagami" => "Nakagami",
        "or" => "OR",
        "and" => "AND",
        other => other,
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_scenario_key_has_its_names() {
        let keys = Vec::from_iter(fdsense_model::keys::KEYS.iter().map(|key| key.name));
        assert_eq!(super::NAMES.map(|names| names.0).to_vec(), keys);
    }
}
