"""The protocol on one continuous timeline, as a renewal process: the PU is idle whenever contention starts."""

from dataclasses import dataclass

import numpy as np
from scenario import Scenario
from throughput import (
    AFTER_WINNING,
    COLLISION_TIME,
    DATA_TIME,
    IDLE_SLOT,
    SLOT,
    WINNING_SLOT,
    link_rates,
)


@dataclass(frozen=True)
class Timeline:
    throughput: float
    overlap: float


def contention_time(scenario: Scenario) -> float:
    """From an idle PU to the start of a data phase, with the attempts that the PU voids and the waits for it."""

    def stays_away(time: float) -> float:
        return float(np.exp(-time / scenario.mean_idle))

    goes_on = IDLE_SLOT * stays_away(SLOT) + (1 - IDLE_SLOT - WINNING_SLOT) * stays_away(COLLISION_TIME)
    completes = WINNING_SLOT * stays_away(AFTER_WINNING) / (1 - goes_on)
    return (1 / completes - 1) * (scenario.mean_idle + scenario.mean_active)


def on_timeline(scenario: Scenario, pf: float, free_and_on: float, free_and_off: float) -> Timeline:
    """The last two are shares of the windows that the PU enters: those decided "free", by its state at their end."""
    active_share = scenario.mean_active / (scenario.mean_idle + scenario.mean_active)
    memory = scenario.mean_idle * active_share

    def time_on(length: float, starts_on: bool) -> float:
        return float(active_share * length - (starts_on - active_share) * memory * np.expm1(-length / memory))

    sensing = scenario.sensing_time
    sending = DATA_TIME - sensing
    enters = float(-np.expm1(-sensing / scenario.mean_idle))
    sends_from_on = enters * free_and_on
    sends_from_off = enters * free_and_off + (1 - enters) * (1 - pf)
    sensing_with_pu = time_on(sensing, False)
    sending_with_pu = sends_from_on * time_on(sending, True) + sends_from_off * time_on(sending, False)

    rates = link_rates(scenario)
    bits = (sensing - sensing_with_pu) * rates.sensing + sensing_with_pu * rates.sensing_with_pu
    bits += ((sends_from_on + sends_from_off) * sending - sending_with_pu) * rates.sending
    bits += sending_with_pu * rates.sending_with_pu
    overlap = sending_with_pu + (0 if scenario.sensing_power_db is None else sensing_with_pu)

    ends_on = active_share * float(-np.expm1(-DATA_TIME / memory))
    cycle = contention_time(scenario) + DATA_TIME + ends_on * scenario.mean_active
    return Timeline(throughput=bits / cycle, overlap=overlap / (active_share * cycle))
