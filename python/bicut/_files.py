"""Each kind of model as a file that the command reads."""

from __future__ import annotations

import os
import re
import shutil
import tempfile
import weakref
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol, Union, runtime_checkable

from ._errors import InputError

if TYPE_CHECKING:
    from ._model import Model

# SCIP writes these kinds of constraints in both formats, and passes over any that a format lacks.
_SCIP_LINEAR = {"linear", "setppc", "logicor", "knapsack", "varbound"}
_SCIP_ONLY_IN_LP = {"SOS1", "SOS2", "indicator"}


@runtime_checkable
class PyomoModel(Protocol):
    def component_data_objects(self, *arguments: Any, **options: Any) -> Any: ...


@runtime_checkable
class GurobiModel(Protocol):
    def getGenConstrs(self) -> Any: ...


@runtime_checkable
class ScipModel(Protocol):
    def getNConss(self) -> Any: ...


ModelSource = Union["Model", str, "os.PathLike[str]", PyomoModel, GurobiModel, ScipModel]


class ModelFile:
    """A user's file."""

    def __init__(self, path: Path) -> None:
        self.path = path.absolute()
        self.shown = str(path)

    def reword(self, message: str) -> str:
        return message.replace(str(self.path), self.shown)

    def own_values(self, solution: dict[str, float]) -> dict[str, float]:
        return solution

    def is_left_out(self, name: str) -> bool:
        """Whether a variable of the user's is not in the file, as a fixed one of Pyomo is not."""
        return False

    def load(self, solution: Mapping[str, float]) -> None:
        """Gives a solution to the model that the file was made of, if that can take one."""


class WrittenFile(ModelFile):
    """A file that was written for a model in memory. It goes with this object."""

    def __init__(self, extension: str, shown: str) -> None:
        folder = tempfile.mkdtemp(prefix="bicut-")
        weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
        self.path = Path(folder, f"model.{extension}")
        self.shown = shown
        self.names: Sequence[str] = []
        self.pyomo_variables: Mapping[str, Any] = {}

    def reword(self, message: str) -> str:
        """Its lines mean nothing to the user."""
        return re.sub(re.escape(str(self.path.with_suffix(""))) + r"\.\w+(:\d+)?", self.shown, message)

    def own_values(self, solution: dict[str, float]) -> dict[str, float]:
        """In the user's order, and without the variables that a writer has added."""
        return {name: solution[name] for name in self.names if name in solution}

    def is_left_out(self, name: str) -> bool:
        return bool(self.pyomo_variables) and name not in self.pyomo_variables and name in self.names

    def load(self, solution: Mapping[str, float]) -> None:
        for name, variable in self.pyomo_variables.items():
            variable.set_value(solution[name], skip_validation=True)

    def restore_names(self, originals: Iterable[tuple[str, str]], constant: str | None = None) -> None:
        """Puts comments at the head of an LP file, with the user's names and the variable that carries a constant."""
        head = "".join(f"\\ bicut: {written} stands for `{original}`\n" for written, original in originals)
        if constant:
            head += f"\\ bicut: {constant} stands for the number 1\n"
        self.path.write_bytes(head.encode() + self.path.read_bytes())


def file_of(source: ModelSource) -> ModelFile:
    from ._model import Model

    if isinstance(source, Model):
        if source._file is None:
            raise InputError("this model was given to a separator; use the one that the run began with")
        return source._file
    if isinstance(source, (str, os.PathLike)):
        return ModelFile(Path(source).expanduser())
    if isinstance(source, PyomoModel):
        return _from_pyomo(source)
    if isinstance(source, GurobiModel):
        return _from_gurobi(source)
    if isinstance(source, ScipModel):
        return _from_scip(source)
    raise TypeError(
        f"a model is a path, a bicut.Model, or one of Pyomo, gurobipy or PySCIPOpt, not {type(source).__name__}; "
        "for matrices, see bicut.from_matrices"
    )


def _distinct(names: Iterable[str]) -> list[str]:
    """Gurobi and SCIP let variables share a name. Each later one gets its position added."""
    distinct: dict[str, None] = {}
    for position, given in enumerate(names):
        name = re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", given)
        while not name or name in distinct:
            name += f"#{position}"
        distinct[name] = None
    return list(distinct)


def _from_pyomo(model: Any) -> ModelFile:
    from pyomo.environ import Var
    from pyomo.repn.plugins.nl_writer import NLWriter

    if not model.is_constructed():
        raise InputError("the Pyomo model is abstract; call its create_instance first")
    file = WrittenFile("nl", "the Pyomo model")
    nl, rows, columns = (
        file.path.with_suffix(suffix).open("w", encoding="utf-8") for suffix in [".nl", ".row", ".col"]
    )
    with nl, rows, columns:
        options = {"symbolic_solver_labels": True, "linear_presolve": False, "scale_model": False}
        written = NLWriter().write(model, nl, rows, columns, skip_trivial_constraints=False, **options)
    if not written.variables:
        raise InputError("the Pyomo model has no variable that is not fixed")
    file.pyomo_variables = dict(zip(written.column_labels, written.variables))
    declared = (variable.name for variable in model.component_data_objects(Var))
    file.names = list(dict.fromkeys([*declared, *written.column_labels]))
    return file


def _from_gurobi(model: Any) -> ModelFile:
    """Its LP writer would replace all names if one had a blank, so it gets plain ones."""
    file, originals = WrittenFile("lp", "the Gurobi model"), list[tuple[str, str]]()
    model.update()
    with model.copy() as copy:
        copy.Params.OutputFlag = 0
        kinds = [
            ("VarName", copy.getVars()),
            ("ConstrName", copy.getConstrs()),
            ("QCName", copy.getQConstrs()),
        ]
        for attribute, items in filter(lambda kind: kind[1], kinds):
            names = _distinct(copy.getAttr(attribute, items))
            plain = [f"{attribute}{position}" for position in range(len(items))]
            copy.setAttr(attribute, items, plain)
            originals.extend(zip(plain, names))
            if attribute == "VarName":
                file.names = names
        copy.update()
        copy.write(str(file.path))
    file.restore_names(originals, "Constant" if model.ObjCon else None)
    return file


def _from_scip(model: Any) -> ModelFile:
    constraints = model.getConss(transformed=False)
    kinds = {constraint.getConshdlrName() for constraint in constraints}
    if others := kinds - _SCIP_LINEAR - _SCIP_ONLY_IN_LP - {"nonlinear"}:
        raise InputError(
            f"the SCIP model has a constraint of the kind `{min(others)}`; state it with linear rows"
        )
    nonlinear = (constraint for constraint in constraints if constraint.isNonlinear())
    is_quadratic = all(map(model.checkQuadraticNonlinear, nonlinear))
    if not is_quadratic and kinds & _SCIP_ONLY_IN_LP:
        raise InputError(
            "SCIP cannot write SOS or indicator rows beside rows that are not quadratic; use Pyomo or gurobipy"
        )
    file = WrittenFile("lp" if is_quadratic else "nl", "the SCIP model")
    variables = model.getVars(transformed=False)
    names = _distinct(variable.name for variable in variables)
    # SCIP keeps its variables by kind, and their indices tell the user's order.
    file.names = [name for _, name in sorted(zip((variable.getIndex() for variable in variables), names))]
    model.writeProblem(str(file.path), genericnames=is_quadratic, verbose=False)
    if is_quadratic:
        row_names = _distinct(constraint.name for constraint in constraints)
        numbered = [("x", names), ("c", row_names)]
        file.restore_names(
            (f"{start}{index}", name) for start, own in numbered for index, name in enumerate(own)
        )
    return file
