from pathlib import Path

import bicut

# After gurobipy, Pyomo's import can fail.
import pyomo.environ  # noqa: F401
import pytest

HYPERBOLA = "min\n x + y\nst\n demand: [ x * y ] >= 25\nbounds\n x <= 10\n y <= 10\nend\n"


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    """Its name is one that a shell would mangle."""
    folder = tmp_path / "é $x 'a b'"
    folder.mkdir()
    monkeypatch.chdir(folder)


@pytest.fixture
def hyperbola():
    """McCormick's bound is 5, and the optimum 10."""
    Path("h.lp").write_text(HYPERBOLA)
    return "h.lp"


@pytest.fixture
def hard():
    """No solve of it ends in minutes."""
    import numpy as np

    random = np.random.default_rng(1)
    return bicut.from_matrices(random.normal(size=150), random.normal(size=(150, 150)), upper=1)
