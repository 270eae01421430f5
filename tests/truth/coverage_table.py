"""Counts how often `replay`'s 95% intervals cover the truth, on many small captures of each kind of noise."""

import tempfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from judge import RATES, THROUGHPUT, excuses
from noise import MILD_AND_STRONG, WHITE, Noise
from scenario import Scenario
from tool import Json, Tool, doubts, estimate
from trials import simulate
from truth import Figures, true_figures

from captures import record, write_raw

WINDOW = 100
ROUNDS = 800
# Enough for the truth's error to be a fifteenth of a capture's.
TRUTH_SAMPLES = 225 * ROUNDS * WINDOW
LEAST_COVERAGE = 0.93
MOST_COVERAGE = 0.995
FIGURES = {"pf": RATES, "pd": RATES, "throughput": THROUGHPUT}
COLUMNS = ["noise", "P_f", "P_d", "throughput", "warned of these", "any warning", "covered or warned", "on target"]


@dataclass(frozen=True)
class Capture:
    covered: dict[str, bool]
    # For each figure, the codes of the warnings that name it.
    named_by: dict[str, list[str]]
    warned: bool


def judged(result: Json, truth: Figures) -> Capture:
    covered = {}
    for name in FIGURES:
        reported = estimate(result["measured"][name])
        covered[name] = reported.low <= getattr(truth, name).value <= reported.high
    named_by = {name: excuses(doubts(result), words) for name, words in FIGURES.items()}
    return Capture(covered, named_by, warned=bool(result["warnings"]))


def replay_all(tool: Tool, noise: Noise, kind: int, count: int) -> list[Capture]:
    scenario = Scenario(
        sample_rate=1e6,
        window=WINDOW,
        pu_snr_db=-2.0,
        sensing_power_db=4.6552,
        zeta=0.08,
        xi=0.95,
        captured=True,
        noise=noise,
    )
    rng = np.random.default_rng(kind)
    truth = true_figures(rng, scenario, simulate(rng, scenario, ROUNDS, TRUTH_SAMPLES))
    captures = []
    for seed in range(count):
        write_raw(tool.folder / "capture.cf32", record(rng, scenario, 3 * ROUNDS * WINDOW).received)
        result = tool.run(["replay", "capture.cf32"], scenario.flags() | {"--seed": f"{seed}", "--threads": "1"})
        captures.append(judged(result, truth))
    return captures


def share(marks: list[bool]) -> float:
    return sum(marks) / len(marks)


def show_row(noise: Noise, captures: list[Capture]) -> bool:
    """Returns whether the row is on target."""
    coverage = [share([capture.covered[name] for capture in captures]) for name in FIGURES]
    either = min(share([one.covered[name] or bool(one.named_by[name]) for one in captures]) for name in FIGURES)
    codes = [sorted({code for named in one.named_by.values() for code in named}) for one in captures]
    named = share([bool(found) for found in codes])
    warned = share([capture.warned for capture in captures])
    commonest = "".join(f" `{code}`" for code, _ in Counter(sum(codes, [])).most_common(1))

    too_wide = max(coverage) > MOST_COVERAGE and named < LEAST_COVERAGE
    needless_warning = noise == WHITE and warned > 0
    on_target = either >= LEAST_COVERAGE and not too_wide and not needless_warning
    cells = [noise.name, *(f"{covered:.1%}" for covered in coverage)]
    cells += [f"{named:.1%}{commonest}", f"{warned:.1%}", f"{either:.1%}", "yes" if on_target else "**no**"]
    print(f"| {' | '.join(cells)} |", flush=True)
    return on_target


def check(binary: Path, count: int) -> bool:
    print(f"| {' | '.join(COLUMNS)} |")
    print("|---" * len(COLUMNS) + "|")
    on_target = []
    with tempfile.TemporaryDirectory() as folder:
        tool = Tool(binary, Path(folder))
        for kind, noise in enumerate([WHITE, *MILD_AND_STRONG]):
            on_target.append(show_row(noise, replay_all(tool, noise, kind, count)))
    return all(on_target)
