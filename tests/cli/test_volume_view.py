"""--view volume, and the presets that are made for it."""

from pathlib import Path

import numpy as np
import pytest
from test_conformance import assert_same_everywhere
from tool import refused, render, report, run, save

SIDE = 48
# As docs/clouds.md gives them.
SUN, SKY = (0.86, 0.80, 0.68), (0.12, 0.19, 0.28)
STRIDE = np.sqrt(3) / 144
PITCH, YAW = np.radians([14.4, 28.8])
RIGHT = np.array([np.cos(YAW), 0, np.sin(YAW)])
AWAY = np.array([-np.sin(YAW) * np.cos(PITCH), np.sin(PITCH), np.cos(YAW) * np.cos(PITCH)])
DOWN = np.cross(AWAY, RIGHT)


def picture(*job, size=SIDE):
    return render(*job, "--view", "volume", "--size", size, "--dtype", "f32").astype(float)


def parts(*job):
    """Each sample is a sum of three colours. These are the shares of the backdrop, of sunlight and of sky light."""
    grey, sun, sky = np.moveaxis(picture(*job) @ np.linalg.inv([(1, 1, 1), SUN, SKY]), -1, 0)
    return grey / picture("-e", 0)[..., 0], sun, sky


def ray_starts(extent):
    """From the middle of the box."""
    width = max(abs(RIGHT) @ extent, abs(DOWN) @ extent)
    offsets = ((np.arange(SIDE) + 0.5) / SIDE - 0.5) * width
    return offsets[None, :, None] * RIGHT + offsets[:, None, None] * DOWN


@pytest.mark.parametrize("density, extent", [(2, (1, 1, 1)), (0.03, (40, 100, 10))])
def test_a_full_box_follows_beer_and_lambert(density, extent):
    faces = (np.multiply.outer([-0.5, 0.5], extent)[:, None, None] - ray_starts(extent)) / AWAY
    chord = np.maximum(faces.max(axis=0).min(axis=-1) - faces.min(axis=0).max(axis=-1), 0)
    clear = parts("-e", density, "--extent", ",".join(map(str, extent)))[0]
    np.testing.assert_allclose(clear, np.exp(-density * chord), atol=2e-3)


@pytest.mark.parametrize("density, step", [(3, STRIDE), (30, STRIDE / 5)])
def test_a_ball_follows_beer_and_lambert(density, step):
    offset = ray_starts(np.ones(3)) - (0.1, -0.15, 0.05)
    chord = 2 * np.sqrt(np.maximum(0.3**2 - (offset @ RIGHT) ** 2 - (offset @ DOWN) ** 2, 0))
    clear = parts("-e", f"{density} * step(distance(p, vec3(5.6, 0.35, -1.45)), 0.3)", "--origin", "5,0,-2")[0]
    # A ray that only grazes the ball may step over it. Any other finds each end of its chord within half a step.
    sure = (chord == 0) | (chord > STRIDE)
    np.testing.assert_allclose(clear[sure], np.exp(-density * chord[sure]), rtol=np.expm1(density * step), atol=1e-3)


def test_a_roof_casts_a_shadow():
    ball, roof = "step(distance(p, vec3(0.5, 0.7, 0.5)), 0.12)", "step(abs(y - 0.2), 0.2)"
    clear, sun, sky = parts("-e", f"60 * {ball}")
    _, shaded_sun, shaded_sky = parts("-e", f"60 * ({ball} + {roof})")
    seen = clear < 0.01
    rows, columns = np.nonzero(seen)
    assert np.average(rows, weights=sun[seen]) < rows.mean()
    assert np.average(columns, weights=sun[seen]) < columns.mean()
    assert shaded_sun[seen].mean() < 0.6 * sun[seen].mean() and shaded_sky[seen].mean() < 0.9 * sky[seen].mean()


def test_odd_densities():
    np.testing.assert_array_equal(picture("-e", "-5 - x"), picture("-e", 0))
    assert 0.1 < picture("-e", "1 / max(0, x - 2)")[SIDE // 2, SIDE // 2].min() < 1
    job = ["render", "-e", "sqrt(x - 0.5)", "--view", "volume", "--size", 8, "-o", "a.png"]
    assert "NaN" in refused(*job, "--strict")


@pytest.mark.long
def test_the_box_has_its_own_coordinates_and_slopes():
    expected = picture("-e", "z + y", "--extent", 2)
    for same in ("2 * (uvw.z + uvw.y)", "gradient(z * z / 2 + y * z).z", "sum(k, 2000, (z + y) / 2000)"):
        np.testing.assert_allclose(picture("-e", same, "--extent", 2), expected, atol=1e-3)


def test_only_a_far_box_draws_a_warning():
    job = ["render", "-e", "80 * fbm(p * 5)", "--view", "volume", "--size", 16, "--strict", "-o", "a.png"]
    run(*job)
    assert "cannot tell neighbouring rays apart" in refused(*job, "--origin", "1e7,0,0")


def test_which_map_is_shown():
    preset = save("a.json", {"maps": {"color": "#f00", "density": "x", "heat": "vec2(y, 9)"}})
    np.testing.assert_array_equal(picture(preset), picture("-e", "x"))
    np.testing.assert_array_equal(picture(preset, "--map", "heat"), picture("-e", "y"))


@pytest.mark.long
def test_sizes():
    assert render(save("a.json", {"size": [9, 20, 4], "maps": {"a": "0"}}), "--view", "volume").shape == (512, 512, 3)
    assert picture("smoke", size="7x13").shape == (13, 7, 3) and picture("smoke", size=1).shape == (1, 1, 3)
    width, height = report("preview", "cumulus", "--view", "volume", "--protocol", "kitty")["size"]
    assert width == height <= 256


@pytest.mark.parametrize(
    "job, cause",
    [
        (["-e", "blur(noise(p * 4), 0.1)"], "uses the filter blur"),
        (["marble"], "none is called density"),
        (["smoke", "--size", "8x8x8"], "needs a 2D size"),
        (["smoke", "--tile-blend"], "cannot show the fade"),
        (["smoke", "--projection", "uv"], "shows the solid itself"),
        (["smoke", "--displace"], "needs --view ball"),
    ],
)
def test_refusals(job, cause):
    assert cause in refused("render", *job, "--view", "volume", "-o", "a.png")


def test_the_same_everywhere():
    assert_same_everywhere(
        "-e", "90 * fbm(p * 3, octaves=2) - 9", "--view", "volume", "--size", "21x17", "--dtype", "f32"
    )


def test_a_region_is_part_of_the_whole():
    np.testing.assert_array_equal(picture("cumulus", "--region", "15,20,9,7"), picture("cumulus")[20:27, 15:24])


@pytest.mark.parametrize(
    "name, largest", [("cumulus", ["tower=1", "billows=2"]), ("smoke", ["spread=0.25", "swirl=1.5"])]
)
def test_the_presets_leave_their_boxes_mostly_empty(name, largest):
    for seed in range(8):
        settings = [word for each in largest for word in ("--set", each)] * (seed % 2)
        density = render(name, "--size", 40, "--sampling", "corners", "--seed", seed, "--dtype", "f32", *settings)
        assert 0.02 < (density != 0).mean() < 0.35 and density.min() == 0 and density.max() <= 1
        assert not any(density.take([0, -1], axis).any() for axis in range(3))


def test_the_smoke_rises():
    run("render", "smoke", "--size", 40, "--frames", 24, "--dtype", "f32", "-o", "{frame}.npy")
    frames = np.array([np.load(path).sum(axis=0) for path in sorted(Path().glob("*.npy"))])
    frames -= frames.mean(axis=0)
    later = np.roll(frames, -1, axis=0)
    assert (later[:, :-2] * frames[:, 2:]).sum() > 1.5 * abs((later[:, 2:] * frames[:, :-2]).sum())
