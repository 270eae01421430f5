"""The blocks from Python, beside the same blocks from Rust."""

import functools
import subprocess
import tempfile
from collections.abc import Callable

import fdsense
import numpy as np
from python_package import least_seconds
from timing import show

LENGTH = 2000
WINDOWS = 500
TURNS = 31
IN_RUST = "target/release/examples/block_rate"


def blocks() -> None:
    sent, noise = np.random.default_rng(1).standard_normal((2, 2 * LENGTH * WINDOWS), np.float32).view(np.complex64)
    received = 0.01 * noise + 0.5 * np.roll(sent, 3)
    jobs: dict[str, Callable[[], object]] = {}
    for name in fdsense.detectors.__all__:
        jobs[name] = functools.partial(getattr(fdsense.detectors, name)(), received.reshape(WINDOWS, LENGTH))
    for name in ("linear", "nonlinear"):
        jobs[name] = functools.partial(fdsense.Canceller(nonlinear=name == "nonlinear").process, received, sent)
    with tempfile.TemporaryDirectory(dir="target") as folder:
        files = [f"{folder}/received.cf32", f"{folder}/sent.cf32"]
        received.tofile(files[0])
        sent.tofile(files[1])
        for name, job in jobs.items():
            # They take turns, so that a slow spell of the machine meets both.
            line = [IN_RUST, name, f"{LENGTH}", *files]
            turns = [(len(sent) / least_seconds(job, 10), float(subprocess.check_output(line))) for _ in range(TURNS)]
            rate, ratio = np.median([(python, python / rust) for python, rust in turns], axis=0)
            show(f"{name} from Python", f"{rate / 1e6:.0f} MS/s, {ratio:.2f} of its rate in Rust")
