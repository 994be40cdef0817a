"""A model from NumPy or SciPy matrices. It goes to the command as a QPLIB file, which lists their entries."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Protocol, Union

import numpy as np
from numpy.typing import ArrayLike

from ._errors import InputError
from ._files import WrittenFile
from ._model import Floats, Model, read_file

_INFINITY = 1e30


class Sparse(Protocol):
    def tocoo(self) -> Any: ...


Matrix = Union[ArrayLike, Sparse]


def from_matrices(
    c: ArrayLike,
    Q: Matrix | None = None,
    *,
    constant: float = 0.0,
    maximize: bool = False,
    A: Matrix | None = None,
    row_Q: Sequence[Matrix | None] | Mapping[int, Matrix] | None = None,
    row_lower: ArrayLike = -math.inf,
    row_upper: ArrayLike = math.inf,
    lower: ArrayLike = 0.0,
    upper: ArrayLike = math.inf,
    integer: ArrayLike = False,
    names: Sequence[str] | None = None,
    row_names: Sequence[str] | None = None,
) -> Model:
    """The model with the objective c·x + xᵀQx + constant, and the rows row_lower ≤ A[i]·x + xᵀ row_Q[i] x ≤ row_upper.

    There is no factor ½, and no matrix need be symmetric. One value stands for all entries of a vector.
    The variables are named x0, x1 and so on, unless `names` are given.
    """
    n = np.size(c)
    forms = dict(row_Q) if isinstance(row_Q, Mapping) else dict(enumerate([] if row_Q is None else row_Q))
    m = max(forms, default=-1) + 1 if A is None else _as_matrix(A).shape[0]
    if outside := [row for row in forms if not 0 <= row < m]:
        raise InputError(f"`row_Q` has a matrix for row {outside[0]}, but there are {m} rows, counted from 0")
    if np.asarray(integer).dtype != bool:
        raise InputError("`integer` has True or False for each variable, not indices")
    if not isinstance(maximize, (bool, np.bool_)):
        raise InputError("`maximize` is True or False")
    variable_names = _names("names", names, "x", n)
    # The format halves each quadratic entry.
    quadratic_rows = [
        f"{row + 1} {entry}"
        for row, form in forms.items()
        for entry in _entries(f"row_Q[{row}]", form, (n, n), 2)
    ]
    lines = [
        *["matrices", "QGQ", "maximize" if maximize else "minimize", str(n), str(m)],
        *_counted(_entries("Q", Q, (n, n), 2)),
        *_listed(_vector("c", c, n).tolist()),
        repr(float(constant)),
        *_counted(quadratic_rows),
        *_counted(_entries("A", A, (m, n), 1)),
        repr(_INFINITY),
        *_ends("row_lower", row_lower, m),
        *_ends("row_upper", row_upper, m),
        *_ends("lower", lower, n),
        *_ends("upper", upper, n),
        *_listed(_vector("integer", integer, n).astype(int).tolist()),
        # No starting values, and no multipliers of rows or bounds.
        *_listed([]) * 3,
        *_numbered(variable_names),
        *_numbered(_names("row_names", row_names, "row", m)),
    ]
    file = WrittenFile("qplib", "the matrices")
    file.names = variable_names
    file.path.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return read_file(file)


def _as_matrix(matrix: Any) -> Any:
    return matrix.tocoo() if hasattr(matrix, "tocoo") else np.atleast_2d(np.asarray(matrix, dtype=np.float64))


def _entries(name: str, given: Matrix | None, shape: tuple[int, int], factor: float) -> list[str]:
    if given is None:
        return []
    matrix = _as_matrix(given)
    if matrix.shape != shape:
        raise InputError(f"`{name}` has the shape {matrix.shape}, expected {shape}")
    if isinstance(matrix, np.ndarray):
        rows, columns = np.nonzero(matrix)
        values = matrix[rows, columns]
    else:
        rows, columns, values = matrix.row, matrix.col, matrix.data.astype(np.float64)
    if not np.isfinite(values).all():
        raise InputError(f"`{name}` has an entry that is not finite")
    entries = zip(rows.tolist(), columns.tolist(), (factor * values).tolist())
    return [f"{row + 1} {column + 1} {value!r}" for row, column, value in entries]


def _vector(name: str, given: ArrayLike, length: int) -> Floats:
    values = np.asarray(given, dtype=np.float64)
    if values.ndim > 0 and values.shape != (length,):
        raise InputError(f"`{name}` has the shape {values.shape}, expected {(length,)} or one value")
    if np.isnan(values).any():
        raise InputError(f"`{name}` holds NaN or None; a missing bound is infinite")
    return np.broadcast_to(values, length)


def _ends(name: str, given: ArrayLike, length: int) -> list[str]:
    return _listed(np.clip(_vector(name, given, length), -_INFINITY, _INFINITY).tolist())


def _names(name: str, given: Sequence[str] | None, start: str, length: int) -> list[str]:
    names = [f"{start}{index}" for index in range(length)] if given is None else list(map(str, given))
    if len(names) != length:
        raise InputError(f"`{name}` has {len(names)} entries, expected {length}")
    if unfit := [own for own in names if own.split() != [own]]:
        raise InputError(f"`{name}` has {unfit[0]!r}; a name must be one word")
    return names


def _counted(lines: list[str]) -> list[str]:
    return [str(len(lines)), *lines]


def _numbered(values: Iterable[object]) -> list[str]:
    return _counted([f"{number} {value}" for number, value in enumerate(values, start=1)])


def _listed(values: Iterable[object]) -> list[str]:
    """A default, and every value as an exception to it."""
    return ["0", *_numbered(values)]
