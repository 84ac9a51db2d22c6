import shlex
import subprocess
import sys
from pathlib import Path

import pytest

PROGRAM = str(Path(sys.executable).with_name("arborlab"))
EXAMPLES = Path(__file__).parents[3] / "examples"

# A trunk of 2 m, and two branches of 5 m.
PARENTS = [-1, 0, 1, 1]
POSITIONS = [[0, 0, 0], [0, 2, 0], [3, 6, 0], [-3, 6, 0]]

# A box of 4 × 1 × 2 m, from (1, 2, 0) to (5, 3, 2).
VERTICES = [[1, 2, 0], [5, 2, 0], [5, 2, 2], [1, 2, 2], [1, 3, 0], [5, 3, 0], [5, 3, 2], [1, 3, 2]]
QUADS = [[0, 1, 2, 3], [7, 6, 5, 4], [0, 4, 5, 1], [1, 5, 6, 2], [2, 6, 7, 3], [3, 7, 4, 0]]
TRIANGLES = [corners for a, b, c, d in QUADS for corners in ([a, b, c], [a, c, d])]
SLAB_OBJ = "".join([f"v {x} {y} {z}\n" for x, y, z in VERTICES] + [f"f {a + 1} {b + 1} {c + 1}\n" for a, b, c in TRIANGLES])


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def command(line):
    """Runs the installed program, and returns what it prints."""
    done = subprocess.run([PROGRAM, *shlex.split(line)], capture_output=True, text=True, check=False, timeout=300)
    assert done.returncode == 0, done.stderr
    return done.stdout


def saved(tree, name):
    tree.save(name)
    return Path(name).read_bytes()
