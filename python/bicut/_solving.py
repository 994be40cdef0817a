"""`bound`, `check`, `solve` and `export` on one model."""

from __future__ import annotations

import contextlib
import json
import os
import re
import sys
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, Union

from ._command import Command, assignments, flags
from ._cuts import SeparatorFunction
from ._errors import Failure, InputError, Interrupted
from ._files import ModelFile, ModelSource, file_of
from ._results import BoundResult, Proven, SolveResult
from ._script import Server

Setting = Union[bool, int, float, str, None]


def with_script(method: str | None) -> str:
    """The method's name once a function has joined it."""
    families = [] if method is None else [family.strip() for family in method.split("+")]
    return "+".join(families if "script" in families else [*families, "script"])


@contextlib.contextmanager
def _running(
    arguments: list[str],
    file: ModelFile,
    method: str | None,
    separator: SeparatorFunction | str | None,
    settings: Mapping[str, Setting],
    verbose: bool = False,
) -> Iterator[Command]:
    with contextlib.ExitStack() as stack:
        server = None
        if isinstance(separator, str):
            # `lifted-cover` has a setting of that name.
            settings = {**settings, "separator": separator}
        elif separator is not None:
            if not callable(separator) or "script" in settings:
                raise InputError(
                    "`separator` is a function, and takes the place of `script`; name a program as `script2`"
                )
            server = Server(separator, stack)
            method, settings = with_script(method), {**server.settings, **settings}
        arguments = [
            *arguments,
            *flags(method=method or "auto"),
            *assignments("--set", settings),
            str(file.path),
        ]
        on_note = (lambda note: print(note, file=sys.stderr)) if verbose else None
        command = stack.enter_context(Command(arguments, on_note=on_note))
        if server:
            server.join(command.selector)
        yield command


def _details(command: Command, file: ModelFile) -> dict[str, Any]:
    if not command.printed:
        raise command.error(
            lambda message: re.sub(r"^.*/start\.sol(:\d+)?:", "`start`:", file.reword(message))
        )
    details: dict[str, Any] = json.loads(command.printed[0])
    if details.get("solution") is not None:
        details["solution"] = file.own_values(details["solution"])
    return details


def _failure(result: BoundResult | SolveResult) -> Failure:
    evidence = result.details["failure"]
    message = f"{result.status}: {result.message}" + (f"\n{evidence['text']}" if evidence else "")
    return Failure(message, result.status, result)


def bound(
    model: ModelSource,
    method: str | None = None,
    *,
    separator: SeparatorFunction | str | None = None,
    time_limit: float | None = None,
    seed: int = 1,
    audit: bool = False,
    proof: str | os.PathLike[str] | None = None,
    **settings: Setting,
) -> BoundResult:
    """Bounds a model by cuts alone, without branching.

    `method` names a family, or several joined by +. A `separator` joins them. Without either, the method is `auto`.
    `proof` names a file for `check`. The other keywords are settings, as `bicut methods` lists them.
    """
    file = file_of(model)
    with tempfile.TemporaryDirectory(prefix="bicut-") as folder:
        cuts = Path(folder, "cuts.json")
        arguments = [
            "bound",
            *flags(json=True, save_cuts=cuts, time_limit=time_limit, seed=seed, audit=bool(audit)),
            *flags(proof=None if proof is None else os.fspath(proof)),
        ]
        with _running(arguments, file, method, separator, settings) as command:
            status = command.wait()
        result = BoundResult(_details(command, file), cuts.read_bytes())
    command.pass_warnings_on()
    if status != 0 and proof is not None and result.status in ("ok", "time-limit", "unbounded", "infeasible"):
        raise Failure("only a certified bound or infeasibility has a proof", result.status, result)
    if status != 0:
        raise _failure(result)
    return result


def check(model: ModelSource, proof: str | os.PathLike[str]) -> Proven:
    """Checks in exact arithmetic a proof that `bound` has written for this model."""
    file = file_of(model)
    with Command(["check", "--json", "--", str(file.path), os.fspath(proof)]) as command:
        command.wait()
    details = _details(command, file)
    command.pass_warnings_on()
    return Proven(details["bound"], details["infeasible"], details["assumed_cuts"])


def solve(
    model: ModelSource,
    method: str | None = None,
    *,
    separator: SeparatorFunction | str | None = None,
    time_limit: float | None = None,
    node_limit: int | None = None,
    solver: str = "builtin",
    solver_options: Mapping[str, Setting] | None = None,
    threads: int = 1,
    start: Mapping[str, float] | None = None,
    seed: int = 1,
    audit: bool = False,
    verbose: bool = False,
    **settings: Setting,
) -> SolveResult:
    """Solves a model by branch-and-cut, with cuts as in `bound`. A Pyomo model gets the solution's values.

    `start` is a solution by name; a variable that it leaves out is zero. `verbose` prints the log.
    """
    file = file_of(model)
    arguments = [
        "solve",
        *flags(json=True, time_limit=time_limit, node_limit=node_limit, seed=seed, audit=bool(audit)),
    ]
    arguments += flags(solver=solver, threads=threads) + assignments("--solver-option", solver_options or {})
    with contextlib.ExitStack() as stack:
        if start is not None:
            if not isinstance(start, Mapping):
                raise InputError("`start` is a dict from names to values, as a result's `solution` is")
            path = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="bicut-")), "start.sol")
            lines = [
                f"{name} {float(value)!r}\n" for name, value in start.items() if not file.is_left_out(name)
            ]
            path.write_text("".join(["# start\n", *lines]), encoding="utf-8")
            arguments += flags(start=path)
        command = stack.enter_context(_running(arguments, file, method, separator, settings, verbose))
        try:
            status = command.wait()
        except KeyboardInterrupt:
            if not command.printed:
                raise
            raise Interrupted(SolveResult(_details(command, file))) from None
    result = SolveResult(_details(command, file))
    command.pass_warnings_on()
    if status != 0:
        raise _failure(result)
    if result.solution is not None:
        file.load(result.solution)
    return result


def export(
    model: ModelSource,
    path: str | os.PathLike[str],
    method: str | None = "mccormick",
    *,
    separator: SeparatorFunction | str | None = None,
    linear: bool = False,
    binding: bool = False,
    time_limit: float | None = None,
    seed: int = 1,
    **settings: Setting,
) -> None:
    """Writes a model as an LP file, with the cuts of a method. By default there are none."""
    file = file_of(model)
    arguments = ["export", *flags(out=os.fspath(path), linear=bool(linear), binding=bool(binding))]
    arguments += flags(time_limit=time_limit, seed=seed)
    with _running(arguments, file, method, separator, settings) as command:
        if command.wait() != 0:
            raise command.error(file.reword)
    command.pass_warnings_on()
