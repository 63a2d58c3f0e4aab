"""Tiles and loops close by construction."""

import random

import numpy as np
import pytest
from tool import FRACTALS, NOISES, PRESETS, call, correlation, field, refused, render, report, run, usual_dims, variants


def assert_rolls(source, size=(48, 32), tile="xy", tolerance=2e-4):
    """Moving the box by half of its extent equals rolling the image by half. A few samples may fall across a step."""
    box = [*source, "--size", "x".join(map(str, size)), "--tile", tile, "--origin"]
    origin = np.array([0.013, 0.007, 0.31])
    image = render(*box, ",".join(map(str, origin)))
    for axis in map("xyz".index, tile):
        moved = render(*box, ",".join(map(str, origin + np.eye(3)[axis] * size[axis] / size[0] / 2)))
        assert (
            np.isclose(
                moved, np.roll(image, -size[axis] // 2, len(size) - 1 - axis), atol=tolerance, rtol=tolerance
            ).mean()
            > 0.995
        )
    return image


@pytest.mark.parametrize("name", NOISES)
def test_every_noise_tiles(name):
    for options in variants(name):
        assert assert_rolls(["-e", call(name, usual_dims(name), 7.3, options)]).std() > 0
    assert_rolls(["-e", call(name, usual_dims(name), 7.3)], (16, 12, 8), "xyz")
    assert_rolls(["-e", call(name, NOISES[name]["dimensions"][1], 7.3)], tile="y")


@pytest.mark.parametrize(
    "expression",
    [
        *(f"{name}(p * 5, lacunarity=1.87, octaves=4)" for name in FRACTALS),
        "fbm(p * 5, basis=simplex, octaves=3)",
        "fbm(warp(p * 4, 0.6, octaves=2), octaves=2)",
        "noise(rotate(p * 6, 0.5))",
        "worley(rotate(p * 6, vec3(1, 2, 3)))",
        "marble(p)",
        "stripes(x + 0.5 * y + noise(p * 3), 3.3)",
        "sin(20 * x) * cos(13 * y)",
        "fract(x * 3.3) + mod(y, 0.23)",
        "cell(floor(x * 5.3), y * 4 + cell(floor(x * 5.3))) * fract(x * 5.3)",
        "checker(p * 4.6)",
        "normal(0.05 * fbm(p * 3, octaves=3))",
        "curl(noise(p * 4))",
    ],
)
def test_expressions_tile(expression):
    assert assert_rolls(["-e", expression]).std() > 0.01


def random_expression(draw, depth):
    if depth == 0:
        return f"{draw.uniform(-1, 1):.3f}"
    inner = [random_expression(draw, depth - 1) for _ in range(2)]
    line = f"{draw.uniform(3, 9):.3f} * {draw.choice('xy')}"
    line += f" + {draw.uniform(-6, 6):.3f} * {draw.choice('xyz')} + {inner[0]}"
    point = f"rotate(p * {draw.uniform(3, 9):.3f}, {draw.choice([0, draw.random()]):.3f}) + 0.3 * {inner[0]}"
    return draw.choice(
        [
            f"{draw.choice(['noise', 'simplex', 'worley', 'value_noise', 'osl_noise'])}({point})",
            f"fbm({point}, octaves=2, lacunarity={draw.uniform(1.5, 2.5):.2f})",
            f"sin({line})",
            f"abs(fract({line}) - 0.5)",
            f"noise({line})",
            f"({inner[0]} * {inner[1]})",
            f"smin({inner[0]}, {inner[1]}, 0.2)",
        ]
    )


@pytest.mark.parametrize("seed", range(30))
def test_random_expressions_tile(seed):
    assert_rolls(["-e", random_expression(random.Random(seed), 3)], tolerance=1e-3)


@pytest.mark.parametrize("name", [name for name, noise in NOISES.items() if noise["continuous"]])
def test_the_wrap_is_like_the_inside(name):
    expression = call(name, usual_dims(name), 16)
    image = field(expression, 256, "--tile", "xy", "--origin", "0,0,0.13")
    for axis in (0, 1):
        joined = np.moveaxis(np.roll(image, 128, axis), axis, 0)
        for order in (1, 2):
            steps = np.abs(np.diff(joined, order, axis=0)).mean(axis=1)
            assert steps[126:128].max() <= 1.3 * np.delete(steps, [126, 127]).max()
    assert image.std() == pytest.approx(field(expression, 256, "--origin", "0,0,0.13").std(), rel=0.25)
    assert holds_no_copy(image)


def holds_no_copy(image):
    alike = np.fft.ifft2(np.abs(np.fft.fft2(image - image.mean())) ** 2).real
    margin = len(image) // 8
    return (
        np.roll(alike / alike[0, 0], (margin, margin), (0, 1))[
            np.add.outer(*[np.arange(len(image)) > 2 * margin] * 2)
        ].max()
        < 0.95
    )


@pytest.mark.parametrize("name", [name for name, preset in PRESETS.items() if preset["tile"] != "none"])
def test_presets_that_tile_do(name):
    preset = PRESETS[name]
    for map_name in {"color", "normal"} & set(preset["maps"]) or preset["maps"]:
        assert_rolls([name, "--map", map_name, "--dtype", "f32"], (32,) * len(preset["size"]), preset["tile"], 5e-3)


def test_nudges_are_listed_and_only_large_ones_warn():
    found = report("render", "-e", "noise(p * 4.3)", "--tile", "x", "--size", 16, "-o", "a.png")
    assert [(nudge["axis"], nudge["from"], nudge["to"]) for nudge in found["nudges"]] == [("x", 4.3, 4)] and not found[
        "warnings"
    ]
    assert (
        "from 4.3 to 4"
        in run("render", "-e", "noise(p * 4.3)", "--tile", "x", "--size", 16, "-o", "a.png", "--verbose").stderr
    )
    assert "nudged" in refused("render", "-e", "noise(p * 0.6)", "--tile", "xy", "--strict")


ROWS = [
    "floor(y * {n})",
    "ceil(y * {n})",
    "round(y * {n})",
    "(y * {n} - fract(y * {n}))",
    "(y * {n} - mod(y * {n}, 1))",
    "{n} * (y - mod(y, 1 / {n}))",
    "y * {n} - 0.5 * fract(y * {n})",
]


def tiling_warnings(expression, *options):
    return run("render", "-e", expression, "--tile", "xy", "--size", 20, "-o", "a.npy", *options).stderr


@pytest.mark.parametrize("rows", ROWS)
@pytest.mark.parametrize("brick", ["fract({})", "mod(2 * ({}), 2)", "sin(tau * ({}))", "cell({}, y * 5)"])
def test_a_nudged_step_warns_and_names_counts_that_fit(brick, rows):
    wall = brick.format("x * 3 + 0.5 * " + rows)
    message = tiling_warnings(wall.format(n=5))
    assert message.count("warning") == 1 and "^" in message
    assert ("from 1 to 1.2" if "mod(2" in brick else "from 0.5 to 0.6") in message and "4 or 6 rows" in message
    assert not tiling_warnings(wall.format(n=4)) and not tiling_warnings(wall.format(n=6))


@pytest.mark.parametrize("rows", ["(y * 5 - fract(y * 5))", "5 * (y - mod(y, 0.2))", "(y - mod(y, 0.22)) / 0.22"])
def test_steps_made_of_a_remainder_stay_level(rows):
    image = field(f"sin(tau * (x * 3 + 0.5 * {rows}))", 20, "--tile", "xy").reshape(5, 4, 20)
    assert np.allclose(image, image[:, :1], atol=1e-4)


def test_only_steps_that_are_seen_to_move_warn():
    assert not tiling_warnings("fract(x * 3 + 0.3333 * floor(y * 6))")
    assert not tiling_warnings("fract(x * 3.2 + 0.5 * floor(y * 4))")
    assert not tiling_warnings("noise(x * 4, 17.3 * floor(y * 5))")
    assert "4 or 6 rows" in tiling_warnings("noise(x * 4 + 0.5 * floor(y * 5), y * 4)")
    assert "from 0.1 to 0 periods" in tiling_warnings("fract(x * 3 + 0.1 * floor(y * 3))")
    assert "from 2.6 to 3" in tiling_warnings("fract(x * 3 + 0.1 * y + 0.5 * floor(y * 5))")
    assert "4 or 8 rows" in tiling_warnings("fract(x * 3 + 0.25 * floor(y * 7))")
    assert "4 or 6 steps" in tiling_warnings("fract(x * 3 + 0.5 * floor(t * 5))", "--loop", "--time", 0)


def test_rings_are_refused_and_can_be_blended():
    rings = "0.1 * noise(p * 4) + sin(90 * length(p.xy + 1))"
    message = refused("render", "-e", rings, "--tile", "xy")
    assert message.startswith("-e:1:31:") and "--tile-blend" in message
    image = field(rings, 257, "--tile", "xy", "--tile-blend", "--sampling", "corners")
    np.testing.assert_allclose(image[0], image[-1], atol=1e-4)
    np.testing.assert_allclose(image[:, 0], image[:, -1], atol=1e-4)
    blended = field("noise(p * 60)", 256, "--tile", "xy", "--tile-blend")
    assert blended[190:220].std() == pytest.approx(blended[:128].std(), rel=0.1)


@pytest.mark.parametrize(
    "source",
    [
        ["-e", "noise(p * 4, 2.3 * t)"],
        ["-e", "fbm(x * 4, y * 4, 2 * t, octaves=2)", "--tile", "xy"],
        ["-e", "noise(p * 8 + vec3(0, 3 * t, 0))", "--tile", "xy"],
        ["-e", "sin(9 * x + 5 * t)"],
        ["-e", "simplex(x * 4, y * 4, 2 * t)", "--tile", "x"],
        ["-e", "noise(p * 4 * (1 + t))", "--tile-blend"],
        ["fire"],
        ["caustics"],
    ],
)
def test_loops(source):
    frames = render(*source, "--size", 32, "--loop", "--frames", 48, "--atlas", "1x48").reshape(48, 32, -1)
    changes = np.abs(frames - np.roll(frames, 1, 0)).mean(axis=(1, 2))
    assert 0.7 * changes[1:].min() < changes[0] < 1.3 * changes[1:].max()

    def at(time):
        return render(*source, "--size", 32, "--loop", "--time", time, "--dtype", "f32").astype(float)

    def bend(time, step=0.001):
        return np.abs(at((time - step) % 1) - 2 * at(time) + at(time + step)).mean()

    # The end of the loop meets its start with the same value and the same speed.
    np.testing.assert_allclose(at(0.999999), at(0), atol=2e-3)
    assert bend(0) < 3 * max(bend(time) for time in (0.13, 0.47, 0.81))


def test_time_wraps_in_a_loop():
    for time in (1.25, -0.75):
        np.testing.assert_allclose(
            field("sin(tau * t) + x", 2, "--loop", "--time", time), [[1.25, 1.75]] * 2, atol=1e-6
        )


def test_scrolling_does_not_fill_the_tile_with_copies():
    image = field("noise(p * 8 + vec3(0, 3 * t, 0))", 64, "--tile", "xy", "--loop")
    assert all(abs(correlation(image, np.roll(image, rows, 0))) < 0.6 for rows in (8, 16, 32))
