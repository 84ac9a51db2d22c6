import json
import os
import warnings
from pathlib import Path

import arborlab
import numpy as np
import pytest
from conftest import PARENTS, POSITIONS, SLAB_OBJ, TRIANGLES, VERTICES, command, saved


@pytest.mark.parametrize(
    ("flags", "keywords"),
    [
        (
            "--generator colonization --crown teapot --branches 1000 --seed 3",
            {"generator": "colonization", "crown": "teapot", "branches": 1e3, "seed": np.int8(3)},
        ),
        ("oak --branches 500 --age 0.7 --set season=6", {"source": "oak", "branches": 500, "age": 0.7, "season": 6}),
        (
            "--generator particles --length 80 --crown-size 5 --resolution 64 --wind 9 --set leaves.show=off",
            {"generator": "particles", "length": 80, "crown_size": 5, "resolution": 64, "wind": 9, "leaves": {"show": 0}},
        ),
        ("rose", {"source": "rose"}),
    ],
)
def test_it_grows_the_bytes_of_the_program(flags, keywords):
    command(f"grow {flags} -o a/t.csv -o a/t.glb -o a/t.toml")
    tree = arborlab.grow(**keywords)
    for name in ["t.csv", "t.glb", "t.toml"]:
        assert saved(tree, f"b/{name}") == Path("a", name).read_bytes()
    assert tree.measure() == json.loads(command(f"measure {flags} --json"))

    table = np.loadtxt("a/t.csv", np.float32, delimiter=",", skiprows=1)
    columns = [tree.parents, tree.positions, tree.radii, tree.start_radii, tree.drawn]
    assert np.array_equal(np.column_stack(columns), table[:, 1:])


def test_edits_are_those_of_the_program():
    tree = arborlab.grow("proctree")
    edits = {
        "--pull 14:2000,0,0": tree.bend(14, [2000, 0, 0]),
        "--pull 14:2000,0,0 --mode modelling": tree.bend(14, np.array([2000, 0, 0]), "modelling"),
        "--move 14:0.5,0,0": tree.move(14, (0.5, 0, 0)),
        "--edit 14:cut": tree.cut(14),
        "--age 0.5": tree.age(0.5),
    }
    for flags, edited in edits.items():
        command(f"grow proctree {flags} -o a.csv")
        assert saved(edited, "b.csv") == Path("a.csv").read_bytes() != saved(tree, "c.csv")


def test_a_tree_cannot_be_changed_in_place():
    tree = arborlab.grow("proctree")
    with pytest.raises(ValueError, match="read-only"):
        tree.positions[1] = 0
    assert np.array_equal(arborlab.grow(tree.recipe).positions, tree.positions)
    assert not np.array_equal(arborlab.grow(tree, seed=9).positions, tree.positions)


def test_a_crown_from_arrays_is_the_crown_of_the_same_file():
    Path("slab.obj").write_text(SLAB_OBJ)
    small = {"branches": 200, "resolution": 32}
    tree = arborlab.grow(crown=(VERTICES, TRIANGLES), **small)
    assert np.array_equal(tree.positions, arborlab.grow(crown=Path("slab.obj"), **small).positions)
    # Its recipe takes the crown with it.
    tree.save("out/tree.toml")
    command("grow out/tree.toml -o again.csv")
    assert Path("again.csv").read_bytes() == saved(tree, "tree.csv")


def test_a_crown_gives_its_points_mesh_and_voxels_as_placed():
    crown = arborlab.Crown((VERTICES, TRIANGLES), as_is=True, resolution=32)
    assert np.allclose(crown.bounds, [[1, 2, 0], [5, 3, 2]]) and crown.volume == pytest.approx(8)
    points = crown.points(4000, seed=2)
    assert points.shape == (4000, 3) and np.allclose(points[:500].mean(0), [3, 2.5, 1], atol=0.15)
    assert crown.contains(points).all() and not crown.contains([[0, 0, 0], [1e300, 0, 0]]).any()
    assert sorted(crown.mesh()[0].tolist()) == sorted(VERTICES)
    voxels = crown.voxels()
    middles = voxels.origin + voxels.size * (np.argwhere(voxels.solid) + 0.5)
    assert np.allclose([middles.min(0), middles.max(0)], crown.bounds + [[1 / 16], [-1 / 16]])
    assert crown.points(0).shape == (0, 3)


def test_points_are_a_crown():
    points = np.random.default_rng(1).uniform([-1, 0, -1], [1, 5, 1], (5000, 3))
    crown = arborlab.Crown(points, resolution=48)
    assert np.allclose(crown.bounds, [[-1, 0, -1], [1, 5, 1]], atol=0.5)


def test_the_mesh_of_a_fork_has_its_wood():
    tree = arborlab.Tree.from_arrays(PARENTS[:2], POSITIONS[:2], [0.1, 0.1], parameters={"leaves.show": False})
    [wood] = tree.mesh()
    assert not wood.is_foliage and wood.triangles.max() == len(wood.positions) - 1 == len(wood.uvs) - 1
    assert np.allclose(np.linalg.norm(wood.normals, axis=1), 1, atol=1e-3) and wood.texture.shape[2] == 4
    assert wood.positions[:, 1].max() == pytest.approx(2, abs=0.11)
    oak = arborlab.grow("oak", branches=300)
    assert any(part.is_foliage for part in oak.mesh()) and not any(p.is_foliage for p in oak.mesh(leaves=False))
    assert sum(len(part.triangles) for part in oak.mesh(triangles=500)) <= 500


def test_tuning_is_that_of_the_program():
    scan = arborlab.grow(generator="particles", branches=150, resolution=32)
    scan.save("scan.csv")
    theirs = json.loads(command("tune scan.csv --generator fractal --evaluations 20 -o tuned.toml --json"))
    tuned = arborlab.tune(scan, "fractal", evaluations=20)
    assert (tuned.parameters, tuned.dissimilarity) == (theirs["parameters"], theirs["dissimilarity"])
    assert tuned.tree.measure(scan)["dissimilarity"] == pytest.approx(tuned.dissimilarity, abs=1e-3)
    assert scan.measure("scan.csv")["dissimilarity"] == pytest.approx(0, abs=1e-6)


def test_a_tree_is_a_scan_to_learn_from():
    scan = arborlab.grow("particles", branches=400, resolution=32)
    scan.save("scan.csv")
    sibling = arborlab.grow("example", scans=[scan], seed=2)
    assert np.array_equal(sibling.positions, arborlab.grow("scan.csv", generator="example", seed=2).positions)


def test_what_is_built_in_is_listed():
    assert "colonization" in arborlab.generators() and "oak" in arborlab.presets() and "teapot" in arborlab.crowns()
    assert "attractors" in [parameter["name"] for parameter in arborlab.parameters("colonization")]


@pytest.mark.parametrize(
    ("keywords", "kind", "words"),
    [
        ({"generator": "colonisation"}, ValueError, "did you mean `colonization`"),
        ({"atractors": 5}, arborlab.InputError, "did you mean `attractors`"),
        ({"tropism": float("nan")}, arborlab.InputError, "tropism"),
        ({"crown": "gone.obj"}, FileNotFoundError, "gone.obj: no such file"),
        ({"branches": 10**9}, arborlab.LimitError, "outside the limits"),
        ({"branches": 2.5}, arborlab.InputError, "`branches` cannot be 2.5"),
        ({"seed": -1}, arborlab.InputError, "`seed` cannot be -1"),
        ({"age": 2}, arborlab.InputError, "`age` cannot be 2"),
        ({"up": "x"}, arborlab.InputError, "`y`"),
        ({"crown": (VERTICES, [[0, 1, 8]])}, arborlab.InputError, r"`triangles\[0, 2\]` is 8"),
        ({"crown": (VERTICES, TRIANGLES[:2])}, arborlab.InputError, "encloses no volume"),
        ({"crown": np.zeros((5, 2))}, arborlab.InputError, "shape"),
        ({"crown": np.zeros((0, 3))}, arborlab.InputError, "points"),
    ],
)
def test_a_mistake_raises_our_message(keywords, kind, words):
    with pytest.raises(kind, match=words) as caught:
        arborlab.grow(**keywords)
    assert isinstance(caught.value, arborlab.Error) and "<memory>" not in str(caught.value)


def test_an_error_has_its_place_and_a_warning_the_callers():
    Path("bad.toml").write_text("seed = 1\nage = 'old'\n")
    with pytest.raises(arborlab.InputError) as caught:
        arborlab.grow("bad.toml")
    assert (caught.value.file, caught.value.line) == ("bad.toml", 2)
    with warnings.catch_warnings(record=True) as seen:
        warnings.simplefilter("always")
        arborlab.grow(branches=100, attractors=5, resolution=32)
    assert [(warning.category, warning.filename) for warning in seen] == [(arborlab.ArborlabWarning, __file__)]


def test_no_output_replaces_an_input():
    Path("slab.obj").write_text(SLAB_OBJ)
    tree = arborlab.grow(crown="slab.obj", branches=50, resolution=32)
    os.mkdir("other")
    os.chdir("other")
    with pytest.raises(arborlab.InputError, match="would replace"):
        tree.save("../slab.obj")
    with pytest.raises(TypeError, match="triangels"):
        tree.save("tree.glb", triangels=500)
    assert Path("../slab.obj").read_text() == SLAB_OBJ and not os.listdir()
