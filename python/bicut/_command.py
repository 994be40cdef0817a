"""Finding the `bicut` command, and running it."""

from __future__ import annotations

import contextlib
import os
import selectors
import shutil
import signal
import subprocess
import sys
import sysconfig
import time
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import IO, Any

import numpy as np

from ._errors import Error, InputError

# Kills a process group at the end of its input, which the system closes however Python ends.
_GUARD = 'read end || kill -s KILL -- "-$0"'
# After Ctrl-C, the command has this long to end in good order.
_SECONDS_TO_STOP = 5.0
_REFUSED = 2
CHUNK_BYTES = 1 << 16


def executable() -> Path:
    """The binary: the one that BICUT_BINARY names, or the wheel's own, or the one on the PATH."""
    if named := os.environ.get("BICUT_BINARY"):
        return Path(named)
    # A wheel with libraries keeps the binary beside them, and only a launcher among its scripts.
    for own in [
        Path(__file__).parents[1] / "bicut.scripts/bicut",
        Path(sysconfig.get_path("scripts"), "bicut"),
    ]:
        if own.is_file():
            return own
    if found := shutil.which("bicut"):
        return Path(found)
    raise Error("the `bicut` command is missing; install the wheel, or set BICUT_BINARY to the binary")


def put_on_path() -> None:
    """Pyomo looks for a solver on the PATH, which in a notebook often lacks the kernel's own environment."""
    if shutil.which("bicut") is None:
        with contextlib.suppress(Error):
            os.environ["PATH"] = os.pathsep.join([*os.get_exec_path(), str(executable().parent)])


def as_word(value: object) -> str:
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    return str(value).lower() if isinstance(value, (bool, np.bool_)) else str(value)


def flags(**values: object) -> list[str]:
    """A flag for each value that is neither None nor False."""
    given = {"--" + name.replace("_", "-"): value for name, value in values.items()}
    given = {flag: value for flag, value in given.items() if value is not None and value is not False}
    return [flag if value is True else f"{flag}={as_word(value)}" for flag, value in given.items()]


def assignments(flag: str, values: Mapping[str, object]) -> list[str]:
    return [f"{flag}={name}={as_word(value)}" for name, value in values.items() if value is not None]


class Lines:
    """Makes whole lines of the chunks of a stream."""

    def __init__(self) -> None:
        self._start: list[bytes] = []

    def add(self, chunk: bytes) -> Iterator[bytes]:
        *ends, rest = chunk.split(b"\n")
        for end in ends:
            line, self._start = b"".join([*self._start, end]), []
            yield line
        self._start.append(rest)


class Command:
    """A running `bicut`. Closing it ends all that it has started."""

    def __init__(
        self,
        arguments: Sequence[str],
        stdin: int | IO[bytes] = subprocess.DEVNULL,
        on_note: Callable[[str], object] | None = None,
    ) -> None:
        environment = dict(os.environ, OPENBLAS_NUM_THREADS="1")
        environment.setdefault("BICUT_PYTHON", sys.executable)
        # In a session of its own it gets a Ctrl-C once, and from here.
        self._process = subprocess.Popen(
            [str(executable()), *arguments],
            stdin=stdin,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env=environment,
            start_new_session=True,
        )
        guard = ["/bin/sh", "-c", _GUARD, str(self._process.pid)]
        self._guard = subprocess.Popen(guard, stdin=subprocess.PIPE, start_new_session=True)
        self._on_note = on_note
        self._output, self._errors = Lines(), Lines()
        self.printed: list[bytes] = []
        self.notes: list[str] = []
        # The data of each key is called when its file can be read.
        self.selector = selectors.DefaultSelector()
        self._open = {self._process.stdout: self._read_output, self._process.stderr: self._read_notes}
        for stream, read in self._open.items():
            assert stream is not None
            self.selector.register(stream, selectors.EVENT_READ, read)

    def __enter__(self) -> Command:  # noqa: PYI034
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _chunk(self, stream: Any) -> bytes:
        chunk = os.read(stream.fileno(), CHUNK_BYTES)
        if not chunk:
            self.selector.unregister(stream)
            del self._open[stream]
        return chunk

    def _read_output(self) -> None:
        self.printed.extend(self._output.add(self._chunk(self._process.stdout)))

    def _read_notes(self) -> None:
        for line in self._errors.add(self._chunk(self._process.stderr)):
            self.notes.append(line.decode(errors="replace"))
            if self._on_note:
                self._on_note(self.notes[-1])

    def _read_some(self, seconds: float | None = None) -> None:
        for key, _ in self.selector.select(seconds):
            key.data()

    def send(self, line: str) -> None:
        assert self._process.stdin is not None
        # If it has ended, the next read says why.
        with contextlib.suppress(BrokenPipeError):
            self._process.stdin.write(line.encode() + b"\n")
            self._process.stdin.flush()

    def next_line(self) -> bytes | None:
        """The next line of its output, or None if it ends first."""
        while self._open and not self.printed:
            self._read_some()
        return self.printed.pop(0) if self.printed else None

    def wait(self) -> int:
        """Serves it until its end, and returns its exit status. On Ctrl-C it first gets the time to stop."""
        try:
            while self._open:
                self._read_some()
        except KeyboardInterrupt:
            self._stop()
            raise
        return self._process.wait()

    def _stop(self) -> None:
        self._signal(signal.SIGINT)
        for key in list(self.selector.get_map().values()):
            if key.fileobj not in self._open:
                self.selector.unregister(key.fileobj)
        deadline = time.monotonic() + _SECONDS_TO_STOP
        while self._open and time.monotonic() < deadline:
            self._read_some(deadline - time.monotonic())

    def _signal(self, number: int) -> None:
        if self._process.poll() is None:
            os.killpg(self._process.pid, number)

    def close(self) -> None:
        self._signal(signal.SIGKILL)
        self.selector.close()
        with contextlib.suppress(BrokenPipeError), self._process:
            pass
        if self._guard.returncode is None:
            self._guard.communicate(b"\n")

    def error(self, reword: Callable[[str], str] = str) -> Error:
        """Why it has ended without a result."""
        status = self._process.wait()
        notes = "\n".join(self.notes)
        _, found, message = f"\n{notes}".partition("\nerror: ")
        if found:
            return (InputError if status == _REFUSED else Error)(reword(message.split("\n\n")[0]))
        ending = f"was killed by signal {-status}" if status < 0 else f"ended with the exit status {status}"
        return Error(reword("\n".join([f"bicut {ending}", *self.notes[-10:]])))

    def pass_warnings_on(self) -> None:
        if given := [note.removeprefix("warning: ") for note in self.notes if note.startswith("warning: ")]:
            warnings.warn("\n".join(given), stacklevel=3)
