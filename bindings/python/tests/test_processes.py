"""Threads, forks, pickles and signals."""

import multiprocessing
import os
import pickle
import shutil
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import arborlab
import numpy as np
import pytest
from conftest import PARENTS, POSITIONS, PROGRAM, SLAB_OBJ, TRIANGLES, VERTICES, saved

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="it needs fork, signals or X11")
#: Longer than any of this work takes, and only reached by a hang.
PATIENCE = 180


def small_tree(seed):
    return arborlab.grow(crown="teapot", resolution=48, branches=300, seed=seed)


def tree_with_picture(seed):
    tree = small_tree(seed)
    return tree, tree.picture(32)


def wait_for(is_done):
    deadline = time.monotonic() + PATIENCE
    while not is_done():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@pytest.mark.parametrize(
    "make",
    [
        lambda: arborlab.grow("oak", branches=300, wind=8, age=0.8).bend(20, [300, 0, 0]).cut(60),
        lambda: arborlab.grow("rose"),
        lambda: arborlab.grow(crown=(VERTICES, TRIANGLES), branches=100, resolution=32),
        lambda: arborlab.Tree.from_arrays(PARENTS, POSITIONS, parameters={"leaves.show": True}),
    ],
)
def test_a_tree_pickles_whole(make):
    tree = make()
    again = pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(tree))))
    assert np.array_equal(again.positions, tree.positions) and not again.positions.flags.writeable
    assert saved(again, "a/tree.glb") == saved(tree, "b/tree.glb") and again.measure() == tree.measure()
    assert saved(again, "a/tree.toml") == saved(tree, "b/tree.toml")
    assert np.array_equal(again.leaves().positions, tree.leaves().positions)


def test_a_tree_outlives_its_files():
    Path("slab.obj").write_text(SLAB_OBJ)
    tree = arborlab.grow(crown="slab.obj", branches=100, resolution=32)
    bent = tree.bend(30, [50, 0, 0])
    Path("slab.obj").write_text(SLAB_OBJ.replace("v 5", "v 3"))
    assert np.array_equal(tree.bend(30, [50, 0, 0]).positions, bent.positions)
    assert not np.array_equal(arborlab.grow(crown="slab.obj", branches=100, resolution=32).positions, tree.positions)
    os.remove("slab.obj")
    Path("tree.pickle").write_bytes(pickle.dumps(bent))
    code = "import pickle; pickle.load(open('tree.pickle', 'rb')).save('there/tree.glb')"
    subprocess.run([sys.executable, "-c", code], check=True)
    assert Path("there/tree.glb").read_bytes() == saved(bent, "tree.glb")


def test_a_recipe_that_now_grows_another_tree_is_refused():
    data = pickle.dumps(small_tree(1)).replace(b'"seed":1', b'"seed":2')
    with pytest.raises(arborlab.Error, match="no longer grows"):
        pickle.loads(data).save("tree.glb")


def test_errors_and_crowns_pickle():
    with pytest.raises(FileNotFoundError) as caught:
        arborlab.grow("gone.toml")
    again = pickle.loads(pickle.dumps(caught.value))
    assert (type(again), str(again), again.file) == (type(caught.value), str(caught.value), "gone.toml")
    crown = arborlab.Crown((VERTICES, TRIANGLES), size=4, resolution=32)
    assert np.array_equal(pickle.loads(pickle.dumps(crown)).points(9), crown.points(9))


@on_linux
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("start", ["fork", "spawn"])
def test_other_processes_grow_and_draw_after_this_one_has(start):
    here = [tree_with_picture(seed) for seed in (1, 2)]
    with multiprocessing.get_context(start).Pool(2) as pool:
        there = pool.map_async(tree_with_picture, (1, 2)).get(PATIENCE)
    for (tree, picture), (other_tree, other_picture) in zip(here, there, strict=True):
        assert np.array_equal(tree.positions, other_tree.positions)
        assert np.array_equal(picture.node, other_picture.node)


def test_threads_change_no_tree():
    alone = [small_tree(seed).positions for seed in range(6)]
    arborlab.set_threads(3)
    try:
        with ThreadPoolExecutor(3) as threads:
            assert all(map(np.array_equal, alone, (tree.positions for tree in threads.map(small_tree, range(6)))))
    finally:
        arborlab.set_threads(None)


@on_linux
def test_a_call_releases_the_gil_and_stops_at_ctrl_c():
    # The call would take hours, and the signal is sent by a thread that needs the GIL.
    code = """
import arborlab, os, signal, threading
signal.signal(signal.SIGINT, signal.default_int_handler)
scan = arborlab.grow("proctree")
threading.Timer(1, os.kill, [os.getpid(), signal.SIGINT]).start()
try:
    arborlab.tune(scan, evaluations=1_000_000)
except KeyboardInterrupt:
    print(arborlab.grow("proctree").branches == scan.branches)
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True, timeout=PATIENCE).strip() == "True"


def start_program(*arguments, **options):
    # A test run in the background would pass on that it ignores Ctrl+C.
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        return subprocess.Popen([PROGRAM, *arguments], stderr=subprocess.PIPE, text=True, **options)
    finally:
        signal.signal(signal.SIGINT, usual)


@on_linux
def test_ctrl_c_ends_the_command_and_its_children():
    method = "slow=sh -c 'sleep 600 & echo $! > pid.new; mv pid.new pid; wait'"
    program = start_program("compare", "--generators", "slow", "--method", method, "-o", "out")
    wait_for(Path("pid").exists)
    program.send_signal(signal.SIGINT)
    assert program.communicate(timeout=PATIENCE)[1] == "error: cancelled\n" and program.returncode == 1
    state = Path(f"/proc/{Path('pid').read_text().strip()}/stat")
    wait_for(lambda: not state.exists() or " Z " in state.read_text())


def test_the_command_has_the_programs_statuses():
    for arguments, status in [(["--version"], 0), (["grow", "gone.toml"], 1), (["--nonsense"], 2)]:
        done = subprocess.run([sys.executable, "-m", "arborlab", *arguments], capture_output=True, check=False)
        assert done.returncode == status and b"Traceback" not in done.stderr


@on_linux
def test_the_command_opens_the_window():
    assert shutil.which("Xvfb") and shutil.which("xwininfo"), "install the packages xvfb and x11-utils"
    with subprocess.Popen(["Xvfb", "-displayfd", "1", "-nolisten", "tcp"], stdout=subprocess.PIPE, text=True) as screen:
        try:
            environment = os.environ | {"DISPLAY": f":{screen.stdout.readline().strip()}", "XDG_DATA_HOME": os.getcwd()}
            environment.pop("WAYLAND_DISPLAY", None)
            program = start_program("proctree", env=environment)

            def is_shown():
                assert program.poll() is None, program.stderr.read()
                look = ["xwininfo", "-root", "-tree"]
                return "proctree" in subprocess.run(look, env=environment, capture_output=True, text=True, check=False).stdout

            wait_for(is_shown)
            program.send_signal(signal.SIGINT)
            program.communicate(timeout=PATIENCE)
            assert program.returncode == -signal.SIGINT
        finally:
            screen.terminate()
