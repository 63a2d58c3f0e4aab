"""Shapes, smooth edges, random numbers and blending, against their definitions."""

import colorsys
import itertools
import re

import numpy as np
import pytest
from test_conformance import as_preset, assert_same_everywhere
from test_export import SIDE, assert_matches
from test_tiling import assert_rolls
from tool import correlation, field, grid, refused, render, run, save, values_at, write_image

ORIGIN = (-1.003, -0.991, 0.2)
BOX = ["--origin", ",".join(map(str, ORIGIN)), "--extent", 2]
Q = grid((48, 48), ORIGIN, 2)[..., :2]


def to_segment(q, a, b):
    span = np.subtract(b, a)
    share = np.clip((q - a) @ span / (span @ span or 1), 0, 1)
    return np.linalg.norm(q - a - share[..., None] * span, axis=-1)


def to_outline(q, corners):
    """The distance to the nearest of all edges, negative where a ray crosses an odd number of them."""
    edges = list(zip(corners, np.roll(corners, -1, axis=0)))
    inside = np.zeros(q.shape[:-1], bool)
    for a, b in edges:
        if a[1] != b[1]:
            crossing = a[0] + (q[..., 1] - a[1]) * (b[0] - a[0]) / (b[1] - a[1])
            inside ^= ((a[1] > q[..., 1]) != (b[1] > q[..., 1])) & (q[..., 0] < crossing)
    return np.min([to_segment(q, a, b) for a, b in edges], axis=0) * np.where(inside, -1, 1)


def ring(radii):
    """Corners at even angles, the first straight up the image."""
    angles = np.arange(len(radii)) * 2 * np.pi / len(radii)
    return np.stack([np.sin(angles), -np.cos(angles)], axis=-1) * np.array(radii)[:, None]


def rounded_box(half, radius):
    corners = []
    for quarter, signs in enumerate([(1, 1), (-1, 1), (-1, -1), (1, -1)]):
        angles = (quarter + np.linspace(0, 1, 120)) * np.pi / 2
        corners += list((np.array(half) - radius) * signs + radius * np.stack([np.cos(angles), np.sin(angles)], -1))
    return np.array(corners)


OUTLINES = {
    "circle(p.xy, 0.6)": ring([0.6] * 720),
    "box(p.xy, vec2(0.7, 0.3))": rounded_box((0.7, 0.3), 0),
    "box(p.xy, 0.5, round=0.2)": rounded_box((0.5, 0.5), 0.2),
    "box(p.xy, vec2(0.7, 0.3), round=5)": rounded_box((0.7, 0.3), 0.3),
    **{f"polygon(p.xy, {sides}, 0.7)": ring([0.7] * int(sides)) for sides in (3, 4, 5.9, 6, 40)},
    "polygon(p.xy, 5, 0)": ring([0] * 5),
    "polygon(p.xy, x - 9, 0.7)": ring([0.7] * 3),
    **{
        f"star(p.xy, {tips}, {outer}, {inner})": ring([outer, inner] * tips)
        for tips, outer, inner in [(5, 0.9, 0.35), (2, 0.8, 0.2), (3, 0.3, 0.8), (7, 0.7, 0.68), (4, 0.8, 0), (2, 0, 0)]
    },
}


@pytest.mark.parametrize("expression", OUTLINES)
def test_a_shape_is_the_distance_to_its_outline(expression):
    found = field(f"vec3({expression}, gradient({expression}).xy)", 48, *BOX)
    np.testing.assert_allclose(found[..., 0], to_outline(Q, OUTLINES[expression]), atol=2e-5)
    np.testing.assert_allclose(np.linalg.norm(found[..., 1:], axis=-1), 1, atol=1e-4)


def test_a_star_with_no_area_has_no_inside():
    found = field("star(p.xy, 4, 0, 0.3)", 33, "--origin", "-1,-1", "--extent", 2)
    np.testing.assert_allclose(
        found, to_outline(grid((33, 33), (-1, -1, 0), 2)[..., :2], ring([0, 0.3] * 4)), atol=1e-6
    )


def test_shapes_in_a_volume():
    q, half = grid((12, 12, 12), ORIGIN, 2), np.array([0.7, 0.3, 0.6])
    shapes = "circle(p, 0.6), box(p, vec3(0.7, 0.3, 0.6)), segment(p, vec3(-0.5, 0, 0.3), 0.6), segment(p, 0.3, 0.3)"
    outside = np.linalg.norm(q - np.clip(q, -half, half), axis=-1)
    expected = [
        np.linalg.norm(q, axis=-1) - 0.6,
        np.where(outside > 0, outside, -np.min(half - abs(q), axis=-1)),
        to_segment(q, [-0.5, 0, 0.3], [0.6] * 3),
        np.linalg.norm(q - 0.3, axis=-1),
    ]
    np.testing.assert_allclose(field(f"vec4({shapes})", "12x12x12", *BOX), np.stack(expected, -1), atol=1e-6)


def test_arguments_vary_between_samples():
    q = Q[::4, ::4]
    shapes = "polygon(p.xy, 6 + 2 * x, 0.6 + 0.2 * y), star(p.xy, 5 + 2 * y, 0.8, 0.4 + 0.2 * x)"
    found = field(f"vec3({shapes}, segment(p.xy, 0.1, 0.1 + max(p.yx, 0)))", 48, *BOX)[::4, ::4]
    for point, values in zip(q.reshape(-1, 2), found.reshape(-1, 3)):
        x, y = point
        expected = [
            to_outline(point, ring([0.6 + 0.2 * y] * int(6 + 2 * x))),
            to_outline(point, ring([0.8, 0.4 + 0.2 * x] * int(5 + 2 * y))),
            to_segment(point, [0.1, 0.1], 0.1 + np.maximum([y, x], 0)),
        ]
        np.testing.assert_allclose(values, expected, atol=2e-6)


def test_an_edge_through_a_sample_is_half_filled():
    shapes = "box(p.xy, 0.5), polygon(rotate(p.xy, pi / 4), 4, sqrt(0.5)), circle(p.xy, 0.5)"
    found = field(f"fill(vec3({shapes}))", 9, "--sampling", "corners", "--origin", "-1,-1", "--extent", 2)
    np.testing.assert_allclose(found[[2, 4, 4, 6], [4, 2, 6, 4]], 0.5, atol=1e-5)


@pytest.mark.parametrize(
    "expression, words",
    [
        ("polygon(p.xy, 2, 1)", "1:15: error: a polygon needs at least 3 sides, not 2"),
        ("star(p.xy, 1.5, 1, 0.5)", "at least 2 points"),
        ("polygon(p, 5, 1)", "needs 2 components here, not a vec3"),
        ("circle(x, 1)", "2 or 3 components"),
        ("box(p, vec2(1))", "needs 3 components here"),
        ("box(p, 1, round=-1)", "outside its limits"),
        ("adjust(x)", "3 or 4 components"),
        ("screen(#fff, p.xy)", "3 or 4 components"),
    ],
)
def test_mistakes(expression, words):
    assert words in refused("render", "-e", expression, "-o", "a.exr")


SMOOTH = "vec3(sin(2 * x + y) + z, x * y - z * z, uv.x + 2 * uv.y)"


@pytest.mark.parametrize(
    "options",
    [
        "--size 60x40 --extent 1,0.3",
        "--size 50 --rotate 20,30,40 --sampling corners",
        "--size 50 --plane xz --flip-y",
        "--size 40x30x20 --extent 1,0.4,0.7 --rotate 20,30,40",
        "--size 200x100 --domain equirect --rotate 10,20,30",
        "--size 100 --domain cubemap --atlas 1x6",
        "--positions bent.exr --rotate 10,20,30",
    ],
)
def test_fwidth_is_the_change_between_neighbours(options):
    u, v, _ = np.moveaxis(grid((100, 100)), -1, 0)
    write_image("bent.exr", np.dstack([u + 0.4 * v, 0.7 * v, 0.3 * np.sin(u + v)]).astype(np.float32))
    values, found = (render("-e", text, *options.split()).astype(float) for text in (SMOOTH, f"fwidth({SMOOTH})"))
    axes = range(values.ndim - 1)
    if "cubemap" in options:
        values, found, axes = values.reshape(6, 100, 100, 3), found.reshape(6, 100, 100, 3), (1, 2)
    expected = sum(abs(np.gradient(values, axis=axis, edge_order=2)) for axis in axes)
    np.testing.assert_allclose(found, expected, atol=0.01 * expected.mean(), rtol=0.01)


def test_sub_samples_are_the_samples_of_a_larger_render():
    text = "vec2(fwidth(x * y), fill(circle(p.xy - 0.5, 0.3)))"
    larger = field(text, 48).reshape(16, 3, 16, 3, 2).mean(axis=(1, 3))
    np.testing.assert_allclose(field(text, 16, "--samples", 3), larger, atol=1e-5)
    np.testing.assert_array_equal(field("fwidth(index)", 2, "--samples", 3)[0, 0], [1, 1, 0])


@pytest.mark.parametrize("view", ["ball", "cube", "flat"])
def test_a_view_measures_its_own_samples(view):
    """A picture is linear in its colour, so two plain ones take the lighting out."""

    def seen(text):
        return field(f"rgb({text})", 96, "--view", view, "--samples", 1, "--dtype", "f32")[..., 1].astype(float)

    black, white = seen("0"), seen("0.2")
    inner = np.s_[40:56, 26:40]
    values, found = (
        (seen(f"0.2 * {text}") - black)[inner] / (white - black)[inner] for text in ("(x + 2) / 4", "fwidth(x) * 8")
    )
    expected = sum(abs(np.gradient(values * 4, axis=axis)) for axis in (0, 1))
    np.testing.assert_allclose(np.median(found / 8 / expected), 1, rtol=0.03)


def test_a_preview_keeps_its_slices_thin():
    def shown(text):
        return run("preview", "-e", text, "--size", "16x16x200").stdout

    assert shown("x * (fwidth(z) * 16 < 1.01)") == shown("x") != shown("x * 0.01")


def test_eval_and_export_equal_the_bake():
    text = "vec2(fill(star(p.xy - 0.5, 5, 0.4, 0.2)), 9 * fwidth(x * y + uv.y))"
    baked = field(text, SIDE)
    preset = save("texture.json", {"size": SIDE, "samples": 4, "maps": {"value": text}})
    assert_matches(run("export", preset, "--lang", "glsl").stdout.decode(), "texture_value(p)", baked)
    np.testing.assert_allclose(values_at(text, grid((SIDE, SIDE))[12], "--size", SIDE), baked[12], atol=1e-5)

    globe = {"domain": "equirect", "size": [16, 8], "maps": {"p": "p", "width": f"fwidth({SMOOTH})"}}
    point = render(save("globe.json", globe), "--map", "p")[2, 5]
    found = run("eval", "globe.json", "--map", "width", "--at", ",".join(map(str, point))).stdout.split()
    np.testing.assert_allclose(np.array(found, float), render("globe.json", "--map", "width")[2, 5], rtol=1e-4)
    cube = save("cube.json", {"domain": "cubemap", "size": 8, "maps": {"m": "fill(x)"}})
    assert "fill()" in refused("export", cube, "--lang", "glsl")


@pytest.mark.parametrize("slope", [(1, 0), (1, 1), (-0.3, 2), (5, 1e-4), (1, 1, 1), (0.2, -1, 0.6), (0, 1, 0.5)])
def test_fill_is_the_share_behind_a_straight_edge(slope):
    dims, fine = len(slope), {2: 200, 3: 40}[len(slope)]
    offset = 0.47 * sum(slope)
    found = field(f"fill(dot(p.{'xyz'[:dims]}, vec{dims}{slope}) - {offset})", "x".join(["4"] * dims))
    # Exact along the steepest axis, and by many lines across it.
    steepest = np.argmax(np.abs(slope))
    lines = np.stack(
        np.meshgrid(*[[0] if k == steepest else (np.arange(fine) + 0.5) / fine - 0.5 for k in range(dims)]), -1
    )
    distances = (grid((4,) * dims)[..., :dims] @ slope - offset)[..., None] * 4 + (lines @ slope).ravel()
    np.testing.assert_allclose(found, np.clip(0.5 - distances / abs(slope[steepest]), 0, 1).mean(axis=-1), atol=3e-4)


@pytest.mark.parametrize("size", [12, 37, 200])
def test_a_disc_keeps_its_area(size):
    # A tangent in place of the arc adds pi / 12 of a sample in all.
    area = field("fill(circle(p.xy - 0.493, 0.4))", size).sum(dtype=float)
    assert abs(area - np.pi * (0.4 * size) ** 2) < 0.4


def test_fill_without_a_slope_is_a_step():
    found = field("fill(vec4(floor(x * 4) - 2, -1, 0, x - 0.35 + 1e38 * (y - 0.125) * 1e38))", 4)[0]
    np.testing.assert_array_equal(found.T, [[1, 1, 0, 0], [1] * 4, [0] * 4, [1, 0, 0, 0]])
    assert np.isfinite(field("gradient(fill(floor(x * 4) - 2) + fill(x - y))", 4)).all()


def assert_uniform_and_unrelated(values):
    """Each bound is about five deviations."""
    counts = np.histogram(values, 64, (0, 1))[0]
    assert 0 <= values.min() and values.max() < 1 and 20 < ((counts - counts.mean()) ** 2).sum() / counts.mean() < 130
    power = abs(np.fft.fft2(values - values.mean())) ** 2
    assert power.max() < 20 * power.mean()


@pytest.mark.parametrize(
    "argument",
    [
        "index.xy - 128",
        "index.x + 256 * index.y",
        "1 + (index.x + 256 * index.y) / 2^23",
        "cell(index.xy)",
        "vec4(7, index.y, 0, -index.x)",
    ],
)
def test_random_is_well_mixed(argument):
    found = field(f"vec3(random({argument}), random({argument}, seed=1), random({argument}, seed=2))", 256)
    sets = [*np.moveaxis(found, -1, 0), field(f"random({argument})", 256, "--seed", 1)]
    for values in sets:
        assert_uniform_and_unrelated(values)
    assert all(abs(correlation(a, b)) < 0.02 for a, b in itertools.combinations([*sets, sets[0].T], 2))


@pytest.mark.parametrize("number", ["3", "-0.1", "1e30", "16777217"])
def test_random_is_the_same_wherever_it_is_worked_out(number):
    forms = [number, f"x < 9 ? {number} : 1", f"x + y < 9 ? {number} : 1"]
    found = field(f"vec3({', '.join(f'random({form})' for form in forms)})", 4)
    assert len(np.unique(found)) == 1


def test_random_takes_both_zeros_alike():
    found = field("vec4(random(0), random(-floor(x)), random(-floor(x * y)), random(sqrt(-x * y)))", 4)
    assert len(np.unique(found)) == 1


@pytest.mark.parametrize(
    "argument, cells",
    [
        ("floor(p.xy * 8)", 64),
        ("floor(p.xy * 8.3) * 0.1 + 17.3", 64),
        ("ceil(-p.yx * 6), 5", 36),
        ("floor(p.xy * 4 + noise(p * 3))", 16),
        ("floor(x * 4 + 0.5 * floor(y * 6)), floor(y * 6)", 24),
        ("floor(x * 4 + y * 4)", 4),
        ("floor(x * 4), random(floor(y * 3))", 12),
        ("floor(rotate(p.xy, atan(3, 4)) * 5)", 25),
        ("cell(p.xy * 4)", 16),
    ],
)
def test_random_tiles_and_keeps_its_cells_apart(argument, cells):
    assert len(np.unique(assert_rolls(["-e", f"random({argument})"], (48, 48)))) == cells


@pytest.mark.parametrize("cell", ["floor(p.xy * 8)", "index.xy"])
def test_a_tile_of_random_cells_knows_its_neighbours(cell):
    found = field(f"vec2(random({cell}), random({cell} + vec2(1, -1)))", 8, "--tile", "xy")
    np.testing.assert_array_equal(found[..., 0], field(f"random({cell})", 8))
    np.testing.assert_array_equal(found[..., 1], np.roll(found[..., 0], (1, -1), (0, 1)))


def test_random_loops():
    def at(time):
        return field("random(floor(x * 4), floor(t * 5 + y * 5))", 10, "--loop", "--time", time)

    np.testing.assert_array_equal(at(0.6), np.roll(at(0), -6, 0))


@pytest.mark.parametrize(
    "argument, words",
    [
        ("p", "whole steps"),
        ("floor(x * 8) + y", "whole steps"),
        ("floor(x * 8) + 57 * floor(y * 8)", "keep them apart"),
    ],
)
def test_random_refuses_what_cannot_tile(argument, words):
    message = refused("render", "-e", f"1 - random({argument})", "--tile", "xy", "-o", "a.png")
    assert message.startswith("-e:1:5: error: cannot tile") and words in message and "cell(" in message


def hard_light(b, s):
    return np.where(s <= 0.5, b * 2 * s, MODES["screen"](b, 2 * s - 1))


def soft_light(b, s):
    d = np.where(b <= 0.25, ((16 * b - 12) * b + 4) * b, np.sqrt(b))
    return np.where(s <= 0.5, b - (1 - 2 * s) * b * (1 - b), b + (2 * s - 1) * (d - b))


MODES = {"screen": lambda b, s: b + s - b * s, "overlay": lambda b, s: hard_light(s, b), "soft_light": soft_light}
X, Y, _ = np.moveaxis(grid((16, 16)), -1, 0)


def linear(encoded):
    return np.where(encoded <= 0.04045, encoded / 12.92, ((encoded + 0.055) / 1.055) ** 2.4)


@pytest.mark.parametrize("name", MODES)
def test_blend_modes(name):
    def check(arguments, expected):
        np.testing.assert_allclose(field(f"{name}({arguments})", 16), expected, atol=5e-6)

    mode, back, source = MODES[name], np.dstack([X, Y, X * Y]), np.dstack([Y, 1 - X, X])
    check("x, y", mode(X, Y))
    check("vec2(3 * x - 1, y), 2 * y", mode(np.dstack([3 * X - 1, Y]).clip(0, 1), (2 * Y[..., None]).clip(0, 1)))
    check("srgb(x, y, x * y), srgb(y, 1 - x, x)", linear(mode(back, source)))
    check("srgb(x, y, x * y), y", linear(mode(back, Y[..., None])))
    check("srgb(x, y, x * y), srgb(y, 1 - x, x, 0.25)", linear(0.75 * back + 0.25 * mode(back, source)))

    under, over = X[..., None], Y[..., None]
    alpha = over + under * (1 - over)
    color = over * (1 - under) * source + over * under * mode(back, source) + (1 - over) * under * back
    check("srgb(x, y, x * y, x), srgb(y, 1 - x, x, y)", np.dstack([linear(color / alpha), alpha]))
    check("srgb(x, y, x * y, 0), #fff0", np.dstack([linear(back), 0 * X]))


@pytest.mark.parametrize(
    "options, change",
    [
        ("", lambda x: (0, 1, 1)),
        (", hue=-1.3", lambda x: (-1.3, 1, 1)),
        (", hue=x, saturation=2 * x, value=1.5 - x", lambda x: (x, 2 * x, 1.5 - x)),
    ],
)
def test_adjust_is_a_colour_picker(options, change):
    """The colours are a cube of four levels, with black, white, greys and ties."""
    found = field(f"adjust(srgb(index / 3, y){options})", "4x4x4")
    for (z, y, x), color in zip(np.ndindex(4, 4, 4), found.reshape(-1, 4)):
        (h, s, v), (turn, vivid, bright) = colorsys.rgb_to_hsv(x / 3, y / 3, z / 3), change((x + 0.5) / 4)
        expected = linear(np.array(colorsys.hsv_to_rgb((h + turn) % 1, min(s * vivid, 1), min(v * bright, 1))))
        np.testing.assert_allclose(color, [*expected, (y + 0.5) / 4], atol=1e-5)


def test_the_same_bits_everywhere():
    d = "star(fract(p.xy * 3) - 0.5, 3 + 5 * random(floor(p.xy * 3)), 0.45, 0.2)"
    maps = [f"vec3(fill({d}), fwidth({d}), gradient(fill({d})).x)", f"overlay(adjust(#c84, hue={d}), random(index))"]
    assert_same_everywhere(as_preset(maps), "--size", "37x21x2", "--extent", "1,1,1", "--tile", "xy", "--samples", 2)


@pytest.mark.parametrize(
    "name, wanted",
    [
        ("voronoi", "worley"),
        ("cellular", "worley"),
        ("Perlin_Noise_3D", "noise"),
        ("pnoise", "noise"),
        ("snoise", "simplex"),
        ("rand", "random"),
        ("hash21", "random"),
        ("frac", "fract"),
        ("fmod", "mod"),
        ("dFdx", "gradient"),
        ("hsv2rgb", "hsv"),
        ("hueShift", "adjust"),
        ("sdCircle", "circle"),
        ("sdRoundedBox", "box"),
        ("sdSegment", "segment"),
        ("sdHexagon", "polygon"),
        ("sdStar5", "star"),
        ("aastep", "fill"),
    ],
)
def test_a_name_from_elsewhere_gets_a_hint_that_works(name, wanted):
    message = refused("check", "-e", f"{name}(p)")
    example = re.search(rf"\b{wanted}\((?:[^()]|\([^()]*\))*\)", message)[0]
    run("check", "-e", example)
    assert example in refused("functions", name)
