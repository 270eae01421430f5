"""Half an hour of full duplex under the real UHD with a fault every minute, beside a clean run."""

import json
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from faults import BOARDS, DEVICES, FDSENSE, Result

MINUTES = 30
CLEAN_MINUTES = 2
OUTAGE_SECONDS = 0.5
KINDS = "unplug,stall,host_stall"
RADIO = f"--device {DEVICES['n210']} --frequency 2.45GHz --transmit"
TRIALS = "--sensing-time 1ms --pu-snr -10dB --trials 1e9 --confidence 0.999"
# The tally keeps a bounded number of windows, and has them all by then.
SETTLED_MINUTE = 8


@dataclass
class Watched:
    result: Result
    seconds: float
    megabytes_by_minute: list[float]

    def seconds_of(self, name: str) -> float:
        return float(self.result.fields["stream"][name] / self.result.fields["scenario"]["sample_rate_hz"])

    def seconds_unaccounted(self) -> float:
        """The time that the command took beyond its samples, read or lost. It is that of setting up."""
        return self.seconds - self.seconds_of("samples") - self.seconds_of("lost_samples")


def megabytes_under(process: int) -> float:
    """Of fdsense and its driver's process."""
    folder = Path(f"/proc/{process}")
    try:
        children = [child for task in folder.glob("task/*/children") for child in task.read_text().split()]
        is_ours = (folder / "exe").resolve() == Path(FDSENSE).resolve()
        own = int((folder / "statm").read_text().split()[1]) * 4096 / 1e6 if is_ours else 0.0
    except OSError:
        return 0.0
    return own + sum(megabytes_under(int(child)) for child in children)


def measure(calibration: str, minutes: int, fault: str = "") -> Watched:
    command = f"{FDSENSE} radio measure {RADIO} {TRIALS} --calibration {calibration} --duration {60 * minutes}s --json"
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        start = time.monotonic()
        process = subprocess.Popen(f"{BOARDS}/run n210 {fault} {command}".split(), stdout=output, stderr=errors)
        megabytes = []
        while process.returncode is None:
            try:
                process.wait(60)
            except subprocess.TimeoutExpired:
                megabytes.append(megabytes_under(process.pid))
        seconds = time.monotonic() - start
        output.seek(0)
        errors.seek(0)
        result = Result(process.returncode, errors.read(), json.loads(output.read() or "{}"))
    if result.exit_code != 0:
        raise SystemExit(result.errors)
    watched = Watched(result, seconds, megabytes)
    print(f"{minutes} minutes: {json.dumps(result.fields['measured'])}\n  {result.fields['radio']['events']}")
    print(f"  {watched.seconds_of('lost_samples'):.1f} s lost, {watched.seconds_unaccounted():.2f} s of setting up")
    print(f"  MB by minute: {' '.join(f'{size:.0f}' for size in megabytes)}", flush=True)
    return watched


def agree(one: Result, other: Result, figure: str) -> bool:
    first, second = one.fields["measured"][figure], other.fields["measured"][figure]
    return bool(first["low"] <= second["high"] and second["low"] <= first["high"])


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        calibration = f"{folder}/n210.json"
        calibrate = f"{BOARDS}/run n210 {FDSENSE} radio calibrate {RADIO} --out {calibration}"
        subprocess.run(calibrate.split(), check=True, capture_output=True)
        clean = measure(calibration, CLEAN_MINUTES)
        faulty = measure(calibration, MINUTES, f"{BOARDS}/fault {KINDS} 58 {OUTAGE_SECONDS}")
    settled = faulty.megabytes_by_minute[SETTLED_MINUTE - 1 : MINUTES]
    checks = {
        # It may fall, since the kernel takes back pages of code that lie unused.
        "memory does not grow": all(size < 1.1 * min(settled[: minute + 1]) for minute, size in enumerate(settled)),
        "every outage is counted": faulty.seconds_of("lost_samples") > MINUTES * OUTAGE_SECONDS / 2,
        "samples read and lost fill the time": abs(faulty.seconds_unaccounted() - clean.seconds_unaccounted()) < 1,
        "it agrees with the clean run": all(agree(clean.result, faulty.result, f) for f in ["pf", "pd", "throughput"]),
    }
    for name, holds in checks.items():
        print(f"{'ok    ' if holds else 'FAILED'} {name}")
    return int(not all(checks.values()))


if __name__ == "__main__":
    raise SystemExit(main())
