import numpy as np
import pytest
from arborlab import Error, InputError, Tree, grow
from conftest import PARENTS, POSITIONS, saved


@pytest.mark.parametrize("dtype", ["i1", ">i8", "f2", ">f4", "f8", np.longdouble, object])
def test_any_type_and_layout_gives_the_same_tree(dtype):
    parents = np.array(PARENTS[::-1], dtype)[::-1]
    positions = np.asfortranarray(np.repeat(np.array(POSITIONS, dtype), 2, axis=0))[::2]
    tree = Tree.from_arrays(parents, positions)
    assert (tree.parents.tolist(), tree.positions.tolist()) == (PARENTS, POSITIONS)
    figures = tree.measure()
    assert (figures["length"], figures["height"], figures["tips"], tree.branches) == (12, 6, 2, 3)


def test_rows_in_any_order_come_out_depth_first():
    tree = Tree.from_arrays([2, 2, 3, -1], [POSITIONS[i] for i in (2, 3, 1, 0)], [0.01, 0.02, 0.03, 0.04])
    assert (tree.parents.tolist(), tree.positions.tolist()) == (PARENTS, POSITIONS)
    assert np.allclose(tree.radii, [0.04, 0.03, 0.01, 0.02]) and tree.orders.tolist() == [0, 0, 1, 0]


@pytest.mark.parametrize("preset", ["proctree", "plant-a"])
def test_a_tree_comes_back_from_its_arrays(preset):
    tree = grow(preset)
    again = Tree.from_arrays(tree.parents, tree.positions, tree.radii, tree.start_radii, tree.drawn)
    assert saved(again, "a.csv") == saved(tree, "b.csv")


def test_it_keeps_its_place_and_is_measured_in_a_crown():
    tree = Tree.from_arrays(PARENTS, np.add(POSITIONS, [1, 0, 0]), crown="box")
    assert tree.positions[0].tolist() == [1, 0, 0] and tree.measure()["spill"] == pytest.approx(0, abs=0.02)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (([-1, 0, 3, 2], POSITIONS), "^id 2 is its own ancestor"),
        (([-1, 0, 2, 1], POSITIONS), "cycle"),
        (([0, 0, 1, 1], POSITIONS), "none has it"),
        (([-1, 0, -1, 1], POSITIONS), "rows 0 and 2"),
        (([-1, 0, 4, 1], POSITIONS), r"`parents\[2\]` is 4"),
        (([-1, 0, 0.5, 1], POSITIONS), r"`parents\[2\]` is 0.5"),
        (([], []), "at least one more node"),
        ((None, None), "parents"),
        (([PARENTS], POSITIONS), r"shape \(1, 4\)"),
        ((PARENTS, np.transpose(POSITIONS)), r"shape \(3, 4\), and must have \(4, 3\)"),
        ((PARENTS, [*POSITIONS[:3], [0, np.nan, 0]]), r"`positions\[3, 1\]` is nan"),
        ((PARENTS, [*POSITIONS[:3], [0, 1e300, 0]]), "limit of 1e9 m"),
        ((PARENTS, [*POSITIONS[:3], [0, 1]]), "real numbers"),
        ((PARENTS, np.array(POSITIONS, complex)), "complex"),
        ((PARENTS, np.array(POSITIONS, str)), "real numbers"),
        ((PARENTS, np.ma.masked_equal(POSITIONS, 3)), "masked"),
        ((PARENTS, POSITIONS, [1, 1, -1, 1]), r"`radii\[2\]` is -1"),
        ((PARENTS, POSITIONS, [1, 1]), "shape"),
    ],
)
def test_bad_arrays_get_the_cause(arguments, words):
    with pytest.raises(InputError, match=words):
        Tree.from_arrays(*arguments)


@pytest.mark.filterwarnings("ignore::arborlab.ArborlabWarning")
def test_odd_trees_never_panic():
    random = np.random.default_rng(1)
    made = 0
    for _ in range(150):
        count = random.integers(2, 12)
        parents = [-1, *(random.integers(0, row + (random.random() < 0.05)) for row in range(1, count))]
        positions = random.integers(-1, 2, (count, 3)) * random.choice([0, 1e-30, 1e-6, 1, 1e9])
        try:
            tree = Tree.from_arrays(parents, positions, random.choice([0, 1e-40, 0.1, 1e9], count))
            tree.measure(tree)
            tree.age(0.5).mesh(leaves=False)
            tree.bend(1, [100, 0, 0])
            made += 1
        except Error:
            pass
    assert made > 50
