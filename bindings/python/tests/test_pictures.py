import subprocess
import sys
from pathlib import Path

import arborlab
import numpy as np
import pytest
from conftest import EXAMPLES, command


def test_depth_and_the_matrices_lead_back_to_the_bark():
    # A pole of 0.5 m radius, in two branches of 4 m.
    pole = arborlab.Tree.from_arrays([-1, 0, 1], [[0, 0, 0], [0, 4, 0], [0, 8, 0]], [0.5] * 3)
    picture = pole.picture((120, 160), camera=(70, 10), leaves=False, detail=(2, 32))
    assert picture.color.shape == (160, 120, 4) and np.array_equal(np.isinf(picture.depth), picture.node == -1)
    rows, columns = np.nonzero(picture.wood)
    ahead = np.linalg.solve(picture.intrinsics, [columns, rows, np.ones_like(rows)]) * picture.depth[rows, columns]
    x, y, z, _ = np.linalg.solve(picture.extrinsics, [*ahead, np.ones_like(rows)])
    on_the_side = (y > 2) & (y < 7.9) & (abs(y - 4) > 0.1)
    assert on_the_side.sum() > 500 and np.allclose(np.hypot(x, z)[on_the_side], 0.5, atol=0.01)
    assert np.array_equal(picture.node[rows, columns][on_the_side], 1 + (y[on_the_side] > 4))


def test_it_is_framed_alike_with_leaves_and_without():
    oak = arborlab.grow("oak", branches=500)
    leafy = oak.picture(160)
    bare = oak.picture(160, leaves=False)
    assert np.array_equal(leafy.extrinsics, bare.extrinsics) and leafy.leaf.sum() > 500 and not bare.leaf.any()
    assert np.array_equal(leafy.node[leafy.wood], bare.node[leafy.wood]) and (leafy.depth <= bare.depth).all()
    assert set(leafy.node[leafy.leaf]) <= set(oak.leaves().nodes)
    assert np.array_equal(oak.age(0.3).picture(160, like=leafy).extrinsics, leafy.extrinsics)


def test_a_picture_is_the_programs_and_a_notebook_gets_one():
    tree = arborlab.grow("proctree")
    command("grow proctree --size 96x64 --camera 30,20 --color order -o a.png")
    tree.save("b.png", size=(96, 64), camera=(30, 20), color="order")
    assert Path("a.png").read_bytes() == Path("b.png").read_bytes()
    assert tree._repr_mimebundle_(include=None)["image/png"].startswith(b"\x89PNG")
    assert tree.picture(16)._repr_png_().startswith(b"\x89PNG")
    tree.save("a.gif", size=32, frames=2)
    assert Path("a.gif").read_bytes().startswith(b"GIF")


def test_with_no_adapter_a_notebook_gets_a_drawing(monkeypatch):
    monkeypatch.setenv("WGPU_BACKEND", "noop")
    code = "import arborlab; print(*arborlab.grow('proctree')._repr_mimebundle_())"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "image/svg+xml"


@pytest.mark.parametrize(
    "keywords",
    [{"size": 0}, {"size": 20000}, {"zoom": 0}, {"camera": [np.nan, 0]}, {"color": "pink"}, {"detail": (1, 99)}],
)
def test_a_wrong_keyword_is_refused(keywords):
    with pytest.raises(ValueError, match=f"{next(iter(keywords))}|limit"):
        arborlab.grow("proctree").picture(**keywords)


def test_the_example_makes_a_data_set():
    subprocess.run([sys.executable, EXAMPLES / "labelled_data.py", "data", "--trees", "1", "--size", "64"], check=True)
    sample = np.load("data/00000.npz")
    tree = arborlab.grow("data/00000.toml")
    assert np.array_equal(sample["positions"], tree.positions) and sample["leaf"].any()
    assert 0 < sample["bare_node"].max() < len(tree.parents)
    assert Path("data/index.csv").read_text().splitlines()[1].startswith("00000,oak,")
