"""distance_to, grow and shrink against SciPy and closed forms."""

import numpy as np
import pytest
from scipy import ndimage
from test_conformance import as_preset, assert_same_everywhere
from tool import field, grid, refused

BLOBS = "fbm(p * 3, octaves=4) + 0.3"
SPECKS = "cell(floor(index)) > 0.9995"
STATIC = "cell(floor(index))"
HOLES = f"{STATIC} * (noise(p * 24) < 0.55)"  # dense, with a sudden gap here and there
SPIKES = f"{STATIC} ^ 400 - cell(floor(index) + 977) ^ 400 + 0.1 * noise(p * 3)"


def tiled(size):
    return ["x".join(map(str, size)), "--tile", "xyz"[: len(size)]]


def wrapped_distance(above, spacing=1):
    """To the nearest sample of the other kind, in a periodic image."""
    margins = [(side // 2 + 1,) * 2 for side in above.shape]
    padded = np.pad(above, margins, mode="wrap")
    both = ndimage.distance_transform_edt(~padded, spacing) - ndimage.distance_transform_edt(padded, spacing)
    return both[tuple(slice(margin, -margin) for margin, _ in margins)]


def ball(radius, spacing):
    steps = np.meshgrid(*(np.arange(-(radius // step), radius // step + 1) * step for step in spacing), indexing="ij")
    return sum(step**2 for step in steps) <= radius**2


@pytest.mark.parametrize("mask", [BLOBS, SPECKS, HOLES, f"({BLOBS} - 0.5) * 1e38"])
@pytest.mark.parametrize("size, limit", [((531, 290), 8), ((531, 290), 5000), ((70, 45, 37), 6), ((70, 45, 37), 500)])
def test_distance_is_within_a_sample_on_a_tile(mask, size, limit):
    above = field(mask, *tiled(size)) > 0.5
    found = field(f"distance_to({mask}, {limit / size[0]})", *tiled(size)) * size[0]
    # SciPy measures to samples. The outline lies before them, by half a sample on average.
    to_samples = wrapped_distance(above)
    assert (np.abs(found) <= np.abs(to_samples) + 1e-3).all()
    np.testing.assert_allclose(found, np.clip(to_samples - 0.5 * np.sign(to_samples), -limit, limit), atol=0.9)
    assert (np.signbit(found) == above).all()


@pytest.mark.parametrize("mask", ["0.5 - D", "smoothstep(0.01, -0.01, D)"])
def test_the_distance_to_a_disc_is_smooth(mask):
    offset = grid((400, 400))[..., :2] - (0.47, 0.52)
    radius = np.linalg.norm(offset, axis=-1)
    found = field(f"distance_to({mask.replace('D', '(length(p.xy - vec2(0.47, 0.52)) - 0.2)')}, 1)", 400)
    assert np.abs(found - (radius - 0.2)).max() * 400 < 0.02
    slope_error = np.stack(np.gradient(found - radius)) * 400
    assert np.abs(slope_error[:, radius > 0.02]).max() < 0.01


def test_the_distance_to_a_ball_is_smooth():
    radius = np.linalg.norm(grid((64, 64, 64)) - 0.48, axis=-1)
    found = field("distance_to(0.8 - length(p - 0.48), 0.6)", "64x64x64")
    assert np.abs(found - (radius - 0.3)).max() * 64 < 0.03


@pytest.mark.parametrize("turn", [0, 0.01, 0.4, np.pi / 4, 2])
@pytest.mark.parametrize("rows", [100, 40, 250])
def test_a_straight_outline_is_exact_and_seen_past_the_edge(turn, rows):
    x, y = np.meshgrid((np.arange(100) + 0.5) / 100, (np.arange(rows) + 0.5) / rows)
    line = f"(x - 0.9) * {np.cos(turn)} + (y - 0.1) * {np.sin(turn)}"
    expected = np.clip(-(x - 0.9) * np.cos(turn) - (y - 0.1) * np.sin(turn), -0.7, 0.7)
    found = field(f"distance_to(0.5 + {line}, 0.7)", f"100x{rows}", "--extent", "1,1")
    np.testing.assert_allclose(found, expected, atol=2e-6)


@pytest.mark.parametrize("size", ["1x1", "2x1", "1x70", "40x40", "3x2x2"])
@pytest.mark.parametrize("tile", [[], ["--tile", "xy"]])
def test_with_no_outline_the_distance_is_the_limit(size, tile):
    found = field(
        "vec3(distance_to(0.1 * noise(p), 2), distance_to(2 + noise(p), 2), distance_to(noise(p), 0))", size, *tile
    )
    assert (found.reshape(-1, 3) == (2, -2, 0)).all()


@pytest.mark.parametrize(
    "size, radius",
    [((300, 70), r) for r in (0, 0.9, 1, 1.5, 5, 13)] + [((50, 41), 25), ((40, 23, 19), 1), ((40, 23, 19), 5.2)],
)
def test_grow_and_shrink_equal_scipys_on_a_tile(size, radius):
    source = field(SPIKES, *tiled(size))
    disc = ball(radius, [1] * len(size))
    for name, peer in ("grow", ndimage.grey_dilation), ("shrink", ndimage.grey_erosion):
        found = field(f"{name}({SPIKES}, {radius} / {size[0]})", *tiled(size))
        np.testing.assert_array_equal(found, peer(source, footprint=disc, mode="wrap"))


@pytest.mark.parametrize("size, radius", [((1100, 420), 200), ((300, 200), 170), ((9, 90, 80), 37), ((7, 5), 90000)])
def test_a_speck_grows_into_a_large_disc(size, radius):
    speck = (
        "("
        + " && ".join(
            f"cos(tau * (index.{axis} - 3) / {side}) > {np.cos(np.pi / side)}" for axis, side in zip("xyz", size)
        )
        + ")"
    )
    expected = wrapped_distance(field(speck, *tiled(size)) > 0.5) <= radius
    found = field(f"vec2(grow({speck}, {radius} / {size[0]}), shrink(-{speck}, {radius} / {size[0]}))", *tiled(size))
    np.testing.assert_array_equal(found, np.stack([expected * 1, expected * -1], axis=-1))


def test_grow_is_round_in_p_and_sees_past_the_edge():
    rough = "cell(p * vec3(64, 32, 1))"
    source = field(rough, "128x64", "--origin", "-0.5,-0.5", "--extent", "2,2")
    expected = ndimage.grey_dilation(source, footprint=ball(7, [2, 1]))[16:-16, 32:-32]
    np.testing.assert_array_equal(field(f"grow({rough}, 7 / 64)", "64x32", "--extent", "1,1"), expected)


FILTERED = [
    f"distance_to({BLOBS}, 0.04)",
    f"distance_to({SPECKS}, 0.6)",
    f"distance_to({HOLES}, 0.1)",
    "distance_to(0.8 - length(sin(p * pi) - 0.9), 0.5)",
    f"grow({SPIKES}, 0.05)",
    f"shrink(0 * {SPIKES}, 0.02)",
]


@pytest.mark.parametrize("tile", [[], ["--tile", "xy"]])
@pytest.mark.parametrize("expression", FILTERED)
def test_a_region_has_the_bits_of_the_whole(expression, tile):
    whole = field(expression, "610x420", *tile)
    assert (
        field(expression, "610x420", *tile, "--region", "203,117,301,290").tobytes()
        == whole[117:407, 203:504].tobytes()
    )


@pytest.mark.parametrize("size", ["301x270", "37x70x35"])
def test_the_same_bits_everywhere(size):
    assert_same_everywhere(as_preset([f"vec3({', '.join(FILTERED[k::2])})" for k in range(2)]), "--size", size)


@pytest.mark.parametrize("name, atol", [("distance_to", 0.004), ("grow", 0.03), ("shrink", 0.03)])
def test_two_sizes_look_alike(name, atol):
    small, large = (field(f"{name}(0.5 + noise(p * 3), 0.1)", size) for size in (150, 450))
    np.testing.assert_allclose(small, large[1::3, 1::3], atol=atol)


@pytest.mark.parametrize("name", ["distance_to", "grow", "shrink"])
def test_a_reach_that_needs_too_much_memory_is_refused(name):
    message = refused("render", "-e", f"{name}(noise(p), 5000)", "--size", 100, "-o", "a.npy")
    assert name in message and "memory" in message


@pytest.mark.parametrize("size", ["300x260", "50x40x40"])
@pytest.mark.parametrize("mask", [BLOBS, STATIC, f"{STATIC} > 0.98", HOLES])
def test_a_limit_only_clips(mask, size):
    """Each limit drops other crossings, so this fails if one that is dropped would have won."""
    far, near, nearest = np.moveaxis(
        field(f"vec3({', '.join(f'distance_to({mask}, {limit})' for limit in (0.5, 0.0625, 0.015625))})", size), -1, 0
    )
    np.testing.assert_array_equal(near, np.clip(far, -0.0625, 0.0625))
    np.testing.assert_array_equal(nearest, np.clip(far, -0.015625, 0.015625))
