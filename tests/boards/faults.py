"""Causes each fault that the boards can show, under the real drivers, and checks what fdsense makes of it."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

CHECKOUT = Path(__file__).resolve().parents[2]
BOARDS = CHECKOUT / "hardware/boards"
FDSENSE = os.environ.get("FDSENSE", str(CHECKOUT / "target/release/fdsense"))
DEVICES = {"n210": "type=usrp2,addr=127.0.0.1", "lime-usb": "driver=lime", "lime-mini": "driver=lime"}
ZETAS = {"n210": 0.1, "lime-usb": 0.08, "lime-mini": 0.08}
SEND = "--frequency 2.45GHz --transmit --sample-rate 1MHz"
# Windows of 1000 samples: a PU that is one packet out of place changes P_f by far more than chance does.
TRIALS = "--sensing-time 1ms --pu-snr -5dB --sensing-power 12dB --confidence 0.9999"
MEASURE = f"measure {SEND} {TRIALS} --calibration BOARD.json --duration 12s"
OWN_CHANNEL = "--primary-via channel"


@dataclass
class Result:
    exit_code: int
    errors: str
    fields: dict[str, Any]

    def covers(self, truth: float, *path: str) -> bool:
        estimate = self.fields
        for name in path:
            estimate = estimate[name]
        return bool(estimate["low"] <= truth <= estimate["high"])

    def has_right_rates(self) -> bool:
        predicted = self.fields["predicted"]
        enough = self.fields["measured"]["pf"]["trials"] >= 300
        return enough and self.covers(predicted["pf"], "measured", "pf") and self.covers(0.8, "measured", "pd")

    def warns(self, code: str, text: str = "") -> bool:
        return any(warning["code"] == code and text in warning["message"] for warning in self.fields["warnings"])

    def count(self, event: str) -> int:
        return int(self.fields["radio"]["events"][event])

    def lost_seconds(self) -> float:
        return float(self.fields["stream"]["lost_samples"]) / 1e6

    def summary(self) -> str:
        if "measured" not in self.fields:
            return f"exit {self.exit_code}"
        measured = self.fields["measured"]
        events = {name: count for name, count in self.fields["radio"]["events"].items() if count}
        return (
            f"exit {self.exit_code}, P_f {measured['pf']['value']:.3f} for {self.fields['predicted']['pf']:.3f}, "
            f"P_d {measured['pd']['value']:.3f}, {self.lost_seconds():.2f} s lost, {events}"
        )


@dataclass
class Case:
    name: str
    board: str
    command: str
    is_right: Callable[[Result], bool]
    settings: dict[str, str] = field(default_factory=dict)
    # The arguments of hardware/boards/fault.
    fault: str = ""


def run(board: str, command: str, settings: dict[str, str], fault: str = "") -> Result:
    line = [str(BOARDS / "run"), board]
    if fault:
        line += [str(BOARDS / "fault"), *fault.split()]
    line += [
        FDSENSE,
        "radio",
        *command.replace("BOARD", board).split(),
        "--device",
        DEVICES[board],
        "--json",
        "--force",
    ]
    done = subprocess.run(line, env=os.environ | settings, capture_output=True, text=True, timeout=180, check=False)
    return Result(done.returncode, done.stderr, json.loads(done.stdout or "{}"))


def survives(event: str) -> Callable[[Result], bool]:
    return lambda result: result.exit_code == 0 and result.count(event) > 0 and result.has_right_rates()


def ends_with_result(exit_code: int, cause: str) -> Callable[[Result], bool]:
    return lambda result: result.exit_code == exit_code and cause in result.errors and result.has_right_rates()


def finds_the_law(board: str) -> Callable[[Result], bool]:
    def is_right(result: Result) -> bool:
        law_is_right = result.covers(ZETAS[board], "leakage", "zeta") and result.covers(1, "leakage", "xi")
        return law_is_right and result.fields["leakage"]["delay_samples"] == 37

    return is_right


def leaves_a_whole_recording(result: Result) -> bool:
    replayed = json.loads(subprocess.run([FDSENSE, "replay", "x", "--json"], capture_output=True, check=True).stdout)
    is_whole = all(warning["code"] != "unfinished" for warning in replayed["warnings"])
    return is_whole and replayed["measured"] == result.fields["measured"] and ends_with_result(1, "crashed")(result)


def measures_the_outage(seconds: float) -> Callable[[Result], bool]:
    # Beyond the outage go the wait before a restart, the transient after it, and the doubt before it.
    return lambda result: (
        survives("restarts")(result)
        and result.count("estimated_gaps") == 0
        and seconds < result.lost_seconds() < seconds + 2.5
    )


CALIBRATE = f"calibrate {SEND} --confidence 0.9999 --duration 6s --out other.json"
LOSE_400 = {"LIME_LOSE_AT": "10", "LIME_LOSE_PACKETS": "400"}
CASES = [
    Case("driver aborts", "n210", MEASURE.replace("measure", "record x"), leaves_a_whole_recording, fault="kill 10 0"),
    Case("address goes", "n210", MEASURE, ends_with_result(1, "crashed"), fault="no_address 10 0.3"),
    Case("short outage", "n210", MEASURE, survives("timestamp_jumps"), fault="unplug 8 0.3"),
    Case("long outage", "n210", MEASURE, measures_the_outage(2.2), fault="unplug 8 2.2"),
    Case("radio dies", "n210", MEASURE, ends_with_result(1, "link dead"), fault="unplug 10 30"),
    Case("radio stalls", "n210", MEASURE, survives("underflows"), fault="stall 8 0.5"),
    Case("host stalls", "n210", f"{MEASURE} --primary real", survives("underflows"), fault="host_stall 14 0.5"),
    Case("RX packets lost", "n210", MEASURE, survives("overflows"), {"N210": "drop_rx=2000"}),
    Case("TX packets lost", "n210", MEASURE, survives("lost_transmissions"), {"N210": "drop_tx=4000"}),
    Case("TX packets lost in a power sweep", "n210", CALIBRATE, finds_the_law("n210"), {"N210": "drop_tx=4000"}),
    Case("half a sample", "n210", MEASURE, survives("overflows"), {"N210": "delay=37.5 drop_rx=5000"}),
    Case("no reference", "n210", MEASURE, lambda result: result.warns("reference_unlocked"), {"N210": "locked=0"}),
    Case("Ctrl-C", "n210", MEASURE, ends_with_result(130, "ends_with_zeros=1"), fault="INT 10 0"),
    Case("killed", "n210", MEASURE, lambda result: "ends_with_zeros=1" in result.errors, fault="KILL 10 0"),
    Case("hang", "lime-mini", MEASURE, survives("restarts"), {"LIME_HANG_AT": "4"}),
    Case("hang in a power sweep", "lime-mini", CALIBRATE, finds_the_law("lime-mini"), {"LIME_HANG_AT": "4"}),
    Case("USB stalls", "lime-mini", MEASURE, survives("timestamp_jumps"), {"LIME_STALL_AT": "4"}),
    Case(
        "RX packets lost",
        "lime-mini",
        MEASURE,
        survives("timestamp_jumps"),
        {"LIME_LOSE_AT": "3", "LIME_LOSE_EVERY": "1"},
    ),
    Case("host stalls", "lime-usb", f"{MEASURE} {OWN_CHANNEL}", survives("underflows"), fault="host_stall 14 0.5"),
    Case("hang, two channels", "lime-usb", f"{MEASURE} {OWN_CHANNEL}", survives("restarts"), {"LIME_HANG_AT": "10"}),
    Case(
        "channels part",
        "lime-usb",
        f"{MEASURE} {OWN_CHANNEL}",
        survives("underflows"),
        LOSE_400 | {"LIME_LOSE_EVERY": "2.3"},
    ),
    Case(
        "its calibration fails", "lime-usb", MEASURE, lambda result: result.warns("driver_log"), {"LIME_CAL_ERROR": "5"}
    ),
]


def main(wanted: list[str]) -> int:
    cases = [case for case in CASES if not wanted or case.name in wanted or case.board in wanted]
    for board in sorted({case.board for case in cases}):
        calibrated = run(board, f"calibrate {SEND} --out BOARD.json", {})
        if calibrated.exit_code != 0:
            print(calibrated.errors, file=sys.stderr)
            return 1
    failed = 0
    for case in cases:
        result = run(case.board, case.command, case.settings, case.fault)
        try:
            is_right = case.is_right(result)
        except KeyError:
            is_right = False
        print(f"{'ok    ' if is_right else 'FAILED'} {case.board}, {case.name}: {result.summary()}", flush=True)
        if not is_right:
            failed += 1
            print(result.errors, flush=True)
    print(f"{len(cases) - failed} passed, {failed} failed")
    return int(failed > 0)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        sys.exit(main(sys.argv[1:]))
