"""A control for the study of the tree: SCIP on the NL files themselves, and not on the LP files that bicut writes for it.

Usage: scip_on_nl.py FOLDER...
It prints a CSV row for each model and order, with the study's limits, and two runs at a time.
"""

import csv
import importlib
import multiprocessing
import sys
from pathlib import Path

SECONDS = 10
GAP = 1e-4
ORDERS = 3
JOBS = 2


def solve(path: Path, order: int) -> list[object]:
    model = importlib.import_module("pyscipopt").Model()
    model.hideOutput()
    model.readProblem(str(path))
    model.setParam("limits/time", SECONDS)
    model.setParam("limits/gap", GAP)
    # As in the study, the first order is the file's.
    model.setParam("randomization/permutationseed", order)
    model.setParam("randomization/permutevars", order > 0)
    model.optimize()
    bounds = [model.getDualbound(), model.getPrimalbound()]
    return [path.parent.name, path.stem, order, model.getStatus(), round(model.getSolvingTime(), 3), *bounds]


def main() -> None:
    paths = sorted(path for folder in sys.argv[1:] for path in Path(folder).glob("*.nl"))
    if not paths:
        sys.exit("no NL files; name the folders that `just fetch-models` has filled")
    with multiprocessing.Pool(JOBS) as pool:
        rows = pool.starmap(solve, [(path, order) for path in paths for order in range(ORDERS)], chunksize=1)
    table = csv.writer(sys.stdout, lineterminator="\n")
    table.writerow(["folder", "instance", "order", "status", "seconds", "dual_bound", "primal_bound"])
    table.writerows(rows)


if __name__ == "__main__":
    main()
