"""Makes one statistic of several sensors' energies."""

import numpy as np
from scenario import Scenario
from streams import Reals


def votes(scenario: Scenario) -> int:
    """How many sensors must exceed the threshold under a hard rule."""
    return {"or": 1, "and": scenario.sensors, "majority": scenario.sensors // 2 + 1}[scenario.fusion]


def fused(scenario: Scenario, energies: Reals) -> Reals:
    """The last axis holds the sensors."""
    if scenario.sensors == 1:
        return energies[..., 0]
    if scenario.fusion == "sum":
        return np.asarray(energies.mean(axis=-1))
    return np.sort(energies)[..., -votes(scenario)]
