"""The default `fdsense run` in NumPy: separate float32 noise, SU and PU streams from SFC64."""

import time

import numpy as np

WINDOW = 14640
THRESHOLD = 1.217608


def emulate(trials: int) -> tuple[float, float, float]:
    """Returns samples per second, P_f and P_d."""
    noise, secondary, primary, arrivals = (np.random.Generator(np.random.SFC64(seed)) for seed in range(4))
    received, other = np.empty(2 * WINDOW, np.float32), np.empty(2 * WINDOW, np.float32)
    leakage = np.float32((0.08 * (10**0.46552) ** 0.95) ** 0.5)
    busy = [0, 0]
    start = time.perf_counter()
    for trial in range(2 * trials):
        noise.standard_normal(dtype=np.float32, out=received)
        secondary.standard_normal(dtype=np.float32, out=other)
        other *= leakage
        received += other
        if trial % 2:
            onset = 2 * int(-0.15 * np.log1p(arrivals.random() * np.expm1(-2.44 / 150)) * 6e6)
            primary.standard_normal(dtype=np.float32, out=other[onset:])
            other[onset:] *= np.float32(0.1)
            received[onset:] += other[onset:]
        # Each float has variance 1, so a complex sample has power 2.
        busy[trial % 2] += bool(np.dot(received, received) / (2 * WINDOW) > THRESHOLD)
    return 2 * trials * WINDOW / (time.perf_counter() - start), busy[0] / trials, busy[1] / trials
