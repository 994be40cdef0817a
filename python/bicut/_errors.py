"""The exceptions. Their messages are those of the command."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._results import BoundResult, SolveResult


class Error(Exception):
    """bicut could not do what was asked."""


class InputError(Error, ValueError):
    """A model, a setting or a config was refused."""


class Failure(Error):
    """A run ended with a status that is a failure, such as `invalid-cut` or `solver-failure`."""

    def __init__(
        self, message: str, status: str = "", result: BoundResult | SolveResult | None = None
    ) -> None:
        super().__init__(message)
        self.status = status
        self.result = result


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped `solve`. `result` has the bounds and the solution that it had reached."""

    def __init__(self, result: SolveResult) -> None:
        super().__init__()
        self.result = result
