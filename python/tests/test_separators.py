import os
import subprocess
import sys

import bicut
import numpy as np
import pytest
from pytest import approx


@pytest.mark.parametrize(
    "cut",
    [
        bicut.Cut(10, linear={"x": 1, np.int64(1): np.float32(1)}),
        bicut.Cut(10, linear=np.ones(2)),
        bicut.Cut(5, roots=bicut.Terms([0], [1])),
        bicut.Cut(35, linear=[1, 1], products={("y", 0): 1}),
        bicut.Cut(10, linear={1: 1}, minima=[{"variable": 0, "pieces": [{"x": np.float32(1)}]}]),
    ],
)
def test_each_form_of_a_cut_raises_the_bound(hyperbola, cut):
    result = bicut.bound(hyperbola, separator=lambda model, point: [cut])
    expected = 35 / 6 if cut.rhs == 35 else 10
    assert result.bound == approx(expected, abs=1e-3) and result.unchecked_cuts == 1


def test_a_function_runs_here_and_joins_a_method(hyperbola):
    seen = []
    result = bicut.bound(
        hyperbola, "row-hull", separator=lambda model, point: seen.append((os.getpid(), point))
    )
    assert result.bound == approx(10, abs=1e-2) and result.details["method"] == "row-hull+script"
    assert seen[0][0] == os.getpid() and seen[0][1].variables.sum() == approx(5)


def test_a_word_as_separator_is_the_setting_of_lifted_covers(hyperbola):
    assert (
        bicut.bound(hyperbola, "lifted-cover", separator="deterministic").details["method"] == "lifted-cover"
    )


def test_a_function_serves_every_thread_of_a_tree():
    random, depths = np.random.default_rng(2), {}
    model = bicut.from_matrices(random.normal(size=25), random.normal(size=(25, 25)), upper=1)

    def note(model, point):
        depths.setdefault(model, []).append(point.depth)

    result = bicut.solve(model, separator=note, threads=2, node_limit=400)
    assert result.nodes > 20 and sum(max(own) > 0 for own in depths.values()) >= 2


def test_a_debugger_stops_in_a_function(hyperbola):
    program = (
        "import bicut\n"
        "def separate(model, point):\n    breakpoint()\n    return []\n"
        "print('bound', round(bicut.bound('h.lp', separator=separate).bound))"
    )
    typed = "p model.names\ncontinue\n"
    run = subprocess.run(
        [sys.executable, "-c", program], input=typed, capture_output=True, text=True, check=True
    )
    assert "['x', 'y']" in run.stdout and "bound 5" in run.stdout


def test_a_functions_mistakes_are_exceptions(hyperbola):
    for function, kind, cause in [
        (lambda model, point: 1 / 0, ZeroDivisionError, "division"),
        (lambda model, point: [{"rhs": 1}], TypeError, "bicut.Cut"),
        (lambda model, point: bicut.Cut(1, [1, 1, 1]), ValueError, "all 2 coefficients"),
        (lambda model, point: bicut.Cut(1, {"z": 1}), KeyError, "no variable `z`"),
        (lambda model, point: bicut.Cut(np.nan, [1, 1]), bicut.Failure, "NaN"),
        (lambda model, point: bicut.Cut(11, [1, 1], name="guess"), bicut.Failure, "(?s)^invalid-cut.*guess"),
    ]:
        with pytest.raises(kind, match=cause):
            bicut.bound(hyperbola, separator=function)


def test_a_separator_cuts_a_point_off_and_keeps_the_solutions_of_its_box(hyperbola):
    with bicut.Separator(hyperbola, "square-root") as separator:
        assert separator.separate([5, 5], [25]) == []
        (cut,) = separator.separate([2.5, 2.5], [25], lower=[1, 0], upper=[np.inf, 1e100])

        def slack(x, y, w):
            return cut.linear[0] * x + cut.linear[1] * y + cut.products.get(0, 0) * w - cut.rhs

        assert slack(2.5, 2.5, 25) < 0 and all(slack(x, 25 / x, 25) >= 0 for x in np.linspace(2.5, 10, 99))
        with pytest.raises(bicut.InputError, match="`products` has 2 values, but the model needs 1"):
            separator.separate([1, 1], [1, 1])
        assert separator.separate([2.5, 2.5], [25])
    with pytest.raises(bicut.Error, match="closed"):
        separator.separate([5, 5], [25])
