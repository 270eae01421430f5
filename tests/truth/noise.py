"""The kinds of noise that a capture may hold. Each has a floor N₀ of 1: its mean power without clear bursts or DC."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from streams import Reals, Samples, gaussian, scaled

SPUR_FREQUENCY = 0.13
STEP_POSITION = 0.6
# An impulse of this power lifts a block of 256 samples by the 12 standard deviations that make a clear burst.
CLEAR_IMPULSE = 192


@dataclass(frozen=True)
class Noise:
    name: str
    filter_share: float = 1.0
    spur_share: float = 0.0
    impulse_power: float = 0.0
    impulse_rate: float = 0.0
    loud_share: float = 0.0
    drift_db: float = 0.0
    step_db: float = 0.0
    dc_step: float = 0.0
    stale_samples: int = 0

    @property
    def has_clear_bursts(self) -> bool:
        return self.impulse_power > CLEAR_IMPULSE or self.loud_share > 0

    @property
    def moves(self) -> bool:
        return self.drift_db != 0 or self.step_db != 0

    def gain(self, position: Reals) -> Reals:
        """The power gain on all that is recorded. Positions cover the capture evenly, from 0 to 1."""
        gain = 10 ** ((self.drift_db * position + self.step_db * (position >= STEP_POSITION)) / 10)
        return np.asarray(gain / gain.mean())

    def samples(self, rng: Generator, count: int, band: float = 1.0) -> Samples:
        """The noise before the gain. DC and a stale start are left to the file, as no figure may depend on them."""
        impulses_in_floor = 0.0 if self.has_clear_bursts else self.impulse_power * self.impulse_rate
        samples = scaled(gaussian(rng, count, band, self.filter_share), 1 - self.spur_share - impulses_in_floor)
        if self.spur_share:
            cycle = np.exp(2j * np.pi * (SPUR_FREQUENCY * np.arange(100) + rng.random()))
            samples += np.resize(self.spur_share**0.5 * cycle.astype(np.complex64), count)
        if self.impulse_rate:
            # One magnitude for all keeps each impulse well on one side of what counts as a clear burst.
            places = rng.integers(count, size=rng.poisson(self.impulse_rate * count))
            samples[places] += self.impulse_power**0.5 * np.exp(2j * np.pi * rng.random(len(places)))
        if self.loud_share:
            for stretch in np.array_split(samples, 10):
                stretch[round(len(stretch) * (1 - self.loud_share)) :] *= 2
        return samples


WHITE = Noise("white")

MILD_AND_STRONG = [
    Noise("coloured, 90% of the band", filter_share=0.9),
    Noise("coloured, 40% of the band", filter_share=0.4),
    Noise("spurred, 5% of the power", spur_share=0.05),
    Noise("spurred, 50% of the power", spur_share=0.5),
    Noise("impulsive, 13 dB in 1 of 1000", impulse_power=20, impulse_rate=1e-3),
    Noise("impulsive, 30 dB in 1 of 5000", impulse_power=1000, impulse_rate=2e-4),
    Noise("drifting, 0.2 dB", drift_db=0.2),
    Noise("drifting, 1.5 dB", drift_db=-1.5),
    Noise("stepped, 0.15 dB", step_db=-0.15),
    Noise("stepped, 1 dB", step_db=1.0),
]

ODD = [
    Noise("6 dB louder for 20% of the time", loud_share=0.2),
    Noise("moving DC", dc_step=0.5),
    Noise("stale quiet start", stale_samples=3000),
]
