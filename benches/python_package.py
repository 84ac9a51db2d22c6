"""Times the Python package against its targets, and fails if one misses. In the project's folder:

    pip install . "dask[distributed]"
    python benches/python_package.py

It builds growth_call.rs, which times the Rust call. The two sides of each ratio take turns.
"""

import argparse
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import arborlab
import dask.distributed

GENERATORS = ["colonization", "fractal", "particles", "lsystem", "self-organizing"]
CROWNS = ["teapot", "sphere", "ellipsoid", "box", "bear"]
BRANCHES = 100_000


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def large_tree(generator: str) -> int:
    tree = arborlab.grow(generator=generator, crown="teapot", branches=BRANCHES, seed=1)
    return len(tree.positions)


def against_rust(rust: subprocess.Popen[str], generator: str, rounds: int) -> float:
    """The time of a call from Python, with its arrays, over that of the same call in Rust."""
    assert rust.stdin and rust.stdout
    ratios = []
    for _ in range(rounds + 1):
        print(generator, file=rust.stdin, flush=True)
        in_rust = float(rust.stdout.readline())
        ratios.append(seconds(lambda: large_tree(generator)) / in_rust)
    # The first round voxelizes the crown and makes the textures.
    return statistics.median(ratios[1:])


def gain_of_two_threads(generator: str, rounds: int) -> float:
    """How many times as many trees two Python threads grow as one."""
    with ThreadPoolExecutor(1) as one, ThreadPoolExecutor(2) as two:

        def four_trees(threads: ThreadPoolExecutor) -> float:
            return seconds(lambda: list(threads.map(large_tree, [generator] * 4)))

        return statistics.median(four_trees(one) / four_trees(two) for _ in range(rounds))


def varied_skeleton(number: int) -> tuple[arborlab.Tree, dict[str, Any]]:
    """One of 1,000 to 5,000 branches. Every generator meets every crown."""
    tree = arborlab.grow(
        generator=GENERATORS[number % len(GENERATORS)],
        crown=CROWNS[number // len(GENERATORS) % len(CROWNS)],
        crown_size=6 + number % 7,
        branches=1000 + number * 37 % 4001,
        seed=number,
        leaves={"show": False},
    )
    return tree, tree.measure()


def here(count: int) -> int:
    return sum(len(tree.parents) for tree, _ in map(varied_skeleton, range(count)))


def through_dask(count: int) -> int:
    """The same, with the cluster's start and with every tree sent back."""
    # Dask has no type annotations here.
    distributed: Any = dask.distributed
    with distributed.Client(n_workers=os.cpu_count(), threads_per_worker=1, dashboard_address=None) as client:
        return sum(len(tree.parents) for tree, _ in client.gather(client.map(varied_skeleton, range(count))))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--rust", help="growth_call, if it is built already")
    parser.add_argument("--rounds", type=int, default=9)
    parser.add_argument("--skeletons", type=int, default=1000)
    arguments = parser.parse_args()
    rounds: int = arguments.rounds
    are_met = []

    def row(work: str, figure: str, target: str, is_met: bool) -> None:
        print(f"{work:<58}{figure:>9}   {target}{'' if is_met else '   MISSED'}", flush=True)
        are_met.append(is_met)

    command = [arguments.rust] if arguments.rust else ["cargo", "bench", "--quiet", "--bench", "growth_call", "--"]
    with subprocess.Popen([*command, "--serve"], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as rust:
        for generator in GENERATORS:
            ratio = against_rust(rust, generator, rounds)
            row(f"{generator}: Python over Rust", f"{ratio:.2f}×", "≤ 1.1×", ratio <= 1.1)

    for generator in GENERATORS:
        arborlab.set_threads(1)
        gain = gain_of_two_threads(generator, rounds // 3 + 1)
        row(f"{generator}: two threads over one, each on one core", f"{gain:.2f}×", "≥ 1.6×", gain >= 1.6)
        # One call then uses part of the second core already, which leaves less to gain.
        arborlab.set_threads(None)
        gain = gain_of_two_threads(generator, rounds // 3 + 1)
        row(f"{generator}: the same, each on every core", f"{gain:.2f}×", "", True)

    nodes = set()
    for name, work in [("in one process", here), ("through Dask's local cluster", through_dask)]:
        start = time.perf_counter()
        nodes.add(work(arguments.skeletons))
        taken = time.perf_counter() - start
        row(f"{arguments.skeletons} skeletons with metrics, {name}", f"{taken:.1f} s", "< 60 s", taken < 60)
    assert len(nodes) == 1, "the cluster grew other trees"
    sys.exit(0 if all(are_met) else 1)


if __name__ == "__main__":
    main()
