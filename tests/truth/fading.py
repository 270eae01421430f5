"""The gain of the PU's power in one window, at one sensor."""

import numpy as np
from numpy.random import Generator
from scenario import Impairments
from streams import Reals


def fades(rng: Generator, impairments: Impairments, shape: tuple[int, ...]) -> Reals:
    gain = np.ones(shape)
    if impairments.pu_fading == "nakagami":
        assert impairments.nakagami_m is not None
        gain = rng.gamma(impairments.nakagami_m, size=shape) / impairments.nakagami_m
    elif impairments.pu_fading != "off":
        # A direct path of power K and a scattered one of power 1. Rayleigh fading has no direct path.
        direct = impairments.rician_k or 0.0
        in_phase, quadrature = rng.normal(scale=0.5**0.5, size=(2, *shape))
        gain = ((direct**0.5 + in_phase) ** 2 + quadrature**2) / (direct + 1)
    if impairments.pu_shadowing_db:
        gain = gain * 10 ** (impairments.pu_shadowing_db * rng.standard_normal(shape) / 10)
    return np.asarray(gain)
