"""Runs inside Blender: imports each file after `--`, renders it as FILE.png, and checks what it sees."""

import math
import sys
from pathlib import Path

import bpy
import numpy as np
from mathutils import Vector

SIDE = 240
SAMPLES = 8

# Blender 3.4's glTF importer uses a name that NumPy 1.24 dropped.
np.bool = np.bool_


def load(path: Path) -> None:
    if path.suffix == ".glb":
        bpy.ops.import_scene.gltf(filepath=str(path))
    elif path.suffix == ".obj":
        bpy.ops.wm.obj_import(filepath=str(path))
    else:
        (bpy.ops.wm.ply_import if bpy.app.version >= (3, 6) else bpy.ops.import_mesh.ply)(filepath=str(path))
        # PLY names no up axis and no material, so a user of Blender sets both.
        plant, material = bpy.context.object, bpy.data.materials.new("colours")
        plant.rotation_euler.x = math.pi / 2
        material.use_nodes = True
        nodes = material.node_tree.nodes
        colours = nodes.new("ShaderNodeVertexColor").outputs["Color"]
        material.node_tree.links.new(colours, nodes["Principled BSDF"].inputs["Base Color"])
        plant.data.materials.append(material)


def points(frame: int) -> np.ndarray:
    """Every vertex in the world, at a frame of the animation."""
    bpy.context.scene.frame_set(frame)
    meshes = [item for item in bpy.context.evaluated_depsgraph_get().objects if item.type == "MESH"]
    return np.array([item.matrix_world @ vertex.co for item in meshes for vertex in item.data.vertices])


def render(low: np.ndarray, high: np.ndarray, path: Path) -> np.ndarray:
    """The plant from the front under a white sky, as RGBA rows from the bottom up."""
    scene, size = bpy.context.scene, float((high - low).max())
    place = Vector((low + high) / 2) - Vector((0, 2 * size, 0))
    bpy.ops.object.camera_add(location=place, rotation=(math.pi / 2, 0, 0))
    scene.camera = bpy.context.object
    lens = scene.camera.data
    lens.type, lens.ortho_scale, lens.clip_start, lens.clip_end = "ORTHO", 1.05 * size, size, 3 * size
    scene.world = bpy.data.worlds.new("sky")
    scene.world.color = (1.5, 1.5, 1.5)
    scene.render.engine, scene.cycles.samples, scene.cycles.use_denoising = "CYCLES", SAMPLES, False
    scene.cycles.max_bounces, scene.cycles.transparent_max_bounces = 1, 64
    scene.render.resolution_x = scene.render.resolution_y = SIDE
    scene.view_settings.view_transform = "Standard"
    scene.render.film_transparent, scene.render.filepath = True, str(path)
    bpy.ops.render.render(write_still=True)
    return np.array(bpy.data.images.load(str(path)).pixels).reshape(SIDE, SIDE, 4)


def faults(path: Path) -> list[str]:
    bpy.ops.wm.read_factory_settings(use_empty=True)
    load(path)
    textures, rest = list(bpy.data.images), points(0)
    low, high = rest.min(0), rest.max(0)
    checks = {
        "a texture is missing": all(texture.size[0] > 0 for texture in textures),
        "it does not stand on the ground": abs(low[2]) < 0.1 * high[2],
    }
    if "wind" in path.stem:
        checks["the wind moves nothing"] = np.abs(points(40) - rest).max() > 0
    red, green, blue, alpha = render(low, high, path.with_name(f"{path.name}.png")).transpose(2, 0, 1)
    leaves, warm = (alpha > 0.5) & (green > 1.1 * red) & (green > 1.1 * blue), (alpha > 0.5) & (red > green)
    checks["no leaves show"], checks["no bark or petals show"] = leaves.sum() > 50, warm.sum() > 50
    if leaves.any() and warm.any():
        # A tree's bark starts below its leaves, and a rose's petals are above them.
        leaf_rows, warm_rows = np.nonzero(leaves)[0], np.nonzero(warm)[0]
        is_upright = warm_rows.min() < leaf_rows.min()
        if path.stem.startswith("rose"):
            is_upright = warm_rows.mean() > leaf_rows.mean()
        checks["it is not the right way up"] = is_upright
    return [fault for fault, holds in checks.items() if not holds]


def main() -> None:
    found = {name: faults(Path(name).resolve()) for name in sys.argv[sys.argv.index("--") + 1 :]}
    for name, wrong in found.items():
        print(f"FAILED {name}: {'; '.join(wrong)}" if wrong else f"ok {name}")
    sys.exit(any(found.values()))


main()
