"""Every benchmark. Run it through tests/bench/run, on a machine that is doing nothing else."""

import sys
from collections.abc import Callable

import numpy_peer
from timing import FDSENSE, run, show


def emulator() -> None:
    peer, false_alarm, detection = max(numpy_peer.emulate(1500) for _ in range(3))
    show("NumPy, one core", f"{peer / 1e6:.1f} MS/s (P_f {false_alarm:.2f}, P_d {detection:.2f})")
    rate = 40000 * numpy_peer.WINDOW / run(f"{FDSENSE} run --threads 1").seconds
    show("run, one core", f"{rate / 1e6:.0f} MS/s, {rate / peer:.1f}x NumPy")


def memory() -> None:
    for trials in ["2e4", "2e7"]:
        peak = run(f"{FDSENSE} run --sensing-time 10us --trials {trials}", repeats=1).megabytes
        show(f"run, {trials} trials", f"{peak:.0f} MB")


BENCHMARKS: list[Callable[[], None]] = [emulator, memory]

if __name__ == "__main__":
    by_name = {benchmark.__name__: benchmark for benchmark in BENCHMARKS}
    if unknown := set(sys.argv[1:]) - set(by_name):
        raise SystemExit(f"no benchmark is called {', '.join(unknown)}; choose from {', '.join(by_name)}")
    for name in sys.argv[1:] or by_name:
        by_name[name]()
