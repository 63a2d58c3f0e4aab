"""Bakes onto meshes: where samples lie, which texels are covered and padded, and what lies on them."""

from fractions import Fraction

import numpy as np
import pytest
from meshes import Model, cube, joined, sphere, square, torus, unit, write_obj
from scipy import ndimage, spatial
from test_conformance import assert_same_everywhere
from tool import field, refused, render, run, save


def baked(expression, model, size=32, *options):
    return field(expression, size, "--mesh", write_obj("model.obj", model), *options)


def raw(expression, model, size=32, *options):
    return baked(expression, model, size, "--scale", 1, *options)


def centres(width, height=None):
    """The UV of each texel, with v up."""
    height = height or width
    return np.dstack(np.meshgrid((np.arange(width) + 0.5) / width, 1 - (np.arange(height) + 0.5) / height))


def loose(uv_triangles):
    """Triangle k lies at (u, v, k + 1), so z tells which one a texel shows."""
    uvs = np.reshape(uv_triangles, (-1, 2)).astype(np.float32).astype(float)
    positions = np.column_stack([uvs, np.arange(len(uvs)) // 3 + 1])
    return Model(positions, np.arange(len(uvs)).reshape(-1, 3), uvs)


def moved(model, by=(0, 0, 0), uv_scale=1, uv_shift=(0, 0)):
    return Model(model.positions + by, model.triangles, model.uvs * uv_scale + uv_shift, model.normals)


@pytest.mark.parametrize("width, height", [(1, 1), (7, 45), (64, 64)])
def test_a_texel_holds_the_point_at_its_uv(width, height):
    points = raw("p", square(3), f"{width}x{height}")
    assert np.abs(points[..., :2] - centres(width, height)).max() < 1e-6


def test_the_default_size_is_1024_whatever_the_preset_says():
    preset = save("slab.json", {"size": [64, 32, 8], "maps": {"a": "x"}})
    assert render(preset, "--mesh", write_obj("model.obj", square())).shape[:2] == (1024, 1024)


def test_a_mesh_is_fitted_to_the_box():
    model = square()
    model.positions = model.positions * [8, 4, 0] + [100, -7, 3]
    preset = save("box.json", {"origin": [1, 2, 3], "extent": 2, "maps": {"a": "p"}})
    points = render(preset, "--mesh", write_obj("model.obj", model), "--size", 16)
    assert np.abs(points - ([2, 3, 4] + np.pad((centres(16) - 0.5) * [2, 1], [(0, 0), (0, 0), (0, 1)]))).max() < 1e-5


def test_scale_rotate_and_origin():
    u, v = centres(8).transpose(2, 0, 1)
    options = ["--scale", 3, "--rotate", "90,0,0", "--origin", "1,2,3"]
    assert np.abs(baked("p", square(), 8, *options) - np.dstack([1 + 3 * u, 2 + 0 * u, 3 + 3 * v])).max() < 1e-5
    assert np.abs(baked("facing", square(), 8, *options) - [0, -1, 0]).max() < 1e-6


def test_scale_works_on_a_position_map():
    run("render", "-e", "p", "--size", 8, "-o", "points.exr", "--dtype", "f32")
    assert np.array_equal(render("-e", "p", "--positions", "points.exr", "--scale", 4), 4 * field("p", 8))


@pytest.mark.parametrize("size", [16, 40])
def test_no_texel_is_missed_or_doubled(size):
    """At 16, every inner corner lies on a texel's centre, and so do many edges. A doubled texel would warn."""
    model = square(8)
    inner = ((model.uvs > 0) & (model.uvs < 1)).all(axis=1)
    model.uvs[inner] += np.random.default_rng(1).choice([-1, 1], (inner.sum(), 2)) / 32
    points = raw("p", loose(model.uvs[model.triangles]), size, "--padding", 0, "--strict")
    assert points[..., 2].min() >= 1
    assert np.abs(points[..., :2] - centres(size)).max() < 1e-5


def test_coverage_is_exact():
    corners = [(Fraction(u, 64), Fraction(v, 64)) for u, v in [(3, 5), (61, 22), (17, 59)]]

    def is_inside(u, v):
        edges = zip(corners, corners[1:] + corners[:1])
        return all((b[0] - a[0]) * (v - a[1]) > (b[1] - a[1]) * (u - a[0]) for a, b in edges)

    expected = [
        [is_inside(Fraction(2 * x + 1, 154), 1 - Fraction(2 * y + 1, 154)) for x in range(77)] for y in range(77)
    ]
    assert np.array_equal(raw("z", loose(np.array(corners, float)), 77, "--padding", 0).squeeze() > 0, expected)


# A plain triangle, a sliver and a speck that cover no centre, and one on the image's edge.
ISLANDS = np.array(
    [
        [[0.2, 0.2], [0.5, 0.25], [0.3, 0.45]],
        [[0.55, 0.6], [0.9, 0.83], [0.9, 0.8301]],
        [[0.2, 0.8], [0.201, 0.8], [0.2, 0.801]],
        [[0.0, 0.5], [0.1, 0.55], [0.0, 0.6]],
    ]
)


def points_on(triangle, count=4000):
    return np.vstack([np.random.default_rng(2).dirichlet([0.2] * 3, count), np.eye(3)]) @ triangle


@pytest.mark.parametrize("samples", [1, 3])
def test_padding_covers_what_bilinear_filtering_reads(samples):
    owner = raw("z", loose(ISLANDS), 48, "--padding", 1, "--samples", samples).squeeze()
    for number, triangle in enumerate(ISLANDS):
        first = np.floor((points_on(triangle) * [1, -1] + [0, 1]) * 48 - 0.5).astype(int)
        for step in [(0, 0), (0, 1), (1, 0), (1, 1)]:
            columns, rows = ((first + step) % 48).T
            assert np.abs(owner[rows, columns] - (number + 1)).max() < 1e-5
    assert (owner == 0).mean() > 0.8


def test_padding_grows_by_whole_texels():
    one, four = (raw("z", loose(ISLANDS[:3]), 48, "--padding", count).squeeze() > 0 for count in (1, 4))
    assert np.array_equal(four, ndimage.binary_dilation(one, np.ones((3, 3)), iterations=3))


def test_the_rest_shows_the_nearest_point_of_a_near_island():
    points = raw("p", loose(ISLANDS[:3]), 48)
    uv = centres(48)
    distances = np.array([spatial.KDTree(points_on(each)).query(uv)[0] for each in ISLANDS[:3]])
    own = np.take_along_axis(distances, points[None, ..., 2].round().astype(int) - 1, axis=0)[0]
    assert (own - distances.min(axis=0)).max() < 1.5 / 48
    assert np.abs(np.linalg.norm(points[..., :2] - uv, axis=-1) - own).max() < 0.01


def test_uvs_repeat():
    points = raw("p", moved(square(), uv_shift=(-3.25, 7.5)), 16, "--strict")
    assert np.abs(points[..., :2] - (centres(16) + [3.25, -7.5]) % 1).max() < 1e-5


def test_overlaps_warn_with_their_share_only_at_different_points():
    def warning(second):
        return run(
            "render", "-e", "p", "--size", 32, "-o", "a.npy", "--mesh", write_obj("m.obj", joined([square(), second]))
        ).stderr

    assert "overlap: 25%" in warning(moved(square(), by=(0, 0, 1), uv_scale=0.5))
    assert np.load("a.npy")[..., 2].max() == 0
    assert "warning" not in warning(square(2))


def test_faces_without_uv_area_warn():
    path = write_obj("m.obj", joined([square(), moved(square(), by=(0, 0, 1), uv_scale=0)]))
    assert "50% of the surface" in run("render", "-e", "p", "--size", 8, "--mesh", path, "-o", "a.npy").stderr


def test_sub_samples_are_averaged():
    fine = raw("p * p", torus(9, 7), 48)
    assert (
        np.abs(raw("p * p", torus(9, 7), 16, "--samples", 3) - fine.reshape(16, 3, 16, 3, 3).mean((1, 3))).max() < 1e-5
    )


def test_a_region_is_a_part_of_the_whole():
    assert np.array_equal(
        baked("fbm(p * 4)", cube(), 64, "--region", "5,33,20,9"), baked("fbm(p * 4)", cube(), 64)[33:42, 5:25]
    )


@pytest.mark.always_opencl
def test_the_bits_are_the_same_everywhere():
    preset = save("a.json", {"maps": {"n": "normal(0.02 * noise(p * 5) + 0.01 * uv.x)", "f": "fill(facing.y) + x"}})
    assert_same_everywhere(preset, "--mesh", write_obj("m.obj", moved(sphere(9, 7), uv_scale=0.7)), "--size", "67x101")


def test_facing_in_every_domain():
    assert np.array_equal(field("facing", 2), np.tile([0, 0, -1], (2, 2, 1)))
    for domain in (["equirect"], ["cubemap", "--atlas", "3x2"]):
        assert np.abs(field("facing - p", 8, "--domain", *domain)).max() < 1e-5
    assert np.abs(raw("facing - normalize(p)", sphere(12, 6))).max() < 1e-5
    assert np.abs(raw("facing", sphere(), 32, "--projection", "triplanar") - raw("facing", sphere())).max() < 1e-6


def test_a_released_script_may_have_its_own_facing():
    assert field("facing + 0 * x", 1, "--set", "facing=3").item() == 3
    assert render(save("a.json", {"size": 1, "let": {"facing": "2"}, "maps": {"a": "facing"}})).item() == 2


def test_a_filter_cannot_see_facing():
    job = ["-e", "blur(facing.y * x, 0.01)", "--size", 16, "--mesh", write_obj("m.obj", cube()), "-o", "a.npy"]
    assert "use facing outside the filter" in run("render", *job).stderr


def test_slopes_of_uv_and_steps_follow_a_sheared_island():
    model = square()
    model.positions = model.uvs @ [[2, 0, 0], [1, 3, 0]]
    assert np.abs(raw("gradient(uv.x)", model) - [1 / 2, -1 / 6, 0]).max() < 1e-5
    assert np.abs(raw("gradient(uv.y)", model) - [0, -1 / 3, 0]).max() < 1e-5
    assert np.abs(raw("fwidth(p)", model) - np.array([3, 3, 0]) / 32).max() < 1e-5


@pytest.mark.parametrize("mirror", [1, -1])
@pytest.mark.parametrize("convention, green", [("opengl", 1), ("directx", -1)])
def test_normals_are_in_the_islands_own_frame(mirror, convention, green):
    """The island is turned a quarter, so u runs along y, and v along -x or x."""
    model = square()
    model.uvs = (model.uvs - 0.5) @ [[0, -mirror], [1, 0]] + 0.5
    found = 2 * raw("normal(0.3 * x + 0.5 * y + 7 * z)", model, 8, "--normals", convention) - 1
    assert np.abs(found - unit(np.array([-0.5, 0.3 * mirror * green, 1]))).max() < 1e-5


def test_triplanar_normals_are_the_slopes_of_the_laid_height():
    model = cube(margin=0.05)
    model.uvs = model.uvs * [-1, 1] + [1, 0]
    options = ["--projection", "triplanar", "--padding", 0]
    height = raw("0.05 * sin(3 * x + 5 * y)", model, 192, *options).squeeze()
    normal = 2 * raw("normal(0.05 * sin(3 * x + 5 * y))", model, 192, *options) - 1
    inside = ndimage.binary_erosion(normal[..., 2] > 0)
    down, right = np.gradient(height, 1 / 192 / (1 / 2 - 0.1), 1 / 192 / (1 / 3 - 0.1))
    assert inside.mean() > 0.4
    assert np.abs(normal - unit(np.dstack([-right, down, 1 + 0 * down])))[inside].max() < 2e-3


def test_by_uv_a_bake_is_the_flat_image():
    expression = "normal(0.02 * noise(p * 4))"
    assert np.abs(baked(expression, sphere(8, 5), 32, "--projection", "uv") - field(expression, 32)).max() < 1e-5


def seen(expression, model, *options):
    return raw(expression, model, 64, "--view", "mesh", *options)


def test_a_view_shows_the_front_with_y_up_and_needs_no_uvs():
    model = sphere()
    model.uvs = None
    picture = seen("vec3(x > 0, y > 0, z < -0.3)", model)
    lit = picture - picture.min(axis=-1, keepdims=True) > 0.1
    assert [lit[row, column].tolist() for row, column in [(16, 44), (16, 12), (52, 40)]] == [
        [True, True, False],
        [False, True, False],
        [True, False, False],
    ]
    assert np.ptp(picture[[0, 0, -1, -1], [0, -1, 0, -1]], axis=-1).max() < 0.05


@pytest.mark.parametrize("order", [1, -1])
def test_the_nearest_face_hides_the_others(order):
    model = joined([square(), moved(square(), by=(0, 0, 0.1))][::order])
    red, _, blue = seen("vec3(z > 0.05, 0, z < 0.05)", model)[32, 32]
    assert red > blue + 0.1


def test_the_back_of_a_face_is_lit_as_its_front():
    back = square()
    back.triangles, back.normals = back.triangles[:, ::-1], -back.normals
    assert np.abs(seen("p", back) - seen("p", square())).max() < 1e-4


def test_a_view_bends_normals_alike_by_a_height_and_by_a_map():
    def picture(normal):
        preset = save("a.json", {"let": {"h": "0.03 * sin(9 * x + 5 * y)"}, "maps": {"normal": normal}})
        return render(preset, "--mesh", write_obj("m.obj", torus()), "--view", "mesh", "--size", 48)

    by_height = picture("normal(h)")
    assert np.abs(by_height - picture({"expr": "normal(h) * 1.00001", "type": "normal"})).max() < 0.01
    assert np.abs(by_height - picture("normal(0 * h)")).max() > 0.05


@pytest.mark.parametrize(
    "options, cause",
    [
        (["--view", "ball"], "only --view mesh"),
        (["--domain", "equirect"], "the mesh says"),
        (["--plane", "xz"], "the mesh says"),
        (["--size", "8x8x8"], "2D size"),
        (["--scale", 0], "above 0"),
        (["--scale", 1, "--extent", 2], "--scale says"),
        (["--tile", "xy"], "only a flat box"),
        (["--size", 16384, "--samples", 2], "the samples of a mesh"),
    ],
)
def test_options_that_do_not_fit_a_mesh(options, cause):
    assert cause in refused("render", "-e", "p", "--mesh", write_obj("m.obj", square()), *options, "-o", "a.npy")


@pytest.mark.parametrize("option", [["--view", "mesh"], ["--part", "a"], ["--uv", 1], ["--scale", 2], ["--padding", 2]])
def test_options_that_need_a_mesh(option):
    assert "--mesh" in refused("render", "-e", "p", *option, "-o", "a.npy")


@pytest.mark.parametrize("uv_scale, cause", [(0, "no area"), (33, "times over"), (1e30, "times over")])
def test_useless_uvs_are_refused(uv_scale, cause):
    path = write_obj("m.obj", moved(square(), uv_scale=uv_scale))
    assert cause in refused("render", "-e", "p", "--mesh", path, "-o", "a.npy")


def test_show_keeps_the_mesh():
    job = ["--mesh", write_obj("Model.obj", cube()), "--scale", 2, "--size", 16]
    copy = run("show", "marble", *job).stdout
    assert np.array_equal(render("-", input=copy), render("marble", *job))


@pytest.mark.parametrize("name", ["scale", "uv", "part", "mesh", "alpha", "engine", "gutter", "projection"])
def test_a_matrix_varies_a_parameter_before_a_later_option(name):
    save("a.json", {"size": 1, "params": {name: 2}, "maps": {"a": name}})
    run("bake", save("m.json", {"jobs": [{"preset": "a.json", "matrix": {name: [5]}, "output": f"{{{name}}}.npy"}]}))
    assert np.load("5.npy").item() == 5


def test_a_matrix_varies_the_scale_of_a_mesh():
    job = {"expr": "x", "size": 1, "mesh": str(write_obj("m.obj", square())), "matrix": {"scale": [6]}}
    run("bake", save("m.json", {"jobs": [{**job, "output": "{scale}.npy"}]}))
    assert np.load("6.npy").item() == 3


def test_an_extent_outweighs_a_presets_scale_and_a_mesh_its_volume():
    preset = {"mesh": str(write_obj("m.obj", square())), "scale": 9, "size": [4, 4, 4], "maps": {"a": "x"}}
    assert render(save("a.json", preset), "--extent", 4, "--size", 1).item() == 2


def test_a_packed_map_is_carved_like_the_others():
    job = ["marble", "--mesh", write_obj("m.obj", torus()), "--size", 32, "--strict"]
    assert np.array_equal(render(*job, "--map", "orm")[..., 1], render(*job, "--map", "roughness").squeeze())


def test_a_far_model_warns_and_an_empty_image_is_refused():
    far = write_obj("far.obj", moved(square(), by=(5e6, 0, 0)))
    assert "move it to the origin" in run("render", "-e", "p", "--size", 16, "--mesh", far, "-o", "a.npy").stderr
    speck = write_obj("speck.obj", loose(ISLANDS[2]))
    assert "no texel" in refused("render", "-e", "p", "--size", 16, "--mesh", speck, "--padding", 0, "-o", "a.npy")
