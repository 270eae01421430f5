"""The paper's throughput (arXiv 1512.03839, appendices A and B), by integrating over the PU's arrival time."""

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


def overhead() -> float:
    idle = (1 - ACCESS_PROBABILITY) ** USERS
    success = USERS * ACCESS_PROBABILITY * (1 - ACCESS_PROBABILITY) ** (USERS - 1)
    collisions = (1 - idle) / success - 1
    waiting = (collisions + 1) * SLOT * idle / (1 - idle)
    colliding = collisions * (DIFS + RTS + PROPAGATION)
    handshake = DIFS + RTS + SIFS + CTS + 2 * PROPAGATION
    return waiting + colliding + handshake + 2 * SIFS + 2 * PROPAGATION + ACK


def midpoints(length: float) -> Reals:
    return np.asarray((np.arange(STEPS) + 0.5) * length / STEPS)


def throughput(scenario: Scenario, pf: float, weighted_pd: float) -> float:
    """In bit/s/Hz. `weighted_pd` is the mean over arrival trials of detected·exp(t/τ_ac)."""
    sensing = scenario.sensing_time
    sending = DATA_TIME - sensing
    primary = linear(scenario.pu_snr_db)
    directions = 2 if scenario.mode == "fd" else 1
    floor = 1 + (residual(scenario, MAX_POWER_DB) if scenario.mode == "fd" else 0)
    sensing_rate = np.log2(1 + linear(scenario.sensing_power_db))
    sensing_rate_with_pu = np.log2(1 + linear(scenario.sensing_power_db) / (1 + primary))
    sending_rate = directions * np.log2(1 + linear(MAX_POWER_DB) / floor)
    sending_rate_with_pu = directions * np.log2(1 + linear(MAX_POWER_DB) / (floor + primary))

    def comes_and_stays(time: Reals) -> Reals:
        density = np.exp(-time / scenario.mean_idle) / scenario.mean_idle
        return np.asarray(density * np.exp(-(DATA_TIME - time) / scenario.mean_active))

    bits = sensing * sensing_rate + (1 - pf) * sending * sending_rate
    stays_idle = np.exp(-DATA_TIME / scenario.mean_idle) * bits

    time = midpoints(sending)
    bits = sensing * sensing_rate + (1 - pf) * (time * sending_rate + (sending - time) * sending_rate_with_pu)
    comes_while_sending = sending * np.mean(comes_and_stays(sensing + time) * bits)

    time = midpoints(sensing)
    bits = time * sensing_rate + (sensing - time) * sensing_rate_with_pu + sending * sending_rate_with_pu
    comes_while_sensing = sensing * np.mean(comes_and_stays(time) * bits)
    heard = np.exp(-DATA_TIME / scenario.mean_active) * -np.expm1(-sensing / scenario.mean_idle) * weighted_pd
    comes_while_sensing -= heard * sending * sending_rate_with_pu

    idle_share = scenario.mean_idle / (scenario.mean_idle + scenario.mean_active)
    starts_idle = idle_share * np.exp(-overhead() / scenario.mean_idle)
    return float(starts_idle * (stays_idle + comes_while_sending + comes_while_sensing) / (overhead() + DATA_TIME))
