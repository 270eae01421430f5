"""Seeded noise of many kinds, for the checks that need no oracle. Each has a power near 1."""

import numpy as np
from scipy import signal


def white(rng, count):
    return rng.standard_normal(2 * count, dtype=np.float32).view(np.complex64) * np.float32(0.5**0.5)


def tone(count, frequency):
    return np.exp(2j * np.pi * frequency * np.arange(count))


def brick_wall(samples, share):
    spectrum = np.fft.fft(samples)
    spectrum[np.abs(np.fft.fftfreq(len(samples))) > share / 2] = 0
    return np.fft.ifft(spectrum) / share**0.5


def behind(response, samples):
    return signal.oaconvolve(samples, response / np.linalg.norm(response), "same")


def dc_blocker(length):
    mean = np.ones(length) / length
    smooth = np.convolve(np.convolve(mean, mean), np.convolve(mean, mean))
    return signal.unit_impulse(len(smooth), "mid") - smooth


def butterworth(share):
    return signal.sosfilt(signal.butter(6, share, output="sos"), signal.unit_impulse(200))


FILTERS = {
    "no filter": lambda samples: samples,
    "Kaiser, 80%, 70 dB": lambda samples: behind(signal.firwin(61, 0.8, window=("kaiser", 7)), samples),
    "Kaiser, 50%, 50 dB": lambda samples: behind(signal.firwin(41, 0.5, window=("kaiser", 4.5)), samples),
    "Kaiser, 90%, 100 dB": lambda samples: behind(signal.firwin(161, 0.9, window=("kaiser", 10)), samples),
    "brick wall, 40%": lambda samples: brick_wall(samples, 0.4),
    "brick wall, 85%": lambda samples: brick_wall(samples, 0.85),
    "Butterworth, 60%": lambda samples: behind(butterworth(0.6), samples),
    "moving average": lambda samples: behind(np.ones(3), samples),
    "DC blocker": lambda samples: behind(dc_blocker(32), samples),
    "DC blocker and Kaiser": lambda samples: behind(
        np.convolve(dc_blocker(16), signal.firwin(61, 0.8, window=("kaiser", 7))), samples
    ),
}


def impulses(rng, count, rate, power):
    return (rng.random(count) < rate) * power**0.5 * np.exp(2j * np.pi * rng.random(count))


# What is added to the noise, or done to it, beside any filter.
FAULTS = {
    "nothing else": lambda rng, noise: noise,
    "a weak spur": lambda rng, noise: noise + 0.3 * tone(len(noise), 0.0731),
    "a strong spur": lambda rng, noise: noise + 10 * tone(len(noise), -0.1234567),
    "a neighbour": lambda rng, noise: noise + 3 * brick_wall(white(rng, len(noise)), 0.1) * tone(len(noise), 0.13),
    "small impulses": lambda rng, noise: noise + impulses(rng, len(noise), 1e-3, 20),
    "large impulses": lambda rng, noise: noise + impulses(rng, len(noise), 1e-4, 1000),
    "drift": lambda rng, noise: noise * 10 ** np.linspace(0, 0.03, len(noise)),
    "a wandering gain": lambda rng, noise: noise * (1 + 0.05 * tone(len(noise), 1 / 3100).real),
    "DC": lambda rng, noise: noise + 2 - 1j,
}
