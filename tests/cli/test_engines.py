"""An engine's set of maps, and whole materials as glTF and MaterialX."""

import io
from pathlib import Path
from urllib.parse import unquote

import MaterialX as mx
import numpy as np
import pytest
from gltf_reader import read_gltf
from PIL import Image
from tool import MATERIALS, grid, refused, render, report, run, save

SIDE = 16
X, Y, _ = np.moveaxis(grid((SIDE, SIDE)), -1, 0)
# The surface rises down the image, so its normal leans up it. On a plane, occlusion is 1.
MAPS = {
    "color": "rgb(x, y, 0.5)",
    "height": "y",
    "normal": "normal(0.75 * y)",
    "roughness": "0.2 + 0.5 * x",
    "metallic": "y",
}
WHOLE = {"maps": {**MAPS, "opacity": "1 - x", "emission": "rgb(y, 0, 0)"}}


def channels(*parts):
    return np.dstack(np.broadcast_arrays(X, *parts)[1:])


def encoded(linear):
    return np.where(linear <= 0.0031308, 12.92 * linear, 1.055 * linear ** (1 / 2.4) - 0.055)


COLOR = encoded(channels(X, Y, 0.5))
UP, DOWN = channels(0.5, 0.8, 0.9), channels(0.5, 0.2, 0.9)
ORM = channels(1, 0.2 + 0.5 * X, Y)


def assert_holds(png, expected):
    np.testing.assert_allclose(np.asarray(Image.open(png)) / 255, expected, atol=0.51 / 255)


@pytest.mark.parametrize(
    "engine, expected",
    [
        ("gltf", {"color": COLOR, "normal": UP, "orm": ORM}),
        ("godot", {"albedo": COLOR, "normal": UP, "orm": ORM, "height": Y}),
        ("unity", {"BaseMap": COLOR, "Normal": UP, "MaskMap": channels(Y, 1, 0, 0.8 - 0.5 * X), "Height": Y}),
        ("unreal", {"BaseColor": COLOR, "Normal": DOWN, "ORM": ORM}),
    ],
)
def test_each_engine_gets_its_set(engine, expected):
    preset = save("a.json", {"maps": MAPS, "normals": "directx"})
    files = report("render", preset, "--size", SIDE, "--engine", engine, "--strict", "-o", "out/{map}.png")["files"]
    assert (
        sorted(file["map"] for file in files) == sorted(path.stem for path in Path("out").iterdir()) == sorted(expected)
    )
    for name, samples in expected.items():
        assert_holds(f"out/{name}.png", samples)


def test_one_member_by_its_name_beside_a_map_of_the_preset():
    outputs = ["--map", "maskmap", "-o", "m.png", "--map", "roughness", "-o", "r.png"]
    run("render", save("a.json", {"maps": MAPS}), "--size", SIDE, "--engine", "unity", *outputs)
    assert_holds("m.png", channels(Y, 1, 0, 0.8 - 0.5 * X))
    assert_holds("r.png", 0.2 + 0.5 * X)


@pytest.mark.parametrize(
    "maps, expected",
    [
        ({"value": "x"}, {"color": encoded(channels(X, X, X)), "orm": channels(1, 0.5, 0)}),
        ({"height": "0.75 * y"}, {"normal": UP, "orm": channels(1, 0.5, 0)}),
        ({"normal": "vec3(0.5, 0.8, 0.9)"}, {"normal": UP, "orm": channels(1, 0.5, 0)}),
        ({"roughness": {"expr": "100 * x", "range": [0, 100]}}, {"orm": channels(1, X, 0)}),
        ({"orm": "vec3(x, y, 1)"}, {"orm": channels(X, Y, 1)}),
    ],
)
def test_a_set_is_made_of_what_there_is(maps, expected):
    run("render", save("a.json", {"maps": maps}), "--size", SIDE, "--engine", "gltf", "-o", "{map}.png")
    assert {path.stem for path in Path().glob("*.png")} == set(expected)
    for name, samples in expected.items():
        assert_holds(f"{name}.png", samples)


@pytest.mark.parametrize(
    "own, engine, expected", [("opengl", "unreal", DOWN), ("opengl", "unity", UP), ("directx", "unreal", UP)]
)
def test_a_normal_written_by_hand_gets_the_engines_green(own, engine, expected):
    preset = save("a.json", {"normals": own, "maps": {"normal": {"expr": "vec3(0, 0.6, 0.8)", "type": "normal"}}})
    run("render", preset, "--size", SIDE, "--engine", engine, "-o", "{map}.png")
    assert_holds("Normal.png", expected)


def test_a_range_changes_only_the_height():
    run("render", save("a.json", WHOLE), "--size", SIDE, "--engine", "godot", "--range", "0,4", "-o", "{map}.png")
    assert_holds("albedo.png", np.dstack([COLOR, 1 - X]))
    assert_holds("height.png", Y / 4)


def test_a_volume_is_not_occluded():
    packed = render(save("a.json", {"maps": MAPS}), "--size", "4x4x4", "--engine", "gltf", "--map", "orm")
    assert packed.shape == (4, 4, 4, 3) and (packed[..., 0] == 1).all()


@pytest.mark.parametrize("name", ["out/é #1%.glb", "out/é #1%.GLTF"])
def test_a_gltf_holds_the_whole_material(name):
    files = report("render", save("a.json", WHOLE), "--size", SIDE, "-o", name)["files"]
    assert {file["path"] for file in files} == set(map(str, Path("out").iterdir()))
    assert len(files) == (1 if name.endswith("glb") else 5)
    document, views = read_gltf(name)

    def png_of(use):
        image = document["images"][document["textures"][use["index"]]["source"]]
        assert "uri" not in image or (image["uri"].isascii() and not set("# ") & set(image["uri"]))
        return Path("out", unquote(image["uri"])) if "uri" in image else io.BytesIO(views[image["bufferView"]])

    (material,) = document["materials"]
    pbr = material["pbrMetallicRoughness"]
    assert_holds(png_of(pbr["baseColorTexture"]), np.dstack([COLOR, 1 - X]))
    assert_holds(png_of(pbr["metallicRoughnessTexture"]), ORM)
    assert_holds(png_of(material["occlusionTexture"]), ORM)
    assert_holds(png_of(material["normalTexture"]), UP)
    assert_holds(png_of(material["emissiveTexture"]), encoded(channels(Y, 0, 0)))
    assert (material["alphaMode"], material["emissiveFactor"]) == ("BLEND", [1, 1, 1])
    assert pbr.get("metallicFactor", 1) == pbr.get("roughnessFactor", 1) == 1


def test_a_cut_out_is_masked():
    run("render", save("a.json", WHOLE), "--size", SIDE, "--alpha-cutoff", 0.25, "-o", "a.glb")
    (material,) = read_gltf("a.glb")[0]["materials"]
    assert (material["alphaMode"], material["alphaCutoff"]) == ("MASK", 0.25)


def test_the_rectangle_faces_its_normal_and_its_bitangent_points_up_the_image():
    Path("a.glb").write_bytes(
        run("render", "marble", "--size", "16x8", "--extent", 3, "--format", "glb", "-o", "-").stdout
    )
    document, views = read_gltf("a.glb")
    (primitive,) = document["meshes"][0]["primitives"]

    def values(number, width, dtype="<f4"):
        accessor = document["accessors"][number]
        stride = document["bufferViews"][accessor["bufferView"]].get("byteStride", 4 * width)
        view = views[accessor["bufferView"]]
        return np.ndarray((accessor["count"], width), dtype, view, accessor.get("byteOffset", 0), (stride, 4))

    names = {"POSITION": 3, "NORMAL": 3, "TANGENT": 4, "TEXCOORD_0": 2}
    position, normal, tangent, uv = (values(primitive["attributes"][name], width) for name, width in names.items())
    right, down, _ = np.linalg.lstsq(np.c_[uv, np.ones(4)], position, rcond=None)[0]
    np.testing.assert_allclose(right / 3, tangent[0, :3], atol=1e-6)
    np.testing.assert_allclose(-down / 1.5, np.cross(normal[0], tangent[0, :3]) * tangent[0, 3], atol=1e-6)
    areas = [
        np.cross(b - a, c - a) @ normal[0] / 2
        for a, b, c in position[values(primitive["indices"], 1, "<u4").reshape(-1, 3)]
    ]
    assert areas == [2.25, 2.25]
    assert (document["samplers"][0].get("wrapS", 10497), document["materials"][0].get("alphaMode", "OPAQUE")) == (
        10497,
        "OPAQUE",
    )


@pytest.mark.parametrize("preset", [{"maps": MAPS}, WHOLE, {"maps": {"roughness": "x"}}])
def test_materialx_accepts_the_document_and_makes_a_shader_of_it(preset):
    run("render", save("3 é.json", preset), "--size", SIDE, "-o", "out/a & 'b'.mtlx", "-o", "out/a & 'b'.gltf")
    document, library = mx.createDocument(), mx.createDocument()
    mx.readFromXmlFile(document, "out/a & 'b'.mtlx")
    mx.loadLibraries(mx.getDefaultDataLibraryFolders(), mx.getDefaultDataSearchPath(), library)
    document.setDataLibrary(library)
    assert document.validate() == (True, "")
    assert all(node.getNodeDef() for node in document.getNodes()) and len(document.getMaterialNodes()) == 1

    images = {node.getInput("file").getValueString(): node for node in document.getNodes("image")}
    assert set(images) == {path.name for path in Path("out").glob("*.png")}
    for name, node in images.items():
        assert (node.getInput("file").getColorSpace() == "srgb_texture") == name.endswith(("color.png", "emission.png"))
    assert [node.getInput("outhigh").getValue() for node in document.getNodes("remap")] == [0.75] * (
        "height" in preset["maps"]
    )


@pytest.mark.parametrize(
    "maps, options, expected",
    [
        ({"height": "x", "normal": "normal(0.02 * x)"}, "-o h.png", 0.02),
        ({"height": "saturate(0.5 - x * y / 4)", "normal": "normal(x * y * 0.1)"}, "-o h.exr", -0.4),
        ({"height": {"expr": "x", "range": [-1, 3]}, "normal": "normal(0.5 * x)"}, "-o h.png", 2),
        ({"height": "x", "normal": "normal(2 * x)"}, "--range auto -o h.png", 2 * 15 / 16),
        ({"height": "x"}, "-o h.png", 1),
        ({"height": "x * x", "normal": "normal(x)"}, "-o h.png", None),
    ],
)
def test_the_amplitude_of_the_height(maps, options, expected):
    found = report("render", save("a.json", {"maps": maps}), "--size", SIDE, "--map", "height", *options.split())
    assert found["height_amplitude"] == pytest.approx(expected)


@pytest.mark.long
def test_every_material_has_an_amplitude():
    """The planet's height map also holds the sea floor, which its normals leave out."""
    for name in set(MATERIALS) - {"planet"}:
        assert report("render", name, "--size", 4, "--map", "height", "-o", "h.exr")["height_amplitude"] > 0, name


def test_the_amplitude_gives_the_slope_of_the_normal_map():
    job = ["leather", "--size", 200, "--tile", "none", "--extent", 0.02]
    slope = np.gradient(render(*job, "--map", "height", "--dtype", "f32").squeeze(), 0.02 / 200, axis=1)
    normal = 2 * render(*job, "--map", "normal") - 1
    amplitude = report("render", *job, "-o", "c.png")["height_amplitude"]
    assert np.median(-normal[..., 0] / normal[..., 2] / slope) == pytest.approx(amplitude, rel=0.02)


@pytest.mark.parametrize(
    "options, cause",
    [
        ("--engine unreal -o a.png", "put {map}"),
        ("--engine unreal --normals opengl -o {map}.png", "green pointing down"),
        ("--engine unreal -o {map}.png -o a.glb", "one command for each"),
        ("--engine gltf --range 0,2 -o {map}.png", "their own"),
        ("--normals directx -o a.glb", "green pointing up"),
        ("--map normal -o a.glb", "whole material"),
        ("-o {map}.gltf", "whole material"),
        ("--frames 2 -o a.glb", "--time"),
        ("--size 4x4x4 -o a.mtlx", "volume"),
        ("--flip-y -o a.glb", "top row"),
        ("--format gltf -o -", "must be a file"),
        ("--type color -o a.mtlx", "their own"),
        ("--alpha-cutoff 0.5 -o a.glb", "colour with alpha"),
        ("--mips -o a.glb", "mip levels"),
        ("-o a.glb -o a.glb", "twice"),
    ],
)
def test_what_cannot_be_is_refused(options, cause):
    assert cause in refused("render", "marble", "--size", 8, *options.split())


@pytest.mark.long
def test_a_bake_keeps_a_package_and_its_textures_current():
    manifest = save("m.json", {"jobs": [{"preset": "marble", "size": 8, "output": ["a.glb", "b.mtlx"]}]})
    run("bake", manifest)
    run("bake", manifest, "--check")
    Path("b_orm.png").unlink()
    Path("a.glb").write_text("spoilt")
    run("bake", manifest, "--check", code=1)
    run("bake", manifest)
    run("bake", manifest, "--check")
