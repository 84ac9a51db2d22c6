import functools
import pickle
import shlex
import sys
import threading
import time
from pathlib import Path

import arborlab
import numpy as np
import pandas as pd
import pytest
from conftest import EXAMPLES, PROGRAM, TRIANGLES, VERTICES, command

pytestmark = pytest.mark.filterwarnings("ignore:the machine was too busy")

SMALL = {"branches": 100, "seeds": 2, "repeats": 1, "pictures": False}
FLAGS = "--crown box --resolution 32 --branches 100 --seeds 2 --repeats 1 --no-pictures"
FIGURES = ["branches", "length", "height", "gap", "coverage", "oddness"]


@pytest.fixture
def box():
    return arborlab.Crown("box", resolution=32)


def star(crown, size, seed):
    """A branch from the root to each point."""
    return [-1] + [0] * size, np.vstack([[0, 0, 0], crown.points(size, seed)])


def test_records_are_the_programs_tables_with_its_memory(box):
    command(f"compare --generators fractal,particles {FLAGS} -o theirs")
    results = arborlab.compare(generators=["fractal", "particles"], crown=box, output="ours", **SMALL)
    theirs = pd.read_csv("theirs/runs.csv")
    ours = pd.DataFrame(results)
    assert list(ours) == list(theirs) and ours[["entry", "command"]].equals(theirs[["entry", "command"]])
    assert np.allclose(ours[FIGURES], theirs[FIGURES]) and len(results.summary) == 2
    # A node takes 33 bytes in a finished tree, and a generator does not need a megabyte for a hundred.
    for table in [ours, theirs]:
        assert table["peak_mb"].between(90 * 33 / 1e6, 1).all()
    assert "arborlab compare --crown box" in Path("ours/report.html").read_text("utf-8")
    assert "srcdoc" in results._repr_html_() and pickle.loads(pickle.dumps(results)).runs == results.runs


def test_a_function_that_only_calls_grow_gets_the_figures_of_the_built_in_entry(box):
    def mine(crown, size, seed):
        assert threading.current_thread() is threading.main_thread()
        time.sleep(0.02)
        return arborlab.grow(generator="fractal", crown=crown, branches=size, seed=seed)

    results = arborlab.compare(mine, generators="fractal", crown=box, **SMALL)
    for ours, theirs in zip(results[:2], results[2:], strict=True):
        assert [theirs[figure] for figure in FIGURES] == [ours[figure] for figure in FIGURES]
        assert (theirs["entry"], theirs["timed_by"], theirs["peak_mb"]) == ("mine", "its call", None)
        assert theirs["ms"] >= 20 and ours["peak_mb"] > 0
    report = results.save("out").read_text("utf-8")
    assert "timed by its call" in report and "arborlab compare" not in report


def test_a_program_that_only_calls_grow_gets_them_too():
    Path("grow.py").write_text(
        "import json, subprocess, sys\n"
        "request = json.load(open(sys.argv[1]))\n"
        f"words = [{PROGRAM!r}, 'grow', '--generator', 'fractal', '--crown-as-is', '--resolution', '32']\n"
        "for key in ['crown', 'branches', 'seed', 'output']: words += ['--' + key, str(request[key])]\n"
        "subprocess.run(words, check=True)\n"
    )
    method = shlex.quote("mine=" + shlex.join([sys.executable, "grow.py"]))
    command(f"compare --generators fractal --method {method} {FLAGS} -o out")
    runs = pd.read_csv("out/runs.csv")[FIGURES].to_numpy()
    assert np.allclose(runs[:2], runs[2:], rtol=1e-4)


def test_the_example_enters_both_ways(box, monkeypatch):
    monkeypatch.syspath_prepend(EXAMPLES)
    from compare_function import spanning

    method = shlex.quote("spanning=" + shlex.join([sys.executable, str(EXAMPLES / "spanning_tree.py")]))
    command(f"compare --generators spanning --method {method} {FLAGS} -o out")
    as_program = pd.read_csv("out/runs.csv")
    as_function = pd.DataFrame(arborlab.compare(generators=spanning, crown=box, **SMALL))
    for runs in [as_program, as_function]:
        assert runs["branches"].tolist() == [100, 100] and set(runs["status"]) == {"ok"}
    # They draw different points.
    assert as_function["length"].mean() == pytest.approx(as_program["length"].mean(), rel=0.15)


def test_a_function_that_goes_wrong_is_a_failed_run_with_the_cause(box):
    methods = {
        "raises": lambda crown, size, seed: 1 / 0,
        "nothing": lambda crown, size, seed: None,
        "cycle": lambda crown, size, seed: ([-1, 2, 1], np.eye(3)),
        "unseeded": lambda crown, size, seed: star(crown, size, time.perf_counter_ns()),
        "small": lambda crown, size, seed: star(crown, 5, seed),
    }
    with pytest.warns(arborlab.ArborlabWarning, match="failed"):
        results = arborlab.compare(methods, generators=[], crown=box, **SMALL)
    causes = ["ZeroDivisionError: division by zero (test_comparing.py, line", "not NoneType", "cycle", "different tree"]
    for run, cause in zip(results[:8:2], causes, strict=True):
        assert run["status"] == "failed" and cause in run["note"]
    assert results[-1]["status"] == "off-target"
    with pytest.raises(arborlab.InputError, match="every run failed"):
        arborlab.compare({"raises": methods["raises"]}, generators=[], crown=box, **SMALL)
    with pytest.raises(arborlab.InputError, match="already a generator"):
        arborlab.compare({"fractal": star}, crown=box, **SMALL)


def test_arrays_are_a_crown_and_a_tree_is_a_reference():
    slab = arborlab.Crown((VERTICES, TRIANGLES), resolution=32)
    results = arborlab.compare(functools.partial(star), generators="fractal", crown=slab, output="out", **SMALL)
    assert results[-1]["entry"] == "star" and results[-1]["spill"] < 0.9
    assert "branches" in command(results[0]["command"].removeprefix("arborlab"))

    def pole(crown, size, seed):
        assert isinstance(size, float) and crown.volume > 0
        return [-1, 0], [[0, 0, 0], [0, size, 0]]

    scan = arborlab.grow(generator="particles", branches=100, crown=slab)
    [run] = arborlab.compare(generators=pole, reference=scan, seeds=[7], repeats=1)
    assert (run["seed"], run["status"]) == (7, "ok") and run["dissimilarity"] > 1
    assert run["length"] == pytest.approx(scan.measure()["length"], rel=1e-3)


def test_a_function_is_a_generator_of_grow(box):
    tree = arborlab.grow(generator=star, crown=box, branches=30, seed=4)
    assert np.array_equal(tree.positions[1:], box.points(30, 4)) and tree.measure()["gap"] > 0


def test_memory_is_left_out_if_another_thread_has_worked(box):
    def with_a_helper(crown, size, seed):
        helper = threading.Thread(target=arborlab.grow, args=["proctree"])
        helper.start()
        helper.join()
        return star(crown, size, seed)

    with pytest.warns(arborlab.ArborlabWarning, match="memory is left out"):
        results = arborlab.compare(with_a_helper, generators="fractal", crown=box, **SMALL)
    assert [run["peak_mb"] for run in results] == [None] * 4


def test_an_interrupted_comparison_keeps_its_finished_runs(box):
    def impatient(crown, size, seed):
        if seed == 2:
            raise KeyboardInterrupt
        return star(crown, size, seed)

    with pytest.raises(KeyboardInterrupt):
        arborlab.compare(impatient, generators="fractal", crown=box, output="out", **SMALL)
    assert pd.read_csv("out/runs.csv")["status"].tolist() == ["ok", "ok"]
