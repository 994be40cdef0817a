import math
from pathlib import Path

import bicut
import numpy as np
import pyomo.environ as pyo
import pytest
import scipy.sparse
from pytest import approx

NAMES = ["buy [1]", "end", "x0", "é-2 `z`"]


def test_a_file_gives_bounds_cuts_and_a_solution_under_its_names(hyperbola):
    assert bicut.bound(hyperbola, "mccormick").bound == approx(5)
    root = bicut.bound(Path(hyperbola), "row-hull")
    assert root.bound == approx(10, abs=1e-2) and root.certified
    for cut in root.cuts:
        assert set(cut.linear) <= {"x", "y"} and set(cut.products) <= {("x", "y")}
        assert 5 * sum(cut.linear.values()) + 25 * sum(cut.products.values()) >= cut.rhs - 1e-9
    result = bicut.solve(hyperbola, gap=1e-7, start={"x": 10, "y": 2.5})
    assert result.status == "optimal" and result.solution == approx({"x": 5, "y": 5}, abs=1e-2)


def test_a_model_is_arrays(hyperbola):
    model = bicut.read(hyperbola)
    (row,) = model.rows
    assert (
        model.names == ["x", "y"] and model.upper.tolist() == [10, 10] and model.products.tolist() == [[0, 1]]
    )
    assert (row.name, row.lower, row.upper, len(row.linear)) == ("demand", 25, math.inf, 0)
    assert row.products.values.tolist() == [1] and model.objective.linear.indices.tolist() == [0, 1]


@pytest.mark.parametrize("kind", [np.array, scipy.sparse.csr_array, scipy.sparse.coo_matrix])
@pytest.mark.parametrize("seed", range(5))
def test_matrices_have_the_optimum_of_enumeration(kind, seed):
    random = np.random.default_rng(seed)
    c, Q, A, P = (random.integers(-9, 9, shape) / 10 for shape in [4, (4, 4), (2, 4), (4, 4)])
    rows = {"A": kind(A), "row_Q": {1: kind(P)}, "row_lower": [-1.05, -math.inf], "row_upper": [1.05, 0.55]}
    model = bicut.from_matrices(
        c, kind(Q), constant=3, maximize=True, lower=-1, upper=2, integer=True, **rows
    )
    points = np.array(list(np.ndindex(4, 4, 4, 4))) - 1
    best = max(
        c @ x + x @ Q @ x + 3 for x in points if abs(A[0] @ x) <= 1.05 and A[1] @ x + x @ P @ x <= 0.55
    )
    result = bicut.solve(model)
    assert result.primal_bound == approx(best) == c @ result.x + result.x @ Q @ result.x + 3


@pytest.mark.parametrize(
    "given, cause",
    [
        ({"Q": np.eye(3)}, "`Q` has the shape"),
        ({"Q": [[0, math.nan], [0, 0]]}, "not finite"),
        ({"upper": [1, None]}, "`upper` holds NaN"),
        ({"upper": [1, 2, 3]}, "`upper` has the shape"),
        ({"A": [[1, 1]], "row_Q": {1: np.eye(2)}}, "for row 1"),
        ({"names": ["a b", "c"]}, "one word"),
        ({"names": ["a", "a"]}, "^the matrices: .*`a` is given twice"),
        ({"integer": [0, 1]}, "not indices"),
        ({"maximize": "min"}, "True or False"),
    ],
)
def test_bad_matrices_are_refused(given, cause):
    with pytest.raises(bicut.InputError, match=cause):
        bicut.from_matrices([1, 1], **given)


def ratio_and_piecewise():
    """On the piece z = 2x, the objective z + 8/x is least at x = 2."""
    m = pyo.ConcreteModel()
    m.x = pyo.Var(["a b"], bounds=(1, 6))
    m.z = pyo.Var()
    m.unused = pyo.Var()
    points = {"pw_pts": [1, 3, 4, 6], "f_rule": [2, 6, 6.5, 12]}
    m.curve = pyo.Piecewise(m.z, m.x["a b"], pw_constr_type="EQ", pw_repn="SOS2", **points)
    m.cost = pyo.Objective(expr=m.z + 8 / m.x["a b"])
    return m


def test_a_pyomo_model_gets_its_solution():
    m = ratio_and_piecewise()
    result = bicut.solve(m, gap=1e-7)
    assert result.primal_bound == approx(8) == pyo.value(m.cost)
    assert result.solution["x[a b]"] == m.x["a b"].value == approx(2, abs=1e-2) and m.unused.value is None


def test_pyomo_calls_bicut_as_a_solver():
    m, solver = ratio_and_piecewise(), pyo.SolverFactory("bicut")
    m.bestbound = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    assert solver.available() and solver.version()[:2] >= (0, 1)
    results = solver.solve(
        m, options={"time_limit": 60, "gap": 1e-7, "presolve": False, "method": "rlt+obbt"}
    )
    assert pyo.check_optimal_termination(results) and pyo.value(m.cost) == approx(8)
    assert m.x["a b"].value == approx(2, abs=1e-2) and m.bestbound[m.cost] == approx(8)
    m.impossible = pyo.Constraint(expr=m.z * m.x["a b"] <= 1)
    assert solver.solve(m).solver.termination_condition == pyo.TerminationCondition.infeasible


def test_a_refusal_names_the_users_row():
    m = ratio_and_piecewise()
    m.wave = pyo.Constraint(expr=pyo.sin(m.z) <= 0.5)
    with pytest.raises(bicut.InputError, match="^the Pyomo model: .*`wave`"):
        bicut.bound(m)


def test_a_gurobi_model_keeps_its_names_and_order():
    import gurobipy as gp

    m = gp.Model()
    x = [m.addVar(ub=10, name=name, vtype=kind) for name, kind in zip([*NAMES, "end"], "CICBC")]
    m.addConstr(x[0] * x[1] >= 25, name="a row")
    m.addConstr((x[3] == 0) >> (x[2] >= 7 / 3))
    m.setObjective(x[4] - x[0] - x[1] - x[2] - 3 * x[3] + 100, gp.GRB.MAXIMIZE)
    result = bicut.solve(m, gap=1e-7)
    assert list(result.solution) == [*NAMES, "end#4"] and result.x == approx([5, 5, 7 / 3, 0, 10], abs=1e-5)
    assert result.primal_bound == approx(100 - 7 / 3) and m.getVars()[0].VarName == NAMES[0]
    assert set(bicut.read(m).names) == set(result.solution) and bicut.read(m).objective.constant == 100
    assert "a row" in [row.name for row in bicut.read(m).rows]


@pytest.mark.parametrize("is_quadratic", [True, False])
def test_a_scip_model_keeps_its_names(is_quadratic):
    import pyscipopt

    m = pyscipopt.Model()
    x = [m.addVar(name, kind, lb=0, ub=1 if kind == "B" else 10) for name, kind in zip(NAMES, "CICB")]
    m.addCons(x[0] * x[1] >= 20)
    m.addCons(x[2] + 9 * x[3] >= 2 if is_quadratic else pyscipopt.sqrt(x[2] + 7) + x[3] >= 3)
    m.setObjective(5 * x[0] + 4 * x[1] + x[2] + 3 * x[3] + 100)
    result = bicut.solve(m, gap=1e-7)
    assert result.solution == approx(
        dict(zip(NAMES, [4, 5, 2, 0])), abs=1e-4
    ) and result.primal_bound == approx(142)
    assert list(result.solution) == NAMES
    m.addConsCardinality(x, 2)
    with pytest.raises(bicut.InputError, match="cardinality"):
        bicut.solve(m)


def test_an_export_is_the_same_model():
    bicut.export(ratio_and_piecewise(), "m.lp", "auto", binding=True)
    assert bicut.solve("m.lp").solution["x[a b]"] == approx(2, abs=0.1)


def test_fixed_variables_of_pyomo_are_no_obstacle_to_a_start():
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(bounds=(0, 10)), pyo.Var(bounds=(0, 10))
    m.demand, m.cost = pyo.Constraint(expr=m.x * m.y >= 20), pyo.Objective(expr=m.x + m.y)
    m.x.fix(4)
    assert bicut.solve(m, start={"x": 4, "y": 10}, node_limit=1e3).primal_bound == approx(9)
    with pytest.raises(bicut.InputError, match="^`start`: the model has no variable `z`"):
        bicut.solve(m, start={"z": 1})
    m.y.fix(5)
    with pytest.raises(bicut.InputError, match="no variable that is not fixed"):
        bicut.solve(m)


def test_a_bound_has_a_proof_for_its_own_model_only(tmp_path):
    def hyperbola(demand):
        return bicut.from_matrices(c=[1, 1], row_Q=[[[0, 1], [0, 0]]], row_lower=demand, upper=10)

    result = bicut.bound(hyperbola(25), "row-hull", proof=tmp_path / "p")
    proven = bicut.check(hyperbola(25), tmp_path / "p")
    assert result.bound - 1e-6 < proven.bound <= 10 and proven.assumed_cuts == 0
    with pytest.raises(bicut.InputError, match="another model"):
        bicut.check(hyperbola(26), tmp_path / "p")
    with pytest.raises(bicut.Failure, match="only a certified"):
        bicut.bound(bicut.from_matrices(c=[-1]), proof=tmp_path / "p")
