"""Prints what the Python package adds to a call, to a round and to each term, as a JSON object."""

from __future__ import annotations

import json
import statistics
import time

import bicut
import numpy as np

CALLS = 100
ROUNDS = 2000


def milliseconds_of_a_call(model: bicut.Model) -> float:
    """Beyond the time that the command itself reports."""
    added = []
    for _ in range(CALLS):
        start = time.perf_counter()
        result = bicut.bound(model, "rlt")
        added.append(time.perf_counter() - start - result.seconds)
    return 1000 * statistics.median(added)


def milliseconds_of_a_round(model: bicut.Model) -> float:
    def separate(_: bicut.Model, point: bicut.Point) -> list[bicut.Cut]:
        return [bicut.Cut(-point.round, {0: 1})]

    result = bicut.bound(model, separator=separate, patience=2 * ROUNDS, max_rounds=ROUNDS)
    return 1000 * float(result.details["separating_seconds"]) / result.rounds


def microseconds_of_a_term(side: int) -> float:
    """From a dense matrix to the command, and back as arrays."""
    matrix = np.random.default_rng(1).normal(size=(side, side))
    start = time.perf_counter()
    terms = sum(len(row.linear) for row in bicut.from_matrices(np.ones(side), A=matrix, row_lower=1).rows)
    return 1e6 * (time.perf_counter() - start) / terms


small = bicut.from_matrices(np.ones(20), row_Q=[np.eye(20, k=10)], row_lower=2.5, upper=1)
values = {
    "call": milliseconds_of_a_call(small),
    "round": milliseconds_of_a_round(small),
    "term of 100,000": microseconds_of_a_term(317),
    "term of 1,000,000": microseconds_of_a_term(1000),
}
print(json.dumps(values))
