"""The paper's throughput (arXiv 1512.03839, appendices A and B), by integrating over the PU's arrival time."""

from dataclasses import dataclass
from math import log2

import numpy as np
from leakage import residual
from scenario import MAX_POWER_DB, Scenario
from streams import Reals, linear

DATA_TIME = 15e-3
USERS = 40
ACCESS_PROBABILITY = 0.0022
SLOT = 20e-6
SIFS = 2 * SLOT
DIFS = 10 * SLOT
RTS = CTS = ACK = 20 * SLOT
PROPAGATION = 1e-6
STEPS = 2000

# The chances that no user sends in a slot, and that just one does.
IDLE_SLOT = (1 - ACCESS_PROBABILITY) ** USERS
WINNING_SLOT = USERS * ACCESS_PROBABILITY * (1 - ACCESS_PROBABILITY) ** (USERS - 1)
COLLISION_TIME = DIFS + RTS + PROPAGATION
HANDSHAKE = DIFS + RTS + SIFS + CTS + 2 * PROPAGATION
AFTER_WINNING = HANDSHAKE + 2 * SIFS + 2 * PROPAGATION + ACK


@dataclass(frozen=True)
class Rates:
    """Of the SU's link in each stage, in bit/s/Hz."""

    sensing: float
    sensing_with_pu: float
    sending: float
    sending_with_pu: float


def link_rates(scenario: Scenario) -> Rates:
    primary = linear(scenario.pu_snr_db)
    directions = 2 if scenario.mode == "fd" else 1
    floor = 1 + (residual(scenario, MAX_POWER_DB) if scenario.mode == "fd" else 0)
    return Rates(
        sensing=log2(1 + linear(scenario.sensing_power_db)),
        sensing_with_pu=log2(1 + linear(scenario.sensing_power_db) / (1 + primary)),
        sending=directions * log2(1 + linear(MAX_POWER_DB) / floor),
        sending_with_pu=directions * log2(1 + linear(MAX_POWER_DB) / (floor + primary)),
    )


def overhead() -> float:
    collisions = (1 - IDLE_SLOT) / WINNING_SLOT - 1
    waiting = (collisions + 1) * SLOT * IDLE_SLOT / (1 - IDLE_SLOT)
    return waiting + collisions * COLLISION_TIME + AFTER_WINNING


def midpoints(length: float) -> Reals:
    return np.asarray((np.arange(STEPS) + 0.5) * length / STEPS)


def throughput(scenario: Scenario, pf: float, weighted_pd: float) -> float:
    """In bit/s/Hz. `weighted_pd` is the mean over arrival trials of detected·exp(t/τ_ac)."""
    sensing = scenario.sensing_time
    sending = DATA_TIME - sensing
    rates = link_rates(scenario)

    def comes_and_stays(time: Reals) -> Reals:
        density = np.exp(-time / scenario.mean_idle) / scenario.mean_idle
        return np.asarray(density * np.exp(-(DATA_TIME - time) / scenario.mean_active))

    idle_bits = sensing * rates.sensing + (1 - pf) * sending * rates.sending
    stays_idle = np.exp(-DATA_TIME / scenario.mean_idle) * idle_bits

    time = midpoints(sending)
    bits = sensing * rates.sensing + (1 - pf) * (time * rates.sending + (sending - time) * rates.sending_with_pu)
    comes_while_sending = sending * np.mean(comes_and_stays(sensing + time) * bits)

    time = midpoints(sensing)
    bits = time * rates.sensing + (sensing - time) * rates.sensing_with_pu + sending * rates.sending_with_pu
    comes_while_sensing = sensing * np.mean(comes_and_stays(time) * bits)
    heard = np.exp(-DATA_TIME / scenario.mean_active) * -np.expm1(-sensing / scenario.mean_idle) * weighted_pd
    comes_while_sensing -= heard * sending * rates.sending_with_pu

    idle_share = scenario.mean_idle / (scenario.mean_idle + scenario.mean_active)
    starts_idle = idle_share * np.exp(-overhead() / scenario.mean_idle)
    return float(starts_idle * (stays_idle + comes_while_sending + comes_while_sensing) / (overhead() + DATA_TIME))
