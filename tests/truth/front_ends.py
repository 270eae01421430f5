"""Makes a combination's inputs, and the arguments that hand them to fdsense."""

from dataclasses import dataclass, replace

from combination import CAPTURE_SAMPLES, Combination
from numpy.random import Generator
from primary import fsk
from streams import scaled
from tool import Tool

from captures import LABEL, NOISE_DBFS, Recording, record, write_raw, write_sigmf

# The canceller learns on these, and they are not scored.
TRAINING_SAMPLES = 140_000
WAVEFORM_SAMPLES = 300_000
LEAKAGE_FLAGS = ["--zeta", "--xi", "--leakage-paths", "--leakage-delay"]


@dataclass(frozen=True)
class Input:
    # The capture's argument, or none for the emulator.
    words: list[str]
    flags: dict[str, str]
    piped: str | None = None
    noise_dbfs: float | None = None


def capture_length(combination: Combination) -> int:
    scenario = combination.scenario
    training = TRAINING_SAMPLES if scenario.real_leakage and scenario.cancel != "off" else 0
    return round((CAPTURE_SAMPLES + training) / scenario.su_duty)


def generated(tool: Tool, combination: Combination) -> Input:
    scenario = combination.scenario
    name = "capture.sigmf-meta"
    flags = scenario.flags() | {
        "--duration": f"{capture_length(combination) / scenario.sample_rate}s",
        "--seed": f"{combination.number}",
        "--reference": "sent.cf32",
    }
    del flags["--cancel"]
    result = tool.run(["generate", name, "--force"], flags)
    cancelling = {} if scenario.cancel == "off" else {"--cancel": scenario.cancel, "--reference": "sent.cf32"}
    target = {} if scenario.target_pf is None else {"--target-pf": flags["--target-pf"]}
    return Input([name], cancelling | target, noise_dbfs=result["noise_dbfs"])


def floor_flags(rng: Generator, tool: Tool, combination: Combination) -> dict[str, str]:
    if combination.floor_source == "flag":
        return {"--noise-floor": f"{NOISE_DBFS}dBFS"}
    if combination.floor_source == "file":
        scenario = combination.scenario
        steady = replace(scenario.noise, drift_db=0.0, step_db=0.0)
        silent = replace(scenario, noise=steady, real_leakage=False, real_primary=False)
        write_sigmf(tool.folder / "floor.sigmf-meta", record(rng, silent, CAPTURE_SAMPLES), scenario.sample_rate)
        return {"--noise-from": "floor.sigmf-meta"}
    return {}


def synthesised(rng: Generator, tool: Tool, combination: Combination, count: int) -> Input:
    scenario = combination.scenario
    recording = record(rng, scenario, count, combination.duty)
    flags = scenario.flags()
    if scenario.real_primary:
        flags.pop("--pu-signal", None)
    if scenario.flat_passband:
        flags["--passband"] = "flat"
    if scenario.real_leakage:
        # These describe the recording, and fdsense must find them from its samples.
        flags = {flag: value for flag, value in flags.items() if flag not in LEAKAGE_FLAGS}
        flags["--leakage"] = "real"
        flags |= floor_flags(rng, tool, combination)
    if recording.sent is not None and scenario.cancel != "off":
        write_raw(tool.folder / "sent.cf32", recording.sent)
        flags["--reference"] = "sent.cf32"

    name = "capture.cf32" if combination.container == "pipe" else f"capture.{combination.container}"
    if combination.container == "sigmf-meta":
        write_sigmf(tool.folder / name, recording, scenario.sample_rate)
        if recording.busy:
            flags["--label"] = LABEL
    else:
        write_raw(tool.folder / name, recording.received)
        if scenario.sensors > 1:
            flags["--input-channels"] = f"{scenario.sensors}"
        if recording.busy:
            flags["--busy"] = ",".join(f"{stretch.start}..{stretch.stop}" for stretch in recording.busy)
    if combination.container == "pipe":
        return Input(["-"], flags | {"--format": "cf32"}, piped=name, noise_dbfs=NOISE_DBFS)
    return Input([name], flags, noise_dbfs=NOISE_DBFS)


def prepare(rng: Generator, tool: Tool, combination: Combination) -> Input:
    scenario = combination.scenario
    if scenario.impairments.pu_capture != "off":
        # At another rate than the scenario's, so that it has to be resampled.
        waveform = Recording(received=scaled(fsk(rng, WAVEFORM_SAMPLES, oversampling=3), 0.01), sent=None, busy=[])
        write_sigmf(tool.folder / scenario.impairments.pu_capture, waveform, 3 * scenario.sample_rate)
    if combination.front_end == "generated":
        return generated(tool, combination)
    if combination.front_end == "capture":
        return synthesised(rng, tool, combination, capture_length(combination))
    return Input([], combination.scenario.flags())
