"""The SU's own signal in its receiver, and what an ideal canceller leaves of it."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from receiver import iq_imbalance
from scenario import MAX_POWER_DB, PHASE_NOISE_CORNER, Scenario
from streams import Samples, filtered, linear, power_of, scaled, wandering, white

PATH_DECAY_DB = 3.0


@dataclass(frozen=True)
class Leakage:
    sent: Samples
    received: Samples
    # The part of `received` that the scenario's canceller can work out from `sent`.
    predictable: Samples
    # The part whose image it can work out too. It has no term for the image of distortion.
    mirrorable: Samples


def distortion(scenario: Scenario, power_db: float) -> float:
    """Over the signal. It falls 2 dB for each dB of back-off."""
    return linear(scenario.impairments.distortion_db) * linear(2 * (power_db - MAX_POWER_DB))


def steady_share(scenario: Scenario) -> float:
    """The share of the power that phase noise leaves in step with what was sent."""
    return float(np.exp(-(np.radians(scenario.impairments.phase_noise_degrees) ** 2)))


def residual(scenario: Scenario, power_db: float | None) -> float:
    """The leakage that reaches the detector, over the noise that does."""
    if power_db is None or scenario.cancel == "off":
        return scenario.leakage(power_db)
    distorted = distortion(scenario, power_db)
    modelled = 1 + distorted if scenario.cancel == "nonlinear" else 1
    removed = steady_share(scenario) * modelled / (1 + distorted + linear(scenario.tx_noise_db))
    imbalance = iq_imbalance(scenario.impairments)
    direct_share = abs(imbalance.direct) ** 2 / (abs(imbalance.direct) ** 2 + abs(imbalance.image) ** 2)
    removed_of_image = removed / modelled if scenario.cancel == "nonlinear" else 0
    return scenario.leakage(power_db) * (1 - direct_share * removed - (1 - direct_share) * removed_of_image)


def over_paths(samples: Samples, paths: int) -> Samples:
    shares = linear(-PATH_DECAY_DB) ** np.arange(paths)
    shares /= shares.sum()
    total = scaled(samples, shares[0])
    for path in range(1, paths):
        total += 1j**path * scaled(np.roll(samples, path), shares[path])
    return total


def leak(rng: Generator, scenario: Scenario, count: int, filter_share: float) -> Leakage:
    """The leakage at the sensing power, with no delay."""
    power_db = scenario.sensing_power_db
    if power_db is None:
        silence = np.zeros(count, np.complex64)
        return Leakage(sent=silence, received=silence, predictable=silence, mirrorable=silence)

    sent = white(rng, count)
    amplified = sent
    distorted = distortion(scenario, power_db)
    if distorted:
        # x·(|x|² − 2)/√2 has unit power, and is orthogonal to a Gaussian x.
        amplified = sent - scaled((sent * (power_of(sent) - 2)).astype(np.complex64), distorted / 2)
    radiated = amplified
    tx_noise = linear(scenario.tx_noise_db)
    if tx_noise:
        radiated = amplified + scaled(white(rng, count), tx_noise)

    power = scenario.leakage(power_db) / (1 + distorted + tx_noise)
    paths = scenario.impairments.leakage_paths
    received = scaled(over_paths(radiated, paths), power)
    if scenario.impairments.phase_noise_degrees:
        phase = np.radians(scenario.impairments.phase_noise_degrees) * wandering(rng, count, PHASE_NOISE_CORNER)
        received *= np.cos(phase.astype(np.float32)) + 1j * np.sin(phase.astype(np.float32))

    def steady_part(of: Samples) -> Samples:
        return filtered(scaled(over_paths(of, paths), power * steady_share(scenario)), filter_share)

    predictable = mirrorable = np.zeros(count, np.complex64)
    if scenario.cancel == "linear":
        predictable = steady_part(sent)
    elif scenario.cancel == "nonlinear":
        predictable = steady_part(amplified)
        mirrorable = steady_part(sent)
    return Leakage(sent=sent, received=filtered(received, filter_share), predictable=predictable, mirrorable=mirrorable)
