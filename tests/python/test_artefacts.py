"""Two checks that need no oracle: no detector finds a PU that is not there, and none beats the optimal one.

Each combination follows from its number. FDSENSE_COMBINATIONS says how many of them each check takes.
"""

import csv
import os
import warnings
from pathlib import Path

import fdsense
import numpy as np
import pytest
from scipy import signal
from signals import FAULTS, FILTERS, brick_wall, white
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

COMBINATIONS = range(int(os.environ.get("FDSENSE_COMBINATIONS", "8")))
# A sound figure lies outside its interval in one of 10,000 combinations.
SURE = {"confidence": 0.9999, "threads": 1}
TARGET_PD = 0.8
ROC_COLUMNS = ("pf", "pd_low", "pd_high")
LENGTH = 1 << 20
AMPLITUDE = 1e-3

CAPTURES = Path(__file__).parents[3] / "shared/captures"
REAL = {
    "pyha/limem_ph3weak_40m": {"format": "cf32"},
    "rtl-wmbus/rtlsdr_868.950M_1M6_samples2.cu8": {},
    "mayhem-firmware/Q5.C16": {},
    "sdrminusminus/adsb_offair_2m.sigmf-meta": {},
    "rs/dfmIQ.wav": {},
}
NO_SI = {"sensing_power": None}
INJECTED_SI = {
    "no SI": NO_SI,
    "weak SI": {},
    "narrow SI": {"sensing_power_db": 10, "su_bandwidth": 0.25, "zeta": 1},
    "SI and a linear canceller": {"sensing_power_db": 15, "zeta": 30, "leakage_paths": 3, "cancel": "linear"},
    "SI and a nonlinear canceller": {"sensing_power_db": 15, "zeta": 30, "distortion_db": -30, "cancel": "nonlinear"},
}
FADING = [
    {"pu_fading": "rayleigh"},
    {"pu_fading": "rician", "rician_k": 4},
    {"pu_fading": "nakagami", "nakagami_m": 0.7},
    {"pu_shadowing_db": 6},
]


def pick(rng, choices):
    choices = list(choices)
    return choices[rng.integers(len(choices))]


def timing(window):
    return {"sample_rate_hz": 1e6, "sensing_time_s": window / 1e6}


def doubts_on_the_rates(result):
    return [warning["code"] for warning in result.to_dict()["warnings"] if "rates" in warning["undermines"]]


def real_capture(name):
    if not CAPTURES.is_dir():
        pytest.skip(f"../shared/captures is absent, so {name} was not tested")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return np.array(fdsense.read(CAPTURES / name, **REAL[name]))


def with_recorded_si(rng, noise):
    """Narrow SI in packets, 30 dB over the noise, with its reference."""
    sent = brick_wall(white(rng, len(noise)), 0.3) * (np.arange(len(noise)) % 31_000 < 24_000)
    keywords = {
        "reference": (0.1 * sent).astype(np.complex64),
        "cancel": pick(rng, ["linear", "nonlinear"]),
        "sensing_power_db": 15,
        "noise_floor_dbfs": 10 * np.log10(np.var(AMPLITUDE * noise[:, 0])),
    }
    return noise + 30 * np.roll(sent, 17)[:, None], keywords


def draw_extras(number, source):
    """A fixed P_f, fading and several sensors. Their own stream leaves the rest of the case as it is."""
    rng = np.random.default_rng([number, 3])
    keywords = {}
    if rng.random() < 0.5:
        keywords["target_pf"] = pick(rng, [0.1, 0.3] if source != "emulator" else [0.01, 0.1])
    if rng.random() < 0.5 and not source.endswith("labels"):
        keywords |= pick(rng, FADING)
    if rng.random() < 0.4 and not source.startswith("real"):
        keywords |= {"sensors": pick(rng, [2, 3]), "fusion": pick(rng, ["or", "and", "majority", "sum"])}
    return keywords


def draw_null_case(number):
    """Its description, its samples or None for the emulator, and its keywords. Each sensor has a column."""
    rng = np.random.default_rng([number, 1])
    source = ["labels", "injected", "real labels", "emulator", "labels", "real injected"][number % 6]
    detector = pick(rng, ["energy", "arrival", "band", "cav", "mme", "met"])
    si = pick(rng, INJECTED_SI)
    keywords = timing(pick(rng, [64, 128, 400])) | INJECTED_SI[si] | SURE
    keywords |= {"detector": detector, "condition": pick(rng, ["off", "pulses", "spectrum", "both"])}
    keywords |= {"onset": pick(rng, ["within", "within", "start"]), "seed": number, "trials": 2000}
    keywords |= draw_extras(number, source)
    if detector == "band" or rng.random() < 0.3:
        keywords["pu_bandwidth"] = 0.2
    if source == "emulator":
        return f"{source}; {si}", None, keywords | {"pu_snr_db": -80, "noise_bandwidth": pick(rng, [1, 1, 0.6])}

    if source.startswith("real"):
        noise = pick(rng, REAL)
        samples = real_capture(noise)
    else:
        passband, fault = pick(rng, FILTERS), pick(rng, FAULTS)
        noise = f"{passband}; {fault}"
        sensors = range(keywords.get("sensors", 1))
        samples = np.stack([FAULTS[fault](rng, FILTERS[passband](white(rng, LENGTH))) for _ in sensors], axis=1)
        if si == "no SI" and rng.random() < 0.7:
            samples, of_si = with_recorded_si(rng, samples)
            keywords = {name: value for name, value in keywords.items() if name not in NO_SI} | of_si
            si = "recorded SI in packets"
        samples = (AMPLITUDE * samples).astype(np.complex64).squeeze()
    if source.endswith("labels"):
        period = pick(rng, [4_100, 9_700, 50_000])
        keywords["busy"] = [slice(start, start + period // 3) for start in range(period // 2, len(samples), period)]
    else:
        keywords["pu_snr_db"] = -80
    return f"{source}; {noise}; {si}", samples, keywords


def measure_null_case(samples, keywords):
    if samples is None:
        return fdsense.run(roc="roc.csv", **keywords)
    if samples.ndim == 1:
        return fdsense.replay(samples, roc="roc.csv", **keywords)
    samples.tofile("sensors.cf32")
    return fdsense.replay("sensors.cf32", input_channels=samples.shape[1], roc="roc.csv", **keywords)


def off_the_diagonal(roc_path):
    """The band is pointwise, so only a few of its points are judged."""
    rows = [
        {name: float(row[name]) for name in ROC_COLUMNS} for row in csv.DictReader(roc_path.read_text().splitlines())
    ]
    judged = [min(rows, key=lambda row: abs(row["pf"] - pf)) for pf in (0.03, 0.2, 0.7)]
    return [f"the ROC has {row}" for row in judged if not row["pd_low"] <= row["pf"] <= row["pd_high"]]


@pytest.mark.parametrize("number", COMBINATIONS)
def test_with_no_pu_pf_equals_pd(number):
    description, samples, keywords = draw_null_case(number)
    try:
        result = measure_null_case(samples, keywords)
    except ValueError as refusal:
        assert any(reason in str(refusal) for reason in ["too short", "too few windows", "windows to learn from"])
        pytest.skip(f"{description}: the capture gives too few windows")
    target = keywords.get("target_pf", TARGET_PD)
    amiss = off_the_diagonal(Path("roc.csv"))
    for name, truth in {"pf": target, "pd": target, "auc": 0.5}.items():
        figure = getattr(result.measured, name)
        if not figure.low <= truth <= figure.high:
            amiss.append(f"{name} is {figure.value:.3f}, and not {truth}")
    if amiss and doubts_on_the_rates(result):
        pytest.xfail(f"{description}: {amiss[0]}, with {doubts_on_the_rates(result)}")
    assert not amiss, f"{description}: {amiss}: {result}"


def features(windows):
    """The power in each eighth of a window, and the greatest and the mean in each of 32 bands, with little leakage."""
    in_time = (np.abs(windows) ** 2).reshape(len(windows), 8, -1).mean(axis=2)
    frames = np.lib.stride_tricks.sliding_window_view(windows, 64, axis=1)[:, ::16]
    powers = np.abs(np.fft.fft(frames * signal.windows.kaiser(64, 11))) ** 2
    in_bands = powers.reshape(len(windows), -1, 32, 2).sum(axis=3)
    whole = np.abs(np.fft.fft(windows * signal.windows.kaiser(windows.shape[1], 9))) ** 2
    finely = whole.reshape(len(windows), 64, -1).mean(axis=2)
    return np.log(np.hstack([in_time, in_bands.max(axis=1), in_bands.mean(axis=1), finely]) + 1e-30)


def trained_on(batches):
    batches = list(batches)
    classifier = make_pipeline(StandardScaler(), LogisticRegression(C=0.05, max_iter=500))
    classifier.fit(
        np.concatenate([features(batch.samples) for batch in batches]),
        np.concatenate([batch.busy for batch in batches]),
    )
    return lambda windows: classifier.decision_function(features(windows))


def measure_learned(samples, keywords):
    learned = trained_on(fdsense.windows(samples, stretch="..50%", **keywords))
    return fdsense.replay(samples, stretch="50%..", detector=learned, **keywords, **SURE)


def draw_bound_case(number):
    """Its description, its samples, the keywords of the scenario, and those that only the classifier gets."""
    rng = np.random.default_rng([number, 2])
    passband = list(FILTERS)[(number + 1) % len(FILTERS)]
    # Noise that arises behind the filter, as a converter's does.
    floor_db = pick(rng, [-200, -200, -60, -35, -20])
    samples = FILTERS[passband](white(rng, LENGTH)) + 10 ** (floor_db / 20) * white(rng, LENGTH)
    si = pick(rng, ["no SI", "no SI", "weak SI", "SI and a linear canceller"])
    scenario = timing(pick(rng, [128, 256])) | INJECTED_SI[si] | {"seed": number}
    scenario |= {"onset": pick(rng, ["within", "within", "start"]), "pu_snr_db": pick(rng, [-25, -16, -11])}
    own = {"condition": pick(rng, ["off", "off", "pulses"])}
    return f"{passband}; a floor at {floor_db} dB; {si}", (AMPLITUDE * samples).astype(np.complex64), scenario, own


def optimal_pf(scenario):
    """In white noise. For a PU that fills the window, the optimal test is the energy detector."""
    detector = "arrival" if scenario["onset"] == "within" else "energy"
    return fdsense.run(detector=detector, trials=10_000, **scenario, **SURE).measured.pf


@pytest.mark.parametrize("number", COMBINATIONS)
def test_behind_a_filter_no_classifier_beats_the_optimal_test_in_white_noise(number):
    description, samples, scenario, own = draw_bound_case(number)
    result = measure_learned(samples, scenario | own)
    bound = optimal_pf(scenario)
    assert result.measured.pf.high >= bound.low, f"{description}: the bound is {bound.value:.3f}: {result}"


def test_the_classifier_does_find_a_pu_that_skips_the_filter():
    samples = (AMPLITUDE * FILTERS["Kaiser, 80%, 70 dB"](white(np.random.default_rng(1), LENGTH))).astype(np.complex64)
    scenario = timing(128) | NO_SI | {"onset": "within", "pu_snr_db": -16}
    result = measure_learned(samples, scenario | {"passband": "flat"})
    assert result.measured.pf.high < optimal_pf(scenario).low and "false_gain" in doubts_on_the_rates(result)


def assert_pf_is(result, truth):
    assert result.measured.pf.low <= truth <= result.measured.pf.high, result


def test_the_pu_s_onset_does_not_click_into_the_stopband():
    def in_stopband(windows):
        spectra = np.abs(np.fft.fft(windows * signal.windows.kaiser(400, 9))) ** 2
        return spectra[:, np.abs(np.fft.fftfreq(400)) > 0.46].sum(axis=1)

    samples = AMPLITUDE * FILTERS["Kaiser, 80%, 70 dB"](white(np.random.default_rng(1), 2 * LENGTH))
    keywords = timing(400) | NO_SI | SURE
    assert_pf_is(fdsense.replay(samples.astype(np.complex64), detector=in_stopband, pu_snr_db=-20, **keywords), 0.8)


def test_an_ofdm_pu_s_symbol_timing_is_unknown():
    def in_prefixes(windows):
        symbols = windows.reshape(len(windows), -1, 80)
        return (symbols[:, :, :16] * symbols[:, :, 64:].conj()).real.sum(axis=(1, 2))

    keywords = timing(4000) | NO_SI | SURE | {"pu_signal": "ofdm", "onset": "start", "pu_snr_db": -10, "trials": 2000}
    # At a random timing a detector with fixed timing finds a prefix in two windows of five, which is little help.
    assert 0.6 < fdsense.run(detector=in_prefixes, **keywords).measured.pf.value < 0.85
