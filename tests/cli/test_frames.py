"""Tangent frames on surfaces whose rows and columns are oblique."""

import numpy as np
import pytest
from tool import grid, render, run, write_image

SIZE = (16, 12)
U, V = np.meshgrid(*((np.arange(count) + 0.5) / count for count in SIZE))
# How the position changes with u, and with v, which grows downward.
SHEETS = {
    "sheared": ([1, 0, 0], [-0.5, -1, 0]),
    "mirrored": ([-1, 0, 0], [-0.5, -1, 0]),
    "tilted": ([0.3, 2, -1], [1, 1.5, 0.4]),
}


def unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def dot(a, b):
    return np.sum(a * b, axis=-1)


def normal_of(slope, along_u, along_v):
    """T runs along the rows, and B is the one of N x T and its opposite that points up the image."""
    tangent = unit(along_u)
    bitangent = np.cross(unit(np.cross(along_u, along_v)), tangent)
    bitangent = bitangent * -np.sign(dot(bitangent, along_v))[..., None]
    right, up = dot(slope, tangent), dot(slope, bitangent)
    return unit(np.stack([-right, -up, np.ones_like(up)], axis=-1))


def slope_of(rates, along_u, along_v):
    """The gradient, within the surface, of what has these rates along u and v."""
    return np.linalg.pinv(np.stack([along_u, along_v], axis=-2)) @ rates


def sheet(name, covered=None):
    along_u, along_v = map(np.array, SHEETS[name])
    points = U[..., None] * along_u + V[..., None] * along_v
    write_image("mesh.exr", np.float32(points if covered is None else np.dstack([points, covered])))
    return along_u, along_v


def on_mesh(expression, *options):
    return render("-e", expression, "--positions", "mesh.exr", *options)


def assert_all(found, expected):
    np.testing.assert_allclose(found, np.broadcast_to(expected, found.shape), atol=2e-5)


def test_a_sheared_sheet_matches_blender():
    sheet("sheared")
    assert np.abs(on_mesh("normal(0.5 * x + 0.25 * y)") * 2 - 1 - [-0.436, -0.218, 0.873]).max() < 1e-3


@pytest.mark.parametrize("name", SHEETS)
def test_heights_on_a_mesh(name):
    axes = sheet(name)
    assert_all(on_mesh("normal(dot(p, vec3(0.5, 0.25, -1)))") * 2 - 1, normal_of([0.5, 0.25, -1], *axes))
    slope = slope_of([0.7, -0.4], *axes)
    assert_all(on_mesh("gradient(0.7 * uv.x - 0.4 * uv.y)"), slope)
    assert_all(on_mesh("normal(0.7 * uv.x - 0.4 * uv.y)") * 2 - 1, normal_of(slope, *axes))
    write_image("ramp.exr", np.float32(0.7 * U - 0.4 * V)[..., None])
    assert_all(on_mesh("normal(image(h, uv))", "--image", "h=ramp.exr")[2:-2, 2:-2] * 2 - 1, normal_of(slope, *axes))


def test_the_tips_of_an_island_have_a_frame():
    axes = sheet("tilted", covered=np.abs(np.arange(16) - 8) + np.abs(np.arange(12) - 6)[:, None] < 5)
    assert_all(on_mesh("normal(x + y)") * 2 - 1, normal_of([1, 1, 0], *axes))


def test_a_mesh_without_area_has_finite_normals():
    write_image("mesh.exr", np.float32(np.dstack([U + V, 0 * U, 0 * U])))
    assert_all(on_mesh("normal(x)") * 2 - 1, unit(np.array([-1, 0, 1])))


@pytest.mark.parametrize(
    "face, axes", [("pz", [[1, 0, 0], [0, -1, 0], [0, 0, 1]]), ("ny", np.diag([1, -1, -1])[[0, 2, 1]])]
)
def test_cube_faces(face, axes):
    def point(uv):
        return unit(np.dstack([uv * 2 - 1, np.ones((8, 8))]) @ np.array(axes))

    def baked(expression):
        run("render", "-e", expression, "--domain", "cubemap", "--size", 8, "-o", "{face}.npy")
        return np.load(f"{face}.npy")

    uv = grid((8, 8))[..., :2]
    assert_all(baked("p"), point(uv))
    along = [(point(uv + step) - point(uv - step)) / 2e-6 for step in np.eye(2) * 1e-6]
    assert_all(baked("normal(dot(p, vec3(0.5, 0.25, -1)))") * 2 - 1, normal_of([0.5, 0.25, -1], *along))
    slope = slope_of([0.7, -0.4], *along)
    assert_all(baked("gradient(0.7 * uv.x - 0.4 * uv.y)"), slope)
    assert_all(baked("normal(0.7 * uv.x - 0.4 * uv.y)") * 2 - 1, normal_of(slope, *along))
