"""The differences between the solvers when each series of models counts once, however many members it has.

Usage: by_series.py ROOT_RUNS_CSV TREE_RUNS_CSV
A series is the models whose names start with the same lower-case letters, such as `smallinv`.
"""

from __future__ import annotations

import csv
import importlib
import re
import sys
from collections import defaultdict
from collections.abc import Callable
from statistics import mean, stdev

Run = dict[str, str]

ROOT_PAIRS = [
    ("standard + covers", "standard"),
    ("bicut", "SCIP"),
    ("bicut", "Gurobi"),
    ("bicut, 0.2 s", "Gurobi, 0.2 s"),
]
TREE_PAIRS = [("bicut", "SCIP"), ("bicut", "Gurobi")]


def gap_closed(run: Run) -> float | None:
    return float(run["gap_closed"]) if run["gap_closed"] else None


def percent_solved(run: Run) -> float | None:
    return None if run["status"] == "licence-refused" else 100.0 * (run["status"] == "optimal")


def by_instance(runs: list[Run], method: str, measure: Callable[[Run], float | None]) -> dict[str, float]:
    repeats = defaultdict(list)
    for run in runs:
        value = measure(run)
        if run["method"] == method and value is not None:
            repeats[run["instance"]].append(value)
    return {instance: mean(values) for instance, values in repeats.items()}


def difference(first: dict[str, float], second: dict[str, float]) -> str:
    """The mean over the series, with half the width of its 95% interval."""
    members = defaultdict(list)
    for instance in first.keys() & second.keys():
        series = re.split("[^a-z]", instance)[0]
        members[series].append(first[instance] - second[instance])
    means = [mean(values) for values in members.values()]
    quantile = importlib.import_module("scipy.stats").t.ppf(0.975, len(means) - 1)
    return f"{mean(means):.1f} ± {quantile * stdev(means) / len(means) ** 0.5:.1f} on {len(means)} series"


def compare(path: str, measure: Callable[[Run], float | None], pairs: list[tuple[str, str]]) -> None:
    with open(path, newline="", encoding="utf-8") as file:
        runs = list(csv.DictReader(file))
    for first, second in pairs:
        points = difference(by_instance(runs, first, measure), by_instance(runs, second, measure))
        print(f"{measure.__name__}, {first} minus {second}: {points}")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    compare(sys.argv[1], gap_closed, ROOT_PAIRS)
    compare(sys.argv[2], percent_solved, TREE_PAIRS)
