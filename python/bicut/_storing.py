"""A function as a file, from which each job of an experiment loads its own copy."""

from __future__ import annotations

import contextlib
import hashlib
import inspect
import io
import re
import shlex
import sys
import sysconfig
import types
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import cloudpickle

from ._cuts import SeparatorFunction
from ._errors import InputError


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, value: object) -> Any:
        """A notebook gives a cell a new file name in each session, which would make every job run again."""
        if isinstance(value, types.CodeType):
            code = value.replace(co_filename="<separator>", co_firstlineno=1)
            return self.dispatch_table[types.CodeType](code)
        return super().reducer_override(value)


def _own_modules() -> Iterator[types.ModuleType]:
    """The modules that are neither installed nor bicut's."""
    installed = [Path(sysconfig.get_path(name)).resolve() for name in ["stdlib", "purelib", "platlib"]]
    for name, module in list(sys.modules.items()):
        file = getattr(module, "__dict__", {}).get("__file__")
        if inspect.ismodule(module) and module.__name__ == name and str(file).endswith(".py"):
            folders = Path(str(file)).resolve().parents
            is_library = any(folder in installed or folder.name.endswith("-packages") for folder in folders)
            if not is_library and name.split(".")[0] not in ("bicut", "__main__"):
                yield module


def _pickled(function: SeparatorFunction) -> bytes:
    """With all of the user's code and data that it refers to, so that any edit changes the bytes."""
    with contextlib.ExitStack() as stack:
        for module in _own_modules():
            if module.__name__ not in cloudpickle.list_registry_pickle_by_value():
                cloudpickle.register_pickle_by_value(module)
                stack.callback(cloudpickle.unregister_pickle_by_value, module)
        stream = io.BytesIO()
        _Pickler(stream).dump(function)
        return stream.getvalue()


def name_of(function: SeparatorFunction) -> str:
    named = getattr(function, "func", function)
    return re.sub(r"\W", "", getattr(named, "__name__", type(named).__name__))


def store(function: SeparatorFunction, folder: Path) -> str:
    """Returns the command line of its script."""
    try:
        content = _pickled(function)
    except (TypeError, cloudpickle.pickle.PicklingError) as cause:
        cure = "make that object inside the function"
        raise InputError(
            f"the separator `{name_of(function)}` cannot be copied for the jobs: {cause}; {cure}"
        ) from cause
    path = folder / f"{name_of(function)}-{hashlib.sha256(content).hexdigest()[:12]}.pickle"
    folder.mkdir(parents=True, exist_ok=True)
    if not path.is_file() or path.read_bytes() != content:
        path.write_bytes(content)
    return shlex.join([sys.executable, "-m", "bicut.stored", str(path)])
