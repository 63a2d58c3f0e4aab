"""open_simplex gives FastNoiseLite's values."""

from pathlib import Path

import fastnoise
import numpy as np
import pytest
import reference
from tool import correlation, field, grid, run, values_at

each_form = pytest.mark.parametrize("dims, smooth", [(2, False), (2, True), (3, False), (3, True)])
ORIGIN = (-4.013, -3.71, -2.29)
BOX = ["32x32x32", "--origin", ",".join(map(str, ORIGIN)), "--extent", 7.7]
POINTS = grid((32, 32, 32), ORIGIN, 7.7)


def form(dims, smooth, scale=1, seed=0):
    return f"open_simplex(p.{'xyz'[:dims]} * {scale}, smooth={str(smooth).lower()}, seed={seed})"


@each_form
@pytest.mark.parametrize("seed", [0, 1337, -5])
def test_fastnoiselites_own_values(dims, smooth, seed):
    rows = reference.table("open_simplex")
    rows = rows[(rows[:, 0] == smooth) & (rows[:, 1] == seed)]
    points, expected = rows[:, 2:5], rows[:, 3 + dims]
    assert len(rows) == 20
    np.testing.assert_allclose(values_at(form(dims, smooth, seed=seed), points), expected, rtol=0, atol=1e-5)
    np.testing.assert_allclose(fastnoise.open_simplex(points[:, :dims], smooth, seed), expected, rtol=0, atol=1e-5)


@each_form
@pytest.mark.parametrize("seed", [2**31 - 1, -(2**31) + 77])
def test_the_definition_all_over_the_cells(dims, smooth, seed):
    expected = fastnoise.open_simplex(POINTS[..., :dims], smooth, seed)
    np.testing.assert_allclose(field(form(dims, smooth, seed=seed), *BOX), expected, rtol=0, atol=1e-5)


@each_form
def test_slopes(dims, smooth):
    expected = reference.slopes(lambda at: fastnoise.open_simplex(at, smooth), POINTS[:4, ..., :dims], 1e-8)
    np.testing.assert_allclose(field(f"gradient({form(dims, smooth)})", *BOX)[:4, ..., :dims], expected, atol=1e-4)


@each_form
def test_a_render_seed_is_not_added_to_the_calls(dims, smooth):
    """FastNoiseLite's own neighbouring seeds are slightly alike, so those are not compared with each other."""
    published = [field(form(dims, smooth, 40, own), 128) for own in (0, 1, 2)]
    mixed = [field(form(dims, smooth, 40, own), 128, "--seed", 1) for own in (0, 1, -1)]
    assert all(abs(correlation(image, other)) < 0.1 for k, image in enumerate(mixed) for other in published + mixed[:k])


@each_form
@pytest.mark.parametrize("scale", [3, 4, 5])
def test_a_tile_has_no_seam_inside_or_around_it(dims, smooth, scale):
    """In 3D a period of 3 keeps each grid of cubes to itself, and one of 5 swaps them. The definition's steps stay."""
    image = field(form(dims, smooth, scale), 512, "--tile", "xy", "--origin", "0,0,0.13").astype(float)
    for axis in (0, 1):
        bend = np.roll(image, 1, axis) - 2 * image + np.roll(image, -1, axis)
        assert np.abs(bend).max() < (0.015 if dims == 3 else 0.008)
    assert image.std() > 0.2


@pytest.mark.parametrize("smooth", [False, True])
def test_a_tile_keeps_the_values_within_its_first_period(smooth):
    """Only the lattice points that wrap differ, so both ways of numbering the 3D lattice must agree elsewhere."""
    plain, tiled = (field(form(3, smooth, 30), 64, "--origin", "0,0,0.02", *how) for how in ([], ["--tile", "xy"]))
    np.testing.assert_allclose(tiled[8:32, 8:32], plain[8:32, 8:32], atol=1e-4)
    assert np.abs(tiled - plain).max() > 0.1


@pytest.mark.parametrize("smooth", ["false", "true"])
def test_a_loop_closes(smooth):
    job = ["-e", f"open_simplex(x * 4, y * 4, t * 2.3, smooth={smooth})", "--size", 32, "--frames", 200, "--loop"]
    run("render", *job, "-o", "{frame}.npy", "--tile", "xy")
    frames = np.array([np.load(path) for path in sorted(Path().glob("*.npy"), key=lambda path: int(path.stem))])
    steps = np.abs(frames - np.roll(frames, 1, 0)).mean(axis=(1, 2))
    assert 0 < steps[0] < 1.2 * steps[1:].max()


@each_form
def test_as_a_basis(dims, smooth):
    options = f"basis=open_simplex, smooth={str(smooth).lower()}, seed=9, octaves=2, textbook=true"
    octaves = [fastnoise.open_simplex(POINTS[0, ..., :dims] * 2**k, smooth, 9) / 2**k for k in range(2)]
    np.testing.assert_allclose(field(f"fbm(p.{'xyz'[:dims]}, {options})", *BOX)[0], sum(octaves), atol=2e-5)
