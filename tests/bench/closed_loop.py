"""The reaction time of `radio mac` under the real drivers, beside that of a bare loop."""

import json
import os
import subprocess

from timing import FDSENSE, run, show

BARE_LOOP = "target/turnaround"
# The device, and the bare loop's rate, samples in a read and stream arguments.
BOARDS = {
    "n210": ("driver=uhd,type=usrp2,addr=127.0.0.1", "6.25e6 363 spp=363"),
    "lime-usb": ("driver=lime", "6e6 1020 latency=0"),
}
LISTENING = ["--listen first", "--listen throughout --sensing-power 15dB"]


def closed_loop() -> None:
    """`ONLY="lime-usb first"` in the environment runs one of the four rows."""
    subprocess.run(["g++", "-O2", "tests/bench/turnaround.cpp", "-o", BARE_LOOP, "-lSoapySDR"], check=True)
    for way, listening in enumerate(LISTENING):
        for board, (device, streams) in BOARDS.items():
            if not set(os.environ.get("ONLY", "").split()) <= {board, *listening.split()}:
                continue
            bare = run(f"hardware/boards/run {board} {BARE_LOOP} {device} {streams}", 1).output.split()[way]
            mac = f"{FDSENSE} radio mac --device {device} --frequency 2.45GHz --transmit --pu-snr -10dB {listening}"
            result = run(f"hardware/boards/run {board} {mac} --duration 300s --json", 1)
            live = json.loads(result.output)["live"]
            on_time = 100 * (1 - live["late_bursts"] / live["bursts"])
            show(
                f"radio mac on {board}, {' '.join(listening.split()[:2])}",
                f"{1e3 * live['reaction_time_s']:g} ms for the bare loop's {bare} ms; {on_time:.2f}% of "
                f"{live['bursts']} bursts on time; set-up {live['start_s']:.1f} s; {result.megabytes:.0f} MB",
            )
