"""Counts how often the 95% intervals cover the truth, in many small measurements of each scenario."""

import tempfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import roc_file
from coverage_rows import FEATURE_ROWS, NOISE_ROWS, Row
from judge import FIGURES, ROC, excuses
from noise import WHITE
from numpy.random import Generator
from tool import Estimate, Json, Tool, doubts, estimate
from trials import simulate
from truth import Figures, true_figures

from captures import record, write_raw

# Enough for the truth's error to be a fifteenth of a measurement's.
TRUTH_PASSES = 225
LEAST_COVERAGE = 0.93
MOST_COVERAGE = 0.995
# The ROC is judged at the first P_f, and where the trials hold only this many false alarms.
ROC_PF = 0.1
TAIL_FALSE_ALARMS = 12
ROC_COLUMNS = ["ROC P_f", "ROC P_d", "ROC tail P_f", "ROC tail P_d"]
WORDS = {figure.title: figure.words for figure in FIGURES.values()} | dict.fromkeys(ROC_COLUMNS, ROC)
COLUMNS = ["scenario", *WORDS, "warned of these", "any warning", "covered or warned", "on target"]


@dataclass(frozen=True)
class Measurement:
    covered: dict[str, bool]
    # For each figure, the codes of the warnings that name it.
    named_by: dict[str, list[str]]
    warnings: set[str]


def covers(reported: Estimate, truth: float) -> bool:
    return reported.low <= truth <= reported.high


def judged(row: Row, result: Json, points: list[roc_file.Point], truth: Figures) -> Measurement:
    covered = {
        figure.title: covers(estimate(result["measured"][name]), getattr(truth, name).value)
        for name, figure in FIGURES.items()
    }
    for title, pf in [("ROC", ROC_PF), ("ROC tail", TAIL_FALSE_ALARMS / row.rounds)]:
        point = roc_file.nearest(points, pf)
        covered[f"{title} P_d"] = covers(point.pd, truth.curve.pd_at(point.pf.value))
        # A threshold that moves has no one value in N₀.
        if row.scenario.rule != "tracking":
            threshold = roc_file.true_threshold(point, row.scenario, result)
            covered[f"{title} P_f"] = covers(point.pf, truth.curve.pf_at(threshold))
    named_by = {title: excuses(doubts(result), WORDS[title]) for title in covered}
    return Measurement(covered, named_by, {doubt.code for doubt in doubts(result)})


def measure(rng: Generator, tool: Tool, row: Row, seed: int) -> Json:
    scenario = row.scenario
    flags = scenario.flags() | {"--threshold": scenario.rule, "--seed": f"{seed}", "--threads": "1"}
    flags |= {"--trials": f"{row.rounds}", "--roc": roc_file.NAME}
    if not scenario.captured:
        return tool.run(["run", "--force"], flags)
    write_raw(tool.folder / "capture.cf32", record(rng, scenario, 3 * row.rounds * scenario.window).received)
    if scenario.sensors > 1:
        flags["--input-channels"] = f"{scenario.sensors}"
    return tool.run(["replay", "capture.cf32", "--force"], flags)


def measure_all(tool: Tool, row: Row, number: int, count: int) -> list[Measurement]:
    scenario = row.scenario
    rng = np.random.default_rng(number)
    samples = TRUTH_PASSES * row.rounds * scenario.window * scenario.sensors
    truth = true_figures(rng, scenario, simulate(rng, scenario, row.rounds, samples))
    measurements = []
    # Rows that shared their seeds would also share their luck.
    for seed in range(number * count, (number + 1) * count):
        result = measure(rng, tool, row, seed)
        measurements.append(judged(row, result, roc_file.read(tool.folder), truth))
    return measurements


def share(marks: list[bool]) -> float:
    return sum(marks) / len(marks)


def show_row(row: Row, measurements: list[Measurement]) -> bool:
    """Returns whether the row is on target."""
    titles = list(measurements[0].covered)
    coverage = {title: share([one.covered[title] for one in measurements]) for title in titles}
    either = {
        title: share([one.covered[title] or bool(one.named_by[title]) for one in measurements]) for title in titles
    }
    codes = [sorted({code for named in one.named_by.values() for code in named}) for one in measurements]
    named = share([bool(found) for found in codes])
    warned = share([bool(one.warnings) for one in measurements])
    commonest = "".join(f" `{code}`" for code, _ in Counter(sum(codes, [])).most_common(1))

    too_wide = {title for title in titles if coverage[title] > MOST_COVERAGE and named < LEAST_COVERAGE}
    amiss = too_wide | {title for title in titles if either[title] < LEAST_COVERAGE}
    allowed = {"dependent_sensors"} if row.scenario.sensors > 1 else set()
    needless = sorted({code for one in measurements for code in one.warnings} - allowed)
    needless_warning = row.scenario.noise == WHITE and bool(needless)
    on_target = not amiss and not needless_warning

    def cell(title: str) -> str:
        text = f"{coverage[title]:.1%}" if title in coverage else ""
        return f"**{text}**" if title in amiss else text

    cells = [row.name, *map(cell, WORDS), f"{named:.1%}{commonest}"]
    cells.append(f"{warned:.1%}" + (f" **`{needless[0]}`**" if needless_warning else ""))
    cells += [f"{min(either.values()):.1%}", "yes" if on_target else "**no**"]
    print(f"| {' | '.join(cells)} |", flush=True)
    return on_target


def check(binary: Path, captures: int, runs: int, only: str) -> bool:
    print(f"| {' | '.join(COLUMNS)} |")
    print("|---" * len(COLUMNS) + "|")
    counted = [(row, captures) for row in NOISE_ROWS] + [(row, runs) for row in FEATURE_ROWS]
    on_target = []
    with tempfile.TemporaryDirectory() as folder:
        tool = Tool(binary, Path(folder))
        for number, (row, count) in enumerate(counted):
            if count and only in row.name:
                on_target.append(show_row(row, measure_all(tool, row, number, count)))
    return bool(on_target) and all(on_target)
