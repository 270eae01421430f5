"""Refusals past a limit, and what ten times the work costs."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from timing import FDSENSE, Run, run, show

USUAL_SAMPLES = 3_000_000


def show_growth(name: str, usual: Run, large: Run) -> None:
    growth = f"{large.seconds / usual.seconds:.1f}x the time, {usual.megabytes:.0f} to {large.megabytes:.0f} MB"
    show(f"ten times the {name}", growth)


def show_jobs(jobs: dict[str, Callable[[int], str]]) -> None:
    for name, job in jobs.items():
        show_growth(name, *(run(f"{FDSENSE} {job(times)}", 1) for times in [1, 10]))


def limits() -> None:
    with tempfile.TemporaryDirectory() as folder:
        script, path = Path("tests/past-limits").resolve(), f"{Path(FDSENSE).parent.resolve()}:{os.environ['PATH']}"
        lines = subprocess.check_output(script, cwd=folder, env={**os.environ, "PATH": path}, text=True).splitlines()
        show(f"slowest of {len(lines)} refusals past a limit", f"{max(int(line.split()[0]) for line in lines)} ms")

        def annotated(times: int) -> str:
            periods = "--sample-rate 100kHz --mean-idle 1ms --mean-active 1ms"
            run(f"{FDSENSE} generate {folder}/x --force --format cs8 {periods} --duration {6 * times}s", 1)
            return f"inspect {folder}/x"

        def packed(times: int) -> str:
            run(f"{FDSENSE} generate {folder}/x.sigmf --force --format cs16 --duration {times}s", 1)
            run(f"gzip -1 -f {folder}/x.sigmf", 1)
            return f"inspect {folder}/x.sigmf.gz"

        jobs: dict[str, Callable[[int], str]] = {
            "trials, from 2e5": lambda times: f"run --sensing-time 10us --trials {2e5 * times}",
            "window, from 15 ms": lambda times: f"run --sensing-time 15ms --sample-rate {6 * times}MHz --trials 1000",
            "sweep, from 900 points": lambda times: (
                f"sweep --trials 100 --over zeta=0..1:30 --over xi=0..1:{30 * times} --out {folder}/sweep{times}"
            ),
            "annotations, from 3000": annotated,
            "gzip archive, from 24 MB": packed,
        }
        show_jobs(jobs)


def readers() -> None:
    with tempfile.TemporaryDirectory(dir="target") as folder:
        runs: dict[str, list[Run]] = {}
        for times in [1, 10]:
            writer = Path("tests/formats/extremes.py").resolve()
            subprocess.run([sys.executable, writer, str(times * USUAL_SAMPLES)], cwd=folder, check=True)
            for file in sorted(Path(folder).iterdir()):
                runs.setdefault(file.name, []).append(run(f"{FDSENSE} inspect {file}", 1))
        for name, both in runs.items():
            show_growth(f"samples of {name}", *both)


def commands() -> None:
    with tempfile.TemporaryDirectory(dir="target") as folder:

        def made(times: int, flags: str) -> str:
            run(f"{FDSENSE} generate {folder}/x --force --mean-idle 1e6s --duration {times}s {flags}", 1)
            return f"{folder}/x"

        leaky = f"--reference {folder}/sent.cf32 --zeta 1000 --distortion -30dB"
        show_jobs(
            {
                "capture to cancel, from 1 s": lambda times: f"cancel {made(times, leaky)} --out {folder}/{times}.cf32",
                "capture to compare on, from 1 s": lambda times: (
                    f"compare {made(times, '--sensing-power off')} --primary injected --pu-bandwidth 0.2 --pu-snr -5dB "
                    "--sensing-time 0.25ms"
                ),
                "window to compare, from 2.44 ms": lambda times: (
                    f"compare --trials 200 --pu-bandwidth 0.2 --sample-rate {6 * times}MHz"
                ),
                "time of listen-and-talk, from 20 s": lambda times: (
                    f"mac --listen throughout --pu-snr -10dB --duration {20 * times}s"
                ),
            }
        )
