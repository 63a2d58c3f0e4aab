"""Bakes on meshes agree with Cycles'. tests/blender/make_mesh_data.py made the models and the expected values."""

import meshes
import numpy as np
import pytest
from tool import ROOT, render

DATA = ROOT / "tests/data/meshes"
MODELS = ["lump.obj", "lump.glb", "lump.fbx", "lump_tangents.glb"]
RIPPLES = "normal(0.02 * sin(20 * x))"
CYCLES = dict(np.load(DATA / "cycles.npz"))


def bake(expression, path):
    return render("-e", expression, "--mesh", path, "--scale", 1, "--size", len(CYCLES["covered"]))


def normals_on(path):
    return 2 * bake(RIPPLES, path).astype(float) - 1


def degrees_between(a, b):
    return np.degrees(np.arctan2(np.linalg.norm(np.cross(a, b), axis=-1), (a * b).sum(axis=-1)))


@pytest.mark.parametrize("name", MODELS)
def test_positions_agree_with_cycles(name):
    # Blender's samples lie 0.002 of a texel off centre, and a texel is up to 0.1 long.
    assert np.abs(bake("p", DATA / name)[CYCLES["covered"]] - CYCLES["positions"]).max() < 3e-4


def errors_of(name, expected):
    return degrees_between(normals_on(DATA / name)[CYCLES["covered"]], CYCLES[expected].astype(float))


@pytest.mark.parametrize("name", MODELS)
def test_normals_agree_with_cycles_up_to_the_borders(name):
    errors = errors_of(name, "normals" if "tangents" in name else "triangulated_normals")
    assert errors.mean() < 0.03 and errors.max() < 0.1


@pytest.mark.parametrize("name", ["lump.obj", "lump.glb", "lump.fbx"])
def test_normals_are_near_those_that_cycles_bakes_on_quads(name):
    """For its tangents alone, Blender cuts a quad along the diagonal that is shorter in UV space."""
    errors = errors_of(name, "normals")
    assert errors.mean() < 0.5 and errors.max() < 3


@pytest.mark.parametrize("name", ["lump.obj", "lump.fbx"])
def test_every_format_gives_the_same_picture(name):
    """Without --scale, and with the padding."""
    ours, glb = (
        render("-e", f"vec4({RIPPLES}, noise(p * 5))", "--mesh", DATA / model, "--size", 96)
        for model in [name, "lump.glb"]
    )
    assert np.abs(ours - glb).max() < 1e-3


@pytest.mark.parametrize("handedness", [1, -1])
def test_a_files_own_tangents_are_used(handedness):
    model = meshes.square()
    model.tangents = np.tile([0.6, 0.8, 0, handedness], (4, 1))
    found = normals_on(meshes.write_glb("turned.glb", model))
    slope = 0.4 * np.cos(20 * (np.arange(len(found)) + 0.5) / len(found))
    # The bent normal is (-slope, 0, 1), and the bitangent is handedness * (-0.8, 0.6, 0).
    wanted = np.stack([-0.6 * slope, 0.8 * handedness * slope, np.ones_like(slope)], axis=-1)
    assert degrees_between(found, wanted).max() < 0.01
