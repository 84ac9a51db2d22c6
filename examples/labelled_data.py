"""Makes a labelled data set: pictures of trees with leaves and without, and all that is true of them.

    python examples/labelled_data.py data --trees 20

For each tree, NAME.png is its picture and NAME.toml grows it again. NAME.npz has its skeleton, the camera's
matrices, and the colour, depth, node and leaf of each pixel; those of the bare tree start with `bare_`.
index.csv has a row of figures for each.
"""

import argparse
import csv
from pathlib import Path
from typing import Any

import arborlab
import numpy as np

SPECIES = ["oak", "birch", "willow", "poplar"]
FIGURES = ["branches", "height", "crown_width", "length", "volume"]


def make_sample(folder: Path, number: int, size: int) -> dict[str, Any]:
    """Writes one tree's files, and returns its row of the index. Its number decides all that is random."""
    random = np.random.default_rng(number)
    species = SPECIES[number % len(SPECIES)]
    age = random.uniform(0.6, 1)
    tree = arborlab.grow(species, seed=number, age=age)
    camera = (random.uniform(0, 360), random.uniform(-5, 20))
    leafy = tree.picture(size, camera=camera)
    bare = tree.picture(size, camera=camera, leaves=False)

    arrays = {name: getattr(tree, name) for name in ["parents", "positions", "radii", "orders"]}
    arrays |= {name: getattr(leafy, name) for name in ["color", "depth", "node", "leaf", "intrinsics", "extrinsics"]}
    arrays |= {f"bare_{name}": getattr(bare, name) for name in ["color", "depth", "node"]}
    name = f"{number:05}"
    tree.save(folder / f"{name}.toml")
    np.savez_compressed(folder / f"{name}.npz", **arrays)
    (folder / f"{name}.png").write_bytes(leafy.png())

    figures = tree.measure()
    return {"name": name, "species": species, "age": age, **{figure: figures[figure] for figure in FIGURES}}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--trees", type=int, default=20)
    parser.add_argument("--size", type=int, default=512, help="the side of each picture, in pixels")
    arguments = parser.parse_args()

    arguments.folder.mkdir(parents=True, exist_ok=True)
    with open(arguments.folder / "index.csv", "w", newline="", encoding="utf-8") as file:
        index = csv.DictWriter(file, ["name", "species", "age", *FIGURES])
        index.writeheader()
        index.writerows(make_sample(arguments.folder, number, arguments.size) for number in range(arguments.trees))
