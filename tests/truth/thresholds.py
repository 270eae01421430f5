"""Where theory puts the threshold, and the floor that tracking follows."""

from dataclasses import dataclass

import numpy as np
from leakage import residual
from numpy.random import Generator
from scenario import TARGET_PD, Scenario
from streams import Reals, linear
from trials import arrival_times, onsets

LAW_DRAWS = 500_000
LEVEL_WEIGHT = 1 / 16
SLOPE_WEIGHT = 1 / 512


@dataclass(frozen=True)
class Theory:
    floor: float
    threshold: float
    pf: float


def theory(rng: Generator, scenario: Scenario) -> Theory:
    """The exact law, from gamma draws. It knows the residual, and no impairment."""
    window = scenario.window
    floor = 1 + residual(scenario, scenario.sensing_power_db)
    onset = onsets(scenario, arrival_times(rng, scenario, LAW_DRAWS))
    before = rng.gamma(onset) / window
    after = rng.gamma(window - onset) / window
    idle = floor * (before + after)
    threshold = float(np.quantile(idle + linear(scenario.pu_snr_db) * after, 1 - TARGET_PD))
    return Theory(floor=floor, threshold=threshold, pf=float(np.mean(idle > threshold)))


def forecasts(idle: Reals) -> Reals:
    """Holt's forecast of each round's idle energy from the rounds before it, for every pass at once."""
    level = idle[:, :32].mean(axis=1)
    slope = np.zeros(len(idle))
    forecast = np.empty_like(idle)
    for round_number, energy in enumerate(idle.T):
        expected = level + slope
        forecast[:, round_number] = expected
        level = expected + LEVEL_WEIGHT * (energy - expected)
        slope += SLOPE_WEIGHT * (energy - expected)
    return forecast
