"""blue_noise holds every rank once, lacks low frequencies at every threshold, and fits a tile without a nudge."""

import functools
from pathlib import Path

import numpy as np
import pytest
from tool import correlation, field, refused, render, report, run


@functools.cache
def usual_mask(dims):
    return field("blue_noise(index.xy)", 64) if dims == 2 else field("blue_noise(index)", "64x64x64")


def assert_every_rank_once(mask):
    expected = ((np.arange(mask.size) + 0.5) / mask.size).astype(np.float32)
    np.testing.assert_array_equal(np.sort(mask.ravel()), expected)


def spectrum(image):
    """The power, which is 1 on average for white noise, and its frequencies in cycles per cell."""
    image = image.astype(float)
    power = np.abs(np.fft.fftn(image - image.mean())) ** 2 / (image.size * image.var())
    return power, np.sqrt(sum(axis**2 for axis in np.meshgrid(*map(np.fft.fftfreq, image.shape), indexing="ij")))


def power_below(image, highest):
    power, frequency = spectrum(image)
    return power[(frequency > 0) & (frequency < highest)].mean()


@pytest.mark.parametrize("dims", [2, 3])
def test_the_mask_is_uniform_and_blue(dims):
    mask = usual_mask(dims)
    assert_every_rank_once(mask)
    assert power_below(mask, 1 / 8) < 0.002 and power_below(mask, 1 / 4) < 0.05
    # An ordered dither also lacks low frequencies, but it has peaks.
    assert spectrum(mask)[0].max() < 30


@pytest.mark.parametrize("dims", [2, 3])
@pytest.mark.parametrize("threshold", [0.02, 0.1, 0.5, 0.9, 0.98])
def test_thresholds_are_blue(dims, threshold):
    """Evenly spread dots have little power below the frequency of their spacing."""
    dots = usual_mask(dims) < threshold
    assert power_below(dots, 0.4 * min(threshold, 1 - threshold) ** (1 / dims)) < 0.15
    assert spectrum(dots)[0].max() < 30


def test_sparse_dots_do_not_touch_even_across_the_wrap():
    dots = usual_mask(2) < 0.05
    assert not any((dots & np.roll(dots, step, (0, 1))).any() for step in [(0, 1), (1, 0), (1, 1), (1, -1)])


def test_one_value_for_each_cell_repeated_at_the_period():
    image = field("blue_noise(p.xy)", 256, "--extent", 128, "--origin", "-64,-128")
    np.testing.assert_array_equal(image, np.tile(usual_mask(2), (2, 2)).repeat(2, 0).repeat(2, 1))
    assert not field("gradient(blue_noise(p.xy * 9)) + 0 * p", 16).any()


@pytest.mark.parametrize(
    "sides",
    [(1, 1), (2, 2), (3, 3), (1, 7), (17, 17), (33, 20), (1024, 2), (1, 1, 1), (2, 3, 5), (9, 9, 9), (20, 20, 1)],
)
def test_odd_and_tiny_periods(sides):
    dims = len(sides)
    expression = f"blue_noise(index.{'xyz'[:dims]}, period=vec{dims}{sides})"
    image = field(expression, "x".join(str(2 * side) for side in sides))
    mask = image[tuple(slice(side) for side in sides[::-1])]
    assert_every_rank_once(mask)
    np.testing.assert_array_equal(image, np.tile(mask, [2] * dims))
    if min(sides) > 8:
        assert power_below(mask, 1 / 4) < 0.1


def test_seeds_are_not_shifts_of_one_mask():
    other = field("blue_noise(index.xy, seed=1)", 64)
    shifted = np.fft.ifft2(np.fft.fft2(other - 0.5) * np.fft.fft2(usual_mask(2) - 0.5).conj()).real
    assert np.abs(shifted).max() / (other.size / 12) < 0.15


@pytest.mark.parametrize(
    "size, options, sides",
    [
        ("256", "", (64, 64)),
        ("100", "", (100, 100)),
        ("100", ", period=64", (100, 100)),
        ("100", ", period=16", (20, 20)),
        ("200x48", "", (100, 48)),
        ("131x128", "", (131, 64)),
    ],
)
def test_a_tile_gets_a_mask_that_divides_it(size, options, sides):
    job = ["-e", f"blue_noise(index.xy{options})", "--size", size, "--tile", "xy"]
    assert report("render", *job, "--strict", "-o", "a.npy")["nudges"] == []
    image = np.load("a.npy")
    mask = field(f"blue_noise(index.xy, period=vec2{sides})", "x".join(map(str, sides)))
    np.testing.assert_array_equal(image, np.tile(mask, np.array(image.shape) // mask.shape))
    assert power_below(image, 1 / 8) < 0.002
    np.testing.assert_array_equal(render(*job, "--region", "30,20,50,9"), image[20:29, 30:80])


def test_a_loop_gets_a_mask_as_deep_as_its_frames():
    expression = "blue_noise(index.x, index.y, t * 8 + 0.5, period=16)"
    run("render", "-e", expression, "--size", 16, "--frames", 8, "--loop", "--strict", "-o", "{frame}.npy")
    frames = np.array([np.load(path) for path in sorted(Path().glob("*.npy"))])
    assert_every_rank_once(frames)
    assert correlation(frames[0], frames[-1]) < 0


@pytest.mark.parametrize(
    "arguments, cause",
    [
        (["blue_noise(p.xy, period=1025)"], "1024"),
        (["blue_noise(p.xy, period=0)"], "limits of 1 to 1024"),
        (["blue_noise(p.xy, period=vec2(8, 0))"], "limits of 1 to 1024"),
        (["blue_noise(p.xy, period=2.5)"], "whole"),
        (["blue_noise(p, period=102)"], "1048576"),
        (["fbm(p, basis=blue_noise, period=102)"], "1048576"),
        (["blue_noise(index.xy)", "--size", 1031, "--tile", "xy"], "1031x1031"),
        (["blue_noise(rotate(p.xy * 50, 1))", "--tile", "xy"], "own axes"),
    ],
)
def test_refusals(arguments, cause):
    assert cause in refused("render", "-e", *arguments, "-o", "a.png")
