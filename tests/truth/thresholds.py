"""Where theory puts the threshold, and the floor that tracking follows."""

from dataclasses import dataclass
from math import comb

import numpy as np
from fading import fades
from fusion import fused, votes
from leakage import residual
from numpy.random import Generator
from scenario import TARGET_PD, Scenario
from streams import Reals, linear
from trials import arrival_times, onsets

LAW_DRAWS = 500_000
HIGHEST_LEVEL = 20.0
LEVEL_WEIGHT = 1 / 16
SLOPE_WEIGHT = 1 / 512


@dataclass(frozen=True)
class Theory:
    floor: float
    threshold: float
    pf: float
    pd: float


def gamma_tail(shape: int, level: float) -> float:
    """The chance that the mean of `shape` unit exponentials exceeds `level`, as a Poisson sum."""
    mean = shape * level
    log_terms = np.cumsum([-mean, *np.log(mean / np.arange(1, shape))])
    return float(np.exp(log_terms).sum())


def false_alarm_rate(scenario: Scenario, level: float) -> float:
    """Of independent sensors, at `level` times the floor."""
    sensors = scenario.sensors
    if scenario.fusion == "sum":
        return gamma_tail(sensors * scenario.window, level)
    one = gamma_tail(scenario.window, level)
    return sum(comb(sensors, k) * one**k * (1 - one) ** (sensors - k) for k in range(votes(scenario), sensors + 1))


def level_for(scenario: Scenario, pf: float) -> float:
    """By bisection, since draws would be too few for a small P_f."""
    low, high = 0.0, HIGHEST_LEVEL
    while high - low > 1e-9:
        middle = (low + high) / 2
        low, high = (middle, high) if false_alarm_rate(scenario, middle) > pf else (low, middle)
    return high


def theory(rng: Generator, scenario: Scenario) -> Theory:
    """The exact law, from gamma draws. It knows the residual and fading, and takes the sensors to be independent."""
    window = scenario.window
    shape = (LAW_DRAWS, scenario.sensors)
    floor = 1 + residual(scenario, scenario.sensing_power_db)
    onset = onsets(scenario, arrival_times(rng, scenario, LAW_DRAWS))[:, None]
    before = rng.gamma(onset, size=shape) / window
    after = rng.gamma(window - onset, size=shape) / window
    primary = linear(scenario.pu_snr_db) * fades(rng, scenario.impairments, shape)
    arrival = fused(scenario, floor * before + (floor + primary) * after)
    if scenario.target_pf is None:
        threshold = float(np.quantile(arrival, 1 - TARGET_PD))
    else:
        threshold = floor * level_for(scenario, scenario.target_pf)
    return Theory(floor, threshold, false_alarm_rate(scenario, threshold / floor), float(np.mean(arrival > threshold)))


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
