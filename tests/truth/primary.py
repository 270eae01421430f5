"""The PU's waveforms. Each is switched on at the antenna, and then has unit power behind the receive filter."""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scenario import Impairments
from streams import Samples, filtered, gaussian, power_of, scaled

OFDM_BINS = 64
OFDM_CARRIERS = [*range(-26, 0), *range(1, 27)]
# Of the PU that `pu_capture` names, in units of the scenario's samples.
FSK_SYMBOL = 25
FSK_DEVIATION = 0.02


def ofdm(rng: Generator, count: int, band: float) -> Samples:
    bins = round(OFDM_BINS / band)
    length = bins + bins // 4
    symbols = np.zeros((count // length + 1, bins), np.complex64)
    symbols[:, OFDM_CARRIERS] = 1j ** (rng.integers(4, size=(len(symbols), len(OFDM_CARRIERS))) + 0.5)
    in_time = np.fft.ifft(symbols, norm="forward") / len(OFDM_CARRIERS) ** 0.5
    return np.asarray(np.hstack([in_time[:, -(bins // 4) :], in_time]).ravel()[:count], np.complex64)


def fsk(rng: Generator, count: int, oversampling: int = 1) -> Samples:
    length = FSK_SYMBOL * oversampling
    tones = np.repeat(rng.choice([-1.0, 1.0], count // length + 1), length)[:count]
    return np.asarray(np.exp(2j * np.pi * np.cumsum(tones * FSK_DEVIATION / oversampling)), np.complex64)


def at_antenna(rng: Generator, impairments: Impairments, count: int) -> Samples:
    if impairments.pu_capture != "off":
        return fsk(rng, count)
    if impairments.pu_signal == "ofdm":
        return ofdm(rng, count, impairments.pu_bandwidth)
    return gaussian(rng, count, impairments.pu_bandwidth, 1.0)


def received(rng: Generator, impairments: Impairments, is_on: NDArray[np.bool_], filter_share: float) -> Samples:
    steady = at_antenna(rng, impairments, len(is_on))
    if filter_share == 1:
        return np.asarray(steady * is_on, np.complex64)
    passed = float(power_of(filtered(steady, filter_share)).mean())
    return scaled(filtered(np.asarray(steady * is_on, np.complex64), filter_share), 1 / passed)
