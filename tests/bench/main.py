"""Every benchmark. Run it through tests/bench/run, on a machine that is doing nothing else."""

import json
import sys
import tempfile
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


def gnuradio(job: str) -> float:
    """Seconds, by the flowgraph's own clock. GNU Radio's modules belong to the system's Python."""
    return min(float(run(f"/usr/bin/python3 tests/bench/gnuradio_peer.py {job}", 1).output) for _ in range(3))


def replay() -> None:
    with tempfile.TemporaryDirectory(dir="target") as folder:
        capture = f"{folder}/x.cs16"
        detect = f"{FDSENSE} replay {capture} --sample-rate 6MHz --detect-only --target-pf 0.01"
        for size, seconds in [("100 MB", 4.2), ("1 GB", 42), ("10 GB", 420)]:
            run(f"{FDSENSE} generate {capture} --duration {seconds}s --force", repeats=1)
            ours, samples = run(detect), seconds * 6e6
            show(
                f"replay --detect-only, {size} of cs16",
                f"{samples / ours.seconds / 1e6:.0f} MS/s, {ours.megabytes:.0f} MB",
            )
            if size == "1 GB":
                peer = gnuradio(f"detect {capture}")
                show("  against GNU Radio", f"{peer / ours.seconds:.1f}x its {samples / peer / 1e6:.0f} MS/s")
                read = run(f"dd if={capture} of=/dev/null bs=128K")
                show("  against only reading the file", f"{ours.seconds / read.seconds:.2f} times as long")


def design() -> None:
    for flags in ["", "--pu-snr -10dB --max-pf 0.1", "--pu-snr 5dB --max-pf 0.001 --free data-time,access-probability"]:
        times = [
            f"{run(f'{FDSENSE} optimize {flags} --law {law}').seconds:.2f} s {law}" for law in ["exact", "gaussian"]
        ]
        show(f"optimize {flags}"[:58], ", ".join(times))
    with tempfile.TemporaryDirectory(dir="target") as folder:
        show("paper", f"{run(f'{FDSENSE} paper --out {folder}', repeats=1).seconds:.0f} s")


def mac() -> None:
    for seconds in [600, 6000]:
        done = run(f"{FDSENSE} mac --duration {seconds}s --threads 1", repeats=3)
        show(f"mac, {seconds} s on one core", f"{seconds / done.seconds:.0f} times real time, {done.megabytes:.0f} MB")


def canceller() -> None:
    for kind in ["linear", "nonlinear"]:
        line = f"{FDSENSE} run --threads 1 --trials 3000 --zeta 3000 --leakage-paths 8 --cancel {kind}"
        rate = 9000 * numpy_peer.WINDOW / run(line, repeats=2).seconds
        show(f"run --cancel {kind}, 32 taps, one core", f"{rate / 1e6:.0f} MS/s, {rate / 6e6:.0f} times real time")


def full_duplex(rate: str, seconds: int) -> None:
    """Live measurement on the virtual radio's real clock, with real leakage and a real PU."""
    radio = "--device driver=virtual --frequency 2.45GHz --transmit --primary-via channel"
    live = run(f"{FDSENSE} radio measure {radio} --sample-rate {rate} --duration {seconds}s --trials 1e9 --json", 1)
    stream = json.loads(live.output)["stream"]
    result = f"{stream['lost_samples']} of {stream['samples']} samples lost, {live.megabytes:.0f} MB"
    show(f"radio measure, {seconds} s at {rate}", result)


def radio_rates() -> None:
    for rate in ["6MHz", "30.72MHz", "61.44MHz"]:
        full_duplex(rate, 20)


def radio_endurance() -> None:
    full_duplex("6MHz", 600)


BENCHMARKS: list[Callable[[], None]] = [emulator, memory, replay, design, mac, canceller, radio_rates, radio_endurance]

if __name__ == "__main__":
    by_name = {benchmark.__name__: benchmark for benchmark in BENCHMARKS}
    if unknown := set(sys.argv[1:]) - set(by_name):
        raise SystemExit(f"no benchmark is called {', '.join(unknown)}; choose from {', '.join(by_name)}")
    for name in sys.argv[1:] or by_name:
        by_name[name]()
