import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import bicut
import pytest


def test_a_refusal_has_the_commands_message(hyperbola):
    Path("bad.lp").write_text("min\n x +\nst\n x >= >= 1\nend")
    for call, cause in [
        (lambda: bicut.read("bad.lp"), r"^bad\.lp:\d+: "),
        (lambda: bicut.solve("-absent.lp"), r"^-absent\.lp: cannot be opened"),
        (lambda: bicut.bound(hyperbola, "row-hul"), "the nearest is `row-hull`"),
        (lambda: bicut.bound(hyperbola, max_round=1), "the nearest is `max_rounds`"),
        (lambda: bicut.solve(hyperbola, threads=0), "threads"),
        (lambda: bicut.Separator(hyperbola, "sdp"), "semidefinite"),
        (lambda: bicut.run("absent.toml"), r"^absent\.toml: cannot be opened"),
        (lambda: bicut.run({"name": "t", "instance": []}), "^the config: .*the nearest is `instances`"),
    ]:
        with pytest.raises(bicut.InputError, match=cause):
            call()


def test_a_crash_is_an_exception(hyperbola, monkeypatch):
    Path("crash").write_text("#!/bin/sh\necho last words >&2\nkill -s SEGV $$\n")
    Path("crash").chmod(0o755)
    monkeypatch.setenv("BICUT_BINARY", os.path.abspath("crash"))
    with pytest.raises(bicut.Error, match="killed by signal 11\nlast words"):
        bicut.solve(hyperbola)


@pytest.fixture
def ctrl_c():
    """A shell starts a background job with SIGINT ignored, and Python then leaves it so."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def test_ctrl_c_ends_a_solve_with_what_it_has(hard, ctrl_c):
    def interrupt(model, point):
        if point.best is not None:
            signal.raise_signal(signal.SIGINT)

    with pytest.raises(bicut.Interrupted) as stop:
        bicut.solve(hard, separator=interrupt, time_limit=100)
    result = stop.value.result
    assert result.status == "interrupted" and result.dual_bound < result.primal_bound and len(result.x) == 150


def test_the_command_does_not_outlive_python(hard):
    bicut.export(hard, "hard.lp")
    caller = subprocess.Popen([sys.executable, "-c", "import bicut; bicut.solve('hard.lp', time_limit=300)"])

    def wait_until(is_running):
        for _ in range(3000):
            listed = subprocess.run(
                ["ps", "-eww", "-o", "args"], capture_output=True, text=True, check=True
            ).stdout
            if (f"{Path.cwd().parent.name}/" in listed) == is_running:
                return time.sleep(0.2)
            time.sleep(0.02)
        pytest.fail(f"running never became {is_running}")

    wait_until(True)
    caller.kill()
    caller.wait()
    wait_until(False)
