"""Makes tests/data/meshes: a coarse model in each format, and what Cycles bakes on it.

    blender --background --factory-startup --python tests/blender/make_mesh_data.py -- tests/data/meshes
"""

import itertools
import sys
from pathlib import Path

import bpy
import numpy as np

np.bool = bool  # Blender 3.4's glTF add-on needs it

SIZE = 96
CELLS = 4  # along each edge of the cube
# What each island does to its square: nothing, shears, mirrors, a turn and a stretch.
LAYOUTS = [[[1, 0], [0, 1]], [[1, 0.5], [0, 1]], [[-1, 0], [0, 1]], [[1, -0.4], [-0.2, -1]], [[0.8, -0.6], [0.6, 0.8]],
           [[0, 1], [0.6, 0.3]]]


def lump(point):
    """Moves a point of the cube from -1 to 1 onto an uneven, lopsided ball."""
    x, y, z = direction = point / np.linalg.norm(point)
    return direction * [0.6, 0.45, 0.5] * (1 + 0.12 * np.sin(3 * x + 2 * y + z)) + [0.1, -0.05, 0.2]


def island(number):
    """The UVs of a side's grid of vertices. They are bent, so that no two faces have the same tangent."""
    s, t = np.meshgrid(*2 * [np.linspace(-1, 1, CELLS + 1)], indexing="ij")
    uvs = np.stack([s + 0.08 * np.sin(2 * t), t + 0.06 * np.cos(2 * s)], axis=-1) @ np.transpose(LAYOUTS[number])
    uvs = (uvs - uvs.min(axis=(0, 1))) / np.ptp(uvs, axis=(0, 1))
    return (0.04 + 0.92 * uvs + divmod(number, 2)) / [3, 2]


def make_model():
    numbers, faces, uvs = {}, [], []
    for side, (axis, sign) in enumerate(itertools.product(range(3), [1, -1])):
        normal, right = sign * np.eye(3)[axis], np.eye(3)[(axis + 1) % 3]
        for i, j in itertools.product(range(CELLS), repeat=2):
            quad = [(i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1)]
            for face in [quad] if (i + 2 * j) % 3 else [quad[1:], quad[:2] + quad[3:]]:
                points = normal + (np.array(face) * 2 / CELLS - 1) @ [right, np.cross(normal, right)]
                faces.append([numbers.setdefault(tuple(point), len(numbers)) for point in points])
                uvs += [island(side)[corner] for corner in face]
    mesh = bpy.data.meshes.new("lump")
    mesh.from_pydata([lump(np.array(point)) for point in numbers], [], faces)
    mesh.uv_layers.new().data.foreach_set("uv", np.ravel(uvs))
    mesh.polygons.foreach_set("use_smooth", [True] * len(faces))
    model = bpy.data.objects.new("lump", mesh)
    bpy.context.collection.objects.link(model)
    bpy.context.view_layer.objects.active = model
    model.select_set(True)
    return model


def export(folder):
    bpy.ops.wm.obj_export(filepath=str(folder / "lump.obj"), export_materials=False)
    bpy.ops.export_scene.fbx(filepath=str(folder / "lump.fbx"))
    bpy.ops.export_scene.gltf(filepath=str(folder / "lump.glb"))
    bpy.ops.export_scene.gltf(filepath=str(folder / "lump_tangents.glb"), export_tangents=True)


def add_material(model):
    """Its normal is the exact one of the height 0.02 * sin(20 * x). A Bump node would only estimate it."""
    material = bpy.data.materials.new("ripples")
    material.use_nodes = True
    model.data.materials.append(material)
    nodes, links = material.node_tree.nodes, material.node_tree.links

    def vector(operation, *arguments):
        node = nodes.new("ShaderNodeVectorMath")
        node.operation = operation
        for socket, argument in zip(node.inputs, arguments):
            if isinstance(argument, tuple):
                socket.default_value = argument
            else:
                links.new(argument, socket)
        return node.outputs["Value" if operation == "DOT_PRODUCT" else "Vector"]

    geometry = nodes.new("ShaderNodeNewGeometry").outputs
    normal = geometry["Normal"]
    gradient = vector("MULTIPLY", vector("COSINE", vector("MULTIPLY", geometry["Position"], (20, 0, 0))), (0.4, 0, 0))
    in_surface = vector("SUBTRACT", gradient, vector("MULTIPLY", normal, vector("DOT_PRODUCT", normal, gradient)))
    diffuse = nodes.new("ShaderNodeBsdfDiffuse")
    links.new(vector("NORMALIZE", vector("SUBTRACT", normal, in_surface)), diffuse.inputs["Normal"])
    links.new(diffuse.outputs[0], nodes["Material Output"].inputs["Surface"])
    nodes.active = nodes.new("ShaderNodeTexImage")
    return nodes.active


def bake(target, kind):
    """With the top row first, and zeros outside the islands."""
    target.image = bpy.data.images.new(kind, SIZE, SIZE, alpha=True, float_buffer=True, is_data=True)
    target.image.pixels = [0] * (4 * SIZE * SIZE)
    bpy.ops.object.bake(type=kind, margin=0, use_clear=False)
    return np.array(target.image.pixels).reshape(SIZE, SIZE, 4)[::-1]


def main():
    folder = Path(sys.argv[sys.argv.index("--") + 1]).resolve()
    bpy.ops.wm.read_factory_settings(use_empty=True)
    bpy.context.scene.render.engine = "CYCLES"
    bpy.context.scene.cycles.samples = 1  # the first lies at the texel's centre
    bpy.context.scene.cycles.use_denoising = False
    model = make_model()
    export(folder)
    target = add_material(model)
    positions, normals = bake(target, "POSITION"), bake(target, "NORMAL")
    bpy.data.objects.remove(model)
    bpy.ops.import_scene.gltf(filepath=str(folder / "lump.glb"))  # the same normals, but no quads
    of_triangles = bake(add_material(bpy.context.object), "NORMAL")
    covered = normals[..., :3].any(axis=-1)
    x, y, z = positions[covered, :3].T
    np.savez_compressed(folder / "cycles.npz", covered=covered,
                        positions=np.stack([x, z, -y], axis=1).astype(np.float32),  # the files have y up
                        normals=(2 * normals[covered, :3] - 1).astype(np.float16),
                        triangulated_normals=(2 * of_triangles[covered, :3] - 1).astype(np.float16))


main()
