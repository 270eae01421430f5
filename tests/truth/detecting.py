"""Checks `replay --detect-only` on noise alone, where every busy window is a false alarm."""

import numpy as np
from combination import Combination
from front_ends import synthesised
from judge import CONFIDENCE, HALF_WIDTH, LEVELS, PREDICTION, RATES, Verdict, around
from measuring import FLOOR_TOLERANCE_DB
from numpy.random import Generator
from scenario import Scenario
from streams import linear
from tool import Tool, doubts, estimate
from trials import energies
from uncertain import Truth, counted

from captures import NOISE_DBFS

# The longer one goes on after the 4.2 million samples that the floor is taken from.
LENGTHS = [1_000_000, 8_000_000]
TRUTH_SAMPLES = 24_000_000
PASS_SAMPLES = 1_000_000
# Under a fixed threshold, a floor that moves by this much must be reported.
CLEAR_MOVE_DB = 1.0


def false_alarms(rng: Generator, scenario: Scenario, threshold: float) -> Truth:
    windows = PASS_SAMPLES // scenario.window
    passes = TRUTH_SAMPLES // PASS_SAMPLES
    gain = scenario.noise.gain((np.arange(windows) + 0.5) / windows)
    hits = 0
    for _ in range(passes):
        noise = scenario.noise.samples(rng, PASS_SAMPLES).reshape(windows, scenario.window)
        hits += int(np.sum(gain * energies(noise) > threshold))
    return counted(hits, passes * windows)


def check(rng: Generator, tool: Tool, combination: Combination, verdict: Verdict) -> None:
    scenario = combination.scenario
    noise = scenario.noise
    given = synthesised(rng, tool, combination, int(rng.choice(LENGTHS)))
    flags = {flag: given.flags[flag] for flag in ["--sample-rate", "--sensing-time", "--format"] if flag in given.flags}
    flags["--target-pf"] = f"{combination.target_pf}"
    flags["--confidence"] = f"{CONFIDENCE}"
    flags["--threshold"] = scenario.rule
    flags["--threads"] = "1"
    result = tool.run(["replay", *given.words, "--detect-only"], flags, given.piped)
    verdict.doubts = doubts(result)

    expected = estimate(result["expected_pf"])
    occupancy = counted(result["busy_windows"], result["windows"])
    if scenario.rule == "tracking":
        # The threshold moves, so only the decisions themselves show its false-alarm rate.
        verdict.figure("expected_pf", expected, occupancy, PREDICTION)
        return

    truth = false_alarms(rng, scenario, linear(result["threshold_dbfs"] - NOISE_DBFS))
    verdict.figure("expected_pf", expected, truth, PREDICTION)
    scatter = max(occupancy.error, (truth.value / result["windows"]) ** 0.5)
    verdict.figure("occupancy", around(occupancy.value, HALF_WIDTH * scatter), truth, RATES)
    if not noise.moves:
        verdict.figure("floor_dbfs", around(result["floor_dbfs"], FLOOR_TOLERANCE_DB), Truth(NOISE_DBFS), LEVELS)
    if abs(noise.drift_db + noise.step_db) >= CLEAR_MOVE_DB:
        verdict.require("floor_moved")
