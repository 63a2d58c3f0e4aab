"""Every built-in preset is sound."""

import itertools
import json
from pathlib import Path

import jsonschema
import numpy as np
import pytest
from tool import MATERIALS, PRESETS, ROOT, SOLIDS, listing, render, report, run, save, write_image

SMALL = {name: ["--size", 12 if len(preset["size"]) == 3 else 48] for name, preset in PRESETS.items()}


def maps_of(*arguments):
    run("render", *arguments, "--dtype", "f32", "-o", "out/{map}.npy")
    return {name: data for name, data in listing().items() if name.startswith("out")}


def test_the_library():
    assert len(MATERIALS) >= 20 and {*PRESETS, "tools"} == {path.stem for path in (ROOT / "presets").iterdir()}
    for preset in PRESETS.values():
        assert preset["description"]
        assert all(parameter["description"] for parameter in preset["params"].values())


@pytest.mark.long
@pytest.mark.parametrize("name", PRESETS)
def test_strict_at_its_own_size(name):
    assert len(report("render", name, "--strict")["files"]) == len(PRESETS[name]["maps"])


@pytest.mark.long
@pytest.mark.parametrize("name", MATERIALS)
def test_materials(name):
    run("render", name, "--strict", "--size", 256, "--seed", 3)
    for cut in (["--plane", "xz"], ["--plane", "yz"], ["--rotate", "30,40,50"]):
        run("render", name, "--size", 32, *cut * (name != "planet"))
    first, second = maps_of(name, *SMALL[name]), maps_of(name, *SMALL[name], "--seed", 1)
    assert all(
        first[f"out/{key}.npy"] != second[f"out/{key}.npy"] for key in ("color", "height", "normal", "roughness")
    )


@pytest.mark.long
@pytest.mark.parametrize("name", SOLIDS)
def test_a_solid_fills_volumes_and_exports_without_a_table(name):
    assert not report("export", name, "--lang", "wgsl", "--strict")["needs_table"]
    if name != "planet":
        assert render(name, "--size", "6x6x6").std(axis=0).min() > 0


def test_the_flat_materials_tile_and_have_five_maps():
    flat = [PRESETS[name] for name in MATERIALS if name not in SOLIDS]
    assert len(flat) >= 14
    for preset in flat:
        assert preset["tile"] == "xy" and "occlusion" in preset["maps"] and len(preset["params"]) >= 3, preset["name"]
        assert report("show", preset["name"])["projection"] == "triplanar", "else some maps are carved from a mesh"


@pytest.mark.long
@pytest.mark.parametrize("name", [name for name in MATERIALS if name != "planet"])
def test_a_material_has_detail_down_to_the_texel(name):
    """Scans have about as much contrast in their finest octave as in any other; plain fractal noise has far less."""
    lightness = render(name, "--size", 1024, "--region", "384,384,256,256").mean(axis=-1) ** (1 / 2.2)
    power = np.abs(np.fft.fft2(lightness - lightness.mean())) ** 2
    frequency = np.hypot(*np.meshgrid(np.fft.fftfreq(256), np.fft.fftfreq(256)))
    contrasts = [np.sqrt(power[(frequency > top / 2) & (frequency <= top)].sum()) for top in 0.5 ** np.arange(1, 7)]
    assert contrasts[0] > 0.25 * max(contrasts)


@pytest.mark.long
@pytest.mark.parametrize("name", PRESETS)
def test_each_parameter_matters_and_is_safe_at_its_limits(name):
    usual = maps_of(name, *SMALL[name])
    for key, parameter in PRESETS[name]["params"].items():
        values = (
            ["#000000", "#ffffff"] if isinstance(parameter["default"], str) else [parameter["min"], parameter["max"]]
        )
        for value in values:
            assert value == parameter["default"] or maps_of(name, *SMALL[name], "--set", f"{key}={value}") != usual, key


@pytest.mark.parametrize("name", PRESETS)
def test_show_renders_the_same_and_fits_the_schema(name):
    shown = run("show", name).stdout
    assert b'"extends"' not in shown
    usual = maps_of(name, *SMALL[name])
    run("render", "-", *SMALL[name], "--dtype", "f32", "-o", "out/{map}.npy", input=shown)
    assert listing() == usual
    lines = (ROOT / "presets" / f"{name}.json").read_text().splitlines()
    written = json.loads("".join(line for line in lines if not line.strip().startswith("//")))
    for document in (written, json.loads(shown)):
        jsonschema.validate(document, report("schema", "preset"))
        jsonschema.validate(document, report("schema"))


def test_the_schema_refuses_mistakes():
    for kind, document in (
        ("preset", {"maps": {"a": "x"}, "sise": 3}),
        ("preset", {"maps": {"a b": "x"}}),
        ("preset", {}),
        ("manifest", {"jobs": [{"preset": "a", "dtype": "u9"}]}),
    ):
        with pytest.raises(jsonschema.ValidationError):
            jsonschema.validate(document, report("schema", kind))
    jsonschema.validate(
        {"defaults": {"size": 64}, "jobs": [{"preset": "a", "matrix": {"seed": [1]}, "set": {"b": 1}, "output": "c"}]},
        report("schema"),
    )


def test_the_flow_map_has_no_sources():
    maps_of("flow_map")
    flow = np.load("out/flow.npy")
    along, down = np.gradient(flow[..., 0], axis=1), np.gradient(flow[..., 1], axis=0)
    assert np.abs(along + down).mean() < 0.02 * np.abs(along).mean()


def test_show_follows_a_linked_folder_to_its_parent():
    write_image("real/mask.png", np.zeros((1, 1, 1), np.uint8))
    save("real/deep/a.json", {"images": {"m": "../mask.png"}, "maps": {"a": "image(m, uv)"}})
    Path("link").symlink_to("real/deep")
    assert report("show", "link/a.json")["images"]["m"] == str(Path("real/mask.png").resolve())


def test_the_list_keeps_each_group_together():
    names = [line.split()[0] for line in run("list").stdout.decode().splitlines()]
    groups = [group for group, _ in itertools.groupby(PRESETS[name]["group"] for name in names)]
    assert sorted(names) == sorted(PRESETS) and all(groups) and len(groups) == len(set(groups))
