"""A spanning tree with a balancing factor (Cuntz et al. 2010), as a program for `arborlab compare`:

    arborlab compare --method "spanning=python3 examples/spanning_tree.py" --branches 300,1000 -o comparison

It needs only Python. compare_function.py enters the same method as a function.
"""

import csv
import json
import math
import sys
import time
from collections.abc import Sequence
from pathlib import Path

# 0 uses the least wood, and 1 gives every point its shortest path to the root.
BALANCE = 0.5


def span(waiting: list[Sequence[float]], most_wood: float = math.inf) -> tuple[list[int], list[Sequence[float]]]:
    """Joins points to the tree one by one, the cheapest first. Returns each node's parent and position."""
    nodes: list[Sequence[float]] = [(0.0, 0.0, 0.0)]
    parents = [-1]
    paths = [0.0]
    wood = 0.0
    # For each waiting point, the cost of its cheapest branch, and the node that this grows from.
    offers = [(math.inf, 0)] * len(waiting)
    while waiting and wood < most_wood:
        newest = len(nodes) - 1
        for index, point in enumerate(waiting):
            length = math.dist(point, nodes[newest])
            offers[index] = min(offers[index], (length + BALANCE * (paths[newest] + length), newest))
        cheapest = offers.index(min(offers))
        _, parent = offers.pop(cheapest)
        nodes.append(waiting.pop(cheapest))
        parents.append(parent)
        paths.append(paths[parent] + math.dist(nodes[-1], nodes[parent]))
        wood += paths[-1] - paths[parent]
    return parents, nodes


if __name__ == "__main__":
    request = json.loads(Path(sys.argv[1]).read_text("utf-8"))
    with open(request["points"], encoding="utf-8") as file:
        points: list[Sequence[float]] = [tuple(map(float, row)) for row in list(csv.reader(file))[1:]]

    start = time.perf_counter()
    parents, nodes = span(points[: request.get("branches", 3000)], request.get("length", math.inf))
    ms = 1000 * (time.perf_counter() - start)

    rows = [f"{node},{parents[node]},{x},{y},{z}\n" for node, (x, y, z) in enumerate(nodes)]
    Path(request["output"]).write_text("id,parent,x,y,z\n" + "".join(rows), "utf-8")
    print(json.dumps({"ms": ms}))
