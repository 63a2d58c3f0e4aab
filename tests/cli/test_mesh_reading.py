"""Models as people have them, and damaged ones. Each expected picture follows from the model's own numbers."""

import json
import shutil
import struct
import subprocess
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from meshes import square, torus, unit, write_glb, write_obj
from tool import PROGRAM, ROOT, refused, render, report, run, save

FBX = ROOT / "tests/data/meshes/parts.fbx"  # see tests/blender/make_parts_fbx.py
SIZE = 16
U, V = np.meshgrid((np.arange(SIZE) + 0.5) / SIZE, 1 - (np.arange(SIZE) + 0.5) / SIZE)
SQUARE = np.dstack([U, V, 0 * U])
CORNERS = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\n"
QUAD = CORNERS + "f 1/1 2/2 3/3 4/4\n"
LOWER, UPPER = "f 1/1 2/2 3/3\n", "f 1/1 3/3 4/4\n"


def put(name, content):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
    return name


def baked(model, *options, expression="p"):
    return render("-e", expression, "--mesh", model, "--size", SIZE, "--scale", 1, "--padding", 0, *options)


def covered(model, *options):
    return baked(model, *options, expression="p + 100")[..., 0] > 50


def refusal(model, *options, code=3):
    return refused("render", "-e", "p", "--mesh", model, "--size", 4, "-o", "out.npy", *options, code=code)


def normal_map(model, *options):
    """The tangent-space normals of a height that rises along x and y."""
    save("slope.json", {"maps": {"height": "0.3 * x + 0.1 * y + 0.2 * z", "normal": "normal(map(height))"}})
    return render("slope.json", "--map", "normal", "--mesh", model, "--size", SIZE, "--scale", 1, *options)


def gltf(name, model=None, edit=lambda tree: None, uri="data.bin", buffer="data.bin"):
    glb = write_glb("whole.glb", model or square()).read_bytes()
    end = 20 + struct.unpack_from("<I", glb, 12)[0]
    tree = json.loads(glb[20:end])
    tree["buffers"][0]["uri"] = uri
    edit(tree)
    put(Path(name).parent / buffer, glb[end:][8:])
    return put(name, json.dumps(tree))


def ply(form="ascii", names="s t", last=3):
    rows = [(0, 0, 0, 0, 0), (1, 0, 0, 1, 0), (1, 1, 0, 1, 1), (0, 1, 0, 0, 1)]
    header = f"ply\nformat {form} 1.0\nelement vertex 4\n"
    header += "".join(f"property float {name}\n" for name in f"x y z {names}".split())
    header += "element face 1\nproperty list uchar int vertex_indices\nend_header\n"
    if form == "ascii":
        return (header + "".join("%d %d %d %d %d\n" % row for row in rows) + f"4 0 1 2 {last}\n").encode()
    return header.encode() + struct.pack(
        ("<" if "little" in form else ">") + "20fB4i", *np.ravel(rows), 4, 0, 1, 2, last
    )


SQUARES = {
    "plain.obj": QUAD,
    "dossier é/modèle.OBJ": "\ufeff" + QUAD.replace("\n", "\r\n"),
    "wide.obj": QUAD.encode("utf-16"),
    "untidy.obj": "mtllib gone.mtl\n"
    + CORNERS.replace("v 1 1 0", "\t v +1. .1e1 0 0.5 0.5 0.5 # red")
    + "l 1 3\np 2\nf 1/1 1/1 2/2\nf 1 2\nf -4/-4 -3/02 \\\n 3/3 4/4",
    "null_normals.obj": CORNERS + "vn 0 0 0\nf 1/1/1 2/2/1 3/3/1 4/4/1\n",
    "text.ply": ply().replace(b"\n", b"\r\n"),
    "little.PLY": ply("binary_little_endian", "u v"),
    "big.ply": ply("binary_big_endian", "texture_u texture_v"),
    "corners.ply": ply(names="a b").replace(b"end_header", b"property list uchar float texcoord\nend_header")[:-1]
    + b" 8 0 0 1 0 1 1 0 1",
}


@pytest.mark.parametrize("name", SQUARES)
def test_a_square_however_it_is_written(name):
    np.testing.assert_allclose(baked(put(name, SQUARES[name])), SQUARE, atol=1e-6)


def test_a_gltf_finds_its_buffer_by_an_encoded_uri_and_needs_no_texture():
    model = gltf(
        "é/a.gltf",
        uri="donn%C3%A9es%201.bin",
        buffer="données 1.bin",
        edit=lambda tree: tree.update(images=[{"uri": "gone.png"}]),
    )
    np.testing.assert_allclose(baked(model), SQUARE, atol=1e-6)


def test_a_large_obj_keeps_its_seams():
    model = torus(48, 24)
    np.testing.assert_allclose(baked(write_obj("a.obj", model)), baked(write_glb("a.glb", model)), atol=1e-5)


def test_a_quad_is_split_from_its_first_corner():
    heights = baked(put("a.obj", QUAD.replace("v 1 1 0", "v 1 1 0.5")))[..., 2]
    np.testing.assert_allclose(heights, 0.5 * np.minimum(U, V), atol=1e-6)


@pytest.mark.parametrize(
    "outline",
    [
        [(0, 0), (1, 0.01), (0.3, 0.31), (0.02, 1)],
        [(0, 0), (0.5, 0), (1, 0), (1, 1), (0.75, 1), (0.75, 0.25), (0.25, 0.25), (0.25, 1), (0, 1)],
    ],
)
@pytest.mark.parametrize("start, way", [(0, 1), (1, 1), (3, -1)])
def test_a_concave_face_covers_only_itself(outline, start, way):
    outline = np.roll(outline, start, axis=0)[::way]
    text = "".join(f"v {u} 0 {v}\nvt {u} {v}\n" for u, v in outline)
    text += "f" + "".join(f" {k + 1}/{k + 1}" for k in range(len(outline))) + "\n"
    inside = np.zeros_like(U, bool)
    for (u0, v0), (u1, v1) in zip(outline, np.roll(outline, 1, axis=0)):
        inside ^= ((v0 > V) != (v1 > V)) & (((u1 - u0) * (V - v0) > (U - u0) * (v1 - v0)) == (v1 > v0))
    assert (covered(put("a.obj", text)) == inside).all()


@pytest.mark.parametrize("has_normals", [True, False])
def test_a_mirroring_node_is_as_if_it_had_been_applied(has_normals):
    scale = np.array([-2, 1, 0.5])
    model = replace(square(), positions=square().positions @ [[1, 0, 1], [0, 1, 0], [0, 0, 1]])
    normals = np.tile(unit(np.array([-1, 0.2, 1])), (4, 1))
    tangents = np.tile([*unit(np.array([1, 0, 1])), 1], (4, 1))
    applied = replace(
        model,
        positions=model.positions * scale + [1, 2, 3],
        triangles=model.triangles[:, ::-1],
        normals=unit(normals / scale),
        tangents=np.c_[unit(tangents[:, :3] * scale), -tangents[:, 3]],
    )
    model = replace(model, normals=normals, tangents=tangents)
    if not has_normals:
        model, applied = (replace(each, normals=None, tangents=None) for each in (model, applied))
    write_glb("node.glb", model, node={"scale": scale.tolist(), "translation": [1, 2, 3]})
    write_glb("applied.glb", applied)
    np.testing.assert_allclose(baked("node.glb"), np.dstack([U, V, U]) * scale + [1, 2, 3], atol=1e-5)
    np.testing.assert_allclose(normal_map("node.glb"), normal_map("applied.glb"), atol=1e-5)


def test_a_files_tangents_serve_only_their_own_uv_set():
    def add_set(tree):
        attributes = tree["meshes"][0]["primitives"][0]["attributes"]
        attributes["TEXCOORD_1"] = attributes["TEXCOORD_0"]

    # The tangent is +y and the bitangent +x, so x and y change places.
    model = gltf("a.gltf", replace(square(), tangents=np.tile([0, 1, 0, -1], (4, 1))), add_set)
    computed = normal_map(write_glb("plain.glb", square()))
    assert abs(computed[0, 0, 0] - computed[0, 0, 1]) > 0.01
    np.testing.assert_allclose(normal_map(model), computed[..., [1, 0, 2]], atol=1e-5)
    np.testing.assert_allclose(normal_map(model, "--uv", 1), computed, atol=1e-5)
    assert "no UV set 2" in refusal(model, "--uv", 2, code=2)


def test_an_fbx_comes_in_metres_with_y_up():
    def expected(u, v):
        return 0.0254 * np.dstack([1 + np.where(u < 0.5, 2 * u, -4 * (1 - u)), 3 + 0 * u, -2 - v])

    np.testing.assert_allclose(baked(FBX), expected(U, V), atol=1e-6)
    np.testing.assert_allclose(baked(FBX, "--uv", 1), expected(V, U), atol=1e-6)
    for part, where in {"table": U > 0, "leaf": U > 0.5, "chêne": U < 0.5}.items():
        assert (covered(FBX, "--part", part) == where).all()


def test_parts_of_an_obj_without_its_library():
    text = f"mtllib gone.mtl\n{CORNERS}o left leg\nusemtl chêne\n{LOWER}o seat\ng top\nusemtl steel\n{UPPER}"
    for encoding, part, side in [
        ("utf-8", "left leg", 1),
        ("utf-8", "chêne", 1),
        ("latin-1", "chêne", 1),
        ("utf-8", "seat", -1),
        ("utf-8", "top", -1),
        ("utf-8", "steel", -1),
    ]:
        assert (covered(put("a.obj", text.encode(encoding)), "--part", part) == (side * (U - V) > 0))[U != V].all()
    assert "did you mean 'steel'" in refusal("a.obj", "--part", "stele", code=2)
    assert "'chêne', 'left leg', 'seat', 'steel', 'top'" in refusal("a.obj", "--part", "upholstery", code=2)


def test_a_part_is_fitted_as_the_whole_file_is():
    put("a.obj", f"{CORNERS}v 5 5 5\no near\n{LOWER}o far\nf 1/1 3/3 5/4\n")
    whole, part = (render("-e", "p", "--mesh", "a.obj", "--size", SIZE, *more) for more in ([], ["--part", "near"]))
    assert (whole == part)[U > V].all()


def test_instances_are_picked_by_their_nodes():
    def add_instance(tree):
        tree["nodes"] += [{"name": "shelf", "children": [2], "translation": [0, 0, 1]}, {"mesh": 0, "scale": [2, 2, 2]}]
        tree["scenes"][0]["nodes"].append(1)

    np.testing.assert_allclose(
        baked(gltf("a.gltf", edit=add_instance), "--part", "shelf"), 2 * SQUARE + [0, 0, 1], atol=1e-6
    )


def test_faces_without_uvs():
    message = refusal(put("bare.obj", CORNERS + "f 1 2 3\n"), code=2)
    assert "no UVs" in message and "unwrap" in message and "--view mesh" in message
    run("render", "marble", "--mesh", "bare.obj", "--view", "mesh", "--size", 8, "-o", "view.png")
    put("some.obj", f"{CORNERS}o good\n{LOWER}o bare\nf 1 3 4\n")
    assert "left out: 'bare'" in run("render", "-e", "p", "--mesh", "some.obj", "--size", 4, "-o", "a.npy").stderr


DAMAGED = {
    "empty.obj": ("", "no faces"),
    "lines.obj": (CORNERS + "l 1 2\n", "no faces"),
    "vertex.obj": (QUAD + "f 1/1 2/2 5/3\n", "line 10: a face uses vertex 5 of 4"),
    "uv.obj": (QUAD + "f 1/1 2/2 3/9\n", "UV 9 of 4"),
    "normal.obj": (QUAD + "f 1/1/1 2/2/1 3/3/1\n", "normal 1 of 0"),
    "nan.obj": (QUAD.replace("vt 1 1", "vt nan 1"), "line 7: 'nan' is not a finite"),
    "huge.obj": (QUAD.replace("v 1 1 0", "v 1e39 1 0"), "not a finite"),
    "cut.obj": (QUAD + "f 1/1 2/", "middle of a face"),
    "cut.ply": (ply()[:-3], "cut short"),
    "cut_binary.ply": (ply("binary_little_endian")[:-1], "cut short"),
    "boastful.ply": (ply().replace(b"vertex 4", b"vertex 4000000000"), "cut short"),
    "index.ply": (ply(last=4), "not there"),
    "inf.ply": (ply().replace(b"1 1 0 1 1", b"1 inf 0 1 1"), "not a finite"),
    "text.gltf": ("{", "not valid glTF"),
    "deep.gltf": ("[" * 100000, "too deeply"),
    "text.fbx": ("not a model", "text.fbx"),
}


@pytest.mark.parametrize("name", DAMAGED)
def test_damage_is_named(name):
    content, cause = DAMAGED[name]
    assert cause in refusal(put(name, content))


def test_damaged_gltf_is_named():
    assert "'gone.bin' is missing" in refusal(gltf("a.gltf", uri="gone.bin"))
    assert "cut short" in refusal(gltf("a.gltf", uri=put("short.bin", "abc")))
    assert "out-of-range" in refusal(write_glb("a.glb", replace(square(), triangles=[[0, 1, 3], [0, 3, 9]])))
    assert "not a finite" in refusal(write_glb("a.glb", replace(square(), normals=square().normals * np.nan)))
    assert "not finite" in refusal(write_glb("a.glb", square(), node={"scale": [3e38] * 3, "translation": [3e38] * 3}))
    refusal(write_glb("a.glb", square(), node={"children": [0]}))
    packed = gltf("a.gltf", edit=lambda tree: tree.update(extensionsRequired=["EXT_meshopt_compression"]))
    assert "EXT_meshopt_compression" in refusal(packed, code=2)
    assert "integers" in refusal(
        gltf("a.gltf", edit=lambda tree: tree["accessors"][2].update(componentType=5123)), code=2
    )


def test_a_small_file_cannot_ask_for_gigabytes():
    def inflate(tree):
        # An accessor with no view is all zeros, but for its sparse values.
        sparse = {"count": 1, "indices": {"bufferView": 3, "componentType": 5123}, "values": {"bufferView": 0}}
        tree["accessors"][0] = {"componentType": 5126, "type": "VEC3", "count": 200_000_000, "sparse": sparse}

    # A sanitizer ends the reader instead of failing the allocation.
    message = refusal(gltf("a.gltf", edit=inflate))
    assert "more memory" in message or "reader crashed" in message


@pytest.mark.parametrize("share", [0.001, 0.3, 0.6, 0.9])
def test_a_truncated_file_is_not_a_smaller_model(share):
    for whole in (FBX, write_glb("whole.glb", square(4))):
        content = whole.read_bytes()
        refusal(put("cut" + whole.suffix, content[: int(share * len(content))]))


def test_limits_and_other_files():
    def multiply(tree):
        tree["nodes"] = [{"mesh": 0}] * 2049
        tree["scenes"][0]["nodes"] = list(range(2049))

    assert "limit of 4194304" in refusal(gltf("a.gltf", square(32), multiply), code=2)
    assert ".obj, .gltf, .glb, .fbx or .ply" in refusal(put("a.stl", "solid"), code=2)
    assert "No such file" in refusal("gone.obj")
    with open("sparse.obj", "wb") as file:
        file.truncate(2**31 + 1)
    assert "limit of 2147483648" in run("render", "-e", "p", "--mesh", "sparse.obj", "-o", "a.npy", code=2).stderr


def test_no_output_replaces_the_model_or_its_buffer():
    assert "is an input" in refused("render", "marble", "--mesh", write_glb("a.glb", square()), "-o", "a.glb")
    assert "is an input" in refused("render", "-e", "x", "--mesh", put("a.obj", QUAD), "--format", "raw", "-o", "a.obj")
    assert "is an input" in refused("render", "-e", "x", "--mesh", gltf("a.gltf"), "--format", "raw", "-o", "data.bin")


def test_bake_follows_side_files():
    put("a.obj", "mtllib my paint.mtl\n" + QUAD)
    jobs = [{"preset": "marble", "mesh": model, "output": model + ".png"} for model in ("a.obj", gltf("a.gltf"))]
    save("all.json", {"version": 1, "defaults": {"size": 8}, "jobs": jobs})

    def remade():
        return [job["status"] == "baked" for job in report("bake", "all.json")["jobs"]]

    assert remade() == [True, True] and remade() == [False, False]
    put("my paint.mtl", "")
    assert remade() == [True, False]
    gltf("a.gltf", replace(square(), normals=-square().normals))
    assert remade() == [False, True]


@pytest.mark.parametrize("tool", ["make", "ninja"])
def test_a_build_tool_gets_by_without_the_library(tool):
    command = f"{PROGRAM} render -e x --mesh a.obj --size 4 -o a.png --depfile a.d && echo ran"
    put("Makefile", f"a.png:\n\t@{command}\n-include a.d\n")
    put("build.ninja", f"rule bake\n  command = {command}\n  depfile = a.d\nbuild a.png: bake\n")
    put("a.obj", "mtllib a.mtl\n" + QUAD)
    put("a.mtl", "")

    def runs():
        return b"ran\n" in subprocess.run([shutil.which(tool)], capture_output=True, check=True).stdout

    assert runs() and not runs()
    assert "a.png: a.obj a.mtl\n" in Path("a.d").read_text()
    Path("a.mtl").unlink()
    assert runs() and not runs()
