"""Writes a model with each construct from gurobipy, SCIP and Pyomo into the working folder.

Prints a line `FILE OPTIMUM` for each, with the optimum that Gurobi or SCIP finds. The argument is a seed.
"""

import random
import sys

import pyomo.environ as pyo
from pyomo import gdp, mpec

# Pyomo fails to load if gurobipy has been loaded before it.
# isort: split
import gurobipy
import pyscipopt

random.seed(int(sys.argv[1]))
GUROBI = gurobipy.Env(params={"OutputFlag": 0, "MIPGap": 1e-7})


def tenths(low, high):
    return random.randint(10 * low, 10 * high) / 10


def report(files, optimum):
    for file in files:
        print(file, optimum)


def points():
    return [0, 1, 2.5, 2.5, 4], [tenths(0, 5) for _ in range(5)]


def with_gurobi(name, add, upper):
    model = gurobipy.Model(env=GUROBI)
    x = list(model.addVars(["a-1", "b", "c", "d"], ["u"], ub=upper, name="x").values())
    b = list(model.addVars(3, vtype="B", name="on").values())
    model.addConstr(sum(tenths(1, 3) * v for v in x) + sum(b) >= 7.5)
    model.addConstr(x[0] + 2 * x[1] - x[2] - x[3] <= 1.5)
    model.addConstr(x[2] + x[3] - x[0] <= 4)
    model.setObjective(sum(tenths(1, 4) * v for v in x) + sum(tenths(-2, 1) * v for v in b))
    model.update()
    add(model, x, b)
    files = [f"gurobi-{name}.{extension}" for extension in ["lp", "mps"]]
    for file in files:
        model.write(file)
    model.optimize()
    report(files, model.ObjVal)


def make_semi(variables, kind):
    for variable in variables:
        variable.VType, variable.LB = kind, tenths(2, 3)


GUROBI_CONSTRUCTS = {
    "indicator": lambda m, x, b: [
        m.addConstr((b[0] == 1) >> (x[0] + x[1] >= 5)),
        m.addConstr((b[0] == 0) >> (x[2] - 2 * x[3] == 0.5)),
    ],
    "sos1": lambda m, x, b: m.addSOS(1, x[:3]),
    "sos2": lambda m, x, b: m.addSOS(2, x, [3, 1, 4, 2]),
    "semi-continuous": lambda m, x, b: make_semi(x, "S"),
    "semi-integer": lambda m, x, b: make_semi(x, "N"),
    "abs": lambda m, x, b: [x[1].setAttr("LB", -3), m.addGenConstrAbs(x[0], x[1])],
    "max": lambda m, x, b: m.addGenConstrMax(x[0], x[1:], 1.2),
    "min": lambda m, x, b: m.addGenConstrMin(x[0], x[2:], 2.2),
    "and": lambda m, x, b: m.addGenConstrAnd(b[0], b[1:]),
    "or": lambda m, x, b: m.addGenConstrOr(b[0], b[1:]),
    "norm1": lambda m, x, b: m.addGenConstrNorm(x[0], x[2:], 1),
    "norm2": lambda m, x, b: m.addGenConstrNorm(x[0], x[2:], 2),
    "norm-inf": lambda m, x, b: m.addGenConstrNorm(x[0], x[2:], gurobipy.GRB.INFINITY),
    "pwl": lambda m, x, b: m.addGenConstrPWL(x[0], x[2], *points()),
    "pwl-objective": lambda m, x, b: m.setPWLObj(x[1], [0, 1, 2, 3], [tenths(0, 2), 4, tenths(0, 2), 5]),
}


def solved_by_scip(model):
    model.hideOutput()
    model.setParam("limits/gap", 1e-6)
    model.optimize()
    return model.getObjVal()


def with_scip(name, upper):
    model = pyscipopt.Model()
    x = [model.addVar(f"x{index}", ub=upper) for index in range(4)]
    switch = model.addVar("on", vtype="B")
    model.addCons(sum(tenths(1, 3) * v for v in x) >= 7.5)
    model.addCons(x[0] + 2 * x[1] - x[2] - x[3] <= 1.5)
    model.setObjective(sum(tenths(1, 4) * v for v in x) - switch)
    if name.startswith("indicator"):
        model.addConsIndicator(x[0] + x[1] >= 3, switch)
        model.addConsIndicator(x[2] + x[3] <= 1, switch, activeone=False)
    else:
        (model.addConsSOS1 if name.startswith("sos1") else model.addConsSOS2)(x, weights=[3, 1, 4, 2])
    files = [f"scip-{name}.{extension}" for extension in ["lp", "mps"]]
    for file in files:
        model.writeProblem(file, verbose=False)
    report(files, solved_by_scip(model))


def pyomo_model():
    m = pyo.ConcreteModel()
    m.x = pyo.Var([1, 2, 3], bounds=(0, 5))
    m.demand = pyo.Constraint(expr=sum(m.x.values()) >= tenths(3, 5))
    m.cost = pyo.Objective(expr=sum(tenths(1, 3) * v for v in m.x.values()))
    return m


def with_pyomo(name, add, extensions=("nl",), add_twin=None):
    """SCIP solves the first file, or else that of a twin, if it cannot read the construct."""
    model = pyomo_model()
    twin = model.clone()
    add(model)
    files = [f"pyomo-{name}.{extension}" for extension in extensions]
    for file in files:
        model.write(file, io_options={"symbolic_solver_labels": True})
    if add_twin:
        add_twin(twin)
        twin.write("twin.nl")
    solver = pyscipopt.Model()
    solver.hideOutput()
    solver.readProblem("twin.nl" if add_twin else files[0])
    report(files, solved_by_scip(solver))


def row(body):
    return lambda m: m.add_component("own", pyo.Constraint(expr=body(*m.x.values())))


def piecewise(m):
    values = [tenths(0, 4) for _ in range(4)]
    m.f = pyo.Piecewise(m.x[2], m.x[1], pw_pts=[0, 1, 3, 5], pw_constr_type="EQ", f_rule=values)


def hull(m):
    x, y = m.x[1], m.x[2]
    m.either = gdp.Disjunction(expr=[[(x - 4) ** 2 + (y - 1) ** 2 <= 1], [x * y >= 3, y >= 2]])
    pyo.TransformationFactory("gdp.hull").apply_to(m)


def complementarity(m):
    m.c = mpec.Complementarity(expr=mpec.complements(m.x[1] + m.x[3] - 2 >= 0, m.x[2] - m.x[1] >= 0))
    pyo.TransformationFactory("mpec.nl").apply_to(m)


def complementarity_as_product(m):
    m.rows = pyo.ConstraintList()
    first, second = m.x[1] + m.x[3] - 2, m.x[2] - m.x[1]
    for condition in [first >= 0, second >= 0, first * second == 0]:
        m.rows.add(condition)


for suffix, upper in [("", 9), ("-open", float("inf"))]:
    for construct, add in GUROBI_CONSTRUCTS.items():
        with_gurobi(construct + suffix, add, upper)
    for construct in ["indicator", "sos1", "sos2"]:
        with_scip(construct + suffix, None if suffix else upper)

with_pyomo("ratio", row(lambda x, y, z: (0.1 * x + 0.5 * y + 0.9 * z) / (x + y + z) == 0.6))
with_pyomo("negative-power", row(lambda x, y, z: x**-1 + 2 * y**-2 + (z + 1) ** -0.5 <= 2))
with_pyomo("root", row(lambda x, y, z: pyo.sqrt(x * y) + z**1.5 >= 4))
with_pyomo("abs", row(lambda x, y, z: abs(x - y) + abs(z - 2) >= 4.5))
with_pyomo("quartic", row(lambda x, y, z: (x - y - 1) ** 4 + (z - 2) ** 3 <= 0.5))
with_pyomo("piecewise", piecewise, ["lp", "mps", "nl"])
with_pyomo("sos1", lambda m: m.add_component("s", pyo.SOSConstraint(var=m.x, sos=1)), ["lp", "mps", "nl"])
with_pyomo("hull", hull)
with_pyomo("complementarity", complementarity, add_twin=complementarity_as_product)
