"""The Python package beside the command, and `windows` beside NumPy."""

import tempfile
import time
from collections.abc import Callable, Iterator

import fdsense
import numpy as np
from numpy_peer import WINDOW
from timing import FDSENSE, run, show

BATCH = 256


def least_seconds(job: Callable[[], object], repeats: int = 5) -> float:
    def once() -> float:
        start = time.perf_counter()
        job()
        return time.perf_counter() - start

    return min(once() for _ in range(repeats))


def numpy_windows(trials: int) -> Iterator[fdsense.Batch]:
    """The default scenario's, with separate float32 noise, SU and PU streams from SFC64."""
    noise, secondary, primary, arrivals = (np.random.Generator(np.random.SFC64(seed)) for seed in range(4))
    leakage = np.float32((0.08 * (10**0.46552) ** 0.95) ** 0.5)
    for _ in range(2 * trials // BATCH):
        received = noise.standard_normal((BATCH, 2 * WINDOW), np.float32)
        received += leakage * secondary.standard_normal((BATCH, 2 * WINDOW), np.float32)
        busy = arrivals.permutation(BATCH) % 2 == 0
        onsets = (-0.15 * np.log1p(arrivals.random(BATCH) * np.expm1(-2.44 / 150)) * 6e6).astype(np.int64)
        for row in np.flatnonzero(busy):
            tail = received[row, 2 * onsets[row] :]
            tail += np.float32(0.1) * primary.standard_normal(len(tail), np.float32)
        received *= np.float32(0.5**0.5)
        yield fdsense.Batch(received.view(np.complex64), busy, np.where(busy, onsets, -1))


def python() -> None:
    def against(name: str, job: Callable[[], object], line: str) -> None:
        # They take turns, so that a slow spell of the machine meets both.
        turns = [(least_seconds(job, 1), run(f"{FDSENSE} {line}", repeats=1).seconds) for _ in range(7)]
        package, command = map(min, zip(*turns, strict=True))
        show(name, f"{package / command:.2f} of the command's time")

    against("fdsense.run", lambda: fdsense.run(trials=100_000), "run --trials 100000")
    with tempfile.TemporaryDirectory(dir="target") as folder:
        path = f"{folder}/x_6Msps.cf32"
        run(f"{FDSENSE} generate {path} --duration 30s --sensing-power off --pu-snr -80dB", repeats=1)
        samples = fdsense.read(path)
        against("fdsense.replay of a file", lambda: fdsense.replay(path), f"replay {path}")
        against("fdsense.replay of an array", lambda: fdsense.replay(samples), f"replay {path}")
    ours = 20480 / least_seconds(lambda: sum(map(len, fdsense.windows(trials=10240, batch=BATCH))), 3)
    peer = 2048 / least_seconds(lambda: sum(map(len, numpy_windows(1024))), 3)
    show("fdsense.windows", f"{ours * WINDOW / 1e6:.0f} MS/s, {ours / peer:.1f}x NumPy")
