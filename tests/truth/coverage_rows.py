"""The scenarios whose intervals the coverage table counts."""

from dataclasses import dataclass, replace
from typing import Any

from noise import MILD_AND_STRONG, WHITE
from scenario import Impairments, Scenario

BASE = Scenario(sample_rate=1e6, window=100, pu_snr_db=-2.0, sensing_power_db=4.6552, zeta=0.08, xi=0.95)


@dataclass(frozen=True)
class Row:
    name: str
    scenario: Scenario
    # Trials of each kind in one measurement.
    rounds: int = 800


def row(name: str, rounds: int = 1500, **changes: Any) -> Row:
    """Short windows keep many trials cheap."""
    return Row(name, replace(replace(BASE, sample_rate=20e3, window=20, pu_snr_db=1.0), **changes), rounds)


RAYLEIGH = Impairments(pu_fading="rayleigh")
SHADOWED_RICE = Impairments(pu_fading="rician", rician_k=5.0, pu_shadowing_db=6.0)
NAKAGAMI = Impairments(pu_fading="nakagami", nakagami_m=2.0)
FOUR_SENSORS: dict[str, Any] = {"sensors": 4, "impairments": RAYLEIGH, "target_pf": 0.1}
COMMON_SI: dict[str, Any] = {"sensing_power_db": 15.0, "zeta": 0.1}
BRIEF_PU: dict[str, Any] = {"sample_rate": 5e3, "mean_idle": 8e-3, "mean_active": 4e-3}

NOISE_ROWS = [Row(noise.name, replace(BASE, captured=True, noise=noise)) for noise in [WHITE, *MILD_AND_STRONG]]

FEATURE_ROWS = [
    row("P_d 0.8, theory", rule="theory"),
    row("P_f 0.1, theory", target_pf=0.1, rule="theory"),
    row("P_f 0.1, calibrated", target_pf=0.1),
    row("P_f 0.1, tracking", target_pf=0.1, rule="tracking"),
    row("P_f 0.001, theory", 12_000, target_pf=0.001, rule="theory"),
    row("P_f 0.001, calibrated", 12_000, target_pf=0.001),
    row("P_f 0.001, calibrated, capture", 12_000, target_pf=0.001, captured=True),
    row("P_f 0.01, theory, capture", target_pf=0.01, rule="theory", captured=True),
    row("P_f 0.1, calibrated, onset at the start", target_pf=0.1, onset="start", pu_snr_db=-3.0),
    row("Rayleigh, P_d 0.8, theory", impairments=RAYLEIGH, rule="theory", pu_snr_db=5.0),
    row("Rice and shadowing, P_f 0.01, theory", impairments=SHADOWED_RICE, target_pf=0.01, rule="theory"),
    row("Nakagami, P_d 0.8, calibrated, capture", impairments=NAKAGAMI, captured=True, pu_snr_db=3.0),
    row("4 sensors, or, no SI, theory", **FOUR_SENSORS, sensing_power_db=None, rule="theory", pu_snr_db=-3.0),
    row("4 sensors, and, common SI, calibrated", **FOUR_SENSORS, **COMMON_SI, fusion="and", pu_snr_db=5.0),
    row("4 sensors, sum, common SI, calibrated", **FOUR_SENSORS, **COMMON_SI, fusion="sum", pu_snr_db=5.0),
    row("3 sensors, majority, capture", sensors=3, fusion="majority", captured=True, channel_step_db=2.0),
    row("brief PU, P_d 0.8, theory", **BRIEF_PU, rule="theory"),
    row("brief PU, P_f 0.1, calibrated, onset at the start", **BRIEF_PU, target_pf=0.1, onset="start", pu_snr_db=-3.0),
    row("brief PU, Rayleigh, P_f 0.1, capture", **BRIEF_PU, impairments=RAYLEIGH, target_pf=0.1, captured=True),
]
