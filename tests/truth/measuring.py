"""Checks the commands that measure P_f, P_d and throughput."""

import csv
from dataclasses import dataclass, replace

import roc_file
from combination import Combination
from front_ends import Input, prepare
from judge import CONFIDENCE, FIGURES, LEVELS, NOTHING, PREDICTION, RATES, ROC, THROUGHPUT, Verdict, around
from leakage import residual
from numpy.random import Generator
from scenario import Scenario
from streams import decibels, linear
from thresholds import theory
from tool import Estimate, Json, Tool, doubts, estimate
from trials import Trials, simulate
from truth import Figures, true_figures, true_min_snr
from uncertain import Truth

TRUTH_SAMPLES = 5e6
# About how long the protocol takes for one cycle, with its wait for the PU to leave.
CYCLE_TIME = 0.04
FLOOR_TOLERANCE_DB = 0.1
# As a share of the idle power, since that is what the residual is measured from.
RESIDUAL_TOLERANCE = 0.03
PREDICTED_RATE_TOLERANCE = 0.01
# As shares of the figure. They are those that the manual states.
PREDICTED_TIMELINE_TOLERANCES = {"timeline_throughput": 0.01, "primary_overlap": 0.03}
ROC_PFS = [0.5, 0.1, 0.01, 0.001]


@dataclass
class Measuring:
    rng: Generator
    tool: Tool
    combination: Combination
    verdict: Verdict

    @property
    def rounds(self) -> int:
        return self.combination.rounds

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
        scenario = self.combination.scenario
        for name, reported in measured.items():
            figure = FIGURES[name]
            true: Truth = getattr(truth, name)
            counted_in = ["pd"] if name == "pd" else ["pf", "pd"] if name == "auc" else ["pf"]
            trials = min(measured[rate].trials or 1 for rate in counted_in)
            scatter = (true.scatter or 0) * max(1, self.rounds / trials) ** 0.5
            # The PU's comings and goings, or the error of the levels, add to the scatter.
            on_timeline = self.combination.command == "mac" and name not in ("pf", "pd", "auc")
            rests_on_levels = figure.words == THROUGHPUT
            unknown = on_timeline or (rests_on_levels and scenario.real_leakage)
            true = replace(true, scatter=None if unknown else scatter)
            despite = "" if rests_on_levels else self.despite
            self.verdict.figure(f"{figure.title}{point}", reported, true, figure.words, despite)
        targeted = measured[scenario.targeted]
        if abs(getattr(truth, scenario.targeted).value - scenario.target) > 1.5 * (targeted.high - targeted.low):
            self.verdict.require("target_missed")

    def judge_prediction(self, predicted: Json, scenario: Scenario, truth: Figures) -> None:
        law = theory(self.rng, scenario)
        for name in ["pf", "pd"]:
            reported = around(predicted[name], PREDICTED_RATE_TOLERANCE)
            title = f"predicted {FIGURES[name].title}"
            self.verdict.figure(title, reported, replace(getattr(truth, name), scatter=None), PREDICTION)
            # The law leaves out what tracking loses, which shows in P_d at a small P_f.
            if scenario.rule != "tracking" or scenario.target_pf is None:
                self.verdict.figure(f"{title}, by the law,", reported, Truth(getattr(law, name)), PREDICTION)
        for name, tolerance in PREDICTED_TIMELINE_TOLERANCES.items():
            reported = around(predicted[name], tolerance * predicted[name])
            true = replace(getattr(truth, name), scatter=None)
            self.verdict.figure(f"predicted {FIGURES[name].title}", reported, true, PREDICTION)

    def judge_roc(self, result: Json, truth: Figures, given: Input) -> None:
        scenario = self.combination.scenario
        points = roc_file.read(self.tool.folder)
        if not roc_file.is_a_curve(points):
            self.verdict.failures.append("the ROC rises with the threshold, or a rate is outside its own interval")
        trials = result["measured"]["pf"]["trials"]
        fewer = max(1, self.rounds / trials) ** 0.5
        for point in dict.fromkeys(roc_file.nearest(points, pf) for pf in ROC_PFS if pf * trials >= 10):
            rates = {f"P_d at P_f {point.pf.value:.3g}": (point.pd, truth.curve.true_pd(point.pf.value))}
            # Otherwise the threshold has no one value in N₀.
            if scenario.rule != "tracking" and not self.combination.floor_unknown:
                threshold = roc_file.true_threshold(point, scenario, result, given.noise_dbfs or 0.0)
                rates[f"P_f at {point.threshold:.4g}"] = (point.pf, truth.curve.true_pf(threshold))
            for name, (reported, true) in rates.items():
                true = replace(true, scatter=fewer * (true.scatter or 0))
                self.verdict.figure(f"the ROC's {name}", reported, true, ROC, self.despite)

    def judge_result(self, result: Json, scenario: Scenario) -> Figures:
        truth = true_figures(self.rng, scenario, self.trials(scenario))
        missing = [name for name in FIGURES if result["measured"].get(name) is None]
        # `mac` makes decisions at one threshold, and need not report a curve's area.
        optional = ["auc"] if self.combination.command == "mac" else []
        self.verdict.failures += [f"measured.{name} is missing" for name in missing if name not in optional]
        measured = {name: estimate(result["measured"][name]) for name in FIGURES if name not in missing}
        on_timeline = result.get("accounting") == "timeline"
        self.judge_figures(measured, replace(truth, throughput=truth.timeline_throughput) if on_timeline else truth)
        with_bursts = result["measured"].get("pf_with_bursts")
        if with_bursts and scenario.rule == "calibrated":
            true = replace(truth.pf, scatter=None)
            self.verdict.figure("pf_with_bursts", estimate(with_bursts), true, RATES, "bursts_left_out")
        if self.combination.clean and not scenario.captured and scenario.cancel == "off":
            self.judge_prediction(result["predicted"], scenario, truth)
        return truth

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
        result = self.ask([self.combination.command], given, {"--roc": roc_file.NAME})
        truth = self.judge_result(result, self.as_measured)
        self.judge_roc(result, truth, given)
        self.judge_levels(result, given)

    def compare(self) -> None:
        given = prepare(self.rng, self.tool, self.combination)
        result = self.ask(["compare"], given, {})
        energy = next(one for one in result["detectors"] if (one["detector"], one["condition"]) == ("energy", "off"))
        self.judge_result(result | {"measured": energy["measured"]}, self.as_measured)

    def mac(self) -> None:
        given = prepare(self.rng, self.tool, self.combination)
        # On a capture the run outlasts the noise, so that all of it is read.
        duration = max(200, round(3 * self.rounds * CYCLE_TIME))
        flags = {"--accounting": self.combination.accounting, "--duration": f"{duration}s"}
        result = self.ask(["mac", "--noise"] if given.words else ["mac"], given, flags)
        self.judge_result(result, self.as_measured)

    def sensitivity(self) -> None:
        given = prepare(self.rng, self.tool, self.combination)
        target_pf = self.combination.scenario.target_pf
        max_pf = target_pf or self.combination.max_pf
        words = ["sensitivity"] if given.words else ["sensitivity", "--measure"]
        result = self.ask(words, given, {} if target_pf else {"--max-pf": f"{max_pf}"})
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
        # A fixed P_f leaves the PU unprotected, so the limit is then on its collision ratio.
        limit = "--max-pf" if scenario.target_pf is None else "--max-overlap"
        result = self.ask(["optimize", "--verify"], Input([], flags), {limit: f"{max_pf}"})
        power_db = result["scenario"]["sensing_power_db"]
        best = replace(scenario, window=result["samples_per_window"], sensing_power_db=power_db)
        self.judge_result(result, best)
        if scenario.target_pf is not None:
            allowed = Estimate(max_pf, 0.0, max_pf * (1 + 1e-6))
            self.verdict.figure(
                "the limit on the overlap", allowed, Truth(result["predicted"]["primary_overlap"]), NOTHING
            )
            return

        # Whatever else the model ignores, the limit must hold under its own law, with what the canceller leaves.
        allowed = Estimate(max_pf, 0.0, max_pf + 3 * PREDICTED_RATE_TOLERANCE)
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

    return {name: column(name, "_bps_per_hz" if name.endswith("throughput") else "") for name in FIGURES}
