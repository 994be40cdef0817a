"""LP files for the two collections that publish data instead of models."""

import json
from collections.abc import Sequence
from typing import Any

Terms = Sequence[tuple[float, str]]


def written(terms: Terms) -> str:
    return " ".join(f"{coefficient:+.17g} {name}" for coefficient, name in terms if coefficient)


def box_qp(text: str) -> str:
    """Burer's files hold n, c and Q, for the maximum of cᵀx + xᵀQx / 2 on the unit box."""
    words = text.split()
    n, numbers = int(words[0]), [float(word) for word in words[1:]]
    if len(numbers) != n + n * n:
        raise ValueError(f"it has {len(numbers)} numbers where n = {n} needs {n + n * n}")
    q = [numbers[n * (i + 1) : n * (i + 2)] for i in range(n)]
    linear = [(numbers[i], f"x{i + 1}") for i in range(n)]
    squares = [(q[i][i], f"x{i + 1} ^2") for i in range(n)]
    products = [(q[i][j] + q[j][i], f"x{i + 1} * x{j + 1}") for i in range(n) for j in range(i + 1, n)]
    bounds = "".join(f" x{i + 1} <= 1\n" for i in range(n))
    return f"Maximize\n {written(linear)} + [ {written(squares + products)} ] / 2\nSubject To\nBounds\n{bounds}End\n"


def pooling(text: str) -> str:
    """The pq formulation of a network of Luedtke, D'Ambrosio, Linderoth and Schweiger.

    x is the flow on an arc, q an input's share of a pool, and w the flow from an input through a pool to an output.
    """
    graph = json.loads(text)["graph"]
    nodes: list[dict[str, Any]] = graph["nodes"]
    costs = {(link["source"], link["target"]): link["cost"] for link in graph["links"]}
    sources = [[a for a, b in costs if b == node] for node in range(len(nodes))]
    targets = [[b for a, b in costs if a == node] for node in range(len(nodes))]

    def name(letter: str, *path: int) -> str:
        return "_".join([letter, *(nodes[node]["id"] for node in path)])

    rows = []
    bounds = [f"{name('x', a, b)} <= {min(nodes[a]['C'], nodes[b]['C'])}" for a, b in costs]

    def add(terms: Terms, side: str) -> None:
        if written(terms):
            rows.append(f"{written(terms)} {side}")

    for at, node in enumerate(nodes):
        arcs = [(a, at) for a in sources[at]] if node["type"] == "output" else [(at, b) for b in targets[at]]
        add([(1, name("x", *arc)) for arc in arcs], f"<= {node['C']}")
        if node["type"] == "pool":
            add([(1, name("q", i, at)) for i in sources[at]], "= 1")
            for i in sources[at]:
                share, flow = name("q", i, at), name("x", i, at)
                bounds.append(f"{share} <= 1")
                rows += [f"{name('w', i, at, j)} - [ {share} * {name('x', at, j)} ] = 0" for j in targets[at]]
                add([(1, name("w", i, at, j)) for j in targets[at]] + [(-1, flow)], "= 0")
                add([(1, flow), (-node["C"], share)], "<= 0")
            for j in targets[at]:
                add([(1, name("w", i, at, j)) for i in sources[at]] + [(-1, name("x", at, j))], "= 0")
        if node["type"] == "output":
            flows = [(i, name("x", i, at)) for i in sources[at] if nodes[i]["type"] == "input"]
            flows += [(i, name("w", i, pool, at)) for pool in sources[at] for i in sources[pool]]
            for quality, most in node["overbeta"].items():
                add([(nodes[i]["lambda"][quality] - most, flow) for i, flow in flows], "<= 0")

    objective = written([(cost, name("x", *arc)) for arc, cost in costs.items()])
    return "\n".join(["Minimize", objective, "Subject To", *rows, "Bounds", *bounds, "End\n"])


def ends_like_qplib(text: str) -> bool:
    """The library's own files comment each count, and the last one is that of the rows' names."""
    return "constraint names" in text
