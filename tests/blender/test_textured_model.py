"""Blender imports a baked model whole, and its own tangents agree with those that the normal map was baked against."""

from dataclasses import replace

import meshes
import numpy as np
import pytest
from blender import in_blender
from gltf_reader import read_model
from tool import run

DESCRIBE_THE_MODEL = """
import numpy
numpy.bool = bool  # the importer of Blender 3.4 is older than Debian's NumPy
bpy.ops.import_scene.gltf(filepath="a.glb")
(shape,) = bpy.context.scene.objects
mesh = shape.data
mesh.calc_normals_split()  # the importer leaves zeros there, which calc_tangents would use
mesh.calc_tangents()
shader = next(node for node in shape.active_material.node_tree.nodes if node.type == "BSDF_PRINCIPLED")
print(json.dumps({
    "linked": [socket.name for socket in shader.inputs if socket.is_linked],
    "positions": [list(shape.matrix_world @ mesh.vertices[loop.vertex_index].co) for loop in mesh.loops],
    "uvs": [list(corner.uv) for corner in mesh.uv_layers[0].data],
    "tangents": [list(loop.tangent) for loop in mesh.loops],
    "signs": [loop.bitangent_sign for loop in mesh.loops]}))
"""
# Blender has z up.
TO_Y_UP = np.array([[1, 0, 0], [0, 0, -1], [0, 1, 0]])


def test_a_baked_model_opens_textured():
    torus = meshes.torus(12, 8)
    mirrored = replace(torus, positions=torus.positions + [0, 1, 0], uvs=torus.uvs * [-0.45, 1] + [1, 0])
    model = meshes.joined([replace(torus, uvs=torus.uvs * [0.45, 1]), mirrored])
    run("render", "oak", "--mesh", meshes.write_obj("m.obj", model), "--size", 64, "-o", "a.glb")
    found = in_blender(DESCRIBE_THE_MODEL)
    assert {"Base Color", "Roughness", "Metallic", "Normal"} <= set(found["linked"])
    assert found["positions"] @ TO_Y_UP == pytest.approx(model.positions[model.triangles.ravel()], abs=1e-5)
    assert np.array(found["uvs"]) == pytest.approx(model.uvs[model.triangles.ravel()], abs=1e-6)
    _, written, _ = read_model("a.glb")
    tangents = written["TANGENT"][written["triangles"].ravel()]
    assert found["tangents"] @ TO_Y_UP == pytest.approx(tangents[:, :3], abs=2e-3)
    assert found["signs"] == tangents[:, 3].tolist()
