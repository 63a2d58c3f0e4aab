"""Filters as functions: blur, curvature and raster against SciPy and closed forms, and what all filters share."""

import re

import numpy as np
import pytest
from scipy import ndimage
from test_conformance import as_preset, assert_same_everywhere
from tool import field, grid, refused, render, report, run, save, values_at, write_image

ROUGH = "step(0, noise(p * 3.1)) + 0.3 * cell(floor(index)) + step(0.7, cell(p * 9))"
WAVE = "sin(tau * (3 * x + 2 * y))"
P = grid((128, 128))
X, Y = P[..., 0], P[..., 1]


def gaussian_by_fourier(values, covariance):
    """A true Gaussian of a periodic image. The covariance is in samples, with x first."""
    waves = np.stack(np.meshgrid(*map(np.fft.fftfreq, values.shape), indexing="ij")[::-1], axis=-1) * 2 * np.pi
    return np.fft.ifftn(np.fft.fftn(values) * np.exp(-0.5 * ((waves @ covariance) * waves).sum(axis=-1))).real


def damping(sigma):
    """What a blur leaves of WAVE."""
    return np.exp(-2 * np.pi**2 * 13 * sigma**2)


@pytest.mark.parametrize("samples", [1, 2, 4.4, 4.6, 9, 17, 40, 100])
@pytest.mark.parametrize("size", [(500, 333), (90, 70, 50)], ids=["2D", "3D"])
def test_blur_is_a_gaussian_on_a_tile(size, samples):
    where = ["x".join(map(str, size)), "--tile", "xyz"[: len(size)]]
    source = field(ROUGH, *where)
    expected = gaussian_by_fourier(source, np.eye(len(size)) * samples**2)
    np.testing.assert_allclose(
        field(f"blur({ROUGH}, {samples / size[0]})", *where), expected, atol=0.003 * np.ptp(source)
    )


@pytest.mark.parametrize("samples", [1, 3, 12, 100])
def test_past_the_edge_the_expression_carries_on(samples):
    rough, margin = "step(0, noise(p * 3.1)) + 0.3 * cell(p * 128)", 4 * samples
    side = 128 + 2 * margin
    source = field(rough, side, "--origin", f"{-margin / 128},{-margin / 128}", "--extent", side / 128)
    expected = gaussian_by_fourier(source, np.eye(2) * samples**2)[margin:-margin, margin:-margin]
    np.testing.assert_allclose(field(f"blur({rough}, {samples / 128})", 128), expected, atol=0.003 * 1.3)


@pytest.mark.parametrize("samples", [2, 30])
def test_blur_is_round(samples):
    spot = field(f"blur(index.x == 150 && index.y == 150, {samples / 300})", 300)
    distance = np.hypot(*(np.indices((300, 300)) - 150))
    np.testing.assert_allclose(spot * 2 * np.pi * samples**2, np.exp(-0.5 * (distance / samples) ** 2), atol=0.01)


@pytest.mark.parametrize("sigmas, angle", [((12, 1), 0), ((0, 30), 0), ((9, 1), 0.5), ((2, 25), 2), ((60, 14), -0.9)])
def test_a_deviation_for_each_axis(sigmas, angle):
    where = ["300x200", "--tile", "xy"]
    source = field(ROUGH, *where)
    turn = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
    expected = gaussian_by_fourier(source, turn @ np.diag(np.square(sigmas)) @ turn.T)
    found = field(f"blur({ROUGH}, vec2{sigmas} / 300, angle={angle})", *where)
    np.testing.assert_allclose(found, expected, atol=0.003 * np.ptp(source))


def test_a_deviation_that_varies():
    np.testing.assert_allclose(
        field(f"blur({WAVE}, 0.2 * x - 0.02, limit=0.15)", 128),
        np.sin(2 * np.pi * (3 * X + 2 * Y)) * damping(np.clip(0.2 * X - 0.02, 0, 0.15)),
        atol=0.006,
    )
    found = field(f"blur({WAVE}, vec2(0.1 * y, 0), limit=0.1)", 128)
    np.testing.assert_allclose(
        found, np.sin(2 * np.pi * (3 * X + 2 * Y)) * np.exp(-18 * (np.pi * 0.1 * Y) ** 2), atol=0.006
    )


@pytest.mark.parametrize("sigma", [0.01, 0.03, 0.08])
@pytest.mark.parametrize("size", [256, 1024])
def test_curvature_of_a_wave(size, sigma):
    p = grid((size, size))
    height = 4 * np.pi**2 * 13 * damping(sigma)
    expected = height * np.sin(2 * np.pi * (3 * p[..., 0] + 2 * p[..., 1]))
    np.testing.assert_allclose(field(f"curvature({WAVE} + 5 * x, {sigma})", size), expected, atol=0.02 * height)


def test_raster_shows_steps():
    steps = "floor(x * 8) * 0.01"
    np.testing.assert_array_equal(field("raster(fbm(p * 4))", 64), field("fbm(p * 4)", 64))
    assert not field(f"gradient({steps}).x", 64).any()
    slopes = field(f"gradient(raster({steps})).x", 64)
    np.testing.assert_allclose(slopes, np.tile([0.32, 0, 0, 0, 0, 0, 0, 0.32], (64, 8)), atol=1e-5)


@pytest.mark.parametrize("options", [[], ["--rotate", "0,0,30"], ["--extent", "1,2"]])
def test_a_filter_has_a_slope(options):
    found = field(f"normal(0.02 * blur({WAVE}, 0.04))", 256, *options)
    np.testing.assert_allclose(found, field(f"normal(0.02 * {damping(0.04)} * {WAVE})", 256, *options), atol=0.003)


@pytest.mark.parametrize(
    "expression, expected",
    [
        ("blur(blur(F, 0.03), 0.04)", f"{damping(0.05)} * F"),
        ("blur(2 * blur(F, 0.03) + x, 0.04)", f"{2 * damping(0.05)} * F + x"),
        ("at(B, p.xy + vec2(0.3, -0.41))", "at(A, p.xy + vec2(0.3, -0.41))"),
        ("at(B, warp(p, 0.3, octaves=2))", "at(A, warp(p, 0.3, octaves=2))"),
        ("at(B, rotate(p.xy, 1) * 2.5)", "at(A, rotate(p.xy, 1) * 2.5)"),
        ("at(B, vec2(cell(p * 128), cell(p * 128, seed=1)))", "at(A, vec2(cell(p * 128), cell(p * 128, seed=1)))"),
        ("blur(at(B, p.yx + 0.1 * B), 0)", "at(A, p.yx + 0.1 * A)"),
        ("0.02 * gradient(at(B, p * p)).x", "0.02 * gradient(at(A, p * p)).x"),
        ("0.02 * at(gradient(B).y, p * 0.5)", "0.02 * at(gradient(A).y, p * 0.5)"),
        ("noise(p * 3 + B)", "noise(p * 3 + A)"),
        (
            "scatter(p.xy * 5, q, id, at(B, p.xy - q / 5) + at(B, q) * B)",
            "scatter(p.xy * 5, q, id, at(A, p.xy - q / 5) + at(A, q) * A)",
        ),
        ("sum(k, 900, at(B, p + k * 1e-4) + 0 * noise(p)) / 900", "sum(k, 900, at(A, p + k * 1e-4)) / 900"),
        ("sum(k, 3, blur(F, 0.02 * k))", f"{sum(damping(0.02 * k) for k in range(3))} * F"),
    ],
    ids=range(13),
)
def test_a_filter_is_a_function_like_any_other(expression, expected):
    """B is a blur of the wave F, and A its closed form."""
    names = f"F = {WAVE}; B = blur(F, 0.04); A = {damping(0.04)} * F; "
    found, wanted = field(names + expression, 256), field(names + expected, 256)
    assert np.quantile(abs(found - wanted), 0.99) < 0.005


def test_a_volume_is_read_between_its_samples():
    found = field("at(blur(sin(tau * (x + y + z)), 0.1), p.zxy * 0.7 + 0.11)", "48x48x48")
    expected = np.sin(2 * np.pi * (grid((48, 48, 48)).sum(axis=-1) * 0.7 + 0.33)) * np.exp(-6 * np.pi**2 * 0.01)
    np.testing.assert_allclose(found, expected, atol=0.005)


def test_the_look_is_the_same_at_every_size():
    look = "b = blur(step(0, fbm(p * 4, octaves=3)), 0.02); vec2(b, 0.0003 * curvature(b, 0.01))"
    small, large = field(look, 512, "--tile", "xy"), field(look, 2048, "--tile", "xy")
    np.testing.assert_allclose(small, large.reshape(512, 4, 512, 4, 2).mean(axis=(1, 3)), atol=0.015)


@pytest.mark.parametrize("size", [101, 256])
def test_a_tile_has_no_seam(size):
    expression = "b = blur(fbm(p * 3.3), 0.07); vec3(b, at(b, warp(p * 2, 0.2)), normal(b).x)"
    tile = field(expression, size, "--tile", "xy", "--sampling", "corners")
    np.testing.assert_allclose(tile[0], tile[-1], atol=1e-5)
    np.testing.assert_allclose(tile[:, 0], tile[:, -1], atol=1e-5)


@pytest.mark.parametrize("sigma", [0.01, 0.13])
def test_chunks_meet(sigma):
    expression, where = f"blur(fbm(p * 5), {sigma})", ["--sampling", "corners"]
    left, right = field(expression, 101, *where), field(expression, 101, *where, "--origin", "1,0")
    np.testing.assert_allclose(left[:, -1], right[:, 0], atol=1e-6)


def test_a_cross_fade_closes_a_filter():
    options = ["--tile", "xy", "--tile-blend", "--sampling", "corners", "--loop"]
    start, end = (field("blur(length(p) + t * x, 0.05)", 65, *options, "--time", t) for t in (0, 0.99999))
    assert start.std() > 0.05
    np.testing.assert_allclose(start[0], start[-1], atol=1e-4)
    np.testing.assert_allclose(start, end, atol=1e-3)


def test_frames():
    found = field(f"blur({WAVE}, 0.04) + blur(t * {WAVE}, 0.04)", 128, "--frames", 2, "--atlas", "2x1")
    wave = np.sin(2 * np.pi * (3 * X + 2 * Y)) * damping(0.04)
    np.testing.assert_allclose(found, np.hstack([wave, 1.5 * wave]), atol=0.003)


def test_sub_samples_are_samples_of_a_finer_image():
    expression = "step(0.5, blur(step(0, noise(p * 7)), 0.01)) + blur(x * y, 0.1)"
    fine = field(expression, "300x150").reshape(50, 3, 100, 3).mean(axis=(1, 3))
    np.testing.assert_allclose(field(expression, "100x50", "--samples", 3), fine, atol=1e-5)


def test_an_input_image_and_its_alpha():
    pixels = np.random.default_rng(1).random((32, 32, 4), np.float32)
    write_image("in.exr", pixels)
    preset = {
        "images": {"a": {"file": "in.exr", "type": "data"}},
        "maps": {"m": "blur(#ffffffff * image(a, uv), 2 / 32)"},
    }
    alpha = ndimage.gaussian_filter(pixels[..., 3], 2, mode="wrap")
    red = ndimage.gaussian_filter(pixels[..., 0] * pixels[..., 3], 2, mode="wrap") / alpha
    found = render(save("a.json", preset), "--size", 32, "--dtype", "f32")
    np.testing.assert_allclose(found[..., [0, 3]], np.dstack([red, alpha]), atol=1e-4)


MIXED = [
    "blur(fbm(p * 4), 0.004) + blur(fbm(p * 4), 0.09)",
    "normal(blur(vec3(noise(p * 9), x > 0.5 ? noise(p * 2) : 0, 0).x, vec2(0.05, 0.02), angle=1))",
    "blur(at(blur(worley(p * 5), 0.02), warp(p, 0.1, octaves=2)), 0.01)",
]


@pytest.mark.parametrize("options", ["--size 300x270 --tile xy", "--size 70x33 --samples 2 --flip-y", "--size 30x20x9"])
def test_the_same_bits_everywhere(options):
    assert_same_everywhere(as_preset(MIXED), *options.split())


def test_a_device_runs_the_plans_around_a_filter():
    done = run(
        "render", "-e", "blur(noise(p * 4), 0.1) * 2", "--size", 64, "--device", "opencl", "--verbose", "-o", "a.npy"
    )
    assert "rendered on opencl" in done.stderr


@pytest.mark.parametrize("options", [[], ["--tile", "xy"], ["--samples", 2]])
@pytest.mark.parametrize("expression", MIXED, ids=range(3))
def test_a_region_is_a_part_of_the_whole(expression, options):
    whole = field(expression, "400x300", *options)
    for x, y, width, height in [(0, 0, 9, 300), (131, 67, 150, 99), (399, 299, 1, 1)]:
        part = field(expression, "400x300", *options, "--region", f"{x},{y},{width},{height}")
        np.testing.assert_array_equal(part, whole[y : y + height, x : x + width])
    np.testing.assert_array_equal(field(expression, "400x300", *options, "--flip-y"), whole[::-1])


@pytest.mark.parametrize("size", ["1", "1x7", "3x1", "2x2x2"])
@pytest.mark.parametrize("tile", ["none", "xy"])
def test_tiny_images(size, tile):
    np.testing.assert_allclose(
        field("blur(1 + 1e-9 * noise(p * 3), 3) + raster(2)", size, "--tile", tile), 3, atol=1e-5
    )


def test_a_field_that_several_maps_read_is_made_once():
    maps = {"a": "blur(h, 0.01)", "b": "normal(blur(h, 0.01))", "c": "blur(h, 0.01) + curvature(h, 0.02)"}
    passes = report("explain", save("a.json", {"let": {"h": "fbm(p * 4)"}, "maps": maps}), "-o", "{map}.exr")["passes"]
    assert sorted(each["name"].split()[0] for each in passes) == [
        "blur",
        "curvature",
        "samples",
        "slope",
        "slope",
        "source",
    ]


def test_eval_reads_the_filter():
    found = values_at(f"blur({WAVE}, 0.04)", [(0.3, 0.41, 0), (-0.7, 1.52, 0)], "--size", 512)
    np.testing.assert_allclose(found, damping(0.04) * np.sin(2 * np.pi * np.array([1.72, 0.94])), atol=0.002)


def test_a_read_at_the_edge_works_out_little_beyond_it():
    assert values_at("blur(sqrt(x + 0.1), 0.002)", [(0, 0.5, 0)], "--size", 512) == pytest.approx(0.1**0.5, abs=1e-3)


def test_a_round_blur_has_no_angle():
    np.testing.assert_array_equal(*(field(f"blur(sin(y), 2, angle={angle})", 32, "--tile", "x") for angle in (0, 1.5)))


@pytest.mark.parametrize(
    "expression", ["raster(noise(vec2(x + y, x - y) * 4))", "at(raster(noise(p * 8)), p + 0.1 * noise(p))"]
)
def test_lost_precision_warns(expression):
    assert (
        "float32 cannot tell"
        in run("render", "-e", expression, "--origin", "1e6,0", "--size", 64, "-o", "a.npy").stderr
    )


def test_a_preview_filters_the_slices_that_it_does_not_show():
    """Every slice that is shown lies on a crest."""
    job = ["-e", "0.5 + 0.4 * blur(cos(8 * tau * z), 0.1) + 0.01 * x", "--size", "64x64x64", "--protocol", "truecolor"]
    levels = [int(level) for level in re.findall(rb"38;2;(\d+)", run("preview", *job).stdout)]
    assert 120 < max(levels) < 135


def test_export_names_the_filter():
    preset = save("a.json", {"maps": {"soft": "1 - blur(x, 0.1)", "plain": "x"}})
    assert "uses the filter blur" in refused("export", preset, "--lang", "glsl", "--map", "soft")
    run("export", preset, "--lang", "glsl", "--map", "plain")


@pytest.mark.parametrize(
    "expression, options, message",
    [
        ("blur(x, y)", "", "limit="),
        ("smear(x, p.xy)", "", "limit="),
        ("blur(x, -1)", "", "a length from 0"),
        ("grow(x, y)", "", "known before rendering"),
        ("blur(x, 0.1, angle=y)", "", "use smear"),
        ("blur(x, 1e9)", "", "the reach of a filter"),
        ("blur(x, 20)", "--size 512", "past the image's edges"),
        ("blur(x, 100)", "--size 2048", "of memory"),
        ("blur(noise(p), vec2(0, 100), angle=0.5)", "--tile xy", "a turned blur"),
        ("blur(sqrt(x), 0.1)", "", "past the edge of the image"),
        ("raster(1 / floor(x * 2))", "", "within the image"),
        ("at(raster(x), p + 1e4)", "", "more than 8 images"),
        ("scatter(p.xy, q, id, blur(id, 0.1))", "", "one item of a scatter"),
        ("curvature(x, 0.1)", "--size 8x8x8", "not in volumes"),
        ("occlusion(p, 0.1)", "", "needs a float"),
        ("blur(length(p), 0.1)", "--tile xy", "cannot tile"),
        ("at(raster(noise(p * 3)), p.yx)", "--tile x", "cannot tile"),
    ],
)
def test_mistakes(expression, options, message):
    assert message in refused("render", "-e", expression, *options.split(), "-o", "a.npy")
