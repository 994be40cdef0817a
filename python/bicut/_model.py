"""A model as arrays."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._command import Command
from ._files import ModelFile, ModelSource, file_of

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]


def ends(values: Sequence[float | None], missing: float) -> Floats:
    """JSON has no infinity."""
    return np.array([missing if value is None else value for value in values], dtype=np.float64)


@dataclass(frozen=True)
class Terms:
    """The sum of `values[t]` times the variable, or the product, with the index `indices[t]`."""

    indices: Indices
    values: Floats

    def __len__(self) -> int:
        return len(self.indices)


def _terms(pairs: list[list[float]]) -> Terms:
    table = np.array(pairs, dtype=np.float64).reshape(-1, 2)
    return Terms(table[:, 0].astype(np.intp), table[:, 1])


@dataclass(frozen=True)
class Row:
    """lower ≤ linear + products ≤ upper."""

    name: str
    linear: Terms
    products: Terms
    lower: float
    upper: float


@dataclass(frozen=True)
class Objective:
    """linear + products + constant."""

    linear: Terms
    products: Terms
    constant: float
    maximize: bool


class Model:
    """A model as bicut has read it, with any variables that it has added for functions and logic."""

    def __init__(self, message: Mapping[str, Any], file: ModelFile | None = None) -> None:
        """Use `bicut.read` or `bicut.from_matrices`."""
        self._message, self._file = message, file
        variables = message["variables"]
        self.names: list[str] = [variable["name"] for variable in variables]
        self.lower: Floats = ends([variable["lower"] for variable in variables], -math.inf)
        self.upper: Floats = ends([variable["upper"] for variable in variables], math.inf)
        self.integer: NDArray[np.bool_] = np.array(
            [variable["integer"] for variable in variables], dtype=bool
        )
        #: The two factors of each product.
        self.products: Indices = np.array(message["products"], dtype=np.intp).reshape(-1, 2)
        #: For a separator's random numbers.
        self.seed: int = message["seed"]

    @cached_property
    def rows(self) -> list[Row]:
        def row(given: Mapping[str, Any]) -> Row:
            lower = -math.inf if given["lower"] is None else given["lower"]
            upper = math.inf if given["upper"] is None else given["upper"]
            return Row(given["name"], _terms(given["linear"]), _terms(given["products"]), lower, upper)

        return [row(given) for given in self._message["rows"]]

    @cached_property
    def objective(self) -> Objective:
        given = self._message["objective"]
        return Objective(
            _terms(given["linear"]), _terms(given["products"]), given["constant"], given["maximize"]
        )

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {name: index for index, name in enumerate(self.names)}

    def index(self, name: str) -> int:
        """The index of a variable."""
        if name not in self._positions:
            raise KeyError(f"the model has no variable `{name}`")
        return self._positions[name]

    def __repr__(self) -> str:
        rows = len(self._message["rows"])
        return f"<bicut.Model: {len(self.names)} variables, {len(self.products)} products, {rows} rows>"


def read(source: ModelSource) -> Model:
    """Reads a file, or takes a copy of a Pyomo, gurobipy or PySCIPOpt model as it is now."""
    return source if isinstance(source, Model) else read_file(file_of(source))


def read_file(file: ModelFile) -> Model:
    with Command(["separate", str(file.path)]) as command:
        if command.wait() != 0:
            raise command.error(file.reword)
    return Model(json.loads(command.printed[0]), file)
