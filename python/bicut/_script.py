"""A function as a script: on standard input and output, or behind a socket in the caller's process."""

from __future__ import annotations

import contextlib
import json
import os
import selectors
import shlex
import socket
import sys
import tempfile
from functools import partial

from ._command import CHUNK_BYTES, Lines
from ._cuts import Cut, Point, SeparatorFunction, as_message
from ._model import Model

# The path of a socket may have about 100 bytes.
_MAX_FOLDER_BYTES = 60


class Dialogue:
    """The first line is the model, and each later one a point."""

    def __init__(self, function: SeparatorFunction) -> None:
        self._function = function
        self._model: Model | None = None

    def answer(self, line: bytes) -> bytes:
        if self._model is None:
            self._model = Model(json.loads(line))
            return b""
        found = self._function(self._model, Point(json.loads(line)))
        cuts = [found] if isinstance(found, Cut) else [] if found is None else found
        answer = {"cuts": [as_message(cut, self._model) for cut in cuts]}
        return json.dumps(answer, default=lambda number: number.tolist()).encode() + b"\n"


def serve(function: SeparatorFunction) -> None:
    """Makes the running program a script that a config can name. What the function prints goes to standard error."""
    sys.stdout.flush()
    dialogue, answers = Dialogue(function), os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    for line in sys.stdin.buffer:
        answers.write(dialogue.answer(line))
        answers.flush()


class Server:
    """Listens in a private folder. Each thread of a tree, and each part of a model, makes a connection."""

    def __init__(self, function: SeparatorFunction, stack: contextlib.ExitStack) -> None:
        is_short = len(os.fsencode(tempfile.gettempdir())) <= _MAX_FOLDER_BYTES
        folder = stack.enter_context(
            tempfile.TemporaryDirectory(prefix="bicut-", dir=None if is_short else "/tmp")
        )
        path = os.path.join(folder, "separator")
        self._function, self._stack = function, stack
        self._listener = stack.enter_context(socket.socket(socket.AF_UNIX))
        self._listener.bind(path)
        self._listener.listen(socket.SOMAXCONN)
        # A debugger may hold an answer for any time.
        self.settings: dict[str, str | float] = {"script": shlex.quote(path), "answer_time_limit": 1e7}

    def join(self, selector: selectors.BaseSelector) -> None:
        selector.register(self._listener, selectors.EVENT_READ, partial(self._accept, selector))

    def _accept(self, selector: selectors.BaseSelector) -> None:
        connection = self._stack.enter_context(self._listener.accept()[0])
        lines, dialogue = Lines(), Dialogue(self._function)

        # bicut hangs up at its time limit, without waiting for an answer.
        def read() -> None:
            chunk = b""
            with contextlib.suppress(ConnectionError):
                chunk = connection.recv(CHUNK_BYTES)
            for answer in map(dialogue.answer, lines.add(chunk)):
                with contextlib.suppress(ConnectionError):
                    connection.sendall(answer)
            if not chunk:
                selector.unregister(connection)
                connection.close()

        selector.register(connection, selectors.EVENT_READ, read)
