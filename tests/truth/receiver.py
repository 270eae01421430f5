"""What the emulated receiver does to everything that reaches it."""

from dataclasses import dataclass

import numpy as np
from scenario import Impairments, Scenario
from streams import Samples, linear


@dataclass(frozen=True)
class Imbalance:
    """A sample x comes out as direct·x + image·conj(x)."""

    direct: complex
    image: complex


def iq_imbalance(impairments: Impairments) -> Imbalance:
    """I is left alone, and Q becomes gain·(Q·cos(phase) + I·sin(phase))."""
    gain = linear(impairments.iq_gain_db) ** 0.5
    turn = complex(np.exp(1j * np.radians(impairments.iq_phase_degrees)))
    return Imbalance(direct=(1 + gain * turn) / 2, image=(1 - gain / turn) / 2)


def converted(samples: Samples, bits: int, full_scale: float) -> Samples:
    step = full_scale / 2 ** (bits - 1)
    codes = np.floor(samples.view(np.float32) / step).clip(-(2 ** (bits - 1)), 2 ** (bits - 1) - 1)
    return np.asarray((codes + 0.5) * step, np.float32).view(np.complex64)


def receive(samples: Samples, scenario: Scenario) -> Samples:
    impairments = scenario.impairments
    imbalance = iq_imbalance(impairments)
    if imbalance.image:
        samples = np.asarray(imbalance.direct * samples + imbalance.image * samples.conj(), np.complex64)
    if impairments.rx_dc_db is not None:
        samples = samples + np.complex64(linear(impairments.rx_dc_db) ** 0.5)
    if impairments.adc_bits:
        idle_power = 1 + scenario.leakage(scenario.sensing_power_db)
        samples = converted(samples, impairments.adc_bits, (idle_power * linear(impairments.adc_headroom_db)) ** 0.5)
    return samples
