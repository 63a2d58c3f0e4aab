"""What a bake onto a mesh is written as: the textured model, MaterialX, UDIM tiles and an engine's set."""

import io
import json
import struct
from dataclasses import replace
from pathlib import Path

import MaterialX as mx
import meshes
import numpy as np
import pytest
from gltf_reader import read_gltf, read_model
from meshes import unit, write_obj
from PIL import Image
from tool import read, refused, render, report, run, save

RIPPLE = {"maps": {"color": "rgb(0.5, 0.5, 0.5)", "height": "0.1 * sin(3 * x + 2 * y - z)"}}
TWO_MAPS = {"maps": {"color": "rgb(0.2, 0.4, 0.6) * y", "height": "x"}}
REPEAT, CLAMP = 10497, 33071


def texture_of(document, views, use):
    image = document["images"][document["textures"][use["index"]]["source"]]
    return np.asarray(Image.open(image.get("uri") or io.BytesIO(views[image["bufferView"]]))) / 255


def awkward_torus():
    """Coarse, with one sheared island and one mirrored one."""
    torus = meshes.torus(12, 8)
    sheared = replace(torus, uvs=torus.uvs @ [[0.35, 0], [0.1, 0.9]] + 0.02)
    mirrored = replace(torus, positions=torus.positions + [0, 1, 0], uvs=torus.uvs * [-0.45, 0.9] + [0.98, 0.05])
    return meshes.joined([sheared, mirrored])


def tiles(*corners):
    """A unit square in each of those tiles. Its position is (u, v, 0)."""
    square = meshes.square()
    moved = [replace(square, positions=square.positions + [u, v, 0], uvs=square.uvs + [u, v]) for u, v in corners]
    return write_obj("tiles.obj", meshes.joined(moved))


def tile_positions(u, v, side):
    centres = (np.arange(side) + 0.5) / side
    return np.dstack(np.broadcast_arrays(u + centres, v + centres[::-1, None], 0))


@pytest.mark.parametrize("name", ["a.glb", "a.gltf"])
def test_the_file_holds_the_mesh_in_its_own_coordinates(name):
    model = awkward_torus()
    run(
        "render",
        "oak",
        "--mesh",
        write_obj("m.obj", model),
        "--size",
        16,
        "--scale",
        3,
        "--rotate",
        "10,20,30",
        "--origin",
        "1,2,3",
        "-o",
        name,
    )
    document, found, _ = read_model(name)
    assert not {"matrix", "translation", "rotation", "scale"} & set(document["nodes"][0])
    assert found["POSITION"][found["triangles"]] == pytest.approx(model.positions[model.triangles], abs=1e-6)
    assert found["NORMAL"][found["triangles"]] == pytest.approx(model.normals[model.triangles], abs=1e-5)
    downward = model.uvs * [1, -1] + [0, 1]
    assert found["TEXCOORD_0"][found["triangles"]] == pytest.approx(downward[model.triangles], abs=1e-6)
    assert np.linalg.norm(found["TANGENT"][:, :3], axis=1) == pytest.approx(1, abs=1e-5)
    assert set(found["TANGENT"][:, 3]) == {-1, 1}


@pytest.mark.parametrize("name", ["a.glb", "a.gltf"])
def test_the_normal_texture_decodes_to_the_bent_normal(name):
    run(
        "render",
        save("a.json", RIPPLE),
        "--mesh",
        write_obj("m.obj", awkward_torus()),
        "--scale",
        1,
        "--size",
        256,
        "-o",
        name,
    )
    document, found, views = read_model(name)
    texture = texture_of(document, views, document["materials"][0]["normalTexture"])

    # Take the texel nearest to each triangle's middle, and interpolate at its centre.
    uvs = found["TEXCOORD_0"][found["triangles"]].astype(float)
    texels = (uvs.mean(axis=1) * 256).astype(int)
    corners = np.dstack([uvs, np.ones(uvs.shape[:2])]).transpose(0, 2, 1)
    weights = np.linalg.solve(corners, np.c_[(texels + 0.5) / 256, np.ones(len(uvs))][..., None])
    assert weights.min() > 0
    position, normal, tangent = (
        (found[key][found["triangles"]] * weights).sum(axis=1) for key in ["POSITION", "NORMAL", "TANGENT"]
    )

    x, y, z = (2 * texture[texels[:, 1], texels[:, 0]] - 1).T[..., None]
    bitangent = np.cross(normal, tangent[:, :3]) * tangent[:, 3:]
    decoded = unit(x * tangent[:, :3] + y * bitangent + z * normal)
    smooth = unit(normal)
    gradient = 0.1 * np.cos(position @ [3, 2, -1])[:, None] * [3, 2, -1]
    bent = unit(smooth - gradient + smooth * (gradient * smooth).sum(axis=1, keepdims=True))
    # Half a level in each of three channels is 0.4 degrees; the relief tilts by up to 20.
    assert np.degrees(np.arccos((decoded * bent).sum(axis=1).clip(-1, 1))).max() < 0.5


def test_the_file_read_back_gives_the_same_picture():
    run("render", "oak", "--mesh", write_obj("m.obj", awkward_torus()), "--size", 8, "-o", "a.glb")
    preset = save("a.json", {"maps": {"color": "p", "normal": "normal(0.1 * sin(3 * x + 2 * y - z))"}})
    for name in ["color", "normal"]:
        first, again = (render(preset, "--map", name, "--mesh", mesh, "--size", 61) for mesh in ["m.obj", "a.glb"])
        assert again == pytest.approx(first, abs=1e-4)


def test_frames_are_of_unit_length_beside_triangles_without_area():
    run("render", "-e", "x", "--mesh", write_obj("m.obj", replace(meshes.sphere(), normals=None)), "--size", 4,
        "-o", "a.glb")
    _, found, _ = read_model("a.glb")
    assert np.linalg.norm([found["NORMAL"], found["TANGENT"][:, :3]], axis=2) == pytest.approx(1, abs=1e-5)
    assert (abs(found["TANGENT"][:, 3]) == 1).all()


def test_more_vertices_than_16_bits_can_number():
    model = meshes.square(256)
    run("render", "-e", "x", "--mesh", meshes.write_glb("m.glb", model), "--size", 4, "-o", "a.glb")
    _, found, _ = read_model("a.glb")
    assert np.array_equal(found["POSITION"][found["triangles"]], model.positions[model.triangles])


@pytest.mark.parametrize(
    "shift, wraps", [((0, 0), [CLAMP, CLAMP]), ((0.5, 0), [REPEAT, CLAMP]), ((0, -2), [CLAMP, REPEAT])]
)
def test_textures_repeat_where_uvs_leave_the_image(shift, wraps):
    run("render", "marble", "--mesh", tiles(shift), "--size", 8, "-o", "a.glb", "-o", "a.mtlx")
    (sampler,) = read_gltf("a.glb")[0]["samplers"]
    assert [sampler.get(key, REPEAT) for key in ["wrapS", "wrapT"]] == wraps
    assert [CLAMP if key in Path("a.mtlx").read_text() else REPEAT for key in ["uaddress", "vaddress"]] == wraps


@pytest.mark.parametrize(
    "options, amplitudes", [("--scale 4", [0.125]), ("--scale 1", [0.5]), ("", [1]), ("--projection uv", [])]
)
def test_materialx_displaces_in_the_units_of_the_mesh(options, amplitudes):
    cube = meshes.cube()
    preset = save("a.json", {"maps": {"height": "fract(x)", "normal": "normal(0.5 * fract(x))"}})
    run(
        "render",
        preset,
        "--mesh",
        write_obj("m.obj", replace(cube, positions=2 * cube.positions)),
        "--size",
        16,
        *options.split(),
        "-o",
        "a.mtlx",
    )
    document, library = mx.createDocument(), mx.createDocument()
    mx.readFromXmlFile(document, "a.mtlx")
    mx.loadLibraries(mx.getDefaultDataLibraryFolders(), mx.getDefaultDataSearchPath(), library)
    document.setDataLibrary(library)
    assert document.validate() == (True, "")
    assert all(Path(node.getInput("file").getValueString()).exists() for node in document.getNodes("image"))
    assert [node.getInput("outhigh").getValue() for node in document.getNodes("remap")] == amplitudes


@pytest.mark.parametrize("preset", ["oak", "marble"])
def test_a_carved_model_has_no_warning_and_no_occlusion(preset):
    run("render", preset, "--mesh", write_obj("m.obj", meshes.cube()), "--size", 32, "--strict", "-o", "a.glb")
    document, views = read_gltf("a.glb")
    assert (texture_of(document, views, document["materials"][0]["occlusionTexture"])[..., 0] == 1).all()


@pytest.mark.parametrize(
    "surface", ["--mesh m.obj --projection uv", "--mesh m.obj --projection triplanar", "--domain equirect"]
)
def test_other_surfaces_keep_the_derived_occlusion(surface):
    write_obj("m.obj", meshes.cube())
    preset = save("a.json", {"maps": {"height": "0.03 * sin(60 * x) * sin(60 * y)"}})
    assert render(preset, *surface.split(), "--size", 64, "--engine", "gltf", "--map", "orm")[..., 0].min() < 0.95


def test_an_engines_set_on_a_mesh():
    preset = save("a.json", {"maps": {"color": "rgb(x, y, 0)", "height": "0.75 * y", "occlusion": "x"}})
    run("render", preset, "--mesh", tiles((0, 0)), "--scale", 1, "--size", 8, "--engine", "unreal", "-o", "T_{map}.npy")
    assert {path.name for path in Path().glob("T_*")} == {"T_BaseColor.npy", "T_Normal.npy", "T_ORM.npy"}
    assert np.load("T_ORM.npy")[..., 0] == pytest.approx(tile_positions(0, 0, 8)[..., 0], abs=1e-5)
    # The surface rises up the image, so it leans down, which is where Unreal's green points.
    assert 2 * np.load("T_Normal.npy")[4, 4] - 1 == pytest.approx([0, 0.6, 0.8], abs=1e-5)


def test_mips_of_a_mesh_do_not_wrap():
    preset = save("a.json", {"tile": "xy", "maps": {"height": "step(0.5, x)"}})
    run("render", preset, "--mesh", tiles((0, 0)), "--scale", 1, "--size", 32, "--mips", "-o", "a.exr")
    level, spec = read("a.exr", level=1)
    assert level[:, [0, -1], 0] == pytest.approx(np.tile([0, 1], (16, 1)), abs=1e-3)
    assert "periodic" not in spec.get_string_attribute("wrapmodes")


@pytest.mark.parametrize("corners", [[(0, 0)], [(1, 1)], [(0, 0), (1, 0), (0, 1)], [(u, 2) for u in range(4, 10)]])
def test_a_file_for_each_udim_tile(corners):
    files = report(
        "render",
        "-e",
        "p",
        "--mesh",
        tiles(*corners),
        "--scale",
        1,
        "--size",
        4,
        "-o",
        "{udim}.npy",
        "-o",
        "{udim}.ktx2",
        "-o",
        "{udim}.dds",
        "-o",
        "{udim}.exr",
        "--mips",
        "--depfile",
        "a.d",
    )["files"]
    numbers = {1001 + u + 10 * v: (u, v) for u, v in corners}
    names = {f"{number}.{kind}" for number in numbers for kind in ["npy", "ktx2", "dds", "exr"]}
    assert {file["path"] for file in files} - {"a.d"} == names == set(Path("a.d").read_text().split(":")[0].split())
    for number, (u, v) in numbers.items():
        assert np.load(f"{number}.npy") == pytest.approx(tile_positions(u, v, 4), abs=1e-5)
        assert read(f"{number}.exr", level=2)[0][0, 0] == pytest.approx([u + 0.5, v + 0.5, 0], abs=0.01)
        # Neither KTX2's faceCount nor DDS's dwCaps2 says that it is a cube map.
        assert struct.unpack_from("<I", Path(f"{number}.ktx2").read_bytes(), 36) == (1,)
        assert struct.unpack_from("<I", Path(f"{number}.dds").read_bytes(), 112) == (0,)


def test_tiles_share_a_measured_range():
    run(
        "render",
        "-e",
        "x",
        "--mesh",
        tiles((0, 0), (1, 0)),
        "--scale",
        1,
        "--size",
        2,
        "--range",
        "auto",
        "--dtype",
        "u8",
        "--sidecar",
        "-o",
        "{udim}.raw",
    )
    assert [list(Path(f"{number}.raw").read_bytes()[:2]) for number in [1001, 1002]] == [[0, 85], [170, 255]]
    assert json.loads(next(Path().glob("1002*.json")).read_text())["range"] == pytest.approx([0.25, 1.75])


def test_each_tile_has_an_atlas_of_its_frames():
    run(
        "render",
        "-e",
        "x + 10 * t",
        "--mesh",
        tiles((0, 0), (1, 0)),
        "--scale",
        1,
        "--size",
        1,
        "--frames",
        2,
        "--atlas",
        "2x1",
        "-o",
        "{udim}.npy",
    )
    assert np.ravel([np.load("1001.npy"), np.load("1002.npy")]) == pytest.approx([0.5, 5.5, 1.5, 6.5])


def test_a_bake_follows_the_tiles_of_its_mesh():
    job = {
        "preset": save("a.json", TWO_MAPS),
        "mesh": "tiles.obj",
        "size": 4,
        "engine": "unreal",
        "output": "out/{map}.{udim}.png",
    }
    tiles((0, 0))
    run("bake", save("m.json", {"jobs": [job]}))
    tiles((0, 0), (1, 1))
    run("bake", "m.json", "--check", code=1)
    run("bake", "m.json")
    run("bake", "m.json", "--check")
    assert {path.name for path in Path("out").glob("*.png")} == {
        f"{name}.{number}.png" for name in ["BaseColor", "Normal", "ORM"] for number in [1001, 1012]
    }


def test_a_parameter_called_udim_names_files_without_a_mesh():
    preset = save("a.json", {"params": {"udim": 7}, "maps": {"height": "x * udim / 7"}})
    run("render", preset, "--size", 4, "-o", "{udim}.png", "-o", "plain.png")
    run("render", preset, "--size", 4, "--mesh", tiles((1, 0)), "-o", "{udim}.png")
    assert {path.name for path in Path().glob("*.png")} == {"7.png", "plain.png", "1002.png"}


def test_messages_name_tiles_and_not_faces():
    options = ["-e", "sqrt(1 - x)", "--scale", 1, "--size", 4, "-o", "{udim}.png", "--mesh"]
    assert "of UDIM tile 1012" in run("render", *options, tiles((1, 1)), code=2).stderr
    told = run("explain", *options, tiles((0, 0), (1, 1))).stdout.decode()
    assert "2 UDIM tiles" in told and "faces" not in told


@pytest.mark.parametrize(
    "options, cause",
    [
        ("-o {udim}.png", "{udim} needs --mesh"),
        ("--domain cubemap -o {udim}.ktx2", "{udim} needs --mesh"),
        ("--mesh m.glb -o {face}.png", "not a mesh"),
        ("--mesh m.glb -o {udim}_{face}.png", "not a mesh"),
        ("--mesh m.glb -o {udim}.png -o b.png", "'b.png' has no {udim}"),
        ("--mesh m.glb -o {udim}.png --atlas 2x1", "one sheet"),
        ("--mesh m.glb -o {udim}.png --view mesh", "one picture"),
        ("--mesh m.glb -o {udim}.glb", "cannot hold UDIM tiles"),
        ("--mesh m.glb -o {udim}.png -o a.mtlx", "cannot hold UDIM tiles"),
        ("--mesh m.glb -o a.glb --region 0,0,4,4", "all of the mesh's UVs"),
        ("--mesh m.glb -o a.gltf --view mesh", "leave out --view"),
        ("--mesh m.glb -o m.glb", "is an input"),
    ],
)
def test_what_cannot_be_is_refused(options, cause):
    meshes.write_glb("m.glb", meshes.square())
    assert cause in refused("render", "marble", "--size", 8, *options.split())
