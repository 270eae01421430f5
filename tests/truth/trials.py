"""The brute force: windows made sample by sample, and their energies."""

from dataclasses import dataclass

import numpy as np
from leakage import leak
from numpy.random import Generator
from primary import received
from receiver import iq_imbalance, receive
from scenario import Scenario
from streams import Reals, Samples, linear, power_of, scaled

FEWEST_PASSES = 10
# The receive filter has rung out after this many samples.
FILTER_MARGIN = 24


@dataclass(frozen=True)
class Trials:
    """A row is one pass over the capture, or over a period of the drift, and a column is one round of it."""

    idle: Reals
    arrival_time: Reals
    # An arrival window's energy is idle + cross·a + primary·a², for a PU of a times the scenario's amplitude.
    # Behind an ADC that holds only at a = 1.
    cross: Reals
    primary: Reals

    def arrival(self, extra_db: float = 0.0) -> Reals:
        power = linear(extra_db)
        return np.asarray(self.idle + self.cross * power**0.5 + self.primary * power)


def arrival_times(rng: Generator, scenario: Scenario, count: int) -> Reals:
    """Exponential, given that the PU comes within the window."""
    within = -np.expm1(-scenario.sensing_time / scenario.mean_idle)
    return np.asarray(-scenario.mean_idle * np.log1p(-within * rng.random(count)))


def onsets(scenario: Scenario, arrival_time: Reals) -> Reals:
    return np.floor(arrival_time * scenario.sample_rate) * (scenario.onset == "within")


def energies(windows: Samples) -> Reals:
    return np.asarray(power_of(windows).mean(axis=1), np.float64)


def arriving_primary(rng: Generator, scenario: Scenario, onset: Reals, filter_share: float) -> Samples:
    """One window for each row of `onset`. The rows have an odd length, so that their symbol timings differ."""
    margin = FILTER_MARGIN if filter_share < 1 else 0
    places = np.arange(-margin, scenario.window + margin + 1)
    is_on = (places >= onset) | (scenario.onset == "start")
    rows = received(rng, scenario.impairments, is_on.ravel(), filter_share).reshape(is_on.shape)
    return rows[:, margin : margin + scenario.window]


def one_pass(rng: Generator, scenario: Scenario, rounds: int) -> Trials:
    impairments = scenario.impairments
    shape = (rounds, scenario.window)
    count = rounds * scenario.window
    position = ((np.arange(rounds) + 0.5) / rounds)[:, None]
    recorded_gain = scenario.noise.gain(position)
    drift = 10 ** (impairments.gain_drift_db * np.sin(2 * np.pi * position) / 10)
    floor = linear(impairments.noise_uncertainty_db) ** rng.choice([-1.0, 1.0], (rounds, 1))

    def filter_share(real: bool) -> float:
        return 1.0 if scenario.flat_passband and not real else scenario.noise.filter_share

    noise = scenario.noise.samples(rng, count, impairments.noise_bandwidth).reshape(shape)
    leakage = leak(rng, scenario, count, filter_share(scenario.real_leakage))
    leakage_gain = drift * floor * (recorded_gain if scenario.real_leakage else 1)
    idle = scaled(noise, drift * floor * recorded_gain) + scaled(leakage.received.reshape(shape), leakage_gain)
    predicted = scaled(leakage.predictable.reshape(shape), leakage_gain)
    predicted *= iq_imbalance(impairments).direct
    predicted += iq_imbalance(impairments).image * scaled(leakage.mirrorable.reshape(shape), leakage_gain).conj()
    cancels_injected = scenario.cancel != "off" and scenario.sensing_power_db is not None and not scenario.real_leakage
    if cancels_injected and impairments.rx_dc_db is not None:
        predicted += linear(impairments.rx_dc_db) ** 0.5

    arrival_time = arrival_times(rng, scenario, rounds)
    primary_power = linear(scenario.pu_snr_db) * drift * (recorded_gain if scenario.real_primary else 1)
    if impairments.pu_fading == "rayleigh":
        primary_power *= rng.exponential(size=(rounds, 1))
    onset = onsets(scenario, arrival_time)[:, None]
    primary = scaled(arriving_primary(rng, scenario, onset, filter_share(scenario.real_primary)), primary_power)

    without = energies(receive(idle, scenario) - predicted)
    added = energies(receive(idle + primary, scenario) - predicted)
    subtracted = energies(receive(idle - primary, scenario) - predicted)
    return Trials(
        idle=without,
        arrival_time=arrival_time,
        cross=(added - subtracted) / 2,
        primary=(added + subtracted) / 2 - without,
    )


def simulate(rng: Generator, scenario: Scenario, rounds: int, samples: float) -> Trials:
    """Passes of as many rounds as fdsense has, so that their scatter is what its own should be."""
    count = max(FEWEST_PASSES, round(samples / (rounds * scenario.window)))
    passes = [one_pass(rng, scenario, rounds) for _ in range(count)]
    return Trials(
        idle=np.stack([one.idle for one in passes]),
        arrival_time=np.stack([one.arrival_time for one in passes]),
        cross=np.stack([one.cross for one in passes]),
        primary=np.stack([one.primary for one in passes]),
    )
