"""Checks the commands that measure P_f, P_d and throughput."""

import csv
from dataclasses import dataclass, replace

from combination import Combination
from front_ends import CAPTURE_SAMPLES, Input, prepare
from judge import CONFIDENCE, LEVELS, NOTHING, PREDICTION, RATES, THROUGHPUT, Verdict, around
from leakage import residual
from numpy.random import Generator
from scenario import TARGET_PD, Scenario
from streams import decibels, linear
from thresholds import theory
from tool import Estimate, Json, Tool, doubts, estimate
from trials import Trials, simulate
from truth import Figures, Truth, true_figures, true_min_snr

TRUTH_SAMPLES = 5e6
EMULATED_SAMPLES = 250_000
FEWEST_TRIALS = 1000
# About how long the protocol takes for one cycle, with its wait for the PU to leave.
CYCLE_TIME = 0.04
FLOOR_TOLERANCE_DB = 0.1
# As a share of the idle power, since that is what the residual is measured from.
RESIDUAL_TOLERANCE = 0.03
PREDICTED_PF_TOLERANCE = 0.01


@dataclass
class Measuring:
    rng: Generator
    tool: Tool
    combination: Combination
    verdict: Verdict

    @property
    def rounds(self) -> int:
        """How many trials of each kind fdsense has."""
        window = self.combination.scenario.window
        if self.combination.front_end == "emulator":
            return max(FEWEST_TRIALS, EMULATED_SAMPLES // window)
        return CAPTURE_SAMPLES // (window if self.combination.command == "mac" else 3 * window)

    @property
    def despite(self) -> str:
        return "floor_unknown" if self.combination.floor_unknown else ""

    @property
    def as_measured(self) -> Scenario:
        """With no known floor, an injected PU is set over the whole idle power."""
        scenario = self.combination.scenario
        if self.combination.floor_unknown and not scenario.real_primary:
            rise_db = decibels(1 + residual(scenario, scenario.sensing_power_db))
            return replace(scenario, pu_snr_db=scenario.pu_snr_db + rise_db)
        return scenario

    def ask(self, words: list[str], given: Input, flags: dict[str, str]) -> Json:
        combination = self.combination
        settings = {
            "--threshold": combination.scenario.rule,
            "--confidence": f"{CONFIDENCE}",
            "--seed": f"{combination.number}",
            "--threads": "1",
        }
        if combination.command != "mac":
            # More than any capture holds, so that all of it is read.
            settings["--trials"] = f"{self.rounds if combination.front_end == 'emulator' else 20_000}"
        result = self.tool.run(words + given.words, given.flags | settings | flags, given.piped)
        self.verdict.doubts = doubts(result)
        if combination.floor_unknown:
            self.verdict.require("floor_unknown")
        return result

    def trials(self, scenario: Scenario) -> Trials:
        return simulate(self.rng, scenario, self.rounds, TRUTH_SAMPLES)

    def judge_figures(self, measured: dict[str, Estimate], truth: Figures, point: str = "") -> None:
        def for_trials(true: Truth, trials: int | None) -> Truth:
            scatter = (true.scatter or 0) * max(1, self.rounds / (trials or 1)) ** 0.5
            return replace(true, scatter=scatter)

        pf = measured["pf"]
        pd = measured["pd"]
        self.verdict.figure(f"P_f{point}", pf, for_trials(truth.pf, pf.trials), RATES, self.despite)
        self.verdict.figure(f"P_d{point}", pd, for_trials(truth.pd, pd.trials), RATES, self.despite)
        if "throughput" in measured:
            true = for_trials(truth.throughput, pf.trials)
            if self.combination.command == "mac" or self.combination.scenario.real_leakage:
                # The PU's comings and goings, or the error of the levels, add to the scatter.
                true = replace(true, scatter=None)
            self.verdict.figure(f"throughput{point}", measured["throughput"], true, THROUGHPUT)
        if abs(truth.pd.value - TARGET_PD) > 1.5 * (pd.high - pd.low):
            self.verdict.require("target_missed")

    def judge_result(self, result: Json, scenario: Scenario) -> None:
        truth = true_figures(self.rng, scenario, self.trials(scenario))
        measured = {name: estimate(result["measured"][name]) for name in ["pf", "pd", "throughput"]}
        if result.get("accounting") == "timeline":
            del measured["throughput"]
        self.judge_figures(measured, truth)
        with_bursts = result["measured"].get("pf_with_bursts")
        if with_bursts and scenario.rule == "calibrated":
            true = replace(truth.pf, scatter=None)
            self.verdict.figure("pf_with_bursts", estimate(with_bursts), true, RATES, "bursts_left_out")
        if self.combination.clean and not scenario.captured and scenario.cancel == "off":
            predicted = around(result["predicted"]["pf"], PREDICTED_PF_TOLERANCE)
            self.verdict.figure("predicted P_f", predicted, Truth(theory(self.rng, scenario).pf), PREDICTION)

    def judge_levels(self, result: Json, given: Input) -> None:
        if given.noise_dbfs is None or self.combination.floor_unknown:
            return
        scenario = self.combination.scenario
        levels = result.get("levels", {})
        if levels.get("noise_dbfs") is None:
            self.verdict.wrong("levels.noise_dbfs is missing", LEVELS)
            return
        reported = around(levels["noise_dbfs"], FLOOR_TOLERANCE_DB)
        self.verdict.figure("noise_dbfs", reported, Truth(given.noise_dbfs), LEVELS)
        true = 1 + residual(scenario, scenario.sensing_power_db)
        left = linear(levels["residual_dbfs"]) / linear(given.noise_dbfs)
        reported = around(left, RESIDUAL_TOLERANCE * true)
        self.verdict.figure("residual_dbfs, as a ratio to N₀,", reported, Truth(true), LEVELS)

    def run_or_replay(self) -> None:
        given = prepare(self.rng, self.tool, self.combination)
        result = self.ask([self.combination.command], given, {})
        self.judge_result(result, self.as_measured)
        self.judge_levels(result, given)

    def mac(self) -> None:
        given = prepare(self.rng, self.tool, self.combination)
        # On a capture the run outlasts the noise, so that all of it is read.
        duration = max(200, round(3 * self.rounds * CYCLE_TIME))
        flags = {"--accounting": self.combination.accounting, "--duration": f"{duration}s"}
        result = self.ask(["mac", "--noise"] if given.words else ["mac"], given, flags)
        self.judge_result(result, self.as_measured)

    def sensitivity(self) -> None:
        given = prepare(self.rng, self.tool, self.combination)
        max_pf = self.combination.max_pf
        words = ["sensitivity"] if given.words else ["sensitivity", "--measure"]
        result = self.ask(words, given, {"--max-pf": f"{max_pf}"})
        scenario = self.as_measured
        true = true_min_snr(scenario, self.trials(scenario), max_pf)
        true = replace(true, value=true.value - scenario.pu_snr_db + self.combination.scenario.pu_snr_db)
        found = result["measured"]["min_pu_snr_db"]
        if found is None or None in found.values():
            self.verdict.wrong(f"the minimum SNR is {found}, and the truth {true.value:.2f} dB", RATES, self.despite)
        else:
            self.verdict.figure("the minimum SNR", estimate(found), true, RATES, self.despite)

    def optimize(self) -> None:
        scenario = self.combination.scenario
        max_pf = self.combination.max_pf
        flags = scenario.flags()
        del flags["--sensing-time"], flags["--sensing-power"]
        result = self.ask(["optimize", "--verify"], Input([], flags), {"--max-pf": f"{max_pf}"})
        power_db = result["scenario"]["sensing_power_db"]
        best = replace(scenario, window=result["samples_per_window"], sensing_power_db=power_db)
        self.judge_result(result, best)

        # Whatever else the model ignores, the limit must hold under its own law, with what the canceller leaves.
        allowed = Estimate(max_pf, 0.0, max_pf + 3 * PREDICTED_PF_TOLERANCE)
        self.verdict.figure("the limit on the optimum's P_f", allowed, Truth(theory(self.rng, best).pf), NOTHING)

    def sweep(self) -> None:
        given = prepare(self.rng, self.tool, self.combination)
        steps_db = self.combination.sweep_steps_db
        levels = ",".join(f"{self.combination.scenario.pu_snr_db + step_db:.1f}dB" for step_db in steps_db)
        given = replace(given, flags={flag: value for flag, value in given.flags.items() if flag != "--pu-snr"})
        result = self.ask(["sweep"], given, {"--over": f"pu-snr={levels}", "--out": "sweep"})
        scenario = self.as_measured
        trials = self.trials(scenario)
        rows = csv.DictReader((self.tool.folder / result["results"]).read_text().splitlines())
        for step_db, row in zip(steps_db, rows, strict=True):
            truth = true_figures(self.rng, scenario, trials, step_db)
            if row["measured_pf"]:
                self.judge_figures(estimates_in(row), truth, f" at {row['pu_snr_db']} dB")
            else:
                self.verdict.failures.append(f"the point at {row['pu_snr_db']} dB is empty: {row['notes']}")


def estimates_in(row: dict[str, str]) -> dict[str, Estimate]:
    def column(name: str, unit: str = "") -> Estimate:
        value, low, high = (float(row[f"measured_{name}{end}{unit}"]) for end in ["", "_low", "_high"])
        return Estimate(value, low, high, int(row.get(f"{name}_trials", 0)) or None)

    return {"pf": column("pf"), "pd": column("pd"), "throughput": column("throughput", "_bps_per_hz")}
