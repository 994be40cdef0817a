"""Cutting planes on bilinear programs: bounds, solutions and experiments.

Every call runs the `bicut` command in a process of its own, so no crash of a solver reaches the caller.
"""

from ._callback import LinearCut, Separator
from ._command import executable, put_on_path
from ._cuts import Cut, Point, SeparatorFunction
from ._errors import Error, Failure, InputError, Interrupted
from ._experiment import Figure, Study, run
from ._files import ModelSource
from ._matrices import from_matrices
from ._model import Model, Objective, Row, Terms, read
from ._results import BoundResult, FoundCut, Proven, SolveResult
from ._script import serve
from ._solving import bound, check, export, solve

__all__ = [
    "BoundResult",
    "Cut",
    "Error",
    "Failure",
    "Figure",
    "FoundCut",
    "InputError",
    "Interrupted",
    "LinearCut",
    "Model",
    "ModelSource",
    "Objective",
    "Point",
    "Proven",
    "Row",
    "Separator",
    "SeparatorFunction",
    "SolveResult",
    "Study",
    "Terms",
    "bound",
    "check",
    "executable",
    "export",
    "from_matrices",
    "read",
    "run",
    "serve",
    "solve",
]

put_on_path()
