"""occlusion against closed forms, and against a brute-force integral of its definition."""

import numpy as np
import pytest
from scipy import ndimage
from test_conformance import as_preset, assert_same_everywhere
from tool import field, grid

BUMPS = "0.06 * fbm(p * 4, octaves=3)"
WALL = "0.03 * smoothstep(0, 0.03, min(abs(fract(x * 2) - 0.5) / 2, abs(fract(y * 4) - 0.5) / 4) - 0.01)"
RHO = "length(p.xy - 0.5)"


def occlusion(height, radius, size=128, *options):
    return field(f"occlusion({height}, {radius})", size, *options)


def across(degrees, bottom=0.5):
    """The signed distance from a line through (bottom, bottom), and the distance along it."""
    c, s = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return f"({c} * (x - {bottom}) + {s} * (y - {bottom}))", f"({c} * (y - {bottom}) - {s} * (x - {bottom}))"


def from_centre(size):
    return np.linalg.norm(grid((size, size))[..., :2] - 0.5, axis=-1)


def by_definition(height, radius, rows, columns):
    """At some samples of a square tile: the share of cosine-distributed rays that pass over all within the radius."""
    size = len(height)
    slopes = [(np.roll(height, -1, axis) - np.roll(height, 1, axis))[rows, columns] * size / 2 for axis in (1, 0)]
    normal = np.stack([-slopes[0], -slopes[1], np.ones(len(rows))], axis=-1)
    normal /= np.linalg.norm(normal, axis=-1, keepdims=True)
    tangent = np.cross(normal, [0, 1, 0])
    tangent /= np.linalg.norm(tangent, axis=-1, keepdims=True)

    # Points of a sunflower, lifted from the tangent disc to the hemisphere.
    k = np.arange(600)[:, None, None]
    out, turn = np.sqrt((k + 0.5) / len(k)), k * np.pi * (3 - np.sqrt(5))
    rays = out * (np.cos(turn) * tangent + np.sin(turn) * np.cross(normal, tangent)) + np.sqrt(1 - out**2) * normal
    rays /= np.linalg.norm(rays[..., :2], axis=-1, keepdims=True)

    is_open = np.ones(rays.shape[:2], bool)
    for steps in np.linspace(1, radius * size, int(radius * size)):
        places = [rows + steps * rays[..., 1], columns + steps * rays[..., 0]]
        ground = ndimage.map_coordinates(height, places, order=1, mode="grid-wrap")
        is_open &= ground <= height[rows, columns] + steps / size * rays[..., 2]
    return is_open.mean(axis=0)


@pytest.mark.parametrize("radius", [0.01, 0.1, 1])
@pytest.mark.parametrize("plane", ["0 * x + 100", "0.7 * x - 0.4 * y", "3 - 20 * x - 9 * y"])
def test_a_plane_is_open_up_to_the_edges(plane, radius):
    np.testing.assert_allclose(occlusion(plane, radius, "90x70"), 1, atol=1e-4)


@pytest.mark.parametrize(
    "shape", [f"-3 * {RHO} ^ 2", f"-{RHO}", f"-abs({across(25)[0]})", f"min(0, 0.8 - 4 * {RHO})", "-abs(x - 0.5) + y"]
)
def test_a_convex_shape_is_open(shape):
    found = occlusion(shape, 0.3)
    assert 0.99 < found.min() and found.max() <= 1 and found.mean() > 0.999


@pytest.mark.parametrize("radius", [0.1, 0.6])
@pytest.mark.parametrize("degrees", [0, 10, 22.5, 27, 45, 90, 123])
@pytest.mark.parametrize("bottom, tilt", [(0.5, 0), (0.5 + 0.5 / 64, 0), (0.503, 0.6)])
def test_a_right_angled_groove(degrees, bottom, tilt, radius):
    off, along = across(degrees, bottom)
    found = occlusion(f"{np.hypot(1, tilt)} * abs{off} + {tilt} * {along}", radius, 64)
    points = grid((64, 64))[..., :2] - bottom
    normal = np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])
    nearest = np.abs(points @ normal) <= 0.501 / 64 * np.abs(normal).max()
    assert nearest.sum() >= 60
    np.testing.assert_allclose(found[nearest], np.sqrt(0.5), atol=0.04)


@pytest.mark.parametrize("degrees", [15, 30, 60, 75])
def test_a_groove_of_any_steepness(degrees):
    found = occlusion(f"{np.tan(np.radians(degrees))} * abs(x - 0.5)", 0.2, 65)
    np.testing.assert_allclose(found[:, 32], np.cos(np.radians(degrees)), atol=0.02 if degrees < 75 else 0.045)


@pytest.mark.long
@pytest.mark.parametrize("depth", [0.1, 0.3])
def test_the_middle_of_a_round_pit(depth):
    found = occlusion(f"{depth} * step(0.2, {RHO})", 0.4, 257)
    assert found[128, 128] == pytest.approx(0.2**2 / (0.2**2 + depth**2), abs=0.04)
    assert found[from_centre(257) > 0.21].min() > 0.999


@pytest.mark.long
def test_shade_ends_softly_at_the_radius():
    found = occlusion("0.1 * step(0.5, x)", 0.2, 256)[128]
    assert found[: int(0.22 * 256)].min() > 0.999 and found[int(0.36 * 256)] < 0.95


@pytest.mark.parametrize("height", [BUMPS, WALL], ids=["bumps", "wall"])
@pytest.mark.parametrize("radius", [0.025, 0.1, 0.4])
def test_against_the_definition(height, radius):
    rows, columns = np.random.default_rng(1).integers(0, 250, (2, 150))
    expected = by_definition(field(height, 250, "--tile", "xy").astype(float), radius, rows, columns)
    error = occlusion(height, radius, 250, "--tile", "xy")[rows, columns] - expected
    assert expected.min() < 0.96
    assert np.abs(error).mean() < min(0.012, 0.25 * (1 - expected).mean()) and np.abs(error).max() < 0.1


@pytest.mark.long
@pytest.mark.parametrize("degrees", [0, 30, 45])
def test_a_thin_wall_shades_from_afar(degrees):
    found = occlusion(f"0.15 * (abs{across(degrees)[0]} < 1 / 512)", 1, 512)
    distance = np.abs((grid((512, 512))[..., :2] - 0.5) @ [np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])
    for away in (0.02, 0.05, 0.1, 0.2):
        hidden = 1 - found[np.abs(distance - away) < 1 / 512].mean()
        assert hidden == pytest.approx((1 - away / np.hypot(away, 0.15)) / 2, rel=0.2 if away < 0.1 else 0.5)


@pytest.mark.long
def test_a_post_has_no_spokes_or_rings():
    hidden = 1 - occlusion(f"0.2 * ({RHO} < 0.03)", 0.6, 512).astype(float)
    away, turn = np.linspace(0.05, 0.4, 60)[:, None], np.linspace(0, 2 * np.pi, 512, endpoint=False)
    rings = ndimage.map_coordinates(hidden, [255.5 + 512 * away * np.sin(turn), 255.5 + 512 * away * np.cos(turn)])
    waves = np.abs(np.fft.rfft(rings))
    assert (2 * waves[:, 12:].max(axis=1) / waves[:, 0]).max() < 0.05
    assert (np.diff(rings.mean(axis=1)) < 0).all()


@pytest.mark.long
@pytest.mark.parametrize("height", [BUMPS, WALL], ids=["bumps", "wall"])
def test_sizes_look_alike(height):
    small, large = (occlusion(height, 0.08, size, "--tile", "xy") for size in (300, 1200))
    assert np.abs(large.reshape(300, 4, 300, 4).mean(axis=(1, 3)) - small).mean() < 0.08 * (1 - small).mean()


@pytest.mark.long
def test_samples_that_are_not_square():
    square = occlusion(BUMPS, 0.1, 300, "--tile", "xy")
    oblong = occlusion(BUMPS, 0.1, "900x300", "--extent", "1,1", "--tile", "xy")
    assert np.abs(oblong[:, 1::3] - square).mean() < 0.08 * (1 - square).mean()


@pytest.mark.parametrize("size", [128, 150])
def test_a_tile_has_no_seam(size):
    found = occlusion(BUMPS, 0.3, size, "--tile", "xy")
    moved = occlusion(f"at({BUMPS}, p + vec3(0.5, 0.5, 0))", 0.3, size, "--tile", "xy")
    np.testing.assert_allclose(np.roll(moved, size // 2, (0, 1)), found, atol=1e-4 if size == 128 else 0.02)


def test_chunks_meet():
    whole = occlusion(BUMPS, 0.3, 128)
    chunk = occlusion(BUMPS, 0.3, 48, "--origin", f"{37 / 128},{51 / 128}", "--extent", 48 / 128)
    np.testing.assert_allclose(chunk, whole[51:99, 37:85], atol=1e-3)


@pytest.mark.parametrize("tile", [[], ["--tile", "xy"]], ids=["untiled", "tiled"])
def test_a_region_is_part_of_the_whole(tile):
    whole = occlusion(BUMPS, 0.3, "301x203", *tile)
    np.testing.assert_array_equal(
        occlusion(BUMPS, 0.3, "301x203", *tile, "--region", "97,55,141,77"), whole[55:132, 97:238]
    )


@pytest.mark.long
def test_the_same_bits_everywhere():
    maps = [f"occlusion(0.1 * noise(p * 5), {radius})" for radius in (0.02, 0.7)]
    assert_same_everywhere(as_preset(maps), "--size", "157x83", "--tile", "x")


def test_a_radius_below_a_sample_fades_out():
    none, half, whole = (1 - occlusion("abs(x - 0.5)", samples / 33, 33) for samples in (0, 0.5, 1))
    assert not none.any() and whole.max() > 0.25
    np.testing.assert_allclose(half, whole / 2, atol=1e-6)


@pytest.mark.parametrize("size", ["1x1", "2x3", "64x1", "40x40"])
@pytest.mark.parametrize("scale", [1, 1e37])
def test_extremes_stay_in_range(size, scale):
    found = occlusion(f"{scale} * sin(tau * x)", 1000, size, "--extent", "1,1", "--tile", "xy")
    assert ((found >= 0) & (found <= 1)).all()
