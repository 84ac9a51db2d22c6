"""Draws pictures of plants for `arborlab fit`, with code that shares nothing with arborlab.

    fit_pictures.py tuning|evaluation FOLDER

Each NAME.png or NAME.jpg comes with NAME.truth.png: the plant's true pixels, in white.
The two sets have different seeds, shapes and grammars. Only `tuning` may be used to tune.
"""

import math
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray
from PIL import ExifTags, Image, ImageDraw, ImageFilter
from scipy.spatial import KDTree

Array: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]
Random: TypeAlias = np.random.Generator
# A row of x0, y0, x1, y1 and radius for each stroke. Y is up.
Strokes: TypeAlias = Array
Kind: TypeAlias = Literal["leafless", "leafy", "grammar"]
Style: TypeAlias = Literal["ink", "chalk", "cutout", "sky", "sideways"]

SIDE = 1000
OVERSAMPLING = 3
UP = np.array([0.0, 1.0, 0.0])


def unit(vector: Array) -> Array:
    return vector / np.linalg.norm(vector)


def veer(heading: Array, degrees: float, round_about: float) -> Array:
    across = unit(np.cross(heading, [0.3, 0.1, 1.0]))
    aside = math.cos(round_about) * across + math.sin(round_about) * np.cross(heading, across)
    return unit(math.cos(math.radians(degrees)) * heading + math.sin(math.radians(degrees)) * aside)


def forking(random: Random, levels: int, spread: float, lift: float = 0.05) -> Strokes:
    """A broadleaf whose limbs fork in two or three, in space."""
    strokes = []

    def limb(at: Array, heading: Array, length: float, radius: float, level: int) -> None:
        for _ in range(2):
            end = at + heading * length / 2
            strokes.append([*at[:2], *end[:2], radius])
            at, radius = end, radius * 0.93
            heading = unit(heading + random.normal(0, 0.1, 3) + lift * level * UP)
        forks, phase = random.choice([2, 2, 2, 3]), random.uniform(0, math.tau)
        for fork in range(forks if level < levels else 0):
            way = veer(heading, spread * random.uniform(0.5, 1.4), phase + fork * math.tau / forks)
            limb(at, way, length * random.uniform(0.62, 0.9), radius * random.uniform(0.65, 0.85), level + 1)

    limb(np.zeros(3), UP, 1.0, 0.075, 0)
    return np.array(strokes)


def spire(random: Random, boughs: int, rise: float) -> Strokes:
    """One stem to the top, with boughs that shorten towards it."""
    strokes = []

    def axis(at: Array, heading: Array, length: float, radius: float, sides: int, order: int) -> None:
        bare = sides // 4
        for joint in range(sides + bare + 1):
            left = 1 - joint / (sides + bare + 1)
            end = at + heading * length / (sides + bare + 1)
            strokes.append([*at[:2], *end[:2], max(radius * left, 0.0017)])
            at, heading = end, unit(heading + random.normal(0, 0.015 + 0.06 * order, 3) + 0.06 * UP)
            if bare <= joint < sides + bare:
                way = veer(heading, 45 if order else 90 - rise, 2.4 * joint + random.normal(0, 0.4))
                reach = 0.45 * length * (left + 0.1) * random.uniform(0.7, 1.1)
                axis(at, way, reach, 0.35 * radius * left, 0 if order else 4, order + 1)

    axis(np.zeros(3), UP, 1.0, 0.018, boughs, 0)
    return np.array(strokes)


def colonized(random: Random, attractors: int, breadth: float) -> Strokes:
    """Space colonization (Runions, Lane and Prusinkiewicz 2007) of a lopsided dome."""
    points = random.normal(size=(attractors, 3))
    points *= random.uniform(0.1, 1, (attractors, 1)) ** (1 / 3) / np.linalg.norm(points, axis=1, keepdims=True)
    points[:, 1] = np.maximum(points[:, 1], -0.5) + 0.2 * points[:, 0]
    points = points * [breadth, 0.45, breadth] + [random.normal(0, 0.05), 0.55, 0]
    nodes, parents = [0.03 * step * UP for step in range(8)], list(range(-1, 7))
    for _ in range(45):
        distances, nearest = KDTree(nodes).query(points)
        points, nearest = points[distances > 0.04], nearest[distances > 0.04]
        for node in np.unique(nearest):
            pulls = points[nearest == node] - nodes[node]
            pull = unit((pulls / np.linalg.norm(pulls, axis=1, keepdims=True)).sum(axis=0))
            nodes.append(nodes[node] + 0.03 * unit(pull + random.normal(0, 0.2, 3)))
            parents.append(node)
    tips = np.zeros(len(nodes))
    for node in range(len(nodes) - 1, 0, -1):
        tips[node] = max(tips[node], 1)
        tips[parents[node]] += tips[node]
    return np.array(
        [[*nodes[parents[n]][:2], *nodes[n][:2], 0.0018 * tips[n] ** 0.47] for n in range(1, len(nodes))]
    )


def in_leaf(random: Random, wood: Strokes, leaves: int, scatter: float) -> Strokes:
    height = np.ptp(wood[:, 3])
    twigs = wood[wood[:, 4] <= np.quantile(wood[:, 4], 0.7)]
    feet = twigs[random.integers(len(twigs), size=leaves), 2:4] + random.normal(0, scatter * height, (leaves, 2))
    tips = feet + random.normal(0, 0.008 * height, (leaves, 2))
    return np.vstack([wood, np.column_stack([feet, tips, np.full(leaves, 0.005 * height)])])


def bracketed(steps: int, angle: float, **rules: str) -> Strokes:
    """A bracketed L-system whose axiom is its first rule's letter, in lines of one width."""
    word = next(iter(rules))
    for _ in range(steps):
        word = "".join(rules.get(symbol, symbol) for symbol in word)
    lines, saved, x, y, heading = [], [], 0.0, 0.0, math.pi / 2
    for symbol in word:
        if symbol == "F":
            lines.append([x, y, x := x + math.cos(heading), y := y + math.sin(heading)])
        elif symbol in "+-":
            heading += math.radians(angle if symbol == "+" else -angle)
        elif symbol == "[":
            saved.append((x, y, heading))
        elif symbol == "]":
            x, y, heading = saved.pop()
    ends = np.array(lines)
    return np.column_stack([ends, np.full(len(ends), 0.0015 * np.ptp(ends[:, 3]))])


def box_of(strokes: Strokes) -> tuple[Array, Array]:
    ends, radii = np.vstack([strokes[:, :2], strokes[:, 2:4]]), np.tile(strokes[:, 4], 2)[:, None]
    return (ends - radii).min(axis=0), (ends + radii).max(axis=0)


def coverage(strokes: Strokes, size: tuple[int, int], foot: tuple[float, float], height: float) -> Array:
    """How much of each pixel is covered, with the strokes' box `height` high and standing on `foot`."""
    low, high = box_of(strokes)
    scale = OVERSAMPLING * height / (high[1] - low[1])
    ends = (strokes[:, :4].reshape(-1, 2, 2) - [(low[0] + high[0]) / 2, low[1]]) * [scale, -scale]
    image = Image.new("L", (size[0] * OVERSAMPLING, size[1] * OVERSAMPLING))
    pen = ImageDraw.Draw(image)
    # Pillow rounds coordinates down and includes a shape's last pixel, which adds half a pixel all round.
    for (start, end), radius in zip(ends + np.multiply(foot, OVERSAMPLING), strokes[:, 4] * scale - 0.5):
        radius, along = max(radius, 0), end - start
        aside = np.array([-along[1], along[0]]) * radius / max(math.hypot(*along), 1e-9)
        pen.polygon([tuple(corner) for corner in (start + aside, end + aside, end - aside, start - aside)], 255)
        for x, y in (start, end):
            pen.ellipse((x - radius, y - radius, x + radius, y + radius), 255)
    return np.asarray(image.reduce(OVERSAMPLING)) / 255


def blotches(random: Random, cells: tuple[int, int]) -> Array:
    coarse = Image.fromarray(random.random(cells[::-1]).astype(np.float32))
    return np.asarray(coarse.resize((SIDE, SIDE), Image.Resampling.BICUBIC), dtype=float)[..., None]


def photograph(random: Random, plant: Array, horizon: float) -> Image.Image:
    """The plant on grass, against a fading sky with clouds, a little blurred and noisy."""
    down = np.linspace(0, 1, SIDE)[:, None, None]
    sky = (1 - down) * np.array([85, 135, 215]) + down * np.array([205, 215, 230])
    cloud = np.clip(3 * (0.7 * blotches(random, (5, 9)) + 0.3 * blotches(random, (19, 31))) - 1.6, 0, 1)
    scene = sky + cloud * (245 - sky)
    is_land = down * SIDE > horizon + 12 * (np.linspace(-1, 1, SIDE)[None, :, None] ** 2)
    scene = np.where(is_land, np.array([55, 85, 35]) * (0.7 + 0.6 * blotches(random, (90, 200))), scene)
    scene += plant[..., None] * (np.array([50, 58, 34]) * (0.5 + blotches(random, (60, 60))) - scene)
    blurred = Image.fromarray(scene.clip(0, 255).astype(np.uint8)).filter(ImageFilter.GaussianBlur(0.5))
    return Image.fromarray((np.asarray(blurred) + random.normal(0, 4, scene.shape)).clip(0, 255).astype(np.uint8))


@dataclass(frozen=True)
class Plant:
    name: str
    kind: Kind
    style: Style
    grow: Callable[[Random], Strokes]


@dataclass(frozen=True)
class Picture:
    name: str
    kind: Kind
    path: Path
    truth: Mask


TUNING = [
    Plant("sparse", "leafless", "ink", lambda r: forking(r, 5, 35)),
    Plant("dense", "leafless", "sky", lambda r: colonized(r, 500, 0.45)),
    Plant("pole", "leafless", "chalk", lambda r: spire(r, 20, 20)),
    Plant("twiggy", "leafless", "ink", lambda r: forking(r, 8, 36)),
    Plant("green", "leafy", "sideways", lambda r: in_leaf(r, forking(r, 6, 35), 4000, 0.02)),
    Plant("herb", "grammar", "ink", lambda r: bracketed(4, 28, F="F[-F]F[+FF][-F]F")),
    Plant("sprig", "grammar", "ink", lambda r: bracketed(6, 24, X="F[-X]F[+X][F-X]", F="FF")),
    Plant("tansy", "grammar", "ink", lambda r: bracketed(6, 31, X="FF[++X]F[-X]-X", F="FF")),
    Plant("reed", "grammar", "ink", lambda r: bracketed(5, 18, X="F+[-FX][X]-F[++X]X", F="FF")),
]

EVALUATION = [
    Plant("sapling", "leafless", "ink", lambda r: forking(r, 4, 30)),
    Plant("elm", "leafless", "sky", lambda r: forking(r, 7, 28)),
    Plant("thorn", "leafless", "chalk", lambda r: forking(r, 6, 45, lift=0)),
    Plant("larch", "leafless", "cutout", lambda r: spire(r, 28, 5)),
    Plant("alder", "leafless", "sideways", lambda r: spire(r, 14, 40)),
    Plant("oak", "leafless", "ink", lambda r: colonized(r, 300, 0.6)),
    Plant("maple", "leafy", "sky", lambda r: in_leaf(r, forking(r, 6, 32), 6000, 0.025)),
    Plant("willow", "leafy", "ink", lambda r: in_leaf(r, forking(r, 6, 35, lift=-0.05), 3000, 0.012)),
    Plant("spruce", "leafy", "sideways", lambda r: in_leaf(r, spire(r, 45, 0), 5000, 0.008)),
    Plant("poplar", "leafy", "chalk", lambda r: in_leaf(r, colonized(r, 300, 0.17), 3000, 0.02)),
    Plant("pine", "leafy", "cutout", lambda r: in_leaf(r, forking(r, 4, 42), 2500, 0.018)),
    Plant("lime", "leafy", "sky", lambda r: in_leaf(r, colonized(r, 500, 0.42), 7000, 0.02)),
    # Figure 1.24 of Prusinkiewicz and Lindenmayer, The Algorithmic Beauty of Plants (1990).
    Plant("book-a", "grammar", "ink", lambda r: bracketed(5, 25.7, F="F[+F]F[-F]F")),
    Plant("book-b", "grammar", "ink", lambda r: bracketed(5, 20, F="F[+F]F[-F][F]")),
    Plant("book-c", "grammar", "ink", lambda r: bracketed(4, 22.5, F="FF-[-F+F+F]+[+F-F-F]")),
    Plant("book-d", "grammar", "ink", lambda r: bracketed(7, 20, X="F[+X]F[-X]+X", F="FF")),
    Plant("book-e", "grammar", "ink", lambda r: bracketed(7, 25.7, X="F[+X][-X]FX", F="FF")),
    Plant("book-f", "grammar", "ink", lambda r: bracketed(5, 22.5, X="F-[[X]+X]+F[+FX]-X", F="FF")),
]


def draw(plant: Plant, folder: Path) -> Picture:
    random = np.random.default_rng(list(plant.name.encode()))
    strokes = plant.grow(random)
    low, high = box_of(strokes)
    breadth = (high - low)[0] / (high - low)[1]
    height = SIDE * random.uniform(0.78, 0.86) / max(breadth, 1)
    foot = (SIDE * random.uniform(0.46, 0.54), 0.92 * SIDE)
    covered = coverage(strokes, (SIDE, SIDE), foot, height)
    truth, shades = covered > 0.5, (255 * covered).astype(np.uint8)
    path = folder / f"{plant.name}.{'jpg' if plant.style in ('sky', 'sideways') else 'png'}"
    if plant.style == "cutout":
        image = Image.new("RGB", (SIDE, SIDE), (90, 130, 60))
        image.putalpha(Image.fromarray(shades))
        image.save(path)
    elif plant.style in ("ink", "chalk"):
        Image.fromarray(shades if plant.style == "chalk" else 255 - shades).save(path)
    else:
        horizon = foot[1] - 0.025 * height
        truth[math.ceil(horizon) :] = False
        image, exif = photograph(random, covered, horizon), Image.Exif()
        if plant.style == "sideways":
            image, exif[ExifTags.Base.Orientation] = image.transpose(Image.Transpose.ROTATE_90), 6
        image.save(path, quality=85, exif=exif)
    Image.fromarray(truth).save(folder / f"{plant.name}.truth.png")
    return Picture(plant.name, plant.kind, path, truth)


def draw_all(plants: list[Plant], folder: Path) -> Iterator[Picture]:
    folder.mkdir(parents=True, exist_ok=True)
    return (draw(plant, folder) for plant in plants)


if __name__ == "__main__":
    sets = {"tuning": TUNING, "evaluation": EVALUATION}
    if len(sys.argv) != 3 or sys.argv[1] not in sets:
        sys.exit(__doc__)
    for picture in draw_all(sets[sys.argv[1]], Path(sys.argv[2])):
        print(picture.path)
