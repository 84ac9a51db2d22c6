#!/usr/bin/env python3
"""Ranks the generators against laser-scanned trees, tests the verdict, and rewrites results/scans.

    scripts/scan_results.py FOLDER [PART ...]

FOLDER holds the scans that results/scans/README.md credits. The parts are those of PARTS below; with none
named, all are made. ARBORLAB names a program that is already built.
"""

import csv
import json
import math
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from itertools import combinations
from pathlib import Path
from statistics import median, stdev
from typing import Any

from results import RESULTS, Row, fill_in, program, table

PAGE = RESULTS / "scans"
# Files of several fits of one tree, and one that is little more than a stem.
FITS = {"buttressed": "buttressed-fit-*.mat", "twelve": "twelve-fits.mat", "eight": "large-eight-fits.mat"}
NO_NEW_TREE = ["buttressed-fit-2.mat", "buttressed-fit-3.mat", "itsme-v200.mat"]
# The scans of the costly parts.
SMALL = ["coffee-tree", "old-layout", "seven-planes", "walnut-small"]
# The generators that gain most from tuning.
TUNED = ["colonization", "weber-penn"]
SPECIES = ["oak", "birch", "pine", "poplar", "spruce", "willow"]
RATIOS = ["slenderness", "limb slenderness", "limb ÷ trunk radius", "limbs at one fork", "limb length", "crown radius"]
QUICK = ["--repeats", "1", "--no-pictures"]
BLOCKS = 6
TRIES = 20

Skeleton = list[list[float]]


class Lab:
    """Runs the program in a scratch folder."""

    def __init__(self, scans: Path, work: Path) -> None:
        self.program = program()
        self.scans = scans
        self.work = work
        files = sorted(path for path in scans.iterdir() if path.suffix in (".mat", ".csv", ".txt"))
        self.files = [str(path) for path in files if path.name not in NO_NEW_TREE]
        self.small = [file for file in self.files if Path(file).stem in SMALL]
        # Each different tree, as a file and the pick in it.
        self.trees = [(file, pick) for file in self.files for pick in range(1, 8 if "planes" in file else 2)]

    def run(self, *arguments: object) -> Any:
        words = [self.program, *map(str, arguments), "--json"]
        done = subprocess.run(words, cwd=self.work, capture_output=True, text=True, check=False)
        if done.returncode:
            sys.exit(done.stderr)
        return json.loads(done.stdout)

    def compare(self, *arguments: object) -> list[dict[str, Any]]:
        return list(self.run("compare", *arguments, "-o", "out")["summary"])

    def save(self, file: object, pick: int, name: str) -> str:
        self.run("grow", file, "--pick", pick, "--set", "leaves.show=false", "-o", name)
        return name

    def saved_trees(self) -> list[str]:
        return [self.save(file, pick, f"{Path(file).stem}-{pick}.csv") for file, pick in self.trees]

    def matrix(self, files: list[str]) -> dict[tuple[str, str], float]:
        """The dissimilarity between every two skeletons."""
        entries = ["--generators", ",".join(files), "--crown", "none", *QUICK]
        rows = self.compare("--reference", *files, *entries)
        return {(row["reference"], row["entry"]): row["dissimilarity"] for row in rows}


def read_rows(path: Path) -> list[Row]:
    with open(path, encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def with_interval(row: Row, figure: str, digits: int = 2) -> str:
    middle, low, high = (f"{float(row[figure + end]):.{digits}f}" for end in ("", "_low", "_high"))
    text = f"**{middle}**" if row[f"{figure}_rank"] == "1" else middle
    return f"{text} ({low}–{high})"


def ranking(lab: Lab) -> str:
    entries = "colonization,fractal,particles,lsystem,self-organizing,weber-penn,bush,proctree"
    scans = ["--reference", *lab.files, "--pick", "all"]
    found = lab.run("compare", *scans, "--generators", entries, "--classic", *QUICK, "-o", "ranking")
    for name in ["overall.csv", "dissimilarity.svg", "ranking.tex"]:
        shutil.copy(lab.work / "ranking" / name, PAGE)
    runs = read_rows(lab.work / "ranking/runs.csv")
    rows = sorted(read_rows(PAGE / "overall.csv"), key=lambda row: float(row["dissimilarity"]))

    def cells(row: Row) -> list[str]:
        own = [run for run in runs if run["entry"] == row["entry"]]
        missed = f"{sum(run['status'] != 'ok' for run in own)} of {len(own)}"
        figures = [with_interval(row, figure) for figure in ("dissimilarity", "oddness", "gap_for_wood")]
        return [row["dissimilarity_rank"], row["entry"], row["method"], *figures, missed]

    headings = ["Rank", "Entry", "Method", "Dissimilarity", "Oddness", "Gap for its wood", "Runs that missed"]
    return f"> {found['verdict'][0]} {found['verdict'][1]}\n\n{table(headings, map(cells, rows))}"


def ranges(lab: Lab) -> str:
    forms = [lab.run("measure", file, "--pick", pick)["form"] for file, pick in lab.trees]

    def cells(name: str) -> list[str]:
        values = [form[name] for form in forms]
        unit = stdev(map(math.log, values) if name in RATIOS else values)
        return [name, *(f"{value:.3f}" for value in (min(values), median(values), max(values), unit))]

    return table(["Figure", "Least", "Median", "Most", "Unit"], map(cells, forms[0]))


# A row of our CSV is id, parent, x, y, z, radius, start radius and whether it is drawn.
def turned_and_scaled(rows: Skeleton) -> Skeleton:
    cos, sin = 3 * math.cos(1), 3 * math.sin(1)
    return [[i, p, cos * x + sin * z, 3 * y, cos * z - sin * x, 3 * r, 3 * s, d] for i, p, x, y, z, r, s, d in rows]


def subdivided(rows: Skeleton) -> Skeleton:
    fine = [rows[0]]
    for node, parent, *end, radius, start, drawn in rows[1:]:
        middle = [(a + b) / 2 for a, b in zip(end, rows[int(parent)][2:5])]
        fine.append([2 * node - 1, 2 * parent, *middle, (radius + start) / 2, start, drawn])
        fine.append([2 * node, 2 * node - 1, *end, radius, (radius + start) / 2, drawn])
    return fine


CHANGES: dict[str, Callable[[Skeleton], Skeleton]] = {
    "subdivided": subdivided,
    "turned and scaled": turned_and_scaled,
    "saved as a plain skeleton, its links as wood": lambda rows: [row[:6] for row in rows],
    "upside down": lambda rows: [[*row[:3], -row[3], *row[4:]] for row in rows],
    "with every radius the trunk's": lambda rows: [[*row[:5], rows[1][5], rows[1][5], row[7]] for row in rows],
}


def changes(lab: Lab) -> str:
    found: dict[str, list[float]] = {name: [] for name in CHANGES}
    columns = ["id", "parent", "x", "y", "z", "radius", "start_radius", "drawn"]
    for file in lab.saved_trees():
        skeleton = [[float(row[column]) for column in columns] for row in read_rows(lab.work / file)]
        for name, change in CHANGES.items():
            rows = change(skeleton)
            lines = [",".join(columns[: len(rows[0])]), *(",".join(f"{cell:.9g}" for cell in row) for row in rows)]
            (lab.work / "changed.csv").write_text("\n".join(lines) + "\n", "utf-8")
            found[name].append(lab.run("measure", "changed.csv", "--reference", file)["dissimilarity"])
    spreads = ([name, *(f"{of(values):.2f}" for of in (min, median, max))] for name, values in found.items())
    return table(["A scan against itself", "Least", "Median", "Most"], spreads)


def neighbours(lab: Lab) -> str:
    trees = lab.saved_trees()
    fits: dict[str, str] = {}
    for tree, pattern in FITS.items():
        files = sorted(lab.scans.glob(pattern))
        picks = range(1, {"twelve": 12, "eight": 8}.get(tree, 1) + 1)
        fits |= {lab.save(file, pick, f"{file.stem}-{pick}.csv"): tree for file in files for pick in picks}
    everything = sorted({*trees, *fits})
    between = lab.matrix(everything)

    def nearest(file: str, among: list[str]) -> str:
        return min((other for other in among if other != file), key=lambda other: between[file, other])

    planes = [tree for tree in trees if "planes" in tree]
    repeats = (between[a, b] for a, b in combinations(fits, 2) if fits[a] == fits[b])
    own = sum(fits.get(nearest(fit, everything)) == tree for fit, tree in fits.items())
    rows = [
        ["Median between two different trees", f"{median(between[pair] for pair in combinations(trees, 2)):.2f}"],
        ["Median to the nearest other tree", f"{median(between[tree, nearest(tree, trees)] for tree in trees):.2f}"],
        ["Median between two fits of one scan", f"{median(repeats):.2f}"],
        ["Planes whose nearest tree is a plane", f"{sum(nearest(p, trees) in planes for p in planes)} of {len(planes)}"],
        ["Repeat fits whose nearest is a fit of their own tree", f"{own} of {len(fits)}"],
    ]
    return table(["Among the scans", ""], rows)


def species(lab: Lab) -> str:
    def cells(name: str) -> list[str]:
        lab.run("grow", name, "--seed", 101, "--set", "leaves.show=false", "-o", f"{name}.csv")
        entries = ["--reference", f"{name}.csv", "--generators", ",".join(SPECIES), "--seeds", "2", *QUICK]
        both = [lab.compare(*entries, *crown)[:2] for crown in (["--crown", "none"], [])]
        return [name, *(f"{row['entry']} {row['dissimilarity']:.2f}" for rows in both for row in rows)]

    return table(["Reference", "Nearest, with no crown", "Second", "Nearest, in its envelope", "Second"], map(cells, SPECIES))


def silly(lab: Lab) -> str:
    files = [str(RESULTS.parent / "tests/fixtures/silly" / f"{name}.csv") for name in ("broom1", "broom24", "wire")]
    entries = ",".join(["colonization", "fractal", "particles", "lsystem", "self-organizing", "weber-penn", *files])
    rows = lab.compare("--crown", "teapot", "--branches", 1000, "--generators", entries, "--classic", *QUICK)
    cells = (
        [Path(row["entry"]).stem, *(f"{row[figure]:.3f}" for figure in ("oddness", "coverage", "gap"))]
        for row in sorted(rows, key=lambda row: row["oddness"])
    )
    return table(["Entry", "Oddness", "Coverage", "Gap (m)"], cells)


def blocks(lab: Lab) -> str:
    def cells(file: str) -> list[str]:
        found = (lab.compare("--reference", file, "--first-seed", 5 * block + 1, *QUICK) for block in range(BLOCKS))
        winners = [{row["entry"] for row in rows if row["dissimilarity_rank"] == 1} for rows in found]
        pairs = [bool(a & b) for a, b in combinations(winners, 2)]
        return [Path(file).name, f"{sum(pairs)} of {len(pairs)}", ", ".join(sorted(set.intersection(*winners)))]

    return table(["Scan", "Pairs of blocks whose winners overlap", "Among the winners of every block"], map(cells, lab.small))


def twins(lab: Lab) -> str:
    entries = ["--generators", "colonization,colonization,lsystem", "--branches", 10000, "--no-pictures"]
    ranks = [[row["ms_rank"] for row in lab.compare(*entries)] for _ in range(TRIES)]
    rows = [
        ["colonization, entered twice", f"{sum(first == second for first, second, _ in ranks)} of {TRIES}"],
        ["colonization and lsystem", f"{sum(other in twice for *twice, other in ranks)} of {TRIES}"],
    ]
    return table(["Entries", "Comparisons in which they share a rank in time"], rows)


def tuning(lab: Lab) -> str:
    rows = []
    for file, pick in lab.trees:
        scan = [file, "--pick", pick, "-o", "tuned.toml"]
        untuned = min(each["untuned"] for each in lab.run("tune", *scan, "--evaluations", 1)["all"])
        found = []
        for generator in TUNED:
            start = time.perf_counter()
            tuned = lab.run("tune", *scan, "--generator", generator)["dissimilarity"]
            found.append((tuned, generator, time.perf_counter() - start))
        tuned, generator, seconds = min(found)
        at_random = lab.run("tune", *scan, "--generator", generator, "--random")["dissimilarity"]
        name = Path(file).stem + (f" {pick}" if "planes" in file else "")
        rows.append((name, generator, untuned, tuned, at_random, seconds))
    medians = [median(column) for column in list(zip(*rows))[2:]]
    cells = ([name, best, *(f"{value:.2f}" for value in values)] for name, best, *values in [*rows, ("median", "", *medians)])
    return table(["Scan", "Best generator", "Best untuned", "Tuned", "Random search", "Seconds"], (map(str, row) for row in cells))


PARTS = {part.__name__: part for part in (ranking, ranges, changes, neighbours, species, silly, blocks, twins, tuning)}


def main() -> None:
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as work:
        lab = Lab(Path(sys.argv[1]).resolve(), Path(work))
        for name in sys.argv[2:] or PARTS:
            fill_in(PAGE / "README.md", {name: PARTS[name](lab)})


if __name__ == "__main__":
    main()
