"""What a separator gets and gives."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Optional, Union

import numpy as np
from numpy.typing import ArrayLike

from ._model import Floats, Model, Terms, ends

Coefficients = Union[Mapping[Any, float], Terms, ArrayLike]


class Point:
    """An optimum of the relaxation, and the box in which cuts must hold."""

    def __init__(self, message: Mapping[str, Any]) -> None:
        self.variables: Floats = np.array(message["variables"], dtype=np.float64)
        #: By the index of a product. In a relaxation they need not be the products of the variables.
        self.products: Floats = np.array(message["products"], dtype=np.float64)
        self.lower: Floats = ends(message["lower"], -math.inf)
        self.upper: Floats = ends(message["upper"], math.inf)
        self.product_lower: Floats = ends(message["product_lower"], -math.inf)
        self.product_upper: Floats = ends(message["product_upper"], math.inf)
        #: The products that cuts have brought in, by their factors.
        self.new_products: dict[tuple[int, int], float] = {
            (i, j): value for i, j, value in message["new_products"]
        }
        self.round: int = message["round"]
        self.depth: int = message["depth"]
        #: The objective value of the tree's best solution.
        self.best: float | None = message["best"]

    def __repr__(self) -> str:
        return f"<bicut.Point: round {self.round}, depth {self.depth}, variables {self.variables}>"


@dataclass
class Cut:
    """The inequality linear + products + roots + minima ≥ rhs.

    Each of the first three is a dict from indices to coefficients, an array with every coefficient, or `Terms`.
    `roots` has multiples of √(xy), by product. A key of `linear` may also be a name, and one of `products` any two factors.
    """

    rhs: float
    linear: Coefficients = field(default_factory=dict)
    products: Coefficients = field(default_factory=dict)
    roots: Coefficients = field(default_factory=dict)
    minima: Sequence[Mapping[str, Any]] = ()
    name: str | None = None


SeparatorFunction = Callable[[Model, Point], Optional[Iterable[Cut]]]


def _pairs(part: str, given: Coefficients, length: int) -> list[tuple[Any, float]]:
    if isinstance(given, Mapping):
        return [(key, float(value)) for key, value in given.items()]
    if isinstance(given, Terms):
        return list(
            zip(np.asarray(given.indices).tolist(), np.asarray(given.values, dtype=np.float64).tolist())
        )
    values = np.asarray(given, dtype=np.float64)
    if values.shape != (length,):
        raise ValueError(
            f"a cut's `{part}` has the shape {values.shape}; give a dict, or all {length} coefficients"
        )
    return list(zip(np.flatnonzero(values).tolist(), values[values != 0].tolist()))


def as_message(cut: Cut, model: Model) -> dict[str, Any]:
    """In the form of the script protocol."""
    if not isinstance(cut, Cut):
        raise TypeError(f"a separator returns a list of bicut.Cut, but this one has a {type(cut).__name__}")

    def variable(key: Any) -> int:
        return model.index(key) if isinstance(key, str) else operator.index(key)

    roots = _pairs("roots", cut.roots, len(model.products))
    if any(isinstance(key, tuple) for key, _ in roots):
        raise TypeError("a key of a cut's `roots` is the index of a product in `model.products`")
    products = _pairs("products", cut.products, len(model.products))
    return {
        "linear": [[variable(key), a] for key, a in _pairs("linear", cut.linear, len(model.names))],
        "products": [[operator.index(key), a] for key, a in products if not isinstance(key, tuple)],
        "new_products": [[*map(variable, key), a] for key, a in products if isinstance(key, tuple)],
        "roots": [[operator.index(key), a] for key, a in roots],
        "minima": list(cut.minima),
        "rhs": float(cut.rhs),
        "name": cut.name,
    }
