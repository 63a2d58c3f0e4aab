"""What is measured before a render, the means of a cross-fade and the bounds of a view; and what views show."""

import numpy as np
import pytest

from tool import field, grid, render, save, values_at

BLEND = ["--tile", "x", "--tile-blend"]


def smoothstep(low, high, x):
    t = np.clip((x - low) / (high - low), 0, 1)
    return t * t * (3 - 2 * t)


def test_a_blend_keeps_contrast_about_the_mean_of_its_own_time():
    expression = "noise(p * 8) + 10 * t"
    start = field(expression, 32, *BLEND)
    np.testing.assert_allclose(field(expression, 32, *BLEND, "--time", 1), start + 10, atol=1e-5)
    frames = field(expression, 32, *BLEND, "--frames", 4, "--atlas", "1x4").reshape(4, 32, 32)
    np.testing.assert_allclose(frames, start + np.arange(4)[:, None, None] * 2.5, atol=1e-5)
    at_points = values_at(expression, grid((32, 32))[3], *BLEND, "--time", 1)
    np.testing.assert_allclose(at_points, start[3] + 10, atol=1e-5)


@pytest.mark.parametrize("tile", [[], ["--tile", "xy"]])
def test_a_blended_loop_fades_its_mean_plainly(tile):
    options = [*tile, "--loop", "--tile-blend", "--frames", 10, "--atlas", "1x10"]
    difference = field("noise(p * 8, t) + 10 * t", 16, *options) - field("noise(p * 8, t)", 16, *options)
    time = np.repeat(np.arange(10) / 10, 16 * 16).reshape(160, 16)
    np.testing.assert_allclose(difference, 10 * (time - smoothstep(0.6, 1, time)), atol=1e-4)


@pytest.mark.parametrize(
    "expression",
    ["sqrt(x)", "log(x + 0.5)", "pow(x, 1.7)", "1 / (x + 0.75)", "asin(x * 1.6 - 0.9)", "sqrt(x * (y + 1))"],
)
def test_a_blend_needs_the_expression_only_within_its_tile(expression):
    options = ["--sampling", "corners"]
    blended = field(expression, 65, *options, *BLEND)
    np.testing.assert_allclose(blended[:, :38], field(expression, 65, *options)[:, :38], atol=1e-5)
    np.testing.assert_allclose(blended[:, -1], blended[:, 0], atol=1e-5)


def test_a_blended_loop_needs_the_expression_only_within_its_time():
    assert np.isfinite(field("sqrt(t) * x", 8, "--loop", "--tile-blend", "--frames", 8, "--atlas", "1x8")).all()


def test_a_pole_that_no_sample_meets_does_not_spoil_the_mean():
    assert np.isfinite(field("1 / (y - 0.5) + x", 8, *BLEND)).all()


def test_a_blend_weights_colour_by_alpha():
    expression = "sin(x * 23) > 0 ? #ffff00ff : #0000ff00"
    blended = field(expression, 128, *BLEND)
    seen = blended[..., 3] > 0.01
    np.testing.assert_allclose(blended[seen][:, :3], np.tile([1, 1, 0], (seen.sum(), 1)), atol=1e-4)
    assert field(expression, 128, *BLEND, "--alpha", "packed")[seen][:, 2].max() > 0.3


def view(shape, *options, keys=None, **maps):
    preset = save("a.json", {**(keys or {}), "maps": {"color": "#a04020", **maps}})
    return render(preset, "--view", shape, "--size", 48, *options)


A, B = "0.01 * sin(x * 20 + z * 9)", "0.01 * sin(y * 17 - z * 8)"


@pytest.mark.parametrize("shape", ["flat", "cube", "ball"])
@pytest.mark.parametrize("normals", ["opengl", "directx"])
def test_a_view_shows_the_whole_normal_map(shape, normals):
    def picture(normal):
        return view(shape, keys={"normals": normals}, normal=normal)

    # For gentle slopes, the mean of two normals is the normal of the mean.
    mixed = picture(f"mix(normal({A}), normal({B}), 0.5)")
    error = np.abs(mixed - picture(f"normal(({A} + {B}) / 2)")).mean()
    assert error < 0.15 * np.abs(mixed - picture(f"normal({B})")).mean()


def test_a_view_shows_a_normal_map_that_has_no_height():
    tilted = view("flat", normal={"expr": "normalize(vec3(-0.3, 0.2, 1))", "type": "normal"})
    np.testing.assert_allclose(tilted, view("flat", normal="normal(0.3 * x + 0.2 * y)"), atol=1e-5)


def test_a_displaced_ball_is_bounded_at_its_own_time():
    grown = view("ball", "--displace", "--time", 1, height="t * (0.3 + 0.2 * noise(p * 3))")
    np.testing.assert_allclose(grown, view("ball", "--displace", height="0.3 + 0.2 * noise(p * 3)"), atol=1e-4)


def test_the_camera_holds_still_while_a_ball_grows():
    frames = view("ball", "--displace", "--frames", 4, "--atlas", "1x4", height="t + 0.001 * x").reshape(4, 48, 48, 3)
    areas = (frames[..., 0] > 2 * frames[..., 2]).sum(axis=(1, 2))
    np.testing.assert_allclose(np.sqrt(areas / areas[0]), [1, 1.25, 1.5, 1.75], rtol=0.06)
