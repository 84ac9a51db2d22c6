"""Measures `arborlab fit` on pictures that were not used to tune it, and writes results/fit.

    fit_results.py [--program target/release/arborlab] [--output results/fit]
    fit_results.py --output FOLDER --leafless A.png B.jpg --leafy C.png    on your own pictures

Each saved grammar is grown by `arborlab grow`, drawn by Pillow, and compared with the plant's true
pixels. For your own pictures, the mask that arborlab finds stands in for those.
Needs NumPy, SciPy and Pillow. The exit status is 1 if a target is missed.
"""

import argparse
import csv
import json
import subprocess
import sys
import tempfile
import time
from dataclasses import asdict, dataclass
from pathlib import Path
from statistics import median

import numpy as np
from fit_pictures import (
    EVALUATION,
    Array,
    Kind,
    Mask,
    Picture,
    Strokes,
    coverage,
    draw_all,
)
from PIL import Image, ImageDraw, ImageOps
from scipy import ndimage, optimize

# The room round a picture for a drawing that is wider than its plant.
MARGIN = 150
TILE = 240


@dataclass(frozen=True)
class Run:
    picture: str
    kind: Kind
    method: str
    # Drawn again here, against the true pixels. Searches are widened, and traces are not.
    iou: float
    # Drawn again here, against arborlab's mask: the figure that `reported` should equal.
    iou_with_mask: float
    reported: float
    # The IoU of arborlab's mask with the true pixels, and of the best ellipse with them widened.
    mask: float
    ellipse: float
    evaluations: int
    seconds: float


def iou(a: Mask, b: Mask) -> float:
    return float((a & b).sum() / (a | b).sum())


def box(mask: Mask) -> tuple[slice, slice]:
    rows, columns = ndimage.find_objects(mask.astype(np.uint8))[0]
    return rows, columns


def height_of(mask: Mask) -> int:
    return int(box(mask)[0].stop - box(mask)[0].start)


def widened(mask: Mask, radius: float) -> Mask:
    near = tuple(slice(max(side.start - int(radius) - 1, 0), side.stop + int(radius) + 1) for side in box(mask))
    wide = np.zeros_like(mask)
    wide[near] = ndimage.distance_transform_edt(~mask[near]) <= radius
    return wide


def best_ellipse(mask: Mask) -> float:
    """The best IoU of a filled ellipse of any place, size and tilt, from three starts."""
    stride = max(height_of(mask) // 200, 1)
    small = mask[::stride, ::stride]
    sums, rows = np.pad(small.cumsum(axis=1), ((0, 0), (1, 0))), np.arange(len(small))

    def loss(shape: Array) -> float:
        # Every ellipse is an upright one, sheared.
        x, y, across, tall, shear = shape
        half = abs(across) * np.sqrt(np.maximum(1 - ((rows - y) / tall) ** 2, 0))
        left, right = (np.round(x + shear * (rows - y) + side * half).astype(int) for side in (-1, 1))
        both = sums[rows, right.clip(0, small.shape[1])] - sums[rows, left.clip(0, small.shape[1])]
        return float(-both.sum() / (small.sum() + (right - left).sum() - both.sum()))

    ys, xs = np.nonzero(small)
    starts = [[xs.mean(), ys.mean(), size * xs.std(), size * ys.std(), 0.1] for size in (1.2, 1.7, 2.2)]
    return float(-min(optimize.minimize(loss, start, method="Nelder-Mead").fun for start in starts))


def call(*command: str | Path) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def grown(program: Path, grammar: Path, skeleton: Path) -> Strokes:
    call(program, "grow", grammar, "-o", skeleton)
    table = np.genfromtxt(skeleton, delimiter=",", names=True)
    ends = table[1:][table["drawn"][1:] > 0]
    starts = table[ends["parent"].astype(int)]
    radii = (ends["radius"] + ends["start_radius"]) / 2
    return np.column_stack([starts["x"], starts["y"], ends["x"], ends["y"], radii])


def laid_over(strokes: Strokes, mask: Mask) -> Array:
    """Scales a drawing to the plant's height, and centres it on the plant's box."""
    rows, columns = box(mask)
    foot = ((columns.start + columns.stop) / 2, rows.stop)
    return coverage(strokes, (mask.shape[1], mask.shape[0]), foot, height_of(mask))


def tile(image: Image.Image, caption: str) -> Image.Image:
    framed = Image.new("RGB", (TILE, TILE + 18), "white")
    framed.paste(ImageOps.pad(image, (TILE - 6, TILE - 6), color="white"), (3, 3))
    ImageDraw.Draw(framed).text((TILE / 2, TILE + 6), caption, fill="black", anchor="mm", font_size=13)
    return framed


def overlay(truth: Mask, drawn: Mask) -> Image.Image:
    colors = np.array([[255, 255, 255], [110, 170, 235], [235, 120, 40], [20, 20, 20]], dtype=np.uint8)
    return Image.fromarray(colors[(truth + 2 * drawn)[box(truth | drawn)]])


def measure(program: Path, picture: Picture, output: Path, scratch: Path) -> tuple[list[Run], list[Image.Image]]:
    search = "rules" if picture.kind == "grammar" else "parameters"
    photograph = ImageOps.exif_transpose(Image.open(picture.path)).convert("RGBA")
    paper = Image.alpha_composite(Image.new("RGBA", photograph.size, "white"), photograph)
    runs, tiles, truth = [], [tile(paper.convert("RGB"), picture.name)], np.pad(picture.truth, MARGIN)
    ellipse = best_ellipse(widened(truth, 0.01 * height_of(truth)))
    for method in ("trace", search, f"random {search}"):
        grammar = (output if method == search else scratch) / f"{picture.name}.lsys"
        options = ["--json", "--method", method.split()[-1]] + ["--random"] * method.startswith("random")
        start = time.perf_counter()
        report = json.loads(call(program, "fit", picture.path, "-o", grammar, "--mask", scratch / "mask.png", *options))
        seconds = time.perf_counter() - start
        mask = np.pad(np.asarray(Image.open(scratch / "mask.png")) == 0, MARGIN)
        covered = laid_over(grown(program, grammar, scratch / "tree.csv"), mask)
        drawn, radius = covered > 0.5, 0 if method == "trace" else 0.01 * height_of(mask)
        wide = widened(drawn, radius)
        with_mask, with_truth = (iou(wide, widened(plant, radius)) for plant in (mask, truth))
        figures = (with_truth, with_mask, report["iou"], iou(mask, truth), ellipse)
        runs.append(Run(picture.name, picture.kind, method, *figures, report["evaluations"], seconds))
        tiles.append(tile(overlay(mask, drawn), f"{method} {with_truth:.2f}"))
        print(f"{picture.name}, {method}: {with_truth:.3f} in {seconds:.1f} s", file=sys.stderr)
    return runs, tiles


def verdicts(runs: list[Run]) -> list[tuple[str, str, bool]]:
    """Each target, what was measured, and whether that meets it."""

    def of(method: str) -> list[Run]:
        return [run for run in runs if run.method == method]

    found = []
    middle = median(run.iou_with_mask for run in of("trace"))
    found.append(("`trace`: median IoU with the mask of 0.85", f"{middle:.3f}", middle >= 0.85))
    if trees := of("parameters"):
        middle = median(run.iou for run in trees)
        found.append(("`parameters`: median widened IoU of 0.6", f"{middle:.3f}", middle >= 0.6))
    if leads := [run.iou - run.ellipse for run in trees if run.kind == "leafless"]:
        figure = f"median {median(leads):.3f}, least {min(leads):.3f}"
        found.append(("`parameters`: 0.15 above the best ellipse, when leafless", figure, median(leads) >= 0.15))
    if plants := of("rules"):
        reached = sum(run.iou >= 0.6 for run in plants)
        found.append(("`rules`: widened IoU of 0.6 on three plants", f"{reached} of {len(plants)}", reached >= 3))
    for method in filter(of, ("parameters", "rules")):
        leads = [bred.iou - blind.iou for bred, blind in zip(of(method), of(f"random {method}"))]
        figure = f"on {sum(lead > 0 for lead in leads)} of {len(leads)}, by a median of {median(leads):.3f}"
        found.append((f"`{method}` beats random search", figure, median(leads) > 0))
    for method, limit in (("trace", 2), ("parameters", 60), ("rules", 120)):
        if seconds := [run.seconds for run in of(method)]:
            figure = f"median {median(seconds):.1f} s, most {max(seconds):.1f} s"
            found.append((f"`{method}`: under {limit} s", figure, max(seconds) < limit))
    errors = [abs(run.reported - run.iou_with_mask) for run in runs]
    figure = f"differs by a median of {median(errors):.3f}, at most {max(errors):.3f}"
    found.append(("The reported IoU is the saved file's", figure, median(errors) < 0.01))
    return found


def write_report(output: Path, runs: list[Run], sheets: dict[Kind, list[list[Image.Image]]]) -> bool:
    with open(output / "runs.csv", "w", newline="") as file:
        writer = csv.DictWriter(file, list(asdict(runs[0])), lineterminator="\n")
        writer.writeheader()
        for run in map(asdict, runs):
            writer.writerow({key: f"{value:.3f}" if isinstance(value, float) else value for key, value in run.items()})
    lines = ["# Picture to L-system", "", "Written by `scripts/fit_results.py`; `docs/fitting.md` gives the method."]
    lines += ["Every run is in [runs.csv](runs.csv), and each search's grammar is beside it.", ""]
    lines += ["| Target | Measured | Met |", "|---|---|---|"]
    lines += [f"| {target} | {figure} | {'yes' if met else '**no**'} |" for target, figure, met in verdicts(runs)]
    lines += ["", "Black is in both the mask and the drawing, blue only in the mask, and orange only in the drawing."]
    for kind, rows in sheets.items():
        width, height = rows[0][0].size
        sheet = Image.new("RGB", (width * len(rows), height * len(rows[0])))
        for x, tiles in enumerate(rows):
            for y, image in enumerate(tiles):
                sheet.paste(image, (x * width, y * height))
        sheet.save(output / f"{kind}.jpg", quality=60, optimize=True)
        lines += ["", f"![Each {kind} plant above its results]({kind}.jpg)"]
    (output / "README.md").write_text("\n".join(lines) + "\n")
    print("\n".join(line for line in lines if line.startswith("|")))
    return all(met for _, _, met in verdicts(runs))


def own_picture(program: Path, path: Path, kind: Kind, scratch: Path) -> Picture:
    call(program, "fit", path, "-o", scratch / "own.lsys", "--mask", scratch / "mask.png")
    return Picture(path.stem, kind, path, np.asarray(Image.open(scratch / "mask.png")) == 0)


def main() -> bool:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--program", type=Path, default=Path("target/release/arborlab"))
    parser.add_argument("--output", type=Path, default=Path("results/fit"))
    parser.add_argument("--leafless", type=Path, nargs="+", default=[])
    parser.add_argument("--leafy", type=Path, nargs="+", default=[])
    args = parser.parse_args()
    args.output.mkdir(parents=True, exist_ok=True)
    runs: list[Run] = []
    sheets: dict[Kind, list[list[Image.Image]]] = {}
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        own = [own_picture(args.program, path, "leafless", scratch) for path in args.leafless]
        own += [own_picture(args.program, path, "leafy", scratch) for path in args.leafy]
        for picture in own or draw_all(EVALUATION, scratch):
            its_runs, tiles = measure(args.program, picture, args.output, scratch)
            runs += its_runs
            sheets.setdefault(picture.kind, []).append(tiles)
    return write_report(args.output, runs, sheets)


if __name__ == "__main__":
    sys.exit(0 if main() else 1)
