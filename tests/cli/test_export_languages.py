"""Exported WGSL, HLSL and OpenCL C run, and give what was baked. test_export.py does the same for GLSL."""

import os
import re

import numpy as np
import pytest
from shader_hosts import HOSTS, validate_hlsl, validate_wgsl
from test_export import compile_opencl
from tool import MATERIALS, PRESETS, ROOT, SOLIDS, every_call, grid, refused, render, report, run, save, write_image

SIDE = 32
POINTS = grid((SIDE, SIDE)).reshape(-1, 3)
in_each_language = pytest.mark.parametrize("language", HOSTS)
# Compiling is slow, so the widest cases run only on request.
exhaustive = pytest.mark.skipif("NOISEBAKE_ALL_SHADERS" not in os.environ, reason="set NOISEBAKE_ALL_SHADERS")


def export(language, *job, apart=False):
    """The report, and the table if the functions take one."""
    command = ["export", *job, "--lang", language]
    exported = report(*command)
    if not (exported["needs_table"] or (apart and "nb_pool[" in exported["source"].replace("nb_read(i) nb_pool[", ""))):
        return exported, {}
    return report(*command, "--table", "table.raw"), {"table": np.fromfile("table.raw", "<u4").reshape(-1, 256)}


def assert_runs_as_baked(language, source, baked, textures, share=1.0, points=POINTS):
    """`baked` has a render for each call."""
    baked = {call: each.reshape(len(points), -1) for call, each in baked.items()}
    results = HOSTS[language](source, [(call, each.shape[1]) for call, each in baked.items()], points, textures)
    for (call, expected), result in zip(baked.items(), results):
        assert np.isclose(result[:, : expected.shape[1]], expected, rtol=0, atol=1e-4).mean() >= share, call


def assert_matches(language, *job, images=None, apart=False, share=1.0):
    """For a job with one map."""
    job = [*job, "--size", SIDE]
    exported, table = export(language, *job, apart=apart)
    textures = {**(images or {}), **table}
    call = f"{exported['functions'][0]}({', '.join(['p', '0.0f', *textures])})"
    assert_runs_as_baked(language, exported["source"], {call: render(*job)}, textures, share)
    return exported


def assert_matches_unless_hlsl(language, *job):
    """HLSL is only compiled."""
    if language != "hlsl":
        return assert_matches(language, *job)
    exported = report("export", *job, "--lang", language)
    validate_hlsl(exported["source"])
    return exported


@pytest.mark.long
@pytest.mark.parametrize("language", ["wgsl", *(pytest.param(each, marks=exhaustive) for each in ("hlsl", "opencl"))])
@pytest.mark.parametrize("first", range(0, len(every_call()), 16))
def test_every_function(language, first):
    calls = list(every_call().values())[first:][:16] + ["0"] * 3
    maps = {f"m{k}": f"vec4({', '.join(calls[k:][:4])})" for k in range(0, len(calls) - 3, 4)}
    job = [save("a.json", {"maps": maps}), "--size", SIDE]
    exported, table = export(language, *job, apart=True)
    baked = {f"a_{name}({', '.join(['p', '0.0f', *table])})": render(*job, "--map", name) for name in maps}
    assert_runs_as_baked(language, exported["source"], baked, table)


@pytest.mark.long
def test_every_function_is_valid_hlsl():
    validate_hlsl(export("hlsl", save("a.json", {"maps": {f"m_{k}": v for k, v in every_call().items()}}))[0]["source"])


@pytest.mark.long
@in_each_language
def test_a_preset(language):
    assert_matches(language, ROOT / "tests/data/release-1.0.0/cracked_mud.json", "--map", "color")


@exhaustive
@in_each_language
@pytest.mark.parametrize("name", [name for name, preset in PRESETS.items() if "color" in preset["maps"]])
def test_every_preset_with_a_colour(language, name):
    if name not in SOLIDS and name in MATERIALS:
        pytest.skip("it uses a filter")
    job = [name, "--map", "color"]
    exported, table = export(language, *job, "--size", SIDE, apart=True)
    if render(*job, "--size", SIDE).shape[:2] != (SIDE, SIDE) or name == "planet":
        pytest.skip("its samples are not those of the flat square")
    assert_matches(language, *job, apart=True, share=0.995)


@pytest.mark.long
@pytest.mark.parametrize("language, validate", [("wgsl", validate_wgsl), ("hlsl", validate_hlsl)])
@pytest.mark.parametrize(
    "name",
    [
        name if name in ("planks", "lut_brick") else pytest.param(name, marks=exhaustive)
        for name in PRESETS
        if name in SOLIDS or name not in MATERIALS
    ],
)
def test_whole_presets_are_valid(language, validate, name):
    validate(run("export", name, "--lang", language).stdout.decode())


@in_each_language
def test_parameters_time_images_loops_and_a_table_apart(language):
    texels = np.random.default_rng(1).random((5, 7, 4), np.float32)
    texels[..., 3] = 1
    preset = {
        "params": {"gain": 1, "shift": [0, 0]},
        "images": {"i": write_image("in.exr", texels)},
        "maps": {
            "m": "vec3(scatter(p.xy * 3, q, id, image(i, q).b * noise(q) * (1 - dot(q, q)), combine=sum) * gain,"
            "iterate(v, x * y, 100, v + 0.01 * sin(v + t)), image(i, p.xy + shift).g)"
        },
    }
    job = [save("a.json", preset), "--size", SIDE]
    exported, table = export(language, *job, apart=True)
    pair = {"wgsl": "vec2f", "hlsl": "float2", "opencl": "(float2)"}[language]
    changed = ["--time", 0.5, "--set", "gain=2", "--set", "shift=0.25,0.125"]
    baked = {f"a_m_with(p, 0.5f, picture, table, 2.0f, {pair}(0.25f, 0.125f))": render(*job, *changed)}
    assert_runs_as_baked(language, exported["source"], baked, {"picture": texels, **table})


@pytest.mark.long
@in_each_language
def test_a_small_table_stays_in_the_source(language):
    exported = assert_matches_unless_hlsl(language, "-e", "noise(p.xy * 5)")  # by way of SPIR-V, Mesa takes minutes
    assert "nb_pool" in exported["source"] and not exported["needs_table"] and not exported["warnings"]


@in_each_language
def test_a_large_table_is_an_argument(language):
    job = ["-e", "brick_noise(p * 4)"]
    source = assert_matches(language, *job)["source"]
    assert "__constant" not in source and len(source) < 20000
    unasked = run("export", *job, "--size", SIDE, "--lang", language)
    assert unasked.stdout.decode() == source and "--table" in unasked.stderr


def test_opencl_keeps_a_table_that_fits_every_device():
    source = run("export", "-e", "wavelet(p.xy * 4)", "--lang", "opencl").stdout.decode()
    assert f"__constant uint nb_pool[{65536 // 4}]" in source and "texture_value(float3 p, float t)" in source


@in_each_language
def test_numbers_that_have_no_literal(language):
    """Infinity, NaN, the largest float and a denormal. In WGSL, a careless spelling of them does not compile."""
    parts = [
        "min(x, 1e30 * 1e30) + max(y, -1e30 * 1e30)",
        "x > 2 ? sqrt(-1) : y",
        "min(x, 3.4028234e38) + y * 1e-42",
        "x > 2 ? y / 0 : -x",
    ]
    assert_matches_unless_hlsl(language, "-e", f"vec4({', '.join(parts)})")  # wgpu refuses SPIR-V with an infinity


@in_each_language
@pytest.mark.parametrize(
    "name, maps",
    [
        ("3 gl__x*", ["gl_Position", "x", "x_with", "_"]),
        ("木目 é", ["m"]),
        ("static", ["assert", "cast"]),
        ("row", ["major"]),
        ("size", ["t"]),
        ("texture", ["cube", "external"]),
        ("param", ["fn"]),
    ],
)
def test_names_stay_names(language, name, maps):
    preset = {
        "description": "*/ \n#error no",
        "params": {"fn": 1, "a__b": 2, "a_b": 3, "_": 4, "half": 5},
        "let": {"main": "x * fn + a__b + a_b * _", "var": "main * half"},
        "maps": {each: f"var + {k}" for k, each in enumerate(maps)},
    }
    exported = report("export", save(name + ".json", preset), "--lang", language)
    assert exported["source"].isascii() and len(set(exported["functions"])) == len(maps)
    if language == "opencl":
        compile_opencl(exported["source"].encode())
    else:
        {"wgsl": validate_wgsl, "hlsl": validate_hlsl}[language](exported["source"])


def test_hlsl_may_be_included_twice_and_leave_the_time_out():
    job = ["-e", "x + t * y", "--size", SIDE, "--time", 0.5]
    source = run("export", *job, "--lang", "hlsl").stdout.decode()
    assert_runs_as_baked("hlsl", source * 2, {"texture_value(p)": render(*job)}, {})


def test_the_examples_in_the_manual_compile():
    page = (ROOT / "docs" / "shaders.md").read_text()
    (shader,) = re.findall(r"```wgsl\n(.*?)```", page, re.S)
    validate_wgsl(run("export", "wood", "--lang", "wgsl").stdout.decode() + shader)
    unity, unreal = re.findall(r"```hlsl\n(.*?)```", page, re.S)
    source = run("export", "wood", "--lang", "hlsl", "--map", "color").stdout.decode()
    validate_hlsl(unity.replace('#include "wood.hlsl"', source) + f"float3 node(float3 P, float T) {{ {unreal} }}")


@in_each_language
def test_a_table_that_is_not_there_is_refused(language):
    assert "no look-up table" in refused("export", "-e", "x", "--lang", language, "--table", "table.raw")
