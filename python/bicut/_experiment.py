"""`run`, and the tables and figures of a study."""

from __future__ import annotations

import contextlib
import html
import os
import re
import sys
import tempfile
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ._command import Command, flags
from ._errors import InputError
from ._solving import with_script

if TYPE_CHECKING:
    import pandas as pd

# These columns hold names, even if all of them look like numbers.
_TEXT_COLUMNS = ["instance", "method", "class", "family", "message"]


def _table(path: Path) -> pd.DataFrame:
    import pandas as pd

    types = dict.fromkeys(_TEXT_COLUMNS, str)
    # Before version 3.1, pandas reads the last digit of a number only on request.
    is_old = [int(part) for part in pd.__version__.split(".")[:2]] < [3, 1]
    exactly: dict[str, Any] = {"float_precision": "round_trip"} if is_old else {}
    table: pd.DataFrame = pd.read_csv(path, dtype=types, keep_default_na=False, na_values=[""], **exactly)
    # The file has an apostrophe before text that a spreadsheet would run.
    return table.replace(r"^'(?=[=+\-@])", "", regex=True)


@dataclass(frozen=True)
class Figure:
    """A figure, which a notebook displays. Beside its SVG file lie those in PNG, PDF and LaTeX."""

    path: Path

    @property
    def data(self) -> pd.DataFrame:
        """Its numbers."""
        return _table(self.path.with_suffix(".csv"))

    def _repr_svg_(self) -> str:
        return self.path.read_text(encoding="utf-8")

    def _repr_png_(self) -> bytes:
        return self.path.with_suffix(".png").read_bytes()


class Study:
    """The results of an experiment. A notebook displays its summary."""

    def __init__(self, folder: Path, plots: Path, text: str) -> None:
        """Use `bicut.run`."""
        self.folder = folder
        #: The page that has all tables and figures.
        self.report = folder / "report.html"
        self.figures: dict[str, Figure] = {path.stem: Figure(path) for path in sorted(plots.glob("*.svg"))}
        #: Every CSV file of the folder, by its name.
        self.tables: dict[str, pd.DataFrame] = {
            path.stem: _table(path) for path in sorted(folder.glob("*.csv"))
        }
        self._text = text

    @cached_property
    def runs(self) -> pd.DataFrame:
        """A row for each instance, method and repeat."""
        return self.tables["runs"]

    @cached_property
    def summary(self) -> pd.DataFrame:
        """A row for each class and method."""
        return self.tables["summary"]

    def __repr__(self) -> str:
        return self._text

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(self._text)}</pre>"


class _Progress:
    """A bar for the jobs that the command reports, and the lines of scripts above it."""

    def __init__(self, stack: contextlib.ExitStack) -> None:
        self._stack = stack
        self._bar: Any = None

    def note(self, line: str) -> None:
        from tqdm import tqdm

        if done := re.match(r"\[(\d+)/(\d+)\] ", line):
            if self._bar is None:
                self._bar = self._stack.enter_context(tqdm(total=int(done[2]), unit="job"))
            self._bar.update()
        elif line.startswith("script: "):
            tqdm.write(line, file=sys.stderr)


def _plain(value: Any) -> Any:
    """As TOML has it: without None, paths, tuples, ranges and NumPy's types."""
    if isinstance(value, Mapping):
        return {key: _plain(inner) for key, inner in value.items() if inner is not None}
    if isinstance(value, (np.ndarray, np.generic)):
        return value.tolist()
    if isinstance(value, (list, tuple, range)):
        return [_plain(inner) for inner in value]
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def _with_stored_separator(method: Any, folder: Path) -> Any:
    from ._storing import name_of, store

    if (
        not isinstance(method, dict)
        or "separator" not in method
        or isinstance(method["separator"], (str, list))
    ):
        return method
    function, cuts = method["separator"], method.get("cuts")
    if not callable(function) or "script" in method:
        raise InputError(
            "`separator` is a function, and takes the place of `script`; name a program as `script2`"
        )
    label = name_of(function) if not isinstance(cuts, str) else f"{cuts}+{name_of(function)}"
    cuts = [with_script(own) for own in cuts] if isinstance(cuts, list) else with_script(cuts)
    rest = {key: value for key, value in method.items() if key != "separator"}
    return {"label": label, **rest, "cuts": cuts, "script": store(function, folder)}


def _as_toml(config: Mapping[str, Any], out: Path) -> str:
    import tomli_w

    plain = _plain(config)
    if isinstance(plain.get("methods"), list):
        plain["methods"] = [_with_stored_separator(method, out / "separators") for method in plain["methods"]]
    try:
        return tomli_w.dumps(plain)
    except TypeError as cause:
        cure = "a model in memory goes to a file by bicut.export, and a function is a method's `separator`"
        raise InputError(
            f"the config holds more than numbers, text, lists and dicts ({cause}); {cure}"
        ) from None


def _without_place(message: str) -> str:
    """The user has never seen the lines of a dict."""
    return re.sub(r"^-(:\d+)?: ", "the config: ", message)


def run(
    config: str | os.PathLike[str] | Mapping[str, Any],
    *,
    out: str | os.PathLike[str] = ".",
    jobs: int | None = None,
    audit: bool = False,
    retry_failed: bool = False,
    fresh: bool = False,
    progress: bool = True,
) -> Study:
    """Runs the missing jobs of an experiment, into `out`/results and `out`/plots.

    `config` is a TOML file, or a dict with the same keys, in which a method's `separator` may be a function.
    A job that fails is a row with its status, and gives a warning. After Ctrl-C, the next call goes on.
    """
    switches = {"audit": bool(audit), "retry_failed": bool(retry_failed), "fresh": bool(fresh)}
    arguments = ["run", *flags(out=os.fspath(out), jobs=jobs, **switches), "--"]
    with contextlib.ExitStack() as stack:
        text = stack.enter_context(tempfile.TemporaryFile())
        if isinstance(config, Mapping):
            text.write(_as_toml(config, Path(out)).encode())
            text.seek(0)
        arguments.append("-" if isinstance(config, Mapping) else os.fspath(config))
        command = stack.enter_context(Command(arguments, text, _Progress(stack).note if progress else None))
        command.wait()
    printed = os.fsdecode(b"\n".join(command.printed))
    places = re.search(r"^tables:  (.*)\nfigures: (.*)\nreport:  ", printed, re.MULTILINE)
    if places is None:
        raise command.error(_without_place)
    command.pass_warnings_on()
    if failures := [note for note in command.notes if note.startswith("failed: ")]:
        warnings.warn(
            "\n".join(["some jobs failed; `runs` has each status and message", *failures]), stacklevel=2
        )
    return Study(Path(places[1]).absolute(), Path(places[2]).absolute(), printed.strip())
