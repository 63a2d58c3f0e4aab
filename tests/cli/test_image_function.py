"""image(): its edges, slopes, alignment and alpha, against NumPy."""

import numpy as np
import pytest
from test_conformance import assert_same_everywhere
from test_export import SIDE, assert_matches, compile_opencl
from tool import field, grid, refused, render, run, values_at, write_image

WRAPS = ["repeat", "clamp", "mirror"]
SAMPLINGS = ["centers", "corners"]
MARGIN = 64
YELLOW = [1, 1, 0]


def random_texels(*shape):
    return np.random.default_rng(1).random(shape, np.float32)


def given(texels):
    return ["--image", "a=" + write_image("in.exr", np.float32(np.atleast_3d(texels)))]


def extension(count, wrap, sampling):
    """The texel at each place from -MARGIN on."""
    corners = sampling == "corners"
    mode = {"repeat": "wrap", "clamp": "edge", "mirror": "reflect" if corners else "symmetric"}[wrap]
    return np.pad(np.arange(max(count - (corners and wrap == "repeat"), 1)), MARGIN, mode)


def axis_matrix(u, count, wrap, sampling, order=0):
    """What each texel gives to each coordinate's value, or to its derivative by u."""
    span = count - (sampling == "corners")
    table = np.eye(count)[extension(count, wrap, sampling)]
    for _ in range(order):
        if wrap != "clamp":
            table = np.gradient(table, axis=0) * span
        else:
            inside = np.gradient(table[MARGIN:-MARGIN], axis=0) if count > 1 else np.zeros((1, 1))
            table = np.pad(inside, [(MARGIN, MARGIN), (0, 0)]) * span
    place = np.asarray(u) * span - 0.5 * (sampling == "centers") + MARGIN
    return np.stack([np.interp(place, np.arange(len(table)), column) for column in table.T], axis=1)


def centres(count):
    return (np.arange(count) + 0.5) / count


@pytest.mark.parametrize("wrap", WRAPS)
def test_a_ridge_has_a_symmetric_normal(wrap):
    ridge = np.tile(np.float32([0, 0, 0, 0.25, 0, 0, 0, 0]), (8, 1))
    red = field(f"normal(image(a, uv, wrap={wrap}))", 8, *given(ridge))[4, :, 0] * 2 - 1
    np.testing.assert_allclose(red, np.array([0, 0, -1, 0, 1, 0, 0, 0]) * 0.5**0.5, atol=1e-6)


@pytest.mark.parametrize("shape", [(5, 7), (2, 1), (3, 2)])
@pytest.mark.parametrize("sampling", SAMPLINGS)
@pytest.mark.parametrize("wrap_x, wrap_y", list(zip(WRAPS, WRAPS[1:] + WRAPS[:1])))
def test_values_and_slopes_within_and_beyond_the_edges(wrap_x, wrap_y, sampling, shape):
    texels = random_texels(*shape)
    look = f"image(a, p.xy * 5 - 2, wrap={wrap_y}, wrap_x={wrap_x}, sampling={sampling})"
    u = centres(90) * 5 - 2

    def expected(across, down):
        rows = axis_matrix(u, shape[0], wrap_y, sampling, down)
        return rows @ texels @ axis_matrix(u, shape[1], wrap_x, sampling, across).T * 5 ** (across + down)

    first = field(f"vec3({look}, gradient({look}).xy)", 90, *given(texels))
    np.testing.assert_allclose(first, np.dstack([expected(0, 0), expected(1, 0), expected(0, 1)]), atol=2e-5)
    second = field(f"gradient(gradient({look}).x).xy", 90, *given(texels))
    np.testing.assert_allclose(second, np.dstack([expected(2, 0), expected(1, 1)]), atol=1e-3)


@pytest.mark.parametrize("sampling", SAMPLINGS)
@pytest.mark.parametrize("wrap", WRAPS)
def test_nearest_picks_a_texel_and_has_no_slope(wrap, sampling):
    texels = random_texels(1, 7)
    look = f"image(a, p.xy * 5 - 2, wrap={wrap}, filter=nearest, sampling={sampling})"
    found = field(f"vec2({look}, gradient({look}).x)", "64x1", *given(texels))[0]
    u = centres(64) * 5 - 2
    place = np.floor(u * 6 + 0.5 if sampling == "corners" else u * 7).astype(int)
    np.testing.assert_array_equal(found[:, 0], texels[0, extension(7, wrap, sampling)[place + MARGIN]])
    assert not found[:, 1].any()


@pytest.mark.parametrize("sampling, width", [("centers", 33), ("corners", 33), ("corners", 5)])
def test_a_clamped_ramp_keeps_its_slope_at_the_rim(sampling, width):
    u = np.linspace(0, 1, 33) if sampling == "corners" else centres(33)
    look = f"image(a, uv, wrap=clamp, sampling={sampling})"
    found = field(f"gradient({look}).xy", width, "--sampling", sampling, *given(3 * u - 2 * u[:, None]))
    np.testing.assert_allclose(found, np.broadcast_to([3, -2], found.shape), rtol=1e-5)


@pytest.mark.parametrize("sampling", SAMPLINGS)
@pytest.mark.parametrize("shape", [(1, 1), (2, 2), (23, 50), (3, 4097)])
def test_a_heightmap_passes_through_bit_for_bit(shape, sampling):
    heights = (random_texels(*shape) - 0.5) * 10 ** (random_texels(*shape[::-1]).T * 30 - 15)
    heights.flat[::5] = 0
    size = f"{shape[1]}x{shape[0]}"
    found = field(f"image(a, uv, sampling={sampling})", size, "--sampling", sampling, *given(heights))
    assert found.tobytes() == heights.tobytes()


@pytest.mark.parametrize("sampling", SAMPLINGS)
@pytest.mark.parametrize("wrap", WRAPS)
def test_a_smaller_copy_is_a_tent_over_the_extended_image(wrap, sampling):
    corners = sampling == "corners"
    texels = random_texels(1, 32 + corners)
    look = f"image(a, uv, wrap_x={wrap}, sampling={sampling})"
    found = field(look, f"{8 + corners}x1", "--sampling", sampling, *given(texels))[0]
    line = texels[0, extension(32 + corners, wrap, sampling)]
    middles = np.arange(8 + corners) * 4 + (0 if corners else 1.5) + MARGIN
    expected = np.maximum(4 - np.abs(np.arange(len(line)) - middles[:, None]), 0) @ line / 16
    if corners and wrap == "clamp":
        expected[[0, -1]] = texels[0, [0, -1]]
    np.testing.assert_allclose(found, expected, atol=1e-6)


def test_only_the_axis_that_repeats_can_tile():
    source = given(random_texels(5, 7))
    job = ["-e", "normal(image(a, p.xy * 2.1, wrap_y=clamp))", "--size", 32, *source]
    whole = field("normal(image(a, p.xy * vec2(2, 2.1), wrap_y=clamp))", 32, *source)
    np.testing.assert_allclose(render(*job, "--tile", "x"), whole, atol=1e-5)
    assert "does not repeat along y" in refused("render", *job, "--tile", "xy", "-o", "a.png")


def test_derivatives_nest_four_deep():
    def nested(depth):
        return "gradient(" * depth + "image(a, uv)" + ").x" * depth

    texels = random_texels(1, 7)
    expected = axis_matrix(centres(7), 7, "repeat", "centers", 4) @ texels[0]
    np.testing.assert_allclose(field(nested(4), "7x1", *given(texels))[0], expected, atol=1e-3)
    assert "nested derivatives of an image" in refused("render", "-e", nested(5), *given(texels), "-o", "a.png")


def test_a_coordinate_that_is_nan_is_reported():
    source = given(random_texels(3, 3))
    for wrap in WRAPS:
        done = run("eval", "-e", f"image(a, sqrt(p.xy), wrap={wrap})", "--at", "-1,0.5", *source, code=2)
        assert "NaN" in done.stderr


def stripes():
    texels = np.zeros((16, 16, 4), np.uint8)
    texels[:, 0::4] = texels[:, 1::4] = [255, 255, 0, 255]
    return ["--image", "a=" + write_image("in.png", texels)]


@pytest.mark.parametrize("size", [2, 4, 13, 37])
def test_what_cannot_be_seen_tints_nothing(size):
    found = field("image(a, uv)", size, *stripes())
    seen = found[found[..., 3] > 1e-3]
    assert seen[:, 3].min() < 0.9
    np.testing.assert_allclose(seen[:, :3], np.broadcast_to(YELLOW, (len(seen), 3)), atol=1e-6)
    slopes = field("vec2(gradient(image(a, uv).r).x, image(a, uv).a)", size, *stripes())
    assert np.abs(slopes[slopes[..., 1] > 1e-3][:, 0]).max() < 1e-4


@pytest.mark.parametrize("size", [4, 37])
@pytest.mark.parametrize(
    "option, flag, is_weighted",
    [("", "packed", False), (", alpha=packed", "opacity", False), (", alpha=opacity", "packed", True)],
)
def test_alpha_can_be_packed(option, flag, is_weighted, size):
    found = field(f"image(a, uv{option})", size, "--alpha", flag, *stripes())
    found = found[found[..., 3] > 1e-3]
    np.testing.assert_allclose(found[:, 0], 1 if is_weighted else found[:, 3], atol=1e-6)


@pytest.mark.parametrize("channels", [2, 4])
def test_colours_are_weighted_by_alpha_and_data_on_request(channels):
    texels = random_texels(5, 7, channels)
    down, across = (axis_matrix(centres(24), count, "repeat", "centers") for count in (5, 7))
    plain, product = (np.einsum("yr,rck,xc->yxk", down, each, across) for each in (texels, texels * texels[..., -1:]))
    weighted = np.dstack([product[..., :-1] / plain[..., -1:], plain[..., -1]])
    np.testing.assert_allclose(field("image(a, uv)", 24, *given(texels)), plain, atol=1e-6)
    np.testing.assert_allclose(field("image(a, uv, alpha=opacity)", 24, *given(texels)), weighted, atol=1e-6)


@pytest.mark.parametrize("size", [3, 12, 31])
def test_a_transparent_area_keeps_its_colour(size):
    texels = np.random.default_rng(1).integers(0, 256, (12, 12, 4), np.uint8) * np.uint8([1, 1, 1, 0])
    source = ["--image", "a=" + write_image("in.png", texels)]
    found = field("image(a, uv)", size, *source)
    np.testing.assert_allclose(found, field("image(a, uv, alpha=packed)", size, *source), atol=1e-6)
    assert found[..., :3].mean() > 0.2


MIXED = (
    "vec4(gradient(image(a, rotate(p.xy, 0.4) * 2, wrap_x=mirror, wrap_y=clamp, alpha=opacity).g).xy * 0.01,"
    " image(a, p.xy * 1.7 - 0.3, sampling=corners, wrap_y=repeat, alpha=opacity).ba)"
)


def test_the_same_on_every_back_end():
    texels = random_texels(5, 7, 4)
    assert_same_everywhere("-e", MIXED, "--size", 40, *given(texels * (texels[..., 3:] > 0.3)))


@pytest.mark.long
def test_eval_and_export_agree_with_a_render():
    texels = random_texels(5, 7, 4)
    job = ["-e", MIXED, "--size", SIDE, *given(texels)]
    baked = render(*job)
    np.testing.assert_allclose(values_at(MIXED, grid((SIDE, SIDE))[9, ::5], *job[2:]), baked[9, ::5], atol=1e-5)
    assert_matches(run("export", *job, "--lang", "glsl").stdout.decode(), "texture_value(p)", baked, texture=texels)
    compile_opencl(run("export", *job, "--lang", "opencl").stdout)
