"""Holds fdsense's figures to a brute force that shares no code with it. Run it through tests/truth/run."""

import argparse
from pathlib import Path

import coverage_table
import matrix


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path, help="the build of fdsense to check")
    checks = parser.add_subparsers(dest="check", required=True)

    drawn = checks.add_parser("matrix", help="check seeded combinations of features")
    drawn.add_argument("--first", type=int, default=0, help="the number of the first combination")
    drawn.add_argument("--count", type=int, default=24, help="how many combinations to check")
    drawn.add_argument("--jobs", type=int, default=1, help="how many to check at once")
    drawn.add_argument("--keep", type=Path, metavar="DIR", help="keep each one's inputs in DIR/NUMBER")
    drawn.add_argument("--verbose", action="store_true", help="also print the figures that pass")

    table = checks.add_parser("coverage", help="count how often 95%% intervals cover the truth, by scenario")
    table.add_argument("--captures", type=int, default=300, help="captures of each kind of noise")
    table.add_argument("--runs", type=int, default=1000, help="measurements for each of the other rows")
    table.add_argument("--only", default="", metavar="TEXT", help="only the rows with this text in their name")
    return parser.parse_args()


def main() -> bool:
    asked = arguments()
    binary = asked.binary.resolve()
    if asked.check == "coverage":
        return coverage_table.check(binary, asked.captures, asked.runs, asked.only)
    numbers = range(asked.first, asked.first + asked.count)
    return matrix.check(binary, numbers, asked.jobs, asked.keep, asked.verbose)


if __name__ == "__main__":
    raise SystemExit(0 if main() else 1)
