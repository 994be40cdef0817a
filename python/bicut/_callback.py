"""bicut's families for a callback of the user's own."""

from __future__ import annotations

import json
import subprocess
import weakref
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._command import Command, assignments, flags
from ._errors import Error, Failure, InputError
from ._files import ModelSource, file_of
from ._model import Model
from ._solving import Setting


@dataclass(frozen=True)
class LinearCut:
    """The inequality Σ a · variable + Σ a · product ≥ rhs, by the indices of the separator's model."""

    family: str
    linear: dict[int, float]
    products: dict[int, float]
    rhs: float


class Separator:
    """A method's families on one model: a point and a box go in, and linear cuts come out.

    It keeps a process running until `close`, or the end of a `with` block. Use it from one thread at a time.
    """

    def __init__(
        self,
        model: ModelSource,
        method: str = "auto",
        *,
        seed: int = 1,
        audit: bool = False,
        **settings: Setting,
    ) -> None:
        self._file = file_of(model)
        arguments = [
            "separate",
            *flags(method=method, seed=seed, audit=bool(audit)),
            *assignments("--set", settings),
        ]
        self._command = Command([*arguments, str(self._file.path)], stdin=subprocess.PIPE)
        self._closer = weakref.finalize(self, self._command.close)
        #: Its `names` and `products` give the order of every array.
        self.model = Model(self._receive(), self._file)
        self._command.pass_warnings_on()

    def _receive(self) -> Any:
        try:
            line = self._command.next_line()
            if line is None:
                raise self._command.error(self._file.reword)
        except BaseException:
            # A late answer must not be taken for the next one.
            self.close()
            raise
        return json.loads(line)

    def separate(
        self,
        variables: ArrayLike,
        products: ArrayLike,
        lower: ArrayLike | None = None,
        upper: ArrayLike | None = None,
        *,
        depth: int = 0,
    ) -> list[LinearCut]:
        """Cuts that a point violates, and tighter bounds. They hold at every solution between `lower` and `upper`.

        Without those, the box is the model's own. At a `depth` above zero, `auto` leaves out its costly families.
        """
        if not self._closer.alive:
            raise Error("this separator is closed; make a new one")
        question: dict[str, Any] = {"depth": int(depth)}
        for name, given in [
            ("variables", variables),
            ("products", products),
            ("lower", lower),
            ("upper", upper),
        ]:
            if given is not None:
                question[name] = _listed(name, given)
        self._command.send(json.dumps(question))
        answer = self._receive()
        if answer.get("status") == "refused":
            raise InputError(answer["message"])
        if "status" in answer:
            raise Failure(f"{answer['status']}: {answer['message']}", answer["status"])
        return [
            LinearCut(cut["name"], dict(cut["linear"]), dict(cut["products"]), cut["rhs"])
            for cut in answer["cuts"]
        ]

    def close(self) -> None:
        self._closer()

    def __enter__(self) -> Separator:  # noqa: PYI034
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def _listed(name: str, given: ArrayLike) -> list[float | None]:
    """Solvers write a missing bound as a large number, and the protocol as null."""
    values = np.asarray(given, dtype=np.float64)
    if values.ndim != 1 or np.isnan(values).any():
        raise InputError(f"`{name}` must be a list of numbers, without NaN")
    is_missing = np.abs(values) >= 1e19
    if is_missing.any() and name not in ("lower", "upper"):
        raise InputError(f"`{name}` has a value that is not finite")
    return [None if missing else value for value, missing in zip(values.tolist(), is_missing.tolist())]
