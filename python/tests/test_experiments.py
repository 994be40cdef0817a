import csv
import subprocess
import sys
from pathlib import Path

import bicut
import numpy as np
import pytest
from pytest import approx

STUDY = """
import bicut, helper

def separate(model, point):
    print("a note")
    return [bicut.Cut(helper.least(), [1, 1])]

config = {"name": "t", "instances": [{"files": "*.lp"}], "methods": [{"separator": separate}, {"cuts": "rlt"}]}
runs = bicut.run(config, jobs=2).runs
print(sorted(runs[runs.method == "separate"].bound.round(3)))
"""


def test_a_function_runs_again_only_after_an_edit_of_what_it_uses(hyperbola):
    Path("twin.lp").write_text(Path(hyperbola).read_text().replace("25", "26"))

    def run(least, comment):
        Path("helper.py").write_text(f"LEAST = {least}\ndef least():\n    return LEAST\n")
        Path("study.py").write_text(comment + STUDY)
        done = subprocess.run([sys.executable, "-B", "study.py"], capture_output=True, text=True, check=True)
        return done.stdout.strip(), "script: a note" in done.stderr

    assert run(8, "") == ("[8.0, 8.0]", True)
    assert run(8, "# A comment\n") == ("[8.0, 8.0]", False)
    assert run(9, "") == ("[9.0, 9.0]", True)


def test_a_dict_and_a_file_give_the_same_frames_and_figures():
    Path("t.toml").write_text(
        "name = 't'\n[[instances]]\nfamily = 'sparse-separable'\nm = [5, 10]\nn = 10\ndensity = 0.4\ncount = 2\n"
        "[[methods]]\ncuts = 'row-hull'\nlabel = '=NA'\n[[figures]]\nname = 'closed'\nx = 'm'\n"
    )
    instances = {"family": "sparse-separable", "m": np.array([5, 10]), "n": 10, "density": 0.4, "count": 2}
    methods = [{"cuts": "row-hull", "label": "=NA", "time_limit": None}]
    config = {
        "name": "t",
        "instances": [instances],
        "methods": methods,
        "figures": [{"name": "closed", "x": "m"}],
    }
    first, second = bicut.run("t.toml"), bicut.run(config, out=Path("other"), progress=False)
    assert first.runs.bound.tolist() == second.runs.bound.tolist() and list(first.runs.method) == ["=NA"] * 4
    assert first.summary.gap_closed_mean.mean() == approx(first.runs.gap_closed.mean())
    stored = [float(row["bound"]) for row in csv.DictReader((first.folder / "runs.csv").open())]
    assert first.runs.bound.tolist() == stored
    figure = second.figures["closed"]
    assert "<svg" in figure._repr_svg_() and len(figure.data) == 2 and second.report.is_file()


def test_a_failed_job_is_a_row_and_a_warning(hyperbola):
    config = {"name": "t", "instances": [{"files": hyperbola}], "methods": [{"separator": lambda *_: 1 / 0}]}
    with pytest.warns(UserWarning, match="(?s)jobs failed.*ZeroDivisionError"):
        assert list(bicut.run(config).runs.status) == ["script-failure"]
