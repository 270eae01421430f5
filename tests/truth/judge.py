"""The pass rule: a figure covers its truth, or a warning names it."""

from dataclasses import dataclass, field

from tool import Doubt, Estimate
from uncertain import Truth

CONFIDENCE = 0.999
# Half the width of an interval at that confidence, in standard deviations.
HALF_WIDTH = 3.29
# How many of its own standard errors the truth may lie outside an interval.
TRUTH_ERRORS = 3.0
# An interval this many times wider than a sound one says nothing.
ABSURD_WIDTH = 5.0

RATES = frozenset({"rates", "intervals"})
THROUGHPUT = frozenset({"throughput", "intervals"})
PREDICTION = frozenset({"prediction"})
ROC = RATES | {"bursts_not_in_roc"}
LEVELS = frozenset({"levels"})
NOTHING: frozenset[str] = frozenset()


@dataclass(frozen=True)
class Figure:
    title: str
    # A warning that undermines one of these, or has it for its code, names the figure.
    words: frozenset[str]


# By their names under `measured`.
FIGURES = {
    "pf": Figure("P_f", RATES),
    "pd": Figure("P_d", RATES),
    "throughput": Figure("throughput", THROUGHPUT),
    "auc": Figure("AUC", ROC),
    "timeline_throughput": Figure("timeline throughput", THROUGHPUT),
    "primary_overlap": Figure("PU collision ratio", RATES),
}

# These doubt the model. What was counted from samples must be right in spite of them.
ABOUT_THE_MODEL = frozenset({"laws_do_not_hold", "noise_not_white", "dependent_sensors"})
# The truth is taken at theory's threshold too, has the paper's link rate, and counts spurs as noise.
ALLOWED_FOR = frozenset({"target_missed", "ideal_link", "signal_in_floor"})


def excuses(doubts: list[Doubt], words: frozenset[str]) -> list[str]:
    """The codes of the warnings that undermine a figure of those words."""
    ignored = ALLOWED_FOR if words == PREDICTION else ALLOWED_FOR | ABOUT_THE_MODEL
    return [doubt.code for doubt in doubts if {doubt.code, *doubt.undermines} & words and doubt.code not in ignored]


def around(value: float, tolerance: float) -> Estimate:
    """For a figure that is reported with no interval."""
    return Estimate(value, value - tolerance, value + tolerance)


@dataclass
class Verdict:
    """What became of one combination's figures."""

    doubts: list[Doubt] = field(default_factory=list)
    covered: list[str] = field(default_factory=list)
    # What was amiss with each excused figure, and the code that excused it.
    excused: list[str] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)
    refusal: str | None = None

    def figure(self, name: str, reported: Estimate, truth: Truth, words: frozenset[str], despite: str = "") -> None:
        """`despite` is a warning whose cause the truth allows for, so that it excuses nothing."""
        margin = TRUTH_ERRORS * truth.error + 1e-9
        text = (
            f"{name} is {reported.value:.4g} ({reported.low:.4g} to {reported.high:.4g}),"
            f" and the truth {truth.value:.4g} ± {truth.error:.2g}"
        )
        # A bound may be wide, but it must still cover.
        bounded = {"arrivals_untried"} if name.startswith(FIGURES["primary_overlap"].title) else set()
        if not reported.low - margin <= truth.value <= reported.high + margin:
            self.wrong(text, words, despite)
        elif truth.scatter and reported.high - reported.low > ABSURD_WIDTH * 2 * HALF_WIDTH * truth.scatter:
            self.wrong(
                f"{text}; ± {HALF_WIDTH * truth.scatter:.2g} would be wide enough", words | bounded, despite, "too wide"
            )
        else:
            self.covered.append(text)

    def wrong(self, text: str, words: frozenset[str], despite: str = "", fault: str = "wrong") -> None:
        codes = [code for code in excuses(self.doubts, words) if code != despite]
        if codes:
            self.excused.append(f"{fault}, with {codes[0]}")
        else:
            self.failures.append(text)

    def require(self, code: str) -> None:
        if all(doubt.code != code for doubt in self.doubts):
            self.failures.append(f"the warning {code} is missing")

    def forbid_all_but(self, allowed: set[str]) -> None:
        for doubt in self.doubts:
            if doubt.code not in {*allowed, "arrivals_untried"}:
                self.failures.append(f"nothing is odd, but it warns {doubt.code}")
