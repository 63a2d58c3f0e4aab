"""smear, levels and equalize, against their definitions."""

from pathlib import Path

import numpy as np
import pytest
from scipy import ndimage, stats
from test_conformance import as_preset, assert_same_everywhere
from tool import field, grid, refused, run

ROUGH = "(step(0, noise(p * 5)) + 0.3 * cell(p * 32))"
SMOOTH = "sin(tau * (2 * x + y))"
SWIRL = "0.2 * vec2(noise(p * 3, seed=1), noise(p * 3, seed=2))"
COMBINES = {"mean": np.mean, "least": np.min, "greatest": np.max}
EVERY_KIND = [
    f"smear({ROUGH}, vec2(0.1, -0.23))",
    f"smear({ROUGH}, vec2(-0.1, 0.03), combine=least)",
    f"smear({ROUGH}, vec2(-0.7, 0.3))",
    f"smear({ROUGH}, {SWIRL}, limit=0.08)",
    f"smear({ROUGH}, {SWIRL}, limit=0.08, combine=greatest)",
    "levels(noise(p * 3))",
    "equalize(noise(p * 3))",
]
P = grid((128, 128))
X, Y = P[..., 0], P[..., 1]
TIMES = (np.arange(400) + 0.5)[:, None, None] / 400


def smooth(x, y):
    return np.sin(2 * np.pi * (2 * x + y))


def along_line(tile, step, count):
    """The bilinear blend of a tile at points along a line from each sample. The step is in samples."""
    rows, columns = np.indices(tile.shape)
    places = [(rows + time * step[1], columns + time * step[0]) for time in (np.arange(count) + 0.5) / count]
    return [ndimage.map_coordinates(tile, place, order=1, mode="grid-wrap") for place in places]


@pytest.mark.parametrize("step", [(9, 0), (0, -7.5), (-11.3, 4.2), (0.3, 0.4), (70, 55)])
def test_a_constant_flow_is_the_mean_along_a_line(step):
    where = ["50x30", "--tile", "xy"]
    expected = np.mean(along_line(field(ROUGH, *where), step, 1000), axis=0)
    np.testing.assert_allclose(field(f"smear({ROUGH}, vec2{step} / 50)", *where), expected, atol=2e-4)


@pytest.mark.parametrize("combine", ["least", "greatest"])
@pytest.mark.parametrize("step, tolerance", [((9, 0), 0.005), ((0, -7.5), 0.005), ((-11.3, 4.2), 0.15)])
def test_a_constant_flow_keeps_an_extreme(step, tolerance, combine):
    where = ["50x30", "--tile", "xy"]
    expected = COMBINES[combine](along_line(field(ROUGH, *where), step, 1000), axis=0)
    found = field(f"smear({ROUGH}, vec2{step} / 50, combine={combine})", *where)
    np.testing.assert_allclose(found, expected, atol=2 * tolerance)
    assert np.abs(found - expected).mean() < 0.003


@pytest.mark.parametrize("combine", COMBINES)
def test_a_long_line_leaves_the_image(combine):
    expected = COMBINES[combine](np.sin(X + 2.5 * TIMES + 2 * (Y - 0.7 * TIMES)), axis=0)
    np.testing.assert_allclose(
        field(f"smear(sin(x + 2 * y), vec2(2.5, -0.7), combine={combine})", 128), expected, atol=0.002
    )


def test_a_line_may_cross_a_tile_many_times():
    """The line passes 250.7 waves."""
    found = field(f"smear({SMOOTH}, vec2(90.3, 70.1))", 128, "--tile", "xy")
    np.testing.assert_allclose(found, np.sinc(250.7) * smooth(X + 90.3 / 2, Y + 70.1 / 2), atol=2e-5)


@pytest.mark.parametrize("combine", COMBINES)
@pytest.mark.parametrize("size, extent", [("128", "1"), ("128x256", "1,1")])
def test_a_turning_flow_follows_circles(size, extent, combine):
    found = field(
        f"smear({SMOOTH}, 2 * vec2(0.5 - y, x - 0.5), limit=1.5, combine={combine})", size, "--extent", extent
    )
    y, x = np.meshgrid(*((np.arange(count) + 0.5) / count - 0.5 for count in found.shape), indexing="ij")
    times = TIMES if combine == "mean" else np.linspace(0, 1, 401)[:, None, None]
    path = (x + 1j * y)[::3, ::3] * np.exp(2j * times)
    expected = COMBINES[combine](smooth(path.real + 0.5, path.imag + 0.5), axis=0)
    # A sample's step changes SMOOTH by up to 0.11.
    errors = np.abs(found[::3, ::3] - expected)
    assert errors.max() < 0.025 and errors.mean() < 0.0015


def test_a_path_that_starts_slowly_keeps_up():
    """The path is x0 * exp(3 t)."""
    found = field("smear(x - 0.5, vec2(3 * (x - 0.5), 0), limit=4, combine=greatest)", 128)
    np.testing.assert_allclose(found[:, 66:72], (X[:, 66:72] - 0.5) * np.exp(3), rtol=0.06)


@pytest.mark.parametrize("flow", ["vec2(3, -4)", "vec2(3, -4) * (2 + x)", "vec2(3, -4) * (2 + x) * 1e30"])
def test_the_limit_cuts_the_flow(flow):
    expected = smooth(X + 0.06 * TIMES, Y - 0.08 * TIMES).mean(axis=0)
    np.testing.assert_allclose(field(f"smear({SMOOTH}, {flow}, limit=0.1)", 128), expected, atol=0.004)


@pytest.mark.parametrize("combine", COMBINES)
@pytest.mark.parametrize("flow", ["vec2(0, 0)", "vec2(x > 9, 0), limit=0.1", "p.xy, limit=0"])
def test_no_flow_changes_nothing(flow, combine):
    np.testing.assert_array_equal(field(f"smear({ROUGH}, {flow}, combine={combine})"), field(ROUGH))


@pytest.mark.parametrize("flow", ["vec2(0, -0.5)", "vec2(0, -0.5 - 0.1 * x), limit=0.6"])
def test_a_thin_line_leaves_an_unbroken_streak(flow):
    found = field(f"smear(abs(y * 128 - 20.5) < 0.5, {flow}, combine=greatest)", 128)
    assert found[20:84].min() > 0.999 and found[:20].max() == 0 and found[100:].max() == 0


def test_a_path_cannot_leap_where_the_flow_jumps():
    found = field("smear(abs(y - 0.6) < 0.01, vec2(0, 0.02 + 0.5 * (y > 0.5)), limit=0.6, combine=greatest)", 128)
    assert found[63:76].min() > 0.9


def test_a_curved_path_has_a_longest_length():
    message = refused("render", "-e", "smear(x, p.xy, limit=40)", "--size", 64, "-o", "a.npy")
    assert "2048" in message and "'limit'" in message


@pytest.mark.parametrize("size", ["301x203", "40x30x20", "1x70", "70x1"])
def test_levels_stretches_to_the_bounds(size):
    source = field("5 + 3 * noise(p * 3.3)", size).astype(float)
    found = field("levels(5 + 3 * noise(p * 3.3))", size)
    np.testing.assert_allclose(found, (source - source.min()) / np.ptp(source), atol=1e-6)
    assert (found.min(), found.max()) == (0, 1)


def test_levels_spans_all_floats():
    np.testing.assert_allclose(field("levels((2 * x - 1) * 3e38)")[0], np.linspace(0, 1, 64), atol=1e-6)


def test_levels_carries_on_past_the_edges():
    np.testing.assert_allclose(field("blur(levels(x), 0.03)")[0], np.linspace(0, 1, 64), atol=1e-4)


@pytest.mark.parametrize("name", ["levels", "equalize"])
@pytest.mark.parametrize("source, size", [("3 + (x > 9)", 40), ("noise(p * 3.3)", 1)])
def test_one_value_becomes_a_half(name, source, size):
    assert np.all(field(f"{name}({source})", size) == 0.5)


@pytest.mark.parametrize(
    "source, size",
    [
        ("fbm(p * 4)", "30x20"),
        ("fbm(p * 4)", "1500x1100"),
        ("fbm(p * 4)", "90x80x70"),
        ("cell(p * 5000)", "1024"),
        ("1 / (noise(p * 7) + 0.123456)", "700"),
        ("1000 + 0.1 * noise(p * 7)", "700"),
        ("exp(20 * noise(p * 7))", "700"),
        ("-exp(60 * noise(p * 7))", "700"),
        ("mod(floor(index.x), 4) + 0.5 * noise(p * 7)", "1024"),
    ],
)
def test_equalize_gives_each_value_its_rank(source, size):
    values, found = field(source, size).ravel(), field(f"equalize({source})", size).ravel()
    np.testing.assert_allclose(found, (stats.rankdata(values) - 0.5) / values.size, atol=0.005)
    assert abs((found < 0.3).mean() - 0.3) < 0.005
    assert np.diff(found[np.argsort(values)]).min() >= 0


def test_equalize_has_no_steps():
    steps = np.diff(field("equalize(x * x)", "8192x1")[0])
    np.testing.assert_allclose(steps[16:] * 8192, 1, atol=0.3)


def test_a_plateau_gets_its_middle_rank():
    row = field("equalize(clamp(x, 0.4, 0.8))", 500)[0]
    np.testing.assert_allclose(row[:200], 0.2, atol=1e-6)
    np.testing.assert_allclose(row[202:398], (np.arange(202, 398) + 0.5) / 500, atol=0.002)
    np.testing.assert_allclose(row[400:], 0.9, atol=1e-6)


def test_each_frame_has_its_own_statistics():
    source = "noise(p * 3 + t) * (1 + 9 * t) + 20 * t"
    run(
        "render", "-e", f"vec2(levels({source}), equalize({source}))", "--size", 64, "--frames", 3, "-o", "f{frame}.npy"
    )
    frames = [np.load(path) for path in sorted(Path().glob("f*.npy"))]
    assert len(frames) == 3
    for frame in frames:
        assert (frame[..., 0].min(), frame[..., 0].max()) == (0, 1)
        assert abs((frame[..., 1] < 0.3).mean() - 0.3) < 0.005


@pytest.mark.parametrize("tile", [[], ["--tile", "xy"]], ids=["open", "tiled"])
@pytest.mark.parametrize("expression", EVERY_KIND)
def test_a_region_is_part_of_the_whole(expression, tile):
    whole = field(expression, 300, *tile)
    np.testing.assert_array_equal(field(expression, 300, *tile, "--region", "37,101,250,45"), whole[101:146, 37:287])


@pytest.mark.parametrize("expression", EVERY_KIND)
def test_a_tile_has_no_seam(expression):
    """A seam would stay at the edge when the picture moves."""
    tile = field(expression, 256, "--tile", "xy")
    moved = field(expression, 256, "--tile", "xy", "--origin", "0.5,0.25")
    np.testing.assert_allclose(moved, np.roll(tile, (-64, -128), axis=(0, 1)), atol=0.002)


@pytest.mark.parametrize("expression", EVERY_KIND)
def test_two_sizes_look_alike(expression):
    small, large = (field(expression.replace(ROUGH, "noise(p * 5)"), size) for size in (128, 512))
    np.testing.assert_allclose(large.reshape(128, 4, 128, 4).mean(axis=(1, 3)), small, atol=0.02)


def test_the_same_bits_everywhere():
    assert_same_everywhere(as_preset(EVERY_KIND), "--size", "301x75")
