"""The method of spanning_tree.py, entered as a Python function. It writes comparison/report.html."""

from collections.abc import Sequence

import arborlab
from spanning_tree import span


def spanning(crown: arborlab.Crown, branches: int, seed: int) -> tuple[list[int], list[Sequence[float]]]:
    """Returns each node's parent and position."""
    return span(crown.points(branches, seed).tolist())


if __name__ == "__main__":
    print(arborlab.compare(spanning, crown="teapot", branches=[300, 1000], output="comparison"))
