"""Solves an LP file with SCIP or Gurobi on one thread, and writes bicut's result file.

Usage: solve.py scip|gurobi OPTIONS MODEL RESULT TIME_LIMIT NODE_LIMIT GAP SEED
OPTIONS is a JSON object. Without what follows it, this checks that the solver is there and takes them.
With a file RESULT.callback, it asks bicut for cuts: a point goes to standard output, and cuts come back.
"""

from __future__ import annotations

import difflib
import importlib
import json
import os
import sys
import threading
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

Result = dict[str, Any]
Options = dict[str, Any]
MODULES = {"scip": "pyscipopt", "gurobi": "gurobipy"}
# Both solvers write infinity as a large number.
INFINITE = 1e19
# SCIP can be deep in a heuristic at its time limit. This long after it, its state is taken as it is.
OVERTIME = 0.3
# The solvers' own names for what bicut sets and records itself, in lower case.
RESERVED = {
    "limits/time": "solve_time_limit",
    "timelimit": "solve_time_limit",
    "limits/totalnodes": "node_limit",
    "limits/nodes": "node_limit",
    "nodelimit": "node_limit",
    "limits/gap": "gap",
    "mipgap": "gap",
}

# The limits that only OPTIONS can set: SCIP's statuses, and the names of Gurobi's.
SCIP_LIMITS = [
    "stallnodelimit",
    "memlimit",
    "sollimit",
    "bestsollimit",
    "restartlimit",
    "primallimit",
    "duallimit",
]
GUROBI_LIMITS = ["CUTOFF", "ITERATION_LIMIT", "SOLUTION_LIMIT", "USER_OBJ_LIMIT", "WORK_LIMIT", "MEM_LIMIT"]
ABSOLUTE_GAPS = {"limits/absgap", "mipgapabs"}
# Values this close are equal to bicut, whatever their size.
ABSOLUTE_GAP = 1e-6
# A trace gets an entry for each better solution, and for a better bound once the time has grown by this factor.
TRACE_SPACING = 1.05
# SCIP's LP has the envelopes of its nonlinear rows before a separator of a negative priority is asked.
SCIP_PRIORITY = -1


@dataclass
class Callback:
    """The names of the model's variables and of its products, and where bicut has cuts for them."""

    variables: list[str]
    products: list[str]
    at_root: bool
    at_nodes: bool
    last_node: float = 0
    # After each node without a cut, twice as many are passed over.
    pause: int = 0
    passed: int = 0

    def __post_init__(self) -> None:
        # A solver's log must not get among the questions.
        self.questions = os.fdopen(os.dup(1), "w")
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)

    def is_due(self, node: float) -> bool:
        """The root, which is node 0, is asked in each of the solver's rounds, and another node in its first."""
        if node == 0:
            return self.at_root
        if not self.at_nodes or node == self.last_node:
            return False
        self.last_node = node
        self.passed += 1
        return self.passed > self.pause

    def cuts(self, depth: int, **columns: list[Any]) -> list[tuple[list[tuple[int, float]], float]]:
        """Takes the values, and any bounds, of all columns. Gives the terms and the least value of each cut."""
        count, question = len(self.variables), dict[str, Any](depth=depth)
        for key, values in columns.items():
            of_variables, of_products = (
                ("variables", "products") if key == "values" else (key, f"product_{key}")
            )
            question[of_variables], question[of_products] = values[:count], values[count:]
        print(json.dumps(question), file=self.questions, flush=True)
        cuts = json.loads(sys.stdin.readline())["cuts"]
        if depth > 0:
            self.passed, self.pause = 0, 0 if cuts else 2 * self.pause + 1
        return [(cut["linear"] + [(count + k, a) for k, a in cut["products"]], cut["rhs"]) for cut in cuts]


@dataclass
class Job:
    model: str
    time_limit: float
    node_limit: int
    gap: float
    seed: int
    result: Path
    start: float
    options: Options
    trace: list[list[float | None]] = field(default_factory=list)
    next_entry: float = 0.0

    def note(self, dual: float, primal: float) -> None:
        """Adds both bounds to the trace, if they are news."""
        seconds, bounds = time.monotonic() - self.start, [finite(dual), finite(primal)]
        last = self.trace[-1][1:] if self.trace else [None, None]
        if bounds[1] != last[1] or (bounds != last and seconds >= self.next_entry):
            self.trace.append([seconds, *bounds])
            self.next_entry = TRACE_SPACING * seconds

    def time_left(self) -> float:
        return max(0.0, self.time_limit - (time.monotonic() - self.start))

    def starting_values(self) -> dict[str, float]:
        """Those of the model's own variables, if bicut has left any beside the result file."""
        path = self.result.with_suffix(".start")
        return dict(json.loads(path.read_text(encoding="utf-8"))) if path.exists() else {}

    def callback(self) -> Callback | None:
        path = self.result.with_suffix(".callback")
        return Callback(**json.loads(path.read_text(encoding="utf-8"))) if path.exists() else None

    def ends_at_absolute_gap(self, value: float, bound: float) -> bool:
        """Whether a solver that calls its gap closed has met only an absolute gap among the options."""
        is_open = abs(value - bound) > max(self.gap * max(abs(value), abs(bound)), ABSOLUTE_GAP)
        return is_open and any(name.lower() in ABSOLUTE_GAPS for name in self.options)

    def write(self, result: Result) -> None:
        result["seconds"] = time.monotonic() - self.start
        result["trace"] = list(self.trace)
        self.result.write_text(json.dumps(result), encoding="utf-8")


def finite(value: float) -> float | None:
    return value if abs(value) < INFINITE else None


def own_limit(name: str) -> Result:
    message = f"the solver stopped at a limit among its `solver_options` ({name})"
    return {"status": "solver-limit", "message": message}


def set_options(model: Any, known: Options, options: Options) -> None:
    """Both solvers would round or clip a bad value in silence, so each one is read back."""
    names = {name.lower(): name for name in known}
    for given, value in options.items():
        if given.lower() in RESERVED:
            sys.exit(f"`{given}` is set by bicut; use `{RESERVED[given.lower()]}`")
        if given.lower() not in names:
            near = difflib.get_close_matches(given, known, n=1)
            cure = f"did you mean `{near[0]}`?" if near else "see the solver's manual"
            sys.exit(f"the solver has no parameter `{given}`; {cure}")
        name = names[given.lower()]
        try:
            model.setParam(name, value)
            taken = model.getParam(name) if hasattr(model, "getParam") else model.getParamInfo(name)[2]
        except Exception:
            taken = None
        if taken != value:
            sys.exit(f"`{given}` cannot be {json.dumps(value)}; its default is {json.dumps(known[name])}")


def gurobi_parameters(gurobi: Any, model: Any) -> Options:
    names = (name for name in dir(gurobi.GRB.Param) if not name.startswith("_"))
    return {info[0]: info[-1] for name in names if (info := model.getParamInfo(name))}


def check_options(solver: str, module: Any, options: Options) -> None:
    if solver == "scip":
        model = module.Model()
        set_options(model, model.getParams(), options)
    else:
        with module.Env(params={"OutputFlag": 0}) as env, module.Model(env=env) as model:
            set_options(model, gurobi_parameters(module, model), options)


def follow_scip(scip: Any, model: Any, job: Job) -> None:
    """Keeps the job's trace. Before version 9.1, SCIP has no event for its bound, and each node stands in."""
    kinds = scip.SCIP_EVENTTYPE
    events = [kinds.BESTSOLFOUND, getattr(kinds, "DUALBOUNDIMPROVED", kinds.NODESOLVED)]

    def catch(handler: Any) -> None:
        for event in events:
            model.catchEvent(event, handler)

    def note(_handler: Any, _event: Any) -> None:
        # During the event of a solution, SCIP's primal bound is still the old one.
        best = model.getSolObjVal(model.getBestSol()) if model.getNSols() > 0 else INFINITE
        job.note(model.getDualbound(), best)

    handler = type("Trace", (scip.Eventhdlr,), {"eventinit": catch, "eventexec": note})
    model.includeEventhdlr(handler(), "trace", "both bounds over time")


def separate_in_scip(scip: Any, model: Any, callback: Callback) -> None:
    """A cut holds in the box of its node, and so below it."""
    by_name = {variable.name: variable for variable in model.getVars()}
    columns: list[Any] = []

    def start(_separator: Any) -> None:
        columns[:] = [
            model.getTransformedVar(by_name[name]) for name in callback.variables + callback.products
        ]

    def separate(separator: Any) -> dict[str, Any]:
        depth, results = model.getDepth(), scip.SCIP_RESULT
        if not callback.is_due(model.getNTotalNodes() if depth > 0 else 0):
            return {"result": results.DIDNOTRUN}
        values = [column.getLPSol() for column in columns]
        lower = [finite(column.getLbLocal()) for column in columns]
        upper = [finite(column.getUbLocal()) for column in columns]
        result = results.DIDNOTFIND
        for terms, least in callback.cuts(depth, values=values, lower=lower, upper=upper):
            row = model.createEmptyRowSepa(separator, "bicut", lhs=least, rhs=None, local=depth > 0)
            model.cacheRowExtensions(row)
            for column, coefficient in terms:
                model.addVarToRow(row, columns[column], coefficient)
            model.flushRowExtensions(row)
            is_infeasible = model.addCut(row, forcecut=len(terms) == 1)
            model.releaseRow(row)
            if is_infeasible:
                return {"result": results.CUTOFF}
            result = results.SEPARATED
        return {"result": result}

    separator = type("Bicut", (scip.Sepa,), {"sepainitsol": start, "sepaexeclp": separate})
    model.includeSepa(separator(), "bicut", "bicut's families", SCIP_PRIORITY, freq=int(callback.at_nodes))
    model.setParam("separating/bicut/expbackoff", 1)


def solve_with_scip(scip: Any, job: Job) -> Result:
    model = scip.Model()
    model.hideOutput()
    model.readProblem(job.model)
    model.setParam("limits/time", job.time_left())
    model.setParam("limits/totalnodes", job.node_limit)
    model.setParam("limits/gap", job.gap)
    model.setParam("lp/threads", 1)
    model.setParam("randomization/randomseedshift", job.seed)
    if job.options:
        set_options(model, model.getParams(), job.options)
    if values := job.starting_values():
        start = model.createSol() if len(values) == model.getNVars() else model.createPartialSol()
        for variable in model.getVars():
            if variable.name in values:
                model.setSolVal(start, variable, values[variable.name])
        model.addSol(start)
    follow_scip(scip, model, job)
    if (callback := job.callback()) and callback.at_root:
        separate_in_scip(scip, model, callback)
    reporting = threading.Lock()

    def give_up() -> None:
        with reporting:
            job.write(state_of_scip(model, "time-limit"))
            os._exit(0)

    watchdog = threading.Timer(job.time_left() + OVERTIME, give_up)
    watchdog.daemon = True
    watchdog.start()
    model.optimizeNogil()
    reporting.acquire()
    names = {
        "gaplimit": "optimal",
        "timelimit": "time-limit",
        "userinterrupt": "time-limit",
        "totalnodelimit": "node-limit",
        "inforunbd": "unbounded",
    }
    status = model.getStatus()
    result = state_of_scip(model, names.get(status, status))
    if status in SCIP_LIMITS:
        result.update(own_limit(status))
    elif status == "gaplimit" and job.ends_at_absolute_gap(model.getPrimalbound(), model.getDualbound()):
        result.update(own_limit("limits/absgap"))
    return result


def state_of_scip(model: Any, status: str) -> Result:
    best = model.getBestSol() if model.getNSols() > 0 else None
    # A root that was not left, or that left nothing open, has the final bound.
    root = finite(model.getDualboundRoot()) if model.getNNodes() > 1 else None
    return {
        "status": status,
        "root_bound": finite(model.getDualbound()) if root is None else root,
        "version": f"SCIP {model.version()}",
        "dual_bound": finite(model.getDualbound()),
        "nodes": model.getNTotalNodes(),
        "solution": None if best is None else {v.name: model.getSolVal(best, v) for v in model.getVars()},
    }


def separate_in_gurobi(gurobi: Any, model: Any, callback: Callback, columns: list[Any]) -> None:
    """Gurobi tells no node's bounds, so every cut holds in the model's own box."""
    codes = gurobi.GRB.Callback
    if model.cbGet(codes.MIPNODE_STATUS) != gurobi.GRB.OPTIMAL:
        return
    node = model.cbGet(codes.MIPNODE_NODCNT)
    if callback.is_due(node):
        for terms, least in callback.cuts(int(node > 0), values=model.cbGetNodeRel(columns)):
            model.cbCut(gurobi.LinExpr([(a, columns[column]) for column, a in terms]) >= least)


def optimize_with_gurobi(gurobi: Any, model: Any, job: Job) -> float:
    """Keeps the job's trace, and returns the last bound before a node was counted."""
    root, codes, callback = INFINITE, gurobi.GRB.Callback, job.callback()
    columns = (
        [model.getVarByName(name) for name in callback.variables + callback.products] if callback else []
    )
    if callback:
        # Cuts need this, and a method without any gets it too.
        model.Params.PreCrush = 1

    def note(_model: Any, where: int) -> None:
        nonlocal root
        if where == codes.MIPNODE and callback and callback.at_root:
            separate_in_gurobi(gurobi, model, callback, columns)
        elif where == codes.MIP:
            bound = model.cbGet(codes.MIP_OBJBND)
            job.note(bound, model.cbGet(codes.MIP_OBJBST))
            if model.cbGet(codes.MIP_NODCNT) == 0:
                root = bound

    model.optimize(note)
    return root


def solve_with_gurobi(gurobi: Any, job: Job) -> Result:
    codes = gurobi.GRB
    try:
        with gurobi.Env(params={"OutputFlag": 0}) as env, gurobi.read(job.model, env) as model:
            model.Params.Threads = 1
            model.Params.NonConvex = 2
            model.Params.TimeLimit = job.time_left()
            model.Params.NodeLimit = job.node_limit
            model.Params.MIPGap = job.gap
            model.Params.Seed = job.seed
            if job.options:
                set_options(model, gurobi_parameters(gurobi, model), job.options)
            for name, value in job.starting_values().items():
                model.getVarByName(name).Start = value
            root = optimize_with_gurobi(gurobi, model, job)
            names = {
                codes.OPTIMAL: "optimal",
                codes.TIME_LIMIT: "time-limit",
                codes.INTERRUPTED: "time-limit",
                codes.NODE_LIMIT: "node-limit",
                codes.INFEASIBLE: "infeasible",
                codes.UNBOUNDED: "unbounded",
                codes.INF_OR_UNBD: "unbounded",
            }
            # A convex model that is solved has a value but may have no bound.
            solved = model.ObjVal if model.Status == codes.OPTIMAL else INFINITE
            bound = getattr(model, "ObjBound", solved)
            result = {
                "status": names.get(model.Status, f"status {model.Status}"),
                "version": "Gurobi " + ".".join(map(str, gurobi.gurobi.version())),
                "dual_bound": finite(bound),
                "root_bound": finite(root if model.NodeCount > 1 else bound),
                "nodes": int(model.NodeCount),
                "solution": {v.VarName: v.X for v in model.getVars()} if model.SolCount else None,
            }
            limits = {getattr(codes, name, None): name for name in GUROBI_LIMITS}
            if model.Status in limits:
                result.update(own_limit(limits[model.Status]))
            elif model.Status == codes.OPTIMAL and job.ends_at_absolute_gap(solved, bound):
                result.update(own_limit("MIPGapAbs"))
            return result
    except gurobi.GurobiError as error:
        refusals = (codes.Error.NO_LICENSE, codes.Error.SIZE_LIMIT_EXCEEDED)
        status = "licence-refused" if error.errno in refusals else "solver-failure"
        return {"status": status, "message": str(error)}


def main(solver: str, options: str, *arguments: str) -> None:
    module = importlib.import_module(MODULES[solver])
    if arguments:
        model, result, time_limit, node_limit, gap, seed = arguments
        # The time limit runs from here: Python's start is not the solver's time.
        Path(result).with_suffix(".ready").touch()
        limits = (float(time_limit), int(node_limit), float(gap))
        job = Job(model, *limits, int(seed), Path(result), time.monotonic(), json.loads(options))
        solve = solve_with_scip if solver == "scip" else solve_with_gurobi
        job.write(solve(module, job))
    elif given := json.loads(options):
        check_options(solver, module, given)


if __name__ == "__main__":
    main(*sys.argv[1:])
