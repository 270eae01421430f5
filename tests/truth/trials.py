"""The brute force: windows made sample by sample, and their energies."""

from dataclasses import dataclass, fields

import numpy as np
from fading import fades
from leakage import leak
from numpy.random import Generator
from numpy.typing import NDArray
from primary import received
from receiver import iq_imbalance, receive
from scenario import Scenario
from streams import Reals, Samples, linear, power_of, scaled

FEWEST_PASSES = 10
# The receive filter has rung out after this many samples.
FILTER_MARGIN = 24

Marks = NDArray[np.bool_]


@dataclass(frozen=True)
class Trials:
    """The axes are the passes over the capture or the drift's period, a pass's rounds, and for energies the sensors."""

    idle: Reals
    arrival_time: Reals
    # An arrival window's energy is idle + cross·a + primary·a², for a PU of a times the scenario's amplitude.
    # Behind an ADC that holds only at a = 1.
    cross: Reals
    primary: Reals
    # The same for a PU on a timeline. It comes at the arrival time whatever the onset, and may leave and come again.
    switching_cross: Reals
    switching_primary: Reals
    ends_on: Marks

    def arrival(self, extra_db: float = 0.0) -> Reals:
        power = linear(extra_db)
        return np.asarray(self.idle + self.cross * power**0.5 + self.primary * power)

    def switching(self, extra_db: float = 0.0) -> Reals:
        power = linear(extra_db)
        return np.asarray(self.idle + self.switching_cross * power**0.5 + self.switching_primary * power)

    def part(self, passes: slice) -> "Trials":
        return Trials(**{field.name: getattr(self, field.name)[passes] for field in fields(self)})


def arrival_times(rng: Generator, scenario: Scenario, count: int) -> Reals:
    """Exponential, given that the PU comes within the window."""
    within = -np.expm1(-scenario.sensing_time / scenario.mean_idle)
    return np.asarray(-scenario.mean_idle * np.log1p(-within * rng.random(count)))


def onsets(scenario: Scenario, arrival_time: Reals) -> Reals:
    return np.floor(arrival_time * scenario.sample_rate) * (scenario.onset == "within")


def switch_times(rng: Generator, scenario: Scenario, arrival_time: Reals) -> Reals:
    """A row for each time that the PU comes or goes, and a column for each window. Those after it are infinite."""
    times = [arrival_time]
    while times[-1].min() < scenario.sensing_time:
        mean = scenario.mean_active if len(times) % 2 else scenario.mean_idle
        times.append(times[-1] + rng.exponential(mean, len(arrival_time)))
    return np.where(np.array(times) < scenario.sensing_time, times, np.inf)


def energies(windows: Samples) -> Reals:
    return np.asarray(power_of(windows).mean(axis=1), np.float64)


def switched_primary(rng: Generator, scenario: Scenario, switches: Reals, filter_share: float) -> Samples:
    """A window for each column of `switches`, which are in samples. An odd stride varies their symbol timings."""
    margin = FILTER_MARGIN if filter_share < 1 else 0
    places = np.arange(-margin, scenario.window + margin + 1)
    is_on = np.logical_xor.reduce(places >= switches[:, :, None])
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

    leakage = leak(rng, scenario, count, filter_share(scenario.real_leakage))
    leakage_gain = drift * floor * (recorded_gain if scenario.real_leakage else 1)
    leaked = scaled(leakage.received.reshape(shape), leakage_gain)
    predicted = scaled(leakage.predictable.reshape(shape), leakage_gain)
    predicted *= iq_imbalance(impairments).direct
    predicted += iq_imbalance(impairments).image * scaled(leakage.mirrorable.reshape(shape), leakage_gain).conj()
    cancels_injected = scenario.cancel != "off" and scenario.sensing_power_db is not None and not scenario.real_leakage
    if cancels_injected and impairments.rx_dc_db is not None:
        predicted += linear(impairments.rx_dc_db) ** 0.5

    arrival_time = arrival_times(rng, scenario, rounds)
    primary_power = linear(scenario.pu_snr_db) * drift * (recorded_gain if scenario.real_primary else 1)
    onset = onsets(scenario, arrival_time) if scenario.onset == "within" else np.full(rounds, -np.inf)
    arriving = switched_primary(rng, scenario, onset[None], filter_share(scenario.real_primary))
    switches = np.floor(switch_times(rng, scenario, arrival_time) * scenario.sample_rate)
    # Where the PU comes and stays, the arrival window serves for the timeline too.
    differs = np.isfinite(switches[1]) | (scenario.onset == "start")
    switching = arriving[differs]
    if differs.any():
        switching = switched_primary(rng, scenario, switches[:, differs], filter_share(scenario.real_primary))

    def with_primary(idle: Samples, primary: Samples, cancelled: Samples, without: Reals) -> tuple[Reals, Reals]:
        added = energies(receive(idle + primary, scenario) - cancelled)
        subtracted = energies(receive(idle - primary, scenario) - cancelled)
        return (added - subtracted) / 2, (added + subtracted) / 2 - without

    def one_sensor() -> Reals:
        noise = scenario.noise.samples(rng, count, impairments.noise_bandwidth).reshape(shape)
        idle = scaled(noise, drift * floor * recorded_gain) + leaked
        power = primary_power * fades(rng, impairments, (rounds, 1))
        without = energies(receive(idle, scenario) - predicted)
        terms = np.array(with_primary(idle, scaled(arriving, power), predicted, without))
        switching_terms = terms.copy()
        switching_terms[:, differs] = with_primary(
            idle[differs], scaled(switching, power[differs]), predicted[differs], without[differs]
        )
        return np.vstack([without, terms, switching_terms])

    sensors = np.stack([one_sensor() for _ in range(scenario.sensors)], axis=-1)
    idle, cross, primary, switching_cross, switching_primary = sensors
    ends_on = np.isfinite(switches).sum(axis=0) % 2 == 1
    return Trials(idle, arrival_time, cross, primary, switching_cross, switching_primary, ends_on)


def simulate(rng: Generator, scenario: Scenario, rounds: int, samples: float) -> Trials:
    """Passes of as many rounds as fdsense has, so that their scatter is what its own should be."""
    count = max(FEWEST_PASSES, round(samples / (rounds * scenario.window * scenario.sensors)))
    passes = [one_pass(rng, scenario, rounds) for _ in range(count)]
    return Trials(**{field.name: np.stack([getattr(one, field.name) for one in passes]) for field in fields(Trials)})
