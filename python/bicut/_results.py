"""What `bound` and `solve` give back. Bounds are in the sense of the model: upper ones for a maximisation."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ._model import Floats


@dataclass(frozen=True)
class FoundCut:
    """The inequality linear + products + roots + minima ≥ rhs, by the model's own names."""

    family: str
    name: str | None
    round: int
    violation: float
    linear: dict[str, float]
    products: dict[tuple[str, str], float]
    roots: list[dict[str, Any]]
    minima: list[list[dict[str, Any]]]
    rhs: float


@dataclass(frozen=True)
class Proven:
    """What a proof shows, provided that its assumed cuts are valid."""

    bound: float | None
    infeasible: bool
    assumed_cuts: int


def _found_cut(saved: Mapping[str, Any]) -> FoundCut:
    same = {key: saved.get(key) for key in ["family", "name", "round", "violation", "roots", "minima", "rhs"]}
    products = {(x, y): coefficient for x, y, coefficient in saved["products"]}
    return FoundCut(linear=dict(saved["linear"]), products=products, **same)  # type: ignore[arg-type]


class _Result:
    _shown: tuple[str, ...]

    def __init__(self, details: dict[str, Any]) -> None:
        #: All that the command prints with `--json`.
        self.details = details
        self.status: str = details["status"]
        self.message: str | None = details["message"]
        #: Whether the bound is proven, provided that the `unchecked_cuts` are valid.
        self.certified: bool = details["certified"]
        self.unchecked_cuts: int = details["unchecked_cuts"]
        self.seconds: float = details["seconds"]
        #: For each family: `family`, `calls`, `cuts`, `binding` and `seconds`.
        self.families: list[dict[str, Any]] = details["families"]

    def __repr__(self) -> str:
        doubts = ("unchecked_cuts",) if self.unchecked_cuts else ()
        notes = ("message",) if self.message else ()
        fields = (
            f"{name}={getattr(self, name)!r}"
            for name in ("status", *self._shown, "certified", *doubts, *notes)
        )
        return f"{type(self).__name__}({', '.join(fields)})"


class BoundResult(_Result):
    """A bound from cuts alone."""

    _shown = ("bound", "rounds")

    def __init__(self, details: dict[str, Any], saved_cuts: bytes) -> None:
        super().__init__(details)
        self.bound: float | None = details["bound"]
        self.rounds: int = details["rounds"]
        self._saved_cuts = saved_cuts

    @cached_property
    def cuts(self) -> list[FoundCut]:
        return [_found_cut(saved) for saved in json.loads(self._saved_cuts)["cuts"]]


class SolveResult(_Result):
    """The end of branch-and-bound."""

    _shown = ("primal_bound", "dual_bound", "nodes")

    def __init__(self, details: dict[str, Any]) -> None:
        super().__init__(details)
        #: The objective value of the solution.
        self.primal_bound: float | None = details["primal_bound"]
        self.dual_bound: float | None = details["dual_bound"]
        self.nodes: int = details["nodes"]
        #: The value of each of the user's variables, by name.
        self.solution: dict[str, float] | None = details["solution"]

    @property
    def x(self) -> Floats | None:
        """The values of the solution, in its order."""
        return None if self.solution is None else np.array(list(self.solution.values()), dtype=np.float64)
