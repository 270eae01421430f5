"""Random sample streams of unit power, and the filters that shape them."""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

Samples = NDArray[np.complex64]
Reals = NDArray[np.float64]

# A multiple of this has only small prime factors at the lengths in use, so its FFT is quick.
FFT_STEP = 1 << 14


def linear(decibels: float | None) -> float:
    """A power ratio. None is a signal that is off."""
    return 0.0 if decibels is None else float(10 ** (decibels / 10))


def decibels(ratio: float) -> float:
    return float(10 * np.log10(ratio))


def padded(count: int) -> int:
    return -(-count // FFT_STEP) * FFT_STEP


def white(rng: Generator, count: int) -> Samples:
    rails = rng.standard_normal(2 * count, dtype=np.float32)
    rails *= 0.5**0.5
    return rails.view(np.complex64)


def scaled(samples: Samples, power: float | Reals) -> Samples:
    return np.asarray(samples * np.sqrt(power).astype(np.float32), np.complex64)


def power_of(samples: Samples) -> NDArray[np.float32]:
    return np.asarray(samples.real**2 + samples.imag**2)


def passband(count: int, share: float) -> Reals:
    """The power response of a receive filter: Butterworth, of order 8, and 3 dB down at the edges of `share`."""
    squared = (2 * np.fft.fftfreq(count) / share) ** 2
    for _ in range(3):
        squared *= squared
    return np.asarray(1 / (1 + squared))


def filtered(samples: Samples, share: float) -> Samples:
    """White samples behind a receive filter, at the same power. A share of 1 is no filter."""
    if share == 1:
        return samples
    response = passband(padded(len(samples)), share)
    spectrum = np.fft.fft(samples, len(response)).astype(np.complex64)
    return np.fft.ifft(scaled(spectrum, response / response.mean()))[: len(samples)].astype(np.complex64)


def with_spectrum(rng: Generator, count: int, density: Reals) -> Samples:
    spectrum = scaled(white(rng, len(density)), density / density.mean())
    return np.fft.ifft(spectrum, norm="ortho")[:count].astype(np.complex64)


def gaussian(rng: Generator, count: int, band: float, filter_share: float) -> Samples:
    """A Gaussian signal that fills the middle `band` of the spectrum, behind a receive filter."""
    if band == 1 and filter_share == 1:
        return white(rng, count)
    size = padded(count)
    density = (np.abs(np.fft.fftfreq(size)) <= band / 2).astype(np.float64)
    if filter_share < 1:
        density *= passband(size, filter_share)
    return with_spectrum(rng, count, density)


def wandering(rng: Generator, count: int, corner: float) -> Reals:
    """A real first-order process of unit variance, whose corner is that share of the sample rate."""
    pole = np.exp(-2 * np.pi * corner)
    density = 1 / (1 + pole**2 - 2 * pole * np.cos(2 * np.pi * np.fft.fftfreq(padded(count))))
    return np.asarray(2**0.5 * with_spectrum(rng, count, density).real, np.float64)
