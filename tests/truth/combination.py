"""Draws a combination of features from its number alone."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np
from leakage import residual
from noise import MILD_AND_STRONG, ODD, WHITE
from numpy.random import Generator
from scenario import MAX_POWER_DB, Impairments, Scenario
from streams import decibels, linear

Choice = TypeVar("Choice")

SLOW_DRIFT_SAMPLES = 20e6
CAPTURE_SAMPLES = 720_000
EMULATED_SAMPLES = 250_000
FEWEST_TRIALS = 1000
# fdsense asks for 10 false alarms among its trials. A capture loses some windows to labels and bursts.
FEWEST_FALSE_ALARMS = 12

# Commands and front ends take turns, so that any twelve numbers in a row reach them all.
TURNS = [
    ("run", ["emulator"]),
    ("replay", ["capture"]),
    ("detect", ["capture"]),
    ("mac", ["emulator", "capture"]),
    ("replay", ["capture"]),
    ("sensitivity", ["emulator", "capture"]),
    ("run", ["emulator"]),
    ("replay", ["generated"]),
    ("optimize", ["emulator"]),
    ("replay", ["capture"]),
    ("sweep", ["emulator", "capture"]),
    ("replay", ["capture"]),
]

IMPAIRMENTS: dict[str, list[dict[str, Any]]] = {
    "drift": [{"gain_drift_db": 0.3}, {"gain_drift_db": 1.0}],
    "uncertainty": [{"noise_uncertainty_db": 0.3}, {"noise_uncertainty_db": 1.0}],
    "narrow PU": [{"pu_bandwidth": 0.25}, {"pu_bandwidth": 0.6}],
    "narrow noise": [{"noise_bandwidth": 0.4}, {"noise_bandwidth": 0.8}],
    # With a third path, the spread of the energy would depend on the phases that fdsense draws.
    "multipath": [{"leakage_paths": 2}, {"leakage_paths": 2, "leakage_delay": 7}],
    "distortion": [{"distortion_db": -25.0}, {"distortion_db": -18.0}],
    "phase noise": [{"phase_noise_degrees": 2.0}, {"phase_noise_degrees": 5.0}],
    "DC": [{"rx_dc_db": -10.0}, {"rx_dc_db": 0.0}],
    "IQ": [{"iq_gain_db": 0.5, "iq_phase_degrees": 3.0}, {"iq_gain_db": -1.0, "iq_phase_degrees": 8.0}],
    "ADC": [{"adc_bits": 4, "adc_headroom_db": 12.0}, {"adc_bits": 8, "adc_headroom_db": 3.0}],
}

# The manual does not fix the truth of these pairs: it depends on the order of two stages, or on a path's phase.
UNDEFINED_PAIRS = [
    {"DC", "drift"},
    {"DC", "IQ"},
    {"DC", "ADC"},
    {"DC", "multipath"},
    {"multipath", "narrow PU"},
    {"multipath", "narrow noise"},
]

FADING: list[dict[str, Any]] = [
    {"pu_fading": "rayleigh"},
    {"pu_fading": "rician", "rician_k": 1.0},
    {"pu_fading": "rician", "rician_k": 8.0},
    {"pu_fading": "nakagami", "nakagami_m": 0.6},
    {"pu_fading": "nakagami", "nakagami_m": 3.0},
    {"pu_shadowing_db": 6.0},
    {"pu_fading": "rayleigh", "pu_shadowing_db": 4.0},
    {"pu_fading": "nakagami", "nakagami_m": 2.0, "pu_shadowing_db": 8.0},
]


@dataclass(frozen=True)
class Combination:
    number: int
    command: str
    front_end: str
    scenario: Scenario
    container: str
    # How the floor under real leakage is told: "flag", "file", "metadata" or "unknown".
    floor_source: str
    duty: float
    max_pf: float
    target_pf: float
    accounting: str
    sweep_steps_db: list[float]

    @property
    def rounds(self) -> int:
        """How many trials of each kind fdsense has."""
        window = self.scenario.window
        if self.front_end == "emulator":
            return max(FEWEST_TRIALS, EMULATED_SAMPLES // window)
        return CAPTURE_SAMPLES // (window if self.command == "mac" else 3 * window)

    @property
    def floor_unknown(self) -> bool:
        return self.scenario.real_leakage and self.floor_source == "unknown"

    @property
    def leakage_assumed(self) -> bool:
        scenario = self.scenario
        needed = scenario.mode == "fd" and scenario.sensing_power_db != MAX_POWER_DB
        return scenario.real_leakage and self.front_end == "capture" and needed

    @property
    def clean(self) -> bool:
        scenario = self.scenario
        ideal = scenario.noise == WHITE and scenario.impairments.modelled and scenario.tx_noise_db is None
        # `sensitivity` answers for P_d on target, and may say that it ignores theory's threshold.
        needless_flag = self.command == "sensitivity" and scenario.rule == "theory"
        return ideal and not (self.floor_unknown or self.leakage_assumed or needless_flag)

    def __str__(self) -> str:
        scenario = self.scenario
        parts = [self.command, self.front_end]
        if self.front_end == "capture":
            parts.append(scenario.noise.name)
        if scenario.real_leakage:
            parts.append(f"real leakage of {decibels(scenario.leakage(scenario.sensing_power_db)):.1f} dB")
        if scenario.tx_noise_db is not None:
            parts.append(f"TX noise at {scenario.tx_noise_db} dB")
        if scenario.real_primary:
            parts.append("recorded PU")
        if scenario.impairments.pu_signal != "gaussian":
            parts.append("OFDM PU")
        if scenario.channel_step_db:
            parts.append(f"channels {scenario.channel_step_db} dB apart")
        if scenario.su_duty < 1:
            parts.append(f"an SU that sends {scenario.su_duty:.0%} of the time")
        return f"{self.number}: {'; '.join(parts)}"


def pick(rng: Generator, choices: Sequence[Choice]) -> Choice:
    return choices[int(rng.integers(len(choices)))]


def chance(rng: Generator, probability: float) -> bool:
    return bool(rng.random() < probability)


def with_capture(rng: Generator, scenario: Scenario, command: str) -> Scenario:
    noise = WHITE if chance(rng, 0.25) else pick(rng, MILD_AND_STRONG + ODD)
    scenario = replace(scenario, captured=True, noise=noise)
    if command == "detect":
        # A long loud stretch is what the detector is there to find.
        return replace(scenario, noise=WHITE) if noise.loud_share else scenario
    # Whether a burst is clear depends on what else was recorded, so bursts come on noise alone.
    may_hold_signals = command != "mac" and not noise.has_clear_bursts
    return replace(
        scenario,
        real_leakage=may_hold_signals and chance(rng, 0.4),
        real_primary=may_hold_signals and command == "replay" and chance(rng, 0.35),
        flat_passband=noise.filter_share < 1 and chance(rng, 0.3),
        rule="calibrated" if noise.has_clear_bursts and scenario.rule == "theory" else scenario.rule,
    )


def with_leakage(rng: Generator, scenario: Scenario, front_end: str) -> Scenario:
    own_leakage = scenario.real_leakage and front_end == "capture"
    cancel = pick(rng, ["off", "off", "linear", "nonlinear"])
    # How well a canceller follows a step of gain, or a filter's long tail, is its own affair.
    if own_leakage and (scenario.noise.moves or scenario.noise.filter_share < 1):
        cancel = "off"
    powers: list[float | None] = [MAX_POWER_DB, MAX_POWER_DB, 10.0, 5.0]
    if cancel == "off" and not scenario.real_leakage:
        powers.append(None)
    power_db = pick(rng, powers)
    xi = pick(rng, [1.0, 0.95])
    leakage_db = rng.uniform(-8, 6) if cancel == "off" else rng.uniform(18, 28)
    zeta = float(f"{linear(leakage_db - xi * (power_db or 0)):.3g}")
    scenario = replace(scenario, cancel=cancel, sensing_power_db=power_db, zeta=zeta, xi=xi)
    if own_leakage and cancel != "off":
        path = Impairments(leakage_paths=2, leakage_delay=40)
        return replace(scenario, impairments=path, tx_noise_db=pick(rng, [None, -28.0, -22.0]))
    return scenario


def fitting_impairments(scenario: Scenario, command: str, front_end: str) -> list[str]:
    names = set(IMPAIRMENTS)
    if front_end == "generated":
        names = {"narrow PU", "narrow noise", "multipath", "distortion", "phase noise"}
    if front_end == "capture":
        names -= {"drift", "narrow noise", "ADC"}
        if scenario.real_leakage:
            names &= {"narrow PU"}
        if scenario.real_primary:
            names &= {"multipath", "distortion", "phase noise"}
        if scenario.noise.filter_share < 1 or scenario.noise.spur_share:
            names.discard("multipath")
    if scenario.cancel != "off":
        # Neither leaves one figure that can be called the residual.
        names -= {"ADC", "uncertainty"}
    if scenario.rule == "theory" and command != "sensitivity":
        # The manual does not say whether theory's threshold allows for it.
        names.discard("uncertainty")
    if scenario.sensing_power_db is None:
        names -= {"multipath", "distortion", "phase noise"}
    if command in ("sensitivity", "sweep"):
        names.discard("ADC")
    return sorted(names)


def with_impairments(rng: Generator, scenario: Scenario, names: list[str]) -> Scenario:
    count = min(len(names), pick(rng, [0, 0, 1, 2] if scenario.captured else [0, 1, 1, 2, 2, 2]))
    chosen = [names[index] for index in rng.permutation(len(names))[:count]]
    if set(chosen) in UNDEFINED_PAIRS:
        chosen.pop()
    impairments = scenario.impairments
    for name in chosen:
        impairments = replace(impairments, **pick(rng, IMPAIRMENTS[name]))
    return replace(scenario, impairments=impairments)


def with_slow_drift(scenario: Scenario) -> Scenario:
    """The truth's canceller has no lag, so the drift must take many of the real one's refits."""
    if scenario.cancel == "off" or not scenario.impairments.gain_drift_db:
        return scenario
    period = f"{SLOW_DRIFT_SAMPLES / scenario.sample_rate:.0f}s"
    return replace(scenario, impairments=replace(scenario.impairments, drift_period=period))


def with_primary(rng: Generator, scenario: Scenario) -> Scenario:
    """A PU that is neither plain nor hopeless, since a P_f near 0 or 1 hides errors."""
    deviations = rng.uniform(1.5, 3) if scenario.onset == "start" else rng.uniform(4, 9)
    if scenario.impairments.pu_fading != "off":
        deviations *= 2
    deviations /= scenario.sensors**0.5
    floor = 1 + residual(scenario, scenario.sensing_power_db)
    return replace(scenario, pu_snr_db=round(decibels(floor * deviations / scenario.window**0.5), 1))


def with_waveforms(rng: Generator, scenario: Scenario, command: str, front_end: str) -> Scenario:
    """A PU that is not Gaussian, and an SU that sends packets."""
    impairments = scenario.impairments
    can_be_played = not scenario.real_primary and command != "optimize" and impairments.pu_bandwidth == 1
    kind = pick(rng, ["gaussian", "gaussian", "ofdm", "capture" if can_be_played else "gaussian"])
    if kind == "ofdm":
        impairments = replace(impairments, pu_signal="ofdm")
    if kind == "capture":
        impairments = replace(impairments, pu_capture="waveform.sigmf-meta")
    # Only the canceller's reference says when the SU sends.
    has_reference = front_end == "capture" and scenario.real_leakage and scenario.cancel != "off"
    return replace(scenario, impairments=impairments, su_duty=pick(rng, [1.0, 0.3, 0.6]) if has_reference else 1.0)


def with_fading(rng: Generator, scenario: Scenario) -> Scenario:
    if scenario.real_primary or not chance(rng, 0.35):
        return scenario
    return replace(scenario, impairments=replace(scenario.impairments, **pick(rng, FADING)))


def with_sensors(rng: Generator, scenario: Scenario, front_end: str) -> Scenario:
    impairments = scenario.impairments
    # The manual does not say whether the sensors share these, and a spur's phase in each channel would matter.
    undefined = impairments.noise_uncertainty_db or impairments.phase_noise_degrees or scenario.noise.spur_share
    if undefined or front_end == "generated" or not chance(rng, 0.4):
        return scenario
    return replace(
        scenario,
        sensors=pick(rng, [2, 2, 3, 4]),
        fusion=pick(rng, ["or", "and", "majority", "sum"]),
        # One path, since each sensor's paths might have phases of their own.
        impairments=replace(impairments, leakage_paths=1),
    )


def with_brief_primary(rng: Generator, scenario: Scenario, command: str, front_end: str) -> Scenario:
    """A PU that often comes and goes within a window. `mac` would count P_d only where it stays."""
    if command not in ("run", "replay", "sweep") or front_end == "generated" or not chance(rng, 0.3):
        return scenario
    idle, active = pick(rng, [(2.0, 1.0), (1.0, 0.5), (4.0, 0.5), (1.0, 3.0)])
    # Windows of 2 ms or more, so that some attempts get through contention.
    sample_rate = min(100e3, scenario.window / 2e-3)
    time = scenario.window / sample_rate
    return replace(scenario, sample_rate=sample_rate, mean_idle=idle * time, mean_active=active * time)


def with_channels(rng: Generator, combination: Combination) -> Combination:
    scenario = combination.scenario
    if scenario.sensors == 1 or not scenario.captured:
        return combination
    # `--noise-floor` gives one level for all channels.
    one_level = scenario.real_leakage and combination.floor_source == "flag"
    scenario = replace(scenario, channel_step_db=0.0 if one_level else pick(rng, [0.0, 2.0, -1.0]))
    container = "cf32" if combination.container == "pipe" else combination.container
    return replace(combination, scenario=scenario, container=container)


def with_target_pf(rng: Generator, combination: Combination) -> Combination:
    scenario = combination.scenario
    if combination.command == "detect" or not chance(rng, 0.5):
        return combination
    trials = float(combination.rounds)
    if scenario.real_primary or scenario.noise.has_clear_bursts or combination.command == "mac":
        trials /= 4
    targets = [pf for pf in (0.001, 0.01, 0.03, 0.1, 0.3) if pf * trials >= FEWEST_FALSE_ALARMS]
    return replace(combination, scenario=replace(scenario, target_pf=pick(rng, targets[:3])))


def with_comparison(rng: Generator, combination: Combination) -> Combination:
    """`compare` calibrates every detector. Only the energy detector has a truth here."""
    suits = combination.command in ("run", "replay") and combination.scenario.rule == "calibrated"
    return replace(combination, command="compare") if suits and chance(rng, 0.15) else combination


def draw(number: int) -> Combination:
    rng = np.random.default_rng(number)
    extras = np.random.default_rng([number, 3])
    command, front_ends = TURNS[number % len(TURNS)]
    front_end = pick(rng, front_ends)
    # `mac` needs many arrivals within the sensing stage, and `generate` many periods of the PU.
    brisk = command == "mac" or front_end == "generated" or chance(rng, 0.3)
    scenario = Scenario(
        # At 20 kHz, no window that the optimiser may choose is longer than 300 samples.
        sample_rate={"optimize": 20e3, "mac": 100e3}.get(command, pick(rng, [100e3, 1e6])),
        window=pick(rng, [20, 50, 100] if command in ("detect", "optimize") else [20, 50, 100, 200, 400]),
        pu_snr_db=0.0,
        sensing_power_db=None,
        zeta=0.0,
        xi=1.0,
        mean_idle=0.04 if brisk else 0.15,
        mode=pick(rng, ["fd", "fd", "hd"]),
        onset="within" if command == "mac" else pick(rng, ["within", "within", "start"]),
        # In the protocol no window is known to be idle, so `mac` cannot track.
        rule=pick(rng, ["theory", "calibrated", "calibrated"] + ([] if command == "mac" else ["tracking"])),
    )
    if front_end == "capture":
        scenario = with_capture(rng, scenario, command)
    if front_end == "generated":
        scenario = replace(scenario, captured=True, real_leakage=True, real_primary=True)
    if command != "detect":
        scenario = with_leakage(rng, scenario, front_end)
        scenario = with_impairments(rng, scenario, fitting_impairments(scenario, command, front_end))
        scenario = with_fading(extras, scenario)
        scenario = with_sensors(extras, scenario, front_end)
        scenario = with_brief_primary(extras, scenario, command, front_end)
        scenario = replace(scenario, zeta_in_db=chance(extras, 0.3))
        if command != "mac":
            scenario = with_slow_drift(scenario)
        scenario = with_primary(rng, scenario)
        scenario = with_waveforms(np.random.default_rng([number, 2]), scenario, command, front_end)

    containers = ["cf32", "cs16", "sigmf-meta"] + (["pipe"] if command in ("replay", "detect") else [])
    combination = Combination(
        number=number,
        command=command,
        front_end=front_end,
        scenario=scenario,
        container=pick(rng, containers),
        floor_source="metadata" if front_end == "generated" else pick(rng, ["flag", "flag", "file", "unknown"]),
        duty=pick(rng, [0.15, 0.3, 0.6]),
        max_pf=pick(rng, [0.05, 0.1, 0.2]),
        target_pf=pick(rng, [0.01, 0.001]),
        accounting=pick(rng, ["paper", "paper", "timeline"]),
        sweep_steps_db=pick(rng, [[0.0], [0.0, -2.0]]),
    )
    return with_comparison(extras, with_target_pf(extras, with_channels(extras, combination)))
