"""--projection: the flat image, laid on spheres, meshes and the objects of views."""

import numpy as np
import pytest
from test_conformance import assert_same_everywhere
from tool import field, grid, refused, render, run, save, write_image

GLOBE = ("--domain", "equirect")
TRIPLANAR = ("--projection", "triplanar")
HEIGHT = "0.02 * sin(7 * x + 1) * cos(5 * y)"
# Each face of the unit cube, seen from outside and upright: its top left corner, its right and its down.
FACES = {
    "front": [(0, 1, 1), (1, 0, 0), (0, -1, 0)],
    "back": [(1, 1, 0), (-1, 0, 0), (0, -1, 0)],
    "right": [(1, 1, 1), (0, 0, -1), (0, -1, 0)],
    "left": [(0, 1, 0), (0, 0, 1), (0, -1, 0)],
    "top": [(0, 1, 0), (1, 0, 0), (0, 0, 1)],
    "bottom": [(0, 0, 1), (1, 0, 0), (0, 0, -1)],
}


def face(name, size=64):
    corner, right, down = np.array(FACES[name])
    uv = grid((size, size))
    return np.float32(corner + uv[..., :1] * right + uv[..., 1:2] * down)


def on_mesh(points, *source):
    return render(*source, "--positions", write_image("mesh.exr", points))


@pytest.mark.parametrize("name", FACES)
def test_each_face_of_a_box_shows_the_flat_image(name):
    maps = {"m": "vec4(x + z + uv.y, index.x, gradient(x * y).x, blur(noise(p * 5), 0.05))"}
    source = save("a.json", {"origin": [3, 2, 0.5], "plane": "xz", "tile": "none", "maps": maps})
    np.testing.assert_allclose(on_mesh(face(name), source), render(source, "--size", 64), atol=2e-5)


def test_a_mesh_far_away_gets_the_preset_s_tile():
    source = save("a.json", {"tile": "xy", "maps": {"m": "blur(noise(p * 4.3), 0.03)"}})
    np.testing.assert_allclose(on_mesh(face("left") + 500, source), render(source, "--size", 64), atol=1e-5)
    tiled = on_mesh(face("top") - 500, "-e", "noise(p * 4.3)", *TRIPLANAR, "--tile", "xy")
    np.testing.assert_allclose(tiled, field("noise(p * 4.3)", 64, "--tile", "xy"), atol=2e-3)  # float32 at 500


@pytest.mark.parametrize("normals", ["opengl", "directx"])
def test_a_normal_follows_the_mesh_s_tangents(normals):
    """On an island that is turned by a quarter, the normal is that of the height as it lies there."""
    x, y = (np.rot90(grid((64, 64))[..., k]) for k in (0, 1))
    along_x, along_y = 0.14 * np.cos(7 * x + 1) * np.cos(5 * y), -0.1 * np.sin(7 * x + 1) * np.sin(5 * y)
    right, down = along_y, -along_x
    expected = np.dstack([-right, down if normals == "opengl" else -down, np.ones_like(x)])
    expected /= np.linalg.norm(expected, axis=-1, keepdims=True)
    job = ("-e", f"normal({HEIGHT})", *TRIPLANAR, "--normals", normals)
    np.testing.assert_allclose(on_mesh(np.rot90(face("back")), *job) * 2 - 1, expected, atol=1e-5)
    np.testing.assert_allclose(on_mesh(np.rot90(face("back")), *job, "--type", "data"), expected, atol=1e-5)


def test_a_sphere_s_normal_is_the_slope_of_its_height():
    height = field(HEIGHT, "512x256", *GLOBE, *TRIPLANAR).astype(float)
    normal = field(f"normal({HEIGHT})", "512x256", *GLOBE, *TRIPLANAR) * 2 - 1
    points = np.sort(abs(field("p", "512x256", *GLOBE)))
    ring = np.sin(np.pi * (np.arange(256) + 0.5) / 256)[:, None]
    down, right = np.gradient(height, np.pi / 256)
    one_side = (points[..., 1] < 0.7 * points[..., 2]) & (ring > 0.2)
    one_side[:, [0, -1]] = False
    np.testing.assert_allclose((-normal[..., 0] / normal[..., 2])[one_side], (right / ring)[one_side], atol=1e-3)
    np.testing.assert_allclose((normal[..., 1] / normal[..., 2])[one_side], down[one_side], atol=1e-3)


def test_the_sides_blend_without_a_step():
    for domain, size in (("equirect", "512x256"), ("cubemap", "128x128")):
        sheet = ("--atlas", "1x6") if domain == "cubemap" else ()
        image = field("blur(x + 2 * y, 0.02)", size, "--domain", domain, *sheet)
        assert np.ptp(image) > 3 and abs(np.diff(image, axis=1)).max() < 0.3


def test_a_transparent_side_tints_nothing():
    image = field("mix(#0000ff00, #ff0000ff, x > 0.2)", "128x64", *GLOBE, *TRIPLANAR)
    blended = (image[..., 3] > 0.05) & (image[..., 3] < 0.95)
    assert blended.any() and image[blended][:, 2].max() < 0.01


def test_an_edge_is_as_soft_as_the_surface_s_samples_need():
    np.testing.assert_allclose(on_mesh(face("front", 16), "-e", "fwidth(x)", *TRIPLANAR), 1 / 16, rtol=1e-5)


@pytest.mark.parametrize("expression", [f"normal({HEIGHT})", "blur(fbm(p * 4), 0.02) + index.x + fwidth(x)"])
def test_uv_gives_the_flat_image(expression):
    flat = field(expression, "64x32", "--extent", "1,1")
    np.testing.assert_allclose(field(expression, "64x32", *GLOBE, "--projection", "uv"), flat, atol=1e-4)


def test_solid_is_the_default_until_a_map_needs_a_filter():
    source = save("a.json", {"maps": {"plain": "noise(p * 3)", "soft": "blur(x, 0.05)", "even": "0.5"}})
    job = ("render", source, *GLOBE, "--size", "64x32")
    message = run(*job, "-o", "{map}.npy").stderr
    assert "'soft' is laid on from three sides" in message and "'plain' is carved" in message
    np.testing.assert_array_equal(np.load("plain.npy"), render(*job[1:], "--map", "plain", "--projection", "solid"))
    np.testing.assert_array_equal(np.load("soft.npy"), render(*job[1:], "--map", "soft", *TRIPLANAR))
    run(*job, *TRIPLANAR, "--strict", "-o", "{map}.npy")
    run(*job, "--strict", "--map", "soft", "-o", "a.npy", "--map", "even", "-o", "b.npy")


def test_refusals():
    for surface in (GLOBE, ("--view", "cube")):
        assert "filter blur" in refused("render", "-e", "blur(x, 0.1)", *surface, "--projection", "solid")
    for surface in ((), ("--view", "flat")):
        assert "no effect" in refused("render", "-e", "x", *surface, *TRIPLANAR)
    source = save("a.json", {"projection": "solid", "maps": {"m": "raster(x)"}})
    np.testing.assert_allclose(render(source, "--size", 8), grid((8, 8))[..., 0])


@pytest.mark.parametrize("blend", [False, True])
def test_a_projected_loop_closes(blend):
    source = save("a.json", {"loop": True, "tile-blend": blend, "maps": {"m": "blur(noise(p * 3 + t * 2), 0.05)"}})
    first, middle, last = (render(source, *GLOBE, "--size", "64x32", "--time", time) for time in (0, 0.3, 0.9999))
    assert abs(last - first).max() < 0.01 < 0.2 < abs(middle - first).max()


def test_eval_and_export_project_or_say_why_not():
    keys = {"domain": "equirect", "size": [64, 32], "maps": {"m": "blur(x + 2 * y, 0.05)", "plain": "x + 2 * y"}}
    source = save("a.json", keys)
    for options in (("--map", "m"), ("--map", "plain", *TRIPLANAR)):
        value = float(run("eval", source, *options, "--at", "0.36,0.48,0.8").stdout)
        assert value == pytest.approx(0.36 + 2 * (0.5 - 0.48), abs=1e-4)
    exported = [run("export", source, "--map", "plain", "--lang", "glsl", *how).stdout for how in ((), TRIPLANAR)]
    assert exported[0] != exported[1]
    assert "filter blur" in refused("export", source, "--lang", "glsl")
    source = save("a.json", {**keys, "domain": "cubemap", "size": [8, 8]})
    assert "which way the surface faces" in refused("eval", source, "--map", "m", "--at", "0,0,1")


def test_a_manifest_s_projection_makes_a_job_stale():
    for projection in ("solid", "uv"):
        job = {"expr": "x", "domain": "equirect", "size": [8, 8], "projection": projection, "output": "a.npy"}
        run("bake", save("m.json", {"jobs": [job]}))
    np.testing.assert_allclose(np.load("a.npy"), grid((8, 8))[..., 0])


def seen(expression, shape, *options):
    """The value at each sample of a view. A picture is linear in its colour, so two plain ones take the light out."""
    black, white, picture = (
        field(f"rgb(0.2 * ({text}))", 108, "--view", shape, "--samples", 1, *options)[..., 1].astype(float)
        for text in ("0", "1", expression)
    )
    return (picture - black) / np.where(white > black, white - black, np.nan)


@pytest.mark.parametrize("projection", ["triplanar", "uv"])
def test_each_face_of_the_cube_is_upright_and_not_mirrored(projection):
    u, v = (seen(f"uv.{axis}", "cube", "--projection", projection) for axis in "xy")
    solid = np.dstack([seen(axis, "cube") for axis in "xyz"])
    x, y, z = np.moveaxis(solid, -1, 0)
    for on_face, right, down in ((z < 1e-4, x, y), (x > 0.9999, z, y), (y < 1e-4, x, 1 - z)):
        assert on_face.sum() > 500
        np.testing.assert_allclose(np.dstack([u, v])[on_face], np.dstack([right, down])[on_face], atol=1e-3)


def test_uv_on_the_ball_is_longitude_and_latitude():
    y, x = (np.indices((108, 108)) - 53.5) / 50
    inside = x * x + y * y < 0.9
    x, y = x[inside], y[inside]
    u, v = (seen(axis, "ball", "--projection", "uv")[inside] for axis in "xy")
    np.testing.assert_allclose(u, 0.5 + np.arctan2(x, np.sqrt(1 - x * x - y * y)) / (2 * np.pi), atol=1e-4)
    np.testing.assert_allclose(v, np.arccos(-y) / np.pi, atol=1e-4)


@pytest.mark.parametrize("shape", ["ball", "cube"])
def test_one_filter_projects_the_whole_view(shape):
    def picture(roughness, *options, normal=f"normal({HEIGHT})"):
        maps = {"color": "rgb(0.3 + 0.2 * noise(p * 4))", "normal": normal, "roughness": roughness, "occlusion": "1"}
        return render(save("a.json", {"maps": maps}), "--view", shape, "--size", 64, "--samples", 1, *options)

    expected = picture("0.8 + 0.01 * x", *TRIPLANAR)
    np.testing.assert_allclose(picture("raster(0.8 + 0.01 * x)"), expected, atol=1e-4)
    assert abs(picture("0.8 + 0.01 * x") - expected).max() > 0.05
    # The same relief, as a normal map that tells no height.
    composed = f"mix(normal({HEIGHT}), normal(1.0001 * {HEIGHT}), 0.5)"
    np.testing.assert_allclose(picture("0.8 + 0.01 * x", *TRIPLANAR, normal=composed), expected, atol=1e-3)


@pytest.mark.parametrize("surface", [GLOBE, ("--view", "ball"), ("--view", "ball", "--displace")])
def test_a_region_is_a_part_of_the_whole(surface):
    job = (save("a.json", {"maps": {"height": "0.05 * noise(p * 6)"}}), *surface, "--size", "64x48")
    job += ("--map", "curvature") if surface == GLOBE else ()
    np.testing.assert_array_equal(render(*job, "--region", "20,9,30,25"), render(*job)[9:34, 20:50])


def test_a_projection_is_the_same_everywhere():
    assert_same_everywhere("-e", "normal(blur(0.1 * sin(5 * x) * y, 0.05))", *GLOBE, "--size", "48x24")
