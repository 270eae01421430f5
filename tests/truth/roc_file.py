"""Reads the file that `--roc` writes."""

import csv
from dataclasses import dataclass
from itertools import pairwise
from math import log
from pathlib import Path

from leakage import residual
from scenario import Scenario
from streams import linear
from tool import Estimate, Json

from captures import NOISE_DBFS

NAME = "roc.csv"


@dataclass(frozen=True)
class Point:
    threshold: float
    pf: Estimate
    # At this row's P_f, and not at its threshold.
    pd: Estimate


def read(folder: Path) -> list[Point]:
    def rate(row: dict[str, str], name: str) -> Estimate:
        return Estimate(float(row[name]), float(row[f"{name}_low"]), float(row[f"{name}_high"]))

    rows = csv.DictReader((folder / NAME).read_text().splitlines())
    return [Point(float(row["threshold"]), rate(row, "pf"), rate(row, "pd")) for row in rows]


def is_a_curve(points: list[Point]) -> bool:
    ordered = sorted(points, key=lambda point: point.threshold)
    falls = all(one.pf.value >= other.pf.value and one.pd.value >= other.pd.value for one, other in pairwise(ordered))
    rates = [rate for point in points for rate in (point.pf, point.pd)]
    return falls and all(0 <= rate.low <= rate.value <= rate.high <= 1 for rate in rates)


def nearest(points: list[Point], pf: float) -> Point:
    return min((point for point in points if point.pf.value > 0), key=lambda point: abs(log(point.pf.value / pf)))


def true_threshold(point: Point, scenario: Scenario, result: Json, noise_dbfs: float = NOISE_DBFS) -> float:
    """On a capture the file's unit is the estimated N₀, which also sets the level of injected SI."""
    if not scenario.captured or scenario.sensors > 1:
        return point.threshold
    unit = linear(result["noise_dbfs"] - noise_dbfs)
    injected = 0.0 if scenario.real_leakage else residual(scenario, scenario.sensing_power_db)
    return point.threshold * unit * (1 + injected) / (1 + unit * injected)
