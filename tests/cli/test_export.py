"""Exported shaders compile, and give what was baked."""

import subprocess
from pathlib import Path

import numpy as np
import pytest
from llvmpipe import shade
from tool import NOISES, PRESETS, every_call, grid, refused, render, report, run, save, values_at, write_image

SIDE = 32
POINT = f"vec3 p = vec3(gl_FragCoord.xy / {SIDE}.0, 0.0);"


def fragment(source, value, version="330"):
    return f"#version {version}\n{source}\nout vec4 result;\nvoid main() {{ {POINT} result = {value}; }}\n"


def validate(source, value="vec4(p, 1.0)"):
    for version in ("330", "300 es"):
        Path("a.frag").write_text(fragment(source, value, version))
        done = subprocess.run(["glslangValidator", "a.frag"], capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stdout


def assert_matches(source, function, baked, share=1.0, texture=None):
    baked = baked.reshape(SIDE, SIDE, -1)
    value = f"vec4({function}{', 0.0' * (4 - baked.shape[2])})"
    validate(source, value)
    assert (
        np.isclose(
            shade(fragment(source, value), SIDE, texture)[..., : baked.shape[2]], baked, rtol=0, atol=1e-4
        ).mean()
        >= share
    )


@pytest.mark.parametrize("first", range(0, len(every_call()), 4))
def test_every_function(first):
    job = ["-e", f"vec4({', '.join((list(every_call().values()) + ['0'] * 3)[first:first + 4])})", "--size", SIDE]
    done, table = run("export", *job, "--lang", "glsl"), None
    if "--table" in done.stderr:
        done = run("export", *job, "--lang", "glsl", "--table", "table.raw")
        table = np.fromfile("table.raw", "<u4").reshape(-1, 256)
    assert_matches(done.stdout.decode(), "texture_value(p)", render(*job), texture=table)


@pytest.mark.parametrize("name", ["marble", "wood", "planks", "cracked_mud", "fire"])
def test_presets(name):
    """The materials have hard edges around grains a texel wide, across which a rounding can move a point."""
    source = run("export", name, "--lang", "glsl", "--map", "color").stdout.decode()
    assert_matches(source, f"{name}_color(p)", render(name, "--size", SIDE), 1.0 if name == "fire" else 0.995)


def test_parameters_stay_open():
    exported = report("export", "wood", "--lang", "glsl", "--map", "height")
    assert exported["params"] == sorted(PRESETS["wood"]["params"])
    assert_matches(
        exported["source"],
        "wood_height_with(p, 0.0, 0.5, vec3(1.0), 2.0, vec3(0.0), 0.2, 14.0)",
        render(
            "wood",
            "--size",
            SIDE,
            "--map",
            "height",
            "--dtype",
            "f32",
            *"--set depth=0.5 --set figure=2 --set pores=0.2 --set rings=14".split(),
        ),
    )
    assert report("export", "turbulence", "--lang", "glsl")["params"] == ["frequency"]


def test_images_and_normals():
    texture = np.random.default_rng(1).random((5, 7, 4), np.float32)
    job = [
        "-e",
        "normal(0.1 * image(i, uv).g + 0.1 * noise(p * 3))",
        "--size",
        SIDE,
        "--image",
        "i=" + write_image("in.exr", texture),
    ]
    assert_matches(
        run("export", *job, "--lang", "glsl").stdout.decode(),
        "texture_value(p) * 0.5 + 0.5",
        render(*job),
        texture=texture,
    )


def test_names_stay_names():
    hostile = save(
        "3 gl__x*.json",
        {
            "description": "*/ \n#error no",
            "params": {"float": 1, "a__b": 2, "a_b": 3, "_": 4},
            "let": {"main": "x * float + a__b + a_b * _"},
            "maps": {"gl_Position": "main", "x": "y", "x_with": "z", "_": "t"},
        },
    )
    validate(run("export", hostile, "--lang", "glsl").stdout.decode())
    compile_opencl(run("export", hostile, "--lang", "opencl").stdout)


def compile_opencl(source):
    subprocess.run(["clang", "-x", "cl", "-cl-std=CL1.2", "-Werror", "-fsyntax-only", "-"], input=source, check=True)


def test_opencl_source_compiles():
    for source in ("marble", "oak", save("a.json", {"maps": {name: every_call()[name] for name in NOISES}})):
        compile_opencl(run("export", source, "--lang", "opencl").stdout)


def test_a_scatter_hands_its_images_on():
    write_image("a.exr", np.random.default_rng(1).random((4, 4, 1), np.float32))
    job = ["-e", "scatter(p.xy * 3, q, id, image(a, q) * noise(q), combine=sum)", "--image", "a=a.exr"]
    compile_opencl(run("export", *job, "--lang", "opencl").stdout)
    validate(run("export", *job, "--lang", "glsl").stdout.decode())


def test_colours_are_laid_in_order():
    job = ["-e", "scatter(p.xy * 3, q, id, vec4(id, q, 1 - length(q)), combine=over, count=2, empty=1)", "--size", SIDE]
    assert_matches(run("export", *job, "--lang", "glsl").stdout.decode(), "texture_value(p)", render(*job))


def flat_position_map(channels):
    """The points that `fragment` shades."""
    points = np.dstack([grid((SIDE, SIDE)), np.ones((SIDE, SIDE))])
    return write_image("pos.exr", points[..., :channels].astype(np.float32))


@pytest.mark.long
@pytest.mark.parametrize("channels", [3, 4])
@pytest.mark.parametrize("expression", ["noise(p * 3, t)", "noise(p * 3, t) * image(i, p.xy).g"])
def test_a_blended_loop_on_a_position_map(channels, expression):
    texture = np.random.default_rng(1).random((5, 7, 4), np.float32)
    texture[..., 3] = 1
    keys = {"positions": flat_position_map(channels), "loop": True, "tile-blend": True, "time": 0.8}
    save("a.json", {**keys, "images": {"i": write_image("in.exr", texture)}, "maps": {"m": expression}})
    baked = render("a.json")
    source = run("export", "a.json", "--lang", "glsl").stdout.decode()
    for time in (0.8, 2.8, -0.2):
        assert_matches(source, f"a_m(p, {time})", baked, texture=texture)
    compile_opencl(run("export", "a.json", "--lang", "opencl").stdout)
    point = ",".join(map(str, grid((SIDE, SIDE))[5, 9]))
    assert float(run("eval", "a.json", "--at", point).stdout) == pytest.approx(baked[5, 9], abs=1e-5)


def test_a_blended_tile_repeats():
    expression, options = "sin(9 * length(p.xy + 1))", ["--size", SIDE, "--tile", "xy", "--tile-blend"]
    baked = render("-e", expression, *options)
    source = run("export", "-e", expression, *options, "--lang", "glsl").stdout.decode()
    for move in ((0, 0, 0), (2, -1, 0)):
        assert_matches(source, f"texture_value(p + vec3{move})", baked)
        np.testing.assert_allclose(values_at(expression, grid((SIDE, SIDE))[28] + move, *options), baked[28], atol=1e-5)


@pytest.mark.parametrize("command", [["export", "--lang", "glsl"], ["eval", "--at", "0,0,1"]])
@pytest.mark.parametrize("surface", [{"positions": "pos.exr"}, {"domain": "cubemap", "size": 8}])
def test_what_needs_a_texel_is_refused(command, surface):
    flat_position_map(3)
    maps = {"a": "uv.x", "b": "index.y", "c": "normal(x * z)", "d": "gradient(x * z).x"}
    save("a.json", {**surface, "maps": maps})
    for name in "abc":
        assert "need a texel" in refused(*command, "a.json", "--map", name)
    run(*command, "a.json", "--map", "d")


def test_an_export_overwrites_neither_its_input_nor_its_table():
    job = ["export", save("a.json", {"maps": {"m": "noise(p)"}}), "--lang", "glsl"]
    assert "also an input" in refused(*job, "-o", "./a.json")
    assert "also the table" in refused(*job, "-o", "a.glsl", "--table", "a.glsl")
